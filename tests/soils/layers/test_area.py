"""A run about one country, province or site."""

import pandas as pd
import pytest
import shapely

import agflux
from sites import by
from worlds import CELL, World, cell_area_ha, write_zones

CELL_HA = cell_area_ha(CELL, 1)[0]
# Name, country, and the cells of a row of 12 that it spans. Cells 4 and 11 are in no zone.
PROVINCES = [
    ("Georgia", "USA", 0, 2),
    ("Central", "USA", 2, 4),
    ("Central", "GEO", 5, 6),
    ("Kakheti", "GEO", 6, 9),
    ("Møre", "NOR", 9, 11),
]


@pytest.fixture
def about(tmp_path, run):
    def call(area, provinces=PROVINCES, zones=None, **keys):
        world = World.random(rows=1, west=10, north=CELL, years=[2000])
        world.soil[:] = 100
        names, countries, first, last = zip(*provinces, strict=True)
        boxes = [
            shapely.box(10 + a * CELL, 0, 10 + b * CELL, CELL)
            for a, b in zip(first, last, strict=True)
        ]
        write_zones(tmp_path / "provinces.gpkg", boxes, name=names, iso=countries)
        block = {"path": "provinces.gpkg", "field": "name", "country_field": "iso"} | (zones or {})
        return run(world.write(tmp_path, area=area, zones=block, **keys))

    return call


def cells(table):
    return {zone: round(ha / CELL_HA, 6) for zone, ha in by(table, "zone").items()}


@pytest.mark.slow
@pytest.mark.parametrize("overlay", ["cells", "exact"])
@pytest.mark.parametrize(
    ("area", "names", "expected"),
    [
        ("GEO", ["Georgia"], {"Central": 1, "Kakheti": 3}),
        ("norway", ["Norway"], {"Møre": 2}),
        (["kakheti", "Georgia (USA)"], ["Kakheti", "Georgia (USA)"], {"Georgia": 2, "Kakheti": 3}),
    ],
)
def test_only_the_area_is_in_any_table(about, overlay, area, names, expected):
    release = about(area, overlay=overlay, transitions=True)
    assert release.manifest["details"]["area"] == names
    assert cells(release.organic_soils) == cells(release.activity) == expected
    assert set(release.emissions.zone) == set(release.table("zones").zone) == set(expected)
    assert not release.table("zones").partial.any()
    assert release.groups.partial.all()


def test_zones_is_all_in_the_file_and_nothing_outside(about):
    assert sum(cells(about("zones").activity).values()) == 10


def test_neighbours_keep_their_own_soil_under_fill(about):
    """The free cell between the two countries is as near to both, and goes to the western."""
    release = about("GEO", zones={"fill_km": 5})
    assert sum(cells(release.activity).values()) == 4
    assert release.manifest["details"]["zones_filled_ha"] == 0
    release = about("NOR", zones={"fill_km": 5})
    assert cells(release.activity) == {"Møre": 3}
    assert release.manifest["details"]["zones_filled_ha"] == pytest.approx(CELL_HA)
    assert any(f"moved {CELL_HA:.0f} ha" in warning for warning in release.manifest["warnings"])


def test_fill_is_advised_only_for_soil_near_a_zone(about):
    """Of nine cells in no zone, two lie within 2 km of it."""
    warnings = about(None, [("Rome", "ITA", 0, 3)]).manifest["warnings"]
    (advice,) = (warning for warning in warnings if "fill_km" in warning)
    assert advice.startswith(f"{2 * CELL_HA:.0f} ha")
    assert "across a border" in advice


@pytest.mark.parametrize(
    ("area", "provinces", "message"),
    [
        ("Georgia", PROVINCES, r"more than one place.*'Georgia \(USA\)' or GEO"),
        ("Georgia", PROVINCES[:2], "more than one place"),
        ("Central", PROVINCES, r"'Central \(GEO\)' or 'Central \(USA\)'"),
        ("Kaketi", PROVINCES, "Did you mean 'Kakheti'"),
        ("Poland", PROVINCES, r"the country POL, but no zone of .*provinces\.gpkg"),
    ],
)
def test_a_name_that_is_unclear_is_refused(about, area, provinces, message):
    with pytest.raises(agflux.InputError, match=message):
        about(area, provinces)


def test_bounds_cut_an_area_and_say_so(about):
    release = about("GEO", bounds=[9, -1, 10 + 7 * CELL, 1])
    assert cells(release.activity) == {"Central": 1, "Kakheti": 1}
    assert release.table("zones").set_index("zone").partial.to_dict() == {
        "Central": False,
        "Kakheti": True,
    }
    with pytest.raises(agflux.InputError, match="outside the bounds"):
        about("GEO", bounds=[9, -1, 10, 1])


def test_a_province_with_its_countrys_name_does_not_pass_for_the_country(about, tmp_path):
    release = about("Panama (PAN)", [("Panama", "PAN", 0, 2), ("Darien", "PAN", 2, 9)])
    assert release.manifest["details"]["area"] == ["Panama (PAN)"]
    assert release.table("countries").partial.all()
    release.export(tmp_path / "rows.csv", "faostat")
    rows = pd.read_csv(tmp_path / "rows.csv")
    assert set(rows["Area"]) == {"Panama (part of Panama)"}
    assert rows["Area Code"].isna().all()


def test_a_small_area_by_cells_is_warned_of(about):
    def warnings(overlay):
        return " ".join(about("NOR", overlay=overlay).manifest["warnings"])

    assert "spans only 2 cells" in warnings("cells")
    assert "spans only" not in warnings("exact")
