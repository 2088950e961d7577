"""GeoTIFFs on the web, read by range. A task names the pixels it needs, and they come at once."""

import io
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agflux._catalog.schema import RasterFile
from agflux._geo.rasters import bucket, gdal
from agflux._geo.rasters.raster import Raster, Read
from agflux._geo.rasters.tiff_blocks import TiffBlocks
from agflux._geo.rasters.unreadable import explained
from agflux._io.files.remote import PiecewiseFile
from agflux._io.files.together import together
from agflux._io.files.web import Extent, WebFile, ranges

# Rows of (top, left, bottom, right), in a file's own pixels.
Boxes = NDArray[np.int64]

# A larger block, such as a whole map in one strip, comes in pieces as GDAL asks for them.
LARGEST_BLOCK_BYTES = 16 << 20
PIECE_BYTES = 1 << 20
# More than this could be trimmed from the cache before it is read.
MOST_BYTES_AHEAD = 128 << 20

_blocks_of = lru_cache(maxsize=128)(TiffBlocks)


def is_ranged(raster: Raster) -> bool:
    return _file(raster) is not None


def boxes(windows: Iterable[tuple[slice, slice]]) -> Boxes:
    corners = [(rows.start, columns.start, rows.stop, columns.stop) for rows, columns in windows]
    return np.array(corners, np.int64).reshape(-1, 4)


def block_sets(raster: Raster, boxes: Boxes) -> NDArray[np.int64]:
    """A number for each box, which is the same for boxes on the same blocks."""
    first, last = boxes[:, :2] // raster.block, (boxes[:, 2:] - 1) // raster.block
    places = np.hstack([first, last - first]).T
    return np.ravel_multi_index(tuple(places), tuple(places.max(axis=1, initial=0) + 1))


def read_windows_ahead(raster: Raster, windows: Iterable[tuple[slice, slice]]) -> None:
    """As `read_ahead`, for the rows and columns that are about to be read from one file."""
    if is_ranged(raster):
        read_ahead([(raster, boxes(windows))])


def read_ahead(wanted: Iterable[tuple[Raster, Boxes]]) -> None:
    """Fetch the blocks under these pixels, of all the files at once. Other rasters are ignored."""
    by_file: dict[WebFile, set[Extent]] = defaultdict(set)
    room = MOST_BYTES_AHEAD
    for file, extents in _extents(wanted):
        for start, end in extents:
            if end - start <= min(room, LARGEST_BLOCK_BYTES) and (start, end) not in by_file[file]:
                by_file[file].add((start, end))
                room -= end - start
    ranges.fetch(by_file.items())


def bytes_under(wanted: Iterable[tuple[Raster, Boxes]]) -> int:
    """The size of the blocks that `read_ahead` is about, by the files' indices."""
    blocks = {(file, extent) for file, extents in _extents(wanted) for extent in extents}
    return sum(end - start for _, (start, end) in blocks)


def _extents(wanted: Iterable[tuple[Raster, Boxes]]) -> list[tuple[WebFile, list[Extent]]]:
    def find(item: tuple[WebFile, Raster, Boxes]) -> tuple[WebFile, list[Extent]]:
        file, raster, boxes = item
        with explained(raster.url):
            return file, Source(file, []).under(boxes, _planes(raster, [raster.band]))

    files = [(_file(raster), raster, boxes) for raster, boxes in wanted if len(boxes)]
    return together(find, [(file, raster, boxes) for file, raster, boxes in files if file])


def _file(raster: Raster) -> WebFile | None:
    return WebFile.of(raster.url, raster.fingerprint)


def _planes(raster: Raster, bands: Sequence[int]) -> list[int]:
    """The file's own bands, from 0, which count the alpha band too."""
    if raster.alpha is None:
        return list(bands)
    return [raster.alpha - 1, *(band + (band >= raster.alpha - 1) for band in bands)]


class Source(bucket.Folder):
    """One version of a file, for GDAL to open. It has no sidecars."""

    def __init__(self, file: WebFile, failures: list[Exception]) -> None:
        super().__init__("map.tif", {"map.tif": file.size}, failures)
        self._file, self._blocks = file, _blocks_of(file)
        # The blocks of the window that is being read, and the last one that GDAL asked for.
        self._expected: list[Extent] = []
        self._last: tuple[Extent, bytes] = (0, 0), b""

    def open(self, path: str, mode: str = "r", **options: Any) -> io.RawIOBase:
        return PiecewiseFile(self._piece, self.size(path), self._failures)

    def under(self, boxes: Boxes, planes: Sequence[int]) -> list[Extent]:
        extents = self._blocks.under(boxes, planes)
        self._blocks.require_within(extents)
        return extents

    def describe(self, file: RasterFile, key: str, *, by_centre: bool) -> Raster:
        with gdal.dataset(self) as dataset:
            return gdal.describe(
                dataset, file, key, self._file.fingerprint, by_centre=by_centre, subdataset=""
            )

    @contextmanager
    def reader(self, raster: Raster, cache_bytes: int) -> Iterator[Read]:
        with gdal.dataset(self, "", cache_bytes) as dataset, gdal.reader(dataset, raster) as decode:

            def read(bands: Sequence[int], rows: slice, columns: slice) -> NDArray:
                self._expected = self.under(boxes([(rows, columns)]), _planes(raster, bands))
                small = [(a, b) for a, b in self._expected if b - a <= LARGEST_BLOCK_BYTES]
                ranges.fetch([(self._file, small)])
                return decode(bands, rows, columns)

            yield read

    def _piece(self, position: int, most: int) -> bytes | memoryview:
        number = bisect_right(self._expected, position, key=lambda extent: extent[0]) - 1
        start, end = self._expected[number] if number >= 0 else (0, 0)
        if position >= end:
            return self._blocks.read((position, position + most))[0]
        if end - start > LARGEST_BLOCK_BYTES:
            start = position - (position - start) % PIECE_BYTES
            end = min(start + PIECE_BYTES, end)
        if self._last[0] != (start, end):
            self._last = (start, end), ranges.read(self._file, [(start, end)])[0]
        return memoryview(self._last[1])[position - start :][:most]
