"""Rasters of the water table and of the peat's depth, against a plain fine grid."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import agflux
from agflux._errors import InputError
from sites import Site, assert_close, by
from worlds import write_zones

WATER = {"path": "water.tif", "unit": "cm", "positive": "down"}


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path, np.random.default_rng(11))
    site.share = site.raster("soil.tif", [0, 100, 100], 0.004) / 100
    site.classes, site.zone = site.raster("cover.tif", [40, 80], 0.002), site.zones()
    return site


def rescale(path, scale, dtype="float32"):
    with rasterio.open(path) as file:
        values, profile = file.read(1, masked=True), file.profile
    with rasterio.open(path, "w", **profile | {"dtype": dtype, "nodata": None}) as file:
        file.write((values * float(scale)).filled(np.nan).astype(dtype), 1)


def carbon_t(water, peat):
    return np.where(np.isnan(water), 7.9, 0.1341 * np.fmin(water, peat) - 1.73)


@pytest.mark.slow
def test_both_depths_are_strata_and_another_curve_reads_no_map(site, inline, reads):
    water = site.raster("water.tif", [*range(200), 255], 60, "EPSG:3035", nodata=255)
    water = np.where(water == 255, np.nan, water)
    peat = site.raster("peat.tif", [3, 8, 25], 0.003) * 10.0
    rescale(site.folder / "water.tif", -0.01)
    rescale(site.folder / "peat.tif", 0.1)
    keys = {
        "water_table": {"path": "water.tif", "unit": "m", "positive": "up"},
        "peat_depth": {"path": "peat.tif", "unit": "m"},
    }
    release = agflux.run(site.catalog(**keys), site.folder / "out")
    assert release.manifest["details"]["overlay"] == "exact"
    assert release.manifest["details"]["strata"] == []
    assert_close(
        by(release.activity, "zone", "peat_depth_cm"),
        site.sums(site.share, zone=site.zone, peat_depth_cm=peat.astype(int)),
    )
    labels = pd.array(water, "Int32")
    assert_close(
        by(release.activity, "water_table_cm"), site.sums(site.share, water_table_cm=labels)
    )
    crops_ha = site.share * site.area_ha * (site.classes == 40)
    rows = release.emissions
    assert rows.c_kt.sum() * 1000 == pytest.approx(crops_ha @ carbon_t(water, peat), rel=0.005)
    assert rows.area_water_table_ha.sum() == pytest.approx(crops_ha @ ~np.isnan(water), rel=0.005)

    maps = release.maps(2020)
    assert float(maps.co2eq_t.sum()) == pytest.approx(rows.co2eq_kt.sum() * 1000, rel=1e-5)
    assert float(maps.water_table_ha.sum()) == pytest.approx(rows.area_water_table_ha.sum(), 1e-5)
    assert float(maps.water_table_cm.mean()) == pytest.approx(np.nanmean(water), abs=8)

    (site.folder / "curve.csv").write_text(
        "climate,land_use,quantity,depth,value,unit\n"
        "all,all,co2,0,0,t C/ha\nall,all,co2,200,20,t C/ha"
    )
    keys["water_table"]["curve"] = "curve.csv"
    del inline[:], reads[:]
    own = agflux.run(site.catalog(**keys), site.folder / "out")
    assert (inline, reads) == ([], [])
    by_hand = np.where(np.isnan(water), 7.9, np.fmin(water, peat) / 10)
    assert own.emissions.c_kt.sum() * 1000 == pytest.approx(crops_ha @ by_hand, rel=0.005)

    keys["water_table"]["positive"] = "down"
    flooded = agflux.run(site.catalog(**keys), site.folder / "out")
    assert flooded.activity.water_table_cm.min() == -release.activity.water_table_cm.max()
    assert "Check water_table.positive" in " ".join(flooded.manifest["warnings"])


def test_a_canal_that_is_listed_neither_as_blocked_nor_as_open_is_warned_of(site, cli):
    lines = [
        shapely.LineString([(site.west + x, site.north), (site.west + x, site.north - 0.01)])
        for x in (0.005, 0.01, 0.015)
    ]
    write_zones(site.folder / "canals.gpkg", lines, name=["a", "b", "c"])
    reach = {"path": "canals.gpkg", "within_m": 100, "inside": "near", "outside": "far"}
    strata = {
        "drainage": reach | {"inside": "drained", "outside": "undrained"},
        "blocked": reach | {"where": {"name": ["a"]}},
        "open": reach | {"where": {"name": ["b"]}},
    }
    plan = {"start": 2090, "rewet": {2090: 1}, "where": {"blocked": "near", "open": "far"}}
    result = cli("check", site.catalog(strata=strata, scenarios={"plan": plan}))
    said = " ".join((result.out + result.err).split())
    assert "at least 1 of the 3 features of strata.drainage are in none of the strata" in said


def test_an_impossible_depth_is_refused_only_on_organic_soil(site, run):
    # On the soil map's own grid: 40 cm on organic soil, and -9999 elsewhere.
    with rasterio.open(site.folder / "soil.tif") as file:
        share, profile = file.read(1), file.profile | {"dtype": "int16"}
    with rasterio.open(site.folder / "water.tif", "w", **profile) as file:
        file.write(np.where(share > 0, 40, -9999).astype("int16"), 1)
    assert set(run(site.catalog(water_table=WATER)).activity.water_table_cm) == {40}
    said = r"water\.tif: .* ha of organic soil, .* not from -500 to 1,000 cm.*water_table\.unit"
    with pytest.raises(InputError, match=said):
        run(site.catalog(water_table=WATER | {"unit": "m"}))


@pytest.mark.slow
def test_dipwells_by_year_with_strata_by_year_history_fire_and_maps(site, run):
    site.raster("cover-2024.tif", [40, 80], 0.002)
    site.raster("drained.tif", [1], 0.01)
    wet = site.raster("wet.tif", [1, 2], 0.003) == 2
    site.raster("fire.tif", [0, 1], 0.003)
    (site.folder / "wells.csv").write_text("zone,year,depth\nWest,2020,30\nWest,2023,10\n")
    drainage = {
        "maps": {2020: "drained.tif", 2022: "wet.tif"},
        "values": {1: "drained", 2: "rewetted"},
    }
    release = run(
        site.catalog(
            method="peatlands",
            land_cover={
                "legend": "worldcover",
                "maps": {2020: "cover.tif", 2024: "cover-2024.tif"},
            },
            between_maps="interpolate",
            land_history=True,
            strata={"drainage": drainage},
            fire={"maps": {2023: "fire.tif"}},
            water_table={"table": "wells.csv", "unit": "cm", "positive": "down"},
        )
    )
    west = release.emissions.query("zone == 'West' and area_ha > 0")
    by_hand = np.where(west.year < 2023, 0.1341 * 30 - 1.73, 0.1341 * 10 - 1.73)
    assert west.implied_c_t_per_ha.tolist() == pytest.approx(by_hand)
    wet_ha = (site.share * site.area_ha) @ (wet & (site.zone == "West"))
    rewetted = west.query("land_use == 'rewetted'").set_index("year").area_ha
    assert rewetted.to_dict() == pytest.approx(dict.fromkeys((2022, 2023, 2024), wet_ha), rel=0.01)

    emitted = release.emissions.groupby("year").co2eq_kt.sum()
    by_category = release.table("land_categories").groupby("year").co2eq_kt.sum()
    assert by_category.tolist() == pytest.approx(emitted.tolist())
    for year in (2021, 2023):
        assert float(release.maps(year).co2eq_t.sum()) == pytest.approx(1000 * emitted[year], 1e-5)
        assert release.explain(year).co2eq_kt.sum() == pytest.approx(emitted[year])
    # Fire takes no curve, but the depth tells that the forest is drained.
    assert release.table("fire").query("zone == 'West'").area_ha.sum() > 0
