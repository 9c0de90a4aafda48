"""Find the components of a host in thermo, which gives the properties of their mixtures.

A host's names are its own, so they cannot be trusted alone. :mod:`colhyd_adapters.hosts` gives the
rules.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from colhyd.core.errors import InputError
from colhyd.core.numerics import Array
from colhyd_adapters.thermo.components import ComponentEntry
from colhyd_adapters.thermo.cuts import STANDARD_TEMPERATURE, Cut
from colhyd_adapters.thermo.databanks import chemical
from colhyd_adapters.thermo.names import listed_cas_number
from colhyd_adapters.thermo.own_component import Component
from colhyd_adapters.thermo.own_data import OwnData

# Two tables give one compound the same molar mass to within this fraction.
_MOLAR_MASS_TOLERANCE = 0.005
# The highest boiling point that a cut may have, K.
_HEAVIEST_CUT = 880.0


@dataclass(frozen=True)
class HostComponent:
    """What a host knows of one component, in SI. The density is the liquid's at 60 F."""

    name: str
    molar_mass: float | None = None
    cas_number: str | None = None
    is_cut: bool = False
    boiling_point: float | None = None
    density: float | None = None
    critical_temperature: float | None = None
    critical_pressure: float | None = None
    acentric_factor: float | None = None


def _databank_molar_mass(cas_number: str) -> float:
    """Return a compound's molar mass in kg/mol."""
    from chemicals import molecular_weight, simple_formula_parser

    return float(molecular_weight(simple_formula_parser(chemical(cas_number).formula))) / 1000


def _in_databank(component: HostComponent) -> Iterator[str]:
    """Yield the component's name and then its CAS number, if each finds a compound of its mass."""
    for text in (component.name, component.cas_number):
        if not text or not (number := listed_cas_number(text)):
            continue
        molar_mass = _databank_molar_mass(number)
        if abs((component.molar_mass or molar_mass) / molar_mass - 1) <= _MOLAR_MASS_TOLERANCE:
            yield text


def _as_cut(component: HostComponent) -> Cut:
    """Return a petroleum fraction as a cut with the host's molar mass and density."""
    # A residue is taken as the heaviest cut that there can be. It hardly boils either way, and what
    # counts is its molar mass and its density.
    boiling_point = component.boiling_point and min(component.boiling_point, _HEAVIEST_CUT)
    sizes = {"molar_mass": component.molar_mass, "density": component.density}
    return Cut(component.name, boiling_point, **sizes)


def _from_constants(component: HostComponent) -> Component:
    """Return a component that is described by the host's constants, if they are enough."""
    described = Component(
        component.name,
        molar_mass=component.molar_mass,
        boiling_point=None if component.acentric_factor else component.boiling_point,
        critical_temperature=component.critical_temperature,
        critical_pressure=component.critical_pressure,
        acentric_factor=component.acentric_factor,
        liquid_density=component.density if component.is_cut else None,
        reference_temperature=STANDARD_TEMPERATURE if component.is_cut else None,
    )
    # This checks that the constants agree, and that the rest can be estimated from them.
    OwnData(described).constants()
    return described


def _entry(host: str, component: HostComponent) -> ComponentEntry:
    """Return one of a host's components as :func:`make_flasher` takes it."""
    if component.is_cut:
        with suppress(InputError):
            return _as_cut(component)
    elif found := next(_in_databank(component), None):
        return found
    try:
        return _from_constants(component)
    except InputError as error:
        raise InputError(
            f"The databanks have no compound with the name and the molar mass of {host}'s "
            f"'{component.name}', and its constants in {host} do not describe one. Pass a flasher, "
            f"or a list of names, cuts and components, in {host}'s order.",
            field="flasher",
        ) from error


def thermo_components(
    host: str, components: Sequence[HostComponent], is_present: Sequence[bool]
) -> tuple[list[ComponentEntry], Array]:
    """Return the components for a flasher, and the matrix that takes the host's flows to theirs.

    A component that is not present is left out, unless the flasher would have fewer than two. Two
    that are one compound, such as NeqSim's "methanol" and "methanolPVTsim", are joined.
    """
    entries: dict[object, ComponentEntry] = {}
    identities: list[object] = []
    for component, counts in zip(components, is_present, strict=True):
        identity: object = None
        if counts or sum(is_present) < 2:
            entry = _entry(host, component)
            identity = listed_cas_number(entry) if isinstance(entry, str) else entry
            entries.setdefault(identity, entry)
        identities.append(identity)
    matrix = [[identity == each for each in entries] for identity in identities]
    return list(entries.values()), np.array(matrix, dtype=float)
