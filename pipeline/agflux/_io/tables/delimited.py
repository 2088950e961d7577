"""CSV and other delimited text, read as a stream."""

import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from pathlib import Path

from agflux._errors import InputError
from agflux._io.tables import limits
from agflux._io.tables.sheet import COMMENT, Header, Row, Sheet, data_rows
from agflux._io.tables.text import detect_encoding

_DELIMITERS = ",;\t|"
_END = "\0"  # no text holds it, so it comes back as a row of its own unless a quote is open
_SPLIT_NUMBER = re.compile(r"\0\s*[+-]?\d+\0\d+\s*\0")
_POINT_NUMBER = re.compile(r"\0\s*[+-]?\d*\.\d+\s*\0")


def text_sheet(source: Path | bytes, name: str) -> Sheet:
    """A text file, gzipped or not, or text in memory. The wanted headers decide the delimiter."""
    encoding = detect_encoding(_blocks(source, name), name)
    top = list(islice(_lines(source, encoding, name), limits.MAX_ROWS_ABOVE_HEADER + 1))
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*\s*', top[0], re.I) if top else None
    headers = [
        header
        for start in range(len(top))
        for delimiter in (declared[1] if declared else _DELIMITERS)
        if (header := _header(top, start, delimiter))
    ]
    rows = partial(_rows, source, encoding, name)
    return Sheet(None, headers, rows, code_page_assumed=encoding[1] != "strict")


def _open(source: Path | bytes) -> io.BytesIO | io.BufferedReader | gzip.GzipFile:
    if isinstance(source, bytes):
        return io.BytesIO(source)
    with source.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
    return gzip.open(source) if packed else source.open("rb")


def _blocks(source: Path | bytes, name: str) -> Iterator[bytes]:
    size = line_ends = 0
    try:
        with _open(source) as file:
            while block := file.read(1 << 20):
                size += len(block)
                line_ends += block.count(b"\n") or block.count(b"\r")
                if size > limits.MAX_UNPACKED_BYTES or line_ends > limits.MAX_ROWS:
                    raise InputError(
                        f"{name} is past the limit for a table: {limits.MAX_ROWS:,} rows and "
                        f"{limits.MAX_UNPACKED_BYTES:,} bytes unpacked. Keep only the rows needed."
                    )
                yield block
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name} is damaged or cut short ({error}). Download it again.") from error


def _lines(source: Path | bytes, encoding: tuple[str, str], name: str) -> Iterator[str]:
    with io.TextIOWrapper(_open(source), *encoding) as file:
        for line in iter(partial(file.readline, limits.MAX_LINE_CHARACTERS), ""):
            if len(line) == limits.MAX_LINE_CHARACTERS:
                raise InputError(
                    f"{name} has a line past the limit of {limits.MAX_LINE_CHARACTERS:,} "
                    "characters. Check that it is a table, with one row on each line."
                )
            yield line.lstrip("\ufeff")


def _header(top: Sequence[str], start: int, delimiter: str) -> Header | None:
    if COMMENT.match(top[start]) and not top[start].startswith("#" + delimiter):
        return None
    reader = csv.reader(top[start:], delimiter=delimiter, skipinitialspace=True)
    try:
        cells = tuple(cell.strip() for cell in next(reader))
    except csv.Error:
        return None
    return Header(start + reader.line_num, cells, delimiter) if any(cells) else None


def _rows(
    source: Path | bytes,
    encoding: tuple[str, str],
    name: str,
    header: Header,
    positions: Sequence[int],
    unnamed: int,
) -> Iterator[Row]:
    # Comments go before parsing, since a quotation mark in one would swallow the rows below.
    lines = (
        "\n" if line[:1] == "#" and COMMENT.match(line) else line
        for line in islice(_lines(source, encoding, name), header.line, None)
    )
    rows = data_rows(_records(lines, header, name), header)
    for line, cells in _aligned(rows, header, unnamed, name):
        yield line, [cells[position] for position in positions]


def _records(lines: Iterator[str], header: Header, name: str) -> Iterator[Row]:
    delimiter = header.delimiter or ","
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    line = header.line + 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            following = header.line + reader.line_num + 1
            if following > line + 1 and _has_stray_quote(cells, header):
                break
            yield line, cells
            line = following
    except csv.Error:
        pass
    raise InputError(
        f'{name}, line {line}: a quotation mark (") is never closed, or a cell is too long. '
        "Close or remove the mark; if the file is cut short, download it again."
    )


def _has_stray_quote(cells: Sequence[str], header: Header) -> bool:
    """Whether a cell of several lines is really rows that a stray quotation mark ran together."""
    delimiter, row = header.delimiter or ",", max(len(header.cells) - 1, 1)
    return any(_END in cell or ("\n" in cell and cell.count(delimiter) >= row) for cell in cells)


def _aligned(rows: Iterator[Row], header: Header, unnamed: int, name: str) -> Iterator[Row]:
    """Rows at least as wide as the header. A longer one must not have had its cells shifted."""
    width = len(header.cells)
    allowed = None
    suspect = None  # the first row whose spare empty field may come from a decimal comma
    any_exact = any_harmless = False
    for line, cells in rows:
        if allowed is None:
            allowed = max(width, min(len(cells), width + unnamed))
        if len(cells) <= allowed:
            any_exact = any_exact or len(cells) >= width
            yield line, cells if len(cells) >= width else [*cells, *[""] * (width - len(cells))]
            continue
        if any(cell.strip() for cell in cells[allowed:]):
            raise _too_wide(name, line, len(cells), header)
        joined = "\0".join(["", *cells, ""])
        splits = header.delimiter == "," and _SPLIT_NUMBER.search(joined)
        if splits and suspect is None:
            suspect = line, len(cells)
        any_harmless = any_harmless or not splits or bool(_POINT_NUMBER.search(joined))
        yield line, cells
    # Spare empty fields are harmless where every row ends in them, whatever its numbers.
    if suspect and (any_exact or not any_harmless):
        raise _too_wide(name, *suspect, header)


def _too_wide(name: str, line: int, fields: int, header: Header) -> InputError:
    return InputError(
        f"{name}, line {line}: {fields} fields under {len(header.cells)} headers, so cells may "
        f"have shifted. Put quotes round any cell that holds {header.delimiter!r}, write decimals "
        "with a point, and give every column a header."
    )
