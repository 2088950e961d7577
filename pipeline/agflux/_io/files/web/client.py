"""A request to a web server, signed if need be and repeated until it succeeds or plainly cannot."""

import json
import os
import re
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from email.utils import mktime_tz, parsedate_tz
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, TypeVar
from urllib.parse import urlsplit

from agflux._errors import InputError, RunError
from agflux._io.files import urls
from agflux._io.files.together import MOST_AT_ONCE
from agflux._io.files.web import addresses, tokens
from agflux._progress import log

if TYPE_CHECKING:
    from requests import Response

T = TypeVar("T")

PAUSES_SECONDS: tuple[float, ...] = (1, 3, 9, 27)
# Now and then a host answers 404 for a file that it has.
PAUSES_AFTER_404_SECONDS: tuple[float, ...] = (0.25, 0.75, 2)
# No new try at connecting starts later than this, so that the message comes within 30 s.
UNREACHABLE_AFTER_SECONDS = 15
# For so long after one request has given up connecting, those queued behind it fail untried.
STAYS_UNREACHABLE_SECONDS = 1.0
# The limits of what one request will wait when a server says when to come back.
MOST_WAITS, MOST_WAITED_SECONDS = 20, 600
_RENEWALS = 2


class MissingError(InputError):
    """The server keeps saying that there is no such file."""


class TransientError(RunError):
    """A failure that a retry may cure. `wait` is the pause in seconds that the server asks for."""

    def __init__(self, cause: str, wait: float | None = None) -> None:
        super().__init__(cause)
        self.wait = wait


@dataclass
class _Host:
    """What the requests of one process to one host share."""

    slots: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(MOST_AT_ONCE))
    not_before: float = -inf
    # When a request last gave up connecting, and why.
    unreachable: tuple[float, str] = (-inf, "")


_HOSTS: dict[tuple[int, str, str], _Host] = {}


def fetch(
    url: str,
    read: Callable[["Response"], T],
    *,
    headers: Callable[[], Mapping[str, str]] = dict,
    body: Any = None,
) -> T:
    """What `read` makes of an answer of 200, 206 or 416. It may raise `TransientError`."""
    host = _host(url)
    # A request that waits to try again keeps its slot, so a busy server gets fewer.
    with host.slots:
        return _Request(url, host).repeated(read, headers, body)


def fetch_json(url: str, body: Any = None) -> dict[str, Any]:
    """The JSON object that an address gives. With a `body`, that is posted."""

    def read(response: "Response") -> dict[str, Any]:
        try:
            if isinstance(reply := json.loads(response.content), dict):
                return reply
        except ValueError:
            pass
        raise InputError(f"{name(url)}: the server's reply is no JSON object. Check the address.")

    return fetch(url, read, body=body)


def name(url: str) -> str:
    """The address for a message, with the mirror's if that was asked in its place."""
    shown, asked = urls.display(url), urls.display(addresses.located(url))
    return shown if shown == asked else f"{shown} (read as {asked})"


def unavailable(url: str, cause: str, kind: type[InputError] = InputError) -> InputError:
    remedy = "Check the address. If it needs an account, fetch the file yourself and give its path."
    if "builtin" in addresses.marks(url):
        check = "Check that the mirror has it" if addresses.mirror() else "It may have moved"
        remedy = f"{check}, or fetch the file yourself and give its path."
    return kind(f"{name(url)}: {cause}. {remedy}")


def _host(url: str) -> _Host:
    try:
        key = os.getpid(), urlsplit(url).netloc, urlsplit(addresses.located(url)).netloc
    except ValueError as error:
        raise error if isinstance(error, InputError) else unavailable(url, "is malformed") from None
    return _HOSTS.setdefault(key, _Host())


@dataclass
class _Request:
    url: str
    host: _Host
    # By kind of failure: how many there have been.
    failures: Counter[str] = field(default_factory=Counter)
    waited: float = 0
    token: str = field(default="", repr=False)
    refused_token: str = field(default="", repr=False)

    def repeated(
        self, read: Callable[["Response"], T], headers: Callable[[], Mapping[str, str]], body: Any
    ) -> T:
        from agflux._io.files.web import connections

        connected = time.monotonic()
        while True:
            given_up, cause = self.host.unreachable
            if time.monotonic() < given_up + STAYS_UNREACHABLE_SECONDS:
                raise self._unreachable(cause)
            time.sleep(max(self.host.not_before - time.monotonic(), 0))
            self.token = tokens.token_for(self.url, fetch_json, self.refused_token)
            address = tokens.signed(addresses.located(self.url).partition("#")[0], self.token)
            redirect = partial(tokens.redirected, url=self.url, token=self.token)
            try:
                with connections.send(address, headers(), body, redirect) as response:
                    if response.status_code in (200, 206, 416):
                        return read(response)
                    self._after_status(response)
            except connections.UnreachableError as error:
                self._after_no_connection(str(error), time.monotonic() - connected)
                continue
            except TransientError as error:
                self._after_transient(error)
            except connections.FAILURES as error:
                # The library's own words would repeat a signed query string.
                cause = type(error).__name__
                if connections.is_permanent(error):
                    raise unavailable(self.url, f"cannot be requested ({cause})") from None
                self._after_transient(TransientError(f"the connection broke off: {cause}"))
            connected = time.monotonic()

    def _pause(self, kind: str, pauses: tuple[float, ...]) -> float | None:
        """The pause after one more failure of a kind, or None when there have been too many."""
        self.failures[kind] += 1
        return pauses[self.failures[kind] - 1] if self.failures[kind] <= len(pauses) else None

    def _after_status(self, response: "Response") -> None:
        status = response.status_code
        cause = f"the server answered {status}"
        words = next(response.iter_content(2000), b"").decode(errors="replace")
        if status >= 500 or status in (202, 408, 425, 429):
            raise TransientError(cause, _asked_wait(response.headers.get("Retry-After", ""), words))
        if status == 404 and (pause := self._pause("404", PAUSES_AFTER_404_SECONDS)) is not None:
            return time.sleep(pause)
        if status in (404, 410):
            raise unavailable(self.url, f"{cause}, so it has no such file", MissingError)
        if self.token and status in (401, 403, 409):
            self.refused_token = self.token
            if self._pause("token", (0,) * _RENEWALS) is not None:
                return None
            cause += ", even with a new token"
        if "InvalidObjectState" in words or "BlobArchived" in words:
            raise InputError(
                f"{name(self.url)}: is archived in cold storage. Have its owner restore it."
            )
        raise unavailable(self.url, cause)

    def _after_transient(self, error: TransientError) -> None:
        if error.wait is None:
            if (pause := self._pause("transient", PAUSES_SECONDS)) is not None:
                return time.sleep(pause)
            cause = f"the request failed {self.failures['transient']} times ({error})"
        else:
            self.failures["wait"] += 1
            self.waited += error.wait
            if self.failures["wait"] <= MOST_WAITS and self.waited <= MOST_WAITED_SECONDS:
                until = time.monotonic() + error.wait
                if until > self.host.not_before + 5 and error.wait > 5:
                    log.info("%s: waiting %.0f s, as the server asks", name(self.url), error.wait)
                self.host.not_before = max(self.host.not_before, until)
                return None
            cause = f"{error}, and asks us to wait {error.wait:,.0f} s more"
        raise RunError(
            f"{name(self.url)}: {cause}. Try later, as finished work is kept, or fetch the file "
            "yourself and give its path."
        ) from None

    def _after_no_connection(self, cause: str, elapsed: float) -> None:
        pause = self._pause("connection", PAUSES_SECONDS)
        if pause is None or elapsed + pause > UNREACHABLE_AFTER_SECONDS:
            self.host.unreachable = time.monotonic(), cause
            raise self._unreachable(cause) from None
        time.sleep(pause)

    def _unreachable(self, cause: str) -> RunError:
        who, remedy = urlsplit(urls.display(self.url)).netloc, "or fetch the file yourself"
        if "builtin" in addresses.marks(self.url):
            remedy = "or set AGFLUX_MIRROR to a server that holds copies of the products"
            if base := addresses.mirror():
                who, remedy = f"the mirror {urls.display(base)}", "or correct AGFLUX_MIRROR"
        return RunError(
            f"{urls.display(self.url)}: no connection to {who} ({cause}). Check the network and "
            f"any proxy (HTTPS_PROXY), {remedy}. Finished work is kept."
        )


def _asked_wait(retry_after: str, body: str) -> float | None:
    """Seconds from Retry-After, a number or a date, or from the Planetary Computer's own words."""
    if re.fullmatch(r"\d+(\.\d+)?", retry_after.strip()):
        return float(retry_after)
    if date := parsedate_tz(retry_after):
        return max(mktime_tz(date) - time.time(), 0) or None
    said = re.search(r"try again in (\d+) second", body, re.I)
    return float(said[1]) if said else None
