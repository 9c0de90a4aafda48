"""The agreement of the preset ``proii`` with real PRO/II outputs.

    python -m validation.proii_agreement FOLDER

FOLDER holds ``proii`` files, which belong to others and are not distributed.
"""

from pathlib import Path
from typing import Any

from colhyd import ValveTray
from colhyd.studies.comparison import Comparison
from colhyd.trays.geometry import chord
from colhyd_adapters import load_case
from validation.aspen_fit import samples_folder
from validation.page import percent
from validation.recorded import Figures, record

_STRIPPER = "proii/proii_4_stripper_valve.out"
_DEBUTANIZER = "proii/proii_8_debutanizer_two_pass.out"


def _row(title: str, comparison: Comparison) -> list[Any]:
    """Return a table's row with the largest differences on any tray."""
    gaps = {row["quantity"]: row["largest_gap"] for row in comparison.summary}
    relative = (percent(gaps[name], 1, "+") for name in ("backup_height", "weir_load"))
    return [title, len(comparison.rating.stage), f"{100 * gaps['flood']:+z.1f}", *relative]


def _weir_figures(comparison: Comparison) -> Figures:
    """Return the top two-pass tray's weir load on each length of weir, in cm3/(s mm)."""
    (section,) = comparison.rating.sections
    tray, loads = section.internal, section.loads
    assert isinstance(tray, ValveTray)
    assert tray.diameter
    # The second edge of a side downcomer is its weir, and so is the first of a center one.
    side_downcomer, center_downcomer, _ = tray.layout.downcomers
    side = 2 * chord(tray.diameter, side_downcomer.top[1])
    center = 2 * chord(tray.diameter, center_downcomer.top[0])
    lengths = {
        "The two side weirs of one tray": side,
        "The two center weirs of the next tray": center,
        "The mean of those two lengths": (side + center) / 2,
    }
    liquid = 1000 * loads.liquid_flow[0] / loads.liquid_density[0]
    rows = [[name, f"{length:.2f}", f"{liquid / length:.2f}"] for name, length in lengths.items()]
    theirs = comparison.reference["weir_load"][int(loads.stage[0])]
    return {
        "weirs": rows,
        "their_weir_load": f"{1000 * theirs:.2f}",
        "side_weir_excess": percent(comparison.recommended["weir_load"][0] / theirs - 1),
    }


def measure(folder: Path) -> Figures:
    """Return colhyd's largest differences from PRO/II, and the weir loads of the two-pass trays."""
    stripper = load_case(folder / _STRIPPER).compare()
    debutanizer = load_case(folder / _DEBUTANIZER).compare()
    ours, theirs = (sum(part[key] for part in stripper.sections) for key in ("ours", "theirs"))
    return {
        "rows": [
            _row("Sour water stripper, one pass", stripper),
            _row("Debutanizer, two passes", debutanizer),
        ],
        "stripper_drop": percent(ours / theirs - 1, sign="+"),
        "top_recommended": percent(stripper.recommended.flood[0], 1),
        "top_preset": percent(stripper.rating.flood[0], 1),
        "top_theirs": percent(stripper.reference["flood"][1], 1),
    } | _weir_figures(debutanizer)


if __name__ == "__main__":
    record("proii", measure(samples_folder()))
