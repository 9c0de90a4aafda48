import csv
import os
import shutil

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure

import colhyd
from colhyd_adapters import load_case, plots, write_report
from tests.helpers import hexane
from tests.simulator_files import FILES

MARKUP = '</title><script>alert(1)</script><img src="x.png">'
TRAY = colhyd.SieveTray(1.5, 0.6)


def named(name):
    packing = colhyd.Packing(name=name, kind="random", specific_area=120, void_fraction=0.96)
    bed = colhyd.PackedBed(1.5, 2.0, packing)
    sections = [colhyd.Section(1, 1, TRAY, name=name), colhyd.Section(2, 2, bed)]
    return colhyd.rate(hexane(stage=[1, 2], notes=[name]), sections)


@pytest.fixture
def page():
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except api.Error:
            if os.environ.get("COLHYD_REQUIRE_BROWSER"):
                raise
            pytest.skip("no Chromium; install one with: playwright install chromium")
        tab = browser.new_page()
        tab.faults, tab.requests = [], []
        tab.on("console", lambda message: tab.faults.append(message.text))
        tab.on("pageerror", lambda error: tab.faults.append(error))
        tab.on("dialog", lambda dialog: (tab.faults.append(dialog.message), dialog.dismiss()))
        tab.on("request", lambda request: tab.requests.append(request.url))
        yield tab
        browser.close()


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
