"""Read the export of a plant's historian: some tags, each with its readings over time.

:class:`colhyd_adapters.MonitorSetup` lists the layouts, times and statuses that are accepted.
"""

# A history may have a million rows, so pandas reads it, and not the reader of stage tables.
# ``sheets`` opens a text or a data frame, and ``workbooks`` a workbook. ``layouts`` finds the tags
# in a sheet, ``timestamps`` reads their times, and ``joining`` puts them all on one list of times.
# ``reader`` takes these steps in turn. pandas is imported only when a history is read.
