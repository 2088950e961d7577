"""A soils release by country: provinces summed, and any other zone under its own name."""

import pandas as pd

from agflux._reference.areas import UNASSIGNED, area_codes
from agflux._reference.measures import SOIL_MEASURES, sum_by
from agflux._reference.names import locate
from agflux._soils.emissions.coverage import partial_countries, with_one_province
from agflux._soils.summary.results import STATES, SoilsResults
from agflux._summary.countries import (
    AREA_COLUMNS,
    NO_LAND_USE,
    PLACE,
    TOTAL,
    area_names,
    summed,
    with_gaps,
)
from agflux._summary.figures import ratio

_MOST_COUNTRIES = 6
_SOIL_VALUES = [
    *SOIL_MEASURES,
    "c_kt",
    "doc_kt",
    "area_no_climate_ha",
    "area_no_livestock_ha",
    "area_no_drainage_ha",
]


def by_country(results: SoilsResults) -> pd.DataFrame:
    """Year, PLACE, item, the values, GAPS and partial. One item is the total."""
    emissions = with_gaps(placed(results.tables["emissions"], results))
    keys = ["year", *PLACE, "land_use"]
    drained = summed(emissions[[*keys, *_SOIL_VALUES]], keys)

    zones = placed_zones(results)
    countries = summed(zones, PLACE)
    every = (
        pd.DataFrame({"year": results.manifest.years})
        .merge(countries, how="cross")
        .merge(pd.DataFrame({"land_use": list(results.land_uses)}), how="cross")
    )
    # No organic soil is a zero only on a global map: a regional one may just have no data there.
    how = "inner" if results.details.partial else "left"
    rows = every.merge(drained, how=how, on=keys, indicator="found")
    estimated = [
        name
        for name in _SOIL_VALUES
        if name not in ("doc_kt", "ch4_kt") or drained[name].notna().any()
    ]
    rows.loc[rows.pop("found") == "left_only", estimated] = 0.0

    rows = rows.rename(columns={"land_use": "item"})
    rows = pd.concat([rows, summed(rows, ["year", *PLACE]).assign(item=TOTAL)], ignore_index=True)
    rows = rows.merge(no_land_use(results), how="left", on=["year", *PLACE])
    rows = rows.merge(provinces(zones), how="left", on=PLACE)
    return with_gaps(rows.fillna(dict.fromkeys(AREA_COLUMNS, 0.0)))


def provinces(zones: pd.DataFrame) -> pd.DataFrame:
    """PLACE and the number of its zones, for each country whose placed `zones` are provinces."""
    zones = zones.dropna(subset="area_code")
    # A zone that is a whole country has the country's name.
    zones = zones.assign(provinces=1.0, divided=zones["name"] != zones["area"])
    counts = sum_by(zones, PLACE, ["provinces"], ["divided"])
    return counts.loc[counts["divided"], ["provinces"]].reset_index()


def placed(rows: pd.DataFrame, results: SoilsResults) -> pd.DataFrame:
    """Rows of a zone, with the columns of PLACE."""
    return rows.join(places(results), on="zone")


def places(results: SoilsResults) -> pd.DataFrame:
    """PLACE by zone. A zone has no code if it is in no country, or is there without the rest."""
    zones = results.tables["zones"].set_index("zone", drop=False)
    code = zones["iso3"].map(area_codes()).astype("Int64")
    country = area_names(code)
    names = zones["zone"].mask(code.notna(), country)
    is_part = zones["iso3"].isin(with_one_province(zones) if results.details.from_table else ())
    if area := results.area:
        named = locate(pd.Series(area, dtype="str")).dropna()
        is_part |= code.notna() & ~code.isin([*named, *code[zones["name"] == country]])
    names = names.mask(is_part, zones["zone"] + " (part of " + country + ")")
    return pd.DataFrame({"area_code": code.mask(is_part), "area": names})


def placed_zones(results: SoilsResults) -> pd.DataFrame:
    """The table `zones` with PLACE. `partial` also marks provinces that may lack others."""
    zones = placed(results.tables["zones"], results)
    if results.details.from_table:
        in_part = partial_countries(zones, results.details.area, from_table=True)
        zones["partial"] |= zones["iso3"].isin(in_part) & zones["area_code"].notna()
    return zones


def parts_of_countries(results: SoilsResults) -> list[str]:
    """The names in PLACE of the provinces and sites that stand apart from their country."""
    zones = placed(results.tables["zones"], results)
    return zones.loc[zones["iso3"].isin(area_codes()) & zones["area_code"].isna(), "area"].tolist()


def no_land_use(results: SoilsResults) -> pd.DataFrame:
    """Year, PLACE and NO_LAND_USE."""
    soil = placed(no_land_use_rows(results), results)
    return sum_by(soil, ["year", *PLACE], NO_LAND_USE).reset_index()


def no_land_use_rows(results: SoilsResults) -> pd.DataFrame:
    """Year, zone and NO_LAND_USE: soil with no land cover, or in a use that has no factors."""
    if results.has_drainage:
        soil = results.by_year("drainage")
        soil = soil[~soil["land_use"].isin(list(results.land_uses))]
        area_ha, unmapped = soil["unknown_ha"], soil["land_use"].isna()
    else:
        soil = results.by_year("activity").query("land_cover_class.isna()")
        area_ha, unmapped = soil["area_ha"], soil["land_cover_class"].isna()
    return soil.assign(
        area_no_land_cover_ha=area_ha * unmapped, area_no_factors_ha=area_ha * ~unmapped
    )


def soil_by_land_use(results: SoilsResults) -> pd.DataFrame:
    """Year, PLACE, item and soil_ha: all organic soil in that use, drained or not."""
    if results.has_drainage:
        soil = results.by_year("drainage").rename(columns={"land_use": "item"})
        soil = soil.assign(soil_ha=soil[STATES].sum(axis=1)).dropna(subset="item")
    else:
        keys = ["year", "zone", "land_cover_class"]
        soil = results.by_year("activity").groupby(keys, as_index=False)["area_ha"].sum()
        classes = pd.DataFrame(results.manifest.method.legend.classes)
        shares = classes.melt("class", list(results.land_uses), "item", "share")
        soil = soil.merge(shares, left_on="land_cover_class", right_on="class")
        soil["soil_ha"] = soil["area_ha"] * soil["share"]
    keys = ["year", *PLACE, "item"]
    return sum_by(placed(soil, results), keys, ["soil_ha"]).reset_index()


def subtotals(results: SoilsResults) -> pd.DataFrame:
    """The largest countries and the rest of the total. Empty if the run names one country."""
    rows = results.countries.rename(columns={"country": "name"})
    if (results.area and len(rows) < 2) or rows.empty:
        return rows[:0]
    rows = rows.assign(tag=rows["partial"].map({True: "part", False: ""}))
    shown = len(rows) if len(rows) <= _MOST_COUNTRIES + 1 else _MOST_COUNTRIES
    is_unassigned, has_country = (
        results.rows_of_year["zone"] == UNASSIGNED,
        results.rows_of_year["iso3"].notna(),
    )
    rests = {
        f"{len(rows) - shown} other countries": rows[shown:],
        "Zones of no known country": results.rows_of_year[~has_country & ~is_unassigned],
        "Unassigned: in no zone": results.rows_of_year[is_unassigned],
    }
    sums = [
        sum_by(rest.assign(name=name), ["name"], ["co2eq_kt", "area_ha"]).reset_index()
        for name, rest in rests.items()
        if len(rest)
    ]
    rows = pd.concat([rows[:shown], *sums], ignore_index=True).fillna({"tag": ""})
    return rows.assign(share=[ratio(kt, results.total["co2eq_kt"]) for kt in rows["co2eq_kt"]])


def with_map_years(rows: pd.DataFrame, results: SoilsResults) -> pd.DataFrame:
    """Rows that have a `year`, with land_cover_year, imputed and, if any is, interpolated."""
    # A run that found no organic soil has no rows to tell its maps by.
    map_year = rows["year"].map(results.map_of_year).fillna(rows["year"]).astype("int64")
    rows = rows.assign(land_cover_year=map_year, imputed=map_year != rows["year"])
    rows = rows.drop(columns="interpolated", errors="ignore")
    if results.interpolated:
        rows["interpolated"] = rows["year"].isin(list(results.interpolated))
    return rows
