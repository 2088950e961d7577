"""Detecting a file's format from its content: downloads and exports are often misnamed."""

import bz2
import gzip
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from agflux._errors import InputError
from agflux._io.files import storage, urls

HEAD_BYTES = 4096
COMPRESSORS: dict[str, Callable[..., Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
PACKED = ("zip", "tar", *COMPRESSORS)
ZARR_MARKS = ("zarr.json", ".zgroup")

_TEXT = rb"(?:\xef\xbb\xbf)?\s*"
_XML = _TEXT + rb"(?:<\?[^>]*>\s*|<!--(?:(?!-->).)*-->\s*)*<(?:\w+:)?"
# Each kind's first bytes, and its name in a sentence. The first that fits is taken.
_KINDS = {
    "tar": (rb".{257}ustar(?:\0|  \0)", "a tar archive"),
    "tiff": (rb"II[*+]\0|MM\0[*+]", "a TIFF image"),
    "hdf5": (rb"(?:.{512}|.{1024}|.{2048})?\x89HDF\r\n", "a NetCDF-4 or HDF5 file"),
    "netcdf3": (rb"CDF[\x01\x02]", "a classic NetCDF file"),
    "cdf5": (rb"CDF\x05", "a CDF-5 NetCDF file"),
    "hdf4": (rb"\x0e\x03\x13\x01", "an HDF4 file"),
    "zip": (rb"PK(?:\x03\x04|\x05\x06)", "a zip archive"),
    "gzip": (rb"\x1f\x8b\x08", "a gzip file"),
    "bzip2": (rb"BZh[1-9]1AY&SY", "a bzip2 file"),
    "xz": (rb"\xfd7zXZ\0", "an xz file"),
    "7z": (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive"),
    "rar": (rb"Rar!\x1a\x07", "a RAR archive"),
    "zstd": (rb"\x28\xb5\x2f\xfd", "a Zstandard file"),
    "compress": (rb"\x1f\x9d[\x89-\x90]", "a Unix .Z file"),
    "workbook": (rb"\xd0\xcf\x11\xe0", "a workbook"),
    "geopackage": (rb"SQLite format 3\0.{52}GP", "a GeoPackage"),
    "sqlite": (rb"SQLite format 3\0", "an SQLite database"),
    "access2010": (rb".{4}Standard ACE DB\0[^\0-\x02]", "a database of Access 2010 or later"),
    "access": (rb".{4}Standard (?:Jet|ACE) DB", "an Access database"),
    "parquet": (rb"PAR1\x15", "a Parquet file"),
    "shapefile": (rb"\0\0\x27\x0a\0{20}", "a shapefile"),
    "flatgeobuf": (rb"fgb\x03fgb", "a FlatGeobuf file"),
    "r": (rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]\0", "an R data file"),
    "lfs": (rb"version https://git-lfs\.", "a Git LFS pointer, not the data"),
    "pdf": (rb"%PDF-", "a PDF document"),
    "html": (_XML + rb"(?i:!doctype html|html)", "a web page"),
    "vrt": (_XML + rb"VRTDataset", "a VRT"),
    "kml": (_XML + rb"kml\b", "a KML file"),
    "gml": (_XML + rb".*opengis\.net/gml", "a GML file"),
    "json": (_TEXT + rb'\x1e?\{\s*"', "a JSON file"),
    "empty": (rb"\Z", "empty"),
    "text": (rb"\xff\xfe|\xfe\xff|[^\0-\x08]+\Z", "a text file"),
    "unknown": (rb"", "of no format that agflux knows"),
}
_FOLDERS = {"zarr": "a Zarr store", "gdb": "a file geodatabase", "folder": "a folder"}
_UNPACK = "Unpack it yourself, as with `7z x FILE`, and give the path of what it holds."
_REMEDIES = {
    "hdf4": "Convert it with a GDAL that has HDF4: `gdalinfo FILE` lists its subdatasets, and "
    "`gdal_translate SUBDATASET map.tif` saves one.",
    "access2010": "Export the table as CSV, in Access or with `mdb-export FILE TABLE`.",
    "r": "Load it in R, and save it with terra::writeRaster, sf::st_write or write.csv.",
    "lfs": "Run `git lfs pull` in its repository, or download the file itself.",
    **dict.fromkeys(("7z", "rar", "zstd", "compress"), _UNPACK),
}


def kind(location: str | Path) -> str:
    """A key of `_KINDS` or `_FOLDERS`, for a local path or an object in a bucket.

    Only for a local file is a workbook distinguished from a zip, or a tar.gz from a gzip.
    """
    url = os.fspath(location)
    if urls.scheme(url):
        try:
            head = storage.read_bytes(url, first=HEAD_BYTES) if urls.suffix(url) != ".zarr" else b""
        except FileNotFoundError:
            head = b""
        return of_bytes(head) if head else _of_folder(url, otherwise="empty")
    if os.path.isdir(url):
        return _of_folder(url, otherwise="folder")
    outer = of_bytes(storage.read_bytes(url, first=HEAD_BYTES))
    # A zip's index is at its end, and a program that unpacks it may come first.
    if outer == "unknown" and urls.suffix(url) in (".zip", ".exe") and zipfile.is_zipfile(url):
        return "zip"
    if outer == "zip" and _is_workbook(url):
        return "workbook"
    if outer in COMPRESSORS and (inner := inside(url, outer)) in ("tar", "r"):
        return inner
    return outer


def head_of(path: Path) -> bytes:
    """As much of a local file's start as tells its kind."""
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def of_bytes(head: bytes) -> str:
    """The kind of a file that starts with these bytes."""
    return next(key for key, (mark, _) in _KINDS.items() if re.match(mark, head[:HEAD_BYTES], re.S))


def inside(path: str | Path, compressor: str) -> str:
    """The kind of what a compressed file holds."""
    try:
        with COMPRESSORS[compressor](path) as file:
            return of_bytes(file.read(HEAD_BYTES))
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        return "unknown"


def in_words(file_kind: str) -> str:
    """The kind's description, to follow "the file is" in a message."""
    return _FOLDERS.get(file_kind) or _KINDS[file_kind][1]


def require_readable(file_kind: str, name: str) -> None:
    """Refuse a format that is known and cannot be read, with the way to convert it."""
    if file_kind in _REMEDIES:
        verdict = "" if file_kind == "lfs" else ", which agflux cannot read"
        raise InputError(f"{name}: is {in_words(file_kind)}{verdict}. {_REMEDIES[file_kind]}")


def _of_folder(url: str, otherwise: str) -> str:
    names = storage.try_list_folder(url)
    if any(mark in names for mark in ZARR_MARKS) or (not names and urls.suffix(url) == ".zarr"):
        return "zarr"
    if any(name.endswith(".gdbtable") for name in names):
        return "gdb"
    return "folder" if names else otherwise


def _is_workbook(path: str) -> bool:
    try:
        with zipfile.ZipFile(path) as contents:
            names = {name.replace("\\", "/").lower() for name in contents.namelist()}
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError):
        # With its index lost, only the name is left to go by.
        return urls.suffix(path) in (".xlsx", ".xlsm", ".xlsb", ".ods")
    return bool(names & {"xl/workbook.xml", "xl/workbook.bin"}) or (
        {"content.xml", "meta-inf/manifest.xml"} <= names
    )
