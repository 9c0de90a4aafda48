"""Dual-flow trays: perforated decks with no downcomers, through whose holes both phases pass.

Only their flood is estimated, by Fair's chart on the whole area of the tower. No sound method for
their pressure drop or their efficiency was found, so the user gives those.
"""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from colhyd.core.constants import INCH
from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError
from colhyd.core.fields import number
from colhyd.core.findings import Check, Finding, at_least, at_most
from colhyd.core.limits import Limits
from colhyd.core.numerics import Real
from colhyd.core.profile import Profile
from colhyd.internals import BaseTray, BaseTrayHydraulics, register_internal
from colhyd.internals.plan import PlanShape, disk, whole_circle
from colhyd.methods import CONSTANT_LV, method
from colhyd.methods.presets import Selection
from colhyd.trays.flooding import fair

# Fair's chart applies from this open area up, and to holes up to this size.
MIN_HOLE_FRACTION = 0.20
_MAX_HOLE_DIAMETER = 0.5 * INCH
# The largest open area that is accepted.
_MAX_HOLE_FRACTION = 0.5
# Below this share of its design load the tray drains, and loses its efficiency (Orejel's thesis).
_LOWEST_SHARE_OF_DESIGN = 0.6
# In a wider tower the phases may take separate paths, m. This figure is recalled, not verified.
_LARGEST_STABLE_DIAMETER = 2.5
# The plan draws this many holes across the tower. It is a symbol, and not their true number.
_HOLES_DRAWN_ACROSS = 11


@method(
    "jet_flood",
    "fair_dual_flow",
    ("dual_flow",),
    source="Fair (1961), which Kister (1992) applies to dual-flow trays that are over 20 % open",
    evidence="No measured flood or worked example was found",
    evidence_kind="none",
    ranges={"flow_parameter": (0.01, 1.0), "spacing": (0.15, 0.915)},
    basis=CONSTANT_LV,
)
def fair_dual_flow(
    vapor_load: Real, flow_parameter: Real, surface_tension: Real, tower_area: Real, spacing: Real
) -> Real:
    """Return the fraction of flood of a dual-flow tray, by Fair's chart on the tower's area.

        C_flood = C_SB (sigma / 20)^0.2

    `C_SB` is that of the method ``fair``, and `sigma` is the surface tension in mN/m. There is no
    credit for open area. Below 20 % open, the tray floods sooner than this.

    >>> round(fair_dual_flow(0.0888, 0.0864, 0.0135, 1.0, 0.61), 2)
    1.0
    """
    return fair(vapor_load, flow_parameter, surface_tension, tower_area, spacing, 1.0)


@documented
@dataclass(frozen=True, kw_only=True)
class DualFlowTray(BaseTray):
    """A perforated tray with no downcomers. Its rating is a screening estimate. Sizes are in SI.

    Give its pressure drop as ``tray_pressure_drop``, and its efficiency in its section.

    Notes
    -----
    Both phases pass through the same holes. The flood is by Fair's chart on the whole area of the
    tower, which Kister applies to such trays from 20 % open. More open area earns no credit. No
    measured capacity was found, so there is no uncertainty range, and a vendor must confirm the
    design. The warnings are:

    - ``out_of_range``: the tray is under 20 % open, or has holes over 12.7 mm. It floods sooner
      than is shown. :func:`size` refuses a tray that is under 20 % open.
    - ``low_load``: the load is under 60 % of that at the limit on flood, so the tray separates
      poorly. This ends the turndown as a guideline.
    - ``layout``: the diameter is over 2.5 m, and the phases may take separate paths. That figure is
      recalled, and not verified.

    Without ``tray_pressure_drop``, the section and the column have no pressure drop, and no
    pressure profile can be exported. A column that colhyd solves keeps its ``stage_pressure_drop``
    on those stages, and warns. A pressure drop across dual-flow trays cannot be monitored, since no
    method says how it follows the load. No revamp offers packing in their place.
    """

    type: ClassVar[str] = "dual_flow"
    is_screening_estimate: ClassVar[bool] = True
    resists_fouling: ClassVar[bool] = True
    has_pressure_drop_method: ClassVar[bool] = False
    vendor_keys: ClassVar[tuple[str, ...]] = ("hole_diameter",)
    main_keys: ClassVar[tuple[str, ...]] = ("spacing", "hole_fraction")

    hole_fraction: float | None = number(
        "fraction",
        "The area of the holes over the tower's area. Default 0.20.",
        0.05,
        _MAX_HOLE_FRACTION,
    )
    hole_diameter: float | None = number(
        "small_length", "The diameter of a hole. Default 0.5 in.", 2e-3, 0.1
    )
    tray_pressure_drop: float | None = number(
        "pressure_drop",
        "The pressure drop of one tray, from the vendor or the plant. The same value is used at "
        "every load. Without it, the column's total pressure drop is not reported.",
        1,
        1e4,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.diameter is None:
            return
        hole_diameter = self.hole_diameter or _MAX_HOLE_DIAMETER
        if hole_diameter**2 > (self.hole_fraction or MIN_HOLE_FRACTION) * self.diameter**2:
            raise InputError(
                "One hole of this hole_diameter is more than the whole open area. Reduce it.",
                field="hole_diameter",
                value=hole_diameter,
                unit="m",
            )

    @property
    def _least_hole_fraction(self) -> float:
        """The open area as built that leaves the flood method's least when the tray is fouled."""
        return MIN_HOLE_FRACTION / (1 - self.losses.open_area_loss)

    @property
    def _is_open_enough(self) -> bool:
        """Whether the flood method applies to its open area."""
        return (self.hole_fraction or MIN_HOLE_FRACTION) >= self._least_hole_fraction - 1e-9

    @property
    def unknown_results(self) -> tuple[str, ...]:
        if self.tray_pressure_drop is None:
            return "tray_pressure_drop", "tray_holdup"
        return ("tray_holdup",)

    @property
    def not_checked(self) -> tuple[str, ...]:
        deck = f"a {'fouled ' if self.losses.open_area_loss else ''}deck under 20 % open"
        flood = () if self._is_open_enough else (f"the earlier flood of {deck}",)
        drop = ("pressure drop",) if self.tray_pressure_drop is None else ()
        return *flood, *drop, "efficiency", "stability"

    def check_can_be_sized(self) -> None:
        if not next(self.design_candidates())._is_open_enough:
            raise InputError(
                "Dual-flow trays that are under 20 % open cannot be sized, since they flood sooner "
                "than the method says. Raise hole_fraction, or give the vendor's diameter.",
                field="hole_fraction",
                value=self.hole_fraction,
                unit="",
            )

    def design_candidates(self) -> Iterator[Self]:
        least = min(math.ceil(100 * self._least_hole_fraction - 1e-9) / 100, _MAX_HOLE_FRACTION)
        yield dataclasses.replace(self, hole_fraction=self.hole_fraction or least)

    def defaults(self) -> dict[str, Any]:
        holes = {"hole_fraction": MIN_HOLE_FRACTION, "hole_diameter": _MAX_HOLE_DIAMETER}
        return super().defaults() | holes

    @cached_property
    def geometry(self) -> dict[str, Any]:
        """The keys and the derived sizes that a correlation may ask for, by name."""
        sizes = self.keys_and_area()
        return sizes | {"hole_area": sizes["hole_fraction"] * self.area}

    def plan(self) -> Sequence[PlanShape]:
        diameter = self.geometry["diameter"]
        pitch = diameter / _HOLES_DRAWN_ACROSS
        # On a square pitch, holes of this radius have the tray's open area.
        radius = pitch * math.sqrt(self.geometry["hole_fraction"] / math.pi)
        places = (np.arange(_HOLES_DRAWN_ACROSS) + 0.5) * pitch - diameter / 2
        holes = [
            disk("opening", diameter / 2 + x, y, radius)._replace(label="holes, not to scale")
            for x in places
            for y in places
            if math.hypot(x, y) + radius < 0.49 * diameter
        ]
        return [whole_circle("active_area", diameter), *holes, whole_circle("shell", diameter)]

    def hydraulics(self, loads: Profile, selection: Selection) -> "DualFlowHydraulics":
        return DualFlowHydraulics(self.resolved(), loads, selection, self.geometry)


class DualFlowHydraulics(BaseTrayHydraulics):
    """A dual-flow tray under some loads. Results are in SI."""

    internal: DualFlowTray
    hole_area: float
    hole_diameter: float

    @property
    def hole_fraction(self) -> float:
        """The area of the holes that fouling leaves open, over the tower's area."""
        built: float = self.geometry["hole_fraction"]
        return built * (1 - self.internal.losses.open_area_loss)

    @property
    def reported(self) -> tuple[str, ...]:
        return (*super().reported, "c_factor", "hole_velocity")

    @property
    def hole_velocity(self) -> Real:
        """The vapor's velocity on the whole area of the holes, m/s."""
        return self.vapor_volume_flow / self.hole_area

    @property
    def unit_drop(self) -> Real:
        """The pressure drop of one tray as it was given, Pa. It is NaN if none was."""
        given = self.internal.tray_pressure_drop or math.nan
        return np.full(len(self.loads), given) + self.counted_static_head

    @property
    def tray_holdup(self) -> Real:
        """NaN, since no method gives the liquid on the tray."""
        return math.nan

    def turndown_guidelines(self, limits: Limits) -> list[Check]:
        # The load for which such a tray is designed is taken to be that at the limit on flood.
        return [
            Check(
                "low_load",
                "flood",
                np.where(self.is_idle, np.nan, self.flood),
                _LOWEST_SHARE_OF_DESIGN * limits.max_flood,
                remedy="It holds little liquid there, and separates poorly. Raise the load, or "
                "use trays with downcomers.",
                side="low",
                is_minimum=True,
                severity="warning",
                lead="The dual-flow tray has under 60 % of its design load: its",
            )
        ]

    def guidelines(self, limits: Limits) -> list[Check]:
        open_area = at_least(
            "out_of_range",
            "hole_fraction",
            self.hole_fraction,
            MIN_HOLE_FRACTION,
            "The tray floods sooner than is shown. Ask its vendor for the capacity.",
        )
        holes = at_most(
            "out_of_range",
            "hole_diameter",
            self.hole_diameter,
            _MAX_HOLE_DIAMETER,
            "Larger holes flood sooner. Leave more margin.",
        )
        return [
            *super().guidelines(limits),
            dataclasses.replace(open_area, lead="The flood is on the unsafe side: the"),
            dataclasses.replace(holes, lead="Fair's chart is extrapolated: the"),
            at_most(
                "layout",
                "diameter",
                self.diameter,
                _LARGEST_STABLE_DIAMETER,
                "In so wide a tower, the liquid and the vapor of dual-flow trays may take separate "
                "paths. The figure is a rule of thumb that is not verified: ask the vendor.",
            ),
        ]

    def advice(self, limits: Limits) -> Iterator[Finding]:
        yield from super().advice(limits)
        yield Finding(
            "screening_estimate",
            "info",
            "Dual-flow trays get a screening estimate of their flood, by Fair's chart on the whole "
            "area. No method gives their efficiency or their holdup.",
            "Give the section's efficiency or trays, and have the vendor confirm the capacity.",
        )
        if self.internal.tray_pressure_drop is None:
            yield Finding(
                "no_pressure_drop",
                "info",
                "No method gives the pressure drop of dual-flow trays, so the column has no total.",
                "Give tray_pressure_drop, from the vendor or the plant.",
            )
        else:
            text = "The pressure drop per tray is the one that was given, on every stage and load."
            yield Finding("assumed", "info", text)


register_internal(
    DualFlowTray,
    methods={"jet_flood": "fair_dual_flow", "system_limit": "stupin_kister", "static_head": "none"},
    other_methods={"static_head": ["vapor"]},
)
