"""Livestock maps as head per square kilometre."""

import numpy as np
from numpy.typing import NDArray

from agflux._geo.grid import Window, cell_area_ha, strip_area_ha
from agflux._geo.rasters import projection, resample, sums, warped
from agflux._geo.rasters.axis import samples
from agflux._geo.rasters.raster import Raster, Read

HA_PER_KM2 = 100
# Pixels to a cell. A rounded pixel size makes no map finer.
_FINER = 1.01


def decoder(raster: Raster) -> resample.Decode:
    def decode(values: NDArray) -> NDArray[np.float64]:
        animals = raster.quantities(values)
        if (animals < 0).any():
            raise raster.error(
                f"holds {np.nanmin(animals):g}, a negative number of animals. Set "
                "livestock.nodata if that value means no data."
            )
        return animals

    return decode


def head_per_km2(raster: Raster, read: Read, unit: str, window: Window) -> NDArray[np.float64]:
    """Pixels finer than a cell are summed over it. Otherwise a cell takes its centre's density."""
    values, pixel_km2 = _by_cell(raster, read, decoder(raster), window)
    if unit == "head/pixel":
        return values / pixel_km2
    return values * HA_PER_KM2 if unit == "head/ha" else values


def covered(raster: Raster, read: Read, window: Window) -> NDArray[np.float64]:
    """The share of each cell that the value from `head_per_km2` covers."""
    return _by_cell(raster, read, lambda pixels: np.ones(pixels.shape), window)[0]


def is_finer(raster: Raster) -> bool:
    """Whether a map in longitude and latitude has more than one pixel across a cell."""
    return min(raster.rows.step, raster.columns.step) * _FINER < 1


def _by_cell(
    raster: Raster, read: Read, decode: resample.Decode, window: Window
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The mean or the centre's value in each cell, and the square kilometres of a pixel there."""
    cell_km2 = cell_area_ha()[window.rows, None] / HA_PER_KM2
    if isinstance(read, warped.Reader):
        values, pixels = _projected(raster, read, decode, window)
        return values, cell_km2 / pixels
    if is_finer(raster):
        pixel_km2 = cell_km2 * raster.rows.step * raster.columns.step
        return resample.mean(raster, read, decode, window), pixel_km2
    return resample.centre(raster, read, decode, window), _pixel_area_km2(raster, window)


def _projected(
    raster: Raster, read: warped.Reader, decode: resample.Decode, window: Window
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The mean or the centre's value in each cell, and how many pixels have the cell's area."""
    lattice = sums.corners(read.warp, window)
    pixels = sums.pixels_in_cells(lattice)
    finer = pixels > _FINER
    values = sums.totals(raster, decode, lattice, finer, native=read.native) / pixels
    if not finer.all():
        values = np.where(finer, values, resample.centre(raster, read, decode, window))
    if (cut := np.isnan(pixels)).any():
        lon, lat = projection.centres(window)
        pixels[cut] = projection.pixels_per_cell(read.warp, lon[cut], lat[cut])
    return values, pixels


def _pixel_area_km2(raster: Raster, window: Window) -> NDArray[np.float64]:
    """The area of the file's pixel at each cell's centre."""
    axis = raster.rows
    area_ha = strip_area_ha(axis.start + axis.step * np.arange(axis.size + 1)) * raster.columns.step
    index = samples(axis, 1).index[window.rows]
    return np.where(index < 0, np.nan, area_ha[:: -1 if axis.flipped else 1][index]) / HA_PER_KM2
