"""One small request that tells a file's size and version, and whether it can be read by range."""

import hashlib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from agflux._io.files import kinds, storage, urls
from agflux._io.files.together import together
from agflux._io.files.web import addresses, client

if TYPE_CHECKING:
    from requests import Response

# Enough to tell a TIFF or a web page, and too little to hold pixels.
HEAD_BYTES = 256


@dataclass(frozen=True)
class WebFile:
    """One version of a file. `size` is 0 and `version` is "" if the server does not say."""

    url: str
    size: int
    version: str
    # Whether it can be read in parts, and a change between two of them be noticed.
    ranged: bool = True
    head: bytes = b""

    @property
    def fingerprint(self) -> str:
        """A digest, then the version in words: the manifest records it, and no worker need ask.

        The address counts, since two files may have one ETag. A signature or the mirror does not.
        """
        facts = f"{self.size} bytes, {self.version}"
        named = urls.display(self.url), addresses.selection(self.url), facts
        return f"{hashlib.sha256(repr(named).encode()).hexdigest()[:32]} ({facts})"

    @classmethod
    def of(cls, url: str, fingerprint: str) -> "WebFile | None":
        """The version that has this fingerprint. None if it is the digest of a whole file."""
        found = re.fullmatch(r"\w+ \((\d+) bytes, (.+)\)", fingerprint)
        return cls(url, int(found[1]), found[2]) if found else None


def header(url: str, whole: Callable[["Response"], object] | None = None) -> WebFile:
    """Ask for the first bytes: a signed address allows no HEAD. Once within `listing_once`.

    If the server sends the whole file instead, that is handed to `whole`, or else dropped.
    """

    def read(response: "Response") -> WebFile:
        if whole and response.status_code == 200:
            whole(response)
            return WebFile(url, 0, version(response), ranged=False)
        head = response.raw.read(HEAD_BYTES) if response.status_code != 416 else b""
        require_data(url, head, response)
        part, stated = content_range(response), response.headers.get("Content-Length", "")
        size = part[2] if part else int(stated) if stated.isdigit() else 0
        if part and len(head) < min(HEAD_BYTES, size):
            raise client.TransientError("the answer was cut short")
        ranged = bool(part and part[0] == 0 and version(response) and not encoding(response))
        return WebFile(url, size, version(response), ranged, head)

    wanted = {"Range": f"bytes=0-{HEAD_BYTES - 1}"}
    return storage.once(url, lambda: client.fetch(url, read, headers=lambda: wanted))


def present(tiles: Iterable[str]) -> list[str]:
    """The addresses that the server has, for a product that is known to lack some tiles."""

    def existing(url: str) -> str:
        try:
            return header(url).url
        except client.MissingError:
            return ""

    return list(filter(None, together(existing, tiles)))


def version(response: "Response") -> str:
    """What changes whenever the file's bytes do. A weak ETag makes no such promise."""
    etag, modified = response.headers.get("ETag", ""), response.headers.get("Last-Modified")
    if etag and not etag.startswith("W/"):
        return f"ETag {etag}"
    return f"modified {modified}" if modified else ""


def content_range(response: "Response") -> tuple[int, int, int] | None:
    """The start and end of the part that was sent, and the size of the whole."""
    found = re.fullmatch(r"bytes (\d+)-(\d+)/(\d+)", response.headers.get("Content-Range", ""))
    if response.status_code != 206 or not found:
        return None
    return int(found[1]), int(found[2]) + 1, int(found[3])


def encoding(response: "Response") -> str:
    return response.headers.get("Content-Encoding", "").lower().replace("identity", "")


def require_data(url: str, head: bytes, response: "Response") -> None:
    """Refuse what a server sends in place of a file, given its first bytes."""
    if not head:
        raise client.TransientError("the server sent an empty file")
    labelled = response.headers.get("Content-Type", "").lower().startswith("text/html")
    if is_page(head, labelled=labelled):
        raise client.unavailable(url, "the server sent a web page, not a data file")


def is_page(head: bytes, *, labelled: bool = False) -> bool:
    """Whether this is HTML. Some servers label every file so, which alone proves nothing."""
    kind = kinds.of_bytes(head)
    tags = re.search(rb"<(!doctype html|html|head|body|meta|script|form|title)\b", head, re.I)
    marked_up = head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")
    return kind == "html" or (kind == "text" and bool(tags) and (labelled or marked_up))
