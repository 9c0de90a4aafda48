"""The phrases in which the manual quotes a default, a threshold or a limit of the code.

Each phrase is built from the code's own value, so a page that falls behind no longer contains it.
"""

from dataclasses import fields

import colhyd
from colhyd.packing import bed, hetp_estimates, laboratory
from colhyd.rating import stage_check, stage_height
from colhyd.studies import calibration_diagnosis
from colhyd.studies.monitoring import baseline, departures
from colhyd.trays import dual_flow
from colhyd_adapters import Column, files
from colhyd_adapters.case import schema, size_limits
from colhyd_adapters.tables import grid, sheet_cells
from colhyd_adapters.tables.history import sheets
from colhyd_adapters.thermo import components
from colhyd_adapters.workflows import sweep_keys

LIMITS = colhyd.Limits()


def percent(fraction):
    return f"{100 * fraction:.0f} %"


def megabytes(size):
    return f"{size / 2**20:g} MB"


def key_range(cls, name):
    (metadata,) = (field.metadata for field in fields(cls) if field.name == name)
    return metadata["low"], metadata["high"]


QUOTED_FIGURES = {
    "first-rating.md": [
        f"its design limit of {percent(LIMITS.max_flood)}",
        f"A warning above {LIMITS.max_tray_pressure_drop / 100:.1f} mbar",
        f"the tray spacing | {percent(LIMITS.max_backup)} |",
        f"vapor rate | {LIMITS.max_weep_ratio:g} |",
        f"through the holes | {percent(LIMITS.max_weep_loss)} |",
        f"choke it | {percent(LIMITS.max_choke)} |",
        f"of the liquid | {percent(LIMITS.max_entrainment)} |",
        f"| {LIMITS.max_weir_load * 3600:.1f} m3/(m h) |",
    ],
    "results.md": [
        *(
            f"`{key}`, {percent(getattr(LIMITS, key))}"
            for key in (
                "max_flood",
                "max_aerated_backup",
                "max_choke",
                "max_dry_drop",
                "max_system_limit",
            )
        ),
        f"loses over {percent(LIMITS.max_weep_loss)} of its liquid",
    ],
    "auxiliary-internals.md": [
        f"over {colhyd.OrificeDistributor().max_bed_stages} theoretical stages",
        f"over {bed._MAX_BED_HEIGHT:g} m tall",
        f"the only limit is {stage_height.TALLEST_BED:g} m",
    ],
    "calibrate.md": ["passes at {:g} to {:g} times".format(*calibration_diagnosis._HEALTHY_TRAY)],
    "other-trays.md": [
        f"less than {percent(dual_flow.MIN_HOLE_FRACTION)} open area",
        f"holes over {1000 * dual_flow._MAX_HOLE_DIAMETER:g} mm",
    ],
    "monitor.md": [
        f"the first {baseline.DEFAULT_DAYS} running days",
        f"over {percent(departures.LEAST_DRIFT)} high for {departures._DRIFT_DAYS} days",
    ],
    "efficiency.md": [
        f"with a {percent(hetp_estimates.DESIGN_MARGIN - 1)} margin",
        f"over {stage_check._BEYOND_BELIEF:g} times as many stages",
    ],
    "packings.md": [f"packings of {laboratory._LEAST_SPECIFIC_AREA} m2/m3 or more"],
    "limits.md": [
        f"| A file | {megabytes(files.MAX_FILE_BYTES)} |",
        f"| A case file | {megabytes(schema.MAX_CASE_BYTES)} |",
        f"| {files.MAX_STAGES:,}, and {files.MAX_STAGES_IN_ALL_CASES:,} in all its load cases",
        f"| Load cases | {grid.MAX_LOAD_CASES} |",
        f"{grid.MAX_ROWS:,} rows and {grid.MAX_COLUMNS:,} columns",
        f"{sheet_cells.MAX_SHEETS} sheets and {sheet_cells.MAX_WORKBOOK_CELLS:,} cells",
        f"{files.MAX_ARCHIVE_MEMBERS:,} files and {megabytes(files.MAX_UNPACKED_BYTES)} unpacked",
        f"{megabytes(sheets.MAX_HISTORY_BYTES)} and {sheets.MAX_HISTORY_TIMES:,} times",
        f"{sweep_keys.MOST_POINTS:,} points",
        f"{key_range(Column, 'stages')[1]:,} stages and {components.MAX_COMPONENTS} components",
        f"{size_limits.MAX_STAGES_TIMES_COMPONENTS:,} for their product",
        f"{key_range(colhyd.ShellPart, 'height')[1]:g} m tall",
        "{:g} to {:g} m across".format(*key_range(colhyd.ShellPart, "diameter")),
    ],
}
