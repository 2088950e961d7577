"""Reading a raster below the cell, in its own grid and projection."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from agflux._geo.grid import COLUMNS
from agflux._geo.rasters.axis import OUTSIDE
from agflux._geo.rasters.raster import Raster, Read
from agflux._geo.scan import degrees, projected
from agflux._geo.scan.arrays import factorize, taken
from agflux._geo.scan.corners import cell_corners
from agflux._geo.scan.runs import Runs, Scanlines


def scan(
    raster: Raster,
    read: Read,
    decode: Callable[[NDArray], NDArray],
    missing: np.generic,
    scanlines: Scanlines,
) -> Iterator[Runs]:
    """Runs of decoded pixels, once for each side of a projection's seam that has any.

    `read` gives the file's own pixels. Ground off the map is `missing`.
    """
    for runs, dtype in (projected if raster.warp else degrees).scan(raster, read, scanlines):
        # Each value is decoded once.
        distinct, places = factorize(runs.values)
        values, inside = np.full(len(distinct), missing), distinct != OUTSIDE
        values[inside] = decode(distinct[inside].astype(f"u{dtype.itemsize}").view(dtype))
        yield Runs(runs.ends, taken(values, places))


def pixels_across(raster: Raster) -> tuple[float, float]:
    """How many pixels lie along a cell's height and its width, in the middle of the map."""
    if not raster.warp:
        return 1 / raster.rows.step, 1 / raster.columns.step
    extent = raster.extent
    row, column = (extent.top + extent.bottom) // 2, (extent.left + extent.right) // 2 % COLUMNS
    y, x = (
        corners[0] for corners in next(cell_corners(raster, np.array([row]), np.array([column])))
    )
    down, across = np.nan_to_num(np.hypot(y[[2, 1]] - y[0], x[[2, 1]] - x[0]), nan=1)
    return float(down), float(across)
