"""A grid of square pixels in any projection, and where the 30" cells lie on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import LambertAzimuthalEqualAreaConversion
from pyproj.exceptions import CRSError, ProjError
from rasterio import Affine, Env, MemoryFile

from agflux._errors import InputError
from agflux._geo.cog import padded
from agflux._geo.grid import COLUMNS, Window, latitude, longitude

_EQUATOR_RADIUS_M = 6_378_137
# An azimuthal projection serves up to this arc from its centre, and a cylindrical one beyond.
_MOST_ARC_DEGREES = 60
_WORLD_CRS = "EPSG:6933"
_POINTS_A_SIDE = 33
# No projection that suits a place draws its cells this many times as long as they are.
_MOST_STRETCH = 100
_CELL_M = 930


@dataclass(frozen=True)
class Projection:
    """From the grid's rows and columns to a CRS. `extent` is the ground that will be mapped."""

    crs: CRS
    extent: Window

    @classmethod
    def of(cls, crs: str | None, extent: Window) -> "Projection":
        """By default an equal-area one, in which every pixel has the same hectares."""
        if crs is None:
            return cls(_equal_area(extent), extent)
        try:
            parsed = CRS.from_user_input(crs).to_2d()
            if (parsed.is_projected or parsed.is_geographic) and _fits_geotiff(parsed):
                Transformer.from_crs("EPSG:4326", parsed)
                return cls(parsed, extent)
        except (CRSError, ProjError):
            pass
        raise InputError(
            f"--crs {crs!r:.60} is no known system of map coordinates that a GeoTIFF can name. "
            "Give a code such as EPSG:32648, or leave it out."
        )

    @cached_property
    def unit_m(self) -> float:
        """The metres in a unit of the CRS. An angle is measured along the equator."""
        unit = self.crs.axis_info[0].unit_conversion_factor
        return unit * _EQUATOR_RADIUS_M if self.crs.is_geographic else unit

    @cached_property
    def _transformer(self) -> Transformer:
        return Transformer.from_crs("EPSG:4326", self.crs, always_xy=True)

    def points(self, window: Window, rows: NDArray, columns: NDArray) -> NDArray[np.float64]:
        """x and y along a last axis, of positions counted from the corner of a window.

        The window must not cross 180 degrees.
        """
        lon, lat = np.broadcast_arrays(
            longitude(window.left + columns), latitude(window.top + rows)
        )
        x, y = self._transformer.transform(lon, lat)
        if self.crs.is_geographic and window.left < self.extent.left:
            # As on the cell grid, a map across 180 degrees runs on past it.
            x = x + 2 * math.pi * _EQUATOR_RADIUS_M / self.unit_m
        return np.stack([x, y], axis=-1)

    def box(self, window: Window) -> NDArray[np.float64]:
        """West, south, east and north of a box that holds the window."""
        rows, columns = (np.linspace(0, side, _POINTS_A_SIDE) for side in window.shape)
        down, across = np.broadcast_arrays(rows[:, None], columns[None])
        edges = [np.array([a[0], a[-1], a[:, 0], a[:, -1]]) for a in (down, across)]
        points = self.points(window, *edges)
        longest = _MOST_STRETCH * _CELL_M * max(rows[1], columns[1]) / self.unit_m
        if not np.isfinite(points).all() or np.abs(np.diff(points, axis=1)).max() > longest:
            west, south, east, north = (round(edge, 2) for edge in window.bounds)
            raise InputError(
                f"--crs: {self.crs.name} cannot show the run's ground at longitudes {west:g} to "
                f"{east:g} and latitudes {south:g} to {north:g}. Choose another, or leave it out."
            )
        # An edge bulges between two points by about an eighth of this.
        bulge = np.abs(np.diff(points, 2, axis=1)).max() / 4
        return np.concatenate([points.min(axis=(0, 1)) - bulge, points.max(axis=(0, 1)) + bulge])


@dataclass(frozen=True)
class PixelGrid:
    projection: Projection
    resolution_m: float
    # The north-west corner, in pixels east and north of the origin of the CRS.
    west: int
    north: int
    shape: tuple[int, int]

    @classmethod
    def around(cls, projection: Projection, boxes: NDArray, resolution_m: float) -> "PixelGrid":
        """A grid that holds the boxes, and whose edges are multiples of the resolution."""
        pixels = boxes * (projection.unit_m / resolution_m)
        west, south = map(math.floor, pixels[:, :2].min(axis=0))
        east, north = map(math.ceil, pixels[:, 2:].max(axis=0))
        return cls(projection, resolution_m, west, north, padded((north - south, east - west)))

    @property
    def size(self) -> float:
        """A pixel's side in the unit of the CRS."""
        return self.resolution_m / self.projection.unit_m

    @property
    def transform(self) -> Affine:
        return Affine(self.size, 0, self.west * self.size, 0, -self.size, self.north * self.size)

    def positions(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """From x and y along the last axis, to fractional columns and rows."""
        return (points / self.size - (self.west, self.north)) * (1, -1)

    def spans(self, boxes: NDArray[np.float64]) -> NDArray[np.float64]:
        """The boxes as left, top, right and bottom in pixels."""
        return np.hstack([self.positions(boxes[:, [0, 3]]), self.positions(boxes[:, [2, 1]])])


def within(window: Window, extent: Window) -> Sequence[Window]:
    """The parts of a window that lie in the extent. The window must not cross 180 degrees."""
    top, bottom = max(window.top, extent.top), min(window.bottom, extent.bottom)
    sides = [
        (max(window.left, extent.left - turn), min(window.right, extent.right - turn))
        for turn in (0, COLUMNS)
    ]
    return [
        Window(top, bottom, left, right) for left, right in sides if left < right and top < bottom
    ]


def _fits_geotiff(crs: CRS) -> bool:
    """GDAL would put any other in a file beside the map, which is not kept."""
    with Env(GDAL_PAM_ENABLED=False), MemoryFile() as memory:
        memory.open("GTiff", 1, 1, 1, crs.to_wkt(), Affine.scale(2, -2), "uint8").close()
        with memory.open() as image:
            return bool(image.crs and (image.crs.is_projected or image.crs.is_geographic))


def _equal_area(extent: Window) -> CRS:
    west, south, east, north = extent.bounds
    lon, lat = round((west + east) / 2), round((south + north) / 2)
    sides, centre = np.radians([south, north]), math.radians(lat)
    across = math.cos(math.radians(east - west) / 2)
    # The cosines of the arcs from the centre to the corners.
    cosines = np.sin(sides) * math.sin(centre) + np.cos(sides) * math.cos(centre) * across
    if cosines.min() < math.cos(math.radians(_MOST_ARC_DEGREES)):
        return CRS(_WORLD_CRS)
    lon = (lon + 180) % 360 - 180
    place = f"{abs(lat)}{'NS'[lat < 0]} {abs(lon)}{'EW'[lon < 0]}"
    name = f"WGS 84 / Lambert azimuthal equal-area at {place}"
    return ProjectedCRS(LambertAzimuthalEqualAreaConversion(lat, lon), name, None, CRS("EPSG:4326"))
