"""Load thermo's data for a list of components, and classify the components.

thermo describes a set of components by two objects. ``constants`` is a
``ChemicalConstantsPackage``, with lists such as ``Tcs`` and ``MWs``. ``correlations`` is a
``PropertyCorrelationsPackage``, with lists of curves such as ``VaporPressures``.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from colhyd.core.errors import InputError
from colhyd.core.numerics import Array, Mask
from colhyd.core.wording import listed
from colhyd_adapters.thermo.cuts import CUT_PREFIX, CriticalConstants, Cut, riazi_sahhaf
from colhyd_adapters.thermo.databanks import chemical, is_known, packages, without_coolprop
from colhyd_adapters.thermo.names import OWN_COMPONENT_HELP, cas_number, listed_cas_number
from colhyd_adapters.thermo.own_component import Component
from colhyd_adapters.thermo.own_data import OwnData
from colhyd_adapters.thermo.vapor_pressures import choose_vapor_pressures

# An entry in a list of components: a name for the databanks, or a description.
ComponentEntry = str | Cut | Component

MAX_COMPONENTS = 150
WATER = "7732-18-5"
ICE_POINT = 273  # K
BRING_LOADS = "Solve the column in a simulator that has the chemistry, and bring its stage loads."

# A compound with any other element is taken to be a salt, an alkali or a metal.
_COVALENT_ELEMENTS = "H D He B C N O F Ne Si P S Cl Ar Ge As Se Br Kr I Xe Ti Sn Hg W U"
# The Dortmund UNIFAC subgroups of glycerol, which thermo's table lacks.
_EXTRA_UNIFAC_GROUPS = {"56-81-5": {2: 2, 3: 1, 14: 2, 81: 1}}
# Critical constants outside these bounds are taken for misprints.
_HIGHEST_TC_OVER_TB = 2.2
_LOWEST_PC = 1e5  # Pa
# A normal boiling point that is not listed is taken as this fraction of the critical temperature.
_TYPICAL_TB_OVER_TC = 0.65
# Critical temperatures, K. Below the first a component is a gas. Above the second it is polar,
# unless it is a hydrocarbon.
_GAS_TC, _POLAR_TC = 350, 380
_MOST_NAMES_LISTED = 6
# The Dortmund UNIFAC subgroups that mark a family, for a molecule that has no SMILES string.
_ACID_GROUPS, _KETONE_GROUPS = (42, 43), (18, 19)
_AMINE_GROUPS, _HYDROXYL_GROUPS = (*range(28, 36), 85), (14, 81, 82)


def load_components(components: Sequence[ComponentEntry]) -> tuple[Any, Any]:
    """Return thermo's constants and correlations for names, cuts and the user's own components.

    The values are the same whether or not CoolProp is installed.
    """
    if isinstance(components, str) or not 2 <= len(components) <= MAX_COMPONENTS:
        raise InputError(
            f"components must be a list of 2 to {MAX_COMPONENTS} names.", field="components"
        )
    names = [component for component in components if not isinstance(component, Cut | Component)]
    cas_numbers = _cas_numbers(names)
    constants = correlations = None
    with without_coolprop():
        if names:
            constants, correlations = packages(cas_numbers)
            _refuse_ions(names, constants)
            _require_critical_constants(names, constants)
            constants, correlations = _with_corrected_constants(constants, correlations)
            choose_vapor_pressures(constants, correlations)
        if len(names) < len(components):
            return _with_described(components, constants, correlations)
    return constants, correlations


def _cas_numbers(names: Sequence[str]) -> list[str]:
    """Return the CAS number of each name. Duplicates and electrolytes are refused."""
    from chemicals import simple_formula_parser

    name_by_number: dict[str, str] = {}
    for name in names:
        number = cas_number(name)
        if number in name_by_number:
            raise InputError(f"'{name_by_number[number]}' and '{name}' are the same. List it once.")
        _refuse_electrolyte(name, simple_formula_parser(chemical(number).formula))
        name_by_number[number] = name
    return list(name_by_number)


def _refuse_electrolyte(name: str, atoms: dict[str, int]) -> None:
    """Refuse a compound whose atoms show it to be a salt, an alkali or a metal."""
    if set(atoms) - set(_COVALENT_ELEMENTS.split()):
        raise InputError(
            f"'{name}' is a salt, an alkali or a metal, and electrolytes are out of scope. "
            + BRING_LOADS
        )


def _refuse_ions(names: Sequence[str], constants: Any) -> None:
    """Refuse an ion, and a salt that has no metal in it, such as ammonium chloride."""
    for name, smiles, charge in zip(names, constants.smiless, constants.charges, strict=True):
        # In a SMILES string, a full stop separates the ions of a salt.
        if charge or ("." in (smiles or "") and "+" in smiles):
            raise InputError(
                f"'{name}' is an ion or a salt, and electrolytes are out of scope. {BRING_LOADS}"
            )


def _require_critical_constants(names: Sequence[str], constants: Any) -> None:
    """Refuse a component that has no critical temperature, critical pressure or acentric factor."""
    for name, *values in zip(names, constants.Tcs, constants.Pcs, constants.omegas, strict=True):
        if None in values:
            raise InputError(
                f"thermo has no critical constants for '{name}'. Leave it out, or "
                f"{OWN_COMPONENT_HELP}."
            )


def is_wax(smiles: str | None) -> bool:
    """Return whether a molecule is a normal paraffin past C22, whose tabulated data are poor."""
    return bool(re.fullmatch("C{23,}", smiles or ""))


def _with_corrected_constants(constants: Any, correlations: Any) -> tuple[Any, Any]:
    """Return thermo's two packages with smooth constants for waxes, and with misprints replaced."""
    from thermo import PropertyCorrelationsPackage

    rows = zip(constants.Tbs, constants.Tcs, constants.Pcs, constants.omegas, strict=True)
    tabulated = [CriticalConstants(*row) for row in rows]
    corrected = [_corrected(constants, index, row) for index, row in enumerate(tabulated)]
    if corrected == tabulated:
        return constants, correlations
    constants = constants.with_new_constants(
        Tbs=[row.boiling_point for row in corrected],
        Tcs=[row.temperature for row in corrected],
        Pcs=[row.pressure for row in corrected],
        omegas=[row.acentric_factor for row in corrected],
    )
    return constants, PropertyCorrelationsPackage(constants)


def _corrected(constants: Any, index: int, tabulated: CriticalConstants) -> CriticalConstants:
    """Return one component's constants, taking a misprinted Tc or Pc from another table."""
    from chemicals import LK_omega, critical

    if is_wax(constants.smiless[index]):
        return riazi_sahhaf(constants.MWs[index])
    boiling_point = tabulated.boiling_point
    if not boiling_point:
        return tabulated

    def is_plausible(temperature: float) -> bool:
        return boiling_point < temperature < _HIGHEST_TC_OVER_TB * boiling_point

    if is_plausible(tabulated.temperature) and tabulated.pressure > _LOWEST_PC:
        return tabulated
    number = constants.CASs[index]
    temperatures = (critical.Tc(number, method=table) for table in critical.Tc_methods(number))
    pressures = (critical.Pc(number, method=table) for table in critical.Pc_methods(number))
    temperature = next(filter(is_plausible, temperatures), None)
    pressure = next((value for value in pressures if value > _LOWEST_PC), None)
    if temperature is None or pressure is None:
        name = constants.names[index]
        raise InputError(
            f"thermo's critical constants of {name} are wrong. Leave it out, or "
            f"{OWN_COMPONENT_HELP}."
        )
    acentric_factor = LK_omega(boiling_point, temperature, pressure)
    return CriticalConstants(boiling_point, temperature, pressure, acentric_factor)


def _with_described(
    components: Sequence[ComponentEntry], constants: Any, correlations: Any
) -> tuple[Any, Any]:
    """Return thermo's two packages with the cuts and the user's own components among the named.

    The packages that are passed in hold only the named components, and are None if there are none.
    """
    from thermo import ChemicalConstantsPackage, PropertyCorrelationsPackage

    def merged(package: Any, key: str, entries: list[dict[str, Any]]) -> list[Any]:
        """Return one list of a package, in the order of ``components``."""
        of_names, of_described = iter(getattr(package, key, None) or ()), iter(entries)
        return [
            next(of_names, None) if isinstance(component, str) else next(of_described).get(key)
            for component in components
        ]

    described = [
        component if isinstance(component, Cut) else OwnData(component)
        for component in components
        if not isinstance(component, str)
    ]
    their_constants = [component.constants() for component in described]
    their_curves = [component.correlations() for component in described]
    for entry in their_constants:
        _refuse_electrolyte(entry["names"], entry["atomss"])
    keys = {*their_constants[0], "smiless", "UNIFAC_groups", "PSRK_groups"}
    all_constants = ChemicalConstantsPackage(
        **{key: merged(constants, key, their_constants) for key in keys}
    )
    _refuse_duplicates(all_constants)
    curves = {key: merged(correlations, key, their_curves) for key in their_curves[0]}
    # thermo looks up the other correlations by CAS number, so that must be None for these.
    real_numbers = merged(constants, "CASs", [{}] * len(described))
    for_look_up = all_constants.with_new_constants(CASs=real_numbers)
    return all_constants, PropertyCorrelationsPackage(for_look_up, **curves)


def _refuse_duplicates(constants: Any) -> None:
    """Refuse two components with one name, or with one CAS number."""
    names = [name.lower() for name in constants.names]
    for index, (name, number) in enumerate(zip(names, constants.CASs, strict=True)):
        if names.index(name) < index:
            raise InputError(f"Two components have the same name, '{name}'. Give each its own.")
        if (first := constants.CASs.index(number)) < index:
            raise InputError(
                f"'{constants.names[first]}' and '{constants.names[index]}' have the same CAS "
                "number. List the compound once."
            )


def describe_components(components: Sequence[ComponentEntry], constants: Any) -> str:
    """Return the sentence that says which compound each name was taken to be."""

    def entry(given: ComponentEntry, name: str, number: str) -> str:
        """Return the words for one component."""
        if isinstance(given, Cut):
            return f"{name} is a cut ({given.summary})"
        if isinstance(given, Component):
            return _describe_own_component(given)
        return f"{name} ({number})" if given.lower() == name else f"{given} is {name} ({number})"

    entries = map(entry, components, constants.names, constants.CASs)
    return f"Components: {'; '.join(entries)}."


def _describe_own_component(given: Component) -> str:
    """Return the words for a user's own component, with what was estimated."""
    return (
        f"{given.name} is from your constants{_databank_remark(given)}, with estimates of its "
        f"{listed(OwnData(given).estimated)}"
    )


def _databank_remark(given: Component) -> str:
    """Return the clause which says that the databanks have a user's component too, if they do."""
    if given.cas_number and is_known(given.cas_number):
        compound = chemical(given.cas_number).name
        return (
            f", in place of the databanks' {compound} ({given.cas_number}, whose structure and "
            "binary parameters it keeps)"
        )
    if not given.cas_number and (number := listed_cas_number(given.name)):
        return (
            f", in place of the databanks' {chemical(number).name} (to keep its binary "
            f'parameters, add cas_number = "{number}")'
        )
    return ""


class Species:
    """The chemical nature of each component, which decides the models that suit it.

    Every attribute has one entry for each component of thermo's ``constants``.

    Attributes
    ----------
    names, cas_numbers, smiles : list of str
        The identifiers. A CAS number or a SMILES string that is not known is empty.
    atoms, unifac_groups : list of dict
        The number of atoms of each element, and of each Dortmund UNIFAC subgroup.
    critical_temperature, boiling_point : ndarray
        In K. The boiling point is the normal one.
    carbons, polar_atoms : ndarray
        The number of carbon atoms, and the number of oxygen and nitrogen atoms together.
    is_cut : ndarray of bool
        It is a petroleum cut.
    is_unknown : ndarray of bool
        The user gave no formula for it, and so it is not taken for a hydrocarbon.
    is_hydrocarbon : ndarray of bool
        It has no element but carbon and hydrogen. Hydrogen itself counts.
    is_gas : ndarray of bool
        It dissolves by Henry's law in an activity model.
    is_polar : ndarray of bool
        It is neither a hydrocarbon nor a light gas.
    is_glycol : ndarray of bool
        It is a glycol, glycerol or an alkanolamine.
    is_water, is_acid, is_amine, is_acetal, is_ketone : ndarray of bool
        The chemical family. An acid is a carboxylic one.
    """

    def __init__(self, constants: Any) -> None:
        def values_of(key: str, missing: Any) -> list[Any]:
            return [value or missing for value in getattr(constants, key) or [None] * constants.N]

        self.names = [name or f"component {n}" for n, name in enumerate(values_of("names", ""), 1)]
        self.cas_numbers: list[str] = values_of("CASs", "")
        self.atoms: list[dict[str, int]] = values_of("atomss", {})
        self.smiles: list[str] = values_of("smiless", "")
        thermo_groups = values_of("UNIFAC_Dortmund_groups", {})
        self.unifac_groups: list[dict[int, int]] = [
            groups or _EXTRA_UNIFAC_GROUPS.get(number, {})
            for number, groups in zip(self.cas_numbers, thermo_groups, strict=True)
        ]
        self.critical_temperature: Array = np.array(constants.Tcs, dtype=float)
        boiling_point = np.array(values_of("Tbs", np.nan), dtype=float)
        estimate = _TYPICAL_TB_OVER_TC * self.critical_temperature
        self.boiling_point = np.where(np.isnan(boiling_point), estimate, boiling_point)
        self.carbons = self._atom_count("C")
        nitrogens = self._atom_count("N")
        self.polar_atoms = self._atom_count("O") + nitrogens

        self.is_cut = np.array([number.startswith(CUT_PREFIX) for number in self.cas_numbers])
        is_h2o = np.array([atoms == {"H": 2, "O": 1} for atoms in self.atoms])
        self.is_water = self.is_among(WATER) | is_h2o
        has_only_c_and_h = np.array([set(atoms) <= {"C", "H"} for atoms in self.atoms])
        # A flasher that lists no atoms at all has None here, and its components pass as nonpolar.
        self.is_unknown = self._is_given_as(constants.atomss, {})
        self.is_hydrocarbon = has_only_c_and_h & ~self.is_water & ~self.is_unknown
        self.has_unifac_groups = np.array([bool(groups) for groups in self.unifac_groups])
        self.is_gas = (self.critical_temperature < _GAS_TC) | (
            ~self.has_unifac_groups & (self.boiling_point < ICE_POINT)
        )
        self.is_polar = ~self.is_hydrocarbon & (self.critical_temperature > _POLAR_TC)

        # The families are recognized by their functional groups in the SMILES string.
        is_organic = self.carbons > 0
        is_saturated = ~self._has_pattern(r"[=#+]")
        hydroxyls = np.array([len(re.findall(r"^O|(?<!=)O(?=$|\))", text)) for text in self.smiles])
        self.is_acid = self._has_pattern(r"C\(=O\)O($|\))|^OC\(=O\)") & is_organic
        self.is_amine = is_organic & (nitrogens > 0) & is_saturated
        self.is_glycol = is_organic & is_saturated & (hydroxyls > 0) & (hydroxyls + nitrogens > 1)
        self.is_acetal = self._has_pattern(r"OC(\(C+\))?OC")
        self.is_ketone = self._has_pattern(r"C\(=O\)C") & (self.polar_atoms == 1)
        for index in np.flatnonzero(self._is_given_as(constants.smiless, "")).tolist():
            self._classify_by_groups(index)

    def _is_given_as(self, entries: list[Any] | None, empty: Any) -> Mask:
        """Return which entries of one of thermo's lists are this empty value, and not None."""
        return np.array([entry == empty for entry in entries or [None] * len(self)])

    def _classify_by_groups(self, index: int) -> None:
        """Set the families of a user's own component from its UNIFAC groups."""

        def count(subgroups: tuple[int, ...]) -> int:
            return sum(self.unifac_groups[index].get(number, 0) for number in subgroups)

        amines, hydroxyls = count(_AMINE_GROUPS), count(_HYDROXYL_GROUPS)
        self.is_acid[index], self.is_amine[index] = count(_ACID_GROUPS) > 0, amines > 0
        self.is_glycol[index] = hydroxyls > 0 and hydroxyls + amines > 1
        self.is_ketone[index] = count(_KETONE_GROUPS) > 0 and self.polar_atoms[index] == 1

    def __len__(self) -> int:
        return len(self.names)

    def _atom_count(self, element: str) -> Any:
        return np.array([atoms.get(element, 0) for atoms in self.atoms])

    def _has_pattern(self, pattern: str) -> Mask:
        """Return which components' SMILES strings match a regular expression."""
        return np.array([bool(re.search(pattern, text)) for text in self.smiles])

    def is_among(self, *cas_numbers: str) -> Mask:
        """Return which components have one of these CAS numbers."""
        return np.isin(self.cas_numbers, cas_numbers)

    def names_of(self, mask: Mask) -> str:
        """Return the names of the first few components that a mask picks, for a message."""
        names = [self.names[index] for index in np.flatnonzero(mask)]
        if len(names) > _MOST_NAMES_LISTED:
            names = [*names[:_MOST_NAMES_LISTED], "..."]
        return ", ".join(names)
