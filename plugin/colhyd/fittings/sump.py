"""The sump: the liquid at the bottom of the tower.

It holds the bottom product between a low and a high level, for long enough to control the level.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.fields import number
from colhyd.core.findings import Check, Finding, at_least
from colhyd.core.numerics import Real, round_up
from colhyd.core.profile import Profile
from colhyd.fittings.fitting import Fitting, FittingRating, Place, liquid_volume_flow, require

# The height from the low to the high level, m, where no sump is described.
DEFAULT_SUMP_DEPTH = 1.0
_MAX_DEPTH = 100  # m
# At total reflux the last stage's vapor equals its liquid, to within this ratio in a rounded table.
_TOTAL_REFLUX_TOLERANCE = 1.001


@documented
@dataclass(frozen=True, kw_only=True)
class Sump(Fitting):
    """The space at the bottom of the tower that holds the bottom product. It takes SI units.

    Notes
    -----
    At total reflux there is no bottom product, so the sump takes ``min_depth``. If no sump is
    described, the tower's height allows for one that is 1 m deep.
    """

    depth: float | None = number(
        "length", "Height from the low level to the high level. Default: sized.", 0.01, _MAX_DEPTH
    )
    residence_time: float = number(
        "time",
        "Residence time of the product between the low and the high level. Use 600 s if it feeds a "
        "furnace or another column.",
        1,
        1e5,
        300.0,
    )
    min_depth: float = number(
        "length", "Minimum depth that sizing chooses, to suit a level gauge.", 0.01, 20, 0.35
    )
    low_level: float = number(
        "length", "Height of the low level above the tangent line.", 0, 20, 0.3
    )
    liquid_flow: float | None = number(
        "mass_flow",
        "Flow of the bottom product, in the load case with the highest flow. Default: found from "
        "the last stage; see is_reboiled.",
        1e-6,
        1e6,
    )
    is_reboiled: bool | None = parameter(
        "If true, the product is the last stage's liquid less its vapor. If false, it is all of "
        "that liquid. Default: true if there is a reboiler_return nozzle, or a solved column has "
        "a reboiler.",
        None,
    )

    def product(self, last: Place) -> Place:
        """Return the place at the bottom of the tower, carrying only the bottom product.

        Parameters
        ----------
        last : Place
            The place of the last stage, with that stage's loads.

        Returns
        -------
        Place
            The same place, with the product as its liquid and no vapor.
        """
        if self.liquid_flow is not None or not self.is_reboiled:
            return last.carrying(liquid_flow=self.liquid_flow, vapor_flow=0.0)
        if (last.design.vapor_flow > _TOTAL_REFLUX_TOLERANCE * last.design.liquid_flow).all():
            raise InputError(
                f"Stage {last.stage} has more vapor than liquid, so a reboiler leaves no bottom "
                "product. Give the sump's liquid_flow."
            )

        def less_boilup(rows: Profile) -> Profile:
            product = np.maximum(rows.liquid_flow - rows.vapor_flow, 0)
            return rows.with_flows_unchecked(product, np.zeros_like(product))

        return replace(last, loads=less_boilup(last.loads), design=less_boilup(last.design))


def sized_sump(given: Sump, place: Place) -> Sump:
    """Return a sump that is deep enough for its residence time at the greatest flow."""
    volume = float(liquid_volume_flow(place.greatest_loads).max()) * given.residence_time
    depth = round_up(volume / place.area, 0.005)
    return given.filled(depth=min(max(depth, given.min_depth), _MAX_DEPTH))


@dataclass(frozen=True, eq=False, repr=False)
class SumpRating(FittingRating[Sump]):
    """The rating of a sump: its volume, and the time for which it holds the product."""

    kind: ClassVar[str] = "sump"
    sizes: ClassVar[tuple[str, ...]] = ("depth",)

    def _unused(self) -> tuple[str, ...]:
        """Return ``is_reboiled``, which has its own finding, and what only sizing uses."""
        return ("is_reboiled",) if self.given.depth is None else ("is_reboiled", "min_depth")

    def _values(self) -> dict[str, Real]:
        """Return the product's flow, the volume between the levels, and the holding time."""
        volume = require(self.used.depth) * self.place.area
        return {
            "liquid_flow": self.loads.liquid_flow,
            "volume": volume,
            "holding_time": volume / liquid_volume_flow(self.loads),
        }

    def _checks(self) -> Iterator[Check]:
        """Yield the check of the holding time."""
        time, min_time = self.values["holding_time"], self.used.residence_time
        remedy = "The level is hard to control. Deepen it."
        yield at_least("sump_time", "holding_time", time, min_time, remedy)

    def _advice(self) -> Iterator[Finding]:
        """Yield a note on how the product's flow was found, if the user did not say."""
        if self.given.liquid_flow is not None or self.given.is_reboiled is not None:
            return
        if self.used.is_reboiled:
            text = "Its product is the last stage's liquid, less the vapor that is reboiled."
            yield Finding("assumed", "info", text)
        else:
            text = "It holds all of the last stage's liquid, as if there were no reboiler."
            yield Finding("assumed", "info", text, "If there is, say is_reboiled = true.")
