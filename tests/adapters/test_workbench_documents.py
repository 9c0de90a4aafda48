"""The workbench in Chromium loses no work: to another tab, a wrong file, a restart or the disk."""

import json
import threading
from contextlib import closing
from pathlib import Path

import pytest

from colhyd.core.progress import report
from colhyd_adapters.web import case_cache
from tests.adapters.test_workbench_page import DIAMETER, PASTED, start, until, verdict
from tests.workbench import Restartable, enter, served, settle

# All that the page of release 0.2.0 had stored in Chromium, after it had been used for a while.
STORED_BY_0_2 = Path(__file__).parents[1] / "saved" / "0.2.0" / "browser_storage.json"
PUT_BACK = """async stored => {
  Object.assign(localStorage, stored.localStorage);
  Object.assign(sessionStorage, stored.sessionStorage);
  const opening = indexedDB.open("colhyd-work-1");
  opening.onupgradeneeded = () => {
    const files = opening.result.createObjectStore("files");
    for (const [digest, { text, time }] of Object.entries(stored.files)) {
      files.put({ blob: new Blob([text]), time }, digest);
    }
  };
  await new Promise(resolve => { opening.onsuccess = resolve; });
}"""
FILL_STORAGE = """() => {
  const put = IDBObjectStore.prototype.put;
  window.makeRoom = () => { IDBObjectStore.prototype.put = put; };
  IDBObjectStore.prototype.put = function () {
    const error = new DOMException("", "QuotaExceededError");
    Object.defineProperty(this.transaction, "error", { value: error });
    this.transaction.abort();
  };
}"""
BLOCK_STORAGE = """for (const name of ["indexedDB", "localStorage", "sessionStorage"]) {
  Object.defineProperty(window, name, { get() { throw new DOMException("", "SecurityError"); } });
}"""


@pytest.fixture(scope="module")
def address():
    with served() as url:
        yield url


@pytest.fixture
def tab(page, address):
    page.set_default_timeout(15_000)
    page.goto(address)
    yield page
    assert page.faults == []


def drop(tab, name, content):
    tab.set_input_files("#files", {"name": name, "mimeType": "", "buffer": content})


def press(tab, selector):
    tab.click(selector)
    settle(tab)


def case_text(tab):
    settle(tab)
    return tab.input_value("#case-text")


def recent(tab):
    """Open the list of recent columns, and return their names."""
    tab.click("[data-show=open-dialog]")
    tab.wait_for_selector("#open-dialog[open]")
    return tab.locator("#recent-list .name").all_inner_texts()


def in_list(tab, name, command):
    tab.click(f'#recent-list li:has(.name:text-is("{name}")) [data-recent={command}]')


def test_two_tabs_keep_both_versions_and_the_list_manages_them(tab, address):
    start(tab)
    name = tab.inner_text("h1")
    second = tab.context.new_page()
    second.goto(address)
    settle(second)
    enter(second, "section.0.diameter", "0.7")
    recent(second)
    second.close()
    enter(tab, "section.0.diameter", "0.8")
    tab.wait_for_selector("#about-document:has-text('your edits are kept as')")
    assert recent(tab) == [f"{name} (copy)", name]
    in_list(tab, name, "rename")
    tab.fill("#new-name", "<b>Mine</b>")
    tab.keyboard.press("Enter")
    in_list(tab, "<b>Mine</b>", "duplicate")
    in_list(tab, "<b>Mine</b>", "delete")
    in_list(tab, "<b>Mine</b>", "bring-back")
    in_list(tab, f"{name} (copy)", "delete")
    tab.wait_for_selector("[data-recent=bring-back]")
    in_list(tab, "<b>Mine</b> (copy)", "reopen")
    settle(tab)
    assert tab.input_value(DIAMETER) == "0.7"
    press(tab, "#undo")
    assert tab.input_value(DIAMETER) == "0.6096"
    tab.reload()
    settle(tab)
    assert sorted(recent(tab)) == ["<b>Mine</b>", "<b>Mine</b> (copy)"]


def test_opening_is_all_or_nothing_and_is_undone(tab):
    tab.fill("#pasted", PASTED)
    press(tab, "[data-paste=paste]")
    assert tab.input_value("#pasted") == ""
    pasted = case_text(tab)
    drop(tab, "notes.txt", b"Call the vendor on Monday.")
    tab.wait_for_selector("#refusal:has-text('notes.txt')")
    assert case_text(tab) == pasted

    tab.click("#text summary")
    tab.fill("#case-text", pasted + "# not yet applied\n")
    drop(tab, "other.toml", b'title = "Other"\nprofile = "other.csv"\n')
    until(tab, "This case needs other.csv")
    tab.reload()
    assert case_text(tab) == 'title = "Other"\nprofile = "other.csv"\n'
    press(tab, "#undo")
    assert case_text(tab) == pasted + "# not yet applied\n"
    assert "stages 1-12 are read" in verdict(tab)
    press(tab, "#redo")
    assert tab.inner_text("h1") == "Other"

    drop(tab, "faulty.toml", b'title = "Faulty\n')
    tab.click("#force")
    until(tab, "not valid TOML")


def test_undo_takes_a_whole_field_and_no_key_is_lost_in_a_redraw(tab):
    start(tab)
    tab.fill(DIAMETER, "")
    for key in "0.75":
        tab.keyboard.press(key)
        settle(tab)
    tab.keyboard.press("Enter")
    for _ in range(6):
        tab.keyboard.press("ArrowUp", delay=25)
    settle(tab)
    assert tab.input_value(DIAMETER) == "0.81"
    for expected in ("0.75", "0.6096"):
        press(tab, "#undo")
        assert tab.input_value(DIAMETER) == expected
    tab.press("#column", "Home")
    for _ in range(14):
        tab.keyboard.press("ArrowDown", delay=25)
    settle(tab)
    assert "Stage 15:" in tab.text_content("#envelope")
    for button in ("[data-do=pin]", "[data-do=unpin]", "#undo"):
        press(tab, button)
    assert "Pinned" in tab.inner_text("#lead")


def test_the_work_that_release_0_2_stored_opens_whole(page, address):
    page.goto(f"{address}static/documents.css")
    page.evaluate(PUT_BACK, json.loads(STORED_BY_0_2.read_text()))
    page.goto(address)
    assert case_text(page).endswith('spacing = "500 mm"\n# not yet applied\n')
    assert "Within limits" in verdict(page)
    assert "Pinned" in page.inner_text("#lead")
    assert page.input_value("#units") == "us"
    for _ in range(2):
        press(page, "#undo")
    assert case_text(page).endswith('diameter = "1.8 m"\n')
    page.reload()
    settle(page)
    assert recent(page) == ["Pasted loads"]


def test_full_and_blocked_storage_are_said(tab):
    tab.evaluate(FILL_STORAGE)
    start(tab)
    tab.wait_for_selector("#storage:has-text('storage is full')")
    tab.evaluate("makeRoom()")
    enter(tab, "section.0.diameter", "0.8")
    tab.wait_for_selector("#storage", state="hidden")
    tab.add_init_script(BLOCK_STORAGE)
    tab.reload()
    start(tab)
    tab.wait_for_selector("#storage:has-text('your work is not kept')")


def test_a_file_is_saved_watched_and_its_edits_outlive_the_server(page, example):
    path = example("debutanizer")
    path.write_text("# Checked against drawing 7.\n" + path.read_text())
    with closing(Restartable(path)) as server:
        page.goto(server.address)
        settle(page)
        assert page.inner_text("#file-status") == "case.toml: saved"
        server.close()
        page.fill(DIAMETER, "0.7")
        page.wait_for_selector("#refusal:has-text('does not answer')")
        page.fill('[name="load"]', "90")
        server.start(path)
        edited = case_text(page)  # They are sent with no word from the user.
        assert ('"0.7 m"' in edited, '"90 %"' in edited) == (True, True)
        assert page.is_hidden("#refusal")
        page.reload()
        assert case_text(page) == edited
        assert "your earlier edits" in page.inner_text("#about-document")
        assert page.inner_text("#file-status") == "case.toml: unsaved changes"

        theirs = path.read_text() + "# By a colleague.\n"
        path.write_text(theirs)
        page.click("#save")
        page.wait_for_selector("#disk:has-text('case.toml changed on disk')")
        assert path.read_text() == theirs
        press(page, "#keep-mine")
        page.keyboard.press("ControlOrMeta+s")
        page.wait_for_selector("#file-status:text-is('case.toml: saved')")
        assert path.read_text() == edited
        assert edited.startswith("# Checked against drawing 7.\n")
        press(page, "#undo")
        assert case_text(page) == theirs


def test_a_slow_edit_shows_progress_and_cancel_leaves_the_column(tab, monkeypatch):
    start(tab)
    before, stopped = case_text(tab), threading.Event()

    def never_ends(*_, **__):
        try:
            while not stopped.wait(0.01):
                report("Solving the column", 0.5)
        finally:
            stopped.set()

    monkeypatch.setattr(case_cache, "case_from", never_ends)
    tab.locator(DIAMETER).press_sequentially("43")
    tab.click("#working:has-text('Solving the column') #cancel-step")
    assert case_text(tab) == before
    assert stopped.is_set()
    assert tab.input_value(DIAMETER) == "0.6096"
