"""A release by country: provinces summed, and any other zone under its own name."""

from collections.abc import Sequence

import pandas as pd

from agflux._outputs.contents import is_energy, map_years, named_area, table_names
from agflux._reference.areas import area_codes, areas
from agflux._reference.measures import ENERGY_MEASURES, SOIL_MEASURES, sum_by
from agflux._reference.names import locate
from agflux._release.reader import Release, domain_manifest
from agflux._release.record import SoilsManifest
from agflux._soils.method.land_uses import land_uses_of

TOTAL = "total"
NO_COUNTRY = "In no country"
PLACE = ["area_code", "area"]
# These add up over areas, and say what an estimate leaves out.
GAP_AREAS = ["area_no_climate_ha", "area_no_livestock_ha", "area_no_land_cover_ha"]
# `no_factor` is the kind of `incomplete` that lacks only the CO2 of some electricity, and `cut`
# the kind whose statistics broke off.
_GAP_FLAGS = ["incomplete", "no_factor", "cut"]
GAPS = [*GAP_AREAS, "area_no_drainage_ha", "area_no_factors_ha", *_GAP_FLAGS, "provinces"]
FLAGS = ["partial", *_GAP_FLAGS]
# These describe an area, and are repeated for each of its items.
NO_LAND_USE = ["area_no_land_cover_ha", "area_no_factors_ha"]
OF_THE_AREA = [*NO_LAND_USE, "provinces"]

_SOIL_VALUES = [
    *SOIL_MEASURES,
    "c_kt",
    "doc_kt",
    "area_no_climate_ha",
    "area_no_livestock_ha",
    "area_no_drainage_ha",
]
_SOIL_STATES = ["drained_ha", "undrained_ha", "rewetted_ha", "unknown_ha"]


def by_country(release: Release) -> pd.DataFrame:
    """Year, area_code, area, item, the domain's values, GAPS and partial. One item is the total."""
    if is_energy(release.manifest):
        rows = pd.concat([release.energy, release.table("energy_parts")], ignore_index=True)
        keys = ["year", *PLACE, "item"]
        rows = rows.filter([*keys, *ENERGY_MEASURES, "incomplete", "cut"])
        rows = rows.astype({"area_code": "Int64"}).assign(partial=False)
        return with_gaps(with_no_factor(rows, no_factor(release)))
    return with_gaps(_soils(release))


def with_gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with every column of GAPS, so that both domains read alike."""
    nothing = dict.fromkeys(GAPS, 0.0) | dict.fromkeys(_GAP_FLAGS, False)
    return rows.assign(**{gap: nothing[gap] for gap in GAPS if gap not in rows})


def no_factor(release: Release) -> pd.DataFrame:
    """Year and area_code of the electricity that has no CO2 factor."""
    energy = release.energy
    return energy.loc[energy["co2_kt"].isna() & energy["energy_tj"].notna(), ["year", "area_code"]]


def with_no_factor(rows: pd.DataFrame, lacking: pd.DataFrame) -> pd.DataFrame:
    """Flags the electricity of each year and area_code of `lacking`."""
    keys = ["year", "area_code"]
    listed = pd.MultiIndex.from_frame(rows[keys]).isin(pd.MultiIndex.from_frame(lacking[keys]))
    return rows.assign(no_factor=(rows["item"] == "electricity") & listed)


def provinces(zones: pd.DataFrame) -> pd.DataFrame:
    """PLACE and the number of its zones, for each country whose placed `zones` are provinces."""
    zones = zones.dropna(subset="area_code")
    # A zone that is a whole country has the country's name.
    zones = zones.assign(provinces=1.0, divided=zones["name"] != zones["area"])
    counts = sum_by(zones, PLACE, ["provinces"], ["divided"])
    return counts.loc[counts["divided"], ["provinces"]].reset_index()


def placed(rows: pd.DataFrame, release: Release) -> pd.DataFrame:
    """Rows of a zone, with the columns of PLACE."""
    return rows.join(places(release), on="zone")


def places(release: Release) -> pd.DataFrame:
    """PLACE by zone. A zone has no code if it is in no country, or was run without the rest."""
    zones = release.table("zones").set_index("zone", drop=False)
    code = zones["iso3"].map(area_codes()).astype("Int64")
    country = area_names(code)
    names = zones["zone"].mask(code.notna(), country)
    if area := named_area(release.manifest):
        named = locate(pd.Series(area, dtype="str")).dropna()
        is_whole = code.isin([*named, *code[zones["name"] == country]])
        is_part = code.notna() & ~is_whole
        code = code.mask(is_part)
        names = names.mask(is_part, zones["zone"] + " (part of " + country + ")")
    return pd.DataFrame({"area_code": code, "area": names})


def area_names(codes: pd.Series) -> pd.Series:
    return codes.map(areas()["name"]).astype("str")


def summed(rows: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """Every value and flag of the rows, summed by `keys`."""
    values = [name for name in rows.select_dtypes("floating") if name not in keys]
    flags = [name for name in FLAGS if name in rows]
    return sum_by(rows, keys, values, flags).reset_index()


def no_land_use(release: Release) -> pd.DataFrame:
    """Year, PLACE and NO_LAND_USE: soil with no land cover, or in a use that has no factors."""
    if "drainage" in table_names(release.manifest):
        soil = release.table("drainage")
        soil = soil[
            ~soil["land_use"].isin(list(land_uses_of(domain_manifest(release, SoilsManifest))))
        ]
        area_ha, unmapped = soil["unknown_ha"], soil["land_use"].isna()
    else:
        soil = release.activity.query("land_cover_class.isna()")
        area_ha, unmapped = soil["area_ha"], soil["land_cover_class"].isna()
    soil = soil.assign(
        area_no_land_cover_ha=area_ha * unmapped, area_no_factors_ha=area_ha * ~unmapped
    )
    by_map = sum_by(placed(soil, release), ["land_cover_year", *PLACE], NO_LAND_USE).reset_index()
    return map_years(release).merge(by_map).drop(columns=["land_cover_year", "imputed"])


def soil_by_land_use(release: Release) -> pd.DataFrame:
    """Land_cover_year, PLACE, item and soil_ha: all organic soil in that use, drained or not."""
    if "drainage" in table_names(release.manifest):
        soil = release.table("drainage").rename(columns={"land_use": "item"})
        soil = soil.assign(soil_ha=soil[_SOIL_STATES].sum(axis=1)).dropna(subset="item")
    else:
        keys = ["land_cover_year", "zone", "land_cover_class"]
        soil = release.activity.groupby(keys, as_index=False)["area_ha"].sum()
        classes = pd.DataFrame(release.manifest["method"]["legend"]["classes"])
        shares = classes.melt(
            "class", list(land_uses_of(domain_manifest(release, SoilsManifest))), "item", "share"
        )
        soil = soil.merge(shares, left_on="land_cover_class", right_on="class")
        soil["soil_ha"] = soil["area_ha"] * soil["share"]
    keys = ["land_cover_year", *PLACE, "item"]
    return sum_by(placed(soil, release), keys, ["soil_ha"]).reset_index()


def _soils(release: Release) -> pd.DataFrame:
    emissions = with_gaps(placed(release.emissions, release))
    keys = ["year", *PLACE, "land_use"]
    drained = summed(emissions[[*keys, *_SOIL_VALUES]], keys)

    zones = placed(release.table("zones"), release)
    countries = summed(zones, PLACE)
    every = (
        pd.DataFrame({"year": release.manifest["years"]})
        .merge(countries, how="cross")
        .merge(
            pd.DataFrame({"land_use": list(land_uses_of(domain_manifest(release, SoilsManifest)))}),
            how="cross",
        )
    )
    # No organic soil is a zero only on a global map: a regional one may just have no data there.
    how = "inner" if release.manifest["details"]["partial"] else "left"
    rows = every.merge(drained, how=how, on=keys, indicator="found")
    estimated = [
        name
        for name in _SOIL_VALUES
        if name not in ("doc_kt", "ch4_kt") or drained[name].notna().any()
    ]
    rows.loc[rows.pop("found") == "left_only", estimated] = 0.0

    rows = rows.rename(columns={"land_use": "item"})
    rows = pd.concat([rows, summed(rows, ["year", *PLACE]).assign(item=TOTAL)], ignore_index=True)
    rows = rows.merge(no_land_use(release), how="left", on=["year", *PLACE])
    rows = rows.merge(provinces(zones), how="left", on=PLACE)
    return rows.fillna(dict.fromkeys(OF_THE_AREA, 0.0))
