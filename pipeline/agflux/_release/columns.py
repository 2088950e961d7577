"""The declared columns of each table, from `catalogs/tables/`, and the check against them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import pandas as pd
from pandas.api import types

from agflux._reference.files import read_yaml

# In a declaration, this stands for one column for each of the run's strata.
STRATA = "STRATA"
DOMAINS = ("organic-soils", "energy")

_ENDS = {"low": "lower", "high": "upper"}
_HAS_TYPE = {
    "integer": types.is_integer_dtype,
    "number": types.is_float_dtype,
    "boolean": types.is_bool_dtype,
    "text": lambda dtype: types.is_string_dtype(dtype) or isinstance(dtype, pd.CategoricalDtype),
}


@dataclass(frozen=True, kw_only=True)
class Column:
    name: str
    type: Literal["integer", "number", "text", "boolean"]
    meaning: str
    label: str
    unit: str = ""
    optional: bool = False
    # The table whose column of this name has the same meaning, if it is declared there first.
    same_as: str = ""
    # The column whose 95% range this one is an end of.
    range_of: str = ""


Columns = Mapping[str, Column]


class UndeclaredTableError(RuntimeError):
    """A table differs from its declaration. The fault is in agflux, and not in the input."""


@cache
def declared_tables(domain: str) -> Mapping[str, Columns]:
    tables: dict[str, Columns] = {}
    for table, entries in read_yaml(f"tables/{domain}.yaml").items():
        columns, ranges = [], []
        for name, entry in entries.items():
            keys = {key: value for key, value in entry.items() if key not in ("as", "range")}
            if source := entry.get("as"):
                first = tables[source][name]
                same_as = "" if "meaning" in keys else first.same_as or source
                column = replace(first, same_as=same_as, **keys)
            else:
                column = Column(name=name, label=keys.pop("label", default_label(name)), **keys)
            columns.append(column)
            ranges += range_columns(column) if entry.get("range") else []
        tables[table] = {column.name: column for column in (*columns, *ranges)}
    return tables


def default_label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def range_columns(central: Column) -> list[Column]:
    return [
        replace(
            central,
            name=f"{central.name}_{suffix}",
            label=f"{central.label}, {suffix}",
            meaning=f"The {end} end of the 95% range of `{central.name}`. Ranges do not add up",
            same_as="",
            range_of=central.name,
        )
        for suffix, end in _ENDS.items()
    ]


def check_tables(domain: str, tables: Mapping[str, pd.DataFrame], strata: Sequence[str]) -> None:
    """Raise unless each table has the columns that are declared for it, and no others."""
    declared = declared_tables(domain)
    problems = [f"{name} is not declared" for name in tables if name not in declared]
    for name in tables.keys() & declared.keys():
        columns = dict(declared[name])
        if stratum := columns.pop(STRATA, None):
            columns |= dict.fromkeys(strata, stratum)
        problems += [f"{name}.{problem}" for problem in _differences(tables[name], columns)]
    if problems:
        raise UndeclaredTableError(
            f"The results differ from catalogs/tables/{domain}.yaml, so nothing was published: "
            f"{'; '.join(sorted(problems))}. This is a fault in agflux; please report it."
        )


def _differences(table: pd.DataFrame, columns: Columns) -> list[str]:
    problems = [f"{name} is not declared" for name in table if name not in columns]
    for name, column in columns.items():
        if name not in table:
            problems += [] if column.optional else [f"{name} is missing"]
        elif not _HAS_TYPE[column.type](table[name].dtype):
            problems.append(f"{name} is {table[name].dtype}, and not {column.type}")
    return problems
