"""The colhyd command.

``app`` holds the application and the shared options. ``studies``, ``design``, ``from_feed``,
``exchange``, ``plant``, ``catalogs`` and ``serve`` hold the commands. ``terminal`` and ``views`` do
the printing. This module runs the application, and turns a refusal into a message and an exit
status.
"""

import atexit
import codecs
import errno
import gc
import os
import sys
import traceback
from typing import NoReturn

from colhyd.core.errors import ColhydError, InputError, with_arguments_named
from colhyd_adapters.cli.app import RunState, app
from colhyd_adapters.cli.signals import termination_as_interrupt
from colhyd_adapters.output.tables.wording import BROKEN_MARK, printable
from colhyd_adapters.thermo.databanks import caching

# The flags that are not spelled as their arguments are.
_OTHER_FLAGS = {"top": "--top-pressure", "day_first": "--day-first or --month-first"}
_PLAIN_MARKS = {"✓": "+", BROKEN_MARK: "x"}


def _flag(argument: str) -> str:
    """Return the command-line flag that stands for an argument of the Python functions."""
    return _OTHER_FLAGS.get(argument, "--" + argument.replace("_", "-"))


def _stand_ins(error: UnicodeError) -> tuple[str, int]:
    """Return what to print for characters that the output's encoding lacks, and where to go on."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN_MARKS.get(character, "?") for character in lacking), error.end


def _error_behind(error: BaseException) -> BaseException | None:
    """Return the error that led to this one, even if ``raise ... from None`` has hidden it."""
    cause, context = error.__cause__, error.__context__
    # An error that is raised again with its file's name keeps the cause of the first. That first
    # error comes between the two, and its traceback shows where the input was refused.
    if context is not None and context.__cause__ is cause:
        return context
    return cause or context


def _print_tracebacks(refusal: BaseException) -> None:
    """Print the traceback of a refusal to standard error, after those of the errors behind it."""
    chain = [refusal]
    while (earlier := _error_behind(chain[-1])) is not None and earlier not in chain:
        chain.append(earlier)
    texts = ("".join(traceback.format_exception(error, chain=False)) for error in reversed(chain))
    print(printable("\nThat led to this error:\n\n".join(texts)), file=sys.stderr)


def _end_after_system_error(error: OSError) -> NoReturn:
    """Exit with a message, after the system has refused the printed output or a temporary file."""
    try:
        sys.stdout.flush()
    except OSError:
        # Python would otherwise try again as it exits, and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    # Windows calls a closed pipe an invalid argument.
    is_invalid_stream = error.errno == errno.EINVAL and not error.filename
    if isinstance(error, BrokenPipeError) or (is_invalid_stream and sys.platform == "win32"):
        sys.exit(1)  # The program that read the output has ended, as `head` does.
    message = f"{error.filename or 'the output'} cannot be used: {error.strerror or error}."
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        message = "the disk is full, so the output is not whole. Free some space, and run it again."
    print(f"Error: {printable(message)}", file=sys.stderr)
    sys.exit(2)


def main(arguments: list[str] | None = None) -> None:
    """Run the command with these arguments, or with those of the process, and exit.

    The exit status is 0 when it is done, 1 for no solution or a broken limit under ``--strict``,
    2 for bad input or output that cannot be written, and 130 if it was interrupted.
    """
    if hasattr(sys.stdout, "reconfigure"):
        # Windows writes a file or a pipe in its code page, which may lack a character.
        codecs.register_error("colhyd.stand_ins", _stand_ins)
        sys.stdout.reconfigure(errors="colhyd.stand_ins")
    if arguments is None:
        # Python would search every module for garbage as it exits, for a tenth of a short command.
        atexit.register(gc.freeze)
    state = RunState()
    try:
        with caching(), termination_as_interrupt():
            try:
                app(arguments, prog_name="colhyd", obj=state)
            finally:
                sys.stdout.flush()  # A full disk must be found now, and not as Python exits.
    except OSError as error:
        if state.is_debugging:
            _print_tracebacks(error)
        _end_after_system_error(error)
    except ColhydError as error:
        if state.is_debugging:
            _print_tracebacks(error)
        is_bad_input = isinstance(error, InputError)
        message = printable(with_arguments_named(str(error), _flag))
        print(f"{'Error' if is_bad_input else 'No solution'}: {message}", file=sys.stderr)
        sys.exit(2 if is_bad_input else 1)
