import gzip
import hashlib
import os
from pathlib import Path

import pytest

import agflux
from agflux._io.files import web
from agflux._io.files.inputs import local_path
from agflux._io.files.patterns import matching
from packs import zipped
from web_server import Reply
from worlds import World, hectares

SIGNED = "?X-Amz-Signature=topsecret"
HOST = "https://files.example"
TABLE = b"".join(b"%d,x\n" % number for number in range(1000))


@pytest.fixture
def url(mirror):
    return mirror.put(f"{HOST}/a.csv", TABLE)


def cached(pattern):
    return list(Path(os.environ["AGFLUX_CACHE"]).rglob(pattern))


def test_a_download_survives_passing_faults_and_happens_once(mirror, url):
    mirror.fail("a.csv", 503, 202, Reply(200), "cut")
    for _ in range(2):
        assert local_path(url, ()).read_bytes() == TABLE
    assert len(mirror.log) == 5


def test_a_download_goes_on_for_as_long_as_it_grows(mirror, url):
    mirror.fail("a.csv", *["cut"] * 8)
    assert web.download(url)[1] == hashlib.sha256(TABLE).hexdigest()
    assert mirror.sent() == len(TABLE)


@pytest.mark.parametrize(("later", "start"), [(TABLE, len(TABLE) // 2), (TABLE[::-1], 0)])
def test_the_next_run_goes_on_unless_the_file_has_changed(mirror, url, later, start):
    mirror.fail("a.csv", "cut", *["drop"] * 5)
    with pytest.raises(agflux.RunError, match="failed 5 times"):
        web.download(url)
    mirror.put(f"{HOST}/a.csv", later)
    assert web.download(url)[0].read_bytes() == later
    assert mirror.log[-1].start == start
    assert not cached("body")


def test_the_rest_of_another_version_is_not_appended(mirror, url):
    half = len(TABLE) // 2
    rest = {"ETag": '"new"', "Content-Range": f"bytes {half}-{len(TABLE) - 1}/{len(TABLE)}"}
    mirror.fail("a.csv", "cut", Reply(206, bytes(len(TABLE) - half), rest))
    assert web.download(url)[0].read_bytes() == TABLE


@pytest.mark.parametrize("lacking", ["ranges", "etags"])
def test_a_download_that_cannot_go_on_starts_again(mirror, url, lacking):
    setattr(mirror, lacking, False)
    mirror.fail("a.csv", "cut", "cut")
    assert web.download(url)[0].read_bytes() == TABLE


@pytest.mark.parametrize(
    ("faults", "tail", "error", "message"),
    [
        ([202] * 5, "", agflux.RunError, "failed 5 times.*202"),
        ([Reply(200)] * 5, "", agflux.RunError, "empty"),
        ([403], "", agflux.InputError, "403"),
        (["login"], "", agflux.InputError, "web page"),
        ([Reply(200, b"\n<meta charset=utf-8>Sign in")], "", agflux.InputError, "web page"),
        ([Reply(200, b'{"error": "quota"}')], "", agflux.InputError, "a message"),
        ([], "#sha256=" + "0" * 64, agflux.InputError, "sha256"),
    ],
)
def test_a_failed_download_is_not_kept_and_tells_no_secret(mirror, faults, tail, error, message):
    url = mirror.put(f"{HOST}/a.zip", zipped({"t.csv": TABLE}))
    mirror.fail("a.zip", *faults)
    with pytest.raises(error, match=rf"a\.zip.*{message}") as raised:
        local_path(f"{url}{SIGNED}{tail}", [".csv"])
    assert "topsecret" not in str(raised.value)
    assert not cached("a.zip")
    assert local_path(url + SIGNED, [".csv"]).read_bytes() == TABLE


def test_an_empty_answer_that_an_earlier_version_kept_is_fetched_again(url):
    web.download(url)[0].write_bytes(b"")
    assert web.download(url)[0].read_bytes() == TABLE


@pytest.mark.parametrize("name", ["a.csv.gz", "a.csv"])
def test_a_checksum_is_of_the_bytes_that_the_file_has(mirror, name):
    packed = gzip.compress(TABLE)
    mirror.route(HOST, lambda _: Reply(200, packed, {"Content-Encoding": "gzip"}))
    url = mirror.at(f"{HOST}/{name}")
    assert web.download(url)[0].read_bytes() == (packed if name.endswith(".gz") else TABLE)
    # A browser saves either form, and a catalog may have the checksum of either.
    for content in (packed, TABLE):
        checked = f"{url}#sha256={hashlib.sha256(content).hexdigest()}"
        assert web.download(checked)[0].read_bytes() == content


@pytest.mark.slow
def test_a_run_from_signed_addresses_keeps_them_to_itself(mirror, tmp_path, cli):
    world = World.random()
    world.write(tmp_path)
    soil, climate, zones = (
        mirror.put(f"{HOST}/{name}", tmp_path / name)
        for name in ("soil.tif", "climate.tif", "zones.gpkg")
    )
    digest = hashlib.sha256((tmp_path / "soil.tif").read_bytes()).hexdigest()
    catalog = world.write(
        tmp_path,
        soil={"path": soil + SIGNED, "sha256": digest},
        climate={"path": climate + SIGNED},
        zones={"path": zones.replace("//", "//user:topsecret@") + SIGNED},
    )
    results = cli("check", catalog), cli("run", catalog, "--out", tmp_path / "out")
    activity = agflux.open_release(tmp_path / "out").activity
    assert hectares(activity) == pytest.approx(world.activity(), rel=1e-9)
    assert len(mirror.asked("soil")) == len(mirror.asked("zones")) == 1
    assert not any("topsecret" in result.out + result.err for result in results)
    written = [path for path in [*(tmp_path / "out").rglob("*"), *cached("*")] if path.is_file()]
    assert not any(b"topsecret" in path.read_bytes() for path in written)


@pytest.mark.parametrize("link", ["files/4711", "files/maps.zip/content"])
def test_a_link_that_does_not_end_in_zip_is_unpacked(mirror, link):
    mirror.put(f"{HOST}/{link}", zipped({"e.tif": b"east", "w.tif": b"west", "t.csv": b"table"}))
    url = mirror.at(f"{HOST}/{link}")
    assert local_path(f"{url}{SIGNED}", [".csv"]).read_bytes() == b"table"
    tiles = matching(f"{url}!/*.tif{SIGNED}", [".tif"])
    assert [local_path(tile, [".tif"]).read_bytes() for tile in tiles] == [b"east", b"west"]
    assert [request.query for request in mirror.log] == [{"X-Amz-Signature": "topsecret"}]
