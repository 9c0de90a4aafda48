"""Time the monitoring of a year of one-minute readings against pandas' reading of the same file."""

import tempfile
import tracemalloc
from pathlib import Path

import pandas as pd

from colhyd_adapters import load_case
from colhyd_adapters.output.report.monitoring_files import json_parts
from tests.benchmarks.timing import best
from tools.build_history import DESIGN_VALUES, EXAMPLE
from validation.plant_histories import SyntheticPlant, as_frame, flooding


def write_year(path):
    """Write a synthetic year of one-minute readings for the example "plant"."""
    plant = SyntheticPlant(load_case(EXAMPLE / "case.toml").rate(), seed=1, step=60, length=365)
    flooding(plant)
    as_frame(plant.readings(), DESIGN_VALUES).to_csv(path, index=False, na_rep="Bad")


def rows():
    """Yield the name and the result of each measure."""
    case = load_case(EXAMPLE / "case.toml")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "year.csv")
        write_year(path)
        result = case.monitor(path)
        reading, monitoring, writing = best(
            lambda: pd.read_csv(path, na_values="Bad"),
            lambda: case.monitor(path),
            lambda: sum(map(len, json_parts(result))),
            repeat=3,
        )
        tracemalloc.start()
        case.monitor(path)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    yield (
        "`monitor` on a year of one-minute readings of six tags",
        f"{monitoring / reading:.1f} times `pandas.read_csv`, in {peak / 2**20:.0f} MB",
    )
    yield "Writing that result as JSON", f"{writing / reading:.1f} times `pandas.read_csv`"
