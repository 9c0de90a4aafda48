"""Write the API reference, with a page for each subject of ``tools.public_api``."""

import dataclasses
import re
import textwrap
from pathlib import Path

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.domains.python import ObjectEntry
from sphinx.environment import BuildEnvironment
from sphinx.ext.napoleon.docstring import NumpyDocstring
from sphinx.util.nodes import make_refnode
from sphinx.util.typing import ExtensionMetadata

from tools.public_api import BIOSTEAM_UNITS, ROOT, SUBJECTS, Entry, entries, find, source_file
from tools.site.navigation import toctree
from tools.site.pages import GENERATED, Link, write_folder

_FOLDER = f"{GENERATED}/api"
_INDEX = "reference/python-api"


def _page_name(subject: str) -> str:
    """Return the file name of a subject's page, without a suffix."""
    return re.sub(r"\W+", "-", subject.lower())


def _first_name(entry: Entry) -> str:
    """Return the first name of an object, for the few that two modules export."""
    last = entry.name.rpartition(".")[2]
    same = (each for each in entries().values() if each.source == entry.source)
    return next(each.name for each in same if each.name.rpartition(".")[2] == last)


def _class_options(kind: type) -> list[str]:
    """Return autodoc's options for a class. What a public base class describes is not repeated."""
    public = [find(name) for name in entries() if name not in BIOSTEAM_UNITS]
    bases = [base for base in kind.__mro__[1:] if base in public]
    if not bases:
        return [":members:"]
    inherited = sorted({name for base in bases for name in dir(base)})
    return [":members:", ":show-inheritance:", f":exclude-members: {', '.join(inherited)}"]


def _entry_text(app: Sphinx, entry: Entry) -> str:
    """Return the reStructuredText that describes a public name."""
    if entry.kind == "module":
        title = f"``{entry.name}``"
        return f"{title}\n{'-' * len(title)}\n\n.. automodule:: {entry.name}\n"
    module, _, name = entry.name.rpartition(".")
    start = f".. currentmodule:: {module}\n\n"
    if entry.name in BIOSTEAM_UNITS:
        body = str(NumpyDocstring(entry.docstring, app.config))
    elif _first_name(entry) != entry.name:
        body = f"This is another name for :obj:`{_first_name(entry)}`."
    else:
        options = [] if entry.kind == "function" else _class_options(find(entry.name))
        return "\n   ".join([f"{start}.. auto{entry.kind}:: {name}", *options]) + "\n"
    return f"{start}.. py:{entry.kind}:: {name}\n\n{textwrap.indent(body, '   ')}\n"


def _write_pages(app: Sphinx) -> None:
    """Write the page of each subject."""
    texts = {}
    for subject, names in SUBJECTS.items():
        parts = [f"{subject}\n{'=' * len(subject)}\n"]
        parts += [_entry_text(app, entries()[name]) for name in names]
        texts[f"{_page_name(subject)}.rst"] = "\n".join(parts)
    write_folder(Path(app.srcdir, _FOLDER), texts)


def _add_toctree(app: Sphinx, name: str, source: list[str]) -> None:
    """Put the subjects' pages under the API's index in the navigation."""
    if name == _INDEX:
        source[0] += toctree(f"{_FOLDER}/{_page_name(subject)}" for subject in SUBJECTS)


def entry_for(link: Link) -> Entry | None:
    """Return the entry that a link to a source file names. A member has the entry of its class."""
    if link.path.suffix != ".py":
        return None
    name = link.code.removesuffix("()")
    owner = entries().get(name.rpartition(".")[0])
    return entries().get(name) or (owner if owner and owner.kind != "module" else None)


def _has_member(entry: Entry, member: str) -> bool:
    """Return whether a class has a method, a field or a documented attribute of this name."""
    if re.search(rf"^(\w+, )*{re.escape(member)}(, \w+)* : ", entry.docstring, re.M):
        return True
    if entry.name in BIOSTEAM_UNITS:
        return False
    kind = find(entry.name)
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    return hasattr(kind, member) or any(field.name == member for field in fields)


def _check_source(entry: Entry, link: Link) -> None:
    """Raise LookupError if a link would lead a reader on GitHub to the wrong file."""
    sources = [entry.source]
    if entry.kind == "class" and entry.name not in BIOSTEAM_UNITS:
        bases = find(entry.name).__mro__
        sources += [source_file(base) for base in bases if base.__module__.startswith("colhyd")]
    if link.path not in sources:
        raise LookupError(f"{entry.name} is in {entry.source.relative_to(ROOT).as_posix()}")


def place_of(app: Sphinx, link: Link) -> ObjectEntry | None:
    """Return where the API reference describes what a link names, or None if it does not.

    A member with no description of its own leads to its class. LookupError is raised if the name
    does not exist, or is not in the file that is linked.
    """
    name = link.code.removesuffix("()")
    if entry := entry_for(link):
        _check_source(entry, link)
        objects = app.env.domains.python_domain.objects
        if name not in objects and not _has_member(entry, name.rpartition(".")[2]):
            raise LookupError(f"there is no {name}")
        return objects.get(name, objects[entry.name])
    if link.path.suffix == ".py" and re.fullmatch(r"colhyd(_adapters)?(\.\w+)+", name):
        try:
            find(name)
        except ImportError:
            raise LookupError(f"there is no {name}") from None
    return None


def _resolve_short_name(
    app: Sphinx, environment: BuildEnvironment, node: pending_xref, text: nodes.TextElement
) -> nodes.reference | None:
    """Link a name such as ``Rating`` in the docstring of a module other than its own."""
    if node["refdomain"] != "py":
        return None
    objects = environment.domains.python_domain.objects
    for module in (entry.name for entry in entries().values() if entry.kind == "module"):
        place = objects.get(f"{module}.{node['reftarget']}")
        if place and place.objtype != "module":
            return make_refnode(app.builder, node["refdoc"], place.docname, place.node_id, text)
    return None


def _set_dashes(app: Sphinx, page: nodes.document) -> None:
    """Make a dash of the two hyphens that Sphinx writes between a parameter and its description."""
    for fields in page.findall(nodes.field_body):
        for text in list(fields.findall(nodes.Text)):
            if " -- " in text and isinstance(text.parent, nodes.paragraph):
                text.parent.replace(text, nodes.Text(text.replace(" -- ", " \N{EN DASH} ")))


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension."""
    app.connect("builder-inited", _write_pages)
    app.connect("source-read", _add_toctree)
    app.connect("doctree-read", _set_dashes)
    app.connect("missing-reference", _resolve_short_name)
    return {"parallel_read_safe": True}
