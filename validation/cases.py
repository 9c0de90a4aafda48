"""Gather every reference case in ``CASES``. Importing a module of cases registers them."""

from validation import (  # noqa: F401
    absorber_cases,
    bed_cases,
    column_cases,
    sieve_cases,
    valve_and_cap_cases,
    vessel_cases,
)
from validation.page import percent
from validation.reference import CASES

__all__ = ["CASES"]

# The page lists them in this order, whichever module happened to be imported first.
CASES.sort(key=lambda case: case.points.__module__)


def case_rows(kind: str) -> list[list[str]]:
    """Return a table's row for each quantity of every "textbook" or every "simulator" case."""
    rows = []
    for case in CASES:
        if case.kind != kind:
            continue
        for index, point in enumerate(case.points()):
            difference = percent(point.deviation, 1, "+")
            if point.absolute:
                difference = f"{point.deviation:+z.3f} (absolute)"
            method = f"`{point.method}`" if point.method else ""
            rows.append([case.title if index == 0 else "", point.quantity, method, difference])
    return rows
