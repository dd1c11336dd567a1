"""A seller that counts words. ZAM_SIGNING_SECRET holds its secret, or several with spaces between."""

import json
import os
import re
import threading
from collections.abc import Mapping
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from zam_client import Callback
from zam_verify import USAGE_HEADER, VerificationError, Verifier, format_usage

VERIFIER = Verifier(*os.environ.get("ZAM_SIGNING_SECRET", "").split())
MAX_BODY_BYTES = 1 << 20
CONTRACT = {
    "provider": {
        "title": "Word count",
        "description": "Counts the words in a text.",
        "price": {"amountCents": 1},
        "runContract": {
            "method": "POST",
            "endpointPath": "run",
            "healthEndpoint": "health",
            "inputSchema": {"type": "object", "properties": {"text": {"type": "string"}}, "required": ["text"]},
            "requestExampleJson": '{"text": "one two three"}',
        },
    }
}


def run_job(callback: Callback, text: str) -> None:
    """A real job would keep its callback's URL over a restart."""
    callback.progress(0.5, "Counting")
    result = {"words": len(text.split())}
    callback.complete(result, usage=result)


class Handler(BaseHTTPRequestHandler):
    timeout = 30

    def do_GET(self) -> None:
        pages: dict[str, Mapping[str, object]] = {"/contract": CONTRACT, "/health": {"ok": True}}
        page = pages.get(self.path)
        self.answer(200 if page else 404, page or {"error": "no such route"})

    def do_POST(self) -> None:
        self.answer(*(self.run() if self.path == "/run" else (404, {"error": "no such route"})))

    def run(self) -> tuple[int, dict[str, object]]:
        length = self.headers.get("Content-Length", "0")
        if not re.fullmatch(r"[0-9]{1,20}", length):
            return 400, {"error": "Content-Length is not a number"}
        if int(length) > MAX_BODY_BYTES:
            return 413, {"error": f"the body is larger than {MAX_BODY_BYTES} bytes"}
        body = self.rfile.read(int(length))
        try:
            # These are the bytes as they arrived: JSON that was parsed and written again has another hash.
            claims = VERIFIER.order(self.headers, body)
        except VerificationError as error:
            return 401, {"error": str(error)}

        # The marketplace has checked the input against inputSchema.
        text = json.loads(body)["text"]
        # Only a deferred order has a callback.
        if claims.callback_url:
            threading.Thread(target=run_job, args=(Callback(claims.callback_url), text)).start()
            return 202, {}
        return 200, {"words": len(text.split())}

    def answer(self, status: int, reply: Mapping[str, object]) -> None:
        body = json.dumps(reply).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        if isinstance(words := reply.get("words"), int):
            self.send_header(USAGE_HEADER, format_usage({"words": words}))
        self.end_headers()
        self.wfile.write(body)


if __name__ == "__main__":
    address = os.environ.get("HOST", "127.0.0.1"), int(os.environ.get("PORT", "3000"))
    ThreadingHTTPServer(address, Handler).serve_forever()
