"""Cutting the organic cells into pieces, each of which is about as much work for one task."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agflux._geo.cells import Cells
from agflux._geo.grid import COLUMNS, ROWS, Belt, Window, cell_area_ha
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters.raster import Raster
from agflux._geo.scan.pixels import pixels_across
from agflux._io.files.together import together
from agflux._soils.overlay import belts, contents
from agflux._soils.overlay.conditions import values_at
from agflux._soils.survey.sources import Source
from agflux._soils.survey.survey import Survey
from agflux._store.layers import Part

# The bands to a cell along a slanting edge: under 5 m each, and under 1.2 m in a small run.
USUAL_LINES, FINE_LINES = 200, 800
# 100,000 ha, and a margin since cells on the edge of the area are judged by their centres.
SMALL_RUN_HA = 150_000
# Finer pixels, 20 cm, would be only a few steps wide.
MOST_PIXELS_DOWN = 4800
# Work is counted in pixels of a raster in degrees. This much takes a task about 0.1 s a map.
WORK_PER_PIECE = 32_000_000
# The work in every cell, and in each band of a cell under a vector map.
CELL_WORK, _SHAPES_WORK = 120, 10
# Cells are planned in squares of this side. A square counts as having at least the fewest cells,
# since a whole block of the map is decoded for it.
_SQUARE, _FEWEST_CELLS = 15, 25
_BELTS_AT_ONCE = 4


@dataclass(frozen=True)
class Piece:
    """The organic cells of a window in one belt."""

    window: Window
    work: float

    @property
    def name(self) -> str:
        return name_of(self.window)


@dataclass(frozen=True)
class Plan:
    # Belt by belt, since a worker keeps the cells of its last belts; and the largest first in each.
    pieces: list[Piece]
    lines: int

    @property
    def by_name(self) -> dict[str, Piece]:
        return {piece.name: piece for piece in self.pieces}

    @property
    def work(self) -> float:
        return sum(piece.work for piece in self.pieces)

    @property
    def seconds(self) -> float:
        return seconds_for(len(self.pieces), self.work)


def seconds_for(tasks: int, work: float) -> float:
    """A rough estimate of the processor time that one map takes."""
    return tasks * 0.01 + work / WORK_PER_PIECE * 0.1


def suits_belts(survey: Survey) -> bool:
    """Whether the belt kernel can do the run."""
    if survey.overlay == "exact" or survey.stratum_maps or survey.fire:
        return False
    # The belt kernel keeps a history for each pixel, so the maps must have the same pixels.
    gathered = belts.share_a_grid if survey.catalog.land_history else belts.can_gather
    return gathered(list(survey.maps.values()))


def scanned_maps(survey: Survey) -> list[Source]:
    strata = (stratum.source for stratum in survey.stratum_maps.values())
    soil = [survey.soil] * (survey.overlay == "exact")
    return [*soil, *survey.maps.values(), *strata, *survey.fire.values()]


def plan_for(
    survey: Survey, organic: Mapping[str, Belt], soil: Mapping[str, Part], zones: Mapping[str, Part]
) -> Plan:
    """From the belts that have organic soil, and the parts of the layers of soil and zones."""

    def in_area_ha(name: str) -> float:
        cells = contents.read_cells(soil[name], organic[name])
        places = list(cells.by_tile())
        inside = np.array(survey.in_area)[values_at(contents.ZONE, zones[name], cells.belt, places)]
        shares = values_at(contents.HISTOSOL_SHARE, soil[name], cells.belt, places)
        return (shares * inside * cell_area_ha()[cells.belt.window.rows][cells.rows]).sum()

    def of_belt(name: str) -> list[Piece]:
        found = pieces_of(contents.read_cells(soil[name], organic[name]), work)
        return sorted(found, key=lambda piece: (-piece.work, piece.name))

    organic_ha = sum(soil[name].facts["area_ha"] for name in organic)
    if survey.area and organic_ha >= SMALL_RUN_HA:
        organic_ha = sum(together(in_area_ha, organic, most=_BELTS_AT_ONCE))
    lines = FINE_LINES if organic_ha < SMALL_RUN_HA else USUAL_LINES
    work = work_map(scanned_maps(survey), lines)
    pieces = [piece for found in together(of_belt, organic, most=_BELTS_AT_ONCE) for piece in found]
    return Plan(pieces, lines)


def name_of(window: Window) -> str:
    return f"{window.top}-{window.bottom}-{window.left}-{window.right}"


def window_of(name: str) -> Window:
    """The window of the piece with that name."""
    return Window(*map(int, name.split("-")))


def slants(source: Source) -> bool:
    """Whether the map has edges that are neither parallels nor meridians."""
    return not isinstance(source, Mosaic) or any(tile.warp for tile in source.tiles)


def work_per_cell(tile: Raster, lines: int) -> float:
    down, across = pixels_across(tile)
    if down > MOST_PIXELS_DOWN or across > 2 * MOST_PIXELS_DOWN:
        raise tile.error(
            "has pixels under the limit of 20 cm. Resample it to 1 m or so, by nearest neighbour."
        )
    # A stack's bands may share their blocks, which must stay decoded from one band to the next.
    size = tile.bands * max(np.dtype(tile.stored or tile.dtype).itemsize / 2, 1)
    pixels = max(down, 1) * max(across, 1) * size
    return max(2 * max(lines, down) * (across + 2), pixels) if tile.warp else pixels


def work_map(sources: Sequence[Source], lines: int) -> NDArray[np.float32]:
    """For each square of the grid, the work in a cell of the most costly map that reaches it."""
    work = np.zeros((ROWS // _SQUARE, COLUMNS // _SQUARE), np.float32)
    costs: dict[Window, float] = {}
    for source in sources:
        if isinstance(source, Mosaic):
            tiles = zip(source.extents, source.tiles, strict=True)
            found = [(extent, work_per_cell(tile, lines)) for extent, tile in tiles]
        else:
            found = [(source.extent, _SHAPES_WORK * lines)]
        for extent, cost in found:
            costs[extent] = max(cost, costs.get(extent, 0))
    for extent, cost in sorted(costs.items(), key=lambda item: item[1]):
        rows = slice(extent.top // _SQUARE, -(-extent.bottom // _SQUARE))
        left, right = extent.left // _SQUARE, -(-extent.right // _SQUARE)
        work[rows, left:right] = work[rows, : max(right - work.shape[1], 0)] = cost
    return work


def mean_work(survey: Survey, window: Window) -> float:
    """The work in one organic cell, as a mean over a window."""
    rows, columns = (np.unique(along // _SQUARE) for along in (window.rows, window.columns))
    work = work_map(scanned_maps(survey), USUAL_LINES)
    return CELL_WORK + float(work[np.ix_(rows, columns)].mean())


def pieces_of(cells: Cells, work: NDArray[np.float32]) -> list[Piece]:
    """A belt's pieces. `work` is the `work_map`."""
    belt, width = cells.belt.window, work.shape[1]
    first = belt.top // _SQUARE
    starts = cells.row_starts[np.flatnonzero(np.diff(belt.rows // _SQUARE, prepend=-1))]
    by_row = np.split(cells.columns, starts[1:])
    counts = np.concatenate([np.bincount(row // _SQUARE, minlength=width) for row in by_row])
    squares = np.flatnonzero(counts)
    rows, columns = np.divmod(squares + first * width, width)
    costs = counts[squares] * CELL_WORK + work[rows, columns] * counts[squares].clip(_FEWEST_CELLS)
    pieces = []
    for square, cost in _halves(rows, columns, costs):
        top, bottom = max(square.top * _SQUARE, belt.top), min(square.bottom * _SQUARE, belt.bottom)
        window = Window(top, bottom, square.left * _SQUARE, square.right * _SQUARE)
        if cost <= WORK_PER_PIECE:
            pieces.append(Piece(window, cost))
            continue
        # One square of pixels of a few metres or less.
        own = cells_in(cells, window)
        each = np.full(len(own[0]), CELL_WORK + work[square.top, square.left])
        pieces += [Piece(*half) for half in _halves(*own, each)]
    return pieces


def cells_in(cells: Cells, window: Window) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The rows and columns of the cells that lie in a window of their belt."""
    starts = cells.row_starts[window.top - cells.belt.window.top :][: window.shape[0] + 1]
    columns = cells.columns[starts[0] : starts[-1]]
    inside = np.flatnonzero((window.left <= columns) & (columns < window.right))
    counts = np.diff(np.searchsorted(inside, starts - starts[0]))
    return np.repeat(window.rows, counts), columns[inside].astype(np.int64)


def _halves(rows: NDArray, columns: NDArray, costs: NDArray) -> Iterator[tuple[Window, float]]:
    """Cut across the longer side, until each part is one point or no more than a piece's work."""
    total = float(costs.sum())
    if total <= WORK_PER_PIECE or len(rows) == 1:
        yield Window.holding(rows, columns), total
        return
    along, count = max(rows, columns, key=np.ptp), math.ceil(1.1 * total / WORK_PER_PIECE)
    so_far = np.bincount(along - along.min(), costs).cumsum()
    cut = np.searchsorted(so_far, total * (count // 2) / count)
    before = along - along.min() <= min(cut, len(so_far) - 2)
    for half in (before, ~before):
        yield from _halves(rows[half], columns[half], costs[half])
