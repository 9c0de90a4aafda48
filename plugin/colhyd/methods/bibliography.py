"""The full citation of each publication, and whether it was consulted.

A method names its source as a paper would, such as "Fair (1961)". Those short citations are the
keys of ``bibliography.toml``, which is read only when a full citation is asked for.
"""

import functools
import re
from dataclasses import dataclass
from pathlib import Path

_CONSULTED = {
    "whole": "Consulted",
    "excerpts": "Consulted in excerpts only",
    "abstract": "Only its abstract was consulted",
    "": "Not consulted",
}


@dataclass(frozen=True)
class Publication:
    """One entry of the bibliography. The head of ``bibliography.toml`` explains the fields."""

    subject: str
    citation: str
    text: str
    consulted: str = ""
    through: str = ""
    from_memory: str = ""
    used_for: str = ""

    @property
    def provenance(self) -> str:
        """Whether it was consulted, what stood in for it, and what is cited from memory."""
        words = _CONSULTED[self.consulted]
        if self.through:
            words += f"; taken from {self.through}"
        if self.from_memory:
            verb = "are" if " and " in self.from_memory else "is"
            words += f". The {self.from_memory} {verb} from memory"
        return words.removesuffix(".") + "."

    def __str__(self) -> str:
        return f"{self.text.replace('*', '')}. {self.provenance}"


@functools.cache
def bibliography() -> dict[str, Publication]:
    """Return every publication, by its short citation."""
    import tomllib  # Here, since a rating has no need of it.

    subjects = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {
        citation: Publication(subject, citation, **fields)
        for subject, entries in subjects.items()
        for citation, fields in entries.items()
    }


def cited_in(text: str) -> list[Publication]:
    """Return the publications that a text cites, each once and in the order of its citations.

    >>> [each.citation for each in cited_in("Rocha, Bravo and Fair (1993), after Fair (1961)")]
    ['Rocha, Bravo and Fair (1993)', 'Fair (1961)']
    """
    publications = bibliography()
    citations = re.findall("|".join(map(re.escape, publications)), text)
    return [publications[citation] for citation in dict.fromkeys(citations)]
