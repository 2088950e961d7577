"""The exact overlay, against a plain fine grid."""

import re

import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import agflux
from agflux._catalog.load import load_catalog
from agflux._cluster.cluster import Cluster
from agflux._geo.grid import Window
from agflux._geo.scan.arrays import pack
from agflux._geo.scan.runs import CELL_END, STEPS, Runs, Scanlines
from agflux._soils.inventory import compute
from agflux._soils.overlay import piece_parts, plan
from agflux._soils.overlay.plan import name_of
from agflux._store.layers import StoreLayer
from sites import CLASSES, COLUMNS, ROWS, Site, assert_close, by
from worlds import CELL, World, cell_area_ha, hectares, write_tif, write_zones

GRIDS = [
    (CELL / 100, "EPSG:4326"),
    (0.00037, "EPSG:4326"),
    (0.011, "EPSG:4326"),
    (20, "EPSG:3067"),
    (100, "EPSG:3035"),
]
few = settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path, np.random.default_rng(1))


def activity(catalog, tile=675):
    store = str(catalog.parent / f"store-{tile}")
    return compute(load_catalog(catalog), [], store, Cluster(store), tile)[0].tables["activity"]


@pytest.mark.slow
@few
@given(
    seed=st.integers(0, 99),
    soil=st.sampled_from([*GRIDS, "EPSG:3035"]),
    cover=st.sampled_from([*GRIDS, "EPSG:3067"]),
)
def test_any_mix_of_maps_gives_the_fine_grid_overlay(tmp_path_factory, inline, seed, soil, cover):
    site, keys = Site(tmp_path_factory.mktemp("site"), np.random.default_rng(seed)), {}
    if isinstance(soil, str):
        shares = {"bog": 1.0, "fen": 0.6, "sand": 0.0, "BOG": 1.0}
        inside = site.blobs("soil.gpkg", list(shares), soil)
        share = np.max(
            [part * value for part, value in zip(inside, shares.values(), strict=True)], axis=0
        )
        keys["soil"] = {"path": "soil.gpkg", "field": "kind", "shares": shares}
    else:
        share = site.raster("soil.tif", [0, 40, 100, 100], *soil) / 100
    if isinstance(cover, str):
        classes = np.select(
            site.blobs("cover.gpkg", CLASSES, cover)[::-1], [str(c) for c in CLASSES[::-1]], "none"
        )
        keys["land_cover"] = {"legend": "worldcover", "field": "kind", "maps": {2020: "cover.gpkg"}}
    else:
        classes = site.raster("cover.tif", CLASSES, *cover)
    expected = site.sums(share, zone=site.zones(), land_cover_class=classes)
    assert_close(
        by(activity(site.catalog(overlay="exact", **keys)), "zone", "land_cover_class"), expected
    )


@pytest.mark.slow
@pytest.mark.parametrize("west", [22.475, 180 - 3 * CELL])
def test_tiles_and_pieces_change_nothing(tmp_path, inline, monkeypatch, west):
    site = Site(tmp_path, np.random.default_rng(2), west=west)
    crs = "EPSG:3067" if west < 170 else "EPSG:3832"
    share = np.any(site.blobs("soil.gpkg", list("abc"), crs), axis=0)
    classes, zones = site.raster("cover.tif", CLASSES, 30, crs), site.zones()
    catalog = site.catalog(soil={"path": "soil.gpkg"})
    whole = by(activity(catalog), "zone", "land_cover_class")
    assert_close(whole, site.sums(share, zone=zones, land_cover_class=classes))
    monkeypatch.setattr(plan, "WORK_PER_PIECE", 100_000)
    for tile in (2, 48):
        assert by(activity(catalog, tile), "zone", "land_cover_class") == pytest.approx(
            whole, rel=1e-6
        )


def test_grids_that_nest_are_overlaid_without_error(tmp_path, run):
    world = World.random(years=[2000])
    catalog = world.write(tmp_path, overlay="exact")
    assert hectares(run(catalog).activity) == pytest.approx(world.activity(), rel=1e-9)


def test_a_strip_along_a_parallel_keeps_its_area(site, run):
    """It is a tenth of the lines' spacing wide, and still gets its share of one."""
    top = site.north - 1.4321 * CELL
    strip = shapely.box(site.west, top - CELL / 2400, site.west + COLUMNS * CELL, top)
    write_zones(site.folder / "soil.gpkg", [strip], kind=["bog"])
    site.raster("cover.tif", CLASSES, 100, "EPSG:3035"), site.zones()
    release = run(site.catalog(soil={"path": "soil.gpkg"}))
    assert release.activity.area_ha.sum() == pytest.approx(
        cell_area_ha(site.north, 2)[1] * COLUMNS / 2400, rel=1e-3
    )


def bog_under_forest(site):
    """In each cell, the western fifth is peat and all of that is forest. The rest is cropland."""
    west = np.tile(np.arange(100) < 20, (ROWS * 100, COLUMNS))
    write_tif(
        site.folder / "soil.tif", (west * 100).astype("uint8"), site.west, site.north, CELL / 100
    )
    write_tif(
        site.folder / "cover.tif",
        np.where(west, 10, 40).astype("uint8"),
        site.west,
        site.north,
        CELL / 100,
    )
    site.zones()
    return cell_area_ha(site.north, ROWS).sum() * COLUMNS / 5


def test_fine_soil_is_exact_unless_cells_are_asked_for(site, run):
    soil_ha = bog_under_forest(site)
    for keys, overlay, shares in (
        ({}, "exact", {"10": 1}),
        ({"overlay": "cells"}, "cells", {"10": 0.2, "40": 0.8}),
    ):
        release = run(site.catalog(**keys))
        assert release.manifest["details"]["overlay"] == overlay
        assert by(release.activity, "land_cover_class") == pytest.approx(
            {c: s * soil_ha for c, s in shares.items()}
        )


@pytest.mark.parametrize("overlay", ["cells", "exact"])
def test_every_pixel_counts(site, run, overlay):
    """One pixel of the 10,000 in a cell is cropland, wherever in the cell it lies."""
    site.zones()
    write_tif(
        site.folder / "soil.tif", np.full((ROWS, COLUMNS), 100, "uint8"), site.west, site.north
    )
    cover = np.full((ROWS, COLUMNS, 10_000), 10, "uint8")
    np.put_along_axis(cover, site.random.integers(0, 10_000, (ROWS, COLUMNS, 1)), 40, axis=2)
    cover = cover.reshape(ROWS, COLUMNS, 100, 100).transpose(0, 2, 1, 3).reshape(ROWS * 100, -1)
    write_tif(site.folder / "cover.tif", cover, site.west, site.north, CELL / 100)
    sums = by(run(site.catalog(overlay=overlay)).activity, "land_cover_class")
    assert sums["40"] == pytest.approx(sums["10"] / 9_999, rel=1e-9)


@pytest.mark.slow
def test_the_soil_is_rasterised_once_and_a_new_map_is_the_only_one_read(site, run, reads):
    site.raster("soil.tif", [0, 100], 50, "EPSG:3067"), site.zones()
    classes = {
        year: site.raster(f"cover-{year}.tif", CLASSES, 30, "EPSG:3035") for year in (2000, 2001)
    }
    run(site.catalog(land_cover={"legend": "worldcover", "maps": {2000: "cover-2000.tif"}}))
    reads.clear()
    run(site.catalog(land_cover={"legend": "worldcover", "maps": "cover-{year}.tif"}))
    assert set(reads) == {f"cover-{max(classes)}.tif"}
    reads.clear()
    write_zones(site.folder / "zones.gpkg", [site.box], name=["All"], iso=["FIN"])
    assert set(run(site.folder / "catalog.yaml", factors="ipcc-2006").activity.zone) == {"All"}
    assert reads == []


@pytest.mark.slow
def test_a_finer_map_gets_smaller_pieces_and_leaves_the_stored_layers_alone(
    site, run, cli, inline, reads, monkeypatch
):
    monkeypatch.setattr(plan, "WORK_PER_PIECE", 250_000)
    share, zones = site.raster("soil.tif", [0, 100], 0.003) / 100, site.zones()
    classes = {2000: site.raster("cover-2000.tif", CLASSES, 0.004)}
    cover = {"legend": "worldcover", "maps": "cover-{year}.tif"}
    catalog = site.catalog(land_cover=cover, transitions=True)
    first, coarse_tasks = run(catalog), sum(label.startswith("Summing") for label in inline)
    classes[2001] = site.raster("cover-2001.tif", CLASSES, CELL / 300, clump=40)
    reads.clear(), inline.clear()
    second = run(catalog)
    assert set(reads) == {"cover-2001.tif"}
    assert sum(label.startswith("Summing") for label in inline) >= 3 * coarse_tasks
    assert (
        first.manifest["details"]["layers"].items() < second.manifest["details"]["layers"].items()
    )
    expected = site.sums(share, zone=zones, from_class=classes[2000], to_class=classes[2001])
    assert_close(by(second.table("transitions"), "zone", "from_class", "to_class"), expected)

    assert cli("maps", second.url, "--year", 2001, "--to", site.folder / "maps").status == 0
    with rasterio.open(site.folder / "maps/co2eq_t_2001.tif") as file:
        total_kt = second.emissions.query("year == 2001").co2eq_kt.sum()
        assert file.read(1, masked=True).sum() == pytest.approx(1000 * total_kt, rel=1e-5)

    # Other zones are overlaid in the small pieces, and the first map is still not read.
    write_zones(site.folder / "zones.gpkg", [site.box], name=["All"], iso=["FIN"])
    reads.clear()
    third = run(catalog).activity.query("land_cover_year == 2000")
    assert_close(by(third, "land_cover_class"), site.sums(share, land_cover_class=classes[2000]))
    assert reads == []


def test_check_and_a_run_say_which_overlay_applies_and_how_much_work(
    site, run, cli, inline, caplog
):
    bog_under_forest(site)
    said = " ".join(cli("check", site.catalog()).out.split())
    with caplog.at_level("INFO", "agflux"):
        run(site.catalog())
    objects = sum(path.is_file() for path in (site.folder / "out/store").rglob("*"))
    for text in (said, caplog.text):
        assert "Overlay: exact, because the soil's pixels are under half a cell wide" in text
        counts = re.search(r"(\d+) tasks and (\d+) stored objects; a minute or less", text)
        assert 0.5 < int(counts[1]) / len(inline) < 2
        assert 0.8 < int(counts[2]) / objects < 1.25
    assert f"about {ROWS * COLUMNS} cells with organic soil" in caplog.text
    assert "Overlay: cells, as the catalog says" in cli("check", site.catalog(overlay="cells")).out


def test_invalid_overlapping_and_empty_polygons_are_mended_or_named(site, run):
    west, south, east, north = site.box.bounds
    bow_tie = shapely.Polygon([(west, south), (east, north), (east, south), (west, north)])
    write_zones(site.folder / "soil.gpkg", [bow_tie, bow_tie, shapely.Polygon()], kind=list("abc"))
    write_zones(
        site.folder / "cover.gpkg",
        [site.box, shapely.box(west, south, west + CELL, north)],
        kind=[10, 40],
    )
    site.zones()
    cover = {"legend": "worldcover", "field": "kind", "maps": {2020: "cover.gpkg"}}
    release = run(site.catalog(soil="soil.gpkg", land_cover=cover))
    box_ha = cell_area_ha(site.north, ROWS).sum() * COLUMNS
    # The bow tie is half the box, and its western column a sixth less its two corners.
    cropland_ha = box_ha / COLUMNS * (1 - 1 / COLUMNS)
    assert by(release.activity, "land_cover_class") == pytest.approx(
        {"10": box_ha / 2 - cropland_ha, "40": cropland_ha}, rel=1e-3
    )
    said = "\n".join(release.manifest["warnings"])
    assert all(
        words in said
        for words in ("mended", "empty", "cover.gpkg: polygons of different values overlap")
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"soil": {"path": "p.gpkg", "field": "kind", "shares": {"bog": 1}}},
            r"p\.gpkg.*'fen'.*soil\.shares lacks",
        ),
        ({"soil": {"path": "p.gpkg", "shares": {"bog": 1}}}, r"p\.gpkg.*soil\.field"),
        ({"soil": {"path": "p.gpkg", "field": "kind"}}, r"p\.gpkg.*soil\.shares"),
        ({"soil": {"path": "p.gpkg", "fill_km": 2}}, r"Remove soil\.fill_km"),
        ({"soil": {"path": "soil.tif"}}, r"soil\.tif.*exactly one of"),
        ({"soil": {"path": "soil.tif", "shares": {"bog": 1}}}, r"soil\.tif.*whole numbers"),
        ({"land_cover": {"legend": "worldcover", "maps": {2020: "p.gpkg"}}}, r"land_cover\.field"),
        (
            {"land_cover": {"legend": "worldcover", "field": "kind", "maps": {2020: "p.gpkg"}}},
            "'bog'.*whole numbers",
        ),
        ({"climate": {"zone": "tropical_wat"}}, "Did you mean 'tropical_wet'"),
        ({"climate": {"zone": "tropical_wet", "path": "soil.tif"}}, "in place of a map"),
        ({"overlay": "precise"}, "'cells' or 'exact'"),
    ],
)
def test_what_a_map_means_is_never_guessed(site, run, keys, message):
    bog_under_forest(site), site.blobs("p.gpkg", ["bog", "fen"])
    with pytest.raises(agflux.InputError, match=message):
        run(site.catalog(**keys))


def test_filled_soil_and_zones_go_by_the_cell(tmp_path, run):
    world = World.random(rows=1, columns=8, west=10, north=CELL, years=[2000])
    world.soil[:] = [50, 50, 50, 50, 50, 255, 255, 255]
    keys = {"soil": {"nodata": 255, "fill_km": 1}, "zones": {"path": "coast.gpkg", "fill_km": 1}}
    catalog = world.write(tmp_path, overlay="exact", **keys)
    write_zones(tmp_path / "coast.gpkg", [shapely.box(9, -1, 10 + 2.75 * CELL, 1)], iso=["GAB"])
    release, half_ha = run(catalog), cell_area_ha(CELL, 1)[0] / 2
    assert by(release.activity, "zone") == pytest.approx(
        {"GAB": 4 * half_ha, "unassigned": 2 * half_ha}
    )
    details = release.manifest["details"]
    assert [details["soil_filled_ha"], details["zones_filled_ha"]] == pytest.approx(
        [half_ha, 1.25 * half_ha]
    )


@pytest.mark.slow
@pytest.mark.parametrize("overlay", ["cells", "exact"])
def test_maps_add_up_to_the_tables_of_the_area(site, run, cli, overlay):
    (
        site.blobs("soil.gpkg", list("abcd"), "EPSG:3067"),
        site.raster("cover.tif", CLASSES, 30, "EPSG:3035"),
        site.zones(),
    )
    release = run(site.catalog(soil="soil.gpkg", area="West", overlay=overlay))
    assert cli("maps", release.url, "--year", 2020, "--to", site.folder / "maps").status == 0
    rows = release.emissions
    for name, total in (
        ("co2eq_t", 1000 * rows.co2eq_kt.sum()),
        ("cropland_ha", by(rows, "land_use")["cropland"]),
    ):
        with rasterio.open(site.folder / f"maps/{name}_2020.tif") as file:
            assert file.read(1, masked=True).sum() == pytest.approx(total, rel=1e-5)
        assert total > 0


@pytest.mark.slow
def test_a_damaged_piece_is_made_again(site, run, cli):
    bog_under_forest(site)
    store = site.folder / "out/store"
    first = run(site.catalog()).activity
    for kind in ("soil_runs", "ground_runs", "cover_runs"):
        next(store.glob(f"{kind}/*/pieces/*")).write_bytes(b"other")
    assert cli("verify", store).status == 1
    for record in store.glob("activity/*/complete.json"):
        record.unlink()
    assert run(site.catalog(), site.folder / "again", store=store).activity.equals(first)
    assert cli("verify", store).status == 0


def test_a_maps_ends_read_the_same_whether_compacted_or_not(tmp_path):
    cells, window = Scanlines(np.array([7]), np.array([9]), 0), Window(7, 8, 9, 10)
    runs = Runs(np.array([STEPS << 16 | 100, CELL_END], np.uint32), np.array([3, 4], np.uint16))
    compact, plain, name = StoreLayer(f"{tmp_path}/a"), StoreLayer(f"{tmp_path}/b"), name_of(window)
    for part in (
        piece_parts.write_map(compact, name, cells, runs, {}),
        plain.write(name, {f"pieces/{name}": pack(cells.index, *runs)}, {}),
    ):
        np.testing.assert_array_equal(piece_parts.read_map([part], cells, window)[0], runs)
