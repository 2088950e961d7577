"""The files that GDAL reads with a raster, beyond those that every input is known to have."""

import hashlib
import os

from rasterio.errors import RasterioIOError

from agflux._geo.rasters import bucket, gdal
from agflux._geo.rasters.unreadable import explained
from agflux._io.files import inputs, kinds, storage, urls
from agflux._io.files.archives import ENDINGS, split_member

# All companions of these are known, which spares opening each of many tiles.
_KNOWN = (".tif", ".tiff", ".nc", ".nc4", ".zarr", ".adf")
_SELF_CONTAINED = (*kinds.PACKED, "hdf5", "netcdf3", "cdf5", "geopackage")
# Overviews, statistics, colours and descriptions, which viewers add and rewrite.
_IGNORED_SUFFIXES = (".ovr", ".rrd", ".rde", ".stx", ".sta", ".clr", ".smp", ".xml", ".mgrd")


def fingerprint(url: str) -> str:
    """As `inputs.fingerprint`, and the same unless there are further companions.

    A file that is read by range has its server's word for its version instead.
    """
    if file := inputs.web_tiff(url):
        return file.fingerprint
    digests = [inputs.fingerprint(url), *map(inputs.fingerprint, further(url))]
    return hashlib.sha256(repr(digests).encode()).hexdigest()[:32] if digests[1:] else digests[0]


def further(url: str, within: tuple[str, ...] = ()) -> list[str]:
    """The locations of these extra companions. An archive or a download has none."""
    url = urls.split_sha256(url)[0]
    if (
        urls.is_web(url)
        or split_member(url)[1]
        or urls.basename(url).lower().endswith((*_KNOWN, *ENDINGS))
    ):
        return []
    folder, known = urls.parent(url), inputs.files(url)
    if urls.basename(url) not in known or kinds.kind(url) in _SELF_CONTAINED:
        return []
    with explained(url) as failures:
        path: str | bucket.Folder = url
        if urls.scheme(url):
            entries = storage.try_list_folder(folder) | known
            path = bucket.Folder(url, {n: e.get("size", 0) for n, e in entries.items()}, failures)
        try:
            with gdal.dataset(path) as source:
                driver, files = source.driver, source.files
        except RasterioIOError:
            # Reading the header will say what is wrong.
            return []
    if driver == "VRT":
        within = (*within, os.path.realpath(url))
        sources = [f for f in files if os.path.isfile(f) and os.path.realpath(f) not in within]
        return sorted({other for source in sources for other in further(source, within)})
    names = sorted(set(map(os.path.basename, files)) - set(known))
    others = [
        urls.join(folder, name) for name in names if not name.lower().endswith(_IGNORED_SUFFIXES)
    ]
    return [other for other in others if storage.exists(other)]
