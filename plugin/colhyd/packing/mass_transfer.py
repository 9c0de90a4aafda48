"""The height of packing equivalent to a theoretical stage (HETP), in m.

A rule of thumb needs only the packing. The film models find the height of a transfer unit in each
phase, and :func:`hetp_from_films` combines the two. All units are SI. No method here covers
chemical reaction. More film models are in ``channels`` and ``historical_mass_transfer``.
"""

import numpy as np

from colhyd.core.constants import G
from colhyd.core.numerics import Real
from colhyd.methods import BEDS, kernel, method
from colhyd.packing.billet_schultes import SOURCE, preloading_holdup
from colhyd.packing.pressure_drop import RANDOM

# The critical surface tension of each material, N/m, for Onda's wetted area.
CRITICAL_TENSION = {
    "metal": 0.075,
    "plastic": 0.033,
    "ceramic": 0.061,
    "carbon": 0.056,
    "glass": 0.073,
}


@kernel
def hetp_from_films(vapor_height: Real, liquid_height: Real, stripping_factor: Real) -> Real:
    """Return the HETP, m, from the heights of a transfer unit in the vapor and liquid films.

        HETP = (H_V + lambda H_L) ln(lambda) / (lambda - 1)

    lambda is the stripping factor: the slope of the equilibrium line times the molar ratio of vapor
    to liquid.

    >>> hetp_from_films(0.3, 0.1, 1.0)
    0.4
    """
    excess = stripping_factor - 1
    ratio = np.where(np.abs(excess) < 1e-9, 1, np.log1p(excess) / excess)
    return (vapor_height + stripping_factor * liquid_height) * ratio


@method(
    "hetp",
    "rule_of_thumb",
    BEDS,
    source="Kister (1992); for distillation, not absorption",
    ranges={"liquid_viscosity": (0, 2e-3)},
)
def rule_of_thumb(
    surface_tension: Real,
    diameter: Real,
    specific_area: Real,
    corrugation_or_usual: Real,
    kind: str,
) -> Real:
    """Return the HETP for distillation by Kister's rules of thumb.

        HETP = 93 / a           for random packing
        HETP = 100 / a + 0.1    for structured packing at 45 degrees
        HETP = 145 / a + 0.1    for structured packing at 60 degrees

    The HETP is in m, and `a` is the specific area in m2/m3. In a shell under 0.67 m, the HETP of
    random packing is at least the shell's diameter. The result doubles as the surface tension rises
    from 0.025 to 0.07 N/m.

    >>> round(rule_of_thumb(0.02, 1.5, 250, np.pi / 4, "structured"), 2)
    0.5
    """
    if kind == "random":
        hetp = np.maximum(93 / specific_area, np.where(diameter < 0.67, diameter, 0))
    else:
        coefficient = np.interp(corrugation_or_usual, [np.pi / 4, np.pi / 3], [100, 145])
        hetp = coefficient / specific_area + 0.1
    return hetp * np.interp(surface_tension, [0.025, 0.07], [1, 2])


@method(
    "hetp",
    "onda",
    RANDOM,
    source="Onda, Takeuchi and Okumoto (1968)",
    ranges={"nominal_size": (0.004, 0.051), "flood": (0, 0.8)},
)
def onda(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    surface_tension: Real,
    vapor_diffusivity: Real,
    liquid_diffusivity: Real,
    stripping_factor: Real,
    specific_area: Real,
    nominal_size: Real,
    material: str,
) -> Real:
    """Return the HETP of a random packing from Onda's film coefficients and wetted area.

        a_w = a (1 - exp(-1.45 (sigma_c / sigma)^0.75 Re^0.1 Fr^-0.05 We^0.2))
        k_L = 0.0051 (nu_L g)^(1/3) (u_L / (a_w nu_L))^(2/3) Sc_L^-0.5 (a d)^0.4
        k_V = 5.23 a D_V (u_V / (a nu_V))^0.7 Sc_V^(1/3) (a d)^-2

    `k` is the film coefficient, `u` the velocity, `nu` the kinematic viscosity, `D` the diffusivity
    and `Sc` the Schmidt number, of the vapor (V) and the liquid (L). `a_w` is the wetted area, `a`
    the specific area and `d` the nominal size. `Re`, `Fr` and `We` are the liquid's Reynolds,
    Froude and Weber numbers on the length `1 / a`. `sigma` is the surface tension, and `sigma_c`
    the critical surface tension of the packing's material. For pieces under 15 mm, 2.0 replaces
    5.23.

    >>> round(onda(0.72, 0.0167, 1.21, 1000, 1.8e-5, 1e-3, 0.07, 1.45e-5, 1.7e-9, 0.8, 194, 0.038,
    ...     "ceramic"), 2)
    0.89
    """
    nu_liquid, nu_vapor = liquid_viscosity / liquid_density, vapor_viscosity / vapor_density
    reynolds = liquid_velocity / (specific_area * nu_liquid)
    froude = liquid_velocity**2 * specific_area / G
    weber = liquid_velocity**2 * liquid_density / (surface_tension * specific_area)
    groups = reynolds**0.1 * froude**-0.05 * weber**0.2
    wettability = (CRITICAL_TENSION[material] / surface_tension) ** 0.75
    wetted_area = specific_area * -np.expm1(-1.45 * wettability * groups)

    size_group = specific_area * nominal_size
    film_reynolds = liquid_velocity / (wetted_area * nu_liquid)
    k_liquid = 0.0051 * np.cbrt(nu_liquid * G * film_reynolds**2)
    k_liquid = k_liquid * np.sqrt(liquid_diffusivity / nu_liquid) * size_group**0.4
    vapor_reynolds = vapor_velocity / (specific_area * nu_vapor)
    coefficient = np.where(nominal_size < 0.015, 2.0, 5.23)
    k_vapor = coefficient * specific_area * vapor_diffusivity / size_group**2
    k_vapor = k_vapor * vapor_reynolds**0.7 * np.cbrt(nu_vapor / vapor_diffusivity)

    vapor_height = vapor_velocity / (k_vapor * wetted_area)
    liquid_height = liquid_velocity / (k_liquid * wetted_area)
    return hetp_from_films(vapor_height, liquid_height, stripping_factor)


@method("hetp", "billet_schultes", BEDS, source=SOURCE, ranges={"flood": (0, 0.8)})
def billet_schultes(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    surface_tension: Real,
    vapor_diffusivity: Real,
    liquid_diffusivity: Real,
    stripping_factor: Real,
    billet_area: Real,
    billet_void: Real,
    billet_liquid: Real,
    billet_vapor: Real,
) -> Real:
    """Return the HETP from Billet and Schultes' film coefficients and effective area.

        k_L = C_L 12^(1/6) (u_L D_L / (h d_h))^0.5
        k_V = C_V (a / (d_h (eps - h)))^0.5 D_V (u_V / (a nu_V))^0.75 Sc_V^(1/3)
        a_e = 1.5 a (a d_h)^-0.5 Re^-0.2 We^0.75 Fr^-0.45,   d_h = 4 eps / a

    `k` is the film coefficient, `u` the velocity, `nu` the kinematic viscosity, `D` the diffusivity
    and `Sc` the Schmidt number, of the vapor (V) and the liquid (L). `a_e` is the effective area,
    `a` the specific area, `eps` the void fraction and `h` the holdup. `C_L` and `C_V` are the
    packing's constants. `Re`, `We` and `Fr` are the liquid's Reynolds, Weber and Froude numbers on
    the hydraulic diameter `d_h`. The surface tension is taken as at least 0.03 N/m. Marangoni
    effects are left out.

    >>> round(billet_schultes(1.0, 0.003, 2.7, 810, 9e-6, 3e-4, 0.02, 4e-6, 4e-9, 1.0, 112.6, 0.951,
    ...     1.192, 0.41), 2)
    0.5
    """
    nu_liquid, nu_vapor = liquid_viscosity / liquid_density, vapor_viscosity / vapor_density
    channel = 4 * billet_void / billet_area  # the hydraulic diameter
    holdup = preloading_holdup(
        liquid_velocity, liquid_density, liquid_viscosity, billet_area, np.nan
    )
    reynolds = liquid_velocity * channel / nu_liquid
    froude = liquid_velocity**2 / (G * channel)
    weber = liquid_velocity**2 * liquid_density * channel / np.maximum(surface_tension, 0.03)
    groups = reynolds**-0.2 * froude**-0.45
    effective_area = 1.5 * np.sqrt(billet_area / channel) * groups * weber**0.75

    penetration = np.sqrt(liquid_velocity * liquid_diffusivity / (holdup * channel))
    k_liquid = billet_liquid * 12 ** (1 / 6) * penetration
    vapor_reynolds = vapor_velocity / (billet_area * nu_vapor)
    k_vapor = billet_vapor * np.sqrt(billet_area / (channel * (billet_void - holdup)))
    k_vapor = k_vapor * vapor_diffusivity
    k_vapor = k_vapor * vapor_reynolds**0.75 * np.cbrt(nu_vapor / vapor_diffusivity)

    vapor_height = vapor_velocity / (k_vapor * effective_area)
    liquid_height = liquid_velocity / (k_liquid * effective_area)
    return hetp_from_films(vapor_height, liquid_height, stripping_factor)
