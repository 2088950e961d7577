"""The part of the page in which the reader picks a year and a place, for either domain.

Every number is worked out here. The page shows one choice; its script only looks others up.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from agflux._outputs.report import trend
from agflux._outputs.report.classes import Shading, shade
from agflux._outputs.report.table import CO2EQ, SAVED_DIGITS, SHARE, Column, Table, tabulate
from agflux._summary.countries import TOTAL

# The place that stands for the whole run.
WHOLE = ""
# Without a script, the table of places ends here.
MOST_LISTED = 300
# About 2.5 MB of the page, which leaves room for its maps.
MOST_RECORDS = 35_000
_KEYS = ["year", "place", "series"]


@dataclass(frozen=True, kw_only=True)
class ExplorerData:
    # year, place (or WHOLE), series (or TOTAL), tag, co2eq_kt with its range, and `columns`.
    records: pd.DataFrame
    year: int
    # Each year that can be picked: the year whose records it shows, and a note.
    years: Mapping[int, tuple[int, str]]
    whole: str
    places: Mapping[str, str]
    series: Mapping[str, str]
    place_heading: str
    series_heading: str
    columns: Sequence[Column]
    digits: int
    # The years that are drawn pale, and why.
    faded: Collection[int] = ()
    faded_as: str = "Fewer countries"
    shows_change: bool = False


@dataclass(frozen=True)
class Explorer:
    data: ExplorerData
    by_place: Table
    by_series: Table
    by_year: Table
    trend: trend.Trend | None
    shading: Shading
    # The number by which the script refers to each place.
    numbers: dict[str, int]
    is_thinned: bool
    has_sinks: bool
    settings: dict[str, Any]
    records_json: str


def explore(data: ExplorerData) -> Explorer:
    records = _with_shares(_thinned(data))
    kept = sorted(set(records["year"]))
    years = {year: entry for year, entry in data.years.items() if entry[0] in kept}
    is_thinned, data = len(years) < len(data.years), replace(data, years=years)
    used = set(records["series"])
    labels = {name: label for name, label in data.series.items() if name in used}
    data = replace(data, series=labels or data.series)
    is_whole, is_total = records["place"] == WHOLE, records["series"] == TOTAL
    is_now = records["year"] == years[data.year][0]

    def stacks(rows: pd.DataFrame, key: str) -> pd.DataFrame:
        by_series = rows.pivot(index=key, columns="series", values="co2eq_kt")
        return by_series.reindex(columns=list(data.series))

    def table(rows: pd.DataFrame, heading: str, *more: Column) -> Table:
        columns = [CO2EQ, *more, *data.columns]
        return tabulate(rows, heading, columns, digits=data.digits, bars=list(data.series))

    parts = records[is_now & ~is_whole]
    places = parts[parts["series"] == TOTAL].join(stacks(parts, "place"), on="place")
    places = places.assign(name=places["place"].map(data.places))
    places = places.sort_values("co2eq_kt", ascending=False, kind="stable")
    change = [Column("change", f"Since {kept[0]}", kind="change", wide=True)]
    change = change if data.shows_change and len(kept) > 1 else []

    now = records[is_now & is_whole].sort_values("co2eq_kt", ascending=False, kind="stable")
    series = now.join(stacks(now.assign(own=now["series"]), "own"), on="series")
    series = series.assign(is_total=series["series"] == TOTAL).sort_values(
        "is_total", kind="stable"
    )
    series["name"] = series["series"].map({**data.series, TOTAL: "Total"})

    yearly = stacks(records[is_whole], "year")
    totals = records[is_whole & is_total].join(yearly, on="year").sort_values("year")

    tables = {
        "places": table(places.head(MOST_LISTED), data.place_heading, SHARE, *change),
        "series": table(series, data.series_heading, SHARE, *change),
        "years": table(totals.assign(name=totals["year"]), "Year"),
    }
    every_year_kt = records.loc[~is_whole & is_total, "co2eq_kt"]
    shading = shade(places.set_index("place")["co2eq_kt"], every_year_kt)
    settings, records_json = _for_script(data, records, tables)
    return Explorer(
        data=data,
        by_place=tables["places"],
        by_series=tables["series"],
        by_year=tables["years"],
        trend=trend.draw(yearly, digits=data.digits, faded=data.faded),
        shading=shading,
        numbers={place: number for number, place in enumerate(data.places, 1)},
        is_thinned=is_thinned,
        has_sinks=bool((records["co2eq_kt"] < 0).any()),
        settings=settings | asdict(shading.classes),
        records_json=records_json,
    )


def _thinned(data: ExplorerData) -> pd.DataFrame:
    """The records without series that are zero, and of fewer years if still too many."""
    records = data.records
    values = records[["co2eq_kt", *(column.key for column in data.columns[:1])]]
    records = records[(values != 0).any(axis=1) | (records["series"] == TOTAL)]
    if len(records) <= MOST_RECORDS:
        return records
    years = np.unique(records["year"])
    room = max(2, MOST_RECORDS * len(years) // len(records) - 1)
    spread = years[np.linspace(0, len(years) - 1, room).round().astype(int)]
    return records[records["year"].isin([*spread, data.years[data.year][0]])]


def _with_shares(records: pd.DataFrame) -> pd.DataFrame:
    """A place's share is of the whole, and a series' share is of its place."""
    co2eq_kt = records.set_index(_KEYS)["co2eq_kt"]

    def looked_up(**keys: Any) -> np.ndarray:
        index = pd.MultiIndex.from_frame(records[_KEYS].assign(**keys))
        values = co2eq_kt.reindex(index).to_numpy()
        return np.where(values > 0, values, np.nan)

    place = records["place"].where(records["series"] != TOTAL, WHOLE)
    records = records.assign(
        share=records["co2eq_kt"] / looked_up(place=place, series=TOTAL),
        change=records["co2eq_kt"] / looked_up(year=records["year"].min()) - 1,
    )
    values = records.select_dtypes("float")
    places = SAVED_DIGITS - 1 - np.floor(np.log10(values.abs().where(values != 0, 1)))
    scale = 10.0 ** places.clip(upper=10)
    return records.assign(**((values * scale).round() / scale).round(10))


def _for_script(
    data: ExplorerData, records: pd.DataFrame, tables: Mapping[str, Table]
) -> tuple[dict[str, Any], str]:
    """Texts go in the settings, and the records refer to them by number."""
    keys = [key for column in tables["places"].columns for key in column.keys]
    tag, tags = pd.factorize(records["tag"])
    numbered = records[["year", "place", "series", "tag", *keys]].assign(
        place=pd.Index([WHOLE, *data.places]).get_indexer(records["place"]),
        series=pd.Index([TOTAL, *data.series]).get_indexer(records["series"]),
        tag=tag,
    )
    settings = {
        "fields": list(numbered),
        "years": {str(year): entry for year, entry in data.years.items()},
        "places": [data.whole, *data.places.values()],
        "series": [(TOTAL, "Total"), *data.series.items()],
        "tags": tags.tolist(),
        "columns": {name: list(map(asdict, table.columns)) for name, table in tables.items()},
        "place_word": data.place_heading.lower(),
        "digits": data.digits,
        "steps": trend.ROUND_STEPS,
    }
    return settings, numbered.to_json(orient="values")
