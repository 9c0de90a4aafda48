"""A side stripper: a short column beside the main one, which strips the light ends from a draw."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, MISSING, dataclass
from typing import Any

import numpy as np

from colhyd.column.model import BOTTOM, HIGHEST_MURPHREE, Draw, Specification, Stripper
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError, located
from colhyd.core.fields import check_fields, number
from colhyd.core.numerics import Array
from colhyd.internals import Internal, Section
from colhyd.rating.rate import Internals
from colhyd_adapters.flowsheet.side_draws import estimated_molar_flow
from colhyd_adapters.flowsheet.streams import Feed, molar_masses
from colhyd_adapters.thermo.components import WATER

# Steam of unknown temperature is taken at this one, in K, which is usual for low-pressure steam.
DEFAULT_STEAM_TEMPERATURE = 473.15


@documented
@dataclass(frozen=True, eq=False)
class SideStripper:
    """A side stripper, which takes liquid from one stage and returns its vapor to a stage above.

    Give the flow of its bottom product, and either its steam or its reboiler's duty. It is solved
    with the main column, which finds the flow of the draw.

    Notes
    -----
    The top of the stripper is at the pressure of ``return_stage``. Stripping steam needs water
    among the components. With a reboiler, the last stage is the reboiler and is not a tray. With
    ``murphree`` at 1, the stages are ideal, and sizing turns them into real trays as it does in the
    main shell.

    Each stripper is rated and sized as a shell of its own, under the same limits, methods and load
    cases as the main shell. The whole column is always solved, so a shell has the same rating alone
    as among the others. The last tray of a steam stripper carries all the liquid and only the
    steam. It therefore gets less open area than the trays above it, and it is the first to weep.

    The results of a column with side strippers divide as follows:

    Rating
        ``ok`` and ``verdict`` count every shell, and each stripper that fails has a finding. The
        stages, the floods and the pressure drop are the main shell's.
    Turndown
        ``ok``, ``verdict``, ``bounds`` and both ends count every shell. ``min_shell`` and
        ``max_shell`` name the shells that set the ends.
    Design
        The verdict, the turndown and ``changes`` count every shell. ``sections`` and ``height`` are
        the main shell's.

    Each of these has ``side_strippers``, which maps a stripper's name to its own result, or to None
    if it is not rated. In JSON, ``side_strippers`` is a list, and each entry has ``name``,
    ``rated`` and the fields of that result.

    These limits apply:

    - The nozzles, the demister, the sump, the tower layout and the limits on duties belong to the
      main shell. A stripper has none of these and no chimney tray, but a bed may have its
      distributor and support.
    - ``murphree`` must be a number, and cannot be an efficiency method.
    - A load case that has its own file gives loads only to the main shell.
    - A revamp for a higher load lists options for the main shell only. Its verdict fails if a
      stripper cannot carry that load.
    - One ``[vessel]`` table is the basis of every shell, and each shell is designed as standing on
      its own skirt.
    """

    draw_stage: int = number("count", "The stage whose liquid feeds it.", 1, 1000, MISSING)
    return_stage: int = number(
        "count",
        "The first stage that its vapor passes through, usually the one above the draw.",
        1,
        1000,
        MISSING,
    )
    stages: int = number("count", "Its number of stages, with any reboiler.", 2, 100, MISSING)
    _: KW_ONLY
    flow: float | None = number(
        "molar_flow", "The flow of its bottom product. A case may give a mass flow.", 1e-12, 1e9
    )
    mass_flow: float | None = number("mass_flow", "The mass flow, in place of flow.", 1e-12, 1e6)
    steam: float | None = number(
        "molar_flow", "The steam to its last stage. A case may give a mass flow.", 1e-12, 1e9
    )
    steam_mass_flow: float | None = number(
        "mass_flow", "The steam's mass flow, in place of steam.", 1e-12, 1e6
    )
    steam_temperature: float | None = number(
        "temperature", "The temperature of the steam as it enters. Default: 200 C.", 273, 1200
    )
    reboiler_duty: float | None = number(
        "power", "The heat added in its reboiler, in place of steam.", 1e-6, 1e11
    )
    stage_pressure_drop: float = number(
        "pressure_drop",
        "The pressure drop per stage, where no rating of the internals replaces it.",
        0,
        1e6,
        0.0,
    )
    murphree: float = number(
        "fraction", "The Murphree vapor efficiency of its trays.", 0.01, HIGHEST_MURPHREE, 1.0
    )
    name: str | None = parameter('Its name. Default: "stripper 1", and so on.', None)
    internals: Internals | None = parameter(
        "Its trays or beds, with its own stages counted from 1 at its top.", None
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if self.return_stage > self.draw_stage:
            raise InputError(
                "A side stripper's vapor returns at or above its draw, and stages count from the "
                f"top: return_stage must be {self.draw_stage} or less.",
                field="return_stage",
                value=self.return_stage,
            )
        if (self.flow is None) == (self.mass_flow is None):
            raise InputError(
                "Give a side stripper the flow of its bottom product, by moles or by mass.",
                field="flow",
            )
        if (self.steam, self.steam_mass_flow, self.reboiler_duty).count(None) != 2:
            raise InputError("Give a side stripper its steam or its reboiler_duty: exactly one.")
        if self.steam_temperature and self.reboiler_duty:
            raise InputError(
                "steam_temperature is for stripping steam, and this side stripper has a reboiler. "
                "Remove it.",
                field="steam_temperature",
            )
        if self.name is not None and not (isinstance(self.name, str) and self.name.strip()):
            raise InputError("A side stripper's name must be some text.", field="name")
        self._check_internals()

    def _check_internals(self) -> None:
        """Refuse internals that do not fit the stripper, and keep any sections as a tuple."""
        if self.internals is None or isinstance(self.internals, Internal):
            return
        given = self.internals
        sections = tuple(given) if isinstance(given, Iterable) else (given,)
        if not all(isinstance(section, Section) for section in sections):
            raise InputError(
                "A side stripper's internals are one tray or bed, or a list of Section.",
                field="internals",
            )
        last_tray = self.stages - 1 if self.reboiler_duty else self.stages
        for number_in_list, section in enumerate(sections, 1):
            with located(f"section {number_in_list}"):
                if section.last > last_tray:
                    reason = (
                        f", as stage {self.stages} is its reboiler" if self.reboiler_duty else ""
                    )
                    raise InputError(
                        f"A side stripper's stages count from 1 at its own top. The last with a "
                        f"tray or packing is {last_tray}{reason}. Correct the section's stages.",
                        field="stages",
                    )
                if not section.internal.separates:
                    raise InputError(
                        "Every stage of a side stripper separates, so none can be a chimney tray. "
                        "Remove it.",
                        field="type",
                    )
                if self.murphree != 1 and (section.trays or section.efficiency):
                    raise InputError(
                        "With murphree, the stripper's stages are real trays. Drop the section's "
                        "trays and efficiency."
                    )
        object.__setattr__(self, "internals", sections or None)

    def steam_feed(self, flasher: Any, load: float) -> Feed | None:
        """Return the stripping steam as a feed to the stripper's last stage.

        Parameters
        ----------
        flasher : thermo.FlashVL
            The column's flasher, which must have water.
        load : float
            The factor on the flow.

        Returns
        -------
        Feed or None
            The steam, or None if the stripper has a reboiler.
        """
        if self.reboiler_duty:
            return None
        is_water = np.array([cas == WATER for cas in flasher.constants.CASs or ()], dtype=float)
        if not is_water.any():
            raise InputError('Steam needs "water" among the components. Add it.', field="steam")
        flow = self.steam or (self.steam_mass_flow or 0) / float(is_water @ molar_masses(flasher))
        return Feed(
            self.stages,
            flow=flow * load,
            mole_fractions=is_water.tolist(),
            temperature=self.steam_temperature or DEFAULT_STEAM_TEMPERATURE,
        )

    def draw(self, flasher: Any, load: float, pressure: Array, total_feed: Array) -> Draw:
        """Return the stripper, with the draw that feeds it, in the form that the solver takes.

        Parameters
        ----------
        flasher : thermo.FlashVL
            The column's flasher.
        load : float
            The factor on the flows and the duty.
        pressure : ndarray
            The pressure of each of the stripper's stages, in Pa.
        total_feed : ndarray
            The column's feed of each component, in mol/s.

        Returns
        -------
        Draw
            The draw, with its stages counted from 0.
        """
        murphree, steam = np.full(self.stages, self.murphree), None
        if feed := self.steam_feed(flasher, load):
            steam = feed.inlet(flasher, float(pressure[-1]), load=1.0)
            if not steam.vapor_flows.any():
                raise InputError(
                    "The steam would be liquid at the stripper's pressure. Give a higher "
                    "steam_temperature.",
                    field="steam_temperature",
                )
        else:
            murphree[-1] = 1
        masses = molar_masses(flasher)
        product = Specification(
            f"the flow of the side stripper on stage {self.draw_stage}",
            "flow",
            BOTTOM,
            load * (self.flow or self.mass_flow or 0),
            weights=masses if self.mass_flow else np.ones(len(masses)),
        )
        duty = None if self.reboiler_duty is None else self.reboiler_duty * load
        return Draw(
            row=self.draw_stage - 1,
            phase="liquid",
            specification=product,
            estimate=estimated_molar_flow(product, total_feed),
            stripper=Stripper(self.return_stage - 1, pressure, murphree, steam, duty),
        )
