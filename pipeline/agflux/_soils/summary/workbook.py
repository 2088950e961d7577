"""What goes on each sheet of a soils release's workbook."""

from dataclasses import replace
from functools import partial

import pandas as pd

from agflux._errors import some
from agflux._reference.areas import areas
from agflux._reference.measures import SOIL_MEASURES
from agflux._soils.summary.caveats import SCENARIO, repeated_years
from agflux._soils.summary.classes import label_of, land_use_of
from agflux._soils.summary.countries import by_country, placed, with_map_years
from agflux._soils.summary.crt import reporting_sheets
from agflux._soils.summary.explanation import explanation_sheet
from agflux._soils.summary.factors_used import factors_used
from agflux._soils.summary.results import SoilsResults
from agflux._soils.summary.scenarios import NO_CREDITS, peat_runs_out
from agflux._soils.summary.unfccc import unfccc
from agflux._soils.summary.water_table import depths, on_curves
from agflux._summary.countries import NO_COUNTRY, summed
from agflux._summary.sheets import FACTORS_SHEET, Sheet, groups_sheets, settings_of
from agflux._summary.summary import WorkbookContents

_CONTENTS = {
    "Countries": "Each country by year, largest first, with ranges. It holds totals: filter it.",
    "Emissions": "One row for each year, zone and land use, with no totals: any sum is right.",
    "Organic soils": "All organic soil, drained or not, by zone and climate zone.",
}
# Tables that only some releases have, each with: whether its rows are by zone, its words for
# area_ha, and what it holds.
_OPTIONAL = {
    "drainage": (
        True,
        "",
        "All organic soil under each map or in each year, by whether it is drained.",
    ),
    "land_categories": (
        True,
        "Organic soil",
        "All organic soil and its emissions, by land remaining and land converted.",
    ),
    "fire": (True, "Burned area", "Organic soil that burned. It is in no total on another sheet."),
    "fire_totals": (False, "Burned area", "Fire over the whole run, with the range of that sum."),
    "transitions": (
        True,
        "Organic soil",
        "The same ground from one map to the next, changed or not.",
    ),
    "scenarios": (True, "", f"{SCENARIO}. By zone and land use."),
    "scenario_totals": (False, "", f"{SCENARIO}. For the whole run; it holds totals."),
    "scenario_curve": (True, "Could be rewetted", f"{SCENARIO}. The best hectares first."),
}
_SHARES = "Land-use shares", "The share of each land-cover class that is in each land use."
_CURVES = "Water-table curves", "The factors by depth, in cm below the ground, with their sources."
_FIRE = "Fire factors", "The fuel and factors of fire, with units and sources."
_REWETTING = "Rewetting factors", "The factors that scenarios give rewetted land."
_FIRST_SETTINGS = (
    *("preset", "factors", "gwp", "grazing", "uncertainty", "gwp_values", "grazing_rule"),
    *("own_factors", "legend"),
)
OVERLAYS = {
    "cells": "cells (shares of soil and land cover are multiplied within each 30 arc-second cell)",
    "exact": "exact (the true overlap of soil, land cover and zones)",
}


def workbook_contents(results: SoilsResults) -> WorkbookContents:
    method = results.manifest.method
    settings = settings_of(method, _FIRST_SETTINGS, ["fire_factors", "rewetting_factors", "curves"])
    del settings["legend"]["classes"]
    for name, scenario in results.details.scenarios.items():
        settings[f"scenario {name}"] = scenario.model_dump(
            mode="json", exclude={"yearly_avoided_co2eq_kt"}
        )
    return WorkbookContents(
        sheets=partial(_sheets, results),
        optional_sheets=partial(_optional_sheets, results),
        about=partial(_about, results),
        settings=settings,
        quoted=partial(_quoted, results),
    )


def _quoted(results: SoilsResults) -> dict[tuple[str, str], pd.DataFrame]:
    """The rows that the run used. Programs rely on each sheet and column, so these all stay."""
    used, method = factors_used(results), results.manifest.method
    tables = {
        FACTORS_SHEET: (used.drained, method.factor_table),
        _CURVES: (used.curves, used.curves),
        _FIRE: (used.fire, method.fire_factors),
        _REWETTING: (used.rewetting, method.rewetting_factors),
        _SHARES: (used.classes, method.legend.classes),
    }
    return {
        sheet: pd.DataFrame(rows, columns=pd.DataFrame([*whole, *rows]).columns)
        for sheet, (rows, whole) in tables.items()
    }


def _about(results: SoilsResults) -> list[tuple[str, str]]:
    details, rows = results.details, []
    if details.from_table and not results.area:
        place = "zone" if results.is_site else "country and group"
        rows.append(("Coverage", f"Each {place} is the sum of its rows in the table."))
    elif details.partial and details.bounds and not results.area:
        bounds = ", ".join(f"{edge:g}" for edge in details.bounds)
        rows.append(
            ("Partial", f"The run covers part of the globe (west, south, east, north: {bounds}).")
        )
    no_map = "none (the hectares come from an activity table)"
    if results.manifest.method.curves and results.soil_ha > 0:
        rows.append(("Water table", f"{on_curves(results)} {depths(results)}".strip()))
    if details.scenarios:
        rows.append(("Scenarios", NO_CREDITS))
    raised = "This plan only raises the water. Its “Rewetted” hectares keep their use."
    rows += [
        (f"Area of scenario {name}", raised)
        for name, scenario in details.scenarios.items()
        if scenario.water_table_cm is not None
    ]
    rows += [
        (f"Scenario {name}", peat_runs_out(scenario))
        for name, scenario in details.scenarios.items()
        if scenario.peat_runs_out
    ]
    rows.append(("Overlay", OVERLAYS[details.overlay] if details.overlay else no_map))
    return rows + [("Imputed", text) for text in repeated_years(results)]


def _sheet(title: str, table: pd.DataFrame, **headers: str) -> Sheet:
    return Sheet(title, table, _CONTENTS[title], headers, keeps_names=True)


def _sheets(results: SoilsResults) -> list[Sheet]:
    area = results.area_label
    is_partial = results.tables["zones"].set_index("zone")["partial"]
    organic_soils = _with_zone_names(results.tables["organic_soils"], results).join(
        is_partial, on="zone"
    )
    countries = _sheet("Countries", with_map_years(_countries(results), results), area_ha=area)
    emissions = with_map_years(_with_zone_names(results.tables["emissions"], results), results)
    return [
        *([replace(countries, keeps_names=False)] if len(countries.table) else []),
        _sheet("Emissions", emissions, area_ha=area),
        *groups_sheets(results, with_map_years(results.tables["groups"], results), area_ha=area),
        _sheet("Organic soils", organic_soils, area_ha="Organic soil"),
        unfccc(results),
    ]


def _with_zone_names(table: pd.DataFrame, results: SoilsResults) -> pd.DataFrame:
    names = results.tables["zones"].set_index("zone")["name"]
    table.insert(table.columns.get_loc("zone") + 1, "name", table["zone"].map(names))
    return table


def _countries(results: SoilsResults) -> pd.DataFrame:
    """Countries from the largest emitter down, and then the soil that lies in no country."""
    by_place = by_country(results).rename(columns={"area": "country", "item": "land_use"})
    plain = by_place[["year", "country", "land_use", *SOIL_MEASURES, "partial"]]
    zones = placed(results.tables["zones"], results)
    if results.has_drainage:
        rows = results.tables["countries"]
        parts = zones[zones["area_code"].isna()].groupby("iso3")["name"].agg(some)
        part = rows["iso3"].map(parts).astype("str")
        rows["country"] = rows["country"].mask(
            part.notna(), part + " (part of " + rows["country"] + ")"
        )
    else:
        plain.insert(1, "iso3", by_place["area_code"].map(areas()["iso3"]).astype("str"))
        rows = plain[by_place["area_code"].notna()]
    if rows.empty:
        return rows
    size = rows["co2eq_kt"].groupby(rows["country"]).transform("sum")
    rows = rows.assign(size=-size).sort_values(["size", "country", "year"], kind="stable")

    with_soil = zones["zone"].isin(results.tables["emissions"]["zone"].unique())
    no_country = plain["country"].isin(zones.loc[with_soil & zones["iso3"].isna(), "area"])
    elsewhere = summed(plain[no_country & by_place["area_code"].isna()], ["year", "land_use"])
    rows = pd.concat([rows.drop(columns="size"), elsewhere.assign(country=NO_COUNTRY)])
    return rows.reset_index(drop=True)


def _optional_sheets(results: SoilsResults) -> dict[str, Sheet]:
    sheets: dict[str, Sheet] = {}
    if len(results.tables["emissions"]):
        sheets = reporting_sheets(results) if "land_categories" in results.tables else {}
        sheets["explain"] = explanation_sheet(results)
    return sheets | {name: _optional(results, name) for name in _OPTIONAL if name in results.tables}


def _optional(results: SoilsResults, name: str) -> Sheet:
    table, (by_zone, area, text) = results.tables[name], _OPTIONAL[name]
    if by_zone:
        table = _with_zone_names(table, results)
    if name == "transitions":
        for side in ("from", "to"):
            classes, after = table[f"{side}_class"], table.columns.get_loc(f"{side}_class") + 1
            table.insert(after, f"{side}_land_use", land_use_of(classes, results))
            table.insert(after, f"{side}_land_cover", label_of(classes, results))
    if name == "drainage":
        table["land_use"] = table["land_use"].fillna("no land cover")
    if name == "fire":
        # The fire is the year's own, but whether its ground was drained comes from a map.
        table = with_map_years(table, results).drop(columns="imputed")
    return Sheet(name.replace("_", " ").capitalize(), table, text, {"area_ha": area})
