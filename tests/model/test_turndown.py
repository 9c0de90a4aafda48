import numpy as np
import pytest
from hypothesis import assume, given

import colhyd
from tests.helpers import codes, duties, hexane
from validation.sieve_cases import debutanizer


def test_debutanizer_designs():
    final = debutanizer("case").turndown()
    assert 0.70 <= final.min_load <= 0.78
    assert (final.min_stage, final.min_limit) == (13, "weeping")
    assert debutanizer("redesign").turndown().min_load <= 0.60
    preliminary = debutanizer("preliminary").turndown()
    assert not preliminary.feasible
    dump = next(bound for bound in preliminary.bounds if bound.limit == "dumping")
    assert dump.load < preliminary.min_load


@given(duties())
def test_the_rating_changes_exactly_at_the_ends(profile):
    tray = colhyd.SieveTray(2.0, hole_fraction=0.07)
    span = colhyd.turndown(profile, tray)
    assume(0 < 1.01 * span.min_load < span.max_load)
    for load, limit, outward in (
        (span.min_load, span.min_limit, -1),
        (span.max_load, span.max_limit, 1),
    ):
        assert colhyd.rate(profile, tray, load=load * (1 - 1e-4 * outward)).ok
        assert limit in codes(colhyd.rate(profile, tray, load=load * (1 + 1e-4 * outward)), "error")


@pytest.mark.parametrize("flow", ["liquid_flow", "vapor_flow"])
def test_an_idle_tray_has_no_range(flow):
    span = colhyd.turndown(hexane(**{flow: 0}), colhyd.SieveTray(1.5))
    assert not span.feasible
    assert span.to_dict()["min_load"] is None


def test_envelope_curves_lie_on_their_limits():
    rating = debutanizer("case").rate()
    plane = colhyd.envelope(rating, 13)
    section = rating.sections[1]
    assert {"jet_flood", "weeping", "downcomer_choke"} <= {curve.limit for curve in plane.curves}
    for curve in plane.curves:
        middle = np.flatnonzero(np.isfinite(curve.liquid_flow + curve.vapor_flow))[-1]
        flows = {"liquid_flow": curve.liquid_flow[middle], "vapor_flow": curve.vapor_flow[middle]}
        there = colhyd.rate(section.loads[0].replace(**flows), section.internal)
        assert there.sections[0].utilization[curve.limit] == pytest.approx(1, abs=0.01)
    liquid, vapor = plane.operating_point
    assert np.interp(liquid, plane.liquid_flow, plane.min_vapor_flow) < vapor
    assert np.interp(liquid, plane.liquid_flow, plane.max_vapor_flow) > vapor
