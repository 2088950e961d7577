"""Reading the data files that ship in `catalogs/`."""

from functools import cache
from typing import Any, TypeGuard

import pandas as pd
import yaml

from agflux._builtin import CATALOGS
from agflux._errors import InputError, suggest

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@cache
def read_yaml(path: str) -> Any:
    """The parsed file, which callers share and so must not change."""
    return yaml.load((CATALOGS / path).read_text(encoding="utf-8"), _LOADER)


def read_csv(path: str, dtype: dict[str, str]) -> pd.DataFrame:
    """A table below its `#` source lines. Only an empty cell is missing, never "NA"."""
    return pd.read_csv(
        CATALOGS / path, comment="#", dtype=dtype, keep_default_na=False, na_values=[""]
    )


def read_entry(path: str, name: str, kind: str) -> Any:
    """One named entry of a YAML file; `kind` says what it is, for the message."""
    entries = read_yaml(path)
    if name not in entries:
        raise InputError(f"There is no {kind} '{name}'. {suggest(name, entries)}")
    return entries[name]


def is_builtin(source: object) -> TypeGuard[str]:
    """Whether it is a built-in name. A user's file is an absolute path or URL, with a separator."""
    return isinstance(source, str) and "/" not in source and "\\" not in source


def builtin_table(folder: str, name: str, kind: str) -> str:
    """The path in `catalogs/` of the table of that name."""
    names = [path.stem for path in (CATALOGS / folder).glob("*.csv")]
    if name not in names:
        raise InputError(
            f"There is no {kind} '{name}'. {suggest(name, names)} "
            "For your own, give the path of a table."
        )
    return f"{folder}/{name}.csv"
