"""A seller that counts words. ZAM_SIGNING_SECRET holds its secret, or several with spaces between."""

import base64
import hashlib
import hmac
import json
import os
import re
import threading
import time
import urllib.request
from collections.abc import Mapping
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SECRETS = os.environ.get("ZAM_SIGNING_SECRET", "").split()
MAX_AGE_SECONDS = 300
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


def refusal(payload: str, signature: str, body: bytes) -> str | None:
    """Why this call must be refused, or None if the marketplace has just signed it.

    `body` is the bytes as they arrived: JSON that was parsed and written again has another hash.
    """
    if not SECRETS:
        return "the signing secret is empty"
    digests = (hmac.new(secret.encode(), payload.encode(), "sha256").hexdigest() for secret in SECRETS)
    if not any(hmac.compare_digest(f"sha256={digest}".encode(), signature.encode()) for digest in digests):
        return "the signature does not match"

    claims = json.loads(base64.b64decode(payload))
    if abs(time.time() - claims["ts"]) > MAX_AGE_SECONDS:
        return "the request is a replay, or a clock is wrong"
    if claims["bodyHash"] != f"sha256:{hashlib.sha256(body).hexdigest()}":
        return "the body is not the one that was signed"
    return None


def run_job(callback_url: str, text: str) -> None:
    """A real job would keep its URL over a restart, and repeat a report that gets no answer, a 429 or a 5xx."""

    def report(path: str, body: object, headers: dict[str, str]) -> None:
        headers = headers | {"Content-Type": "application/json"}
        request = urllib.request.Request(callback_url + path, json.dumps(body).encode(), headers)
        urllib.request.urlopen(request, timeout=30).close()

    report("/progress", {"fraction": 0.5, "message": "Counting"}, {})
    words = len(text.split())
    report("", {"words": words}, {"X-ZAM-Usage": f"words={words}"})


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
        if error := refusal(self.headers.get("X-ZAM-Payload", ""), self.headers.get("X-ZAM-Signature", ""), body):
            return 401, {"error": error}

        # The marketplace has checked the input against inputSchema.
        text = json.loads(body)["text"]
        # Only a deferred order has a callback. The signed copy of its URL is the one to trust.
        if callback_url := json.loads(base64.b64decode(self.headers["X-ZAM-Payload"])).get("callbackUrl"):
            threading.Thread(target=run_job, args=(callback_url, text)).start()
            return 202, {}
        return 200, {"words": len(text.split())}

    def answer(self, status: int, reply: Mapping[str, object]) -> None:
        body = json.dumps(reply).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        if "words" in reply:
            self.send_header("X-ZAM-Usage", f"words={reply['words']}")
        self.end_headers()
        self.wfile.write(body)


if __name__ == "__main__":
    address = os.environ.get("HOST", "127.0.0.1"), int(os.environ.get("PORT", "3000"))
    ThreadingHTTPServer(address, Handler).serve_forever()
