import pytest

from validation.cases import CASES


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.points.__name__)
def test_within_tolerance(case):
    points = list(case.points())
    assert points
    missed = {p.quantity: p.deviation for p in points if not abs(p.deviation) <= p.tolerance}
    assert missed == {}
