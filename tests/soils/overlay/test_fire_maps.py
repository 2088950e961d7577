"""Burned hectares from each kind of fire map, on two cells of bog whose west one is cropland."""

import netCDF4
import numpy as np
import pytest
import rasterio
import shapely
import yaml

import agflux
from worlds import CELL, cell_area_ha, write_tif, write_zones

WEST, NORTH = 20, 60
CELL_HA = cell_area_ha(NORTH, 1)[0]


def cells(first, last):
    return shapely.box(WEST + first * CELL, NORTH - CELL, WEST + last * CELL, NORTH)


@pytest.fixture
def catalog(tmp_path):
    write_tif(tmp_path / "soil.tif", np.array([[100, 100]], "uint8"), WEST, NORTH)
    write_tif(tmp_path / "cover.tif", np.array([[40, 90]], "uint8"), WEST, NORTH)
    write_zones(tmp_path / "zones.gpkg", [cells(0, 2)], name=["Bog"])

    def write(block, **keys):
        document = {
            "version": 1,
            "synthetic": True,
            "method": "peatlands",
            "soil": {"path": "soil.tif", "unit": "percent"},
            "land_cover": {"legend": "worldcover", "maps": {2020: "cover.tif"}},
            "climate": {"zone": "boreal_moist"},
            "livestock": "all-grazed",
            "zones": {"path": "zones.gpkg", "field": "name", "codes": "custom"},
            "fire": block,
        }
        (tmp_path / "catalog.yaml").write_text(yaml.safe_dump(document | keys))
        return tmp_path / "catalog.yaml"

    return write


def burned(release, where="year > 0"):
    """The burned area by year, in cells."""
    by_year = release.table("fire").query(where).groupby("year")["area_ha"].sum() / CELL_HA
    return pytest.approx(by_year.to_dict(), rel=2e-3, abs=1e-6)


def quarters(path, values, dtype="int16"):
    """A map of four pixels across the two cells."""
    transform = rasterio.Affine(CELL / 2, 0, WEST, 0, -CELL, NORTH)
    write_tif(path, np.array([values], dtype), 0, 0, transform=transform)


def warned(release):
    return " ".join(release.manifest["warnings"])


def test_months_are_a_union_and_the_warnings_are_about_what_is_there(catalog, run, tmp_path):
    quarters(tmp_path / "A2020032.tif", [40, 41, 0, -2])
    quarters(tmp_path / "A2020214.tif", [0, 220, 221, -2])
    quarters(tmp_path / "A2021001.tif", [1, 1, 1, 1])
    release = run(catalog({"maps": "A{year}*.tif"}))
    assert burned(release) == {2020: 1.5, 2021: 2}
    assert "100% of the organic soil burned in 2021" in warned(release)
    assert "burned in 2020" not in warned(release)
    assert "all-grazed" not in warned(release)


@pytest.mark.parametrize("overlay", ["exact", "cells"])
def test_fractions_add_up_over_months_but_not_over_tiles(catalog, run, tmp_path, overlay):
    quarters(tmp_path / "f_2020_01.tif", [0.1, 0.7, 0.0, 0.02], "float32")
    quarters(tmp_path / "f_2020_02.tif", [0.2, 0.7, 0.0, 0.02], "float32")
    quarters(tmp_path / "f_2020_01_west.tif", [0.1], "float32")
    release = run(catalog({"maps": "f_{year}_*.tif", "values": "fraction"}, overlay=overlay))
    assert burned(release) == {2020: (0.3 + 1 + 0.04) / 2}
    assert burned(release, "drained == True") == {2020: (0.3 + 1) / 2}


def test_each_band_has_its_own_scale_and_offset(catalog, run, tmp_path):
    path = write_tif(tmp_path / "months.tif", np.full((2, 1, 2), 10, "uint8"), WEST, NORTH)
    with rasterio.open(path, "r+") as file:
        file.descriptions = "2020-07", "2020-08"
        file.scales, file.offsets = (0.01, 0.03), (0, 0.05)
    release = run(catalog({"maps": {2020: "months.tif"}, "values": "fraction"}))
    assert burned(release) == {2020: 2 * (0.1 + 0.35)}


@pytest.mark.slow
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3035"])
def test_an_area_is_a_share_of_its_pixel(catalog, run, tmp_path, crs):
    if crs == "EPSG:4326":
        place, pixel_ha = (WEST, NORTH, 30 * CELL), 30 * cell_area_ha(NORTH, 30).sum()
    else:
        place, pixel_ha = (4_800_000, 4_200_000, 200_000), 4e6
    write_tif(
        tmp_path / "a.tif", np.array([[pixel_ha / 50]]), *place, crs=crs, tags={"units": "ha"}
    )
    assert burned(run(catalog({"maps": {2020: "a.tif"}, "values": "area"}))) == {2020: 2 / 50}


@pytest.mark.parametrize(
    "keys",
    [
        {"years": "2019-2021"},
        {
            "land_cover": {"legend": "worldcover", "maps": {2019: "cover.tif", 2021: "cover.tif"}},
            "between_maps": "interpolate",
        },
    ],
    ids=["listed years", "interpolated years"],
)
def test_one_raster_of_years_serves_each_year(catalog, run, tmp_path, keys):
    quarters(tmp_path / "a.tif", [2019, 2020, 2020, 0])
    release = run(catalog({"maps": "a.tif", "values": "year"}, **keys))
    assert burned(release) == {2019: 0.5, 2020: 1, 2021: 0}


@pytest.mark.slow
@pytest.mark.parametrize("keys", [{"values": "year", "field": "on"}, {"where": {"on": "{year}"}}])
def test_one_file_of_perimeters_serves_each_year(catalog, run, tmp_path, keys):
    shapes, dates = (
        [cells(0, 1), cells(0.5, 1), cells(0.75, 1.25)],
        ["2019-05-01"] + ["2020-08-01"] * 2,
    )
    write_zones(tmp_path / "a.gpkg", shapes, on=dates)
    release = run(catalog({"maps": "a.gpkg", **keys}, years="2019-2021"))
    assert burned(release) == {2019: 1, 2020: 0.75, 2021: 0}
    assert "2021" in warned(release)


def test_a_field_of_areas_is_a_share_of_its_feature(catalog, run, tmp_path):
    two_parts = shapely.MultiPolygon([cells(0, 1), cells(5, 8)])
    write_zones(
        tmp_path / "a.gpkg", [two_parts, cells(0.5, 2)], burned_ha=[CELL_HA, CELL_HA * 0.75]
    )
    release = run(catalog({"maps": {2020: "a.gpkg"}, "values": "area", "field": "burned_ha"}))
    assert burned(release) == {2020: 0.5 * 0.25 + 1.5 * 0.5}
    assert "only the largest burned share counts" in warned(release)


def test_netcdf_default_fill_did_not_burn(catalog, run, tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        for name, centres in (
            ("lat", NORTH - CELL * np.r_[0.5, 1.5]),
            ("lon", WEST + CELL * np.r_[0.5, 1.5]),
        ):
            file.createDimension(name, 2)
            file.createVariable(name, "f8", (name,))[:] = centres
        file.createVariable("day", "u2", ("lat", "lon"))[0, 0] = 200
    assert burned(run(catalog({"maps": {2020: "a.nc"}}))) == {2020: 1}


def test_check_samples_fire_and_strata(catalog, cli, tmp_path):
    quarters(tmp_path / "a.tif", [0.02, 0, 0, 0], "float32")
    strata = {"owner": {"path": "cover.tif", "values": {40: "state"}}}
    result = cli("check", catalog({"maps": {2020: "a.tif"}}, strata=strata))
    assert result.status == 2
    said = " ".join(result.err.split())
    assert "look like fractions" in said
    assert "holds 90, which strata.owner.values lacks" in said


@pytest.mark.slow
def test_perimeters_of_several_years_given_as_one_year_s_get_a_warning(catalog, run, tmp_path):
    write_zones(
        tmp_path / "a.gpkg", [cells(0, 1), cells(1, 1.5)], Ig_Date=["02/08/2019", "13/08/2020"]
    )
    release = run(catalog({"maps": {2020: "a.gpkg"}}))
    assert burned(release) == {2020: 1.5}
    (warning,) = (text for text in release.manifest["warnings"] if "holds the years" in text)
    advice = yaml.safe_load(warning.partition("in the catalog: ")[2])
    release = run(catalog({"maps": {2020: {"path": "a.gpkg", **advice}}}))
    assert burned(release) == {2020: 0.5}
    assert "holds the years" not in warned(release)


@pytest.mark.parametrize(("east", "has_grassland"), [(90, False), (30, True)])
def test_check_speaks_of_grazing_only_if_it_sees_grassland(catalog, tmp_path, east, has_grassland):
    quarters(tmp_path / "a.tif", [1, 0, 0, 0])
    write_tif(tmp_path / "cover.tif", np.array([[40, east]], "uint8"), WEST, NORTH)
    warnings = agflux.check(catalog({"maps": {2020: "a.tif"}})).warnings
    assert ("all-grazed" in " ".join(warnings)) == has_grassland


def test_advice_about_a_pattern_s_map_names_a_key_that_the_catalog_can_take(catalog, tmp_path):
    bessel = "+proj=longlat +ellps=bessel"
    write_tif(tmp_path / "a2020.tif", np.array([[1, 0]], "uint8"), WEST, NORTH, crs=bessel)

    def said(block):
        return " ".join(agflux.check(catalog(block)).warnings)

    assert "Set fire.maps.2020.crs" in said({"maps": {2020: "a2020.tif"}})
    assert "Set fire.crs" in said({"maps": "a{year}.tif"})
    assert "datum" not in said({"maps": "a{year}.tif", "crs": f"{bessel} +towgs84=1,2,3"})
