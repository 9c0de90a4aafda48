"""Record this release's public names, attributes and arguments, for later releases to be tested on.

Usage, from the repository, once the version is set: python -m tools.record_release
"""

import importlib
import inspect
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import colhyd
from colhyd.methods import REGISTRY

SAVED = Path(__file__).parents[1] / "tests/saved"
PACKAGES = ("colhyd", "colhyd.column", "colhyd.vessel", "colhyd_adapters", "colhyd_adapters.plots")


def _public_paths() -> dict[str, list[str]]:
    """Return the exported names and the correlations, by module."""
    paths = {name: list(importlib.import_module(name).__all__) for name in PACKAGES}
    for methods in REGISTRY.values():
        for method in methods.values():
            paths.setdefault(method.function.__module__, []).append(method.function.__name__)
    return {module: sorted(set(names)) for module, names in sorted(paths.items())}


def _arguments(function: Callable[..., Any]) -> str:
    """Return the names of a function's parameters, with a star before the keyword-only ones."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    positional = [p.name for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD]
    keywords = [p.name for p in parameters if p.kind == p.KEYWORD_ONLY]
    return " ".join([*positional, "*", *keywords] if keywords else positional)


def _attributes(cls: type) -> Iterator[str]:
    """Yield the public attributes that a class has from colhyd, and not from Python's own types."""
    for base in cls.__mro__:
        if base.__module__.startswith("colhyd"):
            names = [*vars(base), *inspect.get_annotations(base)]
            yield from (name for name in names if not name.startswith("_"))


def public_names() -> dict[str, dict[str, str]]:
    """Return the record in the form that tests/test_released_paths.py reads."""
    paths = _public_paths()
    arguments, attributes = {}, {}
    for module, names in paths.items():
        for name in names:
            path, found = f"{module}:{name}", getattr(importlib.import_module(module), name)
            if not inspect.isclass(found):
                arguments[path] = _arguments(found)
                continue
            if not issubclass(found, BaseException):
                arguments[path] = _arguments(found)
            members = sorted(set(_attributes(found)))
            attributes[path] = " ".join(members)
            for member in members:
                if inspect.isroutine(method := getattr(found, member, None)) and callable(method):
                    arguments[f"{path}.{member}"] = _arguments(method)
    names_by_path = {module: " ".join(names) for module, names in paths.items()}
    return {"paths": names_by_path, "arguments": arguments, "attributes": attributes}


if __name__ == "__main__":
    target = SAVED / colhyd.__version__ / "public_names.json"
    target.parent.mkdir(exist_ok=True)
    # A record is never replaced, since later releases are held to it.
    with target.open("x", encoding="utf-8", newline="\n") as file:
        json.dump(public_names(), file, indent=1)
        file.write("\n")
    print(f"Wrote {target}.")
