"""The charts of a plant's history: trends, the pressure drop against the load, and the envelope.

Close readings are drawn as hourly medians. ``units`` is "si" or "us".
"""

import datetime
import math
from collections.abc import Iterable, Iterator

import numpy as np

from colhyd.core.constants import HOUR
from colhyd.core.dimensions import display_unit
from colhyd.core.findings import stage_span
from colhyd.core.numerics import Array, Mask
from colhyd.core.quantities import QUANTITIES
from colhyd.rating.case_ratings import as_case_ratings
from colhyd.studies.monitoring.departures import DropTrend
from colhyd.studies.monitoring.events import DAMAGE, FLOODING, FOULING, INSTRUMENT, PlantEvent
from colhyd.studies.monitoring.readings import DAY, interval_medians, interval_starts, runs_of
from colhyd.studies.monitoring.result import MonitoredDrop, Monitoring
from colhyd.studies.monitoring.scaled_column import LoadRatios
from colhyd.studies.monitoring.screening import SHUTDOWN
from colhyd_adapters.output.charts.description import Annotation, Axis, Box, Chart, Series
from colhyd_adapters.output.charts.operating import envelope_chart
from colhyd_adapters.output.charts.style import (
    BLUE,
    GRAY,
    INK,
    LIGHT_GRAY,
    RED,
    AreaStyle,
    LineStyle,
    MarkerStyle,
)

# The pale color of each kind of event's period, and the color of its points.
_EVENT_COLORS = {
    FLOODING: ("#f6c6c2", RED),
    FOULING: ("#f7e3b0", "#b07800"),
    DAMAGE: ("#e3cbe8", "#aa4499"),
    INSTRUMENT: ("#c5e8dc", "#007a58"),
}
_SHUTDOWN_AREA = AreaStyle("#e3e7ec")
_MODEL_LINE = LineStyle(GRAY, width=1, dash="--")
_USUAL_LINE = LineStyle(INK, width=1)
# A line has at most about this many points, and a cloud of dots this many of each kind.
_MOST_LINE_POINTS, _MOST_DOTS = 9000, 700
# The steps between the ticks of a time axis, in days. Longer ones are whole months.
_TICK_STEPS = (1 / 24, 1 / 8, 1 / 4, 1 / 2, 1, 2, 7, 14)
_MOST_TICKS = 8
_CURVE_POINTS = 40
# A short event is drawn at least this wide, as a share of the axis.
_NARROWEST_BOX = 0.003
# An event's number is left out if it is nearer than this share of the axis to the one before.
_LABEL_WIDTH = 0.025
_EPOCH = datetime.datetime(1970, 1, 1)


def _day_of(moment: datetime.datetime) -> float:
    """Return a time as days since 1970 on its own clock."""
    return (moment.replace(tzinfo=None) - _EPOCH).total_seconds() / DAY


def _days(result: Monitoring) -> Array:
    """Return every time of a history as days since 1970 on its own clock."""
    return np.asarray(result.times.clock.astype("datetime64[s]").astype(float) / DAY)


def _time_axis(days: Array) -> Axis:
    """Return an axis over a history, with its ticks on round hours, days or months."""
    start = float(days[0])
    end = max(float(days[-1]), start + 1 / 24)
    step = next((step for step in _TICK_STEPS if (end - start) / step <= _MOST_TICKS), None)
    if step:
        ticks = step * np.arange(math.ceil(start / step), math.floor(end / step) + 1)
    else:
        first, last = np.array([start, end]).astype("datetime64[D]").astype("datetime64[M]")
        month = np.timedelta64(1, "M")
        months = np.arange(first + month, last + month, month)
        months = months[:: math.ceil(len(months) / _MOST_TICKS)]
        ticks = months.astype("datetime64[D]").astype(float)
    named = []
    for tick in ticks.tolist():
        moment = _EPOCH + datetime.timedelta(minutes=round(tick * 1440))
        text = f"{moment.day} {moment:%b}" if step else f"{moment:%b %Y}"
        named.append((tick, f"{moment:%H:%M}" if moment.hour else text))
    return Axis("", start, end, named_ticks=tuple(named))


def _trend_line(result: Monitoring, values: Array) -> tuple[Array, Array]:
    """Return the days and the values of a line, which is broken where there are none for long."""
    seconds = result.times.elapsed
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) < 2:
        return np.array([]), np.array([])
    interval = seconds[-1] / _MOST_LINE_POINTS
    if seconds[-1] > 10 * DAY:
        interval = max(interval, HOUR)
    starts = interval_starts(seconds[rows], max(interval, 1))
    days, medians = _days(result)[rows[starts]], interval_medians(values[rows], starts)
    steps = np.diff(days)
    gaps = np.flatnonzero(steps > 4 * np.median(steps)) + 1 if len(steps) else rows[:0]
    return np.insert(days, gaps, np.nan), np.insert(medians, gaps, np.nan)


def _top_of(*lines: Array) -> float:
    """Return the end of an axis that takes in some lines, other than their lone spikes."""
    held = np.concatenate([np.minimum(line[1:], line[:-1]) for line in lines])
    return 1.12 * float(np.nanmax(held, initial=0)) or 1.0


def _trend_chart(
    result: Monitoring, title: str, y_axis: Axis, series: list[Series], events: Iterable[PlantEvent]
) -> Chart:
    """Return a chart over time, with the shutdowns and some events shaded and numbered."""
    days = _days(result)
    x_axis = _time_axis(days)
    bottom, top = y_axis.start, y_axis.end
    boxes = []
    annotations: list[Annotation] = []
    for event in events:
        left = _day_of(event.start)
        right = max(_day_of(event.end), left + _NARROWEST_BOX * (x_axis.end - x_axis.start))
        pale, color = _EVENT_COLORS[event.kind]
        boxes.append(Box(left, right, bottom, top, AreaStyle(pale), event.kind))
        number = str(result.events.index(event) + 1)
        middle = (left + right) / 2
        if not annotations or abs(middle - annotations[-1].x) > _LABEL_WIDTH * (
            x_axis.end - x_axis.start
        ):
            annotations.append(
                Annotation(middle, top, number, offset=(0, 8), color=color, is_bold=True)
            )
    for start, stop in runs_of(result.status_codes == SHUTDOWN):
        boxes.append(Box(days[start], days[stop - 1], bottom, top, _SHUTDOWN_AREA, "shutdown"))
    baseline = list(map(_day_of, result.baseline))
    along_the_foot = bottom + 0.012 * (top - bottom)
    series.append(Series(baseline, along_the_foot, LineStyle(LIGHT_GRAY, width=5), "baseline"))
    return Chart(title, x_axis, y_axis, series, annotations, boxes)


def flood_trend_chart(result: Monitoring) -> Chart:
    """Return the model's flood over time, with the events of the meters of the loads."""
    days, flood = _trend_line(result, 100 * result.flood)
    series = [Series(days, flood, LineStyle(BLUE, width=1), "jet or packed flood")]
    days, approach = _trend_line(result, 100 * result.approach_to_flood)
    if len(approach) == len(flood) and np.nanmax(approach - flood, initial=0) > 1:
        series.append(Series(days, approach, _MODEL_LINE, "nearest flood, by any mechanism"))
    y_axis = Axis("Flood [%]", 0, max(_top_of(flood, approach), 100))
    events = [event for event in result.events if not event.stages or event.kind == FLOODING]
    return _trend_chart(
        result, "The model's flood, the highest in the column", y_axis, series, events
    )


def _drop_title(drop: MonitoredDrop) -> str:
    return f"{drop.tag}, {stage_span(*drop.stages)}"


def drop_trend_chart(result: Monitoring, drop: MonitoredDrop, units: str) -> Chart:
    """Return a pressure drop over time, beside its usual curve and the model's own figure."""
    unit = display_unit("pressure_drop", units)
    lines = {
        "model": (drop.predicted, _MODEL_LINE),
        "usual curve": (drop.expected, _USUAL_LINE),
        "measured": (drop.measured, LineStyle(BLUE, width=1)),
    }
    series = [
        Series(*_trend_line(result, unit.from_si(values)), style, label)
        for label, (values, style) in lines.items()
        if np.isfinite(values).any()
    ]
    top = _top_of(*(np.asarray(line.y) for line in series))
    lowest = -_top_of(*(-np.asarray(line.y) - 0.02 * top for line in series))
    has_negative_readings = any(np.sum(np.asarray(line.y) < -0.05 * top) > 2 for line in series)
    y_axis = Axis(QUANTITIES["pressure_drop"].heading(units), lowest * has_negative_readings, top)
    events = [event for event in result.events if event.tag == drop.tag]
    return _trend_chart(result, _drop_title(drop), y_axis, series, events)


def _dots(
    result: Monitoring, drop: MonitoredDrop, trend: DropTrend, x: Array, y: Array
) -> Iterator[Series]:
    """Yield the points of a trend as dots, colored by the kind of event that each is in."""
    days = _days(result)[trend.rows]
    in_event: dict[str, Mask] = {}
    for event in result.events:
        if event.tag == drop.tag:
            end = np.inf if event.is_open else _day_of(event.end)
            is_within = (days >= _day_of(event.start)) & (days < end)
            in_event[event.kind] = is_within | in_event.get(event.kind, False)
    is_ordinary = ~np.any([np.zeros(len(days), dtype=bool), *in_event.values()], axis=0)
    # A flood is drawn last, since it may lie within another event.
    kinds = sorted(in_event, key=lambda kind: kind == FLOODING)
    groups = [("no event", BLUE, is_ordinary)]
    groups += [(kind, _EVENT_COLORS[kind][1], in_event[kind]) for kind in kinds]
    for label, color, is_in_group in groups:
        if len(rows := np.flatnonzero(is_in_group)):
            rows = rows[:: math.ceil(len(rows) / _MOST_DOTS)]
            yield Series(x[rows], y[rows], MarkerStyle("dot", color, width=0.5), label)


def drop_against_load_chart(result: Monitoring, drop: MonitoredDrop, units: str) -> Chart | None:
    """Return a pressure drop against the vapor load, with the model's curve and any knee.

    The curves are at the history's usual L/V and pressure. It is None if the tag was not judged.
    """
    trend, column = drop.trend, result.column
    if trend is None:
        return None
    unit = display_unit("pressure_drop", units)
    load = trend.ratios.vapor_load
    lowest, highest = np.quantile(load, [0.002, 0.998]) * (0.9, 1.1)
    reflux_over_vapor, feed_over_vapor = np.median(trend.ratios[:2] / trend.ratios.vapor, axis=1)
    pressure = np.full(_CURVE_POINTS, np.median(trend.ratios.pressure))
    loads = np.linspace(lowest, highest, _CURVE_POINTS)
    vapor = loads * np.sqrt(pressure)
    along_curve = LoadRatios(reflux_over_vapor * vapor, feed_over_vapor * vapor, vapor, pressure)
    number = list(result.pressure_drops).index(drop.tag)
    model = column.predict_exactly(along_curve).friction[number]
    label = "model"
    if drop.includes_static_head:
        model, label = (
            model + column.static_head[number] * pressure,
            "model, with the vapor's weight",
        )
    measured = np.asarray(unit.from_si(trend.measured))
    series = list(_dots(result, drop, trend, 100 * load, measured))
    series.append(Series(100 * loads, unit.from_si(model), _MODEL_LINE._replace(width=1.6), label))
    expected = unit.from_si(trend.curve.expected(model))
    series.append(Series(100 * loads, expected, _USUAL_LINE._replace(width=1.6), "usual curve"))
    top = max(_top_of(measured), 1.1 * float(np.median(unit.from_si(model))))
    if point := drop.flood_point:
        knee = f"knee, at {100 * point.flood:.0f} % of the model's flood"
        series.append(Series(100 * point.vapor_load, [0, top], LineStyle(RED, dash="-."), knee))
    x_axis = Axis("Vapor load (F-factor) [% of design]", 100 * lowest, 100 * highest)
    y_axis = Axis(QUANTITIES["pressure_drop"].heading(units), 0, top)
    return Chart(f"{drop.tag} against the load", x_axis, y_axis, series)


def history_envelope_chart(
    result: Monitoring, drop: MonitoredDrop | None, units: str, plot_width: float
) -> Chart:
    """Return the envelope of the stage nearest flood between some taps, with the history on it.

    With no ``drop``, it is the column's stage nearest flood. A point at another pressure is drawn
    at the flow that has the same F-factor at the design pressure.
    """
    design, column = result.design, result.column
    approach = np.nan_to_num(design.approach_to_flood, nan=-1)
    if drop:
        approach = np.where(column.is_between(drop.stages), approach, -np.inf)
    stage = int(design.stage[approach.argmax()])
    chart = envelope_chart(as_case_ratings(design), stage, units, plot_width)
    trend = drop.trend if drop else None
    rows = np.flatnonzero(result.is_rated)
    ratios = trend.ratios if trend else result.ratios.at(rows[:: math.ceil(len(rows) / _MOST_DOTS)])
    loads = column.scaled(design.profile.between(stage, stage), ratios)
    unit = display_unit("mass_flow", units)
    liquid = np.asarray(unit.from_si(loads.liquid_flow))
    vapor = np.asarray(unit.from_si(loads.vapor_flow / np.sqrt(ratios.pressure)))
    dots = [Series(liquid, vapor, MarkerStyle("dot", BLUE, width=0.5), "history")]
    if drop and trend:
        dots = list(_dots(result, drop, trend, liquid, vapor))
    *under, design_point = chart.series
    series = [*under, *dots, design_point._replace(label="design")]
    return chart._replace(title=f"The history on the envelope of stage {stage}", series=series)
