"""Polygons burned into cells, against shapely's test of each centre."""

import numpy as np
import pytest
import shapely

from agflux._geo import polygons
from agflux._geo.grid import Window

WINDOW = Window(100, 130, 200, 240)


@pytest.mark.parametrize("seed", range(20))
def test_a_cell_has_the_last_and_the_first_polygon_at_its_centre(seed):
    random = np.random.default_rng(seed)

    def blob():
        return shapely.multipoints(random.uniform((190, 90), (250, 140), (6, 2))).convex_hull

    parts, _ = polygons.single(np.array([blob() - blob().buffer(-5) for _ in range(4)]))
    values = random.integers(1, 4, len(parts))
    x, y = np.meshgrid(WINDOW.columns + 0.5, WINDOW.rows + 0.5)
    inside = [shapely.contains_xy(part, x, y) for part in parts]
    last, first = polygons.burn(parts, values, WINDOW)
    np.testing.assert_array_equal(first, np.select(inside, values))
    np.testing.assert_array_equal(last, np.select(inside[::-1], values[::-1]))


def test_a_centre_on_a_border_goes_to_one_side():
    quarters = [shapely.box(x, y, x + 50, y + 50) for y in (60.5, 110.5) for x in (170.5, 220.5)]
    last, first = polygons.burn(np.array(quarters), np.arange(1, 5), WINDOW)
    np.testing.assert_array_equal(first, last)
    assert last[9:11, 19:21].tolist() == [[1, 2], [3, 4]]


def test_no_polygons_leave_zeros():
    last, _ = polygons.burn(np.zeros(0, object), np.zeros(0, int), WINDOW)
    assert last.shape == WINDOW.shape
    assert not last.any()
