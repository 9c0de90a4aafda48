"""How many real trays, or how much bed, stand for each stage of a section."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from colhyd.findings import Finding
from colhyd.internals import Hydraulics, Section
from colhyd.numerics import Array


class Extent(NamedTuple):
    height: float
    trays: int | None
    values: dict[str, Array]
    notes: tuple[Finding, ...]


def extent(section: Section, state: Hydraulics, values: Mapping[str, Array]) -> Extent:
    """The section's height and trays, and the pressure drop of each stage."""
    trays = section.last - section.first + 1
    added = {"pressure_drop": values["tray_pressure_drop"], "real_trays": np.ones(len(state.loads))}
    return Extent(trays * state.spacing, trays, added, ())
