"""Write the pages that come from the code, and the README's plot.

Usage, from the repository: python -m tools.build_docs
"""

import dataclasses
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import partial
from pathlib import Path
from typing import Any

import colhyd
from colhyd.column import Absorber, Gas, OtherSolute, Solubility, Solvent
from colhyd.core.dimensions import DIMENSIONS, Unit, display_unit, show
from colhyd.core.services import SERVICES, bed_factor
from colhyd.fittings.collector import Risers
from colhyd.fittings.distributor import Distributor, GravityDistributor
from colhyd.internals import Internal
from colhyd.methods import REGISTRY, Method
from colhyd.methods.presets import PRESETS, Selection
from colhyd.trays.tray import CrossflowTray
from colhyd.vessel import Utility
from colhyd.vessel.materials import MATERIALS
from colhyd_adapters import (
    Column,
    Component,
    Cut,
    EnquiryBasis,
    Feed,
    HenryConstant,
    Meter,
    MonitorSetup,
    NrtlPair,
    PressureDropMeter,
    Pumparound,
    ShortcutColumn,
    SideDraw,
    SideStripper,
    TableOptions,
    TitleBlock,
    load_case,
    plots,
)
from colhyd_adapters.case.column import NOT_KEYS
from colhyd_adapters.case.fittings import FITTING_TABLES
from colhyd_adapters.case.load_cases import LoadCaseKeys
from tools.command_page import commands_page
from tools.public_api import api_page
from validation.page import table

ROOT = Path(__file__).parents[1]
KINDS = (
    *("sieve", "fixed_valve", "valve", "bubble_cap"),
    *("multi_downcomer", "dual_flow", "shed"),
    *("random", "structured"),
)
METHODS = """\
# Methods

`python -m tools.build_docs` writes this page from the code; `colhyd methods` prints the same.
Sources are credited as textbooks, theses and open code quote them: the original papers were mostly
not consulted. Each method says what it was checked against: measurements, a published example, a
simulator, a definition or a printed rule, only its own fit, or nothing. With either of the last two
it is reported as unverified wherever it is used.

Choose a preset with `--methods`, or single methods in a case:
`methods = { preset = "hysys", jet_flood = "fair" }`. For beds, `flood_basis` may be
`"constant_lv"` (in `recommended` and `aspen`) or `"constant_liquid"` (in `hysys`).

## Left out

- Piché's networks other than that for flood, the Delft model, Iliuta-Larachi, Miyahara's holdup and
  Chan-Prince's dump point.
- Van Krevelen and Hoftijzer's films: the gas film's constant is uncertain by a factor of 26.
- For want of their tables or charts: Morris and Jackson's films, Fellinger's film heights,
  Brownell's pressure drop, Carman's wall factor and Zhavoronkov's term for rings under 30 mm.
- Onda's liquid film of 1959, Chilton and Colburn's dry pressure drop, Zeisberg's factor and Leva's
  constants by size. `onda`, `carman`, `zhavoronkov` and `leva` stand in.
- The Reynolds analogy, and coefficients for flat plates and evaporation, which do not suit columns.
- Baker's graphical transfer units, which fall 9 % short of the integral.
- Horton-Franklin's and the stage-by-stage adiabatic absorber, and Kremser for several solutes.
  [The built-in column](../tasks/column.md) stands in.
- The economic gas flux, since fan power has no price here.
- Cocurrent absorption, and enhancement by reaction.

## Presets

`hysys` follows HYSYS's older Tray Sizing utility. `aspen` follows Column Analysis,
which recent Aspen Plus and HYSYS share. Where a cell has several names, the first that
suits the packing is used.
"""
KEYS = """\
# Case keys

`python -m tools.build_docs` writes this page from the code. [Case files](case-files.md) explains
the tables. Each key is also an argument of the Python class named, where values are plain SI.
A quantity may be in any unit of its kind; the range shows one, in round numbers.
"""


def _presets() -> str:
    """Return the table of the method that each preset uses for each quantity."""
    rows = {}
    for kind in KINDS:
        chosen = [Selection(preset).preferences(kind) for preset in PRESETS]
        for quantity in chosen[0]:
            names = tuple(methods[quantity].replace(" ", ", ") for methods in chosen)
            rows.setdefault((quantity, *names), []).append(kind)
    lines = ([f"`{key[0]}`", ", ".join(kinds), *key[1:]] for key, kinds in sorted(rows.items()))
    return table(["Quantity", "For", *PRESETS], lines)


# Each page's title, and the kinds of internal whose methods it takes, the first that fits.
GROUPS = {
    "methods-sieve.md": (
        "Sieve, fixed-valve and multi-downcomer trays",
        {"sieve", "fixed_valve", "multi_downcomer"},
    ),
    "methods-valves-and-caps.md": ("Valve and bubble-cap trays", {"valve", "bubble_cap"}),
    "methods-packing.md": ("Packed beds", {"random", "structured"}),
    "methods-trays.md": ("Every tray, dual-flow and shed trays, and the system limit", set(KINDS)),
}


def _page_of(method: Method) -> str:
    """Return the name of the page on which a method stands."""
    return next(name for name, (_, kinds) in GROUPS.items() if set(method.kinds) <= kinds)


def _methods_on(page: str, quantity: str) -> list[Method]:
    """Return the methods for a quantity that stand on a page, in the order of their names."""
    methods = sorted(REGISTRY[quantity].values(), key=lambda method: method.name)
    return [method for method in methods if _page_of(method) == page]


def methods_page() -> str:
    """Return the page that lists the presets, and says where each equation is."""

    def quantities(page: str) -> str:
        names = [name for name in sorted(REGISTRY) if _methods_on(page, name)]
        return ", ".join(f"`{name}`" for name in names)

    pages = ([f"[{title}]({name})", quantities(name)] for name, (title, _) in GROUPS.items())
    return "\n".join(
        [METHODS, _presets(), "\n## Equations\n", table(["For", "Quantities"], pages), ""]
    )


def _method_text(method: Method) -> str:
    """Return a method's equation, source, range and evidence, under its name."""
    equation = method.description.replace("``", "")
    lines = [
        f"### `{method.name}`\n\n```text\n{equation}\n```\n",
        f"- For: {', '.join(method.kinds)}",
        f"- Function: `{method.function.__module__}.{method.function.__name__}`",
        f"- Source: {method.source}",
        f"- Range: {method.range_text()}",
    ]
    if method.trusted:
        lines.append(f"- No second opinion outside: {method.range_text(trusted=True)}")
    lines.append(f"- Checked against: {method.evidence_text}\n")
    return "\n".join(lines)


def equations_page(page: str) -> str:
    """Return one of the pages in ``GROUPS``, with every method that belongs on it."""
    title, _ = GROUPS[page]
    parts = [
        f"# Methods: {title.lower()}\n",
        "[Methods](methods.md) says how to choose among these.\n",
    ]
    for quantity in sorted(REGISTRY):
        if methods := _methods_on(page, quantity):
            parts += [f"## `{quantity}`\n", *map(_method_text, methods)]
    return "\n".join(parts)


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
        start = "above 0" if 0 < least < Decimal("0.0001") else f"{least:f}"
        return f"{start} to {most:f}{label}"
    if 0 < least < Decimal("0.01"):
        return f"above 0{label}"
    return "any" if least <= -(10**7) else f"{least:f}{label} or more"


def _key_row(field: dataclasses.Field[Any]) -> list[str]:
    """Return a key's row of the table: its name, the values that it takes and its meaning."""
    metadata, dimension = field.metadata, field.metadata.get("dimension")
    values = ", ".join(f"`{option}`" for option in metadata.get("options", ()))
    if field.name == "service":
        values = "see [services](#services)"
    if dimension:
        dimension = dimension if DIMENSIONS[dimension].si else "ratio"
        values = _range(metadata["low"], metadata["high"], dimension)
    meaning = metadata.get("doc", "")
    if field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING:
        meaning = meaning if "Required" in meaning else f"Required. {meaning}"
    elif field.default not in (None, 0, "", (), dataclasses.MISSING) and "Default" not in meaning:
        meaning += f" Default: {show(field.default, dimension) if dimension else field.default}."
    return [f"`{field.name}`", values, meaning]


def _keys(title: str, kind: type, base: type | None = None) -> str:
    """Return the table of a dataclass's keys under a title, less those that ``base`` has."""
    left_out = {*NOT_KEYS, "settled", "feed"}
    if base:
        left_out |= {field.name for field in dataclasses.fields(base)}
    rows = []
    for field in dataclasses.fields(kind):
        is_table = field.metadata.get("is_table") and kind in (Absorber, colhyd.VesselBasis)
        if field.name not in left_out and not is_table:
            rows.append(_key_row(field))
    if kind not in (Internal, CrossflowTray, LoadCaseKeys, Distributor, GravityDistributor):
        title += f" (`{kind.__name__}`)"
    return f"## {title}\n\n{table(['Key', 'Values', 'Meaning'], rows)}\n"


def _fitting_keys() -> list[str]:
    """Return the tables of the keys of distributors, collectors and the other fittings."""
    bases = {
        colhyd.OrificeDistributor: GravityDistributor,
        colhyd.NotchDistributor: GravityDistributor,
        colhyd.SprayDistributor: Distributor,
        colhyd.Collector: Risers,
    }
    tables = [
        _keys("Every `[section.distributor]`", Distributor),
        _keys("Orifice and notch distributors", GravityDistributor, Distributor),
    ]
    for fitting_table in FITTING_TABLES.values():
        for kind in fitting_table.kinds:
            title = f"`{fitting_table.header}`"
            if len(fitting_table.kinds) > 1:
                title += f" of type `{kind.type}`"
            if kind is colhyd.Collector:
                title += ", besides a chimney tray's keys"
            tables.append(_keys(title, kind, bases.get(kind)))
    return tables


def keys_page() -> str:
    """Return the page that lists every key of a case file."""
    services = (
        [f"`{name}`", factor, bed_factor(name), f"{gradient:g} Pa/m" if gradient else ""]
        for name, (factor, gradient) in SERVICES.items()
    )
    materials = (
        [f"`{name}`", f"{material.allowable_ksi[0]} ksi", material.use]
        for name, material in MATERIALS.items()
    )
    return "\n".join(
        [
            KEYS,
            _keys("Every `[[section]]`", Internal),
            _keys("A section's `fouling`", colhyd.Fouling),
            _keys("Sieve, valve and bubble-cap trays", CrossflowTray, Internal),
            _keys("Sieve trays", colhyd.SieveTray, CrossflowTray),
            _keys("Fixed-valve trays", colhyd.FixedValveTray, CrossflowTray),
            _keys("Valve trays", colhyd.ValveTray, CrossflowTray),
            _keys("Bubble-cap trays", colhyd.BubbleCapTray, CrossflowTray),
            _keys("Multi-downcomer trays", colhyd.MultiDowncomerTray, Internal),
            _keys("Dual-flow trays", colhyd.DualFlowTray, Internal),
            _keys("Shed trays", colhyd.ShedTray, Internal),
            _keys("Beds", colhyd.PackedBed, Internal),
            _keys("Chimney trays", colhyd.ChimneyTray, Internal),
            *_fitting_keys(),
            _keys("`[[packing]]`", colhyd.Packing),
            _keys("`[[load_case]]`", LoadCaseKeys),
            _keys("The heading of a data sheet or an enquiry, at the top of a case", TitleBlock),
            _keys("`[enquiry]`", EnquiryBasis),
            _keys("`[limits]`", colhyd.Limits),
            _keys("`[table]`", TableOptions),
            _keys("`[[thermo.cut]]`", Cut),
            _keys("`[[thermo.component]]`", Component),
            _keys("`[[thermo.nrtl]]`", NrtlPair),
            _keys("`[[thermo.henry]]`", HenryConstant),
            _keys("`[column]`", Column),
            _keys("`[[column.feed]]`", Feed),
            _keys("`[[column.draw]]`", SideDraw),
            _keys("`[[column.pumparound]]`", Pumparound),
            _keys("`[[column.side_stripper]]`", SideStripper),
            _keys("`[monitor]`", MonitorSetup),
            _keys("A meter of `[monitor]`", Meter),
            _keys("`[[monitor.pressure_drop]]`", PressureDropMeter),
            _keys("`[shortcut]`", ShortcutColumn),
            _keys("`[absorber]`", Absorber),
            _keys("`[absorber.gas]`", Gas),
            _keys("`[absorber.solvent]`", Solvent),
            _keys("`[absorber.equilibrium]`", Solubility),
            _keys("`[[absorber.other_solute]]`", OtherSolute),
            _keys("`[vessel]`", colhyd.VesselBasis),
            _keys("`[[vessel.utility]]`", Utility),
            _keys("`[[vessel.part]]`", colhyd.ShellPart),
            _keys("`[[vessel.attachment]]`", colhyd.Attachment),
            "## Services\n\nFrom Glitsch Bulletin 4900, Kister and De la Hoz (2003).\n"
            "No factors are published for beds: theirs are a judgment,\n"
            "mostly half the trays' derate.\n",
            table(["Service", "System factor of trays", "Of beds", "Limit for a bed"], services)
            + "\n",
            "## Materials\n\nGuidance only: have a corrosion specialist choose.\n",
            table(["Material", "Allowable stress at 100 F", "Use"], materials) + "\n",
        ]
    )


PAGES = {"methods.md": methods_page, "case-keys.md": keys_page} | {
    name: partial(equations_page, name) for name in GROUPS
}
PAGES |= {"commands.md": commands_page, "python-api.md": api_page}

if __name__ == "__main__":
    for name, text in PAGES.items():
        (ROOT / "docs/reference" / name).write_text(text(), "utf-8")
    case = load_case(ROOT / "adapters/colhyd_adapters/examples/debutanizer/preliminary.toml")
    figure = plots.plot_envelope(case.rate(), 13).figure
    figure.set_size_inches(8, 4.8)
    figure.savefig(ROOT / "docs/images/envelope.png", dpi=100, metadata={"Software": None})
