"""The one form that a table takes once it has been found, whatever its layout in the file.

A :class:`Table` has a heading for each quantity, and a row for each stage or operating point. This
module also holds the user's options for reading a table, builds a heading from the cells of a
header, and writes the notes on what was not used.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.fields import check_fields, choice
from colhyd.core.findings import stage_ranges
from colhyd.core.notes import Note, source_warning
from colhyd.core.numerics import Array
from colhyd_adapters.tables.grid import Row, is_blank, number
from colhyd_adapters.tables.headings import (
    LABEL_FIELDS,
    Heading,
    Meaning,
    split_unit,
    standard_words,
    words_of,
)
from colhyd_adapters.tables.provenance import Provenance
from colhyd_adapters.units import is_unit, tidy

# A function that says what a heading's name means. Loads and results each have their own.
Recognizer = Callable[[str], Meaning]

# The unit of a flow in pounds, gallons, barrels or cubic feet.
_US_FLOW = re.compile(r"lb|pound|pph|gal|gp[mh]|bbl|barrel|bps?d|ft|cf[smhd]", re.IGNORECASE)
_MAX_LISTED = 60
# The qualifiers that say what a unit means, and so hold for a heading that the user has mapped.
_QUALIFIERS_OF_UNITS = {"gauge", "absolute", "api", "gravity", "actual", "liquid_volume"}
# The unit of a composition: none, a percent, a fraction, ppm, or a ratio such as kg/kg.
_COMPOSITION_UNIT = re.compile(r"^$|%|frac|ppm|^(\w+)/\1$", re.IGNORECASE)
# "Design pressure" or "design temperature", which are the shell's and not a stage's.
_MECHANICAL_DESIGN_VALUE = re.compile(r"\bdesign[ _](pres|temp|[pt]\b)", re.IGNORECASE)
# "hot BPD", "ACT_m3/h", "Am3/h" or "acfm", and the first of those words where it stands apart.
_ACTUAL_UNIT = re.compile(r"(hot|act(ual)?)[ _.]|a(m3|cf)", re.IGNORECASE)
_ACTUAL_PREFIX = re.compile(r"^(hot|act(ual)?)[ _.]+", re.IGNORECASE)
# What makes "Sm3/h", "std gpm" or "m3/h std" a standard volume. A liquid's is not that of a gas.
_STANDARD_IN_UNIT = re.compile(r"^(s(?=m3)|(std|standard)[ _.]*)| \(?std\)?$", re.IGNORECASE)
# Words that show a flow to be another stream's, or to be a result and not a flow.
_NOT_A_LOAD = {"to", "from", "feed", "draw", "product", "weir", "parameter", "ideal", "system"}


class _CaseSetting(NamedTuple):
    """A setting that a data sheet may state, but that only a case can make."""

    heading_pattern: str
    remedy: str


_PRESSURE_DROP = r"press\w*\.? drop|Δ ?p|\bdp\b|delta.?p"
_CASE_SETTINGS = {
    "system_factor": _CaseSetting(
        # "Foaming tendency", "System factor", "Foaming (system) factor" or "Derate".
        r"(foam|system).*\b(factor|tendency)|\bderat",
        "system_factor or service in each [[section]]",
    ),
    "max_flood": _CaseSetting(
        # "Max % flood" or "Flood limit".
        r"(max|design|allow|limit).*flood|flood.*(max|limit)",
        "max_flood under [limits]",
    ),
    "max_pressure_drop": _CaseSetting(
        # "Allowable pressure drop", "Max. ΔP per tray" or "dP limit".
        rf"\b(max|allow|limit).*({_PRESSURE_DROP})|({_PRESSURE_DROP}).*\b(max|allow|limit)",
        "max_tray_pressure_drop or max_pressure_gradient under [limits]",
    ),
    "load_case": _CaseSetting(
        # "Min. rate", "Turndown", "Overdesign", "Design margin" or "Operating range".
        r"(max|min)\w*\.? (load|rate|throughput)|turn.?(down|up)|over.?design|(design|flow) margin"
        r"|operating range",
        "a [[load_case]] for each end of the range",
    ),
}


@documented
@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """How to read a table that does not explain itself.

    Notes
    -----
    Without ``vapor``, a heading with "from", "leaving" or "net" means that the vapor leaves its
    stage. So does a vapor flow in the reboiler's row, if no heading says. The vapor is then shifted
    by one stage, unless a row stands for a section. If nothing says, the vapor is taken as
    entering, with a note. But colhyd asks if the top row has no vapor.

    Without ``numbering``, tray 1 is the bottom if a heading or a remark says so, as in "Tray (from
    bottom)". It is also the bottom if the section "Top" has the highest numbers, or if the
    reboiler's row is beside tray 1. If only the pressures suggest it, colhyd asks. Sections,
    findings and reports keep the table's own numbers.

    :mod:`colhyd_adapters.tables` has the other rules.

    Examples
    --------
    >>> TableOptions(columns={"liquid_flow": "L [kg/h]"}, vapor="from").vapor
    'from'
    """

    columns: Mapping[str, str] = parameter(
        'The table\'s heading for each property or flow, as in liquid_flow = "L [kg/h]". Add the '
        "unit in brackets if the table has none.",
        default_factory=dict,
    )
    components: Mapping[str, str] = parameter(
        "The name or CAS number for each ID that heads a pasted composition, as in "
        '"PROPY-01" = "propylene".',
        default_factory=dict,
    )
    vapor: str | None = choice(("to", "from"), "Whether a row's vapor enters or leaves its stage.")
    numbering: str | None = choice(
        ("top_down", "bottom_up"), "Whether stage 1 is the top or the bottom."
    )
    decimal: str | None = choice((".", ","), "The decimal mark.")
    encoding: str | None = parameter('The encoding of a text file, such as "cp1250".', None)
    sheet: str | None = parameter("The sheet of a workbook.", None)
    settled: tuple[str, ...] = parameter(
        'Those of "system_factor", "max_flood", "max_pressure_drop" and "load_case" that the case '
        "sets itself. A table that also states one of them then gets no warning.",
        (),
    )

    def __post_init__(self) -> None:
        check_fields(self)
        names = self.components.values() if isinstance(self.components, Mapping) else [None]
        if not all(isinstance(name, str) for name in names):
            raise InputError(
                'components must give a name for each ID, as in "PROPY-01" = "propylene".',
                field="components",
            )


def list_names(names: Iterable[str]) -> str:
    """Return names joined by commas, each once. A very long list ends in "and 12 more"."""
    distinct = list(dict.fromkeys(names))
    text = ", ".join(distinct[:_MAX_LISTED])
    left_out = len(distinct) - _MAX_LISTED
    return f"{text} and {left_out} more" if left_out > 0 else text


@dataclass(frozen=True)
class Table:
    """A heading for each column, and rows of cells under them.

    Attributes
    ----------
    headings
        The heading of each column.
    rows
        One row for each stage or operating point.
    decimal_mark
        "." or ",", if it is known.
    is_transposed
        Whether the file has its quantities in rows. A row here is then a column there.
    remarks
        The lines of the file that hold neither headings nor values.
    row_titles
        For each row, the last line above it that held only a title, such as "Max case".
    provenance
        The findings that colhyd saved with the table, if it wrote the file.
    has_hysys_labels
        Whether the stages are labeled as in "3__Main Tower".
    joined_parts, unused_parts
        The words for each other table whose columns were added to this one, and for each that
        shares its sheet and was left out.
    unused_loads
        The words for each table that was left out, though it has flows of its own.
    unmatched_parts
        The words for each table of properties that could not be joined, as its stages differ.
    """

    headings: list[Heading]
    rows: list[Row]
    decimal_mark: str | None = None
    is_transposed: bool = False
    remarks: Sequence[Row] = ()
    row_titles: Sequence[str] = ()
    provenance: Provenance = field(default_factory=Provenance)
    has_hysys_labels: bool = False
    joined_parts: tuple[str, ...] = ()
    unused_parts: tuple[str, ...] = ()
    unused_loads: tuple[str, ...] = ()
    unmatched_parts: tuple[str, ...] = ()

    @property
    def fields(self) -> set[str]:
        """The fields that the headings name."""
        return {heading.field for heading in self.headings if heading.field}

    @property
    def unit_system(self) -> str | None:
        """The units of the flows, "si" or "us", or None if there are none or some of each."""
        flows = (heading for heading in self.headings if "flow" in (heading.field or ""))
        systems = {"us" if _US_FLOW.search(flow.unit) else "si" for flow in flows if flow.unit}
        return systems.pop() if len(systems) == 1 else None

    def describe_row(self, row: Row) -> str:
        """Return the words by which a message points to a row in the file, such as "line 7"."""
        place = f"{'column' if self.is_transposed else 'line'} {row.line}"
        if self.joined_parts:
            # The row's cells come from several lines, but they share its stage.
            place = f"the row of stage '{row.text(self.find('stage')[0])}'"
        return f"hidden {place}" if row.is_hidden else place

    def describe_column(self, column: int) -> str:
        """Return the words by which a message points to a column in the file."""
        heading = self.headings[column]
        quoted = f"'{heading.text[:60]}'"
        if heading.line:
            return f"line {heading.line} {quoted}" if heading.text else f"line {heading.line}"
        return f"column {quoted}" if heading.text else f"column {column + 1}"

    def describe_columns(self, columns: Iterable[int]) -> str:
        """Return the words by which a message points to several columns."""
        return list_names(map(self.describe_column, columns))

    def values(self, column: int) -> Array:
        """Return the numbers of a column in the file's own unit, with NaN for a blank cell."""
        values = []
        for row in self.rows:
            try:
                values.append(number(row.get(column), self.decimal_mark))
            except InputError as error:
                place = f"{self.describe_row(row)}, {self.describe_column(column)}"
                raise InputError(f"{place}: {error}") from error
        return np.array(values)

    def find(self, name: str) -> list[int]:
        """Return the index of every column whose heading means the field ``name``."""
        return [index for index, heading in enumerate(self.headings) if heading.field == name]

    def find_first(self, name: str) -> int | None:
        """Return the index of the first column that gives the field ``name``, or None."""
        return next(iter(self.find(name)), None)

    def is_empty(self, column: int) -> bool:
        """Return whether every cell of a column is blank."""
        return all(is_blank(row.get(column)) for row in self.rows)


def notes_on_unused(
    table: Table,
    used_columns: Collection[int],
    used_remarks: Collection[str] = (),
    settled: Collection[str] = (),
) -> list[Note]:
    """Return notes on the parts of a table that were not used, and on hidden parts that were.

    ``used_remarks`` holds the first cell of each remark that was understood. ``settled`` names the
    settings that the case makes itself, which need no warning.
    """
    unused = [
        column
        for column in range(len(table.headings))
        if column not in used_columns and not table.is_empty(column)
    ]
    used_fields = {table.headings[column].field for column in used_columns}
    loads = [column for column in unused if _may_be_a_load(table.headings[column], used_fields)]
    others = [column for column in unused if column not in loads]

    notes: list[Note] = []
    if table.joined_parts:
        notes.append(f"The columns of {list_names(table.joined_parts)} are added, stage by stage.")
    places = [*table.unused_parts, *map(table.describe_column, others)]
    for row in table.remarks:
        is_comment = len(row.filled) == 1 and row.first_text.startswith("#")
        if row.first_text not in used_remarks and not is_comment:
            places.append(f"line {row.line} '{row.first_text[:40]}'")
    if places:
        notes.append(f"Not used: {list_names(places)}.")
    if table.unused_loads:
        notes.append(
            source_warning(
                f"Not used, though it has flows: {list_names(table.unused_loads)}. It gives fewer "
                "properties than the table that was read. Add them, if it is to be rated."
            )
        )
    if loads:
        notes.append(
            source_warning(
                f"Not used, though it may be a load: {table.describe_columns(loads)}. "
                "A load case needs both flows; another heading can be mapped under "
                "[table.columns]."
            )
        )
    return notes + _setting_warnings(table, others, settled) + _hidden_warnings(table, used_columns)


def _may_be_a_load(heading: Heading, used_fields: Collection[str | None]) -> bool:
    """Return whether an unused column looks like a flow that should have been rated.

    The same flow seen from the other side of the tray does not count.
    """
    if heading.field:
        names_case_or_fluid = bool(heading.case) or "fluid" in heading.qualifiers
        return heading.field.endswith("_flow") and names_case_or_fluid
    words = standard_words(split_unit(heading.text)[0])
    if "flow" not in words or words & _NOT_A_LOAD:
        return False
    return any(f"{phase}_flow" in used_fields for phase in words & {"liquid", "vapor"})


def _setting_warnings(table: Table, unused: list[int], settled: Collection[str]) -> list[Note]:
    """Return a warning for each setting that the table states and the case does not make."""
    unknown = [column for column in unused if table.headings[column].field is None]
    warnings: list[Note] = []
    for name, setting in _CASE_SETTINGS.items():
        columns = [
            column
            for column in unknown
            if re.search(setting.heading_pattern, table.headings[column].text, re.IGNORECASE)
        ]
        if columns and name not in settled:
            warnings.append(
                source_warning(
                    f"A table sets only loads, so {table.describe_columns(columns)} has "
                    f"no effect. In a case, give {setting.remedy}."
                )
            )
    return warnings


def _hidden_warnings(table: Table, used_columns: Collection[int]) -> list[Note]:
    """Return a warning if any row or column that was read is hidden in its sheet."""
    places = [
        table.describe_column(column)
        for column in sorted(used_columns)
        if table.headings[column].is_hidden
    ]
    if lines := [row.line for row in table.rows if row.is_hidden]:
        places.append(f"{'column' if table.is_transposed else 'row'} {stage_ranges(lines)}")
    if not places:
        return []
    return [source_warning(f"Read, though hidden in the sheet: {list_names(places)}.")]


def _heading_unit(levels: list[str], unit_cell: str, recognize: Recognizer) -> str:
    """Return a heading's unit: that of its innermost level that has one, or else ``unit_cell``."""
    for depth, level in enumerate(reversed(levels)):
        name, unit = split_unit(level)
        # The brackets of a title above the header hold no unit, as in "Loads (rev 2)".
        if unit and (depth == 0 or is_unit(unit) or recognize(name).field):
            break
    else:
        is_bracketed = len(unit_cell) > 1 and unit_cell[0] + unit_cell[-1] in ("[]", "()")
        unit = unit_cell[1:-1].strip() if is_bracketed else unit_cell
    return "" if is_blank(unit) else unit


def _heading_meaning(levels: list[str], unit: str, recognize: Recognizer) -> Meaning:
    """Return what a heading means. Its outer levels are dropped until the rest is understood."""
    names = [split_unit(level)[0] for level in levels]
    is_label = bool(names) and not unit and recognize(names[-1]).field in LABEL_FIELDS
    meaning = Meaning()
    for start in range(len(names) - 1 if is_label else 0, len(names)):
        meaning = recognize(" ".join(names[start:]))
        if meaning.field:
            if start > 0:
                # An outer level that is not understood may change what the rest means.
                meaning = meaning._replace(qualifiers=meaning.qualifiers | {"fallback"})
            break
    is_flow_of_fluid = "fluid" in meaning.qualifiers and str(meaning.field).endswith("_flow")
    if is_flow_of_fluid and _COMPOSITION_UNIT.search(unit):
        return Meaning()  # "Water [wt%]" is a composition.
    if meaning.field in ("pressure", "temperature") and "design" in words_of(names[-1]):
        if _MECHANICAL_DESIGN_VALUE.search(levels[-1]):
            return Meaning()
        # In "Pressure, design" the word may only label one of several load cases.
        return meaning._replace(qualifiers=meaning.qualifiers | {"design"})
    return meaning


def _with_basis_in_meaning(unit: str, meaning: Meaning) -> tuple[str, Meaning]:
    """Return a flow's unit and meaning, with a basis that the unit states made a qualifier."""
    if meaning.field not in ("liquid_flow", "vapor_flow"):
        return unit, meaning
    if _ACTUAL_UNIT.match(unit):
        unit = _ACTUAL_PREFIX.sub("", unit)
        return unit, meaning._replace(qualifiers=meaning.qualifiers | {"actual"})
    if meaning.field == "liquid_flow" and _STANDARD_IN_UNIT.search(unit):
        unit = _STANDARD_IN_UNIT.sub("", unit)
        return unit, meaning._replace(qualifiers=meaning.qualifiers | {"standard", "standard_unit"})
    return unit, meaning


def build_heading(
    levels: Sequence[str], unit_cell: str, options: TableOptions, recognize: Recognizer
) -> Heading:
    """Return the heading that some cells of a header make together.

    ``levels`` are those cells from the outermost inward, such as "Vapor" and "Density".
    ``unit_cell`` is the cell in a separate row or column of units, or "". A heading that the user
    has mapped in ``options.columns`` takes that field, which no other heading can then have.
    """
    levels = [level for level in levels if level]
    text = " ".join(levels)
    unit = _heading_unit(levels, unit_cell, recognize)
    meaning = _heading_meaning(levels, unit, recognize)
    unit, meaning = _with_basis_in_meaning(unit, meaning)

    names = [split_unit(level)[0] for level in levels]
    spellings = {name.lower() for name in (text, " ".join(names), *levels[-1:], *names[-1:])}
    for mapped_field, mapped_text in options.columns.items():
        mapped_name, mapped_unit = split_unit(mapped_text)
        is_whole_heading = tidy(mapped_text).lower() == text.lower()
        if is_whole_heading or mapped_name.lower() in spellings:
            unit = _heading_unit(levels, unit_cell, recognize)
            qualifiers = meaning.qualifiers & _QUALIFIERS_OF_UNITS
            unit, mapped = _with_basis_in_meaning(
                unit if is_whole_heading else mapped_unit or unit,
                Meaning(mapped_field, meaning.direction, qualifiers=qualifiers),
            )
            return Heading(text, unit, **mapped._asdict())
    if meaning.field in options.columns:
        meaning = Meaning()
    return Heading(text, unit, **meaning._asdict())
