"""The fake's listener, which joins its parts."""

import secrets
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from support.stripe_fake.api import PAGE_SIZE, Api
from support.stripe_fake.gateway import Gateway
from support.stripe_fake.pages import visit
from support.stripe_fake.spec import load_spec
from support.stripe_fake.state import State, new_id
from support.stripe_fake.webhooks import Webhooks

SHUTDOWN_POLL_SECONDS = 0.02


class FakeStripe(ThreadingHTTPServer):
    request_queue_size = 256

    def __init__(self, livemode: bool, port: int) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.webhooks = Webhooks(f"whsec_{secrets.token_hex(16)}")
        self.state = State(livemode, self.webhooks.publish)
        self.api = Api(self.state, self.url)
        self.gateway = Gateway(self.api, new_id("sk_live" if livemode else "sk_test"), load_spec())
        self.faults = self.gateway.faults

    def settings(self) -> dict[str, str]:
        """The variables that point `zam serve` here."""
        return {
            "ZAM_STRIPE_API_URL": self.url,
            "ZAM_STRIPE_SECRET_KEY": self.gateway.secret_key,
            "ZAM_STRIPE_WEBHOOK_SECRET": self.webhooks.secret,
        }

    def mend(self) -> None:
        """Ends every fault."""
        self.faults.clear()
        self.webhooks.delays, self.gateway.before_reply, self.api.page_size = lambda _: (0,), lambda _: None, PAGE_SIZE

    def violations(self) -> list[str]:
        """The requests, replies and events so far that Stripe's API does not allow."""
        spec, events = self.gateway.spec, self.state.all("event")
        sent = [part for event in events for part in (event, event["data"]["object"])]
        problems = [spec.check_object(part) for part in sent] if spec else []
        return self.gateway.violations + [f"an event of the fake: {problem}" for problem in problems if problem]

    def handle_error(self, *_: object) -> None:
        """A client may die at any time. Anything else is a bug in the fake."""
        if not isinstance(sys.exception(), ConnectionError):
            self.gateway.violations.append(traceback.format_exc())


class _Handler(BaseHTTPRequestHandler):
    server: FakeStripe
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self) -> None:
        length = int(self.headers.get("Content-Length", 0))
        body = self.rfile.read(length)
        if len(body) < length:
            reply = None
        elif self.path.startswith(("/v1/", "/v2/")):
            reply = self.server.gateway.answer(self.command, self.path, self.headers, body.decode())
        else:
            reply = visit(self.server.api, self.command, self.path)
        if reply is None:
            self.close_connection = True
            return
        content = reply.body.encode()
        usual = {"Content-Type": "application/json", "Content-Length": str(len(content)), "Request-Id": new_id("req")}
        self.send_response(reply.status)
        for name, value in (usual | reply.headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def do_POST(self) -> None:
        self.do_GET()

    def log_message(self, *_: object) -> None:
        """Keeps the tests' output clear."""


@contextmanager
def start_stripe(livemode: bool = False, port: int = 0) -> Iterator[FakeStripe]:
    with FakeStripe(livemode, port) as fake:
        threading.Thread(target=fake.serve_forever, args=(SHUTDOWN_POLL_SECONDS,), daemon=True).start()
        try:
            yield fake
        finally:
            fake.webhooks.closed.set()
            fake.shutdown()
