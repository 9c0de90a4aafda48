import random
import re

import pytest

from colhyd import InputError
from colhyd_adapters import files, load_case, read_profile
from colhyd_adapters.simulators.last_line import with_last_line_end
from tests import simulator_files as made
from tests.simulator_files import FILES, aspen_analysis, aspen_backup, aspen_input, aspen_summary


@pytest.fixture
def saved(tmp_path):
    def save(content, name="column.dat"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_column(name, saved):
    case = load_case(saved(FILES[name]))
    assert case.profile.stage.tolist() == made.TRAYS
    assert case.profile.liquid_flow == pytest.approx(made.LIQUID[1:4], rel=1e-5)
    assert case.profile.vapor_flow == pytest.approx(made.VAPOR[1:4], rel=1e-5)
    for field, value in made.PROPERTIES.items():
        assert getattr(case.profile, field) == pytest.approx(value, rel=1e-5)
    if name not in ("sum", "chemsep", "dwsim_profile"):
        (section,) = case.sections
        assert (section.internal.diameter, section.internal.spacing) == pytest.approx((1.5, 0.6096))
    if name in ("bkp", "rep", "aspen_hydraulic_report", "hysys_english", "hysys_russian"):
        assert list(case.source.results["flood"].values()) == pytest.approx(made.FLOOD)
        assert case.rate().selection.preset == "aspen"


def test_several_columns_are_listed_and_chosen_by_name(saved, run):
    text = aspen_backup(
        aspen_input() + aspen_input("C2", 2.0), aspen_summary() + aspen_summary("C2", scale=2)
    )
    path = saved(text)
    refused = run("rate", path)
    assert refused.status == 2
    assert "--block: C1, C2" in refused.err
    second = run("rate", path, "--block", "c2", "--json").json
    assert second["sections"][0]["diameter"] == 2
    assert second["stages"][0]["liquid_flow"] == pytest.approx(10)


@pytest.mark.parametrize(
    "change", [{"given": aspen_input(diameter=1.8)}, {"summary": aspen_summary(scale=1.1)}]
)
def test_stored_results_of_other_loads_or_sizes_are_not_used(change, saved):
    case = load_case(saved(aspen_backup(**change)))
    assert not case.source.results
    assert any("is not used" in note for note in case.profile.notes)


def test_a_packed_section_takes_the_constants_in_the_file(saved):
    packed = (
        "CA-INTERNAL = PACKING CA-PACKTYPE = MELLAPAK CA-PACK-HT = 2. <17> <1> "
        "CA-SPAREA = 2.5 <67> <3> CA-VOIDFR = 0.97"
    )
    (section,) = load_case(saved(aspen_backup(aspen_input(internal=packed), analysis=""))).sections
    assert section.internal.fill.kind == "structured"
    assert section.internal.fill.specific_area == pytest.approx(250)


ENTITY = '<!DOCTYPE a [<!ENTITY b "c">]>'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (aspen_summary(flow_code=77), "unknown unit code <10> <77>"),
        (aspen_backup(aspen_input().replace("<138> <7>", "<138> <9>")), "unknown unit code"),
        (aspen_backup(summary="", analysis=""), "Include hydraulic parameters"),
        (" BLOCK:  C1       MODEL: RADFRAC\n", "Include hydraulic parameters"),
        ("Case Name: a.hsc\n", "Internals"),
        (made.chemsep().replace("1 Converged", "0 Converged"), "did not converge"),
        (made.dwsim_flowsheet(ENTITY), "entities"),
        (aspen_backup(analysis=aspen_analysis("CS-1", prolog=ENTITY)), "entities"),
        (aspen_summary().replace("#5", "#99999999"), "over 10000 stages"),
        (made.aspen_report().replace("KG/HR", "LB/HR"), "do not agree"),
        (b"%PDF-1.7", "pdftotext"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_refusals_say_why(content, message, saved):
    with pytest.raises(InputError, match=message) as error:
        load_case(saved(content))
    assert "column.dat" in str(error.value)


def test_an_archive_that_unpacks_past_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to over 1 MB"):
        read_profile(saved(made.zipped(" " * 2**21)))


@pytest.mark.parametrize("name", FILES)
def test_a_cut_file_is_refused_or_gives_the_whole_profile(name, saved):
    data = FILES[name]
    whole = read_profile(saved(data)).to_dict()["stages"]
    for length in random.Random(1).sample(range(1, len(data)), 120):
        try:
            profile = read_profile(saved(data[:length]))
        except InputError:
            continue
        assert profile.to_dict()["stages"] == whole, length


@pytest.mark.parametrize("name", [name for name in FILES if name != "dwxmz"])
def test_a_file_with_no_last_line_end_is_read_whole(name, saved):
    text = files.decode(FILES[name]).rstrip()
    bare, ended = (load_case(saved(text + end)).source for end in ("", "\n"))
    assert bare.profile.to_dict() == ended.profile.to_dict()
    assert bare.results == ended.results


@pytest.mark.parametrize(
    ("last_row", "is_whole"),
    [("3  5.2  13.61", True), ("3  5.2  ---", True), ("3  5.2  13.", False), ("3  5.2", False)],
)
def test_a_last_row_is_whole_if_it_is_printed_like_the_one_above(last_row, is_whole):
    text, _ = with_last_line_end(f"2  5.0  13.50\n{last_row}")
    assert text.endswith("\n") == is_whole


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_never_gives_a_traceback(name, saved, run):
    chance = random.Random(2)
    for _ in range(40):
        data = bytearray(FILES[name])
        start = chance.randrange(len(data))
        data[start : start + chance.choice([1, 3, 40])] = chance.choice(
            [b"", b"\n", b"-", b"9e999", b" 0 ", chance.randbytes(3)]
        )
        assert run("rate", saved(bytes(data)), "--json").status in (0, 2)


def test_compare_gives_ours_theirs_and_the_difference(saved, run):
    path = saved(FILES["hysys_english"])
    ours = run("rate", path, "--json").json["stages"][0]["flood"]
    row = run("compare", path, "--json").json["stages"][0]
    assert (row["stage"], row["quantity"], row["ours"]) == (2, "flood", ours)
    assert row["difference"] == pytest.approx(ours - 0.61)
    assert "Ours (recommended)" in run("compare", path).out


def test_compare_with_a_table_points_out_the_other_verdict(example, saved, run):
    table = saved("Stage;% Jet flood;Pressure drop [mbar]\n13;70,5;6\n", "theirs.csv")
    case = example("debutanizer").with_name("preliminary.toml")
    result = run("compare", case, table, "--methods", "hysys", "--json").json
    assert [row["theirs"] for row in result["stages"]] == pytest.approx([0.705, 600])
    assert any("'recommended' finds weeping" in line for line in result["disagreements"])
    assert re.search(r"another verdict: .*outside its limits \(weeping", result["verdict"])


def test_compare_says_that_a_shared_verdict_is_a_failure(example, saved, run):
    table = saved("Stage;% Jet flood\n13;70,5\n", "theirs.csv")
    case = example("debutanizer")
    case.write_text("load = 1.08\n" + case.read_text())  # Its highest load is 105.7 %.
    verdict = run("compare", case, table, "--json").json["verdict"]
    assert "the column is outside its limits (jet flood)" in verdict


def test_an_exported_case_rates_the_same(saved, run, tmp_path):
    path = saved(FILES["bkp"])
    assert run("export", path, tmp_path / "out", "--units", "us").status == 0
    first, second = (
        [stage["pressure_drop"] for stage in run("rate", each, "--json").json["stages"]]
        for each in (path, tmp_path / "out" / "case.toml")
    )
    assert second == pytest.approx(first, rel=1e-9)
    assert "Choose another folder" in run("export", path, tmp_path / "out").err


def test_the_pressure_profile_adds_up_the_drops(saved, run, tmp_path):
    path, out = saved(FILES["bkp"]), tmp_path / "p.csv"
    assert "--top-pressure" in run("export", path, "--pressures", out).err
    run("export", path, "--pressures", out, "--top-pressure", "2 bar")
    header, *rows = (line.split(",") for line in out.read_text().splitlines())
    assert header[1] == "Pressure [bar]"
    total = load_case(path).rate().total_pressure_difference
    assert float(rows[-1][1]) == pytest.approx(2 + total / 1e5)


def test_feed_vapor_is_counted_on_the_tray_that_it_passes(saved, monkeypatch):
    # 2 kg/s of vapor is fed to stage 3.
    monkeypatch.setattr(made, "_LEAVING", [0.0, 4.8, 5.0, 3.2, 3.4])
    profile = read_profile(saved(made.chemsep()))
    assert profile.vapor_flow == pytest.approx([5.0, 5.0, 3.4])
    assert any("stage 3 includes feed vapor" in note for note in profile.notes)


@pytest.mark.parametrize(("name", "ours"), [("FLEX-TO", "V-4"), ("FLEX-T", "V-1")])
def test_a_vendors_valve_is_rated_as_the_nearest_of_glitschs(name, ours, saved):
    case = load_case(saved(aspen_backup(aspen_input(internal=f'CA-TRAYTYPE = "{name}"'))))
    assert case.sections[0].internal.valve_type == ours
