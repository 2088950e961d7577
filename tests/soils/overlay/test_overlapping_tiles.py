"""Where tiles overlap, the first with data wins, and their disagreement is measured."""

import re

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from agflux._geo.mosaic import Mosaic
from agflux._geo.overlaps import first_with_data
from agflux._geo.scan.runs import CELL_END, Runs
from rasters import described
from sites import by
from worlds import CELL, cell_area_ha, write_tif, write_zones

MISSING, BLANK = np.uint16(9), 0
CELL_HA = float(cell_area_ha(50, 1)[0])


@given(st.lists(st.lists(st.sampled_from([BLANK, 1, 2, 9]), min_size=6, max_size=6), min_size=1))
def test_the_first_with_data_wins(tiles):
    runs = [Runs(np.full(6, CELL_END, np.uint32), np.array(tile, np.uint16)) for tile in tiles]
    merged, disputed = first_with_data(runs, MISSING, [BLANK])
    data = [[value for value in place if value in (1, 2)] for place in zip(*tiles, strict=True)]
    expected = [(d or [min(p)])[0] for d, p in zip(data, zip(*tiles, strict=True), strict=True)]
    assert merged.values.tolist() == expected
    assert (disputed.values.tolist() if disputed else [False] * 6) == [
        len(set(values)) > 1 for values in data
    ]


@pytest.mark.parametrize(
    ("crs", "step", "wests", "overlaps"),
    [
        ("EPSG:4326", 0.001, [10, 10.004], False),
        ("EPSG:4326", 0.001, [10, 10.003], True),
        ("EPSG:4326", 1, [178, -179], True),
        ("EPSG:4326", 1, [176, -180], False),
        ("EPSG:32633", 10, [3e5, 3e5 + 40], False),
        ("EPSG:32633", 10, [3e5, 3e5 + 30], True),
    ],
)
def test_only_tiles_that_overlap_get_a_new_key_in_the_store(tmp_path, crs, step, wests, overlaps):
    paths = [
        write_tif(tmp_path / f"{west}.tif", np.ones((4, 4), "uint8"), west, 50, step, crs=crs)
        for west in wests
    ]
    mosaic = Mosaic("tiles", tuple(map(described, paths)))
    assert (mosaic.identity != Mosaic("tiles", mosaic.tiles, (0,)).identity) == overlaps
    assert isinstance(mosaic.identity, list) != overlaps


@pytest.mark.parametrize("overlay", ["exact", pytest.param("cells", marks=pytest.mark.slow)])
def test_every_layer_follows_the_rule_and_reports_its_hectares(tmp_path, run, overlay):
    """One row of six cells. The last lies outside the area, and the fifth is half organic."""

    def tiles(name, *rows):
        return [
            write_tif(tmp_path / f"{name}{number}.tif", np.array([row], "uint8"), 10, 50)
            for number, row in enumerate(rows)
        ]

    edges = 10, 10 + 4 * CELL, 10 + 5 * CELL, 10 + 6 * CELL
    boxes = shapely.box(edges[:-1], 50 - CELL, edges[1:], 50)
    zones = write_zones(tmp_path / "zones.gpkg", boxes, name=["a", "b", "c"])
    cover = tiles("cover", [0, 0, 40, 40, 40, 40], [0, 10, 0, 40, 30, 30])
    catalog = {
        "version": 1,
        "method": "peatlands",
        "overlay": overlay,
        "area": ["a", "b"],
        "soil": {
            "path": tiles("soil", [100, 100, 100, 100, 50, 100], [100, 0, 0, 100, 50, 0]),
            "unit": "percent",
        },
        "land_cover": {"legend": "worldcover", "maps": {2020: cover}},
        "climate": {
            "path": tiles("climate", [7, 7, 7, 0, 7, 7], [8, 7, 7, 7, 7, 7]),
            "legend": "jrc-2010",
        },
        "livestock": {"unit": "head/km2", "cattle": tiles("cattle", [50] * 6, [60] * 3 + [50] * 3)},
        "strata": {"owner": {"path": tiles("owner", [1] + [0] * 5, [1] * 6), "inside": "state"}},
        "zones": {"path": zones, "field": "name", "codes": "custom"},
    }

    def disputed_cells(release):
        found = (
            re.search(r"(\w+)0\.tif.*disagree on (\d+) ha", w) for w in release.manifest["warnings"]
        )
        return {match[1]: round(int(match[2]) / CELL_HA, 1) for match in found if match}

    release = run(catalog)
    for column, cells in {
        "land_cover_class": {"none": 1, "10": 1, "40": 2.5},
        "owner": {"state": 1, "none": 3.5},
        "climate_zone": {"boreal_moist": 4.5},
    }.items():
        expected = {value: count * CELL_HA for value, count in cells.items()}
        assert by(release.activity, column) == pytest.approx(expected, rel=1e-5)
    expected = {"soil": 2, "cover": 0.5, "climate": 1, "cattle": 3, "owner": 3.5}
    assert disputed_cells(release) == expected

    # The stored land cover is reused under other shares of soil, but its hectares are not.
    catalog["soil"] = {"path": tiles("peat", [100] * 6), "unit": "percent"}
    assert disputed_cells(run(catalog))["cover"] == 1
