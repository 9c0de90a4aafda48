"""The public names of colhyd by subject, and the page that lists them.

The site's API reference is made from the same list. See ``tools/site/api.py``.
"""

import ast
import importlib
import inspect
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

ROOT = Path(__file__).parents[1]


def _in(module: str, names: str) -> list[str]:
    """Return the dotted forms of some names in a module, given with spaces between them."""
    return [f"{module}.{name}" for name in names.split()]


SUBJECTS = {
    "Packages": ["colhyd", "colhyd.column", "colhyd.vessel", "colhyd_adapters"],
    "Rating": [
        *_in("colhyd", "rate Rating SectionRating Finding Limits rate_cases CaseRatings"),
        *_in("colhyd", "turndown Turndown envelope Envelope list_methods"),
    ],
    "Stage loads": [
        "colhyd.Profile",
        *_in("colhyd_adapters", "read_profile write_profile TableOptions profile_from_dataframe"),
        *_in("colhyd_adapters", "profile_from_flashes profile_from_stages VaporFeed"),
    ],
    "Trays": [
        *_in("colhyd", "Section SieveTray FixedValveTray ValveTray BubbleCapTray"),
        *_in("colhyd", "MultiDowncomerTray DualFlowTray ShedTray Fouling"),
    ],
    "Packed beds": [
        *_in("colhyd", "PackedBed Packing find_packing list_packings"),
        *_in("colhyd_adapters", "load_packings save_packings"),
    ],
    "Auxiliary internals": [
        *_in("colhyd", "Fittings OrificeDistributor NotchDistributor SprayDistributor Support"),
        *_in("colhyd", "Collector ChimneyTray Separation Demister Nozzle Sump FittingRating"),
        *_in("colhyd", "TowerLayout Tower TowerPart"),
    ],
    "Sizing and revamps": [
        *_in("colhyd", "size Design bed_diameter rank_packings hole_area_ranges HoleAreaRange"),
        *_in("colhyd", "revamp debottleneck Debottleneck RevampOption RevampPrices"),
        "colhyd.RevampSeparation",
    ],
    "Comparison, calibration and monitoring": [
        *_in("colhyd", "compare Comparison calibrate Calibration FoulingEstimate"),
        *_in("colhyd_adapters", "MonitorSetup Meter PressureDropMeter"),
        *_in("colhyd", "Monitoring MonitoredDrop PlantEvent ObservedFlood"),
    ],
    "Cases": _in("colhyd_adapters", "load_case Case operating_cases write_example"),
    "Thermodynamics": [
        *_in("colhyd_adapters", "make_flasher Component Cut NrtlPair HenryConstant"),
        "colhyd_adapters.thermo.databanks",
    ],
    "The built-in column": [
        *_in("colhyd_adapters", "Column ColumnResult Feed SideDraw Pumparound SideStripper"),
        *_in("colhyd_adapters", "mix split"),
    ],
    "Shortcut design": [
        *_in("colhyd_adapters", "shortcut load_shortcut ShortcutColumn ShortcutDesign"),
        *_in("colhyd.column", "fenske_underwood_gilliland Shortcut"),
    ],
    "Absorbers": [
        "colhyd_adapters.load_absorber",
        *_in("colhyd.column", "design_absorber Absorber Gas Solvent Solubility OtherSolute"),
        *_in("colhyd.column", "AbsorberDesign minimum_solvent kremser_stages kremser_recovery"),
        *_in("colhyd.column", "edmister_recovery transfer_units packed_height"),
    ],
    "Sweeps and plant capacity": [
        *_in("colhyd_adapters", "sweep SweepResult SweepPoint SweepInterrupted"),
        *_in("colhyd_adapters", "sweep_case CaseSweep capacity FlowsheetCapacity"),
    ],
    "Vessel and cost": [
        *_in("colhyd", "design_vessel VesselBasis ShellPart Attachment VesselDesign"),
        *_in("colhyd.vessel", "Attachment total_annual_cost AnnualCost Duty Utility annual_cost"),
        *_in("colhyd.vessel", "scaled_cost simple_return justifiable_investment"),
    ],
    "Reports": [
        *_in("colhyd_adapters", "write_report write_datasheet TitleBlock write_enquiry"),
        *_in("colhyd_adapters", "EnquiryBasis write_process_summary write_monitoring_report"),
        "colhyd_adapters.to_dataframe",
    ],
    "Plots": [
        "colhyd_adapters.plots",
        *_in("colhyd_adapters.plots", "plot_profile plot_quantity plot_envelope plot_spread"),
        *_in("colhyd_adapters.plots", "plot_column plot_tower plot_tray plot_tray_elevation"),
        *_in("colhyd_adapters.plots", "plot_bed plot_efficiency plot_comparison plot_sweep"),
        *_in("colhyd_adapters.plots", "plot_absorber plot_process plot_temperature plot_traffic"),
        *_in("colhyd_adapters.plots", "plot_compositions plot_mccabe_thiele"),
    ],
    "Host simulators": [
        "colhyd_adapters.hosts",
        *_in("colhyd_adapters", "profile_from_leaving_flows stage_pressures"),
        "colhyd_adapters.profile_from_stages_thermo",
        "colhyd_adapters.hosts.biosteam",
        *_in("colhyd_adapters.hosts.biosteam", "ColhydDistillation ColhydAbsorber"),
        "colhyd_adapters.hosts.biosteam.profile_from_biosteam",
        "colhyd_adapters.profile_from_biosteam",
        "colhyd_adapters.hosts.idaes",
        *_in("colhyd_adapters.hosts.idaes", "profile_from_idaes settle_pressures"),
        "colhyd_adapters.hosts.neqsim",
        "colhyd_adapters.hosts.neqsim.profile_from_neqsim",
    ],
    "File readers": [
        *_in("colhyd_adapters", "tables tables.history simulators"),
        *_in("colhyd_adapters.simulators", "aspen hysys proii chemsep dwsim coco"),
    ],
    "Errors": _in("colhyd", "ColhydError InputError NoSolutionError"),
    "Extending colhyd": [
        *_in("colhyd.methods", "method Method Condition"),
        *_in("colhyd.internals", "register_internal Internal BaseTray"),
        "colhyd.trays.tray.CrossflowTray",
        *_in("colhyd.internals", "Hydraulics BaseTrayHydraulics"),
        *_in("colhyd_adapters.simulators", "register_reader Reader Source"),
    ],
}

# These classes exist only where BioSTEAM is installed, so their docstrings are read from the file.
BIOSTEAM_UNITS = _in("colhyd_adapters.hosts.biosteam", "ColhydDistillation ColhydAbsorber")
_BIOSTEAM_UNITS_FILE = ROOT / "adapters/colhyd_adapters/hosts/biosteam_unit.py"

_OPENING = """\
# Python API

This page lists colhyd's public names by subject. Quantities are in SI, ratios are fractions, and
costs are in US dollars. `colhyd` is the model. `colhyd_adapters` adds files, thermodynamics,
reports and plots.

Each name links to its full description. In Python, `help(colhyd.size)` prints the same text.
`python -m tools.build_docs` writes this page from the code.
"""


@dataclass(frozen=True)
class Entry:
    """A public name, with its docstring and the file that defines it."""

    name: str
    kind: Literal["module", "class", "exception", "function"]
    docstring: str
    source: Path

    @property
    def summary(self) -> str:
        """The first sentence of the docstring, in Markdown."""
        paragraph = " ".join(self.docstring.partition("\n\n")[0].split())
        sentence = re.split(r"(?<=\.) (?=[A-Z`:])", paragraph)[0]
        sentence = re.sub(r":\w+:`(?:~[\w.]*\.)?", "`", sentence)
        return sentence.replace("``", "`").replace("|", r"\|")


def find(name: str) -> Any:
    """Return the object that has a dotted name, or raise ImportError if there is none."""
    parent, _, last = name.rpartition(".")
    if parent and hasattr(owner := find(parent), last):
        return getattr(owner, last)
    return importlib.import_module(name)


def source_file(thing: Any) -> Path:
    """Return the file of this repository that defines a module, a class or a function."""
    module = thing if inspect.ismodule(thing) else importlib.import_module(thing.__module__)
    parts = module.__name__.split(".")
    path = ROOT.joinpath("plugin" if parts[0] == "colhyd" else "adapters", *parts)
    return path / "__init__.py" if hasattr(module, "__path__") else path.with_suffix(".py")


def _biosteam_unit(name: str) -> Entry:
    """Return the entry of a BioSTEAM unit, whose docstring ends with that of the units' base."""
    tree = ast.parse(_BIOSTEAM_UNITS_FILE.read_text("utf-8"))
    docstrings = {
        node.name: ast.get_docstring(node) or ""
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef)
    }
    shared = docstrings["_DesignedByColhyd"].partition("\n")[2]
    own = docstrings[name.rpartition(".")[2]]
    return Entry(name, "class", f"{own}\n{shared}", _BIOSTEAM_UNITS_FILE)


def _entry(name: str) -> Entry:
    """Return the entry of a public name."""
    if name in BIOSTEAM_UNITS:
        return _biosteam_unit(name)
    thing = find(name)
    docstring, source = inspect.cleandoc(thing.__doc__ or ""), source_file(thing)
    if inspect.ismodule(thing):
        return Entry(name, "module", docstring, source)
    if not inspect.isclass(thing):
        return Entry(name, "function", docstring, source)
    if issubclass(thing, BaseException):
        return Entry(name, "exception", docstring, source)
    return Entry(name, "class", docstring, source)


@cache
def entries() -> dict[str, Entry]:
    """Return the entry of every name in ``SUBJECTS``."""
    return {name: _entry(name) for names in SUBJECTS.values() for name in names}


def api_page() -> str:
    """Return the text of docs/reference/python-api.md."""
    lines = [_OPENING]
    for subject, names in SUBJECTS.items():
        lines += [f"## {subject}\n", "| Name | Summary |", "| --- | --- |"]
        for name in names:
            entry = entries()[name]
            path = entry.source.relative_to(ROOT).as_posix()
            lines.append(f"| [`{name}`](../../{path}) | {entry.summary} |")
        lines.append("")
    return "\n".join(lines)
