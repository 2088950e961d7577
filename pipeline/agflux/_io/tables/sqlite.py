"""SQLite databases, opened so that nothing is written in or beside them."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from agflux._errors import InputError
from agflux._io.tables.sheet import Header, Row, Sheet, cell_text
from agflux._io.tables.text import decode_text

# Views and virtual tables are left out: their queries may never finish.
_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
_COLUMNS = "SELECT name FROM pragma_table_info(?)"


def sqlite_sheets(path: Path, name: str) -> list[Sheet]:
    """Every table."""
    log = path.with_name(path.name + "-wal")
    if log.exists() and log.stat().st_size:
        raise InputError(
            f"{name} has changes that are still in {log.name}. Close the program that has it open."
        )
    with _connect(path, name) as database:
        return [
            Sheet(
                title,
                [Header(0, tuple(column for (column,) in database.execute(_COLUMNS, [title])))],
                partial(_rows, path, name, title),
            )
            for (title,) in database.execute(_TABLES).fetchall()
        ]


@contextmanager
def _connect(path: Path, name: str) -> Iterator[sqlite3.Connection]:
    address = f"{path.resolve().as_uri()}?mode=ro&immutable=1"
    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            database.text_factory = partial(_decode, name)
            yield database
    except sqlite3.Error as error:
        raise InputError(
            f"{name} cannot be read as an SQLite database ({error}). Copy or export it again."
        ) from error


def _decode(name: str, data: bytes) -> str:
    # Databases converted from Access often hold Latin-1.
    return data.decode() if data.isascii() else decode_text(data, name)


def _quote(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def _rows(
    path: Path, name: str, title: str, header: Header, positions: Sequence[int], unnamed: int
) -> Iterator[Row]:
    columns = ", ".join(_quote(header.cells[position]) for position in positions)
    with _connect(path, name) as database:
        for line, cells in enumerate(database.execute(f"SELECT {columns} FROM {_quote(title)}"), 1):
            yield line, [cell_text(cell) for cell in cells]
