"""Make each relative link lead in the site where it leads on GitHub, and warn if it is broken.

A link whose text is a public name, and whose target is the source file, leads to the API reference.
"""

import os
import re
import shutil
from functools import cache
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.osutil import relative_uri
from sphinx.util.typing import ExtensionMetadata

from tools.site import api, repository_files
from tools.site.pages import Link, document_name, local_link

_LOGGER = logging.getLogger(__name__)


def _prepare_page(app: Sphinx, page: nodes.document) -> None:
    """Give the headings GitHub's anchors, and find the images of a page from outside docs/."""
    for section in page.findall(nodes.section):
        if slug := section.get("slug"):
            section["ids"] = [slug]
            page.ids[slug] = section
    name = app.env.docname
    if name.startswith(repository_files.FOLDER):
        for image in page.findall(nodes.image):
            if link := local_link(repository_files.origin(app, name), image["uri"]):
                image["uri"] = "/" + Path(os.path.relpath(link.path, app.srcdir)).as_posix()


@cache
def _anchors(environment: BuildEnvironment, name: str) -> set[str]:
    """Return the anchors of a document's headings, and those that it writes in HTML."""
    page = environment.get_doctree(name)
    html = " ".join(node.astext() for node in page.findall(nodes.raw))
    written = re.findall(r'<a (?:id|name)="([^"]+)"', html)
    return {*written, *(section.get("slug", "") for section in page.findall(nodes.section))}


def _address(app: Sphinx, here: str, link: Link) -> str:
    """Return the address in the site for a link in a document, or raise LookupError."""
    docs = Path(app.srcdir)
    if not link.path.exists() or docs.parent not in link.path.parents:
        raise LookupError("the repository has no such file")
    if place := api.place_of(app, link):
        return f"{app.builder.get_relative_uri(here, place.docname)}#{place.node_id}"
    name = document_name(link.path, docs) or repository_files.page_name(link.path, docs.parent)
    if name is None:
        copy = Path("_downloads", link.path.relative_to(docs.parent))
        (app.outdir / copy).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(link.path, app.outdir / copy)
        return relative_uri(app.builder.get_target_uri(here), copy.as_posix())
    address = app.builder.get_relative_uri(here, name)
    if link.anchor and link.anchor not in _anchors(app.env, name):
        raise LookupError("that page has no such heading")
    return f"{address}#{link.anchor}" if link.anchor else address


def _resolve_links(app: Sphinx, page: nodes.document, name: str) -> None:
    """Replace the address of each relative link that was written in Markdown."""
    for node in page.findall(nodes.reference):
        if "refuri" not in node or "internal" in node:  # Sphinx has made this link itself.
            continue
        is_code = [type(child) for child in node.children] == [nodes.literal]
        code = node.astext() if is_code else ""
        if link := local_link(repository_files.origin(app, name), node["refuri"], code):
            try:
                node["refuri"], node["internal"] = _address(app, name, link), True
            except LookupError as reason:
                _LOGGER.warning("broken link to %s: %s", node["refuri"], reason, location=node)


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension."""
    # Sphinx collects a page's headings and images at priority 500.
    app.connect("doctree-read", _prepare_page, priority=400)
    app.connect("doctree-resolved", _resolve_links)
    return {"parallel_read_safe": True}
