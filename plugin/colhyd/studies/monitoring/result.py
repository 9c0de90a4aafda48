"""The result of monitoring a column over a plant's history."""

import dataclasses
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from colhyd.core.docstrings import documented, parameter
from colhyd.core.findings import Finding, stage_span
from colhyd.core.notebook import result_html
from colhyd.core.numerics import Array, Integers, Mask, plain, rows
from colhyd.core.quantities import Quantity
from colhyd.core.result_table import ResultTable, Tables, scalars
from colhyd.core.version import VERSION
from colhyd.core.wording import counted
from colhyd.rating.results import Rating
from colhyd.studies.fouling_estimate import FoulingEstimate
from colhyd.studies.monitoring.departures import DropTrend
from colhyd.studies.monitoring.diagnosis import percent
from colhyd.studies.monitoring.events import INSTRUMENT, KIND_TEXTS, PlantEvent
from colhyd.studies.monitoring.readings import DAY, Times, moment_text
from colhyd.studies.monitoring.scaled_column import LoadRatios, ScaledColumn
from colhyd.studies.monitoring.screening import RUNNING, STATUSES

# The results that each pressure drop has at each time.
DROP_RESULTS = ("measured", "predicted", "expected")
# A flood point is given as a range if it is known less well than this.
_WIDE_BRACKET = 0.03
_QUANTITIES = {
    "vapor_load": Quantity("vapor load, of design", "fraction"),
    "change": Quantity("change of the pressure drop", "fraction"),
    "baseline_ratio": Quantity("baseline over model", "ratio"),
    "latest_ratio": Quantity("last day over usual", "ratio"),
    "latest_flood": Quantity("flood on the last day", "fraction"),
    "latest_approach_to_flood": Quantity("approach to flood on the last day", "fraction"),
    "highest_sound_flood": Quantity("highest flood with no event", "fraction"),
    "observed_flood": Quantity("flood at which it floods", "fraction"),
    "head_over_spacing": Quantity("head over spacing", "fraction"),
    "room": Quantity("room for more vapor", "fraction"),
    "open_area_loss": Quantity("open area lost", "fraction"),
    "total_open_area_loss": Quantity("open area lost in all", "fraction"),
    "total_deposit": Quantity("deposit in all", "small_length"),
    "deposit": Quantity("deposit", "small_length"),
    "capacity_left": Quantity("capacity left", "fraction"),
}
_FOULING_FIGURES = (
    "open_area_loss",
    "deposit",
    "total_open_area_loss",
    "total_deposit",
    "capacity_left",
)


@documented
@dataclass(frozen=True, kw_only=True)
class ObservedFlood:
    """Where a section was seen to flood. It holds for that feed and that state of fouling.

    Notes
    -----
    A flood at a load that the section later held without flooding is an upset, and does not count.
    A section that never flooded has no flood point. It has only the highest load that it has held,
    which is ``MonitoredDrop.highest_sound_flood``.
    """

    tag: str = parameter("The pressure drop that showed it.")
    stages: tuple[int, int] = parameter("The first and the last stage between its taps.")
    flood: float = parameter(
        "The model's jet flood or packed flood at the start of a flooding event. With several "
        "events it is their median, or the last one's if the section is fouling. A flood at a load "
        "that the section later held was an upset, and does not count."
    )
    lowest: float = parameter("The lowest of those floods.")
    highest: float = parameter("The highest of those floods.")
    event_count: int = parameter("The number of flooding events.")
    highest_without_flooding: float = parameter(
        "The highest flood under ``flood`` that was seen with no flooding. If the load rose "
        "quickly, the section floods somewhere between the two."
    )
    vapor_load: float = parameter("The vapor load at which they began, over that of the design.")
    room: float = parameter(
        "By what fraction the vapor can rise from that of the last day before it floods again."
    )


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MonitoredDrop:
    """One measured pressure drop beside the model. Its arrays run over the times of the history.

    A figure is NaN where it does not exist, as when the tag had too few readings to be judged.

    Notes
    -----
    A healthy column may be 15 to 30 % off the model, so each pressure drop is judged against its
    own usual curve. That curve is a factor times a power of the model's pressure drop, fitted to
    the baseline by Theil and Sen's method. colhyd warns if the baseline is over 40 % from the
    model.

    Two gauges also read the weight of the vapor, which matters under pressure. The baseline shows
    whether a tag does, unless you give its ``includes_static_head``.

    Troubleshooters suspect a flood from a ``head_over_spacing`` of about 40 to 50 %. Their rules
    disagree, so that figure raises no event.
    """

    tag: str = parameter("The name of the tag.")
    stages: tuple[int, int] = parameter("The first and the last stage between its taps.")
    measured: Array = parameter("The readings, Pa.")
    predicted: Array = parameter(
        "The model's own pressure drop, Pa. A flooded bed is given the one at 99 % of flood."
    )
    expected: Array = parameter("The usual curve, which is the model fitted to the baseline, Pa.")
    flood: Array = parameter("The model's highest jet flood or packed flood between the taps.")
    includes_static_head: bool = parameter("Whether the usual curve has the vapor's weight in it.")
    baseline_ratio: float = parameter("The reading over the model in the baseline.", math.nan)
    latest_ratio: float = parameter("The reading over the usual curve on its last day.", math.nan)
    latest_flood: float = parameter("The model's flood on the last day that was rated.", math.nan)
    highest_sound_flood: float = parameter(
        "The highest flood that was held for three points in a row outside any event.", math.nan
    )
    head_over_spacing: float = parameter(
        "The last day's pressure drop as a height of clear liquid, over the spacing of the trays.",
        math.nan,
    )
    flood_point: ObservedFlood | None = parameter("Where it was seen to flood, if it was.", None)
    has_flooded: bool = parameter("Whether it had any flooding event, even in an upset.", False)
    open_fault: str | None = parameter('"fouling" or "damage", if such an event is open.', None)
    fouling: FoulingEstimate | None = parameter(
        "If fouling is open, the loss since the baseline that would explain the last day.", None
    )
    trend: DropTrend | None = parameter("The readings or hourly medians that were judged.", None)

    def __repr__(self) -> str:
        return f"<MonitoredDrop {self.tag}, {stage_span(*self.stages)}>"

    @property
    def room_text(self) -> str:
        """Where the section floods, or how hard it has run, and so how much room it has left."""
        sentences = [self._flood_text]
        if self.open_fault:
            sentences.append(f"With its {self.open_fault}, it may now flood sooner.")
        if self.fouling:
            # A later flood or damage hides the fouling, which is then judged on an earlier day.
            reading = "the last day that showed fouling alone, counting from the baseline"
            sentences.append(self.fouling.describe(reading, "that day's loads"))
        return " ".join(sentences)

    @property
    def _flood_text(self) -> str:
        place = f"{stage_span(*self.stages).capitalize()} ({self.tag})"
        if self.trend is None:
            return f"{place}: not judged."
        latest = f"The last day ran at {percent(self.latest_flood)}"
        point = self.flood_point
        if point is None:
            seen = "it flooded only in an upset" if self.has_flooded else "no flooding was seen"
            if math.isnan(self.highest_sound_flood):
                return f"{place}: {seen}. {latest} of the model's flood."
            # With fouling, the sentences that follow give the room by the model.
            room = "" if self.fouling else " The room above that is not known."
            return (
                f"{place}: {seen}, and it has held {percent(self.highest_sound_flood)} of the "
                f"model's flood. {latest}.{room}"
            )
        seen = counted(point.event_count, "event")
        if percent(point.lowest) != percent(point.highest):
            seen += f", first seen at {percent(point.lowest)} to {percent(point.highest)}"
        flood, room = f"at {percent(point.flood)}", f"about {percent(point.room)}"
        if point.flood - point.highest_without_flooding > _WIDE_BRACKET:
            # The load rose too quickly between two readings to tell where the flood began.
            least_room = max(point.highest_without_flooding / self.latest_flood - 1, 0)
            flood = f"between {percent(point.highest_without_flooding)} and {percent(point.flood)}"
            room = f"{percent(least_room)} to {percent(point.room)}"
        left = f"room for {room} more vapor" if point.room >= 0.005 else "no room"
        return (
            f"{place}: flooding begins {flood} of the model's flood ({seen}). {latest}, which "
            f"leaves {left}."
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the figures that sum it up as plain data, without its arrays.

        Notes
        -----
        The fields are ``tag``, ``stages``, ``includes_static_head``, ``baseline_ratio``,
        ``latest_ratio``, ``latest_flood``, ``highest_sound_flood``, ``head_over_spacing`` and
        ``fouling``, with the ``exponent`` of the usual curve, and ``room_text`` as ``message``.
        """
        names = (
            "tag",
            "stages",
            "includes_static_head",
            "baseline_ratio",
            "latest_ratio",
            "latest_flood",
            "highest_sound_flood",
            "head_over_spacing",
        )
        figures = {name: getattr(self, name) for name in names}
        figures["exponent"] = self.trend.curve.exponent if self.trend else None
        figures["fouling"] = self.fouling.to_dict() if self.fouling else None
        return dict(plain(figures | {"message": self.room_text}))


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Monitoring:
    """A column rated at each time of a plant's history, with the events that were found.

    Arrays run over the times, and are NaN where the column was not rated. The method has met only
    synthetic histories, and its thresholds are judgments. It is an aid to troubleshooting, and not
    an alarm or a safety system. :class:`PlantEvent` says how events are found.

    Notes
    -----
    No column is solved, since plant meters seldom close a heat balance. The loads are scaled from
    the design's instead. Let r, f and v be the reflux, the feed, and the duty or steam, each over
    its design value. Let L and V be a stage's design flows, and L1 and V1 those of the top stage.
    Constant molar overflow then gives::

        liquid = min(L, L1) r + max(L - L1, 0) f
        vapor = V v

    The duty sets the vapor wherever it is metered, since a reflux whose subcooling changes is a
    poor guide. With no duty or steam, v = (L1 r + (V1 - L1) f) / V1. A reflux or a feed with no
    meter follows v. In a stripper with no reflux, all the liquid follows the feed. The vapor's
    density follows the absolute pressure, and the other properties are held.

    The loads are therefore wrong after a change of feed composition, and wherever a side draw or a
    pumparound does not keep its share. Side strippers are not monitored.

    A long history is interpolated on a grid of ratings. That is within 0.5 percentage points of the
    flood, and within 2 % of the pressure drop below 85 % of flood.

    A time is not rated during a shutdown, which is v under 0.3 and the 6 h on either side. Nor is
    it rated if a meter of the loads is missing, frozen, well below zero, or over four times its
    design value.
    """

    times: Times = parameter("The times. ``times.clock`` has them on the history's own clock.")
    status_codes: Integers = parameter("For each time, its ``status`` as a number from 0.")
    ratios: LoadRatios = parameter(
        "The ``reflux``, ``feed``, ``vapor`` and ``pressure``, each over its design value."
    )
    flood: Array = parameter("The highest jet flood or packed flood in the column.")
    approach_to_flood: Array = parameter("The nearest approach to flood, by any mechanism.")
    pressure_drops: Mapping[str, MonitoredDrop] = parameter("Each pressure drop, by its tag.")
    events: tuple[PlantEvent, ...] = parameter("The events, in the order of their starts.")
    baseline: tuple[datetime, datetime] = parameter("The period that is taken to be healthy.")
    is_baseline_given: bool = parameter("Whether the user chose it.")
    missing: Mapping[str, int] = parameter("For each tag, at how many times it has no reading.")
    findings: tuple[Finding, ...] = parameter("The warnings and notes on the data and the method.")
    column: ScaledColumn = parameter("The model that was rated at each time.")
    inputs: tuple[str, ...] = parameter("The files that were read. No report replaces them.", ())

    def __repr__(self) -> str:
        return f"<Monitoring of {counted(len(self.times), 'time')}: {self.verdict}>"

    @property
    def design(self) -> Rating:
        """The rating at the loads to which the design values of the meters belong."""
        return self.column.design

    @property
    def status(self) -> Any:
        """For each time, "running", "shutdown" or "bad_data". Only the first is rated."""
        return np.array(STATUSES, dtype=object)[self.status_codes]

    @property
    def is_rated(self) -> Mask:
        """The times at which the column ran, and every meter of its loads had a reading."""
        return self.status_codes == RUNNING

    @property
    def flood_points(self) -> tuple[ObservedFlood, ...]:
        """Where each section that flooded began to, as a fraction of the model's flood."""
        return tuple(drop.flood_point for drop in self.pressure_drops.values() if drop.flood_point)

    @cached_property
    def latest_approach_to_flood(self) -> float:
        """The model's nearest approach to flood, as the median of the last day that was rated."""
        seconds = self.times.elapsed[self.is_rated]
        return float(np.median(self.approach_to_flood[self.is_rated][seconds > seconds[-1] - DAY]))

    @property
    def ok(self) -> bool:
        """Whether there is no event, and the loads of the design are reliable."""
        return not self.events and not self.design.profile.is_unreliable

    @property
    def verdict(self) -> str:
        """What was found, in a sentence or two."""
        if self.design.profile.is_unreliable:
            return f"The loads are unreliable, and so is all that follows. {self._events_text}"
        return self._events_text

    @property
    def _events_text(self) -> str:
        judged = [drop for drop in self.pressure_drops.values() if drop.trend]
        if not self.events:
            if not judged:
                return "No pressure drop was judged, so the column was only rated."
            if any(f.severity == "warning" or f.code == "outside_baseline" for f in self.findings):
                return "No event was found, but read the findings before you take it as sound."
            subject = " and ".join(drop.tag for drop in judged)
            if len(judged) == len(self.pressure_drops) > 1:
                subject = "every pressure drop"
            return f"No event: {subject} kept to the curve of the baseline."
        counts = Counter(event.kind for event in self.events)
        kinds = []
        for kind in filter(counts.get, KIND_TEXTS):
            if kind == INSTRUMENT:
                kinds.append(counted(counts[kind], "instrument fault"))
            else:
                kinds.append(f"{counts[kind]} of {kind}")
        open_count = sum(event.is_open for event in self.events)
        still_open = f"{open_count or 'None'} {'are' if open_count > 1 else 'is'} still open."
        return f"{counted(len(self.events), 'event')}: {', '.join(kinds)}. {still_open}"

    @property
    def room_texts(self) -> list[str]:
        """Sentences on how much room each section has left, and on what the model alone says."""
        by_model = (
            f"By the model alone, the column was at {percent(self.latest_approach_to_flood)} of "
            "its nearest flood, by any mechanism, on the last day that was rated."
        )
        return [*(drop.room_text for drop in self.pressure_drops.values()), by_model]

    @property
    def status_counts(self) -> dict[str, int]:
        """The number of times that have each status."""
        counts = np.bincount(self.status_codes, minlength=len(STATUSES))
        return dict(zip(STATUSES, counts.tolist(), strict=True))

    @property
    def baseline_text(self) -> str:
        """The baseline's period, and how it was chosen."""
        period = " to ".join(map(moment_text, self.baseline))
        if self.is_baseline_given:
            return f"{period}, as given"
        return f"{period}: the first running days, which are assumed to be healthy"

    def point_columns(self) -> dict[str, Array]:
        """Return the results of the whole column at each time, by name."""
        with np.errstate(all="ignore"):
            vapor_load = np.where(self.is_rated, self.ratios.vapor_load, np.nan)
        approach = self.approach_to_flood
        return {
            "vapor_load": vapor_load,
            "flood": self.flood,
            "approach_to_flood": np.where(np.isinf(approach), np.nan, approach),
        }

    def summary(self) -> dict[str, Any]:
        """Return all of :meth:`to_dict` but the ``points``, of which there may be a million."""
        return dict(
            plain(
                {
                    "format": 1,
                    "colhyd_version": VERSION,
                    "ok": self.ok,
                    "verdict": self.verdict,
                    "events": [event.to_dict() for event in self.events],
                    "flood_points": list(map(dataclasses.asdict, self.flood_points)),
                    "pressure_drops": [drop.to_dict() for drop in self.pressure_drops.values()],
                    "latest_approach_to_flood": self.latest_approach_to_flood,
                    "baseline": [moment.isoformat() for moment in self.baseline],
                    "is_baseline_given": self.is_baseline_given,
                    "status_counts": self.status_counts,
                    "missing": dict(self.missing),
                    "methods": self.design.methods,
                    "findings": [finding.to_dict() for finding in self.findings],
                }
            )
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data in SI, as the command prints it in JSON.

        Notes
        -----
        Times are in ISO 8601, and a value that does not exist is None (null in JSON).

        - ``points``: for each time, its ``time``, its ``status`` ("running", "shutdown" or
          "bad_data"), ``vapor_load`` over the design's, ``flood`` and ``approach_to_flood``. Its
          ``pressure_drops`` has, for each tag, the reading as ``measured``, the model as
          ``predicted`` and the usual curve as ``expected``.
        - ``events``: the fields of each :class:`PlantEvent`, with its ``message``.
        - ``flood_points``: the fields of each :class:`ObservedFlood`.
        - ``pressure_drops``: each tag, as :meth:`MonitoredDrop.to_dict` gives it.
        - ``ok``, ``verdict``, ``latest_approach_to_flood``, ``baseline``, ``is_baseline_given``,
          ``status_counts``, ``missing`` and ``findings``: the attributes of the same names.
        - ``format``, ``colhyd_version`` and ``methods``.
        """
        times = self.times.iso_texts().astype(str)
        columns = {"time": times, "status": self.status, **self.point_columns()}
        points: list[dict[str, Any]] = [point | {"pressure_drops": {}} for point in rows(columns)]
        for tag, drop in self.pressure_drops.items():
            of_tag = rows({name: getattr(drop, name) for name in DROP_RESULTS})
            for point, values in zip(points, of_tag, strict=True):
                point["pressure_drops"][tag] = values
        return self.summary() | {"points": points}

    def tables(self) -> Tables:
        """Return its tables by name: "points", "events", "pressure_drops" and "summary"."""
        return {
            "points": self._point_table,
            "events": self._event_table,
            "pressure_drops": self._drop_table,
            "summary": self._summary_table,
        }

    def flat_columns(self) -> tuple[dict[str, Array], dict[str, Quantity]]:
        """Return every result at each time as a column, and the quantity of each column."""
        columns = self.point_columns()
        quantities = {
            "vapor_load": _QUANTITIES["vapor_load"],
            "flood": Quantity("flood", "fraction"),
            "approach_to_flood": Quantity("approach to flood", "fraction"),
        }
        for tag, drop in self.pressure_drops.items():
            for name in DROP_RESULTS:
                columns[f"{tag} {name}"] = getattr(drop, name)
                quantities[f"{tag} {name}"] = Quantity(f"{tag} {name}", "pressure_drop")
        return columns, quantities

    def _point_table(self) -> ResultTable:
        columns, quantities = self.flat_columns()
        clock = self.times.clock.astype("datetime64[s]")
        records = rows({"time": clock, "status": self.status, **columns})
        return ResultTable(records, quantities=quantities)

    def _event_table(self) -> ResultTable:
        names = ("kind", "tag", "start", "end", "is_open", "change", "evidence", "other_causes")
        records = [
            {name: getattr(event, name) for name in (*names, "check")} for event in self.events
        ]
        return ResultTable(records, "kind", quantities=_QUANTITIES)

    def _drop_table(self) -> ResultTable:
        records = []
        for drop in self.pressure_drops.values():
            point = drop.flood_point
            record = drop.to_dict() | {
                "stages": "-".join(map(str, drop.stages)),
                "observed_flood": point.flood if point else None,
                "room": point.room if point else None,
            }
            del record["message"], record["fouling"]
            fouling = drop.fouling.to_dict() if drop.fouling else {}
            records.append(record | {name: fouling.get(name) for name in _FOULING_FIGURES})
        return ResultTable(records, "tag", quantities=_QUANTITIES)

    def _summary_table(self) -> ResultTable:
        figures = {
            "ok": self.ok,
            "events": len(self.events),
            "latest_approach_to_flood": self.latest_approach_to_flood,
            **self.status_counts,
        }
        return ResultTable([scalars(figures)], quantities=_QUANTITIES)

    def _repr_html_(self) -> str:
        """Return the verdict, the findings, the events and the tags, for a notebook to show."""
        tables = self._event_table(), self._drop_table()
        return result_html(self.verdict, *tables, findings=self.findings)
