import pickle

import numpy as np
import pytest

import colhyd
from tests.helpers import hexane


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"vapor_flow": [4, np.nan]}, "vapor_flow on stage 2 is missing"),
        ({"liquid_flow": [-1, 4], "stage": [7, 8]}, "liquid_flow on stage 7"),
        ({"vapor_density": 700}, "swapped"),
        ({"surface_tension": 13.5}, "surface_tension on stage 1 .* unit"),
        ({"liquid_flow": [1, 2], "vapor_flow": [1, 2, 3]}, "2 values"),
        ({"liquid_flow": [1, 2], "stage": [2, 1]}, "top down"),
        ({"stage": 0}, "from 1"),
        ({"liquid_flow": "much"}, "must be a number"),
    ],
)
def test_impossible_input_names_the_field_and_stage(changes, words):
    with pytest.raises(colhyd.InputError, match=words):
        hexane(**changes)


def test_is_a_frozen_copy_of_its_input():
    flows = np.array([1.0, 2.0])
    profile = hexane(liquid_flow=flows)
    flows[0] = 9
    assert profile.liquid_flow[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        profile.liquid_flow[0] = 9
    assert pickle.loads(pickle.dumps(profile)).to_dict() == profile.to_dict()


def test_slices_by_position_and_by_stage_number():
    profile = hexane(stage=[3, 4, 5], liquid_flow=[1, 2, 3])
    assert profile[-1].stage.tolist() == [5]
    assert profile.between(4, 9).liquid_flow.tolist() == [2, 3]


def test_an_assumed_viscosity_is_noted_until_it_is_replaced():
    profile = hexane(vapor_viscosity=None)
    assert "assumed" in profile.notes[0]
    assert profile.replace(vapor_viscosity=9e-6).notes == ()
