"""A raster in longitude and latitude, whose pixels cut a cell into rectangles with no error."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.rasters import ranged
from agflux._geo.rasters.axis import OUTSIDE, Axis
from agflux._geo.rasters.raster import Raster, Read
from agflux._geo.scan.arrays import bits
from agflux._geo.scan.gathered import Edges, encoded
from agflux._geo.scan.runs import Runs, Scanlines

# Low blocks are read several at a time, and large ones in parts.
_SQUARE = (32, 1), (2048, 4096)
# So few that they are still in the processor's cache when they are gathered.
_PIXELS_AT_ONCE = 1 << 20


def scan(raster: Raster, read: Read, scanlines: Scanlines) -> Iterator[tuple[Runs, np.dtype]]:
    """If any cell lies on the map: runs of the pixels' bits or OUTSIDE, and the pixels' type."""
    down = Edges.of(raster.rows, scanlines.rows)
    across = Edges.of(raster.columns, scanlines.columns)
    row_starts = np.searchsorted(down.of_cell, np.arange(len(down.pixels) + 1, dtype=np.uint32))
    reads, values = list(_reads(raster, down, across, row_starts)), None
    ranged.read_windows_ahead(raster, (window for window, _ in reads))
    for (rows, columns), (first, last, west, east) in reads:
        block = read([raster.band], rows, columns)[0]
        if values is None:
            shape = scanlines.cell_count, down.pixels.shape[1], across.pixels.shape[1]
            values = np.empty(shape, block.dtype)
        slots = down.pixels[first:last] - np.int32(rows.start)
        cells = row_starts[first : last + 1], across.of_cell, west, east
        _gather(bits(block), slots, across.pixels, columns.start, *cells, bits(values))
    if values is not None:
        yield encoded(values, down, across, scanlines.spans_or_empty), values.dtype


def reads_whole_blocks(raster: Raster) -> bool:
    """Whether a scan reads each of the blocks that it needs whole, and once."""
    sides = zip(_SQUARE[0], raster.block, _SQUARE[1], strict=True)
    is_tiled = raster.block[1] < raster.columns.size
    return not raster.warp and is_tiled and all(low <= side <= high for low, side, high in sides)


def _reads(
    raster: Raster, down: Edges, across: Edges, row_starts: NDArray
) -> Iterator[tuple[tuple[slice, slice], tuple[int, int, int, int]]]:
    """Windows of the file that share no block, each with a range of the rows and of the columns."""
    height, width = np.clip(raster.block, *_SQUARE).tolist()
    height -= 0 if height < raster.block[0] else height % raster.block[0]
    is_tiled = reads_whole_blocks(raster)
    row_blocks, most = down.pixels // height, max(_PIXELS_AT_ONCE // (height * width), 1)
    for block in np.unique(row_blocks[row_blocks >= 0]).tolist():
        first, last = np.flatnonzero((row_blocks == block).any(axis=1))[[0, -1]].tolist()
        rows = down.pixels[row_blocks == block]
        rows = _span(int(rows.min()), int(rows.max()), raster.rows, is_tiled)
        columns = np.flatnonzero(
            np.bincount(across.of_cell[row_starts[first] : row_starts[last + 1]])
        )
        index = across.pixels[columns].ravel()
        order = np.argsort(index, kind="stable")[np.count_nonzero(index == OUTSIDE) :]
        if not order.size:
            continue
        index, column = index[order], columns[order // across.pixels.shape[1]]
        blocks = index // width
        starts = np.flatnonzero((np.diff(blocks) > 1) | (np.diff(blocks // most) > 0)) + 1
        for start, stop in zip([0, *starts], [*starts, len(index)], strict=True):
            window = rows, _span(int(index[start]), int(index[stop - 1]), raster.columns, is_tiled)
            some = column[start:stop]
            yield window, (first, last + 1, int(some.min()), int(some.max()) + 1)


def _span(first: int, last: int, axis: Axis, whole_blocks: bool) -> slice:
    """GDAL reads whole blocks faster than parts of them."""
    side = axis.block if whole_blocks else 1
    return slice(first // side * side, min((last // side + 1) * side, axis.size))


@compiled
def _gather(
    block: NDArray,
    row_slots: NDArray,
    column_index: NDArray,
    first_pixel: int,
    row_starts: NDArray,
    columns: NDArray,
    west: int,
    east: int,
    values: NDArray,
) -> None:
    height, width = block.shape
    across = values.shape[2]
    for row in range(len(row_slots)):
        own = columns[row_starts[row] : row_starts[row + 1]]
        first = np.uint64(row_starts[row] + np.searchsorted(own, west))
        last = np.uint64(row_starts[row] + np.searchsorted(own, east))
        for cell in range(first, last):
            index = column_index[columns[cell]]
            # The cell's pixels from `a` up to `b` lie side by side in the block.
            b = 0
            while b < across:
                a, start, b = b, index[b] - first_pixel, b + 1
                if not 0 <= start < width:
                    continue
                while b < min(across, a + width - start) and index[b] == index[b - 1] + 1:
                    b += 1
                for i in range(row_slots.shape[1]):
                    if 0 <= row_slots[row, i] < height:
                        line = np.uint64(row_slots[row, i])
                        for j in range(np.uint64(b - a)):
                            values[cell, i, np.uint64(a) + j] = block[line, np.uint64(start) + j]
