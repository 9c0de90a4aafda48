"""Liquid distributors as the user describes them: with holes, V-notches or spray nozzles.

A distributor spreads the liquid over the top of a packed bed. It must do so evenly from its lowest
flow to its highest. :mod:`colhyd.fittings.distributor_rating` sizes and rates it.

The design flow is the liquid flow in the heaviest load case. Angles are in radians.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from colhyd.core.constants import HOUR, WATER_DENSITY
from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError
from colhyd.core.fields import choice, number
from colhyd.fittings.fitting import Fitting, Place, liquid_volume_flow

# The fields of a distributor that limit the bed under it.
BED_LIMIT_FIELDS = ("max_bed_height", "max_bed_stages", "min_maldistribution")
# The smallest hole for a fouling liquid, m. The figure is recalled, and not verified.
_MIN_FOULING_HOLE = 0.012
_LITER_PER_HOUR = 1e-3 / HOUR


@dataclass(frozen=True, kw_only=True)
class Distributor(Fitting):
    """The fields of every distributor. The redistributors of its section have the same design."""

    # The word by which a case file names this type.
    type: ClassVar[str]

    liquid_flow: float | None = number(
        "mass_flow",
        "Design flow of liquid onto the bed. Default: the liquid from the bed's top stage.",
        1e-6,
        1e6,
    )
    turndown: float = number(
        "fraction",
        "Lowest flow that the distributor is sized for, as a fraction of the design flow.",
        0.02,
        1,
        0.5,
    )
    overload: float = number(
        "fraction",
        "Highest flow that the distributor is sized for, as a multiple of the design flow.",
        1,
        3,
        1.2,
    )
    max_bed_height: float | None = number(
        "length",
        "Tallest bed under one distributor. Default 6 m, or 4.5 m for plastic packing. The default "
        "is also at most 3 tower diameters for solid-wall rings, and 10 diameters for other random "
        "packing.",
        0.05,
        30,
    )
    max_bed_stages: int = number(
        "count",
        "Maximum number of theoretical stages in one bed. A very good distributor allows 20.",
        1,
        100,
        10,
    )
    min_maldistribution: float = number(
        "fraction",
        "Minimum maldistribution that a bed must tolerate. At 5 %, one half of the bed gets 5 % "
        "more liquid than the mean, and the other half 5 % less.",
        0,
        1,
        0.05,
    )

    def flow_range(self, places: Sequence[Place]) -> tuple[float, float]:
        """Return the range of flows to size it for, before any overload.

        The range covers every place in every load case, and goes down at least to ``turndown``.

        Parameters
        ----------
        places : sequence of Place
            The loads at the top of each bed that has this distributor. A place also gives the
            lowest and the highest multiple of its loads at which the column is to run.

        Returns
        -------
        tuple of float
            The lowest and the highest volume flow of liquid, m3/s.
        """
        flows = np.concatenate([liquid_volume_flow(place.design) for place in places])
        if not flows.any():
            raise InputError(
                "The distributor gets no liquid, so it cannot be sized. Give its liquid_flow.",
                field="liquid_flow",
            )
        lowest, highest = places[0].lowest, places[0].highest
        min_flow = min(lowest * flows[flows > 0].min(), self.turndown * highest * flows.max())
        return float(min_flow), float(highest * flows.max())


@dataclass(frozen=True, kw_only=True)
class GravityDistributor(Distributor):
    """The fields of a pan or of troughs, from which the liquid runs under its own head."""

    points: int | None = number(
        "count", "Total number of holes or notches. Default: sized.", 1, 1e6
    )
    drip_density: float | None = number(
        "per_area", "Holes or notches per area of the tower, in place of points.", 1, 1e5
    )
    wall_height: float | None = number(
        "small_length",
        "Height of the wall above the drip points, over which the liquid would overflow. "
        "Default: sized.",
        0.005,
        5,
    )
    open_fraction: float | None = number(
        "fraction",
        "Fraction of the tower's area that is open to the vapor. Default 25 % (a pan) in a shell "
        "under 1.2 m, and otherwise 50 % (troughs).",
        0.02,
        1,
    )
    loss_coefficient: float = number(
        "ratio",
        "Pressure drop of the vapor, in velocity heads. Use 2.5 if the risers have hats.",
        0,
        20,
        1.5,
    )
    level_tolerance: float = number(
        "small_length", "Height of the highest drip point above the lowest.", 0, 0.05, 0.003
    )
    min_freeboard: float = number(
        "small_length", "Minimum height of the wall above the liquid.", 0, 0.5, 0.025
    )
    max_wall_height: float = number(
        "small_length", "Highest wall that sizing should choose.", 0.05, 5, 0.6
    )
    min_drip_density: float = number(
        "per_area",
        "Minimum number of drip points per area of the tower (Arellano and Arredondo, 1974).",
        0,
        1e5,
        54.0,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.points is not None and self.drip_density is not None:
            raise InputError("Give points or drip_density, not both.")

    def for_fouling_service(self) -> Self:
        """Return the distributor with the limits that a fouling liquid calls for."""
        return self


# Holes and notches have these five fields in common, with different defaults.


def _min_head(default: float) -> Any:
    doc = "Minimum head of liquid at which the drip points flow evenly."
    return number("small_length", doc, 1e-3, 0.5, default)


def _design_head(default: float) -> Any:
    doc = "Head of liquid that sizing aims for at the lowest flow."
    return number("small_length", doc, 1e-3, 1, default)


def _max_spread(default: float) -> Any:
    doc = (
        "Largest allowed difference in flow between the lowest and the highest drip point, as a "
        "fraction."
    )
    return number("fraction", doc, 1e-3, 5, default)


def _min_liquid_load(default: float) -> Any:
    return number("liquid_load", "Lowest flow of liquid per area of the tower.", 0, 0.1, default)


def _min_point_flow(default: float) -> Any:
    return number("small_flow", "Lowest flow through one drip point.", 0, 1e-3, default)


@documented
@dataclass(frozen=True, kw_only=True)
class OrificeDistributor(GravityDistributor):
    """A liquid distributor with holes at one level, in a pan or in troughs. It takes SI units.

    Notes
    -----
    The head over the holes is h = (q / (Cd a))^2 / (2 g), for a flow q through a hole of area a.
    The liquid level is that head plus the vapor's pressure drop. The turndown ends at ``min_head``,
    ``min_liquid_load`` or ``min_point_flow``, whichever comes first. The least head is raised where
    ``level_tolerance`` would spread the flow by more than ``max_spread``.

    The distributor carries the liquid from the top stage of its bed. Give ``liquid_flow`` if much
    condenses or boils on that stage, as in a pumparound or a wash bed.

    Sizing covers the flows from ``turndown`` to ``overload``, or more if the load cases or the
    column's turndown need it. It aims at 100 drip points per m2, or 60 on coarse packing, or 175 on
    gauze and on packing of 500 m2/m3 or more. To keep the holes at ``min_hole_diameter``, it gives
    up head first, and then up to 40 % of the points. If that is not enough, it gives the warning
    ``small_holes``.

    :class:`Fittings` says how far to trust these limits.
    """

    type: ClassVar[str] = "orifice"

    hole_diameter: float | None = number(
        "small_length", "Diameter of a hole. Default: sized.", 1e-4, 0.2
    )
    discharge_coefficient: float = number(
        "ratio", "Discharge coefficient of a hole, typically 0.6 to 0.8.", 0.3, 1, 0.707
    )
    min_hole_diameter: float = number(
        "small_length",
        "Smallest hole that will not plug: 3 mm for a clean liquid, and 12 mm for a fouling one. "
        "In a section with fouling, the default is raised to 12 mm.",
        1e-4,
        0.1,
        0.006,
    )
    min_head: float = _min_head(0.025)
    design_head: float = _design_head(0.05)
    max_spread: float = _max_spread(0.10)
    min_liquid_load: float = _min_liquid_load(1 / HOUR)
    min_point_flow: float = _min_point_flow(10 * _LITER_PER_HOUR)

    def for_fouling_service(self) -> Self:
        """Return the distributor with a larger ``min_hole_diameter``, unless that was given."""
        if self.min_hole_diameter != OrificeDistributor.min_hole_diameter:
            return self
        return replace(self, min_hole_diameter=_MIN_FOULING_HOLE)


@documented
@dataclass(frozen=True, kw_only=True)
class NotchDistributor(GravityDistributor):
    """A liquid distributor with V-notches in troughs. It takes SI units.

    Notches resist fouling, but are five times as sensitive to level as holes.

    Notes
    -----
    The flow through one notch is q = (8/15) Cd tan(angle / 2) (2 g)^0.5 h^2.5, under a head h. The
    design flow, the turndown and the sizing are as for :class:`OrificeDistributor`, with the
    defaults above.
    """

    type: ClassVar[str] = "notch"

    notch_angle: float | None = number(
        "angle", "Angle of the V of a notch. Default: sized, from 10 deg.", 0.02, 2.7
    )
    discharge_coefficient: float = number(
        "ratio", "Discharge coefficient of a notch in a thin plate.", 0.3, 1, 0.58
    )
    min_head: float = _min_head(0.015)
    design_head: float = _design_head(0.03)
    max_spread: float = _max_spread(0.50)
    min_liquid_load: float = _min_liquid_load(0.5 / HOUR)
    min_point_flow: float = _min_point_flow(2 * _LITER_PER_HOUR)


@documented
@dataclass(frozen=True, kw_only=True)
class SprayDistributor(Distributor):
    """A liquid distributor with full-cone spray nozzles on a header. It takes SI units.

    Sprays suit heat transfer and washing. They are too uneven for fractionation.

    Notes
    -----
    A nozzle's pressure drop is in proportion to the liquid's density and to the square of its
    volume flow. The range of loads ends at ``min_pressure_drop`` and ``max_pressure_drop``. Give
    ``liquid_flow`` if much condenses or boils on the bed's top stage.

    Most of a wash bed's oil evaporates, so that bed is judged by the liquid that leaves it. With
    ``duty="wash"`` in a crude service, colhyd gives the warning ``coking`` below
    ``Limits.min_wash_rate``. Give the liquid of the bed's bottom stage without any entrained
    residue. A wash bed with only one set of loads gets the warning too, since those cannot show the
    evaporation.

    :class:`Fittings` says how far to trust these limits.
    """

    type: ClassVar[str] = "spray"

    nozzles: int | None = number(
        "count",
        "Number of nozzles. Default: the first of 1, 7, 19, 37 and so on that covers the bed.",
        1,
        5000,
    )
    rated_flow: float | None = number(
        "volume_flow", "Flow of one nozzle at rated_pressure_drop. Default: sized.", 1e-8, 1
    )
    rated_pressure_drop: float | None = number(
        "pressure_drop",
        "Pressure drop at which rated_flow is stated. It is required if rated_flow is given.",
        1e3,
        5e6,
    )
    rated_density: float = number(
        "density", "Density of the liquid for which rated_flow is stated.", 300, 3000, WATER_DENSITY
    )
    cone_angle: float = number("angle", "Full angle of a spray's cone.", 0.2, 3, 2 * math.pi / 3)
    elevation: float | None = number(
        "length",
        "Height of the nozzles above the bed. Default: sized, from 0.45 to 0.9 m.",
        0.05,
        5,
    )
    min_pressure_drop: float = number(
        "pressure_drop", "Pressure drop of a nozzle below which its cone collapses.", 0, 5e6, 0.35e5
    )
    max_pressure_drop: float = number(
        "pressure_drop", "Pressure drop of a nozzle above which it makes mist.", 1e3, 5e6, 2e5
    )
    min_coverage: float = number(
        "fraction",
        "Minimum total area that the sprays cover, as a multiple of the tower's area.",
        0.1,
        10,
        2.0,
    )
    duty: str | None = choice(
        ("fractionation", "heat_transfer", "wash"),
        "What the bed is for. Default: heat_transfer in a crude service, and otherwise "
        "fractionation.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rated_flow is not None and self.rated_pressure_drop is None:
            message = "rated_flow needs the rated_pressure_drop that it is for. Add that."
            raise InputError(message, field="rated_pressure_drop")
        if self.min_pressure_drop >= self.max_pressure_drop:
            raise InputError("min_pressure_drop must be below max_pressure_drop. Correct one.")
