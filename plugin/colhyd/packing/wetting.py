"""The minimum wetting rate: the lowest liquid load at which a packing stays wet.

Below it the liquid film breaks up, and the packing loses efficiency. Each method takes SI units,
and returns a superficial liquid velocity in m/s.
"""

import numpy as np

from colhyd.core.constants import HOUR, G
from colhyd.core.numerics import Real, ramp
from colhyd.methods import BEDS, method
from colhyd.packing.pressure_drop import RANDOM, STRUCTURED

# The minimum wetting rate of random packing by its surface, m3/(m2 h). This is Glitsch's rule, as
# in Perry's handbook, 8th ed., Table 14-16.
SURFACES = {
    "unglazed_ceramic": 0.5,
    "oxidized_metal": 0.7,
    "treated_metal": 1.0,
    "glazed_ceramic": 2.0,
    "glass": 2.5,
    "bright_metal": 3.0,
    "pvc": 3.5,
    "polypropylene": 4.0,
    "fluoropolymer": 5.0,
}


@method("minimum_wetting", "glitsch", RANDOM, source="Glitsch's rule, in Perry (2008)")
def glitsch(surface: str) -> Real:
    """Return Glitsch's minimum wetting rate, which depends only on the packing's surface.

    It runs from 0.5 m3/(m2 h) on unglazed ceramic to 5 m3/(m2 h) on a fluoropolymer.

    >>> round(glitsch("bright_metal") * HOUR, 1)
    3.0
    """
    return SURFACES[surface] / HOUR


@method("minimum_wetting", "schmidt", BEDS, source="Schmidt (1979)")
def schmidt(
    flood: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    surface_tension: Real,
    specific_area: Real,
    contact_angle: Real,
) -> Real:
    """Return Schmidt's minimum wetting rate, below which a falling film breaks up.

        u_L = 1.25e-4 (rho_L sigma^3 / (g mu_L^4))^(2/9) (1 - cos(gamma))^(2/3) (g / a)^0.5
              / (1 - 0.9 f^2.8)^0.5

    `rho_L`, `sigma` and `mu_L` are the liquid's density, surface tension and viscosity, and `gamma`
    is its contact angle. `a` is the specific area. `f` is the fraction of flood, and is taken as 1
    above flood. All are in SI units.

    >>> round(schmidt(0.7, 998.2, 1.002e-3, 0.0728, 221, np.radians(10)), 6)
    0.000446
    """
    film = (liquid_density * surface_tension**3 / (G * liquid_viscosity**4)) ** (2 / 9)
    beading = (1 - np.cos(contact_angle)) ** (2 / 3)
    shear = 0.9 * np.minimum(flood, 1) ** 2.8
    return 1.25e-4 * film * beading * np.sqrt(G / specific_area / (1 - shear))


def water_likeness(surface_tension: Real) -> Real:
    """Return 0 for a liquid that spreads on any surface, and 1 for one that beads as water does.

    It rises from 40 to 60 mN/m. Those two figures are a judgment.
    """
    return ramp(surface_tension, 0.04, 0.06)


@method(
    "minimum_wetting",
    "by_surface",
    RANDOM,
    source="Schmidt (1979) for organics; Glitsch's rule, in Perry (2008), for water",
)
def by_surface(
    flood: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    surface_tension: Real,
    specific_area: Real,
    contact_angle: Real,
    surface: str,
    has_own_angle: bool,
) -> Real:
    """Return the minimum wetting rate by ``schmidt`` for organics, and by ``glitsch`` for water.

    Below a surface tension of 40 mN/m a liquid wets any surface, and ``schmidt`` applies. Above
    60 mN/m the surface decides, and ``glitsch`` applies. Between the two, the result is their
    weighted geometric mean. Those two bounds are a judgment. Where a contact angle is given,
    ``schmidt`` always applies.

    >>> water = 0.7, 998.2, 1.002e-3, 0.0728, 100, np.radians(10)
    >>> round(by_surface(*water, "polypropylene", False) * HOUR, 1)  # Perry's Table 14-16
    4.0
    """
    by_schmidt = schmidt(
        flood, liquid_density, liquid_viscosity, surface_tension, specific_area, contact_angle
    )
    if has_own_angle:
        return by_schmidt
    weight = water_likeness(surface_tension)
    return by_schmidt ** (1 - weight) * glitsch(surface) ** weight


@method("minimum_wetting", "kister", STRUCTURED, source="Kister (1992)")
def kister() -> Real:
    """Return Kister's minimum wetting rate for corrugated metal sheets under a good distributor.

    It is 0.1 gpm/ft2, or 0.25 m3/(m2 h), whatever the liquid.

    >>> round(kister() * HOUR, 2)
    0.25
    """
    return 0.25 / HOUR
