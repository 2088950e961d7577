"""The lines that drain a run's soil, as one SVG path."""

import numpy as np

from agflux._outputs.report.frame import Frame

# About 300 kB of the page.
MOST_SEGMENTS = 40_000
# Ends snap to a grid of at least this many steps across the map, or the lines are left out.
_LEAST_STEPS = 500


def canal_path(frame: Frame, segments: np.ndarray) -> str | None:
    """`segments` has the longitude and latitude of both ends. None if they are too many to draw."""
    turns = np.round((frame.middle - segments[:, :1]) / 360) * [360, 0, 360, 0]
    ends = frame.project((segments + turns).reshape(-1, 2)).reshape(-1, 2, 2)
    reach = (ends.max(axis=1) >= 0) & (ends.min(axis=1) <= [frame.width, frame.height])
    ends, step = ends[reach.all(axis=1)], 1
    while step <= frame.size / _LEAST_STEPS:
        snapped = np.rint(ends / step).astype(int) * step
        snapped = snapped[(snapped[:, 0] != snapped[:, 1]).any(axis=1)]
        if len(snapped) <= MOST_SEGMENTS:
            return _path(snapped)
        step *= 2
    return None


def _path(ends: np.ndarray) -> str:
    starts, moves = ends[:, 0], ends[:, 1] - ends[:, 0]
    is_new = np.ones(len(ends), bool)
    is_new[1:] = (starts[1:] != ends[:-1, 1]).any(axis=1)
    return "".join(
        f"M{x} {y}l{dx} {dy}" if new else f" {dx} {dy}"
        for x, y, dx, dy, new in np.column_stack([starts, moves, is_new]).tolist()
    ).replace(" -", "-")
