"""Build BioSTEAM's rigorous column and its absorber, with trays or beds that colhyd designs.

BioSTEAM solves the column and prices it. In between, colhyd's diameter, height and internals
replace BioSTEAM's own. BioSTEAM's design results are in ft and lb, and its tray spacing in mm.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, ClassVar

import numpy as np

from colhyd.core.constants import ATMOSPHERE, FOOT
from colhyd.core.errors import InputError, NoSolutionError
from colhyd.core.findings import Finding, summarize
from colhyd.core.limits import Limits
from colhyd.core.numerics import Array
from colhyd.core.profile import Profile
from colhyd.internals import Internal, Section
from colhyd.packing.bed import PackedBed
from colhyd.studies.design import Design
from colhyd.studies.revamp_costs import RevampPrices, price_of_packing
from colhyd.trays.bubble_cap import BubbleCapTray
from colhyd.trays.sieve import SieveTray
from colhyd.trays.valve import ValveTray
from colhyd.vessel.cost import BASE_INDEX, distributor_cost
from colhyd_adapters.hosts.biosteam_specifications import correct_toward_weights
from colhyd_adapters.hosts.shell_design import ShellBasis, design_at_own_pressures, design_shell

# The class for each of BioSTEAM's values of tray_type.
_TRAY_TYPES = {"Sieve": SieveTray, "Valve": ValveTray, "Bubble cap": BubbleCapTray}
_PA_PER_PSI = 6894.757
# The highest overall efficiency that a section accepts.
_MAX_EFFICIENCY = 1.5
_MOST_WEIGHT_PASSES = 12
_SETTINGS = ("internals", "tray", "limits", "turndown", "feed_back_pressures", "packing_price")
_UNITS = {
    "Tray spacing": "mm",
    "Packed height": "ft",
    "Packing price": "USD/m3",
    "Highest flood": "%",
    "Pressure drop": "Pa",
    "Lowest load": "%",
}


def _errors_and_warnings(design: Design) -> str:
    """Return a design's errors and warnings as one line of text, or "None"."""
    sentences = [note.describe() for note in design.assumptions if note.severity != "info"]
    sentences += [
        f"{place}: {finding.describe()}"
        for place, finding in summarize(design.rating.findings)
        if finding.severity != "info"
    ]
    return " ".join(sentences) or "None"


class _DesignedByColhyd:
    """What the two units add to BioSTEAM's.

    Each attribute but the last is also a keyword argument of the units.

    Attributes
    ----------
    internals : Internal or list of Section, optional
        A tray or a packed bed in SI, or the sections of the shell, in place of ``tray_type``,
        ``tray_spacing`` and ``foaming_factor``. Their unspecified sizes are chosen. Sections count
        their stages from 1, and BioSTEAM counts from 0.
    tray : Internal, optional
        Another name for ``internals``.
    limits : Limits, optional
        The design limits, in place of ``velocity_fraction``.
    turndown : float, default 1
        The lowest load at which the internals must work, as a fraction of the design load.
    feed_back_pressures : bool, default False
        Whether to solve the column at the pressures that its internals give. The top pressure is
        held, and ``P`` then has the pressure of each stage.
    packing_price : float, optional
        The price of packing in USD/m3. The default is a round figure: 6,000 for metal, 2,500 for
        ceramic and 1,500 for plastic.
    design : Design or None
        colhyd's design, once the unit has been simulated. If no design meets the limits, it has
        the nearest internals and their rating, with a warning in its ``notes``.

    Notes
    -----
    ``results()`` shows the highest flood, the pressure drop, the verdict and the findings. The tray
    efficiency is BioSTEAM's own, or its ``stage_efficiency``.

    - A shell that floods does not stop the system. If no design meets the limits, the unit is still
      rated and priced, with the warning ``no_design``. Read ``design.rating.ok``, or the row
      "Hydraulics". A solution that :func:`profile_from_biosteam` refuses does stop the system.
    - BioSTEAM prices one diameter. The sections share the widest diameter if they can work in it.
      Otherwise they keep their own, and the widest is priced.
    - The height is colhyd's. It is the stack of real trays plus 3 m for the two ends, and the
      condenser and the reboiler get no trays. It can therefore be lower than that of BioSTEAM's own
      unit.
    - A new bed starts at each feed and draw. Its packing and its distributor are priced, and are
      installed at the factor of BioSTEAM's trays. Supports and collectors are not priced.
    - With ``feed_back_pressures``, the pressures are fed back in every pass of a recycle. ``P``
      keeps the pressure of each stage after you switch that off.
    """

    internals: Internal | Sequence[Section] | None = None
    tray: Internal | None = None
    limits: Limits | None = None
    turndown = 1.0
    feed_back_pressures = False
    packing_price: float | None = None
    design: Design | None = None
    by_weight = False

    _read_profile: ClassVar[Callable[..., Profile]]
    # BioSTEAM prices this many trays fewer than its "Actual stages".
    _unpriced_stages: ClassVar[int]
    # The design that came with the last pressures that were fed back, or why there is none.
    _settled: Design | Finding | None = None

    def _init(self: Any, **arguments: Any) -> None:
        for name in _SETTINGS:
            if name in arguments:
                setattr(self, name, arguments.pop(name))
        # BioSTEAM keeps the type of the pressures, and whole numbers could not be fed back.
        arguments["P"] = np.asarray(arguments.get("P", ATMOSPHERE), dtype=float).tolist()
        super()._init(**arguments)  # type: ignore[misc]

    def _given_internals(self: Any) -> Internal | Sequence[Section]:
        """Return the internals that the user gave, or else BioSTEAM's trays."""
        given = self.internals or self.tray
        if given is None:
            given = _TRAY_TYPES[self.tray_type](
                spacing=self.tray_spacing / 1000, system_factor=self.foaming_factor
            )
        if isinstance(given, Internal):
            return given
        sections = list(given) if isinstance(given, list | tuple) else [given]
        if not all(isinstance(section, Section) for section in sections):
            raise InputError(
                "internals must be one of colhyd's trays, a PackedBed, or a list of Section.",
                field="internals",
            )
        return sections

    @property
    def bed_tops(self: Any) -> set[int]:
        """The stages, counted from 1, that are each the top of a bed."""
        internals, count = self._given_internals(), len(self.stages)
        if not isinstance(internals, Internal):
            return {section.first for section in internals if section.internal.has_packing}
        if not internals.has_packing:
            return set()
        tops = {index % count + 2 for index in self.bottom_side_draws}
        tops |= {index % count + 1 for index in self.top_side_draws}
        # What is fed to the last stage enters under the bed, or goes to the reboiler.
        return tops | ({index % count + 1 for index in self.feed_stages} - {count})

    def _shell_basis(self: Any) -> ShellBasis:
        """Return what the unit asks of its internals, at its last solution."""
        return ShellBasis(
            self._given_internals(),
            limits=self.limits or Limits(max_flood=self.velocity_fraction),
            turndown=self.turndown,
            efficiency=min(float(self._overall_efficiency()), _MAX_EFFICIENCY),
            bed_tops=self.bed_tops,
        )

    def _solve_stages(self: Any) -> None:
        """Solve the column at its present pressures.

        BioSTEAM solves molar specifications. For those by weight, the molar ones are corrected
        after each solution until they hold.
        """
        super()._run()  # type: ignore[misc]
        if not (self.by_weight and any(feed.F_mol for feed in self.ins)):
            return
        for _ in range(_MOST_WEIGHT_PASSES):
            if not correct_toward_weights(self):
                return
            super()._run()  # type: ignore[misc]

    def _loads_at(self: Any, pressures: Array) -> Profile:
        """Return the loads at these stage pressures in Pa, solving again if they are new."""
        if not np.array_equal(pressures, self.P):
            # Release 2.52 raises an error if P becomes another array, so it is changed in place.
            self.P = np.asarray(self.P, dtype=float)
            self.P[:] = pressures
            for stage, pressure in zip(self.stages, pressures.tolist(), strict=True):
                stage.P = pressure
                for stream in stage.outs:
                    stream.P = pressure
            self._solve_stages()
        profile: Profile = self._read_profile(self)
        return profile

    def _run(self: Any) -> None:
        """Solve the column. BioSTEAM calls this at each pass of a recycle."""
        self._settled = None
        self._solve_stages()
        if not self.feed_back_pressures:
            return
        try:
            self._settled = design_at_own_pressures(
                self._loads_at, self._shell_basis, np.array(self.P, dtype=float)
            )
        except (InputError, NoSolutionError) as error:
            # An early pass of a recycle may not be a column at all. If the last is not either,
            # _design refuses it.
            text = f"The pressures could not be fed back. {error}"
            self._settled = Finding("pressure_not_converged", "error", text)

    def _design(self: Any) -> None:
        """Replace BioSTEAM's sizes with colhyd's. BioSTEAM calls this before it prices."""
        super()._design()  # type: ignore[misc]
        if isinstance(self._settled, Design):
            self.design = self._settled
        else:
            failures = [self._settled] if self._settled else []
            profile = self._read_profile(self).with_findings(failures)
            self.design = design_shell(profile, self._shell_basis())
        rating = self.design.rating
        for row in _UNITS:
            # An earlier simulation may have had other internals.
            self.design_results.pop(row, None)
        self.design_results.update(self._shell_results() | self._internals_results())
        self.design_results.update(
            {
                "Highest flood": 100 * float(np.nanmax(rating.approach_to_flood)),
                "Pressure drop": rating.total_pressure_drop,
                "Lowest load": 100 * self.design.turndown.min_load,
                "Hydraulics": rating.verdict,
                "Findings": _errors_and_warnings(self.design),
            }
        )

    def _shell_results(self: Any) -> dict[str, float]:
        """Return the sizes of the shell. BioSTEAM prices one diameter, so the widest is taken."""
        from biosteam.units import design_tools
        from biosteam.units.design_tools.specification_factors import material_densities_lb_per_in3

        diameter = max(section.internal.diameter for section in self.design.sections) / FOOT
        height = self.design.height / FOOT
        pressure = max(stage.P for stage in self.stages) / _PA_PER_PSI
        wall = design_tools.compute_tower_wall_thickness(pressure, diameter, height)
        density = material_densities_lb_per_in3[self.vessel_material]
        return {
            "Diameter": diameter,
            "Height": height,
            "Wall thickness": wall,
            "Weight": design_tools.compute_tower_weight(diameter, height, wall, density),
        }

    def _rated_beds(self: Any) -> list[Any]:
        """Return the ratings of the design's packed sections."""
        sections = self.design.rating.sections
        return [section for section in sections if isinstance(section.internal, PackedBed)]

    def _packing_cost(self: Any) -> float:
        """Return the price of all the packing, in USD."""
        prices = RevampPrices(packing_price=self.packing_price)
        return sum(
            float(bed.totals["volume"]) * price_of_packing(prices, bed.internal)
            for bed in self._rated_beds()
        )

    def _internals_results(self: Any) -> dict[str, float]:
        """Return the count and the spacing of the trays, and the height and price of the beds."""
        results: dict[str, float] = {}
        if trayed := [section for section in self.design.rating.sections if section.trays]:
            trays = sum(section.trays for section in trayed)
            results["Actual stages"] = trays + self._unpriced_stages
            results["Tray spacing"] = 1000 * trayed[0].internal.to_dict()["spacing"]
        else:
            results["Actual stages"] = len(self.stages)
        if beds := self._rated_beds():
            results["Packed height"] = sum(bed.height for bed in beds) / FOOT
            volume = sum(bed.totals["volume"] for bed in beds)
            results["Packing price"] = self._packing_cost() / volume
        return results

    def _cost(self: Any) -> None:
        """Price the shell and the trays as BioSTEAM does, and add any packing."""
        import biosteam

        super()._cost()  # type: ignore[misc]
        costs = self.baseline_purchase_costs
        if not any(section.trays for section in self.design.rating.sections):
            del costs["Trays"]
        if beds := [bed.internal for bed in self._rated_beds()]:
            costs["Packing"] = self._packing_cost()
            at_base_index = sum(bed.bed_count * distributor_cost(bed.diameter) for bed in beds)
            costs["Distributors"] = at_base_index * biosteam.CE / BASE_INDEX


def _bare_module_factors(base: Any) -> dict[str, float]:
    """Return a BioSTEAM column's factors for installed cost. Beds take that of its trays."""
    factors: dict[str, float] = base._F_BM_default
    return factors | dict.fromkeys(("Packing", "Distributors"), factors["Trays"])


@cache
def unit_classes(read_profile: Callable[..., Profile], module: str) -> dict[str, type]:
    """Import BioSTEAM, and return the classes of the units by name. They are built only once.

    ``read_profile`` returns the loads of a simulated unit. ``module`` is the name of the module
    that exports the classes.
    """
    import biosteam

    class ColhydDistillation(_DesignedByColhyd, biosteam.MESHDistillation):  # type: ignore[misc]
        """A ``MESHDistillation`` whose trays or beds colhyd designs.

        It takes BioSTEAM's arguments, and honors ``tray_type``, ``tray_spacing``,
        ``foaming_factor``, ``velocity_fraction`` (the flood limit) and ``stage_efficiency``. With
        ``specifications_by_weight=True``, the reflux, the boilup and the bottoms are by weight.
        BioSTEAM's own unit lacks that option in release 2.52, and fails on it in 2.54.
        """

        line = "Distillation"
        _units = biosteam.MESHDistillation._units | _UNITS
        _F_BM_default = _bare_module_factors(biosteam.MESHDistillation)
        _read_profile = staticmethod(read_profile)
        _unpriced_stages = 1

        def _init(self, specifications_by_weight: bool = False, **arguments: Any) -> None:
            self.by_weight = specifications_by_weight
            super()._init(**arguments)

        def _overall_efficiency(self) -> Any:
            theoretical, actual = self._actual_stages()
            return theoretical / actual

    class ColhydAbsorber(_DesignedByColhyd, biosteam.Absorber):  # type: ignore[misc]
        """BioSTEAM's ``Absorber``, which is also its ``Stripper``, as colhyd designs it.

        It takes BioSTEAM's arguments, and honors ``tray_type``, ``tray_spacing``,
        ``foaming_factor``, ``velocity_fraction`` (the flood limit) and ``stage_efficiency``.
        """

        line = "Absorber"
        _units = biosteam.Absorber._units | _UNITS
        _F_BM_default = _bare_module_factors(biosteam.Absorber)
        _read_profile = staticmethod(read_profile)
        _unpriced_stages = 0

        def _overall_efficiency(self) -> Any:
            return self.N_stages / self._actual_stages()

    classes = {"ColhydDistillation": ColhydDistillation, "ColhydAbsorber": ColhydAbsorber}
    attributes = (_DesignedByColhyd.__doc__ or "").partition("\n")[2]
    for name, unit in classes.items():
        unit.__doc__ = f"{unit.__doc__}{attributes}"
        # Pickle finds a class by its module and its name.
        unit.__module__, unit.__qualname__ = module, name
    return dict(classes)
