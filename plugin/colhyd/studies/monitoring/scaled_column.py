"""Rate a column at the loads that its meters show, by scaling the flows of its design.

:class:`colhyd.Monitoring` has the equations. In them r, f and v are the reflux, the feed and the
vapor over their design values. The number of trays and the height of each bed are those of the
design.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from colhyd.core.numerics import Array, Mask
from colhyd.core.profile import Profile
from colhyd.core.progress import report
from colhyd.internals import Hydraulics
from colhyd.rating.results import Rating
from colhyd.rating.section_results import SectionRating
from colhyd.studies.distinct_rows import distinct_rows
from colhyd.studies.monitoring.interpolation import evaluate_on_grid

# A flooded bed has no pressure drop, so it is given the one at this fraction of flood.
_HIGHEST_FLOOD_WITH_A_DROP = 0.99
# So many stages are rated in one calculation, which then fits the processor's cache.
_STAGES_PER_BATCH = 16384
# The widest steps of the grid on which a long history is rated: in r / v, in f / v, and in the
# logarithms of the pressure and of the vapor load.
_GRID_STEPS = (0.125, 0.2, 0.2, 0.03)
_HIGHEST_DENSITY_RATIO = 0.95


class LoadRatios(NamedTuple):
    """The reflux, the feed, the vapor and the absolute pressure, each over its design value."""

    reflux: Array
    feed: Array
    vapor: Array
    pressure: Array

    def at(self, rows: Any) -> "LoadRatios":
        """Return the ratios at some of the times."""
        return LoadRatios(*(ratios[rows] for ratios in self))

    @property
    def vapor_load(self) -> Array:
        """The F-factor over that of the design."""
        return np.asarray(self.vapor / np.sqrt(self.pressure))


class Prediction(NamedTuple):
    """The model's results at some times. The last two have a row for each pair of taps."""

    # The highest jet flood or packed flood in the column.
    flood: Array
    # The same between the taps, and the pressure drop by friction between them in Pa.
    flood_between_taps: Array
    friction: Array


class _SectionModel:
    """One section, of whose stages only those that differ in their loads are rated."""

    def __init__(self, section: SectionRating, taps: Sequence[tuple[int, int]]) -> None:
        stages = section.loads.stage
        self.hydraulics = section.hydraulics()
        self.loads, positions = distinct_rows(section.loads)
        # For each pair of taps, the trays or the meters of bed that each distinct stage stands for.
        self.units = np.zeros((len(taps), len(self.loads)))
        for units, (first, last) in zip(self.units, taps, strict=True):
            is_between = (stages >= first) & (stages <= last)
            np.add.at(units, positions, section.units_per_stage * is_between)


def _drop_of_fittings(section: SectionRating) -> Array:
    """Return, by stage, the design pressure drop of distributors, collectors and chimneys, Pa."""
    values = section.values
    if section.is_chimney:
        return np.nan_to_num(values["pressure_drop"])
    name = "pressure_gradient" if section.internal.has_packing else "tray_pressure_drop"
    return np.nan_to_num(values["pressure_drop"] - values[name] * section.units_per_stage)


def friction_of_one_unit(hydraulics: Hydraulics) -> Array:
    """Return the pressure drop of one tray or one meter of bed without the vapor's weight, Pa."""
    if hydraulics.internal.has_packing:
        flood = hydraulics.flood_at_constant_lv
        if np.any(flood > _HIGHEST_FLOOD_WITH_A_DROP):
            share = np.minimum(_HIGHEST_FLOOD_WITH_A_DROP / flood, 1)
            flows = hydraulics.liquid_flow * share, hydraulics.vapor_flow * share
            hydraulics = hydraulics.under(hydraulics.loads.with_flows_unchecked(*flows))
    return np.asarray(hydraulics.unit_drop - hydraulics.counted_static_head)


class ScaledColumn:
    """A rated column, to be rated again at other ratios of its reflux, feed, vapor and pressure.

    ``taps`` has the first and the last stage of each pressure drop that is measured.
    """

    def __init__(self, design: Rating, taps: Sequence[tuple[int, int]]) -> None:
        self.design = design
        self.taps = taps
        top = design.profile[design.profile.downward]
        self.top_liquid, self.top_vapor = float(top.liquid_flow[0]), float(top.vapor_flow[0])
        self._sections = [
            _SectionModel(section, taps) for section in design.sections if not section.is_chimney
        ]
        # Each of these is in Pa at the design loads, for each pair of taps.
        self.static_head = self.sum_between_taps([s.static_head for s in design.sections])
        self.counted_static_head = self.sum_between_taps(
            [section.counted_static_head for section in design.sections]
        )
        self._fittings_drop = self.sum_between_taps(list(map(_drop_of_fittings, design.sections)))

    def is_between(self, taps: tuple[int, int]) -> Mask:
        """Return which of the rated stages lie between a pair of taps."""
        return (self.design.stage >= taps[0]) & (self.design.stage <= taps[1])

    def sum_between_taps(self, by_section: Sequence[Array]) -> Array:
        """Return, for each pair of taps, the sum of a quantity that each section has by stage."""
        by_stage = np.concatenate(by_section)
        return np.array([by_stage[self.is_between(taps)].sum() for taps in self.taps])

    def vapor_by_balance(self, reflux: Array, feed: Array) -> Array:
        """Return the vapor's ratio as the reflux plus a distillate that follows the feed."""
        reflux_share = self.top_liquid / max(self.top_vapor, self.top_liquid, 1e-30)
        return reflux_share * reflux + (1 - reflux_share) * feed

    def scaled(self, stages: Profile, ratios: LoadRatios) -> Profile:
        """Return every one of some stages at the first ratios, then at the second, and so on."""
        copies = stages[np.tile(np.arange(len(stages)), len(ratios.vapor))]
        reflux, feed, vapor, pressure = (np.repeat(ratio, len(stages)) for ratio in ratios)
        from_reflux = np.minimum(copies.liquid_flow, self.top_liquid)
        changes = {
            "liquid_flow": from_reflux * reflux + (copies.liquid_flow - from_reflux) * feed,
            "vapor_flow": copies.vapor_flow * vapor,
            "vapor_density": np.minimum(
                copies.vapor_density * pressure, _HIGHEST_DENSITY_RATIO * copies.liquid_density
            ),
        }
        if copies.pressure is not None:
            changes["pressure"] = copies.pressure * pressure
        return copies.with_columns_unchecked(copies.columns() | changes)

    def between_taps(self, number: int, ratios: LoadRatios) -> Iterator[tuple[Hydraulics, Array]]:
        """Yield the hydraulics of the stages between a pair of taps, by section, at a few ratios.

        Each comes with the trays or the meters of bed that its rows stand for.
        """
        for section in self._sections:
            units = section.units[number]
            if len(between := np.flatnonzero(units)):
                loads = self.scaled(section.loads[between], ratios)
                yield section.hydraulics.under(loads), np.tile(units[between], len(ratios.vapor))

    def _batches(self, ratios: LoadRatios) -> Iterator[tuple[_SectionModel, slice, Hydraulics]]:
        """Yield each section's hydraulics at a part of the ratios, until all are covered."""
        count = len(ratios.vapor)
        for number, section in enumerate(self._sections):
            size = max(_STAGES_PER_BATCH // len(section.loads), 1)
            for start in range(0, count, size):
                report("Rating the history", (number + start / count) / len(self._sections))
                rows = slice(start, start + size)
                loads = self.scaled(section.loads, ratios.at(rows))
                yield section, rows, section.hydraulics.under(loads)

    @np.errstate(all="ignore")
    def predict_exactly(self, ratios: LoadRatios) -> Prediction:
        """Rate every distinct stage at each of the ratios."""
        flood = np.zeros(len(ratios.vapor))
        flood_between = np.zeros((len(self.taps), len(flood)))
        # The drop of a fitting is a number of velocity heads.
        friction = np.outer(self._fittings_drop, ratios.vapor_load**2)
        for section, rows, hydraulics in self._batches(ratios):
            shape = -1, len(section.loads)
            by_stage = np.reshape(hydraulics.flood_or_bound, shape)
            flood[rows] = np.maximum(flood[rows], by_stage.max(axis=1))
            if not section.units.any():
                continue
            unit_drops = friction_of_one_unit(hydraulics).reshape(shape)
            for number, units in enumerate(section.units):
                if len(between := np.flatnonzero(units)):
                    friction[number, rows] += unit_drops[:, between] @ units[between]
                    highest = by_stage[:, between].max(axis=1)
                    flood_between[number, rows] = np.maximum(flood_between[number, rows], highest)
        return Prediction(flood, flood_between, friction)

    def predict(self, ratios: LoadRatios) -> Prediction:
        """Return the floods and the pressure drops. For many times they are interpolated."""
        is_covered = np.any([self.is_between(taps) for taps in self.taps], axis=0).all()

        def results_at(coordinates: Array) -> Array:
            exact = self.predict_exactly(_ratios_at(coordinates))
            # The column's flood has a kink where another section takes the lead. If the taps cover
            # every stage, it is better taken from their floods afterward.
            of_column = [] if is_covered else [exact.flood]
            return np.array([*exact.friction, *exact.flood_between_taps, *of_column])

        results = evaluate_on_grid(results_at, _coordinates_of(ratios), _GRID_STEPS)
        friction, floods = results[: len(self.taps)], results[len(self.taps) :]
        return Prediction(floods.max(axis=0), floods[: len(self.taps)], friction)

    @np.errstate(all="ignore")
    def approach_to_flood(self, ratios: LoadRatios) -> Array:
        """Return the column's nearest approach to flood, by any mechanism."""

        def approach_at(coordinates: Array) -> Array:
            at_design_load = _ratios_at(np.vstack([coordinates, np.zeros(coordinates.shape[1])]))
            approach = np.zeros(coordinates.shape[1])
            for section, rows, hydraulics in self._batches(at_design_load):
                by_stage = hydraulics.nearest_flood.approach.reshape(-1, len(section.loads))
                approach[rows] = np.maximum(approach[rows], by_stage.max(axis=1))
            return approach[None, :]

        # The approach is in proportion to the load, so the grid needs no axis for that. Its other
        # steps can then be finer.
        steps = [step / 2 for step in _GRID_STEPS[:3]]
        (approach,) = evaluate_on_grid(approach_at, _coordinates_of(ratios)[:3], steps)
        return np.asarray(approach * ratios.vapor_load)


def _coordinates_of(ratios: LoadRatios) -> Array:
    """Return the ratios in the coordinates of the grid, in which the results are nearly linear."""
    reflux, feed, vapor, pressure = ratios
    return np.array([reflux / vapor, feed / vapor, np.log(pressure), np.log(ratios.vapor_load)])


def _ratios_at(coordinates: Array) -> LoadRatios:
    """Return the ratios at some coordinates of the grid."""
    reflux_over_vapor, feed_over_vapor, log_pressure, log_vapor_load = coordinates
    pressure = np.exp(log_pressure)
    vapor = np.exp(log_vapor_load) * np.sqrt(pressure)
    return LoadRatios(reflux_over_vapor * vapor, feed_over_vapor * vapor, vapor, pressure)
