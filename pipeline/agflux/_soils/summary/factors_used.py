"""Of the tables that a manifest quotes whole, the rows that apply to the run's own land."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from agflux._release.record import QuotedRow
from agflux._soils.emissions.drained import split_soil
from agflux._soils.emissions.rates import find_factor_keys
from agflux._soils.emissions.savings import with_water_raised
from agflux._soils.method.climates import CLIMATE_WORDS
from agflux._soils.method.depths import PEAT_DEPTH, WATER_TABLE
from agflux._soils.method.factors import FactorSet, factor_set_of
from agflux._soils.method.legends import legend_of_release
from agflux._soils.method.methods import Method, method_of_release
from agflux._soils.summary.results import SoilsResults
from agflux._soils.summary.water_table import curve_rows


@dataclass(frozen=True)
class FactorsUsed:
    drained: list[QuotedRow]
    curves: list[QuotedRow]
    rewetting: list[QuotedRow]
    fire: list[QuotedRow]
    classes: list[QuotedRow]


def factors_used(results: SoilsResults) -> FactorsUsed:
    quoted, activity = results.manifest.method, results.tables["activity"]
    if activity.empty:
        return FactorsUsed([], [], [], [], [])
    method = method_of_release(results.manifest)
    land = _emitting_land(results, method)
    lands = set(land[["climate_zone", "land_use"]].itertuples(index=False, name=None))
    burned = results.tables["fire"].query("area_ha > 0")["zone"] if results.has_fire else ()
    burned_in = set(activity.loc[activity["zone"].isin(burned), "climate_zone"].dropna())
    classes = set(activity.get("land_cover_class", pd.Series()).dropna())
    return FactorsUsed(
        drained=_records(method.factors, land),
        curves=[row for row in curve_rows(quoted) if any(_holds(row, *one) for one in lands)],
        rewetting=_rewetting(results, method, land),
        fire=[row for row in quoted.fire_factors if any(_holds(row, zone) for zone in burned_in)],
        classes=[row for row in quoted.legend.classes if row["class"] in classes],
    )


def _emitting_land(results: SoilsResults, method: Method) -> pd.DataFrame:
    """Each kind of drained or rewetted land in any year, by all that a factor is looked up by."""
    activity, keys = results.tables["activity"], method.factors.keys
    if "year" in keys:
        activity = results.timeline.activity_in(activity, results.manifest.years)
    unused = {"area_ha", "land_cover_year", "zone", "iso3", PEAT_DEPTH} - keys
    rows = activity[activity["area_ha"] > 0].drop(columns=list(unused), errors="ignore")
    if WATER_TABLE in rows and WATER_TABLE not in keys:
        # All that counts here is whether it is known.
        rows[WATER_TABLE] = rows[WATER_TABLE] * 0
    rows = rows.dropna(subset="climate_zone").drop_duplicates(ignore_index=True)
    uses = split_soil(rows, legend_of_release(results.manifest), method).uses
    return pd.concat(
        [rows[shares["area_ha"] > 0].assign(land_use=use) for use, shares in uses.items()]
    )


def _records(factors: FactorSet, land: pd.DataFrame) -> list[QuotedRow]:
    used = {
        row
        for climate, land_use, conditions in find_factor_keys(factors, land)[1]
        if climate
        for row in factors.rows_used(climate, land_use, conditions)
    }
    return [
        record
        for table in (factors.builtin, *factors.own)
        for record, row in zip(table.records, table.rows, strict=True)
        if row in used
    ]


def _rewetting(results: SoilsResults, method: Method, land: pd.DataFrame) -> list[QuotedRow]:
    quoted = results.manifest.method.rewetting_factors
    plans = [
        name for name, plan in results.details.scenarios.items() if plan.water_table_cm is None
    ]
    if not plans or not quoted:
        return []
    curve = results.tables["scenario_curve"]
    kinds = curve.loc[curve["scenario"].isin(plans), ["climate_zone", "land_use"]].drop_duplicates()
    factors, wet = with_water_raised(land.merge(kinds.astype("str")), method, None)
    used = _records(factors if method.factors.rewetted else factor_set_of(quoted), wet)
    return [row for row in quoted if row in used]


def _holds(row: QuotedRow, climate: str, land_use: str | None = None) -> bool:
    """Whether a row is for any zone of the climate, and for the land use."""
    zones = {zone for word in _words(row["climate"]) for zone in CLIMATE_WORDS[word]}
    is_for_use = not land_use or not {land_use, "all"}.isdisjoint(_words(row["land_use"]))
    return is_for_use and not zones.isdisjoint(CLIMATE_WORDS[climate])


def _words(cell: str) -> Collection[str]:
    return cell.replace(",", " ").split()
