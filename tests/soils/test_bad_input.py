"""Bad input exits 2, names the file and the cause, and publishes nothing."""

import numpy as np
import pytest
import rasterio

from worlds import CELL, World, write_catalog, write_netcdf, write_tif


def spoil(layer, value):
    def change(world, folder):
        (world.maps[2001] if layer == "cover" else getattr(world, layer))[:] = value
        world.write(folder)

    return change


def keys(**blocks):
    return lambda world, folder: write_catalog(folder / "catalog.yaml", **blocks)


def elsewhere(name):
    return lambda world, folder: write_tif(folder / name, np.full((4, 4), 10, "uint8"), -60, -10)


def cut_short(name, driver="GTiff", **blocks):
    def change(world, folder):
        noise = np.random.default_rng(0).integers(1, 100, (200, 200), dtype="uint8")
        if driver == "netCDF":
            steps = (np.arange(200) + 0.5) * CELL
            write_netcdf(folder / name, {"v": noise}, world.north - steps, world.west + steps)
        else:
            write_tif(folder / name, noise, world.west, world.north, driver=driver)
        (folder / name).write_bytes((folder / name).read_bytes()[:30_000])
        write_catalog(folder / "catalog.yaml", soil={"path": name})

    return change


def garbled(world, folder):
    path = folder / "cover-2001.tif"
    write_tif(path, world.maps[2001], world.west, world.north, CELL / 3, compress="deflate")
    with rasterio.open(path) as file:
        offset = int(file.get_tag_item("BLOCK_OFFSET_0_0", "TIFF", 1))
    with path.open("rb+") as file:
        file.seek(offset)
        file.write(b"\xff" * 40)


CASES = {
    "missing file": (keys(climate={"path": "absent.tif"}), "absent.tif", "no such file"),
    "unknown key": (keys(soil={"fill_kms": 4}), "catalog.yaml", "Did you mean 'fill_km'"),
    "unknown method": (keys(method="faostat-2021"), "faostat-2021", "Did you mean"),
    "unknown drainage": (
        keys(strata={"drainage": {"path": "zones.gpkg", "inside": "draind"}}),
        "strata: drainage",
        "Did you mean 'drained'",
    ),
    "class outside the legend": (spoil("cover", 99), "cover-2001.tif", "class 99"),
    "climate outside the legend": (spoil("climate", 13), "climate.tif", "13"),
    "share above 100%": (spoil("soil", 101), "soil.tif", "101"),
    "percent as fraction": (keys(soil={"unit": "fraction"}), "soil.tif", "soil.unit"),
    "unlisted soil class": (keys(soil={"unit": None, "shares": {15: 1}}), "soil.tif", "60, 100"),
    "negative animals": (spoil("cattle", -9999), "cattle.tif", "livestock.nodata"),
    "off the bounds": (keys(bounds=[0, 0, 1, 1]), "soil.tif", "does not touch"),
    "off the soil map": (elsewhere("cover-2001.tif"), "cover-2001.tif", "does not touch"),
    "no map matches": (keys(land_cover={"maps": "x{year}.tif"}), "x{year}.tif", "no file matches"),
    "unknown field": (keys(zones={"field": "isoo"}), "zones.gpkg", "Did you mean 'iso'"),
    "zones not a vector": (keys(zones={"path": "soil.tif"}), "soil.tif", "no shapes"),
    "soil not a raster": (keys(soil={"path": "catalog.yaml"}), "catalog.yaml", "as a raster"),
    "unknown crs": (keys(soil={"crs": "EPSG:1"}), "soil.tif", "soil.crs"),
    "truncated GeoTIFF": (cut_short("cut.tif"), "cut.tif", "truncated"),
    "truncated bil": (cut_short("cut.bil", "EHdr"), "cut.bil", "truncated"),
    "truncated ASCII grid": (cut_short("cut.asc", "AAIGrid"), "cut.asc", "truncated"),
    "truncated Idrisi": (cut_short("cut.rst", "RST"), "cut.rst", "truncated"),
    "truncated NetCDF": (cut_short("cut.nc", "netCDF"), "cut.nc", "truncated"),
    "corrupt block": (garbled, "cover-2001.tif", "corrupt"),
}


@pytest.mark.parametrize("case", CASES)
def test_run_and_check_refuse(tmp_path, cli, case):
    change, *words = CASES[case]
    world = World.random()
    catalog = world.write(tmp_path)
    change(world, tmp_path)
    for result in cli("run", catalog, "--out", tmp_path / "out"), cli("check", catalog):
        assert result.status == 2
        assert all(word in result.err for word in words), result.err
    assert not (tmp_path / "out" / "latest.json").exists()
    assert not (tmp_path / "out" / "releases").exists()


def test_check_reports_every_problem_at_once(tmp_path, cli):
    world = World.random()
    world.soil[0, 0], world.maps[2000][0, 0] = 200, 99
    catalog = world.write(
        tmp_path, climate={"path": "absent.tif"}, zones={"field": "code"}, gwp="AR9"
    )
    errors = cli("check", catalog).err
    assert all(word in errors for word in ("200", "class 99", "absent.tif", "'code'", "AR9"))


def test_check_shows_the_plan_and_writes_nothing(tmp_path, cli):
    catalog = World.random().write(tmp_path)
    before = set(tmp_path.rglob("*"))
    result = cli("check", catalog)
    assert result.status == 0
    for fact in ("36 x 24 pixels of 10 x 10", "2000-2001", "head/km2", "4 tiles", "bytes", "22.45"):
        assert fact in result.out
    assert set(tmp_path.rglob("*")) == before
