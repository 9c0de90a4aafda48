"""Early correlations for the pressure drop of random packing, kept for comparison.

They are as Arellano and Arredondo (1974) give them. Carman's is for a dry bed, and Zhavoronkov's
multiplies it by a factor for the liquid. Each takes SI units and returns Pa per meter of bed.
"""

import numpy as np

from colhyd.core.constants import G
from colhyd.core.numerics import Real
from colhyd.methods import kernel, method
from colhyd.packing.pressure_drop import RANDOM

# The liquid velocities, m/s, at which a bed counts as dry.
_DRY = (0, 1e-5)


@kernel
def carman_gradient(
    velocity: Real, density: Real, viscosity: Real, area: Real, void_fraction: Real, form: Real
) -> Real:
    """Return Carman's pressure gradient of a dry bed, Pa/m.

        dP = (5 / Re + c / Re^0.1) a rho u^2 / eps^3,   Re = rho u / (a mu)

    u, rho and mu are the gas's ``velocity``, ``density`` and ``viscosity``. a is the specific
    ``area``, and eps the void fraction. ``form`` is c, which is 0.4 for solid pieces and 1 for
    hollow ones.

    >>> round(carman_gradient(0.988, 1.036, 1.84e-4, 46, 0.8, 1))
    60
    """
    reynolds = density * velocity / (area * viscosity)
    return (5 / reynolds + form / reynolds**0.1) * area * density * velocity**2 / void_fraction**3


@method(
    "packed_pressure_drop",
    "carman",
    RANDOM,
    source="Carman (1937), for a dry bed of rings or saddles",
    evidence="The SO3 absorber of Arellano and Arredondo (1974), with its decimal slip corrected",
    ranges={"liquid_velocity": _DRY},
    trusted={"liquid_velocity": _DRY},
)
def carman(
    vapor_velocity: Real,
    vapor_density: Real,
    vapor_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
) -> Real:
    """Return the pressure gradient of a dry bed of hollow pieces, by Carman's equation.

        dP = (5 / Re + 1 / Re^0.1) a rho_V u_V^2 / eps^3,   Re = rho_V u_V / (a mu_V)

    `u_V`, `rho_V` and `mu_V` are the vapor's velocity, density and viscosity. `a` is the specific
    area and `eps` the void fraction. The liquid is ignored. The method ``zhavoronkov`` adds its
    effect.

    >>> round(carman(0.96595, 1.036, 1.84e-5, 46, 0.8), 1)
    43.2
    """
    return carman_gradient(
        vapor_velocity, vapor_density, vapor_viscosity, specific_area, void_fraction, form=1.0
    )


@kernel
def zhavoronkov_factor(
    velocity: Real,
    density: Real,
    viscosity: Real,
    area: Real,
    void_fraction: Real,
    is_steel: bool = False,
) -> Real:
    """Return the irrigated over the dry pressure drop, by the equations of :func:`zhavoronkov`.

    ``velocity``, ``density`` and ``viscosity`` are the liquid's. ``area`` is the specific area.

    >>> round(zhavoronkov_factor(0.005548, 1807.1, 4.2e-3, 46, 0.8), 2)
    1.42
    """
    # This is 23.7 Re^-0.3 u^2, in a form that is zero when there is no liquid.
    friction = 23.7 * (area * viscosity / (4 * density)) ** 0.3 * velocity**1.7
    p = np.cbrt(friction * area / (void_fraction**3 * G))
    open_share = 1 - 1.39 * p if is_steel else np.minimum(1 - p, 1.129 - 1.43 * p)
    return np.where(open_share > 0, open_share**-3.0, np.nan)


@method(
    "packed_pressure_drop",
    "zhavoronkov",
    RANDOM,
    source="Zhavoronkov et al. (1948), for Raschig rings below the loading point",
    ranges={"nominal_size": (0.03, np.inf), "flood": (0, 0.7)},
)
def zhavoronkov(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
    material: str,
) -> Real:
    """Return the pressure gradient of irrigated rings: Carman's, times a factor for the liquid.

        dP = dP_dry (1 - p)^-3             for p up to 0.3
        dP = dP_dry (1.129 - 1.43 p)^-3    for p above 0.3
        dP = dP_dry (1 - 1.39 p)^-3        for steel rings
        p^3 = 23.7 Re^-0.3 u_L^2 a / (eps^3 g),   Re = 4 u_L rho_L / (a mu_L)

    `dP_dry` is the result of the method ``carman``. `u_L`, `rho_L` and `mu_L` are the liquid's
    velocity, density and viscosity. `a` is the specific area and `eps` the void fraction. It gives
    no value where the term in brackets is not positive. Zhavoronkov's term for pieces under 30 mm
    is not available, and is left out.

    >>> round(zhavoronkov(0.96595, 0.0027738, 1.036, 1807.1, 1.84e-5, 4.2e-3, 46, 0.8, "ceramic"))
    54
    """
    dry = carman(vapor_velocity, vapor_density, vapor_viscosity, specific_area, void_fraction)
    return dry * zhavoronkov_factor(
        liquid_velocity,
        liquid_density,
        liquid_viscosity,
        area=specific_area,
        void_fraction=void_fraction,
        is_steel=material == "metal",
    )
