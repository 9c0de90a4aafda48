"""The application, and the options that its commands share."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import colhyd

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class Units(StrEnum):
    si = "si"
    us = "us"


File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A case, a simulator's file or a table of loads.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, always in SI.")]
UnitsOption = Annotated[
    Units, typer.Option("--units", case_sensitive=False, help="Units of what people read.")
]
Methods = Annotated[
    str | None, typer.Option("--methods", metavar="PRESET", help="recommended, hysys or aspen.")
]
Block = Annotated[
    str | None, typer.Option("--block", metavar="NAME", help="The column, if FILE has several.")
]


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps({"format": 1, **data}, indent=2, allow_nan=False))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"colhyd {colhyd.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Hydraulics of distillation and absorption columns. Start with: colhyd example debutanizer"""
