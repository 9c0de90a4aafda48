"""The files that the page has sent, kept in memory under the SHA-256 digests of their content."""

import hashlib
import re
import threading
from collections import OrderedDict
from collections.abc import Mapping

MAX_STORED_BYTES = 400 * 2**20
_MOST_STORED_FILES = 1000
_LONGEST_NAME = 120
# Windows keeps these names for devices, whatever their suffix, and cannot unpack such a file.
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


def plain_name(path: str) -> str:
    """Return a file's name without its folders, and fit to be a member of an archive.

    >>> plain_name("..\\\\max/loads.csv"), plain_name("C:a?.csv"), plain_name("..")
    ('loads.csv', 'C_a_.csv', 'file')
    """
    name = re.split(r"[/\\]", path)[-1]
    name = re.sub(r'[\x00-\x1f\x7f<>:"|?*]', "_", name)
    name = name[-_LONGEST_NAME:].strip(" .") or "file"
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name


class Store:
    """The content of uploaded files, by digest.

    When it is full, the files that were used longest ago are dropped. The page sends them again if
    they are needed.
    """

    def __init__(self) -> None:
        self._files: OrderedDict[str, bytes] = OrderedDict()
        self._lock = threading.Lock()

    def put(self, data: bytes) -> str:
        """Keep a file's content, and return its digest."""
        digest = hashlib.sha256(data).hexdigest()
        with self._lock:
            self._files[digest] = data
            self._files.move_to_end(digest)
            while self._is_overfull():
                self._files.popitem(last=False)
        return digest

    def _is_overfull(self) -> bool:
        total_bytes = sum(map(len, self._files.values()))
        return len(self._files) > _MOST_STORED_FILES or total_bytes > MAX_STORED_BYTES

    def get(self, digest: str) -> bytes | None:
        """Return a file's content, or None if it is not here."""
        with self._lock:
            if digest in self._files:
                self._files.move_to_end(digest)
            return self._files.get(digest)

    def contents(self, digests: Mapping[str, str]) -> dict[str, bytes]:
        """Return each file's content by name, given its digest by name. Skip any not stored."""
        found = {name: self.get(digest) for name, digest in digests.items()}
        return {name: data for name, data in found.items() if data is not None}
