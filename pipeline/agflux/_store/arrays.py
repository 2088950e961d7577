"""Zarr version 3 arrays with one shard per belt.

zarr writes the metadata. Shards are packed here, because each must be checksummed as one object
and a belt is too large to hand to zarr as one dense array.
"""

import json
import math
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numcodecs import Zstd
from numpy.typing import NDArray

from agflux._geo.grid import COLUMNS, ROWS, Belt, latitude, longitude
from agflux._store.layers import Part

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

CELLS_PER_CHUNK = 1 << 18
_CODEC = Zstd()
# The pixels of a class map repeat in short runs, and finding those takes most of zstd's time.
# These settings look only for long runs, and leave the rest to Huffman codes. The frames are
# ordinary zstd. 1002 is ZSTD_c_literalCompressionMode, for which Python has no name.
_FOR_PIXELS = {
    zstd.CompressionParameter.compression_level: -100,
    zstd.CompressionParameter.hash_log: 8,
    zstd.CompressionParameter.min_match: 7,
    1002: 1,
}
_ABSENT = 2**64 - 1
# Layers are finished together, and would all miss the cache and race for the warning filters.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Array:
    """An array on the grid with one chunk a tile; or if `gathered`, of organic cells alone."""

    name: str
    dtype: str
    fill: float = 0
    units: str = "1"
    gathered: bool = False
    # Further dimensions of a gathered array: the pixels in a cell.
    pixels: tuple[int, ...] = ()
    # zstd's level. A negative one leaves out Huffman codes, which gain little on large numbers.
    level: int = 1

    def path(self, belt: Belt) -> str:
        return "/".join([self.name, "c", str(belt.index), "0", *["0"] * len(self.pixels)])

    def chunk_shape(self, tile: int) -> tuple[int, ...]:
        return (CELLS_PER_CHUNK, *self.pixels) if self.gathered else (tile, tile)

    def chunk_count(self, tile: int) -> int:
        return math.ceil(tile * COLUMNS / CELLS_PER_CHUNK) if self.gathered else COLUMNS // tile

    def encode(self, chunk: NDArray) -> bytes:
        values = np.ascontiguousarray(chunk, self.dtype)
        if self.pixels and values.itemsize == 1:
            return zstd.compress(values.data, options=_FOR_PIXELS)
        return Zstd(self.level).encode(values)

    def shard(self, belt: Belt, chunks: Mapping[int, bytes]) -> dict[str, bytes]:
        """The belt's shard as {path: bytes}, from encoded chunks keyed by position."""
        index = np.full((self.chunk_count(belt.tile), 2), _ABSENT, "<u8")
        offset = 0
        for position, chunk in chunks.items():
            index[position] = offset, len(chunk)
            offset += len(chunk)
        return {self.path(belt): b"".join([*chunks.values(), index.tobytes()])}

    def gathered_shard(self, belt: Belt, values: NDArray) -> dict[str, bytes]:
        chunks = {}
        for position, start in enumerate(range(0, len(values), CELLS_PER_CHUNK)):
            chunk = values[start : start + CELLS_PER_CHUNK]
            if len(chunk) < CELLS_PER_CHUNK:
                padded = np.full(self.chunk_shape(belt.tile), self.fill, self.dtype)
                padded[: len(chunk)] = chunk
                chunk = padded
            chunks[position] = self.encode(chunk)
        return self.shard(belt, chunks)

    def chunks(self, part: Part, belt: Belt) -> dict[int, memoryview]:
        """The encoded chunks of a belt, after verifying its checksum."""
        data = memoryview(part.read(self.path(belt)))
        index = np.frombuffer(data[-16 * self.chunk_count(belt.tile) :], "<u8").reshape(-1, 2)
        return {
            position: data[offset : offset + size]
            for position, (offset, size) in enumerate(index.tolist())
            if offset != _ABSENT
        }

    def decode(self, chunk: memoryview, belt: Belt) -> NDArray:
        return _CODEC.decode(chunk, np.empty(self.chunk_shape(belt.tile), self.dtype))

    def read_gathered(self, part: Part, belt: Belt) -> NDArray:
        chunks = self.chunks(part, belt)
        values = np.empty((len(chunks), *self.chunk_shape(belt.tile)), self.dtype)
        for position, chunk in chunks.items():
            _CODEC.decode(chunk, values[position])
        return values.reshape(-1, *self.pixels)[: part.facts["cells"]]

    def read_in_chunks(self, part: Part, belt: Belt) -> Iterator[tuple[slice, NDArray]]:
        """As `read_gathered`, with little memory: each chunk's positions and values."""
        for position, chunk in self.chunks(part, belt).items():
            start = position * CELLS_PER_CHUNK
            values = self.decode(chunk, belt)[: part.facts["cells"] - start]
            yield slice(start, start + len(values)), values


def metadata(arrays: Sequence[Array], tile: int, attributes: dict[str, Any]) -> dict[str, bytes]:
    """The objects that make a layer's shards a Zarr group that xarray opens."""
    with _ONE_AT_A_TIME:
        return _metadata(tuple(arrays), tile, json.dumps(attributes))


# The maps of a series have the same metadata.
@lru_cache(maxsize=16)
def _metadata(arrays: tuple[Array, ...], tile: int, attributes: str) -> dict[str, bytes]:
    import zarr
    from zarr.codecs import BytesCodec, ShardingCodec, ZstdCodec

    objects: dict[str, Any] = {}
    group = zarr.create_group(objects, attributes=json.loads(attributes))
    for array in arrays:
        chunk, count = array.chunk_shape(tile), array.chunk_count(tile)
        if array.gathered:
            chunk, shard = (1, *chunk), (1, count * CELLS_PER_CHUNK, *array.pixels)
            shape = (ROWS // tile, *shard[1:])
            dimensions = ["band", "position", "pixel_row", "pixel_column"][: len(shape)]
            marks = {"compress": "lat lon"} if array.name == "cell" else {}
        else:
            shard, shape, dimensions = (tile, COLUMNS), (ROWS, COLUMNS), ["lat", "lon"]
            marks = {"grid_mapping": "spatial_ref", "coordinates": "spatial_ref"}
        group.create_array(
            array.name,
            shape=shape,
            dtype=array.dtype,
            chunks=shard,
            serializer=ShardingCodec(
                chunk_shape=chunk,
                codecs=[BytesCodec(), ZstdCodec(level=array.level)],
                index_codecs=[BytesCodec()],
            ),
            compressors=None,
            fill_value=array.fill,
            dimension_names=dimensions,
            attributes={"units": array.units, **marks},
        )
    if not all(array.gathered for array in arrays):
        _add_coordinates(group)
    # Otherwise zarr would list the folder, and warn of the records in it.
    with warnings.catch_warnings(action="ignore"):
        zarr.consolidate_metadata(objects)
    return {path: buffer.to_bytes() for path, buffer in objects.items()}


def _add_coordinates(group: Any) -> None:
    from pyproj import CRS

    for name, long_name, units, centres in (
        ("lat", "latitude", "degrees_north", latitude(np.arange(ROWS) + 0.5)),
        ("lon", "longitude", "degrees_east", longitude(np.arange(COLUMNS) + 0.5)),
    ):
        marks = {"standard_name": long_name, "units": units}
        group.create_array(
            name, data=centres, chunks=centres.shape, dimension_names=[name], attributes=marks
        )
    group.create_array("spatial_ref", shape=(), dtype="int8", attributes=CRS("EPSG:4326").to_cf())
