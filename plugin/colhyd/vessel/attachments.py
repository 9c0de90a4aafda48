"""Loads that hang on a shell, such as a condenser or a reboiler. All values are in SI."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, MISSING, dataclass

import numpy as np

from colhyd.core.constants import G
from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.fields import check_fields, number
from colhyd.core.numerics import Array

# The state of a tower that stands, with nothing hung on it yet.
BEFORE_ATTACHMENTS = "erection before attachments"
# A load this close to a level, in m, counts as above it, whatever the rounding of its unit.
_LEVEL_TOLERANCE = 1e-6


@documented
@dataclass(frozen=True)
class Attachment:
    """A load that hangs on the shell or the skirt, such as a condenser or a reboiler.

    Notes
    -----
    An attachment adds its weight to the shell below it. It also adds a moment of its weight times
    its ``offset`` (Orejel, 1980, equation 4.27). That is plain statics, and no measurement or
    published example has checked it.

    The moments are added to that of the wind or the earthquake as if all the attachments hung on
    the worst side. They count down to the skirt, the bolts and the footing. The masses also count
    in the earthquake and in the period. Erection is checked both with the attachments and before
    they are hung.

    Attachments belong to the main shell, and are not in the vessel's price. Their brackets and the
    local stress under them are not designed. The deflection leaves out the steady lean that they
    cause.
    """

    mass: float = number("mass", "Its mass with its brackets and piping.", 1e-3, 1e6, MISSING)
    elevation: float = number(
        "length", "The height above the ground at which it is carried.", 0, 200, MISSING
    )
    offset: float = number(
        "length", "The distance from the column's axis to its center of mass.", 0, 20, MISSING
    )
    _: KW_ONLY
    name: str | None = parameter("The name that the results show.", None)
    liquid_mass: float = number(
        "mass", "The liquid that it holds in operation and in the hydrotest.", 0, 1e6, 0.0
    )
    wind_area: float = number("area", "The projected area that it adds in the wind.", 0, 1e3, 0.0)

    def __post_init__(self) -> None:
        check_fields(self)

    @property
    def full_mass(self) -> float:
        """Its mass with its liquid, in kg."""
        return self.mass + self.liquid_mass


def check_elevations(attachments: Sequence[Attachment], top: float) -> None:
    """Refuse an attachment that is higher than ``top``, the top of the vessel above the ground."""
    for count, attachment in enumerate(attachments, 1):
        if attachment.elevation > top + _LEVEL_TOLERANCE:
            raise InputError(
                f"elevation is {show(attachment.elevation, 'length')}, but the top of the vessel "
                f"is {show(top, 'length')} above the ground. Give the level at which the shell "
                "carries it.",
                field="elevation",
                value=attachment.elevation,
                unit="m",
                limits=(0, top),
            ).at(f"attachment {count}")


def masses_in(attachments: Sequence[Attachment], state: str) -> Array:
    """Return the mass of each attachment in one state of the tower, in kg."""
    if state == BEFORE_ATTACHMENTS:
        return np.zeros(len(attachments))
    if state in ("operating", "hydrotest"):
        return np.array([attachment.full_mass for attachment in attachments])
    return np.array([attachment.mass for attachment in attachments])


def on_lengths(attachments: Sequence[Attachment], values: Array, feet: Array) -> Array:
    """Return the sum of the attachments' ``values`` on each length of the tower.

    ``feet`` has the elevation of the foot of each length, from the top down to the ground.
    """
    sums = np.zeros(len(feet))
    for attachment, value in zip(attachments, values, strict=True):
        sums[np.argmax(feet <= attachment.elevation + _LEVEL_TOLERANCE)] += value
    return sums


def eccentric_moments(attachments: Sequence[Attachment], state: str, feet: Array) -> Array:
    """Return the attachments' moment at each of ``feet`` in N m, with all of them on one side."""
    offsets = np.array([attachment.offset for attachment in attachments])
    return np.cumsum(on_lengths(attachments, G * masses_in(attachments, state) * offsets, feet))
