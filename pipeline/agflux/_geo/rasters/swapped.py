"""Telling whether a map misses the run only because its two axes are in the other order."""

from collections.abc import Iterable

import numpy as np
from pyproj.exceptions import ProjError

from agflux._geo.grid import Window
from agflux._geo.rasters import projection
from agflux._geo.rasters.raster import Raster, in_degrees

Bounds = tuple[float, float, float, float]
# Gives a point or a straight line some area.
_MARGIN_DEGREES = 1e-3


def swapped_extent(crs: str, bounds: Bounds) -> Window | None:
    """Where a box in the system's own coordinates would lie with x and y exchanged, if anywhere."""
    south, west, north, east = bounds
    try:
        west, south, east, north = projection.to_wgs84(crs).transform_bounds(
            west, south, east, north
        )
    except ProjError:
        return None
    if not (np.isfinite([west, south, east, north]).all() and in_degrees(west, south, east, north)):
        return None
    return Window.from_bounds(west, south, east + _MARGIN_DEGREES, north + _MARGIN_DEGREES)


def swapped_raster(raster: Raster) -> Window | None:
    if raster.warp is None:
        west, south, east, north = raster.extent.bounds
        return swapped_extent(projection.WGS84, (west, south, east, north))
    height, width = raster.warp.shape
    x, y = raster.warp.coordinates(*np.meshgrid([0, width], [0, height]))
    return swapped_extent(raster.warp.crs, (x.min(), y.min(), x.max(), y.max()))


def swap_hint(swapped: Iterable[Window | None], region: Window) -> str:
    """Text to append to a message, if a swapped extent touches the region."""
    if not any(extent and extent.touches(region) for extent in swapped):
        return ""
    return (
        " With its axes swapped it would touch, so this file, or else the zones or soil that set "
        f"that extent, may have latitude or northing first. {projection.SWAP_REMEDY}"
    )
