"""The model of Billet and Schultes (1999), which treats a bed as wetted vertical channels.

It gives flood, the loading point, holdup and pressure drop. Each has a published constant for each
packing, and takes the specific area and void fraction that were published with those constants. All
units are SI. The model's mass transfer is in ``mass_transfer``.
"""

import numpy as np

from colhyd.core.constants import WATER_DENSITY, WATER_VISCOSITY, G
from colhyd.core.numerics import Real
from colhyd.methods import BEDS, kernel, method

SOURCE = "Billet and Schultes (1999)"
_CAPACITY_RANGE = {"vapor_density": (0.06, 1.37), "flow_parameter": (0.003, np.inf)}


def _limit_velocity(
    scale: Real,
    liquid_term: Real,
    viscosity_group: Real,
    *,
    light_exponent: float,
    heavy_exponent: float,
    heavy_factor: Real,
) -> Real:
    """Return the vapor velocity u, m/s, that solves u = scale (F_LV viscosity_group)^(-n/2).

    The flow parameter F_LV is ``liquid_term`` over u. Up to F_LV = 0.4, n is ``light_exponent``.
    Above that, n is ``heavy_exponent`` and the scale is multiplied by ``heavy_factor``.
    """
    log_liquid = np.log(liquid_term * viscosity_group)

    def solution(log_scale: Real, n: float) -> Real:
        return np.exp((log_scale - n / 2 * log_liquid) / (1 - n / 2))

    log_scale = np.log(scale)
    light = solution(log_scale, light_exponent)
    heavy = solution(log_scale + np.log(heavy_factor), heavy_exponent)
    velocity = np.where(liquid_term <= 0.4 * light, light, heavy)
    return np.where(liquid_term == 0, np.inf, velocity)


@method(
    "packed_flood",
    "billet_schultes",
    BEDS,
    source=SOURCE,
    evidence="The flood points of Billet (1995)",
    evidence_kind="measured",
    ranges=_CAPACITY_RANGE,
)
def flood_velocity(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    billet_area: Real,
    billet_void: Real,
    billet_flood: Real,
) -> Real:
    """Return the vapor velocity at flood by Billet and Schultes' model.

        u_V = C (F_LV (mu_L / mu_V)^0.2)^(-n/2) (2 h (eps - h)^3 rho_L / (a eps rho_V))^0.5
        h^3 (3 h - eps) = 6 a^2 eps nu_L u_L / g

    `h` is the holdup at flood. `u` is the superficial velocity, `rho` the density and `mu` the
    viscosity, of the vapor (V) and the liquid (L). `nu_L` is the liquid's kinematic viscosity,
    `F_LV` the flow parameter, `a` the specific area and `eps` the void fraction. All are in SI
    units. Up to `F_LV = 0.4`, `n = 0.388` and `C` is the packing's constant `C_Fl`. Above that,
    `n = 1.416` and `C = 0.6244 C_Fl (mu_L / mu_V)^0.1028`.

    >>> round(flood_velocity(0.005, 1.2, 998.2, 1.8e-5, 1.002e-3, 221, 0.943, 2.083), 2)
    2.43
    """
    film = 6 * billet_area**2 / (G * billet_void**3) * liquid_viscosity / liquid_density
    film = np.minimum(film * liquid_velocity, 2)
    # The filled share of the voids, x = h / eps, solves x^3 (3 x - 1) = film. That is convex, so
    # Newton's method converges from above.
    filled = np.minimum(1 / 3 + np.minimum(9 * film, np.sqrt(np.sqrt(film / 3))), 1)
    for _ in range(5):
        square = filled * filled
        filled = filled - (square * filled * (3 * filled - 1) - film) / (square * (12 * filled - 3))
    free = 1 - filled
    density_ratio = liquid_density / vapor_density
    log_viscosity_ratio = np.log(liquid_viscosity / vapor_viscosity)
    bed_term = 2 * billet_void**3 / billet_area * filled * free * free * free
    return _limit_velocity(
        scale=billet_flood * np.sqrt(bed_term * density_ratio),
        liquid_term=liquid_velocity * np.sqrt(density_ratio),
        viscosity_group=np.exp(0.2 * log_viscosity_ratio),
        light_exponent=0.388,
        heavy_exponent=1.416,
        heavy_factor=0.6244 * np.exp(0.1028 * log_viscosity_ratio),
    )


@method(
    "loading",
    "billet_schultes",
    BEDS,
    source=SOURCE,
    evidence="Example 6.14 of Seader and Henley (2006); an Aspen Plus sizing",
    ranges=_CAPACITY_RANGE,
)
def loading_velocity(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    billet_area: Real,
    billet_void: Real,
    billet_loading: Real,
) -> Real:
    """Return the vapor velocity at the loading point by Billet and Schultes' model.

        u_V = C (F_LV (mu_L / mu_V)^0.4)^(-n/2) (eps / a^(1/6) - a^0.5 xi^(1/3)) xi^(1/6)
              (rho_L / rho_V)^0.5
        xi = 12 nu_L u_L / g

    `u` is the superficial velocity, `rho` the density and `mu` the viscosity, of the vapor (V) and
    the liquid (L). `nu_L` is the liquid's kinematic viscosity, `F_LV` the flow parameter, `a` the
    specific area and `eps` the void fraction. All are in SI units. Up to `F_LV = 0.4`, `n = 0.652`
    and `C` is the packing's constant `C_Lo`. Above that, `n = 1.446` and
    `C = 0.695 C_Lo (mu_L / mu_V)^0.1588`.

    >>> round(loading_velocity(0.00457, 1.182, 1000, 1.78e-5, 1e-3, 210, 0.956, 2.521), 2)
    1.46
    """
    film = np.cbrt(12 / G * liquid_viscosity / liquid_density * liquid_velocity)
    density_ratio = liquid_density / vapor_density
    log_viscosity_ratio = np.log(liquid_viscosity / vapor_viscosity)
    opening = np.maximum(billet_void / billet_area ** (1 / 6) - np.sqrt(billet_area) * film, 0)
    return _limit_velocity(
        scale=billet_loading * opening * np.sqrt(film * density_ratio),
        liquid_term=liquid_velocity * np.sqrt(density_ratio),
        viscosity_group=np.exp(0.4 * log_viscosity_ratio),
        light_exponent=0.652,
        heavy_exponent=1.446,
        heavy_factor=0.695 * np.exp(0.1588 * log_viscosity_ratio),
    )


@kernel
def preloading_holdup(
    liquid_velocity: Real, liquid_density: Real, liquid_viscosity: Real, area: Real, constant: Real
) -> Real:
    """Return the holdup below the loading point, as a fraction of the bed's volume.

        h = (12 Fr / Re)^(1/3) (a_h / a)^(2/3),   Re = u_L / (a nu_L),   Fr = u_L^2 a / g

    a is the specific ``area``, and u_L and nu_L are the liquid's velocity and kinematic viscosity.
    The hydraulic share of the area, a_h / a, is C_H Re^0.15 Fr^0.1 below Re = 5, and 0.85 C_H
    Re^0.25 Fr^0.1 above. ``constant`` is C_H. Where it is NaN, the whole area counts.

    >>> round(preloading_holdup(0.01, 1000, 3e-3, 92.3, 0.876), 4)  # Seader's Example 6.12
    0.0637
    """
    kinematic_viscosity = liquid_viscosity / liquid_density
    reynolds = liquid_velocity / (area * kinematic_viscosity)
    froude = liquid_velocity**2 * area / G
    reynolds_term = np.where(reynolds < 5, reynolds**0.15, 0.85 * np.sqrt(np.sqrt(reynolds)))
    area_share = np.where(np.isnan(constant), 1, constant * reynolds_term * froude**0.1)
    return np.cbrt(12 / G * area**2 * kinematic_viscosity * liquid_velocity * area_share**2)


@kernel
def loading_rise(approach: Real, liquid_density: Real, liquid_viscosity: Real) -> Real:
    """Return the holdup over that below the loading point, or NaN at and above flood.

        h / h0 = 1 + (2.2 (nu_L / nu_water)^0.05 - 1) f^13

    f is ``approach``, the fraction of flood, and nu is the kinematic viscosity.

    >>> round(loading_rise(0.999999, 998.2, 1.002e-3), 2)
    2.2
    """
    relative = liquid_viscosity / liquid_density * (WATER_DENSITY / WATER_VISCOSITY)
    return np.where(approach < 1, 1 + (2.2 * relative**0.05 - 1) * approach**13, np.nan)


@method(
    "packed_holdup",
    "billet_schultes",
    BEDS,
    source=SOURCE,
    evidence="Examples 6.12 and 6.14 of Seader and Henley (2006); air/water holdups of Billet "
    "(1995) and Tsai (2010)",
    evidence_kind="measured",
)
def holdup(
    liquid_velocity: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    billet_approach: Real,
    billet_area: Real,
    billet_holdup: Real,
) -> Real:
    """Return the liquid holdup `h` by Billet and Schultes' model.

        h = h0 (1 + (2.2 (nu_L / nu_water)^0.05 - 1) f^13)
        h0 = (12 Fr / Re)^(1/3) (a_h / a)^(2/3),   Re = u_L / (a nu_L),   Fr = u_L^2 a / g
        a_h / a = C_H Re^0.15 Fr^0.1         for Re below 5
        a_h / a = 0.85 C_H Re^0.25 Fr^0.1    for Re of 5 or more

    `h0` is the holdup below the loading point, and `f` is the fraction of this model's own flood.
    `u_L` and `nu_L` are the liquid's velocity and kinematic viscosity. `a` is the specific area,
    `a_h` is the hydraulic area, and `C_H` is the packing's constant.

    >>> round(holdup(0.01, 1000, 3e-3, 0, 200, 0.547), 3)  # Seader's Example 6.12
    0.072
    """
    below_loading = preloading_holdup(
        liquid_velocity, liquid_density, liquid_viscosity, billet_area, billet_holdup
    )
    return below_loading * loading_rise(billet_approach, liquid_density, liquid_viscosity)


@kernel
def dry_gradient(
    vapor_velocity: Real,
    vapor_density: Real,
    vapor_viscosity: Real,
    diameter: Real,
    billet_area: Real,
    billet_void: Real,
    billet_pressure: Real,
) -> Real:
    """Return the pressure gradient of a dry bed, Pa/m.

        dP = C_P (64 / Re + 1.8 / Re^0.08) (a / eps^3) (rho_V u_V^2 / 2) W
        W = 1 + 4 / (a D),   Re = 6 u_V rho_V / (a W mu_V)

    u_V, rho_V and mu_V are the vapor's velocity, density and viscosity. a is the specific area, eps
    the void fraction and C_P the packing's constant. W corrects for the wall of a shell of diameter
    D.

    >>> round(dry_gradient(1.46, 1.182, 1.78e-5, 0.325, 210, 0.956, 0.891))  # Seader has 281
    281
    """
    wall = 1 + 4 / (billet_area * diameter)
    reynolds = 6 / (billet_area * wall) * vapor_velocity * vapor_density / vapor_viscosity
    friction = billet_pressure * (64 / reynolds + 1.8 / reynolds**0.08)
    return friction * (billet_area / billet_void**3 * wall / 2) * vapor_density * vapor_velocity**2


@method(
    "packed_pressure_drop",
    "billet_schultes",
    BEDS,
    source=SOURCE,
    evidence="Example 6.14 of Seader and Henley (2006); the pressure drops of Billet (1995)",
    evidence_kind="measured",
    ranges={"vapor_density": (0.06, 28.0)},
)
def pressure_gradient(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    billet_approach: Real,
    diameter: Real,
    billet_area: Real,
    billet_void: Real,
    billet_pressure: Real,
    billet_holdup_or_nan: Real,
) -> Real:
    """Return the pressure gradient of an irrigated bed by Billet and Schultes' model.

        dP = dP_dry (h / h0)^0.3 exp(13300 Fr^0.5 / a^1.5) (eps / (eps - h))^1.5
        dP_dry = C_P (64 / Re + 1.8 / Re^0.08) (a / eps^3) (rho_V u_V^2 / 2) W
        W = 1 + 4 / (a D),   Re = 6 u_V rho_V / (a W mu_V),   Fr = u_L^2 a / g

    `h` is this model's holdup, and `h0` that below the loading point. `u_V`, `rho_V` and `mu_V` are
    the vapor's velocity, density and viscosity, and `u_L` is the liquid's velocity. `a` is the
    specific area, `eps` the void fraction, `D` the shell's diameter and `C_P` the packing's
    constant. All are in SI units. Without the constant `C_Fl` there is no rise toward flood.
    Without `C_H` the holdup is that of a film over the whole area.

    >>> round(pressure_gradient(1.46, 0.00457, 1.182, 1000, 1.78e-5, 1e-3, 0.69, 0.325, 210, 0.956,
    ...     0.891, 0.692))  # Seader has 331
    332
    """
    dry = dry_gradient(
        vapor_velocity,
        vapor_density,
        vapor_viscosity,
        diameter=diameter,
        billet_area=billet_area,
        billet_void=billet_void,
        billet_pressure=billet_pressure,
    )
    rise = loading_rise(billet_approach, liquid_density, liquid_viscosity)
    liquid_holdup = rise * preloading_holdup(
        liquid_velocity, liquid_density, liquid_viscosity, billet_area, billet_holdup_or_nan
    )
    wetting = rise**0.3 * np.exp(13300 / (billet_area * np.sqrt(G)) * liquid_velocity)
    return dry * wetting * (billet_void / (billet_void - liquid_holdup)) ** 1.5


@method(
    "capacity",
    "billet_schultes",
    BEDS,
    source=f"{SOURCE}, as Aspen Plus uses it for Raschig's packings",
    evidence="An Aspen Plus sizing",
    evidence_kind="simulator",
    ranges=_CAPACITY_RANGE,
)
def capacity_at_loading(billet_loading_velocity: Real) -> Real:
    """Return the vapor velocity at the maximum capacity, taken as that at the loading point.

    The loading point is Billet and Schultes', at constant L/V whatever the flood basis.

    >>> capacity_at_loading(1.46)
    1.46
    """
    return billet_loading_velocity
