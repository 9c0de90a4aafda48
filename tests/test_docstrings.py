"""``help()`` is enough to call whatever is exported, and no two classes share a name."""

import ast
import importlib
import inspect
import re
from collections import Counter
from pathlib import Path

import pytest

import colhyd
import colhyd_adapters
from colhyd.methods import REGISTRY

MODULES = [
    "colhyd",
    "colhyd.absorber",
    "colhyd.column",
    "colhyd.internals",
    "colhyd.methods",
    "colhyd.vessel",
    "colhyd_adapters",
    "colhyd_adapters.hosts.idaes",
    "colhyd_adapters.hosts.neqsim",
    "colhyd_adapters.plots",
    "colhyd_adapters.simulators",
    "colhyd_adapters.units",
]
SOURCES = [
    path
    for package in (colhyd, colhyd_adapters)
    for path in Path(package.__file__).parent.rglob("*.py")
]


def exported():
    """Yield each exported class and function, and the public methods of those classes."""
    for module in map(importlib.import_module, MODULES):
        for thing in (getattr(module, name) for name in module.__all__):
            if inspect.isclass(thing):
                for name, member in inspect.getmembers(thing, inspect.isfunction):
                    if not name.startswith("_") and member.__module__.startswith("colhyd"):
                        yield member
            is_plain_error = inspect.isclass(thing) and thing.__init__ is Exception.__init__
            if (inspect.isclass(thing) or inspect.isfunction(thing)) and not is_plain_error:
                yield thing


def correlations():
    for methods in REGISTRY.values():
        for method in methods.values():
            module = importlib.import_module(method.function.__module__)
            if public := getattr(module, method.function.__name__, None):
                yield public


EXPORTED = {f"{thing.__module__}.{thing.__qualname__}": thing for thing in exported()}
CORRELATIONS = {f"{thing.__module__}.{thing.__qualname__}": thing for thing in correlations()}


def undocumented(thing):
    """Return the parts of a NumPy-style docstring that a class or a function lacks."""
    text = inspect.getdoc(thing) or ""
    signature = inspect.signature(thing)
    names = [name for name in signature.parameters if name != "self" and name[0] != "_"]
    missing = [name for name in names if not re.search(rf"^\*{{0,2}}{name} : .+\n +\S", text, re.M)]
    returns_something = inspect.isfunction(thing) and signature.return_annotation is not None
    # One sentence can say what a method with no parameters returns.
    says_so = re.search(r"^(Returns|Yields)\n-+" if names else r"^(Return|Yield)", text, re.M)
    if returns_something and not says_so:
        missing.append("what it returns")
    return missing if text else ["a docstring"]


@pytest.mark.parametrize("things", [EXPORTED, CORRELATIONS], ids=["exported", "correlations"])
def test_every_parameter_is_documented(things):
    lacking = {name: undocumented(thing) for name, thing in things.items()}
    assert {name: parts for name, parts in lacking.items() if parts} == {}


def test_a_fields_unit_range_and_default_come_from_its_metadata():
    entry = re.search(r"^spacing : (.*)\n((?:    .*\n)+)", colhyd.SieveTray.__doc__, re.M)
    assert entry[1] == "float, optional"
    assert "Default 24 in. Unit: m. Range: 0.1 to 2.5." in " ".join(entry[2].split())


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES)
    classes = (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    counts = Counter(node.name.lstrip("_") for node in classes)
    assert [name for name, count in counts.items() if count > 1] == []


def test_no_property_has_a_colon_in_its_summary():
    """The API reference would take the words before the colon for the property's type."""
    summaries = {
        (member.__doc__ or "").partition("\n")[0]
        for cls in filter(inspect.isclass, exported())
        for name, member in inspect.getmembers_static(cls, inspect.isdatadescriptor)
        if isinstance(member, property) and not name.startswith("_")
    }
    assert [summary for summary in summaries if ": " in summary] == []
