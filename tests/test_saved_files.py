"""Files as a release wrote them. They are never edited."""

import json
import shutil
from pathlib import Path

import pytest

import colhyd
from colhyd_adapters import load_case, load_packings, read_profile

SAVED = Path(__file__).parent / "saved" / "format_1"
RELEASES = SAVED.parent
# The flood and the pressure drop that each release gave for the calibration that it saved.
CALIBRATED = {
    "0.1.0/calibrated_bed.toml": (0.33842408, 24.84957),
    "0.1.0/calibrated_bubble_cap.toml": (0.38588998, 409.12584),
    "0.1.0/calibrated_sieve.toml": (0.3849126, 386.27089),
    "0.2.0/calibrated_bed.toml": (0.3356452, 25.86227),
    "0.2.0/calibrated_bubble_cap.toml": (0.38491313, 409.12584),
    "0.2.0/calibrated_sieve.toml": (0.37471232, 385.19628),
    "0.3.0/calibrated_bed.toml": (0.2649966, 27.201838),
    "0.3.0/calibrated_sieve.toml": (0.4445755, 402.77243),
}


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


@pytest.mark.parametrize("name", CALIBRATED)
def test_a_saved_calibration_gives_the_numbers_that_it_gave(name, tmp_path):
    case = load_case(RELEASES / name)
    case.save(tmp_path / "again.toml", case.sections, units="us")
    assert f'colhyd_version = "{colhyd.__version__}"' in (tmp_path / "again.toml").read_text()
    for rating in (case.rate(), load_case(tmp_path / "again.toml").rate()):
        assert [*rating.flood, *rating.pressure_drop] == pytest.approx(CALIBRATED[name], rel=1e-6)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_sections_saved_for_a_table_that_counts_upward_keep_their_loads(release, run, tmp_path):
    case = RELEASES / release / "upward.toml"
    assert run("export", case, tmp_path / "out").status == 0
    for path in (case, tmp_path / "out" / "case.toml"):
        rating = load_case(path).rate()
        loads = {each.internal.diameter: each.loads.liquid_flow[0] for each in rating.sections}
        assert loads == {0.8: 1.5, 1.6: 14}
        assert (rating.limits.max_flood, rating.limits.max_aerated_backup) == (0.75, 0.95)


def test_an_edited_case_is_asked_how_its_sections_count(run, tmp_path):
    folder = shutil.copytree(RELEASES / "0.1.0", tmp_path / "edited")
    case = folder / "upward.toml"
    case.write_text(case.read_text().replace("stages = [1, 4]", "stages = [1,4]  # the top"))
    result = run("rate", case)
    assert (result.status, "sections_from" in result.err) == (2, True)
    case.write_text('sections_from = "top"\n' + case.read_text())
    assert load_case(case).rate().sections[0].internal.diameter == 1.6


def test_the_digits_of_a_factor_choose_no_method(tmp_path):
    shutil.copy(RELEASES / "0.1.0" / "loads.csv", tmp_path)
    floods = []
    for factor in (1.05, 1.0501):
        (tmp_path / "case.toml").write_text(
            'profile = "loads.csv"\n[[section]]\ntype = "sieve"\ndiameter = "1.8 m"\n'
            f"flood_factor = {factor}\n"
        )
        floods.append(load_case(tmp_path / "case.toml").rate().flood[0] * factor)
    assert floods[0] == pytest.approx(floods[1])
