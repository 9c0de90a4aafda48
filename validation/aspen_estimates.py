"""How far the loads of an Aspen Plus column with no hydraulics are from Aspen's own.

    python -m validation.aspen_estimates FOLDER

Each file that has hydraulics is read again without them. FOLDER holds ``aspen_plus`` files, which
belong to others and are not distributed. The command records the largest differences.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

import colhyd
from colhyd import Profile, Section
from colhyd.core.numerics import Array
from colhyd_adapters.simulators import Source, read_simulator_file
from colhyd_adapters.simulators.containers import unpack
from validation.aspen_fit import samples_folder
from validation.recorded import Figures, record

# The files that have both hydraulics and profiles, and no electrolytes.
AQUEOUS_FILES = (
    "ethanol_water_sieve.bkp",
    "ethanol_water_flexitray.bkp",
    "methanol_sieve.bkp",
    "sieve_column_archive.apwz",
    "ethyl_acetate_bubble_cap.bkp",
)
OTHER_FILES = (
    "heptane_toluene_legacy_sizing.bkp",
    "legacy_bubble_cap_sizing.bkp",
    "legacy_bubble_cap_sizing_close_spacing.bkp",
)
FILES = AQUEOUS_FILES + OTHER_FILES
FIELDS = (
    "liquid_flow",
    "vapor_flow",
    "liquid_density",
    "vapor_density",
    "liquid_viscosity",
    "vapor_viscosity",
    "surface_tension",
)
# The rows of the page's table: a title, the field or the rating, and the files that count.
_ROWS = (
    ("Liquid flow", "liquid_flow", FILES),
    ("Vapor flow", "vapor_flow", FILES),
    ("Liquid density", "liquid_density", FILES),
    ("Vapor density", "vapor_density", FILES),
    ("Liquid viscosity", "liquid_viscosity", FILES),
    ("Vapor viscosity", "vapor_viscosity", FILES),
    ("Surface tension of hydrocarbons", "surface_tension", OTHER_FILES),
    ("Surface tension of organics in water", "surface_tension", AQUEOUS_FILES),
    ("Flood on the file's own trays, by the `aspen` preset", "own trays", FILES),
    ("Flood on sieve trays, by the recommended methods", "recommended", FILES),
    ("Flood on sieve trays by Fair's method, which uses the surface tension", "Fair", FILES),
)
# The records to leave out of a backup, so that it is read in each of the two ways.
LEFT_OUT = {"stored densities": "TRAY_HYD", "estimated densities": "TRAY_HYD|R6_DPLS"}


class Gaps(NamedTuple):
    """Ours less Aspen's on each tray: the loads in percent by field, and floods in points."""

    loads: dict[str, Array]
    floods: dict[str, Array]


def without_records(text: str, names: str) -> str:
    """Return a backup without the records whose names match, and without Column Analysis."""
    text = text.partition("$_ADS_FILE")[0]
    return re.sub(rf"DSET\s+BLOCK\s+RADFRAC\s+\S+\s+({names})\s+@\S+\s*\([^()]*\)", "", text)


def _read(text: str, block: str | None = None) -> Source:
    source = read_simulator_file(text.encode(), block)
    assert source is not None
    return source


def _floods(source: Source, estimated: Profile) -> dict[str, Array]:
    """Return the gaps in flood on the file's own trays, and on sieve trays sized for its loads."""
    sized = colhyd.size(source.profile, colhyd.SieveTray(spacing=0.6)).sections
    ratings: dict[str, tuple[Sequence[Section], str | dict[str, str]]] = {
        "own trays": (source.sections, "aspen"),
        "recommended": (sized, "recommended"),
        "Fair": (sized, {"jet_flood": "fair"}),
    }
    gaps = {}
    for name, (internals, methods) in ratings.items():
        ours, theirs = (
            colhyd.rate(loads, internals, methods=methods).flood
            for loads in (estimated, source.profile)
        )
        gaps[name] = 100 * (ours - theirs)[np.isfinite(theirs)]
    return gaps


def measure(path: Path) -> Iterator[tuple[str, Gaps]]:
    """Yield the gaps of one file, with its stored densities and then with estimated ones."""
    text, _ = unpack(path.read_bytes(), path.suffix, lambda text: text.startswith("MM "))
    source = _read(text)
    for way, names in LEFT_OUT.items():
        estimated = _read(without_records(text, names), source.block).profile
        assert np.array_equal(estimated.stage, source.profile.stage)
        loads = {
            name: 100 * (getattr(estimated, name) / getattr(source.profile, name) - 1)
            for name in FIELDS
        }
        yield way, Gaps(loads, _floods(source, estimated))


def measure_all(folder: Path) -> dict[str, dict[str, Gaps]]:
    """Return the gaps of every file, by its name and then by the way in which it is read."""
    return {name: dict(measure(folder / "aspen_plus" / name)) for name in FILES}


def largest_gaps(measured: dict[str, dict[str, Gaps]]) -> Figures:
    """Return the gap of each quantity on the worst tray of any file, for each way of reading."""
    rows = []
    for title, key, files in _ROWS:
        row = [title]
        for way in LEFT_OUT:
            found = [measured[name][way] for name in files]
            values = np.concatenate([(gaps.loads | gaps.floods)[key] for gaps in found])
            row.append(f"{max(values, key=abs):+z.1f} {'%' if key in FIELDS else 'points'}")
        rows.append(row)
    return {"columns": len(FILES), "rows": rows}


if __name__ == "__main__":
    record("aspen_estimates", largest_gaps(measure_all(samples_folder())))
