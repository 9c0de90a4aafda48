"""Time the commands, each from a new process and with a cache folder of their own."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from colhyd_adapters.examples import write_example


def cpu(command, case, cache, *options):
    """Run a command on a case, and return the CPU time that it took, in seconds."""
    return python_cpu(["-m", "colhyd_adapters", command, case, *options], cache)


def python_cpu(arguments, cache):
    """Run Python with these arguments, and return the CPU time that it took, in seconds."""
    before = os.times()
    subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | {"COLHYD_CACHE": str(cache)},
        stdout=subprocess.DEVNULL,
        check=True,
    )
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def rows():
    """Yield the name and the result of each measure."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        commands = {"rate": "debutanizer", "simulate": "column"}
        for example in commands.values():
            write_example(example, folder / example)
        rounds = [
            [cpu(key, folder / example / "case.toml", folder) for key, example in commands.items()]
            + [cpu("rate", folder / "debutanizer/case.toml", folder, "--report", folder / "r.html")]
            for _ in range(5)
        ]
        # The clock counts in hundredths of a second, so a short run is averaged.
        numpy = sum(python_cpu(["-c", "import numpy"], folder) for _ in range(10)) / 10
    rate, again, report = map(min, zip(*rounds[1:], strict=True))
    yield "`colhyd rate`", f"{rate / numpy:.1f} times `import numpy`"
    yield "`colhyd simulate`, the first time", f"{rounds[0][1] / rate:.1f} times `colhyd rate`"
    yield "`colhyd simulate` again", f"{again / rate:.1f} times `colhyd rate`"
    yield "`colhyd rate --report`", f"{report / rate:.1f} times `colhyd rate`"
