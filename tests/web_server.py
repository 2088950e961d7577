"""The public hosts, imitated on 127.0.0.1: https://HOST/PATH is served at /HOST/PATH.

It follows what the producers' and users' code says of them. No real host has been compared.
"""

import hashlib
import json
import re
import secrets
import sys
import threading
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, unquote

TOKENS = "https://planetarycomputer.microsoft.com/api/sas/v1/token/"
_BLOB = re.compile(r"https://(\w+)\.blob\.core\.windows\.net/([\w-]+)/")


@dataclass
class Reply:
    status: int = 200
    body: bytes = b""
    headers: dict = field(default_factory=dict)


@dataclass
class Request:
    method: str
    # As https://HOST/PATH, without the query.
    address: str
    query: dict
    headers: dict
    json: dict | None
    began: float
    ended: float = 0
    status: int = 0
    # The offset and number of the bytes of the body that were sent.
    start: int = 0
    sent: int = 0


FAULTS = {
    429: Reply(429, b'{"message": "Rate limit is exceeded."}', {"Retry-After": "0.01"}),
    "busy": Reply(503, b"<Error><Code>ServerBusy</Code></Error>"),
    "login": Reply(200, b"<!-- portal -->\n<HTML><form>Sign in", {"Content-Type": "text/html"}),
}


class WebServer(ThreadingHTTPServer):
    """Serves within `with`. Files on *.blob.core.windows.net need their container's token."""

    request_queue_size = 512

    def __init__(self, delay=0.0, host="127.0.0.1"):
        super().__init__((host, 0), _Handler)
        self.url = f"http://{host}:{self.server_port}"
        self.delay, self.ranges, self.etags, self.token_seconds = delay, True, True, 2700
        self.log, self.files, self.tokens = [], {}, {}
        self._routes, self._faults, self._lock = {TOKENS: self._token}, [], threading.Lock()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def put(self, address, content):
        """Serve bytes, or a file as it is at each request. Gives its address on this server."""
        self.files[address] = content if isinstance(content, bytes) else Path(content)
        return self.at(address)

    def at(self, address):
        return f"{self.url}/{address.removeprefix('https://')}"

    def route(self, prefix, answer):
        """`answer(request)` gives a Reply or a JSON object, or None to serve files as usual."""
        self._routes[prefix] = answer

    def fail(self, part, *faults):
        """Spoil the next requests whose address holds `part`, one for each fault.

        A fault is a status, a key of FAULTS, a Reply, "cut" (half the body), "drop" (no answer),
        None (a sound answer), or a function to call before a sound answer.
        """
        self._faults += [(part, fault) for fault in faults]

    def expire_tokens(self):
        self.tokens.update({key: (scope, 0) for key, (scope, _) in self.tokens.items()})

    def asked(self, part=""):
        return [request for request in self.log if part in request.address]

    def sent(self, part=""):
        return sum(request.sent for request in self.asked(part))

    def round_trips(self):
        """The most requests of the log of which each began after the one before had ended."""
        trips, last = 0, 0.0
        for request in sorted(self.log, key=lambda request: request.ended):
            if request.began >= last:
                trips, last = trips + 1, request.ended
        return trips

    def take_fault(self, request):
        with self._lock:
            for number, (part, _) in enumerate(self._faults):
                if part in request.address:
                    return self._faults.pop(number)[1]
        return None

    def answer(self, request):
        for prefix in sorted(self._routes, key=len, reverse=True):
            reply = self._routes[prefix](request) if request.address.startswith(prefix) else None
            if isinstance(reply, dict):
                return Reply(200, json.dumps(reply).encode(), {"Content-Type": "application/json"})
            if reply:
                return reply
        if blob := _BLOB.match(request.address):
            if "sig" not in request.query:
                return Reply(409, b"<Error><Code>PublicAccessNotPermitted</Code></Error>")
            scope, expiry = self.tokens.get(request.query["sig"], ("", 0))
            if scope != "/".join(blob.groups()) or time.time() > expiry:
                return Reply(403, b"<Error><Code>AuthenticationFailed</Code></Error>")
        return self._file(request) if request.address in self.files else Reply(404)

    def _token(self, request):
        signature, expiry = f"secret{secrets.token_hex(8)}", time.time() + self.token_seconds
        self.tokens[signature] = request.address.removeprefix(TOKENS), expiry
        moment = datetime.fromtimestamp(expiry, UTC).isoformat().replace("+00:00", "Z")
        return {"msft:expiry": moment, "token": f"sp=rl&sr=c&sig={signature}"}

    def _file(self, request):
        content = self.files[request.address]
        if isinstance(content, Path):
            size, stamp = content.stat().st_size, f"{content} {content.stat().st_mtime_ns}".encode()
        else:
            size, stamp = len(content), content
        headers = {"ETag": f'"{hashlib.md5(stamp).hexdigest()}"'} if self.etags else {}
        status, end = 200, size
        asked = re.fullmatch(r"bytes=(\d+)-(\d*)", request.headers.get("Range", ""))
        if self.ranges and asked and request.headers.get("If-Range") in (None, headers.get("ETag")):
            status, request.start, end = 206, int(asked[1]), min(int(asked[2] or size) + 1, size)
            if request.start >= size:
                return Reply(416, b"", {"Content-Range": f"bytes */{size}"})
            headers["Content-Range"] = f"bytes {request.start}-{end - 1}/{size}"
        if isinstance(content, bytes):
            return Reply(status, content[request.start : end], headers)
        with content.open("rb") as file:
            file.seek(request.start)
            return Reply(status, file.read(end - request.start), headers)

    def handle_error(self, *details):
        if not isinstance(sys.exception(), ConnectionError):  # a client may hang up
            super().handle_error(*details)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        server, (path, _, query) = self.server, self.path.partition("?")
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Request(
            self.command,
            f"https:/{unquote(path)}",
            dict(parse_qsl(query)),
            dict(self.headers),
            json.loads(body) if body else None,
            time.monotonic(),
        )
        time.sleep(server.delay)
        fault = server.take_fault(request)
        if callable(fault):
            fault()
        if isinstance(fault, Reply):
            reply = fault
        else:
            reply = FAULTS.get(fault) or (Reply(fault) if isinstance(fault, int) else None)
            reply = reply or server.answer(request)
        sent = {"cut": reply.body[: len(reply.body) // 2], "drop": b""}.get(
            fault if isinstance(fault, str) else "", reply.body
        )
        request.status, request.sent, request.ended = reply.status, len(sent), time.monotonic()
        server.log.append(request)
        self.close_connection |= fault in ("cut", "drop")
        if fault != "drop":
            self.send_response_only(reply.status)
            for header in ({"Content-Length": len(reply.body)} | reply.headers).items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(sent)

    do_POST = do_GET

    def log_message(self, *_):
        pass


def mirrored(server, monkeypatch, cache):
    """Make a server the mirror, with an empty cache and no pauses between tries."""
    from agflux._io.files.web import client

    monkeypatch.setenv("AGFLUX_MIRROR", server.url)
    monkeypatch.setenv("AGFLUX_CACHE", str(cache))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    for name in ("PAUSES_SECONDS", "PAUSES_AFTER_404_SECONDS"):
        monkeypatch.setattr(client, name, (0,) * len(getattr(client, name)))
    return server
