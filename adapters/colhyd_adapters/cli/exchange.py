"""The commands that work with other people's data: compare, calibrate and export.

``compare`` sets a rating beside a simulator's, ``calibrate`` fits a section to measurements, and
``export`` writes files to hand over. The docstring of each command is its help.
"""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from colhyd.core.dimensions import Unit, display_unit, show
from colhyd.core.errors import InputError
from colhyd.core.findings import Finding
from colhyd.core.quantities import QUANTITIES
from colhyd.internals import Internal
from colhyd.packing.bed import PackedBed
from colhyd.rating.results import load_errors
from colhyd.studies.calibration import Calibration
from colhyd.studies.comparison import Comparison, gap_text
from colhyd_adapters.case.packings import load_packings, save_packings
from colhyd_adapters.case.write import write_case
from colhyd_adapters.cli.app import (
    Block,
    CaseOptions,
    File,
    Json,
    Methods,
    OutputOptions,
    Units,
    UnitsOption,
    command,
    errors_json,
    print_json,
)
from colhyd_adapters.cli.plant import Baseline, DayFirst
from colhyd_adapters.cli.terminal import (
    print_findings,
    print_load_errors,
    print_placed_findings,
    print_shells_left_out,
    print_table,
    say,
)
from colhyd_adapters.files import is_same_file, write_atomically
from colhyd_adapters.tables.export import csv_text, in_units, pressure_profile
from colhyd_adapters.units import to_si
from colhyd_adapters.workflows.case import Case
from colhyd_adapters.workflows.load import load_case

_FLOODED = Finding(
    "flooded",
    "error",
    "The column is flooded. These are the pressures of one that had not flooded.",
)
_CALIBRATED_SUFFIX = " (calibrated)"


def _shown_difference(row: Mapping[str, Any], unit: Unit) -> float:
    """Return colhyd's value less the simulator's on one stage, in a display unit.

    It is rounded at the fourth digit of the simulator's value, so that it shows no rounding noise.
    """
    difference = float(unit.from_si(row["difference"]))
    simulator = float(unit.from_si(row["theirs"]))
    if simulator == 0 or not math.isfinite(simulator):
        return difference
    decimals = 3 - math.floor(math.log10(abs(simulator)))
    return round(difference, decimals) + 0.0  # Adding zero turns -0.0 into 0.0.


def _print_compared_stages(comparison: Comparison, name: str, units: str) -> None:
    """Print one result on each stage: the simulator's value, colhyd's, and their difference.

    The value by the recommended methods is added, unless those are the methods in use.
    """
    quantity, preset = QUANTITIES[name], comparison.rating.selection.preset
    unit = display_unit(quantity.dimension, units)
    header = ["Stage", "Theirs", f"Ours ({preset})", "Difference"]
    has_other_methods = comparison.rating.methods != comparison.recommended.methods
    if has_other_methods:
        header.append("Ours (recommended)")
        if preset == "recommended":
            header[2] = "Ours (as chosen)"
    rows = []
    for row in comparison.rows:
        if row["quantity"] == name:
            simulator, ours = float(unit.from_si(row["theirs"])), float(unit.from_si(row["ours"]))
            cells = [row["stage"], simulator, ours, _shown_difference(row, unit)]
            if has_other_methods:
                cells.append(float(unit.from_si(row["recommended"])))
            rows.append(cells)
    say(f"\n{quantity.heading(units)}", "bold")
    print_table(header, rows, is_by_stage=True)


def _section_comparison_text(section: Mapping[str, Any], units: str) -> str:
    """Return a sentence with one section's pressure drop by colhyd and by the simulator."""
    first, last = section["stages"]
    ours = show(section["ours"], "pressure_drop", units)
    simulator = show(section["theirs"], "pressure_drop", units)
    text = f"Stages {first}-{last}, over {section['compared']} compared: {ours} against {simulator}"
    if math.isfinite(section["relative_difference"]):
        text += f" ({gap_text(section['relative_difference'], 'relative')})"
    return f"{text}."


def _print_comparison(comparison: Comparison, units: str) -> None:
    """Print the verdict, the differences in summary with their causes, and then each stage."""
    say(comparison.verdict, "bold")
    print_findings(load_errors(comparison.rating.profile), units, "error")
    for line in comparison.disagreements:
        say(line, "yellow")
    rows = [
        [
            QUANTITIES[entry["quantity"]].label,
            entry["stages"],
            gap_text(entry["mean_gap"], entry["basis"]),
            gap_text(entry["largest_gap"], entry["basis"]),
            entry["largest_gap_stage"],
        ]
        for entry in comparison.summary
    ]
    print_table(["Ours less theirs", "Stages", "Mean", "Largest", "On stage"], rows)
    say()
    for section in comparison.sections:
        say(_section_comparison_text(section, units))
    causes = dict.fromkeys(entry["cause"] for entry in comparison.summary if entry["cause"])
    for cause in causes:
        is_part_of_another = any(cause in other for other in causes if other != cause)
        if not is_part_of_another:
            say(cause, "dim")
    for entry in comparison.summary:
        _print_compared_stages(comparison, entry["quantity"], units)


@command
def compare(
    file: File,
    reference: Annotated[
        Path | None,
        typer.Argument(
            help="A file with the simulator's hydraulic results, if FILE does not hold them."
        ),
    ] = None,
    *,
    options: OutputOptions,
    case_options: CaseOptions,
) -> None:
    """Compare colhyd's rating with the simulator's, stage by stage."""
    comparison = case_options.load(file).compare(reference)
    if options.as_json:
        print_json(comparison.to_dict())
    else:
        _print_comparison(comparison, options.units)
    options.exit(is_ok=comparison.rating.ok)


def _print_calibration(result: Calibration, units: str) -> None:
    """Print the diagnosis, each measurement beside the model, and any new constants."""
    say(result.verdict, "bold")
    print_placed_findings([("Runs", finding) for finding in result.findings], units)

    def cells(point: Mapping[str, Any], quantity: str, *keys: str) -> list[Any]:
        label, dimension = QUANTITIES[quantity]
        values = [
            "flooded" if point[key] is None else show(point[key], dimension, units) for key in keys
        ]
        return [point["point"], label, *values]

    keys = ["measured", "before", "after"] if result.ok else ["measured", "before"]
    rows = []
    for point in result.points:
        residual = None if point["residual"] is None else gap_text(point["residual"], "relative")
        rows.append([*cells(point, point["quantity"], *keys), residual])
    for point in result.left_out:
        row = cells(point, result.quantity, "measured", "before")
        rows.append([*row, None, "left out"] if result.ok else [*row, "left out"])
    models = ["Before", "After"] if result.ok else ["Model"]
    print_table(["Point", "Quantity", "Measured", *models, "Residual"], rows)
    if result.ok:
        constants = "; ".join(f"{name} {value}" for name, value in result.constants.items())
        say(f"\nFitted: {constants}.")
    else:
        say("\nIf the column is known to be sound, --no-diagnose fits these runs as they are.")


def _named_as_calibrated(internal: Internal) -> Internal:
    """Return a bed whose packing's name says that it is calibrated. A tray is returned as it is."""
    if not isinstance(internal, PackedBed):
        return internal
    name = internal.fill.name.removesuffix(_CALIBRATED_SUFFIX) + _CALIBRATED_SUFFIX
    return dataclasses.replace(internal, packing=dataclasses.replace(internal.fill, name=name))


def _add_packing(path: Path, internal: Internal, inputs: Sequence[Path]) -> None:
    """Add a bed's packing to a file of packings, unless that is one of the case's input files."""
    if not isinstance(internal, PackedBed):
        raise InputError("--packings is for a bed. Save a tray with --output.")
    existing = load_packings(path) if path.exists() else []
    has_packing = any(packing.name == internal.fill.name for packing in existing)
    is_input = any(is_same_file(path, file) for file in inputs)
    if has_packing or is_input:
        raise InputError(f"{path} is an input, or has this packing. Name another file.")
    save_packings([*existing, internal.fill], path)


@command
def calibrate(
    file: File,
    points: Annotated[
        Path,
        typer.Argument(help="A table of test runs with their measurements, or a plant's history."),
    ],
    section: Annotated[
        int | None,
        typer.Option(help="The number of the section to calibrate, if there are several."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="CASE", help="Write the calibrated case to this file.")
    ] = None,
    packings: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Add the calibrated packing to this file of packings."),
    ] = None,
    static_head: Annotated[
        bool | None,
        typer.Option(
            "--with-static-head/--without-static-head",
            help="Whether the measured pressure drops include the static head of the vapor. By "
            "default they are taken to include it if the chosen methods do.",
            show_default=False,
        ),
    ] = None,
    diagnose: Annotated[
        bool,
        typer.Option(
            "--diagnose/--no-diagnose",
            help="By default, the runs are checked for flooding, damage and fouling before the "
            "fit. With --no-diagnose, they are fitted as they are.",
        ),
    ] = True,
    baseline: Baseline = None,
    day_first: DayFirst = None,
    as_json: Json = False,
    units: UnitsOption = Units.si,
    methods: Methods = None,
    block: Block = None,
) -> None:
    """Fit a section's constants to measured pressure drops and flood points."""
    case = load_case(file, block=block, methods=methods)
    result = case.calibrate(
        points,
        section,
        includes_static_head=static_head,
        diagnose=diagnose,
        baseline=baseline,
        day_first=day_first,
    )
    internal = _named_as_calibrated(result.internal)
    if packings and result.ok:
        _add_packing(packings, internal, case.inputs)
    if output and result.ok:
        sections, index = list(case.sections), (section or 1) - 1
        sections[index] = dataclasses.replace(sections[index], internal=internal)
        if case.column:
            # Its sections may be a side stripper's, and the other shells must be kept.
            dataclasses.replace(case, inputs=(*case.inputs, points)).save(output, sections, units)
        else:
            write_case(output, case.document, sections, units, (*case.inputs, points))
    if as_json:
        print_json(result.to_dict())
    else:
        _print_calibration(result, units)
        if result.ok and (written := [str(path) for path in (output, packings) if path]):
            say(f"Wrote {', '.join(written)}.")
    if (output or packings) and not result.ok:
        # A script must not go on to rate a file that was not written.
        typer.echo("Nothing was written, since there is no calibration to save.", err=True)
        raise typer.Exit(1)


def _export_pressures(
    case: Case, path: Path, top_pressure: str | None, units: str
) -> list[Finding]:
    """Write the pressure on each stage as a table. Return an error if the column is flooded."""
    if len(case.given_cases) > 1:
        names = ", ".join(case.given_cases)
        raise InputError(f"Say which load case the pressures are for, with --case: {names}.")
    top = to_si(top_pressure, "pressure") if top_pressure else None
    rating = case.rate()
    table = in_units(pressure_profile(rating, top), units)
    delimiter = "," if path.suffix.lower() == ".csv" else "\t"
    write_atomically(path, csv_text(table, delimiter), case.inputs)
    return [_FLOODED] if rating.is_flooded else []


@command
def export(
    file: File,
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="[DIR]", help="The folder in which to write case.toml and loads.csv."
        ),
    ] = None,
    pressures: Annotated[
        Path | None,
        typer.Option(
            help="Write the pressure of each stage to this file, to paste into the simulator."
        ),
    ] = None,
    top_pressure: Annotated[
        str | None,
        typer.Option(
            help='The pressure on the top stage that is rated, such as "1.2 bar", for --pressures.'
        ),
    ] = None,
    *,
    options: OutputOptions,
    case_options: CaseOptions,
) -> None:
    """Write the loads and geometry as an editable case, or the pressure profile as a table."""
    if folder is None and pressures is None:
        raise InputError("Name a folder for the case, or a file after --pressures.")
    case, units = case_options.load(file), options.units
    written, flood_errors = [], []
    if pressures:
        flood_errors = _export_pressures(case, pressures, top_pressure, units)
        written.append(pressures)
    if folder:
        written += case.export(folder, units=units)
    errors = (*case.errors, *flood_errors)
    if options.as_json:
        print_json({"files": [str(path) for path in written]} | errors_json(errors))
    else:
        print_load_errors(case.errors, units)
        print_findings(flood_errors, units, "error")
        say(f"Wrote {', '.join(map(str, written))}.")
        print_shells_left_out(case.stripper_internals)
    options.exit(is_ok=not errors)
