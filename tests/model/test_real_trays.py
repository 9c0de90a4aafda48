"""Ideal stages become real trays, and given hardware is checked against the stages that it has."""

import math
from dataclasses import replace

import numpy as np
import pytest

import colhyd
from colhyd import PackedBed, Section, SieveTray
from colhyd.studies.stage_changes import stage_change
from tests.helpers import air_water, codes, hexane

# O'Connell's chart gives 0.492 where the volatility times the viscosity is 1 cP.
EFFICIENCY = 0.492
TRAY = SieveTray(1.7, spacing=0.6)


def column(count=20, **changes):
    properties = {"relative_volatility": 2.0, "liquid_viscosity": 5e-4, "ideal_stages": True}
    conditions = {"pressure": 5e5, "temperature": 400.0}
    return hexane(stage=np.arange(1, count + 1), **properties | conditions | changes)


def finding(result, code):
    (found,) = (each for each in result.findings if each.code == code)
    return found


def tray_count(design):
    return sum(section["trays"] for section in design.to_dict()["sections"])


def test_a_design_has_the_real_trays_and_says_so():
    design = colhyd.size(column(), SieveTray(spacing=0.6))
    assert [section.trays for section in design.sections] == [math.ceil(20 / EFFICIENCY)] == [41]
    assert "41 real trays for 20 ideal stages" in design.notes[0].message
    assert design.result.ok and not codes(design.rating, "warning")

    one_each = colhyd.size(column(), Section(1, 20, SieveTray(spacing=0.6), efficiency=1))
    assert tray_count(one_each) == 20
    assert not one_each.notes and not codes(one_each.rating, "warning")
    assert design.height - one_each.height == pytest.approx(21 * 0.6)
    drops = design.rating.total_pressure_drop, one_each.rating.total_pressure_drop
    assert drops[0] / drops[1] == pytest.approx(41 / 20)
    vessels = colhyd.design_vessel(design), colhyd.design_vessel(one_each)
    assert vessels[0].height - vessels[1].height == pytest.approx(21 * 0.6)
    assert "design_efficiency" in codes(vessels[0])


@pytest.mark.parametrize("ideal_stages", [False, None])
def test_other_stages_stay_one_tray_each(ideal_stages):
    design = colhyd.size(column(ideal_stages=ideal_stages))
    assert tray_count(design) == 20
    assert not codes(design.rating, "warning")
    assert ("one_tray_per_stage" in codes(design.rating, "info")) == (ideal_stages is None)


def test_the_load_case_that_needs_most_trays_decides():
    viscous = column(liquid_viscosity=2e-3).scaled(0.9)
    design = colhyd.size({"Warm": column(), "Cold": viscous}, Section(1, 20, SieveTray()))
    assert tray_count(design) == math.ceil(20 / (EFFICIENCY * 4**-0.245))


def test_sections_in_one_shell_are_rounded_together():
    sections = [Section(1, 7, TRAY), Section(8, 13, TRAY), Section(14, 20, TRAY)]
    design = colhyd.size(column(), sections)
    assert tray_count(design) == 41
    assert "too_few_stages" not in codes(design.rating)


def test_a_missing_property_is_named():
    design = colhyd.size(column(relative_volatility=None))
    warning = finding(design.rating, "one_tray_per_stage")
    assert tray_count(design) == 20
    assert warning.severity == "warning" and "relative volatility" in warning.message


def test_a_rating_warns_with_the_count_that_is_needed():
    rating = colhyd.rate(column(), TRAY)
    warning = finding(rating, "one_tray_per_stage")
    assert warning.severity == "warning" and "20 trays they need 41" in warning.message
    assert rating.ok and rating.sections[0].trays == 20
    assert "one_tray_per_stage" in codes(colhyd.design_vessel(rating), "warning")


@pytest.mark.parametrize(
    "section",
    [Section(1, 28, TRAY, trays=10), Section(1, 28, PackedBed(1.7, 3.0, "IMTP 50"))],
    ids=["trays", "bed"],
)
def test_far_too_little_hardware_fails_in_every_study(section):
    loads = column(28)
    for load in (0.3, 1, 3):
        rating = colhyd.rate(loads, section, load=load)
        assert finding(rating, "too_few_stages").severity == "error" and not rating.ok
    span = colhyd.turndown(loads, section)
    assert not span.ok and not span.ranges and "too few stages" in span.verdict
    assert span.hydraulic.ok
    assert not colhyd.size(loads, section).result.ok
    assert not colhyd.revamp(loads, section).result.ok

    unknown = colhyd.rate(loads.replace(ideal_stages=None), section)
    assert unknown.ok and finding(unknown, "too_few_stages").severity == "warning"
    assert "too_few_stages" not in codes(colhyd.rate(loads.replace(ideal_stages=False), section))


def test_the_shortfall_says_how_many_stages_are_made():
    message = finding(colhyd.rate(column(28), Section(1, 28, TRAY, trays=10)), "too_few_stages")
    assert f"about {10 * EFFICIENCY:.1f} ideal stages" in message.message
    assert f"{math.ceil(28 / EFFICIENCY)} trays" in message.message


def test_a_doubtful_count_or_figure_is_only_a_warning():
    for section in (
        Section(1, 28, TRAY, trays=28),
        Section(1, 28, TRAY, efficiency=1.4),
        Section(1, 28, PackedBed(1.7, packing="IMTP 50", hetp=0.11)),
    ):
        rating = colhyd.rate(column(28), section)
        assert rating.ok and finding(rating, "too_few_stages").severity == "warning"


def test_hardware_that_beats_the_design_value_gets_no_warning():
    # Klemola's butane splitter makes 88 stages with 74 trays.
    splitter = column(88, relative_volatility=1.31, liquid_viscosity=1.2e-4)
    rating = colhyd.rate(splitter, Section(1, 88, TRAY, trays=74))
    assert "too_few_stages" not in codes(rating) and "stages_made" in codes(rating, "info")
    # FRI's gauze packing had an HETP of 0.4 of the rule of thumb.
    by_rule = colhyd.rate(column(), PackedBed(2.0, packing="Sulzer BX")).sections[0].height
    gauze = colhyd.rate(column(), PackedBed(2.0, 0.4 * by_rule, "Sulzer BX"))
    assert "too_few_stages" not in codes(gauze)


def test_an_absorber_takes_the_chart_for_absorbers():
    # The chart's fit peaks at 51 % for a very soluble gas. That for distillation would give 12 %.
    loads = air_water(
        3.0,
        2.0,
        stage=np.arange(1, 6),
        relative_volatility=300,
        equilibrium_slope=0.05,
        liquid_molar_mass=0.018,
        vapor_molar_mass=0.029,
        ideal_stages=True,
    )
    assert tray_count(colhyd.size(loads)) == math.ceil(5 / 0.51)


def test_a_count_of_trays_is_zoned_as_an_efficiency_is():
    loads = hexane(vapor_flow=np.geomspace(1.2, 4, 12))
    tray = SieveTray(1.4, spacing=0.6, passes=1)
    by_efficiency = colhyd.size(loads, Section(1, 12, tray, efficiency=0.6), turndown=0.7)
    by_count = colhyd.size(loads, Section(1, 12, tray, trays=20), turndown=0.7)
    assert len(by_count.sections) > 1
    assert [each.internal for each in by_count.sections] == [
        each.internal for each in by_efficiency.sections
    ]
    assert tray_count(by_count) == tray_count(by_efficiency) == 20
    with pytest.raises(colhyd.NoSolutionError):
        colhyd.size(loads, Section(1, 12, tray, trays=20), turndown=0.7, max_zones=1)


def test_a_revamp_zones_a_count_of_trays_and_keeps_them_all():
    loads = hexane(vapor_flow=np.geomspace(1.2, 4, 12))
    weeping = Section(1, 12, SieveTray(1.4, spacing=0.6, hole_fraction=0.13), trays=20)
    design = colhyd.revamp(loads, weeping, turndown=0.7)
    assert len(design.sections) > 1
    assert tray_count(design) == 20
    assert colhyd.rate(loads.scaled(0.7), design.sections).ok


def test_a_few_trays_that_fall_short_at_best_get_a_warning():
    # At best, trays make 1.6 times the design efficiency: 3.1 stages here.
    rating = colhyd.rate(column(4), Section(1, 4, TRAY, trays=4))
    assert "too_few_stages" in codes(rating, "warning")


def test_no_revamp_is_scaled_from_trays_that_cannot_make_their_stages():
    with pytest.raises(colhyd.NoSolutionError, match="cannot make the stages"):
        colhyd.debottleneck(column(), Section(1, 20, SieveTray(1.4), trays=6), 1.2)


def test_the_tower_and_its_feed_follow_the_real_trays():
    fittings = colhyd.Fittings(nozzles=[colhyd.Nozzle(type="feed", stage=11, liquid_flow=2.0)])
    tower = colhyd.size(column(), Section(1, 20, TRAY), fittings=fittings).rating.tower
    above, below = (part.height for part in tower.parts if part.kind == "trays")
    assert above == pytest.approx(below)
    assert above + below == pytest.approx(41 * 0.6)


def test_the_two_ends_of_a_short_wash_bed_get_only_a_note():
    rating = colhyd.rate(column(2, ideal_stages=None), PackedBed(1.7, 0.5, "IMTP 50"))
    assert finding(rating, "too_few_stages").severity == "info"


def test_a_bed_is_credited_with_no_gain_that_is_only_the_margin_of_the_design_efficiency():
    transfer = {
        "equilibrium_slope": 1.0,
        "liquid_diffusivity": 6e-9,
        "vapor_diffusivity": 3e-6,
        "liquid_molar_mass": 0.086,
        "vapor_molar_mass": 0.086,
        "vapor_viscosity": 8e-6,
    }
    loads = column(**transfer)
    rating = colhyd.rate(loads, Section(1, 20, TRAY, trays=41))
    (trays,), likely = rating.sections, 41 * float(rating["best_efficiency"].mean())
    bed = PackedBed(1.7, packing="Mellapak 250Y", height=1.0)
    hetp = float(colhyd.rate(loads, bed)["design_hetp"].mean())
    assert likely > 22
    for stages, ratio in ((16, 0.8), (22, 1.0), (1.2 * likely, 1.2)):
        beds = colhyd.rate(loads, replace(bed, height=stages * hetp)).sections
        assert stage_change(trays, beds, {}).ratio == pytest.approx(ratio)


@pytest.mark.parametrize(
    ("ideal_stages", "height", "is_said"),
    [(None, None, True), (False, None, True), (True, None, False), (None, 6.0, False)],
)
def test_a_bed_says_when_it_takes_trays_for_theoretical_stages(ideal_stages, height, is_said):
    bed = PackedBed(diameter=2.0, packing="Mellapak 250Y", height=height)
    findings = colhyd.rate(column(12, ideal_stages=ideal_stages), bed).findings
    assert any("one theoretical stage" in each.message for each in findings) == is_said


def test_a_design_gives_the_verdict_of_its_rating():
    design = colhyd.size(column(4), SieveTray())
    assert design.ok
    assert design.verdict.startswith("Within limits")
