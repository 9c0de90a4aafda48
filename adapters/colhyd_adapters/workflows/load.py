"""Load a case file, a simulator's file or a table of loads as a :class:`Case`.

The modules of :mod:`colhyd_adapters.case` each read one kind of table. This one calls them in
turn, opens the files that the case names, and puts the results together. The flowsheet is
imported only for a case that has a [column], so that the command starts sooner on a table.
"""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from colhyd.core.errors import InputError, located
from colhyd.core.fields import check_fields, number
from colhyd.core.kinds import checks_kinds
from colhyd.core.limits import Limits
from colhyd.core.notes import Note
from colhyd.core.profile import Profile
from colhyd.fittings.tower_fittings import Fittings
from colhyd.internals import Internal, Section
from colhyd.methods.presets import MethodsInput, Selection
from colhyd.packing.bed import BED_FITTINGS
from colhyd.packing.packing import Packing
from colhyd.rating.load_cases import as_cases, check_case_count, in_case, stack_profiles
from colhyd.rating.rate import Internals
from colhyd.studies.comparison import without_method_choices
from colhyd_adapters.case import upgrade
from colhyd_adapters.case.design_steps import packing_files, refuse_design_step
from colhyd_adapters.case.document import Document, resolve_path, without_keys
from colhyd_adapters.case.enquiry import enquiry_basis_from
from colhyd_adapters.case.fittings import fittings_from
from colhyd_adapters.case.load_cases import OperatingCase, load_cases_from, pick_load_case
from colhyd_adapters.case.monitor import monitor_setup_from
from colhyd_adapters.case.packings import case_packings
from colhyd_adapters.case.readers import read_source
from colhyd_adapters.case.schema import (
    TomlTable,
    fields_from,
    is_case_file,
    quantity,
    read_toml,
    validate,
)
from colhyd_adapters.case.sections import (
    internals_from,
    nozzles_from_other_end,
    numbering_key,
    sections_from_other_end,
)
from colhyd_adapters.case.size_limits import check_sections_in_all_cases
from colhyd_adapters.case.title_block import TITLE_BLOCK_KEYS, TitleBlock
from colhyd_adapters.case.vessel import vessel_from
from colhyd_adapters.files import PathLike
from colhyd_adapters.tables.given_properties import constants_from
from colhyd_adapters.tables.source import Source
from colhyd_adapters.tables.table import TableOptions
from colhyd_adapters.units import typed_notes
from colhyd_adapters.workflows.case import Case
from colhyd_adapters.workflows.load_sources import list_internals

if TYPE_CHECKING:
    from colhyd_adapters.flowsheet.column import Column


class CaseTable(TomlTable):
    """The top-level keys of a case. What is inside each table is checked by that table's reader."""

    colhyd_version: str | None = None
    title: str | None = None
    project: str | int | None = None
    tag: str | int | None = None
    revision: str | int | float | None = None
    date: str | datetime.datetime | datetime.date | None = None
    client: str | None = None
    plant: str | int | None = None
    job: str | int | None = None
    prepared: str | None = None
    checked: str | None = None
    approved: str | None = None
    profile: str | None = None
    load: Annotated[float, quantity("fraction")] = 1.0
    sections_from: Literal["top", "bottom"] | None = None
    notes: list[str] = Field(default_factory=list)
    load_case: list[dict[str, Any]] = Field(default_factory=list)
    block: str | None = None
    methods: str | dict[str, str] | None = None
    section: list[dict[str, Any]] = Field(default_factory=list)
    packings: str | list[str] = Field(default_factory=list)
    packing: list[dict[str, Any]] = Field(default_factory=list)
    thermo: dict[str, Any] | None = None
    column: dict[str, Any] | None = None
    limits: dict[str, Any] | None = None
    vessel: dict[str, Any] | None = None
    table: dict[str, Any] | None = None
    properties: dict[str, Any] | None = None
    nozzle: list[dict[str, Any]] = Field(default_factory=list)
    demister: dict[str, Any] | None = None
    sump: dict[str, Any] | None = None
    tower: dict[str, Any] | None = None
    monitor: dict[str, Any] | None = None
    enquiry: dict[str, Any] | None = None


@dataclass(frozen=True)
class LoadKey:
    """A case's key ``load``, with its range. The workbench makes its field from this."""

    load: float = number("fraction", "Scales both flows, in every load case.", 0.01, 10, 1.0)

    def __post_init__(self) -> None:
        check_fields(self)


@checks_kinds
def load_case(
    path: PathLike, *, block: str | None = None, methods: str | None = None, case: str | None = None
) -> Case:
    """Read a case file, a simulator's file or a table of loads.

    Parameters
    ----------
    path : str or Path
        The file. Its kind is told from its content.
    block : str, optional
        The name of the column or the sheet, if the file of loads has several. For a [column] with
        side strippers, it is the one shell to study: "main" or a stripper's name.
    methods : str, optional
        A preset, such as "aspen", that replaces the file's own choice of methods.
    case : str, optional
        The name of one load case, to study without the others.

    Returns
    -------
    Case
        The loads and the internals, with a method for each study.
    """
    path = Path(path)
    Selection().updated(methods)  # This refuses an unknown preset before any file is read.
    with located(path):
        document = read_toml(path) if is_case_file(path) else None
    if document is None:
        loaded = _case_of_loads_file(path, block, methods)
    else:
        loaded = case_from(document, path, block, methods)
    if case is None:
        return loaded
    with located(path):
        return replace(loaded, given_cases=pick_load_case(loaded.given_cases, case))


@checks_kinds
def operating_cases(
    columns: Mapping[str, "Column"],
    internals: Internals | None = None,
    *,
    methods: MethodsInput = None,
    limits: Limits | None = None,
    fittings: Fittings | None = None,
    title: str = "Operating cases",
) -> Case:
    """Make a case of one tower that is run in several ways, such as in summer and in winter.

    Parameters
    ----------
    columns : dict of str to Column
        The column of each operating case, by its name. They must have the same stages. The first
        gives the internals of any side strippers.
    internals : Internal or Section, or a list of Section, optional
        The trays or beds of the main shell. Without them, the case can only be sized.
    methods : str or dict, optional
        The name of a preset, or the method to use for each kind of correlation.
    limits : Limits, optional
        The design limits. The default is ``Limits()``.
    fittings : Fittings, optional
        The nozzles and other fittings of the tower.
    title : str, default "Operating cases"
        The title of its reports.

    Returns
    -------
    Case
        Its ``rate_cases``, ``size``, ``turndown`` and other studies take all the columns together,
        each at the pressures that the internals give it.

    Notes
    -----
    All the cases run in one tower. So they must agree in the number of stages, in having a
    condenser and a reboiler, and in the side strippers' names and stages. A feed whose stage is
    "best" takes the same stage in every case.

    The studies treat the cases as follows:

    Rating
        The cases stand side by side, and the result names the one that governs each limit.
    Turndown
        The result has each case's own range, and the range over which all cases hold.
    Sizing
        The internals must hold in every case. A nozzle is as wide as any case needs.
    Revamp
        Every case is solved again for each option. The reflux and the products that are shown are
        those of the case with the highest vapor load, and the JSON has those of every case.
    Vessel
        The design takes the highest pressure and temperature of any case. The exchangers and the
        utilities are those of the case that costs most.

    A case that has no solution fails the verdict, with the error ``case_not_solved``. A rating and
    a turndown still cover the other cases, and ``unsolved`` gives each cause by the name of its
    case. Sizing, a revamp and the vessel's design raise an error instead, because a design must
    meet every case.

    In a case file, an operating case is a ``[[load_case]]`` that has ``set`` or ``unset``. Their
    keys are named as in :func:`sweep_case`, and a value may be a list or a whole table. The keys in
    ``unset`` are removed first, then those in ``set`` are applied, and then ``load`` scales every
    flow and duty. A key that is set replaces another that gives the same thing, such as a feed's
    ``temperature`` and its ``vapor_fraction``. Every other key is kept, so a case with another
    ``pressure`` may need its own ``stage_pressure`` and feed ``pressure``. To rate the ``[column]``
    as it is written too, add it as a case with ``load = 1``.
    """
    from colhyd_adapters.flowsheet.column import Column
    from colhyd_adapters.workflows.operating_cases import check_same_hardware

    if not isinstance(columns, Mapping) or not columns:
        raise InputError('columns must be a dict, as in {"Summer": column}.', field="columns")
    check_case_count(len(columns))
    first = next(iter(columns.values()))
    for name, column in columns.items():
        if not (isinstance(name, str) and name.strip() and isinstance(column, Column)):
            raise InputError(
                'Give each operating case a name and a Column, as in {"Summer": column}.',
                field="columns",
            )
        with in_case(name):
            check_same_hardware(first, column)
    cases = {name: OperatingCase(column) for name, column in columns.items()}
    return Case(
        title=title,
        inputs=(),
        column=first if first.load == 1 else replace(first, load=1.0),
        internals=_as_case_internals(internals),
        methods=Selection().updated(methods),
        limits=limits or Limits(),
        fittings=fittings or Fittings(),
        given_cases=cases,
        every_case=cases,
    )


def _as_case_internals(internals: Internals | None) -> Internal | tuple[Section, ...]:
    """Return the argument ``internals`` in the form in which a case holds it."""
    if isinstance(internals, Internal):
        return internals
    if internals is None:
        return ()
    sections = tuple(internals) if isinstance(internals, Iterable) else (internals,)
    if not all(isinstance(section, Section) for section in sections):
        raise InputError(
            "internals must be a tray or a bed, or a list of Section.", field="internals"
        )
    return sections


def _case_of_loads_file(path: Path, block: str | None, methods: str | None) -> Case:
    """Return the case that a simulator's file or a table of loads makes by itself."""
    source = read_source(path, block)
    preset = methods or source.preset
    sections = source.sections
    if source.preset and preset != source.preset:
        # Another preset also replaces the methods that the simulator's file picks for a section.
        sections = tuple(map(without_method_choices, sections))
    document = {"profile": path, "block": block, "methods": preset}
    return Case(
        title=f"{path.name}, {source.block}" if source.block else path.name,
        inputs=(path,),
        source=source,
        internals=sections,
        methods=Selection().updated(preset),
        given_cases=source.load_cases,
        document=document | numbering_key(source.profile),
    )


def case_from(
    document: Document,
    path: Path,
    block: str | None = None,
    methods: str | None = None,
    reader: Callable[..., Source] = read_source,
) -> Case:
    """Return the case that ``document`` describes, as if it stood in the file ``path``.

    ``block`` and ``methods`` replace the keys of those names. ``reader`` opens a file of loads, and
    is called as :func:`read_source` is. The workbench passes one that has a cache.
    """
    with located(path):
        top = _top_level_keys(document)
        libraries = packing_files(document, path)
        packings = case_packings(top.packing, libraries)
        internals = internals_from(top.section, packings)
        fittings = fittings_from(document)
        limits = limits_from(top)
        table_options = _table_options(top)
        with located("[properties]"):
            properties = constants_from(top.properties or {}, for_file=top.column is None)
        with located("methods"):
            Selection().updated(top.methods)  # This refuses an unknown method.
        vessel_basis, shell_parts = (None, ()) if top.vessel is None else vessel_from(top.vessel)
        monitor_setup = None if top.monitor is None else monitor_setup_from(top.monitor)
        enquiry_basis = enquiry_basis_from(top.enquiry)
        column = _column(top, properties, packings, has_shell_parts=bool(shell_parts))
    typed_sections = internals if isinstance(internals, tuple) else ()

    @cache
    def read(name: str, file_block: str | None) -> Source:
        """Open a file of loads that the case names. An error names that file, not the case."""
        file = resolve_path(path, name)
        source = reader(file, file_block, table_options, properties, typed_sections)
        return _with_notes(source, top.notes + typed_notes([top.section, top.properties]))

    block = block or top.block
    source = None if top.profile is None else read(top.profile, block)
    with located(path):
        if source and _needs_numbering_settled(source, typed_sections, fittings):
            is_from_top, notes = upgrade.sections_count_from_top(
                top.colhyd_version, top.sections_from
            )
            if is_from_top:
                internals = typed_sections = sections_from_other_end(typed_sections, source.profile)
                fittings = nozzles_from_other_end(fittings, source.profile)
                source = _with_notes(source, notes)
        changed = None
        if column:
            from colhyd_adapters.workflows.operating_cases import operating_column

            changed = partial(operating_column, document, column, packings)
        load_cases = load_cases_from(top.load_case, source, changed_column=changed, read=read)
        check_sections_in_all_cases(len(top.section), len(load_cases))
    if source is None and column is None and top.load_case:
        # The first load case's file then stands for the column. Its results hold for no other.
        first = top.load_case[0]
        source = replace(read(first["profile"], first.get("block")), results={})

    # A simulator's preset comes with its geometry, and is not used for the case's own sections.
    simulators_preset = source.preset if source and not internals else None
    chosen_methods = methods or top.methods or simulators_preset
    to_write = _document_to_write(document, top, path, fittings)
    to_write |= numbering_key(source.profile if source else None)
    shell = block if column and column.side_strippers else None
    # A case that is saved from one shell is still that of the whole column.
    to_write |= {"block": top.block if shell else block, "methods": chosen_methods}
    if column and column.side_strippers:
        to_write["section"] = top.section
    loads_files = [table.get("profile") for table in (to_write, *to_write["load_case"])]
    case = Case(
        title=top.title or path.name,
        inputs=(path, *filter(None, loads_files), *libraries),
        source=source,
        column=column,
        internals=internals or (source.sections if source else ()),
        methods=Selection().updated(chosen_methods),
        limits=limits,
        fittings=fittings,
        packings=tuple(packings),
        properties=properties,
        vessel_basis=vessel_basis,
        shell_parts=shell_parts,
        title_block=TitleBlock(**_title_block_keys(document)),
        enquiry_basis=enquiry_basis,
        monitor_setup=monitor_setup,
        given_cases=load_cases,
        every_case=load_cases,
        document=to_write,
    )
    if top.colhyd_version:
        _check_earlier_calibrations(case, internals)
    with located(path):
        case = at_load(case, top.load)
        return case.on_shell(shell) if shell else case


def _top_level_keys(document: Document) -> CaseTable:
    """Return the checked top-level keys of a case that has a column to rate."""
    refuse_design_step(document)
    for key in BED_FITTINGS:
        if key in document:
            raise InputError(
                f"[{key}] belongs to a bed. Write [section.{key}], under its section.", field=key
            )
    return validate(CaseTable, document)


def limits_from(top: CaseTable) -> Limits:
    """Return the design limits in a case's [limits] table."""
    with located("[limits]"):
        return Limits(**fields_from(Limits, top.limits or {}))


def _table_options(top: CaseTable) -> TableOptions:
    """Return how to read the table of loads, from a case's [table].

    The reader is also told what the case settles itself, so that it does not warn about that.
    """
    settled = []
    if top.section and all(table.keys() & {"service", "system_factor"} for table in top.section):
        settled.append("system_factor")
    if top.limits and "max_flood" in top.limits:
        settled.append("max_flood")
    pressure_drop_limits = {"max_tray_pressure_drop", "max_tray_head", "max_pressure_gradient"}
    if top.limits and top.limits.keys() & pressure_drop_limits:
        settled.append("max_pressure_drop")
    if top.load_case:
        settled.append("load_case")
    with located("[table]"):
        keys = fields_from(TableOptions, top.table or {}, ("settled",))
        return TableOptions(**keys, settled=tuple(settled))


def _column(
    top: CaseTable,
    properties: dict[str, float],
    packings: Sequence[Packing],
    *,
    has_shell_parts: bool,
) -> "Column | None":
    """Return the case's [column], or None if its loads come from files or it is only a vessel."""
    if top.profile is None and top.thermo is not None and top.column is not None:
        from colhyd_adapters.case.column import column_from

        column = column_from(top.thermo, top.column, properties, packings)
        if top.notes:
            raise InputError("notes are for loads from a file. Remove them.", field="notes")
        return column
    has_nothing_to_study = top.profile is None and not has_shell_parts and not top.load_case
    if has_nothing_to_study or top.thermo is not None or top.column is not None:
        raise InputError(
            'a case needs either profile = "loads.csv", or both [thermo] and [column].'
        )
    return None


def _with_notes(source: Source, notes: Sequence[Note]) -> Source:
    """Return a file's loads with some notes added to every load case."""
    cases = {name: profile.with_findings(notes) for name, profile in source.load_cases.items()}
    return replace(source, profile=source.profile.with_findings(notes), load_cases=cases)


def _needs_numbering_settled(
    source: Source, sections: tuple[Section, ...], fittings: Fittings
) -> bool:
    """Return whether it matters which end the case's sections and nozzles are counted from."""
    if not (source.profile.bottom_up and sections):
        return False
    is_symmetric = sections_from_other_end(sections, source.profile) == sections
    return not is_symmetric or any(nozzle.stage for nozzle in fittings.nozzles)


def _title_block_keys(document: Document) -> dict[str, str]:
    """Return the entries of the title block as text, though some may be typed as numbers."""
    return {key: str(document[key]) for key in TITLE_BLOCK_KEYS if key in document}


def _document_to_write(
    document: Document, top: CaseTable, path: Path, fittings: Fittings
) -> Document:
    """Return the keys that are written again when the case is saved with new sections.

    Its files are given as paths, so that they can be named from wherever it is saved.
    """
    kept = without_keys(document, "section", "packing", "packings", upgrade.VERSION_KEY)
    # Nozzles are written in the numbers of the table of loads, as the sections are.
    kept["nozzle"] = [
        table | {"stage": nozzle.stage} if nozzle.stage else dict(table)
        for table, nozzle in zip(top.nozzle, fittings.nozzles, strict=True)
    ]
    kept["load_case"] = [
        table | {"profile": resolve_path(path, table["profile"])} if "profile" in table else table
        for table in top.load_case
    ]
    kept["profile"] = None if top.profile is None else resolve_path(path, top.profile)
    return kept | _title_block_keys(document)


def _check_earlier_calibrations(case: Case, typed: Internal | tuple[Section, ...]) -> None:
    """Refuse a case of an earlier release if it is unclear what a tray's flood factor scales."""
    if any(map(upgrade.has_ambiguous_flood_factor, list_internals(typed))):
        all_loads = stack_profiles(as_cases(case.loads).values())
        with located(case.inputs[0]):
            upgrade.check_flood_factors(case.sections, all_loads, case.methods)


def at_load(case: Case, load: float) -> Case:
    """Return a case with both flows scaled by ``load``, in every load case.

    A simulator's results are dropped, since they are for its own loads.
    """
    if LoadKey(load).load == 1:
        return case
    note = f"The case scales both flows to {100 * load:g} %. Any turndown is relative to that."

    def scaled(profile: Profile) -> Profile:
        return profile.scaled(load).with_findings([note])

    source, column = case.source, case.column
    return replace(
        case,
        title=case.title_at(load),
        source=replace(source, profile=scaled(source.profile), results={}) if source else None,
        column=replace(column, load=load) if column else None,
        fittings=replace(case.fittings, load=load),
        given_cases={
            name: scaled(loads) if isinstance(loads, Profile) else loads
            for name, loads in case.given_cases.items()
        },
    )
