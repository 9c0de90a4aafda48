"""Correlations for the pressure drop of a bed that are explicit, or follow a generalized chart.

Each takes SI units and returns Pa per meter of bed. Packing factors are passed in 1/m, though the
equations are quoted in their authors' units. The flood methods use some of the helpers here.
"""

import numpy as np

from colhyd.core.constants import (
    ATMOSPHERE,
    CENTIPOISE,
    FOOT,
    INH2O_FT,
    LB_FT2_H,
    LB_FT3,
    WATER_DENSITY,
    G,
)
from colhyd.core.numerics import Real, find_root
from colhyd.methods import BEDS, kernel, method

# The kinds of packing that a method is registered for, where it does not suit both.
RANDOM, STRUCTURED = ("random",), ("structured",)
# The constants c1 to c7 of the generalized pressure-drop correlation (GPDC) in closed form.
GPDC = {
    "structured": (3.8617, 0.6609, 6.3763, 0.7206, 0.2898, -0.9093, -0.6819),
    "random": (3.0, 0.5778, 5.3597, 0.5545, 0.4046, -1.4234, -0.6022),
}
# De la Hoz's fit of Eckert's chart. The rows multiply p^3, p^2, p, 1, p^-2 and p^-1, where p is the
# pressure drop in inH2O/ft. Each row is a cubic in the logarithm of the flow parameter.
_ECKERT_FIT = np.array(
    [
        [-4.7224e-2, -1.2098e-1, 2.3926e-1, 9.1663e-1],
        [1.0408e-1, 1.8641e-1, -9.1801e-1, -2.9383],
        [-9.7556e-2, -1.0110e-1, 9.5742e-1, 3.1226],
        [-2.4827e-2, -3.9571e-1, -1.3337, -2.9461],
        [-1.3680e-4, -5.6836e-4, -1.4348e-3, -2.3217e-3],
        [5.4765e-4, 1.3970e-2, 6.0144e-2, 4.9807e-2],
    ]
)


def robbins_terms(
    liquid_velocity: Real, liquid_viscosity: Real, dry_packing_factor: Real
) -> tuple[Real, Real]:
    """Return the coefficients A and B of Robbins' equation, dP = T + B T^4 with T = A F^2.

    dP is in inH2O/ft, and the F-factor F is in Pa^0.5. The arguments are in SI units.
    """
    factor = dry_packing_factor * FOOT  # 1/ft
    # The margin keeps a factor of exactly 15 1/ft on its own side through the change of units.
    size_term = np.sqrt(np.where(factor < 15 - 1e-9, 20 / factor, factor / 20))
    viscous_term = (liquid_viscosity / CENTIPOISE) ** np.where(factor > 200, 0.2, 0.1)
    liquid_factor = liquid_velocity * (62.4 * LB_FT3 / LB_FT2_H * size_term) * viscous_term  # L_f
    dry_friction = 7.4e-8 * 0.075 * LB_FT3 / LB_FT2_H**2 * factor / 20
    friction = dry_friction * np.exp(2.7e-5 * np.log(10) * liquid_factor)
    loading = 0.4 * (liquid_factor / 20000) ** 0.1
    return friction, loading


@method(
    "packed_pressure_drop",
    "robbins",
    BEDS,
    source="Robbins (1991)",
    evidence="Example 14-13 of Perry (2008); HYSYS ratings",
    ranges={"pressure": (0, 3e5), "vapor_density": (0, 12.0)},
)
def robbins(
    f_factor: Real, liquid_velocity: Real, liquid_viscosity: Real, dry_packing_factor: Real
) -> Real:
    """Return the pressure gradient by Robbins' equation, which holds up to flood.

        dP = T + 0.4 (L_f / 20000)^0.1 T^4,   T = 7.4e-8 G_f^2 10^(2.7e-5 L_f)
        G_f = G (0.075 / rho_V)^0.5 (F_pd / 20)^0.5
        L_f = L (62.4 / rho_L) (F_pd / 20)^0.5 mu_L^0.1

    `dP` is in inH2O/ft. `G` and `L` are the mass fluxes of vapor and liquid in lb/(ft2 h), and
    `rho_V` and `rho_L` their densities in lb/ft3. `mu_L` is the liquid's viscosity in cP, and
    `F_pd` the dry packing factor in 1/ft. Below `F_pd = 15`, `L_f` takes `(20 / F_pd)^0.5` in place
    of `(F_pd / 20)^0.5`. Above `F_pd = 200`, it takes `mu_L^0.2` in place of `mu_L^0.1`.

    >>> round(robbins(2.03 / 1.1853**0.5, 0.0122, 1e-3, 24 / FOOT), 1)
    309.8
    """
    friction, loading = robbins_terms(liquid_velocity, liquid_viscosity, dry_packing_factor)
    below_loading = friction * f_factor**2
    return (below_loading + loading * (below_loading * below_loading) ** 2) * INH2O_FT


@method(
    "packed_pressure_drop",
    "robbins_pressure",
    BEDS,
    source="Robbins (1991), with his pressure factor",
    ranges={"pressure": (0, 3e5)},
)
def robbins_pressure(
    f_factor: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_viscosity: Real,
    pressure: Real,
    dry_packing_factor: Real,
) -> Real:
    """Return the pressure gradient by ``robbins``, with Robbins' correction for pressure.

    Above 1 atm, the gas loading factor `G_f` is multiplied by `10^(0.3 rho_V)`, where `rho_V` is
    the vapor's density in lb/ft3. The correction triples the result for butane at 3.6 bar. HYSYS
    omits it.

    >>> round(robbins_pressure(1.5, 0.005, 5, 1e-3, 2e5, 80) / robbins(1.5, 0.005, 1e-3, 80), 2)
    1.55
    """
    factor = np.where(pressure > ATMOSPHERE, 10 ** (0.3 * vapor_density / LB_FT3), 1)
    return robbins(f_factor * factor, liquid_velocity, liquid_viscosity, dry_packing_factor)


def capacity_parameter(
    vapor_density: Real, liquid_density: Real, liquid_viscosity: Real, packing_factor: Real
) -> Real:
    """Return the ordinate of the generalized chart for a vapor velocity of 1 m/s.

    The ordinate is C_s Fp^0.5 nu^0.05. C_s is the capacity factor in ft/s, Fp the packing factor in
    1/ft, and nu the liquid's kinematic viscosity in cSt. The arguments are in SI units.
    """
    capacity = np.sqrt(vapor_density / (liquid_density - vapor_density) * packing_factor / FOOT)
    return capacity * (1e6 * liquid_viscosity / liquid_density) ** 0.05


@method(
    "packed_pressure_drop",
    "gpdc",
    BEDS,
    source="The charts of Strigle (1994) and of Kister and Gill (1991), in the closed forms of "
    "Tsai (2010) and Wolf-Zoellner et al. (2019)",
    evidence="The pressure drops of Billet (1995), Tsai (2010) and others. For random packing it "
    "is 19 to 41 % below Billet's",
    evidence_kind="measured",
    ranges={"flow_parameter": (0.005, 2.0)},
)
def gpdc(
    vapor_velocity: Real,
    flow_parameter: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
    kind: str,
) -> Real:
    """Return the pressure gradient from the generalized pressure-drop correlation (GPDC).

        C_s F_p^0.5 nu^0.05 = c1 p^c2 (1 - exp(c6 F_LV^c7)) / (1 + c3 p^(c2/c4) F_LV^c5)^c4

    The equation is solved for `p`, the pressure gradient in inH2O/ft. `C_s` is the capacity factor
    in ft/s, `F_p` the packing factor in 1/ft, `nu` the liquid's kinematic viscosity in cSt, and
    `F_LV` the flow parameter. The constants `c1` to `c7` are those of the chart for random or for
    structured packing. It gives no value above the highest ordinate that the equation reaches.

    >>> round(gpdc(1.5, 0.1, 1.2, 998, 1e-3, 66, "structured"))
    116
    """
    c1, c2, c3, c4, c5, c6, c7 = GPDC[kind]
    ordinate = capacity_parameter(vapor_density, liquid_density, liquid_viscosity, packing_factor)
    reduced = (vapor_velocity * ordinate / (c1 * -np.expm1(c6 * flow_parameter**c7))) ** (1 / c4)
    return (reduced / (1 - c3 * flow_parameter**c5 * reduced)) ** (c4 / c2) * INH2O_FT


@method(
    "packed_pressure_drop",
    "eckert",
    RANDOM,
    source="Eckert (1975), in the fit of De la Hoz (2003)",
    evidence="Illustration 6.5 of Treybal (1980); the pressure drops of Billet (1995)",
    evidence_kind="measured",
    ranges={"flow_parameter": (0.01, 0.5)},
)
def eckert(
    f_factor: Real,
    flow_parameter: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
) -> Real:
    """Return the pressure gradient from a fit of Eckert's generalized chart.

        Y = F^2 F_p mu_L^0.1 / (g (rho_L - rho_V))

    `Y` is the chart's ordinate, `F` the F-factor and `F_p` the packing factor, in SI units. `rho_L`
    and `rho_V` are the densities of liquid and vapor, and `mu_L` is the liquid's viscosity in cP.
    The logarithm of `Y` is a cubic in that of the flow parameter, whose coefficients depend on the
    pressure drop. The result is the lowest root from 0.05 to 1.5 inH2O/ft. It gives no value
    outside that range, since the fit cannot be extrapolated.

    >>> round(eckert(1.5, 0.1, 1.2, 998, 1e-3, 184))
    343
    """
    density_difference = liquid_density - vapor_density
    viscous_term = (liquid_viscosity / CENTIPOISE) ** 0.1
    ordinate = f_factor**2 * packing_factor * viscous_term / (G * density_difference)
    abscissa = np.clip(flow_parameter * np.sqrt(liquid_density / density_difference), 0.01, 8)
    k = [np.polyval(row, np.log10(abscissa)) for row in _ECKERT_FIT]

    def excess(p: Real) -> Real:
        """Return log Y on the chart's line for p inH2O/ft, less log Y of these loads."""
        cubic = ((k[0] * p + k[1]) * p + k[2]) * p + k[3]
        return cubic + (k[4] / p + k[5]) / p - np.log10(ordinate)

    # The fit folds back at high liquid loads, so step downward to bracket the lowest crossing.
    upper = np.array(np.nan)
    for gradient in reversed(np.linspace(0.05, 1.5, 30)[1:]):
        upper = np.where(excess(gradient) >= 0, gradient, upper)
    return find_root(excess, upper - 0.05, upper) * INH2O_FT


@method(
    "packed_pressure_drop",
    "prahl",
    RANDOM,
    source="Prahl (1969)",
    evidence="The pressure drops of Billet (1995)",
    evidence_kind="measured",
)
def prahl(
    f_factor: Real,
    flow_parameter: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
) -> Real:
    """Return the pressure gradient from Prahl's equation for the generalized chart.

        dP = Y (14 F_LV + 6) / (1 - Y (35 F_LV + 3))
        Y = F^2 F_p (rho_water / rho_L) mu_L^0.2 / (g rho_L)

    `dP` is in inH2O/ft. `F_LV` is the flow parameter, `F` the F-factor, `F_p` the packing factor
    and `rho_L` the liquid's density, in SI units. `mu_L` is the liquid's viscosity in cP. It gives
    no value where the denominator of `dP` is not positive.

    >>> round(prahl(1.5, 0.1, 998, 1e-3, 184))
    353
    """
    ordinate = f_factor**2 * packing_factor * WATER_DENSITY / (G * liquid_density**2)
    ordinate = ordinate * (liquid_viscosity / CENTIPOISE) ** 0.2
    denominator = 1 - ordinate * (35 * flow_parameter + 3)
    gradient = ordinate * (14 * flow_parameter + 6) / denominator * INH2O_FT
    return np.where(denominator > 0, gradient, np.nan)


@method(
    "packed_pressure_drop",
    "bravo_rocha_fair",
    STRUCTURED,
    source="Bravo, Rocha and Fair (1986); below the loading point",
    evidence="The pressure drops of Sulzer BX in Billet (1995)",
    evidence_kind="measured",
    ranges={"flood": (0, 0.7)},
)
def bravo_rocha_fair(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    vapor_viscosity: Real,
    void_fraction: Real,
    corrugation_side: Real,
    corrugation_angle: Real,
    bravo_constant: Real,
) -> Real:
    """Return the pressure gradient of a structured packing below its loading point.

        dP = (0.171 + 92.7 / Re) (rho_V u_e^2 / S) (1 - C_o Fr^0.5)^-5
        u_e = u_V / (eps sin(theta)),   Re = S u_e rho_V / mu_V,   Fr = u_L^2 / (S g)

    `u_V` and `u_L` are the superficial velocities of vapor and liquid, and `rho_V` and `mu_V` are
    the vapor's density and viscosity. `S` is the side of a corrugation, `theta` its angle, `eps`
    the void fraction, and `C_o` a constant of the packing. All are in SI units. It gives no value
    where `C_o Fr^0.5` reaches 1.

    >>> round(bravo_rocha_fair(2.9, 0.0008, 0.27, 6.9e-6, 0.9, 0.0088, np.pi / 3, 3.38))
    108
    """
    channel_velocity = vapor_velocity / (void_fraction * np.sin(corrugation_angle))
    reynolds = corrugation_side * channel_velocity * vapor_density / vapor_viscosity
    open_share = 1 - bravo_constant * liquid_velocity / np.sqrt(corrugation_side * G)
    dry = (0.171 + 92.7 / reynolds) * vapor_density * channel_velocity**2 / corrugation_side
    return np.where(open_share > 0, dry / open_share**5, np.nan)


@method(
    "packed_pressure_drop",
    "leva",
    BEDS,
    source="Leva (1992); below the loading point",
    ranges={"flood": (0, 0.7)},
)
def leva(
    f_factor: Real,
    liquid_velocity: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
) -> Real:
    """Return the pressure gradient below the loading point, by Leva's equation.

        dP = 22.3 F_p mu_L^0.2 Psi F^2 10^(0.035 L Psi) / g

    `F_p` is the packing factor, `F` the F-factor, and `L` and `mu_L` the liquid's mass flux and
    viscosity. `Psi` is the density of water over that of the liquid. All are in SI units.

    >>> round(leva(1.5, 0.005, 998, 1e-3, 184))
    354
    """
    wetting = 10 ** (0.035 * liquid_velocity * WATER_DENSITY) * WATER_DENSITY / liquid_density
    return 22.3 / G * packing_factor * liquid_viscosity**0.2 * f_factor**2 * wetting


@kernel
def sherwood_group(vapor_density: Real, liquid_density: Real, liquid_viscosity: Real) -> Real:
    """Return mu_L^0.2 rho_V / (g rho_L), with the viscosity mu_L in cP and the densities in SI.

    Multiplied by the packing factor and the square of the vapor's velocity, it is the ordinate of
    Sherwood's flood chart and of its successors.

    >>> round(sherwood_group(1, 1000, 1e-3) * G, 6)
    0.001
    """
    return (liquid_viscosity / CENTIPOISE) ** 0.2 * vapor_density / (G * liquid_density)
