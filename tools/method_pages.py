"""Write the pages on the methods: the presets, and each method's equations, source and range."""

import inspect
import json
import re
import textwrap
from collections.abc import Callable, Iterable

from colhyd.core.wording import listed
from colhyd.methods import REGISTRY, Method
from colhyd.methods.bibliography import cited_in
from colhyd.methods.presets import PRESETS, Selection
from colhyd.packing.mass_transfer import hetp_from_films
from colhyd.trays.efficiency_chain import overall_from_murphree, point_from_films
from tools.equations import block_lines, line_to_latex, to_latex
from validation import curve_fit
from validation.page import table

# The kinds of internal, as the tables name them.
KINDS = {
    "sieve": "sieve",
    "fixed_valve": "fixed-valve",
    "valve": "valve",
    "bubble_cap": "bubble-cap",
    "multi_downcomer": "multi-downcomer",
    "dual_flow": "dual-flow",
    "shed": "shed",
    "random": "random",
    "structured": "structured",
}
# The heading of each quantity, in the order of the pages.
HEADINGS = {
    "jet_flood": "Jet flood",
    "system_limit": "System limit",
    "entrainment": "Entrainment",
    "regime": "Flow regime",
    "tray_pressure_drop": "Total tray pressure drop",
    "dry_pressure_drop": "Dry pressure drop",
    "valve_pressure_drop": "Valve pressure drop",
    "cap_pressure_drop": "Cap pressure drop",
    "baffle_pressure_drop": "Baffle pressure drop",
    "clear_liquid": "Clear liquid height",
    "static_head": "Static head of the vapor",
    "flooded_drop": "Pressure drop of a flooded tray",
    "weir_load": "Weir load",
    "weir_crest": "Crest over the weir",
    "gradient": "Liquid gradient",
    "flow_split": "Flow split between passes",
    "backup": "Downcomer backup",
    "apron_loss": "Head loss under the apron",
    "spout_head": "Head loss in the spouts",
    "downcomer_aeration": "Downcomer froth density",
    "downcomer_velocity": "Maximum downcomer velocity",
    "weep_point": "Weep point",
    "weep_rate": "Weep rate",
    "leak_point": "Valve leak point",
    "efficiency": "Tray efficiency",
    "packed_flood": "Flood of a bed",
    "loading": "Loading point",
    "capacity": "Maximum operational capacity",
    "packed_pressure_drop": "Pressure drop of a bed",
    "packed_holdup": "Liquid holdup",
    "minimum_wetting": "Minimum wetting rate",
    "hetp": "HETP",
}
# Each page's subject, and the kinds of internal whose methods it takes, the first that fits.
GROUPS = {
    "methods-sieve.md": (
        "sieve and fixed-valve trays",
        {"sieve", "fixed_valve", "multi_downcomer"},
    ),
    "methods-valves-and-caps.md": ("valve and bubble-cap trays", {"valve", "bubble_cap"}),
    "methods-packing.md": ("packed beds", {"random", "structured"}),
    "methods-trays.md": ("trays in general", set(KINDS)),
}

INTRODUCTION = """\
# Methods

A method is a published correlation or a rule for one quantity, such as jet flood. A preset is a set
of methods, one for each quantity. This page says what the presets are for, and links to the
equations, source and range of every method. `colhyd methods NAME` prints the same for one method.

## Choose a preset

| Preset | Use it to |
| --- | --- |
| `recommended` | Rate or design a column. It is the default. |
| `aspen` | Reproduce Column Analysis in Aspen Plus and in recent versions of HYSYS. Some of its methods are fitted to Aspen's results, and say nothing about real trays or packing. |
| `hysys` | Reproduce the older Tray Sizing utility of HYSYS. |
| `proii` | Reproduce PRO/II's rating of valve trays. For other internals it is the same as `recommended`. |

These are the main methods of `recommended`:

- **Jet flood of trays** is by Glitsch's Bulletin 4900. On sieve trays, it blends into Kister and
  Haas's correlation well inside the spray regime. A tray that only just sprays is still rated by
  Glitsch, and colhyd warns if Kister and Haas say that it floods. Stupin and Kister's system limit
  is checked too.
- **Pressure drop of trays** is by Bennett, Agrawal and Cook for sieve and fixed-valve trays, with
  Cervenka and Kolar's dry pressure drop. It is by Glitsch for valve trays, and by Bolles for
  bubble caps.
- **Weeping** of sieve and fixed-valve trays starts at Fair's weep point. Its rate is by Lockett and
  Banik at low pressure, and by Hsieh and McNulty at high pressure. Both rates are unverified.
  Valves leak by Glitsch's table.
- **Flood, pressure drop and holdup of beds** are by `load_curve`. This is colhyd's own model, whose
  constants are fitted to published measurements. [Validation](validation.md) gives its errors.

Choose a preset with `--methods` on the command line, or with `methods` in a case file. A case file
can also replace single methods: `methods = { preset = "hysys", jet_flood = "fair" }`.

A bed's percent of flood depends on what is held constant on the way to flood. With
`flood_basis = "constant_lv"` in `methods`, both flows rise together. With `"constant_liquid"`, only
the vapor rises. The default is {bases}.
For trays, each flood method has its own basis.

## How far to trust a method

Each method says what it was checked against: measurements, a published example, a simulator, a
definition or a printed rule, only its own fit, or nothing. In the last two cases, colhyd reports
the method as unverified wherever it is used. A method's range is mostly that of its authors' data,
and a finding says when it is exceeded. That finding is a warning if you chose the method, or if the
result has used over three quarters of its limit. Otherwise it is only a note.

Most of the original papers were not consulted. Their equations were taken from textbooks, theses
and open code, and a few are from memory. [Sources](sources.md) gives every citation in full, and
says which were consulted. It also covers the calculations that are not chosen by name, such as the
shortcut methods, the vessel and the physical properties.
"""  # noqa: E501
PRESET_TABLE = """\
## Methods in each preset

An empty cell means that the preset uses the recommended method. Where a cell has several names,
colhyd uses the first that suits the tray or the packing. If none of a preset's own methods suits,
`aspen` falls back on the recommended one.
"""
LEFT_OUT = """\
## Left out

colhyd does not have these published methods:

- Piché's neural networks other than the one for flood, the Delft model, Iliuta and Larachi's model,
  Miyahara's holdup, and Chan and Prince's dump point.
- Van Krevelen and Hoftijzer's film coefficients. The constant for the gas film is uncertain by a
  factor of 26.
- Morris and Jackson's film coefficients, Fellinger's film heights, Brownell's pressure drop,
  Carman's wall factor, and Zhavoronkov's term for rings under 30 mm. Their tables or charts were
  not available.
- Onda's liquid film of 1959, Chilton and Colburn's dry pressure drop, Zeisberg's factor, and Leva's
  constants by packing size. Use `onda`, `carman`, `zhavoronkov` and `leva` instead.
- The Reynolds analogy, and coefficients for flat plates and evaporation. They do not suit columns.
- Baker's graphical count of transfer units. It is 9 % below the integral, which colhyd calculates.
- Horton and Franklin's method, the stage-by-stage adiabatic absorber, and Kremser's equation for
  several solutes. [Solve the column](../tasks/solve-a-column.md) instead.
- The economic gas flux of an absorber. colhyd has no price for fan power.
- Cocurrent absorption, and enhancement by chemical reaction.
"""
PAGE_INTRODUCTION = """\
# Methods for {subject}

[Methods](methods.md) says which of these each preset uses, and how to choose another.
[Sources](sources.md) lists the examples and measurements that they were checked against, and
[Validation](validation.md) gives the errors. An equation is in the units stated under it, but its
Python function always takes and returns SI.

Unless a method says otherwise, the subscripts $V$ and $L$ mean the vapor and the liquid, $\\rho$ is
density and $g$ is the acceleration of gravity.{terms}
"""
FLOW_TERMS = (
    "The F-factor is the vapor's velocity times the square root of its density. The C-factor, or "
    "capacity factor, is the vapor's velocity times `(rho_V / (rho_L - rho_V))^0.5`, and the vapor "
    "load is its volume flow times the same. The flow parameter is the mass ratio of liquid to "
    "vapor times `(rho_V / rho_L)^0.5`."
)


LOAD_CURVE_CONSTANTS = """\
## Constants of the recommended method

All packings share these fitted constants of `load_curve`.
[fitted.json](../../plugin/colhyd/packing/data/fitted.json) holds each measured packing's own.
"""
LOAD_CURVE_SYMBOLS = {
    "Flood": {"slope_viscosity": "q", "least_flow_parameter": "F_0"},
    "Pressure drop": {
        "laminar": "r",
        "wetting_power": "p",
        "wetting_viscosity": "q",
        "onset": "Fr_0",
        "ring_loading": "b",
    },
    "Holdup": {
        "holdup_power": "p",
        "holdup_viscosity": "q",
        "holdup_tension": "s",
        "holdup_rise": "b",
        "holdup_steepness": "n",
    },
}


def _equation_of(function: Callable[..., object]) -> str:
    """Return the indented equation that follows the first line of a function's docstring."""
    return (inspect.getdoc(function) or "").split("\n\n")[1]


# What the methods of a quantity share, in the form of a docstring's paragraphs.
SHARED_STEPS = {
    "jet_flood": (
        "These equations are for a liquid that does not foam. colhyd divides the fraction of flood "
        "by the section's ``system_factor`` and ``flood_factor``.",
    ),
    "packed_flood": (
        "These equations are for a liquid that does not foam. colhyd multiplies the vapor's "
        "velocity at flood by the section's ``system_factor`` and the packing's ``flood_factor``.",
    ),
    "efficiency": (
        "A method that gives the transfer units `N_V` and `N_L` of the two films combines them "
        "into a point efficiency `E_OG`. Lewis' relation turns a Murphree efficiency `E_M` into "
        "the overall efficiency `E_O`. `lambda` is the stripping factor, which is the slope of the "
        "equilibrium line times the molar ratio of vapor to liquid.",
        _equation_of(point_from_films),
        _equation_of(overall_from_murphree),
    ),
    "hetp": (
        "A film method gives the heights of a transfer unit `H_V` and `H_L` in the vapor and the "
        "liquid. Where it gives a film coefficient, that height is the phase's superficial "
        "velocity over the product of the coefficient and the effective area. The two heights "
        "are combined by the stripping factor `lambda`, which is the slope of the equilibrium line "
        "times the molar ratio of vapor to liquid.",
        _equation_of(hetp_from_films),
    ),
}


def _anchor(heading: str) -> str:
    """Return the anchor that GitHub and the site give to a heading of plain words."""
    return heading.lower().replace(" ", "-")


def _page_of(method: Method) -> str:
    """Return the name of the page on which a method stands."""
    return next(name for name, (_, kinds) in GROUPS.items() if set(method.kinds) <= kinds)


def _methods_on(page: str, quantity: str) -> list[Method]:
    """Return the methods for a quantity that stand on a page, in the order of their names."""
    methods = sorted(REGISTRY[quantity].values(), key=lambda method: method.name)
    return [method for method in methods if _page_of(method) == page]


def _quantities() -> list[str]:
    """Return the quantities in the order of their headings. One that has none raises an error."""
    return sorted(REGISTRY, key=list(HEADINGS).index)


def _links(quantity: str, *, other_than: str = "") -> list[str]:
    """Return a link to each page that has methods for a quantity."""
    return [
        f"[{subject}]({page}#{_anchor(HEADINGS[quantity])})"
        for page, (subject, _) in GROUPS.items()
        if page != other_than and _methods_on(page, quantity)
    ]


def _kinds_in_words(kinds: list[str] | tuple[str, ...]) -> str:
    """Return kinds of internal as a phrase, such as "sieve and valve trays"."""
    beds = [KINDS[kind] for kind in kinds if kind in ("random", "structured")]
    trays = [KINDS[kind] for kind in kinds if kind not in beds]
    phrases = [f"{listed(trays)} trays"] if trays else []
    if beds:
        phrases.append(f"{listed(beds)} packing")
    return "; ".join(phrases)


def _preset_cell(names: str, recommended: str) -> str:
    """Return the methods that a preset puts before the recommended ones, or in their place."""
    own = names.removesuffix(recommended) if f" {names}".endswith(f" {recommended}") else names
    return ", ".join(f"`{name}`" for name in own.split())


def _presets() -> str:
    """Return the table of the method that each preset uses for each quantity."""
    kinds_by_row: dict[tuple[str, ...], list[str]] = {}
    for quantity in _quantities():
        for kind in KINDS:
            if quantity in Selection().preferences(kind):
                first, *others = (Selection(name).preferences(kind)[quantity] for name in PRESETS)
                cells = [_preset_cell(first, ""), *(_preset_cell(each, first) for each in others)]
                kinds_by_row.setdefault((quantity, *cells), []).append(kind)
    rows = (
        [f"`{quantity}`", _kinds_in_words(kinds), *cells]
        for (quantity, *cells), kinds in kinds_by_row.items()
    )
    return table(["Key", "For", *PRESETS], rows)


def _flood_bases() -> str:
    """Return which presets hold L/V constant in a bed, and which the liquid."""
    presets: dict[str, list[str]] = {}
    for name in PRESETS:
        presets.setdefault(Selection(name).flood_basis, []).append(f"`{name}`")
    return ", and ".join(f'`"{basis}"` in {listed(names)}' for basis, names in presets.items())


def methods_page() -> str:
    """Return the page that explains the presets, and says where each equation is."""
    contents = (
        [HEADINGS[quantity], f"`{quantity}`", "; ".join(_links(quantity))]
        for quantity in _quantities()
    )
    parts = [
        INTRODUCTION.replace("{bases}", _flood_bases()),
        "## Equations\n",
        table(["Quantity", "Key", "Methods for"], contents) + "\n",
        PRESET_TABLE,
        _presets() + "\n",
        LEFT_OUT,
    ]
    return "\n".join(parts)


def _prose(text: str) -> str:
    """Return a docstring's paragraph as Markdown, with its symbols as mathematics."""

    def convert(match: re.Match[str]) -> str:
        name, expression = match.groups()
        converted = f"`{name}`" if name else f"${to_latex(expression, is_inline=True)}$"
        return converted.replace(" ", "\0")  # so that no line ends inside it

    marked = re.sub(r"``(.+?)``|`(.+?)`", convert, " ".join(text.split()))
    lines = textwrap.fill(marked, 100, break_long_words=False, break_on_hyphens=False)
    return lines.replace("\0", " ")


def _as_markdown(paragraphs: Iterable[str]) -> list[str]:
    """Return the paragraphs of a docstring as prose and as fenced equations."""
    parts = []
    for paragraph in paragraphs:
        if paragraph.startswith(" "):
            parts += [f"```math\n{line_to_latex(line)}\n```" for line in block_lines(paragraph)]
        else:
            parts.append(_prose(paragraph))
    return parts


def _method_text(method: Method) -> str:
    """Return a method's equations, source, range and evidence, under its name."""
    facts = [
        f"- For: {_kinds_in_words(method.kinds)}",
        f"- Source: {method.source}",
        *(f"  - {each.text}. {each.provenance}" for each in cited_in(method.source)),
        f"- Range: {method.range_text()}",
    ]
    if method.trusted:
        facts.append(f"- Used as a second opinion only for: {method.range_text(trusted=True)}")
    facts += [
        f"- Checked against: {method.evidence_text}",
        f"- Function: `{method.function.__module__}.{method.function.__name__}`",
    ]
    description = _as_markdown(method.marked_description.split("\n\n"))
    return "\n\n".join([f"### `{method.name}`", *description, "\n".join(facts)]) + "\n"


def _quantity_text(page: str, quantity: str) -> str:
    """Return a quantity's heading, how to choose its method, and where else it has methods."""
    where = "a section" if quantity in ("efficiency", "hetp") else "`methods`"
    text = f"Choose one with the key `{quantity}` in {where}."
    if others := _links(quantity, other_than=page):
        text += f"\nThere are more for {', and for '.join(others)}."
    shared = _as_markdown(SHARED_STEPS.get(quantity, ()))
    return "\n\n".join([f"## {HEADINGS[quantity]}", text, *shared]) + "\n"


def _load_curve_constants() -> str:
    """Return the section that gives the fitted constants which all packings share."""
    shared = json.loads(curve_fit.TARGET.read_text("utf-8"))["law"]
    rows = (
        [equation, _prose(f"`{symbol}`"), f"{shared[name]:g}"]
        for equation, symbols in LOAD_CURVE_SYMBOLS.items()
        for name, symbol in symbols.items()
    )
    return "\n".join([LOAD_CURVE_CONSTANTS, table(["Equation", "Symbol", "Value"], rows), ""])


def equations_page(page: str) -> str:
    """Return one of the pages in ``GROUPS``, with every method that belongs on it."""
    subject, _ = GROUPS[page]
    parts = [PAGE_INTRODUCTION.format(subject=subject, terms="\n" + _prose(FLOW_TERMS))]
    for quantity in _quantities():
        if methods := _methods_on(page, quantity):
            parts += [_quantity_text(page, quantity), *map(_method_text, methods)]
    if page == "methods-packing.md":
        parts.append(_load_curve_constants())
    return "\n".join(parts)
