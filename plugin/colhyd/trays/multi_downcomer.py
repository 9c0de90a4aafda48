"""Multi-downcomer trays: sieve decks that drain into many parallel troughs.

The troughs hang from the deck, end above the froth of the tray below, and drain through spouts in
their floors. Those of the next tray run at right angles. The long weirs suit heavy liquid loads.

Vendors' methods are not published. The deck is rated by the methods for sieve trays, on its own
areas, weir length and flow path, with no credit in capacity. So the rating is a screening estimate.
Figures that are marked as recalled were not verified against a source, and give only warnings.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from colhyd.core.constants import INCH, G
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError
from colhyd.core.fields import number
from colhyd.core.findings import Check, Finding, at_least, at_most
from colhyd.core.lazy import lazy
from colhyd.core.limits import Limits
from colhyd.core.numerics import Array, Real
from colhyd.core.profile import Profile
from colhyd.internals import BaseTray, BaseTrayHydraulics, register_internal
from colhyd.internals.plan import Elevation, PlanShape, line, rectangle, whole_circle
from colhyd.methods import REGISTRY, Method, method
from colhyd.methods.presets import RECOMMENDED, Selection
from colhyd.trays import rules
from colhyd.trays.downcomer_hydraulics import DowncomerHydraulics
from colhyd.trays.geometry import Downcomer
from colhyd.trays.hydraulics import CrossflowHydraulics
from colhyd.trays.sieve import SieveHydraulics
from colhyd.trays.tray import DEFAULT_DECK_THICKNESS

# These four are recalled: the spouts' discharge coefficient, the least head that seals them in m,
# the usual widths of a trough in m, and its greatest depth over the spacing.
_SPOUT_COEFFICIENT = 0.6
SEALING_HEAD = 0.025
USUAL_WIDTHS = (0.1, 0.25)
DEEPEST_TROUGH = 0.75

DEFAULT_SPACING = 0.45
# By default there is a trough for each meter of diameter. Together they take this share of the
# tower's area.
_DEFAULT_TROUGH_FRACTION = 0.20
# Spouts are designed to stay sealed down to this load, and take at most this share of the floors.
SEALED_TURNDOWN = 0.7
MOST_SPOUTS = 0.6
# The sealing head is only recalled, so it only warns. But with half the liquid that it takes, which
# gives a quarter of that head in m, the tray is not said to be within limits.
_LEAST_HEAD = SEALING_HEAD / 4
# The open share of a deck whose holes touch, on a triangular pitch.
_TOUCHING_HOLES_FRACTION = math.pi / (2 * math.sqrt(3))
# What the hydraulics of a cross-flow deck ask for, and these trays do not have.
_ABSENT_DETAILS: dict[str, Any] = {
    "passes": 1,
    "perforated_share": 1.0,
    **dict.fromkeys(("flood_factor", "dry_head_factor", "liquid_head_factor"), 1.0),
    **dict.fromkeys(("notch_pitch", "calming_share", "capacity_factor")),
    **dict.fromkeys(("given_gradient", "gradient_friction")),
}


@method(
    "spout_head",
    "orifice",
    ("multi_downcomer",),
    source="A judgment: the orifice equation, with a typical discharge coefficient",
    evidence="The coefficient of 0.6 is from memory, and no measurement on spouts was found",
    evidence_kind="none",
)
def spout_orifice(liquid_volume_flow: Real, spout_area: Real) -> Real:
    """Return the head of clear liquid that drives the flow through the spouts of the troughs.

        h = (Q / (0.6 A))^2 / (2 g)

    `h` is in m. `Q` is the liquid's volume flow, and `A` is the area of all the spouts of one tray.

    >>> round(spout_orifice(0.2, 0.3), 4)
    0.0629
    """
    return (liquid_volume_flow / (_SPOUT_COEFFICIENT * spout_area)) ** 2 / (2 * G)


def sealed_spout_area(liquid_volume_flow: Real) -> Real:
    """Return the largest area of spouts that a flow of liquid in m3/s keeps sealed, in m2."""
    return liquid_volume_flow / (_SPOUT_COEFFICIENT * math.sqrt(2 * G * SEALING_HEAD))


def _trough_offsets(diameter: float, count: int) -> Array:
    """Return the distance of the middle of each trough from the tower's center line, m."""
    return (np.arange(count) + 0.5) * diameter / count - diameter / 2


def trough_lengths(diameter: float, count: int, width: float) -> Array:
    """Return the length of each of some evenly spaced troughs, whose corners touch the wall, m.

    >>> round(2 * float(trough_lengths(4.0, 4, 0.2).sum()), 3)
    24.863
    """
    outer_side = np.abs(_trough_offsets(diameter, count)) + width / 2
    return 2 * np.sqrt(np.maximum(diameter**2 / 4 - outer_side**2, 0))


def deck_sizes(diameter: float, width: Real, total_length: Real) -> dict[str, Real]:
    """Return the areas, the weir and the flow path that troughs of this total length leave."""
    downcomer_area = width * total_length
    active_area = math.pi / 4 * diameter**2 - downcomer_area
    return {
        "downcomer_area": downcomer_area,
        # The troughs of the tray above end short of the deck, and take none of its area.
        "active_area": active_area,
        "net_area": active_area,
        "weir_length": 2 * total_length,
        "flow_path_length": active_area / (2 * total_length),
    }


@documented
@dataclass(frozen=True)
class MultiDowncomerTray(BaseTray):
    """A sieve tray with many hanging troughs. Its rating is a screening estimate. Sizes are in SI.

    Notes
    -----
    Parallel troughs hang from a sieve deck, and drain through spouts onto the tray below. The
    methods for sieve trays are applied to the active area, the weir length and the flow path that
    the troughs leave. No vendor's design gets a credit in capacity. No measured capacity was found,
    so there is no uncertainty range, and a vendor must confirm the design. A figure that is called
    recalled was not checked against a source.

    The backup is the tray's head plus ``spout_head``, which is (Q / (0.6 A))^2 / (2 g) for a liquid
    flow Q through spouts of area A. The 0.6 is recalled. ``aerated_backup`` is the froth in a
    trough, over ``downcomer_depth`` plus the weir height.

    Only the liquid's flow seals the spouts. A head under 25 mm (recalled) gets the warning
    ``spout_seal``, which ends the turndown as a guideline. A head under a quarter of that breaks
    the limit ``unsealed_spouts``.

    Take ``spout_area`` and ``downcomer_depth`` from the drawing. With no ``spout_area``, the head
    is 51 mm at every load, unless the spouts would then take over 60 % of the troughs' floors. The
    true range of loads is narrower at both ends.

    Give the vendor's efficiency, or use the method "aiche". O'Connell's does not allow for the
    short flow path, and gets a warning.

    :func:`size` takes the fewest troughs that work, at a spacing of 450 mm (18 in) if that works in
    any shell. The spouts stay sealed down to the turndown, and to 70 % of load where possible.

    :func:`debottleneck` offers these trays for a clean section of 1.2 m or more that breaks its
    limit on weir load, choke or residence time, or has over 90 m3/(m h) on a weir (recalled). They
    take the closest spacing that reaches the load, down to 325 mm (12 in). Their loss of efficiency
    is found by "aiche", and is at least 10 % for each halving of the flow path (recalled as 5 to
    15 %).

    Examples
    --------
    >>> tray = MultiDowncomerTray(4.0, downcomers=4, downcomer_width=0.2)
    >>> round(tray.geometry["flow_path_length"], 4)
    0.4054
    """

    type: ClassVar[str] = "multi_downcomer"
    is_screening_estimate: ClassVar[bool] = True
    weeping_alternative: ClassVar[str] = "valve trays"
    vendor_keys: ClassVar[tuple[str, ...]] = ("hole_diameter", "deck_thickness")
    main_keys: ClassVar[tuple[str, ...]] = (
        "spacing",
        "downcomers",
        "downcomer_width",
        "hole_fraction",
    )

    spacing: float | None = number(
        "small_length", "The distance between trays. Default 450 mm.", 0.1, 2.5
    )
    _: KW_ONLY
    downcomers: int | None = number(
        "count", "The number of parallel troughs. Default: one for each meter of diameter.", 1, 60
    )
    downcomer_width: float | None = number(
        "small_length",
        "The width of a trough. Default: the width at which the troughs take 20 % of the tower's "
        "area.",
        2e-3,
        2,
    )
    downcomer_depth: float | None = number(
        "small_length",
        "How far a trough hangs below its deck. Default: three quarters of the spacing.",
        0.02,
        2.5,
    )
    spout_area: float | None = number(
        "area",
        "The area of all the spouts of one tray. Default: the area that stays sealed down to 70 % "
        "of the rated liquid flow. With that default, the seal is not checked.",
        1e-7,
        200,
    )
    weir_height: float | None = number(
        "small_length",
        "How far the troughs stand above the deck. Default 40 mm, but at most an eighth of the "
        "spacing.",
        0,
        0.5,
    )
    hole_fraction: float | None = number(
        "fraction", "The area of the holes over the active area. Default 0.10.", 0.005, 0.5
    )
    hole_diameter: float | None = number(
        "small_length", "The diameter of a hole. Default 3/16 in.", 5e-4, 0.06
    )
    deck_thickness: float | None = number(
        "small_length", "The thickness of the deck. Default 0.074 in.", 3e-4, 0.03
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_heights()
        if self.diameter is not None:
            self._check_troughs(self.diameter)

    def _refuse(self, field: str, message: str, unit: str = "m") -> InputError:
        """Return the error on a size that cannot be built."""
        return InputError(f"{field} {message}", field=field, value=getattr(self, field), unit=unit)

    def _check_heights(self) -> None:
        """Raise an input error if the troughs of two trays, which cross, would meet."""
        sizes = self._vertical_sizes()
        if sizes["downcomer_depth"] + sizes["weir_height"] >= sizes["spacing"]:
            raise self._refuse(
                "downcomer_depth" if self.downcomer_depth else "weir_height",
                "makes the troughs meet the weirs of the tray below. The depth and the weir height "
                "must add up to less than the spacing of "
                f"{show(sizes['spacing'], 'small_length')}.",
            )

    def _check_troughs(self, diameter: float) -> None:
        """Raise an input error if the troughs leave no deck, or the spouts do not fit in them."""
        count, width = self._count_and_width(diameter)
        if width >= diameter / count:
            raise self._refuse(
                "downcomer_width",
                f"is {show(width, 'small_length')}, and {count} downcomers of that width leave no "
                f"deck in a tower of {show(diameter, 'length')}. Narrow them, or give fewer.",
            )
        if width < 2e-3:
            raise self._refuse("downcomers", "are too many for this tower. Give fewer.", "")
        floor_area = width * trough_lengths(diameter, count, width).sum()
        if (self.spout_area or 0) >= floor_area:
            raise self._refuse(
                "spout_area",
                f"is more than the floors of the troughs, which have {show(floor_area, 'area')}. "
                "Reduce it, or widen the downcomers.",
                "m2",
            )

    def _vertical_sizes(self) -> dict[str, float]:
        """Return the spacing, the troughs' depth and the weir height, as given or by default."""
        spacing = self.spacing or DEFAULT_SPACING
        weir = min(0.04, spacing / 8) if self.weir_height is None else self.weir_height
        depth = self.downcomer_depth or DEEPEST_TROUGH * spacing
        return {"spacing": spacing, "downcomer_depth": depth, "weir_height": weir}

    def _count_and_width(self, diameter: float) -> tuple[int, float]:
        """Return the number of troughs and their width in m, as given or by default."""
        # The micron keeps a change of units from tipping a count that lies halfway.
        count = self.downcomers or max(round(diameter + 1e-6), 1)
        if self.downcomer_width:
            return count, self.downcomer_width
        # The troughs' lengths hardly depend on their width, so this settles at once.
        width = 0.0
        for _ in range(4):
            length = float(trough_lengths(diameter, count, width).sum())
            width = _DEFAULT_TROUGH_FRACTION * self.area / length
        return count, width

    @property
    def not_checked(self) -> tuple[str, ...]:
        spouts = (
            () if self.spout_area else ("the spouts' seal and real head, for want of spout_area",)
        )
        return *spouts, "the spread of liquid between trays", "residence time in the troughs"

    def defaults(self) -> dict[str, Any]:
        # Reading the area raises the input error if the diameter is missing.
        diameter = self.diameter or self.area
        count, width = self._count_and_width(diameter)
        return super().defaults() | {
            **self._vertical_sizes(),
            "downcomers": count,
            "downcomer_width": width,
            "hole_fraction": 0.10,
            "hole_diameter": 3 / 16 * INCH,
            "deck_thickness": DEFAULT_DECK_THICKNESS,
        }

    @cached_property
    def geometry(self) -> dict[str, Any]:
        """The keys and the derived sizes that a correlation may ask for, by name."""
        sizes = self.keys_and_area()
        diameter, width = sizes["diameter"], sizes["downcomer_width"]
        length = float(trough_lengths(diameter, sizes["downcomers"], width).sum())
        sizes |= deck_sizes(diameter, width, length)
        hole_diameter, hole_fraction = sizes["hole_diameter"], sizes["hole_fraction"]
        return sizes | {
            "hole_area": hole_fraction * sizes["active_area"],
            "hole_pitch": hole_diameter * math.sqrt(_TOUCHING_HOLES_FRACTION / hole_fraction),
            "hole_to_deck_ratio": hole_diameter / sizes["deck_thickness"],
        }

    def plan(self) -> Sequence[PlanShape]:
        diameter, count, width = (
            self.geometry[key] for key in ("diameter", "downcomers", "downcomer_width")
        )
        radius = diameter / 2
        above, troughs = [], []
        for offset, length in zip(
            _trough_offsets(diameter, count), trough_lengths(diameter, count, width), strict=True
        ):
            across, along = (offset - width / 2, offset + width / 2), (-length / 2, length / 2)
            troughs.append(rectangle("downcomer", np.add(across, radius), along))
            crossing = rectangle("inlet", np.add(along, radius), across)
            above.append(crossing._replace(label="troughs of the tray above"))
        troughs[count // 2] = troughs[count // 2]._replace(width=width)
        deck, shell = whole_circle("active_area", diameter), whole_circle("shell", diameter)
        return [deck, *above, *troughs, shell]

    def hydraulics(self, loads: Profile, selection: Selection) -> "MultiDowncomerHydraulics":
        geometry = _ABSENT_DETAILS | self.geometry
        return MultiDowncomerHydraulics(self.resolved(), loads, selection, geometry)


class _Troughs(DowncomerHydraulics):
    """All the troughs of one tray. The liquid finds its level, so they are loaded alike."""

    REPORTED = (
        "weir_load",
        "weir_crest",
        "downcomer_velocity",
        "choke",
        "spout_head",
        "backup_height",
        "residence_time",
        "true_residence_time",
    )

    @lazy
    def spout_head(self) -> Real:
        """The head that drives the liquid through the spouts, m."""
        return self.tray.by_method("spout_head")

    @lazy
    def backup_height(self) -> Real:
        """The height of clear liquid above the floor, m. That on the deck below adds nothing."""
        tray = self.tray
        return tray.total_head * tray.liquid_density / tray.density_difference + self.spout_head

    @property
    def residence_time(self) -> Real:
        """The apparent residence time, which is on the troughs' volume below the deck, s."""
        return self.mean_area * self.tray.geometry["downcomer_depth"] / self.volume_flow


class _DeckWithTroughs(CrossflowHydraulics):
    """A cross-flow deck whose liquid leaves by hanging troughs, and not under aprons."""

    downcomer_width: Real
    downcomer_depth: float

    @property
    def reported(self) -> tuple[str, ...]:
        names = (name for name in super().reported if name not in ("seal", "apron_loss"))
        return (*names, "spout_head")

    @property
    def spout_area(self) -> Real:
        """The open area of the spouts, m2. Fouling takes the same share as of a clearance."""
        return self._clean_spout_area * (1 - self.internal.losses.clearance_loss)

    @property
    def _clean_spout_area(self) -> Real:
        """The area of the spouts as given, or else as they would be designed for the liquid, m2."""
        given: Real | None = self.geometry["spout_area"]
        if given is not None:
            return given
        largest = MOST_SPOUTS * self.geometry["downcomer_area"]
        sealed = np.minimum(sealed_spout_area(SEALED_TURNDOWN * self.liquid_volume_flow), largest)
        return np.where(self.liquid_flow > 0, sealed, largest)

    @property
    def chord_ratio(self) -> float:
        """1, since the wall does not constrict the flow to a trough."""
        return 1.0

    @lazy
    def downcomers(self) -> list[DowncomerHydraulics]:
        """The hydraulics of the troughs, which are taken together as one downcomer."""
        # Sizing puts arrays in place of these sizes, to try many trays at once.
        area, weir_length = self.geometry["downcomer_area"], self.geometry["weir_length"]
        span = (0.0, self.diameter)
        troughs = Downcomer(
            name="trough",
            top=span,
            bottom=span,
            top_area=area,
            bottom_area=area,
            weir_length=weir_length,
            apron_length=0.0,
            liquid_share=1.0,
        )
        return [_Troughs(self, troughs, 1.0, self.weir_load)]

    @property
    def spout_head(self) -> Real:
        """The head that drives the liquid through the spouts, m."""
        return self._highest_of_downcomers("spout_head")

    @lazy
    def aerated_backup(self) -> Real:
        """The height of the froth in the troughs, over their depth plus the weir height."""
        froth_height = self.backup_height / self.by_method("downcomer_aeration")
        return froth_height / (self.downcomer_depth + self.weir_height)

    def limits_that_follow_the_design(self) -> set[str]:
        return set()

    def checks(self, limits: Limits) -> list[Check]:
        backup_remedy = "Deepen the troughs, or raise the spout area or the open area."
        checks = [
            *BaseTrayHydraulics.checks(self, limits),
            Check("downcomer_backup", "backup", self.backup, limits.max_backup, backup_remedy),
            Check(
                "downcomer_flood",
                "aerated_backup",
                self.aerated_backup,
                limits.max_aerated_backup,
                backup_remedy,
            ),
            Check(
                "downcomer_choke",
                "choke",
                self.choke,
                min(limits.max_choke, 1),
                "Widen the downcomers, or add one.",
            ),
            Check(
                "weir_load", "weir_load", self.weir_load, limits.max_weir_load, "Add a downcomer."
            ),
            Check(
                "entrainment",
                "entrainment",
                self.entrainment,
                limits.max_entrainment,
                "Raise the diameter or the spacing.",
            ),
        ]
        checks += [
            replace(seal, code="unsealed_spouts", limit=_LEAST_HEAD, severity="error")
            for seal in self.turndown_guidelines(limits)
        ]
        if limits.max_tray_head is not None:
            remedy = "Raise the open area or the diameter, or lower the weir."
            checks.append(
                Check("tray_head", "total_head", self.total_head, limits.max_tray_head, remedy)
            )
        return checks

    def turndown_guidelines(self, limits: Limits) -> list[Check]:
        if self.geometry["spout_area"] is None:
            return []
        # The spouts must seal at the start of a run, when they are clean.
        clean_head = self.spout_head * (1 - self.internal.losses.clearance_loss) ** 2
        return [
            Check(
                "spout_seal",
                "spout_head",
                np.where(self.liquid_flow > 0, clean_head, np.nan),
                SEALING_HEAD,
                remedy="Reduce spout_area. The figure is a rule of thumb that is not verified.",
                side="low",
                is_minimum=True,
                severity="warning",
                lead="Vapor may rise through the spouts: the",
            )
        ]

    def guidelines(self, limits: Limits) -> list[Check]:
        narrowest, widest = USUAL_WIDTHS
        width = self.downcomer_width
        return [
            *BaseTrayHydraulics.guidelines(self, limits),
            at_least(
                "low_crest",
                "weir_crest",
                np.where(self.liquid_flow > 0, self.weir_crest, np.nan),
                INCH / 4,
                "The liquid is too little for so much weir. Use fewer downcomers, or other trays.",
            ),
            at_most(
                "weir_load_for_spacing",
                "weir_load",
                np.where(self.weir_load > limits.max_weir_load, np.nan, self.weir_load),
                rules.weir_load_for_spacing(self.spacing),
                "That is a high weir load for this tray spacing. Add a downcomer.",
            ),
            at_least("layout", "downcomer_width", width, narrowest, "Use fewer and wider troughs."),
            at_most("layout", "downcomer_width", width, widest, "Use more and narrower troughs."),
            at_most(
                "layout",
                "downcomer_depth",
                self.downcomer_depth,
                DEEPEST_TROUGH * self.spacing,
                "The spouts may dip into the froth below, which the backup does not allow for.",
            ),
            at_most("layout", "weir_fraction", self.weir_fraction, 0.15, "Lower the weir."),
        ]

    def advice(self, limits: Limits) -> Iterator[Finding]:
        yield from BaseTrayHydraulics.advice(self, limits)
        yield Finding(
            "screening_estimate",
            "info",
            "Multi-downcomer trays get a screening estimate. The methods are those for sieve trays "
            "with segmental downcomers. None was fitted to these trays or checked on them, and "
            "there is no credit in capacity.",
            "Have the vendor confirm the design.",
        )
        if self.geometry["spout_area"] is None:
            yield Finding(
                "assumed",
                "info",
                "On each stage and at each load, the spouts are taken to be those that stay sealed "
                "down to 70 % of its liquid. Real spouts have one size: they lose their seal at "
                "a low load, and back up more at a high one.",
                "Give spout_area from the drawing, or let `size` choose it.",
            )

    def efficiency_warnings(self, method: Method) -> Iterator[Finding]:
        if "flow_path_length" not in method.parameters:
            yield Finding(
                "short_flow_path",
                "warning",
                f"The efficiency by '{method.name}' does not allow for the short flow path of "
                "multi-downcomer trays, and may be too high.",
                "Give the vendor's efficiency, or use 'aiche'.",
            )

    def elevation(self) -> Elevation:
        """Return a cut across one trough, with the decks on both sides of it and the one below."""
        width, weir, path, depth, on_deck, backup, share = (
            float(np.nan_to_num(np.ravel(value)[0]))
            for value in (
                *(self.downcomer_width, self.weir_height, self.flow_path_length),
                *(self.downcomer_depth, self.liquid_head, self.backup_height, self.aerated_backup),
            )
        )
        deck, side, end = self.spacing, width / 2, width / 2 + path
        floor, weir_top = deck - depth, deck + weir
        # What a flooded trough would hold above its weirs is cut off.
        froth_top, liquid_top = (
            min(floor + height, weir_top + 0.2 * deck)
            for height in (share * (depth + weir), backup)
        )
        spout = side * float(np.ravel(self._clean_spout_area / self.downcomer_area)[0])
        shapes = [
            rectangle("froth", (-side, side), (floor, froth_top))._replace(label="froth"),
            rectangle("liquid", (-side, side), (floor, liquid_top))._replace(label="clear liquid"),
            rectangle("liquid", (-end, end), (0, on_deck)),
            line("open_deck", (-end, 0), (end, 0)),
            line("flood_level", (-side, weir_top), (side, weir_top))._replace(label="floods"),
        ]
        if backup:
            shapes.insert(0, rectangle("froth", (-spout, spout), (0, floor)))
        for sign in (-1, 1):
            wall, far = sign * side, sign * end
            shapes += [
                rectangle("liquid", (wall, far), (deck, deck + on_deck)),
                line("open_deck", (wall, deck), (far, deck)),
                line("metal", (wall, weir_top), (wall, floor), (sign * spout, floor)),
            ]
        return Elevation(f"trough: froth at {100 * share:.1f} % of the height that floods", shapes)


class MultiDowncomerHydraulics(SieveHydraulics, _DeckWithTroughs):
    """A multi-downcomer tray under some loads: the holes of a sieve tray on a deck with troughs."""

    pressure_drop_uncertainty = math.nan


def _sieve_methods() -> tuple[dict[str, str], dict[str, list[str]]]:
    """Return the recommended methods of a sieve deck that apply here, and the others that do."""
    of_aprons_and_passes = ("apron_loss", "backup", "weir_load", "flow_split")
    recommended = {
        quantity: name
        for quantity, name in RECOMMENDED["sieve"].items()
        if quantity not in of_aprons_and_passes
    }
    # A method that asks for the number of passes takes the weir for a chord of the tower.
    others = {
        quantity: [
            entry.name
            for entry in REGISTRY[quantity].values()
            if "sieve" in entry.kinds and not {"passes", "chord_ratio"} & {*entry.parameters}
            if not {"clear_liquid": "treybal"}.items() <= entry.companions.items()
        ]
        for quantity in recommended
    }
    others["efficiency"] = ["aiche", "oconnell", "oconnell_absorber", "drickamer_bradford"]
    return recommended | {"weir_crest": "francis", "spout_head": "orifice"}, others


_RECOMMENDED, _OTHERS = _sieve_methods()
register_internal(MultiDowncomerTray, methods=_RECOMMENDED, other_methods=_OTHERS)
