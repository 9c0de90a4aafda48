"""The recommended method for the flood, pressure drop and holdup of a bed. All units are SI.

Six constants describe a packing: its :class:`LoadCurve`. Twelve more, the :class:`SharedConstants`,
carry any packing's curve to other fluids and loads. ``validation/curve_fit.py`` fits both to the
measurements in ``validation/data``. docs/reference/validation.md gives the errors on data left out
of the fit.
"""

from typing import NamedTuple

import numpy as np

from colhyd.core.constants import HOUR, WATER_DENSITY, WATER_VISCOSITY, G
from colhyd.core.numerics import Real
from colhyd.methods import BEDS, method
from colhyd.packing.billet_schultes import preloading_holdup

# The square root of 0.1, the flow parameter at which a curve's capacity is stated.
REFERENCE_ROOT = 0.1**0.5

_WATER_SURFACE_TENSION = 0.0728  # N/m
_WATER_KINEMATIC_VISCOSITY = WATER_VISCOSITY / WATER_DENSITY
# At flood the gas bears this share of the weight of a bed full of liquid, on top of its friction.
_LIFTED_SHARE = 0.125
# Random packing loads at any liquid rate that wets it. This tiny Froude number serves only to let
# the pressure drop tend to that of a dry bed.
_NEARLY_DRY_FROUDE = 1e-4
# The flood and the pressure drop come from one curve, so both are extrapolated above this, kg/m3.
_DENSEST_VAPOR = 12.0
_SOURCE = (
    "The flood line of Wallis (1969) and the friction of a channel, with constants fitted by colhyd"
)
_EVIDENCE = (
    "The series of Billet (1995), Tsai (2010), Wang (2015) and others, with each family of "
    "packings left out of the fit in turn"
)


class LoadCurve(NamedTuple):
    """The six constants of one packing. Each comment gives the symbol in the equations below."""

    friction: Real  # K: the dry pressure gradient over the square of the F-factor, 1/m
    capacity: Real  # C_0: the capacity factor at flood for water at a flow parameter of 0.1, m/s
    slope: Real  # m: the slope of the Wallis line, or how fast liquid lowers the capacity
    wetting: Real  # w: how much the liquid film adds to the friction
    steepness: Real  # n: how sharply the pressure drop rises toward flood
    holdup: Real  # k_h: the scale of the holdup


class SharedConstants(NamedTuple):
    """The dimensionless constants that all packings share, with their symbols in the equations."""

    # Of the pressure drop.
    laminar: float  # r: the weight of laminar friction
    wetting_power: float  # p: the exponent on the liquid load
    wetting_viscosity: float  # q: the exponent on the liquid's viscosity
    # Of the flood line.
    least_flow_parameter: float  # F_0: levels the line off at light liquid loads
    slope_viscosity: float  # q: the exponent on the liquid's viscosity
    # Of the pressure drop near flood.
    onset: float  # Fr_0: the Froude number at which half of the full lift acts
    ring_loading: float  # b: the extra friction of random packing at flood
    # Of the holdup.
    holdup_power: float  # p: the exponent on the liquid load
    holdup_viscosity: float  # q: the exponent on the liquid's viscosity
    holdup_tension: float  # s: the exponent on the surface tension
    holdup_rise: float  # b: the extra holdup at flood
    holdup_steepness: float  # n: how sharply the holdup rises toward flood


def _relative_viscosity(liquid_viscosity: Real, liquid_density: Real) -> Real:
    """Return the liquid's kinematic viscosity over that of water."""
    return liquid_viscosity / (liquid_density * _WATER_KINEMATIC_VISCOSITY)


def _viscosity_factor(liquid_viscosity: Real, liquid_density: Real) -> Real:
    """Return the factor V of the equations, which is 1 for water.

    It levels off for thin liquids, in whose films inertia counts for more than viscosity.
    """
    return (2 + _relative_viscosity(liquid_viscosity, liquid_density)) / 3


def _flood_line(
    liquid_viscosity: Real, liquid_density: Real, curve: LoadCurve, law: SharedConstants
) -> tuple[Real, Real]:
    """Return this liquid's Wallis line: the capacity factor with no liquid, m/s, and the slope."""
    # No thin liquid was measured at flood, so the generalized chart's exponent serves for those.
    thin_gain = np.clip(_relative_viscosity(liquid_viscosity, liquid_density), 0.15, 1) ** -0.05
    intercept = curve.capacity * (1 + curve.slope * REFERENCE_ROOT) ** 2 * thin_gain
    slope = curve.slope * _viscosity_factor(liquid_viscosity, liquid_density) ** law.slope_viscosity
    return intercept, slope


def flood_at_ratio(
    flow_parameter: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    curve: LoadCurve,
    law: SharedConstants,
) -> Real:
    """Return the vapor velocity at flood, m/s, for a given flow parameter."""
    intercept, slope = _flood_line(liquid_viscosity, liquid_density, curve, law)
    root = np.sqrt(flow_parameter + law.least_flow_parameter)
    capacity_factor = intercept / (1 + slope * root) ** 2
    return capacity_factor * np.sqrt(liquid_density / vapor_density - 1)


@method(
    "packed_flood",
    "load_curve",
    BEDS,
    source=_SOURCE,
    evidence=_EVIDENCE,
    evidence_kind="measured",
    ranges={
        "flow_parameter": (0.003, 2.0),
        "vapor_density": (0, _DENSEST_VAPOR),
        "liquid_viscosity": (0, 0.02),
    },
    at_ratio=flood_at_ratio,
)
def flood_velocity(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    curve: LoadCurve,
    law: SharedConstants,
) -> Real:
    """Return the flood velocity from a Wallis line that is corrected for the liquid's viscosity.

        C_V = C_0 S ((1 + m 0.1^0.5) / (1 + m V^q (F_LV + F_0)^0.5))^2

    `C_V` is the vapor's capacity factor at flood in m/s, and `F_LV` is the flow parameter. `C_0`
    and `m` belong to the packing: `C_0` is `C_V` for water at `F_LV = 0.1`, and `m` is the slope of
    the line. `N` is the liquid's kinematic viscosity over water's, and `V = (2 + N) / 3`. `S` is
    `N^-0.05` for liquids thinner than water, as in the generalized chart, and 1 for others. All
    packings share `q` and `F_0`. The small `F_0` flattens the flood line at low liquid loads. For
    water, the pressure drop at this flood is a little over 1000 Pa/m. The range of vapor density is
    a judgment, since no vapor above 1.3 kg/m3 was measured.

    >>> line = LoadCurve(1, 0.09186, 1.125, 1, 1, 1)  # through Billet's floods of Mellapak 250Y
    >>> round(flood_velocity(0.01, 1.204, 998.2, 1.002e-3, line, SharedConstants(*[0] * 12)), 2)
    2.56
    """
    intercept, slope = _flood_line(liquid_viscosity, liquid_density, curve, law)
    density_difference = liquid_density - vapor_density
    # With x = C_V^0.5 and C_L the liquid's capacity factor, the line is a quadratic in x:
    # (intercept^0.5 - x)^2 = m^2 C_L + m^2 F_0 x^2.
    liquid_term = slope**2 * liquid_velocity * np.sqrt(liquid_density / density_difference)
    leveling = slope**2 * law.least_flow_parameter
    remainder = np.maximum(intercept - liquid_term, 1e-6 * intercept)
    root = remainder / (np.sqrt(intercept) + np.sqrt(intercept - (1 - leveling) * remainder))
    return root**2 * np.sqrt(density_difference / vapor_density)


@method(
    "packed_pressure_drop",
    "load_curve",
    BEDS,
    source=_SOURCE,
    evidence=_EVIDENCE,
    evidence_kind="measured",
    ranges={
        "vapor_density": (0.03, _DENSEST_VAPOR),
        "liquid_velocity": (0, 75 / HOUR),
        "liquid_viscosity": (0, 0.02),
    },
)
def pressure_gradient(
    f_factor: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    vapor_viscosity: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    scaled_flood: Real,
    curve_area: Real,
    is_ring: Real,
    curve: LoadCurve,
    law: SharedConstants,
) -> Real:
    """Return the pressure gradient as friction plus the weight of the liquid that the gas holds up.

        dP = K F^2 (1 + r Re^-0.5) exp(w X^p) + rho_L g f^n Fr / (8 (Fr + Fr_0))
        Fr = u_L (a / g)^0.5,   X = 10 Fr V^q,   V = (2 + N) / 3

    `dP` is in Pa/m. `F` is the F-factor, `f` the fraction of flood at constant L/V, and `a` the
    specific area. `Re` is the vapor's mass flux over the product of `a` and its viscosity. `u_L`
    and `rho_L` are the liquid's velocity and density, and `N` is its kinematic viscosity over
    water's. `K`, `w` and `n` belong to the packing, and all packings share `r`, `p`, `q`, `Fr_0`
    and `b`. Random packing loads sooner, so its friction is also multiplied by `1 + b f^4`.

    >>> law, curve = SharedConstants(0, 1, 0, 0, 0, 0.01, *[0] * 6), LoadCurve(25, 0.1, 1, 1, 10, 1)
    >>> pressure_gradient(2, 0, 1.2, 1.8e-5, 998, 1e-3, 0, 250, 0, curve, law)  # a dry bed
    100.0
    """
    # This is r F / Re^0.5, in a form that is zero when there is no vapor.
    laminar = law.laminar * np.sqrt(
        curve_area * vapor_viscosity * f_factor / np.sqrt(vapor_density)
    )
    dry_gradient = curve.friction * f_factor * (f_factor + laminar)

    froude = liquid_velocity * np.sqrt(curve_area / G)
    viscosity_factor = _viscosity_factor(liquid_viscosity, liquid_density)
    liquid_load = 10 * froude * viscosity_factor**law.wetting_viscosity
    narrowing = curve.wetting * liquid_load**law.wetting_power
    # Far beyond the data, the exponential goes on as a straight line.
    wet_factor = np.exp(np.minimum(narrowing, 2)) * np.maximum(narrowing - 1, 1)
    early_loading = law.ring_loading * is_ring * np.square(scaled_flood**2)
    wet_factor = wet_factor * (1 + early_loading * froude / (froude + _NEARLY_DRY_FROUDE))

    full_lift = _LIFTED_SHARE * G * liquid_density * scaled_flood**curve.steepness
    return dry_gradient * wet_factor + full_lift * froude / (froude + law.onset)


@method(
    "packed_holdup",
    "load_curve",
    BEDS,
    source=_SOURCE,
    evidence=_EVIDENCE,
    evidence_kind="measured",
)
def holdup(
    liquid_velocity: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    surface_tension: Real,
    scaled_flood: Real,
    curve_area: Real,
    ring_holdup_or_nan: Real,
    curve: LoadCurve,
    law: SharedConstants,
) -> Real:
    """Return the liquid holdup from a power law that rises toward flood.

        h = k_h (10 Fr)^p N^q T^s (1 + b f^n),   Fr = u_L (a / g)^0.5

    `u_L` is the liquid's velocity, `a` the specific area, and `f` the fraction of flood at constant
    L/V. `N` is the liquid's kinematic viscosity and `T` its surface tension over its density, both
    relative to water's. `k_h` belongs to the packing, and all packings share `p`, `q`, `s`, `b` and
    `n`. For a random packing with a published `C_H`, Billet and Schultes' holdup replaces all but
    the last factor.

    >>> law = SharedConstants(*[0] * 7, 0.5, 0, 0, 0, 1)
    >>> # Seader and Henley, Example 6.12
    >>> round(holdup(0.01, 1000, 3e-3, 0.03, 0, 200, 0.547, LoadCurve(*[1] * 6), law), 3)
    0.072
    """
    if np.all(np.isnan(ring_holdup_or_nan)):
        froude = liquid_velocity * np.sqrt(curve_area / G)
        tension = surface_tension / liquid_density * (WATER_DENSITY / _WATER_SURFACE_TENSION)
        below_loading = (
            curve.holdup
            * (10 * froude) ** law.holdup_power
            * _relative_viscosity(liquid_viscosity, liquid_density) ** law.holdup_viscosity
            * tension**law.holdup_tension
        )
    else:
        below_loading = preloading_holdup(
            liquid_velocity, liquid_density, liquid_viscosity, curve_area, ring_holdup_or_nan
        )
    rise = 1 + law.holdup_rise * np.minimum(scaled_flood, 1) ** law.holdup_steepness
    return below_loading * rise
