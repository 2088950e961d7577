"""A map lies where its file says, in whichever way the file says it."""

import numpy as np
import pytest
import rasterio
import rioxarray
import shapely
import xarray as xr
from pyproj import CRS, Transformer

from agflux import InputError
from agflux._geo.grid import Window, cell_area_ha, latitude, longitude
from agflux._geo.rasters import formats, sums
from agflux._geo.rasters.placement import MODIS_CRS
from agflux._soils.layers import livestock
from rasters import described, on_grid, value_at
from worlds import CELL, write_tif

VALUES = np.arange(1, 13, dtype="int16").reshape(3, 4)
LAEA = {key: value for key, value in CRS(3035).to_cf().items() if key != "crs_wkt"}
X, Y = 4_400_000 + 2000 * np.arange(0.5, 4), 3_300_000 - 2000 * np.arange(0.5, 3)


def saved(path, dims, coords, mapping=None, values=VALUES):
    attrs = {} if mapping is None else {"grid_mapping": "m"}
    cube = xr.Dataset({"v": (dims, values, attrs), "m": ((), 0, mapping)}, coords)
    cube.to_zarr(path, consolidated=False) if path.suffix == ".zarr" else cube.to_netcdf(path)
    return path


@pytest.mark.parametrize("corner", [0, 0.5, 1])
def test_bounds_say_where_in_its_pixel_a_coordinate_lies(tmp_path, corner):
    edges = {"lat": 50.0 + np.arange(3), "lon": 178.0 + np.arange(4)}
    coords = {f"{n}_b": ((n, "two"), np.c_[e, e + 1]) for n, e in edges.items()}
    coords |= {
        n: (n, (e + corner + 180) % 360 - 180, {"bounds": f"{n}_b"}) for n, e in edges.items()
    }
    raster = described(saved(tmp_path / "b.nc", ("lat", "lon"), coords))
    assert raster.extent.bounds == (178, 50, 182, 53)
    assert value_at(raster, -178.1, 50.1) == 4


def test_bounds_give_one_row_its_height_and_must_hold_their_coordinates(tmp_path):
    coords = {"lat": [50.5], "lat_bnds": (("lat", "two"), [[50, 51]]), "lon": np.arange(0.5, 4)}
    row = saved(tmp_path / "a.nc", ("lat", "lon"), coords, values=VALUES[:1])
    assert described(row).extent.bounds == (0, 50, 4, 51)
    coords["lon_bnds"] = ("lon", "two"), np.c_[10:14, 11:15]
    with pytest.raises(InputError, match="'lon' lie outside their own bounds"):
        described(saved(tmp_path / "b.nc", ("lat", "lon"), coords, values=VALUES[:1]))


@pytest.mark.parametrize("names", [("i", "j"), ("east", "north")])
def test_axes_known_only_by_their_units(tmp_path, names):
    coords = {
        names[0]: ("i", [0.5, 1.5, 2.5], {"units": "degrees_east"}),
        names[1]: ("j", [53.5, 52.5, 51.5, 50.5], {"units": "degree_N"}),
    }
    assert value_at(described(saved(tmp_path / "u.nc", ("i", "j"), coords)), 2.2, 53.2) == 9


@pytest.mark.parametrize(
    ("name", "mapping", "metres"),
    [
        ("p.nc", LAEA, 1),
        ("p.zarr", LAEA, 1),
        ("p.nc", LAEA | {"false_easting": 4321.0, "false_northing": 3210.0}, 1000),
        ("p.nc", {"crs_wkt": CRS(3035).to_wkt()}, 1000),
        ("p.nc", {"epsg_code": "EPSG:3035"}, 1),
    ],
)
def test_projected_cubes_equal_the_geotiff(tmp_path, name, mapping, metres):
    expected = described(write_tif(tmp_path / "p.tif", VALUES, 44e5, 33e5, 2000, crs="EPSG:3035"))
    units = {"units": "m" if metres == 1 else "km"}
    coords = {"x": ("x", X / metres, units), "y": ("y", Y[::-1] / metres, units)}
    raster = described(saved(tmp_path / name, ("x", "y"), coords, mapping, VALUES[::-1].T))
    cells = on_grid(raster, expected.extent)
    np.testing.assert_array_equal(cells, on_grid(expected))
    assert set(cells[~np.isnan(cells)]) == set(VALUES.ravel())


def test_a_rotated_grid_as_rioxarray_saves_it(tmp_path):
    transform = rasterio.Affine(2000, 500, 44e5, 500, -2000, 33e5)
    path = write_tif(tmp_path / "r.tif", VALUES, 0, 0, transform=transform, crs="EPSG:3035")
    with rioxarray.open_rasterio(path) as array:
        array.to_netcdf(tmp_path / "r.nc")
    np.testing.assert_array_equal(on_grid(described(tmp_path / "r.nc")), on_grid(described(path)))


def test_a_rotated_pole(tmp_path):
    """EURO-CORDEX's, whose origin lies at 18 E, 50.75 N."""
    pole = {"grid_north_pole_longitude": -162.0, "grid_north_pole_latitude": 39.25}
    mapping = pole | {"grid_mapping_name": "rotated_latitude_longitude"}
    coords = {"rlat": [-1.0, 0, 1], "rlon": [-1.0, 0, 1, 2]}
    raster = described(saved(tmp_path / "r.nc", ("rlat", "rlon"), coords, mapping))
    assert (value_at(raster, 18, 50.75), value_at(raster, 18, 51.75)) == (6, 10)


SMALL = {"y": [2.0, 1, 0], "x": [0.0, 1, 2, 3]}


@pytest.mark.parametrize(
    ("coords", "mapping"),
    [
        ({name: (name, values, {"units": "km"}) for name, values in SMALL.items()}, None),
        (SMALL | {"lat": (("y", "x"), 50.0 + VALUES)}, None),
        (SMALL | {"y": ("y", SMALL["y"], {"standard_name": "grid_latitude"})}, None),
        (SMALL, {"grid_mapping_name": "home_made"}),
        (SMALL | {"y": ("y", SMALL["y"], {"units": "degrees_north"})}, LAEA),
    ],
)
def test_what_only_looks_like_degrees_is_refused(tmp_path, coords, mapping):
    with pytest.raises(InputError, match=r"d\.nc.*layer\.crs"):
        described(saved(tmp_path / "d.nc", ("y", "x"), coords, mapping))


@pytest.mark.parametrize(
    ("crs", "per_degree", "shear"),
    [
        ("EPSG:4326", 1, 1e-17),
        ("EPSG:4326", 1, 0.01),
        ("EPSG:4230", 1, 0),
        ("EPSG:3857", 111319.5, 0),
    ],
)
@pytest.mark.parametrize(("west", "width"), [(0, 360), (170, 20), (-190, 20)])
def test_maps_go_on_past_180(tmp_path, crs, per_degree, shear, west, width):
    transform = rasterio.Affine(*np.multiply(per_degree, (1, shear, west, 0, -1, 2)))
    degrees = np.tile(np.arange(west, west + width, dtype="int16") % 360, (2, 1))
    raster = described(write_tif(tmp_path / "w.tif", degrees, 0, 0, transform=transform, crs=crs))
    assert [value_at(raster, lon, 0.5) for lon in (170.5, 179.5, -179.5, -170.5)] == [
        *(170, 179, 180, 189)
    ]
    assert width * 120 <= raster.extent.shape[1] <= width * 120 + 5


def test_modis_labelled_as_wgs84_gets_a_warning(tmp_path):
    path = write_tif(tmp_path / "m.tif", VALUES, 0, 5_003_778, 463.312717, crs="ESRI:54008")
    # 45 degrees along the sphere are 5,003.8 km, and along WGS84's meridian 4,984.9 km.
    assert "18.8 km off" in described(path).notes[0].text
    assert described(path, crs="ESRI:54008").notes
    assert not described(path, crs=MODIS_CRS).notes


def herd(raster, unit="head/pixel"):
    """The head in each cell of the raster's extent."""
    with formats.opened(raster) as read:
        density = livestock.head_per_km2(raster, read, unit, raster.extent)
    return density * cell_area_ha()[raster.extent.rows, None] / 100


FARMS = np.random.default_rng(0).choice([0, 0, 0, 0, 40, 900, np.nan], (23, 31))


@pytest.mark.parametrize(
    "place",
    [
        {"west": 10.001, "north": 50.002, "step": CELL / 2.7},
        {"west": 179.99, "north": -16, "step": CELL / 10},
        {"west": 3e6, "north": 3.5e6, "step": 100, "crs": "EPSG:3035"},
        {"west": 5e5, "north": 7e6, "step": 500, "crs": "EPSG:32635"},
    ],
)
def test_counts_finer_than_a_cell_keep_their_total(tmp_path, place):
    raster = described(write_tif(tmp_path / "h.tif", FARMS, **place))
    assert np.nansum(herd(raster)) == pytest.approx(np.nansum(FARMS), rel=1e-9)


def test_densities_finer_than_a_cell_are_averaged(tmp_path):
    pixels = np.zeros((10, 10))
    pixels[0, 0] = 500
    raster = described(write_tif(tmp_path / "h.tif", pixels, 10, 50, CELL / 10))
    with formats.opened(raster) as read:
        assert livestock.head_per_km2(raster, read, "head/km2", raster.extent) == pytest.approx(5)


@pytest.mark.parametrize("at_once", [sums.PIXELS_AT_ONCE, 30])
def test_projected_counts_go_to_cells_by_their_overlap(tmp_path, monkeypatch, at_once):
    monkeypatch.setattr(sums, "PIXELS_AT_ONCE", at_once)
    raster = described(write_tif(tmp_path / "h.tif", FARMS, 3e6, 3.5e6, 200, crs="EPSG:3035"))
    rows, columns = np.nonzero(~np.isnan(FARMS))
    x, y = 3e6 + 200 * columns, 3.5e6 - 200 * rows
    pixels = shapely.box(x, y - 200, x + 200, y)
    forward = Transformer.from_crs(4326, 3035, always_xy=True).transform
    for (row, column), head in np.ndenumerate(herd(raster)):
        west, north = longitude(raster.extent.left + column), latitude(raster.extent.top + row)
        cell = shapely.box(west, north - CELL, west + CELL, north)
        cell = shapely.transform(cell, forward, interleaved=False)
        overlap = shapely.area(shapely.intersection(pixels, cell)) / 200**2
        expected = overlap @ FARMS[rows, columns] if overlap.any() else np.nan
        assert head == pytest.approx(expected, rel=1e-6, abs=0, nan_ok=True)


def test_projected_counts_coarser_than_a_cell_give_their_density(tmp_path):
    path = write_tif(tmp_path / "h.tif", np.full((4, 4), 300.0), 44e5, 33e5, 1e4, crs="EPSG:3035")
    raster, window = described(path), Window.from_bounds(11.4, 52.6, 11.5, 52.7)
    with formats.opened(raster) as read:
        density = livestock.head_per_km2(raster, read, "head/pixel", window)
    assert density == pytest.approx(3, rel=1e-6)
