"""Write the page that lists every key of a case file."""

import dataclasses
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

import colhyd
import colhyd_adapters
from colhyd.core.dimensions import DIMENSIONS, Unit, display_unit, show
from colhyd.core.services import SERVICES, bed_factor
from colhyd.internals import Internal
from colhyd.vessel.materials import MATERIALS
from tools.key_tables import PARTS, KeyTable, Row, options
from validation.page import table

INTRODUCTION = """\
# Case keys

This page lists every key of a case file. [Case files](case-files.md) shows how they fit together.

A key is optional unless its meaning starts with "Required". Write a quantity in quotes with its
unit, as in `"24 in"`. You may use any unit of the right kind. The column "Values" shows what colhyd
accepts, in one unit, and is not a guide to good design. "Default: sized" means that colhyd chooses
the size.

Where a Python class is named, most of the keys are also its arguments. In Python, quantities are
plain numbers in SI units.
"""
SERVICES_TEXT = """\
### Services

A section's `service` sets its system factor, which derates it for foaming. For a bed, it may also
set a limit on the pressure drop. The factors for trays are from Glitsch Bulletin 4900 and Kister
(1992), and the limits are from De la Hoz (2003); see [Sources](sources.md). No factors are
published for beds. Those here are a judgment: most derate a bed half as much as trays.
"""
MATERIALS_TEXT = """\
### Materials

These are the choices for `material` in `[vessel]`. The uses are only a guide. Have a corrosion
specialist choose the material.
"""
# What is set as code in a meaning.
_CODE = re.compile(
    r"""
    `.*?`                               # what is code already
    | \{\ .*\ \}                        # an inline table
    | \[\[?[^][]+\]\]?(?!\()            # a table's name or a list, but not a link
    | (?:(?:\w+|"[^"]+")\ =\ )?"[^"]+"  # a string, with any key that it is given to
    | \b[a-z]+(?:_[a-z]+)+\b            # a key of several words
    """,
    re.VERBOSE,
)
# What a key takes, by the type of its field, where the field has no range and no options.
_VALUES_BY_TYPE = {"bool": "true or false", "str": "text", "Meter": "a [meter](#meters)"}


def _rounded_bound(value: float, unit: Unit, rounding: str) -> Decimal:
    """Return one end of a range in a display unit, rounded in the given direction."""
    exact = Decimal(f"{unit.from_si(value):.10g}")
    digits = 2
    if 0.99 < exact < 1:
        digits = 3
    elif exact == int(exact) and not unit.offset:
        digits = 4
    return Context(digits, rounding).plus(exact).normalize()


def _range(low: float, high: float, dimension: str) -> str:
    """Return a key's range in round numbers that are accepted.

    An end that only keeps out nonsense is not shown.
    """
    unit = display_unit(dimension)
    least = _rounded_bound(low, unit, ROUND_CEILING)
    most = _rounded_bound(high, unit, ROUND_FLOOR)
    label = f" {unit.label}".rstrip()
    if most < 10**7:
        start = "above 0, up" if 0 < least < Decimal("0.0001") else f"{least:f}"
        return f"{start} to {most:f}{label}"
    if 0 < least < Decimal("0.01"):
        return f"above 0{label}"
    return "any" if least <= -(10**7) else f"{least:f}{label} or more"


def _values(field: dataclasses.Field[Any], kind: type) -> str:
    """Return the values that a key takes, or nothing if its meaning has to say."""
    metadata = field.metadata
    if field.name == "service" and issubclass(kind, Internal):
        return "a [service](#services)"
    if dimension := metadata.get("dimension"):
        dimension = dimension if DIMENSIONS[dimension].si else "ratio"
        return _range(metadata["low"], metadata["high"], dimension)
    if "options" in metadata:
        return options(metadata["options"])
    # From Python 3.14, the name of any union of types is only "Union".
    is_class = isinstance(field.type, type)
    type_name = (field.type.__name__ if is_class else str(field.type)).removesuffix(" | None")
    return _VALUES_BY_TYPE.get(type_name.rpartition(".")[2], "")


def _default(field: dataclasses.Field[Any]) -> str:
    """Return a key's default as a case would give it, with no trailing zeros."""
    dimension = field.metadata.get("dimension")
    if dimension and DIMENSIONS[dimension].si:
        return re.sub(r"(\.\d*[1-9])0+ |\.0+ ", r"\1 ", show(field.default, dimension), count=1)
    return f"{field.default:g}" if isinstance(field.default, float) else str(field.default)


def _meaning(field: dataclasses.Field[Any]) -> str:
    """Return a key's meaning, which says whether it is required and what its default is."""
    meaning = re.sub(r"Default (?=[\dV])", "Default: ", field.metadata["doc"])
    if field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING:
        return meaning if "Required" in meaning else f"Required. {meaning}"
    if field.default in (None, 0, "", (), dataclasses.MISSING) or "Default" in meaning:
        return meaning
    return f"{meaning} Default: {_default(field)}."


def key_rows(keys: KeyTable) -> list[Row]:
    """Return the name, the values and the meaning of each key of a table."""
    rows = list(keys.other_keys)
    if keys.kind:
        inherited = dataclasses.fields(keys.base) if keys.base else ()
        left_out = {*keys.not_keys, *(field.name for field in inherited)}
        rows += [
            (field.name, _values(field, keys.kind), _meaning(field))
            for field in dataclasses.fields(keys.kind)
            if field.name not in left_out
        ]
    return rows


def _as_markdown(meaning: str) -> str:
    """Return a meaning with its keys, its tables and its examples of TOML set as code."""
    return _CODE.sub(lambda match: f"`{match[0].strip('`')}`", meaning)


def _table_text(keys: KeyTable) -> str:
    """Return a table's heading, its place in a case, its Python class and its keys."""
    place = keys.place
    if keys.kind:
        name = keys.kind.__name__
        for package in (colhyd, colhyd.column, colhyd.vessel, colhyd_adapters):
            if name in package.__all__:
                place += f"\nIn Python: `{package.__name__}.{name}`."
                break
    text = f"### {keys.heading}\n\n{place}\n"
    rows = [[f"`{key}`", values, _as_markdown(meaning)] for key, values, meaning in key_rows(keys)]
    return f"{text}\n{table(['Key', 'Values', 'Meaning'], rows)}\n" if rows else text


def _contents() -> str:
    """Return a line of links for each part of the page."""
    headings = {part: [keys.heading for keys in tables] for part, tables in PARTS.items()}
    headings["Lists of values"] = ["Services", "Materials"]
    lines = []
    for part, names in headings.items():
        links = (f"[{name}](#{name.lower().replace(' ', '-')})" for name in names)
        lines.append(f"- **{part}:** {', '.join(links)}\n")
    return "".join(lines)


def _services() -> str:
    """Return the table of the services, with their system factors and limits."""
    rows = (
        [f"`{name}`", factor, bed_factor(name), f"{gradient:g} Pa/m" if gradient else ""]
        for name, (factor, gradient) in SERVICES.items()
    )
    header = ["Service", "Factor for trays", "Factor for beds", "Pressure drop limit for beds"]
    return table(header, rows) + "\n"


def _materials() -> str:
    """Return the table of the materials of a shell."""
    rows = (
        [f"`{name}`", f"{material.allowable_ksi[0]} ksi", material.use]
        for name, material in MATERIALS.items()
    )
    return table(["Material", "Allowable stress at 100 F", "Use"], rows) + "\n"


def keys_page() -> str:
    """Return the page that lists every key of a case file."""
    parts = [INTRODUCTION, _contents()]
    for part, tables in PARTS.items():
        parts += [f"## {part}\n", *map(_table_text, tables)]
    parts += ["## Lists of values\n", SERVICES_TEXT, _services(), MATERIALS_TEXT, _materials()]
    return "\n".join(parts)
