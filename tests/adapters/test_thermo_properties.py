"""Expected values are measured: NIST WebBook for pure fluids, and as cited for mixtures."""

import functools

import numpy as np
import pytest
from thermo import EquilibriumStream

from colhyd import InputError
from colhyd_adapters import make_flasher, profile_from_flashes, profile_from_stages
from colhyd_adapters.thermo.flashers import missing_pairs


@functools.cache
def flasher(*names, model="PR"):
    return make_flasher(names, model)


def bubble_point(names, first, temperature, model="PR", **overrides):
    state = flasher(*names, model=model).flash(T=temperature, VF=0, zs=[first, 1 - first])
    return profile_from_flashes(state, liquid_flow=1, vapor_flow=1, **overrides)


@pytest.mark.parametrize(
    ("names", "temperature", "density"),
    [
        (("butane", "hexane"), 273, 600.9),
        (("butane", "hexane"), 400, 408.5),
        (("hexane", "butane"), 342, 613.3),
        (("water", "methanol"), 373, 958.5),
        (("methanol", "water"), 338, 748.1),
    ],
)
def test_liquid_density_beats_the_equation_of_state(names, temperature, density):
    assert bubble_point(names, 0.9999, temperature).liquid_density == pytest.approx(
        density, rel=0.01
    )


def test_dissolved_methane():
    profile = bubble_point(("methane", "decane"), 0.46, 311)
    decane = bubble_point(("methane", "decane"), 0.001, 311)
    # Additive pure-liquid volumes give about 500 kg/m3 here, a fifth too little.
    assert 590 < profile.liquid_density < 660
    # Gas lowers both, but log mixing with methane's 1e-5 Pa s would leave a seventh.
    assert 0.4 < profile.liquid_viscosity / decane.liquid_viscosity < 0.9
    assert 0.2 < profile.surface_tension / decane.surface_tension < 0.6
    assert "Weinaug-Katz" in " ".join(profile.notes)


def test_surface_tension_is_continuous_through_propanes_critical_point():
    tensions = [
        bubble_point(("propane", "pentane"), 0.1, t).surface_tension[0]
        for t in (363, 369, 370.5, 377)
    ]
    assert np.all(np.diff(tensions) < 0)
    assert tensions[2] == pytest.approx(tensions[1], rel=0.04)
    assert 0.005 < tensions[2] < 0.009


def test_aqueous_ethanol():
    profile = bubble_point(("ethanol", "water"), 0.1, 298.15, "NRTL")
    # Vazquez, Alvarez and Navaza (1995) measured about 37 mN/m; thermo's default rule gives 56.
    assert profile.surface_tension == pytest.approx(0.037, rel=0.1)
    assert profile.liquid_density == pytest.approx(963, rel=0.03)


def test_coolprop_is_never_the_method():
    own = make_flasher(["propane", "pentane"])
    state = own.flash(T=320, VF=0, zs=[0.5, 0.5])
    before = profile_from_flashes(state, liquid_flow=1, vapor_flow=1)
    for pure in own.correlations.ViscosityLiquids:
        pure._method = "COOLPROP"
    after = profile_from_flashes(state, liquid_flow=1, vapor_flow=1)
    assert after.liquid_viscosity == before.liquid_viscosity


def test_override_and_streams():
    stream = EquilibriumStream(flasher=flasher("butane", "hexane"), P=3e5, VF=0.4, ms=[2, 3])
    profile = profile_from_flashes(stream, surface_tension=0.011)
    assert profile.liquid_flow + profile.vapor_flow == pytest.approx(5)
    assert profile.surface_tension == 0.011
    assert "Surface tension: given by the user." in profile.notes
    subcooled = flasher("butane", "hexane").flash(T=280, P=1e6, zs=[0.5, 0.5])
    with pytest.raises(InputError, match="0 gas phases"):
        profile_from_flashes(subcooled, liquid_flow=1, vapor_flow=1)


def test_stage_table_pairs_liquid_with_the_vapor_below():
    own = flasher("butane", "hexane")
    states = [own.flash(P=3e5, VF=0, zs=[x, 1 - x]) for x in (0.9, 0.6, 0.3, 0.1)]
    profile = profile_from_stages(
        own,
        temperature=[state.T for state in states],
        pressure=3e5,
        x=[state.liquid0.zs for state in states],
        y=[state.gas.zs for state in states],
        liquid_molar_flow=[20, 21, 22, 5],
        vapor_molar_flow=[0, 30, 31, 32],
    )
    assert profile.stage.tolist() == [2, 3]
    assert profile.liquid_flow[0] == pytest.approx(21e-3 * states[1].liquid0.MW())
    assert profile.vapor_flow[0] == pytest.approx(31e-3 * states[2].gas.MW())
    assert profile.vapor_density[1] == pytest.approx(states[3].gas.rho_mass())


def test_missing_interaction_parameters_are_named():
    assert missing_pairs(flasher("water", "hexane")) == [("water", "hexane")]
    assert missing_pairs(flasher("ethanol", "water", model="NRTL")) == []


@pytest.mark.parametrize("model", ["NRTL", "UNIFAC"])
def test_ethanol_water_azeotrope(model):
    state = flasher("ethanol", "water", model=model).flash(P=101325, VF=0, zs=[0.894, 0.106])
    assert (state.T, state.gas.zs[0]) == (
        pytest.approx(351.3, abs=0.3),
        pytest.approx(0.894, abs=0.005),
    )
