"""Ranged reads of a remote object, for libraries that want a file."""

import io
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from agflux._io.files import storage
from agflux._io.files.failures import attempt

BLOCK_BYTES = 2 << 20
BLOCKS_KEPT = 16


class PiecewiseFile(io.RawIOBase):
    """A read-only file, of which `piece(position, most)` gives the next bytes.

    A failure is put in `failures` and reads as the end of the file, since GDAL and HDF5 cannot
    pass an exception on.
    """

    def __init__(
        self, piece: Callable[[int, int], bytes | memoryview], size: int, failures: list[Exception]
    ) -> None:
        self._piece, self._size, self._failures, self._position = piece, size, failures, 0

    def readinto(self, buffer: Any) -> int:
        target = memoryview(buffer).cast("B")
        done = 0
        while done < len(target) and self._position < self._size and not self._failures:
            try:
                piece = self._piece(self._position, len(target) - done)
            except Exception as error:
                self._failures.append(error)
                break
            if not piece:
                break
            target[done : done + len(piece)] = piece
            done += len(piece)
            self._position += len(piece)
        return done

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True


class RemoteFile(PiecewiseFile):
    """An object in a bucket, read in blocks."""

    def __init__(self, url: str, size: int, failures: list[Exception]) -> None:
        super().__init__(self._of_block, size, failures)
        self._url, self._block = url, lru_cache(BLOCKS_KEPT)(self._fetch)

    def _fetch(self, index: int) -> bytes:
        fs, path = storage.filesystem(self._url)
        start, end = index * BLOCK_BYTES, min((index + 1) * BLOCK_BYTES, self._size)
        return attempt("read", self._url, lambda: fs.cat_file(path, start=start, end=end))

    def _of_block(self, position: int, most: int) -> memoryview:
        index, offset = divmod(position, BLOCK_BYTES)
        return memoryview(self._block(index))[offset : offset + most]

    def close(self) -> None:
        self._block.cache_clear()
        super().close()
