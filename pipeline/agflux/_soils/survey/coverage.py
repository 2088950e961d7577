"""How much of a run's extent each map covers, going by the bounds of its files."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from agflux._geo.grid import COLUMNS, GLOBE, PER_DEGREE, Window
from agflux._geo.mosaic import Mosaic
from agflux._soils.survey.sources import Source
from agflux._soils.survey.tiles import ChosenTiles

# No land that is farmed lies outside these bounds.
FARMED_WORLD = Window.from_bounds(-180, -55, 180, 72)
# Maps that are meant as global may stop this many columns short of going round.
_SHORT_COLUMNS = 10 * PER_DEGREE
_PROBES = 200


def cell_count(windows: Iterable[Window]) -> int:
    return sum(math.prod(window.shape) for window in windows)


def extents(source: Source) -> Sequence[Window]:
    """The extent of each part of the map, whether or not the run reads that part."""
    return source.mapped if isinstance(source, ChosenTiles) else source.extents


def footprint(source: Source) -> Window:
    """The map's extent, or the globe if it is meant as global."""
    extent = Window.spanning(source.mapped) if isinstance(source, ChosenTiles) else source.extent
    rows = extent.top <= FARMED_WORLD.top and FARMED_WORLD.bottom <= extent.bottom
    return GLOBE if rows and extent.shape[1] >= COLUMNS - _SHORT_COLUMNS else extent


def reach(source: Source) -> Window:
    """The extent that was mapped. For polygons that is unknown, so their bounds plus a margin."""
    if isinstance(source, Mosaic):
        return footprint(source)
    margin = max(source.extent.shape) // 4
    return source.extent.grown(margin, margin).normalised()


def covered_share(parts: Sequence[Window], window: Window) -> float:
    """The share of the window's cells that lie in one of the parts."""
    rows, columns = (
        axis[:: max(len(axis) // _PROBES, 1)] for axis in (window.rows, window.columns)
    )
    covered = np.zeros((len(rows), len(columns)), bool)
    for extent in parts:
        covered[
            np.ix_((extent.top <= rows) & (rows < extent.bottom), extent.holds_columns(columns))
        ] = True
    return float(covered.mean())
