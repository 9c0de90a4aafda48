"""A demister: a pad of wire mesh over the top stage, which catches drops from the vapor.

The pad works over a range of vapor velocities. Above it the caught liquid is blown off again, and
below it fine drops drift through.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from colhyd.core.constants import PSI
from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError
from colhyd.core.fields import number
from colhyd.core.findings import Check, Finding, at_least, at_most
from colhyd.core.numerics import Real, is_over, ramp
from colhyd.core.profile import Profile
from colhyd.fittings.fitting import (
    Fitting,
    FittingRating,
    Place,
    ends_capacity,
    require,
    vapor_volume_flow,
)
from colhyd.methods import kernel

_STEEL_DENSITY = 7930.0  # kg/m3
_MIN_DIAMETER = 0.01  # m


@kernel
def york(pressure: Real) -> Real:
    """Return the K-factor of a mesh pad, m/s, at a pressure in Pa.

    The pad's highest vapor velocity is K ((rho_L - rho_V) / rho_V)^0.5, with the densities of
    liquid and vapor. This is York's curve in the fit of Svrcek and Monnery (1993), from ``fluids``.
    It covers 1 to 5500 psia, and is held constant beyond that.

    >>> round(york(101325), 4)
    0.1062
    """
    from fluids.separator import K_separator_demister_York

    return np.vectorize(K_separator_demister_York, otypes=[float])(pressure)


@kernel
def el_dessouky(velocity: Real, void_fraction: Real, wire_diameter: Real, thickness: Real) -> Real:
    """Return the pressure drop of a wet pad, Pa, by El-Dessouky et al. (2000), from ``fluids``.

        dP = 0.002357 t (1 - eps)^0.375798 u^0.81317 d^-1.56114

    t is the pad's thickness, eps its void fraction, d the wire's diameter and u the vapor's
    velocity, in SI units. No property of the fluids enters, so it holds only near the density of
    air. The data cover 0.98 to 7.5 m/s, 80 to 208 kg of steel per m3, wire of 0.2 to 0.32 mm, and
    pads of 0.1 to 0.2 m.

    >>> round(el_dessouky(2, 0.98, 0.28e-3, 0.15), 1)
    50.3
    """
    from fluids.packed_tower import dP_demister_wet_ElDessouky

    return dP_demister_wet_ElDessouky(velocity, void_fraction, wire_diameter, thickness)


@documented
@dataclass(frozen=True, kw_only=True)
class Demister(Fitting):
    """A pad of wire mesh over the top stage, in SI units.

    It is rated for upward flow of a vapor that carries a little clean, thin liquid.

    Notes
    -----
    The pressure drop is by El-Dessouky et al. (2000) for a vapor near the density of air, and is
    ``drop_allowance`` elsewhere. It adds to the column's total pressure drop, and to that of no
    stage. :class:`Fittings` says how far to trust these limits.
    """

    diameter: float | None = number(
        "length", "Diameter of the pad. Default: sized.", _MIN_DIAMETER, 30
    )
    thickness: float = number("small_length", "Thickness of the pad.", 0.02, 1, 0.15)
    void_fraction: float = number("fraction", "Void fraction of the mesh.", 0.8, 0.999, 0.98)
    wire_diameter: float = number("small_length", "Diameter of the wire.", 1e-5, 2e-3, 0.28e-3)
    k_factor: float | None = number(
        "velocity",
        "Capacity factor at which the pad starts to re-entrain liquid. Default: York's, at the top "
        "stage's pressure.",
        0.005,
        1,
    )
    design_load: float = number(
        "fraction", "Fraction of k_factor for which the pad is sized.", 0.1, 1, 0.8
    )
    min_load: float = number(
        "fraction", "Fraction of k_factor below which droplets pass through the pad.", 0, 1, 0.2
    )
    drop_allowance: float = number(
        "pressure_drop", "Pressure drop to assume where no correlation holds.", 0, 1e4, 250.0
    )
    vapor_flow: float | None = number(
        "mass_flow",
        "Flow of vapor through the pad, in the load case with the highest flow. Default: the vapor "
        "to the top stage.",
        1e-6,
        1e6,
    )


def _max_velocity(pad: Demister, loads: Profile) -> Real:
    """Return the vapor velocity, m/s, at which the liquid is blown off the pad."""
    k_factor = pad.k_factor or york(loads.pressure)
    return k_factor * np.sqrt(loads.liquid_density / loads.vapor_density - 1)


def sized_demister(given: Demister, place: Place) -> Demister:
    """Return a demister with a diameter for the greatest loads, no wider than the shell."""
    loads = place.greatest_loads
    if given.k_factor is None and (loads.pressure is None or place.loads.pressure is None):
        raise InputError(
            "The demister's capacity depends on the pressure, which the loads lack. Give pressure "
            "under [properties], or the demister's k_factor."
        )
    if given.diameter and is_over(given.diameter, place.diameter):
        message = "The demister is wider than the top section. Correct its diameter."
        raise InputError(message, field="diameter", value=given.diameter, unit="m")
    area_at_flood = float(np.max(vapor_volume_flow(loads) / _max_velocity(given, loads)))
    diameter = math.sqrt(4 / math.pi * (area_at_flood / given.design_load))
    return given.filled(diameter=max(min(diameter, place.diameter), _MIN_DIAMETER))


@dataclass(frozen=True, eq=False, repr=False)
class DemisterRating(FittingRating[Demister]):
    """The rating of a demister: its load as a share of its capacity, and its pressure drop."""

    kind: ClassVar[str] = "demister"
    sizes: ClassVar[tuple[str, ...]] = ("diameter",)

    def _unused(self) -> tuple[str, ...]:
        """Return the field that only sizing uses, if the diameter is given."""
        return () if self.given.diameter is None else ("design_load",)

    @property
    def _correlation_weight(self) -> Real:
        """The weight of El-Dessouky's pressure drop against the allowance.

        It is 1 within the data, and fades to 0 as the vapor's density leaves that of air.
        """
        pad, density = self.used, self.loads.vapor_density
        is_tested_mesh = (
            80 <= _STEEL_DENSITY * (1 - pad.void_fraction) <= 208
            and 0.1999e-3 <= pad.wire_diameter <= 0.3201e-3
            and 0.0999 <= pad.thickness <= 0.2001
        )
        likeness_to_air = ramp(density, 0.4, 0.6) * (1 - ramp(density, 1.6, 2.4))
        return np.where(is_tested_mesh, likeness_to_air, 0.0)

    def _values(self) -> dict[str, Real]:
        """Return the vapor's velocity, the pad's load and its pressure drop."""
        pad, loads = self.used, self.loads
        velocity = vapor_volume_flow(loads) / (math.pi / 4 * require(pad.diameter) ** 2)
        correlated = el_dessouky(velocity, pad.void_fraction, pad.wire_diameter, pad.thickness)
        allowance = np.where(velocity > 0, pad.drop_allowance, 0.0)
        return {
            "vapor_flow": loads.vapor_flow,
            "pad_velocity": velocity,
            "pad_load": velocity / _max_velocity(pad, loads),
            "pressure_drop": allowance + self._correlation_weight * (correlated - allowance),
        }

    def _checks(self) -> Iterator[Check]:
        """Yield the checks that the pad's load is within its working range."""
        load = self.values["pad_load"]
        fills_shell = require(self.used.diameter) >= self.place.diameter
        remedy = "The pad floods. Widen " + ("the top of the tower." if fills_shell else "it.")
        if self.given.vapor_flow is None:
            remedy += " If much condenses on the top stage, give the pad's own vapor_flow."
        flooding = at_most("demister_flood", "pad_load", load, 1.0, remedy)
        # A pad that was sized here would be wider for a higher load, until it fills the shell.
        is_size_fixed = fills_shell or self.given.diameter is not None
        yield ends_capacity(flooding) if is_size_fixed else flooding
        remedy = "Fine drops pass through. Blank off part of the pad."
        yield at_least("demister_idle", "pad_load", load, self.used.min_load, remedy)

    def _advice(self) -> Iterator[Finding]:
        """Yield notes on the ranges of the correlations, and on the vapor that is assumed."""
        if self._correlation_weight[0] < 1:
            text = (
                "No correlation covers this vapor or mesh, so its pressure drop rests on that "
                "allowance."
            )
            yield Finding("assumed", "info", text)
        elif not 0.98 <= self.value("pad_velocity") <= 7.5:
            text = "Its pressure drop is extrapolated beyond the velocities that were measured."
            yield Finding("out_of_range", "info", text)
        if self.given.k_factor is None and require(self.loads.pressure)[0] < PSI:
            text = "York's curve ends at 1 psia. Below that, the pad's capacity may be overstated."
            yield Finding("out_of_range", "info", text, "Give the vendor's k_factor.")
        if self.given.vapor_flow is None:
            text = "It is rated on the vapor to the top stage."
            yield Finding("assumed", "info", text, "Give its vapor_flow if much condenses there.")
