"""Opening a raster in whichever format it has. A new format is added here."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from numpy.typing import NDArray
from rasterio.errors import RasterioIOError

from agflux._catalog.schema import RasterFile
from agflux._errors import InputError, RunError
from agflux._geo.rasters import bucket, companions, cube, gdal, ranged, warped
from agflux._geo.rasters.companions import fingerprint
from agflux._geo.rasters.raster import Raster, Read
from agflux._geo.rasters.unreadable import explained
from agflux._io.files import inputs, kinds, storage, urls
from agflux._io.files.archives import split_member
from agflux._io.files.web import WebFile

__all__ = ["SUFFIXES", "describe", "fingerprint", "opened"]

SUFFIXES = (
    *(".tif", ".tiff", ".nc", ".nc4", ".bil", ".rst", ".img", ".asc", ".vrt", ".zarr", ".sdat"),
    "hdr.adf",
)
_READ_IN_PLACE = (".tif", ".tiff", ".nc", ".nc4", ".zarr")
_RANGED_KINDS = ("tiff", "hdf5", "zarr")
# GDAL is given every other kind.
_FORMATS = {"hdf5": "hdf5", "netcdf3": "netcdf3", "cdf5": "netcdf3", "zarr": "zarr"}
_MAY_BE_RASTERS = ("tiff", "vrt", "text", "unknown")


def describe(
    file: RasterFile,
    key: str,
    fingerprint: str,
    *,
    by_centre: bool = False,
    header_only: bool = False,
) -> Raster:
    """Read a raster's header. `by_centre`: only the values at cell centres will be wanted."""
    url = file.path
    if web_file := WebFile.of(url, fingerprint):
        with explained(url) as failures:
            return ranged.Source(web_file, failures).describe(file, key, by_centre=by_centre)
    with explained(url) as failures, storage.listing_once(), ExitStack() as stack:
        kind = kinds.kind(url) if _seems_ranged(url) else ""
        path = url if kind in _RANGED_KINDS else _local_path(url)
        kind = kind if kind in _RANGED_KINDS else kinds.kind(path)
        if format := _FORMATS.get(kind):
            raster = cube.describe(
                path, format, failures, file, key=key, fingerprint=fingerprint, by_centre=by_centre
            )
        else:
            try:
                source = stack.enter_context(gdal.dataset(_for_gdal(path, failures)))
            except RasterioIOError as error:
                if kind in _MAY_BE_RASTERS or "not recognized as" not in str(error):
                    raise
                raise InputError(
                    f"{urls.display(url)}: is {kinds.in_words(kind)}, with no raster in it. "
                    f"Check {key}'s path, or the download that made the file."
                ) from None
            if part := gdal.chosen_subdataset(source, file, key):
                source = stack.enter_context(gdal.dataset(path, part))
            raster = gdal.describe(
                source, file, key, fingerprint, by_centre=by_centre, subdataset=part
            )
            if not header_only:
                gdal.read_last_pixel(source)
        misnamed = _seems_ranged(url) and path != url and raster.format != "netcdf3"
        return replace(raster, misnamed=misnamed, notes=(*raster.notes, *inputs.notes(url)))


@contextmanager
def opened(raster: Raster, cache_bytes: int = 32 << 20) -> Iterator[Read]:
    """A function that reads windows. Fails at the end if the file changed meanwhile."""
    url = raster.url
    with ExitStack() as stack:
        with explained(url) as failures, storage.listing_once():
            read = stack.enter_context(_reader(raster, failures, cache_bytes))

        def native(bands: Sequence[int], rows: slice, columns: slice) -> NDArray:
            with explained(url, failures):
                return read(bands, rows, columns)

        yield warped.Reader(native, raster, raster.warp) if raster.warp else native
    if ranged.is_ranged(raster):
        # Each answer was checked against the version as it came.
        return
    # The first is the cheaper, and all that a file with no further companions has.
    if raster.fingerprint != inputs.fingerprint(url) and raster.fingerprint != fingerprint(url):
        raise RunError(
            f"{raster.name}: changed while it was being read, or is another file on this "
            "worker. Run again once it is at rest."
        )


@contextmanager
def _reader(raster: Raster, failures: list[Exception], cache_bytes: int) -> Iterator[Read]:
    url = raster.url
    if web_file := WebFile.of(url, raster.fingerprint):
        with ranged.Source(web_file, failures).reader(raster, cache_bytes) as read:
            yield read
        return
    in_place = _seems_ranged(url) and not raster.misnamed and raster.format != "netcdf3"
    path = url if in_place else _local_path(url)
    if raster.format != "gdal":
        with cube.reader(path, raster, failures, cache_bytes) as read:
            yield read
        return
    with (
        gdal.dataset(_for_gdal(path, failures), raster.variable, cache_bytes) as source,
        gdal.reader(source, raster) as read,
    ):
        yield read


def _seems_ranged(url: str) -> bool:
    """Whether this is in a bucket, and named as a format that needs no local copy."""
    in_bucket = bool(urls.scheme(url)) and not urls.is_web(url)
    named = in_bucket and urls.suffix(url) in _READ_IN_PLACE
    return named and split_member(url)[1] is None and urls.split_sha256(url)[1] is None


def _local_path(url: str) -> str:
    also = [urls.basename(other) for other in companions.further(url)] if urls.scheme(url) else []
    return str(inputs.local_path(url, SUFFIXES, also=also))


def _for_gdal(path: str, failures: list[Exception]) -> str | bucket.Folder:
    if not urls.scheme(path):
        return path
    sizes = {name: entry["size"] for name, entry in inputs.files(path).items()}
    return bucket.Folder(path, sizes, failures)
