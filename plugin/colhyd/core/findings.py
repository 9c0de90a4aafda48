"""Findings, which tell the engineer what is wrong, and the checks from which most of them come.

A check holds arrays and is cheap to make. Its findings are worded only when they are asked for.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.fields import fields_text
from colhyd.core.numerics import Integers, Mask, Real, plain
from colhyd.core.quantities import QUANTITIES
from colhyd.core.wording import plural

# The gravest comes first.
SEVERITIES = ("error", "warning", "info")
# A limit is broken above this utilization. A design that sits exactly on a limit must not fail
# through rounding.
BROKEN = 1 + 1e-9


@documented
@dataclass(frozen=True)
class Finding:
    """One thing that the engineer should know: a broken limit, a warning or an assumption.

    Notes
    -----
    An error makes ``ok`` false, and bounds the turndown. :class:`Limits` lists the codes of the
    errors that have a limit which you can set. The other errors of a rating are:

    - ``flooded``: the stage floods.
    - ``dry`` and ``no_vapor``: the stage has no liquid, or no vapor.
    - ``not_rated``: the flood method gives no value at these conditions.
    - ``too_few_stages``: the trays or the packing cannot make their stages. See :class:`Section`.
    - ``unreliable_loads``: the loads cannot be trusted, and so no result can. Each cause is another
      error beside it, such as ``second_liquid``, ``missing_parameters`` or ``inconsistent_data``.
    - ``side_stripper``: a side stripper breaks a limit. One that is not rated gets the warning
      ``side_stripper_not_rated``.

    These warnings and notes say how far to trust a result.

    - ``out_of_range``: a method is used outside its authors' data. It is a warning if you picked
      the method, or if a limit that depends on it is over 75 % used. Otherwise it is a note.
    - ``methods_disagree``: another verified method says that the stage floods or weeps. No method
      is consulted outside its range, or where it is known to be wrong.
    - ``range_crosses_limit``: the uncertainty range crosses a limit. It is a warning if the range
      reaches flood. Otherwise it is a note, since a design limit is itself a margin.
    - ``no_value``: a method gives no value for one result.
    - ``unusual_property``: a physical property is so odd that its unit is probably wrong.
    - ``estimated_constants`` and ``suspect_constants``: a packing's constants are estimated, or
      there is a reason to distrust them.
    - ``missing_stages`` and ``not_in_section``: a section has stages with no loads, or some loads
      are in no section.
    - ``layout``: a size breaks a rule of good practice.
    - ``unverified``: a method in use was checked against nothing, or only against the data that it
      was fitted to.
    - ``assumed``: these defaults were used.
    - ``not_used``: a key, a limit or a method that you gave changes no result. It is a warning for
      a limit on a duty that the loads do not carry.
    """

    code: str = parameter('A fixed name that a script can test for, such as "jet_flood".')
    severity: str = parameter(
        '"error" if a limit is broken, "warning" if a guideline or the range of a method is '
        'exceeded, or "info" for an assumption.'
    )
    template: str = parameter(
        'What was found, in words. "{value}" and "{limit}" stand for those numbers with their unit.'
    )
    remedy: str = parameter("What to change.", "")
    stage: int | None = parameter("The stage, unless it is on a whole section or column.", None)
    section: int | None = parameter("The section, counted from 1.", None)
    quantity: str | None = parameter("The name of the quantity that was checked.", None)
    value: float | None = parameter("The value of that quantity, in SI.", None)
    limit: float | None = parameter("The limit on that quantity, in SI.", None)
    us_template: str = parameter(
        "The template in US units, where it holds numbers of its own.", "", repr=False
    )

    @property
    def message(self) -> str:
        """The whole finding in words, with its place, its value, its limit and what to change."""
        place = ""
        if self.stage:
            place = f"Stage {self.stage}: "
        elif self.section:
            place = f"Section {self.section}: "
        return f"{place}{self.describe()} {self.remedy}".rstrip()

    def describe(self, units: str = "si") -> str:
        """Say what was found, without its place and its remedy.

        Parameters
        ----------
        units : {"si", "us"}, default "si"
            The unit system in which numbers are written.

        Returns
        -------
        str
            One or more sentences.
        """
        text = self.us_template if units == "us" and self.us_template else self.template
        if not self.quantity or self.value is None or self.limit is None:
            return text
        dimension = QUANTITIES[self.quantity].dimension
        # A value just past its limit needs more digits, or the two would look the same.
        for digits in (3, 4, 5):
            value = show(self.value, dimension, units, digits)
            limit = show(self.limit, dimension, units, digits)
            if value != limit:
                break
        return text.replace("{value}", value).replace("{limit}", limit)

    def to_dict(self) -> dict[str, Any]:
        """Return the finding as plain data in SI, as it appears in JSON.

        Notes
        -----
        The fields are ``stage``, ``section``, ``code``, ``severity``, ``message``, ``quantity``,
        ``value``, ``limit`` and ``remedy``.
        """
        names = ("stage", "section", "code", "severity", "message", "quantity", "value", "limit")
        return {name: plain(getattr(self, name)) for name in (*names, "remedy")}


@dataclass(frozen=True)
class Check:
    """A quantity set against its limit, on every stage at once.

    Findings, turndown, envelopes and sizing all read the same checks, and so they agree.
    """

    # The code of the findings that it gives.
    code: str
    # The quantity's name in QUANTITIES.
    quantity: str
    # In SI. Each is an array by stage, or one number for all stages.
    value: Real
    limit: Real
    # What to change, where the limit is broken.
    remedy: str
    # "high" if raising the column's load breaks it, "low" if lowering it does, or else empty.
    side: str = "high"
    # Whether the value must stay above the limit, and not below it.
    is_minimum: bool = False
    severity: str = "error"
    # Words that go before the quantity's label in a finding, as "Jet" before "flood".
    lead: str = ""
    # A mask of stages, and a sentence that is added to the finding on those.
    remark: tuple[Mask, str] = (False, "")

    @property
    def utilization(self) -> Real:
        """How much of the limit is used: 1 on it, more beyond it, and NaN with no value."""
        # The usual limit cannot give NumPy anything to warn of, and silencing it takes time.
        if not self.is_minimum and isinstance(self.limit, float) and 0 < self.limit < math.inf:
            return np.divide(self.value, self.limit)
        with np.errstate(all="ignore"):
            if self.is_minimum:
                return np.where(self.limit > 0, np.divide(self.limit, np.maximum(self.value, 0)), 0)
            return np.divide(self.value, self.limit)

    def _template(self) -> str:
        """Return the sentence that says that the limit is broken."""
        label = QUANTITIES[self.quantity].label
        subject = f"{self.lead} {label}" if self.lead else label[0].upper() + label[1:]
        if self.severity != "error" and not self.lead:
            bound = "below the guideline" if self.is_minimum else "above the guideline"
        else:
            bound = "below the minimum" if self.is_minimum else "above the limit"
        return f"{subject} is {{value}}, {bound} of {{limit}}."

    def findings(self, stages: Integers) -> Iterator[Finding]:
        """Yield a finding for each stage beyond the limit, or a single one for a single value."""
        template = self._template()
        remarked_stages, remark = self.remark
        value, limit, has_remark = np.broadcast_arrays(self.value, self.limit, remarked_stages)
        for row in np.flatnonzero(self.utilization > BROKEN):
            yield Finding(
                self.code,
                self.severity,
                f"{template} {remark}" if has_remark.flat[row] else template,
                self.remedy,
                stage=int(stages[row]) if value.ndim else None,
                quantity=self.quantity,
                value=float(value.flat[row]),
                limit=float(limit.flat[row]),
            )


def at_most(code: str, quantity: str, value: Real, limit: Real, remedy: str) -> Check:
    """Return a guideline on the highest value: a check that only warns."""
    return Check(code, quantity, value, limit, remedy=remedy, side="", severity="warning")


def at_least(code: str, quantity: str, value: Real, limit: Real, remedy: str) -> Check:
    """Return a guideline on the lowest value: a check that only warns."""
    return Check(
        code, quantity, value, limit, remedy=remedy, side="", is_minimum=True, severity="warning"
    )


def guideline(
    code: str, quantity: str, value: Real, low: Real, high: Real, remedy: str, stages: Integers
) -> Iterator[Finding]:
    """Yield warnings for a value outside ``low`` to ``high``. A ``low`` of 0 is no bound."""
    yield from at_least(code, quantity, value, low, remedy).findings(stages)
    yield from at_most(code, quantity, value, high, remedy).findings(stages)


def on_stages(
    stages: Integers, where: Mask, code: str, severity: str, text: str, remedy: str = ""
) -> Iterator[Finding]:
    """Yield the same finding for each stage that the mask ``where`` picks."""
    for stage in stages[np.broadcast_to(where, stages.shape)]:
        yield Finding(code, severity, text, remedy, stage=int(stage))


def assumption(inputs: Any, values: Mapping[str, Any]) -> Finding:
    """Return the finding that lists the values assumed for fields of the dataclass ``inputs``."""
    si, us = (f"Assumed: {fields_text(inputs, values, units)}." for units in ("si", "us"))
    return Finding("assumed", "info", si, us_template=us)


def stage_ranges(stages: Iterable[int]) -> str:
    """Return stage numbers as text, with each unbroken run as a range.

    >>> stage_ranges([1, 2, 3, 7, 9, 10])
    '1-3, 7, 9-10'
    """
    numbers = np.unique(list(stages))
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)


def stage_span(first: int, last: int) -> str:
    """Return a run of stages in words.

    >>> stage_span(3, 3), stage_span(3, 9)
    ('stage 3', 'stages 3-9')
    """
    return f"stage {first}" if first == last else f"stages {first}-{last}"


def _distance_from_limit(finding: Finding) -> float:
    return abs((finding.value or 0) - (finding.limit or 0))


def _place_of_group(group: list[Finding], worst: Finding) -> str:
    """Return where some findings are, as in "Stages 3-9 (worst 4)", "Section 2" or "Column"."""
    noun, numbers = "Stage", {finding.stage for finding in group if finding.stage}
    if not numbers:
        noun, numbers = "Section", {finding.section for finding in group if finding.section}
    if not numbers:
        return "Column"
    place = f"{plural(len(numbers), noun)} {stage_ranges(numbers)}"
    if len(numbers) > 1 and worst.value is not None:
        place += f" (worst {worst.stage or worst.section})"
    return place


def summarize(findings: Iterable[Finding]) -> list[tuple[str, Finding]]:
    """Merge findings that differ only in their place and their numbers.

    Return each group's place in words, with its worst member. Errors come first.
    """
    groups: dict[tuple[str, str, str, bool], list[Finding]] = {}
    for finding in findings:
        key = finding.severity, finding.code, finding.template, finding.stage is None
        groups.setdefault(key, []).append(finding)
    merged = []
    for group in groups.values():
        worst = max(group, key=_distance_from_limit)
        merged.append((_place_of_group(group, worst), worst))
    return sorted(merged, key=lambda pair: SEVERITIES.index(pair[1].severity))
