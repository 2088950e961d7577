"""A sparse list of the cells in one belt, such as those with organic soil."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import COLUMNS, Belt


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
        starts, members, within = _by_tile(self.row_starts, self.columns, self.belt.tile)
        for position in np.flatnonzero(np.diff(starts)).tolist():
            span = slice(starts[position], starts[position + 1])
            yield position, members[span], within[span]


@compiled
def _columns(index: NDArray) -> NDArray:
    columns = np.empty(len(index), np.uint16)
    for cell in range(len(index)):
        columns[cell] = np.uint32(index[cell]) % np.uint32(COLUMNS)
    return columns


@compiled
def _by_tile(row_starts: NDArray, columns: NDArray, tile: int) -> tuple[NDArray, NDArray, NDArray]:
    position_of = (np.arange(COLUMNS) // tile).astype(np.uint32)
    starts = np.zeros(COLUMNS // tile + 1, np.int64)
    for column in columns:
        starts[position_of[column] + 1] += 1
    starts = np.cumsum(starts)
    members, within = np.empty(len(columns), np.int64), np.empty(len(columns), np.int64)
    free = starts.copy()
    for row in range(len(row_starts) - 1):
        for cell in range(row_starts[row], row_starts[row + 1]):
            position = position_of[columns[cell]]
            members[free[position]] = cell
            within[free[position]] = (row - position) * tile + columns[cell]
            free[position] += 1
    return starts, members, within
