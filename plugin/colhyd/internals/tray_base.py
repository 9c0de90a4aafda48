"""What every tray has in common, whether or not it has downcomers.

A new type of tray derives its keys from :class:`BaseTray` and its calculation from
:class:`BaseTrayHydraulics`. docs/developers/architecture.md has a worked example.
"""

import dataclasses
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, ClassVar, Self

import numpy as np

from colhyd.core.constants import INCH
from colhyd.core.docstrings import documented
from colhyd.core.fields import number
from colhyd.core.findings import Check, Finding, on_stages
from colhyd.core.lazy import lazy
from colhyd.core.limits import Guideline, Limits
from colhyd.core.numerics import Mask, Real
from colhyd.internals.flood_mechanisms import FloodMeasure
from colhyd.internals.fouling import fouling_data
from colhyd.internals.hydraulics import Hydraulics
from colhyd.internals.internal import Internal
from colhyd.internals.plan import PlanShape, whole_circle
from colhyd.methods import CONSTANT_LV

DEFAULT_SPACING = 24 * INCH


@documented
@dataclass(frozen=True)
class BaseTray(Internal):
    """A stack of identical trays at one spacing."""

    has_trays: ClassVar[bool] = True
    always_used: ClassVar[tuple[str, ...]] = ("diameter", "spacing")

    spacing: float | None = number(
        "small_length", "The distance between trays. Default 24 in.", 0.1, 2.5
    )

    def defaults(self) -> dict[str, Any]:
        """Return the value that each key takes when it is left out."""
        return {"spacing": DEFAULT_SPACING, "system_factor": self.derate}

    def resolved(self) -> Self:
        defaults = self.defaults()
        missing = {key: value for key, value in defaults.items() if getattr(self, key) is None}
        return dataclasses.replace(self, **missing) if missing else self

    @cached_property
    def geometry(self) -> dict[str, Any]:
        """The keys and the derived sizes that a correlation may ask for, by name."""
        return self.keys_and_area()

    def keys_and_area(self) -> dict[str, Any]:
        """Return each key with its value or its default, and the tower's area."""
        tray = self.resolved()
        sizes = {field.name: getattr(tray, field.name) for field in dataclasses.fields(tray)}
        return sizes | {"tower_area": self.area}

    def plan(self) -> Sequence[PlanShape]:
        diameter = self.geometry["diameter"]
        return [whole_circle("active_area", diameter), whole_circle("shell", diameter)]

    def to_dict(self) -> dict[str, Any]:
        sizes = {"type": self.type, **self.geometry, **fouling_data(self.fouling)}
        return {key: value for key, value in sizes.items() if value is not None}


class BaseTrayHydraulics(Hydraulics):
    """A tray under some loads, held to the limits that apply to every tray.

    Those are jet flood, the system limit and the pressure drop. A subclass supplies the pressure
    drop (``unit_drop``) and the liquid holdup of one tray, and adds its own results and limits.

    Parameters
    ----------
    internal : BaseTray
        The tray.
    loads : Profile
        The stages that it serves.
    selection : Selection
        The preset, and the methods that the user picked.
    geometry : mapping of str to object
        The sizes that correlations may ask for, by name and in SI.
    chosen : mapping of str to Method, optional
        The method for each quantity, if they have been chosen already.
    """

    spacing: float

    @property
    @abstractmethod
    def tray_holdup(self) -> Real:
        """The volume of clear liquid on one tray, m3."""

    @property
    def kind(self) -> str:
        return self.internal.type

    @property
    def reported(self) -> tuple[str, ...]:
        return (
            "flood",
            "tray_pressure_drop",
            "f_factor",
            "flow_parameter",
            "tray_holdup",
            "system_limit",
        )

    @property
    def compared(self) -> Mapping[str, str]:
        return {"flood": "jet_flood", "system_limit": "system_limit"}

    @property
    def flood_basis(self) -> str:
        return self.chosen["jet_flood"].basis or CONSTANT_LV

    @property
    def regimes(self) -> tuple[str, ...]:
        return ()

    @lazy
    def flood(self) -> Real:
        return self.by_method("jet_flood") / self.system_factor

    @property
    def flood_measures(self) -> Mapping[str, FloodMeasure]:
        return {
            "jet_flood": FloodMeasure("flood", self.flood_basis == CONSTANT_LV),
            "system_limit": FloodMeasure("system_limit_approach", True),
        }

    @lazy
    def is_flooded(self) -> Mask:
        measures = (getattr(self, measure.quantity) for measure in self.flood_measures.values())
        return (self.liquid_flow > 0) & (reduce(np.fmax, measures) >= 1)

    @property
    def tray_pressure_drop(self) -> Real:
        """The pressure drop of one tray, Pa. It is NaN where the tray is flooded."""
        return np.where(self.is_flooded, np.nan, self.unit_drop)

    def _pressure_drop_check(self, limits: Limits) -> Check:
        """Return the check on the pressure drop per tray."""
        return Check(
            "pressure_drop",
            "tray_pressure_drop",
            self.unit_drop,
            limits.max_tray_pressure_drop,
            remedy="Raise the open area or the diameter.",
        )

    @property
    def _has_pressure_drop(self) -> bool:
        """Whether its pressure drop is known below flood."""
        return "tray_pressure_drop" not in self.internal.unknown_results

    def pressure_drop_limits(self, limits: Limits) -> list[Check]:
        """Check the pressure drop, if the user gave a limit for it. The default is a guideline.

        Parameters
        ----------
        limits : Limits
            The design limits.

        Returns
        -------
        list of Check
            The check, or none.
        """
        if isinstance(limits.max_tray_pressure_drop, Guideline) or not self._has_pressure_drop:
            return []
        return [self._pressure_drop_check(limits)]

    def checks(self, limits: Limits) -> list[Check]:
        remedy = "Raise the diameter or the spacing."
        return [
            Check("jet_flood", "flood", self.flood, limits.max_flood, remedy=remedy, lead="Jet"),
            *self.flood_margin_checks(limits),
            self.system_limit_check(limits),
            *self.pressure_drop_limits(limits),
        ]

    def guidelines(self, limits: Limits) -> list[Check]:
        guidelines = self.turndown_guidelines(limits)
        if self._has_pressure_drop and isinstance(limits.max_tray_pressure_drop, Guideline):
            check = dataclasses.replace(self._pressure_drop_check(limits), severity="warning")
            guidelines.append(check)
        return guidelines

    def advice(self, limits: Limits) -> Iterator[Finding]:
        text = "No liquid reaches this tray, so it separates nothing."
        remedy = "Check the liquid flow, or leave the stage out."
        yield from on_stages(self.stage, self.liquid_flow == 0, "dry", "error", text, remedy)
        text = "The tray is flooded, and its other results are those of a tray that is not."
        remedy = "Lower the load, or see the limits that it breaks."
        yield from on_stages(self.stage, self.is_flooded, "flooded", "error", text, remedy)
