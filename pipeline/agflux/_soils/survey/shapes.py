"""A map of polygons or lines, read once and stored patch by patch for the workers."""

import threading
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import shapely

from agflux._catalog.fire import FireMap
from agflux._catalog.sources import AnyMapFile, YearMap
from agflux._catalog.years import spans
from agflux._errors import InputError
from agflux._geo import fill, patchwork, polygons, vectors
from agflux._geo.grid import Window, patch_side, patches
from agflux._geo.patchwork import Patch
from agflux._geo.rasters.swapped import swap_hint
from agflux._io.files import inputs, urls
from agflux._io.where import Selection, year_in
from agflux._soils.survey.reading import Reading, remembered_reading
from agflux._soils.survey.surveyor import Surveyor
from agflux._store.layers import Part, StoreLayer
from agflux._warnings import RunWarning, Severity

# A national map's shapes take a gigabyte, so no two are read at once.
_READING = threading.Lock()
# The names of fields that may date a fire.
_DATING = r".*(?:year|yr|(?<!up)date|_dat|dat_|jahr|datum|fecha|a[n\u00f1]+[oe]|tahun|tanggal).*"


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
    # The side of the patches in which it is stored.
    side: int
    # About how many cells its polygons touch in the region. Earlier stores do not say.
    cells: float = 0
    # For land cover, the legend's class for each label that is a word.
    words: tuple[tuple[str, int], ...] = ()

    @property
    def identity(self) -> str:
        return StoreLayer(self.stored.layer).key if self.stored else ""

    @property
    def extents(self) -> list[Window]:
        return [self.extent]

    def near(self, window: Window) -> "ShapeMap":
        """This map with only the shapes of the patches that a window on the grid touches."""
        side = self.side
        paths = (
            _path(Window(top, top + side, left, left + side))
            for top in range(window.top // side * side, window.bottom, side)
            for left in range(window.left // side * side, window.right, side)
        )
        return replace(self, stored=self.stored and narrowed(self.stored, *paths))

    def has(self, patch: Window) -> bool:
        return self.stored is not None and _path(patch) in self.stored.objects

    def read(self, patch: Window) -> Patch:
        return Patch.read(
            self.stored.read(_path(patch)) if self.stored and self.has(patch) else None
        )


def narrowed(part: Part, *paths: str) -> Part:
    """The part with those objects at most, which is all that a task needs to be sent."""
    objects = {path: part.objects[path] for path in paths if path in part.objects}
    return Part(part.layer, part.name, objects, {})


def open_shapes(
    surveyor: Surveyor,
    key: str,
    file: AnyMapFile,
    files: list[str],
    *,
    name: str,
    region: Window,
    within_m: float,
    may_be_empty: bool,
) -> ShapeMap:
    """With `may_be_empty`, having no shape in the region is a warning and not an error."""
    made_from = [*map(urls.without_secrets, files), *surveyor.fingerprints(key, files, name)]
    side = patch_side(surveyor.tile)
    year = file.year if isinstance(file, YearMap) else None
    options: tuple = file.layer, file.field, file.crs, within_m, region, side
    options += (file.where, year) if file.where else ()
    options += ("with areas",) if _holds_areas(file) else ()
    recipe = key.partition(".")[0], made_from, options

    @cache
    def read() -> tuple[dict[str, Any], dict[str, bytes], Reading]:
        with _READING:
            return _read(
                key,
                file,
                files,
                selection=Selection(file.where, name, key, year) if file.where else None,
                region=region,
                within_m=within_m,
                may_be_empty=may_be_empty,
                side=side if surveyor.store else 0,
            )

    # The check of the dates changes the warnings alone, and so is no part of the layer's key.
    checked = ("dates", year) if _is_undated_fire(file) else ()
    reading = remembered_reading(surveyor, lambda: read()[2], *recipe, *checked)
    store = surveyor.store
    layer = StoreLayer.keyed(store, "shapes", *recipe, *reading.key) if store else None
    if parts := layer and layer.parts():
        facts = parts["head"].facts
    else:
        facts, objects, _ = read()
        parts = layer and layer.finish([], objects, facts)
    surveyor.warn(key, *reading.warnings)
    extent = Window(*facts["extent"])
    if not extent.touches(region):
        text = (
            f"covers {list(extent.bounds)}, which does not touch the run's extent, "
            f"{list(region.bounds)}. If it should, check the path, bounds and area, or set "
            f"{key}.crs.{swap_hint(reading.swapped, region)}"
        )
        if not may_be_empty:
            raise InputError(f"{name}: {text}")
        surveyor.warn(key, RunWarning("map-outside-run", text, Severity.GRAVE, name))
    stored = replace(parts["head"], facts={}) if parts else None
    labels, cells = tuple(facts["labels"]), facts.get("cells", 0)
    return ShapeMap(name, key, extent, labels, within_m, facts["features"], stored, side, cells)


def _read(
    key: str,
    file: AnyMapFile,
    files: list[str],
    *,
    selection: Selection | None,
    region: Window,
    within_m: float,
    may_be_empty: bool,
    side: int,
) -> tuple[dict[str, Any], dict[str, bytes], Reading]:
    """The layer's facts, its shapes cut into patches of `side` cells (none if 0), and the rest."""
    fields = {"field": file.field} if file.field else {}
    parts, texts, segments, count = [], [], [np.zeros((0, 4))], 0
    notes: list[RunWarning] = []
    corrected, swapped = False, []
    for url in files:
        features = vectors.read_features(
            file.vector(url),
            key,
            fields,
            selection=selection,
            optional=[_DATING] if _is_undated_fire(file) else [],
            lines=within_m > 0,
            may_be_empty=may_be_empty,
        )
        areas, owner = polygons.on_grid(features.shapes, reprojected=features.reprojected)
        parts.append(areas)
        labels = features.fields["field"] if fields else np.full(len(features.shapes), "", object)
        if _holds_areas(file):
            own_ha = np.bincount(owner, polygons.area_ha(areas), len(labels))
            labels = labels + np.array([f"/{area_ha:.9g}" for area_ha in own_ha], object)
        texts.append(labels[owner])
        segments += [patchwork.segments_of(features.shapes)] if within_m else []
        notes += [*features.notes, *inputs.notes(url)]
        if isinstance(file, FireMap):
            notes += _several_years(features, file, urls.display(url))
        count += len(features.shapes)
        corrected |= features.corrected
        swapped.append(features.swapped)
        del features
    notes += selection.warnings("feature", may_be_empty=may_be_empty) if selection else []
    shapes, edges = np.concatenate(parts), np.concatenate(segments)
    values, distinct = pd.factorize(np.concatenate(texts), sort=True)
    boxes = np.vstack([shapely.bounds(shapes).reshape(-1, 4), edges])
    if not len(boxes) and count:
        raise InputError(
            f"{urls.display(files[0])}: holds no shapes with an area. Check {key}.path."
        )
    extent = fill.reach(polygons.extent(boxes), within_m / 1000).normalised() if count else region
    corners = [extent.top, extent.bottom, extent.left, extent.right]
    facts = {
        "extent": corners,
        "labels": distinct.tolist(),
        "features": count,
        "cells": _cells_touched(shapes, region),
        "notes": list(map(str, notes)),
    }
    wanted = patches([extent.cut_to(region)], side) if side and extent.touches(region) else []
    cut = patchwork.cut(shapes, values, edges, within_m=within_m, wanted=wanted)
    return facts, {_path(patch): data for patch, data in cut}, Reading(notes, corrected, swapped)


def _is_undated_fire(file: AnyMapFile) -> bool:
    """Whether every feature that is kept counts in the map's year, whatever its own date."""
    return isinstance(file, FireMap) and file.values != "year"


def _several_years(features: vectors.Features, file: FireMap, name: str) -> list[RunWarning]:
    """Warn if a field that the catalog does not name gives the fires other years too."""
    held = {
        field: {year for year in map(year_in, set(texts)) if year}
        for field, texts in features.fields.items()
        if field != "field"
    }
    field = max(held, key=lambda field: len(held[field]), default="")
    # One field with this year alone shows that the others date something else, such as the end.
    if not field or len(held[field]) < 2 or {file.year} in held.values():
        return []
    text = (
        f"its field {field} holds the years {spans(sorted(held[field]))}, but all its features "
        f"count as burned in {file.year}. If that field dates the fires, write beside its path in "
        f'the catalog: where: {{{field}: "{{year}}"}}'
    )
    return [RunWarning("fire-of-several-years", text, Severity.GRAVE, name)]


def _cells_touched(shapes: polygons.Shapes, region: Window) -> float:
    """An outline crosses 4 / pi cells for each cell of its length, and half of each is outside."""
    near = shapes[polygons.touching(shapely.bounds(shapes).reshape(-1, 4), region)]
    return float(shapely.area(near).sum() + shapely.length(near).sum() * 2 / np.pi + len(near))


def _holds_areas(file: AnyMapFile) -> bool:
    """Whether the field gives each feature's burned area. Its label then ends in its own area."""
    return isinstance(file, FireMap) and file.values == "area"


def _path(patch: Window) -> str:
    return f"patches/{patch.top}-{patch.left}"
