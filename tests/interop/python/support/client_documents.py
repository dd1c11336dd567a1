"""Serves OAuth client documents over TLS on loopback."""

import json
import ssl
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from support.caller import POLL_SECONDS, Json
from support.nginx import TLS_FIXTURES

TRUST = {"ZAM_EXTRA_CA_FILE": str(TLS_FIXTURES / "ca.pem")}


class DocumentServer(ThreadingHTTPServer):
    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(TLS_FIXTURES / "seller.pem", TLS_FIXTURES / "seller.key")
        self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.documents: dict[str, Json] = {}

    def publish(self, document: Json) -> str:
        """Gives its address here, which also replaces its `client_id`."""
        path = f"/clients/{len(self.documents)}.json"
        client_id = f"https://127.0.0.1:{self.server_port}{path}"
        self.documents[path] = document | {"client_id": client_id}
        return client_id


class _Handler(BaseHTTPRequestHandler):
    server: DocumentServer

    def do_GET(self) -> None:
        body = json.dumps(self.server.documents[self.path]).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: object) -> None:
        """Keeps the tests' output clear."""


@contextmanager
def serve_documents() -> Iterator[DocumentServer]:
    with DocumentServer() as server:
        threading.Thread(target=server.serve_forever, args=(POLL_SECONDS,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
