"""Find the uncertainty ranges from the measurements, and test how well calibration works.

A range is a factor either way on a prediction. It is found from predictions of measured points
that were left out of the fit, since a user's bed was left out of it too.

``python -m validation.ranges`` records the error after calibration on random points, which is slow.
"""

import math
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import colhyd
from colhyd.packing.hydraulics import BedHydraulics
from colhyd.rating.uncertainty import bed_range
from validation import curve_fit
from validation.measured_beds import HIGHEST, Series, errors, series_with
from validation.measured_trays import TRAY, fri_runs
from validation.page import percent
from validation.recorded import record

# The share of the measured points that a range must hold.
COVERAGE = 0.8
# These data cannot show how another laboratory's bed would differ. The factors on flood and on
# friction are widened by these, in quadrature. They are a judgment, from the 10 to 20 % by which
# repacking a bed moves its pressure drop.
OTHER_BED = (1.07, 1.15)
_DROP = "pressure_gradient"
_CALIBRATION_POINTS = 5


class LeftOut(NamedTuple):
    """A series, and its hydraulics by a fit that did not see it."""

    series: Series
    state: BedHydraulics


def _has_other_series(series: Series, data: list[Series], quantity: str) -> bool:
    """Return whether ``data`` has another series on the same packing that can be fitted."""
    return any(
        other is not series and other.key == series.key and other.usable(quantity).any()
        for other in data
    )


@cache
def left_out(what: str, quantity: str = _DROP) -> list[LeftOut]:
    """Predict each series by a fit without that "series", its "packing" or its "family"."""
    data = series_with(quantity)
    predictions = []
    for series in data:
        if what == "packing":
            fit = curve_fit.without_packing(series.key)
        elif what == "family":
            fit = curve_fit.without_family(series.family)
        elif _has_other_series(series, data, quantity):
            fit = curve_fit.without_series(series)
        else:
            continue
        predictions.append(LeftOut(series, fit.state(series)))
    return predictions


@cache
def by_knowledge(knowledge: str) -> list[LeftOut]:
    """Return the predictions that stand for a packing of which so much is known.

    ``knowledge`` is "measured", "published" (its packing factors) or "geometry".
    """
    if knowledge == "measured":
        return left_out("series")
    if knowledge == "published":
        predictions = left_out("packing")
        return [prediction for prediction in predictions if prediction.state.knowledge == knowledge]
    data = [series.with_geometry_only() for series in series_with(_DROP)]
    return [LeftOut(series, curve_fit.without_packing(series.key).state(series)) for series in data]


@np.errstate(all="ignore")
def limit_ratios(prediction: LeftOut) -> Any:
    """Return the predicted over the measured gas load at 1000 Pa/m, or at flood if that is sooner.

    There is one ratio for each liquid load whose measured curve reaches 700 Pa/m. That curve is
    read on logarithmic scales, through its two points nearest to 1000 Pa/m.
    """
    series, state = prediction
    drops = series.values[_DROP]
    liquid_loads = np.round(state.liquid_velocity * 3600)
    is_near_limit = (drops >= 700) & (state.liquid_flow > 0) & (series.suspect != "foam")
    ratios = []
    for liquid_load in set(liquid_loads[is_near_limit]):
        rows = np.flatnonzero(liquid_loads == liquid_load)
        rows = rows[np.argsort(np.abs(np.log(drops[rows] / HIGHEST)))][:2]
        # Two points that are close together do not fix a slope.
        if series.is_distillation or len(rows) < 2 or np.ptp(np.log(drops[rows])) < 0.15:
            continue
        _, log_flow = np.polyfit(np.log(drops[rows] / HIGHEST), np.log(state.vapor_flow[rows]), 1)
        multiples = np.geomspace(0.4, 2.5, 400)
        trial = state.loads[np.full(len(multiples), rows[0])]
        trial = trial.with_flows_unchecked(trial.liquid_flow, np.exp(log_flow) * multiples)
        is_under_limit = state.under(trial).pressure_gradient < HIGHEST
        ratios.append(multiples[np.argmax(~is_under_limit)])
    return np.array(ratios)


def _quantile(groups: list[Any]) -> float:
    """Return the value below which 80 % of the points lie, with each group counting the same."""
    groups = [group for group in groups if len(group)]
    weights = np.concatenate([np.full(len(group), 1 / len(group)) for group in groups])
    values = np.concatenate(groups)
    order = np.argsort(values)
    share_below = np.cumsum(weights[order]) / weights.sum()
    return float(values[order][np.searchsorted(share_below, COVERAGE + 1e-9)])


@np.errstate(all="ignore")
def _friction_misses(prediction: LeftOut, flood_factor: float) -> Any:
    """Return, for each point, the factor on the friction that would bring it into the range."""
    _, _, low, high = bed_range(prediction.state, flood_factor, 1.0)
    measured = prediction.series.values[_DROP]
    needed = np.fmax(np.nan_to_num(low / measured, nan=np.inf), measured / high)
    return np.maximum(needed, 1)[prediction.series.scored(_DROP)]


def _flood_misses(prediction: LeftOut) -> Any:
    """Return, for each liquid load, the factor by which the predicted flood is off, either way."""
    # At constant L/V a miss is about three quarters of that at constant liquid.
    return np.exp(0.75 * np.abs(np.log(limit_ratios(prediction))))


def _widened(factor: float, allowance: float) -> float:
    """Return two factors combined in quadrature, on a logarithmic scale."""
    return round(math.exp(math.hypot(math.log(factor), math.log(allowance))), 2)


@cache
def bed_factors(knowledge: str) -> tuple[float, float]:
    """Return the factors on flood and on friction that hold 80 % of the points left out.

    Both are widened for another laboratory's bed.
    """
    predictions = by_knowledge(knowledge)
    flood = _quantile([_flood_misses(prediction) for prediction in predictions])
    friction = _quantile([_friction_misses(prediction, flood) for prediction in predictions])
    return _widened(flood, OTHER_BED[0]), _widened(friction, OTHER_BED[1])


def bed_coverage(knowledge: str, factors: tuple[float, float]) -> tuple[float, float]:
    """Return the share of floods, and of pressure drops, in the range. Each series counts once."""
    flood_factor, friction_factor = factors
    floods, drops = [], []
    for prediction in by_knowledge(knowledge):
        if len(misses := _flood_misses(prediction)):
            floods.append((misses <= flood_factor).mean())
        drops.append((_friction_misses(prediction, flood_factor) <= friction_factor).mean())
    return float(np.mean(floods)), float(np.mean(drops))


def sieve_factor() -> float:
    """Return the factor on a sieve tray's pressure drop that holds 80 % of FRI's points."""
    loads, table = fri_runs()
    ratios = colhyd.rate(loads, TRAY).pressure_drop / table["pressure_drop"]
    return _quantile([np.maximum(ratios, 1 / ratios)])


def _error_after_calibration(
    bed: colhyd.PackedBed, loads: colhyd.Profile, measured: Any, picked: Any
) -> float:
    """Calibrate a bed on the rows that are ``picked``, and return its mean error on the others."""
    is_picked = np.isin(np.arange(len(measured)), picked)
    given = np.where(is_picked, measured, np.nan)
    # The runs are known to be of a sound bed, and the fit starts from a curve that is far off.
    calibrated = colhyd.calibrate(loads, bed, pressure_gradient=given, diagnose=False).internal
    predicted = colhyd.rate(loads, calibrated).pressure_gradient
    return float(errors(predicted, measured)[~is_picked].mean())


def calibration_errors(draws: int = 0) -> dict[str, float]:
    """Return the error on the rest of each long series, after a fit to five of its points.

    The five are spread evenly over its pressure drops. With ``draws``, they are picked at random
    that many times. The fit starts from a curve that has not seen the packing, but it keeps the
    shared constants that colhyd ships.
    """
    by_series, random = {}, np.random.default_rng(0)
    for series in series_with(_DROP):
        rows = np.flatnonzero(series.scored(_DROP))
        if len(rows) < 8:
            continue
        start = tuple(map(float, curve_fit.without_packing(series.key).estimate(series)))
        bed = replace(series.bed, packing=replace(series.bed.fill, curve_constants=start))
        loads, measured = series.loads[rows], series.values[_DROP][rows]
        if draws:
            picks = [
                random.choice(len(rows), _CALIBRATION_POINTS, replace=False) for _ in range(draws)
            ]
        else:
            middles = (np.arange(_CALIBRATION_POINTS) + 0.5) / _CALIBRATION_POINTS
            picks = [np.argsort(measured)[(middles * len(rows)).astype(int)]]
        means = [_error_after_calibration(bed, loads, measured, picked) for picked in picks]
        by_series[f"{series.source}, {series.packing}"] = float(np.mean(means))
    return by_series


if __name__ == "__main__":
    at_random = float(np.mean(list(calibration_errors(draws=10).values())))
    record("calibration", {"at_random": percent(at_random)})
