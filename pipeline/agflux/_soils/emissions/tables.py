"""The result tables of a run. Years that have the same maps and factors are estimated once."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from agflux._reference.areas import country_names
from agflux._reference.groups import WORLD, group_countries, groups
from agflux._reference.measures import SOIL_MEASURES
from agflux._soils.emissions.area_matrix import AreaMatrix, area_matrix_of, drainage_table
from agflux._soils.emissions.area_warnings import area_warnings, zone_warnings
from agflux._soils.emissions.coverage import partial_countries
from agflux._soils.emissions.depth_warnings import depth_warnings
from agflux._soils.emissions.factor_warnings import dated_factor_warnings, factor_warnings
from agflux._soils.emissions.monte_carlo import Draws
from agflux._soils.emissions.ranges import draws_for, ranges
from agflux._soils.emissions.totals import (
    Totals,
    aggregation_matrix,
    central_values,
    expand_by_land_use,
    totals_of,
)
from agflux._soils.method.factor_table import factor_years
from agflux._soils.method.legends import Legend
from agflux._soils.method.methods import Method
from agflux._soils.method.years import Timeline
from agflux._warnings import RunWarning

# With more of the organic soil than this in no known country, regions cannot be called whole.
_MOST_WITHOUT_COUNTRY = 0.1


def estimate(
    activity: pd.DataFrame,
    zones: pd.DataFrame,
    years: Sequence[int],
    legend: Legend,
    method: Method,
    *,
    partial: bool,
    countries: bool = True,
    area: Collection[str] | None = None,
    rewetting: bool = False,
    timeline: Timeline | None = None,
) -> tuple[dict[str, pd.DataFrame], list[RunWarning]]:
    """The tables emissions, countries, groups, by_climate, drainage, organic_soils, and warnings.

    `partial`: the run covers part of the globe. `countries`: zones are meant to be in countries.
    `area`: the names of what the run is about. `rewetting`: scenarios use the rewetted factors.
    With no `timeline`, each year repeats a map of `activity`.
    """
    # With no organic soil there is no activity, and any map will do.
    timeline = timeline or Timeline(activity["land_cover_year"].unique().tolist() or [min(years)])
    dated_factors = factor_years(method.factors.records)
    # by_climate and drainage are given by map, unless a map's figures differ from year to year.
    by_map = not (timeline.strata_years or dated_factors)
    maps = timeline.used_by(years).map_years if by_map else ()
    period_of = timeline.periods({*years, *maps}, dated_factors)
    periods, calendar = sorted(set(period_of.values())), _calendar(timeline, years, period_of)
    zones, land_uses = zones.set_index("zone"), list(method.land_uses)

    keys = ["year", "land_cover_year", "zone", "climate_zone"]
    matrix = area_matrix_of(timeline.activity_in(activity, periods), keys, legend, method)
    matrix.places.insert(3, "iso3", zones["iso3"].loc[matrix.places["zone"]].array)
    by_place, place_keys = totals_of(matrix, method), matrix.by_land_use()
    # It is the same under every map. In an activity table it may vary, so the last year is used.
    soil_year = period_of[max(years)] if legend.for_activity_table else periods[0]
    organic_soils, draws = _organic_soils(matrix, soil_year), draws_for(by_place, method)

    with_soil = zones.loc[sorted(matrix.places["zone"].unique())]
    zone_rows = _rows(year=periods, zone=with_soil.index, land_use=land_uses)
    by_zone = by_place.summed(aggregation_matrix(zone_rows, place_keys))
    emissions = _table(zone_rows, by_zone, method, draws, calendar)
    of_row = zones.iloc[zones.index.get_indexer(emissions["zone"])]
    emissions.insert(2, "iso3", of_row["iso3"].array)
    emissions["partial"] = of_row["partial"].to_numpy(dtype=bool)

    def sums(key: str, members: dict[str, np.ndarray] | dict[int, np.ndarray]) -> pd.DataFrame:
        """Sum each set of zones in `members`, by land use and in total."""
        levels = {key: list(members), "land_use": [*land_uses, "total"]}
        in_set = np.array(list(members.values())).reshape(len(members), len(with_soil))
        one_map = expand_by_land_use(in_set.astype(np.float64), len(land_uses))
        totals = by_zone.summed(sparse.block_diag([one_map] * len(periods), format="csr"))
        return _table(_rows(year=periods, **levels), totals, method, draws, calendar)

    def by_map_or_year(rows: pd.DataFrame) -> pd.DataFrame:
        if by_map:
            return rows[rows["year"].isin(maps)].drop(columns="year").reset_index(drop=True)
        rows = rows.drop(columns="land_cover_year").rename(columns={"year": "period"})
        return calendar.merge(rows, on="period").drop(columns="period")

    by_country = sums("iso3", _country_members(with_soil["iso3"])).astype({"iso3": "str"})
    by_country.insert(2, "country", by_country["iso3"].map(country_names()).astype("str"))
    in_part = partial_countries(zones, area, from_table=legend.for_activity_table)
    by_country["partial"] = by_country["iso3"].isin(in_part)

    by_group = sums("group_code", _group_members(zones["iso3"], with_soil["iso3"]))
    by_group.insert(2, "group", groups()["name"].loc[by_group["group_code"]].array)
    by_group["partial"] = partial | (
        (by_group["group_code"] != WORLD) & _much_has_no_country(organic_soils)
    )

    tables = {
        "emissions": emissions,
        "countries": by_country,
        "groups": by_group.drop(columns="land_cover_year"),
        "organic_soils": organic_soils,
        "by_climate": by_map_or_year(
            place_keys.join(central_values(by_place, method)[SOIL_MEASURES])
        ),
        "drainage": by_map_or_year(drainage_table(matrix, method)),
    }
    warnings = area_warnings(matrix, legend, method) + zone_warnings(organic_soils, countries)
    warnings += dated_factor_warnings(method.factors, years)
    warnings += depth_warnings(matrix, method, zones["name"], from_table=legend.for_activity_table)
    return tables, warnings + factor_warnings(method, zones, matrix, rewetting=rewetting)


def own_factors_share(by_group: pd.DataFrame) -> float:
    """The share of the last year's drained and rewetted area to which an own factor applies."""
    whole = by_group[(by_group["group_code"] == WORLD) & (by_group["land_use"] == "total")]
    row = whole.loc[whole["year"].idxmax()]
    return min(float(row["area_own_factors_ha"] / row["area_ha"]), 1.0) if row["area_ha"] > 0 else 0


def _rows(**levels: Sequence[object] | np.ndarray | pd.Index) -> pd.MultiIndex:
    return pd.MultiIndex.from_product(list(levels.values()), names=list(levels))


def _country_members(with_soil: pd.Series) -> dict[str, np.ndarray]:
    return {iso3: with_soil.isin([iso3]).to_numpy() for iso3 in sorted(set(with_soil.dropna()))}


def _group_members(in_run: pd.Series, with_soil: pd.Series) -> dict[int, np.ndarray]:
    """The groups with a member in the run, and which zones are in each."""
    present = set(in_run)
    return {WORLD: np.ones(len(with_soil))} | {
        code: with_soil.isin(members).to_numpy()
        for code, members in group_countries().items()
        if code != WORLD and not members.isdisjoint(present)
    }


def _table(
    rows: pd.MultiIndex,
    totals: Totals,
    method: Method,
    draws: Draws | None,
    calendar: pd.DataFrame,
) -> pd.DataFrame:
    """Keys, values and ranges of each period's rows, repeated for each of its years."""
    keys = rows.to_frame(index=False).rename(columns={"year": "period"})
    values = central_values(totals, method)
    values = values.join(ranges(values, totals, draws, method))
    table = calendar.merge(keys.join(values), on="period")
    columns = ["year", *keys.columns[1:], "land_cover_year", *values.columns, "gwp", "interpolated"]
    return table.assign(gwp=method.gwp.name)[columns]


def _calendar(
    timeline: Timeline, years: Collection[int], period_of: Mapping[int, int]
) -> pd.DataFrame:
    rows = [
        (year, min(timeline.weights(year)), timeline.is_interpolated(year), period_of[year])
        for year in sorted(set(years))
    ]
    return pd.DataFrame(rows, columns=["year", "land_cover_year", "interpolated", "period"])


def _organic_soils(matrix: AreaMatrix, year: int) -> pd.DataFrame:
    """The area of organic soil by zone and climate zone."""
    soil = matrix.places[["zone", "iso3", "climate_zone"]].assign(area_ha=matrix.hectares(1.0))
    return soil[matrix.places["year"] == year].reset_index(drop=True)


def _much_has_no_country(organic_soils: pd.DataFrame) -> bool:
    area_ha = organic_soils["area_ha"]
    without_country_ha = area_ha[organic_soils["iso3"].isna()].sum()
    return bool(without_country_ha > _MOST_WITHOUT_COUNTRY * area_ha.sum())
