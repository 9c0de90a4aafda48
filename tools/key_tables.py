"""The tables of a case file, in the order in which the page of keys lists them.

Most keys are fields of a dataclass, which carry their own range and meaning. The few that a reader
takes out before it builds that class are described here.
"""

from collections.abc import Iterable
from typing import NamedTuple

import colhyd
import colhyd_adapters as adapters
from colhyd.column import Absorber, Gas, OtherSolute, Solubility, Solvent
from colhyd.core.wording import listed
from colhyd.fittings.collector import Risers
from colhyd.fittings.distributor import Distributor, GravityDistributor
from colhyd.internals import Internal
from colhyd.internals.registry import INTERNALS
from colhyd.trays.tray import CrossflowTray
from colhyd.vessel import Utility
from colhyd_adapters.case import column
from colhyd_adapters.case.load_cases import LoadCaseKeys
from colhyd_adapters.tables import derived
from colhyd_adapters.thermo.flashers import MODELS
from colhyd_adapters.workflows import absorber_duty, shortcut_case

# A key's name, the values that it takes, and its meaning.
Row = tuple[str, str, str]


class KeyTable(NamedTuple):
    """One table of the page."""

    heading: str
    # The sentences that say where in a case the keys go.
    place: str
    # The dataclass whose fields are keys, and its base class whose fields are listed elsewhere.
    kind: type | None = None
    base: type | None = None
    # The fields that a case does not give as keys, and the keys that are not fields.
    not_keys: tuple[str, ...] = ()
    other_keys: tuple[Row, ...] = ()


def options(names: Iterable[str]) -> str:
    """Return the values of a key that is picked from a list."""
    return ", ".join(f"`{name}`" for name in names)


_METHODS = "a preset or a table"
_TOP_KEYS = (
    ("title", "text", "The title of reports."),
    (
        "profile",
        "a file",
        "The table or the simulator's file that holds the loads, relative to the case file.",
    ),
    ("block", "text", "The column or the sheet to read, if that file has several."),
    ("load", "0.01 to 10", "A factor on both flows, in every load case. Default: 1."),
    ("methods", _METHODS, "The [methods](methods.md) to use. Default: recommended."),
    ("packings", "one or more files", "Files of your own `[[packing]]` tables."),
    (
        "notes",
        "a list of sentences",
        "Remarks to show with the findings. One that starts with `Warning:` is a warning. One that "
        "starts with `Error:` marks the loads as unreliable.",
    ),
    (
        "sections_from",
        options(("top", "bottom")),
        "If your table numbers its trays from the bottom, this says from which end each section's "
        "stages are counted. Default: they use the table's own numbers.",
    ),
    ("format", "1", "The version of the file format. colhyd writes it."),
    ("colhyd_version", "text", "The release that saved the file. colhyd writes it."),
)
_SECTION_KEYS = (
    ("type", options(INTERNALS), "Required. The type of tray or bed."),
    (
        "stages",
        "two numbers",
        "The first and the last stage, as in [1, 10]. A case with one section may omit it, unless "
        "that section has name, trays, efficiency or methods.",
    ),
    ("name", "text", "The section's name in reports."),
    ("trays", "a whole number", "The number of real trays. Default: one per stage."),
    (
        "efficiency",
        "a fraction or a method",
        "The overall [tray efficiency](efficiency.md), which sets the number of real trays. Give "
        "it in place of trays.",
    ),
    ("methods", _METHODS, "The [methods](methods.md) for this section alone."),
)
_THERMO_KEYS = (
    (
        "components",
        "a list of names",
        "Required. Each is a chemical name, a CAS number, plant shorthand such as iC4, or the name "
        "of a cut or a component that the case describes.",
    ),
    ("model", options(MODELS), "The thermodynamic model. Default: auto, which picks PR or NRTL."),
    (
        "kij",
        "a number or a matrix",
        "The binary interaction parameters of PR or SRK: one number for every pair, or a symmetric "
        "matrix. Default: the databank's.",
    ),
    (
        "methods",
        "a table",
        "The thermo library's method for vapor_pressure, liquid_density, liquid_viscosity, "
        "surface_tension or vapor_viscosity. Give one name, or a table of names by component.",
    ),
)
_DUTY_KEYS = (
    ("stage", "a whole number", "Required. The stage, counted from the top."),
    ("duty", "any", "Required. The heat added to the stage. It is negative if heat is removed."),
)
_SOLUTE_KEYS = (
    (
        "solute",
        "one or more names",
        "With [thermo], the component to absorb. If there are several, each must meet recovery or "
        "outlet_fraction.",
    ),
    (
        "other_solutes",
        "a list of names",
        "With [thermo], more components whose absorption is calculated, but is not specified.",
    ),
    (
        "isothermal",
        "true or false",
        "With [thermo], whether the column is held at one temperature. Default: colhyd decides "
        "from the heat balance.",
    ),
)
_COMPOSITION_KEYS = (
    ("mole_fractions", "a list", "With [thermo], the mole fraction of each component, in order."),
    ("mass_fractions", "a list", "With [thermo], the mass fractions, in place of mole_fractions."),
)
_BASE_KEY = ("base", "text", "A packing of the catalog that supplies the keys that are not given.")
_DISTRIBUTOR_TYPE = (
    "type",
    options(("orifice", "notch", "spray")),
    "The type of distributor. Default: orifice.",
)


def _section(heading: str, kind: type[Internal], base: type = Internal) -> KeyTable:
    """Return the table of one type of section."""
    place = f'A `[[section]]` with `type = "{kind.type}"`.'
    if base is CrossflowTray:
        place += " It also takes the keys of [crossflow trays](#crossflow-trays)."
    return KeyTable(heading, place, kind, base)


def _distributor(heading: str, kind: type[Distributor], base: type) -> KeyTable:
    """Return the table of one type of distributor."""
    return KeyTable(heading, f'A `[section.distributor]` with `type = "{kind.type}"`.', kind, base)


# The tables, under the headings of the page's parts.
PARTS = {
    "General": (
        KeyTable("Top of the case", "These go before the first table.", other_keys=_TOP_KEYS),
        KeyTable(
            "Title block",
            "These go before the first table too. They head a data sheet or an enquiry.",
            adapters.TitleBlock,
        ),
        KeyTable("Limits", "`[limits]` holds the design limits.", colhyd.Limits),
        KeyTable(
            "Load cases",
            "Each `[[load_case]]` gives one of `profile`, `load`, `set`, or both `liquid_load` and "
            "`vapor_load`.",
            LoadCaseKeys,
        ),
        KeyTable(
            "Table options",
            "`[table]` says how to read a [table of loads](tables.md) whose headings do not.",
            adapters.TableOptions,
            not_keys=("settled",),
        ),
        KeyTable(
            "Properties",
            "`[properties]` gives a property that is the same on every stage, as in "
            '`surface_tension = "13.5 dyn/cm"`. Its keys are '
            f"{listed(f'`{name}`' for name in derived.FIELDS)}.",
        ),
    ),
    "Trays and beds": (
        KeyTable(
            "Sections",
            "Every `[[section]]` takes these keys, and those of its type.",
            Internal,
            other_keys=_SECTION_KEYS,
        ),
        KeyTable("Fouling", "A section's `fouling` may be a table of these.", colhyd.Fouling),
        KeyTable(
            "Crossflow trays",
            "Sieve, fixed-valve, valve and bubble-cap trays all take these keys. The "
            "[glossary](glossary.md) has a drawing of a tray and its panels.",
            CrossflowTray,
            Internal,
        ),
        _section("Sieve trays", colhyd.SieveTray, CrossflowTray),
        _section("Fixed-valve trays", colhyd.FixedValveTray, CrossflowTray),
        _section("Valve trays", colhyd.ValveTray, CrossflowTray),
        _section("Bubble-cap trays", colhyd.BubbleCapTray, CrossflowTray),
        _section("Multi-downcomer trays", colhyd.MultiDowncomerTray),
        _section("Dual-flow trays", colhyd.DualFlowTray),
        _section("Shed trays", colhyd.ShedTray),
        _section("Chimney trays", colhyd.ChimneyTray),
        _section("Packed beds", colhyd.PackedBed),
        KeyTable(
            "Packings",
            "Each `[[packing]]` describes a [packing of your own](packings.md).",
            colhyd.Packing,
            other_keys=(_BASE_KEY,),
        ),
    ),
    "Auxiliary internals": (
        KeyTable(
            "Distributors",
            "`[section.distributor]` follows a packed section. It takes these keys, and those of "
            "its type.",
            Distributor,
            other_keys=(_DISTRIBUTOR_TYPE,),
        ),
        KeyTable(
            "Gravity distributors",
            "Orifice and notch distributors both take these keys.",
            GravityDistributor,
            Distributor,
        ),
        _distributor("Orifice distributors", colhyd.OrificeDistributor, GravityDistributor),
        _distributor("Notch distributors", colhyd.NotchDistributor, GravityDistributor),
        _distributor("Spray distributors", colhyd.SprayDistributor, Distributor),
        KeyTable("Supports", "`[section.support]` follows a packed section.", colhyd.Support),
        KeyTable(
            "Collectors",
            "`[section.collector]` follows a packed section. It also takes the keys of a "
            "[chimney tray](#chimney-trays), other than `height`.",
            colhyd.Collector,
            Risers,
        ),
        KeyTable(
            "Separation in a bed",
            "`[section.separation]` follows a packed section. It gives the mole fractions of the "
            "light key or the solute. From them, colhyd finds how much maldistribution the bed "
            "tolerates.",
            colhyd.Separation,
        ),
        KeyTable("Nozzles", "Each `[[nozzle]]` is a nozzle in the shell.", colhyd.Nozzle),
        KeyTable("Demister", "`[demister]` is a wire-mesh pad at the top.", colhyd.Demister),
        KeyTable("Sump", "`[sump]` is the liquid at the bottom of the tower.", colhyd.Sump),
        KeyTable(
            "Tower height",
            "`[tower]` holds the allowances that add up to the tower's height.",
            colhyd.TowerLayout,
        ),
    ),
    "Thermodynamics": (
        KeyTable(
            "Components and model",
            "`[thermo]` sets the [thermodynamics](thermodynamics.md) of a column to solve.",
            other_keys=_THERMO_KEYS,
        ),
        KeyTable("Petroleum cuts", "Each `[[thermo.cut]]` is a pseudocomponent.", adapters.Cut),
        KeyTable(
            "Your own components",
            "Each `[[thermo.component]]` gives the data of one component.",
            adapters.Component,
        ),
        KeyTable("NRTL parameters", "Each `[[thermo.nrtl]]` is one pair.", adapters.NrtlPair),
        KeyTable(
            "Henry constants",
            "Each `[[thermo.henry]]` is one solute in one solvent.",
            adapters.HenryConstant,
        ),
    ),
    "Solving a column": (
        KeyTable(
            "Column",
            "`[column]` describes a [column to solve](../tasks/solve-a-column.md), in place of "
            "`profile`. Stage 1 is the top.",
            adapters.Column,
            not_keys=column.NOT_KEYS,
        ),
        KeyTable(
            "Feeds", "Each `[[column.feed]]` is one feed.", adapters.Feed, not_keys=("stream",)
        ),
        KeyTable("Side draws", "Each `[[column.draw]]` is one side product.", adapters.SideDraw),
        KeyTable(
            "Pumparounds",
            "Each `[[column.pumparound]]` needs two of its flow, duty and return temperature.",
            adapters.Pumparound,
        ),
        KeyTable(
            "Stage duties", "Each `[[column.duty]]` heats or cools a stage.", other_keys=_DUTY_KEYS
        ),
        KeyTable(
            "Side strippers",
            "Each `[[column.side_stripper]]` is one stripper. Its trays or beds follow as "
            "`[[column.side_stripper.section]]`, with the keys of a [section](#sections).",
            adapters.SideStripper,
            not_keys=column.NOT_KEYS,
        ),
        KeyTable(
            "Shortcut",
            "`[shortcut]` describes a column to design by the shortcut method. `[shortcut.feed]` "
            "takes the keys of a [feed](#feeds), without `stage`.",
            adapters.ShortcutColumn,
            not_keys=shortcut_case.NOT_KEYS,
        ),
    ),
    "Designing an absorber": (
        KeyTable(
            "Absorber",
            "`[absorber]` describes an [absorber to design](../tasks/absorber.md).",
            Absorber,
            not_keys=absorber_duty.NOT_KEYS,
            other_keys=_SOLUTE_KEYS,
        ),
        KeyTable(
            "Gas", "`[absorber.gas]` is the gas that enters.", Gas, other_keys=_COMPOSITION_KEYS
        ),
        KeyTable(
            "Solvent",
            "`[absorber.solvent]` is the lean solvent.",
            Solvent,
            other_keys=_COMPOSITION_KEYS,
        ),
        KeyTable(
            "Equilibrium",
            "`[absorber.equilibrium]` gives the solubility as a slope, as Henry's constant or as a "
            "table of points.",
            Solubility,
        ),
        KeyTable(
            "Other solutes",
            "Without `[thermo]`, each `[[absorber.other_solute]]` is one more solute.",
            OtherSolute,
        ),
    ),
    "Monitoring a plant": (
        KeyTable(
            "Monitor",
            "`[monitor]` says which tags of a [plant's history](../tasks/monitor.md) to read.",
            adapters.MonitorSetup,
        ),
        KeyTable(
            "Meters",
            "Each flow, duty and pressure in `[monitor]` is a table of these keys.",
            adapters.Meter,
        ),
        KeyTable(
            "Pressure drop meters",
            "Each `[[monitor.pressure_drop]]` is one measured pressure drop.",
            adapters.PressureDropMeter,
        ),
    ),
    "Mechanical design and purchase": (
        KeyTable(
            "Vessel",
            "`[vessel]` is the basis of the mechanical design and the cost.",
            colhyd.VesselBasis,
            not_keys=("attachments", "utilities"),
        ),
        KeyTable("Utilities", "Each `[[vessel.utility]]` is one utility of the site.", Utility),
        KeyTable(
            "Shell parts",
            "Each `[[vessel.part]]` is a length of a shell that you describe yourself.",
            colhyd.ShellPart,
        ),
        KeyTable(
            "Attachments",
            "Each `[[vessel.attachment]]` is a load that hangs on the shell, such as an exchanger.",
            colhyd.Attachment,
        ),
        KeyTable(
            "Enquiry",
            "`[enquiry]` holds the requirements in an enquiry to a vendor of internals.",
            adapters.EnquiryBasis,
        ),
    ),
}
