"""Rasters that GDAL reads: GeoTIFF, .bil, Idrisi, ArcInfo grids and others."""

import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.env import get_gdal_config
from rasterio.errors import CRSError, NotGeoreferencedWarning
from rasterio.session import DummySession

from agflux._catalog.schema import RasterFile, Stack
from agflux._errors import InputError, some
from agflux._geo.rasters import bucket, categories, dating, masks, placement, projection
from agflux._geo.rasters.raster import Raster, Read, Stated, nodata_values
from agflux._io.files import urls
from agflux._warnings import RunWarning

_RAW_DRIVERS = ("EHdr", "ENVI", "RST", "RRASTER", "SAGA")
_TEXT_DRIVERS = ("AAIGrid", "GRASSASCIIGrid", "ISG")
# GDAL's defaults. Environments that are tuned for the cloud often switch sidecars off.
_SETTINGS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": False,
    "GDAL_PAM_ENABLED": True,
    "GTIFF_POINT_GEO_IGNORE": False,
    "GTIFF_IGNORE_READ_ERRORS": False,
    "GTIFF_FORCE_RGBA": False,
}
_GEOREF_SOURCES = "PAM,INTERNAL,TABFILE,WORLDFILE,XML"


@contextmanager
def dataset(
    path: str | bucket.Folder, subdataset: str = "", cache_bytes: int = 32 << 20
) -> Iterator[Any]:
    """Open a local file or one in a bucket."""
    settings: dict[str, Any] = _SETTINGS | {"GDAL_CACHEMAX": cache_bytes}
    # Drivers differ in their default for this one.
    if get_gdal_config("GDAL_GEOREF_SOURCES"):
        settings["GDAL_GEOREF_SOURCES"] = _GEOREF_SOURCES
    # For good, since catch_warnings is not safe among threads.
    warnings.filterwarnings("ignore", "Dataset has no geotransform", NotGeoreferencedWarning)
    name, opener = (path, None) if isinstance(path, str) else (path.path, path)
    # Buckets are read through s3fs. With AWS keys about, rasterio would start boto3 for each file.
    with (
        rasterio.Env(session=DummySession(), **settings),
        rasterio.open(name, opener=opener) as source,
    ):
        if subdataset:
            with rasterio.open(_subdatasets(source)[subdataset]) as part:
                yield part
        else:
            yield source


def chosen_subdataset(source: Any, file: RasterFile, key: str) -> str:
    """The map to read from a file that holds several, such as a GeoPackage."""
    names = {name.lower(): name for name in _subdatasets(source)}
    if source.count or not names:
        return ""
    if (wanted := (file.variable or file.usual_variable).lower()) in names:
        return names[wanted]
    raise InputError(
        f"{urls.display(file.path)}: holds several maps. "
        f"Set {key}.variable to one of {some(names.values())}."
    )


def _subdatasets(source: Any) -> dict[str, str]:
    tags = source.tags(ns="SUBDATASETS")
    return {re.split("[:/]", path)[-1]: path for tag, path in tags.items() if tag.endswith("_NAME")}


def describe(
    source: Any, file: RasterFile, key: str, fingerprint: str, *, by_centre: bool, subdataset: str
) -> Raster:
    name = urls.display(file.path)
    if source.count == 0 or source.transform.is_identity or source.transform.is_degenerate:
        raise InputError(
            f"{name}: has no georeferenced pixels. Keep its world file (.blw, .tfw) or header "
            "(.hdr, .RDC) beside it, or export it again as a GeoTIFF."
        )
    _require_whole(source)
    alpha = masks.alpha_band(source)
    maps = [number for number in source.indexes if number != alpha]
    # In a stack every band is wanted, and `variable` can only be meant for other files.
    chosen = file.variable is not None and not isinstance(file, Stack) and not subdataset
    wanted = [_band(source, maps, file, key)] if chosen else maps
    first = wanted[0] - 1
    dated = dating.years if len(wanted) > 1 else dating.lone_year
    tags = {nodata_values(source.nodatavals[number - 1]) for number in wanted}
    masked = bool(alpha) or len(tags) > 1 or any(masks.has_mask(source, n) for n in wanted)
    scalings = tuple((source.scales[number - 1], source.offsets[number - 1]) for number in wanted)
    crs, notes = _crs(source, file, key)
    frame = placement.Frame.of(crs, tuple(source.transform)[:6], source.shape)
    place = placement.placed(
        frame,
        source.block_shapes[first],
        dtype="float64" if masked else source.dtypes[first],
        by_centre=by_centre,
        name=name,
        key=key,
    )
    return Raster(
        url=file.path,
        key=key,
        fingerprint=fingerprint,
        format="gdal",
        nodata=nodata_values(*(tags.pop() if len(tags) == 1 else ()), file.nodata),
        masked=masked,
        alpha=alpha,
        band=maps.index(wanted[0]),
        bands=len(wanted),
        years=dated(dating.band_clues(source, wanted), file),
        scale=source.scales[first],
        offset=source.offsets[first],
        scalings=scalings if len(set(scalings)) > 1 else (),
        units=source.units[first] or "",
        stated=_stated(source, maps, wanted),
        variable=subdataset,
        notes=notes + placement.frame_notes(frame, from_catalog=bool(file.crs), name=name, key=key),
        **place,
    )


@contextmanager
def reader(source: Any, raster: Raster) -> Iterator[Read]:
    maps = [number for number in source.indexes if number != raster.alpha]
    scanned = 0

    def read(bands: Sequence[int], rows: slice, columns: slice) -> NDArray:
        nonlocal scanned
        scanned = _scan(source, scanned, rows.start)
        window = (rows.start, rows.stop), (columns.start, columns.stop)
        numbers = [maps[band] for band in bands]
        if raster.masked:
            return masks.read_masked(source, numbers, raster.alpha, window)
        return source.read(numbers, window=window)

    yield read


def read_last_pixel(source: Any) -> None:
    """A file cut short loses its last block first."""
    height, width = source.shape
    _scan(source, 0, height)
    source.read(source.count, window=((height - 1, height), (width - 1, width)))


def _stated(source: Any, maps: list[int], wanted: list[int]) -> Stated:
    band, (first, *others) = wanted[0], categories.of_bands(source, wanted)
    # rioxarray and conversions from NetCDF leave the unit among the metadata.
    tags = {name.lower(): text for name, text in (source.tags() | source.tags(band)).items()}
    return Stated(
        band_names=tuple(source.descriptions[number - 1] or "" for number in maps),
        unit=source.units[band - 1] or tags.get("units", ""),
        categories=first,
        band_categories={n: own for n, own in enumerate(others, 1) if own and own != first},
    )


def _scan(source: Any, start: int, stop: int) -> int:
    """Read a text grid's rows in order. Asked for one well past a cut, GDAL never returns."""
    if source.driver in _TEXT_DRIVERS and start < stop:
        source.read(1, window=((start, stop), (0, 1)))
    return max(start, stop)


def _crs(source: Any, file: RasterFile, key: str) -> tuple[str, tuple[RunWarning, ...]]:
    name = urls.display(file.path)
    if file.crs:
        return projection.parse_crs(file.crs, name, key), ()
    try:
        if source.crs and (source.crs.is_geographic or source.crs.is_projected):
            return projection.as_registered(source.crs.to_wkt()), ()
    except CRSError:
        pass
    left, bottom, right, top = source.bounds
    return projection.assume_degrees((left, min(bottom, top), right, max(bottom, top)), name, key)


def _band(source: Any, maps: list[int], file: RasterFile, key: str) -> int:
    names = [(source.descriptions[number - 1] or "").lower() for number in maps]
    wanted, numbers = str(file.variable).lower(), [str(number) for number in maps]
    for choices in (names, numbers):
        if choices.count(wanted) == 1:
            return maps[choices.index(wanted)]
    if len(maps) == 1:
        return maps[0]
    raise InputError(
        f"{urls.display(file.path)}: has no single band '{file.variable}'. "
        f"Set {key}.variable to one of {some([*filter(None, names), *numbers])}."
    )


def _require_whole(source: Any) -> None:
    """GDAL reads the missing end of a raw file as zeros, without a word."""
    if source.driver not in _RAW_DRIVERS or source.name.startswith("/vsi"):
        return
    bits = int(
        source.tags(1, "IMAGE_STRUCTURE").get("NBITS", np.dtype(source.dtypes[0]).itemsize * 8)
    )
    needed = source.height * source.width * source.count * bits // 8
    size = max(map(os.path.getsize, source.files))
    if size < needed:
        raise EOFError(f"{size:,} bytes where its header promises {needed:,}")
