"""Opening a vector file by its content, and saying what it is if that fails."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.parquet as pq
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from agflux._catalog.schema import VectorFile
from agflux._errors import InputError
from agflux._geo.vectors import detection, geoparquet, kml, ogr, shapefile
from agflux._geo.vectors.layer import VectorLayer
from agflux._io.files import archives, inputs, kinds, urls
from agflux._io.files.links import link_or_copy

_UNREADABLE = (
    *(DataSourceError, DataLayerError, pa.ArrowException, shapely.errors.GEOSException),
    *(UnicodeError, OSError, NotImplementedError),
)
# GDAL wants these names, whatever the content.
_SUFFIX_OF = {"flatgeobuf": ".fgb", "geopackage": ".gpkg", "gdb": ".gdb"}


@contextmanager
def opened(file: VectorFile, key: str, lines: bool) -> Iterator[VectorLayer]:
    """The layer that is meant. A failure to read it, now or later, is an InputError."""
    name = urls.display(file.path)
    paths = _parts_of_kmz(file.path) or [inputs.local_path(file.path, detection.SUFFIXES)]
    path = _shapefile_meant(paths[0], file.layer)
    kind = kinds.kind(path)
    try:
        with ExitStack() as stack:
            scratch = Path(stack.enter_context(TemporaryDirectory()))
            if kind == "folder":
                # One of several shapefiles, chosen by its fields.
                title = ogr.title_of(_plain(path, kind, scratch), file, key, lines, "ISO-8859-1")
                kind = kinds.kind(path := _shapefile_meant(path, title))
            if kind == "parquet":
                yield geoparquet.layer(stack.enter_context(pq.ParquetFile(path)), name)
            elif kind == "kml" or (kind == "text" and path.suffix.lower() == ".kml"):
                yield kml.layer(paths, file, key, scratch / "flat.kml")
            elif kind == "shapefile":
                yield shapefile.layer(path, _plain(path, kind, scratch), file, key, lines)
            else:
                yield ogr.layer(_plain(path, kind, scratch), file, key, lines)
    except _UNREADABLE as error:
        raise InputError(f"{name}: {_diagnosis(path, kind, error, key)}") from None


def _diagnosis(path: Path, kind: str, error: Exception, key: str) -> str:
    what = kinds.in_words(kind)
    if kind in ("geopackage", "gdb") and detection.holds_pixels(str(path), kind):
        return f"is {what} of pixels, not of shapes. Check {key}.path."
    if kind not in detection.KINDS:
        return (
            f"is {what}, from which no shapes can be read. Set {key}.path to a GeoPackage, "
            "shapefile, GeoJSON, GeoParquet, KML or geodatabase."
        )
    cause = str(error).partition("; It might help")[0].rstrip(".")[:300]
    return (
        f"is {what}, but its shapes cannot be read ({cause}). Copy it again in case it was cut "
        "short, or save it as a GeoPackage."
    )


def _parts_of_kmz(url: str) -> list[Path]:
    """All documents of a KMZ, whose doc.kml may only link to the others."""
    outer, member = archives.split_member(url)
    start = f"{member.lower()}/" if member else ""
    inside = [path for path in inputs.members(outer) if path.lower().startswith(start)]
    documents = [path for path in inside if path.lower().endswith(".kml")]
    is_kmz = (member or urls.basename(outer)).lower().endswith(".kmz")
    if not is_kmz and f"{start}doc.kml" not in map(str.lower, documents):
        return []
    return [inputs.local_path(archives.join_member(outer, path), ()) for path in documents]


def _shapefile_meant(path: Path, layer: str | None) -> Path:
    """GDAL also takes a shapefile's folder, or another of its parts, for it."""
    if path.is_dir():
        folder, stem = path, layer
    elif path.suffix.lower() in (".dbf", ".shx"):
        folder, stem = path.parent, path.stem
    else:
        return path
    fitting = [
        other
        for other in folder.iterdir()
        if other.suffix.lower() == ".shp" and (not stem or other.stem.lower() == stem.lower())
    ]
    return fitting[0] if len(fitting) == 1 else path


def _plain(path: Path, kind: str, scratch: Path) -> str:
    """The path, or a link to it where its name would mislead pyogrio or GDAL."""
    if path.suffix.lower() != (suffix := _SUFFIX_OF.get(kind, path.suffix.lower())):
        return str(link_or_copy(path, scratch / f"linked{suffix}"))
    # pyogrio takes ! and ; for parts of a URL.
    if {"!", ";"} & set(str(path.parent)):
        for other in path.parent.iterdir():
            if other == path or other.name.lower().startswith(f"{path.stem.lower()}."):
                link_or_copy(other, scratch / other.name)
        return str(scratch / path.name)
    return str(path)
