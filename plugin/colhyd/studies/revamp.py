"""Find the smallest change of internals that makes an existing shell work.

:func:`revamp` keeps every diameter and tray spacing, and leaves alone a section that is within its
limits. In a section that is not, the work depends on the internal.

- For cross-flow trays, more and more of their sizes are cleared and chosen again, from the cheapest
  work to the most costly, until a design passes.
- A bed gets the packing that passes and is nearest to the old one in surface area.
- Any other internal offers its candidates, and the best that passes is taken.

If the work changes the theoretical stages, the result says what that does to the products.
"""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from colhyd.core.dimensions import show
from colhyd.core.errors import InputError, NoSolutionError
from colhyd.core.findings import BROKEN, stage_span
from colhyd.core.kinds import checks_kinds
from colhyd.core.limits import Limits
from colhyd.core.progress import tracked
from colhyd.core.wording import counted
from colhyd.fittings.tower_fittings import Fittings
from colhyd.internals import Section
from colhyd.methods.presets import MethodsInput
from colhyd.packing.bed import PackedBed
from colhyd.packing.catalog import list_packings
from colhyd.packing.packing import Packing
from colhyd.rating.case_ratings import as_case_ratings
from colhyd.rating.duty_check import DUTY_LIMITS, exchanger_of
from colhyd.rating.fitting_ratings import has_fittings
from colhyd.rating.load_cases import Loads, heaviest_case
from colhyd.rating.rate import Internals, as_sections, in_section
from colhyd.rating.section_results import SectionRating
from colhyd.studies.capacity import capacity_of, highest_capacity_tray
from colhyd.studies.design import ChosenSections, Design
from colhyd.studies.design_basis import DesignBasis
from colhyd.studies.fitting_sizes import clear_failing_fittings
from colhyd.studies.fouling_sizes import may_take_packing, refitted_for_fouling
from colhyd.studies.multi_downcomer_search import (
    CHOSEN_KEYS,
    DECK_AND_SPOUT_KEYS,
    best_in_shell,
    with_keys_cleared,
)
from colhyd.studies.revamp_outcome import ExistingColumn, sections_within
from colhyd.studies.revamp_separation import SeparationFunction
from colhyd.studies.revamp_wording import as_sentence, describe_changes
from colhyd.studies.sizing import as_zones
from colhyd.studies.stage_changes import StageChange, stage_change, tray_count
from colhyd.studies.tray_candidates import DOWNCOMER_FIELDS
from colhyd.studies.tray_search import FailedTrials, Zone, keys_kept_in_revamp, opening_of
from colhyd.trays.multi_downcomer import MultiDowncomerTray
from colhyd.trays.rules import SMALLEST_DIAMETER
from colhyd.trays.sieve import SieveTray
from colhyd.trays.tray import PANEL_FIELDS, CrossflowTray
from colhyd.trays.valve import ValveTray

# The specific area that is taken for an existing packing that has none published, m2/m3.
_TYPICAL_SPECIFIC_AREA = 250


def _weir_keys(tray: CrossflowTray) -> tuple[str, ...]:
    """Return the keys that new weirs may change."""
    if tray.type == "bubble_cap":
        return "weir_height", "clearance", "static_seal"
    return "weir_height", "clearance"


def deck_keys(tray: CrossflowTray) -> tuple[str, ...]:
    """Return the keys that new decks and weirs may change, besides the open area."""
    details = "blanking", "picket_fence", "notch_pitch", "notch_angle"
    return (*details, *PANEL_FIELDS, *_weir_keys(tray))


def downcomer_keys(tray: CrossflowTray) -> tuple[str, ...]:
    """Return the keys that new decks and downcomers may change, besides the open area."""
    return (*deck_keys(tray), *DOWNCOMER_FIELDS, "sweep_depth", "sweep_middle")


def with_sizes_cleared(
    tray: CrossflowTray, keys: Iterable[str], new_type: CrossflowTray | None = None
) -> CrossflowTray:
    """Return an existing tray with its open area and ``keys`` unspecified, for a search to choose.

    Its other main sizes are stated even if they were defaults, so that the search keeps them.
    ``new_type`` is a tray of another type on the same plan, to return in its place. In a fouling
    service, what would plug is changed too.
    """
    kept = ["spacing", "passes", "weir_height", "clearance"]
    if tray.downcomer_fraction is None:
        kept.append("side_downcomer_width")
    template = new_type or tray
    sizes: dict[str, Any] = {key: tray.geometry[key] for key in kept}
    sizes |= dict.fromkeys((*template.opening, *keys))
    return refitted_for_fouling(replace(template, **sizes))


def _tray_templates(tray: CrossflowTray) -> Iterator[tuple[CrossflowTray, bool]]:
    """Yield the tray with more and more sizes unspecified, and then the same as a valve tray.

    Each comes with whether details may be added to it. They are tried before new downcomers.
    """
    types = [tray]
    # In a fouling service these become fixed valves, which valves and caps have become already.
    if not isinstance(tray, ValveTray) and not (tray.fouling and tray.type != "sieve"):
        shared_keys = [field.name for field in dataclasses.fields(CrossflowTray)]
        types.append(ValveTray(**{key: getattr(tray, key) for key in shared_keys}))
    for new_type in types:
        for keys, may_add_details in (
            ((), False),
            (("blanking",), False),
            (_weir_keys(new_type), False),
            (deck_keys(new_type), False),
            ((), True),
            (deck_keys(new_type), True),
            (downcomer_keys(new_type), True),
            ((*downcomer_keys(new_type), "passes"), True),
        ):
            yield with_sizes_cleared(tray, keys, new_type), may_add_details


def _tray_with_tight_downcomers(
    basis: DesignBasis, section: Section, tray: CrossflowTray
) -> Section | None:
    """Return the section with a tray of the highest capacity that passes, or None if none does.

    This wins the last few per cent of load, with downcomers that are cut to what the liquid needs.
    """
    template = with_sizes_cleared(tray, downcomer_keys(tray))
    ceiling = capacity_of(basis, section, only_limit="system_limit")
    # The existing number of passes is tried first, and three passes last.
    in_order = sorted(SMALLEST_DIAMETER, key=lambda n: (n != template.passes, n == 3, n))
    for passes in in_order:
        if passes != template.passes and (tray.diameter or 0) < SMALLEST_DIAMETER[passes]:
            continue
        if passes == 1 and tray.anti_jump_baffle:
            continue
        new = highest_capacity_tray(
            basis,
            replace(section, internal=replace(template, passes=passes)),
            target_load=1.0,
            lowest_load=basis.lowest_load,
            ceiling=ceiling,
        )
        if new and not basis.broken_limits(new):
            return new
    return None


def _exceeded_rules(basis: DesignBasis, section: Section) -> set[tuple[str, str]]:
    """Return the code and the quantity of each guideline that a section exceeds at full load."""
    guidelines = basis.hydraulics(section).guidelines(basis.limits)
    return {(rule.code, rule.quantity) for rule in guidelines if np.any(rule.utilization > BROKEN)}


def _with_old_weirs(basis: DesignBasis, old: CrossflowTray, zones: list[Section]) -> list[Section]:
    """Return new trays with today's pickets, weir and clearance, wherever those do as well.

    A search chooses all three anew from the standard sizes, even if only one had to change.
    """
    keys = ["picket_fence", "weir_height"]
    # In a fouling service, a clearance that would plug does not come back.
    if not old.fouling or refitted_for_fouling(old.resolved()).clearance:
        keys.append("clearance")
    for key in keys:
        size: dict[str, Any] = {key: old.geometry[key]}
        if all(zone.internal.to_dict()[key] == size[key] for zone in zones):
            continue
        try:
            kept = [replace(zone, internal=replace(zone.internal, **size)) for zone in zones]
            does_as_well = all(
                not basis.broken_limits(with_old)
                and _exceeded_rules(basis, with_old) <= _exceeded_rules(basis, with_new)
                for with_old, with_new in zip(kept, zones, strict=True)
            )
        except InputError:
            continue  # The old size does not go with the new ones.
        if does_as_well:
            zones = kept
    return zones


def _no_trays_work(
    basis: DesignBasis, section: Section, failures: Mapping[str, FailedTrials]
) -> NoSolutionError:
    """Return the error that no trays work, given the failed trials of each type of tray."""
    nearest = min(failures, key=lambda kind: failures[kind].closest_utilization)
    sentences = [str(basis.no_solution(section, failures[nearest].conflict))]
    if nearest != section.internal.type:
        sentences.append(
            f"{nearest.replace('_', '-').capitalize()} trays were tried in place of the present "
            "ones and came nearest, so the limits above are theirs."
        )
    for kind, failed in failures.items():
        if kind != nearest and failed.conflict:
            limits = ", ".join(failed.conflict).replace("_", " ")
            sentences.append(f"New {kind.replace('_', '-')} trays fail too, on: {limits}.")
    return NoSolutionError(" ".join(sentences))


def _new_trays(basis: DesignBasis, section: Section, tray: CrossflowTray) -> list[Section]:
    """Return the section, perhaps in zones, with the cheapest change of trays that passes."""
    search = basis.tray_search(section)
    # Each zone needs a stage and a real tray of its own.
    max_zones = min(len(search.loads), section.trays or len(search.loads))
    fallback: list[Zone] = []
    failures: dict[str, FailedTrials] = {}
    for template, may_add_details in _tray_templates(tray):
        # A hole fraction suits any downcomers. A count of valves or caps suits only the old ones.
        can_keep_opening = template.type == tray.type and (
            isinstance(tray, SieveTray) or template.side_downcomer_width
        )
        search.fixed_keys = keys_kept_in_revamp(template)
        search.may_add_details = may_add_details
        search.failures = failures.setdefault(template.type, FailedTrials())
        search.existing_opening = opening_of(tray) if can_keep_opening else None
        trial = search.best_in_shell(template, max_zones)
        if trial is None:
            continue
        # New downcomers are not left with a high loss under the apron, if more work clears it.
        has_apron_warning = "apron_loss" in trial.exceeded_guidelines
        if not has_apron_warning or all(zone.tray.layout == tray.layout for zone in trial.zones):
            return as_zones(section, trial.zones)
        fallback = fallback or trial.zones
    if fallback:
        return as_zones(section, fallback)
    if new := _tray_with_tight_downcomers(basis, section, tray):
        return [new]
    raise _no_trays_work(basis, section, failures)


def _similar_packings(old: Packing) -> list[Packing]:
    """Return the catalog's sound packings of the same kind and material, the nearest first.

    The nearest in surface area keeps the most of the separation.
    """
    old_area = old.specific_area or _TYPICAL_SPECIFIC_AREA
    packings = [
        packing
        for packing in list_packings(old.kind)
        if old.material in (None, packing.material)
        and packing.packing_factor
        and packing.specific_area
        and not packing.cautions
        and not packing.recalled_constants
        and not packing.solid_wall
    ]
    packings.sort(key=lambda packing: abs(math.log((packing.specific_area or 1) / old_area)))
    return packings


def _new_packing(basis: DesignBasis, section: Section, bed: PackedBed) -> Section:
    """Return the section with the most similar packing that passes."""
    hydraulics = basis.hydraulics(section)
    chosen_by_user = [
        hydraulics.chosen[quantity]
        for quantity in hydraulics.selection.picks
        if quantity in hydraulics.chosen
    ]
    for packing in _similar_packings(bed.fill):
        if not may_take_packing(bed, packing):
            continue
        new_bed = replace(bed, packing=packing)
        with_packing = hydraulics.under(hydraulics.loads, **new_bed.geometry)
        if any(with_packing.lacks(method) for method in chosen_by_user):
            continue
        new = replace(section, internal=new_bed)
        if not basis.broken_limits(new):
            return new
    raise basis.no_solution(section, basis.broken_limits(section))


def _new_multi_downcomer_trays(basis: DesignBasis, section: Section) -> Section:
    """Return the section with new holes, or else new spouts and weirs too, or else new troughs."""
    for keys in (("hole_fraction",), DECK_AND_SPOUT_KEYS, CHOSEN_KEYS):
        new, broken = best_in_shell(basis, with_keys_cleared(section, keys))
        if new:
            return new
    raise basis.no_solution(section, broken)


def _revamp_section(basis: DesignBasis, section: Section) -> list[Section]:
    """Return what takes the place of one section. That is the section itself if it passes."""
    broken = basis.broken_limits(section)
    if not broken:
        return [section]
    internal = section.internal
    if isinstance(internal, CrossflowTray):
        return _with_old_weirs(basis, internal, _new_trays(basis, section, internal))
    if isinstance(internal, PackedBed):
        return [_new_packing(basis, section, internal)]
    if isinstance(internal, MultiDowncomerTray):
        return [_new_multi_downcomer_trays(basis, section)]
    if new := basis.best_candidate(section, internal.revamp_candidates()):
        return [new]
    raise basis.no_solution(section, broken)


def _change_in_shell(
    old: SectionRating, new: Sequence[SectionRating], efficiencies: Mapping[int, float]
) -> StageChange:
    """Return what new internals do to a section's stages, within the height that it has today.

    A count of trays or a bed's height that follows from a method may differ for the new internals,
    but the shell has only today's room.
    """
    change = stage_change(old, new, efficiencies)
    height = sum(rated.height for rated in new)
    if math.isclose(height, old.height):
        return change
    if old.trays:
        ratio = old.height / height
        needed, room = counted(tray_count(new), "tray"), str(old.trays)
    else:
        ratio = change.ratio * old.height / height
        needed, room = (show(value, "length") for value in (height, old.height))
    place = stage_span(old.section.first, old.section.last)
    text = f"The design has {needed} on {place}, where the shell holds {room}."
    return change._replace(ratio=ratio, assumption=text)


def _with_remark(design: Design, remark: str) -> Design:
    """Return a design with a remark after its changes, the same in both systems of units."""
    return replace(
        design, changes=(*design.changes, remark), us_changes=(*design.us_changes, remark)
    )


def _with_separation(design: Design, column: ExistingColumn) -> Design:
    """Return a design whose changes say what it does to the products, if it changes the stages."""
    rated_after = as_case_ratings(design.result)[heaviest_case(column.basis.cases)].sections
    changes = []
    for old in column.sections:
        new = sections_within(old, rated_after)
        if (
            any(describe_changes(old.section, rated.section) for rated in new)
            and not old.is_chimney
        ):
            changes.append(_change_in_shell(old, new, column.efficiencies))
    if all(change.ratio == 1 and not change.assumption for change in changes):
        return design
    outcome = column.outcome(changes, design.sections, design.turndown)
    sentences = [
        f"{stage_span(change.old.section.first, change.old.section.last).capitalize()}: about "
        f"{show(change.ratio, 'fraction', digits=2)} of today's theoretical stages."
        for change in changes
        if math.isfinite(change.ratio) and change.ratio != 1
    ]
    sentences += filter(None, [outcome.caution, *outcome.notes])
    separation = None if outcome.keeps_stages else outcome.separation
    if separation:
        sentences += filter(None, [separation.describe(), separation.assumption])
        if span := outcome.on_specification:
            highest = show(span.max_load, "fraction")
            sentences.append(f"At that reflux the column is within limits up to {highest} of load.")
            if span.max_load < 1:
                sentences.append("So it cannot make today's products at today's feed rate.")
            if span.max_limit in DUTY_LIMITS:
                alone = show(span.without_exchangers.max_load, "fraction")
                sentences.append(
                    f"The {exchanger_of(span.max_limit)} is the limit. The internals alone would "
                    f"carry {alone}."
                )
    return replace(_with_remark(design, " ".join(sentences)), separation=separation)


@checks_kinds
def revamp(
    profile: Loads,
    internals: Internals,
    *,
    turndown: float = 1.0,
    methods: MethodsInput = None,
    limits: Limits | None = None,
    steps: str | float = "si",
    fittings: Fittings | None = None,
    separation: SeparationFunction | None = None,
    efficiencies: Mapping[int, float] | None = None,
) -> Design:
    """Clear every broken limit with the smallest change, keeping each diameter and tray spacing.

    A section that is within its limits is left alone. For trays, colhyd tries these changes in
    order:

    1. Another open area, on only the trays that fail.
    2. New weirs and clearances. Today's weir, clearance and pickets stay if they do as well.
    3. A curved apron, an inlet weir, a recessed pan or two valve weights.
    4. New downcomers.
    5. Another number of passes.
    6. Valve trays, or fixed valves in a fouling service.

    A bed gets the catalog packing of its kind and material that works and is nearest in surface
    area. A distributor or risers that overflow are sized again, and so is a distributor that has
    too little liquid at ``turndown``.

    Parameters
    ----------
    profile : Profile, or dict of str to Profile
        The loads that the column must carry, or several load cases by name, which must all be met.
    internals : Internal, Section or list of Section
        The existing trays or packing. Each needs its diameter.
    turndown : float, default 1
        The lowest load as a fraction of the full load, from 0.02 to 1. Give 0.5 for 2:1.
    methods : str or dict, default "recommended"
        A preset, or a method for each quantity, as for :func:`rate`.
    limits : Limits, default Limits()
        The design limits to meet.
    steps : str or float, default "si"
        The standard sizes of new weirs and downcomers: "si" or "us". A number gives the SI ones.
    fittings : Fittings, optional
        The tower's nozzles, demister, sump and height allowances.
    separation : callable, optional
        A function that solves the column again, as for :func:`debottleneck`.
    efficiencies : dict of int to float, optional
        Today's overall efficiency by stage, if the stages are real trays and it is known.

    Returns
    -------
    Design
        The new sections, their rating and turndown, and the ``changes`` in words. Work that
        changes the theoretical stages also has a ``separation``, if that can be found.

    Raises
    ------
    NoSolutionError
        If no such change works. The message names the limits in conflict.

    See Also
    --------
    debottleneck : Rank all the ways to carry a higher load in the same shell.
    """
    basis = DesignBasis.from_arguments(profile, turndown, methods, limits, steps, fittings)
    existing = as_sections(basis.profile, internals)
    fitting_work: list[str] = []
    if has_fittings(existing, None):
        existing, fitting_work = clear_failing_fittings(basis.rate(existing), basis.lowest_load)

    def choose_sections(basis: DesignBasis) -> ChosenSections:
        """Revamp each section in turn."""
        sections: list[Section] = []
        for section in tracked(existing, "Revamping the sections"):
            with in_section(section):
                sections += _revamp_section(basis, section)
        return ChosenSections(sections)

    with np.errstate(all="ignore"):
        chosen = basis.within_given_pressures(choose_sections)

        def changes_in(units: str) -> tuple[str, ...]:
            """Return a sentence for each section and each fitting that is changed."""
            sentences = [
                describe_changes(old, new, units)
                for old in existing
                for new in chosen.sections
                if old.first <= new.first <= old.last
            ]
            return (*filter(None, sentences), *map(as_sentence, fitting_work))

        changes = changes_in("si")
        design = replace(basis.checked_design(chosen, changes), us_changes=changes_in("us"))
        if not changes:
            return design
        try:
            today = basis.rate(existing)[heaviest_case(basis.cases)].sections
        except InputError:
            # A method for the efficiency or the HETP has no value on a flooded stage.
            unknown = "Today's stages cannot be estimated, so check that the design keeps them."
            return _with_remark(design, unknown)
        return _with_separation(
            design, ExistingColumn(basis, today, separation, efficiencies or {})
        )
