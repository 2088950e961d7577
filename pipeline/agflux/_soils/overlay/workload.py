"""Saying which overlay applies and why, and roughly how much work it is on an empty store."""

import math

import numpy as np

from agflux._geo.grid import Window, belts
from agflux._geo.mosaic import Mosaic, readers
from agflux._geo.rasters import classes, ranged, resample
from agflux._geo.rasters.raster import Raster
from agflux._soils.layers import samples
from agflux._soils.overlay import plan
from agflux._soils.overlay.soil import patch_groups, soil_map_of, soil_seconds
from agflux._soils.overlay.yearly import MOST_MAPS_PER_TASK
from agflux._soils.survey.opening import why_exact
from agflux._soils.survey.survey import Survey

_ROWS_SAMPLED, _TILES_SAMPLED = 32, 4
# A part is an object and its record. A layer has a record too, and some have Zarr's metadata.
_OBJECTS_PER_PART, _OBJECTS_PER_LAYER, _OBJECTS_PER_GRID_LAYER = 2, 3, 10
# The zones' outlines, and a second array each for soil and zones.
_MORE_OBJECTS_PER_BELT = 3
# Processor time for an organic cell in a layer of zones, climate or livestock.
_CELL_SECONDS = 1e-7


def overlay_line(survey: Survey) -> str:
    if survey.catalog.overlay:
        return f"Overlay: {survey.overlay}, as the catalog says"
    reason = why_exact(survey.catalog, survey.soil, list(survey.maps.values()))
    usual = "the soil is a coarse raster, and there are no polygons of land cover, strata or fire"
    return f"Overlay: {survey.overlay}, because {reason or usual}"


def sampled_work(survey: Survey, tile: int) -> str:
    """Before the soil has been read, from a sample of it."""
    window = survey.soil.extent.cut_to(survey.region)
    cells = min(_organic_cells(survey, window), math.prod(window.shape))
    work = cells * plan.mean_work(survey, window)
    pieces = math.ceil(work / plan.WORK_PER_PIECE)
    line = work_line(survey, tile, len(belts(window, tile)), cells, pieces, work)
    return f"{line} This is judged from a sample of the soil map."


def work_line(
    survey: Survey, tile: int, belt_count: int, cells: float, pieces: int, work: float
) -> str:
    """`work` is that of all the pieces, for one map."""
    catalog, by_belt = survey.catalog, plan.suits_belts(survey)
    units = belt_count if by_belt else max(pieces, belt_count)
    is_plain = isinstance(survey.soil, Mosaic) and survey.soil.plain
    patches = 0 if is_plain else len(patch_groups(survey, tile))
    aligned = 3 + len(survey.livestock)
    grounds = max(len(survey.timeline.strata_years), 1) + (survey.overlay == "exact")
    maps, fires = len(survey.maps), len(survey.fire)
    # Those that are made from the store: the land cover that burned, transitions and history.
    derived = fires, (maps - 1) * bool(catalog.transitions), maps * bool(catalog.land_history)

    batches = sum(math.ceil(count / MOST_MAPS_PER_TASK) for count in (maps, fires, *derived))
    tasks = patches + belt_count * aligned + units * (grounds + batches)
    stored = grounds + maps + fires + bool(catalog.land_history)
    objects = _OBJECTS_PER_PART * (patches + belt_count * aligned + units * stored)
    objects += _OBJECTS_PER_GRID_LAYER * aligned + _OBJECTS_PER_LAYER * (stored + sum(derived))
    objects += (_MORE_OBJECTS_PER_BELT + by_belt) * belt_count
    passes = grounds + len(survey.strata) + maps + fires + sum(derived) / 2
    seconds = soil_seconds(survey) + cells * aligned * _CELL_SECONDS
    seconds += passes * plan.seconds_for(units, work) / (2 if by_belt else 1)
    minutes = f"{_rounded(seconds / 60)} minutes" if seconds >= 90 else "a minute or less"
    return (
        f"Work, if nothing is stored yet: about {_rounded(cells)} cells with organic soil, "
        f"{_rounded(tasks)} tasks and {_rounded(objects)} stored objects; {minutes} on one core, "
        "and the time to fetch any remote files."
    )


def _rounded(number: float) -> str:
    """To two significant digits."""
    return f"{float(f'{number:.2g}'):,.0f}"


def _organic_cells(survey: Survey, window: Window) -> float:
    source, soil_map = survey.soil, soil_map_of(survey)
    if not isinstance(source, Mosaic):
        return source.cells

    def organic_share(raster: Raster) -> float:
        decode = soil_map.decoder(raster)
        if source.plain and classes.is_coarse(raster) and not ranged.is_ranged(raster):
            # Peat is clustered, so a few squares of a global map could miss it all.
            rows = window.top + (np.arange(_ROWS_SAMPLED) + 0.5) * window.shape[0] / _ROWS_SAMPLED
            strips = (
                Window(r, r + 1, window.left, window.right) for r in sorted({*map(int, rows)})
            )
            with readers() as reader:
                shares = np.array(
                    [resample.mean(raster, reader(raster), decode, s) for s in strips]
                )
        else:
            shares = decode(samples.sample(raster, window)[0])
        return float((shares > 0).sum() / max(shares.size, 1))

    tiles = source.near(window).tiles
    chosen = tiles[:: -(-len(tiles) // _TILES_SAMPLED) or 1]
    mapped = sum(math.prod(tile.extent.cut_to(window).shape) for tile in tiles)
    return mapped * sum(map(organic_share, chosen)) / max(len(chosen), 1)
