"""The record of one packing: its geometry, its published constants and the source of each."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.fields import check_fields, choice, given_fields, number
from colhyd.methods import BEDS

MATERIALS = ("metal", "plastic", "ceramic", "carbon", "glass")
# The credit of a constant that has no source. A rating warns of each constant that carries it.
RECALLED = "Recalled, and not checked against a source"


def _billet_constant(symbol: str, purpose: str) -> Any:
    """Return the field for one of Billet and Schultes' constants."""
    return number("ratio", f"Billet and Schultes' constant {symbol}, for {purpose}.", 0.01, 10)


@documented
@dataclass(frozen=True, kw_only=True)
class Packing:
    """A random or structured packing, in SI units.

    Its kind, specific area and void fraction are enough to rate it. The rating then estimates the
    other constants, and says so in a finding. :func:`colhyd.find_packing` returns the packings of
    the catalog.

    Notes
    -----
    A finding says what the flood and the pressure drop of a bed rest on. From the most certain to
    the least:

    1. The packing has measured runs, and its constants are fitted to them.
    2. Other sizes of its family are measured, and its estimated constants are moved toward theirs.
    3. It has published packing factors, from which the constants are estimated. A structured
       packing's geometry counts too.
    4. Only its geometry is known. That gives a warning, and the widest uncertainty range.

    To use a vendor's capacity curve, give ``wallis_slope`` and ``wallis_intercept``, and choose the
    flood method "wallis".

    A grid is rated as a structured packing. In a vacuum wash bed, it usually reaches the system
    limit before it floods.

    You may start from a catalog entry, with :func:`dataclasses.replace` or with ``base`` in a case
    file. Another ``void_fraction`` or ``specific_area`` scales the entry's friction by the area
    over the cube of the void fraction, and its capacity by the inverse square root of that. Another
    packing factor or corrugation angle discards the entry's measured curve.

    The flood methods "robbins" and "kister_gill" hardly respond to a lower ``void_fraction`` of a
    coarse packing, and may even give it more capacity. That is on the unsafe side, and the preset
    "hysys" uses the first of them. To rate a fouled bed, give a :class:`Fouling` deposit instead,
    which lowers the capacity under these methods too.

    A packing of 900 m2/m3 or more is a laboratory packing. The finest packing that was measured has
    500 m2/m3, so its rating is rough.

    - Its flood and pressure drop get the warning ``laboratory_packing``, and have no uncertainty
      range until you calibrate them.
    - No method gives its HETP, so give the bed's ``hetp`` or ``height``. That figure is not
      checked. Without it, the rule of thumb is used, with the warning ``laboratory_hetp``.
    - A shell that is under ten pieces wide gets a warning. So does Sulzer EX outside 20 to 85 mm.
      Both rules are recalled, and not verified.
    - For a small ring of your own, give the specific area over the cube of the void fraction as its
      ``packing_factor``. The default estimate is about a third lower, which is on the unsafe side.
    """

    name: str = parameter("The name by which cases and results refer to it.", "user packing")
    kind: str = choice(BEDS, "Whether it is random or structured.", dataclasses.MISSING)
    material: str | None = choice(
        MATERIALS, "The packing's material. It sets the default surface for wetting."
    )
    specific_area: float | None = number(
        "specific_area", "Surface of the packing per volume of bed.", 10, 1e4
    )
    void_fraction: float | None = number(
        "fraction", "Fraction of the dry bed's volume that is empty.", 0.2, 0.999
    )
    nominal_size: float | None = number(
        "small_length", "Nominal size of a piece of random packing.", 1e-3, 0.3
    )
    sphericity: float | None = number(
        "ratio",
        "Sphericity of a piece of random packing. Default: calculated from the key pieces.",
        0.005,
        1.5,
    )
    pieces: float | None = number(
        "ratio", "Number of pieces of random packing in a cubic meter.", 10, 1e9
    )
    solid_wall: bool = parameter("True for balls, and for rings with no windows.", False)
    is_gauze: bool = parameter("True for a packing of woven wire.", False)
    bulk_density: float | None = number("density", "Mass of the dry bed per volume.", 5, 4000)
    packing_factor: float | None = number("packing_factor", "The packing factor, Fp.", 3, 3e4)
    dry_packing_factor: float | None = number(
        "packing_factor", "Robbins' dry packing factor, Fpd.", 3, 3e4
    )
    stichlmair: tuple[float, float, float] | None = number(
        "ratio", "Stichlmair's three constants C1, C2 and C3.", -50, 500, length=3
    )
    billet_loading: float | None = _billet_constant("C_Lo", "the loading point")
    billet_flood: float | None = _billet_constant("C_Fl", "flood")
    billet_pressure: float | None = _billet_constant("C_P", "pressure drop")
    billet_holdup: float | None = _billet_constant("C_H", "holdup")
    billet_liquid: float | None = _billet_constant("C_L", "the liquid film")
    billet_vapor: float | None = _billet_constant("C_V", "the vapor film")
    billet_area: float | None = number(
        "specific_area",
        "The specific area published with Billet and Schultes' constants. Default: specific_area.",
        10,
        1e4,
    )
    billet_void: float | None = number(
        "fraction",
        "The void fraction published with Billet and Schultes' constants. Default: void_fraction.",
        0.2,
        0.999,
    )
    corrugation_angle: float | None = number(
        "angle", "Angle of the corrugations from the horizontal.", 0.3, math.pi / 2
    )
    corrugation_side: float | None = number(
        "small_length", "Length of the side of a corrugation.", 5e-4, 0.2
    )
    bravo_constant: float | None = number("ratio", "Bravo, Rocha and Fair's constant C_o.", 0.1, 20)
    wallis_slope: float | None = number("ratio", "Slope m of the vendor's Wallis line.", 0.1, 5)
    wallis_intercept: float | None = number(
        "ratio", "Intercept c of the vendor's Wallis line, in (m/s)^0.5.", 0.05, 1.5
    )
    curve_constants: tuple[float, ...] | None = number(
        "ratio",
        "The fitted constants K, C_0, m, w, n and k_h of the method 'load_curve'.",
        1e-3,
        1e5,
        length=6,
    )
    is_curve_scaled: bool = parameter(
        "True if curve_constants were scaled from another void fraction or specific area.", False
    )
    flood_factor: float = number(
        "ratio", "A calibration factor on the flood velocity.", 0.3, 3, 1.0
    )
    pressure_constants: tuple[float, ...] | None = number(
        "ratio",
        "The five constants of the pressure drop method 'blend', from a calibration with "
        "release 0.1.",
        0,
        1000,
        length=5,
    )
    calibration: int | None = number(
        "count",
        "The methods that flood_factor belongs to: 1 for those of release 0.1, and 2 for the "
        "current ones. Default 2.",
        1,
        2,
    )
    credits: Mapping[str, str] = parameter(
        "The source of each constant, by the constant's name.",
        default_factory=dict,
        hash=False,
        repr=False,
    )
    cautions: tuple[str, ...] = parameter(
        "Reasons to distrust its constants. A rating shows each as a warning.", ()
    )

    def __post_init__(self) -> None:
        check_fields(self)
        for name in ("stichlmair", "pressure_constants", "curve_constants"):
            value = getattr(self, name)
            if isinstance(value, float):
                message = f"{name} takes a list of values, not one."
                raise InputError(message, field=name, value=value)
        cautions = self.cautions
        is_list = isinstance(cautions, list | tuple)
        if not is_list or not all(isinstance(caution, str) for caution in cautions):
            raise InputError("cautions must be a list of texts.", field="cautions", value=cautions)
        object.__setattr__(self, "cautions", tuple(cautions))

    @property
    def recalled_constants(self) -> list[str]:
        """The names of its constants that are recalled, and have no source."""
        return [name for name, source in self.credits.items() if source == RECALLED]

    def to_dict(self) -> dict[str, Any]:
        """Return its name, and every field that differs from its default."""
        return given_fields(self) | {"name": self.name}
