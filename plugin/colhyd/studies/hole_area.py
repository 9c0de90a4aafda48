"""Find the range of hole area over which a sieve tray would meet every limit.

Too little area raises the pressure drop and backs up the downcomer, and too much lets the tray
weep. The range is found by rating the same tray with other hole areas, so it rests on the rating's
own methods and limits.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.findings import BROKEN
from colhyd.core.kinds import checks_kinds
from colhyd.core.numerics import plain
from colhyd.core.result_table import Tables, summary_table
from colhyd.rating.case_ratings import CaseRatings, as_case_ratings
from colhyd.rating.pressure_check import PRESSURE_PROFILE, pressure_allowances, pressure_utilization
from colhyd.rating.results import Rating, largest
from colhyd.trays.sieve import SieveTray

# The hole fractions between which the search is made. Few trays are built outside 5 to 15 %.
LEAST_FRACTION, MOST_FRACTION = 0.03, 0.20
# What ends a range where the holes no longer fit on the deck.
HOLES_DO_NOT_FIT = "holes_do_not_fit"
_GRID_POINTS = 9
# The ends are found to this relative tolerance.
_TOLERANCE = 3e-4


@documented
@dataclass(frozen=True, kw_only=True)
class HoleAreaRange:
    """The hole areas with which one section of sieve trays meets every limit, in SI.

    Fractions are of the active area. The four ends are NaN if no hole area will do.
    """

    section: int = parameter("The section's number, from 1.")
    hole_fraction: float = parameter("The hole fraction that the trays have.")
    hole_area: float = parameter("The hole area that one tray has, in m2.")
    min_hole_fraction: float = parameter("The least hole fraction within limits.")
    max_hole_fraction: float = parameter("The greatest hole fraction within limits.")
    min_hole_area: float = parameter("The least hole area within limits, in m2.")
    max_hole_area: float = parameter("The greatest hole area within limits, in m2.")
    min_limit: str | None = parameter(
        "The code of the limit that less area breaks, or None where the search ends first."
    )
    max_limit: str | None = parameter(
        "The code of the limit that more area breaks, or None where the search ends first."
    )
    unmet_limits: tuple[str, ...] = parameter(
        "If no hole area will do, the codes of the limits that the best one still breaks."
    )

    def to_dict(self) -> dict[str, Any]:
        """Return the range as plain data in SI."""
        return dict(plain(asdict(self)))

    def tables(self) -> Tables:
        """Return its one table, "summary", for data frames."""
        return {"summary": lambda: summary_table(self.to_dict())}


class _Trial(NamedTuple):
    """One hole fraction, with the highest utilization of each limit by its code."""

    fraction: float
    utilizations: dict[str, float]

    @property
    def worst(self) -> float:
        """The highest utilization of any limit."""
        return max(self.utilizations.values())

    @property
    def passes(self) -> bool:
        """Whether every limit is met."""
        return self.worst <= BROKEN

    @property
    def broken(self) -> tuple[str, ...]:
        """The codes of the limits that are broken, the worst first."""
        codes = [code for code, value in self.utilizations.items() if value > BROKEN]
        return tuple(sorted(codes, key=lambda code: -self.utilizations[code]))


@checks_kinds
def hole_area_ranges(rating: Rating | CaseRatings) -> tuple[HoleAreaRange, ...]:
    """Return the range of hole area that would meet every limit, for each section of sieve trays.

    The pitch changes, and the loads and all other sizes stay as they are. Hole fractions from 3 to
    20 % are tried. A side stripper has its own rating, to pass in turn.

    Parameters
    ----------
    rating : Rating or CaseRatings
        A rated column. With several load cases, the range is the one that all of them allow.

    Returns
    -------
    tuple of HoleAreaRange
        One for each section of sieve trays, in the order of rising stage numbers.

    Notes
    -----
    The range holds for the loads as they were rated, so add a load case for the turndown that you
    need. If several separate ranges pass, the result is the one nearest the tray's own hole area.
    The range is only as good as the rating's methods, and no measurement has checked it.
    """
    ratings = list(as_case_ratings(rating).ratings.values())
    with np.errstate(all="ignore"):
        return tuple(
            _range_of_section(ratings, index)
            for index, section in enumerate(ratings[0].sections)
            if section.internal.type == SieveTray.type
        )


def _with_holes_scaled(tray: SieveTray, factor: float) -> SieveTray:
    """Return a tray with this multiple of its hole area, over the same part of its deck."""
    return replace(
        tray,
        hole_fraction=tray.hole_fraction and tray.hole_fraction * factor,
        hole_pitch=tray.hole_pitch and tray.hole_pitch / math.sqrt(factor),
    )


def _utilizations(rating: Rating, index: int, tray: SieveTray) -> dict[str, float]:
    """Return the highest utilization of each limit, with this tray in the section at ``index``."""
    section = rating.sections[index]
    hydraulics = tray.hydraulics(section.loads, section.selection)
    utilizations = {
        check.code: largest(np.append(check.utilization, 0))
        for check in hydraulics.checks(section.limits)
    }
    is_idle = (section.loads.liquid_flow == 0) | (section.loads.vapor_flow == 0)
    if np.any(hydraulics.is_unrated | is_idle):
        utilizations["not_rated"] = math.inf
    if allowances := pressure_allowances([each.loads for each in rating.sections], rating.limits):
        drops = [float(np.nansum(each.values["pressure_drop"])) for each in rating.sections]
        drops[index] = float(np.nansum(hydraulics.unit_drop * section.units_per_stage))
        # This section's pressure drop counts in its own allowance, and in those below it.
        depth = allowances[index].sections_above
        is_affected = [allowance.sections_above >= depth for allowance in allowances]
        used = np.asarray(pressure_utilization(drops, allowances))
        utilizations[PRESSURE_PROFILE] = largest(used[is_affected])
    return utilizations


def _range_of_section(ratings: Sequence[Rating], index: int) -> HoleAreaRange:
    """Return the range of the section at ``index``, in all of some load cases."""
    tray = ratings[0].sections[index].internal
    assert isinstance(tray, SieveTray)
    own_fraction, own_area = tray.geometry["hole_fraction"], tray.geometry["hole_area"]

    def trial(fraction: float) -> _Trial:
        try:
            changed = _with_holes_scaled(tray, fraction / own_fraction)
        except InputError:
            return _Trial(fraction, {HOLES_DO_NOT_FIT: math.inf})
        worst: dict[str, float] = {}
        for rating in ratings:
            for code, value in _utilizations(rating, index, changed).items():
                worst[code] = max(worst.get(code, 0.0), value)
        return _Trial(fraction, worst)

    grid = np.geomspace(LEAST_FRACTION, MOST_FRACTION, _GRID_POINTS).tolist()
    trials = [trial(fraction) for fraction in sorted({*grid, own_fraction})]
    if not any(each.passes for each in trials):
        trials = sorted([*trials, _best_between(trial, trials)], key=lambda each: each.fraction)
    passing = [place for place, each in enumerate(trials) if each.passes]
    low: tuple[float, str | None] = math.nan, None
    high = low
    if passing:
        # If the areas that pass are in several stretches, it is the one nearest the tray's own.
        start = min(passing, key=lambda place: abs(trials[place].fraction - own_fraction))
        low, high = _end(trial, trials[start::-1]), _end(trial, trials[start:])
    return HoleAreaRange(
        section=index + 1,
        hole_fraction=own_fraction,
        hole_area=own_area,
        min_hole_fraction=low[0],
        max_hole_fraction=high[0],
        min_hole_area=low[0] / own_fraction * own_area,
        max_hole_area=high[0] / own_fraction * own_area,
        min_limit=low[1],
        max_limit=high[1],
        unmet_limits=min(trials, key=lambda each: each.worst).broken,
    )


def _best_between(trial: Callable[[float], _Trial], trials: Sequence[_Trial]) -> _Trial:
    """Return the best trial around the best of some, as a narrow range may lie between two."""
    best = min(range(len(trials)), key=lambda place: trials[place].worst)
    low, middle = trials[max(best - 1, 0)], trials[best]
    high = trials[min(best + 1, len(trials) - 1)]
    while not middle.passes and high.fraction > low.fraction * (1 + 4 * _TOLERANCE):
        is_above = high.fraction / middle.fraction > middle.fraction / low.fraction
        new = trial(math.sqrt(middle.fraction * (high if is_above else low).fraction))
        if new.worst < middle.worst:
            low, middle, high = (middle, new, high) if is_above else (low, new, middle)
        else:
            low, high = (low, new) if is_above else (new, high)
    return middle


def _end(trial: Callable[[float], _Trial], outward: Sequence[_Trial]) -> tuple[float, str | None]:
    """Return the last hole fraction that passes, and the limit that is broken just beyond it.

    ``outward`` has trials in order, from one that passes to one end of the search.
    """
    place = next((place for place, each in enumerate(outward) if not each.passes), None)
    if place is None:
        return outward[-1].fraction, None
    inside, outside = outward[place - 1], outward[place]
    while abs(outside.fraction / inside.fraction - 1) > _TOLERANCE:
        middle = trial(math.sqrt(inside.fraction * outside.fraction))
        inside, outside = (middle, outside) if middle.passes else (inside, middle)
    return inside.fraction, outside.broken[0]
