"""Check the properties and equilibria behind the built-in column against outside figures.

Figures marked as recalled were written down from memory of the source named, not copied from it.
"""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from colhyd.core.constants import ATMOSPHERE
from colhyd_adapters import Column, Feed, make_flasher
from validation.page import percent
from validation.recorded import Figures
from validation.reference import Point

TOLERANCES = {
    "vapor density": 0.05,
    "latent heat": 0.05,
    "liquid density": 0.03,
    "surface tension": 0.15,
}
HENRY_TOLERANCE = 0.30


class Service(NamedTuple):
    """A binary distillation, checked at the end where one component is nearly pure.

    ``fluid`` is CoolProp's name for that component, or None if CoolProp lacks it.
    """

    title: str
    light: str
    heavy: str
    bar: float
    fluid: str | None
    at_top: bool = True
    stages: int = 20
    reflux: float = 4.0
    light_in_feed: float = 0.5


SERVICES = (
    Service("Air, high-pressure column", "N2", "O2", 5.5, "Nitrogen", light_in_feed=0.79),
    Service("Air, low-pressure column", "N2", "O2", 1.4, "Oxygen", False, light_in_feed=0.79),
    Service("Demethanizer", "C1", "C2", 25, "Methane"),
    Service("C2 splitter", "C2=", "C2", 19, "Ethylene", stages=70, reflux=8),
    Service("Deethanizer", "C2", "C3", 26, "Ethane"),
    Service("C3 splitter", "C3=", "C3", 18, "Propylene", stages=120, reflux=25, light_in_feed=0.9),
    Service("Depropanizer", "C3", "nC4", 16, "Propane", stages=30),
    Service("Deisobutanizer", "iC4", "nC4", 7, "IsoButane", stages=70, reflux=14),
    Service("Debutanizer", "nC4", "nC5", 6, "n-Butane", stages=30),
    Service("Carbon dioxide from propane", "CO2", "C3", 20, "CarbonDioxide"),
    Service("Benzene column", "benzene", "toluene", 1.2, "Benzene", stages=30),
    Service("Toluene column", "toluene", "PX", 4, "Toluene", stages=36),
    Service("Ethylbenzene from cumene, vacuum", "EB", "cumene", 0.15, "EthylBenzene", stages=50),
    Service("Methanol, atmospheric", "MeOH", "water", 1.013, "Methanol"),
    Service("Methanol, pressure column", "MeOH", "water", 10, "Methanol", stages=30),
    Service("Beer column, base", "EtOH", "water", 3, "Water", False, light_in_feed=0.05),
    Service("Ethanol from glycol", "EtOH", "MEG", 5, "Ethanol"),
    Service("Acetone recovery, vacuum", "acetone", "water", 0.3, "Acetone", stages=40),
    Service("Dimethyl ether column", "DME", "MeOH", 10, "DimethylEther"),
    Service("Ammonia still", "NH3", "water", 15, "Ammonia", light_in_feed=0.3),
    Service("Glycol regenerator", "water", "MEG", 0.3, "Water"),
    Service("Acetic acid drying, base", "water", "acetic acid", 1.013, None, False, 50),
)
# Acetic acid at 1 atm, recalled: Young's densities (1910), and the latent heat and surface tension
# of the CRC Handbook.
_ACETIC_ACID = (3.15, 23.7e3, 939.0, 0.0181)

# Henry's solubilities in mol/(m3 Pa) in water at 25 C, recalled from Sander (2015).
SANDER = {
    "hydrogen": 7.8e-6,
    "nitrogen": 6.4e-6,
    "oxygen": 1.3e-5,
    "methane": 1.4e-5,
    "carbon dioxide": 3.3e-4,
    "hydrogen sulfide": 1.0e-3,
    "sulfur dioxide": 1.3e-2,
    "ammonia": 0.59,
    "benzene": 1.8e-3,
    "toluene": 1.5e-3,
    "chloroform": 2.5e-3,
    "trichloroethylene": 1.1e-3,
}
# The first component's mole fraction, and the temperature in C, at 1 atm. They are recalled from
# Horsley's and Gmehling's tables.
AZEOTROPES = {
    ("ethanol", "water"): (0.894, 78.2),
    ("2-propanol", "water"): (0.68, 80.2),
    ("tetrahydrofuran", "water"): (0.82, 63.8),
    ("acetonitrile", "water"): (0.69, 76.5),
    ("formic acid", "water"): (0.57, 107.3),
    ("acetone", "methanol"): (0.79, 55.5),
    ("acetone", "chloroform"): (0.35, 64.5),
    ("ethyl acetate", "ethanol"): (0.54, 71.8),
    ("methanol", "toluene"): (0.88, 63.6),
    ("benzene", "cyclohexane"): (0.55, 77.6),
}


def _reference(service: Service) -> tuple[float, ...]:
    """Return the pure fluid's vapor density, latent heat, liquid density and surface tension."""
    if (fluid := service.fluid) is None:
        return _ACETIC_ACID
    from CoolProp.CoolProp import PropsSI

    def saturated(quantity: str, quality: int) -> float:
        return float(PropsSI(quantity, "P", service.bar * 1e5, "Q", quality, fluid))

    latent = saturated("Hmolar", 1) - saturated("Hmolar", 0)
    return saturated("D", 1), latent, saturated("D", 0), saturated("I", 0)


@functools.cache
def solved(service: Service) -> Any:
    """Return the solved column of a service."""
    pressure, light = service.bar * 1e5, service.light_in_feed
    feed = Feed(service.stages // 2, flow=100, mole_fractions=[light, 1 - light], vapor_fraction=0)
    # Some of the rated component is let go to the other end, which keeps its value end pure.
    distillate = 90 * light if service.at_top else 100 - 80 * (1 - light)
    return Column(
        flasher=make_flasher([service.light, service.heavy], pressure=pressure),
        feeds=[feed],
        stages=service.stages,
        pressure=pressure,
        reflux_ratio=service.reflux,
        distillate=distillate,
    ).solve()


def column_points(service: Service) -> Iterator[Point]:
    """Yield the end tray's properties, and the latent heat in the condenser or the reboiler."""
    result, row = solved(service), 0 if service.at_top else -1
    latent = (
        -result.condenser_duty / result.vapor_molar_flow[1]
        if service.at_top
        else result.reboiler_duty / result.vapor_molar_flow[-1]
    )
    tray, model = result.profile, result.column.flasher.basis.model
    ours = tray.vapor_density[row], latent, tray.liquid_density[row], tray.surface_tension[row]
    for (quantity, tolerance), value, reference_value in zip(
        TOLERANCES.items(), ours, _reference(service), strict=True
    ):
        yield Point(quantity, model, value, reference_value, tolerance)


@functools.cache
def henry_point(solute: str) -> Point:
    """Return a solute's Henry's constant in water at 25 C, beside Sander's."""
    liquid = make_flasher([solute, "water"]).liquid.to(T=298.15, P=1e5, zs=[0, 1])
    # Water is 55,345 mol/m3.
    reference_value = 55345 / SANDER[solute] / 1e5
    return Point(
        "Henry's constant, bar", "NRTL", liquid.phis()[0], reference_value, HENRY_TOLERANCE
    )


@functools.cache
def azeotrope_points(pair: tuple[str, str]) -> tuple[Point, Point]:
    """Return the composition and the temperature of a pair's azeotrope at 1 atm."""
    flasher = make_flasher(pair, pressure=ATMOSPHERE)

    def boiling(first: float) -> Any:
        return flasher.flash(P=ATMOSPHERE, VF=0, zs=[first, 1 - first])

    found = brentq(lambda x: boiling(x).gas.zs[0] - x, 0.2, 0.97, xtol=1e-4)
    fraction, celsius = AZEOTROPES[pair]
    return (
        Point("mole fraction", "NRTL", found, fraction, 0.05, absolute=True),
        Point("temperature, C", "NRTL", boiling(found).T - 273.15, celsius, 1.5, absolute=True),
    )


def _absorber(names: list[str], stages: int, bar: float, *feeds: tuple[list[float], float]) -> Any:
    """Solve an absorber. The feeds are the solvent and the gas, as kmol/h by component and K."""
    inlets = [
        Feed(
            stage,
            flow=sum(flows) / 3.6,
            mole_fractions=np.divide(flows, sum(flows)).tolist(),
            temperature=temperature,
        )
        for stage, (flows, temperature) in zip((1, stages), feeds, strict=True)
    ]
    flasher = make_flasher(names, pressure=bar * 1e5)
    return Column(
        flasher=flasher, feeds=inlets, stages=stages, pressure=bar * 1e5, condenser="none"
    ).solve()


def absorber_points() -> Iterator[Point]:
    """Yield Seader and Henley's absorber, and a contactor by GPSA's charts. Both are recalled."""
    water, air = ([0, 0, 0, 1943.0], 298.15), ([543.3, 144.4, 10.3, 5.0], 298.15)
    result = _absorber(["N2", "O2", "acetone", "water"], 10, 1.013, water, air)
    yield Point("Acetone absorber: K-value", "NRTL", result.y[0, 2] / result.x[0, 2], 2.0, 0.3)
    absorbed = 100 * result.bottoms.ns[2] * 3.6 / 10.3
    yield Point("Acetone absorber: % absorbed", "NRTL", absorbed, 99.5, 0.05)
    glycol, gas = ([0, 0, 1.393, 16.47], 313.15), ([4645.0, 350.0, 5.0, 0], 308.15)
    result = _absorber(["C1", "C2", "water", "TEG"], 3, 70, glycol, gas)
    yield Point("TEG contactor: ppm of water left", "NRTL", 1e6 * result.y[0, 2], 125, 0.3)


def _percent(point: Point) -> str:
    return percent(point.deviation, 1, "+")


def _column_row(service: Service) -> list[str]:
    """Return a table's row with the model of one column and its four deviations."""
    points = list(column_points(service))
    title = service.title if service.fluid else f"{service.title} (recalled)"
    return [title, f"{service.bar:g}", points[0].method, *map(_percent, points)]


def _azeotrope_row(pair: tuple[str, str]) -> list[str]:
    """Return a table's row with an azeotrope's composition and temperature, and the references."""
    fraction, temperature = azeotrope_points(pair)
    return [
        "/".join(pair),
        f"{fraction.ours:.3f}",
        f"{fraction.reference:g}",
        f"{temperature.ours:.1f}",
        f"{temperature.reference:g}",
    ]


def _recalled_row(title: str, point: Point) -> list[str]:
    """Return a table's row with colhyd's value, the recalled one and their difference."""
    values = (f"{float(f'{value:.3g}'):,g}" for value in (point.ours, point.reference))
    return [title, *values, _percent(point)]


def page_figures() -> Figures:
    """Return the page's figures on these cases."""
    return {
        "columns": [_column_row(service) for service in SERVICES],
        "henry": [_recalled_row(name.capitalize(), henry_point(name)) for name in SANDER],
        "absorbers": [_recalled_row(point.quantity, point) for point in absorber_points()],
        "azeotropes": [_azeotrope_row(pair) for pair in AZEOTROPES],
    }
