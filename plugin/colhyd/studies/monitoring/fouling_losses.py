"""Say what loss would explain each fouling event, and how much room an open one leaves.

The loss is counted from the baseline, which need not have been clean. The tag's usual curve turns
its readings into the model's terms, so the model's own error in the baseline does not count as
fouling. Only a sample of the readings is rated, so a long history costs no more than a short one.
"""

from dataclasses import replace

import numpy as np

from colhyd.core.numerics import Integers
from colhyd.studies.fouling_estimate import FoulingEstimate, MeasuredPart, estimate_fouling
from colhyd.studies.monitoring.departures import DropTrend
from colhyd.studies.monitoring.diagnosis import DropDiagnosis, Episode
from colhyd.studies.monitoring.events import FLOODING, FOULING
from colhyd.studies.monitoring.readings import DAY
from colhyd.studies.monitoring.scaled_column import LoadRatios, ScaledColumn, friction_of_one_unit

# The loss is found on this many of the points, at most.
_SAMPLE_SIZE = 12


def _sample(trend: DropTrend, points: Integers) -> Integers:
    """Return some of the points from the middle half of their readings, so that none is wild."""
    by_residual = points[np.argsort(trend.residual[points])]
    quarter = len(points) // 4
    middle = by_residual[quarter : len(points) - quarter]
    positions = np.unique(np.linspace(0, len(middle) - 1, _SAMPLE_SIZE).round().astype(int))
    return np.asarray(middle[positions])


def _estimate(
    column: ScaledColumn, number: int, trend: DropTrend, points: Integers
) -> FoulingEstimate:
    """Return the fouling that explains some points of the pressure drop with this number."""
    sample = _sample(trend, points)
    parts = [MeasuredPart(*part) for part in column.between_taps(number, trend.ratios.at(sample))]
    friction = sum(np.sum(friction_of_one_unit(model) * units) for model, units in parts)
    # The vapor's weight and the fittings' drop do not foul, so the whole rise is the internals'.
    rise = np.sum(trend.model[sample] * np.expm1(trend.residual[sample] / trend.curve.exponent))
    typical = LoadRatios(*(np.median(ratio, keepdims=True) for ratio in trend.ratios.at(points)))
    at_loads = [model for model, _ in column.between_taps(number, typical)]
    return estimate_fouling(parts, float(1 + rise / friction), at_loads)


def with_estimated_losses(
    diagnosis: DropDiagnosis, number: int, column: ScaledColumn
) -> list[Episode]:
    """Return a tag's episodes, with the loss at the peak of each one that reads like fouling."""
    episodes = []
    for episode in diagnosis.episodes:
        if episode.event.kind == FOULING:
            estimate = _estimate(column, number, diagnosis.trend, episode.typical_points)
            loss = estimate.describe("that peak, counting from the baseline", "the peak's loads")
            evidence = f"{episode.event.evidence} {loss}"
            event = replace(episode.event, evidence=evidence, fouling=estimate)
            episodes.append(episode._replace(event=event))
        else:
            episodes.append(episode)
    return episodes


def latest_fouling(
    diagnosis: DropDiagnosis, number: int, column: ScaledColumn, observed_room: float | None
) -> FoulingEstimate | None:
    """Return the loss on the last day without a flood, or None if no fouling is open.

    ``observed_room`` is the room up to where the section was seen to flood, if it was. The model
    may promise no more than that, less the capacity that has been lost since.
    """
    trend, episodes = diagnosis.trend, diagnosis.episodes
    fouling = next((e for e in episodes if e.event.kind == FOULING and e.event.is_open), None)
    if fouling is None:
        return None
    is_only_fouled = np.arange(len(trend)) >= fouling.first
    for episode in episodes:
        if episode.event.kind != FOULING:
            is_only_fouled[episode.first : episode.stop] = False
    points = np.flatnonzero(is_only_fouled)
    if not len(points):
        return None
    points = points[trend.seconds[points] > trend.seconds[points[-1]] - DAY]
    estimate = _estimate(column, number, trend, points)
    if observed_room is None or not estimate.is_explained:
        return estimate
    floods = [episode for episode in episodes if episode.event.kind == FLOODING]
    if any(flood.event.is_open for flood in floods):
        observed_room = min(observed_room, 0.0)
    elif any(flood.first < fouling.first for flood in floods):
        observed_room = (1 + observed_room) * estimate.capacity_left - 1
    return replace(estimate, room=min(estimate.room, observed_room))
