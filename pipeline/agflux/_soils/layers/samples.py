"""Checking a sample of a map's pixels for a likely wrong legend or unit."""

import math
import re
from itertools import product

import numpy as np
from numpy.typing import NDArray

from agflux._geo.grid import ROWS, Window, latitude
from agflux._geo.rasters import formats, ranged
from agflux._geo.rasters.axis import OUTSIDE, overlaps
from agflux._geo.rasters.raster import Raster
from agflux._io.files import urls
from agflux._soils.layers import climate, livestock
from agflux._soils.method.legends import climate_zones
from agflux._warnings import RunWarning

READ_WHOLE_PIXELS = 12_000_000
PATCHES_ACROSS, PATCH_PIXELS = 8, 96
# Rules of thumb for warnings; no result depends on them.
CROWDED_HEAD_PER_KM2 = 250
TROPICS_DEGREES, BEYOND_TROPICS_DEGREES = 20, 40


def sample(raster: Raster, region: Window) -> tuple[NDArray, NDArray[np.float64]]:
    """Pixels from all over the region, and their latitudes."""
    rows = np.unique(overlaps(raster.rows, 2).index[region.rows])
    columns = np.unique(overlaps(raster.columns, 2).index[region.columns])
    rows, columns = rows[rows != OUTSIDE], columns[columns != OUTSIDE]
    if not (rows.size and columns.size):
        return np.zeros(0, raster.dtype), np.zeros(0)
    small = (np.ptp(rows) + 1.0) * (np.ptp(columns) + 1.0) <= READ_WHOLE_PIXELS
    if raster.warp:
        small = small and math.prod(raster.warp.shape) <= 4 * READ_WHOLE_PIXELS
    else:
        ranged.read_windows_ahead(raster, product(_spans(rows, small), _spans(columns, small)))
    values, latitudes = [], []
    with formats.opened(raster, 128 << 20) as read:
        for down in _spans(rows, small):
            row = np.arange(down.start, down.stop) + 0.5
            row = raster.rows.size - row if raster.rows.flipped else row
            north = latitude(np.clip(raster.rows.start + row * raster.rows.step, 0, ROWS))
            for across in _spans(columns, small):
                thin = max((down.stop - down.start) // 500, 1)
                if raster.warp:
                    steps = (slice(span.start, span.stop, thin) for span in (down, across))
                    block = read([raster.band], *steps)[0]
                else:
                    block = read([raster.band], down, across)[0, ::thin, ::thin]
                values.append(block.ravel())
                latitudes.append(np.repeat(north[::thin], block.shape[1]))
    return np.concatenate(values), np.concatenate(latitudes)


def _spans(indices: NDArray, whole: bool) -> list[slice]:
    end = int(indices[-1]) + 1
    if whole:
        return [slice(int(indices[0]), end)]
    starts = np.unique(indices[:: max(len(indices) // PATCHES_ACROSS, 1)]).tolist()
    return [slice(start, min(start + PATCH_PIXELS, end)) for start in starts]


def climate_warnings(raster: Raster, legend: str) -> list[RunWarning]:
    values, latitudes = sample(raster, raster.extent)
    codes = raster.quantities(values)

    def misplaced(name: str) -> float:
        zones = climate_zones(name)
        tropical = np.isin(codes, [code for code, zone in zones.items() if "tropical" in zone])
        others = np.isin(codes, list(zones)) & ~tropical
        low, high = abs(latitudes) < TROPICS_DEGREES, abs(latitudes) > BEYOND_TROPICS_DEGREES
        testable = (low | high) & ~np.isnan(codes) & ~np.isin(codes, climate.UNTAGGED_NODATA)
        return ((others & low) | (tropical & high)).sum() / max(testable.sum(), 1)

    other = "ipcc-2019" if legend == "jrc-2010" else "jrc-2010"
    if misplaced(legend) < 0.25 or misplaced(other) >= misplaced(legend):
        return []
    text = (
        f"read with the legend {legend}, it puts boreal or temperate zones on the equator, or "
        f"tropical ones far from it. It looks like `climate.legend: {other}`."
    )
    return [RunWarning("climate-legend-suspect", text, file=raster.name)]


def livestock_warnings(raster: Raster, unit: str) -> list[RunWarning]:
    values = raster.quantities(sample(raster, raster.extent)[0])
    if not (values > 0).any():
        return []
    mean = np.nanmean(values) * (livestock.HA_PER_KM2 if unit == "head/ha" else 1)
    name = urls.basename(raster.url)
    if unit == "head/pixel":
        if not re.search(r"D-DA|density|km2", f"{name} {raster.units}", re.I):
            return []
        cause, likely = "its name or units say that it holds densities", "head/km2"
    elif mean > CROWDED_HEAD_PER_KM2:
        cause = f"as {unit} it averages {mean:,.0f} head/km2, which is implausibly many"
        likely = "head/km2" if unit == "head/ha" else "head/pixel"
    elif re.fullmatch(r"5_(Ct|Sh|Gt)_201[05]_Da\.tif", name, re.I):
        cause, likely = "GLW files of this name hold head per pixel", "head/pixel"
    else:
        return []
    text = f"{cause}. It looks like `livestock.unit: {likely}`."
    return [RunWarning("livestock-unit-suspect", text, file=raster.name)]
