"""Size a column: choose its sections, their diameters, and the details of their internals.

:func:`size` takes these steps.

1. If one tray or bed is given for the whole column, split the stages into sections where the loads
   jump, or where the user's groups say. A bed also ends at each stream of a solved column.
2. Size each section alone. Cross-flow trays have the search in :mod:`colhyd.studies.tray_sizing`.
   A bed's diameter is solved for, and rounded up. Any other internal offers its candidates, which
   are tried in each standard diameter in turn.
3. Widen any section that would be a waist, which is a narrow shell between two wider ones. Widen
   one too if the cone that joins it to a wider neighbor would cost more than the steel it saves.
4. Join beds that step 1 split, if they now have one diameter and no feed or draw between them.
5. Cut a tall bed into several. Give each chimney tray the diameter of its wider neighbor. If
   the stages are known to be ideal, give each section of trays its count of real ones.
6. If the given stage pressures cannot hold the pressure drop, repeat all this once, with a tighter
   limit on the pressure drop.
7. Check the design over the whole range of loads, rate it, and find its turndown.

A design must meet every limit. A guideline is a rule of good practice that only gives a warning,
and a design may exceed one. A limit or a guideline is known by its code, such as "jet_flood".
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from colhyd.core.errors import InputError, NoSolutionError
from colhyd.core.fields import check_number
from colhyd.core.findings import BROKEN, Finding, stage_span
from colhyd.core.kinds import checks_kinds
from colhyd.core.limits import Limits
from colhyd.core.numerics import Array, round_up
from colhyd.core.profile import Profile
from colhyd.core.progress import tracked
from colhyd.fittings.tower_fittings import Fittings
from colhyd.internals import Internal, Section
from colhyd.methods.presets import MethodsInput
from colhyd.packing.bed import PackedBed
from colhyd.packing.hydraulics import MIN_DIAMETER_RATIO
from colhyd.rating.load_cases import Loads
from colhyd.rating.rate import Internals, as_sections, in_section, rate
from colhyd.rating.results import Rating
from colhyd.rating.stage_height import TALLEST_BED
from colhyd.studies.bed_sizing import MAX_BED_DIAMETER, required_diameter
from colhyd.studies.design import (
    DISTRIBUTOR_SPACE,
    END_SPACE,
    ChosenSections,
    Design,
    DiameterReason,
    section_heights,
)
from colhyd.studies.design_basis import MOST_ZONES, DesignBasis
from colhyd.studies.fouling_sizes import with_large_holes
from colhyd.studies.multi_downcomer_search import best_in_shell, standard_sizes
from colhyd.studies.shared_shells import SectionShell, Widening, share_shells
from colhyd.studies.tray_candidates import Steps
from colhyd.studies.tray_counts import shared_trays, with_real_trays
from colhyd.studies.tray_details import added_details, note_on_detail
from colhyd.studies.tray_search import Zone
from colhyd.studies.tray_sizing import (
    MAX_TRAY_DIAMETER,
    MIN_TRAY_DIAMETER,
    TrayDesign,
    estimate_diameters,
    shell_cost,
    size_trays,
)
from colhyd.trays.bubble_cap import BubbleCapTray
from colhyd.trays.multi_downcomer import MultiDowncomerTray
from colhyd.trays.sieve import SieveTray
from colhyd.trays.tray import CrossflowTray

__all__ = ["DISTRIBUTOR_SPACE", "END_SPACE", "Design", "as_zones", "section_heights", "size"]

# A run of stages that the user calls a section: its name, its first stage and its last.
Group = tuple[str | None, int, int]

# The smallest diameter that sizing gives to a bed, m.
_SMALLEST_BED = 0.025
# Decks that differ only in their holes are easily installed in the wrong place. So one design of
# deck for a whole section is chosen even if its shell costs this many times as much.
_WORTH_OF_ONE_DECK = 1.1
# Multi-downcomer trays are tried in shells up to this many times that of the system limit.
_WIDEST_OVER_LEAST = 3.0
# A change of the net flow by this share of the largest flow shows a feed or a draw.
_SMALLEST_FEED = 0.05
# A new section starts where the needed diameter, or the liquid flow, jumps by this factor.
_DIAMETER_JUMP = 1.1
_LIQUID_JUMP = 1.5
# A section is also split if the needed diameter drifts by this factor from end to end.
_DIAMETER_DRIFT = 1.3
# A split leaves at least this many stages on either side, unless its jump is this many times the
# least that counts.
_FEWEST_STAGES = 3
_VERY_LARGE_JUMP = 4


class _SizedSection(NamedTuple):
    """One section as it was sized."""

    # The section itself, or its zones if it was cut into some of different open area.
    zones: list[Section]
    reason: DiameterReason
    exceeded_guidelines: frozenset[str] = frozenset()


def _reason(section: Section, code: str) -> DiameterReason:
    """Return the reason with this code for the diameter of a whole section."""
    return DiameterReason(section.first, section.last, code)


def _with_diameter(section: Section, diameter: float) -> Section:
    """Return a section with another diameter, m."""
    return replace(section, internal=replace(section.internal, diameter=diameter))


def _rate_without_fittings(basis: DesignBasis, sections: Sequence[Section]) -> Rating:
    """Return the rating of the trays and packing alone in the heaviest case, for their heights."""
    bare = [replace(section, internal=section.internal.without_fittings()) for section in sections]
    bare, _ = with_real_trays(basis, bare)
    return rate(basis.profile, bare, methods=basis.selection, limits=basis.limits)


def as_zones(section: Section, zones: Sequence[Zone]) -> list[Section]:
    """Return a section of trays cut into one section for each zone, with no gap between them.

    If the section has a count of real trays, the zones share them by their stages.
    """
    starts = [section.first, *(zone.first for zone in zones[1:]), section.last + 1]
    counts: Sequence[int | None] = [None] * len(zones)
    if section.trays:
        counts = shared_trays(section.trays, np.diff(starts).tolist())
    return [
        replace(section, first=start, last=stop - 1, internal=zone.tray.as_designed(), trays=count)
        for (start, stop), zone, count in zip(pairwise(starts), zones, counts, strict=True)
    ]


# Step 1: split the column into sections.


def _best_split(diameters: Array, liquid_flows: Array) -> int | None:
    """Return the row at which to split a run of stages in two, or None if it is to stay whole.

    The split is at the largest jump, as at a feed or a draw. With no jump, a run whose needed
    diameter drifts far is split where that diameter is halfway.
    """
    if len(diameters) < 2:
        return None
    log_diameters = np.log(diameters)
    # Each jump is scaled so that 1 is the least that counts.
    jumps = np.fmax(
        np.abs(np.diff(log_diameters)) / math.log(_DIAMETER_JUMP),
        np.abs(np.diff(np.log(liquid_flows))) / math.log(_LIQUID_JUMP),
    )
    rows = np.arange(1, len(diameters))
    has_enough_stages = np.minimum(rows, len(diameters) - rows) >= _FEWEST_STAGES
    jumps = np.where(has_enough_stages | (jumps > _VERY_LARGE_JUMP), np.nan_to_num(jumps), 0)
    if jumps.max() > 1:
        return int(rows[jumps.argmax()])
    if not has_enough_stages.any():
        return None
    # The stages at the very ends cannot be split off, so the drift is measured inside them.
    near_first, near_last = log_diameters[_FEWEST_STAGES - 1], log_diameters[-_FEWEST_STAGES]
    if abs(near_first - near_last) > math.log(_DIAMETER_DRIFT):
        from_halfway = np.abs(log_diameters[1:] - (near_first + near_last) / 2)
        return int(rows[np.where(has_enough_stages, from_halfway, np.inf).argmin()])
    return None


def _split_rows(diameters: Array, liquid_flows: Array) -> list[int]:
    """Return the rows at which a new section starts, by splitting each part again and again."""
    row = _best_split(diameters, liquid_flows)
    if row is None:
        return []
    before = _split_rows(diameters[:row], liquid_flows[:row])
    after = _split_rows(diameters[row:], liquid_flows[row:])
    return [*before, row, *(row + offset for offset in after)]


def _bed_tops(basis: DesignBasis) -> set[int]:
    """Return the stages on which a solved column's feeds and draws need a bed to start.

    Under a high reflux, a feed hardly shows in the loads.
    """
    return basis.fittings.streams.bed_tops() if basis.fittings.streams else set()


def _groups_by_load(basis: DesignBasis, whole: Section) -> list[Group]:
    """Return the runs of stages whose loads are alike enough to share a design."""
    if isinstance(whole.internal, CrossflowTray):
        diameters = estimate_diameters(basis.tray_search(whole), whole.internal)
    elif isinstance(whole.internal, MultiDowncomerTray):
        # The troughs are made to suit the liquid, so the shell follows the vapor.
        any_tray = replace(whole, internal=MultiDowncomerTray(1.0))
        vapor_load = basis.hydraulics(any_tray).vapor_load
        diameters = np.sqrt(np.reshape(vapor_load, (len(basis.cases), -1)).max(axis=0))
    else:
        # Only their ratios matter, and the flood goes with the inverse square of the diameter.
        flood = basis.hydraulics(_with_diameter(whole, 1.0)).flood
        diameters = np.sqrt(np.reshape(flood, (len(basis.cases), -1)).max(axis=0))
    stages, liquid_flows = basis.profile.stage, basis.profile.liquid_flow
    tops = _bed_tops(basis) if whole.internal.has_packing else set()
    top_rows = [row for row, stage in enumerate(stages.tolist()) if row and stage in tops]
    rows = list(top_rows)
    for top, end in pairwise([0, *top_rows, len(stages)]):
        rows += [top + row for row in _split_rows(diameters[top:end], liquid_flows[top:end])]
    starts = [whole.first, *stages[sorted(rows)].tolist(), whole.last + 1]
    return [(None, start, stop - 1) for start, stop in pairwise(starts)]


def _split_into_sections(
    basis: DesignBasis, whole: Section, groups: Sequence[Group]
) -> list[Section]:
    """Return a section for each group, and one for each run of stages that is in no group.

    With no groups given, the loads decide them.
    """
    all_groups = list(groups or _groups_by_load(basis, whole))
    ungrouped = basis.profile.stage
    for _, first, last in all_groups:
        ungrouped = ungrouped[(ungrouped < first) | (ungrouped > last)]
    runs = np.split(ungrouped, np.flatnonzero(np.diff(ungrouped) > 1) + 1)
    all_groups += [(None, run[0], run[-1]) for run in runs if len(run)]
    sections = []
    for name, first, last in all_groups:
        share = (last + 1 - first) / whole.stage_count
        sections.append(Section(first, last, whole.internal.share_of(share), name=name))
    return as_sections(basis.profile, sections)


# Step 2: size each section alone.


def _size_bed(basis: DesignBasis, section: Section, bed: PackedBed) -> _SizedSection:
    """Return a packed section with the smallest standard diameter that meets every limit."""
    loads, selection = basis.loads_of(section), basis.selection_for(section)
    if bed.diameter is not None:
        return _SizedSection([section], _reason(section, "given_diameter"))
    needed, code = required_diameter(loads, bed, selection, basis.limits, smallest=_SMALLEST_BED)
    # Liquid runs down the wall of a shell that is only a few pieces of packing wide.
    by_packing_size = MIN_DIAMETER_RATIO * (bed.fill.nominal_size or 0)
    if by_packing_size > needed:
        needed, code = by_packing_size, "diameter_ratio"
    # A standard step could leave a small column under-wetted, so finer ones are tried after it.
    standard_step = basis.steps.of_diameter(needed)
    for step in (standard_step, standard_step / 6, 1e-3):
        sized = _with_diameter(section, min(round_up(needed, step), MAX_BED_DIAMETER))
        broken = basis.broken_limits(sized)
        if not broken:
            return _SizedSection([sized], _reason(section, code))
    raise basis.no_solution(section, [code, *broken])


def _is_one_deck_better(one_deck: TrayDesign, in_zones: TrayDesign, stage_count: int) -> bool:
    """Return whether one deck throughout exceeds no more guidelines, and costs little more."""
    if len(one_deck.exceeded_guidelines) > len(in_zones.exceeded_guidelines):
        return False
    max_cost = _WORTH_OF_ONE_DECK * shell_cost(in_zones.shell, stage_count)
    return shell_cost(one_deck.shell, stage_count) <= max_cost


def _notes_on_trays(
    section: Section, template: CrossflowTray, design: TrayDesign
) -> Iterator[Finding]:
    """Yield a note on each detail that was added, and one if the caps are not those of a rating."""
    stages = stage_span(section.first, section.last)
    for key in added_details(template, design.zones[0].tray):
        yield note_on_detail(key, stages)
    if not isinstance(template, BubbleCapTray) or template.cap_count or template.cap_pitch:
        return
    counts = sorted({zone.tray.geometry["cap_count"] for zone in design.zones})
    assumed = replace(template, diameter=design.shell.diameter, spacing=design.shell.spacing)
    if counts != [assumed.standard_cap_count]:
        yield Finding(
            "sized_caps",
            "info",
            f"On {stages}, a rating with no cap_count assumes {assumed.standard_cap_count} caps in "
            f"this shell. The design has {' and '.join(map(str, counts))}, which better suits its "
            "deck, its limits and its guidelines.",
            "For existing trays, give cap_count or cap_pitch.",
        )


def _size_crossflow_trays(
    basis: DesignBasis, section: Section, template: CrossflowTray, *, keep_whole: bool
) -> _SizedSection:
    """Return a section of cross-flow trays with every size chosen.

    With ``keep_whole``, it is cut into zones of different open area only if nothing else works.
    Otherwise it is also cut if that saves much of the shell.
    """
    search = basis.tray_search(section)
    # Each zone needs a tray of its own.
    max_zones = min(basis.max_zones, section.trays or basis.max_zones)
    design = size_trays(search, template, max_zones=1) if keep_whole and max_zones > 1 else None
    if design is None:
        design = size_trays(search, template, max_zones=max_zones)
        if design and len(design.zones) > 1 and not keep_whole:
            one_deck = size_trays(search, template, max_zones=1)
            if one_deck and _is_one_deck_better(one_deck, design, search.stage_count):
                design = one_deck
    if design is None:
        raise basis.no_solution(section, search.failures.conflict)
    reason = DiameterReason(
        first=section.first,
        last=section.last,
        code=design.reason,
        diameter_within_limits=design.diameter_within_limits,
        also_broken=design.also_broken,
        passed_over=design.passed_over,
        choices=tuple(_notes_on_trays(section, template, design)),
    )
    return _SizedSection(as_zones(section, design.zones), reason, design.exceeded_guidelines)


def _standard_tray_diameters(steps: Steps) -> Iterator[float]:
    """Yield every standard diameter that trays may have, the smallest first, in m."""
    lower_bound = MIN_TRAY_DIAMETER
    while (diameter := round_up(lower_bound, steps.of_diameter(lower_bound))) <= MAX_TRAY_DIAMETER:
        yield diameter
        lower_bound = diameter * (1 + 1e-6)


def _size_from_candidates(basis: DesignBasis, section: Section) -> _SizedSection:
    """Return a section in the smallest shell in which one of its internal's candidates works."""
    template = section.internal
    if template.diameter is None:
        diameters, code = list(_standard_tray_diameters(basis.steps)), "smallest_diameter"
    else:
        diameters, code = [template.diameter], "given_diameter"
    # For each candidate that failed, the codes of the limits that it broke.
    failures: list[list[str]] = []
    for diameter in diameters:
        candidates = list(replace(template, diameter=diameter).design_candidates())
        if sized := basis.best_candidate(section, candidates):
            return _SizedSection([sized], _reason(section, code), basis.exceeded_guidelines(sized))
        failures_in_shell = [
            basis.broken_limits(replace(section, internal=candidate)) for candidate in candidates
        ]
        if failures_in_shell:
            # If the next shell works, the nearest miss in this one is the reason for its size.
            code = min(failures_in_shell, key=len)[0]
        failures += failures_in_shell
    fewest = min(map(len, failures), default=0)
    conflict = [code for broken in failures if len(broken) == fewest for code in broken]
    raise basis.no_solution(section, list(dict.fromkeys(conflict)))


def _size_multi_downcomer_trays(
    basis: DesignBasis, section: Section, template: MultiDowncomerTray
) -> _SizedSection:
    """Return a section of multi-downcomer trays in the smallest shell in which any works.

    They get a wider spacing than is usual only if no shell works without it.
    """
    if template.diameter is not None:
        diameters, first_code = [template.diameter], "given_diameter"
    else:
        # No tray works in a shell that is past the system limit, which goes with its area.
        any_tray = basis.hydraulics(replace(section, internal=MultiDowncomerTray(1.0)))
        least = math.sqrt(np.max(any_tray.system_limit_approach) / basis.limits.max_system_limit)
        standard = _standard_tray_diameters(basis.steps)
        widest = _WIDEST_OVER_LEAST * max(least, MIN_TRAY_DIAMETER)
        diameters = [diameter for diameter in standard if least <= diameter <= widest]
        first_code = "system_limit" if least > MIN_TRAY_DIAMETER else "smallest_diameter"
    misses: list[tuple[str, ...]] = []
    for spacing in [template.spacing] if template.spacing else standard_sizes(basis).new_spacings:
        code = first_code
        for diameter in diameters:
            try:
                tray = replace(template, diameter=diameter, spacing=spacing)
            except InputError:
                continue  # The troughs that are given do not fit in this shell.
            sized, broken = best_in_shell(basis, replace(section, internal=tray))
            if sized:
                exceeded = basis.exceeded_guidelines(sized)
                return _SizedSection([sized], _reason(section, code), exceeded)
            if broken:
                misses.append(broken)
                code = broken[0]
    # The limits that most often held a tray back are the ones in conflict.
    counts = Counter(code for broken in misses for code in broken)
    conflict = [code for code, _ in counts.most_common(4)]
    raise basis.no_solution(section, conflict if diameters else [first_code])


def _size_section(basis: DesignBasis, section: Section, *, keep_whole: bool) -> _SizedSection:
    """Return one section sized alone, by the search that suits its internal."""
    template = section.internal
    if isinstance(template, CrossflowTray):
        return _size_crossflow_trays(basis, section, template, keep_whole=keep_whole)
    if isinstance(template, PackedBed):
        return _size_bed(basis, section, template)
    if template.diameter is None:
        template.check_can_be_sized()
    if isinstance(template, MultiDowncomerTray):
        return _size_multi_downcomer_trays(basis, section, template)
    if template.separates:
        return _size_from_candidates(basis, section)
    # A chimney tray gets its diameter in step 5. Reading its loads refuses a stage with no vapor.
    basis.loads_of(section)
    return _SizedSection([section], _reason(section, "adjoining_shell"))


# Step 3: give neighboring sections one diameter where a cone does not pay.


def _size_in_shell(basis: DesignBasis, section: Section, diameter: float) -> _SizedSection | None:
    """Return a section sized again in a neighbor's diameter, or None if it does not work there."""
    try:
        sized = _size_section(basis, _with_diameter(section, diameter), keep_whole=True)
    except (InputError, NoSolutionError):
        return None
    if any(basis.broken_limits(zone) for zone in sized.zones):
        return None
    return sized._replace(reason=sized.reason._replace(code="adjoining_shell"))


def _widened(
    basis: DesignBasis, section: Section, narrow: _SizedSection, diameter: float
) -> _SizedSection | None:
    """Return a section sized again in a wider shell, or None if it does not work there.

    It keeps the passes of its ``narrow`` design in place of fewer, if that adds no warning.
    """
    wide = _size_in_shell(basis, section, diameter)
    if wide is None or not isinstance(section.internal, CrossflowTray):
        return wide
    passes = getattr(narrow.zones[0].internal, "passes", None)
    if passes and getattr(wide.zones[0].internal, "passes", passes) < passes:
        with_passes = replace(section, internal=replace(section.internal, passes=passes))
        same_passes = _size_in_shell(basis, with_passes, diameter)
        if same_passes and same_passes.exceeded_guidelines <= wide.exceeded_guidelines:
            return same_passes
    return wide


def _is_underloaded(basis: DesignBasis, section: Section) -> bool:
    """Return whether a sized section exceeds a guideline on low load, at the lowest load."""
    lowest = basis.between(basis.lowest_load, basis.lowest_load).hydraulics(section)
    checks = [check for check in lowest.turndown_guidelines(basis.limits) if check.side == "low"]
    return any(np.any(check.utilization > BROKEN) for check in checks)


def _in_shared_shells(
    basis: DesignBasis, sections: Sequence[Section], sized_alone: Sequence[_SizedSection]
) -> list[_SizedSection]:
    """Return the sized sections with no waist, and with no cone that costs more than it saves.

    ``sections`` are the same sections as they were before sizing.
    """
    sized = list(sized_alone)
    # Chimney trays are left out, since they follow their neighbors afterward.
    positions = [index for index, section in enumerate(sections) if section.internal.separates]
    diameters = [sized[position].zones[0].internal.diameter or 0.0 for position in positions]
    if len(set(diameters)) < 2:
        return sized
    shells = []
    for position, diameter in zip(positions, diameters, strict=True):
        rating = _rate_without_fittings(basis, sized[position].zones)
        height = sum(zone.height for zone in rating.sections)
        can_change = sections[position].internal.diameter is None
        shells.append(SectionShell(diameter, height, can_change))

    def widen(widening: Widening) -> bool:
        """Widen all the sections of a proposal or none of them, and return which was done."""
        widened = {}
        for index in widening.indices:
            position = positions[index]
            narrow = sized[position]
            wide = _widened(basis, sections[position], narrow, widening.diameter)
            if wide is None:
                return False
            adds_warning = bool(wide.exceeded_guidelines - narrow.exceeded_guidelines)
            # A warning of too little load may stand already, and grow worse in the wider shell.
            is_underloaded = any(_is_underloaded(basis, zone) for zone in wide.zones)
            if (adds_warning or is_underloaded) and not widening.is_required:
                return False
            widened[position] = wide
        for position, wide in widened.items():
            sized[position] = wide
        return True

    share_shells(shells, widen)
    return sized


# Steps 4 and 5: join and cut the beds, and size the chimney trays.


def _has_feed_or_draw(rows: Profile) -> bool:
    """Return whether mass is added or drawn between these rows, by their liquid and vapor flows."""
    net_flow = rows.liquid_flow - rows.vapor_flow
    largest_flow = max(rows.liquid_flow.max(), rows.vapor_flow.max())
    return bool(np.ptp(net_flow) > _SMALLEST_FEED * largest_flow)


def _can_be_one_bed(basis: DesignBasis, first: Section, second: Section) -> bool:
    """Return whether two neighboring sections are equal beds, with no feed or draw between them."""
    bed = first.internal
    if not isinstance(bed, PackedBed) or bed.height or bed != second.internal:
        return False
    if second.first in _bed_tops(basis):
        return False
    return not _has_feed_or_draw(basis.profile.between(first.last, second.first))


def _with_beds_joined(basis: DesignBasis, sized: Sequence[_SizedSection]) -> list[_SizedSection]:
    """Return the sized sections, with each run of them that can be one bed made into one."""
    joined = [sized[0]]
    for current in sized[1:]:
        previous = joined[-1]
        if not _can_be_one_bed(basis, previous.zones[-1], current.zones[0]):
            joined.append(current)
            continue
        whole = replace(previous.zones[-1], last=current.zones[0].last)
        # The reason for the diameter is that of the part which was not widened to match.
        reason = previous.reason
        if reason.code == "adjoining_shell":
            reason = current.reason
        joined[-1] = _SizedSection([whole], reason._replace(first=whole.first, last=whole.last))
    return joined


def _with_tall_bed_cut(basis: DesignBasis, section: Section) -> list[Section]:
    """Return a section with its packing cut into beds that are not too tall.

    A bed with a distributor stays one section, and gets its count of ``beds``. A bed with no
    distributor and no given height is cut into the fewest sections that need no redistributor.
    """
    bed = section.internal
    if not isinstance(bed, PackedBed) or bed.beds or (bed.height and not bed.liquid_distributor):
        return [section]
    (rated,) = _rate_without_fittings(basis, [section]).sections
    if bed.liquid_distributor:
        count = bed.fewest_beds(rated.height, section.stage_count)
        return [replace(section, internal=replace(bed, beds=count if count > 1 else None))]
    if rated.height <= TALLEST_BED:
        return [section]
    max_stages = max(int(TALLEST_BED / rated.values["hetp"].max()), 1)
    stages = np.arange(section.first, section.last + 1)
    parts = [
        replace(section, first=int(run[0]), last=int(run[-1]))
        for run in np.array_split(stages, math.ceil(len(stages) / max_stages))
    ]
    # A part for which the profile has no row could not be rated.
    has_loads = all(len(basis.profile.between(part.first, part.last)) for part in parts)
    return parts if has_loads else [section]


def _first_diameter(sections: Sequence[Section]) -> float:
    """Return the diameter of the first of these sections that has one, or 0 if none has."""
    return next((section.internal.diameter for section in sections if section.internal.diameter), 0)


def _with_chimney_diameters(sections: Sequence[Section]) -> Iterator[Section]:
    """Yield the sections. A chimney tray with no diameter takes that of its wider neighbor."""
    for index, section in enumerate(sections):
        if section.internal.diameter is not None:
            yield section
            continue
        diameter = max(_first_diameter(sections[index::-1]), _first_diameter(sections[index:]))
        if not diameter:
            raise InputError(
                "A chimney tray alone cannot be sized. Give its diameter.", field="diameter"
            )
        yield _with_diameter(section, diameter)


@checks_kinds
def size(
    profile: Loads,
    internals: Internals | None = None,
    *,
    turndown: float = 1.0,
    methods: MethodsInput = None,
    limits: Limits | None = None,
    steps: str | float = "si",
    groups: Sequence[Group] = (),
    fittings: Fittings | None = None,
    max_zones: int = MOST_ZONES,
) -> Design:
    """Design internals that meet every limit, from the turndown to the full load.

    Every size that ``internals`` gives stays fixed, and colhyd chooses the unspecified ones. For
    each section it takes the cheapest standard shell that works. :class:`Section` says how ideal
    stages become real trays, and :class:`Design` says how to find what set each diameter.

    Parameters
    ----------
    profile : Profile, or dict of str to Profile
        The full loads of each stage, or several load cases by name. The design meets every case,
        each down to ``turndown``.
    internals : Internal, Section or list of Section, default SieveTray()
        The type of tray or packing, with any sizes that are to stay fixed. One tray or bed is split
        into sections where the loads jump. The sections of a list keep their boundaries. One of
        them is cut further only if its bed is too tall, or if its trays need zones of different
        open area.
    turndown : float, default 1
        The lowest load as a fraction of the full load, from 0.02 to 1. Give 0.5 for 2:1.
    methods : str or dict, default "recommended"
        A preset, or a method for each quantity, as for :func:`rate`.
    limits : Limits, default Limits()
        The design limits to meet.
    steps : str or float, default "si"
        The standard sizes. "si" has diameters in steps of 0.1 m, and "us" in steps of half a foot.
        Both have finer steps under 0.3 m. A number is a step of diameter in m.
    groups : list of tuple, optional
        Where to split one tray or bed, in place of the automatic split. Each group is a name, a
        first stage and a last stage, as in ``[("Top", 1, 15)]``.
    fittings : Fittings, optional
        The tower's nozzles, demister, sump and height allowances. Their unspecified sizes are
        chosen too.
    max_zones : int, default 4
        The most zones of different open area into which a section of trays may be cut.

    Returns
    -------
    Design
        The sized sections, their rating and turndown, and what sets each diameter.

    Raises
    ------
    NoSolutionError
        If no design exists. The message names the limits in conflict.

    Notes
    -----
    Under the default limits, a design floods in no way below 110 % of its load. It also keeps every
    guideline that adds less than a quarter to the cost of the shell. The relative costs of shells
    are rules of thumb.

    - The layout has at least 25 mm of clearance and 5 % of hole area. In a shell over 0.9 m, the
      flow path is at least 400 mm long.
    - The spacing is the cheapest standard one. It is at least 600 mm in a shell over 1.25 m, and
      normally at most three quarters of the diameter.
    - Passes are added where the liquid load calls for them, or where they give a cheaper shell.
      Three passes divide the flows unevenly, so they are tried only in a shell whose diameter is
      fixed already.
    - Weirs get picket fences for a light liquid load or for uneven passes. Overloaded side weirs
      are swept back.
    - Where no plain tray works in a shell, colhyd tries an inlet weir or a recessed pan for the
      seal, a curved apron or a pan for the backup, and two valve weights for the turndown. A note
      names each detail that it added. To rule one out, give ``inlet_weir_height=0``,
      ``pan_depth=0``, ``apron="straight"`` or one ``valve_thickness``.
    - A section has one open area throughout, unless several zones save a tenth of the shell's cost
      or nothing else works.
    - A bed of unspecified height is cut into beds of at most 9 m. A bed with a distributor keeps to
      that distributor's limits on height and stages. The shell is at least eight pieces of packing
      wide.
    - No section is left narrower than both its neighbors. Two neighbors also share a diameter if
      theirs are within a fifth of each other, or if a cone would cost more than it saves. The
      widened section must still meet its limits.
    - If the given stage pressures cannot hold the pressure drop, the tower is widened by up to
      half.
    """
    if internals is None:
        internals = SieveTray()
    basis = DesignBasis.from_arguments(profile, turndown, methods, limits, steps, fittings)
    basis = replace(basis, max_zones=int(check_number("max_zones", max_zones, "count", 1, 100)))
    given_sections = [
        replace(section, internal=with_large_holes(section.internal))
        for section in as_sections(basis.profile, internals)
    ]
    needs_splitting = isinstance(internals, Internal) and internals.can_be_split
    splits_by_load = needs_splitting and not groups

    def choose_sections(basis: DesignBasis) -> ChosenSections:
        """Take steps 1 to 5."""
        sections = given_sections
        if needs_splitting:
            sections = _split_into_sections(basis, given_sections[0], groups)
        sized = []
        for section in tracked(sections, "Sizing the sections"):
            with in_section(section):
                sized.append(_size_section(basis, section, keep_whole=not splits_by_load))
        sized = _in_shared_shells(basis, sections, sized)
        if splits_by_load:
            sized = _with_beds_joined(basis, sized)
        zones = [zone for section in sized for zone in section.zones]
        parts = [part for zone in zones for part in _with_tall_bed_cut(basis, zone)]
        reasons = [section.reason for section in sized]
        counted, assumptions = with_real_trays(basis, list(_with_chimney_diameters(parts)))
        return ChosenSections(counted, reasons, assumptions)

    with np.errstate(all="ignore"):
        return basis.checked_design(basis.within_given_pressures(choose_sections))
