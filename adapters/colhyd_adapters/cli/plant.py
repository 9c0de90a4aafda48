"""The command that watches a running column: monitor. Its docstring is its help."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from colhyd.studies.monitoring.result import Monitoring
from colhyd_adapters.cli.app import CaseOptions, OutputOptions, command
from colhyd_adapters.cli.terminal import print_findings, print_pairs, print_rows, print_written, say
from colhyd_adapters.output.report import report_suffix, write_monitoring_report
from colhyd_adapters.output.report.monitoring_files import json_parts
from colhyd_adapters.output.tables.monitoring import (
    CAUTION,
    drop_rows,
    events_left_out_text,
    history_facts,
)

_MOST_EVENTS_PRINTED = 20

Baseline = Annotated[
    tuple[str, str] | None,
    typer.Option(
        metavar="START END",
        help="A period of the plant's history in which the column ran well, such as "
        "2025-09-01 2025-09-19.",
    ),
]
DayFirst = Annotated[
    bool | None,
    typer.Option(
        "--day-first/--month-first",
        help="Whether a date such as 03/02/2025 starts with the day or the month. This is "
        "needed only if no date in the history shows which.",
        show_default=False,
    ),
]


def _print_monitoring(result: Monitoring, units: str) -> None:
    """Print the verdict, the events with their evidence, and the room that is left."""
    say(result.verdict, "bold")
    print_pairs(history_facts(result))
    numbered = list(enumerate(result.events, 1))
    if len(numbered) > _MOST_EVENTS_PRINTED:
        say(f"\n{events_left_out_text(len(numbered) - _MOST_EVENTS_PRINTED)}", "dim")
    for number, event in numbered[-_MOST_EVENTS_PRINTED:]:
        say()
        print_pairs([(f"Event {number}", event.message)])
    say()
    for text in result.room_texts:
        say(text)
    if rows := drop_rows(result):
        print_rows(rows)
    print_findings(result.findings, units, "error", "warning", "info")
    say(f"\n{CAUTION}", "dim")


@command
def monitor(
    file: Annotated[
        Path, typer.Argument(metavar="CASE", help="A case file with a [monitor] table.")
    ],
    history: Annotated[
        Path,
        typer.Argument(
            metavar="HISTORY",
            help="The export from the plant's historian, as a CSV file or a workbook.",
        ),
    ],
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a report: .html, .xlsx or .csv.")
    ] = None,
    baseline: Baseline = None,
    day_first: DayFirst = None,
    *,
    options: OutputOptions,
    case_options: CaseOptions,
) -> None:
    """Find flooding, fouling, damage and instrument faults in a plant's history.

    For this command, --strict counts any event as a broken limit.
    """
    if report:
        report_suffix(report)  # This refuses a wrong name before a long history is read.
    case = case_options.load(file)
    result = case.monitor(history, baseline=baseline, day_first=day_first)
    if report:
        write_monitoring_report(result, report, title=case.title, units=options.units)
    if options.as_json:
        sys.stdout.writelines(json_parts(result))
    else:
        _print_monitoring(result, options.units)
        print_written([report])
    options.exit(is_ok=result.ok)
