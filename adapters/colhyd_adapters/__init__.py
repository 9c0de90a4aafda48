"""All of colhyd that touches the outside: thermo, units, files, reports and the command.

Heavy libraries are imported only by the call that needs them.
"""

from colhyd_adapters.case.case import Case
from colhyd_adapters.case.load import load_case
from colhyd_adapters.case.packings import load_packings, save_packings
from colhyd_adapters.readers import read_profile, write_profile
from colhyd_adapters.tables.export import to_dataframe
from colhyd_adapters.tables.table import TableOptions
from colhyd_adapters.thermo.flashers import make_flasher
from colhyd_adapters.thermo.profiles import profile_from_flashes, profile_from_stages

__all__ = [
    "Case",
    "TableOptions",
    "load_case",
    "load_packings",
    "make_flasher",
    "profile_from_flashes",
    "profile_from_stages",
    "read_profile",
    "save_packings",
    "to_dataframe",
    "write_profile",
]
