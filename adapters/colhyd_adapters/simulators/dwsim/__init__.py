"""Read a column from a DWSIM flowsheet (.dwxml or .dwxmz), or from its pasted property profile.

A flowsheet is XML, which a .dwxmz file holds in a zip archive. Each stream and unit is a
``<SimulationObject>``, and the name that the user sees is the tag of its ``<GraphicObject>``::

    <DWSIM_Simulation_Data>
      <SimulationObject>
        <Name>, <ColumnType>, <NumberOfStages>
        <Stages>                     the name, pressure and efficiency of each stage
        <MaterialStreams>            which stream is a feed or a draw, and on which stage
        <ColumnPropertiesProfile>    a printed table of the flows and properties on each stage

A column is either one of DWSIM's own, as above, or a CAPE-OPEN unit with a ChemSep document in it.

Notes
-----
The reader has been tried on files of DWSIM 3.6, 8.6 and 10.2, and on one pasted profile. For
DWSIM's own columns, it has not been tried on a real file with an absorber, a side draw, Murphree
efficiencies, decimal commas, or units other than the metric and English sets. Check those with
``colhyd profile``. A ChemSep column follows the rules of :mod:`colhyd_adapters.simulators.chemsep`.

One of DWSIM's own columns gets sieve trays, at DWSIM's estimated diameter and its spacing. It must
have been solved and saved in DWSIM 8.6 or later, because older versions save no property profile,
or give an absorber the headings of two liquids.

A feed's vapor loads the tray of its own stage. If two stages have the same name, a feed or a draw
that names it goes to the upper one, as it does in DWSIM. A pasted profile has no record of its
feeds, so their vapor is estimated.
"""

import math
from collections.abc import Mapping
from functools import partial
from xml.etree.ElementTree import Element

from colhyd.core.errors import InputError
from colhyd.core.notes import Note
from colhyd.core.numerics import Array
from colhyd.internals import Section
from colhyd.trays.sieve import SieveTray
from colhyd_adapters.simulators import side_streams
from colhyd_adapters.simulators.cape_open import read_stored, stored_text
from colhyd_adapters.simulators.dwsim.property_profile import (
    PROFILE_HEADER,
    PROPERTIES_REMEDY,
    has_extractor_headings,
    profile_columns,
    read_pasted_profile,
)
from colhyd_adapters.simulators.flowsheets import (
    EXTRACTOR_REFUSAL,
    EndExchangers,
    FlowsheetUnit,
    are_ideal,
    efficiency_note,
    parse_flowsheet,
    parse_number,
    read_chosen_unit,
    usable_columns,
)
from colhyd_adapters.simulators.side_streams import RecordedDraw, RecordedFeed
from colhyd_adapters.simulators.size_limits import check_text_size
from colhyd_adapters.tables.source import (
    FeedVapor,
    Source,
    estimate_feed_vapor,
    pair_with_vapor_below,
)

_ROOT_TAG = "<DWSIM_Simulation_Data"
_CHARACTERS_SEARCHED = 5000
# The IDs of a stream's phases.
_MIXTURE, _VAPOR = "0", "2"


def _is_flowsheet(text: str) -> bool:
    return _ROOT_TAG in text[:_CHARACTERS_SEARCHED]


def recognizes(text: str) -> bool:
    """Return whether a text is a DWSIM flowsheet, or the property profile of a column."""
    return _is_flowsheet(text) or bool(PROFILE_HEADER.search(text[:_CHARACTERS_SEARCHED]))


def read(text: str, block: str | None, constants: Mapping[str, float] | None = None) -> Source:
    """Return the column named ``block``, or the only one that can be read.

    ``constants`` are properties in SI that may stand in for those that the file lacks.
    """
    constants = constants or {}
    if not _is_flowsheet(text):
        check_text_size(text)
        return Source(read_pasted_profile(text, constants), simulator="DWSIM")
    root = parse_flowsheet(text)
    tags = {_object_key(icon): _child_text(icon, "Tag") for icon in root.iter("GraphicObject")}
    objects = {_object_key(element): element for element in root.iter("SimulationObject")}
    units = []
    for key, element in objects.items():
        name = tags.get(key) or key or "Column"
        if element.find("NumberOfStages") is not None and element.find("ColumnType") is not None:
            units.append(FlowsheetUnit(name, partial(_read_column, element, objects, constants)))
        elif _is_type(element, "CapeOpenUO"):
            stored = stored_text(element)
            if stored or "ChemSep" in _child_text(element, "ProductName"):
                read_unit = partial(read_stored, stored, constants, is_solved=_is_solved(element))
                units.append(FlowsheetUnit(name, read_unit))
    if units:
        return read_chosen_unit(units, block)
    if any(_is_type(element, "ShortcutColumn") for element in objects.values()):
        raise InputError(
            "the flowsheet has only a shortcut column, which has no stage flows. "
            "Replace it with a rigorous or a ChemSep column, solve, and save."
        )
    raise InputError("the flowsheet has no rigorous distillation, absorption or ChemSep column.")


def _child_text(element: Element, tag: str) -> str:
    """Return the text of an element's child, or "" if it has no such child."""
    return (element.findtext(tag) or "").strip()


def _object_key(element: Element) -> str:
    """Return the key that ties an object to its icon. Early versions tag it in Portuguese."""
    return _child_text(element, "Name") or _child_text(element, "Nome")


def _is_type(element: Element, class_name: str) -> bool:
    return _child_text(element, "Type").endswith(class_name)


def _is_solved(unit: Element) -> bool:
    return _child_text(unit, "Calculated").lower() != "false"


def _end_exchangers(column: Element) -> EndExchangers:
    """Return whether a column has a condenser and a reboiler."""
    if _child_text(column, "ReboiledAbsorber").lower() == "true":
        return EndExchangers(has_condenser=False, has_reboiler=True)
    if _child_text(column, "RefluxedAbsorber").lower() == "true":
        return EndExchangers(has_condenser=True, has_reboiler=False)
    if _is_type(column, "AbsorptionColumn"):
        return EndExchangers(has_condenser=False, has_reboiler=False)
    column_type = _child_text(column, "ColumnType")
    return EndExchangers(
        has_condenser=column_type.startswith(("Dist", "Refluxed")),
        has_reboiler=column_type.startswith(("Dist", "Reboiled")),
    )


def _stream_property(stream: Element, phase_id: str, name: str) -> float:
    """Return a property of a stream's phase, or NaN. It is in SI, whatever the user's units."""
    for phase in stream.iterfind("Phases/*"):
        if _child_text(phase, "ID") == phase_id:
            return parse_number(phase.findtext(f"Properties/{name}"))
    return math.nan


def _read_feed(stream: Element, flow: float, row: int, stage: Element) -> RecordedFeed:
    """Return a stream of ``flow`` kg/s as a feed to a stage, whose index is ``row``."""
    vapor_flow = _stream_property(stream, _VAPOR, "massflow")
    vapor_density = _stream_property(stream, _VAPOR, "density")
    supply_pressure = _stream_property(stream, _MIXTURE, "pressure")
    if supply_pressure > 0:
        # A feed that is let down into the column expands.
        vapor_density *= parse_number(stage.findtext("P")) / supply_pressure
    return RecordedFeed(
        row=row,
        flow=flow,
        vapor_flow=min(vapor_flow, flow) if vapor_flow > 0 else 0,
        vapor_density=vapor_density,
    )


def _feeds_and_draws(
    column: Element, objects: Mapping[str, Element], stage_count: int
) -> tuple[list[RecordedFeed], list[RecordedDraw]]:
    """Return the feeds and side draws in kg/s, or none at all if one of them cannot be placed."""
    stages = column.findall("Stages/*")[:stage_count]
    # Some versions tie a stream to a stage's name, and others to its ID. Names need not be
    # unique, and DWSIM takes the first stage that matches by either.
    rows: dict[str, int] = {}
    for index, stage in enumerate(stages):
        rows.setdefault(_child_text(stage, "Name"), index)
        rows.setdefault(_child_text(stage, "ID"), index)
    feeds: list[RecordedFeed] = []
    draws: list[RecordedDraw] = []
    for link in column.iterfind("MaterialStreams/*"):
        role = _child_text(link, "StreamBehavior")
        if role not in ("Feed", "Sidedraw"):
            continue
        stream = objects.get(_child_text(link, "StreamID") or _child_text(link, "ID"))
        row = rows.get(_child_text(link, "AssociatedStage") or "?")
        if stream is None or row is None or len(feeds) + len(draws) > side_streams.MAX_STREAMS:
            return [], []
        flow = _stream_property(stream, _MIXTURE, "massflow")
        if not flow >= 0:
            return [], []
        if role == "Feed":
            feeds.append(_read_feed(stream, flow, row, stages[row]))
        else:
            draws.append(RecordedDraw(row, flow, is_liquid=_child_text(link, "StreamPhase") != "V"))
    return feeds, draws


def _feed_vapor(
    columns: Mapping[str, Array],
    feeds: list[RecordedFeed],
    draws: list[RecordedDraw],
    ends: EndExchangers,
) -> tuple[FeedVapor, list[Note]]:
    """Return the feed vapor to each stage, and a warning if the stages do not balance."""
    if not feeds:
        return estimate_feed_vapor(columns), []
    liquid, vapor = columns["liquid_flow"], columns["vapor_flow"]
    feeds, warnings = side_streams.reconcile_feeds(liquid, vapor, feeds, draws, ends)
    vapors = [
        (feed.vapor_row, feed.vapor_flow, feed.vapor_density)
        for feed in side_streams.feeds_with_rising_vapor(feeds, len(liquid))
    ]
    flow, density = side_streams.mix_streams_by_row(len(liquid), vapors)
    return FeedVapor(flow, "from the flowsheet's feed streams", density=density), warnings


def _profile_text(column: Element) -> str:
    """Return the printed property profile of a column, or refuse one that cannot be rated."""
    mode = _child_text(column, "OperationMode")
    if mode == "Extractor":
        raise InputError(EXTRACTOR_REFUSAL)
    if not _is_solved(column):
        raise InputError("it is not solved. Solve it in DWSIM, then save.")
    text = _child_text(column, "ColumnPropertiesProfile")
    if not text:
        raise InputError(
            "it has no property profile, which older versions of DWSIM do not save. "
            "Solve it in DWSIM 8.6 or later, then save."
        )
    text += "\n"
    if mode == "Absorber" and has_extractor_headings(text):
        raise InputError(
            "it is an absorber, but its property profile has the headings of two liquids, as "
            "older versions of DWSIM wrote it. Solve it again in DWSIM 8.6 or later, then save."
        )
    return text


def _read_column(
    column: Element, objects: Mapping[str, Element], constants: Mapping[str, float]
) -> Source:
    """Return one of DWSIM's own columns. ``objects`` has the whole flowsheet's, by their key."""
    columns, notes = profile_columns(_profile_text(column))
    stage_count, ends = len(columns["liquid_flow"]), _end_exchangers(column)
    if stage_count != parse_number(column.findtext("NumberOfStages")):
        raise InputError("its profile has another number of stages. Solve it again, then save.")
    columns, property_notes = usable_columns(columns, constants, ends, PROPERTIES_REMEDY)
    feeds, draws = _feeds_and_draws(column, objects, stage_count)
    feed_vapor, balance_warnings = _feed_vapor(columns, feeds, draws, ends)
    drawn, draw_notes = side_streams.liquid_drawn(draws, stage_count)
    columns["liquid_flow"] = columns["liquid_flow"] + drawn

    tray_rows = slice(int(ends.has_condenser), stage_count - int(ends.has_reboiler))
    trays = column.findall("Stages/*")[tray_rows]
    efficiencies = [parse_number(tray.findtext("Efficiency")) for tray in trays]
    notes += [*property_notes, *balance_warnings, *draw_notes, efficiency_note(efficiencies)]

    diameter = parse_number(column.findtext("EstimatedDiameter"))
    spacing = parse_number(column.findtext("TraySpacing"))
    # Sizes in m outside these ranges show that DWSIM has made no estimate.
    is_sized = 0.1 < diameter < 30 and 0.1 <= spacing <= 2.5
    if is_sized:
        notes.append(
            "The file has no trays. Sieve trays are assumed, at DWSIM's "
            "estimated diameter and its spacing."
        )
    profile = pair_with_vapor_below(
        columns,
        condenser=ends.has_condenser,
        reboiler=ends.has_reboiler,
        notes=notes,
        feed_vapor=feed_vapor,
        ideal_stages=are_ideal(efficiencies),
    )
    first, last = profile.stage[[0, -1]].tolist()
    sections = (Section(first, last, SieveTray(diameter, spacing)),) if is_sized else ()
    return Source(profile, sections, simulator="DWSIM")
