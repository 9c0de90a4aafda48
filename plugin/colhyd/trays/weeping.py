"""Correlations for the weeping of sieve trays, in which liquid falls through the holes.

A method for the weep point returns the hole velocity below which weeping starts. A method for the
weep rate returns the volume flow of weeping liquid per hole area. Both are in m/s. The methods take
SI units, whatever the units in which their equations are written.
"""

import numpy as np

from colhyd.core.constants import FOOT, GPM, INCH, PSI, G
from colhyd.core.numerics import Real, ramp
from colhyd.methods import PERFORATED, method
from colhyd.trays.citations import SINNOTT_EXAMPLE, TREYBAL_BOOK, TREYBAL_EXAMPLE
from colhyd.trays.pressure_drop import liebson

# Lockett and Banik's weep rate applies below this pressure, and Hsieh and McNulty's above it.
HIGH_PRESSURE = 165 * PSI
# The density of a hydrocarbon vapor at that pressure, kg/m3.
_HIGH_PRESSURE_VAPOR_DENSITY = 25
# The two methods are blended between these multiples of that pressure or density.
_BLEND_START, _BLEND_END = 0.8, 1.25


# The weep point


@method(
    "weep_point",
    "fair",
    PERFORATED,
    source="Fair (1963), in the fit of Economopoulos (1978)",
    evidence=f"{SINNOTT_EXAMPLE}; the debutanizer of Paipa and Salazar (2013)",
    ranges={"liquid_depth": (0.5 * INCH, 5 * INCH), "hole_fraction": (0, 0.14)},
)
def fair(
    inlet_depth: Real,
    bubble_head: Real,
    liquid_density: Real,
    vapor_density: Real,
    hole_fraction: Real,
    hole_to_deck_ratio: Real,
) -> Real:
    """Return the hole velocity at the weep point by Fair's chart, at which these heads balance.

        h_d + h_sigma = 0.35 (h_w + h_ow + h_grad)^0.573

    `h_d` is the dry head by ``liebson``, and `h_sigma` is the head to form a bubble. `h_w` is the
    weir height, `h_ow` is the crest over it, and `h_grad` is the liquid gradient. All are in
    inches.

    >>> round(fair(0.072, 0.0049, 954, 0.72, 0.1, 1.0))  # Sinnott has 14 m/s
    14
    """
    min_dry_head = np.maximum(0.35 * INCH * (inlet_depth / INCH) ** 0.573 - bubble_head, 0)
    # The dry head goes with the square of the velocity, so its value at 1 m/s is enough.
    head_at_unit_velocity = liebson(
        vapor_density / liquid_density, hole_fraction, hole_to_deck_ratio
    )
    return np.sqrt(min_dry_head / head_at_unit_velocity)


@method(
    "weep_point",
    "treybal",
    PERFORATED,
    source=f"{TREYBAL_BOOK}, eq. 6.46",
    evidence=TREYBAL_EXAMPLE,
    ranges={"vapor_density": (0, 3.0)},
)
def treybal(
    vapor_viscosity: Real,
    surface_tension: Real,
    liquid_density: Real,
    vapor_density: Real,
    hole_diameter: Real,
    hole_fraction: Real,
    deck_thickness: Real,
    active_area: Real,
    flow_path_length: Real,
) -> Real:
    """Return the hole velocity `u` below which a tray weeps heavily, by Treybal.

        u mu_V / sigma = 0.0229 (mu_V^2 rho_L / (sigma rho_V^2 d))^0.379 (t / d)^0.293 N^m
        N = 2 A_active d / (3^0.5 p^3),   m = 2.8 / (Z / d)^0.724

    `mu_V` is the vapor's viscosity, `sigma` is the surface tension, and `rho_L` and `rho_V` are the
    densities. `d` is the hole diameter, `p` is the pitch, `t` is the deck thickness, and `Z` is the
    flow path length. All are in SI. Under pressure the result lies far below the other methods, so
    its range is limited to light vapors.

    >>> round(treybal(1.25e-5, 0.04, 961, 0.679, 0.0045, 0.1275, 0.002, 0.7892, 0.824), 1)
    8.7
    """
    # Holes on a triangular pitch open 0.907 (d / p)^2 of the deck.
    pitch = hole_diameter * np.sqrt(0.907 / hole_fraction)
    fluid_group = vapor_viscosity**2 * liquid_density / (surface_tension * vapor_density**2)
    fluid_term = (fluid_group / hole_diameter) ** 0.379
    hole_group = 2 * active_area * hole_diameter / (np.sqrt(3) * pitch**3)
    hole_exponent = 2.8 / (flow_path_length / hole_diameter) ** 0.724
    deck_term = (deck_thickness / hole_diameter) ** 0.293 * hole_group**hole_exponent
    return 0.0229 * surface_tension / vapor_viscosity * fluid_term * deck_term


@method(
    "weep_point",
    "eduljee",
    PERFORATED,
    source="Eduljee (1959), in Towler and Sinnott (2008), with a fit of their chart from open code",
    evidence=SINNOTT_EXAMPLE,
    ranges={"liquid_depth": (0.014, 0.11), "hole_diameter": (0.0025, 0.0127)},
)
def eduljee(inlet_depth: Real, hole_diameter: Real, vapor_density: Real) -> Real:
    """Return the hole velocity `u` at the weep point, by Eduljee.

        u = (K2 - 0.90 (25.4 - d)) / rho_V^0.5
        K2 = 23.434 + 1.6494 ln(h_w + h_ow)

    `u` is in m/s, and the vapor's density `rho_V` is in kg/m3. The hole diameter `d`, the weir
    height `h_w` and the crest `h_ow` are in mm. The equation leaves out the liquid's density, so it
    runs high for hydrocarbons.

    >>> round(eduljee(0.072, 0.005, 0.72), 1)  # Sinnott has 14.4 m/s
    14.3
    """
    k2 = 23.434 + 1.6494 * np.log(np.maximum(1e3 * inlet_depth, 1))
    return (k2 - 0.90 * (25.4 - 1e3 * hole_diameter)) / np.sqrt(vapor_density)


# The weep rate


@method(
    "weep_rate",
    "lockett_banik",
    PERFORATED,
    source="Lockett and Banik (1986), extended by Colwell and O'Bara (1989)",
    ranges={"pressure": (0, HIGH_PRESSURE)},
)
def lockett_banik(
    hole_velocity: Real, liquid_head: Real, liquid_density: Real, vapor_density: Real
) -> Real:
    """Return the weep rate `W` by Lockett and Banik.

        W = 29.45 / Fr^0.5 - 44.18    for Fr below 0.2
        W = 1.841 / Fr^1.533          for Fr of 0.2 or more
        Fr = u^2 rho_V / (g h_c (rho_L - rho_V))

    `W` is in gpm per ft2 of hole area. In the Froude number `Fr`, `u` is the hole velocity, `h_c`
    is the clear liquid height, and `rho_L` and `rho_V` are the densities.

    >>> round(lockett_banik(6.0, 0.04, 700, 3), 4)
    0.0052
    """
    froude = hole_velocity**2 * vapor_density / (G * liquid_head * (liquid_density - vapor_density))
    gpm_per_ft2 = np.where(froude < 0.2, 29.45 / np.sqrt(froude) - 44.18, 1.841 * froude**-1.533)
    return gpm_per_ft2 * (GPM / FOOT**2)


@method("weep_rate", "hsieh_mcnulty", PERFORATED, source="Hsieh and McNulty (1986); above 165 psia")
def hsieh_mcnulty(
    hole_velocity: Real,
    liquid_head: Real,
    liquid_density: Real,
    vapor_density: Real,
    hole_diameter: Real,
) -> Real:
    """Return the weep rate by Hsieh and McNulty, who treat it as counterflow in the holes.

        J_V^0.5 + 1.94 J_L^0.5 = 0.79
        J = u (rho / (g Z (rho_L - rho_V)))^0.5
        Z = h_c^1.5 / d^0.5

    `J` is the dimensionless flux of the vapor or the liquid, from the density `rho` of that phase
    and its velocity `u` on the hole area. `h_c` is the clear liquid height, and `d` is the hole
    diameter.

    >>> round(hsieh_mcnulty(6.0, 0.04, 700, 3, 0.0127), 4)
    0.0024
    """
    length = liquid_head * np.sqrt(liquid_head / hole_diameter)
    buoyancy = G * length * (liquid_density - vapor_density)
    vapor_flux = hole_velocity * np.sqrt(vapor_density / buoyancy)
    liquid_flux = (np.maximum(0.79 - np.sqrt(vapor_flux), 0) / 1.94) ** 2
    return liquid_flux * np.sqrt(buoyancy / liquid_density)


def pressure_weight(pressure: Real | None, vapor_density: Real) -> Real:
    """Return the weight of the high-pressure weep rate, which rises from 0 to 1 around 165 psia.

    If the pressure is not known, the vapor's density stands in for it.
    """
    if pressure is None:
        relative_pressure = vapor_density / _HIGH_PRESSURE_VAPOR_DENSITY
    else:
        relative_pressure = pressure / HIGH_PRESSURE
    if relative_pressure.max() > _BLEND_START:
        return ramp(relative_pressure, _BLEND_START, _BLEND_END)
    return 0.0


@method(
    "weep_rate",
    "blend",
    PERFORATED,
    source="Lockett and Banik (1986), and Hsieh and McNulty (1986) above 165 psia",
)
def blended_weep_rate(
    hole_velocity: Real,
    liquid_head: Real,
    liquid_density: Real,
    vapor_density: Real,
    hole_diameter: Real,
    pressure_share: Real,
) -> Real:
    """Return the weep rate by ``lockett_banik`` at low pressure, and ``hsieh_mcnulty`` at high.

    The result moves smoothly from the first to the second between 9 and 14 bar. If no pressure is
    given, it does so between vapor densities of 20 and 31 kg/m3.

    >>> round(blended_weep_rate(6.0, 0.04, 700, 3, 0.0127, 0.5), 4)
    0.0038
    """
    low_pressure_rate = lockett_banik(hole_velocity, liquid_head, liquid_density, vapor_density)
    if not np.any(pressure_share):
        return low_pressure_rate
    high_pressure_rate = hsieh_mcnulty(
        hole_velocity, liquid_head, liquid_density, vapor_density, hole_diameter
    )
    # With no vapor the low-pressure rate is infinite, so a weight of zero would not remove it.
    low_pressure_part = np.where(pressure_share < 1, (1 - pressure_share) * low_pressure_rate, 0.0)
    return low_pressure_part + pressure_share * np.nan_to_num(high_pressure_rate)
