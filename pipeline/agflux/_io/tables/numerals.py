"""Numbers as they are written with decimal points, decimal commas and grouped thousands."""

import re
from collections.abc import Iterable

PERCENT_SIGNS = "%\uff05\u066a"
_MISSING = {"", "na", "n/a", "nan", "null", ":", "..", "...", "\u2026"}
_SPACED = re.compile(r"[+-]?\d{1,3}([ \u00a0\u202f\u2009'\u2019]\d{3})+([.,]\d+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.A)
_PLAIN = re.compile(r"[+-]?(?:\d+|\d+([.,])\d*|([.,])\d+)(?:[eE][+-]?\d+)?", re.A)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.A)


class AmbiguousNumberError(ValueError):
    """A number such as 1,234, whose separator could mark either decimals or thousands."""


def separators(cells: Iterable[str]) -> tuple[set[str], set[str]]:
    """The decimal separators and the thousands separators that the unambiguous cells use."""
    decimal, grouping = set(), set()
    for cell in map(_tidy, cells):
        if _EITHER_WAY.fullmatch(cell):
            continue
        if plain := _PLAIN.fullmatch(cell):
            decimal.add(plain[1] or plain[2] or "")
        elif grouped := _GROUPED.fullmatch(cell):
            grouping.add(grouped[1])
            decimal.add("." if grouped[1] == "," else ",")
    return decimal - {""}, grouping


def parse(cell: str, decimal: set[str], grouping: set[str]) -> float:
    """A cell's value, given the marks known to be in use; NaN for an empty cell."""
    cell = _tidy(cell)
    if cell.lower() in _MISSING:
        return float("nan")
    if ambiguous := _EITHER_WAY.fullmatch(cell):
        mark = ambiguous[1]
        if mark in grouping and mark not in decimal:
            return float(cell.replace(mark, ""))
        if decimal != {mark}:
            raise AmbiguousNumberError(cell)
    if not _PLAIN.fullmatch(cell):
        grouped = _GROUPED.fullmatch(cell)
        if not grouped:
            raise ValueError(cell)
        cell = cell.replace(grouped[1], "")
    value = float(cell.replace(",", "."))
    if abs(value) == float("inf"):
        raise ValueError(cell)
    return value


def without_percent(cell: str) -> str:
    """A number without its one percent sign, which Turkish puts first. Other cells as they are."""
    bare = cell.strip(PERCENT_SIGNS)
    return bare.strip() if len(bare) == len(cell) - 1 and any(map(str.isdigit, bare)) else cell


def _tidy(cell: str) -> str:
    # A leading apostrophe is how spreadsheets, and FAOSTAT, keep a code's zeros.
    cell = cell.removeprefix("'").replace("\u2212", "-")
    if _SPACED.fullmatch(cell):
        cell = re.sub(r"[^\d.,+-]", "", cell)
    return cell
