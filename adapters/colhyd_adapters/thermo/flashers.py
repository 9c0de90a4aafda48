"""Build a thermo flasher from the names of components.

A flasher is thermo's object that holds the components' data, a gas model and a liquid model, and
computes the equilibrium between them.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from colhyd.core.errors import InputError, unknown_name
from colhyd.core.kinds import checks_kinds
from colhyd_adapters.thermo.chosen_methods import (
    ChosenMethod,
    MethodChoices,
    choose_methods,
    describe_methods,
)
from colhyd_adapters.thermo.components import (
    BRING_LOADS,
    ComponentEntry,
    Species,
    describe_components,
    load_components,
)
from colhyd_adapters.thermo.henry import HenryConstant
from colhyd_adapters.thermo.missing_pairs import built_in_kij, pairs_without_parameters
from colhyd_adapters.thermo.model_choice import ModelChoice, choose_model
from colhyd_adapters.thermo.names import cas_number
from colhyd_adapters.thermo.pairs import NrtlPair, Pair, PairParameters
from colhyd_adapters.thermo.raoult import latent_heat_curves
from colhyd_adapters.thermo.saturation import ROOM_TEMPERATURE, SaturationTables
from colhyd_adapters.thermo.vapor import AssociatingVapor

MODELS = ("auto", "PR", "SRK", "NRTL", "UNIFAC", "ideal")
_ACTIVITY_MODELS = ("NRTL", "UNIFAC")
# The models that take each kind of parameter.
_MODELS_BY_PARAMETER = {"kij": ("PR", "SRK"), "nrtl": ("NRTL",), "henry": _ACTIVITY_MODELS}
# What other simulators call their models of electrolytes.
_ELECTROLYTE_MODEL = re.compile(
    r"^e[-_ ]?nrtl|elec|pitzer|kent|amine|sour|acid[-_ ]?gas|^oli\b", re.IGNORECASE
)
# With more components than this, thermo's own flashes on a cubic take seconds or minutes.
_MOST_COMPONENTS_FOR_THERMO = 20


@dataclass(frozen=True)
class FlasherBasis:
    """The record of how :func:`make_flasher` built a flasher, which keeps it as its ``basis``.

    Attributes
    ----------
    model : str
        The model that is in use. It is never "auto".
    components : tuple of str, Cut or Component
        The components as they were given.
    notes : tuple of str
        Sentences that say which compound each name became, and which model is used.
    has_given_kij : bool
        Whether the user gave ``kij``.
    sources : dict
        For NRTL and UNIFAC, the source of the parameters of each pair of indices, or None.
    chosen_methods : tuple of ChosenMethod
        The methods that the user chose for the properties of pure components.
    """

    model: str
    components: tuple[ComponentEntry, ...]
    notes: tuple[str, ...]
    has_given_kij: bool = False
    sources: Mapping[Pair, str | None] = field(default_factory=dict)
    chosen_methods: tuple[ChosenMethod, ...] = ()


@checks_kinds
def make_flasher(
    components: Sequence[ComponentEntry],
    model: str = "auto",
    *,
    kij: ArrayLike | None = None,
    nrtl: Sequence[NrtlPair] = (),
    henry: Sequence[HenryConstant] = (),
    pressure: float | None = None,
    top_feed: Sequence[float] | None = None,
    by_mass: bool = False,
    methods: MethodChoices | None = None,
) -> Any:
    """Return a thermo flasher for named components, petroleum cuts and components of your own.

    Parameters
    ----------
    components : list of str, Cut or Component
        From 2 to 150 components. Each is a name, plant shorthand such as "iC4", a CAS number, a
        :class:`Cut` or a :class:`Component`.
    model : str, default "auto"
        One of "PR", "SRK", "NRTL", "UNIFAC" (the Dortmund form) and "ideal". "auto" chooses PR or
        NRTL to suit the components.
    kij : float or matrix, optional
        The binary interaction parameters of PR or SRK: one number for every pair, or a symmetric
        matrix. The default is the databank's.
    nrtl : list of NrtlPair, optional
        NRTL parameters that replace the built-in ones.
    henry : list of HenryConstant, optional
        Henry's constants that replace the built-in ones, in NRTL or UNIFAC.
    pressure : float, optional
        The column's pressure in Pa. It helps "auto" to choose.
    top_feed : list of float, optional
        The mole fractions of the column's highest feed. They help "auto" to choose.
    by_mass : bool, default False
        Whether ``top_feed`` holds mass fractions.
    methods : dict, optional
        thermo's method for "vapor_pressure", "liquid_density", "liquid_viscosity",
        "surface_tension" or "vapor_viscosity". Each value is one name for all the components, or a
        dict of names by component.

    Returns
    -------
    thermo.FlashVL
        The flasher. Its ``basis.notes`` say which compound each name became, and which model is
        used. It is a subclass for NRTL and UNIFAC, and for a cubic with over 20 components.

    Notes
    -----
    Components
        "C6" is normal hexane. A mixture such as "LPG" is refused, and so is a name with two
        meanings, such as "TEA". Normal paraffins past C22 take Riazi and Sahhaf's smooth constants.
        Installing CoolProp changes no result.
    The automatic model
        It is NRTL if a liquid is polar, or if two hydrocarbons may form an azeotrope at up to
        10 bar. It is PR otherwise. It is also PR if the highest feed is mostly hydrocarbons and the
        polar liquid is water or, above 10 bar, a trace.
    PR and SRK
        They take ChemSep's ``kij``, and 0.5 between water and a hydrocarbon. With over 20
        components, a stream that has free water must be given by its temperature, and not by its
        vapor fraction.
    NRTL and UNIFAC
        They have a Peng-Robinson vapor, the Poynting term and each component's own latent heat.
        Carboxylic acids form dimers in the vapor. Gases, ammonia included, follow Henry's law.
        :class:`NrtlPair` and :class:`HenryConstant` say where the parameters of each pair come
        from.
    Vapor pressures
        thermo has several curves for most compounds. colhyd judges each by its source, by how well
        it meets the listed boiling points, and by how much of 5 mbar to 5 bar it covers. thermo's
        first choice stands unless another is clearly better. If no curve is sound, Ambrose and
        Walton's estimate is passed through the boiling point.
    Chosen methods
        A method in ``methods`` is never replaced or compared with measurements. colhyd warns if the
        stages are over 5 K outside its range. PR and SRK make their own vapor pressures, so they
        refuse a method for that property.
    Recalled constants
        The acids' dimer constants, water's ``kij``, the viscosities of 50 % aqueous solutions, and
        the Henry's constants of ten common solvents in water are recalled from handbooks. They were
        not checked against the printed page.
    Speed
        A column evaluates these flashers for all its stages at once. It does the same for your own
        flasher with ``IdealGas``, with ``PRMIX``, ``PR78MIX``, ``PRSVMIX``, ``SRKMIX`` or
        ``APISRKMIX``, or with a ``GibbsExcessLiquid`` that has no Henry components and is ideal,
        NRTL, Wilson, UNIQUAC, or the original or Dortmund UNIFAC. Any other phase is several times
        slower. Pass the same flasher to each new column, because colhyd keeps its work for the last
        16 flashers. It notices a flasher that you change in place.

    To save a flasher, use pickle. thermo's JSON cannot hold the ``basis``, and for NRTL and UNIFAC
    ``as_json`` raises ``NotImplementedError``.
    """
    model = _model_name(model)
    constants, correlations = load_components(components)
    chosen = choose_methods(methods or {}, components, constants, correlations, index_of)
    is_given = {"kij": kij is not None, "nrtl": bool(nrtl), "henry": bool(henry)}
    if model != "auto":
        choice = ModelChoice(model, reason="")
    elif any(is_given.values()):
        choice = ModelChoice("PR" if is_given["kij"] else "NRTL", "its parameters are given")
    else:
        moles = _moles_in_feed(constants, top_feed, by_mass)
        choice = choose_model(constants, Species(constants), pressure, moles)
    for key, models in _MODELS_BY_PARAMETER.items():
        if is_given[key] and choice.model not in models:
            raise InputError(
                f"{key} belongs to {' and '.join(models)}, not {choice.model}. Remove it.",
                field=key,
            )

    if choice.model in ("PR", "SRK") and "vapor_pressure" in (methods or {}):
        raise InputError(
            f"methods: {choice.model} makes its own vapor pressures. Remove vapor_pressure, or use "
            "NRTL, UNIFAC or ideal.",
            field="methods",
        )

    sources: Mapping[Pair, str | None] = {}
    if choice.model in _ACTIVITY_MODELS:
        flasher, sources = activity_flasher(choice.model, constants, correlations, nrtl, henry)
    elif choice.model == "ideal":
        flasher = _ideal_flasher(constants, correlations)
    else:
        flasher = _cubic_flasher(choice.model, constants, correlations, kij)
    because = f", chosen because {choice.reason}" if choice.reason else ""
    flasher.basis = FlasherBasis(
        model=choice.model,
        components=tuple(components),
        notes=(
            describe_components(components, constants),
            f"Thermodynamic model: {choice.model}{because}.",
            *describe_methods(chosen, constants),
        ),
        has_given_kij=is_given["kij"],
        sources=sources,
        chosen_methods=chosen,
    )
    return flasher


def _model_name(model: str) -> str:
    """Return the one of ``MODELS`` that a name means, whatever its case."""
    for name in MODELS:
        if name.lower() == str(model).lower():
            return name
    if _ELECTROLYTE_MODEL.search(str(model)):
        raise InputError(
            f"{model} is a model of electrolytes, which are out of scope. {BRING_LOADS}",
            field="model",
            value=model,
        )
    raise unknown_name("model", model, MODELS)


def _moles_in_feed(constants: Any, fractions: Sequence[float] | None, by_mass: bool) -> Any:
    """Return a feed's relative moles, or None unless it has one fraction for each component."""
    if fractions is None or np.shape(fractions) != (constants.N,):
        return None
    amounts = np.array(fractions, dtype=float)
    return amounts / np.array(constants.MWs) if by_mass else amounts


def _phase_inputs(constants: Any, correlations: Any) -> dict[str, Any]:
    """Return what every phase of thermo takes: its heat capacities, and a state to start in."""
    return {
        "T": ROOM_TEMPERATURE,
        "P": 1e5,
        "zs": [1 / constants.N] * constants.N,
        "HeatCapacityGases": correlations.HeatCapacityGases,
    }


def _liquid_inputs(constants: Any, correlations: Any) -> dict[str, Any]:
    """Return what thermo's ``GibbsExcessLiquid`` takes, apart from its activity model."""
    return {
        "VaporPressures": correlations.VaporPressures,
        "VolumeLiquids": correlations.VolumeLiquids,
        **_phase_inputs(constants, correlations),
    }


def _eos_inputs(constants: Any, kijs: list[list[float]]) -> dict[str, Any]:
    """Return the parameters of one of thermo's cubic equations of state."""
    return {"Tcs": constants.Tcs, "Pcs": constants.Pcs, "omegas": constants.omegas, "kijs": kijs}


def _ideal_flasher(constants: Any, correlations: Any) -> Any:
    """Return a flasher with Raoult's law, an ideal gas and the real latent heats."""
    import thermo

    from colhyd_adapters.thermo.checked_flasher import CheckedFlash

    gas = thermo.IdealGas(**_phase_inputs(constants, correlations))
    liquid = thermo.GibbsExcessLiquid(
        EnthalpyVaporizations=latent_heat_curves(correlations),
        caloric_basis="Hvap",
        **_liquid_inputs(constants, correlations),
    )
    return CheckedFlash(constants, correlations, gas=gas, liquid=liquid)


def _cubic_flasher(model: str, constants: Any, correlations: Any, kij: ArrayLike | None) -> Any:
    """Return a flasher with the equation of state "PR" or "SRK" for both phases."""
    import thermo

    from colhyd_adapters.thermo.checked_flasher import CheckedFlash

    eos = thermo.PRMIX if model == "PR" else thermo.SRKMIX
    kijs = built_in_kij(Species(constants)) if kij is None else _kij_matrix(kij, constants.N)
    inputs = _phase_inputs(constants, correlations)
    gas = thermo.CEOSGas(eos, _eos_inputs(constants, kijs), **inputs)
    liquid = thermo.CEOSLiquid(eos, _eos_inputs(constants, kijs), **inputs)
    if constants.N <= _MOST_COMPONENTS_FOR_THERMO:
        return CheckedFlash(constants, correlations, gas=gas, liquid=liquid)
    from colhyd_adapters.thermo.cubic_flash import CubicFlash

    return CubicFlash(constants, correlations, gas=gas, liquid=liquid)


def _kij_matrix(kij: ArrayLike, count: int) -> list[list[float]]:
    """Return the user's ``kij`` as a checked matrix for ``count`` components."""
    refusal = InputError(
        f"kij must be one number or a symmetric {count} by {count} matrix, under 1.",
        field="kij",
        value=kij,
    )
    try:
        matrix = np.array(kij, dtype=float)
    except (TypeError, ValueError):
        raise refusal from None
    if matrix.ndim == 0:
        matrix = matrix * (1 - np.eye(count))
    if matrix.shape != (count, count) or not (abs(matrix) < 1).all() or (matrix != matrix.T).any():
        raise refusal
    return list(matrix.tolist())


def activity_flasher(
    model: str,
    constants: Any,
    correlations: Any,
    nrtl: Sequence[NrtlPair] = (),
    henry: Sequence[HenryConstant] = (),
    *,
    cuts_mix_ideally: bool = False,
) -> tuple[Any, Mapping[Pair, str | None]]:
    """Return a flasher with the model "NRTL" or "UNIFAC", and the source of each pair's data.

    With ``cuts_mix_ideally``, NRTL has no parameters between two cuts, and is quicker to build.
    """
    from thermo import PRMIX

    from colhyd_adapters.thermo.activity import ActivityModel
    from colhyd_adapters.thermo.phases import ActivityFlash, ActivityGas, ActivityLiquid

    species = Species(constants)
    _check_components(model, species)
    given_nrtl = _by_pair(constants, "nrtl", [(pair.components, pair) for pair in nrtl])
    given_henry = _by_pair(
        constants, "henry", [((entry.solute, entry.solvent), entry) for entry in henry]
    )
    _check_given_pairs(species, given_nrtl, given_henry)

    eos_inputs = _eos_inputs(constants, built_in_kij(species))
    gas = ActivityGas(PRMIX, eos_inputs, **_phase_inputs(constants, correlations))
    saturation = SaturationTables(constants, correlations, species, AssociatingVapor(gas, species))
    pairs = PairParameters(model, constants, saturation, given_nrtl, given_henry, cuts_mix_ideally)
    # thermo's excess model must cover every component, and this one leaves out the gases.
    excess_model = None if species.is_gas.any() else pairs.thermo_excess_model
    liquid = ActivityLiquid(
        GibbsExcessModel=excess_model, **_liquid_inputs(constants, correlations)
    )
    # With no excess model, thermo would take the liquid for an ideal solution.
    liquid.composition_independent = False
    gas.activity = liquid.activity = ActivityModel(pairs)
    return ActivityFlash(constants, correlations, gas=gas, liquid=liquid), pairs.sources


def _check_components(model: str, species: Species) -> None:
    """Refuse components that an activity model cannot describe."""
    if species.is_gas.all():
        raise InputError(
            f'{model} needs a liquid, and these are all gases. Use model = "PR".',
            field="model",
            value=model,
        )
    lacks_groups = ~species.is_gas & ~species.has_unifac_groups
    if model == "UNIFAC" and lacks_groups.any():
        raise InputError(
            f'UNIFAC has no groups for {species.names_of(lacks_groups)}. Use model = "NRTL".',
            field="model",
            value=model,
        )


def _by_pair(constants: Any, key: str, entries: Sequence[tuple[Any, Any]]) -> dict[Pair, Any]:
    """Return the user's parameters under the indices of their components, in place of the names.

    ``key`` is the argument that they came from, for messages.
    """
    by_pair: dict[Pair, Any] = {}
    for names, parameters in entries:
        if not isinstance(names, list | tuple) or len(names) != 2:
            raise InputError(f"{key}: components takes two names.", field=key)
        first, second = (index_of(constants, name) for name in names)
        if first == second or (first, second) in by_pair or (second, first) in by_pair:
            raise InputError(
                f"{key}: give {names[0]} and {names[1]} once, as two components.", field=key
            )
        by_pair[first, second] = parameters
    return by_pair


def _check_given_pairs(
    species: Species, nrtl: Mapping[Pair, NrtlPair], henry: Mapping[Pair, HenryConstant]
) -> None:
    """Refuse NRTL parameters for a gas, and a Henry's constant whose solvent is a gas."""
    for pair in nrtl:
        for index in pair:
            if species.is_gas[index]:
                raise InputError(
                    f"nrtl: {species.names[index]} is a gas. Give its Henry constant instead.",
                    field="nrtl",
                )
    for _, solvent in henry:
        if species.is_gas[solvent]:
            raise InputError(
                f"henry: the solvent, {species.names[solvent]}, is a gas. Name a liquid.",
                field="henry",
            )


def index_of(constants: Any, name: str) -> int:
    """Return a component's index, from its name, its shorthand, any synonym or its CAS number."""
    names = [listed.lower() for listed in constants.names or ()]
    if str(name).lower() in names:
        return names.index(name.lower())
    try:
        return int((constants.CASs or []).index(cas_number(name)))
    except (ValueError, InputError):
        raise unknown_name("component", name, names) from None


def basis_notes(flasher: Any) -> Sequence[str]:
    """Return the notes on a flasher's components and model. A user's flasher has none."""
    return getattr(getattr(flasher, "basis", None), "notes", [])


def missing_pairs(flasher: Any) -> list[tuple[str, str]]:
    """Return the names of the pairs that have no parameters, where zero is not a fair default.

    In a cubic equation of state, zero is fair between two hydrocarbons heavier than methane.
    """
    species = Species(flasher.constants)
    is_cubic = hasattr(flasher.liquids[0], "eos_kwargs")
    is_heavier_hydrocarbon = species.is_hydrocarbon & (species.carbons > 1)
    return [
        (species.names[i], species.names[j])
        for i, j in pairs_without_parameters(flasher, species)
        if not (is_cubic and is_heavier_hydrocarbon[i] and is_heavier_hydrocarbon[j])
    ]
