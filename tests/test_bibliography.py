"""Every method says in full where it comes from."""

import json
import re

from colhyd.methods import REGISTRY
from colhyd.methods.bibliography import bibliography, cited_in

METHODS = [method for by_name in REGISTRY.values() for method in by_name.values()]
UNPUBLISHED = ("A definition", "A judgment", "Fitted by colhyd", "Inferred by colhyd")


def test_each_method_cites_a_publication_or_says_why_it_has_none():
    for method in METHODS:
        assert cited_in(method.source) or method.source.startswith(UNPUBLISHED), method.source


def test_each_citation_is_in_the_bibliography():
    texts = [f"{method.source}; {method.evidence}" for method in METHODS]
    for text in [*texts, *(publication.through for publication in bibliography().values())]:
        for publication in cited_in(text):
            # "Fair (1993)" must not pass for the end of "Smith and Fair (1993)".
            assert f"and {publication.citation}" not in re.sub(r"[),\d] and ", "", text), text
            text = text.replace(publication.citation, "0")
        assert not re.search(r"\((19|20)\d\d", text), text


def test_a_published_example_is_named_with_its_publication():
    for method in METHODS:
        if method.evidence_kind in ("published_example", "measured"):
            assert cited_in(method.evidence), method.evidence


def test_each_entry_has_the_year_of_its_key_and_a_use():
    texts = [f"{method.source}; {method.evidence}" for method in METHODS]
    texts += [publication.through for publication in bibliography().values()]
    cited = cited_in("; ".join(texts))
    for citation, publication in bibliography().items():
        assert all(year in publication.text for year in re.findall(r"\((\d{4})", citation))
        assert publication in cited or publication.used_for, citation


def test_the_command_prints_the_full_citation(run):
    printed = " ".join(run("methods", "onda").out.split())
    assert "J. Chem. Eng. Japan 1 (1968) 56-62. Not consulted." in printed
    (entry,) = json.loads(run("methods", "onda", "--json").out)["methods"]
    assert entry["source"] == "Onda, Takeuchi and Okumoto (1968)"
    assert entry["references"][0] in printed
