"""The store's numbers as tables, with the names of zones, countries, climate zones and strata."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from agflux._reference.areas import UNASSIGNED, country_names
from agflux._soils.layers.area import province_name
from agflux._soils.method.codings import one_coding
from agflux._soils.method.legends import Legend, climate_zones
from agflux._soils.method.years import STRATA_YEAR, Overlay
from agflux._soils.overlay import kernel
from agflux._soils.overlay.stratified import NO_CLASS
from agflux._soils.survey.survey import DEFAULT_CLIMATE_LEGEND, Survey


@dataclass(frozen=True)
class Names:
    """What the numbers in a stratum key stand for."""

    zones: Sequence[str]
    iso3: Sequence[str | None]
    climate_legend: str | None
    # The values of a depth are its centimetres.
    strata: Mapping[str, Sequence[str] | Sequence[int]]

    @classmethod
    def of(cls, survey: Survey) -> "Names":
        strata = {name: stratum.names for name, stratum in survey.strata.items()}
        return cls(
            survey.zone_names, [None, *survey.zones.iso3], survey.catalog.climate.legend, strata
        )

    def table(self, keys: np.ndarray) -> pd.DataFrame:
        keys = keys.astype(np.int64)
        zone, climate, grazing = kernel.split_key(keys)
        climates = climate_zones(self.climate_legend or DEFAULT_CLIMATE_LEGEND)
        by_code = [climates.get(code) for code in range(max(climates) + 1)]
        columns = {
            "zone": pd.array(self.zones, "str").take(zone),
            "iso3": pd.array(self.iso3, "str").take(zone),
            "climate_zone": pd.array(by_code, "str").take(climate),
            "grazed": pd.arrays.BooleanArray(grazing == kernel.GRAZED, grazing == kernel.UNKNOWN),
        }
        rest = keys // kernel.KEYS
        for name, values in self.strata.items():
            dtype = "Int32" if isinstance(values[0], int) else "str"
            rest, number = np.divmod(rest, len(values) + 1)
            columns[name] = pd.array([None, *values], dtype).take(number)
        return pd.DataFrame(columns)


def in_area(survey: Survey, table: pd.DataFrame) -> pd.DataFrame:
    return table[np.array(survey.in_area)[kernel.split_key(table["stratum"].to_numpy(np.int64))[0]]]


def activity_table(
    survey: Survey, legend: Legend, by_overlay: Mapping[Overlay, pd.DataFrame]
) -> pd.DataFrame:
    tables = [
        table.assign(land_cover_year=year, strata_year=dated)
        for (year, dated), table in by_overlay.items()
    ]
    keys = ["land_cover_year", *[STRATA_YEAR] * bool(survey.timeline.strata_years)]
    return by_stratum(survey, legend, pd.concat(tables), keys)


def burned_table(
    survey: Survey, legend: Legend, by_years: Mapping[tuple[int, int], pd.DataFrame]
) -> pd.DataFrame:
    """`by_years` is keyed by the years of the land-cover map and of the fire map."""
    tables = [
        table.assign(
            land_cover_year=min(weights), year=year, area_ha=table["area_ha"] * weights[mapped]
        )
        for (mapped, year), table in by_years.items()
        for weights in [survey.timeline.weights(year)]
    ]
    empty = pd.DataFrame(
        columns=["year", "land_cover_year", "stratum", "land_cover_class", "other_class"],
        dtype="int64",
    )
    table = pd.concat([empty.assign(area_ha=0.0), *tables])
    return by_stratum(survey, legend, table[table["other_class"] == 1], ["year", "land_cover_year"])


def transitions_table(
    survey: Survey, legend: Legend, by_years: Mapping[tuple[int, int], pd.DataFrame]
) -> pd.DataFrame:
    keys = ["from_year", "to_year", "zone", "from_class", "to_class"]
    tables = [pd.DataFrame(columns=keys, dtype="int64").assign(area_ha=0.0)]
    sides = ("land_cover_class", "other_class")
    recoded = one_coding(legend, (t[side].unique() for t in by_years.values() for side in sides))
    for (before, after), table in by_years.items():
        table = in_area(survey, table).replace(dict.fromkeys(sides, recoded))
        columns = {
            "from_year": before,
            "to_year": after,
            "zone": kernel.split_key(table["stratum"].to_numpy(np.int64))[0],
            "from_class": mapped_classes(table["land_cover_class"], legend),
            "to_class": mapped_classes(table["other_class"], legend),
        }
        tables.append(table.assign(**columns).groupby(keys, as_index=False)["area_ha"].sum())
    table = pd.concat(tables, ignore_index=True)
    return table.assign(
        zone=pd.array(survey.zone_names, "str").take(table["zone"].to_numpy()),
        from_class=_nullable(table["from_class"]),
        to_class=_nullable(table["to_class"]),
    )


def zones_table(survey: Survey) -> pd.DataFrame:
    countries, provinces = country_names(), survey.catalog.zones.country_field is not None
    cut = {zone for zones in survey.cut_by.values() for zone in zones}
    # The countries that also have zones outside the area.
    in_part = set(Counter(survey.zones.iso3) - Counter(iso3 for _, iso3 in survey.zones_in_area))
    rows = []
    for zone, iso3 in survey.zones_in_area:
        name = zone.name if provinces else countries.get(iso3 or "", zone.name)
        if provinces and iso3 in in_part:
            name = province_name(name, iso3, is_sole=False)
        rows.append((zone.name, iso3, name, zone.name in cut))
    rows.sort()
    rows += [(UNASSIGNED, None, UNASSIGNED, survey.covers_part_of_globe)] * survey.in_area[0]
    return pd.DataFrame(rows, columns=["zone", "iso3", "name", "partial"]).astype({"iso3": "str"})


def by_stratum(
    survey: Survey, legend: Legend, table: pd.DataFrame, keys: list[str]
) -> pd.DataFrame:
    table = in_area(survey, table)
    table = table.assign(land_cover_class=mapped_classes(table["land_cover_class"], legend))
    table = table.groupby([*keys, "stratum", "land_cover_class"], as_index=False)["area_ha"].sum()
    table = table.assign(
        **Names.of(survey).table(table["stratum"].to_numpy()),
        land_cover_class=_nullable(table["land_cover_class"]),
    )
    return table[
        [
            *keys,
            "zone",
            "iso3",
            "climate_zone",
            "land_cover_class",
            "grazed",
            *survey.strata,
            "area_ha",
        ]
    ]


def mapped_classes(classes: pd.Series, legend: Legend) -> pd.Series:
    return classes.mask(classes.isin(legend.nodata), NO_CLASS)


def _nullable(classes: pd.Series) -> pd.Series:
    return classes.astype("Int32").mask(classes == NO_CLASS)
