"""The ends of runs in a form that compresses well, for the store.

A band's runs share their southern edge, and a raster's runs share a few eastern edges.
"""

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.scan.runs import STEPS, bottom_of, right_of


@compiled
def compacted(ends: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """The distinct eastern edges, each run's index among them, and each band's southern edge."""
    rights, slot_of = np.empty(STEPS + 1, np.uint16), np.zeros(STEPS + 1, np.uint16)
    slots, bottoms = np.empty(len(ends), np.uint16), np.empty(len(ends), np.uint16)
    count, band = 0, np.uint64(0)
    for run in range(len(ends)):
        right = np.uint64(right_of(ends[run]))
        if not slot_of[right]:
            rights[count], slot_of[right], count = right, count + 1, count + 1
        slots[run], bottoms[band] = slot_of[right] - 1, bottom_of(ends[run])
        band += np.uint64(right == STEPS)
    return rights[:count], slots, bottoms[:band]


@compiled
def expanded(rights: NDArray, slots: NDArray, bottoms: NDArray) -> NDArray:
    """The ends that were `compacted`."""
    ends, band = np.empty(len(slots), np.uint32), np.uint64(0)
    for run in range(len(slots)):
        right = rights[slots[run]]
        ends[run] = np.uint32(bottoms[band]) << 16 | right
        band += np.uint64(right == STEPS)
    return ends
