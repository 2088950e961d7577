"""Reading a release's stored pieces back below the cell, whichever version wrote them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agflux._geo.grid import Window, patch_side
from agflux._geo.scan.runs import STEPS, overlaid
from agflux._soils.overlay import pieces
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


def piece_windows(ground: Mapping[str, Part]) -> dict[str, Window]:
    """By the name of each piece of a stratified soil, a window in one belt that holds its cells."""
    side = patch_side(ground["head"].facts["tile"])
    corners = {name: tuple(map(int, name.split("-"))) for name in ground if name != "head"}
    return {name: Window(t, t + side, w, w + side) for name, (t, w, _) in corners.items()}


def rectangles(ground: Part, cover: Mapping[str, Part]) -> Rectangles:
    """One piece of the stratified soil under a land-cover map, given all that map's parts."""
    soil, runs = pieces.SoilRuns.read(ground), pieces.read_cover(cover[ground.name])
    rows, columns, lines = soil.scanlines.rows, soil.scanlines.columns, soil.scanlines.lines
    if not soil.exact:
        groups = soil.scanlines.cell_of(soil.runs.lengths) * len(soil.keys) + soil.runs.values
        group, values, area_ha = soil.hectares(groups, runs)
        cell, number = np.divmod(group, len(soil.keys))
        top, left = rows[cell].astype(float), columns[cell].astype(float)
        codes = pieces.class_codes(values)
        return Rectangles(top, top + 1, left, left + 1, soil.keys[number], codes, area_ha)
    every = soil.runs._replace(values=np.arange(len(soil.step_ha)))
    lengths, (run, values) = overlaid([every, runs])
    end = np.cumsum(lengths, dtype=np.int64)
    start = end - lengths
    # A run is the rest of its first line, then whole lines, then the start of its last.
    first = np.minimum(-(-start // STEPS) * STEPS, end)
    last = np.maximum(end // STEPS * STEPS, first)
    start, end = np.concatenate([start, first, last]), np.concatenate([first, last, end])
    run, values = np.tile(run, 3), np.tile(values, 3)
    kept = (end > start) & (soil.step_ha[run] > 0)
    start, end, run, values = start[kept], end[kept], run[kept], values[kept]
    cell = start // soil.scanlines.cell_length
    north, south = start // STEPS - cell * lines, (end - 1) // STEPS + 1 - cell * lines
    return Rectangles(
        rows[cell] + north / lines,
        rows[cell] + south / lines,
        columns[cell] + start % STEPS / STEPS,
        columns[cell] + ((end - 1) % STEPS + 1) / STEPS,
        soil.keys[soil.runs.values[run]],
        pieces.class_codes(values),
        (end - start) * soil.step_ha[run],
    )
