"""Write a rating to a file, as a full report, a data sheet or an enquiry.

The name of the file picks the format. Each format's module is imported only when it is needed,
since Jinja, openpyxl and matplotlib are slow to import.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path

from colhyd.core.dimensions import display_unit
from colhyd.core.errors import InputError
from colhyd.core.kinds import checks_kinds
from colhyd.rating.case_ratings import CaseRatings, as_case_ratings
from colhyd.rating.rate import Internals
from colhyd.rating.results import Rating
from colhyd.rating.shells import MAIN_SHELL
from colhyd.studies.comparison import Comparison
from colhyd.studies.design import Design
from colhyd.studies.monitoring.result import Monitoring
from colhyd.vessel.economics import AnnualCost
from colhyd.vessel.result import VesselDesign
from colhyd_adapters.case.enquiry import EnquiryBasis
from colhyd_adapters.case.title_block import TitleBlock
from colhyd_adapters.files import PathLike, check_stage_count, write_atomically
from colhyd_adapters.flowsheet.solution import ColumnResult
from colhyd_adapters.output.tables.load_cases import stage_records
from colhyd_adapters.tables.export import csv_text, in_units

__all__ = [
    "write_datasheet",
    "write_enquiry",
    "write_monitoring_report",
    "write_process_summary",
    "write_report",
]


def report_suffix(path: PathLike) -> str:
    """Return the ending of a report's name in lower case, and refuse one of no known format."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".html", ".htm", ".xlsx", ".csv"):
        message = f"{path}: a report's name must end in .html, .xlsx or .csv."
        raise InputError(message, field="path", value=str(path))
    return suffix


def _checked_cases(rating: Rating | CaseRatings, units: str) -> CaseRatings:
    """Return the rating as load cases, after checking that it can be written in these units."""
    display_unit("length", units)  # This refuses an unknown system of units.
    cases = as_case_ratings(rating)
    check_stage_count(len(cases.rating.stage))
    return cases


@checks_kinds
def write_report(
    rating: Rating | CaseRatings,
    path: PathLike,
    *,
    title: str = "Column hydraulics",
    units: str = "si",
    comparison: Comparison | None = None,
    vessel: VesselDesign | None = None,
    annual_cost: AnnualCost | None = None,
    inputs: Iterable[PathLike] = (),
) -> None:
    """Write a report of a rating: a web page, a workbook or a table of the stages.

    Parameters
    ----------
    rating : Rating or CaseRatings
        The rated column. With load cases, the page sets all side by side and shows the governing
        one in full.
    path : str or Path
        The file to write. Its name ends in .html, .xlsx or .csv.
    title : str, default "Column hydraulics"
        The heading of the page or the workbook.
    units : str, default "si"
        The units that are shown: "si" or "us".
    comparison : Comparison, optional
        A simulator's results beside colhyd's, to add to the page.
    vessel : VesselDesign, optional
        The mechanical design of the vessel, to add to the page.
    annual_cost : AnnualCost, optional
        The exchangers and the annual cost, to add to the page with ``vessel``.
    inputs : iterable of str or Path, optional
        Files that must not be overwritten, such as those from which the case was read.

    Notes
    -----
    The ending of the name picks the format:

    ``.html``
        One page that works offline. Its first printed page has the verdict, each section's
        governing numbers and the plots. The findings, sections, stages, methods and assumptions
        follow, and then any side strippers. Neighboring stages whose rows read the same are shown
        as one range. The page has envelopes for at most 32 stages, and for fewer on trays of three
        or four passes.
    ``.xlsx``
        The sheets Summary, Stages, Findings and Inputs. Load cases, auxiliary internals
        ("Fittings") and a solved column's process summary add sheets of their own. Each side
        stripper has its own sheets too, but the stages of all shells are in one table, with a
        column "Shell".
    ``.csv``
        The stages, in UTF-8. If any character is not ASCII, the file starts with the byte order
        mark that Excel needs.
    """
    cases = _checked_cases(rating, units)
    suffix = report_suffix(path)
    content: str | bytes
    if suffix in (".html", ".htm"):
        from colhyd_adapters.output.report.page import page

        content = page(cases, title, units, comparison, vessel, annual_cost)
    elif suffix == ".xlsx":
        from colhyd_adapters.output.report.workbook import workbook

        content = workbook(cases, title, units)
    else:
        content = csv_text(in_units(stage_records(cases), units))
    write_atomically(path, content, map(Path, inputs))


@checks_kinds
def write_datasheet(
    rating: Rating | CaseRatings,
    path: PathLike,
    *,
    title: str = "",
    title_block: TitleBlock | None = None,
    units: str = "si",
    inputs: Iterable[PathLike] = (),
) -> None:
    """Write a data sheet of a rating, which prints on one page per section.

    Parameters
    ----------
    rating : Rating or CaseRatings
        The rated column. Load cases are set side by side.
    path : str or Path
        The file to write. Its name ends in .html or .xlsx.
    title : str, default ""
        The name of the column, at the head of each page.
    title_block : TitleBlock, optional
        The project, tag, revision and date, at the head of each page.
    units : str, default "si"
        The units that are shown: "si" or "us".
    inputs : iterable of str or Path, optional
        Files that must not be overwritten, such as those from which the case was read.

    Notes
    -----
    A section's page has the nearest flood, the loads of each stage that governs a result, the
    geometry with its plan, and each result beside its limit. Each result is the worst over the
    stages of the section.

    For a tray of two passes, the page shows each weir and downcomer, with the flood, the pressure
    drop and the weeping of the tray as a whole. For three or four passes, it shows each panel.

    If there are more than five load cases, a page shows up to five that govern its limits. The
    workbook of :func:`write_report` has them all.
    """
    cases, title_block = _checked_cases(rating, units), title_block or TitleBlock()
    suffix = Path(path).suffix.lower()
    content: str | bytes
    if suffix in (".html", ".htm"):
        from colhyd_adapters.output.report.datasheet_page import datasheet_page

        content = datasheet_page(cases, title, title_block, units)
    elif suffix == ".xlsx":
        from colhyd_adapters.output.report.datasheet_workbook import datasheet_workbook

        content = datasheet_workbook(cases, title, title_block, units)
    else:
        message = f"{path}: a data sheet's name must end in .html or .xlsx."
        raise InputError(message, field="path", value=str(path))
    write_atomically(path, content, map(Path, inputs))


def enquiry_suffix(path: PathLike) -> str:
    """Return the ending of an enquiry's name in lower case, and refuse one of no known format."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".html", ".htm", ".xlsx"):
        message = f"{path}: an enquiry's name must end in .html or .xlsx."
        raise InputError(message, field="path", value=str(path))
    return suffix


@checks_kinds
def write_enquiry(
    result: Rating | CaseRatings | Design,
    path: PathLike,
    *,
    title: str = "",
    title_block: TitleBlock | None = None,
    basis: EnquiryBasis | None = None,
    given: Internals | Mapping[str, Internals] | None = None,
    units: str = "si",
    inputs: Iterable[PathLike] = (),
) -> None:
    """Write an enquiry, which states the duty of each section and leaves the layout to a vendor.

    :func:`load_case` and :func:`read_profile` read the loads back from its workbook.

    Parameters
    ----------
    result : Rating, CaseRatings or Design
        The rated or the sized column. The main sizes of a design are marked as preliminary.
    path : str or Path
        The file to write. Its name ends in .html or .xlsx.
    title : str, default ""
        The name of the column, at the head of each sheet.
    title_block : TitleBlock, optional
        The client, tag, revision, signatures and so on, at the head of each sheet.
    basis : EnquiryBasis, optional
        The range of loads, the materials and the other requirements.
    given : Internal or list of Section, or a dict of those by shell, optional
        For a design, the internals as they were before it. Their sizes are stated as facts.
    units : str, default "si"
        The units that are shown: "si" or "us".
    inputs : iterable of str or Path, optional
        Files that must not be overwritten, such as those from which the case was read.

    Notes
    -----
    An enquiry has a general sheet, a sheet for each section, and a sheet of feeds and draws. Each
    side stripper has its own sheets. No flood, pressure drop or method of colhyd's is shown. The
    page prints on A4 or Letter. The workbook is set for A4, or for Letter in US units.

    The loads are the vapor to a stage and the liquid from it. Each section lists these stages, in
    every load case:

    - Its top and its bottom. If the loads lack an end, the position reads "highest known" or
      "lowest known".
    - The "limiting" stage, which is nearest to flood. In the other load cases it is listed as
      "inner".
    - Any stage whose vapor or liquid load is over 10 % outside those of the stages already listed,
      because it may limit another layout.

    The streams are those of a solved column, or else the case's nozzles. A load case that is not
    solved has blanks for their flows. Unreliable loads, or a load case with no solution, put a
    notice on every sheet.

    The enquiry keeps facts, estimates and unknowns apart:

    - What you gave is printed as a fact. So are the flood limit, and the range and the smallest
      hole of a distributor that you name, even if they are defaults.
    - The mark ‡ means preliminary. It is on each diameter, spacing, number of passes, tray count or
      bed height that colhyd chose. The weirs, downcomers and holes that colhyd chose are left out.
      In a saved design every size counts as given, so set ``scope="new"`` in ``basis`` to leave out
      its layout.
    - What is not known is blank. That includes a size that took its default, an assumed vapor
      viscosity, and the real trays for ideal stages that have no efficiency. The vapor's
      temperature is known only in a solved column, on a stage where no feed's vapor joins it.
    - If the loads do not say, a section's stages are stated to be theoretical if it has an
      efficiency, an HETP or more trays than stages.

    The workbook can still be read back after a vendor fills in its blanks, adds rows, changes
    units, or saves it as xlsx, ods or xls. Words such as "TBA" count as a blank in an optional
    line. Only the loads of the listed stages are read, so a rating of them gives their flood but no
    total pressure drop. The page cannot be read back, because its numbers are rounded.
    """
    from colhyd_adapters.output.tables.enquiry import enquiry_of

    suffix, by_shell = enquiry_suffix(path), None
    if isinstance(result, Design):
        result = result.result
        by_shell = given if isinstance(given, Mapping) else {MAIN_SHELL: given or ()}
    enquiry = enquiry_of(
        _checked_cases(result, units),
        title=title,
        title_block=title_block or TitleBlock(),
        basis=basis or EnquiryBasis(),
        given=by_shell,
        units=units,
    )
    content: str | bytes
    if suffix == ".xlsx":
        from colhyd_adapters.output.report.enquiry_workbook import enquiry_workbook

        content = enquiry_workbook(enquiry, units)
    else:
        from colhyd_adapters.output.report.enquiry_page import enquiry_page

        content = enquiry_page(enquiry)
    write_atomically(path, content, map(Path, inputs))


@checks_kinds
def write_process_summary(
    result: ColumnResult,
    path: PathLike,
    *,
    title: str = "Solved column",
    units: str = "si",
    inputs: Iterable[PathLike] = (),
) -> None:
    """Write a solved column's streams, duties and balances, whether or not it was rated.

    The report of a rated column has the same summary among its other parts.

    Parameters
    ----------
    result : ColumnResult
        The solved column.
    path : str or Path
        The file to write. Its name ends in .html, which has the charts too, or in .xlsx.
    title : str, default "Solved column"
        The heading of the page or the workbook.
    units : str, default "si"
        The units that are shown: "si" or "us".
    inputs : iterable of str or Path, optional
        Files that must not be overwritten, such as those from which the case was read.

    Notes
    -----
    The summary has tables of the reflux and boilup, the duties, the streams, the compositions, the
    recoveries and the balances. :class:`ColumnResult` explains the balances.

    The page lists up to 30 components by name, and the command lists up to 20, or 8 after a rating.
    These are the keys and the main components of each stream, and one more row adds up the others.
    The workbook lists every component with its flows, and also has the compositions on each stage.

    In the report of several load cases, the main figures stand side by side, and the governing case
    follows in full. The workbook has every case in full. A load case that has its own file, or that
    scales the liquid and the vapor differently, is not solved and has no summary.
    """
    suffix = Path(path).suffix.lower()
    content: str | bytes
    if suffix in (".html", ".htm"):
        from colhyd_adapters.output.report.page import process_page

        content = process_page(result, title, units)
    elif suffix == ".xlsx":
        from colhyd_adapters.output.report.workbook import process_workbook

        content = process_workbook(result, title, units)
    else:
        message = f"{path}: a process summary's name must end in .html or .xlsx."
        raise InputError(message, field="path", value=str(path))
    write_atomically(path, content, map(Path, inputs))


@checks_kinds
def write_monitoring_report(
    result: Monitoring,
    path: PathLike,
    *,
    title: str = "Column history",
    units: str = "si",
    inputs: Iterable[PathLike] = (),
) -> None:
    """Write the report of a plant's history: a web page, a workbook or a table of the times.

    Parameters
    ----------
    result : Monitoring
        What :meth:`Case.monitor` returned.
    path : str or Path
        The file to write. Its name ends in .html, .xlsx or .csv.
    title : str, default "Column history"
        The heading of the page or the workbook.
    units : str, default "si"
        The units that are shown: "si" or "us".
    inputs : iterable of str or Path, optional
        Files that must not be overwritten, besides those that the result was read from.
    """
    from colhyd_adapters.output.report import monitoring_files, monitoring_page

    display_unit("length", units)  # This refuses an unknown system of units.
    content: str | bytes
    suffix = report_suffix(path)
    if suffix == ".xlsx":
        content = monitoring_files.monitoring_workbook(result, title, units)
    elif suffix == ".csv":
        content = monitoring_files.points_csv(result, units)
    else:
        content = monitoring_page.monitoring_page(result, title, units)
    write_atomically(path, content, map(Path, (*inputs, *result.inputs)))
