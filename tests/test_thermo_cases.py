"""Industrial columns and their equilibria, against outside figures."""

import pytest

from tests.published import assert_is_current
from validation import examples_page
from validation import thermo_cases as cases


def misses(points):
    return [(p.quantity, p.deviation) for p in points if not abs(p.deviation) <= p.tolerance]


@pytest.mark.parametrize("service", cases.SERVICES, ids=lambda service: service.title)
def test_loads(service):
    pytest.importorskip("CoolProp")
    assert misses(cases.column_points(service)) == []
    assert not cases.solved(service).profile.is_void


def test_henry_constants_and_absorbers():
    assert misses([*map(cases.henry_point, cases.SANDER), *cases.absorber_points()]) == []


@pytest.mark.parametrize("pair", cases.AZEOTROPES, ids="/".join)
def test_azeotropes(pair):
    # UNIFAC estimates this pair, and the page shows its error.
    known = ["temperature, C"] * (pair == ("formic acid", "water"))
    assert [quantity for quantity, _ in misses(cases.azeotrope_points(pair))] == known


def test_the_page_on_examples_is_current():
    # It is here because the columns above are most of its time, and they are cached.
    pytest.importorskip("CoolProp")
    # The oldest libraries that colhyd allows give another density for liquid carbon dioxide.
    pytest.importorskip("thermo", minversion="0.6.1")
    pytest.importorskip("chemicals", minversion="1.5.2")
    assert_is_current(examples_page)
