"""Which source pixels lie under each row or column of the grid, and by how much."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from agflux._geo.grid import CELL_TOLERANCE, COLUMNS, ROWS

# Edges this close to nesting, in pixels or cells (whichever is smaller), were meant to nest.
DRIFT = 0.01
OUTSIDE = -1


@dataclass(frozen=True)
class Axis:
    """Evenly spaced pixels, measured in cells southward from 90 N or eastward from 180 W."""

    start: float
    step: float
    size: int
    block: int
    wraps: bool
    flipped: bool = False

    @classmethod
    def between(cls, first: float, last: float, size: int, block: int, *, wraps: bool) -> "Axis":
        """The axis with these outer edges, in the file's order, freed of rounding drift."""
        start, end = sorted((first, last))
        step = (end - start) / size
        nested = round(step) if step >= 1 else 1 / round(1 / step)
        unit = min(nested, 1)
        aligned = round(start / unit) * unit
        if max(abs(aligned - start), abs(aligned + size * nested - end)) < DRIFT * unit:
            start, step = aligned, nested
        return cls(float(start), float(step), size, min(block, size), wraps, flipped=last < first)

    @property
    def end(self) -> float:
        return self.start + self.size * self.step


@dataclass(frozen=True)
class Footprint:
    """For each row or column of the grid, pixel indices in the file and their weights.

    The weights of a cell add up to 1. An index is OUTSIDE where the file has no pixel.
    """

    index: NDArray[np.int32]
    weight: NDArray[np.float64]


@lru_cache(maxsize=16)
def overlaps(axis: Axis, most: int | None = None) -> Footprint:
    """Every pixel that a cell overlaps, or `most` evenly spaced ones if there are more."""
    if most is not None and axis.step * most < 1 - CELL_TOLERANCE:
        return samples(axis, most)
    return overlaps_in(axis, _cells(axis)[:, 0])


def overlaps_in(axis: Axis, positions: NDArray) -> Footprint:
    """As `overlaps`, for these rows or columns alone."""
    edges, pixels = _segments(axis)
    cells = positions.astype(np.float64)[:, None]
    first = np.searchsorted(edges, cells + CELL_TOLERANCE, "right") - 1
    last = np.searchsorted(edges, cells + 1 - CELL_TOLERANCE, "right") - 1
    slots = first + np.arange((last - first).max() + 1)
    segment = np.minimum(slots, last)
    length = np.minimum(edges[segment + 1], cells + 1) - np.maximum(edges[segment], cells)
    length[slots > last] = 0
    return Footprint(pixels[segment], length / length.sum(axis=1, keepdims=True))


@lru_cache(maxsize=16)
def samples(axis: Axis, count: int) -> Footprint:
    """The pixels at evenly spaced points of a cell. One point is its centre."""
    edges, pixels = _segments(axis)
    points = _cells(axis) + (np.arange(count) + 0.5) / count
    index = pixels[np.searchsorted(edges, points + CELL_TOLERANCE, "right") - 1]
    return Footprint(index, np.full(index.shape, 1 / count))


def _cells(axis: Axis) -> NDArray[np.float64]:
    return np.arange(COLUMNS if axis.wraps else ROWS, dtype=np.float64)[:, None]


def _segments(axis: Axis) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    """The whole line cut into pixels and gaps: the edges, and the pixel between each two."""
    pixels = np.arange(axis.size, dtype=np.int32)[:: -1 if axis.flipped else 1]
    starts = axis.start + axis.step * np.arange(axis.size + 1)
    pixels = np.append(pixels, np.int32(OUTSIDE))
    if axis.wraps:
        # A column that repeats the first, 360 degrees on, is dropped.
        once = starts < axis.start + COLUMNS - CELL_TOLERANCE
        turn = starts[once] - axis.start // COLUMNS * COLUMNS
        starts, pixels = np.concatenate([turn - COLUMNS, turn]), np.tile(pixels[once], 2)
    return np.concatenate([[-np.inf], starts, [np.inf]]), np.append(np.int32(OUTSIDE), pixels)
