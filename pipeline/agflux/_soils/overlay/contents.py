"""The arrays that the store's layers hold. Their names and types are part of format version 1."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace

from agflux._geo.cells import Cells
from agflux._geo.grid import Belt
from agflux._store.arrays import Array
from agflux._store.layers import Part

HISTOSOL_SHARE = Array("histosol_share", "float64", level=-5)
CLIMATE = Array("climate", "uint8")
ZONE = Array("zone", "uint16")
NEAREST_ZONE = Array("nearest_zone", "uint16")
DENSITY = Array("density", "float64", math.nan, "head/km2")

CELL = Array("cell", "int32", -1, gathered=True, level=-5)
AREA_HA = Array("area_ha", "float64", units="ha", gathered=True, level=-5)
STRATUM = Array("stratum", "uint32", gathered=True)
_CLASSES = Array("land_cover_class", "uint8", gathered=True)


def classes(dtype: str, pixels: tuple[int, ...]) -> Array:
    return replace(_CLASSES, dtype=dtype, pixels=tuple(pixels))


def history(pixels: tuple[int, ...]) -> Array:
    return Array("history", "uint16", gathered=True, pixels=tuple(pixels))


def organic_parts(soil: Mapping[str, Part]) -> list[Part]:
    """The belts of the soil layer that have organic cells, from north to south."""
    parts = (part for part in soil.values() if part.facts.get("cells"))
    return sorted(parts, key=lambda part: int(part.name))


def organic_mask(soil: Mapping[str, Part]) -> list[str]:
    """Cache key of the soil layer's set of organic cells."""
    return [str(soil["head"].facts["tile"]), *(part.facts["mask"] for part in organic_parts(soil))]


def zone_names(zones: Mapping[str, Part]) -> list[str]:
    """By the numbers in the zones layer. The first is that of soil in no zone."""
    return json.loads(zones["head"].read("zarr.json"))["attributes"]["zones"]


def read_cells(soil: Part, belt: Belt) -> Cells:
    return Cells.from_index(belt, CELL.read_gathered(soil, belt))
