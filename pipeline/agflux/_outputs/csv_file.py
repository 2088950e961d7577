"""Writing a table as a CSV file that is safe to open in a spreadsheet."""

import io

import pandas as pd

from agflux._io.files import storage, urls
from agflux._outputs.target import check_target

SUFFIXES = (".csv", ".csv.gz", ".zip")

_FORMULA_START = r"\s*[=+\-@]|[\t\r]"


def write_csv(table: pd.DataFrame, url: str) -> None:
    """UTF-8, packed if the name says so. Text that would be a formula gets an apostrophe."""
    check_target(url, SUFFIXES)
    text = table.select_dtypes(["object", "str"])
    table = table.assign(
        **{name: _with_formulas_escaped(text[name].astype("str")) for name in text}
    )
    stem = urls.basename(url).rpartition(".")[0].removesuffix(".csv")
    packing = {
        ".gz": {"method": "gzip", "mtime": 0},
        ".zip": {"method": "zip", "archive_name": f"{stem}.csv"},
    }
    buffer = io.BytesIO()
    table.to_csv(
        buffer, index=False, lineterminator="\r\n", compression=packing.get(urls.suffix(url))
    )
    storage.write_bytes(url, buffer.getvalue())


def _with_formulas_escaped(cells: pd.Series) -> pd.Series:
    return cells.mask(cells.str.match(_FORMULA_START), "'" + cells)
