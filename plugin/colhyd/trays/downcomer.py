"""Correlations for a downcomer: the loss under its apron, its backup and its capacity.

A downcomer floods in two ways. Its froth can back up to the tray above, or its entrance can choke
on liquid that comes too fast to shed its vapor. The methods take SI units, whatever the units in
which their equations are written. Heads are in m of clear liquid.
"""

import numpy as np

from colhyd.core.constants import FOOT, GPM, INCH, LB_FT3, G
from colhyd.core.numerics import Real
from colhyd.methods import TRAYS, method
from colhyd.trays.citations import (
    ASPEN_RATINGS,
    GLITSCH_BULLETIN,
    GLITSCH_EXAMPLE,
    HYSYS_DEBUTANIZER,
    KISTER_BOOK,
    SINNOTT_EXAMPLE,
    TREYBAL_BOOK,
    TREYBAL_EXAMPLE,
)

# The system factors that divide the classes of foaming: just under 0.9, 0.8 and 0.75.
_FOAMING_CLASS_BOUNDS = np.array([0.895, 0.795, 0.745])
_HIGH_FOAMING = 2
# Koch and Nutter give no credit for more tray spacing than this.
_MAX_CREDITED_SPACING = 30 * INCH
# The loss under a curved apron over that under a straight one. Treybal's coefficient of 3/2 becomes
# 1/2 (Paipa and Salazar 2013). No measurement was found to check it.
CURVED_APRON_FACTOR = 1 / 3


def foaming_class(system_factor: Real) -> Real:
    """Return 0, 1, 2 or 3 for low, moderate, high or very high foaming, by the system factor."""
    return np.digitize(-np.asarray(system_factor), -_FOAMING_CLASS_BOUNDS)


# The head loss under the apron


@method(
    "apron_loss",
    "treybal",
    TRAYS,
    source=f"{TREYBAL_BOOK}, eq. 6.43",
    evidence=f"{TREYBAL_EXAMPLE}; {HYSYS_DEBUTANIZER}",
)
def treybal_apron(apron_velocity: Real) -> Real:
    """Return the head loss under the apron by Treybal, which is three velocity heads.

        h = 3 u^2 / (2 g)

    `u` is the liquid's velocity under the apron.

    >>> round(treybal_apron(0.005 / (0.025 * 0.875)), 3)
    0.008
    """
    return 3 / (2 * G) * apron_velocity**2


@method(
    "apron_loss",
    "sinnott",
    TRAYS,
    source="Cicalese et al. (1947), in Towler and Sinnott (2008)",
    evidence=SINNOTT_EXAMPLE,
)
def sinnott_apron(apron_velocity: Real) -> Real:
    """Return the head loss under the apron as Towler and Sinnott give it.

        h = 0.166 u^2

    `h` is in m, and `u` is the liquid's velocity under the apron in m/s.

    >>> round(sinnott_apron(4.06 / 954 / 0.024), 4)
    0.0052
    """
    return 0.166 * apron_velocity**2


@method("apron_loss", "glitsch", TRAYS, source=GLITSCH_BULLETIN, evidence=GLITSCH_EXAMPLE)
def glitsch_apron(apron_velocity: Real) -> Real:
    """Return the head loss under the apron by Glitsch.

        h = 0.65 u^2

    `h` is in inches, and `u` is the liquid's velocity under the apron in ft/s.

    >>> round(glitsch_apron(1100 * GPM / (4 * FOOT**2)) / INCH, 2)  # the bulletin has 0.25
    0.24
    """
    return 0.65 * INCH * (apron_velocity / FOOT) ** 2


# The backup of clear liquid


@method("backup", "glitsch", TRAYS, source=GLITSCH_BULLETIN, evidence=GLITSCH_EXAMPLE)
def glitsch_backup(
    inlet_depth: Real, total_head: Real, apron_loss: Real, liquid_density: Real, vapor_density: Real
) -> Real:
    """Return the downcomer backup by Glitsch, who allows for the buoyancy of the vapor.

        h = h_w + h_ow + h_grad + (h_tray + h_apron) rho_L / (rho_L - rho_V)

    `h_w` is the weir height, `h_ow` is the crest over it, and `h_grad` is the liquid gradient.
    `h_tray` is the tray's pressure drop and `h_apron` is the loss under the apron, both as clear
    liquid. `rho_L` and `rho_V` are the densities.

    >>> round(glitsch_backup(3.33, 3.88, 0.25, 29.33, 2.75), 1)
    7.9
    """
    buoyancy_factor = liquid_density / (liquid_density - vapor_density)
    return inlet_depth + (total_head + apron_loss) * buoyancy_factor


@method(
    "backup",
    "treybal",
    TRAYS,
    source=f"{TREYBAL_BOOK}, eq. 6.44",
    evidence=f"{SINNOTT_EXAMPLE}; {HYSYS_DEBUTANIZER}",
)
def treybal_backup(local_depth: Real, total_head: Real, apron_loss: Real) -> Real:
    """Return the downcomer backup by Treybal, as a plain sum of heads.

        h = h_w + h_ow + h_grad + h_tray + h_apron

    `h_w` is the weir height, `h_ow` is the crest over the weir of this downcomer, and `h_grad` is
    the liquid gradient. `h_tray` is the tray's pressure drop and `h_apron` is the loss under the
    apron, both as clear liquid.

    >>> round(treybal_backup(0.077, 0.138, 0.0052), 2)
    0.22
    """
    return local_depth + total_head + apron_loss


@method(
    "backup",
    "clear_liquid",
    TRAYS,
    source="Lockett (1986)",
    evidence=ASPEN_RATINGS,
    evidence_kind="simulator",
)
def clear_liquid_backup(liquid_head: Real, total_head: Real, apron_loss: Real) -> Real:
    """Return the downcomer backup, counted from the clear liquid on the tray below.

        h = h_c + h_tray + h_apron

    `h_c` is the height of that clear liquid, which is less than the weir height plus the crest.
    `h_tray` is the tray's pressure drop, and `h_apron` is the loss under the apron.

    >>> round(clear_liquid_backup(0.025, 0.196, 0.001), 3)
    0.222
    """
    return liquid_head + total_head + apron_loss


# The density of the froth


@method(
    "downcomer_aeration",
    "glitsch",
    TRAYS,
    source=GLITSCH_BULLETIN,
    evidence="The rule of Glitsch Bulletin 4900, used as printed",
    evidence_kind="definition",
)
def glitsch_aeration(vapor_density: Real) -> Real:
    """Return the relative density of the froth in the downcomer, by Glitsch's rule.

    It is 0.6 for a vapor lighter than 1 lb/ft3, 0.5 from there to 3 lb/ft3, and 0.4 above.

    >>> glitsch_aeration(2 * LB_FT3)
    0.5
    """
    return np.select([vapor_density < LB_FT3, vapor_density < 3 * LB_FT3], [0.6, 0.5], 0.4)


@method(
    "downcomer_aeration",
    "glitsch_smooth",
    TRAYS,
    source=GLITSCH_BULLETIN,
    evidence="The rule of Glitsch Bulletin 4900, with its two steps smoothed",
    evidence_kind="definition",
)
def smooth_glitsch_aeration(vapor_density: Real) -> Real:
    """Return the relative density of the froth by Glitsch's rule, without its jumps.

    The rule steps from 0.6 to 0.5 at a vapor density of 1 lb/ft3, and to 0.4 at 3 lb/ft3. Here each
    step is a straight line from 0.8 to 1.2 times that density.

    >>> round(smooth_glitsch_aeration(LB_FT3), 3)
    0.55
    """
    return np.interp(vapor_density / LB_FT3, [0.8, 1.2, 2.4, 3.6], [0.6, 0.5, 0.5, 0.4])


@method("downcomer_aeration", "bolles", TRAYS, source=f"Bolles, in {KISTER_BOOK}")
def bolles_aeration(system_factor: Real) -> Real:
    """Return the relative density of the froth in the downcomer, by Bolles' classes of foaming.

    The class is read from the system factor. The density is 0.6 for a factor of at least 0.9, 0.5
    for at least 0.8, 0.4 for at least 0.75, and 0.3 below that.

    >>> bolles_aeration(0.73)
    0.3
    """
    return (6 - foaming_class(system_factor)) / 10


# The largest velocity at the entrance


@method(
    "downcomer_velocity",
    "glitsch",
    TRAYS,
    source=GLITSCH_BULLETIN,
    evidence=f"{GLITSCH_EXAMPLE}; {HYSYS_DEBUTANIZER}",
)
def glitsch_velocity(
    liquid_density: Real, vapor_density: Real, spacing: Real, system_factor: Real
) -> Real:
    """Return the largest velocity of clear liquid into a downcomer, by Glitsch.

        u = SF min(250, 41 drho^0.5, 7.5 (S drho)^0.5)

    `u` is in gpm/ft2, and `SF` is the system factor. `drho` is the density difference in lb/ft3,
    and `S` is the tray spacing in inches.

    >>> round(glitsch_velocity(29.33 * LB_FT3, 2.75 * LB_FT3, 20 * INCH, 1) * FOOT**2 / GPM)
    173
    """
    density_term = np.sqrt((liquid_density - vapor_density) / LB_FT3)
    gpm_per_ft2 = np.minimum(250, np.minimum(41, 7.5 * np.sqrt(spacing / INCH)) * density_term)
    return gpm_per_ft2 * (system_factor * GPM / FOOT**2)


@method(
    "downcomer_velocity",
    "kister",
    TRAYS,
    source=KISTER_BOOK,
    ranges={"spacing": (18 * INCH, 30 * INCH)},
)
def kister_velocity(spacing: Real, system_factor: Real) -> Real:
    """Return the largest velocity of clear liquid into a downcomer, from Kister's table.

    At tray spacings of 18, 24 and 30 in, it is 0.4, 0.5 and 0.6 ft/s for low foaming, and 0.3, 0.4
    and 0.5 ft/s for moderate foaming. For high foaming it is 0.2 ft/s. These are the lower ends of
    his ranges. The class of foaming is read from the system factor.

    >>> round(kister_velocity(24 * INCH, 0.85) / FOOT, 2)
    0.4
    """
    at_low_foaming = np.interp(spacing / INCH, [18, 30], [0.4, 0.6])
    foaming = foaming_class(system_factor)
    return FOOT * np.where(foaming >= _HIGH_FOAMING, 0.2, at_low_foaming - 0.1 * foaming)


@method(
    "downcomer_velocity",
    "koch",
    TRAYS,
    source="Koch Bulletin 960-1",
    evidence="Aspen Plus ratings of Flexitray valves",
    evidence_kind="simulator",
    ranges={"density_difference": (474, np.inf)},
)
def koch_velocity(density_difference: Real, spacing: Real, system_factor: Real) -> Real:
    """Return the largest velocity of clear liquid into a downcomer, from Koch's residence time.

        u = SF S / t
        t = 4.30 max(1, (474 / drho)^0.82)

    `SF` is the system factor, and `S` is the tray spacing, taken as at most 30 in. `t` is the
    residence time in s, and `drho` is the density difference in kg/m3. The term in `drho` is not
    verified.

    >>> round(koch_velocity(741.5, 0.6, 1), 4)
    0.1395
    """
    residence_time = 4.30 * np.maximum(1, (474 / density_difference) ** 0.82)
    return system_factor * np.minimum(spacing, _MAX_CREDITED_SPACING) / residence_time


@method(
    "downcomer_velocity",
    "nutter",
    TRAYS,
    source="Nutter (1976)",
    evidence="Aspen Plus ratings of float valves",
    evidence_kind="simulator",
    ranges={"density_difference": (700, np.inf)},
)
def nutter_velocity(spacing: Real, system_factor: Real) -> Real:
    """Return the largest velocity of clear liquid into a downcomer, from Nutter's residence time.

        u = SF S / t

    `SF` is the system factor, and `S` is the tray spacing, taken as at most 30 in. The residence
    time `t` is 4.00 s. Nutter's residence time probably rises for light liquids, as Koch's does,
    but colhyd keeps it constant.

    >>> round(nutter_velocity(0.6096, 1), 4)
    0.1524
    """
    return system_factor * np.minimum(spacing, _MAX_CREDITED_SPACING) / 4.0
