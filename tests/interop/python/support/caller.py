"""Makes calls, and waits for conditions."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import requests

PATIENCE_SECONDS = 60
POLL_SECONDS = 0.02

Json = Any
Found = TypeVar("Found")


@dataclass
class Caller:
    url: str
    token: str | None = None

    def get(self, path: str) -> Json:
        return self.call("GET", path)

    def post(self, path: str, body: Json = None) -> Json:
        return self.call("POST", path, body)

    def call(self, method: str, path: str, body: Json = None) -> Json:
        reply = self.send(method, path, json=body)
        assert reply.ok, f"{method} {path} answered {reply.status_code}: {reply.text}"
        return reply.json() if reply.content else None

    def send(self, method: str, path: str, headers: dict[str, str] | None = None, **options: Json) -> requests.Response:
        """Gives the reply, whatever its status. `options` are those of `requests`."""
        key = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        options.setdefault("timeout", PATIENCE_SECONDS)
        return requests.request(method, self.url + path, headers=key | (headers or {}), **options)


def wait_for(what: str, look: Callable[[], Found | None]) -> Found:
    """Gives the first truthy answer of `look`."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        if found := look():
            return found
        time.sleep(POLL_SECONDS)
    raise TimeoutError(f"gave up waiting for {what}")
