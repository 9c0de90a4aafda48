"""Older correlations for the flood and the capacity of a bed, kept for comparison.

No preset uses them, and most are reported as unverified. Each takes SI units, and returns the
superficial vapor velocity at its limit in m/s, for a given liquid velocity. In the equations, log
is to base 10.
"""

import numpy as np

from colhyd.core.constants import (
    CENTIPOISE,
    FOOT,
    INCH,
    LB_FT3,
    POUND,
    WATER_DENSITY,
    WATER_VISCOSITY,
    G,
)
from colhyd.core.numerics import Real, find_root
from colhyd.methods import BEDS, method
from colhyd.packing.flooding import KISTER_GILL_RANGE, robbins_velocity
from colhyd.packing.pressure_drop import RANDOM, sherwood_group

# Kuzniewska-Lach's reference fluids.
_AIR_DENSITY = 1.2  # kg/m3
_AIR_VISCOSITY = 1.8e-5  # Pa s
_WATER_SURFACE_TENSION = 0.0728  # N/m


def _flood_on_chart(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    *,
    line: tuple[float, float, float],
    factor: Real,
) -> Real:
    """Return the vapor velocity, m/s, on the flood line of a chart like Sherwood's.

    ``line`` holds b2, b1 and b0 of log Y = b2 t^2 + b1 t + b0, where t is the logarithm of the flow
    parameter. The ordinate Y is ``factor`` times Sherwood's group times the velocity squared. The
    result is 0 where the liquid alone floods the bed.
    """
    b2, b1, b0 = line
    log_group = np.log10(factor * sherwood_group(vapor_density, liquid_density, liquid_viscosity))
    # The velocity is this liquid term over the flow parameter, which leaves a quadratic in t.
    log_liquid = np.log10(liquid_velocity * np.sqrt(liquid_density / vapor_density))
    discriminant = (b1 + 2) ** 2 - 4 * b2 * (b0 - log_group - 2 * log_liquid)
    # Left of the parabola's peak, less liquid must not lower the limit.
    t = np.maximum((np.sqrt(discriminant) - b1 - 2) / (2 * b2), -b1 / (2 * b2))
    return np.where(discriminant < 0, 0.0, 10 ** (((b2 * t + b1) * t + b0 - log_group) / 2))


@method(
    "packed_flood",
    "sherwood",
    RANDOM,
    source="Sherwood, Shipley and Holloway (1938)",
    ranges={"flow_parameter": (0.01, 10.0)},
)
def sherwood(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
) -> Real:
    """Return the flood velocity from Sherwood's chart.

        log10(Y) = -0.2866 t^2 - 1.0997 t - 1.6784
        Y = u_V^2 (a / eps^3) mu_L^0.2 rho_V / (g rho_L)

    `t` is the base-10 logarithm of the flow parameter, and `u_V` is the vapor's velocity at flood.
    `a` is the specific area and `eps` the void fraction. `rho_V` and `rho_L` are the densities of
    vapor and liquid. All are in SI units, except that the liquid's viscosity `mu_L` is in cP.

    >>> round(sherwood(0.005, 1.2, 998.2, 1.002e-3, 221, 0.943), 2)
    2.29
    """
    fluids = liquid_velocity, vapor_density, liquid_density, liquid_viscosity
    factor = specific_area / void_fraction**3
    return _flood_on_chart(*fluids, line=(-0.2866, -1.0997, -1.6784), factor=factor)


@method(
    "packed_flood",
    "lobo",
    RANDOM,
    source="Lobo et al. (1945)",
    ranges={"flow_parameter": (0.01, 8.0)},
)
def lobo(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
) -> Real:
    """Return the flood velocity from Lobo's chart, which uses a measured packing factor.

        log10(Y) = -0.252 t^2 - 1.041 t - 1.732
        Y = u_V^2 F_p mu_L^0.2 rho_V / (g rho_L)

    `t` is the base-10 logarithm of the flow parameter, and `u_V` is the vapor's velocity at flood.
    `F_p` is the packing factor. `rho_V` and `rho_L` are the densities of vapor and liquid. All are
    in SI units, except that the liquid's viscosity `mu_L` is in cP.

    >>> round(lobo(0.005, 1.2, 998.2, 1.002e-3, 56 / FOOT), 2)
    2.58
    """
    fluids = liquid_velocity, vapor_density, liquid_density, liquid_viscosity
    return _flood_on_chart(*fluids, line=(-0.252, -1.041, -1.732), factor=packing_factor)


@method(
    "packed_flood",
    "leva_1954",
    RANDOM,
    source="Leva (1954)",
    ranges={"flow_parameter": (0.03, 6.0)},
)
def leva_1954(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
) -> Real:
    """Return the flood velocity from Leva's chart of 1954.

        log10(Y) = -0.27 t^2 - 1.076 t - 1.705
        Y = u_V^2 F_p (rho_water / rho_L)^2 mu_L^0.2 rho_V / (g rho_L)

    `t` is the base-10 logarithm of the flow parameter, and `u_V` is the vapor's velocity at flood.
    `F_p` is the packing factor. `rho_V` and `rho_L` are the densities of vapor and liquid. All are
    in SI units, except that the liquid's viscosity `mu_L` is in cP.

    >>> round(leva_1954(0.005, 1.2, 998.2, 1.002e-3, 56 / FOOT), 2)
    2.74
    """
    fluids = liquid_velocity, vapor_density, liquid_density, liquid_viscosity
    factor = packing_factor * (WATER_DENSITY / liquid_density) ** 2
    return _flood_on_chart(*fluids, line=(-0.27, -1.076, -1.705), factor=factor)


@method(
    "packed_flood",
    "eckert",
    RANDOM,
    source="Eckert (1970), in the fit of De la Hoz (2003)",
    evidence="The butane splitter of De la Hoz (2003)",
    ranges={"flow_parameter": (0.04, 6.0)},
)
def eckert(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
) -> Real:
    """Return the flood velocity from Eckert's chart, as De la Hoz fitted it.

        log10(Y) = -0.289 t^2 - 1.081 t - 1.682
        Y = u_V^2 F_p (rho_water / rho_L) mu_L^0.2 rho_V / (g rho_L)

    `t` is the base-10 logarithm of the flow parameter, and `u_V` is the vapor's velocity at flood.
    `F_p` is the packing factor. `rho_V` and `rho_L` are the densities of vapor and liquid. All are
    in SI units, except that the liquid's viscosity `mu_L` is in cP.

    >>> round(eckert(0.005, 1.2, 998.2, 1.002e-3, 56 / FOOT), 2)
    2.74
    """
    fluids = liquid_velocity, vapor_density, liquid_density, liquid_viscosity
    factor = packing_factor * WATER_DENSITY / liquid_density
    return _flood_on_chart(*fluids, line=(-0.289, -1.081, -1.682), factor=factor)


@method(
    "packed_flood",
    "kessler_wankat",
    RANDOM,
    source="Eckert (1970), in the fit of Kessler and Wankat (1988)",
    ranges={"flow_parameter": (0.04, 6.0)},
)
def kessler_wankat(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
) -> Real:
    """Return the flood velocity from Eckert's chart, as Kessler and Wankat fitted it.

        log10(Y) = -0.29655 t^2 - 1.085 t - 1.6678
        Y = u_V^2 F_p (rho_water / rho_L) mu_L^0.2 rho_V / (g rho_L)

    `t` is the base-10 logarithm of the flow parameter, and `u_V` is the vapor's velocity at flood.
    `F_p` is the packing factor. `rho_V` and `rho_L` are the densities of vapor and liquid. All are
    in SI units, except that the liquid's viscosity `mu_L` is in cP.

    >>> round(kessler_wankat(0.005, 1.2, 998.2, 1.002e-3, 56 / FOOT), 2)
    2.76
    """
    fluids = liquid_velocity, vapor_density, liquid_density, liquid_viscosity
    factor = packing_factor * WATER_DENSITY / liquid_density
    return _flood_on_chart(*fluids, line=(-0.29655, -1.085, -1.6678), factor=factor)


@method(
    "packed_flood",
    "leva_1992",
    RANDOM,
    source="Leva (1992)",
    ranges={
        "flow_parameter": (0.01, 10.0),
        "liquid_density": (700.0, 1400.0),
        "liquid_viscosity": (2e-4, 0.02),
    },
)
def leva_1992(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
    nominal_size: Real,
) -> Real:
    """Return the flood velocity from Leva's chart of 1992.

        log10(Y) = -0.290 t^2 - 1.075 t - 1.636
        Y = 0.016 rho_V u_V^2 F_p f_rho f_mu / 32.174
        f_rho = 1.5052 ln(rho_water / rho_L) + 1.1883
        log10(f_mu) = 0.0591 x^3 + 0.0226 x^2 + 0.1701 x - 0.0135    for packing up to 1 in
        log10(f_mu) = 0.1839 x - 0.011                               for larger packing

    `t` is the base-10 logarithm of the flow parameter, and `x` is that of the liquid's viscosity in
    cP. `u_V` is the vapor's velocity at flood, and `F_p` the packing factor. `rho_V` and `rho_L`
    are the densities of vapor and liquid. All are in lb, ft and seconds.

    >>> round(leva_1992(0.005, 1.2, 998.2, 1.002e-3, 56 / FOOT, INCH), 2)
    2.65
    """
    log_viscosity = np.log10(liquid_viscosity / CENTIPOISE)
    for_small_packing = np.polyval([0.0591, 0.0226, 0.1701, -0.0135], log_viscosity)
    for_large_packing = 0.1839 * log_viscosity - 0.011
    f_mu = 10 ** np.where(nominal_size > 1.001 * INCH, for_large_packing, for_small_packing)
    f_rho = 1.5052 * np.log(WATER_DENSITY / liquid_density) + 1.1883
    ordinate = 0.016 * vapor_density / LB_FT3 * packing_factor * f_rho * f_mu / G
    # Leva's ordinate replaces Sherwood's group, so the factor divides that group out.
    factor = ordinate / sherwood_group(vapor_density, liquid_density, liquid_viscosity)
    fluids = liquid_velocity, vapor_density, liquid_density, liquid_viscosity
    return _flood_on_chart(*fluids, line=(-0.290, -1.075, -1.636), factor=factor)


@method(
    "packed_flood",
    "sawistowski",
    RANDOM,
    source="Sawistowski (1957)",
    ranges={"flow_parameter": (0.02, 3.0)},
)
def sawistowski(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
) -> Real:
    """Return the flood velocity from Sawistowski's equation for Sherwood's chart.

        u_V^2 (a / eps^3) (rho_V / (g rho_L)) (mu_L / mu_water)^0.2 = exp(-4 F_LV^0.25)

    `u_V` is the vapor's velocity at flood, and `F_LV` the flow parameter. `a` is the specific area
    and `eps` the void fraction. `rho` is density and `mu` is viscosity, of the vapor (V) and the
    liquid (L).

    >>> round(sawistowski(0.005, 1.2, 998.2, 1.002e-3, 221, 0.943), 2)
    1.96
    """
    relative_viscosity = liquid_viscosity * CENTIPOISE / WATER_VISCOSITY
    group = sherwood_group(vapor_density, liquid_density, relative_viscosity)
    dry_flood = 1 / np.sqrt(group * specific_area / void_fraction**3)
    liquid_term = (liquid_velocity * np.sqrt(liquid_density / vapor_density) / dry_flood) ** 0.25
    # The unknown s is the fourth root of the flow parameter at flood.
    root = find_root(lambda s: s * np.exp(-s / 2) - liquid_term, 0.0, 2.0)
    return np.nan_to_num(dry_flood * np.exp(-2 * root))


@method("packed_flood", "zenz_eckert", RANDOM, source="Zenz and Eckert (1961)")
def zenz_eckert(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
) -> Real:
    """Return the flood velocity from Zenz and Eckert's equation.

        14.55 (u_V k (rho_V / rho_L)^0.5)^(1/3) + 10.43 (u_L k)^0.5 = 18.9
        k^2 = mu_L^0.2 a / eps^3

    `u` is the superficial velocity and `rho` the density, of the vapor (V) and the liquid (L). `a`
    is the specific area and `eps` the void fraction. All are in SI units, except that the liquid's
    viscosity `mu_L` is in cP.

    >>> round(zenz_eckert(0.005, 1.2, 998.2, 1.002e-3, 221, 0.943), 2)
    2.33
    """
    k = np.sqrt((liquid_viscosity / CENTIPOISE) ** 0.2 * specific_area / void_fraction**3)
    vapor_term = np.maximum(18.9 - 10.43 * np.sqrt(liquid_velocity * k), 0)
    return (vapor_term / 14.55) ** 3 / k * np.sqrt(liquid_density / vapor_density)


def _takahashi_velocity(
    liquid_velocity: Real,
    density_ratio: Real,
    liquid_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
    *,
    intercept: float,
) -> Real:
    """Return the vapor velocity, m/s, at which the left side of Takahashi's line is ``intercept``.

    ``density_ratio`` is the density of the liquid over that of the vapor.
    """
    k = np.sqrt(liquid_viscosity**0.2 * specific_area / (G * void_fraction**3))
    vapor_term = np.maximum(intercept - np.sqrt(liquid_velocity * k), 0)
    return vapor_term**2 / k * np.sqrt(density_ratio)


@method(
    "packed_flood",
    "takahashi",
    RANDOM,
    source="Takahashi et al. (1974)",
)
def takahashi(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
) -> Real:
    """Return the flood velocity from Takahashi's line.

        (u_V k (rho_V / rho_L)^0.5)^0.5 + (u_L k)^0.5 = 0.552
        k^2 = mu_L^0.2 a / (g eps^3)

    `u` is the superficial velocity and `rho` the density, of the vapor (V) and the liquid (L).
    `mu_L` is the liquid's viscosity, `a` is the specific area and `eps` the void fraction. All are
    in SI units.

    >>> round(takahashi(0.005, 1.2, 998.2, 1.002e-3, 221, 0.943), 2)
    2.13
    """
    ratio = liquid_density / vapor_density
    return _takahashi_velocity(
        liquid_velocity, ratio, liquid_viscosity, specific_area, void_fraction, intercept=0.552
    )


@method(
    "packed_flood",
    "miyahara",
    RANDOM,
    source="Miyahara et al. (1992)",
)
def miyahara(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
) -> Real:
    """Return the flood velocity from Miyahara's line, for packings of high void fraction.

        (u_V k (rho_V / rho_L)^0.5)^0.5 + (u_L k)^0.5 = 0.629
        k^2 = mu_L^0.2 a / (g eps^3)

    `u` is the superficial velocity and `rho` the density, of the vapor (V) and the liquid (L).
    `mu_L` is the liquid's viscosity, `a` is the specific area and `eps` the void fraction. All are
    in SI units.

    >>> round(miyahara(0.005, 1.2, 998.2, 1.002e-3, 221, 0.943), 2)
    2.94
    """
    ratio = liquid_density / vapor_density
    return _takahashi_velocity(
        liquid_velocity, ratio, liquid_viscosity, specific_area, void_fraction, intercept=0.629
    )


@method(
    "loading",
    "miyahara",
    RANDOM,
    source="Miyahara et al. (1992)",
    companions={"packed_flood": "miyahara"},
)
def miyahara_loading(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
) -> Real:
    """Return the vapor velocity at the loading point, from Miyahara's line.

        (u_V k (rho_V / rho_L)^0.5)^0.5 + (u_L k)^0.5 = 0.547
        k^2 = mu_L^0.2 a / (g eps^3)

    `u` is the superficial velocity and `rho` the density, of the vapor (V) and the liquid (L).
    `mu_L` is the liquid's viscosity, `a` is the specific area and `eps` the void fraction. All are
    in SI units. Use it only with Miyahara's flood.

    >>> round(miyahara_loading(0.005, 1.2, 998.2, 1.002e-3, 221, 0.943), 2)
    2.08
    """
    ratio = liquid_density / vapor_density
    return _takahashi_velocity(
        liquid_velocity, ratio, liquid_viscosity, specific_area, void_fraction, intercept=0.547
    )


@method(
    "packed_flood",
    "elgin_weiss",
    RANDOM,
    source="Elgin and Weiss (1939); air and water only",
    ranges={"vapor_density": (1.0, 1.4), "liquid_density": (950.0, 1050.0)},
)
def elgin_weiss(liquid_velocity: Real, specific_area: Real, void_fraction: Real) -> Real:
    """Return the flood velocity of air against water, from Elgin and Weiss's chart.

        log10(a u_L^2 / (g eps)) = 0.338 t^4 - 0.591 t^3 - 0.782 t^2 - 0.583 t - 0.898
        t = log10((u_V / u_L)^0.5)

    `u_V` and `u_L` are the superficial velocities of air and water. `a` is the specific area and
    `eps` the void fraction. The static holdup is taken as zero. It gives no value unless
    `(u_V / u_L)^0.5` is from 0.4 to 40.

    >>> round(elgin_weiss(0.005, 221, 0.943), 2)
    1.71
    """
    ordinate = np.log10(specific_area * liquid_velocity**2 / (G * void_fraction))
    curve = [0.338, -0.591, -0.782, -0.583, -0.898]
    t = find_root(lambda t: np.polyval(curve, t) - ordinate, np.log10(0.4), np.log10(40))
    return liquid_velocity * 10 ** (2 * t)


@method("packed_flood", "bertetti", RANDOM, source="Bertetti (1942)")
def bertetti(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
) -> Real:
    """Return the flood velocity from Bertetti's equation.

        4.85 mu_L^0.04 (rho_V / rho_L)^0.33 u_V^0.67 + 4.1 mu_L^0.1 u_L^0.67 = 6.4 eps / a^0.33

    `u` is the superficial velocity and `rho` the density, of the vapor (V) and the liquid (L).
    `mu_L` is the liquid's viscosity, `a` is the specific area and `eps` the void fraction. All are
    in lb, ft and s.

    >>> round(bertetti(0.005, 1.2, 998.2, 1.002e-3, 221, 0.943), 2)
    1.98
    """
    viscosity = liquid_viscosity * FOOT / POUND  # lb/(ft s)
    bed_term = 6.4 * void_fraction / (specific_area * FOOT) ** 0.33
    liquid_term = 4.1 * viscosity**0.1 * (liquid_velocity / FOOT) ** 0.67
    vapor_coefficient = 4.85 * viscosity**0.04 * (vapor_density / liquid_density) ** 0.33
    return FOOT * (np.maximum(bed_term - liquid_term, 0) / vapor_coefficient) ** (1 / 0.67)


@method(
    "packed_flood",
    "kuzniewska_lach",
    RANDOM,
    source="Kuzniewska-Lach (1999)",
    ranges={"vapor_density": (1.0, 1.4), "liquid_velocity": (0, 0.02)},
)
def kuzniewska_lach(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    surface_tension: Real,
    specific_area: Real,
    void_fraction: Real,
) -> Real:
    """Return the flood velocity from Kuzniewska-Lach's power law.

        u_V = A eps (a / eps^3)^B
        A = 15.2 + 237.3 u_L - 7846.1 u_L^2 + 1608932 u_L^3
        B = -0.273 - 9.5 u_L - 144.6 u_L^2

    `u_V` is the vapor's velocity at flood and `u_L` the liquid's velocity. `a` is the specific area
    and `eps` the void fraction. All are in SI units. These `A` and `B` are for air and water. For
    other fluids, each is corrected by powers of their properties relative to air and water. Only
    the form for air and water has been checked.

    >>> round(kuzniewska_lach(0.005, 1.2, 998.2, 1.8e-5, 1.002e-3, 0.0728, 221, 0.943), 2)
    2.54
    """
    # The liquid's properties, relative to water.
    tension = surface_tension / _WATER_SURFACE_TENSION
    density = liquid_density / WATER_DENSITY
    viscosity = liquid_viscosity / WATER_VISCOSITY
    scale = np.polyval([1608932, -7846.1, 237.3, 15.2], liquid_velocity)
    scale = scale * np.sqrt(_AIR_DENSITY / vapor_density * density)
    scale = scale / (tension**0.25 * viscosity**0.02)
    power = np.polyval([-144.6, -9.5, -0.273], liquid_velocity) * (viscosity / density) ** 0.02
    power = power / (tension**0.15 * (vapor_viscosity / _AIR_VISCOSITY) ** 0.1)
    return scale * void_fraction * (specific_area / void_fraction**3) ** power


@method(
    "capacity",
    "strigle_rukovena",
    BEDS,
    source="Strigle and Rukovena (1978)",
    ranges=KISTER_GILL_RANGE,
)
def strigle_rukovena(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
    dry_packing_factor: Real,
) -> Real:
    """Return the vapor velocity at which Robbins' pressure drop reaches that of full capacity.

        dP_capacity = 0.119 F_p^0.7

    `dP_capacity` is in inH2O/ft, and `F_p` is the packing factor in 1/ft. As printed, this capacity
    lies just above the flood of Kister and Gill.

    >>> round(strigle_rukovena(0.005, 1.2, 1.002e-3, 56 / FOOT, 53 / FOOT), 2)
    2.33
    """
    gradient = 0.119 * (packing_factor * FOOT) ** 0.7
    return robbins_velocity(
        gradient, liquid_velocity, vapor_density, liquid_viscosity, dry_packing_factor
    )
