"""Trays of moving valves: their correlations, their inputs and their hydraulics.

A valve is a disk that the vapor lifts off an orifice in the deck. It starts to lift at the closed
balance point, and is fully open at the open balance point. Between the two, its weight sets the dry
head. The type "V-1" has a flat orifice, and "V-4" has a venturi orifice with less pressure drop.

The correlations are from Glitsch Bulletin 4900 and from Klein. They take SI units, whatever the
units in which their equations are written.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from colhyd.core.constants import FOOT, INCH, LB_FT3
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError
from colhyd.core.fields import choice, number
from colhyd.core.findings import Check, Finding, at_least, at_most
from colhyd.core.limits import Limits
from colhyd.core.numerics import Real
from colhyd.core.profile import Profile
from colhyd.internals import register_internal
from colhyd.internals.flood_mechanisms import FloodMeasure
from colhyd.methods import kernel, method
from colhyd.methods.presets import Selection
from colhyd.trays.citations import GLITSCH_BULLETIN, GLITSCH_EXAMPLE
from colhyd.trays.hydraulics import CrossflowHydraulics
from colhyd.trays.multipass import highest, lowest, over_panels
from colhyd.trays.tray import CrossflowTray
from colhyd.trays.valve_weights import ValveWeights

# The kinds of internal for which a valve's methods are registered.
VALVE = ("valve",)
# The area of one valve's orifice, m2. Glitsch counts 78.5 orifices to a square foot of hole area.
HOLE_AREA = FOOT**2 / 78.5
# A loss coefficient of 1 inch per (ft/s)^2, in SI.
_US_LOSS_COEFFICIENT = INCH / FOOT**2

# By Glitsch, the pressure that lifts a valve is this multiple of its disk's weight per area.
_GLITSCH_LIFT_FACTOR = 1.35
# Glitsch's loss coefficient K2 of an open V-1 valve, by the deck's thickness in inches.
_DECK_THICKNESSES = (0.074, 0.104, 0.134, 0.187, 0.25)
_OPEN_V1_COEFFICIENTS = (1.18, 0.95, 0.86, 0.67, 0.61)
# Glitsch's u (rho_V / rho_L)^0.5 in ft/s at which valves leak, by the liquid's depth in inches.
_LEAK_DEPTHS = (1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0)
_LEAK_POINTS = {
    "V-1": (0.35, 0.45, 0.53, 0.59, 0.69, 0.75, 0.82),
    "V-4": (0.63, 0.81, 0.97, 1.11, 1.24, 1.36, 1.48),
}
# Klein's weight of a valve over that of its disk alone, by the number of its legs.
_WEIGHT_WITH_LEGS = {"V-1": {0: 1.0, 3: 1.23, 4: 1.34}, "V-4": {0: 1.0, 3: 1.29, 4: 1.45}}
# By Glitsch, a tray floods when its dry head is this fraction of the tray spacing.
_FLOODING_DRY_HEAD = 0.2
# By the number of passes, the fraction of the open balance point below which vapor may channel.
_MIN_VALVE_OPENING = {1: 0.4, 2: 0.6, 3: 0.7, 4: 0.8}
# The largest hole area over active area that is accepted.
_MAX_HOLE_FRACTION = 0.35
# The densest layout that is built, in valves per m2 of the deck that can hold them. It is a rule of
# thumb. Glitsch's rows at a base pitch of 3 in, with no margin at all, have 16.7 per square foot.
_MAX_VALVES_PER_AREA = 16 / FOOT**2
# A quote's hole fraction agrees with its count within this share of it, or within its rounding.
_AGREEMENT, _ROUNDING = 0.05, 0.005
DEFAULT_VALVE_THICKNESS = 0.060 * INCH
# Valves of two weights are usually set in alternate rows.
_DEFAULT_LIGHT_FRACTION = 0.5


# Correlations


def _glitsch_constants(valve_type: str, deck_thickness: Real) -> tuple[Real, Real]:
    """Return Glitsch's loss coefficients K1 and K2, of a partly and a fully open valve, in s2/m."""
    if valve_type == "V-1":
        k1, k2 = 0.20, np.interp(deck_thickness / INCH, _DECK_THICKNESSES, _OPEN_V1_COEFFICIENTS)
    else:
        k1, k2 = 0.10, 0.68
    return k1 * _US_LOSS_COEFFICIENT, k2 * _US_LOSS_COEFFICIENT


@method(
    "valve_pressure_drop",
    "glitsch",
    VALVE,
    source=GLITSCH_BULLETIN,
    evidence=GLITSCH_EXAMPLE,
    ranges={"deck_thickness": (0.074 * INCH, 0.25 * INCH)},
)
def glitsch_dry(
    hole_kinetic_term: Real,
    liquid_density: Real,
    valve_type: str,
    valve_thickness: Real,
    valve_density: Real,
    deck_thickness: Real,
) -> Real:
    """Return the dry head `h_d` of moving valves by Glitsch, which is the larger of two values.

        h_d = 1.35 t rho_metal / rho_L + K1 u^2 rho_V / rho_L    partly open
        h_d = K2 u^2 rho_V / rho_L                               fully open

    `h_d` and the valve's thickness `t` are in inches, and the hole velocity `u` is in ft/s. For V-1
    valves `K1` is 0.20, and `K2` falls from 1.18 to 0.61 as the deck gets thicker. For V-4 valves
    `K1` is 0.10 and `K2` is 0.68.

    >>> round(glitsch_dry(1.535 * FOOT**2, 29.33, "V-1", 0.06 * INCH, 510, 0.134 * INCH) / INCH, 2)
    1.72
    """
    k1, k2 = _glitsch_constants(valve_type, deck_thickness)
    head_to_lift = _GLITSCH_LIFT_FACTOR * valve_thickness * valve_density / liquid_density
    partly_open = head_to_lift + k1 * hole_kinetic_term
    fully_open = k2 * hole_kinetic_term
    return np.maximum(partly_open, fully_open)


class KleinConstants(NamedTuple):
    """The constants of a valve that fix its two balance points.

    The loss coefficients of the closed and the open valve are in s2/m. ``lifting_load`` is the head
    that just lifts the valve, times the liquid's density, in kg/m2.
    """

    closed_coefficient: Real
    open_coefficient: Real
    lifting_load: Real


def klein_balance(
    valve_type: str,
    valve_legs: Real,
    valve_thickness: Real,
    valve_density: Real,
    deck_thickness: Real,
) -> KleinConstants:
    """Return the constants of :func:`klein_dry` for a valve, in SI."""
    if valve_type == "V-1":
        k_closed, k_open = 6.154, 0.931 * np.sqrt(0.104 * INCH / deck_thickness)
    else:
        k_closed, k_open = 3.077, 0.448
    weight_factor = _WEIGHT_WITH_LEGS[valve_type][int(valve_legs)]
    return KleinConstants(
        closed_coefficient=k_closed * _US_LOSS_COEFFICIENT,
        open_coefficient=k_open * _US_LOSS_COEFFICIENT,
        lifting_load=1.3 * valve_thickness * weight_factor * valve_density,
    )


@method(
    "valve_pressure_drop",
    "klein",
    VALVE,
    source="Klein (1982), after Bolles (1976a)",
    evidence="Example 8-41 of Ludwig (1997)",
    companions={"clear_liquid": "fair", "weir_crest": "francis_bolles"},
)
def klein_dry(
    hole_kinetic_term: Real,
    liquid_density: Real,
    valve_type: str,
    valve_legs: Real,
    valve_thickness: Real,
    valve_density: Real,
    deck_thickness: Real,
) -> Real:
    """Return the dry head `h_d` of moving valves by Klein, in one of three ranges.

        h_d = K_c u^2 rho_V / rho_L        closed
        h_d = 1.3 t R rho_metal / rho_L    between the two balance points
        h_d = K_o u^2 rho_V / rho_L        open

    `h_d` and the valve's thickness `t` are in inches, and the hole velocity `u` is in ft/s. `R` is
    the valve's weight over that without its legs. For a flat orifice `K_c` is 6.154, and `K_o` is
    0.931 on a deck of 0.104 in. For a venturi orifice `K_c` is 3.077 and `K_o` is 0.448.

    >>> term = (4.4 * FOOT) ** 2 * 1.91 / 31
    >>> round(klein_dry(term, 31, "V-4", 4, 0.06 * INCH, 490, 0.002) / INCH, 2)  # Ludwig has 1.77
    1.79
    """
    valve = klein_balance(valve_type, valve_legs, valve_thickness, valve_density, deck_thickness)
    return np.clip(
        valve.lifting_load / liquid_density,
        valve.open_coefficient * hole_kinetic_term,
        valve.closed_coefficient * hole_kinetic_term,
    )


@method("clear_liquid", "glitsch", VALVE, source=GLITSCH_BULLETIN, evidence=GLITSCH_EXAMPLE)
def glitsch_liquid(weir_crest: Real, weir_height: Real, gradient: Real) -> Real:
    """Return the liquid's head `h_l` on a valve tray, by Glitsch.

        h_l = h_ow + 0.4 h_w + h_grad / 2

    `h_w` is the weir height, `h_ow` is the crest over it, and `h_grad` is the liquid gradient.

    >>> round(glitsch_liquid(1.33, 2, 0), 2)
    2.13
    """
    return weir_crest + 0.4 * weir_height + gradient / 2


@method(
    "leak_point",
    "glitsch",
    VALVE,
    source=f"{GLITSCH_BULLETIN}; for one pass",
    evidence="The table of Glitsch Bulletin 4900, used as printed",
    evidence_kind="definition",
    ranges={"liquid_depth": (INCH, 4 * INCH)},
)
def glitsch_leak(
    inlet_depth: Real, liquid_density: Real, vapor_density: Real, valve_type: str
) -> Real:
    """Return the hole velocity `u` below which valves leak, from Glitsch's table.

    The table gives `u (rho_V / rho_L)^0.5` for a weir height plus crest of 1 to 4 in. It runs from
    0.35 to 0.82 ft/s for V-1 valves, and from 0.63 to 1.48 ft/s for V-4 valves. Beyond 4 in, it is
    extended with the square root of the depth.

    >>> round(glitsch_leak(3 * INCH, 1, 1, "V-1") / FOOT, 2)
    0.69
    """
    inches = inlet_depth / INCH
    tabulated = np.interp(inches, _LEAK_DEPTHS, _LEAK_POINTS[valve_type])
    return tabulated * FOOT * np.sqrt(np.maximum(inches / 4, 1) * liquid_density / vapor_density)


@kernel
def glitsch_valve_count(active_area: Real, flow_path_length: Real, passes: Real) -> Real:
    """Return how many valves fit on a tray, by the estimate of Glitsch Bulletin 4900.

    It is for a base pitch of 3 in, with the trusses along the flow. The arguments are in SI.

    >>> round(glitsch_valve_count(42.94 * FOOT**2, 32.5 * INCH, 2))  # the bulletin has 534
    535
    """
    path_inches = flow_path_length / INCH
    width_inches = active_area / INCH**2 / path_inches
    row_count = np.maximum((path_inches - 8.5) / 1.5 + 1, 0) * passes
    valves_per_row = np.maximum(width_inches / (5.75 * passes) - 0.8, 0)
    return row_count * valves_per_row


# The tray


@documented
@dataclass(frozen=True, kw_only=True)
class ValveTray(CrossflowTray):
    """A tray of round moving valves over orifices of 1 17/32 in. All sizes are in SI.

    A rating needs only the diameter, and it names each default that it assumes.

    Notes
    -----
    :class:`SieveTray` has the rules for aprons, inlet weirs, pans, calming zones and baffles.

    ``hole_fraction`` gives the count of valves, at 78.5 orifices per square foot of hole area. If
    you give ``valve_count`` too, the count is rated. colhyd then warns if the two differ by over
    5 % of their value and by over half a percentage point.

    A deck gets the warning ``layout`` if it has more than 16 valves per square foot (172 per m2),
    and more than the count that a rating would assume. :func:`size` and :func:`revamp` stay within
    Glitsch's standard layout.

    The rules for valves of two weights are derived, and no measurement has checked them.

    - The dry pressure drop is the head at which the flows through the light and the heavy valves
      add up to the vapor's. The Flexitray fit of the preset "aspen" ignores the weight.
    - The tray leaks when its light valves are at Glitsch's leak point. The heavy valves then pass
      less vapor, or none. That lowers the leak point by at most a half, and by less unless half of
      the valves are light.
    - Channeling is judged on the open balance point of the light valves.
    """

    type: ClassVar[str] = "valve"
    vendor_keys: ClassVar[tuple[str, ...]] = (
        *CrossflowTray.vendor_keys,
        "valve_type",
        "valve_make",
        "valve_thickness",
        "light_valve_fraction",
        "valve_density",
        "valve_legs",
    )
    opening: ClassVar[tuple[str, ...]] = ("valve_count", "hole_fraction")

    valve_type: str | None = choice(
        ("V-1", "V-4"), "The orifice: V-1 is flat, and V-4 is a venturi. Default V-1."
    )
    valve_count: int | None = number(
        "count", "The number of valves on one tray. Default: as many as fit.", low=1, high=2e5
    )
    hole_fraction: float | None = number(
        "fraction",
        "The area of the valves' orifices over the active area. If valve_count is given too, the "
        "count is used, and this is only checked against it.",
        low=0.005,
        high=_MAX_HOLE_FRACTION,
    )
    valve_thickness: float | tuple[float, float] | None = number(
        "small_length",
        "The thickness of a valve's metal: one value, or those of the light and the heavy valves "
        "if there are two weights. Default 0.060 in.",
        low=3e-4,
        high=0.01,
        length=2,
    )
    light_valve_fraction: float | None = number(
        "fraction",
        "The fraction of the valves that are light, if there are two weights. Default 0.5.",
        0,
        1,
    )
    valve_density: float | None = number(
        "density",
        "The density of a valve's metal. Default: that of stainless steel.",
        low=800,
        high=2e4,
    )
    valve_legs: int | None = number(
        "count",
        "The number of legs on a valve, for Klein's method: 3 or 4, or 0 if it is caged. "
        "Default 3.",
        low=0,
        high=4,
    )
    valve_make: str | None = choice(
        ("flexitray_t0", "float"),
        "The make of valve. Only the methods of the preset 'aspen' use it.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.valve_legs in (1, 2):
            raise InputError(
                "valve_legs must be 3 or 4, or 0 for a caged valve.",
                field="valve_legs",
                value=self.valve_legs,
                unit="",
            )
        self._check_weights()
        if self.diameter:
            self._check_valves_fit()

    def _check_weights(self) -> None:
        """Raise an input error if the two weights are out of order, or one is missing."""
        if isinstance(self.valve_thickness, tuple):
            light, heavy = self.valve_thickness
            if light > heavy:
                raise InputError(
                    "valve_thickness has the thicker valve first. Give the light one first.",
                    field="valve_thickness",
                    value=self.valve_thickness,
                    unit="m",
                )
        elif self.light_valve_fraction is not None:
            raise InputError(
                "light_valve_fraction needs two values of valve_thickness: light and heavy.",
                field="valve_thickness",
            )

    def _check_valves_fit(self) -> None:
        """Raise an input error if the deck has no room for the valves that are given."""
        max_hole_area = _MAX_HOLE_FRACTION * self.perforable_area
        if (self.hole_fraction or 0) * self.bubbling_area > max_hole_area:
            raise InputError(
                f"hole_fraction is {self.hole_fraction:g}, but so many valves do not fit between "
                "the calming_zones. Reduce either.",
                field="hole_fraction",
                value=self.hole_fraction,
                unit="",
            )
        if (self.valve_count or 0) * HOLE_AREA > max_hole_area:
            raise InputError(
                f"valve_count is {self.valve_count}, but at most about {self.max_count} fit. "
                f"The standard layout has {self._full_count}.",
                field="valve_count",
                value=self.valve_count,
                unit="",
            )

    @cached_property
    def _count_on_whole_deck(self) -> float:
        """The number of valves in the standard layout, if no calming zones are given."""
        path = self.flow_path_length or self.layout.flow_path_length
        by_glitsch = glitsch_valve_count(self.bubbling_area, path, self.passes or 1)
        # Glitsch's estimate leaves small trays almost bare. 12 to 14 per square foot is typical.
        return float(max(by_glitsch, 12 * self.bubbling_area / FOOT**2))

    @cached_property
    def _full_count(self) -> int:
        """The number of valves in the standard layout, which a rating assumes."""
        return int(max(self._count_on_whole_deck * (1 - self.calming_share), 1))

    @cached_property
    def max_count(self) -> int:
        """The number of valves in the densest layout that is built."""
        return max(int(_MAX_VALVES_PER_AREA * self.perforable_area), self._full_count)

    @property
    def max_design_count(self) -> int:
        """The most valves that a design or a remedy offers.

        The standard layout leaves strips bare at the inlet and the outlet already. So it can keep
        its count between calming zones, as long as the valves do not stand too densely.
        """
        return max(min(int(self._count_on_whole_deck), self.max_count), 1)

    @cached_property
    def weights(self) -> ValveWeights | None:
        """The light and the heavy valves, or None if one thickness is given."""
        if not isinstance(self.valve_thickness, tuple):
            return None
        fraction = self.light_valve_fraction
        light, heavy = self.valve_thickness
        return ValveWeights(light, heavy, _DEFAULT_LIGHT_FRACTION if fraction is None else fraction)

    @property
    def has_two_weights(self) -> bool:
        """Whether the deck has some valves of each of two different weights."""
        weights = self.weights
        return bool(weights and weights.light < weights.heavy and weights.shut_fraction)

    @property
    def details(self) -> dict[str, str]:
        """The name of each detail that it has and that enters its rating, by its key."""
        if self.has_two_weights:
            return super().details | {"valve_thickness": "two valve weights"}
        return super().details

    def openings(self) -> list[float]:
        """Return the valve counts that sizing may choose, from 15 to 100 % of those that fit."""
        full_count = self.max_design_count
        return sorted({max(1, round(full_count * share)) for share in np.geomspace(0.15, 1, 24)})

    def deck_defaults(self) -> dict[str, Any]:
        """Return the default of each field that describes the valves."""
        return {
            "valve_type": "V-1",
            "valve_count": None if self.hole_fraction else self._full_count,
            "valve_thickness": DEFAULT_VALVE_THICKNESS,
            "light_valve_fraction": _DEFAULT_LIGHT_FRACTION if self.weights else None,
            "valve_density": 510 * LB_FT3,
            "valve_legs": 3,
        }

    def deck_geometry(self) -> dict[str, Any]:
        """Return the area of the orifices, for a tray whose defaults are filled in."""
        by_area = (self.hole_fraction or 0) * self.bubbling_area / HOLE_AREA
        count = self.valve_count or max(round(by_area), 1)
        return {
            "valve_count": count,
            "hole_area": count * HOLE_AREA,
            # These two are fields of the JSON, which leaves out a value of None.
            "flexitray_t0": True if self.valve_make == "flexitray_t0" else None,
            "float_valve": True if self.valve_make == "float" else None,
        }

    def hydraulics(self, loads: Profile, selection: Selection) -> "ValveHydraulics":
        return ValveHydraulics(self.resolved(), loads, selection, self.geometry)


class ValveHydraulics(CrossflowHydraulics):
    """A valve tray under some loads. Results are in SI, and heads are m of clear liquid."""

    internal: ValveTray
    # These come from the tray's ``geometry``.
    valve_type: str
    valve_legs: int
    valve_density: float

    @property
    def valve_thickness(self) -> float:
        """The thickness of the valves' metal, or its mean if there are two weights, m."""
        weights = self.internal.weights
        return weights.mean_thickness if weights else float(self.geometry["valve_thickness"])

    @property
    def _two_weights(self) -> ValveWeights | None:
        """The light and the heavy valves, or None if all the valves are alike."""
        return self.internal.weights if self.internal.has_two_weights else None

    @property
    def reported(self) -> tuple[str, ...]:
        """The names of the attributes that a rating keeps."""
        return (*super().reported, "valve_opening")

    @property
    def compared(self) -> Mapping[str, str]:
        """For each result on which methods can be compared, the quantity that selects them."""
        return {
            **super().compared,
            "tray_pressure_drop": "valve_pressure_drop",
            "weep_ratio": "leak_point",
        }

    @property
    def deck_dry_head(self) -> Real:
        """The head that the vapor loses through the valves, before any calibration, m."""
        if weights := self._two_weights:
            head = self._dry_head_of_two(weights)
        else:
            head = self.by_method("valve_pressure_drop")
        return np.where(self.vapor_flow == 0, 0.0, head)

    def _dry_head_of_two(self, weights: ValveWeights) -> Real:
        """Return the dry head of valves of two weights, each by the chosen method, m."""
        method = self.chosen["valve_pressure_drop"]
        arguments = {name: getattr(self, name) for name in method.parameters}
        if not {"valve_thickness", "hole_kinetic_term"} <= arguments.keys():
            return self.evaluate(method)

        def head_of(thickness: float, multiple: Real) -> Real:
            kinetic_term = self.hole_kinetic_term * multiple**2
            of_group = arguments | {"valve_thickness": thickness, "hole_kinetic_term": kinetic_term}
            return method.function(*of_group.values())

        return weights.dry_head(head_of)

    @over_panels(highest)
    def dry_head_fraction(self) -> Real:
        """The dry head over the tray spacing."""
        return self.dry_head / self.spacing

    @property
    def dry_drop_ratio(self) -> Real:
        """The dry head over that at which the tray floods."""
        return self.dry_head_fraction / _FLOODING_DRY_HEAD

    @property
    def flood_measures(self) -> Mapping[str, FloodMeasure]:
        """The measures of flood of every cross-flow tray, and Glitsch's by the dry head."""
        by_dry_head = FloodMeasure("dry_drop_ratio", is_proportional=False)
        return {**super().flood_measures, "dry_drop_flood": by_dry_head}

    @over_panels(lowest, when_clean=True)
    def valve_opening(self) -> Real:
        """The vapor rate over that at which the valves are fully open, by Klein.

        Of two weights it is the light valves that count, since they alone spread the vapor evenly.
        """
        valve = klein_balance(
            valve_type=self.valve_type,
            valve_legs=self.valve_legs,
            valve_thickness=self.valve_thickness,
            valve_density=self.valve_density,
            deck_thickness=self.deck_thickness,
        )
        opening = self.hole_velocity * np.sqrt(
            valve.open_coefficient * self.vapor_density / valve.lifting_load
        )
        if weights := self._two_weights:
            shut_ratio = np.sqrt(valve.open_coefficient / valve.closed_coefficient)
            return opening / weights.relative_open_velocity(shut_ratio)
        return opening

    @property
    def weep_velocity(self) -> Real:
        """The hole velocity below which the valves leak, m/s."""
        velocity = self.by_method("leak_point")
        if weights := self._two_weights:
            return weights.leak_velocity(velocity, self._velocity_in_heavy(weights, velocity))
        return velocity

    def _velocity_in_heavy(self, weights: ValveWeights, in_light: Real) -> Real:
        """Return the velocity in the heavy valves at the head that gives one in the light, m/s.

        The heads are Glitsch's under any method, as the leak point is his.
        """
        k1, k2 = _glitsch_constants(self.valve_type, self.deck_thickness)
        lift_per_thickness = _GLITSCH_LIFT_FACTOR * self.valve_density / self.liquid_density
        density_ratio = self.vapor_density / self.liquid_density
        light_term = in_light**2 * density_ratio
        head = np.maximum(lift_per_thickness * weights.light + k1 * light_term, k2 * light_term)
        heavy_term = np.minimum((head - lift_per_thickness * weights.heavy) / k1, head / k2)
        ratio = heavy_term / light_term
        # The root is infinitely steep where the heavy valves start to lift. Its tangent takes its
        # place there, which gives a little less credit and no jump.
        root = np.sqrt(np.maximum(ratio, 0.25))
        return in_light * np.where(ratio > 0.25, root, np.maximum(ratio + 0.25, 0))

    @property
    def _fewer_valves(self) -> str:
        """The start of the advice for a tray that has too little vapor for its valves."""
        if self.internal.has_two_weights:
            return "Use fewer valves"
        return "Use fewer valves or two weights (valve_thickness = [light, heavy])"

    @property
    def _dry_drop_remedy(self) -> str:
        """The advice for a tray that has too much vapor for its valves."""
        room = self.internal.max_design_count
        if self.geometry["valve_count"] < room:
            return f"Use more valves (about {room} fit) or venturi valves, or raise the spacing."
        return "No more valves fit. Use venturi valves, or raise the spacing or the diameter."

    def checks(self, limits: Limits) -> list[Check]:
        """Return the limits of every cross-flow tray, and those on leakage and the dry head."""
        return [
            *super().checks(limits),
            Check(
                "weeping",
                "weep_ratio",
                self.weep_ratio,
                limits.max_weep_ratio,
                remedy=f"{self._fewer_valves}, or lower the weir.",
                side="low",
                lead="The valves leak: the",
            ),
            Check(
                "dry_drop_flood",
                "dry_head_fraction",
                self.dry_head_fraction,
                _FLOODING_DRY_HEAD * limits.max_dry_drop,
                remedy=self._dry_drop_remedy,
            ),
        ]

    def guidelines(self, limits: Limits) -> list[Check]:
        """Return the guidelines of every cross-flow tray, and that the valves open and fit."""
        channeling = at_least(
            "valve_channeling",
            "valve_opening",
            np.where(self.is_idle, np.nan, self.valve_opening),
            _MIN_VALVE_OPENING[self.passes],
            f"Vapor may channel. {self._fewer_valves}.",
        )
        crowding = at_most(
            "layout",
            "valve_count",
            self.clean.hole_area / HOLE_AREA,
            self.internal.max_count,
            "The tray cannot be built as it is rated. Use fewer valves, narrower calming zones or "
            "downcomers, or a larger diameter.",
        )
        crowding = replace(crowding, lead="The valves do not fit on the deck: the")
        return [*super().guidelines(limits), channeling, crowding]

    def advice(self, limits: Limits) -> Iterator[Finding]:
        """Yield the findings of every cross-flow tray, and one if two stated open areas differ."""
        yield from super().advice(limits)
        stated, count = self.internal.hole_fraction, self.internal.valve_count
        if not (stated and count):
            return
        by_count = count * HOLE_AREA / self.internal.bubbling_area
        if abs(by_count - stated) > max(_AGREEMENT * stated, _ROUNDING):
            yield Finding(
                "layout",
                "warning",
                f"hole_fraction is {show(stated, 'fraction')}, but {count} valves open "
                f"{show(by_count, 'fraction')} of the active area. The count is rated.",
                "Check both, and give the quote's active_area. If its orifices are not of "
                "1 17/32 in, give hole_fraction alone.",
            )


register_internal(ValveTray)
