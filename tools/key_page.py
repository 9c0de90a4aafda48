"""Write the page that lists every key of a case file."""

import dataclasses
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

import colhyd
from colhyd.column import Absorber, Gas, OtherSolute, Solubility, Solvent
from colhyd.core.dimensions import DIMENSIONS, Unit, display_unit, show
from colhyd.core.services import SERVICES, bed_factor
from colhyd.fittings.collector import Risers
from colhyd.fittings.distributor import Distributor, GravityDistributor
from colhyd.internals import Internal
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
)
from colhyd_adapters.case.column import NOT_KEYS
from colhyd_adapters.case.fittings import FITTING_TABLES
from colhyd_adapters.case.load_cases import LoadCaseKeys
from validation.page import table

KEYS = """\
# Case keys

`python -m tools.build_docs` writes this page from the code. [Case files](case-files.md) explains
the tables. Each key is also an argument of the Python class named, where values are plain SI.
A quantity may be in any unit of its kind; the range shows one, in round numbers.
"""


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
