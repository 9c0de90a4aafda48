"""Work out the figures of docs/reference/validation.md, which compares colhyd with measurements."""

from typing import Any

import numpy as np

import colhyd
from colhyd.packing.catalog import fitted_constants
from colhyd.rating import uncertainty
from colhyd.trays.sieve import SIEVE_PRESSURE_FACTOR
from validation import butane_splitter, efficiency, fitting, later_packings, open_area, ranges
from validation.measured_beds import errors, later_series, series_with
from validation.measured_trays import TRAY, fri_runs
from validation.page import filled, percent
from validation.recorded import Figures, recorded
from validation.scores import (
    MEASURED,
    RECOMMENDED,
    Scored,
    bias,
    hetp_ratios,
    limit_error,
    mean_error,
    pooled,
    rated_by,
    scored,
)

NAME = "validation.md"
_DROP = "pressure_gradient"


def _geometry_error() -> float:
    """Return the mean error in a bed's pressure drop when only the geometry is known."""
    means = [
        errors(state.pressure_gradient, series.values[_DROP])[series.scored(_DROP)].mean()
        for series, state in ranges.by_knowledge("geometry")
    ]
    return float(np.mean(means))


def _bed_errors() -> Figures:
    """Return the recommended method's errors, with a series, a packing or a family left out."""
    figures = {}
    for without in ("series", "packing", "family"):
        figures[f"drop_{without}"] = percent(mean_error(scored(_DROP, without)))
        figures[f"capacity_{without}"] = percent(limit_error(without))
        figures[f"holdup_{without}"] = percent(mean_error(scored("holdup", without)))
    data = scored(_DROP, "packing")
    by_series = [mean_error([series]) for series in data]
    pairs = zip(data, series_with(_DROP), strict=True)
    distillations = [each for each, series in pairs if series.is_distillation]
    return figures | {
        "drop_geometry": percent(_geometry_error()),
        "drop_distillation": percent(mean_error(distillations)),
        "best_series": percent(min(by_series)),
        "worst_series": percent(max(by_series)),
    }


def _bed_data() -> Figures:
    """Return how many series and constants there are, and what the series cover."""
    data, constants = series_with(_DROP), fitted_constants()
    densest = max(series.loads.vapor_density.max() for series in data + later_series())
    return {
        "series": len(data),
        "repeated": len(scored(_DROP, "series")),
        "points": sum(int(series.scored(_DROP).sum()) for series in data),
        "mellapak": sum(series.packing.startswith("Mellapak") for series in data),
        "distillations": sum(series.is_distillation for series in data),
        "densest": f"{densest:.1f}",
        "shared_constants": len(constants["law"]),
        "trend_constants": len(constants["trend"]),
        "packings": len(constants["packings"]) + len(constants["later_packings"]),
    }


def _packing_factor_rows() -> list[list[Any]]:
    """Return the errors of the estimates of packing factors."""
    fits = {
        "The factor of a random packing, from its geometry": fitting.packing_factor_fit("random"),
        "That of a structured packing, likewise": fitting.packing_factor_fit("structured"),
        "The dry packing factor, from the wet one": fitting.dry_factor_fit(),
    }
    return [[name, fit.point_count, percent(fit.error)] for name, fit in fits.items()]


def _range_figures() -> Figures:
    """Return the factors of the uncertainty ranges, and the share of points that they hold."""
    titles = {
        "measured": "Measured data, or a calibration",
        "published": "Published packing factors",
        "geometry": "Only its geometry",
    }
    rows = [
        [titles[name], *factors, *map(percent, ranges.bed_coverage(name, factors))]
        for name, factors in uncertainty.BED_FACTORS.items()
    ]
    return {"beds": rows, "sieve": f"{SIEVE_PRESSURE_FACTOR:.2f}"}


def _calibration_figures() -> Figures:
    """Return the error that is left after a calibration on five points."""
    evenly = float(np.mean(list(ranges.calibration_errors().values())))
    return {"evenly": percent(evenly)} | recorded("calibration")


def _tray_floods() -> Figures:
    """Return each method's approach to flood at FRI's one flood point."""
    loads, runs = fri_runs()
    floods = colhyd.rate(loads[runs["is_flood_point"] == 1], TRAY).spread("flood")
    return {name: percent(flood[0]) for name, flood in floods.items()}


def _hetp_figures() -> Figures:
    """Return the median, the lowest and the highest of each method's HETP over the measured one."""
    ratios = hetp_ratios()
    rows = [
        [f"`{name}`", *(f"{figure:.2f}" for figure in np.nanpercentile(values, [50, 0, 100]))]
        for name, values in ratios.items()
    ]
    return {"rows": rows, "compared": len(ratios["song"])} | efficiency.gauze_figures()


def _method_rows(data: list[Scored]) -> list[list[Any]]:
    """Return the score of each method, the best first, beside the recommended method's."""
    names = dict.fromkeys(name for series in data for name in series.predicted)
    rows = []
    for name in sorted(names, key=lambda name: mean_error(data, name)):
        predicted, _ = pooled(data, name)
        rows.append(
            [
                f"`{name}`",
                len(predicted),
                (~np.isfinite(predicted)).sum(),
                percent(mean_error(data, name)),
                percent(bias(data, name), sign="+"),
                percent(mean_error(rated_by(data, name), RECOMMENDED)),
            ]
        )
    return rows


@np.errstate(all="ignore")
def page() -> str:
    """Return the page."""
    return filled(
        NAME,
        bed=_bed_errors() | _bed_data() | {"factors": _packing_factor_rows()},
        later=later_packings.page_figures(),
        ranges=_range_figures(),
        calibration=_calibration_figures(),
        flood=_tray_floods(),
        sieve=open_area.measured_figures(),
        efficiency=efficiency.tray_figures(),
        hetp=_hetp_figures(),
        splitter=butane_splitter.page_figures(),
        methods={quantity: _method_rows(scored(quantity)) for quantity in MEASURED},
    )
