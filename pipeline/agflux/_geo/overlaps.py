"""Tiles that overlap: finding them, and the rule that the first with data wins."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from agflux._geo.grid import COLUMNS
from agflux._geo.rasters.raster import Raster
from agflux._geo.scan.runs import Runs, overlaid

# Tiles that overlap by less than this share of a pixel only touch.
_TOUCHING_PIXELS = 0.01
# One value may be stored as float32 in one tile and as float64 in the next.
_SAME_VALUE = 1e-6


def first_with_data(
    tiles: Iterable[Runs], missing: np.generic, blank: Sequence[int] = ()
) -> tuple[Runs | None, Runs | None]:
    """The tiles as one map, and where their data differ. Each is None if there is no such ground.

    A `blank` value is no data too, but is kept where no tile has any.
    """
    result = disputed = None
    no_data = np.array([missing, *blank])
    for runs in tiles:
        if result is None:
            result = runs
            continue
        ends, (first, second, *before) = overlaid([result, runs, *filter(None, [disputed])])
        has_first, has_second = ~np.isin(first, no_data), ~np.isin(second, no_data)
        shows_through = ~has_first & (has_second | (first == missing))
        result = Runs(ends, np.where(shows_through, second, first))
        differs = has_first & has_second & (first != second)
        if first.dtype.kind == "f":
            differs &= ~np.isclose(first, second, rtol=_SAME_VALUE, atol=0)
        if differs.any():
            disputed = Runs(ends, np.any([differs, *before], axis=0))
    return result, disputed


def any_overlap(tiles: Sequence[Raster]) -> bool:
    """Whether two tiles may share ground. Those in different projections go by their bounds."""
    if len(tiles) < 2:
        return False
    if len({tile.warp and tile.warp.crs for tile in tiles}) == 1 and tiles[0].warp:
        shapes = np.array([_projected_outline(tile) for tile in tiles])
        turned = shapes[:0]
    else:
        shapes = np.array([_box(tile) for tile in tiles])
        turned = shapely.transform(shapes, lambda xy: np.add(xy, (COLUMNS, 0)))
    tree = shapely.STRtree(shapes)
    # One at a time, as many tiles of one place would make too many pairs.
    return any(
        (tree.query(shape, "intersects") != number % len(tiles)).any()
        for number, shape in enumerate([*shapes, *turned])
    )


def _box(tile: Raster) -> shapely.Polygon:
    rows, columns = tile.rows, tile.columns
    down, across = rows.step * _TOUCHING_PIXELS, columns.step * _TOUCHING_PIXELS
    return shapely.box(
        columns.start + across, rows.start + down, columns.end - across, rows.end - down
    )


def _projected_outline(tile: Raster) -> shapely.Polygon:
    assert tile.warp
    (height, width), inset = tile.warp.shape, _TOUCHING_PIXELS
    pixels = shapely.box(inset, inset, width - inset, height - inset)
    return shapely.transform(pixels, tile.warp.coordinates, interleaved=False)
