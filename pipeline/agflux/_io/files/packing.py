"""Listing and unpacking one zip, tar or compressed file, within limits."""

import json
import lzma
import posixpath
import re
import tarfile
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from agflux._errors import InputError
from agflux._io.files import kinds
from agflux._io.files.cache import cached
from agflux._io.files.links import link_or_copy

MAX_UNPACKED_BYTES = 64 * 2**30
MAX_MEMBERS = 100_000
MAX_DEPTH = 4
_ZIP_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
# A tar's headers are read whole, and one may claim any size.
_MAX_HEADER_BYTES = 1 << 20

# By the path that it is unpacked to: a member's own name, and its size.
Members = dict[str, tuple[str, int]]


@dataclass
class Allowance:
    """What an input has used of the limits. Archives inside it draw on the same."""

    name: str
    max_bytes: int | None = None
    bytes: int = 0
    members: int = 0

    def spend(self, *, size: int = 0, members: int = 0, depth: int = 0) -> None:
        self.bytes += size
        self.members += members
        limit = min(self.max_bytes or MAX_UNPACKED_BYTES, MAX_UNPACKED_BYTES)
        if self.bytes > limit:
            excess = f"unpacks past the limit of {limit / 2**30:g} GiB"
        elif self.members > MAX_MEMBERS:
            excess = f"holds over {MAX_MEMBERS:,} files"
        elif depth > MAX_DEPTH:
            excess = f"is packed more than {MAX_DEPTH} times over"
        else:
            return
        raise InputError(f"{self.name}: {excess}. Unpack it yourself and give the path.")


def zip_members(file: Path | IO[bytes], allowance: Allowance) -> Members:
    with _explained(allowance.name, "zip archive"), zipfile.ZipFile(file) as contents:
        allowance.spend(members=len(contents.infolist()))
        sizes = {entry.filename: entry.file_size for entry in contents.infolist()}
    return _tidy(sizes, allowance.name)


def tar_members(path: Path, key: str, allowance: Allowance) -> Members:
    """A tar has no index, so the list is kept."""

    def fill(folder: Path) -> None:
        entries = _tar_entries(path, Allowance(allowance.name, allowance.max_bytes))
        sizes = {entry.name: entry.size for entry, _ in entries if not entry.isdir()}
        (folder / "sizes.json").write_text(json.dumps(sizes))

    sizes = json.loads((cached("listings", key, fill) / "sizes.json").read_text())
    allowance.spend(members=len(sizes), size=sum(sizes.values()))
    return _tidy(sizes, allowance.name)


def unzip(path: Path, wanted: Members, to: Path, name: str) -> None:
    with _explained(name, "zip archive"), zipfile.ZipFile(path) as contents:
        for target, (member, _) in wanted.items():
            entry = contents.getinfo(member)
            if entry.flag_bits & 1 or entry.compress_type not in _ZIP_METHODS:
                cause = "has a password" if entry.flag_bits & 1 else "uses a rare compression"
                raise InputError(
                    f"{name}: its member '{member}' {cause}. Unpack it yourself and give the path."
                )
            with contents.open(entry) as packed:
                _save(packed, to / target, Allowance(name))


def untar(path: Path, members: Members, to: Path, name: str) -> None:
    """Unpack all of it, since reaching one member means reading those before it."""
    targets = {member: to / target for target, (member, _) in members.items()}
    by_path = {posixpath.normpath(member): target for member, target in targets.items()}
    links = {}
    for entry, contents in _tar_entries(path, Allowance(name)):
        if entry.name in targets and entry.isfile():
            with _explained(name, "tar archive"):
                _save(contents.extractfile(entry), targets[entry.name], Allowance(name))
        elif entry.name in targets:
            folder = posixpath.dirname(entry.name) if entry.issym() else ""
            links[entry.name] = posixpath.normpath(posixpath.join(folder, entry.linkname))
    for member, source in links.items():
        if source not in by_path or not by_path[source].is_file():
            raise InputError(
                f"{name}: its member '{member}' is no file, nor a link to one in the archive. "
                "Unpack it yourself and give the path."
            )
        targets[member].parent.mkdir(parents=True, exist_ok=True)
        link_or_copy(by_path[source], targets[member], hard=True)


def decompress(path: Path, target: Path, allowance: Allowance) -> None:
    """Write what a file holds. One that is not compressed is copied."""
    with _explained(allowance.name, "compressed file"), _stream(path) as packed:
        _save(packed, target, allowance)


class _Header(tarfile.TarInfo):
    """tarfile takes a broken header for the archive's end, and would silently lose members."""

    @classmethod
    def frombuf(cls, buf: Any, encoding: str, errors: str) -> Any:
        if len(buf) < tarfile.BLOCKSIZE:
            raise tarfile.ReadError("it ends early")
        try:
            header = super().frombuf(buf, encoding, errors)
        except tarfile.HeaderError as error:
            if any(buf):
                raise tarfile.ReadError(str(error)) from None
            raise
        if header.size < 0 or (not header.isfile() and header.size > _MAX_HEADER_BYTES):
            raise tarfile.ReadError(f"a header of {header.size:,} bytes")
        return header


def _tar_entries(path: Path, allowance: Allowance) -> Iterator[tuple[tarfile.TarInfo, Any]]:
    with _explained(allowance.name, "tar archive"), _stream(path) as stream:
        with tarfile.open(fileobj=stream, mode="r:", tarinfo=_Header) as contents:
            for entry in contents:
                allowance.spend(size=entry.size, members=1)
                yield entry, contents
        # The compressor's checksum comes last.
        while piece := stream.read(1 << 20):
            allowance.spend(size=len(piece))


def _stream(path: Path) -> IO[bytes]:
    outer = kinds.of_bytes(kinds.head_of(path))
    return kinds.COMPRESSORS.get(outer, open)(path, "rb")


def _save(packed: IO[bytes], target: Path, allowance: Allowance) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as unpacked:
        while piece := packed.read(1 << 20):
            allowance.spend(size=len(piece))
            unpacked.write(piece)


def _tidy(sizes: Mapping[str, int], name: str) -> Members:
    """The members that are files, by normalised path. A path that escapes is refused."""
    members = {}
    for member, size in sizes.items():
        path = PurePosixPath(member.replace("\\", "/"))
        if path.is_absolute() or ".." in path.parts or re.match(r"[A-Za-z]:", str(path)):
            raise InputError(
                f"{name}: the member '{member}' points outside the archive. "
                "Get the archive again from its publisher."
            )
        litter = "__MACOSX" in path.parts or path.name.startswith("._")
        if path.name and not member.endswith(("/", "\\")) and not litter:
            members[str(path)] = member, size
    folder = _lost_folder(members)
    return {folder + path: entry for path, entry in members.items()}


def _lost_folder(paths: Collection[str]) -> str:
    """The folder name to restore if a folder dataset was packed without its top folder."""
    if any(mark in paths for mark in kinds.ZARR_MARKS):
        return "data.zarr/"
    return "data.gdb/" if any(re.fullmatch(r"[^/]+\.gdbtable", path) for path in paths) else ""


@contextmanager
def _explained(name: str, container: str) -> Iterator[None]:
    try:
        yield
    except (NotImplementedError, UnicodeError) as error:
        raise InputError(
            f"{name}: is a {container} of a kind that agflux cannot unpack ({error}). "
            "Unpack it yourself and give the path."
        ) from None
    except (
        *(zipfile.BadZipFile, tarfile.TarError),
        *(zlib.error, lzma.LZMAError, EOFError, OSError),
    ) as error:
        # gzip and bz2 raise an OSError with no number. One with a number is the disk's.
        if getattr(error, "errno", None):
            raise
        raise InputError(
            f"{name}: not a readable {container}: it is truncated or corrupt ({error}). "
            "Download or copy it again."
        ) from None
