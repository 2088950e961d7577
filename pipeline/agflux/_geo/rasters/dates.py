"""The year of each map in a series, from numbers with a unit or from text.

A series that states no dates gives no years. One whose dates cannot be read raises ValueError.
"""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from agflux._catalog.years import FIRST_YEAR, LAST_YEAR
from agflux._errors import some

_SECONDS = {
    "weeks?": 604_800,
    "d|days?": 86_400,
    "h|hrs?|hours?": 3600,
    "mins?|minutes?": 60,
    "s|secs?|seconds?": 1,
    "ms|msecs?|millisec(ond)?s?": 1e-3,
    "us|microsec(ond)?s?": 1e-6,
    "ns|nanosec(ond)?s?": 1e-9,
}
# Whoever writes these means the calendar's years and months, not UDUNITS' fixed spans.
_PER_YEAR = {"a|yrs?|((common|leap|julian|gregorian|calendar)[_ ])?years?": 1, "mons?|months?": 12}
_SINCE = re.compile(r"(.+?)\s+(?:since|after|from|ref)\s+(.+)")
# A time zone is left out: a map of 1 January is of that year wherever it was made.
_ORIGIN = re.compile(
    r"(\d{1,4})(?:[-/](\d\d?)(?:[-/](\d\d?))?)?"
    r"(?:[t _]+(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.\d*)?)?)?)?\s*(?:z|utc|gmt)?\s*(?:[+-][\d:]+)?"
)
_YEAR, _MONTH, _DAY = r"((?:19|20|21)\d\d)", r"(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])"
YEAR = re.compile(_YEAR)
_DIGIT_DATE = re.compile(
    rf"{_YEAR}(?:{_MONTH}(?:{_DAY}(?:\d\d){{0,3}})?|[0-3]\d\d)?"
    rf"|(?:{_DAY}{_MONTH}|{_MONTH}{_DAY}){_YEAR}"
)
_TIME_OF_DAY = re.compile(r"(?<=\d)(T\d[\d:.]*| \d\d?:[\d:.]+)([+-]\d\d:?\d\d)?")
# Under an hour, in years: what rounding may take from the first instant of a year.
_TOLERANCE_YEARS = 1e-4
_MOST_BANDS = 1000


def has_origin(units: str) -> bool:
    """Whether this is the unit of a date, such as `days since 1970-01-01`."""
    return bool(re.search(r"\s(since|after|from|ref|as)\s", units, re.I))


def of_numbers(values: NDArray, units: str = "", calendar: str = "") -> tuple[int, ...]:
    units = units.strip().lower()
    if not np.isfinite(values).all():
        raise ValueError("a date is missing")
    if match := _SINCE.fullmatch(units):
        return _since(values, match[1], match[2], calendar.strip().lower())
    if ((values >= FIRST_YEAR) & (values < LAST_YEAR + 1)).all() and _factor(units, _SECONDS) == 0:
        return tuple(math.floor(value + _TOLERANCE_YEARS) for value in values.tolist())
    if _factor(units, _SECONDS) == 0 and _factor(units, _PER_YEAR) != 12:
        # Seven digits are all that float32 keeps, which is not the day but still the year.
        digits = [_DIGIT_DATE.fullmatch(str(int(value))) for value in values.tolist()]
        if all(digits):
            return tuple(int(match[1] or match[2]) for match in digits if match)
        if not has_origin(units) and _counts_up(values.tolist()):
            return ()
    unit = f"the unit '{units}'" if units else "no unit"
    raise ValueError(f"{some((f'{value:.10g}' for value in values), 3)}, with {unit}")


def of_texts(texts: Sequence[str]) -> tuple[int, ...]:
    """Names may hold other numbers too, such as a version. The date is the one that varies."""
    numbers = [re.findall(r"\d+", _TIME_OF_DAY.sub("", text)) for text in texts]
    years = [
        [int(match[1] or match[2]) for match in map(_DIGIT_DATE.fullmatch, row) if match]
        for row in numbers
    ]
    if all(len(set(row)) == 1 for row in years):
        return tuple(row[0] for row in years)
    if len(set(map(len, years))) == 1:
        varying = {column for column in zip(*years, strict=True) if len(set(column)) > 1}
        if len(varying) == 1:
            return varying.pop()
        if not varying and _are_numbered(numbers):
            return ()
    raise ValueError(some((f"'{text[:60]}'" for text in texts), 3))


def _are_numbered(numbers: list[list[str]]) -> bool:
    """Whether names differ in no number but a count: b1, b2, b3, and not y00, y05, y10."""
    if len(set(map(len, numbers))) > 1:
        # R names the repeats of `layer` as layer.1, layer.2 and so on.
        return not numbers[0] and _are_numbered(numbers[1:])
    columns = ([int(number) for number in column] for column in zip(*numbers, strict=True))
    return all(len(set(column)) == 1 or _counts_up(column) for column in columns)


def _counts_up(values: Sequence[float]) -> bool:
    return 0 <= values[0] < _MOST_BANDS and bool((np.diff(values) == 1).all())


def _factor(unit: str, factors: dict[str, float] | dict[str, int]) -> float:
    return next((factor for names, factor in factors.items() if re.fullmatch(names, unit)), 0)


def _since(values: NDArray, unit: str, origin: str, calendar: str) -> tuple[int, ...]:
    import cftime

    stated = f"the unit '{unit} since {origin}'"
    if not (match := _ORIGIN.fullmatch(re.sub(r"^(\d{4})(\d\d)(\d\d)", r"\1-\2-\3", origin))):
        raise ValueError(stated)
    year, month, day = (int(part or 1) for part in match.groups()[:3])
    # Float32 seconds may fall a minute short of the new year.
    steps = values.astype(np.float64) + (np.spacing(abs(values)) if values.dtype == "f4" else 0)
    if (per_year := _factor(unit, _PER_YEAR)) and 1 <= month <= 12 and 1 <= day <= 31:
        start = year + (month - 1 + (day - 1) / 31) / 12
        return tuple(math.floor(start + step / per_year + _TOLERANCE_YEARS) for step in steps)
    if not (seconds := _factor(unit, _SECONDS)):
        raise ValueError(stated)
    time = ":".join(part or "0" for part in match.groups()[3:])
    try:
        moments = cftime.num2date(
            np.round(steps * seconds),
            f"seconds since {year:04}-{month}-{day} {time}",
            "standard" if calendar in ("", "utc", "tai") else calendar,
        )
    except (ValueError, OverflowError):
        raise ValueError(f"{stated}, in the calendar '{calendar or 'standard'}'") from None
    return tuple(moment.year for moment in moments)
