"""Petroleum cuts, which are pseudocomponents described by a boiling point and a gravity.

The correlations here estimate from those two all that thermo needs to know of a component. A molar
mass may be given in place of the boiling point, or beside it. In the correlations, a boiling point
is the mean normal one, in K, and a gravity is the specific gravity at 60 F.
"""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from math import exp
from typing import Any, NamedTuple

from colhyd.core.constants import GAS_CONSTANT
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.fields import check_fields, number

# A specific gravity is measured at 60 F, against water at 60 F.
STANDARD_TEMPERATURE = 288.706  # K
STANDARD_WATER_DENSITY = 999.0  # kg/m3
# A cut has no CAS number. What stands in place of one opens with this.
CUT_PREFIX = "cut "
# The boiling points, in K, that may be estimated from a molar mass. The correlation was fitted from
# 300 to 850 K. The margin admits the last cut of a usual assay.
_ESTIMATED_BOILING_POINTS = (290, 880)
# A molar mass may be off the estimate from the boiling point by this factor. Real oils are within
# 25 %, so more than this is a slip.
_MOLAR_MASS_FACTOR = 1.6
_RANKINE_PER_KELVIN = 1.8
_PA_PER_PSI = 6894.757
# The numbers of three UNIFAC subgroups.
_CH3, _CH2, _AROMATIC_CH = 1, 2, 9


class CriticalConstants(NamedTuple):
    """A normal boiling point in K, a critical point in K and Pa, and an acentric factor."""

    boiling_point: float
    temperature: float
    pressure: float
    acentric_factor: float


def watson_factor(boiling_point: float, gravity: float) -> float:
    """Return the Watson characterization factor, which is higher for a more paraffinic oil."""
    return float((_RANKINE_PER_KELVIN * boiling_point) ** (1 / 3) / gravity)


def kesler_lee(boiling_point: float, gravity: float) -> tuple[float, float]:
    """Return a cut's critical temperature in K and pressure in Pa (Kesler and Lee 1976).

    >>> temperature, pressure = kesler_lee(447.3, 0.734)  # decane: 618 K, 2.11 MPa
    >>> abs(temperature / 618 - 1) < 0.01, abs(pressure / 2.11e6 - 1) < 0.05
    (True, True)
    """
    t, g = _RANKINE_PER_KELVIN * boiling_point, gravity
    rankine = 341.7 + 811 * g + (0.4244 + 0.1174 * g) * t + (0.4669 - 3.2623 * g) * 1e5 / t
    log_psia = (
        8.3634
        - 0.0566 / g
        - (0.24244 + 2.2898 / g + 0.11857 / g**2) * 1e-3 * t
        + (1.4685 + 3.648 / g + 0.47227 / g**2) * 1e-7 * t**2
        - (0.42019 + 1.6977 / g**2) * 1e-10 * t**3
    )
    return rankine / _RANKINE_PER_KELVIN, _PA_PER_PSI * exp(log_psia)


def riazi_daubert(boiling_point: float, gravity: float) -> float:
    """Return a cut's molar mass in g/mol (Riazi and Daubert 1987).

    >>> round(riazi_daubert(447.3, 0.734))  # decane is 142
    144
    """
    t, g = boiling_point, gravity
    exponent = 2.097e-4 * t - 7.78712 * g + 2.08476e-3 * t * g
    return float(42.965 * exp(exponent) * t**1.26007 * g**4.98308)


def boiling_point_of_cut(molar_mass: float, gravity: float) -> float:
    """Return the boiling point at which :func:`riazi_daubert` gives a molar mass in g/mol.

    Riazi and Daubert's own equations for the boiling point are as accurate, but they step by some
    15 K at 300 g/mol.

    >>> round(boiling_point_of_cut(142.3, 0.734))  # decane boils at 447 K
    444
    """
    from scipy.optimize import brentq

    return float(brentq(lambda t: riazi_daubert(t, gravity) - molar_mass, 10, 3000))


def riazi_sahhaf(molar_mass: float) -> CriticalConstants:
    """Return a normal paraffin's constants from its molar mass in g/mol (Riazi and Sahhaf 1996).

    >>> [float(f"{x:.2g}") for x in riazi_sahhaf(282.5)]  # C20: 617 K, 768 K, 1.07 MPa, 0.88
    [620.0, 770.0, 1100000.0, 0.89]
    """
    boiling_point = 1070 - exp(6.98291 - 0.02013 * molar_mass ** (2 / 3))
    return CriticalConstants(
        boiling_point=boiling_point,
        temperature=boiling_point / (1.15 - exp(-0.41966 - 0.02436 * molar_mass**0.58)),
        pressure=1e5 * exp(4.65757 - 0.13423 * molar_mass**0.5),
        acentric_factor=exp(-3.06826 + 1.04987 * molar_mass**0.2) - 0.3,
    )


def rackett_factor(volume: float, critical_temperature: float, critical_pressure: float) -> float:
    """Return the Z for which Rackett's equation gives this molar volume, in m3/mol, at 60 F."""
    power = 1 + (1 - STANDARD_TEMPERATURE / critical_temperature) ** (2 / 7)
    reduced_volume = volume * critical_pressure / (GAS_CONSTANT * critical_temperature)
    return float(reduced_volume ** (1 / power))


@documented
@dataclass(frozen=True)
class Cut:
    """A narrow petroleum fraction, which can stand in a list of components beside the names.

    Give its boiling point, its molar mass or both. Give also one of its specific gravity, its API
    gravity and its density.

    Notes
    -----
    The gravities and the density are at 60 F. The critical point is by Kesler and Lee. Riazi and
    Daubert's equation gives whichever of the boiling point and the molar mass is missing, and the
    note on the components marks that value as estimated. Give the boiling point if the assay has
    it, because its estimate can be over 10 K off.
    """

    name: str = parameter("Its name, in the list of components and in the results.")
    boiling_point: float | None = number(
        "temperature",
        "The mean boiling point at 1 atm. Default: from the molar mass.",
        *_ESTIMATED_BOILING_POINTS,
    )
    specific_gravity: float | None = number("ratio", "The specific gravity at 60 F.", 0.6, 1.2)
    api_gravity: float | None = number(
        "ratio", "The gravity in degrees API, in place of specific_gravity.", -13, 104
    )
    _: KW_ONLY
    molar_mass: float | None = number(
        "molar_mass", "The mean molar mass. Default: from the boiling point.", 0.05, 1.5
    )
    density: float | None = number(
        "density", "The liquid's density at 60 F, in place of specific_gravity.", 600, 1200
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("A cut needs a name.", field="name", value=self.name)
        if [self.specific_gravity, self.api_gravity, self.density].count(None) != 2:
            raise InputError(
                f"Give '{self.name}' specific_gravity, api_gravity or density: exactly one."
            )
        self._check_molar_mass()
        factor = watson_factor(self.mean_boiling_point, self.gravity)
        if not 9.4 <= factor <= 13.6:
            raise InputError(
                f"'{self.name}' has a Watson factor of {factor:.1f}, and petroleum has 9.4 to "
                f"13.6. Check its {'boiling point' if self.boiling_point else 'molar mass'} and "
                "its gravity."
            )

    def _check_molar_mass(self) -> None:
        """Refuse a molar mass that contradicts the boiling point, or that cannot give one."""
        if self.molar_mass is None:
            if self.boiling_point is None:
                raise InputError(
                    f"Give '{self.name}' a boiling_point, a molar_mass or both.",
                    field="boiling_point",
                )
            return
        given = 1000 * self.molar_mass
        low, high = _ESTIMATED_BOILING_POINTS
        if not low <= self.mean_boiling_point <= high:
            raise InputError(
                f"The boiling point of '{self.name}' cannot be estimated from {given:.0f} g/mol: "
                f"it would be outside {low} to {high} K. Give its boiling_point.",
                field="molar_mass",
            )
        expected = riazi_daubert(self.mean_boiling_point, self.gravity)
        if not 1 / _MOLAR_MASS_FACTOR < given / expected < _MOLAR_MASS_FACTOR:
            raise InputError(
                f"'{self.name}' has a molar mass of {given:.0f} g/mol, but its boiling point and "
                f"its gravity give {expected:.0f} g/mol. Check all three.",
                field="molar_mass",
            )

    @property
    def gravity(self) -> float:
        """The specific gravity at 60 F, from whichever gravity or density was given."""
        if self.density:
            return self.density / STANDARD_WATER_DENSITY
        return self.specific_gravity or 141.5 / (131.5 + (self.api_gravity or 0))

    @cached_property
    def mean_boiling_point(self) -> float:
        """The boiling point in K, as given or else as estimated from the molar mass."""
        return self.boiling_point or boiling_point_of_cut(self._grams_per_mole, self.gravity)

    @property
    def _grams_per_mole(self) -> float:
        """The molar mass in g/mol, as given or else as estimated from the boiling point."""
        if self.molar_mass:
            return 1000 * self.molar_mass
        return riazi_daubert(self.mean_boiling_point, self.gravity)

    @property
    def summary(self) -> str:
        """The boiling point, the gravity and the molar mass in words, with any estimate marked."""
        boiling_point = f"{self.mean_boiling_point:.1f} K"
        molar_mass = f"{self._grams_per_mole:.0f} g/mol"
        if self.boiling_point is None:
            boiling_point += " estimated"
        if self.molar_mass is None:
            molar_mass += " estimated"
        return f"{boiling_point}, gravity {self.gravity:.3f}, {molar_mass}"

    def constants(self) -> dict[str, Any]:
        """Return the cut's entry in each list of thermo's ``ChemicalConstantsPackage``."""
        from chemicals import LK_omega

        boiling_point, gravity = self.mean_boiling_point, self.gravity
        critical_temperature, critical_pressure = kesler_lee(boiling_point, gravity)
        molar_mass = self._grams_per_mole
        acentric_factor = LK_omega(boiling_point, critical_temperature, critical_pressure)
        critical_z = max(0.291 - 0.08 * acentric_factor, 0.18)  # Pitzer's correlation
        # Hydrogen to carbon runs from 1 in benzene to 2.2 in paraffins, with the Watson factor.
        hydrogen_ratio = min(max(0.4 * watson_factor(boiling_point, gravity) - 2.85, 0.9), 2.3)
        carbons = molar_mass / (12.011 + 1.008 * hydrogen_ratio)
        # For UNIFAC the cut is one paraffinic chain with enough aromatic carbons for that ratio.
        aromatic = round(carbons * min(max(2.1 - hydrogen_ratio, 0), 1))
        chain = round(carbons) - aromatic
        groups = {_CH3: min(chain, 2), _CH2: max(chain - 2, 0), _AROMATIC_CH: aromatic}
        # Streams are matched by this, so cuts that differ in any way must differ in it.
        identity = f"{CUT_PREFIX}{boiling_point:.6g} K {gravity:.6g}"
        if self.molar_mass:
            identity += f" {molar_mass:.6g} g/mol"
        return {
            "names": self.name,
            "CASs": f"{identity} {self.name}",
            "MWs": molar_mass,
            "Tbs": boiling_point,
            "Tcs": critical_temperature,
            "Pcs": critical_pressure,
            "Zcs": critical_z,
            "Vcs": critical_z * GAS_CONSTANT * critical_temperature / critical_pressure,
            "omegas": acentric_factor,
            "dipoles": 0.0,
            "atomss": {"C": round(carbons), "H": round(carbons * hydrogen_ratio)},
            "similarity_variables": carbons * (1 + hydrogen_ratio) / molar_mass,
            "UNIFAC_Dortmund_groups": {group: count for group, count in groups.items() if count},
        }

    def correlations(self) -> dict[str, Any]:
        """Return the cut's entry in each list of thermo's ``PropertyCorrelationsPackage``."""
        import thermo

        # thermo names a list of constants in the plural, and one constant in the singular.
        constants = {key.removesuffix("s"): value for key, value in self.constants().items()}

        def inputs(names: str) -> dict[str, Any]:
            return {name: constants[name] for name in names.split()}

        # The liquid's volume follows Rackett's equation, and meets the gravity at 60 F.
        standard_volume = constants["MW"] / 1000 / (STANDARD_WATER_DENSITY * self.gravity)
        liquid_volume = thermo.VolumeLiquid(**inputs("MW Tc"))
        liquid_volume.add_correlation(
            "gravity",
            "DIPPR105_reciprocal",
            A=constants["Pc"] / (GAS_CONSTANT * constants["Tc"]),
            B=rackett_factor(standard_volume, constants["Tc"], constants["Pc"]),
            C=constants["Tc"],
            D=2 / 7,
            Tmin=100.0,
            Tmax=constants["Tc"],
        )
        return {
            "VaporPressures": thermo.VaporPressure(
                **inputs("Tb Tc Pc omega"), method="LEE_KESLER_PSAT"
            ),
            "VolumeLiquids": liquid_volume,
            "HeatCapacityGases": thermo.HeatCapacityGas(**inputs("MW similarity_variable")),
            "EnthalpyVaporizations": thermo.EnthalpyVaporization(**inputs("Tb Tc Pc omega")),
            "ViscosityLiquids": thermo.ViscosityLiquid(**inputs("MW Tc Pc Vc omega")),
            "ViscosityGases": thermo.ViscosityGas(**inputs("MW Tc Pc Zc dipole")),
            "SurfaceTensions": thermo.SurfaceTension(**inputs("MW Tb Tc Pc Vc Zc omega")),
        }
