"""Write column.bkp, the file of the example "aspen".

Usage, from the repository: python -m tools.build_aspen_example

Aspen Plus has no part in this. The loads are those of a depropanizer that colhyd solves. The stored
results are made up: they are colhyd's own, by the preset "aspen", times the factors in ``OFFSETS``.
The file has the layout of a backup, but only the parts of it that colhyd reads.
"""

import base64
import textwrap
import zlib
from pathlib import Path
from xml.sax.saxutils import escape

import colhyd
from colhyd.core.constants import INCH
from colhyd_adapters import Column, Feed

FILE = Path(__file__).parents[1] / "adapters/colhyd_adapters/examples/aspen/column.bkp"
BLOCK = "DEPROP"
NOTICE = """\
; Aspen Plus did not write this file, and cannot open it. It is an example for colhyd.
; Its Column Analysis results are made up, so agreement with them proves nothing.
"""

COLUMN = Column(
    flasher=["propane", "isobutane", "n-butane", "n-pentane"],
    feeds=[Feed(12, flow=150, mole_fractions=[0.40, 0.15, 0.25, 0.20], vapor_fraction=0)],
    stages=24,
    pressure=16e5,
    reflux_ratio=3.2,
    distillate=60,
)
DECK = {
    "spacing": 0.6,
    "weir_height": 0.05,
    "hole_diameter": 0.0127,
    "hole_fraction": 0.1,
    "deck_thickness": 0.134 * INCH,  # 10 gauge
}
UPPER_TRAY = colhyd.SieveTray(1.5, side_downcomer_width=(0.3, 0.3), clearance=0.04, **DECK)
LOWER_TRAY = colhyd.SieveTray(
    1.8,
    passes=2,
    side_downcomer_width=(0.26, 0.26),
    center_downcomer_width=(0.26, 0.26),
    clearance=0.04,
    **DECK,
)
SECTIONS = [
    colhyd.Section(2, 11, UPPER_TRAY, name="CS-1"),
    colhyd.Section(12, 23, LOWER_TRAY, name="CS-2"),
]

# For each tag of Column Analysis: the field of the profile, and the factor from SI.
LOADS = {
    "MassLiquidRate": ("liquid_flow", 1),
    "MassVaporRate": ("vapor_flow", 1),
    "DensityLiquid": ("liquid_density", 1),
    "DensityVapor": ("vapor_density", 1),
    "ViscosityLiquid": ("liquid_viscosity", 1),
    "ViscosityVapor": ("vapor_viscosity", 1),
    "SurfaceTension": ("surface_tension", 1),
    "TemperatureLiquid": ("temperature", 1),
    "MoleWeightLiquid": ("liquid_molar_mass", 1000),
    "MoleWeightVapor": ("vapor_molar_mass", 1000),
}
# The same for the quantities of the rating.
RESULTS = {
    "ApproachToJetFlood": ("flood", 100),
    "TotalPressureDrop": ("pressure_drop", 1),
    "UnaeratedDowncomerBackup": ("backup_height", 1),
    "ApproachToSystemLimit": ("system_limit", 100),
}
# Arbitrary factors, so that a comparison has small differences to show, as a real one has.
OFFSETS = {"flood": 0.99, "pressure_drop": 0.98, "backup_height": 0.97, "system_limit": 0.99}

# For each field of the profile: Aspen's codes for the property and for its kind of quantity, and
# the factor from SI. A kind of 0 is a pure number.
SUMMARY_CODES = {
    "liquid_flow": (242, 10, 1),
    "vapor_flow": (243, 10, 1),
    "liquid_density": (246, 38, 1),
    "vapor_density": (247, 38, 1),
    "liquid_viscosity": (248, 26, 1),
    "vapor_viscosity": (249, 26, 1),
    "surface_tension": (250, 21, 1),
    "temperature": (293, 22, 1),
    "liquid_molar_mass": (1126, 0, 1000),
    "vapor_molar_mass": (1127, 0, 1000),
    "pressure": (32, 20, 1),
}


def wrapped(text: str) -> str:
    """Return a text in lines of the width that a backup has."""
    return textwrap.fill(text, 78, break_on_hyphens=False) + "\n"


def entered_section(section: colhyd.Section) -> str:
    """Return the settings of one section, as the input has them."""
    tray = section.internal
    lengths = {
        "CA-DIAM": tray.diameter,
        "CA-TRAY-SPC": tray.spacing,
        "CA-HOLE-DIAM": tray.hole_diameter,
        "CA-WEIR-HT": tray.weir_height,
        "CA-DC-CLEAR": tray.clearance,
    }
    for ending, widths in (("S", tray.side_downcomer_width), ("C", tray.center_downcomer_width)):
        if widths:
            lengths[f"CA-DC-WTOP-{ending}"], lengths[f"CA-DC-WBOT-{ending}"] = widths
    return (
        f'CA-OPTION = "INT-1" CA-SECNO = "{section.name}" CA-STAGE1 = {section.first} '
        f"CA-STAGE2 = {section.last} CA-INTERNAL = TRAY CA-TRAYTYPE = SIEVE "
        f"CA-NPASS = {tray.passes or 1} CA-HOLE-AREA = {tray.hole_fraction} "
        'CA-DECK-TCK = "10 GAUGE" '
    ) + " ".join(f"{key} = {value} <17> <1>" for key, value in lengths.items())


def block_input() -> str:
    """Return the first part of a backup, which is the input."""
    sections = " / ".join(entered_section(section) for section in SECTIONS)
    return wrapped(
        f'? BLOCK RADFRAC {BLOCK} ? \\ "COL-CONFIG" CONDENSER = TOTAL CA-CONFIG = "INT-1" \\ '
        '\\ INTERNALS1 CA-OPTION1 = "INT-1" CA-STATIC-DP = YES \\ '
        f"\\ INTERNALS {sections} \\"
    )


def summary(profile: colhyd.Profile) -> str:
    """Return the second part of a backup, which has the loads on each stage in SI."""
    # A summary also has a row for the condenser and one for the reboiler, to which no vapor rises.
    # colhyd rates neither, so their other values repeat those of the trays next to them.
    rows = [0, *range(len(profile)), len(profile) - 1]
    text = f"$_SUMMARY_FILE\nIDSET ID_0 (TRAY_NO) (#{len(rows)})\n"
    for field, (code, kind, factor) in SUMMARY_CODES.items():
        kind_code, unit_code = (f" <{kind}>", " <1>") if kind else ("", "")
        record = "RAD_PRO2" if field == "pressure" else "TRAY_HYD"
        values = factor * getattr(profile, field)[rows]
        if field == "vapor_flow":
            values[-1] = 0
        cells = " ".join(f"{value:.5E}{unit_code}".replace("E", "D") for value in values)
        text += (
            f"IDSET ID_{code} (PROPERTIES) ({code} *2{kind_code} )\n"
            f"LSET L_{code} ( %ID_{code} & %ID_0 )\n"
            f"DSET BLOCK RADFRAC {BLOCK} {record} @L_{code} (\n{wrapped(f'{cells} )')}"
        )
    return text


def elements(values: dict[str, float]) -> str:
    """Return an XML element for each value, by its tag."""
    return "".join(f'<{tag} Value="{value:.6g}"/>' for tag, value in values.items())


def stored_section(section: colhyd.Section, rating: colhyd.Rating) -> str:
    """Return the XML in which Column Analysis stores the loads and the results of one section."""
    tray, profile = section.internal, rating.profile
    rows = ""
    for row, stage in enumerate(profile.stage):
        if not section.first <= stage <= section.last:
            continue
        values = {"TrayNumber": stage}
        for tag, (field, factor) in LOADS.items():
            values[tag] = factor * getattr(profile, field)[row]
        for tag, (quantity, factor) in RESULTS.items():
            values[tag] = factor * OFFSETS[quantity] * rating[quantity][row]
        rows += f"<TrayHydraulicPerformance>{elements(values)}</TrayHydraulicPerformance>"
    sizes = {
        "Diameter": tray.diameter,
        "TraySpacing": tray.spacing,
        "NumberofPasses": tray.passes or 1,
    }
    return (
        f"<TraySectionResultData><SectionName>{section.name}</SectionName>{elements(sizes)}"
        f"<HydraulicResults>{rows}</HydraulicResults></TraySectionResultData>"
    )


def column_analysis(rating: colhyd.Rating) -> str:
    """Return the last part of a backup, which is XML that is deflated and written in base64."""
    documents = (escape(stored_section(section, rating)) for section in SECTIONS)
    xml = "".join(f"<Value>{document}</Value>" for document in documents)
    deflated = zlib.compress(f"<Data>{xml}</Data>".encode(), wbits=-zlib.MAX_WBITS)
    return f"$_ADS_FILE\n{base64.encodebytes(deflated).decode()}$_END_ADS_FILE\n"


if __name__ == "__main__":
    rating = COLUMN.rate(SECTIONS, methods="aspen").rating
    parts = ['MM "40.0" FLAVOR "NO"\n', NOTICE, block_input(), summary(rating.profile)]
    FILE.write_text("".join(parts) + column_analysis(rating), encoding="ascii", newline="\n")
