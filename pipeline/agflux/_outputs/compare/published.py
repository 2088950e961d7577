"""Pairing the rows of a release with those of a FAOSTAT download."""

import pandas as pd

from agflux._errors import some
from agflux._outputs.compare.effects import effects, explained
from agflux._outputs.faostat import codes
from agflux._outputs.faostat.download import Download
from agflux._reference.areas import areas
from agflux._reference.groups import CHINA
from agflux._summary.countries import GAP_AREAS, PLACE, TOTAL, area_names
from agflux._summary.figures import four_digits
from agflux._summary.summary import Summary

_KEYS = ["source", "year", "area_code", "item"]
_NOTED_SHARE = 0.01


def pair_published(summary: Summary, download: Download) -> tuple[pd.DataFrame, list[str]]:
    """The values that both have, under FAOSTAT's areas, and notes."""
    measures = summary.results.measures
    by_area, on_site = _like_with_like(summary, download)
    ours = by_area.melt(
        ["year", *PLACE, "item", "aggregate", "partial", "cut"], measures, "measure", "value"
    )
    theirs = download.rows.rename(columns={"value": "other", "partial": "other_partial"})
    table = ours.dropna(subset="value").merge(theirs, on=["year", "area_code", "item", "measure"])
    table["partial"] |= table.pop("other_partial")

    # FAOSTAT has nothing finer than its items, so a factor here is an implied one.
    items = table[table["item"] != TOTAL].assign(stratum=table["item"], gwp_effect=0.0)
    strata = pd.concat([items, items.assign(item=TOTAL)])
    notes = on_site + ([] if summary.results.area else _unmatched(table, download))
    notes += _short_of_data(by_area, measures[0])
    if (table["source"] != codes.sources()[codes.TIER_1]).any():
        notes.append(
            "A total that a country reported may lack a land use, so compare the items too."
        )
    notes += summary.faostat.comparison_notes
    return explained(table, effects(strata, _KEYS, measures[0])), notes


def _like_with_like(summary: Summary, download: Download) -> tuple[pd.DataFrame, list[str]]:
    """The release's rows with on-site CO2 alone, as FAOSTAT's are, and a note if that is less."""
    rows, dissolved = summary.faostat.rows(), summary.faostat.dissolved_co2_kt
    if dissolved is None or download.has_dissolved_carbon:
        return rows, []
    dissolved_kt = dissolved(rows).fillna(0.0)
    if not dissolved_kt.any():
        return rows, []
    year = summary.results.year
    counted = (rows["item"] == TOTAL) & ~rows["aggregate"] & (rows["year"] == year)
    note = (
        "CO2 is compared on site only, as FAOSTAT has no dissolved carbon. This release's own "
        f"tables include that: {four_digits(dissolved_kt[counted].sum())} kt CO2 more in {year}."
    )
    return rows.assign(co2_kt=rows["co2_kt"] - dissolved_kt), [note]


def _short_of_data(by_area: pd.DataFrame, activity: str) -> list[str]:
    rows = by_area[(by_area["item"] == TOTAL) & ~by_area["aggregate"]]
    gaps_ha = rows[GAP_AREAS].sum(axis=1)
    names = rows.loc[gaps_ha > _NOTED_SHARE * rows[activity].fillna(0.0), "area"].unique()
    text = f"Missing land cover, livestock or climate data lowers this release for {some(names)}."
    return [text] if len(names) else []


def _unmatched(table: pd.DataFrame, download: Download) -> list[str]:
    """The countries that FAO estimates above zero in the years compared, and the release lacks."""
    rows = download.rows
    rows = rows[(rows["source"] == codes.sources()[codes.TIER_1]) & (rows["value"] != 0)]
    rows = rows[rows["year"].isin(table["year"]) & rows["area_code"].isin(areas().index)]
    absent = rows.loc[~rows["area_code"].isin([*table["area_code"].unique(), CHINA]), "area_code"]
    names = sorted(area_names(absent.drop_duplicates()))
    return [f"Only the download has values for {some(names, 4)}."] if names else []
