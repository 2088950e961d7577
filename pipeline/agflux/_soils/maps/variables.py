"""What can be mapped, and its value in each cell."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agflux._geo.grid import cell_area_ha
from agflux._release.record import SoilsManifest
from agflux._soils.emissions import rates_by_use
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
    # True for a yearly sum over the cell; false for a mean over the cell's organic soil.
    is_sum: bool


@dataclass(frozen=True)
class CellMaps:
    stored: StoredMap
    # One year, or the two that an interpolated year lies between.
    map_years: list[int]
    variables: dict[str, Variable]

    def organic_ha(self, squares: Squares) -> NDArray[np.float64]:
        return squares.total(self.variables[SHARE].rates)

    def values(self, name: str, squares: Squares) -> NDArray[np.float64]:
        """NaN where the run has no organic soil, or did not estimate the variable."""
        variable, organic_ha = self.variables[name], self.organic_ha(squares)
        if name == SHARE:
            values = organic_ha / cell_area_ha()[squares.rows]
        elif variable.is_sum:
            values = squares.total(variable.rates)
        else:
            known_ha = squares.total(np.isfinite(variable.rates) * self.variables[SHARE].rates)
            values = squares.total(variable.rates) / np.where(known_ha > 0, known_ha, np.nan)
        return np.where(organic_ha > 0, values, np.nan)


def cell_maps(
    manifest: SoilsManifest, tables: Mapping[str, pd.DataFrame], store: str, year: int
) -> CellMaps:
    """`tables` has the release's emissions, activity and zones."""
    emissions, activity = tables["emissions"], tables["activity"]
    emissions = emissions[emissions["year"] == year]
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

    def table(values: pd.Series) -> NDArray[np.float64]:
        rates = np.zeros((len(named), len(slots)))
        rates[inside] = values.to_numpy(np.float64, na_value=np.nan).reshape(-1, len(slots))
        return rates

    by_use = rates_by_use(rows.assign(year=year), manifest)
    present = set(emissions.loc[emissions["area_ha"] > 0, "land_use"])
    shown = [name for name, use in land_uses_of(manifest).items() if use.fao or name in present]
    variables = {
        SHARE: Variable("Share of the cell that is organic soil", "1", inside[:, None] * 1.0, False)
    }
    for use in shown:
        variables[f"{use}_ha"] = Variable(
            f"{_land(use).capitalize()} in the cell", "ha", table(by_use[use]["share"]), True
        )
    if manifest.method.curves:
        on_curves = pd.concat(
            [r["share"].fillna(0) * r["takes_curve"] for r in by_use.values()], axis=1
        )
        variables["water_table_ha"] = Variable(
            "Land in the cell that took a water-table curve",
            "ha",
            table(on_curves.sum(axis=1)),
            True,
        )
        variables[WATER_TABLE] = Variable(
            "Mean depth of the water table", "cm", table(rows[WATER_TABLE])[:, :1], False
        )
    for gas, title in _GASES.items():
        if all(rates[f"{gas}_t"].isna().all() for rates in by_use.values()):
            continue
        terms = np.array(
            [
                table((r["share"] * r[f"{gas}_t"]).mask(r["share"] == 0, 0.0))
                for r in by_use.values()
            ]
        )
        sums = np.nansum(terms, axis=0)
        sums[(sums == 0) & np.isnan(terms).any(axis=0)] = np.nan
        variables[f"{gas}_t"] = Variable(f"{title} from the cell", "t/yr", sums, True)
        for use in shown if gas != "co2eq" else ():
            factors = table(by_use[use][f"{gas}_t"])[:, :1]
            variables[f"{use}_{gas}_t_per_ha"] = Variable(
                f"{title} from a hectare of {_land(use)}", "t/ha/yr", factors, False
            )
    return CellMaps(stored, map_years, variables)


def _land(use: str) -> str:
    return "rewetted land" if use == "rewetted" else f"drained {use.replace('_', ' ')}"
