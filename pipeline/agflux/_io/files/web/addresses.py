"""What an address says beyond its file: that it is built in, that it needs a token, its signature.

Marks are kept in the fragment, which no server is sent and no message shows. So they go wherever
the address goes, into an archive's members and to the workers.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from agflux._errors import InputError
from agflux._io.files import urls

_MARKS = re.compile(r"#agflux=([a-z,]*)")
# The parameters by which S3, Google, CloudFront, Azure and plain tokens grant access.
_SIGNATURE = re.compile(
    r"x-(amz|goog)-.*|.*(signature|token|credential|expires|key-?id|accessid).*|policy|key-pair-id"
    r"|api[-_]?key|sig|s[vsrteip]|s(rt|pr|ip|dd|es|cid|aoid|uoid)|sk(oid|tid|[tesv])|rsc[cdelt]",
    re.I,
)
_RUN_MIRROR: ContextVar[str] = ContextVar("mirror", default="")


def marked(url: str, *, builtin: bool = False, token: bool = False) -> str:
    """The address with further marks.

    A `builtin` one is read through the mirror. With `token`, one on Azure's blob storage is
    signed by the Planetary Computer.
    """
    added = {"builtin"} if builtin else set()
    wanted = marks(url) | added | ({"token"} if token else set())
    if not wanted or not urls.is_web(url):
        return url
    address, sha256 = urls.split_sha256(_MARKS.sub("", url))
    return urls.with_sha256(f"{address}#agflux={','.join(sorted(wanted))}", sha256)


def marks(url: str) -> set[str]:
    return set(found[1].split(",")) if (found := _MARKS.search(url)) else set()


def mirror() -> str:
    """The address that stands in for the public hosts, or ""."""
    address = _RUN_MIRROR.get() or os.environ.get("AGFLUX_MIRROR", "").strip()
    if address and not re.fullmatch(r"https?://[^/?#\s]+[^?#]*", address, re.I):
        raise InputError(
            f"AGFLUX_MIRROR is '{urls.display(address)}', but must be a web address with no "
            "query, such as https://mirror.example.org/maps. Correct it, or unset it."
        )
    return address.rstrip("/")


@contextmanager
def using_mirror(address: str) -> Iterator[None]:
    """On a worker, take the run's mirror. If the run has none, the worker's own applies."""
    token = _RUN_MIRROR.set(address)
    try:
        yield
    finally:
        _RUN_MIRROR.reset(token)


def located(url: str) -> str:
    """The address that is really asked: on the mirror if it is built in, and without marks."""
    address = _MARKS.sub("", url)
    if "builtin" in marks(url) and (base := mirror()) and not address.startswith(f"{base}/"):
        return f"{base}/{address.partition('://')[2]}"
    return address


def selection(url: str) -> str:
    """The part of the query that may choose among files, as opposed to granting access."""
    parameters = url.partition("#")[0].partition("?")[2].split("&")
    return "&".join(each for each in parameters if not _SIGNATURE.fullmatch(each.partition("=")[0]))
