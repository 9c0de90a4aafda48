"""Look up data in the databanks of thermo and chemicals, through a cache on disk.

Loading the databanks takes seconds, so each answer can be kept as JSON in the user's cache folder.
Only the command and the workbench turn the cache on. A script may have altered the databanks, as
importing BioSTEAM does, and its answers must not be kept.

Results are the same with and without the cache. It holds the newest 500 look-ups, each with a
checksum. They contain the names and the data of components, and nothing else about a column. A new
version of colhyd, thermo, chemicals, fluids, NumPy or SciPy starts a new set of files. A damaged
file is replaced, and a folder that cannot be written is ignored. You may delete the folder at any
time. It is here:

- On Linux, ``~/.cache/colhyd``, or ``colhyd`` in ``$XDG_CACHE_HOME``.
- On macOS, ``~/Library/Caches/colhyd``.
- On Windows, ``%LOCALAPPDATA%\\colhyd\\Cache``.

Set the environment variable ``COLHYD_CACHE`` to ``off`` to turn the cache off, or to a folder to
move it.
"""

import hashlib
import json
import os
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from colhyd import __version__
from colhyd.core.errors import InputError
from colhyd_adapters.files import write_atomically

# Past this many files in the cache, the oldest are deleted.
MOST_FILES = 500
# A new version of any of these libraries starts a new set of files.
_LIBRARIES = ("thermo", "chemicals", "fluids", "numpy", "scipy")
_is_caching = ContextVar("is_caching", default=False)
# thermo and chemicals load each table at its first use, and another thread could find it half read.
_DATABANKS_LOCK = threading.RLock()


@contextmanager
def caching() -> Iterator[None]:
    """Turn the cache on for the duration of a ``with`` block."""
    token = _is_caching.set(True)
    try:
        yield
    finally:
        _is_caching.reset(token)


@contextmanager
def without_coolprop() -> Iterator[None]:
    """Make thermo behave as if CoolProp were not installed.

    CoolProp takes seconds to load, changes some values, and complicates pickling. thermo has no
    public switch for it, so this sets a private flag and confirms the effect by the public test.
    """
    with _DATABANKS_LOCK:
        from thermo import coolprop

        before = getattr(coolprop, "_has_CoolProp", None)
        coolprop._has_CoolProp = False
        try:
            if coolprop.has_CoolProp():
                warnings.warn(
                    "This release of thermo uses CoolProp although colhyd switches it off, so "
                    "properties may differ slightly. Uninstall CoolProp, or use thermo 0.6.",
                    RuntimeWarning,
                    stacklevel=1,
                )
            yield
        finally:
            coolprop._has_CoolProp = before


def folder() -> Path | None:
    """Return the folder of the cache, or None while the cache is off."""
    setting = os.environ.get("COLHYD_CACHE", "")
    if not _is_caching.get() or setting.lower() in ("off", "0", "no", "false"):
        return None
    from platformdirs import user_cache_path

    return Path(setting or user_cache_path("colhyd", appauthor=False)) / "databanks"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def cached(key: list[Any], look_up: Callable[[], Any]) -> Any:
    """Return the answer that is stored under ``key``, or else call ``look_up`` and store that.

    Both must be plain JSON data. A file that cannot be read or written is ignored.
    """
    if (directory := folder()) is None:
        with _DATABANKS_LOCK:
            return look_up()
    versions = [__version__, *(import_module(name).__version__ for name in _LIBRARIES)]
    name = _digest(json.dumps([versions, key]).encode())
    path = directory / f"{name}.colhyd"
    with suppress(OSError):
        # The first line is a checksum, since a damaged digit would still be valid JSON.
        checksum, _, body = path.read_bytes().partition(b"\n")
        if checksum == _digest(name.encode() + body).encode():
            return json.loads(body)
    with _DATABANKS_LOCK:
        answer = look_up()
    with suppress(OSError, InputError, TypeError):
        body = json.dumps(answer).encode()
        directory.mkdir(parents=True, exist_ok=True)
        write_atomically(path, _digest(name.encode() + body).encode() + b"\n" + body)
        for old_file in sorted(directory.glob("*.colhyd"), key=os.path.getmtime)[:-MOST_FILES]:
            old_file.unlink()
    return answer


class Chemical(NamedTuple):
    """The identity of a compound in the databank."""

    cas_number: str
    formula: str
    name: str


def chemical(name: str) -> Chemical:
    """Return the compound that has this name, synonym, formula or CAS number."""

    def look_up() -> list[str]:
        from chemicals import search_chemical

        entry = search_chemical(name)
        return [entry.CASs, entry.formula, entry.common_name]

    return Chemical(*cached(["chemical", name], look_up))


def is_known(name: str) -> bool:
    """Return whether the databank has a compound with this name or CAS number."""

    def look_up() -> bool:
        try:
            chemical(name)
        except (ValueError, AttributeError, KeyError, IndexError):
            return False
        return True

    # A search that fails is the slowest kind, so its answer is kept too.
    return bool(cached(["is known", name], look_up))


def packages(cas_numbers: list[str]) -> tuple[Any, Any]:
    """Return thermo's package of constants and its package of correlations for some compounds."""
    from thermo import ChemicalConstantsPackage, PropertyCorrelationsPackage

    def look_up() -> Any:
        return ChemicalConstantsPackage.from_IDs(cas_numbers)[1]

    if folder() is None:
        with _DATABANKS_LOCK:
            correlations = look_up()
    else:
        data = cached(["packages", cas_numbers], lambda: look_up().as_json())
        correlations = PropertyCorrelationsPackage.from_json(data)
    return correlations.constants, correlations


def interactions(table: str, firsts: Sequence[str], seconds: Sequence[str]) -> dict[str, Any]:
    """Return the entries of one of thermo's tables of binary parameters, such as "ChemSep PR".

    An entry is returned if its first CAS number is in ``firsts`` and its second in ``seconds``. Its
    key is the two numbers with a space between them.
    """

    def look_up() -> dict[str, Any]:
        from thermo.interaction_parameters import IPDB

        pairs = (f"{first} {second}" for first in firsts for second in seconds)
        return {pair: IPDB.tables[table][pair] for pair in pairs if pair in IPDB.tables[table]}

    return dict(cached(["interactions", table, list(firsts), list(seconds)], look_up))


def boiling_points(cas_number: str) -> list[float]:
    """Return a compound's normal boiling point in K from each table of measured ones."""

    def look_up() -> list[float]:
        from chemicals import Tb, Tb_methods

        tables = [table for table in Tb_methods(cas_number) if table != "JOBACK"]
        return [float(Tb(cas_number, method=table)) for table in tables]

    return list(cached(["boiling points", cas_number], look_up))


class HandbookEntry(NamedTuple):
    """A compound's data in the CRC Handbook, in K and kg/m3. A missing value is NaN."""

    melting_point: float
    boiling_point: float
    density: float


def handbook_entry(cas_number: str) -> HandbookEntry | None:
    """Return a compound's data from the CRC Handbook's table of organics, or None."""

    def look_up() -> list[float]:
        """Search the table itself."""
        from chemicals import miscdata

        table = miscdata.CRC_organic_data
        if cas_number not in table.index:
            return []
        return [float(table.at[cas_number, column]) for column in ("Tm", "Tb", "rho")]

    values = cached(["handbook", cas_number], look_up)
    return HandbookEntry(*values) if values else None
