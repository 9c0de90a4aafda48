"""The inputs that every cross-flow tray has, with their checks and their defaults.

On a cross-flow tray the liquid crosses the deck, falls over an outlet weir, and runs down a
downcomer to the tray below. :class:`CrossflowTray` describes those parts. A subclass for each type
of deck adds the holes, valves or caps through which the vapor rises.
"""

import dataclasses
import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

from colhyd.core.constants import INCH
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.fields import choice, number
from colhyd.core.numerics import Real
from colhyd.core.profile import Profile
from colhyd.internals.fouling import fouling_data
from colhyd.internals.plan import PlanShape
from colhyd.internals.tray_base import DEFAULT_SPACING, BaseTray
from colhyd.methods.presets import Selection
from colhyd.trays.drawing import crossflow_plan
from colhyd.trays.geometry import (
    DOWNCOMERS_BY_PASSES,
    MIN_PANEL_WIDTH,
    Sweep,
    TrayLayout,
    Widths,
    balanced_widths,
    calming_share,
    flow_paths,
    lay_out,
)

if TYPE_CHECKING:
    from colhyd.trays.hydraulics import CrossflowHydraulics

# A downcomer's width: one value if it is vertical, or those at its top and at its bottom.
Width = float | tuple[float, float]

DEFAULT_WEIR_HEIGHT = 2 * INCH
DEFAULT_DECK_THICKNESS = 0.074 * INCH
DEFAULT_DOWNCOMER_FRACTION = 0.10
# By default the apron ends this far below the top of the weir, and at least this far off the deck.
_DEFAULT_STATIC_SEAL = INCH / 2
_MIN_DEFAULT_CLEARANCE = INCH / 2
# In a recessed pan, the apron ends this far below the deck.
PAN_SEAL = INCH
# Calming zones that take more than this share of the active area count as leaving no deck.
_MAX_CALMING_SHARE = 0.95

# The fields that take one value for each panel of a multipass tray.
PANEL_FIELDS = (
    "panel_picket_fences",
    "panel_weir_heights",
    "panel_clearances",
    "panel_open_areas",
)
_DOWNCOMER_NAMES = ("side", "center", "off_center")

# For a preset's (quantity, method), the pressure drop method that release 0.1 used in its place.
_RELEASE_0_1_PRESSURE_DROP_METHODS = {
    ("tray_pressure_drop", "bennett_entrained"): "bennett",
    ("dry_pressure_drop", "cervenka_kolar"): "hughmark_oconnell",
    ("clear_liquid", "aspen_smooth"): "aspen",
}


def _width_field(downcomer: str) -> Any:
    """Return the field for the width of a downcomer."""
    doc = (
        f"The width of {downcomer}: one value if it is vertical, or its top and bottom widths. "
        "Default: the width at which all downcomers have the same liquid velocity."
    )
    return number("small_length", doc, 1e-3, 15, length=2)


def _panel_field(dimension: str, subject: str, low: float, high: float) -> Any:
    """Return a field that takes one value for each panel."""
    doc = f"{subject}, with one value for each pass, starting at panel A."
    return number(dimension, doc, low, high, length=range(2, 5))


@documented
@dataclass(frozen=True)
class CrossflowTray(BaseTray):
    """A cross-flow tray with segmental downcomers, and one to four passes. All sizes are in SI."""

    # The fields that set the open area. The first is the one that sizing chooses.
    opening: ClassVar[tuple[str, ...]]
    # For a preset's (quantity, method), the flood method that release 0.1 used in its place.
    release_0_1_flood_methods: ClassVar[dict[tuple[str, str], str]] = {
        ("jet_flood", "by_regime"): "glitsch_or_fair",
        ("jet_flood", "glitsch_dense"): "glitsch_or_fair",
    }
    can_be_calibrated: ClassVar[bool] = True
    vendor_keys: ClassVar[tuple[str, ...]] = (
        "deck_thickness",
        "calming_zones",
        "flood_factor",
        "dry_head_factor",
        "liquid_head_factor",
        "calibration",
    )
    always_used: ClassVar[tuple[str, ...]] = (
        "diameter",
        "spacing",
        "passes",
        "side_downcomer_width",
        "center_downcomer_width",
        "downcomer_fraction",
        "weir_height",
        "clearance",
        "hole_fraction",
        "valve_count",
        "cap_count",
    )
    drawing_keys: ClassVar[tuple[str, ...]] = ("anti_jump_baffle", "splash_baffle")

    _: KW_ONLY
    passes: int | None = number("count", "The number of liquid passes. Default 1.", 1, 4)
    side_downcomer_width: Width | None = _width_field("a side downcomer")
    center_downcomer_width: Width | None = _width_field("the center downcomer")
    off_center_downcomer_width: Width | None = _width_field("an off-center downcomer")
    off_center_location: float | None = number(
        "small_length",
        "The distance from the wall to the middle of an off-center downcomer. "
        "Default: the distance that makes the flow paths equal.",
        low=0.01,
        high=15,
    )
    downcomer_fraction: float | None = number(
        "fraction",
        "The top area of one tray's downcomers, as a fraction of the tower's area. Give it in "
        "place of their widths. Default 0.10.",
        low=0.005,
        high=0.45,
    )
    weir_height: float | None = number(
        "small_length",
        "The height of the outlet weir. Default 2 in, but at most a sixth of the spacing.",
        low=0,
        high=0.5,
    )
    clearance: float | None = number(
        "small_length",
        "The gap under the downcomer's apron. Default: the weir height less 0.5 in, "
        "but at least 0.5 in. With a pan it is measured from the pan's floor, and by default the "
        "apron ends 1 in below the deck.",
        low=1e-3,
        high=0.5,
    )
    apron: str | None = choice(
        ("straight", "curved"),
        "The shape of the apron's lower edge. A curved edge has a third of the head loss of a "
        "straight one. Default: straight.",
    )
    inlet_weir_height: float | None = number(
        "small_length",
        "The height above the deck of a weir at the inlet, which seals the downcomer. 0 means no "
        "inlet weir.",
        low=0,
        high=0.5,
    )
    inlet_weir_gap: float | None = number(
        "small_length",
        "The distance from the apron to the inlet weir. Default: the clearance.",
        low=1e-3,
        high=2,
    )
    pan_depth: float | None = number(
        "small_length",
        "The depth below the deck of a recessed pan under each downcomer. 0 means no pan.",
        low=0,
        high=0.5,
    )
    pan_gap: float | None = number(
        "small_length",
        "The distance from the apron to the wall of the pan. Default: the clearance.",
        low=1e-3,
        high=2,
    )
    calming_zones: float | tuple[float, float] | None = number(
        "small_length",
        "The widths of the strips with no holes, valves or caps, at the inlet and at the outlet of "
        "each pass. One value serves for both. Default: none.",
        low=0,
        high=2,
        length=2,
    )
    anti_jump_baffle: bool = parameter(
        "True if each center or off-center downcomer has an anti-jump baffle. It appears in the "
        "drawing, but adds no capacity.",
        False,
    )
    splash_baffle: bool = parameter(
        "True if a splash baffle stands before each outlet weir. It appears in the drawing, but "
        "its effect on the hydraulics is not rated.",
        False,
    )
    picket_fence: float = number(
        "fraction", "The fraction of the weir that pickets block.", low=0, high=0.95, default=0.0
    )
    sweep_depth: float | None = number(
        "small_length",
        "How far the tips of a swept-back side weir reach past the line of a straight weir.",
        low=0.005,
        high=5,
    )
    sweep_middle: float | None = number(
        "length",
        "The length of the straight middle of a swept-back weir. "
        "Default: half the length of a straight weir.",
        low=0.01,
        high=30,
    )
    panel_picket_fences: tuple[float, ...] | None = _panel_field(
        "fraction", "The fraction of a panel's weir that pickets block", low=0, high=0.95
    )
    panel_weir_heights: tuple[float, ...] | None = _panel_field(
        "small_length", "The height of a panel's outlet weir", low=0, high=0.5
    )
    panel_clearances: tuple[float, ...] | None = _panel_field(
        "small_length", "The gap under the apron that feeds a panel", low=1e-3, high=0.5
    )
    panel_open_areas: tuple[float, ...] | None = _panel_field(
        "ratio",
        "A panel's open area per unit of active area, relative to the other panels",
        low=0.2,
        high=5,
    )
    vapor_tunnels: bool = parameter("True if vapor can cross the inner downcomers.", False)
    notch_pitch: float | None = number(
        "small_length", "The distance between V notches, if the weir has them.", low=0.005, high=1
    )
    notch_angle: float | None = number(
        "angle", "The angle between the sides of a V notch. Default 90 deg.", low=0.1, high=2.8
    )
    blanking: float = number(
        "fraction",
        "The fraction of the active area that is blanked off.",
        low=0,
        high=0.9,
        default=0.0,
    )
    deck_thickness: float | None = number(
        "small_length", "The thickness of the deck. Default 0.074 in.", low=3e-4, high=0.03
    )
    gradient: float | None = number(
        "small_length",
        "The fall in the liquid's level from the inlet to the outlet weir. Default: none.",
        low=0,
        high=0.3,
    )
    gradient_friction: float | None = number(
        "ratio",
        "Hughmark and O'Connell's friction factor. If it is given, colhyd calculates the liquid "
        "gradient from it.",
        low=1e-3,
        high=5,
    )
    capacity_factor: float | None = number(
        "velocity",
        "Glitsch's flood capacity factor CAF0 from a chart or a vendor. It replaces colhyd's fit "
        "of Glitsch's chart.",
        low=0.005,
        high=0.3,
    )
    active_area: float | None = number(
        "area",
        "The active area from a drawing. It replaces the calculated area.",
        low=1e-4,
        high=700,
    )
    weir_length: float | None = number(
        "length",
        "The total length of one tray's outlet weirs, from a drawing. It replaces the calculated "
        "length.",
        low=0.005,
        high=150,
    )
    flow_path_length: float | None = number(
        "length",
        "The length of the flow path, from a drawing. It replaces the calculated length.",
        low=0.005,
        high=30,
    )
    apron_area: float | None = number(
        "area",
        "The flow area under one tray's downcomers, from a drawing. It replaces the calculated "
        "area.",
        low=1e-6,
        high=50,
    )
    flood_factor: float = number(
        "ratio", "A calibration factor on the capacity at jet flood.", low=0.3, high=3, default=1.0
    )
    dry_head_factor: float = number(
        "ratio", "A calibration factor on the dry pressure drop.", low=0.2, high=5, default=1.0
    )
    liquid_head_factor: float = number(
        "ratio",
        "A calibration factor on the liquid's part of the pressure drop.",
        low=0.2,
        high=5,
        default=1.0,
    )
    calibration: int | None = number(
        "count",
        "The methods to which the calibration factors apply: 1 for those of release 0.1, "
        "or 2 for the current ones. Default 2.",
        low=1,
        high=2,
    )

    # Checks of the input

    def __post_init__(self) -> None:
        super().__post_init__()
        self._refuse_both("gradient", "gradient_friction")
        for name in _DOWNCOMER_NAMES:
            self._refuse_both("downcomer_fraction", f"{name}_downcomer_width")
        self._check_below_next_tray("weir_height", self.weir_height or 0)
        self._check_below_next_tray("clearance", self.clearance or 0)
        if self.notch_angle is not None and self.notch_pitch is None:
            raise InputError(
                "notch_angle needs notch_pitch, the distance between the notches.",
                field="notch_pitch",
            )
        if self.sweep_middle is not None and self.sweep_depth is None:
            raise InputError(
                "sweep_middle needs sweep_depth, how far the wings reach.", field="sweep_depth"
            )
        self._refuse_both("sweep_depth", "weir_length")
        self._check_panel_fields()
        self._check_details()
        if isinstance(self.calming_zones, float):
            object.__setattr__(self, "calming_zones", self.calming_widths)
        if self.diameter is not None:
            self._check_downcomer_widths(self.diameter)
            self._check_drawn_sizes(self.diameter)
            # Laying out the tray refuses downcomers that leave no deck between them.
            _ = self.layout
            if self.inlet_gap or self.calming_zones:
                self._check_deck_is_left(self.diameter)

    def _refuse_both(self, first: str, second: str) -> None:
        """Raise an input error if both of two alternative fields are given."""
        if getattr(self, first) is not None and getattr(self, second) is not None:
            raise InputError(f"Give only one of {first} and {second}.")

    def _check_below_next_tray(self, field: str, height: float) -> None:
        """Raise an input error if a height above the deck is not less than the tray spacing."""
        if height >= (self.spacing or DEFAULT_SPACING):
            raise InputError(
                f"{field} reaches the tray above. Lower it or raise the spacing.",
                field=field,
                value=height,
                unit="m",
            )

    def _check_panel_fields(self) -> None:
        """Raise an input error if the values that are given by panel do not suit the passes."""
        passes = self.passes or 1
        for field in PANEL_FIELDS:
            values = getattr(self, field)
            if values is None:
                continue
            min_passes = 2 if field == "panel_picket_fences" else 3
            if passes < min_passes:
                message = f"{field} is for {min_passes} or more passes. Set passes or remove it."
                raise InputError(message, field=field, value=values)
            if not isinstance(values, tuple) or len(values) != passes:
                letters = ", ".join("ABCD"[:passes])
                message = f"{field} takes {passes} values, for panels {letters}."
                raise InputError(message, field=field, value=values)
        if self.panel_picket_fences and self.picket_fence:
            raise InputError("Give only one of picket_fence and panel_picket_fences.")
        self._check_below_next_tray("panel_weir_heights", max(self.panel_weir_heights or [0]))
        self._check_below_next_tray("panel_clearances", max(self.panel_clearances or [0]))

    def _check_details(self) -> None:
        """Raise an input error for an inlet weir, a pan or a baffle that cannot be built."""
        if self.inlet_weir_height:
            self._check_below_next_tray("inlet_weir_height", self.inlet_weir_height)
        elif self.inlet_weir_gap is not None:
            raise InputError("inlet_weir_gap needs inlet_weir_height.", field="inlet_weir_height")
        if self.pan_gap is not None:
            if not self.pan_depth:
                raise InputError("pan_gap needs pan_depth.", field="pan_depth")
            if self.inlet_weir_height:
                raise InputError(
                    "An inlet weir stands on the wall of the pan, so the two have one gap. "
                    "Give inlet_weir_gap in place of pan_gap.",
                    field="pan_gap",
                )
        if self.pan_depth:
            highest_weir = max(self.panel_weir_heights or [self.weir_height_in_use])
            if self.pan_depth + highest_weir >= (self.spacing or DEFAULT_SPACING):
                raise InputError(
                    "pan_depth reaches the weir of the tray below. Reduce it or raise the spacing.",
                    field="pan_depth",
                    value=self.pan_depth,
                    unit="m",
                )
        if self.anti_jump_baffle and self.passes == 1:
            raise InputError(
                "anti_jump_baffle stands in a center downcomer, which a 1-pass tray does not have. "
                "Set passes or remove it.",
                field="anti_jump_baffle",
            )

    def _check_deck_is_left(self, diameter: float) -> None:
        """Raise an input error if the gap at the inlet or the calming zones take a whole panel."""
        paths = [path for parity in (0, 1) for path in flow_paths(self.layout.downcomers, parity)]
        shortest = min(abs(path.weir - path.apron) for path in paths)
        room = shortest - MIN_PANEL_WIDTH * diameter - self.inlet_gap
        if room <= (self.sweep_depth or 0):
            field, width = self.inlet_gap_key, self.inlet_gap
        elif room <= sum(self.calming_widths) or self.calming_share > _MAX_CALMING_SHARE:
            field, width = "calming_zones", sum(self.calming_widths)
        else:
            return
        raise InputError(
            f"{field} takes {show(width, 'small_length')}, which leaves no deck on a flow path of "
            f"{show(shortest, 'length')}. Reduce it, or narrow the downcomers.",
            field=field,
            value=getattr(self, field),
            unit="m",
        )

    def _check_downcomer_widths(self, diameter: float) -> None:
        """Raise an input error for a downcomer that this tray does not have, or cannot hold."""
        passes = self.passes or 1
        for name, (top, bottom) in self._given_widths().items():
            field = f"{name}_downcomer_width"
            if name not in DOWNCOMERS_BY_PASSES[passes]:
                message = f"A {passes}-pass tray has no {field}. Set passes or remove it."
            elif bottom > top:
                message = f"{field} is wider at the bottom. Give the top first."
            elif top >= diameter / 2:
                message = (
                    f"{field} is {show(top, 'small_length')}, which leaves no deck in a tower of "
                    f"{show(diameter, 'length')}. Narrow it or raise the diameter."
                )
            else:
                continue
            raise InputError(message, field=field, value=getattr(self, field), unit="m")

    def _check_drawn_sizes(self, diameter: float) -> None:
        """Raise an input error if a size that was taken from a drawing cannot fit in the tower."""
        upper_bounds = (
            ("active_area", self.area, "m2"),
            ("flow_path_length", diameter, "m"),
            ("weir_length", 1.5 * diameter * (self.passes or 1), "m"),
        )
        for field, upper_bound, unit in upper_bounds:
            size = getattr(self, field)
            if size is not None and size >= upper_bound:
                message = (
                    f"{field} does not fit in a tower of {show(diameter, 'length')}. Reduce it."
                )
                raise InputError(message, field=field, value=size, unit=unit)

    # Calibrations that were made with release 0.1

    @property
    def has_first_calibration(self) -> bool:
        """Whether its ``flood_factor`` was fitted with the methods of release 0.1."""
        return self.calibration == 1 and self.flood_factor != 1

    @property
    def calibrated_methods(self) -> Mapping[tuple[str, str], str]:
        """For a preset's (quantity, method), the method of release 0.1 that was calibrated."""
        methods: dict[tuple[str, str], str] = {}
        if self.has_first_calibration:
            methods |= self.release_0_1_flood_methods
        if self.calibration == 1 and (self.dry_head_factor != 1 or self.liquid_head_factor != 1):
            methods |= _RELEASE_0_1_PRESSURE_DROP_METHODS
        return methods

    # The layout

    def _given_widths(self) -> dict[str, tuple[float, float]]:
        """Return the top and bottom width of each downcomer whose width is given, by its name."""
        widths = {}
        for name in _DOWNCOMER_NAMES:
            width = getattr(self, f"{name}_downcomer_width")
            if width is not None:
                widths[name] = width if isinstance(width, tuple) else (width, width)
        return widths

    @cached_property
    def widths(self) -> Widths:
        """The top and bottom width of each downcomer in m, as given or by default."""
        # Reading the area raises the input error if the diameter is missing.
        diameter = math.sqrt(4 * self.area / math.pi)
        passes = self.passes or 1
        given = self._given_widths()
        is_unspecified = not given and self.downcomer_fraction is None
        if is_unspecified and passes == 1 and self.weir_length and self.weir_length < diameter:
            # The weir of a single pass is a chord, so its length fixes the downcomer's width.
            width = (diameter - math.sqrt(diameter**2 - self.weir_length**2)) / 2
            given = {"side": (width, width)}
        fraction = self.downcomer_fraction or DEFAULT_DOWNCOMER_FRACTION
        return balanced_widths(diameter, passes, fraction, given, self.off_center_location)

    @cached_property
    def layout(self) -> TrayLayout:
        """The places and sizes of the downcomers and the panels."""
        return lay_out(
            diameter=self.diameter or 0,
            passes=self.passes or 1,
            widths=self.widths,
            off_center=self.off_center_location,
            sweep=self.sweep,
            inlet_gap=self.inlet_gap,
        )

    @property
    def sweep(self) -> Sweep | None:
        """The shape of the swept-back side weirs, or None if they are straight."""
        return Sweep(self.sweep_depth, self.sweep_middle) if self.sweep_depth else None

    @cached_property
    def open_weirs(self) -> tuple[float, ...]:
        """The length of each panel's weir that liquid can cross, m."""
        layout = self.layout
        drawn_over_computed = (self.weir_length or layout.weir_length) / layout.weir_length
        blocked_fractions = self.by_panel(self.panel_picket_fences, self.picket_fence)
        return tuple(
            float(panel.weir_length * drawn_over_computed * (1 - blocked))
            for panel, blocked in zip(layout.panels, blocked_fractions, strict=True)
        )

    def by_panel(self, given: tuple[float, ...] | None, usual: Real) -> tuple[Real, ...]:
        """Return one value for each panel of the layout.

        Parameters
        ----------
        given : tuple of float or None
            One value for each pass, starting at panel A, or None if all panels are alike.
        usual : float or ndarray
            The value for every panel, if ``given`` is None.

        Returns
        -------
        tuple
            The values in the order of ``layout.panels``. A three-pass tray has four of them,
            because its middle panel counts as both B and D.
        """
        if not given:
            return (usual,) * len(self.layout.panels)
        return (*given, given[1]) if self.passes == 3 else given

    @property
    def bubbling_area(self) -> float:
        """The active area less what is blanked off, m2."""
        return (self.active_area or self.layout.active_area) * (1 - self.blanking)

    @property
    def perforable_area(self) -> float:
        """The bubbling area less the calming zones, which can hold holes, valves or caps, m2."""
        return self.bubbling_area * (1 - self.calming_share)

    @property
    def _open_weir_fraction(self) -> float:
        """The fraction of the total weir length that no pickets block."""
        if not self.panel_picket_fences:
            return 1 - self.picket_fence
        lengths = [panel.weir_length for panel in self.layout.panels[: self.passes]]
        blocked_length = math.fsum(
            length * blocked
            for length, blocked in zip(lengths, self.panel_picket_fences, strict=True)
        )
        return 1 - blocked_length / sum(lengths)

    # The inlet, and the other details of a vendor's drawing

    @property
    def weir_height_in_use(self) -> float:
        """The height of the outlet weir, as given or by default, m."""
        if self.weir_height is not None:
            return self.weir_height
        return min(DEFAULT_WEIR_HEIGHT, (self.spacing or DEFAULT_SPACING) / 6)

    @property
    def clearance_in_use(self) -> float:
        """The gap under the apron, as given or by default, m."""
        if self.clearance is not None:
            return self.clearance
        clearance = max(self.weir_height_in_use - _DEFAULT_STATIC_SEAL, _MIN_DEFAULT_CLEARANCE)
        # A pan that is too shallow to seal the apron leaves it the clearance of a plain tray.
        if self.pan_depth and self.pan_depth - PAN_SEAL >= _MIN_DEFAULT_CLEARANCE:
            return self.pan_depth - PAN_SEAL
        return clearance

    @property
    def largest_clearance(self) -> float:
        """The largest gap under any apron, m."""
        return max(self.panel_clearances or [self.clearance_in_use])

    @property
    def inlet_gap_key(self) -> str:
        """The field that gives ``inlet_gap``."""
        return "inlet_weir_gap" if self.inlet_weir_height else "pan_gap"

    @property
    def inlet_gap(self) -> float:
        """The distance from the apron to an inlet weir or a pan's wall in m, or 0 with neither."""
        if not self.inlet_weir_height and not self.pan_depth:
            return 0.0
        return self.inlet_weir_gap or self.pan_gap or self.largest_clearance

    @property
    def calming_widths(self) -> tuple[float, float]:
        """The widths of the calming zones at the inlet and at the outlet, m."""
        zones = self.calming_zones or 0.0
        return zones if isinstance(zones, tuple) else (zones, zones)

    @property
    def calming_share(self) -> float:
        """The share of the active area that the calming zones take."""
        if not self.calming_zones:
            return 0.0
        return calming_share(self.diameter or 0, self.layout, self.inlet_gap, self.calming_widths)

    @property
    def details(self) -> dict[str, str]:
        """The name of each detail that it has and that enters its rating, by its key."""
        details = {}
        if self.apron == "curved":
            details["apron"] = "curved apron"
        if self.inlet_weir_height:
            details["inlet_weir_height"] = "inlet weir"
        if self.pan_depth:
            details["pan_depth"] = "recessed pan"
        if any(self.calming_widths):
            details["calming_zones"] = "calming zones"
        return details

    # What each type of deck supplies

    @abstractmethod
    def hydraulics(self, loads: Profile, selection: Selection) -> "CrossflowHydraulics":
        """Return the calculation of this tray under some loads.

        Parameters
        ----------
        loads : Profile
            The flows and properties of the stages.
        selection : Selection
            The preset, and any methods that are chosen in its place.

        Returns
        -------
        CrossflowHydraulics
            An object whose attributes are the results, each computed when it is first read.
        """

    @abstractmethod
    def openings(self) -> list[float]:
        """Return the values of the first ``opening`` field that sizing may choose, ascending."""

    @abstractmethod
    def deck_defaults(self) -> dict[str, Any]:
        """Return the default of each field that belongs to this type of deck."""

    @abstractmethod
    def deck_geometry(self) -> dict[str, Any]:
        """Return the derived sizes of the deck, for a tray whose defaults are filled in.

        They include ``hole_area``, the area through which the vapor rises.
        """

    def as_designed(self) -> Self:
        """Return the tray with every default stated on which its chosen open area rests."""
        return self

    # The tray with its defaults filled in

    def defaults(self) -> dict[str, Any]:
        """Return the value that each field takes when it is left out."""
        defaults: dict[str, Any] = {
            "spacing": self.spacing or DEFAULT_SPACING,
            "passes": 1,
            "weir_height": self.weir_height_in_use,
            "clearance": self.clearance_in_use,
            "deck_thickness": DEFAULT_DECK_THICKNESS,
            "system_factor": self.derate,
            **self.deck_defaults(),
        }
        if self.inlet_gap:
            defaults[self.inlet_gap_key] = self.inlet_gap
        if self.notch_pitch:
            defaults["notch_angle"] = math.pi / 2
        if self.downcomer_fraction is None:
            for name, (top, _) in self.widths.items():
                defaults[f"{name}_downcomer_width"] = top
        return defaults

    @cached_property
    def _resolved(self) -> Self:
        """The result of :meth:`resolved`, which is kept because its layout is costly."""
        return super().resolved()

    def resolved(self) -> Self:
        """Return a copy in which every field that was left out has its default."""
        return self._resolved

    @cached_property
    def geometry(self) -> dict[str, Any]:
        """The keys and the derived sizes that a correlation may ask for, by name."""
        tray = self.resolved()
        layout = tray.layout
        fields = {field.name: getattr(tray, field.name) for field in dataclasses.fields(tray)}
        derived = {
            "tower_area": tray.area,
            "net_area": layout.net_area,
            "active_area": tray.bubbling_area,
            "weir_length": (tray.weir_length or layout.weir_length) * tray._open_weir_fraction,
            "flow_path_length": tray.flow_path_length or layout.flow_path_length,
            # The layout holds the downcomers of two successive trays.
            "downcomer_area": sum(downcomer.top_area for downcomer in layout.downcomers) / 2,
            # The hydraulics compute a gradient of their own, so the input needs another name.
            "given_gradient": tray.gradient,
            "inlet_gap": tray.inlet_gap,
            # The JSON leaves out a value of None, so a plain tray does not have this.
            "calming_share": tray.calming_share or None,
        }
        return fields | derived | tray.deck_geometry()

    def plan(self) -> Sequence[PlanShape]:
        """Return the shapes that draw the tray as seen from above."""
        return crossflow_plan(self.resolved())

    def to_dict(self) -> dict[str, Any]:
        """Return the tray's type, its fields and its derived sizes, as plain data in SI."""
        sizes = {"type": self.type, **self.geometry, "panel_areas": self.layout.panel_areas}
        del sizes["given_gradient"], sizes["inlet_gap"]
        sizes |= fouling_data(self.fouling)
        for name, top_and_bottom in self.widths.items():
            sizes[f"{name}_downcomer_width"] = top_and_bottom
        return {name: size for name, size in sizes.items() if size is not None}
