"""Maps from a `stac` collection, on a synthetic world."""

import numpy as np
import pytest

import agflux
from stac_api import PLANETARY_COMPUTER, StacApi, bounds_of
from worlds import CELL, World, hectares, write_tif

BLOB = "https://landcoverdata.blob.core.windows.net/tests"


def collection(name, url=PLANETARY_COMPUTER):
    return {"url": url, "collection": name, "asset": "data"}


COVER = {"stac": collection("cover"), "maps": None}


@pytest.fixture
def api(mirror):
    return StacApi(mirror, page_items=2)


@pytest.fixture
def publish(api, mirror, tmp_path):
    def call(name, values, west, north, start, end=None, step=CELL / 3, **properties):
        file = f"{name}-{len(api.items)}.tif"
        path = write_tif(tmp_path / "served" / file, values, west, north, step)
        mirror.put(f"{BLOB}/{file}", path)
        return api.add(name, "data", f"{BLOB}/{file}", bounds_of(path), start, end, **properties)

    return call


def publish_halves(publish, world):
    for year, classes in world.maps.items():
        for half in (0, 1):
            west = (world.west + 6 * CELL * half + 180) % 360 - 180
            publish("cover", classes[:, 18 * half :][:, :18], west, world.north, year)


def warnings_of(release):
    return "\n".join(release.manifest["warnings"])


@pytest.mark.parametrize("west", [22.45, 180 - 6 * CELL], ids=["plain", "across 180"])
def test_items_are_tiles_by_the_year_they_start(publish, mirror, run, tmp_path, west):
    world = World.random(west=west)
    publish_halves(publish, world)
    publish("climate", world.climate, west, world.north, 1990, step=CELL)
    # A broken footprint matches a place far away, and one with a projection needs no request.
    for fields in ({}, {"proj:code": "EPSG:32630", "proj:bbox": [4e5, 6.8e6, 5e5, 6.9e6]}):
        far = publish("cover", np.full((3, 3), 99, "uint8"), -3, world.north, 2000, **fields)
        far |= {"bbox": [-180, 61, 180, 62], "geometry": None}
    climate = {"stac": collection("climate"), "path": None}
    release = run(world.write(tmp_path, land_cover=COVER, climate=climate))
    assert hectares(release.activity) == pytest.approx(world.activity())
    assert not mirror.asked(far["assets"]["data"]["href"])
    assert "no item" not in warnings_of(release)


def test_an_item_off_the_organic_soil_is_not_asked_for(publish, mirror, run, tmp_path):
    world = World.random(years=[2000])
    world.soil[:, 6:] = 0
    publish_halves(publish, world)
    release = run(world.write(tmp_path, land_cover=COVER))
    assert hectares(release.activity) == pytest.approx(world.activity())
    assert {request.address for request in mirror.asked(BLOB)} == {f"{BLOB}/cover-0.tif"}
    assert "no item" not in warnings_of(release)


def test_organic_soil_under_no_item_is_warned_of(publish, api, run, tmp_path):
    world = World.random(years=[2000])
    publish_halves(publish, world)
    api.items.pop()
    release = run(world.write(tmp_path, land_cover=COVER))
    assert "cover 2000: has no item over some of the run's organic soil" in warnings_of(release)


def test_a_token_goes_to_its_own_container_alone(publish, api, mirror, run, tmp_path):
    world = World.random(years=[2000])
    publish_halves(publish, world)
    elsewhere = "https://landcoverdata.blob.core.windows.net.example/tests/cover.tif"
    mirror.put(elsewhere, mirror.files[f"{BLOB}/cover-1.tif"])
    api.items[1]["assets"]["data"]["href"] = elsewhere
    run(world.write(tmp_path, land_cover=COVER))
    assert {bool(request.query) for request in mirror.asked(elsewhere)} == {False}
    assert {bool(request.query) for request in mirror.asked(BLOB)} == {True}


def test_an_api_of_ones_own_gets_no_mirror_and_no_token(mirror, run, tmp_path, monkeypatch):
    world, api = World.random(years=[2000]), StacApi(mirror, "https://own.example/stac")
    path = world.write_map(tmp_path / "served", 2000)
    mirror.put("https://own.example/stac/maps/a.tif", path)
    item = api.add("cover", "data", "./a.tif", bounds_of(path), 2000)
    item["links"] = [{"rel": "self", "href": "maps/item.json"}]
    item["properties"] = {"datetime": "2000-06-01T00:00:00Z"}
    monkeypatch.setenv("AGFLUX_MIRROR", "http://127.0.0.1:9")
    block = {"stac": collection("cover", mirror.at(api.root)), "maps": None}
    release = run(world.write(tmp_path, land_cover=block))
    assert hectares(release.activity) == pytest.approx(world.activity())
    assert not mirror.tokens


def test_what_is_no_tile_is_refused(publish, api, mirror, run, tmp_path):
    world = World.random(years=[2000])
    catalog = world.write(tmp_path, land_cover=COVER)

    def refused(message):
        with pytest.raises(agflux.InputError, match=message):
            run(catalog)

    refused("has no item of the collection 'cover' over the run's area")
    publish_halves(publish, world)
    publish_halves(publish, world)
    refused("cover the same ground, so they are versions")
    local = f"<SourceFilename>{tmp_path}/cover-2000.tif</SourceFilename>"
    mirror.put(f"{BLOB}/cover-0.tif", f"<VRTDataset>{local}</VRTDataset>".encode())
    refused("is not a GeoTIFF")
    api.items[0]["assets"] = {"date": {}}
    refused("has no asset 'data'.*Did you mean 'date'")


def test_monthly_fires_are_one_union_and_a_missing_month_is_named(publish, api, run, tmp_path):
    world = World.random(years=[2001])
    burned = np.zeros(world.soil.shape, bool)
    for month in (*range(1, 8), *range(9, 13)):
        days = np.zeros(world.soil.shape, "int16")
        days[month % 3], days[7] = 30 * month, -2
        burned |= days > 0
        dates = f"2001-{month:02}-01", f"2001-{month:02}-28"
        item = publish("modis-64A1-061", days, world.west, world.north, *dates, step=CELL)
        item["assets"]["Burn_Date"] = item["assets"].pop("data")
    keys = {"method": "peatlands", "years": 2001, "fire": {"source": "mcd64a1"}}
    release = run(world.write(tmp_path, **keys))
    world.soil[~burned] = 0
    assert release.table("fire")["area_ha"].sum() == pytest.approx(sum(world.activity().values()))
    assert warnings_of(release).count("months") == 1
    assert "modis-64A1-061 2001: lacks August in 1 of 1 tile(s)" in warnings_of(release)


def test_a_stack_of_fires_adds_to_the_years_of_a_collection(publish, run, tmp_path):
    world = World.random(years=[2001])
    burned = np.ones(world.soil.shape, "uint8")
    publish("fires", burned, world.west, world.north, 2001, step=CELL)
    write_tif(tmp_path / "later.tif", [burned, burned], world.west, world.north)
    fire = {"stac": collection("fires"), "stack": {"path": "later.tif", "first_year": 2002}}
    release = run(world.write(tmp_path, method="peatlands", years="2001-2003", fire=fire))
    whole_ha = sum(world.activity().values())
    by_year = release.table("fire").groupby("year")["area_ha"].sum().to_dict()
    assert by_year == pytest.approx(dict.fromkeys([2001, 2002, 2003], whole_ha))


@pytest.mark.slow
@pytest.mark.parametrize("by_year", [False, True], ids=["one map", "maps by year"])
def test_a_canal_on_an_item_beside_the_soil_counts(publish, run, tmp_path, by_year):
    world = World.random(years=[2000])
    world.soil[:] = 100
    rows, columns = world.soil.shape
    # The canal's east bank is one cell west of the soil map.
    beside = np.zeros((rows, columns), "uint8")
    beside[:, -2] = 1
    publish("canals", beside, world.west - columns * CELL, world.north, 2000, step=CELL)
    publish("canals", 0 * beside, world.west, world.north, 2000, step=CELL)
    items = {"stac": collection("canals")}
    meaning = {"within_m": 1500, "inside": "near", "outside": "far"}

    def near_ha(files):
        release = run(world.write(tmp_path, strata={"canal": files | meaning}))
        return release.activity.query("canal == 'near'")["area_ha"].sum()

    on_disk = near_ha({"path": "served/canals-*.tif"})
    assert on_disk > 0
    assert near_ha({"maps": {2000: items}} if by_year else items) == pytest.approx(on_disk)
