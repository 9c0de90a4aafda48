"""A case with a [shortcut] table, and the rigorous case that follows from it.

The shortcut (Fenske, Underwood and Gilliland) estimates the stages and the reflux from a feed and
two key components. Its result is written as a case with a [column], which ``size`` can design.
That column is fed on its best stage, which need not be the shortcut's.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from colhyd.core.errors import InputError, located
from colhyd.core.kinds import checks_kinds
from colhyd_adapters.case.column import feed_from
from colhyd_adapters.case.design_steps import (
    check_tables,
    lone_section,
    packing_files,
    read_design_step,
)
from colhyd_adapters.case.document import Document, option_name, relative_to, without_keys
from colhyd_adapters.case.schema import fields_from, original_text, quantity_text, toml_text
from colhyd_adapters.case.thermo import flasher_from
from colhyd_adapters.files import PathLike, write_atomically
from colhyd_adapters.flowsheet.shortcut_column import ShortcutColumn, ShortcutDesign
from colhyd_adapters.workflows.case import Case
from colhyd_adapters.workflows.load import case_from

# The fields of ShortcutColumn that are not keys of [shortcut]. They are filled from other tables.
NOT_KEYS = ("feed", "flasher")
# Vapor loads within this ratio, above and below the feed, need diameters within 15 %.
_ONE_DIAMETER_RATIO = 1.15**2
_TOP_TRAY = 2  # Stage 1 is the condenser.


@dataclass(frozen=True, eq=False)
class ShortcutCase:
    """A case with a [shortcut] table, as :func:`load_shortcut` returns it."""

    column: ShortcutColumn
    document: Document  # All the case's tables.
    path: Path

    @cached_property
    def design(self) -> ShortcutDesign:
        """The estimate of stages and reflux, with a rigorous solution that checks it."""
        with located(self.path):
            return self.column.design()

    def rigorous(self) -> Case:
        """Return the rigorous case, which is the one that :meth:`save` writes."""
        return case_from(self._rigorous_document(), self.path)

    def save(self, path: PathLike, units: str = "si") -> None:
        """Write the rigorous case, with its sections left for ``size`` to design."""
        document = self._rigorous_document(units)
        libraries = packing_files(self.document, self.path)
        document["packings"] = [relative_to(file, Path(path)) for file in libraries]
        text = toml_text(document, original_text(self.path))
        write_atomically(path, text, [self.path, *libraries])

    def _rigorous_document(self, units: str = "si") -> Document:
        """Return the tables of the case, with a [column] in place of [shortcut]."""
        column, shortcut = self.design.column, self.document["shortcut"]
        table: Document = {"stages": column.stages}
        for key in ("pressure", "condenser", "stage_pressure_drop"):
            if key in shortcut:
                table[key] = shortcut[key]
        if column.recovery:
            table["recovery"] = column.recovery
        else:
            table["reflux_ratio"] = quantity_text(column.reflux_ratio, "ratio")
            table["distillate"] = quantity_text(column.distillate, "molar_flow", units)
        table["keys"] = column.keys
        table["feed"] = [{"stage": self.design.feed_stage} | _feed_table(shortcut)]
        return _with_column(self.document, table, self._section_stages())

    def _section_stages(self) -> list[list[int]]:
        """Return the first and the last stage of each section.

        There are two sections if the feed enters between beds, or changes the vapor load much.
        """
        design, solution = self.design, self.design.solution
        feed, last_tray = design.feed_stage, design.shortcut.stages - 1
        whole = [[_TOP_TRAY, last_tray]]
        split_at_feed = [[_TOP_TRAY, feed - 1], [feed, last_tray]]
        if feed > _TOP_TRAY and _is_packed(lone_section(self.document) or {}):
            return split_at_feed
        if solution is None or feed == _TOP_TRAY:
            return whole
        loads = solution.profile
        vapor_load = loads.vapor_flow / np.sqrt(
            loads.vapor_density * (loads.liquid_density - loads.vapor_density)
        )
        ratio = vapor_load[loads.stage < feed].max() / vapor_load[loads.stage >= feed].max()
        return whole if 1 / _ONE_DIAMETER_RATIO < ratio < _ONE_DIAMETER_RATIO else split_at_feed


def _feed_table(shortcut: Document) -> Document:
    """Return the table of the one feed, whether its header has single or double brackets."""
    feed = shortcut.get("feed")
    if isinstance(feed, list) and len(feed) == 1:
        feed = feed[0]
    if not isinstance(feed, dict):
        raise InputError(
            "the shortcut takes one feed. Describe it in [shortcut.feed].", field="feed"
        )
    if "stage" in feed:
        raise InputError("the shortcut finds the stage. Remove that key.", field="stage").at("feed")
    return feed


def _is_packed(section: Document) -> bool:
    """Return whether a [[section]] table describes a packed bed."""
    return option_name(section.get("type")) == "packed"


def _with_column(document: Document, column: Document, section_stages: list[list[int]]) -> Document:
    """Return a case with ``column`` in place of [shortcut], and a section for each run of stages.

    The sections are copies of the case's one section, or else sieve trays.
    """
    section = lone_section(document) or {"type": "sieve"}
    if not _is_packed(section):
        section.setdefault("efficiency", "oconnell")
    return without_keys(document, "shortcut", "section") | {
        "column": column,
        "section": [{"stages": stages} | section for stages in section_stages],
    }


def shortcut_from(document: Document, path: Path) -> ShortcutCase:
    """Return the shortcut case that ``document`` describes, as if it stood in the file ``path``."""
    with located(path):
        check_tables(document, "shortcut", ["properties"])
        if "thermo" not in document:
            raise InputError("the shortcut needs its components. List them in [thermo].")
        table = document["shortcut"]
        with located("[shortcut]"):
            fields = fields_from(ShortcutColumn, without_keys(table, "feed"), NOT_KEYS)
            # A feed needs a stage to be read, and any will do.
            feed_table = {"stage": _TOP_TRAY} | _feed_table(table)
        flasher = flasher_from(document["thermo"], table | {"feed": [feed_table]})
        with located("[shortcut.feed]"):
            feed = feed_from(feed_table, flasher)
        with located("[shortcut]"):
            column = ShortcutColumn(feed=feed, flasher=flasher, **fields)
        one_tray = {"stages": 3, "pressure": table["pressure"], "feed": [feed_table]}
        trial = _with_column(document, one_tray, [[_TOP_TRAY, _TOP_TRAY]])
    # The other tables are only handed on. Reading them now reports a fault against this file.
    case_from(trial, path)
    return ShortcutCase(column, document, path)


@checks_kinds
def load_shortcut(path: PathLike) -> ShortcutCase:
    """Read a case for a shortcut estimate of stages and reflux.

    Parameters
    ----------
    path : str or Path
        A case file that has [thermo] and [shortcut].

    Returns
    -------
    ShortcutCase
        Its ``design`` is the estimate. Its ``rigorous()`` and ``save(path)`` give the case of the
        rigorous column.

    Notes
    -----
    The rigorous case has a ``[column]`` with the shortcut's stages, held to the two recoveries. Its
    reflux is therefore what the split really needs, at the trays' own pressures too. Its feed stage
    is written as a number. If you change its stages or its feed, write ``stage = "best"`` to have
    it found again, and move any sections that meet at the feed.

    The sections are sieve trays with O'Connell's efficiency, and their sizes are unspecified. For
    other internals, give the shortcut case one ``[[section]]`` with no ``stages``. The column gets
    two sections if it is packed, or if the feed changes the vapor load much. ``[vessel]``,
    ``[limits]``, ``[properties]`` and ``methods`` are copied to the rigorous case.
    """
    return shortcut_from(read_design_step(Path(path), "shortcut"), Path(path))
