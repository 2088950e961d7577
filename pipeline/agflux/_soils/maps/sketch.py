"""A picture of a release for its report: soil, land use, drainage, emissions and savings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agflux._geo.scan.runs import STEPS
from agflux._io.files.together import together
from agflux._release.record import SoilsManifest
from agflux._soils.maps.pooling import PictureGrid, pool
from agflux._soils.maps.savings import scenario_rates
from agflux._soils.maps.stored import StoredMap
from agflux._soils.maps.variables import CellMaps, cell_maps

MOST_ACROSS, MOST_PIXELS = 2880, 4_200_000
# Cells are cut into squares, to about this many across the picture. A site gets more.
_REGION_PIXELS, _SITE_PIXELS = 600, 1000
_SITE_CELLS, _MOST_ACROSS_CELL = 30, 120
_SHARP_ACROSS_CELL = 20
_BELTS_AT_ONCE = 4


@dataclass(frozen=True)
class Sums:
    """Sums over the pixels that have organic soil. A pixel that comes twice has both."""

    # Flat indices into the picture.
    pixels: NDArray[np.int64]
    # ("soil", "") has hectares. So have ("use", name), ("state", name) and ("unknown", name), and
    # ("t", name) has tonnes of CO2eq. There, the name is a scenario's, or "" for the emissions.
    values: Mapping[tuple[str, str], NDArray[np.float32]]


@dataclass(frozen=True)
class Picture:
    """On a north-up grid in degrees."""

    bounds: tuple[float, float, float, float]
    shape: tuple[int, int]
    of_year: Sums
    # The same, unless the scenarios start from other maps.
    of_scenarios: Sums
    # Each pixel counts as the kind of land that has most of it. Otherwise it has their mean.
    by_majority: bool = False


def picture(
    manifest: SoilsManifest, tables: Mapping[str, pd.DataFrame], store: str, year: int
) -> Picture:
    maps = cell_maps(manifest, tables, store, year)
    grid, rates = _grid(maps.stored), _rates(maps)
    planned, savings = scenario_rates(manifest, tables, store, year=0, maps=maps)
    saved: dict[tuple[str, str], Any] = {("soil", ""): planned.inside[:, None]}
    for name, saving in savings.items():
        saved |= {("t", name): saving.t_per_ha, ("unknown", name): np.isnan(saving.t_per_ha)}
    if planned is maps:
        of_year = of_scenarios = _sums(maps, grid, rates | saved)
    else:
        of_year, of_scenarios = _sums(maps, grid, rates), _sums(planned, grid, saved)
    return Picture(grid.bounds, grid.shape, of_year, of_scenarios, grid.by_majority)


def _grid(stored: StoredMap) -> PictureGrid:
    height, width = stored.extent.shape
    side = max(height, width)
    wanted = (_SITE_PIXELS if side <= _SITE_CELLS else _REGION_PIXELS) // side
    most, lines = min(max(wanted, 1), _MOST_ACROSS_CELL), math.gcd(stored.subcell_lines, STEPS)
    across = max(n for n in range(1, most + 1) if lines % n == 0)
    step = math.ceil(max(side / MOST_ACROSS, math.sqrt(height * width / MOST_PIXELS)))
    by_majority = across >= _SHARP_ACROSS_CELL and len(stored.covers) == 1
    return PictureGrid(stored.extent, across, step, by_majority)


def _rates(maps: CellMaps) -> dict[tuple[str, str], Any]:
    soil = maps.inside[:, None]
    t_per_ha = maps.emission_rates("co2eq")
    return {
        ("soil", ""): soil,
        ("t", ""): t_per_ha,
        ("unknown", ""): np.isnan(t_per_ha) | maps.has_gap,
        **{("use", use or ""): shares for use, shares in maps.land_use_shares().items()},
        **{("state", state): shares for state, shares in maps.states.items() if shares.any()},
    }


def _sums(maps: CellMaps, grid: PictureGrid, rates: Mapping[tuple[str, str], Any]) -> Sums:
    shape = len(maps.inside), maps.stored.slot_count
    stacked = np.stack([np.broadcast_to(rate, shape) for rate in rates.values()], -1, dtype=float)
    of_belt = partial(pool, maps.stored, grid=grid, rates=np.nan_to_num(stacked, copy=False))
    pixels, sums = zip(*together(of_belt, maps.stored.belts, most=_BELTS_AT_ONCE), strict=True)
    return Sums(np.concatenate(pixels), dict(zip(rates, np.concatenate(sums).T, strict=True)))
