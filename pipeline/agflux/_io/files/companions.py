"""Classifying files by name: datasets, their companions (sidecar files), and the rest."""

import os
import re
from collections.abc import Iterable, Sequence

COMPANIONS = (
    *("hdr", "blw", "bilw", "tfw", "tifw", "wld", "prj", "aux.xml", "msk", "rdc", "ref", "gri"),
    *("ige", "sgrd", "aux", "tab"),
    *("dbf", "shx", "cpg", "dat", "map", "id"),
)
_OF_TIFF = (".aux.xml", ".msk", ".tfw", ".tifw", ".wld", ".aux", ".tab")
_ALONE = (".zip", ".tar", ".tgz", ".nc", ".csv", ".xlsx", ".yaml")
_NO_DATASETS = (
    *COMPANIONS,
    *("ovr", "rrd", "sbn", "sbx", "qix", "stx", "clr", "qml", "qmd", "sld", "lyr", "lyrx", "xml"),
    *("md5", "sha256", "part", "crdownload", "lock", "log", "gpkg-wal", "gpkg-shm"),
    *("txt", "md", "pdf", "doc", "docx", "htm", "html", "csv", "xls", "xlsx", "yaml", "yml"),
)


def uncompressed(name: str) -> str:
    return re.sub(r"(?<=[^/])\.(gz|bz2|xz)$", "", name, flags=re.I)


def has_suffix(name: str, suffixes: Sequence[str]) -> bool:
    return any(form.lower().endswith(tuple(suffixes)) for form in (name, uncompressed(name)))


def is_no_dataset(name: str) -> bool:
    """Whether the name is that of a sidecar, a style or a document."""
    base = os.path.basename(name).lower()
    endings = [f".{ending}" for ending in _NO_DATASETS]
    return base.startswith((".", "readme", "licen", "thumbs.db")) or has_suffix(base, endings)


def stands_alone(name: str) -> bool:
    return has_suffix(name, _ALONE)


def usual_names(name: str) -> list[str]:
    """What a file's companions may be called."""
    plain = uncompressed(name)
    stems = dict.fromkeys((plain, os.path.splitext(plain)[0]))
    names = [f"{stem}.{ending}" for stem in stems for ending in COMPANIONS] + [f"{plain}-wal"]
    # Those of a compressed file may be compressed like it.
    endings = dict.fromkeys(("", name[len(plain) :]))
    return [] if stands_alone(name) else [other + end for other in names for end in endings]


def likely_names(name: str) -> list[str]:
    """The names to ask for one by one where a folder cannot be listed."""
    names = usual_names(name)
    if has_suffix(name, (".tif", ".tiff")):
        names = [other for other in names if has_suffix(other, _OF_TIFF)]
    capitals = [stem + ending.upper() for stem, ending in map(os.path.splitext, names)]
    return list(dict.fromkeys([*names, *capitals]))


def among(name: str, neighbours: Iterable[str]) -> list[str]:
    """The file's companions, in any letter case."""
    usual = set(usual_names(name.lower()))
    grid = name.lower().endswith(".adf")
    return sorted(
        other
        for other in neighbours
        if other != name and (other.lower() in usual or (grid and other.lower().endswith(".adf")))
    )
