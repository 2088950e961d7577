"""What a Python caller may pass, checked before any work is done."""

import os
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import pandas as pd

from agflux._catalog.load import AnyCatalog, load_catalog
from agflux._catalog.schema import name_or_location
from agflux._catalog.years import Years, parse_years
from agflux._errors import InputError
from agflux._io.files import urls
from agflux._io.tables import TableSource

Location = str | os.PathLike[str]
CatalogSource = Location | Mapping[str, Any]


def wrong_type(name: str, value: object, wanted: str) -> InputError:
    # The value itself is not shown, as it may be huge or hold a secret.
    given = "None" if value is None else f"of type {type(value).__name__}"
    return InputError(f"`{name}` is {given}. Give {wanted}.")


def path_text(name: str, value: Any, wanted: str = "a path or a URL") -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str):
        raise wrong_type(name, value, wanted)
    return text


def location(name: str, value: object, wanted: str = "a path or a URL") -> str:
    return urls.absolute(path_text(name, value, wanted))


def optional_text(name: str, value: object) -> str | None:
    if value is not None and not isinstance(value, str):
        raise wrong_type(name, value, "text")
    return value


def whole_number(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise wrong_type(name, value, "a whole number")
    return int(value)


def number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise wrong_type(name, value, "a number")
    return float(value)


def run_years(value: object) -> Years | None:
    try:
        return None if value is None else parse_years(value)
    except ValueError as error:
        raise InputError(f"--years: {error}.") from None


def listed_years(value: object) -> list[int]:
    """The years of "2000,2020", "2000-2020" or (2000, 2020): a range gives its two ends."""
    if isinstance(value, str):
        words = re.findall(r"[^\s,;\u2013-]+", value)
        if not all(re.fullmatch("[0-9]{4}", word) for word in words):
            raise InputError(f"--years is {value!r:.40}. Give two years, as in 2000,2020.")
        return list(map(int, words))
    if not isinstance(value, Iterable):
        raise wrong_type("years", value, "two years, as in (2000, 2020)")
    return [whole_number("years", year) for year in value]


def factor_source(value: object) -> TableSource | None:
    """The `factors` argument as a built-in name, a table's location or a frame. None if blank."""
    if value is None or isinstance(value, pd.DataFrame):
        return value
    text = path_text("factors", value, "a factor set's name, a table's path or a pandas DataFrame")
    return name_or_location(text) if text.strip() else None


def load_with_overrides(
    catalog: CatalogSource,
    years: object = None,
    factors: TableSource | None = None,
    gwp: str | None = None,
) -> tuple[AnyCatalog, list[TableSource]]:
    """The catalog with `years` and `gwp` applied, and the factor sets: its own, then `factors`."""
    gwp = optional_text("gwp", gwp)
    if not isinstance(catalog, Mapping):
        catalog = location("catalog", catalog, "a YAML file's path or a dict")
    loaded = load_catalog(catalog)
    sets = [source for source in (loaded.factors or None, factors) if source is not None]
    chosen = {"years": run_years(years) or loaded.years, "gwp": gwp.upper() if gwp else loaded.gwp}
    return loaded.model_copy(update=chosen), sets
