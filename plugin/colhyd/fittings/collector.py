"""Liquid collectors, and the risers and pool of liquid that a chimney tray shares with them.

A collector gathers the liquid under a bed while the vapor passes up through it. Vanes shed the
liquid at once. Chimneys hold a pool, which must be deep enough to degas and to drive the liquid
into its draw nozzle, and must not overflow the risers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np

from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError
from colhyd.core.fields import choice, number
from colhyd.core.findings import Check, at_least, at_most
from colhyd.core.numerics import Real, round_up
from colhyd.core.profile import Profile
from colhyd.fittings.fitting import (
    Fitting,
    FittingRating,
    Place,
    ends_capacity,
    f_factor,
    liquid_volume_flow,
    require,
    vapor_volume_flow,
)
from colhyd.fittings.flow_equations import nozzle_head, riser_drop, simpson_froude, venting_diameter

CHIMNEY_DEFAULTS = {"open_fraction": 0.2, "loss_coefficient": 2.5}
_VANE_DEFAULTS = {"open_fraction": 0.7, "loss_coefficient": 1.5}
_DEGASSING_TIME = 60.0  # s
# The gap under a hat over the riser's diameter. It gives the vapor 1.25 times the riser's area.
_HAT_GAP_RATIO = 1.25 / 4
# The depth of a draw pan, in diameters of its nozzle.
_PAN_DEPTH_RATIO = 1.5
_MAX_RISER_HEIGHT = 20  # m
# The fields that apply only where there is a pool of liquid.
_POOL_FIELDS = (
    "riser_height",
    "riser_diameter",
    "hat_gap",
    "residence_time",
    "min_freeboard",
    "draw_diameter",
    "draw_nozzles",
    "max_froude",
)


@dataclass(frozen=True, kw_only=True)
class Risers(Fitting):
    """The fields that a collector and a chimney tray share."""

    open_fraction: float | None = number(
        "fraction",
        "Fraction of the tower's area that is open to the vapor. Default 20 % for chimneys, and 70 "
        "% for vanes.",
        0.01,
        0.95,
    )
    loss_coefficient: float | None = number(
        "ratio",
        "Pressure drop of the vapor, in velocity heads. Default 2.5 for chimneys with hats, and "
        "1.5 for vanes.",
        0,
        20,
    )
    max_pressure_drop: float = number(
        "pressure_drop", "Highest pressure drop of the vapor.", 1, 1e5, 1245.0
    )
    riser_height: float | None = number(
        "small_length",
        "Height of the risers, over which the liquid would overflow. Default: sized.",
        0.01,
        _MAX_RISER_HEIGHT,
    )
    riser_diameter: float | None = number(
        "small_length", "Diameter of one riser, which sets the gap that its hat needs.", 0.01, 5
    )
    hat_gap: float | None = number(
        "small_length", "Gap between a riser and its hat. It needs riser_diameter.", 0.005, 2
    )
    residence_time: float | None = number(
        "time",
        "Residence time of the liquid. Default 60 s, which degasses it. Give more if it feeds a "
        "pump.",
        0,
        3600,
    )
    min_freeboard: float = number(
        "small_length", "Minimum height of the risers above the liquid.", 0, 1, 0.15
    )
    draw_diameter: float | None = number(
        "small_length", "Inside diameter of a draw nozzle or downpipe. Default: sized.", 0.005, 10
    )
    draw_nozzles: int = number("count", "Number of draw nozzles that share the liquid.", 1, 100, 1)
    max_froude: float = number(
        "ratio", "Highest Froude number at which a draw nozzle vents itself.", 0.01, 10, 0.3
    )
    liquid_flow: float | None = number(
        "mass_flow",
        "Flow of liquid that is collected, in the load case with the highest flow. Default: all "
        "the liquid from above.",
        0,
        1e6,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.hat_gap is not None and self.riser_diameter is None:
            message = "hat_gap is judged against the riser_diameter. Add that."
            raise InputError(message, field="riser_diameter")

    @property
    def has_pool(self) -> bool:
        """Whether it holds a pool of liquid, as chimneys do and vanes do not."""
        return True


@documented
@dataclass(frozen=True, kw_only=True)
class Collector(Risers):
    """A liquid collector under a packed bed, in SI units.

    Vanes suit vacuum. Chimneys suit a high liquid load, or a draw.

    Notes
    -----
    The vapor's pressure drop, and the pool and the draw of chimneys, are rated as for a
    :class:`ChimneyTray`.
    """

    type: str = choice(
        ("vane", "chimney"),
        "The kind of collector. Vanes hold no liquid, and have no risers.",
        "vane",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.has_pool:
            return
        for name in _POOL_FIELDS:
            value, default = getattr(self, name), getattr(Risers, name)
            if value != default:
                message = f'{name} is for chimneys. Remove it, or say type = "chimney".'
                raise InputError(message, field=name)

    @property
    def has_pool(self) -> bool:
        """Whether it holds a pool of liquid, as chimneys do and vanes do not."""
        return self.type == "chimney"


AnyRisers = TypeVar("AnyRisers", bound=Risers)


def _residence_depth(risers: Risers, loads: Profile, tower_area: float) -> Real:
    """Return the depth of liquid, m, that gives the residence time."""
    pool_area = tower_area * (1 - require(risers.open_fraction))
    return liquid_volume_flow(loads) * require(risers.residence_time) / pool_area


def _draw_head(risers: Risers, loads: Profile) -> Real:
    """Return the depth of liquid, m, that drives the flow into the draw nozzles."""
    nozzle_flow = liquid_volume_flow(loads) / risers.draw_nozzles
    return nozzle_head(nozzle_flow, require(risers.draw_diameter))


def sized_risers(given: AnyRisers, place: Place) -> AnyRisers:
    """Return a collector or a chimney tray with its defaults, sized for the greatest loads."""
    if not given.has_pool:
        return given.filled(**_VANE_DEFAULTS)
    loads = place.greatest_loads
    risers = given.filled(**CHIMNEY_DEFAULTS, residence_time=_DEGASSING_TIME)
    if risers.draw_diameter is None:
        nozzle_flow = float(liquid_volume_flow(loads).max()) / risers.draw_nozzles
        risers = risers.filled(draw_diameter=venting_diameter(nozzle_flow, risers.max_froude))
    if risers.riser_diameter:
        risers = risers.filled(hat_gap=round_up(_HAT_GAP_RATIO * risers.riser_diameter, 0.005))
    level = float(np.max([_residence_depth(risers, loads, place.area), _draw_head(risers, loads)]))
    height = round_up(level + risers.min_freeboard, 0.05)
    return risers.filled(riser_height=min(max(height, 0.05), _MAX_RISER_HEIGHT))


@dataclass(frozen=True, eq=False, repr=False)
class CollectorRating(FittingRating[Risers]):
    """The rating of a collector: the vapor's pressure drop and, for chimneys, the pool."""

    kind: ClassVar[str] = "collector"
    sizes: ClassVar[tuple[str, ...]] = ("riser_height", "draw_diameter", "hat_gap")

    def _unused(self) -> tuple[str, ...]:
        """Return the fields of the pool, if there is none."""
        return () if self.used.has_pool else _POOL_FIELDS

    @property
    def liquid_mass(self) -> float:
        """The mass of liquid in the pool, kg."""
        risers = self.used
        if not risers.has_pool:
            return 0.0
        depth = min(self.value("liquid_level"), require(risers.riser_height))
        pool_area = self.place.area * (1 - require(risers.open_fraction))
        return depth * pool_area * float(self.loads.liquid_density[0])

    def _values(self) -> dict[str, Real]:
        """Return the vapor's velocity and pressure drop, and the results of any pool."""
        risers, loads, area = self.used, self.loads, self.place.area
        open_fraction = require(risers.open_fraction)
        loss_coefficient = require(risers.loss_coefficient)
        values = {
            "liquid_flow": loads.liquid_flow,
            "riser_velocity": vapor_volume_flow(loads) / (open_fraction * area),
            "pressure_drop": riser_drop(f_factor(loads, area), open_fraction, loss_coefficient),
        }
        if risers.has_pool:
            values |= self._pool_values()
        return values

    def _pool_values(self) -> dict[str, Real]:
        """Return the level of the pool, and the flow into its draw."""
        risers, loads, area = self.used, self.loads, self.place.area
        flow = liquid_volume_flow(loads)
        riser_height, draw_diameter = require(risers.riser_height), require(risers.draw_diameter)
        depth = _residence_depth(risers, loads, area)
        if self.given.residence_time is None:
            # The default residence time is only a target, so the level stays below the risers.
            depth = np.minimum(depth, riser_height - risers.min_freeboard)
        head = _draw_head(risers, loads)
        level = np.maximum(depth, head)
        return {
            "liquid_level": level,
            "holding_time": level * area * (1 - require(risers.open_fraction)) / flow,
            "freeboard": riser_height - level,
            "nozzle_head": head,
            "froude": simpson_froude(flow / risers.draw_nozzles, draw_diameter),
            "pan_depth": _PAN_DEPTH_RATIO * draw_diameter,
        }

    def _checks(self) -> Iterator[Check]:
        """Yield the checks of any pool, and that of the vapor's pressure drop."""
        if self.used.has_pool:
            yield from self._level_checks()
            yield from self._draw_and_hat_checks()
        drop, max_drop = self.values["pressure_drop"], self.used.max_pressure_drop
        remedy = "Give the vapor more open area."
        yield ends_capacity(at_most("riser_drop", "pressure_drop", drop, max_drop, remedy))

    def _level_checks(self) -> Iterator[Check]:
        """Yield the checks that the risers are high enough for the pool."""
        risers, level = self.used, self.values["liquid_level"]
        height = require(risers.riser_height)
        # Risers that were sized here would be sized again for a higher load, so they only warn.
        is_height_given = self.given.riser_height is not None
        yield Check(
            "riser_overflow",
            "liquid_level",
            level,
            height,
            remedy="Liquid overflows the risers. Raise them, or draw it off faster.",
            side="high" if is_height_given else "",
            severity="error" if is_height_given else "warning",
        )
        # An overflow needs no second finding on the freeboard.
        level = np.where(level > height, np.nan, level)
        max_level = max(height - risers.min_freeboard, 1e-6)
        remedy = "The risers leave no freeboard. Raise them, or draw the liquid off faster."
        yield at_most("riser_freeboard", "liquid_level", level, max_level, remedy)
        time, min_time = self.values["holding_time"], require(risers.residence_time)
        remedy = "The risers are too low to hold it that long, to degas. Raise them."
        yield at_least("riser_holdup", "holding_time", time, min_time, remedy)

    def _draw_and_hat_checks(self) -> Iterator[Check]:
        """Yield the checks that the draw vents itself, and that the hats leave room for vapor."""
        risers = self.used
        remedy = "Vapor is trapped in the draw, which surges. Widen it."
        venting = at_most(
            "draw_venting", "froude", self.values["froude"], risers.max_froude, remedy
        )
        yield venting if self.given.draw_diameter is None else ends_capacity(venting)
        if risers.hat_gap and risers.riser_diameter:
            min_gap = _HAT_GAP_RATIO * risers.riser_diameter
            yield at_least("hat_gap", "hat_gap", risers.hat_gap, min_gap, "Raise the hats.")
