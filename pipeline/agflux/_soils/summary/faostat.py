"""A soils release under the areas and items that FAOSTAT reports."""

from functools import partial

import pandas as pd

from agflux._errors import some
from agflux._reference.groups import WORLD, memberships
from agflux._reference.measures import SOIL_MEASURES
from agflux._soils.method.factors import CO2_PER_C
from agflux._soils.method.land_uses import LandUses
from agflux._soils.summary.caveats import row_notes, sum_of_provinces
from agflux._soils.summary.countries import (
    by_country,
    no_land_use,
    parts_of_countries,
    placed,
    provinces,
)
from agflux._soils.summary.results import SoilsResults
from agflux._summary.caveats import DISSOLVED
from agflux._summary.countries import (
    AREA_COLUMNS,
    NO_LAND_USE,
    PLACE,
    TOTAL,
    groups_as_areas,
    summed,
    with_aggregates,
    with_gaps,
)
from agflux._summary.summary import FaostatContents

_KEYS = ["year", "area_code", "item"]


def faostat_contents(results: SoilsResults) -> FaostatContents:
    land_uses = ", ".join(use.label.lower() for use in _left_out(results).values())
    note = (
        "FAOSTAT has cropland and grassland only, so this release's total here leaves out "
        f"{land_uses}."
    )
    return FaostatContents(
        rows=partial(_rows, results),
        row_notes=partial(_row_notes, results=results),
        has_source_columns=True,
        export_notes=lambda: _provinces(results) + _no_country(results) + _not_in_faostat(results),
        comparison_notes=[note] if land_uses else [],
        dissolved_co2_kt=lambda rows: rows["doc_kt"] * CO2_PER_C,
    )


def _rows(results: SoilsResults) -> pd.DataFrame:
    table = by_country(results).assign(note="")
    if results.area:
        # A group or a former state would be the area's own figure under a larger name.
        table = table.assign(aggregate=False, area_no_country_ha=0.0)
    else:
        is_part = table["area"].isin(parts_of_countries(results))
        parts = table[is_part].assign(aggregate=False)
        no_country = table[table["area_code"].isna() & ~is_part].assign(area_code=WORLD)
        no_country_ha = no_country.groupby(_KEYS)["area_ha"].sum().rename("area_no_country_ha")
        table = with_aggregates(table, _groups(results), todays_borders=True)
        table = pd.concat([table, parts]).merge(no_country_ha.reset_index(), how="left", on=_KEYS)
    if others := _left_out(results):
        table = _without(table, others, results.land_uses)
    else:
        table = table.assign(area_other_uses_ha=0.0)

    # Finding nothing in a corner of a country does not show that the country has nothing.
    has_area = table.groupby(["year", "area"])["area_ha"].transform("sum") > 0
    return table[has_area | ~table["partial"]].reset_index(drop=True)


def _row_notes(rows: pd.DataFrame, measure: str, results: SoilsResults) -> pd.Series:
    notes = row_notes(rows, measure, results)
    if measure != "co2_kt":
        return notes
    return notes.mask(rows["doc_kt"].fillna(0.0) != 0, (notes + f"; {DISSOLVED}").str.lstrip("; "))


def _left_out(results: SoilsResults) -> LandUses:
    """The release's land uses for which FAOSTAT has no item."""
    return {name: use for name, use in results.land_uses.items() if not use.fao}


def _without(table: pd.DataFrame, others: LandUses, land_uses: LandUses) -> pd.DataFrame:
    """FAO's items and a total of those alone, each with the hectares of `others` that it lacks."""
    keys = ["year", *PLACE, "aggregate"]
    items = table[~table["item"].isin([*others, TOTAL])]
    total = summed(items, [*keys, *AREA_COLUMNS]).assign(item=TOTAL)

    # A reader would look for oil palm and rice under cropland, as the UNFCCC's tables have them.
    fao_item = {use.category: name for name, use in land_uses.items() if use.fao}
    nearest = {name: fao_item.get(use.category) for name, use in others.items()}
    lacking = table[table["item"].isin(list(others))]
    lacking = pd.concat(
        [
            lacking.assign(item=TOTAL),
            lacking.assign(item=lacking["item"].map(nearest).astype("str")),
        ]
    )
    lacking_ha = lacking.groupby([*keys, "item"], dropna=False)["area_ha"].sum()
    table = pd.concat([items, total.assign(note="Cropland and grassland only")])
    return table.merge(lacking_ha.rename("area_other_uses_ha").reset_index(), how="left")


def _groups(results: SoilsResults) -> pd.DataFrame:
    rows = groups_as_areas(results.tables["groups"], "land_use", [*SOIL_MEASURES, "doc_kt"])
    unmapped = no_land_use(results)
    regions = unmapped.merge(memberships().query("group_code != @WORLD"), on="area_code")
    every = pd.concat([regions, unmapped.assign(group_code=WORLD)])
    by_group = every.groupby(["year", "group_code"])[NO_LAND_USE].sum()
    rows = rows.join(by_group, on=["year", "area_code"])
    return with_gaps(rows.fillna(dict.fromkeys(NO_LAND_USE, 0.0)))


def _provinces(results: SoilsResults) -> list[str]:
    counts = provinces(placed(results.tables["zones"], results))
    if counts.empty:
        return []
    total = sum_of_provinces(counts["provinces"].sum(), results)
    text = f"{some(counts['area'])}: {total}. A country is whole only if the file has all of it."
    if results.details.from_table and not results.area:
        text += " If it has, name the country in `area`, and its rows are not marked partial."
    return [text]


def _no_country(results: SoilsResults) -> list[str]:
    zones = placed(results.tables["organic_soils"], results)
    zones = zones[zones["area_code"].isna()]
    has_rows = zones["area"].isin(parts_of_countries(results)) | bool(results.area)
    notes = []
    if len(names := zones.loc[has_rows, "area"].unique()):
        remedy = (
            "give the table all of it, and leave `zone` blank on rows that are the whole country"
            if results.details.from_table
            else "run with that country as `area`"
        )
        notes.append(
            f"{some(names)}: no FAOSTAT area, so Area Code is empty. For a country's figure, "
            f"{remedy}."
        )
    if len(rest := zones[~has_rows]):
        notes.append(
            f"{rest['area_ha'].sum():,.0f} ha of organic soil lie in no FAOSTAT country "
            f"({some(rest['zone'].unique())}), so they count in World only."
        )
    return notes


def _not_in_faostat(results: SoilsResults) -> list[str]:
    land_uses = [use.label.lower() for use in _left_out(results).values()]
    tables = [name for name in ("fire", "scenarios") if name in results.tables]
    if not land_uses and not tables:
        return []
    return [
        "FAOSTAT has cropland and grassland only, and the file's total is those two. It leaves "
        f"out {', '.join([*land_uses, *tables])}, which --format xlsx holds."
    ]
