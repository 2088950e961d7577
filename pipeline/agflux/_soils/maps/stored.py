"""The soil and land cover of one year, read back from the store belt by belt."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agflux._geo.cells import Cells
from agflux._geo.coverage import totals
from agflux._geo.grid import COLUMNS, Belt, Window
from agflux._geo.rasters.axis import Axis, overlaps
from agflux._geo.rasters.classes import MOST_PIXELS_ACROSS
from agflux._geo.scan.arrays import factorize
from agflux._io.files import urls
from agflux._io.files.together import together
from agflux._release.record import SoilsDetails
from agflux._soils.method.years import timeline_of
from agflux._soils.overlay import contents, kernel
from agflux._soils.overlay.belt_sums import read_strata
from agflux._soils.overlay.building import facts_of
from agflux._soils.overlay.stored_pieces import BySquare, by_square, piece_windows
from agflux._soils.overlay.stratified import NO_CLASS
from agflux._soils.overlay.tables import Names
from agflux._store.layers import Part, StoreLayer

# Each takes up to 200 MB while it is read, and several belts may be read at once.
PIECES_AT_ONCE = 3
_reading_pieces = threading.BoundedSemaphore(PIECES_AT_ONCE)

# Sums hectares times a rate in each square. A NaN rate adds 0, but turns a sum of 0 into NaN.
# The rates have a row for each stratum key, and one column or one for each class.
Total = Callable[[NDArray[np.float64]], NDArray[np.float64]]


@dataclass(frozen=True)
class Squares:
    """Cells or pixels that have organic soil, in reading order."""

    rows: NDArray
    columns: NDArray
    total: Total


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
            return StoreLayer(urls.join(store, details.layers[name])).required_parts()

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
        return [Belt(int(part.name), self.tile) for part in contents.organic_parts(self.soil)]

    @property
    def slot_count(self) -> int:
        """The columns of rates by class. Rates with one column are by stratum key alone."""
        return max(len(self.classes), 2)

    @property
    def subcell_lines(self) -> int:
        """The store tells apart one in so many of a cell's side. 1 if it is not exact."""
        is_exact = self.details.overlay == "exact"
        return max(facts_of(self.stratified, "lines"), default=1) if is_exact else 1

    def names(self, zones: pd.DataFrame) -> Names:
        names = contents.zone_names(self.zones)
        iso3 = zones.set_index("zone")["iso3"].reindex(names).tolist()
        strata = self.stratified["head"].facts["strata"] if self.details.kernel == "pieces" else ()
        return Names(names, iso3, self.details.climate_legend, dict(strata))

    def squares(self, belt: Belt) -> Squares:
        """The belt's organic cells."""
        if self.details.kernel == "belts":
            return self._gathered(belt)

        def entries_of(name: str) -> tuple[NDArray, ...]:
            row, column, key, slot, area_ha = self.piece(name, partial(by_square, across=1))
            return row * COLUMNS + column, key * self.slot_count + slot, area_ha

        entries = together(entries_of, self.pieces(belt), most=PIECES_AT_ONCE)
        place, kind, area_ha = map(np.concatenate, zip(*entries, strict=True))
        places, square = np.unique(place, return_inverse=True)
        rows, columns = np.divmod(places, COLUMNS)
        total = self.total_of(square.astype(np.uint32), kind, area_ha, len(places))
        return Squares(rows, columns, total)

    def total_of(self, square: NDArray, kind: NDArray, area_ha: NDArray, count: int) -> Total:
        """For `count` squares, from columns of square, key * `slot_count` + slot, and hectares."""
        # The squares may have few of the run's kinds, so only those rates are looked up.
        kinds, kind = factorized(kind)
        key, slot = np.divmod(kinds, self.slot_count)

        def total(rates: NDArray[np.float64]) -> NDArray[np.float64]:
            of_kind = rates[key, slot if rates.shape[1] > 1 else 0]
            return totals(square, kind, area_ha, of_kind, count)

        return total

    def slots(self, codes: NDArray) -> NDArray:
        """The index of each class in `classes`, or 0 if it is not there."""
        slots = np.minimum(np.searchsorted(self.classes, codes), len(self.classes) - 1)
        return np.where(self.classes[slots] == codes, slots, 0).astype(np.uint16)

    def strata(self, belt: Belt) -> tuple[Cells, NDArray, NDArray, NDArray]:
        """As the belt kernel's `read_strata`, with each key as its index in `keys`."""
        name = str(belt.index)
        cells, area_ha, stratum, keys = read_strata(belt, self.soil[name], self.stratified[name])
        return cells, area_ha, stratum, np.searchsorted(self.keys, keys)

    def _gathered(self, belt: Belt) -> Squares:
        cells, area_ha, stratum, keys = self.strata(belt)
        stratum = keys.astype(np.uint32)[stratum]
        sides = [(self.cell_pixels(cover, belt), weight) for cover, weight in self.covers]

        def total(rates: NDArray[np.float64]) -> NDArray[np.float64]:
            if rates.shape[1] == 1:
                return area_ha * rates[stratum, 0]
            means = [kernel.cell_totals(cells, stratum, side, rates) * w for side, w in sides]
            if len(means) == 1:
                return area_ha * means[0]
            sums = np.nansum(means, axis=0)
            return area_ha * np.where((sums == 0) & np.isnan(means).any(axis=0), np.nan, sums)

        return Squares(cells.rows + np.uint16(belt.window.top), cells.columns, total)

    def cell_pixels(self, cover: dict[str, Part], belt: Belt) -> kernel.CellPixels:
        source = cover["head"].facts
        down, across = (
            overlaps(Axis(**source[axis]), MOST_PIXELS_ACROSS) for axis in ("rows", "columns")
        )
        dtype, missing = source["encoding"]["dtype"], source["encoding"]["missing"]
        array = contents.classes(dtype, (down.index.shape[1], across.index.shape[1]))
        values = np.arange(np.iinfo(dtype).max + 1)
        slots = self.slots(np.where(values == missing, NO_CLASS, values))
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
        return BySquare(row, column, np.searchsorted(self.keys, key), self.slots(code), area_ha)


def stratified_layer(details: SoilsDetails, year: int = 0) -> str:
    """The name in `details.layers` of the layer that holds the stratified soil in a year."""
    first = "ground" if details.kernel == "pieces" else "strata"
    later = (f"{first}.{dated}" for dated in reversed(details.strata_years) if dated <= year)
    return next((name for name in later if name in details.layers), first)


def factorized(values: NDArray) -> tuple[NDArray[np.int64], NDArray[np.uint32]]:
    """As `factorize`, also of no values."""
    if not len(values):
        return np.zeros(0, np.int64), np.zeros(0, np.uint32)
    return factorize(values.astype(np.int32, copy=False))
