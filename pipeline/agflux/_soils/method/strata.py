"""Strata: further maps that split the activity table. Two of them have a meaning in the method."""

import unicodedata
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches

import pandas as pd

from agflux._errors import InputError, suggest
from agflux._io.tables.layout import header_key
from agflux._reference.files import read_yaml

DRAINAGE, NUTRIENTS = "drainage", "nutrients"

# The columns of the activity and fire tables that are no strata.
_FIXED = (
    *("year", "land_cover_year", "zone", "iso3", "climate_zone", "land_cover_class"),
    *("land_use", "grazed", "area_ha", "strata_year"),
)
# A stratum is also a column of own factors and of other tables, beside these.
_TAKEN = (
    *_FIXED,
    *("country", "climate", "quantity", "gas", "value", "factor", "unit", "low", "high"),
    *("uncertainty", "uncertainty_percent", "source", "note", "table", "distribution"),
    *("stratum", "name", "drained", "share", "scenario"),
)
_NEAR_MISS = 0.8


def strata_of(activity: pd.DataFrame) -> list[str]:
    return [column for column in activity if column not in _FIXED]


def values_in(activity: pd.DataFrame) -> dict[str, list[str]]:
    return {name: sorted(activity[name].dropna().unique()) for name in strata_of(activity)}


def canonical(value: object) -> str:
    """A stratum's value or a zone's name, as it is compared."""
    return unicodedata.normalize("NFC", str(value)).strip().casefold()


def drained_values() -> list[str]:
    return read_yaml("strata.yaml")[DRAINAGE]["drained"]


def check_strata(values: Mapping[str, Iterable[object]]) -> None:
    """Refuse a name or a value that would be taken for something else, or for nothing."""
    absent = [name for name in read_yaml("strata.yaml") if name not in values]
    problems = [name_problem(name, absent) for name in values]
    for name, named in values.items():
        problems += [value_problem(name, value) for value in sorted(set(map(str, named)))]
    if any(problems):
        raise InputError("\n".join(f"strata: {problem}" for problem in problems if problem))


def value_problem(name: str, value: str) -> str | None:
    known = read_yaml("strata.yaml").get(name, {}).get("values")
    if known is None or canonical(value) in known:
        return None
    return f"{name} {value!r:.60} is not known. {suggest(value, known)}"


def name_problem(name: str, absent: Collection[str]) -> str | None:
    """`absent` are the names with a meaning, of which this one may be a misspelling."""
    if header_key(name) in map(header_key, _TAKEN):
        return (
            f"'{name}' cannot be a stratum, as another column has that name. Rename or remove it."
        )
    if nearest := get_close_matches(name.lower(), absent, n=1, cutoff=_NEAR_MISS):
        return (
            f"'{name}' has no meaning in the method. Did you mean '{nearest[0]}'? "
            "If not, give it a name less like that."
        )
    return None
