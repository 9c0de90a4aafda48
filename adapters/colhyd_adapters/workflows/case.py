"""A loaded case, and the studies that can be run on it.

A :class:`Case` holds what a case file says. Its methods hand that to the model's studies, and put
the file's name in front of any input error. Whether the loads come from a table or from a solved
column is the concern of its :class:`LoadSource`.

What needs the flowsheet or a plant's history is imported by the method that uses it, so that the
command starts sooner when it rates a table.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError, NoSolutionError
from colhyd.core.findings import Finding
from colhyd.core.kinds import checks_kinds, kind_text
from colhyd.core.limits import Limits
from colhyd.core.profile import Profile
from colhyd.fittings.tower_fittings import Fittings
from colhyd.internals import Internal, Section
from colhyd.methods.presets import Selection
from colhyd.packing.bed import BED_FITTINGS
from colhyd.packing.packing import Packing
from colhyd.rating.case_ratings import CaseRatings, as_case_ratings, require_all_solved
from colhyd.rating.load_cases import UNNAMED, Loads, heaviest_case
from colhyd.rating.rate import as_sections
from colhyd.rating.results import Rating
from colhyd.rating.shells import MAIN_SHELL, shell_text
from colhyd.studies.calibration import Calibration
from colhyd.studies.comparison import Comparison
from colhyd.studies.debottleneck import Debottleneck, debottleneck
from colhyd.studies.design import Design
from colhyd.studies.load_range import Turndown
from colhyd.studies.monitoring.result import Monitoring
from colhyd.studies.turndown import turndown as scaled_turndown
from colhyd.vessel.basis import ShellPart, VesselBasis
from colhyd.vessel.economics import AnnualCost
from colhyd.vessel.result import VesselDesign
from colhyd_adapters.case.enquiry import EnquiryBasis
from colhyd_adapters.case.fittings import TOWER_KEYS, tower_tables_with_flows
from colhyd_adapters.case.load_cases import LoadCase, OperatingCase
from colhyd_adapters.case.monitor import MonitorSetup
from colhyd_adapters.case.title_block import TitleBlock
from colhyd_adapters.case.write import write_case
from colhyd_adapters.files import PathLike, in_case_file
from colhyd_adapters.tables.source import Source, pick_block
from colhyd_adapters.workflows.case_export import export_case
from colhyd_adapters.workflows.case_vessel import priced_case, vessel_of_case
from colhyd_adapters.workflows.comparison import compare_case
from colhyd_adapters.workflows.load_sources import (
    CaseInternals,
    FileLoads,
    LoadSource,
    ShellContents,
    has_all_diameters,
    list_internals,
    stripper_internals,
)
from colhyd_adapters.workflows.resizing import with_internal, with_new_internal, without_sizes

if TYPE_CHECKING:
    from colhyd_adapters.flowsheet.column import Column
    from colhyd_adapters.flowsheet.solution import ColumnResult


@documented
@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """A column with its loads and internals, as :func:`load_case` returns it.

    If the case has load cases, every study takes all of them. If its [column] has side strippers,
    every verdict counts them too, unless one ``shell`` is picked.
    """

    title: str = parameter("The title of its reports.")
    inputs: tuple[Path, ...] = parameter(
        "The files that were read, with the case's own first. No output may replace them."
    )
    source: Source | None = parameter("What the table or the simulator's file holds.", None)
    column: "Column | None" = parameter("The column to solve, if the loads are in no file.", None)
    internals: Internal | tuple[Section, ...] = parameter(
        "The sections, or one tray or bed for all stages. The tuple is empty if there are none."
    )
    shell: str | None = parameter(
        'The one shell that is studied: "main" or a side stripper\'s name. ``internals`` and '
        "``fittings`` are then that shell's. With None they are the main shell's.",
        None,
    )
    main_shell: ShellContents | None = parameter(
        "The internals and fittings of the main shell, if a side stripper is studied.",
        None,
        repr=False,
    )
    methods: Selection = parameter("The correlations to use.")
    limits: Limits = parameter("The design limits.", default_factory=Limits)
    fittings: Fittings = parameter("The nozzles, demister and sump.", default_factory=Fittings)
    packings: tuple[Packing, ...] = parameter("The user's own packings.", ())
    properties: dict[str, float] = parameter(
        "Physical properties that are the same on every stage, in SI.", default_factory=dict
    )
    vessel_basis: VesselBasis | None = parameter("The basis of the mechanical design.", None)
    shell_parts: tuple[ShellPart, ...] = parameter(
        "The parts of the shell, if the case gives them in place of the internals' sizes.", ()
    )
    title_block: TitleBlock = parameter("The heading of a data sheet.", default_factory=TitleBlock)
    enquiry_basis: EnquiryBasis = parameter(
        "What an enquiry states besides the loads.", default_factory=EnquiryBasis
    )
    monitor_setup: MonitorSetup | None = parameter("The meters of a plant's history.", None)
    given_cases: Mapping[str, LoadCase] = parameter(
        "The load cases to study, by name: each is a profile, multiples of the main loads, or a "
        "column of its own.",
        default_factory=dict,
        repr=False,
    )
    every_case: Mapping[str, LoadCase] = parameter(
        "All the file's load cases. Fittings are sized for them all, even where one is picked.",
        default_factory=dict,
        repr=False,
    )
    document: dict[str, Any] = parameter(
        "The case's keys and tables other than its sections and packings, for writing it again.",
        default_factory=dict,
        repr=False,
    )

    # The loads and the internals.

    @cached_property
    def load_source(self) -> LoadSource:
        """The source of the loads, which is a file, a solved column or its load cases."""
        shared: dict[str, Any] = {
            "internals": self.internals,
            "methods": self.methods,
            "limits": self.limits,
            "fittings": self.fittings,
            "load_cases": self.given_cases,
            "all_load_cases": self.every_case,
        }
        if self.column is None:
            return FileLoads(file=self.source, **shared)
        from colhyd_adapters.workflows.column_load_cases import ColumnLoadCases
        from colhyd_adapters.workflows.column_loads import ColumnLoads

        shared |= {"column": self.column, "shell": self.shell, "main_shell": self.main_shell}
        return ColumnLoadCases(**shared) if self.given_cases else ColumnLoads(**shared)

    @property
    def stripper_internals(self) -> dict[str, CaseInternals]:
        """The internals of each side stripper by its name. It is empty if one shell is picked."""
        return {} if self.shell else stripper_internals(self.column)

    def on_shell(self, name: str) -> "Case":
        """Return the case with one shell of its [column] picked, to study without the others.

        Parameters
        ----------
        name : str
            "main", or the name of a side stripper.

        Returns
        -------
        Case
            A case whose loads and internals are that shell's. The whole column is still solved.
        """
        strippers = self.stripper_internals
        if not strippers:
            raise InputError("The case has only one shell.", field="block", value=name)
        shell = pick_block([MAIN_SHELL, *strippers], name)
        picked = replace(self, title=f"{self.title}, {shell_text(shell)}", shell=shell)
        if shell == MAIN_SHELL:
            return picked
        # The tower's fittings and the parts of its vessel are the main shell's.
        return replace(
            picked,
            internals=strippers[shell],
            fittings=Fittings(load=self.fittings.load),
            main_shell=ShellContents(self.internals, self.fittings),
            shell_parts=(),
        )

    @checks_kinds
    def with_design(self, design: Design) -> "Case":
        """Return the case with the sections of a design, in each shell that has one.

        Parameters
        ----------
        design : Design
            What :meth:`size` or :meth:`revamp` returned.

        Returns
        -------
        Case
            The case, ready to rate.
        """
        return self._with_internals(design.sections, design.stripper_sections)

    def _with_internals(
        self, internals: CaseInternals, side_strippers: Mapping[str, CaseInternals]
    ) -> "Case":
        """Return the case with other internals in the studied shell, and in some side strippers."""
        column = self.column.with_stripper_internals(side_strippers) if self.column else None
        return replace(self, internals=internals, column=column)

    def _in_file(self) -> AbstractContextManager[None]:
        """Return a context that puts the case's file name in front of any input error."""
        return in_case_file(self.inputs)

    @property
    def solution(self) -> "ColumnResult":
        """The case's [column], solved. If the internals are sized, the pressures are theirs.

        If only one load case is studied and it is an operating case, this is the column of that
        case.
        """
        with self._in_file():
            return self.load_source.solution

    @property
    def has_operating_cases(self) -> bool:
        """Whether any load case that is studied sets keys of the [column]."""
        return any(isinstance(loads, OperatingCase) for loads in self.given_cases.values())

    @property
    def solutions(self) -> dict[str, "ColumnResult"]:
        """The solved column of each load case that has ``set`` or ``load``, by its name.

        One that has no solution is left out, and is in ``unsolved``.
        """
        with self._in_file():
            return self.load_source.solutions

    @property
    def unsolved(self) -> Mapping[str, str]:
        """The reason why each unsolved load case has no solution, by the name of the case."""
        with self._in_file():
            return self.load_source.unsolved

    @property
    def _profiles(self) -> dict[str, Profile]:
        """The loads by load case. A lone set of loads has an empty name."""
        with self._in_file():
            return self.load_source.profiles

    @property
    def load_cases(self) -> dict[str, Profile]:
        """The loads of each load case by name. It is empty if there is only one set of loads."""
        require_all_solved(self.unsolved)
        return self._profiles if self.given_cases else {}

    @property
    def loads(self) -> Loads:
        """The loads for a study, as a dict of the load cases or else as the one profile."""
        return self.load_cases or self._profiles[UNNAMED]

    @property
    def profile(self) -> Profile:
        """The loads. Of several load cases, this is the one with the highest vapor load."""
        return self._profiles[heaviest_case(self._profiles)]

    @property
    def errors(self) -> tuple[Finding, ...]:
        """The findings that make the loads unreliable, in any load case."""
        with self._in_file():
            return self.load_source.errors

    @property
    def sections(self) -> list[Section]:
        """The sections by rising stage number, checked against the loads."""
        return as_sections(self.profile, self.load_source.require_internals())

    @property
    def is_sized(self) -> bool:
        """Whether there are internals and each has a diameter, so that the case can be rated."""
        return has_all_diameters(self.internals)

    @property
    def has_simulators_internals(self) -> bool:
        """Whether the internals are those in the simulator's file, and not the case's own."""
        return self.source is not None and self.internals is self.source.sections

    @property
    def gives_fitting_flows(self) -> bool:
        """Whether any auxiliary internal is given flows of its own, for the highest load case."""
        internals = list_internals(self.internals)  # A chimney tray may have flows.
        parts: list[Any] = [*internals, *self.fittings.nozzles]
        parts += [self.fittings.demister, self.fittings.sump]
        parts += [getattr(internal, name, None) for internal in internals for name in BED_FITTINGS]
        return any(
            getattr(part, "liquid_flow", None) or getattr(part, "vapor_flow", None)
            for part in parts
        )

    # Rating.

    def rate(self, load: float = 1.0) -> Rating:
        """Rate the internals under the case's loads.

        Parameters
        ----------
        load : float, default 1
            A multiple of both flows. A [column] is solved again at that load.

        Returns
        -------
        Rating
            Of several load cases, this is the governing one, which fails if any does.
        """
        return self.rate_cases(load).rating

    def rate_cases(self, load: float = 1.0) -> CaseRatings:
        """Rate the internals in every load case.

        Parameters
        ----------
        load : float, default 1
            A multiple of both flows. A [column] is solved again at that load.

        Returns
        -------
        CaseRatings
            A rating for each load case. A single set of loads is one case, with an empty name. A
            case whose column has no solution fails the verdict, and is named in ``unsolved``.
        """
        with self._in_file():
            return self.load_source.rate(load)

    def turndown(self, solve: bool = False) -> Turndown:
        """Find the range of loads over which the internals are within limits.

        Parameters
        ----------
        solve : bool, default False
            Whether to solve the [column] at each load. Otherwise the flows are scaled, and the
            properties are held.

        Returns
        -------
        Turndown
            The lowest and the highest load, each with the limit that sets it.
        """
        with self._in_file():
            return self.load_source.turndown(solve=solve)

    # Design.

    def size(
        self, turndown: float = 1.0, steps: str | float = "si", internal: Internal | None = None
    ) -> Design:
        """Choose the sizes that the case leaves unspecified.

        If the internals are those of a simulator's file, all their sizes are chosen anew. If a
        table of loads names its sections, the design has those sections.

        Parameters
        ----------
        turndown : float, default 1
            The lowest load that the design must work at, as a fraction of the case's loads.
        steps : str or float, default "si"
            The standard sizes: "si", "us", or a step of the diameter in m.
        internal : Internal, optional
            A tray or bed to size in place of each section's own. The sections keep their stages,
            service, efficiency and bed height.

        Returns
        -------
        Design
            The sized sections, with their rating and turndown. Each side stripper has a design in
            its ``side_strippers``.
        """
        own = self.internals
        if isinstance(own, tuple) and self.has_simulators_internals and not internal:
            own = tuple(with_internal(section, section.internal.without_sizes()) for section in own)
        given = {self.load_source.studied_shell: own, **self.stripper_internals}
        templates = {name: with_new_internal(old, internal) for name, old in given.items()}
        with self._in_file():
            return self.load_source.size(templates, turndown, steps)

    def unsized(self) -> "Case":
        """Return the case with none of its sizes, so that :meth:`size` chooses them all.

        Each section keeps its type, stages and service, and what a vendor or a calibration fixed.
        """
        strippers = {name: without_sizes(old) for name, old in self.stripper_internals.items()}
        return self._with_internals(without_sizes(self.internals), strippers)

    def revamp(self, turndown: float = 1.0, steps: str | float = "si") -> Design:
        """Find the smallest change of internals that clears the limits at the present loads.

        Parameters
        ----------
        turndown : float, default 1
            The lowest load that the internals must work at, as a fraction of the case's loads.
        steps : str or float, default "si"
            The standard sizes, as for :meth:`size`.

        Returns
        -------
        Design
            The new sections in the same shell. Its ``changes`` list what was altered. Each side
            stripper that has sized internals is revamped too. A [column] is solved again, so the
            rating is at the pressures that the new internals give.
        """
        from colhyd_adapters.workflows.revamping import revamp_shells

        require_all_solved(self.unsolved)
        with self._in_file():
            return revamp_shells(
                self.load_source, lambda new: self.with_design(new).load_source, turndown, steps
            )

    def _loads_with(self, sections: Sequence[Section]) -> Loads | None:
        """Return the loads once the studied shell holds these sections, or None if unsolved."""
        try:
            return self._with_internals(tuple(sections), {}).loads
        except (NoSolutionError, InputError):
            # A column whose stages are real trays cannot take another count of them.
            return None

    def debottleneck(
        self, load: float, turndown: float = 1.0, steps: str | float = "si"
    ) -> Debottleneck:
        """Rank the ways to carry a higher load in the same shell.

        A [column] is solved again for each option, to find its pressures and the feed rate that it
        can run on specification. The options are costed at the prices of any [vessel].

        Parameters
        ----------
        load : float
            The load to reach, as a multiple of the case's loads.
        turndown : float, default 1
            The lowest load that the internals must still work at, as a fraction of those loads.
        steps : str or float, default "si"
            The standard sizes, as for :meth:`size`.

        Returns
        -------
        Debottleneck
            The options, each with its new sections and the load that it reaches. They leave
            any side strippers as they are, and the verdict says if one of those falls short.
        """
        from colhyd_adapters.workflows.revamp_inputs import prices_of, separation_options

        loads, source = self.loads, self.load_source
        with self._in_file():
            internals = source.require_internals()
            study = debottleneck(
                loads,
                internals,
                load,
                turndown=turndown,
                steps=steps,
                prices=prices_of(self.vessel_basis),
                loads_with=self._loads_with if self.column else None,
                **source.options,
                **separation_options(source),
            )
            spans = {
                name: scaled_turndown(shell.loads, shell.internals, **shell.options)
                if shell
                else None
                for name, shell in source.side_strippers.items()
            }
        return replace(study, side_strippers=spans)

    # Other programs' results, and measurements.

    def compare(self, reference: PathLike | None = None) -> Comparison:
        """Set colhyd's rating beside a simulator's results, stage by stage.

        Parameters
        ----------
        reference : str or Path, optional
            A simulator's file, a saved rating or a table of results. By default the results are
            those in the file that the loads came from.

        Returns
        -------
        Comparison
            Both values on each stage, with the differences and their probable causes.
        """
        return compare_case(self, reference)

    def calibrate(
        self,
        points: Any,
        section: int | None = None,
        *,
        includes_static_head: bool | None = None,
        diagnose: bool = True,
        **keys: Any,
    ) -> Calibration:
        """Fit the constants of one section to measured pressure drops and flood points.

        Parameters
        ----------
        points : str, Path or pandas.DataFrame
            A file with a table of loads, and what was measured at each. It may also be a plant's
            history, as for :meth:`monitor`. Only the readings of its baseline are then fitted.
        section : int, optional
            The section's number, from 1. It is needed if there are several.
        includes_static_head : bool, optional
            Whether the measured pressure drops include the vapor's weight. By default they do if
            the case's methods count it.
        diagnose : bool, default True
            Whether to look for a flood knee, damage and fouling first. Pass False to fit the runs
            as they are.
        **keys : object
            For a history, any keys of [monitor], such as ``baseline``.

        Returns
        -------
        Calibration
            The fitted tray or bed, with its error at each point and a diagnosis of the runs.
        """
        from colhyd_adapters.workflows.calibration import (
            calibrate_on_history,
            calibrate_on_runs,
            is_history,
            section_to_fit,
        )

        chosen = section_to_fit(self.sections, section)
        options: dict[str, Any] = {
            "includes_static_head": includes_static_head,
            "diagnose": diagnose,
        }
        if any(value is not None for value in keys.values()) or is_history(self, points):
            return calibrate_on_history(self, chosen, points, **options, **keys)
        return calibrate_on_runs(self, chosen, Path(points), **options)

    def monitor(self, history: Any, **keys: Any) -> Monitoring:
        """Rate the column at each time of a plant's history, and find what changed in it.

        Parameters
        ----------
        history : str, Path or pandas.DataFrame
            The export of a historian, with a column for each tag, or a row for each reading.
        **keys : object
            Any keys of [monitor], in place of the case's own. :class:`MonitorSetup` lists them.

        Returns
        -------
        Monitoring
            The flood and the pressure drops at each time, the events, and the spare capacity.

        Notes
        -----
        :class:`MonitorSetup` says how the history is read. :class:`colhyd.Monitoring` says how the
        loads are found. A flooded bed is given its pressure drop at 99 % of flood.
        """
        from colhyd_adapters.workflows.monitoring import monitor_case

        return monitor_case(self, history, keys)

    # The vessel and its cost.

    @checks_kinds
    def vessel(self, basis: VesselBasis | None = None) -> VesselDesign:
        """Design the vessel for the case's shell parts, or else for its internals.

        Internals that have no diameter are sized first. A side stripper is a vessel of its own,
        which is left out unless it is the shell that is picked.

        Parameters
        ----------
        basis : VesselBasis, optional
            The design basis, in place of the case's [vessel] table.

        Returns
        -------
        VesselDesign
            The plates, loads, foundation and cost.
        """
        return vessel_of_case(self, basis)

    @checks_kinds
    def priced(self, basis: VesselBasis | None = None) -> tuple[VesselDesign, AnnualCost]:
        """Design the vessel, and find the annual cost.

        Parameters
        ----------
        basis : VesselBasis, optional
            The design basis, in place of the case's [vessel] table.

        Returns
        -------
        vessel : VesselDesign
            As from :meth:`vessel`.
        annual_cost : AnnualCost
            In USD per year. For a case with a [column] it includes the exchangers and utilities.
        """
        return priced_case(self, basis)

    def _sized_ratings(self) -> CaseRatings:
        """Return the ratings of the case's internals, which are sized first if they need to be."""
        return self.rate_cases() if self.is_sized else as_case_ratings(self.size().result)

    # Files.

    def report(self, path: PathLike, *, units: str = "si", load: float = 1.0) -> None:
        """Rate the case, and write a report.

        At full load, an HTML report also has any simulator's results, and any [vessel].

        Parameters
        ----------
        path : str or Path
            The file to write: .html, .xlsx or .csv.
        units : str, default "si"
            The units to show: "si" or "us".
        load : float, default 1
            A multiple of both flows.
        """
        self.write_report_of(self.rate_cases(load), path, units, load)

    def datasheet(self, path: PathLike, *, units: str = "si", load: float = 1.0) -> None:
        """Rate the case, and write a data sheet with one page for each section.

        Parameters
        ----------
        path : str or Path
            The file to write: .html or .xlsx.
        units : str, default "si"
            The units to show: "si" or "us".
        load : float, default 1
            A multiple of both flows.
        """
        self.write_datasheet_of(self.rate_cases(load), path, units, load)

    @checks_kinds
    def write_report_of(self, rating: CaseRatings, path: PathLike, units: str, load: float) -> None:
        """Write the report of :meth:`report` for a rating that has been made already.

        Parameters
        ----------
        rating : CaseRatings
            What :meth:`rate_cases` returned.
        path : str or Path
            The file to write: .html, .xlsx or .csv.
        units : str
            The units to show: "si" or "us".
        load : float
            The multiple of both flows that was rated.
        """
        from colhyd_adapters.output.report import write_report

        vessel = annual_cost = comparison = None
        if load == 1 and Path(path).suffix.lower().startswith(".htm"):
            if self.vessel_basis and not rating.unsolved:
                vessel, annual_cost = self.priced()
            if self.source and self.source.results and self.has_simulators_internals:
                comparison = self.compare()
        write_report(
            rating,
            path,
            title=self.title_at(load),
            units=units,
            comparison=comparison,
            vessel=vessel,
            annual_cost=annual_cost,
            inputs=self.inputs,
        )

    @checks_kinds
    def write_datasheet_of(
        self, rating: CaseRatings, path: PathLike, units: str, load: float
    ) -> None:
        """Write the data sheet of :meth:`datasheet` for a rating that has been made already.

        Parameters
        ----------
        rating : CaseRatings
            What :meth:`rate_cases` returned.
        path : str or Path
            The file to write: .html or .xlsx.
        units : str
            The units to show: "si" or "us".
        load : float
            The multiple of both flows that was rated.
        """
        from colhyd_adapters.output.report import write_datasheet

        write_datasheet(
            rating,
            path,
            title=self.title_at(load),
            title_block=self.title_block,
            units=units,
            inputs=self.inputs,
        )

    def enquiry(self, path: PathLike, *, units: str = "si", load: float = 1.0) -> None:
        """Write an enquiry to a vendor. Internals that have no diameter are sized first.

        Parameters
        ----------
        path : str or Path
            The file to write: .html or .xlsx.
        units : str, default "si"
            The units to show: "si" or "us".
        load : float, default 1
            A multiple of both flows. It must be 1 if the internals have to be sized.
        """
        from colhyd_adapters.output.report import enquiry_suffix

        enquiry_suffix(path)
        if self.is_sized or load != 1:
            self.write_enquiry_of(self.rate_cases(load), path, units, load)
        else:
            design = self.size(self.enquiry_basis.min_load or 1.0)
            self.write_enquiry_of(design, path, units)

    @checks_kinds
    def write_enquiry_of(
        self,
        result: CaseRatings | Design,
        path: PathLike,
        units: str = "si",
        load: float = 1.0,
        turndown: float = 1.0,
    ) -> None:
        """Write the enquiry of :meth:`enquiry` for a rating or a design that is made already.

        Parameters
        ----------
        result : CaseRatings or Design
            What :meth:`rate_cases`, :meth:`size` or :meth:`revamp` returned.
        path : str or Path
            The file to write: .html or .xlsx.
        units : str, default "si"
            The units to show: "si" or "us".
        load : float, default 1
            The multiple of both flows that was rated.
        turndown : float, default 1
            The lowest load that a design was sized for. It is stated if [enquiry] has none.
        """
        from colhyd_adapters.output.report import write_enquiry

        basis, vessel = self.enquiry_basis, self.vessel_basis or VesselBasis()
        write_enquiry(
            result,
            path,
            title=self.title_at(load),
            title_block=self.title_block,
            basis=replace(
                basis,
                min_load=basis.min_load or (turndown if turndown < 1 else None),
                deck_material=basis.deck_material or vessel.tray_material,
                design_temperature=basis.design_temperature or vessel.design_temperature,
            ),
            given={MAIN_SHELL: self.internals, **self.stripper_internals},
            units=units,
            inputs=self.inputs,
        )

    def title_at(self, load: float) -> str:
        """Return the title of a rating at some load.

        Parameters
        ----------
        load : float
            A multiple of both flows.

        Returns
        -------
        str
            The case's title, followed by the load unless that is 1.
        """
        return self.title if load == 1 else f"{self.title}, at {100 * load:g} % of load"

    def save(self, path: PathLike, sections: Design | Sequence[Section], units: str = "si") -> None:
        """Write this case with other sections, such as those of a design.

        The case file's comments and order are kept, and so is the spelling of unchanged values.

        Parameters
        ----------
        path : str or Path
            The file to write. It may not be one that the case was read from.
        sections : Design, or sequence of Section
            The sections to write in place of the case's own, which are those of the shell that is
            picked if one is. A design brings those of its side strippers too.
        units : str, default "si"
            The units of new values: "si" or "us".
        """
        if self.column and not self.document:
            raise InputError(
                "A case that was made of columns in Python cannot be saved as a file. Its export "
                "method writes the solved loads and the internals as a case."
            )
        if not isinstance(sections, Design | Iterable):
            raise InputError(
                f"save needs a Design or a list of Section, and not {kind_text(type(sections))}. "
                "Put a tray or a bed, such as a calibration's .internal, into a Section."
            )
        by_shell: dict[str, Internal | Sequence[Section]] = {**stripper_internals(self.column)}
        if self.main_shell:
            by_shell[MAIN_SHELL] = self.main_shell.internals
        if isinstance(sections, Design):
            by_shell |= sections.stripper_sections
            sections = sections.sections
        by_shell[self.shell or MAIN_SHELL] = self.with_section_names(sections)
        # A lone tray or bed for a whole shell has no stages, and stays as the file has it.
        new = {name: given for name, given in by_shell.items() if not isinstance(given, Internal)}
        of_main = new.pop(MAIN_SHELL, None)
        write_case(Path(path), self.document, of_main, units, self.inputs, new, self.packings)

    def export(self, folder: PathLike, *, units: str = "si") -> list[Path]:
        """Write the loads and the internals as a new case, as ``colhyd export`` does.

        This turns a simulator's file into a case that you can edit. An existing file is never
        replaced.

        Parameters
        ----------
        folder : str or Path
            The folder for case.toml, and for a table of loads for each load case.
        units : str, default "si"
            The units of the sizes in the case: "si" or "us".

        Returns
        -------
        list of Path
            The files that were written, with the case first.
        """
        return export_case(self, Path(folder), units)

    def with_section_names(self, sections: Sequence[Section]) -> list[Section]:
        """Name each unnamed section after the section of the table of loads that it lies in.

        A table's row may stand for a whole section. If a design cuts that section into parts, a
        saved case finds their row by this name.

        Parameters
        ----------
        sections : sequence of Section
            The sections of a design.

        Returns
        -------
        list of Section
            The same sections, with names where the table has them.
        """
        groups = self.source.groups if self.source else ()

        def name_in_table(section: Section) -> str | None:
            for name, first, last in groups:
                if first <= section.first <= section.last <= last:
                    return name
            return None

        return [
            replace(section, name=section.name or name_in_table(section)) for section in sections
        ]

    def tower_tables(self, units: str) -> dict[str, Any]:
        """Return the tower's auxiliary internals as tables, to save in a case with no [column].

        Parameters
        ----------
        units : str
            The units of new values: "si" or "us".

        Returns
        -------
        dict
            The tables "nozzle", "demister", "sump" and "tower", or None for each that is absent.
            The flows that the fittings took from a solved column are written in.
        """
        if self.main_shell:
            return dict.fromkeys(TOWER_KEYS)  # They are all the main shell's.
        tables = {key: self.document.get(key) for key in TOWER_KEYS}
        if self.column is None or self.fittings.is_empty:
            return tables
        return tables | tower_tables_with_flows(self._sized_ratings(), units)
