"""The feeds of a column, and the streams that join the units of a flowsheet.

A feed is flashed here to the pressure of its stage. :func:`mix` and :func:`split` join and divide
thermo's streams, as a flowsheet with a recycle needs. A "flasher" is thermo's object that computes
equilibria, and a "state" is one of its results. Everything is in SI, with flows in mol/s.
"""

import copy
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from colhyd.column.model import Inlet
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError, located
from colhyd.core.fields import check_fields, check_number, choice, number
from colhyd.core.findings import Finding
from colhyd.core.keys import checks_keywords
from colhyd.core.numerics import Array
from colhyd_adapters.thermo.feed_flash import FeedState, flash_feed
from colhyd_adapters.thermo.flashers import index_of, make_flasher
from colhyd_adapters.thermo.flashes import flash as flash
from colhyd_adapters.thermo.model import ThermoModel, model_of
from colhyd_adapters.thermo.model_change import carry_over, choice_findings, flasher_for
from colhyd_adapters.thermo.stream_objects import StreamData, read_stream

# The stage of a feed that is left to the column to find.
BEST = "best"
# The molar share of liquid that is only the rounding of a flash.
_NO_LIQUID = 1e-6
# Fractions may miss a sum of 1 by this much.
_SUM_TOLERANCE = 2e-3
# A feed is flashed again if its pressure is off its stage's by more than this fraction.
_PRESSURE_TOLERANCE = 0.02


def molar_masses(flasher: Any) -> Array:
    """Return each component's molar mass in kg/mol."""
    return np.asarray(np.array(flasher.constants.MWs) / 1000)


def stream_of(state: Any, flow: float) -> Any:
    """Return a thermo stream of ``flow`` mol/s in a state that is already flashed."""
    from thermo import EquilibriumState, EquilibriumStream

    # A stream writes its flow into its phases, so it must not share them with another.
    own = EquilibriumState(
        T=state.T,
        P=state.P,
        zs=state.zs,
        gas=None if state.gas is None else _copy_of_phase(state.gas),
        liquids=[_copy_of_phase(liquid) for liquid in state.liquids],
        solids=[],
        betas=state.betas,
        flash_specs={**(state.flash_specs or {}), "zs": state.zs},
        flash_convergence=state.flash_convergence,
        constants=state.constants,
        correlations=state.correlations,
        settings=state.settings,
        flasher=state.flasher,
    )
    return EquilibriumStream(state.flasher, zs=state.zs, n=flow, existing_flash=own)


def _copy_of_phase(phase: Any) -> Any:
    """Return a new thermo phase in the same state, with no flow."""
    copied = phase.to(T=phase.T, P=phase.P, zs=phase.zs)
    if hasattr(phase, "eos_mix") or hasattr(phase, "GibbsExcessModel"):
        return copied
    # At the boiling point, T and P do not tell the steam tables which phase is meant.
    is_same = abs(copied.V() / phase.V() - 1) < 1e-6
    return copied if is_same else phase.to(T=phase.T, V=phase.V(), zs=phase.zs)


def component_index(flasher: Any, name: str | int) -> int:
    """Return a component's index, from its name, any synonym, its CAS number or the index."""
    constants = flasher.constants
    if not isinstance(name, str):
        return int(check_number("A component's index", name, "count", 0, constants.N - 1))
    return index_of(constants, name)


def composition(flasher: Any, mole_fractions: Any, mass_fractions: Any = None) -> Array:
    """Return checked mole fractions, from whichever of the two kinds of fraction is given."""
    if mole_fractions is not None and mass_fractions is not None:
        raise InputError("Give mole_fractions or mass_fractions, not both.")
    by_mass, count = mass_fractions is not None, flasher.constants.N
    key, given = (
        ("mass_fractions", mass_fractions) if by_mass else ("mole_fractions", mole_fractions)
    )
    if not isinstance(given, list | tuple | np.ndarray) or len(given) != count:
        raise InputError(f"{key} needs {count} values, one for each component.", field=key)
    fractions = np.array([check_number(key, z, "fraction", 0, 1 + 1e-9) for z in given])
    if abs(fractions.sum() - 1) > _SUM_TOLERANCE:
        raise InputError(f"{key} sum to {fractions.sum():.5g}. Make them sum to 1.", field=key)
    moles = fractions / molar_masses(flasher) if by_mass else fractions
    return np.asarray(moles / moles.sum())


def _checked_stage(stage: Any) -> int | str:
    """Return a feed's stage as a whole number, or ``BEST``."""
    if not isinstance(stage, str):
        return int(check_number("stage", stage, "count", 1, 1000))
    if stage.strip().lower() != BEST:
        raise InputError(
            f'stage must be a number or "best", not {stage[:40]!r}.', field="stage", value=stage
        )
    return BEST


@documented
@dataclass(frozen=True, eq=False)
class Feed:
    """A feed to one stage of a column.

    Give a thermo stream; or a flash result with a flow; or a flow with its composition and either
    its temperature or its vapor fraction.

    Notes
    -----
    A feed is flashed to the pressure of its stage. A feed above its critical temperature counts as
    a gas, however dense it is. The warning ``feed_pressure`` means that a feed is supplied below
    the column's top pressure, or over a tenth below the pressure of its stage.

    With ``enters="on"``, the feed's vapor loads its own stage. With ``enters="above"``, it loads
    the stage above. The vapor is rated at its own temperature and composition, and its volume adds
    to that of the vapor from below. Hot gas or live steam therefore loads the bottom tray and its
    nozzle at its own low density. On stage 1, "above" takes the vapor out of the loads, but the
    stage equations still mix the two phases. The finding ``feed_vapor_governs`` means that a feed's
    vapor alone makes its stage the nearest to flood in its section.

    ``stream`` may be any of these objects of thermo:

    - An ``EquilibriumStream``, such as a column's product.
    - A flash result of ``FlashVL``, ``FlashVLN`` or ``FlashPureVLS``. Give ``flow`` or
      ``mass_flow`` with it.
    - A ``StreamArgs`` that is fully specified, with or without its own flow.
    - One phase, such as ``stream.gas``, ``stream.liquid0`` or ``stream.liquid_bulk``. A phase of a
      flash result needs a flow.
    - The older ``Stream``, or the older ``Mixture`` with a flow.

    Only the first three kinds carry a flasher. If a column has to build the automatic model for its
    streams, it lists the components in the order in which they appear, and gives the finding
    ``automatic_model``.

    A stream may hold only some of the column's components, in any order. A component that the
    column lacks is refused, unless its flow is zero. The stream's state is read when the feed is
    made. If another model flashed the stream, its state is carried over by the rules under
    :func:`mix`.
    """

    stage: Any = parameter(
        'The stage that it enters, counted from the top, or "best" to have the column find it.'
    )
    stream: Any = parameter(
        "Any of thermo's streams, flash results or phases, in place of the composition and the "
        "state. Its components are matched to the column's by CAS number.",
        None,
    )
    _: KW_ONLY
    flow: float | None = number(
        "molar_flow", "The molar flow. A case may give a mass flow.", 0, 1e9
    )
    mass_flow: float | None = number("mass_flow", "The mass flow, in place of flow.", 0, 1e6)
    mole_fractions: Sequence[float] | None = parameter(
        "The mole fractions, in the order of the components.", None
    )
    mass_fractions: Sequence[float] | None = parameter(
        "The mass fractions, in place of mole_fractions.", None
    )
    temperature: float | None = number(
        "temperature", "The temperature, in place of vapor_fraction.", 5, 2000
    )
    vapor_fraction: float | None = number(
        "fraction", "The molar vapor fraction. 0 is the bubble point.", 0, 1
    )
    pressure: float | None = number(
        "pressure", "The pressure before it enters. Default: that of its stage.", 1, 1e8
    )
    enters: str | None = choice(
        ("above", "on"),
        'Where the feed\'s vapor goes. With "on", it passes through the stage. With "above", it '
        'joins the vapor that leaves the stage. The default is "on". It is "above" if the feed '
        "contains liquid, and enters at the top of a bed or of a column with no condenser.",
    )

    def __post_init__(self) -> None:
        check_fields(self)
        object.__setattr__(self, "stage", _checked_stage(self.stage))
        if self.flow is not None and self.mass_flow is not None:
            raise InputError("Give a feed its flow or its mass_flow, not both.", field="mass_flow")
        if self.stream_data is not None:
            self._check_stream(self.stream_data)
        elif self._given_flow == 0:
            return
        elif self._given_flow is None or (
            self.mole_fractions is None and self.mass_fractions is None
        ):
            raise InputError("A feed needs flow and mole_fractions, or mass_fractions.")
        elif (self.temperature is None) == (self.vapor_fraction is None):
            raise InputError("Give a feed its temperature or its vapor_fraction: exactly one.")

    def _check_stream(self, stream: StreamData) -> None:
        """Refuse a stream whose flow or state is given twice, or whose flow is not given."""
        described = [
            self.mole_fractions,
            self.mass_fractions,
            self.temperature,
            self.vapor_fraction,
            self.pressure,
        ]
        if any(value is not None for value in described):
            raise InputError("Give a feed as a stream or by its flow and state, not both.")
        if stream.flow is not None and self._given_flow is not None:
            raise InputError(
                f"The stream has a flow of its own, {stream.flow:g} mol/s. Give a feed as a stream "
                "or by its flow and state, not both.",
                field="flow",
            )
        if stream.flow is None and self._given_flow is None:
            raise InputError(
                f"This {type(self.stream).__name__} has no flow. Give one, as in "
                "Feed(stage, state, flow=10) in mol/s, or as mass_flow in kg/s.",
                field="flow",
            )

    @cached_property
    def stream_data(self) -> StreamData | None:
        """The contents of its stream when the feed was made, or None if it has no stream."""
        return None if self.stream is None else read_stream(self.stream)

    @property
    def _given_flow(self) -> float | None:
        """Whichever of ``flow`` and ``mass_flow`` is given, or None."""
        return self.mass_flow if self.flow is None else self.flow

    @property
    def is_empty(self) -> bool:
        """Whether it has no flow, like a recycle on its first pass. A column ignores it then."""
        return not (self._given_flow or (self.stream_data and self.stream_data.flow))

    def on_stage(self, stage: int | str) -> "Feed":
        """Return the same feed on another stage. Its stream is not read again.

        Parameters
        ----------
        stage : int or str
            The stage, counted from the top, or "best".

        Returns
        -------
        Feed
            The feed on that stage.
        """
        moved = copy.copy(self)
        object.__setattr__(moved, "stage", _checked_stage(stage))
        return moved

    def molar_flow(self, flasher: Any) -> float:
        """Return the feed's flow, in whichever way it was given.

        Parameters
        ----------
        flasher : thermo.FlashVL
            The column's flasher, which has the molar masses.

        Returns
        -------
        float
            The flow in mol/s.
        """
        if self.mass_flow:
            return self.mass_flow / float(self.composition(flasher) @ molar_masses(flasher))
        return self.flow or (self.stream_data and self.stream_data.flow) or 0.0

    def findings(self, flasher: Any) -> tuple[Finding, ...]:
        """Return the findings on a stream whose state changes, because another model flashed it.

        Parameters
        ----------
        flasher : thermo.FlashVL
            The column's flasher.

        Returns
        -------
        tuple of Finding
            They say what was kept and what moved. There are none if nothing moved.
        """
        if self.stream_data is None or self.is_empty:
            return ()
        return carry_over(self.stream_data, flasher, f"the feed to stage {self.stage}").findings

    def composition(self, flasher: Any) -> Array:
        """Return the feed's mole fractions.

        Parameters
        ----------
        flasher : thermo.FlashVL
            The column's flasher, which has the components.

        Returns
        -------
        ndarray
            The mole fraction of each component. They sum to 1.
        """
        if self.stream_data is not None:
            return self.stream_data.fractions_in(flasher)
        return composition(flasher, self.mole_fractions, self.mass_fractions)

    def inlet(
        self,
        flasher: Any,
        stage_pressure: float,
        load: float,
        *,
        falls_from_above: bool = False,
        model: ThermoModel | None = None,
    ) -> Inlet:
        """Return the feed as it enters, flashed to the pressure of its stage.

        Parameters
        ----------
        flasher : thermo.FlashVL
            The column's flasher.
        stage_pressure : float
            The pressure of the feed's stage in Pa.
        load : float
            The factor on the feed's flow.
        falls_from_above : bool, default False
            Whether the stage is the top of a bed or of the column. A liquid is fed into the open
            space there, and its vapor never meets the stage.
        model : ThermoModel, optional
            The flasher's model on arrays, if the caller has it at hand.

        Returns
        -------
        Inlet
            The feed's flows and enthalpy, and the part of them that is vapor.
        """
        fractions, model = self.composition(flasher), model or model_of(flasher)
        flow = load * self.molar_flow(flasher)
        supplied = entering = self._supplied_state(flasher, model, fractions, stage_pressure)
        if abs(supplied.pressure / stage_pressure - 1) > _PRESSURE_TOLERANCE:
            # If thermo fails here, the state as supplied will do. Only the solver's first estimate
            # and the feed tray's load depend on it.
            with suppress(InputError):
                entering = flash_feed(
                    flasher, model, fractions, stage_pressure, "H", supplied.enthalpy
                )
        vapor = np.array(entering.vapor)
        has_liquid = vapor.sum() < 1 - _NO_LIQUID
        default = "above" if falls_from_above and has_liquid else "on"
        return Inlet(
            stage=self.stage,
            flows=flow * fractions,
            vapor_flows=flow * vapor,
            enthalpy=flow * supplied.enthalpy,
            temperature=entering.temperature,
            vapor_enthalpy=flow * entering.vapor_enthalpy,
            enters_above=(self.enters or default) == "above",
            supply_pressure=supplied.pressure,
        )

    def _supplied_state(
        self, flasher: Any, model: ThermoModel, fractions: Array, stage_pressure: float
    ) -> FeedState:
        """Return the feed's equilibrium before it enters, by the column's flasher."""
        if self.stream_data is not None:
            return FeedState.of(carry_over(self.stream_data, flasher, "the feed").state)
        pressure = self.pressure or stage_pressure
        if self.temperature is not None:
            return flash_feed(flasher, model, fractions, pressure, "T", self.temperature)
        assert self.vapor_fraction is not None
        return flash_feed(flasher, model, fractions, pressure, "VF", self.vapor_fraction)


def _given_flasher(given: Any) -> Any:
    """Return a flasher as it is, or the automatic model for a list of components."""
    if isinstance(given, list | tuple):
        return make_flasher(given)
    if not hasattr(given, "flash") or not hasattr(given, "constants"):
        raise InputError(
            "flasher must be a thermo flasher or a list of component names, not "
            f"{type(given).__name__}.",
            field="flasher",
        )
    return given


def chosen_flasher(given: Any, feeds: Sequence[Feed], pressure: float) -> Any:
    """Return a column's flasher: the one given, one for the names given, or one for its streams.

    ``pressure`` is the column's, in Pa.
    """
    if given:
        return _given_flasher(given)
    streams = [feed.stream_data for feed in feeds if feed.stream_data is not None]
    if not streams:
        raise InputError(
            "Give a flasher, or a list of component names in its place.", field="flasher"
        )
    flasher = flasher_for(streams, pressure)
    if flasher.constants.N == 1:
        raise InputError(
            f"The streams hold only {streams[0].components[0].name}, and a column separates two "
            "components or more. Give a flasher that has them all.",
            field="flasher",
        )
    return flasher


def stream_findings(feeds: Iterable[Feed], flasher: Any) -> list[Finding]:
    """Return the findings on a model that was chosen for the feeds, and on their states by it."""
    on_feeds = [finding for feed in feeds for finding in feed.findings(flasher)]
    return [*choice_findings(flasher), *on_feeds]


def warn_of(streams: Sequence[StreamData], flasher: Any, findings: Iterable[Finding]) -> None:
    """Give findings on streams as Python warnings, for a result that has no findings of its own.

    A flasher that was built for these streams is reported too.
    """
    is_new = all(stream.flasher is not flasher for stream in streams)
    for finding in (*(choice_findings(flasher) if is_new else ()), *findings):
        warnings.warn(finding.message, UserWarning, stacklevel=3)


def _with_flow(stream: Any) -> StreamData:
    """Return what a stream holds, after checking that it has a flow."""
    data = read_stream(stream)
    if data.flow is None:
        raise InputError(
            f"Expected a thermo stream with a flow, and this {type(stream).__name__} has none. "
            "For a flash result, give EquilibriumStream(flasher, n=10, existing_flash=state).",
            field="stream",
        )
    return data


@checks_keywords
def mix(*streams: Any, pressure: float | None = None, flasher: Any = None) -> Any:
    """Join streams with no heat lost or gained.

    Components are matched by CAS number. A ``UserWarning`` says so if the automatic model is used,
    or if a stream's state changes because another model flashed it.

    Parameters
    ----------
    *streams : thermo stream or None
        The streams, of any of thermo's kinds that have a flow. An empty one, or None for a recycle
        that has no value yet, adds nothing.
    pressure : float, optional
        The mixture's pressure in Pa. The default is the lowest of the streams'.
    flasher : thermo.FlashVL, optional
        The model of the mixture. The default is that of the first stream with a flow, if it has
        every component, and otherwise the automatic model for all of them.

    Returns
    -------
    thermo.EquilibriumStream
        The mixture.

    Notes
    -----
    Two models have different bases of enthalpy, so a heat balance closes only across units that
    share a model. For a stream from another model, ``mix`` and :class:`Feed` carry over the state
    instead of the enthalpy. The pressure and the composition are always kept, and the first of
    these rules that applies decides the rest:

    - A stream that has the same properties by both models is unchanged, as when only the order of
      the components differs.
    - A stream with two liquids keeps its temperature and its phases.
    - A stream of one phase keeps its temperature. So does a stream that was flashed at a given
      temperature and pressure.
    - Any other stream is boiling or saturated, and keeps its vapor fraction.

    Under the last two rules, the quantity that is not kept moves. If it would move by over 10 K, or
    by over 0.05 in vapor fraction, colhyd keeps whichever of the two changes the stream's heat
    less. So steam just above its dew point stays steam, and a liquid with dissolved hydrogen keeps
    its temperature. thermo flashes an older ``Stream`` by Raoult's law, and such a stream keeps a
    given temperature unless over half of it would change phase.

    In a column, the finding ``stream_model`` gives both states. It is a warning above 3 K, or above
    0.015 in vapor fraction.

    thermo's own flashes at a vapor fraction or an enthalpy often fail on a mixture that boils over
    a very narrow range, such as a pure product. colhyd checks each such flash that it asks for, and
    solves it on the flasher's phases if thermo fails. A flasher from :func:`make_flasher` does the
    same in your own calls. With any other flasher, use ``mix(stream, pressure=2e5)`` to let such a
    stream down.

    The vapor from a stage with a Murphree efficiency below 1 is not at equilibrium. When it is
    flashed again at its enthalpy, its temperature changes by up to a few kelvin.
    """
    from thermo import EquilibriumStream

    given = {}
    for position, stream in enumerate(streams, 1):
        if stream is not None:
            with located(f"Stream {position}"):
                given[position] = _with_flow(stream)
    if not given:
        raise InputError("mix needs at least one stream.")
    flowing = {position: stream for position, stream in given.items() if stream.flow}
    joined = flowing or dict([next(iter(given.items()))])
    if pressure is None:
        pressure = min(stream.pressure for stream in joined.values())
    pressure = check_number("pressure", pressure, "pressure", 1, 1e8)
    flasher = _given_flasher(flasher) if flasher else flasher_for(list(joined.values()), pressure)

    states = []
    findings: list[Finding] = []
    for position, stream in joined.items():
        with located(f"Stream {position}"):
            state, changes = carry_over(stream, flasher, f"stream {position}")
        states.append(state)
        findings += changes
    warn_of(list(joined.values()), flasher, findings)
    flows = np.array([stream.flow for stream in joined.values()])
    total, first = float(flows.sum()), states[0]
    if len(states) == 1 and (pressure == first.P or not total):
        return first if isinstance(first, EquilibriumStream) else stream_of(first, total)
    zs = flows @ np.array([state.zs for state in states]) / total
    enthalpy = float(flows @ [state.H() for state in states]) / total
    return stream_of(flash(flasher, "the mixture", P=pressure, H=enthalpy, zs=zs.tolist()), total)


def split(stream: Any, fraction: float) -> tuple[Any, Any]:
    """Divide a stream in two, both parts in the stream's own state.

    Parameters
    ----------
    stream : thermo stream
        The stream to divide, of any of thermo's kinds that have a flow.
    fraction : float
        The fraction of its flow that goes to the first part, from 0 to 1.

    Returns
    -------
    tuple of thermo.EquilibriumStream
        That fraction of the stream, and the rest of it. The parts of an older ``Stream``, or of
        one phase of a stream, have no flasher, and so are of the same kind as it is.
    """
    from thermo import Stream

    data = _with_flow(stream)
    assert data.flow is not None
    fraction = check_number("fraction", fraction, "fraction", 0, 1)

    def part(flow: float) -> Any:
        """Return ``flow`` mol/s of the stream."""
        if data.state is not None:
            return stream_of(data.state, flow)
        if isinstance(stream, Stream):
            copied = copy.copy(stream)
            copied.set_extensive_flow(flow)
            copied.set_extensive_properties()
            return copied
        return _part_of_phase(data, flow)

    return part(data.flow * fraction), part(data.flow * (1 - fraction))


def _part_of_phase(stream: StreamData, flow: float) -> Any:
    """Return ``flow`` mol/s of one phase of a stream, as the same kind of thermo object."""
    from thermo import EquilibriumState, EquilibriumStream

    phases = [stream.gas] if stream.gas is not None else stream.liquids
    copies = [_copy_of_phase(phase) for phase in phases]
    shares = np.array([phase.beta for phase in phases]) if len(phases) > 1 else np.ones(1)
    state = EquilibriumState(
        T=stream.temperature,
        P=stream.pressure,
        zs=stream.fractions.tolist(),
        gas=None if stream.gas is None else copies[0],
        liquids=copies if stream.gas is None else [],
        solids=[],
        betas=(shares / shares.sum()).tolist(),
        constants=phases[0].constants,
        correlations=phases[0].correlations,
    )
    # Only a stream can give a phase a flow. It asks its flasher for no more than the components.
    components = SimpleNamespace(constants=state.constants, correlations=state.correlations)
    whole = EquilibriumStream(components, n=flow, existing_flash=state)
    return whole.phases[0] if len(phases) == 1 else whole.liquid_bulk
