"""The pixels of a raster in degrees, gathered by cell, and their encoding as runs."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import COLUMNS
from agflux._geo.rasters.axis import OUTSIDE, Axis, Footprint, overlaps, overlaps_in
from agflux._geo.rasters.classes import MOST_PIXELS_ACROSS, WIDE_MISSING
from agflux._geo.scan.arrays import bits, filled
from agflux._geo.scan.changes import AT_ONCE, changes, lowest_bit
from agflux._geo.scan.runs import CELL_END, STEPS, Runs, Scanlines, span_of

# By a pixel's size in bytes, a type that holds both its bits and OUTSIDE.
WIDER = {1: np.int16, 2: np.int32, 4: np.int64, 8: np.int64}
# Arrays of this length reuse freed memory. Much longer ones get new pages, which must be cleared.
_USUAL_MOST_RUNS = 1 << 22


class Edges(NamedTuple):
    """The pixels across each of the distinct rows, or columns, that some cells lie in."""

    # For each cell, which of those it lies in.
    of_cell: NDArray[np.uint32]
    # Each pixel's index in the file or OUTSIDE, and the step at which it ends. Some have no width.
    pixels: NDArray[np.int32]
    ends: NDArray[np.uint16]

    @classmethod
    def of(cls, axis: Axis, positions: NDArray[np.int64]) -> "Edges":
        """Columns may go on round the globe."""
        offsets = positions - (first := positions.min())
        occupied = np.bincount(offsets) > 0
        footprint = overlaps_in(axis, (first + np.flatnonzero(occupied)) % COLUMNS)
        of_cell = (occupied.cumsum() - 1).astype(np.uint32)[offsets]
        return cls(of_cell, footprint.index, _ends(footprint))


class Pixels(NamedTuple):
    """A coarse raster's classes by cell, pixel row and pixel column, as `gather` gives them."""

    values: NDArray
    down: Edges
    across: Edges
    # The value that means no data, if any does.
    missing: int | None

    @classmethod
    def of(
        cls, values: NDArray, axes: Sequence[Axis], missing: int | None, cells: Scanlines
    ) -> "Pixels":
        down, across = (
            Edges(positions.astype(np.uint32), *_on_whole_grid(axis))
            for axis, positions in zip(axes, (cells.rows, cells.columns), strict=True)
        )
        return cls(values, down, across, missing)

    def only(self, cells: NDArray[np.intp]) -> "Pixels":
        down, across = (e._replace(of_cell=e.of_cell[cells]) for e in (self.down, self.across))
        return Pixels(self.values[cells], down, across, self.missing)

    def wide(self, values: NDArray) -> NDArray[np.uint16]:
        """Some of the values, with WIDE_MISSING for no data."""
        wide = values.astype(np.uint16)
        wide[values == self.missing] = WIDE_MISSING
        return wide

    def runs(self) -> Runs:
        no_spans = np.zeros((0, 1, 2), np.uint16)
        ends, values = encoded(self.values, self.down, self.across, no_spans)
        return Runs(ends, self.wide(values))


@lru_cache(maxsize=16)
def _on_whole_grid(axis: Axis) -> tuple[NDArray[np.int32], NDArray[np.uint16]]:
    """No pixel is OUTSIDE here, since gathered classes say where the map has none."""
    footprint = overlaps(axis, MOST_PIXELS_ACROSS)
    return np.zeros_like(footprint.index), _ends(footprint)


def _ends(footprint: Footprint) -> NDArray[np.uint16]:
    return np.rint(footprint.weight.cumsum(axis=1) * STEPS).astype(np.uint16)


def encoded(values: NDArray, down: Edges, across: Edges, spans: NDArray[np.uint16]) -> Runs:
    """Runs of the bits of `values`, or OUTSIDE. `spans` are those of `Scanlines`."""
    has_width = np.diff(across.ends, axis=1, prepend=0) > 0
    outside = (across.pixels == OUTSIDE) & has_width
    # The pixels from `first` up to `stop` have width; if `plain`, all are on the map.
    first, stop = has_width.argmax(axis=1), (across.ends == STEPS).argmax(axis=1) + 1
    plain = ~outside.any(axis=1) & (has_width.sum(axis=1) == stop - first)
    arguments = bits(values), *down, *across, first, stop, plain, spans
    guess = min(values.size + 1, _USUAL_MOST_RUNS)
    return Runs(*filled(_encode, arguments, guess, [np.uint32, WIDER[values.itemsize]]))


@compiled
def _pixel_at(edges: NDArray, step: int) -> int:
    """The first pixel that ends after the step. As pixels are evenly spaced, a guess is close."""
    pixel = step * len(edges) // STEPS
    while pixel and edges[pixel - 1] > step:
        pixel -= 1
    while edges[pixel] <= step:
        pixel += 1
    return pixel


@compiled
def _encode(
    pixels: NDArray,
    rows: NDArray,
    row_index: NDArray,
    row_ends: NDArray,
    columns: NDArray,
    column_index: NDArray,
    column_ends: NDArray,
    firsts: NDArray,
    stops: NDArray,
    plain: NDArray,
    spans: NDArray,
    ends: NDArray,
    values: NDArray,
) -> int:
    one, count, size = np.uint64(1), np.uint64(0), pixels.shape[1] * pixels.shape[2]
    for cell in range(len(pixels)):
        if count + size >= len(ends):
            return -1
        row, column, before = rows[cell], columns[cell], count
        edges, top, band = column_ends[column], 0, count
        first, last, span = firsts[column], stops[column] - 1, (0, STEPS)
        for i in range(pixels.shape[1]):
            bottom: Any = np.int64(row_ends[row, i])
            if bottom == top:
                continue
            west, east = span_of(spans, cell, top, bottom)
            top = bottom
            # A band that is not needed is left to the next one.
            if west >= east:
                continue
            start, line = count, cell * size + i * pixels.shape[2]
            if row_index[row, i] == OUTSIDE:
                values[count] = OUTSIDE
            elif plain[column] and line + len(edges) + AT_ONCE < pixels.size:
                if (west, east) != span:
                    first = _pixel_at(edges, west)
                    last, span = _pixel_at(edges, east - 1), (west, east)
                for at in range(first, last, AT_ONCE):
                    beyond = np.uint64(max(at + AT_ONCE - last, 0))
                    found = changes(pixels, line + at) << beyond >> beyond
                    while found:
                        j = np.uint64(at + lowest_bit(found))
                        ends[count], values[count] = bottom << 16 | edges[j], pixels[cell, i, j]
                        count, found = count + one, found & found - one
                values[count] = pixels[cell, i, last]
            else:
                west = 0
                for k in range(len(edges)):
                    if edges[k] > west:
                        on_map = column_index[column, k] != OUTSIDE
                        value = np.int64(pixels[cell, i, k]) if on_map else OUTSIDE
                        count += np.uint64(west > 0 and value != values[count])
                        ends[count], values[count], west = bottom << 16 | edges[k], value, edges[k]
            ends[count] = bottom << 16 | STEPS
            if count == start and start == band + one and values[band] == values[count]:
                ends[band] = ends[count]
            else:
                band, count = start, count + one
        if count == before:
            ends[count], values[count], count = CELL_END, OUTSIDE, count + one
        for run in range(band, count):
            ends[run] = STEPS << 16 | ends[run] & 0xFFFF
    return int(np.int64(count))
