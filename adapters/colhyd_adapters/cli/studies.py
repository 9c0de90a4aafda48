"""The commands that check a column as it is: rate, turndown and profile.

The docstring of each command is its help.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from colhyd.core.fields import check_number
from colhyd.core.profile import Profile
from colhyd.rating.case_ratings import CASE_NOT_SOLVED
from colhyd.rating.load_cases import UNNAMED, as_cases, heaviest_case
from colhyd.rating.shells import shell_title
from colhyd.studies.envelope import envelope
from colhyd.studies.hole_area import hole_area_ranges
from colhyd_adapters.cli import views
from colhyd_adapters.cli.app import (
    CaseOptions,
    EnquiryFile,
    File,
    OutputOptions,
    ShowMethods,
    check_outputs,
    command,
    errors_json,
    fraction_option,
    print_json,
)
from colhyd_adapters.cli.terminal import print_load_errors, print_written, say


@command
def rate(
    file: File,
    load: Annotated[
        float,
        fraction_option(
            help="Multiply the liquid and the vapor flows by this factor, such as 0.7 or 70%."
        ),
    ] = 1.0,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a report: .html, .xlsx or .csv.")
    ] = None,
    datasheet: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a data sheet: .html or .xlsx.")
    ] = None,
    enquiry: EnquiryFile = None,
    stage: Annotated[
        int | None,
        typer.Option(
            help="Also show this stage's results by every correlation that applies. With --json, "
            "the stage's operating envelope is included too."
        ),
    ] = None,
    show_methods: ShowMethods = False,
    hole_area: Annotated[
        bool,
        typer.Option(
            "--hole-area",
            help="Also show the range of hole area that would suit each section of sieve trays.",
        ),
    ] = False,
    *,
    options: OutputOptions,
    case_options: CaseOptions,
) -> None:
    """Rate the column: flood, pressure drop, weeping, and what to change."""
    check_number("--load", load, "fraction", 0, 10)
    check_outputs({"--report": report, "--datasheet": datasheet}, enquiry)
    case, units = case_options.load(file), options.units
    cases = case.rate_cases(load)
    # This comes first, so that a stage that does not exist is refused before a file is written.
    by_method = None if stage is None else cases.rating.side_by_side(stage)
    if enquiry:
        case.write_enquiry_of(cases, enquiry, units, load)
    if datasheet:
        case.write_datasheet_of(cases, datasheet, units, load)
    if report:
        case.write_report_of(cases, report, units, load)
    if options.as_json:
        data = cases.to_dict() | {"load": load}
        if stage is not None:
            data |= {"side_by_side": by_method, "envelope": envelope(cases, stage).to_dict()}
        if hole_area:
            data["hole_area_ranges"] = [
                {"shell": name} | span.to_dict()
                for name, shell in cases.shells.items()
                for span in hole_area_ranges(shell)
            ]
        print_json(data)
    else:
        views.print_cases(cases, units, load=load, with_methods=show_methods)
        if hole_area:
            views.print_hole_areas(cases, units)
        if stage is not None:
            views.print_side_by_side(cases.rating, stage, units)
        if any(rating.solved_column for rating in cases.ratings.values()):
            # This imports the flowsheet, which a table of loads can do without.
            from colhyd_adapters.cli.process_view import print_rated_process

            print_rated_process(cases, units)
        print_written([report, datasheet, enquiry])
    options.exit(is_ok=cases.ok, is_solved=not cases.unsolved)


@command
def turndown(
    file: File,
    solve: Annotated[
        bool,
        typer.Option(
            "--solve",
            help="Solve the case's [column] again at each load, instead of scaling its stage "
            "loads.",
        ),
    ] = False,
    show_methods: ShowMethods = False,
    *,
    options: OutputOptions,
    case_options: CaseOptions,
) -> None:
    """Find the lowest and the highest load within limits, and the limit that sets each."""
    result = case_options.load(file).turndown(solve)
    if options.as_json:
        print_json(result.to_dict())
    else:
        views.print_turndown(result, options.units, methods=show_methods)
    is_solved = all(finding.code != CASE_NOT_SOLVED for finding in result.findings)
    options.exit(is_ok=result.ok, is_solved=is_solved)


def _load_cases_json(cases: Mapping[str, Profile]) -> dict[str, Any]:
    """Return the JSON fields that list some load cases. A lone set of loads has none."""
    if not cases or UNNAMED in cases:
        return {}
    listed = [{"name": name} | loads.to_dict() for name, loads in cases.items()]
    return {"governing": heaviest_case(cases), "load_cases": listed}


def _loads_json(cases: Mapping[str, Profile]) -> dict[str, Any]:
    """Return the JSON of a side stripper's loads, which is empty if no load case gives it any."""
    return cases[heaviest_case(cases)].to_dict() | _load_cases_json(cases) if cases else {}


@command
def profile(file: File, *, options: OutputOptions, case_options: CaseOptions) -> None:
    """Show the flows and properties of each stage, as colhyd reads them from the file."""
    case = case_options.load(file)
    if options.as_json:
        data = case.profile.to_dict() | errors_json(case.errors)
        data |= _load_cases_json(case.load_cases)
        if names := case.stripper_internals:
            shells = case.load_source.shells
            data["side_strippers"] = [{"name": name} | _loads_json(shells[name]) for name in names]
        print_json(data)
    else:
        print_load_errors(case.errors, options.units)
        views.print_loads(case.title, as_cases(case.loads), options.units)
        for name in case.stripper_internals:
            if loads := case.load_source.shells[name]:
                say()
                views.print_loads(shell_title(name), loads, options.units)
    options.exit(is_ok=not case.errors)
