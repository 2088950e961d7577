"""Fetching a whole file into the cache, once, and going on where an earlier try broke off."""

import gzip
import shutil
import zlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlsplit

from agflux._errors import InputError
from agflux._io.files import cache, kinds, urls
from agflux._io.files.checksums import require_sha256, sha256_of
from agflux._io.files.web import addresses, client
from agflux._io.files.web.headers import (
    WebFile,
    content_range,
    encoding,
    header,
    is_page,
    require_data,
    version,
)
from agflux._progress import progress

if TYPE_CHECKING:
    from requests import Response

_DIGEST = ".sha256"
# A few lines of text under such a name are a server's message.
_BINARY = (".tif", ".tiff", ".nc", ".nc4", ".gpkg", ".parquet", ".zip", ".mdb", ".xlsx")


def ranged(url: str) -> WebFile | None:
    """The file's present version, if it is a GeoTIFF that can be read in place.

    None if it must be downloaded, or has been: stores hold what was made of that copy.
    """
    named = urls.is_web(url) and urls.suffix(url) in (".tif", ".tiff")
    if not named or urls.split_sha256(url)[1] or is_downloaded(url):
        return None
    file = header(url, whole=partial(download, url))
    return file if file.ranged and kinds.of_bytes(file.head) == "tiff" else None


def first_bytes(url: str) -> bytes:
    """The start of a file that is about to be read, by no request that reading would not make."""
    if file := ranged(url):
        return file.head
    return kinds.head_of(download(url)[0]) if is_downloaded(url) else header(url).head


def download(url: str, answer: "Response | None" = None) -> tuple[Path, str]:
    """The local copy of a web address and its SHA-256, fetched if the cache lacks it.

    `answer` is one that a server has begun to send.
    """
    key, name = addresses.located(url), _name(url)

    def fill(folder: Path) -> None:
        so_far = cache.folder_of("partial", key)
        try:
            digest = _Download(url, so_far).into(folder / name, answer)
        except InputError:
            shutil.rmtree(so_far, ignore_errors=True)
            raise
        shutil.rmtree(so_far, ignore_errors=True)
        (folder / _DIGEST).write_text(digest)

    folder = cache.cached("downloads", key, fill, sound=lambda folder: _is_data(folder / name))
    return folder / name, (folder / _DIGEST).read_text()


def is_downloaded(url: str) -> bool:
    folder = cache.folder_of("downloads", addresses.located(url))
    return cache.is_whole(folder) and _is_data(folder / _name(url))


def _name(url: str) -> str:
    return Path(unquote(urls.basename(url))).name.lstrip(".") or "download"


def _label(url: str) -> str:
    """An address that ends in a word such as `download` is better known by its server."""
    what = _name(url) if urls.suffix(url) else f"from {urlsplit(url).hostname}"
    return f"Downloading {what}"


def _is_data(path: Path) -> bool:
    """Earlier versions kept an empty answer, and some login pages."""
    head = kinds.head_of(path)
    return bool(head) and not is_page(head)


@dataclass
class _Download:
    """`folder` outlives a failed run. It holds the bytes so far, and the version they are of."""

    url: str
    folder: Path
    encoding: str = ""

    def into(self, target: Path, answer: "Response | None") -> str:
        self.folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            bars: list[Callable[[int], None]] = []

            def shown(total: int | None, done: int) -> Callable[[int], None]:
                if not bars:
                    bars.append(stack.enter_context(progress(_label(self.url), total)))
                    bars[0](done)
                return bars[0]

            receive = partial(self._receive, shown=shown)
            if answer is not None and not receive(answer):
                raise client.TransientError("the answer was cut short")
            while answer is None and not client.fetch(self.url, receive, headers=self._rest):
                pass
        expected = urls.split_sha256(self.url)[1]
        digests = {path: sha256_of(path) for path in self._forms(target.name)}
        chosen = min(digests, key=lambda path: digests[path] != expected)
        head = kinds.head_of(chosen)
        short_text = len(head) < 1000 and kinds.of_bytes(head) in ("text", "json")
        if not _is_data(chosen) or (short_text and target.suffix.lower() in _BINARY):
            raise client.unavailable(self.url, "the server sent a message, not a data file")
        require_sha256(self.url, digests[chosen], expected)
        chosen.replace(target)
        return digests[chosen]

    def _held(self) -> tuple[int, str]:
        """How many bytes there are to go on from, and of which version."""
        try:
            of = (self.folder / "version").read_text()
            return ((self.folder / "body").stat().st_size if of else 0), of
        except FileNotFoundError:
            return 0, ""

    def _rest(self) -> dict[str, str]:
        held, of = self._held()
        return {"Range": f"bytes={held}-", "If-Range": of.partition(" ")[2]} if held else {}

    def _receive(
        self, response: "Response", shown: Callable[[int | None, int], Callable[[int], None]]
    ) -> bool:
        """Whether the file is now whole. False if it has grown, and the rest can be asked for."""
        from agflux._io.files.web.connections import FAILURES

        (held, of), part = self._held(), content_range(response)
        stated = response.headers.get("Content-Length", "")
        start, size = 0, int(stated) if stated.isdigit() else None
        if response.status_code != 200:
            if not part or part[0] != held or (held and version(response) != of):
                (self.folder / "version").unlink(missing_ok=True)
                raise client.TransientError("the server sent another part than was asked for")
            start, size = held, part[2]
        self.encoding, advance = encoding(response), shown(size, start)
        with (self.folder / "body").open("ab" if start else "wb") as file:
            (self.folder / "version").write_text(version(response))
            try:
                for piece in response.raw.stream(1 << 16, decode_content=False):
                    if not file.tell():
                        require_data(self.url, piece, response)
                    advance(file.write(piece))
            except FAILURES:
                if file.tell() > held and version(response):
                    return False
                raise client.TransientError("the answer was cut short") from None
            if not file.tell():
                require_data(self.url, b"", response)
            if size is not None and held >= file.tell() < size:
                raise client.TransientError("the answer was cut short")
            return size is None or file.tell() >= size

    def _forms(self, name: str) -> list[Path]:
        """What was sent, and what it holds if it is labelled as compressed. The likelier first.

        Buckets label a .gz file so, and other servers compress a plain file unasked.
        """
        body, decoded = self.folder / "body", self.folder / "decoded"
        if "gzip" in self.encoding:
            with suppress(gzip.BadGzipFile, EOFError, zlib.error):
                with gzip.open(body) as packed, decoded.open("wb") as file:
                    shutil.copyfileobj(packed, file)
                is_gzip = name.lower().endswith((".gz", ".tgz"))
                return [body, decoded] if is_gzip else [decoded, body]
        return [body]
