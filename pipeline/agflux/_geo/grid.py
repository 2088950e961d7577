"""The one global grid: 30 arc-second cells from 180 W, 90 N, addressed by integers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

T = TypeVar("T", float, NDArray)

PER_DEGREE = 120
ROWS, COLUMNS = 180 * PER_DEGREE, 360 * PER_DEGREE
# A tile's side is one 2025-pixel chunk of the ESA CCI NetCDF files.
TILE = 675
_LARGEST_PATCH = 135
# Positions closer than this many cells, about a millimetre, are the same position.
CELL_TOLERANCE = 1e-6

_RADIUS_KM = 6378.137
_FLATTENING = 1 / 298.257223563
_E2 = _FLATTENING * (2 - _FLATTENING)


@dataclass(frozen=True)
class Window:
    """A rectangle of cells. Columns below 0 or past COLUMNS continue round the globe."""

    top: int
    bottom: int
    left: int
    right: int

    @classmethod
    def around(cls, top: float, bottom: float, left: float, right: float) -> "Window":
        """The smallest window that holds a rectangle given in fractional cells."""
        first = math.floor(left + CELL_TOLERANCE)
        width = min(max(math.ceil(right - CELL_TOLERANCE) - first, 1), COLUMNS)
        first = 0 if width == COLUMNS else first % COLUMNS
        rows = (
            max(math.floor(top + CELL_TOLERANCE), 0),
            min(math.ceil(bottom - CELL_TOLERANCE), ROWS),
        )
        return cls(*rows, first, first + width)

    @classmethod
    def holding(cls, rows: NDArray, columns: NDArray) -> "Window":
        """The smallest window that holds these cells."""
        return cls(int(rows.min()), int(rows.max()) + 1, int(columns.min()), int(columns.max()) + 1)

    @classmethod
    def spanning(cls, windows: Sequence["Window"]) -> "Window":
        """The smallest window that holds them all, which may be one across 180 degrees."""
        if len(windows) == 1:
            return windows[0]
        occupied = np.zeros(COLUMNS, bool)
        for left, right in {(window.left, window.right) for window in windows}:
            occupied[np.arange(left, right) % COLUMNS] = True
        top, bottom = min(w.top for w in windows), max(w.bottom for w in windows)
        return cls._over(top, bottom, np.flatnonzero(occupied))

    @classmethod
    def _over(cls, top: int, bottom: int, columns: NDArray) -> "Window":
        """The narrowest window over these sorted columns, which may cross 180 degrees."""
        gaps = np.diff(columns, prepend=columns[-1] - COLUMNS)
        left = int(columns[gaps.argmax()])
        return cls(top, bottom, left, left + COLUMNS + 1 - int(gaps.max()))

    @classmethod
    def from_bounds(cls, west: float, south: float, east: float, north: float) -> "Window":
        east += 360 if west > east else 0
        return cls.around(row_at(north), row_at(south), column_at(west), column_at(east))

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east, north. East is past 180 when the window crosses it."""
        west, east = (round(longitude(column), 9) for column in (self.left, self.right))
        return west, round(latitude(self.bottom), 9), east, round(latitude(self.top), 9)

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    @property
    def rows(self) -> NDArray[np.int64]:
        return np.arange(self.top, self.bottom)

    @property
    def columns(self) -> NDArray[np.int64]:
        return np.arange(self.left, self.right) % COLUMNS

    def holds_columns(self, columns: NDArray[np.int64]) -> NDArray[np.bool_]:
        return (columns - self.left) % COLUMNS < self.right - self.left

    def holds_cells(self, rows: NDArray, columns: NDArray[np.int64]) -> NDArray[np.bool_]:
        return (self.top <= rows) & (rows < self.bottom) & self.holds_columns(columns)

    def covers(self, other: "Window") -> NDArray[np.bool_]:
        """Which cells of the other window lie in this one."""
        return self.holds_cells(other.rows[:, None], other.columns)

    def holds(self, other: "Window") -> bool:
        rows = self.top <= other.top and other.bottom <= self.bottom
        return rows and bool(self.holds_columns(other.columns).all())

    def touches(self, *others: "Window") -> bool:
        """Whether some cell lies in this window and all the others."""
        windows = (self, *others)
        # If windows share a column, one of them starts at such a column.
        starts = np.array([window.left for window in windows])
        columns = np.all([window.holds_columns(starts) for window in windows], axis=0)
        return max(w.top for w in windows) < min(w.bottom for w in windows) and bool(columns.any())

    def cut_to(self, other: "Window") -> "Window":
        """The smallest window that holds the cells of both. They must touch."""
        columns = np.sort(self.columns[other.holds_columns(self.columns)])
        return self._over(max(self.top, other.top), min(self.bottom, other.bottom), columns)

    def grown(self, rows: int, columns: int) -> "Window":
        top, bottom = max(self.top - rows, 0), min(self.bottom + rows, ROWS)
        return Window(top, bottom, self.left - columns, self.right + columns)

    def normalised(self) -> "Window":
        """The same cells, starting on the grid and going round it at most once."""
        return Window.around(self.top, self.bottom, self.left, self.right)

    def within(self, outer: "Window") -> tuple[slice, slice]:
        """Where this window lies in an array over `outer`."""
        return (
            slice(self.top - outer.top, self.bottom - outer.top),
            slice(self.left - outer.left, self.right - outer.left),
        )


GLOBE = Window(0, ROWS, 0, COLUMNS)


@dataclass(frozen=True)
class Belt:
    """One row of tiles round the globe: the work of one task, and one stored object."""

    index: int
    tile: int

    @property
    def window(self) -> Window:
        return Window(self.index * self.tile, (self.index + 1) * self.tile, 0, COLUMNS)

    def tile_window(self, position: int) -> Window:
        left = position * self.tile
        return Window(self.window.top, self.window.bottom, left, left + self.tile)

    def tiles(self, region: Window) -> Iterator[tuple[int, Window]]:
        """The position of each tile that touches the region, and the part of it that does."""
        top, bottom = max(self.window.top, region.top), min(self.window.bottom, region.bottom)
        columns = np.sort(region.columns)
        positions, starts = np.unique(columns // self.tile, return_index=True)
        for position, tile_columns in zip(positions, np.split(columns, starts[1:]), strict=True):
            yield (
                int(position),
                Window(top, bottom, int(tile_columns[0]), int(tile_columns[-1]) + 1),
            )


def belts(region: Window, tile: int) -> list[Belt]:
    return [Belt(index, tile) for index in range(region.top // tile, -(-region.bottom // tile))]


def patch_side(tile: int) -> int:
    """The side of a patch in cells. A tile is a whole number of patches."""
    return max(side for side in range(1, _LARGEST_PATCH + 1) if tile % side == 0)


def patches(windows: Sequence[Window], side: int) -> list[Window]:
    """The squares of that side that touch any of the windows, in reading order."""
    touched = np.zeros((ROWS // side, COLUMNS // side), bool)
    for window in windows:
        columns = np.arange(window.left // side, -(-window.right // side)) % touched.shape[1]
        touched[window.top // side : -(-window.bottom // side), columns] = True
    # np.argwhere is many times slower on an array of this size.
    corners = (
        np.column_stack(np.divmod(np.flatnonzero(touched), touched.shape[1])) * side
    ).tolist()
    return [Window(top, top + side, left, left + side) for top, left in corners]


def row_at(latitude: T) -> T:
    return (90 - latitude) * PER_DEGREE


def column_at(longitude: T) -> T:
    return (longitude + 180) * PER_DEGREE


def latitude(row: T) -> T:
    return 90 - row / PER_DEGREE


def longitude(column: T) -> T:
    return column / PER_DEGREE - 180


def strip_area_ha(edges: ArrayLike) -> NDArray[np.float64]:
    """Hectares of the WGS84 ellipsoid, one cell wide, between successive row positions."""
    sine = np.sin(np.radians(latitude(np.clip(edges, 0, ROWS))))
    zone = sine / (1 - _E2 * sine**2) + np.arctanh(math.sqrt(_E2) * sine) / math.sqrt(_E2)
    return -np.diff(zone) * 100 * math.pi * _RADIUS_KM**2 * (1 - _E2) / COLUMNS


@cache
def cell_area_ha() -> NDArray[np.float64]:
    """The area of a cell in each row."""
    return strip_area_ha(np.arange(ROWS + 1))


@cache
def cell_sides_km() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The height and the width of a cell in each row."""
    centre = np.radians(latitude(np.arange(ROWS) + 0.5))
    curve = 1 - _E2 * np.sin(centre) ** 2
    arc = _RADIUS_KM * math.radians(1 / PER_DEGREE)
    return arc * (1 - _E2) / curve**1.5, arc * np.cos(centre) / np.sqrt(curve)
