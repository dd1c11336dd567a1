"""Describes a request, and refuses one that cannot be sent."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self
from urllib.parse import quote

import httpx

# This is longer than a long poll, a test call or a review.
TIMEOUT_SECONDS = 120.0
JSON_TYPE = "application/json"

Params = Mapping[str, str | int | float | bool | Mapping[str, str] | None]


@dataclass(frozen=True, repr=False)
class Request:
    method: str
    path: str
    params: Params = field(default_factory=dict)
    headers: Mapping[str, str] = field(default_factory=dict)
    content: bytes | None = None
    idempotent: bool = False
    """Whether sending it twice has the same effect as sending it once."""
    timeout: float = TIMEOUT_SECONDS

    def __post_init__(self) -> None:
        if not self.timeout > 0:
            raise ValueError(f"the timeout must be more than 0 seconds, and is {self.timeout}")
        for name, value in self.headers.items():
            check_header_value(f"the header {name}", value)

    @classmethod
    def get(cls, path: str, *ids: str, params: Params | None = None) -> Self:
        return cls("GET", fill_path(path, *ids), params or {}, idempotent=True)

    def query(self) -> dict[str, str | int | float | bool]:
        """A mapping is written as `name[member]=value`."""
        pairs: dict[str, str | int | float | bool] = {}
        for name, value in self.params.items():
            if isinstance(value, Mapping):
                pairs.update({f"{name}[{member}]": inner for member, inner in value.items()})
            elif value is not None:
                pairs[name] = value
        return pairs

    def with_header(self, name: str, value: str) -> Self:
        return replace(self, headers={**self.headers, name: value})

    def with_json(self, body: object) -> Self:
        return replace(self, headers={"content-type": JSON_TYPE, **self.headers}, content=to_json(body))


def to_json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False, allow_nan=False).encode()


def check_header_value(what: str, value: str) -> None:
    """httpx would refuse it too, but would quote it, and it may be a secret."""
    if not re.fullmatch(r"[ -~]*", value) or value != value.strip():
        raise ValueError(f"{what} must be printable ASCII, with no space at either end")


def fill_path(path: str, *ids: str) -> str:
    """Each `{}` or `{name}` takes the next of `ids` as one segment, whatever characters it has."""
    if not path.startswith("/") or "?" in path or "#" in path:
        raise ValueError("the path must start with / and have no host or query; give a query as params")
    parts = re.split(r"\{\w*\}", path)
    if len(parts) != len(ids) + 1:
        raise ValueError(f"{path} has places for {len(parts) - 1} ids, and got {len(ids)}")
    # These would name another route, even when escaped.
    if any(value in ("", ".", "..") for value in ids):
        raise ValueError(f"an id in {path} is empty, . or ..")
    return parts[0] + "".join(quote(value, safe="") + part for value, part in zip(ids, parts[1:], strict=True))


def parse_base_url(text: str) -> httpx.URL:
    """The error does not quote the URL, since a callback's is a secret."""
    problem = "expected an http or https URL without a password or a query, such as https://market.example"
    try:
        url = httpx.URL(text.strip())
    except httpx.InvalidURL:
        raise ValueError(problem) from None
    if url.scheme not in ("http", "https") or not url.host or url.userinfo or "?" in text or "#" in text:
        raise ValueError(problem)
    return url
