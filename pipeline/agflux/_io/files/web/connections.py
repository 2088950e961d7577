"""Sending one request, over connections that are kept open. Imported only when one is needed."""

import logging
import os
import threading
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any
from urllib.parse import urljoin

import requests
import urllib3
from requests.adapters import HTTPAdapter

from agflux._io.files import urls
from agflux._io.files.together import MOST_AT_ONCE
from agflux._version import __version__

# For the name, each of its addresses and TLS together. A socket's timeout holds for one address.
CONNECT_SECONDS = 9.0
SILENCE_SECONDS = 60

FAILURES = (requests.RequestException, urllib3.exceptions.HTTPError)


class UnreachableError(Exception):
    """No connection was made, for a reason that may pass."""


def send(
    address: str, headers: Mapping[str, str], body: Any, redirect: Callable[[str], str]
) -> requests.Response:
    """GET, or POST `body` as JSON. `redirect` may change the address of each redirect."""

    class Session(requests.Session):
        def get_redirect_target(self, response: requests.Response) -> str | None:
            target = super().get_redirect_target(response)
            return target and redirect(urljoin(response.url, target))

    # A session of its own keeps one request's cookies from the next.
    session = Session()
    for prefix in ("http://", "https://"):
        session.mount(prefix, _adapter(os.getpid()))
    # Ranges and checksums are of the file's own bytes, not of a compression made on the way.
    usual = {"User-Agent": f"agflux/{__version__}"}
    usual |= {"Accept-Encoding": "identity"} if body is None else {}
    return session.request(
        "GET" if body is None else "POST",
        address,
        headers=usual | dict(headers),
        json=body,
        stream=True,
        timeout=(CONNECT_SECONDS / 2, SILENCE_SECONDS),
    )


def is_permanent(error: Exception) -> bool:
    """Whether the address is malformed, or its redirects lead nowhere."""
    return isinstance(error, ValueError | requests.TooManyRedirects)


class _Adapter(HTTPAdapter):
    def get_connection_with_tls_context(self, *arguments: Any, **options: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*arguments, **options)
        pool.ConnectionCls = _with_deadline(type(pool).ConnectionCls)
        return pool


@cache
def _adapter(process: int) -> HTTPAdapter:
    """One for each process, since a fork would share the sockets."""
    logging.getLogger("urllib3.connectionpool").addFilter(_without_secrets)
    return _Adapter(pool_maxsize=2 * MOST_AT_ONCE)


@cache
def _with_deadline(base: Any) -> type:
    def connect(connection: Any) -> None:
        outcome: list[Exception | None] = []

        def attempt() -> None:
            try:
                outcome.append(base.connect(connection))
            except Exception as error:
                outcome.append(error)

        # Looking up a name can be given no timeout.
        thread = threading.Thread(target=attempt, daemon=True)
        thread.start()
        thread.join(CONNECT_SECONDS)
        if failure := outcome[0] if outcome else TimeoutError():
            raise UnreachableError(_in_words(failure))

    return type(base.__name__, (base,), {"connect": connect})


def _in_words(error: Exception) -> str:
    if isinstance(error, urllib3.exceptions.NameResolutionError):
        return "its name is not found"
    if message := getattr(error, "verify_message", None):
        return f"its certificate is not trusted: {message}; REQUESTS_CA_BUNDLE names those that are"
    cause = error.__cause__ or error
    if isinstance(cause, TimeoutError):
        return "it does not answer"
    return urls.redact(getattr(cause, "strerror", None) or str(cause) or type(cause).__name__)


def _without_secrets(record: logging.LogRecord) -> bool:
    """urllib3 logs each request with its query."""
    record.msg, record.args = urls.redact(record.getMessage()), ()
    return True
