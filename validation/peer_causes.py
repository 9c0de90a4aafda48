"""Show why some of the peers' columns differ from colhyd's, and give their figures for the page.

A cause counts as shown if the difference goes when that one thing is changed, or if the peer's
figure is at odds with a reference. Nothing here is fitted to a peer's results.
"""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import thermo

from validation.page import percent
from validation.peer_cases import (
    CASES,
    Differences,
    differences,
    differences_of,
    flasher_of,
    objection,
    results_of,
    solve,
    solved,
)
from validation.recorded import Figures

# IDAES's heats of formation of the vapor less the liquid, for benzene and toluene, in J/mol.
_IDAES_LATENT_HEATS = (33.9e3, 38.1e3)
# The bubble point of the ammonia stripper's distillate as ChemSep has it, in K, by Tillner-Roth and
# Friend's (1998) equation of state for ammonia and water. It was computed with teqp 0.23.2.
AMMONIA_BUBBLE_POINT = 414.7


class _LiquidWithNoHeatCapacity(thermo.GibbsExcessLiquid):  # type: ignore[misc]
    """Benzene and toluene as IDAES's example has them.

    Its coefficients for the liquids' heat capacities are in J/(mol K), and are declared as
    J/(kmol K). So a liquid's enthalpy stays all but at its value at room temperature.
    """

    def H(self) -> float:
        """Return the enthalpy in J/mol."""
        return -float(np.dot(self.zs, _IDAES_LATENT_HEATS))


def _on_ideal_vapor(name: str, liquid_type: Any = thermo.GibbsExcessLiquid) -> Differences:
    """Solve a case with its own activity model and an ideal gas, with no Poynting term."""
    built_in = flasher_of(CASES[name])
    constants, correlations = built_in.constants, built_in.correlations
    shared = {
        "T": built_in.gas.T,
        "P": built_in.gas.P,
        "zs": built_in.gas.zs,
        "HeatCapacityGases": correlations.HeatCapacityGases,
    }
    liquid = liquid_type(
        GibbsExcessModel=built_in.liquid.GibbsExcessModel,
        VaporPressures=correlations.VaporPressures,
        VolumeLiquids=correlations.VolumeLiquids,
        EnthalpyVaporizations=correlations.EnthalpyVaporizations,
        caloric_basis="Hvap",
        **shared,
    )
    flasher = thermo.FlashVL(constants, correlations, gas=thermo.IdealGas(**shared), liquid=liquid)
    return differences(CASES[name], results_of(solve(CASES[name], flasher)))


def _with_no_liquid_heat_capacity(name: str) -> Differences:
    """Solve IDAES's case with its enthalpies of the liquids."""
    return _on_ideal_vapor(name, _LiquidWithNoHeatCapacity)


def _fed_its_products(name: str) -> Differences:
    """Solve a case with the sum of the peer's products as its feed."""
    case = CASES[name]
    flows = np.add(case.expected["distillate"], case.expected["bottoms"])
    balanced = replace(case, feed=[{**case.feed[0], "flows": flows}])
    return differences(balanced, results_of(solve(balanced)))


def _with_bottoms_vaporized(name: str) -> Differences:
    """Bring the bottoms to their dew point, and add that heat to the reboiler's."""
    result = solved(name)
    bottoms = result.bottoms
    vapor = result.column.flasher.flash(P=bottoms.P, VF=1, zs=bottoms.zs)
    duty = result.reboiler_duty + bottoms.n * (vapor.H() - bottoms.H())
    ours = results_of(result) | {"bottom_temperature": vapor.T, "reboiler_duty": duty}
    return differences(CASES[name], ours)


def _with_built_in_kij(name: str) -> Differences:
    """Solve a case without the peer's kij."""
    case = CASES[name]
    own = replace(case, thermo={**case.thermo, "kij": None})
    return differences(own, results_of(solve(own)))


class Change(NamedTuple):
    """One thing that is changed in a case, and the function that gives its differences then."""

    title: str
    differences: Callable[[str], Differences]


CHANGES = {
    "biosteam_stripper": Change("with an ideal vapor", _on_ideal_vapor),
    "chemsep_extractive": Change("with the bottoms vaporized", _with_bottoms_vaporized),
    "dwsim_debutanizer": Change("with colhyd's own `kij`", _with_built_in_kij),
    "dwsim_demethanizer": Change("fed the sum of DWSIM's products", _fed_its_products),
    "idaes_bt_generic": Change("with IDAES's liquid enthalpies", _with_no_liquid_heat_capacity),
}


@functools.cache
def changed_differences(name: str) -> Differences:
    """Return how far a case is from its peer after its entry in ``CHANGES``."""
    return CHANGES[name].differences(name)


def ammonia_bubble_point() -> float:
    """Return colhyd's bubble point, in K, of the distillate of ChemSep's ammonia stripper."""
    name = "chemsep_ammonia_stripper"
    column, flows = solved(name).column, np.array(CASES[name].expected["distillate"])
    fractions = (flows / flows.sum()).tolist()
    return float(column.flasher.flash(P=column.pressure, VF=0, zs=fractions).T)


def _ammonia_cause() -> str:
    """Return the bubble points of the peer's distillate."""
    theirs = CASES["chemsep_ammonia_stripper"].expected["top_temperature"]
    return (
        f"ChemSep boils its distillate at {theirs:.1f} K. That liquid boils at "
        f"{AMMONIA_BUBBLE_POINT} K by Tillner-Roth and Friend's equation, and at "
        f"{ammonia_bubble_point():.1f} K in colhyd"
    )


def _demethanizer_cause() -> str:
    """Return how much of the ethane in the peer's feed is in neither of its products."""
    case = CASES["dwsim_demethanizer"]
    ethane = case.thermo["components"].index("ethane")
    products = case.expected["distillate"][ethane] + case.expected["bottoms"][ethane]
    lost = 1 - products / case.total_feed[ethane]
    return f"DWSIM's products lack {100 * lost:.1f} % of the ethane and heavier in its feed"


def _acetone_cause() -> str:
    """Return how far the peer's duty and its bottom temperature are from the pure liquids' data.

    thermo's curves for acetone and methanol are fits of their reference equations of state.
    """
    name = "dwsim_acetone_6atm"
    case, correlations = CASES[name], solved(name).column.flasher.correlations
    theirs, acetone = case.expected, case.thermo["components"].index("acetone")
    heats = [curve(theirs["top_temperature"]) for curve in correlations.EnthalpyVaporizations]
    condensed = (1 + case.column["reflux_ratio"]) * np.array(theirs["distillate"])
    excess_duty = -theirs["condenser_duty"] / (condensed @ heats) - 1
    boiling_point = correlations.VaporPressures[acetone].solve_property(case.column["pressure"])
    return (
        f"Not known. DWSIM's condenser duty is {100 * excess_duty:.1f} % above the latent heats "
        "of the pure liquids, and its bottoms of pure acetone are "
        f"{theirs['bottom_temperature'] - boiling_point:.1f} K above their boiling point"
    )


def causes() -> dict[str, str]:
    """Return the cause of each of the larger differences, by the name of its case."""
    return {
        "biosteam_stripper": "BioSTEAM's vapor is ideal, so its acetic acid forms no dimers",
        "chemsep_ammonia_stripper": _ammonia_cause(),
        "chemsep_extractive": "ChemSep's reboiler is total, and its bottoms leave as a vapor",
        "dwsim_acetone_6atm": _acetone_cause(),
        "dwsim_debutanizer": "DWSIM's `kij` between the pentanes is 0.06, and colhyd's own is 0",
        "dwsim_demethanizer": _demethanizer_cause(),
        "dwsim_methanol_1atm": "Not known",
        "idaes_bt_generic": "IDAES's liquid heat capacities are a thousandth of the true ones",
        "neqsim_teg_regenerator": "Not known. NeqSim allows itself 12 % on this duty",
    }


def _cells(found: Differences) -> list[str]:
    """Return the three differences as text. A cell is empty where the peer has no figure."""
    temperature, fraction, duty = found
    return [
        "" if temperature is None else f"{temperature:+z.2f}",
        "" if fraction is None else f"{fraction:.4f}",
        "" if duty is None else percent(duty, 1, "+"),
    ]


def _comparison(*, is_same_model: bool) -> list[list[str]]:
    """Return the rows of the cases that have the peer's model, or of those that do not."""
    rows, cause_of = [], causes()
    for name, case in CASES.items():
        if not case.expected or case.is_same_model != is_same_model:
            continue
        cells = _cells(differences_of(name))
        rows.append([case.title, case.peer, case.peer_model, *cells, cause_of.get(name, "")])
        if name in CHANGES:
            changed = _cells(changed_differences(name))
            rows.append([f"The same, {CHANGES[name].title}", "", "", *changed, ""])
    return rows


def page_figures() -> Figures:
    """Return the page's figures on these cases."""
    return {
        "same_model": _comparison(is_same_model=True),
        "other_model": _comparison(is_same_model=False),
        "without_figures": [
            [case.title, case.peer, objection(name) or "Solved"]
            for name, case in CASES.items()
            if not case.expected
        ],
    }
