"""Along which columns an activity table may hold totals, and which labels say so."""

from collections.abc import Mapping

import pandas as pd

from agflux._io.tables import Table
from agflux._io.tables.totals import Key, check_totals
from agflux._reference.names import fold, iso3_of
from agflux._soils.activity_table import ipcc_names
from agflux._soils.method.climates import CLIMATE_ZONES
from agflux._soils.method.land_uses import OTHER, known_land_uses
from agflux._soils.method.strata import DRAINAGE, NUTRIENTS
from agflux._warnings import RunWarning

# The land use as it is read. Under `land_use`, its subcategories are still apart.
_USE = "land use"
# Whether the row is of land converted to its use.
_CONVERTED = "is converted"


def find_totals(
    table: Table, keys: pd.DataFrame, strata: Mapping[str, str], hectares: pd.DataFrame
) -> list[RunWarning]:
    """`keys` are the parsed cells by line, and `strata` the header of each stratum."""
    warnings = _totals(table, keys, strata, hectares)
    # A column of shares, sums or row numbers is a stratum too, and leaves a total no siblings.
    known = {name: header for name, header in strata.items() if name in (DRAINAGE, NUTRIENTS)}
    if known != strata:
        kinds = {warning.kind for warning in warnings}
        warnings += [w for w in _totals(table, keys, known, hectares) if w.kind not in kinds]
    return warnings


def _totals(
    table: Table, keys: pd.DataFrame, strata: Mapping[str, str], hectares: pd.DataFrame
) -> list[RunWarning]:
    frame = table.frame
    ours = {"country": "iso3", "zone": "zone", "climate": "climate_zone", "grazed": "grazed"}
    ours |= {"land_cover_class": "land_cover_class"} | {v: k for k, v in strata.items()}
    compared = pd.DataFrame(
        {header: keys[name] for header, name in ours.items() if header in frame}
    )
    free = [header for name, header in strata.items() if name not in (DRAINAGE, NUTRIENTS)]
    subcategory = frame["land_use"].map(
        {c: fold(c) if ipcc_names.depth(c) else "" for c in frame["land_use"].unique()}
    )
    compared[_USE] = keys["land_use"]
    uses = frame["land_use"].unique()
    compared[_CONVERTED] = frame["land_use"].isin(list(filter(ipcc_names.is_conversion, uses)))
    compared["land_use"] = keys["land_use"].fillna("") + subcategory.astype("str")

    def by_amount(values: pd.Series) -> pd.Series:
        return values[hectares["line"]].set_axis(hectares.index)

    never = pd.Series(False, frame.index)
    whole = {
        column: _names_the_country(frame[column], keys["iso3"])
        for column in ("zone", *free)
        if column in frame
    }
    whole["land_use"] = _has_subcategories(frame["land_use"], keys["land_use"])
    # Among our own words, only some can include others: grassland is no total of cropland.
    broad = {
        "country": never,
        "grazed": never,
        NUTRIENTS: never,
        "climate": ~keys["climate_zone"].isin(CLIMATE_ZONES),
        "land_use": keys["land_use"].isin(_broad_land_uses()) & (subcategory == ""),
        DRAINAGE: keys.get(DRAINAGE, never) == "drained",
    }
    # A country's total is no sum of other countries' zones.
    in_no_other_country = keys["iso3"].isna() | (keys["iso3"].nunique() == 1)

    def tested(column: str, beside: tuple[str, ...]) -> pd.Series | None:
        if column == "land_use":
            # Converted land can be a total of other converted land alone.
            return by_amount(compared[_CONVERTED] != (_CONVERTED in beside))
        return by_amount(in_no_other_country) if "country" in beside else None

    tests = [
        Key(
            column,
            beside,
            by_amount(whole[column]) if column in whole else None,
            by_amount(broad[column]) if column in broad else None,
            tested(column, beside),
        )
        for column in compared
        if column not in (_USE, _CONVERTED)
        for beside in _may_differ(compared, column, free)
    ]
    rows = hectares[["line", "land_cover_year"]].join(compared, on="line")
    return check_totals(table, rows, hectares["area_ha"], tests)


def _may_differ(compared: pd.DataFrame, column: str, free: list[str]) -> set[tuple[str, ...]]:
    """Each set of columns that may differ between siblings because they follow from `column`."""
    if column == "land_use":
        following = _following(compared, column, [*free, "land_cover_class"])
        wider = {(_CONVERTED,), (_CONVERTED, _USE), (_CONVERTED, _USE, *following)}
        return {(), following, *wider} if compared[_CONVERTED].any() else wider
    if column == "zone":
        following = _following(compared, column, [*free, "climate"])
        return {(), following, (*following, "country")}
    return {(), _following(compared, column, free)} if column in free else {()}


def _following(compared: pd.DataFrame, column: str, others: list[str]) -> tuple[str, ...]:
    """Those of `others` that have one value for each of `column`, as a code has for a name."""
    labels = compared[column].nunique(dropna=False)
    return tuple(
        other
        for other in others
        if other != column
        and other in compared
        and len(compared[[column, other]].drop_duplicates()) == labels
    )


def _names_the_country(cells: pd.Series, iso3: pd.Series) -> pd.Series:
    """Whether each cell is the row's country. With none given, the one country among the cells."""
    names = cells.unique()
    named = cells.map(dict(zip(names, iso3_of(names), strict=True)))
    return named.notna() & ((named == iso3) | (iso3.isna() & (named.nunique() == 1)))


def _has_subcategories(cells: pd.Series, uses: pd.Series) -> pd.Series:
    """Whether each cell is a category, or all land converted to one, whose parts are listed too."""
    names = cells.unique()
    depth = cells.map({name: ipcc_names.depth(name) for name in names})
    converted = cells.map({name: ipcc_names.is_conversion(name) for name in names}).astype(bool)
    deepest = depth.groupby(uses.fillna("")).transform("max")
    return (depth < deepest) & ((depth == 0) | converted)


def _broad_land_uses() -> list[str]:
    """The first land use of each of the UNFCCC's categories that has several, and OTHER."""
    by_category: dict[str, list[str]] = {}
    for name, use in known_land_uses().items():
        by_category.setdefault(use.category, []).append(name)
    return [OTHER, *(names[0] for names in by_category.values() if len(names) > 1)]
