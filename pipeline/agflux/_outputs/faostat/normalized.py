"""A release in the columns of FAOSTAT's normalized download."""

from functools import cache

import pandas as pd

from agflux._outputs.faostat import codes
from agflux._reference.areas import areas
from agflux._reference.groups import groups
from agflux._reference.measures import MEASURES
from agflux._summary.countries import PLACE, summed
from agflux._summary.summary import Summary


def normalized(summary: Summary) -> tuple[pd.DataFrame, pd.Series]:
    """One row for each area, item, element and year with a value, and which rows are partial."""
    by_item = summary.with_map_years(_by_item(summary.faostat.rows(), summary.manifest.domain))
    elements = codes.elements()
    elements = elements[elements["current"] & elements["measure"].isin(by_item.columns)]
    rows = pd.concat(
        by_item.assign(
            element_code=code,
            value=by_item[measure],
            note=summary.faostat.row_notes(by_item, measure),
        )
        for code, measure in elements["measure"].items()
    ).dropna(subset="value")
    rows["rank"] = rows["area_code"].where(rows["area_code"].isin(groups().index), 0)
    rows = rows.sort_values(["rank", "area", "code", "element_code", "year"], ignore_index=True)

    m49 = pd.concat([areas()["m49"], groups()["m49"]])
    source = {"Source Code": codes.TIER_1, "Source": codes.sources()[codes.TIER_1]}
    table = pd.DataFrame(
        {
            "Area Code": rows["area_code"],
            "Area Code (M49)": "'" + rows["area_code"].map(m49).astype("str"),
            "Area": rows["area"],
            "Item Code": rows["code"],
            "Item": rows["name"],
            "Element Code": rows["element_code"],
            "Element": rows["element_code"].map(elements["name"]),
            "Year Code": rows["year"],
            "Year": rows["year"],
            **(source if summary.faostat.has_source_columns else {}),
            "Unit": rows["element_code"].map(elements["unit"]),
            "Value": rows["value"],
            "Flag": rows["imputed"].map({True: "I", False: "E"}),
            "Note": rows["note"],
        }
    )
    return table, rows["partial"]


def _by_item(rows: pd.DataFrame, domain: str) -> pd.DataFrame:
    """Our items summed into FAOSTAT's of today."""
    items = codes.items(domain).query("current")
    parts = items.assign(item=items["parts"].str.split()).explode("item").dropna(subset="item")
    parts["position"] = parts.groupby("code").cumcount()
    rows = rows.fillna({"note": ""})
    rows = rows.merge(parts.astype({"item": "str"}), on="item")
    keys = ["year", *PLACE, "code", "name", "parts", "difference", "note"]
    # Each part has a bit of its own, so that a sum tells which of them have data.
    has_data = rows[MEASURES[domain][0]].notna()
    rows = summed(rows.assign(present=2.0 ** rows["position"] * has_data), keys)
    scopes = map(_scope, rows["parts"], rows["present"], rows["difference"])
    scope = pd.Series(scopes, rows.index, "str")
    return rows.assign(note=(scope + "; " + rows["note"]).str.strip("; "))


@cache
def _scope(parts: str, present: float, difference: str) -> str:
    """What an item holds: the parts that have data, if some have none."""
    names = [part.replace("_", " ").replace("lpg", "LPG") for part in parts.split()]
    held = [name for position, name in enumerate(names) if int(present) >> position & 1]
    lacking = [name for name in names if name not in held]
    if not held or not lacking:
        return difference
    return f"Only {', '.join(held)}; no data for {', '.join(lacking)}"
