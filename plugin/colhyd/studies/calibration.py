"""Calibrate a tray or a bed on a few measured pressure drops and flood points.

The runs are checked here, judged in :mod:`colhyd.studies.calibration_diagnosis`, and fitted in
:mod:`colhyd.studies.calibration_fits`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from colhyd.core.constants import G
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.findings import Finding, stage_ranges
from colhyd.core.kinds import checks_kinds
from colhyd.core.notebook import result_html
from colhyd.core.numerics import Array, first_true, plain, rows
from colhyd.core.profile import Profile
from colhyd.core.quantities import QUANTITIES
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    summary_table,
    tables_by_quantity,
)
from colhyd.core.wording import plural
from colhyd.internals import Hydraulics, Internal
from colhyd.methods.presets import MethodsInput, Selection
from colhyd.packing.bed import PackedBed
from colhyd.studies.calibration_diagnosis import Diagnosis, diagnose_runs
from colhyd.studies.calibration_fits import (
    Measurements,
    check_bed_methods,
    check_scale,
    fit_constants,
)
from colhyd.studies.flood_knee import unflooded_friction
from colhyd.studies.fouling_estimate import FoulingEstimate

# A fit with a larger mean error than this is called poor.
_POOR_FIT = 0.25
# The verdict mentions the static head if it is more than this share of a measurement.
_NOTABLE_STATIC_HEAD = 0.05
# The sentence by which the verdict names each warning.
_HEADLINES = {
    "likely_damage": "The pressure drop is far below the model's, which reads like damage.",
    "likely_fouling": (
        "The pressure drop is far above the model's, which reads like plugging or fouling."
    ),
    "static_head": "The pressure drop is far from the model's, perhaps through the vapor's weight.",
    "stray_run": "Some of the runs disagree with the others.",
    "flood_knee": "The runs show a flood knee.",
}


@documented
@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """A tray or a bed that is fitted to measurements, as :func:`calibrate` returns it.

    Attributes
    ----------
    verdict : str
        What the runs read like, and the mean error before and after the fit, in words.
    ok : bool
        Whether constants were fitted. They are not if the runs do not read as those of a healthy
        tray or bed, and ``findings`` then says why.

    Notes
    -----
    The diagnosis compares the runs with the internal as you gave it, including any earlier
    calibration. Its thresholds are judgments. A tray is healthy if the median of measured over
    modeled pressure drop is 0.62 to 1.6. For a bed the range is 0.55 to 1.9, or 0.4 to 2.5 if only
    the packing's geometry is known. A bed is judged on its runs up to 70 % of flood. If it has
    none, it is judged on its lowest runs, with a wider range. The findings are:

    - ``likely_damage``: the runs are below the healthy range, as with lost trays or open manways.
      Nothing is fitted.
    - ``likely_fouling``: the runs are above that range. Nothing is fitted, and ``fouling`` has the
      loss that would explain them.
    - ``static_head``: the runs would be healthy if the vapor's weight were counted the other way.
      Nothing is fitted.
    - ``stray_run``: a few runs are far from both the model and the others, and are left out. If
      over a third are, nothing is fitted, unless they are a tray's lowest loads and read as
      weeping.
    - ``far_from_model``: the runs are healthy, but over 1.45 times off the model. This is a note,
      and they are fitted.
    - ``flood_knee``: from some load up, the runs climb steeply above what the lower runs predict.
      The flood is set halfway between the runs on either side.

    A knee starts at 1.2 times the predicted pressure drop, and must stand clear of the scatter. On
    a tray it must reach 1.5 times, or 1.3 times if it is very sharp. On a bed it must reach 2.2
    times, or 1.7 times above 10 mbar/m. A bed's knee is harder to find, so mark the run at which
    you saw it flood. A flood that you mark is kept, unless a knee starts over 10 % below it.
    Nothing is fitted if the knee is below 35 % of the model's flood, or if the runs below it are
    not healthy.

    A pressure drop cannot prove a cause. Foaming, a high base level and a plugged downcomer all
    read as a flood. A leaking tap or a wrong count of trays reads as damage. One lost tray in
    twenty is not seen.
    """

    internal: Internal = parameter(
        "The tray or bed with the fitted constants, ready to rate. If none were, it is unchanged."
    )
    quantity: str = parameter(
        'The pressure drop that it is fitted to: "pressure_gradient" or "tray_pressure_drop".'
    )
    constants: dict[str, Any] = parameter(
        "The fitted constants, by their keys. It is empty if none were."
    )
    points: tuple[dict[str, Any], ...] = parameter(
        "A row for each measurement that is not left out, with the values before and after the "
        "fit in SI, and their relative errors."
    )
    error_before: float = parameter("The mean relative error on these points before the fit.")
    error_after: float = parameter("The mean relative error on the same points after the fit.")
    includes_static_head: bool = parameter(
        "Whether the measured pressure drops were taken to include the vapor's weight.", False
    )
    static_head_share: float = parameter(
        "The vapor's weight over the measured pressure drop, at the point where that is highest.",
        0.0,
    )
    findings: tuple[Finding, ...] = parameter(
        'What the runs read like. The warnings are "flood_knee", "likely_damage", '
        '"likely_fouling", "static_head" and "stray_run".',
        (),
    )
    left_out: tuple[dict[str, Any], ...] = parameter(
        'A row for each pressure drop that the diagnosis left out: its "point", the "measured" '
        'value, the model\'s "before" the fit, and the code of the finding as its "reason".',
        (),
    )
    fouling: FoulingEstimate | None = parameter(
        'With the finding "likely_fouling", the loss that would explain the runs. Its flood is '
        "that of the highest run.",
        None,
    )

    @property
    def ok(self) -> bool:
        """Whether constants were fitted."""
        return bool(self.constants)

    @property
    def verdict(self) -> str:
        """What the runs read like, and the mean error before and after the fit, in words."""
        warnings = [finding for finding in self.findings if finding.severity == "warning"]
        outcome = self._fit_text() if self.ok else "No calibration is offered."
        return " ".join(
            [
                *(_HEADLINES[finding.code] for finding in warnings if finding.code in _HEADLINES),
                outcome,
            ]
        )

    def _fit_text(self) -> str:
        """Return the mean error before and after the fit, with any cautions."""
        before, after = show(self.error_before, "fraction"), show(self.error_after, "fraction")
        text = f"The mean error on these {len(self.points)} points goes from {before} to {after}."
        if self.left_out:
            numbers = [row["point"] for row in self.left_out]
            text += (
                f" That leaves out the pressure drop of {plural(len(numbers), 'point')} "
                f"{stage_ranges(numbers)}."
            )
        if self.error_after > min(_POOR_FIT, self.error_before + 0.01):
            text += " That is a poor fit: check the points before using it."
        if any(row["after"] is None for row in self.points):
            text += " With these constants the tray or bed floods at points where it ran."
        if self.static_head_share > _NOTABLE_STATIC_HEAD:
            taken = "to include" if self.includes_static_head else "not to include"
            share = show(self.static_head_share, "fraction")
            text += (
                f" The measured pressure drops are taken {taken} the vapor's static head, which is "
                f"up to {share} of them."
            )
            if not self.includes_static_head:
                text += (
                    " Two gauges do include it: for their readings, calibrate with the static head."
                )
        return text

    def __repr__(self) -> str:
        return f"<Calibration. {self.verdict}>"

    def tables(self) -> Tables:
        """Return its tables by name: "points", one for each quantity measured, and "summary"."""
        legend = {"measured": "measured", "before": "before the fit", "after": "after the fit"}
        return {
            "points": lambda: ResultTable(self.points, mixed=tuple(legend)),
            **tables_by_quantity(self.points, "point", tuple(legend), legend),
            "summary": lambda: summary_table(self.to_dict()),
        }

    def _repr_html_(self) -> str:
        """Return the verdict, the findings and the points, for a notebook to show."""
        return result_html(self.verdict, self.tables()["points"](), findings=self.findings)

    def to_dict(self) -> dict[str, Any]:
        """Return the constants, the points and the errors as plain data in SI.

        Notes
        -----
        Besides ``format``, the fields hold the attributes of the same names, all but ``internal``.
        Each entry of ``points`` has its ``quantity``, the number of its ``point``, the ``measured``
        value, the model's value ``before`` and ``after`` the fit, and their relative errors as
        ``residual_before`` and ``residual``.
        """
        data = {
            "format": 1,
            "ok": self.ok,
            "verdict": self.verdict,
            "findings": [finding.to_dict() for finding in self.findings],
            "quantity": self.quantity,
            "constants": self.constants,
            "points": self.points,
            "left_out": self.left_out,
            "fouling": self.fouling.to_dict() if self.fouling else None,
            "error_before": self.error_before,
            "error_after": self.error_after,
            "includes_static_head": self.includes_static_head,
            "static_head_share": self.static_head_share,
        }
        return dict(plain(data))


def _measured_values(name: str, values: ArrayLike | None, count: int) -> Array:
    """Return the argument ``name`` as an array with a value for each point, after checking it."""
    try:
        array = np.broadcast_to(np.asarray(np.nan if values is None else values, float), count)
    except (TypeError, ValueError):
        message = f"{name} needs one number for each of the {count} points."
        raise InputError(message, field=name) from None
    if (array <= 0).any() or np.isinf(array).any():
        message = f"{name} must be above zero. Leave out what was not measured."
        raise InputError(message, field=name)
    return array


def _read_measurements(
    quantity: str, pressure_drop: ArrayLike | None, flood: ArrayLike | None, count: int
) -> tuple[Measurements, Array]:
    """Return the measurements that can be fitted, and the pressure drop of every run.

    ``quantity`` names the pressure drop.
    """
    pressure_drops = _measured_values(quantity, pressure_drop, count)
    floods = _measured_values("flood", flood, count)
    # No method describes the pressure drop of a flooded run.
    measured = Measurements(np.where(floods >= 1, np.nan, pressure_drops), floods)
    if not measured.has_pressure_drop.any() and np.isnan(floods).all():
        raise InputError(f"There is no measured {QUANTITIES[quantity].label} or flood to fit.")
    if (floods > 1.5).any():
        raise InputError("flood is a fraction: 1 at a flood point.", field="flood")
    return measured, pressure_drops


def _point_rows(
    quantity: str, measured: Array, before: Hydraulics, after: Hydraulics
) -> list[dict[str, Any]]:
    """Return a row for each point at which ``quantity`` was measured, before and after the fit."""
    old, new = getattr(before, quantity), getattr(after, quantity)
    columns = {
        "point": before.stage,
        "measured": measured,
        "before": old,
        "after": new,
        "residual_before": old / measured - 1,
        "residual": new / measured - 1,
    }
    return [{"quantity": quantity} | row for row in rows(columns) if row["measured"]]


def _mean_error(residuals: Sequence[float | None]) -> float:
    """Return the mean relative error. A point that is wrongly called flooded is 100 % off."""
    return float(np.mean([1 if residual is None else abs(residual) for residual in residuals]))


def _check_calibration_inputs(points: Profile, internal: Internal) -> None:
    """Raise an :class:`InputError` unless the internal can be calibrated on these points."""
    if not internal.separates:
        raise InputError("A chimney tray has nothing to calibrate. Give its loss_coefficient.")
    if not internal.can_be_calibrated:
        raise InputError(f"A section of type {internal.type} has no constants to calibrate.")


def _left_out_rows(
    quantity: str, drops: Array, before: Hydraulics, diagnosis: Diagnosis
) -> list[dict[str, Any]]:
    """Return a row for each pressure drop that the diagnosis leaves out."""
    table = rows({"point": before.stage, "measured": drops, "before": getattr(before, quantity)})
    return [table[row] | {"reason": reason} for row, reason in sorted(diagnosis.left_out.items())]


def _diagnosis(
    model: Hydraulics, measured: Measurements, every_drop: Array, other_drop: Array
) -> Diagnosis:
    """Return the diagnosis of some runs, or refuse them if their units are probably wrong."""
    diagnosis = diagnose_runs(model, measured, every_drop, other_drop)
    # The weight of a dense vapor can be many times a bed's friction.
    is_explained = any(finding.code == "static_head" for finding in diagnosis.findings)
    if diagnosis.to_fit is None and not is_explained:
        ratios = unflooded_friction(model) / measured.pressure_drop
        ratios[list(diagnosis.left_out)] = np.nan
        if np.isfinite(ratios).any():
            check_scale(ratios[np.isfinite(ratios)])
    return diagnosis


@checks_kinds
@np.errstate(all="ignore")
def calibrate(
    points: Profile,
    internal: Internal,
    *,
    pressure_gradient: ArrayLike | None = None,
    tray_pressure_drop: ArrayLike | None = None,
    flood: ArrayLike | None = None,
    methods: MethodsInput = None,
    includes_static_head: bool | None = None,
    diagnose: bool = True,
) -> Calibration:
    """Fit the constants of a tray or a bed to measured pressure drops and flood points.

    Each array of measurements has one value for each row of ``points``, with NaN where nothing was
    measured. The rows may be in any order.

    The runs are diagnosed first. A flood knee sets the flood, and is left out of the fit of the
    pressure drop. Runs far below or above the model read like damage, or like plugging or fouling,
    and nothing is fitted to them. :class:`Calibration` describes the findings of that diagnosis.

    Parameters
    ----------
    points : Profile
        The flows and properties of the runs, with one row for each run.
    internal : Internal
        The tray or bed on which they were measured, with its diameter.
    pressure_gradient : array_like, optional
        For a bed, the measured pressure drop per meter, Pa/m.
    tray_pressure_drop : array_like, optional
        For a tray, the measured pressure drop of one tray, Pa.
    flood : array_like, optional
        The fraction of flood. It is 1 on a row at which the column flooded.
    methods : str or dict, default "recommended"
        The methods whose constants are fitted, as for :func:`rate`. Rate with the same ones
        afterward.
    includes_static_head : bool, optional
        Whether the measured pressure drops include the vapor's weight, as the difference of two
        gauges does. By default they do if ``methods`` count it. Only the friction is fitted.
    diagnose : bool, default True
        Whether to diagnose the runs. Pass False to fit them as they are, if the tray or bed is
        known to be sound and unflooded.

    Returns
    -------
    Calibration
        The internal with its fitted constants, and the errors before and after the fit. Test
        its ``ok`` before you use the internal.

    Raises
    ------
    NoSolutionError
        If the points are so far from the model that their units are probably wrong.

    Notes
    -----
    A tray gets one factor on its dry head and another on its liquid head. A bed gets new constants
    for its curve: the friction, the capacity, the slope of the flood line, the wetting and the
    steepness. A flood point sets the capacity of either.

    The fit is by least squares on logarithms. It has a weak pull toward the present constants, so
    that what the points do not determine stays as it was. The pressure drop of a flooded run is
    left out. If no run flooded, colhyd raises the capacity just enough to put every run below jet
    flood or packed flood. The verdict says so if a run would still flood by another mechanism.

    A fit holds for the loads and the system on which it was made. The uncertainty ranges move with
    it, and a bed's ranges become those of a measured packing. A saved calibration keeps the methods
    with which it was fitted.

    Runs that are over four times off the model are refused, with or without the diagnosis, since
    their units are probably wrong.

    :meth:`colhyd_adapters.Case.calibrate` also takes a plant's history. It sorts the baseline's
    readings by load into up to twelve runs, leaving out any event. Each run has the loads of
    the section's stage that is nearest flood. A tag measures several stages, and colhyd assumes
    that the model is off by the same ratio on each. A flood at any time in the history sets the
    section's flood capacity, unless the section also fouled or was damaged.
    """
    _check_calibration_inputs(points, internal)
    given = {"pressure_gradient": pressure_gradient, "tray_pressure_drop": tray_pressure_drop}
    quantity = "pressure_gradient" if internal.has_packing else "tray_pressure_drop"
    for name, values in given.items():
        if name != quantity and values is not None:
            raise InputError(f"A {internal.type} section takes {quantity}, not {name}.", field=name)
    measured, drops = _read_measurements(quantity, given[quantity], flood, len(points))

    selection = Selection().updated(methods)
    if includes_static_head is None:
        counted = internal.hydraulics(points, selection).counted_static_head
        includes_static_head = bool(np.any(counted))
    as_measured = selection.updated({"static_head": "vapor" if includes_static_head else "none"})
    before = internal.hydraulics(points, as_measured)
    if (before.vapor_flow == 0).any() or (before.is_idle & np.isfinite(measured.flood)).any():
        raise InputError("A point has no vapor, or floods with no liquid. Leave it out.")
    friction = measured._replace(pressure_drop=measured.pressure_drop - before.counted_static_head)
    if (row := first_true(friction.pressure_drop <= 0)) is not None:
        raise InputError(
            f"The pressure drop at point {points.stage[row]} is less than the vapor's static "
            "head, so it cannot include that. Say that it does not, or check its unit.",
            field=quantity,
        )

    friction_only = selection.updated({"static_head": "none"})
    if isinstance(internal, PackedBed) and measured.has_pressure_drop.any():
        check_bed_methods(internal, points, friction_only)
    # A bed's "spacing" is 1 m.
    static_head = points.vapor_density * G * before.geometry["spacing"]
    diagnosis = Diagnosis(findings=(), to_fit=friction, left_out={})
    if diagnose and measured.has_pressure_drop.any():
        diagnosis = _diagnosis(
            internal.hydraulics(points, friction_only),
            friction,
            every_drop=drops - before.counted_static_head,
            other_drop=drops if includes_static_head else drops - static_head,
        )
    calibrated, constants = internal, dict[str, Any]()
    if diagnosis.to_fit:
        calibrated, constants = fit_constants(internal, points, friction_only, diagnosis.to_fit)

    kept_drops = measured.pressure_drop.copy()
    kept_drops[list(diagnosis.left_out)] = np.nan
    after = calibrated.hydraulics(points, as_measured)
    table = [
        *_point_rows(quantity, kept_drops, before, after),
        *_point_rows("flood", (diagnosis.to_fit or measured).flood, before, after),
    ]
    return Calibration(
        internal=calibrated,
        quantity=quantity,
        constants=constants,
        points=tuple(table),
        error_before=_mean_error([point["residual_before"] for point in table]),
        error_after=_mean_error([point["residual"] for point in table]),
        includes_static_head=includes_static_head,
        static_head_share=float(np.nan_to_num(static_head / measured.pressure_drop).max()),
        findings=diagnosis.findings,
        fouling=diagnosis.fouling,
        left_out=tuple(_left_out_rows(quantity, drops, before, diagnosis)),
    )
