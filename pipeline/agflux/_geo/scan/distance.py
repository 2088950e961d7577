"""Scanline rasterisation of a buffer round line segments, without building its polygons."""

import math

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import cell_sides_km
from agflux._geo.scan.runs import STEPS, Runs, Scanlines


def scan(segments: NDArray[np.float64], metres: float, scanlines: Scanlines) -> Runs:
    """Runs that are true within `metres` of any segment.

    A segment is the grid column and row of one end, then of the other.
    Distances are true on the ellipsoid at each cell's latitude.
    """
    window = scanlines.window
    height_m, width_m = (1000 * side[window.rows] for side in cell_sides_km())
    rows, columns = scanlines.rows - window.top, scanlines.columns - window.left
    position = np.full(window.shape, -1)
    position[rows, columns] = np.arange(scanlines.cell_count)
    segments = segments - (window.left, window.top) * 2
    whole, pairs = _candidates(
        segments, float(metres), position, scanlines.cell_count, height_m, width_m
    )
    pairs.sort()
    cells, candidates = np.divmod(pairs, max(len(segments), 1))
    starts = np.searchsorted(cells, np.arange(scanlines.cell_count + 1))
    sides = height_m[rows], width_m[rows]
    nearby = segments[candidates] - np.column_stack([columns, rows] * 2)[cells]
    return Runs(*_runs(nearby, starts, whole, float(metres), *sides, scanlines.lines))


@compiled
def _distance(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    dx, dy = x1 - x0, y1 - y0
    along = min(max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy + 1e-18), 0), 1)
    return math.sqrt((x0 + along * dx - x) ** 2 + (y0 + along * dy - y) ** 2)


@compiled
def _candidates(
    segments: NDArray,
    metres: float,
    position: NDArray,
    size: int,
    height_m: NDArray,
    width_m: NDArray,
) -> tuple[NDArray, NDArray]:
    """Which cells are wholly near some segment; and for the others, each segment that may be."""
    whole, pairs, count = np.zeros(size, np.bool_), np.empty(0, np.int64), 0
    down, across = metres / height_m.min(), metres / width_m.min()
    for sweep in range(3):
        # The first finds the whole cells, the second counts the pairs, and the third lists them.
        pairs, count = np.empty(count, np.int64), 0
        for segment in range(len(segments)):
            x0, y0 = segments[segment, 0], segments[segment, 1]
            x1, y1 = segments[segment, 2], segments[segment, 3]
            top, left = max(int(min(y0, y1) - down), 0), max(int(min(x0, x1) - across), 0)
            for row in range(top, min(int(max(y0, y1) + down + 1), position.shape[0])):
                tall, wide = height_m[row], width_m[row]
                radius = math.sqrt(tall * tall + wide * wide) / 2
                for column in range(left, min(int(max(x0, x1) + across + 1), position.shape[1])):
                    cell = position[row, column]
                    if cell < 0 or whole[cell]:
                        continue
                    x, y = (column + 0.5) * wide, (row + 0.5) * tall
                    gap = _distance(x, y, x0 * wide, y0 * tall, x1 * wide, y1 * tall)
                    if sweep == 0:
                        whole[cell] = gap + radius <= metres
                    elif gap - radius < metres:
                        if sweep == 2:
                            pairs[count] = cell * len(segments) + segment
                        count += 1
    return whole, pairs


@compiled
def _near(
    wide: float, drop: float, x0: float, y0: float, x1: float, y1: float, metres: float
) -> tuple[float, float]:
    """The interval of the line from (0, 0) to (wide, drop) that is near a segment, as fractions."""
    low, high, square = np.inf, -np.inf, wide * wide + drop * drop
    for end in range(2):
        x, y = x1 if end else x0, y1 if end else y0
        middle = (x * wide + y * drop) / square
        half = middle * middle + (metres * metres - x * x - y * y) / square
        if half > 0:
            low, high = min(low, middle - math.sqrt(half)), max(high, middle + math.sqrt(half))
    dx, dy = x1 - x0, y1 - y0
    length = math.sqrt(dx * dx + dy * dy)
    if length > 0:
        # Between the ends, and between the sides.
        along, aside = wide * dx + drop * dy + 1e-18, wide * dy - drop * dx + 1e-18
        a, b = (x0 * dx + y0 * dy) / along, (x1 * dx + y1 * dy) / along
        c = (x0 * dy - y0 * dx - metres * length) / aside
        d = (x0 * dy - y0 * dx + metres * length) / aside
        first, last = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
        if first < last:
            low, high = min(low, first), max(high, last)
    return max(low, 0.0), min(high, 1.0)


@compiled
def _runs(
    segments: NDArray,
    starts: NDArray,
    whole: NDArray,
    metres: float,
    height_m: NDArray,
    width_m: NDArray,
    lines: int,
) -> tuple[NDArray, NDArray]:
    # Only the pages that are written to take up memory.
    most = len(whole) + 2 * lines * len(segments)
    lengths, near, count = np.empty(most, np.uint32), np.empty(most, np.bool_), 0
    lows, highs = np.empty(len(segments) + 1, np.int64), np.empty(len(segments) + 1, np.int64)
    for cell in range(len(whole)):
        tall, wide, start, before = height_m[cell], width_m[cell], 0, count
        for line in range(lines if starts[cell + 1] > starts[cell] else 0):
            intervals, north = 0, line * tall / lines
            for index in range(starts[cell], starts[cell + 1]):
                y0, y1 = segments[index, 1] * tall - north, segments[index, 3] * tall - north
                if min(y0, y1) - metres > tall / lines or max(y0, y1) + metres < 0:
                    continue
                x0, x1 = segments[index, 0] * wide, segments[index, 2] * wide
                first, last = _near(wide, tall / lines, x0, y0, x1, y1, metres)
                if first >= last:
                    continue
                intervals = _add(
                    lows, highs, intervals, int(first * STEPS + 0.5), int(last * STEPS + 0.5)
                )
                if highs[0] - lows[0] == STEPS:
                    break
            for interval in range(intervals):
                low, high = line * STEPS + lows[interval], line * STEPS + highs[interval]
                if low > start and high > low:
                    lengths[count], near[count] = low - start, False
                    count += 1
                if high > low and count > before and near[count - 1]:
                    lengths[count - 1] += high - low
                elif high > low:
                    lengths[count], near[count] = high - low, True
                    count += 1
                start = high if high > low else start
        if start < lines * STEPS:
            lengths[count], near[count] = lines * STEPS - start, whole[cell]
            count += 1
    return lengths[:count].copy(), near[:count].copy()


@compiled
def _add(lows: NDArray, highs: NDArray, count: int, low: int, high: int) -> int:
    """Merge an interval into the first `count`, kept sorted and disjoint. Gives the new count."""
    kept = 0
    for index in range(count):
        if highs[index] < low or lows[index] > high:
            lows[kept], highs[kept] = lows[index], highs[index]
            kept += 1
        else:
            low, high = min(low, lows[index]), max(high, highs[index])
    place = kept
    while place and lows[place - 1] > low:
        lows[place], highs[place] = lows[place - 1], highs[place - 1]
        place -= 1
    lows[place], highs[place] = low, high
    return kept + 1
