"""Files as a release wrote them. They are never edited."""

import json
from pathlib import Path

import pytest

from colhyd_adapters import load_case, load_packings, read_profile

SAVED = Path(__file__).parent / "saved" / "format_1"


def test_a_saved_case_and_its_packing_open_whole():
    case = load_case(SAVED / "case.toml")
    assert [s.internal.type for s in case.sections] == ["sieve", "valve", "bubble_cap", "packed"]
    assert case.limits.max_flood == 0.85
    assert case.vessel_basis.design_pressure == pytest.approx(601325)
    (packing,) = load_packings(SAVED / "packings.toml")
    assert packing == case.sections[-1].internal.fill
    assert (packing.flood_factor, packing.pressure_constants) == (0.95, (0.8, 2, 0.5, 1.6, 5.4))


def test_a_saved_rating_opens_and_its_fields_are_still_printed(run):
    assert read_profile(SAVED / "rating.json").liquid_flow[0] == pytest.approx(5)
    then = json.loads((SAVED / "rating.json").read_text())
    now = run("rate", SAVED / "case.toml", "--json").json
    assert then.keys() <= now.keys()
    for key in ("stages", "sections"):
        assert all(a.keys() <= b.keys() for a, b in zip(then[key], now[key], strict=True))
