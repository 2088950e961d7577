"""Tasks that find the organic soil of any map patch by patch."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agflux._geo.grid import Belt, Window
from agflux._geo.mosaic import Disputes, Mosaic, Reader, readers
from agflux._geo.rasters import resample
from agflux._geo.scan.arrays import pack, unpack
from agflux._geo.scan.runs import Runs, Scanlines, cell_of
from agflux._io.files.together import together
from agflux._soils.overlay import map_runs
from agflux._soils.overlay.organic import Mean, SoilMap, no_facts, organic_cells, write_belt
from agflux._soils.overlay.plan import USUAL_LINES, work_per_cell
from agflux._soils.survey.sources import Source
from agflux._store.layers import Part, StoreLayer

_PIXELS_AT_ONCE = 6_000_000


def soil_patches(layer: StoreLayer, patches: Sequence[Window], *, soil_map: SoilMap) -> Part:
    """Store the organic cells of some patches of one tile, and their shares."""
    facts, found = no_facts(), []
    disputes: Disputes = []
    with readers() as reader:
        mean = mean_shares(reader, soil_map, disputes)
        for patch in patches:
            disputes.clear()
            found.append(organic_cells(soil_map, mean, patch, facts))
            if disputes:
                disputed_ha = _disputed_ha(disputes, patch, soil_map.region)
                facts["disputed_ha"] = facts.get("disputed_ha", 0) + disputed_ha
    name = f"{patches[0].top}-{patches[0].left}"
    cells = map(np.concatenate, zip(*found, strict=True))
    is_organic = any(len(rows) for rows, _, _ in found)
    return layer.write(name, {f"cells/{name}": pack(*cells)} if is_organic else {}, facts)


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


def mean_shares(reader: Reader, soil_map: SoilMap, disputes: Disputes | None = None) -> Mean:
    """A function that gives each cell's share of organic soil, in the fastest way for the map."""
    source = soil_map.source
    if isinstance(source, Mosaic) and (raster := source.plain):
        return partial(resample.mean, raster, reader(raster), soil_map.decoder(raster))
    return partial(_mean_along, map_runs.soil_shares(reader, soil_map, disputes), source)


def _mean_along(
    scan: Callable[[Scanlines], Runs], source: Source, window: Window
) -> NDArray[np.float64]:
    """Like `resample.mean`, but from runs, so that it works for any kind of map."""
    tiles = source.tiles[:1] if isinstance(source, Mosaic) else ()
    per_cell = max((work_per_cell(tile, USUAL_LINES) for tile in tiles), default=1)
    height = max(int(_PIXELS_AT_ONCE / (per_cell * window.shape[1])), 1)
    slabs = []
    for top in range(window.top, window.bottom, height):
        rows, columns = np.mgrid[top : min(top + height, window.bottom), window.left : window.right]
        slabs.append(_mean_in(scan, Scanlines(rows.ravel(), columns.ravel(), USUAL_LINES)))
    return np.concatenate(slabs).reshape(window.shape)


def _mean_in(scan: Callable[[Scanlines], Runs], cells: Scanlines) -> NDArray[np.float64]:
    ends, shares = scan(cells)
    mean = cells.mean(Runs(ends, np.maximum(shares, 0)))
    if shares.min() < 0:
        mean[np.bincount(cell_of(ends), shares >= 0) == 0] = np.nan
    return mean


def _disputed_ha(disputes: Disputes, *windows: Window) -> float:
    """The ground on which tiles differ, as far as it lies in all the windows."""
    total = 0.0
    for scanlines, runs in disputes:
        area_ha = scanlines.mean(runs) * scanlines.cell_ha
        inside = [window.holds_cells(scanlines.rows, scanlines.columns) for window in windows]
        total += float(area_ha[np.all(inside, axis=0)].sum())
    return total
