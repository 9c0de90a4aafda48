"""The manual and the examples are run as a reader would run them.

The blocks of a page run in order, in one folder. A block's language says what is done with it:

- ``python`` is executed, and the ``colhyd`` commands in ``sh`` are run.
- ``toml`` and ``csv`` are saved, if the first line is ``# NAME`` or ``# add to NAME``.
  Any other ``toml`` is a part of a case, and only its syntax and its keys are checked.
- ``text`` is output, which the last block that ran must have printed. A line ``...`` is a gap.
- ``console`` and ``powershell`` are not run.
"""

import pkgutil
import re
import runpy
import shlex
import tomllib
from functools import cache
from pathlib import Path

import pytest

import colhyd
from tests.manual import PAGES, README, ROOT, WRITTEN_PAGES, blocks, on_one_line, prose
from tests.quoted_figures import QUOTED_FIGURES
from tools import build_docs

DECIMAL_NUMBER = r"(?<![\w.])\d+\.\d+"


def page_name(page):
    return page.name


def keys_in(value):
    """Return every key of a parsed TOML document, at any depth."""
    if isinstance(value, dict):
        return set(value).union(*map(keys_in, value.values()))
    if isinstance(value, list):
        return set().union(*map(keys_in, value))
    return set()


@cache
def words_of_the_source():
    files = [*ROOT.glob("plugin/**/*.py"), *ROOT.glob("adapters/**/*.py")]
    files.append(ROOT / "docs/reference/commands.md")
    text = "\n".join(path.read_text("utf-8") for path in files)
    return {*re.findall(r"\w+", text), *re.findall(r"--[a-z-]+", text)}


def save_or_check(language, code):
    if named := re.match(r"# (add to )?(\S+\.(?:toml|csv))\n", code):
        with Path(named[2]).open("a" if named[1] else "w", encoding="utf-8") as file:
            file.write(code)
    else:
        assert language == "toml"
        assert keys_in(tomllib.loads(code)) <= words_of_the_source()


def run_commands(code, run):
    """Return what the block's colhyd commands print. Setting up a venv is left to .ci/run."""
    printed = []
    for command in re.findall(r"(?:^|bin/)colhyd ([^&\n]*)", code, re.M):
        result = run(*shlex.split(command))
        assert result.status == 0, f"{command}: {result.err}"
        printed.append(result.out)
    return "\n".join(printed)


@pytest.mark.parametrize("page", [page for page in WRITTEN_PAGES if blocks(page)], ids=page_name)
def test_every_block_runs_and_prints_what_the_page_shows(
    page, run, capsys, tmp_path, monkeypatch, own_registries
):
    monkeypatch.chdir(tmp_path)
    names, outputs = {"__name__": "manual"}, []
    for language, code in blocks(page):
        if language == "python":
            exec(code, names)
            outputs.append(capsys.readouterr().out)
        elif language == "sh":
            outputs.append(run_commands(code, run))
        elif language == "text":
            for excerpt in code.split("\n...\n"):
                assert on_one_line(excerpt) in on_one_line(outputs[-1])
        elif language not in ("console", "powershell"):
            save_or_check(language, code)

    if page.parent.name == "tutorials" or page.name == "debottleneck.md":
        # The text of these pages explains their results, so each of its figures must be one.
        inputs = [code for _, code in blocks(page)]
        shown = "\n".join([*outputs, *inputs, *QUOTED_FIGURES.get(page.name, ())])
        quoted = set(re.findall(DECIMAL_NUMBER, prose(page)))
        assert quoted <= set(re.findall(DECIMAL_NUMBER, shown))


@pytest.mark.parametrize("name", QUOTED_FIGURES)
def test_the_defaults_and_limits_that_a_page_quotes_are_those_of_the_code(name):
    (page,) = (page for page in WRITTEN_PAGES if page.name == name)
    assert [phrase for phrase in QUOTED_FIGURES[name] if phrase not in prose(page)] == []


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.py")), ids=page_name)
def test_every_example_runs(path, capsys):
    runpy.run_path(str(path), run_name="__main__")
    printed = capsys.readouterr().out
    assert printed
    assert not re.search(r"\bnan\b", printed)


def test_the_citation_is_of_this_release():
    citation = (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.search(r'^version: "?([\w.]+)', citation, re.M)[1] == colhyd.__version__


def test_ci_runs_the_readmes_test_command():
    commands = [code.strip() for language, code in blocks(README) if language == "sh"]
    (command,) = (command for command in commands if "pytest" in command)
    assert command in (ROOT / ".ci" / "run").read_text("utf-8")


def test_the_readmes_windows_commands_are_its_other_commands_one_to_a_line():
    expected = []
    for language, code in blocks(README):
        if language == "sh":
            windows = code.replace("python3", "py").replace("bin/", "Scripts/").replace("/", "\\")
            # On Windows, an editable install fails in a folder with an accent in its name.
            expected += windows.replace(" -e ", " ").strip().split(" && ")
    (written,) = (code for language, code in blocks(README) if language == "powershell")
    assert written.splitlines() == list(dict.fromkeys(expected))


@pytest.mark.parametrize(
    "page", [page for page in WRITTEN_PAGES if page.parent.name != "developers"], ids=page_name
)
def test_every_key_code_and_option_that_a_page_names_exists(page):
    in_code_type = " ".join(re.findall(r"`([^`]+)`", prose(page)))
    names = set(re.findall(r"--[a-z-]+|\b[a-z]+(?:_[a-z]+)+\b", in_code_type))
    assert names <= words_of_the_source()


@pytest.mark.parametrize("name", build_docs.PAGES)
def test_generated_pages_are_current(name):
    assert (ROOT / "docs/reference" / name).read_text("utf-8") == build_docs.PAGES[name]()


def test_each_correlation_is_imported_by_the_name_that_the_manual_gives():
    manual = "\n".join(page.read_text("utf-8") for page in PAGES)
    names = re.findall(r"^- Function: `(.*)`", manual, re.M)
    assert "colhyd.trays.flooding.fair" in names
    assert all(callable(pkgutil.resolve_name(name)) for name in names)


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)# ]*)#?([^) ]*)[^)]*\)", prose(page)):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8").lower(), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings}
