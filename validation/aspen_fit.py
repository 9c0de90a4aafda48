"""The fits behind the preset ``aspen``, and its agreement with real simulator files.

    python -m validation.aspen_fit FOLDER

FOLDER holds ``aspen_plus`` and ``hysys`` files, which belong to others and are not distributed.
The command prints the fitted constants, and records the agreement.
"""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from colhyd import PackedBed, Profile
from colhyd.core.constants import G
from colhyd.core.numerics import Array
from colhyd.methods.presets import Selection
from colhyd.packing import aspen
from colhyd.packing.aspen import FITS, GRADIENT_FITS, GradientFit, MellapakFit
from colhyd_adapters import load_case
from validation.recorded import Figures, record

DEFAULT_FOLDER = Path(__file__).parents[2] / "shared" / "samples"
# The files with packed columns, and the names of those columns.
BEDS = {
    "mea_capture_mellapak.bkp": ("ABSORBER", "STRIPPER"),
    "tea_capture_mellapak.bkp": ("ABSORBER", "STRIPPER"),
    "dea_capture_mellapak_no_summary.bkp": ("ABSORBER", "STRIPPER"),
    "mdea_capture_mellapak_no_summary.bkp": ("ABSORBER", "STRIPPER"),
    "mea_legacy_pack_rating.rep": ("ABSORBER", "REGEN"),
    "mea_absorber_legacy_pack_rating.bkp": ("ABSORBER",),
    "mea_pilot_legacy_pack_rating_kpa.bkp": ("ABSORBER", "REGEN"),
}
# What the page calls each of those files.
_BED_TITLES = (
    "MEA plant, V14",
    "TEA plant",
    "DEA plant",
    "MDEA plant",
    "MEA plant, V7.2 report",
    "That plant's absorber, in another run",
    "MEA pilot plant, 0.6 m wide",
)
# The files of each type of tray.
TRAYS = {
    "Sieve, Aspen Plus": (
        "aspen_plus/ethanol_water_sieve.bkp",
        "aspen_plus/ethanol_water_sieve_hydraulic_report.txt",
        "aspen_plus/methanol_sieve.bkp",
    ),
    "Sieve, Aspen Plus V14": ("aspen_plus/sieve_column_archive.apwz",),
    "Sieve, four passes": ("aspen_plus/four_pass_dense_vapor.bkp",),
    "Sieve, HYSYS V12": ("hysys/t10*_ru.txt",),
    "Bubble cap": ("aspen_plus/ethyl_acetate_bubble_cap.bkp",),
    "Flexitray T0": ("aspen_plus/ethanol_water_flexitray.bkp",),
    "Float valve BDP": ("aspen_plus/eb_styrene_tray_sizing_rating.*",),
}
# The constants that the two packings share, since one alone does not fix them.
_SHARED = ("light_m", "heavy_m", "viscosity_power", "narrow", "viscous", "loading")
_START = MellapakFit(0.47, 2.3, 0.42, 1.2, 0.05, 0.0, 25.0, 1.0, 0.2, 0.7)


class Bed(NamedTuple):
    """One packed section of a file: its loads, and Aspen's results by stage.

    ``size`` is "250Y" or "252Y". ``gradient`` is the friction and ``static`` the vapor's weight,
    both in Pa/m.
    """

    file: str
    size: str
    diameter: float
    loads: Profile
    flood: Array
    gradient: Array
    static: Array

    def ours(self, fit: MellapakFit) -> tuple[Array, Array]:
        """Return the fraction of flood and the pressure gradient by stage, with these constants."""
        loads, area = self.loads, np.pi / 4 * self.diameter**2
        vapor = loads.vapor_flow / loads.vapor_density / area
        liquid = loads.liquid_flow / loads.liquid_density / area
        flows = vapor, liquid, loads.vapor_density, loads.liquid_density
        flood = aspen.fraction_of_capacity(*flows, loads.liquid_viscosity, self.diameter, fit)
        viscosities = loads.vapor_viscosity, loads.liquid_viscosity
        drop = aspen.pressure_gradient(*flows, *viscosities, self.diameter, fit)
        return np.asarray(flood), np.asarray(drop)

    def wet_gradient(self, flood: Array, fit: GradientFit) -> Array:
        """Return the gradient by the method "aspen_wet", at these fractions of flood."""
        loads, area = self.loads, np.pi / 4 * self.diameter**2
        vapor = loads.vapor_flow / loads.vapor_density / area
        liquid = loads.liquid_flow / loads.liquid_density / area
        properties = loads.vapor_density, loads.vapor_viscosity
        return np.asarray(aspen.wet_gradient(vapor, liquid, *properties, flood, fit))


def samples_folder() -> Path:
    """Return the folder of real simulator files that the command line names, or else exit."""
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else DEFAULT_FOLDER
    if not folder.is_dir():
        sys.exit(f"{folder} is not there. Name a folder of the real simulator files.")
    return folder


def read_beds(folder: Path) -> Iterator[Bed]:
    """Yield every packed section of the files in ``BEDS``."""
    for name, blocks in BEDS.items():
        for block in blocks:
            case = load_case(folder / "aspen_plus" / name, block=block)
            assert case.source
            for section in case.sections:
                bed, loads = section.internal, case.profile.between(section.first, section.last)
                assert isinstance(bed, PackedBed) and bed.height and bed.diameter
                flood, drop = (
                    np.array([case.source.results[key][stage] for stage in loads.stage.tolist()])
                    for key in ("flood", "pressure_drop")
                )
                has_static = "static_head" in Selection().updated(section.methods).picks
                static = G * loads.vapor_density if has_static else np.zeros(len(loads))
                gradient = drop * (section.last - section.first + 1) / bed.height - static
                size = next(size for size in FITS if size in bed.fill.name)
                yield Bed(name, size, bed.diameter, loads, flood, gradient, static)


def _unpack(values: Array) -> dict[str, MellapakFit]:
    """Return both packings' constants from the unknowns: all of 250Y's, then 252Y's own."""
    first = MellapakFit(*values[: len(_START)].tolist())
    unshared = [name for name in MellapakFit._fields if name not in _SHARED]
    second = first._replace(**dict(zip(unshared, values[len(_START) :], strict=True)))
    return {"250Y": first, "252Y": second}


def fit(beds: Sequence[Bed]) -> dict[str, MellapakFit]:
    """Return the constants of each packing that best reproduce Aspen's results.

    Each section weighs the same. The loss is robust, because a feed stage can be far off the rest.
    """

    def residuals(values: Array) -> Array:
        """Return the misses in flood and in pressure gradient, and the pull on each constant."""
        fits, parts = _unpack(values), []
        for bed in beds:
            flood, gradient = bed.ours(fits[bed.size])
            gaps = np.concatenate(
                [(flood - bed.flood) / 0.01, np.log(gradient / bed.gradient) / 0.05]
            )
            parts.append(np.arcsinh(gaps) / np.sqrt(len(flood)))
        # A weak pull holds a constant that the files left in do not fix.
        return np.concatenate([*parts, 0.3 * (values - start) / scale])

    start = np.array(
        [*_START, *(getattr(_START, name) for name in MellapakFit._fields if name not in _SHARED)]
    )
    scale = np.where(start > 0, start, 0.1)
    found = least_squares(residuals, start + 0.01 * scale, bounds=(0, np.inf), x_scale=scale)
    return _unpack(found.x)


def fit_gradients(beds: Sequence[Bed], fits: dict[str, MellapakFit]) -> dict[str, GradientFit]:
    """Return each packing's constants for the method "aspen_wet", given those of its flood."""
    floods = [bed.ours(fits[bed.size])[0] for bed in beds]
    start = np.array(
        [_START.dry, _START.viscous, _START.wet, _START.loading, _START.dry, _START.wet]
    )

    def unpack(values: Array) -> dict[str, GradientFit]:
        """Return both packings' constants from the unknowns: all of 250Y's, then 252Y's own."""
        first = GradientFit(*values[:4].tolist())
        return {"250Y": first, "252Y": first._replace(dry=values[4], wet=values[5])}

    def residuals(values: Array) -> Array:
        """Return the misses in pressure gradient, and the pull on each constant."""
        parts = []
        for bed, flood in zip(beds, floods, strict=True):
            ratio = bed.wet_gradient(flood, unpack(values)[bed.size]) / bed.gradient
            parts.append(np.arcsinh(np.log(ratio) / 0.05) / np.sqrt(len(flood)))
        return np.concatenate([*parts, 0.3 * (values - start) / start])

    return unpack(least_squares(residuals, start, bounds=(0, np.inf), x_scale=start).x)


def gaps(
    bed: Bed, fits: dict[str, MellapakFit], gradient_fits: dict[str, GradientFit]
) -> tuple[float, float, Array]:
    """Return ours less Aspen's in the highest flood, the relative pressure drop and each flood."""
    flood, _ = bed.ours(fits[bed.size])
    gradient = bed.wet_gradient(flood, gradient_fits[bed.size])
    drop = (gradient + bed.static).sum() / (bed.gradient + bed.static).sum() - 1
    return float(flood.max() - bed.flood.max()), float(drop), flood - bed.flood


def left_out(beds: Sequence[Bed]) -> Iterator[tuple[str, list[tuple[float, float, Array]]]]:
    """Yield each file's name, with the gaps of its sections by a fit to all the other files."""
    for name in BEDS:
        others = [bed for bed in beds if bed.file != name]
        fits = fit(others)
        gradient_fits = fit_gradients(others, fits)
        yield name, [gaps(bed, fits, gradient_fits) for bed in beds if bed.file == name]


def _worst(values: Sequence[float] | Array) -> str:
    """Return the value that is furthest from zero, in percent and with its sign."""
    return f"{100 * max(values, key=abs):+z.1f}"


def _tray_rows(folder: Path) -> Iterator[list[Any]]:
    """Yield a table's row for each type of tray, with the worst gaps from the simulator."""
    for label, patterns in TRAYS.items():
        paths = [path for pattern in patterns for path in sorted(folder.glob(pattern))]
        found = [load_case(path).compare() for path in paths]
        summary = [row for comparison in found for row in comparison.summary]
        flood, backup, limit = (
            [row["largest_gap"] for row in summary if row["quantity"] == name]
            for name in ("flood", "backup_height", "system_limit")
        )
        drop = [
            section["relative_difference"]
            for comparison in found
            for section in comparison.sections
        ]
        relative = f"{_worst(drop)} %", f"{_worst(backup)} %"
        yield [label, len(paths), _worst(flood), *relative, _worst(limit) if limit else "Not given"]


def _bed_rows(beds: Sequence[Bed]) -> Iterator[list[str]]:
    """Yield a table's row for each file, with the worst gaps of a fit that left it out."""
    for title, (name, found) in zip(_BED_TITLES, left_out(beds), strict=True):
        flood, drop, by_stage = zip(*found, strict=True)
        stages = np.concatenate(by_stage)
        size = next(bed.size for bed in beds if bed.file == name)
        close = f"{(abs(stages) <= 0.03).sum()} of {len(stages)}"
        yield [title, size, _worst(flood), f"{_worst(drop)} %", close, _worst(stages)]


def measure(folder: Path, beds: Sequence[Bed]) -> Figures:
    """Return the agreement of the trays in a folder, and of the beds that were read from it."""
    flood, drop, _ = zip(*(gaps(bed, FITS, GRADIENT_FITS) for bed in beds), strict=True)
    return {
        "trays": list(_tray_rows(folder)),
        "beds": list(_bed_rows(beds)),
        "fitted_flood": _worst(flood).lstrip("+-"),
        "fitted_drop": f"{_worst(drop).lstrip('+-')} %",
    }


def main(folder: Path) -> None:
    """Print the fitted constants, and record the agreement of beds and of trays."""
    beds = list(read_beds(folder))
    for size, constants in fit(beds).items():
        print(f'"{size}": MellapakFit({", ".join(f"{value:.4g}" for value in constants)}),')
    for size, gradient in fit_gradients(beds, FITS).items():
        print(f'"{size}": GradientFit({", ".join(f"{value:.4g}" for value in gradient)}),')
    record("aspen", measure(folder, beds))


if __name__ == "__main__":
    main(samples_folder())
