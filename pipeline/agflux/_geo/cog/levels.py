"""A map on the 30" grid and its overviews as lists of cells, so that no-data costs nothing."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import rasterio
from numpy.typing import NDArray

from agflux._compiled import compiled
from agflux._geo.cog.writer import BLOCK, Band, Writer, small_cache
from agflux._geo.grid import PER_DEGREE, Window
from agflux._io.files import drafts, urls

# Rows (uint16), columns (uint16) and values (float32) of cells, row after row. NaN is no data.
SparseCells = tuple[NDArray, NDArray, NDArray]


def write(
    url: str,
    extent: Window,
    cells: Iterable[SparseCells],
    description: str,
    units: str,
    tags: Mapping[str, object],
) -> None:
    """Other cells, and NaN, are no data. Overviews hold the mean of the cells with data."""
    west, _, _, north = extent.bounds
    transform = rasterio.Affine(1 / PER_DEGREE, 0, west, 0, -1 / PER_DEGREE, north)
    level = Level(
        extent.shape, [(rows, columns, v.astype(np.float32)) for rows, columns, v in cells]
    )
    band = Band(description, units, tags)
    with (
        small_cache(),
        drafts.draft_folder(urls.parent(url)) as folder,
        Writer(url, folder, extent.shape, "EPSG:4326", transform, band) as writer,
    ):
        for number, shape in enumerate(writer.shapes):
            level = level.reduced(shape) if number else level
            for row, column, block in level.blocks():
                writer.write(number, row, column, block)
        writer.finish()


@dataclass(frozen=True)
class Level:
    shape: tuple[int, int]
    # In row order, both within a batch and from one batch to the next.
    batches: list[SparseCells]

    def blocks(self) -> Iterator[tuple[int, int, NDArray[np.float32]]]:
        """Each block that holds data, by row and column. The next row reuses its memory."""
        blocks = np.empty((-(-self.shape[1] // BLOCK), BLOCK, BLOCK), np.float32)
        for top in range(0, self.shape[0], BLOCK):
            used = np.zeros(len(blocks), bool)
            _scatter(*self._rows(top, top + BLOCK), blocks, used)
            for number in np.flatnonzero(used).tolist():
                yield top // BLOCK, number, blocks[number]

    def reduced(self, shape: tuple[int, int]) -> "Level":
        """The mean of the cells with data, weighted by overlap where a side is odd, as in GDAL."""
        height, width = self.shape
        across, batches = _overlaps(width, shape[1]), []
        for top in range(0, shape[0], BLOCK):
            bottom = min(top + BLOCK, shape[0])
            cells = self._rows(top * height // shape[0], -(-bottom * height // shape[0]))
            if len(cells[0]):
                batches.append(_means(*cells, top, bottom, height, *shape, *across))
        return Level(shape, batches)

    def _rows(self, top: int, bottom: int) -> SparseCells:
        edges, pieces = np.array([top, bottom], np.uint16), [_NO_CELLS]
        for batch in self.batches:
            first, last = np.searchsorted(batch[0], edges)
            pieces.append((batch[0][first:last], batch[1][first:last], batch[2][first:last]))
        rows, columns, values = map(np.concatenate, zip(*pieces, strict=True))
        return rows, columns, values


_NO_CELLS: SparseCells = np.zeros(0, np.uint16), np.zeros(0, np.uint16), np.zeros(0, np.float32)


def _overlaps(size: int, halved: int) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The overview pixel where each pixel starts, and its share there; the next has the rest."""
    starts = np.arange(size) * halved
    first = starts // size
    return first, np.minimum(((first + 1) * size - starts) / halved, 1)


@compiled
def _scatter(
    rows: NDArray, columns: NDArray, values: NDArray, blocks: NDArray, used: NDArray
) -> None:
    for cell in range(len(values)):
        if not np.isnan(values[cell]):
            number = columns[cell] // BLOCK
            if not used[number]:
                used[number] = True
                blocks[number].fill(np.nan)
            blocks[number, rows[cell] % BLOCK, columns[cell] % BLOCK] = values[cell]


@compiled
def _means(
    rows: NDArray,
    columns: NDArray,
    values: NDArray,
    top: int,
    bottom: int,
    source_height: int,
    height: int,
    width: int,
    first_column: NDArray,
    first_share: NDArray,
) -> SparseCells:
    # A cell reaches into four pixels at most.
    most = min(4 * len(values), (bottom - top) * width)
    new_rows, new_columns = np.empty(most, np.uint16), np.empty(most, np.uint16)
    means, count, first = np.empty(most, np.float32), 0, 0
    sums, weights = np.zeros(width), np.zeros(width)
    for row in range(top, bottom):
        # In units of which a source row has `height`, so that edges are whole numbers.
        north, south, start = row * source_height, (row + 1) * source_height, count
        while first < len(rows) and (rows[first] + 1) * height <= north:
            first += 1
        for cell in range(first, len(rows)):
            edge = rows[cell] * height
            if edge >= south:
                break
            if np.isnan(values[cell]):
                continue
            down = min(edge + height, south) - max(edge, north)
            column, share = first_column[columns[cell]], first_share[columns[cell]]
            for weight in (down * share, down * (1 - share)):
                if weight > 0:
                    if weights[column] == 0:
                        new_columns[count] = column
                        count += 1
                    sums[column] += weight * values[cell]
                    weights[column] += weight
                column += 1
        for pixel in range(start, count):
            column = new_columns[pixel]
            new_rows[pixel], means[pixel] = row, sums[column] / weights[column]
            sums[column] = weights[column] = 0
    return new_rows[:count].copy(), new_columns[:count].copy(), means[:count].copy()
