"""Tiles that are inflated without GDAL, against what GDAL reads from the same file."""

import numpy as np
import pytest
import rasterio

import agflux
from agflux._catalog.schema import RasterFile, Stack
from agflux._geo.rasters import formats, gdal

SHAPE = 300, 410


def written(path, dtype="uint8", count=1, **options):
    pixels = np.random.default_rng(0).integers(-100, 100, (count, *SHAPE)).astype(dtype)
    pixels[:, 128:256, 128:256] = 7
    profile = {"tiled": True, "blockxsize": 128, "blockysize": 128, "compress": "deflate"}
    transform = rasterio.Affine(0.01, 0, 5, 0, -0.01, 50)
    with rasterio.open(
        path, "w", "GTiff", *SHAPE[::-1], count, "EPSG:4326", transform, dtype, **profile | options
    ) as file:
        file.write(pixels)
    file = Stack(path=str(path), first_year=2000) if count > 1 else RasterFile(path=str(path))
    return formats.describe(file, "soil", formats.fingerprint(str(path)))


@pytest.fixture
def gdal_reads(monkeypatch):
    """Gets an entry whenever GDAL is asked for a file's pixels."""
    calls, reader = [], gdal.reader
    monkeypatch.setattr(gdal, "reader", lambda *given: calls.append(given) or reader(*given))
    return calls


@pytest.mark.parametrize(
    ("options", "needs_gdal"),
    [
        ({}, False),
        ({"dtype": "int8"}, False),
        ({"dtype": "int16", "bigtiff": "yes"}, False),
        ({"dtype": "float32", "blockxsize": 256}, False),
        ({"count": 2, "interleave": "band"}, False),
        ({"count": 2, "interleave": "pixel"}, True),
        ({"predictor": 2}, True),
        ({"dtype": "int16", "endianness": "big"}, True),
        ({"dtype": "float32", "nbits": 16}, True),
        ({"nbits": 7}, True),
        ({"compress": "lzw"}, True),
        ({"tiled": False}, True),
        ({"sparse_ok": True, "nodata": 7}, True),
    ],
    ids=str,
)
def test_windows_are_those_of_gdal(tmp_path, gdal_reads, options, needs_gdal):
    raster, random = written(tmp_path / "map.tif", **options), np.random.default_rng(1)
    with rasterio.open(tmp_path / "map.tif") as file:
        expected = file.read()
    windows = [[slice(0, size) for size in SHAPE]] + [
        [slice(*sorted(random.choice(size + 1, 2, replace=False).tolist())) for size in SHAPE]
        for _ in range(20)
    ]
    bands = list(range(len(expected)))[::-1]
    with formats.opened(raster, 40_000) as read:
        for rows, columns in windows:
            pixels = read(bands, rows, columns)
            np.testing.assert_array_equal(pixels, expected[bands, rows, columns], strict=True)
    assert bool(gdal_reads) == needs_gdal


def test_a_damaged_tile_is_an_error(tmp_path):
    path = tmp_path / "map.tif"
    raster = written(path)
    with rasterio.open(path) as file:
        offset = int(file.get_tag_item("BLOCK_OFFSET_1_0", "TIFF", 1))
    with path.open("r+b") as file:
        file.seek(offset + 2000)
        file.write(bytes(500))
    with (
        pytest.raises(agflux.InputError, match=r"map\.tif: is truncated or corrupt"),
        formats.opened(raster) as read,
    ):
        read([0], slice(0, 100), slice(0, 300))
