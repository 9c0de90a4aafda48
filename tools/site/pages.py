"""What the extensions share: the links in a page's text, and the folders of generated pages."""

import json
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

PAGE_SUFFIXES = (".md", ".ipynb")
# This folder of docs/ is written at each build, and git ignores it.
GENERATED = "_generated"


@dataclass(frozen=True)
class Link:
    """A link to a file. ``code`` is the link's text if that is all code, and is otherwise empty."""

    path: Path
    anchor: str
    code: str


def local_link(page: Path, address: str, code: str = "") -> Link | None:
    """Return where an address in a page leads, or None if it leads to another site."""
    parts = urlsplit(address)
    if parts.scheme or parts.netloc:
        return None
    path = (page.parent / unquote(parts.path)).resolve() if parts.path else page
    return Link(path, unquote(parts.fragment), code)


def parse(text: str) -> SyntaxTreeNode:
    """Return the syntax tree of some Markdown."""
    return SyntaxTreeNode(MarkdownIt().enable("table").parse(text))


def markdown_of(page: Path) -> str:
    """Return the text of a page, or of a notebook's Markdown cells."""
    text = page.read_text("utf-8")
    if page.suffix != ".ipynb":
        return text
    cells = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "markdown"]
    return "\n\n".join("".join(cell["source"]) for cell in cells)


def links_in(tree: SyntaxTreeNode, page: Path) -> Iterator[Link]:
    """Yield the links to files in part of a page, in order."""
    for node in tree.walk():
        if node.type == "link":
            is_code = [child.type for child in node.children] == ["code_inline"]
            code = node.children[0].content if is_code else ""
            if link := local_link(page, str(node.attrs["href"]), code):
                yield link


def document_name(page: Path, docs: Path) -> str | None:
    """Return Sphinx's name for a page of the manual, or None for any other file."""
    if page.suffix in PAGE_SUFFIXES and page.is_relative_to(docs) and page.is_file():
        return page.relative_to(docs).with_suffix("").as_posix()
    return None


def write_folder(folder: Path, texts: Mapping[str, str]) -> None:
    """Replace a folder of generated pages with these texts, which are given by file name."""
    shutil.rmtree(folder, ignore_errors=True)
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
