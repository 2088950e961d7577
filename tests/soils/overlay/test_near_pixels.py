"""`within_m` round the pixels of a synthetic raster, against distances in a projection."""

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Geod, Transformer

from agflux._errors import InputError
from sites import Site, assert_close, by
from worlds import CELL, World, write_tif


@pytest.mark.slow
@pytest.mark.parametrize(
    ("west", "crs", "size"),
    [(22.475, "EPSG:3067", 25), (22.475, "EPSG:4326", 0.0003), (179.975, "EPSG:32660", 90)],
)
def test_ground_near_pixels_is_inside(tmp_path, run, monkeypatch, west, crs, size):
    monkeypatch.setattr("agflux._geo.scan.near_pixels._SQUARE", 100)
    site = Site(tmp_path, np.random.default_rng(2), west=west, fineness=60)
    write_tif(tmp_path / "soil.tif", np.full((4, 6), 100, "uint8"), site.west, site.north)
    write_tif(tmp_path / "cover.tif", np.full((4, 6), 10, "uint8"), site.west, site.north)
    site.zones()

    # Specks, a canal and a pond, on a map that reaches past the site.
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(site.lon, site.lat)
    left, top = x.min() - 20 * size, y.max() + 20 * size
    shape = int(np.ptp(y) / size) + 40, int(np.ptp(x) / size) + 40
    marked = site.random.random(shape) < 12 / np.prod(shape)
    marked[18, :] = marked[np.arange(25, 45), np.arange(25, 45)] = True
    marked[-45:-22, -45:-25] = True
    transform = rasterio.Affine(size, 0, left, 0, -size, top)
    write_tif(tmp_path / "canals.tif", marked.astype("uint8"), 0, 0, transform=transform, crs=crs)

    local = f"+proj=aeqd +lat_0={site.lat.mean()} +lon_0={site.lon.mean()} +ellps=WGS84"
    row, column = np.nonzero(marked)
    west, north = left + column * size, top - row * size
    to_local = Transformer.from_crs(crs, local, always_xy=True).transform
    pixels = shapely.transform(
        shapely.box(west, north - size, west + size, north), to_local, interleaved=False
    )
    near = shapely.contains_xy(shapely.union_all(pixels).buffer(300), *to_local(x, y))
    assert 0.2 < near.mean() < 0.8

    canals = {"path": "canals.tif", "within_m": 300, "inside": "near", "outside": "far"}
    release = run(site.catalog(strata={"canal": canals}))
    expected = site.sums(1, canal=np.where(near, "near", "far"))
    assert_close(by(release.activity, "canal"), expected)

    # The distance is part of the layer's key.
    release = run(site.catalog(strata={"canal": canals | {"within_m": 100}}))
    assert by(release.activity, "canal")["near"] < 0.9 * expected["near"]


@pytest.mark.slow
def test_a_canal_on_a_tile_beside_the_run_counts(tmp_path, run):
    site = Site(tmp_path, np.random.default_rng(2), fineness=60)
    write_tif(tmp_path / "soil.tif", np.full((4, 6), 100, "uint8"), site.west, site.north)
    write_tif(tmp_path / "cover.tif", np.full((4, 6), 10, "uint8"), site.west, site.north)
    site.zones()
    # The canal's east bank is one cell west of the site.
    beside = np.zeros((12, 12), "uint8")
    beside[:, 10] = 1
    write_tif(tmp_path / "canals-1.tif", beside, site.west - 12 * CELL, site.north + 4 * CELL)
    write_tif(tmp_path / "canals-2.tif", 0 * beside, site.west, site.north + 4 * CELL)
    canals = {"path": "canals-*.tif", "within_m": 1500, "inside": "near", "outside": "far"}
    release = run(site.catalog(strata={"canal": canals}))
    bank = np.full_like(site.lon, site.west - CELL)
    metres = Geod(ellps="WGS84").inv(bank, site.lat, site.lon, site.lat)[2]
    expected = site.sums(1, canal=np.where(metres < 1500, "near", "far"))
    assert_close(by(release.activity, "canal"), expected)


def test_a_stratum_has_a_path_or_maps(tmp_path, run):
    stratum = {"path": "a.tif", "maps": {2000: "a.tif"}, "inside": "drained"}
    with pytest.raises(InputError, match="exactly one of `path` and"):
        run(World.random().write(tmp_path, strata={"drainage": stratum}))
