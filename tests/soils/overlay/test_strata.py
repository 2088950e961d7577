"""Strata and fire, against a plain fine grid."""

import numpy as np
import pytest
import shapely
from pyproj import Transformer

import agflux
from sites import CLASSES, COLUMNS, ROWS, Site, assert_close, by
from worlds import CELL, cell_area_ha, write_tif, write_zones


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path, np.random.default_rng(5))
    site.share = site.raster("soil.tif", [0, 50, 100, 100], 0.004) / 100
    site.classes, site.zone = site.raster("cover.tif", CLASSES, 100, "EPSG:3035"), site.zones()
    return site


@pytest.mark.slow
def test_a_raster_polygons_and_lines_split_the_activity(site, run):
    codes = site.raster("depth.tif", [0, 1, 2, 255], 0.003, nodata=255)
    owners = site.blobs("owners.gpkg", ["NO", "01"], "EPSG:3067")
    # Mercator doubles lengths here, and the distance must not heed that.
    ends = np.array([[0.5, 0.2], [2.5, 3.5], [5.8, 1.1]]) * (CELL, -CELL) + (site.west, site.north)
    mercator = np.column_stack(Transformer.from_crs(4326, 3857, always_xy=True).transform(*ends.T))
    write_zones(site.folder / "canals.gpkg", [shapely.LineString(mercator)], "EPSG:3857", n=[1])
    true = Transformer.from_crs(
        4326, f"+proj=aeqd +lat_0={site.north} +lon_0={site.west} +ellps=WGS84", always_xy=True
    )
    reach = shapely.LineString(np.column_stack(true.transform(*ends.T))).buffer(300, quad_segs=64)
    near = shapely.contains_xy(reach, *true.transform(site.lon, site.lat))
    strata = {
        "depth": {"path": "depth.tif", "values": {1: "thin", 2: "deep"}},
        "owner": {"path": "owners.gpkg", "field": "kind", "values": {"NO": "state", 1: "private"}},
        "drainage": {
            "path": "canals.gpkg",
            "within_m": 300,
            "inside": "drained",
            "outside": "undrained",
        },
    }
    release = run(site.catalog(method="peatlands", strata=strata))
    assert release.manifest["details"]["overlay"] == "exact"
    expected = {
        "depth": np.select([codes == 1, codes == 2], ["thin", "deep"], "none"),
        "owner": np.select(owners[::-1], ["private", "state"], "none"),
        "drainage": np.where(near, "drained", "undrained"),
    }
    assert_close(by(release.activity, *expected), site.sums(site.share, **expected))
    by_class = {"drainage": expected["drainage"], "land_cover_class": site.classes}
    assert_close(by(release.activity, *by_class), site.sums(site.share, **by_class))


@pytest.mark.slow
def test_a_distance_round_polygons_takes_in_the_polygons(site, run):
    write_tif(
        site.folder / "soil.tif", np.full((ROWS, COLUMNS), 100, "uint8"), site.west, site.north
    )
    centre = site.box.centroid
    crs = f"+proj=aeqd +lat_0={centre.y} +lon_0={centre.x} +ellps=WGS84"
    write_zones(site.folder / "mill.gpkg", [shapely.box(-500, -500, 500, 500)], crs, n=[1])
    release = run(
        site.catalog(strata={"mill": {"path": "mill.gpkg", "within_m": 200, "inside": "near"}})
    )
    assert by(release.activity, "mill")["near"] == pytest.approx(100 + 80 + np.pi * 4, rel=1e-3)


def test_by_cells_a_stratum_is_one_more_share(site, run):
    """The western half of each cell is forest and deep, which the product of shares cannot see."""
    west = np.tile([1, 0], (ROWS * 2, COLUMNS)).astype("uint8")
    write_tif(
        site.folder / "cover.tif",
        np.where(west, 10, 40).astype("uint8"),
        site.west,
        site.north,
        CELL / 2,
    )
    write_tif(site.folder / "deep.tif", west, site.west, site.north, CELL / 2)
    write_tif(
        site.folder / "soil.tif", np.full((ROWS, COLUMNS), 100, "uint8"), site.west, site.north
    )
    strata = {"depth": {"path": "deep.tif", "inside": "deep", "outside": "thin"}}
    half_ha = cell_area_ha(site.north, ROWS).sum() * COLUMNS / 2
    for overlay, forest in (
        ("cells", {"deep": half_ha / 2, "thin": half_ha / 2}),
        ("exact", {"deep": half_ha}),
    ):
        activity = run(site.catalog(strata=strata, overlay=overlay)).activity
        assert by(activity.query("land_cover_class == 10"), "depth") == pytest.approx(forest)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "block", "message"),
    [
        (
            "depth",
            {"path": "cover.tif", "values": {10: "a"}},
            r"cover\.tif: holds 30.*strata\.depth\.values",
        ),
        ("depth", {"path": "zones.gpkg", "field": "name", "values": {"West": "a"}}, "'East'"),
        ("depth", {"path": "zones.gpkg", "values": {"West": "a"}}, r"strata\.depth\.field"),
        ("depth", {"path": "cover.tif"}, "either `values"),
        ("depth", {"path": "zones.gpkg", "inside": "a", "within_m": 1e6}, "10000"),
        ("zone", {"path": "cover.tif", "inside": "a"}, "cannot be a stratum"),
        ("drainage", {"path": "cover.tif", "inside": "draned"}, "Did you mean 'drained'"),
        ("drainge", {"path": "cover.tif", "inside": "drained"}, "'drainage'"),
    ],
)
def test_a_stratum_that_is_unclear_is_refused(site, run, name, block, message):
    with pytest.raises(agflux.InputError, match=message):
        run(site.catalog(method="peatlands", strata={name: block}))


def test_fire_is_the_burned_soil_of_the_years_that_have_a_map(site, run, reads):
    burned = {
        2020: site.raster("fire-2020.tif", [0, 0, 215], 463, "ESRI:54008", clump=1) > 0,
        2022: np.any(site.blobs("fire-2022.gpkg", [1, 2]), axis=0),
    }
    fire = {"maps": {2019: "fire-2020.tif", 2020: "fire-2020.tif", 2022: "fire-2022.gpkg"}}
    catalog = site.catalog(method="peatlands", years="2020-2023", fire=fire)
    table = run(catalog).table("fire")
    assert set(table.year) == set(burned)
    for year, points in burned.items():
        assert_close(
            by(table[table.year == year], "zone"), site.sums(site.share * points, zone=site.zone)
        )
    reads.clear()
    run(catalog, gwp="AR6")
    assert reads == []


@pytest.mark.slow
def test_shapes_may_miss_the_site_where_that_has_a_meaning(site, run):
    far = shapely.transform(site.box, lambda xy: xy + 1)
    write_zones(site.folder / "far.gpkg", [far], kind=[1])
    (site.folder / "none.geojson").write_text('{"type": "FeatureCollection", "features": []}')
    drainage = {"path": "far.gpkg", "within_m": 100, "inside": "drained", "outside": "undrained"}
    fire = {"maps": {2020: "far.gpkg", 2021: "none.geojson"}}
    release = run(site.catalog(method="peatlands", strata={"drainage": drainage}, fire=fire))
    assert set(release.activity.drainage) == {"undrained"}
    assert release.table("fire_totals").set_index("year").area_ha.to_dict() == {2020: 0, 2021: 0}
    warnings = " ".join(release.manifest["warnings"])
    for words in ("does not touch", "holds no features", "marked undrained, but count as drained"):
        assert words in warnings
