"""A proxy on loopback in front of a market. It records each request, and spoils the replies that a test names."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from support.caller import PATIENCE_SECONDS, POLL_SECONDS


@dataclass
class Answer:
    """The proxy answers by itself, and the market gets no request."""

    status: int
    body: bytes = b""
    headers: dict[str, str] = field(default_factory=dict)


@dataclass
class Cut:
    """The market gets the request, and its reply breaks off after these bytes of the body, or after this many."""

    after: bytes | int = 0

    def end(self, body: bytes) -> int | None:
        if isinstance(self.after, int):
            return self.after if len(body) >= self.after else None
        return body.index(self.after) + len(self.after) if self.after in body else None


@dataclass
class Seen:
    path: str
    headers: dict[str, str]
    body: bytes


class FaultyProxy(ThreadingHTTPServer):
    def __init__(self, market_url: str) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.market_address = market_url.removeprefix("http://")
        self.faults: deque[Answer | Cut | None] = deque()  # One for each next request. None passes it on.
        self.seen: list[Seen] = []


class _Handler(BaseHTTPRequestHandler):
    server: FaultyProxy

    def do_GET(self) -> None:
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Seen(self.path, {name.lower(): value for name, value in self.headers.items()}, body)
        self.server.seen.append(request)
        fault = self.server.faults.popleft() if self.server.faults else None
        with suppress(ConnectionError):
            if isinstance(fault, Answer):
                self._send_head(fault.status, {"Content-Length": str(len(fault.body))} | fault.headers)
                self.wfile.write(fault.body)
            else:
                self._forward(request, fault)

    def do_POST(self) -> None:
        self.do_GET()

    def log_message(self, *_: object) -> None:
        """Keeps the tests' output clear."""

    def _forward(self, request: Seen, cut: Cut | None) -> None:
        with closing(HTTPConnection(self.server.market_address, timeout=PATIENCE_SECONDS)) as market:
            market.request(self.command, request.path, request.body or None, request.headers)
            reply, body = market.getresponse(), b""
            self._send_head(reply.status, {k: v for k, v in reply.getheaders() if k.lower() != "transfer-encoding"})
            while piece := reply.read1():
                sent, body = len(body), body + piece
                end = cut.end(body) if cut else None
                self.wfile.write(body[sent:end])
                if end is not None:
                    return

    def _send_head(self, status: int, headers: dict[str, str]) -> None:
        self.send_response_only(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()


@contextmanager
def start_proxy(market_url: str) -> Iterator[FaultyProxy]:
    with FaultyProxy(market_url) as proxy:
        threading.Thread(target=proxy.serve_forever, args=(POLL_SECONDS,), daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
