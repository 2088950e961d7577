"""Geometry of the stacked column chart, in percent of the plot so that it fits any screen."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from agflux._summary.figures import MASS, number, unit_for

STEPS = 4
ROUND_STEPS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
_MOST_YEAR_LABELS = 7
_WIDEST_COLUMN_PERCENT = 14


@dataclass(frozen=True)
class Column:
    year: int
    faded: bool
    x: float
    total: str
    heights: dict[str, float]
    labelled: bool


@dataclass(frozen=True)
class Trend:
    unit: str
    column_width: float
    columns: list[Column]
    ticks: list[float]


def draw(co2eq_kt: pd.DataFrame, *, digits: int, faded: Collection[int] = ()) -> Trend | None:
    """Stack the frame's columns for each year of its index; None if there is nothing to see."""
    stacks = co2eq_kt.clip(lower=0).fillna(0)
    tallest = stacks.sum(axis=1).max()
    if len(stacks) < 2 or not tallest > 0:
        return None
    unit, size = unit_for(tallest, MASS)
    step = round_step(tallest / size / STEPS)
    heights = (100 * stacks / (STEPS * step * size)).round(2)
    totals = co2eq_kt.sum(axis=1, min_count=1) / size

    years = stacks.index.tolist()
    closest = int(pd.Series(years).diff().min())
    span = years[-1] - years[0] + closest
    x = {year: 100 * (year - years[0] + closest / 2) / span for year in years}
    labelled = _spaced(x)
    columns = [
        Column(
            year=year,
            faded=year in faded,
            x=round(x[year], 2),
            total=number(totals[year], digits),
            heights=heights.loc[year].to_dict(),
            labelled=year in labelled,
        )
        for year in years
    ]
    width = min(80 * closest / span, _WIDEST_COLUMN_PERCENT)
    return Trend(unit, round(width, 2), columns, [i * step for i in range(STEPS + 1)])


def round_step(at_least: float) -> float:
    power = 10.0 ** math.floor(math.log10(at_least))
    return next(m * power for m in ROUND_STEPS if m * power >= at_least)


def _spaced(x: dict[int, float]) -> set[int]:
    """The years to label, roundest first, with room between them."""
    chosen: set[int] = set()
    for year in sorted(x, key=lambda year: (year % 10 != 0, year % 5 != 0)):
        if year % 5 and len(chosen) > 2 and len(x) > _MOST_YEAR_LABELS:
            continue
        if all(abs(x[year] - x[other]) >= 99 / _MOST_YEAR_LABELS for other in chosen):
            chosen.add(year)
    return chosen
