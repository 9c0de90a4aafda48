"""A solved column: its stages, its products, its duties, and the loads on its trays.

The solver's own result is a ``Point``, which holds the flows and the equations on every stage.
``ColumnResult`` presents it as arrays, thermo streams and a profile to rate. In this file a "row"
is a stage's index, from 0 at the top.
"""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from colhyd.column.equations import Point
from colhyd.column.model import BOTTOM, TOP, Inlet
from colhyd.column.other_solutions import other_solution
from colhyd.column.pressure_loop import LoopStep
from colhyd.column.pumparounds import return_temperature
from colhyd.column.stability import second_liquid
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.findings import Finding, stage_ranges
from colhyd.core.notes import UNRELIABLE, Note
from colhyd.core.numerics import Array
from colhyd.core.profile import BOUNDS, Profile
from colhyd.core.result_table import (
    Tables,
)
from colhyd.core.wording import plural
from colhyd.rating.results import Rating
from colhyd_adapters.flowsheet.key_components import find_keys, key_properties, keys_by_row
from colhyd_adapters.flowsheet.process_summary import ProcessSummary, process_summary
from colhyd_adapters.flowsheet.side_draws import PumparoundResult
from colhyd_adapters.flowsheet.side_strippers import DEFAULT_STEAM_TEMPERATURE
from colhyd_adapters.flowsheet.solution_checks import (
    column_notes,
    off_specification_findings,
    second_solution_finding,
)
from colhyd_adapters.flowsheet.solution_data import solution_data
from colhyd_adapters.flowsheet.solution_tables import solution_html, solution_tables
from colhyd_adapters.flowsheet.specifications import impurity_limits
from colhyd_adapters.flowsheet.streams import Feed, component_index, stream_findings
from colhyd_adapters.thermo.flashers import missing_pairs
from colhyd_adapters.thermo.model_checks import estimates_used
from colhyd_adapters.thermo.profiles import VaporFeed, profile_from_stages

_MOST_PAIRS_LISTED = 12


@documented
@dataclass(frozen=True, eq=False, repr=False)
class ColumnResult:
    """A solved column, as :meth:`Column.solve` and :meth:`Column.rate` return it.

    Its arrays have an entry for every stage from the top, the condenser and the reboiler included.
    The flows are those that leave a stage.

    Notes
    -----
    The products are thermo streams, ready to feed the next unit.

    The balances in :attr:`process` are drawn around the column with its side strippers. They are
    added up from the streams and the duties, and are not taken from the solver's residuals. A
    closure is the outflow less the inflow, divided by the inflow. Enthalpy has an arbitrary zero,
    so the closure of energy is divided by the largest term of its balance instead. A good closure
    shows that the equations were solved. It says nothing about the property model.

    A feed is listed as it enters, after any letdown to its stage. The reflux is what leaves the
    condenser, so a subcooled reflux is less than the liquid on the top tray.
    """

    column: Any = parameter("The Column that was solved.")
    stage_solution: Point = parameter("The solver's flows and temperatures on every stage.")
    iterations: int = parameter("The number of iterations that the solver took.")
    rating: Rating | None = parameter("The rating of the internals, if the column was rated.", None)
    history: tuple[LoopStep, ...] = parameter("The passes of the loop that solves and rates.", ())
    stripper_ratings: Mapping[str, Rating] = parameter(
        "The rating of each side stripper that has sized internals, by name.", default_factory=dict
    )
    is_cold_start: bool = parameter("Whether it was solved with no start of the user's own.", False)
    main: "ColumnResult | None" = parameter(
        "The whole column, if this is one of its side strippers.", None
    )

    def __repr__(self) -> str:
        span = f"{self.temperature[0]:.1f} to {self.temperature[-1]:.1f} K"
        return f"<ColumnResult of {len(self.temperature)} stages, {span}>"

    def _repr_html_(self) -> str:
        """Return the duties, the streams and the stages, for a notebook to show."""
        return solution_html(self)

    def tables(self) -> Tables:
        """Return its tables by name, for :func:`to_dataframe` and the plots.

        Notes
        -----
        ``stages``
            The state of each stage, the flows that leave it, and ``x_NAME`` and ``y_NAME`` for each
            component. A rated column has its hydraulics here too.
        ``streams``
            The feeds and the products, with the recoveries.
        ``duties``
            The heat that each exchanger adds.
        ``loads``
            The liquid from each tray and the vapor to it, which are the flows that are rated.
        ``summary``
            One row that stands for the column in a sweep.
        ``NAME stages``
            The stages of the side stripper of that name.
        """
        return solution_tables(self, has_trays=self._has_trays)

    @property
    def temperature(self) -> Array:
        """Each stage's temperature in K. A subcooled total condenser's is that of its liquid."""
        solution = self.stage_solution
        if solution.condensed[TOP]:
            return solution.liquid_temperature
        return solution.temperature.copy()

    @property
    def pressure(self) -> Array:
        """Each stage's pressure in Pa."""
        return self.stage_solution.model.pressure.copy()

    @property
    def liquid_molar_flow(self) -> Array:
        """The liquid to the stage below in mol/s, less any draw. The first is the reflux."""
        flows = np.array(self.stage_solution.liquid_total)
        if self.reflux_ratio == 0:
            flows[TOP] = 0
        return flows

    @property
    def vapor_molar_flow(self) -> Array:
        """The vapor to the stage above in mol/s, less any draw. A total condenser's is zero."""
        return np.asarray(self.stage_solution.vapor_total * (1 - self.stage_solution.condensed))

    @property
    def x(self) -> Array:
        """The liquid's mole fractions, with a row for each stage."""
        return np.array(self.stage_solution.x)

    @property
    def y(self) -> Array:
        """The vapor's mole fractions, with a row for each stage."""
        return np.array(self.stage_solution.y)

    @property
    def murphree(self) -> Array:
        """Each stage's Murphree vapor efficiency."""
        return self.stage_solution.model.murphree.copy()

    @property
    def reflux_ratio(self) -> float | None:
        """The moles of reflux per mole of distillate, or None with no condenser.

        It is infinite at total reflux.
        """
        solution, model = self.stage_solution, self.stage_solution.model
        if not model.has_reflux:
            return 0.0 if model.has_condenser else None
        if not model.has_distillate:
            return math.inf
        return float(solution.liquid_total[TOP] / solution.vapor_total[TOP])

    @property
    def boilup_ratio(self) -> float | None:
        """The moles of vapor from the reboiler per mole of bottoms, or None with no reboiler."""
        solution = self.stage_solution
        if not solution.model.reboiler:
            return None
        return float(solution.vapor_total[BOTTOM] / solution.liquid_total[BOTTOM])

    @property
    def reflux_mass_flow(self) -> float:
        """The reflux in kg/s. It is 0 with no condenser."""
        solution, model = self.stage_solution, self.stage_solution.model
        return float(solution.liquid[TOP] @ model.molar_masses) if model.has_reflux else 0.0

    @property
    def reflux_molar_flow(self) -> float:
        """The reflux in mol/s. It is 0 with no condenser."""
        solution = self.stage_solution
        return float(solution.liquid_total[TOP]) if solution.model.has_reflux else 0.0

    @property
    def boilup_molar_flow(self) -> float:
        """The vapor from the reboiler in mol/s. It is 0 with no reboiler."""
        solution = self.stage_solution
        return float(solution.vapor_total[BOTTOM]) if solution.model.reboiler else 0.0

    @property
    def boilup_mass_flow(self) -> float:
        """The vapor from the reboiler in kg/s. It is 0 with no reboiler."""
        solution, model = self.stage_solution, self.stage_solution.model
        return float(solution.vapor[BOTTOM] @ model.molar_masses) if model.reboiler else 0.0

    @cached_property
    def process(self) -> ProcessSummary:
        """The summary of the streams, the recoveries, the duties and the balances.

        It has ``components``, ``feeds``, ``products``, ``recoveries`` and ``duties``, the reflux
        and the boilup, and ``molar_balance``, ``mass_balance``, ``energy_balance`` and
        ``component_balances``. Each balance has ``inflow``, ``outflow`` and ``closure``.
        """
        return process_summary(self)

    def _duty(self, end: int) -> float:
        """Return the W added at the ``TOP`` or the ``BOTTOM``, or 0 if it has no exchanger."""
        solution = self.stage_solution
        return -float(solution.heat_surplus[end]) if end in solution.model.ends else 0.0

    @property
    def condenser_duty(self) -> float:
        """The heat added in the condenser, in W. It is negative, since heat is removed."""
        return self._duty(TOP)

    @property
    def reboiler_duty(self) -> float:
        """The heat added in the reboiler, in W."""
        return self._duty(BOTTOM)

    def _stream(self, row: int, flow: float, *, is_liquid: bool, x: Array | None = None) -> Any:
        """Return a thermo stream of ``flow`` mol/s of a stage's liquid or vapor.

        ``x`` replaces the liquid's mole fractions. The stream is built from the stage's own phases,
        because a new flash can fail on a pure product.
        """
        from thermo import EquilibriumState, EquilibriumStream

        flasher, solution = self.column.flasher, self.stage_solution
        temperature = float(solution.temperature[row])
        pressure = float(solution.model.pressure[row])
        xs, ys = (solution.x[row] if x is None else x).tolist(), solution.y[row].tolist()
        if is_liquid and solution.liquid_temperature[row] < temperature:
            return _subcooled_stream(
                flasher, float(solution.liquid_temperature[row]), pressure, xs, flow
            )
        vapor_fraction = 0.0 if is_liquid else 1.0
        saturated = EquilibriumState(
            T=temperature,
            P=pressure,
            zs=xs if is_liquid else ys,
            gas=flasher.gas.to(T=temperature, P=pressure, zs=ys),
            liquids=[flasher.liquids[0].to(T=temperature, P=pressure, zs=xs)],
            solids=[],
            betas=[vapor_fraction, 1 - vapor_fraction],
            flash_specs={"P": pressure, "VF": vapor_fraction, "zs": xs if is_liquid else ys},
            constants=flasher.constants,
            correlations=flasher.correlations,
            flasher=flasher,
        )
        return EquilibriumStream(
            flasher,
            zs=saturated.zs,
            n=flow,
            P=pressure,
            VF=vapor_fraction,
            existing_flash=saturated,
        )

    @cached_property
    def distillate(self) -> Any:
        """The top product as a thermo stream. It is a vapor unless the condenser is total."""
        solution = self.stage_solution
        flow = float(solution.vapor_total[TOP]) if solution.model.has_distillate else 0.0
        return self._stream(TOP, flow, is_liquid=bool(solution.condensed[TOP]))

    @cached_property
    def bottoms(self) -> Any:
        """The bottom product as a thermo stream."""
        return self._stream(BOTTOM, float(self.stage_solution.liquid_total[BOTTOM]), is_liquid=True)

    @cached_property
    def decanted(self) -> Any:
        """The liquid that the decanter draws as a thermo stream, or None with no decanter."""
        split = self.stage_solution.decanted
        if split is None:
            return None
        return self._stream(TOP, float(split.drawn.sum()), is_liquid=True, x=split.fractions)

    @cached_property
    def side_products(self) -> list[Any]:
        """The side draws, the side strippers' bottoms and any decanted liquid, as streams."""
        streams = [self._drawn_stream(index) for index in range(len(self.column.draws))]
        streams += [shell.bottoms for shell in self.side_strippers.values()]
        return streams if self.decanted is None else [*streams, self.decanted]

    def _drawn_stream(self, index: int) -> Any:
        """Return the thermo stream of one of the solver's draws, as it leaves its stage."""
        solution = self.stage_solution
        draw, flow = solution.model.draws[index], float(solution.drawn(index).sum())
        return self._stream(draw.row, flow, is_liquid=draw.phase == "liquid")

    @cached_property
    def side_strippers(self) -> dict[str, "ColumnResult"]:
        """Each side stripper by name, as a solved column of its own.

        Its ``bottoms`` is the product, and its ``distillate`` is the vapor that returns. Its
        ``column`` is the stripper alone, with the draw as its feed, to rate or size as any other.
        """
        main, results = self.column, {}
        solved = self.stage_solution.strippers.items()
        for name, stripper, (index, point) in zip(
            main.side_stripper_names, main.side_strippers, solved, strict=True
        ):
            steam = stripper.steam_feed(main.flasher, main.load)
            alone = type(main)(
                feeds=[Feed(1, self._drawn_stream(index)), *([steam] if steam else [])],
                flasher=main.flasher,
                stages=stripper.stages,
                pressure=float(point.model.pressure[TOP]),
                stage_pressure_drop=stripper.stage_pressure_drop,
                condenser="none",
                reboiler_duty=stripper.reboiler_duty and stripper.reboiler_duty * main.load,
                murphree=stripper.murphree,
                properties=main.properties,
            )
            results[name] = ColumnResult(
                alone, point, self.iterations, self.stripper_ratings.get(name), main=self
            )
        return results

    @property
    def returned_vapors(self) -> list[Inlet]:
        """The vapor from each side stripper, as a feed to the main column."""
        return [
            Inlet(
                stage=row + 1,
                flows=stripper.vapor[TOP],
                vapor_flows=stripper.vapor[TOP],
                enthalpy=float(stripper.vapor_total[TOP] * stripper.vapor_state.enthalpy[TOP]),
                temperature=float(stripper.temperature[TOP]),
            )
            for row, stripper in self.stage_solution.returns()
        ]

    @cached_property
    def pumparounds(self) -> list[PumparoundResult]:
        """Each pumparound's flow, duty and temperatures, in their order."""
        solution, model = self.stage_solution, self.stage_solution.model
        _, liquid_enthalpy = solution.liquid_state
        results = []
        for circuit, (flow, return_enthalpy) in zip(
            model.circuits, solution.circulations, strict=True
        ):
            row = circuit.draw_row
            temperature, x = float(solution.temperature[row]), solution.x[row]
            returned_at = circuit.return_temperature or return_temperature(
                solution.properties, temperature, float(model.pressure[row]), x, return_enthalpy
            )
            results.append(
                PumparoundResult(
                    draw_stage=row + 1,
                    return_stage=circuit.return_row + 1,
                    molar_flow=flow,
                    mass_flow=float(flow * x @ model.molar_masses),
                    duty=float(flow * (return_enthalpy - liquid_enthalpy[row])),
                    draw_temperature=temperature,
                    return_temperature=returned_at,
                )
            )
        return results

    @cached_property
    def split_stages(self) -> list[int]:
        """The stages on which a second liquid forms."""
        return second_liquid(self.stage_solution)

    @property
    def _has_trays(self) -> bool:
        """Whether there is any stage besides the condenser and the reboiler."""
        model = self.stage_solution.model
        return model.stages > len(model.ends)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The findings on the solution. An error among them means that the loads are unreliable.

        The findings on the hydraulics are in ``rating``.
        """
        findings = []
        for finding in self.profile.findings if self._has_trays else ():
            if finding.severity == "error":
                # Scripts test for this one code. The profile's findings have each cause's code.
                findings.append(dataclasses.replace(finding, code=UNRELIABLE))
            elif finding.severity == "warning":
                findings.append(finding)
        estimates = estimates_used(
            self.column.flasher, self.temperature, self.pressure, self.x, self.y
        )
        return (*findings, *self.stage_findings, *estimates)

    @cached_property
    def stage_findings(self) -> tuple[Finding, ...]:
        """The part of ``findings`` that the profile does not carry, such as missing parameters."""
        findings = [
            Finding("second_liquid", "error", "The liquid splits in two.", stage=stage)
            for stage in self.split_stages
        ]
        if pairs := ["/".join(pair) for pair in missing_pairs(self.column.flasher)]:
            if len(pairs) > _MOST_PAIRS_LISTED:
                pairs = [*pairs[:_MOST_PAIRS_LISTED], "..."]
            text = f"These pairs have no interaction parameters of their own: {', '.join(pairs)}."
            # Where that matters, the profile has a warning or an error.
            findings.append(Finding("missing_parameters", "info", text))
        findings += stream_findings(self.column.flowing_feeds, self.column.flasher)
        if self.column.best_stages:
            findings += self.column.best_stages.findings
        limits = impurity_limits(self.column, self.stage_solution.model.total_feed)
        findings += off_specification_findings(self.stage_solution, limits)
        if self.is_cold_start and (other := other_solution(self.stage_solution)):
            findings.append(second_solution_finding(self.stage_solution, other))
        return (*findings, *self._assumptions(), *self._stripper_errors())

    def _assumptions(self) -> Iterator[Finding]:
        """Yield a finding for each thing that was taken otherwise than given, or by default."""
        column = self.column
        if column.condenser_as_solved != column.condenser:
            yield Finding(
                "assumed",
                "info",
                "With no reflux and a feed to stage 1, that stage is the top tray. The column is "
                'solved as a stripper, with condenser = "none".',
            )
        for name, stripper in zip(column.side_stripper_names, column.side_strippers, strict=True):
            if not stripper.reboiler_duty and not stripper.steam_temperature:
                si, us = (
                    f"The steam to the side stripper '{name}' is taken to be at "
                    f"{show(DEFAULT_STEAM_TEMPERATURE, 'temperature', units)}."
                    for units in ("si", "us")
                )
                yield Finding("assumed", "info", si, us_template=us)

    def _stripper_errors(self) -> Iterator[Finding]:
        """Yield an error for each side stripper in which a second liquid forms."""
        for name, shell in self.side_strippers.items():
            if stages := shell.split_stages:
                yield Finding(
                    "second_liquid",
                    "error",
                    f"The liquid splits in two on stage {stage_ranges(stages)} of the side "
                    f"stripper '{name}', so the solution is unreliable.",
                    "If its steam condenses, give it less steam or a hotter draw.",
                )

    def _errors_of_other_shells(self) -> Iterator[Finding]:
        """Yield what is wrong in another shell. All are solved together, so it spoils each."""
        yield from self._stripper_errors()
        if self.main and self.main.profile.is_unreliable:
            text = "The loads are unreliable, since those of the main column are."
            yield Finding(UNRELIABLE, "error", text, "See its findings.")

    @cached_property
    def keys(self) -> tuple[int, int]:
        """The indices of the light and heavy keys, or of an absorber's solute and solvent."""
        if self.column.keys:
            first, second = (component_index(self.column.flasher, key) for key in self.column.keys)
            return first, second
        return find_keys(self.stage_solution)

    def _rows_by_keys(self, profile: Profile) -> dict[tuple[int, int], list[int]]:
        """Return the positions of a profile's rows, by the pair of keys that they separate."""
        if self.column.keys:
            return {self.keys: list(range(len(profile)))}
        positions: dict[tuple[int, int], list[int]] = {}
        for row, keys in enumerate(keys_by_row(self.stage_solution, profile.stage - 1)):
            positions.setdefault(keys, []).append(row)
        return positions

    def _keys_text(self, profile: Profile) -> str:
        """Return the keys in words, with the stages of each pair if there are several."""
        names, rows_by_keys = self.stage_solution.properties.names, self._rows_by_keys(profile)
        phrases = []
        for (light, heavy), positions in rows_by_keys.items():
            stages = f"{plural(len(positions), 'stage')} {stage_ranges(profile.stage[positions])}"
            place = f" on {stages}" if len(rows_by_keys) > 1 else ""
            phrases.append(f"{names[light]} in {names[heavy]}{place}")
        return "; ".join(phrases)

    def _key_properties(self, profile: Profile) -> dict[str, Array]:
        """Return the keys' volatility, equilibrium slope and diffusivities, for efficiency."""
        constants = self.column.flasher.constants
        values: dict[str, Array] = {}
        for keys, positions in self._rows_by_keys(profile).items():
            trays, viscosity = profile.stage[positions] - 1, profile.liquid_viscosity[positions]
            with np.errstate(all="ignore"):
                of_rows = key_properties(self.stage_solution, constants, keys, trays, viscosity)
            for name, value in of_rows.items():
                values.setdefault(name, np.empty(len(profile)))[positions] = value
        return {
            name: np.clip(value, *BOUNDS[name])
            for name, value in values.items()
            if name not in self.column.properties
        }

    @cached_property
    def profile(self) -> Profile:
        """The loads of every stage but the condenser and the reboiler, vapor feeds included.

        It also carries ``reboiler_duty`` and ``condenser_duty``, both positive and in W, so that a
        rating can check the limits on them.
        """
        solution, model = self.stage_solution, self.stage_solution.model
        if not self._has_trays:
            raise InputError("There is no stage between the condenser and the reboiler to rate.")
        profile = profile_from_stages(
            self.column.flasher,
            temperature=solution.temperature,
            pressure=model.pressure,
            x=solution.x,
            y=solution.y,
            liquid_molar_flow=solution.liquid_out,
            vapor_molar_flow=solution.vapor_total,
            condenser=model.condenser != "none",
            reboiler=model.reboiler,
            vapor_feeds=[
                VaporFeed(inlet.vapor_stage, inlet.vapor_flows, inlet.temperature)
                for inlet in (*model.inlets, *self.returned_vapors)
                if inlet.vapor_stage
            ],
            bottom_heater=bool(model.duty[BOTTOM] > 0),
            ideal_stages=self.column.has_ideal_stages,
            **self.column.properties,
        )
        keys = self._keys_text(profile)
        notes: list[Note] = [
            f"Diffusivities (Fuller; Wilke-Chang) and volatility are of {keys}.",
            *column_notes(solution, self.split_stages, self.pumparounds),
            *self._errors_of_other_shells(),
        ]
        profile = profile.replace(**self._key_properties(profile)).with_findings(notes)
        # The limits on the duties are not those of a side stripper's reboiler.
        return profile.with_heat_added(
            reboiler=self.reboiler_duty if model.reboiler and self.main is None else None,
            condenser=self.condenser_duty if model.has_condenser else None,
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data in SI, ready for JSON.

        Notes
        -----
        This is the JSON of ``colhyd simulate``. Lists by component are in the order of
        ``components``.

        ``format``, ``components``, ``thermo``
            The version of this layout, the names of the components, and the notes on the model.
        ``stages``
            For each stage: ``stage``, ``temperature``, ``pressure``, ``liquid_molar_flow``,
            ``vapor_molar_flow``, ``x``, ``y`` and ``murphree``.
        ``distillate``, ``bottoms``
            Each has ``molar_flow``, ``mass_flow``, ``mole_fractions``, ``mass_fractions`` and
            ``temperature``.
        ``side_products``
            Each has the same fields, with its ``stage``, its ``phase`` and the name of any
            ``side_stripper``. The phase of a decanter's draw is "decanted".
        ``reflux_ratio``, ``reflux_molar_flow``, ``reflux_mass_flow``
            The solved reflux, whatever was specified. The boilup has three fields of the same form.
            A ratio is null if there is no such exchanger, and the reflux ratio is null at total
            reflux.
        ``condenser_duty``, ``reboiler_duty``
            The heat added, which is negative in the condenser.
        ``feeds``
            Each has ``stage``, ``molar_flow`` and ``best_by``. If the stage was searched for,
            ``best_by`` is "least_reboiler_duty" or "sharpest_split".
        ``pumparounds``
            Each has ``draw_stage``, ``return_stage``, ``molar_flow``, ``mass_flow``, ``duty``,
            ``draw_temperature`` and ``return_temperature``.
        ``side_strippers``
            Each has ``name``, ``draw_stage``, ``return_stage``, ``reboiler_duty``, ``stages``, its
            ``rating`` or null, and the streams ``draw``, ``vapor`` and ``bottoms``.
        ``process``
            The process summary: ``components``, ``feeds``, ``products`` with their ``recoveries``,
            ``duties``, ``balances``, and the fields of the reflux and the boilup.
        ``iterations``, ``history``
            The solver's count of iterations, and a record of each pass of the rating loop.
        ``findings``
            The findings of the rating, or those of the solution if the column was not rated.
        """
        return solution_data(self)


def _subcooled_stream(
    flasher: Any, temperature: float, pressure: float, xs: list[float], flow: float
) -> Any:
    """Return a thermo stream of ``flow`` mol/s of a liquid below its bubble point."""
    from thermo import EquilibriumState, EquilibriumStream

    state = EquilibriumState(
        T=temperature,
        P=pressure,
        zs=xs,
        gas=None,
        liquids=[flasher.liquids[0].to(T=temperature, P=pressure, zs=xs)],
        solids=[],
        betas=[1.0],
        flash_specs={"T": temperature, "P": pressure, "zs": xs},
        constants=flasher.constants,
        correlations=flasher.correlations,
        flasher=flasher,
    )
    return EquilibriumStream(
        flasher, zs=xs, n=flow, T=temperature, P=pressure, existing_flash=state
    )
