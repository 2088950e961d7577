"""The kernel for coarse rasters: gathers the few pixels under each organic cell, belt by belt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from agflux._geo.grid import Belt, Window
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters import abutting, classes
from agflux._geo.rasters.raster import Raster
from agflux._soils.layers.fire import FireValues
from agflux._soils.overlay import contents
from agflux._soils.overlay.belt_pixels import CoarseCover
from agflux._soils.overlay.belt_sums import StoredBelt, follow_belt, pair_belt, sum_belt
from agflux._soils.overlay.stratified import (
    Cover,
    CoverPair,
    HistoryStep,
    HistoryTask,
    PairTask,
    SumTask,
)
from agflux._soils.survey.sources import Source
from agflux._store import arrays
from agflux._store.layers import Part, StoreLayer

# Decoding a map's blocks in a tile takes as long as all else does for this many cells.
_TILE_WORK = 75_000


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
            partial(sum_belt, belt, self.soil[name], self.strata[name], coarse)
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
                [StoredBelt(coarse, side.parts[name], side.classes) for coarse, side in pair]
                for pair in sides
            ]
            return partial(pair_belt, belt, self.soil[name], self.strata[name], in_belt)

        return [task(name, belt) for name, belt in self.belts.items()]

    def history_tasks(
        self, before: Mapping[str, Part] | None, steps: Sequence[HistoryStep], after: StoreLayer
    ) -> list[HistoryTask]:
        coarse = [self._coarse(step.stored.cover.source) for step in steps]

        def task(name: str, belt: Belt) -> HistoryTask:
            in_belt = [
                (StoredBelt(cover, stored.parts[name], stored.classes), rule, len(soils))
                for cover, (stored, rule, soils) in zip(coarse, steps, strict=True)
            ]
            start = before[name] if before else None
            soil = self.soil[name], self.strata[name]
            return partial(follow_belt, belt, *soil, in_belt, before=start, after=after)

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
