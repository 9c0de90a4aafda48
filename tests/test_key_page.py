"""The page of case keys leaves out no key that a case accepts."""

import pytest

from colhyd.internals.registry import INTERNALS
from colhyd_adapters.case.column import DutyTable
from colhyd_adapters.case.fittings import FITTING_TABLES
from colhyd_adapters.case.key_places import _READ_APART
from colhyd_adapters.case.sections import SectionTable
from colhyd_adapters.case.thermo import ThermoTable
from colhyd_adapters.workflows.load import CaseTable
from tools.key_page import key_rows
from tools.key_tables import PARTS

TABLES = {keys.heading: keys for tables in PARTS.values() for keys in tables}
PLACES = " ".join(keys.place for keys in TABLES.values())


def is_listed(key, *headings):
    """Return whether a key has a row under one of the headings, or a table of its own."""
    names = {name for heading in headings for name, _, _ in key_rows(TABLES[heading])}
    return key in names or f"[{key}]" in PLACES or f".{key}]" in PLACES


@pytest.mark.parametrize(
    ("schema", "headings"),
    [
        (CaseTable, ["Top of the case", "Title block"]),
        (SectionTable, ["Sections"]),
        (ThermoTable, ["Components and model"]),
        (DutyTable, ["Stage duties"]),
    ],
)
def test_each_key_of_a_schema_is_listed(schema, headings):
    assert [key for key in schema.model_fields if not is_listed(key, *headings)] == []


def test_each_key_that_a_reader_takes_out_is_listed():
    for heading, keys in TABLES.items():
        for key in _READ_APART.get(getattr(keys.kind, "__name__", ""), ()):
            assert is_listed(key, heading), f"{heading}: {key}"


def test_each_type_of_section_and_of_auxiliary_internal_has_a_table():
    kinds = {kind for table in FITTING_TABLES.values() for kind in table.kinds}
    assert {*INTERNALS.values(), *kinds} <= {keys.kind for keys in TABLES.values()}
