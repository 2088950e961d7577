"""Land cover from a `source`, on a synthetic world whose four quarters lie in four tiles."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

import agflux
from agflux._catalog.products import products
from mirror import plain
from worlds import CELL, World, hectares, write_tif, write_zones

CCI = products()["esa-cci"]
# The north-west, north-east, south-west and south-east quarters.
TILES = ["N45E000", "N45E045", "N00E000", "N00E045"]


@pytest.fixture
def world():
    """Its north-east quarter has no organic soil."""
    world = World.random(west=45 - 6 * CELL, north=45 + 4 * CELL, years=(2015, 2016))
    world.soil[:4, 6:] = 0
    return world


@pytest.fixture
def served(world, mirror, tmp_path):
    for year, classes in world.maps.items():
        for number, tile in enumerate(TILES):
            row, column = divmod(number, 2)
            quarter = classes[12 * row :, 18 * column :][:12, :18]
            corner = world.west + 6 * CELL * column, world.north - 4 * CELL * row
            path = write_tif(tmp_path / f"{tile}-{year}.tif", quarter, *corner, CELL / 3, nodata=0)
            mirror.put(plain(CCI.tile_address(tile, year)), path)
    return mirror


def write(world, folder, years="2015-2016", source="esa-cci", maps=None, **keys):
    block = {"source": source, "maps": maps, "legend": "esa-cci"}
    return world.write(folder, years=years, land_cover=block, **keys)


def test_only_the_tiles_on_organic_soil_are_asked_for(world, served, run, tmp_path):
    served.fail("S45", 404)
    served.fail("N00E000/2015", 404, 429)
    release = run(write(world, tmp_path))
    assert hectares(release.activity) == pytest.approx(world.activity())
    asked = {request.address.split("/")[-3] for request in served.asked("lccs_class")}
    assert asked == {"N45E000", "N00E000", "N00E045"}
    assert release.manifest["details"]["sources"]["esa-cci"]["citation"] == CCI.citation

    written = b"".join(p.read_bytes() for p in (tmp_path / "out").rglob("*") if p.is_file())
    assert served.tokens
    assert not any(secret.encode() in written for secret in [*served.tokens, served.url])


def test_check_asks_for_no_tile_off_the_polygons_of_peat(world, served, tmp_path):
    bog = shapely.box(44.96, 45, 45, 45.02)
    soil = {"path": write_zones(tmp_path / "bog.gpkg", [bog], name=["bog"]), "unit": None}
    plan = agflux.check(write(world, tmp_path, soil=soil))
    assert {r.address.split("/")[-3] for r in served.asked("lccs_class")} == {"N45E000"}
    assert "Source esa-cci" in str(plan)


def test_a_missing_tile_on_organic_soil_stops_the_run(world, served, run, tmp_path):
    del served.files[plain(CCI.tile_address("N00E045", 2016))]
    with pytest.raises(agflux.InputError, match=r"2016-v2.1.1-N00E045.*the run needs this tile"):
        run(write(world, tmp_path))


def test_a_tile_that_is_not_where_its_name_says_stops_the_run(world, served, run, tmp_path):
    world.soil[4:] = 0
    write_tif(tmp_path / "N45E000-2015.tif", world.maps[2015], -100, 0, CELL / 3)
    with pytest.raises(agflux.InputError, match="does not touch the run's extent"):
        run(write(world, tmp_path))


@pytest.mark.parametrize(("west", "is_sea"), [(-26, True), (102, False)])
def test_only_a_tile_of_open_sea_may_be_absent(mirror, run, tmp_path, west, is_sea):
    catalog = write(World.random(west=west, north=1), tmp_path, 2021, "worldcover")
    if not is_sea:
        with pytest.raises(agflux.InputError, match="N00E102"):
            run(catalog)
        return
    release = run(catalog)
    assert release.activity["land_cover_class"].isna().all()
    assert "no tile N00W027, which is open sea" in json.dumps(release.manifest["warnings"])


def test_with_no_organic_soil_no_tile_is_asked_for(world, served, run, tmp_path):
    release = run(write(replace(world, soil=np.zeros_like(world.soil)), tmp_path))
    assert "has no organic soil" in release.manifest["warnings"][0]
    assert not served.log


def test_own_maps_add_to_the_years_of_a_source(world, served, run, tmp_path):
    years, pattern = [2015, 2016, "2021-latest"], "later/*-{year}.tif"
    # Until there is such a map, the source's last is carried.
    served.put(plain(CCI.tile_address("N45E000", 2020)), tmp_path / "N45E000-2016.tif")
    world.soil[4:] = 0
    catalog = write(world, tmp_path, years, maps=pattern)
    assert run(catalog).manifest["details"]["map_years"] == [2015, 2016, 2020]

    world.maps[2016], world.maps[2021] = world.maps[2015], world.maps[2016]
    for year in (2016, 2021):
        world.write_map(tmp_path / "later", year)
    assert hectares(run(catalog).activity) == pytest.approx(world.activity())


def test_a_product_of_elsewhere_is_refused(world, served, run, tmp_path):
    with pytest.raises(agflux.InputError, match="mapbiomas-indonesia has no map of the run's area"):
        run(write(world, tmp_path, 2016, "mapbiomas-indonesia"))


def test_a_wrong_area_asks_for_no_tile(world, served, run, tmp_path):
    with pytest.raises(agflux.InputError, match=r"^area: 'Atlantis'[^\n]*$"):
        run(write(world, tmp_path, area="Atlantis"))
    assert not served.log
