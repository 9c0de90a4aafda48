"""Read the loads of a ``DistillationColumn`` that NeqSim has solved.

NeqSim numbers its trays from 0 at the bottom, and a profile counts its stages from 1 at the top.
NeqSim's pressures are in bar. NeqSim is imported only when it is used.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from colhyd.core.errors import InputError
from colhyd.core.numerics import Array
from colhyd.core.profile import Profile
from colhyd_adapters.hosts.components import HostComponent
from colhyd_adapters.hosts.exchange import check_balance
from colhyd_adapters.hosts.solved_stages import NO_FLOW, SolvedStages
from colhyd_adapters.hosts.thermo_loads import host_model, profile_by_thermo
from colhyd_adapters.thermo.cuts import STANDARD_WATER_DENSITY
from colhyd_adapters.thermo.profiles import VaporFeed

__all__ = ["profile_from_neqsim"]

# A flash can leave this fraction of a stream in a phase that is not really there.
_TRACE_OF_PHASE = 1e-4
# A stage's liquid is flashed at this many times its pressure, which is safely above its bubble
# point. At most this fraction may then be vapor. One of fewer mol/s than the last is not flashed.
_PRESSURE_MARGIN, _MOST_VAPOR_IN_LIQUID, _LEAST_FLASHED = 1.2, 0.05, 1e-9
_PA_PER_BAR = 1e5


def _components_of(fluid: Any) -> list[Any]:
    """Return the components of a fluid or of a phase."""
    return [fluid.getComponent(index) for index in range(fluid.getNumberOfComponents())]


def _described(component: Any) -> HostComponent:
    """Return one of NeqSim's components in SI. Its density there is a specific gravity."""
    return HostComponent(
        name=str(component.getName()),
        molar_mass=float(component.getMolarMass()),
        cas_number=str(component.getCASnumber()),
        is_cut=bool(component.isIsTBPfraction() or component.isIsPlusFraction()),
        boiling_point=float(component.getNormalBoilingPoint()),
        density=STANDARD_WATER_DENSITY * float(component.getNormalLiquidDensity()),
        critical_temperature=float(component.getTC()),
        critical_pressure=_PA_PER_BAR * float(component.getPC()),
        acentric_factor=float(component.getAcentricFactor()),
    )


def _components(fluids: Iterable[Any]) -> list[HostComponent]:
    """Return every component of these fluids once, in the order in which they are met."""
    by_name: dict[str, Any] = {}
    for fluid in fluids:
        for component in _components_of(fluid):
            by_name.setdefault(str(component.getName()), component)
    return [_described(component) for component in by_name.values()]


def _moles(stream: Any, names: Sequence[str]) -> Array:
    """Return the mol/s of the named components in a stream.

    They are read by name, because each stream and each tray may have an order of its own.
    """
    flows = {
        str(component.getName()): component.getNumberOfmoles()
        for component in _components_of(stream.getFluid())
    }
    return np.array([flows.get(name, 0.0) for name in names], dtype=float).clip(0)


def _draws(column: Any, names: Sequence[str]) -> tuple[Array, Array]:
    """Return the mol/s drawn off each tray as liquid and as gas, from the top down."""
    trays = list(column.getTrays())
    liquid, gas = np.zeros((2, len(trays), len(names)))
    for index, tray in enumerate(trays):
        if tray.getLiquidSideDrawFraction() > 0:
            liquid[index] += _moles(tray.getLiquidSideDrawStream(), names)
        if tray.getGasSideDrawFraction() > 0:
            gas[index] += _moles(tray.getGasSideDrawStream(), names)
    for pumparound in _circulating_pumparounds(column):
        index = pumparound.getDrawTrayNumber()
        liquid[index] += _moles(trays[index].getLiquidPumparoundDrawStream(), names)
    return liquid[::-1], gas[::-1]


def _circulating_pumparounds(column: Any) -> list[Any]:
    """Return the pumparounds that add to the liquid of some tray.

    One that returns to its own tray counts as an exchanger, as in a simulator's file.
    """
    return [
        pumparound
        for pumparound in column.getPumparounds()
        if pumparound.getDrawFraction() > 0
        and pumparound.getReturnTrayNumber() != pumparound.getDrawTrayNumber()
    ]


def _flashed(stream: Any, pressure: float) -> Any:
    """Return a copy of a stream's fluid, flashed at this pressure in bar with no heat added."""
    from neqsim import jneqsim

    fluid = stream.getFluid().clone()
    # Level 2 computes the enthalpy.
    fluid.init(2)
    enthalpy = fluid.getEnthalpy()
    fluid.setPressure(pressure)
    jneqsim.thermodynamicoperations.ThermodynamicOperations(fluid).PHflash(enthalpy)
    return fluid


def _inlets(column: Any) -> list[tuple[int, Any]]:
    """Return the feeds and the pumparound returns, as pairs of a NeqSim tray and a stream."""
    inlets = [
        (int(index), stream)
        for index, streams in column.getFeedStreams().items()
        for stream in streams
    ]
    # A stream that was added to a tray itself is not among the column's feed streams.
    listed = [stream for _, stream in inlets]
    others = [stream for stream in column.getInletStreams() if stream not in listed]
    for index, tray in enumerate(column.getTrays()):
        # A solved tray holds copies of its inlets, which keep their names.
        numbers = range(tray.getNumberOfInputStreams())
        names = [tray.getStream(number).getName() for number in numbers]
        inlets += [(index, stream) for stream in others if stream.getName() in names]
    for pumparound in _circulating_pumparounds(column):
        inlets.append((int(pumparound.getReturnTrayNumber()), pumparound.getReturnStream()))
    return inlets


def _vapor_feeds(column: Any, names: Sequence[str]) -> Iterator[VaporFeed]:
    """Yield the vapor of every stream that enters a tray from outside, at the tray's pressure."""
    trays = list(column.getTrays())
    for index, stream in _inlets(column):
        total = _moles(stream, names).sum()
        if total < NO_FLOW:
            continue
        fluid = _flashed(stream, trays[index].getFluid().getPressure())
        stage = len(trays) - index
        # A feed with liquid in it enters above the top tray, so its vapor passes no tray.
        enters_above = stage == 1 and fluid.getNumberOfPhases() > 1
        if enters_above or not fluid.hasPhaseType("gas"):
            continue
        gas = fluid.getPhase("gas")
        fractions = {str(each.getName()): each.getx() for each in _components_of(gas)}
        if gas.getBeta() > _TRACE_OF_PHASE:
            flows = total * gas.getBeta() * np.array([fractions.get(name, 0) for name in names])
            yield VaporFeed(stage, flows, fluid.getTemperature())


def _has_two_liquids(tray: Any) -> bool:
    """Return whether NeqSim has found more than one liquid on a tray."""
    fluid = tray.getFluid()
    phases = [fluid.getPhase(index) for index in range(fluid.getNumberOfPhases())]
    kinds = [str(phase.getType()) for phase in phases if phase.getBeta() > _TRACE_OF_PHASE]
    return "AQUEOUS" in kinds and "OIL" in kinds


def _check_liquids(trays: Sequence[Any]) -> None:
    """Refuse a solution in which the liquid from some stage could not be a liquid there.

    NeqSim can report such a column as converged. ``trays`` run from the top down.
    """
    from neqsim import jneqsim

    for number, tray in enumerate(trays, 1):
        liquid = tray.getLiquidOutStream().getFluid().clone()
        if liquid.getTotalNumberOfMoles() < _LEAST_FLASHED:
            continue
        liquid.setTemperature(tray.getFluid().getTemperature())
        liquid.setPressure(_PRESSURE_MARGIN * tray.getFluid().getPressure())
        # A stream that was taken from one phase may be set to stay one.
        liquid.setMaxNumberOfPhases(2)
        liquid.init(0)
        jneqsim.thermodynamicoperations.ThermodynamicOperations(liquid).TPflash()
        has_gas = liquid.getNumberOfPhases() > 1 and liquid.hasPhaseType("gas")
        if has_gas and (vapor := liquid.getPhase("gas").getBeta()) > _MOST_VAPOR_IN_LIQUID:
            raise InputError(
                f"NeqSim has not converged: {100 * vapor:.0f} % of the liquid from stage {number} "
                "would boil at its temperature. Run the column again with another solver."
            )


def _is_heated(tray: Any) -> bool:
    """Return whether a tray has a heat input, or a set temperature that may need one."""
    # The first enthalpy includes the heat input, and the second does not. Both are in W.
    heat_input = tray.calcMixStreamEnthalpy() - tray.calcMixStreamEnthalpy0()
    return bool(tray.isSetOutTemperature() or heat_input > 1)


def _check_solved(column: Any) -> None:
    """Refuse what is not a NeqSim column, or has not converged, or does not balance."""
    if not hasattr(column, "getTrays"):
        raise InputError("Expected a NeqSim DistillationColumn.", field="column")
    if not column.solved():
        raise InputError(
            f"NeqSim has not converged (its status is {column.getLastSolveStatus()}). Run the "
            "column again, with another solver or more iterations."
        )


def _is_ideal(column: Any, number: int, names: Sequence[str]) -> bool:
    """Return whether a tray has no Murphree efficiency. An absorber has one for each component."""
    if hasattr(column, "getComponentMurphreeEfficiency"):
        return all(column.getComponentMurphreeEfficiency(number, name) == 1 for name in names)
    return bool(column.getMurphreeEfficiency(number) == 1)


def _solved_stages(column: Any, names: Sequence[str], fed_as_gas: Array) -> SolvedStages:
    """Return the column's stages from the top down."""
    trays = list(column.getTrays())[::-1]
    condenser, reboiler = bool(column.hasCondenser()), bool(column.hasReboiler())
    liquid_draws, vapor_draws = _draws(column, names)
    feeds = np.zeros_like(liquid_draws)
    for index, stream in _inlets(column):
        feeds[len(trays) - 1 - index] += _moles(stream, names)
    tray_numbers = range(int(reboiler), len(trays) - int(condenser))
    # A tray's two outlet streams are what is left after its draws.
    liquid = np.array([_moles(tray.getLiquidOutStream(), names) for tray in trays]) + liquid_draws
    return SolvedStages(
        "NeqSim",
        temperature=np.array([tray.getFluid().getTemperature() for tray in trays]),
        pressure=_PA_PER_BAR * np.array([tray.getFluid().getPressure() for tray in trays]),
        liquid=liquid,
        vapor=np.array([_moles(tray.getGasOutStream(), names) for tray in trays]),
        liquid_draws=liquid_draws,
        vapor_draws=vapor_draws,
        feeds=feeds,
        fed_as_gas=fed_as_gas,
        condenser=condenser,
        reboiler=reboiler,
        are_ideal=all(_is_ideal(column, number, names) for number in tray_numbers),
    )


def profile_from_neqsim(column: Any, flasher: Any = None, **overrides: Any) -> Profile:
    """Return a profile from a solved NeqSim column.

    Only the temperatures, pressures, compositions, flows and duties are taken from NeqSim, since
    its default liquid viscosity can be ten times too low.

    A tray's liquid includes its side draw and its pumparound draw. The vapor to it is that from
    the tray below, less any side draw, plus the vapor of its feeds when flashed at its pressure.

    Parameters
    ----------
    column : DistillationColumn
        The solved column, or one of its subclasses such as ``AbsorptionColumn``. One
        that has not converged is refused.
    flasher : thermo flasher or sequence of str, Cut or Component, optional
        A flasher, or its components, in the order of NeqSim's top tray. It supplies the densities
        and the transport properties. By default NeqSim's compounds are looked up by name and CAS
        number, and its petroleum fractions become cuts.
    **overrides : float or array_like
        Properties in SI to use in place of the flasher's, as for ``profile_from_stages``. An array
        runs from the top down.

    Returns
    -------
    Profile
        The loads. Its stages count from 1 at the top, although NeqSim counts from the bottom.

    Notes
    -----
    :mod:`colhyd_adapters.hosts` has the rules that all hosts share.

    ``DistillationColumn``, ``AbsorptionColumn``, ``StrippingColumn`` and ``PackedColumn`` are read,
    but ``RateBasedPackedColumn`` is not. The stages count as real trays if any of them has a
    Murphree efficiency, and otherwise as ideal stages. colhyd does not feed pressures back to
    NeqSim. NeqSim needs Java 17.
    """
    _check_solved(column)
    trays, inlets = list(column.getTrays())[::-1], list(column.getInletStreams())
    components = _components(each.getFluid() for each in (*trays, *inlets))
    names = [component.name for component in components]
    fed = sum(_moles(stream, names) for stream in inlets)
    produced = sum(_moles(stream, names) for stream in column.getOutletStreams())
    check_balance("NeqSim", fed, produced)
    vapor_feeds = list(_vapor_feeds(column, names))
    fed_as_gas = sum((np.asarray(feed.molar_flows) for feed in vapor_feeds), np.zeros(len(names)))
    stages = _solved_stages(column, names, fed_as_gas)
    # NeqSim scales its products to match the feeds, so the trays are checked as well.
    stages.check_tray_balances()
    if stages.are_ideal:
        _check_liquids(trays)
    profile = profile_by_thermo(
        stages,
        host_model(stages, components, flasher),
        vapor_feeds,
        overrides,
        bottom_heater=not stages.reboiler and _is_heated(trays[-1]),
        split_rows=[row for row in stages.tray_rows.tolist() if _has_two_liquids(trays[row])],
    )
    return profile.with_heat_added(
        reboiler=float(column.getReboiler().getDuty()) if stages.reboiler else None,
        condenser=float(column.getCondenser().getDuty()) if stages.condenser else None,
    )
