"""Where the estimates of efficiency and HETP hold, how wide their ranges are, and their warnings.

The widths are judgments. docs/reference/validation.md says how many measurements the ranges hold.
"""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from colhyd.core.findings import BROKEN, Check, Finding, on_stages
from colhyd.core.numerics import Array, Mask, Real, ramp
from colhyd.internals import Hydraulics
from colhyd.packing.hydraulics import BedHydraulics
from colhyd.trays.efficiency_chain import from_point_efficiency
from colhyd.trays.film_efficiency import CHECKED_RANGES, HIGHEST_MEASURED, NEAR_CHECKED
from colhyd.trays.hydraulics import CrossflowHydraulics

# Above these fractions of flood the measured separation breaks away, and no method follows it.
HIGHEST_TRAY_FLOOD = 0.9
HIGHEST_BED_FLOOD = 0.8
# The allowance for weeping was fitted to no higher weep ratio.
HIGHEST_WEEP_RATIO = 4.0
# Under vacuum the HETP can break away from this fraction of flood.
_VACUUM_BREAKAWAY_FLOOD = 0.7
# A vapor that is lighter than this, in kg/m3, is taken to be under vacuum if no pressure is given.
_VACUUM_DENSITY = 0.5
_VACUUM_PRESSURE = 2e4
# The half width of a tray's range, as a share of the estimate: where the methods were checked,
# elsewhere in distillation, and for absorbers, strippers and viscous liquids.
_TRAY_WIDTHS = (0.15, 0.25, 0.5)
# No range of a tray reaches above this, which is a little over the highest measured efficiency.
_HIGHEST_RANGE_END = 1.3
# Mixing was checked on a flow path of 0.75 m. On a longer one, stagnant liquid by the wall can undo
# the gain from cross flow. The range takes that in between these lengths, m.
_LONG_FLOW_PATH = (0.8, 1.0)
# The ends of a bed's range over its estimate.
_STRUCTURED_RANGE = (0.8, 1.35)
_RANDOM_RANGE = (0.7, 1.5)


def highest_flood(hydraulics: Hydraulics) -> float:
    """Return the fraction of flood up to which these trays or this bed have an estimate."""
    return HIGHEST_BED_FLOOD if hydraulics.internal.has_packing else HIGHEST_TRAY_FLOOD


def reasons_for_no_estimate(hydraulics: Hydraulics) -> dict[str, Mask]:
    """Return the stages on which no film method holds, by the words that complete "The stage"."""
    limit = highest_flood(hydraulics)
    is_idle = hydraulics.is_idle
    is_overloaded = ~(hydraulics.flood_at_constant_lv <= limit * BROKEN) | hydraulics.is_flooded
    reasons = {
        "has no liquid or no vapor": is_idle,
        f"is flooded or above {100 * limit:.0f} % of flood": is_overloaded & ~is_idle,
    }
    is_loaded = ~(is_idle | is_overloaded)
    if isinstance(hydraulics, CrossflowHydraulics):
        is_dumping = hydraulics.weep_ratio > HIGHEST_WEEP_RATIO
        reasons["has under a quarter of the vapor of its weep point"] = is_dumping & is_loaded
    elif isinstance(hydraulics, BedHydraulics):
        reasons["carries vapor down with its liquid"] = hydraulics.is_back_mixed & is_loaded
        is_under_wetted = hydraulics.liquid_velocity < hydraulics.minimum_wetting
        reasons["has too little liquid to wet its packing"] = is_under_wetted & is_loaded
    return reasons


def _distance_from_checked(tray: CrossflowHydraulics) -> Real:
    """Return a weight that is 0 where the methods were checked, and rises to 1 away from there."""
    if tray.kind != "sieve":
        return 1.0
    weights = [ramp(tray.weep_ratio, 1, 1.1), ramp(tray.flood_at_constant_lv, 0.85, 0.9)]
    for name, (low, high) in CHECKED_RANGES.items():
        value = getattr(tray, name)
        weights.append(ramp(np.maximum(low / value, value / high), 1, NEAR_CHECKED))
    return reduce(np.maximum, weights)


def _fully_mixed(tray: CrossflowHydraulics) -> Real:
    """Return the overall efficiency of a tray whose liquid is fully mixed."""
    points = [tray.film_efficiency(method, "point") for method in tray.film_methods]
    return from_point_efficiency(
        np.mean(points, axis=0),
        peclet=1e-6,
        stripping_factor=tray.stripping_factor,
        entrainment=tray.entrainment,
        weep_ratio=tray.weep_ratio,
        step="overall",
    )


def estimate_range(hydraulics: Hydraulics, value: Array) -> tuple[Array, Array]:
    """Return the low and the high end of the range around a best estimate.

    A tray's range also spans the methods of which the estimate is the mean. On a long flow path it
    reaches down to a tray that gains nothing from cross flow.
    """
    if not isinstance(hydraulics, CrossflowHydraulics):
        low, high = _STRUCTURED_RANGE if hydraulics.kind == "structured" else _RANDOM_RANGE
        return low * value, high * value
    checked, elsewhere, widest = _TRAY_WIDTHS
    width = checked + (elsewhere - checked) * _distance_from_checked(hydraulics)
    # The viscosities are in Pa s.
    is_viscous = ramp(hydraulics.liquid_viscosity, 1e-3, 3e-3)
    width = width + (widest - width) * np.maximum(hydraulics.absorption_share, is_viscous)
    by_method = np.minimum(hydraulics.film_efficiencies, HIGHEST_MEASURED)
    low = np.minimum(value * (1 - width), by_method.min(axis=0))
    high = np.maximum(value * (1 + width), by_method.max(axis=0))
    high = np.minimum(high, _HIGHEST_RANGE_END)
    is_path_long = ramp(hydraulics.flow_path_length, *_LONG_FLOW_PATH)
    return low - is_path_long * np.fmax(low - _fully_mixed(hydraulics), 0), high


def film_tray_warnings(tray: CrossflowHydraulics, name: str, value: Array) -> Iterator[Finding]:
    """Yield the warnings on the overall efficiency that the film method of this name gave."""
    yield from Check(
        "high_efficiency",
        "efficiency",
        value,
        HIGHEST_MEASURED,
        remedy="No tray here was measured so high, and long flow paths mix more than the methods "
        "allow. Use plant data, or the design value.",
        severity="warning",
        lead=f"By '{name}', the",
    ).findings(tray.stage)
    is_weeping = (tray.weep_ratio > BROKEN) & np.isfinite(value)
    text = (
        "The tray weeps, which costs efficiency. The allowance for that is fitted to three points "
        "on one sieve tray, and may be too small."
    )
    remedy = "Raise the vapor load, or reduce the open area."
    yield from on_stages(tray.stage, is_weeping, "weeping_efficiency", "warning", text, remedy)
    # The AIChE method was made on bubble caps, and is in use on every deck.
    if tray.kind != "sieve" and name != "aiche":
        text = f"The efficiency method '{name}' is extrapolated: it was made for sieve trays."
        yield Finding("out_of_range", "warning", text, "Treat its result as a guide.")


def bed_estimate_warnings(bed: BedHydraulics, value: Array) -> Iterator[Finding]:
    """Yield the warnings on the best estimate of a bed's HETP."""
    if bed.pressure is None:
        is_vacuum = bed.vapor_density < _VACUUM_DENSITY
    else:
        is_vacuum = bed.pressure < _VACUUM_PRESSURE
    may_break_away = is_vacuum & (bed.flood_at_constant_lv > _VACUUM_BREAKAWAY_FLOOD)
    text = (
        f"Under vacuum the HETP can nearly double above {100 * _VACUUM_BREAKAWAY_FLOOD:.0f} % of "
        "flood, and the estimate does not follow that rise."
    )
    stages = may_break_away & np.isfinite(value)
    remedy = "Use the design value, or the vendor's test data."
    yield from on_stages(bed.stage, stages, "hetp_breakaway", "warning", text, remedy)
