"""`fill_km`: a cell with no data takes the value of the nearest cell that has some."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import Window, cell_sides_km, row_at

# Nearer the poles, cells count as wide as here, or a few kilometres would span the globe.
NARROWEST_LATITUDE = 85


def reach(window: Window, km: float) -> Window:
    """The window buffered by `km`, in whole cells."""
    rows = math.ceil(km / cell_sides_km()[0].min())
    narrowest = _width_km()[window.grown(rows, 0).rows].min()
    return window.grown(rows, math.ceil(km / narrowest))


def from_around(
    values: NDArray[np.float64],
    window: Window,
    wanted: NDArray[np.bool_],
    source: Callable[[Window], NDArray[np.float64]],
    km: float,
) -> NDArray[np.bool_]:
    """Fill the wanted no-data cells of `values` in place. Gives a mask of those filled."""
    lacking = np.isnan(values) & wanted
    if km and lacking.any():
        values[lacking] = near_cells(window, lacking, source, km)
    return lacking & ~np.isnan(values)


def near_cells(
    window: Window,
    lacking: NDArray[np.bool_],
    source: Callable[[Window], NDArray[np.float64]],
    km: float,
) -> NDArray[np.float64]:
    """The nearest value of `source` for each lacking cell of the window, in reading order."""
    rows, columns = np.divmod(np.flatnonzero(lacking), window.shape[1])
    rows, columns = rows + window.top, columns + window.left
    outer = reach(Window.holding(rows, columns), km)
    return nearest(source(outer), outer, rows - outer.top, columns - outer.left, km)


def nearest(
    values: NDArray[np.float64], window: Window, rows: NDArray, columns: NDArray, km: float
) -> NDArray[np.float64]:
    """The value nearest to each of these cells of `values`, or NaN if none is within `km`.

    Of cells equally near, the northern one wins, then the western one.
    """
    south_km = _south_km()[window.rows]
    return _nearest(values, rows, columns, south_km, _width_km()[window.rows], float(km))


@cache
def _width_km() -> NDArray[np.float64]:
    width = cell_sides_km()[1]
    return np.maximum(width, width[int(row_at(NARROWEST_LATITUDE))])


@cache
def _south_km() -> NDArray[np.float64]:
    height = cell_sides_km()[0]
    return np.cumsum(height) - height / 2


@compiled
def _nearest(
    values: NDArray,
    rows: NDArray,
    columns: NDArray,
    south_km: NDArray,
    width_km: NDArray,
    km: float,
) -> NDArray:
    height, width = values.shape
    far = 1 << 24
    # For each cell, the nearest column of its own row that has data.
    beside = np.empty((height, width), np.int32)
    for row in range(height):
        with_data = -far
        for column in range(width):
            if not np.isnan(values[row, column]):
                with_data = column
            beside[row, column] = with_data
        with_data = far
        for column in range(width - 1, -1, -1):
            if not np.isnan(values[row, column]):
                with_data = column
            if with_data - column < column - beside[row, column]:
                beside[row, column] = with_data
    first = np.searchsorted(south_km, south_km - km)
    last = np.searchsorted(south_km, south_km + km, side="right")
    result = np.full(len(rows), np.nan)
    for cell in range(len(rows)):
        row, column = rows[cell], columns[cell]
        best = km * km
        for other in range(first[row], last[row]):
            across = (beside[other, column] - column) * (width_km[row] + width_km[other]) / 2
            distance = across**2 + (south_km[other] - south_km[row]) ** 2
            if distance < best:
                best = distance
                result[cell] = values[other, beside[other, column]]
    return result
