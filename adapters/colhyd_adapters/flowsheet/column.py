"""The rigorous distillation column: feeds go in, and products, duties and a rating come out.

``Column`` checks the user's description and turns it into a ``StageModel``, which the solver in
``colhyd.column`` takes. :mod:`colhyd_adapters.flowsheet.column_shells` rates and sizes it.
"""

import dataclasses
import functools
from collections.abc import Collection, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import MISSING, dataclass, replace
from typing import Any

import numpy as np

from colhyd.column.equations import SideUnknowns
from colhyd.column.model import StageModel
from colhyd.column.solver import solve_mesh
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError, unknown_name
from colhyd.core.fields import check_fields, check_number, choice, number
from colhyd.core.keys import unknown_key
from colhyd.core.kinds import checks_kinds
from colhyd.core.limits import Limits
from colhyd.core.numerics import Array
from colhyd.fittings.tower_fittings import Fittings
from colhyd.internals import Internal, Section
from colhyd.methods import find_method
from colhyd.methods.presets import MethodsInput
from colhyd.rating.fitting_ratings import bed_tops
from colhyd.rating.rate import Internals
from colhyd.rating.shells import MAIN_SHELL
from colhyd.studies.design import combine_designs
from colhyd.studies.load_range import Turndown
from colhyd.studies.sizing import Design
from colhyd_adapters.flowsheet.column_shells import ColumnShells, reusable
from colhyd_adapters.flowsheet.feed_stage import BestStages, best_stages
from colhyd_adapters.flowsheet.pickling import empty_instance
from colhyd_adapters.flowsheet.side_draws import Pumparound, SideDraw
from colhyd_adapters.flowsheet.side_strippers import SideStripper
from colhyd_adapters.flowsheet.solution import ColumnResult
from colhyd_adapters.flowsheet.specifications import specifications
from colhyd_adapters.flowsheet.stage_model import StageConditions, given_conditions, stage_model
from colhyd_adapters.flowsheet.streams import BEST, Feed, chosen_flasher
from colhyd_adapters.flowsheet.sweeps import SweepResult, sweep_steps
from colhyd_adapters.thermo.model import model_of
from colhyd_adapters.thermo.model_checks import explaining_model_errors


@documented
@dataclass(frozen=True, kw_only=True, eq=False)
class Column:
    """A column of equilibrium stages, with its properties from thermo. It has no reactions.

    Give one specification for the condenser and one for the reboiler, where there is one. A
    specification is a ratio, a flow, a duty, a temperature, a purity or a recovery. Stages count
    from 1 at the top.

    Notes
    -----
    Specifications
        ``distillate_to_feed`` and each recovery are fractions of all the feeds together, steam
        included. ``subcooling``, ``reflux_temperature`` and ``max_impurity`` do not count as
        specifications. An absorber or a stripper has ``condenser="none"`` and takes no
        specification. Feed its liquid to stage 1 and its gas to the last stage.
    Subcooled reflux
        The cold reflux condenses vapor, so the top tray carries more liquid than the reflux. A
        liquid distillate is as cold as the reflux. ``condenser_temperature`` remains the saturation
        temperature.
    Total reflux
        Give ``distillate=0`` with a duty, ``reflux`` or ``boilup_ratio``. Feed the charge to the
        reboiler at a small flow. It leaves as the bottoms, and so fixes the reboiler's composition.
    No reflux
        Give ``reflux_ratio=0``, and feed a liquid to stage 2. With a partial condenser the liquid
        may go to stage 1, which is then the top tray of a stripper.
    Decanter
        The liquid that is rich in the named component is drawn whole from the reflux drum, and is
        the last of the side products. The other liquid makes the reflux and the distillate, and the
        specifications refer to it alone. With ``distillate=0``, all of that liquid is refluxed, as
        in drying a solvent. The condenser may be total or partial.
    Pressures
        Under a condenser, ``stage_pressure`` is interpolated from stage 2. ``stage_pressure_drop``
        applies below the last stage whose pressure is given. :meth:`rate` replaces both wherever
        there are internals.
    Efficiency
        The Murphree efficiency is the same for every component. It is measured from all the vapor
        that enters a stage, including that of a feed or a side stripper. Above 1, the plain
        equation could make a heavy trace negative in the vapor, so colhyd keeps at least a quarter
        of its equilibrium value.
    Scope
        A tray holds one liquid. If a second liquid forms on a tray, or in a condenser with no
        decanter, the result has the error ``unreliable_loads``. Reactions, electrolytes and
        liquid-liquid extraction are not modeled. :func:`profile_from_flashes` lists the chemistry
        that colhyd recognizes as an error. Other components that would react, such as an acid with
        an alcohol, are solved as if they did not.

    :meth:`solve` explains failures and second solutions, and :meth:`with_feed_stages` explains a
    feed stage of "best".
    """

    feeds: Sequence[Feed] | Mapping[int, Any] = parameter(
        "The feeds, or a mapping from each feed's stage to its thermo stream."
    )
    flasher: Any = parameter(
        "A thermo flasher, or a list of component names for the automatic model. Default: the "
        "first stream's flasher if it has every component, or else the automatic model.",
        None,
    )
    stages: int = number(
        "count", "The number of stages, with the condenser and the reboiler.", 2, 1000, MISSING
    )
    pressure: float = number("pressure", "The pressure at the top.", 1, 1e8, MISSING)
    stage_pressure_drop: float = number(
        "pressure_drop",
        "The pressure drop per stage, where no rating of the internals replaces it.",
        0,
        1e6,
        0.0,
    )
    condenser_pressure_drop: float = number(
        "pressure_drop", "The pressure drop from stage 2 to the condenser.", 0, 1e7, 0.0
    )
    stage_pressure: Mapping[int, float] | None = parameter(
        "The pressures of some stages, between which the others are interpolated. They are in Pa "
        'in Python, and a case writes { 20 = "1.3 bar" }.',
        None,
    )
    condenser: str = choice(("total", "partial", "none"), "The type of condenser.", "total")
    reboiler: bool | None = parameter(
        "Whether the last stage is a reboiler. Default: true, unless there is no condenser and no "
        "specification.",
        None,
    )
    reflux_ratio: float | None = number(
        "ratio", "The molar ratio of reflux to distillate. Zero is no reflux.", 0, 1e5
    )
    reflux: float | None = number(
        "molar_flow", "The reflux's flow. A case may give a mass flow.", 0, 1e9
    )
    reflux_mass_flow: float | None = number(
        "mass_flow", "The reflux's mass flow, in place of reflux.", 0, 1e6
    )
    subcooling: float | None = number(
        "temperature_difference", "How far the reflux is cooled below its bubble point.", 0, 300
    )
    reflux_temperature: float | None = number(
        "temperature", "The temperature of a subcooled reflux, in place of subcooling.", 5, 2000
    )
    boilup_ratio: float | None = number("ratio", "The molar ratio of boilup to bottoms.", 1e-4, 1e5)
    distillate: float | None = number(
        "molar_flow",
        "The distillate's flow. A case may give a mass flow. Zero is total reflux.",
        0,
        1e9,
    )
    distillate_to_feed: float | None = number(
        "fraction", "The distillate's molar flow over that of all the feeds.", 0, 1
    )
    bottoms: float | None = number(
        "molar_flow", "The bottoms' flow. A case may give a mass flow.", 1e-12, 1e9
    )
    distillate_mass_flow: float | None = number(
        "mass_flow", "The distillate's mass flow, in place of distillate.", 0, 1e6
    )
    bottoms_mass_flow: float | None = number(
        "mass_flow", "The bottoms' mass flow, in place of bottoms.", 1e-12, 1e6
    )
    condenser_duty: float | None = number(
        "power", "The heat removed in the condenser. Its sign is ignored.", -1e11, 1e11
    )
    reboiler_duty: float | None = number("power", "The heat added in the reboiler.", 1e-6, 1e11)
    condenser_temperature: float | None = number(
        "temperature", "The distillate's bubble point, or its dew point if it is a vapor.", 5, 2000
    )
    reboiler_temperature: float | None = number(
        "temperature", "The temperature of the bottoms.", 5, 2000
    )
    stage_temperature: Mapping[int, float] | None = parameter(
        "The specified temperatures of some stages. They are in K in Python, and a case writes { "
        '12 = "95 degC" }.',
        None,
    )
    purity: Mapping[str, Mapping[Any, float]] | None = parameter(
        "Mole fractions by product and component: { distillate = { propane = 0.99 } }. A group of "
        'components is written "ethane + propane".',
        None,
    )
    mass_purity: Mapping[str, Mapping[Any, float]] | None = parameter(
        "Mass fractions, in the form of purity.", None
    )
    recovery: Mapping[str, Mapping[Any, float]] | None = parameter(
        "The fractions of a component's feed that leave in a product, in the form of purity.", None
    )
    max_impurity: Mapping[str, Mapping[Any, float]] | None = parameter(
        "The highest mole fractions at which the products are on specification, in the form of "
        "purity. colhyd checks these limits, but does not solve for them.",
        None,
    )
    murphree: float | Sequence[float] | str = parameter(
        "The Murphree vapor efficiency, up to 1.5: one value, or one for each stage. It may also "
        "name an efficiency method, which is applied to the rated trays.",
        1.0,
    )
    keys: Sequence[str] | None = parameter(
        "The two key components, for efficiency and HETP. Default: found from the products.", None
    )
    decanter: str | None = parameter(
        "For a reflux drum with two liquids, the main component of the one that is drawn off. Give "
        '"water" for a free-water draw.',
        None,
    )
    draws: Sequence[SideDraw] = parameter("The side draws.", ())
    pumparounds: Sequence[Pumparound] = parameter("The pumparounds.", ())
    side_strippers: Sequence[SideStripper] = parameter("The side strippers.", ())
    duties: Mapping[int, float] = parameter(
        "The heat added on each stage, in W. It is negative if removed.", default_factory=dict
    )
    properties: Mapping[str, float] = parameter(
        "Fields of the profile, in SI, that replace thermo's estimates.", default_factory=dict
    )
    load: float = number("ratio", "The factor on every flow and duty.", 1e-3, 1e3, 1.0)

    def __post_init__(self) -> None:
        check_fields(self)
        feeds = self._checked_feeds()
        for name, kind in (
            ("draws", SideDraw),
            ("pumparounds", Pumparound),
            ("side_strippers", SideStripper),
        ):
            given = getattr(self, name)
            is_list = isinstance(given, list | tuple)
            if not is_list or not all(isinstance(entry, kind) for entry in given):
                raise InputError(f"{name} must be a list of {kind.__name__}.", field=name)
        object.__setattr__(self, "feeds", feeds)
        object.__setattr__(self, "flasher", chosen_flasher(self.flasher, feeds, self.pressure))
        self._check_stage_numbers(feeds)
        if isinstance(self.murphree, str):
            find_method("efficiency", self.murphree)
        if self.reboiler not in (None, True, False):
            raise InputError(
                "reboiler must be true or false.", field="reboiler", value=self.reboiler
            )
        is_pair = isinstance(self.keys, list | tuple) and len(self.keys) == 2
        if self.keys is not None and not is_pair:
            raise InputError("keys takes two component names.", field="keys", value=self.keys)
        self._check_subcooling()
        self._check_side_strippers()

    def _check_subcooling(self) -> None:
        """Refuse a subcooled reflux that is given twice, or that no condenser could make."""
        if self.subcooling is not None and self.reflux_temperature is not None:
            raise InputError("Give subcooling or reflux_temperature, not both.", field="subcooling")
        keyword = "subcooling" if self.subcooling else "reflux_temperature"
        if getattr(self, keyword) and self.condenser_as_solved == "none":
            raise InputError(f"{keyword} needs a condenser that returns reflux.", field=keyword)
        if (self.reflux_temperature or 0) > (self.condenser_temperature or np.inf):
            raise InputError(
                "reflux_temperature is above condenser_temperature, which is the reflux's bubble "
                "point. Lower it.",
                field="reflux_temperature",
            )

    def _check_side_strippers(self) -> None:
        """Refuse side strippers that share a name, or that are joined to an exchanger."""
        names = [name.lower() for name in self.side_stripper_names]
        if len({*names, "main"}) <= len(names):
            raise InputError(
                'Give each side stripper a name of its own, other than "main".', field="name"
            )
        for stripper in self.side_strippers:
            returns_to_condenser = stripper.return_stage == 1 and self.condenser != "none"
            if returns_to_condenser or (stripper.draw_stage == self.stages and self.has_reboiler):
                raise InputError(
                    "A side stripper is joined to trays, not to the condenser or the reboiler. "
                    "Move it by a stage.",
                    field="side_strippers",
                )

    def _checked_feeds(self) -> tuple[Feed, ...]:
        """Return the feeds as a tuple, in whichever form they were given."""
        if isinstance(self.feeds, Mapping):
            feeds = tuple(Feed(stage, stream) for stage, stream in self.feeds.items())
        else:
            feeds = tuple(self.feeds)
        if not feeds or not all(isinstance(feed, Feed) for feed in feeds):
            raise InputError(
                "feeds must be a list of Feed, or a mapping from stage to stream.", field="feeds"
            )
        if all(feed.is_empty for feed in feeds):
            raise InputError("Every feed is empty. Give one a flow.", field="feeds")
        return feeds

    def _check_stage_numbers(self, feeds: Sequence[Feed]) -> None:
        """Refuse a feed, draw, pumparound or duty on a stage that the column lacks."""
        stages_used = {
            "feed": [feed.stage for feed in feeds if feed.stage != BEST],
            "draw": [draw.stage for draw in self.draws],
            "pumparound": [pumparound.draw_stage for pumparound in self.pumparounds],
            "side stripper": [stripper.draw_stage for stripper in self.side_strippers],
            "duty": list(self.duties),
        }
        for what, stages in stages_used.items():
            for stage in stages:
                check_number(f"The stage of a {what}", stage, "count", 1, self.stages)

    def __reduce__(self) -> tuple[Any, ...]:
        return empty_instance, (type(self),), self.__dict__

    @property
    def flowing_feeds(self) -> Sequence[Feed]:
        """The feeds that are not empty."""
        assert isinstance(self.feeds, tuple)
        return [feed for feed in self.feeds if not feed.is_empty]

    @property
    def best_stages(self) -> BestStages | None:
        """The search that chose this column's feed stages, or None if they were given."""
        return vars(self).get("_best_stages")

    @checks_kinds
    def with_feed_stages(self, start: ColumnResult | None = None) -> "Column":
        """Return the column with each "best" feed on its best stage. It searches only once.

        Parameters
        ----------
        start : ColumnResult, optional
            An earlier result, at whose feed stages the search for the best ones begins.

        Returns
        -------
        Column
            This column, or else a copy with the stages that were found for its "best" feeds.

        Notes
        -----
        If purities, recoveries or temperatures fix the products, the best stage is the one that
        needs the least reboiler duty. If the reflux, the boilup or a duty is specified, or there is
        no reboiler, it is the one that gives the sharpest split. That split is between ``keys`` if
        they are given, and otherwise between all that goes up and all that goes down.

        Several feeds may be "best". The search solves the column about ten times for each, at the
        pressures that it has before any rating. It uses a Murphree efficiency of 0.7 in place of an
        efficiency method. The stages that it finds are kept at other loads, and the finding
        ``best_feed_stage`` names them.

        The search is local, so it can miss the best stage of a column that has several steady
        states. A column with no solution takes longer to fail, because several stages are tried
        first.
        """
        if all(feed.stage != BEST for feed in self._checked_feeds()):
            return self
        # These two are no fields, so that a column changed with ``replace`` does not inherit them.
        if "_with_feed_stages" not in vars(self):
            found = best_stages(self, start)
            placed = replace(self, feeds=found.feeds)
            vars(placed)["_best_stages"] = found
            vars(self)["_with_feed_stages"] = placed
        column: Column = vars(self)["_with_feed_stages"]
        return column

    @property
    def has_ideal_stages(self) -> bool:
        """Whether its stages are theoretical, so that no Murphree efficiency is applied."""
        return not isinstance(self.murphree, str) and bool(np.all(np.equal(self.murphree, 1)))

    def _bed_tops(self, internals: Internals | None) -> set[int]:
        """Return the stages that are the top of a bed, which decides how a feed there enters."""
        if isinstance(internals, Internal):
            first = 1 if self.condenser_as_solved == "none" else 2
            last = self.stages - 1 if self.has_reboiler else self.stages
            return bed_tops([Section(first, max(first, last), internals)])
        sections = internals if isinstance(internals, Iterable) else [internals]
        return bed_tops(section for section in sections if isinstance(section, Section))

    @property
    def has_reboiler(self) -> bool:
        """Whether the last stage is a reboiler, as given or by default."""
        if self.reboiler is not None:
            return self.reboiler
        # Only the number of specifications matters here, so any feed will do.
        any_feed = np.ones(self.flasher.constants.N)
        return self.condenser != "none" or bool(specifications(self, any_feed))

    @property
    def has_no_reflux(self) -> bool:
        """Whether the reflux is specified as zero."""
        return 0 in (self.reflux_ratio, self.reflux, self.reflux_mass_flow)

    @property
    def condenser_as_solved(self) -> str:
        """The type of condenser that the solver uses. It differs from ``condenser`` in one case.

        Some simulators have no column without a condenser. Their users give a partial one no
        reflux, and feed stage 1, which is then really the top tray. The type is then "none".
        """
        is_fed_at_top = any(feed.stage == 1 for feed in self.flowing_feeds)
        if self.condenser == "partial" and self.has_no_reflux and is_fed_at_top:
            return "none"
        return self.condenser

    @property
    def side_stripper_names(self) -> list[str]:
        """The name of each side stripper, as given or by default."""
        return [
            stripper.name or f"stripper {number}"
            for number, stripper in enumerate(self.side_strippers, 1)
        ]

    def _solve_at(
        self, conditions: StageConditions, start: ColumnResult | None, bed_tops: Collection[int]
    ) -> ColumnResult:
        """Return the solution at these pressures and efficiencies, starting from ``start``."""
        # Where two columns meet the specifications, a start of the user's own chooses between them.
        is_cold_start = start is None or (start.column is self and start.is_cold_start)
        earlier_iterations = 0
        if self.best_stages and not (start and start.column.feeds == self.feeds):
            start = self.best_stages.solution
            earlier_iterations = start.iterations
        properties = model_of(self.flasher)
        model = stage_model(self, conditions, bed_tops, properties)
        with explaining_model_errors(self.flasher, model):
            solution, iterations = solve_mesh(model, properties, *_first_estimate(start, model))
        iterations += earlier_iterations
        return ColumnResult(self, solution, iterations, is_cold_start=is_cold_start)

    @checks_kinds
    def solve(
        self, start: ColumnResult | None = None, *, internals: Internals | None = None
    ) -> ColumnResult:
        """Solve the column at its given pressures.

        Parameters
        ----------
        start : ColumnResult, optional
            An earlier result to start from. It may have another number of stages.
        internals : Internal or Section, or a list of Section, optional
            The trays or beds. They are not rated, and only say which feeds fall onto a bed's top.

        Returns
        -------
        ColumnResult
            The stages, the products and the duties.

        Raises
        ------
        InputError
            If there are too few or too many specifications, if two of them fix the same quantity,
            or if they contradict the mass balance.
        NoSolutionError
            If the column does not converge. The message says where, and what to try.

        Notes
        -----
        The solver needs no starting values. If Newton's method does not converge from its first
        estimate, it solves the column for a reflux ratio and a product rate. It then varies the
        reflux or the distillate until your specifications are met. Its work is limited by a count
        of iterations, so the result does not depend on the speed of the machine. A column near an
        azeotrope can take many times as long as another.

        If there is no solution, the message gives the nearest column that did solve. It names a
        cause only if the input or a solved column shows it. To tell too few stages from too little
        reflux or an azeotrope, colhyd also solves the column with up to four times the trays. If no
        cause is found, start from the nearest column and change it in steps, passing each result as
        ``start``.

        The search follows only the solutions that are connected to its first one. A column with
        several steady states, as with an entrainer or two liquids, may have a solution that it does
        not reach.

        Two columns can meet the same specifications. For example, the impurity in 95 % propane may
        be mostly ethane at a small distillate rate, or mostly butane at a large one. The solver
        starts from the larger product. The finding ``second_solution`` gives the ratios and rates
        of both columns. It is a warning, unless the other column makes far less product or needs
        far more vapor. To get the other column, specify it by those figures or pass it as
        ``start``.

        colhyd looks for a second solution only if no ``start`` is given, and only for these
        specifications:

        - A purity above the feed's, where other components leave by that end more readily.
        - The purity of a side draw.
        - A reflux by mass, with anything but a product rate.
        - Two of ``reflux``, ``boilup_ratio`` and the duties.
        - A reflux flow or a duty, in a column with no reboiler.
        - A reflux that is left free, with a temperature specified or with feeds on several stages.

        A second solution can therefore exist without the finding, above all with an entrainer.

        If both products are pure to rounding error, a product rate does not fix the stage at which
        the composition changes. The finding ``perfect_split`` says so.
        """
        if isinstance(self.murphree, str):
            raise InputError(
                "An efficiency method needs trays of a known size. Rate the column, "
                "or give murphree as a number.",
                field="murphree",
                value=self.murphree,
            )
        return self.with_feed_stages(start)._solve_at(
            given_conditions(self), start, self._bed_tops(internals)
        )

    def scaled(self, load: float) -> "Column":
        """Return the same column at another load.

        Parameters
        ----------
        load : float
            The factor on every flow and duty.

        Returns
        -------
        Column
            The scaled column.
        """
        placed = self.with_feed_stages()
        column = replace(placed, load=self.load * load)
        vars(column)["_best_stages"] = placed.best_stages
        return column

    @checks_kinds
    def rate(
        self,
        internals: Internals,
        *,
        methods: MethodsInput = None,
        limits: Limits | None = None,
        start: ColumnResult | None = None,
        fittings: Fittings | None = None,
    ) -> ColumnResult:
        """Solve and rate in a loop, until the pressures are those that the internals give.

        Parameters
        ----------
        internals : Internal or Section, or a list of Section
            One tray or bed for the whole column, or its sections.
        methods : str or dict, optional
            The name of a preset, or the method to use for each kind of correlation.
        limits : Limits, optional
            The design limits. The default is ``Limits()``.
        start : ColumnResult, optional
            An earlier result to start from. If it was rated, its pressures and efficiencies are
            the first estimates.
        fittings : Fittings, optional
            The nozzles and other fittings of the tower.

        Returns
        -------
        ColumnResult
            The solved column, with its ``rating`` and the ``history`` of the loop. The rating's
            verdict counts each side stripper that has sized internals, and names the others.

        Notes
        -----
        The top pressure is held. From stage to stage, the pressure rises by the friction and by the
        weight of the vapor. The loop ends when no pressure changes by more than one part in a
        million, so give an optimizer steps that are well above that.

        If ``murphree`` names a method, the loop updates the efficiencies too. The methods take the
        true slope of the keys' equilibrium line, which allows for a volatility that varies with
        composition. Diffusivities are by Fuller in the vapor, and by Wilke-Chang and Vignes in the
        liquid. Unless ``keys`` is given, each stage takes the keys of the split between the
        products above it and those below it.

        ``max_reboiler_duty`` and ``max_condenser_duty`` in ``limits`` apply to the main shell's
        exchangers. They do not apply to a side stripper, a pumparound or a duty on a tray.

        A product that exceeds ``max_impurity`` gets the warning ``off_specification``. Otherwise a
        finding gives the range of loads on specification, which :meth:`turndown` explains.
        """
        shells = ColumnShells.of(self, internals, fittings, methods, limits)
        return shells.rate(start)

    @checks_kinds
    def turndown(
        self,
        internals: Internals,
        *,
        solve: bool = True,
        methods: MethodsInput = None,
        limits: Limits | None = None,
        fittings: Fittings | None = None,
    ) -> Turndown:
        """Find the range of loads over which the internals stay within their limits.

        Parameters
        ----------
        internals : Internal or Section, or a list of Section
            One tray or bed for the whole column, or its sections.
        solve : bool, default True
            Whether to solve the column again at each load. If not, its flows are only scaled.
        methods : str or dict, optional
            The name of a preset, or the method to use for each kind of correlation.
        limits : Limits, optional
            The design limits. The default is ``Limits()``.
        fittings : Fittings, optional
            The nozzles and other fittings of the tower.

        Returns
        -------
        Turndown
            The lowest and the highest load, and the limit that sets each. It is the range over
            which each side stripper that has sized internals holds too.

        Notes
        -----
        The result's ``products`` is the range of loads over which the products stay on
        specification. It is found if ``solve`` is true or the column has ``max_impurity``. Without
        ``max_impurity``, each product may hold twice the key impurity that it holds at the column's
        own load.

        For that range, the reflux ratio and the split are held. At each load, the column is solved
        with the theoretical stages that the best estimate of efficiency or HETP gives. Internals
        whose trays or height came from a design method keep that method's margin. Any other
        internals are taken to make exactly their stages at the column's own load.

        The range on specification is a rough figure, and it does not narrow the turndown. It ends
        at the dump point and near flood, where the efficiency has no estimate. It ignores the trays
        of side strippers, and a distributor's poor spread at low flow.

        With side strippers, each shell has its own lowest and highest load. colhyd solves the
        column again only for those within 25 % of the tightest, and scales the flows for the rest.
        """
        shells = ColumnShells.of(self, internals, fittings, methods, limits)
        return shells.turndown(None, solve=solve)

    @checks_kinds
    def size(
        self,
        internals: Internals | None = None,
        *,
        turndown: float = 1.0,
        methods: MethodsInput = None,
        limits: Limits | None = None,
        steps: str | float = "si",
        fittings: Fittings | None = None,
    ) -> Design:
        """Design internals as :func:`colhyd.size` does, so that they pass at their own pressures.

        Parameters
        ----------
        internals : Internal or Section, or a list of Section, optional
            The trays or beds, with None for each size to be chosen. The default is sieve trays.
        turndown : float, default 1
            The lowest load at which the design must pass, as a fraction of the column's.
        methods : str or dict, optional
            The name of a preset, or the method to use for each kind of correlation.
        limits : Limits, optional
            The design limits. The default is ``Limits()``.
        steps : str or float, default "si"
            The steps of diameter: "si" for 0.1 m, "us" for half a foot, or a step in m.
        fittings : Fittings, optional
            The nozzles and other fittings of the tower.

        Returns
        -------
        Design
            The sections, and their rating at the pressures that they give. Each side stripper is
            designed too, from its own ``internals``.
        """
        shells = ColumnShells.of(self, internals, fittings, methods, limits)
        designs = shells.size(list(shells.internals), turndown, steps)
        return combine_designs(designs.pop(MAIN_SHELL), designs)

    def with_stripper_internals(self, internals: Mapping[str, Internals | None]) -> "Column":
        """Return the same column with other internals in some of its side strippers.

        Parameters
        ----------
        internals : dict
            The trays or beds by the stripper's name, such as a design's ``stripper_sections``.

        Returns
        -------
        Column
            The changed column.
        """
        by_name = dict(zip(self.side_stripper_names, self.side_strippers, strict=True))
        for name, new in internals.items():
            if name not in by_name:
                raise unknown_name("side stripper", name, by_name)
            by_name[name] = replace(by_name[name], internals=new)
        return replace(self, side_strippers=list(by_name.values())) if internals else self

    @checks_kinds
    def sweep(
        self,
        name: str,
        values: Iterable[Any],
        *,
        internals: Internals | None = None,
        executor: Executor | None = None,
        progress: bool = True,
        timeout: float | None = 600.0,
    ) -> SweepResult:
        """Solve the column once for each value of one field, each from the result before it.

        Parameters
        ----------
        name : str
            The field to vary, such as "reflux_ratio".
        values : iterable
            Its values, in SI.
        internals : Internal or Section, or a list of Section, optional
            The trays or beds. If they are given, each point is rated too.
        executor : concurrent.futures.Executor, optional
            A process pool, or a Dask client's ``get_executor()``. The default runs in this process.
        progress : bool, default True
            Whether to show a progress bar on standard error.
        timeout : float, default 600
            If the executor finishes no point in this many seconds, those that are left fail.

        Returns
        -------
        SweepResult
            A list of SweepPoint: the ``ColumnResult`` or the error of each value, in their order.

        Notes
        -----
        A point that fails keeps its ``error``, and the sweep goes on. On Windows and macOS, each
        process of a pool imports your script again, so start the pool under
        ``if __name__ == "__main__":``.
        """
        fields = {field.name: field for field in dataclasses.fields(self)}
        if name not in fields:
            raise unknown_key(name, fields, what="field")
        step = functools.partial(_sweep_step, self, name, reusable(internals))
        points = sweep_steps(step, values, executor, progress, timeout)
        return SweepResult(points, name, fields[name].metadata.get("dimension", "ratio"))


def _sweep_step(
    column: Column, name: str, internals: Internals | None, value: Any, start: ColumnResult | None
) -> ColumnResult:
    """Return the column solved with one field changed, and rated if there are internals."""
    changed = replace(column, **{name: value})
    return changed.solve(start) if internals is None else changed.rate(internals, start=start)


def _first_estimate(
    start: ColumnResult | None, model: StageModel
) -> tuple[Array | None, SideUnknowns | None]:
    """Return an earlier solution's unknowns, stretched to these stages and scaled to this feed.

    Those of the stages are None if there is no earlier solution with as many components. Those of
    the draws are None unless it has the same draws and side strippers.
    """
    if start is None or start.stage_solution.component_count != model.component_count:
        return None, None
    earlier = start.stage_solution
    log_load = np.log(model.total_feed.sum() / earlier.model.total_feed.sum())

    def stretched(unknowns: Array, stages: int) -> Array:
        rows = np.linspace(0, len(unknowns) - 1, stages).round().astype(int)
        # All the unknowns but the last, which is the temperature, are logarithms of flows.
        return np.asarray(unknowns[rows] + np.append(np.full(unknowns.shape[1] - 1, log_load), 0))

    def kinds_of_draws(model: StageModel) -> list[tuple[str, bool]]:
        return [(draw.phase, draw.stripper is None) for draw in model.draws]

    sides = None
    if kinds_of_draws(model) == kinds_of_draws(earlier.model):
        stages = [len(draw.stripper.pressure) for draw in model.draws if draw.stripper]
        strippers = tuple(map(stretched, earlier.sides.strippers, stages))
        sides = SideUnknowns(earlier.sides.log_draw_ratios, strippers)
    return stretched(earlier.unknowns, model.stages), sides
