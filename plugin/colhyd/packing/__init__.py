"""Random and structured beds. Importing the correlation modules registers their methods."""

from colhyd.packing import (
    billet_schultes,
    blend,
    classic_flooding,
    flooding,
    holdup,
    mass_transfer,
    pressure_drop,
    stichlmair,
    wetting,
)

__all__ = [
    "billet_schultes",
    "blend",
    "classic_flooding",
    "flooding",
    "holdup",
    "mass_transfer",
    "pressure_drop",
    "stichlmair",
    "wetting",
]
