"""The soil and land cover of one year, read back from the store by windows of a pixel grid."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from agflux._geo.coverage import CellRectangles, Coverage
from agflux._geo.grid import Belt, Window, cell_area_ha
from agflux._geo.pixel_grid import PixelGrid, Projection, within
from agflux._soils.maps.stored import Squares, StoredMap, factorized
from agflux._soils.overlay import stored_pieces

# Decoded pieces are kept up to this size, since each lies under several windows.
_CACHE_BYTES = 400 << 20
# A window of a coarse grid lies on a few belts.
_BELTS_KEPT = 3


@dataclass(frozen=True)
class Pixels(Squares):
    """The pixels of a window that hold organic soil, in reading order."""

    area_ha: NDArray[np.float64]


class Unit(NamedTuple):
    """What is read from the store at once: a piece, or the part of a belt in one tile."""

    name: str
    window: Window


class _Placed(NamedTuple):
    rectangles: CellRectangles
    # By cell.
    corners: NDArray[np.float64]
    cell_ha: NDArray[np.float64]


def units_of(stored: StoredMap) -> list[Unit]:
    """Units whose windows hold all the organic soil in the run's extent."""
    if stored.details.kernel == "pieces":
        windows = list(stored_pieces.piece_windows(stored.stratified).items())
    else:
        windows = [
            (str(belt.index), belt.tile_window(position))
            for belt in stored.belts
            for position, _ in belt.tiles(stored.extent)
        ]
    return [Unit(name, part) for name, window in windows for part in within(window, stored.extent)]


def boxes_of(units: list[Unit], projection: Projection) -> NDArray[np.float64]:
    boxes = {window: projection.box(window) for window in {unit.window for unit in units}}
    return np.array([boxes[unit.window] for unit in units])


class PixelReader:
    def __init__(self, stored: StoredMap, grid: PixelGrid) -> None:
        self.stored, self.grid, self._units = stored, grid, units_of(stored)
        # Left, top, right and bottom in pixels. They shrink to the cells, once a unit is read.
        self._spans = grid.spans(boxes_of(self._units, grid.projection))
        self._kept: OrderedDict[int, list[_Placed]] = OrderedDict()
        self._belt = lru_cache(_BELTS_KEPT)(self._read_belt)
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return PixelReader, (self.stored, self.grid)

    def blocks(self, side: int) -> set[tuple[int, int]]:
        """The rows and columns of the square windows that may hold organic soil."""
        last = (np.array(self.grid.shape[::-1] * 2) - 1) // side
        spans = np.unique((self._spans // side).astype(int).clip(0, last), axis=0).tolist()
        return {
            (row, column)
            for left, top, right, bottom in spans
            for row in range(top, bottom + 1)
            for column in range(left, right + 1)
        }

    def read(self, top: int, left: int, shape: tuple[int, int]) -> Pixels:
        """Rows and columns are counted from the window's corner."""
        coverage, corner = Coverage(shape), np.array([left, top])
        near = (self._spans[:, 2:] > corner) & (self._spans[:, :2] < corner + shape[::-1])
        for number in np.flatnonzero(near.all(axis=1)).tolist():
            for placed in self._placed(number):
                coverage.add(placed.rectangles, placed.corners - corner, placed.cell_ha)
        pixels, area_ha, pixel, kind, entry_ha = coverage.table()
        total = self.stored.total_of(pixel, kind, entry_ha, len(pixels))
        return Pixels(*np.divmod(pixels, shape[1]), total, area_ha)

    def _placed(self, number: int) -> list[_Placed]:
        with self._lock:
            if number not in self._kept:
                unit = self._units[number]
                found = [self._place(unit.window, *columns) for columns in self._rectangles(unit)]
                corners = np.concatenate([placed.corners for placed in found]).reshape(-1, 2)
                low, high = corners.min(axis=0, initial=np.inf), corners.max(axis=0, initial=-1)
                self._spans[number] = *low.clip(max=max(self.grid.shape)), *high
                self._kept[number] = found
            self._kept.move_to_end(number)
            while len(self._kept) > 1 and sum(map(_bytes, self._kept.values())) > _CACHE_BYTES:
                self._kept.popitem(last=False)
            return self._kept[number]

    def _rectangles(self, unit: Unit) -> Iterator[tuple[NDArray, ...]]:
        """For each land-cover map, columns of top, bottom, left, right, kind and hectares."""
        stored, slots = self.stored, self.stored.slot_count
        for number, (cover, weight) in enumerate(stored.covers):
            if stored.details.kernel == "pieces":
                found = stored_pieces.rectangles(stored.stratified[unit.name], cover)
                key = _mapped(found.key, stored.keys.searchsorted)
                slot = _mapped(found.code, stored.slots)
                yield *found[:4], key * slots + slot, found.area_ha * weight
            else:
                row, column, key, slot, area_ha = self._cells(unit, number)
                yield row, row + 1, column, column + 1, key * slots + slot, area_ha * weight

    def _cells(self, unit: Unit, cover: int) -> tuple[NDArray, ...]:
        """Columns of row, column, key's index, class slot and hectares, from the belt kernel."""
        rows, (cells, area_ha, stratum, keys), sides = self._belt(int(unit.name))
        chosen = np.flatnonzero(
            (cells.columns >= unit.window.left) & (cells.columns < unit.window.right)
        )
        row, column, side = rows[chosen], cells.columns[chosen].astype(int), sides[cover]
        weights = side.row_weights[row, :, None] * side.column_weights[column, None]
        cell = np.arange(len(chosen)).repeat(np.prod(side.pixels.shape[1:]))
        entries = weights.ravel(), (cell, side.slots[side.pixels[chosen]].ravel())
        shares = sparse.csr_array(entries, shape=(len(chosen), self.stored.slot_count)).tocoo()
        cell, source = shares.row, chosen[shares.row]
        key = keys[stratum[source]]
        row = row[cell].astype(int) + cells.belt.window.top
        return row, column[cell], key, shares.col, area_ha[source] * shares.data

    def _read_belt(self, index: int) -> tuple[NDArray, Any, list[Any]]:
        stored, belt = self.stored, Belt(index, self.stored.tile)
        strata = stored.strata(belt)
        sides = [stored.cell_pixels(cover, belt) for cover, _ in stored.covers]
        return strata[0].rows, strata, sides

    def _place(self, window: Window, *columns: NDArray) -> _Placed:
        top, _, left, _, _, area_ha = columns
        wanted = (top >= window.top) & (top < window.bottom) & (area_ha > 0)
        wanted &= (left >= window.left) & (left < window.right)
        if not wanted.all():
            columns = tuple(column[wanted] for column in columns)
        top, bottom, left, right, kind, area_ha = columns
        row, column = top.astype(np.int32), left.astype(np.int32)
        edges = np.empty((len(row), 4), np.float32)
        for side, values in enumerate((top, bottom, left, right)):
            edges[:, side] = values - (row, column)[side // 2]
        places = (row - window.top) * window.shape[1] + column - window.left
        cells, cell = factorized(places)
        down, across = (at[:, None, None] for at in np.divmod(cells, window.shape[1]))
        points = self.grid.projection.points(window, down + np.c_[:2], across + np.arange(2))
        rectangles = CellRectangles(cell, edges, kind.astype(np.uint32), area_ha)
        cell_ha = cell_area_ha()[window.top + down.ravel()]
        return _Placed(rectangles, self.grid.positions(points), cell_ha)


def _mapped(values: NDArray, function: Callable[[NDArray], NDArray]) -> NDArray:
    """`function(values)`, worked out once for each stretch of equal values."""
    starts = np.flatnonzero(np.diff(values, prepend=values[:1] - 1))
    return function(values[starts]).repeat(np.diff(starts, append=len(values)))


def _bytes(unit: list[_Placed]) -> int:
    return sum(array.nbytes for placed in unit for array in (*placed.rectangles, placed.corners))
