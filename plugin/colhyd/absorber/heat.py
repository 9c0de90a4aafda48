"""The temperatures in an absorber, and their effect on the equilibrium.

The solvent gains the heat of solution and the gas's heat in step with the key solute, as
:class:`colhyd.column.Absorber` describes. So its temperature depends on X alone, and not on its
flow.
"""

import math

import numpy as np

from colhyd.absorber.specification import AIR_HEAT_CAPACITY, Absorber, GasHeat
from colhyd.core.constants import GAS_CONSTANT
from colhyd.core.numerics import Real


def heat_of_gas(duty: Absorber) -> GasHeat:
    """Return the heat that the gas brings: a model's if there is one, or else its sensible heat."""
    if duty.gas_heat is not None:
        return duty.gas_heat
    difference = duty.gas_temperature - duty.solvent_temperature
    return GasHeat((duty.gas.heat_capacity or AIR_HEAT_CAPACITY) * difference, difference)


def _change_by_gas(duty: Absorber, uptake: Real) -> Real:
    """Return the change in K that the gas has made in a liquid whose X has risen by ``uptake``."""
    heat, largest_change = heat_of_gas(duty)
    if not heat or not duty.solvent.heat_capacity:
        return 0.0
    if math.isinf(heat):
        return largest_change
    heat_per_solute = heat * (1 + duty.gas.ratio) / (duty.gas.ratio - duty.outlet_ratio)
    change = heat_per_solute / duty.solvent.heat_capacity * uptake
    return np.clip(change, min(largest_change, 0), max(largest_change, 0))


def liquid_temperature(
    duty: Absorber, x: Real, other_heat: float, *, with_cooling: bool = True
) -> Real:
    """Return the temperature of the liquid at this X, in K.

    ``other_heat`` is the other solutes' heat of solution, in J per mole of the key one. Without
    ``with_cooling``, a gas that is colder than the solvent has no effect.
    """
    uptake = np.maximum(x - duty.solvent.ratio, 0)
    heat = (duty.equilibrium.heat_of_solution or 0) + other_heat
    by_gas = _change_by_gas(duty, uptake)
    if not with_cooling:
        by_gas = np.maximum(by_gas, 0)
    return duty.solvent_temperature + heat / (duty.solvent.heat_capacity or 1) * uptake + by_gas


def volatility_gain(duty: Absorber, heat_of_solution: float, x: Real, other_heat: float) -> Real:
    """Return a solute's volatility at this X over that in the lean solvent, by van 't Hoff.

    A cold gas earns no credit, since it may cool only the last of the liquid.
    """
    temperature = liquid_temperature(duty, x, other_heat, with_cooling=False)
    return np.exp(
        heat_of_solution / GAS_CONSTANT * (1 / duty.solvent_temperature - 1 / temperature)
    )
