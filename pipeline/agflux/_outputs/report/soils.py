"""What the report says about organic soils."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pandas as pd

from agflux._outputs.report import frame, soil_map, wording
from agflux._outputs.report.explorer import WHOLE, ExplorerData, explore
from agflux._outputs.report.fire import fire_section
from agflux._outputs.report.scenarios import scenarios
from agflux._outputs.report.table import CO2EQ, SHARE, T_PER_HA, Column, Table, ranked, tabulate
from agflux._outputs.report.water import water_section
from agflux._reference.areas import UNASSIGNED
from agflux._reference.measures import SOIL_MEASURES, T_PER_KT, sum_by
from agflux._soils.method.land_uses import OTHER, known_land_uses
from agflux._soils.summary import findings
from agflux._soils.summary.classes import in_sentence, label_of
from agflux._soils.summary.countries import subtotals
from agflux._soils.summary.factors_used import factors_used
from agflux._soils.summary.gaps import Gap, gaps, large_gap
from agflux._soils.summary.results import STATES, SoilsResults
from agflux._soils.summary.scenarios import NO_CREDITS
from agflux._summary import figures
from agflux._summary.countries import TOTAL
from agflux._summary.figures import AREA, HECTARES, MASS, figure, ratio

if TYPE_CHECKING:
    from agflux._soils.maps import Picture

_SUMMED = ["co2eq_kt", "area_ha", "area_no_climate_ha"]
_RANGE = ["co2eq_kt_low", "co2eq_kt_high"]
_RATE = Column("co2eq_t_per_ha", "Rate", T_PER_HA)
_MOST_CONVERSIONS = 10


def soils_values(
    results: SoilsResults,
    outlines: frame.Outlines | None,
    picture_of: "Callable[[int], Picture | None] | None",
) -> dict[str, Any]:
    """The variables of the template soils.html."""
    page = {"results": results, "findings": findings.findings(results), "explorer": None}
    page |= {"year": results.year, "land_uses": results.land_uses, "base_map": None, "water": None}
    used = factors_used(results)
    every_factor = [*used.drained, *used.curves, *used.rewetting, *used.fire]
    page |= {"used": used, "factor_sources": wording.sources(every_factor)}
    if not results.soil_ha > 0:
        return page
    headline = {
        c: figure(results.total, c, AREA if c == "area_ha" else MASS) for c in SOIL_MEASURES
    }
    digits = headline["co2eq_kt"].digits
    is_rewetted = results.tables["drainage"]["rewetted_ha"].sum() > 0
    area = Column("area_ha", "Drained or rewetted" if is_rewetted else "Drained", HECTARES)
    picture = picture_of(results.year) if picture_of else None
    base_map = soil_map.base_map(results, outlines, picture)
    explorer = explore(_explorer_data(results, [area, _RATE], digits))
    if picture and base_map:
        page["soil_map"] = soil_map.soil_map(
            results,
            outlines,
            picture,
            base_map,
            numbers=explorer.numbers,
            other_bytes=len(explorer.records_json),
        )
    countries = subtotals(results)
    return page | {
        "gap": large_gap(results),
        "gaps": gaps(results),
        "scope": findings.scope(results),
        "drained": findings.drained(results),
        "headline": headline,
        "area_title": area.title,
        "subtotals": len(countries)
        and tabulate(countries, "Country", [CO2EQ, SHARE, area], digits=digits),
        "base_map": base_map,
        "explorer": explorer,
        "states": _states(results),
        "gases": _gases(results, digits),
        "implied": _implied(results),
        "omitted_uses": _omitted_uses(results),
        "climates": _by_climate(results, [Column("co2eq_kt", "CO₂eq", MASS), SHARE, area], digits),
        "conversions": _conversions(results),
        "water": water_section(results),
        "no_credits": NO_CREDITS.replace("CH4", "CH₄"),
        "scenarios": scenarios(results),
        "fire": fire_section(results),
        "location_gaps": _location_gaps(results),
    }


def _explorer_data(results: SoilsResults, columns: list[Column], digits: int) -> ExplorerData:
    shown = sorted(set(results.shown_year.values()))
    emissions = results.tables["emissions"]
    rows = emissions[emissions["year"].isin(shown)]
    whole = results.run_totals[results.run_totals["year"].isin(shown)].assign(zone=WHOLE)
    records = pd.concat([whole, rows, _zone_totals(results, rows)], ignore_index=True)
    records = records[["year", "zone", "land_use", *_SUMMED, *_RANGE]]
    is_partial = records["zone"].isin(results.partial_zones) & (records["land_use"] == TOTAL)
    records = _with_rate(records).assign(tag=is_partial.map({True: "part", False: ""}))
    names = results.zone_names[results.zone_names.index.isin(rows["zone"])]
    whole_name = results.place
    if not results.area:
        whole_name = whole_name.removeprefix("the ")
        whole_name = whole_name[0].upper() + whole_name[1:]
    elif results.area[1:] and results.place != results.manifest.name:
        whole_name = "Whole area"
    return ExplorerData(
        records=records.rename(columns={"zone": "place", "land_use": "series"}),
        year=results.year,
        years={year: (of, _year_note(results, year)) for year, of in results.shown_year.items()},
        faded=list(results.interpolated),
        faded_as="Interpolated",
        whole=whole_name,
        places=names.sort_values(key=lambda name: name.str.casefold()).to_dict(),
        series=results.land_use_labels,
        place_heading="Zone",
        series_heading="Land use",
        columns=columns,
        digits=digits,
        shows_change=True,
    )


def _year_note(results: SoilsResults, year: int) -> str:
    if year in results.interpolated:
        return f"interpolated between {results.interpolated[year]}"
    source, of = "figures" if results.details.from_table else "map", results.map_of_year[year]
    if year in results.unlike_their_map:
        return f"with the land use of {of}"
    return f"repeats the {source} of {of}" * (of != year)


def _zone_totals(results: SoilsResults, rows: pd.DataFrame) -> pd.DataFrame:
    """Ranges do not add, so a zone has one only if it is a country's sole zone or has one use."""
    keys = ["year", "zone"]
    emitting = rows[rows["co2eq_kt"].fillna(0) != 0].drop_duplicates(keys, keep=False)
    countries = results.tables["countries"]
    sole = rows[["zone", "iso3"]].drop_duplicates().dropna().drop_duplicates("iso3", keep=False)
    of_country = countries[countries["land_use"] == TOTAL].merge(sole, on="iso3")
    ranges = pd.concat([of_country, emitting]).drop_duplicates(keys).set_index(keys)[_RANGE]
    return sum_by(rows, keys, _SUMMED).join(ranges).reset_index().assign(land_use=TOTAL)


def _with_rate(rows: pd.DataFrame) -> pd.DataFrame:
    emitting_ha = rows["area_ha"] - rows["area_no_climate_ha"].fillna(0)
    return rows.assign(co2eq_t_per_ha=T_PER_KT * rows["co2eq_kt"] / emitting_ha[emitting_ha > 0])


def _states(results: SoilsResults) -> Table:
    states = results.drainage(results.year)
    uses = {**known_land_uses(), **results.land_uses}
    labels = {name: use.label for name, use in uses.items()} | {OTHER: "Other land"}
    names = [labels.get(use, use) if pd.notna(use) else "No land cover" for use in states.index]
    rows = states.assign(name=names).sort_values(STATES, ascending=False)
    rows = pd.concat([rows, states.sum().to_frame().T.assign(name="All", is_total=True)])
    # One unit, since the columns are parts of one whole.
    unit = (figures.unit_for(results.soil_ha, AREA),)
    columns = [Column(state, state.removesuffix("_ha").capitalize(), unit) for state in STATES]
    return tabulate(rows, "Land use", columns, digits=3)


def _land_use_rows(results: SoilsResults) -> pd.DataFrame:
    rows = results.by_item.loc[[*results.land_uses, TOTAL]]
    rows = ranked(rows, results.land_use_labels, "co2eq_kt")
    return rows[(rows["area_ha"] != 0) | rows["is_total"]]


def _gases(results: SoilsResults, digits: int) -> Table:
    gases = {"co2_kt": "CO₂", "n2o_kt": "N₂O", "ch4_kt": "CH₄"}
    columns = [Column(key, title, MASS, "range") for key, title in gases.items()]
    return tabulate(_land_use_rows(results), "Land use", columns, digits=digits)


def _implied(results: SoilsResults) -> Table:
    columns = [
        Column("implied_c_t_per_ha", "On-site C", T_PER_HA),
        Column("implied_n2o_n_kg_per_ha", "N₂O-N", (("kg/ha", 1),)),
        Column("implied_ch4_kg_per_ha", "CH₄", (("kg/ha", 1),)),
    ]
    return tabulate(_land_use_rows(results), "Land use", columns, digits=3)


def _omitted_uses(results: SoilsResults) -> list[str]:
    """The land uses that the run has no rows for."""
    return [
        in_sentence(use) for name, use in known_land_uses().items() if name not in results.land_uses
    ]


def _by_climate(results: SoilsResults, columns: list[Column], digits: int) -> Table | None:
    rows = results.by_year("by_climate", [results.year]).query("area_ha > 0")
    rows = rows.assign(name=rows["climate_zone"].astype(object).fillna("no climate zone"))
    if rows["name"].nunique() < 2:
        return None
    by_use = sum_by(rows, ["name", "land_use"], ["co2eq_kt"])["co2eq_kt"].unstack()
    sums = sum_by(rows, ["name"], ["co2eq_kt", "area_ha"]).join(by_use).reset_index()
    sums = _with_rate(sums.assign(area_no_climate_ha=0.0)).assign(
        name=sums["name"].str.replace("_", " ").str.capitalize(),
        share=[ratio(kt, sums["co2eq_kt"].sum()) for kt in sums["co2eq_kt"]],
    )
    sums = sums.sort_values("co2eq_kt", ascending=False)
    bars = list(results.land_uses)
    return tabulate(sums, "Climate zone", [*columns, _RATE], digits=digits, bars=bars)


def _conversions(results: SoilsResults) -> dict[str, Any] | None:
    if "transitions" not in results.tables or (moves := results.tables["transitions"]).empty:
        return None
    is_known = moves["from_class"].notna() & moves["to_class"].notna()
    known = moves[is_known]
    changed = known[known["from_class"] != known["to_class"]]
    pairs = changed.groupby(["from_class", "to_class"])["area_ha"].sum()
    changed_ha, pairs = pairs.sum(), pairs.sort_values(ascending=False)
    before, after = (label_of(classes, results) for _, classes in pairs.index.to_frame().items())
    names = (before + " → " + after).tolist()
    rows = pd.DataFrame({"name": names, "area_ha": pairs.to_numpy(float)})[:_MOST_CONVERSIONS]
    if len(rest := pairs.iloc[_MOST_CONVERSIONS:]):
        rows.loc[len(rows)] = [figures.count(len(rest), "other conversion"), rest.sum()]
    rows = rows.assign(converted=rows["area_ha"], share=rows["area_ha"] / (changed_ha or 1))
    columns = [Column("area_ha", "Area", HECTARES), SHARE]
    steps = moves["from_year"].nunique()
    return {
        "first": int(moves["from_year"].min()),
        "last": int(moves["to_year"].max()),
        "steps": steps,
        "changed_ha": changed_ha,
        "share": ratio(changed_ha, known["area_ha"].sum() / steps),
        "unknown_ha": moves.loc[~is_known, "area_ha"].sum() / steps,
        "table": tabulate(rows, "From → to", columns, digits=3, bars=["converted"]),
    }


def _location_gaps(results: SoilsResults) -> list[Gap]:
    """Soil that is in the totals, but whose zone or country is unknown or assumed."""
    soils, details = results.tables["organic_soils"], results.details
    unassigned = soils["zone"] == UNASSIGNED
    # Zones need not be countries or their provinces.
    no_country = soils["iso3"].isna() & ~unassigned & results.tables["zones"]["iso3"].notna().any()
    unassigned_ha = soils.loc[unassigned, "area_ha"].sum()
    areas_ha = {
        "lies outside every zone: it is “unassigned”, and in no country": unassigned_ha,
        "lies in zones of no known country": soils.loc[no_country, "area_ha"].sum(),
        "lay just outside every zone, and was moved to the nearest": details.zones_filled_ha,
        "was added by filling gaps in the soil map": details.soil_filled_ha,
    }
    return [Gap(ha, ratio(ha, results.soil_ha), which) for which, ha in areas_ha.items() if ha]
