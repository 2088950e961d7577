"""What a fire map's values mean, and which files and bands make a year."""

import numpy as np
import pytest
import rasterio

from agflux import InputError
from agflux._catalog.fire import Fire
from agflux._geo.grid import GLOBE
from agflux._soils.layers.fire import FireValues
from agflux._soils.survey.fire import list_fire, open_fire
from agflux._soils.survey.surveyor import Surveyor
from worlds import CELL, write_netcdf, write_tif

CHOICES = "`burned`.*`day`.*`year`.*`fraction` or `area`"
MONTHS = [f"2020_{month:02}_01_BurnDate" for month in range(1, 13)]


def save(path, values=((0, 5),), dtype="int16", names=None, unit=None, west=20):
    values = np.array(values, dtype)
    write_tif(path, np.repeat(values[None], len(names or [0]), axis=0), west, 60)
    with rasterio.open(path, "r+") as file:
        file.descriptions, file.units = names or [""], [unit or ""] * file.count
    return str(path)


def opened(years=(2020,), **keys):
    """The maps by year, and the warnings by kind."""
    surveyor, block = Surveyor(None, 675), Fire(**keys)
    listing = list_fire(surveyor, block, GLOBE, [], years)
    maps = open_fire(surveyor, block, listing, sorted(listing.entries), GLOBE)
    if surveyor.problems:
        raise InputError("\n".join(surveyor.problems))
    return maps, {warning.kind: str(warning) for warning in surveyor.warnings}


def decoded(folder, kind, values, name="burn.tif", unit=None):
    (tile,) = opened(maps={2020: save(folder / name, [values], "float64", unit=unit)})[0][
        2020
    ].tiles
    return FireValues(kind, 2020).of_pixels(tile, np.array(values, float)).tolist()


@pytest.mark.parametrize(
    ("kind", "values", "unit", "expected"),
    [
        (None, [-2, 0, 1, 4, 366, np.nan], None, [0, 0, 1, 1, 1, 0]),
        ("burned", [0, 0.02, 2019, 65535], "m2", [0, 1, 1, 1]),
        ("day", [-1, 0, 1, 366, 367, 999, 65534], None, [0, 0, 1, 1, 0, 0, 0]),
        ("year", [0, 2019, 2020, 2020214, 20200801, 20210101], None, [0, 0, 1, 1, 1, 0]),
        ("fraction", [-1, 0.02, 1], None, [0, 0.02, 1]),
        ("fraction", [2, 100], "%", [0.02, 1]),
        ("area", [5000], "m^2", [0.5]),
        ("area", [0.25], "square kilometres", [25]),
        ("area", [5000], None, [0.5]),
    ],
)
def test_values_are_read_as_the_catalog_says(tmp_path, kind, values, unit, expected):
    assert decoded(tmp_path, kind, values, unit=unit) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("kind", "values", "name", "unit", "message"),
    [
        (None, [0, 0.3], "a.tif", None, f"0.3, which look like fractions.*{CHOICES}"),
        (None, [2018, 2020], "a.tif", None, f"2018, 2020, which look like years.*{CHOICES}"),
        (None, [214_000], "a.tif", None, f"214000.*areas.*{CHOICES}"),
        (None, [220, 65534], "a.tif", None, f"holds 65534, .*{CHOICES}"),
        (None, [12], "a.tif", "ha", f"unit 'ha'.*{CHOICES}"),
        (None, [2, 90], "burnConfidence.tif", None, f"confidence.*{CHOICES}"),
        (None, [2, 90], "20200801-ESACCI-L3S_FIRE-BA-fv5.1-CL.tif", None, "confidence"),
        (None, [2, 90], "burned_pct.tif", None, f"percentage.*{CHOICES}"),
        ("day", [2020], "a.tif", None, "no days"),
        ("day", [0.4], "a.tif", None, "no days"),
        ("year", [20], "a.tif", None, "no years of four digits"),
        ("fraction", [40], "a.tif", None, "more than the whole pixel"),
        ("fraction", [0.5], "a.tif", "km2", "burned area"),
        ("area", [3], "a.tif", "furlongs", "'furlongs'"),
    ],
)
def test_values_that_look_like_something_else_are_refused(
    tmp_path, kind, values, name, unit, message
):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        decoded(tmp_path, kind, values, name, unit)


@pytest.mark.parametrize(
    ("name", "values"),
    [("fires_CL.tif", [0, 200]), ("high_confidence.tif", [0, 1]), ("burned_area.tif", [0, 200])],
)
def test_a_name_alone_refuses_no_mask_or_days(tmp_path, name, values):
    assert decoded(tmp_path, None, values, name) == [0, 1]


def test_a_netcdf_byte_of_255_is_not_guessed(tmp_path):
    centres = (np.arange(2) + 0.5) * CELL
    write_netcdf(tmp_path / "a.nc", {"burn": np.zeros((2, 2), "uint8")}, centres, centres)
    pixels = np.array([1, 255], "uint8")
    (tile,) = opened(maps={2020: tmp_path / "a.nc"})[0][2020].tiles
    with pytest.raises(InputError, match="nodata: 255"):
        FireValues(None, 2020).of_pixels(tile, pixels)
    (tile,) = opened(maps={2020: tmp_path / "a.nc"}, nodata=255)[0][2020].tiles
    assert FireValues(None, 2020).of_pixels(tile, pixels).tolist() == [1, 0]


def test_fields_of_dates_and_areas():
    dates = FireValues("year", 2020, "DATE")
    assert dates.of_labels("a", ["", "2019-12-31", "2020/08/01 10:00", "2020"]).tolist() == [
        0,
        0,
        1,
        1,
    ]
    areas = FireValues("area", 2020, "BurnedKm2")
    assert areas.of_labels("a", ["0.5/200", "/200", "2.05/200"]).tolist() == [0.25, 0, 1]
    with pytest.raises(InputError, match="500 ha as burned in a polygon of 200 ha"):
        areas.of_labels("a", ["5/200"])
    assert FireValues(None, 2020, "YEAR").of_labels("a", ["2020"]).tolist() == [1]
    with pytest.raises(InputError, match=f"YEAR holds 2018, 2020.*{CHOICES}"):
        FireValues(None, 2020, "YEAR").of_labels("a", ["2018", "2020"])
    with pytest.raises(InputError, match=r"fire.values: year"):
        FireValues(None, 2020, "DATE").of_labels("a", ["2020-08-01"])
    with pytest.raises(InputError, match=r"needs fire.field"):
        FireValues("year", 2020).of_labels("a", [""])


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("A{year}*.tif", ["A2020001.h17.tif", "A2020214.h17.tif"]),
        ("{year}*-JD.tif", ["20200101-JD.tif", "20200801-JD.tif"]),
        ("{year}/*/a.tif", ["2020/01/a.tif", "2020/08/a.tif"]),
        ("a_*_{year}.tif", ["a_Jan_2020.tif", "a_August_2020.tif"]),
        ("a_*_{year}.tif", ["a_1_2020.tif", "a_8_2020.tif"]),
    ],
)
def test_a_pattern_finds_the_months_of_a_year(tmp_path, pattern, names):
    files = [save(tmp_path / name) for name in names]
    maps, warnings = opened(maps=f"{tmp_path}/{pattern}")
    assert {tile.url for tile in maps[2020].tiles} == set(files)
    assert "other 10 are not counted" in warnings["fire-months-missing"]


@pytest.mark.parametrize("other", ["a_2020_v2.tif", "a_2020 (1).tif", "a_2020_08.tif"])
def test_versions_are_not_taken_for_months(tmp_path, other):
    save(tmp_path / "a_2020.tif"), save(tmp_path / other)
    with pytest.raises(InputError, match="may be versions"):
        opened(maps=f"{tmp_path}/a_{{year}}*.tif")


def test_no_advice_keeps_january_alone(tmp_path):
    save(tmp_path / "A2020001.tif")
    with pytest.raises(InputError, match=r"as in A\{year\}\*\.tif\."):
        opened(maps=f"{tmp_path}/A{{year}}.tif")
    months = save(tmp_path / "months.tif", names=MONTHS)
    assert "Remove fire.variable" in opened(maps={2020: months}, variable=1)[1]["fire-one-month"]
    with pytest.raises(InputError, match="months or years") as refusal:
        opened(maps={2020: save(tmp_path / "five.tif", names=[""] * 5)})
    assert "variable" not in str(refusal.value)


def test_quality_layers_beside_the_burn_dates_are_left_out(tmp_path):
    for layer in ("JD", "CL", "LC"):
        save(tmp_path / f"20200801-{layer}.tif")
    maps, warnings = opened(maps=f"{tmp_path}/{{year}}*.tif")
    assert [tile.url[-6:] for tile in maps[2020].tiles] == ["JD.tif"]
    assert "CL.tif" in warnings["fire-quality-left-out"]

    bands = ["BurnDate", "Uncertainty", "QA", "FirstDay", "LastDay"]
    maps, _ = opened(maps={2020: save(tmp_path / "b.tif", names=bands)})
    assert [tile.band_name for tile in maps[2020].tiles] == ["BurnDate"]
    with pytest.raises(InputError, match="different kinds"):
        opened(maps={2020: save(tmp_path / "c.tif", names=["BurnDate", "NDVI"])})


def test_bands_go_to_their_years(tmp_path):
    def bands(maps):
        return {year: [tile.band for tile in source.tiles] for year, source in maps.items()}

    dated = save(tmp_path / "a.tif", names=[*MONTHS, "2021_01_01_BurnDate"])
    maps, warnings = opened(stack={"path": dated, "first_year": 2020})
    assert bands(maps) == {2020: list(range(12)), 2021: [12]}
    assert "1 map(s) of 2021" in warnings["fire-months-missing"]
    assert bands(opened(maps={2021: dated})[0]) == {2021: [12]}
    with pytest.raises(InputError, match="given as 2019, but its bands are of 2020"):
        opened(maps={2019: dated})

    named = save(tmp_path / "b.tif", names=["Nov", "Dec", "Jan"])
    assert bands(opened(stack={"path": named, "first_year": 2020})[0]) == {2020: [0, 1], 2021: [2]}
    plain = save(tmp_path / "c.tif", names=[""] * 12)
    assert bands(opened(maps={2020: plain})[0]) == {2020: list(range(12))}
    assert "fire-bands-undated" in opened(stack={"path": plain, "first_year": 2001})[1]
    with pytest.raises(InputError, match="as years they would run to 2101"):
        opened(stack={"path": plain, "first_year": 2090})


def test_one_path_needs_something_that_tells_its_years_apart():
    with pytest.raises(ValueError, match="values: year"):
        Fire(maps="fires.gpkg")
