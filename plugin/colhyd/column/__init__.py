"""Shortcut methods for distillation and absorption.

The rigorous column is :class:`colhyd_adapters.Column`, which gives the solver here its properties.
"""

from colhyd.column.absorber import (
    edmister_recovery,
    kremser_recovery,
    kremser_stages,
    minimum_solvent,
    packed_height,
    transfer_units,
)
from colhyd.column.shortcut import Shortcut, fenske_underwood_gilliland

__all__ = [
    "Shortcut",
    "edmister_recovery",
    "fenske_underwood_gilliland",
    "kremser_recovery",
    "kremser_stages",
    "minimum_solvent",
    "packed_height",
    "transfer_units",
]
