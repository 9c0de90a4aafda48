"""Compare a generated validation page with the one that is committed."""

import re
from pathlib import Path

import pytest

REFERENCE = Path(__file__).parents[1] / "docs" / "reference"
_NUMBER = re.compile(r"[+-]?\d+(?:\.\d+)?")


def assert_is_current(module, *, exactly=False):
    """Assert that a module's page is the committed one.

    A fitted figure may round the other way on another platform. So a last digit may differ by one,
    unless the page must match ``exactly``.
    """
    fix = f"{module.NAME} is out of date. Run: python -m validation"
    published = (REFERENCE / module.NAME).read_text("utf-8").splitlines()
    for old, new in zip(published, module.page().splitlines(), strict=True):
        assert old == new or not exactly, f"{fix}\n{new}"
        assert _NUMBER.sub("#", old) == _NUMBER.sub("#", new), fix
        for was, now in zip(_NUMBER.findall(old), _NUMBER.findall(new), strict=True):
            last_digit = 10 ** -len(was.partition(".")[2])
            assert float(now) == pytest.approx(float(was), abs=1.01 * last_digit), f"{fix}\n{new}"
