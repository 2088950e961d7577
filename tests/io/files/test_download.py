import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import agflux
from agflux._io.files.inputs import local_path
from agflux._io.files.patterns import matching
from agflux._io.files.web import client
from packs import write, zipped
from worlds import World, hectares

SIGNED = "?X-Amz-Signature=topsecret"


@pytest.fixture
def web(tmp_path, monkeypatch):
    """A server of tmp_path. Each entry of `faults` spoils one request."""
    monkeypatch.setenv("AGFLUX_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setattr(client, "PAUSES_SECONDS", (0, 0))

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append(self.path)
            fault = server.faults.pop(0) if server.faults else None
            path = tmp_path / self.path.partition("?")[0][1:]
            if isinstance(fault, int) or not path.exists():
                self.send_error(fault or 404)
                return
            body = b"<!DOCTYPE html><p>Sign in" if fault == "login" else path.read_bytes()
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.faults = [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        (tmp_path / "a.csv").write_bytes(b"x" * 5000)
        yield server
        server.shutdown()


def test_a_download_survives_passing_faults_and_happens_once(web):
    web.faults += [503, "cut"]
    for _ in range(2):
        assert local_path(f"{web.url}/a.csv", ()).read_bytes() == b"x" * 5000
    assert len(web.requests) == 3


@pytest.mark.parametrize(
    ("faults", "tail", "error", "message"),
    [
        (["cut"] * 3, "", agflux.RunError, "failed 3 times"),
        ([403], "", agflux.InputError, "403"),
        (["login"], "", agflux.InputError, "web page"),
        ([], "#sha256=" + "0" * 64, agflux.InputError, "sha256"),
    ],
)
def test_a_failed_download_leaves_no_file_and_tells_no_secret(
    web, tmp_path, faults, tail, error, message
):
    web.faults += faults
    with pytest.raises(error, match=rf"a\.csv.*{message}") as raised:
        local_path(f"{web.url}/a.csv{SIGNED}{tail}", ())
    assert "topsecret" not in str(raised.value)
    assert not list((tmp_path / "cache").rglob("a.csv"))


@pytest.mark.slow
def test_a_run_from_signed_addresses_keeps_them_to_itself(web, tmp_path, cli):
    world = World.random()
    world.write(tmp_path)
    digest = hashlib.sha256((tmp_path / "soil.tif").read_bytes()).hexdigest()
    login = web.url.replace("//", "//user:topsecret@")
    catalog = world.write(
        tmp_path,
        soil={"path": f"{web.url}/soil.tif{SIGNED}", "sha256": digest},
        zones={"path": f"{login}/zones.gpkg{SIGNED}"},
    )
    results = cli("check", catalog), cli("run", catalog, "--out", tmp_path / "out")
    activity = agflux.open_release(tmp_path / "out").activity
    assert hectares(activity) == pytest.approx(world.activity(), rel=1e-9)
    assert len(web.requests) == 2
    assert not any("topsecret" in result.out + result.err for result in results)
    written = [path for path in (tmp_path / "out").rglob("*") if path.is_file()]
    assert not any(b"topsecret" in path.read_bytes() for path in written)


@pytest.mark.parametrize("link", ["files/4711", "files/maps.zip/content"])
def test_a_link_that_does_not_end_in_zip_is_unpacked(web, tmp_path, link):
    write(tmp_path, {link: zipped({"e.tif": b"east", "w.tif": b"west", "t.csv": b"table"})})
    assert local_path(f"{web.url}/{link}{SIGNED}", [".csv"]).read_bytes() == b"table"
    tiles = matching(f"{web.url}/{link}!/*.tif{SIGNED}", [".tif"])
    assert [local_path(url, [".tif"]).read_bytes() for url in tiles] == [b"east", b"west"]
    assert web.requests == [f"/{link}{SIGNED}"]
