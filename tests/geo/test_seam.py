"""Cells beside or on the meridian at which a world map's projection is cut."""

import numpy as np
import pytest
from pyproj import Transformer

from agflux._geo.grid import COLUMNS, column_at, row_at
from agflux._geo.mosaic import Mosaic, readers
from agflux._geo.scan.runs import Scanlines
from rasters import described
from worlds import CELL, write_tif


@pytest.mark.parametrize("projection", ["merc", "eqc", "cea", "moll", "robin", "sinu"])
@pytest.mark.parametrize("centre", [0, 150, 10 + CELL / 4])
def test_each_side_of_the_seam_has_its_own_pixels(tmp_path, projection, centre):
    crs = f"+proj={projection} +lon_0={centre} +datum=WGS84"
    half, _ = Transformer.from_crs(4326, crs, always_xy=True).transform(centre + 180 - 1e-9, 0)
    # The western half holds 1, and the eastern 2. The cells lie at the equator, on the frame.
    values = np.repeat([[1, 2]], 4, axis=1).astype("uint8").repeat(2, axis=0)
    path = write_tif(tmp_path / "world.tif", values, -half, half / 4, half / 4, crs=crs)
    mosaic = Mosaic("world", (described(path, by_centre=False),))
    seam = column_at(centre + 180)
    columns = (round(seam) + np.arange(-2, 2)) % COLUMNS
    scanlines = Scanlines(np.full(4, round(row_at(0))), columns, 10)
    with readers() as reader:
        runs = mosaic.scanner(reader, lambda _: lambda pixels: pixels, np.uint8(0))(scanlines)
    assert scanlines.mean(runs) == pytest.approx([2, 2, 1 + seam - round(seam), 1], abs=1e-3)


def test_only_a_map_with_a_seam_gets_a_new_key_in_the_store(tmp_path):
    def identity(step):
        values = np.ones((2, 2), "uint8")
        path = write_tif(tmp_path / f"{step}.tif", values, -step, step, step, crs="EPSG:3857")
        return Mosaic("map", (described(path),)).identity

    assert "seam" in identity(20037508.342789244)
    assert "seam" not in identity(1e5)
