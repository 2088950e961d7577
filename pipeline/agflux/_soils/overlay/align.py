"""Tasks that put one belt of climate, livestock or zones on the grid and into the store."""

from collections.abc import Callable, Collection, Iterator

import numpy as np
from numpy.typing import NDArray

from agflux._geo import fill, polygons
from agflux._geo.grid import Belt, Window, cell_area_ha
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters import resample
from agflux._geo.rasters.ranged import is_ranged
from agflux._geo.rasters.raster import Raster, Read
from agflux._soils.layers import climate, livestock
from agflux._soils.overlay import contents
from agflux._soils.survey import outlines
from agflux._store.arrays import Array
from agflux._store.layers import Part, StoreLayer

# Soil in no zone but this near to one may just lie off a coarsely drawn coast.
NEAR_ZONE_KM = 2

# Gives a window's values, with NaN for no data.
Values = Callable[[Window], NDArray[np.float64]]


def climate_belt(
    layer: StoreLayer,
    belt: Belt,
    *,
    soil: Part,
    mosaic: Mosaic,
    codes: Collection[int],
    fill_km: float,
) -> Part:
    def zones(tile: Raster, read: Read, window: Window) -> NDArray[np.float64]:
        return resample.centre(tile, read, climate.decoder(tile, codes), window)

    _read_ahead(mosaic, belt, soil)
    disputes: dict[Window, NDArray[np.bool_]] = {}
    with mosaic.by_window(_cache_bytes(mosaic, belt, fill_km), zones, None, disputes) as values:
        shard = _shard(contents.CLIMATE, belt, soil, values, fill_km)
        return layer.write(str(belt.index), shard, _dispute_facts(belt, soil, disputes))


def one_climate_belt(layer: StoreLayer, belt: Belt, *, soil: Part, code: int) -> Part:
    shard = _shard(
        contents.CLIMATE, belt, soil, lambda window: np.full(window.shape, float(code)), 0
    )
    return layer.write(str(belt.index), shard, {})


def livestock_belt(layer: StoreLayer, belt: Belt, *, soil: Part, mosaic: Mosaic, unit: str) -> Part:
    def density(tile: Raster, read: Read, window: Window) -> NDArray[np.float64]:
        return livestock.head_per_km2(tile, read, unit, window)

    _read_ahead(mosaic, belt, soil)
    disputes: dict[Window, NDArray[np.bool_]] = {}
    cache_bytes = _cache_bytes(mosaic, belt, 0)
    with mosaic.by_window(cache_bytes, density, livestock.covered, disputes) as values:
        shard = _shard(contents.DENSITY, belt, soil, values, 0)
        return layer.write(str(belt.index), shard, _dispute_facts(belt, soil, disputes))


def zones_belt(layer: StoreLayer, belt: Belt, *, soil: Part, stored: Part, fill_km: float) -> Part:
    """Each cell's zone; and for a cell whose centre is in none, the nearest, if one is near."""
    parts, numbers = outlines.read_belt(stored, belt)
    overlaps: set[tuple[int, int]] = set()
    zones, nearest = {}, {}
    for position, box, inner, organic in _boxes(belt, soil):
        outer = fill.reach(box, max(fill_km, NEAR_ZONE_KM))
        pieces, origin = polygons.clip(parts, outer.grown(1, 1))
        order = np.argsort(numbers[origin], kind="stable")
        around, under = polygons.burn(pieces[order], numbers[origin][order], outer)
        zone, loser = around[box.within(outer)].copy(), under[box.within(outer)]
        if under is not around and (differ := zone != loser).any():
            overlaps.update(zip(zone[differ].tolist(), loser[differ].tolist(), strict=True))
        if (outside := organic & (zone == 0)).any():
            near = _filled(around, outer, box, outside, max(fill_km, NEAR_ZONE_KM))
            nearest[position] = _encoded(contents.NEAREST_ZONE, belt, inner, near)
            if fill_km:
                is_same = fill_km >= NEAR_ZONE_KM
                zone += near if is_same else _filled(around, outer, box, outside, fill_km)
        zones[position] = _encoded(contents.ZONE, belt, inner, zone)
    shards = contents.ZONE.shard(belt, zones) | contents.NEAREST_ZONE.shard(belt, nearest)
    return layer.write(str(belt.index), shards, {"overlaps": sorted(overlaps)})


def _filled(around: NDArray, outer: Window, box: Window, outside: NDArray, km: float) -> NDArray:
    """An array over `box`: the nearest zone within `km` of each cell that is `outside`, else 0."""

    def source(window: Window) -> NDArray[np.float64]:
        zone = around[window.within(outer)]
        return np.where(zone == 0, np.nan, zone)

    near = np.zeros(box.shape, around.dtype)
    near[outside] = np.nan_to_num(fill.near_cells(box, outside, source, km))
    return near


def _shard(
    array: Array, belt: Belt, soil: Part, source: Values, fill_km: float
) -> dict[str, bytes]:
    chunks = {}
    for position, box, inner, organic in _boxes(belt, soil):
        values = source(box)
        fill.from_around(values, box, organic, source, fill_km)
        np.copyto(values, array.fill, where=np.isnan(values))
        chunks[position] = _encoded(array, belt, inner, values)
    return array.shard(belt, chunks)


def _read_ahead(mosaic: Mosaic, belt: Belt, soil: Part) -> None:
    for tile in filter(is_ranged, mosaic.near(belt.window).tiles):
        resample.read_ahead(tile, (box for _, box, _, _ in _boxes(belt, soil)))


def _dispute_facts(belt: Belt, soil: Part, disputes: dict[Window, NDArray]) -> dict[str, float]:
    """The area of the organic cells in which tiles differ. These layers know no soil shares."""
    areas = [
        float((cell_area_ha()[box.rows, None] * (disputes[box] & organic)).sum())
        for _, box, _, organic in (_boxes(belt, soil) if disputes else ())
        if box in disputes
    ]
    return {"disputed_ha": sum(areas)} if areas else {}


def _boxes(belt: Belt, soil: Part) -> Iterator[tuple[int, Window, tuple[slice, slice], NDArray]]:
    """Per organic tile: its position, the cells' bounding box, that box's slices, and a mask."""
    for position, box, organic in contents.read_cells(soil, belt).boxes():
        yield position, box, box.within(belt.tile_window(position)), organic


def _encoded(array: Array, belt: Belt, inner: tuple[slice, slice], values: NDArray) -> bytes:
    chunk = np.full(array.chunk_shape(belt.tile), array.fill, array.dtype)
    chunk[inner] = values
    return array.encode(chunk)


def _cache_bytes(mosaic: Mosaic, belt: Belt, fill_km: float) -> int:
    return resample.cache_bytes(mosaic.tiles[0], fill.reach(belt.window, fill_km).shape[0])
