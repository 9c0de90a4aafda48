"""Time ratings, as ratios to the same kind of work in fluids and thermo."""

import tracemalloc
from functools import partial

import numpy as np
from fluids.packed_tower import Stichlmair_flood, Stichlmair_wet

import colhyd
from colhyd.packing import stichlmair
from colhyd_adapters import make_flasher
from tests.benchmarks.timing import best
from tests.helpers import hexane
from validation.column_cases import DEBUTANIZER, FEED

POINTS = 100_000
BED = colhyd.PackedBed(1.8, packing="Mellapak 250Y", hetp=0.4)
TRAY = colhyd.SieveTray(1.5, 0.6)
SCREENED_TRAYS = (
    colhyd.MultiDowncomerTray(1.5),
    colhyd.DualFlowTray(1.5),
    colhyd.ShedTray(1.5),
)


def loads(count):
    """Return so many stages of hexane, with random flows."""
    pick = partial(np.random.default_rng(0).uniform, size=count)
    return hexane(liquid_flow=pick(2, 8), vapor_flow=pick(2, 4.5), vapor_density=pick(2.5, 4))


def rows():
    """Yield the name and the result of each measure."""
    pick = partial(np.random.default_rng(0).uniform, size=POINTS)
    liquid, vapor = pick(1e-3, 6e-3), pick(0.1, 0.4)
    system, constants = (5.0, 1200.0, 5e-5), (32.0, 7.0, 1.0)
    pairs = list(zip(vapor.tolist(), liquid.tolist(), strict=True))
    ours, flood_loop = best(
        lambda: stichlmair.flood_velocity(liquid, *system, 260.0, 0.68, constants),
        lambda: [Stichlmair_flood(u, *system, 0.68, 260.0, *constants) for _, u in pairs],
        repeat=2,
    )
    yield "Stichlmair flood, 100,000 points", f"{flood_loop / ours:.0f} times as fast as fluids"
    ours, drop_loop = best(
        lambda: stichlmair.pressure_gradient(vapor, liquid, *system, 260.0, 0.68, constants),
        lambda: [Stichlmair_wet(v, u, *system, 0.68, 260.0, *constants) for v, u in pairs],
        repeat=3,
    )
    yield (
        "Stichlmair pressure drop, 100,000 points",
        f"{drop_loop / ours:.0f} times as fast as fluids",
    )

    many, million = loads(POINTS), loads(10 * POINTS)
    for name, internal in (("Packed", BED), ("Sieve", TRAY)):
        small, large = best(
            *(partial(colhyd.rate, profile, internal) for profile in (many, million))
        )
        yield f"{name} rating, per point", f"{small / flood_loop:.3f} times `Stichlmair_flood`"
        yield f"{name} rating, 1,000,000 points", f"{large / small:.1f} times 100,000 points"
        tracemalloc.start()
        colhyd.rate(million, internal)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield f"{name} rating, 1,000,000 points: peak memory", f"{peak / 1e9:.2f} GB"

    for passes in (2, 4):
        tray = colhyd.SieveTray(3.1, 0.6, passes=passes)
        (time,) = best(partial(colhyd.rate, many.scaled(4), tray), repeat=3)
        yield (
            f"Sieve rating with {passes} passes, per point",
            f"{time / flood_loop:.3f} times `Stichlmair_flood`",
        )

    heavy = loads(20_000).scaled(10)
    for kind in (colhyd.SieveTray, colhyd.ValveTray):
        one, four = best(*(partial(colhyd.rate, heavy, kind(5, 0.6, passes=n)) for n in (1, 4)))
        yield (
            f"Four-pass {kind.type} rating, 20,000 points",
            f"{four / one:.0f} times one pass",
        )

    for tray in SCREENED_TRAYS:
        ratios = []
        for profile in (loads(30), many):
            sieve, ours = best(*(partial(colhyd.rate, profile, each) for each in (TRAY, tray)))
            ratios.append(f"{ours / sieve:.2f}")
        yield (
            f"`{tray.type}` rating, 30 and 100,000 points",
            f"{' and '.join(ratios)} times a sieve tray",
        )
    flasher, trays = make_flasher(DEBUTANIZER, "PR", kij=0), loads(30)
    bubble, rating, turndown = best(
        lambda: flasher.flash(P=12e5, VF=0, zs=FEED),
        lambda: colhyd.rate(trays, TRAY),
        lambda: colhyd.turndown(trays, TRAY),
    )
    yield "Rating of 30 trays", f"{rating / bubble:.2f} times a bubble point in thermo"
    yield "Turndown of 30 trays", f"{turndown / bubble:.2f} times a bubble point in thermo"
