"""A sparse list of the cells in one belt, such as those with organic soil."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import COLUMNS, Belt, Window


@dataclass(frozen=True)
class Cells:
    """Cells in reading order: their columns, and where each of the belt's rows starts."""

    belt: Belt
    columns: NDArray[np.uint16]
    row_starts: NDArray[np.int64]

    @classmethod
    def from_index(cls, belt: Belt, index: NDArray[np.int32]) -> "Cells":
        """From ascending positions in the flattened grid."""
        edges = np.arange(belt.window.top, belt.window.bottom + 1, dtype=np.int32) * COLUMNS
        row_starts = np.searchsorted(index, edges)
        return cls(belt, _columns(index), row_starts)

    def __len__(self) -> int:
        return len(self.columns)

    @property
    def rows(self) -> NDArray[np.uint16]:
        """Each cell's row within the belt."""
        return np.repeat(np.arange(self.belt.tile, dtype=np.uint16), np.diff(self.row_starts))

    def by_tile(self) -> Iterator[tuple[int, NDArray, NDArray]]:
        """For each occupied tile: its position, its cells' indices, and their offsets in it."""
        for position, starts, stops in self._spans():
            yield position, *_listed(starts, stops, self.columns, position, self.belt.tile)

    def boxes(self) -> Iterator[tuple[int, Window, NDArray[np.bool_]]]:
        """For each occupied tile: its position, the box round its cells, and their mask in that."""
        for position, starts, stops in self._spans():
            rows = np.flatnonzero(stops > starts)
            top, bottom = int(rows[0]), int(rows[-1]) + 1
            left = int(self.columns[starts[rows]].min())
            right = int(self.columns[stops[rows] - 1].max()) + 1
            mask = np.zeros((bottom - top, right - left), bool)
            _mark(starts[top:bottom], stops[top:bottom], self.columns, left, mask)
            north = self.belt.window.top
            yield position, Window(north + top, north + bottom, left, right), mask

    def _spans(self) -> Iterator[tuple[int, NDArray, NDArray]]:
        """For each occupied tile: its position, and where its cells in each row start and stop."""
        edges = _tile_edges(self.row_starts, self.columns, self.belt.tile)
        for position in np.flatnonzero(np.diff(edges.sum(axis=1))).tolist():
            yield position, edges[position], edges[position + 1]


@compiled
def put(values: NDArray, members: NDArray, tile: NDArray, within: NDArray) -> None:
    """`values[members] = tile.take(within)`, for a tile of `Cells.by_tile`."""
    flat = tile.ravel()
    for number in range(len(members)):
        values[members[number]] = flat[within[number]]


@compiled
def _columns(index: NDArray) -> NDArray:
    columns = np.empty(len(index), np.uint16)
    for cell in range(len(index)):
        columns[cell] = np.uint32(index[cell]) % np.uint32(COLUMNS)
    return columns


@compiled
def _tile_edges(row_starts: NDArray, columns: NDArray, tile: int) -> NDArray:
    """By tile and row, the first cell that is not west of the tile."""
    edges = np.empty((COLUMNS // tile + 1, len(row_starts) - 1), np.int64)
    for row in range(len(row_starts) - 1):
        start, stop = row_starts[row], row_starts[row + 1]
        for position in range(len(edges)):
            # A row has at most `tile` cells in one tile.
            start += np.searchsorted(columns[start : min(start + tile, stop)], position * tile)
            edges[position, row] = start
    return edges


@compiled
def _listed(
    starts: NDArray, stops: NDArray, columns: NDArray, position: int, tile: int
) -> tuple[NDArray, NDArray]:
    members = np.empty((stops - starts).sum(), np.uint32)
    within, count = np.empty_like(members), 0
    for row in range(len(starts)):
        for cell in range(starts[row], stops[row]):
            members[np.uint64(count)] = cell
            within[np.uint64(count)] = (row - position) * tile + columns[np.uint64(cell)]
            count += 1
    return members, within


@compiled
def _mark(starts: NDArray, stops: NDArray, columns: NDArray, left: int, mask: NDArray) -> None:
    for row in range(len(starts)):
        for cell in range(np.uint64(starts[row]), np.uint64(stops[row])):
            mask[row, np.uint64(columns[cell] - left)] = True
