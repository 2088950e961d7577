"""The kernel for coarse rasters: gathers the few pixels under each organic cell, belt by belt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.cells import Cells
from agflux._geo.grid import Belt, Window, cell_area_ha
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters import abutting, classes
from agflux._geo.rasters.raster import Raster
from agflux._geo.scan.arrays import factorize, taken
from agflux._soils.layers.fire import FireValues
from agflux._soils.overlay import contents, kernel
from agflux._soils.overlay.belt_pixels import CoarseCover, map_pixels
from agflux._soils.overlay.conditions import Conditions, edge_facts, values_at
from agflux._soils.overlay.history_state import Rule, advance_pixels
from agflux._soils.overlay.stratified import (
    NO_CLASS,
    Cover,
    CoverPair,
    HistoryStep,
    HistoryTask,
    PairTask,
    Sums,
    SumTask,
)
from agflux._soils.survey.sources import Source
from agflux._store import arrays
from agflux._store.layers import Part, StoreLayer

# Decoding a map's blocks in a tile takes as long as all else does for this many cells.
_TILE_WORK = 75_000


class _StoredBelt(NamedTuple):
    """One belt of a stored map, and the classes that the whole map has on organic soil."""

    cover: CoarseCover
    part: Part
    classes: list[int]

    @property
    def slots(self) -> NDArray[np.uint16]:
        """For each stored value, the position of its class in `classes`."""
        coding = self.cover.coding
        slots = np.zeros(np.iinfo(coding.dtype).max + 1, np.uint16)
        codes = [coding.missing if value == NO_CLASS else value for value in self.classes]
        slots[np.array(codes)] = range(len(codes))
        return slots

    def cell_pixels(self, belt: Belt, pixels: NDArray) -> kernel.CellPixels:
        return kernel.CellPixels(pixels, self.slots, *self.cover.weights(belt))


@dataclass(frozen=True, kw_only=True)
class StratifiedBelts:
    """A `StratifiedSoil` that has one area and one stratum key for each organic cell."""

    store: str
    key: str
    belts: dict[str, Belt]
    tile: int
    region: Window
    # Cache key of the set of organic cells.
    mask: list[str]
    soil: dict[str, Part]
    strata: dict[str, Part]

    @property
    def unit_sizes(self) -> list[int]:
        facts = (self.soil[name].facts for name in self.belts)
        return [of_belt["cells"] + of_belt["tiles"] * _TILE_WORK for of_belt in facts]

    def cover(self, source: Source, *, fire: FireValues | None = None) -> Cover:
        return Cover(source, self._coarse(source).layer)

    def sum_tasks(self, covers: Sequence[Cover]) -> list[SumTask]:
        coarse = [self._coarse(cover.source) for cover in covers]
        return [
            partial(_sum_belt, belt, self.soil[name], self.strata[name], coarse)
            for name, belt in self.belts.items()
        ]

    def finish(self, cover: Cover, parts: list[Part]) -> dict[str, Part]:
        coarse = self._coarse(cover.source)
        raster, coding = coarse.raster, coarse.coding
        facts = {"rows": raster.rows, "columns": raster.columns, "encoding": coding}
        head = arrays.metadata([coarse.array], self.tile, {"missing": coding.missing})
        return cover.layer.finish(parts, head, facts)

    def pair_tasks(self, pairs: Sequence[CoverPair]) -> list[PairTask]:
        sides = [[(self._coarse(side.cover.source), side) for side in pair] for pair in pairs]

        def task(name: str, belt: Belt) -> PairTask:
            in_belt = [
                [_StoredBelt(coarse, side.parts[name], side.classes) for coarse, side in pair]
                for pair in sides
            ]
            return partial(_pair_belt, belt, self.soil[name], self.strata[name], in_belt)

        return [task(name, belt) for name, belt in self.belts.items()]

    def history_tasks(
        self, before: Mapping[str, Part] | None, steps: Sequence[HistoryStep], after: StoreLayer
    ) -> list[HistoryTask]:
        coarse = [self._coarse(step.stored.cover.source) for step in steps]

        def task(name: str, belt: Belt) -> HistoryTask:
            in_belt = [
                (_StoredBelt(cover, stored.parts[name], stored.classes), rule, len(soils))
                for cover, (stored, rule, soils) in zip(coarse, steps, strict=True)
            ]
            start = before[name] if before else None
            soil = self.soil[name], self.strata[name]
            return partial(_follow_belt, belt, *soil, in_belt, before=start, after=after)

        return [task(name, belt) for name, belt in self.belts.items()]

    def finish_history(
        self, layer: StoreLayer, last: HistoryStep, parts: list[Part]
    ) -> dict[str, Part]:
        array = contents.history(self._coarse(last.stored.cover.source).array.pixels)
        return layer.finish(parts, arrays.metadata([array], self.tile, {}), {})

    def seconds(self, covers: Sequence[Cover]) -> float:
        cells = sum(self.soil[name].facts["cells"] for name in self.belts)
        pixels = (np.prod(self._coarse(cover.source).array.pixels) for cover in covers)
        return sum(0.02 * len(self.belts) + cells * per_cell * 5e-8 for per_cell in pixels)

    def _coarse(self, source: Source) -> CoarseCover:
        raster = _grid(source)
        assert isinstance(source, Mosaic)
        assert raster is not None
        tiles = () if source.plain else source.tiles
        coding = abutting.encoding(tiles) if tiles else classes.encoding(raster, self.region)
        layer = StoreLayer.keyed(self.store, "land_cover", self.mask, source.identity, coding)
        return CoarseCover(raster, coding, layer, tiles)


def _grid(source: Source) -> Raster | None:
    """The map's one unprojected raster, or the grid of its tiles if each holds whole cells."""
    if not isinstance(source, Mosaic):
        return None
    return source.plain or (None if source.overlaps else abutting.global_grid(source.tiles))


def can_gather(sources: Sequence[Source]) -> bool:
    """Whether each map has one unprojected grid, coarse enough for this kernel."""
    return all(raster is not None and classes.is_coarse(raster) for raster in map(_grid, sources))


def share_a_grid(sources: Sequence[Source]) -> bool:
    """Whether the maps can be gathered, and divide each cell into the same pixels."""
    if not can_gather(sources):
        return False
    first, *others = map(classes.footprints, filter(None, map(_grid, sources)))
    return all(
        np.array_equal(ours.weight, theirs.weight)
        for other in others
        for ours, theirs in zip(first, other, strict=True)
    )


def stratify_belt(layer: StoreLayer, belt: Belt, *, soil: Part, conditions: Conditions) -> Part:
    """Store each cell's hectares of organic soil, and its zone, climate and grazing as one key."""
    cells = contents.read_cells(soil, belt)
    places = list(cells.by_tile())
    zone = conditions.zone(places)
    keys, stratum = factorize(conditions.keys(places, zone))
    order = np.argsort(keys)
    keys, stratum = keys[order], taken(np.argsort(order).astype(np.uint32), stratum)
    area_ha = values_at(contents.HISTOSOL_SHARE, soil, belt, places)
    _scale_rows(area_ha, cells.row_starts, cell_area_ha()[belt.window.rows])
    objects = contents.AREA_HA.gathered_shard(belt, area_ha)
    objects |= contents.STRATUM.gathered_shard(belt, stratum)
    edges = edge_facts(zone, conditions.nearest_zone(places), area_ha)
    return layer.write(str(belt.index), objects, {"cells": len(cells), "keys": keys} | edges)


@compiled
def _scale_rows(values: NDArray, row_starts: NDArray, factors: NDArray) -> None:
    for row in range(len(factors)):
        for cell in range(np.uint64(row_starts[row]), np.uint64(row_starts[row + 1])):
            values[cell] *= factors[row]


def read_strata(belt: Belt, soil: Part, strata: Part) -> tuple[Cells, NDArray, NDArray, NDArray]:
    """The cells, their hectares, each cell's index into the stratum keys, and those keys."""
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
    belt: Belt, soil: Part, strata: Part, covers: Sequence[CoarseCover]
) -> list[tuple[Part, Sums]]:
    cells, area_ha, stratum, keys = read_strata(belt, soil, strata)
    results = {}
    for cover, part, pixels in map_pixels(cells, covers):
        weights = cover.weights(belt)
        numbers, values, sums = kernel.sum_by_class(cells, area_ha, stratum, pixels, *weights)
        results[cover.layer] = part, (keys[numbers], cover.class_codes(values), sums)
        # Otherwise two maps would be in memory while the next is read.
        del pixels
    return [results[cover.layer] for cover in covers]


def _pair_belt(
    belt: Belt, soil: Part, strata: Part, pairs: Sequence[Sequence[_StoredBelt]]
) -> list[Sums]:
    cells, area_ha, stratum, keys = read_strata(belt, soil, strata)
    zones, zone_of_key = np.unique(kernel.split_key(keys)[0], return_inverse=True)
    zone = zone_of_key.astype(np.uint32)[stratum]
    del stratum
    held: dict[CoarseCover, NDArray] = {}
    results: list[Sums] = []
    for pair in pairs:
        # Successive pairs share a map. The other is freed before the next is read.
        held = {side.cover: held[side.cover] for side in pair if side.cover in held}
        for side in pair:
            if side.cover not in held:
                held[side.cover] = side.cover.array.read_gathered(side.part, belt)
        sums = kernel.sum_by_pair(
            cells, area_ha, zone, *(side.cell_pixels(belt, held[side.cover]) for side in pair)
        )
        number, before, after = np.nonzero(sums)
        values = np.array(pair[0].classes)[before], np.array(pair[1].classes)[after]
        results.append(
            (kernel.stratum_key(zones[number], 0, 0), *values, sums[number, before, after])
        )
    return results


def _follow_belt(
    belt: Belt,
    soil: Part,
    strata: Part,
    steps: Sequence[tuple[_StoredBelt, Rule, int]],
    *,
    before: Part | None,
    after: StoreLayer,
) -> tuple[Part, list[Sums]]:
    """Each step has a map, its rule, and how many times its sums are wanted."""
    cells, area_ha, stratum, keys = read_strata(belt, soil, strata)
    array, results = contents.history(steps[0][0].cover.array.pixels), list[Sums]()
    shape = len(cells), *array.pixels
    history = array.read_gathered(before, belt) if before else np.zeros(shape, array.dtype)
    for stored, rule, wanted in steps:
        number, slot, *rest = advance_pixels(
            cells,
            area_ha,
            stratum,
            stored.cover.array.read_in_chunks(stored.part, belt),
            slots=stored.slots,
            axis_weights=stored.cover.weights(belt),
            rule=rule,
            classes=stored.classes,
            history=history,
        )
        results += [(keys[number], np.array(stored.classes, np.int32)[slot], *rest)] * wanted
    objects = array.gathered_shard(belt, history)
    return after.write(str(belt.index), objects, {"cells": len(cells)}), results
