"""Tables as the sheets of an xlsx file, in which text is always text."""

import io
import re
import textwrap
import zipfile
from collections.abc import Callable, Iterator, Sequence

import pandas as pd
import pyarrow as pa
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from agflux._errors import InputError
from agflux._outputs.workbook.rows import rows_xml
from agflux._outputs.workbook.units import header
from agflux._summary.sheets import Sheet

MAX_ROWS = 1_048_575  # below the header
HEADER_STYLE = {"bold": True, "bottom": 1, "bg_color": "#E8EFE6"}
_WIDEST_COLUMN = 80
_LINE_POINTS, _TALLEST_ROW_POINTS = 15, 409
# Past this a sheet's XML may exceed the 2 GiB of a plain zip member.
_MOST_CELLS_WITHOUT_ZIP64 = 15_000_000


def encode(
    sheets: Sequence[Sheet], name: str, first: Callable[[xlsxwriter.Workbook], None]
) -> bytes:
    """What `first` writes, and then each sheet with a header that stays in view and filters."""
    for sheet in sheets:
        if len(sheet.table) > MAX_ROWS:
            raise InputError(
                f"{name}: the sheet {sheet.title} needs {len(sheet.table):,} rows, past Excel's "
                f"limit of {MAX_ROWS:,}. Run fewer --years, or read the release's Parquet files."
            )
    skeleton, parts = io.BytesIO(), {}
    with xlsxwriter.Workbook(skeleton, {"in_memory": True}) as book:
        first(book)
        for sheet in sheets:
            _add_without_rows(book, sheet)
            parts[f"xl/worksheets/sheet{len(book.worksheets())}.xml"] = sheet

    whole = io.BytesIO()
    with (
        zipfile.ZipFile(skeleton) as source,
        zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for part in source.namelist():
            if part not in parts:
                target.writestr(part, source.read(part))
                continue
            is_huge = parts[part].table.size > _MOST_CELLS_WITHOUT_ZIP64
            with target.open(part, "w", force_zip64=is_huge) as file:
                for piece in _with_rows(source.read(part).decode(), parts[part]):
                    file.write(piece)
    return whole.getvalue()


def _add_without_rows(book: xlsxwriter.Workbook, sheet: Sheet) -> None:
    page, widths = book.add_worksheet(sheet.title), _widths(sheet)
    for position, (name, column) in enumerate(sheet.table.items()):
        style = book.add_format(_column_style(name, column, sheet))
        page.set_column(position, position, widths[position], style)
        words, look = (
            header(name, sheet.headers),
            HEADER_STYLE | {"text_wrap": True, "valign": "top"},
        )
        if sheet.keeps_names and words != name and '"' not in words:
            # The fourth part of a number format is what a cell of text shows.
            look["num_format"] = f'General;General;General;"{words}"'
        # A stratum's name is the user's, and XlsxWriter takes one in <r> for its own markup.
        text = (name if sheet.keeps_names else words).replace("<r>", "r")
        page.write_string(0, position, text, book.add_format(look))
    # The filter's button covers the last line.
    page.set_row(
        0, _height([header(name, sheet.headers) for name in sheet.table], widths) + _LINE_POINTS
    )
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(sheet.table), len(widths) - 1)
    page.set_landscape()
    page.repeat_rows(0)
    if sheet.wraps or sheet.block_keys:
        page.fit_to_pages(1, 0)
    if sheet.block_keys:
        keys = (xl_col_to_name(list(sheet.table).index(name)) for name in sheet.block_keys)
        starts = {
            "type": "formula",
            "criteria": f"=OR({','.join(f'${key}2<>${key}1' for key in keys)})",
            "format": book.add_format({"top": 1, "bg_color": "#F4F4F0"}),
        }
        page.conditional_format(1, 0, len(sheet.table), len(widths) - 1, starts)


def _with_rows(xml: str, sheet: Sheet) -> Iterator[bytes | pa.Buffer]:
    """The worksheet that XlsxWriter made, with the table's rows after its header."""
    table = sheet.table
    styles = [0] * len(table.columns)
    for first, last, style in re.findall(r'<col min="(\d+)" max="(\d+)"[^>]* style="(\d+)"', xml):
        for position in range(int(first) - 1, int(last)):
            styles[position] = int(style)
    heights = None
    if sheet.wraps:
        # LibreOffice does not fit a row to its wrapped text when it opens a file.
        widths = _widths(sheet)
        heights = [_height(row, widths) for row in table.itertuples(index=False)]
    corner = xl_rowcol_to_cell(len(table), len(styles) - 1)
    head, end, tail = xml.partition("</sheetData>")
    yield re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', head).encode()
    yield from rows_xml(table, placeholders=sheet.placeholders, styles=styles, heights=heights)
    yield (end + tail).encode()


def _column_style(name: str, column: pd.Series, sheet: Sheet) -> dict[str, object]:
    if sheet.wraps:
        return {"text_wrap": True, "valign": "top", "align": "left"}
    if column.dtype.kind == "b":
        # With no format, LibreOffice shows some of a sheet's booleans as 1 and 0.
        return {"num_format": '"TRUE";"TRUE";"FALSE"', "align": "left"}
    if column.dtype.kind != "f":
        # At either side, a year or a code would touch the next column's text or number.
        return {"align": "center"} if column.dtype.kind in "iu" else {}
    is_area = "(ha)" in header(name, sheet.headers)
    number = "#,##0.0000" if not is_area else "#,##0" if column.max() >= 1000 else "#,##0.0"
    return {"num_format": number, "align": "right"}


def _widths(sheet: Sheet) -> list[int]:
    widths = []
    for name, column in sheet.table.items():
        if column.dtype.kind in "fiub":
            longest = 15 if column.dtype.kind == "f" else 7
        else:
            longest = max((len(str(cell)) for cell in column.dropna().unique()), default=0)
        longest_word = max(map(len, header(name, sheet.headers).split()), default=0)
        widths.append(min(max(longest, longest_word + 1) + 2, _WIDEST_COLUMN))
    return widths


def _height(cells: Sequence[object], widths: Sequence[int]) -> int:
    """In points, with room for letters wider than the digits that widths are counted in."""
    lines = (
        len(textwrap.wrap(str(cell), max(width - 2, 1) if width < 40 else int(width * 0.95)))
        for cell, width in zip(cells, widths, strict=True)
    )
    return min(max(*lines, 1) * _LINE_POINTS, _TALLEST_ROW_POINTS)
