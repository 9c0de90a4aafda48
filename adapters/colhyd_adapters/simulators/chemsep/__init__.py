"""Read the column in a ChemSep file (.sep).

The file is text, and is divided into parts by titles in square brackets. The input comes first::

    [ChemSep]
    [Operation]            the kind of column, its stages, its condenser and its reboiler
    [Feeds] ...
    [Results]              whether the run converged
    [Profiles]             the temperature, pressure and molar flows that leave each stage
    [Vapour Properties]    the molar mass, density and viscosity on each stage
    [Liquid Properties]
    [Feed stream 1] ...
    [End of Results]

Results are in K, Pa, kmol/s, kg/kmol and otherwise SI, whatever the file's ``[Units]`` say. Below,
``inputs`` and ``results`` hold the text of each part, by its title in lower case.

Notes
-----
The reader has been tried on files of versions 6.31 to 8.41. It has not been tried on a real file
with a rate-based or reactive column, a liquid side draw, a pumparound between two stages, or
Murphree efficiencies. Check those with ``colhyd profile``.

ChemSep's own internals are not read. A column with a dividing wall or other interconnections is
refused, so rate each side from a table of its loads. A column in a flowsheet that is no longer
solved is read, with a warning.

The vapor of a feed that is "split" loads the tray above the feed stage. That of a feed that is
"split below", or not split, loads the feed stage's own tray. Some versions record a feed's vapor
fraction as supplied, and not at the stage's pressure, so colhyd corrects a split feed by the molar
balance. A stage that does not balance with the file's feeds and draws gets a warning, unless the
column has reactions.
"""

import re
from collections.abc import Mapping
from functools import partial

import numpy as np

from colhyd.core.errors import InputError
from colhyd.core.findings import Finding
from colhyd.core.notes import Note, source_warning
from colhyd.core.numerics import Array
from colhyd_adapters.files import check_stage_count
from colhyd_adapters.simulators.chemsep.streams import mass_flows
from colhyd_adapters.simulators.chemsep.syntax import (
    DOCUMENT_START,
    labeled_values,
    read_stage_table,
    split_parts,
    unit_name,
    value_of,
    words_after,
)
from colhyd_adapters.simulators.flowsheets import (
    EXTRACTOR_REFUSAL,
    MAX_UNITS,
    EndExchangers,
    FlowsheetUnit,
    are_ideal,
    efficiency_note,
    read_chosen_unit,
    usable_columns,
)
from colhyd_adapters.tables.source import Source, pair_with_vapor_below

# For each table of stages: its fields, each with a regular expression for the start of its heading.
_STAGE_TABLES = {
    "Profiles": {
        "temperature": "temperature",
        "pressure": "pressure",
        "vapor_flow": r"vap\S* ?flow",
        "liquid_flow": r"liq\S* ?flow",
    },
    "Vapor Properties": {
        "vapor_molar_mass": "mole ?weight|molar mass",
        "vapor_density": "density",
        "vapor_viscosity": "viscosity",
    },
    "Liquid Properties": {
        "liquid_molar_mass": "mole ?weight|molar mass",
        "liquid_density": "density",
        "liquid_viscosity": "viscosity",
        "surface_tension": "surf",
    },
}
# From kmol/s to mol/s, and from kg/kmol to kg/mol.
_FACTORS_TO_SI = {
    "vapor_flow": 1e3,
    "liquid_flow": 1e3,
    "vapor_molar_mass": 1e-3,
    "liquid_molar_mass": 1e-3,
}
# No gas is both this dense, in kg/m3, and this viscous, in Pa s.
_LIQUID_LIKE_DENSITY, _LIQUID_LIKE_VISCOSITY = 450, 1e-4

_RESULTS_TITLE = re.compile(r"^[ \t]*\[Results\]", re.M | re.I)
# "Extractive distillation" does not match.
_EXTRACTOR_KIND = re.compile(r"extract(or|ion)|liquid.liquid")
# The words after "Condenser" or "Reboiler" when there is none: "None", "No", "Not", "*" or nothing.
_NO_EXCHANGER = re.compile(r"none|not?\b|\*|$")
_RATE_BASED_MODEL = re.compile(r"non-?equilibrium|rate.based", re.I)
_SECOND_LIQUID_TITLE = re.compile(r"liquid ?(2|ii)\b|second liquid")
# The label "Operation", but not "Operation kind".
_OPERATION_LABEL = "operation(?! kind)"
_EFFICIENCY_LABELS = r"(?:default |stage )?efficiency|value"

_SOLVE_REMEDY = "Solve it in ChemSep or in its flowsheet, then save."
_PROPERTIES_REMEDY = (
    "In ChemSep, select the physical property models (density, viscosity, surface tension), "
    "solve, and save."
)
_NOT_SOLVED_WARNING = (
    "The flowsheet marks this column as not solved, so its results may be of an earlier run."
)


def recognizes(text: str) -> bool:
    """Return whether a text is a ChemSep document."""
    return DOCUMENT_START in text[:2000]


def read(text: str, block: str | None, constants: Mapping[str, float] | None = None) -> Source:
    """Return the column named ``block``, or the only readable one, from a text of documents.

    The columns are named "1", "2" and so on. They can also be chosen by ChemSep's own names.
    ``constants`` are properties in SI that may stand in for those that the results lack.
    """
    # One more than the limit is split off, so that too many are noticed.
    documents = text.split(DOCUMENT_START, MAX_UNITS + 1)[1:]
    units = [
        FlowsheetUnit(str(number), partial(read_document, document, constants or {}))
        for number, document in enumerate(documents, 1)
    ]
    names = [unit_name(document).lower() for document in documents]
    if block and not block.isdigit() and names.count(block.lower()) == 1:
        block = str(names.index(block.lower()) + 1)
    if len(units) == 1 and block in (None, "1"):
        return units[0].read()
    return read_chosen_unit(units, block)


def read_document(text: str, constants: Mapping[str, float], *, is_solved: bool = True) -> Source:
    """Return the column in one document, from its ``[ChemSep]`` to its ``[End of Results]``.

    ``is_solved`` is false if a flowsheet marks the column as out of date, which earns a warning.
    """
    results_title = _RESULTS_TITLE.search(text)
    results_start = results_title.start() if results_title else len(text)
    inputs = split_parts(text[:results_start])
    results = split_parts(text[results_start:])
    operation = inputs.get("operation", "")
    _check_is_simple_column(operation)
    _check_converged(results)
    columns = _stage_columns(results, _stage_count(operation))
    ends = _end_exchangers(operation)
    with np.errstate(all="ignore"):
        flows = mass_flows(inputs, results, columns, ends)
    columns |= {"liquid_flow": flows.liquid_flow, "vapor_flow": flows.vapor_flow}
    columns, property_notes = usable_columns(columns, constants, ends, _PROPERTIES_REMEDY)
    model_notes, has_ideal_stages = _stage_model(inputs)
    notes = flows.notes + property_notes + model_notes
    if any(map(_SECOND_LIQUID_TITLE.search, results)):
        warning = "The results have a second liquid phase, which is left out."
        notes.append(Finding("second_liquid", "warning", warning))
    profile = pair_with_vapor_below(
        columns,
        condenser=ends.has_condenser,
        reboiler=ends.has_reboiler,
        notes=notes,
        feed_vapor=flows.feed_vapor,
        ideal_stages=has_ideal_stages,
    )
    if not is_solved:
        profile = profile.with_findings([source_warning(_NOT_SOLVED_WARNING)])
    return Source(profile, simulator="ChemSep")


def _check_is_simple_column(operation: str) -> None:
    """Refuse an ``[Operation]`` that is not one stack of vapor-liquid stages."""
    if _EXTRACTOR_KIND.search(words_after(operation, "operation kind")):
        raise InputError(EXTRACTOR_REFUSAL)
    if "flash" in words_after(operation, _OPERATION_LABEL):
        raise InputError("it is a flash, not a column of stages. Save a column.")
    if value_of(operation, "interconnections") > 0:
        raise InputError(
            "it has interconnections, as a dividing wall or a side column does, so its stages "
            "are not one stack. Put the loads of each side in a table of its own, and rate those."
        )


def _check_converged(results: Mapping[str, str]) -> None:
    """Refuse results that are missing, cut short, or not those of a converged run."""
    if "results" not in results:
        raise InputError(f"it is not solved: it has no results. {_SOLVE_REMEDY}")
    statements = labeled_values(results["results"], "converged")
    if statements and statements[0].value != 1:
        raise InputError(f"it is not solved: its run did not converge. {_SOLVE_REMEDY}")
    if "end of results" not in results:
        raise InputError("its results do not end: the file is cut short. Save it again.")
    if not statements:
        raise InputError(f"its results do not say that the run converged. {_SOLVE_REMEDY}")


def _stage_count(operation: str) -> int:
    """Return the number of stages, with the condenser and the reboiler, in an ``[Operation]``."""
    count = value_of(operation, "stages")
    if not count >= 1:
        raise InputError("its [Operation] gives no number of stages. Save a column, not a flash.")
    check_stage_count(int(count))
    return int(count)


def _end_exchangers(operation: str) -> EndExchangers:
    """Return whether an ``[Operation]`` has a condenser and a reboiler."""
    if words_after(operation, "operation kind").startswith("simple absorber"):
        return EndExchangers(has_condenser=False, has_reboiler=False)
    return EndExchangers(
        has_condenser=not _NO_EXCHANGER.match(words_after(operation, "condenser")),
        has_reboiler=not _NO_EXCHANGER.match(words_after(operation, "reboiler")),
    )


def _stage_columns(results: Mapping[str, str], stage_count: int) -> dict[str, Array]:
    """Return the flows that leave each stage in mol/s, and their properties in SI."""
    columns = {}
    for title, patterns in _STAGE_TABLES.items():
        part = results.get(title.lower(), "")
        for name, values in read_stage_table(part, title, stage_count, patterns).items():
            columns[name] = values * _FACTORS_TO_SI.get(name, 1)
    if not columns.keys() >= {"liquid_flow", "vapor_flow"}:
        raise InputError(
            f"its results have no [Profiles] of vapor and liquid flow. {_SOLVE_REMEDY}"
        )
    absent = np.zeros(1)
    for phase in ("vapor", "liquid"):
        if not (columns.get(f"{phase}_molar_mass", absent) > 0).any():
            raise InputError(
                f"its results have no table of {phase} properties. {_PROPERTIES_REMEDY}"
            )
    # What ChemSep calls a complex column may be an extractor too.
    is_dense = (columns.get("vapor_density", absent) > _LIQUID_LIKE_DENSITY).all()
    is_viscous = (columns.get("vapor_viscosity", absent) > _LIQUID_LIKE_VISCOSITY).all()
    if is_dense and is_viscous:
        raise InputError(EXTRACTOR_REFUSAL)
    return columns


def _stage_model(inputs: Mapping[str, str]) -> tuple[list[Note], bool]:
    """Return notes on what a stage stands for, and whether the stages are ideal."""
    if _RATE_BASED_MODEL.search(inputs.get("operation", "") + inputs.get("simulation model", "")):
        note = (
            "The model is rate-based, so a stage is one real tray or a slice of a bed. "
            "The file's own internals are not read."
        )
        return [note], False
    part = inputs.get("efficiencies", "")
    efficiencies = [line.value for line in labeled_values(part, _EFFICIENCY_LABELS)]
    notes: list[Note]
    if value_of(part, "number") > 0 and len(efficiencies) < 2:
        # The file counts efficiencies of single stages, but only the default could be read.
        notes = ["Some stages have an efficiency of their own. Each is taken as one real tray."]
        has_ideal_stages = False
    else:
        notes = [efficiency_note(efficiencies)]
        has_ideal_stages = are_ideal(efficiencies)
    if any("internals" in title or "design" in title for title in inputs):
        notes.append("The file's own internals are not read.")
    return notes, has_ideal_stages
