"""Scanlines through grid cells, and maps that are run-length encoded along them.

A cell is cut into strips from north to south, and a scanline crosses each strip from its north-west
to its south-east corner. The slant makes the share exact for an edge along either axis. Positions
count steps along all the lines of all the cells, end to end. Maps on the same scanlines are
overlaid by merging their runs.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numcodecs import Blosc
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import Window, cell_area_ha

# Steps along a line: under 4 cm each, and a whole number to a pixel of most grids that nest.
STEPS = 25_200
_CODEC = Blosc("zstd", clevel=1)


@dataclass(frozen=True)
class Scanlines:
    """Cells of the grid in reading order, and the number of scanlines in each."""

    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    lines: int
    # By cell and line, the start and stop of the steps that are needed, or None for all of them.
    # Outside its span, a line may get any value from a raster.
    spans: NDArray[np.uint16] | None = None

    @property
    def cell_count(self) -> int:
        return len(self.rows)

    @property
    def cell_length(self) -> int:
        return self.lines * STEPS

    @property
    def window(self) -> Window:
        return Window.holding(self.rows, self.columns)

    @property
    def step_ha(self) -> NDArray[np.float64]:
        """The hectares that one step represents, in each cell."""
        return cell_area_ha()[self.rows] / self.cell_length

    def by_cell(self, values: NDArray) -> "Runs":
        return Runs(np.full(self.cell_count, self.cell_length, np.uint32), values)

    def masked(self, lengths: NDArray[np.uint32], needed: NDArray[np.bool_]) -> "Scanlines":
        """The same scanlines, with `spans` set to cover only the runs that are `needed`."""
        spans = _spans(lengths, needed, self.cell_count * self.lines)
        return replace(self, spans=spans.reshape(self.cell_count, self.lines, 2))

    def cell_of(self, lengths: NDArray[np.uint32]) -> NDArray[np.int64]:
        """The index of the cell that each run lies in."""
        return (np.cumsum(lengths, dtype=np.int64) - 1) // self.cell_length

    def mean(self, runs: "Runs") -> NDArray[np.float64]:
        return (
            np.bincount(self.cell_of(runs.lengths), runs.lengths * runs.values) / self.cell_length
        )


class Runs(NamedTuple):
    """Lengths in steps, and a value for each. No run goes on past the end of a cell."""

    lengths: NDArray[np.uint32]
    values: NDArray


def overlaid(maps: Sequence[Runs]) -> tuple[NDArray[np.uint32], list[NDArray]]:
    """Intersect the maps' runs. Gives the new lengths, and each map's values on them."""
    lengths, values = maps[0].lengths, [maps[0].values]
    for other in maps[1:]:
        lengths, ours, theirs = _intersect(lengths, other.lengths)
        values = [*(column[ours] for column in values), other.values[theirs]]
    return lengths, values


def coalesced(
    scanlines: Scanlines, lengths: NDArray[np.uint32], values: Sequence[NDArray]
) -> tuple[NDArray[np.uint32], list[NDArray]]:
    """Merge successive runs that have the same cell and the same values."""
    first = np.ones(len(lengths), bool)
    first[1:] = np.any([v[1:] != v[:-1] for v in (scanlines.cell_of(lengths), *values)], axis=0)
    starts = np.flatnonzero(first)
    return np.add.reduceat(lengths, starts, dtype=np.uint32), [v[starts] for v in values]


def crosstab(
    keys: Runs, weights: NDArray, slots: Runs, shape: tuple[int, int]
) -> NDArray[np.float64]:
    """Length times weight, summed by key and slot. `weights` go with the runs of `keys`."""
    sums = np.zeros(shape)
    keys, slots = (Runs(r.lengths, r.values.astype(np.uint32, copy=False)) for r in (keys, slots))
    _crosstab(*keys, weights, *slots, sums)
    return sums


def factorize(values: NDArray) -> tuple[NDArray[np.int64], NDArray[np.uint32]]:
    """The distinct integers, in no set order, and each value's index among them."""
    small = values.dtype.kind == "u" and values.itemsize <= 2
    low, high = (0, np.iinfo(values.dtype).max) if small else (int(values.min()), int(values.max()))
    if high - low < 1 << 20:
        return _factorize(values, low, high)
    distinct, places = np.unique(values, return_inverse=True)
    return distinct.astype(np.int64), places.astype(np.uint32)


def pack(*arrays: NDArray) -> bytes:
    """A line of JSON with each array's type, shape and size; then the arrays, as Blosc frames."""
    frames = [_CODEC.encode(np.ascontiguousarray(a)) if a.size else b"" for a in arrays]
    head = [(a.dtype.str, a.shape, len(frame)) for a, frame in zip(arrays, frames, strict=True)]
    return b"".join([json.dumps(head).encode(), b"\n", *frames])


def unpack(data: bytes) -> list[NDArray]:
    start, arrays = data.index(b"\n") + 1, []
    for dtype, shape, size in json.loads(data[:start]):
        arrays.append(np.empty(shape, dtype))
        if size:
            _CODEC.decode(memoryview(data)[start : start + size], arrays[-1])
        start += size
    return arrays


@compiled
def _spans(lengths: NDArray, needed: NDArray, lines: int) -> NDArray:
    spans, end = np.zeros((lines, 2), np.uint16), 0
    for run in range(len(lengths)):
        start, end = end, end + lengths[run]
        for line in range(start // STEPS, (end - 1) // STEPS + 1 if needed[run] else 0):
            if not spans[line, 1]:
                spans[line, 0] = max(start - line * STEPS, 0)
            spans[line, 1] = min(end - line * STEPS, STEPS)
    return spans


@compiled
def _factorize(values: NDArray, low: int, high: int) -> tuple[NDArray, NDArray]:
    place_of, distinct = np.zeros(high - low + 1, np.uint32), np.empty(high - low + 1, np.int64)
    places, count = np.empty(len(values), np.uint32), 0
    for index in range(len(values)):
        value = np.uint64(values[index] - low)
        if not place_of[value]:
            distinct[count] = values[index]
            count += 1
            place_of[value] = count
        places[index] = place_of[value] - 1
    return distinct[:count].copy(), places


@compiled
def _intersect(ours: NDArray, theirs: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    most = len(ours) + len(theirs)
    lengths = np.empty(most, np.uint32)
    left = np.empty(most, np.int32)
    right = np.empty(most, np.int32)
    count, other, rest = 0, -1, np.int64(0)
    for run in range(len(ours)):
        length: Any = np.int64(ours[run])
        while length:
            if not rest:
                other += 1
                rest = np.int64(theirs[other])
            shared = min(length, rest)
            lengths[count], left[count], right[count] = shared, run, other
            count, length, rest = count + 1, length - shared, rest - shared
    return lengths[:count], left[:count], right[:count]


@compiled
def _crosstab(
    ours: NDArray, keys: NDArray, weights: NDArray, theirs: NDArray, slots: NDArray, sums: NDArray
) -> None:
    other, rest = 0, np.int64(theirs[0])
    for run in range(len(ours)):
        length, key, weight = np.int64(ours[run]), keys[run], weights[run]
        while rest < length:
            sums[key, slots[other]] += rest * weight
            length -= rest
            other += 1
            rest = np.int64(theirs[other])
        sums[key, slots[other]] += length * weight
        rest -= length
