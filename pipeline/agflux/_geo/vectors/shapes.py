"""Filtering a file's shapes by geometry type, making them valid, and reprojecting to WGS84."""

import math
from enum import IntEnum

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS
from shapely import GeometryType

from agflux._geo.grid import Window
from agflux._geo.polygons import LONGEST_EDGE_DEGREES, Shapes, mended, single
from agflux._geo.rasters import datums, projection
from agflux._geo.rasters.raster import in_degrees
from agflux._geo.rasters.swapped import swapped_extent
from agflux._geo.vectors import nesting
from agflux._geo.vectors.layer import VectorLayer
from agflux._warnings import RunWarning

# An edge that is straight in the file's projection is a curve in degrees. Pieces this long stay
# within a metre of it up to 85 degrees of latitude.
LONGEST_EDGE_M = 1000
_WIDEST_M = 1e9  # no projection draws a shape so wide


class ShapeStatus(IntEnum):
    """Whether a feature's shape is used (up to MENDED), or else why it is left out."""

    KEPT = 0
    PART_IN_PART = 1
    RENESTED = 2
    MENDED = 3
    LINE = 4
    POINT = 5
    EMPTY = 6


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

    def __init__(self, given: str | None, layer: VectorLayer, name: str, key: str) -> None:
        self._name, self._key, self._loose_rings, stated = name, key, layer.loose_rings, layer.crs
        self._bounds: list[NDArray] = []
        crs = given or (stated if stated and "undefined" not in stated.lower() else None)
        self._crs = projection.parse_crs(crs, name, key) if crs else ""
        # Whether the system is the one that its code names, which earlier versions did not take.
        self.corrected = bool(crs and not crs.isdigit() and self._crs != CRS(crs).to_wkt())
        self._settled = False
        self._step = math.inf
        self.reprojected = False
        self.notes: tuple[RunWarning, ...] = ()

    @property
    def swapped(self) -> Window | None:
        """Where the shapes would lie if the file has its axes in the other order."""
        if not self._bounds:
            return None
        low, high = np.min(self._bounds, axis=0), np.max(self._bounds, axis=0)
        return swapped_extent(self._crs, (low[0], low[1], high[2], high[3]))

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
        if not (statuses <= ShapeStatus.MENDED).any():
            return shapes
        self._bounds.append(bounds := shapely.total_bounds(shapes))
        if self.reprojected:
            long = shapely.length(shapes) > self._step
            shapes[long] = shapely.segmentize(shapes[long], self._step)
            transform = projection.to_wgs84(self._crs).transform
            shapes = shapely.transform(shapes, transform, interleaved=False)
        if not in_degrees(*shapely.total_bounds(shapes)):
            is_geographic = CRS(self._crs).is_geographic
            raise projection.not_degrees(self._name, self._key, bounds if is_geographic else ())
        return shapes

    def _settle(self, shapes: Shapes) -> None:
        if self._settled or shapely.is_missing(shapes).all():
            return
        self._settled, bounds = True, tuple(shapely.total_bounds(shapes))
        if not self._crs:
            self._crs, self.notes = projection.assume_degrees(bounds, self._name, self._key)
        self.reprojected = not projection.is_wgs84_degrees(self._crs, *bounds)
        self._step = LONGEST_EDGE_M / projection.unit_m(CRS(self._crs))
        x, y = np.mean(np.reshape(bounds, (2, 2)), axis=0)
        self.notes += datums.datum_notes(self._crs, x, y, name=self._name, key=self._key)

    def _mend(self, shapes: Shapes, statuses: NDArray[np.uint8]) -> None:
        """Part by part: uniting a large shape's parts is slow, and their overlaps do no harm."""
        areal = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
        parts, owner = single(shapes[areal])
        owner, valid = areal[owner], shapely.is_valid(parts)
        if not self.reprojected:
            # A part that may cross 180 degrees is mended once it is unwrapped, with its feature.
            west, _, east, _ = shapely.bounds(parts).T
            plain = ~np.isin(owner, owner[east - west > LONGEST_EDGE_DEGREES])
            parts, owner, valid = parts[plain], owner[plain], valid[plain]
        stacked = nesting.with_inner_parts(parts[valid], owner[valid])
        statuses[stacked] = ShapeStatus.KEPT if self._loose_rings else ShapeStatus.PART_IN_PART
        statuses[owner[~valid]] = ShapeStatus.MENDED

        # Where a format has only a list of rings, any ring of a feature may be another's hole.
        group = owner if self._loose_rings else np.arange(len(parts))
        doubtful = np.isin(
            group, np.append(group[~valid], stacked) if self._loose_rings else group[~valid]
        )
        new_parts, new_group = nesting.renested(parts[doubtful], group[doubtful])
        new_owner = new_group if self._loose_rings else owner[new_group]
        statuses[new_owner] = ShapeStatus.RENESTED

        changed = np.union1d(owner[~valid], new_owner)
        kept = np.isin(owner, changed) & ~np.isin(group, new_group)
        owner = np.append(owner[kept], new_owner)
        order = np.argsort(owner, kind="stable")
        parts, source = single(mended(np.append(parts[kept], new_parts)[order]))
        shapes[changed] = None
        if len(parts):
            shapely.multipolygons(parts, indices=owner[order][source], out=shapes)
        statuses[changed[shapely.is_missing(shapes[changed])]] = ShapeStatus.EMPTY
