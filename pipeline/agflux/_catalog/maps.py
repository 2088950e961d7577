"""The keys of a soils catalog that name its maps."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from agflux._catalog.fire import Fire
from agflux._catalog.products import SourceName, expanded, products
from agflux._catalog.schema import (
    Block,
    FillKm,
    Lower,
    Name,
    Places,
    RasterOptions,
    Text,
    VectorFile,
    lowered,
)
from agflux._catalog.sources import AnyMapFile, MapFile, Maps, Paths, Series
from agflux._catalog.tables import NameOrTable, TableLocation, WithTable

SPECIES = ("cattle", "sheep", "goats")
MAX_WITHIN_M = 10_000


def _as_text(value: Any) -> Any:
    return {str(key): item for key, item in value.items()} if isinstance(value, dict) else value


class Soil(WithTable, AnyMapFile):
    unit: Annotated[Literal["percent", "fraction"], Lower] | None = None
    shares: (
        Annotated[dict[str, Annotated[float, Field(ge=0, le=1)]], BeforeValidator(_as_text)] | None
    ) = None
    table: TableLocation | None = None
    fill_km: FillKm = 0.0

    @model_validator(mode="after")
    def _one_meaning(self) -> Self:
        if sum(map(bool, (self.unit, self.shares, self.table))) > 1:
            raise ValueError(ONE_MEANING)
        return self


ONE_MEANING = (
    "say what the map's values mean with exactly one of `unit: percent`, `unit: fraction`, "
    "`shares: {1: 1.0}` and `table: HWSD.mdb`"
)


class LandCover(WithTable, Series):
    table_key = "legend"
    legend: NameOrTable

    @model_validator(mode="after")
    def _one_legend(self) -> Self:
        """A product that is named for one year does not bring its legend."""
        for year, entry in self.maps.items() if isinstance(self.maps, dict) else ():
            own = entry.source and products()[entry.source].keys.get("legend")
            if own and isinstance(self.legend, str) and own != self.legend:
                raise ValueError(
                    f"maps.{year}: the source {entry.source} has the legend {own}, but every year "
                    f"is read with the legend {self.legend}. Run each product in its own catalog"
                )
        return self


class Climate(MapFile):
    path: Paths = Field(default_factory=list)
    legend: Annotated[Literal["jrc-2010", "ipcc-2019"], Lower] | None = None
    zone: Name | None = None
    fill_km: FillKm = 0.0

    @model_validator(mode="after")
    def _map_or_zone(self) -> Self:
        if self.zone and self.model_fields_set != {"zone"}:
            raise ValueError("`zone` stands in place of a map. Give it alone, or remove it")
        if not self.zone and not (self.path and self.legend):
            lacking = "legend" if self.path else "path"
            raise ValueError(
                f"{lacking} is missing. Give a map's `path` and `legend` (jrc-2010 or ipcc-2019), "
                "or one `zone`, such as tropical_wet"
            )
        return self


class Stratum(AnyMapFile):
    path: Paths = Field(default_factory=list)
    maps: Maps | None = None
    values: Annotated[dict[str, Text | None], BeforeValidator(_as_text)] | None = None
    inside: Text | None = None
    outside: Text | None = None
    within_m: Annotated[float, Field(ge=0, le=MAX_WITHIN_M)] = 0.0

    @model_validator(mode="after")
    def _one_meaning(self) -> Self:
        if bool(self.path) == bool(self.maps):
            raise ValueError("give exactly one of `path` and, for a map by year, `maps`")
        by_place = self.inside or self.outside or self.within_m
        if not self.names or (self.values and by_place) or (self.field and not self.values):
            raise ValueError(
                "give either `values: {code: name}`, with `field` for polygons; or `inside` and "
                "`outside`, with `within_m` for a distance round the shapes"
            )
        return self

    @property
    def names(self) -> list[str]:
        return sorted(set(filter(None, [*(self.values or {}).values(), self.inside, self.outside])))


class Livestock(RasterOptions):
    unit: Annotated[Literal["head/km2", "head/ha", "head/pixel"], Lower]
    source: SourceName | None = Field(None, exclude=True)
    cattle: MapFile | None = None
    sheep: MapFile | None = None
    goats: MapFile | None = None

    @model_validator(mode="after")
    def _some_species(self) -> Self:
        if not self.files():
            raise ValueError("give a map of cattle, sheep or goats, or `livestock: all-grazed`")
        return self

    def files(self) -> dict[str, MapFile]:
        given = {species: getattr(self, species) for species in SPECIES}
        return {species: file.inheriting(self) for species, file in given.items() if file}


class Zones(VectorFile):
    source: SourceName | None = Field(None, exclude=True)
    codes: Annotated[Literal["iso3", "m49", "faostat", "gaul-2015", "gaul-2024", "custom"], Lower]
    country_field: str | None = None
    fill_km: FillKm = 0.0

    @property
    def names_countries(self) -> bool:
        return self.codes != "custom" or self.country_field is not None

    @model_validator(mode="after")
    def _field_given(self) -> Self:
        if self.field is None and self.names_countries:
            raise ValueError("field is missing. Add it, as the field that names each zone")
        return self


class MapKeys(Block):
    bounds: tuple[float, float, float, float] | None = None
    soil: Soil
    land_cover: LandCover
    climate: Climate
    livestock: Livestock | None
    zones: Zones
    area: Places | None = None
    overlay: Annotated[Literal["cells", "exact"], Lower] | None = None
    strata: dict[Name, Stratum] = Field(default_factory=dict)
    fire: Fire | None = None
    transitions: bool = False
    land_history: bool = False

    def files(self) -> list[str]:
        """The path or pattern of every map."""
        blocks: list[MapFile | None] = [self.soil, self.climate, *self.strata.values()]
        blocks += self.livestock.files().values() if self.livestock else ()
        paths = [self.zones.path, *([self.soil.table.path] if self.soil.table else [])]
        blocks += [series.stack for series in (self.land_cover, self.fire) if series]
        for block in filter(None, (self.land_cover, self.fire, *self.strata.values())):
            blocks += block.maps.values() if isinstance(block.maps, dict) else ()
            paths += [block.maps] if isinstance(block.maps, str) else []
        return paths + [path for block in blocks if block for path in block.path]

    @field_validator("soil", "land_cover", "climate", "livestock", "zones", "fire", mode="before")
    @classmethod
    def _with_source(cls, value: Any, info: ValidationInfo) -> Any:
        return expanded(value, info.field_name)

    @field_validator("strata", mode="before")
    @classmethod
    def _each_with_source(cls, strata: Any) -> Any:
        if not isinstance(strata, dict):
            return strata
        return {name: expanded(block, None) for name, block in strata.items()}

    @field_validator("strata")
    @classmethod
    def _column_names(cls, strata: dict[str, Stratum]) -> dict[str, Stratum]:
        for name in strata:
            if not re.fullmatch(r"[^\W\d_][\w -]{0,59}", name):
                raise ValueError(
                    f"'{name:.60}' cannot name a stratum, which becomes a column. Use a word "
                    "such as drainage or peat_depth"
                )
        return strata

    @field_validator("livestock", mode="before")
    @classmethod
    def _all_grazed(cls, value: Any) -> Any:
        if isinstance(value, str) and lowered(value) != "all-grazed":
            raise ValueError("write `all-grazed`, or a block with `unit` and `cattle`, ...")
        return None if isinstance(value, str) else value

    @field_validator("bounds", mode="before")
    @classmethod
    def _four_numbers(cls, value: Any) -> Any:
        if isinstance(value, str):
            value = value.split(",")
        if not isinstance(value, list | tuple) or len(value) != 4:
            raise ValueError("must be four numbers: [west, south, east, north]")
        return value

    @field_validator("bounds")
    @classmethod
    def _on_the_globe(cls, value: tuple[float, float, float, float]) -> Any:
        west, south, east, north = value
        if (
            not (abs(west) <= 180 and abs(east) <= 180 and -90 <= south < north <= 90)
            or west == east
        ):
            raise ValueError(
                "must be [west, south, east, north] in degrees, within 180 and 90, with south "
                "below north, as in [108.75, -4.5, 119.5, 7.25]"
            )
        return value
