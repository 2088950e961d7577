"""Scanline rasterisation of a buffer round line segments, without building its polygons."""

import math

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import cell_sides_km
from agflux._geo.scan.arrays import filled
from agflux._geo.scan.runs import CELL_END, STEPS, Runs, Scanlines
from agflux._geo.scan.stairs import band_at, band_top, bands_for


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
    arguments = nearby, starts, whole, float(metres), *sides, scanlines.lines
    guess = len(whole) + 4 * scanlines.lines * len(nearby) + 2
    return Runs(*filled(_runs, arguments, guess, [np.uint32, np.bool_]))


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
def _near(x0: float, y0: float, x1: float, y1: float, metres: float) -> tuple[float, float]:
    """The interval of the line y = 0 that is near a segment."""
    low, high = np.inf, -np.inf
    for end in range(2):
        x, y = x1 if end else x0, y1 if end else y0
        half = metres * metres - y * y
        if half > 0:
            low, high = min(low, x - math.sqrt(half)), max(high, x + math.sqrt(half))
    dx, dy = x1 - x0, y1 - y0
    length = math.sqrt(dx * dx + dy * dy)
    if length > 0:
        # Between the ends, and between the sides.
        along, aside = dx + 1e-18, dy + 1e-18
        a, b = (x0 * dx + y0 * dy) / along, (x1 * dx + y1 * dy) / along
        c = (x0 * dy - y0 * dx - metres * length) / aside
        d = (x0 * dy - y0 * dx + metres * length) / aside
        first, last = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
        if first < last:
            low, high = min(low, first), max(high, last)
    return low, high


@compiled
def _flat_sides(
    segments: NDArray, metres: float, tall: float, wide: float, lines: int, sides: NDArray
) -> int:
    """List the top, bottom and bands of the buffers' sides that run nearly east to west."""
    count = 0
    for index in range(len(segments)):
        x0, y0 = segments[index, 0], segments[index, 1]
        dx, dy = segments[index, 2] - x0, segments[index, 3] - y0
        bands = bands_for(lines, dx, dy)
        for sign in range(-1, 2 if bands > lines else -1, 2):
            scale = sign * metres / math.hypot(dx * wide, dy * tall)
            x, y = x0 - scale * dy * tall / wide, y0 + scale * dx * wide / tall
            west, east = max(min(x, x + dx), 0), min(max(x, x + dx), 1)
            a, b = y + (west - x) * dy / dx, y + (east - x) * dy / dx
            if west < east and max(a, b) > 0 and min(a, b) < 1:
                sides[count, 0] = int(max(min(a, b), 0) * STEPS + 0.5)
                sides[count, 1], sides[count, 2] = int(max(a, b) * STEPS + 0.5), bands
                count += 1
    return count


@compiled
def _runs(
    segments: NDArray,
    starts: NDArray,
    whole: NDArray,
    metres: float,
    height_m: NDArray,
    width_m: NDArray,
    lines: int,
    ends: NDArray,
    near: NDArray,
) -> int:
    lows, highs = np.empty(len(segments) + 1, np.int64), np.empty(len(segments) + 1, np.int64)
    sides, count = np.empty((2 * len(segments), 3), np.int64), 0
    for cell in range(len(whole)):
        tall, wide, own = height_m[cell], width_m[cell], segments[starts[cell] : starts[cell + 1]]
        if not len(own):
            if count == len(ends):
                return -1
            ends[count], near[count], count = CELL_END, whole[cell], count + 1
            continue
        flat, top = _flat_sides(own, metres, tall, wide, lines, sides), 0
        while top < STEPS:
            bands, bottom = lines, STEPS
            for side in range(flat):
                if sides[side, 0] > top:
                    bottom = min(bottom, sides[side, 0])
                elif sides[side, 1] > top:
                    bands, bottom = max(bands, sides[side, 2]), min(bottom, sides[side, 1])
            bottom = min(bottom, band_top(bands, band_at(bands, top) + 1))
            intervals, north = 0, (top + bottom) / 2 * tall / STEPS
            for index in range(len(own)):
                y0, y1 = own[index, 1] * tall - north, own[index, 3] * tall - north
                if min(y0, y1) > metres or max(y0, y1) < -metres:
                    continue
                first, last = _near(own[index, 0] * wide, y0, own[index, 2] * wide, y1, metres)
                low = int(min(max(first / wide, 0), 1) * STEPS + 0.5)
                high = int(min(max(last / wide, 0), 1) * STEPS + 0.5)
                if low < high:
                    intervals = _add(lows, highs, intervals, low, high)
                    if highs[0] - lows[0] == STEPS:
                        break
            if count + 2 * intervals + 1 > len(ends):
                return -1
            for interval in range(intervals):
                if lows[interval]:
                    ends[count], near[count], count = (
                        bottom << 16 | lows[interval],
                        False,
                        count + 1,
                    )
                ends[count], near[count], count = bottom << 16 | highs[interval], True, count + 1
            if not intervals or highs[intervals - 1] < STEPS:
                ends[count], near[count], count = bottom << 16 | STEPS, False, count + 1
            top = bottom
    return count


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
