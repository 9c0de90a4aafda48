"""Print a table of colhyd's speed. Run from the repository: python -m tests.benchmarks"""

import argparse
import os
import platform
import re
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

# They are imported by name, since --seconds needs neither stages-thermo nor a browser.
RATIO_MODULES = (
    "rating_speed",
    "solver_speed",
    "column_speed",
    "flowsheet_speed",
    "history_speed",
    "command_speed",
    "file_speed",
    "workbench_speed",
)
LIBRARIES = ("numpy", "fluids", "thermo")


def processor():
    """Return the processor's name. On Linux, ``platform`` does not know it."""
    cpuinfo = Path("/proc/cpuinfo")
    text = cpuinfo.read_text("utf-8") if cpuinfo.exists() else ""
    named = re.search(r"^model name\s*: (.+)", text, re.M)
    return named[1] if named else platform.processor() or platform.machine()


def print_table(headings, modules, libraries):
    """Print the rows of some modules in Markdown, and then the hardware and the versions."""
    print(f"| {' | '.join(headings)} |\n|---|---|")
    for name in modules:
        for row in import_module(f"tests.benchmarks.{name}").rows():
            print(f"| {' | '.join(row)} |", flush=True)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    versions = ", ".join(f"{name} {version(name)}" for name in libraries)
    print(f"\nHardware: {processor()}, with {cores} cores in use, under {platform.system()}.")
    print(f"Versions: Python {platform.python_version()}, {versions}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        prog="python -m tests.benchmarks",
        description="Print colhyd's times as ratios to other work in the same run.",
    )
    parser.add_argument(
        "--seconds", action="store_true", help="print the wall-clock seconds of common jobs instead"
    )
    if parser.parse_args().seconds:
        print_table(("Job", "Seconds"), ["user_seconds"], LIBRARIES)
    else:
        print_table(("Measure", "Result"), RATIO_MODULES, (*LIBRARIES, "stages-thermo"))
