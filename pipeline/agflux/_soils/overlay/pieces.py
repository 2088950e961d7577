"""The kernel for any map: overlays runs within the organic cells, piece by piece."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import cast

from agflux._io.files.together import together
from agflux._soils.layers.fire import FireValues
from agflux._soils.overlay.piece_parts import LayerPieces
from agflux._soils.overlay.piece_sums import follow_piece, pair_piece, sum_piece
from agflux._soils.overlay.plan import Piece, Plan, slants
from agflux._soils.overlay.stratified import (
    Cover,
    CoverPair,
    HistoryStep,
    HistoryTask,
    PairTask,
    SumTask,
)
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source
from agflux._store.layers import Part, StoreLayer


@dataclass(frozen=True, kw_only=True)
class StratifiedPieces:
    """A `StratifiedSoil` that is held as runs, and so can vary within a cell."""

    store: str
    key: str
    tile: int
    plan: Plan
    # Cache key of the ground on which maps are read.
    mask: list[str]
    # Whether that is only the organic soil, and not the whole of each organic cell.
    masked: bool
    parts: dict[str, Part]
    # The maps that `sum_tasks` found complete, perhaps in other pieces than these.
    _stored: dict[StoreLayer, dict[str, Part] | None] = field(default_factory=dict)

    @property
    def unit_sizes(self) -> list[int]:
        return [round(piece.work) for piece in self.plan.pieces]

    @cached_property
    def ground(self) -> LayerPieces:
        return LayerPieces(self.parts)

    def cover(self, source: Source, *, fire: FireValues | None = None) -> Cover:
        kind = "fire_runs" if fire else "cover_runs"
        words = source.words if isinstance(source, ShapeMap) else ()
        made_from = self.mask, source.identity, self.plan.lines * slants(source)
        layer = StoreLayer.keyed(self.store, kind, *made_from, *(fire.identity if fire else words))
        return Cover(source, layer, fire)

    def sum_tasks(self, covers: Sequence[Cover]) -> list[SumTask]:
        layers = [cover.layer for cover in covers]
        self._stored.update(zip(layers, together(StoreLayer.parts, layers), strict=True))
        stored = [LayerPieces(parts) if (parts := self._stored[k]) else None for k in layers]

        def task(piece: Piece) -> SumTask:
            window = piece.window
            near = [
                (
                    replace(cover, source=cover.source.near(window)),
                    kept.near(window) if kept else None,
                )
                for cover, kept in zip(covers, stored, strict=True)
            ]
            ground = self.ground.near(window)
            return partial(sum_piece, piece, ground, near, tile=self.tile, masked=self.masked)

        return list(map(task, self.plan.pieces))

    def finish(self, cover: Cover, parts: list[Part]) -> dict[str, Part]:
        return self._stored.pop(cover.layer, None) or cover.layer.finish(parts, {}, {})

    def pair_tasks(self, pairs: Sequence[CoverPair]) -> list[PairTask]:
        sides = [(LayerPieces(a.parts), LayerPieces(b.parts), b.cover.fire) for a, b in pairs]

        def task(piece: Piece) -> PairTask:
            window = piece.window
            parts = [(a.near(window), b.near(window), bool(fire)) for a, b, fire in sides]
            return partial(pair_piece, piece, self.ground.near(window), parts)

        return list(map(task, self.plan.pieces))

    def history_tasks(
        self, before: Mapping[str, Part] | None, steps: Sequence[HistoryStep], after: StoreLayer
    ) -> list[HistoryTask]:
        maps, start = [LayerPieces(step.stored.parts) for step in steps], LayerPieces(before or {})

        def task(piece: Piece) -> HistoryTask:
            window = piece.window
            in_piece = [
                (
                    cover.near(window),
                    rule,
                    [cast(StratifiedPieces, s).ground.near(window) for s in soils],
                )
                for cover, (_, rule, soils) in zip(maps, steps, strict=True)
            ]
            ground, history = self.ground.near(window), start.near(window) if before else None
            return partial(follow_piece, piece, ground, in_piece, before=history, after=after)

        return list(map(task, self.plan.pieces))

    def finish_history(
        self, layer: StoreLayer, last: HistoryStep, parts: list[Part]
    ) -> dict[str, Part]:
        return layer.finish(parts, {}, {})

    def seconds(self, covers: Sequence[Cover]) -> float:
        return len(covers) * self.plan.seconds
