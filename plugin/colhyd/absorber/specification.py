"""The input of an absorber's design: its gas, its solvent, the solute's solubility and the duty.

All values are in SI. The design works in mole ratios X and Y, which are the moles of solute per
mole of solute-free liquid and gas. However the solubility is given, it becomes a curve Y*(X).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import MISSING, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.fields import check_fields, check_number, choice, number
from colhyd.core.notes import Note
from colhyd.core.numerics import Array, Real
from colhyd.core.profile import BOUNDS

DEFAULT_SOLVENT_FACTOR = 1.5
# In J/(mol K).
AIR_HEAT_CAPACITY = 29.1


def as_ratio(fraction: Real) -> Real:
    """Return the mole ratio for a mole fraction. It stays finite for a fraction of 1 or more."""
    bounded = np.minimum(fraction, 1 - 1e-12)
    return bounded / (1 - bounded)


def as_fraction(ratio: Real) -> Real:
    """Return the mole fraction for a mole ratio."""
    return ratio / (1 + ratio)


class EquilibriumCurve(NamedTuple):
    """The equilibrium between the gas and the liquid, in mole ratios."""

    # The function that gives Y* for an X, or for an array of them.
    at: Callable[[Real], Real]
    # The highest X that the data cover. Beyond it the curve is extrapolated.
    max_x: float = math.inf


def _curve_through(x: Array, y: Array) -> EquilibriumCurve:
    """Return a monotone spline from the origin through a table of mole ratios.

    The spline is drawn in mole fractions, in which an ideal solution is a straight line. Beyond the
    table it goes on with the slope of the last two points.
    """
    from scipy.interpolate import PchipInterpolator

    if x[0]:
        x, y = np.append(0.0, x), np.append(0.0, y)
    liquid, gas = as_fraction(x), as_fraction(y)
    spline = PchipInterpolator(liquid, gas)
    last_slope = (gas[-1] - gas[-2]) / (liquid[-1] - liquid[-2])

    def at(ratio: Real) -> Real:
        fraction = as_fraction(ratio)
        extrapolated = last_slope * np.maximum(fraction - liquid[-1], 0)
        return as_ratio(spline(np.minimum(fraction, liquid[-1])) + extrapolated)

    return EquilibriumCurve(at, max_x=float(x[-1]))


@documented
@dataclass(frozen=True, kw_only=True)
class Solubility:
    """The solute's equilibrium between gas and liquid, at the temperature of the lean solvent.

    Give one of three forms: ``slope``; ``henry``; or a table of ``x`` with ``y`` or with
    ``partial_pressure``.

    Notes
    -----
    A monotone spline joins the points of a table, starting from the origin. The table must reach
    the composition of the rich solvent. To give the minimum solvent, it must also reach that of the
    entering gas.

    With ``heat_of_solution`` and the solvent's ``heat_capacity``, all of that heat warms the
    liquid, and the equilibrium follows by van 't Hoff's equation.
    """

    slope: float | None = number(
        "ratio", "The slope m in y = m x. It is 0 for a solute with no back pressure.", 0, 1e9
    )
    henry: float | None = number(
        "pressure",
        "Henry's constant H in p = H x. For Raoult's law, give the vapor pressure.",
        1e-9,
        1e12,
    )
    x: Sequence[float] | None = parameter(
        "The solute's concentration in the liquid at each point of the curve, in rising order.",
        None,
    )
    y: Sequence[float] | None = parameter(
        "The solute's concentration in the gas at each point of the curve.", None
    )
    partial_pressure: Sequence[float] | None = number(
        "pressure",
        "The solute's partial pressure at each point of the curve, in place of y.",
        0,
        1e8,
        length=range(1, 1000),
    )
    basis: str = choice(
        ("mole_fraction", "mole_ratio", "mass_ratio"),
        "The measure of concentration in slope, x and y.",
        "mole_fraction",
    )
    heat_of_solution: float | None = number(
        "molar_energy",
        "The heat released by a mole of solute as it dissolves. Default: an isothermal column.",
        0,
        3e5,
    )

    def __post_init__(self) -> None:
        check_fields(self)
        forms = [form for form in (self.slope, self.henry, self.x) if form is not None]
        gas_columns = [column for column in (self.y, self.partial_pressure) if column is not None]
        gas_columns_needed = 0 if self.x is None else 1
        if len(forms) != 1 or len(gas_columns) != gas_columns_needed:
            raise InputError("Give one of: slope; henry; or x, with y or partial_pressure.")
        if self.henry and self.basis != "mole_fraction":
            raise InputError(
                "henry is for mole fractions, as in p = H x. Remove basis.",
                field="basis",
                value=self.basis,
            )
        if self.x is not None:
            self._check_table(self.x, gas_columns[0])

    def _check_table(self, x: Sequence[float], gas: Sequence[float]) -> None:
        """Refuse a table that is no rising curve. ``gas`` is its y or its partial pressures."""
        gas_name = "partial_pressure" if self.y is None else "y"
        is_two_lists = isinstance(x, list | tuple) and isinstance(gas, list | tuple)
        if not is_two_lists or len(x) != len(gas):
            raise InputError(f"x and {gas_name} must be lists of the same length.")
        dimension, highest = ("fraction", 1.0) if self.basis == "mole_fraction" else ("ratio", 1e6)
        for name, values in (("x", x), ("y", self.y or ())):
            for value in values:
                check_number(name, value, dimension, 0, highest)
        if len(x) < 2 or (np.diff(x) <= 0).any() or (np.diff(gas) < 0).any():
            raise InputError(
                f"Give two points or more, with x and {gas_name} rising. Check the order."
            )
        if x[0] == 0 and gas[0]:
            raise InputError(
                f"A liquid with no solute has none above it: {gas_name} must start at 0.",
                field=gas_name,
            )

    def curve(self, pressure: float, masses: Sequence[float | None]) -> EquilibriumCurve:
        """Return the equilibrium in mole ratios.

        Parameters
        ----------
        pressure : float
            The absorber's pressure, in Pa.
        masses : sequence of float or None
            The molar masses of the solute, the solvent and the carrier gas, in kg/mol. They are
            needed only if the basis is mass ratios.

        Returns
        -------
        EquilibriumCurve
            Its function ``at`` gives the gas's mole ratio Y* for the liquid's mole ratio X.
        """
        solute_mass, solvent_mass, carrier_mass = masses
        if self.x is not None:
            x = self._mole_ratios(np.array(self.x, float), solute_mass, solvent_mass)
            if self.y is not None:
                y = self._mole_ratios(np.array(self.y, float), solute_mass, carrier_mass)
                return _curve_through(x, y)
            gas_fractions = np.array(self.partial_pressure) / pressure
            is_usable = gas_fractions < 1
            if is_usable.sum() < 2:
                raise InputError(
                    "partial_pressure needs two points below the column's pressure.",
                    field="partial_pressure",
                )
            return _curve_through(x[is_usable], as_ratio(gas_fractions[is_usable]))
        slope = self.henry / pressure if self.henry else (self.slope or 0.0)
        if self.basis == "mole_fraction":
            return EquilibriumCurve(lambda x: as_ratio(slope * as_fraction(x)))
        # These are the mole ratios for a ratio of 1 on the given basis.
        liquid_unit = self._mole_ratios(np.ones(1), solute_mass, solvent_mass)[0]
        gas_unit = self._mole_ratios(np.ones(1), solute_mass, carrier_mass)[0]
        return EquilibriumCurve(lambda x: slope * gas_unit / liquid_unit * x)

    def _mole_ratios(
        self, values: Array, solute_mass: float | None, other_mass: float | None
    ) -> Array:
        """Return concentrations on the given basis as mole ratios.

        ``other_mass`` is the molar mass of the phase without its solute.
        """
        if self.basis == "mole_ratio":
            return values
        if self.basis == "mole_fraction":
            return np.asarray(as_ratio(values))
        if solute_mass is None or other_mass is None:
            raise InputError("Mass ratios need the molar masses of the solute, solvent and gas.")
        return values * other_mass / solute_mass


def _solute_ratio(fraction: float | None, ratio: float | None = None) -> float:
    """Return a stream's mole ratio of solute, from whichever form is given. With neither, 0."""
    if fraction is not None and ratio is not None:
        raise InputError("Give solute_fraction or solute_ratio, not both.")
    if fraction:
        return fraction / (1 - fraction)
    return ratio or 0.0


@documented
@dataclass(frozen=True, kw_only=True)
class Gas:
    """The gas as it enters an absorber. Its properties are needed only to size the column."""

    flow: float = number(
        "molar_flow",
        "The flow of gas, with its solute. A case may give a mass or a volume flow.",
        1e-9,
        1e9,
        MISSING,
    )
    solute_fraction: float | None = number("fraction", "The solute's mole fraction.", 1e-15, 0.99)
    solute_ratio: float | None = number(
        "ratio", "Moles of solute per mole of carrier gas, in place of solute_fraction.", 1e-15, 99
    )
    carrier_molar_mass: float | None = number(
        "molar_mass", "The molar mass of the gas without its solutes.", 1e-3, 2
    )
    density: float | None = number(
        "density",
        "The density of the entering gas. Default: an ideal gas.",
        *BOUNDS["vapor_density"],
    )
    viscosity: float | None = number(
        "viscosity", "The viscosity of the gas.", *BOUNDS["vapor_viscosity"]
    )
    diffusivity: float | None = number(
        "diffusivity",
        "The solute's diffusivity in the gas, for film methods.",
        *BOUNDS["vapor_diffusivity"],
    )
    temperature: float | None = number(
        "temperature", "The temperature at which it enters. Default: the absorber's.", 5, 2000
    )
    heat_capacity: float | None = parameter(
        "The gas's heat capacity in J/(mol K), for a gas that is hotter or colder than the "
        f"solvent. A case may give it by mass. Default: {AIR_HEAT_CAPACITY}, as for air.",
        None,
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if self.heat_capacity is not None:
            check_number("heat_capacity", self.heat_capacity, "ratio", 10, 1e3)
        if not self.ratio:
            raise InputError("The gas holds no solute. Give solute_fraction or solute_ratio.")

    @property
    def ratio(self) -> float:
        """The moles of solute per mole of carrier gas, however the solute was given."""
        return _solute_ratio(self.solute_fraction, self.solute_ratio)


@documented
@dataclass(frozen=True, kw_only=True)
class Solvent:
    """The lean solvent of an absorber. Its properties are needed only to size the column."""

    flow: float | None = number(
        "molar_flow",
        "The flow of solvent with its solute, in place of solvent_factor. A case may give a mass "
        "or a volume flow.",
        1e-9,
        1e10,
    )
    solute_fraction: float | None = number(
        "fraction", "The solute's mole fraction. Default: no solute.", 0, 0.99
    )
    solute_ratio: float | None = number(
        "ratio", "Moles of solute per mole of pure solvent, in place of solute_fraction.", 0, 99
    )
    molar_mass: float | None = number(
        "molar_mass", "The molar mass of the solvent without its solute.", 1e-3, 2
    )
    density: float | None = number(
        "density", "The density of the solvent.", *BOUNDS["liquid_density"]
    )
    viscosity: float | None = number(
        "viscosity", "The viscosity of the solvent.", *BOUNDS["liquid_viscosity"]
    )
    surface_tension: float | None = number(
        "surface_tension", "The surface tension of the solvent.", *BOUNDS["surface_tension"]
    )
    diffusivity: float | None = number(
        "diffusivity",
        "The solute's diffusivity in the solvent, for film methods.",
        *BOUNDS["liquid_diffusivity"],
    )
    heat_capacity: float | None = parameter(
        "The solvent's heat capacity in J/(mol K), needed with heat_of_solution. A case may give "
        'it by mass, as "4.18 kJ/(kg K)".',
        None,
    )
    temperature: float | None = number(
        "temperature", "The temperature at which it enters. Default: the absorber's.", 5, 2000
    )

    def __post_init__(self) -> None:
        check_fields(self)
        # This refuses a solute that is given in both forms.
        _solute_ratio(self.solute_fraction, self.solute_ratio)

    @property
    def ratio(self) -> float:
        """The moles of solute per mole of pure solvent, however the solute was given."""
        return _solute_ratio(self.solute_fraction, self.solute_ratio)


@documented
@dataclass(frozen=True, kw_only=True)
class OtherSolute:
    """A solute that is absorbed along with the key one, for which the absorber is designed.

    Give its equilibrium at the temperature of the lean solvent, as ``slope`` or as ``henry``.
    """

    name: str = parameter("The name that the results show.")
    gas_fraction: float = number(
        "fraction", "Its mole fraction in the gas that enters.", 1e-15, 1, MISSING
    )
    solvent_fraction: float = number(
        "fraction", "Its mole fraction in the lean solvent.", 0, 0.5, 0.0
    )
    slope: float | None = number("ratio", "The slope K in y = K x.", 0, 1e9)
    henry: float | None = number("pressure", "Henry's constant H in p = H x.", 1e-9, 1e12)
    molar_mass: float | None = number(
        "molar_mass", "Its molar mass, needed to size the column.", 1e-3, 2
    )
    heat_of_solution: float = number(
        "molar_energy", "The heat released by a mole of this solute as it dissolves.", 0, 3e5, 0.0
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if (self.slope is None) == (self.henry is None):
            raise InputError("Give slope or henry: exactly one.", field="slope")


def molar_mass_of_rest(gas: Gas, others: Sequence[OtherSolute]) -> float | None:
    """Return the molar mass of a gas without its key solute, or None if that is not known."""
    if gas.carrier_molar_mass is None:
        return None
    molar_mass = gas.carrier_molar_mass
    for other in others:
        if other.molar_mass is None:
            return None
        share = other.gas_fraction * (1 + gas.ratio)
        molar_mass += share * (other.molar_mass - gas.carrier_molar_mass)
    return molar_mass


class GasHeat(NamedTuple):
    """The heat that the gas gives to the solvent because it enters at another temperature."""

    # In J per mole of entering gas, if it leaves at the temperature of the lean solvent. It is
    # infinite if the gas carries so much more heat that it sets the whole column's temperature.
    heat: float
    # The most by which that heat can change the solvent's temperature, in K. It has the same sign.
    largest_change: float


def _not_a_key(doc: str, default: Any = MISSING) -> Any:
    """Return a described field that is not a plain key of a case's [absorber] table."""
    return field(default=default, metadata={"doc": doc, "is_table": True})


@documented
@dataclass(frozen=True, kw_only=True)
class Absorber:
    """The duty of a countercurrent absorber: its two streams, and how much solute to absorb.

    Notes
    -----
    Give ``recovery`` or ``outlet_fraction``. Give the solvent as its own ``flow`` or as
    ``solvent_factor``.

    The gas and the solvent may enter at different temperatures. The equilibrium is that at the
    solvent's temperature. The gas's temperature sets its volume flow and its density at the bottom.
    The gas is taken to leave at the solvent's temperature, and its heat to pass to the solvent in
    step with the solute. No measurement is behind that rule. The gas's heat is counted in one of
    three ways:

    - If a thermodynamic model supplies ``gas_heat``, it includes the solvent that condenses or
      evaporates.
    - With a heat of solution and the solvent's heat capacity, it is the gas's sensible heat.
      Nothing condenses or evaporates.
    - Otherwise it is left out, with a warning if it could warm the solvent by over 2.5 K.

    The equilibrium takes no credit for a cold gas, or for cooling by evaporation.

    The key solute sets the solvent and the theoretical stages. Each of ``other_solutes`` then
    follows from Kremser's equation on those stages, with Edmister's mean absorption factor. Their
    mass is in the loads, and their heat is in the solvent. No measurement is behind this either,
    and real trays or packing absorb a very soluble one less completely. colhyd warns if they take
    over 10 % of the gas.
    """

    gas: Gas = _not_a_key("The gas that enters at the bottom.")
    solvent: Solvent = _not_a_key("The lean solvent that enters at the top.")
    equilibrium: Solubility = _not_a_key("The solubility of the solute.")
    notes: tuple[Note, ...] = _not_a_key(
        "Findings on where these data came from. An error among them makes the design unreliable.",
        default=(),
    )
    other_solutes: Sequence[OtherSolute] = _not_a_key(
        "The solutes that are absorbed along with the key one.", default=()
    )
    gas_heat: GasHeat | None = _not_a_key(
        "The heat that the gas brings, where a model has found it with the solvent that evaporates "
        "or condenses. Default: its sensible heat.",
        default=None,
    )
    pressure: float = number("pressure", "The pressure at the top.", 1, 1e8, MISSING)
    temperature: float | None = number(
        "temperature",
        "The temperature of the gas and of the solvent, unless their own tables give one.",
        5,
        2000,
    )
    recovery: float | None = number("fraction", "The fraction of the solute to absorb.", 1e-6, 1)
    outlet_fraction: float | None = number(
        "fraction",
        "The solute's mole fraction in the gas that leaves, in place of recovery.",
        0,
        0.99,
    )
    solvent_factor: float | None = number(
        "ratio",
        f"The solvent flow, as a multiple of its minimum. Default: {DEFAULT_SOLVENT_FACTOR}.",
        0,
        1e6,
    )
    solute_molar_mass: float | None = number(
        "molar_mass", "The molar mass of the solute, needed to size the column.", 1e-3, 2
    )
    transfer_unit_height: float | None = number(
        "length",
        "A bed's height of an overall gas-phase transfer unit, H_OG, in place of a method.",
        0.01,
        50,
    )
    murphree: float | None = number(
        "fraction",
        "The Murphree vapor efficiency of the trays, in place of an overall efficiency.",
        1e-3,
        1,
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if self.temperature is None and None in (self.gas.temperature, self.solvent.temperature):
            raise InputError(
                "temperature is missing. Give it, or give the gas and the solvent one each.",
                field="temperature",
            )
        self._check_other_solutes()
        if (self.recovery is None) == (self.outlet_fraction is None):
            raise InputError("Give recovery or outlet_fraction: exactly one.")
        if self.solvent_factor is not None and self.solvent.flow is not None:
            raise InputError("Give solvent_factor or the solvent's flow, not both.")
        if self.transfer_unit_height and self.murphree:
            raise InputError("transfer_unit_height is for a bed and murphree for trays. Give one.")
        if self.outlet_ratio >= self.gas.ratio:
            raise InputError(
                "outlet_fraction is no lower than the gas that enters. Lower it.",
                field="outlet_fraction",
                value=self.outlet_fraction,
                unit="",
            )

    def _check_other_solutes(self) -> None:
        """Refuse other solutes that are listed twice, or that make up more than the whole gas."""
        others, key = self.other_solutes, "other_solutes"
        is_list = isinstance(others, list | tuple)
        if not is_list or not all(isinstance(other, OtherSolute) for other in others):
            raise InputError("other_solutes must be a list of OtherSolute.", field=key)
        if len({other.name for other in others}) < len(others):
            raise InputError("Two other solutes have the same name. Give each its own.", field=key)
        total = as_fraction(self.gas.ratio) + sum(other.gas_fraction for other in others)
        if total > 1 + 1e-9:
            raise InputError(
                f"The solutes' mole fractions in the gas sum to {total:.4g}. Lower a gas_fraction.",
                field="gas_fraction",
            )
        if self.equilibrium.heat_of_solution is None and any(
            other.heat_of_solution for other in others
        ):
            raise InputError(
                "Another solute has a heat_of_solution, and the key one has none. Give it one.",
                field="heat_of_solution",
            )

    @property
    def gas_temperature(self) -> float:
        """The temperature of the gas that enters, in K."""
        return self.gas.temperature or self.temperature or math.nan

    @property
    def solvent_temperature(self) -> float:
        """The temperature of the lean solvent, in K."""
        return self.solvent.temperature or self.temperature or math.nan

    @property
    def outlet_ratio(self) -> float:
        """The moles of solute per mole of carrier in the gas that leaves."""
        if self.recovery is None:
            return _solute_ratio(self.outlet_fraction)
        return self.gas.ratio * (1 - self.recovery)
