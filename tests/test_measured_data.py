import math
import re

import numpy as np
import pytest

from colhyd.packing import estimated_constants as estimates
from colhyd.packing.catalog import fitted_constants
from colhyd.rating import uncertainty
from colhyd.trays.sieve import SIEVE_PRESSURE_FACTOR
from tests.manual import README, ROOT, prose
from tests.published import assert_is_current
from validation import curve_fit, fitting, later_packings, measurements_page, ranges, scores
from validation.measured_beds import errors, series_with
from validation.page import percent

DROP = "pressure_gradient"


def test_shipped_constants_are_those_of_the_fits():
    shipped, fitted = fitted_constants(), curve_fit.constants()
    for part in ("law", "trend"):
        assert shipped[part] == pytest.approx(fitted[part], rel=0.02, abs=0.005)
    for part in ("packings", "later_packings"):
        assert shipped[part].keys() == fitted[part].keys()
        for key, curve in shipped[part].items():
            assert curve == pytest.approx(fitted[part][key], rel=0.02)
    assert estimates.FACTOR_FIT["random"] == pytest.approx(
        fitting.packing_factor_fit("random")[0], abs=0.001
    )


def test_the_targets_that_are_met_stay_met():
    assert scores.mean_error(scores.scored("tray_pressure_drop")) < 0.10
    assert scores.mean_error(scores.scored("flood")) < 0.10
    assert scores.limit_error("series") < 0.10


def test_a_packing_fitted_to_one_liquid_is_within_the_target_with_another():
    assert max(later_packings.other_liquid_errors()) < 0.22


def test_a_family_improves_the_estimate_of_a_size_left_out():
    alone, informed = np.mean(later_packings.family_errors(), axis=0)
    assert informed < alone


def test_the_law_that_saved_calibrations_rest_on_is_that_of_release_0_2():
    released = [8.375, 0.88, 0.3033, 0.005004, 0.1573, 0.008725, 0.4588]
    released += [0.5511, 0.2177, 0.1377, 0.7218, 6.186]
    assert list(fitted_constants()["law"].values()) == released


def test_a_measured_packing_beats_every_other_method_on_a_series_left_out():
    data = scores.scored(DROP, "series")
    others = {name for name in data[0].predicted if all(name in each.predicted for each in data)}
    assert {"blend", "robbins"} < others
    assert min(others, key=lambda name: scores.mean_error(data, name)) == scores.RECOMMENDED


def test_rings_left_out_are_no_worse_on_billets_distillations_than_blend_which_saw_them():
    pairs = zip(scores.scored(DROP), series_with(DROP), strict=True)
    rings = [s for s, each in pairs if each.is_distillation and each.bed.fill.kind == "random"]
    assert scores.mean_error(rings) <= scores.mean_error(rings, "blend")


@pytest.mark.parametrize("knowledge", uncertainty.BED_FACTORS)
def test_shipped_ranges_are_those_of_the_data_and_cover_them(knowledge):
    shipped = uncertainty.BED_FACTORS[knowledge]
    assert shipped == pytest.approx(ranges.bed_factors(knowledge), abs=0.021)
    assert min(ranges.bed_coverage(knowledge, shipped)) >= 0.8


def test_the_sieve_range_is_that_of_the_data():
    assert pytest.approx(ranges.sieve_factor(), abs=0.001) == SIEVE_PRESSURE_FACTOR


def test_five_points_do_better_than_none():
    assert np.mean(list(ranges.calibration_errors().values())) < 0.6 * scores.mean_error(
        scores.scored(DROP)
    )


def test_mackowiak_on_billets_floods():
    known = [each for each in series_with("flood") if each.bed.fill.billet_pressure]
    picks = {"packed_flood": "mackowiak", "flood_basis": "constant_liquid"}
    floods = np.concatenate([each.state(picks).flood for each in known])
    assert len(floods) == 14
    assert errors(1 / floods, 1).mean() < 0.05


def test_the_validation_page_is_current():
    assert_is_current(measurements_page)


def test_the_readme_quotes_the_measured_errors():
    readme = prose(README)
    measured = percent(scores.mean_error(scores.scored(DROP, "series")))
    unseen = percent(later_packings.unseen_error())
    assert f"is {measured} for a packing with measured data, and {unseen} for six" in readme


def test_the_readme_quotes_the_range_of_the_sieve_trays_errors():
    page = (ROOT / "docs/reference/validation.md").read_text("utf-8")
    cells = re.findall(r"^\| Sieve tray pressure drop, at [^|]*\|([^|]*)", page, re.M)
    errors = [int(error) for error in re.findall(r"(\d+) %", " ".join(cells))]
    assert f"it is {min(errors)} to {max(errors)} %, on only two" in prose(README)


def test_the_readme_quotes_the_widest_gaps_to_aspens_trays():
    page = (ROOT / "docs/reference/validation-simulators.md").read_text("utf-8")
    table = page.split("| Trays | Files |")[1].split("\n\n")[0]
    rows = [line.split(" | ") for line in table.splitlines()[2:]]
    flood, drop = (max(abs(float(row[cell].split()[0])) for row in rows) for cell in (2, 3))
    quoted = f"within {math.ceil(flood)} percentage points of flood and {math.ceil(drop)} % of"
    assert quoted in prose(README)
