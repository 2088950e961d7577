"""A window of the grid filled from a raster, by area-weighted mean or by cell centre."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import COLUMNS, Window
from agflux._geo.rasters import means, ranged
from agflux._geo.rasters.axis import OUTSIDE, overlaps, samples
from agflux._geo.rasters.raster import Raster, Read

PIXELS_AT_ONCE = 4_000_000
MAX_CACHE_BYTES = 512 << 20

# Turns pixels into numbers, with NaN for no data.
Decode = Callable[[NDArray], NDArray[np.float64]]


def mean(raster: Raster, read: Read, decode: Decode, window: Window) -> NDArray[np.float64]:
    """The mean over each whole cell, with no data as zero. NaN where a cell has no data at all."""
    result = mean_if_any(raster, read, decode, window)
    return np.full(window.shape, np.nan) if result is None else result


def mean_if_any(
    raster: Raster, read: Read, decode: Decode, window: Window
) -> NDArray[np.float64] | None:
    """As `mean`, but None where it is quick to see that there are no data, as over the sea."""
    down, across = overlaps(raster.rows), overlaps(raster.columns)
    own_columns, result = window.columns, None
    columns, column_weights = across.index.take(own_columns, 0), across.weight.take(own_columns, 0)
    for slab, rows in _slabs(raster, window):
        if under := _pixels(raster, read, decode, down.index.take(rows, 0), columns):
            pixels, row_slots, column_slots = under
            weights = down.weight[rows], column_weights
            result = np.full(window.shape, np.nan) if result is None else result
            means.add_up(*_coded(pixels, decode), row_slots, column_slots, *weights, result[slab])
    return result


def centre(raster: Raster, read: Read, decode: Decode, window: Window) -> NDArray[np.float64]:
    """The value at each cell's centre."""
    down, columns = samples(raster.rows, 1).index, samples(raster.columns, 1).index[window.columns]
    result = np.empty(window.shape)
    for slab, rows in _slabs(raster, window):
        if under := _pixels(raster, read, decode, down[rows], columns):
            pixels, row_slots, column_slots = under
            # A last row and column of NaN stand for OUTSIDE.
            values = np.pad(np.asarray(decode(pixels), np.float64), (0, 1), constant_values=np.nan)
            across = values.take(column_slots[:, 0], axis=1)
            across.take(row_slots[:, 0], axis=0, out=result[slab], mode="wrap")
        else:
            result[slab] = np.nan
    return result


def read_ahead(raster: Raster, windows: Iterable[Window]) -> None:
    """Of a file on the web, fetch the blocks under all the windows at once."""

    def spans() -> Iterator[tuple[slice, slice]]:
        down, across = overlaps(raster.rows).index, overlaps(raster.columns).index
        for window in windows:
            rows, columns = _distinct(down[window.rows])[0], _distinct(across[window.columns])[0]
            if rows.size and columns.size:
                yield from ((_span(rows), _span(run)) for run in _runs(raster, columns))

    if not raster.warp:
        ranged.read_windows_ahead(raster, spans())


def cache_bytes(raster: Raster, rows: int) -> int:
    """Room for GDAL to keep the blocks that the tiles of one belt share, strips above all."""
    height = rows / raster.rows.step + 2 * raster.rows.block
    tile_width = rows / raster.columns.step + 2 * raster.columns.block
    pixels = height * min(2 * tile_width, raster.columns.size) * raster.bands
    return min(int(1.2 * pixels * np.dtype(raster.dtype).itemsize) + (16 << 20), MAX_CACHE_BYTES)


def _coded(pixels: NDArray, decode: Decode) -> tuple[NDArray, NDArray[np.float64] | None]:
    """Small integers, and the number that each stands for; or else the numbers themselves."""
    if pixels.dtype.kind not in "iu" or pixels.dtype.itemsize > 2:
        return np.ascontiguousarray(decode(pixels), np.float64), None
    codes = np.ascontiguousarray(pixels).view(f"u{pixels.dtype.itemsize}")
    numbers = np.full(256**codes.itemsize, np.nan)
    present = means.distinct(codes, len(numbers)).astype(codes.dtype)
    numbers[present] = decode(present.view(pixels.dtype)[None])[0]
    return codes, numbers


def _slabs(raster: Raster, window: Window) -> Iterator[tuple[slice, NDArray[np.int64]]]:
    per_row = min(window.shape[1], COLUMNS) / raster.columns.step / raster.rows.step
    height = max(int(PIXELS_AT_ONCE / per_row), 1)
    for start in range(0, window.shape[0], height):
        yield slice(start, start + height), window.rows[start : start + height]


def _pixels(
    raster: Raster, read: Read, decode: Decode, rows: NDArray[np.int32], columns: NDArray[np.int32]
) -> tuple[NDArray, NDArray, NDArray] | None:
    """The pixels with these indices, and where each index is among them. None if none has data."""
    (own_rows, row_slots), (own_columns, column_slots) = _distinct(rows), _distinct(columns)
    if not (own_rows.size and own_columns.size):
        return None
    pieces = [
        _pick(read([raster.band], _span(own_rows), _span(run))[0], own_rows, run)
        for run in _runs(raster, own_columns)
    ]
    pixels = np.hstack(pieces) if len(pieces) > 1 else pieces[0]
    if (pixels == pixels[0, 0]).all() and np.isnan(decode(pixels[:1, :1])).all():
        return None
    return pixels, row_slots, column_slots


def _runs(raster: Raster, columns: NDArray[np.int32]) -> list[NDArray[np.int32]]:
    """Columns come in two runs where the window crosses the file's own east and west edges."""
    if columns[-1] - columns[0] < len(columns):
        return [columns]
    gap = 2 / raster.columns.step + 2
    return np.split(columns, np.flatnonzero(np.diff(columns) > gap) + 1)


@compiled
def _distinct(index: NDArray) -> tuple[NDArray, NDArray]:
    """The indices other than OUTSIDE, sorted; and the place of each among those, or OUTSIDE."""
    first, last = np.iinfo(np.int32).max, OUTSIDE
    for value in index.flat:
        if value != OUTSIDE:
            first, last = min(first, value), max(last, value)
    place_of = np.zeros(max(last - first + 1, 0), np.int64)
    for value in index.flat:
        if value != OUTSIDE:
            place_of[value - first] = 1
    distinct, count = np.empty(len(place_of), np.int32), 0
    for offset in range(len(place_of)):
        if place_of[offset]:
            distinct[count], place_of[offset] = first + offset, count
            count += 1
    slots = np.empty(index.shape, np.int64)
    for position, value in enumerate(index.flat):
        slots.flat[position] = OUTSIDE if value == OUTSIDE else place_of[value - first]
    return distinct[:count], slots


def _span(indices: NDArray[np.int32]) -> slice:
    return slice(int(indices[0]), int(indices[-1]) + 1)


def _pick(block: NDArray, rows: NDArray[np.int32], columns: NDArray[np.int32]) -> NDArray:
    whole = block.shape == (rows.size, columns.size)
    return block if whole else block[np.ix_(rows - rows[0], columns - columns[0])]
