"""Synthetic global maps of drainage and fire, and 10 m tiles wherever the soil map has peat.

The blocks of a file share a few stored ones. So it is small, and costs as much to decode as any.
"""

import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import tifffile

from benchmarks import grid
from benchmarks.inputs import fine, static

_BLOCK = 256
_CELLS_ACROSS_TILE = fine.DEGREES * grid.CELLS_PER_DEGREE


def write_drainage(path: Path) -> None:
    """At 300 m. A fifth of the ground is drained, in patches a few kilometres across."""
    fields = [static.noise((_BLOCK, _BLOCK), 10, seed=seed) for seed in range(16)]
    blocks = [_deflated(field > np.quantile(field, 0.8)) for field in fields]
    _write_shared(path, blocks, grid.MAP_SHAPE, _BLOCK, (-180, 90), 1 / 360, seed=0)


def write_fire(path: Path, year: int) -> None:
    """At 500 m. One block in four has scars, and 1% of the ground burns."""
    fields = [static.noise((_BLOCK, _BLOCK), 6, seed=seed) for seed in range(4)]
    blocks = [_deflated(field > np.quantile(field, 0.96)) for field in fields]
    blocks += [_deflated(np.zeros((_BLOCK, _BLOCK)))] * 12
    _write_shared(path, blocks, (43_200, 86_400), _BLOCK, (-180, 90), 1 / 240, seed=year)


def write_tile(path: Path, reference: Path | None, row: int, column: int) -> None:
    """As a tile of `fine`, at that place in the grid of three degrees."""
    corner, step = (
        (fine.DEGREES * column - 180, 90 - fine.DEGREES * row),
        fine.DEGREES / fine.PIXELS,
    )
    shape, seed = (fine.PIXELS, fine.PIXELS), 1000 * row + column
    _write_shared(path, fine.blocks(reference), shape, fine.BLOCK, corner, step, seed=seed)


def organic_cells_by_tile(soil: Path) -> np.ndarray:
    """For each tile of three degrees, from the soil on the 30" grid."""
    side, counts = _CELLS_ACROSS_TILE, []
    with rasterio.open(soil) as source:
        for top in range(0, grid.ROWS, side):
            organic = source.read(1, window=((top, top + side), (0, grid.COLUMNS))) > 0
            counts.append(organic.sum(axis=0).reshape(-1, side).sum(axis=1))
    return np.array(counts)


def _deflated(values: np.ndarray) -> bytes:
    return zlib.compress(values.astype(np.uint8).tobytes())


def _write_shared(
    path: Path,
    blocks: Sequence[bytes],
    shape: tuple[int, int],
    side: int,
    corner: tuple[float, float],
    step: float,
    *,
    seed: int,
) -> None:
    tags: list[Any] = [
        (33550, "d", 3, (step, step, 0)),
        (33922, "d", 6, (0, 0, 0, *corner, 0)),
        (34735, "H", 16, (1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326)),
    ]
    count = -(-shape[0] // side) * -(-shape[1] // side)
    tifffile.imwrite(
        path,
        iter([*blocks, *[b""] * (count - len(blocks))]),
        shape=shape,
        dtype="uint8",
        tile=(side, side),
        compression="zlib",
        bigtiff=False,
        extratags=tags,
        metadata=None,
    )
    picks = np.random.default_rng(seed).integers(len(blocks), size=count)
    with tifffile.TiffFile(path, mode="r+") as file:
        for name in ("TileOffsets", "TileByteCounts"):
            tag = file.pages.first.tags[name]
            tag.overwrite(np.array(tag.value)[picks].tolist())
