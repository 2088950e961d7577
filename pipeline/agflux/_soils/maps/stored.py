"""The soil and land cover of one year, read back from the store belt by belt."""

import json
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agflux._geo.grid import COLUMNS, Belt, Window
from agflux._geo.rasters.axis import Axis, overlaps
from agflux._geo.rasters.classes import MOST_PIXELS_ACROSS
from agflux._io.files import urls
from agflux._io.files.together import together
from agflux._release.record import SoilsDetails
from agflux._soils.method.years import timeline_of
from agflux._soils.overlay import belts, contents, kernel
from agflux._soils.overlay.building import facts_of
from agflux._soils.overlay.stored_pieces import BySquare, by_square, piece_windows
from agflux._soils.overlay.stratified import NO_CLASS
from agflux._soils.overlay.tables import Names
from agflux._store.layers import DamageError, Part, StoreLayer

# Each takes up to 200 MB while it is read, and several belts may be read at once.
PIECES_AT_ONCE = 3
_reading_pieces = threading.BoundedSemaphore(PIECES_AT_ONCE)


@dataclass(frozen=True)
class Squares:
    """A belt's organic cells, or the squares into which they are divided, in reading order."""

    rows: NDArray
    columns: NDArray
    # Sums hectares times a rate in each square. A NaN rate adds 0, but turns a sum of 0 into NaN.
    # The rates have a row for each stratum key, and one column or one for each class.
    total: Callable[[NDArray[np.float64]], NDArray[np.float64]]


@dataclass(frozen=True)
class StoredMap:
    """The parts of the layers that a release's maps of one year are made from."""

    details: SoilsDetails
    soil: dict[str, Part]
    zones: dict[str, Part]
    stratified: dict[str, Part]
    # The land-cover map and a weight of 1, or in an interpolated year two maps and their weights.
    covers: list[tuple[dict[str, Part], float]]
    # NO_CLASS, then the classes in the release's activity. Others lie outside the run's area.
    classes: NDArray[np.int64]

    @classmethod
    def open(cls, details: SoilsDetails, store: str, year: int, classes: pd.Series) -> "StoredMap":
        def parts(name: str) -> dict[str, Part]:
            layer = StoreLayer(urls.join(store, details.layers[name]))
            if (listed := layer.parts()) is None:
                raise DamageError(f"{urls.display(layer.url)}: missing or unfinished", layer)
            return listed

        weights = timeline_of(details).weights(year)
        names = ["soil", "zones", stratified_layer(details, year)]
        names += [f"land_cover.{mapped}" for mapped in weights]
        soil, zones, stratified, *covers = together(parts, names)
        return cls(
            details,
            soil,
            zones,
            stratified,
            list(zip(covers, weights.values(), strict=True)),
            np.append(NO_CLASS, np.unique(classes.dropna().to_numpy(np.int64))),
        )

    @property
    def tile(self) -> int:
        return self.soil["head"].facts["tile"]

    @property
    def extent(self) -> Window:
        assert self.details.extent is not None
        return Window.from_bounds(*self.details.extent)

    @cached_property
    def keys(self) -> NDArray[np.int64]:
        return np.unique(
            np.concatenate([np.zeros(0, np.int64), *facts_of(self.stratified, "keys")])
        )

    @property
    def belts(self) -> list[Belt]:
        organic = (int(name) for name, part in self.soil.items() if part.facts.get("cells"))
        return [Belt(index, self.tile) for index in sorted(organic)]

    @property
    def subcell_lines(self) -> int:
        """The store tells apart one in so many of a cell's side. 1 if it is not exact."""
        is_exact = self.details.overlay == "exact"
        return max(facts_of(self.stratified, "lines"), default=1) if is_exact else 1

    def names(self, zones: pd.DataFrame) -> Names:
        names = json.loads(self.zones["head"].read("zarr.json"))["attributes"]["zones"]
        iso3 = zones.set_index("zone")["iso3"].reindex(names).tolist()
        strata = self.stratified["head"].facts["strata"] if self.details.kernel == "pieces" else ()
        return Names(names, iso3, self.details.climate_legend, dict(strata))

    def squares(self, belt: Belt, across: int = 1) -> Squares:
        """`across` is the squares along a cell's side. It is at most `subcell_lines`."""
        if self.details.kernel == "belts":
            return self._gathered(belt)

        def entries_of(name: str) -> tuple[NDArray, ...]:
            row, column, *rest = self.piece(name, partial(by_square, across=across))
            return row * COLUMNS * across + column, *rest

        entries = together(entries_of, self.pieces(belt), most=PIECES_AT_ONCE)
        place, key, slot, area_ha = map(np.concatenate, zip(*entries, strict=True))
        places, square = np.unique(place, return_inverse=True)

        def total(rates: NDArray[np.float64]) -> NDArray[np.float64]:
            rate = rates[key, slot if rates.shape[1] > 1 else 0]
            sums = np.bincount(square, area_ha * np.nan_to_num(rate), len(places))
            return _unless_unknown(sums, np.bincount(square, np.isnan(rate), len(places)) > 0)

        rows, columns = np.divmod(places, COLUMNS * across)
        return Squares(rows, columns, total)

    def _slots(self, values: NDArray) -> NDArray:
        slots = np.minimum(np.searchsorted(self.classes, values), len(self.classes) - 1)
        return np.where(self.classes[slots] == values, slots, 0).astype(np.uint16)

    def _gathered(self, belt: Belt) -> Squares:
        name = str(belt.index)
        cells, area_ha, stratum, keys = belts.read_strata(
            belt, self.soil[name], self.stratified[name]
        )
        stratum = np.searchsorted(self.keys, keys).astype(np.uint32)[stratum]
        sides = [(self.cell_pixels(cover, belt), weight) for cover, weight in self.covers]

        def total(rates: NDArray[np.float64]) -> NDArray[np.float64]:
            if rates.shape[1] == 1:
                return area_ha * rates[stratum, 0]
            means = [kernel.cell_totals(cells, stratum, side, rates) * w for side, w in sides]
            if len(means) == 1:
                return area_ha * means[0]
            return area_ha * _unless_unknown(np.nansum(means, axis=0), np.isnan(means).any(axis=0))

        return Squares(cells.rows + np.uint16(belt.window.top), cells.columns, total)

    def cell_pixels(self, cover: dict[str, Part], belt: Belt) -> kernel.CellPixels:
        source = cover["head"].facts
        down, across = (
            overlaps(Axis(**source[axis]), MOST_PIXELS_ACROSS) for axis in ("rows", "columns")
        )
        dtype, missing = source["encoding"]["dtype"], source["encoding"]["missing"]
        array = contents.classes(dtype, (down.index.shape[1], across.index.shape[1]))
        values = np.arange(np.iinfo(dtype).max + 1)
        slots = self._slots(np.where(values == missing, NO_CLASS, values))
        pixels = array.read_gathered(cover[str(belt.index)], belt)
        return kernel.CellPixels(pixels, slots, down.weight[belt.window.rows], across.weight)

    def pieces(self, belt: Belt) -> list[str]:
        windows = piece_windows(self.stratified)
        return [name for name in windows if windows[name].top // self.tile == belt.index]

    def piece(self, name: str, read: Callable[[Part, dict[str, Part]], BySquare]) -> BySquare:
        """One piece, with each key as its index in `keys`, and each class as that in `classes`."""
        with _reading_pieces:
            by_map = [
                found._replace(area_ha=found.area_ha * weight)
                for cover, weight in self.covers
                for found in [read(self.stratified[name], cover)]
            ]
        row, column, key, code, area_ha = map(np.concatenate, zip(*by_map, strict=True))
        return BySquare(row, column, np.searchsorted(self.keys, key), self._slots(code), area_ha)


def stratified_layer(details: SoilsDetails, year: int = 0) -> str:
    """The name in `details.layers` of the layer that holds the stratified soil in a year."""
    first = "ground" if details.kernel == "pieces" else "strata"
    later = (f"{first}.{dated}" for dated in reversed(details.strata_years) if dated <= year)
    return next((name for name in later if name in details.layers), first)


def _unless_unknown(sums: NDArray, has_unknown: Any) -> NDArray[np.float64]:
    return np.where((sums == 0) & has_unknown, np.nan, sums)
