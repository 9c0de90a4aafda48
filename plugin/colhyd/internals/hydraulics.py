"""The calculation of one internal under some loads: the part that trays and beds share."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import Any, ClassVar, Self

import numpy as np

from colhyd.core.findings import Check, Finding
from colhyd.core.lazy import lazy
from colhyd.core.limits import MAX_APPROACH_TO_FLOOD, Limits
from colhyd.core.numerics import Array, Integers, Mask, Real, ramp
from colhyd.core.profile import Profile
from colhyd.core.quantities import QUANTITIES
from colhyd.internals.flood_mechanisms import (
    GREATEST_MULTIPLE,
    FloodMeasure,
    NearestFlood,
    approach_by_search,
    nearest_flood,
)
from colhyd.internals.fouling import CLEAN
from colhyd.internals.internal import Internal
from colhyd.internals.plan import Elevation
from colhyd.internals.system_limit import SLOPING_BRANCH_START, drop_velocity, stupin_kister
from colhyd.methods import CONSTANT_LV, Method
from colhyd.methods.presets import Selection

_SLOPE_INPUTS = ("equilibrium_slope", "liquid_molar_mass", "vapor_molar_mass")
_FILM_INPUTS = ("vapor_diffusivity", "liquid_diffusivity", *_SLOPE_INPUTS)
# The computed quantities that rest on inputs which may be left out, each with those inputs.
_INPUTS_OF = {
    "stripping_factor": _SLOPE_INPUTS,
    "film_efficiencies": _FILM_INPUTS,
    "film_hetp": (*_FILM_INPUTS, "specific_area"),
}


@cache
def _class_attributes(kind: type) -> frozenset[str]:
    """Return the names that a class defines, among which are the quantities that it computes."""
    return frozenset(dir(kind))


class Hydraulics(ABC):
    """One internal under some loads. Each quantity is an attribute, computed when first read.

    The fields of the loads and the sizes in ``geometry`` are attributes too, unless the class
    computes a quantity of the same name. A correlation's parameters are supplied by name from all
    of these. Values are in SI, as arrays by stage or as one number for all stages.

    Parameters
    ----------
    internal : Internal
        The trays or the packing.
    loads : Profile
        The stages that it serves.
    selection : Selection
        The preset, and the methods that the user picked.
    geometry : mapping of str to object
        The sizes that correlations may ask for, by name and in SI.
    chosen : mapping of str to Method, optional
        The method for each quantity, if they have been chosen already.
    """

    stage: Integers
    liquid_flow: Array
    vapor_flow: Array
    liquid_density: Array
    vapor_density: Array
    liquid_viscosity: Array
    vapor_viscosity: Array
    surface_tension: Array
    temperature: Array | None
    pressure: Array | None
    liquid_molar_mass: Array | None
    vapor_molar_mass: Array | None
    relative_volatility: Array | None
    equilibrium_slope: Array | None
    liquid_diffusivity: Array | None
    vapor_diffusivity: Array | None
    diameter: float
    tower_area: float
    system_factor: float
    flood_factor: float

    # Measured pressure drops lie within this factor of the calculated one, above or below it. It is
    # NaN if that is not known.
    pressure_drop_uncertainty: ClassVar[float] = math.nan
    # The sizes in ``geometry`` that a fouled section's ``open_area_loss`` reduces.
    open_areas: ClassVar[tuple[str, ...]] = ("hole_area",)

    def __init__(
        self,
        internal: Internal,
        loads: Profile,
        selection: Selection,
        geometry: Mapping[str, Any],
        chosen: Mapping[str, Method] | None = None,
    ) -> None:
        # Correlations take their parameters by name, so every size and load becomes an attribute.
        # A size must not hide a quantity of the same name that the class computes.
        attributes = vars(self)
        attributes.update(geometry)
        for name in attributes.keys() & _class_attributes(self.__class__):
            del attributes[name]
        attributes.update(vars(loads))
        # ``geometry`` keeps the sizes as they were built.
        if internal.fouling:
            for name in attributes.keys() & self.open_areas:
                attributes[name] = geometry[name] * (1 - internal.losses.open_area_loss)
        self.internal = internal
        self.loads = loads
        self.selection = selection
        self.geometry = geometry
        self.chosen = chosen or selection.choose(self.kind, self.lacks, internal.calibrated_methods)

    def under(self, loads: Profile, **geometry: Any) -> Self:
        """Return the same internal and methods under other loads.

        Parameters
        ----------
        loads : Profile
            The other loads.
        **geometry : object
            Sizes that replace those of the same name, in SI.

        Returns
        -------
        Hydraulics
            A new calculation.
        """
        merged = {**self.geometry, **geometry} if geometry else self.geometry
        return type(self)(self.internal, loads, self.selection, merged, self.chosen)

    def using(self, picks: Mapping[str, str]) -> Self:
        """Return the same internal and loads with other methods.

        Parameters
        ----------
        picks : mapping of str to str
            A method's name for each quantity that is to change.

        Returns
        -------
        Hydraulics
            A new calculation.
        """
        selection = self.selection.updated(picks)
        return type(self)(self.internal, self.loads, selection, self.geometry)

    @property
    def clean(self) -> Self:
        """The same internal and loads with nothing lost to deposits. It rates the low loads."""
        return self if self.internal.losses is CLEAN else self._without_losses

    @lazy
    def _without_losses(self) -> Self:
        internal = self.internal.without_losses
        return type(self)(internal, self.loads, self.selection, self.geometry, self.chosen)

    def evaluate(self, method: Method) -> Real:
        """Run a method, with its parameters taken by name from this object.

        Parameters
        ----------
        method : Method
            Any method that applies to this internal.

        Returns
        -------
        float or ndarray
            Its result by stage, in SI.
        """
        return method.function(*[getattr(self, name) for name in method.parameters])

    def by_method(self, quantity: str) -> Real:
        """Run the method that was chosen for a quantity.

        Parameters
        ----------
        quantity : str
            The quantity, such as "jet_flood".

        Returns
        -------
        float or ndarray
            Its result by stage, in SI.
        """
        return self.evaluate(self.chosen[quantity])

    def lacks(self, method: Method) -> str:
        """Say why a method cannot run on this internal and these loads.

        Parameters
        ----------
        method : Method
            The method in question.

        Returns
        -------
        str
            Words that complete "The method ...", or an empty string if it can run.
        """
        if self.kind not in method.kinds:
            return f"does not apply to {self.kind.replace('_', ' ')} internals"
        if method.applies and not method.applies.holds(self.internal):
            return f"needs {method.applies.requirement}"
        missing = self.missing_inputs(method)
        if not missing:
            return ""
        if unknown := [name for name in missing if name not in vars(self)]:
            return (
                f"has the parameter '{unknown[0]}', which is not a quantity of "
                f"{self.kind.replace('_', ' ')} internals"
            )
        return f"needs {', '.join(missing)}, which was not given"

    def missing_inputs(self, method: Method) -> list[str]:
        """List the properties and sizes that a method needs, and that were not given.

        Parameters
        ----------
        method : Method
            The method in question.

        Returns
        -------
        list of str
            Their names, each once.
        """
        attributes, computed = vars(self), _class_attributes(self.__class__)
        missing = []
        for name in method.parameters:
            if name in _INPUTS_OF:
                missing += [needed for needed in _INPUTS_OF[name] if attributes.get(needed) is None]
            elif name not in computed and attributes.get(name) is None:
                missing.append(name)
        return list(dict.fromkeys(missing)) if missing else missing

    @property
    def heeds_other_methods(self) -> bool:
        """Whether to warn when other methods disagree with the chosen ones."""
        return True

    def range_checks(self, method: Method) -> Iterator[Check]:
        """Check that a method is used within the range of its authors' data.

        Parameters
        ----------
        method : Method
            The method in question.

        Returns
        -------
        iterator of Check
            A warning check on each end of each of its ranges.
        """
        lead = f"The {method.quantity.replace('_', ' ')} method '{method.name}' is extrapolated:"
        remedy = "Treat its result as a guide, and compare other methods."
        for name, bounds in method.ranges.items():
            if (value := getattr(self, name, None)) is None:
                continue
            if np.ndim(value):
                # An idle stage has a finding of its attributes.
                value = np.where(self.is_idle, np.nan, value)
            for limit, is_minimum in zip(bounds, (True, False), strict=True):
                yield Check(
                    "out_of_range",
                    name,
                    value,
                    limit,
                    remedy=remedy,
                    side="",
                    is_minimum=is_minimum,
                    severity="warning",
                    lead=lead,
                )

    def values(self) -> dict[str, Real]:
        """Return the quantities that a rating reports, by name."""
        with np.errstate(all="ignore"):
            values = {name: getattr(self, name) for name in self.reported}
        assert values.keys() <= QUANTITIES.keys()
        return values

    def downcomer_values(self) -> dict[str, dict[str, Real]]:
        """Return the results of each downcomer by its name, if there are downcomers."""
        return {}

    def panel_values(self) -> dict[str, dict[str, Real]]:
        """Return the results of each panel by its letter, if the deck is divided into panels."""
        return {}

    def limits_that_follow_the_design(self) -> set[str]:
        """Return the codes of limits that sizing meets without a larger shell."""
        return set()

    def turndown_guidelines(self, limits: Limits) -> list[Check]:
        """Check the guidelines that end its turndown. They only warn.

        Parameters
        ----------
        limits : Limits
            The design limits.

        Returns
        -------
        list of Check
            Those of ``guidelines`` that depend on the load, and stand in for a limit.
        """
        return []

    def efficiency_warnings(self, method: Method) -> Iterator[Finding]:
        """Say what a method for the efficiency overlooks on this internal.

        Parameters
        ----------
        method : Method
            The method in question.

        Returns
        -------
        iterator of Finding
            The warnings, of which most internals have none.
        """
        return iter(())

    def elevation(self) -> Elevation | None:
        """Return its own drawing from the side on the first stage, if it has one."""
        return None

    @property
    def flood_or_bound(self) -> Real:
        """``flood`` or, for an internal that has no flood method, the least that it can be."""
        return self.flood

    @lazy
    def is_idle(self) -> Mask:
        """The stages that have no liquid or no vapor."""
        return (self.liquid_flow == 0) | (self.vapor_flow == 0)

    @property
    def is_unrated(self) -> Mask:
        """The stages for which the flood method gives no value."""
        return np.isnan(self.flood)

    @lazy
    def vapor_volume_flow(self) -> Real:
        """The volume flow of the vapor, m3/s."""
        return self.vapor_flow / self.vapor_density

    @lazy
    def liquid_volume_flow(self) -> Real:
        """The volume flow of the liquid, m3/s."""
        return self.liquid_flow / self.liquid_density

    @lazy
    def vapor_velocity(self) -> Real:
        """The superficial velocity of the vapor on the tower's area, m/s."""
        return self.vapor_volume_flow / self.tower_area

    @lazy
    def liquid_velocity(self) -> Real:
        """The superficial velocity of the liquid on the tower's area, m/s."""
        return self.liquid_volume_flow / self.tower_area

    @lazy
    def density_difference(self) -> Real:
        """The density of the liquid less that of the vapor, kg/m3."""
        return self.liquid_density - self.vapor_density

    @lazy
    def vapor_load(self) -> Real:
        """The vapor's volume flow times (rho_V / (rho_L - rho_V))^0.5, m3/s."""
        return self.vapor_volume_flow * np.sqrt(self.vapor_density / self.density_difference)

    @lazy
    def settling_velocity(self) -> Real:
        """Stupin and Kister's B, a measure of how fast large drops settle, m/s."""
        return drop_velocity(self.surface_tension, self.liquid_density, self.vapor_density)

    @lazy
    def system_limit(self) -> Real:
        """The vapor rate over that at the system limit, at the present liquid rate."""
        # With no liquid there are no drops to carry.
        return self.by_method("system_limit") * (self.liquid_flow > 0)

    @lazy
    def system_limit_approach(self) -> Real:
        """The approach to the system limit at constant L/V, since more liquid lowers the limit."""
        method = self.chosen["system_limit"]
        if method.at_ratio is None:
            return self.approach_to("system_limit")
        approach = method.at_ratio(*[getattr(self, name) for name in method.parameters])
        return np.where(self.liquid_flow > 0, approach, 0.0)

    def _measure_at(self, quantity: str, multiple: Real | None) -> Real:
        """Return a quantity with both flows of each stage times ``multiple``."""
        state = self
        if multiple is not None:
            flows = self.liquid_flow * multiple, self.vapor_flow * multiple
            state = self.under(self.loads.with_flows_unchecked(*flows))
        return np.broadcast_to(getattr(state, quantity), len(self.loads))

    def approach_to(self, quantity: str) -> Real:
        """Find how near a measure of flood is to 1, with both flows scaled together.

        Parameters
        ----------
        quantity : str
            The name of an attribute that rises with the load, and is 1 at flood.

        Returns
        -------
        ndarray
            By stage, the present load over the load at which it reaches 1.
        """
        return approach_by_search(partial(self._measure_at, quantity), GREATEST_MULTIPLE)

    @lazy
    def nearest_flood(self) -> NearestFlood:
        """The highest approach to flood of each stage, and its mechanism."""
        if not self.flood_measures:
            count = len(self.loads)
            return NearestFlood(np.full(count, np.nan), (None,) * count)
        nearest = nearest_flood(self.flood_measures, self._measure_at)
        if not self.is_unrated.any():
            return nearest
        codes = zip(nearest.mechanism, self.is_unrated, strict=True)
        return NearestFlood(
            np.where(self.is_unrated, np.nan, nearest.approach),
            tuple(None if is_unrated else code for code, is_unrated in codes),
        )

    @lazy
    def flood_at_constant_lv(self) -> Real:
        """Jet flood or packed flood with both flows scaled, whatever the basis of ``flood``."""
        return self.flood if self.flood_basis == CONSTANT_LV else self.approach_to("flood")

    def flood_margin_checks(self, limits: Limits) -> list[Check]:
        """Check that a flood at constant liquid also leaves room for both flows to rise.

        Under a heavy liquid load, 80 % of flood on that basis can be a few percent from flood.

        Parameters
        ----------
        limits : Limits
            The design limits.

        Returns
        -------
        list of Check
            The check, or none if ``flood`` is already at constant L/V.
        """
        if self.flood_basis == CONSTANT_LV:
            return []
        limit = max(limits.max_flood, MAX_APPROACH_TO_FLOOD)
        value = self.flood_at_constant_lv
        return [
            Check(
                "flood_margin", "flood_at_constant_lv", value, limit, remedy="Raise the diameter."
            )
        ]

    @property
    def counted_static_head(self) -> Real:
        """The vapor's weight that ``unit_drop`` includes, in Pa. That is all of it or none."""
        return self.by_method("static_head") if "static_head" in self.chosen else 0.0

    def system_limit_check(self, limits: Limits) -> Check:
        """Check the approach to the system limit.

        Parameters
        ----------
        limits : Limits
            The design limits.

        Returns
        -------
        Check
            The check, with a remark where it rests on a slope that is not verified.
        """
        is_sloping: Mask = False
        if self.chosen["system_limit"].function is inspect.unwrap(stupin_kister):
            is_sloping = self.liquid_velocity > SLOPING_BRANCH_START * self.settling_velocity
        return Check(
            "system_limit",
            "system_limit_approach",
            self.system_limit_approach,
            limits.max_system_limit,
            remedy="Raise the diameter: no spacing, deck or packing lifts this limit.",
            remark=(is_sloping, "The liquid load lowers it here, by a slope that is not verified."),
        )

    @lazy
    def f_factor(self) -> Real:
        """The vapor's superficial velocity times the root of its density, Pa^0.5."""
        return self.vapor_velocity * np.sqrt(self.vapor_density)

    @property
    def c_factor(self) -> Real:
        """The vapor's superficial velocity times sqrt(rho_V / (rho_L - rho_V)), m/s."""
        return self.vapor_load / self.tower_area

    @lazy
    def flow_parameter(self) -> Real:
        """The mass ratio of liquid to vapor, times (rho_V / rho_L)^0.5."""
        ratio = self.liquid_flow / self.vapor_flow
        return ratio * np.sqrt(self.vapor_density / self.liquid_density)

    @property
    def stripping_factor(self) -> Real:
        """The slope of the equilibrium line times the molar ratio of vapor to liquid."""
        slope, liquid, vapor = self.equilibrium_slope, self.liquid_molar_mass, self.vapor_molar_mass
        assert slope is not None and liquid is not None and vapor is not None
        return slope * self.vapor_flow * liquid / (self.liquid_flow * vapor)

    @lazy
    def absorption_share(self) -> Real:
        """A weight that is 0 in distillation, and 1 in an absorber or a stripper.

        Loads do not name their service, so it is judged from the properties that they have. In
        distillation the keys boil near each other, and the stripping factor is near 1. The weight
        rises as the stripping factor goes from 3 to 5 times, or the slope from 10 to 20 times,
        above or below 1. It also rises with a relative volatility from 15 to 30.
        """
        share: Real = 0.0
        if self.relative_volatility is not None:
            share = ramp(self.relative_volatility, 15, 30)
        if (slope := self.equilibrium_slope) is None:
            return share
        share = np.maximum(share, ramp(np.maximum(slope, 1 / slope), 10, 20))
        if self.liquid_molar_mass is None or self.vapor_molar_mass is None:
            return share
        with np.errstate(all="ignore"):
            factor = np.where(self.is_idle, 1.0, self.stripping_factor)
        return np.maximum(share, ramp(np.maximum(factor, 1 / factor), 3, 5))

    @lazy
    @abstractmethod
    def flood(self) -> Real:
        """The fraction of jet flood or of packed flood, on the basis ``flood_basis``."""

    @lazy
    @abstractmethod
    def is_flooded(self) -> Mask:
        """The stages that are flooded by any mechanism."""

    @property
    @abstractmethod
    def flood_measures(self) -> Mapping[str, FloodMeasure]:
        """The measure of each way in which it floods, by the code of that mechanism."""

    @property
    @abstractmethod
    def unit_drop(self) -> Real:
        """The pressure drop of one tray or of one meter of bed, Pa."""

    @property
    @abstractmethod
    def kind(self) -> str:
        """The key under which methods and presets know this internal."""

    @property
    @abstractmethod
    def reported(self) -> tuple[str, ...]:
        """The attributes that a rating keeps."""

    @property
    @abstractmethod
    def compared(self) -> Mapping[str, str]:
        """For each result on which methods can be compared, the quantity that selects them."""

    @property
    @abstractmethod
    def flood_basis(self) -> str:
        """The basis of ``flood``, which is "constant_lv" or "constant_liquid"."""

    @property
    @abstractmethod
    def regimes(self) -> tuple[str, ...]:
        """The names of the flow regimes, in the order of their numbers in ``regime``."""

    @abstractmethod
    def checks(self, limits: Limits) -> list[Check]:
        """Check the limits that bound its operation.

        Parameters
        ----------
        limits : Limits
            The design limits.

        Returns
        -------
        list of Check
            One check for each limit.
        """

    @abstractmethod
    def guidelines(self, limits: Limits) -> list[Check]:
        """Check the rules of good practice. They only warn, but sizing keeps to them.

        Parameters
        ----------
        limits : Limits
            The design limits.

        Returns
        -------
        list of Check
            One check for each rule.
        """

    @abstractmethod
    def advice(self, limits: Limits) -> Iterator[Finding]:
        """Find what else the engineer should know, which is not a quantity against a limit.

        Parameters
        ----------
        limits : Limits
            The design limits.

        Returns
        -------
        iterator of Finding
            Findings such as that a tray is dry.
        """
