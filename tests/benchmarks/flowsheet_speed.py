"""Time activity models, tall columns, a recycle and sizing, each against a simpler job."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from thermo import EquilibriumStream

import colhyd
from colhyd_adapters import Column, load_case, mix, split
from colhyd_adapters.examples import write_example
from tests.benchmarks.columns import feed, flasher
from tests.benchmarks.timing import best, solving
from tests.helpers import hexane

POLAR = ("acetone", "methanol", "ethanol", "water", "1-propanol")
ALKANES = ("n-pentane", "n-hexane", "n-heptane", "n-octane", "n-nonane")
THIRTY = (
    *(f"C{carbons}" for carbons in range(3, 17)),
    *("iC4", "iC5", "neoC5", "iC6", "iC8", "C3=", "C4=", "iC4=", "cC5", "cC6", "MCP", "MCH"),
    *("benzene", "toluene", "ethylbenzene", "o-xylene"),
)


def column(names, model, amounts, stages, fed, distillate, pressure=101325):
    return Column(
        flasher=flasher(names, model),
        feeds=[feed(fed, 100, amounts)],
        stages=stages,
        pressure=pressure,
        reflux_ratio=3,
        distillate=distillate,
    )


def five(names, model):
    return column(names, model, [10, 20, 20, 45, 5], 40, 20, 30)


def near_azeotrope():
    return column(("ethanol", "water"), "UNIFAC", [1, 9], 40, 30, 42 / 3.6)


def thirty(stages):
    return column(THIRTY, "PR", [1] * 30, stages, stages // 2, 25, 8e5)


def recycle(rated):
    """Two columns, with 40 % of the second one's overhead returned. Each starts from its last."""
    light_ends = flasher(("propane", "n-butane", "n-pentane"), "PR")
    fresh = EquilibriumStream(light_ends, P=16.5e5, VF=0, ns=[30, 40, 30])

    def run(start, diameter, **inputs):
        column, trays = Column(**inputs), colhyd.ValveTray(diameter, downcomer_fraction=0.2)
        return column.rate(trays, start=start) if rated else column.solve(start)

    first = second = returned = None
    for _ in range(50):
        feeds = {13: mix(fresh, returned, pressure=fresh.P)}
        first = run(
            first, 1.6, feeds=feeds, stages=26, pressure=16e5, reflux_ratio=3, distillate=29
        )
        feeds = {12: first.bottoms}
        second = run(
            second, 1.8, feeds=feeds, stages=24, pressure=6e5, reflux_ratio=1.5, bottoms=30
        )
        previous, (returned, _) = returned, split(second.distillate, 0.4)
        if previous and np.allclose(returned.ns, previous.ns, rtol=1e-6, atol=1e-6):
            return
    raise AssertionError("The recycle did not settle.")


def sizing(sections):
    """Light and heavy sections by turns, so that twenty are as hard apiece as two."""
    trays = 10 * sections
    liquid, vapor = (np.resize(np.linspace(*ends, 20), trays) for ends in ((4, 12), (3, 5)))
    loads = hexane(liquid_flow=liquid, vapor_flow=vapor)
    parts = [colhyd.Section(n + 1, n + 10, colhyd.SieveTray()) for n in range(0, trays, 10)]
    return partial(colhyd.size, loads, parts)


def debottlenecking(rows):
    """A propylene splitter of 170 trays, whose loads are given in so many identical rows."""
    loads = colhyd.Profile(
        stage=range(1, rows + 1),
        liquid_flow=380 / 3.6,
        vapor_flow=370 / 3.6,
        liquid_density=450,
        vapor_density=43,
        liquid_viscosity=7.2e-5,
        surface_tension=0.0039,
    )
    tray = colhyd.ValveTray(5.2, 0.55, passes=4, clearance=0.05, downcomer_fraction=0.22)
    return partial(colhyd.debottleneck, loads, colhyd.Section(1, rows, tray, trays=170), 1.5)


def sizing_passes(passes):
    """Thirty stages that differ, with so much liquid that they need this many passes."""
    liquid, vapor = {1: ((15, 17), (7, 7.6)), 4: ((150, 170), (35, 38))}[passes]
    loads = hexane(liquid_flow=np.linspace(*liquid, 30), vapor_flow=np.linspace(*vapor, 30))
    return partial(colhyd.size, loads, colhyd.SieveTray(passes=passes))


def rows():
    """Yield the name and the result of each measure."""
    columns = five(ALKANES, "PR"), five(POLAR, "NRTL"), five(POLAR, "UNIFAC")
    cubic, *others = best(*map(solving, columns))
    for model, time in zip(("NRTL", "UNIFAC"), others, strict=True):
        yield f"Five components on {model}", f"{time / cubic:.1f} times Peng-Robinson"
    count = near_azeotrope().solve().iterations
    yield "Ethanol and water near the azeotrope, UNIFAC", f"{count} iterations"
    short, tall = best(solving(thirty(30)), solving(thirty(300)), repeat=3)
    yield "300 stages with 30 components", f"{tall / short:.1f} times 30 stages"
    plain, rated = best(partial(recycle, False), partial(recycle, True), repeat=3)
    yield (
        "Recycle of two columns, with ratings",
        f"{rated / plain:.1f} times the recycle without ratings",
    )
    few, many = best(sizing(2), sizing(20), repeat=3)
    yield "`size` with 20 sections", f"{many / few:.1f} times 2 sections"
    one_pass, four_passes = best(sizing_passes(1), sizing_passes(4), repeat=3)
    yield "Four-pass `size`", f"{four_passes / one_pass:.1f} times one-pass `size`"
    with tempfile.TemporaryDirectory() as name:
        write_example("data_sheet", Path(name) / "example")
        case = load_case(Path(name) / "example" / "case.toml")
    one_pass, revamp = best(sizing_passes(1), partial(case.debottleneck, 1.2), repeat=3)
    yield "`revamp --load 1.2` on `data_sheet`", f"{revamp / one_pass:.1f} times one-pass `size`"
    one, all_rows = best(debottlenecking(1), debottlenecking(170), repeat=3)
    yield "`revamp --load` with 170 identical rows", f"{all_rows / one:.1f} times one row"
