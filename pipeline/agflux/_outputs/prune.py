"""Deleting older releases and the layers that only they use, so that a kill leaves no damage."""

import os
import re
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from agflux._errors import InputError, some
from agflux._io.files import storage, urls
from agflux._io.files.together import together
from agflux._release import reader
from agflux._release.reader import CLAIM, MANIFEST, TOMBSTONE, Release, manifest_of
from agflux._store import root
from agflux._store.layers import COMPLETE, is_record

# What is younger may belong to a run that is at work.
SPARE_SECONDS = 24 * 3600
# No manifest lists the layers of these kinds, so none can be known to be unused.
UNLISTED_KINDS = ("surveys", "outlines")

Files = dict[str, dict]


@dataclass(frozen=True)
class Deletion:
    """Files to delete, stage by stage. Those that mark the others as complete go first."""

    title: str
    folder: str
    size_bytes: int
    stages: tuple[list[str], ...]
    # Written first and deleted last, to say that what is missing meanwhile is no damage.
    tombstone: str | None = None


@dataclass(frozen=True)
class Plan:
    kept: list[str]
    releases: list[Deletion]
    rest: list[Deletion]
    notes: list[str]

    @property
    def deletions(self) -> list[Deletion]:
        return [*self.releases, *self.rest]

    def lines(self) -> list[str]:
        deleted = [f"Delete {item.title} ({_size(item.size_bytes)})" for item in self.deletions]
        return [*(f"Keep   release {name}" for name in self.kept), *deleted, *self.notes]

    def total(self) -> str:
        size = _size(sum(item.size_bytes for item in self.deletions))
        return f"{len(self.deletions):,} item(s), {size}"


def plan(out: str, keep: int, store: str | None = None) -> Plan:
    """What pruning would delete. Nothing is changed."""
    if keep < 1:
        raise InputError(f"--keep: {keep} would leave no release. Give 1 or more.")
    if (latest := reader.latest_name(out)) is None:
        raise InputError(
            f"{urls.display(out)}: has no {reader.LATEST}. Give what `agflux run` had as --out."
        )
    if store and not root.is_store(store):
        raise InputError(f"{urls.display(store)}: no store here. Check --store.")
    store = store or urls.join(out, "store")
    # The store is listed first, so that a release published meanwhile still saves its layers.
    stored = _list(store) if root.is_store(store) else {}
    staged = _list(urls.join(out, "staging"))
    folders = _by_folder(_list(urls.join(out, "releases")))
    releases = _releases(out, latest, folders)
    kept = {
        name: release
        for rank, (name, release) in enumerate(releases.items())
        # A link to a release has no files here, and is not ours to empty.
        if rank < keep or not folders.get(name) or _is_fresh(folders[name])
    }
    going = [
        _release(out, name, files, staged, whole=name in releases)
        for name, files in folders.items()
        if name not in kept and not _is_fresh(files | _only(staged, [name + CLAIM]))
        if name in releases or name + CLAIM in staged or name + TOMBSTONE in staged
    ]
    details = [manifest_of(release).details for release in kept.values()]
    used = {key for detail in details for key in detail.layers.values()}
    here = {"/".join(path.split("/")[:2]) for path in stored}
    away = (d for d in details if d.layers and here.isdisjoint(d.layers.values()))
    stores = {detail.store for detail in away if detail.store} - {urls.display(store)}
    notes = [f"Left alone: the store {some(sorted(stores))}. --store prunes it."] if stores else []
    if len(kept) > keep:
        notes.append("Whatever was written in the last 24 hours is spared.")
    rest = [*_layers(store, stored, used), *_leftovers(out, staged, folders)]
    return Plan(list(kept), going, rest, notes)


def carry_out(plan: Plan) -> None:
    """Releases go before layers, so that each one that still opens has its layers."""
    for deletions in (plan.releases, plan.rest):
        together(_delete, deletions, most=4)


def _releases(out: str, latest: str, folders: dict[str, Files]) -> dict[str, Release]:
    """The latest, then the others from the newest on."""

    def opened(name: str) -> Release:
        try:
            return reader.open_release(out, name)
        except reader.DamagedReleaseError as error:
            raise InputError(
                f"{error} Its layers are unknown, so nothing is pruned until it is whole or gone."
            ) from None

    def has_manifest(name: str) -> bool:
        if name in folders:
            return MANIFEST in folders[name]
        return bool(storage.file_info(urls.join(out, "releases", name, MANIFEST)))

    def age(name: str) -> tuple[bool, str, float]:
        written = _written(folders.get(name, {}).get(MANIFEST, {}))
        return name == latest, manifest_of(releases[name]).created, written

    names = sorted({latest, *filter(has_manifest, storage.list_folder(urls.join(out, "releases")))})
    releases = dict(zip(names, together(opened, names), strict=True))
    return {name: releases[name] for name in sorted(names, key=age, reverse=True)}


def _release(out: str, name: str, files: Files, staged: Files, *, whole: bool) -> Deletion:
    folder, staging = urls.join(out, "releases", name), urls.join(out, "staging")
    # A claim left behind would be unpacked again by the next run of that name.
    claims = [urls.join(staging, claim) for claim in _only(staged, [name + CLAIM])]
    tables = [urls.join(folder, path) for path in files if path != MANIFEST]
    title = f"release {name}" if whole else f"unfinished release {name}"
    stages = claims, [urls.join(folder, MANIFEST)], tables
    return Deletion(title, folder, _bytes(files), stages, urls.join(staging, name + TOMBSTONE))


def _layers(store: str, stored: Files, used: set[str]) -> Iterator[Deletion]:
    for kind, of_kind in _by_folder(stored).items():
        for key, files in _by_folder(of_kind).items():
            wanted = kind in UNLISTED_KINDS or f"{kind}/{key}" in used or _is_fresh(files)
            if not wanted and re.fullmatch("[0-9a-f]{24}", key):
                folder = urls.join(store, kind, key)
                stages: tuple[list[str], ...] = [], [], []
                for path in files:
                    stage = 0 if path == COMPLETE else 1 if is_record(path) else 2
                    stages[stage].append(urls.join(folder, path))
                yield Deletion(f"layer {kind}/{key}", folder, _bytes(files), stages)


def _leftovers(out: str, staged: Files, folders: dict[str, Files]) -> Iterator[Deletion]:
    """What killed runs left in staging/, except the claims and tombstones of existing releases."""
    marks = {
        name: {name: entry}
        for name, entry in staged.items()
        if name.endswith((CLAIM, TOMBSTONE)) and os.path.splitext(name)[0] not in folders
    }
    drafts = {
        name: {f"{name}/{path}": entry for path, entry in files.items()}
        for name, files in _by_folder(staged).items()
        if re.fullmatch("[0-9a-f]{32}", name)
    }
    for name, files in (marks | drafts).items():
        if name.endswith(TOMBSTONE) or not _is_fresh(files):
            stages = ([urls.join(out, "staging", path) for path in files],)
            folder = urls.join(out, "staging", name)
            yield Deletion(f"leftover staging/{name}", folder, _bytes(files), stages)


def _delete(item: Deletion) -> None:
    if item.tombstone:
        storage.write_bytes(item.tombstone, b"")
    for stage in item.stages:
        together(storage.remove, stage, most=32)
    if not urls.scheme(item.folder):
        for folder, _, _ in os.walk(item.folder, topdown=False):
            # A run may have begun to fill it again.
            with suppress(OSError):
                os.rmdir(folder)
    if item.tombstone:
        storage.remove(item.tombstone)


def _list(folder: str) -> Files:
    return storage.list_files(folder, unfinished=True)


def _by_folder(files: Files) -> dict[str, Files]:
    folders: dict[str, Files] = defaultdict(dict)
    for path, entry in files.items():
        folder, _, rest = path.partition("/")
        if rest:
            folders[folder][rest] = entry
    return dict(folders)


def _only(files: Files, paths: Iterable[str]) -> Files:
    return {path: files[path] for path in paths if path in files}


def _is_fresh(files: Files) -> bool:
    return any(_written(entry) > time.time() - SPARE_SECONDS for entry in files.values())


def _written(entry: dict) -> float:
    """A file whose storage tells no time counts as new."""
    moment = entry.get("LastModified") or entry.get("mtime") or entry.get("last_modified")
    if isinstance(moment, datetime):
        return moment.timestamp()
    return moment if isinstance(moment, float | int) else time.time()


def _bytes(files: Files) -> int:
    return sum(entry["size"] for entry in files.values())


def _size(size_bytes: int) -> str:
    return f"{size_bytes / 1e6:,.1f} MB" if size_bytes >= 1e6 else f"{size_bytes / 1e3:,.0f} kB"
