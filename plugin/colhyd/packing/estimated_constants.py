"""Estimates of the packing factors and the void fraction, for a packing that has none published.

The constants were fitted to the published factors in the catalog of release 0.1. Calibrations made
with that release rest on them, so they must not change. docs/reference/validation.md gives the
error of such a fit on packings that were left out of it.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from colhyd.core.errors import InputError
from colhyd.packing.packing import Packing

# The coefficients of ln(Fp), with Fp in 1/m, on the four terms that ``regressors`` returns.
FACTOR_FIT = {
    "random": (-0.992, 1.0785, -2.438, 0.890),
    "structured": (-0.295, 0.790, -2.025, 1.753),
}
# Robbins' dry packing factor Fpd over the packing factor Fp.
DRY_OVER_WET = 0.915

_TYPICAL_VOID_FRACTIONS = {
    "metal": 0.96,
    "plastic": 0.92,
    "ceramic": 0.74,
    "carbon": 0.74,
    "glass": 0.8,
}
# No packing in the catalog is steeper than 60 degrees, so the fit is not followed far past that.
_STEEPEST_ANGLE = math.radians(70)


class PackingFactors(NamedTuple):
    """Fp and Fpd in 1/m, and a clause that says which of them were estimated, if any."""

    packing_factor: float
    dry_packing_factor: float
    estimation_note: str = ""


def with_void_fraction(packing: Packing) -> Packing:
    """Return the packing, with the typical void fraction of its material if it has none."""
    void = packing.void_fraction or _TYPICAL_VOID_FRACTIONS.get(packing.material or "")
    return packing if void == packing.void_fraction else replace(packing, void_fraction=void)


def regressors(packing: Packing) -> tuple[float, ...]:
    """Return the four terms in which the logarithm of the packing factor is linear.

    They are 1, ln(specific area), ln(void fraction) and a term for the shape. For random packing
    that term is 1 if the walls are solid. For structured packing it is ln(cos(angle) / cos(45
    degrees)), with the angle of the corrugations.
    """
    if packing.specific_area is None or packing.void_fraction is None:
        needed = "specific_area", "void_fraction"
        missing = " and ".join(name for name in needed if not getattr(packing, name))
        raise InputError(
            f"{packing.name} has no published packing factor, and lacks {missing} to estimate one. "
            "Ask the vendor for its specific area and its packing factor, and give them as in "
            f'packing = {{ base = "{packing.name}", specific_area = "... m2/m3", '
            'packing_factor = "... 1/m" }.',
            field="packing",
            value=packing.name,
        )
    if packing.kind == "random":
        shape = float(packing.solid_wall)
    else:
        angle = min(packing.corrugation_angle or math.pi / 4, _STEEPEST_ANGLE)
        shape = math.log(math.cos(angle) * 2**0.5)
    return 1.0, math.log(packing.specific_area), math.log(packing.void_fraction), shape


def packing_factors(packing: Packing) -> PackingFactors:
    """Return both packing factors, each as published or else as estimated."""
    wet, dry = packing.packing_factor, packing.dry_packing_factor
    if wet and dry:
        return PackingFactors(wet, dry)
    if wet:
        note = "dry_packing_factor is estimated from packing_factor"
        return PackingFactors(wet, wet * DRY_OVER_WET, note)
    if dry:
        note = "packing_factor is estimated from dry_packing_factor"
        return PackingFactors(dry / DRY_OVER_WET, dry, note)
    terms = zip(FACTOR_FIT[packing.kind], regressors(with_void_fraction(packing)), strict=True)
    wet = math.exp(sum(coefficient * term for coefficient, term in terms))
    note = "both packing factors are estimated from its geometry"
    if packing.kind == "structured" and packing.corrugation_angle is None:
        note += ", with a corrugation angle of 45 degrees"
    return PackingFactors(wet, wet * DRY_OVER_WET, note)
