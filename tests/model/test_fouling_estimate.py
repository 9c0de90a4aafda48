"""A known loss is put into the model, readings are made from it, and that loss must come back."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import colhyd
from colhyd import Fouling, PackedBed, rate
from colhyd.studies.monitoring.readings import DropReadings, MeterReadings, PlantReadings, Times
from colhyd.studies.monitoring.study import monitor_readings

RUNS = colhyd.Profile(
    liquid_flow=np.linspace(4, 6, 5),
    vapor_flow=np.linspace(4, 6, 5),
    liquid_density=620,
    vapor_density=3.2,
    liquid_viscosity=2e-4,
    surface_tension=0.0135,
)
SIEVE = colhyd.SieveTray(1.8, 0.6)
BED = PackedBed(2.4, 3.0, "Mellapak 250Y")


def calibrated(internal, fouling, **options):
    quantity = "pressure_gradient" if internal.has_packing else "tray_pressure_drop"
    fouled = rate(RUNS, replace(internal, fouling=fouling), methods=options.get("methods"))
    return fouled, colhyd.calibrate(RUNS, internal, **{quantity: fouled[quantity]}, **options)


@pytest.mark.parametrize(
    ("internal", "key", "loss", "preset"),
    [
        (SIEVE, "open_area_loss", 0.45, "recommended"),
        (SIEVE, "open_area_loss", 0.5, "aspen"),
        (colhyd.FixedValveTray(1.8, 0.75, passes=2), "open_area_loss", 0.45, "hysys"),
        (colhyd.ValveTray(2.0, 0.9), "open_area_loss", 0.6, "recommended"),
        (BED, "deposit", 0.001, "recommended"),
        (PackedBed(1.8, 3.0, "Pall Ring Metal 50"), "deposit", 0.0025, "recommended"),
    ],
)
def test_calibrate_finds_the_loss_that_was_put_in(internal, key, loss, preset):
    fouled, result = calibrated(internal, {key: loss}, methods=preset)
    clean, estimate = rate(RUNS, internal, methods=preset), result.fouling
    assert getattr(estimate, key) == pytest.approx(loss, rel=1e-4)
    approach = fouled.approach_to_flood.max()
    assert estimate.approach_to_flood == pytest.approx(approach, rel=1e-3)
    assert estimate.capacity_left == pytest.approx(clean.approach_to_flood.max() / approach, 1e-3)
    assert estimate.room == pytest.approx(1 / approach - 1, abs=1e-3)
    (finding,) = [each for each in result.findings if each.code == "likely_fouling"]
    assert "would explain these runs" in finding.message
    assert "real columns do worse" in finding.message
    assert json.loads(json.dumps(result.to_dict()))["fouling"][key] == getattr(estimate, key)


def test_the_loss_is_on_top_of_one_that_is_given():
    given = replace(SIEVE, spacing=0.9, fouling={"open_area_loss": 0.1})
    _, result = calibrated(given, {"open_area_loss": 1 - 0.9 * 0.6})
    assert result.fouling.open_area_loss == pytest.approx(0.4, rel=1e-4)


def test_healthy_runs_have_no_estimate():
    _, result = calibrated(SIEVE, None)
    assert result.fouling is None
    assert result.to_dict()["fouling"] is None


def test_a_flood_that_was_seen_ends_the_room():
    flood = [math.nan] * 4 + [1]
    _, result = calibrated(replace(SIEVE, spacing=0.9), {"open_area_loss": 0.45}, flood=flood)
    assert result.fouling.approach_to_flood < 0.9
    assert result.fouling.room == pytest.approx(0)
    assert "By the flood that was seen, the section has no room" in result.fouling.describe()


def test_no_number_is_given_where_no_loss_explains_the_runs():
    bed = replace(BED, packing=colhyd.Packing(name="Own", kind="random", packing_factor=80))
    result = colhyd.calibrate(RUNS, bed, pressure_gradient=3.8 * rate(RUNS, bed).pressure_gradient)
    assert not result.fouling.is_explained
    assert result.to_dict()["fouling"]["capacity_left"] is None


def history(internal, key, loss, *, is_cleaned=False):
    """Return a design, 100 days of its readings, and its rating with the whole loss.

    The loss grows from day 20 to day 70. The cell reads 15 % over the model throughout.
    """
    loads = RUNS[np.full(6, 4)].replace(stage=np.arange(1, 7))
    days = np.arange(0, 100, 0.25)
    load = 0.9 + 0.1 * np.cos(2 * np.pi * days / 2) * (days < 95)
    losses = loss * np.clip((np.floor(days) - 20) / 50, 0, 1) * (~(is_cleaned & (days >= 85)))
    drops = np.empty(len(days))
    for each in np.unique(losses):
        is_then = losses == each
        model = rate(loads, replace(internal, fouling={key: each})).sections[0]
        stages = model.hydraulics().under(loads[:1].at_each_load(load[is_then]))
        drops[is_then] = 1.15 * stages.unit_drop * np.sum(np.ones(6) * model.units_per_stage)
    drops *= np.exp(np.random.default_rng(0).normal(0, 0.002, len(days)))
    flow = load * np.exp(np.random.default_rng(1).normal(0, 1e-4, len(days)))
    clock = np.datetime64("2025-01-01T00:00:00") + (days * 86400).astype("timedelta64[s]")
    meters = {name: MeterReadings(name, flow) for name in ("reflux", "feed", "steam")}
    readings = PlantReadings(Times(clock), meters, [DropReadings("PDI", (1, 6), drops)])
    fouled = rate(loads, replace(internal, fouling=Fouling(**{key: loss})), load=0.9)
    return rate(loads, internal), readings, fouled


@pytest.mark.parametrize(
    ("internal", "key", "loss"), [(SIEVE, "open_area_loss", 0.3), (BED, "deposit", 0.0005)]
)
def test_monitor_finds_the_loss_since_the_baseline(internal, key, loss):
    design, readings, fouled = history(internal, key, loss)
    result = monitor_readings(design, readings)
    (event,) = result.events
    latest = result.pressure_drops["PDI"].fouling
    assert getattr(event.fouling, key) == pytest.approx(loss, rel=0.02)
    assert getattr(latest, key) == pytest.approx(loss, rel=0.02)
    assert latest.room == pytest.approx(1 / fouled.approach_to_flood.max() - 1, rel=0.02)
    for text in (event.message, result.room_texts[0]):
        assert "counting from the baseline" in text
        assert "real columns do worse" in text
    data = json.loads(json.dumps(result.summary()))
    assert data["events"][0]["fouling"][key] == getattr(event.fouling, key)
    assert data["pressure_drops"][0]["fouling"]["capacity_left"] == latest.capacity_left


def test_after_a_cleaning_only_the_event_has_a_loss():
    design, readings, _ = history(SIEVE, "open_area_loss", 0.3, is_cleaned=True)
    result = monitor_readings(design, readings)
    assert result.events[0].fouling.open_area_loss == pytest.approx(0.3, rel=0.02)
    assert result.pressure_drops["PDI"].fouling is None
