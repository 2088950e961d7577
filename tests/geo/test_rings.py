"""Rings are holes or islands by where they lie."""

import struct
from functools import reduce
from itertools import product

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from agflux._catalog.schema import VectorFile
from agflux._catalog.sources import YearFile
from agflux._geo.grid import GLOBE
from agflux._geo.vectors import nesting, read_features
from agflux._soils.survey.sources import open_map
from agflux._soils.survey.surveyor import Surveyor
from worlds import write_zones

BOG, LAKE, ISLAND = (shapely.box(n, n, 10 - n, 10 - n) for n in (0, 2, 4))
APART = shapely.box(20, 0, 21, 1)


def shapefile(path, rings):
    """One feature with exactly these rings. GDAL's writer would wind them properly."""
    points = [shapely.get_coordinates(ring) for ring in rings]
    starts = np.cumsum([0, *map(len, points)])
    box = shapely.total_bounds(rings)
    shape = struct.pack(f"<i4d2i{len(rings)}i", 5, *box, len(rings), starts[-1], *starts[:-1])
    shape += np.concatenate(points).astype("<f8").tobytes()
    write_zones(path, [BOG], name=["bog"])
    for suffix, body in {
        ".shp": struct.pack(">2i", 1, len(shape) // 2) + shape,
        ".shx": struct.pack(">2i", 50, len(shape) // 2),
    }.items():
        head = struct.pack(">7i", 9994, 0, 0, 0, 0, 0, 50 + len(body) // 2)
        head += struct.pack("<2i8d", 1000, 5, *box, 0, 0, 0, 0)
        path.with_suffix(suffix).write_bytes(head + body)
    return path


def wound(box, clockwise):
    return shapely.box(*box.bounds, ccw=not clockwise).exterior


def read(path):
    features = read_features(VectorFile(path=str(path)), "soil", {})
    return features, [note.kind for note in features.notes]


@pytest.mark.parametrize("windings", list(product([True, False], repeat=3)))
def test_a_shapefiles_rings_may_be_wound_any_way(tmp_path, windings):
    rings = [*map(wound, (BOG, LAKE, ISLAND), windings), wound(APART, True)]
    features, kinds = read(shapefile(tmp_path / "a.shp", rings))
    assert features.shapes[0].equals(BOG - LAKE | ISLAND | APART)
    assert kinds == ["rings-renested"] * features.corrected
    assert not (features.corrected and windings == (True, False, True))


@given(st.permutations(range(7)), st.lists(st.integers(0, 6), min_size=7, max_size=7))
def test_any_grouping_of_rings_gives_the_ground_within_an_odd_number(order, polygon):
    boxes = [
        BOG,
        LAKE,
        ISLAND,
        APART,
        *shapely.box([0.5, 4.5, 3], [0.5, 4.5, 3], [1, 5, 3.5], [1, 5, 3.5]),
    ]
    rings = shapely.get_exterior_ring(np.array(boxes)[order])
    parts = shapely.polygons(rings, indices=np.unique(sorted(polygon), return_inverse=True)[1])
    new, _ = nesting.renested(parts, np.zeros(len(parts), int))
    assert shapely.MultiPolygon(list(new if len(new) else parts)).equals(
        reduce(shapely.symmetric_difference, boxes)
    )


@pytest.mark.parametrize(
    ("shape", "area", "kind"),
    [
        (shapely.Polygon(LAKE.exterior, [BOG.exterior]), 64, "rings-renested"),
        (shapely.Polygon(BOG.exterior, [LAKE.exterior, ISLAND.exterior]), 68, "rings-renested"),
        # A hole over the edge is still a hole.
        (shapely.Polygon(BOG.exterior, [shapely.box(8, 2, 11, 3).exterior]), 98, "polygons-mended"),
        # This format does tell parts from holes.
        (shapely.MultiPolygon([BOG, LAKE]), 100, "part-inside-part"),
    ],
)
def test_a_format_with_polygons_is_nested_within_each(tmp_path, shape, area, kind):
    features, kinds = read(write_zones(tmp_path / "a.gpkg", [APART, shape], n=[1, 2]))
    assert (shapely.union_all(features.shapes[1].geoms).area, kinds) == (area, [kind])
    assert features.shapes[0].equals(APART)


@pytest.mark.parametrize(("other", "area"), [(BOG, 100), (shapely.box(1, 1, 11, 2), 101)])
def test_a_repeated_or_overlapping_ring_is_no_hole(tmp_path, other, area):
    features, kinds = read(shapefile(tmp_path / "a.shp", [wound(BOG, True), wound(other, True)]))
    assert (shapely.union_all(shapely.get_parts(features.shapes)).area, kinds) == (area, [])


@pytest.mark.parametrize("misnested", [True, False])
def test_only_a_misread_file_gets_a_new_key_in_the_store(tmp_path, monkeypatch, misnested):
    path = shapefile(tmp_path / "a.shp", [wound(BOG, True), wound(LAKE, misnested)])

    def key(store):
        surveyor = Surveyor(str(tmp_path / store), 675)
        return open_map(surveyor, "soil", YearFile(path=path), GLOBE.grown(-10700, 0)).identity

    new = key("new")
    monkeypatch.setattr(nesting, "renested", lambda parts, group: (parts[:0], group[:0]))
    assert (key("old") != new) == misnested
