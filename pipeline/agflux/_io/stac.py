"""Searching a STAC API. Its replies are a stranger's, so they may lead to web addresses only."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import urldefrag, urljoin

from pystac import Link, STACError
from pystac_client import ItemSearch
from pystac_client.stac_api_io import StacApiIO

from agflux._errors import InputError, RunError
from agflux._io.files import archives, urls, web

PAGE_ITEMS = 500
MAX_ITEMS = 200_000

Item = dict[str, Any]


def search(
    api: str,
    collection: str,
    box: Sequence[float] | None,
    *,
    builtin: bool,
    most: int | None = None,
) -> Iterator[Item]:
    """A collection's items that touch a box within 180 degrees. `most` stops the search early."""
    replies = _Replies(builtin)
    # The landing page is not read: its links are one more thing to go wrong.
    address = re.sub(r"(/search)?/*(\?.*)?$", r"/search\2", api, count=1)
    found = ItemSearch(
        address,
        stac_io=replies,
        collections=[collection],
        bbox=list(box) if box else None,
        limit=most or PAGE_ITEMS,
        max_items=most,
    )
    count = 0
    try:
        for count, item in enumerate(found.items_as_dicts(), 1):
            if count > MAX_ITEMS:
                raise InputError(
                    f"{urls.display(api)}: {collection} has over {MAX_ITEMS:,} items here, which "
                    "is the limit. Narrow the run with `area` or `bounds`."
                )
            yield item
    except (STACError, AttributeError, KeyError, TypeError):
        raise _not_stac(address) from None
    if not most and count < replies.matched:
        raise RunError(
            f"{urls.display(api)}: found {replies.matched:,} items of {collection}, but sent only "
            f"{count:,}. Try again later."
        )


def asset_address(item: Item, asset: str, api: str) -> str:
    """An asset's web address. A relative one starts from the item's own address."""
    href = str(item["assets"][asset]["href"])
    links = (link for link in item.get("links") or () if link.get("rel") == "self")
    own = next((str(link["href"]) for link in links), "")
    return _web_address(urljoin(f"{urls.display(api).rstrip('/')}/", own), href, api)


def _web_address(base: str, href: str, api: str) -> str:
    # A fragment could pose as the marks that agflux puts on its own addresses.
    address = urldefrag(urljoin(base, href.strip()))[0]
    if not urls.is_web(address) or archives.split_member(address)[1] is not None:
        raise InputError(
            f"{urls.display(api)}: its reply points to {urls.display(address)!r:.200}, which is "
            "not the web address of a file, and so is not followed. If you trust it, list the "
            "files in the catalog, in place of `stac`."
        )
    return address


class _Replies(StacApiIO):
    """Asks through agflux's own web client, which has time-outs, retries and the mirror."""

    def __init__(self, builtin: bool) -> None:
        super().__init__(max_retries=None)
        self._builtin = builtin
        self._asked: set[str] = set()
        self._last = ""
        # How many items the server says there are. Many do not say.
        self.matched = 0

    def read_text(self, source: Any, *args: Any, **kwargs: Any) -> str:
        # The library would open anything but a URL as a local file.
        if isinstance(source, Link):
            return super().read_text(source, *args, **kwargs)
        return self.request(str(source), *args, **kwargs)

    def request(
        self,
        href: str,
        method: str | None = None,
        headers: dict[str, str] | None = None,
        parameters: dict[str, Any] | None = None,
    ) -> str:
        address = self._last = _web_address(self._last, href, self._last or href)
        body = (parameters or {}) if (method or "GET").upper() == "POST" else None
        if (asked := json.dumps([address, body], sort_keys=True)) in self._asked:
            raise RunError(
                f"{urls.display(address)}: its `next` link leads back to a page that it has "
                "already sent, so the list of items may be incomplete. Try again later."
            )
        self._asked.add(asked)
        page = web.fetch_json(web.marked(address, builtin=self._builtin), body)
        if not isinstance(page.get("features"), list):
            raise _not_stac(address)
        matched = page.get("numberMatched") or (page.get("context") or {}).get("matched")
        self.matched = matched if isinstance(matched, int) else self.matched
        return json.dumps(page)


def _not_stac(address: str) -> InputError:
    return InputError(
        f"{urls.display(address)}: its reply is not a STAC list of items. Set stac.url to the root "
        "of a STAC API that can be searched."
    )
