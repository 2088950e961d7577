"""Sharing the hectares of rectangles among the pixels of another grid, by their exact overlap."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled

# A smaller overlap, as a share of the rectangle or of the pixel, is rounding error.
_LEAST_OVERLAP = 1e-9
# Spreads the kinds of one pixel over the hash table.
_KIND_STRIDE = 40_503


class CellRectangles(NamedTuple):
    """Rectangles, each of which lies in one cell."""

    cell: NDArray[np.uint32]
    # Top, bottom, left and right, as fractions of the cell.
    edges: NDArray[np.float32]
    kind: NDArray[np.uint32]
    area_ha: NDArray[np.float64]


class Coverage:
    """The hectares of each kind in each pixel of a window, as a sparse table."""

    def __init__(self, shape: tuple[int, int]) -> None:
        pixels = shape[0] * shape[1]
        self.shape, self._count = shape, 0
        # Columns of pixel, kind and the entry before in the same bucket of the hash table.
        self._entries = np.empty((2 * pixels, 3), np.int32)
        self._area_ha = np.empty(2 * pixels)
        self._buckets = np.full(1 << (2 * pixels).bit_length(), -1, np.int32)
        # By pixel: the hectares of all kinds, and the share of it that they would fill.
        self._filled = np.zeros((pixels, 2))

    def add(
        self, rectangles: CellRectangles, corners: NDArray[np.float64], cell_ha: NDArray
    ) -> None:
        """`corners` is by cell, north or south, west or east: a column and a row of the window."""
        low, high = corners.min(axis=(1, 2)), corners.max(axis=(1, 2))
        near = np.flatnonzero(((high > 0) & (low < self.shape[::-1])).all(axis=1))
        ends = corners[:, 0, 0] - corners[:, 1, 1], corners[:, 0, 1] - corners[:, 1, 0]
        cell_pixels = np.abs(ends[0][:, 0] * ends[1][:, 1] - ends[0][:, 1] * ends[1][:, 0]) / 2
        pixels_per_ha = np.zeros(len(corners))
        pixels_per_ha[near] = (cell_pixels / cell_ha)[near]
        done = 0
        while near.size and done < len(rectangles.cell):
            table = self._entries, self._area_ha, self._buckets, self._filled
            done, self._count = _add(
                *rectangles, corners, pixels_per_ha, *self.shape, *table, done, self._count
            )
            if done < len(rectangles.cell):
                self._grow()

    def table(self) -> tuple[NDArray, NDArray, NDArray, NDArray, NDArray]:
        """The covered pixels' flat indices and whole areas; then columns of the entries.

        Those are the number among these pixels, the kind and the hectares.
        """
        covered = np.flatnonzero(self._filled[:, 0])
        number = np.empty(len(self._filled), np.uint32)
        number[covered] = np.arange(len(covered))
        area_ha, share = self._filled[covered].T
        pixel, kind, _ = self._entries[: self._count].T
        amounts = self._area_ha[: self._count].copy()
        return covered, area_ha / share, number[pixel], kind.astype(np.uint32), amounts

    def _grow(self) -> None:
        self._entries = np.concatenate([self._entries, np.empty_like(self._entries)])
        self._area_ha = np.concatenate([self._area_ha, np.empty_like(self._area_ha)])


@compiled
def totals(pixel: NDArray, kind: NDArray, area_ha: NDArray, rates: NDArray, count: int) -> NDArray:
    """Hectares times `rates[kind]` by pixel. A NaN rate adds 0, but turns a sum of 0 into NaN."""
    sums, unknown = np.zeros(count), np.zeros(count, np.bool_)
    for entry in range(len(pixel)):
        rate = rates[kind[entry]]
        if np.isnan(rate):
            unknown[pixel[entry]] = True
        else:
            sums[pixel[entry]] += area_ha[entry] * rate
    for at in range(count):
        if unknown[at] and sums[at] == 0:
            sums[at] = np.nan
    return sums


@compiled
def _add(
    cells: NDArray,
    edges: NDArray,
    kinds: NDArray,
    areas_ha: NDArray,
    corners: NDArray,
    pixels_per_ha: NDArray,
    height: int,
    width: int,
    entries: NDArray,
    entry_ha: NDArray,
    buckets: NDArray,
    filled: NDArray,
    first: int,
    count: int,
) -> tuple[int, int]:
    """Gives the number of rectangles done, which is short if the table is full, and of entries."""
    # The rectangle's corners in pixels, and its sides as far as they cross one column of pixels.
    x, y, sides = np.empty(5), np.empty(5), np.empty((4, 3))
    for number in range(first, len(cells)):
        cell = cells[number]
        if not pixels_per_ha[cell]:
            continue
        for corner in range(5):
            down = np.float64(edges[number, corner // 2 % 2])
            across = np.float64(edges[number, 2 + (corner + 1) // 2 % 2])
            x[corner] = _between(corners, cell, 0, down, across)
            y[corner] = _between(corners, cell, 1, down, across)
        left, right = math.floor(min(x[0], x[1], x[2], x[3])), max(x[0], x[1], x[2], x[3])
        top, bottom = math.floor(min(y[0], y[1], y[2], y[3])), max(y[0], y[1], y[2], y[3])
        first_column, last_column = max(left, 0), min(max(math.ceil(right), left + 1), width)
        first_row, last_row = max(top, 0), min(max(math.ceil(bottom), top + 1), height)
        if first_column >= last_column or first_row >= last_row:
            continue
        if count + (last_column - first_column) * (last_row - first_row) > len(entry_ha):
            return number, count
        area = ((x[2] - x[0]) * (y[3] - y[1]) - (x[3] - x[1]) * (y[2] - y[0])) / 2
        is_whole = right <= left + 1 and bottom <= top + 1
        if area == 0 and not is_whole:
            continue
        least = _LEAST_OVERLAP / max(abs(area), 1)
        for column in range(first_column, last_column):
            crossing, north, south = (0, 0.0, 1.0) if is_whole else _cut(x, y, column, top, sides)
            start = max(top + math.floor(north), first_row)
            above = _area_above(sides, crossing, start - top)
            for row in range(start, min(top + math.ceil(south), last_row)):
                before, above = above, _area_above(sides, crossing, row + 1 - top)
                share = 1.0 if is_whole else (above - before) / area
                if share < least:
                    continue
                pixel, kind, area_ha = row * width + column, kinds[number], share * areas_ha[number]
                bucket = (pixel + kind * _KIND_STRIDE) & (len(buckets) - 1)
                entry = buckets[bucket]
                while entry >= 0 and (entries[entry, 0] != pixel or entries[entry, 1] != kind):
                    entry = entries[entry, 2]
                if entry < 0:
                    entries[count, 0], entries[count, 1] = pixel, kind
                    entries[count, 2], entry_ha[count] = buckets[bucket], 0
                    entry = buckets[bucket] = count
                    count += 1
                entry_ha[entry] += area_ha
                filled[pixel, 0] += area_ha
                filled[pixel, 1] += area_ha * pixels_per_ha[cell]
    return len(cells), count


@compiled
def _between(corners: NDArray, cell: int, axis: int, down: float, across: float) -> float:
    """Bilinear within a cell, which is true to a few centimetres."""
    north = corners[cell, 0, 0, axis] * (1 - across) + corners[cell, 0, 1, axis] * across
    south = corners[cell, 1, 0, axis] * (1 - across) + corners[cell, 1, 1, axis] * across
    return north + (south - north) * down


@compiled
def _cut(x: NDArray, y: NDArray, column: int, top: int, sides: NDArray) -> tuple[int, float, float]:
    """Fill `sides` with the signed width, and the least and most y, of each side in the column.

    Gives their number, and the range of y. All y are counted from `top`.
    """
    count, north, south = 0, np.inf, -np.inf
    for side in range(4):
        start = min(max(x[side], column), column + 1)
        end = min(max(x[side + 1], column), column + 1)
        if start != end:
            slope = (y[side + 1] - y[side]) / (x[side + 1] - x[side])
            a = y[side] - top + slope * (start - x[side])
            b = y[side] - top + slope * (end - x[side])
            sides[count, 0], sides[count, 1], sides[count, 2] = start - end, min(a, b), max(a, b)
            count, north, south = count + 1, min(north, a, b), max(south, a, b)
    return (count, north, south) if count else (0, 0.0, 0.0)


@compiled
def _area_above(sides: NDArray, count: int, edge: int) -> float:
    """The signed area of the polygon in the column, as far as its y is below `edge`."""
    area = 0.0
    for side in range(count):
        width, low, high = sides[side, 0], sides[side, 1], sides[side, 2]
        if edge >= high:
            area -= width * (edge - (low + high) / 2)
        elif edge > low:
            area -= width * (edge - low) ** 2 / (2 * (high - low))
    return area
