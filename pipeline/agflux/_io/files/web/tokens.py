"""The Planetary Computer's tokens for Azure's blob storage. They are kept in memory only."""

import os
import re
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from math import inf
from typing import Any
from urllib.parse import unquote

from agflux._errors import RunError
from agflux._io.files import urls
from agflux._io.files.web import addresses

SERVICE = "https://planetarycomputer.microsoft.com/api/sas/v1/token"
RENEWED_SECONDS_EARLY = 300
_BLOB = re.compile(r"https://([a-z0-9]+)\.blob\.core\.windows\.net/([a-z0-9-]+)/", re.I)


@dataclass
class _Held:
    lock: threading.Lock = field(default_factory=threading.Lock)
    token: str = field(default="", repr=False)
    renew_at: float = 0


# By process, since a fork may copy a lock while it is held.
_HELD: dict[tuple[int, str], _Held] = {}


def token_for(url: str, ask: Callable[[str], dict[str, Any]], refused: str = "") -> str:
    """The query that signs an address, or "" if it needs none. It is never the `refused` one.

    A token is for the account and container of the address itself, so no other host gets it.
    """
    blob = _BLOB.match(url)
    if not blob or "token" not in addresses.marks(url) or re.search("[?&]sig=", url):
        return ""
    service = addresses.marked(f"{SERVICE}/{blob[1]}/{blob[2]}".lower(), builtin=True)
    held = _HELD.setdefault((os.getpid(), addresses.located(service)), _Held())
    with held.lock:
        if held.token in ("", refused) or time.time() > held.renew_at:
            reply = ask(service)
            if not isinstance(token := reply.get("token"), str) or not token:
                raise RunError(f"{urls.display(service)}: the reply holds no token. Try later.")
            held.token, held.renew_at = token.lstrip("?"), _renewal(reply.get("msft:expiry"))
        return held.token


def signed(address: str, token: str) -> str:
    return f"{address}{'&' if '?' in address else '?'}{token}" if token else address


def redirected(target: str, url: str, token: str) -> str:
    """A redirect's address, without the token if a server has copied that to another host's."""
    blob = _BLOB.match(url)
    if not token or not blob:
        return target
    home = addresses.marked(blob[0], builtin="builtin" in addresses.marks(url))
    if target.startswith(addresses.located(home)):
        return target
    # The signature is the secret, however it is quoted or nested in another parameter.
    secret = unquote(token.rpartition("sig=")[2].partition("&")[0])
    address, _, query = target.partition("?")
    kept = [each for each in query.split("&") if secret not in unquote(unquote(each))]
    if len(kept) == len(query.split("&")):
        return target
    return signed(address, "&".join(each for each in kept if each not in token.split("&")))


def _renewal(expiry: object) -> float:
    """When to ask again. With an expiry that our clock cannot place, only once it is refused."""
    try:
        moment = datetime.fromisoformat(str(expiry))
    except ValueError:
        return inf
    left = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time()
    return time.time() + left - min(RENEWED_SECONDS_EARLY, left / 2) if left > 0 else inf
