"""The jet flood of sieve trays in the spray regime, and its blend with the flood in froth.

At low liquid loads the vapor jets through the liquid and breaks it into drops. Large holes then
flood a tray sooner than Glitsch's equation says, since it takes no account of the holes. Kister and
Haas's equation does, so the recommended method moves from one to the other as spray sets in. The
functions take SI units.
"""

import numpy as np

from colhyd.core.constants import DYN_CM, FOOT, GPM, INCH, LB_FT3
from colhyd.core.numerics import Real, ramp
from colhyd.methods import CONSTANT_LV, SIEVE, find_method, kernel, method
from colhyd.trays.citations import FRI_FLOOD, HYSYS_DEBUTANIZER
from colhyd.trays.flooding import kister_haas, transition_height
from colhyd.trays.pressure_drop import bennett_liquid

# Kister and Haas's data end at this weir load.
_MIN_FITTED_WEIR_LOAD = 0.5 * GPM / INCH
# The ratios of transition height to clear liquid height at which spray begins, and is complete.
_SPRAY_BEGINS, _SPRAY_IS_COMPLETE = 1.3, 2.6
# The fraction that is credited of any capacity that Kister and Haas give above Glitsch's.
_EXTRA_CAPACITY_CREDIT = 0.25
# The equation for the flood at constant L/V is nearly linear, so few steps are needed.
_NEWTON_STEPS = 2


def spray_weight(flow_parameter: Real) -> Real:
    """Return the weight of the spray regime, by the flow parameter.

    It is 1 up to a flow parameter of 0.05. It falls smoothly to 0 at 0.2, where no tray sprays.
    """
    return 1 - ramp(flow_parameter, 0.05, 0.2)


@method(
    "jet_flood",
    "kister_haas_lv",
    SIEVE,
    source="Kister and Haas (1990), converted to constant L/V",
    evidence="The transition height in section 6.5 of Kister (1992)",
    ranges=find_method("jet_flood", "kister_haas").ranges,
    basis=CONSTANT_LV,
    # At higher flow parameters a tray is past the spray and froth in which the data were taken.
    trusted={"flow_parameter": (0, 0.1)},
)
def kister_haas_lv(
    vapor_load: Real,
    weir_load: Real,
    vapor_density: Real,
    liquid_density: Real,
    surface_tension: Real,
    net_area: Real,
    spacing: Real,
    hole_diameter: Real,
    hole_fraction: Real,
) -> Real:
    """Return the fraction of jet flood by Kister and Haas, at constant L/V.

    It is the equation of ``kister_haas``, in which the froth-to-spray transition height depends on
    the weir load. colhyd raises both flows until the tray floods, and uses that weir load to find
    the height. The weir load is taken as at least 0.5 gpm/in, where their data end.

    >>> flood = kister_haas_lv(0.0907, 0.004, 1.03, 692, 0.0184, 1.0, 0.61, 0.0127, 0.1)
    >>> height = transition_height(0.004 / flood, 692, 0.0127, 0.1)
    >>> round(kister_haas(0.0907, 1.03, 692, 0.0184, height, 1.0, 0.61, 0.0127) / flood, 4)
    1.0
    """
    # The two equations of Kister and Haas are combined here in logarithms. With the fraction of
    # flood f and the weir load Q_L in gpm/in, they become
    #     ln f = log_asymptote - ln(1 + coefficient (Q_L / f)^-0.59) / 2,
    # where log_asymptote is the value of ln f at a very high weir load.
    hole_inches = hole_diameter / INCH
    height_term = np.sqrt(0.29 * hole_fraction**-0.791 * hole_inches**0.833 * INCH / spacing)
    capacity_term = 0.144 * FOOT * net_area * (hole_inches**2 / 62.2) ** 0.125
    log_specific_gravity = np.log(liquid_density / (62.2 * LB_FT3))
    log_asymptote = (
        np.log(vapor_load * (height_term / capacity_term))
        + log_specific_gravity * (0.225 - 0.25 * (1 - 0.0231 * hole_inches / hole_fraction))
        - 0.125 * np.log(surface_tension / DYN_CM)
        - 0.1 * np.log(vapor_density / (62.2 * LB_FT3))
    )
    coefficient = 0.0036 * hole_fraction**-1.79
    log_weir_load = np.log(np.maximum(weir_load * (INCH / GPM), 1e-12))

    log_flood = log_asymptote
    for _ in range(_NEWTON_STEPS):
        weir_term = coefficient * np.exp(0.59 * (log_flood - log_weir_load))
        residual = log_flood - log_asymptote + 0.5 * np.log(1 + weir_term)
        slope = 1 + 0.295 * weir_term / (1 + weir_term)
        log_flood = log_flood - residual / slope

    max_weir_term = coefficient * (_MIN_FITTED_WEIR_LOAD * INCH / GPM) ** -0.59
    min_log_flood = log_asymptote - 0.5 * np.log(1 + max_weir_term)
    return np.exp(np.fmax(log_flood, min_log_flood))


@method(
    "jet_flood",
    "by_regime",
    SIEVE,
    source="Glitsch Bulletin 4900 and Kister and Haas (1990), blended by colhyd",
    evidence=f"{FRI_FLOOD}; {HYSYS_DEBUTANIZER}",
    evidence_kind="measured",
    ranges=find_method("jet_flood", "glitsch_dense").ranges,
    basis=CONSTANT_LV,
)
def by_regime(
    froth_flood: Real,
    vapor_load: Real,
    weir_load: Real,
    spray_share: Real,
    vapor_density: Real,
    liquid_density: Real,
    surface_tension: Real,
    net_area: Real,
    active_area: Real,
    spacing: Real,
    weir_height: Real,
    hole_diameter: Real,
    hole_fraction: Real,
) -> Real:
    """Return the fraction of jet flood `f` by Glitsch in froth, and by Kister and Haas in spray.

        f = f_G (f_KH / f_G)^w

    `f_G` is the result of ``glitsch_dense``, and `f_KH` is that of ``kister_haas``. colhyd raises
    both flows to Glitsch's flood point, and applies Kister and Haas's correlation there.

    The weight `w` depends on the froth-to-spray transition height over Bennett's clear liquid
    height, at those flows. It rises smoothly from 0 to 1 as that ratio goes from 1.3 to 2.6. It
    fades out as the flow parameter goes from 0.05 to 0.2. Where Kister and Haas give more capacity
    than Glitsch, only a quarter of `w` is used, to be safe.

    These bounds are a judgment. They were chosen to agree with FRI's measured flood point, so that
    point is not an independent check of them.

    >>> tray = 0.0012, 1.0, 0.6, 850, 0.022, 1.13, 1.0, 0.6, 0.025
    >>> [round(by_regime(0.7, 0.075, *tray, hole, 0.09), 2) for hole in (0.005, 0.019)]
    [0.7, 0.85]
    """
    weir_load_at_flood = np.maximum(weir_load / froth_flood, _MIN_FITTED_WEIR_LOAD)
    capacity_factor_at_flood = vapor_load / (active_area * froth_flood)
    spray_height = transition_height(
        weir_load_at_flood, liquid_density, hole_diameter, hole_fraction
    )
    clear_liquid = bennett_liquid(capacity_factor_at_flood, weir_load_at_flood, weir_height)
    has_spray_begun = spray_height > _SPRAY_BEGINS * clear_liquid
    if not np.any(spray_share * has_spray_begun):
        return froth_flood

    spray_flood = kister_haas(
        vapor_load=vapor_load,
        vapor_density=vapor_density,
        liquid_density=liquid_density,
        surface_tension=surface_tension,
        spray_height=spray_height,
        net_area=net_area,
        spacing=spacing,
        hole_diameter=hole_diameter,
    )
    log_ratio = np.log(spray_flood / froth_flood)
    weight = spray_share * ramp(spray_height / clear_liquid, _SPRAY_BEGINS, _SPRAY_IS_COMPLETE)
    return froth_flood * np.exp(weight * np.maximum(log_ratio, _EXTRA_CAPACITY_CREDIT * log_ratio))


@kernel
def lockett_spray_factor(liquid_head: Real, hole_diameter: Real, hole_kinetic_term: Real) -> Real:
    """Return Lockett's spray factor in s/m. A tray sprays below 2.78 (Lockett 1981, 1986).

        (h_c / d) / (u_hole (rho_V / rho_L)^0.5)

    h_c is the clear liquid height, d is the hole diameter and u_hole is the hole velocity. The
    factor is not verified against a published number, so it is reported and sets no limit.

    >>> round(lockett_spray_factor(0.02, 0.0127, 15**2 * 1.5 / 750), 3)
    2.348
    """
    return liquid_head / (hole_diameter * np.sqrt(hole_kinetic_term))
