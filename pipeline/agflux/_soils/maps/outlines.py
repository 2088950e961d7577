"""The outlines of a release's zones, from its store."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import shapely

from agflux._errors import InputError
from agflux._geo import polygons
from agflux._geo.grid import latitude, longitude
from agflux._io.files import storage, urls
from agflux._io.files.together import together
from agflux._release.record import SoilsManifest
from agflux._soils.overlay import contents
from agflux._soils.survey import outlines
from agflux._store.layers import Part, StoreLayer


@dataclass(frozen=True)
class ZoneOutlines:
    # In longitude and latitude, cut at 180 degrees.
    shapes: dict[str, shapely.MultiPolygon]
    # The zones of which an earlier version stored only the latitudes near the run.
    cut: list[str]


def zone_outlines(manifest: SoilsManifest, store: str, zones: Collection[str]) -> ZoneOutlines:
    stored = _find(manifest, store)
    pieces, numbers = outlines.read_all(stored)
    by_zone = np.argsort(numbers, kind="stable")
    starts = np.searchsorted(numbers[by_zone], np.arange(len(stored.facts["zones"]) + 1) + 1)
    shapes, cut = {}, []
    for number, zone in enumerate(stored.facts["zones"]):
        own = pieces[by_zone[starts[number] : starts[number + 1]]]
        if zone["name"] not in zones or not len(own):
            continue
        # The pieces of neighbouring belts overlap.
        parts, _ = polygons.single(
            np.array([shapely.disjoint_subset_union_all(polygons.mended(own))])
        )
        whole = shapely.multipolygons(parts)
        _, top, _, bottom = whole.bounds
        if top >= zone["extent"][0]["top"] + 1 or bottom <= zone["extent"][0]["bottom"] - 1:
            cut.append(zone["name"])
        in_degrees = shapely.transform(
            whole, lambda x, y: (longitude(x), latitude(y)), interleaved=False
        )
        shapes[zone["name"]] = shapely.orient_polygons(in_degrees)
    return ZoneOutlines(shapes, cut)


def _find(manifest: SoilsManifest, store: str) -> Part:
    """No manifest names the outlines. But they are never pruned, and are in the zones' key."""
    folder, layers = urls.join(store, "outlines"), manifest.details.layers
    soil, zones, *others = together(
        lambda url: StoreLayer(url).parts() or {},
        [
            *(urls.join(store, layers[name]) for name in ("soil", "zones")),
            *(urls.join(folder, key) for key in storage.list_folder(folder)),
        ],
    )
    names = contents.zone_names(zones)[1:] if soil and zones else None
    heads = (parts["head"] for parts in others if parts)
    found = [head for head in heads if [zone["name"] for zone in head.facts["zones"]] == names]
    if len(found) > 1:
        mask = contents.organic_mask(soil)
        fill_km = float(manifest.catalog.get("zones.fill_km", 0))

        def zones_keys(head: Part) -> set[str]:
            key = StoreLayer(head.layer).key
            source = [key, contents.NEAREST_ZONE.name] if fill_km else key
            options = ({"fill_km": km} for km in (fill_km, int(fill_km)) if km == fill_km)
            return {StoreLayer.keyed(store, "zones", mask, source, o).key for o in options}

        found = [head for head in found if layers["zones"] in zones_keys(head)]
    if not found:
        raise InputError(
            f"{urls.display(store)}: the outlines of the zones of release {manifest.release} "
            "cannot be found there. Run its catalog again, and export the new release."
        )
    return found[0]
