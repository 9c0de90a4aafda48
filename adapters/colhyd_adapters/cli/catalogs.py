"""The commands that list what comes with colhyd: methods, packings and example.

The docstring of each command is its help.
"""

import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from colhyd.core.dimensions import show
from colhyd.core.errors import unknown_name
from colhyd.core.fields import given_fields
from colhyd.core.services import SERVICES
from colhyd.core.wording import counted
from colhyd.methods import REGISTRY, Method
from colhyd.methods.presets import PRESETS
from colhyd.packing.bed import basis_of_constants, missing_geometry, supported_methods
from colhyd.packing.catalog import find_packing, list_packings
from colhyd.packing.makers import makers_of
from colhyd.packing.packing import Packing
from colhyd_adapters.case.packings import load_packings
from colhyd_adapters.cli.app import Json, Units, UnitsOption, command, print_json
from colhyd_adapters.cli.terminal import print_quantities, print_table, say
from colhyd_adapters.examples import first_command, list_examples, write_example

_PACKING_COLUMNS = (
    "id",
    "name",
    "material",
    "specific_area",
    "void_fraction",
    "constants",
    "lacks",
)


def _print_method_list() -> None:
    """Print the presets, the names of each quantity's methods, and the services."""
    say(f"Presets: {', '.join(PRESETS)}. For an equation and its range: colhyd methods NAME.")
    rows = []
    for quantity, by_name in REGISTRY.items():
        names = (name if method.is_verified else f"{name}*" for name, method in by_name.items())
        rows.append([quantity, ", ".join(names)])
    print_table(["Quantity", "Methods (* checked against nothing, or only its own fit)"], rows)
    factors = ", ".join(f"{name} {service.system_factor}" for name, service in SERVICES.items())
    say(f"\nServices and system factors: {factors}")


def _explain_method(method: Method, units: str) -> None:
    """Print a method's description, source and range, and what it was checked against."""
    say(f"{method.quantity} = {method.name}", "bold")
    for paragraph in method.description.replace("``", "").split("\n\n"):
        is_equation = paragraph.startswith(" ")
        say(f"\n{paragraph}\n" if is_equation else " ".join(paragraph.split()))
    say(f"Source: {method.source}. Range: {method.range_text(units)}.")
    say(f"Checked against: {method.evidence_text}.")
    for reference in method.references:
        say(f"- {reference}")
    say()


@command
def methods(
    text: Annotated[
        str | None,
        typer.Argument(
            help="The name of a quantity or a method to explain. Leave it out to list them all."
        ),
    ] = None,
    as_json: Json = False,
    units: UnitsOption = Units.si,
) -> None:
    """List the correlations, or show the equation, source, range and evidence of one."""
    registered = [method for by_name in REGISTRY.values() for method in by_name.values()]
    wanted = (text or "").lower()
    matches = [method for method in registered if wanted in f"{method.quantity} {method.name}"]
    if not matches:
        known = {*REGISTRY, *(method.name for method in registered)}
        raise unknown_name("quantity or method", text, known)
    if as_json:
        services = {name: service._asdict() for name, service in SERVICES.items()}
        entries = [method.to_dict() for method in matches]
        print_json({"methods": entries, "presets": PRESETS, "services": services})
    elif text is None:
        _print_method_list()
    else:
        for method in matches:
            _explain_method(method, units)


def _packing_json(packing: Packing) -> dict[str, Any]:
    """Return a packing's constants, the methods that they support, and the constants it lacks."""
    return {
        "id": packing.credits.get("id"),
        **packing.to_dict(),
        # A packing of the user's own has no id, and its name says nothing certain of its maker.
        "makers": makers_of(packing.name) if "id" in packing.credits else {},
        "methods": supported_methods(packing),
        "lacks": missing_geometry(packing),
    }


def _constant_rows(packing: Packing, units: str) -> Iterator[list[str]]:
    """Yield the name, the value and the source of each constant that a packing has."""
    given = given_fields(packing)
    for field in dataclasses.fields(packing):
        value, dimension = given.get(field.name), field.metadata.get("dimension")
        if value is not None and dimension:
            numbers = value if isinstance(value, tuple) else [value]
            text = ", ".join(show(number, dimension, units, digits=4) for number in numbers)
            yield [field.name, text, packing.credits.get(field.name, "")]


def _print_packing_list(matches: Sequence[Packing], units: str) -> None:
    """Print a row for each packing, which says how good its constants are."""
    records = []
    for packing in matches:
        record = _packing_json(packing)
        record["constants"] = basis_of_constants(packing) if record["methods"] else None
        if record["makers"]:
            record["name"] += f" ({', '.join(record['makers'])})"
        records.append(record)
    say(f"{counted(len(matches), 'packing')}. Name one to see its constants and sources.")
    print_quantities(records, _PACKING_COLUMNS, units)


def _explain_packing(packing: Packing, units: str) -> None:
    """Print a packing's constants with their sources, its methods, and any warnings about it."""
    print_table(["Constant", "Value", "Source"], _constant_rows(packing, units))
    rows = [[quantity, ", ".join(names)] for quantity, names in supported_methods(packing).items()]
    print_table(["Quantity", "Methods"], rows)
    for maker, source in _packing_json(packing)["makers"].items():
        say(f"Made by {maker}. Source: {source}.")
    for warning in (*packing.cautions, *map(packing.credits.get, ("withheld", "reading"))):
        if warning:
            say(warning, "yellow")


@command
def packings(
    text: Annotated[str, typer.Argument(help="A name, a maker, or words to search for.")] = "",
    file: Annotated[
        Path | None, typer.Option(help="Also list the packings in this file of your own.")
    ] = None,
    as_json: Json = False,
    units: UnitsOption = Units.si,
) -> None:
    """List packings, with the methods that their published constants support."""
    from_file = load_packings(file) if file else []
    matches = [packing for packing in from_file if text.lower() in packing.name.lower()]
    matches += list_packings(text)
    if not matches:
        # This takes other spellings of a name, or refuses it and suggests the nearest.
        matches = [find_packing(text)]
    if as_json:
        print_json({"packings": [_packing_json(packing) for packing in matches]})
        return
    _print_packing_list(matches, units)
    if len(matches) == 1:
        _explain_packing(matches[0], units)


def _list_examples(as_json: bool) -> None:
    """Print the name of each example, and what it shows."""
    examples = list_examples().items()
    if as_json:
        print_json({"examples": [{"name": name, "description": text} for name, text in examples]})
    else:
        print_table(["Example", "What it shows"], examples)


@command
def example(
    name: Annotated[
        str | None,
        typer.Argument(help="The name of the example. Leave it out to list the examples."),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="[DIR]", help="The folder to write into. By default it has the example's name."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Write an example case into a folder."""
    if name is None:
        _list_examples(as_json)
        return
    folder = folder or Path(name)
    written = write_example(name, folder)
    if as_json:
        print_json({"files": [str(path) for path in written]})
    else:
        say(f"Wrote {', '.join(path.name for path in written)}.")
        # A plain print does not wrap, so that the command can be copied.
        print(f"Next: {first_command(name, folder / 'case.toml')}")
