"""Land remaining and converted, against following each pixel of synthetic maps year by year."""

from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest

import agflux
from agflux._errors import InputError
from agflux._io.tables import TableFile
from agflux._soils.emissions.land_categories import legend_warnings
from agflux._soils.method.legends import load_legend
from worlds import CELL, World, cell_area_ha, write_tif

LEGEND = """class,label,cropland,grassland,forest,oil_palm,extraction,category
1,forest,0,0,1,0,0,
2,crops,1,0,0,0,0,
3,palms,0,0,0,1,0,
4,marsh,0,0,0,0,0,Wetlands
5,mosaic,0.5,0.3,0,0,0,forest land
6,scrub,0,0.4,0,0,0,
7,cuttings,0,0,0,0,1,
9,No data,0,0,0,0,0,
"""
# By class, the category and land use of each share, the largest first. 0 and 9 are no data.
SHARES = {
    1: [("forest", "forest", 1)],
    2: [("cropland", "cropland", 1)],
    3: [("cropland", "oil_palm", 1)],
    4: [("wetlands", None, 1)],
    5: [("cropland", "cropland", 0.5), ("grassland", "grassland", 0.3), ("forest", None, 0.2)],
    6: [("other", None, 0.6), ("grassland", "grassland", 0.4)],
    7: [("wetlands", "extraction", 1)],
}
CATEGORIES = ["", "forest", "cropland", "grassland", "wetlands", "other"]
MAIN = np.array([CATEGORIES.index(SHARES[c][0][0]) if c in SHARES else 0 for c in range(10)])
KEYS = ["year", "category", "from_category"]
DRAINAGE = {1: "drained", 2: "undrained", 3: "rewetted"}


def world_of(seed, years):
    """Each map keeps about half of the one before."""
    world, random = World.random(seed, years=years), np.random.default_rng(seed)
    classes = 0
    for year, old in world.maps.items():
        new = random.choice([0, 9, *SHARES], old.shape)
        classes = np.where(random.random(old.shape) < (0.5 if year > years[0] else 1), new, classes)
        world.maps[year] = classes.astype("uint8")
    return world


def write(world, folder, **keys):
    (folder / "legend.csv").write_text(LEGEND)
    keys = {"method": "peatlands", "land_history": True} | keys
    return world.write(folder, land_cover={"legend": "legend.csv"}, **keys)


def pixel_ha(world):
    across = len(world.maps[min(world.maps)]) // len(world.soil)
    by_cell = world.soil / 100 * cell_area_ha(world.north, len(world.soil))[:, None] / across**2
    return by_cell.repeat(across, 0).repeat(across, 1).ravel()


def followed(world, years, between_maps):
    """Hectares by KEYS and land use: the mean over every choice of the years of change."""
    mapped, area_ha = list(world.maps), pixel_ha(world)
    maps = np.array([classes.ravel() for classes in world.maps.values()])
    choices = [
        range(a + 1, b + 1) if between_maps == "interpolate" else [b] for a, b in pairwise(mapped)
    ]
    draws = np.array(list(product(*choices)))
    category = origin = changed = np.zeros((len(draws), len(area_ha)), int)
    rows = []
    for year in range(min(*years, *mapped), max(years) + 1):
        classes = maps[(draws <= year).sum(axis=1)]
        changes = (MAIN[classes] > 0) & (category > 0) & (MAIN[classes] != category)
        origin, changed = np.where(changes, category, origin), np.where(changes, year, changed)
        category = np.where(MAIN[classes] > 0, MAIN[classes], category)
        if year not in years:
            continue
        states = classes, category, origin, np.digitize(year - changed, [5, 20])
        shape = 10, 6, 6, 3
        weights = np.tile(area_ha, len(draws)) / len(draws)
        sums = np.bincount(np.ravel_multi_index(states, shape).ravel(), weights, np.prod(shape))
        for state in np.flatnonzero(sums):
            code, now, left, age = np.unravel_index(state, shape)
            for name, use, share in SHARES.get(code, [(CATEGORIES[now] or "other", "none", 1)]):
                converted = age < (1 if use == "extraction" else 2)
                came = CATEGORIES[left] if converted else name
                rows.append((year, name, came, use, sums[state] * share))
    return pd.DataFrame(rows, columns=[*KEYS, "use", "area_ha"])


def sums(table, column="area_ha", keys=KEYS):
    return table[table[column].fillna(0) != 0].groupby(keys)[column].sum().to_dict()


def assert_adds_up(release):
    table, keys = release.table("land_categories"), ["year", "zone"]
    ours, theirs = table.groupby(keys).sum(numeric_only=True), release.emissions.groupby(keys)
    ours["emitting_ha"] = ours.drained_ha + ours.rewetted_ha
    soil_ha = release.organic_soils.groupby("zone").area_ha.sum()
    assert ours.area_ha.to_numpy() == pytest.approx(soil_ha[ours.index.get_level_values("zone")])
    assert ours.emitting_ha.to_dict() == pytest.approx(theirs.area_ha.sum().to_dict())
    for gas in ("c_kt", "doc_kt", "co2_kt", "n2o_kt", "ch4_kt", "co2eq_kt"):
        assert ours[gas].to_dict() == pytest.approx(theirs[gas].sum().to_dict())
    wet = release.emissions.query("land_use == 'rewetted'")
    for column in ("ha", "c_kt", "doc_kt", "ch4_kt"):
        assert table[f"rewetted_{column}"].sum() == pytest.approx(
            wet.get(column, wet.area_ha).sum()
        )


@pytest.mark.parametrize(
    ("seed", "overlay", "between_maps", "maps"),
    [
        (1, "cells", "interpolate", [1990, 1992, 2015, 2016, 2019]),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                (2, "exact", "interpolate", [1990, 1997, 2000, 2012]),
                (3, "cells", "repeat", [1990, 1991, 1995, *range(2008, 2016)]),
                (4, "exact", "repeat", [1990, 1991, 1995, *range(2008, 2016)]),
            ]
        ),
    ],
)
def test_history_follows_every_pixel(tmp_path, run, monkeypatch, seed, overlay, between_maps, maps):
    monkeypatch.setattr("agflux._soils.overlay.history._MAPS_PER_TASK", 4)
    world, years = world_of(seed, maps), [1985, *range(1993, 2041)]
    release = run(write(world, tmp_path, overlay=overlay, between_maps=between_maps, years=years))
    table, expected = release.table("land_categories"), followed(world, years, between_maps)
    assert sums(table) == pytest.approx(sums(expected))
    assert (table.category != table.from_category).sum() > 100
    cut = table[table.crt_code.isin(["4.D.1.a", "4.D.2.a"])]
    assert sums(cut) == pytest.approx(sums(expected[expected.use == "extraction"]))
    # With no drainage map, forest is not estimated either.
    lacking = expected[expected.use.isin(["none", "forest"])]
    assert sums(table, "not_estimated_ha") == pytest.approx(sums(lacking))
    assert_adds_up(release)

    changed, back = np.zeros((2, pixel_ha(world).size), bool)
    for pixel, series in enumerate(MAIN[np.array([m.ravel() for m in world.maps.values()]).T]):
        seen = series[series > 0]
        seen = seen[np.diff(seen, prepend=0) != 0]
        changed[pixel], back[pixel] = len(seen) > 1, (seen[2:] == seen[:-2]).any()
    record = release.manifest["details"]["land_history"]
    assert record["changed_ha"] == pytest.approx(pixel_ha(world) @ changed)
    assert record["changed_back_ha"] == pytest.approx(pixel_ha(world) @ back)
    assert any("changed back" in warning for warning in release.manifest["warnings"])


@pytest.mark.slow
def test_the_shared_case_matches(shared, run):
    folder = shared / "cases/sites/history"
    release = run(folder / "catalog.yaml")
    for name in ("emissions", "land_categories"):
        expected = pd.read_csv(folder / f"expected/site.{name}.csv")
        keys = list(expected.columns[:-2])
        for column in ("area_ha", "co2eq_kt"):
            ours = sums(release.table(name), column, keys)
            assert ours == pytest.approx(sums(expected, column, keys), rel=1e-5)
    assert_adds_up(release)
    assert set(release.emissions.query("interpolated").year) == {1997, 2005, 2016, 2018}

    # The maps of a year between two, after the drainage has changed.
    maps, total = release.maps(2018), release.emissions.query("year == 2018")
    assert float(maps.co2eq_t.sum()) == pytest.approx(1000 * total.co2eq_kt.sum(), rel=1e-5)
    assert float(maps.rewetted_ha.sum()) == pytest.approx(477.5742, rel=1e-5)
    assert "interpolated between 2010 and 2022" in maps.co2eq_t.long_name


@pytest.mark.slow
@pytest.mark.parametrize("overlay", ["cells", "exact"])
def test_a_new_year_is_one_step_and_the_switch_is_none(tmp_path, run, reads, inline, overlay):
    whole = world_of(5, [2000, 2004, 2010, 2013])
    world = World(**vars(whole) | {"maps": dict(list(whole.maps.items())[:3])})
    keys = {"overlay": overlay, "years": "2000-latest"}
    run(write(world, tmp_path, **keys))
    reads.clear(), inline.clear()
    whole.write_map(tmp_path, 2013)
    catalog = tmp_path / "catalog.yaml"
    release = run(catalog)
    assert set(reads) == {"cover-2013.tif"}
    assert set(inline) == {"Summing 1 land-cover map(s)", "Following the ground through 1 map(s)"}
    expected = followed(whole, range(2000, 2014), "repeat")
    assert sums(release.table("land_categories")) == pytest.approx(sums(expected))

    reads.clear(), inline.clear()
    catalog.write_text(catalog.read_text() + "between_maps: interpolate\n")
    release = run(catalog)
    assert (reads, inline) == ([], [])
    expected = followed(whole, range(2000, 2014), "interpolate")
    assert sums(release.table("land_categories")) == pytest.approx(sums(expected))
    maps, total = release.maps(2006), release.emissions.query("year == 2006")
    assert float(maps.co2eq_t.sum()) == pytest.approx(1000 * total.co2eq_kt.sum(), rel=1e-5)
    assert maps.attrs["interpolated"] == "True"

    # A revised map changes the history from there on.
    whole.maps[2004] = whole.maps[2004][::-1]
    whole.write_map(tmp_path, 2004)
    expected = followed(whole, range(2000, 2014), "interpolate")
    assert sums(run(catalog).table("land_categories")) == pytest.approx(sums(expected))


@pytest.mark.slow
def test_history_is_verified_mended_and_pruned(tmp_path, run, cli, inline, monkeypatch):
    whole = world_of(6, [2000, 2004, 2010])
    world = World(**vars(whole) | {"maps": dict(list(whole.maps.items())[:2])})
    catalog = write(world, tmp_path, years="2000-latest")
    out = tmp_path / "out"
    first = run(catalog).manifest["details"]["layers"]["history"]
    shard = next((out / "store" / first).glob("history/c/**/0/0/0"))
    shard.write_bytes(shard.read_bytes()[::-1])
    assert cli("verify", out).status == 1

    whole.write_map(tmp_path, 2010)
    release = run(catalog)
    expected = followed(whole, range(2000, 2011), "repeat")
    assert sums(release.table("land_categories")) == pytest.approx(sums(expected))
    assert cli("verify", out).status == 0

    monkeypatch.setattr("agflux._outputs.prune._is_fresh", lambda files: False)
    assert cli("prune", out, "--keep", "1", "--yes").status == 0
    assert not (out / "store" / first).exists()
    inline.clear()
    assert run(catalog).name == release.name
    assert not inline


@pytest.mark.slow
def test_maps_on_different_grids_are_followed_too(tmp_path, run):
    world = world_of(7, [2000, 2010])
    catalog = write(world, tmp_path, overlay="cells", years=[2000, 2010])
    finer = world.maps[2010].repeat(2, 0).repeat(2, 1)
    write_tif(tmp_path / "cover-2010.tif", finer, world.west, world.north, CELL / 6, nodata=0)
    expected = followed(world, [2000, 2010], "repeat")
    release = run(catalog)
    assert sums(release.table("land_categories")) == pytest.approx(sums(expected))
    assert any(
        "none was seen to change back" in warning for warning in release.manifest["warnings"]
    )


@pytest.mark.slow
def test_pixels_that_straddle_cells_are_weighted(tmp_path, run):
    world = world_of(10, [2000, 2010])
    catalog = write(world, tmp_path, overlay="cells", years=[2000, 2010])
    for year, classes in world.maps.items():
        path = tmp_path / f"cover-{year}.tif"
        write_tif(path, classes, world.west, world.north, CELL / 2.5, nodata=0)
        # Five by five of these make a cell, and two by two a pixel.
        world.maps[year] = classes.repeat(2, 0).repeat(2, 1)[:40, :60]
    release = run(catalog)
    assert "land_cover/" in release.manifest["details"]["layers"]["land_cover.2000"]
    expected = followed(world, [2000, 2010], "repeat")
    assert sums(release.table("land_categories")) == pytest.approx(sums(expected))


@pytest.mark.slow
def test_strata_fire_and_factors_by_year_go_with_the_history(tmp_path, run, reads):
    world, random = world_of(8, [2000, 2006, 2010]), np.random.default_rng(8)
    place = world.west, world.north, CELL / 3
    drains = {year: random.integers(1, 4, (24, 36), "uint8") for year in (2001, 2003, 2012)}
    for year, values in drains.items():
        write_tif(tmp_path / f"drains-{year}.tif", values, *place)
    burned = random.integers(0, 2, (24, 36), "uint8")
    write_tif(tmp_path / "fire-2004.tif", burned, *place)
    (tmp_path / "own.csv").write_text(
        "climate,land_use,quantity,value,unit,year\nall,cropland,co2,3,t C/ha/yr,2002-2004\n"
    )
    years = [1999, 2002, 2003, 2004, 2008, 2011, 2012, 2020]
    keys = {
        "years": years,
        "between_maps": "interpolate",
        "factors": "own.csv",
        "strata": {"drainage": {"maps": "drains-{year}.tif", "values": DRAINAGE}},
        "fire": {"maps": "fire-{year}.tif"},
        "scenarios": {"all": {"rewet": {2020: 1}}},
    }
    release = run(write(world, tmp_path, **keys))
    table, area_ha = release.table("land_categories"), pixel_ha(world)
    assert sums(table) == pytest.approx(sums(followed(world, years, "interpolate")))
    assert_adds_up(release)

    # A stratum holds from its own year, and is never interpolated.
    wet_ha = {year: area_ha @ (values.ravel() == 3) for year, values in drains.items()}
    expected = {
        year: wet_ha[2001 if year < 2003 else 2003 if year < 2012 else 2012] for year in years
    }
    assert sums(table, "rewetted_ha", "year") == pytest.approx(expected)
    assert sums(release.table("drainage"), "rewetted_ha", "year") == pytest.approx(expected)
    by_overlay = release.activity.groupby(["land_cover_year", "strata_year"]).area_ha.sum()
    assert by_overlay.to_numpy() == pytest.approx(area_ha.sum())

    # Drained forest burns as drained only under that year's drainage and land cover.
    def drained_ha(classes, drains):
        """Grassland is left out, as the herds decide there."""
        always = np.isin(classes, [2, 3, 7]) + 0.5 * (classes == 5)
        return (area_ha * burned.ravel()) @ np.where(drains == 2, always, drains == 1).ravel()

    fire = release.table("fire")
    assert fire.area_ha.sum() == pytest.approx(area_ha @ burned.ravel())
    assert fire.interpolated.all()
    grazed = (world.cattle > 100).repeat(3, 0).repeat(3, 1) & (drains[2003] == 2) & (burned > 0)
    expected = sum(
        weight * (drained_ha(classes, drains[2003]) + area_ha @ (grazed * grass).ravel())
        for weight, classes in ((1 / 3, world.maps[2000]), (2 / 3, world.maps[2006]))
        for grass in [0.3 * (classes == 5) + 0.4 * (classes == 6)]
    )
    assert fire[fire.drained.fillna(False)].area_ha.sum() == pytest.approx(expected)

    plan = release.manifest["details"]["scenarios"]["all"]
    assert plan["base_year"] == 2012
    assert plan["eligible_ha"] == pytest.approx(sums(table, "drained_ha", "year")[2020])
    maps, total = release.maps(2004), release.emissions.query("year == 2004")
    assert float(maps.co2eq_t.sum()) == pytest.approx(1000 * total.co2eq_kt.sum(), rel=1e-5)

    reads.clear()
    catalog = tmp_path / "catalog.yaml"
    catalog.write_text(catalog.read_text().replace("interpolate", "repeat"))
    table = run(catalog).table("land_categories")
    assert not reads
    assert sums(table) == pytest.approx(sums(followed(world, years, "repeat")))


@pytest.mark.slow
def test_no_organic_soil_has_no_categories(tmp_path, run):
    world = world_of(9, [2000, 2010])
    world.soil[:] = 0
    assert run(write(world, tmp_path, between_maps="interpolate")).table("land_categories").empty


def test_a_table_of_hectares_has_no_history(tmp_path):
    catalog = {"version": 1, "method": "peatlands", "activity": "a.csv", "land_history": True}
    with pytest.raises(InputError, match="land_history would not be used"):
        agflux.run(catalog, tmp_path)


def test_a_legend_without_categories_says_what_becomes_other_land(tmp_path):
    path = tmp_path / "legend.csv"
    path.write_text("class,label,land_use\n1,Crops,cropland\n2,Swamp,\n3,,\n9,No data,\n")
    (warning,) = legend_warnings(load_legend(TableFile(str(path)), categories=True))
    assert "(Swamp, 3) are reported as other land" in warning.text
    path.write_text("class,label,land_use,category\n1,Crops,cropland,\n2,Swamp,,wetlands\n")
    assert not legend_warnings(load_legend(TableFile(str(path)), categories=True))
