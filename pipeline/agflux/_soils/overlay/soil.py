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
from agflux._soils.overlay import contents, lines, organic
from agflux._soils.overlay.align import NEAR_ZONE_KM
from agflux._soils.overlay.building import Parts, Recipe, build
from agflux._soils.overlay.patches import belt_of_patches, soil_patches
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.survey import Survey
from agflux._store import arrays
from agflux._store.layers import Part, StoreLayer

# With more patches than this, a task takes all those of a tile.
_MOST_PATCH_TASKS = 1000
_LABEL = "Aligning soil"


def build_soil(
    survey: Survey, piece_lines: int | None, *, store: str, tile: int, cluster: Cluster
) -> dict[str, Parts]:
    """The layer "soil", via "patches" for the piece kernel or a tiled, projected or vector map."""
    block, source = survey.catalog.soil, survey.soil
    soil_map = organic.SoilMap(
        source=source,
        extent=source.extent,
        region=survey.region,
        meaning=survey.soil_meaning,
        table=block.table.name if block.table else None,
        fill_km=block.fill_km,
        parts=_parts_to_fetch(survey),
    )
    made_from: tuple[object, ...] = source.identity, survey.soil_meaning, block.fill_km
    made_from += survey.region, tile, *soil_map.parts
    head = partial(arrays.metadata, [contents.HISTOSOL_SHARE, contents.CELL], tile, {})
    touched = {
        str(b.index): b for b in belts(survey.region, tile) if b.window.touches(source.extent)
    }
    cells = math.prod(source.extent.cut_to(survey.region).shape)
    pixels = max(math.prod(pixels_across(source.tiles[0])), 1) if isinstance(source, Mosaic) else 20
    # Half of this estimate is for the other layers, which are sure to follow.
    seconds = cells * pixels * 2.5e-8
    if piece_lines is None and isinstance(source, Mosaic) and source.plain:
        task = partial(organic.soil_belt, soil_map=soil_map)
        recipe = Recipe[Belt](
            StoreLayer.keyed(store, "soil", *made_from), lambda belt: task, head, {"tile": tile}
        )
        return build(_LABEL, {"soil": recipe}, touched, cluster, seconds=seconds)

    exact, groups = survey.overlay == "exact", _patch_groups(survey, tile)
    soil_lines = piece_lines if exact and piece_lines else lines.lines_for([source], outlines=False)
    layer = StoreLayer.keyed(store, "patches", *made_from, groups, soil_lines, piece_lines, exact)

    def patch_task(group: list[Window]) -> Callable[..., Part]:
        near = (
            group[0]
            if isinstance(source, ShapeMap)
            else fill.reach(Window.spanning(group), block.fill_km)
        )
        nearby = replace(soil_map, source=source.near(near))
        return partial(
            soil_patches,
            soil_map=nearby,
            soil_lines=soil_lines,
            piece_lines=piece_lines,
            exact=exact,
        )

    layers = build(
        _LABEL,
        {"patches": Recipe(layer, patch_task)},
        groups,
        cluster,
        seconds=seconds + 0.15 * len(groups),
    )

    def belt_task(belt: Belt) -> Callable[..., Part]:
        names = [name for name, group in groups.items() if group[0].top // tile == belt.index]
        return partial(belt_of_patches, parts=[layers["patches"][name] for name in names])

    recipe = Recipe(StoreLayer.keyed(store, "soil", layer.key), belt_task, head, {"tile": tile})
    return layers | build(
        "Listing organic cells", {"soil": recipe}, touched, cluster, seconds=0.005 * len(groups)
    )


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


def _patch_groups(survey: Survey, tile: int) -> dict[str, list[Window]]:
    """The patches that may hold the run's soil, grouped by task and keyed by the part's name."""
    source, side = survey.soil, patch_side(tile)
    wanted = set(patches([survey.region], side))
    if survey.area:
        wanted &= set(
            patches(
                [fill.reach(w, survey.catalog.zones.fill_km) for w in survey.area.windows], side
            )
        )
    chosen = [patch for patch in patches(source.extents, side) if patch in wanted]
    if isinstance(source, ShapeMap):
        chosen = list(filter(source.has, chosen))
    apart = isinstance(source, ShapeMap) or len(chosen) <= _MOST_PATCH_TASKS
    groups = defaultdict(list)
    for patch in chosen:
        groups[patch if apart else (patch.top // tile, patch.left // tile)].append(patch)
    return {f"{group[0].top}-{group[0].left}": group for group in groups.values()}
