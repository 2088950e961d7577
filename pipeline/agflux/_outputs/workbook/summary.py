"""The sheet that a workbook opens on: the answer with years across, and its chart."""

import math

import pandas as pd
import xlsxwriter
from xlsxwriter.chart import Chart
from xlsxwriter.worksheet import Worksheet

from agflux._outputs import overview
from agflux._outputs.columns import decimals
from agflux._outputs.contents import is_energy, map_years
from agflux._outputs.overview import Block
from agflux._outputs.workbook.xlsx import HEADER_STYLE
from agflux._release.reader import Release
from agflux._release.record import SoilsManifest
from agflux._soils.method.land_uses import land_uses_of

TITLE = "Summary"
_CHART_ROWS, _ROW_PIXELS = 16, 20
_LABEL_WIDTH, _YEAR_WIDTH = 46, 12
_GRID = {"visible": True, "line": {"color": "#DDDDDD"}}


def write_summary(book: xlsxwriter.Workbook, release: Release) -> None:
    manifest = release.manifest
    page = book.add_worksheet(TITLE)
    page.hide_gridlines(2)
    page.set_column(0, 0, _LABEL_WIDTH)
    page.set_column(1, max(len(manifest["years"]), 1), _YEAR_WIDTH)
    page.set_landscape()
    page.repeat_columns(0)
    page.fit_to_pages(math.ceil(len(manifest["years"]) / 12) or 1, 0)
    page.set_row(0, 24)
    _write_text(book, page, 0, manifest["name"], {"bold": True, "font_size": 16})
    lines = overview.remarks(release)
    if count := len(manifest["warnings"]):
        lines.append(f"The run gave {count} warning{'s' * (count > 1)}: see the sheet About.")
    lines.append("NE is not estimated." if manifest["years"] else "The run has no results.")
    for row, line in enumerate(lines, start=2):
        _write_text(book, page, row, line, {"font_color": "#555555"})
    if not manifest["years"]:
        return

    page.freeze_panes(0, 1)
    totals = overview.totals(release)
    headline = overview.headline(totals, overview.headline_year(release))
    _write_text(book, page, 1, headline, {"bold": True})
    chart_row = _write_block(book, page, len(lines) + 3, totals)
    row = chart_row + _CHART_ROWS + 1
    blocks = overview.details(release)
    if len(blocks[0].rows):
        page.insert_chart(chart_row, 1, _chart(book, release, blocks[0], row))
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


def _chart(book: xlsxwriter.Workbook, release: Release, block: Block, top: int) -> Chart:
    """The block at the row `top` as stacked columns, or for a single year as bars."""
    manifest, years = release.manifest, block.rows.columns
    colours, imputed = {}, set()
    if not is_energy(manifest):
        colours = {
            use.label: f"#{use.colour}"
            for use in land_uses_of(SoilsManifest.model_validate(manifest)).values()
        }
        imputed = set(map_years(release).query("imputed")["year"])
    title = block.title + ", synthetic data" * manifest["synthetic"]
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
        title += "\nPale years repeat another year" * bool(imputed)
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
