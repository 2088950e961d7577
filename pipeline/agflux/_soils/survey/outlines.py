"""Zone outlines, read once and stored belt by belt for the workers."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pydantic import TypeAdapter

from agflux._catalog.maps import Zones
from agflux._geo import fill, polygons
from agflux._geo.grid import COLUMNS, ROWS, Belt, Window, belts
from agflux._geo.polygons import Shapes
from agflux._geo.vectors import Features
from agflux._io.files import urls
from agflux._io.files.together import together
from agflux._soils.layers.zones import Identity, Outlines, Zone, countries, read_outlines, sketch
from agflux._soils.survey.reading import Reading, remembered_reading
from agflux._soils.survey.surveyor import Surveyor
from agflux._store.layers import Part, StoreLayer
from agflux._warnings import RunWarning

_SKETCH = "sketch.json"
_ZONES = TypeAdapter(list[Zone])


@dataclass(frozen=True)
class ZoneSet:
    """Zone number 1 is the first zone; 0 is no zone."""

    zones: list[Zone]
    iso3: list[str | None]
    warnings: list[RunWarning]
    stored: Part | None

    def sketch(self) -> dict[str, Any] | None:
        return json.loads(self.stored.read(_SKETCH)) if self.stored else None


def prepare_zones(
    surveyor: Surveyor,
    block: Zones,
    features: Callable[[], Features],
    *,
    fingerprint: str,
    view: Window,
    area: Sequence[Identity],
) -> ZoneSet:
    reach = fill.reach(view, block.fill_km).normalised()
    read = cache(lambda: read_outlines(block, features(), reach, area))
    store, tile = surveyor.store, surveyor.tile
    if store is None:
        outlines = read()
        return ZoneSet(outlines.zones, _countries(block, outlines.zones), outlines.warnings, None)

    source = urls.without_secrets(block.path), fingerprint, *area
    made_from = source, block.options(), view, tile
    reading = remembered_reading(
        surveyor, lambda: Reading(read().warnings, features().corrected, []), *made_from
    )
    layer = StoreLayer.keyed(store, "outlines", *made_from, *reading.key)
    parts = layer.parts()
    if parts is None:
        outlines = read()
        objects = {_SKETCH: json.dumps(sketch(outlines, view)).encode()}
        for belt in belts(view, tile):
            near = fill.reach(belt.window, block.fill_km).grown(1, 0).normalised()
            pieces, origin = polygons.clip(outlines.parts, near)
            objects[path_of(belt)] = _pack(pieces, outlines.numbers[origin])
        objects |= _beyond(outlines, view, tile)
        # Earlier versions read their warnings from here.
        texts = list(map(str, outlines.warnings))
        parts = layer.finish([], objects, {"zones": outlines.zones, "warnings": texts})
    head = parts["head"]
    zones = _ZONES.validate_python(head.facts["zones"])
    stored = Part(head.layer, head.name, head.objects, {})
    return ZoneSet(zones, _countries(block, zones), reading.warnings, stored)


def read_belt(stored: Part, belt: Belt) -> tuple[Shapes, NDArray[np.uint16]]:
    """The polygons near a belt, and their zone numbers."""
    if path_of(belt) not in stored.objects:
        return np.zeros(0, object), np.zeros(0, np.uint16)
    return _unpack(stored.read(path_of(belt)))


def read_all(stored: Part) -> tuple[Shapes, NDArray[np.uint16]]:
    """All polygons and their zone numbers. Those of neighbouring belts overlap."""
    paths = [path for path in stored.objects if path != _SKETCH]
    pieces, numbers = zip(*together(lambda p: _unpack(stored.read(p)), paths, most=8), strict=True)
    return np.concatenate(pieces), np.concatenate(numbers)


def _beyond(outlines: Outlines, view: Window, tile: int) -> dict[str, bytes]:
    """What lies north and south of the run's belts, which only an export of outlines needs."""
    within = belts(view, tile)
    rows = {"north": (0, within[0].window.top), "south": (within[-1].window.bottom, ROWS)}
    return {
        f"beyond/{side}": _pack(pieces, outlines.numbers[origin])
        for side, (top, bottom) in rows.items()
        if top < bottom
        for pieces, origin in [polygons.clip(outlines.parts, Window(top, bottom, 0, COLUMNS))]
        if len(pieces)
    }


def _unpack(data: bytes) -> tuple[Shapes, NDArray[np.uint16]]:
    numbers, _, wkb = data.partition(b"\n")
    return shapely.get_parts(shapely.from_wkb(wkb)), np.array(json.loads(numbers), np.uint16)


def _pack(pieces: Shapes, numbers: NDArray) -> bytes:
    return (
        json.dumps(numbers.tolist()).encode() + b"\n" + shapely.GeometryCollection(list(pieces)).wkb
    )


def path_of(belt: Belt) -> str:
    return f"bands/{belt.index}"


def _countries(block: Zones, zones: list[Zone]) -> list[str | None]:
    return countries(block, [zone.country for zone in zones])
