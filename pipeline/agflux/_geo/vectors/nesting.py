"""Deciding which rings are holes by where they lie, and not by their winding or their order."""

import numpy as np
import shapely
from numpy.typing import NDArray

from agflux._geo.polygons import Shapes, mended

Indices = NDArray[np.intp]


def with_inner_parts(parts: Shapes, owner: Indices) -> Indices:
    """The owners that have one polygon lying on the ground of another. All must be valid."""
    several = np.flatnonzero(np.bincount(owner)[owner] > 1)
    return np.unique(owner[several][_covering(parts[several], owner[several])[0]])


def renested(parts: Shapes, group: Indices) -> tuple[Shapes, Indices]:
    """New polygons for each group whose rings are misnested, and the group of each.

    Among a group's rings, one that lies within an odd number of others is a hole. A group that has
    a ring twice is left as it is, since neither copy is inside the other.
    """
    rings, part = shapely.get_rings(parts, return_index=True)
    group, numbers = group[part], np.arange(len(rings))
    own_shell = np.searchsorted(part, part)
    filled = mended(shapely.polygons(rings))
    area = shapely.area(filled)
    outer, inner = _covering(filled, group)
    repeated = group[inner[area[inner] >= area[outer] * (1 - 1e-9)]]

    # A hole that is drawn a little over the edge of its shell is still its hole.
    is_hole = own_shell != numbers
    strayed = np.setdiff1d(numbers[is_hole], inner[outer == own_shell[inner]])
    shells = own_shell[strayed]
    over = (area[strayed] < area[shells]) & shapely.overlaps(filled[strayed], filled[shells])
    outer, inner = np.append(outer, shells[over]), np.append(inner, strayed[over])

    # Each ring's parent is the smallest round it, and so comes before it in order of size.
    parent, depth = np.full(len(rings), -1), np.zeros(len(rings), int)
    usable = ~np.isin(group[inner], repeated)
    pairs = sorted(zip(inner[usable], outer[usable], strict=True), key=lambda p: -area[p[1]])
    for ring, around in pairs:
        parent[ring], depth[ring] = around, depth[around] + 1

    misnested = is_hole != (depth % 2 == 1)
    misnested[strayed[~over]] = True
    # Rings with no area are dropped when the shape is mended.
    wrong = np.isin(group, np.setdiff1d(group[misnested & (area > 0)], repeated)) & (area > 0)
    shell = np.where(depth % 2, parent, numbers)
    order = numbers[wrong][np.lexsort((depth[wrong], shell[wrong]))]
    shells, index = np.unique(shell[order], return_inverse=True)
    return shapely.polygons(rings[order], indices=index) if len(order) else parts[:0], group[shells]


def _covering(shapes: Shapes, group: Indices) -> tuple[Indices, Indices]:
    """The pairs of shapes of one group, the outer and the inner, where one covers the other."""
    outer, inner = shapely.STRtree(shapes).query(shapes)
    boxes = shapely.bounds(shapes) * (1, 1, -1, -1)
    near = (outer != inner) & (group[outer] == group[inner])
    outer, inner = outer[near], inner[near]
    near = (boxes[outer] <= boxes[inner]).all(axis=1)
    outer, inner = outer[near], inner[near]
    shapely.prepare(shapes[outer])
    # A point is much quicker to test, and rules out nearly all.
    near = shapely.intersects(shapes[outer], shapely.point_on_surface(shapes[inner]))
    near[near] = shapely.covers(shapes[outer[near]], shapes[inner[near]])
    shapely.destroy_prepared(shapes[outer])
    return outer[near], inner[near]
