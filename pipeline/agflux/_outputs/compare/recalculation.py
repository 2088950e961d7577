"""Two releases as a recalculation table: the change in all gases by year, country and zone."""

from itertools import groupby

import pandas as pd

from agflux._outputs.columns import aligned, formatted, short_names
from agflux._outputs.compare.wording import (
    Effects,
    amounts,
    effect_names,
    unlisted,
    year_basis,
    year_label,
)
from agflux._summary.countries import TOTAL

_MOST_PLACES = 20
_VALUES = ["value", "other", "difference"]


def by_year(rows: pd.DataFrame, activity: str) -> list[str]:
    """The sum of the rows' places in each year. Successive years that are alike share a line."""
    rows = _all_gases(rows)
    if rows.empty:
        return []
    names = effect_names(rows, activity)
    cells = {
        year: [*_cells(of_year[[*_VALUES, *names]].sum(skipna=False)), year_basis(of_year)]
        for year, of_year in rows.groupby("year")
    }
    lines = [[*_header(names), ""]]
    positions = {year: position for position, year in enumerate(cells)}
    for (alike, _), run in groupby(cells, lambda year: (cells[year], year - positions[year])):
        years = list(run)
        lines.append(["-".join(map(str, sorted({years[0], years[-1]}))), *alike])
    return ["Recalculation by year: CO2eq, kt", *aligned(lines)]


def by_place(rows: pd.DataFrame, level: str, activity: str) -> list[str]:
    """One year's rows, each place with a `name`, from the largest difference down."""
    rows = _all_gases(rows)
    rows = rows[(rows["value"] != 0) | (rows["other"] != 0)]
    if rows.empty:
        return []
    rows = rows.sort_values("difference", key=abs, ascending=False, kind="stable")
    names = effect_names(rows, activity)
    lines, places = [_header(names)], short_names(rows["name"])
    for _, row in rows.head(_MOST_PLACES).iterrows():
        lines.append(
            [places[row["name"]] + " *" * row["partial"], *_cells(row[[*_VALUES, *names]])]
        )
    more = unlisted(len(rows) - _MOST_PLACES, "--by zone " * (level == "zone"))
    title = f"Recalculation by {level} in {year_label(rows)}, largest first: CO2eq, kt"
    return [title, *aligned(lines), *more]


def _all_gases(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[(rows["item"] == TOTAL) & (rows["measure"] == "co2eq_kt")]
    return rows.dropna(subset="difference")


def _header(names: Effects) -> list[str]:
    return ["", "this", "other", "difference", "", *names.values()]


def _cells(numbers: pd.Series) -> list[str]:
    cells, before = amounts(numbers, "co2eq_kt"), abs(numbers["other"])
    share = numbers["difference"] / before if before else float("nan")
    return [*cells[:3], formatted(share, "+z.1%"), *cells[3:]]
