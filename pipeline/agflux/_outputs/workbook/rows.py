"""The rows of a worksheet as XML, a column at a time.

XlsxWriter handles one cell at a time, which takes minutes for the millions in a large release.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

_CHUNK_ROWS = 20_000
_LONGEST_TEXT = 32_767
# What XML cannot hold is written _xHHHH_, so text that looks like that is escaped too.
_ESCAPED = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


def rows_xml(
    table: pd.DataFrame,
    *,
    placeholders: Mapping[str, pd.Series],
    styles: Sequence[int],
    heights: Sequence[float] | None,
) -> Iterator[pa.Buffer]:
    """The table from the sheet's second row on. `placeholders` fill cells with no number."""
    for start in range(0, len(table), _CHUNK_ROWS):
        chunk = slice(start, start + _CHUNK_ROWS)
        rows = table.iloc[chunk]
        numbers = pa.array(np.arange(len(rows)) + start + 2).cast(pa.string())
        cells = []
        for position, (name, column) in enumerate(rows.items()):
            contents = _contents(column)
            if name in placeholders:
                contents = pc.coalesce(contents, _contents(placeholders[name].iloc[chunk]))
            style = f'" s="{styles[position]}"' if styles[position] else '"'
            cells.append(_joined(f'<c r="{xl_col_to_name(position)}', numbers, style, contents))
        ends: pa.Array | str = '">'
        if heights:
            ends = pa.array([f'" ht="{height}" customHeight="1">' for height in heights[chunk]])
        lines = pc.binary_join_element_wise(
            '<row r="', numbers, ends, *cells, "</row>", "", null_handling="replace"
        )
        yield pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_buffer()


def _contents(column: pd.Series) -> pa.Array:
    """Each cell's XML after its address and style, or null for an empty cell."""
    if column.dtype == object:
        return pa.array([_content(cell) for cell in column], pa.string())
    # Years repeat their map's values, and rows their names, so each is written out once.
    codes, distinct = pd.factorize(column)
    if column.dtype.kind in "fiu":
        numbers = distinct.to_numpy(np.float64)
        digits = pa.array(numbers, mask=~np.isfinite(numbers)).cast(pa.string())
        contents = _joined("><v>", digits, "</v></c>")
    else:
        contents = pa.array([_content(cell) for cell in distinct.tolist()], pa.string())
    return contents.take(pa.array(codes, mask=codes < 0))


def _content(cell: object) -> str | None:
    if isinstance(cell, bool | np.bool_):
        return f' t="b"><v>{int(cell)}</v></c>'
    if isinstance(cell, int | float | np.number):
        return f"><v>{cell}</v></c>" if np.isfinite(float(cell)) else None
    if cell is None or cell is pd.NA or cell == "":
        return None
    text = _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", str(cell)[:_LONGEST_TEXT])
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f' t="inlineStr"><is><t{space}>{escape(text)}</t></is></c>'


def _joined(*parts: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")
