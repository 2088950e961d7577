import logging
import socket
import time
from email.utils import formatdate

import pytest

import agflux
import servers
from agflux._cluster.workers import Requirements, guarded
from agflux._io.files import urls, web
from agflux._io.files.together import together
from agflux._io.files.web import client, connections
from web_server import TOKENS, Reply, WebServer

PLAIN = "https://maps.example/a.tif"
BLOB = "https://account.blob.core.windows.net/container/a.tif"
BUILTIN = web.marked(PLAIN, builtin=True)
SIGNED = web.marked(BLOB, builtin=True, token=True)
DATA = b"II*\0" + bytes(996)


@pytest.fixture
def server(mirror):
    mirror.put(PLAIN, DATA)
    mirror.put(BLOB, DATA)
    return mirror


@pytest.fixture
def pauses(monkeypatch):
    """The client's pauses, on a clock that they alone advance."""
    slept = []

    class Clock:
        sleep, time = slept.append, staticmethod(time.time)
        monotonic = staticmethod(lambda: sum(slept))

    monkeypatch.setattr(client, "time", Clock)
    monkeypatch.setattr(client, "_HOSTS", {})
    return slept


def test_only_built_in_addresses_go_to_the_mirror(server, monkeypatch):
    assert web.header(BUILTIN).size == 1000
    assert web.located(PLAIN) == PLAIN
    assert urls.display(SIGNED) == BLOB
    checked = web.marked(urls.with_sha256(PLAIN, "0" * 64), builtin=True)
    assert urls.split_sha256(checked) == (BUILTIN, "0" * 64)
    monkeypatch.setenv("AGFLUX_MIRROR", "")
    assert web.located(BUILTIN) == PLAIN
    monkeypatch.setenv("AGFLUX_MIRROR", "/mnt/maps")
    with pytest.raises(agflux.InputError, match="AGFLUX_MIRROR is '/mnt/maps'"):
        web.header(BUILTIN)


def test_a_worker_takes_the_mirror_of_the_run(server, monkeypatch):
    monkeypatch.setattr("agflux._cluster.workers._check_worker", lambda _: None)
    requirements = Requirements("store", ())
    monkeypatch.setenv("AGFLUX_MIRROR", servers.NO_SERVER)
    assert guarded(lambda: web.header(SIGNED).size, requirements) == 1000


def test_one_token_serves_until_it_is_refused_and_is_never_logged(server, caplog):
    caplog.set_level(logging.DEBUG)
    together(web.header, [SIGNED] * 8)
    assert [request.address for request in server.asked(TOKENS)] == [f"{TOKENS}account/container"]
    server.expire_tokens()
    together(web.header, [SIGNED] * 8)
    assert len(server.asked(TOKENS)) == 2
    assert "a.tif" in caplog.text
    assert "secret" not in caplog.text


def test_a_token_is_renewed_before_it_expires(server, monkeypatch):
    web.header(SIGNED)
    later = time.time() + server.token_seconds - 60
    monkeypatch.setattr(time, "time", lambda: later)
    web.header(SIGNED)
    assert [request.status for request in server.log] == [200, 206, 200, 206]


def test_an_address_that_is_not_marked_or_not_on_azure_gets_no_token(server):
    with pytest.raises(agflux.InputError, match="answered 409"):
        web.header(web.marked(BLOB, builtin=True))
    web.header(web.marked(PLAIN, builtin=True, token=True))
    assert not server.asked(TOKENS)


@pytest.mark.parametrize("echo", ["sp=rl&sr=c&sig={}", "from=x%3Fsig%3D{}"])
def test_a_redirect_carries_no_token_to_another_host(server, echo):
    with WebServer() as other:
        for target in (other.put(PLAIN, DATA), server.at(PLAIN)):
            server.route(
                BLOB,
                lambda request, to=target: Reply(
                    302, headers={"Location": f"{to}?v=2&{echo.format(request.query['sig'])}"}
                ),
            )
            assert web.header(SIGNED).size == 1000
        assert [request.query for request in other.log + server.asked(PLAIN)] == [{"v": "2"}] * 2


def test_a_redirect_to_a_local_file_is_refused(server, tmp_path):
    (tmp_path / "own.tif").write_bytes(DATA)
    server.fail(PLAIN, Reply(302, headers={"Location": (tmp_path / "own.tif").as_uri()}))
    with pytest.raises(agflux.InputError, match="cannot be requested"):
        web.header(BUILTIN)


def test_passing_faults_are_outlasted(server):
    server.fail(TOKENS, 429, "cut")
    server.fail(BLOB, 429, "busy", 404, "cut", "drop", 404, 202)
    assert web.header(SIGNED).head == DATA[:256]


@pytest.mark.parametrize(
    ("faults", "error", "message"),
    [
        (["busy"] * 5, agflux.RunError, r"failed 5 times \(the server answered 503\)"),
        ([404] * 4, web.MissingError, "404.*Check that the mirror has it"),
        ([403] * 3, agflux.InputError, "403, even with a new token"),
        ([Reply(429, b"", {"Retry-After": "86400"})], agflux.RunError, "wait 86,400 s"),
        ([Reply(400, b"<Code>InvalidObjectState</Code>")], agflux.InputError, "is archived"),
    ],
)
def test_lasting_faults_are_named(server, faults, error, message):
    server.fail(BLOB, *faults)
    with pytest.raises(error, match=rf"a\.tif \(read as {server.url}.*{message}") as raised:
        web.header(SIGNED)
    assert "secret" not in str(raised.value)


def test_the_wait_that_a_server_asks_for_is_kept(server, pauses):
    server.fail(
        PLAIN,
        Reply(429, b"", {"Retry-After": "7"}),
        Reply(503, b"", {"Retry-After": formatdate(time.time() + 120, usegmt=True)}),
        Reply(429, b'{"message": "Rate limit is exceeded. Try again in 11 seconds."}'),
    )
    web.header(BUILTIN)
    assert list(filter(None, pauses)) == [7, pytest.approx(110, abs=10), pytest.approx(11)]


def test_only_a_lasting_404_counts_as_a_tile_that_is_absent(server):
    sea = web.marked("https://maps.example/sea.tif", builtin=True)
    server.fail(PLAIN, 404, 404, 404)
    assert web.present([sea, BUILTIN]) == [BUILTIN]
    server.fail(PLAIN, 403)
    with pytest.raises(agflux.InputError, match="403"):
        web.present([BUILTIN])


def test_with_no_network_one_message_names_the_mirror_in_time(pauses, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{closed.getsockname()[1]}"
        monkeypatch.setenv("AGFLUX_MIRROR", address)
        # The second stands for the requests that were queued behind the first.
        for _ in range(2):
            with pytest.raises(agflux.RunError, match=f"no connection to the mirror {address} "):
                web.header(SIGNED)
    assert list(filter(None, pauses)) == [1, 3, 9]


def test_a_name_lookup_that_hangs_is_given_up(server, monkeypatch):
    def hang(*_):
        time.sleep(1)
        raise socket.gaierror

    monkeypatch.setattr(connections, "CONNECT_SECONDS", 0.01)
    monkeypatch.setattr(socket, "getaddrinfo", hang)
    with pytest.raises(agflux.RunError, match=r"it does not answer.*AGFLUX_MIRROR"):
        web.header(BUILTIN)


def test_json_is_fetched_and_posted(server):
    server.route("https://stac.example/", lambda request: {"got": request.json})
    search = server.at("https://stac.example/search")
    assert web.fetch_json(search) == {"got": None}
    assert web.fetch_json(search, {"limit": 1}) == {"got": {"limit": 1}}
    server.fail("search", "login")
    with pytest.raises(agflux.InputError, match="no JSON object"):
        web.fetch_json(search)
