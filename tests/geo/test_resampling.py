"""Grids that do not nest, against brute force."""

import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Transformer

from agflux._geo import fill
from agflux._geo.cells import Cells
from agflux._geo.grid import COLUMNS, Belt, Window, latitude, longitude
from agflux._geo.grid import cell_area_ha as grid_area_ha
from agflux._geo.rasters import classes as land_cover
from agflux._geo.rasters import resample
from agflux._geo.rasters.axis import Axis
from agflux._geo.rasters.raster import Raster
from agflux._soils.layers import livestock
from worlds import CELL, World, cell_area_ha, write_tif

# Each cell is cut into this many slices each way, on which all the drawn pixel edges fall.
SLICES = 12
WINDOW = Window(4000, 4006, COLUMNS - 4, COLUMNS + 4)


@st.composite
def rasters(draw, steps=range(1, 31)):
    """A map near 180 degrees, as a Raster, its reader, and its value in each slice of WINDOW."""
    random = np.random.default_rng(draw(st.integers(0, 99)))
    axes, picks = [], []
    for origin, cells, wraps in ((WINDOW.top, 6, False), (WINDOW.left, 8, True)):
        start, step = draw(st.integers(-15, 20)), draw(st.sampled_from(steps))
        size, flipped = draw(st.integers(2, 25)), draw(st.booleans())
        first = origin + start / SLICES - wraps * draw(st.sampled_from([0, COLUMNS]))
        axes.append(Axis(first, step / SLICES, size, draw(st.integers(1, 9)), wraps, flipped))
        pixel = (np.arange(cells * SLICES) - start) // step
        picks.append(
            np.where((pixel < 0) | (pixel >= size), -1, size - 1 - pixel if flipped else pixel)
        )
    values = random.integers(0, 5, (axes[0].size, axes[1].size)).astype("uint8")
    raster = Raster("test.tif", "test", "", "gdal", *axes, "uint8", nodata=(0,))
    sliced = np.pad(values, (0, 1))[np.ix_(*picks)].reshape(6, SLICES, 8, SLICES)
    return raster, lambda bands, rows, columns: values[None, rows, columns], sliced


@given(rasters())
def test_mean_is_weighted_by_overlap(drawn):
    raster, read, sliced = drawn
    expected = np.where(sliced.any(axis=(1, 3)), sliced.mean(axis=(1, 3)), np.nan)
    found = resample.mean(raster, read, raster.quantities, WINDOW)
    np.testing.assert_allclose(found, expected, rtol=1e-9)


@given(rasters())
def test_centre_takes_the_pixel_under_it(drawn):
    raster, read, sliced = drawn
    found = resample.centre(raster, read, raster.quantities, WINDOW)
    np.testing.assert_array_equal(np.nan_to_num(found), sliced[:, SLICES // 2, :, SLICES // 2])


# Maps with 3 x 3 pixels in a cell have a loop of their own.
@given(rasters() | rasters(steps=(6, 7, 8)), st.integers(0, 99))
def test_every_class_keeps_its_share_and_no_block_is_read_twice(drawn, seed):
    raster, read, sliced = drawn
    rows, columns = np.nonzero(np.random.default_rng(seed).random(WINDOW.shape) < 0.4)
    index = WINDOW.rows[rows] * COLUMNS + WINDOW.columns[columns]
    order = np.argsort(index)
    cells = Cells.from_index(Belt(40, 100), index[order].astype("int32"))
    patches = land_cover.block_reads(raster.rows, raster.columns, 1, cells)
    coding = land_cover.encoding(raster, WINDOW)
    classes = land_cover.gather(raster, read, bands=[0], coding=coding, cells=cells, reads=patches)[
        0
    ]
    down, across = land_cover.footprints(raster)
    weights = down.weight[4000 + cells.rows][:, :, None] * across.weight[cells.columns][:, None]
    for value in range(5):
        expected = (sliced == value).mean(axis=(1, 3))[rows, columns][order]
        assert (weights * (classes == value)).sum(axis=(1, 2)) == pytest.approx(expected, abs=1e-9)
    times_read = np.zeros((raster.rows.size, raster.columns.size))
    for patch in patches:
        assert (
            patch.rows.start % raster.rows.block == patch.columns.start % raster.columns.block == 0
        )
        times_read[patch.rows, patch.columns] += 1
    assert times_read.max() <= 1


def test_only_blocks_under_organic_cells_are_read():
    rows, columns = Axis(0, 1 / 3, 64800, 256, False), Axis(0, 1 / 3, 129600, 256, True)
    cells = Cells.from_index(
        Belt(1, 675), np.array([700 * COLUMNS + 10, 1300 * COLUMNS + 85], "int32")
    )
    read = [(p.rows, p.columns) for p in land_cover.block_reads(rows, columns, 1, cells)]
    # The second cell has pixel columns 255 to 257.
    assert read == [(slice(2048, 2304), slice(0, 256)), (slice(3840, 4096), slice(0, 512))]


def test_a_map_too_fine_to_keep_whole_is_sampled(tmp_path, run):
    world = World.random(years=[2000])
    catalog = world.write(tmp_path)
    fine = world.maps[2000].repeat(10, 0).repeat(10, 1)
    write_tif(tmp_path / "cover-2000.tif", fine, world.west, world.north, CELL / 30)
    by_class = run(catalog).activity.groupby("land_cover_class").area_ha.sum()
    for value, hectares in by_class.items():
        expected = sum(ha for key, ha in world.activity().items() if key[3] == str(value))
        assert hectares == pytest.approx(expected, rel=1e-9)


def test_a_hundred_head_in_one_pixel_stay_a_hundred():
    raster = Raster(
        "t", "t", "", "gdal", Axis(3000, 10, 1, 1, False), Axis(50, 10, 1, 1, True), "int32", ()
    )
    window = Window(2995, 3015, 45, 65)
    density = livestock.head_per_km2(raster, lambda *_: np.array([[[100]]]), "head/pixel", window)
    assert np.nansum(density * grid_area_ha()[window.rows, None] / 100) == pytest.approx(
        100, rel=1e-9
    )


def test_glc2000_overhangs_180_west(tmp_path, run):
    """Its first pixel is centred on 180 W, so half of it lies at the east end of the grid."""
    world = World.random(rows=2, columns=2, west=180 - 2 * CELL, north=60, years=[2000])
    world.soil[:] = [0, 100]
    catalog = world.write(tmp_path, method="faostat-2013", land_cover={"legend": "glc2000"})
    classes = np.full((8, 40320), 1, "uint8")
    classes[:, 0] = 16
    write_tif(tmp_path / "cover-2000.tif", classes, -180 - 1 / 224, 60 + 1 / 224, 1 / 112, crs=None)
    cropland = run(catalog).emissions.query("land_use == 'cropland'").area_ha.sum()
    assert cropland == pytest.approx(cell_area_ha(60, 2).sum() * 120 / 224, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [("EPSG:3035", 22.5, 61.9), ("ESRI:54009", 110, 2), ("EPSG:3832", 180, -17)],
)
def test_projected_maps_keep_their_area(tmp_path, run, crs, lon, lat):
    world = World.random(
        rows=60, columns=80, west=lon - 40 * CELL, north=lat + 30 * CELL, years=[2000]
    )
    catalog = world.write(tmp_path, soil={"nodata": 255})
    forward = Transformer.from_crs(4326, crs, always_xy=True)
    x, y = forward.transform(lon, lat)
    soil = np.full((60, 60), 255, "uint8")
    soil[10:50, 10:50] = 50
    cover = np.where(np.arange(60) < 20, 20, 70).astype("uint8") + np.zeros((60, 1), "uint8")
    write_tif(tmp_path / "soil.tif", soil, x - 7500, y + 7500, 250, crs=crs)
    write_tif(tmp_path / "cover-2000.tif", cover, x - 7500, y + 7500, 250, crs=crs)
    corners = forward.transform(
        x + 5000 * np.array([-1, 1, 1, -1]),
        y + 5000 * np.array([-1, -1, 1, 1]),
        direction="INVERSE",
    )
    square_ha = Geod(ellps="WGS84").polygon_area_perimeter(*corners)[0] / 1e4
    by_class = run(catalog).activity.groupby("land_cover_class").area_ha.sum()
    assert by_class.sum() == pytest.approx(square_ha / 2, rel=0.01)
    assert by_class[20] == pytest.approx(square_ha / 8, rel=0.04)


def test_a_whole_world_projection_covers_the_globe(tmp_path, run):
    world = World.random(years=[2000])
    catalog = world.write(tmp_path)
    transform = rasterio.Affine(1e5, 0, -1.81e7, 0, -1e5, 9.1e6)
    write_tif(
        tmp_path / "climate.tif",
        np.full((182, 362), 7, "uint8"),
        0,
        0,
        transform=transform,
        crs="ESRI:54009",
    )
    assert set(run(catalog).activity.climate_zone) == {"boreal_moist"}


@pytest.mark.slow
@given(seed=st.integers(0, 99), top=st.sampled_from([1500, 3600, 10795]), km=st.floats(0.5, 9))
def test_fill_takes_the_nearest_cell_on_the_ellipsoid(seed, top, km):
    window = Window(top, top + 10, 0, 20)
    has_data = np.random.default_rng(seed).random(window.shape) < 0.04
    has_data[3, 3] = True
    values = np.where(has_data, np.arange(200.0).reshape(10, 20), np.nan)
    rows, columns = (index[::7] for index in np.nonzero(~has_data))
    lon, lat = (
        a.ravel() for a in np.meshgrid(longitude(window.columns + 0.5), latitude(window.rows + 0.5))
    )
    for row, column, found in zip(
        rows, columns, fill.nearest(values, window, rows, columns, km), strict=True
    ):
        here = np.full(200, row * 20 + column)
        distance = Geod(ellps="WGS84").inv(lon[here], lat[here], lon, lat)[2] / 1000
        least = distance[has_data.ravel()].min()
        if np.isnan(found):
            assert least > km * (1 - 1e-4)
        else:
            assert least < km * (1 + 1e-4)
            assert distance[int(found)] == pytest.approx(least, rel=1e-4)


@pytest.mark.parametrize("west", [-CELL, 180 - CELL])
def test_fill_crosses_tile_edges_and_180(tmp_path, run, west):
    """Only the first cell has data. The next lies in another tile; cells are 0.93 km wide."""
    world = World.random(rows=1, columns=8, west=west, north=CELL, years=[2000])
    world.soil[:], world.climate[:] = 255, 0
    world.soil[0, 0], world.climate[0, 0] = 50, 10
    # The bounds reach past the soil map's edges, where nothing may be filled.
    bounds = [west - 0.1, -0.1, (west + 0.2 + 180) % 360 - 180, 0.1]
    catalog = world.write(
        tmp_path, bounds=bounds, soil={"nodata": 255, "fill_km": 4}, climate={"fill_km": 2}
    )
    release = run(catalog)
    by_climate = release.organic_soils.fillna("none").groupby("climate_zone").area_ha.sum()
    cells = by_climate / cell_area_ha(CELL, 1)[0] / 0.5
    assert cells.to_dict() == pytest.approx({"tropical_wet": 3, "none": 2})
    assert any("grown every bog" in warning for warning in release.manifest["warnings"])
