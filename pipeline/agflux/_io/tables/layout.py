"""The columns that a caller expects, and how they are matched to a table's headers."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from agflux._errors import InputError

# The header of a year's column, as FAOSTAT, the World Bank and people write it.
YEAR_HEADER = r"Y?\s*(\d{4})(?: \[YR\d{4}\])?"
# R puts an X before a header that starts with a digit.
YEAR_COLUMN = rf"X?(?:{YEAR_HEADER})"
# Columns of free text, which change no number.
REMARK_COLUMNS = {"source": ("reference",), "note": ("notes", "comment", "comments", "remarks")}
_IGNORED = re.compile(r"[\s_\ufeff\u200b-]+")


def header_key(header: str) -> str:
    """A header or a sheet's name without what people vary: case, spaces, _ and -."""
    return _IGNORED.sub("", header).casefold()


def header_year(header: str) -> int | None:
    match = re.fullmatch(YEAR_HEADER, header, re.I)
    return int(match[1]) if match else None


def column_year(header: str) -> int | None:
    return header_year(re.sub("^[Xx]", "", header))


@dataclass(frozen=True)
class Layout:
    """Our name for each column, with the other headers accepted for it, best first."""

    required: Mapping[str, Sequence[str]]
    optional: Mapping[str, Sequence[str]] = field(default_factory=dict)
    keep: str | None = None  # a pattern for further whole headers, kept under their own name
    unnamed: int = 0  # fields that the product writes past its last header
    by_year: bool = False  # it must have a column that is headed by a year
    # Columns that may come as a code and as a name, as in COUNTRY,Country. The name is read.
    coded: Collection[str] = ()
    # Optional columns of which the caller will demand one. An error on the headers names them too.
    one_of: Sequence[str] = ()

    @property
    def columns(self) -> dict[str, Sequence[str]]:
        return {**self.required, **self.optional}

    def column_of(self, header: str) -> str | None:
        """The required or optional column of which a header is one of the names."""
        for column, others in self.columns.items():
            if header_key(header) in map(header_key, (column, *others)):
                return column
        return None

    def knows(self, header: str) -> bool:
        return self.column_of(header) is not None

    def missing(self, headers: Sequence[str]) -> list[str]:
        """The required columns that these headers lack."""
        keys = {header_key(header) for header in headers}
        no_years = self.by_year and not any(map(column_year, headers))
        return ["year"] * no_years + [
            column
            for column, others in self.required.items()
            if keys.isdisjoint(map(header_key, (column, *others)))
        ]

    def positions(self, headers: Sequence[str], name: str) -> dict[str, int]:
        """The position of each wanted column that is present."""
        keys = [header_key(header) for header in headers]
        coded = {header_key(name) for c in self.coded for name in (c, *self.columns.get(c, ()))}
        codes = {header.upper() for header in headers if not header.isupper()}
        for position, header in enumerate(headers):
            if keys[position] in coded and header in codes:
                keys[position] = ""
        positions: dict[str, int] = {}
        for column, others in self.columns.items():
            present = [key for key in map(header_key, (column, *others)) if key in keys]
            if present:
                positions[column] = keys.index(present[0])
        named = set(positions.values())
        for position, header in enumerate(headers):
            if self.keep and position not in named and re.fullmatch(self.keep, header, re.I):
                positions.setdefault(header, position)
        for position in positions.values():
            if keys.count(keys[position]) > 1:
                raise InputError(
                    f"{name} has more than one column '{headers[position]}'. "
                    "Remove or rename all but the one that is meant. If they are spelt "
                    "differently, the catalog's `columns: {HEADER: null}` leaves one unread."
                )
        return positions
