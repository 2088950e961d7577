"""Our GeoTIFFs against those of GDAL's own COG driver."""

import struct

import numpy as np
import pytest
import rasterio
import rasterio.shutil

from agflux._geo import cog
from agflux._geo.cog import layout
from agflux._geo.grid import Window
from agflux._geo.rasters import categories

TEXT = 'Côte <b>"A" &amp; B</b>'


def write_random(path, shape):
    random = np.random.default_rng(1)
    values = np.where(random.random(shape) < 0.2, random.random(shape), np.nan).astype("float32")
    values[-1, -1], values[:512, 512:1024] = 5, np.nan
    listed = ~np.isnan(values) | (random.random(shape) < 0.05)
    cells = [*(index.astype("uint16") for index in np.nonzero(listed)), values[listed]]
    stretches = zip(*(np.array_split(part, 3) for part in cells), strict=True)
    extent = Window(300, 300 + shape[0], 900, 900 + shape[1])
    cog.write(str(path), extent, stretches, TEXT, "t/ha", {"name": TEXT})
    return values


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(3, 7), (1, 1030), (1024, 512), (1051, 2063)])
def test_overviews_are_those_that_gdal_would_make(tmp_path, shape):
    ours, theirs = tmp_path / "ours.tif", tmp_path / "theirs.tif"
    values = write_random(ours, shape)
    with rasterio.open(ours) as file:
        np.testing.assert_array_equal(file.read(1), values)
        assert (file.tags()["name"], file.descriptions, file.units) == (TEXT, (TEXT,), ("t/ha",))
        assert (file.crs.to_epsg(), file.bounds.left, file.bounds.top) == (4326, -172.5, 87.5)
        count = len(file.overviews(1))
    options = {"overviews": "ignore_existing", "overview_resampling": "average"}
    rasterio.shutil.copy(ours, theirs, driver="COG", overview_count=count, **options)
    assert count >= 1
    for level in range(count):
        with (
            rasterio.open(ours, overview_level=level) as file,
            rasterio.open(theirs, overview_level=level) as expected,
        ):
            np.testing.assert_allclose(file.read(1), expected.read(1), rtol=1e-6)


@pytest.mark.parametrize("magic", [b"II*\0", b"II+\0"], ids=["classic", "BigTIFF"])
def test_the_file_keeps_the_promises_of_its_header(tmp_path, monkeypatch, magic):
    if b"+" in magic:
        monkeypatch.setattr(layout, "MOST_CLASSIC_BYTES", 100_000)
    values = write_random(tmp_path / "m.tif", (1051, 2063))
    data, places, directories = (tmp_path / "m.tif").read_bytes(), [], []
    assert data.startswith(magic)
    with rasterio.open(tmp_path / "m.tif") as file:
        np.testing.assert_array_equal(file.read(1), values)
        assert (file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"], file.crs.to_epsg()) == ("COG", 4326)
    for level in 2, 1, 0, None:
        options = {} if level is None else {"overview_level": level}
        with rasterio.open(tmp_path / "m.tif", **options) as file:
            directories.append(int(file.get_tag_item("IFD_OFFSET", "TIFF", 1)))
            for (row, column), _ in file.block_windows(1):
                names = (f"BLOCK_{name}_{column}_{row}" for name in ("OFFSET", "SIZE"))
                places.append([int(file.get_tag_item(name, "TIFF", 1) or 0) for name in names])
    written = [place for place in places if place[1]]
    assert len(written) < len(places)
    assert directories == sorted(directories, reverse=True)
    assert directories[0] < (end := written[0][0] - 4)
    for offset, size in written:
        assert data[end:offset] == struct.pack("<I", size)
        end = offset + size + 4
        assert data[end - 4 : end] == data[end - 8 : end - 4]
    assert end == len(data)


def test_a_map_of_one_cell_has_no_overview(tmp_path):
    write_random(tmp_path / "m.tif", (1, 1))
    with rasterio.open(tmp_path / "m.tif") as file:
        assert (file.read(1).tolist(), file.overviews(1)) == ([[5]], [])


def write_by_blocks(path, values, classes=None):
    band, side = cog.Band("test", "1", {}, classes), cog.BLOCK
    whole = band.empty(tuple(-(-n // side) * side for n in values.shape))
    whole[: values.shape[0], : values.shape[1]] = values
    blocks = whole.reshape(len(whole) // side, side, -1, side).swapaxes(1, 2)
    place = "EPSG:3857", rasterio.Affine(10, 0, 0, 0, -10, 0)
    with cog.Writer(str(path), path.parent, values.shape, *place, band) as writer:
        pyramid = cog.Pyramid(writer)
        for at in cog.in_quadtree_order(np.ndindex(blocks.shape[:2])):
            if (blocks[at] > 0).any():
                pyramid.add(*at, blocks[at].copy())
        pyramid.finish()


def test_overviews_made_block_by_block_hold_the_means(tmp_path):
    random, shape = np.random.default_rng(2), cog.padded((1030, 2101))
    assert shape == (1032, 2104)
    values = np.where(random.random(shape) < 0.1, random.random(shape), np.nan).astype("float32")
    values[:1024, 1024:2048] = np.nan
    write_by_blocks(tmp_path / "m.tif", values)
    expected = np.ma.masked_invalid(values)
    for level in None, 0, 1, 2:
        options = {} if level is None else {"overview_level": level}
        with rasterio.open(tmp_path / "m.tif", **options) as file:
            np.testing.assert_allclose(file.read(1), expected.filled(np.nan), rtol=1e-6)
        if level != 2:
            expected = expected.reshape(len(expected) // 2, 2, -1, 2).mean(axis=(1, 3))


def test_classes_have_names_colours_and_the_most_frequent_in_overviews(tmp_path):
    values = np.array([[1, 7, 0, 0, 1, 0, 0, 0], [7, 0, 0, 1, 7, 7, 0, 0]], "uint8")
    write_by_blocks(tmp_path / "m.tif", values, {1: (TEXT, "ff0000"), 7: ("Bog", "0000ff")})
    with rasterio.open(tmp_path / "m.tif") as file:
        assert (file.nodata, file.colormap(1)[7]) == (0, (0, 0, 255, 255))
        assert categories.of_bands(file, [1]) == [{categories.NAMES: {1: TEXT, 7: "Bog"}}]
    with rasterio.open(tmp_path / "m.tif", overview_level=0) as file:
        assert file.read(1).tolist() == [[7, 1, 7, 0]]
