"""The column solver: its speed against stages-thermo, and how often it converges."""

import stages

from colhyd import NoSolutionError
from tests.benchmarks.columns import FAMILIES, seeded
from tests.benchmarks.timing import best, solving
from validation.column_cases import DEBUTANIZER, FEED, reference_debutanizer

SEEDS = 6


def peer(system):
    """Solve the reference debutanizer with stages-thermo, from a good start."""
    column = stages.Column.simple(30, len(FEED), "total", "partial", 1200.0)
    column = column.with_feed(14, [100 * fraction for fraction in FEED], "saturated_liquid")
    top = [fraction / 0.45 for fraction in FEED[:3]] + [0.0] * 7
    bottom = [0.0] * 3 + [fraction / 0.55 for fraction in FEED[3:]]
    seed = stages.seed_profiles(column, system, 350.0, 440.0, 2.5, 45.0, top, bottom)
    specs = [stages.Spec.reflux_ratio(2.5), stages.Spec.product_rate("distillate", 45.0)]
    assert stages.inside_out(column, system, specs, seed).report.converged


def converges(family, seed):
    """Return whether the column that a seed draws from a family can be solved."""
    try:
        seeded(family, seed).solve()
    except NoSolutionError:
        return False
    return True


def rows():
    """Yield the name and the result of each measure."""
    system = stages.ThermoSystem.peng_robinson(list(DEBUTANIZER))
    short, tall = reference_debutanizer(), reference_debutanizer(300)
    ours, longer, by_peer = best(solving(short), solving(tall), lambda: peer(system))
    yield "Debutanizer of 30 stages", f"{ours / by_peer:.1f} times stages-thermo"
    yield "Debutanizer of 300 stages", f"{longer / ours:.1f} times 30 stages"
    solved = [converges(family, seed) for family in FAMILIES for seed in range(SEEDS)]
    yield "Random columns that converge", f"{sum(solved)} of {len(solved)}"
