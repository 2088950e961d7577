"""Filtering a file's shapes by geometry type, making them valid, and reprojecting to WGS84."""

import math
from enum import IntEnum

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS
from shapely import GeometryType

from agflux._geo.polygons import LONGEST_EDGE_DEGREES, Shapes, mended, single
from agflux._geo.rasters import projection
from agflux._geo.rasters.raster import in_degrees
from agflux._warnings import RunWarning

# An edge that is straight in the file's projection is a curve in degrees. Pieces this long stay
# within a metre of it up to 85 degrees of latitude.
LONGEST_EDGE_M = 1000
_RADIUS_M = 6_371_000
_WIDEST_M = 1e9  # no projection draws a shape so wide


class ShapeStatus(IntEnum):
    """Whether a feature's shape is used (KEPT, MENDED), or else why it is left out."""

    KEPT = 0
    MENDED = 1
    LINE = 2
    POINT = 3
    EMPTY = 4


def filter_by_type(shapes: Shapes, lines: bool) -> tuple[Shapes, NDArray[np.uint8]]:
    """The shapes in 2D, with None for each that is left out, and each one's ShapeStatus."""
    deep = shapely.get_coordinate_dimension(shapes) > 2
    shapes[deep] = shapely.force_2d(shapes[deep])
    statuses = np.full(len(shapes), ShapeStatus.KEPT, np.uint8)
    if not lines:
        dimensions = shapely.get_dimensions(shapes)
        statuses[dimensions == 1], statuses[dimensions == 0] = ShapeStatus.LINE, ShapeStatus.POINT
        mixed = (shapely.get_type_id(shapes) == GeometryType.GEOMETRYCOLLECTION) & (dimensions == 2)
        shapes[mixed] = _polygons_alone(shapes[mixed])
    statuses[shapely.get_num_coordinates(shapes) == 0] = ShapeStatus.EMPTY
    shapes[statuses != ShapeStatus.KEPT] = None
    return shapes, statuses


def _polygons_alone(collections: Shapes) -> Shapes:
    parts, owners = single(collections)
    united = np.full(len(collections), None, object)
    return shapely.multipolygons(parts, indices=owners, out=united) if len(parts) else united


class Reprojection:
    """Reprojects one file's shapes to WGS84. The CRS is decided on the first batch."""

    def __init__(self, given: str | None, stated: str | None, name: str, key: str) -> None:
        self._name, self._key = name, key
        crs = given or (stated if stated and "undefined" not in stated.lower() else None)
        self._crs = projection.parse_crs(crs, name, key) if crs else ""
        self._settled = False
        self._step = math.inf
        self.reprojected = False
        self.notes: tuple[RunWarning, ...] = ()

    def added_vertices(self, shapes: Shapes) -> int:
        """An upper bound on the vertices that `in_degrees` will add by densifying edges."""
        self._settle(shapes)
        if not self.reprojected:
            return 0
        west, south, east, north = shapely.bounds(shapes).T
        if (np.maximum(east - west, north - south) > _WIDEST_M / LONGEST_EDGE_M * self._step).any():
            raise projection.not_degrees(self._name, self._key)
        return int(np.nansum(shapely.length(shapes) // self._step))

    def in_degrees(self, shapes: Shapes, statuses: NDArray[np.uint8]) -> Shapes:
        """The shapes in WGS84. Invalid ones are mended first, and marked so in `statuses`."""
        self._settle(shapes)
        # Mending comes first, as cutting edges would drop one half of a ring that crosses itself.
        self._mend(shapes, statuses)
        if self.reprojected:
            long = shapely.length(shapes) > self._step
            shapes[long] = shapely.segmentize(shapes[long], self._step)
            transform = projection.to_wgs84(self._crs).transform
            shapes = shapely.transform(shapes, transform, interleaved=False)
        if (statuses <= ShapeStatus.MENDED).any() and not in_degrees(*shapely.total_bounds(shapes)):
            raise projection.not_degrees(self._name, self._key)
        return shapes

    def _settle(self, shapes: Shapes) -> None:
        if self._settled or shapely.is_missing(shapes).all():
            return
        self._settled, bounds = True, tuple(shapely.total_bounds(shapes))
        if not self._crs:
            self._crs, self.notes = projection.assume_degrees(bounds, self._name, self._key)
        self.reprojected = not projection.is_wgs84_degrees(self._crs, *bounds)
        crs = CRS.from_user_input(self._crs)
        unit_m = crs.axis_info[0].unit_conversion_factor * (_RADIUS_M if crs.is_geographic else 1)
        self._step = LONGEST_EDGE_M / unit_m

    def _mend(self, shapes: Shapes, statuses: NDArray[np.uint8]) -> None:
        """Part by part: uniting a large shape's parts is slow, and their overlaps do no harm."""
        areal = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
        parts, owner = single(shapes[areal])
        invalid = np.unique(owner[~shapely.is_valid(parts)])
        if not self.reprojected:
            west, _, east, _ = shapely.bounds(shapes[areal[invalid]]).T
            invalid = invalid[east - west <= LONGEST_EDGE_DEGREES]
        chosen = np.isin(owner, invalid)
        parts, source = single(mended(parts[chosen]))
        shapes[areal[invalid]] = None
        if len(parts):
            shapely.multipolygons(parts, indices=areal[owner[chosen][source]], out=shapes)
        statuses[areal[invalid]] = np.where(
            shapely.is_missing(shapes[areal[invalid]]), ShapeStatus.EMPTY, ShapeStatus.MENDED
        )
