"""Rate a column: find how the internals of its sections perform under the loads of a profile.

:func:`rate` takes these steps.

1. It checks the sections against the profile and against each other.
2. It calculates the hydraulics of each section, for one tray or for one meter of bed.
3. It finds the real trays or the height of bed that each stage stands for. That gives the pressure
   drop per stage.
4. If any fitting is named, it rates the fittings and adds up the height of the tower.
5. It checks the total pressure drop against the given stage pressures, and the duties of the
   reboiler and the condenser against their limits.

Findings, uncertainty ranges and the approach to flood are calculated later, when first read.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import TypeAlias

import numpy as np

from colhyd.core.errors import InputError, located
from colhyd.core.findings import Finding, stage_ranges, stage_span
from colhyd.core.kinds import checks_kinds
from colhyd.core.limits import Limits
from colhyd.core.numerics import Array
from colhyd.core.profile import Profile
from colhyd.fittings.fitting import require
from colhyd.fittings.tower_fittings import Fittings, as_fittings
from colhyd.fittings.tower_layout import TowerLayout
from colhyd.internals import Hydraulics, Internal, Section
from colhyd.methods.presets import MethodsInput, Selection
from colhyd.rating.duty_check import unchecked_duty_findings
from colhyd.rating.fitting_ratings import (
    FittingLoads,
    has_fittings,
    rate_shell_fittings,
    with_section_fittings,
)
from colhyd.rating.pressure_check import pressure_findings
from colhyd.rating.results import Rating
from colhyd.rating.section_results import SectionRating
from colhyd.rating.stage_efficiency import NO_ESTIMATE
from colhyd.rating.stage_height import TrayShare, allot_trays, extent, tray_efficiency
from colhyd.rating.tower_height import lay_out_tower

# One tray or bed for all stages, one section, or several sections.
Internals: TypeAlias = Internal | Section | Iterable[Section]

# A long profile is evaluated in blocks of this many stages, which fit the processor's cache.
_STAGES_PER_BLOCK = 16384


def in_section(section: Section) -> AbstractContextManager[None]:
    """Return a context in which any input error is prefixed with the stages of this section."""
    return located(f"Section of {stage_span(section.first, section.last)}")


def as_sections(profile: Profile, internals: Internals) -> list[Section]:
    """Return the internals as a list of sections, in the order of rising stage numbers.

    Raise an :class:`InputError` if a section lies outside the profile, or overlaps another.
    """
    if not isinstance(profile, Profile) or not len(profile):
        raise InputError("The first argument must be a Profile with at least one stage.")
    first, last = int(profile.stage[0]), int(profile.stage[-1])
    if (np.diff(profile.stage) <= 0).any():
        raise InputError("The profile's stages must be in rising order, each once.")
    if isinstance(internals, Internal):
        return [Section(first, last, internals)]
    sections = list(internals) if isinstance(internals, Iterable) else [internals]
    if not sections or not all(isinstance(section, Section) for section in sections):
        raise InputError("Give one tray or bed for all stages, or a list of Section.")
    sections.sort(key=lambda section: section.first)
    for section in sections:
        is_outside = section.first < first or section.last > last
        if is_outside or not len(profile.between(section.first, section.last)):
            raise InputError(
                f"The section of stages {section.first}-{section.last} lies outside the profile, "
                f"which has stages {stage_ranges(profile.stage)}. Correct its stages, or see "
                "the profile's notes for rows that were left out."
            )
    for upper, lower in pairwise(sections):
        if lower.first <= upper.last:
            raise InputError(
                f"The sections of stages {upper.first}-{upper.last} and {lower.first}-{lower.last} "
                "overlap. Put each stage in one section only."
            )
    return sections


def _reported_values(hydraulics: Hydraulics) -> dict[str, Array]:
    """Return each reported quantity as an array by stage, with NaN in place of infinity."""
    stage_count = len(hydraulics.loads)
    table = np.empty((len(hydraulics.reported), stage_count))
    is_one_block = stage_count <= _STAGES_PER_BLOCK
    for start in range(0, stage_count, _STAGES_PER_BLOCK):
        rows = slice(start, start + _STAGES_PER_BLOCK)
        part = hydraulics if is_one_block else hydraulics.under(hydraulics.loads[rows])
        block = table[:, rows]
        for column, value in zip(block, part.values().values(), strict=True):
            column[:] = value
        block[np.isinf(block)] = np.nan
    return dict(zip(hydraulics.reported, table, strict=True))


def _rate_section(
    number: int, section: Section, hydraulics: Hydraulics, share: TrayShare | None, limits: Limits
) -> SectionRating:
    """Return the rating of one section without its fittings. Only trays have a ``share``."""
    values = _reported_values(hydraulics)
    with np.errstate(all="ignore"):
        size = extent(section, hydraulics, values, share)
    notes = size.notes
    if share and (without := [note.stage or 0 for note in notes if note.code == NO_ESTIMATE]):
        # Their trays were counted with a provisional efficiency, which is not a result.
        has_none = np.isin(hydraulics.stage, without)
        size.values["efficiency"] = np.where(has_none, np.nan, size.values["efficiency"])
    if missing_count := section.stage_count - len(hydraulics.loads):
        text = (
            f"The profile lacks {missing_count} of this section's stages. "
            "They are not rated, and the section has no total pressure drop."
        )
        notes += (Finding("missing_stages", "warning", text, "Supply every stage."),)
    return SectionRating(
        number=number,
        section=section,
        loads=hydraulics.loads,
        selection=hydraulics.selection,
        limits=limits,
        # The outputs list the quantities in this order.
        values={"flood": values["flood"], **size.values, **values},
        height=size.height,
        trays=size.trays,
        totals=size.totals,
        notes=notes,
    )


def _rate_sections(
    sections: Sequence[Section], profile: Profile, selection: Selection, limits: Limits
) -> tuple[SectionRating, ...]:
    """Return the rating of every section, without its fittings."""
    all_hydraulics = []
    efficiencies = {}
    for index, section in enumerate(sections):
        with in_section(section), np.errstate(all="ignore"):
            loads = profile.between(section.first, section.last)
            hydraulics = section.internal.hydraulics(loads, selection.updated(section.methods))
            all_hydraulics.append(hydraulics)
            if section.internal.has_trays:
                efficiencies[index] = tray_efficiency(section, hydraulics)
    # Whole trays are allotted across neighboring sections, so every efficiency is needed first.
    shares = allot_trays(sections, efficiencies)
    ratings = []
    for index, (section, hydraulics) in enumerate(zip(sections, all_hydraulics, strict=True)):
        with in_section(section):
            ratings.append(_rate_section(index + 1, section, hydraulics, shares.get(index), limits))
    return tuple(ratings)


def _with_fittings_and_tower(rating: Rating) -> Rating:
    """Return the rating with its fittings rated and its tower laid out."""
    fittings, downward = rating.fittings, rating.profile.downward
    loads = FittingLoads(rating.profile, require(fittings.duty), fittings.load)
    bare_sections = rating.sections[downward]
    from_top = []
    for rated, below in zip_longest(bare_sections, bare_sections[1:]):
        is_over_bed = below is not None and below.section.internal.has_packing
        with in_section(rated.section):
            from_top.append(with_section_fittings(rated, loads, fittings, is_over_bed=is_over_bed))
    shell_fittings = tuple(rate_shell_fittings(from_top, loads, fittings))
    tower = lay_out_tower(from_top, shell_fittings, loads, fittings.tower or TowerLayout())
    return replace(
        rating, sections=tuple(from_top[downward]), shell_fittings=shell_fittings, tower=tower
    )


def _column_findings(rating: Rating) -> Iterator[Finding]:
    """Yield the findings on stages that are in no section, the given pressures and the duties."""
    profile = rating.profile
    section_loads = [section.loads for section in rating.sections]
    if sum(map(len, section_loads)) < len(profile):
        unrated = np.setdiff1d(profile.stage, rating.stage)
        text = f"In no section, and so not rated: stage {stage_ranges(unrated)}."
        yield Finding("not_in_section", "warning", text, "Totals leave it out.")
    if profile.pressure is not None:
        drops = [float(np.nansum(section.values["pressure_drop"])) for section in rating.sections]
        yield from pressure_findings(section_loads, drops, rating.limits)
    for check in rating.duty_checks:
        yield from check.findings(profile.stage)
    yield from unchecked_duty_findings(profile, rating.limits)


@checks_kinds
def rate(
    profile: Profile,
    internals: Internals,
    *,
    methods: MethodsInput = None,
    limits: Limits | None = None,
    load: float = 1.0,
    fittings: Fittings | None = None,
) -> Rating:
    """Rate every stage that lies in a section.

    A stage that floods, weeps or runs dry is a result with a finding. It raises no exception.

    Parameters
    ----------
    profile : Profile
        The flows and the physical properties of each stage, in SI.
    internals : Internal, Section or list of Section
        One tray or bed for all stages, or the sections of the column. Each needs its diameter.
    methods : str or dict, default "recommended"
        A preset: "recommended", "hysys", "aspen" or "proii". Or a method for each quantity, such
        as ``{"jet_flood": "fair"}``, which may also hold the keys "preset" and "flood_basis".
    limits : Limits, default Limits()
        The design limits against which each stage is judged.
    load : float, default 1
        A multiplier on both flows and on any duties. The properties stay as they are.
    fittings : Fittings, optional
        The tower's nozzles, demister, sump and height allowances. An unspecified size is chosen
        for the flows of ``profile``, before ``load`` applies.

    Returns
    -------
    Rating
        The results of each stage and each section, the findings and the verdict.

    Raises
    ------
    InputError
        If an input is impossible or missing, or the sections do not fit the profile.

    See Also
    --------
    rate_cases : Rate the same internals under several load cases.
    size : Choose the sizes that are unspecified.

    Notes
    -----
    Each row of ``profile`` pairs the liquid from a stage with the vapor to that stage.

    The main result is the approach to flood. It is the present load over the load at which a stage
    first floods, with both flows scaled together. At 95 %, the stage floods at 1 / 0.95 times its
    load. The stage with the highest approach governs the column. ``flood_mechanism`` says how each
    stage would flood:

    - ``jet_flood`` or ``packed_flood``: the result ``flood`` reaches 1.
    - ``downcomer_flood``: the froth in the downcomer reaches the weir above, so that
      ``aerated_backup`` is 1.
    - ``downcomer_choke``: the liquid's velocity into the downcomer reaches its maximum, so that
      ``choke`` is 1.
    - ``dry_drop_flood``: the dry head of a valve tray reaches a fifth of the tray spacing.
    - ``system_limit``: drops no longer settle against the vapor, whatever the internals.

    :class:`Limits` keeps a margin on each of these, under the same code. So "Limits broken:
    downcomer flood" says that the margin is used up. Only a verdict that opens with "Flooded" says
    that a stage floods.

    A flooded stage has no pressure drop, so that result is NaN. There are two exceptions. A stage
    that floods only by the system limit or by the valves' dry head keeps the pressure drop that it
    would have unflooded. Under the preset "aspen", every flooded tray keeps it, as in Aspen.

    ``pressure_drop`` is friction. The weight of the vapor is ``static_head``, which can be as large
    at high pressure. Their sum is ``pressure_difference``. It is what two gauges read, and what a
    solved column takes for its stage pressures. The preset "aspen" counts the weight in a tray's
    ``pressure_drop``, as Aspen does. ``includes_static_head`` is then true, and the weight is not
    added again.
    """
    sections = as_sections(profile, internals)
    fittings = as_fittings(fittings, [profile])
    if not math.isclose(load, 1.0, rel_tol=0):
        profile = profile.scaled(load)
    selection = Selection().updated(methods)
    limits = limits or Limits()
    if not isinstance(limits, Limits):
        raise InputError(
            "limits must be a colhyd.Limits, such as Limits(max_flood=0.85).",
            field="limits",
            value=limits,
        )
    section_ratings = _rate_sections(sections, profile, selection, limits)
    rating = Rating(profile, section_ratings, selection, limits, fittings=fittings)
    if has_fittings(sections, fittings):
        rating = _with_fittings_and_tower(rating)
    notes = tuple(_column_findings(rating))
    return replace(rating, notes=notes) if notes else rating
