"""The sections of the text that a run prints at its end."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from agflux._reference.measures import LABELS
from agflux._summary.figures import value_and_range
from agflux._summary.results import Results

# How many of the largest emitters are listed.
TOP = 5


@dataclass(frozen=True)
class Amount:
    """A value with its range, if it has one. NaN is not estimated."""

    title: str
    value: float
    unit: str
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class Section:
    heading: str = ""
    amounts: Sequence[Amount] = ()
    # A paragraph below the amounts.
    text: str = ""


def with_range(title: str, row: Mapping[Any, Any], column: str, unit: str) -> Amount:
    value, low, high = value_and_range(row, column)
    return Amount(title, value, unit, low, high)


def total_amounts(results: Results, activity_title: str) -> list[Amount]:
    """The activity and each gas in the headline year."""
    titles = {results.measures[0]: activity_title}
    return [
        with_range(titles.get(column, LABELS[column][0]), results.total, column, LABELS[column][1])
        for column in results.measures
    ]


def emitters(heading: str, rows: pd.DataFrame) -> Section:
    """The CO2eq of rows that have a `name` and a `tag`. With no rows the section is empty."""
    amounts = [
        with_range(row["name"] + f" ({row['tag']})" * bool(row["tag"]), row, "co2eq_kt", "kt CO2eq")
        for row in rows.to_dict("records")
    ]
    return Section(heading, amounts) if amounts else Section()
