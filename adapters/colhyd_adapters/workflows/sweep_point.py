"""Run one point of a sweep: a case's tables go in, and plain results come out.

Both are simple data, so that a point can be run in another process or on another machine.
"""

import math
import threading
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from colhyd.core.errors import ColhydError, InputError
from colhyd.core.findings import Finding
from colhyd.rating.case_ratings import CaseRatings, as_case_ratings
from colhyd.rating.results import largest
from colhyd.vessel.economics import AnnualCost, total_annual_cost
from colhyd.vessel.mechanical_design import design_vessel
from colhyd.vessel.result import VesselDesign
from colhyd_adapters.case.document import Document, message_within, resolve_path
from colhyd_adapters.files import holding
from colhyd_adapters.flowsheet.solution import ColumnResult
from colhyd_adapters.workflows.absorber_case import AbsorberCase, absorber_from
from colhyd_adapters.workflows.case import Case
from colhyd_adapters.workflows.load import case_from
from colhyd_adapters.workflows.shortcut_case import ShortcutCase, shortcut_from
from colhyd_adapters.workflows.sweep_result import Outcome

_ABSORBER_RESULTS = (
    *("solvent_flow", "solvent_factor", "theoretical_stages", "transfer_units", "trays"),
    *("packed_height", "diameter", "height", "approach_to_flood", "flood", "pressure_drop"),
)
# The vessel's findings that bear on its price. Its other guidelines are for `colhyd vessel`.
_COST_FINDINGS = ("overstressed", "no_value", "out_of_range", "site_assumed", "assumed", "vacuum")
# A flow of zero is raised to this, so that it can be divided by and has a logarithm.
_TINY_FLOW = 1e-300
# A Dask worker runs points in threads, but pint's and thermo's tables are not safe to share.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True, kw_only=True)
class SweepTask:
    """What is done at each point of a sweep. Call it with the case's tables at that point."""

    # The case file, with forward slashes. A Path from Windows cannot be sent to a Linux worker.
    case_file: str
    needs_sizing: bool  # Whether each point is sized, or else rated as it is.
    turndown: float = 1.0
    steps: str | float = "si"
    methods: str | None = None
    # The content of the case's files, for a worker that cannot read them where they are. Each is
    # under its name in the case, since Windows and Linux make different paths of one name.
    files: Mapping[str, bytes] = field(default_factory=dict)

    @property
    def path(self) -> Path:
        """The case file, from which the files that it names are found."""
        return Path(self.case_file)

    def __call__(self, document: Document) -> Outcome:
        """Return the results of one point, or an outcome that says why it has none."""
        files = {
            resolve_path(self.path, name).as_posix(): data for name, data in self.files.items()
        }
        with _ONE_AT_A_TIME, holding(files) if files else nullcontext():
            try:
                case = self.read(document)
                if isinstance(case, ShortcutCase):
                    return self._run_shortcut(case)
                if isinstance(case, AbsorberCase):
                    return self._run_absorber(case)
                return self._run_case(case, needs_sizing=self.needs_sizing)
            except ColhydError as error:
                message = message_within(error, self.path)
                return Outcome(error=message, is_refused=isinstance(error, InputError))

    def read(self, document: Document) -> Case | ShortcutCase | AbsorberCase:
        """Return the case, of whichever kind, that some tables describe."""
        if self.methods:
            document = document | {"methods": self.methods}
        if "shortcut" in document:
            return shortcut_from(document, self.path)
        if "absorber" in document:
            return absorber_from(document, self.path)
        return case_from(document, self.path)

    def _run_case(self, case: Case, *, needs_sizing: bool) -> Outcome:
        """Size or rate a case, and price it if it has a [vessel]."""
        outcome = Outcome()
        has_loads = case.source or case.column
        if has_loads and needs_sizing:
            design = case.size(self.turndown, self.steps)
            outcome = _outcome_of_rating(as_case_ratings(design.result))
            outcome = outcome.with_results({"height": design.height})
            is_assumed = any(shell.assumptions for shell in design.shells.values())
            outcome = replace(outcome, has_design_efficiency=is_assumed)
            case = case.with_design(design)
        elif has_loads:
            outcome = _outcome_of_rating(case.rate_cases())
        if case.column:
            outcome = _with_column_results(outcome, case.solution)
        if case.vessel_basis:
            outcome = _with_cost(outcome, *case.priced())
        return outcome

    def _run_shortcut(self, case: ShortcutCase) -> Outcome:
        """Estimate the stages and the reflux, then size the rigorous column that follows."""
        design, estimate = case.design, case.design.shortcut
        results = {"minimum_reflux": estimate.minimum_reflux, "feed_stage": design.feed_stage}
        findings = _errors_and_warnings(design.findings)
        if not design.ok:
            results["stages"] = estimate.stages
            return Outcome(verdict=design.verdict).with_results(results, findings)
        return self._run_case(case.rigorous(), needs_sizing=True).with_results(results, findings)

    def _run_absorber(self, case: AbsorberCase) -> Outcome:
        """Design an absorber, and price it if it has internals and a [vessel]."""
        result = case.design(self.turndown, self.steps)
        data, line = result.to_dict(), result.balance
        duty = line.carrier_flow, line.y_in, line.y_out, line.ratio, line.duty.pressure
        outcome = Outcome(verdict=data["verdict"], duty=tuple(map(math.log, duty)))
        outcome = outcome.with_results(
            {name: data[name] for name in _ABSORBER_RESULTS}, _errors_and_warnings(result.findings)
        )
        if not (case.vessel_basis and result.design):
            return outcome
        vessel = design_vessel(result.design, case.vessel_basis)
        return _with_cost(outcome, vessel, total_annual_cost(vessel))


def _errors_and_warnings(findings: Iterable[Finding]) -> list[Finding]:
    """Return the findings that are more than information."""
    return [finding for finding in findings if finding.severity != "info"]


def _outcome_of_rating(cases: CaseRatings) -> Outcome:
    """Return the chief sizes, and the highest flood and pressure drop of any load case."""
    ratings, sections = cases.ratings.values(), cases.rating.sections
    beds = [section for section in sections if section.internal.has_packing]
    results = {
        "diameter": max(section.internal.diameter or 0 for section in sections),
        "trays": sum(section.trays or 0 for section in sections) or None,
        "packed_height": sum(bed.height for bed in beds) or None,
        "approach_to_flood": largest(cases[cases.nearest_to_flood].approach_to_flood),
        "flood": max(largest(rating.flood) for rating in ratings),
        "pressure_drop": float(np.max([rating.total_pressure_drop for rating in ratings])),
    }
    findings = _errors_and_warnings(finding for rating in ratings for finding in rating.findings)
    # Stages in no section have no shell and so no cost. Points that differ in them do not compare.
    unrated_count = len(cases.rating.profile) - len(cases.rating.stage)
    return Outcome(verdict=cases.verdict, duty=(unrated_count,)).with_results(results, findings)


def _with_column_results(outcome: Outcome, solution: ColumnResult) -> Outcome:
    """Return an outcome with a solved column's reflux, duties and recoveries added."""
    stages = solution.stage_solution
    top, bottom = stages.product(0), stages.product(-1)  # Molar flows, by component.
    has_reflux = stages.model.has_condenser and stages.model.has_distillate
    results = {
        "stages": solution.column.stages,
        "reflux_ratio": solution.reflux_ratio if has_reflux else None,
        "condenser_duty": solution.condenser_duty or None,
        "reboiler_duty": solution.reboiler_duty or None,
    }
    keys = list(solution.keys)  # The indices of the light and the heavy key.
    if stages.model.ends:
        share_to_top = top / np.maximum(top + bottom, _TINY_FLOW)
        results["light_recovery"] = float(share_to_top[keys[0]])
        results["heavy_recovery"] = float(1 - share_to_top[keys[1]])
    key_flows = np.log(np.maximum([*top[keys], *bottom[keys]], _TINY_FLOW))
    return replace(outcome, duty=(*outcome.duty, *key_flows.tolist())).with_results(results)


def _with_cost(outcome: Outcome, vessel: VesselDesign, annual: AnnualCost) -> Outcome:
    """Return an outcome with the vessel's height, mass and costs added."""
    results = {
        "height": vessel.height,
        "mass": vessel.masses["empty"],
        "installed_cost": annual.installed,
        "capital_cost": annual.capital,
        "utility_cost": annual.utilities if annual.exchangers else None,
        "annual_cost": annual.total,
        "return": vessel.returns["return"] if vessel.returns else None,
    }
    findings = [finding for finding in vessel.findings if finding.code in _COST_FINDINGS]
    verdict = outcome.verdict if vessel.ok and outcome.verdict else vessel.describe()
    return replace(outcome, verdict=verdict).with_results(results, [*findings, *annual.findings])
