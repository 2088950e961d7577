"""Polygons in the grid's own coordinates: mending them, cutting them, and burning them in."""

import numpy as np
import shapely
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.grid import COLUMNS, PER_DEGREE, Window, cell_area_ha, column_at, row_at

Shapes = NDArray[np.object_]

# An edge that spans more longitude than this goes the short way, across 180 degrees.
LONGEST_EDGE_DEGREES = 270


def on_grid(shapes: Shapes, *, reprojected: bool) -> tuple[Shapes, NDArray[np.intp]]:
    """Valid single polygons in columns and rows, and the shape that each came from."""
    parts, owner = single(shapes)
    west, _, east, _ = shapely.bounds(shapes).T
    # The reader has mended all others.
    wide = np.flatnonzero((east - west > LONGEST_EDGE_DEGREES)[owner])
    west, _, east, _ = shapely.bounds(parts[wide]).T
    for index in wide[east - west > LONGEST_EDGE_DEGREES]:
        parts[index] = _unwrapped(parts[index], reprojected)
    parts[wide] = mended(parts[wide])
    parts, source = single(parts)
    scale, corner = (PER_DEGREE, -PER_DEGREE), (column_at(0), row_at(0))
    return shapely.transform(parts, lambda xy: xy * scale + corner), owner[source]


def area_ha(parts: Shapes) -> NDArray[np.float64]:
    """The hectares of polygons in columns and rows."""
    northward_ha = np.concatenate([[0], np.cumsum(cell_area_ha())])

    def equal_area(x: NDArray, y: NDArray) -> tuple[NDArray, NDArray]:
        return x, np.interp(y, np.arange(len(northward_ha)), northward_ha)

    # Slanting edges become curves, which pieces of a tenth of a degree follow closely.
    short = shapely.segmentize(parts, PER_DEGREE / 10)
    return shapely.area(shapely.transform(short, equal_area, interleaved=False))


def mended(shapes: Shapes) -> Shapes:
    shapes, invalid = shapes.copy(), ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    return shapes


def clip(parts: Shapes, window: Window) -> tuple[Shapes, NDArray[np.intp]]:
    """The pieces in a window, which may reach round the globe, and the part each came from."""
    boxes, pieces, sources = shapely.bounds(parts).reshape(-1, 4), [], []
    for shift in range(-2 * COLUMNS, 3 * COLUMNS, COLUMNS):
        turned = Window(window.top, window.bottom, window.left - shift, window.right - shift)
        near = np.flatnonzero(touching(boxes, turned))
        if shift and not near.size:
            continue
        cut, source = single(_cut(parts[near], turned))
        pieces.append(shifted(cut, shift))
        sources.append(near[source])
    return np.concatenate(pieces), np.concatenate(sources)


def trim(parts: Shapes, window: Window, most_points: int) -> tuple[Shapes, NDArray[np.intp]]:
    """As `clip` within one turn of the globe, cutting only the parts that have many points."""
    boxes = shapely.bounds(parts).reshape(-1, 4)
    near = np.flatnonzero(touching(boxes, window))
    left, top, right, bottom = boxes[near].T
    beyond = (
        (left < window.left)
        | (right > window.right)
        | (top < window.top)
        | (bottom > window.bottom)
    )
    beyond[beyond] = shapely.get_num_coordinates(parts[near[beyond]]) > most_points
    cut, source = single(_cut(parts[near[beyond]], window))
    return np.concatenate([parts[near[~beyond]], cut]), np.concatenate(
        [near[~beyond], near[beyond][source]]
    )


def extent(boxes: NDArray[np.float64]) -> Window:
    """The smallest window that holds the bounding boxes. It may cross 180 degrees."""
    columns, rows = boxes[:, 0::2].T, boxes[:, 1::2]
    left, right = np.minimum(*columns), np.maximum(*columns)
    # Those that start east of Greenwich, and those that start west of it.
    halves = (half for half in (left >= COLUMNS / 2, left < COLUMNS / 2) if half.any())
    return Window.spanning(
        [
            Window.around(
                rows.min(), max(rows.max(), rows.min() + 0.1), left[half].min(), right[half].max()
            )
            for half in halves
        ]
    )


def touching(boxes: NDArray[np.float64], window: Window) -> NDArray[np.bool_]:
    left, top, right, bottom = boxes.T
    return (
        (left < window.right)
        & (right > window.left)
        & (top < window.bottom)
        & (bottom > window.top)
    )


def shifted(parts: Shapes, columns: int) -> Shapes:
    return shapely.transform(parts, lambda xy: np.add(xy, (columns, 0))) if columns else parts


def burn(parts: Shapes, values: NDArray, window: Window) -> tuple[NDArray, NDArray]:
    """The value of the last polygon at each cell's centre, and of the first; or 0."""
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    # The nudge gives a centre that lies on a border to one side, the same in every tile.
    points -= window.left + 1.3e-7, window.top + 0.7e-7
    # Sorted, each two successive crossings bound a span of one polygon's cells in one row.
    crossings = np.sort(_crossings(points, ring, part_of_ring, *window.shape))
    spans = crossings.reshape(-1, 2)

    def burnt(order: slice) -> NDArray[np.uint16]:
        cells = np.zeros(window.shape, np.uint16)
        _fill_spans(np.ascontiguousarray(spans[order]), np.asarray(values, np.uint16), cells)
        return cells

    last = burnt(slice(None))
    return last, burnt(slice(None, None, -1)) if len(set(values)) > 1 else last


@compiled
def _crossings(
    points: NDArray, ring: NDArray, part_of_ring: NDArray, height: int, width: int
) -> NDArray:
    """Where the edges cross the rows' centre lines, as flat indices by polygon, row and column."""
    first_row = np.minimum(np.maximum(np.ceil(points[:, 1] - 0.5), 0), height).astype(np.int64)
    count = 0
    for a in range(len(ring) - 1):
        count += abs(first_row[a + 1] - first_row[a]) * (ring[a] == ring[a + 1])
    crossings = np.empty(count, np.int64)
    for a in range(len(ring) - 1):
        if ring[a] != ring[a + 1]:
            continue
        upper, lower = (a, a + 1) if first_row[a] < first_row[a + 1] else (a + 1, a)
        x, y = points[upper, 0], points[upper, 1]
        for row in range(first_row[upper], first_row[lower]):
            at = (row + 0.5 - y) * (points[lower, 0] - x) / (points[lower, 1] - y) + x
            column = int(min(max(np.floor(at + 0.5), 0), width))
            count -= 1
            crossings[count] = (part_of_ring[ring[a]] * height + row) * (width + 1) + column
    return crossings


@compiled
def _fill_spans(spans: NDArray, values: NDArray, cells: NDArray) -> None:
    height, width = cells.shape
    for span in range(len(spans)):
        start, stop = spans[span, 0], spans[span, 1]
        line, left = divmod(start, width + 1)
        part, row = divmod(line, height)
        cells[row, left : left + stop - start] = values[part]


def _cut(parts: Shapes, window: Window) -> Shapes:
    box = window.left, window.top, window.right, window.bottom
    try:
        return shapely.clip_by_rect(parts, *box)
    except shapely.errors.GEOSException:
        # The quick way fails on slivers along the box.
        return shapely.intersection(shapely.make_valid(parts), shapely.box(*box))


def single(shapes: Shapes) -> tuple[Shapes, NDArray[np.intp]]:
    """The polygons in any shapes, in order, and the shape that each came from."""
    parts, owner = shapes, np.arange(len(shapes))
    while ((kinds := shapely.get_type_id(parts)) > shapely.GeometryType.POLYGON).any():
        parts, source = shapely.get_parts(parts, return_index=True)
        owner = owner[source]
    keep = (kinds == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    return parts[keep], owner[keep]


def _unwrapped(part: shapely.Polygon, reprojected: bool) -> shapely.Polygon:
    rings = map(shapely.get_coordinates, shapely.get_rings(part))
    shell, *holes = (_unwrapped_ring(ring, reprojected) for ring in rings)
    middle = (shell[:, 0].min() + shell[:, 0].max()) / 2
    for hole in holes:
        hole[:, 0] += 360 * np.round((middle - hole[0, 0]) / 360)
    return shapely.Polygon(shell, holes)


def _unwrapped_ring(ring: NDArray[np.float64], reprojected: bool) -> NDArray[np.float64]:
    step = np.diff(ring[:, 0])
    jumps = np.where(np.abs(step) > LONGEST_EDGE_DEGREES, -np.sign(step), 0)
    if not reprojected:
        # A long edge that turns to run along the map's own edge is meant as drawn, as in a box
        # round the world. Reprojected shapes have no long edges, and 180 degrees has either sign.
        along = (np.abs(np.abs(ring[1:, 0]) - 180) < 1e-6) & (np.abs(step) < 1e-6)
        as_drawn = np.roll(along, 1) | np.roll(along, -1) | (np.abs(step) >= 360)
        if not jumps[~as_drawn].sum():
            jumps[as_drawn] = 0
    ring[1:, 0] += 360 * np.cumsum(jumps)
    if not jumps.sum():
        return ring
    pole = np.copysign(90, ring[:, 1].mean())
    return np.vstack([ring, (ring[-1, 0], pole), (ring[0, 0], pole)])
