"""Many sums at once over the pixels of a picture, in one pass over a belt of the store."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from agflux._compiled import compiled
from agflux._geo.grid import COLUMNS, ROWS, Belt, Window, latitude, longitude
from agflux._io.files.together import together
from agflux._soils.maps.stored import PIECES_AT_ONCE, StoredMap
from agflux._soils.overlay.stored_pieces import by_block, by_square


@dataclass(frozen=True)
class PictureGrid:
    """A pixel's side is `step` / `across` cells. One of the two is 1."""

    extent: Window
    across: int
    step: int
    # A pixel goes wholly to the kind of land that has most of it, so that edges stay sharp.
    by_majority: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        height, width = (-(-side * self.across // self.step) for side in self.extent.shape)
        return height, width

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        height, width = (side * self.step / self.across for side in self.shape)
        west, _, _, north = self.extent.bounds
        return west, latitude(self.extent.top + height), longitude(self.extent.left + width), north

    def rows(self, square_rows: NDArray) -> NDArray[np.int64]:
        return (square_rows.astype(np.int64) - self.extent.top * self.across) // self.step

    def columns(self, square_columns: NDArray) -> NDArray[np.int64]:
        from_west = square_columns.astype(np.int64) - self.extent.left * self.across
        return from_west % (COLUMNS * self.across) // self.step


def pool(
    stored: StoredMap, belt: Belt, grid: PictureGrid, rates: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """Flat indices of pixels, and hectares times `rates[key, class, n]` summed by pixel and n.

    The first rate is 1 inside the run's area and 0 outside. Pixels with no soil inside are left
    out, and a pixel may come twice.
    """
    sums_of = _from_cells if stored.details.kernel == "belts" else _from_pieces
    return sums_of(stored, belt, grid, rates)


def _from_pieces(
    stored: StoredMap, belt: Belt, grid: PictureGrid, rates: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    by_kind = rates.reshape(-1, rates.shape[2])
    if grid.across > 1:
        read = partial(by_square, across=grid.across)
    else:
        to_row, to_column = grid.rows(np.arange(ROWS)), grid.columns(np.arange(COLUMNS))
        read = partial(by_block, rows=to_row, columns=to_column)

    def sums(name: str) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
        rows, columns, key, slot, area_ha = stored.piece(name, read)
        if grid.across > 1:
            rows, columns = grid.rows(rows), grid.columns(columns)
        pixels, pixel = np.unique(rows * grid.shape[1] + columns, return_inverse=True)
        kind = key * rates.shape[1] + slot
        if grid.by_majority:
            area_ha = area_ha * by_kind[kind, 0]
            largest_ha, main = np.zeros(len(pixels)), np.zeros(len(pixels), kind.dtype)
            np.maximum.at(largest_ha, pixel, area_ha)
            is_largest = area_ha == largest_ha[pixel]
            main[pixel[is_largest]] = kind[is_largest]
            kind = main[pixel]
        totals = sparse.coo_array((area_ha, (pixel, kind)), (len(pixels), len(by_kind))) @ by_kind
        totals = totals.reshape(len(pixels), rates.shape[2])
        has_soil = totals[:, 0] > 0
        return pixels[has_soil], totals[has_soil].astype(np.float32)

    pixels, totals = zip(*together(sums, stored.pieces(belt), most=PIECES_AT_ONCE), strict=True)
    return np.concatenate(pixels), np.concatenate(totals)


def _from_cells(
    stored: StoredMap, belt: Belt, grid: PictureGrid, rates: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    height, width = grid.shape
    cells, area_ha, stratum, keys = stored.strata(belt)
    rows = grid.rows(belt.window.rows).clip(0, height - 1)
    columns = grid.columns(np.arange(COLUMNS)).clip(0, width - 1)
    totals = np.zeros((rows[-1] - rows[0] + 1, width, rates.shape[2]), np.float32)
    for cover, weight in stored.covers:
        side = stored.cell_pixels(cover, belt)
        _add_cells(
            (cells.row_starts, cells.columns, area_ha, stratum),
            (side.pixels, side.slots, side.row_weights, side.column_weights),
            rates[keys] * weight,
            rows - rows[0],
            columns,
            totals,
        )
    totals = totals.reshape(-1, rates.shape[2])
    pixels = np.flatnonzero(totals[:, 0] > 0)
    return pixels + rows[0] * width, totals[pixels]


@compiled
def _add_cells(
    cells: tuple, cover: tuple, rates: NDArray, to_row: NDArray, to_column: NDArray, totals: NDArray
) -> None:
    row_starts, columns, area_ha, stratum = cells
    classes, slots, row_weights, column_weights = cover
    # Neighbours mostly share a pixel and a stratum, so their hectares are pooled by class first.
    pooled = np.zeros(rates.shape[1])
    present, count = np.zeros(rates.shape[1], np.int64), 0
    for row in range(len(row_starts) - 1):
        end = np.int64(row_starts[row + 1])
        for cell in range(np.int64(row_starts[row]), end):
            column = columns[cell]
            for down in range(classes.shape[1]):
                row_ha = area_ha[cell] * row_weights[row, down]
                for across in range(classes.shape[2]):
                    part_ha = row_ha * column_weights[column, across]
                    if part_ha > 0:
                        slot = slots[classes[cell, down, across]]
                        if pooled[slot] == 0:
                            present[count] = slot
                            count += 1
                        pooled[slot] += part_ha
            x, key = to_column[column], stratum[cell]
            if cell + 1 < end and to_column[columns[cell + 1]] == x and stratum[cell + 1] == key:
                continue
            for number in range(count):
                slot = present[number]
                for n in range(rates.shape[2]):
                    totals[to_row[row], x, n] += pooled[slot] * rates[key, slot, n]
                pooled[slot] = 0
            count = 0
