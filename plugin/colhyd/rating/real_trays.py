"""Count the real trays that ideal stages need, and say when a stage is counted as one tray.

A section of trays that gives neither ``trays`` nor ``efficiency`` is rated with one tray per stage.
That is right for a profile of real trays, and too few for one of ideal stages. Sizing gives such a
section the count at the design efficiency. A rating keeps it as it is, and warns. A bed with no
height makes the opposite assumption, which is that every stage is ideal.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from colhyd.core.dimensions import show
from colhyd.core.findings import Finding
from colhyd.core.numerics import Array
from colhyd.core.wording import counted
from colhyd.internals import Hydraulics, Section
from colhyd.packing.bed import PackedBed
from colhyd.rating.stage_efficiency import Estimate, design_estimate
from colhyd.rating.stage_height import allot_trays

ONE_TRAY_PER_STAGE = "one_tray_per_stage"
_HOW_TO_COUNT = "Give each section its trays or its efficiency; efficiency = 1 is one per stage."


class DesignTrays(NamedTuple):
    """The real trays that some sections of ideal stages need at the design efficiency."""

    # The count for each section. One whose efficiency cannot be estimated is left out.
    counts: Sequence[tuple[Section, int]]
    # The number of stages in those sections, over the trays that they need before rounding.
    efficiency: float
    # The names of the methods behind it.
    methods: tuple[str, ...]
    # The properties, in words, for want of which a section is left out.
    lacks: tuple[str, ...]
    findings: tuple[Finding, ...]

    @property
    def stages(self) -> int:
        """The number of ideal stages that were counted."""
        return sum(section.stage_count for section, _ in self.counts)

    @property
    def trays(self) -> int:
        """The number of real trays that they need."""
        return sum(count for _, count in self.counts)

    @property
    def efficiency_text(self) -> str:
        """The efficiency in words, as in "a design efficiency of 52.0 % by 'oconnell'"."""
        methods = " and ".join(f"'{name}'" for name in self.methods)
        return f"a design efficiency of {show(self.efficiency, 'fraction')} by {methods}"


def has_one_tray_per_stage(section: Section) -> bool:
    """Return whether a section has trays, and does not say how many."""
    return section.internal.has_trays and section.trays is None and section.efficiency is None


def mean_of_known(values: Array) -> float:
    """Return the mean of the values that are positive and finite, or NaN if there is none."""
    known = values[np.isfinite(values) & (values > 0)]
    return float(known.mean()) if len(known) else np.nan


def _trays_per_stage(estimate: Estimate) -> float:
    """Return the mean number of trays for a stage, or 0 if the efficiency has no estimate."""
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(mean_of_known(1 / estimate.value)))


def design_trays(sections: Sequence[tuple[Section, Sequence[Hydraulics]]]) -> DesignTrays:
    """Return the real trays of these sections, each given with its hydraulics in every load case.

    The load case that needs the most trays decides. The counts are rounded up as they are for
    sections that give an efficiency.
    """
    estimated: list[tuple[Section, Estimate]] = []
    lacks: list[str] = []
    for section, in_each_case in sections:
        estimate = max(map(design_estimate, in_each_case), key=_trays_per_stage)
        if _trays_per_stage(estimate):
            estimated.append((section, estimate))
        else:
            lacks += estimate.lacks
    efficiencies = [1 / _trays_per_stage(estimate) for _, estimate in estimated]
    # Only sections that have an efficiency are rounded together. Its value here is not read.
    shares = allot_trays(
        [replace(section, efficiency=1.0) for section, _ in estimated],
        {index: (np.array([value]), []) for index, value in enumerate(efficiencies)},
    )
    stage_counts = np.array([section.stage_count for section, _ in estimated])
    exact_trays = float((stage_counts / efficiencies).sum())
    return DesignTrays(
        counts=[(section, shares[index].trays) for index, (section, _) in enumerate(estimated)],
        efficiency=float(stage_counts.sum()) / exact_trays if estimated else np.nan,
        methods=tuple(dict.fromkeys(estimate.method for _, estimate in estimated)),
        lacks=tuple(dict.fromkeys(lacks)),
        findings=tuple(finding for _, estimate in estimated for finding in estimate.findings),
    )


def _warnings_on_ideal_stages(sections: Sequence[tuple[Section, Hydraulics]]) -> Iterator[Finding]:
    """Yield the warning that ideal stages are counted as one tray each, with what they need."""
    needed = design_trays([(section, [hydraulics]) for section, hydraulics in sections])
    if needed.trays > needed.stages:
        text = (
            f"Each ideal stage is counted as one tray. In place of {counted(needed.stages, 'tray')}"
            f" they need {needed.trays}, at {needed.efficiency_text}. So the height and the "
            "pressure drop are too low."
        )
        yield Finding(ONE_TRAY_PER_STAGE, "warning", text, _HOW_TO_COUNT)
    if unestimated := sum(section.stage_count for section, _ in sections) - needed.stages:
        cause, remedy = "No method gives their efficiency", _HOW_TO_COUNT
        if needed.lacks:
            cause = f"Their efficiency cannot be estimated without the {' and '.join(needed.lacks)}"
            remedy += " A case takes stage properties under [properties]."
        text = (
            f"Each ideal stage is counted as one tray, which makes {counted(unestimated, 'tray')}. "
            f"Real trays are usually more. {cause}."
        )
        yield Finding(ONE_TRAY_PER_STAGE, "warning", text, remedy)


def one_tray_per_stage_findings(
    sections: Sequence[tuple[Section, Hydraulics]], ideal_stages: bool | None
) -> Iterator[Finding]:
    """Yield a finding if a stage is counted as one tray, unless it is known to be a real one.

    It is a warning for stages that are known to be ideal, and otherwise a note.
    """
    uncounted = [pair for pair in sections if has_one_tray_per_stage(pair[0])]
    if not uncounted or ideal_stages is False:
        return
    if ideal_stages:
        yield from _warnings_on_ideal_stages(uncounted)
    else:
        text = "Each stage is assumed to be one real tray."
        remedy = "If the stages are theoretical, give each section its trays or its efficiency."
        yield Finding(ONE_TRAY_PER_STAGE, "info", text, remedy)


def packed_stage_findings(
    sections: Sequence[Section], ideal_stages: bool | None
) -> Iterator[Finding]:
    """Yield a note if a bed takes its height from stages that may be real trays."""
    beds = [section.internal for section in sections if isinstance(section.internal, PackedBed)]
    if not ideal_stages and any(not bed.height for bed in beds):
        text = "In a bed with no height, each stage is assumed to be one theoretical stage."
        remedy = "If the stages are real trays, less packing will do, so give the bed's height."
        yield Finding("assumed", "info", text, remedy)
