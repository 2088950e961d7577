"""Whole runs on synthetic land cover that is read by range, with either kernel."""

from dataclasses import replace

import numpy as np
import pytest
import rasterio
import shapely

import agflux
from agflux._geo.scan.blocks import bytes_to_read
from agflux._io.files import web
from rasters import described
from web_server import FAULTS
from worlds import CELL, World, hectares, write_catalog, write_tif, write_zones

HOST = "https://account.blob.core.windows.net/maps"
BLOCK = 32
TILED = {"tiled": True, "blockxsize": BLOCK, "blockysize": BLOCK, "compress": "deflate"}


@pytest.fixture(scope="module")
def world():
    """Organic soil along a diagonal, across two belts. Cells and blocks do not nest."""
    world = World.random(rows=60, columns=60, west=22.3, north=62.1)
    world.soil *= np.eye(60, dtype="uint8")[::-1]
    return world


@pytest.fixture
def served(world, mirror, tmp_path):
    """The catalog's land cover."""
    world.write(tmp_path)
    maps = {}
    for year, classes in world.maps.items():
        path = tmp_path / f"tiled-{year}.tif"
        write_tif(path, classes, world.west, world.north, CELL / 3, nodata=0, **TILED)
        mirror.put(f"{HOST}/{year}.tif", path)
        maps[year] = web.marked(f"{HOST}/{year}.tif", builtin=True, token=True)
    return {"maps": maps}


def times_sent(mirror, path, year):
    """How often each block was sent, apart from within the header's pages."""
    parts = [(each.start, each.start + each.sent) for each in mirror.asked(f"/{year}.tif")]
    parts = [(start, end) for start, end in parts if start % 4096]
    with rasterio.open(path) as file:
        times = np.zeros([-(-size // BLOCK) for size in file.shape], int)
        for y, x in np.ndindex(times.shape):
            offset = int(file.get_tag_item(f"BLOCK_OFFSET_{x}_{y}", "TIFF", 1))
            times[y, x] = sum(start <= offset < end for start, end in parts)
    return times


@pytest.mark.parametrize("overlay", ["cells", "exact"])
def test_each_block_on_peat_is_read_once_and_no_other(
    world, served, mirror, run, tmp_path, monkeypatch, overlay
):
    catalog = write_catalog(tmp_path / "web.yaml", land_cover=served, overlay=overlay)
    release = run(catalog)
    assert hectares(release.activity) == pytest.approx(world.activity(), rel=1e-9)
    on_peat = np.zeros((6, 6), int)
    on_peat[tuple(np.argwhere(world.soil.repeat(3, 0).repeat(3, 1)).T // BLOCK)] = 1
    for year in world.maps:
        assert (times_sent(mirror, tmp_path / f"tiled-{year}.tif", year) == on_peat).all()
    assert "ETag" in release.manifest["inputs"]["land_cover.maps.2000"]["fingerprint"]

    # On another machine, and with other zones too, the store has every pixel that is needed.
    monkeypatch.setenv("AGFLUX_CACHE", str(tmp_path / "empty"))
    for zones in ({}, {"fill_km": 0.1}):
        mirror.log.clear()
        run(write_catalog(catalog, land_cover=served, overlay=overlay, zones=zones))
        assert [(request.start, request.sent) for request in mirror.log] == [(0, 256)] * 2
    stored = [path for path in (tmp_path / "out").rglob("*") if path.is_file()]
    assert not any(b"sig=" in path.read_bytes() for path in stored)


def test_abutting_tiles_are_gathered_by_belt_and_only_on_peat(world, mirror, run, tmp_path):
    """One quarter has no tile. One tile of one year has wider integers than the rest."""
    maps = {year: [] for year in world.maps}
    world = replace(world, maps={year: classes.copy() for year, classes in world.maps.items()})
    world.soil = world.soil | np.eye(60, dtype="uint8") * 50
    world.write(tmp_path)
    for year, classes in world.maps.items():
        classes[:90, :90] = 0
        for row, column in ((0, 1), (1, 0), (1, 1)):
            name = f"{year}{row}{column}"
            corner = world.west + 30 * CELL * column, world.north - 30 * CELL * row
            quarter, path = classes[90 * row :, 90 * column :][:90, :90], tmp_path / f"{name}.tif"
            dtype = "uint16" if (year, row, column) == (2001, 1, 1) else "uint8"
            write_tif(path, quarter.astype(dtype), *corner, CELL / 3, nodata=0, **TILED)
            mirror.put(f"{HOST}/{name}.tif", path)
            maps[year].append(web.marked(f"{HOST}/{name}.tif", builtin=True, token=True))
    keys = {"land_cover": {"maps": maps}, "transitions": True, "land_history": True}
    release = run(write_catalog(tmp_path / "web.yaml", **keys))
    assert "strata" in release.manifest["details"]["layers"]
    activity = release.activity.fillna({"land_cover_class": 0})
    assert hectares(activity) == pytest.approx(world.activity(), rel=1e-9)
    on_peat = np.zeros((3, 3), int)
    on_peat[tuple(np.argwhere(world.soil[:30, 30:].repeat(3, 0).repeat(3, 1)).T // BLOCK)] = 1
    assert (times_sent(mirror, tmp_path / "200001.tif", 200001) == on_peat).all()


def test_the_peat_between_an_areas_zones_is_not_read(world, served, mirror, run, tmp_path):
    def box(row, column):
        west, north = world.west + column * CELL, world.north - row * CELL
        return shapely.box(west, north - 8 * CELL, west + 8 * CELL, north)

    path = write_zones(tmp_path / "ends.gpkg", [box(0, 52), box(52, 0)], name=["a", "b"])
    zones = {"path": path, "field": "name", "codes": "custom", "country_field": None}
    keys = {"zones": zones, "area": "zones"}
    release = run(write_catalog(tmp_path / "web.yaml", land_cover=served, **keys))
    on_disk = run(write_catalog(tmp_path / "disk.yaml", **keys), tmp_path / "disk")
    assert len(release.activity) > 1
    assert hectares(release.activity) == pytest.approx(hectares(on_disk.activity), rel=1e-12)
    times = times_sent(mirror, tmp_path / "tiled-2000.tif", 2000)
    assert world.soil[11:49].any()
    assert (times[0].any(), times[1:4].any(), times[5].any()) == (True, False, True)


def test_the_size_of_the_blocks_under_cells_is_known_beforehand(world, served, mirror, tmp_path):
    rasters = [described(url) for url in served["maps"].values()]
    rows, columns = np.nonzero(world.soil)
    blocks = np.unique(np.argwhere(world.soil.repeat(3, 0).repeat(3, 1)) // BLOCK, axis=0)
    expected = 0
    for year in world.maps:
        with rasterio.open(tmp_path / f"tiled-{year}.tif") as file:
            expected += sum(file.block_size(1, y, x) for y, x in blocks.tolist())
    corner, on_disk = rasters[0].extent, described(tmp_path / "soil.tif")
    assert bytes_to_read([*rasters, on_disk], rows + corner.top, columns + corner.left) == expected
    assert bytes_to_read(rasters, rows, columns) == 0
    assert max(request.start + request.sent for request in mirror.log) <= 4096


def test_a_run_that_loses_its_server_resumes(world, served, mirror, run, tmp_path, monkeypatch):
    catalog = write_catalog(tmp_path / "web.yaml", land_cover=served)

    def only_headers(request):
        is_header = int(request.headers["Range"][6:].partition("-")[0]) % 4096 == 0
        return None if is_header else FAULTS["busy"]

    # The `run` fixture takes the last map first.
    mirror.route(f"{HOST}/2000.tif", only_headers)
    with pytest.raises(agflux.RunError, match=r"2000\.tif.*503.*finished work is kept"):
        run(catalog)
    mirror.route(f"{HOST}/2000.tif", lambda _: None)
    monkeypatch.setenv("AGFLUX_CACHE", str(tmp_path / "empty"))
    mirror.log.clear()
    assert hectares(run(catalog).activity) == pytest.approx(world.activity(), rel=1e-9)
    assert mirror.sent("2001.tif") == 256


@pytest.mark.slow
def test_workers_of_another_cluster_use_the_mirror_of_the_run(
    world, cluster, served, mirror, tmp_path
):
    keys = {"land_cover": served}
    for name in ("soil", "climate"):
        keys[name] = {
            "path": mirror.put(f"https://own.example/{name}.tif", tmp_path / f"{name}.tif")
        }
    catalog = write_catalog(tmp_path / "web.yaml", **keys)
    release = agflux.run(catalog, tmp_path / "out", scheduler=cluster)
    assert hectares(release.activity) == pytest.approx(world.activity(), rel=1e-9)
