"""Time the built-in column against stages-thermo, with a rating, and on a user's own flashers."""

from dataclasses import replace
from functools import partial

import colhyd
from colhyd_adapters import Column, make_flasher
from colhyd_adapters.thermo.feed_flash import flash_on_arrays
from tests import own_flashers
from tests.benchmarks import peer_columns
from tests.benchmarks.columns import feed
from tests.benchmarks.timing import best, solving


def rating(column, internals):
    flash_on_arrays.cache_clear()
    return replace(column).rate(internals)


def against_peer(pair):
    """Return colhyd's time over the peer's, cold and warm."""
    last, peers_last = pair.column.solve(), pair.by_peer()
    assert peers_last.report.converged and pair.changed_by_peer(peers_last).report.converged
    # The two have their own constants, and the peer's NRTL has an ideal gas.
    assert abs(last.temperature - peers_last.profiles.t).max() < 1

    def warm():
        # A flowsheet would not come back to a pressure, so its feeds would be flashed again.
        if pair.changed.pressure != pair.column.pressure:
            flash_on_arrays.cache_clear()
        replace(pair.changed).solve(last)

    cold, peer_cold, warm, peer_warm = best(
        solving(pair.column), pair.by_peer, warm, partial(pair.changed_by_peer, peers_last)
    )
    return f"{cold / peer_cold:.2f} and {warm / peer_warm:.2f} times stages-thermo"


def against_built_in(own, built_in, amounts, distillate):
    """Return the time on a user's own flasher over that on a built-in one, cold and warm."""
    calls = []
    for flasher in (own, built_in):
        column = Column(
            flasher=flasher,
            feeds=[feed(20, 100, amounts)],
            stages=30,
            pressure=101325,
            reflux_ratio=3,
            distillate=distillate,
        )
        changed = replace(column, reflux_ratio=3 * peer_columns.CHANGE)
        calls += [solving(column), partial(changed.solve, column.solve())]
    own_cold, own_warm, cold, warm = best(*calls, repeat=5)
    return f"{own_cold / cold:.2f} and {own_warm / warm:.2f} times the built-in"


def rows():
    """Yield the name and the result of each measure."""
    large = peer_columns.ten_components()
    yield "Ten components on 40 stages, cold and warm", against_peer(large)
    yield "Absorber of 6 stages, cold and warm", against_peer(peer_columns.absorber())
    ethanol = peer_columns.ethanol_and_water()
    yield "Ethanol and water on 12 stages, cold and warm", against_peer(ethanol)
    rated, bare, by_peer = best(
        partial(rating, large.column, colhyd.SieveTray(1.2)), solving(large.column), large.by_peer
    )
    yield (
        "Ten components on 40 stages, solved and rated",
        f"{rated / bare:.1f} times the solve alone, and {rated / by_peer:.1f} times stages-thermo",
    )
    built_in = make_flasher(own_flashers.ALKANES, "PR")
    for name in ("PR78", "PRSV"):
        times = against_built_in(own_flashers.cubic_flasher(name), built_in, [1] * 5, 38)
        yield f"A user's own {name}, cold and warm", f"{times} PR"
    for name in own_flashers.ACTIVITY_MODELS:
        model = "UNIFAC" if name == "UNIFAC" else "NRTL"
        built_in = make_flasher(own_flashers.ALCOHOLS, model)
        times = against_built_in(own_flashers.activity_flasher(name), built_in, [2, 1, 7], 33)
        yield f"A user's own {name}, cold and warm", f"{times} {model}"
