"""Which tiles of a product have organic soil under them, found before any tile is asked for."""

import hashlib
from collections.abc import Sequence

import numpy as np
import shapely

from agflux._catalog.maps import Soil
from agflux._geo.grid import PER_DEGREE, Window, latitude, longitude, patch_side, patches
from agflux._geo.mosaic import Mosaic, readers
from agflux._progress import progress
from agflux._soils.overlay.organic import SoilMap, no_facts, organic_cells
from agflux._soils.overlay.patches import mean_shares
from agflux._soils.survey.scope import box_of
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source
from agflux._soils.survey.surveyor import Surveyor

# A cell overlaps a shape if its centre is this near: just under half a cell, as touching won't do.
_NEAR_DEGREES = 0.499 / PER_DEGREE


def on_organic_soil(
    surveyor: Surveyor,
    block: Soil,
    source: Source,
    meaning: str | dict[int, float],
    windows: Sequence[Window],
    shapes: Sequence[shapely.Geometry],
) -> list[bool]:
    """Whether each shape, in degrees, overlaps an organic cell of the windows."""
    soil_map = SoilMap.of(block, source, meaning, Window.spanning(windows))
    return surveyor.remembered(
        list[bool],
        lambda: _search(soil_map, windows, surveyor.tile, shapes),
        "tiles on organic soil",
        (source.identity, meaning, block.fill_km, windows),
        hashlib.sha256(b"".join(shapely.to_wkb(shapes))).hexdigest(),
    )


def _search(
    soil_map: SoilMap, windows: Sequence[Window], tile: int, shapes: Sequence[shapely.Geometry]
) -> list[bool]:
    """The soil under a shape is read only until the first organic cell is found."""
    grown = shapely.buffer(shapes, _NEAR_DEGREES, join_style="mitre")
    shapely.prepare(grown)
    index, found = shapely.STRtree(grown), np.zeros(len(grown), bool)
    squares = _squares(soil_map.source, windows, tile)
    with readers() as reader, progress("Finding tiles on organic soil", len(squares)) as advance:
        for square in squares:
            advance(1)
            centres = box_of(square).buffer(-0.5 / PER_DEGREE, join_style="mitre")
            undecided = [n for n in index.query(centres, "intersects") if not found[n]]
            if not undecided:
                continue
            mean, part = mean_shares(reader, soil_map), square.cut_to(soil_map.region)
            rows, columns, _ = organic_cells(soil_map, mean, part, no_facts())
            inside = np.any([window.holds_cells(rows, columns) for window in windows], axis=0)
            lon, lat = longitude(columns[inside] + 0.5), latitude(rows[inside] + 0.5)
            for number in undecided:
                found[number] = shapely.intersects_xy(grown[number], lon, lat).any()
    return found.tolist()


def _squares(source: Source, windows: Sequence[Window], tile: int) -> list[Window]:
    """The squares in which the soil map is read, as the overlay reads it."""
    side = tile if isinstance(source, Mosaic) and source.plain else patch_side(tile)
    mapped = set(patches(source.extents, side))
    squares = [square for square in patches(windows, side) if square in mapped]
    return list(filter(source.has, squares)) if isinstance(source, ShapeMap) else squares
