"""The columns that a caller expects, and how they are matched to a table's headers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from agflux._errors import InputError

# The header of a year's column, as FAOSTAT, the World Bank and people write it.
YEAR_HEADER = r"Y?\s*(\d{4})(?: \[YR\d{4}\])?"
_IGNORED = re.compile(r"[\s_\ufeff\u200b-]+")


def header_key(header: str) -> str:
    """A header or a sheet's name without what people vary: case, spaces, _ and -."""
    return _IGNORED.sub("", header).casefold()


def header_year(header: str) -> int | None:
    match = re.fullmatch(YEAR_HEADER, header, re.I)
    return int(match[1]) if match else None


@dataclass(frozen=True)
class Layout:
    """Our name for each column, with the other headers accepted for it, best first."""

    required: Mapping[str, Sequence[str]]
    optional: Mapping[str, Sequence[str]] = field(default_factory=dict)
    keep: str | None = None  # a pattern for further whole headers, kept under their own name
    unnamed: int = 0  # fields that the product writes past its last header

    def missing(self, headers: Sequence[str]) -> list[str]:
        """The required columns that these headers lack."""
        keys = {header_key(header) for header in headers}
        return [
            column
            for column, others in self.required.items()
            if keys.isdisjoint(map(header_key, (column, *others)))
        ]

    def positions(self, headers: Sequence[str], name: str) -> dict[str, int]:
        """The position of each wanted column that is present."""
        keys = [header_key(header) for header in headers]
        positions: dict[str, int] = {}
        for column, others in {**self.required, **self.optional}.items():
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
                    "Remove or rename all but the one that is meant."
                )
        return positions
