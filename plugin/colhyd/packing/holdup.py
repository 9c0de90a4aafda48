"""Engel's correlation for the liquid holdup of a bed. It takes SI units.

Holdup is the volume of liquid as a fraction of the bed's volume. Models that also give a pressure
drop have their holdup in their own modules, and older correlations are in ``historical_holdup``.
"""

import numpy as np

from colhyd.core.constants import G
from colhyd.core.numerics import Real
from colhyd.methods import BEDS, method


@method(
    "packed_holdup",
    "engel",
    BEDS,
    source="Engel, Stichlmair and Geipel (1997)",
    evidence="Air/water holdups of Billet (1995) and Tsai (2010)",
    evidence_kind="measured",
)
def engel(
    liquid_velocity: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    surface_tension: Real,
    pressure_gradient: Real,
    specific_area: Real,
) -> Real:
    """Return the liquid holdup by Engel's correlation, which rises with the pressure drop.

        h = h0 (1 + 20 (dP / (rho_L g))^2)
        h0 = 0.93 (u_L^2 a / g)^(1/6) (nu_L^2 a^3 / g)^0.1 (sigma a^2 / (g rho_L))^(1/8)

    `h0` is the holdup below the loading point, `dP` the pressure gradient, and `a` the specific
    area. `u_L`, `rho_L`, `nu_L` and `sigma` are the liquid's velocity, density, kinematic viscosity
    and surface tension. All are in SI units.

    >>> round(engel(0.005, 998.2, 1.002e-3, 0.0728, 0, 221), 4)
    0.0598
    """
    viscous = ((liquid_viscosity / liquid_density) ** 2 * specific_area**3 / G) ** 0.1
    capillary = (surface_tension * specific_area**2 / (G * liquid_density)) ** 0.125
    base = 0.93 * np.cbrt(liquid_velocity * np.sqrt(specific_area / G)) * viscous * capillary
    return base * (1 + 20 * (pressure_gradient / (liquid_density * G)) ** 2)
