"""The keys of energy's rows, and the checks that the rows of every input go through."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from agflux._errors import InputError
from agflux._io.tables import Layout, Table
from agflux._io.tables.choices import columns_advice
from agflux._reference.areas import areas
from agflux._reference.files import read_yaml

AREA_YEAR = ["area_code", "year"]
USE = [*AREA_YEAR, "carrier"]  # the keys of a table of energy use
ROW = [*AREA_YEAR, "kind"]  # the kind is the carrier, or a part of hard coal
# The energy, and the parts of it that were converted from a mass and from a volume.
ENERGIES = ["energy_tj", "tj_from_kt", "tj_from_m3"]
FLAGS = ["incomplete", "cut"]
_LARGEST_AMOUNT = 1e15  # more than the world's use in the smallest unit


def spellings(*headers: str) -> tuple[str, ...]:
    """The headers, and what R's read.csv makes of them."""
    return tuple(dict.fromkeys([*headers, *(re.sub(r"\W", ".", header) for header in headers)]))


COUNTRY_HEADERS = spellings("Country or Area", "Country Name", "Entity", "Area", "iso3", "geo")
YEAR_HEADERS = ("TIME_PERIOD", "Time")


def without_country(layout: Layout) -> Layout:
    required = {name: others for name, others in layout.required.items() if name != "country"}
    return replace(layout, required=required)


def with_country(table: Table, area: Sequence[int]) -> Table:
    """With Eurostat's codes as ISO3. A table with no country column is about the one `area`."""
    if "country" in table.frame:
        codes = table.frame["country"].map(read_yaml("areas/names.yaml")["two_letters"])
        return table.with_columns(country=codes.astype("str").fillna(table.frame["country"]))
    if len(area) != 1:
        advice = columns_advice(["country"], table.file)
        raise InputError(
            f"{table.name} has no column 'country'. Add one or, if the whole table is about one "
            f"country, name that alone in the catalog, as in `area: Kenya`.{advice}"
        )
    return table.with_columns(country=areas().at[area[0], "name"])


def amounts(table: Table, column: str) -> pd.Series:
    """A column of quantities, NaN where none is given."""
    return in_range(table, table.numbers(column))


def in_range(table: Table, values: pd.Series) -> pd.Series:
    wrong = (values < 0) | (values > _LARGEST_AMOUNT)
    if wrong.any():
        line = wrong.idxmax()
        fault = "negative" if values[line] < 0 else "too large"
        raise table.error(line, f"{values[line]:g} is {fault}. Correct it, or leave it empty.")
    return values


def is_among(rows: pd.DataFrame, others: pd.DataFrame, by: list[str]) -> pd.Series:
    """Whether each row has the same values of `by` as one of the `others`."""
    held = pd.MultiIndex.from_frame(rows[by]).isin(pd.MultiIndex.from_frame(others[by]))
    return pd.Series(held, rows.index, dtype=bool)


def distinct(rows: pd.DataFrame, by: Sequence[str], value: str) -> pd.DataFrame:
    """Drop duplicates by `by`, and refuse those whose `value` differs.

    The error quotes the columns `file`, `line` and `given`.
    """
    first = rows.groupby(list(by))[value].transform("first")
    differs = ~np.isclose(rows[value], first, rtol=1e-9, atol=0)
    if differs.any():
        second = rows[differs].iloc[0]
        other = rows[(rows[list(by)] == second[list(by)]).all(axis="columns")].iloc[0]
        subject = [areas().at[second["area_code"], "name"], *second[list(by)].drop("area_code")]
        raise InputError(
            f"Conflicting rows for {', '.join(map(str, subject))}: {other['file']}, line "
            f"{other['line']} has {other['given']}, but {second['file']}, line {second['line']} "
            f"has {second['given']}. Remove the row, or the older export, that is not meant."
        )
    return rows.drop_duplicates(list(by))
