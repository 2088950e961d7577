"""What is known of a run's inputs before any pixel is read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import compress
from typing import Any, Literal

import numpy as np

from agflux._catalog.soils import SoilsCatalog
from agflux._geo import fill
from agflux._geo.grid import Window, latitude, longitude
from agflux._geo.mosaic import Mosaic
from agflux._geo.patchwork import Patch
from agflux._geo.rasters.raster import Raster
from agflux._io.files import inputs, urls
from agflux._io.files.together import together
from agflux._reference.areas import UNASSIGNED
from agflux._soils.layers.area import Area
from agflux._soils.layers.zones import Zone
from agflux._soils.method.strata import DRAINAGE
from agflux._soils.method.years import Timeline, map_year
from agflux._soils.survey import coverage
from agflux._soils.survey.outlines import ZoneSet
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source
from agflux._warnings import RunWarning

# The codes that stand for a climate zone given in place of a map.
DEFAULT_CLIMATE_LEGEND = "jrc-2010"


@dataclass(frozen=True)
class StratumMap:
    source: Source
    # A stratum's values are numbered from 1 in this order; 0 is unmapped.
    names: Sequence[str] | Sequence[int]
    # The number for each class or label. With none, the numbers for inside and outside count.
    numbers: dict[int, int] | None
    inside: int
    outside: int
    # For a map of depths, whose `names` are whole centimetres: what turns its values into those.
    cm_per_value: float | None = None
    # The distance round a raster's pixels that is inside too. Shapes have their own.
    round_pixels_m: float = 0

    def near(self, patch: Window) -> "StratumMap":
        """With only what a task needs for one patch."""
        reach = fill.reach(patch, self.round_pixels_m / 1000) if self.round_pixels_m else patch
        return replace(self, source=self.source.near(reach))


@dataclass(frozen=True, kw_only=True)
class Survey:
    catalog: SoilsCatalog
    area: Area | None
    region: Window
    # The region if the catalog narrows it, else the soil map's extent.
    view: Window
    years: list[int]
    # Of the maps that were opened.
    timeline: Timeline
    last_map_year: int
    soil: Source
    soil_meaning: str | dict[int, float]
    climate: Mosaic | None
    livestock: dict[str, Mosaic]
    maps: dict[int, Source]
    # As they are in the first year. Those that have `maps` are also in `dated_strata`, by year.
    strata: dict[str, StratumMap]
    dated_strata: dict[str, dict[int, StratumMap]]
    fire: dict[int, Source]
    zones: ZoneSet
    overlay: Literal["cells", "exact"]
    inputs: dict[str, dict[str, str]]
    warnings: list[RunWarning]

    @property
    def covers_part_of_globe(self) -> bool:
        limits = [self.region, *map(coverage.reach, (self.soil, *self.maps.values()))]
        return bool(self.area) or not all(limit.holds(coverage.FARMED_WORLD) for limit in limits)

    @property
    def is_site(self) -> bool:
        """Whether the run is about an area whose zones are not countries."""
        return bool(self.area) and not self.catalog.zones.names_countries

    def strata_in(self, strata_year: int | None) -> dict[str, StratumMap]:
        return self.strata | {
            name: maps[map_year(strata_year or 0, maps)] for name, maps in self.dated_strata.items()
        }

    @property
    def stratum_maps(self) -> dict[str, StratumMap]:
        """Every map of every stratum, by the stratum's name and any year."""
        once = {name: one for name, one in self.strata.items() if name not in self.dated_strata}
        return once | {
            f"{name} {year}": one
            for name, maps in self.dated_strata.items()
            for year, one in maps.items()
        }

    @property
    def sources(self) -> list[Source]:
        by_centre = [*([self.climate] if self.climate else []), *self.livestock.values()]
        strata = [stratum.source for stratum in self.stratum_maps.values()]
        return [self.soil, *by_centre, *self.maps.values(), *strata, *self.fire.values()]

    @property
    def rasters(self) -> list[Raster]:
        return [
            tile for source in self.sources if isinstance(source, Mosaic) for tile in source.tiles
        ]

    @property
    def read_by_workers(self) -> dict[str, str]:
        """The fingerprint of each local file that workers must see."""
        local = dict.fromkeys(raster.url for raster in self.rasters if not urls.scheme(raster.url))
        return {url: inputs.fingerprint(url) for url in local}

    @property
    def zone_names(self) -> list[str]:
        """By zone number."""
        return [UNASSIGNED, *(zone.name for zone in self.zones.zones)]

    def sketch(self) -> dict[str, Any] | None:
        """For the report's map: outlines of the run's zones, and a function for its canals."""
        sketch = self.zones.sketch()
        wanted = set(compress(self.zone_names, self.in_area))
        return sketch and sketch | {
            "zones": {z: rings for z, rings in sketch["zones"].items() if z in wanted},
            "canals": self.canals,
        }

    def canals(self, year: int) -> np.ndarray:
        """The lines that drainage is measured from: longitude and latitude of each edge's ends."""
        drainage = self.strata_in(year).get(DRAINAGE)
        if not drainage or not isinstance(shapes := drainage.source, ShapeMap):
            return np.zeros((0, 4))
        part = shapes.stored
        objects = together(part.read, part.objects) if part and shapes.within_m else []
        by_patch = [Patch.read(data).segments for data in objects]
        ends = np.concatenate([np.zeros((0, 4)), *by_patch])
        ends[:, ::2], ends[:, 1::2] = longitude(ends[:, ::2]), latitude(ends[:, 1::2])
        return ends

    @cached_property
    def zones_in_area(self) -> list[tuple[Zone, str | None]]:
        """The zones that the run reports on, each with its country's ISO3."""
        zones = zip(self.zones.zones, self.zones.iso3, strict=True)
        return list(compress(zones, self.in_area[1:]))

    @cached_property
    def cut_by(self) -> dict[str | None, list[str]]:
        """By map name, the zones that extend past that map; under None, those past the bounds."""

        @cache
        def beyond(limit: Window, countries_only: bool) -> list[str]:
            judged = (zone for zone, iso3 in self.zones_in_area if iso3 or not countries_only)
            return [zone.name for zone in judged if not all(map(limit.holds, zone.extent))]

        # Polygons do not show where mapping stopped, so only countries are tested against them.
        return {None: beyond(self.region, False)} | {
            source.name: beyond(coverage.reach(source), isinstance(source, ShapeMap))
            for source in (self.soil, *self.maps.values())
        }

    @cached_property
    def in_area(self) -> list[bool]:
        """Whether the run is about each zone, by zone number."""
        chosen = set(self.area.zones) if self.area else None
        return [
            chosen is None,
            *(chosen is None or zone.is_among(chosen) for zone in self.zones.zones),
        ]
