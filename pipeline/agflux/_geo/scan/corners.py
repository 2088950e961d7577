"""Where the corners of grid cells lie among a raster's own pixels."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from agflux._geo.grid import CELL_TOLERANCE, COLUMNS, Window, latitude, longitude
from agflux._geo.rasters import projection
from agflux._geo.rasters.axis import Axis
from agflux._geo.rasters.raster import Raster, Warp

# The corners of a cell: north-west, north-east, south-west, south-east.
_DOWN, _ACROSS = np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1])
# A cell on a seam is placed from two points this far inside its west or east edge, in cells.
_SEAM_INSETS = 0.001, 0.011
PIXEL_TOLERANCE = 1e-9


def has_seam(raster: Raster) -> bool:
    """Whether the meridian at which its projection is cut runs through the map."""
    return raster.warp is not None and _has_seam(raster.warp, raster.extent)


@lru_cache(maxsize=4096)
def _has_seam(warp: Warp, extent: Window) -> bool:
    rows = np.full(extent.shape[1], (extent.top + extent.bottom) // 2)
    return bool(_spans_seam(*_projected(warp, rows, extent.columns, rows >= 0)).any())


def cell_corners(
    raster: Raster, rows: NDArray, columns: NDArray
) -> Iterator[tuple[NDArray, NDArray]]:
    """The pixel row and column of each cell's corners, as fractions; NaN where there is none."""
    if raster.warp:
        y, x = _projected(raster.warp, rows, columns, raster.extent.holds_columns(columns))
        if (seam := _spans_seam(y, x)).any():
            # Such a cell is read from each side. What lies past the seam is then off the map.
            for insets in (_SEAM_INSETS, 1 - np.array(_SEAM_INSETS)):
                y[seam], x[seam] = _extrapolated(raster.warp, rows[seam], columns[seam], *insets)
                yield y, x
                y, x = np.full_like(y, np.nan), np.full_like(x, np.nan)
        else:
            yield y, x
        return
    y = _along(raster.rows, rows[:, None] + _DOWN)
    for shift in (0, -COLUMNS, COLUMNS):
        yield y, _along(raster.columns, columns[:, None] + _ACROSS + shift)


def pixel_boxes(raster: Raster, y: NDArray, x: NDArray) -> tuple[NDArray, NDArray[np.int64]]:
    """Which cells lie on the raster, and the top, left, bottom and right of the pixels of each."""
    shape = raster.warp.shape if raster.warp else (raster.rows.size, raster.columns.size)
    corners = np.stack([y.T, x.T], axis=-1)
    first = np.clip(np.floor(corners.min(axis=0) + PIXEL_TOLERANCE), 0, shape)
    end = np.clip(np.ceil(corners.max(axis=0) - PIXEL_TOLERANCE), 0, shape)
    cells = np.flatnonzero((first < end).all(axis=1))
    return cells, np.hstack([first[cells], end[cells]]).astype(np.int64)


def _along(axis: Axis, cells: NDArray) -> NDArray[np.float64]:
    pixels = (cells - axis.start) / axis.step
    return axis.size - pixels if axis.flipped else pixels


def _projected(
    warp: Warp, rows: NDArray, columns: NDArray, near: NDArray
) -> tuple[NDArray, NDArray]:
    # Neighbours share their corners, and transforming is the costly part.
    corner = (rows[:, None] + _DOWN) * (COLUMNS + 1) + columns[:, None] % COLUMNS + _ACROSS
    corners, which = np.unique(corner, return_inverse=True)
    row, column = np.divmod(corners, COLUMNS + 1)
    east = longitude(np.minimum(column, COLUMNS - CELL_TOLERANCE))
    placed = np.array(projection.to_pixels(warp, east, latitude(row)))
    placed[~np.isfinite(placed)] = np.nan
    x, y = placed[:, which.reshape(corner.shape)]
    x[~near] = np.nan
    return y, x


def _spans_seam(y: NDArray, x: NDArray) -> NDArray[np.bool_]:
    """Which cells have corners on both sides of the meridian at which a world map is cut."""
    width, height = (np.hypot(x[:, other] - x[:, 0], y[:, other] - y[:, 0]) for other in (1, 2))
    return width > 100 * height


def _extrapolated(
    warp: Warp, rows: NDArray, columns: NDArray, first: float, second: float
) -> tuple[NDArray, NDArray]:
    """The cells' corners, in line with the points at two shares of the way across them."""
    lat = latitude(rows[:, None] + _DOWN)
    start, end = (
        np.array(projection.to_pixels(warp, longitude(columns[:, None] + np.full(4, share)), lat))
        for share in (first, second)
    )
    with np.errstate(invalid="ignore"):
        x, y = start + (end - start) * (_ACROSS - first) / (second - first)
        x[_spans_seam(y, x) | ~np.isfinite(x + y).all(axis=1)] = np.nan
    return y, x
