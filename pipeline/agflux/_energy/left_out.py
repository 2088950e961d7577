"""Energy that is left out because its carrier is unknown, and the totals that then lack it."""

from collections.abc import Sequence

import pandas as pd

from agflux._energy.labels import carriers, keys, labels, named
from agflux._energy.places import areas_within
from agflux._energy.rows import AREA_YEAR, is_among
from agflux._io.tables import Table
from agflux._io.tables.layout import column_year
from agflux._io.tables.sums import MOST_ROUNDING
from agflux._io.tables.words import says_all
from agflux._reference.areas import successors
from agflux._reference.groups import memberships
from agflux._reference.names import fold, locate

# The sum that each catalog key's unknown carriers are missing from.
_ITEMS = {"consumption": "total", "fisheries": "fisheries"}


def unknown_energy(table: Table) -> pd.DataFrame:
    """line, area_code and year of each amount above zero that no known carrier accounts for.

    These rows are not used, so a cell that cannot be read is no error here.
    """
    frame = table.frame
    carrier = carriers(frame["carrier"])
    is_outside = keys(frame["carrier"]).isin(map(fold, labels()["outside_the_method"]))
    if (carrier.notna() | is_outside).all():
        return pd.DataFrame(columns=["line", *AREA_YEAR], dtype="int64")
    totals = [name for name in frame["carrier"].unique() if says_all(name)]
    sum_of = named(frame["carrier"], "sums").where(carrier.isna())
    is_total = frame["carrier"].isin(totals) & carrier.isna() & sum_of.isna()
    cells = _amounts(frame).join(
        pd.DataFrame(
            {"area_code": locate(frame["country"]), "unit": keys(frame["unit"])}
            | {"carrier": carrier, "sum_of": sum_of, "is_total": is_total, "outside": is_outside}
        ),
        on="line",
    )
    cells = cells.dropna(subset=AREA_YEAR).astype(dict.fromkeys(AREA_YEAR, "int64"))
    place = [cells[column] for column in AREA_YEAR]
    covered = cells["carrier"].notna() | cells["outside"] | _is_within_its_parts(cells)
    for name, parts in labels()["parts_of_sums"].items():
        has_a_part = cells["carrier"].isin(parts).groupby(place).transform("any")
        covered |= (cells["sum_of"] == name) & has_a_part
    return cells.loc[~covered, ["line", *AREA_YEAR]]


def _amounts(frame: pd.DataFrame) -> pd.DataFrame:
    """line, year and amount of each cell with a digit other than 0. The amount may be NaN."""
    if "value" in frame:
        years = {"value": pd.to_numeric(frame["year"], errors="coerce")}
    else:
        years = {column: year for column in frame if (year := column_year(column))}
    cells = pd.concat(pd.DataFrame({"cell": frame[c], "year": year}) for c, year in years.items())
    cells = cells[cells["cell"].str.contains("[1-9]")].reset_index()
    amount = pd.to_numeric(cells.pop("cell").str.replace(",", "."), errors="coerce")
    return cells.assign(amount=amount)


def _is_within_its_parts(cells: pd.DataFrame) -> pd.Series:
    """Whether each row is a total of all carriers, and not seen to exceed those that are listed."""
    is_part = ~cells["is_total"] & cells["sum_of"].isna()
    place = [cells[column] for column in AREA_YEAR]
    in_unit = [*place, cells["unit"]]
    count = is_part.groupby(place).transform("sum")
    parts = cells["amount"].where(is_part).groupby(in_unit)
    totals = cells["amount"].where(cells["is_total"]).groupby(in_unit).transform("sum")
    comparable = parts.transform("count") == count
    exceeds = comparable & (totals > parts.transform("sum") * (1 + MOST_ROUNDING))
    return cells["is_total"] & (count > 0) & ~exceeds


def marked(
    parts: pd.DataFrame,
    groups: pd.DataFrame,
    unknown: pd.DataFrame,
    catalog_key: str,
    area: Sequence[int],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The areas' and the groups' sums, `incomplete` where they lack some of this energy."""
    if unknown.empty:
        return parts, groups
    # A former state's energy may have gone to the areas within it.
    states = successors()
    within = {code: [code, *areas_within(code, states)] for code in unknown["area_code"].unique()}
    places = unknown.assign(area_code=unknown["area_code"].map(within)).explode("area_code")
    places = places.astype("int64")
    places = places[places["area_code"].isin(area)] if area else places

    def flagged(sums: pd.DataFrame, lacking: pd.DataFrame, by: list[str]) -> pd.DataFrame:
        lacks = is_among(sums, lacking, by) & (sums["item"] == _ITEMS[catalog_key])
        return sums.assign(incomplete=sums["incomplete"] | lacks)

    in_groups = places.merge(memberships())
    return flagged(parts, places, AREA_YEAR), flagged(groups, in_groups, ["group_code", "year"])
