"""Check a solved column for what makes its loads uncertain or unreliable.

Most findings go with the column's profile: a second liquid, a feed below the column's pressure, or
an implausible pumparound. Those on the way in which a feed enters need the rating too.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from colhyd.column.equations import Point
from colhyd.column.faults import permanent_gases
from colhyd.column.measures import is_split_perfect, value_reached
from colhyd.column.model import BOTTOM, TOP, Inlet, Specification, StageModel
from colhyd.column.wording import operating_point
from colhyd.core.dimensions import show
from colhyd.core.findings import BROKEN, Finding, stage_ranges
from colhyd.core.notes import Note
from colhyd.rating.results import Rating
from colhyd.rating.unused_inputs import NOT_USED
from colhyd_adapters.flowsheet.side_draws import PumparoundResult
from colhyd_adapters.flowsheet.streams import Feed

# Cooling a pumparound by more than this, in K, is implausible. Crude units reach about 100 K.
_DEEP_COOLING = 150.0
# A condenser this many K below the top tray is suspect. A reflux drum is seldom half as far.
_COLD_CONDENSER = 80.0
# A feed's vapor is named only if it takes its stage this many times nearer flood.
_CLEARLY_NEARER = 1.05
# A tray whose liquid is less than this share of its vapor is nearly dry.
_NEARLY_DRY = 0.01
# A second solution is of no interest if it makes this many times less product, or more vapor.
_CLEARLY_WORSE = 1.5


def _second_liquid_finding(solution: Point, stages: Sequence[int]) -> Finding:
    """Return the error for a second liquid phase on these stages."""
    model = solution.model
    in_drum = stages[0] == 1 and model.condenser != "none"
    where = (
        "in the condenser" if in_drum and len(stages) == 1 else f"on stage {stage_ranges(stages)}"
    )
    if in_drum and not model.decanter:
        example = ', such as decanter = "water"' if "water" in solution.properties.names else ""
        remedy = f"Draw it off with a decanter{example}."
    else:
        remedy = "Change the feeds or the reflux until it is gone, or bring loads from a simulator."
    return Finding(
        "second_liquid",
        "error",
        f"A second liquid forms {where}, so the loads and temperatures are wrong. "
        f"{remedy} If these liquids really mix, the property model is wrong for them.",
    )


def _pumparound_notes(result: PumparoundResult) -> Iterator[Note]:
    """Yield any finding on a pumparound's temperatures, and the note on the liquid that it adds."""
    name = f"The pumparound from stage {result.draw_stage}"
    cooling = result.draw_temperature - result.return_temperature
    if np.isnan(cooling):
        yield Finding(
            "pumparound", "error", f"{name} has too little flow to carry its duty. Raise the flow."
        )
    elif cooling > _DEEP_COOLING:
        returned = show(result.return_temperature, "temperature")
        yield Finding(
            "pumparound",
            "warning",
            f"{name} returns at {returned}, over {_DEEP_COOLING:.0f} K colder. Check its flow.",
        )
    elif cooling < 0:
        drawn = show(result.draw_temperature, "temperature")
        yield Finding(
            "pumparound",
            "warning",
            f"{name} adds heat: it is drawn at {drawn}, below its return temperature.",
        )
    stages = stage_ranges(range(result.return_stage, result.draw_stage + 1))
    yield f"The liquid from stage {stages} includes what a pumparound circulates."


def _feeds_below_pressure(model: StageModel) -> Iterator[Finding]:
    """Yield a warning for each feed that could not flow into the column.

    A feed is often given at the column's top pressure, as its nominal one. That passes, unless
    the pressure of its stage is over a tenth higher.
    """
    for inlet in model.inlets:
        stage_pressure = float(model.pressure[inlet.stage - 1])
        if inlet.supply_pressure < max(0.99 * model.pressure[0], stage_pressure / 1.1):
            # A liquid that has flashed a little still needs a pump.
            is_mostly_vapor = inlet.vapor_flows.sum() > inlet.flows.sum() / 2
            machine = "compressor" if is_mostly_vapor else "pump"
            si, us = (
                f"The feed is at {show(inlet.supply_pressure, 'pressure', units)}, below the "
                f"{show(stage_pressure, 'pressure', units)} of its stage, so it cannot flow in."
                for units in ("si", "us")
            )
            remedy = f"A {machine} is missing: give the feed's state after it."
            yield Finding("feed_pressure", "warning", si, remedy, inlet.stage, us_template=us)


def column_notes(
    solution: Point, split_stages: Sequence[int], pumparounds: Sequence[PumparoundResult]
) -> Iterator[Note]:
    """Yield the notes for a solved column's profile. ``split_stages`` have a second liquid."""
    model = solution.model
    if split_stages:
        yield _second_liquid_finding(solution, split_stages)
    yield from _feeds_below_pressure(model)
    if solution.decanted and not solution.decanted.ratio:
        yield Finding(
            "decanter", "warning", "The condensate stays one liquid, so the decanter draws nothing."
        )
    yield from _cold_reflux(solution)
    for result in pumparounds:
        yield from _pumparound_notes(result)
    yield from _side_coolers(model)
    yield from _nearly_dry_trays(solution)
    if is_split_perfect(solution):
        yield Finding(
            "perfect_split",
            "info",
            "Both products are pure to rounding, so the column has stages to spare. The stage at "
            "which the composition changes is then not fixed, nor are the loads near it.",
            "To fix it, specify a purity or a stage's temperature in place of the product rate.",
        )
    if not model.has_distillate and not model.has_side_products:
        yield _total_reflux_note(model)


def _nearly_dry_trays(solution: Point) -> Iterator[Finding]:
    """Yield a warning for the trays of a refluxed column that have next to no liquid."""
    is_dry = solution.liquid_out[1:-1] < _NEARLY_DRY * solution.vapor_total[2:]
    if solution.model.has_reflux and is_dry.any():
        yield Finding(
            "nearly_dry",
            "warning",
            f"The liquid on stage {stage_ranges(np.flatnonzero(is_dry) + 2)} is under "
            f"{100 * _NEARLY_DRY:.0f} % of the vapor, by moles. Real trays would run dry.",
            "Raise the reflux, or take less product above.",
        )


def _total_reflux_note(model: StageModel) -> Finding:
    """Return what becomes of the feed at total reflux, with a warning if it loads the trays."""
    text = "At total reflux, the feed leaves as the bottoms and so fixes their composition."
    tray_feeds = [inlet.stage for inlet in model.inlets if inlet.stage < model.stages]
    if not tray_feeds or not model.reboiler:
        return Finding("total_reflux", "info", text)
    return Finding(
        "total_reflux",
        "warning",
        f"{text} It also adds to the loads from stage {min(tray_feeds)} down.",
        f"For a test with no feed, give the charge as a small feed to stage {model.stages}.",
    )


def off_specification_findings(
    solution: Point, limits: Sequence[Specification]
) -> Iterator[Finding]:
    """Yield a warning for each limit on an impurity that a product breaks."""
    for limit in limits:
        fraction = value_reached(solution, limit)
        if fraction > limit.value * (1 + 1e-6):
            counted = np.flatnonzero(limit.weights).tolist()
            names = " + ".join(solution.properties.names[index] for index in counted)
            product = "distillate" if limit.end == TOP else "bottom product"
            yield Finding(
                "off_specification",
                "warning",
                f"The {product} is off specification. It has {fraction:.4g} of {names}, "
                f"and max_impurity is {limit.value:.4g}.",
                "Change the reflux, the product rate or the stages.",
            )


def second_solution_finding(taken: Point, other: Point) -> Finding:
    """Return the finding that says which of two solutions was taken.

    It is only a note if nobody would choose the other, for its small product or its large boilup.
    """

    def smallest_product(point: Point) -> float:
        sides = (point.side_product(index) for index in range(len(point.model.draws)))
        return min(
            float(flows.sum()) for flows in (point.product(TOP), point.product(BOTTOM), *sides)
        )

    is_poorer = smallest_product(other) < smallest_product(taken) / _CLEARLY_WORSE
    is_dearer = other.vapor_total[1:].max() > _CLEARLY_WORSE * taken.vapor_total[1:].max()
    si, us = (
        f"Two columns meet these specifications. The one taken has "
        f"{operating_point(taken, units)}. The other has {operating_point(other, units)}."
        for units in ("si", "us")
    )
    return Finding(
        "second_solution",
        "info" if is_poorer or is_dearer else "warning",
        si,
        "For the other, specify it by those figures.",
        us_template=us,
    )


def replaced_pressure_findings(
    stage_pressure: Mapping[int, float] | None, rating: Rating
) -> Iterator[Finding]:
    """Yield a finding if pressures are given by stage, since a rating replaces them."""
    if stage_pressure:
        yield Finding(
            NOT_USED,
            "info",
            f"Not used: stage_pressure, across stage {stage_ranges(rating.stage)}. There the "
            "internals' own pressure drop sets the pressures.",
        )


def _cold_reflux(solution: Point) -> Iterator[Finding]:
    """Yield a warning if the reflux is very cold because the condenser must condense a gas."""
    is_cold = solution.temperature[1] - solution.temperature[0] > _COLD_CONDENSER
    if is_cold and (gases := permanent_gases(solution)):
        yield Finding(
            "cold_reflux",
            "warning",
            f"To condense the {' and '.join(gases)}, the reflux is at "
            f"{show(solution.temperature[0], 'temperature')}, which adds to the liquid on the "
            'trays. If that gas is vented, set condenser = "partial".',
        )


def _side_coolers(model: StageModel) -> Iterator[Finding]:
    """Yield a finding if heat is taken from a tray, which may stand for a pumparound."""
    cooled = np.flatnonzero(model.duty[1:-1] < 0) + 2
    if len(cooled):
        # With no condenser this is an absorber's intercooler, which adds no liquid.
        may_be_pumparound = model.condenser != "none" and not model.reboiler
        yield Finding(
            "side_cooler",
            "warning" if may_be_pumparound else "info",
            f"Heat is removed on stage {stage_ranges(cooled)} with no circulating liquid. If a "
            "pumparound removes it, give it as one: its trays carry far more liquid.",
        )


def _governing_feed_vapor(inlet: Inlet, vapor_flow: float, rating: Rating) -> Iterator[Finding]:
    """Yield a finding if the ``vapor_flow`` of a feed, kg/s, makes its stage govern its section."""
    section = next((rated for rated in rating.sections if inlet.stage in rated.loads.stage), None)
    nearest = section.nearest_flood if section else None
    if section is None or nearest is None or nearest.stage != inlet.stage:
        return
    is_fed = section.loads.stage == inlet.stage
    remaining = (section.loads.vapor_flow - np.where(is_fed, vapor_flow, 0)).clip(0)
    without_feed = replace(section, loads=section.loads.replace(vapor_flow=remaining)).nearest_flood
    if without_feed is None or nearest.approach < _CLEARLY_NEARER * without_feed.approach:
        return
    is_broken = any((is_fed & (used > BROKEN)).any() for used in section.utilization.values())
    yield Finding(
        "feed_vapor_governs",
        "warning" if is_broken else "info",
        "The feed's vapor passes through this stage, and makes it govern its section: it is at "
        f"{nearest.describe()}. Without that vapor, the section would be at about "
        f"{show(without_feed.approach, 'fraction')}.",
        'If the feed is let in over this stage, give it enters = "above".',
        stage=inlet.stage,
    )


def feed_findings(feeds: Sequence[Feed], model: StageModel, rating: Rating) -> Iterator[Finding]:
    """Yield the findings on each feed's ``enters``. ``model`` has the feeds as they were solved."""
    for feed, inlet in zip(feeds, model.inlets, strict=True):
        vapor_flow = float(inlet.vapor_flows @ model.molar_masses)
        if feed.enters and not vapor_flow:
            text = "Not used: enters. The feed has no vapor at the pressure of its stage."
            yield Finding(NOT_USED, "info", text, stage=inlet.stage)
        # With no reboiler, the last stage has no other vapor.
        elif vapor_flow and not inlet.enters_above and inlet.stage < model.stages:
            yield from _governing_feed_vapor(inlet, vapor_flow, rating)
