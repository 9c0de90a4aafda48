"""The pages that list the commands and the Python API are current and complete.

The site itself is built by .ci/run, which fails on any warning.
"""

import importlib
import inspect
import re

import pytest

from tools.command_page import command_functions, commands_page
from tools.public_api import ROOT, Entry, api_page, entries

PUBLIC_MODULES = (
    *("colhyd", "colhyd.column", "colhyd.vessel", "colhyd_adapters", "colhyd_adapters.plots"),
    *(f"colhyd_adapters.hosts.{host}" for host in ("biosteam", "idaes", "neqsim")),
)


@pytest.mark.parametrize(("name", "write"), [("python-api", api_page), ("commands", commands_page)])
def test_the_page_is_current(name, write):
    committed = (ROOT / f"docs/reference/{name}.md").read_text("utf-8")
    assert committed == write(), "Run: python -m tools.build_docs"


@pytest.mark.parametrize("module", PUBLIC_MODULES)
def test_every_public_name_is_listed(module):
    names = {f"{module}.{name}" for name in importlib.import_module(module).__all__}
    assert not names - set(entries()), "Add these to SUBJECTS in tools/public_api.py."


def test_every_public_name_has_a_summary_and_is_defined_in_the_file_that_is_linked():
    for name, entry in entries().items():
        assert entry.summary.endswith("."), name
        source = entry.source.read_text("utf-8")
        if entry.kind != "module":
            assert re.search(rf"(def|class) {name.rpartition('.')[2]}\b", source), name


def test_a_summary_is_the_first_sentence_in_markdown():
    docstring = "Give ``a | b`` to :func:`~colhyd.rate`\nat 1.5 m. Then more.\n\nAnd more."
    summary = Entry("name", "function", docstring, ROOT).summary
    assert summary == r"Give `a \| b` to `rate` at 1.5 m."


@pytest.mark.parametrize("name", command_functions())
def test_the_page_has_the_options_that_a_commands_help_prints(name, run):
    printed = run(name, "--help").out.partition("Options:")[2]
    flag_columns = re.findall(r"^  (--\S+(?: / --\S+)?)", printed, re.M)
    flags = set(" ".join(flag_columns).split()) - {"/", "--help", "--debug"}
    section = commands_page().partition(f"### `colhyd {name}`")[2].partition("\n#")[0]
    first_cells = " ".join(re.findall(r"^\| (.*?) \|", section, re.M))
    assert set(re.findall(r"`(--[\w-]+)", first_cells)) == flags
    assert inspect.getdoc(command_functions()[name]) in section
    assert "| None" not in section
