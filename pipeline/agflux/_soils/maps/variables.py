"""What can be mapped, and its value in each cell or pixel."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from agflux._geo.cog import Classes
from agflux._geo.grid import COLUMNS, Window, cell_area_ha
from agflux._release.record import SoilsManifest
from agflux._soils.emissions.drained import SoilSplit
from agflux._soils.emissions.from_release import (
    drainage_shares,
    land_use_shares,
    rates_by_use,
    split_of,
)
from agflux._soils.maps.pixels import Pixels
from agflux._soils.maps.stored import Squares, StoredMap
from agflux._soils.method.depths import WATER_TABLE, measured_depths
from agflux._soils.method.land_uses import land_uses_of
from agflux._soils.method.years import timeline_of

_GASES = {"co2": "CO2", "n2o": "N2O", "ch4": "CH4", "co2eq": "CO2eq"}
SHARE = "histosol_share"


@dataclass(frozen=True)
class Variable:
    description: str
    units: str
    # The value per hectare of organic soil: by stratum key and class, or by key alone.
    rates: NDArray[np.float64]
    # A pixel holds the sum; that sum per hectare of its organic soil, or as a share of its area;
    # the mean over those of its hectares that have a rate; or the class with the largest sum.
    kind: Literal["sum", "per_ha", "share", "mean", "class"]
    # The year in the name of its file, if that has one.
    year: int | None = None
    # A map of classes has rates for each of them, along a further first axis.
    classes: Classes | None = None


@dataclass(frozen=True, eq=False)
class CellMaps:
    """One year's soil and land cover in the store, and what a hectare of each kind holds."""

    manifest: SoilsManifest
    emissions: pd.DataFrame
    year: int
    stored: StoredMap
    # For each stratum key, whether it lies in the run's area.
    inside: NDArray[np.bool_]
    # Like rows of the activity table: each class under each key that is inside.
    rows: pd.DataFrame

    @property
    def map_years(self) -> list[int]:
        """One year, or the two that an interpolated year lies between."""
        return list(timeline_of(self.manifest.details).weights(self.year))

    @cached_property
    def soil(self) -> NDArray[np.float64]:
        """The rates that count the run's organic soil."""
        return self.inside[:, None].astype(np.float64)

    @cached_property
    def variables(self) -> dict[str, Variable]:
        return _variables(self)

    @cached_property
    def states(self) -> dict[str, NDArray[np.float64]]:
        """Rates of each state of drainage."""
        return {s: self.table(v) for s, v in drainage_shares(self._split, self.manifest).items()}

    @cached_property
    def has_gap(self) -> NDArray[np.bool_]:
        """By key and class: whether some of that soil may be drained, and is not estimated."""
        return self.states["unknown"] + self.states["drained, not estimated"] > 0

    @cached_property
    def by_use(self) -> dict[str, pd.DataFrame]:
        return rates_by_use(self.rows.assign(year=self.year), self.manifest, self._split)

    @cached_property
    def _split(self) -> SoilSplit:
        return split_of(self.rows, self.manifest)

    def emission_rates(self, gas: str) -> NDArray[np.float64]:
        """Tonnes a year. NaN where nothing was counted and some of the soil is not estimated."""
        uses = [(r["share"].to_numpy(), r[f"{gas}_t"].to_numpy()) for r in self.by_use.values()]
        terms = np.array([self.table(np.where(share == 0, 0.0, share * t)) for share, t in uses])
        sums = np.nansum(terms, axis=0)
        sums[(sums == 0) & (np.isnan(terms).any(axis=0) | self.has_gap)] = np.nan
        return sums

    def table(self, values: ArrayLike) -> NDArray[np.float64]:
        """Values that follow `rows`, as rates by stratum key and class. They are 0 outside."""
        numbers = pd.Series(values).to_numpy(np.float64, na_value=np.nan)
        rates = np.zeros((len(self.inside), self.stored.slot_count))
        rates[self.inside] = numbers.reshape(-1, rates.shape[1])
        return rates

    def land_use_shares(self) -> dict[str | None, NDArray[np.float64]]:
        """Rates of each land use, drained or not. None is no land cover."""
        shares = land_use_shares(self._split)
        return {use: self.table(share) for use, share in shares.items() if share.any()}

    def organic_ha(self, squares: Squares) -> NDArray[np.float64]:
        return squares.total(self.soil)

    def values(self, variable: Variable, squares: Squares, organic_ha: NDArray) -> NDArray:
        """NaN, or the class 0, where the run has no organic soil or did not estimate it."""
        if variable.classes:
            return _largest_class(variable, squares)
        if variable.kind == "share":
            area_ha = (
                squares.area_ha if isinstance(squares, Pixels) else cell_area_ha()[squares.rows]
            )
            values = np.minimum(organic_ha / area_ha, 1)
        else:
            values = squares.total(variable.rates)
        if variable.kind in ("per_ha", "mean"):
            known_ha = organic_ha
            if variable.kind == "mean" and np.isnan(variable.rates).any():
                known_ha = squares.total(np.isfinite(variable.rates) * self.soil)
            with np.errstate(invalid="ignore"):
                values /= known_ha
        values[organic_ha == 0] = np.nan
        return values


def places_in(window: Window, cells: Squares) -> tuple[NDArray[np.uint16], NDArray[np.uint16]]:
    """The cells' rows and columns, counted from the window's corner."""
    columns = (cells.columns.astype(np.int32) - window.left) % COLUMNS
    return (cells.rows - window.top).astype(np.uint16), columns.astype(np.uint16)


def cell_maps(
    manifest: SoilsManifest, tables: Mapping[str, pd.DataFrame], store: str, year: int
) -> CellMaps:
    """`tables` has the release's emissions, activity and zones."""
    emissions, activity = tables["emissions"], tables["activity"]
    map_years = list(timeline_of(manifest.details).weights(year))
    classes = activity.loc[activity["land_cover_year"].isin(map_years), "land_cover_class"]
    stored = StoredMap.open(manifest.details, store, year, classes)
    named = stored.names(tables["zones"]).table(stored.keys)
    # Depths by zone are in no layer of the store.
    for column in set(measured_depths(activity)) - set(named):
        of_year = timeline_of(manifest.details).activity_in(activity, [year])
        named[column] = named["zone"].map(of_year.groupby("zone")[column].first())
    inside = named["zone"].isin(tables["zones"]["zone"]).to_numpy()
    # The first class is that of no land cover. It comes twice if there is no other.
    slots = pd.array([None, *(stored.classes[1:].tolist() or [None])], "Int32")
    rows = named[inside].merge(pd.DataFrame({"land_cover_class": slots}), how="cross")
    return CellMaps(manifest, emissions[emissions["year"] == year], year, stored, inside, rows)


def _variables(maps: CellMaps) -> dict[str, Variable]:
    manifest, year, table, by_use = maps.manifest, maps.year, maps.table, maps.by_use
    present = set(maps.emissions.loc[maps.emissions["area_ha"] > 0, "land_use"])
    shown = [name for name, use in land_uses_of(manifest).items() if use.fao or name in present]
    variables = {SHARE: Variable("Share of the cell that is organic soil", "1", maps.soil, "share")}
    for use in shown:
        variables[f"{use}_ha"] = Variable(
            f"{_land(use).capitalize()} in the cell", "ha", table(by_use[use]["share"]), "sum", year
        )
    if manifest.method.curves:
        on_curves = pd.concat(
            [r["share"].fillna(0) * r["takes_curve"] for r in by_use.values()], axis=1
        )
        variables["water_table_ha"] = Variable(
            "Land in the cell that took a water-table curve",
            "ha",
            table(on_curves.sum(axis=1)),
            "sum",
            year,
        )
        variables[WATER_TABLE] = Variable(
            "Mean depth of the water table", "cm", table(maps.rows[WATER_TABLE])[:, :1], "mean"
        )
    for gas, title in _GASES.items():
        if all(rates[f"{gas}_t"].isna().all() for rates in by_use.values()):
            continue
        sums = maps.emission_rates(gas)
        variables[f"{gas}_t"] = Variable(f"{title} from the cell", "t/yr", sums, "sum", year)
        if gas == "co2eq":
            variables["co2eq_t_per_ha"] = Variable(
                "CO2eq from a hectare of organic soil", "t/ha/yr", sums, "per_ha", year
            )
        for use in shown if gas != "co2eq" else ():
            factors = table(by_use[use][f"{gas}_t"])[:, :1]
            variables[f"{use}_{gas}_t_per_ha"] = Variable(
                f"{title} from a hectare of {_land(use)}", "t/ha/yr", factors, "mean"
            )
    return variables


def _largest_class(variable: Variable, squares: Squares) -> NDArray[np.uint8]:
    codes, most_ha = np.zeros(len(squares.rows), np.uint8), np.zeros(len(squares.rows))
    for code, rates in zip(variable.classes or (), variable.rates, strict=True):
        area_ha = squares.total(rates)
        codes[area_ha > most_ha] = code
        np.maximum(most_ha, area_ha, out=most_ha)
    return codes


def _land(use: str) -> str:
    return "rewetted land" if use == "rewetted" else f"drained {use.replace('_', ' ')}"
