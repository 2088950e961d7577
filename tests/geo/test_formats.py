"""What a file leaves ambiguous, and formats that GDAL cannot write for us."""

import struct

import numpy as np
import pytest
import rasterio
import xarray as xr

import agflux
from agflux._soils.layers.hwsd import histosol_shares
from worlds import CELL, World, hectares, write_netcdf, write_tif

pytestmark = pytest.mark.slow


def several_variables(world, path):
    return write_netcdf(path / "s.nc", {"a": world.soil, "b": world.soil}, *world.centres())


def several_times(world, path):
    return write_netcdf(path / "s.nc", {"a": np.array([world.soil] * 2)}, *world.centres())


def uneven(world, path):
    lat, lon = world.centres()
    return write_netcdf(path / "s.nc", {"a": world.soil}, lat, lon + (lon > lon[5]) * CELL)


def several_bands(world, path):
    return write_tif(path / "s.tif", [world.soil] * 2, world.west, world.north)


def metres_without_crs(world, path):
    return write_tif(path / "s.tif", world.soil, 4e6, 3e6, 1000, crs=None)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (several_variables, r"s\.nc.*soil\.variable to one of a, b"),
        (several_times, r"s\.nc: holds 2 maps"),
        (uneven, r"s\.nc.*not evenly spaced"),
        (several_bands, r"s\.tif.*soil\.variable"),
        (metres_without_crs, r"s\.tif.*soil\.crs"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, run, write, message):
    world = World.random()
    with pytest.raises(agflux.InputError, match=message):
        run(world.write(tmp_path, soil={"path": write(world, tmp_path)}))


def test_likely_mistakes_get_a_warning(tmp_path, cli):
    world = World.random()
    world.climate[:], world.cattle[:] = 3, 3000
    catalog = world.write(tmp_path, climate={"legend": "ipcc-2019"})
    write_tif(tmp_path / "soil.tif", world.soil / 100, world.west, world.north, crs=None)
    checked = cli("check", catalog).out
    for hint in ("`climate.legend: jrc-2010`", "`livestock.unit: head/pixel`", "taken as degrees"):
        assert hint in checked
    assert "`soil.unit: fraction`" in cli("run", catalog, "--out", tmp_path / "out").out


def test_interpolated_classes_are_refused(tmp_path, run):
    world = World.random(years=[2000])
    world.maps[2000] = world.maps[2000] + np.float32(0.5)
    with pytest.raises(agflux.InputError, match="nearest neighbour"):
        run(world.write(tmp_path))


def test_own_legend_with_wide_classes(tmp_path, run):
    world = World.random(years=[2000])
    world.maps[2000] = np.where(world.maps[2000] == 10, 211, 3120).astype("int32")
    (tmp_path / "corine.csv").write_text("class,label,cropland,grassland\n211,a,1,0\n3120,b,0,0\n")
    release = run(world.write(tmp_path, land_cover={"legend": "corine.csv"}))
    assert hectares(release.activity) == pytest.approx(world.activity(), rel=1e-9)


def write_arcinfo_grid(folder, values, west, north):
    """A floating-point ArcInfo binary grid of one uncompressed tile, as GLW 2007 is kept."""
    folder.mkdir()
    rows, columns = values.shape
    tile = np.zeros((rows, 256), ">f4")
    tile[:, :columns] = values
    head = b"GRID1.2".ljust(16, b"\0") + struct.pack(">ii", 2, 1).ljust(240, b"\0")
    head += struct.pack(">4d5i", CELL, CELL, 0, 0, 1, 1, 256, 1, rows)
    (folder / "hdr.adf").write_bytes(head)
    bounds = west, north - rows * CELL, west + columns * CELL, north
    (folder / "dblbnd.adf").write_bytes(struct.pack(">4d", *bounds))
    (folder / "sta.adf").write_bytes(struct.pack(">4d", 0, 150, 1, 1))
    bodies = {
        "w001001.adf": struct.pack(">H", tile.nbytes // 2) + tile.tobytes(),
        "w001001x.adf": struct.pack(">ii", 50, tile.nbytes // 2),
    }
    for name, body in bodies.items():
        start = bytes.fromhex("0000270afffffc14").ljust(24, b"\0")
        start += struct.pack(">i", 50 + len(body) // 2)
        (folder / name).write_bytes(start.ljust(100, b"\0") + body)


@pytest.mark.parametrize("path", ["glb", "glb/hdr.adf"])
def test_arcinfo_grid(tmp_path, run, path):
    world = World.random()
    write_arcinfo_grid(tmp_path / "glb", world.cattle, world.west, world.north)
    release = run(world.write(tmp_path, livestock={"cattle": path}))
    assert hectares(release.activity) == pytest.approx(world.activity(), rel=1e-9)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,0.6,HSf\n1,0.4,GLe", "percent"),
        ("1,60,HSf\n1,60,HSf\n1,40,GLe", "line 2.*over 100%"),
        ("1,,HSf\n2,100,GLe", "line 2.*SHARE"),
        ("1,100,", "names no soils"),
        ("1,100,HSf\n2,100,", "line 3.*SU_SYM74"),
        ("1,100,HS f", "line 2.*symbols"),
        ("1,100,Fibric Histosols", "line 2.*symbols"),
    ],
)
def test_hwsd_tables_that_would_miscount_are_refused(tmp_path, rows, message):
    (tmp_path / "t.csv").write_text(f"MU_GLOBAL,SHARE,SU_SYM90\n{rows}\n")
    with pytest.raises(agflux.InputError, match=message):
        histosol_shares(str(tmp_path / "t.csv"))


@pytest.mark.parametrize("name", ["stack.nc", "stack.tif"])
def test_a_dated_stack_keeps_its_years(tmp_path, run, name):
    world = World.random(years=(2000, 2005, 2010))
    classes, (lat, lon) = np.array(list(world.maps.values())), world.centres(3)
    times = np.array([str(year) for year in world.maps], "datetime64[ns]")
    cube = xr.DataArray(classes, {"time": times, "lat": lat, "lon": lon}, name="lccs_class")
    cube.to_netcdf(tmp_path / "stack.nc")
    write_tif(tmp_path / "stack.tif", classes, world.west, world.north, CELL / 3)
    with rasterio.open(tmp_path / "stack.tif", "r+") as file:
        file.descriptions = [f"cover_{year}" for year in world.maps]

    def catalog(first_year):
        stack = {"path": name, "first_year": first_year}
        return world.write(
            tmp_path, land_cover={"maps": None, "stack": stack, "variable": "lccs_class"}
        )

    assert hectares(run(catalog(2000)).activity) == pytest.approx(world.activity(), rel=1e-9)
    with pytest.raises(agflux.InputError, match="dated 2000, 2005, 2010"):
        run(catalog(1992))


def test_values_outside_a_stated_range_are_no_data(tmp_path, run):
    world = World.random()
    cattle = {"v": np.full(world.soil.shape, 65535, "uint16")}
    write_netcdf(
        tmp_path / "c.nc", cattle, *world.centres(), valid_range=np.array([0, 9000], "uint16")
    )
    assert run(world.write(tmp_path, livestock={"cattle": "c.nc"})).activity.grazed.isna().all()


def test_a_chunk_absent_from_a_zarr_input_gets_a_warning(tmp_path, run):
    world = World.random()
    soil = xr.DataArray(
        world.soil, dict(zip(("lat", "lon"), world.centres(), strict=True)), name="v"
    )
    soil.to_zarr(tmp_path / "s.zarr", consolidated=False, encoding={"v": {"chunks": (4, 6)}})
    (tmp_path / "s.zarr/v/c/0/0").unlink()
    warnings = run(world.write(tmp_path, soil={"path": "s.zarr"})).manifest["warnings"]
    assert any("1 of its 4 chunks are absent" in warning for warning in warnings)


def test_hwsd_units_that_lack_components_get_a_warning(tmp_path):
    rows = "1,60,HSf\n1,39,GLe\n2,50,GLe\n2,20,HSf\n3,100%,GLe"
    (tmp_path / "t.csv").write_text(f"MU_GLOBAL,SHARE,SU_SYM90\n{rows}\n")
    shares, (warning,) = histosol_shares(str(tmp_path / "t.csv"))
    assert shares == {1: 0.6, 2: 0.2, 3: 0}
    assert "1 of its 3 units add up to under 95%, on average 70%" in warning.text
