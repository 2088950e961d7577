"""The ground within a distance of some of a raster's pixels, measured from their edges."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from agflux._geo import fill
from agflux._geo.grid import COLUMNS, column_at, row_at
from agflux._geo.mosaic import Mosaic, Reader
from agflux._geo.rasters import projection
from agflux._geo.rasters.raster import Raster
from agflux._geo.scan import distance
from agflux._geo.scan.corners import cell_corners, pixel_boxes
from agflux._geo.scan.pixels import pixels_across
from agflux._geo.scan.runs import Runs, Scanlines, coalesced, overlaid

# The side of the squares of pixels that are read at once.
_SQUARE = 1024
_SEGMENTS_AT_ONCE = 100_000


def scan(
    mosaic: Mosaic,
    reader: Reader,
    is_marked: Callable[[Raster, NDArray], NDArray[np.bool_]],
    metres: float,
    scanlines: Scanlines,
) -> Runs:
    """Runs that are true within `metres` of the outline of the marked pixels, on either side."""
    own = scanlines.window
    window = fill.reach(own, metres / 1000)
    wanted = np.zeros(window.shape, bool)
    wanted[scanlines.rows - window.top, (scanlines.columns - window.left) % COLUMNS] = True
    across = window.shape[1] - own.shape[1] + 1
    down = 2 * max(own.top - window.top, window.bottom - own.bottom) + 1
    # Imported here, as few runs need it and it would slow the start of all.
    from scipy import ndimage

    rows, columns = np.nonzero(ndimage.maximum_filter(wanted, (down, across), mode="constant"))
    rows, columns = rows + window.top, (columns + window.left) % COLUMNS

    near = scanlines.by_cell(np.zeros(scanlines.cell_count, bool))
    for tile in mosaic.near(window).tiles:
        read = reader(replace(tile, warp=None, band=0))
        # A straight edge in the file may be curved on the grid, so none is longer than a cell.
        longest = max(int(min(pixels_across(tile))), 1)
        for square in _squares(tile, rows, columns):
            edges = _outline(is_marked(tile, read([tile.band], *square)[0]), longest)
            segments = _on_grid(tile, edges + (square[1].start, square[0].start) * 2, own.left)
            for start in range(0, len(segments), _SEGMENTS_AT_ONCE):
                more = distance.scan(segments[start : start + _SEGMENTS_AT_ONCE], metres, scanlines)
                ends, (before, now) = overlaid([near, more])
                ends, (either,) = coalesced(ends, [before | now])
                near = Runs(ends, either)
    return near


def _squares(tile: Raster, rows: NDArray, columns: NDArray) -> Iterator[tuple[slice, slice]]:
    """The rows and columns of the file that hold these cells, in parts that do not overlap."""
    for y, x in cell_corners(tile, rows, columns):
        first, end = np.hsplit(pixel_boxes(tile, y, x)[1], 2)
        spans = np.unique(np.hstack([first // _SQUARE, (end - 1) // _SQUARE + 1]), axis=0)
        squares = {
            square
            for top, left, bottom, right in spans.tolist()
            for square in product(range(top, bottom), range(left, right))
        }
        for square in np.array(sorted(squares)) * _SQUARE:
            top, left = np.maximum(square, first.min(axis=0)).tolist()
            bottom, right = np.minimum(square + _SQUARE, end.max(axis=0)).tolist()
            yield slice(top, bottom), slice(left, right)


def _outline(marked: NDArray[np.bool_], longest: int) -> NDArray[np.int64]:
    """The edges between marked and other pixels, as the column and row of one end and the other."""
    parts = []
    for pixels, order in ((marked, [0, 1, 2, 3]), (marked.T, [1, 0, 3, 2])):
        is_edge = np.diff(pixels, axis=0, prepend=False, append=False)
        joined = is_edge[:, 1:] & is_edge[:, :-1]
        joined[:, longest - 1 :: longest] = False
        row, start = np.nonzero(is_edge & ~np.pad(joined, ((0, 0), (1, 0))))
        stop = np.nonzero(is_edge & ~np.pad(joined, ((0, 0), (0, 1))))[1] + 1
        parts.append(np.column_stack([start, row, stop, row])[:, order])
    return np.concatenate(parts)


def _on_grid(tile: Raster, edges: NDArray, near_column: int) -> NDArray[np.float64]:
    """The edges in cells of the grid, on the side of the 180th meridian nearest to a column."""
    x, y = edges[:, ::2].astype(np.float64), edges[:, 1::2].astype(np.float64)
    if tile.warp:
        lon, lat = projection.to_wgs84(tile.warp.crs).transform(*tile.warp.coordinates(x, y))
        x, y = column_at(lon), row_at(lat)
    else:
        x, y = (
            axis.start + axis.step * (axis.size - pixels if axis.flipped else pixels)
            for axis, pixels in ((tile.columns, x), (tile.rows, y))
        )
    placed = np.isfinite(x + y).all(axis=1)
    x, y = x[placed], y[placed]
    x[:, 0] -= np.round((x[:, 0] - near_column) / COLUMNS) * COLUMNS
    x[:, 1] -= np.round((x[:, 1] - x[:, 0]) / COLUMNS) * COLUMNS
    return np.column_stack([x[:, 0], y[:, 0], x[:, 1], y[:, 1]])
