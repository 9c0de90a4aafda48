import pytest

from colhyd_adapters import load_case, load_packings


def test_a_calibrated_packing_is_saved_for_later_cases(example, run, tmp_path):
    case = example("vacuum_packing")
    before = load_case(case).rate().pressure_gradient[:3]
    _, header, *rows = case.with_name("loads.csv").read_text().splitlines()[:5]
    lines = [f"{row},{1.2 * each / 100}" for row, each in zip(rows, before, strict=True)]
    points, fitted, library = (tmp_path / name for name in ("p.csv", "fitted.toml", "own.toml"))
    points.write_text("\n".join([f"{header},Pressure gradient [mbar/m]", *lines]))
    result = run(
        "calibrate", case, points, "--section", 1, "--output", fitted, "--packings", library
    )
    assert "Residual" in result.out, result.err
    after = load_case(fitted)
    assert after.rate().pressure_gradient[:3] == pytest.approx(1.2 * before, rel=0.01)
    assert load_packings(library) == [after.sections[0].internal.fill]
    again = "calibrate", case, points, "--section", 1
    assert "has this packing" in run(*again, "--packings", library).err
    assert "is an input" in run(*again, "--output", points).err


def test_points_with_no_measurement_say_what_to_add(example, run):
    case = example("debutanizer")
    assert "--section" in run("calibrate", case, case.with_name("loads.csv")).err
    assert (
        "Tray pressure drop"
        in run("calibrate", case, case.with_name("loads.csv"), "--section", 1).err
    )
