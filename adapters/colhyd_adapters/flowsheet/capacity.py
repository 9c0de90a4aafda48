"""Find the highest and the lowest load at which every column of a flowsheet is within limits."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError, NoSolutionError
from colhyd.core.fields import check_number
from colhyd.core.keys import checks_keywords
from colhyd.core.notebook import result_html
from colhyd.core.numerics import plain
from colhyd.core.progress import report
from colhyd.core.quantities import Quantity
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    summary_table,
    table_of_results,
)
from colhyd.studies.load_scan import HIGHEST_LOAD, LOWEST_LOAD
from colhyd_adapters.flowsheet.capacity_runs import (
    NO_SOLUTION,
    Script,
    ScriptRun,
    UnitLimit,
    read_run,
)
from colhyd_adapters.flowsheet.capacity_search import (
    LEAST_SLOPE,
    FlowsheetSearch,
    nearest_to_passing,
)

ACTIVITY = "Finding the capacity"


class CapacityEnd(NamedTuple):
    """One end of a flowsheet's range of loads."""

    # The last load that was run and was within limits. It is NaN if none was.
    load: float
    # The limit that is broken just beyond, or None if none was found.
    limit: UnitLimit | None
    # The tightest limit of each unit toward this end, by its name.
    room: Mapping[str, UnitLimit]
    # What the script returned at this load.
    results: Mapping[str, Any]
    # The script's error, if it does not solve just beyond this load.
    error: str | None = None

    @property
    def code(self) -> str | None:
        """The code of the limit that sets this end, or "no_solution", or None."""
        if self.limit:
            return self.limit.limit
        return NO_SOLUTION if self.error else None

    def describe(self) -> str:
        """Return the end in words, as in "112.0 % (debutanizer, jet flood on stage 3)"."""
        amount = f"{100 * self.load:.1f} %"
        if self.limit:
            return f"{amount} ({self.limit.describe()})"
        if self.error:
            return f"{amount} (the script has no solution beyond it)"
        return f"no limit found as far as {amount}"


def _room_record(limit: UnitLimit) -> dict[str, Any]:
    """Return a unit's tightest limit as plain data."""
    names = ("unit", "limit", "stage", "case", "shell", "margin")
    return {name: getattr(limit, name) for name in names}


@documented
@dataclass(frozen=True, eq=False, repr=False)
class FlowsheetCapacity:
    """The range of loads over which a flowsheet is within limits, as :func:`capacity` returns it.

    Notes
    -----
    The script was run at ``max_load`` and at ``min_load``, and was within limits at both. The unit,
    limit, stage and case of an end say what is broken just beyond it. The stage is None for a limit
    of the whole column, and the case is None if the unit has no load cases.

    - If the script does not solve beyond an end, the limit there is "no_solution". If an operating
      case does not solve, the limit is "case_not_solved", and the case is named.
    - If nothing sets an end, its limit is None and its load is the furthest that was tried.
    - If no load is within limits, ``feasible`` is false and both loads are NaN. The verdict then
      names the limits that are broken.

    ``max_room`` maps the name of each unit to the tightest of the limits that more load uses up.
    ``min_room`` does the same for less load. Each entry has ``limit``, ``stage``, ``case``,
    ``shell`` and ``margin``. The margin is the share of the limit that is left.
    """

    low: CapacityEnd = parameter("The lowest load, with the script's ``results`` there.")
    high: CapacityEnd = parameter("The highest load, with the script's ``results`` there.")
    runs: tuple[ScriptRun, ...] = parameter(
        "Every run in its order, with its ``load``, ``ok``, ``results`` and any ``error``."
    )

    @property
    def max_load(self) -> float:
        """The highest load that is within limits."""
        return self.high.load

    @property
    def max_unit(self) -> str | None:
        """The name of the unit that sets the highest load."""
        return self.high.limit.unit if self.high.limit else None

    @property
    def max_limit(self) -> str | None:
        """The code of the limit that sets the highest load."""
        return self.high.code

    @property
    def max_stage(self) -> int | None:
        """The stage that sets the highest load."""
        return self.high.limit.stage if self.high.limit else None

    @property
    def max_case(self) -> str | None:
        """The load case that sets the highest load."""
        return self.high.limit.case if self.high.limit else None

    @property
    def max_room(self) -> Mapping[str, UnitLimit]:
        """The tightest limit of each unit at the highest load, with its ``margin``."""
        return self.high.room

    @property
    def min_load(self) -> float:
        """The lowest load that is within limits."""
        return self.low.load

    @property
    def min_unit(self) -> str | None:
        """The name of the unit that sets the lowest load."""
        return self.low.limit.unit if self.low.limit else None

    @property
    def min_limit(self) -> str | None:
        """The code of the limit that sets the lowest load."""
        return self.low.code

    @property
    def min_stage(self) -> int | None:
        """The stage that sets the lowest load."""
        return self.low.limit.stage if self.low.limit else None

    @property
    def min_case(self) -> str | None:
        """The load case that sets the lowest load."""
        return self.low.limit.case if self.low.limit else None

    @property
    def min_room(self) -> Mapping[str, UnitLimit]:
        """The tightest limit of each unit at the lowest load, with its ``margin``."""
        return self.low.room

    @property
    def feasible(self) -> bool:
        """Whether any load was found that is within limits."""
        return not math.isnan(self.max_load)

    @property
    def ok(self) -> bool:
        """Whether the first load that was run, which is 1 by default, is within limits."""
        return self.runs[0].ok

    @property
    def verdict(self) -> str:
        """The two ends of the range, and what sets them, in words."""
        if not self.feasible:
            return self._verdict_with_no_range()
        sentences = [f"Lowest load: {self.low.describe()}.", f"Highest: {self.high.describe()}."]
        if not self.ok:
            first = self.runs[0]
            sentences.append(f"At {100 * first.load:.1f} %: {first.describe()}.")
        for end in (self.low, self.high):
            if end.error:
                sentences.append(f"Beyond {100 * end.load:.1f} %, the script says: {end.error}")
        return " ".join(sentences)

    def _verdict_with_no_range(self) -> str:
        """Return what stands in the way, in the run that came nearest to the limits."""
        loads = [100 * run.load for run in self.runs]
        tried = f"that was tried, from {min(loads):.1f} to {max(loads):.1f} %"
        best = nearest_to_passing(self.runs)
        if best is None:
            return f"The script has no solution at any load {tried}. {self.runs[0].error}"
        # Of each unit, the worst limit on each side is enough to show the conflict.
        worst: dict[tuple[str, str], UnitLimit] = {}
        for limit in sorted(best.limits.values(), key=lambda limit: limit.margin):
            if limit.margin < 0:
                worst.setdefault((limit.unit, limit.side), limit)
        broken = [limit.describe() for limit in worst.values()]
        return (
            f"Limits are broken at every load {tried}. The best of them is "
            f"{100 * best.load:.1f} %, which breaks these: {'; '.join(broken)}."
        )

    @property
    def table(self) -> list[dict[str, Any]]:
        """A row for each unit at each end, with its tightest limit and the margin that is left."""
        return [
            {"end": name, "load": end.load, **_room_record(limit)}
            for name, end in (("highest", self.high), ("lowest", self.low))
            for limit in end.room.values()
        ]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data, ready for JSON.

        Notes
        -----
        The fields are ``format``, ``verdict``, ``feasible``, ``ok`` and ``runs``, and for the
        highest load ``max_load``, ``max_limit``, ``max_unit``, ``max_stage``, ``max_case``,
        ``max_shell`` and ``max_room``. The lowest load has the same fields with ``min_``. Each room
        is a list with an entry for each unit. Each run has ``load``, ``ok`` and ``error``.
        """
        data = {"format": 1, "verdict": self.verdict, "feasible": self.feasible, "ok": self.ok}
        for prefix, end in (("min", self.low), ("max", self.high)):
            data |= {f"{prefix}_load": end.load, f"{prefix}_limit": end.code}
            for name in ("unit", "stage", "case", "shell"):
                data[f"{prefix}_{name}"] = getattr(end.limit, name, None)
            data[f"{prefix}_room"] = [_room_record(limit) for limit in end.room.values()]
        data["runs"] = [{"load": run.load, "ok": run.ok, "error": run.error} for run in self.runs]
        return dict(plain(data))

    def __repr__(self) -> str:
        return f"<FlowsheetCapacity. {self.verdict}>"

    def tables(self) -> Tables:
        """Return its tables by name: each unit's "room" at each end, the "runs" and "summary"."""
        return {
            "room": self._room_table,
            "runs": self._run_table,
            "summary": lambda: summary_table(self.to_dict()),
        }

    def _room_table(self) -> ResultTable:
        # Adding zero turns a margin of -0.0 into 0.0.
        records = [plain(row | {"margin": row["margin"] + 0.0}) for row in self.table]
        margin = Quantity("margin", "fraction")
        return ResultTable(records, "unit", lines="end", quantities={"margin": margin})

    def _run_table(self) -> ResultTable:
        """Return a row for each run of the script, with the main results of each unit."""
        runs = [
            ({"load": run.load, "within_limits": run.ok, "error": run.error}, run.results)
            for run in self.runs
        ]
        return table_of_results(runs, "load")

    def _repr_html_(self) -> str:
        """Return the verdict and the room of each unit, for a notebook to show."""
        table = self._room_table()
        return result_html(self.verdict, table.only(table.names))


def _find_end(search: FlowsheetSearch, start: ScriptRun, direction: int) -> CapacityEnd:
    """Return the highest load if ``direction`` is 1, and the lowest if it is -1."""
    inside, outside = search.end(start, direction)
    broken = outside.tightest if outside else None
    room: dict[str, UnitLimit] = {}
    if broken and broken.side:
        room[broken.unit] = inside.limits.get(broken.key, broken)
    # A tray that is near weeping has no lack of room for more load, so the direction counts.
    limits = sorted(inside.limits.values(), key=lambda limit: limit.margin)
    tightening = [each for each in limits if direction * search.slope(each, inside) > LEAST_SLOPE]
    # A unit that the load does not affect is shown with its tightest limit of any kind.
    for limit in (*tightening, *limits):
        room.setdefault(limit.unit, limit)
    return CapacityEnd(
        inside.load, broken, room, inside.results, outside.error if outside else None
    )


@checks_keywords
def capacity(
    run: Script,
    *,
    start: float = 1.0,
    lowest: float = LOWEST_LOAD,
    highest: float = HIGHEST_LOAD,
    tolerance: float = 1e-3,
    progress: bool = True,
) -> FlowsheetCapacity:
    """Find the highest and the lowest load at which every column of a script is within limits.

    The script decides what a load means, which is usually a multiple of the plant's feed. The
    columns' flows need not be proportional to it. The range is the one that holds ``start``, or
    else the first that is found near it.

    Parameters
    ----------
    run : callable
        The script. It takes a load, solves the flowsheet with any recycles, and returns a dict
        from each unit's name to its rated ``ColumnResult``, ``Rating`` or ``CaseRatings``. A load
        at which it raises ``NoSolutionError`` is outside the range. So is one at which it raises
        ``InputError``, unless that is the first.
    start : float, default 1
        The load of the first run.
    lowest : float, default 0.01
        The lowest load that may be tried.
    highest : float, default 100
        The highest load that may be tried.
    tolerance : float, default 0.001
        How closely each end is found, as a fraction of its load.
    progress : bool, default True
        Whether to print a line on standard error after each run.

    Returns
    -------
    FlowsheetCapacity
        The two ends, the unit, stage and limit that set each, and the room left in the other units.

    See Also
    --------
    Column.turndown : The range of one column, with all its flows scaled together.

    Notes
    -----
    Size the internals outside the script, so that they are the same in every run. For a column that
    a host simulator solves, return :func:`colhyd.rate` of its profile.

    The search follows each limit from run to run, and makes its next run where the first limit is
    expected to be reached. An end usually takes about four runs. It takes about a dozen if the
    script stops solving there, or if a margin does not change steadily with the load.

    The search can step over a narrow band of loads that fail, which :func:`colhyd.turndown` would
    find for one column. Guidelines and the purities of products set no end.
    """
    if not callable(run):
        raise InputError(
            "run must be a function that takes a load and returns a dict of rated results, not a "
            f"{type(run).__name__}.",
            field="run",
        )
    check_number("lowest", lowest, "ratio", 1e-9, 1e9)
    check_number("highest", highest, "ratio", lowest, 1e9)
    check_number("start", start, "ratio", lowest, highest)
    check_number("tolerance", tolerance, "ratio", 1e-6, 0.1)
    share_done = 0.0

    def run_script(load: float) -> ScriptRun:
        """Run the script once, and report it."""
        report(ACTIVITY, share_done)
        try:
            results = run(load)
        except (NoSolutionError, InputError) as error:
            # At first, bad input is a mistake in the script. Later it comes of the load, as when
            # a fixed distillate exceeds the feed, or a host's column has not converged.
            if isinstance(error, InputError) and not search.runs:
                raise
            outcome = ScriptRun(load, ok=False, error=str(error) or "No reason is given.")
        else:
            outcome = read_run(load, results)
        if progress:
            line = f"{ACTIVITY}, run {len(search.runs) + 1} at {100 * load:.2f} %"
            print(f"{line}: {outcome.describe()}.", file=sys.stderr)
        return outcome

    search = FlowsheetSearch(run_script, float(lowest), float(highest), tolerance)
    low = high = CapacityEnd(math.nan, None, {}, {})
    if within_limits := search.first_within_limits(float(start)):
        share_done = 0.1
        high = _find_end(search, within_limits, 1)
        share_done = 0.55
        low = _find_end(search, within_limits, -1)
    report(ACTIVITY, 1.0)
    return FlowsheetCapacity(low, high, tuple(search.runs))
