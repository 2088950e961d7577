"""A small picture of where the soil and its emissions are, for the report."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agflux._geo.grid import COLUMNS, Belt, latitude, longitude
from agflux._geo.scan.runs import STEPS
from agflux._io.files.together import together
from agflux._release.record import SoilsManifest
from agflux._soils.maps.variables import cell_maps

MOST_PIXELS = 1400
# A site's cells are cut into squares, to about this many across the picture.
_SITE_PIXELS, _MOST_ACROSS_CELL = 600, 40


@dataclass(frozen=True)
class Picture:
    """Sums on a north-up grid in degrees. Emissions are NaN where there is soil but no estimate."""

    bounds: tuple[float, float, float, float]
    organic_ha: NDArray[np.float64]
    co2eq_t: NDArray[np.float64]


def picture(
    manifest: SoilsManifest, tables: Mapping[str, pd.DataFrame], store: str, year: int
) -> Picture:
    maps = cell_maps(manifest, tables, store, year)
    extent = maps.stored.extent
    most = min(max(_SITE_PIXELS // max(extent.shape), 1), _MOST_ACROSS_CELL)
    across = max(
        n for n in range(1, most + 1) if math.gcd(maps.stored.subcell_lines, STEPS) % n == 0
    )
    step = math.ceil(max(extent.shape) / MOST_PIXELS)
    height, width = (math.ceil(side * across / step) for side in extent.shape)

    def sums(belt: Belt) -> NDArray[np.float64]:
        squares = maps.stored.squares(belt, across)
        rows = (squares.rows.astype(np.int32) - extent.top * across) // step
        columns = (
            (squares.columns.astype(np.int32) - extent.left * across) % (COLUMNS * across) // step
        )
        pixel, organic_ha = rows * width + columns, maps.organic_ha(squares)
        emitted = maps.variables.get("co2eq_t")
        co2eq_t = squares.total(emitted.rates) if emitted else organic_ha * np.nan
        unknown = np.isnan(co2eq_t)
        co2eq_t[unknown] = 0
        return np.array(
            [np.bincount(pixel, v, height * width) for v in (organic_ha, co2eq_t, unknown)]
        )

    total = np.zeros((3, height * width))
    for start in range(0, len(maps.stored.belts), 4):
        total += np.sum(together(sums, maps.stored.belts[start : start + 4]), axis=0)
    organic_ha, co2eq_t, unknown = total.reshape(3, height, width)
    west, _, _, north = extent.bounds
    south = latitude(extent.top + height * step / across)
    east = longitude(extent.left + width * step / across)
    return Picture(
        (west, south, east, north),
        organic_ha,
        np.where((co2eq_t == 0) & (unknown > 0), np.nan, co2eq_t),
    )
