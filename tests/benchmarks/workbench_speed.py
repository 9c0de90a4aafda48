"""Time an edit in the workbench, from the key to the drawn frame, in Chromium."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import colhyd
from colhyd_adapters import load_case
from colhyd_adapters.examples import write_example
from tests.workbench import served, settle

EDIT = """async text => {
  const field = document.querySelector('[name="section.0.diameter"]'), began = performance.now();
  const done = new Promise(resolve => new MutationObserver((_, observer) => {
    if (!document.body.classList.contains("busy")) resolve(observer.disconnect());
  }).observe(document.body, { attributeFilter: ["class"] }));
  field.value = text;
  field.dispatchEvent(new Event("input", { bubbles: true }));
  await done;
  await new Promise(resolve => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - began;
}"""


def scripted(path):
    """Return the time in ms that a script takes for the studies that follow an edit."""
    began = time.perf_counter()
    case = load_case(path)
    rating = case.rate()
    rating.to_dict(), case.turndown(), colhyd.envelope(rating, 3)
    return 1000 * (time.perf_counter() - began)


def rows():
    """Yield the name and the result of each measure."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        write_example("debutanizer", Path(folder))
        path = Path(folder, "case.toml")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        with served(path) as address:
            page.goto(address)
            settle(page)
            pairs = [(page.evaluate(EDIT, f"0.{570 + 2 * n}"), scripted(path)) for n in range(40)]
    edits, scripts = zip(*pairs, strict=True)
    middle, ninth = statistics.median(edits), statistics.quantiles(edits, n=10)[-1]
    ratio = f"{middle / statistics.median(scripts):.1f} times the same studies in a script"
    yield (
        "An edit in the workbench",
        f"{ratio}; median {middle:.0f} ms, 90th percentile {ninth:.0f} ms",
    )
