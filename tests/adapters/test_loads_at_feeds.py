"""Gas that enters a stage is rated as it enters, and where it enters."""

import pytest

from colhyd_adapters import Column, Feed, load_case
from tests.helpers import codes, edited_trial, trial


def test_hot_gas_is_rated_at_its_own_density():
    rating = load_case(trial("quench.toml")).rate()
    # An ideal gas of 28.9 kg/kmol at 300 C, and at the pressure under the last tray.
    density = rating.profile.pressure[-1] * 0.02893 / (8.314 * 573.15)
    assert rating.profile.vapor_density[-1] == pytest.approx(density, rel=0.01)
    assert (rating.ok, rating.nearest_flood.stage) == (False, 4)
    (inlet,) = rating.shell_fittings
    assert inlet.loads.vapor_density == pytest.approx(density, rel=0.01)


def test_live_steam_does_not_weep():
    rating = load_case(trial("steam_stripper.toml")).rate()
    ideal_gas = rating.profile.pressure[-1] * 0.018015 / (8.314 * 523.15)
    assert rating.profile.vapor_density[-1] == pytest.approx(ideal_gas, rel=0.01)
    assert rating.weep_ratio[-1] < 1


def test_the_vapor_of_a_top_feed_leaves_with_the_overhead():
    case = load_case(trial("demeth.toml"))
    rating = case.rate()
    assert rating.flood[0] < 1.5 * rating.flood[1]
    # At a stripping factor of 0.15 a stage is 2.2 transfer units, too tall for nine in one bed.
    diameters = [bed.internal.diameter for bed in case.unsized().size().sections]
    assert diameters == pytest.approx([0.6, 0.6])


def test_a_flashing_feed_loads_the_bed_above_it():
    rating = load_case(trial("flashing_feed.toml")).rate()
    assert rating.ok
    assert rating.nearest_flood.approach == pytest.approx(0.75, abs=0.01)
    assert "feed_vapor_governs" not in codes(rating)


def test_a_feed_that_floods_its_own_stage_names_the_key(tmp_path):
    path = edited_trial("flashing_feed.toml", tmp_path, "stage = 9", 'stage = 9\nenters = "on"')
    rating = load_case(path).rate()
    (finding,) = (each for each in rating.findings if each.code == "feed_vapor_governs")
    assert (rating.is_flooded, finding.stage, finding.severity) == (True, 9, "warning")
    assert 'enters = "above"' in finding.message


def test_where_a_liquid_enters_is_said_not_to_count(tmp_path):
    path = edited_trial("flashing_feed.toml", tmp_path, 'pressure = "30 bar"', 'enters = "on"')
    messages = [each.message for each in load_case(path).rate().findings if each.code == "not_used"]
    assert ["enters" in message for message in messages] == [True]


def test_a_feed_below_the_pressure_of_the_column_is_warned_of(tmp_path):
    assert "feed_pressure" in codes(load_case(trial("lowp_feed.toml")).solution, "warning")
    raised = edited_trial("lowp_feed.toml", tmp_path, '"2 bar"', '"17 bar"')
    assert "feed_pressure" not in codes(load_case(raised).solution)


@pytest.mark.parametrize(("vaporized", "machine"), [(0.01, "pump"), (1, "compressor")])
def test_a_feed_that_cannot_flow_in_lacks_the_machine_that_suits_its_phase(vaporized, machine):
    feed = Feed(5, flow=10, mole_fractions=[0.5, 0.5], vapor_fraction=vaporized, pressure=1e5)
    specifications = {"reflux_ratio": 3, "distillate": 5}
    column = Column(
        flasher=["benzene", "toluene"], feeds=[feed], stages=10, pressure=1.2e5, **specifications
    )
    (finding,) = (each for each in column.solve().findings if each.code == "feed_pressure")
    assert machine in finding.remedy
