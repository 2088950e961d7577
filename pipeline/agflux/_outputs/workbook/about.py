"""The sheets that say how a release was made."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from agflux._outputs.overview import cautions
from agflux._outputs.workbook.units import units
from agflux._summary.sheets import Sheet
from agflux._summary.summary import Summary

_METHOD = "Method", "The choices behind the numbers, and the input files."
_UNITS = "Units", "The unit and meaning of each column. An empty cell was not estimated."
_HEADERS = (
    "Where a header is shown in words, its cell may hold the column's name, which programs read. "
    "The sheet Units pairs the two."
)


def reference(summary: Summary, results: Sequence[Sheet]) -> list[Sheet]:
    """The sheets of the method, its factors, and the units of the columns in `results`."""
    tables = {
        _METHOD: _method(summary),
        **summary.workbook.quoted(),
        _UNITS: units((column for sheet in results for column in sheet.table), summary.manifest),
    }
    return [
        Sheet(title, table, text, keeps_names=True, wraps=True)
        for (title, text), table in tables.items()
        if len(table.columns)
    ]


def about(summary: Summary, sheets: Sequence[Sheet], omissions: Sequence[str]) -> Sheet:
    manifest = summary.manifest
    rows = [
        ("Name", manifest.name),
        *(("Caution", text) for text in cautions(summary)),
        ("Domain", manifest.domain),
        ("Release", manifest.release),
        ("Created", manifest.created),
        ("Made with", f"agflux {manifest.versions['agflux']}"),
    ]
    if area := summary.results.area:
        rows.append(("Area", f"Every number is about this alone: {', '.join(area)}."))
    rows += summary.workbook.about()
    rows += [
        ("Source", f"{source.title}. {source.citation} Terms: {source.terms}.")
        for source in manifest.details.sources.values()
    ]
    rows += [("Left out", text) for text in omissions]
    rows += [("Warning", warning) for warning in manifest.warnings]
    rows += [("Headers", _HEADERS), *((f"Sheet {sheet.title}", sheet.about) for sheet in sheets)]
    table = pd.DataFrame(rows, columns=["topic", "text"])
    return Sheet("About", table, keeps_names=True, wraps=True)


def _method(summary: Summary) -> pd.DataFrame:
    inputs = [(f"input {key}", file.path) for key, file in summary.manifest.inputs.items()]
    rows = [*_settings(summary.workbook.settings), *inputs]
    return pd.DataFrame(rows, columns=["setting", "value"])


def _settings(nested: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    """Each value, under its keys joined by spaces."""
    for key, value in nested.items():
        for entry in value if isinstance(value, list) else [value]:
            if isinstance(entry, dict):
                yield from _settings(entry, f"{prefix}{key} ")
            elif entry is not None:
                yield prefix + key, entry
