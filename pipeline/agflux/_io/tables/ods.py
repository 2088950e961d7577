"""Reading from an .ods file what calamine omits: merged cells, percent formats and hidden rows."""

import zipfile
from itertools import product
from xml.etree import ElementTree

from agflux._errors import InputError
from agflux._io.tables import limits
from agflux._io.tables.formatting import Formatting, Merge

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def formatting(archive: zipfile.ZipFile, name: str) -> dict[str, Formatting]:
    """By each sheet's title. Refuses a sheet past the limit."""
    sheets, current, line, width = {}, Formatting(), 1, 0
    with archive.open("content.xml") as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name", "")] = current
                current, line, width = Formatting(), 1, 0
            elif element.tag == f"{_TABLE}table-row":
                lines = range(line, line := line + _count(element, "rows-repeated"))
                if element.get(f"{_TABLE}visibility", "visible") != "visible":
                    current.hidden.append(lines)
                for columns, cell in _filled(element):
                    if (width := max(width, columns.stop)) * lines[-1] > limits.MAX_CELLS:
                        raise InputError(limits.too_wide(name))
                    _record_cell(current, cell, lines, columns)
                element.clear()
    return sheets


def _filled(row: ElementTree.Element) -> list[tuple[range, ElementTree.Element]]:
    cells, column = [], 0
    for cell in row:
        columns = range(column, column := column + _count(cell, "columns-repeated"))
        if cell.get(_VALUE_TYPE) or len(cell):
            cells.append((columns, cell))
    return cells


def _record_cell(
    formatting: Formatting, cell: ElementTree.Element, lines: range, columns: range
) -> None:
    if cell.get(_VALUE_TYPE) == "percentage":
        for line in lines:
            formatting.percentages[line] += columns
    height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    if height * width > 1:
        formatting.merges += [
            Merge(top, top + height - 1, left, left + width - 1)
            for top, left in product(lines, columns)
        ]


def _count(element: ElementTree.Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)
