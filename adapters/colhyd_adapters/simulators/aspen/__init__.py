"""Read RadFrac columns from the files of Aspen Plus.

Backups (.bkp and .apwz), summaries (.sum), reports (.rep), the Hydraulic Analysis Report and pasted
TPFQ grids are read. The formats are inferred from real files of V7.2 to V14, and not from
documentation. No other model than RadFrac is read.

Notes
-----
Not tried on a real file
    Any packing but Mellapak 250Y and MellapakPlus 252Y; trays of two or three passes; sized beds;
    the older Tray Rating in a .bkp; a bed in a Hydraulic Analysis Report; blocks in a hierarchy; an
    overdesign factor or an efficiency other than 1; and a run that ended with errors. In a block
    with no hydraulics, also a vapor side draw, two liquids, and a two-phase feed on a stage. Check
    these with ``colhyd profile``, and with the geometry that ``colhyd rate`` prints.

The state of the run
    A block that is unsolved or ended with errors is refused, and a block's own warnings are quoted.
    A recycle or a design specification that did not converge, anywhere in the flowsheet, makes the
    loads unreliable. Another block that ended with errors gives a warning.

    A .bkp may store results of an earlier geometry or run. Those are left out with a finding, and
    so is a section that cannot be rated. An .apwz is read from its .bkp, or else from its
    .bkp.backup, which may be older than the last save. The .sum of one block has no end mark, so
    colhyd cannot tell if it is cut off just after the loads or after a whole section.

The file's settings
    A file with hydraulics is rated with the "aspen" preset, changed by these settings:

    - An overdesign factor multiplies both flows of its section, with a warning.
    - The overall tray efficiency becomes the section's ``efficiency``, and the system factor its
      ``system_factor``.
    - Jet flood by Glitsch, Fair, Kister-Haas or Smith takes that method. Glitsch6 is the preset's
      own.
    - A bed by Stichlmair or Robbins takes that method, and so does flood by Eckert. Stichlmair's
      method takes the file's constants.
    - The downcomer velocity is by "koch" for Flexitray, by "nutter" for float valves, and otherwise
      by the file's choice.
    - The vapor's static head is counted only if the file asks for it. A Hydraulic Analysis Report
      does not say, and its trays count it.
    - Any other method, and an aeration multiplier, are not applied, and colhyd warns of that.

    A .sum and a Hydraulic Analysis Report hold none of the factors or methods. If you name another
    preset, the file's methods are dropped, except that for the downcomer.

Packings
    Aspen's type, size and material are looked up in the catalog, and a finding names the entry. If
    there is none, or if its area differs from the file's by a factor of over 1.35, colhyd warns. It
    then rates the bed on the file's own area, void fraction, packing factor and Stichlmair
    constants.

A block with no hydraulics
    Such a block has no internals and no rating to match, so its preset is "recommended". Its
    missing properties are estimated as in :func:`colhyd_adapters.profile_from_flashes`, and the
    warning ``estimated_properties`` lists them. Of several blocks, the only one with hydraulics is
    read by default.

    - A backup gives the flows and both densities, and identifies the components by CAS number.
      Prefer it, because estimated densities have erred to the unsafe side. A stored density that is
      over 10 % from thermo's is kept, with a warning.
    - A whole .rep gives only the flows, and identifies the components by databank name. Its vapor
      is ideal if the block's property method says so. If it prints only some stages, only those are
      rated.
    - Each component is checked against the file's molar masses, if it has any.
    - Nothing is estimated for an ion or an electrolyte chemistry, or from a .sum or the report of
      one block, which do not identify their components. Nor is it for a component that thermo does
      not know, unless that is under 0.1 % by moles and 1 % by mass on every tray. The flows and any
      stored densities are still right, so a case can give the rest under ``[properties]``.
    - An end stage with a cooler or a heat loss is a tray if a feed supplies it, unless a backup's
      input gives it a condenser.
    - The vapor of a feed above a stage loads the stage above. In a backup, a gas feed has its own
      volume. Aspen does not flash a feed on a stage, so its vapor is the stream's, or else is
      estimated from the molar balance.
    - Two liquids on a tray are an error, and so is a mass balance that misses by 2 %.

Pasted grids
    Copy TPFQ whole from the block's Profiles form, with its row of units. Put the compositions of
    the liquid and the vapor beside it, below it or on other sheets, each with its Stage column. All
    the properties are estimated.

    - Give each composition a title or a sheet's name, such as "Liquid mole fractions". Two grids
      need no titles if they are on the basis of the flows, because the balances then show which is
      which. With only one phase, the other is taken at its bubble or dew point, with a warning.
    - Names, CAS numbers and shorthand with one meaning are read, such as "NC4" and "MEOH". An ID
      such as "ETHAN-01", "C6" or "EB" is never guessed. Replace that heading, or name its compound
      in ``components`` under ``[table]``.
    - The liquid's bubble pressure is checked against each tray's pressure. colhyd warns if they
      differ by a factor of 1.3 on most trays, or of 2 on any tray, both by Raoult's law and by
      thermo's model. Dissolved gases are left out, so under a vapor that is mostly gas, the check
      finds only a liquid that would boil. Above about 3 bar, it does not notice a gauge pressure
      that is taken for an absolute one.
"""

# There are three readers:
#
# - ``backup`` reads backups (.bkp) and summaries (.sum). The three parts of a backup are parsed by
#   ``input``, ``statements`` with ``summary``, and ``analysis_data``.
# - ``block_report`` reads the report of a run (.rep).
# - ``hydraulic_report`` reads the Hydraulic Analysis Report of Column Analysis.
#
# A block that was run with no hydraulics has only its ``stage_profiles``. They are read by
# ``backup_profiles``, ``report_profiles`` or ``pasted_profiles``, and ``estimated_loads`` adds the
# properties.
#
# Each reader describes the column's sections as records, which ``sections`` and ``internals`` turn
# into trays and beds. Aspen has two ways to rate a column. *Column Analysis*, or Column Internals,
# came with version 9. The older Tray and Packing Sizing and Rating forms are called *legacy* here.
