"""A seller on loopback. It echoes a POST whose signature it has verified, and answers 401 to any other."""

import base64
import hashlib
import hmac
import json
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from support.caller import PATIENCE_SECONDS, POLL_SECONDS, Json


class MockSeller(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"127.0.0.1:{self.server_port}"
        self.url = f"http://{self.address}"
        self.secrets: list[str] = []
        self.calls: list[bytes] = []
        self.gate = threading.Event()  # Answers wait while it is cleared.
        self.gate.set()
        self.reply: tuple[dict[str, str], Iterable[bytes]] | None = None  # Headers and pieces, in place of the echo.

    def record(self) -> Json:
        """The provider that sells this mock for one cent a call. `/contract` serves it too."""
        run_contract = {"method": "POST", "endpointPath": f"{self.url}/run"}
        return {"title": "Echo", "price": {"amountCents": 1}, "runContract": run_contract}

    def is_signed(self, payload: str, signature: str, body: bytes) -> bool:
        known = (hmac.new(secret.encode(), payload.encode(), "sha256").hexdigest() for secret in self.secrets)
        if signature not in (f"sha256={digest}" for digest in known):
            return False
        body_hash: str = json.loads(base64.b64decode(payload))["bodyHash"]
        return body_hash == f"sha256:{hashlib.sha256(body).hexdigest()}"


class _Handler(BaseHTTPRequestHandler):
    server: MockSeller

    def do_HEAD(self) -> None:
        self._answer(200)

    def do_GET(self) -> None:
        self._answer(200, json.dumps({"provider": self.server.record()} if self.path == "/contract" else {}).encode())

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if self.server.is_signed(self.headers.get("X-ZAM-Payload", ""), self.headers.get("X-ZAM-Signature", ""), body):
            self.server.calls.append(body)
            self.server.gate.wait(PATIENCE_SECONDS)
            if self.server.reply:
                self._stream(*self.server.reply)
            else:
                self._answer(200, body)
        else:
            self._answer(401)

    def log_message(self, *_: object) -> None:
        """Keeps the tests' output clear."""

    def _answer(self, status: int, body: bytes = b"") -> None:
        self._stream({"Content-Length": str(len(body))}, [body], status)

    def _stream(self, headers: dict[str, str], pieces: Iterable[bytes], status: int = 200) -> None:
        self.send_response(status)
        for name, value in ({"Content-Type": "application/json", "Connection": "close"} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        # zam hangs up on a reply that is too large.
        with suppress(ConnectionError):
            self.wfile.writelines(pieces)


@contextmanager
def start_seller() -> Iterator[MockSeller]:
    with MockSeller() as seller:
        threading.Thread(target=seller.serve_forever, args=(POLL_SECONDS,), daemon=True).start()
        try:
            yield seller
        finally:
            seller.shutdown()
