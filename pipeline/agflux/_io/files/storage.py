"""Whole objects on a local disk or in a bucket. A write is complete or absent, never partial."""

import os
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import TypeVar

from agflux._errors import InputError
from agflux._io.files.clients import filesystem, is_s3
from agflux._io.files.failures import DeniedError, attempt, s3_code
from agflux._io.files.together import together
from agflux._io.files.urls import display, join, scheme

T = TypeVar("T")

UNFINISHED = ".unfinished-"

# By folder: a lock, so that one thread lists while the others wait, and a place for the listing.
_LISTINGS: ContextVar[dict[str, tuple[threading.Lock, list]] | None] = ContextVar(
    "listings", default=None
)


def read_bytes(url: str, first: int | None = None) -> bytes:
    """The object's content, or its first bytes. Raises FileNotFoundError if there is none."""
    fs, path = filesystem(url)

    def read() -> bytes:
        try:
            return fs.cat_file(path, end=first)
        except OSError as error:
            if s3_code(error) == "InvalidRange":  # of an empty object
                return b""
            raise

    return attempt("read", url, read)


def read_if_present(url: str) -> bytes | None:
    try:
        return read_bytes(url)
    except FileNotFoundError:
        return None


def write_bytes(url: str, data: bytes) -> None:
    fs, path = filesystem(url)
    try:
        attempt("write", url, lambda: fs.pipe_file(path, data) if scheme(url) else _put(url, data))
    except (FileNotFoundError, FileExistsError):
        cause = "no such bucket. Create it first" if scheme(url) else "its folder cannot be made"
        raise InputError(f"{display(url)}: cannot write: {cause}, or choose another.") from None


def write_all(folder: str, objects: Mapping[str, bytes]) -> None:
    """Write objects by their paths in a folder, in no order."""
    together(lambda path: write_bytes(join(folder, path), objects[path]), objects)


def create(url: str, data: bytes) -> bool:
    """Write an object in a bucket unless it exists. Read it back to learn who won.

    False if the server refuses conditional writes, so that a rival's object may be overwritten.
    """
    fs, path = filesystem(url)

    def put() -> bool:
        try:
            fs.pipe_file(path, data, mode="create")
        except OSError as error:
            if s3_code(error) in ("NotImplemented", "501"):
                if not file_info(url):
                    fs.pipe_file(path, data)
                return False
            # Servers word the conflict differently, and the winner may have cleared up since.
            lost = isinstance(error, FileExistsError) or s3_code(error) == "PreconditionFailed"
            if not (lost or exists(url)):
                raise
        return True

    try:
        return attempt("write", url, put)
    except FileNotFoundError:
        raise InputError(f"{display(url)}: no such bucket. Create it first.") from None


def _put(path: str, data: bytes) -> None:
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f"{UNFINISHED}{uuid.uuid4().hex}")
    try:
        draft.write_bytes(data)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def remove(url: str) -> None:
    fs, path = filesystem(url)
    with suppress(FileNotFoundError):
        attempt("delete", url, lambda: fs.rm_file(path))


def info(url: str) -> dict | None:
    fs, path = filesystem(url)

    def fetch() -> dict | None:
        try:
            return fs.info(path if scheme(url) else os.path.realpath(path))
        except (FileNotFoundError, NotADirectoryError):
            return None

    return attempt("look for", url, fetch)


def file_info(url: str) -> dict | None:
    """As `info`, but never of a folder. On S3 that takes one request, and no right to list."""
    if not is_s3(url):
        entry = info(url)
        return entry if entry and entry["type"] != "directory" else None
    fs, path = filesystem(url)
    bucket, _, key = path.partition("/")
    try:
        head = attempt(
            "look for", url, lambda: fs.call_s3("head_object", Bucket=bucket, Key=key, **fs.req_kw)
        )
    except FileNotFoundError:
        return None
    marks = {mark: head.get(mark) for mark in ("ETag", "LastModified")}
    return {"name": path, "type": "file", "size": head["ContentLength"], **marks}


def exists(url: str) -> bool:
    return info(url) is not None


def list_files(url: str, *, unfinished: bool = False) -> dict[str, dict]:
    """Every file below a folder, by its relative path. `unfinished`: half-written ones too."""
    fs, path = filesystem(url)
    try:
        entries = attempt("list", url, lambda: fs.find(path, detail=True))
    except FileNotFoundError:
        return {}
    root = fs._strip_protocol(path).rstrip("/") + "/"
    return {
        name.removeprefix(root): entry
        for name, entry in sorted(entries.items())
        if name.startswith(root) and not name.endswith("/")
        if unfinished or UNFINISHED not in name
    }


@contextmanager
def listing_once() -> Iterator[None]:
    """Within this, `list_folder` asks a bucket once for each folder, in `together` too.

    For looking at many inputs, not for a folder that is being written to.
    """
    listings = _LISTINGS.get()
    token = _LISTINGS.set({} if listings is None else listings)
    try:
        yield
    finally:
        _LISTINGS.reset(token)


def keeps_listings() -> bool:
    return _LISTINGS.get() is not None


def list_folder(url: str) -> dict[str, dict]:
    """The files and folders directly in a folder, by name."""
    return once(url, partial(_list_folder, url)) if scheme(url) else _list_folder(url)


def once(url: str, ask: Callable[[], T]) -> T:
    """What a server says of a location. Within `listing_once`, it is asked the first time only."""
    listings = _LISTINGS.get()
    if listings is None:
        return ask()
    lock, listing = listings.setdefault(url, (threading.Lock(), []))
    with lock:
        if not listing:
            listing.append(ask())
    return listing[0]


def _list_folder(url: str) -> dict[str, dict]:
    fs, path = filesystem(url)
    try:
        entries = attempt("list", url, lambda: fs.ls(path, detail=True))
    except FileNotFoundError:
        return {}
    own = fs._strip_protocol(path).rstrip("/")
    return {
        entry["name"].rstrip("/").rpartition("/")[2]: entry
        # A folder wins over the empty object that marks it, and its own marker is not in it.
        for entry in sorted(entries, key=lambda entry: entry["type"] == "directory")
        if entry["name"].rstrip("/") != own
    }


def list_chosen(folder: str, choose: Callable[[list[str]], list[str]]) -> dict[str, dict]:
    """As `list_folder` on disk, looking only at the chosen names of what may be thousands."""
    fs, path = filesystem(folder)
    try:
        names = choose(attempt("list", folder, lambda: os.listdir(path)))
    except FileNotFoundError:
        return {}
    try:
        return {name: attempt("list", folder, partial(fs.info, join(path, name))) for name in names}
    except FileNotFoundError as error:
        raise InputError(
            f"{error.filename}: is a link to a file that is not there. Restore that, or remove it."
        ) from None


def try_list_folder(url: str) -> dict[str, dict]:
    """As `list_folder`, for a public bucket that may allow reading but not listing."""
    try:
        return list_folder(url)
    except DeniedError:
        return {}
