"""Compare colhyd's rating of a column with a simulator's results, stage by stage.

The column is rated twice: with the methods that are asked for, which as a rule imitate the
simulator, and with the recommended methods. Both are set beside the simulator's results, which are
called the reference. In the rows, "ours" is colhyd's value and "theirs" is the simulator's.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError, unknown_name
from colhyd.core.findings import stage_ranges
from colhyd.core.kinds import checks_kinds, kind_text
from colhyd.core.limits import Limits
from colhyd.core.notebook import result_html
from colhyd.core.numerics import plain
from colhyd.core.profile import Profile
from colhyd.core.quantities import QUANTITIES, Quantity
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    tables_by_quantity,
)
from colhyd.core.wording import listed
from colhyd.internals import Section
from colhyd.internals.flood_mechanisms import MECHANISM_NAMES
from colhyd.methods.presets import MethodsInput, Selection
from colhyd.rating.rate import Internals, as_sections, rate
from colhyd.rating.results import Rating, load_errors
from colhyd.trays.hydraulics import CrossflowHydraulics

# A simulator's results in SI, by the quantity's name and then by the stage.
Results: TypeAlias = Mapping[str, Mapping[int, float]]

# A gap up to this size needs no explanation. The first is for fractions, such as the flood.
_SMALL_ABSOLUTE_GAP = 0.025
_SMALL_RELATIVE_GAP = 0.05


class _KnownCause(NamedTuple):
    """A known reason why some quantities differ from a simulator's."""

    # The type of internal to which it applies, or None for any.
    internal_type: str | None
    quantities: tuple[str, ...]
    text: str


_TRAY_PRESSURE_DROPS = ("pressure_drop", "tray_pressure_drop", "dry_pressure_drop")
_KNOWN_CAUSES = (
    _KnownCause(
        "packed",
        ("flood", "pressure_drop", "pressure_gradient"),
        "Vendors' curves for packing are not published. The preset 'aspen' is fitted to Mellapak "
        "250Y and MellapakPlus 252Y in amine service; other packings get the recommended methods. "
        "Aspen's own results on a bed's top stage can also be far from those of its stored loads.",
    ),
    _KnownCause(
        "valve",
        _TRAY_PRESSURE_DROPS,
        "The simulator rates valves with its vendor's unpublished constants.",
    ),
    _KnownCause(
        "bubble_cap",
        _TRAY_PRESSURE_DROPS,
        "The simulator does not publish its riser and slot sizes.",
    ),
    _KnownCause(
        "sieve",
        _TRAY_PRESSURE_DROPS,
        "Simulators do not publish their dry-drop and aeration equations; the presets infer them.",
    ),
    _KnownCause(
        None,
        ("backup", "backup_height"),
        "Backup carries any gap in pressure drop, and simulators differ in the "
        "depth that they take on the tray.",
    ),
    _KnownCause(
        None,
        ("choke",),
        "Choke is against a design velocity, for which each vendor has a rule of its own.",
    ),
    _KnownCause(
        None,
        ("flood",),
        "The simulator may use another method, or a vendor's own curve.",
    ),
)
_ASPEN_SYSTEM_LIMIT_CAUTION = (
    "Aspen's form of the system limit is less safe than Stupin and Kister's, which 'recommended' "
    "uses. It allows more vapor at low liquid loads, and falls only a tenth as fast as the liquid "
    "load rises."
)


def gap_text(gap: float, basis: str) -> str:
    """Return a gap in words: in points if its ``basis`` is "absolute", and otherwise in per cent.

    >>> gap_text(0.021, "absolute"), gap_text(-0.1, "relative")
    ('+2.1 points', '-10.0 %')
    """
    unit = "points" if basis == "absolute" else "%"
    return f"{100 * float(gap):+z.1f} {unit}" if np.isfinite(gap) else "-"


def _relative_difference(ours: float, theirs: float) -> float:
    """Return by what fraction our value is above the simulator's, or NaN if theirs is zero."""
    return ours / theirs - 1 if theirs else np.nan


def _errors(rating: Rating) -> set[tuple[str, int]]:
    """Return the code and the stage of each error of a rating. One with no stage has 0."""
    errors = (finding for finding in rating.findings if finding.severity == "error")
    return {(finding.code, finding.stage or 0) for finding in errors}


def _outcome(rating: Rating) -> str:
    """Return a rating's verdict as a clause, without its stages."""
    codes = {code for code, _ in _errors(rating)}
    if "flooded" in codes:
        return "the column floods"
    if codes:
        limits = listed(code.replace("_", " ") for code in sorted(codes))
        return f"the column is outside its limits ({limits})"
    return "the column is within limits"


def _errors_only_in(rating: Rating, other: Rating) -> Iterator[str]:
    """Yield a sentence for each limit that is broken in one rating and not in the other."""
    errors = _errors(rating) - _errors(other)
    for code in sorted({code for code, _ in errors}):
        stages = stage_ranges(stage for error_code, stage in errors if error_code == code)
        what = code.replace("_", " ")
        if code == "flooded":
            what = "flooding"
        elif code in (*MECHANISM_NAMES, "downcomer_backup", "weir_load", "entrainment"):
            # The stage has lost its margin, but "finds jet flood" would say that it floods.
            what = f"{what} over its design limit"
        yield (
            f"'{rating.selection.preset}' finds {what} on stage {stages}; "
            f"'{other.selection.preset}' does not."
        )


@documented
@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Two ratings of a column beside a simulator's results, as :func:`compare` returns them.

    Attributes
    ----------
    verdict : str
        The largest gaps, the rating's verdict, and whether the recommended methods agree with it.
    rows : list of dict
        One row for each stage and quantity that both sides have, with the values in SI.
    summary : list of dict
        For each quantity, its mean gap, its largest gap, and any known cause.
    sections : list of dict
        The pressure drop of each section by both sides, Pa.
    disagreements : list of str
        The limits that are broken in one of the two ratings and not in the other.
    """

    rating: Rating = parameter(
        "The rating by the methods that were asked for, as a rule the simulator's preset."
    )
    recommended: Rating = parameter("The rating by the recommended methods.")
    reference: Results = parameter("The simulator's results in SI, by quantity and then by stage.")
    notes: tuple[str, ...] = parameter("Sentences on how the simulator's results were read.", ())

    def __repr__(self) -> str:
        return f"<Comparison. {self.verdict}>"

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """A row for each stage and quantity that both sides have.

        Its "difference" is colhyd's value less the simulator's.
        """
        stages = self.rating.stage.tolist()
        chimney_stages = {rated.section.first for rated in self.rating.sections if rated.is_chimney}
        shared_quantities = set(self.reference) & set(self.recommended.quantities)
        rows = []
        for quantity in self.rating.quantities:
            if quantity not in shared_quantities:
                continue
            values = zip(stages, self.rating[quantity], self.recommended[quantity], strict=True)
            for stage, ours, recommended in values:
                is_not_applicable = stage in chimney_stages and np.isnan(ours)
                if stage not in self.reference[quantity] or is_not_applicable:
                    continue
                theirs = self.reference[quantity][stage]
                rows.append(
                    {
                        "stage": stage,
                        "quantity": quantity,
                        "ours": ours,
                        "theirs": theirs,
                        "difference": ours - theirs,
                        "relative_difference": _relative_difference(ours, theirs),
                        "recommended": recommended,
                    }
                )
        return rows

    def _causes(self, quantity: str, *, is_gap_small: bool) -> str:
        """Return the known causes of a gap in one quantity, and any caution on its method."""
        sections = self.rating.sections
        texts = []
        if not is_gap_small:
            types = {None, *(rated.internal.type for rated in sections)}
            for cause in _KNOWN_CAUSES:
                if quantity in cause.quantities and cause.internal_type in types:
                    texts.append(cause.text)
        if quantity == "system_limit":
            methods = {rated.methods.get("system_limit") for rated in sections}
            if methods & {"aspen", "aspen_bed"}:
                texts.append(_ASPEN_SYSTEM_LIMIT_CAUTION)
        if quantity == "weir_load":
            texts.append(self._mean_weir_cause())
        return " ".join(texts).strip()

    def _mean_weir_cause(self) -> str:
        """Return why the weir load of multipass trays differs, if the mean weir explains it."""
        theirs = self.reference["weir_load"]
        worst_gaps, mean_gaps = [], []
        for rated in self.recommended.sections:
            tray = rated.hydraulics()
            if not isinstance(tray, CrossflowHydraulics) or tray.passes == 1:
                continue
            loads = zip(tray.stage.tolist(), tray.worst_weir_load, tray.mean_weir_load, strict=True)
            for stage, worst, mean in loads:
                if theirs.get(stage):
                    worst_gaps.append(_relative_difference(worst, theirs[stage]))
                    mean_gaps.append(_relative_difference(mean, theirs[stage]))
        worst_gap, mean_gap = (max(gaps, key=abs, default=0) for gaps in (worst_gaps, mean_gaps))
        if worst_gap <= _SMALL_RELATIVE_GAP or abs(mean_gap) > _SMALL_RELATIVE_GAP:
            return ""
        return (
            "The simulator's weir load is on the mean weir length of two successive trays: on "
            f"that length ours differs by at most {gap_text(mean_gap, 'relative')}. The side weirs "
            f"are shorter, and their load differs by up to {gap_text(worst_gap, 'relative')}. "
            "'recommended' reports that load, and every preset holds it to the limit."
        )

    def _summarize(self, quantity: str) -> dict[str, Any]:
        """Return the row of ``summary`` for one quantity."""
        rows = [row for row in self.rows if row["quantity"] == quantity]
        if QUANTITIES[quantity].dimension == "fraction":
            basis, key, small_gap = "absolute", "difference", _SMALL_ABSOLUTE_GAP
        else:
            basis, key, small_gap = "relative", "relative_difference", _SMALL_RELATIVE_GAP
        gaps = np.array([row[key] for row in rows])
        has_value = np.isfinite(gaps)
        worst = int(np.where(has_value, np.abs(gaps), -1).argmax())
        return {
            "quantity": quantity,
            "basis": basis,
            "stages": len(rows),
            "stages_without_value": int((~has_value).sum()),
            "mean_gap": gaps[has_value].mean() if has_value.any() else np.nan,
            "largest_gap": gaps[worst],
            "largest_gap_stage": rows[worst]["stage"],
            "cause": self._causes(quantity, is_gap_small=abs(gaps[worst]) <= small_gap),
        }

    @cached_property
    def summary(self) -> list[dict[str, Any]]:
        """The gaps of each quantity. They are plain differences for fractions, or else relative."""
        quantities = dict.fromkeys(row["quantity"] for row in self.rows)
        return [self._summarize(quantity) for quantity in quantities]

    @property
    def sections(self) -> list[dict[str, Any]]:
        """Each section's pressure drop in Pa, over the stages on which both sides have one."""
        pressure_drops = [
            row
            for row in self.rows
            if row["quantity"] == "pressure_drop" and np.isfinite(row["ours"])
        ]
        sections = []
        for rated in self.rating.sections:
            first, last = rated.section.first, rated.section.last
            rows = [row for row in pressure_drops if first <= row["stage"] <= last]
            if not rows:
                continue
            ours = sum(row["ours"] for row in rows)
            theirs = sum(row["theirs"] for row in rows)
            sections.append(
                {
                    "stages": [first, last],
                    "compared": len(rows),
                    "ours": ours,
                    "theirs": theirs,
                    "recommended": sum(row["recommended"] for row in rows),
                    "relative_difference": _relative_difference(ours, theirs),
                }
            )
        return sections

    @property
    def disagreements(self) -> list[str]:
        """The limits that are broken by one set of methods and not by the other, in words."""
        return [
            *_errors_only_in(self.recommended, self.rating),
            *_errors_only_in(self.rating, self.recommended),
        ]

    def _gaps_sentence(self) -> str:
        """Return the sentence on the largest gaps in flood and pressure drop, or in two others."""
        known = [entry for entry in self.summary if np.isfinite(entry["largest_gap"])]
        main = [entry for entry in known if entry["quantity"] in ("flood", "pressure_drop")]
        gaps = " and ".join(
            f"{QUANTITIES[entry['quantity']].label} by up to "
            f"{gap_text(entry['largest_gap'], entry['basis'])}"
            for entry in main or known[:2]
        )
        preset = self.rating.selection.preset
        text = f"With '{preset}' we differ in {gaps}" if gaps else "No gap can be given"
        without_value = [row["stage"] for row in self.rows if np.isnan(row["ours"])]
        if not without_value:
            return f"{text}."
        stages = stage_ranges(without_value)
        if gaps:
            return f"{text}, apart from stage {stages}, where we have no value (as above flood)."
        return f"{text}: we have no value on stage {stages} (as above flood)."

    @property
    def verdict(self) -> str:
        """The largest gaps, the rating's verdict, and whether the recommended methods agree."""
        preset = self.rating.selection.preset
        sentences = []
        if self.rating.profile.is_unreliable:
            sentences.append("The loads are unreliable, so this comparison is too.")
        sentences.append(self._gaps_sentence())
        outcome, recommended_outcome = _outcome(self.rating), _outcome(self.recommended)
        sentences.append(f"By '{preset}', {outcome}.")
        if preset != "recommended":
            if recommended_outcome != outcome:
                sentences.append(f"'recommended' reaches another verdict: {recommended_outcome}.")
            elif self.disagreements:
                sentences.append("'recommended' reaches the same verdict, but differs by stage.")
            else:
                sentences.append("'recommended' reaches the same verdict.")
        if not (self.rating.ok and self.recommended.ok):
            sentences.append("The rating gives the details, and any sizes that it had to assume.")
        if self.rating.includes_static_head:
            sentences.append("Both sides' pressure drops include the vapor's static head.")
        elif preset == "aspen":
            sentences.append("Neither side's pressure drops include the vapor's static head.")
        return " ".join([*sentences, *self.notes])

    def tables(self) -> Tables:
        """Return its tables by name: "stages", one for each quantity compared, and "gaps"."""
        values = ("ours", "theirs", "difference", "recommended")
        legend = {"theirs": "simulator", "ours": "ours", "recommended": "ours, recommended"}
        return {
            "stages": lambda: ResultTable(plain(self.rows), mixed=values),
            **tables_by_quantity(self.rows, "stage", values, legend, self.rating.profile.bottom_up),
            "gaps": self._gap_table,
        }

    def _gap_table(self) -> ResultTable:
        quantities = {
            "mean_gap": Quantity("mean gap", "fraction"),
            "largest_gap": Quantity("largest gap", "fraction"),
        }
        return ResultTable(plain(self.summary), "quantity", quantities=quantities)

    def _repr_html_(self) -> str:
        """Return the verdict and the summary, for a notebook to show."""
        return result_html(" ".join([self.verdict, *self.disagreements]), self._gap_table())

    def to_dict(self) -> dict[str, Any]:
        """Return the comparison as plain data in SI, as the command prints it in JSON.

        Notes
        -----
        ``verdict``, ``summary``, ``sections`` and ``disagreements`` hold the attributes of the same
        names, and ``stages`` holds ``rows``. ``ok``, ``methods`` and ``includes_static_head`` are
        those of ``rating``, and ``recommended_methods`` names the other rating's methods.
        ``findings`` has only the errors that make the loads unreliable.
        """
        data = {
            "format": 1,
            "verdict": self.verdict,
            "ok": self.rating.ok,
            "findings": [finding.to_dict() for finding in load_errors(self.rating.profile)],
            "includes_static_head": self.rating.includes_static_head,
            "methods": self.rating.methods,
            "recommended_methods": self.recommended.methods,
            "summary": self.summary,
            "sections": self.sections,
            "disagreements": self.disagreements,
            "stages": self.rows,
        }
        return dict(plain(data))


def without_method_choices(section: Section) -> Section:
    """Return a section without its choices of method, so that the column's preset applies.

    Its rule for the downcomer velocity stays, since that belongs to the make of tray.
    """
    rule = Selection().updated(section.methods).picks.get("downcomer_velocity")
    return replace(section, methods={"downcomer_velocity": rule} if rule else None)


def stages_with_static_head(
    profile: Profile, sections: Iterable[Section], methods: MethodsInput
) -> set[int]:
    """Return the stages whose pressure drop, by these methods, includes the vapor's weight."""
    stages: set[int] = set()
    for section in sections:
        loads = profile.between(section.first, section.last)
        selection = Selection().updated(methods).updated(section.methods)
        if np.any(section.internal.hydraulics(loads, selection).counted_static_head):
            stages.update(loads.stage.tolist())
    return stages


def _with_static_head_as_in(section: Section, static_head_stages: Collection[int]) -> Section:
    """Return a section that counts the vapor's weight if any of its stages is listed, else not."""
    stages = range(section.first, section.last + 1)
    is_counted = any(stage in static_head_stages for stage in stages)
    choice = {"static_head": "vapor" if is_counted else "none"}
    methods = section.methods
    if isinstance(methods, Selection):
        return replace(section, methods=methods.updated(choice))
    if isinstance(methods, str):
        return replace(section, methods={"preset": methods, **choice})
    return replace(section, methods={**(methods or {}), **choice})


@checks_kinds
def compare(
    profile: Profile,
    internals: Internals,
    reference: Results,
    *,
    methods: MethodsInput = None,
    limits: Limits | None = None,
    static_head_stages: Collection[int] | None = None,
) -> Comparison:
    """Rate a column with the given methods and the recommended ones, beside a simulator's results.

    Parameters
    ----------
    profile : Profile
        The loads of each stage, as the simulator has them.
    internals : Internal, Section or list of Section
        The simulator's trays or packing. The fittings of a bed are left out, since a simulator's
        pressure drop is that of the packing alone.
    reference : dict
        The simulator's results in SI, by quantity and then by stage, such as
        ``{"flood": {2: 0.74, 3: 0.75}}``.
    methods : str or dict, default "recommended"
        The methods to compare, as for :func:`rate`. Give the simulator's preset: "aspen",
        "hysys" or "proii".
    limits : Limits, default Limits()
        The design limits against which both ratings are judged.
    static_head_stages : collection of int, optional
        The stages on which the reference's pressure drops include the vapor's weight. Both ratings
        then count it there. By default, they are the stages on which ``methods`` count it.

    Returns
    -------
    Comparison
        Both ratings, and their gaps from the reference by stage, by quantity and by section.
    """
    if not isinstance(reference, Mapping):
        raise InputError(
            "compare: 'reference' must be a dict by quantity and stage, such as "
            f"{{'flood': {{2: 0.71}}}}, not {kind_text(type(reference))}.",
            field="reference",
        )
    for quantity in reference:
        if quantity not in QUANTITIES:
            raise unknown_name("quantity", quantity, QUANTITIES)
    sections = [
        replace(section, internal=section.internal.without_fittings())
        for section in as_sections(profile, internals)
    ]
    if static_head_stages is None:
        static_head_stages = stages_with_static_head(profile, sections, methods)
    with_given_methods = [
        _with_static_head_as_in(section, static_head_stages) for section in sections
    ]
    with_recommended_methods = [
        _with_static_head_as_in(without_method_choices(section), static_head_stages)
        for section in sections
    ]
    comparison = Comparison(
        rating=rate(profile, with_given_methods, methods=methods, limits=limits),
        recommended=rate(profile, with_recommended_methods, limits=limits),
        reference=reference,
    )
    if not comparison.rows:
        stages = stage_ranges(comparison.rating.stage)
        raise InputError(
            f"The reference has no result for the rated stages, {stages}.", field="reference"
        )
    return comparison
