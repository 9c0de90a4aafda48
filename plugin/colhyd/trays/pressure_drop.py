"""Correlations for the pressure drop of sieve trays.

The pressure drop has three parts: the dry head of the vapor through the holes, the head of the
liquid on the deck, and a small head to form bubbles. There are methods for the first, for the
second, and for the sum. Each takes SI units, whatever the units in which its equation is written,
and returns a head in m of clear liquid.
"""

import numpy as np

from colhyd.core.constants import DYN_CM, FOOT, GPM, INCH, LB_FT3, G
from colhyd.core.numerics import Real, ramp
from colhyd.methods import PERFORATED, kernel, method
from colhyd.trays.citations import (
    ASPEN_RATINGS,
    FRI_PRESSURE_DROPS,
    HYSYS_DEBUTANIZER,
    SINNOTT_BOOK,
    SINNOTT_EXAMPLE,
    THESIS_EXAMPLE,
    TREYBAL_BOOK,
    TREYBAL_EXAMPLE,
)

# These two were released under this module's path.
from colhyd.trays.conventions import vapor_static_head as vapor_static_head
from colhyd.trays.conventions import without_static_head as without_static_head

# An F-factor of 1 (ft/s) (lb/ft3)^0.5, in SI.
US_F_FACTOR = FOOT * LB_FT3**0.5
# The constant of the orifice equation, 0.186 inches per (ft/s)^2, in SI.
_ORIFICE_CONSTANT = 0.186 * INCH / FOOT**2
_TREYBAL = f"{TREYBAL_BOOK}, chapter 6"
_BENNETT = "Bennett, Agrawal and Cook (1983)"
_FAIR = "Fair (1963)"


# The dry head


@kernel
def liebson_coefficient(hole_fraction: Real, hole_to_deck_ratio: Real) -> Real:
    """Return Liebson's orifice coefficient C_v, by the fit in Perry's handbook.

        C_v = 0.74 A_hole / A_active + exp(0.29 t / d - 0.56)

    t / d is the deck thickness over the hole diameter. It is counted up to 1.2.

    >>> round(liebson_coefficient(0.1, 1.0), 2)  # Sinnott reads 0.84 from the chart
    0.84
    """
    return 0.74 * hole_fraction + np.exp(0.29 / np.maximum(hole_to_deck_ratio, 1 / 1.2) - 0.56)


@method(
    "dry_pressure_drop",
    "liebson",
    PERFORATED,
    source="Liebson, Kelley and Bullington (1957)",
    evidence=SINNOTT_EXAMPLE,
    ranges={"hole_fraction": (0.05, 0.2), "hole_to_deck_ratio": (1 / 1.2, 10)},
)
def liebson(hole_kinetic_term: Real, hole_fraction: Real, hole_to_deck_ratio: Real) -> Real:
    """Return the dry head `h_d` by the orifice equation, with Liebson's coefficient `C_v`.

        h_d = 0.186 u^2 (rho_V / rho_L) / C_v^2
        C_v = 0.74 A_hole / A_active + exp(0.29 t / d - 0.56)

    `h_d` is in inches, and `u` is the hole velocity in ft/s. `t` is the deck thickness, and `d` is
    the hole diameter. `t / d` is taken as at most 1.2.

    >>> round(liebson(29.7**2 * 0.72 / 954, 0.1, 1.0), 3)
    0.048
    """
    coefficient = liebson_coefficient(hole_fraction, hole_to_deck_ratio)
    return _ORIFICE_CONSTANT / coefficient**2 * hole_kinetic_term


@method(
    "dry_pressure_drop",
    "aspen",
    PERFORATED,
    source="The form of Liebson, Kelley and Bullington (1957), with one constant fitted to "
    "Aspen's Column Analysis",
    evidence=f"{ASPEN_RATINGS}, all at 10 % open area and 12.7 mm holes",
    evidence_kind="fitted_only",
    ranges={"hole_fraction": (0.095, 0.105), "hole_to_deck_ratio": (3.5, 4.0)},
)
def aspen_dry(hole_kinetic_term: Real, hole_fraction: Real, hole_to_deck_ratio: Real) -> Real:
    """Return the dry head `h_d` as Aspen's Column Analysis computes it.

        h_d = 1.84 (C_ref / C_v)^2 u^2 (rho_V / rho_L) / (2 g)

    `u` is the hole velocity, and `C_v` is the coefficient of ``liebson``. `C_ref` is that
    coefficient for 12.7 mm holes in a 3.4 mm deck with 10 % open area, on which the 1.84 velocity
    heads are fitted. Aspen's equation is not published, so the scaling to other decks is an
    assumption.

    >>> round(aspen_dry(2 * G, 0.1, 12.7 / 3.4), 2)
    1.84
    """
    fitted_coefficient = liebson_coefficient(0.1, 12.7 / 3.4)
    coefficient = liebson_coefficient(hole_fraction, hole_to_deck_ratio)
    return 1.84 / (2 * G) * (fitted_coefficient / coefficient) ** 2 * hole_kinetic_term


@method(
    "dry_pressure_drop",
    "hughmark_oconnell",
    PERFORATED,
    source="Hughmark and O'Connell (1957), in the fit of Economopoulos (1978)",
    evidence=THESIS_EXAMPLE,
    ranges={"hole_to_deck_ratio": (1, 10)},
)
def hughmark_oconnell(
    hole_kinetic_term: Real, hole_fraction: Real, hole_to_deck_ratio: Real
) -> Real:
    """Return the dry head `h_d` by Hughmark and O'Connell.

        h_d = 0.186 u^2 (rho_V / rho_L) (1 - (A_hole / A_active)^2) / C_o^2
        C_o = (880.6 - 67.7 r + 7.32 r^2 - 0.338 r^3) / 1000

    `h_d` is in inches, and `u` is the hole velocity in ft/s. `r` is the hole diameter over the deck
    thickness, taken as at most 10.

    >>> round(hughmark_oconnell(0.68, 0.1, 3.65), 4)
    0.067
    """
    ratio = np.minimum(hole_to_deck_ratio, 10)
    coefficient = np.polyval([-0.338, 7.32, -67.7, 880.6], ratio) / 1000
    return _ORIFICE_CONSTANT * (1 - hole_fraction**2) / coefficient**2 * hole_kinetic_term


@method(
    "dry_pressure_drop",
    "cervenka_kolar",
    PERFORATED,
    source="Cervenka and Kolar (1973), after Lockett (1986); the equation is from memory",
    evidence=f"Dry pressure drops of Aspen Plus and HYSYS; {SINNOTT_EXAMPLE}; {TREYBAL_EXAMPLE}",
    ranges={"pitch_fraction": (0.015, 0.2), "hole_to_deck_ratio": (1, 10)},
)
def cervenka_kolar(hole_kinetic_term: Real, pitch_fraction: Real, hole_to_deck_ratio: Real) -> Real:
    """Return the dry head `h_d` by Cervenka and Kolar.

        h_d = 0.94 (1 - phi^2) (phi t / d)^-0.2 u^2 (rho_V / rho_L) / (2 g)
        phi = 0.907 (d / p)^2

    `u` is the hole velocity, and `phi` is the open fraction of the perforated area. `d` is the hole
    diameter, `p` is the pitch of the holes, and `t` is the deck thickness. `d / t` is kept between
    1 and 10.

    >>> round(cervenka_kolar(29.7**2 * 0.72 / 954, 0.1, 1.0), 3)  # Sinnott has 0.048
    0.05
    """
    shape_term = (np.clip(hole_to_deck_ratio, 1, 10) / pitch_fraction) ** 0.2
    return 0.94 / (2 * G) * (1 - pitch_fraction**2) * shape_term * hole_kinetic_term


@method(
    "dry_pressure_drop",
    "treybal",
    PERFORATED,
    source=_TREYBAL,
    evidence=HYSYS_DEBUTANIZER,
    evidence_kind="simulator",
    ranges={"hole_to_deck_ratio": (0.5, 5)},
)
def treybal_dry(
    hole_kinetic_term: Real, hole_area: Real, net_area: Real, hole_to_deck_ratio: Real
) -> Real:
    """Return the dry head `h_d` by Treybal, from the losses of entrance, friction and exit.

        h_d = K u^2 (rho_V / rho_L) / (2 g)
        K = 1.09 (d / t)^0.25 (0.40 (1.25 - a) + 4 f t / d + (1 - a)^2)

    `u` is the hole velocity, `d` is the hole diameter and `t` is the deck thickness. `a` is the
    hole area over the net area. The Fanning friction factor `f` is taken as 0.008.

    >>> round(treybal_dry(0.64, 0.1006, 1.119, 2.25), 4)
    0.0569
    """
    open_fraction = hole_area / net_area
    losses = 0.40 * (1.25 - open_fraction) + 0.032 / hole_to_deck_ratio + (1 - open_fraction) ** 2
    return 1.09 * hole_to_deck_ratio**0.25 * losses / (2 * G) * hole_kinetic_term


# The head of the liquid on the deck


def bennett_froth_density(active_capacity_factor: Real) -> Real:
    """Return the relative density of the froth on the deck, from a C-factor in m/s."""
    return np.exp(-4.257 * (active_capacity_factor / FOOT) ** 0.91)


@method(
    "clear_liquid",
    "bennett",
    PERFORATED,
    source=_BENNETT,
    evidence=FRI_PRESSURE_DROPS,
    evidence_kind="measured",
)
def bennett_liquid(active_capacity_factor: Real, weir_load: Real, weir_height: Real) -> Real:
    """Return the clear liquid height `h_c` by Bennett, Agrawal and Cook, in froth.

        h_c = phi (h_w + 11.07 C (Q_L / phi)^(2/3))
        phi = exp(-4.257 C_s^0.91)
        C = 0.0327 + 0.0286 exp(-3.5 h_w)

    `h_c` and the weir height `h_w` are in inches, and `Q_L` is the weir load in gpm/in. `phi` is
    the relative density of the froth, and `C_s` is the C-factor on the active area in ft/s. The
    equation is not for spray.

    >>> round(bennett_liquid(0.07, 0.005, 0.05), 4)
    0.0265
    """
    froth_density = bennett_froth_density(active_capacity_factor)
    crest_constant = 11.07 * INCH * (0.0327 + 0.0286 * np.exp(-3.5 * weir_height / INCH))
    over_weir = crest_constant * np.cbrt(froth_density * (weir_load * (INCH / GPM)) ** 2)
    return froth_density * weir_height + over_weir


@method(
    "clear_liquid",
    "aspen",
    PERFORATED,
    source=f"{_BENNETT} or Kister and Haas (1990), with a switch fitted to Aspen's Column Analysis",
    evidence=ASPEN_RATINGS,
    evidence_kind="fitted_only",
)
def aspen_liquid(
    active_capacity_factor: Real, weir_load: Real, weir_height: Real, spray_height: Real
) -> Real:
    """Return the clear liquid height as Aspen's Column Analysis computes it, with a sharp switch.

    In froth it is the height by ``bennett``. In spray it is the froth-to-spray transition height. A
    tray is taken to spray where the first is under 0.7 of the second. That ratio is fitted to
    Aspen's results.

    >>> aspen_liquid(0.1345, 0.0032, 0.0508, 0.0244)
    0.0244
    """
    in_froth = bennett_liquid(active_capacity_factor, weir_load, weir_height)
    return np.where(in_froth < 0.7 * spray_height, spray_height, in_froth)


@method(
    "clear_liquid",
    "aspen_smooth",
    PERFORATED,
    source=f"{_BENNETT} and Kister and Haas (1990), with a blend fitted to Aspen's Column Analysis",
    evidence=ASPEN_RATINGS,
    evidence_kind="fitted_only",
)
def aspen_smooth_liquid(
    active_capacity_factor: Real, weir_load: Real, weir_height: Real, spray_height: Real
) -> Real:
    """Return the clear liquid height as Aspen's Column Analysis computes it, without a jump.

    In froth it is the height by ``bennett``. In spray it is the froth-to-spray transition height.
    The two are blended where the first is from 0.65 to 0.78 of the second. Those ratios are fitted
    to Aspen's results.

    >>> aspen_smooth_liquid(0.1345, 0.0032, 0.0508, 0.0244)
    0.0244
    """
    in_froth = bennett_liquid(active_capacity_factor, weir_load, weir_height)
    froth_weight = ramp(in_froth / spray_height, 0.65, 0.78)
    return spray_height + froth_weight * (in_froth - spray_height)


@kernel
def aeration_factor(active_f_factor: Real) -> Real:
    """Return Fair's aeration factor beta, the liquid's head over the depth of weir plus crest.

        beta = 0.977 - 0.619 F + 0.341 F^2 - 0.0636 F^3

    F is the F-factor on the active area in US units, counted up to 2.5. The argument is in SI.

    >>> round(aeration_factor(1.04 * US_F_FACTOR), 2)  # Klein reads 0.61 from the chart
    0.63
    """
    f_factor = np.minimum(active_f_factor / US_F_FACTOR, 2.5)
    return 0.977 + f_factor * (-0.619 + f_factor * (0.341 - 0.0636 * f_factor))


@method(
    "clear_liquid",
    "fair",
    (*PERFORATED, "valve"),
    source=f"{_FAIR}, in the fit of Economopoulos (1978)",
    evidence=THESIS_EXAMPLE,
    ranges={"active_f_factor": (0, 2.5 * US_F_FACTOR)},
)
def fair_liquid(active_f_factor: Real, mean_depth: Real) -> Real:
    """Return the liquid's head `h_l` by Fair's aeration factor `beta`.

        h_l = beta (h_w + h_ow + h_grad / 2)
        beta = 0.977 - 0.619 F + 0.341 F^2 - 0.0636 F^3

    `h_w` is the weir height, `h_ow` is the crest over it, and `h_grad` is the liquid gradient. `F`
    is the F-factor on the active area in US units, from ft/s and lb/ft3. It is taken as at most
    2.5.

    >>> round(fair_liquid(2.0, 0.08), 4)
    0.0479
    """
    return aeration_factor(active_f_factor) * mean_depth


@method(
    "clear_liquid", "fair_hole_factor", PERFORATED, source=f"{_FAIR}, as fitted in Dutta (2007)"
)
def fair_liquid_by_holes(
    hole_velocity: Real, vapor_density: Real, weir_load: Real, mean_depth: Real
) -> Real:
    """Return the liquid's head `h_l` by Fair's aeration factor `beta`, from the holes' F-factor.

        h_l = beta (h_w + h_ow + h_grad / 2)
        beta = 0.0825 ln(Q_L) - 0.269 ln(F_hole) + 1.13

    `h_w` is the weir height, `h_ow` is the crest over it, and `h_grad` is the liquid gradient.
    `Q_L` is the weir load in gpm/in, and `F_hole` is the F-factor in the holes in US units, from
    ft/s and lb/ft3. `beta` is kept between 0.3 and 1.

    >>> round(fair_liquid_by_holes(12.0, 2.0, 0.008, 0.08), 4)
    0.0415
    """
    hole_f_factor = hole_velocity * np.sqrt(vapor_density) / US_F_FACTOR
    beta = 0.0825 * np.log(weir_load * (INCH / GPM)) - 0.269 * np.log(hole_f_factor) + 1.13
    return np.clip(beta, 0.3, 1) * mean_depth


@method("clear_liquid", "treybal", PERFORATED, source=_TREYBAL, evidence=TREYBAL_EXAMPLE)
def treybal_liquid(
    active_f_factor: Real,
    liquid_volume_flow: Real,
    weir_height: Real,
    weir_length: Real,
    diameter: Real,
    passes: Real,
) -> Real:
    """Return the liquid's head `h_l` by Treybal.

        h_l = 0.0061 + 0.725 h_w - 0.238 h_w F + 1.225 q / z

    `h_w` is the weir height, `F` is the F-factor on the active area, and `q` is the liquid's volume
    flow, all in SI. `z` is the mean flow width. His equation is for one pass, where `z` is the mean
    of the diameter and the weir length. With more passes, the diameter counts once for each. The
    result is never below zero.

    >>> round(treybal_liquid(3.828 * 0.679**0.5, 0.005, 0.05, 0.875, 1.25, 1), 4)
    0.0106
    """
    flow_per_width = 2 * liquid_volume_flow / (diameter * passes + weir_length)
    head = 6.1e-3 + weir_height * (0.725 - 0.238 * active_f_factor) + 1.225 * flow_per_width
    return np.maximum(head, 0)


# The total head


@kernel
def fair_bubble_head(surface_tension: Real, liquid_density: Real, hole_diameter: Real) -> Real:
    """Return the head h_sigma to form a bubble against surface tension, in m, by Fair.

        h_sigma = 0.04 sigma / (rho_L d)

    In the equation, h_sigma and the hole diameter d are in inches, sigma is in dyn/cm, and rho_L is
    in lb/ft3. The arguments are in SI.

    >>> round(fair_bubble_head(0.014, 40.466 * LB_FT3, 0.375 * INCH) / INCH, 4)
    0.0369
    """
    return 0.04 * INCH**2 * LB_FT3 / DYN_CM / hole_diameter * surface_tension / liquid_density


@method(
    "tray_pressure_drop",
    "bennett",
    PERFORATED,
    source=_BENNETT,
    evidence=FRI_PRESSURE_DROPS,
    evidence_kind="measured",
    companions={"dry_pressure_drop": "liebson", "clear_liquid": "bennett"},
)
def bennett(
    dry_head: Real,
    liquid_head: Real,
    surface_tension: Real,
    liquid_density: Real,
    vapor_density: Real,
    hole_diameter: Real,
) -> Real:
    """Return the tray's total head `h_t` by Bennett, Agrawal and Cook.

        h_t = h_d + h_c + (0.2165 / rho_L) (sigma^2 (rho_L - rho_V) / d)^(1/3)

    `h_d` is the dry head, `h_c` is the clear liquid height and `d` is the hole diameter, all in
    inches. The surface tension `sigma` is in dyn/cm, and the densities are in lb/ft3.

    >>> round(bennett(0.05, 0.03, 0.02, 700, 2, 0.0127), 4)
    0.0841
    """
    group = (surface_tension / DYN_CM) ** 2 * (liquid_density - vapor_density) / LB_FT3
    bubble_head = 0.2165 * INCH * LB_FT3 / liquid_density * np.cbrt(group * INCH / hole_diameter)
    return dry_head + liquid_head + bubble_head


@method(
    "tray_pressure_drop",
    "bennett_entrained",
    PERFORATED,
    source=f"{_BENNETT}, with the entrained liquid added by a mass balance",
    evidence=FRI_PRESSURE_DROPS,
    evidence_kind="measured",
)
def bennett_entrained(
    dry_head: Real,
    liquid_head: Real,
    entrained_ratio: Real,
    surface_tension: Real,
    liquid_density: Real,
    vapor_density: Real,
    hole_diameter: Real,
) -> Real:
    """Return the tray's total head `h_t` by ``bennett``, with an allowance for entrainment.

        h_t = h_d (1 + min(E, 1)) + h_c + h_sigma

    The holes must accelerate the entrained liquid as well as the vapor, which raises the dry head
    `h_d`. `E` is the mass of entrained liquid per mass of vapor, and nears 1 only at flood. `h_c`
    is the clear liquid height, and `h_sigma` is the last term of ``bennett``.

    >>> round(bennett_entrained(0.05, 0.03, 0.2, 0.02, 700, 2, 0.0127), 4)
    0.0941
    """
    hole_head = dry_head * (1 + np.minimum(entrained_ratio, 1))
    return bennett(
        hole_head, liquid_head, surface_tension, liquid_density, vapor_density, hole_diameter
    )


@method(
    "tray_pressure_drop",
    "fair",
    PERFORATED,
    source=_FAIR,
    evidence=THESIS_EXAMPLE,
    companions={"dry_pressure_drop": "liebson", "clear_liquid": "fair"},
)
def fair(dry_head: Real, liquid_head: Real, bubble_head: Real) -> Real:
    """Return the tray's total head `h_t` by Fair.

        h_t = h_d + h_l + h_sigma
        h_sigma = 0.04 sigma / (rho_L d)

    `h_d` is the dry head, `h_l` is the liquid's head and `d` is the hole diameter, all in inches.
    The surface tension `sigma` is in dyn/cm, and the liquid's density `rho_L` is in lb/ft3.

    >>> round(fair(2.6492, 2.0845, 0.0369), 4)
    4.7706
    """
    return dry_head + liquid_head + bubble_head


@method(
    "tray_pressure_drop",
    "treybal",
    PERFORATED,
    source=_TREYBAL,
    evidence=f"{TREYBAL_EXAMPLE}; {HYSYS_DEBUTANIZER}",
    companions={"dry_pressure_drop": "treybal", "clear_liquid": "treybal"},
)
def treybal(
    dry_head: Real,
    liquid_head: Real,
    surface_tension: Real,
    liquid_density: Real,
    hole_diameter: Real,
) -> Real:
    """Return the tray's total head `h_t` by Treybal.

        h_t = h_d + h_l + 6 sigma / (rho_L d g)

    `h_d` is the dry head, and `h_l` is the liquid's head. `sigma` is the surface tension, `rho_L`
    is the liquid's density and `d` is the hole diameter. All are in SI.

    >>> round(treybal(0, 0, 0.04, 961, 0.0045), 4)
    0.0057
    """
    return dry_head + liquid_head + 6 * surface_tension / (liquid_density * hole_diameter * G)


@method(
    "tray_pressure_drop",
    "sinnott",
    PERFORATED,
    source=SINNOTT_BOOK,
    evidence=SINNOTT_EXAMPLE,
    companions={"dry_pressure_drop": "liebson", "weir_crest": "sinnott"},
)
def sinnott(dry_head: Real, mean_depth: Real, liquid_density: Real) -> Real:
    """Return the tray's total head `h_t` by Towler and Sinnott, who take no credit for aeration.

        h_t = h_d + h_w + h_ow + 12.5 / rho_L

    `h_d` is the dry head, `h_w` is the weir height and `h_ow` is the crest over it, all in m. The
    liquid's density `rho_L` is in kg/m3.

    >>> round(sinnott(0.048, 0.077, 954), 3)
    0.138
    """
    return dry_head + mean_depth + 12.5 / liquid_density
