"""The methods named "blend", which release 0.1 recommended for beds. All units are SI.

A packing that was calibrated with that release is still rated with them, so their constants must
not change. The loading point here is also that of the recommended preset.

``PRESSURE_FIT`` and ``HOLDUP_FIT`` were fitted to Billet's series, to Tsai's first series on
Mellapak 125Y and 250Y, and to Wang's on GT-PAK 350Z and Super-Ring 0.7.
docs/reference/validation.md gives their error on all the series.
"""

from collections.abc import Sequence

import numpy as np

from colhyd.core.constants import FOOT, HOUR, INH2O_FT
from colhyd.core.numerics import Real, ramp
from colhyd.methods import BEDS, method
from colhyd.packing.billet_schultes import loading_rise, preloading_holdup
from colhyd.packing.pressure_drop import robbins_terms

# The constants k1 to k5 of the pressure drop, and k1 and k2 of the holdup.
PRESSURE_FIT = (0.807, 1.98, 0.523, 1.62, 5.41)
HOLDUP_FIT = (0.672, 0.855)
# The specific areas of the packings whose holdup was measured; the fit is held beyond them.
_MEASURED_AREAS = (125.0, 350.0)
# The highest vapor density in Billet and Schultes' data on flood and loading, kg/m3.
_BILLET_DENSITY_LIMIT = 1.37


@method(
    "packed_flood",
    "blend",
    BEDS,
    source="A mean of Kister and Gill (1991) and Billet and Schultes (1999); nothing is fitted",
    evidence="The flood points of Billet (1995)",
    evidence_kind="measured",
    ranges={"flow_parameter": (0.005, 2.0), "packing_factor": (0, 60 / FOOT)},
)
def flood_velocity(
    robbins_flood: Real, chart_flood: Real, billet_flood_or_nan: Real, vapor_density: Real
) -> Real:
    """Return the flood velocity as the geometric mean of two or three other methods.

    They are ``kister_gill``, ``gpdc`` and, where the packing's constant `C_Fl` is published,
    ``billet_schultes``. The data of the last end at a vapor density of 1.37 kg/m3. Its weight falls
    from 1 there to 0 at four times that density. The method is kept for the saved calibrations that
    were made with it.

    >>> round(flood_velocity(2.0, 2.42, np.nan, 1.2), 3)
    2.2
    """
    weight = np.clip(1 - np.log(vapor_density / _BILLET_DENSITY_LIMIT) / np.log(4), 0, 1)
    mean_of_two = np.sqrt(robbins_flood * chart_flood)
    has_third = np.isfinite(billet_flood_or_nan) & (mean_of_two > 0)
    ratio = np.where(has_third, billet_flood_or_nan / mean_of_two, 1)
    return mean_of_two * ratio ** (weight / (2 + weight))


@method(
    "packed_pressure_drop",
    "blend",
    BEDS,
    source="Robbins (1991) below loading, with five constants fitted by colhyd",
    evidence="The pressure drops of Billet (1995), Tsai (2010), Wang (2015) and others",
    evidence_kind="measured",
    ranges={
        "vapor_density": (0.2, 12.0),
        "liquid_velocity": (0, 75 / HOUR),
        "liquid_viscosity": (0, 5e-3),
    },
)
def pressure_gradient(
    f_factor: Real,
    liquid_velocity: Real,
    vapor_density: Real,
    vapor_viscosity: Real,
    liquid_viscosity: Real,
    scaled_flood: Real,
    dry_packing_factor: Real,
    pressure_constants: Sequence[float],
) -> Real:
    """Return the pressure gradient from Robbins' terms below loading, with a fitted rise to flood.

        dP = dP_dry (k1 + 1e4 k2 mu_V / G) W^k3 (1 + k4 f^k5)

    `dP_dry` is Robbins' dry pressure gradient, and `W` is his factor for the liquid. `G` and `mu_V`
    are the vapor's mass flux and viscosity in SI units, and `f` is the fraction of flood at
    constant L/V. `k1` to `k5` are fitted. The data end at a vapor density of 1.2 kg/m3. At higher
    densities the result rests on Robbins' scaling.

    >>> round(pressure_gradient(1.865, 0.0122, 1.185, 1.8e-5, 1e-3, 0.77, 24 / FOOT, PRESSURE_FIT))
    311
    """
    k1, k2, k3, k4, k5 = pressure_constants
    dry_friction, _ = robbins_terms(0.0, 1e-3, dry_packing_factor)
    wet_friction, _ = robbins_terms(liquid_velocity, liquid_viscosity, dry_packing_factor)
    flow_term = k1 * f_factor + 1e4 * k2 * vapor_viscosity / np.sqrt(vapor_density)
    dry = dry_friction * INH2O_FT * f_factor * flow_term
    return dry * (wet_friction / dry_friction) ** k3 * (1 + k4 * scaled_flood**k5)


@method(
    "packed_holdup",
    "blend",
    BEDS,
    source="Billet and Schultes (1999); where C_H is unpublished, two constants fitted by colhyd",
    evidence="Air/water holdups of Billet (1995) and Tsai (2010)",
    evidence_kind="measured",
)
def holdup(
    liquid_velocity: Real,
    liquid_density: Real,
    liquid_viscosity: Real,
    scaled_flood: Real,
    billet_area: Real,
    billet_holdup_or_nan: Real,
    holdup_constants: Sequence[float],
) -> Real:
    """Return Billet and Schultes' holdup, rising toward the flood of the method in use.

        C_H = k1 (a / 250)^k2

    This estimates the packing's constant `C_H` where none is published. `a` is the specific area,
    held between 125 and 350 m2/m3. `k1` and `k2` are fitted to air and water above 5 m3/(m2 h). At
    lower loads on coarse packing, the result can be half of what other methods give.

    >>> round(holdup(0.01, 1000, 3e-3, 0, 200, 0.547, HOLDUP_FIT), 3)  # Seader's Example 6.12
    0.072
    """
    k1, k2 = holdup_constants
    estimate = k1 * (np.clip(billet_area, *_MEASURED_AREAS) / 250) ** k2
    constant = np.where(np.isnan(billet_holdup_or_nan), estimate, billet_holdup_or_nan)
    below_loading = preloading_holdup(
        liquid_velocity, liquid_density, liquid_viscosity, billet_area, constant
    )
    approach = np.minimum(scaled_flood, 1 - 1e-12)
    return below_loading * loading_rise(approach, liquid_density, liquid_viscosity)


@method(
    "loading",
    "blend",
    BEDS,
    source="Billet and Schultes (1999), and the rule of Seader and Henley (2006) beyond their data",
    evidence="Example 6.14 of Seader and Henley (2006)",
)
def loading_velocity(own_loading_velocity: Real, flood_velocity: Real, vapor_density: Real) -> Real:
    """Return Billet and Schultes' loading velocity, or 70 % of flood in a dense vapor.

    Their data end at a vapor density of 1.37 kg/m3, and beyond it their loading point can lie past
    flood. So the result passes from ``billet_schultes`` at that density to ``fraction_of_flood`` at
    twice that density.

    >>> loading_velocity(1.2, 2.0, 1.2), loading_velocity(1.2, 2.0, 5)
    (1.2, 1.4)
    """
    weight = ramp(vapor_density, _BILLET_DENSITY_LIMIT, 2 * _BILLET_DENSITY_LIMIT)
    weight = np.where(np.isfinite(own_loading_velocity), weight, 1.0)
    return weight * 0.7 * flood_velocity + (1 - weight) * np.nan_to_num(own_loading_velocity)
