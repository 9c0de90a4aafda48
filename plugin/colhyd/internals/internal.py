"""The base class of every kind of tray and packing, and the section of a column that one fills."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.fields import check_fields, check_number, choice, number
from colhyd.core.profile import Profile
from colhyd.core.services import FIRST_FACTORS, SERVICES
from colhyd.internals.fouling import CLEAN, Fouling, as_fouling
from colhyd.internals.plan import PlanShape
from colhyd.methods.presets import MethodsInput, Selection

if TYPE_CHECKING:
    from colhyd.internals.hydraulics import Hydraulics


@documented
@dataclass(frozen=True)
class Internal(ABC):
    """Trays or packing, in SI. A field that is left as None takes its default, or is sized.

    This class is all that the rating, the studies and the outputs need to know of a type of
    internal. A subclass supplies the abstract methods, and overrides what differs for it. A new
    type of tray starts from :class:`colhyd.internals.tray_base.BaseTray`.
    """

    # The word by which a case file names this type.
    type: ClassVar[str]
    # Whether it is a stack of trays, each of which does part of a stage.
    has_trays: ClassVar[bool] = False
    # Whether it is a bed, a height of which does a stage.
    has_packing: ClassVar[bool] = False
    # The keys that count under every method. A rating tests each other key that is given.
    always_used: ClassVar[tuple[str, ...]] = ("diameter",)
    # The keys that only its drawing and its data sheet show. A rating names them as not used.
    drawing_keys: ClassVar[tuple[str, ...]] = ()
    # The keys that the vendor or a calibration fixes, which are kept when it is sized again.
    vendor_keys: ClassVar[tuple[str, ...]] = ()
    # What to try in its place when no design of it holds its liquid at the lowest load.
    weeping_alternative: ClassVar[str] = ""
    # Whether `calibrate` can fit it to measurements.
    can_be_calibrated: ClassVar[bool] = False
    # Whether its methods were never checked on it. Its verdict then says so, and it has no ranges.
    is_screening_estimate: ClassVar[bool] = False
    # Whether its pressure drop is calculated from its loads, and not given or unknown.
    has_pressure_drop_method: ClassVar[bool] = True
    # Whether it is built for services that would plug packing, so that no revamp offers a bed.
    resists_fouling: ClassVar[bool] = False
    # The keys that its description in one line gives, if it has no description of its own.
    main_keys: ClassVar[tuple[str, ...]] = ()

    diameter: float | None = number(
        "length", "The inside diameter of the shell. Leave it out to size it.", 0.02, 30
    )
    _: KW_ONLY
    service: str | None = choice(
        SERVICES,
        "The service, which sets the system factor for foaming. For a bed it may also set a "
        "limit on the pressure drop.",
    )
    system_factor: float | None = number(
        "ratio",
        "The derating factor for foaming. It is 1 for a liquid that does not foam. Default: "
        "that of the service.",
        0.1,
        1.5,
    )
    fouling: Fouling | Mapping[str, float] | bool | None = field(
        default=None,
        metadata={
            "doc": "True for a fouling service. colhyd then warns of internals that plug easily. "
            "To rate the fouled section too, give a table of open_area_loss, clearance_loss and "
            "deposit.",
            "is_table": True,
        },
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if self.fouling is not None:
            object.__setattr__(self, "fouling", as_fouling(self.fouling))

    @property
    def losses(self) -> Fouling:
        """What it has lost to deposits. Each loss is 0 unless ``fouling`` gives it."""
        return self.fouling if isinstance(self.fouling, Fouling) else CLEAN

    @cached_property
    def without_losses(self) -> Self:
        """The same internal in the same service, as it is at the start of a run."""
        return self if self.losses is CLEAN else replace(self, fouling=True)

    @property
    def area(self) -> float:
        """The cross-section of the shell, m2."""
        if self.diameter is None:
            message = "diameter is missing. Give one, or let `size` find it."
            raise InputError(message, field="diameter")
        return math.pi / 4 * self.diameter**2

    @property
    def derate(self) -> float:
        """The system factor in force, which is the one given or else that of the service."""
        if self.system_factor is not None:
            return self.system_factor
        service = self.service or "non_foaming"
        if self.has_first_calibration:
            return FIRST_FACTORS[service]
        return self.service_factor(service)

    def service_factor(self, service: str) -> float:
        """Return the system factor that this type of internal takes in a service.

        Parameters
        ----------
        service : str
            The name of the service.

        Returns
        -------
        float
            The derating for foaming, which is 1 for none.
        """
        return SERVICES[service].system_factor

    @property
    def has_first_calibration(self) -> bool:
        """Whether its capacity was calibrated with the methods of release 0.1."""
        return False

    @property
    def calibrated_methods(self) -> Mapping[tuple[str, str], str]:
        """By a preset's (quantity, method), the earlier method that its calibration needs."""
        return {}

    @classmethod
    def method_kinds(cls) -> tuple[str, ...]:
        """Return the names under which methods and presets know this type."""
        return (cls.type,)

    @property
    def separates(self) -> bool:
        """Whether it brings liquid and vapor into contact. A chimney tray does not."""
        return self.has_trays or self.has_packing

    @property
    def has_fittings(self) -> bool:
        """Whether it holds a distributor, a support or a collector that must be rated."""
        return False

    @property
    def lacks_distributor(self) -> bool:
        """Whether it needs a liquid distributor, and none was described."""
        return False

    @property
    def bed_count(self) -> int:
        """The number of equal parts into which redistributors divide its section."""
        return 1

    @property
    def can_be_split(self) -> bool:
        """Whether sizing may divide its stages into sections of different sizes."""
        return True

    @property
    def unknown_results(self) -> tuple[str, ...]:
        """The reported results for which it has no method. They are NaN, and a finding says so."""
        return ()

    @property
    def not_checked(self) -> tuple[str, ...]:
        """What a screening estimate leaves unchecked, in words, for the verdict to name."""
        return ()

    def check_can_be_sized(self) -> None:  # noqa: B027 - most have no such rule
        """Raise an :class:`InputError` if no diameter may be chosen for it."""

    def check_section(self, section: "Section") -> None:  # noqa: B027 - most have no such rule
        """Raise an :class:`InputError` if this type cannot fill a section as it is given.

        Parameters
        ----------
        section : Section
            The section that holds this internal.
        """

    def without_fittings(self) -> Self:
        """Return a copy with no distributor, support or collector."""
        return self

    def share_of(self, fraction: float) -> Self:
        """Return the internal for a part of its section, as when the section is split.

        Parameters
        ----------
        fraction : float
            The part's share of the section's stages.

        Returns
        -------
        Internal
            The same internal, with any height of its own cut to that share.
        """
        return self

    def without_sizes(self) -> Self:
        """Return an internal of the same type, with every size left for sizing to choose."""
        return self.__class__()

    def design_candidates(self) -> Iterator[Self]:
        """Yield the ways to complete an internal whose diameter is set, the preferred one first.

        Sizing takes the smallest shell in which one of them meets every limit. Sizes that are
        given must be kept. Cross-flow trays and beds have searches of their own instead.
        """
        yield self

    def revamp_candidates(self) -> Iterator[Self]:
        """Yield what could replace it in the same shell and on the same supports."""
        return iter(())

    def plan(self) -> Sequence[PlanShape]:
        """Return its drawing as seen from above. It is empty if there is nothing to draw."""
        return ()

    @abstractmethod
    def resolved(self) -> Self:
        """Return a copy with every default filled in."""

    @abstractmethod
    def hydraulics(self, loads: Profile, selection: Selection) -> "Hydraulics":
        """Set up the calculation of this internal under some loads.

        Parameters
        ----------
        loads : Profile
            The stages that it serves.
        selection : Selection
            The preset, and the methods that the user picked.

        Returns
        -------
        Hydraulics
            The calculation. Nothing is computed until a result is read.
        """

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return its fields and the geometry that follows from them, as plain data in SI."""


@documented
@dataclass(frozen=True)
class Section:
    """A run of stages that has one design of internal.

    A real tray does only part of an ideal stage, so a section may hold more trays than stages. Give
    ``trays`` or ``efficiency`` for that, but not both. ``efficiency=1`` asks for one tray per
    stage. Results have one row per stage, whose pressure drop is that of all its trays.

    Notes
    -----
    If you give neither, the count of trays depends on the profile's ``ideal_stages``:

    - For ideal stages, :func:`size` counts the trays at the design efficiency, in the load case
      that needs the most. Neighbors of one diameter are rounded up together. :func:`rate` takes one
      tray per stage, and its warning ``one_tray_per_stage`` gives the count that is needed.
    - Real trays, and stages whose kind is not known, count as one tray each.

    The design efficiency needs the keys' relative volatility or, in an absorber, the equilibrium
    slope and the liquid's molar mass. Without them a stage stays one tray, and the warning names
    what is missing. A sized section states its ``trays``, so remove that to have them counted
    again.

    colhyd checks that the given ``trays``, or a bed's ``height``, can make the section's stages. It
    judges each stage at 70 % of flood, so the answer is the same at every load. It then works out
    the most stages that the hardware could make, and allows one tray for rounding. That is the
    larger of two counts. One is by the optimistic end of the best estimate's range. The other is
    1.6 times the count by the design value, or 3.6 times for gauze packing.

    - A section with no more ideal stages than that gets the note ``stages_made``.
    - Up to 1.5 times as many gives the warning ``too_few_stages``. That factor is a judgment.
    - Beyond that, ``too_few_stages`` is an error. The rating, the turndown and any design then
      fail, and :func:`debottleneck` refuses the column. ``Turndown.hydraulic`` and the envelope
      still show the hydraulics alone.

    If the stages are not known to be ideal, the warning becomes a note and the error becomes a
    warning. The error becomes only a note if the section has at least one tray per stage, or at
    most three stages.

    An ``efficiency`` or ``hetp`` that you give as a number may be plant data, so it is never an
    error. It gets the warning if it beats the most that the hardware can make by over a quarter.
    """

    first: int = parameter("The number of its first stage.")
    last: int = parameter("The number of its last stage, which is included.")
    internal: Internal = parameter("The trays or the packing.")
    _: KW_ONLY
    name: str | None = parameter("A name for it in results.", None)
    trays: int | None = number("count", "The number of real trays, if not one per stage.", 1, 5000)
    efficiency: float | str | None = parameter(
        "The overall tray efficiency as a fraction, or the name of a method for it, such as "
        '"best_estimate".',
        None,
    )
    methods: MethodsInput = parameter(
        "A preset's name, or a table of methods by quantity, for this section alone.", None
    )

    def __post_init__(self) -> None:
        check_fields(self)
        for end in ("first", "last"):
            stage = check_number(f"The {end} stage", getattr(self, end), "count", 1, 1e9)
            object.__setattr__(self, end, stage)
        if self.first > self.last:
            raise InputError(f"Stages {self.first}-{self.last} run backward. Give the top first.")
        if not isinstance(self.internal, Internal):
            raise InputError("A section's internal must be a tray or a PackedBed.")
        if self.efficiency is not None and not isinstance(self.efficiency, str):
            check_number("efficiency", self.efficiency, "fraction", 0.01, 1.5)
        if self.trays is not None and self.efficiency is not None:
            raise InputError("Give trays or efficiency, not both.")
        self.internal.check_section(self)

    @property
    def stage_count(self) -> int:
        """The number of stages in the section."""
        return self.last - self.first + 1
