"""One map as one or more raster files. Where tiles overlap, the first with data wins."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, fields, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agflux._geo.grid import CELL_TOLERANCE, COLUMNS, Window
from agflux._geo.overlaps import any_overlap, first_with_data
from agflux._geo.rasters import formats
from agflux._geo.rasters.raster import Raster, Read
from agflux._geo.scan import pixels
from agflux._geo.scan.arrays import factorize
from agflux._geo.scan.corners import has_seam
from agflux._geo.scan.runs import Runs, Scanlines, joined

# The fields that the keys of the first stores were made from. Others count only when they are set.
_FIRST_FIELDS = {
    *("url", "key", "fingerprint", "format", "rows", "columns", "dtype", "nodata", "masked"),
    *("band", "bands", "scale", "offset", "valid", "years", "units", "variable", "dimensions"),
    *("warp", "notes"),
}
_SCAN_CACHE_BYTES = 96 << 20

Reader = Callable[[Raster], Read]
TileValues = Callable[[Raster, Read, Window], NDArray[np.float64]]
# Scanlines, each with runs that are true where tiles have different data.
Disputes = list[tuple[Scanlines, Runs]]


@dataclass(frozen=True)
class Mosaic:
    name: str
    tiles: tuple[Raster, ...]
    # Classes that a legend calls no data. Another tile's data shows through them.
    blank: tuple[int, ...] = ()

    @property
    def plain(self) -> Raster | None:
        """The file, if the map is one file in longitude and latitude."""
        return self.tiles[0] if len(self.tiles) == 1 and not self.tiles[0].warp else None

    @property
    def is_stack(self) -> bool:
        return any(tile.bands > 1 for tile in self.tiles[:1])

    @cached_property
    def extents(self) -> list[Window]:
        return [tile.extent for tile in self.tiles]

    @cached_property
    def extent(self) -> Window:
        return Window.spanning(self.extents)

    @cached_property
    def overlaps(self) -> bool:
        return any_overlap(self.tiles)

    @property
    def identity(self) -> Any:
        """The map's part of a layer's key: its content and how it is read, but not its location."""
        tiles = [_identity(tile) for tile in self.tiles]
        if self.overlaps:
            # Earlier versions merged such tiles otherwise, and did not record where they differ.
            return {"overlapping": tiles, "blank": self.blank}
        return tiles[0] if len(tiles) == 1 else tiles

    def near(self, window: Window) -> "Mosaic":
        """With only the tiles that touch the window."""
        top, bottom, left, right = self._edges
        start = (window.left - left) % COLUMNS
        across = (start < right - left) | (start + window.shape[1] > COLUMNS)
        touching = np.flatnonzero(across & (top < window.bottom) & (window.top < bottom))
        return replace(self, tiles=tuple(self.tiles[index] for index in touching))

    @cached_property
    def _edges(self) -> NDArray[np.int64]:
        return np.array([[w.top, w.bottom, w.left, w.right] for w in self.extents]).reshape(-1, 4).T

    @contextmanager
    def by_window(
        self,
        cache_bytes: int,
        values: TileValues,
        covered: TileValues | None = None,
        disputes: dict[Window, NDArray[np.bool_]] | None = None,
    ) -> Iterator[Callable[[Window], NDArray[np.float64]]]:
        """A function that gives a window's cells, from one that gives them for a tile.

        If a tile's values are sums over the `covered` share of each cell, the next adds the rest.
        `disputes` gets the cells of each window in which tiles have different data.
        """
        with readers(cache_bytes) as reader:

            def read(window: Window) -> NDArray[np.float64]:
                tiles = self.near(window).tiles
                if len(tiles) == 1:
                    return values(tiles[0], reader(tiles[0]), window)
                result, rest = np.full(window.shape, np.nan), np.ones(window.shape)
                for tile in tiles:
                    more = values(tile, reader(tile), window)
                    share = covered(tile, reader(tile), window) if covered else 1.0
                    hidden = (rest <= CELL_TOLERANCE) & (share >= 1 - CELL_TOLERANCE)
                    differs = hidden & ~np.isnan(more) & ~np.isclose(more, result)
                    if disputes is not None and differs.any():
                        disputes[window] = differs | disputes.get(window, False)
                    taken = np.where(np.isnan(more), 0, np.minimum(share, rest))
                    new = taken > CELL_TOLERANCE
                    result[new] = np.nan_to_num(result[new]) + (more * (taken / share))[new]
                    rest -= taken
                return result

            yield read

    def scanner(
        self,
        reader: Reader,
        decoder: Callable[[Raster], Callable[[NDArray], NDArray]],
        missing: np.generic,
        disputes: Disputes | None = None,
    ) -> Callable[[Scanlines], Runs]:
        """A function that reads the map below the cell. Tiles are opened only when needed.

        Each scan on which tiles have different data adds an entry to `disputes`.
        """
        decoder = cache(decoder)

        def of_tile(tile: Raster, scanlines: Scanlines) -> Runs | None:
            read = partial(_native, reader, replace(tile, warp=None, band=0))
            parts = pixels.scan(tile, read, decoder(tile), missing, scanlines)
            return first_with_data(parts, missing)[0]

        def scan(scanlines: Scanlines) -> Runs:
            parts, differing, any_differ = [], [], False
            for tiles, cells in self.near(scanlines.window)._by_tiles(scanlines):
                some = scanlines.only(cells)
                scanned = (of_tile(tile, some) for tile in tiles)
                runs, disputed = first_with_data(filter(None, scanned), missing, self.blank)
                parts.append((cells, runs or some.by_cell(np.full(len(cells), missing))))
                differing.append((cells, disputed or some.by_cell(np.zeros(len(cells), bool))))
                any_differ |= bool(disputed)
            if any_differ and disputes is not None:
                disputes.append((scanlines, joined(differing)))
            return joined(parts)

        return scan

    def _by_tiles(self, scanlines: Scanlines) -> Iterator[tuple[list[Raster], NDArray[np.intp]]]:
        """The cells in groups, each with the tiles that reach all of its cells."""
        rows, columns = scanlines.rows, scanlines.columns
        if all(extent.holds(scanlines.window) for extent in set(self.extents)):
            yield list(self.tiles), np.arange(len(rows))
            return
        reaches = {extent: extent.holds_cells(rows, columns) for extent in set(self.extents)}
        groups = np.zeros(len(rows), np.uint32)
        for reached in reaches.values():
            groups = factorize(2 * groups + reached)[1]
        for group in range(int(groups.max()) + 1):
            cells = np.flatnonzero(groups == group)
            tiles = zip(self.tiles, self.extents, strict=True)
            yield [tile for tile, extent in tiles if reaches[extent][cells[0]]], cells


@contextmanager
def readers(cache_bytes: int = _SCAN_CACHE_BYTES) -> Iterator[Reader]:
    """Opens each file once, so that the bands of a stack share its decoded blocks."""
    with ExitStack() as stack:
        yield cache(lambda tile: stack.enter_context(formats.opened(tile, cache_bytes)))


def _native(reader: Reader, file: Raster, *window: Any) -> NDArray:
    return reader(file)(*window)


def _identity(raster: Raster) -> dict[str, Any]:
    unset = {field.name for field in fields(raster) if getattr(raster, field.name) == field.default}
    described = asdict(replace(raster, url="", key="", notes=()))
    # Earlier versions misplaced the cells on a projection's seam.
    described |= {"seam": True} if has_seam(raster) else {}
    return {name: value for name, value in described.items() if name not in unset - _FIRST_FIELDS}
