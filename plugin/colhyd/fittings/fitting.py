"""What all fittings have in common.

A :class:`Fitting` is what the user gives. A :class:`Place` is where it sits, with the loads there.
A :class:`FittingRating` joins the two, and gives the results, the checks and the findings.
"""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from colhyd.core.fields import check_fields
from colhyd.core.findings import BROKEN, Check, Finding, assumption
from colhyd.core.lazy import lazy
from colhyd.core.notebook import result_html
from colhyd.core.numerics import Array, Real, plain
from colhyd.core.profile import Profile
from colhyd.core.result_table import (
    Tables,
    summary_of,
    summary_table,
)

Value = TypeVar("Value")


def require(value: Value | None) -> Value:
    """Return a field that sizing has filled in, so that the type checker knows it is not None."""
    assert value is not None
    return value


@dataclass(frozen=True, kw_only=True)
class Fitting:
    """The description of one fitting, in SI units. A field left as None is sized or defaulted."""

    def __post_init__(self) -> None:
        check_fields(self)

    def filled(self, **values: Any) -> Self:
        """Return a copy in which unspecified fields take the values given.

        Parameters
        ----------
        **values : Any
            A value for each of some fields, in SI units. It is used only if the field is None.

        Returns
        -------
        Fitting
            A fitting of the same class.
        """
        unspecified = {name: value for name, value in values.items() if getattr(self, name) is None}
        return replace(self, **unspecified)


@dataclass(frozen=True, eq=False)
class Place:
    """Where a fitting sits, and the loads there.

    Unspecified sizes are chosen for ``lowest`` to ``highest`` times the ``design`` loads, so that
    the hardware is the same whatever load it is rated at.
    """

    section: int  # counted from 1
    diameter: float  # of the shell, m
    loads: Profile  # the one row of loads that is rated
    design: Profile  # that row in every load case
    lowest: float = 1.0
    highest: float = 1.0

    @property
    def area(self) -> float:
        """The shell's cross-section, m2."""
        return math.pi / 4 * self.diameter**2

    @property
    def stage(self) -> int:
        """The number of the stage next to the fitting."""
        return int(self.loads.stage[0])

    @property
    def greatest_loads(self) -> Profile:
        """The loads of every load case, at the highest multiple that the fitting is sized for."""
        return self.design.scaled(self.highest)

    def reference_flow(self, name: str) -> str:
        """Return the name of the stage's flow with which a fitting's own flow rises and falls.

        That is the flow of the same phase. Under a total draw there is no liquid, so it is the
        vapor.
        """
        return name if getattr(self.design, name).any() else "vapor_flow"

    def carrying(self, **given: float | None) -> "Place":
        """Return this place with a fitting's own flows or densities in place of the stage's.

        A given flow is that of the greatest load case. In the other cases it is in proportion to
        the stage's flow. A value of None leaves the stage's as it is.
        """

        def with_given(rows: Profile) -> Profile:
            columns = rows.columns()
            for name, value in given.items():
                if value is None:
                    continue
                share = np.ones(len(rows))
                if name.endswith("_flow"):
                    reference = self.reference_flow(name)
                    share = getattr(rows, reference) / (getattr(self.design, reference).max() or 1)
                columns[name] = value * share
            return rows.with_columns_unchecked(columns)

        return replace(self, loads=with_given(self.loads), design=with_given(self.design))


def liquid_volume_flow(loads: Profile) -> Array:
    """Return the liquid's volume flow in each row, m3/s."""
    return loads.liquid_flow / loads.liquid_density


def vapor_volume_flow(loads: Profile) -> Array:
    """Return the vapor's volume flow in each row, m3/s."""
    return loads.vapor_flow / loads.vapor_density


def f_factor(loads: Profile, area: float) -> Real:
    """Return the vapor's F-factor in each row, Pa^0.5, on an area in m2."""
    return loads.vapor_flow / np.sqrt(loads.vapor_density) / area


def ends_turndown(guideline: Check) -> Check:
    """Return a guideline that also bounds the operating range from below."""
    return replace(guideline, side="low")


def ends_capacity(guideline: Check) -> Check:
    """Return a guideline that also bounds the operating range from above."""
    return replace(guideline, side="high")


def in_words(value: Any) -> Any:
    """Return a choice or a switch as a person would write it. A number stays as it is."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value.replace("_", " ") if isinstance(value, str) else value


def with_label(label: str, finding: Finding, section: int | None) -> Finding:
    """Return a finding that opens with the label of the fitting that it is about."""

    def labeled(template: str) -> str:
        return f"{label}. {template}" if template else ""

    return replace(
        finding,
        template=labeled(finding.template),
        us_template=labeled(finding.us_template),
        section=section,
    )


def _merged_assumptions(assumptions: list[Finding]) -> Finding:
    """Return one finding that holds the text of several, each with its remedy."""

    def text(units: str) -> str:
        sentences = (f"{finding.describe(units)} {finding.remedy}" for finding in assumptions)
        return " ".join(sentence.strip() for sentence in sentences)

    return Finding("assumed", "info", text("si"), us_template=text("us"))


AnyFitting = TypeVar("AnyFitting", bound=Fitting)


@dataclass(frozen=True, eq=False, repr=False)
class FittingRating(ABC, Generic[AnyFitting]):
    """The rating of one fitting under the loads at its place, in SI units.

    :func:`colhyd.rate` builds these. Each kind of fitting has a subclass, which supplies its
    results and its checks.

    Parameters
    ----------
    label : str
        The fitting's name in tables and findings, such as "Distributor".
    given : Fitting
        The fitting as the user described it.
    used : Fitting
        The same fitting, with every unspecified size chosen and every default filled in.
    place : Place
        Its section, its stage and the loads there.
    """

    # The word for this kind of fitting in results, such as "nozzle".
    kind: ClassVar[str]
    # The fields that are sized for the loads, where they are unspecified.
    sizes: ClassVar[tuple[str, ...]] = ()

    label: str
    given: AnyFitting
    used: AnyFitting
    place: Place

    def __repr__(self) -> str:
        return f"<FittingRating. {self.label}, stage {self.place.stage}>"

    # What a subclass supplies.

    @abstractmethod
    def _values(self) -> dict[str, Real]:
        """Return its results, by their names among the quantities."""

    @abstractmethod
    def _checks(self) -> Iterator[Check]:
        """Yield its limits and guidelines."""

    def _advice(self) -> Iterator[Finding]:
        """Yield the findings that do not come from a check."""
        return iter(())

    def _unused(self) -> tuple[str, ...]:
        """Return the fields that play no part in this rating, which are therefore not shown."""
        return ()

    def _assumptions(self) -> Iterator[Finding]:
        """Yield the findings that list its defaults."""
        if assumed := self.assumed:
            yield assumption(self.used, {name: in_words(value) for name, value in assumed.items()})

    @property
    def liquid_mass(self) -> float:
        """The mass of liquid that it holds, kg."""
        return 0.0

    # The results.

    @property
    def loads(self) -> Profile:
        """The one row of loads that it is rated at."""
        return self.place.loads

    def under(self, loads: Profile) -> Self:
        """Return the rating of the same hardware under other loads.

        Parameters
        ----------
        loads : Profile
            The flows through the fitting, and their properties.

        Returns
        -------
        FittingRating
            A rating of the same class, with the same sizes.
        """
        return replace(self, place=replace(self.place, loads=loads))

    @lazy
    def values(self) -> Mapping[str, Real]:
        """Its results in SI units, by their names among the quantities."""
        with np.errstate(all="ignore"):
            return self._values()

    @lazy
    def checks(self) -> tuple[Check, ...]:
        """Its limits and guidelines, each with the value that is held to it."""
        with np.errstate(all="ignore"):
            return tuple(self._checks())

    def value(self, name: str) -> float:
        """Return one of its results as a number.

        Parameters
        ----------
        name : str
            A key of ``values``, such as "pressure_drop".

        Returns
        -------
        float
            The result in SI units, or NaN if this fitting has no such result.
        """
        return float(np.ravel(self.values.get(name, math.nan))[0])

    @property
    def pressure_drop(self) -> float:
        """The pressure drop of the vapor through it, Pa."""
        return self.value("pressure_drop") if "pressure_drop" in self.values else 0.0

    @property
    def ok(self) -> bool:
        """Whether it breaks no limit. A guideline that it exceeds does not count."""
        limits = (check for check in self.checks if check.severity == "error")
        return not any(np.any(check.utilization > BROKEN) for check in limits)

    @lazy
    def fields(self) -> dict[str, Any]:
        """The value of every field that plays a part, whether given, sized or assumed."""
        unused = self._unused()
        names = [field.name for field in dataclasses.fields(self.used) if field.name not in unused]
        return {name: value for name in names if (value := getattr(self.used, name)) is not None}

    @property
    def sized(self) -> dict[str, Any]:
        """The sizes that colhyd chose, by the names of their fields."""
        return {
            name: self.fields[name]
            for name in self.sizes
            if getattr(self.given, name) is None and name in self.fields
        }

    @property
    def assumed(self) -> dict[str, Any]:
        """The defaults in force, by the names of their fields."""
        return {
            field.name: self.fields[field.name]
            for field in dataclasses.fields(self.given)
            if field.name in self.fields
            and field.name not in self.sizes
            and getattr(self.given, field.name) in (None, field.default)
        }

    def findings(self) -> Iterator[Finding]:
        """Return its broken limits, then its advice, then one finding of all that was assumed."""
        found = [finding for check in self.checks for finding in check.findings(self.loads.stage)]
        remarks = [*self._assumptions(), *self._advice()]
        found += [remark for remark in remarks if remark.code != "assumed"]
        if assumptions := [remark for remark in remarks if remark.code == "assumed"]:
            found.append(_merged_assumptions(assumptions))
        return (with_label(self.label, finding, self.place.section) for finding in found)

    def to_dict(self) -> dict[str, Any]:
        """Return its place, sizes, results and limits as plain data in SI units.

        Notes
        -----
        The fields are ``kind``, ``label``, ``type``, ``section``, ``stage``, ``ok``, ``geometry``,
        ``results``, ``limits``, ``sized`` and ``assumed``. Each entry of ``limits`` has its
        ``code``, ``quantity``, ``limit``, ``is_minimum``, ``severity`` and ``utilization``.
        """
        limits = [
            {
                "code": check.code,
                "quantity": check.quantity,
                "limit": np.ravel(check.limit)[0],
                "is_minimum": check.is_minimum,
                "severity": check.severity,
                "utilization": np.ravel(check.utilization)[0],
            }
            for check in self.checks
        ]
        data = {
            "kind": self.kind,
            "label": self.label,
            "type": getattr(self.used, "type", None),
            "section": self.place.section,
            "stage": self.place.stage,
            "ok": self.ok,
            "geometry": self.fields,
            "results": {name: self.value(name) for name in self.values},
            "limits": limits,
            "sized": self.sized,
            "assumed": self.assumed,
        }
        return dict(plain(data))

    def tables(self) -> Tables:
        """Return its one table, "summary", which has its results in one row."""
        place = {"label": self.label, "stage": self.place.stage, "within_limits": self.ok}
        results = {name: self.value(name) for name in self.values}
        return {"summary": lambda: summary_table(place | results)}

    def _repr_html_(self) -> str:
        """Return the findings and the results, for a notebook to show."""
        return result_html(self.label, summary_of(self), findings=self.findings())
