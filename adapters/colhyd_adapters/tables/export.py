"""Write results and profiles as plain tables: lists of rows, CSV text and pandas data frames."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from colhyd.core.dimensions import DIMENSIONS, display_unit
from colhyd.core.errors import InputError, argument
from colhyd.core.keys import checks_keywords
from colhyd.core.kinds import kind_text
from colhyd.core.numerics import rows
from colhyd.core.profile import Profile
from colhyd.core.quantities import QUANTITIES, heading_of
from colhyd.core.result_table import table_named
from colhyd.rating.results import Rating
from colhyd_adapters.tables.provenance import duty_columns, provenance_columns

# Where a result's ``to_dict()`` has its main table: the stages of a profile or a rating, the bounds
# of a turndown, or the shell courses of a vessel.
_MAIN_TABLE_KEYS = ("stages", "bounds", "courses")
# A spreadsheet would run text that starts with one of these as a formula.
_FORMULA_OPENERS = ("=", "+", "-", "@", "\t", "\r")


def flat_rows(result: Any) -> list[dict[str, Any]]:
    """Return the rows of a result's main table in SI, without the values that are nested.

    ``result`` is anything with a ``to_dict()``, or is itself a list of rows.
    """
    data = result.to_dict() if hasattr(result, "to_dict") else {"stages": result}
    table = next((data[key] for key in _MAIN_TABLE_KEYS if key in data), None)
    if not isinstance(table, list):
        raise InputError(
            f"There is no table in {kind_text(type(result))}. Give a Profile, a result or a sweep, "
            "such as colhyd.rate(profile, internals) returns.",
            field="result",
        )
    return [
        {name: value for name, value in row.items() if not isinstance(value, dict | list)}
        for row in table
    ]


def _si_unit(name: str) -> str:
    """Return the SI unit of a quantity, which is "" for a pure number or a fraction."""
    return DIMENSIONS[QUANTITIES[name].dimension].si


@checks_keywords
def to_dataframe(result: Any, units: str | None = None, *, table: str | None = None) -> Any:
    """Return a table of a result as a pandas DataFrame.

    Parameters
    ----------
    result : Profile, Rating, ColumnResult, SweepResult or another result
        Any result, profile or sweep. A list or a dict of results gives a row for each.
    units : str, optional
        "si" or "us" for the units of the reports, such as kg/h, mbar and percent. By default the
        values are in plain SI, as in JSON.
    table : str, optional
        The name of one of the result's tables, which ``result.tables()`` lists. The default is the
        first.

    Returns
    -------
    pandas.DataFrame
        A table with one row per stage has the stage number as its index, named "stage". In any
        other table, such as the bounds of a turndown, the stage is an ordinary column.
        ``frame.attrs["units"]`` maps each column of numbers to its unit, which is "" for a pure
        number or a fraction. Where the unit differs by row, it is in the column "unit" instead. For
        a profile or a rating, ``attrs`` also holds the findings on the loads, which
        :func:`profile_from_dataframe` reads back.

    Notes
    -----
    These are the tables of each result, with the default first. Most results also have ``summary``,
    which is one row that stands for the result in a sweep.

    - A profile or a rating: ``stages``, and ``NAME stages`` for each rated side stripper.
    - Load cases: ``stages`` of the governing case, ``stages_by_case`` and ``cases``.
    - A solved column: ``stages``, ``streams``, ``duties`` and ``loads``. See
      :meth:`ColumnResult.tables`.
    - A design or a revamp: ``stages``, ``sections`` and ``bounds``.
    - A debottlenecking study: the tables of the chosen design, and ``options``.
    - A turndown: ``bounds``.
    - An envelope: ``region`` and ``curves``.
    - A ranking of packings: ``packings``.
    - A comparison: ``stages``, one table for each quantity, and ``gaps``.
    - A calibration: ``points``, and one table for each quantity.
    - A plant's history: ``points``, ``events`` and ``pressure_drops``.
    - A vessel: ``courses``, ``masses`` and ``costs``.
    - An absorber: ``summary``, ``operating_line``, and the tables of its design.
    - A shortcut design: ``components``, and ``stages`` of the rigorous column.
    - A sweep: ``points``, with the swept ``value`` and each point's ``error``.
    - A flowsheet's capacity: ``room`` for each unit at each end, and ``runs``.

    Components have thermo's names, so the liquid mole fraction of n-butane is ``x_butane``.

    The function that is given to :func:`sweep` may return a result, a number, or a dict of either.
    A result in a dict gives columns such as ``C-101.flood``. A number of your own is taken to be in
    SI if it has the name of a quantity, such as ``pressure``, and otherwise it has no unit.
    """
    import pandas as pd

    if hasattr(result, "to_dict") and not hasattr(result, "tables"):
        result = flat_rows(result)
    source = table_named(result, table)
    numeric_names = source.numeric_names
    needs_converting = units is not None or source.mixed
    frame = pd.DataFrame(source.converted(units) if needs_converting else source.records)
    for name in numeric_names:
        # A column with no value at all would otherwise hold None, and not NaN.
        frame[name] = pd.to_numeric(frame[name])
    is_by_stage = source.axis in ("stage", None) and "limit" not in frame
    if is_by_stage and "stage" in frame and frame["stage"].is_unique:
        # It is not kept as a column too, since pandas would then call the name ambiguous.
        frame = frame.set_index("stage")
    frame.attrs["units"] = {
        name: source.unit(name, units).label
        for name in frame.columns
        if (name in numeric_names or name in QUANTITIES) and name not in source.mixed
    }
    if units is not None:
        frame.attrs["unit_system"] = units
    frame.attrs.update(source.provenance)
    return frame


def in_units(records: Sequence[Mapping[str, Any]], units: str) -> list[list[Any]]:
    """Return a header with units, followed by the records converted from SI to "si" or "us" units.

    Those are the units of display, such as kg/h and mbar.
    """
    names = list(dict.fromkeys(name for record in records for name in record))
    display_units = {
        name: display_unit(QUANTITIES[name].dimension, units)
        for name in names
        if name in QUANTITIES
    }

    def convert(name: str, value: Any) -> Any:
        is_quantity = name in display_units and isinstance(value, float)
        return display_units[name].from_si(value) if is_quantity else value

    table: list[list[Any]] = [[heading_of(name, units) for name in names]]
    for record in records:
        table.append([convert(name, record.get(name)) for name in names])
    return table


def _escape_formula(value: Any) -> Any:
    """Return a cell with an apostrophe in front, if a spreadsheet would take it for a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_OPENERS) else value


def csv_text(table: Iterable[Sequence[Any]], delimiter: str = ",") -> str:
    """Return rows of cells as CSV text that is safe to open in a spreadsheet."""
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
    writer.writerows(map(_escape_formula, row) for row in table)
    return stream.getvalue()


def _profile_heading(name: str, profile: Profile) -> str:
    """Return the heading of a profile's field, with all that is needed to read it back."""
    label = QUANTITIES[name].label.capitalize()
    if name == "vapor_flow":
        label += " to"
    if name == "stage" and profile.bottom_up:
        label += " (from bottom)"
    unit = _si_unit(name)
    return f"{label} [{unit}]" if unit else label


def profile_csv(profile: Profile) -> str:
    """Return a profile as CSV text in SI, with every digit and its findings, to be read back."""
    columns = {
        _profile_heading(name, profile): values.tolist()
        for name, values in profile.columns().items()
    }
    columns |= provenance_columns(profile.findings, profile.ideal_stages, len(profile))
    columns |= duty_columns(profile)
    return csv_text([list(columns), *zip(*columns.values(), strict=True)])


def pressure_profile(rating: Rating, top: float | None = None) -> list[dict[str, Any]]:
    """Return a row for each rated stage from the top down, and one for the stage below them.

    A row has the stage's ``pressure``, its ``pressure_drop``, and its ``pressure_difference``,
    which includes the static head of the vapor. All are in Pa. ``top`` is the pressure of the top
    stage in Pa. By default it is taken from the loads.
    """
    downward = rating.profile.downward
    step = -1 if rating.profile.bottom_up else 1
    stages, differences = rating.stage[downward], rating.pressure_difference[downward]
    if any(section.lacks_pressure_drop for section in rating.sections):
        raise InputError(
            "A pressure profile needs the pressure drop of every tray. Give tray_pressure_drop for "
            "those that have no method.",
            field="tray_pressure_drop",
        )
    if np.isnan(differences).any() or (np.diff(stages) != step).any():
        raise InputError("A pressure profile needs every stage rated, and none flooded.")
    given_pressures = rating.sections[downward][0].loads[downward].pressure
    if top is None and given_pressures is None:
        raise InputError(
            f"The loads have no pressures. Give the top stage's with {argument('top')}.",
            field="top",
        )
    if not top:
        top = 0 if given_pressures is None else given_pressures[0]
    columns = {
        "stage": np.append(stages, stages[-1] + step),
        "pressure": top + np.append(0, np.cumsum(differences)),
    }
    for name in ("pressure_drop", "pressure_difference"):
        columns[name] = np.append(rating[name][downward], np.nan)
    return rows(columns)
