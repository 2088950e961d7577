"""Finding the file that is meant inside archives, however they are packed and nested."""

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from agflux._errors import InputError, some
from agflux._io.files import companions, kinds, packing, storage, urls
from agflux._io.files.cache import cached
from agflux._io.files.packing import Allowance, Members

ENDINGS = (".zip", ".kmz", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz")
_BOUNDARY = re.compile(rf"({'|'.join(map(re.escape, ENDINGS))})(?:!/?|/)(?=.)|!/(?=.)", re.I)
_FOLDER = re.compile(r".*?\.(?:zarr|gdb)(?=/)", re.I)
# FAOSTAT zips its code lists and a second copy without flags beside the data.
_SIDE_FILE = re.compile(r"_(noflag|flags|symboles|(area|item)codes|elements|sources)\.csv$", re.I)


def split_member(url: str) -> tuple[str, str | None]:
    """Split `archive.zip/member` in two, or `archive!/member` whatever the archive's name.

    A query string or checksum stays with the archive.
    """
    path, tail = _split_tail(url)
    for boundary in _BOUNDARY.finditer(path):
        outer, member = path[: boundary.start()] + (boundary[1] or ""), path[boundary.end() :]
        if urls.is_web(url):
            # As in Zenodo's a.zip/content, what has no extension is more of the address.
            splits = "!" in boundary[0] or "." in member.partition("!/")[0]
        elif urls.scheme(url):
            splits = bool(boundary[1] or storage.file_info(outer))
        else:
            splits = not os.path.isdir(outer) and bool(boundary[1] or os.path.exists(outer))
        if splits:
            return outer + tail, member
    return url, None


def join_member(archive: str, member: str) -> str:
    """The inverse of `split_member`."""
    path, tail = _split_tail(archive)
    return f"{path}{'/' if is_named_so(path) else '!/'}{member}{tail}"


def _split_tail(url: str) -> tuple[str, str]:
    """The location's path, and any query string or checksum after it."""
    tail = re.search(r"[?#].*" if urls.is_web(url) else r"#sha256=.*", url)
    return (url[: tail.start()], tail[0]) if tail else (url, "")


def is_named_so(name: str) -> bool:
    return name.lower().endswith(ENDINGS)


def datasets(paths: Collection[str]) -> list[str]:
    """The paths, with each Zarr store or geodatabase in place of its files."""
    return list(dict.fromkeys(m[0] if (m := _FOLDER.match(path)) else path for path in paths))


@dataclass(frozen=True)
class Packed:
    """A local file that may hold others. `key` changes whenever it does."""

    path: Path
    key: str
    allowance: Allowance
    depth: int = 0

    def unpack(self, member: str | None, suffixes: Sequence[str]) -> Path:
        """The member, or else the one file with such a suffix, unpacked with its companions."""
        kind, name = kinds.kind(self.path), self.allowance.name
        # The reader of tables streams gzipped text, which needs no room on disk.
        streamed = kind == "gzip" and ".csv.gz" in suffixes
        streamed = streamed and kinds.inside(self.path, kind) in ("text", "unknown")
        if kind not in kinds.PACKED or streamed:
            kinds.require_readable(kind, name)
            if member is not None:
                raise InputError(
                    f"{name}: is {kinds.in_words(kind)}, so it has no member '{member}'. "
                    "Check the path."
                )
            return self.path
        if kind in kinds.COMPRESSORS:
            return self._decompressed().unpack(member, suffixes)
        members = self._members(kind)
        member = member or self._choose(kind, members, suffixes)
        for path in sorted([*members, *datasets(members)], key=lambda path: path != member):
            if match := re.fullmatch(rf"{re.escape(path)}(?:!?/(.+))?", member, re.I):
                if match[1] and path not in members:
                    continue
                return self._extracted(kind, members, path).unpack(match[1], suffixes)
        raise self._unclear(f"has no member '{member}'", datasets(members))

    def contents(self) -> dict[str, int]:
        """The size of each file inside, with the files of inner archives in place of those."""
        kind = kinds.kind(self.path)
        if kind in kinds.COMPRESSORS and kinds.inside(self.path, kind) in kinds.PACKED:
            return self._decompressed().contents()
        return self._flattened(kind, self._members(kind)) if kind in ("zip", "tar") else {}

    def _flattened(self, kind: str, members: Members) -> dict[str, int]:
        sizes: dict[str, int] = {}
        for path, (_, size) in members.items():
            inner = self._extracted(kind, members, path).contents() if is_named_so(path) else {}
            sizes |= {f"{path}/{member}": size for member, size in inner.items()} or {path: size}
        return sizes

    def _choose(self, kind: str, members: Members, suffixes: Sequence[str]) -> str:
        paths = datasets(members)
        candidates = _with_suffix(paths, suffixes)
        if not candidates and any(map(is_named_so, paths)):
            # What is chosen is counted as it is unpacked.
            trial = replace(self, allowance=replace(self.allowance))
            paths = datasets(trial._flattened(kind, members))
            candidates = _with_suffix(paths, suffixes)
        # With no name to go by, the content of a file that is no read-me or sidecar will tell.
        unnamed = [path for path in paths if not companions.is_no_dataset(path)]
        for choice in (candidates, [] if candidates else unnamed or paths):
            if len(choice) == 1:
                return choice[0]
        raise self._unclear(
            f"holds {len(candidates)} files that could be read", candidates or paths
        )

    def _unclear(self, cause: str, paths: list[str]) -> InputError:
        name = self.allowance.name
        example = join_member(urls.basename(name), (paths or ["member"])[0])
        return InputError(
            f"{name}: {cause}; it has {some(paths) or 'nothing'}. Name one in the path, as in "
            f"{example}, or all the tiles of a map with *."
        )

    def _members(self, kind: str) -> Members:
        if kind == "zip":
            return packing.zip_members(self.path, self.allowance)
        return packing.tar_members(self.path, self.key, self.allowance)

    def _extracted(self, kind: str, members: Members, chosen: str) -> "Packed":
        name, key = self.allowance.name, f"{self.key}/{chosen}"
        self.allowance.spend(depth=self.depth + 1)
        if kind == "tar":
            whole = f"{self.key}/"
            folder = cached(
                "unpacked", whole, lambda to: packing.untar(self.path, members, to, name)
            )
        else:
            wanted = {path: entry for path, entry in members.items() if _belongs(path, chosen)}
            self.allowance.spend(size=sum(size for _, size in wanted.values()))
            folder = cached("unpacked", key, lambda to: packing.unzip(self.path, wanted, to, name))
        return replace(self, path=folder / chosen, key=key, depth=self.depth + 1)

    def _decompressed(self) -> "Packed":
        self.allowance.spend(depth=self.depth + 1)
        beside = companions.among(self.path.name, os.listdir(self.path.parent))
        key = f"{self.key}/decompressed"

        def fill(folder: Path) -> None:
            allowance = replace(self.allowance)
            for name in (*beside, self.path.name):
                target = folder / companions.uncompressed(name)
                packing.decompress(self.path.with_name(name), target, allowance)

        path = cached("unpacked", key, fill) / companions.uncompressed(self.path.name)
        self.allowance.spend(size=path.stat().st_size)
        return replace(self, path=path, key=key, depth=self.depth + 1)


def _with_suffix(paths: list[str], suffixes: Sequence[str]) -> list[str]:
    fitting = [
        path
        for path in paths
        if companions.has_suffix(path, suffixes) and not _SIDE_FILE.search(path)
    ]
    # A read-me is a table, and metadata a map, only when nothing else is.
    return [path for path in fitting if not path.lower().endswith((".txt", ".json"))] or fitting


def _belongs(path: str, chosen: str) -> bool:
    plain = companions.uncompressed(chosen).lower()
    if plain.endswith(".vrt"):
        return True
    if plain.endswith(".adf"):
        return PurePosixPath(path).parent == PurePosixPath(chosen).parent
    if is_named_so(chosen):
        return path == chosen
    # ER Mapper keeps its pixels under the bare stem.
    stem = os.path.splitext(plain)[0]
    return path == chosen or f"{path.lower()}.".startswith((f"{stem}.", f"{plain}/"))
