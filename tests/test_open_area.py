"""The pressure drop of sieve trays against their open area."""

import numpy as np
import pytest

from validation import open_area
from validation.open_area import DRY, LIQUID, errors, fri_8, fri_14, with_open_area

OPEN_AREAS = (0.05, 0.08, 0.11, 0.14, 0.17, 0.2)
ALTERNATIVES = dict(open_area.alternatives())


def mean_error(deck, methods=None):
    return np.abs(errors(deck, methods)).mean()


def drops(record, term, methods=None):
    return np.array([with_open_area(record, area).predicted(term, methods) for area in OPEN_AREAS])


@pytest.mark.parametrize(
    ("deck", "error", "bias"),
    [
        (fri_8(), 0.117, 0.094),
        (fri_8(open_area.OPEN_AREA_BY_PITCH), 0.077, -0.013),
        (fri_14(), 0.099, -0.099),
    ],
    ids=["8 %", "8 % by its pitch", "14 %"],
)
def test_errors_on_the_measured_decks(deck, error, bias):
    assert len(deck) == 10
    assert mean_error(deck) == pytest.approx(error, abs=0.003)
    assert errors(deck).mean() == pytest.approx(bias, abs=0.003)


def test_no_other_dry_term_is_closer_on_both_decks():
    for name in open_area.sieve_methods(DRY)[1:]:
        assert any(mean_error(d, {DRY: name}) > mean_error(d) for d in (fri_8(), fri_14())), name


def test_aeration_by_hole_velocity_gains_less_than_the_reading_error():
    for deck in (fri_8(), fri_14()):
        assert 0 < mean_error(deck) - mean_error(deck, {LIQUID: "fair_hole_factor"}) < 0.05


def test_aeration_by_hole_velocity_can_raise_the_drop_with_the_open_area():
    lightest = min(fri_8(), key=lambda record: record.loads.vapor_flow[0])
    assert (np.diff(drops(lightest, "total", {LIQUID: "fair_hole_factor"})) > 0).any()


def test_the_dry_drop_is_near_every_published_one():
    known = [each for group in open_area.references() for each in group if each.dry is not None]
    assert len(known) == 10
    assert np.abs(errors(known, term="dry")).max() < 0.05


def test_the_recommended_drop_falls_as_the_open_area_rises():
    for record in (*fri_8(), *fri_14(), *(group[0] for group in open_area.references())):
        for term in ("dry", "total"):
            assert (np.diff(drops(record, term)) < 0).all(), (record.source, term)


@pytest.mark.parametrize("label", ALTERNATIVES)
def test_every_dry_drop_falls_as_the_open_area_rises(label):
    assert (np.diff(drops(fri_14()[1], "dry", ALTERNATIVES[label])) < 0).all()
