"""Text files that pack several columns into their first, as Eurostat's TSV does.

Its header reads `freq,unit,geo\\TIME_PERIOD`, and its values may be followed by flags: `9000 p`.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from agflux._errors import InputError
from agflux._io.tables.sheet import Header, Row, Sheet

_PACKED = re.compile(r"(\w+(?:,\w+)+)\\\w+")
_FLAGS = re.compile(r"(?<=[\d:])\s+[A-Za-z@]{1,6}\s*$")


def unpacked(sheet: Sheet, name: str) -> Sheet:
    """The sheet with such a first column split, and with no flags; any other sheet as it is."""
    for packed in sheet.headers:
        if len(packed.cells) > 1 and (match := _PACKED.fullmatch(packed.cells[0])):
            break
    else:
        return sheet
    keys = match[1].split(",")

    def rows(header: Header, positions: Sequence[int], unnamed: int) -> Iterator[Row]:
        for line, (first, *values) in sheet.rows(packed, range(len(packed.cells)), unnamed):
            cells = first.split(",")
            if len(cells) != len(keys):
                raise InputError(
                    f"{name}, line {line}: {first!r:.80} does not have the {len(keys)} parts of "
                    f"its header, {match[1]!r:.80}. Download the file again."
                )
            cells += values
            yield (
                line,
                [_FLAGS.sub("", cells[n]) if n >= len(keys) else cells[n] for n in positions],
            )

    header = replace(packed, cells=(*keys, *packed.cells[1:]))
    return replace(sheet, headers=[header], rows=rows, repeats=None)
