"""Reading one raster, for tests of the readers."""

from dataclasses import replace

import numpy as np

from agflux._catalog.schema import RasterFile, Stack, YearRaster
from agflux._geo.grid import Window
from agflux._geo.rasters import formats, resample


def described(path, key="layer", *, by_centre=True, **options):
    kind = Stack if "first_year" in options else YearRaster if "year" in options else RasterFile
    file = kind(path=str(path), **options)
    return formats.describe(file, key, formats.fingerprint(file.path), by_centre=by_centre)


def own_pixels(raster, band=0):
    """The file's pixels in its own order, with NaN for no data."""
    height, width = raster.warp.shape if raster.warp else (raster.rows.size, raster.columns.size)
    with formats.opened(replace(raster, warp=None)) as read:
        return raster.quantities(read([band], slice(0, height), slice(0, width))[0])


def on_grid(raster, window=None):
    """The value at the centre of each cell."""
    with formats.opened(raster) as read:
        return resample.centre(raster, read, raster.quantities, window or raster.extent)


def value_at(raster, lon, lat):
    return float(np.squeeze(on_grid(raster, Window.from_bounds(lon, lat, lon + 1e-4, lat + 1e-4))))
