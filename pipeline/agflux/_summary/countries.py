"""The columns of a release by country, which are the same in every domain, and their sums."""

from collections.abc import Sequence

import pandas as pd

from agflux._reference.areas import areas, successors
from agflux._reference.groups import CHINA
from agflux._reference.measures import sum_by

TOTAL = "total"
NO_COUNTRY = "In no country"
PLACE = ["area_code", "area"]
# These add up over areas, and say what an estimate leaves out.
GAP_AREAS = ["area_no_climate_ha", "area_no_livestock_ha", "area_no_land_cover_ha"]
# `no_factor` is the kind of `incomplete` that lacks only the CO2 of some electricity, and `cut`
# the kind whose UNdata export was truncated.
_GAP_FLAGS = ["incomplete", "no_factor", "cut"]
GAPS = [*GAP_AREAS, "area_no_drainage_ha", "area_no_factors_ha", *_GAP_FLAGS, "provinces"]
FLAGS = ["partial", *_GAP_FLAGS]
# These describe an area, and are repeated for each of its items.
NO_LAND_USE = ["area_no_land_cover_ha", "area_no_factors_ha"]
AREA_COLUMNS = [*NO_LAND_USE, "provinces"]


def with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with every column of GAPS, so that both domains read alike."""
    nothing = dict.fromkeys(GAPS, 0.0) | dict.fromkeys(_GAP_FLAGS, False)
    return rows.assign(**{gap: nothing[gap] for gap in GAPS if gap not in rows})


def area_names(codes: pd.Series) -> pd.Series:
    return codes.map(areas()["name"]).astype("str")


def summed(rows: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Every value and flag of the rows, summed by `keys`."""
    values = [name for name in rows.select_dtypes("floating") if name not in keys]
    flags = [name for name in FLAGS if name in rows]
    return sum_by(rows, keys, values, flags).reset_index()


def with_aggregates(
    by_country: pd.DataFrame, groups: pd.DataFrame, *, todays_borders: bool
) -> pd.DataFrame:
    """The areas that FAOSTAT reports: the states of each year, China, and `groups`.

    Data with `todays_borders` are summed into the former states, and such a sum is partial unless
    the run has every member. Zones of no country are in World alone.
    """
    rows = by_country[by_country["area_code"].notna()].drop(columns="area")
    parts = _with_unions(rows)
    if not todays_borders:
        parts = parts[parts["union"] == CHINA]
    # A former state takes the place of its successors, while China stands beside its parts.
    rows = rows.drop(parts.loc[parts["union"] != CHINA, "row"])
    table = pd.concat([rows, _joined(parts, needs_all=todays_borders)])
    table["aggregate"] = table["area_code"].isin([CHINA]).astype(bool)
    table = table.assign(area=area_names(table["area_code"]))
    return pd.concat([table, groups.assign(aggregate=True)], ignore_index=True)


def groups_as_areas(
    groups: pd.DataFrame, item_column: str, measures: Sequence[str]
) -> pd.DataFrame:
    """The groups table under the column names of a table by country."""
    names = {"group_code": "area_code", "group": "area", item_column: "item"}
    rows = groups.rename(columns=names).astype({"area_code": "Int64"})
    return rows.filter(["year", *PLACE, "item", *measures, *GAPS, "partial"])


def _with_unions(rows: pd.DataFrame) -> pd.DataFrame:
    """Each row that is part of China or of a former state in its year, with that `union`."""
    members = pd.Series(successors())
    # Two states that became one cannot be told apart again.
    unions = pd.DataFrame({"area_code": members, "members": members.map(len)}).query("members > 1")
    unions = unions.join(areas()[["first_year", "last_year"]]).explode("area_code")
    unions = unions.astype({"area_code": "Int64"}).reset_index(names="union")
    member_rows = rows.reset_index(names="row").merge(unions, on="area_code")
    year = member_rows["year"]
    return member_rows[
        year.between(member_rows["first_year"].fillna(year), member_rows["last_year"].fillna(year))
    ]


def _joined(parts: pd.DataFrame, *, needs_all: bool) -> pd.DataFrame:
    """The sum of each union's members; with `needs_all`, partial unless the run has them all."""
    lacking = parts.groupby("union")["area_code"].transform("nunique") < parts["members"]
    parts = parts.assign(area_code=parts["union"], partial=parts["partial"] | (lacking & needs_all))
    return summed(parts, ["year", "area_code", "item"]).astype({"area_code": "Int64"})
