"""One tower, written down as different people would. All flows are whole numbers of kg/s."""

import datetime
import re
import zipfile

import openpyxl
import pytest

from colhyd import InputError
from colhyd.core.profile import WARNING
from colhyd_adapters import TableOptions, read_profile
from colhyd_adapters.case.readers import read_source

HEAD = (
    "Vapor flow [kg/h],Liquid flow [kg/h],Vapor density [kg/m3],Liquid density [kg/m3],"
    "Liquid viscosity [cP],Surface tension [mN/m]"
)
REST = "3.2,620,0.2,13.5"
TOP_MIN, TOP_MAX = f"3600,7200,{REST}", f"7200,14400,{REST}"
LOW_MIN, LOW_MAX = f"10800,18000,{REST}", f"21600,36000,{REST}"


def cells(line):
    def value(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    return [value(text) for text in line.split(",")]


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(cells(line))
    return book


@pytest.fixture
def read(tmp_path):
    def from_content(content, **options):
        path = tmp_path / ("loads.csv" if isinstance(content, str) else "loads.xlsx")
        if isinstance(content, str):
            path.write_text(content, "utf-8")
        else:
            (workbook(content) if isinstance(content, dict) else content).save(path)
        return read_source(path, table=TableOptions(**options))

    return from_content


def said(source, severity):
    return " ".join(f.message for f in source.profile.findings if f.severity == severity)


DATA_SHEET = """PROCESS DATA SHEET
,Section,,Top,,Bottom,,Remarks
,Tray numbers,,1-4,,5 to 10,
,Case,Units,Min,Max,Min,Max
,VAPOR TO TRAY
1,Rate,kg/h,3600,7200,10800,21600,by simulation
2,Density,kg/m3,3.2,3.2,3.2,3.2
3,Volume rate,m3/h,1125,2250,3375,6750
4,Molecular weight,,,,,
,LIQUID FROM TRAY
5,Rate,kg/h,7200,14400,18000,36000
6,Density,kg/m3,620,620,620,620
7,Viscosity,cP,0.2,0.2,0.2,0.2
8,Surface tension,dyn/cm,13.5,13.5,13.5,13.5
9,Tray spacing,mm,600,600,600,600
"""
TWO_CASES = {
    "data sheet": DATA_SHEET,
    "data sheet in a workbook": {"Cover": "T-101", "Data": DATA_SHEET},
    "case column": f"Section,Trays,Case,{HEAD}\nTop,1-4,Min,{TOP_MIN}\n,,Max,{TOP_MAX}\n"
    f"Bottom,5-10,Min,{LOW_MIN}\n,,max,{LOW_MAX}",
    "case first": f"Load case,Zone,From tray,To tray,{HEAD}\nMin,Top,1,4,{TOP_MIN}\n"
    f",Bottom,5,10,{LOW_MIN}\nMax,Top,1,4,{TOP_MAX}\n,Bottom,5,10,{LOW_MAX}",
    "joined names": f"Point,No. of trays,{HEAD}\nTop Min,4,{TOP_MIN}\nTop Max,4,{TOP_MAX}\n"
    f"Bottom Min,6,{LOW_MIN}\nBottom Max,6,{LOW_MAX}",
    "joined names as cases": f"Case,Tray,{HEAD}\nTop Min,1-4,{TOP_MIN}\nTop Max,1-4,{TOP_MAX}\n"
    f"Bottom Min,5-10,{LOW_MIN}\nBottom Max,5-10,{LOW_MAX}",
    "blocks": f"Case: Min\nSection,Tray,{HEAD}\nTop,1-4,{TOP_MIN}\nBottom,5-10,{LOW_MIN}\n\n"
    f"Case: Max\nSection,Tray,{HEAD}\nTop,1-4,{TOP_MAX}\nBottom,5-10,{LOW_MAX}",
    "section bands": f"Case,{HEAD}\nTop (trays 1-4)\nMin,{TOP_MIN}\nMax,{TOP_MAX}\n"
    f"Bottom (trays 5-10)\nMin,{LOW_MIN}\nMax,{LOW_MAX}",
    "a sheet a case": {
        "Min": f"Tray,{HEAD}\nTop (1-4),{TOP_MIN}\nBottom (5-10),{LOW_MIN}",
        "Max": f"Tray,{HEAD}\nTop (1-4),{TOP_MAX}\nBottom (5-10),{LOW_MAX}",
    },
    "a sheet a section": {
        "Top": f"Case,Tray,{HEAD}\nMin,1-4,{TOP_MIN}\nMax,1-4,{TOP_MAX}",
        "Bottom": f"Case,Tray,{HEAD}\nMin,5-10,{LOW_MIN}\nMax,5-10,{LOW_MAX}",
    },
    "cases in the headings": """,,Vapor,,,Liquid
Section,Trays,Flow,,Density,Flow,,Density,Viscosity,Surface tension
,,Min,Max,,Min,Max
,,kg/h,kg/h,kg/m3,kg/h,kg/h,kg/m3,cP,mN/m
Top,1-4,3600,7200,3.2,7200,14400,620,0.2,13.5
Bottom,5-10,10800,21600,3.2,18000,36000,620,0.2,13.5""",
    "names over the columns": """Property,Top Min,Top Max,Bottom Min,Bottom Max,Unit
Trays,1-4,1-4,5-10,5-10
Gas rate,3.6,7.2,10.8,21.6,MT/h
Gas density @ T&P,3.2,3.2,3.2,3.2,kg/m³
Liquid rate,7.2,14.4,18,36,tph
Liquid S.G.,0.62061,0.62061,0.62061,0.62061,-
Liquid viscosity,0.32258,0.32258,0.32258,0.32258,cSt
Surface tension,13.5,13.5,13.5,13.5,mJ/m2""",
    "phases side by side": """,,Top trays 1-4,,,,Bottom trays 5-10
,,Min,,Max,,Min,,Max
,,Vapour,Liquid,Vapour,Liquid,Vapour,Liquid,Vapour,Liquid
Mass flow,kg/s,1,2,2,4,3,5,6,10
Density,kg/m3,3.2,620,3.2,620,3.2,620,3.2,620
Viscosity,mPa s,0.01,0.2,0.01,0.2,0.01,0.2,0.01,0.2
Surface tension,N/m,-,0.0135,-,0.0135,-,0.0135,-,0.0135""",
    "groups at the left": """,Section,,Top,Bottom
,First tray,,1,5
,Last tray,,4,10
Vapor,"Flow, Min",kg/s,1,3
,"Flow, Max",kg/s,2,6
,Density,kg/m3,3.2,3.2
Liquid,Flow (Min),kg/s,2,5
,Flow (Max),kg/s,4,10
,Density,g/cm3,0.62,0.62
,Viscosity,cP,0.2,0.2
,Surface tension,mN/m,13.5,13.5""",
    "group rows head the columns": """Section,,Top,,Bottom,
Tray No.,,1-4,,5-10,
VAPOUR TO TRAY,Units,Min,Max,Min,Max,Notes
Flowrate,kg/hr,3600,7200,10800,21600,1
Density (actual),kg/m3,3.2,3.2,3.2,3.2,2
LIQUID FROM TRAY,Units,Min,Max,Min,Max,3
Flowrate,kg/hr,7200,14400,18000,36000,4
Sp. Gr. @ T,,0.62061,0.62061,0.62061,0.62061,5
Viscosity @ T,cP,.2,.2,.2,.2
Surface Tension,dynes/cm,13.5,13.5,13.5,13.5""",
    "cases over the phases": """,,Min,,Max
,,Vapor,Liquid,Vapor,Liquid
# A comment
Bed,Stages,Flow [kg/s],Flow [kg/s],Flow [kg/s],Flow [kg/s],ρV (kg/m3),ρL (kg/m3),μL (cP),σ (mN/m)
Top,1-4,1,2,2,4,3.2,620,0.2,13.5
Bottom,5-10,3,5,6,10,3.2,620,0.2,13.5""",
    "german": """Abschnitt;;Top;;Bottom
Boden;;1 bis 4;;5 bis 10
Lastfall;Einheit;Min;Max;Min;Max
Gasmassenstrom;kg/h;3.600;7.200;10.800;21.600
Gasdichte;kg/m³;3,2;3,2;3,2;3,2
Flüssigkeitsstrom;kg/h;7.200;14.400;18.000;36.000
Flüssigkeitsdichte;kg/m³;620;620;620;620
Viskosität Flüssigkeit;mPas;0,2;0,2;0,2;0,2
Oberflächenspannung;mN/m;13,5;13,5;13,5;13,5""",
    "spanish": "Sección;Platos;Caso;Caudal de vapor (t/h);Caudal de líquido (t/h);"
    "Densidad del vapor (kg/m3);Densidad del líquido (kg/m3);Viscosidad del líquido (cP);"
    "Tensión superficial (dyn/cm)\nTop;1 a 4;Min;3,6;7,2;3,2;620;0,2;13,5\n"
    "Top;1 a 4;Max;7,2;14,4;3,2;620;0,2;13,5\nBottom;5 a 10;Min;10,8;18;3,2;620;0,2;13,5\n"
    "Bottom;5 a 10;Max;21,6;36;3,2;620;0,2;13,5",
}


@pytest.mark.parametrize("name", TWO_CASES)
def test_two_sections_in_two_cases(read, name):
    source = read(TWO_CASES[name])
    assert list(source.load_cases) == ["Min", "Max"]
    assert source.groups == (("Top", 1, 4), ("Bottom", 5, 10))
    assert source.profile is source.load_cases["Min"]
    assert not said(source, "warning") + said(source, "error")
    for factor, profile in enumerate(source.load_cases.values(), 1):
        assert profile.stage.tolist() == list(range(1, 11))
        assert profile.vapor_flow / factor == pytest.approx([1] * 4 + [3] * 6)
        assert profile.liquid_flow / factor == pytest.approx([2] * 4 + [5] * 6)
        assert profile.vapor_density == pytest.approx(3.2)
        assert profile.liquid_density == pytest.approx(620, rel=1e-4)
        assert profile.liquid_viscosity == pytest.approx(2e-4, rel=1e-4)
        assert profile.surface_tension == pytest.approx(0.0135)


def test_what_a_data_sheet_holds_besides_is_listed(read):
    notes = said(read(TWO_CASES["data sheet in a workbook"]), "info")
    assert all(word in notes for word in ("Tray spacing", "Remarks", "sheet 'Cover'"))


def test_one_profile_says_that_other_cases_are_left_out(read, tmp_path):
    read(DATA_SHEET)
    (warning,) = (f for f in read_profile(tmp_path / "loads.csv").findings if f.severity != "info")
    assert "Max" in warning.message


def test_merged_numbers_hold_for_every_cell(read):
    book = workbook({"Data": DATA_SHEET.replace("620,620,620,620", "620,,600,")})
    book.active.merge_cells("D12:E12")
    book.active.merge_cells("F12:G12")
    assert read(book).load_cases["Max"].liquid_density[[0, -1]] == pytest.approx([620, 600])


@pytest.mark.parametrize(
    ("labels", "stages", "vapor"),
    [
        (["Top", "2", "Bottom"], [1, 2, 3], [1, 2, 3]),
        (["1.00E+00", "2E+00", "3.0e+0"], [1, 2, 3], [1, 2, 3]),
        (["Top", "Feed", "Bottom"], [1, 2, 3], [1, 2, 3]),
        (["Bottom", "Middle", "Top"], [1, 2, 3], [3, 2, 1]),
        (["1 (top)", "Tray 2", "#3"], [1, 2, 3], [1, 2, 3]),
        (["1", "2–3", "Trays 5 thru 4"], [1, 2, 3, 4, 5], [1, 2, 2, 3, 3]),
    ],
)
def test_ways_to_name_a_tray(read, labels, stages, vapor):
    rows = [f"{label},{3600 * flow},7200,{REST}" for flow, label in enumerate(labels, 1)]
    profile = read("\n".join([f"Tray,{HEAD}", *rows])).profile
    assert profile.stage.tolist() == stages
    assert profile.vapor_flow == pytest.approx(vapor)


def one_row(**columns):
    """The usual row, with some columns added; None takes away those that begin so."""
    row = dict(zip(f"Stage,{HEAD}".split(","), f"1,{TOP_MIN}".split(","), strict=True))
    gone = tuple(name for name, value in columns.items() if value is None)
    row = {
        k: str(v)
        for k, v in (row | columns).items()
        if v is not None and not (k in row and k.startswith(gone))
    }
    return ";".join(row) + "\n" + ";".join(row.values())


GAS = {"Gas MW": 19, "Pressure (gauge) [bar]": 9, "Temperature °C": 26.85}


@pytest.mark.parametrize(
    ("columns", "field", "value", "severity", "words"),
    [
        # 379.48 scf make a pound-mole.
        (
            {"Vapor flow": None, "Gas flow (MMSCFD)": 100, "Gas MW": 19},
            "vapor_flow",
            26.285,
            "info",
            "60 F",
        ),
        (
            {"Vapor flow": None, "Gas rate Sm3/h": 23645, "Gas MW": 18},
            "vapor_flow",
            5,
            "info",
            "15 C",
        ),
        (
            {"Vapor flow": None, "Gas, Nm3/h": 22414, "Gas SG (air = 1)": 0.6},
            "vapor_flow",
            4.8275,
            "info",
            "0 C",
        ),
        ({"Vapor flow": None, "Air flow (Am3/h)": 1125}, "vapor_flow", 1, "", ""),
        ({"Liquid flow": None, "Water flow (US gpm)": 100}, "liquid_flow", 3.9116, "", ""),
        (
            {"Liquid flow": None, "Liquid rate, Mlb/h": 36},
            "liquid_flow",
            4.5359,
            "info",
            "thousand",
        ),
        (
            {"Liquid flow": None, "Liquid (BPSD)": 10000, "API gravity": 10},
            "liquid_flow",
            18.383,
            "",
            "",
        ),
        ({"Liquid flow": None, "Liquid (BPD)": 10000}, "liquid_flow", 11.409, "warning", "60 F"),
        (
            {"Liquid density": None, "Liquid gravity (°API)": 35},
            "liquid_density",
            849.01,
            "warning",
            "60 F",
        ),
        ({"Liquid density": None, "Specific gravity": 0.8}, "liquid_density", 799.2, "", ""),
        ({"Vapor density": None, **GAS, "Z": 0.9}, "vapor_density", 8.4748, "info", "Z"),
        ({"Vapor density": None, **GAS}, "vapor_density", 7.6273, "warning", "ideal"),
        (GAS, "pressure", 1001325, "error", "2.38 times below"),
        ({"Vapor volume flow [m3/h]": 2250}, "vapor_flow", 1, "error", "2.00 times"),
        ({"Vapor volume flow [m3/h]": 1240}, "vapor_flow", 1, "warning", "1.10 times"),
        ({"Vapor flow [lb/h]": 7937}, "vapor_flow", 1, "", ""),
        ({"Vapor load [ft3/s]": 0.8, "Water [wt%]": 3}, "vapor_flow", 1, "info", "Vapor load"),
        ({"Pressure (g) [kPa]": 50, "Vapor pressure [bar]": 9}, "pressure", 151325, "", ""),
        ({"Vapor flow": None, "Air flow (scfm)": 379.48}, "vapor_flow", 0.21897, "info", "air"),
        ({"Vapor flow max [kg/h]": 9000}, "vapor_flow", 1, "warning", "Vapor flow max"),
        ({"Steam flow [kg/h]": 90}, "vapor_flow", 1, "warning", "Steam flow"),
        ({"Liquid flow 2nd pass [kg/h]": 90}, "liquid_flow", 2, "warning", "2nd pass"),
        ({"Heavy liquid flow [kg/h]": 3600}, "liquid_flow", 3, "warning", "two liquids"),
        ({"Heavy liquid flow [kg/h]": 0}, "liquid_flow", 2, "", ""),
        (
            {"Liquid 2 flow [m3/h]": 7.2, "Liquid 2 density [kg/m3]": 1000},
            "liquid_density",
            765.43,
            "warning",
            "two",
        ),
        (
            {"Liquid flow": None, "Oil rate [t/h]": 3.6, "Water rate [t/h]": 7.2},
            "liquid_flow",
            3,
            "warning",
            "two",
        ),
        ({"Surface tension [mN/m]": 0.0135}, "surface_tension", 1.35e-5, "error", "N/m"),
    ],
)
def test_other_forms_of_a_quantity(read, columns, field, value, severity, words):
    source = read(one_row(**columns))
    assert getattr(source.profile, field) == pytest.approx([value], rel=2e-4)
    assert words in said(source, severity)
    assert not any(said(source, each) for each in {"warning", "error"} - {severity})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            f"Tray,{HEAD}\n1-5,{TOP_MIN}\n5-9,{LOW_MIN}",
            "stage 5 appears twice, in line 2 and line 3",
        ),
        (f"Tray,{HEAD}\n1,1e400,7200,{REST}", "line 2, .*too large a number"),
        (f"Tray,{HEAD}\n1-999999999,{TOP_MIN}", "limit"),
        (f"Tray,{HEAD}\n15-Jan,{TOP_MIN}", "line 2: .* is a date"),
        (f"Tray,{HEAD}\n1,{TOP_MIN}\n7,{TOP_MIN}\nFeed,{TOP_MIN}", "line 4: 'Feed' is not a stage"),
        (f"Case,Tray,{HEAD}\nA,1,{TOP_MIN}\nB,1-2,{TOP_MIN}", "the same stages"),
        (
            f"Case,Tray,{HEAD}\n" + "".join(f"{n},1,{TOP_MIN}\n" for n in range(101)),
            "100 load cases",
        ),
        ({"T-101": f"{HEAD}\n{TOP_MIN}", "T-102": f"{HEAD}\n{TOP_MAX}"}, "named as columns"),
        ({"Data": f"{HEAD}\n=1800*2,7200,{REST}"}, "line 2, column 'Vapor flow.*never calculated"),
        ({"Data": f"{HEAD}\n#REF!,7200,{REST}"}, "gives the error #REF!"),
        (DATA_SHEET.replace("36000", "tbc"), "column 7, line 11 .*'tbc' is not a number"),
        (one_row(**{"Vapor flow": None, "Gas [MSm3/d]": 1, "Gas MW": 19}), "thousand or a million"),
        (one_row(**{"Vapor flow": None, "Gas [scfm]": 1}), "vapor_molar_mass"),
        (one_row(**{"Vapor flow [lb/h]": 3600}), "both give vapor_flow"),
        (one_row(**{"Heavy liquid flow [m3/h]": 1}), "heavy liquid's density"),
    ],
    ids=range(15),
)
def test_refusals_name_the_cause(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_what_a_workbook_hides_or_dresses_up(read):
    book = workbook({"Data": f"Tray,{HEAD}\n1,{TOP_MIN}\n2,{TOP_MAX}", "Old": f"{HEAD}\n{LOW_MIN}"})
    sheet, book["Old"].sheet_state = book["Data"], "hidden"
    sheet.row_dimensions[3].hidden = sheet.column_dimensions["D"].hidden = True
    sheet["B2"].number_format = '0" kg/h at 100%"'
    source = read(book)
    assert source.profile.vapor_flow == pytest.approx([1, 2])
    assert "hidden in the sheet: column 'Vapor density [kg/m3]', row 3" in said(source, "warning")
    assert "hidden sheet 'Old'" in said(source, "info")
    sheet["A3"] = datetime.date(2024, 1, 15)
    with pytest.raises(InputError, match=r"hidden line 3: .* is a date"):
        read(book)


def test_a_formula_saved_as_zero_is_not_a_flow(tmp_path):
    workbook({"Data": f"{HEAD}\n3600,=3600*2,{REST}"}).save(tmp_path / "blank.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "blank.xlsx") as old,
        zipfile.ZipFile(tmp_path / "zero.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", old.read(name)))
    assert openpyxl.load_workbook(tmp_path / "zero.xlsx", data_only=True).active["B2"].value == 0
    with pytest.raises(InputError, match="never calculated"):
        read_profile(tmp_path / "zero.xlsx")


def test_a_header_is_found_under_a_page_of_prose(read):
    prose = "".join(",".join(f"word {r} x{c}" for c in range(200)) + "\n" for r in range(90))
    assert read(f"{prose}{HEAD}\n{TOP_MIN}").profile.vapor_flow == pytest.approx([1])


def test_a_hundred_cases_are_read(read):
    rows = (f"Run {n},{stage},{3600 * n},7200,{REST}" for n in range(1, 101) for stage in (1, 2))
    cases = read("\n".join([f"Case,Tray,{HEAD}", *rows])).load_cases
    assert [each.vapor_flow[1] for each in cases.values()] == pytest.approx(range(1, 101))


@pytest.mark.parametrize(
    "text",
    [
        f"Top tray,Bottom tray,{HEAD}\n30,16,{TOP_MAX}\n15,1,{LOW_MAX}",
        f"Tray,{HEAD}\n30 (top),{TOP_MAX}\n1 (bottom),{LOW_MAX}",
        f"Tray,{HEAD}\nNote: tray 2 is the top tray\n1,{LOW_MAX}\n2,{TOP_MAX}",
    ],
)
def test_a_top_tray_with_the_highest_number_counts_from_the_bottom(read, text):
    profile = read(text).profile
    assert profile.bottom_up
    assert profile.vapor_flow[profile.stage.argmax()] == pytest.approx(2)


def test_a_top_tray_with_the_lowest_number_counts_from_the_top(read):
    assert not read(f"Tray,{HEAD}\n1 (top),{TOP_MAX}\n30 (bottom),{LOW_MAX}").profile.bottom_up


AIR_SHEET = """Item,Unit,Top,Bottom
Trays,,1-15,16-30
Normal gas rate,kg/h,3600,3600
Design gas rate,kg/h,7200,7200
Gas MW,,29,29
Operating pressure,bara,1.2,1.2
Operating temperature,C,40,40
Liquid rate,kg/h,7200,7200
Liquid density,kg/m3,995,995
Liquid viscosity,cP,0.7,0.7
Surface tension,mN/m,70,70
"""


@pytest.mark.parametrize("name", ["Design {}", "{} (design)"])
def test_the_design_conditions_of_the_shell_are_no_load_case(read, name):
    shell = f"{name.format('pressure')},bara,2.9,2.9\n{name.format('temperature')},C,80,80"
    design = read(AIR_SHEET + shell).load_cases["Design"]
    assert design.vapor_density == pytest.approx(1.2e5 * 0.029 / (8.31446 * 313.15), rel=1e-4)


@pytest.mark.parametrize(
    ("row", "key"),
    [
        ("Foaming factor,,0.75,0.75", "system_factor"),
        ("Foaming (system) factor,,0.75,0.75", "system_factor"),
        ("Derate,,0.75,0.75", "system_factor"),
        ("Max. flood,%,75,75", "max_flood"),
        ("Allowable ΔP per tray,mmHg,6,6", "max_tray_pressure_drop"),
        ("Pressure drop limit,mbar,8,8", "max_tray_pressure_drop"),
        ("Maximum load,% of normal,120,120", "load_case"),
    ],
)
def test_a_setting_in_a_sheet_is_a_warning_that_names_its_key(read, row, key):
    notes = read(AIR_SHEET + row).profile.notes
    assert any(note.startswith(WARNING) and key in note for note in notes)


def test_a_flow_that_cannot_be_used_is_named(read):
    with pytest.raises(InputError, match=r"line 3 'Normal gas rate \(std\)'"):
        read(AIR_SHEET.replace("gas rate,kg/h", "gas rate (std),m3/h"))


@pytest.mark.parametrize("title", ["Loads (rev 2)", "C-410 (Aspen Plus)", "Loads (feed 20 t/h)"])
@pytest.mark.parametrize("stage", ["Stage", "Theo. stage", "Theoretical plate"])
def test_a_title_is_no_unit_and_a_theoretical_stage_is_a_stage(title, stage, tmp_path):
    (tmp_path / "t.csv").write_text(
        f"{title}\n\n{stage},Vap rate,Vap dens,Liq rate,Liq dens,Liq visc,Surf tens\n"
        ",kg/h,kg/m3,kg/h,kg/m3,cP,mN/m\n2,9000,0.52,7200,813,0.36,21\n3,9000,0.52,7200,813,0.36,21\n"
    )
    profile = read_profile(tmp_path / "t.csv")
    assert profile.stage.tolist() == [2, 3]
    assert profile.liquid_flow == pytest.approx(2)


@pytest.mark.parametrize(("own", "warnings"), [("", 1), ("system_factor = 0.9", 0)])
def test_a_sheets_setting_warns_until_the_case_makes_it(own, warnings, run, tmp_path):
    (tmp_path / "t.csv").write_text(
        "Stage,Vap rate,Vap dens,Liq rate,Liq dens,Liq visc,Surf tens,System factor\n"
        ",kg/s,kg/m3,kg/s,kg/m3,cP,mN/m,\n1,4,3.2,5,620,0.2,13.5,0.9\n"
    )
    case = tmp_path / "c.toml"
    case.write_text(f'profile = "t.csv"\n[[section]]\ntype = "valve"\ndiameter = "1.6 m"\n{own}')
    findings = run("rate", case, "--json").json["findings"]
    assert sum(each["severity"] == "warning" for each in findings) == warnings
    assert any("System factor" in each["message"] for each in findings)
