"""Correlations for entrainment, and rules for the flow regime on a tray.

Entrainment is the liquid that the vapor carries to the tray above. It is given as a fraction of the
gross liquid flow, which is the net flow plus the entrained liquid. The methods take SI units,
whatever the units in which their equations are written.
"""

import numpy as np

from colhyd.core.constants import CENTIPOISE, DYN_CM, FOOT, GPM, INCH, LB_FT3, PSI
from colhyd.core.numerics import Real
from colhyd.methods import PERFORATED, SIEVE, TRAYS, method
from colhyd.trays.citations import HYSYS_DEBUTANIZER, SINNOTT_EXAMPLE

# A method for the regime returns the index of one of these names.
REGIMES = ("spray", "froth", "emulsion")
_SPRAY, _FROTH, _EMULSION = 0.0, 1.0, 2.0
# Porter and Jenkins' bound of spray, and Zuiderweg's bound of emulsion.
_SPRAY_FLOW_PARAMETER = 0.07
_EMULSION_FLOW_PARAMETER = 0.2

_FAIR_CHART = "Fair (1961), in the fit of Economopoulos (1978)"
# The flow parameters at the two ends of Fair's chart.
_CHART_START, _CHART_END = 0.005, 0.5


@method(
    "entrainment",
    "fair",
    TRAYS,
    source=_FAIR_CHART,
    evidence=f"{SINNOTT_EXAMPLE}; {HYSYS_DEBUTANIZER}",
    ranges={"flow_parameter": (0.01, np.inf), "flood": (0, 0.95)},
)
def fair(flood: Real, flow_parameter: Real) -> Real:
    """Return the fractional entrainment `psi` by Fair's chart.

        psi = exp(-(6.692 + 1.956 f) F_LV^(0.654 f - 0.132))

    `f` is the fraction of jet flood, and `F_LV` is the flow parameter. The chart ends at
    `F_LV = 0.5`, where entrainment is already slight. A higher flow parameter is taken as 0.5.

    >>> round(fair(0.76, 0.14), 3)
    0.018
    """
    chart_position = np.minimum(flow_parameter, _CHART_END)
    return np.exp(-(6.692 + 1.956 * flood) * chart_position ** (0.654 * flood - 0.132))


@method(
    "entrainment",
    "fair_spray",
    TRAYS,
    source=_FAIR_CHART,
    evidence=f"{SINNOTT_EXAMPLE}; {HYSYS_DEBUTANIZER}",
    ranges={"flow_parameter": (_CHART_START, np.inf), "flood": (0, 0.95)},
)
def fair_spray(flood: Real, flow_parameter: Real, system_factor: Real, spray_share: Real) -> Real:
    """Return the fractional entrainment by Fair's chart, with no derating for foam in spray.

    It is the equation of ``fair``. The fraction of flood `f` has been divided by the system factor
    `SF`, which allows for foam. No foam stands on a tray in spray, so there the factor is taken out
    again.

        f_chart = f (1 - w (1 - SF))

    The weight `w` falls smoothly from 1 at a flow parameter of 0.05 to 0 at 0.2. The chart starts
    at a flow parameter of 0.005, and a lower one is taken as 0.005.

    >>> round(fair_spray(0.76, 0.14, 1, 0.2), 3)
    0.018
    """
    flood_without_foam = flood * (1 - spray_share * (1 - system_factor))
    return fair(flood_without_foam, np.maximum(flow_parameter, _CHART_START))


@method(
    "entrainment",
    "kister_haas",
    SIEVE,
    source="Kister and Haas (1987), for the spray regime",
    ranges={
        "pressure": (3 * PSI, 180 * PSI),
        "active_velocity": (1.3 * FOOT, 15 * FOOT),
        "weir_load": (0.5 * GPM / INCH, 4.5 * GPM / INCH),
        "vapor_density": (0.03 * LB_FT3, 2 * LB_FT3),
        "liquid_density": (30 * LB_FT3, 90 * LB_FT3),
        "surface_tension": (5 * DYN_CM, 80 * DYN_CM),
        "liquid_viscosity": (0.05 * CENTIPOISE, 2 * CENTIPOISE),
        "spacing": (15 * INCH, 36 * INCH),
        "hole_diameter": (INCH / 8, 0.75 * INCH),
        "hole_fraction": (0.07, 0.16),
        "weir_height": (0.5 * INCH, 3 * INCH),
    },
)
def kister_haas(
    active_velocity: Real,
    spray_height: Real,
    weir_load: Real,
    liquid_flow: Real,
    vapor_flow: Real,
    liquid_density: Real,
    vapor_density: Real,
    surface_tension: Real,
    spacing: Real,
    hole_diameter: Real,
    weir_height: Real,
) -> Real:
    """Return the fractional entrainment of a sieve tray in spray, by Kister and Haas.

        E = 4.742^(n^1.64) chi^n,   n = 10 / sigma^0.5
        chi = 1.684 (u h_L / (d S)^0.5)^4 (rho_V / (Q_L rho_L)) ((rho_L - rho_V) / sigma)^0.25
        h_L = h_ct / (1 + 0.0665 h_w)

    `E` is the mass of entrained liquid per mass of vapor. `u` is the vapor's velocity on the active
    area in ft/s, and `Q_L` is the weir load in gpm/in. The hole diameter `d`, the tray spacing `S`,
    the weir height `h_w` and the height `h_ct` are in inches. `h_ct` is the clear liquid height at
    which froth turns to spray. The densities are in lb/ft3, and the surface tension `sigma` is in
    dyn/cm.

    >>> round(kister_haas(2.0, 0.02, 0.005, 5, 3, 998, 1.2, 0.072, 0.61, 0.0127, 0.05), 4)
    0.0047
    """
    sigma = surface_tension / DYN_CM
    clear_liquid = spray_height / (1 + 0.0665 * weir_height / INCH)
    jet_term = (active_velocity / FOOT * clear_liquid / np.sqrt(hole_diameter * spacing)) ** 4
    chi = 1.684 * jet_term * vapor_density / (weir_load * (INCH / GPM) * liquid_density)
    chi = chi * ((liquid_density - vapor_density) / LB_FT3 / sigma) ** 0.25
    exponent = 10 / np.sqrt(sigma)
    entrained_flow = vapor_flow * 4.742 ** (exponent**1.64) * chi**exponent
    return 1 / (1 + liquid_flow / entrained_flow)


@method(
    "regime",
    "kister_haas",
    PERFORATED,
    source="Transition height of Kister and Haas (1990); emulsion rule of Zuiderweg (1982)",
)
def regime_by_transition(liquid_head: Real, spray_height: Real, flow_parameter: Real) -> Real:
    """Return the flow regime, from the height of clear liquid at which froth turns to spray.

    The regime is emulsion above a flow parameter of 0.2. Otherwise it is spray where the clear
    liquid is below that transition height, and froth where it is not. The jet flood method
    ``kister_haas`` gives the height. No other result depends on the regime.

    >>> regime_by_transition(0.03, 0.02, 0.1)
    1.0
    """
    froth_or_spray = np.where(liquid_head >= spray_height, _FROTH, _SPRAY)
    return np.where(flow_parameter > _EMULSION_FLOW_PARAMETER, _EMULSION, froth_or_spray)


@method("regime", "flow_parameter", TRAYS, source="Porter and Jenkins (1979); Zuiderweg (1982)")
def regime_by_flow_parameter(flow_parameter: Real) -> Real:
    """Return the flow regime, from the flow parameter alone.

    The regime is spray below 0.07, emulsion above 0.2, and froth between them.

    >>> regime_by_flow_parameter(0.03)
    0.0
    """
    froth_or_spray = np.where(flow_parameter >= _SPRAY_FLOW_PARAMETER, _FROTH, _SPRAY)
    return np.where(flow_parameter > _EMULSION_FLOW_PARAMETER, _EMULSION, froth_or_spray)
