"""Design a column by the shortcut method of Fenske, Underwood and Gilliland, on thermo's data.

The method assumes constant relative volatilities. Here they are taken from flashes of the feed and
the products. The design is then checked against a rigorous column with the same stages, which is
fed on its best stage. A "state" is one of thermo's flash results, with both a liquid and a vapor.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import MISSING, asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from colhyd.column.shortcut import Shortcut, fenske_underwood_gilliland
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import ColhydError, InputError, NoSolutionError, located
from colhyd.core.fields import check_fields, choice, number
from colhyd.core.findings import SEVERITIES, Finding
from colhyd.core.keys import checks_keywords
from colhyd.core.notebook import result_html
from colhyd.core.notes import findings_of, with_unreliable_code
from colhyd.core.numerics import Array, plain, rows
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    summary_of,
    summary_table,
)
from colhyd_adapters.flowsheet.column import Column
from colhyd_adapters.flowsheet.solution import ColumnResult
from colhyd_adapters.flowsheet.streams import (
    BEST,
    Feed,
    chosen_flasher,
    component_index,
    flash,
    stream_findings,
    warn_of,
)
from colhyd_adapters.thermo.flashers import basis_notes
from colhyd_adapters.thermo.model_change import carry_over
from colhyd_adapters.thermo.model_checks import thermo_notes
from colhyd_adapters.thermo.stream_objects import read_stream

DEFAULT_REFLUX_FACTOR = 1.3
_MOST_STAGES = 1000
# The ratios of the rigorous reflux to the shortcut's that give a warning (either way) and an error.
_REFLUX_WARNING, _REFLUX_ERROR = 1.25, 2.0
# The products and the volatilities depend on each other, and are iterated so many times.
_VOLATILITY_PASSES = 3


@documented
@dataclass(frozen=True, eq=False, kw_only=True)
class ShortcutDesign:
    """A shortcut design with its rigorous check, as :meth:`ShortcutColumn.design` returns it.

    Notes
    -----
    ``feed_stage`` is the best stage of the rigorous column, and ``shortcut.feed_stage`` is
    Kirkbride's estimate.

    colhyd compares the rigorous reflux ratio with the shortcut's, after adding 0.5 to each. The
    finding ``shortcut_fails`` is a warning if the rigorous value is over 1.25 times the shortcut's,
    or under 0.8 times. It is an error if the rigorous value is over twice the shortcut's, as at a
    tangent pinch.

    It is also an error if the rigorous column reaches the recoveries on no feed stage that is
    tried. ``column`` then has the shortcut's reflux ratio and distillate rate, and is fed where
    those give the sharpest split. If that column has no solution either, it is fed on Kirkbride's
    stage.

    A second liquid is an error too, and so is a thermodynamic model that does not suit the mixture.
    With any error, ``ok`` is false and the verdict says that the result is unreliable.
    """

    shortcut: Shortcut = parameter("The stages, the reflux and the products by the shortcut.")
    keys: tuple[int, int] = parameter("The indices of the light key and the heavy key.")
    q: float = parameter("The feed's thermal condition: 1 at its bubble point, 0 at its dew point.")
    volatilities: Array = parameter("Each component's mean volatility relative to the heavy key.")
    temperatures: tuple[float, float] = parameter(
        "The temperatures of the distillate and the bottoms, in K."
    )
    column: Column = parameter("The rigorous column with the same stages, fed on its best stage.")
    solution: ColumnResult | None = parameter("That column's solution, or None if it has none.")
    findings: tuple[Finding, ...] = parameter("The errors, warnings and assumptions, worst first.")

    @property
    def ok(self) -> bool:
        """Whether no finding is an error."""
        return all(finding.severity != "error" for finding in self.findings)

    @property
    def feed_stage(self) -> int:
        """The rigorous column's best feed stage, or Kirkbride's if it has no solution."""
        assert isinstance(self.column.feeds, tuple)
        return int(self.column.feeds[0].stage)

    @property
    def verdict(self) -> str:
        """The design in a sentence or two."""
        design = self.shortcut
        text = (
            f"{design.stages} stages with the condenser and the reboiler, fed on stage "
            f"{self.feed_stage}, at a reflux ratio of {design.reflux_ratio:.3g}."
        )
        if self.column.recovery and (rigorous := self.rigorous):
            text += f" Solved rigorously, they need {rigorous['reflux_ratio']:.3g}."
        return text if self.ok else f"The result is unreliable. {text}"

    @property
    def rigorous(self) -> dict[str, float] | None:
        """The rigorous column's feed stage, reflux ratio, recoveries and duties in W, or None."""
        if (solved := self.solution) is None:
            return None
        top, bottom = solved.stage_solution.product(0), solved.stage_solution.product(-1)
        recovered_at_top = top / (top + bottom)
        return {
            "feed_stage": self.feed_stage,
            "reflux_ratio": float(solved.liquid_molar_flow[0] / top.sum()),
            "light_recovery": float(recovered_at_top[self.keys[0]]),
            "heavy_recovery": float(1 - recovered_at_top[self.keys[1]]),
            "condenser_duty": solved.condenser_duty,
            "reboiler_duty": solved.reboiler_duty,
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the design as plain data in SI, ready for JSON.

        Notes
        -----
        ``stages``
            The number of stages, with the condenser as stage 1 and with the reboiler.
        ``minimum_stages``, ``theoretical_stages``
            These count the reboiler, and count the condenser only if it is partial.
        ``best_feed_stage``
            The rigorous column's feed stage, or null if that column has no solution.
        ``feed_stage``
            Kirkbride's estimate.
        ``minimum_reflux``, ``reflux_ratio``, ``q``
            The shortcut's reflux ratios, and the feed's thermal condition.
        ``distillate``, ``bottoms``, ``relative_volatilities``
            Lists in the order of ``components``. The flows are in mol/s.
        ``rigorous``
            The rigorous column's ``feed_stage``, ``reflux_ratio``, ``light_recovery``,
            ``heavy_recovery``, ``condenser_duty`` and ``reboiler_duty``, or null if it has no
            solution.

        The other fields are ``format``, ``ok``, ``verdict``, ``light_key``, ``heavy_key``,
        ``condenser``, ``distillate_temperature``, ``bottoms_temperature``, ``thermo`` and
        ``findings``.
        """
        flasher = self.column.flasher
        names = list(flasher.constants.names)
        data = {
            "format": 1,
            "ok": self.ok,
            "verdict": self.verdict,
            **asdict(self.shortcut),
            "best_feed_stage": None if self.solution is None else self.feed_stage,
            "components": names,
            "light_key": names[self.keys[0]],
            "heavy_key": names[self.keys[1]],
            "relative_volatilities": self.volatilities,
            "q": self.q,
            "condenser": self.column.condenser,
            "distillate_temperature": self.temperatures[0],
            "bottoms_temperature": self.temperatures[1],
            "rigorous": self.rigorous,
            "thermo": basis_notes(flasher),
            "findings": [finding.to_dict() for finding in self.findings],
        }
        return dict(plain(data))

    def tables(self) -> Tables:
        """Return its tables by name: "components", "summary", and the rigorous "stages"."""
        tables: Tables = {
            "components": self._component_table,
            "summary": lambda: summary_table(self.to_dict()),
        }
        if self.solution:
            tables["stages"] = self.solution.tables()["stages"]
        return tables

    def _component_table(self) -> ResultTable:
        """Return each component's volatility, and its flow and mole fraction in each product."""
        distillate, bottoms = self.shortcut.distillate, self.shortcut.bottoms
        columns = {
            "component": list(self.column.flasher.constants.names),
            "relative_volatility": self.volatilities,
            "distillate_molar_flow": distillate,
            "bottoms_molar_flow": bottoms,
            "distillate_mole_fraction": distillate / distillate.sum(),
            "bottoms_mole_fraction": bottoms / bottoms.sum(),
        }
        return ResultTable(rows(columns), "component")

    def __repr__(self) -> str:
        return f"<ShortcutDesign. {self.verdict}>"

    def _repr_html_(self) -> str:
        """Return the verdict, the main figures and the products, for a notebook to show."""
        summary = summary_of(self)
        tables = (summary.only(summary.numeric_names), self._component_table())
        return result_html(self.verdict, *tables, findings=self.findings)


class _FeedCondition(NamedTuple):
    """A feed's mol/s by component, its q, and its saturated state at the column's pressure."""

    flows: Array
    q: float
    state: Any


class _ShortcutEstimate(NamedTuple):
    """A shortcut result with the volatilities, the q and the states, top to bottom, behind it."""

    shortcut: Shortcut
    volatilities: Array
    q: float
    states: list[Any]


class _RigorousCheck(NamedTuple):
    """The rigorous column, its solution if it has one, and the error if it misses the split."""

    column: Column
    solution: ColumnResult | None
    findings: list[Finding]


@documented
@dataclass(frozen=True, kw_only=True, eq=False)
class ShortcutColumn:
    """A column that splits one feed between two key components, to design by the shortcut.

    Notes
    -----
    The shortcut has these steps:

    - Fenske's equation gives the minimum stages and the split of the other components. It takes the
      geometric mean of the volatilities in the two products.
    - Underwood's equations give the minimum reflux, with the volatilities in the feed. Components
      between the keys distribute, and in a loose split so do the keys' close neighbors.
    - Gilliland's correlation, in Molokanov's form, gives the theoretical stages.
    - Kirkbride's equation gives a first estimate of the feed stage.

    The feed's q is its liquid fraction at the column's pressure. Outside the two-phase range, q
    follows from the enthalpy.

    :meth:`design` then solves a rigorous :class:`Column` with those stages, held to the two
    recoveries. That column is fed on the stage that needs the least reboiler duty. Kirkbride's
    stage can be far from this one if the volatility varies along the column, as it does for ethanol
    and water.

    The equations are tested against their limiting cases and against the rigorous column, but not
    against a published example.
    """

    feed: Feed = parameter(
        "A Feed, whose stage is ignored, or a thermo stream. In a case it is a table of its own."
    )
    flasher: Any = parameter(
        "A thermo flasher, or a list of component names for the automatic model. Default: the "
        "flasher of the feed's stream.",
        None,
    )
    pressure: float = number("pressure", "The pressure at the top.", 1, 1e8, MISSING)
    light_key: str = parameter("The heaviest component wanted at the top.")
    heavy_key: str = parameter("The lightest component wanted at the bottom.")
    light_recovery: float = number(
        "fraction", "The recovery of the light key in the distillate.", 1e-9, 1, MISSING
    )
    heavy_recovery: float = number(
        "fraction", "The recovery of the heavy key in the bottoms.", 1e-9, 1, MISSING
    )
    reflux_factor: float | None = number(
        "ratio", "The ratio of the reflux to its minimum. Default: 1.3.", 0, 100
    )
    reflux_ratio: float | None = number(
        "ratio", "The reflux ratio, in place of reflux_factor.", 1e-4, 1e5
    )
    condenser: str = choice(("total", "partial"), "The type of condenser.", "total")
    stage_pressure_drop: float = number(
        "pressure_drop", "The pressure drop per theoretical stage.", 0, 1e6, 0.0
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if self.reflux_factor is not None and self.reflux_ratio is not None:
            raise InputError("Give reflux_factor or reflux_ratio, not both.")
        if self.reflux_factor is not None and self.reflux_factor < 1.001:
            raise InputError(
                f"reflux_factor is {self.reflux_factor:g}, but the reflux must be above its "
                "minimum. Give 1.001 or more; 1.1 to 1.5 is typical.",
                field="reflux_factor",
                value=self.reflux_factor,
            )
        if max(self.light_recovery, self.heavy_recovery) > 1 - 1e-12:
            raise InputError("A recovery of 1 takes endless stages. Give less, such as 0.999.")
        object.__setattr__(self, "feed", _as_feed(self.feed))
        if self.feed.is_empty:
            raise InputError("The feed is empty. Give it a flow.", field="feed")
        flasher = chosen_flasher(self.flasher, [self.feed], self.pressure)
        object.__setattr__(self, "flasher", flasher)

    @property
    def keys(self) -> tuple[int, int]:
        """The indices of the light key and the heavy key."""
        with located("light_key"):
            light = component_index(self.flasher, self.light_key)
        with located("heavy_key"):
            return light, component_index(self.flasher, self.heavy_key)

    def design(self) -> ShortcutDesign:
        """Return the shortcut design, checked against the rigorous column that it describes.

        Raises
        ------
        InputError
            If the keys are in the wrong order, or one of them is not in the feed. Also if the split
            needs no reflux and ``reflux_ratio`` is not given.
        NoSolutionError
            If a product lies beyond an azeotrope of the keys, the reflux ratio is below the
            minimum, or a product cannot be condensed.
        """
        result, volatilities, q, states = self._estimate()
        if result.stages > _MOST_STAGES:
            raise NoSolutionError(
                f"The split takes over {_MOST_STAGES} stages, at a relative volatility of "
                f"{volatilities[self.keys[0]]:.4g}. Raise the reflux, or loosen the recoveries."
            )
        column, solution, findings = self._rigorous_check(result)
        if solution is None:
            findings += self._model_errors(states)
            findings += stream_findings(column.flowing_feeds, self.flasher)
        else:
            # The verdict already names the best feed stage.
            findings += [each for each in solution.findings if each.code != "best_feed_stage"]
            findings += self._reflux_findings(result, states, solution)
        if self.reflux_factor is None and self.reflux_ratio is None:
            text = f"The reflux is taken as {DEFAULT_REFLUX_FACTOR} times its minimum."
            findings.append(Finding("assumed", "info", text))
        findings.sort(key=lambda finding: SEVERITIES.index(finding.severity))
        return ShortcutDesign(
            shortcut=result,
            keys=self.keys,
            q=q,
            volatilities=volatilities,
            temperatures=(float(states[0].T), float(states[-1].T)),
            column=column,
            solution=solution,
            findings=tuple(findings),
        )

    def _estimate(self) -> _ShortcutEstimate:
        """Return the shortcut's result. A failure is put down to any error in the model."""
        feed = self._feed_condition()
        try:
            return self._iterate_split(feed)
        except ColhydError as error:
            if causes := self._model_errors([feed.state]):
                message = f"The shortcut has no answer. {causes[-1].message}"
                raise NoSolutionError(message) from error
            raise

    def _iterate_split(self, feed: _FeedCondition) -> _ShortcutEstimate:
        """Return the shortcut's result at the geometric mean of its products' volatilities."""
        self._check_keys(feed)
        light, heavy = self.keys
        log_k = feed_log_k = _log_k(feed.state)

        def split_at(log_k: Array, **reflux: Any) -> Shortcut:
            """Return the shortcut's result for one set of volatilities."""
            return fenske_underwood_gilliland(
                np.exp(log_k),
                feed.flows,
                light,
                heavy,
                light_recovery=self.light_recovery,
                heavy_recovery=self.heavy_recovery,
                q=feed.q,
                partial_condenser=self.condenser == "partial",
                feed_volatilities=np.exp(feed_log_k),
                **reflux,
            )

        # An azeotrope must be ruled out before the reflux is judged. The products do not depend
        # on the reflux, so the first pass takes one that is surely enough.
        result = split_at(log_k, reflux_ratio=1e5)
        factor = self.reflux_factor or DEFAULT_REFLUX_FACTOR
        for _ in range(_VOLATILITY_PASSES):
            states = self._states_along_column(result, feed.state)
            self._refuse_azeotrope(states)
            log_k = (_log_k(states[0]) + _log_k(states[-1])) / 2
            result = split_at(log_k, reflux_factor=factor, reflux_ratio=self.reflux_ratio)
        return _ShortcutEstimate(result, np.exp(log_k - log_k[heavy]), feed.q, states)

    def _saturated(
        self, what: str, flows: Array, vapor_fraction: float, pressure_rise: float = 0
    ) -> Any:
        """Return a mixture's state at a vapor fraction, ``pressure_rise`` Pa above the top.

        ``what`` names the mixture in the message if there is no such state.
        """
        fractions = np.maximum(flows / flows.sum(), 1e-12)
        pressure, zs = self.pressure + pressure_rise, (fractions / fractions.sum()).tolist()
        with suppress(InputError):
            state = flash(self.flasher, what, VF=vapor_fraction, P=pressure, zs=zs)
            # Past the critical point, thermo can return two phases that are really the same one.
            if np.abs(_log_k(state)).max() > 1e-3 or state.gas.V() > 1.2 * state.liquid0.V():
                return state
        remedy = "Change the pressure"
        if self.condenser == "total":
            remedy += ', or set condenser = "partial" to vent its gases'
        raise NoSolutionError(
            f"At {show(pressure, 'pressure')} {what} has no "
            f"{'dew' if vapor_fraction else 'bubble'} point: it is past its critical point, or "
            f"holds a gas that does not condense. {remedy}."
        )

    def _feed_condition(self) -> _FeedCondition:
        """Return the feed as it enters at the column's pressure."""
        inlet = self.feed.inlet(self.flasher, self.pressure, load=1.0)
        flows, total = inlet.flows, float(inlet.flows.sum())
        vapor_fraction = float(inlet.vapor_flows.sum()) / total
        if 1e-9 < vapor_fraction < 1 - 1e-9:
            zs = (flows / total).tolist()
            state = flash(self.flasher, "the feed", P=self.pressure, T=inlet.temperature, zs=zs)
            if state.gas is None or not state.liquids:
                state = self._saturated("the feed", flows, vapor_fraction)
            return _FeedCondition(flows, round(1 - vapor_fraction, 9), state)
        bubble = self._saturated("the feed", flows, vapor_fraction=0)
        dew = self._saturated("the feed", flows, vapor_fraction=1)
        q = (dew.H() - inlet.enthalpy / total) / (dew.H() - bubble.H())
        # Adding zero turns a rounded -0.0 into 0.0.
        return _FeedCondition(flows, round(q, 6) + 0.0, dew if vapor_fraction > 0.5 else bubble)

    def _check_keys(self, feed: _FeedCondition) -> None:
        """Refuse keys that are the same, are not in the feed, or are in the wrong order."""
        light, heavy = self.keys
        if light == heavy:
            raise InputError("The light key and the heavy key are one component. Name two.")
        for name, index in ((self.light_key, light), (self.heavy_key, heavy)):
            if not feed.flows[index]:
                raise InputError(f"The feed holds no {name}, so that cannot be a key.")
        if (alpha := self._key_volatility(feed.state)) <= 1:
            message = (
                f"The keys are in the wrong order: in this feed {self.light_key} is {alpha:.3g} "
                f"times as volatile as {self.heavy_key}. Swap them."
            )
            boiling_points = self.flasher.constants.Tbs
            if None not in boiling_points and boiling_points[light] < boiling_points[heavy]:
                message += " It boils lower when pure, so the feed may lie beyond an azeotrope."
            raise InputError(message)

    def _key_volatility(self, state: Any) -> float:
        """Return the volatility of the light key relative to the heavy key."""
        light, heavy = _log_k(state)[list(self.keys)]
        return float(np.exp(light - heavy))

    def _states_along_column(self, result: Shortcut, feed: Any) -> list[Any]:
        """Return states from the distillate, through the feed in the middle, to the bottoms."""
        pressure_rise = self.stage_pressure_drop * min(result.stages - 2, _MOST_STAGES)
        top_vapor_fraction = 1 if self.condenser == "partial" else 0
        top = self._saturated("the distillate", result.distillate, top_vapor_fraction)
        bottom = self._saturated("the bottoms", result.bottoms, 0, pressure_rise)

        def between(upper: Any, lower: Any) -> list[Any]:
            """Return the bubble points of three blends of two states' liquids."""
            first, second = np.array(upper.liquid0.zs), np.array(lower.liquid0.zs)
            blends = (first + fraction * (second - first) for fraction in (0.2, 0.5, 0.8))
            return [self._saturated("the liquid on a tray", blend, 0) for blend in blends]

        return [top, *between(top, feed), feed, *between(feed, bottom), bottom]

    def _refuse_azeotrope(self, states: list[Any]) -> None:
        """Raise an error if the keys' volatility reverses between the feed and a product."""
        log_alphas = np.log([self._key_volatility(state) for state in states])
        reversed_rows = np.flatnonzero(log_alphas <= 0).tolist()
        if not reversed_rows:
            return
        # The azeotrope lies between the nearest reversed state and its neighbor toward the feed.
        feed_row = len(states) // 2
        beyond = min(reversed_rows, key=lambda row: abs(row - feed_row))
        rows = [beyond, beyond + 1 if beyond < feed_row else beyond - 1]
        light, heavy = self.keys
        x = np.array([states[row].liquid0.zs for row in rows])
        light_fractions = x[:, light] / (x[:, light] + x[:, heavy])
        azeotrope = float(np.interp(0, log_alphas[rows], light_fractions))
        product = "distillate" if beyond < feed_row else "bottoms"
        raise NoSolutionError(
            f"{self.light_key} and {self.heavy_key} form an azeotrope, at roughly "
            f"{100 * azeotrope:.0f} mol % of {self.light_key}, and the {product} would lie beyond "
            "it. No ordinary column makes this split: ask for a looser one, or change the pressure."
        )

    def _model_errors(self, states: list[Any]) -> list[Finding]:
        """Return the errors that make the thermodynamic model unreliable in these states."""
        notes = thermo_notes(
            self.flasher,
            temperature=np.array([state.T for state in states]),
            pressure=np.array([state.P for state in states]),
            x=np.array([state.liquid0.zs for state in states]),
            y=np.array([state.gas.zs for state in states]),
        )
        errors = [finding for finding in findings_of(notes) if finding.severity == "error"]
        return with_unreliable_code(errors)

    def _rigorous_check(self, result: Shortcut) -> _RigorousCheck:
        """Return the same stages solved for the recoveries or, failing that, at the reflux.

        Either is fed on its own best stage. Kirkbride's is taken only if neither has a solution.
        """
        at_reflux = Column(
            feeds=[self.feed.on_stage(BEST)],
            flasher=self.flasher,
            stages=result.stages,
            pressure=self.pressure,
            stage_pressure_drop=self.stage_pressure_drop,
            condenser=self.condenser,
            keys=[self.light_key, self.heavy_key],
            reflux_ratio=result.reflux_ratio,
            distillate=float(result.distillate.sum()),
        )
        recovery = {
            "distillate": {self.light_key: self.light_recovery},
            "bottoms": {self.heavy_key: self.heavy_recovery},
        }
        at_recoveries = replace(at_reflux, reflux_ratio=None, distillate=None, recovery=recovery)
        try:
            solution = at_recoveries.solve()
            return _RigorousCheck(solution.column, solution, [])
        except NoSolutionError as error:
            text = f"The shortcut does not hold: its stages miss the recoveries. {error}"
            failure = Finding("shortcut_fails", "error", text)
        try:
            solution = at_reflux.solve()
            return _RigorousCheck(solution.column, solution, [failure])
        except NoSolutionError:
            by_kirkbride = replace(at_reflux, feeds=[self.feed.on_stage(result.feed_stage)])
            return _RigorousCheck(by_kirkbride, None, [failure])

    def _reflux_findings(
        self, result: Shortcut, states: list[Any], solution: ColumnResult
    ) -> Iterator[Finding]:
        """Yield a finding if the rigorous column needs quite another reflux for the recoveries."""
        if not solution.column.recovery:
            return
        needed = float(solution.liquid_molar_flow[0] / solution.distillate.n)
        # The offset keeps a small reflux ratio from being judged by its relative error alone.
        ratio = (needed + 0.5) / (result.reflux_ratio + 0.5)
        if max(ratio, 1 / ratio) > _REFLUX_WARNING:
            is_error = ratio > _REFLUX_ERROR
            alphas = [self._key_volatility(state) for state in states]
            if ratio > 1:
                remedy = "Go on with the rigorous case, and add stages to lower its reflux."
            else:
                remedy = "Go on with the rigorous case. It may do with fewer stages."
            yield Finding(
                "shortcut_fails",
                "error" if is_error else "warning",
                f"The shortcut {'does not hold' if is_error else 'is rough'} here: on its "
                f"stages, fed on the best one, the recoveries take a reflux ratio of "
                f"{needed:.3g}, not {result.reflux_ratio:.3g}. The keys' relative volatility runs "
                f"from {min(alphas):.3g} to {max(alphas):.3g}.",
                remedy,
            )


def _as_feed(feed: Any) -> Feed:
    """Return a feed as it is, or the feed of a thermo stream. Any stage will do for that."""
    return feed if isinstance(feed, Feed) else Feed(1, feed)


def _log_k(state: Any) -> Array:
    """Return each component's ln K in a state."""
    return np.asarray(np.array(state.liquid0.lnphis()) - state.gas.lnphis())


@checks_keywords
def shortcut(
    feed: Any,
    light_key: str,
    heavy_key: str,
    *,
    light_recovery: float,
    heavy_recovery: float,
    pressure: float | None = None,
    reflux_factor: float = DEFAULT_REFLUX_FACTOR,
    flow: float | None = None,
    mass_flow: float | None = None,
    flasher: Any = None,
) -> Shortcut:
    """Estimate the stages and the reflux for a thermo stream, by Fenske, Underwood and Gilliland.

    Underwood's equation takes the feed's volatilities, and Fenske's the geometric mean of those at
    the two products' bubble points. So the result is no guide for a strongly nonideal mixture.
    :class:`ShortcutColumn` checks for that. This function solves no rigorous column, so its feed
    stage is only Kirkbride's estimate.

    Parameters
    ----------
    feed : thermo stream, flash result or phase
        The feed.
    light_key : str
        The heaviest component wanted at the top.
    heavy_key : str
        The lightest component wanted at the bottom.
    light_recovery : float
        The fraction of the light key that leaves in the distillate.
    heavy_recovery : float
        The fraction of the heavy key that leaves in the bottoms.
    pressure : float, optional
        The column's pressure in Pa. The default is the feed's.
    reflux_factor : float, default 1.3
        The ratio of the reflux to its minimum.
    flow : float, optional
        The feed's flow in mol/s, if it has none of its own.
    mass_flow : float, optional
        The feed's flow in kg/s, in place of ``flow``.
    flasher : thermo.FlashVL, optional
        The model to use. The default is the feed's own, or else the automatic model.

    Returns
    -------
    Shortcut
        The stages, the feed stage, the reflux, and the products in mol/s by component.
    """
    stream = read_stream(feed)
    column = ShortcutColumn(
        feed=Feed(1, feed, flow=flow, mass_flow=mass_flow),
        flasher=flasher,
        pressure=pressure or stream.pressure,
        light_key=light_key,
        heavy_key=heavy_key,
        light_recovery=light_recovery,
        heavy_recovery=heavy_recovery,
        reflux_factor=reflux_factor,
    )
    warn_of([stream], column.flasher, carry_over(stream, column.flasher, "the feed").findings)
    return column._estimate().shortcut
