"""Files too large to hold in memory: made on a local disk, then moved or uploaded whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from agflux._errors import InputError
from agflux._io.files.clients import filesystem
from agflux._io.files.failures import attempt
from agflux._io.files.storage import UNFINISHED
from agflux._io.files.urls import display, scheme


@contextmanager
def draft_folder(folder: str) -> Iterator[Path]:
    """A temporary folder for files that will go to `folder`. If that is local, it lies in it."""

    def create() -> TemporaryDirectory[str]:
        if scheme(folder):
            return TemporaryDirectory()
        os.makedirs(folder, exist_ok=True)
        return TemporaryDirectory(prefix=UNFINISHED, dir=folder)

    try:
        temporary = attempt("write", folder, create)
    except (FileNotFoundError, FileExistsError):
        raise InputError(f"{display(folder)}: cannot make that folder. Choose another.") from None
    with temporary as path:
        yield Path(path)


def deliver(draft: Path, url: str) -> None:
    """Move a finished file from a `draft_folder` to its place."""
    if not scheme(url):
        attempt("write", url, lambda: draft.replace(url))
        return
    fs, path = filesystem(url)
    try:
        attempt("write", url, lambda: fs.put_file(str(draft), path))
    except FileNotFoundError:
        raise InputError(f"{display(url)}: no such bucket. Create it first.") from None
    draft.unlink()
