"""A piece of ground's history as one number, and how the next land-cover map changes it.

From the lowest bit: the category (3 bits), the category that it left at its last change (3),
whether it has ever changed back (1), and the number of the map that showed that change (9).
Categories count from 1, and 0 is none. The map's number is 0 once the change is too old to matter.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.cells import Cells
from agflux._soils.overlay.kernel import are_even, flat_weights

_ORIGIN, _BACK, _CHANGE = 3, 6, 7
_CATEGORY_MASK = 7


class History(NamedTuple):
    category: NDArray
    origin: NDArray
    changed_back: NDArray
    change: NDArray

    @classmethod
    def of(cls, numbers: NDArray) -> "History":
        return cls(
            numbers & _CATEGORY_MASK,
            numbers >> _ORIGIN & _CATEGORY_MASK,
            numbers >> _BACK & 1,
            numbers >> _CHANGE,
        )

    def numbers(self) -> NDArray[np.uint16]:
        packed = self.origin << _ORIGIN | self.changed_back << _BACK | self.change << _CHANGE
        return (packed | self.category).astype(np.uint16)


@dataclass(frozen=True)
class Rule:
    """What one map does to the history of the ground. Applying it again changes nothing."""

    # The map's number in the series, from 0.
    number: int
    # A change that an earlier map than this one showed no longer counts as a conversion.
    oldest: int
    # The number of each class's category. A class that is not listed is no data.
    categories: Mapping[int, int]

    def table(self, classes: Sequence[int]) -> NDArray[np.uint16]:
        """The history after the map, by the history before it and by position in `classes`."""
        before = History.of(np.arange((self.number + 1) << _CHANGE)[:, None])
        mapped = np.arange(_CATEGORY_MASK + 1)
        # Ground with no data keeps its history, and ground that is first seen has not changed.
        changes = (mapped > 0) & (before.category > 0) & (mapped != before.category)
        after = History(
            np.where(mapped > 0, mapped, before.category),
            np.where(changes, before.category, before.origin),
            before.changed_back | (changes & (mapped == before.origin)),
            np.where(changes, self.number, before.change * (before.change >= self.oldest)),
        )
        return after.numbers().take([self.categories.get(code, 0) for code in classes], axis=1)

    @property
    def most_histories(self) -> int:
        """How many histories there can be after this map."""
        return (self.number - self.oldest + 2) << _CHANGE


def advance_pixels(
    cells: Cells,
    area_ha: NDArray[np.float64],
    stratum: NDArray[np.uint32],
    chunks: Iterable[tuple[slice, NDArray]],
    *,
    slots: NDArray[np.uint16],
    axis_weights: tuple[NDArray, NDArray],
    rule: Rule,
    classes: Sequence[int],
    history: NDArray[np.uint16],
) -> tuple[NDArray, NDArray, NDArray, NDArray[np.float64]]:
    """Apply a map to each pixel's `history`, in place.

    `chunks` has the map's pixels, for one slice of the cells after another. `slots` and the weights
    are those of `CellPixels`. Gives columns of stratum number, class slot, history and hectares.
    """
    table = rule.table(classes)
    weights, is_even = flat_weights(*axis_weights), are_even(*axis_weights)
    # Few of the possible pairs of history and class occur, so each gets its row of sums when it is
    # first met. Only the pages that are written to take up memory.
    row_of = np.zeros(table.shape, np.uint32)
    with_data = sum(code in rule.categories for code in classes)
    most = with_data * (rule.most_histories >> _ORIGIN)
    most += (len(classes) - with_data) * rule.most_histories
    sums = np.zeros((int(stratum.max()) + 1, min(most, history.size) + 1))
    count, tables = 0, (table.reshape(-1), row_of.reshape(-1))
    for some, pixels in chunks:
        starts = cells.row_starts.clip(some.start, some.stop) - some.start
        by_cell = starts, cells.columns[some], *weights, is_even, area_ha[some], stratum[some]
        by_pixel = pixels.reshape(-1), slots, history[some].reshape(-1, copy=False)
        count = _advance(*by_cell, *by_pixel, *tables, len(classes), sums, count)
    histories, met = np.nonzero(row_of)
    order = np.argsort(row_of[histories, met])
    number, row = np.nonzero(sums[:, 1 : count + 1])
    return number, met[order][row], histories[order][row], sums[number, row + 1]


@compiled
def _advance(
    row_starts: NDArray,
    columns: NDArray,
    row_weights: NDArray,
    column_weights: NDArray,
    is_even: bool,
    area_ha: NDArray,
    stratum: NDArray,
    pixels: NDArray,
    slots: NDArray,
    history: NDArray,
    table: NDArray,
    row_of: NDArray,
    slot_count: int,
    sums: NDArray,
    count: int,
) -> int:
    # Flat arrays and unsigned indices spare the loop a third of its time.
    per_cell, width = np.uint64(row_weights.shape[1]), np.uint64(slot_count)
    for row in range(len(row_starts) - 1):
        for cell in range(np.uint64(row_starts[row]), np.uint64(row_starts[row + 1])):
            area, own, first = area_ha[cell] / per_cell, sums[stratum[cell]], cell * per_cell
            for pixel in range(first, first + per_cell):
                slot = slots[pixels[pixel]]
                after = table[history[pixel] * width + slot]
                history[pixel] = after
                position = row_of[after * width + slot]
                if not position:
                    count += 1
                    position = row_of[after * width + slot] = np.uint32(count)
                if not is_even:
                    weight = column_weights[columns[cell], pixel - first]
                    area = area_ha[cell] * row_weights[row, pixel - first] * weight
                own[position] += area
    return count
