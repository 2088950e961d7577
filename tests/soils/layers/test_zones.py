import numpy as np
import pytest
import shapely
from pyproj import Transformer

import agflux
from worlds import CELL, World, cell_area_ha, write_zones

CELL_HA = cell_area_ha(CELL, 1)[0]


@pytest.fixture
def cells_by_zone(tmp_path, run):
    """Run a row of 12 organic cells on the equator. Gives cells by zone, and the warnings."""

    def call(shapes, west=10, block=None, **columns):
        world = World.random(rows=1, west=west, north=CELL, years=[2000])
        world.soil[:] = 100
        write_zones(tmp_path / "own.gpkg", shapes, **columns)
        release = run(world.write(tmp_path, zones={"path": "own.gpkg", **(block or {})}))
        cells = release.organic_soils.groupby("zone").area_ha.sum() / CELL_HA
        return cells.round(6).to_dict(), " ".join(release.manifest["warnings"])

    return call


def strip(first, last, west=10):
    return shapely.box(west + first * CELL, -1, west + last * CELL, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "shape",
    [
        shapely.Polygon([(179, -1), (-179, -1), (-179, 1), (179, 1)]),
        shapely.Polygon([(179, -1), (180, -1), (-179, -1), (-179, 1), (180, 1), (179, 1)]),
        shapely.box(179, -1, 181, 1),
        shapely.MultiPolygon([shapely.box(179, -1, 180, 1), shapely.box(-180, -1, -179, 1)]),
        shapely.box(-180, -90, 180, 90),
    ],
)
def test_a_zone_across_180(cells_by_zone, shape):
    assert cells_by_zone([shape], west=179.95, iso=["FJI"])[0] == {"FJI": 12}


def test_a_polygon_from_179_to_minus_179_is_no_band_round_the_globe(cells_by_zone):
    fiji = shapely.Polygon([(179, -1), (-179, -1), (-179, 1), (179, 1)])
    assert cells_by_zone([strip(0, 5), fiji], iso=["GAB", "FJI"])[0] == {"GAB": 5, "unassigned": 7}


def test_a_zone_smaller_than_a_cell_is_reported(cells_by_zone):
    speck = shapely.box(10.001, 0.001, 10.002, 0.002)
    cells, warnings = cells_by_zone([strip(0, 12), speck], iso=["ITA", "VAT"])
    assert cells == {"ITA": 12}
    assert "VAT: smaller than a cell" in warnings


def test_coastal_soil_is_unassigned_until_zones_are_filled(cells_by_zone):
    cells, warnings = cells_by_zone([strip(0, 8)], iso=["GAB"])
    assert cells == {"GAB": 8, "unassigned": 4}
    assert "zones.fill_km" in warnings
    assert cells_by_zone([strip(0, 8)], block={"fill_km": 2}, iso=["GAB"])[0] == {
        "GAB": 10,
        "unassigned": 2,
    }


def test_the_smaller_of_two_overlapping_zones_wins(cells_by_zone):
    cells, warnings = cells_by_zone([strip(2, 4), strip(0, 12)], iso=["LSO", "ZAF"])
    assert cells == {"LSO": 2, "ZAF": 10}
    assert "LSO in ZAF" in warnings


def test_a_border_through_cell_centres_counts_each_once(cells_by_zone):
    cells, warnings = cells_by_zone([strip(0, 4.5), strip(4.5, 12)], iso=["GAB", "COG"])
    assert cells == {"GAB": 4, "COG": 8}
    assert "overlap" not in warnings


def test_holes_and_bow_ties(cells_by_zone):
    holed = strip(0, 6).difference(shapely.box(10 + CELL, -0.5, 10 + 3 * CELL, 0.5))
    west, east = 10 + 6 * CELL, 10 + 12 * CELL
    bow_tie = shapely.Polygon([(west, -1), (east, 1), (east, -1), (west, 1)])
    assert cells_by_zone([holed, bow_tie], iso=["GAB", "COG"])[0] == {
        "GAB": 4,
        "unassigned": 2,
        "COG": 6,
    }


def test_provinces_of_one_name_in_two_countries_stay_apart(cells_by_zone):
    block = {"field": "name", "country_field": "iso"}
    names, countries = ["West", "West", "East"], ["GAB", "COG", "COG"]
    cells, _ = cells_by_zone(
        [strip(0, 2), strip(2, 5), strip(5, 12)], block=block, name=names, iso=countries
    )
    assert cells == {"West (GAB)": 2, "West (COG)": 3, "East": 7}


def test_gaul_codes_of_the_other_edition_get_a_warning(cells_by_zone):
    columns = {"code": np.array([116]), "ADM0_NAME": ["Indonesia"]}
    for edition, warned in (("gaul-2024", True), ("gaul-2015", False)):
        _, warnings = cells_by_zone(
            [strip(0, 12)], block={"field": "code", "codes": edition}, **columns
        )
        assert ("look like gaul-2015" in warnings) == warned


def test_what_is_ambiguous_names_its_key(cells_by_zone, tmp_path):
    write_zones(tmp_path / "own.gpkg", [strip(0, 1)], layer="older", iso=["GAB"])
    with pytest.raises(agflux.InputError, match=r"own\.gpkg.*zones\.layer"):
        cells_by_zone([strip(0, 12)], iso=["COG"])
    assert cells_by_zone([strip(0, 12)], block={"layer": "OWN"}, iso=["COG"])[0] == {"COG": 12}


def test_too_many_zones_are_refused(cells_by_zone, monkeypatch):
    monkeypatch.setattr("agflux._soils.layers.zones.MAX_ZONES", 1)
    with pytest.raises(agflux.InputError, match="limit of 1"):
        cells_by_zone([strip(0, 2), strip(2, 4)], iso=["GAB", "COG"])


def test_projected_zones_that_touch_180_make_no_band_round_the_globe(cells_by_zone):
    forward = Transformer.from_crs(4326, 3832, always_xy=True).transform
    halves = shapely.MultiPolygon([shapely.box(179, -1, 180, 1), shapely.box(-180, -1, -179, 1)])
    shapes = shapely.transform([halves, strip(0, 5)], forward, interleaved=False)
    zones = {"crs": "EPSG:3832", "iso": ["FJI", "GAB"]}
    assert cells_by_zone(shapes, **zones)[0] == {"GAB": 5, "unassigned": 7}
    assert cells_by_zone(shapes, west=179.95, **zones)[0] == {"FJI": 12}


def test_a_truncated_shapefile_is_refused(tmp_path, run):
    world = World.random()
    path = tmp_path / "z.shp"
    write_zones(path, world.boxes(), iso=["FIN", "SWE"])
    path.write_bytes(path.read_bytes()[:-60])
    with pytest.raises(agflux.InputError, match=r"z\.shp: is truncated"):
        run(world.write(tmp_path, zones={"path": "z.shp"}))


def test_folder_names_stay_names(tmp_path, run):
    for name in ("wow! a;b c", "wow! a;b *"):
        World.random().write(tmp_path / "plain")
        (tmp_path / "plain").rename(tmp_path / name)
    assert set(run(tmp_path / "wow! a;b */catalog.yaml").emissions.zone) >= {"FIN", "SWE"}
