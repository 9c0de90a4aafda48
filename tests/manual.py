"""The manual's pages, split into their code blocks and their prose."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]
_GENERATED = ("methods", "sources", "case-keys", "commands", "python-api", "validation")
WRITTEN_PAGES = [page for page in PAGES if not page.name.startswith(_GENERATED)]
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)


def blocks(page):
    """Return the language and the text of each code block."""
    return _BLOCK.findall(page.read_text("utf-8"))


def on_one_line(text):
    """Return the words of a text, without its line breaks, alignment and ruled lines."""
    return " ".join(text.replace("─", "").split())


def prose(page):
    """Return the text outside the code blocks, on one line."""
    return on_one_line(_BLOCK.sub("", page.read_text("utf-8")))
