"""Make the site's navigation from the links in docs/index.md.

Each second-level heading there becomes a caption. Under it stand the pages that its lists and
tables link to. A page such as ``methods-sieve.md`` stands under ``methods.md`` if that page links
to it, and index.md then need not list it. Sphinx warns of any page that is left out.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from tools.site.pages import document_name, links_in, markdown_of, parse


def toctree(names: Iterable[str], caption: str = "") -> str:
    """Return the MyST text that puts some documents in the navigation, and not in the page."""
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    return "\n".join(["\n\n```{toctree}", *options, "", *(f"/{name}" for name in names), "```\n"])


def sub_pages(page: Path) -> list[Path]:
    """Return the pages beside this one that it links to, and whose names begin with its name."""
    family = set(page.parent.glob(f"{page.stem}-*.md"))
    if not family:
        return []
    linked = (link.path for link in links_in(parse(markdown_of(page)), page))
    return list(dict.fromkeys(path for path in linked if path in family))


def _rows(index: Path) -> Iterator[tuple[str, list[Path]]]:
    """Yield the heading and the linked pages of each list item and each table row of the index."""
    heading = ""
    for node in parse(markdown_of(index)).walk():
        if node.type == "heading" and node.tag == "h2":
            heading = node.children[0].content
        elif heading and node.type in ("list_item", "tr"):
            paths = [link.path for link in links_in(node, index) if link.path != index]
            yield heading, [path for path in paths if document_name(path, index.parent)]


def groups(index: Path) -> dict[str, list[Path]]:
    """Return the pages under each heading of the index.

    A page that is linked twice stands where it is the first link of a row, since the other link is
    then a mention in the description of another page.
    """
    rows = list(_rows(index))
    leading = {pages[0] for _, pages in rows if pages}
    placed = {sub_page for _, pages in rows for page in pages for sub_page in sub_pages(page)}
    result: dict[str, list[Path]] = {}
    for heading, pages in rows:
        for page in pages:
            if page not in placed and (page == pages[0] or page not in leading):
                result.setdefault(heading, []).append(page)
                placed.add(page)
    return result


def _add_toctrees(app: Sphinx, name: str, source: list[str]) -> None:
    """Add the navigation to the text of the index, and to that of a page with sub-pages."""
    docs, page = Path(app.srcdir), Path(app.env.doc2path(name))
    if page.suffix != ".md":
        return
    by_caption = groups(page) if name == app.config.root_doc else {"": sub_pages(page)}
    for caption, pages in by_caption.items():
        if pages:
            source[0] += toctree((str(document_name(each, docs)) for each in pages), caption)


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension."""
    app.connect("source-read", _add_toctrees)
    return {"parallel_read_safe": True}
