"""The fits behind colhyd's fitted constants, and their predictions for packings left out."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import least_squares

import colhyd
from colhyd.packing import estimates
from validation.measured_beds import Series, series

_CONSTANTS = {
    "pressure_gradient": ("packed_pressure_drop", "pressure_constants", (1, 1, 1, 1, 5)),
    "holdup": ("packed_holdup", "holdup_constants", (0.6, 0)),
}


def _predictor(each: Series, quantity: str, *, fitting: bool) -> Any:
    selector, name, _ = _CONSTANTS[quantity]
    state = each.state()
    method = state.chosen[selector]
    inputs = {parameter: getattr(state, parameter) for parameter in method.parameters}
    if fitting and quantity == "holdup":
        # The estimate of C_H learns from every packing, including those with a published one.
        inputs["billet_holdup_or_nan"] = np.nan
    flooded = state.is_flooded
    return lambda constants: np.where(
        flooded, np.nan, method.function(**inputs | {name: constants})
    )


@np.errstate(all="ignore")
def fit(quantity: str, data: Sequence[Series]) -> Any:
    """The constants with the least absolute log error, softened below 5 %."""
    predictors = [_predictor(each, quantity, fitting=True) for each in data]

    def residuals(constants: Any) -> Any:
        ratios = [p(constants) / each.measured for p, each in zip(predictors, data, strict=True)]
        return np.nan_to_num(np.log(np.concatenate(ratios)))

    return least_squares(residuals, _CONSTANTS[quantity][2], loss="soft_l1", f_scale=0.05).x


@cache
@np.errstate(all="ignore")
def left_out(quantity: str) -> list[Any]:
    """For each series, the recommended method's values from a fit to the other packings."""
    data = series(quantity)
    if quantity == "flood":
        return [each.state().flood for each in data]
    return [
        _predictor(each, quantity, fitting=False)(
            fit(quantity, [other for other in data if other.packing != each.packing])
        )
        for each in data
    ]


def _regression(terms: Any, values: Any) -> tuple[Any, float, int]:
    """Constants of a fit in logarithms, its mean error on each point left out, and the count."""
    terms, logs = np.array(terms), np.log(values)
    inverse = np.linalg.pinv(terms)
    missed = (terms @ inverse @ logs - logs) / (1 - np.diag(terms @ inverse))
    return inverse @ logs, float(np.abs(np.expm1(missed)).mean()), len(logs)


def packing_factor_fit(kind: str) -> tuple[Any, float, int]:
    known = [
        p
        for p in colhyd.list_packings()
        if p.kind == kind
        and p.packing_factor
        and p.specific_area
        and p.void_fraction
        and not p.cautions
    ]
    return _regression([estimates.regressors(p) for p in known], [p.packing_factor for p in known])


def dry_factor_fit() -> tuple[Any, float, int]:
    ratios = [
        p.dry_packing_factor / p.packing_factor
        for p in colhyd.list_packings()
        if p.packing_factor and p.dry_packing_factor and not p.cautions
    ]
    return _regression(np.ones((len(ratios), 1)), ratios)
