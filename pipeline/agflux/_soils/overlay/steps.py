"""From maps to hectares: survey them, align those that all years share, and sum each year's."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise

import pandas as pd

from agflux._catalog.soils import SoilsCatalog
from agflux._cluster.cluster import Cluster
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters.ranged import is_ranged
from agflux._io.files import urls
from agflux._io.files.together import together
from agflux._release.record import HectaresDetails, LandHistoryRecord, Manifest, SoilsManifest
from agflux._soils.hectares import Hectares
from agflux._soils.method.grazing import Grazing
from agflux._soils.method.legends import Legend
from agflux._soils.method.years import Overlay
from agflux._soils.overlay import downloads, findings, tables
from agflux._soils.overlay.fire import fire_warnings, sum_fires
from agflux._soils.overlay.history import follow_ground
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
    cluster.remote |= any(map(is_ranged, survey.rasters))
    static, stratified = build_static(survey, grazing, store=store, tile=tile, cluster=cluster)

    organic_ha, timeline = static.organic_ha, survey.timeline
    summings = {
        dated: Summing(
            stratified=soil,
            organic_ha=organic_ha,
            store=store,
            cluster=cluster,
            announce=partial(downloads.announce, static),
        )
        for dated, soil in stratified.items()
    }
    # For what does not depend on the strata, any year's will do.
    summing, overlays = next(iter(summings.values())), timeline.overlays(survey.years)
    by_overlay = _sum_maps(survey, legend, summings, overlays)
    yearly = {year: summed for (year, _), summed in by_overlay.items()}
    successive = pairwise(yearly) if catalog.transitions else ()
    changes = summing.pairs("transitions", {(a, b): (yearly[a], yearly[b]) for a, b in successive})
    fires = sum_fires(survey, summing)
    burned: dict[tuple[int, int], Summed] = {}
    for dated, of_strata in summings.items():
        years = [year for year in fires if timeline.strata_year(year) == dated]
        under = {(a, b): (yearly[a], fires[b]) for b in years for a in timeline.weights(b)}
        burned |= of_strata.pairs("fire", under)
    history = None
    if catalog.land_history:
        stored = {year: summed.stored for year, summed in yearly.items() if summed.stored}
        history = follow_ground(summings, stored, overlays, legend)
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
    for (year, dated), summed in by_overlay.items():
        layers |= {f"activity.{year}.{dated}": summed.layer.key} if dated else {}
    layers |= history.layers if history else {}
    shapes = [source.identity for source in survey.sources if isinstance(source, ShapeMap)]
    layers |= {f"shapes.{number}": key for number, key in enumerate(shapes, 1)}

    activity = tables.activity_table(
        survey, legend, {key: by_overlay[key].table for key in overlays}
    )
    return Hectares(
        activity=activity,
        burned=tables.burned_table(survey, legend, _tables(burned)) if catalog.fire else None,
        fire_years=list(fires),
        transitions=tables.transitions_table(survey, legend, _tables(changes))
        if catalog.transitions
        else None,
        history=history.hectares(survey, legend) if history else None,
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
        details=_details(
            survey, static, store, layers, history.record(survey, legend) if history else None
        ),
        sketch=sketch,
    )


def has_layers(store: str, manifest: Manifest) -> bool:
    """Whether the store still has the layers from which a release's maps are made."""
    keys = list(manifest.details.layers.values()) if isinstance(manifest, SoilsManifest) else []
    return all(together(lambda key: StoreLayer(urls.join(store, key)).parts(), keys))


def _sum_maps(
    survey: Survey, legend: Legend, summings: Mapping[int | None, Summing], overlays: list[Overlay]
) -> dict[Overlay, Summed]:
    """Also stores the maps that only the history needs, by summing them under the first strata."""
    unused = survey.maps.keys() - {year for year, _ in overlays}
    wanted = {*overlays, *((year, next(iter(summings))) for year in unused)}
    sums: dict[Overlay, Summed] = {}
    for dated, summing in summings.items():
        covers = {
            year: summing.stratified.cover(_with_blanks(source, legend))
            for year, source in survey.maps.items()
            if (year, dated) in wanted
        }
        inspect = partial(findings.require_known_classes, survey, legend)
        sums |= {(y, dated): s for y, s in summing.maps("land-cover", covers, inspect).items()}
    return {overlay: sums[overlay] for overlay in sorted(sums)}


def _with_blanks(source: Source, legend: Legend) -> Source:
    if isinstance(source, Mosaic) and source.overlaps:
        return replace(source, blank=legend.nodata)
    return source


def _tables(sums: Mapping[K, Summed]) -> dict[K, pd.DataFrame]:
    return {years: summed.table for years, summed in sums.items()}


def _details(
    survey: Survey,
    static: Static,
    store: str,
    layers: dict[str, str],
    history: LandHistoryRecord | None,
) -> HectaresDetails:
    return HectaresDetails(
        bounds=survey.region.bounds,
        extent=survey.view.bounds,
        partial=survey.covers_part_of_globe,
        area=survey.area.names if survey.area else None,
        overlay=survey.overlay,
        strata=list(survey.strata),
        map_years=list(survey.maps),
        between_maps=survey.timeline.between_maps,
        strata_years=list(survey.timeline.strata_years),
        land_history=history,
        climate_legend=survey.catalog.climate.legend,
        organic_cells=sum(static.facts("soil", "cells")),
        organic_tiles=sum(static.facts("soil", "tiles")),
        soil_filled_ha=sum(static.facts("soil", "filled_ha")),
        zones_filled_ha=findings.edge_ha(survey, static, "moved_ha"),
        store=urls.display(store),
        layers=layers,
    )
