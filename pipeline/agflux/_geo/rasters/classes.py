"""A map's classes under a list of cells, reading only the blocks that hold some."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.cells import Cells
from agflux._geo.grid import CELL_TOLERANCE, COLUMNS, Window
from agflux._geo.rasters.axis import OUTSIDE, Axis, Footprint, overlaps
from agflux._geo.rasters.raster import Raster, Read
from agflux._io.files import urls

# A finer map is not gathered by cell. Stores of the first format hold samples of such maps.
MOST_PIXELS_ACROSS = 12
PIXELS_AT_ONCE = 4_200_000
# Strips are read several at a time.
FEWEST_ROWS_AT_ONCE = 32
WIDE_MISSING = 65535


@dataclass(frozen=True)
class Encoding:
    """The integer type that holds a map's classes, and the value in it that means no data."""

    dtype: str
    missing: int | None


WIDE = Encoding("uint16", WIDE_MISSING)


@dataclass(frozen=True)
class Blocks:
    """Whole blocks of the file, and the cells that may have pixels in them."""

    rows: slice
    columns: slice
    cells: Window


def footprints(raster: Raster) -> tuple[Footprint, Footprint]:
    return overlaps(raster.rows, MOST_PIXELS_ACROSS), overlaps(raster.columns, MOST_PIXELS_ACROSS)


def is_coarse(raster: Raster) -> bool:
    return min(raster.rows.step, raster.columns.step) * MOST_PIXELS_ACROSS >= 1 - CELL_TOLERANCE


def encoding(raster: Raster, region: Window) -> Encoding:
    if np.dtype(raster.dtype).itemsize == 1 and not raster.recoding:
        nodata = [int(v) % 256 for v in raster.nodata if -128 <= v < 256 and v == int(v)]
        down, across = footprints(raster)
        lowest = min(down.index[region.rows].min(), across.index[region.columns].min())
        if len(nodata) == 1 or (not nodata and lowest != OUTSIDE):
            return Encoding("uint8", nodata[0] if nodata else None)
    return WIDE


def block_reads(row_axis: Axis, column_axis: Axis, bands: int, cells: Cells) -> list[Blocks]:
    """The reads that cover the cells. No block is in two of them."""
    down, across = (overlaps(axis, MOST_PIXELS_ACROSS) for axis in (row_axis, column_axis))
    top = cells.belt.window.top
    height = row_axis.block * -(-FEWEST_ROWS_AT_ONCE // row_axis.block)
    row_blocks = down.index[cells.belt.window.rows] // height
    most_blocks = max(PIXELS_AT_ONCE // (height * column_axis.block * bands), 1)
    reads = []
    for block in np.unique(row_blocks[row_blocks != OUTSIDE]).tolist():
        rows = np.flatnonzero((row_blocks == block).any(axis=1))
        first, last = int(rows[0]), int(rows[-1]) + 1
        occupied = np.zeros(COLUMNS, bool)
        occupied[cells.columns[cells.row_starts[first] : cells.row_starts[last]]] = True
        span = slice(block * height, min((block + 1) * height, row_axis.size))
        reads += [
            Blocks(span, columns, Window(top + first, top + last, left, right))
            for columns, left, right in _runs(column_axis, across, occupied, most_blocks)
        ]
    return reads


def _runs(
    axis: Axis, across: Footprint, occupied: NDArray[np.bool_], most_blocks: int
) -> Iterator[tuple[slice, int, int]]:
    """Runs of adjacent blocks under the occupied columns, with the span of those columns."""
    columns = np.flatnonzero(occupied)
    blocks = across.index[columns] // axis.block
    inside = blocks != OUTSIDE
    blocks, columns = blocks[inside], np.broadcast_to(columns[:, None], inside.shape)[inside]
    count = -(-axis.size // axis.block)
    left, right = np.full(count, COLUMNS), np.full(count, -1)
    np.minimum.at(left, blocks, columns)
    np.maximum.at(right, blocks, columns)
    needed = np.flatnonzero(right >= 0)
    for run in np.split(needed, np.flatnonzero(np.diff(needed) > 1) + 1):
        for start in range(0, len(run), most_blocks):
            batch = run[start : start + most_blocks]
            pixels = slice(
                int(batch[0]) * axis.block, min(int(batch[-1] + 1) * axis.block, axis.size)
            )
            yield pixels, int(left[batch].min()), int(right[batch].max()) + 1


def cache_bytes(raster: Raster) -> int:
    """Room for decoded blocks, for a reader that wants no block twice.

    GDAL is faster if the few blocks that it keeps stay in the processor's cache.
    Only a plain GeoTIFF is sure to need no others: a VRT has its sources' blocks too.
    """
    is_tiff = raster.format == "gdal" and urls.suffix(raster.url) in (".tif", ".tiff")
    if not is_tiff or raster.bands > 1 or raster.masked:
        return 32 << 20
    block_bytes = math.prod(raster.block) * np.dtype(raster.dtype).itemsize
    return min(max(4 * block_bytes, 1 << 20), 32 << 20)


def gather(
    raster: Raster,
    read: Read,
    *,
    bands: Sequence[int],
    coding: Encoding,
    cells: Cells,
    reads: Sequence[Blocks],
    spare: NDArray | None = None,
) -> NDArray:
    """The classes by band, cell, pixel row and pixel column. `spare` is overwritten if it fits."""
    down, across = footprints(raster)
    shape = len(bands), len(cells), down.index.shape[1], across.index.shape[1]
    fits = spare is not None and (spare.shape, spare.dtype) == (shape, coding.dtype)
    classes = spare if spare is not None and fits else np.empty(shape, coding.dtype)
    classes.fill(coding.missing or 0)
    top, side = cells.belt.window.top, unrolled(classes)
    for blocks in reads:
        pixels = as_classes(raster, read(bands, blocks.rows, blocks.columns), coding)
        row_slots = down.index[blocks.cells.top : blocks.cells.bottom] - np.int32(blocks.rows.start)
        starts = cells.row_starts[blocks.cells.top - top : blocks.cells.bottom - top + 1]
        place = blocks.columns.start, blocks.cells.left, blocks.cells.right
        for block, target in zip(pixels, classes, strict=True):
            _scatter(block, row_slots, across.index, starts, cells.columns, *place, target, side)
    return classes


def as_classes(raster: Raster, pixels: NDArray, coding: Encoding) -> NDArray:
    # No legend has negative classes: signed bytes are ESA CCI's classes past 127.
    unsigned = pixels.view(np.uint8) if pixels.dtype.itemsize == 1 else pixels
    if coding.dtype == "uint8":
        return np.ascontiguousarray(unsigned)
    missing = raster.missing(pixels)
    classes = np.where(missing, 0, unsigned)
    whole = np.clip(classes, 0, None).astype(np.uint16, order="C")
    wrong = (whole != classes) | (whole == WIDE_MISSING)
    if wrong.any():
        raise raster.error(
            f"holds {classes[wrong][0]:g}, which is no class: those are whole numbers from 0 to "
            f"{WIDE_MISSING - 1:,}. Resample classes by nearest neighbour only, or set "
            f"{raster.key.partition('.')[0]}.nodata if that value means no data."
        )
    whole[missing] = WIDE_MISSING
    return _recoded(raster, whole) if raster.recoding else whole


def _recoded(raster: Raster, values: NDArray[np.uint16]) -> NDArray[np.uint16]:
    lookup = np.full(WIDE_MISSING + 1, -1, np.int32)
    for value, number in (*raster.recoding, (WIDE_MISSING, WIDE_MISSING)):
        if 0 <= value <= WIDE_MISSING:
            lookup[value] = number
    classes = lookup[values]
    if (classes < 0).any():
        raise raster.error(
            f"holds {values[classes < 0][0]}, for which its own table gives no class of the "
            f"legend. Add it there, or set {raster.key.partition('.')[0]}.nodata if that value "
            "means no data."
        )
    return classes.astype(np.uint16)


def unrolled(classes: NDArray) -> tuple[int, ...]:
    """Three items if a cell has 3 x 3 pixels, as in ESA CCI, and otherwise none.

    numba compiles a function for each length of a tuple, and unrolls loops of a constant length.
    """
    return (0, 0, 0) if classes.shape[-2:] == (3, 3) else ()


@compiled
def _scatter(
    block: NDArray,
    row_slots: NDArray,
    column_slots: NDArray,
    row_starts: NDArray,
    columns: NDArray,
    first_pixel: int,
    left: int,
    right: int,
    classes: NDArray,
    side: tuple[int, ...],
) -> None:
    height, width = block.shape
    down, across = len(side) or classes.shape[1], len(side) or classes.shape[2]
    # Unsigned indices spare numba its test for negative ones.
    source, target, u = block.reshape(-1), classes.reshape(-1), np.uint64
    for row in range(len(row_slots)):
        lines, start, stop = row_slots[row], row_starts[row], row_starts[row + 1]
        has_rows = lines.min() >= 0 and lines.max() < height
        for cell in range(start + np.searchsorted(columns[start:stop], left), stop):
            column = columns[u(cell)]
            if column >= right:
                break
            west = column_slots[column, 0] - first_pixel
            in_order = column_slots[column, across - 1] - first_pixel == west + across - 1
            if has_rows and in_order and 0 <= west <= width - across:
                for i in range(down):
                    first, place = lines[i] * width + west, (cell * down + i) * across
                    for j in range(across):
                        target[u(place + j)] = source[u(first + j)]
                continue
            for i in range(down):
                for j in range(across if 0 <= lines[i] < height else 0):
                    pixel = u(column_slots[column, j] - first_pixel)
                    if pixel < u(width):
                        classes[cell, i, j] = block[lines[i], pixel]
