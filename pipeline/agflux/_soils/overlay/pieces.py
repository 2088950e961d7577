"""The kernel for any map: overlays run-length encoded scanlines, piece by piece."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from agflux._geo.grid import Window
from agflux._geo.mosaic import Disputes, Mosaic, Reader, readers
from agflux._geo.rasters.ranged import is_ranged
from agflux._geo.rasters.raster import Raster
from agflux._geo.scan.blocks import read_ahead
from agflux._geo.scan.pixels import pixels_across
from agflux._geo.scan.runs import (
    Runs,
    Scanlines,
    coalesced,
    crosstab,
    factorize,
    overlaid,
    pack,
    unpack,
)
from agflux._soils.layers.fire import FireValues
from agflux._soils.overlay import lines
from agflux._soils.overlay.burns import burns
from agflux._soils.overlay.history_state import Rule
from agflux._soils.overlay.stratified import (
    CHECKED,
    NO_CLASS,
    Cover,
    CoverPair,
    HistoryStep,
    HistoryTask,
    PairTask,
    Sums,
    SumTask,
)
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source
from agflux._store.layers import DamageError, Part, StoreLayer

# Added to a class where the map's tiles disagree, so that one cross-tabulation gives both sums.
_DISPUTED = np.uint32(1 << 16)


@dataclass(frozen=True)
class Piece:
    """Some organic cells of one patch: the work of one task."""

    name: str
    patch: Window
    cells: int
    lines: int


class SoilRuns(NamedTuple):
    """A piece's stratified soil, run-length encoded along its scanlines."""

    scanlines: Scanlines
    # The values are indices into `keys`.
    runs: Runs
    # For each run, the hectares of organic soil in one step of it.
    step_ha: NDArray[np.float64]
    keys: NDArray[np.int64]
    # True to intersect other maps with the runs; false to multiply their shares of each cell.
    exact: bool

    @classmethod
    def read(cls, part: Part) -> "SoilRuns":
        rows, columns, lengths, numbers, step_ha = unpack(part.read(f"pieces/{part.name}"))
        scanlines = Scanlines(rows, columns, part.facts["lines"])
        keys = np.array(part.facts["keys"], np.int64)
        return cls(scanlines, Runs(lengths, numbers), step_ha, keys, part.facts["exact"])

    def hectares(
        self, groups: NDArray, cover: Runs, weights: NDArray | None = None
    ) -> tuple[NDArray, NDArray, NDArray[np.float64]]:
        """Columns of group, cover value and hectares. `groups` has a number for each soil run.

        `weights` has the share of each run of `cover` that counts.
        """
        (values, slots), count = factorize(cover.values), int(groups.max()) + 1
        if self.exact:
            keys, step_ha = Runs(self.runs.lengths, groups), self.step_ha
            if weights is not None:
                maps = [keys, Runs(keys.lengths, step_ha), Runs(cover.lengths, weights)]
                lengths, (groups, step_ha, weights) = overlaid(maps)
                keys, step_ha = Runs(lengths, groups), step_ha * weights
            sums = crosstab(keys, step_ha, Runs(cover.lengths, slots), (count, len(values)))
        else:
            scanlines, lengths = self.scanlines, self.runs.lengths
            soil = sparse.csr_array((lengths * self.step_ha, (groups, scanlines.cell_of(lengths))))
            of_cell = cover.lengths / scanlines.cell_length * (1 if weights is None else weights)
            shares = sparse.csr_array((of_cell, (scanlines.cell_of(cover.lengths), slots)))
            sums = (soil @ shares).toarray()
        group, slot = np.nonzero(sums)
        return group, values[slot], sums[group, slot]

    def by_burn(self, cover: Runs, burned_shares: NDArray) -> Sums:
        """Columns of key, cover value, 1 or 0 for burned or not, and hectares."""
        parts = []
        for burned, weights in ((1, burned_shares), (0, 1 - burned_shares)):
            number, values, area_ha = self.hectares(self.runs.values, cover, weights)
            parts.append((self.keys[number], values, np.full(len(values), burned), area_ha))
        return tuple(map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True, kw_only=True)
class StratifiedPieces:
    """A `StratifiedSoil` that is held as runs along scanlines, and so can vary within a cell."""

    store: str
    key: str
    pieces: list[Piece]
    # Cache key of the pieces' cells and scanlines.
    mask: str
    parts: dict[str, Part]

    @property
    def unit_count(self) -> int:
        return len(self.pieces)

    def cover(self, source: Source, *, fire: FireValues | None = None) -> Cover:
        kind = "fire" if fire else "cover"
        words = source.words if isinstance(source, ShapeMap) else ()
        made_from = self.mask, source.identity, *(fire.identity if fire else words)
        return Cover(source, StoreLayer.keyed(self.store, kind, *made_from), fire)

    def sum_tasks(self, covers: Sequence[Cover]) -> list[SumTask]:
        def task(piece: Piece) -> SumTask:
            near = [replace(cover, source=cover.source.near(piece.patch)) for cover in covers]
            return partial(_sum_piece, piece, self.parts[piece.name], near)

        return [task(piece) for piece in self.pieces]

    def finish(self, cover: Cover, parts: list[Part]) -> dict[str, Part]:
        return cover.layer.finish(parts, {}, {})

    def pair_tasks(self, pairs: Sequence[CoverPair]) -> list[PairTask]:
        def task(name: str) -> PairTask:
            parts = [(before.parts[name], after.parts[name]) for before, after in pairs]
            return partial(_pair_piece, self.parts[name], parts)

        return [task(piece.name) for piece in self.pieces]

    def history_tasks(
        self, before: Mapping[str, Part] | None, steps: Sequence[HistoryStep], after: StoreLayer
    ) -> list[HistoryTask]:
        def task(name: str) -> HistoryTask:
            in_piece = [
                (stored.parts[name], rule, [cast(StratifiedPieces, s).parts[name] for s in soils])
                for stored, rule, soils in steps
            ]
            start = before[name] if before else None
            return partial(_follow_piece, self.parts[name], in_piece, before=start, after=after)

        return [task(piece.name) for piece in self.pieces]

    def finish_history(
        self, layer: StoreLayer, last: HistoryStep, parts: list[Part]
    ) -> dict[str, Part]:
        return layer.finish(parts, {}, {})

    def seconds(self, covers: Sequence[Cover]) -> float:
        tiles = (
            cover.source.tiles[0] if isinstance(cover.source, Mosaic) else None for cover in covers
        )
        steps = sum(3 + (pixels_across(tile)[1] if tile else 10) for tile in tiles)
        return (
            0.01 * len(self.pieces) * len(covers)
            + sum(p.cells * p.lines for p in self.pieces) * steps * 1e-8
        )


def read_cover(part: Part) -> Runs:
    return Runs(*unpack(part.read(f"pieces/{part.name}")))


def class_codes(values: NDArray) -> NDArray[np.int64]:
    return np.where(values == lines.NO_COVER, NO_CLASS, values.astype(np.int64))


def _sum_piece(piece: Piece, stratified: Part, covers: Sequence[Cover]) -> list[tuple[Part, Sums]]:
    soil, results = SoilRuns.read(stratified), list[tuple[Part, Sums]]()
    scanlines = soil.scanlines.masked(soil.runs.lengths, soil.step_ha > 0)
    tiles = (tile for cover in covers for tile in _to_fetch(piece, cover))
    read_ahead(tiles, scanlines.rows, scanlines.columns)
    # A stack's bands share one open file. Other maps are closed one by one to free their caches.
    for group in [covers] if covers[0].is_stack else [[cover] for cover in covers]:
        with readers() as reader:
            scanned = [_stored_or_scanned(reader, piece, scanlines, cover) for cover in group]
        for cover, (part, maps, clash_ha) in zip(group, scanned, strict=True):
            if part is None:
                objects = {f"{kind}/{piece.name}": pack(*runs) for kind, runs in maps.items()}
                facts = {"clash_ha": clash_ha} | ({CHECKED: True} if cover.fire else {})
                part = cover.layer.write(piece.name, objects, facts)
            results.append((part, _sums(soil, maps["pieces"], maps.get("disputed"))))
    return results


def _to_fetch(piece: Piece, cover: Cover) -> Sequence[Raster]:
    """The map's tiles, if they are on the web and the store lacks this piece of it."""
    tiles = cover.source.tiles if isinstance(cover.source, Mosaic) else ()
    with suppress(DamageError):
        if not any(map(is_ranged, tiles)) or cover.layer.part(piece.name):
            return ()
    return tiles


def _are_shares(runs: Runs) -> bool:
    """Whether these are the burned shares of a map of fractions or areas, and not classes."""
    return runs.values.dtype.kind == "f"


def _sums(soil: SoilRuns, runs: Runs, disputed: Runs | None) -> Sums:
    if _are_shares(runs):
        anywhere = Runs(runs.lengths, np.zeros(len(runs.lengths), np.uint16))
        keys, _, burned, area_ha = soil.by_burn(anywhere, runs.values)
        return keys, burned, area_ha, np.zeros(len(area_ha))
    if disputed is None:
        number, values, area_ha = soil.hectares(soil.runs.values, runs)
        return soil.keys[number], class_codes(values), area_ha, np.zeros(len(area_ha))
    lengths, (values, differs) = overlaid([runs, disputed])
    marked = Runs(lengths, values + differs * _DISPUTED)
    number, values, area_ha = soil.hectares(soil.runs.values, marked)
    differs, values = np.divmod(values, _DISPUTED)
    return soil.keys[number], class_codes(values), area_ha, area_ha * differs


def _stored_or_scanned(
    reader: Reader, piece: Piece, scanlines: Scanlines, cover: Cover
) -> tuple[Part | None, dict[str, Runs], float]:
    """The stored part if there is one, its runs, and the hectares of overlapping polygons.

    The map's runs are under "pieces". If its tiles disagree, "disputed" says where.
    The caller stores new runs only after closing the file, which checks that it has not changed.
    """
    with suppress(DamageError):
        if part := cover.layer.part(piece.name):
            stored = {p.partition("/")[0]: Runs(*unpack(part.read(p))) for p in part.objects}
            return part, stored, 0.0
    disputes: Disputes = []
    if cover.fire:
        runs, clash_ha = burns(cover.fire, reader, cover.source, piece.patch, scanlines)
    else:
        runs, clash_ha = lines.classes(reader, cover.source, piece.patch, scanlines, disputes)
    return None, {"pieces": runs} | ({"disputed": disputes[0][1]} if disputes else {}), clash_ha


def _follow_piece(
    stratified: Part,
    steps: Sequence[tuple[Part, Rule, list[Part]]],
    *,
    before: Part | None,
    after: StoreLayer,
) -> tuple[Part, list[Sums]]:
    """Each step has a map, its rule, and the stratified soils under which to sum it."""
    soil, soil_layer, results = SoilRuns.read(stratified), stratified.layer, list[Sums]()
    scanlines = soil.scanlines
    unseen = scanlines.by_cell(np.zeros(scanlines.cell_count, np.uint16))
    history = read_cover(before) if before else unseen
    for cover, rule, soils in steps:
        lengths, values = read_cover(cover)
        present, slots = factorize(values)
        codes = class_codes(present)
        lengths, (numbers, slots) = overlaid([history, Runs(lengths, slots)])
        numbers = rule.table(codes.tolist())[numbers, slots]
        both = Runs(lengths, numbers * np.uint32(len(codes)) + slots)
        for part in soils:
            if part.layer != soil_layer:
                soil, soil_layer = SoilRuns.read(part), part.layer
            key, pair, area_ha = soil.hectares(soil.runs.values, both)
            results.append((soil.keys[key], codes[pair % len(codes)], pair // len(codes), area_ha))
        lengths, (numbers,) = coalesced(scanlines, lengths, [numbers])
        history = Runs(lengths, numbers)
    return after.write(stratified.name, {f"pieces/{stratified.name}": pack(*history)}, {}), results


def _pair_piece(stratified: Part, pairs: Sequence[tuple[Part, Part]]) -> list[Sums]:
    soil, results = SoilRuns.read(stratified), list[Sums]()
    parts = {part.layer: part for pair in pairs for part in pair}

    @lru_cache(maxsize=2)
    def read(layer: str) -> tuple[NDArray, Runs]:
        lengths, values = runs = read_cover(parts[layer])
        if _are_shares(runs):
            return np.zeros(0), runs
        present, slots = factorize(values)
        return class_codes(present), Runs(lengths, slots)

    for before, after in pairs:
        (first, ours), (second, theirs) = read(before.layer), read(after.layer)
        lengths, (a, b) = overlaid([ours, theirs])
        if _are_shares(theirs):
            keys, slots, burned, area_ha = soil.by_burn(Runs(lengths, a), b)
            results.append((keys, first[slots], burned, area_ha))
            continue
        number, both, area_ha = soil.hectares(
            soil.runs.values, Runs(lengths, a * np.uint32(len(second)) + b)
        )
        results.append(
            (soil.keys[number], first[both // len(second)], second[both % len(second)], area_ha)
        )
    return results
