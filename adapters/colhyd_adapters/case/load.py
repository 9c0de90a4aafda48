"""Open a case file, or a simulator's file as a case."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from colhyd.errors import InputError, unknown_name
from colhyd.internals import Section
from colhyd.limits import Limits
from colhyd.presets import Selection
from colhyd.profile import BOUNDS, Profile
from colhyd.quantities import QUANTITIES
from colhyd.results import Rating
from colhyd.studies.rating import rate
from colhyd.studies.turndown import Turndown, turndown
from colhyd_adapters.case.packings import load_packings, packings_from
from colhyd_adapters.case.schema import Table, fields_from, read_toml, validate
from colhyd_adapters.case.sections import section_from
from colhyd_adapters.files import PathLike, decode, located, read_bytes
from colhyd_adapters.readers import read_source
from colhyd_adapters.source import Source
from colhyd_adapters.tables.table import TableOptions
from colhyd_adapters.units import to_si


class CaseTable(Table):
    title: str | None = None
    profile: str | None = None
    block: str | None = None
    methods: str | dict[str, str] | None = None
    section: list[dict[str, Any]] = []  # noqa: RUF012 - pydantic copies defaults
    packings: str | list[str] = []  # noqa: RUF012
    packing: list[dict[str, Any]] = []  # noqa: RUF012
    limits: dict[str, Any] | None = None
    table: dict[str, Any] | None = None
    properties: dict[str, Any] | None = None


@dataclass(frozen=True, eq=False)
class Case:
    """Everything that a command needs. ``inputs`` are the files that it was read from."""

    title: str
    inputs: tuple[Path, ...]
    source: Source
    sections: tuple[Section, ...]
    methods: Selection
    limits: Limits = field(default_factory=Limits)

    @property
    def profile(self) -> Profile:
        return self.source.profile

    def _geometry(self) -> tuple[Section, ...]:
        if not self.sections:
            raise InputError(
                "there are loads but no trays or packing. Describe them in [[section]] tables of "
                "a case file, or let `colhyd size` design them."
            )
        return self.sections

    def rate(self, load: float = 1.0) -> Rating:
        """Rate the case, with both flows scaled by ``load``."""
        with located(self.inputs[0]):
            sections = self._geometry()
            return rate(self.profile, sections, methods=self.methods, limits=self.limits, load=load)

    def turndown(self) -> Turndown:
        """The case's range of loads."""
        with located(self.inputs[0]):
            sections = self._geometry()
            return turndown(self.profile, sections, methods=self.methods, limits=self.limits)


def _properties(data: dict[str, Any]) -> dict[str, float]:
    given = {}
    for name, value in data.items():
        if name not in BOUNDS:
            raise unknown_name("key", name, BOUNDS)
        with located(name):
            given[name] = to_si(value, QUANTITIES[name].dimension)
    return given


def _beside(case: Path, name: str) -> Path:
    return case.parent / name.replace("\\", "/")


def _is_case(path: Path) -> bool:
    if path.suffix.lower() == ".toml":
        return True
    head = read_bytes(path)[:4000]
    opening = r'^\s*(\[\[section\]\]|\[thermo\]|profile\s*=\s*["\'])'
    return not head.startswith(b"PK") and bool(re.search(opening, decode(head, "latin-1"), re.M))


def load_case(path: PathLike, *, block: str | None = None, methods: str | None = None) -> Case:
    """Read a case file, a simulator's file or a table of loads.

    ``block`` picks one of a file's columns. ``methods`` is a preset that replaces the file's
    own choice of methods.
    """
    path = Path(path)
    Selection().updated(methods)
    with located(path):
        is_case = _is_case(path)
    if not is_case:
        source = read_source(path, block)
        title = path.name + (f", {source.block}" if source.block else "")
        selection = Selection().updated(methods or source.preset)
        return Case(title, (path,), source, source.sections, selection)
    with located(path):
        top = validate(CaseTable, read_toml(path))
        names = [top.packings] if isinstance(top.packings, str) else top.packings
        libraries = [_beside(path, name) for name in names]
        packings = [each for library in libraries for each in load_packings(library)]
        packings = packings_from(top.packing, packings)
        sections = []
        for number, table in enumerate(top.section, 1):
            with located(f"section {number}"):
                sections.append(section_from(table, packings))
        with located("[limits]"):
            limits = Limits(**fields_from(Limits, top.limits or {}))
        with located("[table]"):
            options = TableOptions(**fields_from(TableOptions, top.table or {}))
        with located("[properties]"):
            given = _properties(top.properties or {})
        Selection().updated(top.methods)
        if top.profile is None:
            raise InputError(
                "the key 'profile' is missing. Name the loads: profile = \"loads.csv\"."
            )
    loads = _beside(path, top.profile)
    source = read_source(loads, block or top.block, options, given)
    selection = Selection().updated(methods or top.methods)
    title = top.title or path.name
    return Case(title, (path, loads, *libraries), source, tuple(sections) or source.sections, selection, limits)
