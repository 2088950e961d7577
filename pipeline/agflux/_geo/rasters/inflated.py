"""The tiles of a plain deflated GeoTIFF on disk, inflated by libdeflate without GDAL.

GDAL uses the same library, but its block cache and copies add more than half to the time. It still
reads every other kind of file, and any window with a tile that is absent or has another size.
"""

import os
import struct
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache, lru_cache
from itertools import product
from typing import BinaryIO

import deflate
import numpy as np
from numpy.typing import NDArray

from agflux._geo.rasters.raster import Raster, Read
from agflux._geo.rasters.tiff_blocks import TiffIndex
from agflux._io.files.web import Extent

# Little-endian TIFF and BigTIFF.
_MAGIC = b"II*\0", b"II+\0"
_BITS, _COMPRESSION, _PHOTOMETRIC, _FILL_ORDER, _SAMPLES = 258, 259, 262, 266, 277
_PREDICTOR, _SAMPLE_FORMAT = 317, 339
_DEFLATE = 8, 32946
_GREY_OR_PALETTE = 1, 3
_SAMPLE_FORMATS = {"u": 1, "i": 2, "f": 3}
# For smaller tiles Python's calls cost more than GDAL does. Larger ones could exhaust the memory.
_FEWEST_PIXELS, _MOST_PIXELS = 128**2, 4096**2
_FAULTS = EOFError, ValueError, KeyError, struct.error, deflate.DeflateError


@contextmanager
def reader(
    path: str, raster: Raster, cache_bytes: int, by_gdal: Callable[[], AbstractContextManager[Read]]
) -> Iterator[Read]:
    with ExitStack() as stack:
        fallback = cache(lambda: stack.enter_context(by_gdal()))
        tiles = _open(path, raster, cache_bytes, stack)
        if tiles is None:
            yield fallback()
            return

        def read(bands: Sequence[int], rows: slice, columns: slice) -> NDArray:
            try:
                return tiles.window(bands, rows, columns)
            except _FAULTS:
                return fallback()(bands, rows, columns)

        # Otherwise the tiles would stay in memory until the next collection of cycles.
        stack.callback(tiles.kept.cache_clear)
        yield read


def _open(path: str, raster: Raster, cache_bytes: int, stack: ExitStack) -> "_Tiles | None":
    """None unless the file's bytes, once inflated, are the pixels that GDAL would give."""
    sized = _FEWEST_PIXELS <= raster.block[0] * raster.block[1] <= _MOST_PIXELS
    if not sized or raster.masked or raster.variable or not os.path.isfile(path):
        return None
    with ExitStack() as own:
        file = own.enter_context(open(path, "rb", buffering=0))
        if file.read(4) not in _MAGIC:
            return None
        index, dtype = _LocalIndex(file), np.dtype(raster.stored or raster.dtype)
        try:
            if not _is_plain(index, dtype):
                return None
        except _FAULTS:
            return None
        stack.push(own.pop_all())
    return _Tiles(index, dtype.newbyteorder("<"), cache_bytes)


def _is_plain(index: TiffIndex, dtype: np.dtype) -> bool:
    _, _, separate_bands = index.layout
    return (
        index.is_tiled
        and index.value(_COMPRESSION) in _DEFLATE
        and index.value(_PREDICTOR) == index.value(_FILL_ORDER) == 1
        and index.value(_PHOTOMETRIC) in _GREY_OR_PALETTE
        and (index.value(_SAMPLES) == 1 or separate_bands)
        and index.value(_BITS) == 8 * dtype.itemsize
        and index.value(_SAMPLE_FORMAT) == _SAMPLE_FORMATS.get(dtype.kind)
    )


class _LocalIndex(TiffIndex):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__(os.fstat(file.fileno()).st_size)
        self._file = file

    def read(self, *spans: Extent) -> list[bytes]:
        return [self.span(start, end - start) for start, end in spans]

    def span(self, start: int, size: int) -> bytes:
        size = min(size, self.size)
        if hasattr(os, "pread"):
            return os.pread(self._file.fileno(), size, start)
        self._file.seek(start)
        return self._file.read(size)


class _Tiles:
    def __init__(self, index: _LocalIndex, dtype: np.dtype, cache_bytes: int) -> None:
        shape, counts, _ = index.layout
        self._index, self._dtype = index, dtype
        self._height, self._width = shape.tolist()
        self._down, self._across = counts.tolist()
        self._bytes = self._height * self._width * dtype.itemsize
        self._entries = lru_cache(maxsize=64)(self._row_entries)
        self.kept = lru_cache(maxsize=max(cache_bytes // self._bytes, 1))(self._tile)

    def window(self, bands: Sequence[int], rows: slice, columns: slice) -> NDArray:
        height, width = self._index.shape
        if not (
            0 <= rows.start < rows.stop <= height and 0 <= columns.start < columns.stop <= width
        ):
            raise ValueError("not a window of the file")
        pixels = np.empty(
            (len(bands), rows.stop - rows.start, columns.stop - columns.start), self._dtype
        )
        down, across = _pieces(rows, self._height), _pieces(columns, self._width)
        for (number, band), (row, taken_rows, place_rows) in product(enumerate(bands), down):
            strip, row = pixels[number, place_rows], band * self._down + row
            for column, taken_columns, place_columns in across:
                place = strip[:, place_columns]
                # A tile that is read whole is seldom wanted again.
                if place.nbytes == self._bytes:
                    place[:] = self._tile(row, column)
                else:
                    place[:] = self.kept(row, column)[taken_rows, taken_columns]
        return pixels

    def _tile(self, row: int, column: int) -> NDArray:
        offsets, sizes = self._entries(row)
        if not (offsets[column] and sizes[column]):
            raise ValueError("the file leaves this tile out")
        packed = self._index.span(offsets[column], sizes[column])
        try:
            inflated = deflate.zlib_decompress(packed, self._bytes)
        except deflate.DeflateError:
            # GDAL takes the start of a tile that inflates to too much, and never sees its checksum.
            # zlib raises an error of its own if that is wrong.
            zlib.decompressobj().decompress(packed, 4 * self._bytes)
            raise
        return np.frombuffer(inflated, self._dtype).reshape(self._height, self._width)

    def _row_entries(self, row: int) -> list[list[int]]:
        first = row * self._across
        return [entries.tolist() for entries in self._index.entries(first, first + self._across)]


def _pieces(span: slice, side: int) -> list[tuple[int, slice, slice]]:
    """Each tile along a span: its number, the part of it that is wanted, and that part's place."""
    pieces = []
    for number in range(span.start // side, -(-span.stop // side)):
        edge = number * side
        start, stop = max(edge, span.start), min(edge + side, span.stop)
        place = slice(start - span.start, stop - span.start)
        pieces.append((number, slice(start - edge, stop - edge), place))
    return pieces
