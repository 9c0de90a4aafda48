"""An event: a period in which the column or one of its instruments read like a fault."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from colhyd.core.docstrings import documented, parameter
from colhyd.core.findings import stage_span
from colhyd.studies.fouling_estimate import FoulingEstimate
from colhyd.studies.monitoring.readings import Times, moment_text

FLOODING, FOULING, DAMAGE, INSTRUMENT = "flooding", "fouling", "damage", "instrument"
# Each kind of event in words that follow "reads like".
KIND_TEXTS = {
    FLOODING: "flooding",
    FOULING: "fouling",
    DAMAGE: "damage",
    INSTRUMENT: "an instrument fault",
}


@documented
@dataclass(frozen=True, kw_only=True)
class PlantEvent:
    """A period of a history that reads like a fault. The readings do not prove its cause.

    Notes
    -----
    Each pressure drop is judged against its usual curve, which :class:`MonitoredDrop` describes.
    Readings that are closer than an hour are judged by their hourly medians, or by shorter ones in
    a history of under four days. A jump is three such points in a row that are 15 % off the level
    of the last three days. That limit is wider for a noisy tag, and at loads outside those of the
    baseline.

    - Flooding is a jump up at a high load, or one that begins as the load peaks. A load is high if
      it is in the top tenth of the loads within two weeks. An unsteady jump up is flooding at any
      load above the median.
    - Fouling is five days in a row at over 10 % above the usual curve, with no jump. To date its
      start, colhyd fits a line that is flat at first and then rises. The date is good to about two
      weeks.
    - Damage is a jump down for 48 h or more, which lasts until a shutdown or the end of the
      history.
    - An instrument fault is one value held for 24 h, a jump up at an ordinary load, a jump down
      that comes back, a slow fall, or a reading with no flow. So is a steam meter that disagrees
      with the reflux, the feed and the pressure drop.

    A step back to the usual curve, as after a cleaning, is not an event. A departure at a load that
    the column has never otherwise run gets only a note.

    The method has these limits.

    - It cannot prove a cause. Foaming and a high base level read as flooding, and a leaking tap
      reads as damage.
    - It places a fault only between the taps of a tag, and does not see one lost tray in twenty.
    - It misses a flood that lasts for under three readings, or under three hours.
    - It cannot tell whether the baseline was healthy. No event means only that nothing has changed
      since then.
    """

    kind: str = parameter('"flooding", "fouling", "damage" or "instrument".')
    tag: str = parameter("The tag whose readings show it.")
    stages: tuple[int, int] | None = parameter(
        "The first and the last stage between the taps, if the tag is a pressure drop.", None
    )
    start: datetime = parameter("When it began, on the history's clock.")
    end: datetime = parameter("When it ended, or the time of the last reading if it is open.")
    is_open: bool = parameter("Whether it was still going on when the history ends.")
    evidence: str = parameter("What the readings show, in words.")
    other_causes: str = parameter("What else would read the same, in words.", "")
    check: str = parameter("What to do in the plant to confirm it.", "")
    change: float | None = parameter(
        "How far the pressure drop stood above its usual curve, as a fraction. It is negative "
        "below the curve.",
        None,
    )
    fouling: FoulingEstimate | None = parameter(
        "For fouling, the loss since the baseline that would explain its peak.", None
    )

    @property
    def place(self) -> str:
        """The tag, with the stages between its taps."""
        return f"{self.tag} ({stage_span(*self.stages)})" if self.stages else self.tag

    @property
    def period(self) -> str:
        """When it began and ended, in words."""
        if self.is_open:
            return f"since {moment_text(self.start)}"
        return f"from {moment_text(self.start)} to {moment_text(self.end)}"

    @property
    def headline(self) -> str:
        """One sentence that says what it reads like, where and when."""
        return f"{self.place} reads like {KIND_TEXTS[self.kind]} {self.period}."

    @property
    def message(self) -> str:
        """The headline, the evidence, the other causes and the check, as one paragraph."""
        return " ".join(filter(None, (self.headline, self.evidence, self.other_causes, self.check)))

    def to_dict(self) -> dict[str, Any]:
        """Return the event as plain data, with its times in ISO 8601."""
        return vars(self) | {
            "stages": list(self.stages) if self.stages else None,
            "start": self.start.isoformat(),
            "end": self.end.isoformat(),
            "fouling": self.fouling.to_dict() if self.fouling else None,
            "message": self.message,
        }


def event_period(times: Times, first_row: int, row_after: int | None) -> dict[str, Any]:
    """Return an event's ``start``, ``end`` and ``is_open``. An open event has no ``row_after``."""
    return {
        "start": times.moment(first_row),
        "end": times.moment(-1 if row_after is None else row_after),
        "is_open": row_after is None,
    }
