"""The range of loads that a column's limits leave, given the bands in which each is broken.

A :class:`Turndown` holds that range. The bands come from :mod:`colhyd.studies.turndown`, or from
solving a column at each load. The ranges of several load cases, or of several shells, are joined by
putting their bands together.
"""

import dataclasses
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from colhyd.core.docstrings import documented, parameter
from colhyd.core.findings import BROKEN, Finding, stage_ranges
from colhyd.core.notebook import result_html
from colhyd.core.numerics import plain
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    scalars,
    summary_table,
)
from colhyd.core.wording import plural
from colhyd.rating.case_ratings import CASE_NOT_SOLVED, unsolved_findings
from colhyd.rating.duty_check import (
    DUTY_LIMITS,
    exchangers_text,
)
from colhyd.rating.load_cases import UNNAMED
from colhyd.rating.pressure_check import PRESSURE_PROFILE
from colhyd.rating.screening import SCREENING_ESTIMATE
from colhyd.rating.shells import (
    MAIN_SHELL,
    shell_text,
    side_stripper_fields,
    unrated_strippers_text,
)
from colhyd.rating.stage_check import TOO_FEW_STAGES
from colhyd.studies.load_scan import (
    LoadBand,
)
from colhyd.studies.product_range import ProductRange


@dataclass(frozen=True)
class Bound:
    """The load at which one limit is just met, and the stage on which that happens."""

    # The limit's code, such as "weeping".
    limit: str
    # "low" if the limit is broken below this load, and "high" if it is broken above.
    side: str
    load: float
    # It is 0 for a limit that belongs to no stage.
    stage: int
    # Beyond the guideline of a fitting, a rating only warns.
    is_guideline: bool = False
    # The shell whose limit this is, if the column has side strippers.
    shell: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the bound as plain data, which names a shell only if there are several."""
        return {key: value for key, value in dataclasses.asdict(self).items() if value is not None}

    def as_band(self) -> LoadBand:
        """Return the band of all the loads beyond this bound."""
        low, high = (0.0, self.load) if self.side == "low" else (self.load, math.inf)
        return LoadBand(
            self.limit, self.side, low, high, self.stage, self.stage, self.is_guideline, self.shell
        )


@documented
@dataclass(frozen=True)
class Turndown:
    """The range of loads over which a column is within its limits, as :func:`turndown` returns it.

    Loads are multiples of the given flows, with the liquid and the vapor scaled together. A limit
    may be broken only in a band of loads, so several ranges may pass. The ends here are of the
    range that holds the given load, or else of the nearest. With load cases, the range is that
    over which all of them hold when they are scaled together. With side strippers, it is that
    over which every rated shell holds.

    Attributes
    ----------
    ok : bool
        Whether the given loads break no limit.
    feasible : bool
        Whether any load meets every limit.
    verdict : str
        The two ends, and what sets them, in words.
    ranges : list of tuple of float
        Every range of loads in which no limit is broken, the lowest first.
    firm : Turndown
        The range that the limits alone leave. A guideline may set ``min_load`` or
        ``max_load``, but has no part in ``firm``, ``ok`` or ``feasible``.
    hydraulic : Turndown
        The range that is left if trays or packing that make too few stages are overlooked.
    without_exchangers : Turndown
        The range that is left if the reboiler and the condenser could deliver any duty.
    min_shell, max_shell : str or None
        The shell that sets each end: "main" or a side stripper's name. It is None for a column
        with no side strippers.
    """

    min_load: float = parameter("The lowest load. It is 0 if nothing binds down to 1 % of load.")
    min_stage: int | None = parameter("The stage that sets the lowest load, or None.")
    min_limit: str | None = parameter("The code of the limit that sets the lowest load, or None.")
    max_load: float = parameter("The highest load. It is infinite if nothing binds.")
    max_stage: int | None = parameter("The stage that sets the highest load, or None.")
    max_limit: str | None = parameter("The code of the limit that sets the highest load, or None.")
    bounds: tuple[Bound, ...] = parameter(
        "The load at which each limit is just met, including the dump point."
    )
    methods: dict[str, str] = parameter("The name of the method behind each quantity.")
    basis: str = parameter(
        '"scaled" if the flows were scaled with the properties held, or "solved" if the column '
        "was solved again at each load.",
        "scaled",
    )
    findings: tuple[Finding, ...] = parameter("The errors that make the loads unreliable.", ())
    min_case: str | None = parameter("The load case that sets the lowest load.", None)
    max_case: str | None = parameter("The load case that sets the highest load.", None)
    load_cases: Mapping[str, "Turndown"] = parameter(
        "The range of each load case alone, by its name.", default_factory=dict, repr=False
    )
    notes: tuple[Finding, ...] = parameter("Notes on what was not checked.", ())
    bands: tuple[LoadBand, ...] = parameter(
        "Every band of loads in which a limit or a guideline is broken.", (), repr=False
    )
    main_shell: "Turndown | None" = parameter(
        "The range of the main shell alone, if there are side strippers.", None, repr=False
    )
    side_strippers: Mapping[str, "Turndown | None"] = parameter(
        "The range of each side stripper alone by its name, or None for one that is not rated.",
        default_factory=dict,
        repr=False,
    )
    products: ProductRange | None = parameter(
        "The loads at which a built-in column's products stay on specification. It has no part in "
        "the range above. Each load case has its own.",
        None,
        repr=False,
    )

    @property
    def min_shell(self) -> str | None:
        """The shell that sets the lowest load, if the column has side strippers."""
        return next((bound.shell for bound in self.bounds if bound.side == "low"), None)

    @property
    def max_shell(self) -> str | None:
        """The shell that sets the highest load, if the column has side strippers."""
        return next((bound.shell for bound in self.bounds if bound.side == "high"), None)

    @property
    def ranges(self) -> list[tuple[float, float]]:
        """Every range of loads in which no limit is broken, the lowest first."""
        return passing_ranges(self.bands)

    @property
    def firm(self) -> "Turndown":
        """The range that is left by the limits alone, without the guidelines."""
        return self.without_guidelines("low", "high")

    def without_guidelines(self, *sides: str) -> "Turndown":
        """Return the range that is left when the fittings' guidelines are ignored.

        Parameters
        ----------
        *sides : str
            "low" to ignore the guidelines that a low load breaks, and "high" for a high load.

        Returns
        -------
        Turndown
            The same study without those guidelines.
        """
        return self._without_bands(lambda band: band.is_guideline and band.side in sides)

    @property
    def hydraulic(self) -> "Turndown":
        """The range that is left if trays or packing that make too few stages are overlooked."""
        return self._without_bands(lambda band: band.limit == TOO_FEW_STAGES)

    @property
    def without_exchangers(self) -> "Turndown":
        """The range that is left if the reboiler and the condenser could deliver any duty."""
        return self._without_bands(lambda band: band.limit in DUTY_LIMITS)

    def _without_bands(self, is_ignored: Callable[[LoadBand], bool]) -> "Turndown":
        """Return the same study without some of its bands."""
        bands = [band for band in self.bands if not is_ignored(band)]
        if len(bands) == len(self.bands):
            return self
        if self.load_cases:
            cases = self.load_cases.items()
            return combine_load_cases(
                {name: case._without_bands(is_ignored) for name, case in cases}
            )
        if self.main_shell:
            strippers = {
                name: span._without_bands(is_ignored) if span else None
                for name, span in self.side_strippers.items()
            }
            return combine_shells(self.main_shell._without_bands(is_ignored), strippers, self.basis)
        remaining = from_bands(bands, self.methods, self.basis)
        return dataclasses.replace(remaining, findings=self.findings, notes=self.notes)

    @property
    def feasible(self) -> bool:
        """Whether any load meets every limit."""
        firm = self.firm
        return firm.min_load <= firm.max_load and firm.max_load > 0 and not self.findings

    @property
    def _has_design_load(self) -> bool:
        """Whether the given load, which is 1, lies between the two ends."""
        return self.max_load > 0 and self.min_load <= BROKEN and 1 / self.max_load <= BROKEN

    @property
    def ok(self) -> bool:
        """Whether the loads as given break no limit."""
        return self.feasible and self.firm._has_design_load

    @property
    def verdict(self) -> str:
        """The two ends of the range, and what sets them, in words."""
        others = tuple(finding for finding in self.findings if finding.code != CASE_NOT_SOLVED)
        if others != self.findings:
            rest = dataclasses.replace(self, findings=others).verdict
            return f"A load case has no solution. The rest is of the others alone. {rest}"
        if self.findings:
            return "No range can be given: the loads are unreliable."
        if (hydraulic := self.hydraulic) is not self:
            return (
                "No load meets every limit, since the trays or the packing make too few stages. "
                f"The rest is of the hydraulics alone. {hydraulic.verdict}"
            )
        shown = self if self.feasible else self.firm
        low = self._end_text(
            shown.min_load, shown.min_limit, shown.min_stage, shown.min_case, shown.min_shell
        )
        high = self._end_text(
            shown.max_load, shown.max_limit, shown.max_stage, shown.max_case, shown.max_shell
        )
        if not self.feasible:
            sentences = [f"No load meets every limit. Lowest: {low}. Highest: {high}."]
        elif self.min_load > self.max_load:
            firm = self.firm
            up_to = f"to {100 * firm.max_load:.1f} %" if math.isfinite(firm.max_load) else "% up"
            sentences = [
                f"No load meets every guideline. Lowest: {low}. Highest: {high}.",
                f"The limits alone hold from {100 * firm.min_load:.1f} {up_to}.",
            ]
        else:
            sentences = [f"Lowest load: {low}. Highest: {high}.", *self._range_remarks()]
        if numbers := [note.section for note in self.notes if note.section]:
            sections = f"{plural(len(numbers), 'section')} {stage_ranges(numbers)}"
            sentences.append(f"The distributor was not checked in {sections}.")
        sentences += [note.message for note in self.notes if note.code == SCREENING_ESTIMATE]
        not_rated = unrated_strippers_text(self.side_strippers)
        return " ".join(sentences) + self.unchecked_duties_text + not_rated

    @property
    def unchecked_duties_text(self) -> str:
        """The verdict's sentence on any exchanger that was not checked. It opens with a space."""
        codes = [note.quantity for note in self.notes if note.quantity in DUTY_LIMITS]
        return f" Not checked, for lack of a duty: {exchangers_text(codes)}." if codes else ""

    def _end_text(
        self, load: float, limit: str | None, stage: int | None, case: str | None, shell: str | None
    ) -> str:
        """Return one end of the range in words, as in "45.0 % (weeping on stage 3)"."""
        if limit is None:
            return "no limit found"
        amount = f"{100 * load:.1f} %" if math.isfinite(load) else "any load"
        if case:
            amount += f" of case '{case}'"
        cause = limit.replace("_", " ")
        if limit == PRESSURE_PROFILE:
            down_to = f" down to stage {stage}" if stage else ""
            cause = f"too much pressure drop{down_to} for the given stage pressures"
        elif stage:
            cause += f" on stage {stage}"
        if shell:
            cause += f" of {shell_text(shell)}"
        guidelines = [(bound.limit, bound.load) for bound in self.bounds if bound.is_guideline]
        if (limit, load) in guidelines:
            cause += ", a guideline"
        return f"{amount} ({cause})"

    def _range_remarks(self) -> Iterator[str]:
        """Yield a sentence if the given load is outside the range, and one on any other ranges."""
        if not self._has_design_load:
            subject = "A load case" if self.load_cases else "The present load"
            yield f"{subject} is outside a guideline." if self.ok else f"{subject} is outside."
        other_ranges = [
            f"from {100 * low:.1f} to {100 * high:.1f} %"
            for low, high in self.ranges
            if high < self.min_load or low > self.max_load
        ]
        if other_ranges:
            yield f"Beyond a gap, the limits also hold {' and '.join(other_ranges)}."

    def tables(self) -> Tables:
        """Return its tables by name, for data frames and plots: "bounds" and "summary"."""
        return {"bounds": self._bound_table, "summary": lambda: summary_table(self.to_dict())}

    def _bound_table(self) -> ResultTable:
        records = [scalars(bound.to_dict()) for bound in self.bounds]
        return ResultTable(records, "limit", lines="shell" if self.main_shell else None)

    def __repr__(self) -> str:
        return f"<Turndown. {self.verdict}>"

    def _repr_html_(self) -> str:
        """Return the verdict and the bounds, for a notebook to show."""
        return result_html(self.verdict, self._bound_table(), findings=self.findings)

    def to_dict(self) -> dict[str, Any]:
        """Return the turndown as plain data, as the command prints it in JSON.

        Notes
        -----
        These fields hold the attributes of the same names: ``ok``, ``feasible``, ``verdict``,
        ``min_load``, ``min_stage``, ``min_limit``, ``max_load``, ``max_stage``, ``max_limit``,
        ``ranges``, ``methods``, ``basis``, ``findings`` and ``notes``. An infinite load is None
        (null in JSON).

        Each entry of ``bounds`` has the ``limit``, its ``side`` ("low" or "high"), the ``load`` and
        the ``stage`` at which it is just met, and ``is_guideline``, which is true if a rating only
        warns beyond it.

        Load cases add ``min_case``, ``max_case``, and ``load_cases`` with each case's ``name`` and
        its own range. Side strippers add ``min_shell``, ``max_shell``, ``main_shell`` and
        ``side_strippers``. A column that colhyd solved may add ``products``.
        """
        data = {
            "format": 1,
            "verdict": self.verdict,
            "feasible": self.feasible,
            "ok": self.ok,
            "min_load": self.min_load,
            "min_stage": self.min_stage,
            "min_limit": self.min_limit,
            "max_load": self.max_load,
            "max_stage": self.max_stage,
            "max_limit": self.max_limit,
            "bounds": [bound.to_dict() for bound in self.bounds],
            "methods": self.methods,
            "basis": self.basis,
            "findings": [finding.to_dict() for finding in self.findings],
        }
        if self.load_cases:
            data["min_case"] = self.min_case
            data["max_case"] = self.max_case
            data["load_cases"] = [
                {"name": name} | case.to_dict() for name, case in self.load_cases.items()
            ]
        data["notes"] = [note.to_dict() for note in self.notes]
        data["ranges"] = self.ranges
        if self.products:
            data["products"] = self.products.to_dict()
        if self.main_shell:
            data["min_shell"] = self.min_shell
            data["max_shell"] = self.max_shell
            data["main_shell"] = self.main_shell.to_dict()
            data |= side_stripper_fields(self.side_strippers)
        return dict(plain(data))


# From the bands to the range.


def passing_ranges(bands: Iterable[LoadBand]) -> list[tuple[float, float]]:
    """Return the ranges of load that lie in no limit's band. The bands of guidelines are ignored.

    >>> passing_ranges([LoadBand("a", "low", 0, 0.5, 1, 1), LoadBand("b", "low", 0.8, 0.9, 1, 1)])
    [(0.5, 0.8), (0.9, inf)]
    """
    ranges = []
    start = 0.0
    for band in sorted(bands, key=lambda band: band.low):
        if band.is_guideline:
            continue
        if band.low >= start and band.low > 0:
            ranges.append((start, band.low))
        start = max(start, band.high)
    if not math.isinf(start):
        ranges.append((start, math.inf))
    return ranges


def _bound_of(band: LoadBand, side: str) -> Bound:
    """Return the bound that a band sets, if it lies on the "low" or the "high" side of a range."""
    if side == "low":
        return Bound(band.limit, side, band.high, band.high_stage, band.is_guideline, band.shell)
    return Bound(band.limit, side, band.low, band.low_stage, band.is_guideline, band.shell)


def _bounds_around(bands: Sequence[LoadBand], low: float, high: float) -> Iterator[Bound]:
    """Yield the bound that each band sets on the passing range from ``low`` to ``high``."""
    for band in bands:
        if band.high <= low:
            side = "low"
        elif band.low >= high:
            side = "high"
        else:
            side = band.side  # Only the band of a guideline can reach into the range.
        bound = _bound_of(band, side)
        # Far past one end, a limit of the other side may break too. It is listed only if it is
        # what ends the range.
        if side == band.side or bound.load in (low, high):
            yield bound


def _bounds_with_no_range(bands: Sequence[LoadBand]) -> Iterator[Bound]:
    """Yield the bound that each band sets, for a column that passes at no load."""
    for band in bands:
        bound = _bound_of(band, band.side)
        # A band that runs off the wrong end of the scan would seem to say that no load meets its
        # limit. It is taken from its other side.
        has_one_end = (band.low == 0) != math.isinf(band.high)
        if has_one_end and bound.load in (0, math.inf):
            bound = _bound_of(band, "low" if band.side == "high" else "high")
        yield bound


def _distance_from_given_load(ends: tuple[float, float]) -> float:
    """Return the factor by which a range misses the given load, or 1 if it holds that load."""
    low, high = ends
    return max(low, 1 / high, 1.0)


def _tightness(bound: Bound) -> float:
    """Return a key that sorts the bounds of either side from the tightest to the loosest."""
    return -bound.load if bound.side == "low" else bound.load


def from_bands(bands: Sequence[LoadBand], methods: dict[str, str], basis: str) -> Turndown:
    """Return the turndown that these bands leave: the passing range nearest the given load."""
    if ranges := passing_ranges(bands):
        bounds = _bounds_around(bands, *min(ranges, key=_distance_from_given_load))
    else:
        bounds = _bounds_with_no_range(bands)
    # A limit has a bound for each section that breaks it. Only the tightest is kept.
    by_limit: dict[tuple[str, str, bool, str | None], Bound] = {}
    for bound in sorted(bounds, key=_tightness):
        by_limit.setdefault((bound.limit, bound.side, bound.is_guideline, bound.shell), bound)
    tightest = tuple(by_limit.values())
    no_low, no_high = Bound("", "low", 0.0, stage=0), Bound("", "high", math.inf, stage=0)
    low = next((bound for bound in tightest if bound.side == "low"), no_low)
    high = next((bound for bound in tightest if bound.side == "high"), no_high)
    return Turndown(
        min_load=low.load,
        min_stage=low.stage or None,
        min_limit=low.limit or None,
        max_load=high.load,
        max_stage=high.stage or None,
        max_limit=high.limit or None,
        bounds=tightest,
        methods=methods,
        basis=basis,
        bands=tuple(bands),
    )


def from_bounds(bounds: Sequence[Bound], methods: dict[str, str], basis: str) -> Turndown:
    """Return the turndown of limits that are each broken at all loads beyond their bound."""
    return from_bands([bound.as_band() for bound in bounds], methods, basis)


def _case_that_sets(cases: Mapping[str, Turndown], limit: str | None, load: float) -> str | None:
    """Return the name of the first load case in which a band of ``limit`` ends at ``load``."""
    for name, case in cases.items():
        if any(band.limit == limit and load in (band.low, band.high) for band in case.bands):
            return name
    return None


def combine_load_cases(cases: Mapping[str, Turndown]) -> Turndown:
    """Return the range over which every load case holds, given the turndown of each."""
    if UNNAMED in cases:
        return cases[UNNAMED]
    first = next(iter(cases.values()))
    bands = [band for case in cases.values() for band in case.bands]
    findings = [finding for case in cases.values() for finding in case.findings]
    combined = from_bands(bands, first.methods, first.basis)
    if main_cases := {name: case.main_shell for name, case in cases.items() if case.main_shell}:
        strippers = {name: _stripper_in_all_cases(cases, name) for name in first.side_strippers}
        combined = dataclasses.replace(
            combined, main_shell=combine_load_cases(main_cases), side_strippers=strippers
        )
    return dataclasses.replace(
        combined,
        findings=tuple(dict.fromkeys(findings)),
        min_case=_case_that_sets(cases, combined.min_limit, combined.min_load),
        max_case=_case_that_sets(cases, combined.max_limit, combined.max_load),
        load_cases=dict(cases),
        notes=tuple(dict.fromkeys(note for case in cases.values() for note in case.notes)),
    )


def with_unsolved_cases(span: Turndown, unsolved: Mapping[str, str]) -> Turndown:
    """Return the range of some load cases, with an error for each other that has no solution."""
    return dataclasses.replace(span, findings=(*span.findings, *unsolved_findings(unsolved)))


def _stripper_in_all_cases(cases: Mapping[str, Turndown], name: str) -> Turndown | None:
    """Return a side stripper's range over the load cases that rate it, or None if none does."""
    spans = {case: span for case, whole in cases.items() if (span := whole.side_strippers[name])}
    return combine_load_cases(spans) if spans else None


def combine_shells(
    main: Turndown, side_strippers: Mapping[str, Turndown | None], basis: str = "scaled"
) -> Turndown:
    """Return the range over which a main shell and its side strippers all hold.

    A side stripper that is not rated has None for its turndown.
    """
    if not side_strippers:
        return main
    if main.load_cases:
        by_case = {}
        for case, main_in_case in main.load_cases.items():
            strippers_in_case = {
                name: span.load_cases.get(case) if span else None
                for name, span in side_strippers.items()
            }
            by_case[case] = combine_shells(main_in_case, strippers_in_case, basis)
        return combine_load_cases(by_case)
    shells = {MAIN_SHELL: main} | {name: span for name, span in side_strippers.items() if span}
    bands = [
        dataclasses.replace(band, shell=name)
        for name, span in shells.items()
        for band in span.bands
    ]
    findings = [finding for span in shells.values() for finding in span.findings]
    return dataclasses.replace(
        from_bands(bands, main.methods, basis),
        findings=tuple(dict.fromkeys(findings)),
        notes=main.notes,
        main_shell=main,
        side_strippers=dict(side_strippers),
    )
