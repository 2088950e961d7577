"""The client of each kind of storage."""

import os
import threading
from functools import lru_cache

import fsspec

from agflux._errors import InputError
from agflux._io.files.together import MOST_AT_ONCE
from agflux._io.files.urls import display, scheme

_YES = ("yes", "true", "on", "1")
_KEY_FILES = {
    "AWS_SHARED_CREDENTIALS_FILE": "~/.aws/credentials",
    "AWS_CONFIG_FILE": "~/.aws/config",
}
# By process, since a fork may copy a lock while it is held.
_LOCKS: dict[int, threading.Lock] = {}


def is_s3(url: str) -> bool:
    return scheme(url) in ("s3", "s3a")


def filesystem(url: str) -> tuple[fsspec.AbstractFileSystem, str]:
    """The file system of a location, and its path there."""
    if not scheme(url):
        return fsspec.filesystem("file"), url
    if is_s3(url):
        path = url.partition("://")[2]
        if display(url) != url:
            raise InputError(
                f"{display(url)}: credentials do not belong in a URL. "
                "Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE."
            )
        with _LOCKS.setdefault(os.getpid(), threading.Lock()):
            return _s3(path.startswith("anonymous@"), _settings()), path.removeprefix("anonymous@")
    try:
        fs, path = fsspec.url_to_fs(url, use_listings_cache=False)
    except (ValueError, ImportError) as error:
        raise InputError(f"{display(url)}: {error}. Use a local path or s3://.") from None
    return fs, path


def _settings() -> tuple[object, ...]:
    """The cache key of an S3 client, which reads credentials once and cannot survive a fork."""
    files = [os.path.expanduser(os.environ.get(name, path)) for name, path in _KEY_FILES.items()]
    return (
        os.getpid(),
        *sorted((name, os.environ[name]) for name in os.environ if name.startswith("AWS_")),
        *(os.stat(path).st_ctime_ns for path in files if os.path.exists(path)),
    )


@lru_cache(maxsize=4)
def _s3(anonymous: bool, settings: tuple[object, ...]) -> fsspec.AbstractFileSystem:
    unsigned = os.environ.get("AWS_NO_SIGN_REQUEST", "").lower() in _YES
    configured = fsspec.config.conf.get("s3", {})
    # s3fs leaves its own requester_pays out of some requests.
    pays = str(configured.get("requester_pays")).lower() in _YES
    payer = {"RequestPayer": "requester"} if pays else {}
    return fsspec.filesystem(
        "s3",
        # With its listing cache, s3fs would miss what another process has just written.
        use_listings_cache=False,
        skip_instance_cache=True,
        # Or it would ask for each object's size before reading it.
        max_concurrency=1,
        config_kwargs={"max_pool_connections": 2 * MOST_AT_ONCE}
        | configured.get("config_kwargs", {}),
        requester_pays=pays,
        s3_additional_kwargs=payer | configured.get("s3_additional_kwargs", {}),
        **({"anon": True} if anonymous or unsigned else {}),
    )
