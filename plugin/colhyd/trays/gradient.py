"""The liquid gradient across a bubble-cap tray.

The caps obstruct the liquid, so it stands deeper at the inlet than at the outlet weir. The gradient
is that difference in m. If it is large, the caps near the inlet stop bubbling. The functions take
SI units, whatever the units in which their equations are written.
"""

import numpy as np

from colhyd.core.constants import FOOT, GPM, INCH
from colhyd.core.numerics import Real
from colhyd.methods import kernel, method
from colhyd.trays.bubble_cap import CAP
from colhyd.trays.pressure_drop import US_F_FACTOR

# Davies' correction for the vapor load at 5 gpm per ft of width, by the F-factor in US units.
_F_FACTORS = (0.5, 0.8, 1.0, 1.1, 1.2, 1.4)
_VAPOR_CORRECTIONS = (0.545, 0.70, 0.88, 1.00, 1.13, 1.245)
# A cap's outside diameter less its inside diameter.
_CAP_WALLS = INCH / 8
# The distance between rows of caps on a triangular pitch, over the pitch.
_ROW_SPACING = 0.866
_GRADIENT_ITERATIONS = 8


@method(
    "gradient",
    "none",
    CAP,
    source="A definition: the gradient is neglected, as in Kister (1992)",
    evidence="It needs no check",
    evidence_kind="definition",
)
def no_gradient() -> Real:
    """Return no gradient: the liquid is taken as level.

    A tray's ``gradient`` or ``gradient_friction`` is used instead, if it is given. colhyd warns
    where the gradient by ``davies`` would matter.

    >>> no_gradient()
    0.0
    """
    return 0.0


@kernel
def davies_row(flow_per_width: Real, gap: Real, depth: Real, skirt_clearance: Real) -> Real:
    """Return the gradient across one row of caps in m, before the correction for the vapor load.

    It solves the equation of :func:`davies`. ``gap`` is the clear distance between caps over their
    outside diameter, and ``depth`` is the mean depth of the liquid in m.

    >>> round(davies_row(30 * GPM / FOOT, 0.375, 4 * INCH, INCH) / INCH, 4)
    0.1031
    """
    log_flow = np.log(np.maximum(flow_per_width * (FOOT / GPM), 0.5))
    chart_value = np.exp(2.2947 + log_flow * (0.2128 + 0.0411 * log_flow))
    # With r for the root of the gradient in inches, the equation is 1.6 r^3 + linear r = constant.
    # Such a cubic has one real root, which hyperbolic functions give.
    constant = chart_value * (1 + gap) / (25.8 * gap)
    linear = 3 * (depth + 0.3 * skirt_clearance / gap) / INCH
    scale = np.sqrt(linear / 4.8)
    root = 2 * scale * np.sinh(np.arcsinh(1.5 * constant / (linear * scale)) / 3)
    return root**2 * INCH


@method(
    "gradient",
    "davies",
    CAP,
    source="Davies (1947) as modified by Bolles (1956), in eq. 8-228 of Ludwig (1997)",
    evidence="Example 8-36 of Ludwig (1997), which lies below the range",
    ranges={"flow_per_width": (2 * GPM / FOOT, 60 * GPM / FOOT)},
)
def davies(
    flow_per_width: Real,
    f_factor: Real,
    liquid_depth: Real,
    cap_pitch: Real,
    cap_diameter: Real,
    skirt_clearance: Real,
    flow_path_length: Real,
) -> Real:
    """Return the liquid gradient across a bubble-cap tray, by Davies.

        25.8 (g / (1 + g)) d^0.5 (1.6 d + 3 (h + 0.3 s / g)) = y
        ln(y) = 2.2947 + 0.2128 ln(w) + 0.0411 ln(w)^2

    The first equation gives `d`, the gradient per row of caps in inches. `g` is the gap between
    caps over their outside diameter, and `s` is the skirt clearance in inches. `h` is the weir
    height plus the crest plus half of the gradient, in inches. The second equation is a fit of his
    chart, in which `w` is the liquid flow in gpm per ft of flow width. The gradient of the tray is
    `d` times the number of rows, times his correction for the vapor load.

    >>> round(davies(30 * GPM / FOOT, 1.34, 4 * INCH, 5.5 * INCH, 3.875 * INCH, INCH, 1) / INCH, 1)
    0.7
    """
    gap = np.maximum(cap_pitch / (cap_diameter + _CAP_WALLS) - 1, 0.05)
    # The correction applies in full at 5 gpm/ft, and fades to nothing at 70 gpm/ft.
    correction_weight = np.maximum(70 - flow_per_width * (FOOT / GPM), 0) / 65
    full_correction = np.interp(f_factor / US_F_FACTOR, _F_FACTORS, _VAPOR_CORRECTIONS)
    correction = 1 + (full_correction - 1) * correction_weight
    row_count = flow_path_length / (_ROW_SPACING * cap_pitch)
    # The mean depth depends on the gradient. Each step moves two thirds of the way to its result.
    gradient = 0.0
    for _ in range(_GRADIENT_ITERATIONS):
        per_row = davies_row(flow_per_width, gap, liquid_depth + gradient / 2, skirt_clearance)
        gradient = (gradient + 2 * correction * row_count * per_row) / 3
    return gradient
