"""The Typer application, and the options that its commands share.

Typer makes an option of each parameter of a command's function, from its annotation. An option that
several commands take is defined here once. Those that always come together are the fields of
:class:`OutputOptions` and :class:`CaseOptions`, and a command takes such a group as one parameter.
"""

import dataclasses
import functools
import importlib
import inspect
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from enum import StrEnum
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

import colhyd
from colhyd.core.dimensions import messages_in
from colhyd.core.errors import InputError
from colhyd.core.findings import Finding
from colhyd.core.progress import listening
from colhyd_adapters.cli.progress import TerminalProgress
from colhyd_adapters.files import is_same_file
from colhyd_adapters.units import to_si
from colhyd_adapters.workflows.case import Case
from colhyd_adapters.workflows.load import load_case

# The commands, under the headings of the help.
TASKS = {
    "Start": ("serve", "example"),
    "Check a column": ("rate", "turndown", "profile", "compare", "monitor"),
    "Design or improve one": ("size", "revamp", "rank", "vessel"),
    "Work from a feed": ("shortcut", "absorb", "simulate", "sweep"),
    "Fit and hand over": ("calibrate", "export"),
    "Look up": ("packings", "methods"),
}
# The modules of this folder that hold the commands.
_COMMANDS_BY_MODULE = {
    "studies": ("rate", "turndown", "profile"),
    "design": ("size", "revamp", "rank", "vessel"),
    "from_feed": ("shortcut", "absorb", "simulate", "sweep"),
    "exchange": ("compare", "calibrate", "export"),
    "plant": ("monitor",),
    "catalogs": ("methods", "packings", "example"),
    "serve": ("serve",),
}


class _CommandsByTask(TyperGroup):
    """A group of commands whose help lists them by task, and not by the alphabet.

    A command's module is imported when the command is asked for, so that each starts sooner.
    """

    def _load(self, name: str | None = None) -> None:
        """Load the module of a command. If no command has that name, load them all."""
        holders = [module for module, names in _COMMANDS_BY_MODULE.items() if name in names]
        for module in holders or _COMMANDS_BY_MODULE:
            # Importing a module registers its commands with the application.
            importlib.import_module(f"colhyd_adapters.cli.{module}")
        self.commands = typer.main.get_group(app).commands

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        """Return the command of this name, or None if there is none."""
        self._load(cmd_name)
        return super().get_command(ctx, cmd_name)

    def list_commands(self, ctx: Any) -> list[str]:
        """Return the names of all the commands."""
        self._load()
        return super().list_commands(ctx)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Write each task's commands, each with the whole first paragraph of its help."""
        width = max(map(len, self.list_commands(ctx)))
        for task, names in TASKS.items():
            rows = []
            for name in names:
                if name in self.commands:
                    first_paragraph, _, _ = (self.commands[name].help or "").partition("\n\n")
                    rows.append((name.ljust(width), first_paragraph))
            with formatter.section(task):
                formatter.write_dl(rows)


app = typer.Typer(
    cls=_CommandsByTask,
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@dataclass
class RunState:
    """What the caller of the application must know of its options, after a command has failed."""

    is_debugging: bool = False


class Units(StrEnum):
    """The systems of units in which results can be shown."""

    si = "si"
    us = "us"


def _parse_fraction(text: str) -> float:
    """Return the fraction that an option such as "0.7" or "70%" gives."""
    try:
        return to_si(text, "fraction")
    except InputError:
        raise typer.BadParameter("give a fraction or a per cent, as in 0.7 or 70%.") from None


def fraction_option(*names: str, help: str) -> Any:
    """Return an option whose value is typed as a fraction or in percent."""
    return typer.Option(*names, parser=_parse_fraction, metavar="FRACTION", help=help)


def parse_steps(text: str | None) -> str | float:
    """Return the value of ``--steps``: "si", "us", or a step of the diameter in m."""
    if text is None:
        return "si"
    return to_si(text, "length") if text[:1].isdigit() else text.lower()


def _note_debug(context: typer.Context, is_given: bool) -> None:
    if is_given:
        context.ensure_object(RunState).is_debugging = True


def _print_version(is_given: bool) -> None:
    if is_given:
        print(f"colhyd {colhyd.__version__}")
        raise typer.Exit


File = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", help="A case file, a simulator's file or a table of stage loads."
    ),
]
Json = Annotated[
    bool, typer.Option("--json", help="Print the result as JSON, which is always in SI.")
]
UnitsOption = Annotated[
    Units, typer.Option("--units", case_sensitive=False, help="The units of tables and reports.")
]
Methods = Annotated[
    str | None,
    typer.Option(
        "--methods",
        metavar="PRESET",
        help="The set of correlations to use: recommended, hysys, aspen or proii.",
    ),
]
Block = Annotated[
    str | None,
    typer.Option(
        "--block",
        metavar="NAME",
        help="The name of the column to use, if the file has several. For a column with side "
        "strippers, it can also name one of the shells.",
    ),
]
CaseName = Annotated[
    str | None,
    typer.Option(
        "--case", metavar="NAME", help="Use only this load case, if the file has several."
    ),
]
ShowMethods = Annotated[
    bool,
    typer.Option(
        "--show-methods", help="Also list the correlation that is used for each quantity."
    ),
]
Strict = Annotated[
    bool,
    typer.Option(
        "--strict", help="Exit with status 1 if a limit is broken or the loads are unreliable."
    ),
]
Lowest = Annotated[
    float,
    fraction_option(
        "--turndown",
        help="The lowest load at which the design must work, as a fraction of the full load, "
        "such as 0.6 or 60%.",
    ),
]
EnquiryFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Also write an enquiry to a vendor: .html or .xlsx."),
]
Steps = Annotated[
    str | None,
    typer.Option(
        help="The standard sizes to choose from: si (the default), us, or a step of diameter "
        'such as "50 mm".',
        show_default=False,
    ),
]
Debug = Annotated[
    bool,
    typer.Option(
        "--debug",
        callback=_note_debug,
        is_eager=True,
        help="With an error, also print its traceback and its cause.",
    ),
]


@dataclass(frozen=True)
class OutputOptions:
    """The options that say how a command gives its result."""

    strict: Strict = False
    as_json: Json = False
    units: UnitsOption = Units.si

    def exit(self, *, is_ok: bool, is_solved: bool = True) -> NoReturn:
        """End the command, with status 1 if the result is not good and ``--strict`` was given.

        The status is also 1 if a load case has no solution.
        """
        raise typer.Exit(1 if (self.strict and not is_ok) or not is_solved else 0)


@dataclass(frozen=True)
class CaseOptions:
    """The options that say which column and load case of a file to take, and with which methods."""

    case_name: CaseName = None
    methods: Methods = None
    block: Block = None

    def load(self, file: Path) -> Case:
        """Return the case that a file holds."""
        return load_case(file, block=self.block, methods=self.methods, case=self.case_name)


def command(function: Callable[..., None], **settings: Any) -> Callable[..., None]:
    """Register a function as a command, with ``--debug`` among its options.

    A parameter that is annotated with a group of options is replaced by that group's fields, and
    the function is given the group. ``settings`` are passed on to ``Typer.command``.
    """
    groups, parameters = {}, []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.annotation in (OutputOptions, CaseOptions):
            groups[parameter.name] = parameter.annotation
            fields = inspect.signature(parameter.annotation).parameters.values()
            parameters += [field.replace(kind=parameter.kind) for field in fields]
        else:
            parameters.append(parameter)
    keyword_only = inspect.Parameter.KEYWORD_ONLY
    parameters.append(inspect.Parameter("debug", keyword_only, default=False, annotation=Debug))

    @functools.wraps(function)
    def run(*arguments: Any, debug: bool = False, **options: Any) -> None:
        """Gather the options into their groups. ``--debug`` has acted through its callback."""
        for name, group in groups.items():
            given = [field.name for field in dataclasses.fields(group) if field.name in options]
            options[name] = group(**{key: options.pop(key) for key in given})
        output = options.get("options")
        with ExitStack() as stack:
            # A program that reads the JSON has no use for progress, and JSON is always in SI.
            if output and (not output.as_json or sys.stderr.isatty()):
                stack.enter_context(listening(TerminalProgress()))
            if output and not output.as_json:
                stack.enter_context(messages_in(output.units))
            function(*arguments, **options)

    # Typer finds a command's options in these two attributes.
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return app.command(**settings)(run)


def errors_json(errors: Sequence[Finding]) -> dict[str, Any]:
    """Return the JSON fields "ok" and "findings", for a command that judges only its loads."""
    return {"ok": not errors, "findings": [error.to_dict() for error in errors]}


def check_outputs(others: Mapping[str, Path | None], enquiry: Path | None) -> None:
    """Refuse two options that name one file, or an enquiry of no known format, before any work.

    ``others`` has the file of each option besides --enquiry.
    """
    if enquiry:
        from colhyd_adapters.output.report import enquiry_suffix

        enquiry_suffix(enquiry)
    outputs = {option: path for option, path in {**others, "--enquiry": enquiry}.items() if path}
    for first, second in combinations(outputs, 2):
        if is_same_file(outputs[first], outputs[second]):
            raise InputError(f"{first} and {second} name the same file. Give each its own.")


def print_json(data: dict[str, Any]) -> None:
    """Print a command's result as a JSON document, with the number of its format."""
    print(json.dumps({"format": 1, **data}, indent=2, allow_nan=False))


@app.callback()
def _options_before_a_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
    debug: Debug = False,
) -> None:
    """Hydraulics of distillation and absorption columns. Start with: colhyd serve"""
