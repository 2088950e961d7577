"""A projected or rotated raster along scanlines, in its own pixels, without resampling."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.rasters import ranged
from agflux._geo.rasters.axis import OUTSIDE
from agflux._geo.rasters.raster import Raster, Read
from agflux._geo.scan.arrays import bits, filled
from agflux._geo.scan.corners import PIXEL_TOLERANCE, cell_corners, pixel_boxes
from agflux._geo.scan.gathered import WIDER
from agflux._geo.scan.runs import CELL_END, EAST, STEPS, Runs, Scanlines, joined, span_of
from agflux._geo.scan.stairs import band_at, band_top, bands_for, scanline

# Cells are read in groups, by the square of about one file block in which they start.
_GROUP_PIXELS = 512, 2048


def scan(raster: Raster, read: Read, scanlines: Scanlines) -> Iterator[tuple[Runs, np.dtype]]:
    """For each side of a seam that has any: runs of the pixels' bits or OUTSIDE, and their type."""
    for y, x in cell_corners(raster, scanlines.rows, scanlines.columns):
        groups, parts = list(_groups(raster, y, x)), []
        ranged.read_windows_ahead(raster, (group[1:] for group in groups))
        off_map = np.ones(scanlines.cell_count, bool)
        for cells, rows, columns in groups:
            block = read([raster.band], rows, columns)[0]
            corners = y[cells] - rows.start, x[cells] - columns.start
            where = cells, scanlines.index, scanlines.spans_or_empty, scanlines.lines
            guess = 4 * block.size + 8 * scanlines.lines * len(cells) + STEPS
            types = np.uint32, WIDER[block.itemsize]
            runs = filled(_walk, (bits(block), *corners, *where), guess, types)
            parts.append((cells, Runs(*(array.copy() for array in runs))))
            off_map[cells] = False
        if parts:
            rest = np.flatnonzero(off_map)
            outside = scanlines.only(rest).by_cell(np.full(len(rest), OUTSIDE, types[1]))
            yield joined([*parts, (rest, outside)]), block.dtype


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
    cells: NDArray,
    index: NDArray,
    spans: NDArray,
    lines: int,
    ends: NDArray,
    values: NDArray,
) -> int:
    """`y` and `x` have the pixel row and column of each cell's four corners."""
    count = 0
    for number in range(len(y)):
        rows, columns, cell, before = y[number], x[number], cells[number], count
        if count + STEPS > len(ends):
            return -1
        if _is_uniform(block, rows, columns):
            ends[count], values[count] = CELL_END, block[int(rows.mean()), int(columns.mean())]
            count += 1
            continue
        # At least one scanline to a pixel; and more for the pixels' edges that are the flatter.
        base = lines
        while base < max(abs(rows[2] - rows[0]), abs(columns[2] - columns[0])):
            base *= 2
        by_rows = bands_for(lines, rows[2] - rows[0], rows[1] - rows[0])
        by_columns = bands_for(lines, columns[2] - columns[0], columns[1] - columns[0])
        flat, fine = rows if by_rows >= by_columns else columns, max(by_rows, by_columns, base)
        top, band = 0, count
        while top < STEPS:
            bottom, line = _band(flat, base, fine, top, index[cell])
            west, east = span_of(spans, cell, top, bottom)
            top = bottom
            # A band that is not needed is left to the next one.
            if west < east:
                if count + STEPS > len(ends):
                    return -1
                band = count
                count = _line(block, rows, columns, line / STEPS, west, east, ends, values, count)
                for run in range(band, count):
                    ends[run] |= bottom << 16
        if count == before:
            ends[count], values[count], count = CELL_END, OUTSIDE, count + 1
        for run in range(band, count):
            ends[run] = STEPS << 16 | ends[run] & EAST
    return count


@compiled
def _is_uniform(block: NDArray, y: NDArray, x: NDArray) -> bool:
    top, bottom = int(np.floor(y.min() + PIXEL_TOLERANCE)), int(np.ceil(y.max() - PIXEL_TOLERANCE))
    left, right = int(np.floor(x.min() + PIXEL_TOLERANCE)), int(np.ceil(x.max() - PIXEL_TOLERANCE))
    uniform = top >= 0 and left >= 0 and bottom <= block.shape[0] and right <= block.shape[1]
    for row in range(top, bottom):
        if not uniform:
            break
        for column in range(np.uint64(left), np.uint64(right)):
            uniform &= block[row, column] == block[top, left]
    return uniform


@compiled
def _band(flat: NDArray, base: int, fine: int, top: int, cell: int) -> tuple[int, float]:
    """The bottom of the band that starts at `top`, and its scanline.

    `flat` has, at the cell's corners, the pixel coordinate whose edges are the flatter.
    """
    # The cell's own edges are sampled too, so that no cell with a sliver of soil is passed over.
    bands, stop = fine, 1 if top == 0 else STEPS - (top < STEPS - 1)
    if fine == base or abs(flat[1] - flat[0]) >= 1:
        number = band_at(bands, top)
        bottom = band_top(bands, number + 1)
        if top and bottom - top > 1:
            return min(bottom, stop), scanline(bands, number, cell)
    else:
        # Thin bands are needed only from where an edge enters the cell to where it leaves.
        west, east = 0.0, 0.0
        for side in range(2):
            per_step = (flat[side + 2] - flat[side]) / STEPS
            pixel = np.floor(flat[side] + per_step * (top + 0.5))
            west, east = east, pixel
            edge = (pixel + (per_step > 0) - flat[side]) / per_step if per_step else STEPS
            stop = min(stop, max(int(min(edge, STEPS) + 0.5), top + 1))
        bands = base if west == east else fine
        bottom = band_top(bands, band_at(bands, top) + 1)
    return min(bottom, stop), (top + min(bottom, stop)) / 2


@compiled
def _line(
    block: NDArray,
    y: NDArray,
    x: NDArray,
    down: float,
    step: Any,
    stop: int,
    ends: NDArray,
    values: NDArray,
    count: int,
) -> int:
    """Append the runs along a line that lies the share `down` of the way to the cell's south."""
    height, width = block.shape
    y0, x0 = y[0] + (y[2] - y[0]) * down, x[0] + (x[2] - x[0]) * down
    dy, dx = (y[1] + (y[3] - y[1]) * down - y0) / STEPS, (x[1] + (x[3] - x[1]) * down - x0) / STEPS
    per_pixel, east = 1 / dx if dx else 0.0, 1 if dx >= 0 else -1
    start, value = step, np.int64(OUTSIDE)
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
            pixel = np.int64(OUTSIDE)
            if on_map and np.uint64(column) < np.uint64(width):
                pixel = np.int64(block[np.uint64(row), np.uint64(column)])
            if pixel != value:
                at = step
                if column != first:
                    at = min(int((column + (dx < 0) - x0) * per_pixel + 0.5), end - 1)
                if at > start:
                    ends[count], values[count] = at, value
                    count, start = count + 1, at
                value = pixel
            column += east
            if plain:
                # Most pixels repeat the one before.
                ahead, final = np.uint64(column), np.uint64(last)
                while ahead < final and np.int64(block[np.uint64(row), ahead]) == value:
                    ahead += np.uint64(1)
                column = np.int64(ahead)
        step = end
    ends[count], values[count] = STEPS, value
    return count + 1
