"""Maps that are run-length encoded within the cells of the grid, and their overlay.

A map cuts each cell into bands from north to south, and each band into runs from west to east. So a
run is a rectangle. Each map chooses its own bands: one for a cell that no edge crosses, one for
each row of pixels in degrees, and many thin ones where an edge slants (see `stairs.py`).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import COLUMNS, Window, cell_area_ha
from agflux._geo.scan.arrays import bits, filled, taken

# Steps along a cell's side: under 2 cm each, and a whole number to a pixel of most grids that nest.
STEPS = 50_400
# A run's end holds its band's southern edge in the upper 16 bits, and its eastern edge below them.
EAST = 0xFFFF
# The end of a cell's last run.
CELL_END = STEPS << 16 | STEPS
# The slices of a cell, from north to south, in which `spans` bound the ground that is needed.
SLICES = 25
SLICE_STEPS = STEPS // SLICES

Ends = NDArray[np.uint32]


class Runs(NamedTuple):
    """The runs of some cells, one cell after another, and a value for each run."""

    ends: Ends
    values: NDArray


@dataclass(frozen=True)
class Scanlines:
    """Cells of the grid in reading order, and how finely slanting edges are followed in them."""

    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    # The bands to a cell along an edge that is not nearly east to west.
    lines: int
    # By cell and slice, the first and last step that is needed; or None for all of them.
    # Outside its span, a slice may get any value from a raster.
    spans: NDArray[np.uint16] | None = None

    @property
    def cell_count(self) -> int:
        return len(self.rows)

    @cached_property
    def window(self) -> Window:
        return Window.holding(self.rows, self.columns)

    @cached_property
    def cell_ha(self) -> NDArray[np.float64]:
        return cell_area_ha()[self.rows]

    @cached_property
    def index(self) -> NDArray[np.int32]:
        """Each cell's position in the flattened grid."""
        return (self.rows * COLUMNS + self.columns).astype(np.int32)

    @property
    def spans_or_empty(self) -> NDArray[np.uint16]:
        """For compiled loops, which take no None."""
        return np.zeros((0, SLICES, 2), np.uint16) if self.spans is None else self.spans

    def by_cell(self, values: NDArray) -> Runs:
        return Runs(np.full(self.cell_count, CELL_END, np.uint32), values)

    def masked(self, ends: Ends, needed: NDArray[np.bool_]) -> "Scanlines":
        """The same cells, with `spans` set to cover only the runs that are `needed`."""
        return replace(self, spans=_spans(ends, needed, self.cell_count))

    def only(self, cells: NDArray[np.intp]) -> "Scanlines":
        if len(cells) == self.cell_count:
            return self
        spans = None if self.spans is None else self.spans[cells]
        return Scanlines(self.rows[cells], self.columns[cells], self.lines, spans)

    def by_patch(self, side: int) -> Iterator[tuple[Window, NDArray[np.intp]]]:
        """Each square of that side that has any of the cells, and which those are."""
        squares = self.rows // side * COLUMNS + self.columns // side
        order = np.argsort(squares, kind="stable")
        for cells in np.split(order, np.flatnonzero(np.diff(squares[order])) + 1):
            top, left = (side * number for number in divmod(int(squares[cells[0]]), COLUMNS))
            yield Window(top, top + side, left, left + side), cells

    def mean(self, runs: Runs) -> NDArray[np.float64]:
        return _means(runs.ends, runs.values.astype(np.float64, copy=False), self.cell_count)


def overlaid(maps: Sequence[Runs]) -> tuple[Ends, list[NDArray]]:
    """Intersect the maps' runs. Gives the new ends, and each map's values on them."""
    ends, values = maps[0].ends, [maps[0].values]
    for other in maps[1:]:
        ends, ours, theirs = filled(
            _intersect, (ends, other.ends), 3 * (len(ends) + len(other.ends)), ["u4"] * 3
        )
        values = [*(taken(column, ours) for column in values), taken(other.values, theirs)]
    return ends, values


def coalesced(ends: Ends, values: Sequence[NDArray]) -> tuple[Ends, list[NDArray]]:
    """Merge the neighbours in a band, and then the bands, that have the same one or two values."""
    ends, kept = _coalesce(ends, bits(values[0]), bits(values[-1]))
    return ends, [taken(column, kept) for column in values]


def of_cells(ends: Ends, values: Sequence[NDArray], cells: NDArray) -> tuple[Ends, list[NDArray]]:
    """The runs of these cells alone, in that order."""
    stops = np.flatnonzero(ends == CELL_END) + 1
    starts, stops = np.append(0, stops)[cells], stops[cells]
    return _slices(ends, starts, stops), [
        _slices(bits(column), starts, stops).view(column.dtype) for column in values
    ]


def joined(parts: Sequence[tuple[NDArray, Runs]]) -> Runs:
    """One map from parts of it, each with the numbers of its cells."""
    if len(parts) == 1:
        return parts[0][1]
    ends, values = map(np.concatenate, zip(*(runs for _, runs in parts), strict=True))
    order = np.argsort(np.concatenate([cells for cells, _ in parts]))
    ends, (values,) = of_cells(ends, [values], order)
    return Runs(ends, values)


@compiled
def bottom_of(end: int) -> int:
    return int(np.int64(end) >> 16)


@compiled
def right_of(end: int) -> int:
    return int(np.int64(end) & EAST)


@compiled
def cell_of(ends: NDArray) -> NDArray:
    """The index of the cell that each run lies in."""
    cells, cell = np.empty(len(ends), np.int32), 0
    for run in range(len(ends)):
        cells[run] = cell
        cell += ends[run] == CELL_END
    return cells


@compiled
def corners(ends: NDArray) -> NDArray:
    """Each run's north-west corner, written as its end is."""
    starts, top, left = np.empty(len(ends), np.uint32), 0, 0
    for run in range(len(ends)):
        starts[run], left = top << 16 | left, right_of(ends[run])
        if left == STEPS:
            top, left = 0 if ends[run] == CELL_END else bottom_of(ends[run]), 0
    return starts


@compiled
def fractions(ends: NDArray) -> NDArray:
    """The share of its cell that each run covers."""
    shares, top, left = np.empty(len(ends)), 0, 0
    for run in range(len(ends)):
        bottom, right = bottom_of(ends[run]), right_of(ends[run])
        shares[run], left = (bottom - top) * (right - left) / STEPS**2, right
        if right == STEPS:
            top, left = 0 if bottom == STEPS else bottom, 0
    return shares


@compiled
def _means(ends: NDArray, values: NDArray, cells: int) -> NDArray:
    means, total, cell, top, left = np.empty(cells), 0.0, 0, 0, 0
    for run in range(len(ends)):
        bottom, right = bottom_of(ends[run]), right_of(ends[run])
        total, left = total + (bottom - top) * (right - left) * values[run], right
        if right == STEPS:
            top, left = bottom, 0
            if bottom == STEPS:
                means[cell], total, cell, top = total / STEPS**2, 0.0, cell + 1, 0
    return means


@compiled
def _spans(ends: NDArray, needed: NDArray, cells: int) -> NDArray:
    spans, starts, cell = np.zeros((cells, SLICES, 2), np.uint16), corners(ends), 0
    spans[:, :, 0] = STEPS
    for run in range(len(ends)):
        if needed[run]:
            first, last = (
                bottom_of(starts[run]) // SLICE_STEPS,
                (bottom_of(ends[run]) - 1) // SLICE_STEPS,
            )
            for part in range(first, last + 1):
                spans[cell, part, 0] = min(spans[cell, part, 0], right_of(starts[run]))
                spans[cell, part, 1] = max(spans[cell, part, 1], right_of(ends[run]))
        cell += ends[run] == CELL_END
    return spans


@compiled
def span_of(spans: NDArray, cell: int, top: int, bottom: int) -> tuple[int, int]:
    """The steps of a band that are needed. If none is, the first is not below the second."""
    if not len(spans):
        return 0, STEPS
    west, east = STEPS, 0
    for part in range(top // SLICE_STEPS, (bottom - 1) // SLICE_STEPS + 1):
        west, east = min(west, spans[cell, part, 0]), max(east, spans[cell, part, 1])
    return west, east


@compiled
def _slices(values: NDArray, starts: NDArray, stops: NDArray) -> NDArray:
    kept, count = np.empty((stops - starts).sum(), values.dtype), 0
    for cell in range(len(starts)):
        for run in range(np.uint64(starts[cell]), np.uint64(stops[cell])):
            kept[np.uint64(count)] = values[run]
            count += 1
    return kept


@compiled
def _intersect(ours: NDArray, theirs: NDArray, ends: NDArray, left: NDArray, right: NDArray) -> int:
    # The first run of the current band, in each map.
    a, b, count = 0, 0, 0
    while a < len(ours):
        bottom, i, j = min(bottom_of(ours[a]), bottom_of(theirs[b])), a, b
        while True:
            if count == len(ends):
                return -1
            x, y, at = (
                right_of(ours[np.uint64(i)]),
                right_of(theirs[np.uint64(j)]),
                np.uint64(count),
            )
            ends[at], left[at], right[at] = bottom << 16 | min(x, y), i, j
            count, i, j = count + 1, i + (x <= y), j + (y <= x)
            if min(x, y) == STEPS:
                break
        a, b = i if bottom_of(ours[a]) == bottom else a, j if bottom_of(theirs[b]) == bottom else b
    return count


@compiled
def _coalesce(ends: NDArray, first: NDArray, second: NDArray) -> tuple[NDArray, NDArray]:
    """The new ends, and for each a run that has its values."""
    merged, kept = np.empty(len(ends), np.uint32), np.empty(len(ends), np.uint32)
    count, band, above = 0, 0, 0
    for run in range(len(ends)):
        merged[count], kept[count] = ends[run], run
        if right_of(ends[run]) != STEPS:
            count += (first[run] != first[run + 1]) | (second[run] != second[run + 1])
            continue
        count += 1
        same, size = count - band == band - above, count - band
        for offset in range(size if same else 0):
            ours, theirs = kept[band + offset], kept[above + offset]
            same &= right_of(merged[band + offset]) == right_of(merged[above + offset])
            same &= (first[ours] == first[theirs]) & (second[ours] == second[theirs])
        if same:
            for offset in range(size):
                merged[above + offset] = merged[band + offset]
            count = band
        else:
            above, band = band, count
        if ends[run] == CELL_END:
            above = band
    return merged[:count], kept[:count]
