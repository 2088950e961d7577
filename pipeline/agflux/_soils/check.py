"""What a run would read, and all that is wrong with it, without computing or writing anything."""

from collections.abc import Sequence
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

from agflux._catalog.products import blocks_in, products_in
from agflux._catalog.soils import SoilsCatalog
from agflux._catalog.years import spans
from agflux._errors import InputError, some
from agflux._geo.grid import PER_DEGREE, TILE, Window, belts
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters import classes
from agflux._geo.scan.pixels import pixels_across
from agflux._io.files import inputs, urls
from agflux._io.files.together import together
from agflux._io.tables import TableSource
from agflux._soils.depth_tables import read_zone_depths
from agflux._soils.emissions.scenario_checks import check_scenarios
from agflux._soils.inventory import method_of
from agflux._soils.layers import climate, livestock, samples, soil
from agflux._soils.layers.fire import FireValues
from agflux._soils.method.depths import catalog_key
from agflux._soils.method.legends import Legend, climate_zones, load_legend
from agflux._soils.method.methods import load_method
from agflux._soils.overlay import findings, workload
from agflux._soils.overlay.map_runs import stratum_numbers
from agflux._soils.overlay.presence import on_organic_soil
from agflux._soils.overlay.tables import zones_table
from agflux._soils.survey import meanings
from agflux._soils.survey.gaps import gap_warnings
from agflux._soils.survey.opening import MapRole, Meaning, open_inputs
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source
from agflux._soils.survey.survey import StratumMap, Survey
from agflux._warnings import RunWarning

_ANY_PRESET = "faostat-2020"
_MOST_TILES_SAMPLED = 4


def check(
    catalog: SoilsCatalog, factors: Sequence[TableSource]
) -> tuple[list[str], list[RunWarning]]:
    """The plan as lines of text, and warnings."""
    problems = []
    method, legend = load_method(_ANY_PRESET), None
    try:
        method = method_of(catalog, factors)
    except InputError as error:
        problems.append(str(error))
    try:
        legend = load_legend(
            catalog.land_cover.legend, method.land_uses, categories=catalog.land_history
        )
    except InputError as error:
        problems.append(str(error))
    seen: set[int] = set()
    try:
        examine = partial(_examine, catalog, legend, seen)
        # Polygons can be searched for the tiles on them only once they are stored.
        has_tiles = any(getattr(block, "origin", None) for block in blocks_in(catalog))
        with TemporaryDirectory() as scratch:
            survey = open_inputs(
                catalog,
                method.grazing,
                store=urls.absolute(scratch) if has_tiles else None,
                tile=TILE,
                legend=legend,
                find_soil=on_organic_soil,
                examine=examine,
            )
    except InputError as error:
        problems.append(str(error))
    try:
        zone_depths = read_zone_depths(catalog.depths)
    except InputError as error:
        problems.append(str(error))
    if problems or legend is None:
        raise InputError("\n".join(problems))

    interpolated = list(filter(survey.timeline.is_interpolated, survey.years))
    head = [
        f"Method: {method.name}; factors {method.factors.name}; GWP {method.gwp.name}",
        f"Years: {spans(survey.years)}, from the maps of {spans(list(survey.maps))}",
        *([f"Interpolated: {spans(interpolated)}"] if interpolated else []),
        *([f"Area: {some(survey.area.names)}"] if survey.area else []),
        f"Bounds: {_bounds(survey.region)}",
        workload.overlay_line(survey),
        *(f"Source {product.summary}" for product in products_in(catalog)),
    ]
    countryless = [zone.name for zone, iso3 in survey.zones_in_area if not iso3]
    warnings = [
        *findings.survey_warnings(survey, legend, seen or legend.shares.index),
        *gap_warnings(survey, every_map=True),
        *findings.hidden_classes(survey, legend),
    ]
    warnings += list(legend.warnings) + check_scenarios(
        catalog.scenarios,
        method,
        strata={name: stratum.names for name, stratum in catalog.strata.items()},
        depths=catalog.depths,
        zones=zones_table(survey),
        last_map_year=survey.last_map_year,
        years=survey.years,
    )
    for table in zone_depths:
        warnings += table.for_run(zones_table(survey), survey.years, catalog).warnings
    if countryless and catalog.zones.names_countries:
        message = f"zones: {some(countryless)}: no known country as {catalog.zones.codes} codes."
        text = f"{message} Each stays a zone of its own, in no region."
        warnings.append(RunWarning("zone-country-unknown", text))
    work = _work(survey), workload.sampled_work(survey, TILE)
    return [*head, "", *_inputs(survey), "", *work], warnings


def _examine(
    catalog: SoilsCatalog,
    legend: Legend | None,
    seen: set[int],
    role: MapRole,
    source: Source,
    region: Window,
    meaning: Meaning,
) -> None:
    """Put a sample of a map through the checks that a run applies to what it reads.

    Its land-cover classes are added to `seen`.
    """
    if isinstance(source, ShapeMap):
        if role == "land_cover" and legend:
            found = set(meanings.polygon_classes(source)) - {classes.WIDE_MISSING}
            findings.refuse_unknown(source, legend, found)
            seen |= found
        return
    for raster in source.tiles[:: -(-len(source.tiles) // _MOST_TILES_SAMPLED) or 1]:
        values = samples.sample(raster, region)[0]
        if isinstance(meaning, FireValues):
            meaning.of_pixels(raster, values)
        elif isinstance(meaning, StratumMap):
            stratum_numbers(meaning, raster, values)
        elif role == "soil" and meaning:
            soil.decoder(raster, meaning, catalog.soil.table.name if catalog.soil.table else None)(
                values
            )
        elif role == "climate" and catalog.climate.legend:
            climate.decoder(raster, climate_zones(catalog.climate.legend))(values)
        elif role == "livestock":
            livestock.decoder(raster)(values)
        elif role == "land_cover" and legend:
            held = np.unique(classes.as_classes(raster, values, classes.WIDE)).tolist()
            found = set(held) - {classes.WIDE_MISSING}
            findings.refuse_unknown(Mosaic(raster.name, (raster,)), legend, found)
            seen |= found


def _inputs(survey: Survey) -> list[str]:
    catalog = survey.catalog
    lines = _map("soil", survey.soil, _soil_meaning(survey))
    if survey.climate:
        lines += _map("climate", survey.climate, f"legend {catalog.climate.legend}")
    else:
        lines.append(f"climate: {catalog.climate.zone} everywhere")
    for species, source in survey.livestock.items():
        lines += _map(species, source, catalog.livestock.unit if catalog.livestock else "")
    given = catalog.land_cover.legend
    legend = f"legend {given if isinstance(given, str) else urls.basename(given.path)}"
    for title, maps, meaning in (
        ("land cover", survey.maps, legend),
        ("fire", survey.fire, f"values: {(catalog.fire and catalog.fire.values) or 'burned'}"),
    ):
        previous = None
        for year, yearly in maps.items():
            described = _map(f"{title} {year}", yearly, meaning)
            lines += described[:1] if described[1:] == previous else described
            previous = described[1:]
    for name, stratum in survey.stratum_maps.items():
        if stratum.cm_per_value is None:
            metres = stratum.round_pixels_m
            near = f"; inside up to {metres:g} m from pixels above 0" if metres else ""
            lines += _map(f"stratum {name}", stratum.source, some(stratum.names) + near)
        else:
            side = "below" if stratum.cm_per_value > 0 else "above"
            meaning = f"a value of 1 is {abs(stratum.cm_per_value):g} cm {side} the ground"
            lines += _map(catalog_key(name), stratum.source, meaning)
    lines += [f"{catalog_key(c)}: {b.table.name}" for c, b in catalog.depths.items() if b.table]
    iso3 = [code for _, code in survey.zones_in_area]
    return [
        *lines,
        f"zones: {urls.display(catalog.zones.path)}",
        f"    {len(iso3):,} zones by {catalog.zones.field or 'file'}, in "
        f"{len(set(filter(None, iso3)))} known countries",
    ]


def _soil_meaning(survey: Survey) -> str:
    block = survey.catalog.soil
    if isinstance(survey.soil_meaning, str):
        return survey.soil_meaning
    if block.table:
        return "HWSD units"
    return block.unit or ("classes" if block.shares else "all organic")


def _map(title: str, source: Source, meaning: str) -> list[str]:
    if isinstance(source, ShapeMap):
        content = f"{source.features:,} features" + (
            f", and {source.within_m:g} m round them" if source.within_m else ""
        )
    elif not source.tiles:
        return [f"{title}: {source.name}", "    no tile lies on organic soil"]
    else:
        raster = source.tiles[0]
        height, width = (
            raster.warp.shape if raster.warp else (raster.rows.size, raster.columns.size)
        )
        seconds = " x ".join(
            f"{3600 / PER_DEGREE / count:.4g}" for count in pixels_across(raster)[::-1]
        )
        tiles = f"{len(source.tiles):,} tiles, the first of " if len(source.tiles) > 1 else ""
        nodata = some(f"{value:g}" for value in raster.nodata) or "none"
        content = (
            f"{tiles}{width:,} x {height:,} pixels of {seconds} arc-seconds"
            f"{', projected' if raster.warp else ''}; {raster.stored or raster.dtype}; no data: "
            f"{nodata}"
        )
    return [
        f"{title}: {source.name}",
        f"    {content}",
        f"    covers {_bounds(source.extent)}; {meaning}",
    ]


def _work(survey: Survey) -> str:
    windows = [
        window for belt in belts(survey.region, TILE) for _, window in belt.tiles(survey.region)
    ]
    tiles = sum(window.touches(survey.soil.extent) for window in windows)
    size = sum(together(inputs.size_bytes, list({raster.url for raster in survey.rasters})))
    return (
        f"To read: {tiles:,} tiles of soil, then the other maps only where those hold organic "
        f"soil; at most {size / 1e6:,.1f} MB ({size:,} bytes) of raster files."
    )


def _bounds(window: Window) -> str:
    return "west {:g}, south {:g}, east {:g}, north {:g}".format(*window.bounds)
