"""Open a file of loads or of results, whatever its kind.

The reader is chosen by the file's content. A file that no simulator's reader knows is a table.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from colhyd.core.errors import InputError, located
from colhyd.core.kinds import checks_kinds
from colhyd.core.profile import Profile
from colhyd.internals import Section
from colhyd_adapters.files import PathLike, read_bytes, write_atomically
from colhyd_adapters.simulators import read_simulator_file
from colhyd_adapters.simulators.aspen import pasted_profiles
from colhyd_adapters.tables.enquiry import read_enquiry
from colhyd_adapters.tables.export import profile_csv
from colhyd_adapters.tables.given_properties import with_constants
from colhyd_adapters.tables.loads import read_loads
from colhyd_adapters.tables.measurements import results_with_notes
from colhyd_adapters.tables.source import Results, Source, first_load_case
from colhyd_adapters.tables.table import TableOptions


class ReferenceResults(NamedTuple):
    """Another program's results, to compare a rating with."""

    results: Results  # In SI, by quantity and then by stage.
    # The stages whose pressure drop includes the vapor's weight, or None if the file does not say.
    static_head_stages: frozenset[int] | None
    notes: tuple[str, ...] = ()  # On what the file holds besides.


def read_source(
    path: Path,
    block: str | None = None,
    table: TableOptions | None = None,
    properties: Mapping[str, float] | None = None,
    sections: Sequence[Section] = (),
) -> Source:
    """Return all that a table of loads or a simulator's file says about one column.

    ``block`` picks the column, the sheet or the shell. ``table`` says how to read a table.
    ``properties`` are constants in SI that replace the file's values. If a table's row stands for a
    whole section, it is spread over the stages of that one of ``sections``.
    """
    options, constants = table or TableOptions(), properties or {}
    with located(path):
        data = read_bytes(path)
        source = read_enquiry(data, block, options)
        source = source or read_simulator_file(data, block, path.suffix, constants)
        if source is None:
            spans = [(section.name, section.first, section.last) for section in sections]
            try:
                return read_loads(data, options, constants, spans, block)
            except InputError as error:
                # A table with no properties may have the compositions from which to estimate them.
                source = pasted_profiles.read(data, options, block, constants, table_error=error)
        if not constants:
            return source
        load_cases = {
            name: with_constants(profile, constants) for name, profile in source.load_cases.items()
        }
        profile = with_constants(source.profile, constants)
        return replace(source, profile=profile, load_cases=load_cases)


def read_reference(path: Path, block: str | None = None) -> Results:
    """Return the results in a simulator's file, a saved rating or a table."""
    return reference_with_static_head(path, block).results


def reference_with_static_head(path: Path, block: str | None) -> ReferenceResults:
    """Return the results in a file, and which of its pressure drops include the vapor's weight."""
    with located(path):
        data = read_bytes(path)
        source = read_simulator_file(data, block, path.suffix)
        if source is None:
            results, notes = results_with_notes(data)
            return ReferenceResults(results, static_head_stages=None, notes=notes)
        return ReferenceResults(source.results, source.static_head_stages)


@checks_kinds
def read_profile(
    path: PathLike, *, block: str | None = None, table: TableOptions | None = None
) -> Profile:
    """Read the stage loads in a table or a simulator's file.

    Parameters
    ----------
    path : str or Path
        The file.
    block : str, optional
        The name of the column or the sheet, if the file has several.
    table : TableOptions, optional
        How to read a table that does not say so itself.

    Returns
    -------
    Profile
        The loads, in SI. If the file has several load cases this is the first, with a warning.
        :func:`load_case` gives them all.

    Notes
    -----
    :mod:`colhyd_adapters.tables` and :mod:`colhyd_adapters.simulators` say how each kind of file is
    interpreted.
    """
    return first_load_case(read_source(Path(path), block, table))


@checks_kinds
def write_profile(profile: Profile, path: PathLike) -> None:
    """Save stage loads as a CSV file that :func:`read_profile` reads back exactly.

    Parameters
    ----------
    profile : Profile
        The loads.
    path : str or Path
        The file to write. One that exists is replaced.

    Notes
    -----
    These columns follow the numbers, and are read back. So loads that are unreliable stay so, until
    you delete the column that says why.

    ``Ideal stages``
        "yes" for theoretical stages, and "no" for real trays. The column is left out if that is not
        known.
    ``colhyd reboiler duty``, ``colhyd condenser duty``
        An exchanger's duty with its unit, on the first row. Change it if you change the flows.
    ``colhyd finding 1``, ``colhyd finding 2`` and so on
        One finding each, such as "Error (second_liquid): A second liquid forms".

    The table of stages in a report has no duties, and keeps only the errors and warnings.
    """
    write_atomically(path, profile_csv(profile))
