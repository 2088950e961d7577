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
from agflux._io.tables import choices, limits
from agflux._io.tables.delimited import text_sheet
from agflux._io.tables.headers import choose
from agflux._io.tables.layout import Layout
from agflux._io.tables.packed import unpacked
from agflux._io.tables.sheet import Row, Sheet
from agflux._io.tables.source import TableFile
from agflux._io.tables.sqlite import sqlite_sheets
from agflux._io.tables.table import Table
from agflux._io.tables.workbook import workbook_sheets
from agflux._warnings import RunWarning, Severity

SUFFIXES = (
    *(".csv", ".tsv", ".csv.gz", ".tsv.gz"),
    *(".xlsx", ".xlsm", ".xls", ".ods"),
    *(".sqlite", ".sqlite3", ".db", ".mdb", ".accdb"),
)
# A table of a catalog; or a path, a URL or a frame that a caller passed.
TableSource: TypeAlias = TableFile | str | pd.DataFrame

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
        return _table([text_sheet(text, _FRAME_NAME)], layouts, sheets, _FRAME_NAME, sha256, None)
    url, named = (source.path, source) if isinstance(source, TableFile) else (source, None)
    name = urls.display(url)
    path = inputs.local_path(url, SUFFIXES, max_bytes=limits.MAX_UNPACKED_BYTES)
    try:
        found = _sheets(path, name)
        with path.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        return _table(found, layouts, sheets, name, sha256, named)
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
    file: TableFile | None,
) -> Table:
    sheet, header, layout = choose(sheets, layouts, preferred, name, file)
    given = file or TableFile(name)
    headers = choices.renamed(header.cells, given)
    positions = layout.positions(headers, name)
    choices.require_read(header.cells, positions.values(), layout, given)
    selecting = set(choices.where_positions(header.cells, positions, given).values())
    wanted = sorted({*positions.values(), *selecting})
    cells = _gather(sheet.rows(header, wanted, layout.unnamed), wanted, name)
    cells, warnings = choices.apply(cells, header.cells, positions, given)
    frame = cells[list(positions.values())].set_axis(list(positions), axis="columns")
    # A column that serves `where` alone is accounted for.
    only_selecting = selecting - set(positions.values())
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
        tuple("" if n in only_selecting else cell for n, cell in enumerate(headers)),
        sheet=sheet.title,
        delimiter=header.delimiter,
        repeats=repeats,
        code_page_assumed=sheet.code_page_assumed,
        file=file,
        selected=[column for column, position in positions.items() if position in selecting],
        warnings=[*warnings, *_hidden_rows(frame.index, sheet, name)],
        title=" ".join(
            cell for row in sheet.headers if row.line < header.line for cell in row.cells
        ),
    )


def _hidden_rows(lines: pd.Index, sheet: Sheet, name: str) -> list[RunWarning]:
    numbers = lines.to_numpy()
    bounds = np.searchsorted(numbers, [(span.start, span.stop) for span in sheet.hidden])
    hidden = sorted({line for start, stop in bounds for line in numbers[start:stop]})
    text = (
        f"row {some(hidden)} of '{sheet.title}' is hidden or filtered out, but is read like the "
        "rest. If it is not meant, delete it, or choose the rows with `where` in the catalog."
    )
    return [RunWarning("hidden-rows", text, Severity.GRAVE, name)] if hidden else []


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
    return [unpacked(text_sheet(path, name), name)]


def _gather(rows: Iterator[Row], columns: Sequence[int], name: str) -> pd.DataFrame:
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
    frame = pa.table(arrays, names=list(map(str, columns))).to_pandas().set_axis(columns, axis=1)
    return frame.set_axis(pd.Index(np.concatenate(lines), name="line"))
