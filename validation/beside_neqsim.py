"""Record what ``examples/hosts/beside_neqsim.py`` finds. It needs the extra ``neqsim``.

Run from the repository: python -m validation.beside_neqsim
"""

import runpy
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from validation.recorded import Figures, record

EXAMPLE = Path(__file__).parents[1] / "examples" / "hosts" / "beside_neqsim.py"


def _cells(*values: float, decimals: int = 0) -> list[str]:
    """Return some values as text. colhyd gives no pressure drop for a flooded tray."""
    return [f"{value:.{decimals}f}" if np.isfinite(value) else "Flooded" for value in values]


def _tray_rows(example: dict[str, Any], title: str, row: int) -> list[list[str]]:
    """Return one tray's results by NeqSim, by NeqSim on colhyd's loads, and by colhyd."""
    ours, own = example["trays"], example["their_results"][row]
    same = example["on_our_loads"](example["internals"].TrayHydraulicsCalculator(), row)
    floods = own.getPercentFlood(), same.getPercentFlood(), 100 * ours.flood[row]
    drops = own.getTotalTrayPressureDrop(), same.getTotalTrayPressureDrop(), ours.pressure_drop[row]
    backups = own.getDowncommerBackup(), same.getDowncommerBackup(), ours["backup_height"][row]
    return [
        [f"{title}: jet flood, %", *_cells(*floods)],
        [f"{title}: pressure drop, Pa", *_cells(*drops)],
        [f"{title}: downcomer backup, mm", *_cells(*(1000 * backup for backup in backups))],
    ]


def measure() -> Figures:
    """Run the example, and return both programs' results for two trays and a bed."""
    example = runpy.run_path(str(EXAMPLE))
    bed, own, same = example["bed"], example["own"], example["same"]
    floods = own.getPercentFlood(), same.getPercentFlood(), 100 * bed.flood[-1]
    drops = own.getPressureDropPerMeter(), same.getPressureDropPerMeter(), bed.pressure_gradient[-1]
    by_fair, by_method = example["by_fair"].flood, bed.spread("flood")
    tensions = 1000 * example["profile"].surface_tension
    return {
        "version": version("neqsim"),
        "rows": [
            *_tray_rows(example, "Top tray", 0),
            *_tray_rows(example, "Bottom tray", -1),
            ["Bed: flood, %", *_cells(*floods)],
            ["Bed: pressure drop, Pa/m", *_cells(*drops, decimals=1)],
        ],
        "surface_tension": f"{tensions.min():.0f} to {tensions.max():.0f}",
        "fair_top": f"{100 * by_fair[0]:.0f}",
        "fair_bottom": f"{100 * by_fair[-1]:.0f}",
        "clear_liquid": f"{1000 * example['trays']['liquid_head'][0]:.0f}",
        "kister_gill": f"{100 * by_method['kister_gill'][-1]:.0f}",
        "eckert": f"{100 * by_method['eckert'][-1]:.0f}",
    }


if __name__ == "__main__":
    record("neqsim", measure())
