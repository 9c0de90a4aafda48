"""Read the loads of a BioSTEAM column, and offer two units whose internals colhyd designs.

The reader uses only the objects that it is given. BioSTEAM itself is imported when a unit is
first asked for. BioSTEAM's flows are in kg/h and kmol/h, and its molar masses in g/mol.
"""

import math
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from colhyd.core.constants import HOUR
from colhyd.core.errors import InputError
from colhyd.core.findings import Finding
from colhyd.core.keys import checks_keywords
from colhyd.core.numerics import Array, Integers
from colhyd.core.profile import Profile
from colhyd_adapters.hosts.biosteam_specifications import check_specifications, specification
from colhyd_adapters.hosts.exchange import check_balance
from colhyd_adapters.hosts.solved_stages import SolvedStages
from colhyd_adapters.simulators.side_streams import mix_streams_by_row
from colhyd_adapters.tables.source import FeedVapor, pair_with_vapor_below

# The two units are built when they are first read.
__all__ = ["ColhydAbsorber", "ColhydDistillation", "profile_from_biosteam"]  # noqa: F822

_PROPERTIES_NOTE = "Properties are BioSTEAM's."
# A flash of a liquid at its bubble point can leave this fraction of it as vapor.
_TRACE_OF_VAPOR = 1e-4
# The heat that a solution leaves unbalanced may boil at most this fraction of the vapor.
_HEAT_BALANCE_TOLERANCE = 0.05
# For each phase, the attribute of a BioSTEAM stream that gives each field of a profile.
_STREAM_ATTRIBUTES = {
    "liquid": {
        "liquid_density": "rho",
        "liquid_viscosity": "mu",
        "liquid_molar_mass": "MW",
        "surface_tension": "sigma",
    },
    "vapor": {"vapor_density": "rho", "vapor_viscosity": "mu", "vapor_molar_mass": "MW"},
}


def __getattr__(name: str) -> Any:
    """Return one of the units, which can be built only once BioSTEAM is imported."""
    if name not in ("ColhydAbsorber", "ColhydDistillation"):
        raise AttributeError(name)
    from colhyd_adapters.hosts.biosteam_unit import unit_classes

    return unit_classes(profile_from_biosteam, __name__)[name]


@checks_keywords
def profile_from_biosteam(
    unit: Any,
    *,
    condenser: bool | None = None,
    reboiler: bool | None = None,
    bed_tops: Collection[int] | None = None,
) -> Profile:
    """Return a profile from a simulated BioSTEAM column, with BioSTEAM's own properties.

    A stage's liquid includes what is drawn off there. The vapor to it is that from the stage
    below, less any side draw, plus the vapor of its feeds when flashed at the stage's pressure.

    Parameters
    ----------
    unit : MESHDistillation or MultiStageEquilibrium or ShortcutColumn or BinaryDistillation
        The column, after its ``simulate()``. A solution that does not balance, or does not meet its
        specifications, is refused.
    condenser : bool, optional
        Whether the first stage is a condenser. By default it is, if it has a specification that
        removes heat. An absorber or a stripper has none.
    reboiler : bool, optional
        Whether the last stage is a reboiler. By default it is, if it has a specification that adds
        heat.
    bed_tops : collection of int, optional
        The stages, counted from 1, that are each the top of a packed bed. A feed with liquid in it
        enters above such a stage, so its vapor does not load it. By default they are those of a
        ``ColhydDistillation`` or a ``ColhydAbsorber``, and any other unit has none.

    Returns
    -------
    Profile
        The loads. A rigorous column gives a row for each tray. The two shortcut columns give
        two rows, for the top tray and the bottom tray.

    Notes
    -----
    :mod:`colhyd_adapters.hosts` has the rules that all hosts share.

    The stages of a rigorous column are ideal, because BioSTEAM's ``stage_efficiency`` only counts
    the trays to price. For a shortcut or binary column, the profile's ``ideal_stages`` is None.

    BioSTEAM can return a wrong column without an error. colhyd refuses one that misses a material
    balance or a specification, and gives the error ``heat_balance`` for a poor heat balance. Two
    causes are known:

    - In an absorber, BioSTEAM can lose a gas that is locked with ``phase="g"``. Leave the gas
      unlocked.
    - In BioSTEAM 2.54, ``full_condenser=True`` lists the distillate twice and never balances. Keep
      the partial condenser.
    """
    is_rigorous = hasattr(unit, "outs") and getattr(unit, "stages", None)
    if is_rigorous:
        _check_phases(unit)
    if is_rigorous and unit.outs[1].F_mass:
        return _rigorous_profile(
            unit,
            condenser=_exchanger_duty(unit, 0) < 0 if condenser is None else condenser,
            reboiler=_exchanger_duty(unit, -1) > 0 if reboiler is None else reboiler,
            bed_tops=getattr(unit, "bed_tops", ()) if bed_tops is None else bed_tops,
        )
    if "Reflux" in getattr(unit, "design_results", ()):
        return _shortcut_profile(unit)
    raise InputError(
        "This is not a simulated BioSTEAM column. Call its simulate() first.", field="unit"
    )


def _check_phases(unit: Any) -> None:
    """Refuse stages that do not hold one gas and one liquid."""
    if "g" not in unit.phases:
        raise InputError(
            "This BioSTEAM unit is a liquid-liquid extractor, which has no vapor to rate.",
            field="unit",
        )
    if len(unit.phases) > 2:
        raise InputError(
            "This BioSTEAM column is solved with two liquids, and colhyd rates only one. If no "
            "second liquid forms, solve it without vlle.",
            field="unit",
        )


def _exchanger_duty(unit: Any, index: int) -> float:
    """Return the heat in W that an end stage's own exchanger adds, or 0 if it is a plain tray."""
    given = specification(unit, index)
    # A column that is held at one temperature has that specification on every tray.
    is_isothermal = getattr(unit, "T", None) is not None
    if given is None or (is_isothermal and given[0] == "Temperature"):
        return 0.0
    name, value = given
    return float(value) if name in ("Duty", "Q") else _heat_added(unit.stages[index])


def _phase_values(phase: str, stream: Any, temperature: float, pressure: float) -> dict[str, float]:
    """Return a stream's flow and properties as a "liquid" or a "vapor", by the profile's names.

    The values are in SI. A property is NaN if BioSTEAM lacks it, or if the stream is empty.
    """
    stream = stream.copy()
    # A stage's streams do not always carry its temperature.
    stream.T = temperature
    stream.P = pressure
    stream.phase = "l" if phase == "liquid" else "g"
    values = {}
    for name, attribute in _STREAM_ATTRIBUTES[phase].items():
        value = getattr(stream, attribute) if stream.F_mass else None
        values[name] = np.nan if value is None else value
    values[f"{phase}_molar_mass"] /= 1000
    values[f"{phase}_flow"] = stream.F_mass / HOUR
    return values


def _check_mass_balance(equipment: Any, place: str, *, by_component: bool) -> None:
    """Refuse a column or a stage whose outlets do not add up to its inlets."""

    def total(streams: Any) -> Any:
        if by_component:
            return sum(np.array([*stream.mass]) for stream in streams)
        return sum(np.array(stream.F_mass) for stream in streams)

    check_balance("BioSTEAM", total(equipment.ins), total(equipment.outs), place)


def _stage_values(stage: Any) -> dict[str, float]:
    """Return a stage's liquid with its side draw, and its vapor less its side draw."""
    # The partition's outlets are the two phases before anything is drawn off.
    vapor, liquid = stage.partition.outs
    return (
        {"temperature": stage.T, "pressure": stage.P}
        | _phase_values("liquid", liquid, stage.T, stage.P)
        | _phase_values("vapor", vapor, stage.T, stage.P)
        | {"vapor_flow": stage.vapor.F_mass / HOUR}
    )


def _flashed(feed: Any, pressure: float) -> Any:
    """Return a copy of a feed, flashed at this pressure with no heat added."""
    flashed = feed.copy()
    flashed.vle(H=feed.H, P=pressure)
    return flashed


def _has_bottom_heater(unit: Any) -> bool:
    """Return whether the last stage has a specification that may add heat to it."""
    name, value = specification(unit, -1) or ("Duty", 0.0)
    return not (name in ("Duty", "Q") and value <= 0)


def _flashed_feeds(unit: Any) -> list[tuple[int, Any]] | None:
    """Return each feed's row and its state there, or None if BioSTEAM cannot flash one."""
    flashed = []
    for feed, index in zip(unit.ins, unit.feed_stages, strict=False):
        if not feed.F_mass:
            continue
        # BioSTEAM also counts from the bottom, where the last stage is -1.
        row = index % len(unit.stages)
        try:
            flashed.append((row, _flashed(feed, unit.stages[row].P)))
        except Exception:  # noqa: BLE001 - BioSTEAM's solvers raise whatever they happen to
            return None
    return flashed


def _feed_vapor(unit: Any, feeds: list[tuple[int, Any]], bed_tops: Collection[int]) -> FeedVapor:
    """Return the vapor of the unit's flashed feeds by stage."""
    stage_count = len(unit.stages)
    vapors = []
    for row, feed in feeds:
        # A feed with liquid in it enters above the top tray, or above a bed.
        enters_above = row + 1 in (1, *bed_tops) and feed["l"].F_mass > 0
        if feed["g"].F_mass > _TRACE_OF_VAPOR * feed.F_mass and not enters_above:
            vapors.append((row, _phase_values("vapor", feed["g"], feed.T, feed.P)))

    def by_stage(name: str) -> tuple[Array, Array]:
        """Return the flow of feed vapor to each stage, and the mean of one of its properties."""
        entries = [(row, vapor["vapor_flow"], vapor[name]) for row, vapor in vapors]
        return mix_streams_by_row(stage_count, entries)

    flow, density = by_stage("vapor_density")
    _, molar_mass = by_stage("vapor_molar_mass")
    _, viscosity = by_stage("vapor_viscosity")
    return FeedVapor(
        flow,
        origin="at its own density",
        density=density,
        molar_mass=molar_mass,
        viscosity=viscosity,
        is_only_source=not _has_bottom_heater(unit),
    )


def _heat_added(equipment: Any) -> float:
    """Return the heat that is added to a stage or an exchanger, in W. BioSTEAM's is in kJ/h."""
    return float(1000 * (equipment.H_out - equipment.H_in) / HOUR)


def _heat_balance_findings(unit: Any) -> Iterator[Finding]:
    """Yield an error if the stages with no exchanger do not balance in heat.

    BioSTEAM forces the material balances to close, whether or not it has converged.
    """
    if getattr(unit, "stage_reactions", None) or "K" in (unit.partition_data or {}):
        # These stages have a heat of reaction, or are solved with no heat balance.
        return
    unbalanced, worst = 0.0, 0.0
    for index, stage in enumerate(unit.stages):
        vapor, liquid = stage.partition.outs
        if specification(unit, index) is None and vapor.F_mass and liquid.Hvap:
            unbalanced += stage.H_out - stage.H_in
            boiled = abs(unbalanced) * liquid.F_mass / liquid.Hvap
            worst = max(worst, boiled / vapor.F_mass)
    if worst > _HEAT_BALANCE_TOLERANCE:
        yield Finding(
            "heat_balance",
            "error",
            f"BioSTEAM's stages do not balance in heat, by enough to boil {100 * worst:.0f} % of "
            "the vapor.",
            "Solve the column again, with another algorithm or more iterations.",
        )


def _solved_stages(
    unit: Any, feeds: list[tuple[int, Any]], *, condenser: bool, reboiler: bool
) -> tuple[SolvedStages, list[Any]]:
    """Return a column's stages by component, and the BioSTEAM chemicals that are in it."""

    def moles(streams: Any) -> Array:
        """Return the mol/s of every chemical, with a row for each stream."""
        return np.array([[1000 * flow / HOUR for flow in stream.mol] for stream in streams])

    vapor = moles(stage.partition.outs[0] for stage in unit.stages)
    liquid = moles(stage.partition.outs[1] for stage in unit.stages)
    is_present = (liquid + vapor).max(axis=0) > 0
    vapor, liquid = vapor[:, is_present], liquid[:, is_present]
    fed, fed_as_gas = np.zeros_like(liquid), np.zeros(liquid.shape[1])
    for flows, index in zip(moles(unit.ins), unit.feed_stages, strict=False):
        fed[index] += flows[is_present]
    for flows in moles(feed["g"] for _, feed in feeds):
        fed_as_gas += flows[is_present]
    vapor_draws = vapor * [[stage.top_split] for stage in unit.stages]
    stages = SolvedStages(
        "BioSTEAM",
        temperature=np.array([stage.T for stage in unit.stages], dtype=float),
        pressure=np.array([stage.P for stage in unit.stages], dtype=float),
        liquid=liquid,
        vapor=vapor - vapor_draws,
        liquid_draws=liquid * [[stage.bottom_split] for stage in unit.stages],
        vapor_draws=vapor_draws,
        feeds=fed,
        fed_as_gas=fed_as_gas,
        condenser=condenser,
        reboiler=reboiler,
    )
    return stages, [each for each, counts in zip(unit.chemicals, is_present, strict=True) if counts]


def _second_liquid_findings(
    unit: Any, stages: SolvedStages, chemicals: list[Any]
) -> Iterator[Finding]:
    """Yield an error if BioSTEAM's own activity model splits the liquid of some tray in two."""
    can_be_liquid = np.array([not chemical.locked_state for chemical in chemicals])
    activity = unit.thermo.Gamma([each for each in chemicals if not each.locked_state])

    def log_gamma(rows: Integers, x: Array) -> Array:
        # A chemical that is locked in one phase takes no part in BioSTEAM's equilibria.
        gamma = np.ones_like(x)
        for index, row in enumerate(rows):
            fractions = x[index, can_be_liquid] / x[index, can_be_liquid].sum()
            gamma[index, can_be_liquid] = activity(fractions, stages.temperature[row])
        return np.log(gamma)

    return stages.second_liquid_findings(log_gamma, can_be_liquid)


def _constants(chemicals: list[Any]) -> Any:
    """Return thermo's package of those constants of BioSTEAM's chemicals that diffusion needs."""
    from thermo import ChemicalConstantsPackage

    return ChemicalConstantsPackage(
        names=[chemical.ID for chemical in chemicals],
        CASs=[chemical.CAS for chemical in chemicals],
        MWs=[chemical.MW for chemical in chemicals],
        Vcs=[chemical.Vc or math.nan for chemical in chemicals],
        atomss=[chemical.atoms for chemical in chemicals],
        smiless=[getattr(chemical, "smiles", None) for chemical in chemicals],
    )


def _rigorous_profile(
    unit: Any, *, condenser: bool, reboiler: bool, bed_tops: Collection[int]
) -> Profile:
    """Return the profile of a column that was solved stage by stage."""
    # Reactions conserve only the total mass.
    by_component = not getattr(unit, "stage_reactions", None)
    _check_mass_balance(unit, "The column", by_component=by_component)
    for number, stage in enumerate(unit.stages, start=1):
        _check_mass_balance(stage, f"Stage {number}", by_component=by_component)
    check_specifications(unit)
    rows = [_stage_values(stage) for stage in unit.stages]
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    feeds = _flashed_feeds(unit)
    stages, chemicals = _solved_stages(unit, feeds or [], condenser=condenser, reboiler=reboiler)
    findings = [*_heat_balance_findings(unit), *_second_liquid_findings(unit, stages, chemicals)]
    profile = pair_with_vapor_below(
        columns,
        condenser=condenser,
        reboiler=reboiler,
        notes=[_PROPERTIES_NOTE, *stages.draw_notes(), *findings],
        feed_vapor=None if feeds is None else _feed_vapor(unit, feeds, bed_tops),
        # BioSTEAM solves equilibrium stages. Its stage_efficiency only counts the trays to price.
        ideal_stages=True,
    )
    return stages.with_key_properties(profile, _constants(chemicals)).with_heat_added(
        reboiler=_heat_added(unit.stages[-1]) if reboiler else None,
        condenser=_heat_added(unit.stages[0]) if condenser else None,
    )


def _shortcut_profile(unit: Any) -> Profile:
    """Return the loads on the top tray and the bottom tray of a column that has no stages."""
    _check_mass_balance(unit, "The column", by_component=True)
    overhead, boilup, bottoms = unit.condenser.ins[0], unit.reboiler.outs[0]["g"], unit.outs[1]
    top = _phase_values("liquid", unit.condensate, overhead.T, unit.P)
    top |= _phase_values("vapor", overhead, overhead.T, unit.P)
    bottom = _phase_values("liquid", bottoms, bottoms.T, unit.P)
    bottom |= _phase_values("vapor", boilup, bottoms.T, unit.P)
    # The reflux is the overhead less the distillate. The bottom tray's liquid is the bottoms plus
    # the boilup.
    top["liquid_flow"] = top["vapor_flow"] - unit.outs[0].F_mass / HOUR
    bottom["liquid_flow"] += bottom["vapor_flow"]
    note = (
        "A shortcut column has no stages. Row 1 is its top tray and row 2 its bottom tray, so "
        "totals of height and pressure drop are not the column's."
    )
    columns: dict[str, Any] = {name: [top[name], bottom[name]] for name in top}
    temperature = [overhead.T, bottoms.T]
    profile = Profile(
        **columns, temperature=temperature, pressure=unit.P, notes=[_PROPERTIES_NOTE, note]
    )
    return profile.with_heat_added(
        reboiler=_heat_added(unit.reboiler), condenser=_heat_added(unit.condenser)
    )
