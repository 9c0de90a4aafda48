"""Make synthetic histories of a plant with known faults, and score ``monitor`` on them.

No real history with a pressure drop was at hand, so this guards the method against the faults that
were thought of. It is no validation. ``python -m validation.plant_histories`` records the scores.
Given a first seed, it only prints them.
"""

import sys
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

import colhyd
from colhyd.core.constants import HOUR
from colhyd.core.numerics import Array, Mask
from colhyd.studies.monitoring.readings import DropReadings, MeterReadings, PlantReadings, Times
from colhyd.studies.monitoring.scaled_column import LoadRatios, ScaledColumn
from colhyd.studies.monitoring.study import monitor_readings
from validation.recorded import Figures, record

START = np.datetime64("2025-03-01T00:00:00")
TAPS = ((1, 12), (13, 24))
DROP_TAGS = ("PDI-1", "PDI-2")
METER_TAGS = {"reflux": "FC-2", "feed": "FC-1", "steam": "FC-3", "pressure": "PC-1"}
# How many days the start of each kind of event may be off.
_FAIR_START = {"flooding": 1.0, "fouling": 21.0, "damage": 2.0, "instrument": 1.5}


def _column(density: float, tension: float, *internals: Any) -> colhyd.Rating:
    """Return a column of two sections, at the loads at which it is at 70 % of flood."""
    profile = colhyd.Profile(
        liquid_flow=np.repeat([7.0, 14.0], 12),
        vapor_flow=np.repeat([10.0, 10.5], 12),
        liquid_density=np.repeat([780.0, 760.0], 12) - 9 * density,
        vapor_density=np.repeat([1.0, 1.12], 12) * density,
        liquid_viscosity=3e-4,
        surface_tension=tension,
    )
    sections = [colhyd.Section(*taps, each) for taps, each in zip(TAPS, internals, strict=True)]
    flood = colhyd.rate(profile, sections).flood.max()
    return colhyd.rate(profile.scaled(0.7 / flood), sections)


def columns() -> dict[str, colhyd.Rating]:
    """Return the design ratings of four unlike columns."""
    sieve = colhyd.SieveTray(2.2, spacing=0.6)
    valve = colhyd.ValveTray(2.4, spacing=0.6, passes=2, downcomer_fraction=0.26)
    sheets = colhyd.PackedBed(2.5, packing="Mellapak 250Y", height=5)
    rings = colhyd.PackedBed(1.6, packing="IMTP 40", height=7)
    return {
        "sieve": _column(3, 0.019, sieve, sieve),
        "valve": _column(25, 0.007, valve, valve),
        "structured": _column(0.5, 0.023, sheets, sheets),
        "rings and trays": _column(3, 0.019, rings, colhyd.SieveTray(1.8, spacing=0.6)),
    }


class TrueEvent(NamedTuple):
    """A fault that was put into a history, with its start in days."""

    kind: str
    tag: str
    start: float
    # How many days its start may be off, if that is not the usual for its kind.
    fair_start: float | None = None


class SyntheticPlant:
    """A healthy plant over some months, into which faults can be put before it is read.

    Its pressure drops are up to 30 % off the model, and follow the load by another power. They
    have noise, a slow wander, lone spikes and missing values. It is shut down once.
    """

    def __init__(
        self, design: colhyd.Rating, seed: int, step: float = HOUR, length: float = 120
    ) -> None:
        self.design, self.column = design, ScaledColumn(design, TAPS)
        self.random = random = np.random.default_rng(seed)
        self.days = np.arange(0, length * 24 * HOUR, step) / (24 * HOUR)
        self.shutdown = float(random.uniform(0.5, 0.6) * length)
        self.is_down = self.between(self.shutdown, self.shutdown + 3)
        self.load = self._plateaus(0.8, 1.02)
        self.reflux_ratio = self._plateaus(0.95, 1.05)
        # Faults multiply a reading, add a share of its usual value to it, or hold it still.
        self.factors = {tag: np.ones(len(self.days)) for tag in (*DROP_TAGS, *METER_TAGS.values())}
        self.offsets = {tag: np.zeros(len(self.days)) for tag in DROP_TAGS}
        self.frozen: dict[str, Mask] = {}
        # The model's flood at which a section really floods, by its tag.
        self.knees: dict[str, float] = {}
        self.events: list[TrueEvent] = []

    def between(self, start: float, end: float = np.inf) -> Mask:
        """Return the times from one day to before another."""
        return (self.days >= start) & (self.days < end)

    def _plateaus(self, low: float, high: float) -> Array:
        """Return levels that each last some days, with ramps of four hours between them."""
        ends = np.cumsum(self.random.uniform(1, 6, int(self.days[-1]) + 2))
        levels = self.random.uniform(low, high, len(ends))
        corners = np.column_stack([ends - 1 / 6, ends]).ravel()
        return np.asarray(np.interp(self.days, corners, np.roll(np.repeat(levels, 2), -1)))

    def run_at(self, load: float, start: float, length: float, ramp: float = 0.25) -> None:
        """Take the load to another value for some days."""
        corners = [start - ramp, start, start + length, start + length + 0.15]
        self.load += np.interp(self.days, corners, [0, 1, 1, 0]) * (load - self.load)

    def _wander(self, size: float, period: float) -> Array:
        corners = np.arange(0, self.days[-1] + 2 * period, period)
        levels = self.random.normal(0, size, len(corners))
        return np.asarray(np.exp(np.interp(self.days, corners, levels)))

    def _as_read(self, tag: str, values: Array, noise: float) -> Array:
        """Return true values with a tag's faults, its noise and its missing readings."""
        count = len(values)
        readings = values * self.factors[tag] * np.exp(self.random.normal(0, noise, count))
        if (is_frozen := self.frozen.get(tag)) is not None:
            readings[is_frozen] = readings[is_frozen][0]
        readings[self.random.random(count) < 0.005] = np.nan
        return np.asarray(readings)

    def _drop(self, number: int, friction: Array, flood: Array) -> DropReadings:
        """Return what one pressure drop reads, given the model's drop and flood."""
        tag, random = DROP_TAGS[number], self.random
        usual = float(np.median(friction))
        drop = usual * random.uniform(0.75, 1.3) * (friction / usual) ** random.uniform(0.8, 1.2)
        drop = drop + self.column.static_head[number] * random.integers(2)
        if knee := self.knees.get(tag):
            flooded = np.clip((flood - knee) / 0.03, 0, 1)
            drop *= 1 + flooded * (random.uniform(0.5, 1.2) + random.normal(0, 0.12, len(drop)))
        drop *= self._wander(0.02, 4)
        drop[random.integers(len(drop), size=6)] *= random.choice([0.1, 2.5], 6)
        readings = self._as_read(tag, drop * ~self.is_down, random.uniform(0.005, 0.025))
        readings += self.offsets[tag] * np.median(drop)
        return DropReadings(tag, TAPS[number], readings)

    def readings(self) -> PlantReadings:
        """Return what the historian holds."""
        reflux = self.load * self.reflux_ratio
        vapor = self.column.vapor_by_balance(reflux, self.load) * self._wander(0.01, 0.5)
        pressure = self._wander(0.015, 3)
        model = self.column.predict(LoadRatios(reflux, self.load, vapor, pressure))
        flows = {"reflux": reflux, "feed": self.load, "steam": vapor}
        true = {key: flow * ~self.is_down for key, flow in flows.items()} | {"pressure": pressure}
        meters = {
            key: MeterReadings(tag, self._as_read(tag, true[key], 0.005))
            for key, tag in METER_TAGS.items()
        }
        drops = [
            self._drop(number, model.friction[number], model.flood_between_taps[number])
            for number in range(len(TAPS))
        ]
        clock = START + np.round(self.days * 24 * HOUR).astype("timedelta64[s]")
        return PlantReadings(Times(clock), meters, drops)


def as_frame(readings: PlantReadings, design_values: Mapping[str, float]) -> Any:
    """Return readings as a wide pandas DataFrame: meters in their own units, and drops in mbar."""
    import pandas as pd

    columns: dict[str, Any] = {"Time": readings.times.clock}
    for key, (tag, ratios) in readings.meters.items():
        columns[tag] = np.round(ratios * design_values[key], 3)
    for drop in readings.pressure_drops:
        columns[drop.tag] = np.round(drop.values / 100, 2)
    return pd.DataFrame(columns)


def large_swings(plant: SyntheticPlant) -> None:
    """Run a healthy column far below and above the loads of its baseline."""
    for load, start, length in (
        (0.5, 22, 9),
        (1.2, 40, 2),
        (0.6, 46, 1),
        (1.15, 85, 8),
        (0.45, 105, 30),
    ):
        plant.run_at(load, start, length)


def flooding(
    plant: SyntheticPlant, starts: tuple[float, ...] = (30, 90), ramp: float = 0.25
) -> None:
    """Push the bottom section past a knee, and once nearly to it."""
    at_design = plant.column.predict_exactly(LoadRatios(*np.ones((4, 1)))).flood_between_taps[1, 0]
    plant.knees[DROP_TAGS[1]] = float(at_design * 1.2)
    plant.run_at(1.1, starts[0] - ramp - 8, 1)
    for start in starts:
        plant.run_at(1.32, start, plant.random.uniform(0.7, 2), ramp)
        plant.events.append(TrueEvent("flooding", DROP_TAGS[1], start - ramp / 3, ramp / 4 + 0.75))


def slow_flooding(plant: SyntheticPlant) -> None:
    """Creep into a flood over two weeks. It may come and go at the knee, as separate events."""
    plant.load[plant.between(80, 100)] = 1.0
    flooding(plant, (100,), ramp=14)


def fouling(plant: SyntheticPlant, end: float = np.inf) -> None:
    """Let the bottom section foul from the fourth week on."""
    start = plant.random.uniform(22, 28)
    growth = (
        plant.random.uniform(0.4, 0.9) * (plant.days - start) / (min(end, plant.days[-1]) - start)
    )
    plant.factors[DROP_TAGS[1]] *= 1 + growth * plant.between(start, end)
    plant.events.append(TrueEvent("fouling", DROP_TAGS[1], start))


def fouling_and_cleaning(plant: SyntheticPlant) -> None:
    """Let it foul until it is cleaned in the shutdown."""
    fouling(plant, end=plant.shutdown + 1)


def damage(plant: SyntheticPlant, start: float | None = None, end: float = np.inf) -> None:
    """Take a part of the bottom section's drop away, by default at the start-up."""
    start = start or plant.shutdown + 3
    plant.factors[DROP_TAGS[1]][plant.between(start, end)] *= plant.random.uniform(0.45, 0.72)
    plant.events.append(TrueEvent("damage", DROP_TAGS[1], start))


def damage_and_repair(plant: SyntheticPlant) -> None:
    """Damage it while it runs, and repair it in the shutdown."""
    damage(plant, 35, plant.shutdown + 1)


def damage_and_later_flooding(plant: SyntheticPlant) -> None:
    """Damage it, and flood it weeks later."""
    damage(plant, 35)
    flooding(plant, (100,))


def cell_offset(plant: SyntheticPlant) -> None:
    """Put liquid into a line of the top cell for a while, which may take in the shutdown."""
    start, sign = plant.random.choice([25, 50, 85]), plant.random.choice([-1, 1])
    is_off = plant.between(start, start + plant.random.uniform(5, 28))
    plant.offsets[DROP_TAGS[0]][is_off] = sign * plant.random.uniform(0.35, 0.55)
    plant.events.append(TrueEvent("instrument", DROP_TAGS[0], float(start)))


def frozen_tags(plant: SyntheticPlant) -> None:
    """Freeze a pressure drop, and later the reflux."""
    for tag, start in ((DROP_TAGS[0], 30), (METER_TAGS["reflux"], 90)):
        plant.frozen[tag] = plant.between(start, start + plant.random.uniform(1.5, 6))
        plant.events.append(TrueEvent("instrument", tag, start))


def steam_meter_step(plant: SyntheticPlant) -> None:
    """Make the steam meter read high from one day on, so that both drops seem to fall."""
    plant.factors[METER_TAGS["steam"]][plant.between(90)] *= plant.random.uniform(1.25, 1.3)
    plant.events.append(TrueEvent("instrument", METER_TAGS["steam"], 90))


FAULTS: dict[str, Callable[[SyntheticPlant], None]] = {
    "healthy": lambda plant: None,
    **{
        fault.__name__.replace("_", " "): fault
        for fault in (
            large_swings,
            flooding,
            slow_flooding,
            fouling,
            fouling_and_cleaning,
            damage,
            damage_and_repair,
            damage_and_later_flooding,
            cell_offset,
            frozen_tags,
            steam_meter_step,
        )
    },
}


class Score(NamedTuple):
    """The true events that were not found, and the events that are none of the true ones."""

    missed: list[TrueEvent]
    false: list[colhyd.PlantEvent]


def score(plant: SyntheticPlant, result: colhyd.Monitoring) -> Score:
    """Match each true event with one of the same kind and tag that starts near it."""
    missed, false = [], list(result.events)
    for true in plant.events:
        for event in false:
            start = (np.datetime64(event.start) - START) / np.timedelta64(1, "D")
            is_near = abs(start - true.start) <= (true.fair_start or _FAIR_START[true.kind])
            if (event.kind, event.tag) == true[:2] and is_near:
                false.remove(event)
                break
        else:
            missed.append(true)
    return Score(missed, false)


def measure(first_seed: int = 1000, count: int = 24) -> Figures:
    """Return, for each fault, how many events were put in, not found and falsely found."""
    designs = list(columns().values())
    rows, knee_errors = [], []
    for name, fault in FAULTS.items():
        totals: Counter[str] = Counter()
        for seed in range(first_seed, first_seed + count):
            step = HOUR * (0.25, 1, 3)[seed % 3]
            plant = SyntheticPlant(designs[seed % len(designs)], seed, step)
            fault(plant)
            result = monitor_readings(plant.design, plant.readings())
            missed, false = score(plant, result)
            totals.update(true=len(plant.events), missed=len(missed), false=len(false))
            for point in result.flood_points:
                if point.tag in plant.knees:
                    knee_errors.append(100 * (point.flood - plant.knees[point.tag]))
        rows.append([name.capitalize(), totals["true"], totals["missed"], totals["false"]])
    low, median, high = (f"{gap:+z.1f}" for gap in np.quantile(knee_errors, [0.05, 0.5, 0.95]))
    return {"histories": count, "rows": rows, "low": low, "median": median, "high": high}


if __name__ == "__main__":
    if sys.argv[1:]:
        print(measure(first_seed=int(sys.argv[1])))
    else:
        record("monitoring", measure())
