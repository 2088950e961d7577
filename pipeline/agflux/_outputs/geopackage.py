"""A soils release as a GeoPackage: each zone's outline in each year, with its totals."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely

from agflux._errors import InputError, some
from agflux._io.files import drafts, urls
from agflux._io.files.failures import attempt
from agflux._reference.areas import UNASSIGNED
from agflux._reference.measures import T_PER_KT, sum_by
from agflux._release.reader import Release
from agflux._soils.emissions.by_zone import KEYS, zone_savings, zone_totals
from agflux._soils.maps.outlines import zone_outlines
from agflux._soils.maps.release import (
    explaining_damage,
    find_store,
    scenario_names,
    soils_manifest,
    store_beside,
)
from agflux._soils.summary.countries import no_land_use_rows
from agflux._soils.summary.gaps import large_gap
from agflux._soils.summary.results import SoilsResults
from agflux._summary.countries import NO_LAND_USE
from agflux._summary.results import ReleaseTables

LAYER = "zones"
# Each year repeats every outline.
MOST_OUTLINE_BYTES = 4_000_000_000
_NOT_ESTIMATED = ["area_no_climate_ha", "area_no_livestock_ha", "area_no_drainage_ha"]


def write_geopackage(release: Release, to: str, remarks: list[str]) -> list[str]:
    """Write the file, with the `remarks` in its description. Give further notes about it."""
    manifest, tables = soils_manifest(release, "outlines"), ReleaseTables(release)
    if tables["emissions"].empty:
        raise InputError(f"{urls.display(release.url)}: has no organic soil, so no totals to map.")
    remedy = f"Put the run's store at {urls.display(store_beside(release))}"
    with explaining_damage():
        store = find_store(release, None, remedy)
        outlines = zone_outlines(manifest, store, set(tables["zones"]["zone"]))
    wkb = {zone: shapely.to_wkb(shape) for zone, shape in outlines.shapes.items()}
    if (size := sum(map(len, wkb.values())) * len(manifest.years)) > MOST_OUTLINE_BYTES:
        raise InputError(
            f"{urls.display(to)}: the outlines for {len(manifest.years)} years would take "
            f"{size / 1e9:.1f} GB, past the limit of {MOST_OUTLINE_BYTES / 1e9:g} GB. Run the "
            "catalog again with fewer --years, which reads no map, and export that release."
        )
    results = SoilsResults(manifest, tables)
    table = _features(results, set(wkb))
    notes = [text] if results.has_drainage and (text := large_gap(results)) else []
    if UNASSIGNED in set(table["zone"]):
        notes.append(f"Organic soil in no zone is the feature '{UNASSIGNED}', with no outline.")
    if partial := sorted(set(table.loc[table["partial"], "zone"]) - {UNASSIGNED}):
        notes.append(f"The totals cover only part of {some(partial)}: see the field partial.")
    if outlines.cut:
        notes.append(
            f"The outlines of {some(outlines.cut)} are cut off north or south of the run, as an "
            "earlier version stored them. For whole ones, run the catalog with a new --store."
        )
    description = " ".join([f"{manifest.name}, release {release.name}.", *remarks, *notes])
    geometries = np.array([wkb.get(zone) for zone in table["zone"]], object)
    with drafts.draft_folder(urls.parent(to)) as folder:
        draft = folder / f"{LAYER}.gpkg"
        attempt("write", to, lambda: _write(draft, table, geometries, description))
        drafts.deliver(draft, to)
    return notes


def _features(results: SoilsResults, outlined: set[str]) -> pd.DataFrame:
    manifest, tables = results.manifest, results.tables
    emissions, zones = tables["emissions"], tables["zones"]
    # A zone with no rows has no organic soil, which is known only if the run covers all of it.
    is_empty = zones["zone"].isin(outlined) & ~zones["partial"]
    zones = zones[zones["zone"].isin(emissions["zone"]) | is_empty]
    calendar = emissions.drop_duplicates("year").filter(["year", "land_cover_year", "interpolated"])
    table = calendar.merge(zones[["zone", "name", "iso3", "partial"]], how="cross")
    table = table.set_index(KEYS).sort_index()

    def of_all_zones(values: pd.DataFrame) -> pd.DataFrame:
        """A zone that has no row has no such land. A column or a year with no value stays so."""
        known = values.notna().groupby("year").any().reindex(table.index.get_level_values("year"))
        filled = values.reindex(table.index, fill_value=0.0)
        return filled.where(known.fillna(False).to_numpy(bool))

    totals = of_all_zones(zone_totals(manifest, tables))
    totals["co2eq_t_per_ha"] = totals["co2eq_kt"] * T_PER_KT / totals["organic_soil_ha"]
    gaps = [column for column in _NOT_ESTIMATED if column in emissions]
    parts = [totals, of_all_zones(sum_by(emissions, KEYS, gaps))]
    no_use_ha = sum_by(no_land_use_rows(results), KEYS, NO_LAND_USE)
    parts.append(no_use_ha.reindex(table.index, fill_value=0.0))
    for use, rows in emissions.groupby("land_use", sort=False):
        values = rows.set_index(KEYS)[["area_ha", "co2eq_kt"]]
        parts.append(of_all_zones(values.set_axis([f"{use}_ha", f"{use}_co2eq_kt"], axis=1)))
    # No name has two underscores together, so none can be taken for another field's.
    for scenario, name in scenario_names(manifest).items():
        parts.append(of_all_zones(zone_savings(scenario, manifest, tables)).add_suffix(f"__{name}"))
    table = pd.concat([table, *parts], axis=1).reset_index()
    return table.assign(gwp=manifest.method.gwp, synthetic=manifest.synthetic)


def _write(path: Path, table: pd.DataFrame, geometries: np.ndarray, description: str) -> None:
    columns = [
        column.to_numpy(object, na_value=None) if column.dtype == "str" else column.to_numpy()
        for _, column in table.items()
    ]
    pyogrio.raw.write(
        str(path),
        geometries,
        columns,
        list(table),
        layer=LAYER,
        driver="GPKG",
        geometry_type="MultiPolygon",
        crs="EPSG:4326",
        # Version 1.4 draws a warning from every GDAL before 3.7.
        dataset_options={"VERSION": "1.2"},
        layer_options={"DESCRIPTION": description},
    )
