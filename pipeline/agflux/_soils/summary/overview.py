"""A soils release in a few small tables with years across."""

from functools import partial

from agflux._reference.areas import UNASSIGNED
from agflux._soils.summary.countries import no_land_use, placed_zones
from agflux._soils.summary.results import SoilsResults
from agflux._soils.summary.scenarios import TO_DATE
from agflux._soils.summary.water_table import CURVE_HA, CURVE_KT, TIER1_KT
from agflux._summary.blocks import (
    Block,
    across,
    by_item,
    largest,
    range_labels,
    totals_block,
)
from agflux._summary.countries import NO_COUNTRY, NO_LAND_USE, TOTAL, with_gaps
from agflux._summary.summary import Overview

_GAPS = {
    "area_no_land_cover_ha": "land use unknown",
    "area_no_factors_ha": "no factors for its use",
    "area_no_drainage_ha": "drainage unknown",
    "area_no_livestock_ha": "grazing unknown",
    "area_no_climate_ha": "no climate zone",
}


def overview(results: SoilsResults) -> Overview:
    return Overview(
        totals=partial(_totals, results),
        breakdowns=partial(_breakdowns, results),
        colours={use.label: f"#{use.colour}" for use in results.land_uses.values()},
    )


def _totals(results: SoilsResults) -> Block:
    by_year = with_gaps(results.yearly_total)
    no_use_ha = no_land_use(results).groupby("year")[NO_LAND_USE].sum()
    by_year[NO_LAND_USE] = no_use_ha.reindex(by_year.index, fill_value=0.0)
    labels = {"area_ha": f"{results.area_label} (ha)"} | {
        gap: f"Not estimated: {why} (ha)" for gap, why in _GAPS.items() if by_year[gap].any()
    }
    years = results.map_years.set_index("year")
    between = years.index.to_series().map(results.interpolated).astype("str")
    repeated = years["land_cover_year"].astype("str").where(years["imputed"] & between.isna(), "")
    marks = repeated.to_frame(f"Repeats the {results.yearly_input} of")
    if results.interpolated:
        marks["Interpolated between"] = between.fillna("")
    return totals_block(results, by_year, labels, marks)


def _breakdowns(results: SoilsResults) -> list[Block]:
    """The total by land use and place. Then fire and scenarios, which are not in it."""
    uses = results.land_use_labels
    blocks = [
        Block("By land use (kt CO2eq/yr)", by_item(results, "co2eq_kt", uses)),
        *_places(results),
        Block(f"{results.area_label} (ha)", by_item(results, "area_ha", uses)),
    ]
    if results.manifest.method.curves:
        labels = {
            CURVE_HA: "Estimated from the water table (ha)",
            CURVE_KT: "Their emissions (kt CO2eq/yr)",
            TIER1_KT: "The same by Tier 1, in no total (kt CO2eq/yr)",
        }
        blocks.append(Block("Measured water table", across(results.yearly_total, labels, results)))
    if "fire_totals" in results.tables:
        labels = {"co2eq_kt": "Fire, all gases (kt CO2eq/yr)"} | range_labels("co2eq_kt")
        labels |= {"area_ha": "Burned (ha)", "area_not_estimated_ha": "   with no estimate (ha)"}
        fire = results.tables["fire_totals"].set_index("year")
        blocks.append(Block("Fire: not in the totals above", across(fire, labels, results)))
    if "scenario_totals" in results.tables:
        labels = {"avoided_co2eq_kt": "Would avoid (kt CO2eq/yr)"}
        labels |= range_labels("avoided_co2eq_kt")
        labels["avoided_co2eq_gwp20_kt"] = "Would avoid, GWP20 (kt CO2eq/yr)"
        labels[TO_DATE] = "Would avoid to date, over all years (kt CO2eq)"
        scenarios = results.tables["scenario_totals"]
        scenarios = scenarios[scenarios["land_use"] == TOTAL]
        for name, rows in scenarios.groupby("scenario", sort=False):
            is_raised = results.details.scenarios[str(name)].water_table_cm is not None
            measure = "Would have its water raised" if is_raised else "Would be rewetted"
            labels["rewetted_ha"] = f"{measure} (ha)"
            by_year = across(rows.set_index("year"), labels, results).astype(object)
            by_year.loc[:, ~by_year.columns.isin(rows["year"])] = ""
            blocks.append(Block(f"Scenario, not in the totals above: {name}", by_year))
    return blocks


def _places(results: SoilsResults) -> list[Block]:
    zones = placed_zones(results).set_index("zone")
    in_country = zones["iso3"].notna()
    is_partial = zones.groupby("area")["partial"].transform("any")
    zones["country"] = zones["area"].mask(is_partial, zones["area"] + " (part)")
    zones["country"] = zones["country"].where(in_country, NO_COUNTRY)
    is_cut = zones.index.isin(results.tables["zones"].query("partial")["zone"])
    zones["label"] = zones["name"].mask(is_cut, zones["name"] + " (part)")
    rows = results.tables["emissions"][["year", "zone", "co2eq_kt"]].join(zones, on="zone")
    blocks = []
    are_countries = rows["area_code"].notna().all() and rows["area"].nunique() > 1
    if are_countries or not results.area:
        blocks.append(Block("By country (kt CO2eq/yr)", largest(rows, "country", results)))
    is_country = rows["area_code"].notna() & (rows["name"] == rows["area"])
    if not (is_country | (rows["zone"] == UNASSIGNED)).all():
        blocks.append(Block("By zone (kt CO2eq/yr)", largest(rows, "label", results)))
    return blocks
