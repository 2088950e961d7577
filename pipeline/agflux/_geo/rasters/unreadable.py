"""Turning a decoder's exception into an error that claims no more than the exception shows."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager

from agflux._errors import InputError, RunError
from agflux._io.files import urls

_AS_GEOTIFF = "Open it in the program that made it, and save it as a GeoTIFF."
# The words of GDAL, libtiff, HDF5 and Zarr's codecs; what they mean; and the remedy.
_KNOWN_FAILURES = (
    (
        r"missing codec|not configured|not registered|plugin|codec not available|unknown codec",
        "is compressed in a way that this installation cannot unpack",
        "Save it again with DEFLATE (zlib) compression.",
    ),
    (
        r"truncated|header promises|read error|failed to read|too small|short|checksum|corrupt"
        r"|decod(e|ing) ?(error|:)|TIFFRead(Encoded|Directory)|TIFFFill|VSIFReadL"
        r"|filter returned failure|decompress|bad (object header|symbol table|heap)|wrong b-tree"
        r"|disk image is malformed",
        "is truncated or corrupt",
        "Download or copy it again.",
    ),
    (
        r"not recognized as",
        "cannot be read as a raster: GDAL does not know its format, or its header file is missing",
        "Check the path, and keep the files that came with it (.hdr, .rdc, .sgrd) beside it.",
    ),
)
_SYSTEM_ERRNOS = (errno.EMFILE, errno.ENFILE, errno.EIO, errno.EACCES, errno.ESTALE)


@contextmanager
def explained(url: str, failures: list[Exception] | None = None) -> Iterator[list[Exception]]:
    """Blame the storage if it failed, and the file for whatever else a decoder raises."""
    failures = [] if failures is None else failures
    try:
        yield failures
    except (RunError, MemoryError, ImportError):
        raise
    except Exception as error:
        # A sidecar that could not be fetched makes a sound file look wrong.
        if not failures:
            raise error if isinstance(error, InputError) else _diagnosis(url, error) from None
    if failures:
        failure = failures[0]
        gone = RunError(f"{urls.display(url)}: vanished while it was being read. Run again.")
        raise failure if isinstance(failure, RunError | InputError) else gone


def _diagnosis(url: str, error: Exception) -> Exception:
    name = urls.display(url)
    cause = urls.redact(str(error.__cause__ or error)).rstrip(". ")
    if getattr(error, "errno", None) in _SYSTEM_ERRNOS:
        return RunError(f"{name}: cannot read: {cause}. Check the storage and run again.")
    # A path may hold any word.
    words = re.sub(r"\S*[/\\]\S*", "", f"{error} {cause}".replace(urls.basename(url), ""))
    for pattern, meaning, remedy in _KNOWN_FAILURES:
        if re.search(pattern, words, re.I):
            return InputError(f"{name}: {meaning} ({cause}). {remedy}")
    return InputError(f"{name}: cannot be read as a raster ({cause}). {_AS_GEOTIFF}")
