"""Older correlations for the liquid holdup of random packing, kept for comparison.

No preset uses them, and both are reported as unverified. Each takes SI units, and returns the
volume of liquid as a fraction of the bed's volume.
"""

import numpy as np

from colhyd.core.constants import CENTIPOISE, LB_FT3, G
from colhyd.core.numerics import Real
from colhyd.methods import method
from colhyd.packing.pressure_drop import RANDOM

# They hold below the loading point, which is at about 70 % of flood.
_PRELOADING = {"flood": (0, 0.7)}


@method("packed_holdup", "buchanan", RANDOM, source="Buchanan (1967); rings", ranges=_PRELOADING)
def buchanan(
    liquid_velocity: Real, liquid_density: Real, liquid_viscosity: Real, nominal_size: Real
) -> Real:
    """Return the operating holdup of a bed of rings below the loading point.

        h = 2.2 (Fr / Re)^(1/3) + 1.8 Fr^0.5,   Fr = u_L^2 / (g d),   Re = u_L d / nu_L

    `u_L` and `nu_L` are the liquid's velocity and kinematic viscosity, and `d` is the nominal size
    of a ring.

    >>> round(buchanan(0.005, 998.2, 1.002e-3, 0.0254), 4)
    0.0384
    """
    film = liquid_velocity * liquid_viscosity / (liquid_density * G * nominal_size**2)
    return 2.2 * np.cbrt(film) + 1.8 * liquid_velocity / np.sqrt(G * nominal_size)


@method(
    "packed_holdup",
    "mersmann_deixler",
    RANDOM,
    source="Mersmann and Deixler (1986)",
    ranges=_PRELOADING
    | {
        "specific_area": (55.0, 427.0),
        "void_fraction": (0.57, 0.99),
        "liquid_density": (930.0, 1122.0),
        "liquid_viscosity": (6e-4, 0.014),
    },
)
def mersmann_deixler(
    liquid_velocity: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
) -> Real:
    """Return the holdup of a random packing below the loading point.

        h = (mu_L / rho_L)^(1/6) (u_L a)^0.5 / (12 eps)

    `mu_L` is the liquid's viscosity in cP, and `rho_L` its density in lb/ft3. `u_L` is its velocity
    in m/s, `a` the specific area in m2/m3, and `eps` the void fraction.

    >>> round(mersmann_deixler(0.005, 998.2, 1.002e-3, 221, 0.943), 4)
    0.0467
    """
    viscous = (liquid_viscosity / CENTIPOISE * LB_FT3 / liquid_density) ** (1 / 6)
    return viscous * np.sqrt(liquid_velocity * specific_area) / (12 * void_fraction)
