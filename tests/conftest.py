import json
import os
import shutil
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest
from hypothesis import settings

from colhyd.internals.registry import INTERNALS
from colhyd.methods import REGISTRY
from colhyd.methods.presets import RECOMMENDED
from colhyd_adapters.cli import main
from colhyd_adapters.examples import write_example

# Importing this file registers a tray, which only the tests that ask for it may see.
collect_ignore = ["tray_without_downcomer.py"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# No test, and no process that one starts, may touch the user's cache.
os.environ["COLHYD_CACHE"] = "off"
# On Windows and macOS, matplotlib would otherwise make a window for each plot.
os.environ["MPLBACKEND"] = "agg"


def pytest_configure():
    # The workers inherit this. Their BLAS threads would otherwise spin against each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(capsys):
    """Run the command in this process. An uncaught exception fails the test."""

    def command(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, *capsys.readouterr())

    return command


@pytest.fixture
def example(tmp_path):
    def write(name):
        write_example(name, tmp_path / name)
        return tmp_path / name / "case.toml"

    return write


@pytest.fixture
def own_registries():
    """Let a test register methods and internals, and forget them afterward."""
    tables = [REGISTRY, *REGISTRY.values(), INTERNALS, RECOMMENDED]
    with ExitStack() as stack:
        for table in tables:
            stack.enter_context(mock.patch.dict(table))
        yield


@pytest.fixture
def samples():
    folder = Path(__file__).parents[2] / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("the real simulator files are not distributed")
    return folder


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        try:
            if os.environ.get("COLHYD_BROWSER") == "firefox":
                # This channel drives an ordinary Firefox, and not Playwright's own build.
                # Firefox 153 works with Playwright 1.60, and lacks a command that 1.66 sends.
                firefox = shutil.which("firefox")
                browser = playwright.firefox.launch(channel="moz-firefox", executable_path=firefox)
            else:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except api.Error:
            if os.environ.get("COLHYD_REQUIRE_BROWSER"):
                raise
            pytest.skip("no Chromium; install one with: playwright install chromium")
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    """A tab that records its faults and its requests."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    tab = context.new_page()
    tab.faults, tab.requests = [], []
    tab.on("console", lambda message: tab.faults.append(message.text))
    tab.on("pageerror", lambda error: tab.faults.append(error))
    tab.on("dialog", lambda dialog: (tab.faults.append(dialog.message), dialog.dismiss()))
    tab.on("request", lambda request: tab.requests.append(request.url))
    yield tab
    context.close()
