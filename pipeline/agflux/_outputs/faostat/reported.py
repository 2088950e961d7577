"""A release under the areas that FAOSTAT reports: the states of each year, China, and groups."""

import pandas as pd

from agflux._outputs import countries
from agflux._outputs.contents import is_energy, named_area
from agflux._outputs.countries import PLACE, TOTAL, area_names, summed
from agflux._reference.areas import areas, successors
from agflux._reference.groups import CHINA, WORLD, memberships
from agflux._reference.measures import MEASURES
from agflux._release.reader import Release, domain_manifest
from agflux._release.record import SoilsManifest
from agflux._soils.method.land_uses import LandUses, land_uses_of

_KEYS = ["year", "area_code", "item"]


def reported(release: Release) -> pd.DataFrame:
    """As `by_country`, for FAOSTAT's areas and items, with `aggregate` on rows that sum others."""
    manifest = release.manifest
    table = countries.by_country(release)
    if named_area(manifest):
        # A group or a former state would be the area's own figure under a larger name.
        table = table.assign(aggregate=False)
    else:
        table = _with_aggregates(table, release)
    if land_uses := left_out(release):
        table = _without(table, land_uses, land_uses_of(SoilsManifest.model_validate(manifest)))

    # Finding nothing in a corner of a country does not show that the country has nothing.
    activity = table[MEASURES[manifest["domain"]][0]]
    has_activity = activity.groupby([table["year"], table["area"]]).transform("sum") > 0
    return table[has_activity | ~table["partial"]].reset_index(drop=True)


def left_out(release: Release) -> LandUses:
    """The release's land uses for which FAOSTAT has no item."""
    if is_energy(release.manifest):
        return {}
    return {
        name: use
        for name, use in land_uses_of(domain_manifest(release, SoilsManifest)).items()
        if not use.fao
    }


def _without(table: pd.DataFrame, others: LandUses, land_uses: LandUses) -> pd.DataFrame:
    """FAO's items and a total of those alone, each with the hectares of `others` that it lacks."""
    keys = ["year", *PLACE, "aggregate"]
    items = table[~table["item"].isin([*others, TOTAL])]
    total = summed(items, [*keys, *countries.OF_THE_AREA]).assign(item=TOTAL)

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


def _with_aggregates(by_country: pd.DataFrame, release: Release) -> pd.DataFrame:
    """The states of each year, China and the groups. Zones of no country are in World alone."""
    rows = by_country[by_country["area_code"].notna()].drop(columns="area")
    soils = not is_energy(release.manifest)
    parts = _with_unions(rows)
    if not soils:
        # Energy statistics come by the states of their day already; maps have today's borders.
        parts = parts[parts["union"] == CHINA]
    # A former state takes the place of its successors, while China stands beside its parts.
    rows = rows.drop(parts.loc[parts["union"] != CHINA, "row"])
    table = pd.concat([rows, _joined(parts, needs_all=soils)])
    table["aggregate"] = table["area_code"].isin([CHINA]).astype(bool)
    table = table.assign(area=area_names(table["area_code"]))
    table = pd.concat([table, _groups(release).assign(aggregate=True)], ignore_index=True)
    if not soils:
        return table
    stateless = by_country[by_country["area_code"].isna()].assign(area_code=WORLD)
    stateless_ha = stateless.groupby(_KEYS)["area_ha"].sum().rename("area_no_country_ha")
    return table.merge(stateless_ha.reset_index(), how="left", on=_KEYS)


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
    return summed(parts, _KEYS).astype({"area_code": "Int64"})


def _groups(release: Release) -> pd.DataFrame:
    names = {"group_code": "area_code", "group": "area", "land_use": "item"}
    rows = release.groups.rename(columns=names).astype({"area_code": "Int64"})
    measures = MEASURES[release.manifest["domain"]]
    rows = rows.filter(["year", *PLACE, "item", *measures, *countries.GAPS, "partial"])
    if is_energy(release.manifest):
        lacking = countries.no_factor(release).merge(memberships())
        rows = countries.with_no_factor(rows, lacking.assign(area_code=lacking["group_code"]))
        return countries.with_gaps(rows.assign(partial=False, note="Sum of the areas with data"))

    unmapped = countries.no_land_use(release)
    regions = unmapped.merge(memberships().query("group_code != @WORLD"), on="area_code")
    every = pd.concat([regions, unmapped.assign(group_code=WORLD)])
    by_group = every.groupby(["year", "group_code"])[countries.NO_LAND_USE].sum()
    rows = rows.join(by_group, on=["year", "area_code"])
    return countries.with_gaps(rows.fillna(dict.fromkeys(countries.NO_LAND_USE, 0.0)))
