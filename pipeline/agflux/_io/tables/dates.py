"""The months of a column of dates. The order of day and month is never guessed."""

import re
from calendar import monthrange
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import pandas as pd

from agflux._errors import InputError, some
from agflux._io.tables.table import Table

_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d.*")
_DAY, _YEAR = r"(?P<day>\d\d?)", r"(?P<year>\d{4})"
_MONTH, _NAME, _GAP = r"(?P<month>\d\d?)", r"(?P<month>[a-z]{3,9})", r"[-/., ]+"
_ANY_YEAR = r"(?P<year>\d{4}|\d\d)"
_PLAIN = [
    f"{_YEAR}{_GAP}{_MONTH}(?:{_GAP}{_DAY})?",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
    f"{_MONTH}{_GAP}{_YEAR}",
    f"{_NAME}{_GAP}(?:{_DAY}{_GAP})?{_YEAR}",
    f"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}",
]
# Nobody puts the month first between full stops.
_DOTTED = rf"{_DAY}\. ?{_MONTH}\. ?{_ANY_YEAR}"
_FORMS = {
    "day": [*_PLAIN, _DOTTED, f"{_DAY}[-/]{_MONTH}[-/]{_ANY_YEAR}"],
    "month": [*_PLAIN, _DOTTED, f"{_MONTH}[-/]{_DAY}[-/]{_ANY_YEAR}"],
}
# Two digits below this are a year of the 2000s, as in POSIX.
_PIVOT = 69


def months_of(table: Table, column: str) -> pd.DataFrame:
    """Each row's year and month, as nullable integers.

    Dates such as 03/04/2020 are read if only one order of day and month fits the whole column.
    """
    readings, errors = [], []
    for forms in _FORMS.values():
        try:
            readings.append(table.mapped(column, partial(_month, column, forms)).astype("Int64"))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    table.refuse(
        (readings[0] != readings[-1]).fillna(False),
        "may have its day or its month first, and no date in the column tells. Write the dates as "
        "2020-03-31.",
        quoting=column,
    )
    return pd.DataFrame({"year": readings[0] // 12, "month": readings[0] % 12 + 1})


def header_months(table: Table, headers: Sequence[str]) -> dict[str, tuple[int, int]]:
    """The year and month of those headers that are dates, by the rule of `months_of`."""
    readings: list[dict[str, int]] = [{} for _ in _FORMS]
    for found, forms in zip(readings, _FORMS.values(), strict=True):
        for header in headers:
            with suppress(InputError):
                found[header] = _month("header", forms, header)
    dated = readings[0] | readings[-1]
    whole = [found for found in readings if len(found) == len(dated)]
    if not whole or whole[0] != whole[-1]:
        raise InputError(
            f"{table.name} has the headers {some(dated, 3)}, which do not tell whether the day or "
            "the month comes first. Write them as 2020-03-31."
        )
    return {header: (months // 12, months % 12 + 1) for header, months in whole[0].items()}


def month_number(text: str) -> int:
    """From 1 to 12 for a month's number or its English name, which may be cut short. Else 0."""
    text = text.casefold().removesuffix(".0")
    if text.isdecimal():
        return int(text) if int(text) <= len(_NAMES) else 0
    named = (n for n, name in enumerate(_NAMES, 1) if len(text) >= 3 and name.startswith(text))
    return next(named, 0)


def _month(column: str, forms: list[str], cell: str) -> int:
    """The months since the start of the year 0."""
    text = _TIME.sub("", cell.casefold())
    for match in filter(None, (re.fullmatch(form, text) for form in forms)):
        year, month = int(match["year"]), month_number(match["month"])
        if len(match["year"]) == 2:
            year += 2000 if year < _PIVOT else 1900
        if month and 1 <= int(match.groupdict().get("day") or 1) <= monthrange(year, month)[1]:
            return year * 12 + month - 1
    raise InputError(
        f"{column} {cell!r:.60} is no date, or its day and month are in another order than in "
        "other rows. Write the dates as 2020-03-31."
    )
