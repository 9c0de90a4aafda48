"""Find the load at which a measured pressure drop turns sharply upward, as it does at flood.

The runs are put in order of the model's fraction of flood. Each is then set against the runs below
it and not against the model alone, since a healthy column may be 30 % off the model. A *knee* is a
load from which the runs read far more than those below lead one to expect, and climb much faster
than the model can. The thresholds are judgments. ``python -m validation.diagnosis`` tries them on
synthetic and measured runs.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from colhyd.core.numerics import Array, Integers, Mask, Real
from colhyd.internals import Hydraulics

# A bed's gradient below this cannot be measured well, Pa/m.
LEAST_MEASURABLE_GRADIENT = 30

# A run's *excess* is its drop over what the runs below lead one to expect. A knee starts at the
# first of these excesses, and reaches the second.
_ONSET_EXCESS, _PEAK_EXCESS = 1.2, 1.5
# Where the runs scatter, the two must also be so many standard deviations.
_ONSET_DEVIATIONS, _PEAK_DEVIATIONS = 3, 4.5
# The scatter is known from this many runs.
_RUNS_FOR_SCATTER = 4
# What to expect comes from the runs down to this share of the load, and from at least so many.
_BASELINE_SPAN, _BASELINE_RUNS = 0.75, 3
# Fewer runs than that may read low by chance, so at least this share of the model is expected.
_LEAST_LEVEL_OF_FEW_RUNS = 0.8
# Meters err and a flood clears late, so half the runs up to this multiple of the knee's load may
# read as healthy. Beyond it, the second figure is the share that must read high.
_OVERLAP, _SHARE_FLOODED = 1.05, 0.8
# A healthy tray's drop rises as the load to a power of 3 at most. This power is a flood.
_FLOODED_TRAY_EXPONENT = 4.5
# A test may be stopped as the flood starts. At this power, this lower excess is enough.
_SHARP_EXPONENT, _SHARP_PEAK_EXCESS = 10, 1.3
# A bed's drop rises steeply above its loading point, in the model too. At a knee it makes the same
# rise in at most this share of the step in load that the model needs.
_FLOODED_BED_STEP = 0.6
# Measured beds in the loading region often read twice the model. So a bed's knee must reach the
# first of these excesses, or the second at a gradient in Pa/m that is commonly taken for flood.
_BED_PEAK_EXCESS, _BED_PEAK_EXCESS_NEAR_FLOOD, _FLOOD_GRADIENT = 2.2, 1.7, 1000
# At this multiple of the load at its knee, every run of a bed must read as flooded.
_FULLY_FLOODED = 1.08
# A bed that has drawn away from the model by this factor already is loading, and has no knee.
_GRADUAL_RISE = 1.4
# The fractions of flood at which the model's curve of a bed is calculated.
_CURVE_FLOODS = np.geomspace(0.05, 1, 40)


class Knee(NamedTuple):
    """Where some runs start to flood."""

    # The row of the highest run below the knee, and those of the runs beyond it by rising load.
    last_healthy: int
    flooded: Integers
    # The highest drop of a flooded run, over what the healthy runs lead one to expect.
    excess: float


def unflooded_friction(hydraulics: Hydraulics) -> Array:
    """Return the model's drop at each run, Pa. A bed that is past flood has that at flood."""
    if not hydraulics.internal.has_packing:
        return np.asarray(hydraulics.unit_drop)
    return _bed_friction_at(hydraulics, 1 / np.fmax(hydraulics.flood_at_constant_lv, 1))


def _bed_friction_at(hydraulics: Hydraulics, multiple: Real) -> Array:
    """Return a bed's pressure gradient with both flows of each run times ``multiple``, Pa/m."""
    flows = hydraulics.liquid_flow * multiple, hydraulics.vapor_flow * multiple
    scaled = hydraulics.under(hydraulics.loads.with_flows_unchecked(*flows))
    return np.asarray(scaled.by_method("packed_pressure_drop"))


def _scatter(ratios: Array) -> float:
    """Return the standard deviation of the logarithms, or 0 if there are too few to tell.

    It comes from the median step from each to the next, which a trend or a stray run hardly moves.
    """
    if len(ratios) < _RUNS_FOR_SCATTER:
        return 0.0
    # The median step between two normal values is 0.954 of their standard deviation.
    return float(np.median(np.abs(np.diff(np.log(ratios))))) / 0.954


@dataclass(frozen=True, eq=False)
class _SortedRuns:
    """The runs that have a pressure drop, by rising load. ``rows`` gives their places as given."""

    hydraulics: Hydraulics
    rows: Integers
    # The model's fraction of flood, the measured friction, and the measured over the model's.
    load: Array
    drop: Array
    ratio: Array

    def knee_at(self, first: int) -> Knee | None:
        """Return the knee whose lowest flooded run is ``first``, or None if there is none."""
        level, scatter = self._level_below(first), _scatter(self.ratio[:first])
        excess = self.ratio[first:] / level
        is_high = excess > max(_ONSET_EXCESS, np.exp(_ONSET_DEVIATIONS * scatter))
        if not self._stays_high(first, is_high):
            return None
        peaks = first + np.flatnonzero(excess > np.exp(_PEAK_DEVIATIONS * scatter))
        is_knee = self._is_bed_knee if self.hydraulics.internal.has_packing else self._is_tray_knee
        if not is_knee(first, peaks, level):
            return None
        return Knee(int(self.rows[first - 1]), self.rows[first:], float(excess.max()))

    def _level_below(self, first: int) -> float:
        """Return the measured over the model's drop that the runs below ``first`` point to."""
        if first < _BASELINE_RUNS:
            return max(float(np.median(self.ratio[:first])), _LEAST_LEVEL_OF_FEW_RUNS)
        within_span = int(np.searchsorted(self.load, _BASELINE_SPAN * self.load[first]))
        return float(np.median(self.ratio[min(within_span, first - _BASELINE_RUNS) : first]))

    def _stays_high(self, first: int, is_high: Mask) -> bool:
        """Return whether the runs from ``first`` up read high as a flood does, and not a spike."""
        is_high = np.asarray(is_high)
        is_beyond = self.load[first:] > _OVERLAP * self.load[first]
        is_high_near = is_high[0] and is_high[~is_beyond].mean() >= 0.5
        is_high_beyond = is_high[is_beyond].sum() >= _SHARE_FLOODED * is_beyond.sum()
        return bool(is_high_near and is_high_beyond and is_high[-1])

    def _is_tray_knee(self, first: int, peaks: Integers, level: float) -> bool:
        """Return whether a tray reads as flooded both on ``first`` and on one of the ``peaks``.

        Those are the runs that stand clear of the scatter.
        """
        climb, step = self.drop / self.drop[first - 1], self.load / self.load[first - 1]
        is_steep = climb > step**_FLOODED_TRAY_EXPONENT
        # With no run near the knee, only the height tells. The runs below may read low because they
        # weep, so this is judged against the model too.
        is_flooded = is_steep | (self.ratio > _PEAK_EXCESS * max(level, 1))
        is_peak = is_flooded & (self.ratio > _PEAK_EXCESS * level)
        if first >= _RUNS_FOR_SCATTER:
            is_peak |= (climb > step**_SHARP_EXPONENT) & (self.ratio > _SHARP_PEAK_EXCESS * level)
        return bool(is_flooded[first] and is_peak[peaks].any())

    def _is_bed_knee(self, first: int, peaks: Integers, level: float) -> bool:
        """Return whether a bed's drop breaks away at ``first``, or there passes that of flood."""
        peaks = peaks[self.ratio[peaks] > _PEAK_EXCESS * level]
        if not len(peaks):
            return False
        usual_level = float(np.median(self.ratio[:first]))
        if self.drop[first] > _ONSET_EXCESS * usual_level * self._bed_curves[first, -1]:
            return True
        if self.ratio[first - 1] > _GRADUAL_RISE * usual_level:
            return False
        is_near_flood = self.drop > _FLOOD_GRADIENT
        needed = np.where(is_near_flood, _BED_PEAK_EXCESS_NEAR_FLOOD, _BED_PEAK_EXCESS)
        is_far_high = self.ratio > needed * level
        is_far_beyond = self.load > _FULLY_FLOODED * self.load[first]
        # A bed that jumps at once, and never again reads as healthy, leaves no doubt of its knee.
        is_jump = is_far_high[first] and np.all(self.ratio[first:] > _ONSET_EXCESS * level)
        least = _BED_PEAK_EXCESS_NEAR_FLOOD if is_jump else _BED_PEAK_EXCESS
        if np.any(is_far_beyond & (self.ratio < least * level) & ~is_near_flood):
            return False
        start = self._model_load(first - 1, usual_level)

        def is_steep(run: int) -> bool:
            model_step = self._model_load(run, usual_level) / start
            return bool(self.load[run] / self.load[first - 1] < model_step**_FLOODED_BED_STEP)

        return is_steep(first) and any(map(is_steep, peaks[is_far_high[peaks]]))

    @cached_property
    def _bed_curves(self) -> Array:
        """The model's gradient at each of ``_CURVE_FLOODS``, with a row for each run's L/V."""
        flood = self.hydraulics.flood_at_constant_lv
        columns = [_bed_friction_at(self.hydraulics, target / flood) for target in _CURVE_FLOODS]
        return np.transpose(columns)[self.rows]

    def _model_load(self, run: int, level: float) -> float:
        """Return the fraction of flood at which ``level`` times the model gives a run's drop."""
        curve = np.log(level * self._bed_curves[run])
        return float(np.exp(np.interp(np.log(self.drop[run]), curve, np.log(_CURVE_FLOODS))))


def find_knee(hydraulics: Hydraulics, friction: Array) -> Knee | None:
    """Return the lowest knee in the measured ``friction`` of some runs, or None if they have none.

    ``hydraulics`` is the model at those runs, without the static head. The runs may be in any
    order, and NaN stands for one at which no drop was measured.
    """
    load = np.asarray(hydraulics.flood_at_constant_lv)
    ratio = friction / unflooded_friction(hydraulics)
    counts = np.isfinite(ratio) & (load > 0) & np.logical_not(hydraulics.is_idle)
    if hydraulics.internal.has_packing:
        counts &= friction >= LEAST_MEASURABLE_GRADIENT
    rows = np.flatnonzero(counts)
    # Of runs at the same load, those that read low come first.
    rows = rows[np.lexsort((ratio[rows], load[rows]))]
    runs = _SortedRuns(hydraulics, rows, load[rows], friction[rows], ratio[rows])
    return next(filter(None, map(runs.knee_at, range(1, len(rows)))), None)
