"""Write a case's loads and internals as a new case that can be edited."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING

from colhyd.core.dimensions import display_unit
from colhyd.core.errors import InputError
from colhyd_adapters.case.write import write_case
from colhyd_adapters.files import write_atomically
from colhyd_adapters.tables.export import profile_csv

if TYPE_CHECKING:
    from colhyd_adapters.workflows.case import Case


def export_case(case: "Case", folder: Path, units: str) -> list[Path]:
    """Write the files that :meth:`Case.export` describes, and return their paths."""
    display_unit("length", units)  # This refuses unknown units before any file is written.
    are_loads_altered = case.fittings.load != 1 or len(case.given_cases) < len(case.every_case)
    if are_loads_altered and case.gives_fitting_flows:
        raise InputError(
            "The fittings' own flows are for the greatest load case as it is written, and would "
            "not fit these loads. Export without --case, and without the case's key 'load'."
        )
    copied_keys = (
        "methods",
        "limits",
        "monitor",
        "enquiry",
        *dataclasses.asdict(case.title_block),
        "sections_from",
    )
    document = {
        "title": case.title,
        **{key: case.document.get(key) for key in copied_keys},
        **case.tower_tables(units),
    }
    tables = {}
    if case.load_cases:
        load_cases = []
        for number, (name, loads) in enumerate(case.load_cases.items(), 1):
            # The files are numbered, since a load case's name may not be valid for a file.
            file_name = f"loads-{number}.csv"
            tables[folder / file_name] = loads
            load_cases.append({"name": name, "profile": file_name})
        document["load_case"] = load_cases
    else:
        tables[folder / "loads.csv"] = case.profile
        document["profile"] = "loads.csv"
    case_file = folder / "case.toml"
    for path in (case_file, *tables):
        if path.exists():
            raise InputError(f"{path} exists, and may hold your edits. Choose another folder.")
    for path, loads in tables.items():
        write_atomically(path, profile_csv(loads))
    write_case(case_file, document, case.sections if case.internals else (), units, case.inputs)
    return [case_file, *tables]
