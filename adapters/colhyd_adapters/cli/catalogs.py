"""The commands that list what colhyd knows."""

from pathlib import Path
from typing import Annotated

import typer

from colhyd.errors import unknown_name
from colhyd.methods import REGISTRY
from colhyd.presets import PRESETS
from colhyd.services import SERVICES
from colhyd_adapters.cli.app import Json, Units, UnitsOption, app, print_json
from colhyd_adapters.cli.terminal import print_table, say
from colhyd_adapters.examples import list_examples, write_example


@app.command()
def methods(
    text: Annotated[str | None, typer.Argument(help="A quantity or method to explain.")] = None,
    as_json: Json = False,
    units: UnitsOption = Units.si,
) -> None:
    """List the methods, or explain some: equation, source, range and evidence."""
    every = [entry for entries in REGISTRY.values() for entry in entries.values()]
    found = [m for m in every if text is None or text.lower() in f"{m.quantity} {m.name}"]
    if not found:
        raise unknown_name("quantity or method", text, {*REGISTRY, *(m.name for m in every)})
    if as_json:
        services = {name: service._asdict() for name, service in SERVICES.items()}
        entries = [entry.to_dict() for entry in found]
        print_json({"methods": entries, "presets": PRESETS, "services": services})
    elif text is None:
        say(f"Presets: {', '.join(PRESETS)}. For an equation and its range: colhyd methods NAME.")
        names = (
            [quantity, ", ".join(name + "*" * (m.evidence is None) for name, m in entries.items())]
            for quantity, entries in REGISTRY.items()
        )
        print_table(["Quantity", "Methods (* not verified against a published number)"], names)
        say()
        say("Services and system factors: " + ", ".join(f"{n} {s[0]}" for n, s in SERVICES.items()))
    else:
        for entry in found:
            say(f"{entry.quantity} = {entry.name}", "bold")
            say(" ".join(entry.description.split()))
            say(f"Source: {entry.source}. Range: {entry.range_text(units)}.")
            say(f"Evidence: {entry.evidence or 'not verified against a published number'}.\n")


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(help="Leave out to list them.")] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="Default: NAME.")] = None,
    as_json: Json = False,
) -> None:
    """Write an example case into a folder."""
    if name is None and as_json:
        print_json(
            {"examples": [{"name": n, "description": d} for n, d in list_examples().items()]}
        )
    elif name is None:
        print_table(["Example", "What it shows"], list_examples().items())
    else:
        folder = folder or Path(name)
        written = write_example(name, folder)
        if as_json:
            print_json({"files": [str(path) for path in written]})
        else:
            say(f"Wrote {', '.join(path.name for path in written)}.")
            print(f"Next: colhyd rate {folder / 'case.toml'}")
