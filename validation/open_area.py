"""How the pressure drop of a sieve tray follows its open area.

Measurements, worked examples and simulators are scored apart. Nothing here is fitted.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import colhyd
from colhyd import Profile, SieveTray
from colhyd.core.constants import FOOT, INCH, PSI, G
from colhyd.core.numerics import Array
from colhyd.methods import REGISTRY
from colhyd.methods.presets import Selection
from colhyd_adapters import examples, load_case
from validation.measured_trays import TRAY, fri_runs
from validation.page import percent
from validation.recorded import Figures
from validation.reference import loads, us_loads
from validation.sieve_cases import SINNOTT_TRAY, TREYBAL_TRAY

DRY, LIQUID, TOTAL = "dry_pressure_drop", "clear_liquid", "tray_pressure_drop"
MEASURED, EXAMPLE, SIMULATOR = "Measured", "Example", "Simulator"

# FRI's 8 % deck (Sakata and Yanagi, 1979), from figure 13 of Yanagi and Sakata, Ind. Eng. Chem.
# Process Des. Dev. 21 (1982) 712. The repository choupo-admin/choupo digitized it, to about 5 %.
# Each row is the pressure in Pa, the vapor velocity on the tower area in m/s, and the drop in Pa.
_FRI_8 = (
    (34e3, 0.717, 367),
    (34e3, 1.063, 468),
    (34e3, 1.418, 679),
    (34e3, 1.738, 1034),
    (34e3, 1.844, 1235),
    (34e3, 1.918, 1476),
    (165e3, 0.239, 373),
    (165e3, 0.337, 418),
    (165e3, 0.460, 546),
    (165e3, 0.694, 851),
)
_PITCH_8, _PITCH_14 = 0.0381, 0.0302
# The 8 % is nominal. This is the open area if both decks are perforated over the same area.
OPEN_AREA_BY_PITCH = 0.118 / 0.859 * (_PITCH_14 / _PITCH_8) ** 2

# Trays 1, 42, 43 and 120 of the iso-octane column, as the tray-design thesis (1988) prints them.
# Loads are gpm, ft3/s, both densities in lb/ft3, and N/m. Sizes are the diameter, active area,
# hole area, weir length and flow path, in feet. The drop is in psi.
_ISOOCTANE = (
    ((281.919, 97.92, 40.466, 0.233, 0.014), (6.1303, 27.249, 2.692, 4.3256, 4.3439), 0.11407),
    ((297.147, 92.5, 40.302, 0.3203, 0.0145), (6.49, 30.158, 2.98, 4.5794, 4.5988), 0.11392),
    ((347.64, 91.45, 41.454, 0.323, 0.0145), (6.5006, 30.292, 3.045, 4.5869, 4.6063), 0.11401),
    ((348.638, 62.36, 40.2346, 0.466, 0.015), (6.0897, 25.664, 2.619, 4.2969, 4.3152), 0.10796),
)

# The drop in psi over each section of the debutanizer, from HYSYS V7.3 (Paipa and Salazar, 2013).
_DEBUTANIZER = {"preliminary": (0.7125, 0.5159, 0.4205), "case": (0.75, 0.67, 0.39)}

# Column Analysis results for the middle tray of a section, in SI: the diameter, downcomer width,
# liquid and vapor flows, liquid and vapor densities, surface tension, dry drop and total drop.
# Each is credited to the GitHub repository that published the file.
_COLUMN_ANALYSIS = {
    "Aspen Plus, spray regime": (
        # neetsaki/Course-Design-2, stage 16
        (0.76246, 0.11931, 1.2444, 1.5914, 745.59, 1.5866, 0.02618, 1103.4, 1324.7),
        # brageban/aspen-matlab-testbench, stage 21
        (0.59039, 0.092382, 0.45015, 0.89498, 724.35, 2.2531, 0.021747, 683.62, 830.01),
    ),
    "Aspen Plus and HYSYS V12, froth regime": (
        # neetsaki/Course-Design-2, stage 34
        (0.76142, 0.11914, 1.9679, 1.0013, 860.57, 1.1137, 0.054303, 625.75, 867.12),
        # BuXiangShangBanYT/pymoo_ASPEN, stage 14
        (3.7939, 0.59365, 12.867, 10.056, 780.94, 1.0368, 0.036966, 109.99, 463.63),
        # Rus-tam/report-generator, five HYSYS columns
        (1.203, 0.3017, 7.9972, 5.9444, 457.7, 51.54, 0.00357, 132.4, 642.1),
        (1.013, 0.2815, 7.5917, 2.5714, 484.6, 38.43, 0.004933, 81.84, 560.7),
        (1.173, 0.193, 5.0306, 5.5583, 470.6, 42.92, 0.004292, 92.18, 557.5),
        (1.243, 0.2823, 9.4583, 4.975, 475.6, 43.01, 0.004521, 83.12, 590.3),
        (1.241, 0.283, 9.3611, 4.875, 477.3, 42.23, 0.004599, 82.35, 585.4),
    ),
}


class Record(NamedTuple):
    """One tray and its published drops in Pa, each the mean over the stages of ``loads``.

    ``wet`` is the liquid and surface-tension heads together. No drop holds the vapor's static head.
    """

    kind: str
    source: str
    tray: SieveTray
    loads: Profile
    total: float | None = None
    dry: float | None = None
    wet: float | None = None

    def predicted(self, term: str, methods: Mapping[str, str] | None = None) -> float:
        """Return the "total", "dry" or "wet" pressure drop in Pa, even if the tray is flooded."""
        rating = colhyd.rate(self.loads, self.tray, methods=methods)
        total, dry = rating["total_head"], rating["dry_head"]
        head = {"total": total, "dry": dry, "wet": total - dry}[term]
        return float(np.mean(head * self.loads.liquid_density * G))


def fri_14() -> list[Record]:
    """Return FRI's ten runs on the deck of 14 % open area."""
    tray = replace(TRAY, hole_pitch=_PITCH_14)
    profile, runs = fri_runs()
    return [
        Record(MEASURED, "FRI", tray, profile[row : row + 1], drop)
        for row, drop in enumerate(runs["pressure_drop"])
    ]


def fri_8(open_area: float = 0.08) -> list[Record]:
    """Return FRI's ten runs on the 8 % deck. The column and fluids are those of the 14 % deck."""
    tray = replace(TRAY, hole_fraction=open_area, hole_pitch=_PITCH_8)
    _, runs = fri_runs()
    names = ("liquid_density", "vapor_density", "liquid_viscosity", "surface_tension", "pressure")
    records = []
    for pressure, velocity, drop in _FRI_8:
        run = runs[runs["pressure"] == pressure][0]
        flow = velocity * run["vapor_density"] * tray.area
        profile = loads(flow, flow, **{name: run[name] for name in names})
        records.append(Record(MEASURED, "FRI", tray, profile, drop))
    return records


def _examples() -> Iterator[Record]:
    """Yield the trays of the worked examples."""
    for (gpm, cfs, liquid, vapor, tension), sizes, psi in _ISOOCTANE:
        diameter, active, holes, weir, path = sizes
        tray = SieveTray(
            diameter * FOOT,
            18 * INCH,
            active_area=active * FOOT**2,
            weir_length=weir * FOOT,
            flow_path_length=path * FOOT,
            weir_height=2 * INCH,
            hole_diameter=0.375 * INCH,
            hole_fraction=holes / active,
            deck_thickness=0.1028 * INCH,
        )
        profile = us_loads(gpm, cfs, liquid, vapor, surface_tension=tension)
        yield Record(EXAMPLE, "Tray-design thesis", tray, profile, psi * PSI)

    # Towler and Sinnott (2008), Example 11.11, which rounds the tower's area to 0.50 m2.
    profile = loads(4.06, 0.8115, 954, 0.72, surface_tension=0.057)
    total, dry = 0.138 * 954 * G, 0.048 * 954 * G
    yield Record(EXAMPLE, "Towler and Sinnott", SINNOTT_TRAY, profile, total, dry, total - dry)

    # Treybal, Mass-Transfer Operations, Illustration 6.3. Its dry head is not to hand.
    profile = loads(0.005 * 961, 3.021 * 0.679, 961, 0.679, surface_tension=0.04)
    yield Record(EXAMPLE, "Treybal", TREYBAL_TRAY, profile, wet=(0.0106 + 0.0057) * 961 * G)


def _simulators() -> Iterator[Record]:
    """Yield the trays that HYSYS and Aspen Plus rated."""
    for design, drops in _DEBUTANIZER.items():
        case = load_case(Path(examples.__file__).parent / f"debutanizer/{design}.toml")
        for section, psi in zip(case.sections, drops, strict=True):
            tray, profile = section.internal, case.profile.between(section.first, section.last)
            assert isinstance(tray, SieveTray)
            yield Record(SIMULATOR, "HYSYS V7.3", tray, profile, psi * PSI / len(profile))

    spacing = 24 * INCH
    for source, rows in _COLUMN_ANALYSIS.items():
        for diameter, width, liquid, vapor, liquid_density, vapor_density, *rest in rows:
            tension, dry, total = rest
            tray = SieveTray(
                diameter,
                spacing,
                passes=1,
                side_downcomer_width=width,
                weir_height=2 * INCH,
                hole_diameter=0.5 * INCH,
                hole_fraction=0.1,
                deck_thickness=0.134 * INCH,
            )
            profile = loads(liquid, vapor, liquid_density, vapor_density, surface_tension=tension)
            total -= vapor_density * G * spacing
            yield Record(SIMULATOR, source, tray, profile, total, dry, total - dry)


def _open_area(record: Record) -> float:
    return float(record.tray.geometry["hole_fraction"])


@cache
def references() -> list[list[Record]]:
    """Return the worked examples and the simulators' results, grouped by source and open area."""
    groups: dict[tuple[str, int, str], list[Record]] = {}
    for record in (*_examples(), *_simulators()):
        key = record.kind, round(100 * _open_area(record)), record.source
        groups.setdefault(key, []).append(record)
    return [groups[key] for key in sorted(groups)]


def errors(
    records: Sequence[Record], methods: Mapping[str, str] | None = None, term: str = "total"
) -> Array:
    """Return the predicted over the published pressure drop of each record, less 1."""
    return np.array(
        [record.predicted(term, methods) / getattr(record, term) - 1 for record in records]
    )


def with_open_area(record: Record, open_area: float | None = None) -> Record:
    """Return the same tray and loads, with the holes spread over the whole active area."""
    fraction = _open_area(record) if open_area is None else open_area
    return record._replace(tray=replace(record.tray, hole_fraction=fraction, hole_pitch=None))


def sieve_methods(quantity: str) -> list[str]:
    """Return the names of a quantity's methods for sieve trays, the recommended one first."""
    first = recommended()[quantity]
    names = [name for name, method in REGISTRY[quantity].items() if "sieve" in method.kinds]
    return sorted(names, key=lambda name: name != first)


def recommended() -> dict[str, str]:
    """Return the recommended methods for the dry, the liquid and the total pressure drop."""
    preferences = Selection().preferences("sieve")
    return {quantity: preferences[quantity] for quantity in (DRY, LIQUID, TOTAL)}


def alternatives() -> Iterator[tuple[str, dict[str, str]]]:
    """Yield a label and the methods for each way of working out the pressure drop.

    Another dry or liquid term goes in alone. Another total brings its own terms with it.
    """
    yield "`recommended`", recommended()
    for label, quantity in (("dry pressure drop", DRY), ("liquid head", LIQUID)):
        for name in sieve_methods(quantity)[1:]:
            yield f"`{name}` for the {label}", {quantity: name}
    for name in sieve_methods(TOTAL)[1:]:
        yield f"`{name}` for the total", {TOTAL: name}
    both = {TOTAL: "fair", LIQUID: "fair_hole_factor"}
    yield "`fair` for the total, with `fair_hole_factor`", both


def _error(values: Array) -> str:
    """Return the mean absolute error."""
    return percent(np.abs(values).mean())


def measured_figures() -> Figures:
    """Return the validation page's figures on FRI's two decks."""
    decks = [fri_8(), fri_8(OPEN_AREA_BY_PITCH), fri_14()]
    rows = []
    for label, methods in alternatives():
        found = [errors(deck, methods) for deck in decks]
        rows.append([label, *(f"{_error(each)} ({100 * each.mean():+z.0f})" for each in found)])
    figures: Figures = {"rows": rows, "implied_area": percent(OPEN_AREA_BY_PITCH, 1)}
    for name, deck in (("tight", fri_8()), ("wide", fri_14())):
        figures[name] = _error(errors(deck))
        figures[f"{name}_without_pitch"] = _error(errors(list(map(with_open_area, deck))))
    return figures


def reference_rows(kind: str) -> list[list[Any]]:
    """Return the recommended methods' mean differences from the examples, or the simulators."""
    rows = []
    for group in references():
        first = group[0]
        if first.kind != kind:
            continue
        assert first.tray.hole_diameter
        open_area = float(np.mean([_open_area(record) for record in group]))
        differences = [
            "" if getattr(first, term) is None else percent(errors(group, term=term).mean(), 0, "+")
            for term in ("total", "dry", "wet")
        ]
        deck = percent(open_area), f"{1000 * first.tray.hole_diameter:.1f}"
        rows.append([first.source, *deck, len(group), *differences])
    return rows
