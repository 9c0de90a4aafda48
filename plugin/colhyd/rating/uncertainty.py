"""Uncertainty ranges of the flood and of the pressure drop.

A range lies around the result of the recommended methods, whatever methods the rating uses. Its
ends are that result divided and multiplied by a factor. The factors for beds are fitted to
measurements by ``validation/ranges.py``. docs/reference/validation.md says how well they cover
measurements that were left out of the fit. The factors for trays and fittings are estimates.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from colhyd.core.constants import HOUR
from colhyd.core.findings import BROKEN, Check, Finding
from colhyd.core.limits import Limits
from colhyd.core.numerics import Array, Real, ramp
from colhyd.internals import Hydraulics
from colhyd.methods.presets import Selection
from colhyd.packing.hydraulics import BedHydraulics
from colhyd.rating.section_findings import opinion_weight, second_opinions

# The factors on a bed's flood and on its friction, by what the packing's constants rest on.
BED_FACTORS = {"measured": (1.12, 1.22), "published": (1.19, 1.35), "geometry": (1.23, 1.52)}
# The factor on a tray's flood. It is not fitted, since there is only one measured flood point.
TRAY_FLOOD_FACTOR = 1.10
# A second opinion widens a tray's range by no more than this factor. A method that is further off
# is taken to be wrong, though it still gives a warning if it says that the tray floods.
WIDEST_TRAY_FACTOR = 1.25
# The factor on the pressure drop of a fitting, whose loss coefficient is an estimate.
FITTING_FACTOR = 2.0


class RangeEnds(NamedTuple):
    """The ends of the two ranges, by stage. Floods are fractions, and pressure drops are in Pa."""

    flood_low: Real
    flood_high: Real
    pressure_drop_low: Real
    pressure_drop_high: Real


# The names by which a rating gives these ends.
RANGE_NAMES = RangeEnds._fields


def bed_range(hydraulics: BedHydraulics, flood_factor: Real, drop_factor: Real) -> RangeEnds:
    """Return the ranges for one meter of bed, given the factors on its flood and its friction.

    The pressure drop is NaN at an end at which the bed floods.
    """
    loads, capacity = hydraulics.loads, hydraulics.flood_factor
    best = hydraulics.under(loads, flood_factor=capacity * flood_factor)
    worst = hydraulics.under(loads, flood_factor=capacity * flood_factor**-1)
    return RangeEnds(
        flood_low=best.flood,
        flood_high=worst.flood,
        pressure_drop_low=best.unit_drop / drop_factor,
        pressure_drop_high=worst.unit_drop * drop_factor,
    )


def _bed_factors(hydraulics: BedHydraulics) -> tuple[Real, ...]:
    """Return the factors on a bed's flood and on its friction, by stage.

    They grow toward the widest ones as the fluids and the loads leave those that were measured.
    """
    extrapolation = np.maximum.reduce(
        [
            ramp(hydraulics.vapor_density, 1.5, 15),  # kg/m3
            ramp(hydraulics.liquid_viscosity, 0.015, 0.05),  # Pa s
            ramp(hydraulics.liquid_velocity, 75 / HOUR, 120 / HOUR),  # m/s
        ]
    )
    pairs = zip(BED_FACTORS[hydraulics.knowledge], BED_FACTORS["geometry"], strict=True)
    return tuple(factor * (widest / factor) ** extrapolation for factor, widest in pairs)


def _tray_range(hydraulics: Hydraulics) -> RangeEnds:
    """Return the ranges for one tray. That of the flood also spans the second opinions."""
    flood = hydraulics.flood
    low, high = flood / TRAY_FLOOD_FACTOR, flood * TRAY_FLOOD_FACTOR
    for method, by_method in second_opinions(hydraulics, "flood"):
        ratio = np.clip(by_method.flood / flood, 1 / WIDEST_TRAY_FACTOR, WIDEST_TRAY_FACTOR)
        opinion = flood * ratio ** opinion_weight(by_method, method)
        low, high = np.fmin(low, opinion), np.fmax(high, opinion)
    factor = hydraulics.pressure_drop_uncertainty
    pressure_drop = np.where(hydraulics.is_flooded, np.nan, hydraulics.unit_drop)
    return RangeEnds(low, high, pressure_drop / factor, pressure_drop * factor)


def uncertainty_ranges(hydraulics: Hydraulics, values: Mapping[str, Array]) -> dict[str, Array]:
    """Return the ends of a section's ranges, by the names in ``RANGE_NAMES``.

    ``values`` are the section's results by stage. The pressure drops are in Pa per stage, with the
    fittings and without the static head.
    """
    if not hydraulics.internal.separates:
        # A chimney tray has no flood, and its pressure drop is that of a fitting.
        flood, pressure_drop = values["flood"], values["pressure_drop"]
        low, high = pressure_drop / FITTING_FACTOR, pressure_drop * FITTING_FACTOR
        return RangeEnds(flood, flood, low, high)._asdict()
    if hydraulics.internal.is_screening_estimate:
        return {name: np.full(len(hydraulics.loads), np.nan) for name in RANGE_NAMES}
    selection = Selection(picks={"flood_basis": hydraulics.flood_basis})
    recommended = hydraulics.internal.hydraulics(hydraulics.loads, selection)
    if isinstance(recommended, BedHydraulics):
        if not recommended.has_uncertainty_range:
            return {name: np.full_like(values["flood"], np.nan) for name in RANGE_NAMES}
        ends = bed_range(recommended, *_bed_factors(recommended))
        units_per_stage = values["hetp"]
    else:
        ends = _tray_range(recommended)
        units_per_stage = values["real_trays"]
    of_fittings = values.get("fitting_pressure_drop", 0.0)
    return ends._replace(
        pressure_drop_low=ends.pressure_drop_low * units_per_stage + of_fittings / FITTING_FACTOR,
        pressure_drop_high=ends.pressure_drop_high * units_per_stage + of_fittings * FITTING_FACTOR,
    )._asdict()


def range_findings(
    hydraulics: Hydraulics, values: Mapping[str, Array], ranges: Mapping[str, Array], limits: Limits
) -> Iterator[Finding]:
    """Yield a finding where a stage is within a limit, but its uncertainty range is not.

    A range that reaches flood gets a warning. A design limit is itself a margin for uncertainty,
    so a range that only crosses the limit gets a note.
    """
    may_flood = (ranges["flood_high"] > BROKEN) & (hydraulics.flood <= limits.max_flood * BROKEN)
    yield from Check(
        "range_crosses_limit",
        "flood",
        np.where(may_flood, ranges["flood_high"], np.nan),
        1.0,
        remedy="Leave more margin, or calibrate on plant data.",
        severity="warning",
        lead="The stage may flood: at the top of its uncertainty range,",
    ).findings(hydraulics.stage)

    # The limits on pressure drop are for one meter of bed or for one tray, and not for a stage.
    high_ends = {"flood": np.where(may_flood, np.nan, ranges["flood_high"])}
    highest_drop = ranges["pressure_drop_high"]
    if "hetp" in values:
        of_fittings = FITTING_FACTOR * values.get("fitting_pressure_drop", 0.0)
        high_ends["pressure_gradient"] = (highest_drop - of_fittings) / values["hetp"]
    elif "real_trays" in values:
        high_ends["tray_pressure_drop"] = highest_drop / values["real_trays"]
    for check in hydraulics.checks(limits):
        if check.quantity in high_ends:
            yield from Check(
                "range_crosses_limit",
                check.quantity,
                np.where(check.utilization > BROKEN, np.nan, high_ends[check.quantity]),
                check.limit,
                remedy="",
                severity="info",
                lead="At the top of its uncertainty range,",
            ).findings(hydraulics.stage)

    if hydraulics.internal.is_screening_estimate:
        text = "There are no uncertainty ranges, since no measurement on these trays was found."
        yield Finding("no_range", "info", text)
    elif hydraulics.internal.has_trays and np.isnan(hydraulics.pressure_drop_uncertainty):
        text = (
            "The pressure drop has no uncertainty range, since there are no measurements on this "
            "type of tray."
        )
        yield Finding("no_range", "info", text)
