"""The result of rating a column: its arrays by stage, its totals, its findings and its verdict."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError, unknown_name
from colhyd.core.findings import BROKEN, SEVERITIES, Check, Finding, stage_ranges
from colhyd.core.limits import Limits
from colhyd.core.notebook import MOST_ROWS, result_html
from colhyd.core.notes import UNRELIABLE, with_unreliable_code
from colhyd.core.numerics import Array, Integers, first_true, plain, rows
from colhyd.core.profile import Profile
from colhyd.core.quantities import QUANTITIES
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    scalars,
    summary_table,
)
from colhyd.core.version import VERSION
from colhyd.fittings.fitting import FittingRating
from colhyd.fittings.tower_fittings import Fittings
from colhyd.fittings.tower_layout import Tower
from colhyd.internals.flood_mechanisms import MECHANISM_NAMES
from colhyd.methods.presets import Selection
from colhyd.rating.duty_check import duty_checks
from colhyd.rating.margins import least_margins
from colhyd.rating.real_trays import one_tray_per_stage_findings, packed_stage_findings
from colhyd.rating.screening import screening_text
from colhyd.rating.section_findings import alternatives, is_trusted, within_range
from colhyd.rating.section_results import (
    BED_ESTIMATES,
    LAZY_RESULTS,
    TRAY_ESTIMATES,
    FloodPoint,
    flood_fields,
    nearest_flood_point,
)
from colhyd.rating.section_results import SectionRating as SectionRating
from colhyd.rating.section_results import largest as largest
from colhyd.rating.shells import (
    MAIN_SHELL,
    shell_text,
    shell_title,
    side_stripper_fields,
    unrated_strippers_text,
)
from colhyd.rating.uncertainty import FITTING_FACTOR, RANGE_NAMES
from colhyd.rating.unused_inputs import unused_limits, unused_methods

# The main results. Every rating gives them, with NaN for an internal to which they do not apply.
HEADLINE = ("flood", "pressure_drop", "backup", "weep_ratio", "pressure_gradient", "holdup")


def load_errors(profile: Profile) -> tuple[Finding, ...]:
    """Return the errors that make these loads, and every result from them, unreliable.

    The error that says so comes first, and its causes come last.
    """
    findings = with_unreliable_code(profile.findings)
    return tuple(finding for finding in findings if finding.severity == "error")


def highest_flood_text(point: FloodPoint) -> str:
    """Return the sentence of a verdict that says where a column is nearest flood."""
    approach, cause = show(point.approach, "fraction"), MECHANISM_NAMES[point.mechanism]
    return f"The highest flood is {approach}, by {cause}, on stage {point.stage}"


def highest_flood_of_shells(rating: "Rating") -> str:
    """Return that sentence for the shell that is nearest flood, or "" if no stage has a flood."""
    points = {name: shell.nearest_flood for name, shell in rating.shells.items()}
    nearest = nearest_flood_point(points.values())
    if nearest is None:
        return ""
    if len(points) == 1:
        return highest_flood_text(nearest)
    name = next(name for name, point in points.items() if point is nearest)
    return f"{highest_flood_text(nearest)} of {shell_text(name)}"


def stripper_findings(side_strippers: Mapping[str, "Rating | None"]) -> Iterator[Finding]:
    """Yield a finding for each side stripper that breaks a limit, or is not rated."""
    for name, rating in side_strippers.items():
        if rating is None:
            text = f"{shell_title(name)} is not rated."
            remedy = "It needs loads, and trays or packing with a diameter."
            yield Finding("side_stripper_not_rated", "warning", text, remedy)
        elif not rating.ok:
            text = f"{shell_title(name)}: {rating.verdict}"
            yield Finding("side_stripper", "error", text, "See its own findings.")


def _is_within_limits(section: SectionRating) -> bool:
    """Return whether every stage of a section has its flows, has a flood, and meets its limits."""
    has_dry_tray = section.trays is not None and (section.loads.liquid_flow == 0).any()
    if has_dry_tray or (section.loads.vapor_flow == 0).any():
        return False
    if section.is_chimney:
        return True  # Its limits are judged with the fittings.
    needs_flood = "flood" not in section.section.internal.unknown_results
    if (needs_flood and np.isnan(section.values["flood"]).any()) or section.has_too_few_stages:
        return False
    return not any(np.any(utilization > BROKEN) for utilization in section.utilization.values())


@documented
@dataclass(frozen=True, eq=False, repr=False)
class Rating:
    """A rated column, as :func:`rate` returns it.

    Arrays run over the stages in ``stage``. Values are in SI, and ratios are fractions. A value is
    NaN where it does not exist: on another kind of internal, or where a finding says why.

    ``rating["choke"]`` gives the array of any name in ``quantities``. The ends of the uncertainty
    ranges are "flood_low", "flood_high", "pressure_drop_low" and "pressure_drop_high".

    If the column has side strippers, ``ok``, ``verdict`` and ``findings`` count them too. The
    arrays and the totals are those of the main shell.

    Attributes
    ----------
    ok : bool
        Whether every stage and every fitting is within every limit.
    verdict : str
        The outcome in a sentence or two.
    findings : tuple of Finding
        Every error, warning and note, the gravest first.
    margins : dict of str to ndarray
        For the code of each limit, the share of it that each stage has left. It is negative where
        the limit is broken.
    stage : ndarray
        The numbers of the rated stages.
    approach_to_flood, flood_mechanism : ndarray, tuple of str
        For each stage, the fraction of the load at which it first floods, and how it floods.
    nearest_flood : FloodPoint or None
        The stage that is nearest flood, with its ``approach`` and its ``mechanism``.
    is_flooded : bool
        Whether any stage floods.
    flood : ndarray
        The fraction of jet flood or packed flood, on the basis that ``methods`` names.
    pressure_drop, static_head, pressure_difference : ndarray
        The pressure drop, the weight of the vapor, and what two gauges would read, Pa per stage.
    total_pressure_drop, total_static_head, total_pressure_difference : float
        The same three over the whole column, Pa.
    pressure_drop_range : tuple of float
        The uncertainty range of ``total_pressure_drop``, Pa. ``likely_pressure_drop`` is the same.
    includes_static_head : bool
        Whether the methods count the static head in the pressure drop.
    backup, weep_ratio : ndarray
        For trays, the downcomer backup over the spacing, and the weep point over the vapor rate.
    pressure_gradient, holdup : ndarray
        For beds, the pressure drop in Pa/m, and the liquid's share of the volume.
    quantities : tuple of str
        The names of all the results by stage.
    methods : dict
        The name of the method behind each quantity.
    fitting_ratings : tuple of FittingRating
        The rating of every fitting. It is empty if none is named. ``fitted`` is the same.
    demister_drop : float
        The pressure drop of the demister, Pa, or 0 if there is none.
    duty_checks : tuple of Check
        For the reboiler and the condenser, if each has a duty and a limit: its ``code``, its duty
        as ``value`` and its ``limit`` in W, and the ``utilization``, which is 1 on the limit.

    Notes
    -----
    :func:`rate` explains the approach to flood and the three pressures. The other results by stage
    that are most often needed are:

    - ``flood``: the fraction of jet flood or packed flood. Its ``flood_basis`` is "constant_lv" or
      "constant_liquid", by the method.
    - ``system_limit``: the vapor rate over that at which drops no longer settle.
    - ``aerated_backup``: the froth in the downcomer, over the spacing plus the weir height. The
      tray floods above 1.
    - ``choke``: the downcomer's velocity over its maximum. The tray floods above 1.
    - ``weep_fraction`` and ``entrainment``: the shares of the liquid that weep and that are
      entrained.
    - ``distribution_ratio``: on three or four passes, the largest L/V of a panel over the smallest.
    - ``capacity``: a bed's vapor rate over its maximum operational capacity.
    - ``f_factor`` and ``c_factor``: for a bed, these are on the tower's cross-section.
    - ``fitting_pressure_drop``: the part of ``pressure_drop`` that is due to a distributor, a
      support or a collector next to the stage.
    - ``efficiency`` or ``hetp``: the value with which the trays or the height were counted.
      :class:`SectionRating` describes the two estimates of it.
    - ``flood_gradient``: a bed's pressure gradient at its flood point, Pa/m. It is far less certain
      than the gradient at the design load.

    The uncertainty ranges lie around the results of the recommended methods, whichever methods the
    rating uses.
    """

    profile: Profile = parameter("The loads that were rated, after any scaling.")
    sections: tuple[SectionRating, ...] = parameter(
        "The results of each section, in the order of rising stage numbers."
    )
    selection: Selection = parameter("The preset and the methods that were chosen for the column.")
    limits: Limits = parameter("The design limits against which the column is judged.")
    notes: tuple[Finding, ...] = parameter(
        "The findings on the column as a whole. They are also in ``findings``.", ()
    )
    fittings: Fittings = parameter(
        "The fittings as they were given, with the loads for which they were sized. Pass them to "
        "another rating to try the same hardware on other loads.",
        default_factory=Fittings,
    )
    shell_fittings: tuple[FittingRating[Any], ...] = parameter(
        "The ratings of the demister, the nozzles and the sump.", ()
    )
    tower: Tower | None = parameter(
        "The parts that make up the tower's height. It is None if no fitting is named.", None
    )
    side_strippers: Mapping[str, "Rating | None"] = parameter(
        "The rating of each side stripper by its name, or None for one that is not rated.",
        default_factory=dict,
    )
    solved_column: Any = parameter(
        "The ColumnResult that gave the loads, if they are the built-in column's as solved. The "
        "reports and the JSON show its ``process``.",
        None,
    )

    def __getitem__(self, name: str) -> Array:
        """Return the result of this name, as an array over all the rated stages."""
        if name in RANGE_NAMES:
            return np.concatenate([section.uncertainty_ranges[name] for section in self.sections])
        if name in (*TRAY_ESTIMATES, *BED_ESTIMATES):
            return np.concatenate(
                [
                    section.estimates.get(name, np.full(len(section.loads), np.nan))
                    for section in self.sections
                ]
            )
        if name in (*LAZY_RESULTS, "flood_gradient"):
            return np.concatenate([getattr(section, name) for section in self.sections])
        if name not in QUANTITIES or name not in (*HEADLINE, *self.quantities):
            raise unknown_name("result", name, (*self.quantities, *LAZY_RESULTS))
        parts = [
            section.values.get(name, np.broadcast_to(np.nan, len(section.loads)))
            for section in self.sections
        ]
        return np.concatenate(parts)

    @property
    def main_shell(self) -> "Rating":
        """The rating of the main shell alone, without any side strippers."""
        return dataclasses.replace(self, side_strippers={}) if self.side_strippers else self

    @property
    def shells(self) -> dict[str, "Rating"]:
        """The rating of each rated shell alone, by its name. The first is "main"."""
        strippers = {name: rating for name, rating in self.side_strippers.items() if rating}
        return {MAIN_SHELL: self.main_shell, **strippers}

    @property
    def quantities(self) -> tuple[str, ...]:
        """The names of the results by stage that any section has."""
        return tuple(dict.fromkeys(name for section in self.sections for name in section.values))

    @property
    def stage(self) -> Integers:
        """The numbers of the rated stages, in rising order."""
        return np.concatenate([section.loads.stage for section in self.sections])

    @property
    def approach_to_flood(self) -> Array:
        """The load over that at which the stage first floods, by any mechanism, at constant L/V."""
        return self["approach_to_flood"]

    @property
    def flood_mechanism(self) -> tuple[str | None, ...]:
        """For each stage, the code of the mechanism by which it first floods, as "jet_flood"."""
        return tuple(code for section in self.sections for code in section.flood_mechanism)

    @property
    def nearest_flood(self) -> FloodPoint | None:
        """The stage that is nearest flood, with its ``approach`` and its ``mechanism``."""
        return nearest_flood_point(section.nearest_flood for section in self.sections)

    @property
    def is_flooded(self) -> bool:
        """Whether any stage floods, by any mechanism."""
        with np.errstate(all="ignore"):
            return any(section.hydraulics().is_flooded.any() for section in self.sections)

    @property
    def flood(self) -> Array:
        """The fraction of jet flood or packed flood, on the basis that ``methods`` names."""
        return self["flood"]

    @property
    def pressure_drop(self) -> Array:
        """The pressure drop of each stage's real trays or its share of the bed, Pa."""
        return self["pressure_drop"]

    @property
    def static_head(self) -> Array:
        """The weight of the vapor over each stage's trays or its share of the bed, Pa."""
        return self["static_head"]

    @property
    def pressure_difference(self) -> Array:
        """The friction and the static head together, Pa per stage, whatever the methods count."""
        return self["pressure_difference"]

    @property
    def backup(self) -> Array:
        """The height of clear liquid in the downcomer, over the tray spacing."""
        return self["backup"]

    @property
    def weep_ratio(self) -> Array:
        """The vapor rate at the weep point, over the actual one. Above 1 the tray weeps."""
        return self["weep_ratio"]

    @property
    def pressure_gradient(self) -> Array:
        """The pressure drop per meter of bed, Pa/m."""
        return self["pressure_gradient"]

    @property
    def holdup(self) -> Array:
        """The volume of liquid in a bed, over the volume of the bed."""
        return self["holdup"]

    @property
    def _is_complete(self) -> bool:
        """Whether the profile has every stage of every section."""
        return all(section.is_complete for section in self.sections)

    @property
    def total_pressure_drop(self) -> float:
        """The pressure drop of all stages and any demister, Pa. It is NaN if a stage has none."""
        return sum(section.pressure_drop for section in self.sections) + self.demister_drop

    @property
    def total_static_head(self) -> float:
        """The weight of the vapor over all the trays and packing, Pa."""
        return float(self.static_head.sum()) if self._is_complete else math.nan

    @property
    def total_pressure_difference(self) -> float:
        """The friction and the static head from top to bottom, as two gauges read them, Pa."""
        counted = sum(float(section.counted_static_head.sum()) for section in self.sections)
        return self.total_pressure_drop + self.total_static_head - counted

    @property
    def includes_static_head(self) -> bool:
        """Whether the methods count the static head in the pressure drop, as Aspen's do."""
        return any(section.counted_static_head.any() for section in self.sections)

    @property
    def demister_drop(self) -> float:
        """The pressure drop of the demister, Pa. No other fitting of the shell adds any."""
        return sum(fitting.pressure_drop for fitting in self.shell_fittings)

    @property
    def duty_checks(self) -> tuple[Check, ...]:
        """The duty of the reboiler and of the condenser beside its limit, where both are known."""
        return duty_checks(self.profile, self.limits)

    @property
    def pressure_drop_range(self) -> tuple[float, float]:
        """The low and the high end of the uncertainty range of ``total_pressure_drop``, Pa."""
        if not self._is_complete:
            return math.nan, math.nan
        low = float(self["pressure_drop_low"].sum()) + self.demister_drop / FITTING_FACTOR
        high = float(self["pressure_drop_high"].sum()) + self.demister_drop * FITTING_FACTOR
        return low, high

    @property
    def likely_pressure_drop(self) -> tuple[float, float]:
        """Another name for ``pressure_drop_range``."""
        return self.pressure_drop_range

    @property
    def fitting_ratings(self) -> tuple[FittingRating[Any], ...]:
        """The ratings of the sections' fittings from the top down, and then of the shell's."""
        from_top = self.sections[self.profile.downward]
        of_sections = [fitting for section in from_top for fitting in section.fittings]
        return (*of_sections, *self.shell_fittings)

    @property
    def fitted(self) -> tuple[FittingRating[Any], ...]:
        """Another name for ``fitting_ratings``."""
        return self.fitting_ratings

    @property
    def methods(self) -> dict[str, str]:
        """The method behind each quantity. Where sections differ, commas join the names."""
        names = {"preset": [self.selection.preset]}
        for section in self.sections:
            for quantity, name in section.methods.items():
                names.setdefault(quantity, []).append(name)
        names.setdefault("flood_basis", [self.selection.flood_basis])
        return {quantity: ", ".join(dict.fromkeys(used)) for quantity, used in names.items()}

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """Every finding, the gravest first and then by stage. They are found when first read."""
        findings = [finding for section in self.sections for finding in section.findings]
        findings += [finding for fitting in self.shell_fittings for finding in fitting.findings()]
        if self.tower:
            findings += self.tower.findings
        findings += self.notes
        findings += stripper_findings(self.side_strippers)
        with np.errstate(all="ignore"):
            all_hydraulics = [section.hydraulics() for section in self.sections]
            given = [rated.section for rated in self.sections]
            findings += one_tray_per_stage_findings(
                list(zip(given, all_hydraulics, strict=True)), self.profile.ideal_stages
            )
            findings += packed_stage_findings(given, self.profile.ideal_stages)
            findings += unused_limits(all_hydraulics, self.limits)
            findings += unused_methods(all_hydraulics, self.selection)
        findings += with_unreliable_code(self.profile.findings)
        findings.sort(key=lambda finding: (SEVERITIES.index(finding.severity), finding.stage or 0))
        return tuple(findings)

    @property
    def ok(self) -> bool:
        """Whether everything is within every limit, so that no finding is an error."""
        # This does not read ``findings``, which take far longer to put into words.
        if self.profile.is_unreliable or any(note.severity == "error" for note in self.notes):
            return False
        if not all(fitting.ok for fitting in self.fitting_ratings):
            return False
        if not all(rating.ok for rating in self.side_strippers.values() if rating):
            return False
        return all(_is_within_limits(section) for section in self.sections)

    @cached_property
    def margins(self) -> dict[str, Array]:
        """For the code of each limit, the share of that limit which each stage has left.

        At 60 % of flood with a limit of 80 %, the margin is 0.25. For a lower limit, the margin is
        1 less the limit over the value. The rating is ``ok`` exactly when no margin is negative.
        For the sake of optimizers, the keys and the lengths are the same at every load, and every
        margin is a finite number from -999 to 1. A guideline has no margin.

        - A stage to which a limit does not apply has a margin of 1.
        - Some values do not exist above flood, such as a bed's pressure drop. colhyd then takes
          the value just below flood, and scales it by the square of the load.
        - ``dry``, ``no_vapor``, ``not_rated``, ``too_few_stages`` and ``unreliable_loads`` are not
          a matter of degree, so each is 1 or -1.
        - ``reboiler_duty`` and ``condenser_duty`` are the same on every stage.
        - ``pressure_profile`` is on the lowest stage of each section, and the limit of an auxiliary
          internal is on the nearest rated stage.
        - A side stripper has keys such as "diesel.jet_flood", with arrays over its own stages.
        """
        return least_margins([self])

    @property
    def unrated_stages_text(self) -> str:
        """The verdict's sentences on what was not rated or checked. Each opens with a space."""
        text = ""
        in_no_section = np.setdiff1d(self.profile.stage, self.stage)
        if len(in_no_section):
            text += f" Not rated: stage {stage_ranges(in_no_section)}."
        missing = sum(rated.section.stage_count - len(rated.loads) for rated in self.sections)
        if missing == 1:
            text += " 1 stage has no loads."
        elif missing:
            text += f" {missing} stages have no loads."
        text += screening_text(rated.section for rated in self.sections)
        for name, rating in self.side_strippers.items():
            # A stripper that fails has these sentences in its own verdict.
            if rating and rating.ok and rating.unrated_stages_text:
                text += f" {shell_title(name)}:{rating.unrated_stages_text}"
        return text

    def _stages_by_error(self) -> dict[str, list[int]]:
        """Return the stages on which each error is found, by the error's code."""
        stages: dict[str, list[int]] = {}
        for finding in self.findings:
            if finding.severity == "error":
                stages.setdefault(finding.code, [])
                if finding.stage:
                    stages[finding.code].append(finding.stage)
        if UNRELIABLE in stages:
            # The causes of unreliable loads are left out, since they would read as limits.
            for finding in self.profile.findings:
                if finding.code != UNRELIABLE:
                    stages.pop(finding.code, None)
        return stages

    @property
    def verdict(self) -> str:
        """The outcome in words, with the highest flood or else the limits that are broken."""
        not_rated = unrated_strippers_text(self.side_strippers)
        if self.ok:
            highest = f" {text}." if (text := highest_flood_of_shells(self)) else ""
            return f"Within limits.{highest}{self.unrated_stages_text}{not_rated}"
        if self.side_strippers:
            return self._verdicts_of_failing_shells() + not_rated
        stages_by_error = self._stages_by_error()
        flooded_stages = stages_by_error.pop("flooded", None)
        lead = f"Flooded on {stage_ranges(flooded_stages)}. " if flooded_stages else ""
        causes = []
        for code, stages in stages_by_error.items():
            limit = code.replace("_", " ")
            causes.append(f"{limit} on {stage_ranges(stages)}" if stages else limit)
        return f"{lead}Limits broken: {'; '.join(causes)}.{self.unrated_stages_text}"

    def _verdicts_of_failing_shells(self) -> str:
        """Return the verdict of each shell that breaks a limit, with any that is flooded first."""
        failing = {name: shell for name, shell in self.shells.items() if not shell.ok}
        names = sorted(failing, key=lambda name: not failing[name].is_flooded)
        sentences = [f"{shell_title(name)}: {failing[name].verdict}" for name in names]
        if MAIN_SHELL not in failing:
            sentences.append(f"The main shell is within limits.{self.unrated_stages_text}")
        return " ".join(sentences)

    def section_and_row(self, stage: int) -> tuple[SectionRating, int]:
        """Return where the results of one stage are.

        Parameters
        ----------
        stage : int
            The number of a rated stage.

        Returns
        -------
        section : SectionRating
            The section that has the stage.
        row : int
            The position of the stage in that section's arrays, from 0.
        """
        for section in self.sections:
            if (row := first_true(section.loads.stage == stage)) is not None:
                return section, row
        raise InputError(
            f"Stage {stage} is not rated. Choose from {stage_ranges(self.stage)}.",
            field="stage",
            value=stage,
        )

    def spread(self, quantity: str = "flood") -> dict[str, Array]:
        """Return one result by every method that applies.

        Parameters
        ----------
        quantity : str, default "flood"
            The result to compare, such as "flood", "entrainment" or "pressure_gradient".

        Returns
        -------
        dict of str to ndarray
            For the name of each method, the result on every stage, in SI. It is NaN in a section
            to which the method does not apply.
        """
        stages = self.stage
        spread: dict[str, Array] = {}
        with np.errstate(all="ignore"):
            for section in self.sections:
                is_in_section = np.isin(stages, section.loads.stage)
                for method, by_method in alternatives(section.hydraulics(), quantity):
                    values = spread.setdefault(method.name, np.full(len(stages), np.nan))
                    values[is_in_section] = getattr(by_method, quantity)
        if not spread:
            known = {name for section in self.sections for name in section.hydraulics().compared}
            raise unknown_name("quantity to compare", quantity, known)
        return spread

    def side_by_side(self, stage: int) -> list[dict[str, Any]]:
        """Return the result of every method that applies to one stage.

        Parameters
        ----------
        stage : int
            The number of a rated stage.

        Returns
        -------
        list of dict
            One row for each method, with its "quantity", its "method", its "value" in SI, the
            "basis" of a flood, and its "evidence_kind". The flags "in_range", "trusted",
            "verified" and "selected" say whether the stage is within the method's range, whether
            the stage is clear of where the method is known to be wrong, whether the method has an
            independent check, and whether the rating uses it.
        """
        section, row = self.section_and_row(stage)
        of_section = section.hydraulics()
        of_stage = of_section.under(section.loads[row])
        with np.errstate(all="ignore"):
            return [
                {
                    "quantity": quantity,
                    "method": method.name,
                    "value": plain(np.ravel(getattr(by_method, quantity))[0]),
                    "basis": by_method.flood_basis if quantity == "flood" else None,
                    "in_range": bool(within_range(by_method, method)[0]),
                    "trusted": bool(is_trusted(by_method, method)[0]),
                    "verified": method.is_verified,
                    "evidence_kind": method.evidence_kind,
                    "selected": method is of_section.chosen.get(method.quantity),
                }
                for quantity in of_stage.compared
                for method, by_method in alternatives(of_stage, quantity)
            ]

    def to_dict(self) -> dict[str, Any]:
        """Return the rating as plain data in SI, as the command prints it in JSON.

        Notes
        -----
        Ratios are fractions, and a value that does not exist is None (null in JSON). Later releases
        may add fields, but will keep these.

        - ``format``, which is 1, and ``colhyd_version``.
        - ``ok`` and ``verdict``.
        - ``approach_to_flood``, ``flood_mechanism`` and ``governing_stage``: where the column is
          nearest flood.
        - ``pressure_drop``, ``static_head`` and ``pressure_difference`` of the whole column, and
          ``includes_static_head``.
        - ``numbering``: whether the stages count from the top or from the bottom.
        - ``stages``: a row for each stage, with its loads, its results, its ``section`` and its
          ``flood_basis``. A tray's row has the results of each downcomer under ``downcomers``. On
          three or four passes, it has those of each panel under ``panels``.
        - ``sections`` and ``findings``: see :meth:`SectionRating.to_dict` and
          :meth:`Finding.to_dict`.
        - ``methods`` and ``limits``: those in force.
        - ``ideal_stages``, ``profile_findings`` and any ``profile_duties``. They come back with the
          loads when the JSON is read as a table of loads.

        These fields are there only where they apply.

        - ``fittings`` and ``tower``: see :meth:`FittingRating.to_dict` and :meth:`Tower.to_dict`.
        - ``process``: the process summary of a column that colhyd solved.
        - ``side_strippers``: for each, its ``name``, whether it is ``rated``, and its own result.
          The top level describes the main shell, but ``ok`` and ``verdict`` count every shell.
        """
        data = {
            "format": 1,
            "colhyd_version": VERSION,
            "ok": self.ok,
            "verdict": self.verdict,
            "numbering": self.profile.numbering,
            "pressure_drop": plain(self.total_pressure_drop),
            "static_head": plain(self.total_static_head),
            "pressure_difference": plain(self.total_pressure_difference),
            "includes_static_head": self.includes_static_head,
            **flood_fields(self.nearest_flood),
            "stages": [row for section in self.sections for row in section.stage_rows()],
            "sections": [section.to_dict() for section in self.sections],
            "findings": [finding.to_dict() for finding in self.findings],
            "methods": self.methods,
            "limits": dataclasses.asdict(self.limits),
        }
        if self.tower:
            data["fittings"] = [fitting.to_dict() for fitting in self.fitting_ratings]
            data["tower"] = self.tower.to_dict()
        if self.solved_column:
            data["process"] = self.solved_column.process.to_dict()
        data |= self.profile.provenance()
        if self.profile.is_unreliable:
            data["notes"] = list(self.profile.notes)
        return data | side_stripper_fields(self.side_strippers)

    def __repr__(self) -> str:
        count = len(self.stage)
        # The verdict of a very long profile takes too long to find for a mere repr.
        if count > MOST_ROWS:
            return f"<Rating of {count} stages>"
        return f"<Rating of {count} stages. {self.verdict}>"

    def _repr_html_(self) -> str | None:
        """Return the verdict, the main results and the findings, for a notebook to show."""
        if len(self.stage) > MOST_ROWS:
            return None
        columns = {"approach_to_flood": self.approach_to_flood}
        columns |= {name: self[name] for name in HEADLINE if name in self.quantities}
        table = ResultTable(rows({"stage": self.stage, **columns}), "stage")
        return result_html(self.verdict, table, findings=self.findings)

    def stage_table(self) -> ResultTable:
        """Return the results and the loads as a table with a row for each stage."""
        records = [scalars(row) for section in self.sections for row in section.stage_rows()]
        return self.profile.table_of(records)

    def _summary_table(self) -> ResultTable:
        """Return one row with the highest floods and the pressure drop of the whole column."""
        figures = {
            "within_limits": self.ok,
            "approach_to_flood": largest(self.approach_to_flood),
            "flood": largest(self.flood),
            "pressure_drop": self.total_pressure_drop,
            "verdict": self.verdict,
        }
        return summary_table(figures)

    def tables(self) -> Tables:
        """Return its tables by name: "stages", "summary", and each side stripper's stages."""
        tables: Tables = {"stages": self.stage_table, "summary": self._summary_table}
        for name, stripper in self.side_strippers.items():
            if stripper:
                tables[f"{name} stages"] = stripper.stage_table
        return tables
