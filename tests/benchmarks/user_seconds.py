"""Time what a user does, in wall-clock seconds. A command's time includes starting Python."""

import os
import statistics
import subprocess
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import colhyd
from colhyd_adapters.examples import write_example
from tests.benchmarks.file_speed import with_hydraulics
from tests.benchmarks.history_speed import write_year
from tests.benchmarks.rating_speed import TRAY, loads
from tests.benchmarks.timing import solving
from validation.column_cases import reference_debutanizer

EXAMPLES = ("debutanizer", "data_sheet", "column", "plant")
COMMANDS = {
    "`colhyd rate` on a table of loads": "rate debutanizer/case.toml",
    "`colhyd rate --report`, to HTML": "rate debutanizer/case.toml --report report.html",
    "`colhyd rate` on an Aspen Plus backup of 2 MB": "rate column.bkp",
    "`colhyd size --tray valve`": "size debutanizer/case.toml --tray valve",
    "`colhyd revamp --load 1.2`": "revamp data_sheet/case.toml --load 1.2",
    "`colhyd monitor` on a year of one-minute readings": "monitor plant/case.toml year.csv",
}


def seconds(call, repeat=5):
    """Return a call's median time as text. A first call, which warms the caches, is not timed."""
    call()
    median = statistics.median(timeit.repeat(call, number=1, repeat=repeat))
    return f"{median:#.2g}".rstrip(".")


def run(command, folder, cache=None):
    """Run a command in a new process. Without ``cache``, it gets an empty folder as its cache."""
    environment = os.environ | {"COLHYD_CACHE": str(cache or tempfile.mkdtemp(dir=folder))}
    # An installed package has its bytecode, so compiling it is no part of a user's time.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    # The command runs in another folder, where a relative PYTHONPATH would lead nowhere.
    environment["PYTHONPATH"] = os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path)
    subprocess.run(
        [sys.executable, "-m", "colhyd_adapters", *command.split()],
        cwd=folder,
        env=environment,
        stdout=subprocess.DEVNULL,
        check=True,
    )


def rows():
    """Yield the name and the time of each job."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for example in EXAMPLES:
            write_example(example, folder / example)
        (folder / "column.bkp").write_text(with_hydraulics(2), "utf-8")
        write_year(folder / "year.csv")
        for title, command in COMMANDS.items():
            yield title, seconds(partial(run, command, folder, folder / "cache"))
        simulate = partial(run, "simulate column/case.toml", folder)
        yield "`colhyd simulate`, the first time", seconds(simulate)
        yield "`colhyd simulate` again", seconds(partial(simulate, folder / "cache"))
    trays = loads(30)
    yield (
        "In a running script: rating 30 trays, with the verdict",
        seconds(lambda: colhyd.rate(trays, TRAY).verdict, repeat=51),
    )
    yield (
        "In a running script: solving a column of 30 stages and ten components",
        seconds(solving(reference_debutanizer()), repeat=21),
    )
