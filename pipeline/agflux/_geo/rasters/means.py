"""The loops of the area-weighted mean. Most of a soil map is sea or mineral, and is passed over."""

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled

# Cells or pixels of a row that are tested together for being all alike.
_STRETCH = 32


@compiled
def distinct(codes: NDArray, count: int) -> NDArray:
    """Which of the numbers below `count` occur."""
    seen, flat = np.zeros(count, np.bool_), codes.reshape(-1)
    for start in range(0, len(flat), 8 * _STRETCH):
        stretch = flat[start : start + 8 * _STRETCH]
        for code in stretch[:1] if _all_are(stretch, stretch[0]) else stretch:
            seen[code] = True
    return np.flatnonzero(seen)


@compiled
def add_up(
    pixels: NDArray,
    numbers: NDArray | None,
    row_slots: NDArray,
    column_slots: NDArray,
    row_weights: NDArray,
    column_weights: NDArray,
    means: NDArray,
) -> None:
    """Fill in `means`, which starts as NaN, for each cell that has a pixel with data.

    A negative slot has none.

    Pixels are values, or places in `numbers`.
    """
    height, width = means.shape
    starts = np.arange(0, width, _STRETCH)
    lefts = np.array([column_slots[start : start + _STRETCH].min() for start in starts])
    rights = np.array([column_slots[start : start + _STRETCH].max() + 1 for start in starts])
    alike = _alike(pixels, lefts, rights)
    for row in range(height):
        slots = row_slots[row]
        inside = slots.min() >= 0
        for stretch in range(len(starts)):
            start, left = starts[stretch], lefts[stretch]
            stop = min(start + _STRETCH, width)
            if inside and left >= 0:
                first = pixels[slots[0], left]
                value = first if numbers is None else numbers[first]
                blank = value == 0 or np.isnan(value)
                for i in range(len(slots)):
                    other = pixels[slots[i], left]
                    same = other == first or (other != other and first != first)
                    blank = blank and same and alike[slots[i], stretch]
                if blank:
                    if value == 0:
                        means[row, start:stop] = 0
                    continue
            for column in range(start, stop):
                total, known = 0.0, False
                for j in range(column_slots.shape[1]):
                    down, across = 0.0, column_slots[column, j]
                    for i in range(len(slots)):
                        if slots[i] >= 0 and across >= 0:
                            pixel = pixels[np.uint64(slots[i]), np.uint64(across)]
                            value = pixel if numbers is None else numbers[pixel]
                            if not np.isnan(value):
                                down += value * row_weights[row, i]
                                known = True
                    total += down * column_weights[column, j]
                if known:
                    means[row, column] = total


@compiled
def _alike(pixels: NDArray, lefts: NDArray, rights: NDArray) -> NDArray:
    """By row and stretch, whether all the pixels are the same."""
    alike = np.ones((len(pixels), len(lefts)), np.bool_)
    for row in range(len(pixels)):
        line = pixels[row]
        if not _all_are(line, line[0]):
            for stretch in range(len(lefts)):
                left = max(lefts[stretch], 0)
                alike[row, stretch] = _all_are(line[left : rights[stretch]], line[left])
    return alike


@compiled
def _all_are(values: NDArray, value: float) -> bool:
    # With no early exit, the processor compares many at once.
    differ = False
    for index in range(len(values)):
        differ |= (values[index] != value) & ((values[index] == values[index]) | (value == value))
    return not differ
