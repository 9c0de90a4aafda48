"""Read a column from a simulator's file, choosing the reader by the file's content.

Each format has a module or a folder here, with two functions: ``recognizes(text)`` and
``read(text, block, constants)``. To add a format, write those two and list them in ``READERS``. A
script can do the same with :func:`register_reader`.

Notes
-----
These rules hold for all the readers. The module of each simulator has its own rules too.

Choosing a column
    ``block`` takes a column's name in the file. In a flowsheet of ChemSep, DWSIM, COCO or PRO/II, a
    second column of the same name is "NAME (2)". Without ``block``, the only column that can be
    read is taken, and a note says why the others cannot. If several can be read, the error lists
    them.
From stages to trays
    The condenser and the reboiler get no row. A tray's liquid is the liquid to the stage below,
    plus what a side draw or a pumparound takes from the tray. Its vapor is that from the stage
    below, less any side draw there, plus the feed vapor that enters the stage. The volumes of those
    vapors add. A pumparound that returns to its own stage counts as an exchanger, and adds no
    liquid.
Feed vapor
    Its amount comes from the file's record of the feed. Vapor that is fed to the top stage loads no
    tray. Vapor that is fed to the last stage, with no reboiler, is all the vapor of that tray. If a
    file has no record of its feeds, their vapor is estimated as in
    :func:`colhyd_adapters.profile_from_leaving_flows`.
Efficiencies
    In a file of ChemSep, DWSIM or COCO, each stage is rated as one tray, and a note says what it
    stands for. Stages with a Murphree efficiency are real trays already. Theoretical stages get a
    warning until their section has ``trays`` or an ``efficiency``.
Missing values
    A constant under a case's ``[properties]`` supplies a density, a viscosity or a surface tension
    that the file lacks. An unknown unit is never guessed. The value is taken from elsewhere in the
    file if it is there, and is left out if the rating can do without it. Otherwise the error names
    the unit.
Duties
    The duties of the reboiler and the condenser are not read, so a limit on one is not checked, and
    a warning says so. In Python, add a duty with ``profile.replace(reboiler_duty=3.3e6)``.
Files that are refused
    A column that is unsolved or did not converge is refused, and so is a file that is cut short. A
    liquid-liquid extractor, a flash and a shortcut column have no trays to rate. A binary case,
    such as an .apw or an .hsc, is refused with a message that says what to export. An archive must
    have no password, and must not be inside another.
The last line
    A text needs no line end after its last row. If that row's last number is printed shorter than
    the one above it, the file may be cut short, and a warning or the error says so.
Sizes
    A flowsheet may have 1000 columns, each with 200 feeds and draws. Its XML may have 2 million
    elements and attributes, nested 200 deep, and no DTD or entities.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from colhyd.core.errors import InputError
from colhyd_adapters.simulators import chemsep, coco, dwsim, hysys, proii, saved_json
from colhyd_adapters.simulators.aspen import backup, block_report, hydraulic_report
from colhyd_adapters.simulators.containers import unpack
from colhyd_adapters.simulators.flowsheets import with_notes
from colhyd_adapters.simulators.last_line import with_last_line_end
from colhyd_adapters.simulators.size_limits import check_text_size
from colhyd_adapters.tables.source import Source

__all__ = ["READERS", "Reader", "Source", "read_simulator_file", "register_reader"]


class Reader(NamedTuple):
    """The functions that read one file format.

    Parameters
    ----------
    recognizes : callable
        ``recognizes(text)`` returns whether a file is in this format. It is called for files of
        every kind, so it should be quick and strict. It gets the first 4 million characters.
    read : callable
        ``read(text, block, constants)`` returns a :class:`Source`, or raises ``InputError``.
        ``block`` is the name of the column that the user chose, or None. ``constants`` holds the
        case's ``[properties]`` in SI. They are applied to the result afterwards, so a reader needs
        them only to fill in a property that its file lacks.
    is_binary : bool, default False
        Whether both functions take the file's bytes. Otherwise they take its text, which has been
        unzipped and decoded, and has plain line ends.
    checks_size : bool, default False
        Whether ``read`` limits the size of what it parses, as the readers of XML and JSON do.
        Otherwise a text with too many lines or words is refused before it gets there.
    """

    recognizes: Callable[[Any], bool]
    read: Callable[[Any, str | None, Mapping[str, float]], Source]
    is_binary: bool = False
    checks_size: bool = False


# The first reader that recognizes a file reads it. Flowsheets come early, since they may quote any
# other format.
READERS = [
    Reader(coco.recognizes_binary, coco.read_binary, is_binary=True),
    Reader(saved_json.recognizes, saved_json.read, checks_size=True),
    Reader(coco.recognizes, coco.read, checks_size=True),
    Reader(dwsim.recognizes, dwsim.read, checks_size=True),
    Reader(backup.recognizes, backup.read),
    Reader(hydraulic_report.recognizes, hydraulic_report.read),
    Reader(block_report.recognizes, block_report.read),
    Reader(hysys.recognizes, hysys.read),
    Reader(chemsep.recognizes, chemsep.read),
    Reader(proii.recognizes, proii.read),
]

# A format shows within this much of a text. Searching all of a large table would take seconds.
_CHARACTERS_SEARCHED = 4_000_000
# The errors that a reader runs into when a file is not laid out as it expects.
_LAYOUT_ERRORS = (
    LookupError,
    ValueError,
    TypeError,
    AttributeError,
    ArithmeticError,
    RecursionError,
    StopIteration,
)


def register_reader(reader: Reader) -> None:
    """Add a file format to those that ``read_profile`` and ``load_case`` can read.

    Parameters
    ----------
    reader : Reader
        The format's functions. It is tried before the other readers of its kind, and readers of
        bytes are tried before readers of text.
    """
    READERS.insert(0, reader)


def _find_reader(content: str | bytes) -> Reader | None:
    """Return the first reader that recognizes a file's bytes or its text, or None."""
    start = content if isinstance(content, bytes) else content[:_CHARACTERS_SEARCHED]
    for reader in READERS:
        if reader.is_binary == isinstance(content, bytes) and reader.recognizes(start):
            return reader
    return None


def _read(
    data: bytes, block: str | None, suffix: str, constants: Mapping[str, float]
) -> Source | None:
    """Return the column in a file, or None if no reader recognizes the file."""
    if reader := _find_reader(data):
        return reader.read(data, block, constants)
    text, notes = unpack(data, suffix, is_known=lambda text: _find_reader(text) is not None)
    if text and (reader := _find_reader(text)):
        if not reader.checks_size:
            check_text_size(text)
        text, end_notes = with_last_line_end(text)
        return with_notes(reader.read(text, block, constants), [*notes, *end_notes])
    return None


def read_simulator_file(
    data: bytes, block: str | None, suffix: str = "", given: Mapping[str, float] | None = None
) -> Source | None:
    """Return the column in a simulator's file, or None if the content is no simulator's.

    Parameters
    ----------
    data : bytes
        The contents of the file.
    block : str or None
        The name of the column, if the file holds several.
    suffix : str, optional
        The file's suffix, such as ".apw". It serves only to name a binary file that is refused.
    given : mapping, optional
        Constant properties in SI, which may stand in for those that the file lacks.

    Returns
    -------
    Source or None
        The loads, with any internals and results that the file holds.
    """
    try:
        return _read(data, block, suffix.lower(), given or {})
    except InputError:
        raise
    except _LAYOUT_ERRORS as error:
        # What is wrong with the file is not known here, so the message claims nothing.
        raise InputError(
            "part of this simulator's file is missing, or has a layout that colhyd does not know. "
            "Run and save it again, or paste its stage flows and properties into a CSV file."
        ) from error
