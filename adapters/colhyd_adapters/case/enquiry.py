"""The [enquiry] table of a case: what a vendor must be told besides the loads and the sections."""

from dataclasses import dataclass, fields
from typing import Any

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError, located
from colhyd.core.fields import check_fields, choice, number
from colhyd_adapters.case.schema import fields_from


def _text(doc: str) -> Any:
    """Return a field of text that is printed as it is given."""
    return parameter(doc, None)


def _thickness(part: str) -> Any:
    """Return the field for the thickness of a part."""
    return number("small_length", f"The thickness of {part}.", 5e-5, 0.1)


@documented
@dataclass(frozen=True, kw_only=True)
class EnquiryBasis:
    """What an enquiry states besides the loads, in SI.

    Each entry is only printed, and changes no rating. One that is left out is a blank to fill in.
    """

    service: str | None = _text('What the column does, such as "Debutanizer".')
    scope: str | None = choice(
        ("new", "revamp"),
        "Whether the tower is new or a revamp. The enquiry for a new tower lists no existing "
        "geometry.",
    )
    min_load: float | None = number(
        "fraction",
        "The lowest operating load, as a fraction of the listed loads, at constant L/V. Default: "
        "the turndown that `size` was asked for.",
        0.01,
        1,
    )
    max_load: float | None = number(
        "fraction",
        "The highest operating load, as a multiple of the listed loads, at constant L/V.",
        1,
        10,
    )
    overload: float | None = number(
        "fraction",
        "The load that must not flood, as a multiple of the listed loads, such as 1.2.",
        1,
        10,
    )
    guaranteed_flood: float | None = number(
        "fraction", "The highest fraction of flood that the vendor is to guarantee.", 0.05, 1
    )
    foulants: str | None = _text("What fouls the internals, and how badly.")
    solids: str | None = _text("The kind, the amount and the size of any solids.")
    manhole_diameter: float | None = number(
        "small_length", "The bore of the manholes through which the parts must pass.", 0.1, 3
    )
    deck_material: str | None = _text(
        "The material of the decks. Default: the tray_material of [vessel]."
    )
    deck_thickness: float | None = _thickness("the new decks")
    valve_material: str | None = _text("The material of the valves or caps.")
    valve_thickness: float | None = _thickness("the valves or caps")
    bolt_material: str | None = _text("The material of the bolts and nuts.")
    bolt_size: str | None = _text('The size of the bolts, such as "M10".')
    support_material: str | None = _text("The material of the beams and other supports.")
    support_thickness: float | None = _thickness("the beams and other supports")
    packing_material: str | None = _text("The alloy or the grade of the packing.")
    packing_thickness: float | None = _thickness("the packing's sheet")
    ring_width: float | None = number("small_length", "The width of a support ring.", 0.005, 0.5)
    ring_thickness: float | None = _thickness("a support ring")
    bolting_bar_width: float | None = number(
        "small_length", "The width of a downcomer's bolting bar.", 0.005, 0.5
    )
    bolting_bar_thickness: float | None = _thickness("a downcomer's bolting bar")
    corrosion_allowance: float | None = number(
        "small_length", "The corrosion allowance of the internals, and not the shell's.", 0, 0.02
    )
    manway_side: str | None = choice(
        ("top", "bottom", "both"), "The side from which the trays' manways open."
    )
    seal_pans: str | None = _text("Where seal pans are needed.")
    draw_trays: str | None = _text("Where draw trays are needed.")
    draw_tray_tightness: str | None = _text(
        'How tight the draw trays must be, such as "seal welded".'
    )
    design_temperature: float | None = number(
        "temperature", "The design temperature. Default: that given in [vessel].", 4, 1500
    )
    uplift: float | None = number(
        "pressure_drop", "The upward pressure that the internals must withstand.", 1, 1e6
    )
    can_weld_to_shell: bool | None = parameter("Whether the vendor may weld to the shell.", None)
    min_hole_diameter: float | None = number(
        "small_length", "The smallest hole of a distributor. Default: the distributor's.", 5e-4, 0.1
    )
    water_test: bool | None = parameter("Whether the distributors are to be water tested.", None)
    remarks: str | None = _text("Any other requirements.")

    def __post_init__(self) -> None:
        check_fields(self)
        for field in fields(self):
            value = getattr(self, field.name)
            for kind, words in ((str | None, "text"), (bool | None, "True or False")):
                if field.type == kind and not isinstance(value, kind):
                    message = f"{field.name} must be {words}, not {value!r}."
                    raise InputError(message, field=field.name, value=value)


def enquiry_basis_from(table: dict[str, Any] | None) -> EnquiryBasis:
    """Return what a case's [enquiry] table states."""
    with located("[enquiry]"):
        return EnquiryBasis(**fields_from(EnquiryBasis, table or {}))
