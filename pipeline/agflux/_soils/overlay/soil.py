"""Building the soil layer, whose organic cells are the only ones that later steps visit."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from agflux._cluster.cluster import Cluster
from agflux._geo import fill
from agflux._geo.grid import Belt, Window, belts, patch_side, patches
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters.ranged import is_ranged
from agflux._geo.scan.pixels import pixels_across
from agflux._soils.overlay import contents, organic
from agflux._soils.overlay.align import NEAR_ZONE_KM
from agflux._soils.overlay.building import Parts, Recipe, build
from agflux._soils.overlay.patches import belt_of_patches, soil_patches
from agflux._soils.overlay.plan import USUAL_LINES
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.survey import Survey
from agflux._store import arrays
from agflux._store.layers import Part, StoreLayer

# With more patches than this, a task takes all those of a tile.
_MOST_PATCH_TASKS = 400
_LABEL = "Aligning soil"


def soil_map_of(survey: Survey) -> organic.SoilMap:
    block, parts = survey.catalog.soil, _parts_to_fetch(survey)
    return organic.SoilMap.of(block, survey.soil, survey.soil_meaning, survey.region, parts)


def build_soil(survey: Survey, *, store: str, tile: int, cluster: Cluster) -> dict[str, Parts]:
    """The layer "soil", via "patches" for a tiled, projected or vector map."""
    block, source, soil_map = survey.catalog.soil, survey.soil, soil_map_of(survey)
    made_from: tuple[object, ...] = source.identity, survey.soil_meaning, block.fill_km
    made_from += survey.region, tile, *soil_map.parts
    head = partial(arrays.metadata, [contents.HISTOSOL_SHARE, contents.CELL], tile, {})
    touched = {
        str(b.index): b for b in belts(survey.region, tile) if b.window.touches(source.extent)
    }
    seconds = soil_seconds(survey)
    if isinstance(source, Mosaic) and source.plain:
        task = partial(organic.soil_belt, soil_map=soil_map)
        recipe = Recipe[Belt](
            StoreLayer.keyed(store, "soil", *made_from), lambda belt: task, head, {"tile": tile}
        )
        return build(_LABEL, {"soil": recipe}, touched, cluster, seconds=seconds)

    groups = patch_groups(survey, tile)
    layer = StoreLayer.keyed(store, "patches", *made_from, groups, USUAL_LINES)

    def patch_task(group: list[Window]) -> Callable[..., Part]:
        near = source.near(fill.reach(Window.spanning(group), block.fill_km))
        return partial(soil_patches, soil_map=replace(soil_map, source=near))

    layers = build(
        _LABEL,
        {"patches": Recipe(layer, patch_task)},
        groups,
        cluster,
        seconds=seconds + 0.05 * len(groups),
    )

    def belt_task(belt: Belt) -> Callable[..., Part]:
        names = [name for name, group in groups.items() if group[0].top // tile == belt.index]
        return partial(belt_of_patches, parts=[layers["patches"][name] for name in names])

    recipe = Recipe(StoreLayer.keyed(store, "soil", layer.key), belt_task, head, {"tile": tile})
    return layers | build(
        "Listing organic cells", {"soil": recipe}, touched, cluster, seconds=0.005 * len(groups)
    )


def soil_seconds(survey: Survey) -> float:
    """Roughly, the processor time for the soil and for the layers that are sure to follow."""
    source = survey.soil
    if isinstance(source, ShapeMap):
        return source.cells * 2e-5
    cells = math.prod(source.extent.cut_to(survey.region).shape)
    pixels = math.prod(pixels_across(source.tiles[0])) if source.tiles else 1
    # A fine map's pixels are read in bulk, and most cells of it are uniform.
    return cells * max(1.2e-8 * min(pixels, 100), 3e-9 * pixels, 1.2e-8)


def _parts_to_fetch(survey: Survey) -> tuple[Window, ...]:
    """The boxes round the area's zones, if land cover is read by range. Otherwise none.

    The box round a whole country may hold far more of its neighbours' peat than of its own.
    """
    tiles = (tile for m in survey.maps.values() if isinstance(m, Mosaic) for tile in m.tiles)
    if not survey.area or not any(map(is_ranged, tiles)):
        return ()
    zones = survey.catalog.zones
    # Soil just off a country's coast is reported, even if it is not filled.
    km = max(zones.fill_km, NEAR_ZONE_KM * zones.names_countries)
    boxes = (box for zone, _ in survey.zones_in_area for box in zone.extent)
    return tuple(dict.fromkeys(fill.reach(box, km).normalised() for box in boxes))


def patch_groups(survey: Survey, tile: int) -> dict[str, list[Window]]:
    """The patches that may hold the run's soil, grouped by task and keyed by the part's name."""
    source, side = survey.soil, patch_side(tile)
    wanted = set(patches([survey.region], side))
    if survey.area:
        near = [fill.reach(window, survey.catalog.zones.fill_km) for window in survey.area.windows]
        wanted &= set(patches(near, side))
    chosen = [patch for patch in patches(source.extents, side) if patch in wanted]
    if isinstance(source, ShapeMap):
        chosen = list(filter(source.has, chosen))
    apart = len(chosen) <= _MOST_PATCH_TASKS
    groups = defaultdict(list)
    for patch in chosen:
        groups[patch if apart else (patch.top // tile, patch.left // tile)].append(patch)
    return {f"{group[0].top}-{group[0].left}": group for group in groups.values()}
