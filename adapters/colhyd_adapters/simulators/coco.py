"""Read the ChemSep columns in a COCO flowsheet (.fsd).

A recent file is a zip archive of XML. Its root is ``<Flowsheet>``, and each ``<unitOperation>``
that is a ChemSep column holds that column's whole ChemSep document.

An old file is binary, and starts with "FSD" and three digits. The ChemSep documents stand in it as
plain text, each shortly after the name of its unit.

Notes
-----
The reader has been tried on three real files. Each column follows the rules of
:mod:`colhyd_adapters.simulators.chemsep`. If a column is in a sub-flowsheet and is not found, save
it from ChemSep as a .sep file.
"""

import re
from collections.abc import Mapping
from functools import partial
from itertools import islice

from colhyd.core.errors import InputError
from colhyd_adapters.files import decode
from colhyd_adapters.simulators.cape_open import read_stored, stored_text
from colhyd_adapters.simulators.chemsep import read_document
from colhyd_adapters.simulators.chemsep.syntax import embedded_documents, unit_name
from colhyd_adapters.simulators.flowsheets import (
    MAX_UNITS,
    FlowsheetUnit,
    parse_flowsheet,
    read_chosen_unit,
)
from colhyd_adapters.tables.source import Source

_NO_COLUMN = (
    "no ChemSep column was found in this COCO flowsheet. If one is in a sub-flowsheet, "
    "save it from ChemSep as a .sep file."
)
# The root element, after a few declarations or comments at most.
_XML_START = re.compile(r"\s*(<[?!][^<]*){0,5}<Flowsheet[\s>]")

# In a binary file a unit has its name, this description, a gap of so many bytes, and its data.
_DESCRIPTION = b"\x16ChemSep Unit Operation"
_GAP_BYTES = 28
_BYTES_SEARCHED_FOR_NAME = 200
# A byte that holds the length of a name, then the name, at the very end of some bytes.
_LENGTH_AND_NAME = re.compile(rb"([\x01-\x1f])([^\x00-\x1f]+)\Z")


def recognizes(text: str) -> bool:
    """Return whether a text is the XML of a COCO flowsheet."""
    return bool(_XML_START.match(text[:2000]))


def read(text: str, block: str | None, constants: Mapping[str, float] | None = None) -> Source:
    """Return the column named ``block`` in a flowsheet's XML, or its only readable column.

    ``constants`` are properties in SI that may stand in for those that the results lack.
    """
    units = []
    for element in parse_flowsheet(text).iter("unitOperation"):
        # The loop reaches the columns inside a sub-flowsheet by itself.
        is_sub_flowsheet = element.find(".//unitOperation") is not None
        stored = "" if is_sub_flowsheet else stored_text(element)
        if stored or element.get("CLSID", "").startswith("ChemSepUO"):
            is_solved = element.find("solved") is not None
            read_unit = partial(read_stored, stored, constants or {}, is_solved=is_solved)
            units.append(FlowsheetUnit(element.get("name") or "Column", read_unit))
    if not units:
        raise InputError(_NO_COLUMN)
    return read_chosen_unit(units, block)


def recognizes_binary(data: bytes) -> bool:
    """Return whether some bytes are a COCO flowsheet in the old binary form."""
    return data[:3] == b"FSD" and data[3:6].isdigit() and b"\0" in data[:2000]


def _name_on_flowsheet(data: bytes, offset: int) -> str:
    """Return the name of the unit whose data start at ``offset``, or "" if it cannot be found."""
    before = data[max(offset - _BYTES_SEARCHED_FOR_NAME, 0) : max(offset - _GAP_BYTES, 0)]
    if not before.endswith(_DESCRIPTION):
        return ""
    match = _LENGTH_AND_NAME.search(before.removesuffix(_DESCRIPTION))
    return decode(match[2]) if match and ord(match[1]) == len(match[2]) else ""


def read_binary(data: bytes, block: str | None, constants: Mapping[str, float]) -> Source:
    """Return the column named ``block`` in a binary flowsheet, or its only readable column."""
    units = [
        FlowsheetUnit(
            name=_name_on_flowsheet(data, offset) or unit_name(document) or "Column",
            read=partial(read_document, document, constants),
        )
        for offset, document in islice(embedded_documents(data), MAX_UNITS + 1)
    ]
    if not units:
        raise InputError(_NO_COLUMN)
    return read_chosen_unit(units, block)
