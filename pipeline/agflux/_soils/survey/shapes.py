"""A map of polygons or lines, read once and stored patch by patch for the workers."""

import threading
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from agflux._catalog.sources import AnyMapFile
from agflux._errors import InputError
from agflux._geo import fill, patchwork, polygons, vectors
from agflux._geo.grid import Window, patch_side, patches
from agflux._geo.patchwork import Patch
from agflux._io.files import inputs, urls
from agflux._soils.survey.surveyor import Surveyor
from agflux._store.layers import Part, StoreLayer
from agflux._warnings import grave

# A national map's shapes take a gigabyte, so no two are read at once.
_READING = threading.Lock()


@dataclass(frozen=True)
class ShapeMap:
    name: str
    key: str
    extent: Window
    # The field's distinct values, by the numbers that the stored polygons have.
    labels: tuple[str, ...]
    within_m: float
    features: int
    stored: Part | None

    @property
    def identity(self) -> str:
        return StoreLayer(self.stored.layer).key if self.stored else ""

    @property
    def extents(self) -> list[Window]:
        return [self.extent]

    def near(self, patch: Window) -> "ShapeMap":
        """With the shapes of one patch alone."""
        return replace(self, stored=self.stored and narrowed(self.stored, _path(patch)))

    def has(self, patch: Window) -> bool:
        return self.stored is not None and _path(patch) in self.stored.objects

    def read(self, patch: Window) -> Patch:
        return Patch.read(
            self.stored.read(_path(patch)) if self.stored and self.has(patch) else None
        )


def narrowed(part: Part, path: str) -> Part:
    """The part with that one object at most, which is all that a task needs to be sent."""
    return Part(
        part.layer, part.name, {path: part.objects[path]} if path in part.objects else {}, {}
    )


def open_shapes(
    surveyor: Surveyor,
    key: str,
    file: AnyMapFile,
    files: list[str],
    *,
    name: str,
    region: Window,
    within_m: float,
) -> ShapeMap:
    made_from = [*map(urls.without_secrets, files), *surveyor.fingerprints(key, files, name)]
    side = patch_side(surveyor.tile)
    options = file.layer, file.field, file.crs, within_m, region, side
    layer = (
        StoreLayer.keyed(surveyor.store, "shapes", key.partition(".")[0], made_from, options)
        if surveyor.store
        else None
    )
    parts = layer and layer.parts()
    if parts:
        facts = parts["head"].facts
    else:
        with _READING:
            facts, objects = _read(
                key, file, files, region=region, within_m=within_m, side=side if layer else 0
            )
        parts = layer and layer.finish([], objects, facts)
    surveyor.warn(key, *facts["notes"])
    extent = Window(*facts["extent"])
    if not extent.touches(region):
        text = (
            f"{name}: covers {list(extent.bounds)}, which does not touch the run's ground, "
            f"{list(region.bounds)}. If it should, check the path, bounds and area, or set "
            f"{key}.crs."
        )
        if not _may_miss(key):
            raise InputError(text)
        surveyor.warn(key, grave(text))
    stored = replace(parts["head"], facts={}) if parts else None
    return ShapeMap(name, key, extent, tuple(facts["labels"]), within_m, facts["features"], stored)


def _read(
    key: str, file: AnyMapFile, files: list[str], *, region: Window, within_m: float, side: int
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Facts about the shapes and, if there is a `side` to cut them by, those of each patch."""
    fields = {"field": file.field} if file.field else {}
    parts, texts, segments, count = [], [], [np.zeros((0, 4))], 0
    notes: list[str] = []
    for url in files:
        features = vectors.read_features(
            file.vector(url), key, fields, lines=within_m > 0, may_be_empty=_may_miss(key)
        )
        areas, owner = polygons.on_grid(features.shapes, reprojected=features.reprojected)
        parts.append(areas)
        texts.append(
            np.asarray(features.fields["field"], object)[owner]
            if fields
            else np.full(len(areas), "", object)
        )
        segments += [patchwork.segments_of(features.shapes)] if within_m else []
        notes += [*features.notes, *inputs.notes(url)]
        count += len(features.shapes)
        del features
    shapes, edges = np.concatenate(parts), np.concatenate(segments)
    values, labels = pd.factorize(np.concatenate(texts), sort=True)
    boxes = np.vstack([shapely.bounds(shapes).reshape(-1, 4), edges])
    if not len(boxes) and count:
        raise InputError(
            f"{urls.display(files[0])}: holds no shapes with an area. Check {key}.path."
        )
    extent = fill.reach(polygons.extent(boxes), within_m / 1000).normalised() if count else region
    corners = [extent.top, extent.bottom, extent.left, extent.right]
    facts = {"extent": corners, "labels": labels.tolist(), "features": count, "notes": notes}
    wanted = patches([extent.cut_to(region)], side) if side and extent.touches(region) else []
    cut = patchwork.cut(shapes, values, edges, within_m=within_m, wanted=wanted)
    return facts, {_path(patch): data for patch, data in cut}


def _may_miss(key: str) -> bool:
    """A year may have had no fire here, and a site may have no canal."""
    return key.startswith(("fire", "strata"))


def _path(patch: Window) -> str:
    return f"patches/{patch.top}-{patch.left}"
