"""The tasks that store one piece's soil below the cell, and split it by zone and all else."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from agflux._geo import polygons
from agflux._geo.cells import Cells
from agflux._geo.grid import Belt
from agflux._geo.mosaic import Disputes, readers
from agflux._geo.scan import rings
from agflux._geo.scan.arrays import factorize, taken
from agflux._geo.scan.runs import CELL_END, Runs, Scanlines, cell_of, coalesced, fractions, overlaid
from agflux._soils.overlay import contents, kernel, map_runs
from agflux._soils.overlay.conditions import Conditions, Places, by_zone, edge_facts, values_at
from agflux._soils.overlay.organic import SoilMap
from agflux._soils.overlay.piece_parts import StratifiedRuns, as_runs, read_map, write_map
from agflux._soils.overlay.plan import Piece, cells_in
from agflux._soils.survey import outlines
from agflux._soils.survey.survey import StratumMap
from agflux._store.layers import Part, StoreLayer


def soil_piece(
    layer: StoreLayer, piece: Piece, *, belt: Belt, soil: Part, soil_map: SoilMap, lines: int
) -> Part:
    """Store the soil map's own runs."""
    cells = _cells(soil, belt, piece, lines)
    with readers() as reader:
        ends, shares = map_runs.soil_shares(reader, soil_map)(cells)
    if soil_map.fill_km:
        # A cell that has no data at all takes its filled share.
        cell, filled = cell_of(ends), _cell_shares(soil, belt, _places(cells, belt))
        shares = np.where((np.bincount(cell, shares >= 0) > 0)[cell], shares, filled[cell])
    ends, (shares,) = coalesced(ends, [np.maximum(shares, 0, out=shares)])
    area_ha = (cells.mean(Runs(ends, shares)) * cells.cell_ha).sum()
    return write_map(layer, piece.name, cells, Runs(ends, shares), {"area_ha": area_ha})


def stratify_piece(
    layer: StoreLayer,
    piece: Piece,
    *,
    soil: Part,
    soil_runs: Sequence[Part] | None,
    lines: int,
    masked: bool,
    conditions: Conditions,
    zone_outlines: Part,
    fill_zones: bool,
    strata: Mapping[str, StratumMap],
) -> Part:
    """Store the piece's `StratifiedRuns`. The overlay is exact if `soil_runs` are given."""
    belt, exact = conditions.belt, soil_runs is not None
    cells = _cells(soil, belt, piece, lines)
    places = _places(cells, belt)
    centre, nearest = conditions.zone(places), conditions.nearest_zone(places)
    nearest = np.zeros_like(centre) if nearest is None else nearest
    if soil_runs is None:
        shares, zones = cells.by_cell(_cell_shares(soil, belt, places)), cells.by_cell(centre)
        cell, zone = np.arange(cells.cell_count), centre
    else:
        shares = as_runs(read_map(soil_runs, cells, piece.window)[0])
        cells = cells.masked(shares.ends, shares.values > 0) if masked else cells
        zones = _zones(zone_outlines, belt, cells)
        cell, zone = cell_of(zones.ends), zones.values
        # Soil outside every outline is filled from its cell's zone, as under `overlay: cells`.
        nearest = np.where(centre > 0, centre, nearest)[cell] * (zone == 0)
        zone = np.where(zone == 0, centre[cell], zone) if fill_zones else zone
    disputes: dict[str, Disputes] = {name: [] for name in strata}
    scanned = {name: map_runs.stratum(strata[name], cells, disputes[name]) for name in strata}
    disputed = {name: runs for name, found in disputes.items() for _, runs in found}

    by_zone_run = Runs(zones.ends, np.arange(len(zone), dtype=np.uint32))
    maps = [by_zone_run, *(runs for runs, _ in scanned.values()), *disputed.values()]
    ends, (share, zone_run, *values) = (overlaid if exact else _independent)([shares, *maps])
    keys, numbers = factorize(conditions.keys(places, zone, cell))
    numbers, radix = taken(numbers, zone_run), kernel.KEYS
    for stratum, value in zip(strata.values(), values, strict=False):
        count = len(stratum.names) + 1
        pairs, numbers = factorize(numbers * np.int64(count) + value)
        keys, radix = keys[pairs // count] + pairs % count * radix, radix * count
    ground = StratifiedRuns(cells, Runs(ends, numbers), share, keys, exact)

    facts: dict[str, Any] = {"clash_ha": {name: ha for name, (_, ha) in scanned.items()}}
    if nearest.any() or disputed:
        area_ha = ground.area_ha()
        facts |= edge_facts(zone, nearest, np.bincount(zone_run, area_ha, len(zone)))
        for name, differs in zip(disputed, values[len(strata) :], strict=True):
            facts.setdefault("disputed_ha", {})[name] = by_zone(zone[zone_run], area_ha * differs)
    return _tidied(ground).write(layer, piece.name, facts)


def _tidied(ground: StratifiedRuns) -> StratifiedRuns:
    """With as few runs as it can have, and only the keys that have soil, in order."""
    (ends, numbers), shares = ground.runs, ground.shares
    # Mineral soil adds no hectares, so it borrows a key instead of adding one.
    numbers = np.where(shares > 0, numbers, numbers[shares.argmax()])
    if ground.exact:
        ends, (numbers, shares) = coalesced(ends, [numbers, shares])
    present, numbers = factorize(numbers)
    keys, order = np.unique(ground.keys[present], return_inverse=True)
    numbers = taken(order.astype(np.min_scalar_type(len(keys))), numbers)
    return ground._replace(runs=Runs(ends, numbers), shares=shares, keys=keys)


def _cells(soil: Part, belt: Belt, piece: Piece, lines: int) -> Scanlines:
    in_belt = _belt_cells(soil.layer, tuple(soil.objects.items()), soil.facts["cells"], belt)
    return Scanlines(*cells_in(in_belt, piece.window), lines)


def _places(cells: Scanlines, belt: Belt) -> Places:
    return list(Cells.from_index(belt, cells.index).by_tile())


def _cell_shares(soil: Part, belt: Belt, places: Places) -> NDArray[np.float64]:
    return values_at(contents.HISTOSOL_SHARE, soil, belt, places)


def _zones(stored: Part, belt: Belt, cells: Scanlines) -> Runs:
    parts, numbers = _belt_outlines(stored.layer, tuple(stored.objects.items()), belt)
    pieces, origin = polygons.clip(parts, cells.window.grown(1, 1))
    # Zones are numbered from the largest, and the smaller wins.
    runs, _ = rings.scan(rings.Rings.of(pieces), numbers[origin], numbers[origin], cells)
    return Runs(runs.ends, np.maximum(runs.values, 0).astype(np.uint16))


@lru_cache(maxsize=2)
def _belt_cells(layer: str, objects: tuple[tuple[str, str], ...], count: int, belt: Belt) -> Cells:
    return contents.read_cells(Part(layer, str(belt.index), dict(objects), {"cells": count}), belt)


@lru_cache(maxsize=4)
def _belt_outlines(
    layer: str, objects: tuple[tuple[str, str], ...], belt: Belt
) -> tuple[NDArray, NDArray]:
    return outlines.read_belt(Part(layer, "head", dict(objects), {}), belt)


def _independent(maps: Sequence[Runs]) -> tuple[NDArray[np.uint32], list[NDArray]]:
    """Like `overlaid`, but treats the maps as independent: their shares of a cell multiply.

    The first two maps have one run a cell, and the first, the soil's share, takes the product.
    """
    share, columns = maps[0].values, [maps[1].values]
    cell = np.arange(len(share))
    for runs in maps[2:]:
        values, slots = factorize(runs.values.astype(np.uint16))
        by_cell = sparse.csr_array((fractions(runs.ends), (cell_of(runs.ends), slots)))
        product = by_cell[cell].tocoo()
        cell, share = cell[product.row], share[product.row] * product.data
        columns = [*(column[product.row] for column in columns), values[product.col]]
    ends = np.where(np.diff(cell, append=-1) != 0, CELL_END, 0).astype(np.uint32)
    return ends, [share, *columns]
