"""The labelled drawings of the manual."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

DOCS = Path(__file__).parents[1] / "docs"
SVG = "{http://www.w3.org/2000/svg}"
# A table such as [section.support], a key, or a key's value in quotes.
NAME = re.compile(r"\[*[a-z_.]+\]*")


@pytest.fixture(params=["tray", "passes", "bed"])
def drawing(request):
    return ElementTree.parse(DOCS / "images" / f"{request.param}.svg").getroot()


def test_every_key_on_a_drawing_is_a_case_key(drawing):
    page = (DOCS / "reference" / "case-keys.md").read_text("utf-8")
    known = set(re.findall(r"`([^`\n]+)`", page))
    labels = [element.text for element in drawing.iter() if element.get("class") == "key"]
    names = {name for label in labels for name in NAME.findall(label)}
    assert names
    assert names <= known


def test_a_drawing_has_a_description_and_its_own_background(drawing):
    assert drawing.findtext(f"{SVG}title")
    assert drawing.findtext(f"{SVG}desc")
    whole = {"width": drawing.get("width"), "height": drawing.get("height"), "fill": "#fff"}
    assert drawing.find(f"{SVG}rect").attrib == whole
