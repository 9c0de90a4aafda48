"""Correlations for the flood, the loading point and the maximum capacity of a bed.

Each takes SI units, and returns the superficial vapor velocity at that limit in m/s. They are
written for a given liquid velocity. :func:`at_constant_ratio` finds the same limit as both flows
rise together, at constant L/V. Models that also give a pressure drop have modules of their own.
"""

from collections.abc import Callable

import numpy as np

from colhyd.core.constants import FOOT, G
from colhyd.core.numerics import Real, find_root
from colhyd.methods import BEDS, kernel, method
from colhyd.packing.pressure_drop import GPDC, RANDOM, capacity_parameter, robbins_terms

KISTER_GILL_RANGE = {"packing_factor": (0, 60 / FOOT)}


def at_constant_ratio(limit_at: Callable[[Real], Real], liquid: Real, vapor: Real) -> Real:
    """Return the vapor velocity at which a limit is met as both flows are scaled together.

    ``limit_at`` gives the limiting vapor velocity for a liquid velocity. ``liquid`` and ``vapor``
    are the velocities at the present load. All are in m/s.
    """

    def excess(log_scale: Real) -> Real:
        """Return the logarithm of the scaled vapor velocity over its limit."""
        limit = limit_at(liquid * np.exp(log_scale))
        return log_scale - np.log(np.clip(limit / vapor, 1e-8, 1e8))

    # More liquid lowers the limit, so the root lies between here and the limit at this liquid.
    at_constant_liquid = -excess(0.0)
    root = find_root(excess, -0.01 * np.sign(at_constant_liquid), 1.2 * at_constant_liquid, 1e-9)
    # An erratic method can rise with the liquid, and carry the root further.
    for widening in (2, 4):
        is_missed = np.isnan(root) & np.isfinite(at_constant_liquid)
        if is_missed.any():
            farther = find_root(excess, 0.0, widening * at_constant_liquid, 1e-9)
            root = np.where(is_missed, farther, root)
    return vapor * np.exp(root)


def flood_gradient(packing_factor: Real) -> Real:
    """Return Kister and Gill's pressure gradient at flood, in inH2O/ft, for a factor in 1/m."""
    return 0.115 * (packing_factor * FOOT) ** 0.7


def robbins_velocity(
    gradient: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_viscosity: Real,
    dry_packing_factor: Real,
) -> Real:
    """Return the vapor velocity, m/s, at which Robbins' equation reaches ``gradient`` inH2O/ft."""
    friction, loading = robbins_terms(liquid_velocity, liquid_viscosity, dry_packing_factor)
    # Solve T + loading T^4 = gradient by Newton's method, starting above the root.
    t = np.minimum(gradient, np.sqrt(np.sqrt(gradient / loading)))
    for _ in range(5):
        cubic = loading * t * t * t
        t = (gradient + 3 * cubic * t) / (1 + 4 * cubic)
    return np.sqrt(t / (friction * vapor_density))


@method(
    "packed_flood",
    "kister_gill",
    BEDS,
    source="Kister and Gill (1991), with the pressure drop of Robbins (1991)",
    evidence="The flood points of Billet (1995)",
    evidence_kind="measured",
    ranges=KISTER_GILL_RANGE,
)
def kister_gill(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
    dry_packing_factor: Real,
) -> Real:
    """Return the vapor velocity at which Robbins' pressure drop reaches that of flood.

        dP_flood = 0.115 F_p^0.7

    `dP_flood` is Kister and Gill's pressure gradient at flood in inH2O/ft, and `F_p` is the packing
    factor in 1/ft.

    >>> round(kister_gill(0.005, 1.2, 1.002e-3, 56 / FOOT, 53 / FOOT), 2)
    2.32
    """
    gradient = flood_gradient(packing_factor)
    return robbins_velocity(
        gradient, liquid_velocity, vapor_density, liquid_viscosity, dry_packing_factor
    )


@method(
    "packed_flood",
    "robbins",
    BEDS,
    source="Kister and Gill (1991) and Robbins (1991), as HYSYS pairs them",
    evidence="HYSYS ratings and sizings",
    evidence_kind="simulator",
    ranges={"dry_packing_factor": (0, 60 / FOOT)},
)
def robbins(
    liquid_velocity: Real, vapor_density: Real, liquid_viscosity: Real, dry_packing_factor: Real
) -> Real:
    """Return the flood velocity as HYSYS finds it from Robbins' pressure drop.

    This is the method ``kister_gill``, with Robbins' dry packing factor `F_pd` in place of the
    packing factor `F_p`. Flood is where the pressure drop reaches this gradient, in inH2O/ft, with
    `F_pd` in 1/ft.

        dP_flood = 0.115 F_pd^0.7

    >>> round(robbins(0.000286, 0.2569, 4.171e-4, 53 / FOOT), 2)  # HYSYS has 6.069
    6.07
    """
    gradient = flood_gradient(dry_packing_factor)
    return robbins_velocity(
        gradient, liquid_velocity, vapor_density, liquid_viscosity, dry_packing_factor
    )


@method(
    "packed_flood",
    "gpdc",
    BEDS,
    source="Kister and Gill (1991), with the closed-form generalized pressure-drop chart",
    evidence="The flood points of Billet (1995)",
    evidence_kind="measured",
    ranges=KISTER_GILL_RANGE | {"flow_parameter": (0.005, 2.0)},
)
def gpdc(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
    kind: str,
) -> Real:
    """Return the vapor velocity at which the generalized chart's pressure drop is that of flood.

        dP_flood = 0.115 F_p^0.7

    `dP_flood` is Kister and Gill's pressure gradient at flood in inH2O/ft, and `F_p` is the packing
    factor in 1/ft. The chart is that of the pressure drop method ``gpdc``.

    >>> round(gpdc(0.005, 1.2, 998.2, 1.002e-3, 56 / FOOT, "random"), 2)
    2.23
    """
    # This is the flow parameter times the vapor's velocity.
    liquid_term = liquid_velocity * np.sqrt(liquid_density / vapor_density)

    def log_flood(flow_parameter: Real) -> Real:
        velocity = gpdc_at_ratio(
            flow_parameter, vapor_density, liquid_density, liquid_viscosity, packing_factor, kind
        )
        return np.log(velocity)

    def excess(log_velocity: Real) -> Real:
        return log_velocity - log_flood(liquid_term / np.exp(log_velocity))

    highest = log_flood(np.float64(0))
    # Where there is no root, the liquid alone floods the bed.
    return np.nan_to_num(np.exp(find_root(excess, highest - 8, highest + 0.01)))


def gpdc_at_ratio(
    chi: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    packing_factor: Real,
    kind: str,
) -> Real:
    """Return the flood velocity of :func:`gpdc`, m/s, at a given flow parameter ``chi``."""
    c1, c2, c3, c4, c5, c6, c7 = GPDC[kind]
    gradient = flood_gradient(packing_factor)
    ordinate = capacity_parameter(vapor_density, liquid_density, liquid_viscosity, packing_factor)
    shape = -np.expm1(c6 * chi**c7) / (1 + c3 * gradient ** (c2 / c4) * chi**c5) ** c4
    return c1 * gradient**c2 * shape / ordinate


@method(
    "loading",
    "fraction_of_flood",
    BEDS,
    source="Seader and Henley (2006), Example 6.14",
    evidence="Example 6.14 of Seader and Henley (2006)",
)
def loading_by_flood(flood_velocity: Real) -> Real:
    """Return the vapor velocity at the loading point, as a fixed fraction of that at flood.

        u_loading = 0.7 u_flood

    >>> round(loading_by_flood(2.09), 2)
    1.46
    """
    return 0.7 * flood_velocity


@method("capacity", "kister_gill", BEDS, source="Kister and Gill (1991)")
def capacity_by_flood(flood_velocity: Real) -> Real:
    """Return the vapor velocity at the maximum operational capacity, from that at flood.

        u_capacity = 0.95 u_flood

    The rule is good to about 20 %.

    >>> capacity_by_flood(2.0)
    1.9
    """
    return 0.95 * flood_velocity


def _wallis_at_ratio(
    flow_parameter: Real, vapor_density: Real, liquid_density: Real, slope: Real, intercept: Real
) -> Real:
    """Return the flood velocity of :func:`wallis`, m/s, at a given flow parameter."""
    capacity = (intercept / (1 + slope * np.sqrt(flow_parameter))) ** 2
    return capacity * np.sqrt(liquid_density / vapor_density - 1)


@method(
    "packed_flood",
    "wallis",
    BEDS,
    source="Wallis (1969), with a vendor's constants",
    evidence="The flood points of Billet (1995), with constants fitted to them",
    evidence_kind="fitted_only",
    at_ratio=_wallis_at_ratio,
)
def wallis(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    wallis_slope: Real,
    wallis_intercept: Real,
) -> Real:
    """Return the flood velocity from a vendor's Wallis line.

        C_V^0.5 + m C_L^0.5 = c,   C = u (rho / (rho_L - rho_V))^0.5

    `C` is the capacity factor of the vapor (V) or the liquid (L) in m/s, from its superficial
    velocity `u` and its density `rho`. The vendor gives the slope `m` and the intercept `c`. The
    line ignores viscosity and surface tension, so use it only for fluids like those that it was
    measured with.

    >>> round(wallis(0.01, 1.204, 998.2, 1.125, 0.4109), 3)
    2.562
    """
    density_difference = liquid_density - vapor_density
    liquid_capacity = liquid_velocity * np.sqrt(liquid_density / density_difference)
    vapor_root = np.maximum(wallis_intercept - wallis_slope * np.sqrt(liquid_capacity), 1e-4)
    return vapor_root**2 * np.sqrt(density_difference / vapor_density)


@method(
    "packed_flood",
    "mackowiak",
    BEDS,
    source="Mackowiak (1991); the equations are from memory",
    evidence="The flood points of Billet (1995)",
    evidence_kind="measured",
    ranges={"vapor_density": (0, 1.3)},
)
def mackowiak(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    surface_tension: Real,
    billet_area: Real,
    billet_void: Real,
    billet_pressure: Real,
    corrugation_or_usual: Real,
    diameter: Real,
) -> Real:
    """Return the flood velocity of a bed in which the vapor suspends drops of liquid.

        u_V = 0.8 sin(theta) psi^(-1/6) eps^1.2 (4 eps / (a d))^0.25
              (d drho g / rho_V)^0.5 (1 - h)^3.5
        d = (sigma / (drho g))^0.5

    `d` is the size of a drop, `sigma` the surface tension, `rho_V` the vapor's density, and `drho`
    the liquid's density less that. `a` is the specific area, `eps` the void fraction and `theta`
    the corrugation angle. `psi` is three times Billet's friction factor. The holdup `h` follows
    from the ratio of the liquid's velocity to the vapor's. Its exponent changes to the laminar one
    as the liquid's Reynolds number falls from 2.5 to 1.6. Above a vapor density of 1.165 kg/m3,
    `u_V` is multiplied by `(rho_V / 1.165)^0.18`. All are in SI units.

    >>> round(mackowiak(0.01, 1.204, 998.2, 1.81e-5, 1.002e-3, 0.0728, 250, 0.975, 0.292,
    ...     np.pi / 4, 1), 3)
    2.508
    """
    density_difference = liquid_density - vapor_density
    drop_size = np.sqrt(surface_tension / (density_difference * G))
    # These are the factors of the flood velocity that do not depend on that velocity.
    scale = 0.8 * np.sin(corrugation_or_usual) * billet_void**1.2
    scale = scale * (4 * billet_void / (billet_area * drop_size)) ** 0.25
    scale = scale * np.sqrt(drop_size * density_difference * G / vapor_density)
    scale = scale * np.maximum(1, vapor_density / 1.165) ** 0.18
    liquid_reynolds = liquid_density * liquid_velocity / (billet_area * liquid_viscosity)
    base_exponent = np.interp(liquid_reynolds, [1.6, 2.5], [-0.90, -0.82])
    reynolds_per_velocity = 6 * vapor_density / (vapor_viscosity * (billet_area + 4 / diameter))

    def excess(log_velocity: Real) -> Real:
        """Return the logarithm of a vapor velocity over the flood velocity that it implies."""
        velocity = np.exp(log_velocity)
        ratio = liquid_velocity / velocity
        m = base_exponent + ratio / (ratio + 0.5)
        root = np.sqrt((ratio * (m + 2)) ** 2 + 4 * ratio * (m + 1) * (1 - ratio))
        holdup = np.nan_to_num(2 * ratio / (root + (m + 2) * ratio))
        reynolds = reynolds_per_velocity * velocity
        friction = 3 * billet_pressure * (64 / reynolds + 1.8 / reynolds**0.08)
        return log_velocity - np.log(scale * friction ** (-1 / 6) * (1 - holdup) ** 3.5)

    # The equation has a second, spurious root at a low velocity.
    low = np.maximum(0.1 * scale, 12 * liquid_velocity)
    return np.exp(find_root(excess, np.log(low), np.log(np.maximum(3 * scale, 2 * low))))


# Piche's neural network. Each row is a hidden node: its weights on the five inputs, its bias, and
# its weight on the output.
_PICHE_NODES = np.array(
    [
        [10.8636, -39.196, 52.9612, 31.38, 55.685, -48.397, 1.35906],
        [0.326362, 11.6527, -20.4422, -17.2985, -7.68428, 16.1258, 5.81981],
        [-20.4642, -61.3863, 67.683, 61.2119, 23.9996, -30.3758, 1.02942],
        [-77.5318, 9.62686, -24.1732, -8.94722, 30.6847, 37.4355, -8.68566],
        [-80.5687, 17.4044, -35.0161, -15.5825, 17.733, 48.5488, 8.29331],
        [6.37256, -25.244, 68.9015, 68.5041, 15.3372, -74.9187, -19.3101],
        [-17.7977, 33.989, 7.85856, -11.6751, 32.7382, -16.6322, -12.8405],
        [-49.0148, -18.3042, 17.9678, 19.5253, -8.38965, 7.51199, 1.30414],
        [-2.75082, -18.0195, 7.63902, -65.6419, 55.3322, 26.3225, 0.546522],
        [-17.8295, 36.2018, 3.28895, -13.3661, 28.2723, -12.7229, 12.6995],
        [2.89402, 13.9681, -12.7126, -7.20767, -12.8382, 11.5079, -2.019],
        [-14.4653, 9.74821, 32.4901, -23.1407, -9.42602, -25.2655, 0.253166],
        [-20.646, 8.28609, -26.2128, 6.25251, 32.2026, -0.723981, -0.466271],
    ]
)
# The ranges of the liquid's Reynolds, Galileo and Stokes numbers, and of the bed number.
_PICHE_RANGES = (0.0586, 3.73e4), (0.571, 1.96e8), (7.49e-7, 0.278), (3.21, 1360)


@kernel
def sphericity_of(specific_area: Real, void_fraction: Real, pieces: Real) -> Real:
    """Return the surface of a sphere with the volume of one piece, over the piece's surface.

    ``specific_area`` is in m2/m3, and ``pieces`` is the number of pieces in a cubic meter.

    >>> round(sphericity_of(np.pi, 1 - np.pi / 6, 1), 6)  # one ball in a unit cube
    1.0
    """
    return np.cbrt(36 * np.pi * pieces * (1 - void_fraction) ** 2) / specific_area


@method(
    "packed_flood",
    "piche",
    RANDOM,
    source="Piche, Larachi and Grandjean (2001)",
    evidence="Eight designs by the program of De la Hoz (2003)",
)
def piche(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
    sphericity: Real,
    diameter: Real,
) -> Real:
    """Return the flood velocity of a random packing from Piche's neural network.

        u_V = X u_L (rho_L / rho_V)^0.5

    `u` is the superficial velocity and `rho` the density, of the vapor (V) and the liquid (L). A
    network of 13 nodes gives `X` from five inputs: the packing's sphericity, the liquid's Reynolds,
    Galileo and Stokes numbers, and a bed number. It gives no value outside their ranges. It is
    erratic, and can rise with the liquid load, so it gives no second opinion.

    >>> # De la Hoz has 0.761
    >>> round(piche(0.0090689, 9.301, 549.3, 1.71e-4, 112.6, 0.956, 0.104, 4.31), 3)
    0.767
    """
    solid = 1 - void_fraction
    particle_size = 6 * solid / specific_area
    channel = particle_size / sphericity * np.cbrt(16 * void_fraction**3 / (9 * np.pi * solid**2))
    reynolds = liquid_density * liquid_velocity / (specific_area * solid * liquid_viscosity)
    galileo = G * liquid_density**2 * particle_size**3 / liquid_viscosity**2
    stokes = (
        liquid_viscosity * liquid_velocity / (void_fraction * liquid_density * G * particle_size**2)
    )
    bed_number = (specific_area + 4 / diameter) * channel / solid

    # Each input is scaled to run from 0 to 1 over the range of the data.
    scaled = [(sphericity - 0.045) / 0.955]
    groups = reynolds, galileo, stokes, bed_number
    for group, (low, high) in zip(groups, _PICHE_RANGES, strict=True):
        scaled.append(np.log(group / low) / np.log(high / low))
    inputs = np.stack(np.broadcast_arrays(*scaled), axis=-1)
    is_in_range = ((inputs >= 0) & (inputs <= 1)).all(axis=-1)

    weights, biases, output_weights = _PICHE_NODES[:, :5], _PICHE_NODES[:, 5], _PICHE_NODES[:, 6]
    hidden = 1 / (1 + np.exp(-(inputs @ weights.T + biases)))
    output = 1 / (1 + np.exp(2.11634 - hidden @ output_weights))
    ratio = 0.00939 * (158 / 0.00939) ** output
    velocity = ratio * liquid_velocity * np.sqrt(liquid_density / vapor_density)
    return np.where(is_in_range, velocity, np.nan)
