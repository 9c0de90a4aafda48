"""The design basis of a vessel, and the defaults that stand in for what is not given.

A :class:`ShellPart` describes a length of shell, and a :class:`VesselBasis` the conditions, the
site and the economics. A *completed* basis is one whose defaults :func:`completed` has filled in.
"""

from dataclasses import KW_ONLY, MISSING, dataclass, field, replace
from typing import Any

from colhyd.core.constants import ATMOSPHERE, FOOT, INCH, POUND, G
from colhyd.core.dimensions import DIMENSIONS, show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError, argument
from colhyd.core.fields import check_fields, check_number, choice, number
from colhyd.core.numerics import Array
from colhyd.core.profile import Profile
from colhyd.trays.prices import DEFAULT_INDEX, TRAY_FACTORS, TRAY_MATERIALS
from colhyd.vessel.attachments import Attachment
from colhyd.vessel.loads import EXPOSURES
from colhyd.vessel.materials import MATERIALS, TEMPERATURES, Strength
from colhyd.vessel.walls import HEADS, PLATES

# One lbf/ft2, in Pa.
PSF = POUND * G / FOOT**2
# A column below this pressure, in Pa, counts as a vacuum column.
VACUUM_BELOW = 0.95 * ATMOSPHERE
# The ways to give the wind, and the ways to give the earthquake. A basis takes one of each.
WIND = ("wind_speed", "wind_pressure", "wind_profile")
EARTHQUAKE = ("seismic_coefficient", "spectral_accelerations", "ubc_zone_factor")
# The default design pressure exceeds the highest gauge pressure by the larger of this factor and
# this many Pa. The default design temperature exceeds the hottest stage by this many K.
_PRESSURE_FACTOR, _PRESSURE_MARGIN = 1.1, 1.7e5
_TEMPERATURE_MARGIN = 28


@documented
@dataclass(frozen=True)
class ShellPart:
    """A length of shell of one diameter, with what it holds. Parts are listed from the top down."""

    diameter: float = number("length", "The inside diameter.", 0.3, 20, MISSING)
    height: float = number("length", "The length along the axis.", 0.01, 150, MISSING)
    _: KW_ONLY
    thickness: float | None = number(
        "small_length", "A plate thickness to check. Default: one is chosen.", 1e-3, 0.3
    )
    trays: int = number("count", "The number of trays, for their weight and cost.", 0, 1000, 0)
    tray_type: str = choice(TRAY_FACTORS, "The type of the trays, for their cost.", "sieve")
    packing_volume: float = number("volume", "The volume of packing, for its cost.", 0, 1e5, 0.0)
    internals_mass: float = number(
        "mass", "The mass of the packing and of all other internals but trays.", 0, 1e7, 0.0
    )
    liquid_mass: float = number("mass", "The mass of liquid held in operation.", 0, 1e7, 0.0)

    def __post_init__(self) -> None:
        check_fields(self)


@documented
@dataclass(frozen=True)
class Utility:
    """A source of heating or cooling that the site has, such as steam or cooling water.

    Notes
    -----
    A duty takes the cheapest utility that is hotter or colder than its fluid by at least the
    basis's ``approach``. The default utilities below have round prices from no survey, so give your
    site's. ``heating_price`` and ``cooling_price`` set one price at every temperature. List
    utilities instead to keep the steps in price that decide a column's pressure.

    - Heating: low-pressure steam at 160 degC and 8 USD/GJ, medium-pressure steam at 185 degC and 9
      USD/GJ, high-pressure steam at 255 degC and 10 USD/GJ, and hot oil at 380 degC and 13 USD/GJ.
    - Cooling: cooling water at 30 degC and 0.35 USD/GJ, chilled water at 10 degC and 4.5 USD/GJ,
      refrigerant at -20 degC and 8 USD/GJ, and deep refrigerant at -50 degC and 13 USD/GJ.
    """

    name: str = parameter("The name that the results show.")
    use: str = choice(
        ("heating", "cooling"),
        "What it is for. The utilities that are given replace the default ones of the same use.",
        MISSING,
    )
    temperature: float = number(
        "temperature", "Its mean temperature in the exchanger.", 4, 2000, MISSING
    )
    price: float = number(
        "price_per_energy", "The price of the heat that it adds or removes.", 0, 1e-6, MISSING
    )

    def __post_init__(self) -> None:
        check_fields(self)


def _quoted_price(fitting: str) -> Any:
    """Return the field for a vendor's price of a fitting."""
    doc = f"The price of {fitting} in USD, with no cost index applied. Default: an estimate."
    return number("money", doc, 0, 1e8)


@documented
@dataclass(frozen=True, kw_only=True)
class VesselBasis:
    """The design basis of a vessel, in SI and US dollars.

    A field that is left as None takes a default, and the result lists each one that was used. Give
    the wind in at most one of its three forms, and likewise the earthquake.

    Notes
    -----
    colhyd warns if you give no wind, earthquake or soil data, and if ``vacuum`` is false for a
    column that runs under one.

    The costs serve to compare designs. The purchase costs of the shell, the platforms and the trays
    are those of Seider et al., *Product and Process Design Principles*, as BioSTEAM and IDAES quote
    them. They are scaled by ``cost_index``. Packing has no published price, so there is no total
    without ``packing_price``. The installed cost is one factor on the purchase cost, and leaves out
    instruments, exchangers and pumps.

    The auxiliary internals that the rating has are in the mass and the price. A bed's distributor
    or support that was not described is left out, with a note. No weighed part or quote has checked
    the estimates below, and a vendor's price replaces each.

    - A distributor costs 125 USD per ft2 of the shell at a cost index of 500. That is Seider's rule
      of thumb, from memory.
    - A support costs as much as one sieve tray, and a collector or a chimney tray as much as one
      bubble-cap tray. Both are judgments.
    - A demister's price is by Turton's correlation for 0.7 to 10.5 m2, as open costing programs
      quote it.
    - Each of these weighs as much as a tray. A demister also has the weight of its steel mesh.

    With a yearly ``saving`` s and an investment I, the result's ``returns`` has Orejel's return on
    investment, (s - d I) (1 - t) / I. There d is ``depreciation`` and t is ``tax``, and nothing is
    discounted. The payback time is I over the yearly cash flow after tax. The justifiable
    investment is the I at which the return equals ``target_return``. Unless you give
    ``investment``, I is the installed cost of the vessel alone.
    """

    # The design conditions and the plate.
    design_pressure: float | None = number(
        "pressure",
        "The absolute design pressure. Default: 10 % or 1.7 bar above the operating pressure, "
        "whichever is more.",
        0,
        207e5,
    )
    design_temperature: float | None = number(
        "temperature", "The design temperature. Default: 28 K above the hottest stage.", 4, 1200
    )
    vacuum: bool | None = parameter(
        "Whether to design for full vacuum. Default: true if the column runs under a vacuum.", None
    )
    material: str | None = choice(
        MATERIALS, "The material of the shell, the heads and the skirt. Default: SA-516-70."
    )
    allowable_stress: float | None = number(
        "stress", "The allowable stress, in place of the material's.", 1e7, 1e9
    )
    elastic_modulus: float | None = number(
        "stress", "The elastic modulus, in place of the material's.", 5e10, 3e11
    )
    yield_strength: float | None = number(
        "stress", "The yield strength, in place of the material's.", 3e7, 2e9
    )
    joint_efficiency: float | None = number(
        "fraction", "The efficiency of the shell's welded joints. Default: 0.85.", 0.4, 1
    )
    head_joint_efficiency: float = number(
        "fraction", "The efficiency of the heads' joints, which is 1 if seamless.", 0.4, 1, 1.0
    )
    corrosion_allowance: float | None = number(
        "small_length",
        "The thickness allowed for corrosion. Default: 3 mm on carbon steel, none on stainless.",
        0,
        0.025,
    )
    minimum_thickness: float | None = number(
        "small_length",
        "The thinnest plate to use. Default: D/1000 + 2.5 mm + corrosion, and 6 mm at least.",
        1e-3,
        0.1,
    )
    head: str = choice(HEADS, "The shape of both heads.", "ellipsoidal")
    plates: str = choice(PLATES, "The series of standard plate thicknesses.", "si")

    # The structure around the shell.
    ring_spacing: float | None = number(
        "length", "The distance between stiffening rings, under vacuum. Default: 2.4 m.", 0.2, 150
    )
    skirt_height: float | None = number(
        "length", "The height from the ground to the bottom tangent line. Default: 3 m.", 0.3, 30
    )
    insulation: float | None = number(
        "small_length", "The thickness of the insulation. Default: 50 mm.", 0, 0.5
    )
    platform_area: float | None = number(
        "area", "The area of all the platforms. Default: half a ring every 6 m.", 0, 1e4
    )
    attachments: tuple[Attachment, ...] = field(
        default=(),
        metadata={"doc": "The loads that hang on the shell, such as exchangers.", "is_table": True},
    )

    # The site.
    wind_speed: float | None = number("velocity", "The speed of ASCE 7's 3 s gust.", 0, 120)
    exposure: str = choice(
        EXPOSURES, "ASCE 7's exposure, for wind_speed: B is built up, and C is open terrain.", "C"
    )
    gust_factor: float = number("ratio", "ASCE 7's gust factor, for wind_speed.", 0.5, 3, 0.85)
    wind_pressure: float | None = number(
        "area_load",
        "The wind pressure on the projected area, at all heights. Default: 25 lbf/ft2.",
        0,
        2e4,
    )
    wind_profile: tuple[tuple[float, float], ...] | None = parameter(
        "Pairs of a height above the ground and the wind pressure there. In Python they are in m "
        "and Pa.",
        None,
    )
    seismic_coefficient: float | None = number(
        "ratio",
        "The seismic coefficient Cs, which is the base shear divided by the weight, at strength "
        "level. 0 means no earthquake load.",
        0,
        3,
    )
    spectral_accelerations: tuple[float, float] | None = number(
        "ratio", "ASCE 7's design spectral accelerations SDS and SD1, in g.", 0, 4, length=2
    )
    ubc_zone_factor: float | None = number(
        "ratio",
        "The zone factor Z of the Uniform Building Code before 1976, for checking an old design.",
        0,
        1,
    )
    soil_pressure: float | None = number(
        "area_load", "The allowable bearing pressure of the soil. Default: 100 kPa.", 2e4, 5e6
    )
    footing_depth: float = number(
        "length", "The minimum depth to the underside of the footing.", 0.3, 10, 1.2
    )

    # The capital cost.
    cost_index: float | None = number(
        "ratio", "The Chemical Engineering Plant Cost Index. Default: 797.9, for 2023.", 50, 1e4
    )
    tray_material: str | None = choice(
        TRAY_MATERIALS, "The material of the trays. Default: that of the shell."
    )
    packing_price: float | None = number(
        "price_per_volume", "The price of packing. The cost index is not applied to it.", 0, 1e6
    )
    distributor_price: float | None = _quoted_price("each liquid distributor")
    support_price: float | None = _quoted_price("each bed's support")
    collector_price: float | None = _quoted_price("each collector or chimney tray")
    demister_price: float | None = _quoted_price("the demister")
    installation_factor: float | None = number(
        "ratio",
        "The ratio of the installed cost to the purchase cost, typically 2.5 to 4. Default: 3.",
        1,
        10,
    )
    interest: float | None = number(
        "fraction", "The yearly interest rate, for the annual cost. Default: 0.10.", 0, 1
    )
    years: float | None = number(
        "ratio", "The years over which the investment is repaid. Default: 10.", 1, 100
    )

    # The return on investment.
    saving: float | None = number(
        "money", "The saving in USD per year, for the return on investment.", 1e-3, 1e12
    )
    investment: float | None = number(
        "money", "The investment that earns the saving. Default: the installed cost.", 1e-3, 1e12
    )
    depreciation: float | None = number(
        "fraction",
        "The fraction of the investment written off each year. Default: 1 / years.",
        0,
        1,
    )
    tax: float | None = number(
        "fraction", "The tax rate on the saving less depreciation. Default: 0.25.", 0, 0.99
    )
    target_return: float | None = number(
        "fraction", "The yearly return to aim for. Default: the interest rate.", 1e-3, 5
    )

    # The exchangers and the utilities.
    hours: float | None = number(
        "ratio", "The hours of operation per year. Default: 8000.", 1, 8784
    )
    heating_price: float | None = number(
        "price_per_energy", "One price for all heating. Default: each utility's price.", 0, 1e-6
    )
    cooling_price: float | None = number(
        "price_per_energy", "One price for all cooling. Default: each utility's price.", 0, 1e-6
    )
    approach: float | None = number(
        "ratio", "The minimum temperature difference to a utility, in K. Default: 10.", 1, 100
    )
    heating_coefficient: float | None = number(
        "ratio", "The overall coefficient U of a heater, in W/(m2 K). Default: 850.", 10, 1e4
    )
    cooling_coefficient: float | None = number(
        "ratio", "The overall coefficient U of a cooler, in W/(m2 K). Default: 700.", 10, 1e4
    )
    utilities: tuple[Utility, ...] = field(
        default=(),
        metadata={"doc": "The site's utilities, in place of the default ones.", "is_table": True},
    )

    def __post_init__(self) -> None:
        check_fields(self)
        for names in (WIND, EARTHQUAKE):
            if sum(getattr(self, name) is not None for name in names) > 1:
                raise InputError(f"Give only one of {', '.join(names)}.")
        if isinstance(self.spectral_accelerations, float):
            raise InputError(
                "spectral_accelerations takes two values: SDS and SD1.",
                field="spectral_accelerations",
                value=self.spectral_accelerations,
                unit="",
            )
        if not all(isinstance(utility, Utility) for utility in self.utilities):
            raise InputError("utilities must be a list of Utility.", field="utilities")
        is_list = isinstance(self.attachments, list | tuple)
        if not is_list or not all(isinstance(item, Attachment) for item in self.attachments):
            raise InputError("attachments must be a list of Attachment.", field="attachments")
        object.__setattr__(self, "attachments", tuple(self.attachments))
        if self.vacuum not in (None, True, False):
            raise InputError("vacuum must be true or false.", field="vacuum", value=self.vacuum)
        if self.wind_profile is not None:
            object.__setattr__(self, "wind_profile", _checked_wind_profile(self.wind_profile))


def _checked_wind_profile(pairs: Any) -> tuple[tuple[float, float], ...]:
    """Return pairs of a height and a wind pressure as numbers, from the ground up."""
    has_items = isinstance(pairs, list | tuple) and len(pairs) > 0
    if not has_items or not all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs
    ):
        raise InputError(
            "wind_profile takes pairs of a height and a pressure.",
            field="wind_profile",
            value=pairs,
        )
    checked = (
        (
            check_number("A height in wind_profile", height, "length", 0, 500),
            check_number("A pressure in wind_profile", pressure, "area_load", 0, 2e4),
        )
        for height, pressure in pairs
    )
    return tuple(sorted(checked))


def _check_design_condition(dimension: str, given: float | None, stages: Array | None) -> None:
    """Refuse a design "pressure" or "temperature" that is unknown, or below that of a stage."""
    name = f"design_{dimension}"
    if given is None and stages is None:
        raise InputError(
            f"{name} is needed, as no stage {dimension}s are known. Give it in a case's [vessel] "
            f"table, or with {argument(name)}.",
            field=name,
        )
    if given is not None and stages is not None and given < stages.max():
        raise InputError(
            f"{name} is {show(given, dimension)}, below the column's "
            f"{show(stages.max(), dimension)}. Raise it.",
            field=name,
            value=given,
            unit=DIMENSIONS[dimension].si,
        )


def _default_conditions(basis: VesselBasis, loads: Profile | None) -> dict[str, Any]:
    """Return the defaults of the vacuum, the design pressure and the design temperature."""
    pressure = loads.pressure if loads else None
    temperature = loads.temperature if loads else None
    _check_design_condition("pressure", basis.design_pressure, pressure)
    _check_design_condition("temperature", basis.design_temperature, temperature)
    is_vacuum = basis.design_pressure is not None and basis.design_pressure < VACUUM_BELOW
    defaults: dict[str, Any] = {"vacuum": is_vacuum}
    if pressure is not None:
        defaults["vacuum"] = is_vacuum or bool(pressure.min() < VACUUM_BELOW)
        gauge = max(float(pressure.max()) - ATMOSPHERE, 0)
        design_gauge = max(_PRESSURE_FACTOR * gauge, gauge + _PRESSURE_MARGIN)
        defaults["design_pressure"] = ATMOSPHERE + design_gauge
    if temperature is not None:
        defaults["design_temperature"] = float(temperature.max()) + _TEMPERATURE_MARGIN
    return defaults


def completed(
    basis: VesselBasis,
    parts: tuple[ShellPart, ...],
    loads: Profile | None,
    *,
    needs_tray_material: bool = False,
) -> tuple[VesselBasis, dict[str, Any]]:
    """Return the basis with its defaults filled in, and those defaults by the names of the fields.

    ``loads`` has the stage pressures and temperatures, if they are known. A field that the design
    does not need stays None, and so do those of the exchangers and the utilities. A shell with
    no trays ``needs_tray_material`` if it has a fitting that is priced as a tray.
    """
    material = basis.material or "SA-516-70"
    # Only a stainless steel has the same name as a material of trays.
    is_stainless = material in TRAY_MATERIALS
    corrosion = basis.corrosion_allowance
    if corrosion is None:
        corrosion = 0.0 if is_stainless else 0.003
    widest = max(part.diameter for part in parts)
    defaults: dict[str, Any] = _default_conditions(basis, loads) | {
        "material": material,
        "joint_efficiency": 0.85,
        "corrosion_allowance": corrosion,
        "minimum_thickness": max(0.006, widest / 1000 + INCH / 10 + corrosion),
        "skirt_height": 3.0,
        "insulation": 0.05,
        # Every 6 m there is half a ring, 1 m wide, whose area is (pi / 2) (D + 1 m).
        "platform_area": sum(part.height / 6 * 1.57 * (part.diameter + 1) for part in parts),
        "soil_pressure": 1e5,
        "cost_index": DEFAULT_INDEX,
        "installation_factor": 3.0,
        "interest": 0.1,
        "years": 10.0,
    }

    def given_or_default(name: str) -> Any:
        given = getattr(basis, name)
        return defaults[name] if given is None else given

    if given_or_default("vacuum"):
        defaults["ring_spacing"] = 2.4
    if basis.saving:
        defaults["depreciation"] = 1 / given_or_default("years")
        defaults["tax"] = 0.25
        defaults["target_return"] = max(given_or_default("interest"), 1e-3)
    if needs_tray_material or any(part.trays for part in parts):
        defaults["tray_material"] = material if is_stainless else "carbon_steel"
    if all(getattr(basis, name) is None for name in WIND):
        defaults["wind_pressure"] = 25 * PSF
    if all(getattr(basis, name) is None for name in EARTHQUAKE):
        defaults["seismic_coefficient"] = 0.0
    assumed = {name: value for name, value in defaults.items() if getattr(basis, name) is None}
    return replace(basis, **assumed), assumed


def strength_of(basis: Any, loads: Profile | None) -> Strength:
    """Return the plate's strength at the design temperature of a completed basis.

    A value in the basis replaces that in the material's table. Unless the basis has all three, the
    design temperature and the coldest stage of ``loads`` must lie within the table.
    """
    material, hottest = MATERIALS[basis.material], basis.design_temperature
    given = {name: getattr(basis, name) for name in Strength._fields if getattr(basis, name)}
    stage_temperatures = loads.temperature if loads else None
    coldest = hottest if stage_temperatures is None else float(stage_temperatures.min())
    low, high = material.family.lowest_temperature, TEMPERATURES[-1]
    needs_table = len(given) < len(Strength._fields)
    if needs_table and (coldest < low or hottest > high):
        outside = coldest if coldest < low else hottest
        raise InputError(
            f"{show(outside, 'temperature')} is outside the table for {basis.material}, "
            f"{show(low, 'temperature')} to {show(high, 'temperature')}. Choose another material "
            "(304 for cold service), or give allowable_stress, elastic_modulus and yield_strength, "
            "in the design basis ([vessel] in a case).",
            field="material",
            value=basis.material,
        )
    return material.at(hottest)._replace(**given)
