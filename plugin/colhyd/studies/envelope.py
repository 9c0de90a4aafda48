"""Find a stage's operating envelope in the plane of liquid flow and vapor flow.

Every limit is evaluated on a grid of the two flows, with the stage's properties held. A limit's
curve is where its utilization crosses 1, interpolated between points of the grid. The region that
is within limits is found in the same way, from the worst utilization at each point.
"""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.findings import Check
from colhyd.core.kinds import checks_kinds
from colhyd.core.limits import Limits
from colhyd.core.notebook import result_html
from colhyd.core.numerics import Array, plain, rows
from colhyd.core.profile import Profile
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    summary_table,
)
from colhyd.core.wording import counted
from colhyd.internals import Hydraulics
from colhyd.rating.case_ratings import CaseRatings, as_case_ratings
from colhyd.rating.results import Rating
from colhyd.studies.load_range import Turndown, from_bands
from colhyd.studies.turndown import section_bands

# The size of the grid.
_LIQUID_FLOW_COUNT = 48
_VAPOR_FLOW_COUNT = 80
# These limits depend on the liquid alone, or nearly, so their curves are vertical.
_LIQUID_LIMITS = (
    "weir_load",
    "downcomer_choke",
    "residence_time",
    "downcomer_seal",
    "under_wetted",
    "spout_seal",
    "unsealed_spouts",
)


@dataclass(frozen=True, eq=False)
class EnvelopeCurve:
    """The flows at which one limit is just met, in kg/s. They are NaN where it is not crossed."""

    # The limit's code, such as "jet_flood".
    limit: str
    liquid_flow: Array
    vapor_flow: Array


@dataclass(frozen=True)
class OperatingPoint:
    """The flows of one load case on the stage, in kg/s.

    The curves are for the governing case's densities, so a point is drawn at its equivalent flows.
    Those have the same liquid volume and the same vapor load at the governing case's densities.
    """

    name: str
    liquid_flow: float
    vapor_flow: float
    equivalent_liquid_flow: float
    equivalent_vapor_flow: float


@documented
@dataclass(frozen=True, eq=False)
class Envelope:
    """The limit curves of one stage and the region within them, as :func:`envelope` returns them.

    At each ``liquid_flow``, the stage is within its limits from ``min_vapor_flow`` to
    ``max_vapor_flow``. The operating line runs from the origin through the ``operating_point``.

    The envelope shows only the hydraulics of the tray or the packing. It leaves out the auxiliary
    internals, the limits on the exchangers' duties, and whether the hardware makes its stages. A
    point inside it can therefore still fail the column's verdict.
    """

    stage: int = parameter("The number of the stage.")
    operating_point: tuple[float, float] = parameter(
        "The stage's liquid flow and vapor flow, kg/s. With load cases, they are those of the "
        "governing case."
    )
    curves: tuple[EnvelopeCurve, ...] = parameter(
        "For each limit, its code (``limit``) and the ``liquid_flow`` and ``vapor_flow`` at which "
        "it is just met, kg/s."
    )
    liquid_flow: Array = parameter("The liquid flows at which the region is given, kg/s.")
    min_vapor_flow: Array = parameter(
        "The lowest vapor flow that is within limits at each liquid flow, kg/s, or NaN if none is."
    )
    max_vapor_flow: Array = parameter(
        "The highest vapor flow that is within limits at each liquid flow, kg/s, or NaN if none is."
    )
    min_load: float = parameter(
        "The lowest load of this stage along the operating line, as a multiple of its flows."
    )
    max_load: float = parameter(
        "The highest load of this stage along the operating line, as a multiple of its flows."
    )
    governing: str | None = parameter("The load case for which the curves are drawn.", None)
    operating_points: tuple[OperatingPoint, ...] = parameter(
        "The flows of every load case, if there are load cases.", ()
    )

    def to_dict(self) -> dict[str, Any]:
        """Return every attribute as plain data in SI, as the command prints it in JSON."""
        return dict(plain({"format": 1, **dataclasses.asdict(self)}))

    def tables(self) -> Tables:
        """Return its tables by name: the "region" within limits, the "curves" and "summary"."""
        return {
            "region": self._region_table,
            "curves": self._curve_table,
            "summary": self._summary_table,
        }

    def _region_table(self) -> ResultTable:
        names = ("liquid_flow", "min_vapor_flow", "max_vapor_flow")
        return ResultTable(rows({name: getattr(self, name) for name in names}), "liquid_flow")

    def _curve_table(self) -> ResultTable:
        records = [
            {"limit": curve.limit, **row}
            for curve in self.curves
            for row in rows({"liquid_flow": curve.liquid_flow, "vapor_flow": curve.vapor_flow})
        ]
        return ResultTable(records, "liquid_flow", lines="limit")

    def _summary_table(self) -> ResultTable:
        """Return one row with the operating point and the range of loads through it."""
        liquid_flow, vapor_flow = self.operating_point
        point = {"stage": self.stage, "liquid_flow": liquid_flow, "vapor_flow": vapor_flow}
        return summary_table(point | {"min_load": self.min_load, "max_load": self.max_load})

    def __repr__(self) -> str:
        return f"<Envelope of stage {self.stage}, with {counted(len(self.curves), 'limit')}>"

    def _repr_html_(self) -> str:
        """Return the operating point and a dozen rows of the region, for a notebook to show."""
        region = self._region_table()
        step = max(len(region.records) // 12, 1)
        sample = dataclasses.replace(region, records=region.records[::step])
        title = f"The operating envelope of stage {self.stage}."
        return result_html(title, self._summary_table(), sample)


def _operating_point(name: str, loads: Profile, governing: Profile) -> OperatingPoint:
    """Return the point of one load case, given the stage's row in it and in the governing case."""

    def density_term(row: Profile) -> Array:
        return row.vapor_density * (row.liquid_density - row.vapor_density)

    equivalent_liquid = loads.liquid_flow * governing.liquid_density / loads.liquid_density
    equivalent_vapor = loads.vapor_flow * np.sqrt(density_term(governing) / density_term(loads))
    return OperatingPoint(
        name=name,
        liquid_flow=float(loads.liquid_flow[0]),
        vapor_flow=float(loads.vapor_flow[0]),
        equivalent_liquid_flow=float(equivalent_liquid[0]),
        equivalent_vapor_flow=float(equivalent_vapor[0]),
    )


def _flow_grid(
    liquid_flow: float, vapor_flow: float, span: Turndown, points: Sequence[OperatingPoint]
) -> tuple[Array, Array]:
    """Return liquid and vapor flows that cover the stage's turndown and every load case, kg/s."""
    highest_load = float(np.clip(max(span.max_load, min(span.min_load, 5)), 1, 20))
    for point in points:
        highest_load = max(
            highest_load,
            point.equivalent_liquid_flow / liquid_flow,
            point.equivalent_vapor_flow / vapor_flow,
        )
    lowest_load = 0.01 * min(max(span.max_load, 0.05), 1)
    # The curves bend most at low flows, so the points are closest there.
    liquid = np.linspace(0.05, 1, _LIQUID_FLOW_COUNT) ** 2 * 2 * highest_load * liquid_flow
    vapor = np.geomspace(lowest_load, 4 * highest_load, _VAPOR_FLOW_COUNT) * vapor_flow
    return liquid, vapor


def _drawn_checks(hydraulics: Hydraulics, limits: Limits) -> list[Check]:
    """Return the limits, and the guidelines that end a turndown. Each of them gets a curve."""
    return [*hydraulics.checks(limits), *hydraulics.turndown_guidelines(limits)]


def _utilization_on_grid(
    hydraulics: Hydraulics, limits: Limits, liquid: Array, vapor: Array
) -> dict[str, Array]:
    """Return each limit's utilization on one stage, as an array of liquid flows by vapor flows."""
    liquid, vapor = np.broadcast_arrays(liquid[:, None], vapor[None, :])
    copies = hydraulics.loads[np.zeros(liquid.size, dtype=int)]
    loads = copies.with_flows_unchecked(liquid.ravel(), vapor.ravel())
    return {
        check.code: np.fmax(check.utilization, 0).reshape(liquid.shape)
        for check in _drawn_checks(hydraulics.under(loads), limits)
    }


def _contour(flows: Array, utilization: Array, *, is_rising: bool) -> Array:
    """Return, for each row, the first flow at which the utilization rises or falls through 1.

    Each row of ``utilization`` runs over ``flows``. A row with no such crossing gives NaN.
    """
    is_broken = utilization > 1
    is_crossed = (is_broken[:, 1:] != is_broken[:, :-1]) & (is_broken[:, 1:] == is_rising)
    rows, index = np.arange(len(utilization)), is_crossed.argmax(axis=1)
    before = np.log(np.clip(utilization[rows, index], 1e-30, 1e30))
    after = np.log(np.clip(utilization[rows, index + 1], 1e-30, 1e30))
    flow = flows[index] * (flows[index + 1] / flows[index]) ** (before / (before - after))
    return np.where(is_crossed.any(axis=1), flow, np.nan)


def _with_flows_beside(liquid: Array, vertical_curves: Mapping[str, Array]) -> Array:
    """Return the liquid flows with more, just inside and just outside each vertical curve.

    The region that is within limits then ends on those curves, and not at the next grid line.
    """
    crossings = {flow for curve in vertical_curves.values() for flow in curve[curve > 0][::8]}
    beside = [flow * factor for flow in crossings for factor in (0.995, 1.005)]
    return np.sort(np.concatenate([liquid, beside]))


def _with_one_passing_range(utilization: Array, vapor: Array, operating_vapor: float) -> Array:
    """Return the utilization with one range of vapor left to pass in each row.

    That is the range nearest the operating vapor flow. Any other is marked as broken.
    """
    is_passing = utilization <= 1
    # The points of one passing range all have the same count of broken points before them.
    range_number = np.cumsum(~is_passing, axis=1)
    distance = np.where(is_passing, np.abs(np.log(vapor / operating_vapor)), np.inf)
    nearest_range = range_number[np.arange(len(utilization)), distance.argmin(axis=1), None]
    return np.where(is_passing & (range_number != nearest_range), np.inf, utilization)


def _passing_vapor_flows(
    by_limit: Mapping[str, Array], vertical: Collection[str], vapor: Array, operating_vapor: float
) -> tuple[Array, Array]:
    """Return the lowest and the highest vapor flow that meet every limit, at each liquid flow."""
    # A limit on the liquid counts only at liquid flows where it is broken. It hardly changes with
    # the vapor, so a value just under 1 would distort the interpolation of the other limits.
    utilizations = []
    for code, utilization in by_limit.items():
        is_broken = (utilization > 1).any(axis=1, keepdims=True)
        utilizations.append(
            np.where(is_broken, utilization, 0) if code in vertical else utilization
        )
    worst = _with_one_passing_range(np.max(utilizations, axis=0), vapor, operating_vapor)
    lowest = np.where(worst[:, 0] <= 1, 0.0, _contour(vapor, worst, is_rising=False))
    highest = np.where(worst[:, -1] <= 1, vapor[-1], _contour(vapor, worst, is_rising=True))
    return lowest, highest


@checks_kinds
def envelope(rating: Rating | CaseRatings, stage: int) -> Envelope:
    """Find the operating envelope of one stage, with the methods and limits of its rating.

    Parameters
    ----------
    rating : Rating or CaseRatings
        A rated column. With load cases, the curves are drawn for the governing case.
    stage : int
        The number of a rated stage. It must have both liquid and vapor, and not be a chimney tray.

    Returns
    -------
    Envelope
        The curve of each limit, and the region that is within them all, in kg/s.
    """
    cases = as_case_ratings(rating)
    section, row = cases.rating.section_and_row(stage)
    if section.is_chimney:
        message = f"Stage {stage} is a chimney tray, which has no envelope. Pick another."
        raise InputError(message, field="stage", value=stage)
    hydraulics, limits = section.hydraulics().under(section.loads[row]), section.limits
    liquid_flow, vapor_flow = float(hydraulics.liquid_flow[0]), float(hydraulics.vapor_flow[0])
    if liquid_flow == 0 or vapor_flow == 0:
        message = f"Stage {stage} has no liquid or no vapor, so it has no envelope."
        raise InputError(message, field="stage", value=stage)
    points = []
    if cases.is_named:
        for name, case in cases.ratings.items():
            case_section, _ = case.section_and_row(stage)
            points.append(_operating_point(name, case_section.loads[row], hydraulics.loads))

    with np.errstate(all="ignore"):
        span = from_bands(section_bands(hydraulics, limits), {}, "scaled")
        liquid, vapor = _flow_grid(liquid_flow, vapor_flow, span, points)
        is_upper = {check.code: check.side == "high" for check in _drawn_checks(hydraulics, limits)}
        # The vertical curves are found first, since the grid is then refined beside them.
        vertical = {
            code: _contour(liquid, utilization.T, is_rising=is_upper[code])
            for code, utilization in _utilization_on_grid(hydraulics, limits, liquid, vapor).items()
            if code in _LIQUID_LIMITS
        }
        liquid = _with_flows_beside(liquid, vertical)
        by_limit = _utilization_on_grid(hydraulics, limits, liquid, vapor)
        curves = []
        for code, utilization in by_limit.items():
            if code in vertical:
                curve = EnvelopeCurve(code, vertical[code], vapor)
            else:
                vapor_at_limit = _contour(vapor, utilization, is_rising=is_upper[code])
                curve = EnvelopeCurve(code, liquid, vapor_at_limit)
            if np.isfinite(curve.liquid_flow + curve.vapor_flow).any():
                curves.append(curve)
        # A guideline only warns, and so it does not bound the region.
        for check in hydraulics.turndown_guidelines(limits):
            del by_limit[check.code]
        min_vapor_flow, max_vapor_flow = _passing_vapor_flows(by_limit, vertical, vapor, vapor_flow)
    return Envelope(
        stage=int(stage),
        operating_point=(liquid_flow, vapor_flow),
        curves=tuple(curves),
        liquid_flow=liquid,
        min_vapor_flow=min_vapor_flow,
        max_vapor_flow=max_vapor_flow,
        min_load=span.min_load,
        max_load=span.max_load,
        governing=cases.governing or None,
        operating_points=tuple(points),
    )
