"""Survey the pure-component data over the compounds of ChemSep's databank, which chemicals ships.

``python -m validation.pure_components`` records the figures for
docs/reference/validation-examples.md.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.resources import files
from math import exp, log
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
from scipy.optimize import brentq

from colhyd.core.errors import InputError
from colhyd_adapters import Component
from colhyd_adapters.thermo.components import ICE_POINT, Species, load_components
from colhyd_adapters.thermo.databanks import packages, without_coolprop
from colhyd_adapters.thermo.latent_heats import clapeyron_latent_heat
from colhyd_adapters.thermo.own_constants import klincewicz
from colhyd_adapters.thermo.pure_liquids import (
    LIQUID_VISCOSITY,
    LIQUID_VOLUME,
    SURFACE_TENSION,
    PureLiquids,
    is_estimate,
)
from validation.recorded import Figures, record

PRESSURES = (500, 1e4, 101325, 5e5)  # Pa
_LIQUID_PROPERTIES = (LIQUID_VOLUME, LIQUID_VISCOSITY, SURFACE_TENSION)
_PROPERTIES = ("EnthalpyVaporizations", "HeatCapacityGases", *_LIQUID_PROPERTIES)
# The key and the source of each estimate, in the order of ``estimate_ratios``.
_ESTIMATES = {
    "latent_heat": "Clapeyron's equation",
    "ideal_gas_heat_capacity": "Lastovka and Shaw",
    "liquid_density": "Yamada and Gunn",
    "liquid_viscosity": "Letsou and Stiel",
    "surface_tension": "Brock and Bird",
    "critical_temperature": "Klincewicz and Reid",
    "critical_pressure": "Klincewicz and Reid",
}
# Each compound is loaded beside this one, since a list needs two. ChemSep lacks it.
_PARTNER = "palmitic acid"


class Compound(NamedTuple):
    """A CAS number, with the coefficients and the range of ChemSep's vapor pressure."""

    cas_number: str
    terms: dict[str, float]

    def vapor_pressure(self, t: float) -> float:
        """Return the vapor pressure in Pa at ``t`` K, by DIPPR's equation 101."""
        a, b, c, d, e = (self.terms[name] for name in "ABCDE")
        return exp(a + b / t + c * log(t) + d * t**e)


def compounds() -> Iterator[Compound]:
    """Yield each compound for which ChemSep has a vapor pressure in that form."""
    text = (files("chemicals") / "Misc" / "ChemSep8.32.xml").read_bytes()
    for entry in ElementTree.fromstring(text):
        number, curve = entry.find("CAS"), entry.find("VaporPressure")
        if number is not None and curve is not None:
            terms = {term.tag: float(term.attrib["value"]) for term in curve}
            if terms["eqno"] == 101:
                yield Compound(number.attrib["value"], terms)


def _boiling(curve: Callable[[float], float], critical: float) -> Any:
    """Return the temperature at which a curve gives each of ``PRESSURES``, or NaN."""
    found = np.full(len(PRESSURES), np.nan)
    for index, pressure in enumerate(PRESSURES):
        with suppress(ValueError, TypeError, ArithmeticError):
            found[index] = brentq(
                lambda t, p: log(max(curve(t), 1e-300) / p), 0.3 * critical, critical, (pressure,)
            )
    return found


def boiling_differences(compound: Compound) -> Any:
    """Return the K above ChemSep's boiling temperatures, by thermo's choice and by ours."""
    constants, chosen = load_components([compound.cas_number, _PARTNER])
    default = packages([compound.cas_number])[1]
    critical = constants.Tcs[0]
    reference = _boiling(compound.vapor_pressure, critical)
    reference[(reference < compound.terms["Tmin"]) | (reference > compound.terms["Tmax"])] = np.nan
    curves = (each.VaporPressures[0].T_dependent_property for each in (default, chosen))
    return np.array([_boiling(curve, critical) - reference for curve in curves])


def estimate_ratios(compound: Compound) -> tuple[bool, Any] | None:
    """Return whether a liquid is a hydrocarbon, and its estimates over its measured properties.

    It is described by its formula, its boiling point and its critical point alone. The last two
    ratios are of the critical point from the formula, which is for organic compounds only. The
    result is None for a gas, and for a liquid that lacks measurements.
    """
    listed, correlations = packages([compound.cas_number])
    measured, boiling_point = [getattr(correlations, key)[0] for key in _PROPERTIES], listed.Tbs[0]
    if any(map(is_estimate, measured)) or (boiling_point or 0) < ICE_POINT:
        return None
    own = Component(
        "own",
        formula=listed.formulas[0],
        boiling_point=boiling_point,
        critical_temperature=listed.Tcs[0],
        critical_pressure=listed.Pcs[0],
    )
    constants, curves = load_components([own, _PARTNER])
    species = Species(constants)
    liquids = PureLiquids(constants, curves, species)
    estimates = [
        clapeyron_latent_heat(curves.VaporPressures[0], boiling_point),
        curves.HeatCapacityGases[0](boiling_point),
        *(liquids.value(key, 0, boiling_point) for key in _LIQUID_PROPERTIES),
    ]
    values = [curve.T_dependent_property(boiling_point) or np.nan for curve in measured]
    atoms = listed.atomss[0]
    if "C" in atoms:
        estimates += klincewicz(listed.MWs[0], boiling_point, sum(atoms.values()))
    else:
        estimates += [np.nan, np.nan]
    values += [listed.Tcs[0], listed.Pcs[0]]
    return bool(species.is_hydrocarbon[0]), np.divide(estimates, values)


def measure() -> Figures:
    """Return the mean differences in boiling temperature, and the mean errors of the estimates."""
    differences = []
    ratios: dict[bool, list[Any]] = {True: [], False: []}
    for compound in compounds():
        # A compound that colhyd refuses is left out.
        with without_coolprop(), suppress(InputError):
            differences.append(boiling_differences(compound))
            if result := estimate_ratios(compound):
                ratios[result[0]].append(result[1])
    by_thermo, by_colhyd = np.nanmean(np.abs(differences), 0)
    errors = (np.nanmean(np.abs(np.subtract(rows, 1)), 0) for rows in ratios.values())
    return {
        "compounds": len(differences),
        "boiling": [
            ["thermo's default", *(f"{kelvin:.1f}" for kelvin in by_thermo)],
            ["colhyd's choice", *(f"{kelvin:.1f}" for kelvin in by_colhyd)],
        ],
        "hydrocarbons": len(ratios[True]),
        "others": len(ratios[False]),
        "estimates": [
            [f"`{key}`", source, *(f"{100 * error:.0f} %" for error in pair)]
            for (key, source), *pair in zip(_ESTIMATES.items(), *errors, strict=True)
        ],
    }


if __name__ == "__main__":
    record("pure_components", measure())
