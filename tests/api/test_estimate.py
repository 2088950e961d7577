"""`agflux estimate` and `agflux sources`. Runs use real maps, served as the products are."""

import json
import logging
import re
from pathlib import Path

import pandas as pd
import pytest
import shapely
import yaml

import agflux
from agflux._catalog.load import load_catalog
from agflux._catalog.products import products
from agflux._catalog.years import parse_years
from agflux._geo.grid import GLOBE
from agflux._io.files import storage
from agflux._soils.estimate import choices, places
from agflux._soils.layers.area import find_area
from agflux._soils.layers.zones import read_zones
from agflux._soils.survey.product_warnings import _reads_public_hosts
from mirror import Mirror
from packs import zipped
from stac_api import PLANETARY_COMPUTER
from worlds import write_zones

CCI, WORLDCOVER = products()["esa-cci"], products()["worldcover"]
STAC = {"url": PLANETARY_COMPUTER, "collection": "esa-cci-lc", "asset": "lccs_class"}
# Farmland and forest on peat in Central Kalimantan, on both sides of a WorldCover tile's edge.
BLOCKS = [shapely.box(113.9, -2.9, 114, -2.8), shapely.box(114, -2.9, 114.2, -2.75)]


@pytest.fixture
def provinces(mirror, tmp_path):
    """Synthetic outlines in place of Natural Earth's."""
    boxes = [shapely.box(x, 50, x + size, 50 + size) for x, size in ((15, 5), (21, 0.5), (30, 1))]
    fields = {
        "name": ["Masovian", 'Lublin: "East" #1', "Georgia"],
        "adm0_a3": ["POL", "POL", "USA"],
    }
    file = Path(write_zones(tmp_path / "provinces.gpkg", boxes, **fields))
    mirror.put(products()["natural-earth"].keys["path"], zipped({file.name: file.read_bytes()}))


def catalog_for(place, folder, **options):
    found = places.find_place(str(place))
    text = choices.catalog_text(found, choices.choose(found, choices.Request(**options)))
    (folder / "catalog.yaml").write_text(text, "utf-8")
    return load_catalog(folder / "catalog.yaml")


def summary(catalog):
    years = catalog.years.resolve(products()[catalog.land_cover.source].map_years[-1])
    return catalog.method, catalog.land_cover.source, (years[0], years[-1]), catalog.overlay


def test_a_country_a_province_and_the_world_get_faos_method(provinces, tmp_path):
    annual = "faostat-2024", "esa-cci", (1992, 2020)
    assert summary(catalog_for("poland", tmp_path)) == (*annual, None)
    small = catalog_for('Lublin: "East" #1', tmp_path)
    assert (small.area, summary(small)) == (['Lublin: "East" #1'], (*annual, "exact"))
    world = catalog_for("World", tmp_path)
    assert (world.area, world.zones.field, summary(world)) == (None, "adm0_a3", (*annual, None))


def test_a_name_that_other_countries_share_says_which_it_is():
    congo = places.Place("named", "Congo", [GLOBE], "Congo")
    reasons = {choice.key: choice.reason for choice in choices.choose(congo, choices.Request())}
    assert "COG, and not Democratic Republic of the Congo (COD)" in reasons["area"]


def test_a_file_gets_fine_maps_and_every_land_use(tmp_path):
    site = write_zones(tmp_path / "my site.gpkg", BLOCKS, id=[1, 2], NAME=["West", "East"])
    catalog = catalog_for(site, tmp_path)
    assert summary(catalog) == ("peatlands", "worldcover", (2021, 2021), "exact")
    assert (catalog.name, catalog.zones.field) == ("my site", "name")
    series = catalog_for(site, tmp_path, years=parse_years("2018-latest"))
    assert summary(series)[1:3] == ("io-lulc", (2018, 2024))
    half_named = write_zones(tmp_path / "other.gpkg", BLOCKS, name=["West", None])
    assert catalog_for(half_named, tmp_path).zones.field is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["Polnd"], "Did you mean 'Poland'?"),
        (["Masovia"], "Did you mean 'Masovian'?"),
        (["Eastern Georgia Province"], "Did you mean 'Georgia'?"),
        (["wrold"], "Did you mean 'world'?"),
        (["Georgia"], "Write 'Georgia (USA)' or GEO for the country."),
        (["site.gpkg"], "site.gpkg: no such file"),
        (["Poland", "--soil", "peatmaps"], "--soil: there is no source 'peatmaps'. Did you mean"),
        (["Poland", "--land-cover", "mapbiomas-indonesia"], "has no map of Poland"),
        (["Poland", "--method", "peatland"], "Did you mean 'peatlands'?"),
        (["Poland", "--years", "20"], "--years: '20' is no year"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_catalog(provinces, cli, tmp_path, arguments, message):
    result = cli("estimate", *arguments, "--out", tmp_path / "out")
    assert (result.status, message in result.err) == (2, True), result.err
    assert not (tmp_path / "out").exists()


def test_with_no_network_a_misspelt_country_is_still_suggested(mirror, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("AGFLUX_MIRROR", "http://127.0.0.1:9")
    assert "Did you mean 'Viet Nam'?" in cli("estimate", "Vietnma", "--out", tmp_path).err
    result = cli("estimate", "Vietnam", "--out", tmp_path)
    assert (result.status, "the mirror http://127.0.0.1:9" in result.err) == (1, True)


def test_a_catalog_that_is_there_is_never_contradicted(provinces, cli, tmp_path):
    catalog_for("Poland", tmp_path)
    before = (tmp_path / "catalog.yaml").read_bytes()
    assert "is not a catalog of Germany" in cli("estimate", "Germany", "--out", tmp_path).err
    assert "is not a catalog of world" in cli("estimate", "world", "--out", tmp_path).err
    result = cli("estimate", "POL", "--out", tmp_path, "--soil", "peatmap")
    assert "its `soil` is not peatmap" in result.err
    assert (tmp_path / "catalog.yaml").read_bytes() == before


def test_the_plan_doubts_an_outline_by_its_kind(provinces, tmp_path):
    for place, doubt in (("Poland", "overseas parts"), ("Masovian", "older than a division")):
        chosen = choices.choose(places.find_place(place), choices.Request())
        assert doubt in next(choice.reason for choice in chosen if choice.key == "area")


def test_a_catalog_that_is_there_says_which_years_it_lacks(mirror, cli, tmp_path):
    site = write_zones(tmp_path / "site.gpkg", BLOCKS, name=["West", "East"])
    catalog_for(site, tmp_path)
    result = cli("estimate", site, "--out", tmp_path, "--years", "2018-latest")
    assert "worldcover has no map of 2018-2019." in result.out


def test_a_missing_file_is_one_error(cli, tmp_path):
    result = cli("estimate", tmp_path / "site.kml", "--out", tmp_path)
    assert (result.err.count("error:"), "no such file" in result.err) == (1, True)


def test_a_point_beside_the_polygons_is_no_part_of_the_area(tmp_path):
    shapes = [BLOCKS[0], shapely.Point(113.95, -2.85)]
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in zip(["West", "Camp"], shapes, strict=True)
    ]
    site = tmp_path / "site.geojson"
    site.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    block = catalog_for(site, tmp_path).zones
    assert find_area(["zones"], block, read_zones(block)).names == ["West"]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, False),
        ({"soil": {"source": "peatmap", "path": "copy.shp"}}, False),
        ({"soil": {"source": "global-peatland-map", "path": "copy.tif"}}, False),
        ({"land_cover": {"legend": "esa-cci", "stac": STAC | {"url": "http://127.0.0.1"}}}, False),
        ({"soil": {"source": "peatmap"}}, True),
        ({"soil": {"source": "hwsd-2"}}, True),
        ({"land_cover": {"source": "esa-cci"}}, True),
        ({"land_cover": {"legend": "esa-cci", "stac": STAC}}, True),
    ],
)
def test_only_a_run_that_reads_public_hosts_is_said_to_use_the_mirror(tmp_path, keys, expected):
    own = {
        "version": 1,
        "method": "faostat-2024",
        "soil": {"path": "peat.gpkg"},
        "land_cover": {"legend": "esa-cci", "maps": "{year}.tif"},
        "climate": {"zone": "tropical_wet"},
        "livestock": "all-grazed",
        "zones": {"path": "site.gpkg", "codes": "custom"},
    }
    (tmp_path / "catalog.yaml").write_text(yaml.safe_dump(own | keys))
    assert _reads_public_hosts(load_catalog(tmp_path / "catalog.yaml")) == expected


def test_sources_lists_the_terms_and_asks_no_host(mirror, cli):
    listed = cli("sources").out
    assert all(f"{name} (" in listed for name in products())
    assert (listed.count("NON-COMMERCIAL"), "has not tried" in listed) == (3, True)
    assert not mirror.log


def test_the_check_of_sources_names_each_that_fails(provinces, mirror, cli):
    mirror.put(products()["gaul-2024"].keys["path"], b"<html>Sign in")
    result = cli("sources", "--check")
    outcomes = {line.split()[0]: line for line in result.out.splitlines()[2:]}
    assert [name for name, line in outcomes.items() if " ok " in line] == ["natural-earth"]
    assert (result.status, "a web page" in outcomes["gaul-2024"]) == (1, True)


@pytest.fixture
def hosts(mirror, shared, once):
    return Mirror(mirror, shared / "data", once("mirror", lambda _: None))


def on_disk(hosts, catalog, years, product, tiles):
    """The catalog's keys, with the files that the server has in place of each source."""
    keys = yaml.safe_load(catalog.read_text("utf-8"))
    for block in (block for block in keys.values() if isinstance(block, dict)):
        brought = products()[block.pop("source")].keys if "source" in block else {}
        for key, value in brought.items():
            block.setdefault(key, hosts.file(value) if str(value).startswith("https") else value)
    keys["land_cover"]["maps"] = {
        year: [hosts.file(product.tile_address(tile, year)) for tile in tiles] for year in years
    }
    return keys


def assert_equal(release, other):
    assert release.emissions["co2eq_kt"].sum() > 0
    for table in ("activity", "emissions", "countries"):
        pd.testing.assert_frame_equal(release.table(table), other.table(table), check_exact=True)
    warnings = [text for text in release.manifest["warnings"] if "from a mirror" not in text]
    assert len(warnings) == len(release.manifest["warnings"]) - 1
    assert warnings[-1:] == other.manifest["warnings"][-1:]


def tiles_asked(server, part):
    return {request.address.rpartition("/")[2] for request in server.asked(part)}


@pytest.mark.slow
def test_a_country_equals_its_files_on_disk(hosts, mirror, cli, run, tmp_path):
    out = tmp_path / "brunei"
    result = cli("estimate", "Brunei", "--out", out)
    assert result.status == 0, result.err
    plan = result.out.partition("Totals in 2020")[0]
    assert "hwsd-2: Harmonized World Soil Database 2.0. Terms: NON-COMMERCIAL" in plan
    assert "To fetch: at most 2.9 MB" in plan
    megabytes = float(re.search(r"about ([\d.]+) MB of 29 land-cover", result.err)[1])
    assert megabytes == pytest.approx(mirror.sent("lccs_class") / 1e6, rel=0.4)
    assert all("N00E090" in name for name in tiles_asked(mirror, "lccs_class"))

    release = agflux.open_release(out)
    assert release.manifest["years"] == list(range(1992, 2021))
    report = Path(release.url, "report.html").read_text("utf-8")
    assert "For non-commercial use only" in report
    assert all(doi in report for doi in ("10.4060/cc3823en", "10.24381/cds.006f2c9a"))
    assert cli("export", out, "--format", "xlsx", "--to", tmp_path / "brunei.xlsx").status == 0
    sheets = pd.read_excel(tmp_path / "brunei.xlsx", None, header=None, engine="calamine")
    assert "For non-commercial use only" in sheets["Summary"].to_csv()
    assert "10.4060/cc3823en" in sheets["About"].to_csv()
    keys = on_disk(hosts, out / "catalog.yaml", CCI.map_years, CCI, ["N00E090"])
    assert_equal(release, run(keys))

    mirror.log.clear()
    assert "Nothing new" in cli("estimate", "BRN", "--out", out).out
    assert max(request.sent for request in mirror.asked(".tif")) <= 256


@pytest.mark.slow
def test_a_site_equals_its_files_on_disk(hosts, mirror, run, tmp_path, bucket, caplog):
    site = write_zones(tmp_path / "site.geojson", BLOCKS, name=["West", "East"])
    with caplog.at_level(logging.INFO, "agflux"):
        release = agflux.estimate(site, f"{bucket}/site")
    assert "worldcover: ESA WorldCover. Terms: CC BY 4.0" in caplog.text
    assert "too coarse for this site" in release.manifest["warnings"][0]
    assert len(tiles_asked(mirror, "WorldCover")) == 2

    copy = tmp_path / "catalog.yaml"
    copy.write_bytes(storage.read_bytes(f"{bucket}/site/catalog.yaml"))
    assert_equal(release, run(on_disk(hosts, copy, [2021], WORLDCOVER, ["S03E111", "S03E114"])))


@pytest.mark.slow
def test_a_stac_collection_equals_its_files_on_disk(hosts, shared, run, tmp_path):
    keys = yaml.safe_load((shared / "cases/borneo.yaml").read_text().replace("..", str(shared)))
    keys["bounds"] = [109, -1, 111, 1]
    release = run(keys | {"land_cover": {"legend": "esa-cci", "stac": STAC}}, tmp_path / "stac")
    maps = {
        year: [hosts.file(CCI.tile_address(tile, year)) for tile in ("N00E090", "S45E090")]
        for year in (2000, 2015)
    }
    assert_equal(release, run(keys | {"land_cover": {"legend": "esa-cci", "maps": maps}}))


@pytest.mark.slow
def test_the_other_products_give_the_same_peat(hosts, run, tmp_path):
    """PEATMAP's stand-in is the Global Peatland Map's first class, as projected polygons."""
    keys = {
        "version": 1,
        "method": "peatlands",
        "years": 2020,
        "area": "zones",
        "overlay": "exact",
        "zones": {
            "path": write_zones(tmp_path / "site.gpkg", BLOCKS, id=[1, 2]),
            "codes": "custom",
        },
        "climate": {"zone": "tropical_wet"},
        "livestock": "all-grazed",
    }
    raster, polygons = (
        run(keys | {"soil": soil, "land_cover": {"source": cover}})
        for soil, cover in (
            ({"source": "global-peatland-map", "shares": {1: 1, 2: 0}}, "mapbiomas-indonesia"),
            ({"source": "peatmap"}, "io-lulc"),
        )
    )
    assert list(polygons.organic_soils["zone"].unique()) == ["site"]
    for release in (raster, polygons):
        assert release.activity["land_cover_class"].notna().all()
    areas = [release.activity["area_ha"].sum() for release in (raster, polygons)]
    assert areas[0] == pytest.approx(areas[1], rel=0.002)
    assert raster.emissions.query("land_use == 'oil_palm'")["co2_kt"].sum() > 0
