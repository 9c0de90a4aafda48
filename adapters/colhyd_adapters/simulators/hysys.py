"""Read the text report of a HYSYS column with Column Analysis results, in English or Russian.

The report is the column's datasheet, printed to a text file. It first describes the internals, with
a line for each setting and a cell for each section. Then come the tables of each section::

    Distillation: T-100 @Main
    Section Name              CS-1             CS-2
    Section Start             1__Main Tower    11__Main Tower
    Section Diameter  (m)     1.500            1.800
    ...
    STAGE BY STAGE RESULTS: CS-1
    State Conditions
    1__Main Tower    68.7    69.1    18000    14400    ...

Column Analysis is the engine that HYSYS has shared with Aspen Plus since version 9, so these files
take the "aspen" preset. The "hysys" preset is the older Tray Sizing utility.

Notes
-----
The loads, the trays and HYSYS's results are read. Of a packed section, only the loads are read. The
report does not say whether its pressure drops include the vapor's static head, and colhyd counts it
on trays. The file's methods and factors are applied as in :mod:`colhyd_adapters.simulators.aspen`.

The layout is inferred from five reports of V12, all in Russian. The English labels are
translations, and have not been tried on a real file. Check such a file with ``colhyd profile``, and
with the geometry that ``colhyd rate`` prints.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from colhyd.core.errors import InputError
from colhyd.core.notes import Note, source_warning
from colhyd_adapters.simulators.aspen.analysis_tables import (
    printed_tables,
    section_loads,
    section_results,
)
from colhyd_adapters.simulators.aspen.sections import SectionRecord, build_source
from colhyd_adapters.simulators.common import (
    clip_lines,
    fortran_number,
    headed_parts,
    join_section_loads,
    text_by_name,
)
from colhyd_adapters.tables.source import Source, pick_block
from colhyd_adapters.units import conversion, to_si

# The heading of a page, such as "Distillation: T-100 @Main". The group is the column's name.
_COLUMN_HEADING = re.compile(r"^[^\W\d][^:\n\d]{2,40}: (\S+) @\S+ *$", re.M)
# The heading over a section's tables. The group is the section's name.
_RESULTS_HEADING = re.compile(
    r"^ *(?:СТУПЕНЬ ЗА СТУПЕНЬЮ РЕЗУЛЬТАТЫ|STAGE BY STAGE RESULTS): *(\S.{0,200}?) *$", re.M | re.I
)
_CASE_NAME_LINE = re.compile(r"(Имя сценария|Case Name): .*\.hsc", re.I)
# The title of a table, alone on its line. The name of the group that matches says which it is.
_TABLE_TITLE = re.compile(
    r"^ *(?:"
    r"(?P<state>Режим работы|(?:State|Operating) Conditions?)"
    r"|(?P<physical>Физическое состояние|Physical (?:Conditions?|Properties|State))"
    r"|(?P<hydraulic>Гидравлические результаты|Hydraulic Results)"
    r"|(?P<pressure>Профиль давления|Pressure Profile)"
    r"|(?P<other>Результаты для .*|.* Downcomer Results"
    r"|Параметры расчета давления|Pressure Solving Options)"
    r") *$",
    re.M | re.I,
)
# The name of a tower, in one or more words, of which only the first may start with a digit.
_TOWER_NAME = r"\S+(?: [^\W\d]\S*)*"
# What follows the number in a stage's label, as in "3__Main Tower".
_AFTER_STAGE_NUMBER = f"__{_TOWER_NAME}"
_STAGE_AND_TOWER = re.compile(rf"(\d{{1,6}})__({_TOWER_NAME})")
# A row of the pressure profile. The groups are the stage, and the pressure with its unit.
_PRESSURE_ROW = re.compile(rf"^ *(\d+){_AFTER_STAGE_NUMBER} +(\S+ [^\W\d]\S*) .*\n", re.M)
# A number, or the dashes that stand for none.
_NUMBER = r"[\d.,+-][\d.,eE+-]*"
_RUN_OF_SPACES = re.compile(r" {2,}")
_PACKED_TYPE = re.compile("pack|насад", re.I)

# The labels of the settings follow. Each is a regular expression, in Russian and then in English.
_EXTRACTOR_LABEL = ".{0,40}[Ээ]кстрактор|Liquid-Liquid Extractor"
_SECTION_NAME_LABEL = "Имя секции|Section Name"
_SECTION_START_LABEL = "Начало секции|Section Start"
_SECTION_END_LABEL = "Конец секции|Section End"
_SECTION_TYPE_LABEL = "Внутренние потоки|Internals?|Section Type"
_TRAY_TYPE_LABEL = "Тип внутренних устройств|Internals Type|Tray Type"
_TOP_WIDTH_LABEL = "Ширина верха переточной трубы|Downcomer Top Width"
_BOTTOM_WIDTH_LABEL = "Ширина низа переточной трубы|Downcomer Bottom Width"
_FLOOD_METHOD_LABEL = "Метод расчета струи затопления[^A-Z\n]*|Jet Flood (?:Calculation )?Method"
_VELOCITY_METHOD_LABEL = "Метод максимального резерва перетока|Maximum Downcomer Loading Method"
_LENGTH_LABELS = {
    "diameter": "Диаметр секции|Section Diameter",
    "spacing": r"Расст\. между тарел\.|Tray Spacing",
    "deck_thickness": "Значение Толщины Крышки|Deck (?:Gauge )?Thickness Value",
    "weir_height": "(?:Сторона +)?Высота сливного порога|(?:Side +)?Weir Height",
    "clearance": "Зазор переточной трубки|Downcomer Clearance",
    "hole_diameter": "Диаметр отверстия|Hole Diameter",
}
_PURE_NUMBER_LABELS = {
    "passes": "Число проходов|Number of Passes",
    "system_factor": "Показатель пенообразования|(?:System )?Foaming Factor",
    "hole_fraction": "Площадь отверстий к текущей площади|Hole Area to Active Area",
    "picket_fence": r"Фракция пикетир\.|Picketing Fraction",
    "overdesign": r"Фактор избыт\. констр\.|Over-?design Factor",
    "aeration": "Множитель коэффициента аэрации|Aeration Factor Multiplier",
    "valve_count": "Количество клапанов|Number of Valves",
    "cap_count": "Количество колпачков|Number of Caps",
}


def recognizes(text: str) -> bool:
    """Return whether a text is a report printed by HYSYS."""
    return bool(_RESULTS_HEADING.search(text) or _CASE_NAME_LINE.search(text[:3000]))


def read(text: str, block: str | None, constants: Mapping[str, float] | None = None) -> Source:
    """Return the loads, trays and results of the column named ``block``, or of the only one.

    A report has every property that a rating needs, so ``constants`` is not used.
    """
    column_name, text = _choose_column(clip_lines(text), block)
    settings = _RESULTS_HEADING.split(text, maxsplit=1)[0]
    results_texts: dict[str, str] = {}
    for heading, body in headed_parts(_RESULTS_HEADING, text):
        results_texts.setdefault(heading[1], body)
    section_types = _text_cells(settings, _SECTION_TYPE_LABEL)

    sections, loads = [], []
    notes: list[Note] = []
    for index, (name, first, last) in enumerate(_section_spans(settings, results_texts)):
        if name not in results_texts:
            notes.append(
                source_warning(f"Section {name} is left out: the report has no results for it.")
            )
            continue
        tables = _table_texts(results_texts[name])
        state = printed_tables(tables.get("state", ""), _AFTER_STAGE_NUMBER)
        physical = printed_tables(tables.get("physical", ""), _AFTER_STAGE_NUMBER)
        loads.append(section_loads(state, physical, range(first, last + 1), notes))
        if _PACKED_TYPE.match(_cell_at(section_types, index)):
            notes.append(
                source_warning(
                    f"Section {name} is packed, and only its loads are read from a HYSYS "
                    "report. Export a case, and describe the bed there."
                )
            )
            continue
        section = _tray_section(settings, index, name=name, first=first, last=last)
        section.results = section_results(
            tables.get("hydraulic", ""), _AFTER_STAGE_NUMBER, backup_column=1, notes=notes
        )
        sections.append(section)
    columns = join_section_loads(loads)
    _add_pressures(columns, text)
    return build_source(sections, columns, notes, simulator="HYSYS", block=column_name)


def _choose_column(text: str, block: str | None) -> tuple[str, str]:
    """Return the name of the column to read, and the text of its pages."""
    pages = ((heading[1], body) for heading, body in headed_parts(_COLUMN_HEADING, text))
    texts = text_by_name(pages) or {"column": text}
    usable = [name for name, body in texts.items() if _RESULTS_HEADING.search(body)]
    name = pick_block(list(texts), block, usable)
    if name in usable:
        return name, texts[name]
    extractor_heading = rf"^(?:{_EXTRACTOR_LABEL}).*: {re.escape(name)} @"
    if re.search(extractor_heading, text, re.M):
        raise InputError(
            f"{name} is a liquid-liquid extractor, and colhyd rates vapor-liquid columns only."
        )
    raise InputError(
        "the report has no stage-by-stage results. In HYSYS, solve the column, add sections on "
        "its Internals tab, and print its datasheet with the Internals block ticked."
    )


def _section_spans(settings: str, results_texts: Mapping[str, str]) -> list[tuple[str, int, int]]:
    """Return the name, the first stage and the last stage of each section."""
    names = _text_cells(settings, _SECTION_NAME_LABEL)
    starts = _STAGE_AND_TOWER.findall("  ".join(_text_cells(settings, _SECTION_START_LABEL)))
    ends = _STAGE_AND_TOWER.findall("  ".join(_text_cells(settings, _SECTION_END_LABEL)))
    if not results_texts.keys() & set(names) or not len(names) == len(starts) == len(ends):
        raise InputError(
            "the report does not give the name and the stages of each section. In HYSYS, print "
            "the datasheet with the whole Internals block, in English or Russian."
        )
    if len({tower for _, tower in starts}) > 1:
        raise InputError("it has sections in several towers. Print one tower at a time.")
    return [
        (name, int(first), int(last))
        for name, (first, _), (last, _) in zip(names, starts, ends, strict=True)
    ]


def _table_texts(text: str) -> dict[str, str]:
    """Return the text of the first table of each kind: "state", "physical" and so on."""
    tables: dict[str, str] = {}
    for title, body in headed_parts(_TABLE_TITLE, text):
        tables.setdefault(title.lastgroup or "", body)
    return tables


def _cell_at(cells: list[str], index: int) -> str:
    """Return the cell of the section at ``index``, or "" if the line is too short."""
    return cells[index] if index < len(cells) else ""


def _text_cells(settings: str, label: str) -> list[str]:
    """Return the cells on the line of a setting, which has one for each section."""
    label_and_cells = rf"^ *(?:{label}) {{2,}}(.*\S) *$"
    match = re.search(label_and_cells, settings, re.M | re.I)
    return _RUN_OF_SPACES.split(match[1]) if match else []


def _numbers(settings: str, label: str, index: int, *, is_length: bool) -> list[float]:
    """Return a setting of the section at ``index``, from each line that has its label.

    A length is in m. Dashes give NaN.
    """
    label_unit_and_cells = rf"^ *(?:{label}) *(?:\(([^()]+)\))? +({_NUMBER}(?: +{_NUMBER})*) *$"
    values = []
    for unit, cells in re.findall(label_unit_and_cells, settings, re.M | re.I):
        if cell := _cell_at(cells.split(), index):
            scale = conversion(unit, "length").scale if is_length and cell != "---" else 1
            values.append(fortran_number(cell) * scale)
    return values


def _method_name(settings: str, label: str, index: int) -> str:
    """Return the name of the method that the section at ``index`` uses, or ""."""
    label_and_names = rf"^ *(?:{label}) +([A-Z-].*)$"
    match = re.search(label_and_names, settings, re.M)
    return _cell_at(match[1].split(), index).strip("-") if match else ""


def _tray_section(settings: str, index: int, *, name: str, first: int, last: int) -> SectionRecord:
    """Return the trays of the section at ``index``, as the settings describe them."""
    sizes: dict[str, Any] = {}
    for key, label in (_LENGTH_LABELS | _PURE_NUMBER_LABELS).items():
        values = _numbers(settings, label, index, is_length=key in _LENGTH_LABELS)
        sizes[key] = values[0] if values else None
    # The widths have a line for each downcomer, in this order.
    downcomers = ("side", "center", "off_center")
    top_widths = _numbers(settings, _TOP_WIDTH_LABEL, index, is_length=True)
    bottom_widths = _numbers(settings, _BOTTOM_WIDTH_LABEL, index, is_length=True)
    for downcomer, top, bottom in zip(downcomers, top_widths, bottom_widths, strict=False):
        sizes[f"{downcomer}_downcomer_width"] = (top, bottom)
    return SectionRecord(
        name=name,
        first=first,
        last=last,
        type_name=_cell_at(_text_cells(settings, _TRAY_TYPE_LABEL), index) or "not given",
        sizes=sizes,
        choices={
            "flood_method": _method_name(settings, _FLOOD_METHOD_LABEL, index),
            "velocity_method": _method_name(settings, _VELOCITY_METHOD_LABEL, index),
        },
    )


def _add_pressures(columns: dict[str, Any], text: str) -> None:
    """Add the pressure in Pa to the loads, if the report gives it for every stage."""
    rows = _PRESSURE_ROW.findall(_table_texts(text).get("pressure", ""))
    printed = {int(stage): pressure for stage, pressure in rows}
    # No method needs the pressure, so one that is missing or in an unknown unit is left out.
    with suppress(KeyError, InputError):
        pressures = [to_si(printed[stage], "pressure") for stage in columns["stage"]]
        columns["pressure"] = np.array(pressures)
