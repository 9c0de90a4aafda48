"""Find the range of loads over which a column stays within its limits.

A load is a multiple of the given flows, with the liquid and the vapor scaled together.
:func:`turndown` takes these steps for each load case.

1. For each section, find the bands of load in which each limit is broken, by a scan of the loads.
2. Add the bands of the fittings, the loads at which the given stage pressures cannot hold the
   pressure drop, and those that need more duty than the reboiler or the condenser has.
3. The loads that lie in no limit's band pass. There may be several such ranges. Take the one that
   holds the given load, or else the nearest.
4. Each band sets a bound on that range, from below or from above. The tightest bound on each side
   is the lowest or the highest load.

The bands of all the load cases are then put together, and steps 3 and 4 are repeated on them.
So are the bands of a main column and its side strippers. Those two steps are in
:mod:`colhyd.studies.load_range`.
"""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from colhyd.core.errors import InputError
from colhyd.core.kinds import checks_kinds
from colhyd.core.limits import Limits
from colhyd.core.notes import UNRELIABLE
from colhyd.core.numerics import Array, find_root
from colhyd.core.profile import Profile
from colhyd.fittings.fitting import FittingRating
from colhyd.fittings.tower_fittings import Fittings, as_fittings
from colhyd.internals import Hydraulics, Section
from colhyd.methods.presets import MethodsInput, Selection
from colhyd.rating.duty_check import (
    duty_checks,
    unchecked_duty_findings,
)
from colhyd.rating.fitting_ratings import has_fittings
from colhyd.rating.load_cases import Loads, as_cases, heaviest_case, in_case
from colhyd.rating.pressure_check import PRESSURE_PROFILE, pressure_allowances, pressure_utilization
from colhyd.rating.rate import Internals, as_sections, in_section, rate
from colhyd.rating.results import Rating, load_errors
from colhyd.rating.screening import screening_note
from colhyd.rating.section_results import DISTRIBUTOR_NOT_CHECKED, SectionRating
from colhyd.rating.stage_check import TOO_FEW_STAGES, has_too_few_stages
from colhyd.studies.distinct_rows import on_distinct_rows
from colhyd.studies.load_range import (
    Bound,
    Turndown,
    combine_load_cases,
    from_bands,
    passing_ranges,
)
from colhyd.studies.load_scan import (
    HIGHEST_LOAD,
    LOWEST_LOAD,
    LoadBand,
    UtilizationByLimit,
    broken_bands,
)

# About this many pairs of a stage and a load are evaluated at once, to bound the memory.
_ROWS_PER_BATCH = 20000


# Steps 1 and 2: the bands of load in which limits are broken.


def _section_utilization(
    hydraulics: Hydraulics, limits: Limits, loads: Array
) -> UtilizationByLimit:
    """Return the utilization of each limit of a section, on every stage at each of ``loads``."""
    stage_count = len(hydraulics.loads)
    batch_count = min(len(loads), 1 + len(loads) * stage_count // _ROWS_PER_BATCH)
    batches = []
    for batch_loads in np.array_split(loads, batch_count):
        scaled = hydraulics.under(hydraulics.loads.at_each_load(batch_loads))
        utilization = {
            (check.code, check.side): np.fmax(check.utilization, 0)
            for check in scaled.checks(limits)
        }
        utilization["not_rated", "high"] = np.where(scaled.is_unrated, np.inf, 0.0)
        utilization["no_vapor", "low"] = np.where(scaled.vapor_flow == 0, np.inf, 0.0)
        batches.append({key: value.reshape(-1, stage_count) for key, value in utilization.items()})
    return {key: np.concatenate([batch[key] for batch in batches]) for key in batches[0]}


def section_bands(hydraulics: Hydraulics, limits: Limits) -> list[LoadBand]:
    """Return the bands of load in which the stages of one section break a limit."""
    distinct = on_distinct_rows(hydraulics)
    return list(broken_bands(partial(_section_utilization, distinct, limits), distinct.stage))


def _guideline_bands(hydraulics: Hydraulics, limits: Limits) -> Iterator[LoadBand]:
    """Yield the bands of load in which a section exceeds a guideline that ends its turndown."""
    if not hydraulics.turndown_guidelines(limits):
        return
    distinct = on_distinct_rows(hydraulics)

    def utilization_at(loads: Array) -> UtilizationByLimit:
        checks = distinct.under(distinct.loads.at_each_load(loads)).turndown_guidelines(limits)
        return {
            (check.code, check.side): np.fmax(check.utilization, 0).reshape(len(loads), -1)
            for check in checks
        }

    for band in broken_bands(utilization_at, distinct.stage):
        yield dataclasses.replace(band, is_guideline=True)


def _fitting_bands(fitting: FittingRating[Any], rated_load: float) -> Iterator[LoadBand]:
    """Yield the bands of load in which a fitting breaks a limit or a guideline.

    ``rated_load`` is the load at which it was rated. A check with no side does not depend on load.
    """

    def utilization_at(severity: str, loads: Array) -> UtilizationByLimit:
        """Return the utilization of the checks of one severity, at each of these loads."""
        checks = fitting.under(fitting.loads.at_each_load(loads / rated_load)).checks
        return {
            (check.code, check.side): np.fmax(check.utilization, 0)[:, None]
            for check in checks
            if check.side and check.severity == severity
        }

    # Limits and guidelines are scanned apart, so that the ends of each are found closely.
    for severity in dict.fromkeys(check.severity for check in fitting.checks if check.side):
        for band in broken_bands(partial(utilization_at, severity), fitting.loads.stage):
            yield dataclasses.replace(band, is_guideline=severity != "error")


def _scaled_pressure_drop(section: SectionRating, hydraulics: Hydraulics, multiple: float) -> float:
    """Return the pressure drop of a section at a multiple of the flows it was rated for, Pa."""
    flows = multiple * hydraulics.liquid_flow, multiple * hydraulics.vapor_flow
    unit_drop = hydraulics.under(hydraulics.loads.with_flows_unchecked(*flows)).unit_drop
    of_fittings = np.sum(section.values.get("fitting_pressure_drop", 0)) * multiple**2
    return float(np.nansum(unit_drop * section.units_per_stage) + of_fittings)


def _pressure_bands(rating: Rating, rated_load: float, max_load: float) -> Iterator[LoadBand]:
    """Yield the band in which the given pressures cannot hold, if it starts below ``max_load``."""
    allowances = pressure_allowances([section.loads for section in rating.sections], rating.limits)
    sections = [(section, section.hydraulics()) for section in rating.sections]

    def utilization(log_load: Array) -> Array:
        multiple = math.exp(log_load) / rated_load
        drops = [_scaled_pressure_drop(*section, multiple) for section in sections]
        return np.asarray(pressure_utilization(drops, allowances))

    low, high = np.log([LOWEST_LOAD, min(max(max_load, LOWEST_LOAD), 0.99 * HIGHEST_LOAD)])
    at_max_load = utilization(high)
    if at_max_load.max() <= 1:
        return
    root = float(find_root(lambda log_load: utilization(log_load).max() - 1, low, high, 1e-10))
    # With no root, the pressures cannot hold even at the lowest load.
    load = 0.0 if math.isnan(root) else math.exp(root)
    stage = allowances[int(at_max_load.argmax())].bottom_stage
    yield Bound(PRESSURE_PROFILE, "high", load, stage).as_band()


def _duty_bands(profile: Profile, limits: Limits) -> Iterator[LoadBand]:
    """Yield the band of loads that is beyond each exchanger. A duty is proportional to the load."""
    for check in duty_checks(profile, limits):
        if (utilization := float(check.utilization)) > 1 / HIGHEST_LOAD:
            yield Bound(check.code, "high", 1 / utilization, stage=0).as_band()


# The whole study.


def _add_methods(methods: dict[str, str], hydraulics: Hydraulics) -> None:
    """Add a section's methods to ``methods``. Where sections differ, commas join the names."""
    for quantity, method in hydraulics.chosen.items():
        names = methods.get(quantity, method.name).split(", ")
        methods[quantity] = ", ".join(dict.fromkeys([*names, method.name]))


def _fitting_and_pressure_bands(
    profile: Profile,
    sections: Sequence[Section],
    selection: Selection,
    limits: Limits | None,
    fittings: Fittings,
    bands_of_sections: Sequence[LoadBand],
) -> Iterator[LoadBand]:
    """Yield the bands of the fittings and of the given pressures, which need a whole rating."""
    if ranges := passing_ranges(bands_of_sections):
        max_load = ranges[-1][1]
    else:
        max_load = from_bands(bands_of_sections, {}, "scaled").max_load
    # Real trays and heights of bed are found at a load that the sections can carry.
    load = 1.0 if max_load >= 1 else max(0.9 * max_load, LOWEST_LOAD)
    try:
        rating = rate(
            profile, sections, methods=selection, limits=limits, load=load, fittings=fittings
        )
        for fitting in rating.fitting_ratings:
            yield from _fitting_bands(fitting, load)
        if profile.pressure is not None:
            yield from _pressure_bands(rating, load, max_load)
    except InputError:
        # A bed of unknown height has no total pressure drop, but it still has a turndown.
        if has_fittings(sections, fittings):
            raise


def _turndown_of_profile(
    profile: Profile,
    sections: Sequence[Section],
    selection: Selection,
    limits: Limits | None,
    fittings: Fittings,
) -> Turndown:
    """Return the turndown of one load case."""
    methods = selection.to_dict()
    bands: list[LoadBand] = []
    with np.errstate(all="ignore"):
        for section in sections:
            with in_section(section):
                loads = profile.between(section.first, section.last)
                hydraulics = section.internal.hydraulics(loads, selection.updated(section.methods))
                bands += section_bands(hydraulics, limits or Limits())
                bands += _guideline_bands(hydraulics, limits or Limits())
            if section.internal.has_trays:
                # A tray with no liquid is dry at every load.
                for stage in loads.stage[loads.liquid_flow == 0].tolist():
                    bands.append(Bound("dry", "low", math.inf, stage).as_band())
            if has_too_few_stages(section, hydraulics):
                bands.append(Bound(TOO_FEW_STAGES, "low", math.inf, section.first).as_band())
            _add_methods(methods, hydraulics)
        if profile.pressure is not None or has_fittings(sections, fittings):
            bands += _fitting_and_pressure_bands(
                profile, sections, selection, limits, fittings, tuple(bands)
            )
    bands += _duty_bands(profile, limits or Limits())
    if profile.is_unreliable:
        # Unreliable loads leave no range at all.
        bands.insert(0, Bound(UNRELIABLE, "high", 0.0, stage=0).as_band())
    notes = tuple(
        dataclasses.replace(DISTRIBUTOR_NOT_CHECKED, section=number)
        for number, section in enumerate(sections, 1)
        if section.internal.lacks_distributor
    )
    notes += screening_note(sections)
    notes += tuple(unchecked_duty_findings(profile, limits or Limits()))
    result = from_bands(bands, methods, "scaled")
    return dataclasses.replace(result, findings=load_errors(profile), notes=notes)


@checks_kinds
def turndown(
    profile: Loads,
    internals: Internals,
    *,
    methods: MethodsInput = None,
    limits: Limits | None = None,
    fittings: Fittings | None = None,
) -> Turndown:
    """Find the lowest and the highest load at which a column is within its limits.

    The liquid and vapor flows are scaled together, from 1 % to 100 times the given ones. The
    physical properties are held.

    Parameters
    ----------
    profile : Profile, or dict of str to Profile
        The loads of each stage, or several load cases by name. Load cases are scaled together.
    internals : Internal, Section or list of Section
        One tray or bed for all stages, or the sections of the column. Each needs its diameter.
    methods : str or dict, default "recommended"
        A preset, or a method for each quantity, as for :func:`rate`.
    limits : Limits, default Limits()
        The design limits that bound the range.
    fittings : Fittings, optional
        The tower's nozzles, demister and sump. An unspecified size is chosen for the given loads,
        and is then held.

    Returns
    -------
    Turndown
        The two loads, as multiples of the given ones, each with the stage and the limit that set
        it.

    Notes
    -----
    Some guidelines also end the range, although a rating only warns of them. They are those of the
    auxiliary internals, and the warnings ``spout_seal``, ``low_load`` and ``narrow_opening`` of
    multi-downcomer, dual-flow and shed trays. The verdict then says "a guideline".
    ``Turndown.firm`` has the range that the limits alone leave.

    A bed's distributor usually ends its turndown first. If the bed has none described, the verdict
    says that it was not checked.
    """
    cases = as_cases(profile)
    selection = Selection().updated(methods)
    sections = as_sections(cases[heaviest_case(cases)], internals)
    fittings = as_fittings(fittings, cases.values())
    by_case = {}
    for name, loads in cases.items():
        with in_case(name):
            by_case[name] = _turndown_of_profile(loads, sections, selection, limits, fittings)
    return combine_load_cases(by_case)
