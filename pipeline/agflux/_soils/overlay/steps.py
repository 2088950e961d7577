"""From maps to hectares: survey them, align those that all years share, and sum each year's."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise

import pandas as pd

from agflux._catalog.soils import SoilsCatalog
from agflux._cluster.cluster import Cluster
from agflux._geo.mosaic import Mosaic
from agflux._io.files import urls
from agflux._io.files.together import together
from agflux._release.record import HectaresDetails, Manifest, SoilsManifest
from agflux._soils.hectares import Hectares
from agflux._soils.method.grazing import Grazing
from agflux._soils.method.legends import Legend
from agflux._soils.method.years import map_year
from agflux._soils.overlay import findings, tables
from agflux._soils.overlay.fire import fire_warnings, sum_fires
from agflux._soils.overlay.presence import on_organic_soil
from agflux._soils.overlay.static import Static, build_static
from agflux._soils.overlay.yearly import K, Summed, Summing
from agflux._soils.survey.gaps import gap_warnings
from agflux._soils.survey.opening import open_inputs
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source
from agflux._soils.survey.survey import Survey
from agflux._store import root
from agflux._store.layers import StoreLayer


def overlay_maps(
    catalog: SoilsCatalog,
    grazing: Grazing,
    legend: Legend,
    *,
    store: str,
    cluster: Cluster,
    tile: int,
) -> Hectares:
    """Overlay a catalog's maps. Layers that are already in the store are reused."""
    root.prepare(store)
    survey = open_inputs(
        catalog, grazing, store=store, tile=tile, legend=legend, find_soil=on_organic_soil
    )
    cluster.inputs = survey.read_by_workers
    static, stratified = build_static(survey, grazing, store=store, tile=tile, cluster=cluster)

    organic_ha = sum(static.facts("soil", "area_ha"))
    summing = Summing(stratified=stratified, organic_ha=organic_ha, store=store, cluster=cluster)
    covers = {
        year: stratified.cover(_with_blanks(source, legend)) for year, source in survey.maps.items()
    }
    yearly = summing.maps(
        "land-cover", covers, partial(findings.require_known_classes, survey, legend)
    )
    successive = pairwise(yearly) if catalog.transitions else ()
    changes = summing.pairs("transitions", {(a, b): (yearly[a], yearly[b]) for a, b in successive})
    fires = sum_fires(survey, summing)
    under = [(map_year(year, yearly), year) for year in fires]
    burned = summing.pairs("fire", {(a, b): (yearly[a], fires[b]) for a, b in under})
    sketch = survey.sketch()
    cluster.close()

    layers = {name: static.key(name) for name in static.layers}
    for kind, sums, by_year in (
        ("land_cover", "activity", yearly),
        ("fire", "fire_activity", fires),
    ):
        layers |= {
            f"{kind}.{year}": s.stored.cover.layer.key for year, s in by_year.items() if s.stored
        }
        layers |= {f"{sums}.{year}": summed.layer.key for year, summed in by_year.items()}
    for kind, by_years in (("transitions", changes), ("burned", burned)):
        layers |= {f"{kind}.{a}.{b}": summed.layer.key for (a, b), summed in by_years.items()}
    shapes = [source.identity for source in survey.sources if isinstance(source, ShapeMap)]
    layers |= {f"shapes.{number}": key for number, key in enumerate(shapes, 1)}

    activity = tables.activity_table(survey, legend, _tables(yearly))
    return Hectares(
        activity=activity,
        burned=tables.burned_table(survey, legend, _tables(burned)) if catalog.fire else None,
        fire_years=list(fires),
        transitions=tables.transitions_table(survey, legend, _tables(changes))
        if catalog.transitions
        else None,
        zones=tables.zones_table(survey),
        years=survey.years,
        last_map_year=survey.last_map_year,
        in_countries=catalog.zones.names_countries,
        all_grazed=not survey.livestock,
        inputs=survey.inputs,
        warnings=[
            *findings.survey_warnings(survey, legend, activity["land_cover_class"].dropna()),
            *gap_warnings(survey),
            *fire_warnings(survey, fires),
            *findings.hidden_classes(survey, legend),
            *findings.layer_warnings(survey, static, activity, yearly),
        ],
        details=_details(survey, static, store, layers),
        sketch=sketch,
    )


def has_layers(store: str, manifest: Manifest) -> bool:
    """Whether the store still has the layers from which a release's maps are made."""
    keys = list(manifest.details.layers.values()) if isinstance(manifest, SoilsManifest) else []
    return all(together(lambda key: StoreLayer(urls.join(store, key)).parts(), keys))


def _with_blanks(source: Source, legend: Legend) -> Source:
    if isinstance(source, Mosaic) and source.overlaps:
        return replace(source, blank=legend.nodata)
    return source


def _tables(sums: Mapping[K, Summed]) -> dict[K, pd.DataFrame]:
    return {years: summed.table for years, summed in sums.items()}


def _details(survey: Survey, static: Static, store: str, layers: dict[str, str]) -> HectaresDetails:
    return HectaresDetails(
        bounds=survey.region.bounds,
        extent=survey.view.bounds,
        partial=survey.covers_part_of_globe,
        area=survey.area.names if survey.area else None,
        overlay=survey.overlay,
        strata=list(survey.strata),
        map_years=list(survey.maps),
        climate_legend=survey.catalog.climate.legend,
        organic_cells=sum(static.facts("soil", "cells")),
        organic_tiles=sum(static.facts("soil", "tiles")),
        soil_filled_ha=sum(static.facts("soil", "filled_ha")),
        zones_filled_ha=findings.edge_ha(survey, static, "moved_ha"),
        store=urls.display(store),
        layers=layers,
    )
