"""A bed of random or structured packing, as the user describes it.

:class:`PackedBed` checks the description, fills in the defaults, and gathers the sizes and
constants that correlations take. The rating itself is in :mod:`colhyd.packing.hydraulics`. The
functions at the end tell the catalog's listing how well a packing can be rated.
"""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Self

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.fields import check_number, choice, number
from colhyd.core.profile import Profile
from colhyd.core.services import bed_factor
from colhyd.fittings.collector import Collector
from colhyd.fittings.distributor import Distributor, OrificeDistributor
from colhyd.fittings.maldistribution import Separation, beds_needed
from colhyd.fittings.support import Support
from colhyd.internals import Internal, Section, register_internal
from colhyd.internals.fouling import fouling_data
from colhyd.methods import BEDS, REGISTRY, Method, find_method
from colhyd.methods.presets import Selection
from colhyd.packing.aspen import fit_for
from colhyd.packing.catalog import find_packing
from colhyd.packing.changed_geometry import rescaled_if_altered
from colhyd.packing.estimated_constants import packing_factors
from colhyd.packing.estimated_curve import curve_of, features_of, shared_constants_and_trend
from colhyd.packing.flooding import sphericity_of
from colhyd.packing.fouled_bed import FouledBedHydraulics, check_deposit
from colhyd.packing.hydraulics import BedHydraulics
from colhyd.packing.legacy_0_1 import HOLDUP_FIT, PRESSURE_FIT
from colhyd.packing.packing import Packing
from colhyd.packing.wetting import SURFACES

# The fields of a bed that hold a fitting, and the class of each.
BED_FITTINGS: dict[str, type] = {
    "distributor": Distributor,
    "support": Support,
    "collector": Collector,
    "separation": Separation,
}

# The surface of a packing by its material. Any other material counts as bright metal.
_DEFAULT_SURFACES = {"plastic": "polypropylene", "ceramic": "unglazed_ceramic", "glass": "glass"}
_DEFAULT_CONTACT_ANGLE = math.radians(10)
# The height of packing for the liquid film's coefficient, where the bed has none, m.
_DEFAULT_FILM_LENGTH = 3.0
# The side of a corrugation times the specific area, as on Mellapak 250Y.
_SIDE_TIMES_AREA = 4.27
HETP_RANGE = (0.005, 20.0)  # m
_MAX_BEDS = 100
# The tallest single bed, m (Orejel). Plastic packing is crushed sooner.
_MAX_BED_HEIGHT = 6.0
_MAX_PLASTIC_BED_HEIGHT = 4.5
# The lowest value that a distributor's max_bed_height can take, m.
_LOWEST_HEIGHT_LIMIT = 0.05
# A packing that was calibrated with release 0.1 keeps the methods that it was calibrated with.
_RELEASE_0_1_METHODS = {
    (quantity, "load_curve"): "blend"
    for quantity in ("packed_flood", "packed_pressure_drop", "packed_holdup")
}


def _fitting_field(doc: str) -> Any:
    """Return the field for a fitting, which a case file gives as a table of its own."""
    return field(default=None, metadata={"doc": doc, "is_table": True})


@documented
@dataclass(frozen=True)
class PackedBed(Internal):
    """A bed of random or structured packing, in SI units.

    Give either ``height``, which is shared equally between the stages of its section, or ``hetp``.
    With neither, each stage gets the design value of the HETP.

    Notes
    -----
    :class:`Packing` says what the flood and the pressure drop rest on. :class:`SectionRating`
    describes the design value and the best estimate of the HETP, and :class:`Section` says how a
    given ``height`` is checked against its stages.

    ``beds=3`` divides the section into three equal beds. Each has a support and a distributor of
    the same design, with collectors between them. :func:`size` chooses ``beds`` if a distributor is
    given. A bed with a distributor gets the warning ``bed_split`` if it exceeds that distributor's
    ``max_bed_height`` or ``max_bed_stages``.

    The pressure drop of a distributor, a support or a collector is added to that of the stage next
    to it. :func:`compare` takes the packing alone. :class:`Fittings` has the rules that all such
    auxiliary internals share.

    Examples
    --------
    >>> PackedBed(diameter=1.5, height=4.0, packing="Mellapak 250Y").packing.specific_area
    250.0
    """

    type: ClassVar[str] = "packed"
    has_packing: ClassVar[bool] = True
    can_be_calibrated: ClassVar[bool] = True
    always_used: ClassVar[tuple[str, ...]] = ("diameter", "height", "beds")

    height: float | None = number(
        "length",
        "Total height of the packing. Default: the number of stages times the HETP.",
        0.01,
        200,
    )
    packing: Packing | str | None = parameter(
        "Required. The name of a packing in the catalog, or a description of your own.", None
    )
    _: KW_ONLY
    hetp: float | str | None = parameter(
        "Height of packing for one theoretical stage (m in Python), or the name of a method that "
        'estimates it, such as "best_estimate". Default: rule_of_thumb in distillation, and '
        '"design" in an absorber or a stripper.',
        None,
    )
    surface: str | None = choice(
        SURFACES,
        "Surface finish of a random packing, which sets its minimum wetting rate for water. "
        "Default: by the packing's material.",
    )
    contact_angle: float | None = number(
        "angle",
        "Contact angle of the liquid on the packing. If it is given, Schmidt's minimum wetting "
        "rate replaces the rule for the surface. Default 10 deg.",
        0,
        1.6,
    )
    beds: int | None = number(
        "count",
        "Number of beds of equal height, with redistributors between them. Default 1, or as many "
        "as sizing finds.",
        1,
        _MAX_BEDS,
    )
    distributor: Distributor | None = _fitting_field(
        "The liquid distributor over each bed. No distributor is checked unless this is given."
    )
    support: Support | None = _fitting_field(
        "The support under each bed. Default: a gas-injection plate, if the bed has any other "
        "auxiliary internal."
    )
    collector: Collector | None = _fitting_field(
        "The liquid collector under each bed. Default: vanes, if another bed lies below."
    )
    separation: Separation | None = _fitting_field(
        "The compositions at the ends of the bed, which give its sensitivity to maldistribution."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        packing = find_packing(self.packing) if isinstance(self.packing, str) else self.packing
        if not isinstance(packing, Packing):
            message = 'packing is missing. Name one, such as "Mellapak 250Y".'
            raise InputError(message, field="packing", value=packing)
        object.__setattr__(self, "packing", rescaled_if_altered(packing))
        if self.height is not None and self.hetp is not None:
            raise InputError("Give height or hetp, not both.")
        if isinstance(self.hetp, str):
            find_method("hetp", self.hetp)
        elif self.hetp is not None:
            check_number("hetp", self.hetp, "length", *HETP_RANGE)
        self._check_fittings()
        if self.losses.deposit:
            check_deposit(self.fill, self.losses.deposit)

    def _check_fittings(self) -> None:
        """Refuse a fitting of the wrong class. ``Distributor`` itself is only a base class."""
        for name, expected in BED_FITTINGS.items():
            fitting = getattr(self, name)
            if fitting is None:
                continue
            if not isinstance(fitting, expected) or fitting.__class__ is Distributor:
                example = OrificeDistributor if expected is Distributor else expected
                message = f"{name} must be a fitting, such as {example.__name__}(...)."
                raise InputError(message, field=name, value=fitting)

    @property
    def fill(self) -> Packing:
        """The field ``packing``, which is always a :class:`Packing` once the bed is built."""
        assert isinstance(self.packing, Packing)
        return self.packing

    # The bed as a part of a column.

    @classmethod
    def method_kinds(cls) -> tuple[str, ...]:
        """Return the two kinds of packing, by which methods and presets know a bed."""
        return BEDS

    def check_section(self, section: Section) -> None:
        """Raise an :class:`InputError` if a section gives this bed a key that is for trays.

        Parameters
        ----------
        section : Section
            The section that holds this bed.
        """
        if section.trays or section.efficiency:
            raise InputError("trays and efficiency are for trays. Give a bed its height or hetp.")

    @property
    def bed_count(self) -> int:
        """The number of beds of equal height."""
        return self.beds or 1

    @property
    def can_be_split(self) -> bool:
        """False if ``beds``, ``separation`` or a fitting's flow is given for the whole bed."""
        fittings = self.distributor, self.collector
        has_given_flow = any(fitting and fitting.liquid_flow for fitting in fittings)
        return not (self.beds or self.separation or has_given_flow)

    def share_of(self, fraction: float) -> Self:
        """Return the bed for a part of its section.

        Parameters
        ----------
        fraction : float
            The share of the section's stages that the part has.

        Returns
        -------
        PackedBed
            A copy with that share of the height, or this bed if it has no height.
        """
        return dataclasses.replace(self, height=self.height * fraction) if self.height else self

    def without_sizes(self) -> Self:
        """Return a copy whose diameter is left for sizing to choose."""
        return dataclasses.replace(self, diameter=None)

    # Its fittings.

    @property
    def has_fittings(self) -> bool:
        """Whether it has a distributor, a support or a collector to rate."""
        return bool(self.liquid_distributor or self.support or self.collector)

    @property
    def lacks_distributor(self) -> bool:
        """Whether no distributor is given or implied."""
        return not self.liquid_distributor

    @property
    def liquid_distributor(self) -> Distributor | None:
        """The distributor that is rated, if any.

        Where none is given, several beds or a ``separation`` imply an orifice distributor.
        """
        if self.distributor is None and (self.bed_count > 1 or self.separation):
            return OrificeDistributor()
        return self.distributor

    @property
    def is_wash_bed(self) -> bool:
        """Whether its distributor's duty is to wash the vapor of a crude unit."""
        is_crude = self.service in ("crude", "crude_vacuum")
        return is_crude and getattr(self.distributor, "duty", None) == "wash"

    def without_fittings(self) -> Self:
        """Return the packing alone, as one bed with no fittings."""
        removed: dict[str, Any] = dict.fromkeys(BED_FITTINGS)
        return dataclasses.replace(self, beds=None, **removed)

    def bare(self) -> Self:
        """Return the packing alone. This is another name for :meth:`without_fittings`."""
        return self.without_fittings()

    @property
    def default_drip_density(self) -> float:
        """The drip points per m2 that a distributor is sized for, by a rule of thumb.

        Fine packing needs the most, because it spreads the liquid least by itself.
        """
        area = self.fill.specific_area or 250
        if self.fill.is_gauze or area >= 500:
            return 175.0
        return 60.0 if area < 125 else 100.0

    @property
    def default_max_bed_height(self) -> float:
        """The tallest single bed, m, where the distributor sets no limit.

        Random packing also lets the liquid drift to the wall. Arellano limits it to 3 diameters of
        solid-wall rings, or to 10 diameters of other shapes.
        """
        packing = self.fill
        limit = _MAX_PLASTIC_BED_HEIGHT if packing.material == "plastic" else _MAX_BED_HEIGHT
        if packing.kind == "random" and self.diameter:
            diameters = 3 if packing.solid_wall else 10
            limit = min(limit, diameters * self.diameter)
        return max(limit, _LOWEST_HEIGHT_LIMIT)

    # The released names of those two properties.
    usual_drip_density = default_drip_density
    tallest = default_max_bed_height

    def fewest_beds(self, height: float, stages: int) -> int:
        """Return the fewest equal beds that the limits of its distributor allow.

        Parameters
        ----------
        height : float
            Total height of the packing, m.
        stages : int
            Number of theoretical stages in that height.

        Returns
        -------
        int
            The number of beds, which is at most 100.
        """
        distributor = self.liquid_distributor
        assert distributor
        max_height = distributor.max_bed_height or self.default_max_bed_height
        return min(beds_needed(height, stages, max_height, distributor.max_bed_stages), _MAX_BEDS)

    # Its defaults, and what the correlations take.

    def service_factor(self, service: str) -> float:
        return bed_factor(service)

    @property
    def has_first_calibration(self) -> bool:
        """Whether its packing was calibrated with the methods of release 0.1."""
        packing = self.fill
        # Only release 0.1's method has pressure_constants.
        return packing.calibration == 1 or packing.pressure_constants is not None

    @property
    def calibrated_methods(self) -> Mapping[tuple[str, str], str]:
        """For a preset's (quantity, method), the earlier one that its calibration belongs to."""
        return _RELEASE_0_1_METHODS if self.has_first_calibration else {}

    @property
    def _surface(self) -> str:
        return self.surface or _DEFAULT_SURFACES.get(self.fill.material or "", "bright_metal")

    @property
    def _contact_angle(self) -> float:
        return _DEFAULT_CONTACT_ANGLE if self.contact_angle is None else self.contact_angle

    def resolved(self) -> Self:
        """Return a copy with every default filled in."""
        defaults: dict[str, Any] = {"system_factor": self.derate}
        if not (self.hetp or self.height):
            defaults["hetp"] = "rule_of_thumb"
        if self.fill.kind == "random":
            defaults |= {"surface": self._surface, "contact_angle": self._contact_angle}
        return dataclasses.replace(self, **defaults)

    @cached_property
    def geometry(self) -> dict[str, Any]:
        """Every size and constant that a correlation may take, by the name of its parameter.

        It holds the fields of the packing, and the values below that are derived from them.
        :mod:`colhyd.methods.bed_parameters` gives the meaning and the unit of each.
        """
        packing = self.fill
        packing_factor, dry_packing_factor, estimation_note = packing_factors(packing)
        is_random = packing.kind == "random"
        holdup_constant = packing.billet_holdup or math.nan
        shared_constants, _ = shared_constants_and_trend()
        return vars(packing) | {
            "diameter": self.diameter,
            "tower_area": self.area,
            "system_factor": self.derate,
            "surface": self._surface,
            "contact_angle": self._contact_angle,
            "has_own_angle": not math.isclose(self._contact_angle, _DEFAULT_CONTACT_ANGLE),
            "fitted_mellapak": None if self.has_first_calibration else fit_for(packing),
            # The static head is that of one meter of bed.
            "spacing": 1.0,
            "packing_factor": packing_factor,
            "dry_packing_factor": dry_packing_factor,
            "estimated": estimation_note,
            "billet_area": packing.billet_area or packing.specific_area,
            "billet_void": packing.billet_void or packing.void_fraction,
            "billet_holdup_or_nan": holdup_constant,
            "corrugation_or_usual": packing.corrugation_angle or math.pi / 4,
            "pressure_constants": packing.pressure_constants or PRESSURE_FIT,
            "holdup_constants": HOLDUP_FIT,
            "curve": curve_of(packing),
            "knowledge": basis_of_constants(packing),
            "channel_side": _channel_side(packing),
            "film_length": self.height or _DEFAULT_FILM_LENGTH,
            "is_plastic": packing.material == "plastic",
            "sphericity": _sphericity(packing),
            "law": shared_constants,
            "curve_area": features_of(packing).area,
            "is_ring": is_random,
            "ring_holdup_or_nan": holdup_constant if is_random else math.nan,
        }

    def hydraulics(self, loads: Profile, selection: Selection) -> BedHydraulics:
        """Return the calculation of this bed under some loads.

        Parameters
        ----------
        loads : Profile
            The flows and properties of its stages.
        selection : Selection
            The preset, and any methods that the user chose.

        Returns
        -------
        BedHydraulics
            An object that computes each result when it is first read.
        """
        kind = FouledBedHydraulics if self.losses.deposit else BedHydraulics
        return kind(self, loads, selection, self.geometry)

    def to_dict(self) -> dict[str, Any]:
        """Return its fields and the packing factors in use, as plain data without its fittings."""
        data: dict[str, Any] = {"type": self.type}
        for bed_field in dataclasses.fields(self):
            if bed_field.name not in BED_FITTINGS:
                data[bed_field.name] = getattr(self, bed_field.name)
        data["packing"] = self.fill.to_dict()
        data |= fouling_data(self.fouling)
        for name in ("contact_angle", "packing_factor", "dry_packing_factor", "tower_area"):
            data[name] = self.geometry[name]
        return {name: value for name, value in data.items() if value is not None}


register_internal(PackedBed)


def _channel_side(packing: Packing) -> float | None:
    """Return the side of a corrugation, m, as given or as estimated from the specific area."""
    if packing.corrugation_side:
        return packing.corrugation_side
    return _SIDE_TIMES_AREA / packing.specific_area if packing.specific_area else None


def _sphericity(packing: Packing) -> float | None:
    """Return the sphericity of a piece, as given or as found from the number of pieces."""
    if packing.sphericity:
        return packing.sphericity
    if packing.specific_area and packing.void_fraction and packing.pieces:
        return float(sphericity_of(packing.specific_area, packing.void_fraction, packing.pieces))
    return None


def basis_of_constants(packing: Packing) -> str:
    """Return what a packing's flood and pressure drop rest on.

    That is "measured" points, "published" factors, or only its "geometry".
    """
    if (packing.curve_constants and not packing.is_curve_scaled) or packing.pressure_constants:
        return "measured"
    if "packing_factor" in packing.recalled_constants:
        return "geometry"
    return "published" if features_of(packing).has_published_friction else "geometry"


def missing_geometry(packing: Packing) -> str:
    """Return what must be given before a bed of this packing can be rated and ranked.

    The text is empty if nothing is missing.
    """
    has_factor = packing.packing_factor or packing.dry_packing_factor
    if not packing.specific_area:
        return "specific_area, or the bed's height" if has_factor else "specific_area"
    # A material implies a typical void fraction.
    return "" if has_factor or packing.void_fraction or packing.material else "void_fraction"


def supported_methods(packing: Packing) -> dict[str, list[str]]:
    """Return, by quantity, the methods for which a packing has the published constants.

    The methods "blend" and "load_curve" count even on estimated constants, since they are made to
    use them.
    """
    # Any loads will do that have every property which a method may need.
    air_water = Profile(
        liquid_flow=3,
        vapor_flow=1,
        liquid_density=998,
        vapor_density=1.2,
        liquid_viscosity=1e-3,
        surface_tension=0.072,
        pressure=1e5,
        liquid_diffusivity=2e-9,
        vapor_diffusivity=2e-5,
        equilibrium_slope=1,
        liquid_molar_mass=0.018,
        vapor_molar_mass=0.029,
    )
    try:
        with_estimates = PackedBed(1.0, packing=packing).hydraulics(air_water, Selection())
    except InputError:
        return {}
    as_published = with_estimates.under(
        air_water,
        packing_factor=packing.packing_factor,
        dry_packing_factor=packing.dry_packing_factor,
    )

    def can_run(method: Method) -> bool:
        state = with_estimates if method.name in ("blend", "load_curve") else as_published
        return not state.lacks(method)

    supported = {}
    for quantity, methods in REGISTRY.items():
        if names := [name for name, method in methods.items() if can_run(method)]:
            supported[quantity] = names
    return supported
