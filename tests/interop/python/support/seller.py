"""A seller on loopback. It echoes a POST whose signature it has verified, and answers 401 to any other."""

import base64
import hashlib
import hmac
import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from support.caller import PATIENCE_SECONDS, Json


class MockSeller(ThreadingHTTPServer):
    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"127.0.0.1:{self.server_port}"
        self.url = f"http://{self.address}"
        self.secrets: list[str] = []
        self.calls: list[bytes] = []
        self.gate = threading.Event()  # Answers wait while it is cleared.
        self.gate.set()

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
            self._answer(200, body)
        else:
            self._answer(401)

    def log_message(self, *_: object) -> None:
        """Keeps the tests' output clear."""

    def _answer(self, status: int, body: bytes = b"") -> None:
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Connection", "close")
        self.end_headers()
        self.wfile.write(body)


@contextmanager
def start_seller() -> Iterator[MockSeller]:
    with MockSeller() as seller:
        threading.Thread(target=seller.serve_forever, daemon=True).start()
        try:
            yield seller
        finally:
            seller.shutdown()
