"""The result of an absorber's design, with its summary in words and its plain data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from colhyd.absorber.operating_line import OperatingLine
from colhyd.absorber.specification import as_fraction
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.findings import SEVERITIES, Finding
from colhyd.core.notebook import result_html
from colhyd.core.notes import UNRELIABLE
from colhyd.core.numerics import plain, rows
from colhyd.core.quantities import Quantity
from colhyd.core.result_table import (
    ResultTable,
    Tables,
    summary_table,
)
from colhyd.core.wording import counted
from colhyd.rating.results import largest
from colhyd.studies.design import Design


@documented
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AbsorberDesign:
    """The result of :func:`design_absorber`, in SI. A number that does not apply is NaN."""

    balance: OperatingLine = parameter(
        "The operating line, with the solvent ratio and its minimum."
    )
    design: Design | None = parameter(
        "The sized and rated column, if internals were given. Its stages are the real trays, or "
        "equal slices of the bed.",
        None,
    )
    trays: int | None = parameter("The number of real trays.", None)
    efficiency: float = parameter("The overall tray efficiency, as a fraction.", math.nan)
    packed_height: float = parameter("The height of packing, in m.", math.nan)
    souders_brown_diameter: float = parameter(
        "For bubble caps, the diameter by Souders and Brown's table, in m. It is for comparison.",
        math.nan,
    )
    method: str | None = parameter("The method that gave the trays or the packed height.", None)
    by_method: Mapping[str, tuple[float, bool]] = parameter(
        "For every method that applies, the trays or the packed height, and whether the method is "
        "within its range.",
        default_factory=dict,
    )
    notes: tuple[Finding, ...] = parameter("All the findings but those of the rating.", ())
    rigorous: Mapping[str, float] | None = parameter(
        "The results of a rigorous column with the same streams, if one was solved as a check.",
        None,
    )

    rigorous_recoveries: Mapping[str, float] = parameter(
        "That column's recovery of each of the other solutes, by name.", default_factory=dict
    )

    @property
    def other_solutes(self) -> list[dict[str, Any]]:
        """For each of the other solutes, its recovery and its mole fractions in and out."""
        line = self.balance
        gas_flow, solvent_flow = line.duty.gas.flow, line.solvent_flow(line.ratio)
        rich_flow = solvent_flow + gas_flow - line.gas_out_flow
        return [
            {
                "name": solute.name,
                "recovery": recovery,
                "absorbed": absorbed,
                "absorption_factor": factor,
                "gas_in": solute.gas_fraction,
                "gas_out": max(gas_flow * solute.gas_fraction - absorbed, 0) / line.gas_out_flow,
                "solvent_in": solute.solvent_fraction,
                "solvent_out": (solvent_flow * solute.solvent_fraction + absorbed) / rich_flow,
                "rigorous_recovery": self.rigorous_recoveries.get(solute.name),
            }
            for solute, absorbed, recovery, factor in line.uptakes
        ]

    @cached_property
    def theoretical_stages(self) -> float:
        """The number of theoretical stages, with a fraction for the last."""
        return self.balance.stages()

    @cached_property
    def transfer_units(self) -> float:
        """The number of overall gas-phase transfer units, integrated in mole ratios."""
        return self.balance.transfer_units()

    @property
    def diameter(self) -> float:
        """The column's diameter in m, or NaN if no internals were given."""
        if self.design is None:
            return math.nan
        return self.design.sections[0].internal.diameter or math.nan

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The findings of the design and of its rating, each once, with the errors first."""
        rating_findings = self.design.rating.findings if self.design else ()
        unique = dict.fromkeys([*self.notes, *rating_findings])
        return tuple(sorted(unique, key=lambda finding: SEVERITIES.index(finding.severity)))

    @property
    def ok(self) -> bool:
        """True if no finding is an error."""
        return all(finding.severity != "error" for finding in self.findings)

    @property
    def _is_unreliable(self) -> bool:
        """True if there is an error other than a broken hydraulic limit."""
        errors = [finding for finding in self.findings if finding.severity == "error"]
        return any(error in self.notes or error.code == UNRELIABLE for error in errors)

    def describe(self, units: str = "si") -> str:
        """Return the outcome in a sentence or two.

        Parameters
        ----------
        units : str, default 'si'
            The units to write, 'si' or 'us'.

        Returns
        -------
        str
            The column, the solvent and the recovery, then the verdict of the rating.
        """
        line = self.balance
        if self.trays:
            column = counted(self.trays, "tray")
        elif self.packed_height > 0:
            column = f"{show(self.packed_height, 'length', units)} of packing"
        else:
            column = f"{self.theoretical_stages:.3g} theoretical stages"
        if self.design:
            column += f", {show(self.diameter, 'length', units)} across,"
        solvent = show(line.solvent_flow(line.ratio), "molar_flow", units)
        lost = line.y_out / line.y_in
        # A recovery near 100 % gets more digits, so that it is not shown as 100.
        digits = 2 + math.ceil(-math.log10(lost))
        recovery = f"{100 * (1 - lost):.{digits}g}"
        solute = "key solute" if line.uptakes else "solute"
        summary = f"{column} and {solvent} of solvent absorb {recovery} % of the {solute}."
        if self._is_unreliable:
            return f"The result is unreliable. {summary}"
        return f"{summary} {self.design.rating.verdict}" if self.design else summary

    def __repr__(self) -> str:
        return f"<AbsorberDesign. {self.describe()}>"

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data in SI, which is the JSON of ``colhyd absorb``.

        Notes
        -----
        A number that does not apply is None (null in JSON).

        - ``format``, ``ok``, ``verdict`` and ``findings``.
        - ``recovery``, and ``solute_fractions`` with ``gas_in``, ``gas_out``, ``solvent_in`` and
          ``solvent_out``.
        - ``gas_flow``, ``minimum_solvent`` and ``solvent_flow``, in mol/s. The last two are of the
          lean solvent, and are also given as ``minimum_solvent_mass_flow`` and
          ``solvent_mass_flow``.
        - ``minimum_solvent_ratio`` and ``solvent_ratio``, which are the solute-free L/V, with
          ``solvent_factor``, ``absorption_factor`` and ``tangent_pinch``.
        - ``gas_temperature``, ``solvent_temperature`` and ``rich_solvent_temperature``.
        - ``theoretical_stages`` and ``transfer_units`` of the key solute. For comparison,
          ``transfer_units_by_method`` has "two_chords" and "log_mean". The latter can be several
          times too high on a curved equilibrium line.
        - ``trays`` and ``efficiency``, or ``packed_height`` and ``transfer_unit_height``. They are
          by ``method``, and ``by_method`` has the result of each method and whether it is
          ``in_range``.
        - ``diameter``, the shell's ``height``, ``flood``, ``approach_to_flood``, ``pressure_drop``
          and ``souders_brown_diameter``.
        - ``other_solutes``: for each, its ``name``, ``recovery``, flow ``absorbed``,
          ``absorption_factor``, four mole fractions and ``rigorous_recovery``.
        - ``rigorous``: the results of a rigorous column, if one was solved as a check.
        - ``design``: the column, as :meth:`colhyd.Design.to_dict` gives it.
        """
        line, design = self.balance, self.design
        size_key = "trays" if self.trays else "packed_height"
        data = {
            "format": 1,
            "ok": self.ok,
            "verdict": self.describe(),
            **_balance_data(line),
            "other_solutes": self.other_solutes,
            "theoretical_stages": self.theoretical_stages,
            "transfer_units": self.transfer_units,
            "transfer_units_by_method": {
                name: line.transfer_units(name) for name in ("two_chords", "log_mean")
            },
            "trays": self.trays,
            "efficiency": self.efficiency,
            "packed_height": self.packed_height,
            "transfer_unit_height": self.packed_height / self.transfer_units,
            "method": self.method,
            "by_method": [
                {"method": name, size_key: size, "in_range": is_in_range}
                for name, (size, is_in_range) in self.by_method.items()
            ],
            "diameter": self.diameter,
            "souders_brown_diameter": self.souders_brown_diameter,
            "height": design.height if design else None,
            "approach_to_flood": largest(design.rating.approach_to_flood) if design else None,
            "flood": largest(design.rating.flood) if design else None,
            "pressure_drop": design.rating.total_pressure_drop if design else None,
            "rigorous": None if self.rigorous is None else dict(self.rigorous),
            "findings": [finding.to_dict() for finding in self.findings],
            "design": design.to_dict() if design else None,
        }
        return dict(plain(data))

    def tables(self) -> Tables:
        """Return its tables by name: "summary", "operating_line", and those of its design.

        With several solutes there is also "other_solutes".
        """
        tables: Tables = {"summary": self._summary_table, "operating_line": self._line_table}
        if self.balance.uptakes:
            tables["other_solutes"] = self._other_solutes_table
        if self.design:
            for name, table in self.design.tables().items():
                tables.setdefault(name, table)
        return tables

    def _summary_table(self) -> ResultTable:
        data = self.to_dict()
        fractions = data["solute_fractions"]
        solute = {f"solute_fraction_{end}": fraction for end, fraction in fractions.items()}
        return summary_table(data | solute | {"within_limits": self.ok})

    def _other_solutes_table(self) -> ResultTable:
        quantities = {
            "recovery": Quantity("recovery", "fraction"),
            "absorbed": Quantity("flow absorbed", "molar_flow"),
            "absorption_factor": Quantity("absorption factor", "ratio"),
            "gas_in": Quantity("mole fraction in the entering gas", "ratio"),
            "gas_out": Quantity("mole fraction in the leaving gas", "ratio"),
            "solvent_in": Quantity("mole fraction in the lean solvent", "ratio"),
            "solvent_out": Quantity("mole fraction in the rich solvent", "ratio"),
            "rigorous_recovery": Quantity("recovery in the rigorous column", "fraction"),
        }
        return ResultTable(self.other_solutes, "name", quantities=quantities)

    def _line_table(self) -> ResultTable:
        """Return the solute's mole fractions and the temperature, from the top to the bottom."""
        line = self.balance
        gas = np.linspace(line.y_out, line.y_in, 21)
        liquid = np.asarray(line.x_at(gas))
        columns = {
            "x": as_fraction(liquid),
            "y": as_fraction(gas),
            "y_equilibrium": as_fraction(line.curve.at(liquid)),
            "temperature": np.broadcast_to(line.temperature(liquid), gas.shape),
        }
        quantities = {
            "x": Quantity("mole fraction of solute in the liquid", "ratio"),
            "y": Quantity("mole fraction of solute in the gas", "ratio"),
            "y_equilibrium": Quantity("mole fraction of solute in the gas at equilibrium", "ratio"),
        }
        return ResultTable(rows(columns), "x", quantities=quantities)

    def _repr_html_(self) -> str:
        """Return the verdict, the findings and the main figures, for a notebook to show."""
        summary = self._summary_table()
        table = summary.only(summary.numeric_names)
        return result_html(self.describe(), table, findings=self.findings)


def _lean_solvent_molar_mass(line: OperatingLine) -> float:
    """Return the molar mass of the solvent with its solute in kg/mol, or NaN if it is not known."""
    solvent = line.duty.solvent.molar_mass or math.nan
    if not line.x_in:
        return solvent
    solute = line.duty.solute_molar_mass or math.nan
    return (solvent + line.x_in * solute) / (1 + line.x_in)


def _balance_data(line: OperatingLine) -> dict[str, Any]:
    """Return the flows and the compositions of an operating line, under their names in JSON."""
    molar_mass = _lean_solvent_molar_mass(line)
    minimum_flow, flow = line.solvent_flow(line.minimum_ratio), line.solvent_flow(line.ratio)
    # The mean absorption factor is the rise of the operating line over that of the equilibrium.
    curve_rise = float(line.curve.at(line.x_out) - line.curve.at(line.x_in))
    # The other solutes that are absorbed leave the gas, and dilute the solvent.
    others = line.others_absorbed / line.carrier_flow
    return {
        "recovery": 1 - line.y_out / line.y_in,
        "gas_flow": line.duty.gas.flow,
        "minimum_solvent": minimum_flow,
        "minimum_solvent_mass_flow": minimum_flow * molar_mass,
        "solvent_flow": flow,
        "solvent_mass_flow": flow * molar_mass,
        "solvent_factor": line.ratio / line.minimum_ratio if line.minimum_ratio else None,
        "minimum_solvent_ratio": line.minimum_ratio,
        "solvent_ratio": line.ratio,
        "tangent_pinch": line.has_tangent_pinch,
        "absorption_factor": (line.y_in - line.y_out) / curve_rise if curve_rise else None,
        "solute_fractions": {
            "gas_in": as_fraction(line.y_in),
            "gas_out": line.y_out / (1 + line.y_out - others),
            "solvent_in": as_fraction(line.x_in),
            "solvent_out": line.x_out / (1 + line.x_out + others / line.ratio),
        },
        "gas_temperature": line.duty.gas_temperature,
        "solvent_temperature": line.duty.solvent_temperature,
        "rich_solvent_temperature": line.temperature(line.x_out),
    }
