"""A JSON server on loopback, whose answers a test can replace while it runs."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import requests

from support.caller import PATIENCE_SECONDS, POLL_SECONDS, Json

Answer = tuple[int, Json] | None  # A status and a body. None hangs up.
Route = Callable[[Json], Answer]


class JsonServer(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, routes: dict[str, Route]) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.routes = routes
        self.received: list[tuple[str, Json]] = []

    def bodies(self, path: str) -> list[Json]:
        return [body for called, body in self.received if called == path]

    @contextmanager
    def holding(self, path: str) -> Iterator[None]:
        """Requests to this path wait until the block ends."""
        route, released = self.routes[path], threading.Event()
        self.routes[path] = lambda body: route(body) if released.wait(PATIENCE_SECONDS) else None
        try:
            yield
        finally:
            self.routes[path] = route
            released.set()

    def lose_answers(self, path: str) -> None:
        """Requests to this path still take effect."""
        route = self.routes[path]

        def hang_up(body: Json) -> None:
            route(body)

        self.routes[path] = hang_up


class _Handler(BaseHTTPRequestHandler):
    server: JsonServer

    def do_POST(self) -> None:
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        route = self.server.routes[self.path]
        self.server.received.append((self.path, body))
        if answer := route(body):
            # The caller may have been killed meanwhile.
            with suppress(ConnectionError):
                self.send_response(answer[0])
                self.send_header("Content-Type", "application/json")
                self.send_header("Content-Length", str(len(content := json.dumps(answer[1]).encode())))
                self.end_headers()
                self.wfile.write(content)

    def log_message(self, *_: object) -> None:
        """Keeps the tests' output clear."""


def forward_to(url: str) -> Route:
    def forward(body: Json) -> Answer:
        try:
            reply = requests.post(url, json=body, timeout=PATIENCE_SECONDS)
        except requests.ConnectionError:
            return None
        return reply.status_code, reply.json()

    return forward


@contextmanager
def serve_json(routes: dict[str, Route]) -> Iterator[JsonServer]:
    with JsonServer(routes) as server:
        threading.Thread(target=server.serve_forever, args=(POLL_SECONDS,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
