"""Read and write tables of stage loads as people save them: CSV, TSV, text, xlsx, ods and xls.

Read a table with :func:`colhyd_adapters.read_profile` or :func:`colhyd_adapters.load_case`. The
rules below decide whatever a table does not state. :class:`colhyd_adapters.TableOptions` overrules
some of them.

Notes
-----
Kinds of table
    Only a table of stages is rated. A sheet of another kind is skipped and named, and a file that
    has nothing else is refused.

    - A stream table is known by a heading such as "Stream" or "Vapor fraction", by a row "Phase",
      or by names such as "Distillate". If it does hold a tray's flows, give it a "Tray".
    - A time series has dates, times or a heading such as "Hour", and no tray to tell its rows
      apart. To rate the times as load cases, head them "Case".
    - If the same trays repeat at each time, each time is a load case. So is each row under a
      heading such as "Run" or "Test", or under "Reflux ratio" in a table with no trays.
    - Sheets or titles such as "T-101" and "T-102", or "Absorber" and "Regenerator", are different
      towers, and ``block`` picks one. If they are load cases, start their names with "Case".
    - A table of flows and a table of properties are joined by stage. If they stand side by side,
      their rows must be in line.

Layouts
    A heading may have several levels, merged or not, such as "Liquid" over "Flow" and "Density". A
    label also heads the blank cells to its right. A range of stages may be written "1-15" or
    "16 to 30", or given under the headings "From tray" and "To tray", or "No. of trays". If a table
    has no stages, its rows are trays from the top.

Headings
    - If no heading names a phase, "air" and "steam" stand for the vapor. Likewise "water", "oil",
      "solvent", "amine" and "glycol" stand for the liquid.
    - A "vapor load" by volume is not read, because it is usually Glitsch's V-load.
    - A specific gravity is relative to water at 60 F, and is not corrected for temperature.
    - A vapor's density may be left out if its molar mass, temperature and pressure are given. With
      no compressibility factor, the vapor is taken as an ideal gas, with a warning above 3 bar.
    - A vapor that is headed "from", "leaving" or "net" is moved to the stage above, unless the rows
      stand for sections.

Load cases
    Any name will do in a column or a row "Case", and a blank there repeats the name before it. In a
    heading or beside a section's name, only certain names are known. They include min, normal,
    nominal, max, design, rated, turndown, turnup, summer, winter, SOR, EOR, start-up, future,
    revamp, "Case 2" and "110 %". A property that is given once holds for every load case.

Trays counted from the bottom
    Tray 1 is the bottom if a heading or a remark says so, as in "Tray (1 = bottom)" or "30 (top)".
    It is also the bottom if "Top" or "Top tray" has the highest numbers, or if the reboiler's row
    is beside tray 1. If only the pressures suggest it, the table is refused until ``numbering``
    settles it.

Rows and blanks
    A row that stands for a section and has no range covers the case's section that holds its tray
    or bears its name. With no such section it is rated as one tray, with a warning. Stages between
    two single trays are never interpolated. A blank in an optional column is filled from the
    neighboring stages. The column is left out if over a quarter of it is blank, or if its rows
    stand for sections. A blank that a flow or a density depends on is refused.

The condenser and the reboiler
    Neither is rated. A numbered row is one of them if a column such as "Name" says so, or if it is
    written "1C" or "30R". These rules apply otherwise:

    - The top stage is the condenser if it has a duty or a liquid product, or if most of the vapor
      to it leaves as liquid with no reflux entering. But it is a cooled tray if over half of its
      liquid is fed to it.
    - The last stage is the reboiler if it has a duty, or no vapor to it. If the table gives the
      vapor from each stage, the last row is taken for the reboiler unless its duty is 0 or it has a
      HYSYS label such as ``30__Main TS``. But it is a tray if it is fed and not heated, or if a
      vapor feed is 90 % of the vapor that leaves it.
    - Aspen's hydraulics grid has no duties or products. Its stage 1 is a total condenser if the
      liquid from it equals the vapor to it. Otherwise a finding says that it may be the condenser,
      unless the case's sections start below it.
    - HYSYS's column "Stage" counts from 0, so the names of the rows are used instead.

Feeds, products and duties
    These count if the table gives the vapor from each stage.

    - A "Vapor feed" is added to the vapor to its stage. The vapor in a "Mixed feed" or a "Net Feed"
      is estimated from the molar balance.
    - A "Vapor product" is taken out of the vapor to the tray above, if the flows include it, as
      Aspen's do.
    - A "Liquid product" or a "Liquid draw" is added to its tray's liquid, if the flows are net of
      it.
    - "Net Draws" have no phase, so they are not added. One of over a tenth of its tray's liquid
      gets a warning.
    - The "Heat duty" of the condenser and the reboiler is kept, for the limits on those.

Standard and actual volumes
    A flow by volume is at the tray's conditions, unless the table shows otherwise. "Actual" in the
    heading, or a unit such as acfm or hot BPD, settles that it is.

    - A vapor in Nm3/h, Sm3/h or scfm is a molar flow, and needs the molar mass.
    - A liquid in barrels a day or Sm3/h, or with "std" in its heading, is cold liquid. It is turned
      into mass with the density at 60 F.
    - A vapor in barrels, or with "LiqVol" or "Stdvol" in a heading or a remark, is a standard
      liquid volume. It is refused unless the density at 60 F is given. The same holds if two flows
      of similar volume balance by volume and not by mass, or if the vapor in a simulator's grid
      would weigh under 0.3 of the liquid.
    - A table is refused if both flows are in Sm3/h and of similar size, or if a remark puts plain
      m3/h at standard conditions.

    The density at 60 F comes from a column such as "Standard density" or "API gravity", or from
    ``standard_density`` under ``[properties]``. It is the liquid's, so colhyd warns if it is used
    for the vapor. It also warns if a cold value stands in for the tray's own, unless the tray is
    within 20 K of 60 F.

Side strippers
    A table may list a main column and its side strippers, each with stages counted from 1. The name
    of the shell may be in the stage's label, as in ``1__Kero_SS``, or in a column headed "Shell",
    "Column", "Tower" or "Block". It may also be in a title or a column "Section", if one name there
    says "stripper". Names whose stages run on from one to the next are one shell, unless one is the
    name of a side stripper.

    The main column is the one called "Main", or else the only one that is not named as a stripper.
    It owns the rows "Condenser" and "Reboiler". It is read by default, with a warning that names
    the others, and ``block`` picks another.

Cross-checks
    An error here makes the loads unreliable.

    - A flow or a viscosity that is given in two forms gets a warning if they differ by over 5 %,
      and an error at a factor of 1.5. Two columns of the same kind are refused if they differ by
      over 1 %.
    - A vapor density is checked against its molar mass, temperature and pressure. It gets a warning
      if it is 10 % beyond the given compressibility factor, or beyond any plausible one, and an
      error at a factor of 2.
    - A stage whose listed feeds and products miss its balance by over 10 % gets a warning.
    - A surface tension below 0.1 mN/m, far from the critical point, is an error.
    - A vapor density or volume that is headed "normal" gets a warning if that names no load case,
      because it may be at 0 C and 1 atm.
    - An unused flow that may be a load gets a warning. So does a sheet of flows that lacks
      properties, and a foaming factor, a load range or a limit on flood or pressure drop, which
      only a case can set.
      Anything else that is not used gets a note.
    - Hidden rows and columns are read and named. Hidden sheets are listed and not read. A formula
      that was never calculated is refused, and so is a range that a spreadsheet has turned into a
      date.
"""

# A table is read in these steps:
#
# 1. ``grid`` and ``workbooks`` split the file into rows of cells.
# 2. ``layouts`` finds the table among the cells, and ``headings`` says what each heading means.
#    ``choice`` keeps the tables of stages, which ``kinds`` tells from streams and time series.
# 3. ``labels`` says which stage, section and load case each row is for.
# 4. ``columns`` converts the numbers to SI, and ``derived`` works out mass flows and densities.
# 5. ``stages`` puts the rows in order, and ``pairing`` builds the profile from them.
#
# ``loads.read_loads`` runs all five. ``source`` defines what every reader returns.
