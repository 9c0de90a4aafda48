"""Read the [[load_case]] tables of a case.

A load case is a named set of loads, such as minimum, normal or maximum. It comes from a file of
its own, or is a multiple of the case's main loads. An *operating case* is a load case that has its
own pressure, feed or specifications for the case's [column].
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from colhyd.core.docstrings import parameter
from colhyd.core.errors import InputError, located, unknown_name
from colhyd.core.fields import check_fields, number
from colhyd.core.profile import Profile
from colhyd.rating.load_cases import as_cases, check_case_count
from colhyd_adapters.case.document import Document
from colhyd_adapters.case.schema import fields_from
from colhyd_adapters.files import check_stages_in_all_cases
from colhyd_adapters.tables.source import Source

if TYPE_CHECKING:
    from colhyd_adapters.flowsheet.column import Column

CaseLoads = TypeVar("CaseLoads")


@dataclass(frozen=True, kw_only=True)
class LoadCaseKeys:
    """The keys of one [[load_case]] table."""

    name: str = parameter("The name of the load case.")
    profile: str | None = parameter("A table or a simulator's file with this case's loads.", None)
    block: str | None = parameter("The sheet or the column in that file.", None)
    load: float | None = number(
        "fraction", "Both flows, as a multiple of the main loads.", 0.01, 10
    )
    liquid_load: float | None = number(
        "fraction", "The liquid flow, as a multiple of the main loads.", 0.01, 10
    )
    vapor_load: float | None = number(
        "fraction", "The vapor flow, as a multiple of the main loads.", 0.01, 10
    )
    base: str | None = parameter(
        "The load case to start from, if the table of loads has several.", None
    )
    set: Mapping[str, Any] | None = parameter(
        "The keys of [column] that differ in this case, with their values, as in { "
        '"column.pressure" = "12 bar" }. It may be given with load.',
        None,
    )
    unset: Sequence[str] | None = parameter(
        'The keys of [column] to remove in this case, as in ["column.reflux_ratio"].', None
    )

    def __post_init__(self) -> None:
        check_fields(self)
        if not self.name.strip():
            raise InputError("name is empty. Give one, such as 'Max'.", field="name")
        if self.is_operating_case:
            self._check_operating_case()
            return
        ways = self.profile, self.load, self.liquid_load or self.vapor_load
        is_half_given = (self.liquid_load is None) != (self.vapor_load is None)
        if sum(way is not None for way in ways) != 1 or is_half_given:
            raise InputError("give one of profile, load, set, or both liquid_load and vapor_load.")
        if self.block and not self.profile:
            raise InputError(
                "block picks a part of this case's own profile. Add that.", field="block"
            )

    @property
    def is_operating_case(self) -> bool:
        """Whether it changes keys of the case's [column]."""
        return self.set is not None or self.unset is not None

    def _check_operating_case(self) -> None:
        """Refuse a malformed ``set`` or ``unset``, and any key that cannot go with them."""
        if not isinstance(self.set, Mapping | None):
            raise InputError(
                'set is a table of keys, as in set = { "column.pressure" = "12 bar" }.', field="set"
            )
        is_list = isinstance(self.unset, list | tuple | None)
        if not is_list or not all(isinstance(key, str) for key in self.unset or ()):
            raise InputError(
                'unset is a list of keys, as in unset = ["column.reflux_ratio"].', field="unset"
            )
        for key in ("profile", "block", "base", "liquid_load", "vapor_load"):
            if getattr(self, key) is not None:
                raise InputError(
                    f"a case with set is solved for its loads, so it takes no {key}. Remove one.",
                    field=key,
                )


class Scaling(NamedTuple):
    """A load case given as multiples of the main liquid and vapor flows."""

    liquid: float
    vapor: float

    @property
    def is_uniform(self) -> bool:
        """Whether both flows are scaled alike, so that a [column] can be solved at that load."""
        return self.liquid == self.vapor

    def applied_to(self, profile: Profile) -> Profile:
        """Return a profile with its flows scaled. Its duties follow the vapor, which they make."""
        return profile.scaled(self.vapor).with_flows_unchecked(
            profile.liquid_flow * self.liquid, profile.vapor_flow * self.vapor
        )


class OperatingCase(NamedTuple):
    """A load case that is a column of its own, with the hardware of the main one."""

    column: "Column"


LoadCase: TypeAlias = Profile | Scaling | OperatingCase
# It takes a load case's ``set`` and ``unset``, and returns the [column] with those changes.
ColumnChanger: TypeAlias = Callable[[Mapping[str, Any], Sequence[str]], "Column"]


def pick_load_case(cases: Mapping[str, CaseLoads], name: str) -> dict[str, CaseLoads]:
    """Return a dict of the one load case that has this name, in capitals or not."""
    if not cases:
        raise InputError(
            f"there is no load case '{name}': the file has only one set of loads.",
            field="case",
            value=name,
        )
    if name in cases:
        return {name: cases[name]}
    for known, loads in cases.items():
        if known.casefold() == name.strip().casefold():
            return {known: loads}
    raise unknown_name("load case", name, cases)


def _base_profile(source: Source, keys: LoadCaseKeys) -> Profile:
    """Return the loads in a file that a load case takes or scales."""
    name = keys.base
    if not name and keys.profile and keys.name in source.load_cases:
        name = keys.name
    if name:
        (profile,) = pick_load_case(source.load_cases, name).values()
        return profile
    if source.load_cases:
        names = ", ".join(source.load_cases)
        raise InputError(
            f"the table has several cases. Say which with base: one of {names}.", field="base"
        )
    return source.profile


def load_cases_from(
    tables: Sequence[Document],
    source: Source | None,
    *,
    changed_column: ColumnChanger | None,
    read: Callable[[str, str | None], Source],
) -> dict[str, LoadCase]:
    """Return the load cases by name: those in the case's main file, then those of ``tables``.

    ``source`` is that main file, if there is one. ``read`` opens another, given its name and a
    block. A multiple of a [column]'s loads stays a :class:`Scaling`, since they are not known yet.
    ``changed_column`` is None if the case has no [column].
    """
    cases: dict[str, LoadCase] = dict(source.load_cases if source else {})
    case_count = len(cases) + len(tables)
    check_case_count(case_count)
    for table_number, table in enumerate(tables, 1):
        with located(f"load_case {table_number}"):
            keys = LoadCaseKeys(**fields_from(LoadCaseKeys, table))
            if keys.name.casefold() in map(str.casefold, cases):
                raise InputError(
                    f"there is a case '{keys.name}' already. Give it another name.",
                    field="name",
                    value=keys.name,
                )
            scaling = Scaling(
                liquid=keys.liquid_load or keys.load or 1, vapor=keys.vapor_load or keys.load or 1
            )
            if keys.is_operating_case:
                if changed_column is None:
                    raise InputError(
                        "set changes the keys of a [column], and this case has none. Give the load "
                        "case a profile of its own, or a load.",
                        field="set",
                    )
                column = changed_column(keys.set or {}, keys.unset or ())
                cases[keys.name] = OperatingCase(replace(column, load=keys.load or 1))
            elif keys.profile is not None:
                cases[keys.name] = _base_profile(read(keys.profile, keys.block), keys)
            elif source:
                cases[keys.name] = scaling.applied_to(_base_profile(source, keys))
            elif changed_column and not keys.base:
                cases[keys.name] = scaling
            else:
                raise InputError(
                    'there is no table to scale. Add profile = "loads.csv" at the top.'
                )
        if isinstance(added := cases[keys.name], Profile):
            # All the cases have the same stages, so the first tells what the rest would make.
            check_stages_in_all_cases(len(added) * case_count)
    profiles = {name: loads for name, loads in cases.items() if isinstance(loads, Profile)}
    if profiles:
        as_cases(profiles)  # This refuses load cases whose stages differ.
    return cases
