"""Write the page that cites every publication in full."""

from itertools import groupby

from colhyd.methods.bibliography import Publication, bibliography

INTRODUCTION = """\
# Sources

This page cites the publications behind colhyd's [methods](methods.md), its other calculations and
its [validation](validation.md).

Most of the originals were not consulted. Their equations and figures were taken from five theses,
from excerpts of handbooks, and from open code. An entry names that secondary source where it is
known.

The citations were checked against reference lists in the theses and in open code, not against the
journals. An entry says which part of it is from memory, where no list confirmed it. A volume or a
page is left out where it is not known, or where the lists disagree. Check a citation before you
quote it.
"""


def _entry(publication: Publication) -> str:
    """Return a publication as an item of a list."""
    citation = publication.citation[0].upper() + publication.citation[1:]
    lines = [f"- **{citation}**: {publication.text}.", publication.provenance]
    if use := publication.used_for:
        lines.append(f"Used for: {use}.")
    return "\n  ".join(lines)


def sources_page() -> str:
    """Return the bibliography, by subject."""
    parts = [INTRODUCTION]
    for subject, publications in groupby(bibliography().values(), lambda each: each.subject):
        parts += [f"## {subject}\n", "\n".join(map(_entry, publications)) + "\n"]
    return "\n".join(parts)
