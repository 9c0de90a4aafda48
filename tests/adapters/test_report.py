import csv
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import colhyd
from colhyd_adapters import load_case, plots, write_datasheet, write_report
from tests.helpers import hexane
from tests.simulator_files import FILES

MARKUP = '</title><script>alert(1)</script><img src="x.png">'
TRAY = colhyd.SieveTray(1.5, 0.6)


def named(name):
    packing = colhyd.Packing(name=name, kind="random", specific_area=120, void_fraction=0.96)
    bed = colhyd.PackedBed(1.5, 2.0, packing)
    sections = [colhyd.Section(1, 1, TRAY, name=name), colhyd.Section(2, 2, bed)]
    return colhyd.rate(hexane(stage=[1, 2], notes=[name]), sections)


def test_picking_a_stage_changes_the_envelope(page, example, run, tmp_path):
    path = tmp_path / "report.html"
    run("rate", example("debutanizer").with_name("preliminary.toml"), "--report", path)
    page.goto(path.as_uri())
    assert "weeping on 13" in page.inner_text(".verdict")
    assert "Stage 13:" in page.text_content("#envelope")
    page.select_option("#picker", "2")
    assert "Stage 2:" in page.text_content("#envelope")
    page.click("#stage-20")
    assert "Stage 20:" in page.text_content("#envelope")
    assert (page.faults, page.requests) == ([], [path.as_uri()])


@pytest.mark.parametrize("name", ["debutanizer", "data_sheet", "vacuum_packing"])
def test_the_answer_fits_the_first_printed_page(name, page, example, run, tmp_path):
    path = tmp_path / "report.html"
    run("rate", example(name), "--report", path)
    page.goto(path.as_uri())
    page.emulate_media(media="print")
    # A4's width and Letter's height, less the margins, in CSS pixels.
    page.set_viewport_size({"width": 688, "height": 950})
    for part in (".verdict", ".governing", ".overview"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] < 950
    assert page.locator("h2").all_inner_texts()[-2:] == ["Methods (recommended)", "Assumptions"]
    assert not re.search(r"% of [a-z ]* limit|\d[eE][+-]?\d", page.inner_text("body"))


def test_a_page_needs_no_matplotlib_and_writes_large_flows_in_full(tmp_path):
    script = (
        "import sys, colhyd, colhyd_adapters; from tests.helpers import hexane;"
        "rating = colhyd.rate(hexane().scaled(60), colhyd.SieveTray(11.6, 0.6, passes=2));"
        "colhyd_adapters.write_report(rating, sys.argv[1]);"
        "sys.exit('matplotlib' in sys.modules)"
    )
    root = Path(__file__).parents[2]
    subprocess.run([sys.executable, "-c", script, tmp_path / "r.html"], check=True, cwd=root)
    assert ">1,000,000<" in (tmp_path / "r.html").read_text("utf-8")


def test_the_drawn_envelope_puts_each_point_where_its_axes_say(page, example, tmp_path):
    rating = load_case(example("debutanizer")).rate()
    write_report(rating, tmp_path / "r.html")
    page.goto((tmp_path / "r.html").as_uri())
    plane, figure = colhyd.envelope(rating, 3), page.locator("#envelope")

    def tick(text, axis):
        anchor = "middle" if axis == "x" else "end"
        label = figure.locator(f'text[text-anchor="{anchor}"]', has_text=re.compile(f"^{text}$"))
        return float(label.get_attribute(axis)) - 3.8 * (axis == "y")

    def flows(selector):
        numbers = re.findall(r"[ML](\S+) ([-\d.]+)", figure.locator(selector).get_attribute("d"))
        origin, far = (np.array([tick(text, axis) for axis in "xy"]) for text in ("0", "4,000"))
        return (np.array(numbers, dtype=float) - origin) / (far - origin) * 4000 / 3600

    point = np.array(plane.operating_point)
    assert flows('svg svg path[fill="#fff"]')[0] == pytest.approx(point, rel=0.01)
    ends = np.outer([plane.min_load, plane.max_load], point)
    assert flows('svg svg path[stroke-width="2.2"]') == pytest.approx(ends, rel=0.01)
    liquid, vapor = flows('svg svg path[stroke-width="0.8"]')[1]
    assert liquid / vapor == pytest.approx(point[0] / point[1], rel=0.01)


def test_names_stay_text_in_the_page(page, tmp_path):
    path = tmp_path / "report.html"
    write_report(named(MARKUP), path, title=MARKUP)
    page.goto(path.as_uri())
    assert page.inner_text("h1") == MARKUP
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
    assert (page.faults, page.requests) == ([], [path.as_uri()])


def test_a_workbook_holds_numbers_and_no_formulas(tmp_path):
    rating = named("=1+1")
    write_report(rating, tmp_path / "r.xlsx", title="=cmd|\x07", units="us")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book.sheetnames == ["Summary", "Stages", "Findings", "Inputs"]
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert "=1+1" in {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
    header, first, _ = book["Stages"].values
    psi = first[header.index("Pressure drop [psi]")]
    assert psi == pytest.approx(rating.pressure_drop[0] / 6894.757)


def test_a_csv_report_and_its_refusals(example, run, tmp_path):
    case = example("debutanizer")
    flood = run("rate", case, "--json", "--report", tmp_path / "r.csv").json["stages"][0]["flood"]
    first = next(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    assert float(first["Flood [%]"]) == pytest.approx(100 * flood)
    assert "is an input" in run("rate", case, "--report", case.with_name("loads.csv")).err
    assert ".html, .xlsx or .csv" in run("rate", case, "--report", tmp_path / "r.pdf").err


def test_the_page_adds_the_comparison_and_the_vessel(run, tmp_path):
    (tmp_path / "c.bkp").write_bytes(FILES["bkp"])
    case = tmp_path / "case.toml"
    case.write_text('profile = "c.bkp"\n[vessel]\ndesign_pressure = "5 barg"\n')
    assert run("rate", case, "--report", tmp_path / "r.html").status == 0
    text = (tmp_path / "r.html").read_text("utf-8")
    assert "Beside the simulator" in text
    assert text.count("preliminary estimate") == 1


@pytest.mark.parametrize("methods", ["recommended", "aspen"])
def test_idle_and_flooded_stages_of_every_internal_get_a_page(methods, tmp_path):
    profile = hexane(liquid_flow=[0, 5, 5] * 3, vapor_flow=[4, 0, 40] * 3)
    kinds = colhyd.BubbleCapTray(1.5), colhyd.PackedBed(1.5, 3, "IMTP 50"), colhyd.ValveTray(1.5)
    sections = [colhyd.Section(3 * i + 1, 3 * i + 3, each) for i, each in enumerate(kinds)]
    write_report(colhyd.rate(profile, sections, methods=methods), tmp_path / "r.html")
    assert "Flooded" in (tmp_path / "r.html").read_text("utf-8")


def test_plots_draw_the_ratings_own_numbers_on_the_axes_given(example):
    rating = load_case(example("debutanizer")).rate()
    first, second = Figure().subplots(2)
    assert plots.plot_profile(rating, "flood", first) is first
    drawn = first.lines[0].get_xdata()
    assert drawn[np.isfinite(drawn)] == pytest.approx(100 * rating.flood)
    plots.plot_envelope(rating, 1, second, units="us")
    (point,) = (line for line in second.lines if line.get_label() == "operating point")
    assert point.get_xydata()[0] == pytest.approx([9026.6, 15972.0])


def test_results_display_in_a_notebook():
    profile, rating = hexane(), named(MARKUP)
    basis = colhyd.VesselBasis(design_pressure=4e5, design_temperature=400)
    for result in (
        rating,
        colhyd.turndown(profile, TRAY),
        colhyd.size(profile),
        colhyd.compare(profile, TRAY, {"flood": {1: 0.5}}),
        colhyd.calibrate(profile, TRAY, tray_pressure_drop=600),
        colhyd.design_vessel(rating, basis),
    ):
        assert "<td>" in result._repr_html_()
        assert "<script>" not in result._repr_html_()


def test_a_long_title_stops_short_of_the_next_axes(example):
    rating = load_case(example("vacuum_packing")).rate()
    figure = Figure((14, 4.5), layout="constrained")
    left, middle, _ = figure.subplots(1, 3)
    plots.plot_envelope(rating, stage=1, ax=left)
    figure.draw_without_rendering()
    (title,) = (text for text in left.findobj(Text) if "within limits from" in text.get_text())
    assert title.get_window_extent().x1 < middle.get_window_extent().x0


def test_saving_something_that_is_no_design_is_refused_in_words(example, tmp_path):
    case = load_case(example("debutanizer"))
    with pytest.raises(colhyd.InputError, match="a Design or a list of Section"):
        case.save(tmp_path / "out.toml", case.sections[0].internal)


def test_a_data_sheet_says_that_a_method_is_extrapolated(tmp_path):
    """The bed's vapor is far denser than any that was measured, but it is well below flood."""
    rating = colhyd.rate(hexane(vapor_density=50), colhyd.PackedBed(2.0, 2.0, "IMTP 50"))
    severities = {each.severity for each in rating.findings if each.code == "out_of_range"}
    assert severities == {"info"}
    write_datasheet(rating, tmp_path / "sheet.html")
    assert "is extrapolated: vapor density" in (tmp_path / "sheet.html").read_text("utf-8")
