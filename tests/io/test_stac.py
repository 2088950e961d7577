"""Searching a STAC API that behaves, or misbehaves."""

import pytest

from agflux import InputError, RunError
from agflux._io import stac
from stac_api import PLANETARY_COMPUTER, StacApi
from web_server import Reply

BOX = (0, 0, 1, 1)


def search():
    return list(stac.search(PLANETARY_COMPUTER, "maps", BOX, builtin=True))


@pytest.mark.parametrize("paging", ["body", "merge", "relative"])
def test_every_page_is_read_despite_passing_faults(mirror, paging):
    api = StacApi(mirror, page_items=2, paging=paging)
    wanted = [api.add("maps", "data", f"{year}.tif", BOX, year)["id"] for year in range(2000, 2005)]
    api.add("maps", "data", "far.tif", (50, 0, 51, 1), 2000)
    api.add("other", "data", "other.tif", BOX, 2000)
    mirror.fail("/search", 429, None, "busy", "cut", None, "drop")
    assert [item["id"] for item in search()] == wanted


@pytest.mark.parametrize(
    ("reply", "error", "message"),
    [
        ({"links": [{"rel": "next", "href": "file:///etc/hostname"}]}, InputError, "not followed"),
        ({"links": [{"rel": "next", "href": "search"}]}, RunError, "leads back to a page"),
        ({"numberMatched": 2}, RunError, "found 2 items of maps, but sent only 1"),
        ({"features": None}, InputError, "not a STAC list of items"),
        ({"links": ["next"]}, InputError, "not a STAC list of items"),
    ],
)
def test_a_list_that_cannot_be_trusted_is_an_error(mirror, reply, error, message):
    mirror.route(PLANETARY_COMPUTER, lambda _: {"features": [{"id": "a"}]} | reply)
    with pytest.raises(error, match=message):
        search()


def test_a_refused_search_names_the_address(mirror):
    mirror.route(PLANETARY_COMPUTER, lambda _: Reply(400))
    with pytest.raises(InputError, match=r"stac/v1/search.*answered 400"):
        search()


@pytest.mark.parametrize(
    ("href", "own", "expected"),
    [
        ("./a.tif", "https://b.example/items/x/x.json", "https://b.example/items/x/a.tif"),
        ("../a.tif", "collections/c/items/x", "https://a.example/v1/collections/c/a.tif"),
        ("/etc/a.tif", None, "https://a.example/etc/a.tif"),
        ("https://b.example/a.tif#agflux=token", None, "https://b.example/a.tif"),
        ("file:///etc/a.tif", None, None),
        ("a.tif", "file:///etc/x.json", None),
        ("s3://private/a.tif", None, None),
        ("https://b.example/a.zip/b.vrt", None, None),
    ],
)
def test_an_asset_is_a_file_on_the_web(href, own, expected):
    item = {"assets": {"a": {"href": href}}, "links": [{"rel": "self", "href": own}] * bool(own)}
    if expected:
        assert stac.asset_address(item, "a", "https://a.example/v1") == expected
    else:
        with pytest.raises(InputError, match="not followed"):
            stac.asset_address(item, "a", "https://a.example/v1")
