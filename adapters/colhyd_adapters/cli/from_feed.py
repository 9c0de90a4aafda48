"""The commands that work from a feed: shortcut, absorb, simulate and sweep.

The docstring of each command is its help.
"""

import contextlib
import hashlib
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from colhyd.absorber.result import AbsorberDesign
from colhyd.core.errors import InputError
from colhyd.core.findings import SEVERITIES, Finding, summarize
from colhyd.core.progress import listening
from colhyd.core.wording import counted
from colhyd.rating.case_ratings import unsolved_findings
from colhyd.rating.results import load_errors, stripper_findings
from colhyd_adapters.cli import views
from colhyd_adapters.cli.app import (
    Block,
    CaseOptions,
    File,
    Lowest,
    Methods,
    OutputOptions,
    Steps,
    command,
    parse_steps,
    print_json,
)
from colhyd_adapters.cli.process_view import print_process_table
from colhyd_adapters.cli.terminal import (
    finding_text,
    print_findings,
    print_placed_findings,
    print_table,
    print_written,
    say,
)
from colhyd_adapters.files import as_argument
from colhyd_adapters.flowsheet.executors import executor_for
from colhyd_adapters.flowsheet.shortcut_column import ShortcutDesign
from colhyd_adapters.flowsheet.solution import ColumnResult
from colhyd_adapters.flowsheet.sweeps import SweepInterrupted
from colhyd_adapters.output.charts.matplotlib_renderer import plot_format, save_plot
from colhyd_adapters.output.report import write_process_summary
from colhyd_adapters.output.tables.process_design import (
    SHORTCUT_FOOTNOTE,
    absorber_tables,
    shortcut_tables,
)
from colhyd_adapters.output.tables.process_summary import process_case_table
from colhyd_adapters.output.tables.sweep_points import sweep_findings, sweep_tables
from colhyd_adapters.output.tables.wording import describe_section
from colhyd_adapters.plots import plot_absorber, plot_process, plot_sweep
from colhyd_adapters.thermo import databanks
from colhyd_adapters.workflows.absorber_case import load_absorber
from colhyd_adapters.workflows.case import Case
from colhyd_adapters.workflows.shortcut_case import load_shortcut
from colhyd_adapters.workflows.sweep import DEFAULT_TIMEOUT, sweep_case
from colhyd_adapters.workflows.sweep_result import CaseSweep

Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a plot: .png, .svg or .pdf.")
]

# The exit status of a command that Ctrl+C has stopped.
_INTERRUPTED = 130
_SWEEP_FINDING_STYLES = {"error": "red", "warning": "yellow", "info": "dim"}


def _print_shortcut(design: ShortcutDesign, units: str) -> None:
    """Print a shortcut design's verdict, findings, tables and methods."""
    say(design.verdict, "bold" if design.ok else "bold red")
    print_findings(design.findings, units, "error", "warning")
    for header, rows in shortcut_tables(design, units):
        print_table(header, rows, digits=4)
    say()
    for note in (SHORTCUT_FOOTNOTE, *design.column.flasher.basis.notes):
        say(note, "dim")
    print_findings(design.findings, units, "info")


@command
def shortcut(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A case file with a [shortcut] table.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            metavar="CASE",
            help="Write a case file with a stage-by-stage [column], ready for the size command.",
        ),
    ] = None,
    *,
    options: OutputOptions,
) -> None:
    """Estimate the stages and the reflux from a feed and two key components."""
    case = load_shortcut(file)
    design = case.design
    if output:
        case.save(output, options.units)
    if options.as_json:
        print_json(design.to_dict())
    else:
        _print_shortcut(design, options.units)
        if output:
            # A plain print does not wrap, so that the command can be copied.
            print(f"\nWrote {output}. Next: colhyd size {as_argument(output)}")
    options.exit(is_ok=design.ok)


def _print_absorber(result: AbsorberDesign, units: str) -> None:
    """Print an absorber's verdict, findings and tables, and its internals if it has any."""
    say(result.describe(units), "bold" if result.ok else "bold red")
    print_findings(result.findings, units, "error", "warning")
    for header, rows in absorber_tables(result, units):
        print_table(header, rows)
    say()
    if result.design:
        for section in result.design.rating.sections:
            say(describe_section(section, units))
        say(result.design.turndown.verdict)
    else:
        say("For the diameter and the pressure drop, name trays or packing in a [[section]].")
    print_findings(result.findings, units, "info")


@command
def absorb(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A case file with an [absorber] table.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            metavar="CASE",
            help="Write the absorber to this case file, with a table of its loads beside it.",
        ),
    ] = None,
    plot: Plot = None,
    turndown: Lowest = 1.0,
    steps: Steps = None,
    *,
    options: OutputOptions,
    methods: Methods = None,
) -> None:
    """Design an absorber from its gas, solvent and recovery."""
    if plot:
        plot_format(plot)  # A bad name is refused before the work is done.
    case = load_absorber(file, methods=methods)
    result = case.design(turndown, parse_steps(steps))
    loads_file = case.save(output, result, options.units) if output else None
    if plot:
        save_plot(plot, lambda figure: plot_absorber(result, ax=figure.subplots()), case.inputs)
    if options.as_json:
        print_json(result.to_dict())
    else:
        _print_absorber(result, options.units)
        print_written([output, loads_file, plot])
    options.exit(is_ok=result.ok)


def _findings_of(result: ColumnResult) -> list[Finding]:
    """Return the findings on a solved column, with those of its rating if it has one."""
    if result.rating:
        return list(result.rating.findings)
    findings = list(result.findings)
    # A column can be solved without the properties that its table of loads would need.
    with contextlib.suppress(InputError):
        findings = [*load_errors(result.profile), *findings]
    return [*findings, *stripper_findings(result.stripper_ratings)]


def _has_no_error(findings: Iterable[Finding]) -> bool:
    return all(finding.severity != "error" for finding in findings)


def _solution_json(result: ColumnResult) -> dict[str, Any]:
    """Return a solved column as plain data, with its findings."""
    findings = _findings_of(result)
    listed = [finding.to_dict() for finding in findings]
    return result.to_dict() | {"ok": _has_no_error(findings), "findings": listed}


def _verdict_of_cases(solutions: Mapping[str, ColumnResult], unsolved: Mapping[str, str]) -> str:
    """Return the sentences that name the load cases with no solution, and those with an error."""
    failing = [name for name, each in solutions.items() if not _has_no_error(_findings_of(each))]
    sentences = [
        f"{opening} {', '.join(map(repr, names))}."
        for opening, names in (
            ("There is no solution in", unsolved),
            ("There are errors in", failing),
        )
        if names
    ]
    return " ".join(sentences) or f"All {len(solutions)} load cases are solved, with no error."


def _print_operating_cases(
    solutions: Mapping[str, ColumnResult],
    unsolved: Mapping[str, str],
    shown: Iterable[Finding],
    units: str,
) -> None:
    """Print the load cases side by side, with their errors, and any warning of a new kind.

    ``shown`` holds the findings that have been printed already.
    """
    say("\nThe load cases. --case shows one in full.", "bold")
    if solutions:
        print_process_table(process_case_table(solutions, units))
    placed = [("Column", finding) for finding in unsolved_findings(unsolved)]
    codes_shown = {finding.code for finding in shown}
    for name, result in solutions.items():
        new = [
            finding
            for finding in _findings_of(result)
            if finding.severity == "error"
            or (finding.severity == "warning" and finding.code not in codes_shown)
        ]
        placed += [(f"{place}, case '{name}'", finding) for place, finding in summarize(new)]
    print_placed_findings(placed, units)


@command
def simulate(
    file: File,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the process summary: .html or .xlsx.")
    ] = None,
    plot: Plot = None,
    key: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COMPONENT",
            help="A key component for the McCabe-Thiele diagram of --plot. Give this option "
            "twice, once for each key.",
        ),
    ] = None,
    *,
    options: OutputOptions,
    case_options: CaseOptions,
) -> None:
    """Solve the case's [column] for its products, duties and stage loads.

    If the sections have sizes, their pressure drops set the pressures of the stages.
    """
    if key and not (plot and len(key) == 2):
        raise InputError("Give --key twice, once for each key, and name a file with --plot.")
    if plot:
        plot_format(plot)  # A bad name is refused before the work is done.
    case, units = case_options.load(file), options.units
    result = _picked_solution(case) if case_options.case_name else case.solution
    solutions: Mapping[str, ColumnResult] = {}
    unsolved: Mapping[str, str] = {}
    if case.has_operating_cases and len(case.given_cases) > 1:
        solutions, unsolved = case.solutions, case.unsolved
    if plot:
        draw = partial(plot_process, result, key or None, units=units)
        save_plot(plot, lambda figure: draw(figure=figure), case.inputs)
    if report:
        write_process_summary(result, report, title=case.title, units=units, inputs=case.inputs)
    is_ok = not unsolved and all(
        _has_no_error(_findings_of(each)) for each in (result, *solutions.values())
    )
    if options.as_json:
        data = _solution_json(result) | {"ok": is_ok}
        if solutions or unsolved:
            listed = [{"name": name, **_solution_json(each)} for name, each in solutions.items()]
            data |= {"load_cases": listed, "unsolved": dict(unsolved)}
        print_json(data)
    else:
        if solutions or unsolved:
            say(_verdict_of_cases(solutions, unsolved), "bold" if is_ok else "bold red")
            say("The [column] as it is written comes first, and the load cases follow it.\n")
        views.print_solution(result, _findings_of(result), units)
        if solutions or unsolved:
            _print_operating_cases(solutions, unsolved, _findings_of(result), units)
        print_written([report, plot])
    options.exit(is_ok=is_ok, is_solved=not unsolved)


def _picked_solution(case: Case) -> ColumnResult:
    """Return the solved column of the one load case that --case picks."""
    if case.column is None:
        return case.solution  # This refuses a case that has no [column].
    if not case.solutions:
        raise InputError(
            "Only a load case that is given by load or by set is solved.", field="case"
        )
    (solution,) = case.solutions.values()
    return solution


def _print_sweep(result: CaseSweep, units: str) -> None:
    """Print a sweep's verdict, tables and notes, and then its findings with the errors first."""
    say(f"{result.key}: {result.verdict}", "bold" if result.ok else "bold red")
    for table in sweep_tables(result, units):
        print_table(table.header, table.rows, table.digits)
    say()
    for note in result.notes:
        say(note)
    findings = sorted(sweep_findings(result), key=lambda pair: SEVERITIES.index(pair[1].severity))
    for place, finding in findings:
        say()
        say(finding_text(place, finding, units), _SWEEP_FINDING_STYLES[finding.severity])


def _own_journal(file: Path, key: str) -> Path | None:
    """Return a file in the cache for a sweep's finished points, or None if it cannot have one."""
    if (cache := databanks.folder()) is None:
        return None
    name = hashlib.sha256(repr((file.resolve(), key)).encode()).hexdigest()
    path = cache.with_name("sweeps") / f"{name}.txt"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    except OSError:
        return None
    return path


# Without this setting, a negative value would be taken for an option.
@partial(command, context_settings={"ignore_unknown_options": True})
def sweep(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A case file of any kind, or a simulator's file.")
    ],
    key: Annotated[
        str,
        typer.Argument(
            metavar="KEY",
            help="The key of the case to vary, such as column.reflux_ratio or section.2.spacing.",
        ),
    ],
    values: Annotated[
        list[str],
        typer.Argument(
            metavar="VALUES...",
            help="The values to try, with any unit last, such as 1.5 2 3 or 450 600 750 mm.",
        ),
    ],
    plot: Plot = None,
    resize: Annotated[
        bool,
        typer.Option(
            "--resize",
            help="Size the column again for each value, even if the case gives its diameters.",
        ),
    ] = False,
    workers: Annotated[
        int, typer.Option(help="The number of processes to run at once on this machine.")
    ] = 1,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="Run on a Dask cluster, whose scheduler has an address such as tcp://HOST:8786.",
        ),
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(
            help="End the sweep if no point finishes within this many seconds. With workers, the "
            "default is 600.",
        ),
    ] = None,
    journal: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Save each finished point in this file, and resume from it on the next run.",
        ),
    ] = None,
    turndown: Lowest = 1.0,
    steps: Steps = None,
    *,
    options: OutputOptions,
    methods: Methods = None,
    block: Block = None,
) -> None:
    """Run a case at several values of one key, and compare the results and the costs.

    If the sweep is interrupted, the same command resumes it.
    """
    if plot:
        plot_format(plot)  # A bad name is refused before the work is done.
    own_journal = None if journal else _own_journal(file, key)
    workers_in_use = executor_for(workers, scheduler, must_be_stoppable=timeout is not None)
    status_if_incomplete = 1
    try:
        # A sweep has its own progress bar, which lines on each point's progress would break up.
        with workers_in_use as executor, listening(lambda activity, share: None):
            result = sweep_case(
                file,
                key,
                values,
                resize=resize,
                turndown=turndown,
                steps=parse_steps(steps),
                methods=methods,
                block=block,
                executor=executor,
                timeout=DEFAULT_TIMEOUT if timeout is None else timeout,
                journal=journal or own_journal,
            )
    except SweepInterrupted as interruption:
        result, status_if_incomplete = interruption.result, _INTERRUPTED
    if own_journal and not result.lost:
        own_journal.unlink(missing_ok=True)
    units = options.units
    if options.as_json:
        print_json(result.to_dict())
    else:
        _print_sweep(result, units)
    if result.lost:
        advice = ""
        if journal or own_journal:
            advice = " Run it again to finish it."
            if status_if_incomplete != _INTERRUPTED:
                advice = " Put right the cause above, and run it again to finish it."
        typer.echo(f"Not finished: {counted(len(result.lost), 'point')}.{advice}", err=True)
        raise typer.Exit(status_if_incomplete)
    # The plot comes last, so that the results are not lost if it cannot be written.
    if plot:
        save_plot(
            plot, lambda figure: plot_sweep(result, figure=figure, units=units), result.inputs
        )
        if not options.as_json:
            print_written([plot])
    if all(outcome.error for outcome in result.outcomes):
        raise typer.Exit(1)  # No point has a solution.
    options.exit(is_ok=result.ok)
