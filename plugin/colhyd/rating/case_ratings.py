"""Rate one column under several load cases, and find the case that governs each limit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import NoSolutionError, argument, unknown_name
from colhyd.core.findings import BROKEN, Check, Finding
from colhyd.core.kinds import checks_kinds
from colhyd.core.limits import Limits
from colhyd.core.notebook import result_html
from colhyd.core.numerics import Array, Integers, plain
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    summary_of,
    summary_table,
    table_of_results,
)
from colhyd.fittings.tower_fittings import Fittings, as_fittings
from colhyd.methods.presets import MethodsInput
from colhyd.rating.load_cases import UNNAMED, Loads, as_cases, heaviest_case, in_case
from colhyd.rating.margins import least_margins
from colhyd.rating.rate import Internals, as_sections, rate
from colhyd.rating.results import Rating, highest_flood_of_shells
from colhyd.rating.section_results import SectionRating
from colhyd.rating.shells import MAIN_SHELL, side_stripper_fields, strippers_text

# The JSON fields of a rating that are repeated for each load case, where the rating has them.
_FIELDS_OF_EACH_CASE = (
    "ok",
    "verdict",
    "pressure_drop",
    "stages",
    "sections",
    "findings",
    "approach_to_flood",
    "flood_mechanism",
    "governing_stage",
    "static_head",
    "pressure_difference",
    "notes",
    "fittings",
    "tower",
    "process",
    "ideal_stages",
    "profile_findings",
    "profile_duties",
)
# A verdict names no more than this many failing cases besides the governing one.
_MAX_CASES_NAMED = 5
# This stands for the section and the stage of a limit that is on neither, as an exchanger's duty.
WHOLE_COLUMN = 0
# The code of the error on a load case whose column has no solution.
CASE_NOT_SOLVED = "case_not_solved"


def unsolved_findings(unsolved: Mapping[str, str]) -> tuple[Finding, ...]:
    """Return an error for each load case that has no solution, given the cause of each."""
    return tuple(
        Finding(CASE_NOT_SOLVED, "error", f"Load case '{name}' has no solution. {cause}")
        for name, cause in unsolved.items()
    )


def unsolved_text(unsolved: Mapping[str, str]) -> str:
    """Return the name and the cause of each load case that has no solution."""
    return " ".join(f"Load case '{name}': {cause}" for name, cause in unsolved.items())


def require_all_solved(unsolved: Mapping[str, str]) -> None:
    """Raise an error that names the load cases with no solution, if there are any."""
    if unsolved:
        causes = unsolved_text(unsolved)
        raise NoSolutionError(f"{causes} To study another case alone, use {argument('case')}.")


class LimitReading(NamedTuple):
    """The value of one quantity on one stage, beside its limit. Both are in SI."""

    quantity: str
    stage: int
    value: float
    limit: float
    # How much of the limit is used: 1 on it, and more beyond it.
    utilization: float
    # Whether raising ("high") or lowering ("low") the column's load breaks the limit.
    side: str
    is_minimum: bool

    @classmethod
    def on_worst_stage(cls, check: Check, stages: Integers) -> "LimitReading":
        """Return the reading on the stage that uses the most of a check's limit."""
        value, limit, utilization, _ = np.broadcast_arrays(
            check.value, check.limit, check.utilization, stages
        )
        row = int(np.where(np.isnan(utilization), -np.inf, utilization).argmax())
        return cls(
            quantity=check.quantity,
            stage=int(stages[row]),
            value=float(value[row]),
            limit=float(limit[row]),
            utilization=float(utilization[row]),
            side=check.side,
            is_minimum=check.is_minimum,
        )

    @property
    def is_broken(self) -> bool:
        """Whether the value is beyond the limit."""
        return self.utilization > BROKEN


def _worst_readings(section: SectionRating) -> dict[str, LimitReading]:
    """Return the worst reading of each limit of a section and its fittings, by the limit's code."""
    with np.errstate(all="ignore"):
        of_stages = {
            check.code: LimitReading.on_worst_stage(check, section.loads.stage)
            for check in section.limit_checks()
        }
        of_fittings = [
            (check.code, LimitReading.on_worst_stage(check, fitting.loads.stage))
            for fitting in section.fittings
            for check in fitting.checks
            if check.severity == "error"
        ]
    # A distributor and its redistributors share their codes. The worst comes last, and is kept.
    of_fittings.sort(key=lambda pair: pair[1].utilization)
    return of_stages | dict(of_fittings)


def _highest_approach_to_flood(rating: Rating) -> float:
    """Return the highest approach to flood of any stage, or 0 if no stage has one."""
    point = rating.nearest_flood
    return point.approach if point else 0.0


class LimitByCase(NamedTuple):
    """One limit of one section, with its worst reading in each load case."""

    # The section's number, from 1, or WHOLE_COLUMN.
    section: int
    # The limit's code, such as "jet_flood".
    code: str
    cases: Mapping[str, LimitReading]

    @property
    def governing(self) -> str:
        """The name of the load case that uses the most of this limit."""
        # A value that does not exist is on a flooded stage, so it counts as the worst.
        return max(
            self.cases, key=lambda name: np.nan_to_num(self.cases[name].utilization, nan=np.inf)
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the limit and its reading in the governing case, as plain data in SI."""
        worst = self.cases[self.governing]
        data = {
            "section": self.section or None,
            "code": self.code,
            "case": self.governing,
            "stage": worst.stage or None,
            "quantity": worst.quantity,
            "value": worst.value,
            "limit": worst.limit,
            "utilization": worst.utilization,
        }
        return dict(plain(data))


@documented
@dataclass(frozen=True, eq=False, repr=False)
class CaseRatings:
    """The ratings of one column under several load cases, as :func:`rate_cases` returns them.

    ``result["Max"]`` gives the :class:`Rating` of the case named "Max".

    Attributes
    ----------
    ok : bool
        Whether every case is within every limit.
    verdict : str
        The outcome of all the cases, in a sentence or two.
    governing : str
        The name of the case that decides the verdict.
    rating : Rating
        The rating of that case.
    failing : tuple of str
        The names of the cases that break a limit.
    nearest_to_flood : str
        The name of the case that is nearest flood.
    by_limit : tuple of LimitByCase
        Every limit of every section, with its reading in each case and the case that governs it.
        A limit on an exchanger's duty is listed too, with 0 for its section and its stage.
    margins : dict of str to ndarray
        For the code of each limit, the least margin of any case on each stage. See :class:`Rating`.
    has_unreliable_loads : bool
        Whether the loads of any case cannot be trusted.
    is_named : bool
        Whether these are named load cases, and not a single profile.
    side_strippers : dict of str to CaseRatings or None
        The ratings of each side stripper by its name, or None for one that is not rated. They
        count in ``ok``, ``verdict`` and ``governing``.
    """

    ratings: Mapping[str, Rating] = parameter("The rating of each load case, by its name.")
    unsolved: Mapping[str, str] = parameter(
        "Why the column has no solution, for each load case that has none. Those cases have no "
        "rating, and they fail the verdict.",
        default_factory=dict,
    )

    def __getitem__(self, name: str) -> Rating:
        """Return the rating of the load case of this name."""
        if name in self.unsolved:
            raise NoSolutionError(f"Load case '{name}': {self.unsolved[name]}")
        if name not in self.ratings:
            raise unknown_name("load case", name, self.ratings)
        return self.ratings[name]

    @property
    def is_named(self) -> bool:
        """Whether these are named load cases. A single profile's results do not mention cases."""
        return UNNAMED not in self.ratings

    @cached_property
    def side_strippers(self) -> dict[str, "CaseRatings | None"]:
        """Each side stripper's ratings, in the load cases that have any, or None if none has."""
        by_stripper: dict[str, dict[str, Rating]] = {}
        for case, rating in self.ratings.items():
            for name, stripper in rating.side_strippers.items():
                by_case = by_stripper.setdefault(name, {})
                if stripper:
                    by_case[case] = stripper
        return {name: CaseRatings(cases) if cases else None for name, cases in by_stripper.items()}

    @cached_property
    def shells(self) -> dict[str, "CaseRatings"]:
        """The ratings of each rated shell alone, by its name. The first is "main"."""
        if not self.side_strippers:
            return {MAIN_SHELL: self}
        main = CaseRatings(
            {case: rating.main_shell for case, rating in self.ratings.items()}, self.unsolved
        )
        strippers = {name: cases for name, cases in self.side_strippers.items() if cases}
        return {MAIN_SHELL: main, **strippers}

    @cached_property
    def by_limit(self) -> tuple[LimitByCase, ...]:
        """Every limit of every section and exchanger, with its reading in each load case."""
        readings: dict[tuple[int, str], dict[str, LimitReading]] = {}
        for name, rating in self.ratings.items():
            for section in rating.sections:
                for code, reading in _worst_readings(section).items():
                    readings.setdefault((section.number, code), {})[name] = reading
            for check in rating.duty_checks:
                reading = LimitReading.on_worst_stage(check, np.array([WHOLE_COLUMN]))
                readings.setdefault((WHOLE_COLUMN, check.code), {})[name] = reading
        return tuple(LimitByCase(number, code, cases) for (number, code), cases in readings.items())

    @cached_property
    def margins(self) -> dict[str, Array]:
        """For the code of each limit, the least margin of any load case on each stage.

        The margins are as in :attr:`Rating.margins`. A case with no solution sets
        ``unreliable_loads`` to -1.
        """
        # The governing rating carries the error of any case that has no solution.
        return least_margins([*self.ratings.values(), *([self.rating] if self.unsolved else [])])

    @cached_property
    def failing(self) -> tuple[str, ...]:
        """The names of the load cases that break a limit."""
        return tuple(name for name, rating in self.ratings.items() if not rating.ok)

    @cached_property
    def governing(self) -> str:
        """The name of the load case that decides the verdict.

        If every case is within limits, it is the case nearest flood. Otherwise it is one of the
        failing cases. A flooded case comes first, then one whose loads are unreliable, and then one
        that is past an upper limit. Among equals, the case nearest flood governs. If the cases fail
        only at lower limits, such as the weep point, the one that is furthest below governs.
        """
        names = self.failing or tuple(self.ratings)
        if len(names) == 1:
            return names[0]
        return max(names, key=self._severity)

    def _highest_utilization(self, name: str, side: str) -> float:
        """Return the most that one case uses of any limit on the "high" or the "low" side."""
        readings = (limit.cases[name] for limit in self.by_limit if name in limit.cases)
        on_side = (reading for reading in readings if reading.side == side)
        return max(
            (reading.utilization for reading in on_side if reading.utilization > 0), default=0
        )

    def _severity(self, name: str) -> tuple[bool, bool, bool, float]:
        """Return the key by which the load cases are ranked to find the governing one."""
        if self.side_strippers:
            shells = [shell for shell in self.shells.values() if name in shell.ratings]
            failing = [shell for shell in shells if name in shell.failing]
            return max(shell._severity(name) for shell in failing or shells)
        rating = self.ratings[name]
        is_overloaded = self._highest_utilization(name, "high") > BROKEN
        low_side = self._highest_utilization(name, "low")
        is_only_underloaded = low_side > BROKEN and not is_overloaded
        degree = low_side if is_only_underloaded else _highest_approach_to_flood(rating)
        return rating.is_flooded, rating.profile.is_unreliable, is_overloaded, degree

    @property
    def nearest_to_flood(self) -> str:
        """The name of the case that is nearest flood, whether or not another fails."""
        return max(self.ratings, key=lambda name: _highest_approach_to_flood(self.ratings[name]))

    @property
    def has_unreliable_loads(self) -> bool:
        """Whether the loads of any case cannot be trusted."""
        return any(rating.profile.is_unreliable for rating in self.ratings.values())

    @cached_property
    def rating(self) -> Rating:
        """The rating of the governing case. It has an error for each case with no solution."""
        rating = self.ratings[self.governing]
        if not self.unsolved:
            return rating
        return replace(rating, notes=(*unsolved_findings(self.unsolved), *rating.notes))

    @property
    def ok(self) -> bool:
        """Whether every case is within every limit."""
        return not self.failing and not self.unsolved

    @property
    def verdict(self) -> str:
        """The outcome of all the load cases, in a sentence or two."""
        if not self.is_named:
            return self.rating.verdict
        if self.unsolved:
            names = ", ".join(f"'{name}'" for name in self.unsolved)
            rest = CaseRatings(self.ratings).verdict
            return f"The column has no solution in {names}. Of the other cases: {rest}"
        if self.ok:
            count, flood = len(self.ratings), highest_flood_of_shells(self.rating)
            scope = f" in all {count} load cases" if count > 1 else ""
            highest = f" {flood} in case '{self.governing}'." if flood else ""
            not_rated = self.rating.unrated_stages_text + self._unrated_strippers_text()
            return f"Within limits{scope}.{highest}{not_rated}"
        text = f"Case '{self.governing}': {self.rating.verdict}"
        if others := [f"'{name}'" for name in self.failing if name != self.governing]:
            names = ", ".join(others[:_MAX_CASES_NAMED])
            if len(others) > _MAX_CASES_NAMED:
                names += f" and {len(others) - _MAX_CASES_NAMED} more"
            text += f" Limits are also broken in {names}."
        return text

    def _unrated_strippers_text(self) -> str:
        """Return the sentences on side strippers that some load cases leave unrated, if any do."""
        names_by_cases: dict[tuple[str, ...], list[str]] = {}
        for name, rated in self.side_strippers.items():
            cases = tuple(case for case in self.ratings if not (rated and case in rated.ratings))
            if cases:
                names_by_cases.setdefault(cases, []).append(name)
        text = ""
        for cases, names in names_by_cases.items():
            listed = ", ".join(f"'{case}'" for case in cases)
            scope = f" in {listed}" if len(cases) < len(self.ratings) else ""
            text += f" Not rated{scope}: {strippers_text(names)}."
        return text

    def to_dict(self) -> dict[str, Any]:
        """Return the governing case's rating as plain data in SI, with every case beside it.

        Notes
        -----
        The top level is that of :meth:`Rating.to_dict` for the governing case, but ``ok`` and
        ``verdict`` count all the cases. These fields are added.

        - ``governing``: the name of the governing case.
        - ``load_cases``: for each case, its ``name`` and its own results, such as ``ok``,
          ``verdict``, ``stages``, ``sections`` and ``findings``.
        - ``governing_limits``: for each limit of each section, its ``section`` and ``code``, the
          ``case`` and the ``stage`` that use the most of it, and their ``quantity``, ``value``,
          ``limit`` and ``utilization``.
        - ``unsolved``: the cause, for each case in which the column has no solution.
        """
        if not self.is_named:
            return self.rating.to_dict()
        by_case = {name: rating.to_dict() for name, rating in self.ratings.items()}
        load_cases = []
        for name, data in by_case.items():
            fields = {key: data[key] for key in _FIELDS_OF_EACH_CASE if key in data}
            load_cases.append({"name": name, **fields})
        for name, finding in zip(self.unsolved, unsolved_findings(self.unsolved), strict=True):
            failure = {"ok": False, "verdict": finding.message, "findings": [finding.to_dict()]}
            load_cases.append({"name": name, "stages": [], "sections": [], **failure})
        governing = self.rating.to_dict() if self.unsolved else by_case[self.governing]
        return governing | {
            "unsolved": dict(self.unsolved),
            "verdict": self.verdict,
            "governing": self.governing,
            "governing_limits": [limit.to_dict() for limit in self.by_limit],
            "load_cases": load_cases,
            **side_stripper_fields(self.side_strippers),
        }

    def __repr__(self) -> str:
        return f"<CaseRatings. {self.verdict}>"

    def tables(self) -> Tables:
        """Return its tables by name. "stages" is the governing case's.

        "stages_by_case" has the stages of every load case, and "cases" has a row for each case.
        """
        tables = self.rating.tables()
        if self.is_named:
            # With no axis here, a plot takes the table that has every case.
            tables["stages"] = lambda: replace(self.rating.stage_table(), axis=None)
            tables["stages_by_case"] = self._stages_by_case
            tables["cases"] = self._case_table
            tables["summary"] = self._summary_table
        return tables

    def _summary_table(self) -> ResultTable:
        """Return one row with the governing case's figures, and the verdict on all the cases."""
        overall = {"within_limits": self.ok, "verdict": self.verdict, "governing": self.governing}
        return summary_table({**summary_of(self.rating).records[0], **overall})

    def _stages_by_case(self) -> ResultTable:
        records = [
            {"case": name, **row}
            for name, rating in self.ratings.items()
            for row in rating.stage_table().records
        ]
        return ResultTable(records, "stage", lines="case", bottom_up=self.rating.profile.bottom_up)

    def _case_table(self) -> ResultTable:
        rated = [({"case": name}, rating) for name, rating in self.ratings.items()]
        unsolved = [
            ({"case": name, "within_limits": False, "error": cause}, None)
            for name, cause in self.unsolved.items()
        ]
        return table_of_results([*rated, *unsolved], "case")

    def _repr_html_(self) -> str:
        """Return the verdict and a row for each load case, for a notebook to show."""
        shown = ("case", "within_limits", "approach_to_flood", "pressure_drop", "error")
        table = self._case_table().only(shown)
        return result_html(self.verdict, table, findings=self.rating.findings)


def as_case_ratings(result: Rating | CaseRatings) -> CaseRatings:
    """Return any result as load cases. A single rating becomes one case with no name."""
    return result if isinstance(result, CaseRatings) else CaseRatings({UNNAMED: result})


@checks_kinds
def rate_cases(
    cases: Loads,
    internals: Internals,
    *,
    methods: MethodsInput = None,
    limits: Limits | None = None,
    load: float = 1.0,
    fittings: Fittings | None = None,
) -> CaseRatings:
    """Rate the same internals under each of several load cases.

    Parameters
    ----------
    cases : dict of str to Profile, or Profile
        The loads of each case by its name, as in ``{"Min": light, "Max": heavy}``. There may be up
        to 100 cases, and they must have the same stages.
    internals : Internal, Section or list of Section
        One tray or bed for all stages, or the sections of the column. Each needs its diameter.
    methods : str or dict, default "recommended"
        A preset, or a method for each quantity, as for :func:`rate`.
    limits : Limits, default Limits()
        The design limits against which each stage is judged.
    load : float, default 1
        A multiplier on the liquid and vapor flows of every case.
    fittings : Fittings, optional
        The tower's nozzles, demister, sump and height allowances. An unspecified size is chosen
        once, to suit all the cases.

    Returns
    -------
    CaseRatings
        The rating of each case, and the case that governs each limit.

    Notes
    -----
    The column is within limits only if every case is. :attr:`CaseRatings.governing` says which case
    is reported first. :func:`size`, :func:`revamp`, :func:`debottleneck`, :func:`turndown` and
    :func:`rank_packings` take the same dict of cases in place of a profile.
    """
    profiles = as_cases(cases)
    sections = as_sections(profiles[heaviest_case(profiles)], internals)
    fittings = as_fittings(fittings, profiles.values())
    ratings = {}
    for name, profile in profiles.items():
        with in_case(name):
            ratings[name] = rate(
                profile, sections, methods=methods, limits=limits, load=load, fittings=fittings
            )
    return CaseRatings(ratings)
