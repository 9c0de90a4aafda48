"""The example "aspen", and the calls that write an example and export a case from Python."""

import pytest

import colhyd
from colhyd_adapters import load_case, write_example
from tools import build_aspen_example


@pytest.fixture
def case(tmp_path):
    write_example("aspen", str(tmp_path / "aspen"))
    return load_case(tmp_path / "aspen" / "column.bkp")


def test_the_file_is_read_as_the_trays_that_it_was_built_from(case):
    for read, built in zip(case.sections, build_aspen_example.SECTIONS, strict=True):
        assert (read.name, read.first, read.last) == (built.name, built.first, built.last)
        assert read.internal.resolved() == built.internal.resolved()


def test_the_design_is_sound(case):
    rating = case.rate()
    assert rating.ok
    assert {finding.severity for finding in rating.findings} == {"info"}


def test_both_files_say_that_they_are_made_up(case):
    for name in ("column.bkp", "case.toml"):
        text = case.inputs[0].with_name(name).read_text("utf-8")
        assert "Aspen Plus did not write" in text
        assert "proves nothing" in text


def test_an_exported_case_rates_as_the_file_does(case, tmp_path):
    written = case.export(str(tmp_path / "editable"), units="us")
    assert [path.name for path in written] == ["case.toml", "loads.csv"]
    exported, original = load_case(written[0]).rate(), case.rate()
    for quantity in ("flood", "pressure_drop", "backup"):
        assert exported[quantity] == pytest.approx(original[quantity], rel=1e-4)
    with pytest.raises(colhyd.InputError, match="may hold your edits"):
        case.export(tmp_path / "editable")


def test_an_export_in_unknown_units_writes_nothing(case, tmp_path):
    with pytest.raises(colhyd.InputError, match="imperial"):
        case.export(tmp_path / "editable", units="imperial")
    assert not (tmp_path / "editable").exists()
