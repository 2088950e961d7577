"""The tasks that sum one piece's soil under a map, a pair of maps, or the ground's history."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agflux._geo.cells import Cells
from agflux._geo.grid import Belt
from agflux._geo.mosaic import Disputes, Mosaic, Reader, readers
from agflux._geo.rasters import classes
from agflux._geo.rasters.raster import Raster
from agflux._geo.scan.arrays import factorize
from agflux._geo.scan.blocks import read_ahead
from agflux._geo.scan.degrees import reads_whole_blocks
from agflux._geo.scan.gathered import Pixels
from agflux._geo.scan.runs import Runs, Scanlines, cell_of, coalesced, overlaid
from agflux._soils.overlay import map_runs
from agflux._soils.overlay.burns import burns
from agflux._soils.overlay.history_state import Rule
from agflux._soils.overlay.piece_parts import (
    StratifiedRuns,
    Values,
    as_runs,
    in_cells,
    read_map,
    write_map,
)
from agflux._soils.overlay.plan import Piece
from agflux._soils.overlay.stratified import NO_CLASS, Cover, Sums
from agflux._store.layers import DamageError, Part, StoreLayer

# Added to a class where the map's tiles disagree, so that one cross-tabulation gives both sums.
_DISPUTED = np.uint32(1 << 16)

# The parts of a layer that hold a piece's cells.
Near = Sequence[Part]
# A map's values, where its tiles disagree, and the facts to store with them.
_Scanned = tuple[Values, Runs | None, dict[str, Any]]


def class_codes(values: NDArray) -> NDArray[np.int64]:
    return np.where(values == map_runs.NO_COVER, NO_CLASS, values.astype(np.int64))


def sum_piece(
    piece: Piece,
    ground: Near,
    covers: Sequence[tuple[Cover, Near | None]],
    *,
    tile: int,
    masked: bool,
) -> list[tuple[Part, Sums]]:
    """Each map comes with its parts if its layer is complete. The others are read and stored."""
    soil = StratifiedRuns.read(ground, piece.window)
    cells = soil.scanlines
    stored = [parts or _left_over(cover.layer, piece) for cover, parts in covers]
    lacking = [cover for (cover, _), parts in zip(covers, stored, strict=True) if not parts]
    if masked and lacking:
        cells = cells.masked(soil.runs.ends, soil.shares > 0)
    tiles = (t for cover in lacking if isinstance(cover.source, Mosaic) for t in cover.source.tiles)
    read_ahead(tiles, cells.rows, cells.columns)

    results, sums = {}, _summer(soil)
    for (cover, _), parts in zip(covers, stored, strict=True):
        if parts:
            results[cover.layer] = parts[0], sums(cover, *read_map(parts, cells, piece.window))
    scan = _scanner(cells, Belt(piece.window.top // tile, tile))
    # A stack's bands share one open file. Other maps are closed one by one to free their caches.
    for group in [lacking] if lacking and lacking[0].is_stack else [[cover] for cover in lacking]:
        with _readers(group[0]) as reader:
            scanned = [scan(reader, cover) for cover in group]
        # Only now, since closing a file checks that it has not changed.
        for cover, (values, disputed, facts) in zip(group, scanned, strict=True):
            part = write_map(cover.layer, piece.name, cells, values, facts, disputed)
            results[cover.layer] = part, sums(cover, values, disputed)
    return [results[cover.layer] for cover, _ in covers]


def _readers(cover: Cover) -> AbstractContextManager[Reader]:
    """Where no block is read twice, a large cache would only cost page faults."""
    tiles = cover.source.tiles if isinstance(cover.source, Mosaic) else ()
    if tiles and not cover.is_stack and all(map(reads_whole_blocks, tiles)):
        return readers(max(map(classes.cache_bytes, tiles)))
    return readers()


def _left_over(layer: StoreLayer, piece: Piece) -> Near | None:
    """The piece's part, if an unfinished run left it intact."""
    with suppress(DamageError):
        if part := layer.part(piece.name):
            part.read(*part.objects)
            return [part]
    return None


def _scanner(cells: Scanlines, belt: Belt) -> Callable[[Reader, Cover], _Scanned]:
    in_belt = cache(partial(Cells.from_index, belt, cells.index))
    # Maps on one grid share their list of reads.
    block_reads = cache(
        lambda down, across, bands: classes.block_reads(down, across, bands, in_belt())
    )

    def scan(reader: Reader, cover: Cover) -> _Scanned:
        source = cover.source
        if cover.fire:
            runs, clash_ha = burns(cover.fire, reader, source, cells)
            return runs, None, {"clash_ha": clash_ha}
        raster = source.plain if isinstance(source, Mosaic) else None
        if raster and (coding := _as_bytes(raster, cells)):
            axes = raster.rows, raster.columns
            (values,) = classes.gather(
                raster,
                reader(replace(raster, band=0)),
                bands=[raster.band],
                coding=coding,
                cells=in_belt(),
                reads=block_reads(*axes, raster.bands),
            )
            facts = {"axes": axes, "missing": coding.missing}
            return Pixels.of(values, axes, coding.missing, cells), None, facts
        disputes: Disputes = []
        runs, clash_ha = map_runs.classes(reader, source, cells, disputes)
        if not disputes:
            return runs, None, {"clash_ha": clash_ha}
        ends, (values, differs) = overlaid([runs, disputes[0][1]])
        return Runs(ends, values), Runs(ends, differs), {"clash_ha": clash_ha}

    return scan


def _as_bytes(raster: Raster, cells: Scanlines) -> classes.Encoding | None:
    """For a coarse map of bytes. Other values must be checked, and only on organic soil."""
    coding = classes.encoding(raster, cells.window) if classes.is_coarse(raster) else None
    return coding if coding and coding.dtype == "uint8" else None


def _summer(soil: StratifiedRuns) -> Callable[[Cover, Values, Runs | None], Sums]:
    anywhere = soil.scanlines.by_cell(np.zeros(soil.scanlines.cell_count, np.uint16))
    whole = cache(lambda: soil.hectares(anywhere))

    def sums(cover: Cover, values: Values, disputed: Runs | None) -> Sums:
        if not cover.fire:
            return _by_class(soil, values, disputed)
        keys, _, burned, area_ha = _by_burn(soil, anywhere, whole(), as_runs(values))
        return keys, burned, area_ha, np.zeros(len(area_ha))

    return sums


def _by_class(soil: StratifiedRuns, values: Values, disputed: Runs | None) -> Sums:
    if disputed is None:
        keys, found, area_ha = soil.hectares(values)
        return keys, class_codes(found), area_ha, np.zeros(len(area_ha))
    marked = Runs(disputed.ends, as_runs(values).values + disputed.values * _DISPUTED)
    keys, found, area_ha = soil.hectares(marked)
    differs, found = np.divmod(found, _DISPUTED)
    return keys, class_codes(found), area_ha, area_ha * differs


def _by_burn(soil: StratifiedRuns, cover: Values, whole: Sums, fire: Runs) -> Sums:
    """Columns of key, class, 1 or 0 for burned or not, and hectares.

    Few cells burn, so only those are overlaid. The rest is what they leave of the `whole` sums.
    """
    parts = [(whole[0], whole[1], 0, whole[2])]
    if len(cells := np.flatnonzero(np.bincount(cell_of(fire.ends)[fire.values > 0]))):
        ends, (values, shares) = overlaid([in_cells(cover, cells), in_cells(fire, cells)])
        keys, values, area_ha = soil.only(cells).hectares(Runs(ends, values), shares)
        parts += [(keys, values, 1, area_ha), (keys, values, 0, -area_ha)]
    columns = [(k, class_codes(v), np.full(len(k), burned), ha) for k, v, burned, ha in parts]
    return tuple(map(np.concatenate, zip(*columns, strict=True)))


def pair_piece(piece: Piece, ground: Near, pairs: Sequence[tuple[Near, Near, bool]]) -> list[Sums]:
    """Each pair comes with whether its second map is of fire."""
    soil, results = StratifiedRuns.read(ground, piece.window), list[Sums]()
    by_layer = {parts[0].layer: parts for pair in pairs for parts in pair[:2]}

    @lru_cache(maxsize=2)
    def read(layer: str) -> Values:
        return read_map(by_layer[layer], soil.scanlines, piece.window)[0]

    @lru_cache(maxsize=2)
    def numbered(layer: str) -> tuple[NDArray, Runs]:
        return _numbered(read(layer))

    whole = cache(lambda layer: soil.hectares(read(layer)))
    for (before, *_), (after, *_), is_fire in pairs:
        if is_fire:
            sums, cover = whole(before.layer), read(before.layer)
            results.append(_by_burn(soil, cover, sums, as_runs(read(after.layer))))
            continue
        (first, ours), (second, theirs) = numbered(before.layer), numbered(after.layer)
        ends, (a, b) = overlaid([ours, theirs])
        keys, both, area_ha = soil.hectares(Runs(ends, a * np.uint32(len(second)) + b))
        results.append((keys, first[both // len(second)], second[both % len(second)], area_ha))
    return results


def follow_piece(
    piece: Piece,
    ground: Near,
    steps: Sequence[tuple[Near, Rule, Sequence[Near]]],
    *,
    before: Near | None,
    after: StoreLayer,
) -> tuple[Part, list[Sums]]:
    """Each step has a map, its rule, and the stratified soils under which to sum it."""
    soil, soil_layer = StratifiedRuns.read(ground, piece.window), ground[0].layer
    cells, results = soil.scanlines, list[Sums]()
    history = cells.by_cell(np.zeros(cells.cell_count, np.uint16))
    if before:
        history = as_runs(read_map(before, cells, piece.window)[0])
    for cover, rule, soils in steps:
        codes, runs = _numbered(read_map(cover, cells, piece.window)[0])
        ends, (numbers, slots) = overlaid([history, runs])
        numbers = rule.table(codes.tolist())[numbers, slots]
        both = Runs(ends, numbers * np.uint32(len(codes)) + slots)
        for parts in soils:
            if parts[0].layer != soil_layer:
                soil, soil_layer = StratifiedRuns.read(parts, piece.window), parts[0].layer
            keys, pair, area_ha = soil.hectares(both)
            results.append((keys, codes[pair % len(codes)], pair // len(codes), area_ha))
        ends, (numbers,) = coalesced(ends, [numbers])
        history = Runs(ends, numbers)
    return write_map(after, piece.name, cells, history, {}), results


def _numbered(cover: Values) -> tuple[NDArray[np.int64], Runs]:
    """The classes that occur, and runs of each one's index among them."""
    ends, values = as_runs(cover)
    present, slots = factorize(values)
    return class_codes(present), Runs(ends, slots)
