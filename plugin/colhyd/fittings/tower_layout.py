"""The allowances that add up to a tower's height, and the tower that results.

:class:`TowerLayout` is what the user may give. :mod:`colhyd.rating.tower_height` stacks the
internals and those allowances into a :class:`Tower`.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented, parameter
from colhyd.core.fields import number
from colhyd.core.findings import Finding
from colhyd.core.notebook import result_html
from colhyd.core.result_table import (
    ResultTable,
    Tables,
)
from colhyd.fittings.fitting import Fitting

# Nobody climbs into a column under this diameter, m, so it needs none of a tower's room.
_LABORATORY_DIAMETER = 0.3


def allowance_scale(diameter: float) -> float:
    """Return the share of a tower's default allowances that a column of this diameter, m, takes.

    A laboratory column's are in proportion to its diameter, and come to about seven diameters for
    one bed. That is a judgment.

    >>> allowance_scale(1.0), round(allowance_scale(0.06), 3)
    (1.0, 0.1)
    """
    return 1.0 if diameter > 0.999 * _LABORATORY_DIAMETER else diameter / (2 * _LABORATORY_DIAMETER)


def _allowance(doc: str, default: float) -> Any:
    """Return the field for one allowance of height, with its default in m."""
    return number("length", doc, 0, 20, default)


@documented
@dataclass(frozen=True, kw_only=True)
class TowerLayout(Fitting):
    """The room to leave around a tower's internals, in m. Every default is a rule of thumb."""

    top_space: float = _allowance("Height from the top tangent line to the first internal.", 1.2)
    above_demister: float = _allowance("Height from the top tangent line to the demister.", 0.3)
    below_demister: float = _allowance(
        "Minimum height from the demister to the internal below.", 0.6
    )
    distributor_space: float = _allowance(
        "Minimum height for a distributor and its feed pipe.", 0.9
    )
    collector_space: float = _allowance("Minimum height for a collector or a chimney tray.", 0.9)
    headroom: float = _allowance("Room over a riser, a distributor's wall or a spray header.", 0.3)
    feed_space: float = _allowance("Height added where liquid is fed to a tray.", 0.15)
    flashing_feed_space: float = _allowance("Height added at a feed with vapor.", 0.3)
    manway_space: float = _allowance("Minimum tray spacing at a feed or a manway.", 0.6)
    manway_interval: int = number("count", "Number of trays between manways.", 1, 1000, 20)
    transition_space: float = _allowance("Height for a change of diameter or of passes.", 1.2)
    above_inlet: float = _allowance("Height from a vapor inlet up to the tray or support.", 0.45)
    below_inlet: float = _allowance("Height from the bottom inlet down to the high level.", 0.3)
    bottom_space: float = _allowance(
        "Minimum height from the last internal to the bottom tangent line.", 1.8
    )
    max_height: float = number("length", "Maximum height from tangent to tangent.", 1, 500, 53.0)
    max_slenderness: float = number(
        "ratio", "Maximum ratio of height to mean diameter.", 1, 500, 30.0
    )


class TowerPart(NamedTuple):
    """One length of a tower.

    Parameters
    ----------
    kind : str
        One of "space", "demister", "distributor", "bed", "collector", "trays", "chimney", "feed",
        "manways", "transition", "inlet" and "sump".
    label : str
        Its name in tables and drawings.
    height : float
        The height that it takes, m.
    diameter : float
        The inside diameter of the shell there, m.
    section : int, optional
        The number of its section, counted from 1. It is None at the two ends of the tower.
    stages : tuple of int, optional
        The top and the bottom stage of trays, a bed or a chimney tray.
    """

    kind: str
    label: str
    height: float
    diameter: float
    section: int | None = None
    stages: tuple[int, int] | None = None


@documented
@dataclass(frozen=True)
class Tower:
    """A tower from tangent line to tangent line, as a stack of parts.

    Notes
    -----
    A rating has a tower once any auxiliary internal or a :class:`TowerLayout` is given.
    :func:`design_vessel` then takes its height. If the loads are of a part of a column, so is the
    height.

    The height is that of the trays and the packing, plus these allowances of the layout. An
    allowance grows if what it holds is taller.

    - The top space includes any demister.
    - A distributor, a collector or a chimney tray takes its own space, or ``headroom`` over its
      wall, sprays or risers if that is more.
    - A feed to a tray adds to the spacing there. The spacing at a feed or a manway is at least
      ``manway_space``.
    - A change of diameter or of passes takes ``transition_space``.
    - The bottom is the sum of ``above_inlet``, the vapor inlet, ``below_inlet``, the sump and its
      low level. It is at least ``bottom_space``.

    In a laboratory column under 0.3 m, the default allowances shrink with the diameter.
    """

    parts: tuple[TowerPart, ...] = parameter("Its parts, from the top down.")
    layout: TowerLayout = parameter("The allowances that it was laid out with.")
    assumed: dict[str, Any] = parameter("The default allowances that it took, by name, in SI.")
    findings: tuple[Finding, ...] = parameter("Warnings and notes on its height and layout.", ())

    @property
    def height(self) -> float:
        """Its height from tangent line to tangent line, m."""
        return sum(part.height for part in self.parts)

    @property
    def slenderness(self) -> float:
        """Its height over its mean diameter."""
        return self.height**2 / sum(part.height * part.diameter for part in self.parts)

    def to_dict(self) -> dict[str, Any]:
        """Return its height, its parts and its default allowances as plain data in SI units.

        Notes
        -----
        The fields are ``height``, ``assumed`` and ``parts``. The parts run from the top down, and
        each has the fields of a :class:`TowerPart`.
        """
        parts = [
            part._asdict() | {"stages": list(part.stages) if part.stages else None}
            for part in self.parts
        ]
        return {"height": self.height, "parts": parts, "assumed": self.assumed}

    def tables(self) -> Tables:
        """Return its one table, "parts", for data frames and plots."""
        names = ("label", "kind", "height", "diameter", "section")
        records = [{name: getattr(part, name) for name in names} for part in self.parts]
        return {"parts": lambda: ResultTable(records, "label")}

    def __repr__(self) -> str:
        return f"<Tower of {len(self.parts)} parts, {show(self.height, 'length')} high>"

    def _repr_html_(self) -> str:
        """Return the height, the findings and the parts, for a notebook to show."""
        title = f"The tower is {show(self.height, 'length')} high."
        return result_html(title, self.tables()["parts"](), findings=self.findings)
