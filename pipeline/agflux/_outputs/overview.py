"""A release in a few small tables with years across, for the workbook and the notebook."""

from dataclasses import dataclass

import pandas as pd

from agflux._errors import some
from agflux._outputs import caveats, countries
from agflux._outputs.columns import decimals
from agflux._outputs.contents import is_energy, map_years, named_area, overlay, table_names
from agflux._outputs.countries import NO_COUNTRY, TOTAL
from agflux._outputs.headline import energy_year, soils_year, year_kinds
from agflux._reference.areas import UNASSIGNED
from agflux._reference.groups import WORLD
from agflux._reference.measures import sum_by
from agflux._release.manifest import ManifestDict
from agflux._release.reader import Release
from agflux._release.record import SoilsManifest
from agflux._soils.method.land_uses import land_uses_of

MOST_PLACES = 20
_ALL_GASES = "All gases (kt CO2eq/yr)"
_RANGE = {"_low": "   95% range, low", "_high": "   95% range, high"}
_GAPS = {
    "area_no_land_cover_ha": "land use unknown",
    "area_no_factors_ha": "no factors for its use",
    "area_no_drainage_ha": "drainage unknown",
    "area_no_livestock_ha": "grazing unknown",
    "area_no_climate_ha": "no climate zone",
}
_OVERLAYS = {
    "cells": "cells (shares of soil and land cover are multiplied within each 30 arc-second cell)",
    "exact": "exact (the true overlap of soil, land cover and zones)",
}


@dataclass(frozen=True, eq=False)
class Block:
    title: str
    rows: pd.DataFrame  # a label by year


def subject(manifest: ManifestDict) -> str:
    """What the run's total is the total of."""
    if area := named_area(manifest):
        return some(area, 3)
    if is_energy(manifest):
        return "All areas with data"
    if manifest["details"].get("from_table"):
        return "All of the activity table"
    return "All that the run covers" if manifest["details"]["partial"] else "World"


def overlay_words(manifest: ManifestDict) -> str | None:
    return _OVERLAYS.get(overlay(manifest) or "")


def remarks(release: Release) -> list[str]:
    """What a reader must know before the first number."""
    manifest, method = release.manifest, release.manifest["method"]
    domain = "Energy use in agriculture" if is_energy(manifest) else "Organic soils"
    basis = f"{domain}, with the factors {method['factors']} and the GWP set {method['gwp']}."
    lines = [*(f"{text}." for text in caveats.release_caveats(manifest)), basis]
    if "intervals" in method:
        lines.append(
            "The ranges take factors with no published interval, as electricity's, as exact."
        )
    if words := overlay_words(manifest):
        lines.append(f"Overlay: {words}.")
        if manifest["details"]["partial"] and not named_area(manifest):
            lines.append("The run covers part of the globe. For a country, see its own row.")
    return lines + caveats.gaps(release)


def area_words(manifest: ManifestDict) -> str:
    has_rewetted = any(
        use.drained == "rewetted"
        for use in land_uses_of(SoilsManifest.model_validate(manifest)).values()
    )
    return "Drained or rewetted area" if has_rewetted else "Drained area"


def totals(release: Release) -> Block:
    manifest = release.manifest
    whole = _total(_whole_run(release)).set_index("year")
    labels = {"co2eq_kt": _ALL_GASES} | _range_labels("co2eq_kt")
    labels |= {f"{gas.lower()}_kt": f"{gas} (kt/yr)" for gas in ("CO2", "N2O", "CH4")}
    if is_energy(manifest):
        reporting = release.energy.dropna(subset="energy_tj").groupby("year")["area"].nunique()
        whole = whole.assign(areas=reporting.reindex(whole.index, fill_value=0))
        labels |= {"energy_tj": "Energy (TJ/yr)", "areas": "Areas with data"}
    else:
        labels["area_ha"] = f"{area_words(manifest)} (ha)"
        no_use_ha = countries.no_land_use(release).groupby("year")[countries.NO_LAND_USE].sum()
        whole[countries.NO_LAND_USE] = no_use_ha.reindex(whole.index, fill_value=0.0)
        labels |= {
            gap: f"Not estimated: {why} (ha)" for gap, why in _GAPS.items() if whole[gap].any()
        }
    rows = _across(whole, labels, manifest)
    if is_energy(manifest):
        words = {"incomplete": "Some part is not estimated", "cut": "A UNdata export was cut short"}
        marks = whole[list(words)].rename(columns=words).map(lambda holds: "yes" * bool(holds))
    else:
        years = map_years(release).set_index("year")
        repeated = years["land_cover_year"].astype("str").where(years["imputed"], "")
        marks = repeated.to_frame(f"Repeats the {caveats.yearly_input(manifest)} of")
    marks = marks.loc[:, (marks != "").any()].reindex(rows.columns, fill_value="")
    if len(marks.columns):
        rows = pd.concat([rows, marks.T.astype(object)])
    return Block(subject(manifest), rows)


def headline_year(release: Release) -> int:
    if is_energy(release.manifest):
        return energy_year(release.manifest, release.energy)
    return soils_year(year_kinds(release.manifest, release.emissions))


def headline(totals: Block, year: int) -> str:
    cells = totals.rows[year]
    total, low, high = (cells.get(label) for label in (_ALL_GASES, *_RANGE.values()))
    if pd.isna(total):
        return f"{totals.title}, {year}: not estimated"
    style = f",.{decimals(total)}f"
    within = f" (95% range {low:{style}} to {high:{style}})" if pd.notna(low) else ""
    return f"{totals.title}, {year}: {total:{style}} kt CO2eq{within}"


def by_item(release: Release, measure: str = "co2eq_kt") -> pd.DataFrame:
    """The whole run by land use or carrier, under their labels."""
    manifest = release.manifest
    if is_energy(manifest):
        items = release.energy["item"].unique()
        labels = {item: item.replace("_", " ").capitalize().replace("Lpg", "LPG") for item in items}
    else:
        labels = {
            name: use.label
            for name, use in land_uses_of(SoilsManifest.model_validate(manifest)).items()
        }
    rows = _whole_run(release).pivot(index="year", columns="item", values=measure)
    return _across(rows, labels, manifest)


def details(release: Release) -> list[Block]:
    """Who and what the total is made of, and then what is no part of it."""
    manifest, names = release.manifest, table_names(release.manifest)
    kind = "carrier" if is_energy(manifest) else "land use"
    blocks = [Block(f"By {kind} (kt CO2eq/yr)", by_item(release)), *_places(release)]
    if not is_energy(manifest):
        blocks.append(Block(f"{area_words(manifest)} (ha)", by_item(release, "area_ha")))
    if "fire_totals" in names:
        labels = {"co2eq_kt": "Fire, all gases (kt CO2eq/yr)"} | _range_labels("co2eq_kt")
        labels |= {"area_ha": "Burned (ha)", "area_not_estimated_ha": "   with no estimate (ha)"}
        fire = release.table("fire_totals").set_index("year")
        blocks.append(Block("Fire: not in the totals above", _across(fire, labels, manifest)))
    if "scenario_totals" in names:
        labels = {"avoided_co2eq_kt": "Would avoid (kt CO2eq/yr)"}
        labels |= _range_labels("avoided_co2eq_kt")
        labels["avoided_co2eq_gwp20_kt"] = "Would avoid, GWP20 (kt CO2eq/yr)"
        labels["rewetted_ha"] = "Would be rewetted (ha)"
        scenarios = _total(release.table("scenario_totals").rename(columns={"land_use": "item"}))
        for name, rows in scenarios.groupby("scenario", sort=False):
            across = _across(rows.set_index("year"), labels, manifest).astype(object)
            across.loc[:, ~across.columns.isin(rows["year"])] = ""
            blocks.append(Block(f"Scenario, not in the totals above: {name}", across))
    return blocks


def _whole_run(release: Release) -> pd.DataFrame:
    groups = release.groups.rename(columns={"land_use": "item"})
    return countries.with_gaps(groups[groups["group_code"] == WORLD])


def _total(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["item"] == TOTAL]


def _range_labels(column: str) -> dict[str, str]:
    return {column + end: label for end, label in _RANGE.items()}


def _across(by_year: pd.DataFrame, labels: dict[str, str], manifest: ManifestDict) -> pd.DataFrame:
    rows = by_year.filter(list(labels)).astype("float64").reindex(manifest["years"])
    return rows.rename(columns=labels).T.rename_axis(index=None, columns=None)


def _places(release: Release) -> list[Block]:
    manifest = release.manifest
    if is_energy(manifest):
        rows = _total(countries.by_country(release))
        marked = rows.groupby("area")[["incomplete", "cut"]].transform("any")
        mark = marked["incomplete"].map({True: " (incomplete)", False: ""})
        rows["area"] += mark.mask(marked["cut"], " (export cut short)").astype("str")
        return [Block("By country (kt CO2eq/yr)", _largest(rows, "area", manifest))]

    zones = countries.placed(release.table("zones"), release).set_index("zone")
    in_country = zones["iso3"].notna()
    is_cut = zones.groupby("area")["partial"].transform("any")
    zones["country"] = zones["area"].mask(is_cut, zones["area"] + " (part)")
    zones["country"] = zones["country"].where(in_country, NO_COUNTRY)
    zones["label"] = zones["name"].mask(zones["partial"], zones["name"] + " (part)")
    rows = release.emissions[["year", "zone", "co2eq_kt"]].join(zones, on="zone")
    blocks = []
    if not named_area(manifest) or (rows["area_code"].notna().all() and rows["area"].nunique() > 1):
        blocks.append(Block("By country (kt CO2eq/yr)", _largest(rows, "country", manifest)))
    is_country = rows["area_code"].notna() & (rows["name"] == rows["area"])
    if not (is_country | (rows["zone"] == UNASSIGNED)).all():
        blocks.append(Block("By zone (kt CO2eq/yr)", _largest(rows, "label", manifest)))
    return blocks


def _largest(rows: pd.DataFrame, key: str, manifest: ManifestDict) -> pd.DataFrame:
    """The largest places, the rest as one, and last what is in none, so that they add up."""
    ranked = rows.groupby(key)["co2eq_kt"].sum().sort_values(ascending=False).index
    nowhere = [name for name in ranked if name in (NO_COUNTRY, UNASSIGNED)]
    named = [name for name in ranked if name not in nowhere]
    if len(named) > MOST_PLACES + 1:
        named, rest = named[:MOST_PLACES], f"{len(named) - MOST_PLACES:,} others"
        rows = rows.assign(**{key: rows[key].where(rows[key].isin([*named, *nowhere]), rest)})
        named.append(rest)
    sums = sum_by(rows, ["year", key], ["co2eq_kt"])["co2eq_kt"].unstack(key)
    return _across(sums, {name: name for name in (*named, *nowhere)}, manifest)
