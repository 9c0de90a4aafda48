"""The system limit: the vapor load at which even large drops of liquid cannot fall.

The limit depends on the fluids and the tower's area alone. No tray spacing, deck or packing raises
it. Each method takes SI units, and returns the vapor load as a fraction of that at the limit.
"""

import numpy as np

from colhyd.core.constants import DYN_CM, HOUR
from colhyd.core.numerics import Real
from colhyd.methods import BEDS, TRAYS, kernel, method

# Stupin and Kister's limit is level at low liquid loads. It starts to fall where the liquid's
# velocity is this fraction of their settling velocity B.
SLOPING_BRANCH_START = (0.445 - 0.356) / 1.4
# The limit is never taken below this fraction of B, which is a hundredth of its level value.
# The result then stays large and finite where the liquid alone is past the limit.
_LIMIT_FLOOR = 0.00356


@kernel
def drop_velocity(surface_tension: Real, liquid_density: Real, vapor_density: Real) -> Real:
    """Return Stupin and Kister's B, a measure of how fast large drops settle, in m/s.

        B = (1 - F) (sigma / drho)^0.25
        F = 1 / (1 + 1.4 (drho / rho_V)^0.5)

    In the equation, sigma is the surface tension in mN/m. rho_V is the vapor's density and drho is
    the liquid's density less the vapor's, both in kg/m3. The arguments are in SI.

    >>> round(drop_velocity(0.016701, 761.13, 3.1294), 5)
    0.36837
    """
    density_difference = liquid_density - vapor_density
    density_term = 1.4 * np.sqrt(density_difference / vapor_density)
    tension_term = np.sqrt(np.sqrt(surface_tension / (DYN_CM * density_difference)))
    return density_term / (1 + density_term) * tension_term


def stupin_kister_at_ratio(
    vapor_load: Real, liquid_velocity: Real, settling_velocity: Real, tower_area: Real
) -> Real:
    """Return the approach to Stupin and Kister's limit when both flows are scaled together.

    The approach is the present load over the load at which the limit is reached.

    >>> round(float(stupin_kister_at_ratio(0.1, 0.05, 0.4, 1.0)), 4)  # (0.1 + 0.07) / 0.178
    0.9551
    """
    capacity_factor = vapor_load / tower_area
    on_sloping_branch = (capacity_factor + 1.4 * liquid_velocity) / 0.445
    on_level_branch = capacity_factor / 0.356
    return np.maximum(on_sloping_branch, on_level_branch) / settling_velocity


def aspen_at_ratio(
    vapor_load: Real, liquid_volume_flow: Real, settling_velocity: Real, area: Real
) -> Real:
    """Return the approach to Aspen's form of the limit when both flows are scaled together.

    ``area`` is the net area of a tray, or the tower's area for a bed, in m2.
    """
    return (vapor_load + 0.14 * liquid_volume_flow) / (0.445 * settling_velocity * area)


@method(
    "system_limit",
    "stupin_kister",
    (*TRAYS, *BEDS),
    source="Stupin and Kister (2003), in Perry (2008), eqs. 14-167 to 14-170",
    evidence="An Aspen Plus tray rating at a low liquid load, where the limit does not depend on "
    "that load",
    evidence_kind="simulator",
    ranges={"liquid_velocity": (0, 140 / HOUR)},
    at_ratio=stupin_kister_at_ratio,
)
def stupin_kister(
    vapor_load: Real, liquid_velocity: Real, settling_velocity: Real, tower_area: Real
) -> Real:
    """Return the fraction of Stupin and Kister's ultimate capacity.

        C_ult = min(0.445 B - 1.4 u_L, 0.356 B)
        B = (1 - F) (sigma / drho)^0.25
        F = 1 / (1 + 1.4 (drho / rho_V)^0.5)

    `C_ult` is the limiting C-factor and `u_L` is the liquid's velocity, both in m/s on the tower's
    area. `sigma` is the surface tension in mN/m. `rho_V` is the vapor's density and `drho` is the
    density difference, in kg/m3. No system factor applies. The slope of 1.4 on `u_L` is not
    verified, and a finding says so where that branch sets the limit.

    >>> round(stupin_kister(0.040555, 0.004945, 0.36837, 0.502655), 4)  # Aspen has 0.6152
    0.6152
    """
    limit = np.minimum(0.445 * settling_velocity - 1.4 * liquid_velocity, 0.356 * settling_velocity)
    return vapor_load / (tower_area * np.maximum(limit, _LIMIT_FLOOR * settling_velocity))


@method(
    "system_limit",
    "aspen",
    TRAYS,
    source="Inferred by colhyd from the results of Aspen's Column Analysis",
    evidence="Aspen Plus and HYSYS V12 ratings",
    evidence_kind="fitted_only",
    at_ratio=aspen_at_ratio,
)
def aspen(
    vapor_load: Real, liquid_volume_flow: Real, settling_velocity: Real, net_area: Real
) -> Real:
    """Return the fraction of the system limit as Aspen computes it for trays.

        C_ult = 0.445 B - 0.14 Q / A_net

    `C_ult` is the limiting C-factor in m/s on the net area `A_net`. `Q` is the liquid's volume
    flow, and `B` is the settling velocity of ``stupin_kister``. At low liquid loads the result is
    11 to 14 % below Stupin and Kister's. It allows more vapor, and so is less safe.

    >>> round(aspen(0.04912, 0.0017508, 0.40902, 0.466425), 4)  # Aspen has 0.5803
    0.5803
    """
    limit = 0.445 * settling_velocity - 0.14 * liquid_volume_flow / net_area
    return vapor_load / (net_area * np.maximum(limit, _LIMIT_FLOOR * settling_velocity))
