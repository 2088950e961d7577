"""What the piece kernel stores: one object for a piece of a layer, read back for any other piece.

A layer keeps the pieces of the run that made it. A later run with a finer map has smaller pieces,
and takes their cells out of the stored ones.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from agflux._geo.grid import COLUMNS, Window
from agflux._geo.rasters.axis import Axis
from agflux._geo.scan.arrays import factorize, pack, unpack
from agflux._geo.scan.compact import compacted, expanded
from agflux._geo.scan.crosstab import crosstab
from agflux._geo.scan.gathered import Pixels
from agflux._geo.scan.runs import Ends, Runs, Scanlines, cell_of, fractions, of_cells, overlaid
from agflux._soils.overlay.plan import name_of, window_of
from agflux._store.layers import Part, StoreLayer

# A map in one piece. The few pixels of a coarse raster are quicker to store and sum than its runs.
Values = Runs | Pixels


@dataclass(frozen=True)
class LayerPieces:
    """Finds the parts of a complete layer that hold a window's cells."""

    parts: Mapping[str, Part]

    def near(self, window: Window) -> list[Part]:
        if same := self.parts.get(name_of(window)):
            return [same]
        names, (top, bottom, left, right) = self._windows
        rows = (top < window.bottom) & (window.top < bottom)
        touching = np.flatnonzero(rows & (left < window.right) & (window.left < right))
        return [self.parts[names[number]] for number in touching]

    @cached_property
    def _windows(self) -> tuple[list[str], NDArray[np.int64]]:
        names = [name for name in self.parts if name != "head"]
        return names, np.array([name.split("-") for name in names], np.int64).T


class StratifiedRuns(NamedTuple):
    """A piece's stratified soil."""

    scanlines: Scanlines
    # The values are indices into `keys`.
    runs: Runs
    # The share of each run that is organic soil.
    shares: NDArray[np.float64]
    keys: NDArray[np.int64]
    # If not exact, each run lies anywhere in its cell and `shares` are of the whole cell. Then the
    # ends tell only where each cell's runs stop.
    exact: bool

    @classmethod
    def read(cls, parts: Sequence[Part], window: Window) -> "StratifiedRuns":
        keys = np.unique(np.concatenate([part.facts["keys"] for part in parts]))
        stored = []
        for part in parts:
            index, ends, numbers, shares = _unpacked(part)
            if len(parts) > 1:
                numbers = np.searchsorted(keys, part.facts["keys"]).astype(np.uint32)[numbers]
            stored.append((index, ends, [numbers, shares]))
        index, ends, (numbers, shares) = _within(stored, parts, window)
        facts = parts[0].facts
        return cls(_cells(index, facts["lines"]), Runs(ends, numbers), shares, keys, facts["exact"])

    def write(self, layer: StoreLayer, name: str, facts: dict[str, Any]) -> Part:
        """The keys must be in order."""
        own = {"keys": self.keys, "lines": self.scanlines.lines, "exact": self.exact}
        return _write(layer, name, self.scanlines, [*self.runs, self.shares], facts | own)

    def only(self, cells: NDArray[np.intp]) -> "StratifiedRuns":
        ends, (numbers, shares) = of_cells(self.runs.ends, [self.runs.values, self.shares], cells)
        runs = Runs(ends, numbers)
        return self._replace(scanlines=self.scanlines.only(cells), runs=runs, shares=shares)

    def area_ha(self) -> NDArray[np.float64]:
        """The organic soil in each run."""
        area_ha = self.shares * self.scanlines.cell_ha[cell_of(self.runs.ends)]
        return area_ha * fractions(self.runs.ends) if self.exact else area_ha

    def hectares(
        self, cover: Values, weights: NDArray | None = None
    ) -> tuple[NDArray[np.int64], NDArray, NDArray[np.float64]]:
        """Columns of key, cover value and hectares. `weights` say how much of each run counts."""
        runs, shares = self.runs, self.shares
        if not self.exact:
            ends, values = as_runs(cover)
            present, slots = factorize(values)
            soil = sparse.csr_array((self.area_ha(), (runs.values, cell_of(runs.ends))))
            of_cell = fractions(ends) * (1 if weights is None else weights)
            sums = (soil @ sparse.csr_array((of_cell, (cell_of(ends), slots)))).tocoo()
            kept = sums.data > 0
            return self.keys[sums.row[kept]], present[sums.col[kept]], sums.data[kept]
        if weights is not None:
            every = Runs(runs.ends, np.arange(len(shares)))
            ends, (run, weights) = overlaid([every, Runs(as_runs(cover).ends, weights)])
            runs, shares = Runs(ends, runs.values[run]), shares[run] * weights
        number, values, area_ha = crosstab(self.scanlines, runs, shares, cover)
        return self.keys[number], values, area_ha


def write_map(
    layer: StoreLayer,
    name: str,
    cells: Scanlines,
    values: Values,
    facts: dict[str, Any],
    disputed: Runs | None = None,
) -> Part:
    """What `read_map` reads. `disputed` must have the same ends as the values."""
    arrays = [*compacted(values.ends)] if isinstance(values, Runs) else []
    arrays += [values.values, disputed.values] if disputed else [values.values]
    return _write(layer, name, cells, arrays, facts)


def read_map(parts: Sequence[Part], cells: Scanlines, window: Window) -> tuple[Values, Runs | None]:
    """A map in the window of a piece with these cells, and any runs on which its tiles disagree."""
    stored = []
    for part in parts:
        index, *arrays = _unpacked(part)
        is_same = window_of(part.name) == window
        if axes := part.facts.get("axes"):
            own = cells if is_same else _cells(index, 0)
            pixels = Pixels.of(arrays[0], [Axis(**a) for a in axes], part.facts["missing"], own)
            if is_same:
                return pixels, None
            arrays = list(pixels.runs())
        # A map's ends may also be stored as they are, in 32 bits.
        elif arrays[0].dtype == np.uint16:
            arrays[:3] = [expanded(*arrays[:3])]
        stored.append((index, arrays[0], arrays[1:]))
    if is_disputed := any(len(values) > 1 for _, _, values in stored):
        stored = [(i, e, [*v, np.zeros(len(e), bool)][:2]) for i, e, v in stored]
    _, ends, values = _within(stored, parts, window)
    return Runs(ends, values[0]), Runs(ends, values[1]) if is_disputed else None


def as_runs(values: Values) -> Runs:
    return values.runs() if isinstance(values, Pixels) else values


def in_cells(values: Values, cells: NDArray[np.intp]) -> Runs:
    if isinstance(values, Pixels):
        return values.only(cells).runs()
    ends, (taken,) = of_cells(values.ends, [values.values], cells)
    return Runs(ends, taken)


def _write(
    layer: StoreLayer,
    name: str,
    cells: Scanlines,
    arrays: Iterable[NDArray],
    facts: dict[str, Any],
) -> Part:
    """The object holds the step from each cell's index to the next, and then the arrays."""
    data = pack(np.diff(cells.index, prepend=np.int32(0)), *arrays)
    return layer.write(name, {f"pieces/{name}": data}, facts)


def _unpacked(part: Part) -> list[NDArray]:
    steps, *arrays = unpack(part.read(f"pieces/{part.name}"))
    return [steps.cumsum(dtype=np.int32), *arrays]


def _cells(index: NDArray[np.int32], lines: int) -> Scanlines:
    rows = index // np.int32(COLUMNS)
    columns = index - rows * np.int32(COLUMNS)
    return Scanlines(rows.astype(np.int64), columns.astype(np.int64), lines)


def _within(
    stored: Sequence[tuple[NDArray, Ends, list[NDArray]]], parts: Sequence[Part], window: Window
) -> tuple[NDArray, Ends, list[NDArray]]:
    """The index, ends and values of the window's cells, from those of the parts that touch it."""
    if window_of(parts[0].name) == window:
        return stored[0]
    index, ends, *values = map(
        np.concatenate, zip(*((i, e, *v) for i, e, v in stored), strict=True)
    )
    inside = window.holds_cells(*np.divmod(index, COLUMNS))
    cells = np.flatnonzero(inside)[np.argsort(index[inside], kind="stable")]
    return index[cells], *of_cells(ends, values, cells)
