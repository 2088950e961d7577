import shutil

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely

import agflux
from agflux._soils.maps.files import write_maps
from agflux._soils.maps.release import open_maps
from agflux._soils.survey import outlines
from geopackages import read_geopackage
from sites import CLASSES, Site
from worlds import CELL, write_zones

NAMES = ["North'; DROP TABLE zones", "Süd"]
ISO3 = ["FIN", "SWE"]


def write_site(folder, dent=0.3, **keys):
    """The first zone has a hole, and reaches far into belts that have no soil."""
    site = Site(folder, np.random.default_rng(3), fineness=4)
    site.raster("soil.tif", [0, 100], CELL / 3)
    site.raster("cover.tif", CLASSES, CELL / 3)
    west, south, east, north = site.box.bounds
    middle, hole = (west + east) / 2, shapely.Point(west + CELL, north - CELL).buffer(dent * CELL)
    shapes = [
        shapely.Polygon([(west, south), (west - 1, 74), (middle, north), (middle, 49)]) - hole,
        shapely.box(middle, south, east, north - CELL),
    ]
    write_zones(folder / "zones.gpkg", shapes, name=NAMES, iso=ISO3)
    plan = {"rewet": {2040: 0.6}, "where": {"zone": "Süd"}}
    keys = {"years": [2020, 2030], "scenarios": {"A plan": plan}, "method": "peatlands"} | keys
    return site.catalog(overlay="exact", **keys), dict(zip(NAMES, shapes, strict=True))


def assert_outlines(zones, shapes):
    for name, shape in shapes.items():
        for found in zones.loc[zones["zone"] == name, "geometry"]:
            assert found.is_valid
            assert shapely.symmetric_difference(found, shape).area < 1e-9
            assert len(found.geoms) == len(shapely.get_parts(shape))


@pytest.mark.parametrize("uncertainty", ["monte-carlo", "published"])
def test_zones_have_their_outlines_totals_ranges_and_savings(tmp_path, run, uncertainty):
    catalog, shapes = write_site(tmp_path, uncertainty=uncertainty)
    release = run(catalog)
    (tmp_path / "zones.gpkg").unlink()
    notes = " ".join(release.export(tmp_path / "a.gpkg", "gpkg"))
    assert "Synthetic" in notes
    assert "only part of North" in notes
    assert pyogrio.list_layers(tmp_path / "a.gpkg").tolist() == [["zones", "MultiPolygon"]]

    zones = read_geopackage(tmp_path / "a.gpkg")
    assert len(zones) == 2 * 3
    assert_outlines(zones, shapes)
    assert zones.query("zone == 'unassigned'")["geometry"].isna().all()
    assert zones.groupby("year")["organic_soil_ha"].sum().tolist() == pytest.approx(
        [release.organic_soils["area_ha"].sum()] * 2
    )
    # Each zone is a country's only one, so that table has its range.
    columns = [f"{m}{end}" for m in ("area_ha", "co2eq_kt") for end in ("", "_low", "_high")]
    countries = release.table("countries").query("land_use == 'total'").set_index(["year", "iso3"])
    ours = zones.set_index(["year", "iso3"]).loc[countries.index]
    np.testing.assert_allclose(ours[columns], countries[columns], rtol=1e-9)

    total = release.table("scenario_totals").query("land_use == 'total'").iloc[0]
    by_zone = zones.set_index(["year", "zone"])
    for column in ("rewetted_ha", "avoided_co2eq_kt_low", "avoided_co2eq_to_date_kt_high"):
        saved = by_zone[f"{column}__a_plan"]
        assert saved[2030, "Süd"] == pytest.approx(total[column])
        assert saved[2030, NAMES[0]] == 0
        assert saved[2020].isna().all()


def test_each_release_keeps_its_own_outlines(tmp_path, run):
    runs = []
    for dent in (0.3, 0.6):
        catalog, shapes = write_site(tmp_path, dent)
        runs.append((run(catalog), shapes))
    for release, shapes in runs:
        release.export(tmp_path / "a.gpkg", "gpkg")
        assert_outlines(read_geopackage(tmp_path / "a.gpkg"), shapes)

    shutil.rmtree(tmp_path / "out/store/outlines")
    with pytest.raises(agflux.InputError, match=r"outlines .* cannot be found"):
        release.export(tmp_path / "a.gpkg", "gpkg")
    shutil.rmtree(tmp_path / "out/store")
    with pytest.raises(agflux.InputError, match="Put the run's store at"):
        release.export(tmp_path / "a.gpkg", "gpkg")


def test_outlines_that_an_earlier_version_cut_are_named(tmp_path, run, monkeypatch):
    monkeypatch.setattr(outlines, "_beyond", lambda *_: {})
    notes = run(write_site(tmp_path)[0]).export(tmp_path / "a.gpkg", "gpkg")
    assert f"The outlines of {NAMES[0]} are cut off" in " ".join(notes)


def test_drained_soil_with_no_land_use_is_not_shown_as_zero(tmp_path, run):
    """All is drained, and WorldCover's water has no land use."""
    site = Site(tmp_path, np.random.default_rng(3), fineness=4)
    site.raster("soil.tif", [100], CELL / 3)
    site.raster("cover.tif", [40, 80], CELL / 3)
    write_zones(tmp_path / "zones.gpkg", [site.box], name=["Estate"], iso=[None])
    catalog = site.catalog(
        method="peatlands",
        overlay="exact",
        zones={"path": "zones.gpkg", "field": "name", "codes": "custom"},
        strata={"drainage": {"path": "zones.gpkg", "inside": "drained", "outside": "drained"}},
        years=[2020, 2030],
        scenarios={"all": {"rewet": {2030: 1}}},
    )
    release = run(catalog)
    water_ha = release.table("activity").query("land_cover_class == 80")["area_ha"].sum()
    notes = " ".join(release.export(tmp_path / "a.gpkg", "gpkg"))
    assert "none of the land uses (its land cover is “Permanent water”)" in notes
    zones = read_geopackage(tmp_path / "a.gpkg")
    assert water_ha > 100
    assert zones.groupby("year")["area_no_factors_ha"].sum().tolist() == pytest.approx(
        [water_ha] * 2
    )

    write_maps(open_maps(release, 2020, resolution_m=100), str(tmp_path))

    def values(name):
        with rasterio.open(tmp_path / f"{name}.tif") as file:
            return file.read(1)

    for name in ("co2eq_t_per_ha_2020", "avoided_co2eq_t_per_ha_all_2030"):
        assert not (values(name) == 0).any()
        assert np.isnan(values(name)[values("land_use_2020") == 98]).mean() > 0.5
        assert (values(name)[values("land_use_2020") == 1] > 0).all()
