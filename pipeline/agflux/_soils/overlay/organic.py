"""Finding the organic cells of a window, and storing those of a belt."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agflux._catalog.maps import Soil
from agflux._compiled import compiled
from agflux._geo import fill
from agflux._geo.grid import COLUMNS, Belt, Window, cell_area_ha
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters import formats, resample
from agflux._geo.rasters.raster import Raster
from agflux._soils.layers import soil
from agflux._soils.overlay import contents
from agflux._soils.survey.sources import Source
from agflux._store.layers import Part, StoreLayer, digest

# The rows, columns and shares of organic cells, in reading order.
Organic = tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]
# May give None for a window with no data.
Mean = Callable[[Window], NDArray[np.float64] | None]


@dataclass(frozen=True)
class SoilMap:
    source: Source
    # The extent of the whole map. `source` may be only the part near one task.
    extent: Window
    region: Window
    meaning: str | dict[int, float]
    table: str | None
    fill_km: float
    # If there are any, soil outside these parts of the region is left out.
    parts: tuple[Window, ...]

    @classmethod
    def of(
        cls,
        block: Soil,
        source: Source,
        meaning: str | dict[int, float],
        region: Window,
        parts: tuple[Window, ...] = (),
    ) -> "SoilMap":
        table = block.table.name if block.table else None
        return cls(source, source.extent, region, meaning, table, block.fill_km, parts)

    def decoder(self, raster: Raster) -> resample.Decode:
        """A function that turns a tile's pixels into shares of organic soil."""
        return soil.decoder(raster, self.meaning, self.table)

    def wanted(self, window: Window) -> NDArray[np.bool_]:
        """Which of a window's cells the run is about."""
        # The edge of a clipped map is no coast, so nothing is filled beyond it.
        wanted = self.region.covers(window) & self.extent.covers(window)
        if self.parts:
            inside = np.zeros_like(wanted)
            for part in filter(window.touches, self.parts):
                rows = slice(max(part.top - window.top, 0), part.bottom - window.top)
                inside[rows] |= part.holds_columns(window.columns)
            wanted &= inside
        return wanted


def soil_belt(layer: StoreLayer, belt: Belt, *, soil_map: SoilMap) -> Part:
    """Store each cell's share of organic soil, from one raster in longitude and latitude."""
    assert isinstance(soil_map.source, Mosaic)
    (raster,), facts = soil_map.source.tiles, no_facts()
    windows = [
        window
        for _, window in belt.tiles(soil_map.region)
        if window.touches(soil_map.extent)
        and (not soil_map.parts or any(map(window.touches, soil_map.parts)))
    ]
    rows = fill.reach(belt.window, soil_map.fill_km).shape[0]
    resample.read_ahead(raster, windows)
    with formats.opened(raster, resample.cache_bytes(raster, rows)) as read:
        mean = partial(resample.mean_if_any, raster, read, soil_map.decoder(raster))
        return write_belt(
            layer, belt, (organic_cells(soil_map, mean, window, facts) for window in windows), facts
        )


def no_facts() -> dict[str, Any]:
    return {"filled_ha": 0.0, "mineral": False}


def organic_cells(soil_map: SoilMap, mean: Mean, window: Window, facts: dict[str, Any]) -> Organic:
    outer = fill.reach(window, soil_map.fill_km) if soil_map.fill_km else window
    around = mean(outer)
    if around is None or not (around > 0).any():
        return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    share = around[window.within(outer)]
    facts["mineral"] = facts["mineral"] or bool((share == 0).any())
    wanted = soil_map.wanted(window)
    if soil_map.fill_km:
        filled = fill.from_around(
            share, window, wanted, lambda near: around[near.within(outer)], soil_map.fill_km
        )
        facts["filled_ha"] += float(
            (share[filled] * cell_area_ha()[window.top + np.nonzero(filled)[0]]).sum()
        )
    return _listed(np.ascontiguousarray(share), wanted, window.top, window.left)


@compiled
def _listed(share: NDArray, wanted: NDArray, top: int, left: int) -> Organic:
    rows, columns = np.empty(share.size, np.int64), np.empty(share.size, np.int64)
    shares, count = np.empty(share.size), 0
    for row in range(share.shape[0]):
        # Counting is vectorised, and most rows have none.
        organic = 0
        for column in range(share.shape[1]):
            organic += share[row, column] > 0
        for column in range(share.shape[1] if organic else 0):
            if share[row, column] > 0 and wanted[row, column]:
                rows[count], columns[count] = top + row, left + column
                shares[count] = share[row, column]
                count += 1
    return rows[:count], columns[:count], shares[:count]


@compiled
def _place(
    rows: NDArray, columns: NDArray, shares: NDArray, row_ha: NDArray, tile: NDArray, index: NDArray
) -> NDArray:
    """Put the shares into their tile, and the cells' places on the grid into `index`.

    Gives the cells' hectares of organic soil.
    """
    top, left = rows[0] - rows[0] % len(tile), columns[0] - columns[0] % len(tile)
    area_ha = np.empty(len(rows))
    for cell in range(len(rows)):
        row, column = rows[cell], columns[cell]
        tile[row - top, column - left] = shares[cell]
        index[cell] = row * COLUMNS + column
        area_ha[cell] = shares[cell] * row_ha[row]
    return area_ha


def write_belt(
    layer: StoreLayer, belt: Belt, tiles: Iterable[Organic], facts: dict[str, Any]
) -> Part:
    """Store the histosol share of each tile that has any, and the list of organic cells."""
    chunks, indices, area_ha, largest = {}, [np.zeros(0, np.int32)], 0.0, 0.0
    tile = np.zeros((belt.tile, belt.tile))
    for rows, columns, shares in tiles:
        if not rows.size:
            continue
        position, index = int(columns[0]) // belt.tile, np.empty(len(rows), np.int32)
        area_ha += float(_place(rows, columns, shares, cell_area_ha(), tile, index).sum())
        largest = max(largest, float(shares.max()))
        chunks[position] = contents.HISTOSOL_SHARE.encode(tile)
        tile.fill(0)
        indices.append(index)
    index = np.sort(np.concatenate(indices), kind="stable")
    objects = contents.HISTOSOL_SHARE.shard(belt, chunks)
    objects |= contents.CELL.gathered_shard(belt, index)
    counts = {
        "area_ha": area_ha,
        "largest_share": largest,
        "cells": len(index),
        "tiles": len(chunks),
    }
    return layer.write(
        str(belt.index), objects if chunks else {}, facts | counts | {"mask": digest(index)}
    )
