"""Older film models for the HETP of rings and saddles, kept for comparison.

They are as Arellano and Arredondo (1974) give them, for physical absorption below the loading
point. Each finds the height of a transfer unit in the vapor film and in the liquid film, and
combines the two. The functions take SI units and return m.
"""

import numpy as np

from colhyd.core.constants import FOOT, HOUR, INCH
from colhyd.core.numerics import Real
from colhyd.methods import kernel, method
from colhyd.packing.mass_transfer import hetp_from_films
from colhyd.packing.pressure_drop import RANDOM

_SO3_ABSORBER = "the SO3 absorber of Arellano and Arredondo (1974)"
# Sherwood and Holloway's constants beta and n of the liquid film, by the size of Raschig ring.
_RING_INCHES = (0.5, 1, 1.5, 2)
_RING_BETAS = (0.00357, 0.01, 0.0111, 0.0125)
_RING_EXPONENTS = (0.35, 0.22, 0.22, 0.22)


@kernel
def shulman_area_share(liquid_flux: Real, vapor_flux: Real) -> Real:
    """Return the effective over the dry area, 0.24 (L / G)^0.25 and at most 1.

    L and G are the mass fluxes of liquid and vapor. This is Arellano and Arredondo's own fit of
    Shulman's charts, and has no second source.

    >>> round(shulman_area_share(70862.4, 10928.8), 2)
    0.38
    """
    return np.minimum(0.24 * (liquid_flux / vapor_flux) ** 0.25, 1)


@kernel
def shulman_vapor_height(
    flux: Real, viscosity: Real, schmidt: Real, area: Real, sphere: Real, void_fraction: Real
) -> Real:
    """Return the height of a transfer unit in the vapor film, m.

        H_V = (d G / (mu (1 - eps)))^0.36 Sc^(2/3) / (1.195 a_e)

    G, mu and Sc are the vapor's mass ``flux``, ``viscosity`` and ``schmidt`` number. a_e is the
    effective ``area``, and eps the void fraction. d is the diameter of the ``sphere`` with the
    surface of one piece.

    >>> round(shulman_vapor_height(0.716, 1e-5, 1.63, 37.4, 0.0472, 0.72), 2)
    0.91
    """
    return (
        (sphere * flux / (viscosity * (1 - void_fraction))) ** 0.36
        * schmidt ** (2 / 3)
        / (1.195 * area)
    )


@kernel
def shulman_liquid_height(
    flux: Real, viscosity: Real, schmidt: Real, area: Real, sphere: Real
) -> Real:
    """Return the height of a transfer unit in the liquid film, m.

        H_L = (d L / mu)^0.55 Sc^0.5 / (25.1 a_e)

    L, mu and Sc are the liquid's mass ``flux``, ``viscosity`` and ``schmidt`` number. a_e is the
    effective ``area``, and d is the diameter of the ``sphere`` with the surface of one piece.

    >>> round(shulman_liquid_height(19.684, 4.2e-3, 113.51, 17.48, 0.09812), 2)
    0.71
    """
    return (sphere * flux / viscosity) ** 0.55 * np.sqrt(schmidt) / (25.1 * area)


@method(
    "hetp",
    "shulman",
    RANDOM,
    source="Shulman et al. (1955), for Raschig rings and Berl saddles",
    evidence=f"The films in Illustration 6.6 of Treybal (1980); the area only in {_SO3_ABSORBER}",
    ranges={"nominal_size": (0.012, 0.051), "void_fraction": (0, 0.82), "flood": (0, 0.7)},
)
def shulman(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    vapor_diffusivity: Real,
    liquid_diffusivity: Real,
    stripping_factor: Real,
    specific_area: Real,
    void_fraction: Real,
    nominal_size: Real,
) -> Real:
    """Return the HETP of Raschig rings or Berl saddles from Shulman's film heights.

        H_V = (d G / (mu_V (1 - eps)))^0.36 Sc_V^(2/3) / (1.195 a_e)
        H_L = (d L / mu_L)^0.55 Sc_L^0.5 / (25.1 a_e)
        a_e = 0.24 a (L / G)^0.25

    `H` is the height of a transfer unit, `mu` the viscosity and `Sc` the Schmidt number, of the
    vapor (V) and the liquid (L). `G` and `L` are the mass fluxes of vapor and liquid. `a_e` is the
    effective area, `a` the specific area and `eps` the void fraction. `d` is the diameter of the
    sphere with the surface of one piece. It is taken as 1.4 times the nominal size, as for a ring
    whose wall is an eighth of its size. All are in SI units.

    >>> round(shulman(0.966, 0.00277, 1.036, 1807, 1.84e-5, 4.2e-3, 1.23e-5, 2.01e-9, 1, 46, 0.8,
    ...     0.0762), 1)
    3.8
    """
    vapor_flux, liquid_flux = vapor_velocity * vapor_density, liquid_velocity * liquid_density
    area = specific_area * shulman_area_share(liquid_flux, vapor_flux)
    sphere = 1.4 * nominal_size
    vapor_schmidt = vapor_viscosity / (vapor_density * vapor_diffusivity)
    liquid_schmidt = liquid_viscosity / (liquid_density * liquid_diffusivity)
    vapor_height = shulman_vapor_height(
        vapor_flux, vapor_viscosity, vapor_schmidt, area, sphere, void_fraction
    )
    liquid_height = shulman_liquid_height(
        liquid_flux, liquid_viscosity, liquid_schmidt, area, sphere
    )
    return hetp_from_films(vapor_height, liquid_height, stripping_factor)


@method(
    "hetp",
    "vivian_whitney",
    RANDOM,
    source="Whitney and Vivian (1949), for SO2, air and water on 1 in Raschig rings",
    evidence=f"The liquid film only, in {_SO3_ABSORBER}",
    ranges={
        "nominal_size": (0.012, 0.051),
        "liquid_viscosity": (5e-4, 1.5e-3),
        "vapor_density": (0.8, 2.0),
        "flood": (0, 0.7),
    },
)
def vivian_whitney(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    stripping_factor: Real,
) -> Real:
    """Return the HETP of 1 in Raschig rings from Whitney and Vivian's film heights.

        H_V = 0.349 G^0.3 L^-0.25,   H_L = 0.0848 L^0.18

    `H_V` and `H_L` are the heights of a transfer unit in the vapor and liquid films, in m. `G` and
    `L` are the mass fluxes of vapor and liquid in kg/(m2 h). No property of the fluids or the
    packing enters, so its range is held to systems like air and water.

    >>> round(vivian_whitney(1.0, 0.005, 1.0, 1000, 1), 2)
    0.85
    """
    vapor_flux = HOUR * vapor_velocity * vapor_density
    liquid_flux = HOUR * liquid_velocity * liquid_density
    vapor_height = 0.349 * vapor_flux**0.3 / liquid_flux**0.25
    liquid_height = 0.0848 * liquid_flux**0.18
    return hetp_from_films(vapor_height, liquid_height, stripping_factor)


@method(
    "hetp",
    "sherwood_holloway",
    RANDOM,
    source="Sherwood and Holloway (1940), for Raschig rings",
    evidence=f"The gas film only, in {_SO3_ABSORBER}",
    ranges={
        "nominal_size": (0.012, 0.051),
        "liquid_velocity": (1.95 / HOUR, 29.8 / HOUR),
        "f_factor": (0, 2.26),
        "flood": (0, 0.7),
    },
)
def sherwood_holloway(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    vapor_diffusivity: Real,
    liquid_diffusivity: Real,
    stripping_factor: Real,
    nominal_size: Real,
) -> Real:
    """Return the HETP of Raschig rings from Sherwood and Holloway's film heights.

        H_V = 0.412 G^0.31 L^-0.33 Sc_V^0.5    in m and kg/(m2 h)
        H_L = beta (L / mu_L)^n Sc_L^0.5       in ft, lb and h

    `H` is the height of a transfer unit, `mu` the viscosity and `Sc` the Schmidt number, of the
    vapor (V) and the liquid (L). `G` and `L` are the mass fluxes of vapor and liquid. `H_V` is that
    of 1.5 in rings. The constants `beta` and `n` are interpolated between those of rings from 0.5
    to 2 in.

    >>> round(sherwood_holloway(0.966, 0.00277, 1.036, 1807, 1.84e-5, 4.2e-3, 1.23e-5, 2.01e-9, 1,
    ...     0.05), 2)
    0.72
    """
    vapor_flux, liquid_flux = vapor_velocity * vapor_density, liquid_velocity * liquid_density
    vapor_schmidt = vapor_viscosity / (vapor_density * vapor_diffusivity)
    flux_term = 0.412 * (HOUR * vapor_flux) ** 0.31 / (HOUR * liquid_flux) ** 0.33
    vapor_height = flux_term * np.sqrt(vapor_schmidt)

    inches = nominal_size / INCH
    beta = np.exp(np.interp(inches, _RING_INCHES, np.log(_RING_BETAS)))
    exponent = np.interp(inches, _RING_INCHES, _RING_EXPONENTS)
    liquid_schmidt = liquid_viscosity / (liquid_density * liquid_diffusivity)
    wetting = (liquid_flux / liquid_viscosity * FOOT) ** exponent
    liquid_height = FOOT * beta * wetting * np.sqrt(liquid_schmidt)
    return hetp_from_films(vapor_height, liquid_height, stripping_factor)
