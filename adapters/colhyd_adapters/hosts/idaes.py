"""Rate a column of trays that IDAES has solved, and feed the trays' pressure drops back to it.

The column is a ``TrayColumn``, or a list of ``Tray`` blocks that the user has joined, such as an
absorber. In a ``TrayColumn`` stage 1 is the condenser, so IDAES's tray ``n`` is stage ``n + 1``.
IDAES gives the flows, the compositions, the temperatures and the pressures. thermo gives the other
properties. Pyomo is imported only when it is used.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from colhyd.column.pressure_loop import Solved, rating_loop
from colhyd.core.errors import InputError
from colhyd.core.fields import check_number
from colhyd.core.kinds import checks_kinds
from colhyd.core.limits import Limits
from colhyd.core.numerics import Array
from colhyd.core.profile import Profile
from colhyd.methods.presets import MethodsInput
from colhyd.rating.rate import Internals, rate
from colhyd.rating.results import Rating
from colhyd_adapters.hosts.components import HostComponent
from colhyd_adapters.hosts.solved_stages import SolvedStages
from colhyd_adapters.hosts.thermo_loads import HostModel, host_model, profile_by_thermo
from colhyd_adapters.thermo.profiles import VaporFeed, liquid_model

__all__ = ["profile_from_idaes", "settle_pressures"]

# An equation holds if its error is below this fraction of its largest variable.
_RESIDUAL = 1e-4
# IDAES smooths its phase equilibrium, which leaves about this fraction of a liquid feed as vapor.
_TRACE_OF_VAPOR = 2e-3


class _Blocks(NamedTuple):
    """The unit models of a column. Its trays run from the top down, and an end may be None."""

    condenser: Any
    trays: list[Any]
    reboiler: Any

    @property
    def stages(self) -> list[Any]:
        """The block of each stage, from the top down."""
        blocks = (self.condenser, *self.trays, self.reboiler)
        return [block for block in blocks if block is not None]

    @property
    def package(self) -> Any:
        """The property package."""
        return self.trays[0].config.property_package


class _IdaesState(NamedTuple):
    """One of IDAES's state blocks, in K and Pa. The phases are in mol/s by component."""

    temperature: float
    pressure: float
    liquid: Array
    vapor: Array

    @property
    def total(self) -> Array:
        """The mol/s of each component in both phases."""
        return self.liquid + self.vapor


def _blocks(column: Any) -> _Blocks:
    """Return the blocks of a ``TrayColumn``, or those in a list from the top down."""
    if hasattr(column, "feed_tray"):
        upper, lower = column.rectification_section, column.stripping_section
        trays = [*upper.values(), column.feed_tray, *lower.values()]
        return _Blocks(column.condenser, trays, column.reboiler)
    trays = list(column) if isinstance(column, list | tuple) else []
    condenser = trays.pop(0) if trays and hasattr(trays[0], "reflux_ratio") else None
    reboiler = trays.pop() if trays and hasattr(trays[-1], "vapor_reboil") else None
    if not trays or not all(hasattr(tray, "properties_in_vap") for tray in trays):
        raise InputError(
            "Expected an IDAES TrayColumn, or a list of Tray blocks from the top down. The list "
            "may start with a Condenser and end with a Reboiler.",
            field="column",
        )
    return _Blocks(condenser, trays, reboiler)


def _check_solved(block: Any) -> None:
    """Refuse a block if any of its equations does not hold.

    A Pyomo model keeps its last values whether or not the solver converged.
    """
    from pyomo.core.expr.visitor import identify_variables
    from pyomo.environ import Constraint, value

    for equation in block.component_data_objects(Constraint, active=True):
        if not equation.equality:
            continue
        body = value(equation.body, exception=False)
        sizes = [abs(variable.value or 0) for variable in identify_variables(equation.body)]
        if body is None or abs(body - value(equation.upper)) > _RESIDUAL * max([1.0, *sizes]):
            raise InputError(
                f"IDAES has not converged: the equation {equation.name} does not hold. "
                "Initialize and solve the model first."
            )


def _unit_size(package: Any, quantity: str) -> float:
    """Return the size in SI of a property package's unit of this quantity."""
    from pyomo.environ import units

    si = {"temperature": units.K, "pressure": units.Pa, "flow_mole": units.mol / units.s}
    package_unit = package.get_metadata().get_derived_units(quantity)
    return float(units.convert_value(1.0, from_units=package_unit, to_units=si[quantity]))


def _components(package: Any) -> list[HostComponent]:
    """Return a package's components, with those of their constants that it has, in SI."""
    from pyomo.environ import units, value

    def constant(name: str, key: str, unit: Any) -> float | None:
        # A modular package keeps a constant on the component, and an older one in a table.
        found = getattr(package.get_component(name), key, None)
        if found is None:
            table = package.component("mw_comp" if key == "mw" else key)
            found = table[name] if table is not None and name in table else None
        if found is None or (unit is not None and units.get_units(found) is units.dimensionless):
            return None
        return float(value(found if unit is None else units.convert(found, to_units=unit)))

    return [
        HostComponent(
            str(name),
            molar_mass=constant(name, "mw", units.kg / units.mol),
            critical_temperature=constant(name, "temperature_crit", units.K),
            critical_pressure=constant(name, "pressure_crit", units.Pa),
            acentric_factor=constant(name, "omega", None),
        )
        for name in package.component_list
    ]


def _state(package: Any, block: Any) -> _IdaesState:
    """Return a state block in SI, whatever the package's units and the names of its phases."""
    from pyomo.environ import value

    liquid, vapor = np.zeros((2, len(package.component_list)))
    # A component that lives in one phase has no entry for the other.
    entries = block.mole_frac_phase_comp
    for phase in package.phase_list:
        fractions = np.array(
            [
                max(value(entries[phase, name]), 0) if (phase, name) in entries else 0
                for name in package.component_list
            ]
        )
        flows = vapor if package.get_phase(phase).is_vapor_phase() else liquid
        flows += max(value(block.flow_mol_phase[phase]), 0) * fractions / (fractions.sum() or 1)
    flow_unit = _unit_size(package, "flow_mole")
    return _IdaesState(
        temperature=value(block.temperature) * _unit_size(package, "temperature"),
        pressure=value(block.pressure) * _unit_size(package, "pressure"),
        liquid=liquid * flow_unit,
        vapor=vapor * flow_unit,
    )


def _heat_added(block: Any, time: float) -> float | None:
    """Return the heat in W that is added to a block, or None if there is no block or no duty."""
    from pyomo.environ import units, value

    if not hasattr(block, "heat_duty"):
        return None
    return float(value(units.convert(block.heat_duty[time], to_units=units.W)))


def _draw_fractions(blocks: _Blocks, name: str) -> Array:
    """Return a side draw's split fraction, with a row for each stage."""
    from pyomo.environ import value

    # A block that was built with no side draw does not have the variable.
    return np.array([[value(getattr(block, name, 0))] for block in blocks.stages], dtype=float)


def _feeds(blocks: _Blocks, time: float) -> list[tuple[int, _IdaesState]]:
    """Return each stream that enters the column, with the row of its stage."""
    first = 0 if blocks.condenser is None else 1
    inlets = [
        (row, tray.properties_in_feed)
        for row, tray in enumerate(blocks.trays, first)
        if tray.config.is_feed_tray
    ]
    if blocks.condenser is None:
        inlets.append((0, blocks.trays[0].properties_in_liq))
    if blocks.reboiler is None:
        inlets.append((len(blocks.stages) - 1, blocks.trays[-1].properties_in_vap))
    return [(row, _state(blocks.package, inlet[time])) for row, inlet in inlets]


def _solved_stages(
    blocks: _Blocks, feeds: Sequence[tuple[int, _IdaesState]], time: float
) -> SolvedStages:
    """Return the column's stages, after checking that its trays balance."""
    outlets = [getattr(block, "control_volume", block).properties_out for block in blocks.stages]
    states = [_state(blocks.package, outlet[time]) for outlet in outlets]
    # An outlet state holds both phases before anything is drawn off.
    liquid = np.array([state.liquid for state in states])
    vapor = np.array([state.vapor for state in states])
    vapor_draws = vapor * _draw_fractions(blocks, "vap_side_sf")
    if blocks.condenser is not None:
        # The condenser's outlet includes the distillate, so the reflux is read at the top tray.
        liquid[0] = _state(blocks.package, blocks.trays[0].properties_in_liq[time]).total
    fed = np.zeros_like(liquid)
    for row, feed in feeds:
        fed[row] += feed.total
    stages = SolvedStages(
        "IDAES",
        temperature=np.array([state.temperature for state in states]),
        pressure=np.array([state.pressure for state in states]),
        liquid=liquid,
        vapor=vapor - vapor_draws,
        liquid_draws=liquid * _draw_fractions(blocks, "liq_side_sf"),
        vapor_draws=vapor_draws,
        feeds=fed,
        fed_as_gas=np.sum([feed.vapor for _, feed in feeds], axis=0),
        condenser=blocks.condenser is not None,
        reboiler=blocks.reboiler is not None,
    )
    stages.check_tray_balances()
    return stages


def _vapor_after_letdown(
    model: HostModel, feed: _IdaesState, pressure: float
) -> tuple[Array, float]:
    """Return a feed's vapor after a valve: its mol/s by IDAES's components, and its K.

    IDAES has the feed's phases only at the pressure of its supply, so thermo does the flash.
    """
    flasher, overall = model.flasher, feed.total @ model.matrix
    phases = [
        (feed.liquid @ model.matrix, liquid_model(flasher)),
        (feed.vapor @ model.matrix, flasher.gas),
    ]
    enthalpy = sum(
        flows.sum()
        * phase.to(T=feed.temperature, P=feed.pressure, zs=(flows / flows.sum()).tolist()).H()
        for flows, phase in phases
        if flows.any()
    )
    total = overall.sum()
    flashed = flasher.flash(P=pressure, H=enthalpy / total, zs=(overall / total).tolist())
    if flashed.gas is None:
        return np.zeros_like(feed.total), flashed.T
    vapor = total * flashed.VF * np.array(flashed.gas.zs)
    vaporized = np.divide(vapor, overall, out=np.zeros_like(vapor), where=overall > 0)
    return feed.total * (model.matrix @ vaporized), flashed.T


def _vapor_feeds(
    model: HostModel, feeds: Sequence[tuple[int, _IdaesState]], pressures: Array
) -> list[VaporFeed] | None:
    """Return the feeds' vapor at their stages' pressures, or None if thermo cannot flash one."""
    vapors = []
    for row, feed in feeds:
        flows, temperature, total = feed.vapor, feed.temperature, feed.total.sum()
        has_liquid = feed.liquid.sum() > _TRACE_OF_VAPOR * total
        if has_liquid and row == 0:
            # A feed with liquid in it enters above the top tray, so its vapor passes no tray.
            continue
        if has_liquid and feed.pressure > (1 + _RESIDUAL) * pressures[row]:
            try:
                flows, temperature = _vapor_after_letdown(model, feed, float(pressures[row]))
            except Exception:  # noqa: BLE001 - thermo's solvers raise whatever they happen to
                return None
        if flows.sum() > _TRACE_OF_VAPOR * total:
            vapors.append(VaporFeed(row + 1, flows, temperature))
    return vapors


def profile_from_idaes(
    column: Any, flasher: Any = None, *, time: float = 0, **overrides: Any
) -> Profile:
    """Return a profile from a solved IDAES column.

    A tray's liquid includes its side draw. The vapor to it is that from the tray below, less any
    side draw, plus the vapor of its feed.

    Parameters
    ----------
    column : TrayColumn or list of blocks
        The solved column, or its ``Tray`` blocks from the top down. The list may start with a
        ``Condenser`` and end with a ``Reboiler``. A column that has not converged is refused.
    flasher : thermo flasher or sequence of str, Cut or Component, optional
        A flasher, or its components, in the property package's order. It supplies the densities and
        the transport properties, which most packages lack. By default the package's own names are
        looked up, and a component that is not found is built from its constants.
    time : float, default 0
        The point of the flowsheet's time domain to read.
    **overrides : float or array_like
        Properties in SI to use in place of the flasher's, as for ``profile_from_stages``.

    Returns
    -------
    Profile
        The loads, with a row for each tray. Under a condenser, the top tray is stage 2.

    Notes
    -----
    :mod:`colhyd_adapters.hosts` has the rules that all hosts share.

    The stages are ideal. A feed's vapor is that of IDAES's feed state, but thermo flashes a feed
    that is at a higher pressure than its tray. The property package may have any base units, and
    any names for its phases.

    For an absorber, a stripper or a column with several feeds, join ``Tray`` blocks and pass them
    as a list. The reader accepts a component that lives in only one phase, but IDAES 2.13 cannot
    build a ``Tray`` with one. The rate-based ``PackedColumn`` and ``MEAColumn`` are not read.
    """
    blocks = _blocks(column)
    for block in blocks.stages if isinstance(column, list | tuple) else [column]:
        _check_solved(block)
    feeds = _feeds(blocks, time)
    stages = _solved_stages(blocks, feeds, time)
    model = host_model(stages, _components(blocks.package), flasher)
    profile = profile_by_thermo(
        stages,
        model,
        _vapor_feeds(model, feeds, stages.pressure),
        overrides,
        bottom_heater=not stages.reboiler and (_heat_added(blocks.trays[-1], time) or 0) > 0,
    )
    return profile.with_heat_added(
        reboiler=_heat_added(blocks.reboiler, time), condenser=_heat_added(blocks.condenser, time)
    )


def _fix_pressures(blocks: _Blocks, pressures: Array, time: float) -> None:
    """Fix each block's ``deltaP`` so that the stages have these pressures in Pa, the top aside."""
    unit = _unit_size(blocks.package, "pressure")
    for block, rise in zip(blocks.stages[1:], np.diff(pressures).tolist(), strict=True):
        if block is not blocks.reboiler:
            # A tray subtracts deltaP from the pressure of the liquid that comes down.
            block.deltaP[time].fix(-rise / unit)
        elif hasattr(block, "deltaP") and block.deltaP[time].fixed:
            block.deltaP[time].fix(rise / unit)


@checks_kinds
def settle_pressures(
    column: Any,
    internals: Internals,
    solve: Callable[[], Any],
    flasher: Any = None,
    *,
    methods: MethodsInput = None,
    limits: Limits | None = None,
    tolerance: float = 5.0,
    time: float = 0,
    **overrides: Any,
) -> Rating:
    """Solve an IDAES column again and again, until its pressures are those of its rating.

    Each pass rates the column, fixes the ``deltaP`` of every tray and of the reboiler, and calls
    ``solve``. A tray's pressure is that above its liquid, so the top tray ends with the condenser's
    pressure. A flooded tray is given about its pressure drop at flood, and the rating has an error.

    Parameters
    ----------
    column : TrayColumn or list of blocks
        A column that is solved already, and was built with ``has_pressure_change=True``.
    internals : Internal or sequence of Section
        The trays or the packing, as for :func:`colhyd.rate`.
    solve : callable
        A function of no arguments that solves the IDAES model again.
    flasher : thermo flasher or sequence of str, Cut or Component, optional
        The source of the properties, as for :func:`profile_from_idaes`.
    methods : str or mapping, optional
        The hydraulic methods, as for :func:`colhyd.rate`.
    limits : Limits, optional
        The limits against which to rate.
    tolerance : float, default 5
        The largest difference to leave between a tray's pressure and the rated one, in Pa.
    time : float, default 0
        The point of the flowsheet's time domain to use.
    **overrides : float or array_like
        Properties in SI to use in place of the flasher's, as for :func:`profile_from_idaes`.

    Returns
    -------
    Rating
        The rating of the column at its final pressures.
    """
    blocks = _blocks(column)
    if not all(hasattr(tray, "deltaP") for tray in blocks.trays):
        raise InputError("Build the TrayColumn, or each Tray, with has_pressure_change=True.")
    tolerance = check_number("tolerance", tolerance, "pressure_drop", 1e-3, 1e6)
    if isinstance(internals, Iterable):
        # Every pass reads the sections, and an iterator could be read only once.
        internals = list(internals)
    profile = profile_from_idaes(column, flasher, time=time, **overrides)
    start = _solved_stages(blocks, _feeds(blocks, time), time).pressure

    def solve_at(pressures: Array, _murphree: Array) -> Solved:
        loads = profile
        if pressures is not start:
            _fix_pressures(blocks, pressures, time)
            solve()
            loads = profile_from_idaes(column, flasher, time=time, **overrides)
        return Solved(loads, bottom_temperature=math.nan)

    def rate_loads(loads: Profile) -> Rating:
        return rate(loads, internals, methods=methods, limits=limits)

    no_drops, ideal = np.full(len(start), start[0]), np.ones(len(start))
    seed = start, ideal
    rating, _ = rating_loop(solve_at, rate_loads, no_drops, ideal, seed=seed, tolerance=tolerance)
    return rating
