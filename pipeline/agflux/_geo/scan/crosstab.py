"""Hectares by the values of two maps, without making their overlay."""

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.rasters.classes import unrolled
from agflux._geo.scan.arrays import factorize
from agflux._geo.scan.gathered import Pixels
from agflux._geo.scan.runs import CELL_END, STEPS, Runs, Scanlines, bottom_of, right_of

# With no more groups, a sum for every possible byte costs less than finding those that occur.
_FEW_GROUPS = 4000


def crosstab(
    scanlines: Scanlines, groups: Runs, weights: NDArray[np.float64], cover: Runs | Pixels
) -> tuple[NDArray, NDArray, NDArray[np.float64]]:
    """Columns of group, cover value, and hectares times weight.

    The groups are numbered from 0, and `weights` go with their runs.
    """
    step_ha, count = scanlines.cell_ha / STEPS**2, int(groups.values.max()) + 1
    ours = groups.ends, groups.values.astype(np.uint32, copy=False), weights, step_ha
    values: NDArray
    if cover.values.dtype == np.uint8 and count <= _FEW_GROUPS:
        values, slots = np.arange(256), cover.values
    else:
        values, places = factorize(cover.values.ravel())
        slots = places.reshape(cover.values.shape)
    if isinstance(cover, Pixels):
        rows, columns = cover.down, cover.across
        edges = rows.of_cell, rows.ends, columns.of_cell, columns.ends
        # Neighbouring pixels are mostly of one class. With separate sums their additions overlap.
        lanes = np.zeros((count, 4 if count <= _FEW_GROUPS else 1, len(values)))
        _add_pixels(*ours, slots, *edges, lanes, unrolled(slots))
        values, sums = cover.wide(values), lanes.sum(axis=1)
    else:
        sums = np.zeros((count, len(values)))
        _add_runs(*ours, cover.ends, slots, sums)
    found = np.flatnonzero(sums != 0)
    group = found // len(values)
    return group, values[found - group * len(values)], sums.ravel()[found]


@compiled
def _add_runs(
    ours: NDArray,
    groups: NDArray,
    weights: NDArray,
    step_ha: NDArray,
    theirs: NDArray,
    slots: NDArray,
    sums: NDArray,
) -> None:
    a, b, top, cell = 0, 0, 0, 0
    while a < len(ours):
        bottom, i, j, west = min(bottom_of(ours[a]), bottom_of(theirs[b])), a, b, 0
        band_ha = (bottom - top) * step_ha[cell]
        while west != STEPS:
            run = np.uint64(i)
            east, group, weight = right_of(ours[run]), groups[run], weights[run] * band_ha
            edge = right_of(theirs[np.uint64(j)])
            while edge < east:
                sums[group, slots[np.uint64(j)]] += (edge - west) * weight
                west, j, edge = edge, j + 1, right_of(theirs[np.uint64(j + 1)])
            sums[group, slots[np.uint64(j)]] += (east - west) * weight
            west, i, j = east, i + 1, j + (edge == east)
        a, b = i if bottom_of(ours[a]) == bottom else a, j if bottom_of(theirs[b]) == bottom else b
        top, cell = (0, cell + 1) if bottom == STEPS else (bottom, cell)


@compiled
def _add_pixels(
    ends: NDArray,
    groups: NDArray,
    weights: NDArray,
    step_ha: NDArray,
    pixels: NDArray,
    rows: NDArray,
    row_ends: NDArray,
    columns: NDArray,
    column_ends: NDArray,
    sums: NDArray,
    side: tuple[int, ...],
) -> None:
    down, across = len(side) or pixels.shape[1], len(side) or pixels.shape[2]
    widths, last_lane = np.empty(across), sums.shape[1] - 1
    top, left, cell = 0, 0, np.uint64(0)
    for run in range(len(ends)):
        bottom, right = bottom_of(ends[run]), right_of(ends[run])
        if weights[run]:
            weight, group, north, west = weights[run] * step_ha[cell], groups[run], top, left
            for j in range(across):
                east = max(min(int(np.int64(column_ends[columns[cell], j])), right), left)
                widths[j], west = (east - west) * weight, east
            for i in range(down):
                south = min(int(np.int64(row_ends[rows[cell], i])), bottom)
                if south > north:
                    for j in range(across):
                        lane = np.uint64((i * across + j) & last_lane)
                        sums[group, lane, pixels[cell, i, j]] += widths[j] * (south - north)
                    north = south
        left = right
        if right == STEPS:
            top, left = bottom, 0
            if ends[run] == CELL_END:
                top, cell = 0, cell + np.uint64(1)
