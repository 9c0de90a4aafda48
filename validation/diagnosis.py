"""Try the diagnosis of ``calibrate`` on synthetic runs, and on the measured series as healthy ones.

``python -m validation.diagnosis`` records what it finds. The synthetic runs are colhyd's own
pressure drop with a bias, another exponent on the load, noise and a fault. They show that the rules
do what they are meant to, and are no evidence that real faults look so.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import colhyd
from colhyd.internals import Internal
from colhyd.methods.presets import Selection
from colhyd.studies.calibration import Calibration
from validation.measured_beds import series_with
from validation.measured_trays import TRAY, fri_runs
from validation.recorded import Figures, record

TRAYS = (
    colhyd.SieveTray(2.0, 0.6),
    colhyd.SieveTray(3.5, 0.75, passes=2),
    colhyd.ValveTray(2.0, 0.6),
    colhyd.BubbleCapTray(1.5, 0.5),
)
BEDS = tuple(
    colhyd.PackedBed(1.5, 5.0, name)
    for name in ("Mellapak 250Y", "Mellapak 500Y", "Pall Ring Metal 50", "IMTP 40")
)
# The warnings that each state of a column should give.
EXPECTED = {
    "healthy": set(),
    "knee": {"flood_knee"},
    "damage": {"likely_damage"},
    "fouling": {"likely_fouling"},
}
# Each has the vapor's and the liquid's density, the surface tension, and L/V by mass.
_FLUIDS = ((0.3, 850, 0.025, 0.8), (3.2, 700, 0.016, 1.0), (20, 520, 0.007, 1.3))


class Runs(NamedTuple):
    """Some synthetic runs, in no order."""

    internal: Internal
    loads: colhyd.Profile
    drops: Any
    # The model's fraction of flood at each run, and that at which the column floods, if it does.
    flood: Any
    knee: float


def loads_at(internal: Internal, flood: Any, fluid: int = 1, spread: Any = 1) -> colhyd.Profile:
    """Return loads at these fractions of the model's flood. ``spread`` scales each one's L/V."""
    vapor_density, liquid_density, surface_tension, ratio = _FLUIDS[fluid]
    vapor = np.full(len(flood), np.sqrt(vapor_density))
    loads = colhyd.Profile(
        vapor_flow=vapor,
        liquid_flow=vapor * ratio * spread,
        vapor_density=vapor_density,
        liquid_density=liquid_density,
        liquid_viscosity=3e-4,
        surface_tension=surface_tension,
    )
    multiple = flood / internal.hydraulics(loads, Selection()).flood_at_constant_lv
    return replace(
        loads, vapor_flow=vapor * multiple, liquid_flow=np.asarray(loads.liquid_flow) * multiple
    )


def synthetic_runs(internal: Internal, state: str, seed: int) -> Runs:
    """Return 4 to 40 runs of a column in one of the states of ``EXPECTED``."""
    random = np.random.default_rng(seed)
    count, knee = random.choice([4, 5, 6, 8, 12, 40]), np.inf
    if state == "knee":
        knee = random.uniform(0.6, 0.95)
        healthy = np.linspace(0.55 * knee, random.uniform(0.94, 0.995) * knee, count)
        beyond = knee * np.linspace(1.02, random.uniform(1.05, 1.12), max(count // 4, 2))
        flood = np.append(healthy, beyond)
    else:
        flood = np.linspace(random.uniform(0.3, 0.55), random.uniform(0.7, 0.92), count)
    flood = random.permutation(flood)
    fluid = int(random.integers(3))
    loads = loads_at(internal, flood, fluid, random.uniform(0.85, 1.15, len(flood)))
    # A flooded run starts from the drop at the knee, which then grows by 3 to 5 times.
    to_knee = np.fmin(knee / flood, 1)
    unflooded = loads.with_flows_unchecked(loads.liquid_flow * to_knee, loads.vapor_flow * to_knee)
    drops = internal.hydraulics(unflooded, Selection()).unit_drop
    if state == "knee":
        drops = drops * (1 + random.uniform(2, 4) * np.fmax(flood - knee, 0) / (flood.max() - knee))
    levels = {"damage": (0.3, 0.5), "fouling": (2.0, 3.5)}
    level = random.uniform(*levels.get(state, (0.7, 1.3)))
    trend = (flood / np.median(flood)) ** random.uniform(-0.3, 0.3)
    noise = np.exp(random.normal(0, random.uniform(0.01, 0.08), len(flood)))
    return Runs(internal, loads, drops * level * trend * noise, flood, knee)


def calibrated(internal: Internal, loads: colhyd.Profile, drops: Any) -> Calibration:
    """Return the calibration of a tray or a bed on some pressure drops."""
    quantity = "pressure_gradient" if internal.has_packing else "tray_pressure_drop"
    return colhyd.calibrate(loads, internal, **{quantity: drops})


def warnings_of(result: Calibration) -> set[str]:
    """Return the codes of a calibration's warnings."""
    return {finding.code for finding in result.findings if finding.severity == "warning"}


def knee_error(runs: Runs, result: Calibration) -> float:
    """Return how many points of the model's flood the fitted flood is above the true one."""
    fitted = result.internal.hydraulics(runs.loads, Selection()).flood_at_constant_lv
    return 100 * float(np.median(runs.flood / fitted) - runs.knee)


def measured_runs() -> Iterator[tuple[str, Calibration]]:
    """Yield the kind of each set of measured runs, with its calibration."""
    loads, table = fri_runs()
    for rows in (table["pressure"] < 1e5, table["pressure"] > 1e5, table["pressure"] > 0):
        yield "FRI's sieve tray", calibrated(TRAY, loads[rows], table["pressure_drop"][rows])
    for series in series_with("pressure_gradient"):
        gradients = series.values["pressure_gradient"]
        scored = series.scored("pressure_gradient") & (series.suspect != "foam")
        sets = [("Beds, a whole series at a time", scored)]
        if not series.is_distillation:
            rates = np.round(8 * np.log(series.loads.liquid_flow + 1e-9))
            curves = (scored & (rates == rate) for rate in np.unique(rates))
            sets += [("Beds, one liquid rate at a time", rows) for rows in curves if rows.sum() > 3]
        for kind, rows in sets:
            yield kind, calibrated(series.bed, series.loads[rows], gradients[rows])


def _synthetic_figures(internals: tuple[Internal, ...], seeds: range) -> dict[str, str]:
    """Return how often each state gives just its own warnings, and the errors of the floods."""
    figures, knee_errors = {}, []
    for state, expected in EXPECTED.items():
        right = 0
        for seed in seeds:
            runs = synthetic_runs(internals[seed % len(internals)], state, seed)
            result = calibrated(runs.internal, runs.loads, runs.drops)
            right += warnings_of(result) == expected
            if state == "knee" and result.ok and "flood_knee" in warnings_of(result):
                knee_errors.append(knee_error(runs, result))
        figures[state] = f"{right} of {len(seeds)}"
    low, high = np.percentile(knee_errors, [5, 95])
    return figures | {"flood_error": f"{low:+.1f} to {high:+.1f}"}


def _measured_rows() -> list[list[Any]]:
    """Return the number of sets of each kind of measured runs, and the warnings that they give."""
    warnings = defaultdict(list)
    for kind, result in measured_runs():
        warnings[kind].append(warnings_of(result))
    rows = []
    for kind, found in warnings.items():
        counts = Counter(code for codes in found for code in codes)
        listed = ", ".join(f"{count} `{code}`" for code, count in counts.most_common())
        rows.append([kind, len(found), listed or "None"])
    return rows


def measure(seeds: range = range(1000, 1200)) -> Figures:
    """Return what is found in each kind of runs. The thresholds were chosen on other seeds."""
    return {
        "trays": _synthetic_figures(TRAYS, seeds),
        "beds": _synthetic_figures(BEDS, seeds),
        "measured": _measured_rows(),
    }


if __name__ == "__main__":
    record("diagnosis", measure())
