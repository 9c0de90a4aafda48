"""Score the bed's method on packings that it had never seen, and again once they are fitted.

The law and the trend were fixed before these series were at hand, and are not fitted to them. So
the first scores can be had again at any time.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from colhyd.packing.catalog import measured_sizes
from colhyd.packing.estimated_curve import shared_constants_and_trend, with_later_loading
from colhyd.packing.load_curve import LoadCurve
from validation import curve_fit
from validation.measured_beds import Series, errors, later_series, series_with
from validation.page import percent
from validation.recorded import Figures

_DROP = "pressure_gradient"


class LaterScore(NamedTuple):
    """The mean absolute errors in the pressure drop of one series."""

    from_geometry: float
    unseen: float
    fitted: float
    load_left_out: float


def _trend_alone() -> curve_fit.Fit:
    """Return the law and the trend that colhyd ships, with no packing's own curve."""
    return curve_fit.Fit(*shared_constants_and_trend(), curves={})


def _fit_curves(data: Sequence[Series]) -> curve_fit.Fit:
    """Return the curves of the packings in some series, under the shipped law."""
    return curve_fit.fit(data, held=_trend_alone())


@np.errstate(all="ignore")
def _errors(series: Series, fit: curve_fit.Fit, curve: LoadCurve | None = None) -> list[float]:
    """Return the error of each scored pressure drop, by a fit or by a curve under its law."""
    state = series.state(curve=curve or fit.curve(series), law=fit.law)
    return list(errors(state.pressure_gradient, series.values[_DROP])[series.scored(_DROP)])


def _mean_error(series: Series, fit: curve_fit.Fit, curve: LoadCurve | None = None) -> float:
    """Return the mean of :func:`_errors`."""
    return float(np.mean(_errors(series, fit, curve)))


def _on_packing(key: str) -> list[Series]:
    """Return the later series on one packing."""
    return [series for series in later_series() if series.key == key]


def _error_with_each_load_left_out(series: Series) -> float:
    """Return the mean error when each liquid load is predicted by a fit to all the others."""
    others = [other for other in _on_packing(series.key) if other is not series]
    # The loads of one curve scatter by a few percent, so a gap of a tenth starts the next curve.
    flows = series.loads.liquid_flow
    ordered = np.unique(flows)
    curve_numbers = np.searchsorted(ordered[1:][ordered[1:] > 1.1 * ordered[:-1]], flows, "right")
    found = []
    for number in np.unique(curve_numbers):
        is_left_out = curve_numbers == number
        fit = _fit_curves([series.rows(~is_left_out), *others])
        found += _errors(series.rows(is_left_out), fit)
    return float(np.mean(found))


@cache
def unseen_error() -> float:
    """Return the mean error on the later series, by the method as it was before they came."""
    return float(np.mean([_mean_error(series, _trend_alone()) for series in later_series()]))


def series_scores(series: Series) -> LaterScore:
    """Return the errors on a later series, before and after its packing is fitted."""
    return LaterScore(
        from_geometry=_mean_error(series.with_geometry_only(), _trend_alone()),
        unseen=_mean_error(series, _trend_alone()),
        fitted=_mean_error(series, _fit_curves(_on_packing(series.key))),
        load_left_out=_error_with_each_load_left_out(series),
    )


@cache
def other_liquid_errors() -> tuple[float, float]:
    """Return the error on Flexipac 350Y HC with Kerosol by a fit to water, and the reverse."""
    water, kerosol = _on_packing("E2")
    return _mean_error(kerosol, _fit_curves([water])), _mean_error(water, _fit_curves([kerosol]))


@cache
def family_errors() -> list[tuple[float, float]]:
    """Return the errors without and with its family, for each series whose packing has one."""
    later_curves = _fit_curves(later_series()).curves
    pairs = []
    for series in series_with(_DROP) + later_series():
        if len(measured_sizes(series.bed.fill)) < 2:
            continue
        fit = curve_fit.without_packing(series.key)
        fit = fit._replace(curves=fit.curves | later_curves)
        alone, informed = map(with_later_loading, (fit.estimate(series), fit.informed(series)))
        pairs.append((_mean_error(series, fit, alone), _mean_error(series, fit, informed)))
    return pairs


def page_figures() -> Figures:
    """Return the validation page's figures on the later series."""
    scores = {f"{each.packing} ({each.source})": series_scores(each) for each in later_series()}
    scores["Mean"] = LaterScore(*np.mean(list(scores.values()), axis=0))
    to_kerosol, to_water = other_liquid_errors()
    alone, informed = np.mean(family_errors(), axis=0)
    return {
        "count": len(later_series()),
        "unseen": percent(unseen_error()),
        "rows": [[name, *map(percent, score)] for name, score in scores.items()],
        "to_kerosol": percent(to_kerosol),
        "to_water": percent(to_water),
        "alone": percent(alone),
        "informed": percent(informed),
    }
