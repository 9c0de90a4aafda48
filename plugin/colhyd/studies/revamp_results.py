"""The result of :func:`debottleneck`: its options, their ranking and the verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.findings import BROKEN, Finding
from colhyd.core.notebook import result_html
from colhyd.core.numerics import plain
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    summary_of,
    summary_table,
    table_of_results,
)
from colhyd.internals import Section
from colhyd.rating.case_ratings import CaseRatings
from colhyd.rating.duty_check import DUTY_LIMITS, exchanger_of, exchangers_text
from colhyd.rating.shells import side_stripper_fields, strippers_text, unrated_strippers_text
from colhyd.studies.design import Design
from colhyd.studies.load_range import Turndown
from colhyd.studies.revamp_costs import RevampPrices, what_costs_cover
from colhyd.studies.revamp_separation import RevampSeparation
from colhyd.studies.revamp_wording import describe_changes

# The figures of an option that a notebook shows.
_SHOWN_OF_OPTION = (
    "reaches",
    "max_load",
    "max_limit",
    "max_load_on_specification",
    "pressure_drop",
    "cost",
)


# Work that falls short is chosen only if it gains this share of load. No flood method is so close.
LEAST_GAIN = 0.02


@documented
@dataclass(frozen=True, eq=False)
class RevampOption:
    """One kind of work on a column, taken as far as it goes. Loads are multiples of those given.

    Attributes
    ----------
    max_load : float
        The highest load after this work, at today's reflux. ``turndown`` says what sets it.
    max_load_on_specification : float or None
        The highest feed rate at which today's products can be made. It is 0 if they cannot be
        made at any rate, and None if that is not known.
    without_exchangers : RevampOption
        The same option if the reboiler and the condenser could deliver any duty. Its loads and its
        ``reaches`` are those of the internals alone.
    pressure_drop : float
        The pressure drop of the whole column at ``rated_load``, in its worst load case, Pa.
    findings : tuple of Finding
        The errors and warnings of the governing load case.

    Notes
    -----
    The estimates of efficiency and HETP are rough, so the new theoretical stages are found by
    comparing like with like.

    - New trays keep today's efficiency, so their stages follow the count of real trays. More passes
      shorten the flow path, and lose what the best estimate of efficiency says, if the loads have
      the properties that it needs.
    - A repacked bed has today's stages, scaled by the design HETP of the two packings.
    - A bed that replaces trays makes its stages by the design HETP. The trays' stages are the
      case's own, or else are found by the design efficiency. That efficiency understates the
      trays, so the bed gets credit only for stages beyond the trays' best estimate. This does not
      apply if you gave the trays' efficiency.
    """

    kind: str = parameter(
        'The main work: "none", "fittings", "decks", "downcomers", "passes", "tray_type", '
        '"spacing" (a wider one), "closer_spacing", "multi_downcomer" or "packing".'
    )
    description: str = parameter("The work in one sentence.")
    sections: tuple[Section, ...] = parameter("All the sections of the column after the work.")
    turndown: Turndown = parameter("The range of loads over which they are within limits.")
    reaches: bool = parameter(
        "Whether they work at the target load and down to the lowest load, with no ``caution``. "
        "Where the separation is known, they must also make today's products at the target load."
    )
    rated_load: float = parameter(
        "The load of ``ratings``: the target load, or just under ``max_load`` if that is less."
    )
    ratings: CaseRatings = parameter("The rating of every load case at ``rated_load``.")
    changes: tuple[str, ...] = parameter("The description, and then each change of size.", ())
    stages_kept: float | None = parameter(
        "An estimate of the fraction of theoretical stages that is left in the changed sections, "
        "where the work changes it.",
        None,
    )
    separation: RevampSeparation | None = parameter(
        "The products at today's reflux, and the reflux that restores today's products. It is None "
        "if they are not known.",
        None,
    )
    on_specification: Turndown | None = parameter(
        "The range of feed rates that is within limits at that reflux. It is None if that is not "
        "known, or if no reflux will do.",
        None,
    )
    caution: str | None = parameter(
        "Why the new internals cannot be relied on to make their stages, if there is a reason.",
        None,
    )
    notes: tuple[str, ...] = parameter(
        "What its stages rest on. If its separation is not known, they also say why.", ()
    )
    cost: float | None = parameter(
        "The rough purchase price of its new trays or packing in USD, if it has any.", None
    )
    replaced: tuple[tuple[Section, Section], ...] = parameter(
        "Pairs of an old section and a new section that takes its place.", (), repr=False
    )
    internals_reach: bool = parameter(
        "Whether it would reach the target load if the exchangers could deliver any duty.", False
    )
    column_stages_kept: float | None = parameter(
        "The fraction of its theoretical stages that the whole column keeps. Tables show it as "
        '"Stages kept".',
        None,
    )

    @property
    def without_exchangers(self) -> "RevampOption":
        """The same option if the reboiler and the condenser could deliver any duty."""
        return replace(
            self,
            turndown=self.turndown.without_exchangers,
            on_specification=self.on_specification and self.on_specification.without_exchangers,
            reaches=self.internals_reach,
        )

    def overloaded_exchangers(self, load: float) -> dict[str, float]:
        """Return the duties that are beyond their limits when today's products are made at a load.

        Parameters
        ----------
        load : float
            The feed rate, as a multiple of today's.

        Returns
        -------
        dict of str to float
            Each such duty over its limit in the worst load case, under "reboiler_duty" or
            "condenser_duty". It is at today's reflux if the reflux for those products is not known.
        """
        shares: dict[str, float] = {}
        for band in (self.on_specification or self.turndown).bands:
            # A duty is proportional to the load, and its band starts where it meets its limit.
            if band.limit in DUTY_LIMITS and load > band.low * BROKEN:
                shares[band.limit] = max(shares.get(band.limit, 0), load / band.low)
        return shares

    @property
    def max_load(self) -> float:
        """The highest load after this work, at today's reflux."""
        return self.turndown.max_load

    @property
    def max_load_on_specification(self) -> float | None:
        """The highest feed rate at which today's products can be made, or None if not known."""
        if self.on_specification is None:
            return None if self.separation is None else 0.0
        return self.on_specification.max_load if self.on_specification.feasible else 0.0

    @property
    def useful_load(self) -> float:
        """The highest feed rate on specification, or ``max_load`` where that is not known."""
        on_specification = self.max_load_on_specification
        return self.max_load if on_specification is None else on_specification

    def size_changes(self, units: str = "si") -> list[str]:
        """Return a sentence for each new section, which lists every size that changes.

        Parameters
        ----------
        units : str, default "si"
            The units to show: "si" or "us".

        Returns
        -------
        list of str
            The sentences, in the order of the sections.
        """
        sentences = (describe_changes(old, new, units) for old, new in self.replaced)
        return [sentence for sentence in sentences if sentence]

    @property
    def pressure_drop(self) -> float:
        """The pressure drop of the whole column in its worst load case, Pa."""
        ratings = self.ratings.ratings.values()
        return float(np.max([rating.total_pressure_drop for rating in ratings]))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The errors and warnings of the governing load case."""
        findings = self.ratings.rating.findings
        return tuple(finding for finding in findings if finding.severity != "info")

    def to_dict(self) -> dict[str, Any]:
        """Return the option as plain data in SI.

        Notes
        -----
        These fields hold the attributes of the same names: ``kind``, ``description``, ``changes``,
        ``reaches``, ``internals_reach``, ``rated_load``, ``pressure_drop``,
        ``max_load_on_specification``, ``stages_kept``, ``column_stages_kept``, ``caution``,
        ``notes``, ``cost``, ``separation``, ``turndown`` and ``findings``. The others are:

        - ``max_load``, ``max_limit``, ``max_stage`` and ``max_case``, and the same four with
          ``min_``: the ends of the turndown at today's reflux.
        - ``max_limit_on_specification``: the limit that sets the feed rate on specification.
        - ``max_load_of_internals`` and ``max_load_of_internals_on_specification``: the two highest
          loads if the exchangers could deliver any duty.
        - ``sections``: the sections after the work, as :meth:`SectionRating.to_dict` gives them.
        """
        turndown, alone = self.turndown, self.without_exchangers
        summary = {
            "kind": self.kind,
            "description": self.description,
            "reaches": self.reaches,
            "rated_load": self.rated_load,
            "pressure_drop": self.pressure_drop,
            "stages_kept": self.stages_kept,
            "column_stages_kept": self.column_stages_kept,
            "changes": self.changes,
            "caution": self.caution,
            "notes": self.notes,
            "cost": self.cost,
            "max_load_on_specification": self.max_load_on_specification,
            "max_limit_on_specification": getattr(self.on_specification, "max_limit", None),
            "internals_reach": self.internals_reach,
            "max_load_of_internals": alone.max_load,
            "max_load_of_internals_on_specification": alone.max_load_on_specification,
            "max_load": turndown.max_load,
            "max_limit": turndown.max_limit,
            "max_stage": turndown.max_stage,
            "max_case": turndown.max_case,
            "min_load": turndown.min_load,
            "min_limit": turndown.min_limit,
            "min_stage": turndown.min_stage,
            "min_case": turndown.min_case,
        }
        return dict(plain(summary)) | {
            "separation": self.separation.to_dict() if self.separation else None,
            "turndown": turndown.to_dict(),
            "sections": [section.to_dict() for section in self.ratings.rating.sections],
            "findings": [finding.to_dict() for finding in self.findings],
        }

    def tables(self) -> Tables:
        """Return its tables by name: its ratings', the turndown's "bounds", and "summary"."""
        return self.ratings.tables() | {
            "bounds": self.turndown.tables()["bounds"],
            "summary": lambda: summary_table(self.to_dict()),
        }

    def __repr__(self) -> str:
        return f"<RevampOption. {self.description}>"

    def _repr_html_(self) -> str:
        """Return the work, the findings and the main figures, for a notebook to show."""
        title = " ".join(self.changes) or self.description
        table = summary_of(self).only(_SHOWN_OF_OPTION)
        return result_html(title, table, findings=self.findings)


def merit(option: RevampOption) -> tuple[bool, bool, float]:
    """Return a key that is highest for the option that can be relied on to run the most feed."""
    return option.caution is None, option.turndown.feasible, round(option.useful_load, 2)


@documented
@dataclass(frozen=True, eq=False, repr=False)
class Debottleneck:
    """The ways to a higher load in an existing shell, as :func:`debottleneck` returns them.

    Attributes
    ----------
    ok : bool
        Whether any option reaches the target load, and so does each rated side stripper.
    verdict : str
        Whether the load can be reached, and by what work, in words.
    ranking : tuple of RevampOption
        The options from the highest feed rate on specification to the lowest. One with a
        ``caution`` comes after all the others.

    Notes
    -----
    An option is enough if it is within limits at the target load, makes today's products there, and
    still works down to the lowest load. An option with a ``caution`` is never enough.

    Fewer stages need more reflux, and that reflux takes up capacity. The options are therefore
    ranked by their feed rate on specification, which is the highest load within limits at the
    reflux that restores today's products. That rate is rounded to 1 %, and a tie goes to the option
    with less work. An absorber has no reflux to raise, so an option that leaves its product less
    pure is not enough. :class:`RevampSeparation` says how the products are found.

    If ``limits`` has the highest duty of the reboiler or the condenser, an option's ``max_load``
    allows for today's duty, scaled with the feed. Its feed rate on specification allows for the
    duty at the reflux that restores the products. The verdict then names the least work that a
    larger exchanger would make enough.

    The loads of ``design`` keep today's stages and reflux, so change those before you simulate it.
    An option may reach the load only because its added stages allow less reflux. The verdict
    mentions such an option, but does not choose it, since the saved case would keep today's reflux.

    A guideline of a distributor or a nozzle stops no option, but the verdict names any that is
    exceeded at the target load. Auxiliary internals with unspecified sizes are sized for that load.
    """

    load: float = parameter("The target load, as a multiple of the given loads.")
    present: RevampOption = parameter("The column as it stands.")
    options: tuple[RevampOption, ...] = parameter("The options, from the least work to the most.")
    chosen: RevampOption = parameter(
        "The first option that reaches the target load, or else the first of ``ranking``. Work "
        "that falls short and gains under 2 % is not chosen."
    )
    design: Design = parameter("The chosen option, rated at the target load.")
    side_strippers: Mapping[str, Turndown | None] = parameter(
        "The turndown of each side stripper by its name, or None for one that is not rated. The "
        "options leave them as they are.",
        default_factory=dict,
    )
    prices: RevampPrices = parameter(
        "The prices behind each option's ``cost``.", default_factory=RevampPrices
    )

    @property
    def ranking(self) -> tuple[RevampOption, ...]:
        """The options from the highest feed rate on specification to the lowest."""
        return tuple(sorted(self.options, key=merit, reverse=True))

    def assumptions(self, units: str = "si") -> list[str]:
        """Return what the separations and the costs of all the options rest on.

        Parameters
        ----------
        units : str, default "si"
            The units to show: "si" or "us".

        Returns
        -------
        list of str
            A short paragraph on each.
        """
        separations = [option.separation for option in self.options if option.separation]
        texts = list(dict.fromkeys(each.assumption for each in separations if each.assumption))
        new = [section.internal for option in self.options for _, section in option.replaced]
        return [*texts, what_costs_cover(self.prices, new, units)] if new else texts

    @property
    def ok(self) -> bool:
        """Whether any option reaches the target load, and so does each rated side stripper."""
        return self.chosen.reaches and not self._strippers_that_fail

    @property
    def _strippers_that_fail(self) -> list[str]:
        """The names of the side strippers that break a limit at the target load."""
        return [
            name
            for name, span in self.side_strippers.items()
            if span and not any(low <= self.load <= high for low, high in span.ranges)
        ]

    def _fitting_caveats(self) -> Iterator[str]:
        """Yield the sentences on the fittings that qualify a verdict that the load is reached."""
        ratings = self.chosen.ratings.ratings.values()
        fittings = [fitting for rating in ratings for fitting in rating.fitting_ratings]
        exceeded = dict.fromkeys(
            f"{check.code.replace('_', ' ')} on stage {fitting.place.stage}"
            for fitting in fittings
            for check in fitting.checks
            if check.side == "high" and np.any(check.utilization > BROKEN)
        )
        if exceeded:
            yield f"But at that load a guideline is exceeded: {'; '.join(exceeded)}."
        if any(fitting.sized for fitting in fittings):
            yield "Fittings of no given size are sized for that load."

    @property
    def verdict(self) -> str:
        """Whether the target load can be reached, and by what work, in words."""
        if self.present.ratings.has_unreliable_loads:
            return "No option can be judged: the loads are unreliable."
        text = self._verdict_on_options() + self.present.turndown.unchecked_duties_text
        if not self.side_strippers:
            return text
        if failing := self._strippers_that_fail:
            text = (
                f"At {show(self.load, 'fraction')} of load, limits are broken in "
                f"{strippers_text(failing)}. Revamp each as a shell of its own. Main shell: {text}"
            )
        not_rated = unrated_strippers_text(self.side_strippers)
        return f"{text} The options leave the side strippers as they are.{not_rated}"

    def _separation_caveats(self) -> Iterator[str]:
        """Yield a sentence on what the chosen option does to the products, if anything."""
        chosen, separation = self.chosen, self.chosen.separation
        if chosen.on_specification is chosen.turndown:
            return
        if separation is None:
            yield "What that does to the products is not known."
        elif separation.duty_factor is not None and round(separation.duty_factor, 2) != 1:
            duty = show(separation.duty_factor, "fraction")
            yield f"Today's products then need {duty} of today's reboiler duty per unit of feed."

    def _options_passed_over(self) -> Iterator[str]:
        """Yield a sentence on each reason why an option that seems to reach the load does not."""
        seem_enough = [option for option in self.options if option.max_load >= self.load]
        if any(option.without_exchangers.useful_load < self.load for option in seem_enough):
            yield "Some options carry the flows, but lose too many stages to stay on specification."
        if any(option.caution and option.useful_load >= self.load for option in self.options):
            yield "Packing would carry the flows, but its stages cannot be relied on here."

    def _exchangers_in_the_way(self, target: str) -> Iterator[str]:
        """Yield the sentences on any exchanger that cannot follow the internals to the target."""
        candidates = (self.present, *self.options)
        enough = next((option for option in candidates if option.internals_reach), None)
        overloaded = (enough or self.chosen).overloaded_exchangers(self.load)
        if not overloaded:
            return
        needs = " and ".join(
            f"{show(share, 'fraction')} of the {exchanger_of(code)}'s highest duty"
            for code, share in overloaded.items()
        )
        cannot_follow = f"{exchangers_text(overloaded)} cannot follow"
        if enough is None:
            yield f"The internals fall short, and {cannot_follow} either: that load needs {needs}."
            return
        highest = show(enough.without_exchangers.useful_load, "fraction")
        if enough is self.present:
            yield f"Today's internals would carry {highest}, but {cannot_follow}."
        else:
            yield f"New internals would carry {highest}, but {cannot_follow}."
        yield f"At {target} of load they need {needs}."
        if enough not in (self.present, self.chosen):
            yield f"With more duty, the least work would be: {enough.description}"

    def _why_chosen_falls_short(self, target: str) -> str:
        """Return the sentence that says that no option reaches the target load."""
        chosen = self.chosen
        if chosen.caution or chosen.useful_load < self.load or not chosen.turndown.feasible:
            is_judged = any(option.separation for option in self.options)
            return f"No option reaches {target} of load{' on specification' if is_judged else ''}."
        if chosen.max_load < self.load:
            return (
                f"No option reaches {target} of load at today's reflux. One would on the lower "
                "reflux that its extra stages allow, so simulate it with those stages."
            )
        return f"No option that reaches {target} of load also works at the lowest load."

    def _verdict_on_options(self) -> str:
        """Return whether an option reaches the target load, and by what work, in words."""
        chosen, work = self.chosen, self.chosen.description
        target, highest = show(self.load, "fraction"), show(chosen.useful_load, "fraction")
        if not chosen.reaches:
            if highest == target:
                highest = show(chosen.useful_load, "fraction", digits=4)
            sentences = [self._why_chosen_falls_short(target), *self._options_passed_over()]
            if merit(self.ranking[0]) > merit(chosen):
                gain = show(LEAST_GAIN, "fraction", digits=1)
                sentences.append(f"No new internals gain {gain} on the {highest} of: {work}")
            else:
                sentences.append(f"The furthest, to {highest}: {work}")
            sentences += [*self._separation_caveats(), *self._exchangers_in_the_way(target)]
            return " ".join(sentences)
        if chosen is self.present:
            text = f"Nothing needs to change for {target} of load: the column reaches {highest}."
        else:
            text = f"{target} of load can be reached. The least work: {work}"
        return " ".join([text, *self._separation_caveats(), *self._fitting_caveats()])

    def to_dict(self) -> dict[str, Any]:
        """Return the chosen design as plain data in SI, with every option beside it.

        Notes
        -----
        The top level is that of :meth:`Design.to_dict`, for the chosen option at the target
        ``load``. ``ok`` and ``verdict`` are those of the whole study. ``present`` and each entry of
        ``options`` are as :meth:`RevampOption.to_dict` gives them, and each option also has its
        ``rank``, counted from 1. ``chosen`` is the position of the chosen option in ``options``,
        counted from 0. ``assumptions`` says what the separations and the costs rest on.
        """
        ranking = self.ranking
        options = [
            option.to_dict() | {"rank": ranking.index(option) + 1} for option in self.options
        ]
        return self.design.to_dict() | {
            "ok": self.ok,
            "verdict": self.verdict,
            "load": self.load,
            "present": self.present.to_dict(),
            "options": options,
            "assumptions": self.assumptions(),
            "chosen": self.options.index(self.chosen),
            **side_stripper_fields(self.side_strippers),
        }

    def __repr__(self) -> str:
        return f"<Debottleneck. {self.verdict}>"

    def tables(self) -> Tables:
        """Return its tables by name: the chosen design's, and "options" with a row for each."""
        tables = self.design.tables()
        return {"stages": tables.pop("stages"), "options": self._option_table, **tables}

    def _option_table(self) -> ResultTable:
        ranking = self.ranking
        ranked = (({"rank": ranking.index(option) + 1}, option) for option in self.options)
        return table_of_results(ranked, "description")

    def _repr_html_(self) -> str:
        """Return the verdict and a row for each option, for a notebook to show."""
        table = self._option_table().only(["description", *_SHOWN_OF_OPTION])
        return result_html(self.verdict, table, findings=self.chosen.findings)
