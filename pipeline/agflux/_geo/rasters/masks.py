"""The ways in which a file that GDAL reads marks pixels as empty. All of them apply.

GDAL's own mask is only the first of them that a file has, and knows alpha as integers alone.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rasterio.enums import ColorInterp, MaskFlags

from agflux._geo.rasters.dates import YEAR

_OPAQUE = 255


def alpha_band(source: Any) -> int | None:
    """The number, from 1, of the band that gives transparency."""
    if source.count == 1 or ColorInterp.alpha not in source.colorinterp:
        return None
    band = source.colorinterp.index(ColorInterp.alpha) + 1
    # GDAL labels any four bands of bytes as red, green, blue and alpha: four years' maps too.
    by_default = source.count == 4 and source.colorinterp[0] == ColorInterp.red
    return None if by_default and not _is_transparency(source, band) else band


def _is_transparency(source: Any, band: int) -> bool:
    if YEAR.search(source.descriptions[band - 1] or ""):
        return False
    windows = [window for _, window in source.block_windows(band)]
    middle = len(windows) // 2
    for window in windows[middle:] + windows[:middle]:
        first, last = source.read([1, band], window=window)
        shown = last[(first != _OPAQUE) & (first != source.nodata) & (last != 0)]
        if shown.size:
            return bool((shown >= _OPAQUE).mean() > 0.5)
    return True


def has_mask(source: Any, band: int) -> bool:
    flags = set(source.mask_flag_enums[band - 1])
    return flags != {MaskFlags.nodata} and not flags & {MaskFlags.all_valid, MaskFlags.alpha}


def read_masked(source: Any, bands: Sequence[int], alpha: int | None, window: Any) -> NDArray:
    values = source.read(bands, window=window, out_dtype=np.float64)
    for band, pixels in zip(bands, values, strict=True):
        if has_mask(source, band):
            pixels[source.read_masks(band, window=window) == 0] = np.nan
        if (nodata := source.nodatavals[band - 1]) is not None:
            pixels[pixels == nodata] = np.nan
    if alpha:
        values[:, ~(source.read(alpha, window=window) > 0)] = np.nan
    return values
