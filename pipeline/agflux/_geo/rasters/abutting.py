"""A map's classes under a list of cells, from tiles that each hold whole cells of the grid."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from agflux._geo.cells import Cells
from agflux._geo.grid import COLUMNS, ROWS, Window
from agflux._geo.rasters import classes, formats, ranged
from agflux._geo.rasters.axis import Axis
from agflux._geo.rasters.classes import Blocks, Encoding
from agflux._geo.rasters.raster import Raster


def global_grid(tiles: Sequence[Raster]) -> Raster | None:
    """The first tile as if it covered the globe, if all divide whole cells into the same pixels.

    It says how the map is stored, and is never read. The tiles must not overlap.
    """
    if not tiles or any(tile.warp or tile.bands > 1 for tile in tiles):
        return None
    counts = {(_per_cell(tile.rows), _per_cell(tile.columns)) for tile in tiles}
    down, across = counts.pop()
    if counts or not (down and across):
        return None
    rows = Axis(0.0, 1 / down, ROWS * down, 1, wraps=False)
    columns = Axis(0.0, 1 / across, COLUMNS * across, 1, wraps=True)
    return replace(tiles[0], rows=rows, columns=columns)


def encoding(tiles: Sequence[Raster]) -> Encoding:
    """One that suits every tile, and has a value for the ground between them."""
    kinds = {(tile.dtype, tile.nodata, tile.recoding): tile for tile in tiles}
    coding, *others = {classes.encoding(tile, tile.extent) for tile in kinds.values()}
    return classes.WIDE if others or coding.missing is None else coding


class Gatherer:
    """Reads maps under one list of cells. Tiles on the same ground share their list of reads."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self._within, self._reads = cache(self._find_within), cache(self._find_reads)

    def read_ahead(self, tiles: Sequence[Raster]) -> None:
        ranged.read_ahead(
            (tile, ranged.boxes((blocks.rows, blocks.columns) for blocks in self._reads_of(tile)))
            for tile in filter(ranged.is_ranged, tiles)
        )

    def gather(self, tiles: Sequence[Raster], coding: Encoding, shape: Sequence[int]) -> NDArray:
        """The classes by cell, pixel row and pixel column. `shape` is that of a cell's pixels."""
        pixels = np.full((len(self._cells), *shape), coding.missing, coding.dtype)
        for tile in tiles:
            if reads := self._reads_of(tile):
                members, cells = self._within(tile.extent)
                with formats.opened(tile, classes.cache_bytes(tile)) as read:
                    pixels[members] = classes.gather(
                        tile, read, bands=[tile.band], coding=coding, cells=cells, reads=reads
                    )[0]
        return pixels

    def _reads_of(self, tile: Raster) -> list[Blocks]:
        return self._reads(tile.rows, tile.columns, tile.extent)

    def _find_reads(self, rows: Axis, columns: Axis, extent: Window) -> list[Blocks]:
        if not extent.touches(self._cells.belt.window):
            return []
        members, cells = self._within(extent)
        return classes.block_reads(rows, columns, 1, cells) if len(members) else []

    def _find_within(self, extent: Window) -> tuple[NDArray[np.intp], Cells]:
        """The cells in a tile, and their positions in the whole list."""
        belt, columns = self._cells.belt, self._cells.columns
        rows = self._cells.rows + np.int32(belt.window.top)
        members = np.flatnonzero(extent.holds_cells(rows, columns.astype(np.int64)))
        starts = np.searchsorted(members, self._cells.row_starts)
        return members, Cells(belt, columns[members], starts)


def _per_cell(axis: Axis) -> int | None:
    """How many pixels a cell has along the axis, if no cell's edge cuts a pixel or the tile."""
    count = max(round(1 / axis.step), 1)
    edges = axis.start, axis.end, axis.step * count
    return count if all(abs(edge - round(edge)) < 1e-9 for edge in edges) else None
