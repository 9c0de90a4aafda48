"""A component that the user describes by its constants, because the databanks lack it.

This module checks that what was given is complete and readable. ``own_data`` checks that the values
agree, and estimates the rest.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from colhyd.core.constants import GAS_CONSTANT
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError, located, unknown_name
from colhyd.core.fields import check_fields, check_number, choice, number
from colhyd_adapters.units.scales import conversion

# The J/(mol K) in each unit of heat capacity.
HEAT_CAPACITY_UNITS = {
    "J/(mol K)": 1.0,
    "kJ/(kmol K)": 1.0,
    "J/(kmol K)": 1e-3,
    "cal/(mol K)": 4.184,
    "Btu/(lbmol R)": 4.1868,
    "R": GAS_CONSTANT,
}
_MOST_COEFFICIENTS = 5
_ANTOINE_CONVENTIONS = ("antoine_log", "antoine_pressure_unit", "antoine_temperature_unit")
_AT_REFERENCE_TEMPERATURE = ("liquid_density", "liquid_viscosity", "surface_tension")


@documented
@dataclass(frozen=True)
class Component:
    """A compound described by its constants, which stands in a list of components as a name does.

    Give its molar mass or its formula, its boiling point, and its critical temperature and
    pressure. The acentric factor or Antoine's constants may take the boiling point's place. With a
    formula, the critical point may be left out. Each property that is left out is estimated, and
    has a finding.

    Notes
    -----
    Each estimate has the finding ``estimated_property``. The methods are these:

    - Critical point: Klincewicz and Reid, from the formula of an organic compound.
    - Acentric factor and vapor pressure: Ambrose and Walton, through the boiling point.
    - Latent heat: Clapeyron's equation.
    - Ideal-gas heat capacity: Lastovka and Shaw.
    - Liquid density: Yamada and Gunn.
    - Liquid viscosity: Letsou and Stiel, or Twu for a cold oil.
    - Surface tension: Brock and Bird.

    Three of these estimates are rough: the critical point, the density of anything but a
    hydrocarbon, and the heat capacity of a compound with heavy atoms. Their findings are warnings
    if the component reaches 1 % on some stage.

    A value at ``reference_temperature`` is carried to the stages by Rackett's equation for the
    density, Andrade's for the viscosity and Guggenheim's for the surface tension. A latent heat is
    carried by Watson's equation. PR and SRK follow the critical point and the acentric factor, and
    ignore ``antoine`` and ``latent_heat``.

    Binary parameters come from ``unifac_groups``, from pairs or ``kij`` that you give, or from the
    databank under ``cas_number``. A polar component with none of these gets a warning or an error.
    A component with no formula is taken to be polar.

    If the databanks know the name, your data are still used, and the note on the components says
    so.

    Values that are given twice must agree. Two molar masses must agree within 1 %. If ``antoine``
    or ``acentric_factor`` implies another boiling point, colhyd warns at a difference of 3 K, and
    refuses the component at 25 K. It warns if the latent heat is over 15 % from that by Clapeyron's
    equation.

    Examples
    --------
    >>> solvent = Component(
    ...     "solvent X",
    ...     formula="C7H14O",
    ...     boiling_point=424.2,
    ...     critical_temperature=611.4,
    ...     critical_pressure=29.7e5,
    ...     unifac_groups={"CH3": 1, "CH2": 4, "CH3CO": 1},
    ... )
    """

    name: str = parameter("Its name, in the list of components and in the results.")
    _: KW_ONLY
    molar_mass: float | None = number(
        "molar_mass", "The molar mass. Default: from the formula.", 0.002, 2
    )
    formula: str | None = parameter('The molecular formula, such as "C7H14O".', None)
    cas_number: str | None = parameter(
        "The CAS number. If the databanks know it, they give the structure and the binary "
        "parameters, but no pure-component data.",
        None,
    )
    boiling_point: float | None = number("temperature", "The boiling point at 1 atm.", 15, 1000)
    critical_temperature: float | None = number(
        "temperature", "The critical temperature.", 25, 1500
    )
    critical_pressure: float | None = number("pressure", "The critical pressure.", 2e5, 3e7)
    acentric_factor: float | None = number(
        "ratio", "Pitzer's acentric factor. Default: from the boiling point.", -0.3, 2
    )
    antoine: tuple[float, float, float] | None = number(
        "ratio", "A, B and C in Antoine's equation, log P = A - B / (T + C).", -1e5, 1e5, length=3
    )
    antoine_log: str | None = choice(("log10", "ln"), "The logarithm in Antoine's equation.")
    antoine_pressure_unit: str | None = parameter(
        'The unit of P in Antoine\'s equation, such as "mmHg" or "bar".', None
    )
    antoine_temperature_unit: str | None = parameter(
        'The unit of T in Antoine\'s equation, such as "degC" or "K".', None
    )
    antoine_range: tuple[float, float] | None = number(
        "temperature",
        "The lowest and the highest temperature of Antoine's equation. Default: where it gives "
        "10 mbar and 2 bar.",
        10,
        1500,
        length=2,
    )
    latent_heat: float | None = number(
        "molar_energy", "The heat of vaporization at the boiling point.", 500, 2e5
    )
    ideal_gas_heat_capacity: float | Sequence[float] | None = parameter(
        "One value, or up to five coefficients of a + b T + c T^2 + d T^3 + e T^4 with T in K.",
        None,
    )
    heat_capacity_unit: str | None = choice(
        HEAT_CAPACITY_UNITS, "The unit of ideal_gas_heat_capacity."
    )
    reference_temperature: float | None = number(
        "temperature",
        "The temperature at which liquid_density, liquid_viscosity and surface_tension are given.",
        10,
        1000,
    )
    liquid_density: float | None = number("density", "The liquid's density.", 50, 4000)
    liquid_viscosity: float | None = number("viscosity", "The liquid's viscosity.", 1e-5, 10)
    surface_tension: float | None = number("surface_tension", "The surface tension.", 1e-3, 0.1)
    unifac_groups: Mapping[str, int] | None = parameter(
        "The count of each Dortmund UNIFAC subgroup, by its name or its number.", None, hash=False
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("A component needs a name.", field="name", value=self.name)
        self._check_identity()
        self._check_antoine()
        self._check_heat_capacity()
        self._check_reference_temperature()

    def _check_identity(self) -> None:
        """Refuse a formula, a CAS number or UNIFAC groups that cannot be read."""
        from chemicals import check_CAS

        if self.formula is not None:
            atoms_in_formula(self.formula)
        if self.unifac_groups is not None:
            subgroups_by_number(self.unifac_groups)
            # A copy, so that a later change to the caller's table does not reach this one.
            object.__setattr__(self, "unifac_groups", dict(self.unifac_groups))
        given = self.cas_number
        is_shaped = isinstance(given, str) and re.fullmatch(r"[0-9]{2,7}-[0-9]{2}-[0-9]", given)
        if given is not None and not (is_shaped and check_CAS(given)):
            raise InputError(
                f"cas_number {given!r:.40} is not a valid one. Check its digits, or leave it out.",
                field="cas_number",
            )

    def _check_antoine(self) -> None:
        """Refuse Antoine's constants without their units and their logarithm, and the reverse."""
        if self.antoine is None:
            for key in (*_ANTOINE_CONVENTIONS, "antoine_range"):
                if getattr(self, key) is not None:
                    raise InputError(f"{key} needs antoine = [A, B, C]. Add it.", field=key)
            return
        if not isinstance(self.antoine, tuple):
            raise InputError("antoine takes three numbers: [A, B, C].", field="antoine")
        if missing := [key for key in _ANTOINE_CONVENTIONS if getattr(self, key) is None]:
            raise InputError(
                f"Tables of Antoine's constants differ, so add {' and '.join(missing)}.",
                field=missing[0],
            )
        if self.antoine[1] <= 0:
            raise InputError(
                "antoine: B must be positive, in log P = A - B / (T + C). Change its sign if your "
                "table adds the second term.",
                field="antoine",
            )
        with located("antoine_temperature_unit"):
            conversion(str(self.antoine_temperature_unit), "temperature")
        with located("antoine_pressure_unit"):
            if conversion(str(self.antoine_pressure_unit), "pressure").offset:
                raise InputError("a vapor pressure is absolute. Give an absolute unit.")
        limits = self.antoine_range
        if limits is not None and not (isinstance(limits, tuple) and limits[0] < limits[1]):
            raise InputError(
                "antoine_range takes two temperatures, the lower first.", field="antoine_range"
            )

    def _check_heat_capacity(self) -> None:
        """Refuse a heat capacity that is not numbers with a unit, and keep it as a tuple."""
        key, given = "ideal_gas_heat_capacity", self.ideal_gas_heat_capacity
        if given is None and self.heat_capacity_unit is None:
            return
        if given is None or self.heat_capacity_unit is None or isinstance(given, str):
            raise InputError(
                f'Give {key} as numbers, and its unit as heat_capacity_unit, such as "J/(mol K)".',
                field=key,
            )
        listed = given if isinstance(given, list | tuple) else [given]
        if not 1 <= len(listed) <= _MOST_COEFFICIENTS:
            raise InputError(f"{key} takes 1 to {_MOST_COEFFICIENTS} numbers.", field=key)
        coefficients = tuple(check_number(key, value, "ratio", -1e8, 1e8) for value in listed)
        object.__setattr__(self, key, coefficients)

    def _check_reference_temperature(self) -> None:
        """Refuse a liquid's property without its temperature, and the reverse."""
        given = [key for key in _AT_REFERENCE_TEMPERATURE if getattr(self, key) is not None]
        if given and self.reference_temperature is None:
            raise InputError(
                f"Add reference_temperature, at which {' and '.join(given)} was measured.",
                field="reference_temperature",
            )
        if self.reference_temperature is not None and not given:
            raise InputError(
                f"reference_temperature belongs to {', '.join(_AT_REFERENCE_TEMPERATURE)}. Give "
                "one of them, or remove it.",
                field="reference_temperature",
            )


def atoms_in_formula(formula: str) -> dict[str, int]:
    """Return the number of atoms of each element in a formula.

    >>> atoms_in_formula("CH3(CH2)2OH") == {"C": 3, "H": 8, "O": 1}
    True
    """
    from chemicals import molecular_weight, nested_formula_parser

    refusal = InputError(
        f'formula {formula!r:.40} cannot be read. Write it as in "C7H14O".', field="formula"
    )
    is_text = isinstance(formula, str) and len(formula) < 200
    if not is_text or not re.fullmatch(
        r"([A-Z][a-z]?([1-9][0-9]*)?|\(|\)([1-9][0-9]*)?)+", formula
    ):
        raise refusal
    try:
        atoms = nested_formula_parser(formula)
        molecular_weight(atoms)
    except (ValueError, IndexError, KeyError):
        raise refusal from None
    if not atoms or formula.count("(") != formula.count(")"):
        raise refusal
    return {element: int(count) for element, count in atoms.items()}


def subgroups_by_number(groups: Any) -> dict[int, int]:
    """Return the counts of Dortmund UNIFAC subgroups under thermo's numbers, in place of names.

    >>> subgroups_by_number({"CH3": 1, "2": 1, "OH(P)": 1})
    {1: 1, 2: 1, 14: 1}
    """
    from thermo.unifac import DOUFSG

    if not isinstance(groups, Mapping) or not groups:
        raise InputError(
            'unifac_groups takes a table of counts, such as { CH3 = 1, CH2 = 1, "OH(P)" = 1 }.',
            field="unifac_groups",
        )
    counts: dict[int, int] = {}
    for name, count in groups.items():
        key = str(name).upper().replace(" ", "")
        found = [code for code, group in DOUFSG.items() if key in (group.group.upper(), str(code))]
        if not found:
            raise unknown_name("UNIFAC group", name, [group.group for group in DOUFSG.values()])
        if len(found) > 1:
            options = " or ".join(f"{code} (in {DOUFSG[code].main_group})" for code in found)
            raise InputError(
                f"unifac_groups: two subgroups are called {name}. Give its number: {options}.",
                field="unifac_groups",
            )
        number_of_groups = int(check_number(f"The count of {name}", count, "count", 1, 200))
        counts[found[0]] = counts.get(found[0], 0) + number_of_groups
    return counts
