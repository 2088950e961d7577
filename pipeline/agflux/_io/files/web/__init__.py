"""Files behind web addresses: read by range where the server allows it, and else downloaded."""

from agflux._io.files.web.addresses import located, marked, mirror, using_mirror
from agflux._io.files.web.client import MissingError, fetch_json
from agflux._io.files.web.downloads import download, is_downloaded, require_sha256
from agflux._io.files.web.headers import WebFile, header, present

__all__ = [
    "MissingError",
    "WebFile",
    "download",
    "fetch_json",
    "header",
    "is_downloaded",
    "located",
    "marked",
    "mirror",
    "present",
    "require_sha256",
    "using_mirror",
]
