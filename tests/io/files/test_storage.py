import errno
import http.client
import itertools
import os
import socket
import struct
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import servers
from agflux._io.files import storage
from worlds import World, hectares

both_servers = pytest.mark.parametrize(
    "bucket", ["moto", pytest.param("seaweed", marks=pytest.mark.slow)], indirect=True
)


@both_servers
def test_another_clients_write_is_seen_at_once(bucket):
    storage.write_bytes(f"{bucket}/d/old", b"1")
    assert list(storage.list_files(f"{bucket}/d")) == ["old"]
    assert not storage.exists(f"{bucket}/d/new")
    other = servers.s3_client(os.environ["AWS_ENDPOINT_URL"])
    other.put_object(Bucket=bucket.removeprefix("s3://"), Key="d/new", Body=b"2")
    assert storage.exists(f"{bucket}/d/new")
    assert list(storage.list_folder(f"{bucket}/d")) == ["new", "old"]


@both_servers
def test_the_first_to_create_an_object_keeps_it(bucket):
    for data in (b"first", b"second"):
        storage.create(f"{bucket}/claim", data)
    assert storage.read_bytes(f"{bucket}/claim") == b"first"


@pytest.mark.slow
@pytest.mark.parametrize("bucket", ["seaweed"], indirect=True)
def test_listings_go_past_a_thousand_keys(bucket):
    fs, path = storage.filesystem(bucket)
    fs.pipe({f"{path}/d/{n}": b"" for n in range(1005)})
    assert len(storage.list_files(f"{bucket}/d")) == len(storage.list_folder(f"{bucket}/d")) == 1005


@pytest.mark.slow
def test_a_public_bucket_is_read_without_signing(bucket, tmp_path, run):
    world = World.random()
    catalog = world.write(tmp_path, soil={"path": bucket.replace("//", "//anonymous@") + "/s.tif"})
    client, name = servers.s3_client(os.environ["AWS_ENDPOINT_URL"]), bucket.removeprefix("s3://")
    client.put_object(
        Bucket=name, Key="s.tif", Body=(tmp_path / "soil.tif").read_bytes(), ACL="public-read"
    )
    assert storage.filesystem(f"s3://anonymous@{name}")[0].anon
    assert hectares(run(catalog).activity) == pytest.approx(world.activity(), rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("bucket", ["seaweed"], indirect=True)
def test_refused_credentials_get_a_clear_message(bucket, tmp_path, cli, monkeypatch):
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "topsecret")
    result = cli("run", World.random().write(tmp_path), "--out", f"{bucket}/out")
    assert result.status == 1
    assert "credentials" in result.err
    assert "topsecret" not in result.err


def test_a_missing_bucket_and_a_file_as_out_are_named(bucket, tmp_path, cli):
    catalog = World.random().write(tmp_path)
    for out, cause in ((f"{bucket}-not/out", "no such bucket"), (catalog, "file for a folder")):
        result = cli("run", catalog, "--out", out)
        assert (result.status, cause in result.err) == (2, True), result.err


def test_a_full_disk_gets_a_clear_message_and_leaves_no_half_file(tmp_path, cli, monkeypatch):
    catalog = World.random().write(tmp_path)

    def half(path, data):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half)
    result = cli("run", catalog, "--out", tmp_path / "out")
    assert (result.status, "disk is full" in result.err) == (1, True)
    assert not [path for path in (tmp_path / "out").rglob("*") if path.is_file()]


@pytest.fixture
def flaky(bucket, moto_endpoint, monkeypatch):
    """A proxy to moto that spoils some requests: 503, a reset, or a body that breaks off."""
    count, spoiled = itertools.count(1), []

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def relay(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            number = next(count)
            fault = ("503", "reset", "cut")[number // 23 % 3] if number % 23 == 0 else None
            upstream = http.client.HTTPConnection(moto_endpoint.removeprefix("http://"))
            upstream.request(self.command, self.path, body, dict(self.headers))
            with upstream.getresponse() as response:
                status, headers, data = response.status, response.getheaders(), response.read()
            upstream.close()
            spoiled.append(fault)
            self.close_connection = True
            if fault == "reset":
                self.connection.setsockopt(
                    socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
                )
                return
            if fault == "503":
                status, headers, data = 503, [("Content-Length", "0"), ("Connection", "close")], b""
            self.send_response_only(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(data[: len(data) // 2] if fault == "cut" else data)

        do_GET = do_PUT = do_HEAD = do_DELETE = do_POST = relay

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        for name, value in servers.s3_environment(f"http://127.0.0.1:{server.server_port}").items():
            monkeypatch.setenv(name, value)
        yield spoiled
        server.shutdown()


@pytest.mark.slow
def test_passing_s3_errors_are_survived(bucket, flaky, tmp_path, run):
    world = World.random(north=61.8, years=[2000])
    for path in world.write(tmp_path / "in").parent.iterdir():
        storage.write_bytes(f"{bucket}/{path.name}", path.read_bytes())
    release = run(f"{bucket}/catalog.yaml", f"{bucket}/out")
    assert hectares(release.activity) == pytest.approx(world.activity(), rel=1e-9)
    assert {"503", "reset", "cut"} < set(flaky)
