"""Cross-flow trays. Importing the correlation modules registers their methods."""

from colhyd.trays import (
    downcomer,
    efficiency,
    entrainment,
    flooding,
    pressure_drop,
    weeping,
    weir,
)

__all__ = ["downcomer", "efficiency", "entrainment", "flooding", "pressure_drop", "weeping", "weir"]
