"""Specify a solved column again by its own solution, in every way that a user could.

``python -m tests.laws.respecifying`` does so for each column in ``tests/trials/columns/families``,
in every pair of specifications, and records how many solve from a cold start.
"""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np

from colhyd import NoSolutionError
from colhyd_adapters import load_case
from colhyd_adapters.flowsheet.specifications import SPECIFICATION_KEYWORDS
from validation.recorded import record

FAMILY_CASES = Path(__file__).parents[1] / "trials" / "columns" / "families"
# A fraction this close to 0 or 1 is lost in the rounding of the solution that it is read from.
RESOLVED = 1e-9


def own_specifications(result):
    """Return, by a short name, the keywords that give each quantity its value in a solution."""
    found = {"bottoms by mass": {"bottoms_mass_flow": result.bottoms.m}}
    if result.boilup_ratio is not None:
        found["boilup ratio"] = {"boilup_ratio": result.boilup_ratio}
        found["reboiler duty"] = {"reboiler_duty": result.reboiler_duty}
    if result.reflux_ratio is not None:
        found["reflux by mass"] = {"reflux_mass_flow": result.reflux_mass_flow}
        found["condenser duty"] = {"condenser_duty": result.condenser_duty}
    point, (light, heavy) = result.stage_solution, result.keys
    names, feed = point.properties.names, point.model.total_feed
    fractions = {"light key in bottoms": ("purity", "bottoms", light, result.bottoms.zs[light])}
    top = result.distillate
    if top.n:
        if result.reflux_ratio is not None:
            found["reflux ratio"] = {"reflux_ratio": result.reflux_ratio}
        found["distillate to feed"] = {"distillate_to_feed": top.n / feed.sum()}
        fractions["heavy key in distillate"] = ("mass_purity", "distillate", heavy, top.ws()[heavy])
        fractions["recovery"] = ("recovery", "distillate", light, top.ns[light] / feed[light])
    for name, (keyword, product, index, value) in fractions.items():
        if RESOLVED < value < 1 - RESOLVED:
            found[name] = {keyword: {product: {names[index]: float(value)}}}
    # A plant controls the temperature of the tray at which it changes most.
    row = int(np.abs(np.diff(result.temperature[1:])).argmax()) + 1
    found["tray temperature"] = {"stage_temperature": {row + 1: float(result.temperature[row])}}
    return found


def independent_sets(result):
    """Return each set of names of ``own_specifications`` that fixes the column."""
    model = result.stage_solution.model
    count = len(model.ends) - (0 if model.has_distillate else 1)
    sets = itertools.combinations(own_specifications(result), count) if count else ()
    return [names for names in sets if set(names) != {"bottoms by mass", "distillate to feed"}]


def respecified(result, names):
    """Return a solved column's ``Column`` with those specifications in place of its own."""
    found, keywords = own_specifications(result), dict.fromkeys(SPECIFICATION_KEYWORDS)
    if not result.distillate.n:
        keywords["distillate"] = 0
    for name in names:
        keywords |= found[name]
    return replace(result.column, **keywords)


def main():
    paths = sorted(FAMILY_CASES.glob("*.toml"))
    unsolved = tried = failed = others = 0
    for path in paths:
        try:
            result = load_case(path).column.solve()
        except NoSolutionError as error:
            unsolved += 1
            print(f"{path.stem} has no solution as it is given. {error}")
            continue
        for names in independent_sets(result):
            tried += 1
            try:
                again = respecified(result, names).solve()
            except NoSolutionError as error:
                failed += 1
                print(f"{path.stem}, by {' and '.join(names)}: {error}", flush=True)
            else:
                others += np.abs(again.temperature - result.temperature).max() > 0.05
    figures = {
        "columns": len(paths),
        "unsolved": unsolved,
        "tried": tried,
        "solved": tried - failed,
        "other_solutions": int(others),
    }
    record("column_solver", figures)


if __name__ == "__main__":
    main()
