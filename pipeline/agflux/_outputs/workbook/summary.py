"""The sheet that a workbook opens on: the totals with years across, and their chart."""

import math

import pandas as pd
import xlsxwriter
from xlsxwriter.chart import Chart
from xlsxwriter.worksheet import Worksheet

from agflux._outputs import overview
from agflux._outputs.columns import decimals
from agflux._outputs.workbook.xlsx import HEADER_STYLE
from agflux._summary.blocks import Block
from agflux._summary.summary import Summary

TITLE = "Summary"
_CHART_ROWS, _ROW_PIXELS = 16, 20
_NE = "NE means that a value was not estimated."
_LABEL_WIDTH, _YEAR_WIDTH = 46, 12
_GRID = {"visible": True, "line": {"color": "#DDDDDD"}}


def write_summary(book: xlsxwriter.Workbook, summary: Summary) -> None:
    manifest = summary.manifest
    page = book.add_worksheet(TITLE)
    page.hide_gridlines(2)
    page.set_column(0, 0, _LABEL_WIDTH)
    page.set_column(1, max(len(manifest.years), 1), _YEAR_WIDTH)
    page.set_landscape()
    page.repeat_columns(0)
    page.fit_to_pages(math.ceil(len(manifest.years) / 12) or 1, 0)
    page.set_row(0, 24)
    _write_text(book, page, 0, manifest.name, {"bold": True, "font_size": 16})
    lines = overview.remarks(summary)
    if count := len(manifest.warnings):
        lines.append(f"The run gave {count} warning{'s' * (count > 1)}: see the sheet About.")
    lines.append(_NE if manifest.years else "The run has no results.")
    for row, line in enumerate(lines, start=2):
        _write_text(book, page, row, line, {"font_color": "#555555"})
    if not manifest.years:
        return

    page.freeze_panes(0, 1)
    _write_text(book, page, 1, overview.headline(summary), {"bold": True})
    chart_row = _write_block(book, page, len(lines) + 3, summary.overview.totals())
    row = chart_row + _CHART_ROWS + 1
    blocks = summary.overview.breakdowns()
    if len(blocks[0].rows):
        page.insert_chart(chart_row, 1, _chart(book, summary, blocks[0], row))
    for block in blocks:
        row = _write_block(book, page, row, block)


def _write_block(book: xlsxwriter.Workbook, page: Worksheet, top: int, block: Block) -> int:
    """Gives the row at which the next block may start."""
    _write_text(book, page, top, block.title, HEADER_STYLE | {"shrink": True})
    page.write_row(top, 1, block.rows.columns.tolist(), book.add_format(HEADER_STYLE))
    for row, (label, cells) in enumerate(block.rows.iterrows(), start=top + 1):
        _write_text(book, page, row, label, {"shrink": True})
        style = book.add_format({"num_format": _number_format(cells), "align": "right"})
        for column, cell in enumerate(cells, start=1):
            if pd.isna(cell):
                page.write_string(row, column, "NE", style)
            elif not isinstance(cell, str):
                page.write_number(row, column, cell, style)
            elif cell:
                page.write_string(row, column, cell, style)
    return top + len(block.rows) + 2


def _number_format(cells: pd.Series) -> str:
    numbers = [cell for cell in cells.dropna() if isinstance(cell, float)]
    if all(number.is_integer() for number in numbers):
        return "#,##0"
    return f"#,##0.{'0' * decimals(*numbers)}".rstrip(".")


def _write_text(
    book: xlsxwriter.Workbook, page: Worksheet, row: int, text: str, look: dict[str, object]
) -> None:
    style = book.add_format(look)
    if text.startswith("<r>"):
        # XlsxWriter would take such a string for its own markup, and not escape it.
        page.write_rich_string(row, 0, text[0], style, text[1:], style)
    else:
        page.write_string(row, 0, text, style)


def _chart(book: xlsxwriter.Workbook, summary: Summary, block: Block, top: int) -> Chart:
    """The block at the row `top` as stacked columns, or for a single year as bars."""
    manifest, years = summary.manifest, block.rows.columns
    colours = summary.overview.colours
    map_years = summary.with_map_years(pd.DataFrame({"year": years}))
    imputed = set(map_years.loc[map_years["imputed"], "year"])
    is_interpolated = "interpolated" in map_years
    title = block.title + ", synthetic data" * manifest.synthetic
    numbers = {"num_format": "#,##0" if block.rows.max(axis=None) >= 10 else "General"}

    def fill(label: str, transparency: int = 0) -> dict[str, object]:
        colour = {"color": colours.get(label), "transparency": transparency}
        return {"fill": colour} if label in colours else {}

    if len(years) == 1:
        chart, last = book.add_chart({"type": "bar"}), top + len(block.rows)
        title += f", {years[0]}" + " (imputed)" * bool(imputed)
        cells = {"categories": [TITLE, top + 1, 0, last, 0], "values": [TITLE, top + 1, 1, last, 1]}
        chart.add_series(cells | {"points": list(map(fill, block.rows.index)), "gap": 50})
        chart.set_legend({"none": True})
        chart.set_y_axis({"reverse": True, "label_position": "low"})
        chart.set_x_axis({"label_position": "high", "major_gridlines": _GRID} | numbers)
    else:
        chart = book.add_chart({"type": "column", "subtype": "stacked"})
        title += (
            f"\nPale years {'are interpolated, or ' * is_interpolated}reuse a year's land use"
            * bool(imputed)
        )
        for row, label in enumerate(block.rows.index, start=top + 1):
            cells = {
                "name": [TITLE, row, 0],
                "categories": [TITLE, top, 1, top, len(years)],
                "values": [TITLE, row, 1, row, len(years)],
            }
            points = [fill(label, 55) if year in imputed else None for year in years]
            chart.add_series(cells | fill(label) | {"points": points, "gap": 40})
        chart.set_x_axis({"label_position": "low"})
        chart.set_y_axis({"major_gridlines": _GRID} | numbers)
    chart.set_title({"name": title, "name_font": {"size": 11}})
    chart.set_size({"width": 800, "height": _CHART_ROWS * _ROW_PIXELS})
    return chart
