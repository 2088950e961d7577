"""An input file, wherever it is: whether it has changed, and a local copy when one is needed."""

import hashlib
import os
import re
from collections.abc import Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import IO, cast
from xml.etree import ElementTree

from agflux._errors import InputError
from agflux._io.files import archives, companions, kinds, packing, storage, urls
from agflux._io.files.cache import cached
from agflux._io.files.checksums import require_sha256, sha256_of
from agflux._io.files.clients import is_s3
from agflux._io.files.failures import DeniedError, attempt
from agflux._io.files.remote import RemoteFile
from agflux._io.files.together import together
from agflux._io.files.web import WebFile, download, ranged
from agflux._warnings import RunWarning

# As in NETCDF:"a.nc":var, HDF5:a.h5://b, GTIFF_DIR:2:a.tif and vrt://a.tif?bands=1.
_SUBDATASET = re.compile(
    r'vrt://([^?]+)|[A-Z]\w+:(?!//)(?:[^"]*"([^"]+)"|(?:\d+:)?((?:[A-Za-z]:(?=[/\\][^/]))?[^:]+))'
)


def fingerprint(url: str) -> str:
    """A digest that changes whenever the file or a companion does, made without reading it."""
    url = urls.split_sha256(url)[0] if not urls.is_web(url) else url
    outer, member = archives.split_member(url)
    if urls.is_web(outer):
        versions = [download(outer)[1]]
    else:
        sources = [outer]
        for source in sources:
            if urls.suffix(source) == ".vrt":
                sources += [other for other in _vrt_sources(source) if other not in sources]
        versions = [
            f"{name} {_version(entry)}"
            for source in sources
            for name, entry in files(source).items()
        ]
    return hashlib.sha256(repr((member, versions)).encode()).hexdigest()[:32]


def web_tiff(url: str) -> WebFile | None:
    """The present version of a GeoTIFF on the web that is read by range. None for other inputs."""
    return ranged(url) if urls.is_web(url) and archives.split_member(url)[1] is None else None


def size_bytes(url: str) -> int:
    outer = archives.split_member(url)[0]
    if urls.is_web(outer):
        return file.size if (file := web_tiff(url)) else download(outer)[0].stat().st_size
    return sum(entry["size"] for entry in files(urls.split_sha256(outer)[0]).values())


def local_path(
    url: str, suffixes: Sequence[str], *, also: Sequence[str] = (), max_bytes: int | None = None
) -> Path:
    """A local file to read, unpacked. Of an archive that is the one member with such a suffix.

    `also` names further files in its folder to copy from a bucket. `max_bytes` lowers the limit
    on unpacking. A format that is known and cannot be read is refused here, for every reader.
    """
    outer, member = archives.split_member(url)
    return _packed(outer, also, max_bytes).unpack(member, suffixes)


def members(url: str) -> dict[str, int]:
    """The size of each file in an archive. Of a zip in a bucket only the index is read."""
    name = urls.display(url)
    if urls.scheme(url) and not urls.is_web(url) and urls.suffix(url) == ".zip":
        failures: list[Exception] = []
        try:
            with RemoteFile(url, size_bytes(url), failures) as file:
                index = packing.zip_members(cast(IO[bytes], file), packing.Allowance(name))
            if not any(map(archives.is_named_so, index)):
                return {path: size for path, (_, size) in index.items()}
        except InputError:
            if failures:
                raise failures[0] from None
    return _packed(url, (), None).contents()


def files(url: str) -> dict[str, dict]:
    """The file and its companions, or all files of a folder, by their path from its parent."""
    return _files(url)[0]


def notes(url: str) -> list[RunWarning]:
    """A warning if the file may have sidecars that cannot be seen."""
    outer = urls.split_sha256(archives.split_member(url)[0])[0]
    if urls.is_web(outer) or not urls.scheme(outer) or _files(outer)[1]:
        return []
    text = (
        "its folder cannot be listed, so sidecar files (.aux.xml, .msk, .tfw) were sought by their "
        "usual names only, and one that is private cannot be told from none. If it has any, allow "
        "s3:ListBucket or copy them all to a folder of your own."
    )
    return [RunWarning("folder-not-listable", text, file=urls.display(outer))]


def _files(url: str) -> tuple[dict[str, dict], bool]:
    """As `files`, and whether it is sure that there are no more."""
    name, folder, in_bucket = urls.basename(url), urls.parent(url), bool(urls.scheme(url))
    listed = not companions.stands_alone(name) or (in_bucket and storage.keeps_listings())
    neighbours, sure = dict[str, dict](), True
    try:
        if listed and in_bucket:
            neighbours = storage.list_folder(folder)
        elif listed:
            neighbours = storage.list_chosen(folder, partial(companions.among, name))
    except DeniedError:
        neighbours, sure = _probe(folder, companions.likely_names(name))
    # In a bucket the listing tells all, which saves a request. On disk, links must be followed.
    entry = (in_bucket and neighbours.get(name)) or storage.info(url)
    if not entry:
        raise InputError(f"{urls.display(url)}: no such file. Check the path and its spelling.")
    if entry["type"] == "directory":
        return {f"{name}/{path}": item for path, item in storage.list_files(url).items()}, True
    beside = {other: neighbours[other] for other in companions.among(name, neighbours)}
    return {name: entry} | beside, sure


def _probe(folder: str, names: list[str]) -> tuple[dict[str, dict], bool]:
    """Ask for each name. Where listing is forbidden, S3 refuses to say that a key is absent."""
    refused = []

    def look(name: str) -> dict | None:
        try:
            return storage.file_info(urls.join(folder, name))
        except DeniedError:
            refused.append(name)
            return None

    entries = zip(names, together(look, names), strict=True)
    return {name: entry for name, entry in entries if entry}, not refused


def _packed(url: str, also: Sequence[str], max_bytes: int | None) -> archives.Packed:
    """The outermost file, on this machine."""
    if urls.is_web(url):
        path, version = download(url)[0], fingerprint(url)
    else:
        url, sha256 = urls.split_sha256(url)
        with storage.listing_once():
            entries = files(url)
            path = _copy_from_bucket(url, entries, also) if urls.scheme(url) else Path(url)
            # What is not packed needs no key, and a VRT's would be read for it.
            needs_version = sha256 or kinds.kind(path) in kinds.PACKED
            version = fingerprint(url) if needs_version else ""
        if sha256:
            require_sha256(url, _sha256(path, version), sha256)
    return archives.Packed(path, version, packing.Allowance(urls.display(url), max_bytes))


def _version(entry: dict) -> str:
    if "ino" in entry:
        # The change time shows a revision even when a copy has kept size and modification time.
        stat = os.stat(entry["name"])
        return f"{entry['name']} {stat.st_size} {stat.st_mtime_ns} {stat.st_ctime_ns}"
    marks = ("ETag", "etag", "generation", "mtime", "created", "LastModified")
    return f"{entry['size']} {next((entry[mark] for mark in marks if entry.get(mark)), '')}"


def _vrt_sources(url: str) -> list[str]:
    try:
        tree = ElementTree.fromstring(storage.read_bytes(url))
    except ElementTree.ParseError as error:
        raise InputError(f"{urls.display(url)}: not a valid VRT ({error}). Rebuild it.") from None
    names = {node.text for node in tree.iter() if node.tag in ("SourceFilename", "SourceDataset")}
    return sorted({urls.absolute(_file_of(name), urls.parent(url)) for name in names if name})


def _file_of(source: str) -> str:
    """The file that a VRT's source lies in."""
    match = _SUBDATASET.match(source)
    return next(filter(None, match.groups())) if match else source


def _copy_from_bucket(url: str, entries: dict[str, dict], also: Sequence[str]) -> Path:
    for name in also:
        entries = entries | files(urls.join(urls.parent(url), name))

    def copy(name: str, folder: Path) -> None:
        source, target = urls.join(urls.parent(url), name), (folder / name).resolve()
        if not target.is_relative_to(folder.resolve()):
            raise InputError(f"{urls.display(source)}: the key points outside its folder.")
        target.parent.mkdir(parents=True, exist_ok=True)
        _get(source, target)

    def fill(folder: Path) -> None:
        together(lambda name: copy(name, folder), entries)

    versions = [(name, _version(entry)) for name, entry in entries.items()]
    return cached("copies", f"{url} {versions}", fill) / urls.basename(url)


def _get(url: str, target: Path) -> None:
    fs, path = storage.filesystem(url)
    streams = {"max_concurrency": 8} if is_s3(url) else {}
    attempt("copy", url, lambda: fs.get_file(path, str(target), **streams))


@lru_cache(maxsize=256)
def _sha256(path: Path, version: str) -> str:
    """Computed once for each `version` of the file."""
    return sha256_of(path)
