"""Every import path, name and argument of an earlier release still works.

``public_names.json`` in each release's folder was written by inspecting that release.
"""

import importlib
import inspect
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import colhyd

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

RELEASES = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).with_name("saved").glob("*/public_names.json"))
}
# This class derives from one of BioSTEAM's, and is tested where BioSTEAM is installed.
NEEDS_A_HOST = {"ColhydDistillation"}


def find(path):
    """Return the object that a path such as "colhyd:Rating.to_dict" names."""
    module, _, names = path.partition(":")
    found = importlib.import_module(module)
    for name in names.split("."):
        found = getattr(found, name)
    return found


def run_python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def test_every_release_is_listed():
    assert list(RELEASES) == ["0.1.0", "0.2.0", "0.3.0"]


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_name_is_at_its_released_path(release):
    missing = []
    for path, names in RELEASES[release]["paths"].items():
        module = importlib.import_module(path)
        wanted = set(names.split()) - NEEDS_A_HOST
        missing += [f"{path}.{name}" for name in wanted if not hasattr(module, name)]
    assert not missing


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_attribute_is_still_there(release):
    missing = []
    for path, names in RELEASES[release]["attributes"].items():
        cls = find(path)
        declared = {name for base in cls.__mro__ for name in inspect.get_annotations(base)}
        missing += [f"{path}.{n}" for n in names.split() if n not in declared | set(dir(cls))]
    assert not missing


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_call_still_binds_to_the_same_parameters(release):
    changed = []
    for path, arguments in RELEASES[release]["arguments"].items():
        positional, _, keywords = (part.split() for part in arguments.partition("*"))
        # A result that takes a private argument is built by colhyd alone.
        if any(name.startswith("_") for name in positional):
            continue
        parameters = inspect.signature(find(path)).parameters.values()
        named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        today = {p.name: p for p in named if p.name != "self"}
        in_order = [name for name, p in today.items() if p.kind != p.KEYWORD_ONLY]
        required = {name for name, p in today.items() if p.default is p.empty}
        released = {*positional, *keywords}
        if in_order[: len(positional)] != positional or not required <= released <= set(today):
            changed.append(path)
    assert not changed


def test_an_earlier_path_gives_todays_object_and_names_its_successor():
    earlier = importlib.import_module("colhyd.profile")
    with pytest.warns(DeprecationWarning, match=r"is now colhyd\.core\.profile\.Profile"):
        assert earlier.Profile is colhyd.Profile
    with pytest.raises(AttributeError, match="no attribute 'Nothing'"):
        _ = earlier.Nothing


def test_a_pickle_that_names_an_earlier_path_loads():
    assert pickle.loads(b"ccolhyd.errors\nInputError\n.") is colhyd.InputError


def test_earlier_paths_load_only_when_they_are_used():
    run_python(
        "import sys, colhyd, colhyd_adapters\n"
        "earlier = {'colhyd.errors', 'colhyd.packing.blend', 'colhyd_adapters.report'}\n"
        "assert not earlier & set(sys.modules)\n"
        "assert colhyd.errors.InputError is colhyd.InputError\n"
        "assert callable(colhyd.packing.more_flooding.wallis)\n"
        "from colhyd_adapters.report import *\n"
        "assert write_report is colhyd_adapters.write_report\n"
    )
