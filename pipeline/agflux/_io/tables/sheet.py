"""The common form of all table formats: candidate header rows, and rows of text cells."""

import datetime
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

Row = tuple[int, Sequence[str]]  # line number, cells

# A spreadsheet's error values (#N/A, #REF!) are data gone wrong, not comments.
COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?])")


@dataclass(frozen=True)
class Header:
    """A row that may hold the headers."""

    line: int
    cells: tuple[str, ...]
    delimiter: str | None = None


@dataclass(frozen=True)
class Sheet:
    """A text file, a worksheet or a database table."""

    title: str | None
    headers: Sequence[Header]
    # The rows below a header, given the positions that matter and `Layout.unnamed`.
    # Each row holds the cells at those positions.
    rows: Callable[[Header, Sequence[int], int], Iterator[Row]]
    # Of a worksheet, once its rows are read: by position, the lines that repeat a merged cell.
    repeats: Mapping[int, Sequence[int]] | None = None
    code_page_assumed: bool = False
    hidden: Sequence[range] = ()  # of a worksheet: the lines that are hidden or filtered out


def cell_text(value: object) -> str:
    """A typed cell as the text that a CSV file would hold."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    if isinstance(value, bytes):
        return value.decode("latin-1")
    if isinstance(value, datetime.date):
        return value.isoformat()
    return str(value)


_NOTE = re.compile(r"\s*(sources?|notes?)\s*:", re.I)
_NUMBER = re.compile(r"[\s\d.,+-]*")


def is_note(cells: Sequence[str]) -> bool:
    """Whether a row under the last data is a remark: 'Source: ...', or one cell of text."""
    filled = [cell for cell in cells if cell.strip()]
    return bool(_NOTE.match(filled[0])) or (len(filled) == 1 and not _NUMBER.fullmatch(filled[0]))


def data_rows(rows: Iterator[Row], header: Header) -> Iterator[Row]:
    """Whole rows without blank ones, comments, repeated headers and closing remarks."""
    headers = [cell for cell in header.cells if cell]
    start = header.cells.index(headers[0])
    remarks: list[Row] = []
    for row in rows:
        cells = row[1]
        first = cells[start].strip() if len(cells) > start else ""
        # Most rows are plainly data, and a table may have millions.
        may_not_be_data = (
            not first
            or len(cells) <= start + 1
            or not cells[start + 1].strip()
            or first[0] in "#\ufeff"
            or ":" in first
            or first == headers[0]
        )
        if may_not_be_data:
            filled = [text for cell in cells if (text := cell.strip().strip('\ufeff"'))]
            if not filled or COMMENT.match(filled[0]) or filled == headers:
                continue
            if len(headers) > 1 and is_note(cells):
                remarks.append(row)
                continue
        if remarks:  # data follows, so they were rows with cells missing
            yield from remarks
            remarks.clear()
        yield row
