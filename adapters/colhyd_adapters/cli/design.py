"""The commands that design or improve a column: size, revamp, rank and vessel.

The docstring of each command is its help.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from colhyd.core.dimensions import show
from colhyd.core.errors import InputError, located
from colhyd.core.fields import check_number
from colhyd.core.findings import Finding, stage_ranges
from colhyd.rating.case_ratings import as_case_ratings
from colhyd.rating.load_cases import as_cases
from colhyd.rating.results import SectionRating
from colhyd.studies.bed_sizing import rank_packings
from colhyd.studies.debottleneck import Debottleneck
from colhyd.studies.design import Design
from colhyd.vessel.basis import VesselBasis
from colhyd_adapters.case.packings import packing_from
from colhyd_adapters.case.sections import internal_from
from colhyd_adapters.case.vessel import check_design_pressure, without_per_year
from colhyd_adapters.cli import views
from colhyd_adapters.cli.app import (
    CaseOptions,
    EnquiryFile,
    File,
    Lowest,
    OutputOptions,
    Steps,
    check_outputs,
    command,
    errors_json,
    fraction_option,
    parse_steps,
    print_json,
)
from colhyd_adapters.cli.process_view import print_rated_process
from colhyd_adapters.cli.terminal import (
    print_findings,
    print_load_errors,
    print_quantities,
    print_rows,
    print_shells_left_out,
    print_table,
    print_written,
    say,
)
from colhyd_adapters.output.tables.revamp_options import (
    OPTION_FOOTNOTE,
    RANKING_FOOTNOTE,
    numbered_options,
    option_details,
    option_table,
    ranking_table,
)
from colhyd_adapters.output.tables.summary import shell_table
from colhyd_adapters.output.tables.vessel import FOOTNOTE, annual_cost_tables, vessel_tables
from colhyd_adapters.output.tables.wording import MECHANISM_LABELS
from colhyd_adapters.units import to_si
from colhyd_adapters.workflows.case import Case

Output = Annotated[
    Path | None, typer.Option(metavar="CASE", help="Write the design to this case file.")
]

_RANK_COLUMNS = (
    "packing",
    "diameter",
    "height",
    "volume",
    "approach_to_flood",
    "flood_mechanism",
    "pressure_drop",
)


def _suggest_us_steps(steps: str | None, options: OutputOptions) -> None:
    """Print a hint if metric standard sizes, which are the default, are shown in US units."""
    if steps is None and options.units == "us" and not options.as_json:
        say(
            "\nThese are metric standard sizes, shown in US units. Add --steps us for half feet "
            "and whole inches.",
            "yellow",
        )


def _main_sizes(section: SectionRating, governing_limit: str, units: str) -> dict[str, str | None]:
    """Return a section's main sizes as text, by their headings. One that it lacks is None."""
    sizes = section.internal.to_dict()

    def small_length(value: float | None) -> str | None:
        return None if value is None else show(value, "small_length", units)

    # A sloped downcomer has one width at its top and another at its bottom.
    widths = dict.fromkeys(sizes.get("side_downcomer_width", ()))
    return {
        "Stages": stage_ranges(range(section.section.first, section.section.last + 1)),
        "Diameter": show(sizes["diameter"], "length", units),
        "Trays": str(section.trays) if section.trays else None,
        "Height": show(section.height, "length", units),
        "Side downcomer": " to ".join(filter(None, map(small_length, widths))) or None,
        "Weir": small_length(sizes.get("weir_height")),
        "Clearance": small_length(sizes.get("clearance")),
        "Governed by": governing_limit.replace("_", " "),
    }


def _print_design(design: Design, units: str, said: Collection[Finding] = ()) -> None:
    """Print a design's verdict, what was changed, its main sizes, and then its full rating.

    ``said`` holds notes that were printed for another shell, and are not repeated.
    """
    if design.rating.ok:
        not_checked = design.rating.unrated_stages_text
        say(f"Within limits. {design.turndown.verdict}{not_checked}", "bold green")
    else:
        say(f"{design.result.verdict} {design.turndown.verdict}", "bold red")
    if design.side_strippers:
        cases = as_case_ratings(design.result)
        print_rows(shell_table(cases, design.turndown, units))
        for name, shell in design.shells.items():
            views.print_shell_heading(name)
            _print_design(shell, units, views.said_before(name, cases))
        return
    for change in design.changes_in(units):
        say(change)
    rows = [
        _main_sizes(section, limit, units)
        for section, limit in zip(design.rating.sections, design.governing, strict=True)
    ]
    header = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    print_table(header, ([row[heading] for heading in header] for row in rows))
    say()
    for note in design.notes:
        say(f"{note.describe(units)} {note.remedy}")
    if not design.rating.tower:
        say(f"Column height {show(design.height, 'length', units)}, tangent to tangent.")
    views.print_cases(as_case_ratings(design.result), units, with_verdict=False, said=said)


def _save_and_print(
    case: Case, design: Design, output: Path | None, options: OutputOptions
) -> None:
    """Write a design as a case if ``output`` names a file, and print it as text or as JSON."""
    if output:
        case.save(output, design, options.units)
    if options.as_json:
        print_json(design.to_dict())
    else:
        _print_design(design, options.units)
        print_rated_process(as_case_ratings(design.result), options.units)
        print_written([output])


@command
def size(
    file: File,
    turndown: Lowest = 1.0,
    output: Output = None,
    tray: Annotated[
        str | None,
        typer.Option(
            help="Use this type of tray in every section: sieve, fixed_valve, valve, bubble_cap, "
            "multi_downcomer or dual_flow."
        ),
    ] = None,
    packing: Annotated[
        str | None,
        typer.Option(
            help="Use this packing in every section. The packings command lists the names."
        ),
    ] = None,
    steps: Steps = None,
    enquiry: EnquiryFile = None,
    *,
    options: OutputOptions,
    case_options: CaseOptions,
) -> None:
    """Size the column. colhyd keeps the sizes that the case gives, and chooses the rest."""
    if tray and packing:
        raise InputError("Give --tray or --packing, not both.")
    check_outputs({"--output": output}, enquiry)
    case = case_options.load(file)
    internal = None
    if tray:
        internal = internal_from(tray, {}, case.packings)
    elif packing:
        internal = internal_from("packed", {"packing": packing}, case.packings)
    design = case.size(turndown, parse_steps(steps), internal)
    if enquiry:
        case.write_enquiry_of(design, enquiry, options.units, turndown=turndown)
    _save_and_print(case, design, output, options)
    if not options.as_json:
        print_written([enquiry])
    _suggest_us_steps(steps, options)
    options.exit(is_ok=design.rating.ok)


def _print_revamp_options(study: Debottleneck, units: str) -> None:
    """Print the table of the ways to reach a higher load, then their ranking and each one."""
    present = study.present
    say(study.verdict, "bold green" if study.ok else "bold red")
    print_findings(study.design.turndown.findings, units, "error")
    print_findings(present.ratings.rating.profile.findings, units, "warning")
    print_rows(option_table(study, units))
    say(f"\n{OPTION_FOOTNOTE}", "dim")
    if ranking := ranking_table(study):
        print_rows(ranking)
        say("\n" + " ".join([RANKING_FOOTNOTE, *study.assumptions(units)]), "dim")
    # The findings on the loads hold for every option, and are not repeated under each.
    load_findings = {
        finding
        for rating in present.ratings.ratings.values()
        for finding in rating.profile.findings
    }
    for number, option in numbered_options(study).items():
        say(f"\n{number}. {option.description}", "bold")
        for paragraph in option_details(option, units, study.load):
            say(paragraph)
        if option.caution:
            say(option.caution, "yellow")
        findings = (finding for finding in option.findings if finding not in load_findings)
        print_findings(findings, units, "error", "warning")


@command
def revamp(
    file: File,
    load: Annotated[
        float | None,
        fraction_option(
            help="Rank the ways to reach this multiple of the present load, such as 1.3 or 130%."
        ),
    ] = None,
    turndown: Lowest = 1.0,
    output: Output = None,
    steps: Steps = None,
    *,
    options: OutputOptions,
    case_options: CaseOptions,
) -> None:
    """Find the smallest change of internals that meets every limit in the existing shell."""
    case = case_options.load(file)
    if load is None:
        design = case.revamp(turndown, parse_steps(steps))
        if design.rating.ok and not design.changes and not options.as_json:
            say("Nothing needs to change.", "bold green")
        _save_and_print(case, design, output, options)
        # A change that reads the same in both systems of units has no standard size in it.
        if design.changes != design.changes_in("us"):
            _suggest_us_steps(steps, options)
        options.exit(is_ok=design.rating.ok)

    check_number("--load", load, "fraction", 0.05, 10)
    study = case.debottleneck(load, turndown, parse_steps(steps))
    if output:
        case.save(output, study.design.sections, options.units)
    if options.as_json:
        print_json(study.to_dict())
    else:
        _print_revamp_options(study, options.units)
        _suggest_us_steps(steps, options)
        if output:
            say(f"\nWrote {output}, at the present loads: {study.chosen.description}")
            if study.chosen.stages_kept is not None:
                say("It keeps today's stages and reflux. Change those before you simulate it.")
    options.exit(is_ok=study.ok)


def _fixed_diameter(case: Case, diameter: str | None, keep_shell: bool) -> float | None:
    """Return the diameter in m at which to rate every packing, or None if each is to be sized."""
    if diameter is not None:
        with located("--diameter"):
            return to_si(diameter, "length")
    if not keep_shell:
        return None
    sections = case.sections if case.internals else []
    diameters = {section.internal.diameter for section in sections}
    if len(diameters) != 1 or None in diameters:
        raise InputError("--keep-shell needs a case with one diameter. Give --diameter instead.")
    return diameters.pop()


def _print_ranking(
    rows: Sequence[Mapping[str, Any]], by: str, chimney_stages: Sequence[int], units: str
) -> None:
    """Print the packings in order, and then any problem with each. ``rows`` are their JSON."""
    criterion = by.replace("_", " ")
    say(f"By {criterion}, best first. Heights are by the rule of thumb for HETP.", "bold")
    if chimney_stages:
        say(f"The chimney tray on stage {stage_ranges(chimney_stages)} is not packed.")
    labeled_rows = [
        {**row, "flood_mechanism": MECHANISM_LABELS.get(row.get("flood_mechanism", ""))}
        for row in rows
    ]
    print_quantities(labeled_rows, _RANK_COLUMNS, units)
    for row in rows:
        if row["problem"]:
            case = f", case '{row['governing']}'" if "governing" in row else ""
            say(f"{row['packing']}{case}: {row['problem']}", "yellow")
        if row.get("estimated"):
            say(f"{row['packing']}: Its factors are estimated.", "yellow")


@command
def rank(
    file: File,
    packings: Annotated[
        list[str],
        typer.Argument(
            help="The names of the packings to compare. Put a name with spaces in quotes."
        ),
    ],
    by: Annotated[
        str, typer.Option(help="What to rank by: volume, diameter, height, flood or pressure_drop.")
    ] = "volume",
    diameter: Annotated[
        str | None,
        typer.Option(
            help='Rate each packing at this diameter, such as "2.2 m", instead of sizing it.'
        ),
    ] = None,
    keep_shell: Annotated[
        bool,
        typer.Option(
            "--keep-shell", help="Rate each packing at the case's diameter, instead of sizing it."
        ),
    ] = False,
    load: Annotated[
        float,
        fraction_option(
            help="Multiply the liquid and the vapor flows by this factor, such as 1.3 or 130%."
        ),
    ] = 1.0,
    *,
    options: OutputOptions,
    case_options: CaseOptions,
) -> None:
    """Size the column with each of several packings, and list them with the best first.

    Each packing fills all the stages. If the sections have different system factors, the lowest
    is used.
    """
    check_number("--load", load, "fraction", 0.01, 10)
    if diameter and keep_shell:
        raise InputError("Give --diameter or --keep-shell, not both.")
    case = case_options.load(file)
    candidates = [packing_from(name, case.packings) for name in packings]
    sections = case.sections if case.internals else []
    chimney_stages = [section.first for section in sections if not section.internal.separates]
    internals = [section.internal for section in sections if section.internal.separates]
    # The lowest system factor governs. Between equals, one that names its service is preferred.
    foamiest = min(
        internals, key=lambda internal: (internal.derate, not internal.service), default=None
    )
    fixed_diameter = _fixed_diameter(case, diameter, keep_shell)
    ranked = rank_packings(
        {name: loads.scaled(load) for name, loads in as_cases(case.loads).items()},
        candidates,
        by=by,
        diameter=fixed_diameter,
        service=foamiest.service if foamiest else None,
        system_factor=foamiest.system_factor if foamiest else None,
        methods=case.methods,
        limits=case.limits,
        without=chimney_stages,
        fouling=next((internal.fouling for internal in internals if internal.fouling), None),
    )
    rows = [candidate.to_dict() for candidate in ranked]
    is_ok = any(row["ok"] for row in rows)
    if options.as_json:
        print_json({"packings": rows} | errors_json(case.errors) | {"ok": is_ok})
    else:
        print_load_errors(case.errors, options.units)
        _print_ranking(rows, by, chimney_stages, options.units)
        print_shells_left_out(case.stripper_internals)
    options.exit(is_ok=is_ok)


@command
def vessel(
    file: File,
    design_pressure: Annotated[
        str | None, typer.Option(help='The vessel\'s design pressure, such as "10 barg".')
    ] = None,
    design_temperature: Annotated[
        str | None, typer.Option(help='The vessel\'s design temperature, such as "150 degC".')
    ] = None,
    cost_index: Annotated[
        float | None,
        typer.Option(help="The Chemical Engineering Plant Cost Index (CEPCI) for the prices."),
    ] = None,
    saving: Annotated[
        str | None,
        typer.Option(
            metavar="USD",
            help="What the column saves per year, in US dollars. It gives the return on the "
            "investment.",
        ),
    ] = None,
    *,
    options: OutputOptions,
    case_options: CaseOptions,
) -> None:
    """Estimate the vessel's shell, skirt, foundation and cost.

    The design basis comes from the case's [vessel] table. An option overrides that table.
    """
    case, units = case_options.load(file), options.units
    changes: dict[str, Any] = {}
    if cost_index is not None:
        changes["cost_index"] = cost_index
    if design_pressure:
        changes["design_pressure"] = to_si(design_pressure, "pressure")
        check_design_pressure(design_pressure)
    if design_temperature:
        changes["design_temperature"] = to_si(design_temperature, "temperature")
    if saving is not None:
        with located("--saving"):
            changes["saving"] = to_si(without_per_year(saving), "money")
    design, annual_cost = case.priced(replace(case.vessel_basis or VesselBasis(), **changes))
    findings = (*design.findings, *annual_cost.findings)
    if options.as_json:
        data = design.to_dict() | {"annual_cost": annual_cost.to_dict()}
        print_json(data | {"findings": [finding.to_dict() for finding in findings]})
    else:
        say(design.describe(units), "bold" if design.ok else "bold red")
        say(FOOTNOTE)
        print_findings(findings, units, "error", "warning")
        for header, rows in vessel_tables(design, units) + annual_cost_tables(annual_cost, units):
            print_table(header, rows)
        print_findings(findings, units, "info")
    options.exit(is_ok=design.ok)
