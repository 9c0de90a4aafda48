"""What a column costs per year with its exchangers and utilities, and what a saving earns.

Each heating or cooling duty takes the cheapest utility that is hot or cold enough, and an exchanger
that is sized for it. Sums of money are in US dollars.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from colhyd.core.constants import HOUR
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.findings import Finding
from colhyd.core.numerics import plain
from colhyd.vessel import cost
from colhyd.vessel.basis import Utility
from colhyd.vessel.result import VesselDesign

# These are round figures of the size that design textbooks use. No site's are the same.
DEFAULT_UTILITIES = tuple(
    Utility(name, use, temperature=celsius + 273.15, price=dollars_per_gigajoule / 1e9)
    for name, use, celsius, dollars_per_gigajoule in (
        ("low-pressure steam", "heating", 160, 8),
        ("medium-pressure steam", "heating", 185, 9),
        ("high-pressure steam", "heating", 255, 10),
        ("hot oil", "heating", 380, 13),
        ("cooling water", "cooling", 30, 0.35),
        ("chilled water", "cooling", 10, 4.5),
        ("refrigerant", "cooling", -20, 8),
        ("deep refrigerant", "cooling", -50, 13),
    )
)
# For each field of the design basis that only this module uses, its default and how to word it.
_DEFAULTS: dict[str, tuple[Any, str]] = {
    "hours": (8000.0, "{:g} hours per year"),
    "approach": (10.0, "an approach of {:g} K to each utility"),
    "heating_coefficient": (850.0, "a heating coefficient of {:g} W/(m2 K)"),
    "cooling_coefficient": (700.0, "a cooling coefficient of {:g} W/(m2 K)"),
}
# Nucleate boiling ends near this temperature difference, in K. A hotter utility therefore makes a
# reboiler no smaller.
_MAX_BOILING_DIFFERENCE = 45.0


class Duty(NamedTuple):
    """A heating or cooling duty of a column, such as that of its reboiler.

    Parameters
    ----------
    name : str
        The name that the results show.
    heat : float
        The heat flow, in W. It is positive if heat is added to the process.
    temperature : float
        The temperature of the process fluid, in K.
    """

    name: str
    heat: float
    temperature: float


@documented
@dataclass(frozen=True, eq=False, kw_only=True)
class AnnualCost:
    """The result of :func:`total_annual_cost`.

    A cost is NaN if a price or a utility is missing, and a finding then says which.
    """

    installed: float = parameter("The installed cost of the vessel and its exchangers, in USD.")
    capital: float = parameter("The payment that repays that cost, in USD per year.")
    utilities: float = parameter("The cost of heating and cooling, in USD per year.")
    exchangers: tuple[Mapping[str, Any], ...] = parameter(
        "For each duty, its utility, its exchanger's area in m2, and the costs of both."
    )
    findings: tuple[Finding, ...] = parameter("What was assumed, and any utility that is missing.")

    @property
    def total(self) -> float:
        """The total annual cost, in USD per year."""
        return self.capital + self.utilities

    def to_dict(self) -> dict[str, Any]:
        """Return the costs and the exchangers as plain data.

        Notes
        -----
        The fields are ``installed``, ``capital``, ``utilities``, ``total`` and ``exchangers``. Each
        exchanger has its ``name``, ``duty``, ``temperature``, ``utility``, ``price``, ``area``,
        ``installed`` and ``utility_cost``.
        """
        data = {
            "installed": self.installed,
            "capital": self.capital,
            "utilities": self.utilities,
            "total": self.total,
            "exchangers": self.exchangers,
        }
        return dict(plain(data))


def total_annual_cost(vessel: VesselDesign, duties: Sequence[Duty] = ()) -> AnnualCost:
    """Return a vessel's annual cost, with an exchanger and a utility for each duty.

    Pumps, drums, vacuum systems and the heating or compression of feeds are left out.

    Parameters
    ----------
    vessel : VesselDesign
        The vessel. Its design basis has the prices, the utilities and the interest rate.
    duties : sequence of Duty, optional
        The duties of the condenser, the reboiler and any other exchangers.

    Returns
    -------
    AnnualCost
        The capital and the utility costs, with the details of each exchanger.

    Notes
    -----
    The installed cost of the vessel and the exchangers is repaid at the basis's ``interest`` over
    its ``years``, as by :func:`annual_cost`. The utilities are paid for its ``hours`` per year, and
    :class:`Utility` says how each is chosen.

    An exchanger's area is its duty over the heating or cooling coefficient and the temperature
    difference. A heater uses at most 45 K of that difference, since nucleate boiling ends there.
    The price is Seider's for a carbon-steel kettle or floating-head exchanger, with no factor for
    pressure.
    """
    duties = [duty for duty in duties if duty.heat]
    assumed, phrases = {}, []
    for name, (default, phrase) in _DEFAULTS.items():
        if getattr(vessel.basis, name) is None:
            assumed[name] = default
            phrases.append(phrase.format(default))
    basis: Any = replace(vessel.basis, **assumed)
    chosen = [(duty, _cheapest_utility(duty, basis)) for duty in duties]
    exchangers = tuple(_exchanger(duty, utility, basis) for duty, utility in chosen)
    findings = [_no_utility(duty) for duty, utility in chosen if utility is None]
    findings += _default_prices([utility for _, utility in chosen if utility], basis)
    if duties and assumed:
        findings.append(Finding("assumed", "info", f"Assumed: {', '.join(phrases)}."))
    installed = vessel.costs["installed"] + sum(exchanger["installed"] for exchanger in exchangers)
    return AnnualCost(
        installed=installed,
        capital=cost.annual_cost(installed, basis.interest, basis.years),
        utilities=sum((exchanger["utility_cost"] for exchanger in exchangers), 0.0),
        exchangers=exchangers,
        findings=tuple(findings),
    )


def _cheapest_utility(duty: Duty, basis: Any) -> Utility | None:
    """Return the cheapest utility that is hot or cold enough for a duty, or None if none is.

    It has the basis's ``heating_price`` or ``cooling_price``, if that is given.
    """
    if duty.heat > 0:
        use, sign, given_price = "heating", 1, basis.heating_price
    else:
        use, sign, given_price = "cooling", -1, basis.cooling_price
    candidates = [utility for utility in basis.utilities if utility.use == use]
    if not candidates:
        candidates = [utility for utility in DEFAULT_UTILITIES if utility.use == use]
    suitable: list[Utility] = [
        utility
        for utility in candidates
        if sign * (utility.temperature - duty.temperature) >= basis.approach
    ]
    if not suitable:
        return None
    cheapest = min(suitable, key=lambda utility: utility.price)
    return cheapest if given_price is None else replace(cheapest, price=given_price)


def _exchanger(duty: Duty, utility: Utility | None, basis: Any) -> dict[str, Any]:
    """Return the area and the costs of a duty's exchanger. With no utility, they are NaN."""
    area = installed = price = math.nan
    if utility:
        difference = abs(utility.temperature - duty.temperature)
        if duty.heat > 0:
            kind, coefficient = "kettle", basis.heating_coefficient
            difference = min(difference, _MAX_BOILING_DIFFERENCE)
        else:
            kind, coefficient = "floating_head", basis.cooling_coefficient
        area = abs(duty.heat) / (coefficient * difference)
        purchased = cost.exchanger_cost(area, kind) * basis.cost_index / cost.BASE_INDEX
        installed, price = purchased * basis.installation_factor, utility.price
    return {
        "name": duty.name,
        "duty": duty.heat,
        "temperature": duty.temperature,
        "utility": utility.name if utility else None,
        "price": price,
        "area": area,
        "installed": installed,
        "utility_cost": abs(duty.heat) * basis.hours * HOUR * price,
    }


def _no_utility(duty: Duty) -> Finding:
    """Return the warning for a duty that no utility can serve."""
    hot_or_cold = "hot" if duty.heat > 0 else "cold"
    si, us = (
        f"No utility is {hot_or_cold} enough for the {duty.name}, at "
        f"{show(duty.temperature, 'temperature', units)}, so there is no total."
        for units in ("si", "us")
    )
    return Finding("no_value", "warning", si, "Add a [[vessel.utility]].", us_template=us)


def _default_prices(utilities: Sequence[Utility], basis: Any) -> Iterator[Finding]:
    """Yield one finding for each default utility that is used at its default price."""
    for utility in dict.fromkeys(utilities):
        price_field = f"{utility.use}_price"
        if utility not in basis.utilities and getattr(basis, price_field) is None:
            si, us = (
                f"Assumed: {utility.name} at {show(utility.temperature, 'temperature', units)}, "
                f"for {show(utility.price, 'price_per_energy', units)}."
                for units in ("si", "us")
            )
            yield Finding("assumed", "info", si, f"Give your own as {price_field}.", us_template=us)


def investment_returns(basis: Any, installed_cost: float) -> dict[str, float] | None:
    """Return the return on investment and the years to pay it back, or None with no saving.

    ``basis`` is a design basis with its defaults filled in. The investment is ``installed_cost``,
    unless the basis gives another.
    """
    if basis.saving is None:
        return None
    investment = basis.investment or installed_cost
    yearly_return = cost.simple_return(basis.saving, investment, basis.depreciation, basis.tax)
    return {
        "saving": basis.saving,
        "investment": investment,
        "return": yearly_return,
        # Depreciation is not paid out, so the cash flow is the profit plus the depreciation.
        "payback": 1 / (yearly_return + basis.depreciation),
        "target_return": basis.target_return,
        "justifiable_investment": cost.justifiable_investment(
            basis.saving, basis.target_return, basis.depreciation, basis.tax
        ),
    }
