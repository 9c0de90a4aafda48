"""The support plate or grid under a packed bed, and the limiter that holds the bed down.

The support must bear the bed even when it is flooded, and be as open as the bed so that it does
not flood first.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from colhyd.core.constants import G
from colhyd.core.docstrings import documented, parameter
from colhyd.core.fields import number
from colhyd.core.findings import Check, Finding, at_least, at_most
from colhyd.core.numerics import Real
from colhyd.core.wording import listed
from colhyd.fittings.fitting import Fitting, FittingRating, f_factor
from colhyd.fittings.flow_equations import riser_drop
from colhyd.methods import kernel


@kernel
def bed_load(height: Real, bulk_density: Real, holdup: Real, liquid_density: Real) -> Real:
    """Return the weight of a bed and its liquid per area of the support, Pa.

    The arguments are in SI units, and ``holdup`` is the liquid's share of the bed's volume. No
    credit is taken for friction on the wall.

    >>> round(bed_load(6, 200, 0.05, 800))
    14122
    """
    return G * height * (bulk_density + holdup * liquid_density)


@documented
@dataclass(frozen=True, kw_only=True)
class Support(Fitting):
    """The support under each packed bed of a section, in SI units.

    Notes
    -----
    colhyd warns if the support is less open than the bed, since it would then flood first. The load
    on it is found both in operation and with the bed flooded, and needs the packing's
    ``bulk_density``. :class:`Fittings` says how far to trust these limits.
    """

    open_fraction: float = number(
        "fraction",
        "Open area of the support, as a fraction of the tower's area. A gas-injection plate has "
        "about 1.",
        0.05,
        1.5,
        1.0,
    )
    loss_coefficient: float = number(
        "ratio", "Pressure drop of the vapor, in velocity heads.", 0, 20, 1.5
    )
    max_load: float | None = number(
        "area_load", "Weight per unit area that the support is designed for.", 100, 1e7
    )
    has_limiter: bool = parameter("True if a bed limiter holds the packing down.", False)


class SupportedBed(NamedTuple):
    """The bed that rests on a support. A value that is not known is NaN."""

    height: float  # m
    bulk_density: float  # of the dry packing, kg/m3
    void_fraction: float
    holdup: float  # the liquid's share of the bed's volume in operation
    flood_gradient: float  # the pressure gradient at flood, Pa/m


@dataclass(frozen=True, eq=False, repr=False)
class SupportRating(FittingRating[Support]):
    """The rating of a support: the load on it, and the vapor's pressure drop through it."""

    kind: ClassVar[str] = "support"

    bed: SupportedBed

    def _values(self) -> dict[str, Real]:
        """Return the load in operation, the load with every void full, and the pressure drop."""
        support, bed, density = self.used, self.bed, self.loads.liquid_density
        pressure_drop = riser_drop(
            f_factor(self.loads, self.place.area), support.open_fraction, support.loss_coefficient
        )
        return {
            "support_load": bed_load(bed.height, bed.bulk_density, bed.holdup, density),
            "flooded_load": bed_load(bed.height, bed.bulk_density, bed.void_fraction, density),
            "pressure_drop": pressure_drop,
        }

    def _checks(self) -> Iterator[Check]:
        """Yield the checks of its open area and, if its strength is given, of both loads."""
        support, void_fraction = self.used, self.bed.void_fraction
        if not math.isnan(void_fraction):
            open_fraction = support.open_fraction
            remedy = "It is less open than the bed, and floods first. Use a gas-injection plate."
            yield at_least("support_open", "open_fraction", open_fraction, void_fraction, remedy)
        if support.max_load:
            remedy = "Strengthen it, or shorten the bed."
            for load in ("support_load", "flooded_load"):
                yield at_most("support_load", load, self.values[load], support.max_load, remedy)

    def _advice(self) -> Iterator[Finding]:
        """Yield findings if the load is unknown, or if the vapor could lift the bed."""
        bed = self.bed
        needed = {"bulk_density": bed.bulk_density, "void_fraction": bed.void_fraction}
        if missing := [key for key, value in needed.items() if math.isnan(value)]:
            keys = listed(missing)
            text = f"Its load cannot be found without the packing's {keys.replace('_', ' ')}."
            remedy = f"Give the packing's {keys}."
            yield Finding("no_value", "warning" if self.used.max_load else "info", text, remedy)
        lifting_gradient = G * bed.bulk_density
        if bed.flood_gradient > lifting_gradient and not self.used.has_limiter:
            yield Finding(
                "bed_lifts",
                "info",
                "At flood the pressure gradient is {value}, and the dry bed lifts at {limit}.",
                "Hold it down with a fixed limiter.",
                quantity="flood_gradient",
                value=bed.flood_gradient,
                limit=lifting_gradient,
            )
