"""Amounts as statistical tables give them: by year, with notation keys, multipliers and units."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import replace

import pandas as pd

from agflux._errors import InputError, some
from agflux._io.tables.layout import column_year
from agflux._io.tables.source import UnknownWordError
from agflux._io.tables.table import Table
from agflux._io.tables.words import MULTIPLES, NOT_OCCURRING, notation_key
from agflux._warnings import RunWarning, Severity

# Optional columns for a layout. `unit_mult` holds powers of ten, as in SDMX and OECD.Stat.
MULTIPLIER_COLUMNS = {
    "unit_mult": ("PowerCode Code", "PowerCode"),
    "multiplier": ("Unit multiplier", "Scale"),
}
UNREAD_YEARS = RunWarning(
    "unread-year-columns",
    "left out columns that are not headed by a year alone, such as 2018: {}.",
    Severity.GRAVE,
)

_LARGEST_POWER = 15
# FAOSTAT puts a flag and a note beside each year.
_LIKE_A_YEAR = re.compile(r"(?!Y\d{4}[FN]$).*\d{4}")
_MULTIPLE_IN_UNIT = r"(?i)thousand|million|billion|(?<![a-z])(?:ths|mio|mln)(?![a-z])|000|10\^"


def row_years(table: Table, first: int, last: int) -> pd.Series:
    """The column `year`, which every row must fill in."""
    years = table.integers("year")
    rule = f"must be a year from {first} to {last}. Give each row its own, with four digits."
    table.refuse(~years.fillna(0).between(first, last), rule, quoting="year")
    return years.astype("int64")


def year_columns(table: Table, first: int, last: int) -> dict[str, int]:
    """The year of each column that is headed by one."""
    years = {column: year for column in table.frame if (year := column_year(column))}
    years = {column: year for column, year in years.items() if first <= year <= last}
    if not years:
        raise InputError(f"{table.name} has no column of a year from {first} to {last}.")
    if len(set(years.values())) < len(years):
        twice = [c for c, year in years.items() if list(years.values()).count(year) > 1]
        raise InputError(f"{table.name} has one year in the columns {some(twice)}. Keep one.")
    return years


def unread_years(table: Table, read: Collection[str]) -> list[str]:
    """The headers that hold a year, such as "2018 (provisional)", but are not among those read."""
    return [cell for cell in table.headers if cell not in read and _LIKE_A_YEAR.match(cell)]


def unread_years_warnings(table: Table, read: Collection[str]) -> list[RunWarning]:
    unread = unread_years(table, read)
    text = UNREAD_YEARS.text.format(some(f"{header!r:.60}" for header in unread))
    return [replace(UNREAD_YEARS, text=text, file=table.name)] if unread else []


def with_notation_keys(table: Table, column: str) -> tuple[pd.Series, pd.Series]:
    """The numbers, of which NO is 0 and the other keys are NaN; and each cell's key, or null."""
    cells = table.frame[column]
    keys = cells.map({cell: notation_key(cell) for cell in cells.unique()})
    numbers = table.with_columns(**{column: cells.mask(keys.notna(), "")})
    return numbers.numbers(column).mask(keys == NOT_OCCURRING, 0.0), keys


def multipliers(table: Table) -> pd.Series:
    """What each row's amounts are to be multiplied by, as any of MULTIPLIER_COLUMNS says."""
    column = next((column for column in MULTIPLIER_COLUMNS if column in table.frame), None)
    if column is None:
        return pd.Series(1.0, table.frame.index)
    parse = _power_of_ten if column == "unit_mult" else _multiplier
    sizes = table.mapped(column, parse).astype(float).fillna(1.0)
    if "unit" in table.frame:
        table.refuse(
            (sizes != 1) & table.frame["unit"].str.contains(_MULTIPLE_IN_UNIT),
            f"has a multiple, and the column {column} has one too. Keep one of the two.",
            quoting="unit",
        )
    return sizes


def are_multipliers(cells: pd.Series) -> bool:
    """Whether a column holds multipliers alone, such as "thousands"."""
    try:
        return bool({_multiplier(cell) for cell in cells.unique() if cell} - {1})
    except UnknownWordError:
        return False


def unit_sizes(table: Table, sizes: Mapping[str, float]) -> pd.Series:
    """The size of each row's `unit`, which must be one of `sizes`."""
    known = {_unit_key(name): size for name, size in sizes.items()}

    def size(cell: str) -> float:
        if _unit_key(cell) not in known:
            message = f"the unit {cell!r:.60} is unknown here. Use one of: {some(sizes)}."
            raise UnknownWordError(message, cell)
        return known[_unit_key(cell)]

    found = table.mapped("unit", size).astype(float)
    table.refuse(found.isna(), f"the unit is empty. Use one of: {some(sizes)}.")
    return found


def _unit_key(unit: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", unit).casefold())


def _power_of_ten(cell: str) -> float:
    power = re.fullmatch(r"([+-]?\d{1,2})(\.0*)?", cell)
    return (
        10.0 ** int(power[1])
        if power and abs(int(power[1])) <= _LARGEST_POWER
        else _multiplier(cell)
    )


def _multiplier(cell: str) -> float:
    if (word := cell.casefold()) in MULTIPLES:
        return MULTIPLES[word]
    if re.fullmatch(r"[01](\.0)?", word):
        return 1.0
    if zeros := re.fullmatch(r"1((?:[ ,.]?000){1,5}|00)(?:\.0)?", word):
        return 10.0 ** zeros[1].count("0")
    raise UnknownWordError(
        f"the multiplier {cell!r:.60} is not clear. Write it out, as 1000 or thousands, or head a "
        "column of powers of ten UNIT_MULT.",
        cell,
    )
