"""The manual and the examples are run as a reader would run them."""

import pkgutil
import re
import runpy
import shlex
from pathlib import Path

import pytest

from tests.simulator_files import FILES
from tools.build_docs import PAGES

ROOT = Path(__file__).parents[1]
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(path):
    found = re.findall(r"^```(\w*)\n(.*?)^```", path.read_text("utf-8"), re.M | re.S)
    return [(language, code) for language, code in found if language != "text"]


@pytest.mark.parametrize("path", [p for p in MANUAL if blocks(p)], ids=lambda path: path.name)
def test_every_code_block_runs(path, run, tmp_path, monkeypatch, own_registries):
    monkeypatch.chdir(tmp_path)
    Path("column.bkp").write_bytes(FILES["bkp"])
    names = {}
    for language, code in blocks(path):
        assert language in ("python", "sh", "toml", "csv")
        if language == "python":
            exec(code, names)
        elif language == "sh":
            # Setting up the environment is .ci/run's part.
            for command in re.findall(r"(?:^|bin/)colhyd ([^&\n]*)", code, re.M):
                result = run(*shlex.split(command))
                assert result.status == 0, f"{command}: {result.err}"
        else:
            Path(code.split()[1]).write_text(code, "utf-8")


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_every_example_runs(path, capsys):
    runpy.run_path(str(path), run_name="__main__")
    printed = capsys.readouterr().out
    assert printed
    assert not re.search(r"\bnan\b", printed)


def test_ci_runs_the_readmes_test_command():
    (command,) = (code.strip() for _, code in blocks(MANUAL[0]) if "pytest" in code)
    assert command in (ROOT / ".ci" / "run").read_text()


@pytest.mark.parametrize("name", PAGES)
def test_generated_pages_are_current(name):
    assert (ROOT / "docs/reference" / name).read_text("utf-8") == PAGES[name]()


def test_each_correlation_is_imported_by_the_name_that_the_manual_gives():
    manual = "\n".join(path.read_text("utf-8") for path in MANUAL)
    names = re.findall(r"^- Function: `(.*)`", manual, re.M)
    assert "colhyd.trays.flooding.fair" in names
    assert all(callable(pkgutil.resolve_name(name)) for name in names)


@pytest.mark.parametrize("path", MANUAL, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        linked = path.parent / target if target else path
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8").lower(), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings}
