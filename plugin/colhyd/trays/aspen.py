"""Flexitray valves, float valves and bubble caps, as Aspen Plus rates them.

The vendors' equations are not published. Every constant here is FITTED to Aspen's results for one
deck of each kind, and says nothing about real trays. ``validation/aspen_fit.py`` checks the fits.
The methods take SI units, and serve the preset "aspen".
"""

import numpy as np

from colhyd.core.constants import DYN_CM, INCH, G
from colhyd.core.numerics import Real
from colhyd.methods import CONSTANT_LV, method
from colhyd.methods.registry import Condition, still_accepts
from colhyd.trays.bubble_cap import CAP
from colhyd.trays.citations import GLITSCH_BULLETIN
from colhyd.trays.downcomer import glitsch_backup
from colhyd.trays.flooding import aspen_capacity, glitsch_13
from colhyd.trays.valve import HOLE_AREA, VALVE, glitsch_dry

_FLEXITRAY_SOURCE = "Fitted by colhyd to Aspen Plus on one deck of Flexitray T0 valves"
_FLOAT_SOURCE = "Fitted by colhyd to Aspen Plus on one deck of BDP float valves"
_CAP_SOURCE = "Fitted by colhyd to Aspen Plus on one deck of 3 in caps"
_FITTED_RATING = "The Aspen Plus rating that it was fitted to"

_FLEXITRAY_RANGES = {"weir_load": (0.002, 0.0055), "vapor_density": (0.6, 1.8)}
_FLOAT_RANGES = {"weir_load": (0.0035, 0.006), "vapor_density": (2.5, 4.5)}
_CAP_RANGES = {"weir_load": (0.003, 0.008), "weir_height": (0.045, 0.056)}

_FLEXITRAY_VALVES = Condition(
    lambda tray: tray.valve_make == "flexitray_t0", 'a tray with valve_make = "flexitray_t0"'
)
_FLOAT_VALVES = Condition(
    lambda tray: tray.valve_make == "float", 'a tray with valve_make = "float"'
)
# A calibration of release 0.1 scales Bolles' pressure drop, under every preset.
_UNCALIBRATED_CAPS = Condition(
    lambda tray: not tray.calibrated_methods, "a tray that was not calibrated with release 0.1"
)

# The highest weir load of the fitted valve decks, m3/(m s).
_FITTED_WEIR_LOAD = 0.005
# The numbers of Flexitray valves and of caps per m2 of active area, on the fitted decks.
_FITTED_VALVES_PER_AREA = 106.93
_FITTED_CAPS_PER_AREA = 49.9
# A float valve opens wider than a V-1 valve, so its velocity heads count by this factor.
_FLOAT_VELOCITY_HEAD_FACTOR = 0.6


def _unfitted_liquid_flow(weir_load: Real, weir_length: Real) -> Real:
    """Return the liquid flow beyond the fitted weir load, in m3/s. Only that lowers the flood."""
    return np.maximum(weir_load - _FITTED_WEIR_LOAD, 0) * weir_length


# Flexitray T0 valves


@still_accepts("flexitray_t0")
@method(
    "jet_flood",
    "aspen_flexitray",
    VALVE,
    source=_FLEXITRAY_SOURCE,
    evidence=_FITTED_RATING,
    evidence_kind="fitted_only",
    ranges=_FLEXITRAY_RANGES | {"spacing": (0.58, 0.62)},
    basis=CONSTANT_LV,
    applies=_FLEXITRAY_VALVES,
)
def flexitray_flood(
    vapor_load: Real,
    weir_load: Real,
    weir_length: Real,
    flow_path_length: Real,
    active_area: Real,
    vapor_density: Real,
    dense_flood_capacity: Real,
) -> Real:
    """Return the fraction of jet flood of Flexitray valves, as Aspen Plus computes it.

    The tray floods at a C-factor of 0.13879 m/s on the active area. That is fitted at a spacing of
    0.6 m, vapor densities of 0.7 to 1.6 kg/m3, and weir loads up to 18 m3/(m h). Outside those, the
    result follows the trends of the method ``aspen``.

    >>> capacity = aspen_capacity(0.6, 1.52)
    >>> round(flexitray_flood(0.04912, 0.0033, 0.529, 0.6, 0.4302, 1.52, capacity), 3)
    0.823
    """
    capacity_where_fitted = aspen_capacity(0.6, np.clip(vapor_density, 0.7, 1.6))
    capacity = 0.13879 * dense_flood_capacity / capacity_where_fitted
    liquid_volume_flow = _unfitted_liquid_flow(weir_load, weir_length)
    return glitsch_13(vapor_load, liquid_volume_flow, flow_path_length, active_area, capacity)


@still_accepts("flexitray_t0")
@method(
    "valve_pressure_drop",
    "aspen_flexitray",
    VALVE,
    source=_FLEXITRAY_SOURCE,
    evidence=_FITTED_RATING,
    evidence_kind="fitted_only",
    ranges={"active_f_factor": (1.8, 3.3)},
    applies=_FLEXITRAY_VALVES,
)
def flexitray_dry(hole_kinetic_term: Real, liquid_density: Real) -> Real:
    """Return the dry head of Flexitray valves, as Aspen Plus computes it.

        dP = 35.5 + 38.76 F^2 (106.93 / n)^2

    `dP` is the dry pressure drop in Pa, and `F` is the F-factor on the active area in SI. `n` is
    the number of valves per m2 of active area.

    >>> term = 9.6677 / (106.93 * HOLE_AREA) ** 2 / 743
    >>> round(flexitray_dry(term, 743) * 743 * G)  # Aspen has 410
    410
    """
    fitted_hole_fraction = _FITTED_VALVES_PER_AREA * HOLE_AREA
    return (35.5 / liquid_density + 38.76 * fitted_hole_fraction**2 * hole_kinetic_term) / G


@still_accepts("flexitray_t0")
@method(
    "clear_liquid",
    "aspen_flexitray",
    VALVE,
    source=_FLEXITRAY_SOURCE,
    evidence=_FITTED_RATING,
    evidence_kind="fitted_only",
    ranges=_FLEXITRAY_RANGES | {"weir_height": (0.035, 0.045)},
    applies=_FLEXITRAY_VALVES,
)
def flexitray_liquid(weir_load: Real, weir_height: Real) -> Real:
    """Return the liquid's head `h_l` on a tray of Flexitray valves, as Aspen Plus computes it.

        h_l = 0.2474 h_w + 0.5786 q^(2/3)

    `h_w` is the weir height and `q` is the weir load, both in SI.

    >>> round(flexitray_liquid(0.0033096, 0.04), 4)  # Aspen has 0.0228
    0.0227
    """
    return 0.2474 * weir_height + 0.5786 * np.cbrt(weir_load) ** 2


# Float valves


@still_accepts("float_valve")
@method(
    "jet_flood",
    "aspen_float",
    VALVE,
    source=_FLOAT_SOURCE,
    evidence=_FITTED_RATING,
    evidence_kind="fitted_only",
    ranges=_FLOAT_RANGES | {"spacing": (0.58, 0.62), "surface_tension": (0.016, 0.026)},
    basis=CONSTANT_LV,
    applies=_FLOAT_VALVES,
)
def float_flood(
    vapor_load: Real,
    weir_load: Real,
    weir_length: Real,
    flow_path_length: Real,
    active_area: Real,
    surface_tension: Real,
    dense_flood_capacity: Real,
) -> Real:
    """Return the fraction of jet flood of float valves, as Aspen Plus computes it.

        C = 0.1264 (sigma / 16.7)^0.3

    `C` is the C-factor at flood in m/s on the active area. The surface tension `sigma` is in mN/m,
    and is kept between 10 and 25. The equation was fitted at a spacing of 24 in, a vapor density of
    3.2 kg/m3, and weir loads up to 18 m3/(m h). Outside those, the result follows the trends of the
    method ``aspen``.

    >>> capacity = aspen_capacity(24 * INCH, 3.13)
    >>> round(float_flood(0.040555, 0.0043, 0.58, 0.55, 0.4021, 0.0167, capacity), 2)
    0.8
    """
    tension_factor = (np.clip(surface_tension / DYN_CM, 10, 25) / 16.7) ** 0.3
    capacity_where_fitted = aspen_capacity(24 * INCH, 3.2)
    capacity = 0.1264 * tension_factor * dense_flood_capacity / capacity_where_fitted
    liquid_volume_flow = _unfitted_liquid_flow(weir_load, weir_length)
    return glitsch_13(vapor_load, liquid_volume_flow, flow_path_length, active_area, capacity)


@still_accepts("float_valve")
@method(
    "valve_pressure_drop",
    "aspen_float",
    VALVE,
    source=_FLOAT_SOURCE,
    evidence=_FITTED_RATING,
    evidence_kind="fitted_only",
    ranges={"active_f_factor": (2.5, 3.1)},
    applies=_FLOAT_VALVES,
)
def float_dry(
    hole_kinetic_term: Real,
    liquid_density: Real,
    valve_thickness: Real,
    valve_density: Real,
    deck_thickness: Real,
) -> Real:
    """Return the dry head of float valves, as Aspen Plus computes it.

    It is the equation of ``glitsch`` for V-1 valves. The square of the hole velocity is multiplied
    by 0.6, because a float valve has a larger opening.

    >>> float_dry(1.0, 760, 0.0015, 8000, 0.0034) < glitsch_dry(
    ...     1.0, 760, "V-1", 0.0015, 8000, 0.0034)
    True
    """
    return glitsch_dry(
        hole_kinetic_term=_FLOAT_VELOCITY_HEAD_FACTOR * hole_kinetic_term,
        liquid_density=liquid_density,
        valve_type="V-1",
        valve_thickness=valve_thickness,
        valve_density=valve_density,
        deck_thickness=deck_thickness,
    )


@still_accepts("float_valve")
@method(
    "backup",
    "aspen_float",
    VALVE,
    source=GLITSCH_BULLETIN,
    evidence=_FITTED_RATING,
    evidence_kind="fitted_only",
    applies=_FLOAT_VALVES,
)
def float_backup(
    inlet_depth: Real, total_head: Real, apron_loss: Real, liquid_density: Real, vapor_density: Real
) -> Real:
    """Return the downcomer backup by ``glitsch``, which Aspen Plus follows for float valves.

    >>> round(float_backup(0.07, 0.08, 0.01, 760, 0), 2)
    0.16
    """
    return glitsch_backup(inlet_depth, total_head, apron_loss, liquid_density, vapor_density)


# Bubble caps


@still_accepts("uncalibrated_caps")
@method(
    "cap_pressure_drop",
    "aspen",
    CAP,
    source=_CAP_SOURCE,
    evidence=_FITTED_RATING,
    evidence_kind="fitted_only",
    ranges={"active_f_factor": (2.0, 3.4)},
    applies=_UNCALIBRATED_CAPS,
)
def cap_dry(vapor_load: Real, hole_area: Real, riser_diameter: Real, cap_diameter: Real) -> Real:
    """Return the head lost in bubble caps, as Aspen Plus computes it.

        dP = rho_L (173.23 C^2 + 2.312 C^(2/3))

    `dP` is in Pa, and the liquid's density `rho_L` is in kg/m3. The two terms have the form of
    Bolles' for the risers and the slots. `C` is the C-factor in m/s on the active area of the
    fitted deck, which has 49.9 caps of 3 in per m2. Other decks are scaled by the area that their
    caps cover.

    >>> risers = 49.9 * np.pi / 4 * 0.05**2
    >>> round(cap_dry(0.102613, risers, 0.05, 3 * INCH) * 934.98 * G)  # Aspen has 2180
    2179
    """
    area_under_caps = hole_area * (cap_diameter / riser_diameter) ** 2
    c_factor = vapor_load / area_under_caps * _FITTED_CAPS_PER_AREA * np.pi / 4 * (3 * INCH) ** 2
    return (173.23 * c_factor**2 + 2.312 * np.cbrt(c_factor) ** 2) / G


@still_accepts("uncalibrated_caps")
@method(
    "clear_liquid",
    "aspen_cap",
    CAP,
    source=_CAP_SOURCE,
    evidence=_FITTED_RATING,
    evidence_kind="fitted_only",
    ranges=_CAP_RANGES,
    applies=_UNCALIBRATED_CAPS,
)
def cap_liquid(weir_load: Real, active_capacity_factor: Real, weir_height: Real) -> Real:
    """Return the liquid's head `h_l` on a bubble-cap tray, as Aspen Plus computes it.

        h_l = 0.00582 + 0.7863 q^(2/3) + 0.0228 C

    `q` is the weir load and `C` is the C-factor on the active area, both in SI. The first term is
    the static seal with a weir of 2 in. It rises or falls with the weir height, but not below zero.

    >>> round(cap_liquid(0.0070159, 0.102613, 2 * INCH), 4)  # Aspen has 0.0370
    0.037
    """
    static_seal = np.maximum(0.00582 + weir_height - 2 * INCH, 0)
    return static_seal + 0.7863 * np.cbrt(weir_load) ** 2 + 0.0228 * active_capacity_factor


@still_accepts("uncalibrated_caps")
@method(
    "backup",
    "aspen_cap",
    CAP,
    source=_CAP_SOURCE,
    evidence=_FITTED_RATING,
    evidence_kind="fitted_only",
    ranges=_CAP_RANGES,
    applies=_UNCALIBRATED_CAPS,
)
def cap_backup(total_head: Real, weir_height: Real, weir_load: Real, apron_velocity: Real) -> Real:
    """Return the downcomer backup `h` of a bubble-cap tray, as Aspen Plus computes it.

        h = h_tray + 0.667 h_w + 0.730 q^(2/3) + 0.209 u^2

    `h_tray` is the tray's total head, `h_w` is the weir height, `q` is the weir load, and `u` is
    the liquid's velocity under the apron. All are in SI.

    >>> round(cap_backup(0.2, 2 * INCH, 0.001, 0.1), 4)
    0.2433
    """
    depth = 0.667 * weir_height + 0.730 * np.cbrt(weir_load) ** 2
    return total_head + depth + 0.209 * apron_velocity**2
