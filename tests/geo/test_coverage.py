"""Rectangles shared among pixels, against shapely's intersections."""

import numpy as np
import pytest
import shapely

from agflux._geo.coverage import CellRectangles, Coverage

SHAPE = 9, 11


@pytest.mark.parametrize("seed", range(12))
def test_each_pixel_gets_its_share_of_each_rectangle(seed):
    random = np.random.default_rng(seed)
    # Cells from a fifth of a pixel to past the window; upright, turned, sheared or mirrored.
    axes = (np.eye(2) if seed % 3 == 0 else random.normal(size=(2, 2))) * [0.2, 4, 6, 12][seed % 4]
    origin, count = np.array([3.0, 4.0]), 40
    square = np.stack(np.meshgrid([0, 1], [0, 1]), axis=-1)
    corners = origin + np.array([square, np.add(square, [1, 0])]) @ axes
    edges = np.sort(random.random((count, 2, 2))).reshape(count, 4).astype("float32")
    edges[:2] = 0, 1, 0, 1
    cell, kind = (random.integers(0, most, count).astype("uint32") for most in (2, 9))
    area_ha = random.random(count)

    coverage = Coverage(SHAPE)
    coverage.add(CellRectangles(cell, edges, kind, area_ha), corners, np.array([50.0, 50.0]))
    pixels, pixel_ha, number, kinds, amounts = coverage.table()
    found = np.zeros((np.prod(SHAPE), 9))
    found[pixels[number], kinds] = amounts

    rows, columns = np.indices(SHAPE).reshape(2, -1)
    boxes, expected = shapely.box(columns, rows, columns + 1, rows + 1), np.zeros_like(found)
    for at, (top, bottom, left, right) in enumerate(edges.astype(float)):
        box = shapely.box(left + cell[at], top, right + cell[at], bottom)
        shape = shapely.transform(box, lambda xy: origin + xy @ axes)
        shares = shapely.area(shapely.intersection(boxes, shape)) / shape.area
        expected[:, kind[at]] += area_ha[at] * shares
    np.testing.assert_allclose(found, expected, atol=1e-8)
    assert pixels.tolist() == np.flatnonzero(expected.sum(axis=1) > 1e-12).tolist()
    assert pixel_ha == pytest.approx(50 / abs(np.linalg.det(axes)))
