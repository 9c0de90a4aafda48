"""The nozzles in the shell: for feeds, reflux, reboiler returns, gas inlets, draws and bottoms.

What limits a nozzle depends on what it carries. An inlet with vapor is limited by its momentum,
rho u2, and a nozzle with only liquid by its velocity. A draw must be wide enough to vent itself.
"""

import math
from collections.abc import Iterator
from dataclasses import MISSING, dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.fields import choice, number
from colhyd.core.findings import Check, Finding, at_most
from colhyd.core.numerics import Real, is_over
from colhyd.core.profile import Profile
from colhyd.fittings.fitting import (
    Fitting,
    FittingRating,
    Place,
    ends_capacity,
    liquid_volume_flow,
    require,
    vapor_volume_flow,
)
from colhyd.fittings.flow_equations import (
    inlet_momentum,
    nozzle_head,
    pipe_bore,
    simpson_froude,
    venting_diameter,
)

# The types of nozzle that bring vapor in under the last stage, those that need a stage, and all.
BOTTOM_INLETS = ("reboiler_return", "gas_inlet")
STAGE_NOZZLE_TYPES = ("feed", "draw")
NOZZLE_TYPES = ("feed", "reflux", *BOTTOM_INLETS, "draw", "bottoms")


class _InletDevice(NamedTuple):
    """The default limits of a device that spreads the flow from an inlet."""

    max_momentum: float  # rho u2, Pa; a rule for separators
    max_bed_momentum: float | None  # rho u2 over a bed's pressure gradient, m; Moore and Rukovena


_INLET_DEVICES = {
    "bare": _InletDevice(1000.0, 5.0),
    "deflector": _InletDevice(1500.0, 12.0),
    "half_pipe": _InletDevice(3500.0, 12.0),
    "vanes": _InletDevice(6000.0, None),
}
_MAX_INLET_VELOCITY, _MAX_BOTTOMS_VELOCITY = 0.91, 1.0  # of a liquid, m/s
_SELF_VENTING_FROUDE = 0.3
_MAX_MACH_NUMBER = 0.8
_MAX_DIAMETER = 20  # m
# In a wider shell, m, liquid onto a tray needs a distributor pipe.
_MAX_DIAMETER_WITHOUT_PIPE = 1.8
# The fields that a solved column's own stream can supply.
_STREAM_FIELDS = ("liquid_flow", "vapor_flow", "vapor_density")


@documented
@dataclass(frozen=True, kw_only=True)
class Nozzle(Fitting):
    """A nozzle in the shell, or several alike that share one stream. It takes SI units.

    Its flows are those of the greatest load case. In the other cases they are in proportion to the
    flows of its stage.

    Notes
    -----
    The limit depends on what the nozzle carries.

    - An inlet with vapor is limited by its momentum, rho u^2. The default is 1000 Pa if it is bare,
      1500 Pa with a deflector, 3500 Pa with a half pipe, and 6000 Pa with vanes. Under vacuum it is
      also at most 0.64 of the absolute pressure, which is 80 % of the speed of sound.
    - A vapor inlet under a bed is also limited by ``max_bed_momentum``.
    - A liquid inlet and the bottoms nozzle are limited by ``max_velocity``, and a draw by
      ``max_froude``.

    Stage loads do not show the flow of a feed or a draw, so give it for a table of loads. If colhyd
    solved the column, a feed, draw or reflux nozzle with no flow takes the column's own stream on
    its stage, including that of a pumparound. One nozzle carries all the feeds of its stage, and
    several nozzles take one each, in order. A reboiler return carries vapor alone unless you give
    its ``liquid_flow``.

    An unspecified diameter is the bore of a standard-weight pipe. Only a diameter that you give
    bounds the turndown. :class:`Fittings` says how far to trust these limits.
    """

    type: str = choice(NOZZLE_TYPES, "What the nozzle is for.", MISSING)
    name: str | None = parameter("The name by which results refer to it.", None)
    stage: int | None = number(
        "count", "The stage at which it stands. Required for a feed or a draw.", 1, 1e9
    )
    diameter: float | None = number(
        "small_length", "Inside diameter. Default: sized, as a standard pipe.", 0.005, _MAX_DIAMETER
    )
    count: int = number("count", "Number of nozzles that share the flow.", 1, 100, 1)
    liquid_flow: float | None = number(
        "mass_flow",
        "Total flow of liquid. Default: that of the stream, if colhyd solved the column. Otherwise "
        "a reflux nozzle takes the top stage's liquid, and a bottoms nozzle takes the sump's.",
        0,
        1e6,
    )
    vapor_flow: float | None = number(
        "mass_flow",
        "Total flow of vapor. Default: that of the feed, if colhyd solved the column. An inlet at "
        "the bottom takes the vapor to the last stage.",
        0,
        1e6,
    )
    liquid_density: float | None = number(
        "density", "Density of its liquid. Default: that on its stage.", 20, 2e4
    )
    vapor_density: float | None = number(
        "density", "Density of its vapor. Default: that on its stage.", 1e-6, 2e3
    )
    device: str | None = choice(
        _INLET_DEVICES, "The inlet device of a nozzle that carries vapor. Default: bare."
    )
    max_momentum: float | None = number(
        "momentum",
        "Highest momentum (density times velocity squared) of an inlet that carries vapor. Default "
        "1000 Pa if bare, 1500 with a deflector, 3500 with a half pipe and 6000 with vanes. The "
        "default is at most 0.64 times the absolute pressure.",
        0.1,
        1e6,
    )
    max_bed_momentum: float | None = number(
        "length",
        "Highest momentum of the vapor that enters under a bed, divided by the bed's pressure drop "
        "per meter. Default 5 m if bare, and 12 m with a deflector or a half pipe.",
        0.1,
        1e4,
    )
    max_velocity: float | None = number(
        "velocity",
        "Highest velocity of a liquid. Default 0.91 m/s for an inlet, and 1 m/s for bottoms.",
        0.01,
        30,
    )
    max_froude: float | None = number(
        "ratio", "Highest Froude number of a draw. Default 0.3, at which it vents itself.", 0.01, 10
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.type in STAGE_NOZZLE_TYPES and self.stage is None:
            raise InputError(f"A {self.type} needs its stage. Add that.", field="stage")
        if self.type not in STAGE_NOZZLE_TYPES and self.stage is not None:
            message = f"A nozzle of type {self.type} is at an end of the tower. Remove its stage."
            raise InputError(message, field="stage", value=self.stage)
        if self.type in ("reflux", "draw", "bottoms") and self.vapor_flow:
            message = f"A nozzle of type {self.type} carries only liquid. Remove its vapor_flow."
            raise InputError(message, field="vapor_flow", value=self.vapor_flow, unit="kg/s")
        # A feed with no flow takes its phases from the column's feed, so they are not yet known.
        if self.type != "feed" or self.has_flow:
            self._check_limits_apply()

    def _check_limits_apply(self) -> None:
        """Refuse a device or a limit that does not suit what the nozzle carries."""
        does_apply = {
            "device": self.has_vapor,
            "max_momentum": self.has_vapor,
            "max_bed_momentum": self.has_vapor,
            "max_velocity": not self.has_vapor and self.type != "draw",
            "max_froude": self.type == "draw",
        }
        for name in does_apply:
            if getattr(self, name) and not does_apply[name]:
                phases = "vapor" if self.has_vapor else "only liquid"
                message = f"{name} does not apply to a {self.type} with {phases}. Remove it."
                raise InputError(message, field=name)

    @property
    def has_flow(self) -> bool:
        """Whether a flow of either phase is given."""
        return bool(self.liquid_flow or self.vapor_flow)

    @property
    def has_vapor(self) -> bool:
        """Whether it carries vapor."""
        return self.type in BOTTOM_INLETS or bool(self.vapor_flow)

    @property
    def label(self) -> str:
        """Its name in tables and findings, such as "Feed nozzle N1"."""
        label = f"{self.type.replace('_', ' ').capitalize()} nozzle"
        return f"{label} {self.name}" if self.name else label


def _near_sonic_momentum(loads: Profile) -> float:
    """Return rho u2 at 80 % of the speed of sound, Pa, or infinity if the pressure is unknown.

    For a gas, or a mist with no slip, the density times the square of the speed of sound is about
    the pressure. So this is far above any device's limit, except under deep vacuum.
    """
    if loads.pressure is None:
        return math.inf
    return _MAX_MACH_NUMBER**2 * float(loads.pressure.min())


def _total_momentum(loads: Profile, count: int, diameter: float) -> Real:
    """Return rho u2 of both phases together, Pa, in each of ``count`` nozzles."""
    mass_flow = (loads.liquid_flow + loads.vapor_flow) / count
    volume_flow = liquid_volume_flow(loads) / count + vapor_volume_flow(loads) / count
    return inlet_momentum(mass_flow, volume_flow, diameter)


def _vapor_momentum(loads: Profile, count: int, diameter: float) -> Real:
    """Return rho u2 of the vapor alone, Pa, in each of ``count`` nozzles."""
    return inlet_momentum(loads.vapor_flow / count, vapor_volume_flow(loads) / count, diameter)


def _min_inlet_diameter(nozzle: Nozzle, loads: Profile, bed_gradient: Real) -> float:
    """Return the smallest diameter, m, that keeps an inlet with vapor within both its limits."""
    # Momentum falls with the fourth power of the diameter, so scale from a nozzle of 1 m.
    of_device_limit = _total_momentum(loads, nozzle.count, 1) / require(nozzle.max_momentum)
    with np.errstate(all="ignore"):
        bed_momentum = _vapor_momentum(loads, nozzle.count, 1) / bed_gradient
    of_bed_limit = bed_momentum / (nozzle.max_bed_momentum or math.inf)
    return math.pow(np.fmax(of_device_limit, of_bed_limit).max(), 0.25)


def sized_nozzle(given: Nozzle, place: Place, gradient: Real = math.nan) -> Nozzle:
    """Return a nozzle with its default limits, and the smallest standard pipe that meets them.

    ``gradient`` is the pressure gradient of a bed over it, Pa/m, at the place's greatest loads. It
    is NaN if there is no such bed.
    """
    loads = place.greatest_loads
    liquid_flow = (liquid_volume_flow(loads) / given.count).max()  # per nozzle, m3/s
    if given.type == "draw":
        nozzle = given.filled(max_froude=_SELF_VENTING_FROUDE)
        diameter = nozzle.diameter or venting_diameter(liquid_flow, require(nozzle.max_froude))
        return nozzle.filled(diameter=diameter)
    if given.has_vapor:
        device = _INLET_DEVICES[given.device or "bare"]
        nozzle = given.filled(
            device="bare",
            max_momentum=min(device.max_momentum, _near_sonic_momentum(loads)),
            max_bed_momentum=device.max_bed_momentum,
        )
        min_diameter = _min_inlet_diameter(nozzle, loads, gradient)
    else:
        max_velocity = _MAX_BOTTOMS_VELOCITY if given.type == "bottoms" else _MAX_INLET_VELOCITY
        nozzle = given.filled(max_velocity=max_velocity)
        min_diameter = math.sqrt(4 / math.pi * liquid_flow / require(nozzle.max_velocity))
    return nozzle.filled(diameter=nozzle.diameter or min(pipe_bore(min_diameter), _MAX_DIAMETER))


@dataclass(frozen=True, eq=False, repr=False)
class NozzleRating(FittingRating[Nozzle]):
    """The rating of a nozzle: its velocity, and its momentum or its Froude number."""

    kind: ClassVar[str] = "nozzle"
    sizes: ClassVar[tuple[str, ...]] = ("diameter",)

    # The pressure gradient of the bed over it, Pa/m, or NaN if there is none.
    gradient: float = math.nan
    # True if it lies inside a bed, and not at an end of one.
    is_in_bed: bool = False
    is_on_tray: bool = False

    def _unused(self) -> tuple[str, ...]:
        """Return the fields that are shown elsewhere, or that have nothing to apply to."""
        unused = ["type", "name", "stage"]
        # What the column's own stream supplies is not an assumption.
        unused += [name for name in _STREAM_FIELDS if getattr(self.given, name) is None]
        if math.isnan(self.gradient):
            unused.append("max_bed_momentum")
        return tuple(unused)

    def _values(self) -> dict[str, Real]:
        """Return its flows and velocity, and the results that suit its type."""
        nozzle, loads = self.used, self.loads
        count, diameter = nozzle.count, require(nozzle.diameter)
        liquid, vapor = liquid_volume_flow(loads) / count, vapor_volume_flow(loads) / count
        values = {}
        if nozzle.liquid_flow or not nozzle.has_vapor:
            values["liquid_flow"] = loads.liquid_flow
        if nozzle.has_vapor:
            values["vapor_flow"] = loads.vapor_flow
        values["nozzle_velocity"] = (liquid + vapor) / (math.pi / 4 * diameter**2)
        if nozzle.has_vapor:
            values["momentum"] = _total_momentum(loads, count, diameter)
            if self.gradient > 0:
                values["vapor_momentum"] = _vapor_momentum(loads, count, diameter)
        if nozzle.type == "draw":
            values["froude"] = simpson_froude(liquid, diameter)
        if nozzle.type in ("draw", "bottoms"):
            values["nozzle_head"] = nozzle_head(liquid, diameter)
        return values

    def _checks(self) -> Iterator[Check]:
        """Yield a check for each limit that the nozzle has."""
        nozzle, values = self.used, self.values
        momentum_remedy = "Widen it, or fit a better device."
        if nozzle.max_momentum == _near_sonic_momentum(self.place.design):
            momentum_remedy = "In this vacuum it is near the speed of sound. Widen it."
        for code, quantity, limit, remedy in (
            ("inlet_momentum", "momentum", nozzle.max_momentum, momentum_remedy),
            ("nozzle_velocity", "nozzle_velocity", nozzle.max_velocity, "Widen it."),
            ("draw_venting", "froude", nozzle.max_froude, "It traps vapor and surges. Widen it."),
        ):
            if limit:
                check = at_most(code, quantity, values[quantity], limit, remedy)
                # A nozzle that was sized here would be sized again for a higher load.
                yield check if self.given.diameter is None else ends_capacity(check)
        if nozzle.max_bed_momentum and "vapor_momentum" in values:
            momentum, limit = values["vapor_momentum"], nozzle.max_bed_momentum * self.gradient
            remedy = "The bed cannot even out the vapor. Widen it, or fit vanes or a chimney tray."
            yield at_most("vapor_distribution", "vapor_momentum", momentum, limit, remedy)

    def _advice(self) -> Iterator[Finding]:
        """Yield findings on where the nozzle sits, and on the flows that are assumed."""
        nozzle, stage = self.used, self.place.stage
        if self.is_in_bed:
            text = "It is inside a bed, and a feed or a draw must end one."
            yield Finding("layout", "warning", text, "Start a new section there.", stage=stage)
        if require(nozzle.diameter) > self.place.diameter / 2:
            text = "It is over half as wide as the tower."
            yield Finding("layout", "warning", text, "Use several, or fit vanes.", stage=stage)
        if nozzle.type == "reboiler_return" and nozzle.liquid_flow is None:
            text = "It is taken to carry vapor alone, as from a kettle."
            yield Finding("assumed", "info", text, "For a thermosiphon, give its liquid_flow.")
        if nozzle.has_flow and not self.given.has_flow:
            yield Finding("assumed", "info", "Its flow is the column's own.")
        if not self.is_on_tray:
            return
        is_wide_tower = is_over(self.place.diameter, _MAX_DIAMETER_WITHOUT_PIPE)
        if nozzle.type == "feed" and nozzle.has_vapor:
            yield Finding("nozzle_layout", "info", "Keep this feed out of any downcomer.")
        elif nozzle.type in ("feed", "reflux") and is_wide_tower:
            yield Finding("nozzle_layout", "info", "A tower this wide needs a distributor pipe.")
