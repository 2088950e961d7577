"""Reading a raster along scanlines, in its own grid and projection, without resampling."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import COLUMNS
from agflux._geo.rasters import ranged
from agflux._geo.rasters.raster import Raster, Read
from agflux._geo.scan.corners import PIXEL_TOLERANCE, cell_corners, pixel_boxes
from agflux._geo.scan.runs import STEPS, Runs, Scanlines, factorize

# Cells are read in groups, by the square of about one file block in which they start.
_GROUP_PIXELS = 512, 2048
_OUTSIDE = -1
# By a pixel's size in bytes, a type that holds both its bits and _OUTSIDE.
_WIDER = {1: np.int16, 2: np.int32, 4: np.int64, 8: np.int64}


def scan(
    raster: Raster,
    read: Read,
    decode: Callable[[NDArray], NDArray],
    missing: np.generic,
    scanlines: Scanlines,
) -> Iterator[Runs]:
    """Runs of decoded pixels, once for each turn of the globe, or side of a seam, that has any.

    `read` gives the file's own pixels. Steps off the map are `missing`.
    """
    spans = scanlines.spans
    if spans is None:
        spans = np.broadcast_to(
            np.array([0, STEPS], np.uint16), (scanlines.cell_count, scanlines.lines, 2)
        )
    for y, x in cell_corners(raster, scanlines.rows, scanlines.columns):
        # The offset and number of each cell's runs in the buffers. A cell off the map has none.
        first, counts = (
            np.zeros(scanlines.cell_count, np.int64),
            np.zeros(scanlines.cell_count, np.int64),
        )
        lengths, pixels, count, dtype = np.empty(0, np.uint32), np.empty(0, np.int64), 0, None
        groups = list(_groups(raster, y, x))
        ranged.read_windows_ahead(raster, (group[1:] for group in groups))
        for group, rows, columns in groups:
            block = np.ascontiguousarray(read([raster.band], rows, columns)[0])
            if dtype is None:
                # Sized for the worst case. Only the pages that are written to take up memory.
                most = (
                    int(np.nansum(np.minimum(np.ptp(y, axis=1) + np.ptp(x, axis=1) + 6, STEPS)))
                    * scanlines.lines
                )
                lengths, pixels = np.empty(most, np.uint32), np.empty(most, _WIDER[block.itemsize])
                dtype = block.dtype
            bits = block.view(f"u{block.itemsize}" if block.itemsize < 8 else "i8")
            corners = y[group] - rows.start, x[group] - columns.start
            count = _walk(
                bits, *corners, spans[group], group, first, counts, lengths, pixels, count
            )
        if dtype is not None:
            # Each value is decoded once.
            distinct, places = factorize(pixels[:count])
            values, inside = np.full(len(distinct), missing), distinct != _OUTSIDE
            values[inside] = decode(distinct[inside].astype(f"u{dtype.itemsize}").view(dtype))
            yield Runs(
                *_in_order(scanlines.cell_length, missing, first, counts, lengths, places, values)
            )


def pixels_across(raster: Raster) -> tuple[float, float]:
    """How many pixels lie along a cell's height and its width, in the middle of the map."""
    if not raster.warp:
        return 1 / raster.rows.step, 1 / raster.columns.step
    extent = raster.extent
    row, column = (extent.top + extent.bottom) // 2, (extent.left + extent.right) // 2 % COLUMNS
    y, x = (
        corners[0] for corners in next(cell_corners(raster, np.array([row]), np.array([column])))
    )
    down, across = np.nan_to_num(np.hypot(y[[2, 1]] - y[0], x[[2, 1]] - x[0]), nan=1)
    return float(down), float(across)


def _groups(raster: Raster, y: NDArray, x: NDArray) -> Iterator[tuple[NDArray, slice, slice]]:
    """Groups of cells that lie on the raster, each with the rows and columns to read for it."""
    cells, boxes = pixel_boxes(raster, y, x)
    if not cells.size:
        return
    if ranged.is_ranged(raster):
        # The window round a square's cells may take in a block that none of them lies on.
        square = ranged.block_sets(raster, boxes)
    else:
        square = boxes[:, :2] // np.clip(raster.block, *_GROUP_PIXELS) @ (1 << 24, 1)
    order = np.argsort(square, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(square[order])) + 1):
        (top, left), (bottom, right) = boxes[group, :2].min(axis=0), boxes[group, 2:].max(axis=0)
        yield cells[group], slice(int(top), int(bottom)), slice(int(left), int(right))


@compiled
def _walk(
    block: NDArray,
    y: NDArray,
    x: NDArray,
    spans: NDArray,
    cells: NDArray,
    firsts: NDArray,
    counts: NDArray,
    lengths: NDArray,
    values: NDArray,
    count: int,
) -> int:
    """Append the cells' runs from `count` on, fill `firsts` and `counts`, and give the total."""
    height, width = block.shape
    lines = spans.shape[1]
    for cell in range(len(y)):
        top, bottom = (
            int(np.floor(y[cell].min() + PIXEL_TOLERANCE)),
            int(np.ceil(y[cell].max() - PIXEL_TOLERANCE)),
        )
        left, right = (
            int(np.floor(x[cell].min() + PIXEL_TOLERANCE)),
            int(np.ceil(x[cell].max() - PIXEL_TOLERANCE)),
        )
        uniform, row = top >= 0 and left >= 0 and bottom <= height and right <= width, top
        while uniform and row < bottom:
            for across in range(left, right):
                uniform &= block[row, across] == block[top, left]
            row += 1
        firsts[cells[cell]], start = count, 0
        value = np.int64(block[top, left]) if uniform else np.int64(_OUTSIDE)
        for line in range(0 if uniform else lines):
            step: Any = np.int64(spans[cell, line, 0])
            stop: Any = np.int64(spans[cell, line, 1])
            if step == stop:
                continue
            y0 = y[cell, 0] + (y[cell, 2] - y[cell, 0]) * line / lines
            x0 = x[cell, 0] + (x[cell, 2] - x[cell, 0]) * line / lines
            dy = (y[cell, 1] + (y[cell, 3] - y[cell, 1]) * (line + 1) / lines - y0) / STEPS
            dx = (x[cell, 1] + (x[cell, 3] - x[cell, 1]) * (line + 1) / lines - x0) / STEPS
            per_pixel, east = 1 / dx if dx else 0.0, 1 if dx >= 0 else -1
            while step < stop:
                # The stretch of the line that lies in one row of pixels.
                row, end = int(np.floor(y0 + dy * (step + 0.5))), stop
                if dy:
                    end = max(int(min((row + (dy > 0) - y0) / dy + 0.5, stop)), step + 1)
                first = int(np.floor(x0 + dx * (step + 0.5)))
                column: Any = first
                last = int(np.floor(x0 + dx * (end - 0.5)))
                on_map = np.uint64(row) < np.uint64(height)
                plain = on_map and dx > 0 and first >= 0 and last < width
                while column != last + east:
                    pixel = np.int64(_OUTSIDE)
                    if on_map and np.uint64(column) < np.uint64(width):
                        pixel = np.int64(block[np.uint64(row), np.uint64(column)])
                    if pixel != value:
                        at = step
                        if column != first:
                            at = min(int((column + (dx < 0) - x0) * per_pixel + 0.5), end)
                        at += line * STEPS
                        if at > start:
                            lengths[count], values[count] = at - start, value
                            count, start = count + 1, at
                        value = pixel
                    column += east
                    if plain:
                        # Most pixels repeat the one before.
                        pixels = block[np.uint64(row)]
                        ahead = np.uint64(column)
                        final = np.uint64(last)
                        while ahead < final and pixels[ahead] == value:
                            ahead += np.uint64(1)
                        column = np.int64(ahead)
                step = end
        if start < lines * STEPS:
            lengths[count], values[count] = lines * STEPS - start, value
            count += 1
        counts[cells[cell]] = count - firsts[cells[cell]]
    return count


@compiled
def _in_order(
    cell_length: int,
    missing: np.generic,
    firsts: NDArray,
    counts: NDArray,
    lengths: NDArray,
    places: NDArray,
    values: NDArray,
) -> tuple[NDArray, NDArray]:
    """The runs in the order of the cells. A cell that has none gets one run of `missing`."""
    total = np.maximum(counts, 1).sum()
    new_lengths, new_values, count = np.empty(total, np.uint32), np.empty(total, values.dtype), 0
    for cell in range(len(counts)):
        if not counts[cell]:
            new_lengths[count], new_values[count] = cell_length, missing
            count += 1
        for run in range(firsts[cell], firsts[cell] + counts[cell]):
            new_lengths[count], new_values[count] = lengths[run], values[places[run]]
            count += 1
    return new_lengths, new_values
