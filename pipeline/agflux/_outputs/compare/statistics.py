"""How well two sets of estimates agree."""

import math

import pandas as pd

from agflux._summary.results import well_covered_year

CLOSE = 0.01


def agreement(rows: pd.DataFrame) -> dict[str, float]:
    """How well value and other agree, over the pairs that are not both zero."""
    rows = rows[(rows["value"] != 0) | (rows["other"] != 0)]
    value, other = rows["value"], rows["other"]
    # Years of one country are not independent, and two points always lie on a line.
    varies = rows["area"].nunique() > 2 and value.nunique() > 1 and other.nunique() > 1
    return {
        "pairs": len(rows),
        "bias": value.sum() / other.sum() - 1 if other.sum() else math.nan,
        "correlation": value.corr(other) if varies else math.nan,
        "median_ratio": rows["ratio"].dropna().median() if rows["ratio"].count() else math.nan,
        "close": (rows["difference"].abs() <= CLOSE * other.abs()).mean(),
    }


def evidence(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the years that have data of their own, since a repeat adds no evidence.

    If there is no such year, each map counts once, in the nearest year that repeats it. An
    interpolated year never counts. New strata or factors are data of a year's own.
    """
    rows = rows[~rows["interpolated"]]
    if not rows["imputed"].all():
        return rows[~rows["imputed"] | rows["has_new_inputs"]]
    maps = ["land_cover_year", "other_land_cover_year"]
    years = rows[["year", *maps]].drop_duplicates()
    years["away"] = years[maps].sub(years["year"], axis=0).abs().sum(axis=1)
    nearest = years.sort_values(["away", "year"]).drop_duplicates(maps)
    return rows[rows["year"].isin(nearest["year"]) | rows["has_new_inputs"]]


def shown_year(rows: pd.DataFrame) -> int:
    """The year whose figures are printed: the newest well-covered one, of `evidence` if any."""
    counted = evidence(rows)
    return int(
        well_covered_year((counted if len(counted) else rows).groupby("year")["area"].nunique())
    )
