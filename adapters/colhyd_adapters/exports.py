"""The names that ``colhyd_adapters`` exports. The package loads them when one is first used."""

from colhyd_adapters.case.enquiry import EnquiryBasis
from colhyd_adapters.case.monitor import Meter, MonitorSetup, PressureDropMeter
from colhyd_adapters.case.packings import load_packings, save_packings
from colhyd_adapters.case.readers import read_profile, write_profile
from colhyd_adapters.case.title_block import TitleBlock
from colhyd_adapters.examples import write_example
from colhyd_adapters.flowsheet.capacity import FlowsheetCapacity, capacity
from colhyd_adapters.flowsheet.column import Column
from colhyd_adapters.flowsheet.shortcut_column import ShortcutColumn, ShortcutDesign, shortcut
from colhyd_adapters.flowsheet.side_draws import Pumparound, SideDraw
from colhyd_adapters.flowsheet.side_strippers import SideStripper
from colhyd_adapters.flowsheet.solution import ColumnResult
from colhyd_adapters.flowsheet.streams import Feed, mix, split
from colhyd_adapters.flowsheet.sweeps import SweepInterrupted, SweepPoint, SweepResult, sweep
from colhyd_adapters.hosts.biosteam import profile_from_biosteam
from colhyd_adapters.hosts.exchange import profile_from_leaving_flows, stage_pressures
from colhyd_adapters.hosts.in_memory import (
    profile_from_dataframe,
    profile_from_stages_thermo,
)
from colhyd_adapters.output.report import (
    write_datasheet,
    write_enquiry,
    write_monitoring_report,
    write_process_summary,
    write_report,
)
from colhyd_adapters.tables.export import to_dataframe
from colhyd_adapters.tables.table import TableOptions
from colhyd_adapters.thermo.cuts import Cut
from colhyd_adapters.thermo.flashers import make_flasher
from colhyd_adapters.thermo.henry import HenryConstant
from colhyd_adapters.thermo.own_component import Component
from colhyd_adapters.thermo.pairs import NrtlPair
from colhyd_adapters.thermo.profiles import VaporFeed, profile_from_flashes, profile_from_stages
from colhyd_adapters.workflows.absorber_case import load_absorber
from colhyd_adapters.workflows.case import Case
from colhyd_adapters.workflows.load import load_case, operating_cases
from colhyd_adapters.workflows.shortcut_case import load_shortcut
from colhyd_adapters.workflows.sweep import sweep_case
from colhyd_adapters.workflows.sweep_result import CaseSweep

__all__ = [
    "Case",
    "CaseSweep",
    "Column",
    "ColumnResult",
    "Component",
    "Cut",
    "EnquiryBasis",
    "Feed",
    "FlowsheetCapacity",
    "HenryConstant",
    "Meter",
    "MonitorSetup",
    "NrtlPair",
    "PressureDropMeter",
    "Pumparound",
    "ShortcutColumn",
    "ShortcutDesign",
    "SideDraw",
    "SideStripper",
    "SweepInterrupted",
    "SweepPoint",
    "SweepResult",
    "TableOptions",
    "TitleBlock",
    "VaporFeed",
    "capacity",
    "load_absorber",
    "load_case",
    "load_packings",
    "load_shortcut",
    "make_flasher",
    "mix",
    "operating_cases",
    "profile_from_biosteam",
    "profile_from_dataframe",
    "profile_from_flashes",
    "profile_from_leaving_flows",
    "profile_from_stages",
    "profile_from_stages_thermo",
    "read_profile",
    "save_packings",
    "shortcut",
    "split",
    "stage_pressures",
    "sweep",
    "sweep_case",
    "to_dataframe",
    "write_datasheet",
    "write_enquiry",
    "write_example",
    "write_monitoring_report",
    "write_process_summary",
    "write_profile",
    "write_report",
]
