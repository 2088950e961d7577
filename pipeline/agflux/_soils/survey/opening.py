"""Opening every input before any work starts, to report all their problems at once."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Literal

from agflux._catalog.maps import MapKeys
from agflux._catalog.soils import SoilsCatalog
from agflux._errors import InputError, some, suggest
from agflux._geo.grid import CELL_TOLERANCE, Window
from agflux._geo.mosaic import Mosaic
from agflux._geo.scan.pixels import pixels_across
from agflux._geo.vectors import Features
from agflux._io.files import inputs, storage
from agflux._soils.layers import samples, units
from agflux._soils.layers.area import Area
from agflux._soils.layers.fire import FireValues
from agflux._soils.layers.zones import ZONE_TOO_SMALL, read_zones
from agflux._soils.method.grazing import Grazing
from agflux._soils.method.legends import Legend, climate_zones
from agflux._soils.survey import coverage, meanings
from agflux._soils.survey.classes import require_climate_names, under_legend
from agflux._soils.survey.depths import open_depths
from agflux._soils.survey.fire import values_of
from agflux._soils.survey.outlines import ZoneSet, prepare_zones
from agflux._soils.survey.region import open_area, region_of, windows_of
from agflux._soils.survey.scope import Scope
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source, open_map, open_rasters
from agflux._soils.survey.strata import list_dated, open_strata, strata_years
from agflux._soils.survey.survey import DEFAULT_CLIMATE_LEGEND, StratumMap, Survey
from agflux._soils.survey.surveyor import Surveyor
from agflux._soils.survey.years import open_years
from agflux._warnings import RunWarning

MapRole = Literal["soil", "climate", "livestock", "land_cover", "strata", "fire"]
# What a map's values stand for, where the catalog alone does not say.
Meaning = str | dict[int, float] | StratumMap | FireValues | None
# Tells which shapes have organic soil under them. Reading the soil's pixels is the overlay's work.
SoilFinder = Callable[..., list[bool]]


@storage.listing_once()
def open_inputs(
    catalog: SoilsCatalog,
    grazing: Grazing,
    *,
    store: str | None,
    tile: int,
    legend: Legend | None = None,
    find_soil: SoilFinder | None = None,
    examine: Callable[[MapRole, Source, Window, Meaning], None] | None = None,
) -> Survey:
    """With no store, nothing is written. `examine` may look for more problems in each map.

    The land-cover maps' words and category tables are matched with `legend`, if it is given.
    With `find_soil`, a public product's tiles are asked for only if they lie on organic soil.
    """
    surveyor = Surveyor(store, tile)
    features = cache(partial(read_zones, catalog.zones))
    area = surveyor.attempt(partial(open_area, surveyor, catalog, features))
    region = region_of(catalog, area)
    windows = windows_of(catalog, area)
    surveyor.scope = Scope(windows, problem=next(iter(surveyor.problems), None))

    soil = surveyor.attempt(partial(open_map, surveyor, "soil", catalog.soil, region))
    meaning = None
    if soil:
        meaning = surveyor.attempt(partial(meanings.soil_meaning, surveyor, catalog.soil, soil))
    # The other maps matter only where there can be soil.
    extent = coverage.footprint(soil).cut_to(region) if soil else region
    view = region if catalog.bounds or area else extent
    on_soil = None
    if find_soil and soil and meaning:
        on_soil = partial(find_soil, surveyor, catalog.soil, soil, meaning, windows)
    windows = [window.cut_to(extent) for window in windows if window.touches(extent)] or windows
    surveyor.scope = Scope(windows, on_soil, next(iter(surveyor.problems), None))

    dated = list_dated(surveyor, catalog, extent)
    years, timeline, covers, fire = open_years(surveyor, catalog, extent, strata_years(dated))
    maps = surveyor.attempt_each(lambda year: under_legend(surveyor, legend, covers[year]), covers)
    climate = surveyor.attempt(partial(_climate, surveyor, catalog, extent))
    livestock = _livestock(surveyor, catalog, grazing, extent)
    strata, dated_strata = open_strata(surveyor, catalog, dated, years, extent)
    strata |= surveyor.attempt_each(
        lambda column: open_depths(surveyor, column, catalog.depths[column], extent),
        (column for column, block in catalog.depths.items() if block.path),
    )
    zones = surveyor.attempt(partial(_zones, surveyor, catalog, features, view, area))
    if examine:
        by_role: dict[MapRole, list[Source | None]] = {
            "soil": [soil],
            "climate": [climate],
            "livestock": [*livestock.values()],
            "land_cover": [*maps.values()],
        }
        for role, sources in by_role.items():
            for source in filter(None, sources):
                surveyor.attempt(partial(examine, role, source, region, meaning))
        later = (one for by_year in dated_strata.values() for one in list(by_year.values())[1:])
        for stratum in (*strata.values(), *later):
            surveyor.attempt(partial(examine, "strata", stratum.source, extent, stratum))
        for year, source in fire.items():
            values = values_of(catalog.fire, year) if catalog.fire else None
            surveyor.attempt(partial(examine, "fire", source, extent, values))
    if surveyor.problems or not (soil and zones and meaning):
        raise InputError("\n".join(dict.fromkeys(surveyor.problems)))

    overlay = catalog.overlay or (
        "exact" if why_exact(catalog, soil, [*maps.values()]) else "cells"
    )
    surveyor.warn(
        "zones", *(w for w in zones.warnings if overlay == "cells" or w.kind != ZONE_TOO_SMALL)
    )
    return Survey(
        catalog=catalog,
        area=area,
        region=region,
        view=view,
        years=years,
        timeline=replace(timeline.used_by(years), map_years=list(maps)),
        last_map_year=timeline.last_map_year(years),
        soil=soil,
        soil_meaning=meaning,
        climate=climate,
        livestock=livestock,
        maps=maps,
        strata=strata,
        dated_strata=dated_strata,
        fire=fire,
        zones=zones,
        overlay=overlay,
        inputs=surveyor.inputs,
        warnings=surveyor.warnings,
    )


def _climate(surveyor: Surveyor, catalog: MapKeys, extent: Window) -> Mosaic | None:
    block, known = catalog.climate, climate_zones(DEFAULT_CLIMATE_LEGEND).values()
    if block.legend:
        sample_check = partial(samples.climate_warnings, legend=block.legend)
        source = open_rasters(surveyor, "climate", block, extent, sample_check)
        require_climate_names(source, block.legend)
        return source
    if block.zone not in known:
        raise InputError(
            f"climate.zone: '{block.zone}' is no climate zone. {suggest(block.zone, known)}"
        )
    return None


def _livestock(
    surveyor: Surveyor, catalog: MapKeys, grazing: Grazing, extent: Window
) -> dict[str, Mosaic]:
    if catalog.livestock is None:
        text = (
            "livestock: all-grazed counts all grassland as grazed, so its figures are upper bounds."
        )
        surveyor.warn("livestock", RunWarning("all-grazed", text))
        return {}
    files = {s: file for s, file in catalog.livestock.files().items() if s in grazing.species}
    if lacking := [species for species in grazing.species if species not in files]:
        message = f"livestock: has no map of {some(lacking)}, which the grazing rule counts."
        if files:
            text = f"{message} Grazed grassland may come out too small."
            surveyor.warn("livestock", RunWarning("species-missing", text))
        else:
            surveyor.problems.append(f"{message} Add one, or write `livestock: all-grazed`.")
    unit = catalog.livestock.unit

    def open_herd(species: str) -> Mosaic:
        sample_check = partial(samples.livestock_warnings, unit=unit)
        herd = open_rasters(surveyor, f"livestock.{species}", files[species], extent, sample_check)
        for tile in herd.tiles:
            units.require_unit(tile, unit, "livestock.unit", units.OF_LIVESTOCK)
        return herd

    return surveyor.attempt_each(open_herd, files)


def _zones(
    surveyor: Surveyor,
    catalog: MapKeys,
    features: Callable[[], Features],
    view: Window,
    area: Area | None,
) -> ZoneSet:
    (fingerprint,) = surveyor.fingerprints("zones", [catalog.zones.path])
    surveyor.warn("zones", *inputs.notes(catalog.zones.path))
    return prepare_zones(
        surveyor,
        catalog.zones,
        features,
        fingerprint=fingerprint,
        view=view,
        area=area.zones if area else (),
    )


def why_exact(catalog: SoilsCatalog, soil: Source, maps: list[Source]) -> str | None:
    """What makes the overlay exact where the catalog does not choose one, if anything does."""
    if isinstance(soil, ShapeMap):
        return "the soil is polygons"
    if any(isinstance(source, ShapeMap) for source in maps):
        return "the land cover is polygons"
    if any(pixels_across(tile)[1] > 2 + CELL_TOLERANCE for tile in soil.tiles):
        return "the soil's pixels are under half a cell wide"
    if catalog.strata or any(block.path for block in catalog.depths.values()):
        return "there are strata" if catalog.strata else "there is a map of depths"
    return "there is fire" if catalog.fire else None
