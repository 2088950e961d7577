"""The pixels of coarse maps under a belt's organic cells: read once, and then from the store."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from agflux._geo.cells import Cells
from agflux._geo.grid import Belt
from agflux._geo.rasters import abutting, classes, formats, ranged
from agflux._geo.rasters.classes import Encoding
from agflux._geo.rasters.raster import Raster
from agflux._soils.overlay import contents
from agflux._soils.overlay.stratified import NO_CLASS
from agflux._store.arrays import Array
from agflux._store.layers import DamageError, Part, StoreLayer

# The bands of a stack are decoded together, as many as fit in this.
STACK_BYTES = 200 << 20


@dataclass(frozen=True)
class CoarseCover:
    """A land-cover raster, and how and where its pixels under organic cells are stored."""

    raster: Raster
    coding: Encoding
    layer: StoreLayer
    # If there are any, they are read, and `raster` only stands for their grid.
    tiles: tuple[Raster, ...] = ()

    @property
    def array(self) -> Array:
        pixels = tuple(along.index.shape[1] for along in classes.footprints(self.raster))
        return contents.classes(self.coding.dtype, pixels)

    def weights(self, belt: Belt) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Each pixel's share of its cell, by row of the belt and by column of the grid."""
        down, across = classes.footprints(self.raster)
        return down.weight[belt.window.rows], across.weight

    def class_codes(self, values: NDArray) -> NDArray:
        return np.where(values == self.coding.missing, NO_CLASS, values)

    def write(self, cells: Cells, pixels: NDArray) -> Part:
        shard = self.array.gathered_shard(cells.belt, pixels)
        return self.layer.write(str(cells.belt.index), shard, {"cells": len(cells)})


# A map, its stored part, and its classes by cell, pixel row and pixel column.
MapPixels = tuple[CoarseCover, Part, NDArray]


def map_pixels(cells: Cells, covers: Sequence[CoarseCover]) -> Iterator[MapPixels]:
    """Each map's pixels, from the store if intact, else from the source. Valid until the next."""
    belt, name, lacking = cells.belt, str(cells.belt.index), []
    for cover in covers:
        try:
            if part := cover.layer.part(name):
                yield cover, part, cover.array.read_gathered(part, belt)
                continue
        except DamageError:
            pass
        lacking.append(cover)

    yield from _from_tiles(cells, [cover for cover in lacking if cover.tiles])
    yield from _from_files(cells, [cover for cover in lacking if not cover.tiles])


def _from_tiles(cells: Cells, covers: Sequence[CoarseCover]) -> Iterator[MapPixels]:
    gatherer = abutting.Gatherer(cells)
    gatherer.read_ahead([tile for cover in covers for tile in cover.tiles])
    for cover in covers:
        pixels = gatherer.gather(cover.tiles, cover.coding, cover.array.pixels)
        yield cover, cover.write(cells, pixels), pixels
        del pixels


def _from_files(cells: Cells, covers: Sequence[CoarseCover]) -> Iterator[MapPixels]:
    """A map that is one file is gathered in place, which spares the copy that each tile needs."""

    # Maps on one grid share their list of reads.
    block_reads = cache(partial(classes.block_reads, cells=cells))
    ranged.read_ahead(
        (raster, ranged.boxes((blocks.rows, blocks.columns) for blocks in reads))
        for raster in filter(ranged.is_ranged, (cover.raster for cover in covers))
        for reads in [block_reads(raster.rows, raster.columns, raster.bands)]
    )
    # One map's array serves the next, as fresh memory costs as much to get as to fill.
    spare = None
    for _, same_file in groupby(covers, lambda cover: replace(cover.raster, band=0)):
        stack = list(same_file)
        raster, array, coding = stack[0].raster, stack[0].array, stack[0].coding
        map_bytes = len(cells) * int(np.prod(array.pixels)) * np.dtype(array.dtype).itemsize
        at_once = max(STACK_BYTES // map_bytes, 1)
        reads = block_reads(raster.rows, raster.columns, raster.bands)
        for start in range(0, len(stack), at_once):
            group = stack[start : start + at_once]
            with formats.opened(raster, classes.cache_bytes(raster)) as read:
                bands = [cover.raster.band for cover in group]
                gathered = classes.gather(
                    raster, read, bands=bands, coding=coding, cells=cells, reads=reads, spare=spare
                )
            for cover, pixels in zip(group, gathered, strict=True):
                yield cover, cover.write(cells, pixels), pixels
            spare = gathered if len(stack) == 1 else None
            del gathered, pixels
