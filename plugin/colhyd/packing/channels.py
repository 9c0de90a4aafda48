"""Models that treat a packing as wetted, inclined channels. All units are SI.

Rocha, Bravo and Fair's gives the holdup, pressure drop and HETP of structured packing. Song's gives
the HETP of structured or random packing.
"""

import numpy as np

from colhyd.core.constants import HOUR, G
from colhyd.core.numerics import Real
from colhyd.methods import BEDS, kernel, method
from colhyd.packing.mass_transfer import hetp_from_films
from colhyd.packing.pressure_drop import STRUCTURED

_ROCHA = "Rocha, Bravo and Fair (1993)"
_ROCHA_RANGES = {"flood": (0, 0.8), "corrugation_angle": (0.785, 1.048)}
# The pressure gradient at which Rocha's model floods, Pa/m.
_FLOOD_GRADIENT = 1025.0
_SONG_RANGES = {
    "specific_area": (125, 500),
    "liquid_velocity": (6 / HOUR, 73 / HOUR),
    "vapor_velocity": (0.6, 2.5),
    "surface_tension": (0.03, 0.074),
}


@kernel
def rocha_wetting(
    liquid_velocity: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    surface_tension: Real,
    channel_side: Real,
    void_fraction: Real,
    corrugation_angle: Real,
) -> Real:
    """Return Rocha's correction F_t, for the share of the surface that the liquid wets.

        F_t = 29.12 (We Fr)^0.15 S^0.359 / (Re^0.2 eps^0.6 (1 - 0.93 cos(gamma)) sin(theta)^0.3)

    We, Fr and Re are the liquid's Weber, Froude and Reynolds numbers on S, the side of a channel.
    eps is the void fraction and theta the corrugation angle. The contact angle gamma follows from
    the surface tension.

    >>> round(rocha_wetting(0.0053294, 650, 3e-4, 0.018, 0.0171, 0.975, np.pi / 4), 3)
    2.406
    """
    cos_contact_angle = np.minimum(0.9, 5.211 * 10 ** (-16.835 * surface_tension))
    # This is (We Fr)^0.15 / Re^0.2, in a form that is zero on a dry bed.
    groups = liquid_velocity**0.4 * (liquid_density / (surface_tension * G)) ** 0.15
    groups = groups * (liquid_viscosity / (channel_side * liquid_density)) ** 0.2
    bed_term = (
        void_fraction**0.6 * (1 - 0.93 * cos_contact_angle) * np.sin(corrugation_angle) ** 0.3
    )
    return 29.12 * groups * channel_side**0.359 / bed_term


@method(
    "packed_holdup",
    "rocha_bravo_fair",
    STRUCTURED,
    source=_ROCHA,
    ranges=_ROCHA_RANGES,
)
def rocha_holdup(
    rocha_gradient: Real,
    wetted_share: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    channel_side: Real,
    void_fraction: Real,
    corrugation_or_usual: Real,
) -> Real:
    """Return the liquid holdup of a structured packing by Rocha, Bravo and Fair's model.

        h = (4 F_t / S)^(2/3) (3 nu_L u_L / (eps g_eff sin(theta)))^(1/3)
        g_eff = g (1 - rho_V / rho_L) (1 - dP / 1025)

    `F_t` is the model's correction for partial wetting, and `dP` its pressure gradient in Pa/m. `S`
    is the side of a channel, `theta` its angle and `eps` the void fraction. `u_L` and `nu_L` are
    the liquid's velocity and kinematic viscosity, and `rho_V` and `rho_L` are the densities of
    vapor and liquid. All are in SI units.

    >>> round(rocha_holdup(191.7, 2.4056, 0.0053294, 3, 650, 3e-4, 0.0171, 0.975, np.pi / 4), 4)
    0.0753
    """
    gravity = G * (1 - vapor_density / liquid_density) * (1 - rocha_gradient / _FLOOD_GRADIENT)
    film = 3 * liquid_viscosity * liquid_velocity / (liquid_density * void_fraction * gravity)
    holdup = np.cbrt((4 * wetted_share / channel_side) ** 2 * film / np.sin(corrugation_or_usual))
    return np.where(gravity > 0, holdup, np.nan)


@method(
    "packed_pressure_drop",
    "rocha_bravo_fair",
    STRUCTURED,
    source=_ROCHA,
    evidence="The pressure drops of Mellapak in Tsai (2010) and others",
    evidence_kind="measured",
    ranges=_ROCHA_RANGES,
)
def rocha_gradient(
    vapor_velocity: Real,
    vapor_viscosity: Real,
    wetted_share: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    channel_side: Real,
    void_fraction: Real,
    corrugation_or_usual: Real,
) -> Real:
    """Return the pressure gradient of a structured packing by Rocha, Bravo and Fair's model.

        dP = dP_dry / (1 - (0.614 + 71.35 S) h)^5
        dP_dry = 0.177 rho_V u_V^2 / (S eps^2 sin(theta)^2) + 88.774 mu_V u_V / (S^2 eps sin(theta))

    `h` is the model's holdup, which rises with `dP`. `u_V`, `rho_V` and `mu_V` are the vapor's
    velocity, density and viscosity. `S` is the side of a channel, `theta` its angle and `eps` the
    void fraction. Where `S` is not given, it is 4.27 over the specific area. All are in SI units.
    It gives no value where `dP` would reach 1025 Pa/m.

    >>> round(rocha_gradient(1.1547, 8e-6, 2.4056, 0.0053294, 3, 650, 3e-4, 0.0171, 0.975,
    ...     np.pi / 4), 1)
    191.7
    """
    channel_velocity = vapor_velocity / (void_fraction * np.sin(corrugation_or_usual))
    friction = 0.177 * vapor_density * channel_velocity + 88.774 * vapor_viscosity / channel_side
    dry = channel_velocity / channel_side * friction
    base_holdup = rocha_holdup(
        rocha_gradient=0.0,
        wetted_share=wetted_share,
        liquid_velocity=liquid_velocity,
        vapor_density=vapor_density,
        liquid_density=liquid_density,
        liquid_viscosity=liquid_viscosity,
        channel_side=channel_side,
        void_fraction=void_fraction,
        corrugation_or_usual=corrugation_or_usual,
    )
    base_blockage = (0.614 + 71.35 * channel_side) * base_holdup
    gradient = dry
    # The residual is convex, so Newton's method climbs to the lower root, if there is one.
    for _ in range(25):
        gravity_share = 1 - gradient / _FLOOD_GRADIENT
        blockage = base_blockage / np.cbrt(gravity_share)
        wet = dry / (1 - blockage) ** 5
        slope = wet * 5 * blockage / (3 * (1 - blockage) * gravity_share * _FLOOD_GRADIENT)
        has_root = (gravity_share > 0) & (blockage < 1) & (slope < 1)
        gradient = np.where(has_root, gradient + (wet - gradient) / (1 - slope), np.nan)
    return gradient


@method(
    "hetp",
    "rocha_bravo_fair",
    STRUCTURED,
    source=f"Rocha, Bravo and Fair (1996), with the holdup of {_ROCHA}",
    ranges=_ROCHA_RANGES | {"surface_tension": (0, 0.045)},
)
def rocha_hetp(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    vapor_viscosity: Real,
    vapor_diffusivity: Real,
    liquid_diffusivity: Real,
    stripping_factor: Real,
    rocha_holdup: Real,
    wetted_share: Real,
    specific_area: Real,
    channel_side: Real,
    void_fraction: Real,
    corrugation_or_usual: Real,
    is_gauze: bool,
) -> Real:
    """Return the HETP of a structured packing from Rocha, Bravo and Fair's film coefficients.

        k_V = 0.054 (D_V / S) Re^0.8 Sc^0.33
        k_L = 2 (0.9 D_L u_Le / (pi S))^0.5
        a_e = 0.35 F_t a                for sheet metal
        a_e = a (1 - 1.203 Fr^0.111)    for gauze

    `k` is the film coefficient and `D` the diffusivity, of the vapor (V) and the liquid (L). `S` is
    the side of a channel, and `u_Le` the liquid's velocity along it. `Sc` is the vapor's Schmidt
    number, and `Re` its Reynolds number on the sum of both phases' velocities in the channel. `a_e`
    is the effective area, `a` the specific area, `F_t` the correction for partial wetting, and `Fr`
    the liquid's Froude number on `S`. Use it only for organic liquids: its area for water is three
    quarters too low.

    >>> round(rocha_hetp(1.1547, 0.0053294, 3, 8e-6, 4e-6, 4e-9, 1, 0.07531, 2.4056, 250, 0.0171,
    ...     0.975, np.pi / 4, False), 3)  # 0.2659 + 0.1526
    0.419
    """
    open_area = void_fraction * np.sin(corrugation_or_usual)
    # Each phase moves in its own share of the channels.
    vapor_speed = vapor_velocity / (1 - rocha_holdup)
    liquid_speed = liquid_velocity / rocha_holdup
    nu_vapor = vapor_viscosity / vapor_density
    reynolds = (vapor_speed + liquid_speed) / open_area * channel_side / nu_vapor
    schmidt = nu_vapor / vapor_diffusivity
    k_vapor = 0.054 * vapor_diffusivity / channel_side * reynolds**0.8 * schmidt**0.33
    k_liquid = 2 * np.sqrt(
        0.9 * liquid_diffusivity * liquid_speed / (open_area * np.pi * channel_side)
    )
    if is_gauze:
        area_share = 1 - 1.203 * (liquid_velocity**2 / (channel_side * G)) ** 0.111
    else:
        area_share = 0.35 * wetted_share
    effective_area = specific_area * area_share
    vapor_height = vapor_velocity / (k_vapor * effective_area)
    liquid_height = liquid_velocity / (k_liquid * effective_area)
    return hetp_from_films(vapor_height, liquid_height, stripping_factor)


@kernel
def song_area(
    liquid_velocity: Real, liquid_density: Real, surface_tension: Real, specific_area: Real
) -> Real:
    """Return the effective over the specific area of steel structured packing (Song et al., 2018).

        a_e / a = 1.16 ((rho_L / sigma) g^0.5 u_L a^-1.5)^0.138

    u_L, rho_L and sigma are the liquid's velocity, density and surface tension.

    >>> round(250 * song_area(0.0053294, 650, 0.018, 250), 1)
    223.7
    """
    flow = liquid_velocity * specific_area**-1.5
    return 1.16 * (liquid_density / surface_tension * np.sqrt(G) * flow) ** 0.138


@method(
    "hetp",
    "song",
    BEDS,
    source="Song, Seibert and Rochelle (2018); the equations are from memory",
    evidence="The areas and gas-film coefficients of Wang (2015). The liquid film is checked in "
    "magnitude only",
    evidence_kind="measured",
    ranges=_SONG_RANGES,
)
def song(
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
    corrugation_or_usual: Real,
    film_length: Real,
    kind: str,
    is_plastic: bool,
) -> Real:
    """Return the HETP of a packing from Song's film coefficients and effective area.

        k_V = 0.28 u_V^0.62 nu_V^-0.12 D_V^0.5 a^0.38 sin(2 theta)^0.65
        k_L = 0.12 u_L^0.565 nu_L^-0.4 D_L^0.5 g^(1/6) a^-0.065 (Z / 1.8)^-0.54
        a_e = 1.16 a ((rho_L / sigma) g^0.5 u_L a^-1.5)^0.138

    `k` is the film coefficient, `u` the velocity, `nu` the kinematic viscosity, `rho` the density
    and `D` the diffusivity, of the vapor (V) and the liquid (L). `sigma` is the surface tension,
    `a` the specific area and `theta` the corrugation angle. The effective area `a_e` is multiplied
    by `1.34 - 0.26 a / 250` for random packing, and by 0.62 for plastic. The bed's height `Z` is
    held between 1.8 and 3 m, the span of the data. All are in SI units. The data are for aqueous
    liquids, so distillation is an extrapolation.

    >>> round(song(1.1547, 0.0053294, 3, 650, 8e-6, 3e-4, 0.018, 4e-6, 4e-9, 1, 250, np.pi / 4, 1.8,
    ...     "structured", False), 3)  # 0.2217 + 0.1728
    0.394
    """
    area_share = song_area(liquid_velocity, liquid_density, surface_tension, specific_area)
    if kind == "random":
        area_share = area_share * np.maximum(1.34 - 0.26 * specific_area / 250, 0.5)
    effective_area = area_share * specific_area * (0.62 if is_plastic else 1)
    k_vapor = 0.28 * vapor_velocity**0.62 * (vapor_viscosity / vapor_density) ** -0.12
    k_vapor = k_vapor * np.sqrt(vapor_diffusivity) * specific_area**0.38
    k_vapor = k_vapor * np.sin(2 * corrugation_or_usual) ** 0.65
    k_liquid = 0.12 * liquid_velocity**0.565 * (liquid_viscosity / liquid_density) ** -0.4
    k_liquid = k_liquid * np.sqrt(liquid_diffusivity) * G ** (1 / 6) * specific_area**-0.065
    k_liquid = k_liquid * (np.clip(film_length, 1.8, 3) / 1.8) ** -0.54
    vapor_height = vapor_velocity / (k_vapor * effective_area)
    liquid_height = liquid_velocity / (k_liquid * effective_area)
    return hetp_from_films(vapor_height, liquid_height, stripping_factor)
