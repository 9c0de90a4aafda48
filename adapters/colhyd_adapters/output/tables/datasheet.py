"""The contents of a data sheet's page for one section, whether it is written as HTML or a workbook.

A page has a verdict, the loads of the stages that govern, the geometry, the results beside their
limits in each load case, and notes.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from colhyd.core.findings import SEVERITIES, Finding, stage_span, summarize
from colhyd.rating.case_ratings import CaseRatings
from colhyd.rating.results import SectionRating
from colhyd.rating.screening import screening_text
from colhyd.rating.shells import shell_text, shell_title, unrated_strippers_text
from colhyd.trays.detail_rules import detail_notes
from colhyd.trays.tray import CrossflowTray
from colhyd_adapters.output.tables.datasheet_geometry import section_sizes
from colhyd_adapters.output.tables.datasheet_lines import (
    ResultEntry,
    SheetLine,
    result_lines,
    size_line,
)
from colhyd_adapters.output.tables.datasheet_results import (
    duty_entries,
    load_entries,
    result_entries,
)
from colhyd_adapters.output.tables.load_cases import MAX_CASE_COLUMNS, shown_cases
from colhyd_adapters.output.tables.summary import flood_headline
from colhyd_adapters.output.tables.wording import (
    ASSUMED_MARK,
    BROKEN_MARK,
    SIZED_MARK,
    basis_text,
)

# These keep a section to one printed page.
_MAX_NOTES = 5
_MAX_CASES_IN_VERDICT = 5
# The heading over loads that have no name.
_UNNAMED_CASE = "Design"


class SheetLoads(NamedTuple):
    """A table of loads with a column for each of some stages, headed by its load case."""

    cases: list[str]
    lines: list[SheetLine]


@dataclass(frozen=True)
class SectionSheet:
    """One section's page of a data sheet.

    Attributes
    ----------
    section
        The section's rating in the governing load case.
    ok, verdict
        Whether the section is within limits in every load case, and that in words.
    cases
        The headings of the load cases, one for each cell of a line of ``results``.
    loads
        The loads of every stage that governs a result, in as many tables as they need.
    governing_stages
        Sentences that say which results each of those stages governs.
    notes
        The errors and warnings.
    footnote
        The basis of the results: the meaning of the marks, and the methods.
    """

    section: SectionRating
    heading: str
    ok: bool
    verdict: str
    cases: list[str]
    loads: list[SheetLoads]
    governing_stages: list[str]
    geometry: list[SheetLine]
    results: list[SheetLine]
    notes: list[str]
    footnote: str

    @property
    def kind(self) -> str:
        """The words that stand before "data sheet" in the page's title."""
        if self.section.is_chimney:
            return "Chimney tray"
        return "Tray" if self.section.trays else "Packing"


def _findings_by_case(cases: CaseRatings, section: int) -> dict[str, list[Finding]]:
    """Return the errors and warnings on a section or the whole column, the governing case first."""
    return {
        name: [
            finding
            for finding in cases[name].findings
            if finding.section in (None, section) and finding.severity != "info"
        ]
        for name in (cases.governing, *cases.ratings)
    }


def _notes(findings_by_case: Mapping[str, list[Finding]], units: str) -> list[str]:
    """Return a note for each kind of finding, from the first load case that has it."""
    by_kind: dict[tuple[str, str, str], str] = {}
    for name, findings in findings_by_case.items():
        for place, finding in summarize(findings):
            where = f"{name}, {place.lower()}" if name else place
            text = f"{finding.severity.capitalize()}. {where}: {finding.describe(units)}"
            by_kind.setdefault((finding.severity, finding.code, finding.template), text)
    errors_first = sorted(by_kind, key=lambda kind: SEVERITIES.index(kind[0]))
    notes = [by_kind[kind] for kind in errors_first]
    if len(notes) > _MAX_NOTES:
        kept = notes[: _MAX_NOTES - 1]
        return [*kept, f"{len(notes) - len(kept)} more are in the full report."]
    return notes


def _limits_verdict(cases: CaseRatings, section: int, failing_cases: Sequence[str]) -> str:
    """Return whether the section of this number is within limits, in words."""
    if cases.unsolved:
        of_others = _limits_verdict(CaseRatings(cases.ratings), section, failing_cases)
        names = ", ".join(cases.unsolved)
        return f"The column has no solution in {names}. Of the other cases: {of_others}"
    if not failing_cases:
        scope = " in every load case" if len(cases.ratings) > 1 else ""
        others = "" if cases.ok else " Another is not."
        return f"This section is within limits{scope}.{others}"
    text = "Limits are broken"
    if cases.is_named:
        text += f" in {', '.join(failing_cases[:_MAX_CASES_IN_VERDICT])}"
        if len(failing_cases) > _MAX_CASES_IN_VERDICT:
            text += f" and {len(failing_cases) - _MAX_CASES_IN_VERDICT} more"
    is_flooded = any(
        finding.code == "flooded" and finding.section == section
        for name in failing_cases
        for finding in cases[name].findings
    )
    return f"Flooded. {text}." if is_flooded else f"{text}."


def _verdict(cases: CaseRatings, section: int, failing_cases: Sequence[str]) -> str:
    """Return the sentences at the head of a section's page."""
    if cases.has_unreliable_loads:
        verdict = "The loads are unreliable: do not use this sheet."
    else:
        verdict = _limits_verdict(cases, section, failing_cases)
        if headline := flood_headline(cases, section):
            verdict += f" Nearest flood: {headline}."
    # A page speaks only of its own section's screening estimate.
    sections = [rated.section for rated in cases.rating.sections]
    not_rated = cases.rating.unrated_stages_text.replace(screening_text(sections), "")
    return verdict + screening_text([sections[section - 1]]) + not_rated


def _notes_on_fouling(section: SectionRating, units: str) -> list[str]:
    """Return the note on what a fouled rating rests on. Where that is a warning, it is listed."""
    findings = (finding for finding in section.findings if finding.severity == "info")
    return [finding.describe(units) for finding in findings if finding.code == "rated_fouled"]


def _notes_on_extrapolation(sections: Iterable[SectionRating], units: str) -> list[str]:
    """Return one note if a method is outside its range in any load case, without a warning."""
    findings = [
        finding
        for section in sections
        for finding in section.findings
        if (finding.code, finding.severity) == ("out_of_range", "info")
    ]
    if not findings:
        return []
    return [f"{findings[0].describe(units)} The full report lists every extrapolation."]


def _notes_on_details(section: SectionRating) -> list[str]:
    """Return a note on how far a tray's details and baffles are rated, if it has any."""
    tray = section.internal
    if not isinstance(tray, CrossflowTray):
        return []
    sentences = [note.describe() for note in detail_notes(tray)]
    if tray.anti_jump_baffle or tray.splash_baffle:
        sentences.append("Baffles are listed, but get no credit in capacity.")
    return [" ".join(sentences)] if sentences else []


def _footnote(section: SectionRating, shown_count: int, case_count: int) -> str:
    """Return the small print of a page that shows some or all of the load cases."""
    marks = f"{BROKEN_MARK} breaks its limit. {ASSUMED_MARK} is assumed."
    if section.is_chimney:
        return f"{marks} {SIZED_MARK} is sized."
    methods = dict(section.methods)
    basis = basis_text(methods.pop("flood_basis"))
    # These are switches, and "none" only says that they are off.
    for quantity in ("static_head", "flooded_drop"):
        if methods.get(quantity) == "none":
            del methods[quantity]
    if getattr(section.internal, "passes", None) not in (3, 4):
        methods.pop("flow_split", None)
    sentences = []
    if shown_count < case_count:
        sentences.append(
            f"Of {case_count} load cases, the {shown_count} nearest the limits are shown."
        )
    sentences += [
        "Each result is the worst over the section's stages.",
        f"The approach to flood is at constant L/V, and jet or packed flood at {basis}.",
        marks,
    ]
    if section.loads.bottom_up:
        sentences.append("Stage 1 is at the bottom.")
    if section.panels:
        sentences.append(
            "Pass A runs from an off-center downcomer to the side, and C back; "
            "B and D are the inner ones."
        )
    in_use = "; ".join(f"{quantity}: {name}" for quantity, name in methods.items())
    sentences.append(f"Methods ({section.selection.preset}): {in_use.replace('_', ' ')}.")
    return " ".join(sentences)


def _governing_stages(section: SectionRating, results: Sequence[ResultEntry]) -> list[int]:
    """Return the stages that govern a result, from the top down, or else the top stage."""
    governing = {entry.stage for entry in results}
    from_top = section.loads.stage[section.loads.downward].tolist()
    return [stage for stage in from_top if stage in governing] or [from_top[0]]


def _load_tables(
    by_case: Mapping[str, SectionRating], results: Mapping[str, list[ResultEntry]], units: str
) -> list[SheetLoads]:
    """Return the loads of each governing stage of each load case, in tables that fit the page."""
    headings, columns = [], []
    for name, section in by_case.items():
        for stage in _governing_stages(section, results[name]):
            headings.append(name or _UNNAMED_CASE)
            columns.append(load_entries(section, stage))
    tables = []
    for start in range(0, len(columns), MAX_CASE_COLUMNS):
        part = slice(start, start + MAX_CASE_COLUMNS)
        tables.append(SheetLoads(headings[part], result_lines(columns[part], units, digits=4)))
    return tables


def _governing_stage_sentences(results: Mapping[str, list[ResultEntry]]) -> list[str]:
    """Return a sentence for each stage with the results that it governs, if there are several."""
    labels_by_stage: dict[int, list[str]] = {}
    for entries in results.values():
        for entry in entries:
            if entry.stage:
                # A result is named once, without the pass or downcomer that follows its comma.
                labels_by_stage.setdefault(entry.stage, []).append(entry.label.split(",")[0])
    if len(labels_by_stage) < 2:
        return []
    return [
        f"Stage {stage} governs: {'; '.join(dict.fromkeys(labels))}."
        for stage, labels in sorted(labels_by_stage.items())
    ]


def section_heading(section: SectionRating) -> str:
    """Return a section's number, name and stages, as in "Section 1, Top: stages 1-12"."""
    given = section.section
    name = f", {given.name}" if given.name else ""
    return f"Section {section.number}{name}: {stage_span(given.first, given.last)}"


def section_sheets(cases: CaseRatings, units: str) -> list[SectionSheet]:
    """Return the page of each section in the order of their stages, in "si" or "us" units."""
    sheets = []
    for index, section in enumerate(cases.rating.sections):
        names = shown_cases(cases, section.number)
        by_case = {name: cases[name].sections[index] for name in names}
        results = {
            name: result_entries(rated) + duty_entries(cases[name])
            for name, rated in by_case.items()
        }
        findings_by_case = _findings_by_case(cases, section.number)
        failing_cases = [
            name
            for name, findings in findings_by_case.items()
            if any(finding.severity == "error" for finding in findings)
        ]
        sheets.append(
            SectionSheet(
                section=section,
                heading=section_heading(section),
                ok=not failing_cases,
                verdict=_verdict(cases, section.number, failing_cases),
                cases=[name or _UNNAMED_CASE for name in names],
                loads=_load_tables(by_case, results, units),
                governing_stages=_governing_stage_sentences(results),
                geometry=[size_line(size, units) for size in section_sizes(section)],
                results=result_lines(results.values(), units),
                notes=[
                    *_notes(findings_by_case, units),
                    *_notes_on_extrapolation(by_case.values(), units),
                    *_notes_on_fouling(section, units),
                    *_notes_on_details(section),
                ],
                footnote=_footnote(section, shown_count=len(names), case_count=len(cases.ratings)),
            )
        )
    return sheets


class ShellSheets(NamedTuple):
    """The pages of one shell.

    ``name`` opens the heading of each page, and ``tab`` the name of each worksheet. Both are empty
    for a column with no side strippers.
    """

    cases: CaseRatings
    sections: list[SectionSheet]
    name: str = ""
    tab: str = ""


def _on_other_shells(cases: CaseRatings, name: str) -> str:
    """Return what each page of one shell says of the others, after a space, if anything."""
    failing = [other for other, shell in cases.shells.items() if other != name and not shell.ok]
    text = f" Limits are broken in {', '.join(map(shell_text, failing))}." if failing else ""
    return text + unrated_strippers_text(cases.side_strippers)


def shell_sheets(cases: CaseRatings, units: str) -> list[ShellSheets]:
    """Return the pages of the main shell, and then those of each side stripper that is rated."""
    if not cases.side_strippers:
        return [ShellSheets(cases, section_sheets(cases, units))]
    # Worksheets are numbered, since a stripper's name may not be valid for one.
    tabs = {name: f"Stripper {number} " for number, name in enumerate(cases.side_strippers, 1)}
    shells = []
    for name, shell in cases.shells.items():
        lead, others = f"{shell_title(name)}. ", _on_other_shells(cases, name)
        sheets = [
            replace(sheet, heading=lead + sheet.heading, verdict=sheet.verdict + others)
            for sheet in section_sheets(shell, units)
        ]
        shells.append(ShellSheets(shell, sheets, lead, tabs.get(name, "")))
    return shells
