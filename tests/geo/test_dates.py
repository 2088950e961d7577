"""A stack's years are read wherever the file states them, and never guessed."""

import cftime
import numpy as np
import pytest
import rasterio
import rasterio.shutil
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from agflux import InputError
from agflux._geo.rasters import dates
from rasters import described
from worlds import write_tif

YEARS = (2010, 2015, 2020)
MAPS = np.full((3, 2, 2), 10, "uint8")
PLACE = {"lat": [50.5, 49.5], "lon": [10.5, 11.5]}
CALENDARS = ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]


def cube(path, attrs=None, format="NETCDF4", **coords):
    data = xr.Dataset({"v": (("time", "lat", "lon"), MAPS.astype("i2"), attrs)}, PLACE | coords)
    if path.suffix == ".zarr":
        data.to_zarr(path, consolidated=False, zarr_format=2)
    else:
        data.to_netcdf(path, format=format, engine="netcdf4")
    return path


def bands(path, names=(), tags=(), **options):
    write_tif(path, MAPS, 10, 51, 1, **options)
    with rasterio.open(path, "r+") as file:
        for band, name in enumerate(names, 1):
            file.set_band_description(band, name)
        for band, band_tags in enumerate(tags, 1):
            file.update_tags(band, **band_tags)
    return path


def years(path):
    return described(path, first_year=2010).years


@given(
    calendar=st.sampled_from(CALENDARS),
    unit=st.sampled_from(["days", "hours", "minutes", "seconds"]),
    origin=st.integers(1, 2100),
    year=st.integers(1900, 2199),
    day=st.sampled_from([(1, 1), (7, 2), (12, 30)]),
)
def test_every_calendar_gives_back_the_year(calendar, unit, origin, year, day):
    units = f"{unit} since {origin:04}-03-01"
    number = cftime.date2num(cftime.datetime(year, *day, calendar=calendar), units, calendar)
    assert dates.of_numbers(np.array([number]), units, calendar) == (year,)


@pytest.mark.parametrize(
    ("values", "units"),
    [
        ([0, 5, 10], "years since 2010-1-1 0:0:0"),
        ([0.5, 5.5, 10.5], "Years since 2009-07-01"),
        ([10, 15, 20], "common_years since 2000"),
        ([2010, 2015, 2020], "years since 0000-01-01"),
        ([1, 72, 121], "months since 2009-12-15"),
        ([0, 261, 523], "weeks since 2010-01-01"),
        ([20100101.0, 20150701.5, 20201231.75], "day as %Y%m%d.%f"),
        ([201001, 201506, 202012], "month as %Y%m.%f"),
        ([2010.5, 2015.5, 2020.5], "year"),
        ([2010001, 2015001, 2020366], ""),
        ([0, 1826, 3652], "days since 2010-01-01T00:00:00+01:00"),
        (np.array(["2010", "2015", "2020"], "M8[ns]").astype(int), "nanoseconds since 1970-01-01"),
        # Two of these round to just before the new year.
        (np.float32([3471292800, 3629059200, 3786825600]) - 100, "seconds since 1900-01-01"),
    ],
)
def test_units(tmp_path, values, units):
    assert years(cube(tmp_path / "s.nc", time=("time", values, {"units": units}))) == YEARS


@pytest.mark.parametrize(
    ("values", "attrs"),
    [
        ([0, 5, 10], {}),
        ([14610, 16436, 18262], {}),
        ([2000, 2100, 2200], {"units": "days"}),
        ([0, 1, 2], {"units": "days since the start"}),
        ([0, 1, 2], {"units": "decades since 2010-01-01"}),
        ([0, 1, 2], {"units": "days since 2010-02-31"}),
        ([0, 365, 730], {"units": "days since 2010-01-01", "calendar": "none"}),
        ([0, 365, np.nan], {"units": "days since 2010-01-01"}),
        (["10", "15", "20"], {}),
    ],
)
def test_an_axis_that_cannot_be_read_is_refused(tmp_path, values, attrs):
    with pytest.raises(InputError, match=r"s\.nc: its dates cannot be read"):
        years(cube(tmp_path / "s.nc", time=("time", values, attrs)))


@pytest.mark.parametrize(
    ("name", "format"), [("s.nc", "NETCDF4"), ("s.nc", "NETCDF3_CLASSIC"), ("s.zarr", None)]
)
@pytest.mark.parametrize("coordinate", ["time", "label"])
def test_text_coordinates(tmp_path, name, format, coordinate):
    texts = ("time", [f"{year}-01-01T20:10" for year in YEARS])
    assert years(cube(tmp_path / name, format=format, **{coordinate: texts})) == YEARS


def test_years_beside_a_count_and_in_the_names_that_rioxarray_keeps(tmp_path):
    assert years(cube(tmp_path / "a.nc", time=[1, 2, 3], year=("time", list(YEARS)))) == YEARS
    names = {"long_name": [f"lc_{year}" for year in YEARS]}
    assert years(cube(tmp_path / "b.nc", names, time=[1, 2, 3])) == YEARS
    assert years(cube(tmp_path / "c.nc", time=[1, 2, 3])) == ()


def test_a_year_stamped_with_its_end(tmp_path):
    ends = np.array([1, 6, 11]) * 365
    attrs = {"units": "days since 2010-01-01", "calendar": "noleap", "bounds": "ends"}
    bounds = ("time", "two"), np.c_[ends - 365, ends]
    assert years(cube(tmp_path / "s.nc", time=("time", ends, attrs), ends=bounds)) == YEARS


@pytest.mark.parametrize(
    "form",
    ["{}0101_LC", "A{}001", "31.12.{}", "3112{}", "X{}.01.01", "lc_{}_v2021", "{0}0101-{0}1231"],
)
def test_band_names(tmp_path, form):
    assert years(bands(tmp_path / "s.tif", [form.format(year) for year in YEARS])) == YEARS


@pytest.mark.parametrize(
    "names", [("y10", "y15", "y20"), ("2010", "latest", "2020"), ("2010-2014", "2015-2019", "2020")]
)
def test_band_names_that_cannot_be_read_are_refused(tmp_path, names):
    with pytest.raises(InputError, match=f"dates cannot be read: '{names[0]}'"):
        years(bands(tmp_path / "s.tif", names))


@pytest.mark.parametrize("form", ["", "Band_{}", "ESACCI-LC-300m-1992_2015-v2.0.7_{}"])
def test_numbered_bands_state_no_dates(tmp_path, form):
    assert years(bands(tmp_path / "s.tif", [form.format(n) for n in (1, 2, 3)])) == ()


@pytest.mark.parametrize(
    "tags",
    [
        [{"DATE": f"{year}-06-30"} for year in YEARS],
        [{"year": year} for year in YEARS],
        [{"GRIB_VALID_TIME": seconds} for seconds in (1262304000, 1420070400, 1577836800)],
    ],
)
def test_band_metadata(tmp_path, tags):
    assert years(bands(tmp_path / "s.tif", tags=tags)) == YEARS


def vrt(path, sources):
    """As gdalbuildvrt writes it, with no metadata."""
    path.write_text(
        '<VRTDataset rasterXSize="2" rasterYSize="2"><SRS>EPSG:4326</SRS>'
        "<GeoTransform>10, 1, 0, 51, 0, -1</GeoTransform>"
        + "".join(
            f'<VRTRasterBand dataType="Byte"><SimpleSource><SourceFilename relativeToVRT="1">{name}'
            f"</SourceFilename><SourceBand>{band}</SourceBand></SimpleSource></VRTRasterBand>"
            for name, band in sources
        )
        + "</VRTDataset>"
    )
    return path


def test_dates_outlive_gdals_conversions(tmp_path):
    attrs = {"units": "days since 2010-01-01", "calendar": "360_day"}
    cube(tmp_path / "s.nc", time=("time", [0, 1800, 3600], attrs))
    rasterio.shutil.copy(tmp_path / "s.nc", tmp_path / "s.tif")
    with rasterio.open(tmp_path / "s.tif", "r+") as file:
        file.transform = rasterio.Affine(1, 0, 10, 0, -1, 51)
    assert years(tmp_path / "s.tif") == YEARS
    for year in YEARS:
        write_tif(tmp_path / f"lc{year}.tif", MAPS[0], 10, 51, 1)
    assert years(vrt(tmp_path / "a.vrt", [(f"lc{year}.tif", 1) for year in YEARS])) == YEARS
    assert years(vrt(tmp_path / "b.vrt", [('NETCDF:"s.nc":v', n) for n in (1, 2, 3)])) == YEARS


def test_one_map_is_dated_only_where_a_year_is_asked_of_it(tmp_path):
    for name, units in (("good.nc", "days since 2015-01-01"), ("bad.nc", "days since then")):
        time = {"time": ((), 0, {"units": units})}
        xr.Dataset({"v": (("lat", "lon"), MAPS[0])}, PLACE | time).to_netcdf(tmp_path / name)
    assert described(tmp_path / "good.nc", year=2000).years == (2015,)
    assert years(tmp_path / "good.nc") == (2015,)
    assert described(tmp_path / "bad.nc", "soil").years == ()
    with pytest.raises(InputError, match="days since then"):
        described(tmp_path / "bad.nc", year=2000)
    stack = bands(tmp_path / "s.tif", [f"lc_{year}" for year in YEARS])
    assert described(stack, year=2000, variable="2").years == (2015,)
