"""The one reader of users' tables: delimited text, a workbook, a database or a data frame."""

from agflux._io.tables.layout import Layout
from agflux._io.tables.reader import TableSource, read_table
from agflux._io.tables.source import TableFile, UnknownWordError, unknown_word
from agflux._io.tables.table import Table

__all__ = [
    "Layout",
    "Table",
    "TableFile",
    "TableSource",
    "UnknownWordError",
    "read_table",
    "unknown_word",
]
