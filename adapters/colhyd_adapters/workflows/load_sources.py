"""Where a case's stage loads come from, behind one interface.

Loads from a table are fixed. Loads from a [column] are not: the column is solved again for each set
of internals, since their pressure drop changes its pressures and so its flows. A
:class:`LoadSource` hides that difference, so that each study of a case is written once.

A source gives its loads by *shell*, and within a shell by load case. The shells are the main column
and its side strippers. A study covers them all, unless the source has one shell picked. The
sources that solve a [column] are in :mod:`colhyd_adapters.workflows.column_loads`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypedDict

from colhyd.core.errors import InputError
from colhyd.core.findings import Finding
from colhyd.core.limits import Limits
from colhyd.core.profile import Profile
from colhyd.fittings.tower_fittings import Fittings
from colhyd.internals import Internal, Section
from colhyd.methods.presets import Selection
from colhyd.rating.case_ratings import CaseRatings, rate_cases
from colhyd.rating.fitting_ratings import has_fittings
from colhyd.rating.load_cases import UNNAMED, stack_profiles
from colhyd.rating.rate import Internals
from colhyd.rating.results import load_errors
from colhyd.rating.shells import MAIN_SHELL as MAIN_SHELL
from colhyd.studies.design import Design
from colhyd.studies.load_range import Turndown
from colhyd.studies.sizing import size
from colhyd.studies.turndown import turndown
from colhyd_adapters.case.load_cases import LoadCase, OperatingCase, Scaling
from colhyd_adapters.tables.source import Source

if TYPE_CHECKING:
    from colhyd_adapters.flowsheet.column import Column
    from colhyd_adapters.flowsheet.solution import ColumnResult

# One tray or bed for all stages, or the sections. The tuple is empty if a shell has none.
CaseInternals: TypeAlias = Internal | tuple[Section, ...]
# What sizing starts from in each shell that is to be designed. None stands for sieve trays.
Templates: TypeAlias = Mapping[str, Internals | None]


class StudyOptions(TypedDict):
    """The keyword arguments that every study takes."""

    methods: Selection
    limits: Limits
    fittings: Fittings


class ShellContents(NamedTuple):
    """What a case puts in one shell."""

    internals: CaseInternals
    fittings: Fittings


class ShellInputs(NamedTuple):
    """What a study of fixed loads takes for one shell."""

    loads: dict[str, Profile]
    internals: CaseInternals
    options: StudyOptions


def stripper_internals(column: "Column | None") -> dict[str, CaseInternals]:
    """Return the internals of each of a column's side strippers, by its name."""
    if column is None:
        return {}
    by_name: dict[str, CaseInternals] = {}
    for name, stripper in zip(column.side_stripper_names, column.side_strippers, strict=True):
        given = stripper.internals
        by_name[name] = given if isinstance(given, Internal | tuple) else ()
    return by_name


def list_internals(internals: Internal | tuple[Section, ...]) -> list[Internal]:
    """Return the tray or bed of each section, or the one that stands for the whole column."""
    if isinstance(internals, Internal):
        return [internals]
    return [section.internal for section in internals]


def has_all_diameters(internals: Internal | tuple[Section, ...]) -> bool:
    """Return whether there are internals, and each has a diameter, so that they can be rated."""
    listed = list_internals(internals)
    return bool(listed) and all(internal.diameter for internal in listed)


@dataclass(frozen=True, eq=False, kw_only=True)
class LoadSource(ABC):
    """A case's loads, with the studies whose method depends on where the loads come from."""

    # The shell that is studied alone, if one is picked. The internals and the fittings are that
    # shell's, or else the main one's.
    shell: str | None = None
    internals: CaseInternals
    methods: Selection
    limits: Limits
    fittings: Fittings
    # The load cases to study. It is empty if there is only one set of loads.
    load_cases: Mapping[str, LoadCase]
    # The fittings are sized for all the load cases, even where only one is studied.
    all_load_cases: Mapping[str, LoadCase]

    @property
    @abstractmethod
    def base_profile(self) -> Profile:
        """The studied shell's loads as they are given, before any load case scales them."""

    @property
    @abstractmethod
    def shells(self) -> dict[str, dict[str, Profile]]:
        """The profiles of each shell, by the shell's name and then by load case.

        A lone set of loads is one load case, whose name is empty.
        """

    @abstractmethod
    def rate(self, load: float) -> CaseRatings:
        """Rate the internals in every load case, at ``load`` times its flows."""

    @abstractmethod
    def turndown(self, *, solve: bool) -> Turndown:
        """Return the range of loads, by scaling the flows or else by solving at each load."""

    @abstractmethod
    def size(self, templates: Templates, lowest: float, steps: str | float) -> Design:
        """Choose the unspecified sizes in some shells, to work down to the load ``lowest``."""

    @property
    def studied_shell(self) -> str:
        """The name of the shell that ``internals`` are in."""
        return self.shell or MAIN_SHELL

    @property
    def side_strippers(self) -> dict[str, ShellInputs | None]:
        """Each side stripper that a study covers too, or None for one that cannot be rated."""
        return {}

    @property
    def solution(self) -> "ColumnResult":
        """The solved column, which only a case with [column] has."""
        raise InputError("there is no column to solve. Describe one in [thermo] and [column].")

    @property
    def solutions(self) -> dict[str, "ColumnResult"]:
        """The solved column of each load case that is solved for its loads, by its name."""
        return {}

    @property
    def unsolved(self) -> Mapping[str, str]:
        """Why the column has no solution, for each load case that has none, by its name."""
        return {}

    @property
    def profiles(self) -> dict[str, Profile]:
        """The studied shell's profiles, by load case."""
        return self.shells[self.studied_shell]

    @property
    def errors(self) -> tuple[Finding, ...]:
        """The findings that make the studied shell's loads unreliable, in any load case."""
        return load_errors(stack_profiles(self.profiles.values()))

    @cached_property
    def options(self) -> StudyOptions:
        """The methods, limits and fittings to pass to a study."""
        fittings = self.fittings
        if has_fittings(self.internals, fittings):
            fittings = fittings.sized_for(self._design_loads(self.base_profile))
        return StudyOptions(methods=self.methods, limits=self.limits, fittings=fittings)

    def require_internals(self) -> Internal | tuple[Section, ...]:
        """Return the internals, or raise an InputError if the case has none."""
        if not self.internals:
            raise InputError(
                "there are loads but no trays or packing. Let `colhyd size` design them, or "
                "describe them in the [[section]] tables of a case file. `colhyd size --output` "
                "writes such a file, which you can edit."
            )
        return self.internals

    def _design_loads(self, base: Profile, shell: str = MAIN_SHELL) -> list[Profile]:
        """Return the loads that size the fittings, so that all studies see the same ones.

        They are those of every load case, before the case's key ``load`` scales them.
        """
        profiles = []
        for loads in self.all_load_cases.values() or [Scaling(1, 1)]:
            if isinstance(loads, Scaling):
                # The base profile is scaled already, and the fittings apply that scale themselves.
                loads = loads.applied_to(base).scaled(1 / self.fittings.load)
            elif isinstance(loads, OperatingCase):
                continue  # The source that solves them adds these.
            elif shell != MAIN_SHELL:
                continue  # A load case's own file has the main shell's loads alone.
            profiles.append(loads)
        return profiles


@dataclass(frozen=True, eq=False, kw_only=True)
class FileLoads(LoadSource):
    """Loads from a table or a simulator's file. They do not depend on the internals."""

    file: Source | None  # It is None for a case that describes only a vessel.

    @property
    def base_profile(self) -> Profile:
        if self.file is None:
            raise InputError('the case describes only a vessel. Add profile = "loads.csv".')
        return self.file.profile

    @cached_property
    def shells(self) -> dict[str, dict[str, Profile]]:
        named = {
            name: loads for name, loads in self.load_cases.items() if isinstance(loads, Profile)
        }
        return {MAIN_SHELL: named or {UNNAMED: self.base_profile}}

    def rate(self, load: float) -> CaseRatings:
        return rate_cases(self.profiles, self.require_internals(), load=load, **self.options)

    def turndown(self, *, solve: bool) -> Turndown:
        if solve:
            raise InputError("solving at each load needs [thermo] and [column].", field="solve")
        return turndown(self.profiles, self.require_internals(), **self.options)

    def size(self, templates: Templates, lowest: float, steps: str | float) -> Design:
        internals, groups = templates[MAIN_SHELL], self.file.groups if self.file else ()
        return size(
            self.profiles, internals, turndown=lowest, steps=steps, groups=groups, **self.options
        )
