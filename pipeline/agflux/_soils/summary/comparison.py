"""What comparisons need of a soils release: its strata, and the change between two years."""

from functools import partial

import pandas as pd

from agflux._reference.measures import SOIL_MEASURES
from agflux._soils.emissions import change_between
from agflux._soils.summary.classes import label_of, land_use_of
from agflux._soils.summary.countries import (
    by_country,
    no_land_use,
    parts_of_countries,
    placed,
    placed_zones,
    places,
    with_map_years,
)
from agflux._soils.summary.findings import other_factors
from agflux._soils.summary.results import SoilsResults
from agflux._summary.changes import NoChangeError, YearChange, by_level
from agflux._summary.countries import NO_COUNTRY, PLACE, TOTAL, summed
from agflux._summary.summary import ComparisonContents


def comparison_contents(results: SoilsResults) -> ComparisonContents:
    return ComparisonContents(
        by_country=partial(by_country, results),
        by_zone=partial(_by_zone, results),
        strata=partial(_strata, results),
        subnational_places=partial(_subnational_places, results),
        change=partial(_change, results),
        unlike_their_map=lambda: results.unlike_their_map,
        years_of_new_inputs=lambda: results.years_of_new_inputs,
    )


def _by_zone(results: SoilsResults) -> pd.DataFrame:
    keys, zones = ["year", "zone", "item"], placed(results.tables["zones"], results)
    rows = results.tables["emissions"].rename(columns={"land_use": "item"})[[*keys, *SOIL_MEASURES]]
    # A zone with no organic soil has zero, unless the soil map may just lack data there.
    if not results.details.from_table and (results.area or not results.details.partial):
        bare = zones.loc[~zones["partial"] & ~zones["zone"].isin(rows["zone"]), "zone"]
        levels = results.manifest.years, bare, list(results.land_uses)
        zeros = {name: 0.0 for name in SOIL_MEASURES if rows.empty or rows[name].notna().any()}
        every = pd.MultiIndex.from_product(levels, names=keys).to_frame(index=False)
        rows = pd.concat([rows, every.assign(**zeros)])
    rows = pd.concat([rows, summed(rows, keys[:2]).assign(item=TOTAL)])
    rows = rows.merge(zones[["zone", "iso3", *PLACE, "partial"]], on="zone")
    return rows.assign(name=rows["zone"].map(results.zone_names).astype("str"))


def _strata(results: SoilsResults) -> pd.DataFrame:
    rows = placed(results.by_year("by_climate"), results).rename(columns={"land_use": "item"})
    rows["stratum"] = rows["item"] + " " + rows["climate_zone"].fillna("")
    rows = with_map_years(rows, results)
    return pd.concat([rows, rows.assign(item=TOTAL)])


def _subnational_places(results: SoilsResults) -> list[str]:
    zones = places(results)
    if zones["area_code"].notna().any():
        return []
    return zones["area"].tolist() if results.area else parts_of_countries(results)


def _change(results: SoilsResults, first: int, last: int) -> YearChange:
    if results.tables["emissions"].empty:
        raise NoChangeError("has no organic soil, so nothing changed.")
    maps = {year: results.map_of_year[year] for year in (first, last)}
    last_map = max(results.timeline.weights(last))
    converted, remarks = _conversions(results, maps[first], last_map)
    if converted is not None and not results.interpolated.keys().isdisjoint(maps):
        remarks.append(
            f"The conversions are all those from the map of {maps[first]} to {last_map}."
        )
    remarks += filter(None, [other_factors(results, first, last)])
    notes = _repeats(results, maps) + _not_estimated(results, first, last) + remarks
    return YearChange(_changes(results, first, last), notes, converted)


def _changes(results: SoilsResults, first: int, last: int) -> pd.DataFrame:
    zones = results.tables["zones"]
    rows = change_between(results.manifest, results.tables["activity"], zones, first, last)
    rows = rows.rename(columns={"land_use": "item"})
    zones = placed(zones, results)
    by_zone = rows.merge(zones[["zone", "name", "partial"]], on="zone")

    # A country that is run in part gets no row, lest the part be taken for the whole.
    states = placed_zones(results).dropna(subset="area_code")
    states = states.groupby(["iso3", "area"], as_index=False)["partial"]
    countries = rows[rows["zone"].isna()].merge(states.any().rename(columns={"area": "name"}))
    if not results.area and not results.is_site:
        sums = [f"{name}_{end}" for name in SOIL_MEASURES for end in ("from", "to", "change")]
        no_country = summed(by_zone.loc[by_zone["iso3"].isna(), ["item", *sums]], ["item"])
        countries = pd.concat([countries, no_country.assign(name=NO_COUNTRY, partial=False)])

    is_partial = zones["partial"].any() if results.area else results.details.partial
    whole = rows[rows["zone"].isna() & rows["iso3"].isna()]
    whole = whole.assign(name=results.subject, partial=bool(is_partial))
    return by_level(run=whole, country=countries, zone=by_zone)


def _repeats(results: SoilsResults, map_of_year: dict[int, int]) -> list[str]:
    kind = results.yearly_input
    notes = [
        f"{year} is interpolated between the {results.yearly_inputs} of "
        f"{results.interpolated[year]}, so its change is assumed and not observed."
        if year in results.interpolated
        else f"{year} is imputed: it repeats the {kind} of {map_year}."
        for year, map_year in map_of_year.items()
        if year != map_year
    ]
    if len({results.shown_year[year] for year in map_of_year}) == 1:
        notes.append(f"Both years rest on the same {kind}, so no change can show.")
    return notes


def _not_estimated(results: SoilsResults, first: int, last: int) -> list[str]:
    """Land that passes into or out of what can be estimated looks like a change in emissions."""
    gaps = pd.concat([results.tables["emissions"], no_land_use(results)]).set_index("year")
    by_year = gaps.filter(regex="^area_no_").sum(axis=1).groupby("year").sum()
    before_ha, after_ha = (round(by_year[year]) for year in (first, last))
    text = (
        f"{before_ha:,} ha of organic soil have no estimate in {first}, and {after_ha:,} ha in "
        f"{last}, so part of the change may be a gap in the data."
    )
    return [text] if before_ha != after_ha else []


def _conversions(
    results: SoilsResults, first_map: int, last_map: int
) -> tuple[pd.DataFrame | None, list[str]]:
    """The hectares that changed land use, by pair of classes and largest first, and notes."""
    if first_map == last_map or results.details.from_table:
        return None, []
    if "transitions" not in results.tables:
        return None, ["For the conversions behind the change, run with `transitions: true`."]
    rows = results.tables["transitions"]
    rows = rows[(rows["from_year"] >= first_map) & (rows["to_year"] <= last_map)]
    pairs = rows.groupby(["from_class", "to_class"], dropna=False)["area_ha"].sum().reset_index()
    for side in ("from", "to"):
        pairs[f"{side}_land_use"] = land_use_of(pairs[f"{side}_class"], results)
        pairs[f"{side}_label"] = label_of(pairs[f"{side}_class"], results)
    pairs = pairs[pairs["from_land_use"] != pairs["to_land_use"]]
    steps = rows["from_year"].nunique()
    note = (
        f"Conversions are summed over {steps} steps from map to map, so ground that changed "
        "twice counts twice."
    )
    return pairs.sort_values("area_ha", ascending=False, ignore_index=True), [note] * (steps > 1)
