"""Time a large Aspen Plus backup against a table of the same loads."""

import random
import tempfile
import tracemalloc
from base64 import encodebytes
from functools import partial
from pathlib import Path
from zlib import compress

from colhyd_adapters import read_profile, write_profile
from tests import aspen_profile_files, simulator_files
from tests.benchmarks.command_speed import cpu
from tests.benchmarks.timing import best

_SECTION = '[[section]]\ntype = "sieve"\ndiameter = "1.5 m"\n'


def _streams(size):
    """Return about ``size`` characters of the records that fill a large flowsheet's summary."""
    one = aspen_profile_files.record("STREAM MATERIAL S{0} STR_MAIN", "36 *2", "1.25D+00 <3> " * 30)
    return "".join(one.format(number) for number in range(size // len(one)))


def with_hydraulics(megabytes):
    """Return a backup that is half summary, and half Column Analysis's packed XML."""
    half, chance = int(megabytes * 5e5), random.Random(1)
    # A real file's XML unpacks to about ten times its size in the file, and so does this.
    items = (
        f'<Item Name="A property of a stream in the flowsheet" Units="kg/hr" Basis="Mass" '
        f'Phase="Liquid"><Number Value="{chance.random():.16f}"/></Item>'
        for _ in range(half // 15)
    )
    packed = encodebytes(compress(f"<Data>{''.join(items)}</Data>".encode(), wbits=-15)).decode()
    return simulator_files.aspen_backup(
        summary=simulator_files.aspen_summary() + _streams(half),
        analysis=f"$_ADS_FILE\n{packed}$_END_ADS_FILE\n",
    )


def without_hydraulics(megabytes):
    """Return a backup whose column has only its profiles."""
    blocks = aspen_profile_files.block_records() + _streams(int(megabytes * 1e6))
    return aspen_profile_files.backup(blocks)


def _peak_memory(path):
    tracemalloc.start()
    read_profile(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def rows():
    """Yield the name and the result of each measure."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small, large, bare = (folder / f"{stem}.bkp" for stem in ("small", "large", "bare"))
        small.write_text(with_hydraulics(2))
        large.write_text(with_hydraulics(8))
        bare.write_text(without_hydraulics(2))
        write_profile(read_profile(small), table := folder / "table.csv")
        cases = [path.with_suffix(".toml") for path in (table, small, bare)]
        for case, path in zip(cases, (table, small, bare), strict=True):
            case.write_text(f'profile = "{path.name}"\n{_SECTION}')
        rounds = [[cpu("rate", case, folder) for case in cases] for _ in range(4)]
        short, long = best(*(partial(read_profile, path) for path in (small, large)), repeat=3)
        memory = _peak_memory(large) / _peak_memory(small)
    of_table, of_backup, again = map(min, zip(*rounds[1:], strict=True))
    yield "`colhyd rate` on a 2 MB `.bkp`", f"{of_backup / of_table:.1f} times a table"
    yield (
        "Reading an 8 MB `.bkp`",
        f"{long / short:.1f} times 2 MB, in {memory:.1f} times the memory",
    )
    title = "`colhyd rate` on a 2 MB `.bkp` without hydraulics"
    yield f"{title}, the first time", f"{rounds[0][2] / of_table:.1f} times a table"
    yield f"{title}, again", f"{again / of_table:.1f} times a table"
