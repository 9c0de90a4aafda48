"""The flood, pressure drop and system limit of a bed as Aspen Plus rates them. All units are SI.

Aspen uses Sulzer's correlations for Mellapak, which are not published. ``validation/aspen_fit.py``
fits the constants in ``FITS`` and ``GRADIENT_FITS`` to Aspen's stage results for amine absorbers
and strippers. They imitate the simulator, and say nothing about real packing.
"""

import re
from typing import NamedTuple

import numpy as np

from colhyd.core.constants import CENTIPOISE, HOUR
from colhyd.core.numerics import Real
from colhyd.internals.system_limit import aspen as limit_on_trays
from colhyd.internals.system_limit import aspen_at_ratio
from colhyd.methods import BEDS, method
from colhyd.packing.packing import Packing


class MellapakFit(NamedTuple):
    """The constants of one Mellapak. Each comment gives the symbol in the equations below."""

    # The two Wallis lines, for light and for heavy liquid loads.
    light_c: float  # the intercept c, (m/s)^0.5
    light_m: float  # the slope m
    heavy_c: float
    heavy_m: float
    # The loss of capacity.
    viscosity_power: float  # n: in a viscous liquid
    narrow: float  # b: in a narrow shell
    # The pressure drop.
    dry: float  # k1: the dry gradient over the square of the F-factor, 1/m
    viscous: float  # k2: the weight of laminar friction
    wet: float  # k3: the effect of the liquid film
    loading: float  # k4: the fraction of capacity at which loading starts


FITS = {
    "250Y": MellapakFit(0.4777, 2.349, 0.4282, 1.289, 0.01756, 0.1448, 28.11, 1.326, 0.1354, 0.715),
    "252Y": MellapakFit(0.4937, 2.349, 0.4749, 1.289, 0.01756, 0.1448, 17.67, 1.326, 0.543, 0.715),
}


class GradientFit(NamedTuple):
    """The constants k1 to k4 of the method ``aspen_wet``, which mean what ``MellapakFit``'s do."""

    dry: float
    viscous: float
    wet: float
    loading: float


GRADIENT_FITS = {
    "250Y": GradientFit(28.5, 1.362, 0.1722, 0.751),
    "252Y": GradientFit(17.99, 1.362, 0.6084, 0.751),
}
# The pressure gradient at Sulzer's full capacity, Pa/m. The figure is recalled, and Aspen's results
# for the stages nearest to a dry bed agree with it.
_GRADIENT_AT_CAPACITY = 1200.0
# The viscosity's effect is held constant outside this range.
_VISCOSITY_RANGE = (0.3 * CENTIPOISE, 10 * CENTIPOISE)
_SOURCE = "Fitted by colhyd to Aspen Plus ratings of Mellapak 250Y and MellapakPlus 252Y"
_EVIDENCE = "Aspen Plus ratings of amine columns, with each file left out of the fit in turn"
_RANGES = {
    "liquid_velocity": (0, 60 / HOUR),
    "diameter": (0.5, np.inf),
    "vapor_density": (0.3, 3.0),
    "liquid_viscosity": (0.3 * CENTIPOISE, 6 * CENTIPOISE),
    "surface_tension": (0.03, np.inf),
}


def fit_for(packing: Packing) -> MellapakFit | None:
    """Return the constants of Mellapak 250Y or MellapakPlus 252Y, or None for any other packing.

    >>> fit_for(Packing(name="Mellapak Plus 252.Y", kind="structured")) is FITS["252Y"]
    True
    """
    name = re.sub(r"[\W_]", "", packing.name.upper())
    match = re.fullmatch(r"(?:SULZER)?MELLAPA[CK](?:(250Y)|(?:PLUS)?(252Y))", name)
    # Aspen's own figures differ a little from the catalog's. A fouled packing's differ more.
    has_standard_voids = (packing.void_fraction or 1) > 0.93
    has_standard_area = abs((packing.specific_area or 250) - 250) < 20
    if match and has_standard_voids and has_standard_area and packing.material in (None, "metal"):
        return FITS[match[1] or match[2]]
    return None


def _capacity_penalty(liquid_viscosity: Real, diameter: Real, fit: MellapakFit) -> Real:
    """Return k, the factor by which a viscous liquid and a narrow shell divide the capacity."""
    narrowness = np.clip(1 / diameter - 1, 0, 0.7)
    viscosity = np.clip(liquid_viscosity, *_VISCOSITY_RANGE) / CENTIPOISE
    return viscosity**fit.viscosity_power * (1 + fit.narrow * narrowness)


def fraction_of_capacity(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    diameter: Real,
    fit: MellapakFit,
) -> Real:
    """Return the load as a fraction of Aspen's full capacity, at constant L/V."""
    density_difference = liquid_density - vapor_density
    vapor_capacity = vapor_velocity * np.sqrt(vapor_density / density_difference)
    vapor_root = np.sqrt(vapor_capacity * _capacity_penalty(liquid_viscosity, diameter, fit))
    liquid_root = np.sqrt(liquid_velocity * np.sqrt(liquid_density / density_difference))
    on_light_line = (vapor_root + fit.light_m * liquid_root) / fit.light_c
    on_heavy_line = (vapor_root + fit.heavy_m * liquid_root) / fit.heavy_c
    return np.minimum(on_light_line, on_heavy_line) ** 2


def _with_loading(below_loading: Real, fraction: Real, start: float, liquid_velocity: Real) -> Real:
    """Return a gradient with its rise from the fraction ``start`` of capacity to full capacity."""
    fraction = np.maximum(fraction, start)
    # The rise makes up what friction alone would lack at full capacity.
    full_rise = np.maximum(_GRADIENT_AT_CAPACITY - below_loading / fraction**2, 0)
    share_of_rise = ((fraction - start) / (1 - start)) ** 2
    wetness = liquid_velocity / (liquid_velocity + 0.2 / HOUR)
    return below_loading + full_rise * share_of_rise * wetness


@method(
    "packed_flood",
    "aspen",
    BEDS,
    source=_SOURCE,
    evidence=_EVIDENCE,
    evidence_kind="simulator",
    ranges=_RANGES,
)
def flood_velocity(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    diameter: Real,
    fitted_mellapak: MellapakFit,
) -> Real:
    """Return the vapor velocity at Aspen's 100 % capacity, for Mellapak 250Y and 252Y only.

        (k C_V)^0.5 + m C_L^0.5 = c,   C = u (rho / (rho_L - rho_V))^0.5
        k = mu_L^n (1 + b (1 / D - 1))

    `C` is the capacity factor of the vapor (V) or the liquid (L) in m/s, from its velocity `u` and
    its density `rho`. One such Wallis line, with its own `m` and `c`, is fitted to light liquid
    loads and another to heavy ones. The higher of the two applies. `mu_L` is the liquid's
    viscosity, held between 0.3 and 10 cP. `D` is the shell's diameter, held between 0.59 and 1 m.
    The constants `n` and `b` are fitted, `b` to one pilot plant only.

    >>> round(flood_velocity(0.00275, 0.99, 1018, 1.1e-3, 20, FITS["250Y"]), 1)  # Aspen has 4.2
    4.2
    """
    fit = fitted_mellapak
    density_difference = liquid_density - vapor_density
    liquid_root = np.sqrt(liquid_velocity * np.sqrt(liquid_density / density_difference))
    on_light_line = fit.light_c - fit.light_m * liquid_root
    on_heavy_line = fit.heavy_c - fit.heavy_m * liquid_root
    vapor_root = np.maximum(np.maximum(on_light_line, on_heavy_line), 0)
    vapor_capacity = vapor_root**2 / _capacity_penalty(liquid_viscosity, diameter, fit)
    return vapor_capacity * np.sqrt(density_difference / vapor_density)


@method(
    "packed_pressure_drop",
    "aspen",
    BEDS,
    source=_SOURCE,
    evidence=_EVIDENCE,
    evidence_kind="simulator",
    ranges=_RANGES,
)
def pressure_gradient(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    diameter: Real,
    fitted_mellapak: MellapakFit,
) -> Real:
    """Return the pressure gradient as Aspen Plus gives it, for Mellapak 250Y and 252Y only.

        dP = k1 F^2 (1 + 1e4 k2 mu_V / G) (1 + k3 (100 u_L)^(2/3))

    This holds below loading. `F` is the F-factor, `G` and `mu_V` are the vapor's mass flux and
    viscosity, and `u_L` is the liquid's velocity, in SI units. `k1` to `k4` are fitted. From the
    fraction `k4` of the capacity at constant L/V, the gradient rises along a parabola, to 12 mbar/m
    at full capacity. That rise fades as the bed runs dry.

    >>> fluids = 0.99, 1018, 1.8e-5, 1.1e-3, 20
    >>> round(pressure_gradient(2.65, 0.00173, *fluids, FITS["250Y"]), -1)  # Aspen has 221.5
    220.0
    """
    fit = fitted_mellapak
    vapor_flux = vapor_velocity * vapor_density
    dry = fit.dry * vapor_velocity * (vapor_flux + 1e4 * fit.viscous * vapor_viscosity)
    film = np.cbrt(100 * liquid_velocity) ** 2
    below_loading = dry * (1 + fit.wet * film)

    fluids = vapor_density, liquid_density, liquid_viscosity
    fraction = fraction_of_capacity(vapor_velocity, liquid_velocity, *fluids, diameter, fit)
    return _with_loading(below_loading, fraction, fit.loading, liquid_velocity)


def wet_gradient(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    vapor_viscosity: Real,
    fraction: Real,
    fit: GradientFit,
) -> Real:
    """Return the gradient of the method ``aspen_wet`` in Pa/m, at a ``fraction`` of capacity."""
    vapor_flux = vapor_velocity * vapor_density
    dry = fit.dry * vapor_velocity * (vapor_flux + 1e4 * fit.viscous * vapor_viscosity)
    below_loading = dry * (1 + fit.wet * (100 * liquid_velocity) ** 1.5)
    return _with_loading(below_loading, fraction, fit.loading, liquid_velocity)


@method(
    "packed_pressure_drop",
    "aspen_wet",
    BEDS,
    source=_SOURCE,
    evidence=_EVIDENCE,
    evidence_kind="simulator",
    ranges=_RANGES,
)
def wet_pressure_gradient(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    diameter: Real,
    fitted_mellapak: MellapakFit,
) -> Real:
    """Return the pressure gradient as Aspen Plus gives it, for Mellapak 250Y and 252Y only.

        dP = k1 F^2 (1 + 1e4 k2 mu_V / G) (1 + k3 (100 u_L)^1.5)

    It is the method ``aspen`` with a steeper effect of the liquid, and with its own fitted `k1` to
    `k4`. It follows Aspen more closely at high liquid loads. Above 42 m3/(m2 h) of liquid, its data
    are one bed of 252Y at 97 m3/(m2 h), where ``aspen`` gives half of Aspen's gradient.

    >>> fluids = 0.99, 1018, 1.8e-5, 1.1e-3, 20
    >>> round(wet_pressure_gradient(2.65, 0.00173, *fluids, FITS["250Y"]), -1)  # Aspen has 221.5
    220.0
    """
    fluids = vapor_density, liquid_density, liquid_viscosity
    flows = vapor_velocity, liquid_velocity
    fraction = fraction_of_capacity(*flows, *fluids, diameter, fitted_mellapak)
    fit = GRADIENT_FITS["250Y" if fitted_mellapak == FITS["250Y"] else "252Y"]
    return wet_gradient(*flows, vapor_density, vapor_viscosity, fraction, fit)


@method(
    "system_limit",
    "aspen_bed",
    BEDS,
    source="Inferred by colhyd from the results of Aspen's Column Analysis",
    evidence="Aspen Plus ratings of beds",
    evidence_kind="simulator",
    at_ratio=aspen_at_ratio,
)
def system_limit(
    vapor_load: Real, liquid_volume_flow: Real, settling_velocity: Real, tower_area: Real
) -> Real:
    """Return the vapor load as a fraction of the system limit, as Aspen finds it for a bed.

    This is the system limit method ``aspen`` for trays, with the loads taken on the tower's whole
    area.

    >>> round(system_limit(0.1, 0, 0.5, 1.0), 3)
    0.449
    """
    return limit_on_trays(vapor_load, liquid_volume_flow, settling_velocity, tower_area)
