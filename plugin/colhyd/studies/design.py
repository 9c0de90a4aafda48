"""The result of sizing or revamping a column, and the reasons for its diameters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.findings import BROKEN, Finding, stage_span
from colhyd.core.notebook import result_html
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    summary_of,
    summary_table,
)
from colhyd.core.wording import counted
from colhyd.fittings.tower_layout import TowerLayout, allowance_scale
from colhyd.internals import Section
from colhyd.rating.case_ratings import CaseRatings, as_case_ratings
from colhyd.rating.duty_check import exchangers_text
from colhyd.rating.load_cases import stack_profiles
from colhyd.rating.results import Rating
from colhyd.rating.section_results import SectionRating, largest
from colhyd.rating.shells import MAIN_SHELL, shell_title, side_stripper_fields
from colhyd.studies.fitting_sizes import with_fitting_sizes
from colhyd.studies.load_range import Turndown, combine_shells
from colhyd.studies.revamp_separation import RevampSeparation
from colhyd.studies.tray_sizing import Alternative

# These allowances give the height of a tower in which no fitting is named. All are in m.
# The space above the top tray and below the bottom one, together.
END_SPACE = 3.0
# The tray spacing at a change of passes or of diameter.
TRANSITION_SPACE = 1.2
# The space for the distributor and the collector of each bed.
DISTRIBUTOR_SPACE = 1.2


def section_heights(sections: Sequence[SectionRating]) -> list[float]:
    """Return the height of shell that each section takes, in m, by the allowances above.

    ``sections`` run from the top down. The first takes a third of the end space, and the last takes
    the rest.
    """
    scale = allowance_scale(max(section.internal.diameter or 0 for section in sections))
    heights = [
        section.height if section.trays else section.height + scale * DISTRIBUTOR_SPACE
        for section in sections
    ]
    sizes = [section.internal.to_dict() for section in sections]
    for index, (upper, lower) in enumerate(pairwise(sizes)):
        if any(upper.get(key) != lower.get(key) for key in ("passes", "diameter")):
            heights[index] += max(TRANSITION_SPACE - upper.get("spacing", TRANSITION_SPACE), 0)
    heights[0] += scale * END_SPACE / 3
    # The spacing under the last tray is counted with the trays.
    heights[-1] += max(scale * 2 * END_SPACE / 3 - sizes[-1].get("spacing", 0), 0)
    return heights


def _note_on_alternative(alternative: Alternative, stages: str) -> Finding:
    """Return the note on a cheaper design that was not chosen, for these stages in words."""
    key, drawback = alternative.key, alternative.drawback

    def text(units: str) -> str:
        """Return the note's text in "si" or "us" units."""
        size = show(alternative.value, "length" if key == "diameter" else "small_length", units)
        if drawback == "three_passes":
            return (
                f"With three passes, {stages} would fit a shell of {size} or less. Three passes "
                "are not chosen by default, since they divide the flows unevenly."
            )
        return (
            f"The {key} of {stages} is chosen to keep a guideline: {drawback.replace('_', ' ')}. "
            f"One of {size} would be within limits, with a warning."
        )

    if drawback == "three_passes":
        remedy = "Give passes = 3 if you accept that."
    else:
        remedy = f"Give that {key} if you accept the warning."
    return Finding("sized_to_guideline", "info", text("si"), remedy, us_template=text("us"))


def _notes_on_exchangers(cases: CaseRatings) -> Iterator[Finding]:
    """Yield a note if a duty is beyond its limit in any load case, since no design cures that."""
    codes = dict.fromkeys(
        check.code
        for rating in cases.ratings.values()
        for check in rating.duty_checks
        if check.utilization > BROKEN
    )
    if codes:
        exchangers = exchangers_text(codes)
        yield Finding(
            "exchanger_too_small",
            "info",
            f"These loads need more duty than {exchangers} can deliver. No size of the shell, the "
            "trays or the packing cures that, so the internals are designed for the full loads.",
            f"Lower the feed or the reflux, add stages to save reflux, or enlarge {exchangers}.",
        )


class DiameterReason(NamedTuple):
    """Why the stages ``first`` to ``last`` have their diameter."""

    first: int
    last: int
    # The code of the limit or guideline that a smaller shell would break. Otherwise it is
    # "given_diameter", "given_sizes", "adjoining_shell", "smallest_diameter" or "diameter_ratio".
    code: str
    # If the code is only a guideline's, a smaller diameter that breaks no limit, m.
    diameter_within_limits: float | None = None
    # Every limit that the smaller shell would break, with one design of tray or another.
    also_broken: frozenset[str] = frozenset()
    # Other cheaper designs that are within limits.
    passed_over: tuple[Alternative, ...] = ()
    # Notes on the details that were added to the trays, and on their count of caps.
    choices: tuple[Finding, ...] = ()

    def notes(self) -> Iterator[Finding]:
        """Yield the notes on its trays, and one on each cheaper design that was not taken."""
        yield from self.choices
        stages = stage_span(self.first, self.last)
        if self.diameter_within_limits:
            smaller = Alternative("diameter", self.diameter_within_limits, self.code)
            yield _note_on_alternative(smaller, stages)
        for alternative in self.passed_over:
            yield _note_on_alternative(alternative, stages)


class ChosenSections(NamedTuple):
    """The sections that a search chose. A revamp keeps the diameters, so it gives no reasons."""

    sections: Sequence[Section]
    reasons: Sequence[DiameterReason] = ()
    # Notes on how their real trays were counted.
    assumptions: Sequence[Finding] = ()


@documented
@dataclass(frozen=True, eq=False)
class Design:
    """A column's internals with their sizes chosen, as :func:`size` and :func:`revamp` return them.

    The sections are within their limits over the loads that were asked for. The rating can still
    fail, as where no design fits the given stage pressures or a duty is beyond its exchanger, so
    check ``ok``.

    If the column has side strippers, the rating's verdict and the turndown count them too. The
    sections and the height are those of the main shell.

    Attributes
    ----------
    height : float
        The height of the tower from tangent to tangent, m.
    result : Rating or CaseRatings
        The ratings of all the load cases, or the one rating if there are no load cases.
    notes : tuple of Finding
        Notes on the count of real trays, on the details that were added to them, on the cheaper
        designs that were passed over, on an exchanger that is too small, and on a very tall tower.

    Notes
    -----
    For each section, ``governing`` names the limit that the next smaller shell would break. If it
    names a guideline, the shell is larger than the limits alone require, and a note gives the
    smaller diameter that would pass with a warning. The other codes mean:

    - ``given_diameter``: you gave the diameter.
    - ``given_sizes``: it is the smallest shell in which the other sizes that you gave will fit.
    - ``adjoining_shell``: it is the diameter of a wider neighbor.
    - ``smallest_diameter``: it is the smallest shell that colhyd designs, which is 0.3 m for trays
      and 25 mm for a bed.
    - ``diameter_ratio``: it is eight times the size of a piece of packing.

    ``notes`` also says where a closer spacing would pass with a warning, where three passes would
    fit a smaller shell, and whether the tower is over 53 m tall.
    """

    sections: tuple[Section, ...] = parameter(
        "The sections with their sizes filled in, ready to rate or to save."
    )
    rating: Rating = parameter(
        "Their rating at full load. With load cases, it is that of the governing case."
    )
    turndown: Turndown = parameter("The range of loads over which they are within limits.")
    governing: tuple[str, ...] = parameter(
        "For each section, the code of the limit or guideline that sets its diameter. It may also "
        'be "given_diameter", "given_sizes", "adjoining_shell", "smallest_diameter" or '
        '"diameter_ratio". In a revamp, it is the limit that the section is nearest.'
    )
    changes: tuple[str, ...] = parameter("What a revamp changes, in words.", ())
    load_cases: CaseRatings | None = parameter(
        "The rating of every load case, if there are load cases.", None
    )
    reasons: tuple[DiameterReason, ...] = parameter(
        "The details behind ``governing`` and ``notes``, for each run of stages that was sized.", ()
    )
    side_strippers: Mapping[str, "Design | None"] = parameter(
        "The design of each side stripper by its name, or None for one that has none.",
        default_factory=dict,
    )
    separation: RevampSeparation | None = parameter(
        "What a revamp does to the products, if it changes the theoretical stages.", None
    )
    assumptions: tuple[Finding, ...] = parameter(
        "The notes on how the real trays were counted. They are also in ``notes``.", ()
    )
    us_changes: tuple[str, ...] = parameter(
        "The ``changes`` with their sizes in US units.", (), repr=False
    )

    def changes_in(self, units: str = "si") -> tuple[str, ...]:
        """Return what a revamp changes, in words.

        Parameters
        ----------
        units : str, default "si"
            The units to show: "si" or "us".

        Returns
        -------
        tuple of str
            The sentences of ``changes``, with their sizes in those units.
        """
        return self.us_changes if units == "us" and self.us_changes else self.changes

    @property
    def shells(self) -> dict[str, "Design"]:
        """The design of each shell alone, by its name. The first is "main"."""
        strippers = {name: design for name, design in self.side_strippers.items() if design}
        # The strippers' changes are listed after the main shell's.
        of_strippers = sum(len(design.changes) for design in strippers.values())
        cases = as_case_ratings(self.result).shells[MAIN_SHELL]
        main = replace(
            self,
            rating=cases.rating,
            load_cases=cases if cases.is_named else None,
            turndown=self.turndown.main_shell or self.turndown,
            changes=self.changes[: len(self.changes) - of_strippers],
            us_changes=self.changes_in("us")[: len(self.changes) - of_strippers],
            side_strippers={},
        )
        return {MAIN_SHELL: main, **strippers}

    @property
    def stripper_sections(self) -> dict[str, tuple[Section, ...]]:
        """The sections of each side stripper that has a design, by its name."""
        return {name: design.sections for name, design in self.side_strippers.items() if design}

    @property
    def notes(self) -> tuple[Finding, ...]:
        """Notes on the real trays, the designs passed over, the exchangers and a tall tower."""
        notes = [*self.assumptions, *(note for reason in self.reasons for note in reason.notes())]
        notes += _notes_on_exchangers(as_case_ratings(self.result))
        # A rating with fittings gives its own warning of a tall tower.
        if self.reasons and not self.rating.tower and self.height > TowerLayout().max_height:
            si_text, us_text = (
                f"A tower of {show(self.height, 'length', units)} is costly in wind and foundation."
                for units in ("si", "us")
            )
            remedy = "Give a closer spacing, or consider two towers."
            notes.append(Finding("tall_tower", "info", si_text, remedy, us_template=us_text))
        return tuple(notes)

    @property
    def result(self) -> Rating | CaseRatings:
        """The ratings of all the load cases, or the one rating if there are no load cases."""
        return self.load_cases or self.rating

    @property
    def ok(self) -> bool:
        """Whether the design is within every limit in every load case."""
        return self.result.ok

    @property
    def verdict(self) -> str:
        """The outcome of its rating in words, over all the load cases."""
        return self.result.verdict

    @property
    def height(self) -> float:
        """The height from tangent to tangent, m. With no fittings, the two ends take 3 m."""
        if self.rating.tower:
            return self.rating.tower.height
        return sum(section_heights(self.rating.sections[self.rating.profile.downward]))

    def tables(self) -> Tables:
        """Return its tables by name: its rating's, "sections", and the turndown's "bounds"."""
        return self.result.tables() | {
            "sections": self._section_table,
            "bounds": self.turndown.tables()["bounds"],
            "summary": self._summary_table,
        }

    def _section_table(self) -> ResultTable:
        records = [
            {**summary_of(rated).records[0], "governed_by": limit}
            for rated, limit in zip(self.rating.sections, self.governing, strict=True)
        ]
        return ResultTable(records, "stages")

    def _summary_table(self) -> ResultTable:
        """Return one row with the largest diameter, the height, the turndown and the rating."""
        diameters = [rated.internal.diameter or 0.0 for rated in self.rating.sections]
        figures = {
            "diameter": max(diameters),
            "height": self.height,
            "min_load": self.turndown.min_load,
            "max_load": self.turndown.max_load,
        }
        return summary_table({**figures, **summary_of(self.result).records[0]})

    def __repr__(self) -> str:
        return f"<Design of {counted(len(self.sections), 'section')}. {self.result.verdict}>"

    def _repr_html_(self) -> str:
        """Return the verdicts and a row for each section, for a notebook to show."""
        verdict = " ".join([self.result.verdict, self.turndown.verdict, *self.changes])
        findings = (*self.assumptions, *self.rating.findings)
        return result_html(verdict, self._section_table(), findings=findings)

    def to_dict(self) -> dict[str, Any]:
        """Return the design's rating as plain data in SI, with its height, turndown and notes.

        Notes
        -----
        The data has the fields of :meth:`Rating.to_dict`, or of :meth:`CaseRatings.to_dict` if
        there are load cases. It adds ``height``, ``changes``, ``design_notes``, and ``turndown`` as
        :meth:`Turndown.to_dict` gives it. Each entry of ``sections`` gains its ``governing_limit``.
        A revamp that changes the theoretical stages also has ``separation``, as
        :meth:`RevampSeparation.to_dict` gives it.
        """
        data = self.result.to_dict()
        for section, limit in zip(data["sections"], self.governing, strict=True):
            section["governing_limit"] = limit
        if self.separation:
            data["separation"] = self.separation.to_dict()
        return data | {
            "height": self.height,
            "turndown": self.turndown.to_dict(),
            "changes": list(self.changes),
            "design_notes": [note.to_dict() for note in self.notes],
            **side_stripper_fields(self.side_strippers),
        }


def _nearest_upper_limit(in_each_case: Sequence[SectionRating]) -> str:
    """Return the code of the most used limit of a section, of those that need a larger shell."""
    first = in_each_case[0]
    hydraulics = first.hydraulics().under(stack_profiles(rated.loads for rated in in_each_case))
    checks = hydraulics.checks(first.limits)
    ignored = hydraulics.limits_that_follow_the_design()
    utilization = {
        check.code: np.nan_to_num(largest(check.utilization))
        for check in checks
        if check.side == "high" and check.code not in ignored
    }
    return max(utilization, key=lambda code: utilization[code])


def _governing_limit(
    in_each_case: Sequence[SectionRating], reasons: Sequence[DiameterReason]
) -> str:
    """Return the code of what sets the diameter of one section, given its rating in each case."""
    if in_each_case[0].is_chimney:
        return "adjoining_shell"
    stage = in_each_case[0].section.first
    reason = next((reason for reason in reasons if reason.first <= stage <= reason.last), None)
    if reason is None:
        return _nearest_upper_limit(in_each_case)
    # Where a smaller shell would break several limits, the one that this design is nearest is
    # named, so that the reason agrees with the rating.
    if reason.also_broken and (nearest := _nearest_upper_limit(in_each_case)) in reason.also_broken:
        return nearest
    return reason.code


def build_design(
    rated: CaseRatings,
    span: Turndown,
    changes: Sequence[str] = (),
    reasons: Sequence[DiameterReason] = (),
    assumptions: Sequence[Finding] = (),
) -> Design:
    """Return the design that is made of some rated sections and their turndown, ``span``."""
    by_section = zip(*(rating.sections for rating in rated.ratings.values()), strict=True)
    return Design(
        sections=tuple(with_fitting_sizes(section) for section in rated.rating.sections),
        rating=rated.rating,
        turndown=span,
        governing=tuple(_governing_limit(in_each_case, reasons) for in_each_case in by_section),
        changes=tuple(changes),
        load_cases=rated if rated.is_named else None,
        reasons=tuple(reasons),
        assumptions=tuple(assumptions),
    )


def combine_designs(main: Design, side_strippers: Mapping[str, Design | None]) -> Design:
    """Return the design of a main shell with those of its side strippers, under one verdict."""
    if not side_strippers:
        return main
    designs = {name: design for name, design in side_strippers.items() if design}
    ratings = {}
    for case, rating in as_case_ratings(main.result).ratings.items():
        rated = {
            name: as_case_ratings(design.result).ratings.get(case)
            for name, design in designs.items()
        }
        ratings[case] = replace(rating, side_strippers=dict.fromkeys(side_strippers) | rated)
    cases = CaseRatings(ratings)
    spans = {name: design.turndown for name, design in designs.items()}

    def changes_in(units: str) -> tuple[str, ...]:
        """Return the changes of the main shell, and then those of each side stripper."""
        of_strippers = (
            f"{shell_title(name)}: {change}"
            for name, design in designs.items()
            for change in design.changes_in(units)
        )
        return (*main.changes_in(units), *of_strippers)

    return replace(
        main,
        rating=cases.rating,
        load_cases=cases if cases.is_named else None,
        turndown=combine_shells(main.turndown, dict.fromkeys(side_strippers) | spans),
        changes=changes_in("si"),
        us_changes=changes_in("us"),
        side_strippers=dict(side_strippers),
    )
