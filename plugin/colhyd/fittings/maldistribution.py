"""How tall a bed may be under one distributor, and how much maldistribution it tolerates.

Liquid that falls unevenly gives one side of a bed too little reflux. The more stages the bed has,
the less of that it tolerates, so a tall bed is split with redistributors.
"""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import MISSING, dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError
from colhyd.core.fields import number
from colhyd.core.findings import Check, Finding, at_least, at_most
from colhyd.core.numerics import Array, Real
from colhyd.fittings.distributor import BED_LIMIT_FIELDS, Distributor
from colhyd.fittings.fitting import Fitting, FittingRating, require
from colhyd.methods import kernel

# A bed that tolerates less maldistribution than this needs a distributor that was tested.
_SENSITIVE_BELOW = 0.10


def beds_needed(height: float, stages: int, max_height: float, max_stages: int) -> int:
    """Return the fewest equal beds that keep each within a height, in m, and a number of stages.

    >>> beds_needed(14, 32, 6, 10)
    4
    """
    return math.ceil(max(height / max_height, stages / max_stages) - 1e-9)


@kernel
def billingham_lockett(
    x_top: Real, y_top: Real, x_bottom: Real, y_bottom: Real, y_star: Real, x_star: Real
) -> Real:
    """Return the greatest maldistribution that a bed tolerates: Billingham and Lockett (2002).

        f_max = X + Y - X Y
        Y = (y* - y_top) / (y_top - y_bottom),   X = (x_bottom - x*) / (x_top - x*)

    Suppose that the two halves of a bed get 1 + f and 1 - f times the mean liquid. Beyond f_max, no
    height of packing reaches the separation. x and y are the mole fractions in the liquid and the
    vapor at the bed's ends. y* is in equilibrium with x_top, and x* with y_bottom. It holds for
    constant molar flows with no feed in the bed. It is NaN for compositions past equilibrium.

    >>> round(billingham_lockett(0.883636, 0.883636, 0.116364, 0.116364, 0.919293, 0.080707), 4)
    0.0888
    """
    top = (y_star - y_top) / (y_top - y_bottom)
    bottom = (x_bottom - x_star) / (x_top - x_star)
    is_possible = (top >= 0) & (bottom >= 0) & (bottom <= 1) & np.isfinite(top)
    return np.where(is_possible, np.minimum(bottom + top - bottom * top, 1), np.nan)


def _mole_fraction(stream: str) -> Any:
    """Return the required field for the mole fraction in one stream."""
    return number("fraction", f"Mole fraction in the {stream}.", 0, 1, MISSING)


@documented
@dataclass(frozen=True, kw_only=True)
class Separation(Fitting):
    """The compositions at the ends of a packed bed, which give its sensitivity to maldistribution.

    In distillation, give the light key's share of the two keys, and their relative volatility. In
    absorption or stripping, give the solute's mole fractions, and the equilibrium slope.

    Notes
    -----
    The largest tolerable maldistribution is that of Billingham and Lockett (2002). If one half of
    the bed gets that much more liquid than the mean, and the other half that much less, no height
    of packing reaches the separation. colhyd warns if it is below the distributor's
    ``min_maldistribution``, or below the spread of the distributor's own flow.

    A column that colhyd solves supplies the compositions of its keys. Give this only for a table of
    loads, and only in a section of one bed. A bed with a feed or a draw inside it gets a warning,
    and has no such figure.
    """

    top_liquid: float = _mole_fraction("liquid onto the top of the bed")
    top_vapor: float = _mole_fraction("vapor from the top of the bed")
    bottom_liquid: float = _mole_fraction("liquid from the bottom of the bed")
    bottom_vapor: float = _mole_fraction("vapor to the bottom of the bed")
    relative_volatility: float | tuple[float, float] | None = number(
        "ratio",
        "Relative volatility of the keys: one value, or one for the top and one for the bottom.",
        1e-6,
        1e9,
        length=2,
    )
    equilibrium_slope: float | tuple[float, float] | None = number(
        "ratio",
        "A solute's y / x at equilibrium, in place of relative_volatility. Give one value, or one "
        "for the top and one for the bottom.",
        1e-12,
        1e12,
        length=2,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.relative_volatility is None) == (self.equilibrium_slope is None):
            raise InputError("Give relative_volatility for two keys, or equilibrium_slope.")

    @property
    def tolerance(self) -> float:
        """The greatest maldistribution that the bed tolerates, by Billingham and Lockett."""
        x_top, y_bottom = self.top_liquid, self.bottom_vapor
        equilibrium = require(self.relative_volatility or self.equilibrium_slope)
        at_top, at_bottom = np.broadcast_to(equilibrium, 2)
        if self.relative_volatility:
            y_star = at_top * x_top / (1 + (at_top - 1) * x_top)
            x_star = y_bottom / (at_bottom - (at_bottom - 1) * y_bottom)
        else:
            y_star, x_star = at_top * x_top, y_bottom / at_bottom
        f_max = billingham_lockett(
            x_top=x_top,
            y_top=self.top_vapor,
            x_bottom=self.bottom_liquid,
            y_bottom=y_bottom,
            y_star=y_star,
            x_star=x_star,
        )
        return float(f_max)


class KeyFractions(NamedTuple):
    """A solved column's mole fractions as :class:`Separation` takes them, from stage 1 down.

    The first four are those of the streams into and out of each stage. ``equilibrium`` is the keys'
    relative volatility or, if ``is_solute``, the solute's y / x.
    """

    liquid_in: Array
    vapor_out: Array
    liquid_out: Array
    vapor_in: Array
    equilibrium: Array
    is_solute: bool

    def across(self, first: int, last: int) -> Separation | None:
        """Return the separation from stage ``first`` to ``last``, or None if it has no keys."""
        top, bottom = first - 1, last - 1
        equilibrium = self.equilibrium[top], self.equilibrium[bottom]
        try:
            return Separation(
                top_liquid=self.liquid_in[top],
                top_vapor=self.vapor_out[top],
                bottom_liquid=self.liquid_out[bottom],
                bottom_vapor=self.vapor_in[bottom],
                relative_volatility=None if self.is_solute else equilibrium,
                equilibrium_slope=equilibrium if self.is_solute else None,
            )
        except InputError:
            return None


@dataclass(frozen=True, eq=False, repr=False)
class BedRating(FittingRating[Distributor]):
    """The rating of one bed against the limits that its distributor sets."""

    kind: ClassVar[str] = "bed"

    height: float  # of this bed, m
    stages: float  # the theoretical stages in this bed
    beds: int  # the number of such beds in its section
    spread: float  # the spread of flow from the distributor over it, as a fraction
    separation: Separation | None
    has_stream_inside: bool = False  # True if a feed or a draw lies between its ends

    def _unused(self) -> tuple[str, ...]:
        """Return every field of the distributor but those that limit this bed."""
        limits = set(BED_LIMIT_FIELDS)
        if not self.separation:
            limits.remove("min_maldistribution")
        names = (field.name for field in dataclasses.fields(self.used))
        return tuple(name for name in names if name not in limits)

    def _values(self) -> dict[str, Real]:
        """Return its height, its stages and, if known, the maldistribution that it tolerates."""
        values: dict[str, Real] = {"bed_height": self.height, "bed_stages": self.stages}
        if self.separation:
            values["maldistribution"] = np.full(len(self.loads), self.separation.tolerance)
        return values

    def _checks(self) -> Iterator[Check]:
        """Yield the checks that the bed is neither too tall nor too sensitive."""
        max_height, max_stages = require(self.used.max_bed_height), self.used.max_bed_stages
        total_height, total_stages = self.height * self.beds, round(self.stages * self.beds)
        count = beds_needed(total_height, total_stages, max_height, max_stages)
        remedy = f"Split the section with redistributors: beds = {count}."
        yield at_most("bed_split", "bed_height", self.height, max_height, remedy)
        yield at_most("bed_split", "bed_stages", self.stages, max_stages, remedy)
        if self.separation:
            minimum, remedy = self.used.min_maldistribution, "It is extremely sensitive. Split it."
            if self.spread > minimum:
                minimum = self.spread
                remedy = "That is its distributor's spread. Raise the head, or split the bed."
            tolerance = self.values["maldistribution"]
            yield at_least("maldistribution", "maldistribution", tolerance, minimum, remedy)

    def _advice(self) -> Iterator[Finding]:
        """Yield a note if the bed is sensitive to maldistribution, or if that is not known."""
        tolerance = self.value("maldistribution")
        if self.has_stream_inside:
            text = "With a feed or a draw inside, its sensitivity to maldistribution is not known."
            yield Finding("no_value", "info", text)
        elif self.separation is None:
            text = "Its sensitivity to maldistribution needs the compositions at its ends."
            remedy = "Give them in [section.separation], for a section of one bed."
            yield Finding("no_compositions", "info", text, remedy)
        elif math.isnan(tolerance):
            text = (
                "Its compositions are past equilibrium, or do not change, so its sensitivity to "
                "maldistribution is not known."
            )
            yield Finding("no_value", "info", text, "Check them, and the choice of keys.")
        elif self.used.min_maldistribution <= tolerance < _SENSITIVE_BELOW:
            yield Finding(
                "maldistribution",
                "info",
                "It is sensitive: it tolerates {value} of maldistribution, which is under {limit}.",
                "Ask for a distributor that was tested.",
                stage=self.place.stage,
                quantity="maldistribution",
                value=tolerance,
                limit=_SENSITIVE_BELOW,
            )
