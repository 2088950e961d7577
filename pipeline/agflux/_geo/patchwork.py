"""A vector map cut into patches, so that a task reads only the shapes that are near it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from agflux._geo import fill, polygons
from agflux._geo.grid import COLUMNS, PER_DEGREE, Window, column_at, row_at
from agflux._geo.polygons import Shapes
from agflux._geo.scan.arrays import pack, unpack
from agflux._geo.scan.rings import Rings

# Smaller polygons go whole into each patch that they touch.
_MOST_POINTS_UNCUT = 200


class Patch(NamedTuple):
    rings: Rings
    # For each polygon: the index of its value, and its rank by area, the largest first.
    values: NDArray[np.int64]
    ranks: NDArray[np.int64]
    segments: NDArray[np.float64]

    @classmethod
    def read(cls, data: bytes | None) -> "Patch":
        if data is None:
            none = np.zeros(0, np.int64)
            return cls(Rings.of(np.zeros(0, object)), none, none, np.zeros((0, 4)))
        points, ends, polygon, values, ranks, segments = unpack(data)
        return cls(Rings(points, ends, polygon), values, ranks, segments)


def segments_of(shapes: Shapes) -> NDArray[np.float64]:
    """Every edge and point of shapes in degrees, as the columns and rows of its two ends."""
    kinds = shapely.get_type_id(shapes)
    if (kinds > shapely.GeometryType.POLYGON).any():
        return segments_of(shapely.get_parts(shapes))
    is_area = kinds == shapely.GeometryType.POLYGON
    paths = np.concatenate([shapes[~is_area], shapely.get_rings(shapes[is_area])])
    points, path = shapely.get_coordinates(paths, return_index=True)
    points = points * (PER_DEGREE, -PER_DEGREE) + (column_at(0), row_at(0))
    starts, alone = np.flatnonzero(path[1:] == path[:-1]), np.bincount(path)[path] == 1
    segments = np.vstack(
        [np.hstack([points[starts], points[starts + 1]]), np.tile(points[alone], 2)]
    )
    # An edge across 180 degrees goes the short way.
    segments[:, 2] -= COLUMNS * np.round((segments[:, 2] - segments[:, 0]) / COLUMNS)
    return segments


def cut(
    parts: Shapes, values: NDArray, segments: NDArray, *, within_m: float, wanted: Sequence[Window]
) -> Iterator[tuple[Window, bytes]]:
    """Each wanted patch that has a polygon, or a segment within that distance, and its shapes."""
    ranks = np.argsort(np.argsort(-shapely.area(parts), kind="stable"))
    ends = segments.reshape(-1, 2, 2)
    boxes = np.hstack([np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])])

    def halve(
        patches: Sequence[Window], shapes: Shapes, owners: NDArray, lines: NDArray, shift: int
    ) -> Iterator[tuple[Window, Shapes, NDArray, NDArray]]:
        top, bottom = patches[0].top, patches[-1].bottom
        left, right = min(p.left for p in patches) + shift, max(p.right for p in patches) + shift
        window = Window(top, bottom, left, right)
        lines = lines[polygons.touching(boxes[lines], fill.reach(window, within_m / 1000))]
        shapes, source = polygons.trim(shapes, window.grown(1, 1), _MOST_POINTS_UNCUT)
        if not (len(shapes) or len(lines)):
            return
        if len(patches) == 1:
            yield patches[0], shapes, owners[source], lines
            return
        edge = "top" if bottom - top >= right - left else "left"
        edges = sorted({getattr(patch, edge) for patch in patches})
        for before in (True, False):
            half = [p for p in patches if (getattr(p, edge) < edges[len(edges) // 2]) == before]
            yield from halve(half, shapes, owners[source], lines, shift)

    gathered: dict[Window, list[tuple[Shapes, NDArray, NDArray]]] = {}
    for shift in (0, -COLUMNS, COLUMNS) if wanted else ():
        everything = parts, np.arange(len(parts)), np.arange(len(segments))
        for patch, shapes, owners, lines in halve(wanted, *everything, shift):
            shapes = polygons.shifted(shapes, -shift)
            gathered.setdefault(patch, []).append(
                (shapes, owners, segments[lines] - (shift, 0) * 2)
            )
    for patch, copies in gathered.items():
        shapes, owners, lines = map(np.concatenate, zip(*copies, strict=True))
        yield patch, pack(*Rings.of(shapes), values[owners].astype(np.int64), ranks[owners], lines)
