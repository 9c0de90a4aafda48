"""Other simulators' own columns, and the causes of the differences from them."""

import numpy as np
import pytest

from colhyd.core.errors import InputError
from colhyd_adapters import make_flasher
from tests.published import assert_is_current
from validation import peer_causes, simulators_page
from validation.peer_cases import CASES, OUT_OF_SCOPE, Differences, differences_of, solved

TARGETS = Differences(temperature=1.0, fraction=0.01, duty=0.035)
# These two have the peer's model, but the peer's own figures are at fault.
FAULTY_PEERS = ("dwsim_demethanizer", "idaes_bt_generic")
SAME_MODEL = [name for name, case in CASES.items() if case.is_same_model]


def misses(found):
    compared = [
        (quantity, value, target)
        for quantity, value, target in zip(found._fields, found, TARGETS, strict=True)
        if value is not None
    ]
    assert compared
    return [quantity for quantity, value, target in compared if not abs(value) <= target]


@pytest.mark.parametrize("name", [name for name in SAME_MODEL if name not in FAULTY_PEERS])
def test_the_same_model_gives_the_same_column(name):
    assert misses(differences_of(name)) == []


@pytest.mark.parametrize("name", [*FAULTY_PEERS, "biosteam_stripper", "chemsep_extractive"])
def test_a_difference_goes_with_its_cause(name):
    assert misses(differences_of(name)) != []
    assert misses(peer_causes.changed_differences(name)) == []


def test_every_larger_difference_is_explained_or_called_unknown():
    compared = [name for name, case in CASES.items() if case.expected]
    assert {name for name in compared if misses(differences_of(name))} <= set(peer_causes.causes())


def test_aqueous_ammonia_boils_near_its_reference_equation():
    reference = peer_causes.AMMONIA_BUBBLE_POINT
    assert peer_causes.ammonia_bubble_point() == pytest.approx(reference, abs=2)


@pytest.mark.parametrize("name", [name for name in CASES if name not in OUT_OF_SCOPE])
def test_each_column_solves_and_balances(name):
    result = solved(name)
    products = [result.distillate, result.bottoms, *result.side_products]
    total = np.sum([product.ns for product in products], axis=0)
    assert total == pytest.approx(CASES[name].total_feed, rel=1e-6, abs=1e-9)
    assert [finding for finding in result.findings if finding.severity == "error"] == []


def test_a_free_draw_meets_its_recovery():
    name, butane = "stages_free_side_draw", 1
    drawn = solved(name).side_products[0].ns[butane]
    assert drawn == pytest.approx(0.2 * CASES[name].total_feed[butane])


def test_a_reaction_is_refused():
    with pytest.raises(InputError, match="reactions and electrolytes are out of scope"):
        solved("biosteam_esterification")


def test_an_extractor_is_refused():
    with pytest.raises(InputError, match="vapor"):
        solved("dwsim_extractor")


def test_sour_water_is_an_error():
    findings = solved("chemsep_h2s_stripper").findings
    errors = [finding.message for finding in findings if finding.severity == "error"]
    assert any("Sour water is ionic" in message for message in errors)


@pytest.mark.parametrize("solvent", ["TEG", "DEG", "MDEA", "sulfolane"])
def test_a_solvent_below_its_vapor_pressure_data_has_its_measured_heat_capacity(solvent):
    # The regenerator's duty rests on this. The reference is Zabransky's fit of measurements.
    flasher = make_flasher([solvent, "water"], "NRTL")
    measured = flasher.correlations.HeatCapacityLiquids[0]
    assert measured.method.startswith("ZABRANSKY")
    for temperature in (310, 350, 390):
        liquid = flasher.liquid.to(T=temperature, P=1e5, zs=[1, 0])
        assert liquid.Cp() == pytest.approx(measured(temperature), rel=0.01)


def test_a_solvent_with_no_fit_of_its_heat_capacity_has_an_estimate():
    # The reference is Dadgostar and Shaw's estimate, which plays no part in colhyd's.
    flasher = make_flasher(["NMP", "water"], "NRTL")
    estimate = flasher.correlations.HeatCapacityLiquids[0].calculate(320, "DADGOSTAR_SHAW")
    assert flasher.liquid.to(T=320, P=1e5, zs=[1, 0]).Cp() == pytest.approx(estimate, rel=0.1)


def test_the_page_on_simulators_is_current():
    assert_is_current(simulators_page, exactly=True)
