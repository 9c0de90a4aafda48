"""Aspen Plus columns that were run with no hydraulics: backups, reports and pasted grids."""

import io
import random

import numpy as np
import openpyxl
import pytest

from colhyd import InputError
from colhyd_adapters import load_case, read_profile
from colhyd_adapters.simulators.aspen.estimated_loads import FLOOD_GAPS, MEASURED_COLUMNS
from colhyd_adapters.thermo.databanks import caching
from colhyd_adapters.thermo.listed_components import ListedComponent, identified
from tests import aspen_profile_files as made
from tests.aspen_profile_files import (
    MASS,
    MOLES,
    X,
    Y,
    backup,
    below,
    beside,
    block_records,
    compositions,
    record,
    report,
    tpfq,
)
from tests.simulator_files import aspen_summary
from validation import aspen_estimates
from validation.recorded import recorded

LIQUID = compositions(X, "Liquid mole fractions")
VAPOR = compositions(Y, "Vapor mole fractions")
GIVEN = '[properties]\nliquid_viscosity = "2 cP"\nsurface_tension = "50 mN/m"\n'


@pytest.fixture(autouse=True)
def cached_databanks(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("COLHYD_CACHE", str(tmp_path_factory.getbasetemp() / "aspen_cache"))
    with caching():
        yield


@pytest.fixture
def saved(tmp_path):
    def save(content, name="column.dat"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def by_mass(fractions):
    return fractions * made.MOLAR_MASSES / (fractions @ made.MOLAR_MASSES)[:, None]


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def messages(profile, severity):
    return " ".join(each.message for each in profile.findings if each.severity == severity)


def with_third_component(label, fraction):
    x = np.column_stack([X * (1 - fraction), [fraction] * 7])
    return backup(block_records(x=x, labels=f'BZ "TOL(C7" {label}'))


FILES = {
    "backup": backup(),
    "backup_with_an_unknown_mass_unit": backup(
        block_records(mass={}) + block_records(moles={}).replace("<3>", "<77>")
    ),
    "report": report(),
    "below": below(tpfq(), LIQUID, VAPOR),
    "beside": beside(tpfq(), VAPOR, LIQUID),
    "untitled": below(tpfq(), compositions(Y), compositions(X)),
    "decimal_commas": below(tpfq(), LIQUID, VAPOR, delimiter=";").replace(".", ","),
    "by_mass": below(
        tpfq(MASS, "Mass", "kg/hr"),
        compositions(100 * by_mass(X), "Liquid, wt %", ["71-43-2", "toluene"]),
        compositions(100 * by_mass(Y), "Vapor, wt %", ["71-43-2", "toluene"]),
    ),
    "workbook": workbook(
        TPFQ=tpfq(),
        LiquidCompositionMoleBasis=compositions(X),
        VaporCompositionMoleBasis=compositions(Y),
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_loads_of_the_trays(name, saved):
    profile = read_profile(saved(FILES[name]))
    assert profile.stage.tolist() == [2, 3, 4, 5, 6]
    # Stage 2's liquid includes its side draw, and the vapor to stage 3 that of the feed.
    assert profile.liquid_flow == pytest.approx(MASS["liquid"][1:6] / 3600, rel=3e-4)
    assert profile.vapor_flow == pytest.approx(made.VAPOR_TO[1:] / 3600, rel=3e-4)
    ideal = made.VAPOR_MOLAR_DENSITY[2:] * (made.VAPOR_TO / made.MOLES_TO)[1:]
    if name.startswith(("backup", "report")):
        assert profile.vapor_density == pytest.approx(ideal, rel=3e-4)
    else:  # Z is 0.96 to 0.97 at these boiling points.
        assert profile.vapor_density == pytest.approx(ideal / 0.967, rel=0.01)
    if name.startswith("backup"):
        stored = made.LIQUID_MOLAR_DENSITY * (X @ made.MOLAR_MASSES)
        assert profile.liquid_density == pytest.approx(stored[1:6])
    # Handbook values at the boiling points: benzene's are the higher, and toluene's the lower.
    for field, low, high in (
        ("liquid_density", 778, 830),
        ("liquid_viscosity", 0.24e-3, 0.32e-3),
        ("surface_tension", 0.018, 0.0213),
    ):
        assert ((low < getattr(profile, field)) & (getattr(profile, field) < high)).all()
    assert [each.code for each in profile.findings if each.severity != "info"] == [
        "estimated_properties"
    ]


def test_the_commands_say_what_is_estimated_and_how_well(saved, run, tmp_path):
    path = saved(backup(), "column.bkp")
    assert "colhyd size" in run("rate", path).err
    case = saved(
        'profile = "column.bkp"\n[[section]]\ntype = "sieve"\ndiameter = "1.6 m"\n', "a.toml"
    )
    page = tmp_path / "report.html"
    outputs = [
        run("profile", path).out,
        run("size", path).out,
        run("rate", case, "--report", page).out,
    ]
    for text in (*outputs, page.read_text(encoding="utf-8")):
        words = " ".join(text.split())
        assert "viscosity and surface tension are estimated" in words
        assert "-1 to +10 points" in words
    findings = run("rate", case, "--json").json["findings"]
    assert "estimated_properties" in [finding["code"] for finding in findings]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (with_third_component("OWN", 0.002), "identified for OWN"),
        (with_third_component('"NA+"', 1e-5), r"electrolyte, with the ions NA\+"),
        (backup(method="ELECNRTL GCHEMISTRY = SOUR"), "electrolyte chemistry SOUR"),
        (backup().replace("108-88-3", "110-54-3"), r"identified for TOL\(C7"),
    ],
    ids=["unknown", "ion", "chemistry", "other_molar_mass"],
)
def test_what_cannot_be_estimated_is_refused_by_name_or_given(text, cause, saved):
    with pytest.raises(InputError, match=f"{cause}.* liquid_viscosity and surface_tension under"):
        read_profile(saved(text, "column.bkp"))
    profile = load_case(saved(f'profile = "column.bkp"\n{GIVEN}', "a.toml")).source.profile
    assert (profile.liquid_viscosity[0], profile.surface_tension[0]) == pytest.approx((2e-3, 0.05))
    assert profile.vapor_flow == pytest.approx(made.VAPOR_TO[1:] / 3600)
    warnings = messages(profile, "warning")
    assert "The case gives the liquid viscosity and surface tension" in warnings
    assert "replaced" not in warnings


def test_a_trace_of_an_unknown_component_is_left_out_with_a_note(saved):
    profile = read_profile(saved(with_third_component("OWN", 5e-4)))
    assert "traces of OWN" in messages(profile, "info")


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("CARBON-DIOXIDE", "124-38-9"),
        ("N-BUTANE", "106-97-8"),
        ("2-METHYL-BUTANE", "78-78-4"),
        ("PROPANEDIOL-1,2", "57-55-6"),
        ("H2O", "7732-18-5"),
        ("C2H6O-2", ""),
        ("C6H12", ""),
    ],
)
def test_a_name_in_aspens_databank_is_known_but_a_formula_with_isomers_is_not(name, number):
    assert identified(ListedComponent("A", name=name)).cas_number == number


def unflashed(vapor_fraction=None):
    """The feed's vapor as a feed on stage 3, with the results of its stream if it has any."""
    moles, mass = (
        flows | {"vapor_feed": np.zeros(7), "mixed_feed": flows["vapor_feed"]}
        for flows in (MOLES, MASS)
    )
    blocks = block_records(moles=moles, mass=mass)
    if vapor_fraction is not None:
        blocks += record("BLOCK RADFRAC C1 INLETS", "263 *6 313 *1", '"F" 3') + record(
            "STREAM MATERIAL F RES_STR",
            "7001 *2 <22> 7002 *2 <20> 8103 *2 <10> 204 *2 <12> 8101 *2 <11> 7003 *2",
            f"{300 + 200 * vapor_fraction} <1> 2.0265 <5> {MASS['vapor_feed'][2]} <3> "
            f"{50 / 3.6 * 8.314463 * 500 / 202650} <1> 50 <3> {vapor_fraction}",
        )
    return backup(blocks)


def test_a_feed_on_a_stage_loads_it_only_if_it_is_vapor(saved):
    from_below, total = MASS["vapor"][3] / 3600, made.VAPOR_TO[2] / 3600
    gas, liquid, unknown = (read_profile(saved(unflashed(each))) for each in (1, 0, None))
    assert liquid.vapor_flow[1] == pytest.approx(from_below)
    assert gas.vapor_flow[1] == pytest.approx(total)
    assert unknown.vapor_flow[1] == pytest.approx(total)
    # The gas is at 500 K, and takes up the volume of an ideal gas at the stage's pressure.
    volume = (150 / made.VAPOR_MOLAR_DENSITY[3] + 50 * 8.314463 * 500 / 101.325) / 3600
    assert gas.vapor_density[1] == pytest.approx(total / volume)


@pytest.mark.parametrize(("liquid", "expected"), [(-10, 140), (0, 150), (300, 150)])
def test_a_feed_on_the_last_tray_is_its_vapor_unless_it_is_mostly_liquid(liquid, expected, saved):
    # A feed of 150 kmol/h of vapor, with some more or less liquid, takes the reboiler's place.
    last = np.arange(7) == 6
    flows = MOLES | {
        "mixed_feed": last * (150.0 + liquid),
        "liquid": MOLES["liquid"] + last * (150 + liquid),
        "liquid_product": MOLES["liquid_product"] + last * (150 + liquid),
    }
    profile = read_profile(saved(below(tpfq(flows), LIQUID, VAPOR).replace("1400.0", "0")))
    assert profile.stage[-1] == 7
    assert 3.6 * profile.vapor_flow[-1] / profile.vapor_molar_mass[-1] == pytest.approx(expected)


def test_a_vapor_side_draw_does_not_load_the_tray_above(saved):
    def with_draw(flows, draw):
        drawn = np.array([0, 0, 0, 0, draw, 0, 0])
        return flows | {
            "vapor": flows["vapor"] + drawn,
            "vapor_product": drawn,
            "liquid_feed": flows["liquid_feed"] + drawn,
        }

    blocks = block_records(moles=with_draw(MOLES, 30), mass=with_draw(MASS, 2500))
    profile = read_profile(saved(backup(blocks)))
    assert profile.vapor_flow == pytest.approx(made.VAPOR_TO[1:] / 3600)
    assert not messages(profile, "error")


def test_with_no_condenser_stage_1_is_a_tray(saved):
    assert read_profile(saved(backup(settings="CONDENSER = NONE"))).stage[0] == 1


def test_a_pressure_in_barg_is_over_the_files_own_ambient_pressure(saved):
    text = backup().replace("1.01325000D+00 <5>", "0.D0 <15>")
    assert read_profile(saved(text)).pressure == pytest.approx(9e4)


def test_a_density_far_from_the_estimate_is_kept_with_a_warning(saved):
    profile = read_profile(saved(backup().replace("1.01325000D+00 <5>", "1.3 <5>")))
    assert "vapor density by the file's property method is 25 % under" in messages(
        profile, "warning"
    )


def test_a_second_liquid_and_an_open_balance_are_errors(saved):
    liquids = "".join(
        record("BLOCK RADFRAC C1 RAD_PRO2", f"{code} *2 <11>", flows, TRAY_NO="#7")
        for code, flows in ((94, "9 <3> " * 7), (95, "3 <3> " * 2 + "0 <3> " * 5))
    )
    profile = read_profile(saved(backup(block_records() + liquids)))
    assert "Stage 2 has two liquids" in messages(profile, "error")
    profile = read_profile(saved(below(tpfq(MOLES | {"liquid_feed": np.zeros(7)}), LIQUID, VAPOR)))
    assert "flows into stage 4 differ" in messages(profile, "error")


def test_the_block_with_the_fullest_results_is_chosen(saved):
    failed = block_records("C0", status=1)
    assert load_case(saved(backup(failed + block_records()))).source.block == "C1"
    with pytest.raises(InputError, match=r"several columns.*C1, C2"):
        read_profile(saved(backup(failed + block_records() + block_records("C2"))))
    source = load_case(saved(backup(block_records() + aspen_summary("C3")))).source
    assert source.block == "C3"
    assert "no hydraulics: C1" in messages(source.profile, "info")


def test_a_report_of_some_stages_takes_the_vapor_from_the_balance(saved):
    profile = read_profile(saved(report(stages=[1, 2, 3, 6, 7])))
    assert profile.stage.tolist() == [2, 3, 6]
    assert profile.vapor_flow == pytest.approx(made.VAPOR_TO[[1, 2, 5]] / 3600, rel=3e-4)


def test_a_rate_based_report_has_a_temperature_for_each_phase(saved):
    text = report().replace("KW\n\n", "KW\n       LIQUID       VAPOR\n\n")
    profile = read_profile(saved(text.replace("    1.01325   ", "    99.000    1.01325   ")))
    assert profile.temperature == pytest.approx(made.CELSIUS[1:6] + 273.15, abs=1e-3)
    assert profile.pressure == pytest.approx(101325)


def test_a_paste_warns_that_an_acids_dimers_make_its_vapor_denser(saved):
    text = FILES["below"].replace("TOLUENE", "ACETIC-ACID")
    assert "denser than an ideal gas" in messages(read_profile(saved(text)), "warning")


def test_a_grid_with_no_feeds_or_with_one_phase_is_completed(saved):
    leaving = {name: MOLES[name] for name in ("liquid", "vapor", "liquid_product")}
    profile = read_profile(saved(below(tpfq(leaving), LIQUID)))
    assert profile.vapor_flow == pytest.approx(made.VAPOR_TO[1:] / 3600, rel=0.01)
    assert "thermo's equilibrium" in messages(profile, "warning")


_WITH_ERRORS = "The following Unit Operation blocks were *\n * completed with errors: *\n *   B7 C1"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (backup(block_records(status=1)), "did not converge"),
        (report(status=_WITH_ERRORS), "did not converge"),
        (backup().removesuffix(made.END), "cut short"),
        (backup()[:150], "cut short"),
        (backup() + "$_ADS_FILE\ndL3b", "cut short"),
        (backup(blocks=""), "saved without"),
        (report().partition("MOLE-Y")[0], "cut short"),
        (report().replace("TOLUENE", "N-OCTANE"), "do not fit the compounds"),
        (report().replace("TYPE  ALIAS", ""), "BZ, TOL. A report of one block"),
        (below(tpfq()), "paste the stages' compositions"),
        (below(tpfq(), compositions(X)), "the liquid's or the vapor's"),
        (below(tpfq(), compositions(by_mass(X)), compositions(by_mass(Y))), "nothing shows"),
        (below(tpfq()[:-2], LIQUID, VAPOR), "cut short"),
        (below(tpfq(), LIQUID, VAPOR[:-1]), "no row for stage 7"),
        (FILES["below"].replace("TOLUENE", "TOLUE-01"), "TOLUE-01. An ID is never"),
    ],
    ids=range(15),
)
def test_a_refusal_names_its_cause(text, cause, saved):
    with pytest.raises(InputError, match=cause):
        read_profile(saved(text))


@pytest.mark.parametrize("name", ["backup", "report"])
def test_a_cut_file_says_so_wherever_it_is_cut(name, saved):
    text = FILES[name]
    for length in random.Random(3).sample(range(100, len(text) - 100), 25):
        try:
            words = messages(read_profile(saved(text[:length])), "warning")
        except InputError as error:
            words = str(error)
        assert "cut short" in words, length


@pytest.mark.parametrize(
    ("name", "block", "stages", "stage", "expected"),
    [
        ("bare_vinyl_acetate_absorber", "ABSORB", (1, 10), 2, (2.6254, 14.656, 1001.8, 9.582)),
        ("bare_pentanes_20_bar", "B1", (2, 86), 31, (1.7898, 2.1690, 431.9, 63.78)),
        ("bare_eb_styrene", None, (2, 84), 44, (2.7844, 2.5899, 773.4, 3.452)),
        ("bare_ethanol_open_steam", None, (2, 38), 27, (0.9322, 1.2790, 781.6, 1.363)),
    ],
)
def test_real_backups(name, block, stages, stage, expected, samples):
    profile = read_profile(samples / "aspen_plus" / f"{name}.bkp", block=block)
    assert tuple(profile.stage[[0, -1]]) == stages
    loads = [getattr(profile, field)[stage - stages[0]] for field in aspen_estimates.FIELDS[:4]]
    assert loads == pytest.approx(expected, rel=2e-4)


def test_the_stated_gaps_in_flood_cover_the_real_files_and_the_record_is_current(samples):
    measured = aspen_estimates.measure_all(samples)
    assert len(measured) == MEASURED_COLUMNS
    assert aspen_estimates.largest_gaps(measured) == recorded("aspen_estimates")
    for way, gaps in (pair for ways in measured.values() for pair in ways.items()):
        low, high = FLOOD_GAPS[way]
        assert all(low <= each.min() and each.max() <= high for each in gaps.floods.values())
        assert abs(gaps.loads["vapor_flow"]).max() < 0.01
