"""Rank the ways to carry a higher load in an existing shell, from the least work to the most.

:func:`debottleneck` takes these steps.

1. Rate the column as it stands, and find its highest load.
2. Replace any distributor, collector or risers that fail at the new load. Every option includes
   that work. If the column then reaches the load, nothing more is tried.
3. Find the bottlenecks: the sections that fall short. Only those are changed. If none does, and
   only the reboiler or the condenser is too small, the options are those that save reflux.
4. For each kind of work on trays, find the trays of the highest capacity in each bottleneck. Put
   them together into one option for the column, with new packing in any bed that falls short.
   If one section still falls short, leave alone the others that carry as much already.
5. Try each suitable packing in all the bottlenecks, and make options of the best few.
6. Rate each option and find its turndown. Find the stages that it makes, the reflux that then gives
   today's products, and the highest feed rate at that reflux.
7. Choose the first option that reaches the load on specification, or else the one that gets
   furthest.

Loads are multiples of the given ones. :mod:`colhyd.studies.revamp_options` finds the new trays or
packing for one section, :mod:`colhyd.studies.revamp_search` puts them together into options, and
:mod:`colhyd.studies.revamp_outcome` follows those to the products.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from colhyd.core.errors import InputError, NoSolutionError
from colhyd.core.fields import check_number
from colhyd.core.kinds import checks_kinds, kind_text
from colhyd.core.limits import Limits
from colhyd.fittings.tower_fittings import Fittings
from colhyd.internals import Section
from colhyd.methods.presets import MethodsInput
from colhyd.rating.duty_check import DUTY_LIMITS
from colhyd.rating.fitting_ratings import has_fittings
from colhyd.rating.load_cases import Loads, heaviest_case
from colhyd.rating.rate import Internals, as_sections
from colhyd.rating.section_results import SectionRating
from colhyd.rating.stage_check import TOO_FEW_STAGES
from colhyd.studies.design import build_design
from colhyd.studies.design_basis import DesignBasis
from colhyd.studies.fitting_sizes import clear_failing_fittings
from colhyd.studies.revamp_costs import RevampPrices
from colhyd.studies.revamp_outcome import (
    ExistingColumn,
    has_changing_count,
    with_trays_counted,
)
from colhyd.studies.revamp_results import LEAST_GAIN, merit
from colhyd.studies.revamp_results import Debottleneck as Debottleneck
from colhyd.studies.revamp_results import RevampOption as RevampOption
from colhyd.studies.revamp_search import LoadsFunction, OptionSearch
from colhyd.studies.revamp_separation import SeparationFunction


def _choose_option(options: Sequence[RevampOption], least_work: RevampOption) -> RevampOption:
    """Return the first option that reaches the target load, or else the one that gets furthest.

    That is ``least_work`` if no option can be relied on to run notably more feed on specification.
    """
    for option in options:
        if option.reaches:
            return option
    best = max(options, key=merit)
    if best.turndown.max_limit in DUTY_LIMITS and merit(best) <= merit(least_work):
        return least_work  # An exchanger leaves the new internals nothing to gain.
    if least_work.turndown.ok and best.useful_load < (1 + LEAST_GAIN) * least_work.useful_load:
        return least_work
    is_set_back = best.caution or best.useful_load < best.max_load
    return max([best, least_work], key=merit) if is_set_back else best


def _require_todays_stages(existing: Sequence[SectionRating]) -> None:
    """Raise an error if today's internals cannot make their stages, by which options are judged."""
    for section in existing:
        for finding in section.findings if section.has_too_few_stages else ():
            if finding.code == TOO_FEW_STAGES:
                raise NoSolutionError(
                    "No revamp can be judged, since today's internals cannot make the stages that "
                    f"the loads are for. {finding.message}"
                )


@checks_kinds
def debottleneck(
    profile: Loads,
    internals: Internals,
    load: float,
    *,
    turndown: float = 1.0,
    methods: MethodsInput = None,
    limits: Limits | None = None,
    steps: str | float = "si",
    fittings: Fittings | None = None,
    separation: SeparationFunction | None = None,
    efficiencies: Mapping[int, float] | None = None,
    prices: RevampPrices | None = None,
    loads_with: LoadsFunction | None = None,
) -> Debottleneck:
    """Rank the ways to carry a higher load in the existing shell.

    Flows and duties are scaled with the load, and the physical properties are held. The reboiler
    and the condenser are checked if ``limits`` has their highest duties and the loads carry a duty.
    :class:`Debottleneck` says how the options are judged, :class:`RevampOption` how their
    theoretical stages are found, and :class:`RevampPrices` what their costs cover.

    Parameters
    ----------
    profile : Profile, or dict of str to Profile
        Today's loads of each stage, or several load cases by name, which are all scaled.
    internals : Internal, Section or list of Section
        The existing trays or packing. Each needs its diameter.
    load : float
        The target load as a multiple of today's, from 0.05 to 10. Give 1.2 for 20 % more.
    turndown : float, default 1
        The lowest load at which an option must still work, as a fraction of today's loads.
    methods : str or dict, default "recommended"
        A preset, or a method for each quantity, as for :func:`rate`.
    limits : Limits, default Limits()
        The design limits to meet.
    steps : str or float, default "si"
        The standard sizes of new trays and spacings: "si" or "us". A number gives the SI ones.
    fittings : Fittings, optional
        The tower's nozzles, demister, sump and height allowances.
    separation : callable, optional
        A function that solves the column again, as a case with a [column] supplies. It takes two
        dicts by (first stage, last stage): the new theoretical stages over today's, and the new
        pressure drop over today's. It returns a :class:`RevampSeparation`, or else a sentence on
        why there is none. By default the shortcut methods are used.
    efficiencies : dict of int to float, optional
        Today's overall efficiency by stage, if the stages are real trays and it is known.
    prices : RevampPrices, optional
        The prices by which the options are costed.
    loads_with : callable, optional
        A function that takes the sections of an option, and returns today's loads at the pressures
        that those give, or None. A case with a [column] supplies it. By default the loads are held.

    Returns
    -------
    Debottleneck
        Every option with its highest load, and the design of the least work that is enough.

    Notes
    -----
    Only the sections that fall short are changed, and work that cannot be done is left out. From
    the least work to the most, the options are:

    1. New decks, with another open area, weirs and clearances, and any detail that :func:`size`
       would add.
    2. New decks and downcomers, with the downcomers cut to what the liquid needs.
    3. More passes, where the diameter allows them.
    4. Another type of tray: valve, fixed-valve or sieve, whichever carries the most.
    5. Fewer trays at each wider standard spacing, up to the first that is enough.
    6. More trays at the next closer standard spacing, which need less reflux.
    7. Multi-downcomer trays, where the liquid load limits. See :class:`MultiDowncomerTray`.
    8. New packing.

    Every option also renews a distributor or risers that would overflow. If the separation is not
    known, there is no closer spacing and only one wider one. If only an exchanger is too small, the
    only options are those that add stages and so save reflux.

    The packings that are tried are sold today and have measured or published constants. A bed keeps
    its height and its material. colhyd offers the packings that keep the most stages while reaching
    the load, and the one with the highest capacity. If all of those lose too many stages, it also
    offers the packing of the highest capacity that loses none.

    A bed that replaces trays is at most 6 m tall, and ends at each feed or draw that the liquid
    flows show. Its distributor and collector take 1.8 m of the trays' height, unless
    :class:`TowerLayout` gives other allowances. No method here gives the HETP of an organic liquid
    above 10 bar. Structured packing is therefore not newly offered there, and random packing in
    place of trays gets a ``caution``.

    The study does not check the purity of side products, or auxiliary internals that you did not
    describe. It offers no proprietary high-capacity trays: enter a vendor's claim as
    ``flood_factor``, and rate that.
    """
    load = check_number("load", load, "fraction", 0.05, 10)
    for name, function in (("separation", separation), ("loads_with", loads_with)):
        if function is not None and not callable(function):
            given = kind_text(type(function))
            message = f"debottleneck: '{name}' must be a function, not {given}. Or leave it out."
            raise InputError(message, field=name)
    basis = DesignBasis.from_arguments(profile, turndown, methods, limits, steps, fittings)
    lowest_load = min(basis.lowest_load, load)
    basis = replace(basis, fittings=basis.fittings.between(lowest_load, max(load, 1.0)))

    def search_from(sections: Sequence[Section], fitting_work: Sequence[str]) -> OptionSearch:
        existing = basis.rate(sections, min(load, 1.0))[heaviest_case(basis.cases)].sections
        column = ExistingColumn(basis, existing, separation, efficiencies or {})
        return OptionSearch(
            column, load, lowest_load, prices or RevampPrices(), fitting_work, loads_with
        )

    with np.errstate(all="ignore"):
        sections = as_sections(basis.profile, internals)
        search = search_from(sections, ())
        _require_todays_stages(search.existing)
        if any(map(has_changing_count, sections)):
            # The shell holds today's trays, whatever their efficiency at another load.
            sections = [with_trays_counted(rated.section, rated) for rated in search.existing]
            search = search_from(sections, ())
        present = least_work = search.option("none", {})
        has_reliable_loads = not present.turndown.findings

        if has_reliable_loads and has_fittings(sections, None):
            # A distributor is replaced for too little liquid only if a turndown was asked for.
            fitting_turndown = lowest_load / load if basis.lowest_load < 1 else 1
            at_target = basis.rate(sections, load)
            sections, fitting_work = clear_failing_fittings(at_target, fitting_turndown)
            if fitting_work:
                search = search_from(sections, fitting_work)
                least_work = search.option("fittings", {})

        options = [least_work]
        is_separation_known = present.separation is not None
        if has_reliable_loads and not least_work.internals_reach:
            bottlenecks = search.bottlenecks(least_work.turndown.without_exchangers)
            options = list(search.options(bottlenecks, is_separation_known)) or options
        elif has_reliable_loads and not least_work.reaches and is_separation_known:
            options += search.options_that_save_reflux()
        chosen = _choose_option(options, least_work)
        if chosen not in options:
            options.insert(0, chosen)
        if chosen.replaced:
            basis = search.basis_with(chosen.sections)
        design = build_design(basis.rate(chosen.sections, load), chosen.turndown, chosen.changes)
        design = replace(design, us_changes=tuple(chosen.size_changes("us")))
    return Debottleneck(
        load=load,
        present=present,
        options=tuple(options),
        chosen=chosen,
        design=design,
        prices=search.prices,
    )
