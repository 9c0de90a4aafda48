"""Sieve trays, whose deck is a plate with round holes.

:class:`SieveTray` holds the sizes of the holes. :class:`SieveHydraulics` adds what depends on them
to the hydraulics of a cross-flow tray: the dry head, the change from froth to spray, and weeping.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from colhyd.core.constants import INCH
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError
from colhyd.core.fields import number
from colhyd.core.findings import Check, at_least, at_most
from colhyd.core.lazy import lazy
from colhyd.core.limits import Limits
from colhyd.core.numerics import Real
from colhyd.core.profile import Profile
from colhyd.internals import register_internal
from colhyd.methods import find_method
from colhyd.methods.presets import Selection
from colhyd.trays.flooding import transition_height
from colhyd.trays.hydraulics import CrossflowHydraulics
from colhyd.trays.multipass import highest, lowest, over_panels
from colhyd.trays.pressure_drop import fair_bubble_head
from colhyd.trays.spray import lockett_spray_factor
from colhyd.trays.tray import CrossflowTray
from colhyd.trays.weeping import pressure_weight

# Measured pressure drops lie within this factor of the computed one, either way. It is FITTED by
# ``validation/ranges.py``, and docs/reference/validation.md says how well it covers other
# measurements.
SIEVE_PRESSURE_FACTOR = 1.153

_DEFAULT_HOLE_DIAMETER = 0.375 * INCH
_DEFAULT_HOLE_FRACTION = 0.10
# The open fraction of a deck whose holes touch, on a triangular pitch.
_TOUCHING_HOLES_FRACTION = math.pi / (2 * math.sqrt(3))
# The closest pitch that is accepted, in hole diameters.
_MIN_PITCH_RATIO = 1.3
# A hole fraction may exceed what its pitch allows by this factor, since both are often rounded.
_ROUNDING_ALLOWANCE = 1.02
_WEEPING_REMEDY = "Reduce the hole area (a wider pitch, or blanking strips) or lower the weir."


def _open_fraction(hole_diameter: float, pitch: float) -> float:
    """Return the open fraction of a deck that is perforated all over on a triangular pitch."""
    return _TOUCHING_HOLES_FRACTION * (hole_diameter / pitch) ** 2


@documented
@dataclass(frozen=True, kw_only=True)
class SieveTray(CrossflowTray):
    """A sieve tray. All sizes are in SI.

    A rating needs only the diameter, and it names each default that it assumes.

    Notes
    -----
    These notes hold for :class:`ValveTray`, :class:`FixedValveTray` and :class:`BubbleCapTray` too.

    Enter a vendor's drawing as it is written. If it states ``active_area``, ``weir_length``,
    ``flow_path_length`` or ``apron_area``, that value replaces the computed one.

    No measurement or worked example has checked the rules for the details below, and a rating that
    uses one says so. Most are Kister's, as Paipa and Salazar (2013) quote them. They apply on one
    to four passes, under every preset.

    - The loss under the apron is taken at the least area on the liquid's way out: the downcomer's
      bottom, the clearance, or the gap to an inlet weir or a pan's wall. A curved apron has a third
      of the loss.
    - An inlet weir seals the downcomer at every load if it is as high as the clearance. The backup
      is counted from the higher of the deck's liquid and this weir with its crest. colhyd warns if
      it stands above the outlet weir plus its crest. On three or four passes, so high a weir also
      sets how the liquid divides.
    - With a recessed pan, the clearance may exceed the outlet weir. The backup is still counted
      from the deck.
    - The gap to an inlet weir or a pan's wall is lost from the active area. colhyd warns if it is
      narrower than the clearance.
    - Calming zones leave room for fewer holes, valves or caps. Flood is still rated on the whole
      active area, so a zone wider than 5 in gets a warning. Give the excess as ``blanking``. At a
      given hole area, calming zones do not lower the dry pressure drop.
    - Baffles get no credit in capacity. A splash baffle gets a warning above 0.1 gpm per inch of
      weir.
    - An inlet weir, a pan or a calming zone cannot differ from one pass to another. The extra
      weeping of the first rows of holes behind an inlet weir is not modeled.

    Jet flood carries no penalty for downcomers that are too small. It may even fall, because the
    active area grows. Such downcomers show in the choke, the backup and the residence time instead.

    A deck that is too crowded gets the warning ``layout``, but is rated as given. By rules of
    thumb, sieve holes need a pitch of two hole diameters, which is 22.7 % open, and fixed valves
    may be 20 % open. Both are judged on the active area less any blanking and calming zones.

    Examples
    --------
    >>> round(SieveTray(diameter=1.5, spacing=0.6).layout.weir_length, 3)
    1.09
    """

    type: ClassVar[str] = "sieve"
    vendor_keys: ClassVar[tuple[str, ...]] = (*CrossflowTray.vendor_keys, "hole_diameter")
    weeping_alternative: ClassVar[str] = "valve trays or packing"
    opening: ClassVar[tuple[str, ...]] = ("hole_fraction", "hole_pitch")

    hole_diameter: float | None = number(
        "small_length", "The diameter of a hole. Default 3/8 in.", low=5e-4, high=0.06
    )
    hole_pitch: float | None = number(
        "small_length",
        "The distance between the centers of holes, on a triangular pitch. "
        "If hole_fraction is left out, the holes cover the active area at this pitch, less any "
        "calming zones.",
        low=1e-3,
        high=0.5,
    )
    hole_fraction: float | None = number(
        "fraction",
        "The area of the holes over the active area. Default: from the pitch, or else 0.10.",
        low=0.005,
        high=0.5,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.hole_pitch is not None:
            self._check_pitch(self.hole_pitch)
        elif self.calming_zones and self.diameter:
            self._check_room_for_holes()

    @property
    def _perforable_share(self) -> float:
        """The share of the active area that can hold holes. With no diameter it is taken as 1."""
        return 1 - self.calming_share if self.diameter else 1.0

    def _check_room_for_holes(self) -> None:
        """Raise an input error if the holes do not fit between the calming zones at any pitch."""
        max_fraction = _open_fraction(1.0, _MIN_PITCH_RATIO) * self._perforable_share
        if (self.hole_fraction or _DEFAULT_HOLE_FRACTION) > max_fraction:
            raise InputError(
                f"calming_zones leave room for a hole_fraction of {max_fraction:.3f} at most. "
                "Narrow them, or reduce hole_fraction.",
                field="calming_zones",
                value=self.calming_zones,
                unit="m",
            )

    def _check_pitch(self, pitch: float) -> None:
        """Raise an input error if the pitch does not suit the holes' diameter and fraction."""
        hole_diameter = self.hole_diameter or _DEFAULT_HOLE_DIAMETER
        if pitch < _MIN_PITCH_RATIO * hole_diameter:
            raise InputError(
                f"hole_pitch ({show(pitch, 'small_length')}) leaves no deck between holes of "
                f"{show(hole_diameter, 'small_length')}. "
                "Widen it: 2.5 to 4 hole diameters is typical.",
                field="hole_pitch",
                value=pitch,
                unit="m",
            )
        max_fraction = _open_fraction(hole_diameter, pitch) * self._perforable_share
        if (self.hole_fraction or 0) > _ROUNDING_ALLOWANCE * max_fraction:
            deck = "the deck, with these calming_zones" if self.calming_zones else "the deck"
            raise InputError(
                f"hole_fraction is {self.hole_fraction:g}, but that hole_pitch opens at most "
                f"{max_fraction:.3f} of {deck}. Correct either, or give only one of them.",
                field="hole_fraction",
                value=self.hole_fraction,
                unit="",
            )

    def openings(self) -> list[float]:
        """Return the hole fractions that sizing may choose, from 5 to 14 %."""
        return [per_mille / 1000 for per_mille in (*range(50, 60, 2), *range(60, 141, 5))]

    def deck_defaults(self) -> dict[str, Any]:
        """Return the default hole diameter and, unless a pitch is given, the hole fraction."""
        defaults = {"hole_diameter": _DEFAULT_HOLE_DIAMETER}
        if not self.hole_pitch:
            defaults["hole_fraction"] = _DEFAULT_HOLE_FRACTION
        return defaults

    def deck_geometry(self) -> dict[str, Any]:
        """Return the derived sizes of the holes, for a tray whose defaults are filled in.

        ``perforated_share`` is the fraction of the active area that has holes. It is under 1 where
        the hole fraction is less than the pitch would give.
        """
        assert self.hole_diameter and self.deck_thickness
        fraction, pitch = self.hole_fraction, self.hole_pitch
        share = self._perforable_share
        if fraction is None:
            assert pitch is not None
            fraction = _open_fraction(self.hole_diameter, pitch) * share
        if pitch is None:
            pitch = self.hole_diameter * math.sqrt(_TOUCHING_HOLES_FRACTION * share / fraction)
        hole_area = fraction * self.bubbling_area
        return {
            "perforated_share": fraction / _open_fraction(self.hole_diameter, pitch),
            "hole_fraction": fraction,
            "hole_area": hole_area,
            "hole_pitch": pitch,
            "hole_count": int(hole_area / (math.pi / 4 * self.hole_diameter**2)),
            "hole_to_deck_ratio": self.hole_diameter / self.deck_thickness,
        }

    def hydraulics(self, loads: Profile, selection: Selection) -> "SieveHydraulics":
        return SieveHydraulics(self.resolved(), loads, selection, self.geometry)


class SieveHydraulics(CrossflowHydraulics):
    """A sieve tray under some loads. Results are in SI, and heads are m of clear liquid."""

    PANEL_REPORTED = (*CrossflowHydraulics.PANEL_REPORTED, "weep_fraction")
    pressure_drop_uncertainty = SIEVE_PRESSURE_FACTOR
    # The most of the perforated area that may be open, and the start of the warning above that.
    max_open_share = _open_fraction(hole_diameter=1.0, pitch=2.0)
    crowding_lead = "The pitch is under two hole diameters, which weakens the deck: the"

    # These sizes come from the tray's ``geometry``.
    hole_diameter: float
    hole_to_deck_ratio: float
    perforated_share: float

    @property
    def reported(self) -> tuple[str, ...]:
        """The names of the attributes that a rating keeps."""
        return (*super().reported, "weep_fraction", "spray_factor")

    @property
    def compared(self) -> Mapping[str, str]:
        """For each result on which methods can be compared, the quantity that selects them."""
        return {
            **super().compared,
            "tray_pressure_drop": "tray_pressure_drop",
            "weep_ratio": "weep_point",
            "weep_fraction": "weep_rate",
        }

    # The holes

    @property
    def hole_fraction(self) -> Real:
        """The hole area over the active area."""
        return self.hole_area / self.active_area

    @property
    def perforated_fraction(self) -> Real:
        """The open area by which Fair's chart derates the tray, which is its hole fraction."""
        return self.hole_fraction

    @property
    def open_share(self) -> Real:
        """The hole area over the perforated part of the active area."""
        return self.hole_fraction / self.perforated_share

    @property
    def pitch_fraction(self) -> Real:
        """The open share that sets the dry head, as if the holes covered the calming zones too.

        Closer holes lose less head only if they cover the deck. Between calming zones the vapor
        must also contract and spread out again, so the closer pitch gets no credit.
        """
        return self.open_share * (1 - (self.calming_share or 0))

    # Froth and spray

    @property
    def froth_flood(self) -> Real:
        """The fraction of jet flood that the tray would have in froth, by Glitsch."""
        return self.evaluate(find_method("jet_flood", "glitsch_dense"))

    @lazy
    def spray_height(self) -> Real:
        """The height of clear liquid below which froth turns to spray, m."""
        return transition_height(
            self.weir_load, self.liquid_density, self.hole_diameter, self.hole_fraction
        )

    @over_panels(lowest)
    def spray_factor(self) -> Real:
        """Lockett's spray factor, which is low in spray, s/m."""
        factor = lockett_spray_factor(self.liquid_head, self.hole_diameter, self.hole_kinetic_term)
        return np.where(self.is_idle, np.nan, factor)

    # The pressure drop

    @lazy
    def bubble_head(self) -> Real:
        """The head to form a bubble against surface tension, m."""
        return fair_bubble_head(self.surface_tension, self.liquid_density, self.hole_diameter)

    @property
    def deck_dry_head(self) -> Real:
        """The head that the vapor loses through the holes, before any calibration, m."""
        return self.by_method("dry_pressure_drop")

    @property
    def wet_total_head(self) -> Real:
        """The pressure drop of a tray that has liquid on it, by the chosen method, m."""
        return self.by_method("tray_pressure_drop")

    # Weeping

    @property
    def weep_velocity(self) -> Real:
        """The hole velocity at the weep point, m/s."""
        return self.by_method("weep_point")

    @property
    def pressure_share(self) -> Real:
        """The weight that the blended weep rate gives to its method for high pressure."""
        return pressure_weight(self.pressure, self.vapor_density)

    @over_panels(highest, on_shorter_weir=True, when_clean=True)
    def uncapped_weep_fraction(self) -> Real:
        """The liquid that the holes could pass, over the liquid flow. The tray dumps above 1."""
        fraction = self.by_method("weep_rate") * self.hole_area / self.liquid_volume_flow
        return np.where(self.liquid_flow == 0, 0.0, fraction)

    @property
    def weep_fraction(self) -> Real:
        """The fraction of the liquid that weeps through the holes."""
        return np.minimum(self.uncapped_weep_fraction, 1)

    # Limits and guidelines

    def checks(self, limits: Limits) -> list[Check]:
        """Return the limits of every cross-flow tray, and those on weeping and dumping."""
        return [
            *super().checks(limits),
            Check(
                "weeping",
                "weep_ratio",
                self.weep_ratio,
                limits.max_weep_ratio,
                remedy=_WEEPING_REMEDY,
                side="low",
                lead="The tray weeps: its",
            ),
            Check(
                "weep_loss",
                "weep_fraction",
                self.weep_fraction,
                limits.max_weep_loss,
                remedy=_WEEPING_REMEDY,
                side="low",
                lead="Too much liquid bypasses the tray: its",
            ),
            Check(
                "dumping",
                "weep_fraction",
                self.uncapped_weep_fraction,
                1.0,
                remedy=_WEEPING_REMEDY,
                side="low",
                lead="The tray dumps (taken as all liquid weeping): its computed",
            ),
        ]

    def guidelines(self, limits: Limits) -> list[Check]:
        """Return the guidelines of every cross-flow tray, and those on weeping and the holes."""
        # Weeping beyond its limit has a finding already. NaN leaves it out.
        weeping = np.where(self.weep_fraction > limits.max_weep_loss, np.nan, self.weep_fraction)
        crowding = at_most(
            "layout",
            "pitch_fraction",
            self.clean.open_share,
            self.max_open_share,
            "Reduce hole_fraction, widen hole_pitch, or narrow any calming zones.",
        )
        return [
            *super().guidelines(limits),
            replace(crowding, lead=self.crowding_lead),
            at_most(
                "weep_rate", "weep_fraction", weeping, limits.max_weep_fraction, _WEEPING_REMEDY
            ),
            at_least(
                "layout",
                "hole_fraction",
                self.clean.open_share,
                0.05,
                "Keep the pitch at 2.5 to 4 hole diameters, and blank the deck for less open area.",
            ),
            at_most(
                "layout",
                "hole_fraction",
                self.clean.hole_fraction,
                0.15,
                "The tray will weep. Reduce the hole area.",
            ),
            at_least(
                "layout",
                "hole_diameter",
                self.hole_diameter,
                INCH / 8,
                "Such small holes will plug. Use larger ones.",
            ),
            at_most(
                "layout",
                "hole_diameter",
                self.hole_diameter,
                INCH,
                "Such large holes weep and entrain. Use smaller ones.",
            ),
            at_least(
                "layout",
                "hole_to_deck_ratio",
                self.hole_to_deck_ratio,
                1.0,
                "Holes smaller than the deck is thick cannot be punched.",
            ),
        ]


register_internal(SieveTray)
