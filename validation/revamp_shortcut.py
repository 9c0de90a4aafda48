"""Compare the shortcut that a revamp uses on a table of loads with the column solved again.

Both say how much more reboiler duty restores the products after some stages are lost.
``python -m validation.revamp_shortcut`` records the differences.
"""

from pathlib import Path

from colhyd.studies.revamp_separation import RevampSeparation
from colhyd.studies.shortcut_separation import shortcut_separation
from colhyd_adapters import Column, ColumnResult, Feed, examples, load_case, make_flasher
from colhyd_adapters.flowsheet.changed_stages import separation_with
from validation.page import percent
from validation.recorded import Figures, record

# Each is a pair of components, the pressure in bar, the stages and the reflux ratio.
BINARIES = (
    (("benzene", "toluene"), 1.2, 22, 1.6),
    (("propane", "n-butane"), 16, 26, 1.9),
    (("isobutane", "n-butane"), 7, 60, 8.0),
    (("methanol", "water"), 1.013, 20, 1.0),
)
STAGES_KEPT = (4 / 5, 2 / 3)


def columns() -> dict[str, ColumnResult]:
    """Return four binary columns that split an equimolar feed in half, and the example's column."""
    solved = {}
    for pair, bar, stages, reflux in BINARIES:
        solved[" and ".join(pair).capitalize()] = Column(
            flasher=make_flasher(pair, pressure=bar * 1e5),
            feeds=[Feed("best", flow=100, mole_fractions=[0.5, 0.5], vapor_fraction=0)],
            stages=stages,
            pressure=bar * 1e5,
            reflux_ratio=reflux,
            distillate=50,
        ).solve()
    example = load_case(Path(examples.__file__).parent / "column" / "case.toml").solution
    assert example is not None
    return solved | {"The debutanizer of the example `column`": example}


def _cells(today: ColumnResult, kept: float) -> list[str]:
    """Return the solved column's extra duty, and the shortcut's error in the whole duty."""
    loads = today.profile
    trays = int(loads.stage[0]), int(loads.stage[-1])
    solved = separation_with(today, {trays: kept}).for_same_products
    estimate = shortcut_separation(loads, {trays: len(loads)}, {trays: kept})
    assert solved and isinstance(estimate, RevampSeparation) and estimate.duty_factor
    factor = solved.reboiler_duty / today.reboiler_duty
    return [percent(factor - 1, sign="+"), percent(estimate.duty_factor / factor - 1, sign="+")]


def measure() -> Figures:
    """Return a row for each column, with a fifth and then a third of its stages removed."""
    rows = [
        [title, *(cell for kept in STAGES_KEPT for cell in _cells(today, kept))]
        for title, today in columns().items()
    ]
    return {"rows": rows}


if __name__ == "__main__":
    record("revamp_shortcut", measure())
