"""The result of a vessel's design, with its summary in words and its plain data."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from colhyd.core.constants import G
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.findings import Finding
from colhyd.core.notebook import result_html
from colhyd.core.notes import UNRELIABLE
from colhyd.core.numerics import plain
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    scalars,
    summary_table,
)
from colhyd.vessel.basis import VesselBasis

NOTICE = "This is a preliminary estimate for a study, and not a code calculation."
# The parts of the design that have not been checked against a published example.
NO_PUBLISHED_EXAMPLE = (
    "vacuum",
    "wind_speed",
    "earthquake",
    "period",
    "deflection",
    "anchor_bolts",
    "footing",
    "cost",
    "attachment",
    "fitting",
)


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VesselDesign:
    """The result of :func:`colhyd.design_vessel`, in SI and US dollars.

    Each course and each component has a ``utilization``, which is 1 on its limit. It also names its
    ``governing`` load case.
    """

    basis: VesselBasis = parameter("The design basis as it was used, with its defaults filled in.")
    assumed: Mapping[str, Any] = parameter("The fields of the basis that took a default.")
    height: float = parameter("The height of the shell between its tangent lines, in m.")
    courses: tuple[Mapping[str, Any], ...] = parameter(
        "The rings of plate from the top down, each with its thickness and its stress."
    )
    components: Mapping[str, Mapping[str, Any]] = parameter(
        "The sizes of the top_head, bottom_head, skirt, base_ring, anchor_bolts and footing. A "
        "part of the foundation that could not be designed is left out."
    )
    masses: Mapping[str, float] = parameter(
        "The mass of each item in kg, and the totals: empty, operating and hydrotest."
    )
    loads: tuple[Mapping[str, Any], ...] = parameter(
        "For each load case, the weight and the shear in N and the moment in N m, at the ground."
    )
    period: float = parameter("The first period of vibration in operation, in s.")
    deflection: float = parameter("The sway of the top in the wind, in m.")
    costs: Mapping[str, float] = parameter(
        "The purchase cost of each item in USD, and the totals: purchased, installed and annual."
    )
    findings: tuple[Finding, ...] = parameter("The errors, the warnings and the assumptions.")
    returns: Mapping[str, float] | None = parameter(
        "The return on investment and the payback time, if the basis has a saving.", None
    )
    fittings: tuple[Mapping[str, Any], ...] = parameter(
        "Each distributor, support, collector, chimney tray and demister, with its mass in kg, its "
        "cost in USD and the source of each. Their masses count among the internals.",
        (),
    )

    @property
    def attachments(self) -> list[dict[str, Any]]:
        """Each load on the shell, with its weight in N and its moment in N m in operation."""
        return [
            asdict(attachment)
            | {
                "name": attachment.name or f"Attachment {count}",
                "weight": G * attachment.full_mass,
                "moment": G * attachment.full_mass * attachment.offset,
            }
            for count, attachment in enumerate(self.basis.attachments, 1)
        ]

    @property
    def ok(self) -> bool:
        """False only if a plate that was given is overstressed, or the loads are unreliable."""
        return not any(finding.severity == "error" for finding in self.findings)

    def describe(self, units: str = "si") -> str:
        """Return the outcome in a sentence or two.

        Parameters
        ----------
        units : str, default 'si'
            The units to write, 'si' or 'us'.

        Returns
        -------
        str
            Any error, then the shell's height, plate, mass and cost.
        """
        thicknesses = [course["thickness"] for course in self.courses]
        thinnest = show(min(thicknesses), "small_length", units)
        thickest = show(max(thicknesses), "small_length", units)
        plate = thinnest if thinnest == thickest else f"{thinnest} to {thickest}"
        summary = (
            f"A shell of {show(self.height, 'length', units)} in {plate} plate, "
            f"{show(self.masses['empty'], 'mass', units)} empty"
        )
        if self.costs["installed"] > 0:
            to_two_digits = float(f"{self.costs['installed']:.2g}")
            summary += f", about {to_two_digits:,.0f} USD installed"
        error_codes = {finding.code for finding in self.findings if finding.severity == "error"}
        sentences = []
        if UNRELIABLE in error_codes:
            sentences.append("The loads are unreliable.")
        if "overstressed" in error_codes:
            sentences.append("Overstressed.")
        return " ".join([*sentences, f"{summary}."])

    def __repr__(self) -> str:
        return f"<VesselDesign. {self.describe()}>"

    def tables(self) -> Tables:
        """Return its tables by name: "courses", "masses", "costs" and "summary"."""
        masses = [{"item": name, "mass": mass} for name, mass in self.masses.items()]
        costs = [{"item": name, "cost": cost} for name, cost in self.costs.items()]
        totals = {"mass": self.masses["empty"], "installed_cost": self.costs.get("installed")}
        return {
            "courses": lambda: ResultTable([scalars(row) for row in self.courses], "elevation"),
            "masses": lambda: ResultTable(masses, "item"),
            "costs": lambda: ResultTable(costs, "item"),
            "summary": lambda: summary_table(self.to_dict() | totals),
        }

    def _repr_html_(self) -> str:
        """Return the summary, the courses and the findings, for a notebook to show."""
        courses = self.tables()["courses"]()
        return result_html(f"{self.describe()} {NOTICE}", courses, findings=self.findings)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data in SI, which is the JSON of ``colhyd vessel``.

        Notes
        -----
        These fields hold the attributes of the same names: ``ok``, ``height``, ``courses``,
        ``masses``, ``fittings``, ``attachments``, ``loads``, ``period``, ``deflection``, ``costs``,
        ``returns``, ``basis``, ``assumed`` and ``findings``. The components are at the top level,
        as ``top_head``, ``bottom_head``, ``skirt``, ``base_ring``, ``anchor_bolts`` and
        ``footing``. One that could not be designed is None (null in JSON).

        There are also ``format``, ``verdict``, ``notice``, and ``no_published_example``, which
        lists the parts that no published example has checked. ``returns`` has ``saving``,
        ``investment``, ``return``, ``payback`` in years, ``target_return`` and
        ``justifiable_investment``.
        """
        data = {
            "format": 1,
            "notice": NOTICE,
            "no_published_example": NO_PUBLISHED_EXAMPLE,
            "ok": self.ok,
            "verdict": self.describe(),
            "height": self.height,
            "courses": self.courses,
            "masses": self.masses,
            "fittings": self.fittings,
            "attachments": self.attachments,
            "loads": self.loads,
            # These three stay None if they could not be designed.
            "base_ring": None,
            "anchor_bolts": None,
            "footing": None,
            **self.components,
            "period": self.period,
            "deflection": self.deflection,
            "costs": self.costs,
            "assumed": self.assumed,
            "returns": self.returns,
            "basis": asdict(self.basis),
            "findings": [finding.to_dict() for finding in self.findings],
        }
        return dict(plain(data))
