"""What a sweep of a case returns, and which of its points costs least.

A cheapest point is named only if the comparison is fair. The points must make the same separation,
and the swept key must be a choice of the designer's, not an assumption.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from colhyd.core.docstrings import documented, parameter
from colhyd.core.findings import Finding
from colhyd.core.notebook import result_html
from colhyd.core.numerics import plain
from colhyd.core.quantities import Quantity
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    scalars,
)
from colhyd.core.wording import counted

# The keys and list indices that lead to one value of a case, as in ("section", 0, "spacing").
Address = tuple[str | int, ...]

# Tables and keys that hold assumptions. A more hopeful value is cheaper, but cannot be chosen.
_ASSUMPTIONS = {
    *("vessel", "properties", "thermo", "table", "absorber"),
    *("trays", "efficiency", "murphree", "height", "hetp", "system_factor", "stage_pressure_drop"),
}
# Points make the same separation if their flows, as logarithms, differ by less: about 10 %.
_SAME_SEPARATION = 0.1
_MOST_VALUES_NAMED = 20


class SweptValue(NamedTuple):
    """One value that the swept key is given."""

    typed: str | int | float  # As it goes into the case, such as "600 mm".
    number: float  # In ``unit``.
    unit: str  # It is empty for a bare number.
    si: float  # It is NaN if the unit is not known.
    dimension: str | None


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The results of one point of a sweep."""

    results: Mapping[str, float] = field(default_factory=dict)  # By name, in SI and USD.
    verdict: str = ""
    findings: tuple[Finding, ...] = ()
    # Numbers that stand for the separation, chiefly logarithms of the key components' flows.
    duty: tuple[float, ...] = ()
    error: str | None = None  # Why there are no results.
    is_refused: bool = False  # Whether the error is bad input, as against no solution.
    is_lost: bool = False  # Whether it never finished, and so should be run again.
    has_design_efficiency: bool = False  # Whether sizing turned ideal stages into real trays.

    @property
    def ok(self) -> bool:
        """Whether the point has results, and is within limits."""
        has_broken_limit = any(finding.severity == "error" for finding in self.findings)
        return self.error is None and not has_broken_limit

    def with_results(
        self, results: Mapping[str, Any], findings: Iterable[Finding] = ()
    ) -> "Outcome":
        """Return the outcome with more results and findings. A result that is None is left out."""
        known = {name: value for name, value in results.items() if value is not None}
        return replace(
            self, results={**self.results, **known}, findings=(*self.findings, *findings)
        )


@documented
@dataclass(frozen=True, eq=False, kw_only=True)
class CaseSweep:
    """The results of a case at several values of one key, as :func:`sweep_case` returns them.

    Notes
    -----
    The annual cost is the capital charge on the shell, the internals and the exchangers, plus the
    utilities of the reboiler and the condenser. Loads from a file have no exchangers, so their cost
    is that of the vessel alone.

    Feeds, products and solvent have no price. So for a key outside the sections, a cheapest point
    is named only if the feeds are the same, and the keys' flows in both products agree within about
    10 %. To compare the reflux, the pressure or the feed stage on cost, sweep a ``[shortcut]``, or
    a ``[column]`` with two recoveries specified. When you sweep the pressure, leave out
    ``design_pressure``, so that the plates follow it.

    No cheapest point is named if the sweep is incomplete, or if the key is an assumption. The
    assumptions are an efficiency, a tray count, a bed's height or HETP, a system factor,
    ``stage_pressure_drop``, and the keys of ``[vessel]``, ``[absorber]``, ``[properties]``,
    ``[thermo]`` and ``[table]``.

    Standard diameters, standard plates and whole trays make the cost uneven by one or two percent.
    Read a flat minimum as a range.
    """

    key: str = parameter("The swept key, as it was given.")
    place: Address = parameter("The keys and list indices that lead to it in the case.")
    values: tuple[SweptValue, ...] = parameter("Its values, each as typed and in SI.")
    outcomes: tuple[Outcome, ...] = parameter("The results at each value, in the same order.")
    notes: tuple[str, ...] = parameter("Remarks that hold for every point.")
    inputs: tuple[Path, ...] = parameter("The files that were read, which no output may replace.")

    @property
    def ok(self) -> bool:
        """Whether every point has results, and is within limits."""
        return all(outcome.ok for outcome in self.outcomes)

    @property
    def lost(self) -> list[SweptValue]:
        """The values whose points never finished, as after a timeout or the loss of a worker."""
        points = zip(self.values, self.outcomes, strict=True)
        return [value for value, outcome in points if outcome.is_lost]

    def column(self, name: str) -> list[float]:
        """Return one result at every point.

        Parameters
        ----------
        name : str
            The result, such as "diameter" or "annual_cost".

        Returns
        -------
        list of float
            Its values in SI or USD, with NaN at a point that has none.
        """
        return [outcome.results.get(name, math.nan) for outcome in self.outcomes]

    @cached_property
    def _costs(self) -> dict[int, float]:
        """The annual cost of each point that is within limits and has one, by its index."""
        return {
            index: cost
            for index, cost in enumerate(self.column("annual_cost"))
            if self.outcomes[index].ok and math.isfinite(cost)
        }

    @property
    def is_comparable(self) -> bool:
        """Whether the points that have a cost make the same separation from the same feed."""
        changes_only_internals = "section" in self.place and "stages" not in self.place
        if len(self._costs) < 2 or changes_only_internals:
            return True
        # A hotter feed would look cheaper only because its heat has no price here.
        changes_feed = "feed" in self.place and self.place[-1] != "stage"
        if changes_feed or self.place == ("load",):
            return False
        duties = np.array([self.outcomes[index].duty for index in self._costs])
        return not duties.size or bool(np.ptp(duties, axis=0).max() < _SAME_SEPARATION)

    @property
    def _is_assumption(self) -> bool:
        """Whether the swept key is an assumption, such as an efficiency."""
        return self.place[0] in _ASSUMPTIONS or self.place[-1] in _ASSUMPTIONS

    @cached_property
    def cheapest(self) -> int | None:
        """The index of the point within limits with the lowest annual cost.

        It is None if the costs cannot be compared or are all the same, or if a point is lost.
        """
        costs = self._costs
        if len(costs) < 2 or self.lost or not self.is_comparable or self._is_assumption:
            return None
        best = min(costs, key=lambda index: costs[index])
        return best if costs[best] < max(costs.values()) else None

    @property
    def verdict(self) -> str:
        """How many points are within limits, and which is cheapest or why none is named."""
        passed = sum(outcome.ok for outcome in self.outcomes)
        failed = sum(outcome.error is not None for outcome in self.outcomes)
        text = f"{passed} of {counted(len(self.outcomes), 'point')} within limits"
        text += f", and {failed} with no result." if failed else "."
        if lost := [str(value.typed) for value in self.lost]:
            listed = ", ".join(lost[:_MOST_VALUES_NAMED]) + (
                ", ..." if lost[_MOST_VALUES_NAMED:] else ""
            )
            return f"{text} The sweep is incomplete, since these did not finish: {listed}."
        if not self.is_comparable:
            return (
                f"{text} They differ in their feeds, solvent or products, which have no price "
                "here, so none is named as the cheapest."
            )
        if self._is_assumption and len(self._costs) > 1:
            return f"{text} The key is an assumption, so none is named as the cheapest."
        if self.cheapest is None:
            return text
        best = self.values[self.cheapest]
        points = zip(self.values, self.outcomes, strict=True)
        solved_values = [value.si for value, outcome in points if not outcome.error]
        text += f" The annual cost is lowest at {best.typed}"
        if best.si in (min(solved_values), max(solved_values)):
            return f"{text}, which is the end of the range."
        return f"{text}."

    def to_dict(self) -> dict[str, Any]:
        """Return the sweep as plain data in SI and USD, which is the command's JSON.

        Notes
        -----
        The fields are ``format``, ``key``, ``ok``, ``verdict``, ``cheapest``, ``notes`` and
        ``points``. ``cheapest`` is the value of the key at the cheapest point, or null.

        Each point has ``value`` in SI, ``given`` as it was typed, ``ok``, ``error``, ``is_lost``,
        ``verdict`` and ``findings``. It also has those of these results that apply:

        - For the internals: ``diameter`` (the largest), ``trays``, ``packed_height``,
          ``approach_to_flood``, ``flood`` and ``pressure_drop``.
        - For a solved column: ``stages``, ``reflux_ratio``, ``condenser_duty``, ``reboiler_duty``,
          ``light_recovery`` and ``heavy_recovery``.
        - For an absorber: ``solvent_flow``, ``solvent_factor``, ``theoretical_stages`` and
          ``transfer_units``.
        - For a vessel: ``height``, ``mass``, ``installed_cost``, ``capital_cost``,
          ``utility_cost``, ``annual_cost`` and ``return``.
        """
        names = dict.fromkeys(name for outcome in self.outcomes for name in outcome.results)
        points = [
            {
                "value": value.si,
                "given": str(value.typed),
                "ok": outcome.ok,
                "error": outcome.error,
                "is_lost": outcome.is_lost,
                "verdict": outcome.error or outcome.verdict,
                **{name: outcome.results.get(name) for name in names},
                "findings": [finding.to_dict() for finding in dict.fromkeys(outcome.findings)],
            }
            for value, outcome in zip(self.values, self.outcomes, strict=True)
        ]
        data = {
            "format": 1,
            "key": self.key,
            "ok": self.ok,
            "verdict": self.verdict,
            "cheapest": None if self.cheapest is None else self.values[self.cheapest].si,
            "notes": self.notes,
            "points": points,
        }
        return dict(plain(data))

    def point_table(self) -> ResultTable:
        """Return a table with each point's value, its results and its verdict."""
        records = [
            scalars(point) | {"within_limits": point["ok"]} for point in self.to_dict()["points"]
        ]
        swept = Quantity(self.key, self.values[0].dimension or "ratio")
        has_numbers = all(math.isfinite(value.si) for value in self.values)
        return ResultTable(
            records, "value" if has_numbers else "given", quantities={"value": swept}
        )

    def tables(self) -> Tables:
        """Return its one table, "points", for data frames and plots."""
        return {"points": self.point_table}

    def __repr__(self) -> str:
        return f"<CaseSweep of {self.key}. {self.verdict}>"

    def _repr_html_(self) -> str:
        """Return the verdict and a row for each point, for a notebook to show."""
        table = self.point_table()
        results = [name for name in table.numeric_names if name != "value"]
        shown = table.only(["given", "within_limits", *results, "error"])
        return result_html(" ".join([f"Sweep of {self.key}.", self.verdict, *self.notes]), shown)
