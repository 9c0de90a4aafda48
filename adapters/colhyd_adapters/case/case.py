"""An opened case, and the studies that can be run on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from colhyd.errors import InputError
from colhyd.internals import Internal, Section
from colhyd.limits import Limits
from colhyd.packing.bed import PackedBed
from colhyd.packing.packing import Packing
from colhyd.presets import Selection
from colhyd.profile import Profile
from colhyd.results import Rating
from colhyd.studies.rating import as_sections, rate
from colhyd.studies.revamp import revamp
from colhyd.studies.sizing import Design, size
from colhyd.studies.turndown import Turndown, turndown
from colhyd_adapters.case.write import write_case
from colhyd_adapters.files import PathLike, located
from colhyd_adapters.source import Source


@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """What :func:`load_case` read. ``inputs`` are its files, which no output may replace."""

    title: str
    inputs: tuple[Path, ...]
    source: Source
    internals: Internal | tuple[Section, ...]
    methods: Selection
    limits: Limits = field(default_factory=Limits)
    packings: tuple[Packing, ...] = ()
    document: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def profile(self) -> Profile:
        return self.source.profile

    @property
    def sections(self) -> list[Section]:
        if not self.internals:
            raise InputError(
                "there are loads but no trays or packing. Let `colhyd size` design them, or "
                "describe them in the [[section]] tables of a case (`colhyd export` starts one)."
            )
        return as_sections(self.profile, self.internals)

    @property
    def _settings(self) -> dict[str, Any]:
        return {"methods": self.methods, "limits": self.limits}

    def rate(self, load: float = 1.0) -> Rating:
        """Rate the case, with both flows scaled by ``load``."""
        with located(self.inputs[0]):
            return rate(self.profile, self.sections, load=load, **self._settings)

    def turndown(self) -> Turndown:
        """The case's range of loads."""
        with located(self.inputs[0]):
            return turndown(self.profile, self.sections, **self._settings)

    def size(
        self, turndown: float = 1.0, steps: str | float = "si", internal: Internal | None = None
    ) -> Design:
        """Design what the case leaves open, or else ``internal`` for all stages.

        Of a simulator's own geometry, only the sections and their types are kept.
        """
        internals = internal or self.internals or None
        if internals is self.source.sections:
            internals = tuple(
                replace(s, internal=_unsized(s.internal)) for s in self.source.sections
            )
        with located(self.inputs[0]):
            return size(self.profile, internals, turndown=turndown, steps=steps, **self._settings)

    def revamp(self, turndown: float = 1.0, steps: str | float = "si") -> Design:
        """The smallest change of internals that clears the limits."""
        with located(self.inputs[0]):
            return revamp(
                self.profile, self.sections, turndown=turndown, steps=steps, **self._settings
            )

    def save(self, path: PathLike, sections: Sequence[Section], units: str = "si") -> None:
        """Write this case with other sections, such as those of a design."""
        write_case(Path(path), self.document, sections, units, self.inputs)


def _unsized(internal: Internal) -> Internal:
    if isinstance(internal, PackedBed):
        return replace(internal, diameter=None)
    return type(internal)(system_factor=internal.system_factor)
