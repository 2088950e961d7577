"""Numbers as a reader wants them: rounded, with a unit that suits their size."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context
from typing import Any

import pandas as pd

from agflux._catalog.years import spans

NOT_ESTIMATED = "n.e."
# Each unit's size in the unit of the result tables, smallest first.
Units = tuple[tuple[str, float], ...]
MASS: Units = (("t", 1e-3), ("kt", 1), ("Mt", 1e3))
AREA: Units = (("ha", 1), ("million ha", 1e6))
# For a column, whose small rows would vanish in a larger unit.
HECTARES: Units = (("ha", 1),)
ENERGY: Units = (("TJ", 1), ("PJ", 1e3))

# With a range wider than this share of the value, a third digit says nothing.
_WIDE_RANGE = 0.2


@dataclass(frozen=True)
class Figure:
    """A value and its range, in one unit. NaN is not estimated."""

    value: float
    low: float
    high: float
    unit: str

    @property
    def digits(self) -> int:
        return 2 if self.high - self.low > _WIDE_RANGE * abs(self.value) else 3

    @property
    def text(self) -> str:
        return number(self.value, self.digits)

    @property
    def range(self) -> str:
        return between(self.low, self.high, self.digits)

    def in_words(self, of: str) -> str:
        range_ = f" (95% range {self.range})" if self.range else ""
        return f"{self.text} {self.unit} {of}{range_}"


def value_and_range(row: Mapping[Any, Any], column: str) -> list[float]:
    return [as_float(row.get(column + end)) for end in ("", "_low", "_high")]


def figure(row: Mapping[Any, Any], column: str, units: Units) -> Figure:
    value, low, high = value_and_range(row, column)
    unit, size = unit_for(value, units)
    return Figure(value / size, low / size, high / size, unit)


def unit_for(value: float, units: Units) -> tuple[str, float]:
    """The largest unit in which the value is at least one."""
    return next((unit for unit in reversed(units) if abs(value) >= unit[1]), units[0])


def as_float(value: Any) -> float:
    return math.nan if pd.isna(value) else float(value)


def ratio(part: Any, whole: Any) -> float:
    part, whole = as_float(part), as_float(whole)
    return part / whole if whole else math.nan


def number(value: Any, digits: int = 3) -> str:
    """Rounded half up, as a browser does, to `digits` significant digits. Only zero gives "0"."""
    value = as_float(value)
    if math.isnan(value):
        return NOT_ESTIMATED
    if value == 0:
        return "0"
    if abs(value) < 0.001:
        return "<0.001" if value > 0 else ">-0.001"
    rounded = Context(digits, ROUND_HALF_UP).create_decimal(repr(value))
    return f"{rounded:,.{max(0, digits - 1 - rounded.adjusted())}f}"


def four_digits(value: float) -> str:
    """For a terminal: four significant digits, or every digit of a whole number from 1,000 on."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def between(low: float, high: float, digits: int) -> str:
    return f"{number(low, digits)} to {number(high, digits)}" if high > low else ""


def amount(value: float, units: Units, digits: int = 3) -> str:
    unit, size = unit_for(value, units)
    return f"{number(value / size, digits)} {unit}"


def hectares(area_ha: float, digits: int = 3) -> str:
    return amount(area_ha, AREA, digits)


def percent(share: Any, *, signed: bool = False) -> str:
    """A whole percentage, which is 0 or 100 only if the share is."""
    share = as_float(share)
    if math.isnan(share):
        return "\N{EN DASH}"
    whole = math.floor(100 * share + 0.5)
    if signed:
        return f"{whole:+,}%" if whole else "0%"
    if share > 0 and whole == 0:
        return "<1%"
    return ">99%" if whole == 100 and share < 1 - 1e-9 else f"{whole:,}%"


def movement(before: float, after: float) -> str:
    """How a positive amount changed, as a verb and a percentage."""
    change = after / before - 1
    if abs(change) < 0.005:
        return "changed by less than 1%"
    return f"{'rose' if change > 0 else 'fell'} {math.floor(100 * abs(change) + 0.5):,}%"


def count(n: int, singular: str, plural: str = "") -> str:
    return f"{n:,} {singular if n == 1 else plural or singular + 's'}"


def listed(words: Sequence[str], most: int = 6) -> str:
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def leaders(values: pd.Series, most: int = 3) -> list[str]:
    """The fewest names that make up two thirds of the sum, each with its share."""
    # Where sinks cancel the emissions, a share of the sum means nothing.
    if not values.sum() > 0:
        return []
    shares = values[values > 0].sort_values(ascending=False) / values.sum()
    needed = shares[shares.cumsum() - shares < 2 / 3].head(most)
    return [f"{name} ({percent(share)})" for name, share in needed.items()]


def year_spans(years: Sequence[int]) -> str:
    return spans(years).replace("-", "\N{EN DASH}")


def extent(bounds: Sequence[float]) -> str:
    west, south, east, north = bounds
    places = 2 if min(east - west, north - south) > 0.2 else 4
    lons = [lon - 360 if lon > 180 else lon for lon in (west, east)]
    across = [f"{round(abs(lon), places):.8g}°{'W' if lon < 0 else 'E'}" for lon in lons]
    up = [f"{round(abs(lat), places):.8g}°{'S' if lat < 0 else 'N'}" for lat in (south, north)]
    return f"{' to '.join(across)}, {' to '.join(up)}"
