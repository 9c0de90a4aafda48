"""Give a page of the site to each file of the repository that the manual links to.

A Markdown file is rendered, a script or other text file is listed, and a folder is a list of its
files. The links in those pages are followed in turn.
"""

import re
from pathlib import Path
from urllib.parse import quote

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from tools.site.api import entry_for
from tools.site.pages import GENERATED, document_name, links_in, markdown_of, parse, write_folder

FOLDER = f"{GENERATED}/files"
# The tests of the manual take every .md file under docs/ for a page, so these have another suffix.
_SUFFIX = ".myst"
_LANGUAGES = {
    **dict.fromkeys(("", ".txt", ".csv"), "text"),
    **dict.fromkeys((".cff", ".yml", ".yaml"), "yaml"),
    ".py": "python",
    ".toml": "toml",
    ".json": "json",
}


def page_name(path: Path, root: Path) -> str | None:
    """Return the name of the document that shows a file or a folder, or None if none can."""
    can_be_shown = path.is_dir() or (path.is_file() and path.suffix in (".md", *_LANGUAGES))
    if not can_be_shown or root not in path.parents:
        return None
    # Some web servers hide a folder whose name begins with a dot.
    return f"{FOLDER}/" + re.sub(r"(^|/)\.", r"\1dot-", path.relative_to(root).as_posix())


def _links_start_at(path: Path) -> Path:
    """Return the file to which the links in the page of a file or a folder are relative."""
    return path / "index" if path.is_dir() else path


def origin(app: Sphinx, name: str) -> Path:
    """Return the file to which the links in a document are relative."""
    if not name.startswith(f"{FOLDER}/"):
        return Path(app.env.doc2path(name))
    relative = re.sub(r"(^|/)dot-", r"\1.", name.removeprefix(f"{FOLDER}/"))
    return _links_start_at(Path(app.srcdir).parent / relative)


def _text(path: Path, root: Path) -> str:
    """Return the Markdown that shows a file or a folder."""
    title = f"# `{path.relative_to(root).as_posix()}`\n\n"
    if path.is_dir():
        names = sorted(each.name for each in path.glob("[!._]*"))
        return title + "".join(f"- [{name}]({quote(name)})\n" for name in names)
    text = path.read_text("utf-8")
    if path.suffix == ".md":
        return text
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{title}{fence}{_LANGUAGES[path.suffix]}\n{text.rstrip()}\n{fence}\n"


def _write_pages(app: Sphinx) -> None:
    """Write a page for each file that can be reached by links from the manual."""
    docs = Path(app.srcdir)
    unread = [(page, markdown_of(page)) for page in docs.rglob("*") if document_name(page, docs)]
    texts: dict[str, str] = {}
    while unread:
        page, text = unread.pop()
        for link in links_in(parse(text), page):
            if document_name(link.path, docs) or entry_for(link):
                continue
            name = page_name(link.path, docs.parent)
            if name and (file_name := name.removeprefix(f"{FOLDER}/") + _SUFFIX) not in texts:
                shown = _text(link.path, docs.parent)
                texts[file_name] = f"---\norphan: true\nnosearch: true\n---\n{shown}"
                unread.append((_links_start_at(link.path), shown))
    write_folder(docs / FOLDER, texts)


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension."""
    app.add_source_suffix(_SUFFIX, "myst-nb")
    app.connect("builder-inited", _write_pages)
    return {"parallel_read_safe": True}
