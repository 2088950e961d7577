"""Reading a table: detect the format, find the header row, and load the wanted columns."""

import hashlib
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from agflux._errors import InputError, some
from agflux._io.files import inputs, kinds, urls
from agflux._io.tables import limits
from agflux._io.tables.delimited import text_sheet
from agflux._io.tables.layout import Layout, header_key
from agflux._io.tables.sheet import Header, Row, Sheet
from agflux._io.tables.sqlite import sqlite_sheets
from agflux._io.tables.table import Table
from agflux._io.tables.workbook import workbook_sheets

SUFFIXES = (
    *(".csv", ".tsv", ".csv.gz", ".tsv.gz"),
    *(".xlsx", ".xlsm", ".xls", ".ods"),
    *(".sqlite", ".sqlite3", ".db", ".mdb", ".accdb"),
)
# A path or URL, or a frame that a Python caller passed.
TableSource: TypeAlias = str | pd.DataFrame

_FRAME_NAME = "the data frame"
_BATCH_ROWS = 1_000
# UTF-16 with no byte-order mark is of no known kind.
_MAYBE_TEXT = ("text", "gzip", "empty", "unknown")


def read_table(source: TableSource, *layouts: Layout, sheets: Sequence[str] = ()) -> Table:
    """Read the first of `layouts` that a file or a data frame has.

    Of a workbook or database, the first of `sheets` that fits is read, or else the one that does.
    """
    if isinstance(source, pd.DataFrame):
        text = _frame_text(source)
        sha256 = hashlib.sha256(text).hexdigest()
        return _table([text_sheet(text, _FRAME_NAME)], layouts, sheets, _FRAME_NAME, sha256)
    name = urls.display(source)
    path = inputs.local_path(source, SUFFIXES, max_bytes=limits.MAX_UNPACKED_BYTES)
    try:
        found = _sheets(path, name)
        with path.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        return _table(found, layouts, sheets, name, sha256)
    except (PermissionError, IsADirectoryError) as error:
        raise InputError(f"{name}: {error.strerror}. Name a table that can be read.") from error


def _frame_text(frame: pd.DataFrame) -> bytes:
    """A frame's cells as delimited text, with named index levels as columns.

    Manifests record the checksum of these bytes, so their form must not change.
    """
    named_levels = [name for name in frame.index.names if name not in (None, *frame.columns)]
    frame = frame.reset_index(named_levels) if named_levels else frame
    return frame.to_csv(index=False, lineterminator="\n").encode("utf-8-sig")


def _table(
    sheets: Sequence[Sheet],
    layouts: Sequence[Layout],
    preferred: Sequence[str],
    name: str,
    sha256: str,
) -> Table:
    sheet, header, layout = _choose(sheets, layouts, preferred, name)
    positions = layout.positions(header.cells, name)
    rows = sheet.rows(header, list(positions.values()), layout.unnamed)
    frame = _gather(rows, list(positions), name)
    repeats = None
    if sheet.repeats is not None:
        repeats = {
            column: sheet.repeats.get(position, ()) for column, position in positions.items()
        }
    return Table(
        frame,
        layout,
        name,
        sha256,
        header.cells,
        sheet=sheet.title,
        delimiter=header.delimiter,
        repeats=repeats,
        code_page_assumed=sheet.code_page_assumed,
    )


def _sheets(path: Path, name: str) -> list[Sheet]:
    """The format is detected from the content: downloads and exports are often misnamed."""
    if path.stat().st_size > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{name} is past the limit of {limits.MAX_FILE_BYTES:,} bytes for a table. "
            "Keep only the rows and columns needed."
        )
    kind = kinds.kind(path)
    if kind == "workbook":
        return workbook_sheets(path, name)
    if kind in ("sqlite", "geopackage"):
        return sqlite_sheets(path, name)
    if kind == "access":
        from agflux._io.tables.access import access_sheets  # slow to import, and seldom needed

        return access_sheets(path, name)
    if kind not in _MAYBE_TEXT:
        raise InputError(
            f"{name} is {kinds.in_words(kind)}, from which agflux reads no table. "
            "Give the table itself, as CSV, a workbook or an SQLite database."
        )
    return [text_sheet(path, name)]


def _choose(
    sheets: Sequence[Sheet], layouts: Sequence[Layout], preferred: Sequence[str], name: str
) -> tuple[Sheet, Header, Layout]:
    named = [
        [sheet for sheet in sheets if header_key(sheet.title or "") == header_key(title)]
        for title in preferred
    ]
    for candidates in (*named, sheets):
        for layout in layouts:
            fits = [(sheet, header) for sheet in candidates if (header := _find(sheet, layout))]
            if len(fits) > 1:
                raise InputError(
                    f"{name} has several tables with the columns needed: "
                    f"{some(sheet.title for sheet, _ in fits)}. Save the one that is meant alone."
                )
            if fits:
                return *fits[0], layout
    raise _no_header(sheets, layouts, name)


def _find(sheet: Sheet, layout: Layout) -> Header | None:
    return next((header for header in sheet.headers if not layout.missing(header.cells)), None)


def _no_header(sheets: Sequence[Sheet], layouts: Sequence[Layout], name: str) -> InputError:
    attempts = [
        (layout, header, layout.missing(header.cells))
        for sheet in sheets
        for header in sheet.headers
        if any(header.cells)
        for layout in layouts
    ]
    if not attempts:
        return InputError(f"{name} is empty. Download or export it again.")
    layout, header, missing = max(
        attempts, key=lambda a: (len(a[0].required) - len(a[2]), -len(a[2]), len(a[1].cells))
    )
    wanted = [" or ".join(map(repr, (c, *layout.required[c][:3]))) for c in missing]
    return InputError(
        f"{name} has no column {'; nor '.join(wanted)}. The row most like a header reads: "
        f"{some((f'{cell!r:.40}' for cell in header.cells if cell), 12)}. Check that this is the "
        f"right file, with its headers in the first {limits.MAX_ROWS_ABOVE_HEADER} rows."
    )


def _gather(rows: Iterator[Row], columns: Sequence[str], name: str) -> pd.DataFrame:
    """Rows become Arrow columns batch by batch, as Python strings take ten times the memory."""
    most = min(limits.MAX_ROWS, limits.MAX_CELLS // len(columns))
    lines = [np.empty(0, np.int64)]
    chunks: list[list[pa.Array]] = [[] for _ in columns]
    count = 0
    while batch := list(islice(rows, _BATCH_ROWS)):
        count += len(batch)
        if count > most:
            raise InputError(f"{name} is past the limit of {most:,} rows. Keep only those needed.")
        numbers, cells = zip(*batch, strict=True)
        lines.append(np.array(numbers))
        for chunk, values in zip(chunks, zip(*cells, strict=True), strict=True):
            chunk.append(pc.utf8_trim_whitespace(pa.array(values, pa.large_string())))
    arrays = [pa.chunked_array(chunk, pa.large_string()) for chunk in chunks]
    frame = pa.table(arrays, names=list(columns)).to_pandas()
    return frame.set_axis(pd.Index(np.concatenate(lines), name="line"))
