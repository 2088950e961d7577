"""The IPCC's six land-use categories, and for how long land counts as converted."""

from collections.abc import Mapping
from string import ascii_lowercase

import numpy as np
import pandas as pd

from agflux._errors import suggest
from agflux._io.tables import unknown_word
from agflux._reference.files import read_yaml
from agflux._reference.names import fold
from agflux._soils.method.land_uses import OTHER, known_land_uses

_FILE = "land-categories.yaml"
_CODES: dict[str, str] = read_yaml(_FILE)["codes"]

CATEGORIES = tuple(_CODES)
WETLANDS, EXTRACTION = "wetlands", "extraction"


def parse_category(text: str) -> str:
    """The category that a name such as `Forest land`, `wetland` or `4.D` stands for."""
    for name, code in _CODES.items():
        if fold(text) in map(fold, (name, f"{name} land", name.removesuffix("s"), code)):
            return name
    raise unknown_word("category", text, suggest(text, CATEGORIES))


def crt_code(category: str, from_category: str, *, extraction: bool = False) -> str:
    """The row of the reporting tables. Wetlands go by what they now are, and not by origin."""
    code = f"{_CODES[category]}.{1 if category == from_category else 2}"
    if category == WETLANDS:
        return f"{code}.{'a' if extraction else 'c'}"
    origins = [name for name in CATEGORIES if name != category]
    if from_category in origins:
        return f"{code}.{ascii_lowercase[origins.index(from_category)]}"
    return code


def converted_years(land_use: str | None = None) -> int:
    """For how many years land in that use counts as converted, the year of the change included."""
    years = read_yaml(_FILE)["converted_years"]
    return years.get(land_use, years["default"])


def category_of(land_use: str, of_class: str | None = None) -> str:
    """The category of a share of a class, to which the legend may give the category `of_class`.

    That counts for land of no use, and for rewetted land, which stays in its cover's category.
    """
    if land_use == OTHER:
        return of_class or OTHER
    use = known_land_uses()[land_use]
    if of_class and use.drained == "rewetted":
        return of_class
    return next(name for name, code in _CODES.items() if use.category.startswith(code))


def whole_shares(shares: pd.DataFrame) -> pd.DataFrame:
    """A legend's shares by class, with what they leave as OTHER, so that each row adds up to 1."""
    uses = shares[[use for use in known_land_uses() if use in shares]]
    # Shares that add up to 1 leave a floating-point remainder, which must not count as land.
    return uses.assign(**{OTHER: (1 - uses.sum(axis=1)).round(12).clip(lower=0)})


def main_categories(shares: pd.DataFrame, given: Mapping[int, str]) -> dict[int, str]:
    """The category of each class's largest share. Of equal shares, the first land use counts."""
    whole = whole_shares(shares)
    largest = whole.columns[np.argmax(whole.to_numpy(), axis=1)]
    return {
        code: category_of(use, given.get(code))
        for code, use in zip(whole.index.tolist(), largest, strict=True)
    }
