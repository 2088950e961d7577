"""The bands in which a slanting edge is followed, as a staircase.

The stairs depend only on the edge's own line, so two maps that share an edge cut it alike. An edge
that runs nearly east to west gets lower steps, which keeps their area small whatever its direction.
"""

from agflux._compiled import compiled
from agflux._geo.scan.runs import STEPS

# Below this slope the steps are half as high, and again for each quarter of it.
_FLAT = 1 / 8
_MOST_BANDS = STEPS // 4
# Multiples of these two spread evenly between 0 and 1.
_BY_PAIR, _BY_CELL = 0.6180339887498949, 0.7548776662466927


@compiled
def bands_for(lines: int, across: float, down: float) -> int:
    """The bands to a cell for an edge in that direction."""
    bands, rise = lines, abs(down)
    while rise < _FLAT * abs(across) and 2 * bands <= _MOST_BANDS:
        bands, rise = 2 * bands, 4 * rise
    return bands


@compiled
def band_at(bands: int, step: int) -> int:
    """The number of the band that holds a step, counted from the cell's northern edge."""
    return ((step + 1) * bands - 1) // STEPS


@compiled
def band_top(bands: int, number: int) -> int:
    return number * STEPS // bands


@compiled
def scanline(bands: int, number: int, cell: int) -> float:
    """Where a band is sampled. `cell` is the position in the flattened grid.

    The middle would favour the centres of another map's pixels. Two bands in turn are sampled
    equally far from their common edge, which keeps the area under a straight edge exact.
    """
    share = (number >> 1) * _BY_PAIR + cell * _BY_CELL
    share -= int(share)
    top, bottom = band_top(bands, number), band_top(bands, number + 1)
    return top + (bottom - top) * (1 - share if number & 1 else share)
