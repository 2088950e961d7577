"""Scanline rasterisation of polygons. Each edge becomes a staircase with the same area under it."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import COLUMNS
from agflux._geo.polygons import Shapes
from agflux._geo.scan.arrays import filled
from agflux._geo.scan.runs import STEPS, Runs, Scanlines, cell_of, fractions
from agflux._geo.scan.stairs import band_at, band_top, bands_for, scanline

NONE = -1
# The part of an edge that lies in one cell. Steps count from the cell's north-west corner.
_SEGMENT = np.dtype(
    [
        # The row times COLUMNS + 1, plus the column + 1. West of the cells is one column.
        ("place", "i8"),
        ("polygon", "i8"),
        ("top", "i8"),
        ("bottom", "i8"),
        ("bands", "i8"),
        # The edge is at x + slope * y, between west and east.
        *((name, "f8") for name in ("x", "slope", "west", "east")),
    ]
)


class Rings(NamedTuple):
    """Vertices as grid columns and rows, the offset at which each ring ends, and its polygon."""

    points: NDArray[np.float64]
    ends: NDArray[np.int64]
    polygon: NDArray[np.int64]

    @classmethod
    def of(cls, parts: Shapes) -> "Rings":
        if not len(parts):
            return cls(np.zeros((0, 2)), np.zeros(0, np.int64), np.zeros(0, np.int64))
        _, points, (rings, polygons) = shapely.to_ragged_array(parts)
        polygon = np.repeat(np.arange(len(parts)), np.diff(polygons))
        return cls(points, rings[1:].astype(np.int64), polygon)


def scan(rings: Rings, values: NDArray, ranks: NDArray, scanlines: Scanlines) -> tuple[Runs, float]:
    """Runs of the highest-ranking polygon's value, or NONE outside all polygons.

    Also gives the hectares that clash, where polygons of different values overlap. `values`, which
    are integers from 0, and `ranks` have one entry for each polygon.
    """
    window, lines = scanlines.window, scanlines.lines
    box = window.top, window.bottom, window.left, window.right
    guess = 4 * (len(rings.points) + sum(window.shape))
    (segments,) = filled(_segments, (*rings, *box, lines), guess, [_SEGMENT])
    segments = segments.take(np.argsort(segments["place"] * (STEPS + 1) + segments["top"]))
    polygons = values.astype(np.int64), ranks.astype(np.float64)
    guess = scanlines.cell_count + 8 * lines * len(segments) + 2
    ends, marks = filled(
        _sweep,
        (segments, *polygons, scanlines.rows, scanlines.columns),
        min(guess, 64 * lines * scanlines.cell_count + 2),
        [np.uint32, np.int32],
    )
    clash_ha = 0.0
    if (clash := marks & 1 == 1).any():
        clash_ha = float(fractions(ends)[clash] @ scanlines.cell_ha[cell_of(ends)[clash]])
    return Runs(ends, marks >> 1), clash_ha


@compiled
def _segments(
    points: NDArray,
    ring_ends: NDArray,
    polygon: NDArray,
    top: int,
    bottom: int,
    left: int,
    right: int,
    lines: int,
    segments: NDArray,
) -> int:
    """Cut the edges at the sides of the cells, leaving out what has no height."""
    count = 0
    for ring in range(len(ring_ends)):
        for point in range(ring_ends[ring - 1] if ring else 0, ring_ends[ring] - 1):
            # From north to south, so that the two polygons beside an edge round it alike.
            a = point + (points[point, 1] > points[point + 1, 1])
            b = 2 * point + 1 - a
            x0, y0, x1, y1 = points[a, 0], points[a, 1], points[b, 0], points[b, 1]
            if y0 == y1 or min(x0, x1) >= right:
                continue
            slope, bands = (x1 - x0) / (y1 - y0), bands_for(lines, x1 - x0, y1 - y0)
            for row in range(max(int(np.floor(y0)), top), min(int(np.ceil(y1)), bottom)):
                north, south = max(y0, row), min(y1, row + 1)
                enters, leaves = x0 + slope * (north - y0), x0 + slope * (south - y0)
                first = min(max(int(np.floor(enters)), left - 1), right)
                last = min(max(int(np.floor(leaves)), left - 1), right)
                start, way = int((north - row) * STEPS + 0.5), 1 if last >= first else -1
                for column in range(first, last + way, way):
                    y = south
                    if column != last:
                        y = min(max(y0 + (column + (way > 0) - x0) / slope, north), south)
                    stop = int((y - row) * STEPS + 0.5)
                    if stop > start and column < right:
                        if count == len(segments):
                            return -1
                        part = segments[count]
                        part.place, part.polygon = row * (COLUMNS + 1) + column + 1, polygon[ring]
                        part.top, part.bottom, part.bands = start, stop, bands
                        part.x, part.slope = (x0 - column + slope * (row - y0)) * STEPS, slope
                        part.west = max(min(enters, leaves) - column, 0) * STEPS
                        part.east = min(max(enters, leaves) - column, 1) * STEPS
                        count, start = count + 1, stop
                    start = max(start, stop)
    return count


@compiled
def _stair(segments: NDArray, index: int, top: int, cell: int) -> tuple[int, int]:
    """For a segment's stair that starts at `top`: where it stands, and its bottom."""
    part = segments[index]
    if part.east - part.west < 1:
        return int((part.west + part.east) / 2 + 0.5), part.bottom
    number = band_at(part.bands, top)
    bottom = min(band_top(part.bands, number + 1), part.bottom)
    y, pair = (top + bottom) / 2, number & ~1
    if band_top(part.bands, pair) >= part.top and band_top(part.bands, pair + 2) <= part.bottom:
        y = scanline(part.bands, number, cell)
    return int(min(max(part.x + part.slope * y, part.west), part.east) + 0.5), bottom


@compiled
def _toggle(members: NDArray, count: int, member: int) -> int:
    """Add to the first `count` members, or remove one that is there. Gives the new count."""
    for slot in range(count):
        if members[slot] == member:
            members[slot] = members[count - 1]
            return count - 1
    members[count] = member
    return count + 1


@compiled
def _mark(inside: NDArray, depth: int, values: NDArray, ranks: NDArray) -> int:
    """Twice the winning polygon's value, plus 1 for a clash."""
    if not depth:
        return 2 * NONE
    best, clash = inside[0], 0
    for slot in range(1, depth):
        clash |= values[inside[slot]] != values[best]
        if ranks[inside[slot]] > ranks[best]:
            best = inside[slot]
    return 2 * values[best] + clash


@compiled
def _sweep(
    segments: NDArray,
    values: NDArray,
    ranks: NDArray,
    rows: NDArray,
    columns: NDArray,
    ends: NDArray,
    marks: NDArray,
) -> int:
    # Where the current cell's western side enters or leaves a polygon, as step << 32 | polygon.
    side, sides = np.empty(2 * len(segments) + 1, np.int64), 0
    at_side, inside = np.empty(len(values) + 1, np.int64), np.empty(len(values) + 1, np.int64)
    # The segments that cross the current band, from west to east; and the current stair of each.
    active, x = np.empty(len(segments), np.int64), np.empty(len(segments), np.int64)
    until = np.empty(len(segments), np.int64)
    passed, count = 0, 0
    for cell in range(len(rows)):
        row_start = rows[cell] * (COLUMNS + 1)
        place = row_start + columns[cell] + 1
        sides = sides if cell and rows[cell] == rows[cell - 1] else 0
        while passed < len(segments) and segments[passed].place < place:
            part = segments[passed]
            if part.place >= row_start:
                sides = _toggle(side, sides, part.top << 32 | part.polygon)
                sides = _toggle(side, sides, part.bottom << 32 | part.polygon)
            passed += 1
        for slot in range(1, sides):
            while slot and side[slot - 1] > side[slot]:
                side[slot - 1], side[slot], slot = side[slot], side[slot - 1], slot - 1
        top, waiting, change, side_depth, crossing = 0, passed, 0, 0, 0
        while top < STEPS:
            while change < sides and side[change] >> 32 == top:
                side_depth = _toggle(at_side, side_depth, side[change] & 0xFFFFFFFF)
                change += 1
            bottom = side[change] >> 32 if change < sides else STEPS
            while waiting < len(segments) and segments[waiting].place == place:
                if segments[waiting].top > top:
                    bottom = min(bottom, segments[waiting].top)
                    break
                active[crossing], until[waiting] = waiting, top
                crossing, waiting = crossing + 1, waiting + 1
            kept = 0
            for number in range(crossing):
                index = active[number]
                if segments[index].bottom == top:
                    continue
                if until[index] == top:
                    position = rows[cell] * COLUMNS + columns[cell]
                    x[index], until[index] = _stair(segments, index, top, position)
                bottom, slot = min(bottom, until[index]), kept
                while slot and x[active[slot - 1]] > x[index]:
                    active[slot], slot = active[slot - 1], slot - 1
                active[slot], kept = index, kept + 1
            crossing = kept
            if count + crossing + 1 > len(ends):
                return -1
            for slot in range(side_depth):
                inside[slot] = at_side[slot]
            depth, west, band = side_depth, 0, count
            for number in range(crossing + 1):
                east = x[active[number]] if number < crossing else STEPS
                if east > west:
                    mark = _mark(inside, depth, values, ranks)
                    count -= count > band and marks[count - 1] == mark
                    ends[count], marks[count] = bottom << 16 | east, mark
                    count, west = count + 1, east
                if number < crossing:
                    depth = _toggle(inside, depth, segments[active[number]].polygon)
            top = bottom
    return count
