"""The catalog's `where`: keeping those rows of a table, or features of a map, that it lists."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agflux._errors import InputError, some, suggest
from agflux._warnings import RunWarning, Severity

# As a value, this stands for the year of the map that is being read.
YEAR = "{year}"

_WHOLE = re.compile(r"\+?(-?)0*([0-9]+)(?:\.0*)?")
_YEAR = r"(1[7-9]\d\d|2[01]\d\d)"
_DAY_OR_MONTH = r"(?:\d\d?|(?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*)[-/., ]+"
# The year stands first or last, so the order of day and month does not matter.
_YEAR_OR_DATE = re.compile(
    rf"(?:{_YEAR}(?:[01]\d(?:[0-3]\d)?|[0-3]\d\d|[-/.]\d\d?(?:[-/.]\d\d?)?)?"
    rf"|(?:{_DAY_OR_MONTH}){{1,2}}{_YEAR})(?:[ ,]+\d\d?:\d\d.*|t\d.*)?"
)
# Of a field's distinct values, this many are kept for messages.
_MOST_REMEMBERED = 5000


def comparable(text: str) -> str:
    """A value as it is compared. 01 and 1.0 are 1, letter case is ignored, and 1.10 is not 1.1."""
    text = unicodedata.normalize("NFC", text.strip()).casefold()
    return whole[1] + whole[2] if (whole := _WHOLE.fullmatch(text)) else text


def year_in(text: str) -> int | None:
    """The year of 2019, 2019214, 20190802, 2019-08-02, 02/08/2019 or 2 Aug 2019; else None."""
    date = _YEAR_OR_DATE.fullmatch(comparable(text))
    return int(date[1] or date[2]) if date else None


def selects_year(where: Mapping[str, Sequence[str]]) -> bool:
    return any(YEAR in map(comparable, values) for values in where.values())


class Selection:
    """Applies the `where` of the block `key` to one input, which may come in several parts."""

    def __init__(
        self, where: Mapping[str, Sequence[str]], name: str, key: str, year: int | None = None
    ) -> None:
        self._where, self._name, self._key, self._year = where, name, f"{key}.where", year
        self._held: dict[str, dict[str, str]] = {field: {} for field in where}
        self._matched: dict[str, set[str]] = {field: set() for field in where}
        self._dated: set[str] = set()
        self._undated: dict[str, set[str]] = {}
        self._seen = self._kept = 0
        if year is None and selects_year(where):
            raise InputError(
                f"{name}: {self._key} has {YEAR}, which stands only for the year of a map under "
                "`maps`. Write the value itself."
            )

    def fields(self, present: Iterable[str], noun: str = "field") -> dict[str, str]:
        """For each field of `where`, the input's own spelling of it."""
        present = list(present)
        spellings = {comparable(field): field for field in present}
        for field in self._where:
            if comparable(field) not in spellings:
                hint = suggest(field, spellings, 30) if present else f"It has no {noun}s at all."
                raise InputError(f"{self._name}: has no {noun} '{field}' ({self._key}). {hint}")
        return {f: f if f in present else spellings[comparable(f)] for f in self._where}

    def keeps(self, texts: Mapping[str, Iterable[str]]) -> NDArray[np.bool_]:
        """Which rows have a listed value in every field. `texts` is by the fields of `where`."""
        kept = np.logical_and.reduce([self._matches(f, texts[f]) for f in self._where])
        self._seen += len(kept)
        self._kept += int(kept.sum())
        return kept

    def warnings(self, noun: str, *, may_be_empty: bool = False) -> list[RunWarning]:
        """Report values that matched no `noun`, such as "row". Call it after the last `keeps`.

        Keeping nothing is an error, unless `may_be_empty`.
        """
        if not self._seen:
            return []
        unmatched, by_year = [], False
        for field, values in self._where.items():
            for value in values:
                if comparable(value) == YEAR:
                    self._require_dates(field)
                    by_year = True
                elif comparable(value) not in self._matched[field]:
                    unmatched.append(self._absence(noun, field, value))
        undated = [
            RunWarning(
                "where-undated",
                f"'{field}' also holds {some(f'{t!r:.60}' for t in sorted(texts))}, with no year "
                f"that can be read. Those {noun}s count in no year: date any that should.",
                file=self._name,
            )
            for field, texts in self._undated.items()
        ]
        if self._kept:
            absent = [
                RunWarning("where-unmatched", t, Severity.GRAVE, self._name) for t in unmatched
            ]
            return absent + undated
        dated = f" for {self._year}" if by_year else ""
        text = " ".join([f"{self._key} keeps none of its {noun}s{dated}.", *unmatched])
        if not unmatched and not by_year:
            text += f" Each value occurs, but no {noun} has a listed value in every field."
        if not may_be_empty:
            raise InputError(f"{self._name}: {text}")
        severity = Severity.ORDINARY if by_year and not unmatched else Severity.GRAVE
        return [RunWarning("where-keeps-nothing", text, severity, self._name), *undated]

    def _matches(self, field: str, texts: Iterable[str]) -> NDArray[np.bool_]:
        numbers, distinct = pd.factorize(pd.Series(list(texts), dtype=object).fillna(""))
        wanted, held = set(map(comparable, self._where[field])), self._held[field]
        matches = np.zeros(len(distinct), bool)
        for number, text in enumerate(map(str, distinct)):
            value = comparable(text)
            if len(held) < _MOST_REMEMBERED:
                held.setdefault(value, text)
            if value in wanted:
                matches[number] = True
                self._matched[field].add(value)
            elif YEAR in wanted and (year := year_in(value)):
                matches[number] = year == self._year
                self._dated.add(field)
            elif YEAR in wanted:
                self._undated.setdefault(field, set()).add(text)
        return matches[numbers]

    def _require_dates(self, field: str) -> None:
        if field not in self._dated:
            raise InputError(
                f"{self._name}: '{field}' holds {self._examples(field)}, but {YEAR} in {self._key} "
                "needs years such as 2019, or dates such as 2019-08-31. Choose another field."
            )

    def _absence(self, noun: str, field: str, value: str) -> str:
        held = self._held[field]
        nearest = [] if value.isdigit() else get_close_matches(comparable(value), held, n=1)
        hint = (
            f"Did you mean {held[nearest[0]]!r:.60}?"
            if nearest
            else f"It holds {self._examples(field)}."
        )
        return f"{self._key} lists {value!r:.60} for '{field}', which no {noun} has. {hint}"

    def _examples(self, field: str) -> str:
        return some(f"{text!r:.60}" for text in sorted(self._held[field].values()))
