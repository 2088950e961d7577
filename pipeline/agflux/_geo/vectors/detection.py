"""Detecting whether a map is vector or raster, with as little reading as possible."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import rasterio

from agflux._errors import InputError
from agflux._geo.rasters.formats import SUFFIXES as RASTER_SUFFIXES
from agflux._io.files import archives, companions, inputs, kinds, storage, urls
from agflux._io.files.remote import RemoteFile

_FEATURES_ONLY = (
    *(".shp", ".geojson", ".geojsonl", ".topojson", ".fgb", ".kml", ".kmz", ".gml"),
    *(".parquet", ".geoparquet"),
)
# A raster may be one of these too, or have one beside it.
_USUALLY_FEATURES = (".gpkg", ".gdb", ".sqlite", ".tab", ".json")
SUFFIXES = (*_FEATURES_ONLY, *_USUALLY_FEATURES)
KINDS = ("shapefile", "flatgeobuf", "parquet", "kml", "gml", "json", "geopackage", "gdb", "sqlite")
# An archive in a bucket is downloaded for detection only up to this size.
MOST_BYTES_FETCHED = 16 << 20


def is_vector(url: str) -> bool:
    """False for a file that holds both, or an unknown one, which the raster reader explains."""
    outer, member = archives.split_member(url)
    name = member or urls.basename(outer)
    if (named := _by_names([name])) is not None:
        return named
    if member is None and urls.scheme(outer) and not urls.is_web(outer):
        outer = urls.split_sha256(outer)[0]
        if (kind := kinds.kind(outer)) not in kinds.PACKED:
            return _by_content(outer, kind)
    try:
        large = _is_large_in_bucket(outer)
        listable = member is None and (not large or urls.suffix(outer) == ".zip")
        names = archives.datasets(inputs.members(outer)) if listable else []
        if (named := _by_names(names)) is not None:
            return named
        if large:
            return any(companions.has_suffix(each, SUFFIXES) for each in (name, *names))
        path = inputs.local_path(url, SUFFIXES)
    except InputError:
        return companions.has_suffix(name, SUFFIXES)
    return _by_content(str(path), kinds.kind(path))


def _by_names(names: Iterable[str]) -> bool | None:
    names = list(names)
    if any(companions.has_suffix(name, RASTER_SUFFIXES) for name in names):
        return False
    return any(companions.has_suffix(name, _FEATURES_ONLY) for name in names) or None


def _is_large_in_bucket(url: str) -> bool:
    in_bucket = bool(urls.scheme(url)) and not urls.is_web(url)
    return in_bucket and inputs.size_bytes(url) > MOST_BYTES_FETCHED


def _by_content(location: str, kind: str) -> bool:
    if kind == "folder":
        return bool(_by_names(storage.try_list_folder(location)))
    if kind == "geopackage" or (kind == "gdb" and not urls.scheme(location)):
        return not holds_pixels(location, kind)
    return kind in KINDS or (kind == "text" and urls.suffix(location) == ".tab")


def holds_pixels(location: str, kind: str) -> bool:
    """Whether a GeoPackage or geodatabase has a raster. In a bucket, few blocks are read."""
    failures: list[Exception] = []
    remote = bool(urls.scheme(location))
    size = inputs.size_bytes(location) if remote else 0

    def opener(path: str, mode: str = "rb") -> Any:
        if os.path.basename(path) != "map.gpkg":
            raise FileNotFoundError(path)
        return RemoteFile(location, size, failures)

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.open(
                "map.gpkg" if remote else Path(location),
                driver="GPKG" if kind == "geopackage" else "OpenFileGDB",
                opener=opener if remote else None,
            ) as source,
        ):
            return bool(source.count or source.subdatasets)
    except rasterio.RasterioIOError:
        if failures:
            raise failures[0] from None
        return False
