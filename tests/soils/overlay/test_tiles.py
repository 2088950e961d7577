"""One map as several files."""

import numpy as np
import pytest
import rasterio
import xarray as xr

import agflux
from agflux._geo.rasters import formats
from sites import CLASSES, Site, assert_close, by
from worlds import CELL, World, cell_area_ha, hectares, write_tif

pytestmark = pytest.mark.slow


def write_tiles(folder, name, values, world, *, per_cell=1, overlap=0):
    """Four tiles, cut within a cell if the map is finer."""
    rows, columns = values.shape[0] // 2 + 1, values.shape[1] // 2 - 1
    step = CELL / per_cell
    for i, down in enumerate((slice(0, rows + overlap), slice(rows, None))):
        for j, across in enumerate((slice(0, columns + overlap), slice(columns, None))):
            corner = world.west + across.start * step, world.north - down.start * step
            write_tif(folder / f"tiles/{name}_{i}{j}.tif", values[down, across], *corner, step)


@pytest.mark.parametrize(("overlay", "overlap"), [("cells", 0), ("cells", 2), ("exact", 2)])
def test_every_layer_may_come_as_tiles(tmp_path, run, overlay, overlap):
    world = World.random(years=[2000])
    for name in ("soil", "climate", "cattle"):
        write_tiles(tmp_path, name, getattr(world, name), world, overlap=overlap)
    write_tiles(tmp_path, "cover-2000", world.maps[2000], world, per_cell=3, overlap=overlap)
    catalog = world.write(
        tmp_path,
        overlay=overlay,
        soil={"path": "tiles/soil_*.tif"},
        climate={"path": [f"tiles/climate_{n}.tif" for n in ("00", "01", "10", "11")]},
        livestock={"cattle": "tiles/cattle_*"},
        land_cover={"maps": "tiles/cover-{year}_*.tif"},
    )
    assert hectares(run(catalog).activity) == pytest.approx(world.activity(), rel=1e-9)


def test_tiles_in_two_projections_count_once_and_show_through_no_data(tmp_path, run):
    site = Site(tmp_path, np.random.default_rng(3))
    share = site.raster("soil.tif", [0, 100, 100], 60, "EPSG:3035") / 100
    first = site.raster("a.tif", [0, 0, 10, 40], 30, "EPSG:32634", nodata=0, clump=20)
    second = site.raster("b.tif", CLASSES, 30, "EPSG:32635")
    site.zones()
    release = run(
        site.catalog(land_cover={"legend": "worldcover", "maps": {2020: ["a.tif", "b.tif"]}})
    )
    assert_close(
        by(release.activity, "land_cover_class"),
        site.sums(share, land_cover_class=np.where(first, first, second)),
    )


def test_a_missing_tile_is_hectares_with_no_land_cover(tmp_path, run):
    world = World.random(years=[2000])
    write_tiles(tmp_path, "cover-2000", world.maps[2000], world, per_cell=3)
    (tmp_path / "tiles/cover-2000_00.tif").unlink()
    world.maps[2000][:13, :17] = 0
    release = run(world.write(tmp_path, land_cover={"maps": "tiles/cover-{year}_*.tif"}))
    lacking_ha = sum(ha for key, ha in world.activity().items() if key[3] == "0")
    assert by(release.activity, "land_cover_class")["none"] == pytest.approx(lacking_ha, rel=1e-9)
    assert any("no land cover" in warning for warning in release.manifest["warnings"])


def test_a_missing_soil_tile_is_named(tmp_path, run):
    world = World.random(years=[2000])
    write_tiles(tmp_path, "soil", world.soil, world)
    (tmp_path / "tiles/soil_00.tif").unlink()
    warnings = run(world.write(tmp_path, soil={"path": "tiles/soil_*.tif"})).manifest["warnings"]
    assert any("soil_*.tif: its tiles leave 26%" in warning for warning in warnings)


def test_a_tile_off_the_peat_is_not_opened_past_its_header(tmp_path, run, monkeypatch):
    world = World.random(years=[2000])
    world.soil[:5, :6] = 0
    write_tiles(tmp_path, "cover-2000", world.maps[2000], world, per_cell=3)
    bare = tmp_path / "tiles/cover-2000_00.tif"
    write_tif(
        bare, world.maps[2000][:13, :17], world.west, world.north, CELL / 3, compress="deflate"
    )
    with rasterio.open(bare) as file:
        offset = int(file.get_tag_item("BLOCK_OFFSET_0_0", "TIFF", 1))
    with bare.open("rb+") as file:
        file.seek(offset)
        file.write(b"\xff" * 40)
    opened, names = formats.opened, set()
    monkeypatch.setattr(
        formats, "opened", lambda tile, *rest: names.add(tile.url) or opened(tile, *rest)
    )
    release = run(world.write(tmp_path, land_cover={"maps": "tiles/cover-{year}_*.tif"}))
    assert hectares(release.activity) == pytest.approx(world.activity(), rel=1e-9)
    assert {str(path) for path in (tmp_path / "tiles").iterdir()} - names == {str(bare)}


def test_two_versions_of_a_year_are_no_tiles(tmp_path, run):
    world = World.random(years=[2000])
    catalog = world.write(tmp_path, land_cover={"maps": "cover-{year}*.tif"})
    write_tif(tmp_path / "cover-2000-v2.tif", world.maps[2000], world.west, world.north, CELL / 3)
    with pytest.raises(agflux.InputError, match=r"cover-2000-v2\.tif.*versions and not tiles"):
        run(catalog)


def test_too_many_tiles_are_refused(tmp_path, run, monkeypatch):
    world = World.random(years=[2000])
    write_tiles(tmp_path, "soil", world.soil, world)
    monkeypatch.setattr("agflux._soils.survey.sources.MAX_TILES", 3)
    with pytest.raises(agflux.InputError, match="4 files, past the limit of 3"):
        run(world.write(tmp_path, soil={"path": "tiles/soil_*.tif"}))


def test_check_warns_of_a_layer_that_covers_little(tmp_path, cli):
    world = World.random(years=[2000])
    catalog = world.write(tmp_path)
    assert "covers only" not in cli("check", catalog).out
    write_tif(
        tmp_path / "cover-2000.tif", world.maps[2000][:, :9], world.west, world.north, CELL / 3
    )
    assert "cover-2000.tif: covers only 25%" in cli("check", catalog).out


def test_a_class_with_a_share_that_is_tagged_as_no_data_is_named(tmp_path, run):
    warnings = run(World.random().write(tmp_path, land_cover={"nodata": 130})).manifest["warnings"]
    assert any("130 is its no-data value" in warning for warning in warnings)


@pytest.mark.parametrize("overlap", [0, 1, 9])
def test_a_herd_in_a_cell_that_two_tiles_share_counts_whole_and_once(tmp_path, run, overlap):
    """The tiles meet in the middle of a cell."""
    world = World.random(rows=1, columns=4, west=10, north=CELL, years=[2000])
    world.soil[:], head = 100, np.full((4, 16), 0.5, "float32")
    write_tif(tmp_path / "herd-a.tif", head[:, : 6 + overlap], 10, CELL, CELL / 4)
    write_tif(tmp_path / "herd-b.tif", head[:, 6:], 10 + 1.5 * CELL, CELL, CELL / 4)
    release = run(world.write(tmp_path, livestock={"unit": "head/pixel", "cattle": "herd-*.tif"}))
    details = release.manifest["details"]
    stored = xr.open_zarr(f"{details['store']}/{details['layers']['cattle']}", chunks=None)
    density = stored["density"].sel(lat=slice(CELL, 0), lon=slice(10, 10 + 4 * CELL)).values
    assert density * cell_area_ha(CELL, 1) / 100 == pytest.approx(np.full((1, 4), 8))
