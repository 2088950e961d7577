"""Reading a release's stored pieces back below the cell, whichever version wrote them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import Window
from agflux._geo.scan.arrays import factorize
from agflux._geo.scan.runs import CELL_END, EAST, STEPS, Runs, cell_of, corners, fractions, overlaid
from agflux._soils.overlay import scanline_parts
from agflux._soils.overlay.piece_parts import LayerPieces, StratifiedRuns, Values, as_runs, read_map
from agflux._soils.overlay.piece_sums import class_codes
from agflux._soils.overlay.plan import window_of
from agflux._store.layers import Part


class Rectangles(NamedTuple):
    """Organic soil of one stratum key and class, spread evenly over each rectangle.

    The edges are rows and columns of the grid, as fractions. No rectangle reaches past its cell.
    Under the exact overlay they do not overlap. Otherwise each is a whole cell.
    """

    top: NDArray[np.float64]
    bottom: NDArray[np.float64]
    left: NDArray[np.float64]
    right: NDArray[np.float64]
    key: NDArray[np.int64]
    # The land-cover class, or NO_CLASS.
    code: NDArray[np.int64]
    area_ha: NDArray[np.float64]


class BySquare(NamedTuple):
    """Hectares by square, stratum key and class. Squares are numbered as cells of a finer grid."""

    row: NDArray[np.int64]
    column: NDArray[np.int64]
    key: NDArray[np.int64]
    code: NDArray[np.int64]
    area_ha: NDArray[np.float64]


def piece_windows(ground: Mapping[str, Part]) -> dict[str, Window]:
    """By the name of each piece of a stratified soil, a window in one belt that holds its cells."""
    head, names = ground["head"], [name for name in ground if name != "head"]
    if scanline_parts.has_scanlines(head):
        return {name: scanline_parts.patch_of(name, head.facts["tile"]) for name in names}
    return {name: window_of(name) for name in names}


def rectangles(ground: Part, cover: Mapping[str, Part]) -> Rectangles:
    """One piece of the stratified soil under a land-cover map, given all that map's parts."""
    soil, classes = _read(ground, cover)
    if not soil.exact:
        found = _by_square(soil, classes, 1)
        top, left = found.row.astype(np.float64), found.column.astype(np.float64)
        return Rectangles(top, top + 1, left, left + 1, found.key, found.code, found.area_ha)
    every = Runs(soil.runs.ends, np.arange(len(soil.shares), dtype=np.int32))
    ends, (run, values) = overlaid([every, as_runs(classes)])
    kept = np.flatnonzero(soil.shares[run] > 0)
    cells, cell, run = soil.scanlines, cell_of(ends)[kept], run[kept]
    rows, columns, start, end = (
        cells.rows[cell],
        cells.columns[cell],
        corners(ends)[kept],
        ends[kept],
    )
    return Rectangles(
        rows + (start >> 16) / STEPS,
        rows + (end >> 16) / STEPS,
        columns + (start & EAST) / STEPS,
        columns + (end & EAST) / STEPS,
        soil.keys[soil.runs.values[run]],
        class_codes(values[kept]),
        fractions(ends)[kept] * soil.shares[run] * cells.cell_ha[cell],
    )


def by_square(ground: Part, cover: Mapping[str, Part], across: int) -> BySquare:
    """As `rectangles`, summed over squares. Only an exact overlay can have `across` above 1."""
    return _by_square(*_read(ground, cover), across)


def by_block(ground: Part, cover: Mapping[str, Part], rows: NDArray, columns: NDArray) -> BySquare:
    """As `by_square`, for blocks of whole cells.

    `rows` gives the blocks' row for each row of the grid, and `columns` their column.
    """
    soil, classes = _read(ground, cover)
    cells, (ends, kinds), count = soil.scanlines, soil.runs, len(soil.keys)
    width = int(columns.max()) + 1
    blocks, block = factorize((rows * width)[cells.rows] + columns[cells.columns])
    pairs, groups = factorize(block[cell_of(ends)] * np.int64(count) + kinds)
    grouped = soil._replace(runs=Runs(ends, groups), keys=pairs)
    pair, values, area_ha = grouped.hectares(classes)
    row, column = np.divmod(blocks[pair // count], width)
    return BySquare(row, column, soil.keys[pair % count], class_codes(values), area_ha)


def _read(ground: Part, cover: Mapping[str, Part]) -> tuple[StratifiedRuns, Values]:
    if scanline_parts.has_scanlines(ground):
        return scanline_parts.read(ground, cover[ground.name])
    window = window_of(ground.name)
    soil = StratifiedRuns.read([ground], window)
    return soil, read_map(LayerPieces(cover).near(window), soil.scanlines, window)[0]


def _by_square(soil: StratifiedRuns, classes: Values, across: int) -> BySquare:
    cells, count, (ends, kinds), shares = soil.scanlines, len(soil.keys), soil.runs, soil.shares
    if across > 1:
        edges = (np.arange(1, across + 1) * STEPS // across).astype(np.uint32)
        squares = (edges[:, None] << 16 | edges).ravel(), np.arange(across**2, dtype=np.uint32)
        every = Runs(ends, np.arange(len(ends), dtype=np.int32))
        grid = Runs(*(np.tile(column, cells.cell_count) for column in squares))
        ends, (run, square) = overlaid([every, grid])
        kinds, shares = square * np.uint32(count) + kinds[run], shares[run]
    groups, cell, kinds = _grouped(ends, kinds.astype(np.uint32), shares, across**2 * count)
    grouped = soil._replace(runs=Runs(ends, groups), shares=shares, keys=np.arange(len(cell)))
    group, values, area_ha = grouped.hectares(classes)
    rows, columns = cells.rows[cell], cells.columns[cell]
    if across > 1:
        down, along, kinds = np.unravel_index(kinds, (across, across, count))
        rows, columns = rows * across + down, columns * across + along
    return BySquare(
        rows[group], columns[group], soil.keys[kinds][group], class_codes(values), area_ha
    )


@compiled
def _grouped(
    ends: NDArray, kinds: NDArray, shares: NDArray, most: int
) -> tuple[NDArray, NDArray, NDArray]:
    """A number for each run, the same for one kind in one cell; and each number's cell and kind."""
    groups, latest = np.zeros(len(ends), np.uint32), np.zeros(most, np.uint32)
    cells, kind_of = np.zeros(len(ends) + 1, np.uint32), np.zeros(len(ends) + 1, np.uint32)
    # Mineral soil is number 0.
    cell, count, first = 0, 1, 1
    for run in range(len(ends)):
        if shares[run] > 0:
            if latest[kinds[run]] < first:
                latest[kinds[run]], cells[count], kind_of[count] = count, cell, kinds[run]
                count += 1
            groups[run] = latest[kinds[run]]
        if ends[run] == CELL_END:
            cell, first = cell + 1, count
    return groups, cells[:count], kind_of[:count]
