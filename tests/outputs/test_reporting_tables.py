"""The sheets laid out like the UNFCCC's tables 3.D, 4.A to 4.F and 4(II)."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest
import shapely

import agflux
from outputs.test_explain import assert_adds_up
from worlds import CELL, cell_area_ha, write_tif, write_zones

WEST, NORTH = 110.0, 1.0
CELL_KHA = cell_area_ha(NORTH, 1)[0] / 1000
CO2_PER_C, N2O_PER_N = 44 / 12, 44 / 28
TITLES = [f"Table {code}" for code in ("3.D", *(f"4.{letter}" for letter in "ABCDEF"), "4(II)")]
LEGEND = "1,forest,forest\n2,crops,cropland\n3,grass,grassland\n4,pit,extraction\n5,rock,\n"
FOREST, CROPS, GRASS, PIT, ROCK = range(1, 6)
UNKNOWN, DRAINED, UNDRAINED, REWETTED = range(4)
# A row of cells, each with its class in 2000 and 2010, and its drainage.
CELLS = [
    (CROPS, CROPS, DRAINED),
    (CROPS, CROPS, REWETTED),
    (FOREST, CROPS, DRAINED),
    (FOREST, FOREST, DRAINED),
    (FOREST, FOREST, UNDRAINED),
    (FOREST, FOREST, UNKNOWN),
    (GRASS, PIT, DRAINED),
    (ROCK, ROCK, UNDRAINED),
]


def made(folder, cells, **keys):
    """The release of a synthetic row of cells, and its reporting sheets."""
    for name, values in zip(("2000", "2010", "drainage"), np.uint8(cells).T, strict=True):
        write_tif(folder / f"{name}.tif", values[None], WEST, NORTH, nodata=0)
    write_tif(folder / "soil.tif", np.full((1, len(cells)), 100, "uint8"), WEST, NORTH)
    write_zones(folder / "zones.gpkg", [shapely.box(109, 0, 112, 2)], iso=["IDN"])
    (folder / "legend.csv").write_text(f"class,label,land_use\n{LEGEND}")
    states = {DRAINED: "drained", UNDRAINED: "undrained", REWETTED: "rewetted"}
    catalog = {
        "version": 1,
        "synthetic": True,
        "method": "peatlands",
        "years": [2000, 2005, 2010],
        "between_maps": "interpolate",
        "land_history": True,
        "bounds": [WEST, NORTH - CELL, WEST + len(cells) * CELL, NORTH],
        "soil": {"path": folder / "soil.tif", "unit": "percent"},
        "land_cover": {"legend": str(folder / "legend.csv"), "maps": str(folder / "{year}.tif")},
        "strata": {"drainage": {"path": folder / "drainage.tif", "values": states}},
        "climate": {"zone": "tropical_wet"},
        "livestock": "all-grazed",
        "zones": {"path": folder / "zones.gpkg", "field": "iso", "codes": "iso3"},
    }
    with mock.patch("agflux._api.render", return_value=""):
        release = agflux.run(catalog | keys, folder / "out")
    return release, sheets_of(release, folder)


def sheets_of(release, folder):
    release.export(folder / "out.xlsx")
    return pd.read_excel(folder / "out.xlsx", TITLES, engine="calamine")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return made(tmp_path_factory.mktemp("reporting"), CELLS)


def cells(sheets, code, subdivision="Organic soils", year=2010):
    rows = pd.concat(sheets[title] for title in TITLES if code.startswith(title[6:]))
    rows = rows[(rows["category"] == code) & (rows["year"] == year)]
    (row,) = rows[rows["subdivision"] == subdivision].filter(regex="_(ha|kha|kt)$").to_numpy()
    return row.tolist()


def assert_each_tonne_once(release, sheets):
    def total(titles, *columns):
        rows = pd.concat(sheets[title] for title in titles)
        numbers = rows[list(columns)].apply(pd.to_numeric, errors="coerce").sum(axis=1)
        return numbers.groupby(rows["year"]).sum().tolist()

    emissions = release.emissions.groupby("year").sum(numeric_only=True)
    for gas, columns in {
        "co2_kt": ("on_site_co2_kt", "off_site_co2_kt"),
        "n2o_kt": ("n2o_kt",),
        "ch4_kt": ("ch4_kt",),
    }.items():
        assert total(TITLES, *columns) == pytest.approx(emissions[gas].tolist(), rel=1e-9)
    soil_kha = release.organic_soils["area_ha"].sum() / 1000
    assert total(TITLES[1:7], "area_kha") == pytest.approx([soil_kha] * len(emissions), rel=1e-9)
    in_use_kha = (emissions["area_ha"] / 1000).tolist()
    assert total(TITLES[7:], "area_kha") == pytest.approx(in_use_kha, rel=1e-9)


def test_each_tonne_and_each_hectare_is_on_the_sheets_once(site):
    assert_each_tonne_once(*site)


def test_the_stock_change_is_negative_for_a_loss_and_over_the_estimated_area(site):
    _, sheets = site
    kt = 14 * CELL_KHA
    assert cells(sheets, "4.B.2.a") == pytest.approx([CELL_KHA, -14, -kt, kt * CO2_PER_C])
    # Rewetted cropland stays cropland, and loses no carbon.
    assert cells(sheets, "4.B.1") == pytest.approx([2 * CELL_KHA, -7, -kt, kt * CO2_PER_C])
    assert cells(sheets, "4.B.2.a", year=2005)[:2] == pytest.approx([CELL_KHA / 2, -14])
    assert cells(sheets, "4.A.1")[:2] == pytest.approx([2 * CELL_KHA, -5.3 / 2])
    assert cells(sheets, "4.A.1", "Not estimated") == [pytest.approx(CELL_KHA), "NE", "NE", "NE"]
    # Peat extraction is converted land for five years, so half of it no longer is.
    for code in ("4.D.1.a", "4.D.2.a.iii"):
        assert cells(sheets, code)[:2] == pytest.approx([CELL_KHA / 2, -2])


def test_drained_and_rewetted_land_are_apart_and_farmland_has_its_n2o_in_agriculture(site):
    _, sheets = site
    area_ha = 2000 * CELL_KHA
    assert cells(sheets, "3.D.1.f", "Drained organic soils") == pytest.approx(
        [area_ha, 5, area_ha * 5 * N2O_PER_N / 1e6]
    )
    assert cells(sheets, "4(II).B.1", "Drained organic soils")[:4] == pytest.approx(
        [CELL_KHA, 820 * CO2_PER_C, "IE", 0.98 * 7 + 0.02 * 2259]
    )
    assert cells(sheets, "4(II).B.1", "Rewetted organic soils")[:4] == pytest.approx(
        [CELL_KHA, 510 * CO2_PER_C, 0, 41 * 16 / 12]
    )
    assert cells(sheets, "4(II).A.1", "Drained organic soils")[2] == pytest.approx(2.4)


def test_the_notation_keys_say_only_what_is_known(site):
    _, sheets = site
    keys = {
        ("4.C.2.a", 2010): "NO",
        ("4.C.2.a", 2000): "IE",  # no map is older than this one
        ("4.E.1", 2010): "NE",  # the legend has no settlements
        ("4.B.2.d", 2010): "NE",
        ("4.D.1.b", 2010): "NE",
        ("4.D.1.a", 2000): "NO",
    }
    assert {key: {*cells(sheets, key[0], year=key[1])} for key in keys} == {
        key: {notation} for key, notation in keys.items()
    }
    assert cells(sheets, "4.F.1")[1:] == ["NE"] * 3
    assert set(cells(sheets, "4(II).A.1", "Rewetted organic soils")) == {"NO"}
    assert set(cells(sheets, "4(II).A.1", "Not estimated")) == {"NE"}


def test_a_row_with_no_area_says_where_the_area_is(site):
    rows = site[1]["Table 4(II)"].query("subdivision == 'Not estimated'")
    assert set(rows["note"].str.contains("Tables 4.A to 4.F give its area")) == {True}


def test_the_unfccc_sheet_has_the_same_area_as_the_tables(site, tmp_path):
    site[0].export(tmp_path / "out.xlsx")
    sheet = pd.read_excel(tmp_path / "out.xlsx", "UNFCCC", engine="calamine")
    land = sheet[sheet["category"].str.fullmatch(r"4(\..*)?")]
    area_kha = pd.to_numeric(land["area_kha"], errors="coerce").groupby(land["year"]).sum()
    assert area_kha.tolist() == pytest.approx([len(CELLS) * CELL_KHA] * 3)


def test_each_year_is_a_block_of_the_same_rows_and_says_if_it_is_interpolated(site):
    sheet = site[1]["Table 4.B"]
    codes = ["4.B", "4.B.1", "4.B.2", *(f"4.B.2.{letter}" for letter in "abcde")]
    assert sheet["category"].tolist() == codes * 3
    assert sheet.loc[5, "description"] == "Wetlands converted to cropland"
    assert set(sheet.loc[sheet["interpolated"], "year"]) == {2005}
    assert "Interpolated" in sheet.loc[len(codes), "note"]


def test_interpolated_years_are_explained_and_are_no_evidence(site, tmp_path):
    release, _ = site
    assert_adds_up(release)
    steps = release.explain(2005)
    assert set(steps["weight"]) == {0.5}
    assert {file[-8:] for file in steps["input_file"]} == {"2000.tif", "2010.tif"}
    assert release.compare(years=(2000, 2005))["interpolated"].all()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["peatlands", "faostat-2020"])
def test_random_maps_with_gaps_keep_each_tonne_once(tmp_path, method):
    random = np.random.default_rng(3)
    write_tif(
        tmp_path / "climate.tif",
        random.choice([0, 2, 3], (1, 120)).astype("uint8"),
        WEST,
        NORTH,
        nodata=0,
    )
    climate = {"path": tmp_path / "climate.tif", "legend": "jrc-2010"}
    drawn = np.column_stack([random.integers(0, 6, (120, 2)), random.integers(0, 4, 120)])
    release, sheets = made(tmp_path, drawn, method=method, climate=climate)
    assert release.emissions["area_no_climate_ha"].any()
    assert_each_tonne_once(release, sheets)
    assert_adds_up(release)
