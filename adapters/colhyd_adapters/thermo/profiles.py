"""Make a profile of stage loads from thermo's flash results, or from a table of solved stages.

A profile needs mass flows, densities, viscosities and surface tensions. Here they are computed from
temperatures, pressures and compositions, and the model is checked against those stages.
"""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from colhyd.core.constants import GAS_CONSTANT
from colhyd.core.errors import InputError, located
from colhyd.core.fields import check_number
from colhyd.core.keys import unknown_key
from colhyd.core.notes import Note, property_note
from colhyd.core.numerics import Array, Integers, first_true
from colhyd.core.profile import BOUNDS, Profile
from colhyd.core.quantities import QUANTITIES
from colhyd_adapters.tables.source import (
    FeedVapor,
    estimate_feed_vapor,
    net_feed_flow,
    pair_with_vapor_below,
)
from colhyd_adapters.thermo.model import has_critical_constants, model_of
from colhyd_adapters.thermo.model import liquid_model as liquid_model
from colhyd_adapters.thermo.model_change import carry_over, choice_findings, flasher_for
from colhyd_adapters.thermo.model_checks import thermo_notes
from colhyd_adapters.thermo.stream_objects import StreamData, read_stream

# A stage's mole fractions may miss a sum of 1 by this much.
_SUM_TOLERANCE = 0.01
# A feed's vapor is ignored if a flash puts it under this fraction of its stage's vapor.
_NEGLIGIBLE_FEED_VAPOR = 0.01


class VaporFeed(NamedTuple):
    """The vapor of one feed, for :func:`profile_from_stages`.

    Parameters
    ----------
    stage : int
        The first stage through which the vapor passes, counted from 1 at the top.
    molar_flows : array_like
        The flow of each component in the vapor, in mol/s.
    temperature : float
        The vapor's temperature in K.
    """

    stage: int
    molar_flows: ArrayLike
    temperature: float


class _PhaseRows(NamedTuple):
    """The liquid or the vapor of every row."""

    temperature: Array
    pressure: Array
    fractions: Array
    # It returns thermo's phase on one row. That is slow to build, and is seldom needed.
    phase: Callable[[int], Any]

    @classmethod
    def of(cls, phases: Sequence[Any]) -> "_PhaseRows":
        """Return the rows of some thermo phases."""
        return cls(
            np.array([phase.T for phase in phases], dtype=float),
            np.array([phase.P for phase in phases], dtype=float),
            np.array([phase.zs for phase in phases], dtype=float),
            phases.__getitem__,
        )

    def molar_volumes(self) -> Array:
        """Return each row's m3/mol, from thermo."""
        return np.array([self.phase(row).V() for row in range(len(self.temperature))], dtype=float)


def _model_notes(flasher: Any, liquids: _PhaseRows, vapors: _PhaseRows) -> list[Note]:
    """Return the notes on a flasher's model for these phases. With no flasher there are none."""
    if not getattr(flasher, "liquids", None):
        return []
    return thermo_notes(
        flasher, liquids.temperature, liquids.pressure, liquids.fractions, vapors.fractions
    )


def phase_properties(
    mixing: Any, liquids: Sequence[Any], vapors: Sequence[Any], overrides: Mapping[str, Any]
) -> tuple[dict[str, Any], list[Note]]:
    """Return a profile's fields other than its flows, and notes on how they were obtained.

    ``mixing`` is a ``StageProperties``. ``liquids`` and ``vapors`` have a thermo phase per row.
    ``overrides`` holds the user's values of any fields, which replace the estimates.
    """
    vapor_rows = _PhaseRows.of(vapors)
    return _properties_and_notes(
        mixing, _PhaseRows.of(liquids), vapor_rows, vapor_rows.molar_volumes(), overrides
    )


def _properties_and_notes(
    mixing: Any,
    liquids: _PhaseRows,
    vapors: _PhaseRows,
    vapor_volume: Array,
    overrides: Mapping[str, Any],
) -> tuple[dict[str, Any], list[Note]]:
    """Return what :func:`phase_properties` does. ``vapor_volume`` is in m3/mol."""
    for name in overrides:
        if name not in BOUNDS:
            raise unknown_key(name, BOUNDS, what="property to override")
    rows = np.arange(len(vapor_volume))
    try:
        columns = _row_properties(mixing, liquids, vapors, vapor_volume, rows, overrides)
    except InputError:
        # The rows are taken again one at a time, so that the refusal names the first that fails.
        for row in rows:
            with located(f"Row {row + 1}"):
                _row_properties(mixing, liquids, vapors, vapor_volume, rows[[row]], overrides)
        raise
    notes: list[Note] = []
    for name, rule in mixing.notes.items():
        given = f"{QUANTITIES[name].label.capitalize()}: given by the user."
        notes.append(property_note(name, given if name in overrides else rule))
    return columns | dict(overrides), [*notes, *mixing.pure_liquids.notes]


def _row_properties(
    mixing: Any,
    liquids: _PhaseRows,
    vapors: _PhaseRows,
    vapor_volume: Array,
    rows: Integers,
    overrides: Mapping[str, Any],
) -> dict[str, Array]:
    """Return the properties of the liquid and the vapor on some rows, in SI.

    An estimate that is overridden is not made, because thermo may lack the data for it.
    """
    x, y, temperature = liquids.fractions[rows], vapors.fractions[rows], liquids.temperature[rows]
    liquid_molar_mass, vapor_molar_mass = x @ mixing.molar_masses, y @ mixing.molar_masses
    vapor_density = vapor_molar_mass / vapor_volume[rows]

    @functools.cache
    def density() -> Any:
        return mixing.liquid_densities(
            temperature, x, lambda at: liquid_molar_mass[at] / liquids.phase(int(rows[at])).V()
        )

    rules: dict[str, Callable[[], Array]] = {
        "liquid_density": density,
        "liquid_viscosity": lambda: mixing.liquid_viscosities(temperature, x),
        "vapor_viscosity": lambda: mixing.vapor_viscosities(vapors.temperature[rows], y),
        "surface_tension": lambda: mixing.surface_tensions(
            temperature, x, y, density(), vapor_density
        ),
    }
    return {name: rule() for name, rule in rules.items() if name not in overrides} | {
        "temperature": temperature,
        "pressure": liquids.pressure[rows],
        "vapor_density": vapor_density,
        "liquid_molar_mass": liquid_molar_mass,
        "vapor_molar_mass": vapor_molar_mass,
    }


def stage_properties_of(source: Any) -> Any:
    """Return the ``StageProperties`` for the components of a thermo flasher or flash result."""
    from colhyd_adapters.thermo.properties import StageProperties

    if not hasattr(source, "constants") or not hasattr(source, "correlations"):
        raise InputError(f"Expected a thermo flasher or flash result, not {type(source).__name__}.")
    return StageProperties(source.constants, source.correlations)


class _RowPhase(NamedTuple):
    """A row's liquid or gas as a thermo phase, with its mol/s if it came from a stream."""

    phase: Any
    flow: float | None


def _only_phase(stream: StreamData, number: int, kind: str) -> _RowPhase:
    """Return the one "liquid" or "gas" phase of a flash. Its ``number`` is for the message."""
    gases = () if stream.gas is None else (stream.gas,)
    phases = stream.liquids if kind == "liquid" else gases
    if len(phases) != 1:
        raise InputError(
            f"Flash {number} has {len(phases)} {kind} phases, and one is needed. Flash at a vapor "
            "fraction (VF=0 to 1), or pass the gas separately as vapors."
        )
    gas_share = 0.0 if stream.gas is None else stream.vapor_fraction
    share = gas_share if kind == "gas" else 1 - gas_share
    return _RowPhase(phases[0], None if stream.flow is None else stream.flow * share)


def _on_one_model(streams: list[StreamData]) -> tuple[list[StreamData], Any, list[Note]]:
    """Return streams whose phases have the same components, their flasher, and notes on that.

    Streams that already agree are left as they are. The flasher is None if none of them has one.
    """
    first = streams[0]
    has_phases = all(stream.gas is not None or stream.liquids for stream in streams)
    orders = {tuple(each.identity for each in stream.components) for stream in streams}
    if has_phases and len(orders) == 1:
        return streams, next((each.flasher for each in streams if each.flasher), None), []
    flasher = flasher_for([replace(stream, flow=None) for stream in streams], first.pressure)
    notes: list[Note] = [] if flasher is first.flasher else [*choice_findings(flasher)]
    carried = []
    for stream in streams:
        state, findings = carry_over(stream, flasher, "a row's stream")
        carried.append(replace(read_stream(state), flow=stream.flow))
        notes += [finding for finding in findings if finding not in notes]
    return carried, flasher, notes


def _mass_flow(
    kind: str,
    mass: ArrayLike | None,
    molar: ArrayLike | None,
    rows: Sequence[_RowPhase],
    columns: Any,
) -> ArrayLike:
    """Return the kg/s of the "liquid" or the "vapor", from either flow or else from the streams."""
    if mass is not None and molar is not None:
        raise InputError(f"Give {kind}_flow or {kind}_molar_flow, not both.")
    if mass is not None:
        return mass
    if molar is None:
        molar = [row.flow for row in rows if row.flow is not None]
        if len(molar) < len(rows):
            raise InputError(f"Give {kind}_flow (kg/s) or {kind}_molar_flow (mol/s), or streams.")
    molar_mass = columns[f"{kind}_molar_mass"]
    if np.size(molar) not in (1, len(rows)) and len(rows) > 1:
        raise InputError(f"{kind}_molar_flow needs one value, or one for each flash.")
    return np.asarray(np.asarray(molar, dtype=float) * molar_mass)


def profile_from_flashes(
    flashes: Any,
    *,
    vapors: Any = None,
    liquid_flow: ArrayLike | None = None,
    vapor_flow: ArrayLike | None = None,
    liquid_molar_flow: ArrayLike | None = None,
    vapor_molar_flow: ArrayLike | None = None,
    stage: ArrayLike | None = None,
    **overrides: ArrayLike,
) -> Profile:
    """Return a profile with one row for each of thermo's flash results or streams.

    Give each phase's flow by mass or by moles, as one value or as one for each row. If neither is
    given, the flashes must be streams, and their own flows are used. Rows with other components
    than the first, or in another order, are matched to it by CAS number.

    Parameters
    ----------
    flashes : thermo flash result, stream or phase, or a list of them
        The state of each row. It has one liquid, and also a gas unless ``vapors`` is given.
    vapors : thermo flash result, stream or phase, or a list of them, optional
        The states from which the rows take their gas, one for each flash.
    liquid_flow : array_like, optional
        The liquid's mass flow in kg/s.
    vapor_flow : array_like, optional
        The vapor's mass flow in kg/s.
    liquid_molar_flow : array_like, optional
        The liquid's molar flow in mol/s.
    vapor_molar_flow : array_like, optional
        The vapor's molar flow in mol/s.
    stage : array_like, optional
        The stage number of each row. The default counts from 1.
    **overrides : array_like
        Any field of a profile, such as ``surface_tension``, in SI. It replaces the estimate.

    Returns
    -------
    Profile
        The loads. Its ``notes`` name the rules that gave the properties.

    Notes
    -----
    The vapor's density is the flasher's. The other properties come from colhyd's own mixing rules,
    which blend so that no property jumps as the composition changes:

    Liquid density
        COSTALD for hydrocarbons and gases. Additive volumes for polar liquids, with a typical
        shrinkage in water.
    Surface tension
        Winterfeld-Scriven-Davis. Tamura-Kurata-Odani for organics in water, and Weinaug-Katz with
        much dissolved gas.
    Liquid viscosity
        Logarithms are mixed by mass. Beside a glycol, glycerol or an alkanolamine, water is
        weighted to meet the viscosity of the 50 % solution. The result for an aqueous alcohol can
        be half the true value.
    Vapor viscosity
        Herning-Zipperer, at low pressure.

    If a hydrocarbon's pure value is unmeasured, or far from corresponding states, that of a similar
    petroleum cut replaces it, with a note. A polar liquid's unmeasured density or implausible
    surface tension is replaced too. Its estimated viscosity can be half the true value.

    The following are errors, which make the loads unreliable. They apply to any flasher, here, in
    :func:`profile_from_stages` and in a :class:`Column`.

    - A relative volatility differs from that of the built-in NRTL by a factor of 1.5, or of 1.3
      between close boilers. About half that difference gives a warning. For a component under 1 %,
      only a factor of 10 in water or glycol is an error.
    - A cubic equation of state is used for a gas in glycol, and you gave no ``kij``.
    - The model "ideal" has a gas above its critical temperature.
    - A polar pair has no parameters and cannot be estimated. One component must be over 5 % of the
      liquid and the other over 1 %, but in water any amount counts.
    - An ideal gas, or acids without dimers, make the vapor's density over 10 % too low.
    - An activity model is used above 0.95 of the liquid's mean critical temperature, or with over
      30 % of dissolved gas.
    - The mixture has an amine with an acid gas, sour water, a strong acid in water, formaldehyde in
      solution, or hydrogen fluoride. Bring such loads from a simulator.

    Two warnings apply to a component that is over 10 % of the vapor.
    ``extrapolated_vapor_pressure`` means that its vapor pressure is under 1/30 of the lowest
    measured one, or over 5 times the highest. For an estimated curve, the range is 1/8 to 8 atm.
    ``unsuitable_model`` means that PR or SRK boils it over 5 K from its vapor-pressure curve.
    """
    liquid_sources = _as_list(flashes)
    vapor_sources = [] if vapors is None else _as_list(vapors)
    count = len(liquid_sources)
    if not count or (vapors is not None and len(vapor_sources) != count):
        raise InputError("Give at least one flash, and as many vapors as flashes.")
    streams = [read_stream(source) for source in (*liquid_sources, *vapor_sources)]
    streams, flasher, stream_notes = _on_one_model(streams)
    liquid_rows = [_only_phase(each, row, "liquid") for row, each in enumerate(streams[:count], 1)]
    gas_rows = [_only_phase(each, row, "gas") for row, each in enumerate(streams[-count:], 1)]
    liquids, gases = [row.phase for row in liquid_rows], [row.phase for row in gas_rows]
    mixing = stage_properties_of(streams[0].state or liquids[0])
    columns, property_notes = phase_properties(mixing, liquids, gases, overrides)
    model_notes = _model_notes(flasher, _PhaseRows.of(liquids), _PhaseRows.of(gases))
    return Profile(
        liquid_flow=_mass_flow("liquid", liquid_flow, liquid_molar_flow, liquid_rows, columns),
        vapor_flow=_mass_flow("vapor", vapor_flow, vapor_molar_flow, gas_rows, columns),
        stage=stage,
        notes=[*model_notes, *stream_notes, *property_notes],
        **columns,
    )


def _as_list(states: Any) -> list[Any]:
    return list(states) if isinstance(states, list | tuple) else [states]


def _checked_array(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    """Return an argument as an array of this shape. A negative or missing entry is refused."""
    try:
        array = np.broadcast_to(np.asarray(values, dtype=float), shape)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be numbers of shape {shape}: one entry per stage.", field=name
        ) from None
    invalid = np.argwhere(~(np.isfinite(array) & (array >= 0)))
    if len(invalid):
        raise InputError(f"{name} on stage {invalid[0, 0] + 1} is negative or missing.", field=name)
    return array


def _stage_phases(
    model: Any, temperatures: Array, pressures: Array, name: str, fractions: Array
) -> _PhaseRows:
    """Return the state of a thermo phase on each stage. ``name`` is "x" or "y", for the message."""
    if (row := first_true(abs(fractions.sum(axis=1) - 1) > _SUM_TOLERANCE)) is not None:
        raise InputError(
            f"{name} on stage {row + 1} sums to {fractions[row].sum():.4g}, not 1.", field=name
        )
    z = fractions / fractions.sum(axis=1, keepdims=True)

    def phase(row: int) -> Any:
        return model.to(T=float(temperatures[row]), P=float(pressures[row]), zs=z[row].tolist())

    return _PhaseRows(temperatures, pressures, z, phase)


def _vapor_volumes(flasher: Any, vapors: _PhaseRows) -> Array:
    """Return the m3/mol of a flasher's gas on each row, on arrays if it has an array form."""
    state = vapors.temperature, vapors.pressure, vapors.fractions
    if hasattr(flasher.gas, "activity"):
        compressibility = flasher.gas.activity.compressibility(*state)
    elif has_critical_constants(flasher) and (phase := model_of(flasher).vapor_phase).cubic:
        compressibility = phase.compressibility(*state)
    else:
        return vapors.molar_volumes()
    return np.asarray(compressibility * GAS_CONSTANT * vapors.temperature / vapors.pressure)


def _vapor_in_implied_feed(
    flasher: Any, streams: Sequence[tuple[float, Any]], pressure: float
) -> float:
    """Return the kg/s of vapor in the feed that closes a stage's material and heat balances.

    ``streams`` holds the mol/s and the thermo phase of each stream that leaves the stage, and of
    each that enters with a negative flow. If the flash fails, the result is infinite.
    """
    flows = np.sum([flow * np.array(phase.zs) for flow, phase in streams], axis=0).clip(0)
    total = sum(flow for flow, _ in streams)
    try:
        enthalpy = sum(flow * phase.H() for flow, phase in streams) / total
        state = flasher.flash(P=pressure, H=enthalpy, zs=(flows / flows.sum()).tolist())
        return 0.0 if state.gas is None else float(total * state.VF * state.gas.MW() / 1000)
    except Exception:  # noqa: BLE001 - thermo's solvers raise many kinds of exception
        return np.inf


def _estimated_feed_vapor(
    flasher: Any, columns: Mapping[str, Any], liquids: _PhaseRows, vapors: _PhaseRows
) -> FeedVapor:
    """Return the feeds' vapor as the molar balances suggest, but no more than a flash allows.

    The balances alone can overstate it. A liquid feed that boils more easily than the stage's
    liquid also raises the moles of vapor.
    """
    flow = estimate_feed_vapor(columns).flow.copy()
    liquid_moles = columns["liquid_flow"] / columns["liquid_molar_mass"]
    vapor_moles = columns["vapor_flow"] / columns["vapor_molar_mass"]
    for row in np.flatnonzero((flow > 0) & (net_feed_flow(liquid_moles, vapor_moles) > 0)).tolist():
        streams = [
            (liquid_moles[row], liquids.phase(row)),
            (vapor_moles[row], vapors.phase(row)),
            (-liquid_moles[row - 1], liquids.phase(row - 1)),
            (-vapor_moles[row + 1], vapors.phase(row + 1)),
        ]
        flashed = _vapor_in_implied_feed(flasher, streams, float(liquids.pressure[row]))
        is_significant = flashed > _NEGLIGIBLE_FEED_VAPOR * columns["vapor_flow"][row]
        flow[row] = min(flow[row], flashed) if is_significant else 0
    return FeedVapor(flow, "estimated from the molar and heat balances")


def _listed_feed_vapor(
    flasher: Any,
    mixing: Any,
    feeds: Iterable[VaporFeed],
    pressures: Array,
    overrides: Mapping[str, Any],
) -> FeedVapor:
    """Return the feeds' vapor by stage, each at its own temperature and its stage's pressure."""
    mass, volume, moles, mass_over_viscosity = np.zeros((4, len(pressures)))
    for stage, molar_flows, temperature in feeds:
        row = int(check_number("The stage of a feed", stage, "count", 1, len(pressures))) - 1
        flows = _checked_array("molar_flows", molar_flows, (flasher.constants.N,))
        if not flows.any():
            continue
        y = flows / flows.sum()
        gas = flasher.gas.to(T=float(temperature), P=float(pressures[row]), zs=y.tolist())
        mass_flow = float(flows @ mixing.molar_masses)
        mass[row] += mass_flow
        moles[row] += flows.sum()
        volume[row] += flows.sum() * gas.V()
        if "vapor_viscosity" not in overrides:
            mass_over_viscosity[row] += mass_flow / mixing.vapor_viscosity(float(temperature), y)
    with np.errstate(all="ignore"):
        return FeedVapor(
            mass,
            "at its own density",
            density=None if "vapor_density" in overrides else mass / volume,
            molar_mass=None if "vapor_molar_mass" in overrides else mass / moles,
            viscosity=None if "vapor_viscosity" in overrides else mass / mass_over_viscosity,
        )


def profile_from_stages(
    flasher: Any,
    *,
    temperature: ArrayLike,
    pressure: ArrayLike,
    x: ArrayLike,
    y: ArrayLike,
    liquid_molar_flow: ArrayLike,
    vapor_molar_flow: ArrayLike,
    condenser: bool = True,
    reboiler: bool = True,
    feed_vapor_flow: ArrayLike | None = None,
    vapor_feeds: Iterable[VaporFeed] | None = None,
    bottom_heater: bool = False,
    ideal_stages: bool | None = None,
    **overrides: ArrayLike,
) -> Profile:
    """Return the profile of a column that another program has solved.

    Each array has an entry for every stage, from the top down. The flows are those that *leave*
    the stage. The vapor of the feeds is estimated from the balances, unless it is given.

    Parameters
    ----------
    flasher : thermo.FlashVL
        The flasher of the column's components, such as one from :func:`make_flasher`.
    temperature : array_like
        The temperature of each stage in K.
    pressure : array_like
        The absolute pressure in Pa, as one value or one for each stage.
    x : array_like
        The liquid's mole fractions, with a row for each stage.
    y : array_like
        The vapor's mole fractions, with a row for each stage.
    liquid_molar_flow : array_like
        The liquid that leaves each stage in mol/s, including any that is drawn off.
    vapor_molar_flow : array_like
        The vapor that leaves each stage in mol/s, not including any that is drawn off.
    condenser : bool, default True
        Whether the first entry is a condenser. It gets no row, but counts in the stage numbers.
    reboiler : bool, default True
        Whether the last entry is a reboiler. It gets no row.
    feed_vapor_flow : array_like, optional
        The vapor that is fed to each stage, in kg/s.
    vapor_feeds : list of VaporFeed, optional
        The vapor of each feed, in place of ``feed_vapor_flow``. It is rated at its own density.
    bottom_heater : bool, default False
        Whether heat is added to the last tray, which may then make its own vapor. It applies with
        ``vapor_feeds``.
    ideal_stages : bool, optional
        True for theoretical stages and False for real trays. Leave it out if that is not known.
    **overrides : array_like
        Any field of a profile, such as ``surface_tension``, in SI. It replaces the estimate, and is
        one value or one for each stage.

    Returns
    -------
    Profile
        The loads. Each row pairs the liquid from a stage with the vapor to it.

    Notes
    -----
    The properties and the checks on the model are those of :func:`profile_from_flashes`.

    If neither ``vapor_feeds`` nor ``feed_vapor_flow`` is given, a feed's vapor is estimated as in
    :func:`profile_from_leaving_flows`. The estimate is then limited to the vapor in a flash of the
    feed that closes the stage's material and heat balances.
    """
    mixing, count = stage_properties_of(flasher), np.size(temperature)
    shape = (count, flasher.constants.N)
    temperatures = _checked_array("temperature", temperature, (count,))
    pressures = _checked_array("pressure", pressure, (count,))
    if (row := first_true((temperatures < 1) | (pressures < 1))) is not None:
        raise InputError(f"Stage {row + 1} needs an absolute temperature in K and pressure in Pa.")

    liquid = liquid_model(flasher)
    liquids = _stage_phases(liquid, temperatures, pressures, "x", _checked_array("x", x, shape))
    vapor_fractions = np.array(_checked_array("y", y, shape))
    if condenser and count > 1:
        # A total condenser has no vapor, and its row is not used.
        vapor_fractions[0] = vapor_fractions[1]
    vapors = _stage_phases(flasher.gas, temperatures, pressures, "y", vapor_fractions)

    by_stage = {name: _checked_array(name, value, (count,)) for name, value in overrides.items()}
    volumes = _vapor_volumes(flasher, vapors)
    columns, property_notes = _properties_and_notes(mixing, liquids, vapors, volumes, by_stage)
    notes = _model_notes(flasher, liquids, vapors) + property_notes
    for phase, given_flow in (("liquid", liquid_molar_flow), ("vapor", vapor_molar_flow)):
        molar_flow = _checked_array(f"{phase}_molar_flow", given_flow, (count,))
        columns[f"{phase}_flow"] = molar_flow * columns[f"{phase}_molar_mass"]

    if vapor_feeds is not None and feed_vapor_flow is not None:
        raise InputError("Give vapor_feeds or feed_vapor_flow, not both.")
    if vapor_feeds is not None:
        feed_vapor = _listed_feed_vapor(flasher, mixing, vapor_feeds, pressures, overrides)
        feed_vapor = replace(feed_vapor, is_only_source=not bottom_heater)
    elif feed_vapor_flow is None:
        feed_vapor = _estimated_feed_vapor(flasher, columns, liquids, vapors)
    else:
        feed_vapor = FeedVapor(
            _checked_array("feed_vapor_flow", feed_vapor_flow, (count,)), "as supplied"
        )
    return pair_with_vapor_below(
        columns,
        condenser=condenser,
        reboiler=reboiler,
        notes=notes,
        feed_vapor=feed_vapor,
        ideal_stages=ideal_stages,
    )
