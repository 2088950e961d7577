"""The files of a map that is given as `source` or `stac`: only its tiles on organic soil."""

import calendar
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress

import shapely

from agflux._catalog.products import Product, products
from agflux._catalog.sources import MapFile, Series, Stac
from agflux._errors import InputError, some
from agflux._geo.grid import GLOBE, Window
from agflux._geo.mosaic import Mosaic
from agflux._io.files import archives, inputs, kinds, urls, web
from agflux._io.files.together import together
from agflux._reference.files import read_yaml
from agflux._soils.survey.items import ItemTile
from agflux._soils.survey.scope import box_of, outlines_of
from agflux._soils.survey.surveyor import Surveyor
from agflux._warnings import RunWarning, Severity


@dataclass(frozen=True)
class ChosenTiles(Mosaic):
    """The tiles of a larger map that lie on a run's organic soil, which may be none."""

    # What the larger map covers. A tile that was left out is no gap in it.
    mapped: tuple[Window, ...] = ()


@dataclass(frozen=True)
class Tiles:
    """A map's files, and what to call it."""

    files: list[str]
    name: str
    # Checks the opened map, and says what the files that were left out cover.
    complete: Callable[[Mosaic], Mosaic] = field(default=lambda mosaic: mosaic)


def published_years(surveyor: Surveyor, key: str, block: Series) -> list[int]:
    """The years of which a block's `stac` or `source` has maps."""
    offered = products()[block.source].map_years if block.source else []
    if not block.stac:
        return offered
    years = {tile.start.year for tile in _items(surveyor, key, block.stac)}
    return sorted(years.intersection(offered or years))


def published_tiles(surveyor: Surveyor, key: str, file: MapFile, within_m: float) -> Tiles:
    year = getattr(file, "year", None)
    # A value may be filled in, or a distance measured, from a tile that has no organic soil.
    margin_km = getattr(file, "fill_km", 0) + within_m / 1000
    product = products()[file.source] if file.source else None
    if file.stac:
        monthly = bool(product and product.monthly)
        return _from_stac(surveyor, key, file.stac, year, margin_km, monthly=monthly)
    assert product is not None
    return _from_product(surveyor, key, product, year, margin_km)


def _from_product(
    surveyor: Surveyor, key: str, product: Product, year: int | None, margin_km: float
) -> Tiles:
    if product.years and year not in product.map_years:
        raise InputError(
            f"{key}: {product.name} has a map for each of {product.years_in_words}, and none "
            f"for {year or 'all years'}. Give another source, or a path."
        )
    if not surveyor.scope.tiles(product):
        raise InputError(
            f"{key}: {product.name} has no map of the run's area. Give another source, or a path."
        )
    outlines = outlines_of(product)
    names = sorted(compress(outlines, surveyor.scope.needs(outlines.values(), margin_km)))
    addresses = {name: product.tile_address(name, year) for name in names}

    at_sea = [name for name in addresses if product.lacks_open_sea and is_open_sea(outlines[name])]
    present = web.present([addresses[name] for name in at_sea])
    if absent := [name for name in at_sea if addresses[name] not in present]:
        text = (
            f"{product.name} has no tile {some(absent)}, which is open sea. The soil map has "
            "organic soil there, which is reported as having no land cover."
        )
        surveyor.warn(key, RunWarning("tile-at-sea", text))
    files = [address for name, address in addresses.items() if name not in absent]
    name = _name(files, " ".join(map(str, filter(None, [product.name, year]))))
    if product.members:
        return Tiles([m for file in files for m in _members(file, product.members)], name)
    together(lambda file: _header(file, key), files)
    whole = (Window.from_bounds(*product.bounds),)

    def complete(mosaic: Mosaic) -> Mosaic:
        # Tiles that lie elsewhere than their names say are an error, and not an empty map.
        return (
            ChosenTiles(name, mosaic.tiles, mapped=whole) if mosaic.tiles or not files else mosaic
        )

    return Tiles(files, name, complete)


def _from_stac(
    surveyor: Surveyor, key: str, block: Stac, year: int | None, margin_km: float, *, monthly: bool
) -> Tiles:
    of_all_years = _items(surveyor, key, block, margin_km)
    items = [item for item in of_all_years if year in (None, item.start.year)]
    title = " ".join(map(str, filter(None, [block.collection, year])))
    if not items:
        raise InputError(f"{key}: {block.collection} has no item of {year} over the run's area.")
    wanted = surveyor.scope.needs([item.footprint for item in items], margin_km)
    if not any(wanted) and surveyor.scope.needs_more_than([]):
        raise InputError(
            f"{urls.display(block.url)}: no item of {title} lies over the run's organic soil "
            f"({key}). Give another collection, or leave that year out."
        )
    chosen = {item.address: item for item in compress(items, wanted)}
    for address, head in zip(chosen, together(lambda f: _header(f, key), chosen), strict=True):
        # Other formats, such as VRT, can name further files, on this machine too.
        if kinds.of_bytes(head) != "tiff":
            raise InputError(
                f"{urls.display(address)}: is not a GeoTIFF, and `stac` reads nothing else. Check "
                f"stac.asset, or list the files in the catalog ({key})."
            )

    def complete(mosaic: Mosaic) -> Mosaic:
        # Now each raster's own bounds are known, which its item's footprint may have overstated.
        shapes = [box_of(extent) for extent in mosaic.extents]
        tiles = tuple(compress(mosaic.tiles, surveyor.scope.needs(shapes, margin_km)))
        by_ground: dict[object, list[ItemTile]] = defaultdict(list)
        for tile in tiles:
            by_ground[tile.ground].append(chosen[tile.url])
        if not key.startswith("fire."):
            _refuse_versions(key, block, list(by_ground.values()))
        elif monthly or any(item.is_of_a_month for item in items):
            surveyor.warn(key, *_missing_months(title, list(by_ground.values())))
        if key == "soil":
            return mosaic
        if surveyor.scope.needs_more_than(shapes):
            text = "has no item over some of the run's organic soil, so that soil lacks this layer."
            surveyor.warn(key, RunWarning("items-missing", text, Severity.GRAVE, title))
            if not tiles:
                return mosaic
            return ChosenTiles(mosaic.name, tiles, mapped=tuple(mosaic.extents))
        return ChosenTiles(mosaic.name, tiles, mapped=(GLOBE,))

    return Tiles(list(chosen), _name(list(chosen), title), complete)


def _items(surveyor: Surveyor, key: str, block: Stac, margin_km: float = 0) -> list[ItemTile]:
    if items := surveyor.scope.items(block, margin_km):
        return items
    raise InputError(
        f"{urls.display(block.url)}: has no item of the collection '{block.collection}' over the "
        f"run's area. Check {key.partition('.maps')[0]}.stac.collection, area and bounds."
    )


def _header(address: str, key: str) -> bytes:
    try:
        return web.first_bytes(address)
    except web.MissingError:
        raise InputError(
            f"{urls.display(address)}: the server has no such file, though the run needs this "
            f"tile ({key}). Try again later, or fetch the map elsewhere and give its path."
        ) from None


def _refuse_versions(key: str, block: Stac, by_ground: Sequence[list[ItemTile]]) -> None:
    for first, second, *_ in (items for items in by_ground if len(items) > 1):
        raise InputError(
            f"{urls.display(block.url)}: {urls.basename(first.address)} ({first.start}) and "
            f"{urls.basename(second.address)} ({second.start}) cover the same ground, so they are "
            f"versions and not tiles of {key}. List the files that you want, in place of `stac`."
        )


def _missing_months(title: str, by_ground: Sequence[list[ItemTile]]) -> list[RunWarning]:
    year = set(range(1, 13))
    gaps = [year - {item.start.month for item in items} for items in by_ground]
    if not any(gaps):
        return []
    months = some((calendar.month_name[month] for month in sorted(set().union(*gaps))), 12)
    text = (
        f"lacks {months} in {sum(map(bool, gaps))} of {len(gaps)} tile(s). No fire is counted "
        "there in those months, so the year's burned area may be too small."
    )
    return [RunWarning("fire-months-missing", text, Severity.GRAVE, title)]


def _members(archive: str, suffix: str) -> list[str]:
    names = sorted(name for name in inputs.members(archive) if name.lower().endswith(suffix))
    if not names:
        raise InputError(
            f"{urls.display(archive)}: holds no {suffix} file, so its layout has changed. Fetch "
            "it yourself, and give the paths of its maps."
        )
    return [archives.join_member(archive, name) for name in names]


def is_open_sea(tile: shapely.Geometry) -> bool:
    west, south, east, north = tile.bounds
    land = read_yaml("areas/land.yaml")
    rows = range(math.floor(south), math.ceil(north))
    return not any(w < east and west < e for row in rows for w, e in land.get(row, ()))


def _name(files: Sequence[str], otherwise: str) -> str:
    more = f" and {len(files) - 1:,} more" if len(files) > 1 else ""
    return urls.display(files[0]) + more if files else otherwise
