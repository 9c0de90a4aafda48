"""What a reported result includes, where handbooks and simulators differ.

These methods are definitions, not correlations. They are registered so that a preset can choose
whether the pressure drop includes the vapor's weight, whether a flooded tray has a pressure drop,
which weir of a multipass tray is reported, and whether its passes are rated one by one. All take SI
units.
"""

import numpy as np

from colhyd.core.constants import G
from colhyd.core.numerics import Real
from colhyd.methods import BEDS, TRAYS, method
from colhyd.trays.citations import ASPEN_RATINGS, GLITSCH_BULLETIN, HYSYS_DEBUTANIZER


@method(
    "static_head",
    "none",
    (*TRAYS, *BEDS),
    source="A definition: the handbooks' pressure drop is that of friction and liquid alone",
    evidence=HYSYS_DEBUTANIZER,
    evidence_kind="simulator",
)
def without_static_head() -> Real:
    """Return no static head: the pressure drop leaves out the weight of the vapor.

    >>> without_static_head()
    0.0
    """
    return 0.0


@method(
    "static_head",
    "vapor",
    (*TRAYS, *BEDS),
    source="A definition: the hydrostatic head of the vapor",
    evidence=ASPEN_RATINGS,
    evidence_kind="simulator",
)
def vapor_static_head(vapor_density: Real, spacing: Real) -> Real:
    """Return the weight of the vapor between two trays, which is added to the pressure drop.

        dP = rho_V g S

    `dP` is in Pa, `rho_V` is the vapor's density and `S` is the tray spacing. For a bed, `S` is one
    meter. At 20 bar this term can be two fifths of the total. It does not add to the downcomer
    backup.

    >>> round(vapor_static_head(41.45, 0.6096))
    248
    """
    return vapor_density * G * spacing


@method(
    "flooded_drop",
    "none",
    TRAYS,
    source="A definition: the pressure drop methods do not hold beyond flood",
    evidence="It needs no check",
    evidence_kind="definition",
)
def no_flooded_drop() -> Real:
    """Return no value: a flooded tray is reported without a pressure drop.

    >>> no_flooded_drop()
    nan
    """
    return np.nan


@method(
    "flooded_drop",
    "extrapolated",
    TRAYS,
    source="A definition, which follows Aspen's Column Analysis",
    evidence=ASPEN_RATINGS,
    evidence_kind="simulator",
)
def extrapolated_drop(unflooded_pressure_drop: Real) -> Real:
    """Return the pressure drop that a flooded tray would have if it had not flooded.

    >>> extrapolated_drop(1456)
    1456.0
    """
    return unflooded_pressure_drop


@method(
    "weir_load",
    "worst",
    TRAYS,
    source="A definition, which follows tray vendors' practice",
    evidence="It needs no check",
    evidence_kind="definition",
)
def worst_weir_load(worst_weir_load: Real) -> Real:
    """Return the load of the most heavily loaded weir, whose crest is reported with it.

    >>> worst_weir_load(0.02)
    0.02
    """
    return worst_weir_load


@method(
    "weir_load",
    "mean",
    TRAYS,
    source=GLITSCH_BULLETIN,
    evidence=HYSYS_DEBUTANIZER,
    evidence_kind="simulator",
)
def mean_weir_load(mean_weir_load: Real) -> Real:
    """Return the load on the mean weir length of two successive trays.

    The crest is reported on that length too. The limit on the weir load still applies to the most
    heavily loaded weir.

    >>> mean_weir_load(0.02)
    0.02
    """
    return mean_weir_load


@method(
    "flow_split",
    "pressure_balance",
    TRAYS,
    source="Bolles (1976b)",
    evidence="It only selects the pressure balance. The balance itself is not verified, and a "
    "rating says so",
    evidence_kind="definition",
)
def split_by_balance() -> Real:
    """Return the choice to rate each of three or four passes on its own dimensions.

    The passes share the liquid and the vapor by a pressure balance, and the worst is reported.

    >>> split_by_balance()
    0.0
    """
    return 0.0


@method(
    "flow_split",
    "mean_pass",
    TRAYS,
    source="Inferred by colhyd from the results of Aspen's Column Analysis",
    evidence="One four-pass column each of Aspen Plus and PRO/II",
    evidence_kind="simulator",
)
def split_as_mean_pass() -> Real:
    """Return the rule that rates every pass as the average pass of two successive trays.

    Each has an equal share of the flows, and the mean area, weir length and apron length. That
    hides the higher backup behind a short side apron, and any maldistribution. The weir load and
    the downcomer's velocity are still those of each weir and downcomer.

    >>> split_as_mean_pass()
    1.0
    """
    return 1.0
