"""Coordinate systems that the libraries would misread, and files with their axes swapped."""

import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from pyproj import CRS, Transformer

from agflux import InputError
from agflux._catalog.schema import VectorFile
from agflux._catalog.sources import YearFile
from agflux._geo.grid import Window
from agflux._geo.rasters import projection
from agflux._geo.vectors import read_features
from agflux._soils.survey.sources import open_map
from agflux._soils.survey.surveyor import Surveyor
from agflux._warnings import Severity
from rasters import described
from worlds import write_tif, write_zones

ONES = np.ones((2, 2), "uint8")
BRITISH = "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy"


@pytest.mark.parametrize(
    ("crs", "corner", "step", "words"),
    [
        (BRITISH, (5e5, 3e5), 25, "EPSG:27700 (OSGB36 / British National Grid, which moves"),
        ("+proj=utm +zone=33 +ellps=intl", (5e5, 6e6), 25, "may be EPSG:23033 (ED50"),
        ("+proj=longlat +ellps=krass", (37, 56), 0.001, "EPSG:4284 (Pulkovo 1942"),
        ("+proj=laea +lat_0=52 +lon_0=5 +ellps=bessel", (0, 0), 25, "+towgs84=DX,DY,DZ"),
        ("EPSG:4267", (20, 50), 0.001, "datum, 'North American Datum 1927'"),
    ],
)
def test_a_datum_with_no_shift_is_named_with_the_crs_to_set(tmp_path, crs, corner, step, words):
    (note,) = described(write_tif(tmp_path / "a.tif", ONES, *corner, step, crs=crs), "soil").notes
    path = write_zones(tmp_path / "a.gpkg", [shapely.Point(corner).buffer(step)], crs, n=[1])
    (of_shapes,) = read_features(VectorFile(path=path), "soil", {}).notes
    for warning in (note, of_shapes):
        assert (warning.kind, warning.severity) == ("datum-not-shifted", Severity.GRAVE)
        assert words in warning.text
        assert "Set soil.crs" in warning.text


@pytest.mark.parametrize(
    "crs",
    [
        *("EPSG:27700", f"{BRITISH} +towgs84=375,-111,431", "EPSG:3411"),
        *("+proj=utm +zone=33 +ellps=GRS80", "+proj=sinu +R=6371007.181"),
    ],
)
def test_a_system_that_has_or_needs_no_shift_gets_no_warning(tmp_path, crs):
    path = write_tif(tmp_path / "a.tif", ONES, 5e5, 3e5, 25, crs=BRITISH)
    assert described(path, crs=crs).notes == ()


def test_a_missing_shift_is_minor_for_coarse_pixels(tmp_path):
    (note,) = described(write_tif(tmp_path / "a.tif", ONES, 5e5, 3e5, 1000, crs=BRITISH)).notes
    assert note.severity == Severity.MINOR


def corner_of(crs, x=3e5, y=4e5):
    return projection.to_wgs84(crs).transform(x, y)


def test_a_code_restores_the_method_that_its_text_has_lost(tmp_path):
    raster = described(write_tif(tmp_path / "a.tif", ONES, 3e5, 4e5, 100, crs="EPSG:9311"))
    assert corner_of(raster.warp.crs) == pytest.approx(corner_of("EPSG:9311"), abs=1e-9)
    text = rasterio.CRS.from_epsg(9311).to_wkt()
    assert corner_of(projection.parse_crs(text, "", "")) == corner_of(raster.warp.crs)
    # An edited text is believed, and a right one keeps its spelling, which is in a store's keys.
    for other in (
        text.replace("-100", "-90"),
        *(rasterio.CRS.from_epsg(c).to_wkt() for c in (3857, 3035)),
    ):
        assert projection.as_registered(other) == other


def cube(path, mapping, listed_in=None, units="m", x=(3e5, 3.01e5), y=(4e5, 3.99e5)):
    coords = {"x": ("x", list(x), {"units": units}), "y": ("y", list(y), {"units": units})}
    if listed_in:
        lon, lat = corner_of(listed_in, *np.meshgrid(x, y))
        coords |= {"lon": (("y", "x"), lon), "lat": (("x", "y"), lat.T)}
    variables = {"v": (("y", "x"), ONES, {"grid_mapping": "m"}), "m": ((), 0, mapping)}
    xr.Dataset(variables, coords).to_netcdf(path / "a.nc")
    return described(path / "a.nc")


CONE = {"standard_parallel": 63, "latitude_of_projection_origin": 59.5}
LAMBERT = CONE | {
    "grid_mapping_name": "lambert_conformal_conic",
    "longitude_of_central_meridian": 15,
}
LCC = "+proj=lcc +lat_1=63 +lat_2=63 +lat_0=59.5 +lon_0=15"


@pytest.mark.parametrize(
    ("mapping", "meant"),
    [
        (LAMBERT, LCC),
        (LAMBERT | {"grid_mapping_name": "albers_conical_equal_area"}, LCC.replace("lcc", "aea")),
        (
            {"grid_mapping_name": "sinusoidal", "longitude_of_central_meridian": 20},
            "+proj=sinu +lon_0=20",
        ),
        (
            {
                "grid_mapping_name": "transverse_mercator",
                "longitude_of_projection_origin": 9,
                "scale_factor_at_projection_origin": 0.9996,
            },
            "+proj=tmerc +lon_0=9 +k=0.9996",
        ),
    ],
)
def test_every_parameter_of_a_grid_mapping_counts(tmp_path, mapping, meant):
    raster = cube(tmp_path, mapping, f"{meant} +datum=WGS84")
    assert corner_of(raster.warp.crs) == pytest.approx(corner_of(f"{meant} +datum=WGS84"), abs=1e-8)
    assert not any(note.kind.startswith("grid-mapping") for note in raster.notes)


def test_a_grid_mapping_that_cannot_be_right_gets_a_warning(tmp_path):
    (note,) = cube(tmp_path, LAMBERT | {"scale_factor_at_projection_origin": 0.99}).notes
    assert "was read without scale_factor_at_projection_origin = 0.99" in note.text
    (note,) = cube(tmp_path, LAMBERT, LCC.replace("59.5", "59.6") + " +datum=WGS84").notes
    assert "puts pixels up to 11.2 km from the longitudes" in note.text


def test_degrees_on_a_local_datum_are_shifted(tmp_path):
    mapping = {key: value for key, value in CRS(4277).to_cf().items() if key != "crs_wkt"}
    raster = cube(tmp_path, mapping, units="degrees", x=(0, 0.01), y=(52.01, 52))
    assert corner_of(raster.warp.crs, 0, 52) == pytest.approx(corner_of("EPSG:4277", 0, 52))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3035", "EPSG:2180"])
@pytest.mark.parametrize("suffix", ["gpkg", "tif"])
def test_a_map_that_would_touch_with_its_axes_swapped_says_so(tmp_path, crs, suffix):
    y, x = Transformer.from_crs(4326, crs, always_xy=True).transform(22.5, 50.5)
    step, path = abs(x) * 1e-4, tmp_path / f"a.{suffix}"
    if suffix == "tif":
        write_tif(path, ONES, x, y, step, crs=crs)
    else:
        write_zones(path, [shapely.Point(x, y).buffer(step)], crs, n=[1])
    for west, hinted in ((22.4, True), (23.4, False)):
        region = Window.from_bounds(west, 50.4, west + 0.2, 50.6)
        with pytest.raises(InputError, match="does not touch") as error:
            open_map(Surveyor(str(tmp_path / "store"), 675), "soil", YearFile(path=path), region)
        assert ("may have latitude or northing first" in str(error.value)) == hinted


def test_latitudes_past_a_pole_may_be_longitudes(tmp_path):
    shapes = write_zones(tmp_path / "a.geojson", [shapely.box(-2.5, 113, -2, 114)], n=[1])
    with pytest.raises(InputError, match=r"from 113 to 114, past a pole.*latitude first"):
        read_features(VectorFile(path=shapes), "soil", {})
    with pytest.raises(InputError, match="latitude first"):
        described(write_tif(tmp_path / "a.tif", ONES, -2.5, 114))
