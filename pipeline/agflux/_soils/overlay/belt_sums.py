"""The tasks that stratify one belt's soil, and sum it under a map, a pair of maps or a history."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.cells import Cells
from agflux._geo.grid import Belt, cell_area_ha
from agflux._geo.scan.arrays import factorize, taken
from agflux._soils.overlay import contents, kernel
from agflux._soils.overlay.belt_pixels import CoarseCover, map_pixels
from agflux._soils.overlay.conditions import Conditions, edge_facts, values_at
from agflux._soils.overlay.history_state import Rule, advance_pixels
from agflux._soils.overlay.stratified import NO_CLASS, Sums
from agflux._store.layers import Part, StoreLayer


class StoredBelt(NamedTuple):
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
    keys = np.array(strata.facts["keys"], np.uint32)
    return contents.read_cells(soil, belt), area_ha, stratum, keys


def sum_belt(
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


def pair_belt(
    belt: Belt, soil: Part, strata: Part, pairs: Sequence[Sequence[StoredBelt]]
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


def follow_belt(
    belt: Belt,
    soil: Part,
    strata: Part,
    steps: Sequence[tuple[StoredBelt, Rule, int]],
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
