"""Scanline rasterisation of polygons."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.polygons import Shapes
from agflux._geo.scan.runs import STEPS, Runs, Scanlines

NONE = -1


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
    window, polygons = scanlines.window, max(len(values), 1)
    height, width = window.shape
    # This shear turns the slanted scanlines of all the cells into horizontal lines, one unit apart.
    x, y = (rings.points - (window.left, window.top)).T
    level = y * scanlines.lines - x + width
    levels, steps = height * scanlines.lines + width, width * STEPS + 1
    assert levels * steps * polygons < 1 << 63
    crossings = _crossings(x * STEPS, level, rings.ends, rings.polygon, levels, steps, polygons)
    crossings.sort()
    changes = _sweep(crossings, values.astype(np.int64), ranks.astype(np.float64), levels, steps)
    rows, columns = scanlines.rows - window.top, scanlines.columns - window.left
    lengths, marks = _emit(
        *changes, rows * scanlines.lines - columns + width, columns, scanlines.lines
    )
    clash_ha = float(lengths[marks & 1 == 1].sum(dtype=np.int64) * scanlines.step_ha.mean())
    return Runs(lengths, marks >> 1), clash_ha


@compiled
def _crossings(
    x: NDArray,
    level: NDArray,
    ends: NDArray,
    polygon: NDArray,
    levels: int,
    steps: int,
    polygons: int,
) -> NDArray:
    """Where each edge crosses each line, as one number that sorts by line, step and polygon."""
    first = np.minimum(np.maximum(np.ceil(level), 0), levels + 1).astype(np.int64)
    crossings, count = np.empty(0, np.int64), 0
    for writing in (False, True):
        crossings, count, start = np.empty(count, np.int64), 0, 0
        for ring in range(len(ends)):
            for a in range(start, ends[ring] - 1):
                low, high = min(first[a], first[a + 1]), max(first[a], first[a + 1])
                for line in range(low, high if writing else low):
                    at = x[a] + (x[a + 1] - x[a]) * (line - level[a]) / (level[a + 1] - level[a])
                    step = int(min(max(at + 0.5, 0), steps - 1))
                    crossings[count + line - low] = (line * steps + step) * polygons + polygon[ring]
                count += high - low
            start = ends[ring]
    return crossings


@compiled
def _sweep(
    crossings: NDArray, values: NDArray, ranks: NDArray, levels: int, steps: int
) -> tuple[NDArray, NDArray, NDArray]:
    """Changes of value: offsets by line, their steps, and marks (2 x value, + 1 for a clash)."""
    starts = np.zeros(levels + 2, np.int64)
    at, marks = np.empty(len(crossings), np.int64), np.empty(len(crossings), np.int64)
    inside, depth, count = np.empty(len(values), np.int64), 0, 0
    for index in range(len(crossings)):
        place, polygon = divmod(crossings[index], len(values))
        slot = 0
        while slot < depth and inside[slot] != polygon:
            slot += 1
        if slot < depth:
            depth -= 1
            inside[slot] = inside[depth]
        else:
            inside[depth] = polygon
            depth += 1
        if index + 1 < len(crossings) and crossings[index + 1] // len(values) == place:
            continue
        best, clash = inside[0], 0
        for slot in range(1, depth):
            clash |= values[inside[slot]] != values[best]
            if ranks[inside[slot]] > ranks[best]:
                best = inside[slot]
        line, at[count] = divmod(place, steps)
        marks[count] = 2 * values[best] + clash if depth else 2 * NONE
        starts[line + 1] += 1
        count += 1
    return np.cumsum(starts), at[:count], marks[:count]


@compiled
def _emit(
    starts: NDArray, at: NDArray, marks: NDArray, first_line: NDArray, columns: NDArray, lines: int
) -> tuple[NDArray, NDArray]:
    most = len(at) + len(columns) * (lines + 1)
    lengths, values = np.empty(most, np.uint32), np.empty(most, np.int64)
    # In reading order, cells meet each line from west to east.
    passed, count = starts.copy(), 0
    for cell in range(len(columns)):
        west, start, value = columns[cell] * STEPS, 0, 2 * NONE
        for offset in range(lines):
            line = first_line[cell] + offset
            change, end = passed[line], starts[line + 1]
            while change < end and at[change] <= west:
                change += 1
            mark, step = marks[change - 1] if change > starts[line] else 2 * NONE, offset * STEPS
            while True:
                if mark != value:
                    if step > start:
                        lengths[count], values[count] = step - start, value
                        count, start = count + 1, step
                    value = mark
                if change == end or at[change] >= west + STEPS:
                    break
                mark, step = marks[change], offset * STEPS + at[change] - west
                change += 1
            passed[line] = change
        lengths[count], values[count] = lines * STEPS - start, value
        count += 1
    return lengths[:count].copy(), values[:count]
