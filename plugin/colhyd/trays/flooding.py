"""Correlations for jet flood, at which the vapor carries the liquid up to the tray above.

Each method returns the fraction of flood before the system factor is applied. It takes SI units,
whatever the units in which its equation is written. The vapor load V_load in these equations is
the vapor's volume flow times (rho_V / (rho_L - rho_V))^0.5. A vapor load over an area is a capacity
factor, or C-factor.
"""

import numpy as np

from colhyd.core.constants import CENTIPOISE, DYN_CM, FOOT, GPM, INCH, LB_FT3, PSI
from colhyd.core.numerics import Real
from colhyd.methods import CONSTANT_LIQUID, CONSTANT_LV, SIEVE, TRAYS, kernel, method
from colhyd.trays.citations import (
    ASPEN_RATINGS,
    FRI_FLOOD,
    GLITSCH_BULLETIN,
    GLITSCH_EXAMPLE,
    SINNOTT_EXAMPLE,
)

# The fit of Glitsch's chart is a third too low at this vapor density, and is zero at 10 lb/ft3.
GLITSCH_DENSITY_LIMIT = 6 * LB_FT3
_GLITSCH_RANGES = {"spacing": (12 * INCH, 48 * INCH), "vapor_density": (0, 3.5 * LB_FT3)}
_DENSE_VAPOR_RANGES = {"spacing": (12 * INCH, 48 * INCH), "vapor_density": (0, 6 * LB_FT3)}


# Glitsch's capacity factor


def _fitted_capacity(spacing: Real, vapor_density: Real, *, has_limit_line: bool) -> Real:
    """Return Economopoulos' fit of CAF0 in m/s, as :func:`glitsch_capacity` describes it."""
    inches = np.minimum(spacing / INCH, 48)
    density = vapor_density / LB_FT3
    vacuum_branch = inches**0.65 * np.cbrt(np.sqrt(density)) / 12
    main_branch = (
        0.3174
        + 0.04122 * np.maximum(inches - 12, 0) ** 0.483
        - 1e-6 * (245 + 661 * inches) * density
    )
    main_branch = main_branch * np.sqrt(np.minimum(inches / 12, 1))
    limit_line = 0.595 - 0.0596 * density if has_limit_line else 0.595
    return np.minimum(np.minimum(vacuum_branch, main_branch), limit_line) * FOOT


def _continued_capacity(
    spacing: Real, vapor_density: Real, *, fit_ends_at: float, has_limit_line: bool
) -> Real:
    """Return the fit of CAF0 in m/s, falling exponentially beyond the density ``fit_ends_at``."""
    fitted_density = np.minimum(vapor_density, fit_ends_at)
    capacity = _fitted_capacity(spacing, fitted_density, has_limit_line=has_limit_line)
    return capacity * np.exp((fitted_density - vapor_density) * (0.0417 / LB_FT3))


@kernel
def glitsch_capacity(spacing: Real, vapor_density: Real, limit_line: bool = True) -> Real:
    """Return Glitsch's flood capacity factor CAF0 in m/s, by the fit of Economopoulos (1978).

    With the spacing S in inches and the vapor's density rho in lb/ft3, CAF0 in ft/s is the least of

        S^0.65 rho^(1/6) / 12                                       (vacuum)
        0.3174 + 0.04122 (S - 12)^0.483 - 1e-6 rho (245 + 661 S)    (main branch)
        0.595 - 0.0596 rho                                          (limit line)

    Spacing beyond 48 in adds nothing. Below 12 in, the main branch falls with the root of the
    spacing. If ``limit_line`` is false, that line is level. The result is NaN above 6 lb/ft3.

    >>> round(glitsch_capacity(20 * INCH, 2.75 * LB_FT3) / FOOT, 3)  # the chart reads 0.395
    0.393
    """
    capacity = _fitted_capacity(spacing, vapor_density, has_limit_line=limit_line)
    return np.where(vapor_density <= GLITSCH_DENSITY_LIMIT, capacity, np.nan)


@kernel
def dense_glitsch_capacity(spacing: Real, vapor_density: Real) -> Real:
    """Return Glitsch's capacity factor CAF0 in m/s, at any vapor density.

    It is :func:`glitsch_capacity` up to 3.5 lb/ft3, where that fit ends. Beyond, it falls as
    exp(-0.0417 (rho - 3.5)), which is the slope of the fit's main branch at a spacing of 24 in.

    >>> round(dense_glitsch_capacity(24 * INCH, 6 * LB_FT3) / FOOT, 2)  # the chart reads 0.35
    0.35
    """
    return _continued_capacity(
        spacing, vapor_density, fit_ends_at=3.5 * LB_FT3, has_limit_line=True
    )


def aspen_capacity(spacing: Real, vapor_density: Real) -> Real:
    """Return CAF0 in m/s as Aspen takes it, which is the fit without its limit line.

    Beyond 10 lb/ft3 of vapor it falls exponentially, so that it stays above zero.
    """
    return _continued_capacity(
        spacing, vapor_density, fit_ends_at=10 * LB_FT3, has_limit_line=False
    )


@kernel
def aspen_dense_capacity(spacing: Real, vapor_density: Real) -> Real:
    """Return CAF0 in m/s as Aspen takes it, at any vapor density.

    It is :func:`aspen_capacity`, but at most 0.65 - 0.05 rho ft/s, with rho in lb/ft3. Beyond
    10 lb/ft3 that line falls exponentially at the same slope, so that it stays above zero.

    >>> round(aspen_dense_capacity(24 * INCH, 119.24), 4)  # Aspen's flood implies 0.0847
    0.0847
    """
    density = vapor_density / LB_FT3
    on_line = np.minimum(density, 10)
    limit_line = (0.65 - 0.05 * on_line) * np.exp((on_line - density) / 3) * FOOT
    return np.minimum(aspen_capacity(spacing, vapor_density), limit_line)


# Glitsch's flood equations


def _active_area_load(
    vapor_load: Real, liquid_volume_flow: Real, flow_path_length: Real, active_area: Real
) -> Real:
    """Return the C-factor of Glitsch's eq. 13 in m/s, which counts the liquid as extra vapor."""
    liquid_term = liquid_volume_flow * (flow_path_length / INCH / GPM / 13000 * FOOT**3)
    return (vapor_load + liquid_term) / active_area


def _tower_area_load(vapor_load: Real, tower_area: Real) -> Real:
    """Return the C-factor of Glitsch's eq. 14 in m/s, which is on 78 % of the tower's area."""
    return vapor_load / (0.78 * tower_area)


@method(
    "jet_flood",
    "glitsch",
    TRAYS,
    source=f"{GLITSCH_BULLETIN}, eqs. 13 and 14, with CAF0 in the fit of Economopoulos (1978)",
    evidence=f"{GLITSCH_EXAMPLE}; {FRI_FLOOD}",
    evidence_kind="measured",
    ranges=_GLITSCH_RANGES,
    basis=CONSTANT_LV,
)
def glitsch(
    vapor_load: Real,
    liquid_volume_flow: Real,
    flow_path_length: Real,
    active_area: Real,
    tower_area: Real,
    flood_capacity: Real,
) -> Real:
    """Return the fraction of jet flood `f` by Glitsch, which is the larger of two values.

        f = max((V_load + Q FPL / 13000) / (A_active CAF0), V_load / (0.78 A_tower CAF0))

    `V_load` is the vapor load in ft3/s, `Q` is the liquid flow in gpm, `FPL` is the flow path
    length in inches, and the areas are in ft2. `CAF0` is Glitsch's capacity factor in ft/s. In
    Economopoulos' fit of Glitsch's chart, it is the least of three values.

        CAF0 = S^0.65 rho_V^(1/6) / 12                                         vacuum branch
        CAF0 = 0.3174 + 0.04122 (S - 12)^0.483 - 1e-6 rho_V (245 + 661 S)      main branch
        CAF0 = 0.595 - 0.0596 rho_V                                            limit line

    `rho_V` is the vapor's density in lb/ft3. `S` is the tray spacing in inches, less any weir
    height above 15 % of the spacing, and at most 48. Below 12 in, the main branch falls with the
    square root of the spacing. The fit is low, and so safe, above 3.5 lb/ft3 of vapor. It gives no
    value above 6 lb/ft3.

    >>> round(glitsch(8.86 * FOOT**3, 1100 * GPM, 32.5 * INCH, 42.94 * FOOT**2, 63.62 * FOOT**2,
    ...     0.395 * FOOT), 3)  # the bulletin has 0.686
    0.684
    """
    load = _active_area_load(vapor_load, liquid_volume_flow, flow_path_length, active_area)
    return np.maximum(load, _tower_area_load(vapor_load, tower_area)) / flood_capacity


@method(
    "jet_flood",
    "glitsch_dense",
    TRAYS,
    source=f"{GLITSCH_BULLETIN}, eqs. 13 and 14, with CAF0 continued to dense vapor by colhyd",
    evidence=f"{GLITSCH_EXAMPLE}; {FRI_FLOOD}",
    evidence_kind="measured",
    ranges=_DENSE_VAPOR_RANGES,
    basis=CONSTANT_LV,
)
def glitsch_dense(
    vapor_load: Real,
    liquid_volume_flow: Real,
    flow_path_length: Real,
    active_area: Real,
    tower_area: Real,
    continued_capacity: Real,
) -> Real:
    """Return the fraction of jet flood by Glitsch, at any vapor density.

    It is the same as ``glitsch`` up to a vapor density `rho_V` of 3.5 lb/ft3. Beyond that, the
    capacity factor `CAF0` falls from its value `C` at that density.

        CAF0 = C exp(-0.0417 (rho_V - 3.5))

    This meets Glitsch's chart at 6 lb/ft3. At such densities a tray usually reaches the system
    limit first.

    >>> round(glitsch_dense(0.08, 0, 1.0, 1.0, 1.4, 0.1), 3)
    0.8
    """
    load = _active_area_load(vapor_load, liquid_volume_flow, flow_path_length, active_area)
    return np.maximum(load, _tower_area_load(vapor_load, tower_area)) / continued_capacity


@method(
    "jet_flood",
    "glitsch_13_dense",
    TRAYS,
    source=f"{GLITSCH_BULLETIN}, eq. 13, with CAF0 continued to dense vapor by colhyd",
    evidence="HYSYS ratings",
    evidence_kind="simulator",
    ranges=_DENSE_VAPOR_RANGES,
    basis=CONSTANT_LV,
)
def glitsch_13_dense(
    vapor_load: Real,
    liquid_volume_flow: Real,
    flow_path_length: Real,
    active_area: Real,
    continued_capacity: Real,
) -> Real:
    """Return the fraction of jet flood by Glitsch's eq. 13 alone, at any vapor density.

    It is the equation of ``glitsch_13``, with the capacity factor `CAF0` of ``glitsch_dense``.

    >>> round(glitsch_13_dense(0.08, 0, 1.0, 1.0, 0.1), 3)
    0.8
    """
    load = _active_area_load(vapor_load, liquid_volume_flow, flow_path_length, active_area)
    return load / continued_capacity


@method(
    "jet_flood",
    "glitsch_13",
    TRAYS,
    source=f"{GLITSCH_BULLETIN}, eq. 13",
    evidence="HYSYS and Aspen Plus ratings",
    evidence_kind="simulator",
    ranges=_GLITSCH_RANGES,
    basis=CONSTANT_LV,
)
def glitsch_13(
    vapor_load: Real,
    liquid_volume_flow: Real,
    flow_path_length: Real,
    active_area: Real,
    flood_capacity: Real,
) -> Real:
    """Return the fraction of jet flood `f` by Glitsch's eq. 13 alone, as simulators use it.

        f = (V_load + Q FPL / 13000) / (A_active CAF0)

    `V_load` is the vapor load in ft3/s, `Q` is the liquid flow in gpm, and `FPL` is the flow path
    length in inches. `A_active` is in ft2, and `CAF0` is the capacity factor of ``glitsch`` in
    ft/s. HYSYS and Aspen Plus both use this equation.

    >>> round(glitsch_13(0.08, 0, 1.0, 1.0, 0.1), 3)
    0.8
    """
    load = _active_area_load(vapor_load, liquid_volume_flow, flow_path_length, active_area)
    return load / flood_capacity


@method(
    "jet_flood",
    "aspen",
    TRAYS,
    source=f"{GLITSCH_BULLETIN}, eq. 13",
    evidence=f"{ASPEN_RATINGS}, all at 24 in spacing",
    evidence_kind="simulator",
    ranges={"spacing": (12 * INCH, 48 * INCH), "vapor_density": (0, 3.7 * LB_FT3)},
    basis=CONSTANT_LV,
)
def aspen(
    vapor_load: Real,
    liquid_volume_flow: Real,
    flow_path_length: Real,
    active_area: Real,
    dense_flood_capacity: Real,
) -> Real:
    """Return the fraction of jet flood as Aspen's Column Analysis computes it.

    It is the equation of ``glitsch_13``, but the fit of the capacity factor `CAF0` has no limit
    line for dense vapor. That line takes over near 3.2 lb/ft3, where Aspen's results keep following
    the main branch of the fit.

    >>> round(aspen(0.08, 0, 1.0, 1.0, 0.1), 3)
    0.8
    """
    load = _active_area_load(vapor_load, liquid_volume_flow, flow_path_length, active_area)
    return load / dense_flood_capacity


@method(
    "jet_flood",
    "aspen_dense",
    TRAYS,
    source=f"{GLITSCH_BULLETIN}, eq. 13, with a limit line inferred from one Aspen Plus rating",
    evidence=f"{ASPEN_RATINGS}, all at 24 in spacing",
    evidence_kind="simulator",
    ranges={"spacing": (12 * INCH, 48 * INCH), "vapor_density": (0, 7.5 * LB_FT3)},
    basis=CONSTANT_LV,
)
def aspen_dense(
    vapor_load: Real,
    liquid_volume_flow: Real,
    flow_path_length: Real,
    active_area: Real,
    limited_flood_capacity: Real,
) -> Real:
    """Return the fraction of jet flood as Aspen's Column Analysis computes it, in any vapor.

    It is the method ``aspen``, with a limit line on the capacity factor in very dense vapor.

        CAF0 <= 0.65 - 0.05 rho_V

    `CAF0` is in ft/s, and the vapor's density `rho_V` is in lb/ft3. The line is fitted to the 85
    trays of one column, from 6.1 to 7.4 lb/ft3. At a spacing of 24 in it takes over at 5.8 lb/ft3.

    >>> round(aspen_dense(0.08, 0, 1.0, 1.0, 0.1), 3)
    0.8
    """
    load = _active_area_load(vapor_load, liquid_volume_flow, flow_path_length, active_area)
    return load / limited_flood_capacity


# Correlations on the net area


@method(
    "jet_flood",
    "fair",
    TRAYS,
    source="Fair (1961), in the fit of Lygeros and Magoulas (1986)",
    evidence=f"Example 14-9 of Perry (2008); {SINNOTT_EXAMPLE}",
    ranges={
        "flow_parameter": (0.01, 1.0),
        "spacing": (0.15, 0.915),
        "hole_diameter": (0, 0.5 * INCH),
        "hole_fraction": (0.06, np.inf),
        "weir_fraction": (0, 0.15),
    },
    # It reads 135 % where FRI's tray floods, at a flow parameter of 0.086 and 13.5 mN/m.
    trusted={"flow_parameter": (0, 0.07), "surface_tension": (0.015, np.inf)},
    basis=CONSTANT_LV,
)
def fair(
    vapor_load: Real,
    flow_parameter: Real,
    surface_tension: Real,
    net_area: Real,
    spacing: Real,
    perforated_fraction: Real,
) -> Real:
    """Return the fraction of jet flood `f` by Fair's chart.

        f = V_load / (A_net C_SB (sigma / 20)^0.2 F_HA)
        C_SB = 0.0105 + 8.127e-4 S^0.755 exp(-1.463 F_LV^0.842)
        F_HA = min(1, 5 A_hole / A_active + 0.5)

    `V_load` is the vapor load in m3/s, and `C_SB` is the C-factor at flood in m/s on the net area
    `A_net`. `S` is the tray spacing in mm, `F_LV` is the flow parameter, and `sigma` is the surface
    tension in mN/m. `F_HA` derates a sieve tray whose holes are under 10 % of its active area.

    >>> round(fair(0.0756 * 4.66, 0.0206, 0.025, 4.66, 0.5, 0.14), 2)  # Perry's has 0.76
    0.77
    """
    millimeters = spacing * 1e3
    capacity = 0.0105 + 8.127e-4 * millimeters**0.755 * np.exp(-1.463 * flow_parameter**0.842)
    tension_factor = (surface_tension / (20 * DYN_CM)) ** 0.2
    hole_area_factor = np.minimum(5 * perforated_fraction + 0.5, 1)
    return vapor_load / (net_area * capacity * tension_factor * hole_area_factor)


@kernel
def transition_height(
    weir_load: Real, liquid_density: Real, hole_diameter: Real, hole_fraction: Real
) -> Real:
    """Return the height of clear liquid below which froth turns to spray on a sieve tray, in m.

        h_water = 0.29 A_f^-0.791 d^0.833 / (1 + 0.0036 Q_L^-0.59 A_f^-1.79)
        h_ct = h_water (62.2 / rho_L)^(0.5 (1 - n)), with n = 0.0231 d / A_f

    The first equation is Jeronimo and Sawistowski's, and the second is Kister and Haas's. The
    heights and the hole diameter d are in inches. A_f is the hole area over the active area, Q_L is
    the weir load in gpm/in, and rho_L is in lb/ft3. The arguments are in SI.

    >>> round(transition_height(6.45 * GPM / INCH, 62.2 * LB_FT3, 0.5 * INCH, 0.1) / INCH, 3)
    0.937
    """
    hole_inches = hole_diameter / INCH
    weir_load_term = 0.0036 * hole_fraction**-1.79 * (weir_load * (INCH / GPM)) ** -0.59
    height_for_water = 0.29 * hole_fraction**-0.791 * hole_inches**0.833 / (1 + weir_load_term)
    exponent = 0.5 * (1 - 0.0231 * hole_inches / hole_fraction)
    return height_for_water * (62.2 * LB_FT3 / liquid_density) ** exponent * INCH


@method(
    "jet_flood",
    "kister_haas",
    SIEVE,
    source="Kister and Haas (1990), with the transition of Jeronimo and Sawistowski (1973)",
    evidence="The transition height in section 6.5 of Kister (1992)",
    ranges={
        "pressure": (1.5 * PSI, 500 * PSI),
        "vapor_velocity": (1.5 * FOOT, 13 * FOOT),
        "weir_load": (0.5 * GPM / INCH, 12 * GPM / INCH),
        "vapor_density": (0.03 * LB_FT3, 10 * LB_FT3),
        "liquid_density": (20 * LB_FT3, 75 * LB_FT3),
        "surface_tension": (5 * DYN_CM, 80 * DYN_CM),
        "liquid_viscosity": (0.05 * CENTIPOISE, 2 * CENTIPOISE),
        "spacing": (14 * INCH, 36 * INCH),
    },
    basis=CONSTANT_LIQUID,
)
def kister_haas(
    vapor_load: Real,
    vapor_density: Real,
    liquid_density: Real,
    surface_tension: Real,
    spray_height: Real,
    net_area: Real,
    spacing: Real,
    hole_diameter: Real,
) -> Real:
    """Return the fraction of jet flood by Kister and Haas, at constant liquid flow.

        C_SB = 0.144 (d^2 sigma / rho_L)^0.125 (rho_V / rho_L)^0.1 (S / h_ct)^0.5
        h_ct = h_water (62.2 / rho_L)^(0.5 (1 - n)),   n = 0.0231 d / A_f
        h_water = 0.29 A_f^-0.791 d^0.833 / (1 + 0.0036 Q_L^-0.59 A_f^-1.79)

    `C_SB` is the C-factor at flood in ft/s on the net area. `d` is the hole diameter, `S` is the
    tray spacing, and `h_ct` is the clear liquid height at which froth turns to spray, all in
    inches. `h_water` is that height for water, by Jeronimo and Sawistowski. `A_f` is the hole area
    over the active area, and `Q_L` is the weir load in gpm/in. The surface tension `sigma` is in
    dyn/cm, and the densities are in lb/ft3.

    >>> round(kister_haas(0.08, 1.03, 692, 0.0184, 0.0215, 0.991, 0.61, 0.0127), 2)
    0.88
    """
    drop_group = (hole_diameter / INCH) ** 2 * (LB_FT3 / DYN_CM) * surface_tension / liquid_density
    # Three square roots are faster than the power 0.125.
    drop_term = np.sqrt(np.sqrt(np.sqrt(drop_group)))
    capacity = 0.144 * FOOT * drop_term * (vapor_density / liquid_density) ** 0.1
    return vapor_load / (net_area * capacity * np.sqrt(spacing / spray_height))


@method(
    "jet_flood",
    "smith",
    TRAYS,
    source="Smith, Dresser and Ohlswager (1963), in a polynomial fit from open code",
    ranges={"flow_parameter": (0.01, 1.0), "settling_height": (0.05, 0.6)},
    basis=CONSTANT_LV,
)
def smith(vapor_load: Real, flow_parameter: Real, settling_height: Real, net_area: Real) -> Real:
    """Return the fraction of jet flood by the chart of Smith, Dresser and Ohlswager.

        ln(C) = a + b ln(F_LV) + c ln(F_LV)^2
        a = -4.531 + 1.6562 H + 5.5496 H^2 - 6.4695 H^3
        b = -0.474675 + 0.079 H - 1.39 H^2 + 1.3212 H^3
        c = -0.07291 + 0.088307 H - 0.49123 H^2 + 0.43196 H^3

    `C` is the C-factor at flood in m/s on the net area, and `F_LV` is the flow parameter. `H` is
    the settling height in m, which is the tray spacing less the depth of the liquid. It is taken as
    at most 0.6 m. There is no correction for surface tension.

    >>> round(smith(0.08, 0.1, 0.4, 1.0), 2)
    1.0
    """
    height = np.clip(settling_height, 0, 0.6)
    x = np.log(np.maximum(flow_parameter, 0.01))
    a = np.polyval([-6.4695, 5.5496, 1.6562, -4.531], height)
    b = np.polyval([1.3212, -1.39, 0.079, -0.474675], height)
    c = np.polyval([0.43196, -0.49123, 0.088307, -0.07291], height)
    return vapor_load / (net_area * np.exp(a + b * x + c * x**2))


@method(
    "jet_flood",
    "glitsch_or_fair",
    TRAYS,
    source=f"{GLITSCH_BULLETIN}, and Fair (1961) in dense vapor",
    evidence=f"{GLITSCH_EXAMPLE}; Example 14-9 of Perry (2008); {SINNOTT_EXAMPLE}",
    ranges=_GLITSCH_RANGES,
    basis=CONSTANT_LV,
)
def glitsch_or_fair(glitsch_flood: Real, fair_flood: Real) -> Real:
    """Return the fraction of jet flood by ``glitsch``, or by ``fair`` where the first has no value.

    The change is at a vapor density of 6 lb/ft3, and the result jumps there. The method is kept for
    the saved calibrations that were made with it.

    >>> glitsch_or_fair(np.nan, 0.7)
    0.7
    """
    return np.where(np.isnan(glitsch_flood), fair_flood, glitsch_flood)
