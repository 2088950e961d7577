"""Recognising labels, and the names of countries, as people and sources write them."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

import pandas as pd

from agflux._reference.areas import area_codes, areas
from agflux._reference.files import read_yaml

_WORDS = {"st": "saint", "is": "islands", "rep": "republic", "dem": "democratic", "&": "and"}


def fold(label: str) -> str:
    """A label without case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", label).casefold())


def locate(names: pd.Series) -> pd.Series:
    """The area_code of each name, ISO3 or AQUASTAT's `ISO3|Name`; null where there is none."""
    known = _codes_by_name()

    def code(name: str) -> int | None:
        codes = (known.get(_name_key(part)) for part in reversed(name.split("|")))
        return next(filter(None, codes), None)

    return names.map({name: code(name) for name in names.unique()}).astype("Int64")


def iso3_of(names: Iterable[str]) -> list[str | None]:
    """The country of today that each name or code stands for."""
    iso3 = locate(pd.Series(list(names), dtype="str")).map(areas()["iso3"])
    return [None if pd.isna(code) else code for code in iso3]


def _name_key(name: str) -> str:
    return fold(re.sub(r"\w+|&", lambda word: _WORDS.get(word[0], word[0]), name.casefold()))


@cache
def _codes_by_name() -> dict[str, int]:
    codes = area_codes()
    others = read_yaml("areas/names.yaml")["names"]
    names = {name: code for code, name in areas()["name"].items()} | codes
    names |= {name: codes.get(area, area) for area in others for name in others[area]}
    return {_name_key(name): int(code) for name, code in names.items()}
