"""Overviews made as a map's blocks arrive, holding one unfinished block of each level."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.cog.writer import BLOCK, Writer, level_shapes

_HALF = BLOCK // 2


def padded(shape: tuple[int, int]) -> tuple[int, int]:
    """The shape, grown so that each overview has exactly half the rows and columns of the last."""
    while True:
        step = 2 ** (len(level_shapes(shape)) - 1)
        height, width = (-(-side // step) * step for side in shape)
        if (height, width) == shape:
            return shape
        shape = height, width


def in_quadtree_order(blocks: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Rows and columns of blocks, so ordered that those under any overview block are adjacent."""
    # Binary digits that are read in base 4 leave room for those of the other number.
    return sorted(blocks, key=lambda at: 2 * int(f"{at[0]:b}", 4) + int(f"{at[1]:b}", 4))


class Pyramid:
    """Takes the blocks of a `padded` map `in_quadtree_order`.

    An overview's pixel has the mean of those of its four pixels that have data, or their most
    frequent class.
    """

    def __init__(self, writer: Writer) -> None:
        self.writer = writer
        self._unfinished: dict[int, tuple[tuple[int, int], NDArray]] = {}

    def add(self, row: int, column: int, block: NDArray, level: int = 0) -> None:
        """The block must have some data."""
        self.writer.write(level, row, column, block)
        above, place = level + 1, (row // 2, column // 2)
        if above == len(self.writer.shapes):
            return
        if above in self._unfinished and self._unfinished[above][0] != place:
            self._flush(above)
        if above not in self._unfinished:
            self._unfinished[above] = place, self.writer.band.empty()
        halve = _most_frequent if self.writer.band.classes else _means
        halve(block, self._unfinished[above][1], row % 2 * _HALF, column % 2 * _HALF)

    def finish(self) -> None:
        while self._unfinished:
            self._flush(min(self._unfinished))
        self.writer.finish()

    def _flush(self, level: int) -> None:
        place, block = self._unfinished.pop(level)
        self.add(*place, block, level)


@compiled
def _means(block: NDArray, overview: NDArray, top: int, left: int) -> None:
    zero, one = np.float32(0), np.float32(1)
    for row in range(_HALF):
        upper, lower, means = block[2 * row], block[2 * row + 1], overview[top + row, left:]
        for at in range(_HALF):
            total = count = zero
            for value in (upper[2 * at], upper[2 * at + 1], lower[2 * at], lower[2 * at + 1]):
                total += zero if np.isnan(value) else value
                count += zero if np.isnan(value) else one
            means[at] = total / max(count, one) if count else np.float32(np.nan)


@compiled
def _most_frequent(block: NDArray, overview: NDArray, top: int, left: int) -> None:
    for row in range(_HALF):
        upper, lower = block[2 * row], block[2 * row + 1]
        for at in range(_HALF):
            a, b, c, d = upper[2 * at], upper[2 * at + 1], lower[2 * at], lower[2 * at + 1]
            if a and (a in (b, c, d)):
                chosen = a
            elif b and (b in (c, d)):
                chosen = b
            elif c and c == d:
                chosen = c
            else:
                chosen = a or b or c or d
            overview[top + row, left + at] = chosen
