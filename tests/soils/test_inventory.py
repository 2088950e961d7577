"""Whole runs over small synthetic worlds."""

import duckdb
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import agflux
from agflux._catalog.load import load_catalog
from agflux._cluster.cluster import Cluster
from agflux._io.files import storage
from agflux._soils.inventory import compute
from agflux._soils.method.grazing import load_grazing
from agflux._soils.survey.opening import open_inputs
from worlds import CELL, World, cell_area_ha, hectares, write_tif, write_zones


@pytest.fixture
def four_cells():
    """One row on the equator: two cells in Finland, one in Sweden, one in neither."""
    cover = np.full((3, 12), 70, "uint8")
    cover[:2, :2] = 20  # 4 of 9 pixels are irrigated cropland
    cover[:, 3:6] = 130  # grassland
    cover[:, 6:9] = 30  # a mosaic: 0.6 cropland, 0.3 grassland
    cover[:, 9:] = 20
    return World(
        west=10,
        north=CELL,
        soil=np.array([[30, 100, 50, 10]], "uint8"),
        climate=np.array([[10, 7, 1, 10]], "uint8"),  # tropical, boreal, warm temperate, tropical
        cattle=np.array([[0, 150, 2, 0]], "float32"),
        maps={2000: cover},
    )


def test_hand_computed_world(four_cells, tmp_path, run):
    release = run(four_cells.write(tmp_path))
    cell = cell_area_ha(CELL, 1)[0]
    # Hectares, t C/ha and kg N2O-N/ha. Sweden's grassland has too few cattle.
    by_hand = {
        ("FIN", "cropland"): (cell * 0.3 * 4 / 9, 20, 16),
        ("FIN", "grassland"): (cell, 0.25, 8),
        ("SWE", "cropland"): (cell * 0.5 * 0.6, 10, 8),
        ("SWE", "grassland"): (0, 0, 0),
        ("unassigned", "cropland"): (cell * 0.1, 20, 16),
        ("unassigned", "grassland"): (0, 0, 0),
    }
    rows = release.emissions.set_index(["zone", "land_use"])
    assert set(rows.index) == set(by_hand)
    for key, (area, carbon, nitrogen) in by_hand.items():
        co2, n2o = area * carbon * 44 / 12 / 1e3, area * nitrogen * 44 / 28 / 1e6
        found = rows.loc[key, ["area_ha", "c_kt", "co2_kt", "n2o_kt", "co2eq_kt"]].tolist()
        wanted = [area, area * carbon / 1e3, co2, n2o, co2 + 265 * n2o]
        assert found == pytest.approx(wanted, rel=1e-9, abs=0)
    assert rows.ch4_kt.isna().all()
    assert release.organic_soils.area_ha.sum() == pytest.approx(1.9 * cell, rel=1e-9)
    totals = release.groups.query("land_use == 'total'").set_index("group").area_ha
    assert totals["World"] == pytest.approx(sum(row[0] for row in by_hand.values()), rel=1e-9)
    assert totals["World"] - totals["Europe"] == pytest.approx(0.1 * cell, rel=1e-9)


@pytest.mark.slow
@settings(max_examples=10, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    seed=st.integers(0, 1000),
    tile=st.sampled_from([9, 48, 675, 1350]),
    corner=st.sampled_from([(22.45, 61.9), (-0.05, 0.025), (179.95, -16.85), (-180, 84.4)]),
)
def test_any_tile_size_gives_the_plain_numpy_result(tmp_path_factory, inline, seed, tile, corner):
    folder = tmp_path_factory.mktemp("world")
    world = World.random(seed, west=corner[0], north=corner[1])
    west, east = corner[0] - 0.1, corner[0] + 0.2
    bounds = [(west + 180) % 360 - 180, corner[1] - 0.1, (east + 180) % 360 - 180, corner[1]]
    catalog, store = load_catalog(world.write(folder, bounds=bounds)), str(folder / "store")
    draft, _ = compute(catalog, [], store, Cluster(store, None, None), tile)
    assert hectares(draft.tables["activity"]) == pytest.approx(world.activity(), rel=1e-9)


@pytest.mark.parametrize(
    "bucket", ["moto", pytest.param("seaweed", marks=pytest.mark.slow)], indirect=True
)
def test_workers_and_storage_change_no_bit(tmp_path, bucket):
    """Real clusters: one worker on disk, and two with catalog, inputs and results on S3."""
    world = World.random(3, rows=30, columns=40, west=22.3, north=62, years=range(2000, 2003))
    catalog = world.write(tmp_path / "in")
    for path in catalog.parent.iterdir():
        storage.write_bytes(f"{bucket}/in/{path.name}", path.read_bytes())
    on_disk = agflux.run(catalog, tmp_path / "out", workers=1)
    on_s3 = agflux.run(f"{bucket}/in/catalog.yaml", f"{bucket}/out", workers=2)
    assert hectares(on_disk.activity) == pytest.approx(world.activity(), rel=1e-9)
    for table in ("activity", "emissions", "groups", "organic_soils"):
        pd.testing.assert_frame_equal(on_disk.table(table), on_s3.table(table), check_exact=True)


def test_years_are_carried_and_projected(tmp_path, run):
    release = run(World.random(years=(2000, 2005)).write(tmp_path), years="1990,2004-2005,2050")
    taken = release.emissions.groupby("year").land_cover_year.max().to_dict()
    assert taken == {1990: 2000, 2004: 2000, 2005: 2005, 2050: 2005}


def test_plain_readers_open_every_table(tmp_path, run):
    release = run(World.random().write(tmp_path))
    for table in ("emissions", "groups", "activity", "organic_soils"):
        total = release.table(table).area_ha.sum()
        query = f"select sum(area_ha) from '{release.url}/{table}/**/*.parquet'"
        assert pd.read_parquet(f"{release.url}/{table}").area_ha.sum() == pytest.approx(total)
        assert duckdb.sql(query).fetchall()[0][0] == pytest.approx(total)


def test_no_hectare_vanishes_where_layers_lack_data(four_cells, tmp_path, run):
    four_cells.climate[0, 0] = 0
    four_cells.cattle[0, 1] = np.nan
    four_cells.maps[2000] = four_cells.maps[2000][:, :9]
    four_cells.maps[2000][:, 6:9] = 0
    release = run(four_cells.write(tmp_path))
    cell = cell_area_ha(CELL, 1)[0]
    activity = release.activity
    assert activity.area_ha.sum() == pytest.approx(1.9 * cell, rel=1e-9)
    for column, share in (("climate_zone", 0.3), ("grazed", 1), ("land_cover_class", 0.6)):
        assert activity.area_ha[activity[column].isna()].sum() == pytest.approx(share * cell)
    rows = release.emissions.set_index(["zone", "land_use"])
    assert rows.loc[("FIN", "cropland"), "area_ha"] == pytest.approx(cell * 0.3 * 4 / 9)
    assert pd.isna(rows.loc[("FIN", "cropland"), "co2_kt"])
    assert pd.isna(rows.loc[("SWE", "cropland"), "area_ha"])
    said = " ".join(release.manifest["warnings"])
    assert all(gap in said for gap in ("no climate", "no land cover", "no livestock", "no zone"))


def test_bounds_cut_the_sums_and_flag_the_zones_they_cut(four_cells, tmp_path, run):
    release = run(four_cells.write(tmp_path, bounds=[10 + CELL * 1.5, -1, 11, 1]))
    assert release.activity.area_ha.sum() == pytest.approx(1.6 * cell_area_ha(CELL, 1)[0])
    cut = release.table("zones").set_index("zone").partial
    assert cut.to_dict() == {"FIN": True, "SWE": False, "unassigned": True}


def test_a_country_with_a_province_outside_the_bounds_shows_as_cut(four_cells, tmp_path, run):
    zones = {"path": "provinces.gpkg", "field": "name", "country_field": "iso"}
    catalog = four_cells.write(tmp_path, zones=zones, bounds=[9, -1, 11, 1])
    shapes = [shapely.box(x, 0, x + 4 * CELL, CELL) for x in (10, 20, 30)]
    write_zones(tmp_path / "provinces.gpkg", shapes, name=list("abc"), iso=["GAB", "GAB", "UGA"])
    cut = run(catalog).table("zones").set_index("zone").partial
    assert cut.to_dict() == {"a": False, "b": True, "unassigned": True}


def test_all_grazed_is_recorded_as_the_rule(four_cells, tmp_path, run):
    release = run(four_cells.write(tmp_path, livestock="all-grazed"))
    assert release.activity.grazed.all()
    assert release.manifest["method"]["grazing"] == "all-grazed"


def test_a_world_with_no_organic_soil_publishes_empty_tables(four_cells, tmp_path, cli):
    four_cells.soil[:] = 0
    result = cli("run", four_cells.write(tmp_path), "--out", tmp_path / "out")
    assert (result.status, "no organic soil" in result.out) == (0, True)
    assert agflux.open_release(tmp_path / "out").emissions.empty


@pytest.mark.parametrize(
    ("method", "head_per_km2", "grazed"),
    [("faostat-2013", 100, False), ("faostat-2013", 101, True), ("faostat-2020", 0, False)],
)
def test_grazing_thresholds(four_cells, tmp_path, run, method, head_per_km2, grazed):
    four_cells.cattle[:] = head_per_km2
    assert (run(four_cells.write(tmp_path, method=method)).activity.grazed == grazed).all()


def test_livestock_units_add_up_to_exactly_the_threshold(four_cells, tmp_path, run):
    # Outside any country: 10 cattle x 0.6 + 40 sheep x 0.1 is 10 units a km2, or 0.1 a hectare.
    four_cells.cattle[:] = 10
    catalog = four_cells.write(tmp_path, livestock={"sheep": "sheep.tif"})
    for sheep, grazed in ((40, True), (39.9, False)):
        write_tif(tmp_path / "sheep.tif", np.full((1, 4), sheep, "float32"), 10, CELL)
        assert (run(catalog).activity.query("zone == 'unassigned'").grazed == grazed).all()


def test_an_unknown_code_stays_a_zone_of_its_own(four_cells, tmp_path, run):
    catalog = four_cells.write(tmp_path, zones={"path": "odd.gpkg"})
    write_zones(tmp_path / "odd.gpkg", [shapely.box(9, -1, 11, 1)], iso=["xJK"])
    release = run(catalog)
    assert set(release.emissions.zone) == {"xJK"}
    assert release.emissions.iso3.isna().all()
    assert any("xJK" in warning for warning in release.manifest["warnings"])


@pytest.mark.parametrize(("south", "partial"), [(-60, False), (-31, True)])
def test_world_is_partial_unless_the_maps_cover_the_farmed_world(tmp_path, south, partial):
    catalog = World.random(years=[2000]).write(tmp_path, bounds=None)
    soil = np.zeros((90 - south, 360), "uint8")
    write_tif(tmp_path / "cover-2000.tif", soil + 10, -180, 90, 1)
    assert open_inputs(
        load_catalog(catalog), load_grazing("faostat-2020"), store=None, tile=675
    ).covers_part_of_globe
    write_tif(tmp_path / "soil.tif", soil, -180, 90, 1)
    found = open_inputs(load_catalog(catalog), load_grazing("faostat-2020"), store=None, tile=675)
    assert found.covers_part_of_globe == partial
