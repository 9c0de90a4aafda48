"""Read and write files safely, with limits on size, any common encoding, and atomic output.

An error from reading does not name the file. The caller puts its name in front, with ``located``.
"""

import codecs
import errno
import io
import os
import re
import secrets
import shutil
import sys
import threading
import time
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from pathlib import Path
from typing import TypeAlias

from colhyd.core.errors import InputError, located

PathLike: TypeAlias = str | os.PathLike[str]

MAX_FILE_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 300 * 2**20
MAX_ARCHIVE_MEMBERS = 10_000
MAX_STAGES = 10_000
MAX_STAGES_IN_ALL_CASES = 50_000

_files_in_memory: ContextVar[Mapping[str, bytes] | None] = ContextVar("in_memory", default=None)
_WARNINGS_LOCK = threading.RLock()
# The pauses, in seconds, before each further try to replace a file that Windows says is in use.
_PAUSES_WHILE_IN_USE = (0.02, 0.08, 0.3)
_CLOSE_IT = " Close it if it is open in another program."
# TOML reads the backslash of "data\new.csv" and the letter after it as one of these characters.
_ESCAPED_BY_MISTAKE = re.compile(r"[\b\t\n\f\r\x1b]")
_SAFE_COMPRESSION = {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}
# These bytes start each entry in the directory of a zip archive.
_ZIP_DIRECTORY_ENTRY = b"PK\x01\x02"
# For each byte, 1 if it is a letter in the Cyrillic code page of Windows, and otherwise 0.
_IS_CYRILLIC_LETTER = bytes(byte >= 0xC0 for byte in range(256))
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def holding(files: Mapping[str, bytes]) -> Iterator[None]:
    """Read these files from memory, by name, and nothing from the disk, inside a ``with`` block.

    The workbench runs each request in this way, so that a page can open only what it uploaded.
    """
    token = _files_in_memory.set(files)
    try:
        yield
    finally:
        _files_in_memory.reset(token)


@contextmanager
def muted_warnings() -> Iterator[None]:
    """Hide the warnings of a library that reads a file, inside a ``with`` block.

    Python's filters of warnings belong to the whole process, so only one thread may change them.
    """
    with _WARNINGS_LOCK, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """Return the contents of a file. Refuse one that is missing, empty or over ``limit`` bytes."""
    in_memory = _files_in_memory.get()
    data = _from_disk(path, limit) if in_memory is None else in_memory.get(path.as_posix())
    if data is None and _ESCAPED_BY_MISTAKE.search(str(path)):
        raise InputError(
            "no such file. A backslash in its name was read as a tab, a new line or the like. "
            "Write paths with forward slashes."
        )
    if data is None:
        raise InputError("no such file. Check its name and folder.")
    if len(data) > limit:
        raise too_large(limit)
    if not data.strip():
        raise InputError("the file is empty.")
    return data


def in_case_file(inputs: Sequence[Path]) -> AbstractContextManager[None]:
    """Return a context that names the first of a case's files, if any, in each input error."""
    return located(inputs[0]) if inputs else nullcontext()


def as_argument(path: Path) -> str:
    """Return a path as it is typed in a command, in double quotes if a shell would split it.

    >>> print(as_argument(Path("case.toml")), as_argument(Path("Unit 3.toml")))
    case.toml "Unit 3.toml"
    """
    return f'"{path}"' if re.search(r"[\s&()';,]", str(path)) else str(path)


def too_large(limit: int) -> InputError:
    """Return the error for a file of over ``limit`` bytes."""
    return InputError(f"the file is over the limit of {limit // 2**20} MB. Export less.")


def _from_disk(path: Path, limit: int) -> bytes | None:
    """Return the contents of a file on the disk, or None if there is no such file."""
    try:
        if path.is_dir():
            raise InputError("this is a folder. Name the file inside it, such as case.toml.")
        if path.stat().st_size > limit:
            raise too_large(limit)
        with path.open("rb") as stream:
            return stream.read(limit + 1)
    except FileNotFoundError:
        return None
    except InputError:
        raise
    except OSError as error:
        if error.errno == errno.EINVAL:
            return None  # Windows says this of a name that no file can have.
        advice = _CLOSE_IT if isinstance(error, PermissionError) else ""
        raise InputError(f"cannot be read ({error.strerror}).{advice}") from error
    except ValueError as error:
        raise InputError(f"cannot be read ({error}).") from error


def _encodings(data: bytes) -> list[str]:
    """Return the encodings that the data may be in, in the order in which to try them."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return [name]
    head = data[:2000]
    if head.count(0) > len(head) / 8:
        # So many zeros mean UTF-16 or a binary file. In Latin-1 a binary file keeps its zeros, by
        # which the readers know it.
        wide = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        return [wide, "latin-1"]
    if data.isascii():
        return ["utf-8"]
    # Whole words of high bytes are Cyrillic. A wrong code page can only spoil a name or a unit,
    # and a spoiled unit is refused.
    has_cyrillic_word = b"\1\1\1\1" in data.translate(_IS_CYRILLIC_LETTER)
    return ["utf-8", "cp1251" if has_cyrillic_word else "cp1252", "latin-1"]


def decode(data: bytes, encoding: str | None = None) -> str:
    """Return text with plain line ends, from UTF-8, UTF-16, UTF-32 or a Windows code page."""
    names = [encoding] if encoding else _encodings(data)
    for name in names:
        try:
            text = data.decode(name)
        except LookupError:
            raise InputError(f"unknown encoding '{name}'. Try 'utf-8' or 'cp1252'.") from None
        except UnicodeError:
            continue
        # Old Windows programs end a file with Ctrl+Z.
        return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if encoding:
        raise InputError(f"the text is not in '{encoding}'. Name its true encoding, or none.")
    marked = names[0].removesuffix("-sig").upper()
    raise InputError(
        f"the text is marked as {marked}, but part of it is not. Save it again as UTF-8."
    )


@contextmanager
def open_archive(data: bytes) -> Iterator[zipfile.ZipFile]:
    """Open a zip archive for a ``with`` block, unless it would unpack to more than the limit."""
    # Opening it reads its whole directory, whatever number of files it declares.
    if data.count(_ZIP_DIRECTORY_ENTRY) > MAX_ARCHIVE_MEMBERS:
        raise InputError(
            f"the archive holds over {MAX_ARCHIVE_MEMBERS} files, the limit. Unpack it, and name "
            "the file with the column."
        )
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"unpacks to over {MAX_UNPACKED_BYTES // 2**20} MB, the limit. Save less in it."
                )
            if any(member.flag_bits & 1 for member in archive.infolist()):
                raise InputError("the archive has a password. Save it again without one.")
            # Other kinds of compression unpack without bound, whatever size the archive declares.
            if {member.compress_type for member in archive.infolist()} - _SAFE_COMPRESSION:
                raise InputError("the archive is not packed by deflate. Unpack it first.")
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError("the archive is damaged or cut short. Save it again.") from error


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Return one file of an archive. No more is unpacked than the size that it declares."""
    if member.file_size > MAX_FILE_BYTES:
        raise too_large(MAX_FILE_BYTES).at(member.filename[-80:])
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def check_stage_count(count: int) -> None:
    """Refuse a file that has more stages than the limit."""
    if count > MAX_STAGES:
        raise InputError(
            f"over {MAX_STAGES} stages, the limit for a file. Build a Profile in Python instead."
        )


def check_stages_in_all_cases(count: int) -> None:
    """Refuse load cases that together have more stages than the limit."""
    if count > MAX_STAGES_IN_ALL_CASES:
        raise InputError(
            f"the load cases together have over {MAX_STAGES_IN_ALL_CASES} stages, the limit. "
            "Check the stage numbers, or split the load cases among several files."
        )


def write_atomically(path: PathLike, content: str | bytes, inputs: Iterable[Path] = ()) -> None:
    """Write the whole file or nothing, and never over one of ``inputs``.

    The content goes to a temporary file beside the target, which then takes the target's name and
    its permissions.
    """
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".colhyd-{secrets.token_hex(4)}.tmp"
    try:
        if target.exists() and any(is_same_file(target, file) for file in inputs):
            raise InputError(f"{path}: this is an input of the run. Write to another name.")
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: this is not an ordinary file. Write to another name.")
        if target.exists() and _is_read_only(target):
            raise InputError(f"{path}: this file is read-only. Write to another name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as stream:
                stream.write(_as_bytes(content, Path(path)))
                # A network drive may not say that it is full until the data are forced out.
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            _replace(target, temporary)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        advice = ""
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            advice = " Free some space, or write to another drive."
        elif isinstance(error, PermissionError):
            advice = _CLOSE_IT
        elif error.errno == errno.EINVAL:
            advice = ' A name on Windows cannot hold any of < > : " | ? *'
        raise InputError(f"{path}: cannot be written ({error.strerror}).{advice}") from error


def _replace(target: Path, temporary: Path) -> None:
    """Give a temporary file the target's name.

    Windows refuses while either file is open, and a virus scanner opens each new file for a moment.
    """
    for pause in _PAUSES_WHILE_IN_USE:
        try:
            temporary.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    temporary.replace(target)


def is_same_file(first: Path, second: Path) -> bool:
    """Return whether two paths lead to one file, which need not exist yet."""
    if os.path.exists(first) and os.path.exists(second):  # noqa: PTH110 - this never raises
        return first.samefile(second)
    names = os.path.realpath(first), os.path.realpath(second)
    if sys.platform in ("win32", "darwin"):  # Their disks ignore capitals.
        return names[0].lower() == names[1].lower()
    return names[0] == names[1]


def _as_bytes(content: str | bytes, path: Path) -> bytes:
    """Return what is to be written to a file, with any text in UTF-8.

    Excel on Windows garbles the accents of a CSV file that has no byte order mark. Plain ASCII
    needs none, and gets none, since a script may take the mark for part of the first heading.
    """
    if isinstance(content, bytes):
        return content
    needs_mark = path.suffix.lower() == ".csv" and not content.isascii()
    return content.encode("utf-8-sig" if needs_mark else "utf-8")


def _is_read_only(path: Path) -> bool:
    """Return whether a file is protected. Taking its name would succeed all the same."""
    return not os.access(path, os.W_OK) or not path.stat().st_mode & 0o222
