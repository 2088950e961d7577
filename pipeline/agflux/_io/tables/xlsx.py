"""Reading from an .xlsx file what calamine omits: size, errors, formats and hidden rows."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from agflux._errors import InputError
from agflux._io.tables import limits
from agflux._io.tables.formatting import Formatting

_CELL = rb'<c r="([A-Z]{1,3})(\d{1,9})"'
_DIMENSION = re.compile(rb'<dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,9})"')
_FILLED = re.compile(_CELL + rb"[^<>/]*>")
# Of a number format, the parts that are only printed: a percent sign there scales nothing.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]')
_FORMULA = rb"<f[^<>]*(?:/>|>[^<]*</f>)"
_ERROR = re.compile(_CELL + rb'[^<>]* t="e"[^<>]*>(?:' + _FORMULA + rb")?<v>([^<]*)")
_HIDDEN_ROW = re.compile(rb'<row(?=[^<>]* hidden="(?:1|true)")[^<>]* r="(\d{1,9})"')
_UNCALCULATED = re.compile(
    _CELL + rb'(?![^<>]* t="str")[^<>]*>' + _FORMULA + rb"(?:<v ?/>|<v></v>)?</c>"
)


def formatting(archive: zipfile.ZipFile, name: str) -> dict[str, Formatting]:
    """By each sheet's title. Refuses a sheet past the limit."""
    members = _sheet_members(archive)
    if any(_span(archive, member) > limits.MAX_CELLS for member in members.values()):
        raise InputError(limits.too_wide(name))
    styles = _percent_styles(archive)
    return {title: _formatting(archive, member, styles) for title, member in members.items()}


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """The archive's member for each sheet's title."""
    targets = {
        link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/")
        for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    return {
        sheet.get("name", ""): targets[value]
        for sheet in sheets
        for attribute, value in sheet.items()
        if attribute.endswith("}id") and value
    }


def _blocks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """Overlapping by more than a formula's greatest length, so that each cell is whole in one."""
    tail = b""
    with archive.open(member) as file:
        while block := file.read(1 << 22):
            yield tail + block
            tail = block[-(1 << 16) :]


def _span(archive: zipfile.ZipFile, member: str) -> int:
    """Rows x columns up to a sheet's last value. The parser holds all those cells in memory."""
    stated = _DIMENSION.search(next(_blocks(archive, member), b""))
    if stated and (span := _column(stated[1]) * int(stated[2])) <= limits.MAX_CELLS:
        return span
    # The stated size counts cells that are only formatted.
    columns = rows = 0
    for block in _blocks(archive, member):
        if cells := _FILLED.findall(block):
            columns = max(columns, *map(_column, {letters for letters, _ in cells}))
            rows = max(rows, int(cells[-1][1]))
    return columns * rows


def _percent_styles(archive: zipfile.ZipFile) -> list[int]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {"9": "0%", "10": "0.00%"} | {
        form.get("numFmtId", ""): form.get("formatCode", "")
        for form in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return [
        number
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if "%" in _LITERAL.sub("", codes.get(style.get("numFmtId", ""), ""))
    ]


def _formatting(archive: zipfile.ZipFile, member: str, percent_styles: list[int]) -> Formatting:
    formatting = Formatting()
    styled = _CELL + rb'[^<>]* s="(?:%s)"[^<>/]*>' % "|".join(map(str, percent_styles)).encode()
    for block in _blocks(archive, member):
        cells = _ERROR.findall(block) if b't="e"' in block else []
        if b"<f" in block:
            cells += [(*cell, b"=(never calculated)") for cell in _UNCALCULATED.findall(block)]
        for letters, row, text in cells:
            formatting.formula_errors[int(row)][_column(letters) - 1] = text.decode("latin-1")
        for letters, row in re.findall(styled, block) if percent_styles else ():
            formatting.percentages[int(row)].append(_column(letters) - 1)
        for row in _HIDDEN_ROW.findall(block) if b' hidden="' in block else ():
            formatting.hidden.append(range(int(row), int(row) + 1))
    return formatting


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
