"""The flows and the properties on each stage, which are the input of every study."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from colhyd.core.dimensions import DIMENSIONS
from colhyd.core.errors import InputError
from colhyd.core.fields import check_number
from colhyd.core.findings import Finding
from colhyd.core.keys import checks_keywords, unknown_key
from colhyd.core.notebook import MOST_ROWS, result_html
from colhyd.core.notes import WARNING as WARNING  # Release 0.1.0 offered it here.
from colhyd.core.notes import Note, as_finding, findings_of, note_text, property_note, saved_finding
from colhyd.core.numerics import Array, Integers, first_true, rows
from colhyd.core.quantities import QUANTITIES
from colhyd.core.result_table import (
    ResultTable,
    Tables,
)
from colhyd.core.version import VERSION
from colhyd.core.wording import counted

ASSUMED_VAPOR_VISCOSITY = 1e-5
_VISCOSITY_NOTE = property_note(
    "vapor_viscosity", "Vapor viscosity was not given; 0.01 cP is assumed."
)

# The allowed range of each field, in SI. It is wide enough for any real fluid, and narrow enough to
# catch cP or dyn/cm typed as SI.
BOUNDS = {
    "liquid_flow": (0.0, 1e6),
    "vapor_flow": (0.0, 1e6),
    "liquid_density": (20.0, 2e4),
    "vapor_density": (1e-6, 2e3),
    "liquid_viscosity": (1e-6, 50.0),
    "surface_tension": (1e-6, 0.6),
    "vapor_viscosity": (1e-7, 1e-3),
    "temperature": (1.0, 2000.0),
    "pressure": (1.0, 1e8),
    "liquid_molar_mass": (1e-3, 2.0),
    "vapor_molar_mass": (1e-3, 2.0),
    "relative_volatility": (1.0, 1e6),
    "equilibrium_slope": (1e-9, 1e9),
    "liquid_diffusivity": (1e-14, 1e-6),
    "vapor_diffusivity": (1e-9, 1.0),
}
REQUIRED = (
    "liquid_flow",
    "vapor_flow",
    "liquid_density",
    "vapor_density",
    "liquid_viscosity",
    "surface_tension",
)
# The fields that belong to the whole column, and not to a stage. They are scaled with the flows.
DUTIES = ("reboiler_duty", "condenser_duty")
_HIGHEST_DUTY = 1e13  # W


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Profile:
    """A table of stage loads in SI, with one row per stage.

    A row pairs the liquid *from* a stage with the vapor *to* it. Give each field as one value per
    stage, or as one value for all stages. Each is then an attribute, as an array. The fields from
    ``liquid_molar_mass`` to ``vapor_diffusivity`` serve only the methods for efficiency and HETP.

    Parameters
    ----------
    liquid_flow : array_like
        The mass flow of the liquid that leaves the stage, kg/s.
    vapor_flow : array_like
        The mass flow of the vapor that enters the stage, kg/s.
    liquid_density : array_like
        The density of the liquid, kg/m3.
    vapor_density : array_like
        The density of the vapor, kg/m3.
    liquid_viscosity : array_like
        The viscosity of the liquid, Pa s.
    surface_tension : array_like
        The surface tension of the liquid, N/m.
    vapor_viscosity : array_like, optional
        The viscosity of the vapor, Pa s. By default it is 1e-5, and a finding says so.
    stage : array_like, optional
        The numbers of the stages, in rising order. By default they count from 1.
    temperature : array_like, optional
        The temperature, K.
    pressure : array_like, optional
        The absolute pressure, Pa.
    liquid_molar_mass : array_like, optional
        The molar mass of the liquid, kg/mol.
    vapor_molar_mass : array_like, optional
        The molar mass of the vapor, kg/mol.
    relative_volatility : array_like, optional
        The volatility of the light key over that of the heavy key.
    equilibrium_slope : array_like, optional
        The slope of the equilibrium line, in mole fractions.
    liquid_diffusivity : array_like, optional
        The diffusivity of the key component in the liquid, m2/s.
    vapor_diffusivity : array_like, optional
        The diffusivity of the key component in the vapor, m2/s.
    notes : str or iterable of str, optional
        Findings as sentences. One that opens with "Warning:" or "Error:" has that severity.
    bottom_up : bool, default False
        Whether stage 1 is at the bottom, and not at the top. The rows' numbers still rise.
    findings : iterable of Finding, optional
        How the values were obtained, and any warnings about them. A rating repeats them. An
        error among them makes every result unreliable.
    ideal_stages : bool, optional
        True for theoretical stages, False for real trays, and None where that is not known.
    reboiler_duty : float, optional
        The heat that the reboiler adds at these loads, W. ``Limits.max_reboiler_duty`` needs it.
    condenser_duty : float, optional
        The heat that the condenser removes at these loads, W, as a positive number.
        ``Limits.max_condenser_duty`` needs it.

    Examples
    --------
    >>> profile = Profile(liquid_flow=[4.0, 5.0], vapor_flow=3.0, liquid_density=700,
    ...     vapor_density=2.5, liquid_viscosity=3e-4, surface_tension=0.018)
    >>> profile.scaled(0.5)[1:].liquid_flow
    array([2.5])
    """

    stage: Integers
    liquid_flow: Array
    vapor_flow: Array
    liquid_density: Array
    vapor_density: Array
    liquid_viscosity: Array
    surface_tension: Array
    vapor_viscosity: Array
    temperature: Array | None
    pressure: Array | None
    liquid_molar_mass: Array | None
    vapor_molar_mass: Array | None
    relative_volatility: Array | None
    equilibrium_slope: Array | None
    liquid_diffusivity: Array | None
    vapor_diffusivity: Array | None
    findings: list[Finding]
    bottom_up: bool
    ideal_stages: bool | None
    reboiler_duty: float | None = None
    condenser_duty: float | None = None

    @checks_keywords
    def __init__(
        self,
        *,
        liquid_flow: ArrayLike,
        vapor_flow: ArrayLike,
        liquid_density: ArrayLike,
        vapor_density: ArrayLike,
        liquid_viscosity: ArrayLike,
        surface_tension: ArrayLike,
        vapor_viscosity: ArrayLike | None = None,
        stage: ArrayLike | None = None,
        temperature: ArrayLike | None = None,
        pressure: ArrayLike | None = None,
        liquid_molar_mass: ArrayLike | None = None,
        vapor_molar_mass: ArrayLike | None = None,
        relative_volatility: ArrayLike | None = None,
        equilibrium_slope: ArrayLike | None = None,
        liquid_diffusivity: ArrayLike | None = None,
        vapor_diffusivity: ArrayLike | None = None,
        notes: Note | Iterable[Note] = (),
        bottom_up: bool = False,
        findings: Iterable[Finding] = (),
        ideal_stages: bool | None = None,
        reboiler_duty: float | None = None,
        condenser_duty: float | None = None,
    ) -> None:
        all_findings = findings_of(findings) + findings_of(notes)
        if vapor_viscosity is None:
            vapor_viscosity = ASSUMED_VAPOR_VISCOSITY
            all_findings.append(_VISCOSITY_NOTE)
        if ideal_stages not in (True, False, None):
            message = "ideal_stages must be True, False or None."
            raise InputError(message, field="ideal_stages", value=ideal_stages)
        arguments = {
            "stage": stage,
            "liquid_flow": liquid_flow,
            "vapor_flow": vapor_flow,
            "liquid_density": liquid_density,
            "vapor_density": vapor_density,
            "liquid_viscosity": liquid_viscosity,
            "surface_tension": surface_tension,
            "vapor_viscosity": vapor_viscosity,
            "temperature": temperature,
            "pressure": pressure,
            "liquid_molar_mass": liquid_molar_mass,
            "vapor_molar_mass": vapor_molar_mass,
            "relative_volatility": relative_volatility,
            "equilibrium_slope": equilibrium_slope,
            "liquid_diffusivity": liquid_diffusivity,
            "vapor_diffusivity": vapor_diffusivity,
        }
        given = {
            name: _as_column(name, value)
            for name, value in arguments.items()
            if value is not None or name in REQUIRED
        }
        count = _common_length(given)
        stages = _stage_numbers(given.pop("stage", None), count)
        columns = {name: np.broadcast_to(column, count) for name, column in given.items()}
        _check_values(stages, columns)
        # The class is frozen, so its fields are set directly. Those not given are None.
        vars(self).update(
            dict.fromkeys(BOUNDS),
            stage=stages,
            **columns,
            findings=list(dict.fromkeys(all_findings)),
            bottom_up=bool(bottom_up),
            ideal_stages=None if ideal_stages is None else bool(ideal_stages),
            reboiler_duty=_checked_duty("reboiler_duty", reboiler_duty),
            condenser_duty=_checked_duty("condenser_duty", condenser_duty),
        )

    def with_columns_unchecked(self, columns: dict[str, Any]) -> "Profile":
        """Return a copy with other arrays, which are not checked.

        Parameters
        ----------
        columns : dict of str to ndarray
            Every array that the copy has, by name, ``stage`` included.

        Returns
        -------
        Profile
            The copy, with the same findings.
        """
        copy = object.__new__(Profile)
        vars(copy).update(vars(self) | dict.fromkeys(BOUNDS) | columns)
        return copy

    def with_findings(self, notes: Iterable[Note]) -> "Profile":
        """Return the same loads with further findings.

        Parameters
        ----------
        notes : iterable of Finding or str
            The findings to add. A sentence is read as the constructor reads ``notes``.

        Returns
        -------
        Profile
            A copy.
        """
        copy = self.with_columns_unchecked(self.columns())
        vars(copy)["findings"] = findings_of([*self.findings, *notes])
        return copy

    def with_heat_added(self, *, reboiler: float | None, condenser: float | None) -> "Profile":
        """Return the same loads with the duties of a column, signed as a simulator gives them.

        Parameters
        ----------
        reboiler : float or None
            The heat added in the reboiler, W, or None if there is no reboiler.
        condenser : float or None
            The heat added in the condenser, W, which is negative, or None if there is no condenser.

        Returns
        -------
        Profile
            A copy. An exchanger whose heat flows the wrong way has a duty of 0.
        """
        copy = self.with_columns_unchecked(self.columns())
        removed = None if condenser is None else -condenser
        for name, duty in (("reboiler_duty", reboiler), ("condenser_duty", removed)):
            vars(copy)[name] = None if duty is None else _checked_duty(name, max(duty, 0.0))
        return copy

    @property
    def downward(self) -> slice:
        """The slice that puts rows or sections in order from the top down."""
        return slice(None, None, -1 if self.bottom_up else 1)

    @property
    def numbering(self) -> str:
        """Which way the stages count, as "top_down" or "bottom_up"."""
        return "bottom_up" if self.bottom_up else "top_down"

    @property
    def duties(self) -> dict[str, float]:
        """Those of ``reboiler_duty`` and ``condenser_duty`` that are known, by name, in W."""
        return {name: duty for name in DUTIES if (duty := getattr(self, name)) is not None}

    @property
    def is_unreliable(self) -> bool:
        """Whether these loads cannot be trusted, because one of their findings is an error."""
        return any(finding.severity == "error" for finding in self.findings)

    @property
    def is_void(self) -> bool:
        """Another name for :attr:`is_unreliable`."""
        return self.is_unreliable

    @property
    def notes(self) -> tuple[str, ...]:
        """The findings as sentences. A warning or an error opens with that word."""
        return tuple(note_text(finding) for finding in self.findings)

    def columns(self) -> dict[str, Any]:
        """Return the arrays that this profile has, by name."""
        held = vars(self)
        return {name: held[name] for name in ("stage", *BOUNDS) if held[name] is not None}

    def __len__(self) -> int:
        return len(self.stage)

    def __getitem__(self, index: Any) -> "Profile":
        """Return rows by position: by an index, a slice, a mask or an array of indices."""
        index = [index] if isinstance(index, int | np.integer) else index
        return self.with_columns_unchecked(
            {name: column[index] for name, column in self.columns().items()}
        )

    def __repr__(self) -> str:
        span = f" {self.stage[0]}-{self.stage[-1]}" if len(self) else ""
        return f"<Profile of {len(self)} stages{span}>"

    def between(self, first: int, last: int) -> "Profile":
        """Return the rows of a run of stages.

        Parameters
        ----------
        first : int
            The number of the first stage.
        last : int
            The number of the last stage, which is included.

        Returns
        -------
        Profile
            The rows whose numbers lie in that run.
        """
        start, stop = np.searchsorted(self.stage, [first, last + 1])
        return self[start:stop]

    def scaled(self, load: float) -> "Profile":
        """Return the same stages at another load.

        Parameters
        ----------
        load : float
            The factor on the liquid flow, the vapor flow and any duties, from 0 to 100.

        Returns
        -------
        Profile
            A copy with the same properties.
        """
        load = check_number("load", load, "ratio", 0.0, 100.0)
        copy = self.with_flows_unchecked(self.liquid_flow * load, self.vapor_flow * load)
        vars(copy).update({name: duty * load for name, duty in self.duties.items()})
        return copy

    def with_flows_unchecked(self, liquid_flow: Array, vapor_flow: Array) -> "Profile":
        """Return a copy with other flows. They are not checked, so that a search can try many.

        Parameters
        ----------
        liquid_flow : ndarray
            The liquid flow of each stage, kg/s.
        vapor_flow : ndarray
            The vapor flow of each stage, kg/s.

        Returns
        -------
        Profile
            A copy with the same properties.
        """
        copy = object.__new__(Profile)
        vars(copy).update(vars(self), liquid_flow=liquid_flow, vapor_flow=vapor_flow)
        return copy

    def at_each_load(self, loads: Array) -> "Profile":
        """Repeat the stages at several loads, so that one calculation can rate them all.

        Parameters
        ----------
        loads : ndarray
            The factors on both flows.

        Returns
        -------
        Profile
            Every stage at the first load, then every stage at the second, and so on.
        """
        load_of_row, stage_of_row = np.divmod(np.arange(len(self) * len(loads)), len(self))
        copies, factor = self[stage_of_row], np.asarray(loads)[load_of_row]
        return copies.with_flows_unchecked(copies.liquid_flow * factor, copies.vapor_flow * factor)

    def replace(self, **changes: Any) -> "Profile":
        """Return a copy with some fields replaced, such as by a measured surface tension.

        Parameters
        ----------
        **changes : object
            Any arguments of :class:`Profile`. They are checked as new input is.

        Returns
        -------
        Profile
            The copy. Notes on how a replaced field was obtained are dropped.
        """
        kept: dict[str, Any] = {
            "findings": [finding for finding in self.findings if finding.quantity not in changes],
            "bottom_up": self.bottom_up,
            "ideal_stages": self.ideal_stages,
            **self.duties,
        }
        for name in changes:
            if name not in {"stage", "notes", *kept, *BOUNDS, *DUTIES}:
                raise unknown_key(name, BOUNDS, what="profile field")
        if "notes" in changes:
            # A sentence that was taken from ``notes`` stands for its finding, and keeps its code.
            originals = {as_finding(note_text(finding)): finding for finding in self.findings}
            kept["findings"] = []
            changes["notes"] = [originals.get(note, note) for note in findings_of(changes["notes"])]
        return Profile(**(self.columns() | kept | changes))

    def provenance(self) -> dict[str, Any]:
        """Return, as plain data, what must be saved with the loads besides their numbers."""
        return {
            "ideal_stages": self.ideal_stages,
            "profile_findings": [saved_finding(finding) for finding in self.findings],
            **({"profile_duties": self.duties} if self.duties else {}),
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the profile as plain data in SI, as it appears in JSON.

        Notes
        -----
        The fields are ``format``, ``colhyd_version``, ``stages`` with a row for each stage,
        ``notes``, ``numbering``, ``ideal_stages``, ``profile_findings`` and any ``profile_duties``.
        The JSON can be read back as a table of loads.
        """
        return {
            "format": 1,
            "colhyd_version": VERSION,
            "stages": rows(self.columns()),
            "notes": list(self.notes),
            "numbering": self.numbering,
            **self.provenance(),
        }

    def stage_table(self) -> ResultTable:
        """Return the loads as a table with a row for each stage."""
        return self.table_of(rows(self.columns()))

    def table_of(self, records: list[dict[str, Any]]) -> ResultTable:
        """Return a table by stage, which carries this profile's numbering and findings.

        Parameters
        ----------
        records : list of dict
            A row for each stage, in SI.

        Returns
        -------
        ResultTable
            The table.
        """
        provenance = self.provenance() | {"numbering": self.numbering}
        return ResultTable(records, "stage", bottom_up=self.bottom_up, provenance=provenance)

    def tables(self) -> Tables:
        """Return its one table, "stages", for data frames and plots."""
        return {"stages": self.stage_table}

    def _repr_html_(self) -> str:
        """Return the findings and the loads, for a notebook to show."""
        title = f"Loads of {counted(len(self), 'stage')}: the liquid from each and the vapor to it."
        # One row more than is shown tells the table that it is cut short.
        return result_html(title, self[: MOST_ROWS + 1].stage_table(), findings=self.findings)


def _checked_duty(name: str, duty: float | None) -> float | None:
    """Return an exchanger's duty as a number of W that is not negative, or None if it has none."""
    return None if duty is None else check_number(name, duty, "power", 0.0, _HIGHEST_DUTY)


def _as_column(name: str, value: Any) -> Array:
    """Return the argument ``name`` as a flat array of floats, with at least one element."""
    refusal = partial(InputError, field=name, value=value)
    if hasattr(value, "magnitude"):
        raise refusal(f"{name} carries units. Convert it to SI and pass its magnitude.")
    try:
        column = np.array(value, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise refusal(f"{name} must be a number or a list of numbers, in SI.") from None
    if column.ndim > 1 or column.size == 0:
        raise refusal(f"{name} must be one number, or a flat list with one number per stage.")
    return column


def _common_length(columns: dict[str, Array]) -> int:
    """Return the number of stages. A single value will do for all, except as a stage number."""
    longest = max(columns, key=lambda name: len(columns[name]))
    count = len(columns[longest])
    for name, column in columns.items():
        if len(column) != count and (len(column) != 1 or name == "stage"):
            raise InputError(
                f"{name} has {len(column)} values but {longest} has {count}. Give one per stage.",
                field=name,
            )
    return count


def _stage_numbers(stage: Array | None, count: int) -> Integers:
    """Return the given stage numbers as rising whole numbers, or else 1 to ``count``."""
    if stage is None:
        return np.arange(1, count + 1)
    is_valid = (stage >= 1) & (stage <= 1e9) & (stage == np.round(stage))
    if (row := first_true(~is_valid)) is not None:
        message = f"stage has {stage[row]:g}. Stages are whole numbers from 1."
        raise InputError(message, field="stage", value=float(stage[row]))
    if (row := first_true(np.diff(stage) <= 0)) is not None:
        raise InputError(
            f"stage {stage[row + 1]:g} follows stage {stage[row]:g}. "
            "List each stage once, in rising order: from the top down, unless bottom_up.",
            field="stage",
            value=float(stage[row + 1]),
        )
    return stage.astype(np.int64)


def _check_values(stages: Integers, columns: dict[str, Array]) -> None:
    """Raise an error at the first value that no real fluid can have."""
    for name, column in columns.items():
        low, high = BOUNDS[name]
        row = first_true(~((column >= low) & (column <= high)))
        if row is None:
            continue
        place, value = f"{name} on stage {stages[row]}", float(column[row])
        unit = DIMENSIONS[QUANTITIES[name].dimension].si
        refusal = partial(InputError, field=name, value=value, unit=unit, limits=(low, high))
        if np.isnan(value):
            raise refusal(f"{place} is missing (NaN). Give a value or drop the stage.")
        shown, limits = f"{value:g} {unit}".rstrip(), f"{low:g} to {high:g} {unit}".rstrip()
        raise refusal(
            f"{place} is {shown}, but must be from {limits}. Check its sign and its unit."
        )
    vapor, liquid = columns["vapor_density"], columns["liquid_density"]
    if (row := first_true(vapor >= liquid)) is not None:
        raise InputError(
            f"vapor_density on stage {stages[row]} ({vapor[row]:g} kg/m3) is not below "
            f"liquid_density ({liquid[row]:g} kg/m3). Check whether the two are swapped.",
            field="vapor_density",
            value=float(vapor[row]),
            unit="kg/m3",
        )
