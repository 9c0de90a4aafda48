"""The workbench in Chromium, worked as a user would."""

import zipfile

import pytest

from tests.simulator_files import FILES
from tests.workbench import enter, served, settle

DIAMETER = '[name="section.0.diameter"]'
MARKUP = '</title><script>alert(1)</script><img src="x.png">'
PASTED = (
    "Stage\tLiquid flow [kg/h]\tVapor flow to [kg/h]\tLiquid density [kg/m3]\t"
    "Vapor density [kg/m3]\tLiquid viscosity [cP]\tSurface tension [mN/m]\n"
    "1-12\t21000\t26000\t790\t2.9\t0.31\t20\n"
)


@pytest.fixture(scope="module")
def address():
    with served() as url:
        yield url


@pytest.fixture
def tab(page, address):
    page.goto(address)
    yield page
    assert page.faults == []
    assert all(url.removeprefix("blob:").startswith(address) for url in page.requests)


def start(tab, name="debutanizer"):
    tab.click(f'[data-name="{name}"]')
    settle(tab)


def verdict(tab):
    settle(tab)
    return tab.inner_text("#lead .verdict")


def until(tab, text):
    tab.wait_for_selector(f"body:not(.busy) #lead :text({text!r})")


def test_edit_undo_reload_and_download(tab, run, tmp_path):
    start(tab)
    assert "Within limits" in verdict(tab)
    envelope = tab.inner_html("#envelope")
    enter(tab, "section.0.diameter", "0.55")
    assert "jet flood on 1-12" in verdict(tab)
    assert tab.inner_html("#envelope") != envelope
    tab.click("#undo")
    assert "Within limits" in verdict(tab)
    assert (tab.input_value(DIAMETER), tab.inner_html("#envelope")) == ("0.6096", envelope)
    tab.click("#redo")
    settle(tab)
    enter(tab, "load", "90")
    shown = tab.inner_text("#lead .verdict"), tab.inner_text("#lead .facts")
    tab.reload()
    assert (verdict(tab), tab.inner_text("#lead .facts")) == shown
    assert tab.is_enabled("#undo")
    tab.click("#text summary")
    tab.fill("#case-text", tab.input_value("#case-text") + "# not yet applied")
    tab.reload()
    settle(tab)
    assert tab.input_value("#case-text").endswith("# not yet applied")

    saved = {}
    for kind in ("case.zip", "datasheet.xlsx", "enquiry.xlsx", "report.html"):
        tab.click("[data-show=download-dialog]")
        with tab.expect_download() as download:
            tab.click(f'[data-download="{kind}"]')
        saved[kind] = download.value.path()
    zipfile.ZipFile(saved["case.zip"]).extractall(tmp_path)
    printed = " ".join(
        run("rate", tmp_path / "case.toml", "--report", tmp_path / "r.html").out.split()
    )
    assert " ".join(" ".join(shown).split()[1:]) in printed
    assert saved["report.html"].read_bytes() == (tmp_path / "r.html").read_bytes()
    assert zipfile.is_zipfile(saved["datasheet.xlsx"])
    assert "xl/workbook.xml" in zipfile.ZipFile(saved["enquiry.xlsx"]).namelist()


def test_a_bad_value_is_explained_at_its_field_and_loses_nothing(tab):
    start(tab)
    enter(tab, "section.0.diameter", "-2")
    enter(tab, "section.0.spacing", "24 in")
    about = '[id="about-section.0.diameter"]'
    assert tab.inner_text(about) == "Diameter is -2 m, but must be from 0.02 to 30 m."
    assert "Not rated" in verdict(tab)
    assert tab.is_disabled("text=Revamp")
    enter(tab, "section.0.diameter", "2 ft")
    assert tab.is_hidden(about)
    tab.keyboard.press("ArrowUp")
    assert tab.input_value(DIAMETER) == "0.61"
    assert tab.input_value('[name="section.0.spacing"]') == "609.6"
    assert "Within limits" in verdict(tab)


def test_a_bad_value_leaves_the_last_finished_value_of_its_field(tab):
    start(tab)
    enter(tab, "section.0.diameter", "0.7")
    tab.keyboard.press("Enter")
    # On the way to 700, the 7 would be a diameter that can be rated.
    for typed in ("7", "70", "700"):
        enter(tab, "section.0.diameter", typed)
    tab.click("[data-show=download-dialog]")
    with tab.expect_download():
        tab.click('[data-download="case.zip"]')
    tab.wait_for_selector("#refusal:has-text('leaves out each value')")
    tab.click("[data-do=discard]")
    settle(tab)
    assert tab.input_value(DIAMETER) == "0.7"


def test_the_keyboard_alone(tab):
    tab.wait_for_selector("dialog[open]")
    tab.keyboard.press("Enter")
    settle(tab)

    def tab_to(selector):
        for _ in range(40):
            tab.keyboard.press("Tab")
            if tab.locator(f"{selector}:focus").count():
                return
        raise AssertionError(f"{selector} is out of reach")

    tab_to("#column")
    tab.keyboard.press("End")
    tab.keyboard.press("ArrowUp")
    settle(tab)
    assert "Stage 25:" in tab.text_content("#envelope")
    tab_to('[name="section.2.diameter"]')
    tab.keyboard.press("Shift+ArrowDown")
    assert "jet flood" in verdict(tab)
    tab.keyboard.press("ControlOrMeta+z")
    assert "Within limits" in verdict(tab)
    tab.keyboard.press("ControlOrMeta+a")
    tab.keyboard.type("1.60", delay=120)
    settle(tab)
    assert tab.input_value(":focus") == "1.60"
    assert "1.60 m across" in tab.text_content("#internal")


def test_pasted_loads_are_sized_pinned_and_debottlenecked(tab):
    tab.fill("#pasted", PASTED)
    tab.click("[data-paste=paste]")
    until(tab, "The loads of stages 1-12 are read")
    tab.click("[data-show=size-dialog]")
    tab.fill("#size-lowest", "70")
    tab.click("#size-dialog [value=run]")
    until(tab, "Sized.")
    assert "Within limits" in verdict(tab)
    tab.click("[data-do=pin]")
    tab.click("[data-show=revamp-dialog]")
    tab.fill("#revamp-load", "115")
    tab.click("#revamp-dialog [value=run]")
    tab.locator("#options button", has_text="Use").last.click()
    until(tab, "The new internals")
    _, pinned, now = tab.locator("#pinned tr").last.locator("td").all_inner_texts()
    assert "sieve trays" in pinned
    assert now != pinned


def test_a_simulators_file_shows_its_results_and_outlives_the_server(page):
    with served() as address:
        page.goto(address)
        page.set_input_files("#files", {"name": "c.bkp", "mimeType": "", "buffer": FILES["bkp"]})
        before = verdict(page)
        assert "Simulator" in page.inner_text("#limits thead")
    page.fill('[name="load"]', "50")
    page.wait_for_selector("#refusal:has-text('does not answer')")
    with served(port=int(address.rstrip("/").rsplit(":")[-1])):
        page.reload()
        assert verdict(page) != before
        assert page.input_value('[name="load"]') == "50"
        page.click("#undo")
        assert verdict(page) == before


def test_no_edit_goes_to_another_section_or_another_file_after_a_restart(page, example):
    with served(example("debutanizer")) as address:
        page.goto(address)
        enter(page, "section.0.diameter", "0.7")
    page.select_option("#section", "2")
    # The fields are still those of the first section.
    page.wait_for_selector("#form[inert]")
    with served(port=int(address.rstrip("/").rsplit(":")[-1])):
        page.wait_for_selector('#form:not([inert]) [name="section.2.diameter"]')
        page.wait_for_selector("#file-status:has-text('cannot be saved')")
        assert page.is_hidden("#save")


def test_names_stay_text_and_a_phone_does_not_scroll_sideways(tab):
    tab.set_viewport_size({"width": 375, "height": 667})
    start(tab, "data_sheet")
    assert all(name in tab.text_content("#envelope") for name in ("Min", "Normal", "Max"))
    tab.click("#heading summary")
    tab.click("#more summary")
    enter(tab, "title", MARKUP)
    enter(tab, "section.0.name", MARKUP)
    enter(tab, "section.0.weir_height", MARKUP)
    assert tab.inner_text("h1") == MARKUP
    assert (tab.locator("body script").count(), tab.locator("img").count()) == (0, 0)
    assert tab.evaluate("document.documentElement.scrollWidth") <= 375


def test_options_that_were_closed_open_again_until_the_case_is_edited(tab):
    start(tab, "fittings")
    enter(tab, "load", "130")
    tab.click("[data-show=revamp-dialog]")
    tab.click("#revamp-dialog [value=run]")
    tab.wait_for_selector("#options-dialog[open]")
    tab.keyboard.press("Escape")
    tab.click("#show-options")
    tab.locator("#options button", has_text="Use").first.click()
    until(tab, "The new internals")
    assert "Within limits" in verdict(tab)
    assert tab.is_visible("#show-options")
    enter(tab, "load", "120")
    assert tab.is_hidden("#show-options")


def test_on_a_phone_the_verdict_and_the_notice_stay_in_view_of_the_field(tab):
    tab.set_viewport_size({"width": 375, "height": 667})
    start(tab)
    tab.focus('[name="section.0.type"]')
    tab.keyboard.press("ArrowUp")
    until(tab, "Set aside")
    boxes = [tab.locator(part).bounding_box() for part in ("#lead .verdict", ":focus", ".notice")]
    edges = [round(edge) for box in boxes for edge in (box["y"], box["y"] + box["height"])]
    assert [0, *edges, 667] == sorted([0, *edges, 667])


def test_loads_that_were_not_meant_for_the_design_give_it_its_own_back(tab):
    start(tab)
    before = verdict(tab)
    tab.set_input_files("#files", {"name": "b.csv", "mimeType": "", "buffer": PASTED.encode()})
    until(tab, "The design is kept")
    tab.click("[data-do=apart]")
    until(tab, "The loads of stages 1-12 are read")
    tab.click("#undo")
    assert verdict(tab) == before
