"""Long arrays of runs: filling them in compiled loops, numbering their values, and packing them."""

import json
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numcodecs import Blosc
from numpy.typing import DTypeLike, NDArray

from agflux._compiled import compiled

# zstd would save a third of the space, and take more than twice as long.
_CODEC = Blosc("lz4", clevel=5)


def filled(
    loop: Callable[..., int], arguments: tuple, guess: int, types: Sequence[DTypeLike]
) -> list[NDArray]:
    """The arrays that a loop fills. It gives their length, or -1 if they are too short."""
    while True:
        # Only the pages that are written to take up memory.
        arrays = [np.empty(guess, dtype) for dtype in types]
        if (count := loop(*arguments, *arrays)) >= 0:
            return [array[:count] for array in arrays]
        guess *= 4


def bits(values: NDArray) -> NDArray:
    """The values as unsigned integers, so that a loop is compiled once for each size of them."""
    return np.ascontiguousarray(values).view(f"u{values.itemsize}")


def taken(values: NDArray, places: NDArray[np.uint32]) -> NDArray:
    """`values[places]`, for which NumPy would first copy the places as 64-bit integers."""
    return _taken(bits(values), places).view(values.dtype)


def factorize(values: NDArray) -> tuple[NDArray[np.int64], NDArray[np.uint32]]:
    """The distinct integers, in no set order, and each value's index among them."""
    small = values.dtype.kind == "u" and values.itemsize <= 2
    low, high = (0, np.iinfo(values.dtype).max) if small else (int(values.min()), int(values.max()))
    if high - low < 1 << 20:
        return _factorize(values, low, high)
    places, distinct = pd.factorize(values)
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
def _taken(table: NDArray, places: NDArray) -> NDArray:
    values = np.empty(len(places), table.dtype)
    for index in range(len(places)):
        values[index] = table[places[index]]
    return values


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
