"""The factors of the likely ranges, their coverage, and the trial of calibration."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import colhyd
from validation.fitting import fit, left_out
from validation.measured_beds import errors, series
from validation.measured_trays import TRAY, fri_runs

COVERAGE = 0.8


def misses(quantity: str) -> list[tuple[str, Any]]:
    """By series: the group that is left out together, and the factor by which each point is off."""
    if quantity == "tray_pressure_drop":
        loads, table = fri_runs()
        ratios = colhyd.rate(loads, TRAY).pressure_drop / table["pressure_drop"]
        found = [(str(index), ratio[None]) for index, ratio in enumerate(ratios)]
    else:
        pairs = zip(left_out(quantity), series(quantity), strict=True)
        found = [(each.packing, ours / each.measured) for ours, each in pairs]
    return [(group, np.nan_to_num(np.maximum(r, 1 / r), nan=np.inf)) for group, r in found]


def factor(groups: Sequence[tuple[str, Any]]) -> float:
    """The factor that holds 80 % of the points, with each series counting the same."""
    weights = np.concatenate([np.full(len(each), 1 / len(each)) for _, each in groups])
    values = np.concatenate([each for _, each in groups])
    return float(np.quantile(values, COVERAGE + 1e-9, weights=weights, method="inverted_cdf"))


def coverage(quantity: str) -> list[Any]:
    """By series, which points lie inside a range that was set without their group."""
    groups = misses(quantity)
    return [own <= factor([g for g in groups if g[0] != name]) for name, own in groups]


def calibration_errors(draws: int = 0) -> dict[str, float]:
    """The error on the rest of each long series, after a fit to five of its points.

    The five are spread evenly over its pressure drops or, with ``draws``, picked at random so many
    times. The fit starts from constants that have not seen the packing.
    """
    data, found, chance = series("pressure_gradient"), {}, np.random.default_rng(0)
    for each in (each for each in data if len(each.measured) >= 8):
        start = fit("pressure_gradient", [other for other in data if other.packing != each.packing])
        bed = replace(each.bed, packing=replace(each.bed.fill, pressure_constants=tuple(start)))
        count = len(each.measured)
        spread = np.argsort(each.measured)[((np.arange(5) + 0.5) / 5 * count).astype(int)]
        means = []
        for picked in [chance.choice(count, 5, replace=False) for _ in range(draws)] or [spread]:
            known = np.isin(np.arange(count), picked)
            given = np.where(known, each.measured, np.nan)
            fitted = colhyd.calibrate(each.loads, bed, pressure_gradient=given).internal
            ours = colhyd.rate(each.loads, fitted).pressure_gradient
            means.append(errors(ours, each.measured)[~known].mean())
        found[f"{each.source}, {each.packing}"] = float(np.mean(means))
    return found
