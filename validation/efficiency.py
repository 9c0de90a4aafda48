"""Score the estimates of tray efficiency and HETP against measurements.

The sieve tray is FRI's, from Yanagi and Sakata, Ind. Eng. Chem. Process Des. Dev. 21 (1982) 712.
The valve tray is Klemola and Ilme's, from Ind. Eng. Chem. Res. 35 (1996) 4579.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

import colhyd
from colhyd.internals import Hydraulics
from colhyd.methods import find_method
from colhyd.methods.presets import Selection
from colhyd.rating.stage_efficiency import Estimate, best_estimate, murphree_efficiency
from validation import butane_splitter
from validation.measured_trays import TRAY, read_data
from validation.page import percent
from validation.recorded import Figures
from validation.scores import gauze_runs

METHODS = ("best_estimate", "chen_chuang", "bennett", "aiche", "chan_fair", "oconnell")
# Cyclohexane's mole fraction in the liquid in run 628, by the tray's number from the bottom.
RUN_628 = {4: 0.732, 5: 0.819, 8: 0.937, 10: 0.974}
RUN_628_REBOILER = 0.284
SPLITTER_EFFICIENCY = 1.189
SPLITTER_TRAY = colhyd.ValveTray(
    2.9,
    0.6,
    passes=2,
    weir_height=0.051,
    flow_path_length=0.967,
    active_area=4.9,
    downcomer_fraction=0.13,
    valve_count=772,
    deck_thickness=0.002,
)


class Score(NamedTuple):
    """An estimate against the measurements on which it has a value."""

    points: int
    mean_error: float
    # How many of those measurements lie within its range.
    held: int


def score(estimate: Estimate, measured: Any, rows: Any = True) -> Score:
    """Return the score of an estimate on some rows."""
    rows = rows & np.isfinite(estimate.value)
    is_held = (estimate.low <= measured) & (measured <= estimate.high)
    errors = np.abs(estimate.value / measured - 1)[rows]
    return Score(int(rows.sum()), float(errors.mean()), int(is_held[rows].sum()))


def _fri_tray(table: Any, slope: Any = 1.0) -> Hydraulics:
    """Return the hydraulics of FRI's tray at total reflux, on some rows of the table of runs."""
    flow = table["f_factor"] * np.sqrt(table["vapor_density"]) * TRAY.area
    not_properties = ("f_factor", "efficiency", "run")
    properties = {name: table[name] for name in table.dtype.names if name not in not_properties}
    loads = colhyd.Profile(
        liquid_flow=flow,
        vapor_flow=flow,
        equilibrium_slope=slope,
        liquid_molar_mass=0.092,
        vapor_molar_mass=0.092,
        **properties,
    )
    return TRAY.hydraulics(loads, Selection())


def fri_efficiencies() -> tuple[Hydraulics, Any]:
    """Return the hydraulics of FRI's tray in each run, and the measured overall efficiency."""
    table = read_data("fri_tray_efficiency.csv")
    return _fri_tray(table), table["efficiency"]


def is_normal_load(tray: Hydraulics) -> Any:
    """Return the runs that lie between 40 and 90 % of flood."""
    return (tray.flood >= 0.4) & (tray.flood <= 0.9)


def run_628_profile(method: str) -> dict[int, float]:
    """Return cyclohexane's mole fraction in the liquid of each tray, by an efficiency method."""
    table = read_data("fri_tray_efficiency.csv")
    run = table[table["run"] == 628]
    alpha = float(run["relative_volatility"][0])

    def in_equilibrium(x: float) -> float:
        return alpha * x / (1 + (alpha - 1) * x)

    # At total reflux, the liquid from a tray has the composition of the vapor to it.
    profile = {1: in_equilibrium(RUN_628_REBOILER)}
    for tray in range(1, max(RUN_628)):
        x = profile[tray]
        slope = alpha / (1 + (alpha - 1) * x) ** 2
        (murphree,), _ = murphree_efficiency(_fri_tray(run, slope), method)
        profile[tray + 1] = x + murphree * (in_equilibrium(x) - x)
    return profile


@cache
def splitter_trays() -> Hydraulics:
    """Return the hydraulics of the splitter's 74 trays, under the loads of the solved column."""
    loads = butane_splitter.solved(butane_splitter.MURPHREE).profile
    return SPLITTER_TRAY.hydraulics(loads, Selection())


def _method_rows() -> list[list[str]]:
    """Return each method's error and bias on the sieve tray by load, and its error on valves."""
    (tray, measured), splitter = fri_efficiencies(), splitter_trays()
    rows = []
    for name in METHODS:
        method = find_method("efficiency", name)
        errors = tray.evaluate(method) / measured - 1
        row = [f"`{name}`"]
        for band in (is_normal_load(tray), tray.flood < 0.4):
            row += [percent(np.abs(errors[band]).mean()), percent(np.median(errors[band]), 0, "+")]
        if splitter.lacks(method):
            row.append("Does not apply")
        else:
            row.append(
                percent(np.mean(splitter.evaluate(method)) / SPLITTER_EFFICIENCY - 1, 0, "+")
            )
        rows.append(row)
    return rows


def _profile_rows() -> list[list[str]]:
    """Return run 628's samples, beside those by the best estimate and by the design value."""
    profiles = {"Measured": RUN_628}
    profiles |= {f"`{name}`": run_628_profile(name) for name in ("best_estimate", "oconnell")}
    return [[name, *(f"{x[tray]:.3f}" for tray in RUN_628)] for name, x in profiles.items()]


@np.errstate(all="ignore")
def tray_figures() -> Figures:
    """Return the validation page's figures on tray efficiency."""
    tray, measured = fri_efficiencies()
    normal = score(best_estimate(tray), measured, is_normal_load(tray))
    near_flood = 100 * measured[tray.flood > 0.9]
    splitter = best_estimate(splitter_trays())
    return {
        "count": len(measured),
        "rows": _method_rows(),
        "error": percent(normal.mean_error),
        "held": normal.held,
        "normal": normal.points,
        "light": int((tray.flood < 0.4).sum()),
        "near_flood": f"{near_flood.min():.0f} to {near_flood.max():.0f} %",
        "splitter": percent(SPLITTER_EFFICIENCY),
        "splitter_estimate": percent(splitter.value.mean()),
        "splitter_error": percent(abs(splitter.value.mean() / SPLITTER_EFFICIENCY - 1)),
        "splitter_range": f"{100 * splitter.low.mean():.0f} to {percent(splitter.high.mean())}",
        "profile": _profile_rows(),
    }


def gauze_figures() -> Figures:
    """Return the validation page's figures on the best estimate of HETP."""
    bed, measured = gauze_runs()
    result = score(best_estimate(bed), measured)
    return {
        "count": len(measured),
        "estimated": result.points,
        "error": percent(result.mean_error),
        "held": result.held,
    }
