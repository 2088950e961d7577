"""The files of one map, or of one map a year."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from agflux._catalog.products import SourceName, products
from agflux._catalog.schema import (
    Block,
    Listed,
    Location,
    RasterFile,
    RasterOptions,
    Stack,
    Text,
    VectorFile,
    Where,
    Year,
    YearRaster,
    with_lower_keys,
)
from agflux._io.files import urls
from agflux._io.where import YEAR

Paths = Annotated[list[Location], Field(min_length=1), Listed]


def _web_address(value: str) -> str:
    if not urls.is_web(value):
        raise ValueError("must be the web address of a STAC API, starting with https://")
    return value


class Stac(Block):
    """One asset of each item of a collection."""

    url: Annotated[Text, AfterValidator(_web_address)]
    collection: Text
    asset: Text


class Published(Block):
    """A block whose files may be the tiles of a public product or of a STAC collection."""

    # Left out of dumps, from which keys in the store are made.
    source: SourceName | None = Field(None, exclude=True)
    stac: Stac | None = Field(None, exclude=True)

    @property
    def origin(self) -> str | None:
        """The address that stands for all the tiles, of which a run chooses those it needs."""
        return self.stac.url if self.stac else self.source and products()[self.source].address


class MapFile(RasterOptions, Published):
    """One raster, or its tiles as a list or a pattern."""

    path: Paths

    @property
    def is_published(self) -> bool:
        return self.path == [self.origin]

    @model_validator(mode="before")
    @classmethod
    def _origin_as_path(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        given = {key: item for key, item in with_lower_keys(value).items() if item is not None}
        keys = {key: given[key] for key in Published.model_fields if key in given}
        if "stac" in given and "path" in given:
            raise ValueError("give one of `path` and `stac`")
        origin = keys and "path" not in given and Published.model_validate(keys).origin
        return given | {"path": origin} if origin else value

    def inheriting(self, block: Block) -> Self:
        """This map with the options of its block, where it sets none of its own."""
        keys = [key for key in type(self).model_fields if key in type(block).model_fields]
        unset = [key for key in keys if getattr(self, key) is None]
        return self.model_copy(update={key: getattr(block, key) for key in unset})

    def tile(self, url: str) -> RasterFile:
        return RasterFile.model_construct(**self._with_path(url))

    def _with_path(self, url: str) -> dict[str, Any]:
        return dict(self) | {"path": url}


class VectorOptions(Block):
    layer: str | None = None
    field: str | None = None
    where: Where | None = Field(None, exclude=True)


class AnyMapFile(MapFile, VectorOptions):
    """A map that may be raster files or vector files."""

    def vector(self, url: str) -> VectorFile:
        return VectorFile.model_construct(**self._with_path(url))


class _SeriesTile(RasterFile):
    usual_variable = "lccs_class"


class _YearTile(_SeriesTile, YearRaster):
    pass


class _StackTile(_SeriesTile, Stack):
    pass


class YearFile(AnyMapFile):
    """An entry of `maps`, whose key there is its year."""

    def of_year(self, year: int) -> "YearMap":
        return YearMap.model_construct(**dict(self), year=year)


class YearMap(AnyMapFile):
    """An entry of `maps` together with its year."""

    year: int

    def tile(self, url: str) -> RasterFile:
        return _YearTile.model_construct(**self._with_path(url))


class StackFile(MapFile):
    first_year: Year

    def tile(self, url: str) -> RasterFile:
        return _StackTile.model_construct(**self._with_path(url))


def _searchable(path: str) -> str:
    if YEAR in path and urls.is_web(path):
        raise ValueError("a web server cannot be searched. List the maps: `maps: {year: address}`")
    return path


def _by_year(maps: Any) -> Any:
    if isinstance(maps, str) and YEAR not in maps:
        raise ValueError("a pattern needs {year} in it. For one map write `maps: {2000: path}`")
    return maps


# The tags are in brackets so that messages can leave them out of a key's path.
MapsOrPath = Annotated[
    Annotated[dict[Year, YearFile], Tag("[listed]")]
    | Annotated[Location, AfterValidator(_searchable), Tag("[pattern]")],
    Discriminator(lambda value: "[listed]" if isinstance(value, dict) else "[pattern]"),
]
Maps = Annotated[MapsOrPath, AfterValidator(_by_year)]


class Series(RasterOptions, VectorOptions, Published):
    maps: Maps | None = None
    stack: StackFile | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.maps and self.stack) or not (self.maps or self.stack or self.origin):
            raise ValueError("give exactly one of `maps` and `stack`, or a `source` or `stac`")
        return self
