"""Writing one map: GDAL encodes the blocks and the tags of each level."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import NotGeoreferencedWarning
from rasterio.io import DatasetWriter, MemoryFile

from agflux._geo.cog import layout
from agflux._geo.cog.levels import BLOCK, Level, SparseCells
from agflux._geo.grid import PER_DEGREE, Window
from agflux._io.files import storage

_PROFILE = {
    "driver": "GTiff",
    "count": 1,
    "dtype": "float32",
    "nodata": np.nan,
    "tiled": True,
    "blockxsize": BLOCK,
    "blockysize": BLOCK,
    "compress": "deflate",
    "zlevel": 1,
    "sparse_ok": True,
    "bigtiff": "no",
    "endianness": "little",
    "num_threads": "all_cpus",
}


def write(
    url: str,
    extent: Window,
    cells: Iterable[SparseCells],
    description: str,
    units: str,
    tags: Mapping[str, object],
) -> None:
    """Other cells, and NaN, are no data. Overviews hold the mean of the cells with data."""
    west, _, _, north = extent.bounds
    transform = rasterio.Affine(1 / PER_DEGREE, 0, west, 0, -1 / PER_DEGREE, north)
    level = Level(
        extent.shape, [(rows, columns, v.astype(np.float32)) for rows, columns, v in cells]
    )
    with rasterio.Env(GDAL_CACHEMAX=16 << 20), MemoryFile() as memory:
        with _created(memory, level, crs="EPSG:4326", transform=transform) as image:
            image.descriptions, image.units = (description,), (units,)
            image.update_tags(**tags)
            image.update_tags(1, units=units)
            _fill(image, level)
        images = [memory.read()]
        # There is at least one overview, unless the map is a single cell.
        while max(level.shape) > (BLOCK if len(images) > 1 else 1):
            level = level.halved()
            images.append(_overview(level))
    storage.write_bytes(url, layout.joined(images))


def _overview(level: Level) -> bytes:
    with MemoryFile() as memory:
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            image = _created(memory, level)
        with image:
            _fill(image, level)
        return memory.read()


def _created(memory: MemoryFile, level: Level, **placement: Any) -> DatasetWriter:
    return memory.open(height=level.shape[0], width=level.shape[1], **_PROFILE, **placement)


def _fill(image: DatasetWriter, level: Level) -> None:
    for (top, left), block in level.blocks():
        window = (top, top + block.shape[0]), (left, left + block.shape[1])
        image.write(block[None], [1], window=window)
