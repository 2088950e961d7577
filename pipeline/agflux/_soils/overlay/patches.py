"""Tasks that find the organic soil of any map patch by patch, and cut it into pieces of work."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agflux._geo.grid import Belt, Window, cell_area_ha
from agflux._geo.mosaic import Disputes, Mosaic, Reader, readers
from agflux._geo.rasters import resample
from agflux._geo.scan.pixels import pixels_across
from agflux._geo.scan.runs import Runs, Scanlines, pack, unpack
from agflux._io.files.together import together
from agflux._soils.layers import soil
from agflux._soils.overlay import lines
from agflux._soils.overlay.organic import Mean, SoilMap, no_facts, organic_cells, write_belt
from agflux._soils.survey.sources import Source
from agflux._store.layers import Part, StoreLayer, digest

# A piece of this size takes about 0.1 s a map, and fits in memory at any resolution.
LINES_PER_PIECE = 120_000
_PIXELS_AT_ONCE = 6_000_000


def soil_patches(
    layer: StoreLayer,
    patches: Sequence[Window],
    *,
    soil_map: SoilMap,
    soil_lines: int,
    piece_lines: int | None,
    exact: bool,
) -> Part:
    """Store the organic cells and shares. With `piece_lines`, also cut them into pieces.

    If the overlay is `exact`, a piece keeps the soil map's own runs. Otherwise a cell is one run.
    """
    source, objects, facts = soil_map.source, {}, no_facts()
    facts["pieces"] = []
    disputes: Disputes = []
    with readers() as reader:
        scan = lines.soil_shares(
            reader, source, patches[0], soil_map.meaning, soil_map.table, disputes
        )
        mean = mean_shares(reader, soil_map, scan, soil_lines)
        for patch in patches:
            disputes.clear()
            rows, columns, shares = organic_cells(soil_map, mean, patch, facts)
            if disputes:
                disputed_ha = _disputed_ha(disputes, patch, soil_map.region)
                facts["disputed_ha"] = facts.get("disputed_ha", 0) + disputed_ha
            name = f"{patch.top}-{patch.left}"
            for number, cells in enumerate(
                _pieces(rows, columns, piece_lines) if piece_lines else ()
            ):
                scanlines = Scanlines(rows[cells], columns[cells], piece_lines or 0)
                runs = (
                    _with_filled(scanlines, scan(scanlines), shares[cells])
                    if exact
                    else scanlines.by_cell(shares[cells])
                )
                shares[cells] = scanlines.mean(runs) if exact else shares[cells]
                objects[f"pieces/{name}-{number}"] = pack(scanlines.rows, scanlines.columns, *runs)
                # The yearly maps' layers depend on the soil only through these spans.
                spans = scanlines.masked(runs.lengths, runs.values > 0).spans
                mask = digest(
                    np.concatenate([scanlines.rows, scanlines.columns, np.asarray(spans).ravel()])
                )
                facts["pieces"].append([f"{name}-{number}", scanlines.cell_count, mask])
            if rows.size:
                objects[f"cells/{name}"] = pack(rows, columns, shares)
    return layer.write(f"{patches[0].top}-{patches[0].left}", objects, facts)


def belt_of_patches(layer: StoreLayer, belt: Belt, *, parts: Sequence[Part]) -> Part:
    """Merge the parts that `soil_patches` made into one belt, as `soil_belt` would write it."""
    stored = [(part, path) for part in parts for path in part.objects if path.startswith("cells/")]
    by_tile: dict[int, list[list[NDArray]]] = {}
    for cells in together(lambda place: unpack(place[0].read(place[1])), stored):
        by_tile.setdefault(int(cells[1][0]) // belt.tile, []).append(cells)
    facts = {
        "filled_ha": sum(part.facts["filled_ha"] for part in parts),
        "mineral": any(part.facts["mineral"] for part in parts),
    }
    tiles: Any = (
        tuple(map(np.concatenate, zip(*by_tile[position], strict=True)))
        for position in sorted(by_tile)
    )
    return write_belt(layer, belt, tiles, facts)


def mean_shares(
    reader: Reader, soil_map: SoilMap, scan: Callable[[Scanlines], Runs], soil_lines: int
) -> Mean:
    """A function that gives each cell's share of organic soil, in the fastest way for the map."""
    source = soil_map.source
    if isinstance(source, Mosaic) and (raster := source.plain):
        decode = soil.decoder(raster, soil_map.meaning, soil_map.table)
        return partial(resample.mean, raster, reader(raster), decode)
    return partial(_mean_along, scan, source, soil_lines)


def _mean_along(
    scan: Callable[[Scanlines], Runs], source: Source, lines_in_cell: int, window: Window
) -> NDArray[np.float64]:
    """Like `resample.mean`, but by scanlines, so that it works for any kind of map."""
    tiles = source.tiles[:1] if isinstance(source, Mosaic) else ()
    per_line = max((pixels_across(tile)[1] for tile in tiles), default=1) + 1
    height = max(int(_PIXELS_AT_ONCE / (lines_in_cell * per_line * window.shape[1])), 1)
    slabs = []
    for top in range(window.top, window.bottom, height):
        rows, columns = np.mgrid[top : min(top + height, window.bottom), window.left : window.right]
        scanlines = Scanlines(rows.ravel(), columns.ravel(), lines_in_cell)
        lengths, shares = scan(scanlines)
        cell = scanlines.cell_of(lengths)
        mean = np.bincount(cell, lengths * np.maximum(shares, 0)) / scanlines.cell_length
        slabs.append(np.where(np.bincount(cell, shares >= 0) > 0, mean, np.nan))
    return np.concatenate(slabs).reshape(window.shape)


def _disputed_ha(disputes: Disputes, *windows: Window) -> float:
    """The ground on which tiles differ, as far as it lies in all the windows."""
    total = 0.0
    for scanlines, runs in disputes:
        rows, area_ha = scanlines.rows, scanlines.mean(runs) * cell_area_ha()[scanlines.rows]
        inside = [
            (window.top <= rows) & (rows < window.bottom) & window.holds_columns(scanlines.columns)
            for window in windows
        ]
        total += float(area_ha[np.all(inside, axis=0)].sum())
    return total


def _with_filled(scanlines: Scanlines, runs: Runs, shares: NDArray[np.float64]) -> Runs:
    """Replace no-data with 0, or with the filled share in cells that have no data at all."""
    cell = scanlines.cell_of(runs.lengths)
    filled = np.where(np.bincount(cell, runs.values >= 0) > 0, 0.0, shares)
    return Runs(runs.lengths, np.where(runs.values >= 0, runs.values, filled[cell]))


def _pieces(rows: NDArray, columns: NDArray, lines_in_cell: int) -> Iterator[NDArray[np.intp]]:
    """Bisect the cells along their longer side, until no part exceeds LINES_PER_PIECE."""
    pending = [np.arange(len(rows))] if len(rows) else []
    while pending:
        cells = pending.pop()
        if len(cells) * lines_in_cell <= LINES_PER_PIECE:
            yield cells
            continue
        along = max(rows[cells], columns[cells], key=np.ptp)
        first = along < max(np.median(along), along.min() + 1)
        pending += [cells[~first], cells[first]]
