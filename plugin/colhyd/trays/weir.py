"""The crest of the liquid over the outlet weir, and its gradient across a sieve or valve tray.

Every crest of a straight weir is a form of Francis' formula. They differ in how they allow for the
curved wall of the tower, which constricts the flow at the ends of a side weir. The functions take
SI units, whatever the units in which their equations are written, and return heights in m.
"""

import numpy as np

from colhyd.core.constants import FOOT, GPM, INCH, G
from colhyd.core.numerics import Real, find_root
from colhyd.methods import TRAYS, kernel, method
from colhyd.trays.citations import (
    GLITSCH_BULLETIN,
    GLITSCH_EXAMPLE,
    HYSYS_DEBUTANIZER,
    KISTER_BOOK,
    SINNOTT_BOOK,
    SINNOTT_EXAMPLE,
    THESIS_EXAMPLE,
    TREYBAL_BOOK,
)

_WALL_CORRECTION_RANGE = {"weir_wall_load": (0.0, 1.0)}
# Beyond that range the equation for the wall factor has no root, so the factor is capped.
_MAX_WALL_FACTOR = 1.5
_WALL_FACTOR_ITERATIONS = 8
# For each ratio of weir length to diameter, the largest load group at which there is a root.
_CHORD_RATIOS = (0.5, 0.6, 0.7, 0.8, 0.9)
_MAX_LOAD_GROUPS = (22, 32, 44, 61, 89)


def _wall_factor(chord_ratio: Real, crest_over_radius: Real) -> Real:
    """Return the factor F by which the tower's wall raises the crest over a side weir.

    F is the root nearest 1 of (1 - B^2 / F^3)^0.5 = (1 - B^2)^0.5 + c F. B is the weir length over
    the diameter, and c is the uncorrected crest over the tower's radius.
    """
    weir_offset = np.sqrt(1 - chord_ratio**2)
    factor: Real = 1.0
    for _ in range(_WALL_FACTOR_ITERATIONS):
        effective_chord_squared = np.maximum(
            1 - (weir_offset + crest_over_radius * factor) ** 2, 1e-9
        )
        factor = np.minimum(np.cbrt(chord_ratio**2 / effective_chord_squared), _MAX_WALL_FACTOR)
    return factor


@kernel
def wall_load(weir_load: Real, chord_ratio: Real, diameter: Real) -> Real:
    """Return Bolles' load group over the largest at which his wall correction has a solution.

    The group is Q / w^2.5, with the liquid flow Q in gpm and the weir length w in ft. A result over
    1 means that the correction is extrapolated. A ``chord_ratio`` of 1 stands for a weir that the
    wall does not constrict, and gives 0.
    """
    load_group = weir_load * (FOOT / GPM) / (chord_ratio * diameter / FOOT) ** 1.5
    max_load_group = np.interp(chord_ratio, _CHORD_RATIOS, _MAX_LOAD_GROUPS)
    return np.where(chord_ratio < 1, load_group / max_load_group, 0.0)


@method(
    "weir_crest",
    "francis",
    TRAYS,
    source=f"Francis' weir formula, in {KISTER_BOOK}",
    evidence=THESIS_EXAMPLE,
)
def francis(weir_load: Real) -> Real:
    """Return the crest over a straight weir by Francis' formula, with no wall correction.

        h_ow = 0.48 Q_L^(2/3)

    `h_ow` is in inches, and `Q_L` is the weir load in gpm per inch of weir.

    >>> round(francis(281.9 * GPM / (4.3256 * 12 * INCH)) / INCH, 2)
    1.48
    """
    return 0.48 * INCH * np.cbrt(weir_load * (INCH / GPM)) ** 2


@method(
    "weir_crest",
    "francis_bolles",
    TRAYS,
    source="Francis' weir formula, with the wall correction of Bolles (1946)",
    evidence=THESIS_EXAMPLE,
    ranges=_WALL_CORRECTION_RANGE,
)
def francis_bolles(weir_load: Real, chord_ratio: Real, diameter: Real) -> Real:
    """Return the crest by Francis' formula, with Bolles' correction for the tower's wall.

        h_ow = 0.48 F Q_L^(2/3)
        Q^(2/3) / w^(5/3) = 61.73 ((1 - B^2 / F^3)^0.5 - (1 - B^2)^0.5) / (B F)

    `h_ow` is in inches, and `Q_L` is the weir load in gpm/in. The second equation gives the wall
    factor `F`. `Q` is the liquid flow in gpm, `w` is the weir length in ft, and `B` is the weir
    length over the diameter. `F` is 1 on a multipass tray.

    >>> load = 10 * GPM / FOOT  # Q / w^2.5 = 10 for a weir of 1 ft
    >>> round(francis_bolles(load, 0.7, FOOT / 0.7) / francis(load), 3)
    1.064
    """
    if np.all(chord_ratio >= 1):
        return francis(weir_load)
    crest_over_radius = np.cbrt(weir_load * (FOOT / GPM)) ** 2 / (diameter / FOOT) / 61.73
    return francis(weir_load) * _wall_factor(chord_ratio, crest_over_radius)


@method(
    "weir_crest",
    "francis_treybal",
    TRAYS,
    source=f"{TREYBAL_BOOK}, eqs. 6.32-6.34",
    evidence=f"The downcomer backup of {HYSYS_DEBUTANIZER}",
    evidence_kind="simulator",
    ranges=_WALL_CORRECTION_RANGE,
)
def francis_treybal(weir_load: Real, chord_ratio: Real, diameter: Real) -> Real:
    """Return the crest by Francis' formula, on the weir length that Treybal takes as effective.

        h_ow = 0.666 (q / W_eff)^(2/3)
        (W_eff / W)^2 = (T / W)^2 - (((T / W)^2 - 1)^0.5 + 2 h_ow / W)^2

    `q` is the liquid's volume flow, `W` is the weir length and `T` is the tower's diameter, all in
    SI. The tower's wall shortens the weir to `W_eff`.

    >>> round(francis_treybal(0.005 / 0.875, 0.7, 1.25), 3)
    0.022
    """
    crest = 0.666 * np.cbrt(weir_load) ** 2
    if np.all(chord_ratio >= 1):
        return crest
    return crest * _wall_factor(chord_ratio, 2 * crest / diameter)


@method("weir_crest", "sinnott", TRAYS, source=SINNOTT_BOOK, evidence=SINNOTT_EXAMPLE)
def sinnott(weir_load: Real) -> Real:
    """Return the crest as Towler and Sinnott give it, with a constant that allows for the wall.

        h_ow = 0.750 q^(2/3)

    `h_ow` is in m, and `q` is the weir load in m3/(m s).

    >>> round(sinnott(4.06 / 954 / 0.6), 3)
    0.028
    """
    return 0.75 * np.cbrt(weir_load) ** 2


@method("weir_crest", "glitsch", TRAYS, source=GLITSCH_BULLETIN, evidence=GLITSCH_EXAMPLE)
def glitsch(weir_load: Real) -> Real:
    """Return the crest as Glitsch gives it for valve trays.

        h_ow = 0.4 Q_L^(2/3)

    `h_ow` is in inches, and `Q_L` is the weir load in gpm per inch of weir.

    >>> round(glitsch(1100 * GPM / (181.7 * INCH)) / INCH, 2)
    1.33
    """
    return 0.4 * INCH * np.cbrt(weir_load * (INCH / GPM)) ** 2


@kernel
def notched_crest(weir_load: Real, notch_pitch: Real, notch_angle: Real) -> Real:
    """Return the crest above the bottom of a weir's V notches, in m, by Perry's handbook.

        h = 0.7 (q / tan(angle / 2))^0.4

    h is in inches, and q is the flow through one notch in gpm. ``notch_pitch`` is in m and
    ``notch_angle`` in radians. The notches are taken to touch. Once they are submerged, the flow is
    that of the whole V less that of the V above the teeth.

    >>> round(notched_crest(GPM / 0.1, 0.1, np.pi / 2) / INCH, 2)
    0.7
    """
    slope = np.tan(notch_angle / 2)
    free_crest = 0.7 * INCH * (weir_load * notch_pitch / GPM / slope) ** 0.4
    notch_depth = notch_pitch / (2 * slope)

    def residual(crest: Real) -> Real:
        return (crest**2.5 - np.maximum(crest - notch_depth, 0) ** 2.5) ** 0.4 - free_crest

    upper_bound = free_crest * (2 + free_crest / notch_depth)
    submerged_crest = find_root(residual, 0.5 * free_crest, upper_bound)
    return np.where(free_crest <= notch_depth, free_crest, submerged_crest)


@kernel
def hughmark_oconnell_gradient(
    friction: Real, flow_per_width: Real, width: Real, path: Real, depth: Real, aeration: Real
) -> Real:
    """Return the liquid gradient by Hughmark and O'Connell (1957), in m.

        gradient = f U^2 L / (g R_h)

    The froth is treated as a flow in an open channel of the given ``width`` and of length L, the
    ``path``. Its clear liquid h_l is the ``depth`` of weir plus crest, times the ``aeration``
    factor beta. Its velocity U is ``flow_per_width`` over h_l. R_h is the hydraulic radius of a
    froth of height h_l / (2 beta - 1).

    No fit of their chart for the ``friction`` factor f is published, so it is an input. The result
    is not verified against a published number.

    >>> round(hughmark_oconnell_gradient(0.05, 0.01, 2.0, 2.0, 0.08, 0.6), 4)
    0.0023
    """
    clear_liquid = aeration * depth
    froth_height = clear_liquid / (2 * aeration - 1)
    hydraulic_radius = froth_height * width / (2 * froth_height + width)
    froth_velocity = flow_per_width / clear_liquid
    return np.nan_to_num(friction * froth_velocity**2 * path / (G * hydraulic_radius))
