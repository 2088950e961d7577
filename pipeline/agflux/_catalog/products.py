"""The public products of catalogs/sources.yaml, and the keys that `source` brings to a block."""

import itertools
from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Literal

import yaml
from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from agflux._builtin import CATALOGS
from agflux._catalog.schema import Name, YearsValue, with_lower_keys
from agflux._catalog.tilings import Bounds, degree_tiles, utm_tiles
from agflux._catalog.years import LAST_YEAR, spans
from agflux._errors import suggest
from agflux._io.files import web

BlockName = Literal["soil", "land_cover", "climate", "livestock", "zones", "fire"]

# A key beside `source` also takes the place of the product's keys that it excludes.
_EXCLUDES = {
    "unit": ("shares", "table"),
    "shares": ("unit", "table"),
    "table": ("unit", "shares"),
    "path": ("stac",),
    "stac": ("path",),
    "codes": ("country_field",),
    "inside": ("field",),
    "outside": ("field",),
}
# What a stratum takes from a product: where the map is, but not what its values mean.
_STRATUM_KEYS = ("path", "stac", "nodata", "field")


class Product(BaseModel):
    """A row of catalogs/sources.yaml. docs/sources.md describes its keys."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str
    title: str
    block: BlockName
    resolution_m: float | None = None
    keys: dict[str, Any] = Field(default_factory=dict)
    address: str | None = None
    years: dict[YearsValue, dict[str, str]] = Field(default_factory=dict)
    tiles: int | Literal["utm"] | dict[str, list[Bounds]] | None = None
    sample_tile: str | None = None
    bounds: Bounds = (-180, -90, 180, 90)
    members: str | None = None
    token: bool = False
    lacks_open_sea: bool = False
    monthly: bool = False
    change_caveat: str | None = None
    terms: str
    non_commercial: bool = False
    citation: str

    @property
    def map_years(self) -> list[int]:
        """The years that it may have a map of. Empty if one map serves all years."""
        return sorted(year for span in self.years for year in span.resolve(LAST_YEAR))

    @property
    def years_in_words(self) -> str:
        return spans(self.map_years).replace(str(LAST_YEAR), "latest")

    @property
    def resolution(self) -> str:
        metres = self.resolution_m
        return "" if not metres else f"{metres:g} m" if metres < 1000 else f"{metres / 1000:g} km"

    @property
    def is_coarse(self) -> bool:
        """Whether a pixel is larger than most fields."""
        return (self.resolution_m or 0) >= 500

    @property
    def terms_in_words(self) -> str:
        return f"NON-COMMERCIAL use only ({self.terms})" if self.non_commercial else self.terms

    @property
    def summary(self) -> str:
        return f"{self.name}: {self.title}. Terms: {self.terms_in_words}."

    def tile_bounds(self) -> dict[str, list[Bounds]]:
        """The ground of each tile, by name. A product in one file has the one tile ""."""
        if self.tiles is None or isinstance(self.tiles, dict):
            return self.tiles or {"": [self.bounds]}
        west, south, east, north = self.bounds
        grid = utm_tiles() if self.tiles == "utm" else degree_tiles(self.tiles)
        return {
            name: [tile]
            for name, tile in grid.items()
            if tile[0] < east and west < tile[2] and tile[1] < north and south < tile[3]
        }

    def tile_address(self, tile: str, year: int | None) -> str:
        assert self.address is not None
        parts = next((p for span, p in self.years.items() if year in span.resolve(LAST_YEAR)), {})
        return self._marked(self.address.format(tile=tile, year=year, **parts))

    def block_keys(self) -> dict[str, Any]:
        """The keys that it brings to its block."""
        return {
            key: self._marked(value) if _is_address(value) else value
            for key, value in self.keys.items()
        }

    def fixed_addresses(self) -> list[str]:
        """The addresses that are the same for every run."""
        return list(filter(_is_address, self.block_keys().values()))

    def sample_addresses(self) -> list[str]:
        """One address of each kind: every listed tile, or the ends of each span of years."""
        tiles = list(self.tiles) if isinstance(self.tiles, dict) else [self.sample_tile or ""]
        years = sorted({pick(span.listed) for span in self.years for pick in (min, max)})
        dated: list[int | None] = [*years] or [None]
        pairs = itertools.product(tiles if self.address else (), dated)
        return [*self.fixed_addresses(), *(self.tile_address(tile, year) for tile, year in pairs)]

    def _marked(self, address: str) -> str:
        return web.marked(address, builtin=True, token=self.token)


def _is_address(value: object) -> bool:
    return isinstance(value, str) and value.startswith("https://")


@cache
def products() -> dict[str, Product]:
    text = (CATALOGS / "sources.yaml").read_text(encoding="utf-8")
    rows = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return {name: Product(name=name, **row) for name, row in rows.items()}


def product_for(block: str | None, name: object) -> Product:
    """The product of that name, if it suits the block. With no block, any does."""
    suitable = {key: row for key, row in products().items() if block in (None, row.block)}
    key = str(name).strip().lower()
    if key in suitable:
        return suitable[key]
    if key in products():
        raise ValueError(
            f"'{key}' is a source for {products()[key].block}, not for {block}. "
            f"Use one of: {', '.join(suitable)}."
        )
    raise ValueError(f"there is no source '{key:.60}'. {suggest(key, suitable)}")


SourceName = Annotated[Name, AfterValidator(lambda name: product_for(None, name).name)]


def expanded(value: Any, block: str | None) -> Any:
    """A block's keys together with those of its `source`. For a stratum, `block` is None."""
    if not isinstance(value, dict):
        return value
    own = with_lower_keys(value)
    if own.get("source") is None:
        return value
    brought = product_for(block, own["source"]).block_keys()
    changed = [key for key, item in own.items() if item is not None and item != brought.get(key)]
    replaced = {*own, *(other for key in changed for other in _EXCLUDES.get(key, ()))}
    return {
        key: item
        for key, item in brought.items()
        if key not in replaced and (block or key in _STRATUM_KEYS)
    } | value


def products_in(catalog: BaseModel) -> list[Product]:
    """The products that a catalog names, in the order of their rows."""
    named = {getattr(block, "source", None) for block in blocks_in(catalog)}
    return [product for name, product in products().items() if name in named]


def blocks_in(value: object) -> Iterator[BaseModel]:
    """A block and all those within it."""
    if isinstance(value, BaseModel):
        yield value
    members = vars(value) if isinstance(value, BaseModel) else value
    for item in members.values() if isinstance(members, dict) else ():
        yield from blocks_in(item)
