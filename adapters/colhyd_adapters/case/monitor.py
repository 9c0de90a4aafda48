"""A case's [monitor] table: which tags of a plant's history are which meters of the column."""

import dataclasses
import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError, located
from colhyd.core.fields import check_fields, check_number, choice
from colhyd.studies.monitoring.readings import TOP_LIQUID_METERS, VAPOR_METERS
from colhyd_adapters.case.schema import fields_from

Record = TypeVar("Record")

_FLOWS = ("mass_flow", "volume_flow", "molar_flow")
# The kinds of quantity that each meter may read, by its key.
METER_DIMENSIONS = {
    "reflux": _FLOWS,
    "feed": _FLOWS,
    "reboiler_duty": ("power",),
    "steam": _FLOWS,
    "solvent": _FLOWS,
    "gas": _FLOWS,
    "pressure": ("pressure",),
}
_MOST_PRESSURE_DROPS = 20
_UNIT = "The unit of its readings. Default: the one that the history states."
EXAMPLE_TABLE = """[monitor]
reflux = { tag = "FC102", unit = "t/h", design = "40 t/h" }
feed = { tag = "FC101", unit = "t/h", design = "44 t/h" }

[[monitor.pressure_drop]]
tag = "PDI110"
unit = "mbar"
stages = [1, 18]"""


def _check_tag(tag: object) -> None:
    if not isinstance(tag, str) or not tag.strip():
        raise InputError("tag must be a name in quotes, as the history has it.", field="tag")


@documented
@dataclass(frozen=True)
class Meter:
    """A tag of a plant's history that reads a flow, a duty or the pressure."""

    tag: str = parameter("The name of the tag in the history.")
    unit: str | None = parameter(_UNIT, None)
    design: str | None = parameter(
        'What the meter reads at the loads of the case, as in "40 t/h". With a [column], it may be '
        "left out for the duty and the pressure, and for a reflux or a single feed that is metered "
        "by mass or moles.",
        None,
    )

    def __post_init__(self) -> None:
        _check_tag(self.tag)
        if not isinstance(self.design, str | None):
            raise InputError('Give design with its unit, as in "40 t/h".', field="design")


@documented
@dataclass(frozen=True)
class PressureDropMeter:
    """A tag of a plant's history that reads the pressure drop over a run of stages."""

    tag: str = parameter("The name of the tag in the history.")
    stages: tuple[int, int] = parameter(
        "The first and the last stage between its taps, numbered as in a rating."
    )
    unit: str | None = parameter(_UNIT, None)
    includes_static_head: bool | None = parameter(
        "Whether the reading includes the vapor's static head, as the difference of two pressure "
        "gauges does. Default: inferred from the baseline period.",
        None,
    )

    def __post_init__(self) -> None:
        _check_tag(self.tag)
        if not isinstance(self.stages, list | tuple) or len(self.stages) != 2:
            raise InputError(
                "stages must be the first and the last, as in [1, 18].", field="stages"
            )
        stages = sorted(
            int(check_number("stages", stage, "count", 1, 1e9)) for stage in self.stages
        )
        object.__setattr__(self, "stages", tuple(stages))


def _as_record(kind: type[Record], given: Any) -> Record:
    """Return a meter that is given as itself, or as a table of its keys."""
    if isinstance(given, kind):
        return given
    if not isinstance(given, Mapping):
        raise InputError('expected a table, as in { tag = "FC102", unit = "t/h", ... }.')
    return kind(**fields_from(kind, dict(given)))


def _as_moment(given: object, *, is_end: bool) -> datetime.datetime:
    """Return one end of a period. A date with no time stands for the whole of that day."""
    if isinstance(given, str):
        kind = datetime.datetime if ":" in given else datetime.date
        try:
            given = kind.fromisoformat(given.strip())
        except ValueError:
            raise InputError(f"'{given!s:.40}' is not a time such as 2025-09-01T06:00.") from None
    if isinstance(given, datetime.datetime):
        return given
    if isinstance(given, datetime.date):
        return datetime.datetime.combine(
            given, datetime.time(23, 59, 59) if is_end else datetime.time()
        )
    raise InputError(f"{given!r:.40} is not a time such as 2025-09-01T06:00.")


def as_period(given: object) -> tuple[datetime.datetime, datetime.datetime]:
    """Return a start and an end, which are given as times, as dates or as their ISO 8601 text."""
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError('give a start and an end, as in ["2025-09-01", "2025-09-19"].')
    start, end = _as_moment(given[0], is_end=False), _as_moment(given[1], is_end=True)
    if start.replace(tzinfo=None) >= end.replace(tzinfo=None):
        raise InputError("its end is not after its start. Give the start first.")
    return start, end


@documented
@dataclass(frozen=True, kw_only=True)
class MonitorSetup:
    """How a plant's history is read for a column. It needs at least one flow or the duty.

    Notes
    -----
    Give the history as the historian wrote it, as text or as a workbook. All visible sheets are
    joined, whether they hold different months or different tags.

    Layout
        The history may have a column for each tag. Titles, descriptions and a row of units may then
        stand above or below the tags, and each tag may have its own column of times. Or it may have
        a row for each reading, under the headings Tag (or Name) and Value, with any of Status,
        Quality, Confidence and Unit.
    Missing readings
        A blank, a bad status, or any text such as "Bad" or "I/O Timeout" is a missing reading, and
        never zero. A good status is "Good", 0 or 4. A good confidence is above 0, and a good OPC
        quality is 192 or more.
    Times
        These may be written as ``2025-09-01 13:00``, ``01-Sep-25 13:00``, ``01.09.2025 13:00`` or
        ``9/1/2025 1:00 PM``, or be Excel's serial days or Unix time. A day above 12 settles the
        order of day and month. If there is none, colhyd asks for ``day_first``.
    Daylight saving
        Both readings of the repeated hour are kept. Results are on the file's own clock, with its
        offset from UTC if it has one.
    Tags with different times
        Each tag is reduced to hourly medians. The loads are interpolated over gaps of up to 6
        hours.

    :class:`colhyd.Monitoring` says how the loads are found from these meters, and which times are
    not rated.
    """

    time: str | None = parameter(
        "The heading of the column of timestamps. Default: the column that holds dates.", None
    )
    reflux: Meter | None = parameter("The meter of the reflux.", None)
    feed: Meter | None = parameter("The meter of the feed.", None)
    reboiler_duty: Meter | None = parameter("The reboiler's duty, which sets the vapor.", None)
    steam: Meter | None = parameter(
        "The steam to the reboiler or to a stripper, in place of the duty.", None
    )
    solvent: Meter | None = parameter("The solvent to an absorber, in place of reflux.", None)
    gas: Meter | None = parameter("The gas to an absorber, in place of the duty.", None)
    pressure: Meter | None = parameter(
        "The column's pressure, which sets the vapor's density. Use a unit that says whether it is "
        "gauge or absolute, such as barg or bara.",
        None,
    )
    pressure_drop: Sequence[PressureDropMeter] = parameter(
        "The meters of pressure drop. In a case, each is a [[monitor.pressure_drop]] table.", ()
    )
    baseline: tuple[datetime.datetime, datetime.datetime] | None = parameter(
        "A period in which the column ran well, in the history's own local time, as in "
        '["2025-09-01", "2025-09-19"]. Default: the first 14 running days.',
        None,
    )
    load_case: str | None = parameter(
        "The load case that the meters' design values belong to. Default: the case's own loads.",
        None,
    )
    day_first: bool | None = parameter(
        "Whether 03/02/2025 is 3 February. It is needed only if no day is above 12.", None
    )
    decimal: str | None = choice(
        (".", ","), "The decimal mark. It is needed only if no number shows it."
    )

    def __post_init__(self) -> None:
        check_fields(self)
        for key in METER_DIMENSIONS:
            if (given := getattr(self, key)) is not None:
                with located(key):
                    object.__setattr__(self, key, _as_record(Meter, given))
        if isinstance(self.pressure_drop, Mapping | PressureDropMeter):
            object.__setattr__(self, "pressure_drop", [self.pressure_drop])
        if not isinstance(self.pressure_drop, list | tuple):
            raise InputError("Give each pressure drop as a [[monitor.pressure_drop]] table.")
        if len(self.pressure_drop) > _MOST_PRESSURE_DROPS:
            raise InputError(f"A case is limited to {_MOST_PRESSURE_DROPS} pressure drops.")
        drops = []
        for number, given in enumerate(self.pressure_drop, 1):
            with located(f"pressure_drop {number}"):
                drops.append(_as_record(PressureDropMeter, given))
        object.__setattr__(self, "pressure_drop", tuple(drops))
        if self.baseline is not None:
            with located("baseline"):
                object.__setattr__(self, "baseline", as_period(self.baseline))
        self._check_meters()

    def _check_meters(self) -> None:
        """Refuse meters that say nothing of the load, that contradict each other or repeat."""
        if not self.meters.keys() - {"pressure"}:
            raise InputError(
                "Name the tag of at least one of reflux, feed, reboiler_duty and steam."
            )
        for keys in (VAPOR_METERS, TOP_LIQUID_METERS):
            if len(given := [key for key in keys if key in self.meters]) > 1:
                raise InputError(f"Give {given[0]} or {given[1]}, not both.", field=given[1])
        tags = [tag.lower() for tag in self.tags]
        for tag in self.tags:
            if tags.count(tag.lower()) > 1:
                raise InputError(
                    f"The tag {tag} is given twice. Each meter has its own.", field="tag"
                )

    @property
    def meters(self) -> dict[str, Meter]:
        """The meters of the flows, the duty and the pressure that are given, by their keys."""
        return {key: meter for key in METER_DIMENSIONS if (meter := getattr(self, key))}

    @property
    def tags(self) -> list[str]:
        """The names of all the tags."""
        of_meters = [meter.tag for meter in self.meters.values()]
        return of_meters + [drop.tag for drop in self.pressure_drop]


def monitor_setup_from(table: Mapping[str, Any], base: MonitorSetup | None = None) -> MonitorSetup:
    """Return the setup in a [monitor] table, or ``base`` with the keys of that table changed."""
    with located("[monitor]"):
        keys = {key: value for key, value in table.items() if value is not None}
        fields_from(MonitorSetup, keys)  # This refuses an unknown key, and text that is no text.
        return dataclasses.replace(base, **keys) if base else MonitorSetup(**keys)
