"""Write the page that lists every command, with its arguments and options.

The page is made from the annotations of the commands' functions. The objects that Typer builds from
those annotations, and the help that it prints, differ from one version of Typer to the next.
"""

import inspect
from collections.abc import Callable
from enum import Enum
from typing import Any, get_args, get_origin

import typer
from typer.models import ArgumentInfo

from colhyd_adapters.cli.app import TASKS, app

_OPENING = """\
# Commands

This page lists every command with its arguments and options. `colhyd --help` lists the commands,
and `colhyd rate --help` prints the options of one. `colhyd --version` prints the version. Every
command also takes `--debug`, which prints the traceback and the cause of an error.
`python -m tools.build_docs` writes this page from the code.

| Exit status | Meaning |
| --- | --- |
| 0 | The command finished. |
| 1 | There is no solution, or the result failed the check that `--strict` asks for. |
| 2 | The input is wrong, or the output cannot be written. |
| 130 | The command was interrupted. |
"""


def command_functions() -> dict[str, Callable[..., Any]]:
    """Return the function of each command, by the command's name."""
    group: Any = typer.main.get_group(app)
    group.list_commands(None)  # This imports the modules that register the commands.
    return {
        each.name or each.callback.__name__: each.callback
        for each in app.registered_commands
        if each.callback
    }


def _argument_name(parameter: inspect.Parameter) -> str:
    """Return an argument as a line of usage shows it. Brackets mark one that may be left out."""
    kind, settings = get_args(parameter.annotation)
    name = (settings.metavar or parameter.name.upper()).strip("[].")
    if get_origin(kind) is list:
        name += "..."
    return name if parameter.default is parameter.empty else f"[{name}]"


def _option_name(parameter: inspect.Parameter) -> str:
    """Return an option's flags, each with a placeholder for its value if it takes one."""
    kind, settings = get_args(parameter.annotation)
    # Within Annotated, Typer keeps the first of the flags as "default".
    flags = [flag for flag in (settings.default, *settings.param_decls) if isinstance(flag, str)]
    flags = "/".join(flags).split("/") if flags else ["--" + parameter.name.replace("_", "-")]
    if kind in (bool, bool | None):
        return ", ".join(f"`{flag}`" for flag in flags)
    if inspect.isclass(kind) and issubclass(kind, Enum):
        return ", ".join(f"`{flags[0]} {member.value}`" for member in kind)
    return ", ".join(f"`{flag} {settings.metavar or 'VALUE'}`" for flag in flags)


def _meaning(parameter: inspect.Parameter) -> str:
    """Return the help of an argument or an option, with its default if that is a value."""
    _, settings = get_args(parameter.annotation)
    default = parameter.default
    if default is parameter.empty or isinstance(default, bool) or default in (None, ""):
        return str(settings.help)
    shown = f"{default:g}" if isinstance(default, float) else default
    return f"{settings.help} Default: {shown}."


def _command_text(name: str, function: Callable[..., Any]) -> str:
    """Return a command's section of the page."""
    usage, rows = ["colhyd", name], []
    for parameter in inspect.signature(function).parameters.values():
        if isinstance(get_args(parameter.annotation)[1], ArgumentInfo):
            usage.append(_argument_name(parameter))
            rows.append(f"| `{usage[-1].strip('[]')}` | {_meaning(parameter)} |")
        elif parameter.name != "debug":
            rows.append(f"| {_option_name(parameter)} | {_meaning(parameter)} |")
    return "\n".join(
        [
            f"### `colhyd {name}`\n",
            f"{inspect.getdoc(function)}\n",
            f"```text\n{' '.join(usage)} [OPTIONS]\n```\n",
            "| Argument or option | Meaning |\n| --- | --- |",
            *rows,
            "",
        ]
    )


def commands_page() -> str:
    """Return the text of docs/reference/commands.md."""
    functions = command_functions()
    parts = [_OPENING]
    for task, names in TASKS.items():
        parts += [f"## {task}\n", *(_command_text(name, functions[name]) for name in names)]
    return "\n".join(parts)
