"""A belt with more cells than one stored chunk holds, against plain NumPy."""

import numpy as np

from agflux._geo.cells import Cells
from agflux._geo.grid import COLUMNS, TILE, Belt
from agflux._soils.overlay import contents
from agflux._soils.overlay.history_state import Rule, advance_pixels
from agflux._store.arrays import CELLS_PER_CHUNK
from agflux._store.layers import StoreLayer


def test_a_map_is_applied_chunk_by_chunk(tmp_path):
    random, belt, count = np.random.default_rng(0), Belt(0, TILE), 2 * CELLS_PER_CHUNK + 7
    index = np.sort(random.choice(40 * COLUMNS, count, replace=False)).astype(np.int32)
    cells, pixels = (
        Cells.from_index(belt, index),
        random.integers(3, size=(count, 2, 1), dtype="u1"),
    )
    area_ha, stratum = random.random(count), random.integers(2, size=count, dtype="u4")
    down, array = random.dirichlet([1, 1], TILE), contents.classes("uint8", (2, 1))
    part = StoreLayer(str(tmp_path)).write(
        "0", array.gathered_shard(belt, pixels), {"cells": count}
    )

    history = np.zeros(pixels.shape, np.uint16)
    number, slot, _, summed_ha = advance_pixels(
        cells,
        area_ha,
        stratum,
        array.read_in_chunks(part, belt),
        slots=np.arange(256, dtype=np.uint16),
        axis_weights=(down, np.ones((COLUMNS, 1))),
        rule=Rule(0, 0, {0: 1, 1: 2, 2: 3}),
        classes=[0, 1, 2],
        history=history,
    )

    expected = np.zeros((2, 3))
    np.add.at(expected, (stratum[:, None], pixels[:, :, 0]), area_ha[:, None] * down[cells.rows])
    assert len(summed_ha) == expected.size
    np.testing.assert_allclose(summed_ha, expected[number, slot], rtol=1e-10)
    np.testing.assert_array_equal(history, pixels + 1)
