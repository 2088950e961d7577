"""Hectares of organic soil by stratum and land-cover class. Arrays in, arrays out."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.cells import Cells
from agflux._geo.rasters.classes import unrolled

NOT_GRAZED, GRAZED, UNKNOWN = 0, 1, 2
_GRAZING_STATES, _CLIMATES = 4, 256
# Further strata are counted in multiples of this.
KEYS = _GRAZING_STATES * _CLIMATES << 16
# A density that is the threshold but for float32 rounding counts as the threshold.
_ROUNDING = 1e-7
_SAME_WEIGHT = 1e-10
_MOST_SUMS = 4_000_000
# Sums a power of two apart would compete for the same lines of the processor's cache.
_STAGGER = 8


class CellPixels(NamedTuple):
    """A map's pixels by cell, each class's index in the sums, and the pixels' area weights."""

    pixels: NDArray
    slots: NDArray[np.uint16]
    row_weights: NDArray[np.float64]
    column_weights: NDArray[np.float64]


def flat_weights(row_weights: NDArray, column_weights: NDArray) -> tuple[NDArray, NDArray]:
    """The weights of `CellPixels`, with a column for each of a cell's pixels in reading order."""
    down, across = row_weights.shape[1], column_weights.shape[1]
    return np.repeat(row_weights, across, axis=1), np.tile(column_weights, down)


def are_even(row_weights: NDArray, column_weights: NDArray) -> bool:
    """Whether every pixel has the same share of its cell."""
    return bool(np.ptp(row_weights) < _SAME_WEIGHT and np.ptp(column_weights) < _SAME_WEIGHT)


def grazing_state(
    animals_per_ha: Iterable[NDArray[np.float64]], threshold: float, *, inclusive: bool
) -> NDArray[np.uint8]:
    """Grazed where the species with data pass the threshold; else unknown if one has none."""
    total, unknown = np.zeros(1), np.zeros(1, bool)
    for species in animals_per_ha:
        total, unknown = total + np.nan_to_num(species), unknown | np.isnan(species)
    passes = total > threshold * (1 - _ROUNDING if inclusive else 1 + _ROUNDING)
    return np.where(passes, GRAZED, np.where(unknown, UNKNOWN, NOT_GRAZED)).astype(np.uint8)


def stratum_key(
    zone: NDArray, climate: NDArray | int, grazing: NDArray | int
) -> NDArray[np.uint32]:
    return (zone.astype(np.uint32) * _CLIMATES + climate) * _GRAZING_STATES + grazing


def split_key(key: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """Zone, climate and grazing state."""
    rest, grazing = np.divmod(key % KEYS, _GRAZING_STATES)
    return *np.divmod(rest, _CLIMATES), grazing


def sum_by_class(
    cells: Cells,
    area_ha: NDArray[np.float64],
    stratum: NDArray[np.uint32],
    classes: NDArray,
    row_weights: NDArray[np.float64],
    column_weights: NDArray[np.float64],
) -> tuple[NDArray, NDArray, NDArray[np.float64]]:
    """Share each cell's area among its pixels, and add up by stratum number and class.

    `classes` is by cell, pixel row and pixel column. The weights are by row of the belt or
    column of the grid, then by pixel.
    """
    present = np.arange(256)
    if classes.dtype != np.uint8:
        seen = np.zeros(np.iinfo(classes.dtype).max + 1, bool)
        seen[classes] = True
        present = np.flatnonzero(seen)
        classes = (np.cumsum(seen) - 1).astype(classes.dtype)[classes]
    strata, (down, across) = int(stratum.max()) + 1, classes.shape[1:]
    # A cell's pixels are mostly of one class, so an accumulator for each lets additions pipeline.
    lanes = down * across if strata * down * across * len(present) <= _MOST_SUMS else 1
    sums = np.zeros((strata, lanes, len(present) + _STAGGER))
    lane = np.arange(down * across, dtype=np.uint32) % lanes
    pixels = classes.reshape(len(classes), -1)
    if are_even(row_weights, column_weights):
        _add_evenly(area_ha, stratum, pixels, lane, sums, unrolled(classes))
    else:
        weights = flat_weights(row_weights, column_weights)
        _add(cells.row_starts, cells.columns, *weights, area_ha, stratum, pixels, lane, sums)
    totals = sums.sum(axis=1)
    numbers, slots = np.nonzero(totals)
    return numbers, present[slots], totals[numbers, slots]


@compiled
def _add_evenly(
    area_ha: NDArray, stratum: NDArray, pixels: NDArray, lane: NDArray, sums: NDArray, side: tuple
) -> None:
    count = len(side) ** 2 or len(lane)
    for cell in range(len(area_ha)):
        area, number = area_ha[cell] / count, stratum[cell]
        for pixel in range(count):
            sums[number, lane[pixel], pixels[cell, pixel]] += area


@compiled
def _add(
    row_starts: NDArray,
    columns: NDArray,
    row_weights: NDArray,
    column_weights: NDArray,
    area_ha: NDArray,
    stratum: NDArray,
    pixels: NDArray,
    lane: NDArray,
    sums: NDArray,
) -> None:
    for row in range(len(row_starts) - 1):
        for cell in range(np.uint64(row_starts[row]), np.uint64(row_starts[row + 1])):
            area, number, column = area_ha[cell], stratum[cell], columns[cell]
            for pixel in range(len(lane)):
                weight = row_weights[row, pixel] * column_weights[column, pixel]
                sums[number, lane[pixel], pixels[cell, pixel]] += area * weight


def sum_by_pair(
    cells: Cells,
    area_ha: NDArray[np.float64],
    zone: NDArray[np.uint32],
    before: CellPixels,
    after: CellPixels,
) -> NDArray[np.float64]:
    """Cross-tabulate two maps: hectares by zone number and by the class slot in each."""
    rows_a, rows_b, down = _overlaps(before.row_weights, after.row_weights)
    columns_a, columns_b, across = _overlaps(before.column_weights, after.column_weights)
    i, j = np.indices((len(rows_a), len(columns_a))).reshape(2, -1)
    sides = [
        (
            side.pixels.reshape(len(cells), -1),
            (rows[i] * side.pixels.shape[2] + columns[j]).astype(np.uint32),
            side.slots,
        )
        for side, rows, columns in ((before, rows_a, columns_a), (after, rows_b, columns_b))
    ]
    sums = np.zeros((int(zone.max()) + 1, int(before.slots.max()) + 1, int(after.slots.max()) + 1))
    weights = np.ascontiguousarray(down[:, i]), np.ascontiguousarray(across[:, j])
    _add_pairs(cells.row_starts, cells.columns, *weights, area_ha, zone, *sides[0], *sides[1], sums)
    return sums


def _overlaps(ours: NDArray, theirs: NDArray) -> tuple[NDArray, NDArray, NDArray[np.float64]]:
    """Which pixels of two maps can meet along an axis, and over what share of each cell they do."""
    if np.array_equal(ours, theirs):
        return np.arange(ours.shape[1]), np.arange(ours.shape[1]), ours
    a, b = ours.cumsum(axis=1)[:, :, None], theirs.cumsum(axis=1)[:, None]
    shared = (np.minimum(a, b) - np.maximum(a - ours[:, :, None], b - theirs[:, None])).clip(0)
    shared[shared < _SAME_WEIGHT / 100] = 0
    first, second = np.nonzero(shared.any(axis=0))
    return first, second, shared[:, first, second]


@compiled
def _add_pairs(
    row_starts: NDArray,
    columns: NDArray,
    row_weights: NDArray,
    column_weights: NDArray,
    area_ha: NDArray,
    zone: NDArray,
    before: NDArray,
    before_pixel: NDArray,
    before_slots: NDArray,
    after: NDArray,
    after_pixel: NDArray,
    after_slots: NDArray,
    sums: NDArray,
) -> None:
    for row in range(len(row_starts) - 1):
        for cell in range(np.uint64(row_starts[row]), np.uint64(row_starts[row + 1])):
            area, number, column = area_ha[cell], zone[cell], columns[cell]
            for pixel in range(len(before_pixel)):
                a = before_slots[before[cell, before_pixel[pixel]]]
                b = after_slots[after[cell, after_pixel[pixel]]]
                sums[number, a, b] += area * row_weights[row, pixel] * column_weights[column, pixel]


def cell_totals(
    cells: Cells, stratum: NDArray, side: CellPixels, rates: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Each cell's mean of `rates[stratum, slot]`. A NaN rate adds 0, but turns a 0 into NaN."""
    weights = flat_weights(side.row_weights, side.column_weights)
    pixels = side.pixels.reshape(len(cells), -1)
    return _totals(cells.row_starts, cells.columns, *weights, stratum, pixels, side.slots, rates)


@compiled
def _totals(
    row_starts: NDArray,
    columns: NDArray,
    row_weights: NDArray,
    column_weights: NDArray,
    stratum: NDArray,
    pixels: NDArray,
    slots: NDArray,
    rates: NDArray,
) -> NDArray:
    totals = np.empty(len(columns))
    for row in range(len(row_starts) - 1):
        for cell in range(np.uint64(row_starts[row]), np.uint64(row_starts[row + 1])):
            total, unknown = 0.0, False
            for pixel in range(pixels.shape[1]):
                rate = rates[stratum[cell], slots[pixels[cell, pixel]]]
                if np.isnan(rate):
                    unknown = True
                else:
                    total += rate * row_weights[row, pixel] * column_weights[columns[cell], pixel]
            totals[cell] = np.nan if unknown and total == 0 else total
    return totals
