"""Units as engineers and simulators spell them, converted to SI.

Notes
-----
- A prefix keeps its case, so mW is not MW.
- A gauge pressure is taken over 1 atm, whatever the site's altitude.
- A standard volume of gas is at 1 atm. It is at 60 F for scf, 15 C for Sm3 and 0 C for Nm3.
- A sheet's gauge, such as "14 ga", is by the Manufacturers' Standard Gauge for steel.
"""

from colhyd_adapters.units.scales import (
    AIR_MOLAR_MASS,
    Conversion,
    conversion,
    convert,
    dimension_of,
    is_api,
    is_gauge,
    is_gravity,
    is_unit,
    tidy,
    unit_notes,
)
from colhyd_adapters.units.typed import split_quantity, to_si, typed_notes

__all__ = [
    "AIR_MOLAR_MASS",
    "Conversion",
    "conversion",
    "convert",
    "dimension_of",
    "is_api",
    "is_gauge",
    "is_gravity",
    "is_unit",
    "split_quantity",
    "tidy",
    "to_si",
    "typed_notes",
    "unit_notes",
]
