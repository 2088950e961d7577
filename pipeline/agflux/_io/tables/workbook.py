"""Excel and OpenDocument workbooks, read as they look on the screen."""

import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice
from pathlib import Path
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from agflux._errors import InputError
from agflux._io.tables import limits, ods, xlsx
from agflux._io.tables.formatting import Formatting, Merge
from agflux._io.tables.sheet import Header, Row, Sheet, cell_text, data_rows

_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, KeyError, ParseError)


def workbook_sheets(path: Path, name: str) -> list[Sheet]:
    """Every worksheet, hidden ones too."""
    try:
        formatting = _formatting(path, name) if zipfile.is_zipfile(path) else {}
        # From a file object the format is detected from the content, whatever the file is called.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            return [
                _Worksheet(
                    book.get_sheet_by_name(title), formatting.get(title, Formatting()), name
                ).sheet()
                for about in book.sheets_metadata
                if (title := about.name) and about.typ == SheetTypeEnum.WorkSheet
            ]
    except _DAMAGE as error:
        raise InputError(
            f"{name} cannot be read as a workbook ({error}). It may be damaged or have a "
            "password: save it again as .xlsx or CSV."
        ) from error


def _formatting(path: Path, name: str) -> dict[str, Formatting]:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES:,} bytes. "
                "Save the sheet that is needed as CSV."
            )
        if "xl/workbook.xml" in archive.namelist():
            return xlsx.formatting(archive, name)
        return ods.formatting(archive, name) if "content.xml" in archive.namelist() else {}


class _Worksheet:
    def __init__(self, parsed: CalamineSheet, formatting: Formatting, name: str) -> None:
        self._parsed, self._formatting, self._name = parsed, formatting, name
        # The parser starts at the sheet's first row, but at its first column with a value.
        self._first_column = parsed.start[1] if parsed.start else 0
        self._repeats: dict[int, list[int]] = defaultdict(list)
        self._merges_from: dict[int, list[Merge]] = defaultdict(list)
        for top, bottom, left, right in formatting.merges + [
            Merge(top + 1, bottom + 1, left, right)
            for (top, left), (bottom, right) in parsed.merged_cell_ranges or ()
        ]:
            if 0 <= (start := left - self._first_column) < parsed.width:
                self._merges_from[top].append(Merge(top, bottom, start, start + right - left))

    def sheet(self) -> Sheet:
        top = islice(self._merged_down(after=0), limits.MAX_ROWS_ABOVE_HEADER + 1)
        headers = [Header(line, tuple(cell.strip() for cell in cells)) for line, cells in top]
        return Sheet(
            self._parsed.name, headers, self._rows, self._repeats, hidden=self._formatting.hidden
        )

    def _rows(self, header: Header, positions: Sequence[int], unnamed: int) -> Iterator[Row]:
        covered: dict[int, list[tuple[Merge, str, list[str]]]] = {}
        for line, cells in data_rows(self._merged_down(header.line, covered), header):
            merges = covered.pop(line, ())
            # One cell across the table is a heading or a remark, and says nothing of each column.
            if merges and (len(positions) == 1 or sum(map(bool, cells)) > 1):
                cells = list(cells)
                for merge, shown, stored in merges:
                    for position in (p for p in positions if merge.left <= p <= merge.right):
                        self._require_shown(line, stored[position], shown)
                        if not stored[position]:
                            cells[position] = shown
                            self._repeats[position].append(line)
            yield line, [cells[position] for position in positions]

    def _merged_down(
        self, after: int, covered: dict[int, list[tuple[Merge, str, list[str]]]] | None = None
    ) -> Iterator[Row]:
        """The rows below a line, with each merged cell repeated in its first column.

        `covered` is filled in by line with each merge, its displayed text and the stored row.
        """
        merges: list[tuple[Merge, str]] = []
        for line, stored in islice(self._stored_rows(), after, None):
            merges = [(merge, shown) for merge, shown in merges if merge.bottom >= line]
            starting = self._merges_from.get(line, ())
            merges += [(merge, stored[merge.left]) for merge in starting if stored[merge.left]]
            # A row with nothing of its own is only the lower part of the row above.
            if not merges or not any(stored):
                yield line, stored
                continue
            cells = list(stored)
            for merge, shown in merges:
                cells[merge.left] = stored[merge.left] or shown
            if covered is not None:
                covered[line] = [(merge, shown, stored) for merge, shown in merges]
            yield line, cells

    def _stored_rows(self) -> Iterator[tuple[int, list[str]]]:
        if self._parsed.start is None:
            return
        for line, values in enumerate(self._parsed.iter_rows(), 1):
            cells = [cell_text(value) for value in values]
            for column in self._formatting.percentages.get(line, ()):
                position = column - self._first_column
                if 0 <= position < len(cells) and type(values[position]) in (int, float):
                    cells[position] = _percentage(values[position])
            if failed := self._formatting.formula_errors.get(line):
                cells = [failed.get(n, cell) for n, cell in enumerate(cells, self._first_column)]
            yield line, cells

    def _require_shown(self, line: int, stored: str, shown: str) -> None:
        if stored and stored != shown:
            raise InputError(
                f"{self._name}, '{self._parsed.name}' row {line}: merged cells show {shown!r:.60} "
                f"but hide {stored!r:.60}. Unmerge them, and keep the one that is meant."
            )


def _percentage(share: object) -> str:
    return f"{Decimal(repr(share)).scaleb(2):f}%"
