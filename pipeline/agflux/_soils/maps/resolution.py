"""Choosing the grid of fine maps, and refusing one that the run cannot fill."""

import math
from collections.abc import Iterable

from agflux._errors import InputError
from agflux._geo.pixel_grid import PixelGrid, Projection
from agflux._soils.maps.pixels import boxes_of, units_of
from agflux._soils.maps.stored import StoredMap

MOST_PIXELS = 10_000_000_000
_COARSEST_M = 100_000
# A cell is 921 to 931 m from north to south, and maps that nest in it go by round names: a third
# of a cell is called 300 m.
_CELL_M = 900
_FEW_CELLS, _USUAL_M = 100, 10
_ROUND_M = sorted(step * 10**power for step in (0.1, 0.2, 0.3, 0.5) for power in range(7))
_ONLY_CELLS = "For finer maps, set `overlay: exact` in the catalog and run it again"


def fine_grid(stored: StoredMap, resolution_m: float, crs: str | None) -> PixelGrid:
    if not 0 < resolution_m <= _COARSEST_M:
        raise InputError(
            f"--resolution is {resolution_m:g}. Give a pixel's side in metres, up to "
            f"{_COARSEST_M:,}, such as {_usual_m(stored):g}."
        )
    projection = Projection.of(crs, stored.extent)
    boxes = boxes_of(units_of(stored), projection)

    def pixels(metres: float) -> int:
        return math.prod(PixelGrid.around(projection, boxes, metres).shape)

    finest_m = _finest_m(stored)
    if resolution_m >= finest_m and pixels(resolution_m) <= MOST_PIXELS:
        return PixelGrid.around(projection, boxes, resolution_m)
    enough_m = min(m for m in _at_least(max(finest_m, resolution_m)) if pixels(m) <= MOST_PIXELS)
    remedy = f"Give --resolution {enough_m:g} or more"
    if resolution_m >= finest_m:
        raise InputError(
            f"--resolution {resolution_m:g} would give each map {pixels(resolution_m):,} pixels, "
            f"past the limit of {MOST_PIXELS:,}. {remedy}, or run a smaller area."
        )
    if stored.details.overlay == "exact":
        why = f"its store has no detail below about {float(f'{finest_m:.2g}'):g} m. {remedy}"
    else:
        why = f"it knows only each 30 arc-second cell as a whole. {remedy}. {_ONLY_CELLS}"
    raise InputError(f"--resolution {resolution_m:g} is finer than the run can support: {why}.")


def grid_note(stored: StoredMap, grid: PixelGrid | None) -> str | None:
    """What to tell the user of a fine grid, or of a run that is only a few cells across."""
    if grid:
        return (
            f"The maps are {grid.shape[1]:,} x {grid.shape[0]:,} pixels of {grid.resolution_m:g} "
            f"m, in {grid.projection.crs.name}. QGIS takes the style beside each."
        )
    height, width = stored.extent.shape
    if max(height, width) >= _FEW_CELLS:
        return None
    size = f"These maps are only {width} x {height} cells, of up to 930 m each."
    if stored.details.overlay != "exact":
        return f"{size} {_ONLY_CELLS}, then add --resolution METRES."
    return f"{size} For finer maps, add --resolution {_usual_m(stored):g}."


def _finest_m(stored: StoredMap) -> float:
    return _CELL_M / stored.subcell_lines


def _usual_m(stored: StoredMap) -> float:
    return min(_at_least(max(_finest_m(stored), _USUAL_M)))


def _at_least(metres: float) -> Iterable[float]:
    return (rounded for step in _ROUND_M if (rounded := round(step, 1)) >= metres)
