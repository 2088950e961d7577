"""The parts of web files that are kept on disk, so that the tasks of a machine fetch each once.

A part is a file of its bytes and their CRC-32. An empty one is a claim: some task is fetching it.
"""

import os
import time
import zlib
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from agflux._io.files import cache
from agflux._io.files.web import addresses
from agflux._io.files.web.headers import WebFile

# The offset of a part's first byte, and of the one after its last.
Extent = tuple[int, int]

KEPT_BYTES = 2 << 30
# A claim this old may be a dead process's, so it is taken over.
CLAIM_SECONDS = 10.0
_POLL_SECONDS = 0.01
_CRC_BYTES = 4
_DISK_BLOCK_BYTES = 4096

# By folder: the bytes that this process has written since it last trimmed that.
_WRITTEN: dict[Path, int] = {}


class Parts:
    """The parts of one version of one file."""

    def __init__(self, file: WebFile) -> None:
        self.file = file
        self._folder = cache.folder_of("ranges", _key(file, addresses.mirror()))

    def read(self, extent: Extent) -> bytes | None:
        path = self._path(extent)
        with suppress(OSError):
            with open(path, "rb") as file:
                content, crc = file.read(extent[1] - extent[0]), file.read()
            if crc == _crc(content):
                return content
            if len(crc) == _CRC_BYTES:
                os.unlink(path)
        return None

    def claim(self, extents: Iterable[Extent]) -> list[Extent]:
        """Those that are neither here nor claimed. The caller must `write` or `release` each."""
        free = [extent for extent in extents if self._state(extent) == "free"]

        def take() -> list[Extent]:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._trim(sum(end - start + _DISK_BLOCK_BYTES for start, end in free))
            return [extent for extent in free if self._take(extent)]

        return cache.written(self._folder.parent, take) if free else []

    def write(self, extent: Extent, content: bytes) -> None:
        def put() -> None:
            self._folder.mkdir(parents=True, exist_ok=True)
            # Not truncated, as a reader may be at a copy that another task has just written.
            flags = os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0)
            with open(os.open(self._path(extent), flags, 0o666), "wb") as file:
                file.write(content + _crc(content))

        cache.written(self._folder.parent, put)

    def release(self, extents: Iterable[Extent]) -> None:
        for extent in extents:
            if self._state(extent) == "claimed":
                with suppress(OSError):
                    os.unlink(self._path(extent))

    def awaited(self, extents: Iterable[Extent]) -> set[Extent]:
        """Wait for those that others have claimed. Gives the ones that they did not bring."""
        lacking = set()
        for extent in [extent for extent in extents if self._state(extent) == "claimed"]:
            while (state := self._state(extent)) == "claimed":
                time.sleep(_POLL_SECONDS)
            if state == "free":
                lacking.add(extent)
        return lacking

    def _path(self, extent: Extent) -> str:
        return f"{self._folder}/{extent[0]}-{extent[1]}"

    def _state(self, extent: Extent) -> str:
        try:
            stat = os.stat(self._path(extent))
        except OSError:
            return "free"
        if stat.st_size == extent[1] - extent[0] + _CRC_BYTES:
            return "here"
        return "claimed" if abs(time.time() - stat.st_mtime) < CLAIM_SECONDS else "free"

    def _take(self, extent: Extent) -> bool:
        path = Path(self._path(extent))
        try:
            path.touch(exist_ok=False)
        except FileExistsError:
            if self._state(extent) != "free":
                return False
            path.write_bytes(b"")
        return True

    def _trim(self, adding: int) -> None:
        """Delete the oldest parts beyond the limit: at first, and after each eighth of it."""
        root = self._folder.parent
        _WRITTEN[root] = _WRITTEN.get(root, KEPT_BYTES) + adding
        if _WRITTEN[root] < KEPT_BYTES // 8:
            return
        _WRITTEN[root], found = 0, []
        for path in root.glob("*/*"):
            with suppress(OSError):
                found.append(((stat := path.stat()).st_mtime, stat.st_size, path))
        kept = 0
        for _, size, path in sorted(found, reverse=True):
            kept += max(size, _DISK_BLOCK_BYTES)
            if kept > KEPT_BYTES:
                with suppress(OSError):
                    path.unlink()


@lru_cache(maxsize=1024)
def _key(file: WebFile, mirror: str) -> str:
    """Remembered, since every block that is read needs it. It depends on the mirror."""
    server = addresses.located(file.url).partition("#")[0].partition("?")[0]
    return f"{server} {file.fingerprint}"


def _crc(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CRC_BYTES)
