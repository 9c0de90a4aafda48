"""What leaves a column at its side: side draws, and pumparounds, which return higher up."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, MISSING, dataclass
from typing import Any

import numpy as np

from colhyd.column.model import BOTTOM, Circuit, Draw, Specification
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.fields import check_fields, choice, number
from colhyd.core.numerics import Array
from colhyd_adapters.flowsheet.specifications import COMPOSITION_KEYWORDS, composition_specification
from colhyd_adapters.flowsheet.streams import molar_masses


@documented
@dataclass(frozen=True)
class SideDraw:
    """A product that is taken from one stage.

    Give its flow, its ratio, or the one purity or recovery to which its flow is adjusted.

    Notes
    -----
    A ``ratio`` of 1 draws half of the phase that leaves the stage. A liquid draw from stage 1 of a
    column with a partial condenser is the liquid distillate. The liquid load of a tray includes
    what is drawn from it.
    """

    stage: int = number(
        "count", "The stage that it leaves, counted from the top.", 1, 1000, MISSING
    )
    flow: float | None = number(
        "molar_flow", "The flow that is drawn. A case may give a mass flow.", 1e-12, 1e9
    )
    phase: str = choice(("liquid", "vapor"), "The phase that is drawn.", "liquid")
    _: KW_ONLY
    mass_flow: float | None = number("mass_flow", "The mass flow, in place of flow.", 1e-12, 1e6)
    ratio: float | None = number(
        "ratio",
        "The ratio of the draw to the flow of the same phase that goes on to the next stage.",
        1e-9,
        1e4,
    )
    purity: Mapping[Any, float] | None = parameter(
        "The mole fraction of a component or a group in the draw: { toluene = 0.9 }.", None
    )
    mass_purity: Mapping[Any, float] | None = parameter(
        "A mass fraction, in the form of purity.", None
    )
    recovery: Mapping[Any, float] | None = parameter(
        "The fraction of a component's feed that is drawn, in the form of purity.", None
    )

    def __post_init__(self) -> None:
        check_fields(self)
        keywords = ("flow", "mass_flow", "ratio", *COMPOSITION_KEYWORDS)
        given = [keyword for keyword in keywords if getattr(self, keyword) is not None]
        if len(given) != 1:
            raise InputError(
                "Give a draw exactly one of flow, ratio, purity, mass_purity and recovery. "
                f"Given: {', '.join(given) or 'none'}."
            )
        keyword, value = given[0], getattr(self, given[0])
        if keyword in COMPOSITION_KEYWORDS and not (isinstance(value, Mapping) and len(value) == 1):
            raise InputError(
                f"A draw's {keyword} takes one component and its fraction: {{'toluene': 0.9}}.",
                field=keyword,
            )

    def for_solver(self, flasher: Any, load: float, total_feed: Array) -> Draw:
        """Return the draw in the form that the column solver takes.

        Parameters
        ----------
        flasher : thermo.FlashVL
            The column's flasher, which has the components.
        load : float
            The factor on the flow.
        total_feed : ndarray
            The column's feed of each component, in mol/s.

        Returns
        -------
        Draw
            The draw, with its stage counted from 0.
        """
        spec = self._specification(flasher, load, total_feed)
        return Draw(self.stage - 1, self.phase, spec, estimated_molar_flow(spec, total_feed))

    def _specification(self, flasher: Any, load: float, total_feed: Array) -> Specification:
        """Return the one target that fixes the draw's flow."""
        name, masses = f"the draw from stage {self.stage}", molar_masses(flasher)
        for keyword in COMPOSITION_KEYWORDS:
            for group, value in (getattr(self, keyword) or {}).items():
                return composition_specification(flasher, total_feed, keyword, name, group, value)
        weights = masses if self.mass_flow else np.ones(len(masses))
        if self.ratio:
            return Specification(f"the ratio of {name}", "draw_ratio", BOTTOM, self.ratio, weights)
        flow = load * (self.flow or self.mass_flow or 0)
        return Specification(f"the flow of {name}", "flow", BOTTOM, flow, weights)


def estimated_molar_flow(spec: Specification, total_feed: Array) -> float:
    """Return a first guess of a side product's mol/s, from its specification and the feed alone."""
    fed = float(total_feed.sum())
    if spec.kind == "flow":
        return spec.value * fed / float(total_feed @ spec.weights)
    if spec.kind == "draw_ratio":
        return min(spec.value, 0.2) * fed
    wanted = float(total_feed[spec.weights > 0].sum())
    if spec.kind == "recovery":
        return min(spec.value * wanted, 0.5 * fed)
    # A purity may be met by a small draw and by a large one, and a large start finds the large one.
    # A small purity is that of an impurity, which says nothing of the product's size.
    return min(wanted / spec.value, 0.5 * fed) if spec.value > 0.3 else 0.1 * fed


@documented
@dataclass(frozen=True)
class Pumparound:
    """Liquid that is drawn from a stage, cooled, and returned to a stage above it.

    Give two of its flow, its duty and its return temperature.

    Notes
    -----
    The circulating liquid counts in the loads of every stage from the return to the draw. A duty on
    a stage, by contrast, moves no liquid. A pumparound that returns to stage 1 can take the place
    of the condenser.

    If the flow cannot carry the duty, the result has the error ``unreliable_loads``. colhyd warns
    if the liquid is cooled by over 150 K, or if it is heated.
    """

    draw_stage: int = number("count", "The stage from which it is drawn.", 2, 1000, MISSING)
    return_stage: int = number(
        "count", "The stage to which it returns, above the draw.", 1, 1000, MISSING
    )
    _: KW_ONLY
    flow: float | None = number(
        "molar_flow", "The molar flow. A case may give a mass flow.", 1e-12, 1e9
    )
    mass_flow: float | None = number("mass_flow", "The mass flow, in place of flow.", 1e-12, 1e6)
    duty: float | None = number("power", "The heat removed. Its sign is ignored.", -1e11, 1e11)
    return_temperature: float | None = number(
        "temperature",
        "The temperature after the cooler. Give two of flow, duty and return_temperature.",
        5,
        2000,
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if self.return_stage >= self.draw_stage:
            raise InputError(
                "A pumparound returns above its draw, and stages count from the top: "
                f"return_stage must be less than {self.draw_stage}.",
                field="return_stage",
                value=self.return_stage,
            )
        given = self.flow or self.mass_flow, self.duty, self.return_temperature
        if given.count(None) != 1 or (self.flow and self.mass_flow):
            raise InputError("Give a pumparound two of: a flow, duty and return_temperature.")
        if self.duty == 0 and self.return_temperature:
            raise InputError("A pumparound with no duty needs a flow, not a return_temperature.")

    def circuit(self, flasher: Any, load: float) -> Circuit:
        """Return the pumparound in the form that the column solver takes.

        Parameters
        ----------
        flasher : thermo.FlashVL
            The column's flasher, which has the molar masses.
        load : float
            The factor on the flow and the duty.

        Returns
        -------
        Circuit
            The pumparound, with its stages counted from 0 and a negative duty.
        """
        masses = molar_masses(flasher)
        return Circuit(
            draw_row=self.draw_stage - 1,
            return_row=self.return_stage - 1,
            flow=self.flow or self.mass_flow,
            duty=None if self.duty is None else -abs(self.duty),
            return_temperature=self.return_temperature,
            weights=masses if self.mass_flow else np.ones(len(masses)),
        ).scaled(load)


@dataclass(frozen=True)
class PumparoundResult:
    """A pumparound as solved, in mol/s, kg/s, W and K. ``duty`` is negative if heat is removed."""

    draw_stage: int
    return_stage: int
    molar_flow: float
    mass_flow: float
    duty: float
    draw_temperature: float
    return_temperature: float
