"""Bubble-cap trays: their correlations, their inputs and their hydraulics.

The vapor rises through a riser, turns down in the annulus between the riser and its cap, and leaves
through slots in the cap's rim. The risers keep the liquid on the deck, so the tray does not weep.
At low loads it is limited instead by pulsing, and by uneven bubbling under a liquid gradient.

The correlations are those of Bolles and of Dauphine. They take SI units, whatever the units in
which their equations are written.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from colhyd.core.constants import FOOT, INCH
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError
from colhyd.core.fields import number
from colhyd.core.findings import Check, at_least, at_most
from colhyd.core.lazy import lazy
from colhyd.core.limits import Limits
from colhyd.core.numerics import Real, find_root, is_over
from colhyd.core.profile import Profile
from colhyd.internals import register_internal
from colhyd.methods import find_method, kernel, method
from colhyd.methods.presets import Selection
from colhyd.trays.hydraulics import CrossflowHydraulics
from colhyd.trays.multipass import highest, lowest, over_panels
from colhyd.trays.tray import CrossflowTray

# The kinds of internal for which a bubble cap's methods are registered.
CAP = ("bubble_cap",)

# The proportions of the standard 4 in cap of Ludwig's Example 8-36. The riser's diameter and the
# pitch are over the cap's inside diameter.
_DEFAULT_RISER_RATIO = 0.69
_DEFAULT_PITCH_RATIO = 1.42
_DEFAULT_SLOT_TO_RISER_AREA = 1.7
_DEFAULT_SLOT_WIDTH = INCH / 4
_DEFAULT_SLOT_HEIGHT = 1.5 * INCH
_DEFAULT_SKIRT_CLEARANCE = INCH / 2
_DEFAULT_STATIC_SEAL = INCH / 2
# The default slots take at most this fraction of the cap's rim.
_MAX_SLOTTED_RIM = 0.7
# The default cap is 3 in, and an inch larger for each of these diameters that the tower exceeds, m.
_LARGER_CAP_TOWERS = (1.2, 2.4, 3.7)
# The closest and the widest pitch that sizing tries, over the cap's inside diameter.
_MIN_PITCH_RATIO, _MAX_PITCH_RATIO = 1.3, 3
# The closest pitch that is built. By Bolles' rule, caps stand a quarter of their diameter apart.
_CLOSEST_PITCH_RATIO = 1.25
# A riser that is this fraction of its cap's diameter leaves no annulus.
_MAX_RISER_RATIO = 0.95


# Correlations


def _slot_flow(open_fraction: Real, slot_shape: Real) -> Real:
    """Return the relative vapor flow through a trapezoidal slot that is open by this fraction."""
    return 2 / 3 * slot_shape * open_fraction**1.5 + 4 / 15 * (1 - slot_shape) * open_fraction**2.5


@kernel
def bolles_slot_load(
    vapor_load: Real, slot_area: Real, slot_height: Real, slot_shape: Real
) -> Real:
    """Return the vapor rate over the rate V_max that fully opens the slots (Bolles 1956).

        V_max = 2.36 A_slots (2 R / 3 + 4 (1 - R) / 15) / (1 + R) (H (rho_L - rho_V) / rho_V)^0.5

    V_max is in ft3/s, the slots' area A_slots is in ft2, and their height H is in inches. R is the
    ``slot_shape``, which is a slot's top width over its bottom width. The arguments are in SI.

    >>> round(bolles_slot_load(0.7867 * FOOT**3, FOOT**2, INCH, 1), 3)
    1.0
    """
    shape_factor = _slot_flow(1.0, slot_shape) / (1 + slot_shape)
    return vapor_load / (2.36 * FOOT * slot_area * shape_factor * np.sqrt(slot_height / INCH))


@kernel
def bolles_slot_opening(slot_load: Real, slot_height: Real, slot_shape: Real) -> Real:
    """Return how far down the vapor opens the slots, in m (Bolles 1956).

    ``slot_load`` is the result of :func:`bolles_slot_load`. An opening of more than the slots'
    height means that they are overloaded.

    >>> round(bolles_slot_opening(0.125, 0.04, 1), 4)
    0.01
    """
    fraction_if_rectangular = slot_load ** (2 / 3)
    if np.all(slot_shape == 1):
        return slot_height * fraction_if_rectangular
    flow = slot_load * _slot_flow(1.0, slot_shape)
    open_fraction = find_root(
        lambda fraction: _slot_flow(fraction, slot_shape) - flow, 0.0, 1 + fraction_if_rectangular
    )
    return slot_height * open_fraction


@method(
    "cap_pressure_drop",
    "bolles",
    CAP,
    source="Bolles (1956)",
    evidence="Example 8-36 of Ludwig (1997)",
    ranges={"annulus_ratio": (1.0, 1.5)},
)
def bolles(vapor_load: Real, hole_area: Real, annulus_ratio: Real, slot_opening: Real) -> Real:
    """Return the head `h` lost in bubble caps, by Bolles.

        h = K_c u^2 rho_V / (rho_L - rho_V) + h_s
        K_c = 0.6495 - 0.8098 y + 0.7054 y^2

    `h` and the slot opening `h_s` are in inches, and `u` is the velocity in the risers in ft/s. The
    second equation is a fit of his chart. In it, `y` is the annulus area over the riser area, less
    1, and is taken as at most 0.5.

    >>> round(bolles(2.186 * FOOT**3, 4.95 * FOOT**2, 1.073, 0) / INCH, 3)  # Ludwig has 0.118
    0.116
    """
    excess_area = np.minimum(annulus_ratio - 1, 0.5)
    coefficient = 0.6495 - 0.8098 * excess_area + 0.7054 * excess_area**2
    return coefficient * INCH * (vapor_load / hole_area / FOOT) ** 2 + slot_opening


@method(
    "cap_pressure_drop",
    "dauphine",
    CAP,
    source="Dauphine (1939)",
    evidence="Example 8-36 of Ludwig (1997)",
)
def dauphine(
    hole_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    riser_diameter: Real,
    cap_diameter: Real,
    annulus_ratio: Real,
    slot_to_riser_area: Real,
) -> Real:
    """Return the head `h` lost in bubble caps, by Dauphine.

        h = (h_riser + h_reversal + h_slots) / min(1, 2.345 w - 0.05)
        w = u_slot (rho_V a_slots / (rho_L a_annulus))^0.5
        h_riser = 116 d_r F_r^2.09 / rho_L
        h_reversal = 19.7 (2 F_r (d_r / d_c)^2 / y)^1.71 / rho_L
        h_slots = 2.1 ((100 d_c)^0.5 F_s)^1.73 / rho_L

    The three heads are the losses of a dry cap in its riser, in the reversal and annulus, and in
    its slots. The divisor corrects them for a wet cap. `u_slot` is the velocity in the slots, and
    `a_slots` and `a_annulus` are areas. `F_r` and `F_s` are the F-factors in the riser and the
    slots. `d_r` and `d_c` are the diameters of the riser and the cap, and `y` is the annulus area
    over the riser area. The heads are in cm, and all else is in SI. The divisor runs to zero at low
    loads, so the method gives no value below `w = 0.04`. The reversal is taken to be no narrower
    than the riser and the annulus.

    >>> round(dauphine(8.14, 0.221, 809, 0.068, 0.0984, 1.073, 1.7) / INCH, 1)  # Ludwig has 0.87
    0.9
    """
    riser_f_factor = hole_velocity * np.sqrt(vapor_density)
    slot_f_factor = riser_f_factor / slot_to_riser_area
    reversal_f_factor = 2 * riser_f_factor * (riser_diameter / cap_diameter) ** 2 / annulus_ratio
    # Each loss is a head in cm, times the liquid's density.
    riser_loss = 116 * riser_diameter * riser_f_factor**2.09
    reversal_loss = 19.7 * reversal_f_factor**1.71
    slot_loss = 2.1 * (np.sqrt(100 * cap_diameter) * slot_f_factor) ** 1.73
    dry_cap_head = (riser_loss + reversal_loss + slot_loss) / liquid_density / 100
    w = slot_f_factor * np.sqrt(slot_to_riser_area / (annulus_ratio * liquid_density))
    return np.where(w > 0.04, dry_cap_head / np.minimum(2.345 * w - 0.05, 1), np.nan)


# The tray


@documented
@dataclass(frozen=True, kw_only=True)
class BubbleCapTray(CrossflowTray):
    """A tray of round bubble caps. All sizes are in SI.

    A rating needs only the diameter, and it names each default that it assumes. The default cap has
    Bolles' proportions. The default weir height is the skirt clearance, plus the slot height, plus
    the static seal.

    Notes
    -----
    :class:`SieveTray` has the rules for aprons, inlet weirs, pans, calming zones and baffles.

    Caps do not weep. They have three other limits, which their methods' authors fixed and which
    :class:`Limits` cannot change:

    - ``slot_overload``: the vapor is more than the fully open slots can pass.
    - ``pulsing``: the slots are open by less than 0.5 in.
    - ``vapor_distribution``: the liquid's gradient is over half the caps' head. If the tray is
      rated as level, the gradient is only Davies' estimate, and the limit is the whole head.

    Caps at a pitch of under 1.25 cap diameters get the warning ``layout``. :func:`size` keeps the
    count of caps that a rating would assume, if that passes. Otherwise a note gives both counts.
    """

    type: ClassVar[str] = "bubble_cap"
    opening: ClassVar[tuple[str, ...]] = ("cap_count", "cap_pitch")
    release_0_1_flood_methods: ClassVar[dict[tuple[str, str], str]] = {
        ("jet_flood", "glitsch_dense"): "fair"
    }

    cap_count: int | None = number(
        "count",
        "The number of caps on one tray. Default: as many as fit at a pitch of 1.42 cap diameters.",
        low=1,
        high=1e5,
    )
    cap_pitch: float | None = number(
        "small_length",
        "The distance between the centers of caps, on a triangular pitch, in place of cap_count.",
        low=0.015,
        high=2,
    )
    cap_diameter: float | None = number(
        "small_length",
        "The inside diameter of a cap. Default: 3 to 6 in, by the tower's diameter.",
        low=0.015,
        high=0.4,
    )
    riser_diameter: float | None = number(
        "small_length",
        "The inside diameter of a riser. Default: 0.69 of the cap's.",
        low=0.005,
        high=0.3,
    )
    annulus_ratio: float | None = number(
        "ratio",
        "The area of the annulus between riser and cap, over the riser's area. "
        "Default: from the two diameters.",
        low=0.2,
        high=10,
    )
    slots_per_cap: int | None = number(
        "count",
        "The number of slots in a cap. Default: enough for 1.7 times the riser's area.",
        low=1,
        high=500,
    )
    slot_width: float | None = number(
        "small_length", "The mean width of a slot. Default 0.25 in.", low=5e-4, high=0.1
    )
    slot_height: float | None = number(
        "small_length", "The height of a slot. Default 1.5 in.", low=0.003, high=0.15
    )
    slot_shape: float | None = number(
        "ratio", "A slot's top width over its bottom width. Default 1, a rectangle.", low=0, high=1
    )
    skirt_clearance: float | None = number(
        "small_length",
        "The height of the bottom of the slots above the deck. Default 0.5 in.",
        low=0,
        high=0.1,
    )
    static_seal: float | None = number(
        "small_length",
        "The height of the top of the weir above the top of the slots. "
        "Default: from the weir height, or else 0.5 in.",
        low=0,
        high=0.3,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._refuse_both("cap_count", "cap_pitch")
        if self.diameter is not None:
            self._check_caps()

    def _check_caps(self) -> None:
        """Raise an input error if the risers, the caps or their slots do not fit."""
        cap_diameter = self._cap_diameter_in_use
        if (self.riser_diameter or 0) >= _MAX_RISER_RATIO * cap_diameter:
            raise InputError(
                "riser_diameter leaves no annulus inside cap_diameter. Reduce it.",
                field="riser_diameter",
                value=self.riser_diameter,
                unit="m",
            )
        if (self.cap_count or 0) > self._cap_count_at(pitch_ratio=1.0):
            raise InputError(
                f"cap_count is {self.cap_count}, but at most about {self.max_count} fit.",
                field="cap_count",
                value=self.cap_count,
                unit="",
            )
        if self.cap_pitch is not None and self.cap_pitch <= cap_diameter:
            raise InputError(
                "cap_pitch is no more than the caps' diameter of "
                f"{show(cap_diameter, 'small_length')}. Widen it: "
                "1.3 to 1.5 diameters is typical.",
                field="cap_pitch",
                value=self.cap_pitch,
                unit="m",
            )
        slotted_length = (self.slots_per_cap or 0) * (self.slot_width or _DEFAULT_SLOT_WIDTH)
        if slotted_length > math.pi * cap_diameter:
            raise InputError("slots_per_cap times slot_width exceeds the cap's rim. Reduce either.")

    @property
    def _cap_diameter_in_use(self) -> float:
        """The cap's inside diameter, as given or by default, m."""
        if self.cap_diameter:
            return self.cap_diameter
        exceeded = [size for size in _LARGER_CAP_TOWERS if is_over(self.diameter or 0, size)]
        return (3 + len(exceeded)) * INCH

    def _cap_count_at(self, pitch_ratio: float) -> int:
        """Return how many caps fit on a triangular pitch of so many cap diameters, at least 1."""
        area_per_cap = math.sqrt(3) / 2 * (pitch_ratio * self._cap_diameter_in_use) ** 2
        return max(int(self.perforable_area / area_per_cap), 1)

    @property
    def max_count(self) -> int:
        """The number of caps in the densest layout that is built."""
        return self._cap_count_at(_CLOSEST_PITCH_RATIO)

    @property
    def standard_cap_count(self) -> int:
        """The number of caps that fit at the standard pitch, which a rating assumes."""
        return self._cap_count_at(_DEFAULT_PITCH_RATIO)

    @property
    def weir_height_in_use(self) -> float:
        """The height of the outlet weir as given, or else that of the slots plus their seal, m."""
        if self.weir_height is not None:
            return self.weir_height
        skirt = _DEFAULT_SKIRT_CLEARANCE if self.skirt_clearance is None else self.skirt_clearance
        seal = _DEFAULT_STATIC_SEAL if self.static_seal is None else self.static_seal
        return skirt + (self.slot_height or _DEFAULT_SLOT_HEIGHT) + seal

    def as_designed(self) -> Self:
        """Return the tray with its cap diameter stated.

        A number of caps means nothing without their size, whose default changes with the tower's.
        """
        return replace(self, cap_diameter=self._cap_diameter_in_use)

    def openings(self) -> list[float]:
        """Return the numbers of caps that sizing may choose, at pitches of 1.3 to 3 diameters."""
        pitch_ratios = np.geomspace(_MIN_PITCH_RATIO, _MAX_PITCH_RATIO, 24)
        return sorted({self._cap_count_at(ratio) for ratio in pitch_ratios})

    def _slots_above_weir(self, skirt: float, slot_height: float) -> InputError:
        """Return the error for a weir that leaves the slots unsealed, with the sizes in use."""

        def length(value: float) -> str:
            return show(value, "small_length")

        def stated(key: str, value: float) -> str:
            remark = " (assumed)" if getattr(self, key) is None else ""
            return f"{key} of {length(value)}{remark}"

        slot_top = skirt + slot_height
        return InputError(
            f"The slots stand above the weir of {length(self.weir_height_in_use)}: a "
            f"{stated('skirt_clearance', skirt)} and a {stated('slot_height', slot_height)} put "
            f"their top at {length(slot_top)}. Raise weir_height to at least that, or to "
            f"{length(slot_top + _DEFAULT_STATIC_SEAL)} for the usual seal. Or give a lower "
            "slot_height or skirt_clearance.",
            field="weir_height",
            value=self.weir_height_in_use,
            unit="m",
        )

    def deck_defaults(self) -> dict[str, Any]:
        """Return the default of each field that describes the caps."""
        cap_diameter = self._cap_diameter_in_use
        riser_diameter = self.riser_diameter or _DEFAULT_RISER_RATIO * cap_diameter
        slot_width = self.slot_width or _DEFAULT_SLOT_WIDTH
        slot_height = self.slot_height or _DEFAULT_SLOT_HEIGHT
        skirt = _DEFAULT_SKIRT_CLEARANCE if self.skirt_clearance is None else self.skirt_clearance
        slot_top = skirt + slot_height
        weir_height = self.weir_height_in_use
        if self.static_seal is None and weir_height < slot_top - 1e-9:
            raise self._slots_above_weir(skirt, slot_height)
        slot_area = _DEFAULT_SLOT_TO_RISER_AREA * math.pi / 4 * riser_diameter**2
        slots_for_area = slot_area / (slot_width * slot_height)
        slots_that_fit = _MAX_SLOTTED_RIM * math.pi * cap_diameter / slot_width
        annulus_ratio = (cap_diameter / riser_diameter) ** 2 - 1
        return {
            "cap_count": None if self.cap_pitch else self.standard_cap_count,
            "cap_diameter": cap_diameter,
            "riser_diameter": riser_diameter,
            # A default must lie in the range that its field accepts.
            "annulus_ratio": min(max(annulus_ratio, 0.2), 10),
            "slots_per_cap": max(1, round(min(slots_for_area, slots_that_fit))),
            "slot_width": slot_width,
            "slot_height": slot_height,
            "slot_shape": 1.0,
            "skirt_clearance": skirt,
            "static_seal": max(weir_height - skirt - slot_height, 0),
        }

    def deck_geometry(self) -> dict[str, Any]:
        """Return the areas of the risers and the slots, for a tray whose defaults are filled in."""
        assert self.riser_diameter and self.slots_per_cap and self.slot_width and self.slot_height
        riser_area = math.pi / 4 * self.riser_diameter**2
        slot_area = self.slots_per_cap * self.slot_width * self.slot_height
        count = self.cap_count or self._cap_count_at(
            (self.cap_pitch or 0) / self._cap_diameter_in_use
        )
        return {
            "cap_count": count,
            "hole_area": count * riser_area,
            "slot_to_riser_area": slot_area / riser_area,
            # This is a field of the JSON, which leaves out a value of None.
            "uncalibrated_caps": None if self.calibrated_methods else True,
        }

    def hydraulics(self, loads: Profile, selection: Selection) -> "CapHydraulics":
        return CapHydraulics(self.resolved(), loads, selection, self.geometry)


class CapHydraulics(CrossflowHydraulics):
    """A bubble-cap tray under some loads. Results are in SI, and heads are m of clear liquid.

    Its hole area is that of the risers, and its dry head is the loss through the caps and slots.
    """

    internal: BubbleCapTray
    # These sizes come from the tray's ``geometry``.
    cap_diameter: float
    riser_diameter: float
    annulus_ratio: float
    slot_height: float
    slot_shape: float
    slot_to_riser_area: float
    static_seal: Real

    @property
    def reported(self) -> tuple[str, ...]:
        """The names of the attributes that a rating keeps."""
        return (*super().reported, "slot_opening", "slot_load", "slot_seal", "vapor_distribution")

    @property
    def compared(self) -> Mapping[str, str]:
        """For each result on which methods can be compared, the quantity that selects them."""
        return {**super().compared, "tray_pressure_drop": "cap_pressure_drop"}

    # The slots

    @over_panels(highest)
    def slot_load(self) -> Real:
        """The vapor rate over that which fully opens the slots."""
        slot_area = self.hole_area * self.slot_to_riser_area
        return bolles_slot_load(self.vapor_load, slot_area, self.slot_height, self.slot_shape)

    @over_panels(lowest)
    def slot_opening(self) -> Real:
        """The height of the part of the slots through which the vapor passes, m."""
        return bolles_slot_opening(self.slot_load, self.slot_height, self.slot_shape)

    @over_panels(lowest)
    def slot_seal(self) -> Real:
        """The dynamic slot seal, which is the mean depth of liquid above the slots' tops, m."""
        return self.static_seal + self.weir_crest + self.gradient / 2

    @property
    def slot_depth(self) -> Real:
        """The depth of liquid above the middle of the slots, m."""
        return self.slot_seal + self.slot_height / 2

    @property
    def slot_velocity(self) -> Real:
        """The vapor's velocity on the whole area of the slots, m/s."""
        return self.hole_velocity / self.slot_to_riser_area

    # The heads

    @property
    def deck_dry_head(self) -> Real:
        """The head that the vapor loses through the caps, before any calibration, m."""
        return self.by_method("cap_pressure_drop")

    @property
    def clear_liquid(self) -> Real:
        """The liquid's head, m. It is the slot seal, unless the preset has a method for it."""
        return self.by_method("clear_liquid") if "clear_liquid" in self.chosen else self.slot_seal

    @property
    def clear_level(self) -> Real:
        """The mean depth of the liquid, of which only that above the slots is its head, m."""
        return np.where(self.liquid_flow == 0, 0.0, self.mean_depth)

    @property
    def deck_liquid(self) -> Real:
        """The volume of liquid between the caps over the active area, m."""
        area_under_caps = self.clean.hole_area * (1 + self.annulus_ratio)
        return self.mean_depth * (1 - area_under_caps / self.active_area)

    @property
    def weep_velocity(self) -> Real:
        """Zero, because risers do not weep."""
        return 0.0

    # The gradient

    @property
    def cap_pitch(self) -> Real:
        """The distance between the centers of caps that are spread on a triangular pitch, m."""
        cap_count = self.clean.hole_area / (math.pi / 4 * self.riser_diameter**2)
        return np.sqrt(self.perforable_area / (cap_count * math.sqrt(3) / 2))

    @property
    def opening_pitch(self) -> Real:
        """The same as ``cap_pitch``, under the name that every deck shares."""
        return self.cap_pitch

    @property
    def is_gradient_neglected(self) -> bool:
        """Whether the liquid is taken as level, because no gradient is given or computed."""
        # The method "none" is the one that takes no parameters.
        return not self.is_gradient_given and not self.chosen["gradient"].parameters

    @lazy
    def estimated_gradient(self) -> Real:
        """The gradient that the rating uses or, if it neglects the gradient, Davies' value, m."""
        if not self.is_gradient_neglected:
            return self.gradient
        return np.where(self.is_idle, 0.0, self.evaluate(find_method("gradient", "davies")))

    @over_panels(highest, when_clean=True)
    def vapor_distribution(self) -> Real:
        """The gradient over the caps' head. If it is high, the caps at the inlet stop bubbling."""
        return self.estimated_gradient / self.dry_head

    # Limits and guidelines

    @property
    def _slot_overload_remedy(self) -> str:
        """The advice for a tray that has too much vapor for its slots."""
        room = self.internal.max_count
        if self.geometry["cap_count"] < room:
            return f"Use more caps (at most about {room} fit), or more or taller slots."
        return "No more caps fit. Use more or taller slots, or raise the diameter."

    def checks(self, limits: Limits) -> list[Check]:
        """Return the limits of every cross-flow tray, and those on the slots and the gradient."""
        # An estimate that the user did not ask for fails a tray only by a wide margin.
        max_vapor_distribution = 1.0 if self.is_gradient_neglected else 0.5
        return [
            *super().checks(limits),
            Check(
                "slot_overload", "slot_load", self.slot_load, 1.0, remedy=self._slot_overload_remedy
            ),
            Check(
                "pulsing",
                "slot_opening",
                self.clean.slot_opening,
                INCH / 2,
                remedy="Use fewer caps, or narrower or tapered slots.",
                side="low",
                is_minimum=True,
                lead="The caps may pulse: the",
            ),
            Check(
                "vapor_distribution",
                "vapor_distribution",
                self.vapor_distribution,
                max_vapor_distribution,
                remedy="Add a pass, raise the skirts, or use fewer caps.",
                side="low",
                remark=(
                    self.is_gradient_neglected,
                    "The gradient is Davies'; give gradient if it is known.",
                ),
            ),
        ]

    @property
    def _throw_fraction(self) -> Real:
        """How far the liquid is thrown over a side weir, as a fraction of the downcomer's width."""
        free_fall = np.maximum(self.spacing + self.weir_height - self.backup_height, 0)
        side_downcomer = self.downcomers[0]
        throw = 0.8 * np.sqrt(side_downcomer.weir_crest * free_fall)
        top_width, _ = self.internal.widths["side"]
        return throw / top_width

    def guidelines(self, limits: Limits) -> list[Check]:
        """Return the guidelines of every cross-flow tray, and those on its caps and liquid."""
        crowding = at_most(
            "layout",
            "cap_count",
            self.clean.hole_area / (math.pi / 4 * self.riser_diameter**2),
            self.internal.max_count,
            "The liquid needs a gap of a quarter of their diameter between them. Use fewer caps, "
            "a wider cap_pitch, narrower calming zones or a larger diameter.",
        )
        guidelines = [
            *super().guidelines(limits),
            replace(crowding, lead="The caps do not fit on the deck: the"),
            at_most(
                "liquid_throw",
                "throw_fraction",
                self._throw_fraction,
                0.6,
                "Widen the side downcomers.",
            ),
            at_least(
                "slot_seal",
                "slot_seal",
                self.slot_seal,
                INCH / 2,
                "Raise the weir, or the vapor will blow the liquid off the slots.",
            ),
        ]
        if self.is_gradient_neglected:
            check = at_most(
                "gradient",
                "gradient",
                self.estimated_gradient,
                np.minimum(self.clean.dry_head / 2, INCH),
                "Rate with the gradient method 'davies'; add a pass or raise the skirts.",
            )
            lead = "The liquid is taken as level, but by Davies the"
            guidelines.append(replace(check, lead=lead))
        return guidelines


register_internal(BubbleCapTray)
