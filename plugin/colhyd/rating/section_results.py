"""The results of one section of a rating, and the record of where it is nearest flood."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from colhyd.core.constants import G
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.findings import Check, Finding, assumption
from colhyd.core.limits import Limits
from colhyd.core.notebook import result_html
from colhyd.core.numerics import Array, Real, plain, rows
from colhyd.core.profile import Profile
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    scalars,
    summary_table,
)
from colhyd.fittings.fitting import FittingRating
from colhyd.internals import Hydraulics, Internal, Section
from colhyd.internals.flood_mechanisms import MECHANISM_NAMES, NearestFlood
from colhyd.methods.presets import Selection
from colhyd.packing.bed import PackedBed
from colhyd.rating.bed_at_flood import drops_by_other_methods, gradient_at_flood
from colhyd.rating.fouling_findings import fouling_findings
from colhyd.rating.section_findings import hydraulic_findings
from colhyd.rating.stage_check import has_too_few_stages, stage_findings
from colhyd.rating.stage_efficiency import (
    Estimate,
    best_estimate,
    design_estimate,
    design_method,
    has_default_hetp,
)
from colhyd.rating.uncertainty import range_findings, uncertainty_ranges
from colhyd.rating.unused_inputs import unused_keys, unused_methods

# The results by stage that are calculated only when they are read, to keep a rating quick.
LAZY_RESULTS = ("approach_to_flood", "static_head", "pressure_difference")
# The names of the design value, the best estimate and the ends of its range, for trays and beds.
TRAY_ESTIMATES = ("design_efficiency", "best_efficiency", "efficiency_low", "efficiency_high")
BED_ESTIMATES = ("design_hetp", "best_hetp", "hetp_low", "hetp_high")
DISTRIBUTOR_NOT_CHECKED = Finding(
    "distributor_not_checked",
    "info",
    "The distributor was not checked, and it usually ends a bed's turndown first.",
    "Add [section.distributor]; what it leaves out is sized.",
)


def largest(values: Array) -> float:
    """Return the largest value that is not NaN, or NaN if there is none."""
    return float(np.fmax.reduce(values))


class FloodPoint(NamedTuple):
    """How near one stage is to flood, and by which mechanism."""

    # The load over that at which the stage floods. It is infinite if the stage floods at any load.
    approach: float
    # The code of the mechanism, such as "jet_flood".
    mechanism: str
    stage: int

    def describe(self) -> str:
        """Return the approach in words, as in "95.0 % of flood, by downcomer backup"."""
        cause = MECHANISM_NAMES[self.mechanism]
        if math.isinf(self.approach):
            return f"flooded at any load, by {cause}"
        return f"{show(self.approach, 'fraction')} of flood, by {cause}"


def nearest_flood_point(points: Iterable[FloodPoint | None]) -> FloodPoint | None:
    """Return the point that is nearest flood, or None if there is none."""
    return max(filter(None, points), key=lambda point: point.approach, default=None)


def flood_fields(point: FloodPoint | None) -> dict[str, Any]:
    """Return the JSON fields that say where a section or a column is nearest flood."""
    names = "approach_to_flood", "flood_mechanism", "governing_stage"
    if point is None:
        return dict.fromkeys(names)
    return dict(zip(names, plain(point), strict=True))


@documented
@dataclass(frozen=True, eq=False, repr=False)
class SectionRating:
    """The results of one section of a :class:`Rating`. Arrays run over its stages, in SI.

    Attributes
    ----------
    internal : Internal
        The tray or bed as it was rated, with its defaults filled in.
    assumed : dict
        The keys of the internal that were left out, with the defaults that were used.
    pressure_drop : float
        The pressure drop over the whole section, Pa.
    approach_to_flood, flood_mechanism : ndarray, tuple of str
        For each stage, the fraction of the load at which it first floods, and how it floods.
    nearest_flood : FloodPoint or None
        The stage that is nearest flood, with its ``approach`` and its ``mechanism``.
    static_head, pressure_difference : ndarray
        The weight of the vapor, and that weight and the friction together, Pa per stage.
    flood_gradient, flood_pressure_drop : ndarray, float
        For a bed, each stage's Pa/m at its own flood, and the whole packing's Pa as its first stage
        floods. Other sections have NaN.
    flood_pressure_drop_range : tuple of float
        The lowest and the highest ``flood_pressure_drop`` by several methods, Pa.
    results : dict
        All of ``values``, with the approach to flood, the static head and the pressure difference.
    utilization : dict
        For the code of each limit, the share of it that each stage uses. It is 1 on the limit.
    uncertainty_ranges : dict
        The low and high ends of the flood and of the pressure drop. ``likely`` is the same.
    design_estimate, best_estimate : Estimate
        The overall efficiency or the HETP by stage: the value that errs safe, and the likeliest
        one. Each has ``value``, ``low``, ``high``, ``method``, ``lacks`` and ``findings``.
    estimates : dict
        The arrays of those two by name, such as "best_efficiency" and "efficiency_low".
    downcomers, panels : dict
        The results of each downcomer, and of each panel of a tray with three or four passes.
    methods : dict
        The name of the method behind each quantity.
    findings : tuple of Finding
        The errors, warnings and notes on this section and its fittings.
    is_chimney, is_complete : bool
        Whether it is a chimney tray, and whether the profile has all of its stages.
    has_flood_method, lacks_pressure_drop : bool
        Whether a method gives its ``flood``, and whether its pressure drop is unknown at any load.
    has_too_few_stages : bool
        Whether its given trays or height are far too little for its ideal stages.

    Notes
    -----
    A section has two figures for the overall efficiency of its trays, or for the HETP of its bed.
    :attr:`design_estimate` errs on the safe side, and is for choosing how much hardware to build.
    :attr:`best_estimate` follows the load and has a range, and is for judging a column that exists.
    Prefer plant data to either. No method allows for reaction, foaming, or maldistribution on large
    multipass trays, which can halve the efficiency.

    To count the trays or the height with the best estimate, give the section
    ``efficiency="best_estimate"``, or the bed ``hetp="best_estimate"``. Any other method's name
    serves there too. Only the method that the rating counts with gives these warnings:

    - ``no_estimate``: no method holds on this stage, so its ``efficiency`` is NaN. The trays or the
      height are counted with a provisional value. For an overloaded stage, that is the value at the
      highest load that has an estimate.
    - ``weeping_efficiency``: the tray weeps. The allowance for that is fitted to three points on
      one sieve tray, and may be too small.
    - ``high_efficiency``: a film method gives over 120 %.
    - ``out_of_range``: the properties or the deck are unlike those on which the method was checked.
    - ``hetp_breakaway``: under vacuum and above 70 % of flood, the HETP may be nearly twice the
      estimate.
    - ``hetp_not_distillation``: the rule of thumb for distillation is used in an absorber or a
      stripper. Loads with no equilibrium slope or relative volatility get this warning above an L/V
      of 15 by mass.
    """

    number: int = parameter("The section's number, from 1, in the order of rising stage numbers.")
    section: Section = parameter("The section as it was given.")
    loads: Profile = parameter("The loads of its stages.")
    selection: Selection = parameter("The preset and the chosen methods that apply to it.")
    limits: Limits = parameter("The design limits against which it is judged.")
    values: Mapping[str, Array] = parameter(
        "An array by stage for each quantity, in SI. The pressure drop of a fitting is counted in "
        "that of the stage next to it."
    )
    height: float = parameter("The height of its trays or its packing, m.")
    trays: int | None = parameter("The number of real trays. A bed or a chimney tray has None.")
    totals: Mapping[str, float] = parameter(
        "The mass of its liquid, kg. A bed also has its volume, m3, and its dry, operating and "
        "water-filled masses, kg."
    )
    notes: tuple[Finding, ...] = parameter(
        "The findings on its height and its stages. They are also in ``findings``."
    )
    fittings: tuple[FittingRating[Any], ...] = parameter(
        "The ratings of its distributors, beds, supports and collectors, or of its chimney tray.",
        (),
    )

    def __repr__(self) -> str:
        return f"<SectionRating {self.section.first}-{self.section.last}: {self.internal.type}>"

    def hydraulics(self) -> Hydraulics:
        """Return the calculation behind these results, with every intermediate quantity."""
        # It is built afresh, so that a large rating does not keep every intermediate array.
        return self.section.internal.hydraulics(self.loads, self.selection)

    @property
    def internal(self) -> Internal:
        """The internal as it was rated, with its defaults filled in."""
        given = self.section.internal
        if isinstance(given, PackedBed) and has_default_hetp(given):
            # The default method depends on the service, which only the loads can tell.
            given = dataclasses.replace(given, hetp=self._default_hetp)
        return given.resolved()

    @cached_property
    def _default_hetp(self) -> str:
        """The name of the method by which a bed with no ``hetp`` or ``height`` was rated."""
        return design_method(self.hydraulics()).name

    @property
    def is_chimney(self) -> bool:
        """Whether it is a chimney tray, which separates nothing and whose flood is NaN."""
        return not self.section.internal.separates

    @property
    def has_flood_method(self) -> bool:
        """Whether a method gives its ``flood``. None does for a chimney tray or for shed trays."""
        return not self.is_chimney and "flood" not in self.section.internal.unknown_results

    @property
    def lacks_pressure_drop(self) -> bool:
        """Whether no method gives its pressure drop at any load, and the user gave none."""
        return "tray_pressure_drop" in self.section.internal.unknown_results

    @property
    def is_complete(self) -> bool:
        """Whether the profile has every stage of the section."""
        return len(self.loads) == self.section.stage_count

    @property
    def pressure_drop(self) -> float:
        """The pressure drop of the whole section, Pa. It is NaN if a stage floods or is missing."""
        return float(self.values["pressure_drop"].sum()) if self.is_complete else math.nan

    @cached_property
    def _flood_by_stage(self) -> NearestFlood:
        """The approach to flood of each stage, and its mechanism."""
        with np.errstate(all="ignore"):
            return self.hydraulics().nearest_flood

    @property
    def approach_to_flood(self) -> Array:
        """For each stage, its load over that at which it first floods by any mechanism."""
        approach = self._flood_by_stage.approach
        return np.where(np.isinf(approach), np.nan, approach)

    @property
    def flood_mechanism(self) -> tuple[str | None, ...]:
        """For each stage, the code of the mechanism by which it first floods."""
        return self._flood_by_stage.mechanism

    def flood_point(self, row: int) -> FloodPoint | None:
        """Return how near one stage is to flood.

        Parameters
        ----------
        row : int
            The position of the stage in this section's arrays, from 0.

        Returns
        -------
        FloodPoint or None
            Its approach to flood and the mechanism, or None if it has no flood.
        """
        mechanism = self._flood_by_stage.mechanism[row]
        if mechanism is None:
            return None
        approach = float(self._flood_by_stage.approach[row])
        return FloodPoint(approach, mechanism, int(self.loads.stage[row]))

    @property
    def nearest_flood(self) -> FloodPoint | None:
        """The stage that is nearest flood. A chimney tray has None."""
        return self.flood_point(int(np.nan_to_num(self._flood_by_stage.approach).argmax()))

    @property
    def units_per_stage(self) -> Real:
        """The real trays, or the meters of bed, that each stage stands for."""
        return self.values.get("real_trays", self.values.get("hetp", 1.0))

    @property
    def static_head(self) -> Array:
        """For each stage, the weight of the vapor over the height of its trays or packing, Pa."""
        if self.is_chimney:
            height = self.height
        else:
            # A bed's "spacing" is 1 m.
            height = self.units_per_stage * self.hydraulics().geometry["spacing"]
        return np.asarray(self.loads.vapor_density * G * height)

    @property
    def counted_static_head(self) -> Array:
        """For each stage, the static head that its pressure drop includes already, Pa."""
        counted = self.hydraulics().counted_static_head * self.units_per_stage
        return np.broadcast_to(counted, len(self.loads))

    @property
    def pressure_difference(self) -> Array:
        """For each stage, the friction and the static head together, as two gauges read it, Pa."""
        return self.values["pressure_drop"] + self.static_head - self.counted_static_head

    @cached_property
    def flood_gradient(self) -> Array:
        """For each stage of a bed, the pressure gradient at its flood point, Pa/m."""
        if not self.section.internal.has_packing:
            return np.full(len(self.loads), np.nan)
        with np.errstate(all="ignore"):
            return gradient_at_flood(self.hydraulics(), self.values["flood"])

    @cached_property
    def flood_pressure_drop(self) -> float:
        """The pressure drop of a bed's packing alone as its first stage floods, Pa.

        The pressure drop rises steeply near flood, and no measurement has checked this figure.
        """
        if not (self.section.internal.has_packing and self.is_complete):
            return math.nan
        with np.errstate(all="ignore"):
            gradient = gradient_at_flood(self.hydraulics(), largest(self.values["flood"]))
        return float(np.sum(gradient * self.units_per_stage))

    @cached_property
    def flood_pressure_drop_range(self) -> tuple[float, float]:
        """The lowest and the highest ``flood_pressure_drop`` by several methods, Pa.

        They are the chosen methods, and those of "load_curve", Kister and Gill, Robbins,
        Stichlmair, and Billet and Schultes that apply. They often differ by half or more.
        """
        drops = [self.flood_pressure_drop]
        if math.isfinite(self.flood_pressure_drop):
            with np.errstate(all="ignore"):
                drops += drops_by_other_methods(self.hydraulics(), self.units_per_stage)
        return min(drops), max(drops)

    @cached_property
    def results(self) -> dict[str, Array]:
        """All of ``values``, with the results that are calculated only when they are read."""
        return {
            "approach_to_flood": self.approach_to_flood,
            **self.values,
            "static_head": self.static_head,
            "pressure_difference": self.pressure_difference,
        }

    @property
    def methods(self) -> dict[str, str]:
        """The name of the method behind each quantity, and the basis of the flood."""
        if self.is_chimney:
            return {}
        hydraulics = self.hydraulics()
        names = {quantity: method.name for quantity, method in hydraulics.chosen.items()}
        if isinstance(self.section.efficiency, str):
            names["efficiency"] = self.section.efficiency
        if isinstance(hetp := getattr(self.internal, "hetp", None), str):
            names["hetp"] = hetp
        return names | {"flood_basis": hydraulics.flood_basis}

    @property
    def assumed(self) -> dict[str, Any]:
        """The keys of the internal that were left out, with the defaults that were used."""
        given, resolved = self.section.internal, self.internal
        return {
            field.name: getattr(resolved, field.name)
            for field in dataclasses.fields(given)
            if getattr(given, field.name) is None and getattr(resolved, field.name) is not None
        }

    @cached_property
    def utilization(self) -> dict[str, Array]:
        """For the code of each limit, the share of it that each stage uses, with 1 on the limit."""
        with np.errstate(all="ignore"):
            return {check.code: check.utilization for check in self.limit_checks()}

    @cached_property
    def has_too_few_stages(self) -> bool:
        """Whether its given trays or height are far too little for its ideal stages."""
        if not self.loads.ideal_stages:
            return False
        return has_too_few_stages(self.section, self.hydraulics())

    def limit_checks(self) -> list[Check]:
        """Return the check of each limit on its stages. A chimney tray has one: its overflow."""
        if self.is_chimney:
            return [self.fittings[0].checks[0]]
        with np.errstate(all="ignore"):
            return self.hydraulics().checks(self.limits)

    @cached_property
    def uncertainty_ranges(self) -> dict[str, Array]:
        """The ends of the uncertainty ranges, by stage.

        The keys are "flood_low", "flood_high", "pressure_drop_low" and "pressure_drop_high".
        """
        with np.errstate(all="ignore"):
            ranges = uncertainty_ranges(self.hydraulics(), self.values)
        for end in ("pressure_drop_low", "pressure_drop_high"):
            ranges[end] = ranges[end] + self.counted_static_head
        return ranges

    @property
    def likely(self) -> dict[str, Array]:
        """Another name for ``uncertainty_ranges``."""
        return self.uncertainty_ranges

    @cached_property
    def design_estimate(self) -> Estimate:
        """The overall efficiency or the HETP to design with, whatever the rating uses.

        Trays take the method "oconnell", which needs ``relative_volatility``. An absorber or a
        stripper that lies beyond that chart takes "oconnell_absorber". Neither depends on the load,
        so both are too high for a tray that weeps or is near flood. In a solved column with side
        products, each split between two products has its own keys. The steam-stripped stages of a
        crude tower take those of the lowest split, which may give too high an efficiency, so give
        their section its own.

        A bed in distillation takes "rule_of_thumb", which needs no further properties. It does not
        allow for a viscous liquid, and it is about 2.5 times too tall for wire gauze. A bed in an
        absorber or a stripper takes "design". That is 1.2 times the best estimate, and never less
        than the rule of thumb.

        The loads do not name their service, so colhyd judges it from their properties. A stage
        passes smoothly from distillation to absorption or stripping as any of these rises:

        - the stripping factor or its inverse, from 3 to 5;
        - the equilibrium slope or its inverse, from 10 to 20;
        - the relative volatility, from 15 to 30.
        """
        return design_estimate(self.hydraulics())

    @cached_property
    def best_estimate(self) -> Estimate:
        """The likeliest overall efficiency or HETP with its range, whatever the rating uses.

        The loads need ``equilibrium_slope``, and the diffusivity and the molar mass of each phase.
        The result's ``lacks`` names any that are missing. The estimate for trays was checked on
        only one sieve tray and one plant, and that for beds on only one gauze packing.

        Sieve trays take the mean of the methods "chen_chuang" and "bennett". Other decks take
        "chen_chuang" alone. Each method finds the point efficiency, and then allows for mixing
        along the flow path, for entrainment and for weeping. The estimate is at most 120 %, since
        nothing higher was measured. Its range is a judgment, and ends at 130 %:

        - It is 15 % either way where the methods were checked. That is on sieve trays from the weep
          point to 85 % of flood, with a vapor of 1 to 17 kg/m3, a liquid of 0.1 to 0.4 cP and 7 to
          20 mN/m, and a stripping factor of 0.5 to 2.
        - It is 25 % in other distillation, and on other decks.
        - It is 50 % in absorbers and strippers, and for liquids over 3 cP.

        The range also spans the two methods. On a flow path over 1 m, it reaches down to a tray
        that gains nothing from cross flow.

        Structured packing takes "song", with a range of 0.8 to 1.35 times the estimate. Random
        packing takes "onda", with a range of 0.7 to 1.5 times. In distillation, an HETP by "onda"
        that is below the rule of thumb is raised to the geometric mean of the two, which is a
        judgment. The estimate assumes evenly distributed liquid.

        The estimate is NaN on a stage that is flooded, or that has no liquid or no vapor. For
        trays, it is also NaN above 90 % of jet flood or a weep ratio of 4. For a bed, it is also
        NaN above 80 % of flood, below the minimum wetting rate, and where structured packing has
        the warning ``high_pressure_packing``.
        """
        return best_estimate(self.hydraulics())

    @property
    def estimates(self) -> dict[str, Array]:
        """The design value, the best estimate and the ends of its range, as arrays by name.

        Trays have "design_efficiency", "best_efficiency", "efficiency_low" and "efficiency_high". A
        bed has "design_hetp", "best_hetp", "hetp_low" and "hetp_high". A chimney tray has none.
        """
        if self.is_chimney:
            return {}
        names = BED_ESTIMATES if self.section.internal.has_packing else TRAY_ESTIMATES
        best = self.best_estimate
        arrays = self.design_estimate.value, best.value, best.low, best.high
        return dict(zip(names, arrays, strict=True))

    @property
    def downcomers(self) -> dict[str, dict[str, Array]]:
        """For trays, the results of the side, center and off-center downcomers.

        The worst weir, downcomer and panel decide each limit. The presets "hysys" and "proii"
        report the mean weir load, as those programs do, but its limit is still on the worst weir.
        """
        with np.errstate(all="ignore"):
            return self.hydraulics().downcomer_values()

    @property
    def panels(self) -> dict[str, dict[str, Array]]:
        """For three or four passes, the shares of the flows and the results of panels A to D.

        A tray's ``panel_`` keys list the panels in the same order. The liquid runs:

        - on A, from an off-center downcomer to the side;
        - on B, from an off-center downcomer to the center or, on three passes, to the other
          off-center downcomer;
        - on C, from the side to an off-center downcomer;
        - on D, from the center to an off-center downcomer. Only four passes have this panel.

        The liquid and the vapor divide between the panels by a pressure balance, which is not
        verified against a published number. Near the weep point, or while valves are only partly
        open, that balance does not fix the vapor's split. The split is then moved toward the ratio
        of the active areas, with the warning ``split_not_held``.
        """
        with np.errstate(all="ignore"):
            return self.hydraulics().panel_values()

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The errors, warnings and notes on this section and its fittings."""
        given, limits = self.section.internal, self.limits
        with np.errstate(all="ignore"):
            hydraulics = self.hydraulics()
            findings = [*hydraulic_findings(hydraulics, self.values, limits), *self.notes]
            findings += range_findings(hydraulics, self.values, self.uncertainty_ranges, limits)
            findings += stage_findings(self.section, hydraulics)
            findings += fouling_findings(hydraulics)
            findings += unused_keys(given, hydraulics, limits)
            findings += unused_methods([hydraulics], Selection().updated(self.section.methods))
        if (assumed := self.assumed) and not self.is_chimney:
            findings.append(assumption(self.internal, assumed))
        if given.lacks_distributor:
            findings.append(DISTRIBUTOR_NOT_CHECKED)
        # Redistributors repeat many findings of the first distributor, so duplicates are dropped.
        of_fittings = (finding for fitting in self.fittings for finding in fitting.findings())
        findings += dict.fromkeys(of_fittings)
        return tuple(dataclasses.replace(finding, section=self.number) for finding in findings)

    def stage_rows(self) -> list[dict[str, Any]]:
        """Return one dict of plain data for each stage, with its loads and its results in SI."""
        hydraulics = self.hydraulics()
        flood_basis = None if self.is_chimney else hydraulics.flood_basis
        columns = {"stage": self.loads.stage, **self.results, **self.uncertainty_ranges}
        if self.section.internal.has_packing:
            columns["flood_gradient"] = self.flood_gradient
        table = rows(columns | self.estimates | self.loads.columns())
        for row, mechanism in zip(table, self.flood_mechanism, strict=True):
            regime = row.get("regime")
            row["regime"] = None if regime is None else hydraulics.regimes[int(regime)]
            row["section"] = self.number
            row["flood_basis"] = flood_basis
            row["flood_mechanism"] = mechanism
        for key, parts in (("downcomers", self.downcomers), ("panels", self.panels)):
            for name, part_columns in parts.items():
                for row, part_row in zip(table, rows(part_columns), strict=True):
                    row.setdefault(key, {})[name] = part_row
        return table

    def to_dict(self) -> dict[str, Any]:
        """Return the section's geometry and totals as plain data in SI, without its stages.

        Notes
        -----
        The data has the internal's ``type``, its keys with their defaults filled in, and its
        derived sizes. It also has these fields.

        - ``section``, ``name``, and ``stages`` with the first and the last stage.
        - ``height``, ``trays``, and the entries of ``totals``.
        - ``pressure_drop`` and ``static_head`` of the whole section.
        - ``approach_to_flood``, ``flood_mechanism`` and ``governing_stage``: where it is nearest
          flood.
        - ``max_flood`` and ``max_flood_stage``: its highest jet flood or packed flood.
        - ``methods``, and ``assumed`` with the defaults that were used.
        - ``estimate_lacks``: the properties that the best estimate of efficiency or HETP lacks.
        - For a bed, ``flood_pressure_drop``, ``flood_pressure_drop_low`` and
          ``flood_pressure_drop_high``.
        """
        flood = self.values["flood"]
        # A stage whose flood has no value counts as the worst.
        max_flood_stage = self.loads.stage[np.argmax(np.nan_to_num(flood, nan=np.inf))]
        summary = {
            "section": self.number,
            "name": self.section.name,
            "stages": [self.section.first, self.section.last],
            **self.internal.to_dict(),
            "height": self.height,
            "trays": self.trays,
            **self.totals,
            "pressure_drop": self.pressure_drop,
            "static_head": self.static_head.sum() if self.is_complete else math.nan,
            **flood_fields(self.nearest_flood),
            "max_flood": largest(flood),
            "max_flood_stage": max_flood_stage if self.has_flood_method else None,
            "methods": self.methods,
            "estimate_lacks": [] if self.is_chimney else list(self.best_estimate.lacks),
            "assumed": self.assumed,
        }
        if self.section.internal.has_packing:
            summary["flood_pressure_drop"] = self.flood_pressure_drop
            low, high = self.flood_pressure_drop_range
            summary |= {"flood_pressure_drop_low": low, "flood_pressure_drop_high": high}
        return dict(plain(summary))

    def tables(self) -> Tables:
        """Return its tables by name, for data frames and plots: "stages" and "summary"."""
        return {"stages": self._stage_table, "summary": self._summary_table}

    def _stage_table(self) -> ResultTable:
        records = [scalars(row) for row in self.stage_rows()]
        return self.loads.table_of(records)

    def _summary_table(self) -> ResultTable:
        """Return one row with the section's main sizes and results."""
        figures = {
            "stages": f"{self.section.first}-{self.section.last}",
            "type": self.internal.type,
            "diameter": self.internal.diameter,
            "trays": self.trays,
            "height": self.height,
            "approach_to_flood": largest(self.approach_to_flood),
            "pressure_drop": self.pressure_drop,
        }
        return summary_table(figures)

    def _repr_html_(self) -> str:
        """Return the findings and the main results, for a notebook to show."""
        shown = ("stage", "approach_to_flood", "flood", "pressure_drop", "backup", "weep_ratio")
        tables = (self._summary_table(), self._stage_table().only(shown))
        return result_html(f"Section {self.number}", *tables, findings=self.findings)
