"""The kernel for maps of a few pixels a cell: their pixels are gathered by cell, belt by belt."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from agflux._geo.cells import Cells
from agflux._geo.grid import Belt, Window, cell_area_ha
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters import classes, formats
from agflux._geo.rasters.classes import Encoding
from agflux._geo.rasters.raster import Raster
from agflux._geo.scan.runs import factorize
from agflux._soils.overlay import contents, kernel
from agflux._soils.overlay.conditions import Conditions, edge_facts
from agflux._soils.overlay.stratified import NO_CLASS, Stored, Sums
from agflux._soils.survey.sources import Source
from agflux._store import arrays
from agflux._store.arrays import Array
from agflux._store.layers import DamageError, Part, StoreLayer

# The bands of a stack are decoded together, as many as fit in this.
STACK_BYTES = 200 << 20


@dataclass(frozen=True)
class Pixels:
    """One land-cover map, and the layer that keeps its pixels under organic cells."""

    raster: Raster
    coding: Encoding
    layer: StoreLayer

    @property
    def name(self) -> str:
        return self.raster.name

    @property
    def is_stack(self) -> bool:
        return self.raster.bands > 1

    @property
    def array(self) -> Array:
        pixels = tuple(along.index.shape[1] for along in classes.footprints(self.raster))
        return contents.classes(self.coding.dtype, pixels)

    def class_codes(self, values: NDArray) -> NDArray:
        return np.where(values == self.coding.missing, NO_CLASS, values)


@dataclass(frozen=True, kw_only=True)
class StratifiedBelts:
    store: str
    key: str
    units: list[Belt]
    tile: int
    region: Window
    # Stands for the set of organic cells.
    mask: list[str]
    soil: dict[str, Part]
    strata: dict[str, Part]

    def cover(self, source: Source, *, fire: bool = False) -> Pixels:
        assert isinstance(source, Mosaic)
        coding = classes.encoding(source.tiles[0], self.region)
        layer = StoreLayer.keyed(self.store, "land_cover", self.mask, source.identity, coding)
        return Pixels(source.tiles[0], coding, layer)

    def sum_task(
        self, unit: Belt, covers: Sequence[Pixels]
    ) -> Callable[[], list[tuple[Part, Sums]]]:
        return partial(
            _sum_belt, unit, self.soil[str(unit.index)], self.strata[str(unit.index)], covers
        )

    def finish(self, cover: Pixels, parts: list[Part]) -> dict[str, Part]:
        facts = {
            "rows": cover.raster.rows,
            "columns": cover.raster.columns,
            "encoding": cover.coding,
        }
        head = arrays.metadata([cover.array], self.tile, {"missing": cover.coding.missing})
        return cover.layer.finish(parts, head, facts)

    def pair_task(
        self, unit: Belt, pairs: Sequence[tuple[Stored, Stored]]
    ) -> Callable[[], list[Sums]]:
        name = str(unit.index)
        narrow = [
            tuple(side._replace(parts={name: side.parts[name]}) for side in pair) for pair in pairs
        ]
        return partial(_pair_belt, unit, self.soil[name], self.strata[name], narrow)

    def seconds(self, covers: Sequence[Pixels]) -> float:
        cells = sum(self.soil[str(belt.index)].facts["cells"] for belt in self.units)
        return sum(
            0.02 * len(self.units) + cells * np.prod(cover.array.pixels) * 5e-8 for cover in covers
        )


def gathers(source: Source) -> bool:
    """Whether this kernel can take a map, and count every pixel of it."""
    raster = source.plain if isinstance(source, Mosaic) else None
    return raster is not None and classes.is_coarse(raster)


def stratify_belt(layer: StoreLayer, belt: Belt, *, soil: Part, conditions: Conditions) -> Part:
    """Each cell's hectares of organic soil, and its zone, climate and grazing as one key."""
    cells = contents.read_cells(soil, belt)
    places = list(cells.by_tile())
    zone = conditions.zone(places)
    key = conditions.keys(places, zone)
    keys, stratum = factorize(key)
    order = np.argsort(keys)
    keys, stratum = keys[order], np.argsort(order).astype(np.uint32)[stratum]
    area_ha = cell_area_ha()[belt.window.rows][cells.rows]
    chunks = contents.HISTOSOL_SHARE.chunks(soil, belt)
    for position, members, within in places:
        area_ha[members] *= contents.HISTOSOL_SHARE.decode(chunks[position], belt).take(within)
    objects = contents.AREA_HA.gathered_shard(belt, area_ha)
    objects |= contents.STRATUM.gathered_shard(belt, stratum)
    edges = edge_facts(zone, conditions.nearest_zone(places), area_ha)
    return layer.write(str(belt.index), objects, {"cells": len(cells), "keys": keys} | edges)


def read_strata(belt: Belt, soil: Part, strata: Part) -> tuple[Cells, NDArray, NDArray, NDArray]:
    """The cells, their hectares, the number of each one's key, and the keys."""
    area_ha, stratum = (
        array.read_gathered(strata, belt) for array in (contents.AREA_HA, contents.STRATUM)
    )
    return (
        contents.read_cells(soil, belt),
        area_ha,
        stratum,
        np.array(strata.facts["keys"], np.uint32),
    )


def _sum_belt(
    belt: Belt, soil: Part, strata: Part, covers: Sequence[Pixels]
) -> list[tuple[Part, Sums]]:
    cells, area_ha, stratum, keys = read_strata(belt, soil, strata)
    results = {}
    for cover, part, pixels in _pixels(cells, covers):
        down, across = classes.footprints(cover.raster)
        weights = down.weight[belt.window.rows], across.weight
        numbers, values, sums = kernel.sum_by_class(cells, area_ha, stratum, pixels, *weights)
        results[cover.layer] = part, (keys[numbers], cover.class_codes(values), sums)
        # Or two maps would be in memory while the next is read.
        del pixels
    return [results[cover.layer] for cover in covers]


def _pair_belt(
    belt: Belt, soil: Part, strata: Part, pairs: Sequence[tuple[Stored, ...]]
) -> list[Sums]:
    cells, area_ha, stratum, keys = read_strata(belt, soil, strata)
    zones, zone_of_key = np.unique(kernel.split_key(keys)[0], return_inverse=True)
    zone = zone_of_key.astype(np.uint32)[stratum]
    parts = {side.cover: side.parts[str(belt.index)] for pair in pairs for side in pair}
    read = lru_cache(maxsize=2)(lambda cover: cover.array.read_gathered(parts[cover], belt))
    results: list[Sums] = []
    for pair in pairs:
        sides = []
        for cover, _, present in pair:
            slots = np.zeros(np.iinfo(cover.coding.dtype).max + 1, np.uint16)
            slots[[cover.coding.missing if value == NO_CLASS else value for value in present]] = (
                range(len(present))
            )
            down, across = classes.footprints(cover.raster)
            sides.append(
                kernel.CellPixels(read(cover), slots, down.weight[belt.window.rows], across.weight)
            )
        sums = kernel.sum_by_pair(cells, area_ha, zone, *sides)
        number, before, after = np.nonzero(sums)
        values = np.array(pair[0].classes)[before], np.array(pair[1].classes)[after]
        results.append(
            (kernel.stratum_key(zones[number], 0, 0), *values, sums[number, before, after])
        )
    return results


def _pixels(cells: Cells, covers: Sequence[Pixels]) -> Iterator[tuple[Pixels, Part, NDArray]]:
    """Each map's pixels, from the store if they are whole there, else from the source."""
    belt, name, lacking = cells.belt, str(cells.belt.index), []
    for cover in covers:
        try:
            if part := cover.layer.part(name):
                yield cover, part, cover.array.read_gathered(part, belt)
                continue
        except DamageError:
            pass
        lacking.append(cover)

    # Maps on one grid share their list of reads.
    block_reads = cache(partial(classes.block_reads, cells=cells))
    for _, same_file in groupby(lacking, lambda cover: replace(cover.raster, band=0)):
        stack = list(same_file)
        raster, array, coding = stack[0].raster, stack[0].array, stack[0].coding
        map_bytes = len(cells) * int(np.prod(array.pixels)) * np.dtype(array.dtype).itemsize
        at_once = max(STACK_BYTES // map_bytes, 1)
        reads = block_reads(raster.rows, raster.columns, raster.bands)
        for start in range(0, len(stack), at_once):
            group = stack[start : start + at_once]
            with formats.opened(raster) as read:
                bands = [cover.raster.band for cover in group]
                gathered = classes.gather(
                    raster, read, bands=bands, coding=coding, cells=cells, reads=reads
                )
            for cover, pixels in zip(group, gathered, strict=True):
                yield (
                    cover,
                    cover.layer.write(
                        name, array.gathered_shard(belt, pixels), {"cells": len(cells)}
                    ),
                    pixels,
                )
            del gathered, pixels
