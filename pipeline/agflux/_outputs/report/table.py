"""A table of the page: each cell has rounded text, and fuller values for sorting and saving."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from agflux._summary.countries import TOTAL
from agflux._summary.figures import MASS, Units, as_float, between, number, percent, unit_for

# The page holds values to this many digits.
SAVED_DIGITS = 6


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    units: Units = (("", 1),)
    # "number", "range" (with key_low and key_high), "share" or "change".
    kind: str = "number"
    # Left out on a phone's screen.
    wide: bool = False

    @property
    def keys(self) -> list[str]:
        ends = ("", "_low", "_high") if self.kind == "range" else ("",)
        return [self.key + end for end in ends]


CO2EQ = Column("co2eq_kt", "CO₂eq", MASS, "range")
SHARE = Column("share", "Share", kind="share")
T_PER_HA: Units = (("t/ha", 1),)


@dataclass(frozen=True)
class Cell:
    text: str
    range: str
    values: str


@dataclass(frozen=True)
class Row:
    name: str
    tag: str
    # Each series' style, and its percentage of the longest bar.
    bar: list[tuple[str, float]]
    cells: list[Cell]
    is_total: bool


@dataclass(frozen=True)
class Table:
    heading: str
    columns: list[Column]
    units: list[str]
    rows: list[Row]
    has_bars: bool


def named(rows: pd.DataFrame, labels: Mapping[str, str]) -> pd.DataFrame:
    """Rows that are indexed by item or TOTAL, with their `name` and `is_total`."""
    names = rows.index.map({**labels, TOTAL: "Total"})
    return rows.assign(name=names, is_total=rows.index == TOTAL)


def ranked(rows: pd.DataFrame, labels: Mapping[str, str], by: str) -> pd.DataFrame:
    """As `named`, with the largest first and the total last."""
    return named(rows, labels).sort_values(["is_total", by], ascending=[True, False])


def tabulate(
    rows: pd.DataFrame,
    heading: str,
    columns: Sequence[Column],
    *,
    digits: int,
    bars: Sequence[str] = (),
) -> Table:
    """`rows` has a name, the columns' keys and `bars`, and perhaps a tag and is_total."""
    units = [unit_for(as_float(rows[column.key].abs().max()), column.units) for column in columns]
    records = rows.to_dict("records")
    parts = [{name: row[name] for name in bars if as_float(row.get(name)) > 0} for row in records]
    longest = max((sum(part.values()) for part in parts), default=0)
    body = [
        Row(
            name=str(row["name"]),
            tag=row["tag"] if isinstance(row.get("tag"), str) else "",
            bar=[(name, round(100 * value / longest, 2)) for name, value in part.items()],
            cells=[
                _cell(row, c, size, digits) for c, (_, size) in zip(columns, units, strict=True)
            ],
            is_total=row.get("is_total") is True,
        )
        for row, part in zip(records, parts, strict=True)
    ]
    return Table(heading, list(columns), [unit for unit, _ in units], body, bool(bars))


def _cell(row: Mapping[Any, Any], column: Column, size: float, digits: int) -> Cell:
    values = [as_float(row.get(key)) for key in column.keys]
    saved = ",".join(
        "" if math.isnan(v) else f"{float(f'{v:.{SAVED_DIGITS}g}'):.15g}" for v in values
    )
    if column.kind in ("share", "change"):
        return Cell(percent(values[0], signed=column.kind == "change"), "", saved)
    value, *ends = (value / size for value in values)
    return Cell(number(value, digits), between(ends[0], ends[1], digits) if ends else "", saved)
