import numpy as np
import pytest

import colhyd
from colhyd_adapters import Column, Cut, Feed
from colhyd_adapters.hosts.neqsim import profile_from_neqsim
from tests.hosts.comparison import assert_net_flows, assert_rated_alike
from validation import beside_neqsim
from validation.recorded import recorded

HOST = "neqsim"
COMPONENTS = ("propane", "n-butane", "n-pentane", "n-hexane")
FEED = np.array([40, 140, 140, 80]) / 3.6
R = 8.314462


def test_the_rows_run_from_the_top_and_close_the_balance(script):
    profile, column = script["profile"], script["column"]
    assert profile.stage.tolist() == list(range(2, 8))
    assert (np.diff(profile.temperature) > 0).all()
    bottoms = column.getLiquidOutStream().getFlowRate("kg/sec")
    assert profile.liquid_flow[-1] - profile.vapor_flow[-1] == pytest.approx(bottoms, rel=0.01)
    # Butane and pentane near 100 C; NeqSim's own default is a tenth of this.
    assert profile.liquid_viscosity == pytest.approx(1.1e-4, rel=0.3)


def test_the_duties_close_the_heat_balance(script):
    def enthalpy(stream):
        fluid = stream.getFluid().clone()
        fluid.init(2)
        return fluid.getEnthalpy()

    profile, column = script["profile"], script["column"]
    products = enthalpy(column.getGasOutStream()) + enthalpy(column.getLiquidOutStream())
    added = profile.reboiler_duty - profile.condenser_duty
    assert added == pytest.approx(products - enthalpy(script["feed"]), rel=1e-3)


def test_a_column_that_has_not_run_is_refused(script):
    column = script["equipment"].distillation.DistillationColumn("idle", 3, True, True)
    column.addFeedStream(script["feed"], 2)
    with pytest.raises(colhyd.InputError, match="NeqSim has not converged"):
        profile_from_neqsim(column)


def stream_of(script, name, temperature, pressure, moles):
    """Mol/s of propane, butane, pentane and hexane, at K and bar."""
    fluid = script["jneqsim"].thermo.system.SystemPrEos(temperature, pressure)
    for component, flow in zip(COMPONENTS, moles, strict=True):
        fluid.addComponent(component, float(flow))
    fluid.setMixingRule("classic")
    stream = script["equipment"].stream.Stream(name, fluid)
    stream.run()
    return stream


def column_of(script, trays, *, has_ends=True):
    column = script["equipment"].distillation.DistillationColumn("T", trays, has_ends, has_ends)
    column.setTopPressure(9.0)
    column.setBottomPressure(9.0)
    column.setMaxNumberOfIterations(60, True)
    if has_ends:
        column.getCondenser().setRefluxRatio(2.2)
        column.getReboiler().setOutTemperature(400.0)
        column.setSolverType(column.SolverType.NAPHTALI_SANDHOLM)
    return column


def debutanizer(script, temperature=355.0, pressure=9.0):
    """NeqSim's tray n is stage 8 - n, so the feed is on stage 5."""
    feed = stream_of(script, "feed", temperature, pressure, FEED)
    column = column_of(script, 6)
    column.addFeedStream(feed, 3)
    return column, feed


def mass(stream):
    return stream.getFlowRate("kg/sec")


def moles(stream):
    return stream.getFlowRate("mole/sec")


def volume(stream):
    """In m3/s, by the equation of state with no volume correction."""
    fluid = stream.getFluid()
    return fluid.getTotalNumberOfMoles() * fluid.getZ() * R * fluid.getTemperature() / 9e5


def test_side_draws_are_rated_on_the_trays_that_carry_them(script):
    column, feed = debutanizer(script)
    column.setLiquidSideDrawFraction(5, 0.3)
    column.setGasSideDrawFraction(2, 0.2)
    column.run()
    profile = profile_from_neqsim(column)
    distillate = mass(column.getGasOutStream())
    liquid_draw = mass(column.getSideDrawStream(5, column.SideDrawPhase.LIQUID))
    gas_draw = mass(column.getSideDrawStream(2, column.SideDrawPhase.GAS))
    assert profile.liquid_flow[1] == pytest.approx(liquid_draw / 0.3, rel=1e-3)
    assert profile.vapor_flow[3] == pytest.approx(gas_draw * 0.8 / 0.2, rel=1e-3)
    # Around the top of the column, down to each tray: the products above it, less the feed.
    above = distillate + np.array([0, 0, 1, 1, 1, 1]) * liquid_draw
    above += np.array([0, 0, 0, 0, 1, 1]) * gas_draw - np.array([0, 0, 0, 1, 1, 1]) * mass(feed)
    assert profile.vapor_flow - profile.liquid_flow == pytest.approx(above, abs=0.005)
    assert "The liquid from stage 3 includes what is drawn off there." in profile.notes
    assert not any("feed vapor" in note for note in profile.notes)


def test_a_pumparound_loads_the_tray_that_it_is_drawn_from(script):
    # NeqSim is slow with a pumparound, so this column has only three trays.
    column = column_of(script, 3)
    column.addFeedStream(stream_of(script, "feed", 355.0, 9.0, FEED), 1)
    pumparound = column.addLiquidPumparound("PA", 2, 3, 0.2, 5.0)
    column.run()
    profile = profile_from_neqsim(column)
    around = mass(pumparound.getReturnStream())
    assert profile.liquid_flow[1] == pytest.approx(around / 0.2, rel=0.005)
    net_down = (profile.liquid_flow - profile.vapor_flow)[:2]
    # NeqSim closes these balances only to a few tenths of a percent of the 12 kg/s on a tray.
    assert net_down == pytest.approx(around - mass(column.getGasOutStream()), abs=0.06)
    assert "The liquid from stage 3 includes what is drawn off there." in profile.notes


@pytest.mark.parametrize(("temperature", "pressure"), [(375.0, 9.0), (390.0, 20.0), (420.0, 9.0)])
def test_the_feed_tray_gets_the_mass_and_the_volume_of_the_feeds_vapor(
    script, temperature, pressure
):
    column, feed = debutanizer(script, temperature, pressure)
    column.run()
    profile = profile_from_neqsim(column)
    valve = script["equipment"].valve.ThrottlingValve("valve", feed)
    valve.setOutletPressure(9.0)
    valve.run()
    drum = script["equipment"].separator.Separator("drum", valve.getOutletStream())
    drum.run()
    vapors = drum.getGasOutStream(), column.getTray(2).getGasOutStream()
    assert profile.vapor_flow[3] == pytest.approx(sum(map(mass, vapors)), rel=1e-3)
    rated_volume = profile.vapor_flow[3] / profile.vapor_density[3]
    assert rated_volume == pytest.approx(sum(map(volume, vapors)), rel=0.003)


def test_an_absorber_gets_all_of_its_gas_feeds(script):
    column = column_of(script, 3, has_ends=False)
    gas = stream_of(script, "gas", 340.0, 9.0, [95, 4, 0.9, 0.1])
    side_gas = stream_of(script, "side gas", 340.0, 9.0, [9.5, 0.4, 0.09, 0.01])
    column.addFeedStream(gas, 0)
    column.addFeedStream(stream_of(script, "oil", 320.0, 9.0, [0.1, 0.5, 5, 50]), 2)
    column.getTray(1).addStream(side_gas)
    column.run()
    profile = profile_from_neqsim(column)
    rising = mass(column.getTray(0).getGasOutStream())
    assert profile.vapor_flow[1:] == pytest.approx([rising + mass(side_gas), mass(gas)], rel=1e-3)


def test_the_stages_are_ideal_unless_they_have_an_efficiency(script):
    assert script["profile"].ideal_stages is True
    column, _ = debutanizer(script)
    column.setMurphreeEfficiency(0.7)
    column.run()
    assert profile_from_neqsim(column).ideal_stages is False


def test_a_liquid_far_above_its_bubble_point_is_refused(script):
    column, _ = debutanizer(script)
    column.run()
    column.getTray(1).getFluid().setTemperature(408.0)
    with pytest.raises(colhyd.InputError, match="liquid from stage 7 would boil"):
        profile_from_neqsim(column)


def test_the_caller_can_still_give_the_feed_vapor(script):
    given = profile_from_neqsim(script["column"], feed_vapor_flow=[0, 0, 0, 0, 1, 0, 0, 0])
    assert given.vapor_flow - script["profile"].vapor_flow == pytest.approx([0, 0, 0, 1, 0, 0])


def test_the_debutanizer_is_rated_as_the_built_in_column_is(script):
    feed = Feed(5, flow=FEED.sum(), mole_fractions=FEED / FEED.sum(), temperature=355)
    distillate = mass(script["column"].getGasOutStream())
    built_in = Column(
        feeds=[feed],
        flasher=COMPONENTS,
        stages=8,
        pressure=9e5,
        condenser="partial",
        reflux_ratio=2.2,
        distillate_mass_flow=distillate,
    )
    assert_rated_alike(script["profile"], built_in.solve().profile, rel=0.03)


def mixture(script, name, temperature, pressure, compounds, cuts=(), plus=None):
    """A stream at K and bar. A cut is its name, mol/s, kg/mol and specific gravity."""
    fluid = script["jneqsim"].thermo.system.SystemPrEos(float(temperature), float(pressure))
    for compound, flow in compounds.items():
        fluid.addComponent(compound, float(flow))
    for cut in cuts:
        fluid.addTBPfraction(*cut)
    if plus:
        fluid.addPlusFraction(*plus)
    fluid.setMixingRule("classic")
    stream = script["equipment"].stream.Stream(name, fluid)
    stream.run()
    return stream


def at_pressure(column, pressure):
    column.setTopPressure(pressure)
    column.setBottomPressure(pressure)
    column.setMaxNumberOfIterations(60, True)
    return column


def test_petroleum_cuts_under_vacuum(script):
    cuts = [("C12", 8.0, 0.161, 0.80), ("C16", 8.0, 0.222, 0.84), ("C22", 8.0, 0.3, 0.87)]
    feed = mixture(script, "feed", 480, 0.1, {}, cuts)
    column = at_pressure(column_of(script, 4), 0.1)
    column.addFeedStream(feed, 2)
    column.getCondenser().setRefluxRatio(1.0)
    column.getReboiler().setOutTemperature(520.0)
    column.run()
    profile = profile_from_neqsim(column)
    distillate, bottoms = mass(column.getGasOutStream()), mass(column.getLiquidOutStream())
    fed_vapor = feed.getFluid().getPhase("gas").getMass()
    assert_net_flows(profile, [distillate, distillate, fed_vapor - bottoms, -bottoms], 0.01)
    assert not [each for each in profile.findings if each.severity != "info"]

    fluid = feed.getFluid()
    ours = [
        Cut(name, fluid.getComponent(index).getNormalBoilingPoint(), gravity, molar_mass=molar_mass)
        for index, (name, _, molar_mass, gravity) in enumerate(cuts)
    ]
    reboiler = column.getReboiler()
    same_feed = Feed(4, flow=24, mole_fractions=[1 / 3] * 3, vapor_fraction=fluid.getBeta())
    built_in = Column(
        feeds=[same_feed],
        flasher=ours,
        stages=6,
        pressure=1e4,
        condenser="partial",
        reflux_ratio=1,
        boilup_ratio=moles(reboiler.getGasOutStream()) / moles(reboiler.getLiquidOutStream()),
    )
    # The two estimate a cut's critical point and its heat capacity by different correlations.
    assert_rated_alike(profile, built_in.solve().profile, rel=0.1)


def test_a_stabilizer_with_neqsims_own_names_and_a_plus_fraction(script):
    compounds = {"methane": 1, "propane": 10, "22-dim-C3": 2, "2-m-C5": 5, "M-cy-C6": 5, "nC10": 0}
    feed = mixture(script, "feed", 330, 5, compounds, plus=("C20", 8.0, 0.38, 0.9))
    column = at_pressure(
        script["equipment"].distillation.DistillationColumn("T", 3, True, False), 5.0
    )
    column.setSolverType(column.SolverType.NAPHTALI_SANDHOLM)
    column.addFeedStream(feed, 3)
    column.getReboiler().setOutTemperature(420.0)
    column.run()
    profile = profile_from_neqsim(column)
    assert_net_flows(profile, -mass(column.getLiquidOutStream()), tolerance=0.02)
    for words in ("neopentane", "methylcyclohexane", "C20_PC is a cut"):
        assert words in profile.notes[0]
    assert "decane" not in profile.notes[0]
    # NeqSim's density has a volume correction that is fitted to the gravity of each cut.
    oil = column.getTray(1).getLiquidOutStream().getFluid()
    oil.initProperties()
    assert profile.liquid_density[-1] == pytest.approx(oil.getDensity("kg/m3"), rel=0.05)
    assert not profile.is_unreliable


def test_a_stripper_is_rated_as_the_built_in_column_is(script):
    names = ("nitrogen", "n-butane", "nC10")
    gas = mixture(script, "gas", 350, 2, dict(zip(names, [20, 0, 0], strict=True)))
    oil = mixture(script, "oil", 340, 2, dict(zip(names, [0, 4, 40], strict=True)))
    column = at_pressure(script["equipment"].absorber.StrippingColumn("T", 3), 2.0)
    column.addStrippingGasStream(gas)
    column.addRichLiquidStream(oil)
    column.run()
    profile = profile_from_neqsim(column)
    assert_net_flows(profile, mass(gas) - mass(column.getLiquidOutStream()), tolerance=0.005)
    feeds = [
        Feed(1, flow=44, mole_fractions=[0, 1 / 11, 10 / 11], temperature=340),
        Feed(3, flow=20, mole_fractions=[1, 0, 0], temperature=350),
    ]
    built_in = Column(feeds=feeds, flasher=names, stages=3, pressure=2e5, condenser="none").solve()
    assert_rated_alike(profile, built_in.profile, rel=0.02)


def test_neqsims_own_rating_is_as_the_manual_says(script):
    # The record names the version that made it, and another version may give the same figures.
    assert beside_neqsim.measure() | {"version": ""} == recorded("neqsim") | {"version": ""}
