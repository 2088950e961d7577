"""Opening one map: a raster, its tiles, or shapes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from agflux._catalog.fire import FireMap
from agflux._catalog.maps import Climate
from agflux._catalog.sources import AnyMapFile, MapFile, StackFile, YearMap
from agflux._errors import InputError
from agflux._geo import fill, vectors
from agflux._geo.grid import Window
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters import formats
from agflux._geo.rasters.raster import Raster, nodata_values
from agflux._geo.rasters.swapped import swap_hint, swapped_raster
from agflux._io.files import patterns, urls
from agflux._io.files.together import together
from agflux._soils.survey.shapes import ShapeMap, open_shapes
from agflux._soils.survey.surveyor import Surveyor
from agflux._soils.survey.tiles import ChosenTiles, Tiles, published_tiles
from agflux._warnings import RunWarning

Source = Mosaic | ShapeMap

MAX_TILES = 50_000
SUFFIXES = (*formats.SUFFIXES, *vectors.SUFFIXES)
# Raise this when the readers learn to see more in a header, so that headers are read again.
_HEADERS = 4


@dataclass(frozen=True)
class _StoredRaster(Raster):
    """A Raster as the store holds it, with the texts of its warnings."""

    notes: tuple[str, ...] = ()  # type: ignore[assignment]


def open_map(
    surveyor: Surveyor,
    key: str,
    file: AnyMapFile,
    region: Window,
    *,
    within_m: float = 0,
    may_be_empty: bool = False,
) -> Source:
    """A raster or vector map, as far as it lies in the region.

    With `may_be_empty`, a vector map need have no shape there.
    """
    tiles = _files(surveyor, key, file, within_m)
    files, name = tiles.files, tiles.name
    if files and vectors.is_vector(files[0]):
        return open_shapes(
            surveyor,
            key,
            file,
            files,
            name=name,
            region=region,
            within_m=within_m,
            may_be_empty=may_be_empty,
        )
    if file.where:
        raise InputError(
            f"{name}: is a raster, and {key}.where chooses among the features of a vector file. "
            "Remove it, or put it beside the vector file that it is meant for."
        )
    if within_m:
        # A canal on a tile beside the region may be near to ground inside it.
        region = fill.reach(region, within_m / 1000)
    return _mosaic(surveyor, key, file, tiles, region=region)


def open_rasters(
    surveyor: Surveyor,
    key: str,
    file: MapFile,
    region: Window,
    sample_check: Callable[[Raster], list[RunWarning]] | None = None,
) -> Mosaic:
    """A raster map. One with a `sample_check` for likely mistakes is read at cell centres."""
    tiles = _files(surveyor, key, file)
    mosaic = _mosaic(surveyor, key, file, tiles, region=region, by_centre=bool(sample_check))
    if sample_check and mosaic.tiles:
        tile = mosaic.tiles[0]
        options = file.model_dump(
            exclude={"path", "fill_km"} | ({"zone"} if isinstance(file, Climate) else set())
        )
        made_from = key, urls.without_secrets(tile.url), tile.fingerprint, options
        sampled = _remembered_raster(
            surveyor,
            lambda: replace(tile, notes=tuple(sample_check(tile))),
            *made_from,
            getattr(sample_check, "keywords", 0),
        )
        surveyor.warn(key, *sampled.notes)
    return mosaic


def _remembered_raster(
    surveyor: Surveyor, find: Callable[[], Raster], *made_from: object
) -> Raster:
    """The result of `find`, cached in the store. Its URL may be signed, and so is left out."""
    find = cache(find)

    def for_store() -> _StoredRaster:
        changed: dict[str, Any] = {"url": "", "notes": tuple(map(str, find().notes))}
        return _StoredRaster(**vars(find()) | changed)

    stored = surveyor.remembered(_StoredRaster, for_store, *made_from)
    notes = surveyor.remembered_warnings(stored.notes, lambda: find().notes, *made_from)
    return replace(Raster(**vars(stored)), notes=tuple(notes))


def _keyed_by_fill(tile: Raster) -> Raster:
    """With the format's default fill among its no-data values, which enter a layer's key.

    Earlier versions took that fill for a quantity. As a class or a share they refused it, so the
    layers of those maps keep their keys.
    """
    was_refused = tile.key.startswith(("soil", "land_cover", "climate")) and tile.scale == 1
    if tile.stated.fill is None or was_refused:
        return tile
    return replace(tile, nodata=nodata_values(*tile.nodata, tile.stated.fill))


def _files(surveyor: Surveyor, key: str, file: MapFile, within_m: float = 0) -> Tiles:
    if file.is_published:
        return published_tiles(surveyor, key, file, within_m)
    suffixes = SUFFIXES if isinstance(file, AnyMapFile) else formats.SUFFIXES
    try:
        files = list(
            dict.fromkeys(url for path in file.path for url in patterns.matching(path, suffixes))
        )
    except InputError as error:
        raise InputError(f"{error} ({key})") from None
    more = f" and {len(file.path) - 1:,} more" if len(file.path) > 1 else ""
    name = urls.display(files[0] if len(files) == 1 else file.path[0]) + more * (len(files) > 1)
    if len(files) > MAX_TILES:
        raise InputError(
            f"{name}: is {len(files):,} files, past the limit of {MAX_TILES:,} for a map. Narrow "
            f"{key}, or merge tiles."
        )
    return Tiles(files, name)


def _mosaic(
    surveyor: Surveyor,
    key: str,
    file: MapFile,
    found: Tiles,
    *,
    region: Window,
    by_centre: bool = False,
) -> Mosaic:
    files, name = found.files, found.name

    def header(url_and_fingerprint: tuple[str, str]) -> Raster:
        url, fingerprint = url_and_fingerprint
        tile = file.tile(url)
        describe = partial(
            formats.describe,
            tile,
            key,
            fingerprint,
            by_centre=by_centre,
            header_only=len(files) > 1,
        )
        made_from = (
            _HEADERS,
            key,
            urls.without_secrets(url),
            fingerprint,
            tile.model_dump(exclude={"path"}),
        )
        return _keyed_by_fill(replace(_remembered_raster(surveyor, describe, *made_from), url=url))

    tiles = together(
        header,
        list(zip(files, surveyor.fingerprints(key, files, name, formats.fingerprint), strict=True)),
    )
    everywhere = Mosaic(name, tuple(tiles))
    mosaic = found.complete(everywhere.near(region))
    surveyor.warn(key, *(note for tile in mosaic.tiles for note in tile.notes))
    for tile in tiles:
        if tile.bands > 1 and not isinstance(file, StackFile | FireMap):
            block = key.partition(".")[0]
            yearly = f", or give it as {block}.stack" if isinstance(file, YearMap) else ""
            remedy = f"Set {key}.variable to one" if tile.format == "gdal" else "Save one alone"
            raise tile.error(f"holds {tile.bands} maps, as bands or times. {remedy}{yearly}.")
    # With no organic soil, a run needs none of a product's tiles.
    if not mosaic.tiles and not isinstance(mosaic, ChosenTiles):
        raise InputError(
            f"{name}: covers {list(everywhere.extent.bounds)}, which does not touch the run's "
            f"extent, {list(region.bounds)}. Check the path, bounds and area, or set {key}.crs."
            f"{swap_hint(map(swapped_raster, everywhere.tiles), region)}"
        )
    return mosaic
