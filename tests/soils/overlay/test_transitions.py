"""The same ground, from one map to the next."""

import numpy as np
import pytest

from sites import CLASSES, Site, assert_close, by
from worlds import World, write_tif

# The first two can be gathered by cell, and the others cannot.
GRIDS = [(1 / 360, "EPSG:4326"), (0.0019, "EPSG:4326"), (30, "EPSG:3067"), (0.0002, "EPSG:4326")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("overlay", "grids"), [("cells", GRIDS[:2] * 2), ("cells", GRIDS), ("exact", GRIDS)]
)
def test_transitions_follow_the_ground_across_grids(tmp_path, run, overlay, grids):
    site = Site(tmp_path, np.random.default_rng(4))
    shares = site.random.choice([20, 100], (4, 6)).astype("uint8")
    write_tif(tmp_path / "soil.tif", shares, site.west, site.north)
    share = shares.repeat(site.fineness, 0).repeat(site.fineness, 1).ravel() / 100
    classes = {
        2000 + 5 * n: site.raster(f"c-{2000 + 5 * n}.tif", [0, *CLASSES[:3]], *grid, nodata=0)
        for n, grid in enumerate(grids)
    }
    site.zones()
    cover = {"legend": "worldcover", "maps": "c-{year}.tif"}
    release = run(site.catalog(overlay=overlay, transitions=True, land_cover=cover))
    table, activity = release.table("transitions"), release.activity
    pairs = table.groupby(["from_year", "to_year"])
    assert list(pairs.groups) == [(2000, 2005), (2005, 2010), (2010, 2015)]
    for (before, after), rows in pairs:
        named = {
            year: np.where(classes[year], classes[year].astype(str), "none")
            for year in (before, after)
        }
        assert_close(
            by(rows, "from_class", "to_class"),
            site.sums(share, from_class=named[before], to_class=named[after]),
        )
        for year, side in ((before, "from_class"), (after, "to_class")):
            mapped = by(activity[activity.land_cover_year == year], "zone", "land_cover_class")
            assert by(rows, "zone", side) == pytest.approx(mapped, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("overlay", ["cells", "exact"])
def test_a_new_year_adds_one_pair(tmp_path, run, reads, inline, overlay):
    world = World.random(years=range(2000, 2003))
    catalog = world.write(tmp_path, overlay=overlay, transitions=True)
    run(catalog)
    reads.clear(), inline.clear()
    world.maps[2003] = world.maps[2002]
    world.write_map(tmp_path, 2003)
    table = run(catalog).table("transitions")
    assert set(reads) == {"cover-2003.tif"}
    assert set(inline) == {
        "Summing 1 land-cover map(s)",
        "Overlaying 1 pair(s) of maps for transitions",
    }
    newest = table[table.to_year == 2003]
    assert (newest.from_class == newest.to_class).all()
    assert newest.area_ha.sum() == pytest.approx(table.area_ha.sum() / 3)


def test_one_map_has_no_transitions(tmp_path, run):
    assert (
        run(World.random(years=[2000]).write(tmp_path, transitions=True)).table("transitions").empty
    )
