"""The model of Stichlmair, Bravo and Fair (1989), which treats a bed as a pile of particles.

Liquid swells the particles and fills the voids between them. The pressure drop holds up more
liquid, which raises the pressure drop in turn, and the bed floods where the two run away. All units
are SI, and every function solves whole arrays at once.
"""

import numpy as np

from colhyd.core.constants import G
from colhyd.core.numerics import Real
from colhyd.methods import BEDS, kernel, method

_SOURCE = "Stichlmair, Bravo and Fair (1989)"
_EXAMPLE = "The worked example of Stichlmair, Bravo and Fair (1989)"
# The holdup was fitted to liquids like water.
_WATER_LIKE = {"liquid_viscosity": (0.0, 5e-3)}


@kernel
def dry_gradient(
    vapor_velocity: Real,
    vapor_density: Real,
    vapor_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
    stichlmair: tuple[float, float, float],
) -> Real:
    """Return the pressure gradient of a dry bed, Pa/m.

        dP = 0.75 f0 (1 - eps) rho_V u_V^2 / (eps^4.65 d_p),   f0 = C1 / Re + C2 / Re^0.5 + C3

    u_V and rho_V are the vapor's velocity and density, and eps is the void fraction. d_p is the
    particle's diameter, 6 (1 - eps) over the specific area, and Re is the vapor's Reynolds number
    on it. ``stichlmair`` holds C1, C2 and C3.

    >>> round(dry_gradient(0.4, 5, 5e-5, 260, 0.68, (32, 7, 1)), 2)
    236.81
    """
    gradient, _ = _dry_gradient_and_exponent(
        vapor_velocity, vapor_density, vapor_viscosity, specific_area, void_fraction, stichlmair
    )
    return gradient


def _dry_gradient_and_exponent(
    velocity: Real, density: Real, viscosity: Real, area: Real, void_fraction: Real, constants: Real
) -> tuple[Real, Real]:
    """Return the dry gradient, Pa/m, and the power of the velocity with which it rises, 2 + c."""
    particle_size = 6 * (1 - void_fraction) / area
    inverse_reynolds = viscosity / (velocity * density * particle_size)
    laminar = constants[0] * inverse_reynolds
    transitional = constants[1] * np.sqrt(inverse_reynolds)
    friction = laminar + transitional + constants[2]
    # Some published constants are negative, and fail at low flow.
    friction = np.where(friction > 0, friction, np.nan)
    bed_term = 0.75 * (1 - void_fraction) / (void_fraction**4.65 * particle_size)
    gradient = bed_term * friction * density * velocity**2
    return gradient, 2 - (laminar + transitional / 2) / friction


def _preloading_holdup(liquid_velocity: Real, specific_area: Real, void_fraction: Real) -> Real:
    """Return h0, the holdup with no pressure drop, as a fraction of the bed's volume."""
    return 0.555 * np.cbrt(liquid_velocity**2 * (specific_area / (G * void_fraction**4.65)))


def _irrigated_head(dry_head: Real, power: Real, base_holdup: Real, void_fraction: Real) -> Real:
    """Solve the equation of :func:`pressure_gradient` for x = dP / (rho_L g), on flat arrays.

    ``dry_head`` is x for the dry bed, ``power`` is (2 + c) / 3 and ``base_holdup`` is h0. The right
    side is convex in x, so Newton's method from zero climbs to the lower root. If its slope passes
    1 first, there is no root: the bed is flooded, and the result is NaN.
    """
    result = np.full(dry_head.shape, np.nan)
    rows = np.arange(dry_head.size)
    x = np.zeros(dry_head.shape)
    for _ in range(100):
        liquid = base_holdup * (1 + 20 * x * x)
        solid, free = 1 - void_fraction + liquid, void_fraction - liquid
        swelling = power * np.log(solid / (1 - void_fraction))
        wet_head = dry_head * np.exp(swelling - 4.65 * np.log(free / void_fraction))
        slope = wet_head * (40 * base_holdup * x) * (power / solid + 4.65 / free)
        step = np.where(slope < 1, (wet_head - x) / (1 - slope), np.nan)
        x = x + step
        result[rows] = x
        is_moving = step > 1e-8 * x
        if not is_moving.any():
            break
        # Points near flood take many more steps, so drop the others once enough have settled.
        if is_moving.mean() < 0.7:
            rows, x, dry_head, power, base_holdup, void_fraction = (
                array[is_moving] for array in (rows, x, dry_head, power, base_holdup, void_fraction)
            )
    return result


@method(
    "packed_pressure_drop",
    "stichlmair",
    BEDS,
    source=_SOURCE,
    evidence=_EXAMPLE,
    ranges=_WATER_LIKE,
)
def pressure_gradient(
    vapor_velocity: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
    stichlmair: tuple[float, float, float],
) -> Real:
    """Return the pressure gradient of an irrigated bed by Stichlmair's model.

        dP = dP_dry ((1 - eps + h) / (1 - eps))^((2 + c) / 3) (1 - h / eps)^-4.65
        dP_dry = 0.75 f0 (1 - eps) rho_V u_V^2 / (eps^4.65 d_p)
        f0 = C1 / Re + C2 / Re^0.5 + C3

    `h` is this model's holdup, which rises with `dP`. `u_V` and `rho_V` are the vapor's velocity
    and density, and `eps` is the void fraction. `d_p` is `6 (1 - eps)` over the specific area, and
    `Re` is the vapor's Reynolds number on `d_p`. `C1` to `C3` are the packing's constants, and `c`
    is the slope of `ln(f0)` against `ln(Re)`. All are in SI units. The result is the lower of the
    two roots. It has no value above this model's own flood.

    >>> round(pressure_gradient(0.4, 0.005, 5, 1200, 5e-5, 260, 0.68, (32, 7, 1)), 2)
    539.88
    """
    dry, exponent = _dry_gradient_and_exponent(
        vapor_velocity, vapor_density, vapor_viscosity, specific_area, void_fraction, stichlmair
    )
    base_holdup = _preloading_holdup(liquid_velocity, specific_area, void_fraction)
    dry_head = dry / (liquid_density * G)
    inputs = np.broadcast_arrays(dry_head, exponent / 3, base_holdup, void_fraction)
    head = _irrigated_head(*(array.ravel() for array in inputs))
    return head.reshape(inputs[0].shape) * liquid_density * G


@method(
    "packed_flood",
    "stichlmair",
    BEDS,
    source=_SOURCE,
    evidence=f"{_EXAMPLE}; an Aspen Plus rating",
    ranges=_WATER_LIKE,
)
def flood_velocity(
    liquid_velocity: Real,
    vapor_density: Real,
    liquid_density: Real,
    vapor_viscosity: Real,
    specific_area: Real,
    void_fraction: Real,
    stichlmair: tuple[float, float, float],
) -> Real:
    """Return the vapor velocity at which Stichlmair's pressure drop rises without bound.

        1 / x^2 = 40 ((2 + c) / 3) h0 / (1 - eps + h) + 186 h0 / (eps - h)
        x = dP / (rho_L g),   h = h0 (1 + 20 x^2)

    `dP` is this model's pressure gradient at flood, and `h0` its holdup with no pressure drop.
    `rho_L` is the liquid's density and `eps` the void fraction. `2 + c` is the power of the vapor's
    velocity with which the dry pressure drop rises.

    >>> round(flood_velocity(0.005, 5, 1200, 5e-5, 260, 0.68, (32, 7, 1)), 4)
    0.6394
    """
    base_holdup = _preloading_holdup(liquid_velocity, specific_area, void_fraction)
    solid, free = 1 - void_fraction + base_holdup, void_fraction - base_holdup
    velocity = 4 / np.sqrt(vapor_density)  # an F-factor of 4 Pa^0.5, as a first guess
    for _ in range(40):
        dry, exponent = _dry_gradient_and_exponent(
            velocity, vapor_density, vapor_viscosity, specific_area, void_fraction, stichlmair
        )
        # The condition for flood is a quadratic in the extra holdup, h - h0.
        twice_power = exponent * (2 / 3)
        linear = 10.3 * solid + (twice_power - 1) * free
        product = solid * free
        extra = 2 * product / (linear + np.sqrt(linear**2 + 4 * (10.3 - twice_power) * product))
        # Move to the velocity whose irrigated gradient holds up just that much liquid.
        flood_gradient = np.sqrt(extra / (20 * base_holdup)) * liquid_density * G
        swelling = exponent / 3 * np.log((solid + extra) / (1 - void_fraction))
        log_wet_over_dry = swelling - 4.65 * np.log((free - extra) / void_fraction)
        step = np.clip((np.log(flood_gradient / dry) - log_wet_over_dry) / exponent, -2, 2)
        velocity = velocity * np.exp(step)
        if not np.any((np.abs(step) > 1e-8) & (base_holdup > 0)):
            break
    # A dry bed never floods, and one whose voids are full of liquid always does.
    velocity = np.where(base_holdup == 0, np.inf, velocity)
    return np.where(free <= 0, 0.0, velocity)


@method(
    "packed_holdup",
    "stichlmair",
    BEDS,
    source=_SOURCE,
    evidence="Air/water holdups of Billet (1995) and Tsai (2010)",
    evidence_kind="measured",
    ranges=_WATER_LIKE,
)
def holdup(
    liquid_velocity: Real,
    liquid_density: Real,
    pressure_gradient: Real,
    specific_area: Real,
    void_fraction: Real,
) -> Real:
    """Return the liquid holdup by Stichlmair's model, which rises with the pressure drop.

        h = h0 (1 + 20 (dP / (rho_L g))^2),   h0 = 0.555 (u_L^2 a / (g eps^4.65))^(1/3)

    `dP` is the pressure gradient, `a` the specific area and `eps` the void fraction. `u_L` and
    `rho_L` are the liquid's velocity and density. All are in SI units.

    >>> round(holdup(0.005, 998.2, 0, 221, 0.943), 4)
    0.0502
    """
    base_holdup = _preloading_holdup(liquid_velocity, specific_area, void_fraction)
    return base_holdup * (1 + 20 * (pressure_gradient / (liquid_density * G)) ** 2)
