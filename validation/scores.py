"""Score every method against every measured series.

``python -m validation.scores`` prints the recommended method's error on each series.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import colhyd
from colhyd.internals import Hydraulics
from colhyd.methods import REGISTRY
from colhyd.rating.section_findings import alternatives
from validation import ranges
from validation.measured_beds import errors, series_with
from validation.measured_trays import TRAY, fri_runs
from validation.page import percent, table

RECOMMENDED = "recommended"
MEASURED = ("pressure_gradient", "holdup", "flood", "tray_pressure_drop")
# The method of release 0.1 is scored with its own flood, and not with the recommended one.
_BLEND = dict.fromkeys(("packed_flood", "packed_pressure_drop", "packed_holdup"), "blend")


class Scored(NamedTuple):
    """One measured series, with what each method predicts for its points."""

    source: str
    # The packing's name, or the type of tray.
    internal: str
    measured: Any
    # By the method's name.
    predicted: dict[str, Any]
    # The vapor's superficial velocity at each point of a bed, m/s.
    velocity: Any = None


def _scored_tray(quantity: str) -> Scored:
    """Return every method's prediction of FRI's pressure drops on a sieve tray."""
    loads, runs = fri_runs()
    spread = colhyd.rate(loads, TRAY).spread(quantity)
    values = {RECOMMENDED: spread.pop("bennett_entrained"), **spread}
    return Scored("FRI cyclohexane/heptane", "Sieve tray", runs["pressure_drop"], values)


def _scored_bed(prediction: ranges.LeftOut, quantity: str) -> Scored:
    """Return every method's prediction of one series of a bed."""
    series, recommended = prediction
    rows = series.scored(quantity)
    states: dict[str, Hydraulics] = {RECOMMENDED: recommended}
    for method, state in alternatives(recommended, quantity):
        if method.name == "blend":
            states["blend"] = series.state(_BLEND)
        elif method.name != "load_curve":
            states[method.name] = state
    return Scored(
        source=series.source,
        internal=series.packing,
        measured=series.values[quantity][rows],
        predicted={name: getattr(state, quantity)[rows] for name, state in states.items()},
        velocity=recommended.vapor_velocity[rows],
    )


@cache
@np.errstate(all="ignore")
def scored(quantity: str, without: str = "packing") -> list[Scored]:
    """Return every series in which a quantity was measured, with the predictions.

    For a bed, the recommended values come from a fit ``without`` its "series", its "packing" or its
    "family".
    """
    if quantity == "tray_pressure_drop":
        return [_scored_tray(quantity)]
    return [_scored_bed(prediction, quantity) for prediction in ranges.left_out(without, quantity)]


def rated_by(data: Iterable[Scored], method: str) -> list[Scored]:
    """Return the series that a method can rate."""
    return [series for series in data if method in series.predicted]


def pooled(data: list[Scored], method: str) -> tuple[Any, Any]:
    """Return the predicted and the measured values of all the series that a method can rate."""
    rated = rated_by(data, method)
    predicted = np.concatenate([series.predicted[method] for series in rated])
    return predicted, np.concatenate([series.measured for series in rated])


def mean_error(data: Iterable[Scored], method: str = RECOMMENDED) -> float:
    """Return a method's mean absolute error, with each series counting the same."""
    rated = rated_by(data, method)
    means = [errors(series.predicted[method], series.measured).mean() for series in rated]
    return float(np.mean(means))


def bias(data: list[Scored], method: str = RECOMMENDED) -> float:
    """Return the median of predicted over measured, less 1."""
    predicted, measured = pooled(data, method)
    return float(np.nanmedian(predicted / measured)) - 1


@cache
def limit_error(without: str) -> float:
    """Return the mean absolute error in the gas load at which a bed reaches 1000 Pa/m."""
    by_series = [ranges.limit_ratios(prediction) for prediction in ranges.left_out(without)]
    return float(np.mean([np.abs(ratios - 1).mean() for ratios in by_series if len(ratios)]))


def gauze_runs() -> tuple[Hydraulics, Any]:
    """Return the hydraulics of FRI's runs on wire gauze, and their measured HETP in m."""
    (series,) = series_with("hetp")
    loads = series.loads
    # No diffusivities were given. The vapor's is from a Schmidt number of 0.55, and the liquid's
    # follows its viscosity as in Wilke and Chang's equation.
    loads = loads.replace(
        vapor_diffusivity=loads.vapor_viscosity / (0.55 * loads.vapor_density),
        liquid_diffusivity=1.2e-12 / loads.liquid_viscosity,
        equilibrium_slope=1,
        liquid_molar_mass=0.11,
        vapor_molar_mass=0.11,
    )
    return series.bed.hydraulics(loads, series.state().selection), series.values["hetp"]


@np.errstate(all="ignore")
def hetp_ratios() -> dict[str, Any]:
    """Return each method's HETP over FRI's on wire gauze, short of where the HETP rises."""
    state, measured = gauze_runs()
    rows = state.f_factor < 3.2
    return {
        name: (state.evaluate(method) / measured)[rows]
        for name, method in REGISTRY["hetp"].items()
        # Those two only choose among the others.
        if name not in ("design", "best_estimate") and not state.lacks(method)
    }


def series_table(quantity: str) -> str:
    """Return the recommended method's score on each series, with its packing left out."""
    rows = []
    for series in scored(quantity):
        scores = percent(bias([series]), 1, "+"), percent(mean_error([series]), 1)
        rows.append([f"{series.source}, {series.internal}", len(series.measured), *scores])
    return table([quantity, "Points", "Bias", "Error"], rows)


if __name__ == "__main__":
    print("\n\n".join(map(series_table, MEASURED)))
