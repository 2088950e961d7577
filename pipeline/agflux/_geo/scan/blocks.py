"""The blocks of rasters on the web that lie under cells of the grid: to fetch, or to weigh."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from agflux._geo.rasters import ranged
from agflux._geo.rasters.raster import Raster
from agflux._geo.scan.corners import cell_corners, pixel_boxes

_CELLS_AT_ONCE = 200_000


def read_ahead(rasters: Iterable[Raster], rows: NDArray, columns: NDArray) -> None:
    """Fetch what scanning these cells will read, from all the files at once."""
    ranged.read_ahead(_wanted(rasters, rows, columns))


def bytes_to_read(rasters: Iterable[Raster], rows: NDArray, columns: NDArray) -> int:
    """The size of the blocks under these cells. Only files that are read by range count."""
    return ranged.bytes_under(_wanted(rasters, rows, columns))


def _wanted(
    rasters: Iterable[Raster], rows: NDArray, columns: NDArray
) -> list[tuple[Raster, ranged.Boxes]]:
    # The years of a series share their grids.
    by_grid: dict[object, ranged.Boxes] = {}
    wanted = []
    for raster in filter(ranged.is_ranged, rasters):
        if (grid := (raster.rows, raster.columns, raster.warp)) not in by_grid:
            by_grid[grid] = _boxes(raster, rows, columns)
        wanted.append((raster, by_grid[grid]))
    return wanted


def _boxes(raster: Raster, rows: NDArray, columns: NDArray) -> ranged.Boxes:
    """The pixels of one cell for each set of blocks that a cell lies on."""
    near = raster.extent.holds_cells(rows, columns)
    rows, columns = rows[near].astype(np.int64), columns[near].astype(np.int64)
    boxes = [np.zeros((0, 4), np.int64)]
    for start in range(0, len(rows), _CELLS_AT_ONCE):
        some = slice(start, start + _CELLS_AT_ONCE)
        for y, x in cell_corners(raster, rows[some], columns[some]):
            found = pixel_boxes(raster, y, x)[1]
            boxes.append(found[np.unique(ranged.block_sets(raster, found), return_index=True)[1]])
    return np.concatenate(boxes)
