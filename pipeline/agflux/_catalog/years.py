"""The years to report: `2019`, `1990-2019`, `1990-latest`, or a list of those."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

FIRST_YEAR, LAST_YEAR = 1900, 2200


@dataclass(frozen=True)
class Years:
    listed: frozenset[int]
    until_latest_from: int | None = None

    def resolve(self, latest: int) -> list[int]:
        """The years, given the newest one for which there are data."""
        start = self.until_latest_from
        span = () if start is None else range(start, max(start, latest) + 1)
        return sorted({*self.listed, *span})

    @property
    def text(self) -> str:
        """As they are written in a catalog: 1990, 2000-latest."""
        start = self.until_latest_from
        parts = spans(self.listed - {start}), f"{start}-latest" if start else ""
        return ", ".join(filter(None, parts))


def parse_years(value: object) -> Years:
    if isinstance(value, Years):
        return value
    items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    words = [word.strip().lower() for item in items for word in re.split("[,;]", str(item))]
    listed: set[int] = set()
    starts = []
    for word in filter(None, words):
        match = re.fullmatch(r"(\d{4})(?:\s*[-\u2013\u2014]\s*(\d{4}|latest))?", word)
        if not match:
            raise ValueError(f"'{word[:40]}' is no year. Write 2019, 1990-2019 or 1990-latest")
        first = int(match[1])
        last = int(match[2]) if match[2] and match[2] != "latest" else first
        if not FIRST_YEAR <= first <= last <= LAST_YEAR:
            raise ValueError(
                f"'{word}' must run forward and lie within {FIRST_YEAR}-{LAST_YEAR}. Correct it"
            )
        listed.update(range(first, last + 1))
        if match[2] == "latest":
            starts.append(first)
    if not listed:
        raise ValueError("no year is given. Write 2019, 1990-2019 or 1990-latest")
    return Years(frozenset(listed), min(starts, default=None))


def spans(years: Iterable[int]) -> str:
    """Years as they are written in a catalog: 1990-2019, 2030."""
    runs: list[list[int]] = []
    for year in sorted(years):
        if runs and year == runs[-1][-1] + 1:
            runs[-1][1:] = [year]
        else:
            runs.append([year])
    return ", ".join("-".join(map(str, run)) for run in runs)
