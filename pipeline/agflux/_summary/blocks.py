"""Small tables with years across, for the workbook's first sheet and for notebooks."""

from dataclasses import dataclass

import pandas as pd

from agflux._reference.areas import UNASSIGNED
from agflux._reference.measures import sum_by
from agflux._summary.countries import NO_COUNTRY
from agflux._summary.results import Results

MOST_PLACES = 20
_RANGE = {"_low": "   95% range, low", "_high": "   95% range, high"}


@dataclass(frozen=True, eq=False)
class Block:
    title: str
    rows: pd.DataFrame  # indexed by label, with a column for each year


def range_labels(column: str) -> dict[str, str]:
    return {column + end: label for end, label in _RANGE.items()}


def across(by_year: pd.DataFrame, labels: dict[str, str], results: Results) -> pd.DataFrame:
    """The columns in `labels` as rows, with a column for each year. Older releases lack some."""
    rows = by_year.filter(list(labels)).astype("float64").reindex(results.manifest.years)
    return rows.rename(columns=labels).T.rename_axis(index=None, columns=None)


def largest(rows: pd.DataFrame, key: str, results: Results) -> pd.DataFrame:
    """CO2eq of the largest places, of the rest together, and of what lies in no place."""
    ranked = rows.groupby(key)["co2eq_kt"].sum().sort_values(ascending=False).index
    nowhere = [name for name in ranked if name in (NO_COUNTRY, UNASSIGNED)]
    named = [name for name in ranked if name not in nowhere]
    if len(named) > MOST_PLACES + 1:
        named, rest = named[:MOST_PLACES], f"{len(named) - MOST_PLACES:,} others"
        rows = rows.assign(**{key: rows[key].where(rows[key].isin([*named, *nowhere]), rest)})
        named.append(rest)
    sums = sum_by(rows, ["year", key], ["co2eq_kt"])["co2eq_kt"].unstack(key)
    return across(sums, {name: name for name in (*named, *nowhere)}, results)


def totals_block(
    results: Results, by_year: pd.DataFrame, labels: dict[str, str], marks: pd.DataFrame
) -> Block:
    """The gases, then the columns in `labels`, then the columns of `marks` that have any text."""
    gases = {"co2eq_kt": "All gases (kt CO2eq/yr)"} | range_labels("co2eq_kt")
    gases |= {f"{gas.lower()}_kt": f"{gas} (kt/yr)" for gas in ("CO2", "N2O", "CH4")}
    rows = across(by_year, gases | labels, results)
    marks = marks.loc[:, (marks != "").any()].reindex(rows.columns, fill_value="")
    if len(marks.columns):
        rows = pd.concat([rows, marks.T.astype(object)])
    return Block(results.subject, rows)


def by_item(results: Results, measure: str, labels: dict[str, str]) -> pd.DataFrame:
    """One measure of the whole run, with a row for each item in `labels`."""
    rows = results.run_totals.pivot(index="year", columns=results.item_column, values=measure)
    return across(rows, labels, results)
