"""An activity table as `Hectares`, the same record that the overlay of maps gives."""

import pandas as pd

from agflux._catalog.soils import ActivityCatalog
from agflux._catalog.years import spans
from agflux._errors import InputError, some
from agflux._io.tables import Table
from agflux._reference.areas import UNASSIGNED, country_names
from agflux._reference.names import iso3_of
from agflux._release.record import HectaresDetails
from agflux._soils.activity_table.rows import read_rows
from agflux._soils.hectares import Hectares
from agflux._soils.method.strata import canonical, strata_of
from agflux._soils.method.years import Timeline


def read_hectares(catalog: ActivityCatalog) -> Hectares:
    """Each year of the table is treated as a map year."""
    rows, table, warnings = read_rows(catalog)
    strata = strata_of(rows)
    rows, area = _within(rows, catalog.area, table)
    lacking = _lacking_years(rows)
    rows = pd.concat([rows, lacking])
    keys = [column for column in rows if column != "area_ha"]
    activity = rows.groupby(keys, dropna=False, as_index=False)["area_ha"].sum()

    table_years = sorted(set(activity["land_cover_year"].tolist()))
    timeline = Timeline(table_years, catalog.between_maps)
    years = catalog.years.resolve(table_years[-1]) if catalog.years else timeline.usual_years()
    used = list(timeline.used_by(years).map_years)
    _require_both_ends(lacking, timeline.used_by(filter(timeline.is_interpolated, years)), table)
    zones = activity[["zone", "iso3"]].drop_duplicates().sort_values("zone", ignore_index=True)
    names = zones["zone"].map(country_names()).where(zones["zone"] == zones["iso3"], zones["zone"])
    return Hectares(
        activity=activity[activity["land_cover_year"].isin(used)].reset_index(drop=True),
        zones=zones.assign(name=names.astype("str"), partial=False),
        years=years,
        last_map_year=table_years[-1],
        in_countries=False,
        all_grazed="grazed" not in table.frame,
        inputs={"activity": {"path": table.name, "fingerprint": table.sha256}},
        warnings=[*warnings, *table.notes],
        details=HectaresDetails(
            from_table=True,
            area=area,
            strata=strata,
            map_years=used,
            between_maps=catalog.between_maps,
            partial=True,
            # The rest describes maps.
            bounds=None,
            extent=None,
            overlay=None,
            climate_legend=None,
            organic_cells=0,
            organic_tiles=0,
            soil_filled_ha=0,
            zones_filled_ha=0,
            store=None,
        ),
        sketch=None,
    )


def _within(
    rows: pd.DataFrame, area: list[str] | None, table: Table
) -> tuple[pd.DataFrame, list[str] | None]:
    """The rows of the countries and zones that `area` names, and their names."""
    if area is None:
        return rows, None
    if [canonical(name) for name in area] == ["zones"]:
        area = sorted(set(rows["zone"]) - {UNASSIGNED})
    places, countries = rows[["zone", "iso3"]].drop_duplicates(), country_names()
    spellings = places["zone"].map(canonical)
    kept, names = set(), []
    for name, iso3 in zip(area, iso3_of(area), strict=True):
        in_country = set(places.loc[places["iso3"] == iso3, "zone"])
        zone = set(places.loc[spellings == canonical(name), "zone"])
        if not in_country and not zone:
            choices = some(sorted({*places["iso3"].dropna(), *places["zone"]}), 12)
            raise InputError(f"area: {table.name} has no '{name}'. Use one of: {choices}.")
        if in_country and not zone <= in_country:
            raise InputError(
                f"area: '{name}' is both a country and another zone of {table.name}. "
                f"Write {iso3} for the country, or rename the zone."
            )
        kept |= in_country or zone
        names.append(countries[iso3] if iso3 and in_country else min(zone))
    return rows[rows["zone"].isin(kept)], names


def _require_both_ends(lacking: pd.DataFrame, ends: Timeline, table: Table) -> None:
    """A line towards a year that a zone lacks would make its emissions fade away."""
    lacking = lacking[lacking["land_cover_year"].isin(ends.map_years)]
    if gaps := [f"{zone} in {spans(y)}" for zone, y in lacking.groupby("zone")["land_cover_year"]]:
        raise InputError(
            f"{table.name}: has no rows for {some(gaps, 4)}, so the years around cannot be "
            "interpolated. Give every zone the same years, or use `area` to run together only "
            "the zones that have."
        )


def _lacking_years(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of unknown land use for each zone and year that the table lacks.

    The zone keeps the soil area of its previous year, or else its next, so it is not taken as zero.
    """
    soil_ha = rows.groupby(["zone", "land_cover_year"])["area_ha"].sum().unstack()
    nearest_ha = soil_ha.ffill(axis=1).bfill(axis=1).where(soil_ha.isna())
    lacking = nearest_ha.stack().dropna().rename("area_ha").reset_index()
    lacking = lacking.merge(rows[["zone", "iso3"]].drop_duplicates())
    return lacking.reindex(columns=rows.columns).astype(rows.dtypes)
