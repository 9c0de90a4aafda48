"""What a section has lost to deposits, as the user supposes it. Nothing here predicts a loss."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError, located
from colhyd.core.fields import check_fields, number
from colhyd.core.keys import unknown_key

# The largest share of an opening that may be lost. Beyond it the opening is as good as plugged.
MAX_LOSS = 0.9
MAX_DEPOSIT = 0.05  # m
UNEVEN_DEPOSITS = "Deposits are uneven, so real columns do worse."


@documented
@dataclass(frozen=True, kw_only=True)
class Fouling:
    """The losses of a fouled section, which are taken to be the same everywhere in it.

    Give this, or a dict of its fields, as the ``fouling`` of a tray or a bed. Nothing predicts a
    loss: you give it, or a :class:`FoulingEstimate` suggests it from plant readings.

    Notes
    -----
    Flood, pressure drop and backup are rated with the losses. Weeping, the seal, the other limits
    at low load, the tray efficiency and the split between three or four passes are rated clean. A
    design therefore works at both ends of its run. The geometry that is listed and drawn is the
    clean one.

    - ``open_area_loss`` shrinks the open area of trays, and leaves their active area. It also
      raises the head or the pressure drop of a bed's distributor. No method shows its effect on
      dual-flow trays.
    - ``clearance_loss`` shrinks the area under the apron, or that of the spouts.
    - A ``deposit`` t lowers the void fraction e of a packing of specific area a to e' = e - a t.
      Friction is multiplied by (e / e')^3, and capacity by (e' / e)^1.5. A deposit that fills over
      half the voids is refused.

    These effects are derived from the geometry, and no measurement has checked them. Deposits are
    uneven, so real columns do worse. They also lose efficiency, which is not estimated. The
    uncertainty ranges allow nothing for this.

    Any ``fouling``, even a plain True, also turns on the rules for a dirty service. Each rule only
    warns, with the code ``fouling_service``.

    - Sieve holes are at least 12.7 mm and clearances at least 25 mm, with no inlet weir or recessed
      pan (Kister).
    - Moving valves stick (Hebert and Sandford, 2016), and bubble caps collect deposits (Perry's
      Handbook).
    - Trays are better than packing, and a grid is better than other packing (Pilling and Holden,
      2009). This is only a note.
    - Structured packing has at most 125 m2/m3 and is not a gauze, and random pieces are at least
      50 mm. These sizes are recalled, and not verified.

    :func:`size` keeps these rules in every size that it chooses. A revamp applies them to each
    section that it changes: moving valves and caps become fixed valves, small holes are enlarged,
    and inlet weirs and pans are removed. It offers only coarse packing for a bed, and never
    replaces trays by packing or by multi-downcomer trays.

    Examples
    --------
    >>> Fouling(open_area_loss=0.3).clearance_loss
    0.0
    """

    open_area_loss: float = number(
        "fraction",
        "The plugged fraction of a tray's holes, valves, caps or windows. For a bed, it is that of "
        "the distributor's openings.",
        0,
        MAX_LOSS,
        0.0,
    )
    clearance_loss: float = number(
        "fraction",
        "The blocked fraction of the area under a downcomer, or of its spouts.",
        0,
        MAX_LOSS,
        0.0,
    )
    deposit: float = number(
        "small_length", "The thickness of the deposit on a packing's surface.", 0, MAX_DEPOSIT, 0.0
    )

    def __post_init__(self) -> None:
        check_fields(self)


CLEAN = Fouling()
LOSS_KEYS = tuple(field.name for field in dataclasses.fields(Fouling))


def as_fouling(value: Any) -> Fouling | bool | None:
    """Return the argument ``fouling`` as an internal keeps it: None, True or its losses.

    >>> as_fouling(False), as_fouling(True), as_fouling({"deposit": 0.001}).deposit
    (None, True, 0.001)
    """
    if value is None or value is False:
        return None
    if value is True or isinstance(value, Fouling):
        return value
    if not isinstance(value, Mapping):
        raise InputError(
            f"fouling must be true, false or a table of {', '.join(LOSS_KEYS)}, not {value!r:.60}.",
            field="fouling",
            value=value,
        )
    with located("fouling"):
        for key in value:
            if key not in LOSS_KEYS:
                raise unknown_key(str(key), LOSS_KEYS)
        return Fouling(**value)


def fouling_data(fouling: Any) -> dict[str, Any]:
    """Return an internal's ``fouling`` as the plain data of its JSON. It is empty if clean."""
    if isinstance(fouling, Fouling):
        return {"fouling": dataclasses.asdict(fouling)}
    return {"fouling": True} if fouling else {}
