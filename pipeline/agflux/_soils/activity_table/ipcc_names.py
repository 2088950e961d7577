"""The IPCC's names in an activity table: categories, subcategories, climates and classes."""

import re

import pandas as pd

from agflux._errors import some
from agflux._io.tables import Table
from agflux._reference.files import read_yaml
from agflux._reference.names import fold
from agflux._soils.method.land_uses import OTHER, known_land_uses, land_use_words, parse_land_use
from agflux._warnings import RunWarning

# As in "4.B.2. Land converted to cropland", and the Guidelines' own "3.B.2".
_CODE = re.compile(r"^[345](\.\w{1,3})+\.?\s+")
_SUBCATEGORY = re.compile(r"(.+?)\s+(remaining|converted to)\s+(.+)", re.I)


def word(column: str, cell: str) -> str:
    """Our word for a cell, if it has the IPCC's; else the cell."""
    ours = {fold(name): word for name, word in read_yaml("ipcc-names.yaml")[column].items()}
    return ours.get(fold(cell), cell)


def land_use(cell: str) -> str:
    """The land use of today: "Forest land converted to cropland" is cropland."""
    if _is_among(cell, "wetlands") or _is_among(cell, "other_wetlands"):
        return OTHER
    return land_use_words().get(fold(_category(cell))) or parse_land_use(cell)


def depth(cell: str) -> int:
    """0 for a category, 1 for land remaining in it or converted to it, 2 for one conversion."""
    parts = _SUBCATEGORY.fullmatch(_CODE.sub("", cell))
    if not parts:
        return 0
    return 1 if parts[2].lower() == "remaining" or fold(parts[1]) in ("land", "lands") else 2


def is_conversion(cell: str) -> bool:
    return depth(cell) > 0 and "remaining" not in cell.lower()


def wetlands_warning(table: Table, hectares: pd.DataFrame) -> list[RunWarning]:
    cells = table.frame["land_use"]
    wetlands = cells.index[cells.isin([c for c in cells.unique() if _is_among(c, "wetlands")])]
    by_year = hectares[hectares["line"].isin(wetlands)].groupby("land_cover_year")["area_ha"].sum()
    if not by_year.any():
        return []
    text = (
        f"{by_year.max():,.6g} ha of Wetlands in {by_year.idxmax()} are read as `other`, which has "
        "no emissions unless it is rewetted. The IPCC's Wetlands include peat extraction: give "
        "that rows of its own, with the land use `extraction`."
    )
    return [RunWarning("wetlands-read-as-other", text, file=table.name)]


def conversions_warning(
    table: Table, keys: pd.DataFrame, hectares: pd.DataFrame
) -> list[RunWarning]:
    """Warn where converted land and other land of its category share a row of the UNFCCC sheet."""
    cells = table.frame["land_use"]
    converted = cells.isin(list(filter(is_conversion, cells.unique())))
    if not converted.any():
        return []
    categories = {name: use.category for name, use in known_land_uses().items()}
    lines = pd.DataFrame(
        {
            "place": keys["iso3"].fillna(keys["zone"]),
            "category": keys["land_use"].map(categories),
            "converted": converted,
        }
    )
    rows = hectares[hectares["area_ha"] > 0].join(lines, on="line")
    kinds = rows.groupby(["category", "place", "land_cover_year"])["converted"].nunique()
    if not (merged := sorted(set(kinds[kinds > 1].index.get_level_values("category")))):
        return []
    text = (
        f"land remaining and land converted are added together in {some(merged)} on the UNFCCC "
        "sheet. To keep them apart there, replace the column of countries with a column `zone`, "
        "with names such as 'Finland remaining' and 'Finland converted'. Any own factors that name "
        "the country must then name those zones instead."
    )
    return [RunWarning("converted-land-added", text, file=table.name)]


def _category(cell: str) -> str:
    name = _CODE.sub("", cell)
    return parts[3] if (parts := _SUBCATEGORY.fullmatch(name)) else name


def _is_among(cell: str, names: str) -> bool:
    return fold(_category(cell)) in map(fold, read_yaml("ipcc-names.yaml")[names])
