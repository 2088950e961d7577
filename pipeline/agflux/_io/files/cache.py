"""The folder that keeps downloads and unpacked archives, each made once and never half made."""

import hashlib
import json
import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import platformdirs
from filelock import FileLock

from agflux._errors import RunError
from agflux._io.files.failures import StorageError, attempt

T = TypeVar("T")

_CONTENTS = ".contents.json"


def folder_of(kind: str, key: str) -> Path:
    root = Path(os.environ.get("AGFLUX_CACHE") or platformdirs.user_cache_path("agflux")) / kind
    return root.absolute() / hashlib.sha256(key.encode()).hexdigest()[:24]


def cached(
    kind: str, key: str, fill: Callable[[Path], None], sound: Callable[[Path], bool] = bool
) -> Path:
    """The cache's folder for `key`. If there is no `sound` one yet, `fill` writes its files."""
    folder = folder_of(kind, key)
    root, partial = folder.parent, folder.with_suffix(".unfinished")

    def make() -> None:
        root.mkdir(parents=True, exist_ok=True)
        # The system frees this lock when its holder dies.
        with FileLock(folder.with_suffix(".lock")):
            if is_whole(folder) and sound(folder):
                return
            for leftover in (partial, folder):
                shutil.rmtree(leftover, ignore_errors=True)
            partial.mkdir()
            try:
                fill(partial)
                names = [str(path.relative_to(partial)) for path in partial.rglob("*")]
                (partial / _CONTENTS).write_text(json.dumps(names))
                partial.rename(folder)
            finally:
                shutil.rmtree(partial, ignore_errors=True)

    if not (is_whole(folder) and sound(folder)):
        written(root, make)
    return folder


def written(root: Path, write: Callable[[], T]) -> T:
    """The result of something that writes into a folder of the cache."""
    try:
        return attempt("write", str(root), write)
    except StorageError as error:
        if Path(error.location).is_relative_to(root):
            raise RunError(f"{error} AGFLUX_CACHE moves this folder.") from None
        raise


def is_whole(folder: Path) -> bool:
    """A cleaner of old files may have taken some and left the folder."""
    try:
        return all(
            (folder / name).exists() for name in json.loads((folder / _CONTENTS).read_text())
        )
    except (OSError, ValueError):
        return False
