import pytest

from validation import bed_cases, column_cases, sieve_cases, valve_and_cap_cases  # noqa: F401 - importing registers the cases
from validation.reference import CASES


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.points.__name__)
def test_within_tolerance(case):
    points = list(case.points())
    assert points
    missed = {p.quantity: p.deviation for p in points if not abs(p.deviation) <= p.tolerance}
    assert missed == {}
