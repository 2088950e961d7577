"""The header, unit and meaning of each column of a workbook."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache

import pandas as pd

from agflux._reference.files import read_csv
from agflux._release.columns import DOMAINS, Column, declared_tables, default_label
from agflux._release.record import Manifest

_LINK = re.compile(r"\[(.*?)\]\(.*?\)")


@cache
def _workbook_columns() -> dict[str, Column]:
    """Those that the workbook adds to a release's own."""
    rows = read_csv("workbook-columns.csv", {}).fillna("").to_dict("records")
    return {row["name"]: Column(**row) for row in rows}


@cache
def _by_name() -> dict[str, Column]:
    """A name has one label and one unit, in whichever table it is."""
    tables = (table for domain in DOMAINS for table in declared_tables(domain).values())
    return _workbook_columns() | {name: c for table in tables for name, c in table.items()}


def header(name: str, labels: Mapping[str, str]) -> str:
    """The label with the unit. `labels` replaces the usual labels of some columns."""
    column = _by_name().get(name)
    if column is None:
        return labels.get(name, default_label(name))
    label = labels.get(name, column.label)
    if column.range_of in labels:
        label = label.replace(_by_name()[column.range_of].label, labels[column.range_of])
    return f"{label} ({column.unit})" if column.unit else label


def units(names: Iterable[str], manifest: Manifest) -> pd.DataFrame:
    """The sheet Units: a row for each of these columns that has a declaration."""
    rows = [
        (name, _by_name()[name].unit, meaning, header(name, {}))
        for name in dict.fromkeys(names)
        if (meaning := _meaning(name, manifest))
    ]
    return pd.DataFrame(rows, columns=["column", "unit", "meaning", "header"])


def _meaning(name: str, manifest: Manifest) -> str:
    """As plain text. Where the release's tables differ in it, each meaning names its tables."""
    tables_by_meaning = defaultdict(list)
    for table, columns in declared_tables(manifest.domain).items():
        if table in manifest.tables and name in columns and not columns[name].optional:
            tables_by_meaning[columns[name].meaning].append(table)
    meanings = [
        f"In {', '.join(tables)}: {meaning}" if len(tables_by_meaning) > 1 else meaning
        for meaning, tables in tables_by_meaning.items()
    ]
    if not meanings and name in _by_name():
        meanings = [_by_name()[name].meaning]
    return _LINK.sub(r"\1", ". ".join(meanings)).replace("`", "")
