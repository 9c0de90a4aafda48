"""A chimney tray that takes up a stage of its own in the column.

It is both an internal and a fitting. As an internal it gives its stage a pressure drop, from
:class:`ChimneyHydraulics`. As a fitting it holds the liquid from the stage above, and
:class:`ChimneyRating` rates that pool as it would a collector's.
"""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

import numpy as np

from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError
from colhyd.core.fields import number
from colhyd.core.findings import Check, Finding
from colhyd.core.lazy import lazy
from colhyd.core.limits import Limits
from colhyd.core.numerics import Mask, Real
from colhyd.core.profile import Profile
from colhyd.fittings.collector import CHIMNEY_DEFAULTS, CollectorRating, Risers
from colhyd.fittings.flow_equations import riser_drop
from colhyd.internals import Hydraulics, Internal, Section, register_internal
from colhyd.internals.flood_mechanisms import FloodMeasure
from colhyd.internals.fouling import fouling_data
from colhyd.methods.presets import Selection


@documented
@dataclass(frozen=True)
class ChimneyTray(Internal, Risers):
    """A chimney tray, in SI units.

    It gathers the liquid from the stage above, while the vapor passes up through its risers. It
    separates nothing, and has no flood.

    Notes
    -----
    The tray takes up one stage number. It is rated for the liquid flow of the stage above, or for
    its own if that is larger, so its own row of the loads may have no liquid. It has no envelope.

    The vapor loses K F^2 / (2 f^2). K is ``loss_coefficient``, F is the F-factor on the tower's
    area, and f is ``open_fraction``.

    The liquid level is the greater of the depth that gives the residence time and the head that the
    draw needs. Sized risers stand ``min_freeboard`` above it, and a sized draw nozzle vents itself.
    If a given ``riser_height`` is too low for the default residence time, the level is held at that
    freeboard, and colhyd warns of the shorter time. The risers overflow only because of a
    ``residence_time`` that you give, or of the head that the draw needs.

    :class:`Fittings` says how far to trust these limits.

    Examples
    --------
    >>> ChimneyTray(2.0).resolved().open_fraction
    0.2
    """

    type: ClassVar[str] = "chimney"
    # Its risers are rated as a fitting, and not with its stage.
    always_used: ClassVar[tuple[str, ...]] = (
        "diameter",
        "height",
        *(field.name for field in dataclasses.fields(Risers)),
    )

    _: KW_ONLY
    height: float | None = number(
        "length",
        "Height of shell that the tray occupies. Default: the risers plus the space above them.",
        0.05,
        30,
    )

    def __post_init__(self) -> None:
        Internal.__post_init__(self)
        Risers.__post_init__(self)

    def check_section(self, section: Section) -> None:
        """Raise an :class:`InputError` unless a section is one stage with no count of trays.

        Parameters
        ----------
        section : Section
            The section that holds this chimney tray.
        """
        if section.trays or section.efficiency:
            raise InputError("A chimney tray separates nothing. Remove trays and efficiency.")
        if section.first != section.last:
            raise InputError(
                f"A chimney tray is one stage, not {section.first}-{section.last}. "
                "Give each its section."
            )

    @property
    def has_fittings(self) -> bool:
        """True, since its pool is rated as a fitting."""
        return True

    @property
    def can_be_split(self) -> bool:
        """False, since it is one stage."""
        return False

    def without_sizes(self) -> Self:
        """Return a copy whose diameter is left for sizing to choose."""
        return dataclasses.replace(self, diameter=None)

    def resolved(self) -> Self:
        """Return a copy with the default open area and loss coefficient filled in."""
        return self.filled(**CHIMNEY_DEFAULTS)

    def hydraulics(self, loads: Profile, selection: Selection) -> "ChimneyHydraulics":
        """Return the calculation of the vapor's flow through this tray.

        Parameters
        ----------
        loads : Profile
            The flows and properties of its stage.
        selection : Selection
            The preset, and any methods that the user chose. None of them applies to it.

        Returns
        -------
        ChimneyHydraulics
            An object that computes each result when it is first read.
        """
        tray = self.resolved()
        geometry = {
            "diameter": tray.diameter,
            "open_fraction": tray.open_fraction,
            "loss_coefficient": tray.loss_coefficient,
            "tower_area": tray.area,
        }
        return ChimneyHydraulics(self, loads, selection, geometry)

    def to_dict(self) -> dict[str, Any]:
        """Return its fields and the tower's area, as plain data in SI units."""
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        data = {"type": self.type, **fields, "tower_area": self.area}
        data |= fouling_data(self.fouling)
        return {name: value for name, value in data.items() if value is not None}


class ChimneyHydraulics(Hydraulics):
    """The flow of vapor through a chimney tray's risers.

    The liquid comes from another stage, and :class:`ChimneyRating` rates it. So this class has no
    methods to choose, no regimes and no checks.
    """

    open_fraction: float
    loss_coefficient: float

    @property
    def kind(self) -> str:
        """The key under which the presets know this internal."""
        return "chimney"

    @property
    def reported(self) -> tuple[str, ...]:
        """The attributes that a rating keeps."""
        return ("flood", "f_factor", "riser_velocity", "tray_pressure_drop")

    @property
    def compared(self) -> Mapping[str, str]:
        """Empty, since it has no methods to compare."""
        return {}

    @property
    def flood_basis(self) -> str:
        """The column's flood basis, which changes nothing here."""
        return self.selection.flood_basis

    @property
    def regimes(self) -> tuple[str, ...]:
        """Empty, since it has no regimes."""
        return ()

    @lazy
    def flood(self) -> Real:
        """NaN on every stage, since it has no flood."""
        return np.full(len(self.loads), np.nan)

    @lazy
    def is_flooded(self) -> Mask:
        """False on every stage."""
        return np.zeros(len(self.loads), dtype=bool)

    @property
    def is_unrated(self) -> Mask:
        """False on every stage. Its flood is NaN by design, and not because a method failed."""
        return np.zeros(len(self.loads), dtype=bool)

    @property
    def flood_measures(self) -> Mapping[str, FloodMeasure]:
        """Empty, since it floods by no mechanism."""
        return {}

    @property
    def riser_velocity(self) -> Real:
        """The vapor's velocity in the risers, m/s."""
        return self.vapor_velocity / self.open_fraction

    @property
    def tray_pressure_drop(self) -> Real:
        """The vapor's pressure drop through the risers and their hats, Pa."""
        return riser_drop(self.f_factor, self.open_fraction, self.loss_coefficient)

    @property
    def unit_drop(self) -> Real:
        """The pressure drop of the one tray, Pa."""
        return self.tray_pressure_drop

    def checks(self, limits: Limits) -> list[Check]:
        """Return no limits. Those of its pool and its risers are the fitting's."""
        return []

    def guidelines(self, limits: Limits) -> list[Check]:
        """Return no guidelines. Those of its pool and its risers are the fitting's."""
        return []

    def advice(self, limits: Limits) -> Iterator[Finding]:
        """Yield a note that it has no flood, and that its pressure drop is rough."""
        text = "A chimney tray has no flood. Its pressure drop is good to a factor of 2."
        yield Finding("no_flood", "info", text)


class ChimneyRating(CollectorRating):
    """The rating of a chimney tray's risers, pool and draw."""

    kind: ClassVar[str] = "chimney"

    def _unused(self) -> tuple[str, ...]:
        """Return the fields that belong to the internal, and not to its risers."""
        return ("diameter", "height", "service", "system_factor")


register_internal(ChimneyTray)
