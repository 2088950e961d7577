"""Files behind web addresses: read by range where the server allows it, and else downloaded."""

from agflux._io.files.web import ranges
from agflux._io.files.web.addresses import located, marked, marks, mirror, using_mirror
from agflux._io.files.web.client import MissingError, fetch_json
from agflux._io.files.web.downloads import download, first_bytes, is_downloaded, ranged
from agflux._io.files.web.headers import WebFile, header, present
from agflux._io.files.web.parts import Extent

__all__ = [
    "Extent",
    "MissingError",
    "WebFile",
    "download",
    "fetch_json",
    "first_bytes",
    "header",
    "is_downloaded",
    "located",
    "marked",
    "marks",
    "mirror",
    "present",
    "ranged",
    "ranges",
    "using_mirror",
]
