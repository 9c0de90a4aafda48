"""Give every limit of a rating as a margin: a finite number that is positive where it is met.

A margin is 1 less the utilization. An optimizer needs the same finite numbers at every trial, but a
rating has gaps. ``Rating.margins`` says how they are filled.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from colhyd.core.findings import BROKEN
from colhyd.core.notes import UNRELIABLE
from colhyd.core.numerics import Array, Integers, Mask, Real
from colhyd.internals import Hydraulics
from colhyd.rating.pressure_check import PRESSURE_PROFILE, pressure_allowances, pressure_utilization
from colhyd.rating.section_results import SectionRating
from colhyd.rating.shells import MAIN_SHELL
from colhyd.rating.stage_check import TOO_FEW_STAGES

if TYPE_CHECKING:
    from colhyd.rating.results import Rating

# An infinite utilization is taken as this one.
HIGHEST_UTILIZATION = 1000.0
# The utilization of an error that is not a matter of degree.
_FAILED = 2.0
# A value that does not exist in flood is continued from this approach to flood.
_JUST_BELOW_FLOOD = 0.999


class LimitUtilization(NamedTuple):
    """How much of one limit some stages use. It is 1 on the limit, and always finite."""

    code: str
    # "high" if raising the flows breaks the limit, "low" if lowering them does, or else empty.
    side: str
    stages: Integers
    utilization: Array
    # False for a limit of the column as a whole, which has the same value on every stage.
    has_stage: bool = True


def _limit(
    code: str, side: str, stages: Integers, utilization: Real, *, has_stage: bool = True
) -> LimitUtilization:
    """Return a limit with a finite utilization for each stage. With no value, it is not used."""
    finite = np.minimum(np.fmax(utilization, 0), HIGHEST_UTILIZATION)
    return LimitUtilization(code, side, stages, np.broadcast_to(finite, stages.shape), has_stage)


def _pass_or_fail(
    code: str, stages: Integers, fails: Mask, *, has_stage: bool = True
) -> LimitUtilization:
    """Return a limit for an error that is not a matter of degree."""
    return _limit(code, "", stages, np.where(fails, _FAILED, 0.0), has_stage=has_stage)


def _continued_into_flood(section: SectionRating, hydraulics: Hydraulics, code: str) -> Array:
    """Return a limit's utilization just below flood, scaled up by the square of the load."""
    approach = np.nan_to_num(section.approach_to_flood, nan=HIGHEST_UTILIZATION)
    multiple = np.maximum(approach / _JUST_BELOW_FLOOD, 1)
    flows = hydraulics.liquid_flow / multiple, hydraulics.vapor_flow / multiple
    below_flood = hydraulics.under(hydraulics.loads.with_flows_unchecked(*flows))
    check = next(check for check in below_flood.checks(section.limits) if check.code == code)
    return np.asarray(np.where(np.isnan(check.utilization), 1.0, check.utilization) * multiple**2)


def _section_limits(section: SectionRating) -> Iterator[LimitUtilization]:
    """Yield the limits on the stages of a section, without those of its fittings."""
    loads, stages = section.loads, section.loads.stage
    yield _pass_or_fail("no_vapor", stages, loads.vapor_flow == 0)
    if section.is_chimney:
        return
    hydraulics = section.hydraulics()
    for check in hydraulics.checks(section.limits):
        utilization = check.utilization
        is_lost_in_flood = np.isnan(utilization) & hydraulics.is_flooded
        if check.side == "high" and is_lost_in_flood.any():
            continued = _continued_into_flood(section, hydraulics, check.code)
            utilization = np.where(is_lost_in_flood, continued, utilization)
        yield _limit(check.code, check.side, stages, utilization)
    if section.trays is not None:
        yield _pass_or_fail("dry", stages, loads.liquid_flow == 0)
    yield _pass_or_fail("not_rated", stages, hydraulics.is_unrated)
    yield _pass_or_fail(TOO_FEW_STAGES, stages, section.has_too_few_stages)


def _fitting_limits(rating: "Rating") -> Iterator[LimitUtilization]:
    """Yield the limits of the fittings, each on the rated stage that is nearest to it."""
    stages = rating.stage
    for fitting in rating.fitting_ratings:
        nearest = stages[[np.abs(stages - fitting.loads.stage[0]).argmin()]]
        for check in fitting.checks:
            if check.severity == "error":
                yield _limit(check.code, check.side, nearest, check.utilization)


def _pressure_limits(rating: "Rating") -> Iterator[LimitUtilization]:
    """Yield the limit that any given pressures set, on the lowest stage of each section."""
    allowances = pressure_allowances([section.loads for section in rating.sections], rating.limits)
    if allowances:
        drops = [float(np.nansum(section.values["pressure_drop"])) for section in rating.sections]
        stages = np.array([allowance.bottom_stage for allowance in allowances])
        yield _limit(PRESSURE_PROFILE, "high", stages, pressure_utilization(drops, allowances))


def shell_limits(rating: "Rating") -> list[LimitUtilization]:
    """Return every limit that decides the verdict of one shell. A code may come more than once."""
    with np.errstate(all="ignore"):
        limits = [limit for section in rating.sections for limit in _section_limits(section)]
        limits += _fitting_limits(rating)
        limits += _pressure_limits(rating)
        limits += [
            _limit(check.code, check.side, rating.stage, check.utilization, has_stage=False)
            for check in rating.duty_checks
        ]
    other_errors = {note.code for note in rating.notes if note.severity == "error"}
    other_errors -= {limit.code for limit in limits}
    if other_errors and rating.is_flooded:
        # The flood is the cause, and its own margins show an optimizer the way out.
        other_errors.discard("pressure_not_converged")
    is_unreliable = rating.profile.is_unreliable or bool(other_errors)
    return [*limits, _pass_or_fail(UNRELIABLE, rating.stage, is_unreliable, has_stage=False)]


def least_margins(ratings: Iterable["Rating"]) -> dict[str, Array]:
    """Return the margins by stage of one rating, or the least of those of several load cases.

    The keys of a side stripper are as in "diesel.jet_flood", and its arrays are of its own stages.
    """
    by_shell: dict[str, list[Rating]] = {}
    for rating in ratings:
        for name, shell in rating.shells.items():
            by_shell.setdefault(name, []).append(shell)
    margins: dict[str, Array] = {}
    for name, cases in by_shell.items():
        stages = np.unique(np.concatenate([case.stage for case in cases]))
        for limit in (limit for case in cases for limit in shell_limits(case)):
            key = limit.code if name == MAIN_SHELL else f"{name}.{limit.code}"
            margin = margins.setdefault(key, np.ones(len(stages)))
            rows = np.searchsorted(stages, limit.stages)
            # The verdict allows for rounding, so a design that sits on a limit is just positive.
            margin[rows] = np.minimum(margin[rows], BROKEN - limit.utilization)
    return margins
