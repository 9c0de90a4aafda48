"""Film methods for the efficiency of trays in distillation, and the best estimate from them.

Each finds a point efficiency from the mass transfer in the vapor and the liquid, and hands it to
``efficiency_chain``. Each has its own model of mixing, since those differ sevenfold. All units are
SI. The oldest film method, ``aiche``, is in ``efficiency``.
"""

from typing import NamedTuple

import numpy as np

from colhyd.core.constants import G
from colhyd.core.numerics import Real
from colhyd.methods import PERFORATED, TRAYS, method
from colhyd.trays.efficiency_chain import (
    aiche_eddy_diffusivity,
    from_point_efficiency,
    point_from_films,
)

# The properties of the mixtures on which these methods were checked. They are not their authors'.
CHECKED_RANGES = {
    "vapor_density": (1.0, 17.0),
    "surface_tension": (0.007, 0.02),
    "liquid_viscosity": (1e-4, 4e-4),
    "stripping_factor": (0.5, 2.0),
}
# The best estimate widens its range for a property that is up to this factor outside those, and
# warns beyond it.
NEAR_CHECKED = 1.25
# No higher overall efficiency was measured: Klemola and Ilme's butane splitter reached 1.19.
HIGHEST_MEASURED = 1.2
_FRI_TRAY = (
    "FRI's efficiencies of one sieve tray, in Yanagi and Sakata (1982). The method's authors "
    "probably fitted it to them"
)
# Chan and Fair's vapor film peaks at this fraction of flood.
_CHAN_FAIR_PEAK = 0.6


class _Froth(NamedTuple):
    """The froth on a deck, by Bennett, Agrawal and Cook (1983)."""

    # The share of its volume that is liquid.
    density: Real
    # Its height, and that of the clear liquid in it, m.
    height: Real
    clear_liquid: Real


def _froth(active_capacity_factor: Real, weir_load: Real, weir_height: Real) -> _Froth:
    """Return the froth that all three methods take, whichever method gives the pressure drop."""
    density = np.exp(-12.55 * active_capacity_factor**0.91)
    crest_constant = 0.5 + 0.438 * np.exp(-137.8 * weir_height)
    height = weir_height + crest_constant * (weir_load / density) ** 0.67
    return _Froth(density, height, density * height)


def _peclet(
    eddy_diffusivity: Real, clear_liquid: Real, flow_per_width: Real, flow_path_length: Real
) -> Real:
    """Return the Peclet number of the liquid along its flow path."""
    return flow_path_length * flow_per_width / (eddy_diffusivity * clear_liquid)


@method(
    "efficiency",
    "chen_chuang",
    TRAYS,
    source="Chen and Chuang (1993), for sieve trays in distillation; the equations are from memory",
    evidence=_FRI_TRAY,
    evidence_kind="measured",
    ranges=CHECKED_RANGES,
)
def chen_chuang(
    active_velocity: Real,
    active_capacity_factor: Real,
    active_area: Real,
    flow_parameter: Real,
    flow_per_width: Real,
    flow_path_length: Real,
    weir_load: Real,
    weir_length: Real,
    weir_height: Real,
    opening_fraction: Real,
    opening_pitch: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    surface_tension: Real,
    vapor_diffusivity: Real,
    liquid_diffusivity: Real,
    equilibrium_slope: Real,
    stripping_factor: Real,
    entrainment: Real,
    weep_ratio: Real,
    step: str = "overall",
) -> Real:
    """Return the overall efficiency from Chen and Chuang's transfer units, with AIChE's mixing.

        N_V = 11 A (D_V t_V)^0.5
        N_L = 14 A (V / L) (D_L t_V rho_L / rho_V)^0.5
        A = (rho_L F^2 / sigma^2)^(1/3) / (mu_L^0.1 phi^0.14)
        t_V = 0.6 h_w^0.5 (p F_LV A_a / L_w)^0.25 / u

    `u` and `F` are the vapor's velocity and F-factor on the active area `A_a`. `D` is the
    diffusivity and `rho` the density, of the vapor (V) and the liquid (L). `sigma` is the surface
    tension, `mu_L` the liquid's viscosity, `V / L` the molar ratio of the flows and `F_LV` the flow
    parameter. `phi` is the open fraction of the active area and `p` the pitch of the openings.
    `h_w` and `L_w` are the weir's height and length. All are in SI units. The result allows for
    entrainment and weeping.

    >>> round(chen_chuang(active_velocity=1.91, active_capacity_factor=0.07374, active_area=0.859,
    ...     flow_parameter=0.03858, flow_per_width=0.002119, flow_path_length=0.746,
    ...     weir_load=0.002596, weir_length=0.94, weir_height=0.0508, opening_fraction=0.137,
    ...     opening_pitch=0.0302, vapor_density=1.03, liquid_density=692, liquid_viscosity=3.7e-4,
    ...     surface_tension=0.0184, vapor_diffusivity=1.05e-5, liquid_diffusivity=3.6e-9,
    ...     equilibrium_slope=1, stripping_factor=1, entrainment=0.04, weep_ratio=0.7), 3)
    0.747
    """
    # Hofhuis' height of clear liquid sets the time of contact.
    pitch_group = opening_pitch * flow_parameter * active_area / weir_length
    vapor_time = 0.6 * np.sqrt(weir_height) * pitch_group**0.25 / active_velocity
    liquid_time = vapor_time * liquid_density / vapor_density
    area_group = np.cbrt(liquid_density * vapor_density * (active_velocity / surface_tension) ** 2)
    area_group = area_group / (liquid_viscosity**0.1 * opening_fraction**0.14)
    vapor_to_liquid = stripping_factor / equilibrium_slope
    vapor_units = 11 * area_group * np.sqrt(vapor_diffusivity * vapor_time)
    liquid_units = 14 * area_group * vapor_to_liquid * np.sqrt(liquid_diffusivity * liquid_time)

    froth = _froth(active_capacity_factor, weir_load, weir_height)
    eddy_diffusivity = aiche_eddy_diffusivity(active_velocity, flow_per_width, weir_height)
    return from_point_efficiency(
        point_from_films(vapor_units, liquid_units, stripping_factor),
        peclet=_peclet(eddy_diffusivity, froth.clear_liquid, flow_per_width, flow_path_length),
        stripping_factor=stripping_factor,
        entrainment=entrainment,
        weep_ratio=weep_ratio,
        step=step,
    )


@method(
    "efficiency",
    "bennett",
    PERFORATED,
    source="Bennett, Watson and Wiescinski (1997), for sieve trays in distillation",
    evidence=_FRI_TRAY,
    evidence_kind="measured",
    ranges=CHECKED_RANGES,
)
def bennett(
    active_velocity: Real,
    active_capacity_factor: Real,
    flow_per_width: Real,
    flow_path_length: Real,
    weir_load: Real,
    weir_height: Real,
    opening_fraction: Real,
    hole_diameter: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_molar_mass: Real,
    liquid_molar_mass: Real,
    vapor_viscosity: Real,
    vapor_diffusivity: Real,
    liquid_diffusivity: Real,
    equilibrium_slope: Real,
    stripping_factor: Real,
    entrainment: Real,
    weep_ratio: Real,
    step: str = "overall",
) -> Real:
    """Return the overall efficiency from Bennett, Watson and Wiescinski's point efficiency.

        E_OG = 1 - exp(-0.0029 Re^0.4136 (h_L / d)^0.6074 phi^-0.3195 / (1 + R))
        R = m (c_V / c_L) (D_V (1 - a) / (D_L phi))^0.5
        Re = rho_V (u / phi) h_f / mu_V
        D_E = 0.02366 (g h_2^3)^0.5
        h_2 = h_f + 7.79 (1 + 6.9 (d / h_L)^1.85) C^2 / (a g phi)

    `h_f` is the froth's height, `a` its relative density and `h_L` the clear liquid in it. `u` and
    `C` are the vapor's velocity and C-factor on the active area. `d` is the hole diameter, `phi`
    the open fraction of the active area and `m` the slope of the equilibrium line. `c` is the molar
    density and `D` the diffusivity, of the vapor (V) and the liquid (L). `rho_V` and `mu_V` are the
    vapor's density and viscosity, and `D_E` is the liquid's eddy diffusivity. All are in SI units.
    The allowances for mixing, entrainment and weeping are those of the other film methods, and not
    the authors' own.

    >>> round(bennett(active_velocity=1.91, active_capacity_factor=0.07374, flow_per_width=0.002119,
    ...     flow_path_length=0.746, weir_load=0.002596, weir_height=0.0508, opening_fraction=0.137,
    ...     hole_diameter=0.0127, vapor_density=1.03, liquid_density=692, vapor_molar_mass=0.09,
    ...     liquid_molar_mass=0.09, vapor_viscosity=7.1e-6, vapor_diffusivity=1.05e-5,
    ...     liquid_diffusivity=3.6e-9, equilibrium_slope=1, stripping_factor=1, entrainment=0.04,
    ...     weep_ratio=0.7), 3)
    0.675
    """
    froth = _froth(active_capacity_factor, weir_load, weir_height)
    depth_ratio = froth.clear_liquid / hole_diameter
    reynolds = vapor_density * active_velocity / opening_fraction * froth.height / vapor_viscosity
    vapor_units = 0.0029 * reynolds**0.4136 * depth_ratio**0.6074 * opening_fraction**-0.3195
    molar_density_ratio = vapor_density * liquid_molar_mass / (liquid_density * vapor_molar_mass)
    diffusion = vapor_diffusivity * (1 - froth.density) / (liquid_diffusivity * opening_fraction)
    liquid_resistance = equilibrium_slope * molar_density_ratio * np.sqrt(diffusion)

    jet_term = active_capacity_factor**2 / (froth.density * G * opening_fraction)
    two_phase_height = froth.height + 7.79 * (1 + 6.9 * depth_ratio**-1.85) * jet_term
    eddy_diffusivity = 0.02366 * np.sqrt(G * two_phase_height**3)
    return from_point_efficiency(
        -np.expm1(-vapor_units / (1 + liquid_resistance)),
        peclet=_peclet(eddy_diffusivity, froth.clear_liquid, flow_per_width, flow_path_length),
        stripping_factor=stripping_factor,
        entrainment=entrainment,
        weep_ratio=weep_ratio,
        step=step,
    )


@method(
    "efficiency",
    "chan_fair",
    TRAYS,
    source="Chan and Fair (1984), with the mixing of Barker and Self (1962)",
    evidence="The point efficiency in Example 14-12 of Perry (1997). It is a third too high on "
    "FRI's sieve tray, in Yanagi and Sakata (1982)",
    ranges=CHECKED_RANGES,
)
def chan_fair(
    active_velocity: Real,
    active_capacity_factor: Real,
    flow_per_width: Real,
    flow_path_length: Real,
    weir_load: Real,
    weir_height: Real,
    flood: Real,
    vapor_density: Real,
    vapor_diffusivity: Real,
    liquid_diffusivity: Real,
    stripping_factor: Real,
    entrainment: Real,
    weep_ratio: Real,
    step: str = "overall",
) -> Real:
    """Return the overall efficiency from Chan and Fair's transfer units, as simulators offer it.

        N_V = (10300 f - 8670 f^2) D_V^0.5 t_V / h_L^0.5,   t_V = (1 - a) h_L / (a u)
        N_L = 19700 D_L^0.5 (0.4 F + 0.17) t_L
        D_E = 0.006675 u^1.44 + 0.0922 h_L - 0.00562

    `f` is the fraction of flood, taken as at most 0.6. Their `N_V` falls above that to allow for
    entrainment, which colhyd allows for by Colburn's equation instead. `h_L` is the clear liquid,
    `a` the froth's relative density and `t_L` the liquid's time on the deck. `u` and `F` are the
    vapor's velocity and F-factor on the active area. `D_V` and `D_L` are the diffusivities. `D_E`
    is Barker and Self's eddy diffusivity; where it is not positive, the liquid is in plug flow. All
    are in SI units. Use it to compare with a simulator, and not to design.

    >>> round(chan_fair(active_velocity=1.91, active_capacity_factor=0.07374,
    ...     flow_per_width=0.002119, flow_path_length=0.746, weir_load=0.002596, weir_height=0.0508,
    ...     flood=0.61, vapor_density=1.03, vapor_diffusivity=1.05e-5, liquid_diffusivity=3.6e-9,
    ...     stripping_factor=1, entrainment=0.04, weep_ratio=0.7), 3)
    0.951
    """
    froth = _froth(active_capacity_factor, weir_load, weir_height)
    vapor_time = (1 - froth.density) * froth.height / active_velocity
    liquid_time = froth.clear_liquid * flow_path_length / flow_per_width
    held_flood = np.minimum(flood, _CHAN_FAIR_PEAK)
    load_term = 10300 * held_flood - 8670 * held_flood**2
    vapor_units = load_term * np.sqrt(vapor_diffusivity / froth.clear_liquid) * vapor_time
    f_factor = active_velocity * np.sqrt(vapor_density)
    liquid_units = 19700 * np.sqrt(liquid_diffusivity) * (0.4 * f_factor + 0.17) * liquid_time

    eddy_diffusivity = 6.675e-3 * active_velocity**1.44 + 0.0922 * froth.clear_liquid - 5.62e-3
    eddy_diffusivity = np.maximum(eddy_diffusivity, 1e-12)
    return from_point_efficiency(
        point_from_films(vapor_units, liquid_units, stripping_factor),
        peclet=_peclet(eddy_diffusivity, froth.clear_liquid, flow_per_width, flow_path_length),
        stripping_factor=stripping_factor,
        entrainment=entrainment,
        weep_ratio=weep_ratio,
        step=step,
    )


@method(
    "efficiency",
    "best_estimate",
    TRAYS,
    source="A judgment: the mean of Chen and Chuang (1993) and Bennett, Watson and Wiescinski "
    "(1997)",
    evidence="FRI's efficiencies of one sieve tray with one mixture, in Yanagi and Sakata (1982)",
    evidence_kind="measured",
    ranges={
        name: (low / NEAR_CHECKED, high * NEAR_CHECKED)
        for name, (low, high) in CHECKED_RANGES.items()
    },
)
def best_estimate(film_efficiencies: Real) -> Real:
    """Return the most likely overall efficiency, which is the mean of the film methods that apply.

    On a sieve tray those are ``chen_chuang`` and ``bennett``, which share no constant. Bennett's
    needs round holes, so other decks take ``chen_chuang`` alone. The result is at most 1.2, since
    no higher efficiency was measured.

    >>> round(best_estimate([0.747, 0.675]), 3)  # FRI measured 0.708
    0.711
    """
    return np.minimum(np.mean(film_efficiencies, axis=0), HIGHEST_MEASURED)
