"""Real maps against a separate implementation."""

import pandas as pd
import pytest
import rasterio
import rasterio.mask
import rasterio.warp
import shapely

import agflux
from worlds import write_zones

KEYS = ["zone", "land_cover_year", "land_use"]


@pytest.mark.parametrize("name", ["borneo", "east-africa", "east-africa-2013"])
def test_case_matches_the_expected_results(shared, case, name):
    release = case(name)
    ours = release.emissions.drop_duplicates(KEYS).set_index(KEYS)
    expected = pd.read_csv(shared / "cases" / "expected" / f"{name}.csv").set_index(KEYS)
    assert set(ours.index[ours.area_ha > 0]) == set(expected.index)
    for key, row in expected[expected.area_ha > 1000].iterrows():
        tolerance = 0.01 if row.area_ha > 100_000 else 0.04
        assert ours.loc[key, row.index].to_dict() == pytest.approx(row.to_dict(), rel=tolerance)
    assert release.groups.partial.all()


def test_the_world_on_a_real_cluster(shared, cluster, tmp_path):
    release = agflux.run(shared / "cases" / "world.yaml", tmp_path, scheduler=cluster)
    world = release.groups.query("group == 'World' and land_use == 'cropland'").iloc[0]
    assert world.area_ha == pytest.approx(10.62e6, rel=0.01)
    assert not world.partial
    assert release.activity.area_ha.sum() == pytest.approx(release.organic_soils.area_ha.sum())


@pytest.mark.parametrize(
    "name", ["poland", "helsinki", "germany", "riau", "honduras", "west-kalimantan"]
)
def test_national_case_matches_its_expected_tables(shared, case, name):
    release = case(f"national/{name}")
    files = sorted((shared / "cases/national/expected").glob(f"{name}.*.csv"))
    assert_matches(release, files)


@pytest.mark.parametrize("name", ["water-table", "jambi"])
def test_site_case_matches_its_expected_tables(shared, case, name):
    files = sorted((shared / "cases/sites" / name / "expected").glob("*.csv"))
    assert_matches(case(f"sites/{name}/catalog"), files)


def assert_matches(release, files):
    assert files
    for path in files:
        expected = pd.read_csv(path)
        values = [column for column in expected if column.endswith(("_ha", "_kt"))]
        expected = expected.set_index([column for column in expected if column not in values])
        ours = release.table(path.name.split(".")[1]).groupby(expected.index.names)[values].sum()
        gaps = (ours.reindex(expected.index, fill_value=0) - expected).abs()
        for column in values:
            least = max(2e-4 * expected[column].abs().sum(), 0.5 * column.endswith("_ha"))
            allowed = (0.01 * expected[column].abs()).clip(lower=least)
            assert (gaps[column] <= allowed).all(), (path.name, gaps[column] / allowed)


@pytest.mark.parametrize(
    ("pattern", "legend", "bounds"),
    [
        ("ESA_WorldCover_*.tif", "worldcover", [6.6, 0.25, 6.75, 0.4]),
        ("clc-aachen_clipped.tif", "corine", [6.1, 50.65, 6.3, 50.8]),
    ],
)
def test_real_fine_maps_read_with_their_legends(shared, tmp_path, run, pattern, legend, bounds):
    """As if a box were all peat: each class has the share of the pixels whose centres are in it."""
    (path,) = (shared / "data/land_cover").glob(pattern)
    box = shapely.box(*bounds)
    write_zones(tmp_path / "box.gpkg", [box], name=["box"])
    catalog = {
        "version": 1,
        "method": "peatlands",
        "area": "zones",
        "soil": tmp_path / "box.gpkg",
        "land_cover": {"legend": legend, "maps": {2020: path}},
        "climate": {"zone": "cool_temperate_moist"},
        "livestock": "all-grazed",
        "zones": {"path": tmp_path / "box.gpkg", "field": "name", "codes": "custom"},
    }
    release = run(catalog)
    with rasterio.open(path) as file:
        outline = rasterio.warp.transform_geom("EPSG:4326", file.crs, box.segmentize(0.001))
        pixels = rasterio.mask.mask(file, [outline], crop=True, filled=False)[0].compressed()
    counted = pd.Series(pixels).value_counts(normalize=True)
    hectares = release.activity.groupby("land_cover_class").area_ha.sum()
    assert len(counted) > 5
    assert (hectares / hectares.sum()).to_dict() == pytest.approx(counted.to_dict(), abs=1e-3)
    assert release.emissions.query("land_use == 'cropland'").area_ha.sum() > 0
