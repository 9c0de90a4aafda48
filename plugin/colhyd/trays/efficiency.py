"""Correlations for the overall efficiency of trays, which is theoretical stages over real trays.

Expect errors of 20 % at best. None of these methods allows for chemical reaction. They take SI
units, whatever the units in which their equations are written. The stripping factor, lambda in the
equations, is the slope of the equilibrium line times the molar ratio of vapor to liquid. The
newer film methods are in ``film_efficiency``.
"""

import numpy as np

from colhyd.core.constants import CENTIPOISE, FOOT, GPM, INCH
from colhyd.core.numerics import Real
from colhyd.methods import TRAYS, method
from colhyd.trays.bubble_cap import CAP
from colhyd.trays.efficiency_chain import (
    aiche_eddy_diffusivity,
    from_point_efficiency,
    point_from_films,
)
from colhyd.trays.efficiency_chain import murphree_from_overall as murphree_from_overall
from colhyd.trays.efficiency_chain import murphree_with_mixing as murphree_with_mixing
from colhyd.trays.efficiency_chain import overall_from_murphree as overall_from_murphree
from colhyd.trays.pressure_drop import US_F_FACTOR

_AMINE_ABSORBER = "The amine absorber of Arellano and Arredondo (1974)"


# Distillation


@method(
    "efficiency",
    "oconnell",
    TRAYS,
    source="O'Connell (1946), in the fit of Lockett (1986); for distillation",
    ranges={"volatility_viscosity": (1e-4, 1e-2)},
)
def oconnell(relative_volatility: Real, liquid_viscosity: Real) -> Real:
    """Return the overall efficiency `E_O` of a distillation column, by O'Connell's chart.

        E_O = 0.492 (alpha mu_L)^-0.245

    `alpha` is the relative volatility of the keys, and `mu_L` is the liquid's viscosity in cP. The
    result is at most 1.

    >>> oconnell(2, 5e-4)
    0.492
    """
    return np.minimum(0.492 * (relative_volatility * liquid_viscosity / CENTIPOISE) ** -0.245, 1)


@method(
    "efficiency",
    "drickamer_bradford",
    TRAYS,
    source="Drickamer and Bradford (1943); for hydrocarbons",
    ranges={"liquid_viscosity": (7e-5, 1.4e-3)},
)
def drickamer_bradford(liquid_viscosity: Real) -> Real:
    """Return the overall efficiency `E_O` of a hydrocarbon column, by Drickamer and Bradford.

        E_O = 0.17 - 0.616 log10(mu_L)

    `mu_L` is the liquid's viscosity in cP.

    >>> round(drickamer_bradford(1e-4), 3)
    0.786
    """
    return 0.17 - 0.616 * np.log10(liquid_viscosity / CENTIPOISE)


@method(
    "efficiency",
    "aiche",
    TRAYS,
    source="AIChE (1958), with the liquid film of Treybal (1980) and the entrainment correction of "
    "Colburn (1936)",
)
def aiche(
    active_velocity: Real,
    liquid_volume_flow: Real,
    vapor_density: Real,
    vapor_viscosity: Real,
    vapor_diffusivity: Real,
    liquid_diffusivity: Real,
    stripping_factor: Real,
    deck_liquid: Real,
    entrainment: Real,
    active_area: Real,
    flow_path_length: Real,
    weir_height: Real,
    weep_ratio: Real = 0.0,
    step: str = "overall",
) -> Real:
    """Return the overall efficiency by the AIChE method, from the transfer units of two films.

        N_V = (0.776 + 0.116 h_w - 0.29 F + 0.0217 Q / W) / Sc^0.5     in US units
        N_L = 40000 D_L^0.5 (0.213 F + 0.15) t_L                       in SI

    `h_w` is the weir height in inches, and `F` is the F-factor on the active area. `Q / W` is the
    liquid flow in gpm per ft of flow width, and `Sc` is the vapor's Schmidt number. `D_L` is the
    liquid's diffusivity, and `t_L` is its residence time on the deck. The constant of `N_L` is
    Treybal's for sieve trays. The AIChE manual's own is recalled as about half of it, so this
    method may be too optimistic where the liquid film controls.

    The transfer units give the point efficiency. Partial mixing along the flow path turns that into
    a Murphree efficiency, which Colburn's equation corrects for entrainment. Lewis' relation then
    gives the overall efficiency. Weeping lowers it, by a factor that is fitted to three points.

    >>> round(aiche(1.0, 0.008, 2.7, 9e-6, 4e-6, 5e-9, 1.0, 0.03, 0.03, 1.4, 1.0, 0.05), 2)
    0.93
    """
    f_factor = active_velocity * np.sqrt(vapor_density)
    weir_inches = weir_height / INCH
    flow_per_width = liquid_volume_flow * flow_path_length / active_area
    gpm_per_foot = flow_per_width * FOOT / GPM
    residence_time = deck_liquid * active_area / liquid_volume_flow
    schmidt = vapor_viscosity / (vapor_density * vapor_diffusivity)

    vapor_term = 0.776 + 0.116 * weir_inches - 0.29 * f_factor / US_F_FACTOR + 0.0217 * gpm_per_foot
    vapor_units = vapor_term / np.sqrt(schmidt)
    # At a very high F-factor the equation turns negative, and the method has no value.
    vapor_units = np.where(vapor_units > 0, vapor_units, np.nan)
    liquid_units = 4e4 * np.sqrt(liquid_diffusivity) * (0.213 * f_factor + 0.15) * residence_time

    eddy_diffusivity = aiche_eddy_diffusivity(active_velocity, flow_per_width, weir_height)
    return from_point_efficiency(
        point_from_films(vapor_units, liquid_units, stripping_factor),
        peclet=flow_path_length**2 / (eddy_diffusivity * residence_time),
        stripping_factor=stripping_factor,
        entrainment=entrainment,
        weep_ratio=weep_ratio,
        step=step,
    )


# Absorption


def _solubility_times_pressure(
    liquid_density: Real, liquid_molar_mass: Real, equilibrium_slope: Real
) -> Real:
    """Return the gas's solubility times the total pressure, in kmol/m3."""
    return liquid_density / (1e3 * liquid_molar_mass * equilibrium_slope)


@method(
    "efficiency",
    "oconnell_absorber",
    TRAYS,
    source="O'Connell (1946); for absorbers",
    evidence=_AMINE_ABSORBER,
)
def oconnell_absorber(
    liquid_density: Real, liquid_viscosity: Real, liquid_molar_mass: Real, equilibrium_slope: Real
) -> Real:
    """Return the overall efficiency `E_O` of an absorber, by O'Connell's chart.

        log10(100 E_O) = 1.597 - 0.199 q - 0.0896 q^2
        q = log10(m M_L mu_L / rho_L)

    `m` is the slope of the equilibrium line. `M_L` is the liquid's molar mass in g/mol, `mu_L` is
    its viscosity in cP, and `rho_L` is its density in lb/ft3. The fit peaks at 51 %, and more
    soluble gases are given that value.

    >>> round(oconnell_absorber(4.377, 1e-3, 1e-3, 1), 2)
    0.29
    """
    solubility = _solubility_times_pressure(liquid_density, liquid_molar_mass, equilibrium_slope)
    # One lb/ft3 is 16.02 kg/m3, and the fit peaks at q = -1.11.
    q = np.maximum(np.log10(16.02 * liquid_viscosity / CENTIPOISE / solubility), -1.11)
    return 10 ** (1.597 - 0.199 * q - 0.0896 * q**2) / 100


def _cap_murphree(
    resistance: Real, slot_depth: Real, liquid_viscosity: Real, slot_width: Real
) -> Real:
    """Return a Murphree efficiency of bubble caps, in the form of :func:`walter_sherwood`.

    ``resistance`` is the term for the gas and liquid films. The lengths are given in m.
    """
    viscosity_term = (liquid_viscosity / CENTIPOISE) ** 0.68
    width_term = (100 * slot_width) ** 0.33
    return -np.expm1(-100 * slot_depth / (resistance * viscosity_term * width_term))


@method(
    "efficiency",
    "walter_sherwood",
    CAP,
    source="Walter and Sherwood (1941)",
    evidence=_AMINE_ABSORBER,
)
def walter_sherwood(
    slot_depth: Real,
    slot_width: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    liquid_molar_mass: Real,
    equilibrium_slope: Real,
    stripping_factor: Real,
) -> Real:
    """Return the overall efficiency of bubble-cap trays, by Walter and Sherwood.

        E_M = 1 - exp(-h / ((4.67 + 11.1 / (S P)) mu_L^0.68 w^0.33))

    `h` is the depth of liquid to the middle of the slots and `w` is their width, both in cm. `mu_L`
    is the liquid's viscosity in cP. `S P` is solubility times pressure in kmol/m3, which is the
    liquid's molar density over the slope of the equilibrium line. Lewis' relation turns the
    Murphree efficiency `E_M` into an overall efficiency.

    >>> round(walter_sherwood(0.11, 0.01905, 6.347, 1.45e-3, 1e-3, 1, 1), 2)
    0.66
    """
    solubility = _solubility_times_pressure(liquid_density, liquid_molar_mass, equilibrium_slope)
    resistance = 4.67 + 11.1 / solubility
    murphree = _cap_murphree(resistance, slot_depth, liquid_viscosity, slot_width)
    return overall_from_murphree(murphree, stripping_factor)


@method(
    "efficiency",
    "gilliland",
    CAP,
    source="Gilliland (1946)",
    evidence=_AMINE_ABSORBER,
)
def gilliland(
    slot_depth: Real,
    slot_width: Real,
    slot_velocity: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    liquid_molar_mass: Real,
    equilibrium_slope: Real,
    stripping_factor: Real,
) -> Real:
    """Return the overall efficiency of bubble-cap trays, by Gilliland.

        E_M = 1 - exp(-h / ((5.92 + 14.1 / (S P)) u^0.2 mu_L^0.68 w^0.33))

    `u` is the vapor's velocity in the slots in m/s. The other symbols, and the conversion to an
    overall efficiency, are those of ``walter_sherwood``.

    >>> round(gilliland(0.11, 0.01905, 3.9, 6.347, 1.45e-3, 1e-3, 1, 1), 2)
    0.48
    """
    solubility = _solubility_times_pressure(liquid_density, liquid_molar_mass, equilibrium_slope)
    resistance = (5.92 + 14.1 / solubility) * slot_velocity**0.2
    murphree = _cap_murphree(resistance, slot_depth, liquid_viscosity, slot_width)
    return overall_from_murphree(murphree, stripping_factor)
