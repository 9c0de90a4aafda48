"""Shed decks, side-to-side baffles and disk-and-donut trays.

The liquid falls from the edge of each plate as a curtain. The vapor rises through the window beside
the plate, and turns through that curtain. There is a method for the pressure drop, and none for the
flood. The system limit on the tower's area bounds the capacity, as it does that of any internal.
The same equation in the narrowest opening only warns: drops that are lifted there may still settle
in the wider space above, and no measurement says whether they do.
"""

import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from colhyd.core.constants import HOUR
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError
from colhyd.core.fields import choice, number
from colhyd.core.findings import Check, Finding, at_least, at_most
from colhyd.core.lazy import lazy
from colhyd.core.limits import Limits
from colhyd.core.numerics import Mask, Real, is_over
from colhyd.core.profile import Profile
from colhyd.internals import BaseTray, BaseTrayHydraulics, register_internal
from colhyd.internals.flood_mechanisms import FloodMeasure
from colhyd.internals.plan import Elevation, PlanShape, disk, line, strip_of_circle, whole_circle
from colhyd.internals.system_limit import stupin_kister, stupin_kister_at_ratio
from colhyd.methods import CONSTANT_LV, method
from colhyd.methods.presets import Selection
from colhyd.trays.geometry import chord, segment_depth

# Lemieux's discharge coefficient of the window, against the liquid in kg/(m2 s) of tower.
_LIQUID_FLUXES = (0.0, 4.07, 8.14, 13.56, 16.27, 20.34)
_DISCHARGE_COEFFICIENTS = (0.55, 0.41, 0.30, 0.20, 0.15, 0.15)
_DEFAULT_WINDOW_FRACTION = 0.5
# Side-to-side baffles serve up to about this diameter (Ludwig), m.
_LARGEST_SIDE_TO_SIDE = 1.2
# By default, the sheds of a row are about this far apart, m.
_DEFAULT_SHED_PITCH = 0.6
_NARROWEST_SHED_PITCH = 0.05
# This keeps a change of units from tipping a count that lies halfway.
_ROUNDING = 1e-6
# With less liquid on its edges than this, a baffle tray fouls (Perry's handbook), m3/(m s).
_MIN_EDGE_LOAD = 20 / HOUR

# The distances of the two sides of a plate from the left wall, m.
Span = tuple[float, float]


@method(
    "baffle_pressure_drop",
    "lemieux",
    ("shed",),
    source="Lemieux (1983), as reduced by Fair (1993), in Ludwig (1997), p. 214",
    evidence="The coefficients are from Ludwig (1997), but the form of the equation is from "
    "memory. No worked example was found",
    evidence_kind="none",
    ranges={"window_fraction": (0.45, 0.55), "spacing": (0.5, 0.7)},
)
def lemieux(window_velocity: Real, vapor_density: Real, liquid_mass_flux: Real) -> Real:
    """Return the pressure drop of one baffle, by the orifice law with Lemieux's coefficients.

        dP = rho_V (u_w / C_v)^2 / 2

    `dP` is in Pa, and `u_w` is the vapor's velocity in the window. `C_v` falls from 0.55 with no
    liquid to 0.15 at 16 kg/(m2 s) of tower. The data end at 20.3 kg/(m2 s), and `C_v` is held
    beyond that. They are for a cut of 50 % and a spacing of about 0.6 m. The range is a band around
    those.

    >>> round(lemieux(3.0, 1.2, 6.0), 1)
    42.2
    """
    coefficient = np.interp(liquid_mass_flux, _LIQUID_FLUXES, _DISCHARGE_COEFFICIENTS)
    return vapor_density * (window_velocity / coefficient) ** 2 / 2


def _approach_in_opening(
    vapor_load: Real, liquid_volume_flow: Real, settling_velocity: Real, narrowest_area: Real
) -> Real:
    """Return the approach to the system limit in the narrowest opening, at constant L/V."""
    liquid_velocity = liquid_volume_flow / narrowest_area
    return stupin_kister_at_ratio(vapor_load, liquid_velocity, settling_velocity, narrowest_area)


@method(
    "system_limit",
    "narrowest_opening",
    ("shed",),
    source="Stupin and Kister (2003), applied here to the smaller of the window and the curtain",
    evidence="The method is derived, and may err either way. No measured flood of baffle trays "
    "was found",
    evidence_kind="none",
    at_ratio=_approach_in_opening,
)
def narrowest_opening(
    vapor_load: Real, liquid_volume_flow: Real, settling_velocity: Real, narrowest_area: Real
) -> Real:
    """Return the fraction of the system limit, with both phases in a baffle's narrowest opening.

    The equation is that of ``stupin_kister``. In place of the tower's area it takes the smaller of
    the window and the curtain, which is the length of the plates' edges times the spacing.

    >>> round(narrowest_opening(0.0712, 0.001, 0.4, 1.0), 3)  # 0.0712 / (0.356 * 0.4)
    0.5
    """
    liquid_velocity = liquid_volume_flow / narrowest_area
    return stupin_kister(vapor_load, liquid_velocity, settling_velocity, narrowest_area)


@documented
@dataclass(frozen=True, kw_only=True)
class ShedTray(BaseTray):
    """Shed decks, side-to-side baffles or disk-and-donut trays. Sizes are in SI.

    Their rating is a screening estimate of the pressure drop. They have no flood method, and so
    they are not sized. Each level of plates counts as one tray, as does each disk and each donut.

    Notes
    -----
    The pressure drop is by the orifice law in the window. Its discharge coefficients are those that
    Fair took from Lemieux's data, as Ludwig prints them, and the form of the equation is recalled.
    The data are for a 50 % window, a spacing of about 0.6 m, and up to 20.3 kg/(m2 s) of liquid.
    colhyd warns of more liquid, and of a curtain that is smaller than the window. There is no
    uncertainty range, and a vendor must confirm the design.

    No flood correlation was found, so ``flood`` is NaN. ``approach_to_flood`` is the approach to
    the system limit on the tower's area. That is only an upper bound on the capacity, and the trays
    may flood well before it.

    ``opening_system_limit`` is the same equation with both phases in the smaller of the window and
    the curtain. Above 100 % the vapor can lift drops there, but they may still settle in the wider
    space above. It therefore gives only the warning ``narrow_opening``, which ends the turndown as
    a guideline. To make it the limit, choose the method ``{"system_limit": "narrowest_opening"}``.

    Give the section's ``efficiency`` or ``trays``, since no method estimates them. :func:`size` and
    :func:`revamp` leave these trays as they are given, and no revamp offers packing in their place.
    In a fouling service, under 20 m3/(m h) of liquid on the plates' edges gets the warning
    ``low_edge_load``, as Perry's Handbook advises.
    """

    type: ClassVar[str] = "shed"
    is_screening_estimate: ClassVar[bool] = True
    resists_fouling: ClassVar[bool] = True
    main_keys: ClassVar[tuple[str, ...]] = ("spacing", "pattern", "window_fraction")

    pattern: str | None = choice(
        ("side_to_side", "disk_and_donut", "rows"),
        "How the plates are laid out. Default: side to side up to a diameter of 1.2 m, and rows of "
        "sheds in a wider tower.",
    )
    sheds: int | None = number(
        "count", "The number of sheds in a row. Default: one for each 0.6 m of diameter.", 2, 200
    )
    window_fraction: float | None = number(
        "fraction",
        "The area that one tray leaves open, as a fraction of the tower's area. Default 0.5.",
        0.15,
        0.7,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sheds is None:
            return
        if self.pattern not in (None, "rows"):
            message = 'sheds is for pattern = "rows". Change the pattern, or remove sheds.'
            raise InputError(message, field="sheds", value=self.sheds)
        if self.diameter and self.diameter / self.sheds < _NARROWEST_SHED_PITCH:
            raise InputError(
                f"{self.sheds} sheds do not fit in a tower of {show(self.diameter, 'length')}. "
                "Give fewer.",
                field="sheds",
                value=self.sheds,
            )

    @property
    def unknown_results(self) -> tuple[str, ...]:
        return "flood", "tray_holdup"

    @property
    def not_checked(self) -> tuple[str, ...]:
        return "flood, which may come well before the system limit", "efficiency", "turndown"

    @property
    def can_be_split(self) -> bool:
        return False

    def check_can_be_sized(self) -> None:
        raise InputError(
            "Shed trays cannot be sized, since no method gives their flood. Give their diameter.",
            field="diameter",
        )

    def without_sizes(self) -> Self:
        # Sizing could not choose them again.
        return self

    def defaults(self) -> dict[str, Any]:
        diameter = self.diameter or 0.0
        is_in_rows = self.sheds or is_over(diameter, _LARGEST_SIDE_TO_SIDE)
        pattern = self.pattern or ("rows" if is_in_rows else "side_to_side")
        defaults = {"pattern": pattern, "window_fraction": _DEFAULT_WINDOW_FRACTION}
        if pattern == "rows":
            defaults["sheds"] = max(round(diameter / _DEFAULT_SHED_PITCH + _ROUNDING), 2)
        return super().defaults() | defaults

    def _plates(self, is_next_tray: bool) -> list[Span]:
        """Return where the plates of one of two successive trays cross the tower's center line."""
        sizes = self.keys_and_area()
        diameter, window = sizes["diameter"], sizes["window_fraction"]
        if sizes["pattern"] == "side_to_side":
            depth = segment_depth(diameter, min(window, 1 - window) * self.area)
            width = diameter - depth if window < 0.5 else depth
            return [(diameter - width, diameter)] if is_next_tray else [(0.0, width)]
        if sizes["pattern"] == "disk_and_donut":
            ring = diameter * (1 - math.sqrt(window)) / 2
            gap = diameter * (1 - math.sqrt(1 - window)) / 2
            donut = [(0.0, ring), (diameter - ring, diameter)]
            return donut if is_next_tray else [(gap, diameter - gap)]
        pitch = diameter / sizes["sheds"]
        half_width = (1 - window) * pitch / 2
        # The sheds of the next row stand under the gaps, with half a shed at each wall.
        places = np.arange(sizes["sheds"] + 1) if is_next_tray else np.arange(sizes["sheds"]) + 0.5
        return [
            (max(middle - half_width, 0.0), min(middle + half_width, diameter))
            for middle in (places * pitch).tolist()
        ]

    @cached_property
    def geometry(self) -> dict[str, Any]:
        """The keys and the derived sizes that a correlation may ask for, by name."""
        sizes = self.keys_and_area()
        diameter, window = sizes["diameter"], sizes["window_fraction"]
        if sizes["pattern"] == "disk_and_donut":
            edges = [math.pi * diameter * math.sqrt(share) for share in (window, 1 - window)]
        else:
            edges = [
                sum(chord(diameter, side) for plate in self._plates(is_next) for side in plate)
                for is_next in (False, True)
            ]
        window_area, curtain_area = window * self.area, min(edges) * sizes["spacing"]
        return sizes | {
            "window_area": window_area,
            "curtain_area": curtain_area,
            "narrowest_area": min(window_area, curtain_area),
            # The longer edge of two successive trays has the thinner curtain.
            "edge_length": max(edges),
        }

    def plan(self) -> Sequence[PlanShape]:
        diameter, plates = self.geometry["diameter"], self._plates(is_next_tray=False)
        if self.geometry["pattern"] == "disk_and_donut":
            ((left, right),) = plates
            shapes = [disk("plate", diameter / 2, 0.0, (right - left) / 2)]
        else:
            shapes = [strip_of_circle("plate", diameter, *plate) for plate in plates]
        shapes[0] = shapes[0]._replace(width=plates[0][1] - plates[0][0])
        window = whole_circle("opening", diameter)._replace(label="window")
        return [window, *shapes, whole_circle("shell", diameter)]

    def hydraulics(self, loads: Profile, selection: Selection) -> "ShedHydraulics":
        return ShedHydraulics(self.resolved(), loads, selection, self.geometry)

    def side_view(self) -> Elevation:
        """Return a cut through four trays, with the liquid that falls from their edges."""
        diameter, spacing = self.geometry["diameter"], self.geometry["spacing"]
        shapes = []
        for level in range(4):
            height = (3 - level) * spacing
            for left, right in self._plates(is_next_tray=level % 2 == 1):
                shapes.append(line("metal", (left, height), (right, height)))
                for edge, outward in ((left, -1), (right, 1)):
                    if 1e-9 < edge < diameter - 1e-9 and level < 3:
                        fall = np.linspace(0, 1, 12)
                        x = edge + outward * 0.25 * min(spacing, right - left) * fall
                        curtain = PlanShape("curtain", x, height - spacing * fall**2)
                        shapes.append(curtain._replace(label="liquid (a sketch)"))
        for wall in (0.0, diameter):
            shapes.append(line("shell", (wall, -0.3 * spacing), (wall, 3.3 * spacing)))
        return Elevation("four trays", shapes)


class ShedHydraulics(BaseTrayHydraulics):
    """A shed or baffle tray under some loads. Results are in SI."""

    open_areas = ("window_area", "curtain_area", "narrowest_area")

    internal: ShedTray
    pattern: str
    window_area: float
    curtain_area: float
    narrowest_area: float
    edge_length: float

    @property
    def reported(self) -> tuple[str, ...]:
        return (*super().reported, "window_velocity", "edge_load", "opening_system_limit")

    @property
    def compared(self) -> Mapping[str, str]:
        return {"system_limit": "system_limit"}

    @property
    def flood_basis(self) -> str:
        return CONSTANT_LV

    @lazy
    def flood(self) -> Real:
        """NaN, since there is no flood method."""
        return np.full(len(self.loads), np.nan)

    @property
    def is_unrated(self) -> Mask:
        return np.zeros(len(self.loads), dtype=bool)

    @property
    def flood_or_bound(self) -> Real:
        return self.system_limit_approach

    @property
    def flood_measures(self) -> Mapping[str, FloodMeasure]:
        return {"system_limit": FloodMeasure("system_limit_approach", True)}

    @property
    def window_velocity(self) -> Real:
        """The vapor's velocity in the window, m/s."""
        return self.vapor_volume_flow / self.window_area

    @property
    def opening_system_limit(self) -> Real:
        """The approach to the system limit in the smaller of the window and the curtain."""
        flows = self.vapor_load, self.liquid_volume_flow
        approach = _approach_in_opening(*flows, self.settling_velocity, self.narrowest_area)
        return np.where(self.liquid_flow > 0, approach, 0.0)

    @property
    def liquid_mass_flux(self) -> Real:
        """The liquid's mass flow over the tower's area, kg/(m2 s)."""
        return self.liquid_flow / self.tower_area

    @property
    def edge_load(self) -> Real:
        """The liquid's flow per length of the edges over which it falls, m3/(m s)."""
        return self.liquid_volume_flow / self.edge_length

    @lazy
    def unit_drop(self) -> Real:
        """The pressure drop of one tray, Pa."""
        return self.by_method("baffle_pressure_drop") + self.counted_static_head

    @property
    def tray_holdup(self) -> Real:
        """NaN, since no method gives the liquid on the plates and in the curtains."""
        return math.nan

    def elevation(self) -> Elevation:
        return self.internal.side_view()

    def checks(self, limits: Limits) -> list[Check]:
        return [self.system_limit_check(limits), *self.pressure_drop_limits(limits)]

    def turndown_guidelines(self, limits: Limits) -> list[Check]:
        remedy = (
            "The vapor can lift drops there. No method says whether the trays then flood: ask the "
            "vendor, or compare with a tower that runs."
        )
        approach = self.opening_system_limit
        return [
            Check("narrow_opening", "opening_system_limit", approach, 1, remedy, severity="warning")
        ]

    def guidelines(self, limits: Limits) -> list[Check]:
        liquid = at_most(
            "out_of_range",
            "liquid_velocity",
            self.liquid_velocity,
            _LIQUID_FLUXES[-1] / self.liquid_density,
            "The pressure drop may be higher than is shown.",
        )
        curtain = at_least(
            "out_of_range",
            "curtain_area",
            self.curtain_area,
            self.window_area,
            "The pressure drop is found from the window, and will be higher than is shown. Raise "
            "the spacing, or use a pattern with more edges.",
        )
        guidelines = [
            *super().guidelines(limits),
            dataclasses.replace(liquid, lead="Lemieux's data are extrapolated: the"),
            dataclasses.replace(curtain, lead="The curtain is narrower than the window: the"),
        ]
        if self.pattern == "side_to_side":
            remedy = "That is wide for side-to-side baffles. Use disks and donuts, or rows."
            guidelines.append(
                at_most("layout", "diameter", self.diameter, _LARGEST_SIDE_TO_SIDE, remedy)
            )
        if self.internal.fouling:
            guidelines.append(self._edge_load_check())
        return guidelines

    def _edge_load_check(self) -> Check:
        """Return the guideline on the liquid that keeps the plates clean."""
        remedy = "In fouling service, solids settle on the plates. Use fewer edges or more liquid."
        load = np.where(self.is_idle, np.nan, self.edge_load)
        return at_least("low_edge_load", "edge_load", load, _MIN_EDGE_LOAD, remedy)

    def advice(self, limits: Limits) -> Iterator[Finding]:
        yield from super().advice(limits)
        yield Finding(
            "screening_estimate",
            "info",
            "Shed trays get a screening estimate of their pressure drop. No method gives their "
            "flood, efficiency or holdup. Their approach to flood is that to the system limit, "
            "with no derating for foam. That is only an upper bound on their capacity.",
            "Give the section's efficiency or trays, and ask the vendor for the capacity.",
        )
        if not self.internal.fouling:
            yield from dataclasses.replace(self._edge_load_check(), severity="info").findings(
                self.stage
            )


register_internal(
    ShedTray,
    methods={
        "baffle_pressure_drop": "lemieux",
        "system_limit": "stupin_kister",
        "static_head": "none",
    },
    other_methods={"static_head": ["vapor"], "system_limit": ["narrowest_opening"]},
)
