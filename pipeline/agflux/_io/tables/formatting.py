"""What a worksheet holds besides cell values: merges, formats, errors and hidden rows."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple


class Merge(NamedTuple):
    """Merged cells, ends included. Here and below, rows count from 1 and columns from 0."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Formatting:
    # By row and column, the text of each formula that failed, which would read as empty.
    formula_errors: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    # By row, the columns that show their number as a percentage.
    percentages: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    merges: list[Merge] = field(default_factory=list)
    # The rows that are hidden, by hand or by a filter.
    hidden: list[range] = field(default_factory=list)
