"""Find the even fouling that would explain a high pressure drop, and the capacity that it leaves.

This is the what-if of a section's ``fouling``, solved for its loss: the open area of trays, or the
deposit on a packing. A blocked clearance does not show in the pressure drop, so it is not found.
``calibrate`` and ``monitor`` both use :func:`estimate_fouling`.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.numerics import Real, plain
from colhyd.internals import Hydraulics
from colhyd.internals.flood_mechanisms import MECHANISM_NAMES
from colhyd.internals.fouling import MAX_LOSS, UNEVEN_DEPOSITS
from colhyd.packing.bed import PackedBed
from colhyd.packing.fouled_bed import thickest_deposit

# The range of a loss is halved this many times, which finds it to a millionth of that range.
_BISECTIONS = 20
# The loss that is found must give the pressure drop to within this fraction.
_TOLERANCE = 0.002
# A section that keeps more than this share of its capacity is said to keep all of it.
_ALL_CAPACITY = 0.995
_ROUNDING = 1e-12


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.0f} %"


def _thickness(deposit: float) -> str:
    si, us = (show(deposit, "small_length", units, digits=2) for units in ("si", "us"))
    return f"{si} ({us})"


@documented
@dataclass(frozen=True, kw_only=True)
class FoulingEstimate:
    """The even fouling that would explain a pressure drop. The readings do not prove it.

    Each loss is on top of any that the section was given, and its total counts both. A figure is
    NaN where it does not apply, and all are NaN if no even loss explains the readings.

    Notes
    -----
    colhyd solves for the :class:`Fouling` loss at which the model gives the pressure drop that was
    read. A calibration counts the loss from the model, so the model's own error is in it.
    Monitoring counts it from the baseline. If one pressure drop spans both trays and packing, the
    friction of each is taken to have risen alike.

    Deposits add, and losses of open area compound. So 33 % on top of 25 % leaves half of the clean
    area. To rate the section as it is, give it the total as its ``fouling``.

    The flood and the room are those at the highest run of a calibration, at the peak of an event,
    or on the last day of a history. Take the capacity and the room as upper bounds, for these
    reasons:

    - Deposits are uneven, so real columns do worse.
    - A blocked clearance does not show in the pressure drop until the tray floods, so it is never
      found.
    - Most methods for jet flood do not depend on the open area. A tray may therefore keep all its
      capacity in the model until its downcomers back up.
    - Another section of the column may have less room.
    """

    open_area_loss: float = parameter("The share of the trays' open area that is lost.", math.nan)
    deposit: float = parameter("The thickness of the layer on the packing, m.", math.nan)
    total_open_area_loss: float = parameter(
        "The share of the clean open area that is lost, with the section's own loss. Of several "
        "sections, it is the highest.",
        math.nan,
    )
    total_deposit: float = parameter(
        "The thickness of the layer on the packing with the section's own deposit, m.", math.nan
    )
    capacity_left: float = parameter(
        "The load at which the model floods with that loss, over the load without it.", math.nan
    )
    approach_to_flood: float = parameter(
        "The model's nearest approach to flood with that loss, at the loads in question.", math.nan
    )
    flood_mechanism: str | None = parameter("The code of the mechanism of that flood.", None)
    room: float = parameter(
        "By what fraction both flows can rise before the model floods, or before a flood that was "
        "seen. It is negative beyond flood.",
        math.nan,
    )

    @property
    def is_explained(self) -> bool:
        """Whether some even loss gives the pressure drop that was read."""
        return not (math.isnan(self.open_area_loss) and math.isnan(self.deposit))

    def _loss_text(self, reading: str) -> str:
        causes = []
        if not math.isnan(self.open_area_loss):
            causes.append(f"loss of {_percent(self.open_area_loss)} of the trays' open area")
        if not math.isnan(self.deposit):
            causes.append(f"deposit of {_thickness(self.deposit)} on the packing")
        text = f"An even {' and a '.join(causes)} would explain {reading}."
        totals = []
        if self.total_open_area_loss > self.open_area_loss + _ROUNDING:
            totals.append(f"{_percent(self.total_open_area_loss)} of the clean open area")
        if self.total_deposit > self.deposit + _ROUNDING:
            totals.append(f"a deposit of {_thickness(self.total_deposit)}")
        if totals:
            text += (
                " That is on top of the fouling that the case gives. Together they come to "
                f"{' and '.join(totals)}."
            )
        return text

    def _capacity_text(self, loads: str) -> str:
        if self.flood_mechanism is None:
            return "The model gives no flood at these loads."
        mechanism = MECHANISM_NAMES[self.flood_mechanism]
        if math.isinf(self.approach_to_flood):
            return f"With it the model is flooded at any load, by {mechanism}."
        if self.capacity_left > _ALL_CAPACITY:
            kept = "That does not move the model's nearest flood"
        else:
            kept = f"That leaves about {_percent(self.capacity_left)} of the capacity"
        left = "no room"
        if self.room >= 0.005:
            left = f"room for at most {_percent(self.room)} more load"
        is_limited_by_a_seen_flood = self.room < 1 / self.approach_to_flood - 1 - _ROUNDING
        basis = "By the flood that was seen" if is_limited_by_a_seen_flood else "By the model"
        return (
            f"{kept}. At {loads} the model is then at {_percent(self.approach_to_flood)} of "
            f"flood, by {mechanism}. {basis}, the section has {left}."
        )

    def describe(self, reading: str = "the rise", loads: str = "those loads") -> str:
        """Say what loss would explain the readings, and how much capacity it leaves.

        Parameters
        ----------
        reading : str, default "the rise"
            Words for what is explained.
        loads : str, default "those loads"
            Words for the loads at which the flood is given.

        Returns
        -------
        str
            A few sentences, with the caution that real columns do worse.
        """
        if not self.is_explained:
            return (
                "No even loss that can be rated explains the rise, so the capacity that is left is "
                "not known. Suspect a local blockage or a flood."
            )
        sentences = [self._loss_text(reading), self._capacity_text(loads), UNEVEN_DEPOSITS]
        if not math.isnan(self.open_area_loss):
            sentences.append("A blocked downcomer would not show in the pressure drop.")
        return " ".join(sentences)

    def to_dict(self) -> dict[str, Any]:
        """Return every attribute as plain data in SI, and the description as ``message``."""
        return dict(plain(vars(self) | {"message": self.describe()}))


class MeasuredPart(NamedTuple):
    """One section under the loads at which a pressure drop was read."""

    hydraulics: Hydraulics
    # By row, how much the drop of one tray or one meter of bed counts in the reading.
    weights: Real


def _greatest_loss(model: Hydraulics) -> float:
    """Return the most that can be added to a section's own loss: a share of its holes, or m."""
    internal = model.internal
    if isinstance(internal, PackedBed):
        return thickest_deposit(internal.fill) - internal.losses.deposit
    return 1 - (1 - MAX_LOSS) / (1 - internal.losses.open_area_loss)


def _with_loss(model: Hydraulics, loss: float) -> Hydraulics:
    """Return a section's hydraulics with a further loss of open area, or a further deposit in m."""
    losses = model.internal.losses
    if model.internal.has_packing:
        losses = replace(losses, deposit=losses.deposit + loss)
    else:
        losses = replace(losses, open_area_loss=1 - (1 - losses.open_area_loss) * (1 - loss))
    return replace(model.internal, fouling=losses).hydraulics(model.loads, model.selection)


def _friction(parts: Sequence[MeasuredPart], loss: float) -> float:
    """Return the weighted friction of some parts with a further loss. It is NaN if a bed floods."""
    total = 0.0
    for hydraulics, weights in parts:
        fouled = _with_loss(hydraulics, loss)
        weighted = (fouled.unit_drop - fouled.counted_static_head) * weights
        total += float(np.sum(np.where(weights > 0, weighted, 0.0)))
    return total


def _loss_for(ratio_at: Callable[[float], float], ratio: float, greatest: float) -> float:
    """Return the loss up to ``greatest`` at which the friction has risen by ``ratio``, or NaN."""
    if ratio <= 1:
        return 0.0
    # A bed's friction ends at its flood, so only a bisection is safe. NaN counts as too high.
    low, high = 0.0, greatest
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if ratio_at(middle) < ratio else (low, middle)
    return low if abs(ratio_at(low) / ratio - 1) < _TOLERANCE else math.nan


def _loss_of_kind(parts: Sequence[MeasuredPart], ratio: float) -> float:
    """Return the one loss that raises the friction of some trays, or of some beds, by a ratio."""
    as_given = _friction(parts, 0.0)
    greatest = min(_greatest_loss(part.hydraulics) for part in parts)
    if not (as_given > 0 and greatest > 0):
        return math.nan
    return _loss_for(lambda loss: _friction(parts, loss) / as_given, ratio, greatest)


def _nearest_flood(models: Sequence[Hydraulics]) -> tuple[float, str | None]:
    """Return the highest approach to flood on any row of some sections, and its mechanism."""
    floods = [
        (float(approach), mechanism)
        for model in models
        for approach, mechanism in zip(*model.nearest_flood, strict=True)
        if mechanism
    ]
    return max(floods, default=(math.nan, None))


@np.errstate(all="ignore")
def estimate_fouling(
    parts: Sequence[MeasuredPart], ratio: float, at_loads: Sequence[Hydraulics]
) -> FoulingEstimate:
    """Return the fouling that raises the friction of some sections by ``ratio``.

    The capacity is found on ``at_loads``, which are the same sections under the loads in question.
    If there are both trays and beds, the friction of each kind is taken to have risen alike.
    """
    loss_by_is_bed = {}
    for is_bed in {part.hydraulics.internal.has_packing for part in parts}:
        of_kind = [part for part in parts if part.hydraulics.internal.has_packing == is_bed]
        loss_by_is_bed[is_bed] = _loss_of_kind(of_kind, ratio)
    if not parts or any(map(math.isnan, loss_by_is_bed.values())):
        return FoulingEstimate()
    fouled = [_with_loss(model, loss_by_is_bed[model.internal.has_packing]) for model in at_loads]
    before, _ = _nearest_flood(at_loads)
    after, mechanism = _nearest_flood(fouled)
    of_trays = [model.internal.losses for model in fouled if not model.internal.has_packing]
    of_beds = [model.internal.losses for model in fouled if model.internal.has_packing]
    return FoulingEstimate(
        total_open_area_loss=max((losses.open_area_loss for losses in of_trays), default=math.nan),
        total_deposit=max((losses.deposit for losses in of_beds), default=math.nan),
        open_area_loss=loss_by_is_bed.get(False, math.nan),
        deposit=loss_by_is_bed.get(True, math.nan),
        capacity_left=before / after,
        approach_to_flood=after,
        flood_mechanism=mechanism,
        room=1 / after - 1,
    )
