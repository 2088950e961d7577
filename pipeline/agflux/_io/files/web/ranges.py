"""Parts of one version of a file on the web, fetched in merged requests that run at once."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from agflux._errors import RunError
from agflux._io.files.together import together
from agflux._io.files.web import client
from agflux._io.files.web.headers import WebFile, content_range, encoding, version
from agflux._io.files.web.parts import Extent, Parts

if TYPE_CHECKING:
    from requests import Response

# A COG puts 8 bytes between its blocks. A wider gap holds blocks that are not wanted.
MERGED_GAP_BYTES = 16
# Several connections carry more than one, and a request that is cut short is repeated whole.
MOST_REQUEST_BYTES = 2 << 20


def fetch(wanted: Iterable[tuple[WebFile, Iterable[Extent]]]) -> None:
    """Bring parts of files into the cache. What another task is fetching is waited for."""
    pending = [(Parts(file), set(extents)) for file, extents in wanted]
    while pending:
        claimed: list[tuple[Parts, list[Extent]]] = []
        try:
            for parts, extents in pending:
                claimed += [(parts, run) for run in _merged(parts.claim(extents))]
            together(lambda each: _fetch_run(*each), claimed)
        except BaseException:
            for parts, run in claimed:
                parts.release(run)
            raise
        others = ((parts, parts.awaited(extents)) for parts, extents in pending)
        pending = [(parts, lacking) for parts, lacking in others if lacking]


def read(file: WebFile, extents: Sequence[Extent]) -> list[bytes]:
    """The content of each part, from the cache if it is intact there."""
    parts = Parts(file)
    found = {extent: parts.read(extent) for extent in extents}
    if lacking := [extent for extent in extents if found[extent] is None]:
        fetch([(file, lacking)])
    # The cache may be trimmed at any moment.
    return [found[extent] or parts.read(extent) or _get(file, *extent) for extent in extents]


def _merged(extents: Iterable[Extent]) -> Iterator[list[Extent]]:
    run: list[Extent] = []
    for start, end in sorted(extents):
        if run and (start - run[-1][1] > MERGED_GAP_BYTES or end - run[0][0] > MOST_REQUEST_BYTES):
            yield run
            run = []
        run.append((start, end))
    if run:
        yield run


def _fetch_run(parts: Parts, run: list[Extent]) -> None:
    first = run[0][0]
    content = _get(parts.file, first, max(end for _, end in run))
    for start, end in run:
        parts.write((start, end), content[start - first : end - first])


def _get(file: WebFile, start: int, end: int) -> bytes:
    content = b""
    # A server may send less than was asked for, and say so.
    while (position := start + len(content)) < end:
        asked = {"Range": f"bytes={position}-{end - 1}"}
        content += client.fetch(file.url, partial(_body, file, position, end), headers=asked.copy)
    return content


def _body(file: WebFile, start: int, end: int, response: "Response") -> bytes:
    part, now = content_range(response), version(response)
    if (
        response.status_code == 416
        or now not in ("", file.version)
        or (part and part[2] != file.size)
    ):
        raise RunError(
            f"{client.name(file.url)}: changed on its server while it was being read. Run again, "
            "to read the new version. If this recurs, give its `sha256`, to download it whole."
        )
    if not (now and part and part[0] == start < part[1] <= end) or encoding(response):
        raise client.TransientError("the server did not send the range that was asked for")
    # `response.content` would come in pieces of 10 kB, at several times the cost.
    if len(content := response.raw.read(decode_content=False)) != part[1] - start:
        raise client.TransientError("the answer was cut short")
    return content
