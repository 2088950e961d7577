"""An invented estate on tropical peat domes, where fields spread along the canals."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Transformer
from rasterio import Affine, features

from agflux._demo.noise import noise

# It lies in the open Atlantic, so that nobody takes it for a real place.
CRS = "EPSG:32626"
WEST, NORTH, PIXEL_DEGREES = -26.0, 2.1, 1 / 12_000
ROWS, COLUMNS = 1080, 1440
TRANSFORM = Affine(PIXEL_DEGREES, 0, WEST, 0, -PIXEL_DEGREES, NORTH)
YEARS = (2015, 2020)
# Shapes are drawn in pixels, as (column, row). A dome is its centre and its two radii.
_DOMES = ((430, 330, 400, 250), (1080, 400, 300, 300), (720, 860, 520, 170))
_BOUNDARY = ((70, 160), (520, 50), (1330, 90), (1400, 620), (1220, 1020), (330, 1040), (50, 700))
_BLOCKS = {"West Dome": (380, 330), "East Dome": (1100, 350), "South Bank": (720, 900)}
_CANALS = {
    "Main": ((120, 480), (1360, 480)),
    "South": ((300, 840), (1140, 840)),
    "West 1": ((240, 240), (240, 480)),
    "West 2": ((360, 180), (360, 480)),
    "West 3": ((480, 180), (480, 480)),
    **{f"Link {n}": ((x, 480), (x, 960)) for n, x in enumerate((600, 720, 840), 1)},
    "East": ((1200, 300), (1200, 660)),
}
# The two depths are mapped on pixels this many times as wide as those of the land cover.
_DEPTH_PIXELS = 10
_DEPTH_DEGREES = PIXEL_DEGREES * _DEPTH_PIXELS
DEPTH_TRANSFORM = Affine(_DEPTH_DEGREES, 0, WEST, 0, -_DEPTH_DEGREES, NORTH)
_FIELD_PIXELS = 20, 30


@dataclass(frozen=True)
class Site:
    """Arrays on the grid of the land cover."""

    depth: NDArray[np.float64]
    to_river: NDArray[np.float64]
    # These two are the same for all pixels of a farm field. Distances are in pixels.
    to_canal: NDArray[np.float64]
    chance: NDArray[np.float64]

    def peat(self) -> NDArray[np.object_]:
        is_peat = self.depth > 0
        outlines = features.shapes(is_peat.astype(np.uint8), is_peat)
        shapes = [shapely.geometry.shape(outline) for outline, _ in outlines]
        return _projected(shapely.simplify(shapes, 1.5))

    def water_table_cm(self) -> NDArray[np.float32]:
        """Below the ground: deepest beside the canals."""
        return _coarse(12 + 75 * np.exp(-self.to_canal / 50) + 8 * self.chance)

    def peat_depth_m(self) -> NDArray[np.float32]:
        return _coarse(0.6 + 6 * self.depth.clip(min=0)).round(1)

    def land_cover(self, year: int) -> NDArray[np.uint8]:
        """ESA WorldCover's classes."""
        reach = np.interp(year, YEARS, (55, 90))
        remoteness = self.to_canal + 100 * self.chance
        classes = {
            80: self.to_river < 7,
            90: (self.to_river < 16) | ((self.depth > 0.8) & (self.to_canal > 120)),
            50: (self.to_canal < 20) & (self.chance < 0.04),
            40: remoteness < reach,
            30: remoteness < reach + 15,
        }
        return np.select(list(classes.values()), list(classes), 10).astype(np.uint8)


def invent() -> Site:
    random = np.random.default_rng(3)
    row, column = np.indices((ROWS, COLUMNS))
    to_river = abs(row - 640 - 45 * np.sin(column / 110) - 18 * np.sin(column / 41))
    domes = [1 - ((column - x) / a) ** 2 - ((row - y) / b) ** 2 for x, y, a, b in _DOMES]
    depth = np.max(domes, axis=0) + 0.2 * noise(random, (ROWS, COLUMNS), 120, 60, 20)

    height, width = _FIELD_PIXELS
    y, x = np.mgrid[height / 2 : ROWS : height, width / 2 : COLUMNS : width]
    to_canal = shapely.distance(shapely.points(x, y), shapely.MultiLineString([*_CANALS.values()]))
    field = row // height, column // width
    return Site(
        depth=np.minimum(depth, (to_river - 30) / 40),
        to_river=to_river,
        to_canal=to_canal[field],
        chance=random.random(x.shape)[field],
    )


def blocks() -> dict[str, shapely.Geometry]:
    boundary, seats = shapely.Polygon(_BOUNDARY), shapely.MultiPoint(list(_BLOCKS.values()))
    cells = shapely.voronoi_polygons(seats, extend_to=boundary, ordered=True)
    return dict(zip(_BLOCKS, _projected(shapely.intersection(cells.geoms, boundary)), strict=True))


def canals() -> dict[str, shapely.Geometry]:
    return dict(zip(_CANALS, _projected(shapely.linestrings([*_CANALS.values()])), strict=True))


def _coarse(values: NDArray[np.float64]) -> NDArray[np.float32]:
    centres = slice(_DEPTH_PIXELS // 2, None, _DEPTH_PIXELS)
    return values[centres, centres].astype(np.float32)


def _projected(shapes: NDArray[np.object_]) -> NDArray[np.object_]:
    to_crs = Transformer.from_crs("EPSG:4326", CRS, always_xy=True).transform
    return shapely.transform(
        shapes,
        lambda x, y: to_crs(WEST + x * PIXEL_DEGREES, NORTH - y * PIXEL_DEGREES),
        interleaved=False,
    )
