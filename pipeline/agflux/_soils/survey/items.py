"""The items of a STAC collection as tiles: the address, date and ground of each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from urllib.parse import urlsplit

import numpy as np
import pyproj
import shapely
from affine import Affine

from agflux._catalog.products import products
from agflux._catalog.sources import Stac
from agflux._errors import InputError, suggest
from agflux._geo.grid import Window
from agflux._io.files import urls, web
from agflux._io.files.together import together

# A footprint across 180 degrees is often drawn the long way round, and so misses its own ground.
# A search near that line therefore reaches back to this longitude, where such a footprint is.
_CLEAR_OF_180 = 170
_POINTS_ON_AN_EDGE = 32


@dataclass(frozen=True)
class ItemTile:
    address: str
    start: date
    is_of_a_month: bool
    # In degrees. It holds the raster, and may be much larger.
    footprint: shapely.Geometry


def find_tiles(block: Stac, windows: Sequence[Window]) -> list[ItemTile]:
    """The collection's tiles that the server finds over the windows, in order of address."""
    # pystac is slow to import, and few runs need it.
    from agflux._io import stac

    builtin = is_builtin(block.url)
    boxes = dict.fromkeys(box for window in windows for box in _search_boxes(window))
    pages = together(
        lambda box: list(stac.search(block.url, block.collection, box, builtin=builtin)), boxes
    )
    tiles = (_tile(item, block) for items in pages for item in items)
    by_address = {urls.display(tile.address): tile for tile in tiles}
    return [by_address[address] for address in sorted(by_address)]


def first_tile(block: Stac) -> ItemTile | None:
    from agflux._io import stac

    items = stac.search(block.url, block.collection, None, builtin=is_builtin(block.url), most=1)
    return next((_tile(item, block) for item in items), None)


def _search_boxes(window: Window) -> list[tuple[float, float, float, float]]:
    """The window as boxes that stay within 180 degrees, as servers require."""
    west, south, east, north = window.normalised().bounds
    spans = [(west, east)] if east <= 180 else [(west, 180), (-180, east - 360)]
    return [(min(w, _CLEAR_OF_180), south, max(e, -_CLEAR_OF_180), north) for w, e in spans]


def _tile(item: dict, block: Stac) -> ItemTile:
    from agflux._io import stac

    name = f"{urls.display(block.url)}: the item {item.get('id')!r:.100} of {block.collection}"
    try:
        if block.asset not in item["assets"]:
            hint = suggest(block.asset, item["assets"])
            raise InputError(f"{name} has no asset '{block.asset}' (stac.asset). {hint}")
        fields = item["properties"] | item["assets"][block.asset]
        # An annual map has no `datetime`, or one in mid-year, and may end in the next year.
        start = date.fromisoformat((fields.get("start_datetime") or fields["datetime"])[:10])
        end = date.fromisoformat((fields.get("end_datetime") or str(start))[:10])
        return ItemTile(
            _marked(stac.asset_address(item, block.asset, block.url), block.url),
            start,
            27 <= (end - start).days <= 31,
            _raster_outline(fields) or _stated_footprint(item),
        )
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(
            f"{name} lacks an address or a date that can be read. List the collection's files in "
            "the catalog, in place of `stac`."
        ) from None


def _raster_outline(fields: dict) -> shapely.Geometry | None:
    """The raster's own outline in degrees, if the item gives its projection by a code."""
    try:
        crs = fields.get("proj:code") or f"EPSG:{fields['proj:epsg']}"
        if "proj:transform" in fields and "proj:shape" in fields:
            height, width = fields["proj:shape"]
            transform = Affine(*fields["proj:transform"][:6])
            corners = (0, 0), (width, 0), (width, height), (0, height)
            outline = shapely.Polygon([transform * corner for corner in corners])
        else:
            outline = _box(fields["proj:bbox"])
        to_degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        ring = shapely.segmentize(outline.exterior, outline.length / 4 / _POINTS_ON_AN_EDGE)
    except (KeyError, TypeError, ValueError, pyproj.exceptions.ProjError, shapely.GEOSException):
        return None
    lon, lat = to_degrees.transform(*shapely.get_coordinates(ring).T)
    if not np.isfinite([lon, lat]).all():
        return None
    lon = np.unwrap(lon, period=360)
    # An outline round a pole does not close.
    if not math.isclose(lon[0], lon[-1], abs_tol=1):
        return None
    return shapely.make_valid(shapely.Polygon(np.column_stack([lon, lat])))


def _stated_footprint(item: dict) -> shapely.Geometry:
    try:
        shape = shapely.geometry.shape(item["geometry"]) if item["geometry"] else _box(item["bbox"])
    except (AttributeError, KeyError, TypeError, ValueError, shapely.errors.ShapelyError):
        shape = shapely.Polygon()
    if not shape.area:
        return shapely.box(-180, -90, 180, 90)
    west, south, east, north = shape.bounds
    # Near 180 degrees only the latitudes can be trusted. The file's header will tell the rest.
    if east - west > 180 or max(-west, east) >= 180:
        return shapely.box(-180, south, 180, north)
    return shapely.make_valid(shape)


def _box(numbers: Sequence[float]) -> shapely.Polygon:
    """A STAC box, which has six numbers if it includes heights."""
    upper = len(numbers) // 2
    return shapely.box(numbers[0], numbers[1], numbers[upper], numbers[upper + 1])


def _marked(address: str, api: str) -> str:
    """The address, to be read through the mirror and with a token if its product is."""
    hosts = _builtin_hosts()
    needs_token = hosts.get(_host(api)) or hosts.get(_host(address))
    return web.marked(
        address,
        builtin=is_builtin(api) or is_builtin(address),
        token=bool(needs_token) and not urlsplit(address).query,
    )


def is_builtin(address: str) -> bool:
    return _host(address) in _builtin_hosts()


@cache
def _builtin_hosts() -> dict[str, bool]:
    """The hosts of the built-in products, and whether the files found through each need a token."""
    return {
        _host(address): product.token
        for product in products().values()
        for address in (
            product.address,
            product.keys.get("stac", {}).get("url"),
            *product.fixed_addresses(),
        )
        if address
    }


def _host(address: str) -> str:
    return urlsplit(address).hostname or ""
