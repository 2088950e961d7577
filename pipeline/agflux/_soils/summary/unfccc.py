"""Organic soils under the categories of the UNFCCC's common reporting tables."""

import numpy as np
import pandas as pd

from agflux._reference.measures import KG_PER_T, T_PER_KT
from agflux._soils.method.factors import CO2_PER_C, N2O_PER_N
from agflux._soils.method.land_uses import OTHER, LandUses, known_land_uses
from agflux._soils.summary.caveats import row_notes
from agflux._soils.summary.countries import by_country, placed, soil_by_land_use, with_map_years
from agflux._soils.summary.results import SoilsResults
from agflux._summary.caveats import text_where
from agflux._summary.countries import AREA_COLUMNS, NO_LAND_USE, PLACE, summed, with_gaps
from agflux._summary.sheets import Sheet

_ABOUT = (
    "Each {} under categories 3.D.1.f, 4.A to 4.E and 4(II). NO means that such land does not "
    "occur. NE means that it was not estimated, and such land has rows of its own. Land converted "
    "to a category and land remaining in it are added together on one row."
)
_ABOUT_NO_USE = (
    " The rows of 4.D hold only rewetted land and peat extraction. Water, marsh and bare ground "
    "are on a row of category 4."
)
_LAND = {
    "4.A": "Forest land",
    "4.B": "Cropland",
    "4.C": "Grassland",
    "4.D": "Wetlands other than peat extraction",
    "4.D.1.a": "Peat extraction",
    "4.E": "Settlements",
}
_FARMED = ("4.B", "4.C")
_LINE = ["category", "description", "table", "farmed"]
_HA_PER_KHA = 1000
_NOTATION = pd.CategoricalDtype(["NE", "NO"])
GASES = ["c_kt", "doc_kt", "n2o_kt", "ch4_kt"]
YEAR_MARKS = ["land_cover_year", "imputed", "interpolated"]
_NO_LINE = "Organic soils with no land cover, or in a use that has no factors"
_NO_USE = "Organic soils in none of these land uses, such as water, marsh or bare ground"
_ONLY_REWETTED = "Holds only rewetted land. Any water and marsh are on a row of category 4"


def unfccc(results: SoilsResults) -> Sheet:
    """For each year and country with organic soil, the lines that its land uses belong in."""
    rows = _apart_from_unestimated(_by_line(results))
    # The land of no use may hold wetlands, so a zero does not show that there are none.
    has_no_use = (rows["category"] == "4.D") & (rows["no_use_ha"] > 0)
    rows["may_occur"] |= has_no_use
    agriculture, land, drainage = (rows["table"] == table for table in ("3.D", "4", "4(II)"))
    area_ha = rows["soil_ha"].where(land, rows["area_ha"])
    # The N2O of farmed land is under agriculture, and must not be in both.
    has_n2o = agriculture | (drainage & ~rows["farmed"])
    numbers = reported_numbers(rows, area_ha)
    # The lines on which each column is filled in.
    columns = {
        "area_ha": agriculture,
        "n2o_n_kg_per_ha": has_n2o,
        "n2o_kt": has_n2o,
        "area_kha": ~agriculture,
        "stock_change_c_t_per_ha": land,
        "stock_change_c_kt": land,
        "on_site_co2_kt": land,
        "off_site_co2_kt": drainage,
        "ch4_kt": drainage,
        "off_site_co2_kg_per_ha": drainage,
        "ch4_kg_per_ha": drainage,
    }
    table = rows[["area", "year", "category", "description"]].rename(columns={"area": "name"})
    placeholders = {}
    for name, applies in columns.items():
        is_none = area_ha.where(land & name.startswith("area"), rows["area_ha"]) == 0
        table[name] = numbers[name].where(applies & ~is_none)
        codes = np.where(applies, is_none & ~rows["may_occur"], -1).astype(np.int8)
        placeholders[name] = pd.Series(pd.Categorical.from_codes(codes, dtype=_NOTATION))
    note = row_notes(rows.assign(note=text_where(has_no_use, _ONLY_REWETTED)), "co2_kt", results)
    table = table.join(rows.filter(YEAR_MARKS)).assign(note=note)
    place = "zone" if results.is_site else "country or zone"
    headers = {"name": place.capitalize(), "area_ha": "Cultivated area"}
    about = _ABOUT.format(place) + _ABOUT_NO_USE * bool(has_no_use.any())
    return Sheet("UNFCCC", table, about, headers, placeholders, keeps_names=True)


def reported_numbers(rows: pd.DataFrame, area_ha: pd.Series) -> dict[str, pd.Series]:
    """Each column of numbers that the reporting tables have, from the GASES of `rows`."""
    t_per_ha = T_PER_KT / area_ha.where(area_ha > 0)
    # The tables count a loss from the soil as negative, and an emission as positive.
    stock_change_kt = 0.0 - rows["c_kt"]
    off_site_kt = rows["doc_kt"] * CO2_PER_C
    return {
        "area_ha": area_ha,
        "area_kha": area_ha / _HA_PER_KHA,
        "stock_change_c_kt": stock_change_kt,
        "stock_change_c_t_per_ha": stock_change_kt * t_per_ha,
        "on_site_co2_kt": rows["c_kt"] * CO2_PER_C,
        "off_site_co2_kt": off_site_kt,
        "off_site_co2_kg_per_ha": off_site_kt * KG_PER_T * t_per_ha,
        "n2o_kt": rows["n2o_kt"],
        "n2o_n_kg_per_ha": rows["n2o_kt"] / N2O_PER_N * KG_PER_T * t_per_ha,
        "ch4_kt": rows["ch4_kt"],
        "ch4_kg_per_ha": rows["ch4_kt"] * KG_PER_T * t_per_ha,
    }


def _apart_from_unestimated(rows: pd.DataFrame) -> pd.DataFrame:
    """The lines less their land that has no estimate, which would dilute their rates.

    That land follows on a line of its own. `may_occur` marks a line whose zero would not show
    that there is none.
    """
    land = rows["table"] == "4"
    no_climate_ha = rows["area_no_climate_ha"].fillna(0.0)
    undecided_ha = rows[["area_no_livestock_ha", "area_no_drainage_ha"]].sum(axis=1)
    # Only tables 4.A to 4.E hold land that is not known to be drained.
    unestimated_ha = no_climate_ha + undecided_ha * land
    soil_ha = less(rows["soil_ha"], no_climate_ha + undecided_ha)
    estimated = rows.assign(
        soil_ha=soil_ha,
        area_ha=less(rows["area_ha"], no_climate_ha),
        may_occur=(no_climate_ha + undecided_ha > 0) & ((soil_ha == 0) | ~land),
    )
    unestimated = rows.assign(soil_ha=unestimated_ha, area_ha=unestimated_ha)

    # Land of unknown use is in no category, so it follows the last of them.
    no_line = rows[land].drop_duplicates([*PLACE, "year"], keep="last")
    no_line_ha = no_line[NO_LAND_USE].sum(axis=1)
    no_line = no_line.assign(
        category="4", description=_NO_LINE, soil_ha=no_line_ha, area_ha=no_line_ha
    ).assign(
        **dict.fromkeys(["area_no_climate_ha", "area_no_livestock_ha", "area_no_drainage_ha"], 0.0)
    )

    gaps = pd.concat([unestimated, no_line]).query("area_ha > 0")
    gaps = gaps.assign(description=gaps["description"] + ", not estimated", may_occur=True)
    no_use_ha = no_line["no_use_ha"]
    no_use = no_line.assign(description=_NO_USE, soil_ha=no_use_ha, area_ha=no_use_ha)
    gaps = pd.concat([gaps, no_use.assign(may_occur=True).query("area_ha > 0")])
    gaps[GASES] = np.nan
    return pd.concat([estimated, gaps]).sort_index(kind="stable").reset_index(drop=True)


def less(area_ha: pd.Series, part_ha: pd.Series) -> pd.Series:
    """The difference, or zero where only a floating-point remainder is left."""
    return (area_ha - part_ha).mask(np.isclose(area_ha, part_ha, rtol=1e-12, atol=0), 0.0)


def _by_line(results: SoilsResults) -> pd.DataFrame:
    rows = by_country(results)
    with_soil = placed(results.tables["by_climate"], results)[PLACE].drop_duplicates()
    rows = with_map_years(rows.merge(with_soil, on=PLACE), results)
    rows = rows.merge(soil_by_land_use(results), how="left")
    # A land use with no soil has 0 ha, or NaN where the country has no land cover at all.
    rows["soil_ha"] = rows["soil_ha"].fillna(rows["area_ha"] * 0)

    land_uses = results.land_uses
    keys = ["area", "year", "area_code", "land_cover_year", "imputed", *AREA_COLUMNS]
    keys += ["interpolated"] * ("interpolated" in rows)
    lines = _lines(land_uses)
    by_line = [
        summed(rows[rows["item"].isin(line["item"])], keys).assign(
            **dict(zip(_LINE, labels, strict=True))
        )
        for labels, line in lines.groupby(_LINE)
    ]
    has_every_category = not all(use.fao for use in land_uses.values())
    if has_every_category:
        # The method has the other lines too, but this run's land cover could not tell them.
        others = _lines(known_land_uses())[_LINE].drop_duplicates()
        others = others[~others["description"].isin(lines["description"])]
        blank = with_gaps(by_line[0][[*keys, "partial"]])
        by_line.append(blank.merge(others, how="cross"))
    order = ["area", "year", "table", "category", "description"]
    table = pd.concat(by_line).sort_values(order, ignore_index=True)
    if not (has_every_category and results.has_drainage):
        return table.assign(no_use_ha=0.0)
    return table.merge(_no_use(results), how="left", on=["year", *PLACE]).fillna({"no_use_ha": 0.0})


def _no_use(results: SoilsResults) -> pd.DataFrame:
    """Year, PLACE and no_use_ha: soil that has a land cover but no land use, and is not drained."""
    soil = results.by_year("drainage")
    soil = soil[soil["land_use"] == OTHER].rename(columns={"undrained_ha": "no_use_ha"})
    return summed(placed(soil, results)[["year", *PLACE, "no_use_ha"]], ["year", *PLACE])


def _lines(land_uses: LandUses) -> pd.DataFrame:
    """Each land use, as `item`, with each line of the tables that it counts in."""
    lines = []
    for name, use in land_uses.items():
        land, farmed = _LAND[use.category], use.category in _FARMED
        state = "rewetted" if use.drained == "rewetted" else "drained"
        lines += [
            (name, use.category, f"{land}, organic soils", "4", farmed),
            (name, f"4(II).{use.category[2]}", f"{land}, {state} organic soils", "4(II)", farmed),
        ]
        if farmed:
            lines.append(
                (name, "3.D.1.f", "Cultivation of organic soils (i.e. histosols)", "3.D", farmed)
            )
    return pd.DataFrame(lines, columns=["item", *_LINE])
