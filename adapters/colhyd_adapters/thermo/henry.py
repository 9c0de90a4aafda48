"""Henry's constants: given by the user, from tables, or estimated by an equation of state.

The constant H is the solute's fugacity in Pa over its mole fraction, at infinite dilution. The
functions here return ln H. A "curve" is ln H at each of the ``TEMPERATURES`` of the saturation
tables.
"""

from dataclasses import MISSING, dataclass
from typing import Any

import numpy as np

from colhyd.core.constants import GAS_CONSTANT
from colhyd.core.docstrings import documented, parameter
from colhyd.core.fields import check_fields, number
from colhyd.core.numerics import Array
from colhyd_adapters.thermo.components import WATER, Species
from colhyd_adapters.thermo.cubic import Cubic
from colhyd_adapters.thermo.databanks import interactions
from colhyd_adapters.thermo.excess_gibbs import PSRK, Unifac, has_group_parameters, unifac_model
from colhyd_adapters.thermo.saturation import ROOM_TEMPERATURE, TEMPERATURES, extrapolated

# The sources of a built-in constant.
FROM_TABLES, FROM_PSRK, FROM_PENG_ROBINSON = "tables", "PSRK", "Peng-Robinson"

# Solubilities in water at 25 C, mol/(m3 Pa), recalled from the values that Sander (2015)
# recommends. For such solvents thermo's digest averages in estimates, and is up to four times off.
_RECOMMENDED_SOLUBILITIES = {
    "67-56-1": 2.0,  # methanol
    "64-17-5": 1.9,  # ethanol
    "71-23-8": 1.4,  # 1-propanol
    "67-63-0": 1.3,  # 2-propanol
    "71-36-3": 1.2,  # 1-butanol
    "67-64-1": 0.27,  # acetone
    "78-93-3": 0.18,  # butanone
    "75-07-0": 0.13,  # acetaldehyde
    "75-05-8": 0.52,  # acetonitrile
    "141-78-6": 0.059,  # ethyl acetate
}
_WATER_MOLARITY = 55345.0  # mol/m3
# The tables for water are used between these temperatures, in K, and extrapolated outside them.
_TABLE_RANGE = (273, 430)
# ChemSep's ln H at 25 C must be this near Sander's.
_AGREEMENT = 0.4
# A gas's heat of solution in water is near 1,800 R, and falls by about 20 R for each kelvin.
_TYPICAL_SLOPE, _TYPICAL_HEAT_CAPACITY = 1800, 20
# PSRK's subgroups for gases, by CAS number.
_PSRK_GASES = {
    "74-85-1": {109: 1},  # ethylene
    "74-86-2": {110: 1},  # acetylene
    "7664-41-7": {111: 1},  # ammonia
    "630-08-0": {112: 1},  # carbon monoxide
    "1333-74-0": {113: 1},  # hydrogen
    "7783-06-4": {114: 1},  # hydrogen sulfide
    "7727-37-9": {115: 1},  # nitrogen
    "7440-37-1": {116: 1},  # argon
    "124-38-9": {117: 1},  # carbon dioxide
    "74-82-8": {118: 1},  # methane
    "7782-44-7": {119: 1},  # oxygen
    "7446-09-5": {121: 1},  # sulfur dioxide
    "10024-97-2": {123: 1},  # nitrous oxide
    "7647-01-0": {130: 1},  # hydrogen chloride
    "463-58-1": {133: 1},  # carbonyl sulfide
    "7782-50-5": {143: 1},  # chlorine
    "74-84-0": {1: 2},  # ethane
}


@documented
@dataclass(frozen=True)
class HenryConstant:
    """A solute's partial pressure over its mole fraction in one solvent, at infinite dilution.

    Notes
    -----
    A constant that you give replaces the built-in one in NRTL and UNIFAC.

    For a gas in water, the built-in constant is ChemSep's where Sander's compilation agrees with
    it, and otherwise Sander's. For a gas in another liquid, it comes from Peng-Robinson if the pair
    has a ``kij``, or if a nonpolar gas dissolves in a hydrocarbon. Otherwise it comes from PSRK.
    """

    solute: str = parameter("The name of the component that dissolves.")
    solvent: str = parameter("The name of the liquid in which it dissolves.")
    constant: float = number(
        "pressure", "The partial pressure per unit mole fraction.", 1e-3, 1e13, MISSING
    )
    temperature: float = number(
        "temperature", "The temperature at which the constant holds.", 50, 700, ROOM_TEMPERATURE
    )
    slope: float | None = number(
        "ratio", "The slope -d ln H / d(1/T), in K. Default: that of the built-in value.", -2e4, 2e4
    )

    def __post_init__(self) -> None:
        check_fields(self)

    def curve(self, built_in: Array) -> Array:
        """Return this constant over the whole range of temperature.

        Parameters
        ----------
        built_in : ndarray
            The built-in ln H at each temperature of the saturation tables, with H in Pa. It gives
            the change with temperature if there is no ``slope``.

        Returns
        -------
        ndarray
            This constant's ln H at the same temperatures.
        """
        if self.slope is not None:
            change = self.slope * (1 / self.temperature - 1 / TEMPERATURES)
        else:
            change = built_in - np.interp(-1 / self.temperature, -1 / TEMPERATURES, built_in)
        return np.asarray(np.log(self.constant) + change)


def heat_capacity_term(temperature: Array) -> Array:
    """Return how far a heat capacity of solution of R bends ln H below its tangent at 25 C."""
    return np.asarray(np.log(temperature / ROOM_TEMPERATURE) + ROOM_TEMPERATURE / temperature - 1)


def _table_entry(table: str, cas_number: str) -> dict[str, float] | None:
    """Return the coefficients for a solute in water from one of thermo's tables, or None."""
    return interactions(table, [cas_number], [WATER]).get(f"{cas_number} {WATER}")


def _log_henry(entry: dict[str, float], t: Any) -> Any:
    """Return ln H from a table's coefficients, at ``t`` K."""
    return entry["A"] + entry["B"] / t + entry["C"] * np.log(t) + entry["D"] * t


def has_recommended_constant(cas_number: str) -> bool:
    """Return whether a solute is one of the common solvents whose constant in water is reliable."""
    return cas_number in _RECOMMENDED_SOLUBILITIES


def sander(cas_number: str) -> float | None:
    """Return ln H in water at 25 C from Sander's compilation, or None if it lacks the solute."""
    if has_recommended_constant(cas_number):
        return float(np.log(_WATER_MOLARITY / _RECOMMENDED_SOLUBILITIES[cas_number]))
    entry = _table_entry("Sander T dep", cas_number) or _table_entry("Sander Const", cas_number)
    return float(_log_henry(entry, ROOM_TEMPERATURE)) if entry else None


def gas_in_water(cas_number: str) -> Array | None:
    """Return the curve of a gas in water, or None if no table has the gas.

    ChemSep's curves reach further than Sander's, but some are misprinted: hydrogen by 6 times and
    nitrogen by 10. So one is used only if Sander's constant does not contradict it.
    """
    chemsep, at_25_c = _table_entry("ChemSep Henry", cas_number), sander(cas_number)
    if chemsep and (
        at_25_c is None or abs(_log_henry(chemsep, ROOM_TEMPERATURE) - at_25_c) < _AGREEMENT
    ):
        return extrapolated(lambda t: _log_henry(chemsep, t), *_TABLE_RANGE)
    if at_25_c is None:
        return None
    with_slope = _table_entry("Sander T dep", cas_number)
    slope = -with_slope["B"] if with_slope else _TYPICAL_SLOPE

    def from_sander(temperature: Array) -> Array:
        tangent = at_25_c + slope * (1 / ROOM_TEMPERATURE - 1 / temperature)
        return tangent - _TYPICAL_HEAT_CAPACITY * heat_capacity_term(temperature)

    return extrapolated(from_sander, *_TABLE_RANGE)


def gas_in_solvent(
    constants: Any, species: Species, cubic: Cubic, gas: int, solvent: int
) -> tuple[Array, str | None]:
    """Return the curve of a gas in any solvent, and its source. Both are given by their indices.

    The source is None if the curve is no better than a guess.
    """
    if species.is_water[solvent] and (curve := gas_in_water(species.cas_numbers[gas])) is not None:
        return curve, FROM_TABLES
    # An equation of state is used where the solvent is well within its liquid range.
    critical_temperature = species.critical_temperature[solvent]
    low, high = 0.36 * critical_temperature, 0.8 * critical_temperature
    is_nonpolar = species.is_hydrocarbon[solvent] and not species.is_polar[gas]
    has_kij = cubic.one_minus_kij[gas, solvent] != 1 and not species.is_water[solvent]
    is_cubic_reliable = is_nonpolar or has_kij
    if not is_cubic_reliable and (unifac := _psrk_unifac(constants, species, gas, solvent)):
        curve = extrapolated(lambda t: _by_psrk(constants, gas, solvent, unifac, t), low, high)
        return curve, FROM_PSRK
    curve = extrapolated(lambda t: _by_peng_robinson(cubic, gas, solvent, t), low, high)
    return curve, FROM_PENG_ROBINSON if is_cubic_reliable else None


def _by_peng_robinson(cubic: Cubic, gas: int, solvent: int, temperature: Array) -> Array:
    """Return ln H from the gas's fugacity coefficient in the pure solvent at 1 bar."""
    pressure = np.full(len(temperature), 1e5)
    x = np.tile(np.eye(len(cubic.b))[solvent], (len(temperature), 1))
    log_phi = cubic.departures(temperature, pressure, x, is_liquid=True).log_phi
    return np.asarray(log_phi[:, gas] + np.log(pressure))


def _psrk_unifac(constants: Any, species: Species, gas: int, solvent: int) -> Unifac | None:
    """Return PSRK's UNIFAC model for a gas and a solvent, or None if it lacks the parameters."""
    gas_groups = _PSRK_GASES.get(species.cas_numbers[gas], {})
    solvent_groups = constants.PSRK_groups[solvent] if constants.PSRK_groups else None
    if not solvent_groups or not has_group_parameters(gas_groups, solvent_groups, PSRK):
        return None
    return Unifac(unifac_model([gas_groups, solvent_groups], PSRK))


def _by_psrk(constants: Any, gas: int, solvent: int, unifac: Unifac, temperature: Array) -> Array:
    """Return ln H at zero pressure by the PSRK equation (Holderbaum and Gmehling 1991)."""
    table = np.array([constants.Tcs, constants.Pcs, constants.omegas])
    critical_temperature, critical_pressure, omega = table[:, [gas, solvent]]
    reduced = temperature[:, None] / critical_temperature
    # Soave-Redlich-Kwong's parameters for the two components. The energy is a / (b R T).
    alpha = (1 + (0.48 + 1.574 * omega - 0.176 * omega**2) * (1 - np.sqrt(reduced))) ** 2
    gas_energy, solvent_energy = (4.93396 * alpha / reduced).T
    gas_b, solvent_b = 0.08664 * GAS_CONSTANT * critical_temperature / critical_pressure
    b_ratio = gas_b / solvent_b
    # PSRK's mixing rule gives the gas's partial molar energy from its activity coefficient.
    pure_solvent = np.tile([0.0, 1.0], (len(temperature), 1))
    log_gamma = unifac.state(temperature, pure_solvent).log_gamma[:, 0]
    partial_energy = gas_energy - (log_gamma - np.log(b_ratio) + b_ratio - 1) / 0.64663
    # This is the solvent's V / b at zero pressure.
    v = (solvent_energy - 1 - np.sqrt((solvent_energy - 1) ** 2 - 4 * solvent_energy)) / 2
    repulsive_pressure = GAS_CONSTANT * temperature / (solvent_b * (v - 1))
    return np.asarray(np.log(repulsive_pressure) - b_ratio - partial_energy * np.log1p(1 / v))
