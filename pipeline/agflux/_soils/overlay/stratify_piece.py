"""The task that splits one piece's organic soil by zone, climate, grazing and strata."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from agflux._geo import polygons
from agflux._geo.grid import Belt
from agflux._geo.mosaic import Disputes
from agflux._geo.scan import rings
from agflux._geo.scan.runs import Runs, Scanlines, coalesced, overlaid, pack, unpack
from agflux._soils.overlay import kernel, lines
from agflux._soils.overlay.conditions import Conditions, by_zone, edge_facts
from agflux._soils.overlay.pieces import Piece
from agflux._soils.survey import outlines
from agflux._soils.survey.survey import StratumMap
from agflux._store.layers import Part, StoreLayer


def stratify_piece(
    layer: StoreLayer,
    piece: Piece,
    *,
    soil: Part,
    conditions: Conditions,
    zone_outlines: Part | None,
    fill_zones: bool,
    strata: Mapping[str, StratumMap],
) -> Part:
    """Store the piece's `SoilRuns`. The overlay is exact if `zone_outlines` is given."""
    rows, columns, *soil_runs = unpack(soil.read(f"pieces/{piece.name}"))
    scanlines = Scanlines(rows, columns, piece.lines).masked(soil_runs[0], soil_runs[1] > 0)
    belt = conditions.belt
    position, column = np.divmod(columns, belt.tile)
    places = [
        (
            int(position[0]),
            np.arange(scanlines.cell_count),
            (rows - belt.window.top) * belt.tile + column,
        )
    ]
    centre, nearest = conditions.zone(places), conditions.nearest_zone(places)
    zones = _zones(zone_outlines, belt, scanlines) if zone_outlines else scanlines.by_cell(centre)
    disputes: dict[str, Disputes] = {name: [] for name in strata}
    scanned = {
        name: lines.stratum(stratum, piece.patch, scanlines, disputes[name])
        for name, stratum in strata.items()
    }
    disputed = {name: runs for name, found in disputes.items() for _, runs in found}
    layers = [*(runs for runs, _ in scanned.values()), *disputed.values()]

    if zone_outlines:
        lengths, (share, zone, *values) = overlaid([Runs(*soil_runs), zones, *layers])
    else:
        lengths, (share, zone, *values) = _independent(
            scanlines, [Runs(*soil_runs), zones, *layers]
        )
    cell = scanlines.cell_of(lengths)
    step_ha = share * scanlines.step_ha[cell]
    if nearest is not None:
        nearest = nearest[cell]
    if zone_outlines:
        # Soil outside every outline is filled from its cell's zone, as under `overlay: cells`.
        nearest = np.where(
            zone == 0,
            np.where(centre[cell] > 0, centre[cell], 0 if nearest is None else nearest),
            0,
        )
        zone = np.where(zone == 0, centre[cell], zone) if fill_zones else zone
    key, radix = conditions.keys(places, zone, cell).astype(np.int64), kernel.KEYS
    for stratum, value in zip(strata.values(), values[: len(strata)], strict=True):
        key, radix = key + value.astype(np.int64) * radix, radix * (len(stratum.names) + 1)
    facts: dict[str, Any] = edge_facts(zone, nearest, lengths * step_ha)
    for name, differs in zip(disputed, values[len(strata) :], strict=True):
        facts.setdefault("disputed_ha", {})[name] = by_zone(zone, lengths * step_ha * differs)

    # Mineral soil adds no hectares, so it borrows a key instead of adding one.
    key[share == 0] = key[share.argmax()]
    lengths, (key, step_ha) = coalesced(scanlines, lengths, [key, step_ha])
    keys, numbers = np.unique(key, return_inverse=True)
    facts |= {"keys": keys, "lines": piece.lines, "exact": bool(zone_outlines)}
    facts["clash_ha"] = {name: clash_ha for name, (_, clash_ha) in scanned.items()}
    data = pack(rows, columns, lengths, numbers.astype(np.uint32), step_ha)
    return layer.write(piece.name, {f"pieces/{piece.name}": data}, facts)


def _zones(stored: Part, belt: Belt, scanlines: Scanlines) -> Runs:
    parts, numbers = _belt_outlines(stored.layer, tuple(stored.objects.items()), belt)
    pieces, origin = polygons.clip(parts, scanlines.window.grown(1, 1))
    # Zones are numbered from the largest, and the smaller wins.
    runs, _ = rings.scan(rings.Rings.of(pieces), numbers[origin], numbers[origin], scanlines)
    return Runs(runs.lengths, np.maximum(runs.values, 0).astype(np.uint16))


@lru_cache(maxsize=4)
def _belt_outlines(
    layer: str, objects: tuple[tuple[str, str], ...], belt: Belt
) -> tuple[NDArray, NDArray]:
    return outlines.read_belt(Part(layer, "head", dict(objects), {}), belt)


def _independent(
    scanlines: Scanlines, maps: Sequence[Runs]
) -> tuple[NDArray[np.uint32], list[NDArray]]:
    """Like `overlaid`, but treats the maps as independent: their shares of a cell multiply."""
    cell, share = np.arange(scanlines.cell_count), np.ones(scanlines.cell_count)
    columns: list[NDArray] = []
    for runs in maps:
        values, slots = np.unique(runs.values, return_inverse=True)
        shares = sparse.csr_array(
            (runs.lengths / scanlines.cell_length, (scanlines.cell_of(runs.lengths), slots))
        )
        product = shares[cell].tocoo()
        cell, share = cell[product.row], share[product.row] * product.data
        columns = [*(column[product.row] for column in columns), values[product.col]]
    ends = np.rint(np.cumsum(share) * scanlines.cell_length).astype(np.int64)
    last = np.diff(cell, append=-1) != 0
    ends[last] = (cell[last] + 1) * scanlines.cell_length
    lengths = np.diff(np.minimum(ends, (cell + 1) * scanlines.cell_length), prepend=0)
    return lengths[lengths > 0].astype(np.uint32), [column[lengths > 0] for column in columns]
