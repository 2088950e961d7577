"""The kernel for any map: soil, zones, strata and cover as runs on a scanlines, piece by piece."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from agflux._geo.grid import Window
from agflux._geo.mosaic import Mosaic, Reader, readers
from agflux._geo.scan.pixels import pixels_across
from agflux._geo.scan.runs import Runs, Scanlines, crosstab, factorize, overlaid, pack, unpack
from agflux._soils.overlay import lines
from agflux._soils.overlay.stratified import NO_CLASS, Stored, Sums
from agflux._soils.survey.sources import Source
from agflux._store.layers import DamageError, Part, StoreLayer


@dataclass(frozen=True)
class Piece:
    """Some organic cells of one patch: the work of one task."""

    name: str
    patch: Window
    cells: int
    lines: int


@dataclass(frozen=True)
class Strands:
    """A land-cover or fire map, and the layer that keeps its runs in organic cells."""

    source: Source
    fire: bool
    layer: StoreLayer

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def is_stack(self) -> bool:
        return isinstance(self.source, Mosaic) and self.source.is_stack


class SoilRuns(NamedTuple):
    """A piece's ground: runs of the numbers of its keys, with the hectares in a step of each."""

    scanlines: Scanlines
    runs: Runs
    step_ha: NDArray[np.float64]
    keys: NDArray[np.int64]
    # Whether other maps meet it where they truly do, or by their shares of each cell.
    exact: bool

    @classmethod
    def read(cls, part: Part) -> "SoilRuns":
        rows, columns, lengths, numbers, step_ha = unpack(part.read(f"pieces/{part.name}"))
        scanlines = Scanlines(rows, columns, part.facts["lines"])
        keys = np.array(part.facts["keys"], np.int64)
        return cls(scanlines, Runs(lengths, numbers), step_ha, keys, part.facts["exact"])

    def hectares(
        self, groups: NDArray, cover: Runs
    ) -> tuple[NDArray, NDArray, NDArray[np.float64]]:
        """The sums by a number for each run of the soil, and the cover's value."""
        (values, slots), count = factorize(cover.values), int(groups.max()) + 1
        if self.exact:
            sums = crosstab(
                Runs(self.runs.lengths, groups),
                self.step_ha,
                Runs(cover.lengths, slots),
                (count, len(values)),
            )
        else:
            scanlines, lengths = self.scanlines, self.runs.lengths
            soil = sparse.csr_array((lengths * self.step_ha, (groups, scanlines.cell_of(lengths))))
            shares = sparse.csr_array(
                (cover.lengths / scanlines.cell_length, (scanlines.cell_of(cover.lengths), slots))
            )
            sums = (soil @ shares).toarray()
        group, slot = np.nonzero(sums)
        return group, values[slot], sums[group, slot]


@dataclass(frozen=True, kw_only=True)
class StratifiedPieces:
    store: str
    key: str
    units: list[Piece]
    # Stands for the pieces' cells and lines.
    mask: str
    parts: dict[str, Part]

    def cover(self, source: Source, *, fire: bool = False) -> Strands:
        return Strands(
            source,
            fire,
            StoreLayer.keyed(self.store, "fire" if fire else "cover", self.mask, source.identity),
        )

    def sum_task(
        self, unit: Piece, covers: Sequence[Strands]
    ) -> Callable[[], list[tuple[Part, Sums]]]:
        near = [replace(cover, source=cover.source.near(unit.patch)) for cover in covers]
        return partial(_sum_piece, unit, self.parts[unit.name], near)

    def finish(self, cover: Strands, parts: list[Part]) -> dict[str, Part]:
        return cover.layer.finish(parts, {}, {})

    def pair_task(
        self, unit: Piece, pairs: Sequence[tuple[Stored, Stored]]
    ) -> Callable[[], list[Sums]]:
        parts = [(before.parts[unit.name], after.parts[unit.name]) for before, after in pairs]
        return partial(_pair_piece, self.parts[unit.name], parts)

    def seconds(self, covers: Sequence[Strands]) -> float:
        tiles = (
            cover.source.tiles[0] if isinstance(cover.source, Mosaic) else None for cover in covers
        )
        steps = sum(3 + (pixels_across(tile)[1] if tile else 10) for tile in tiles)
        return (
            0.01 * len(self.units) * len(covers)
            + sum(p.cells * p.lines for p in self.units) * steps * 1e-8
        )


def read_cover(part: Part) -> Runs:
    return Runs(*unpack(part.read(f"pieces/{part.name}")))


def class_codes(values: NDArray) -> NDArray[np.int64]:
    return np.where(values == lines.NO_COVER, NO_CLASS, values.astype(np.int64))


def _sum_piece(
    piece: Piece, stratified: Part, covers: Sequence[Strands]
) -> list[tuple[Part, Sums]]:
    soil, results = SoilRuns.read(stratified), list[tuple[Part, Sums]]()
    scanlines = soil.scanlines.masked(soil.runs.lengths, soil.step_ha > 0)
    # Other files are closed as they are done with, since each may keep a cache of its own.
    for group in [covers] if covers[0].is_stack else [[cover] for cover in covers]:
        with readers() as reader:
            scanned = [_stored_or_scanned(reader, piece, scanlines, cover) for cover in group]
        for cover, (part, runs, clash_ha) in zip(group, scanned, strict=True):
            objects = {} if part else {f"pieces/{piece.name}": pack(*runs)}
            part = part or cover.layer.write(piece.name, objects, {"clash_ha": clash_ha})
            number, values, area_ha = soil.hectares(soil.runs.values, runs)
            results.append((part, (soil.keys[number], class_codes(values), area_ha)))
    return results


def _stored_or_scanned(
    reader: Reader, piece: Piece, scanlines: Scanlines, cover: Strands
) -> tuple[Part | None, Runs, float]:
    """What was scanned is stored only once its file is closed, and so known to be unchanged."""
    with suppress(DamageError):
        if part := cover.layer.part(piece.name):
            return part, read_cover(part), 0.0
    scan = lines.burns if cover.fire else lines.classes
    return None, *scan(reader, cover.source, piece.patch, scanlines)


def _pair_piece(stratified: Part, pairs: Sequence[tuple[Part, Part]]) -> list[Sums]:
    soil, results = SoilRuns.read(stratified), list[Sums]()
    parts = {part.layer: part for pair in pairs for part in pair}

    @lru_cache(maxsize=2)
    def read(layer: str) -> tuple[NDArray, Runs]:
        lengths, values = read_cover(parts[layer])
        present, slots = factorize(values)
        return class_codes(present), Runs(lengths, slots)

    for before, after in pairs:
        (first, ours), (second, theirs) = read(before.layer), read(after.layer)
        lengths, (a, b) = overlaid([ours, theirs])
        number, both, area_ha = soil.hectares(
            soil.runs.values, Runs(lengths, a * np.uint32(len(second)) + b)
        )
        results.append(
            (soil.keys[number], first[both // len(second)], second[both % len(second)], area_ha)
        )
    return results
