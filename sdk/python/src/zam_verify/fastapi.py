"""FastAPI dependencies, with which a route runs only for the marketplace's requests. They need the extra `fastapi`.

A request that fails a check gets 401, and one with too large a body 413, each with `{"detail": "<the cause>"}`.
"""

import json
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from typing import Any

from fastapi import HTTPException, Request
from starlette.requests import ClientDisconnect

from ._envelope import Claims
from ._errors import VerificationError
from ._verifier import Verifier
from ._webhook import DEFAULT_SIGNATURE_HEADER, Scheme

__all__ = ["MAX_BODY_BYTES", "VerifiedOrder", "verified_order", "verified_webhook"]

MAX_BODY_BYTES = 1 << 20
"""By default a marketplace sends no more."""


@dataclass(frozen=True)
class VerifiedOrder:
    """An order's call that has passed every check."""

    claims: Claims
    body: bytes = field(repr=False)
    query: str | None = field(repr=False)
    """The raw query, if the signature covers it."""

    def json(self) -> Any:
        """Parses the body. The call gets 400 if it is not JSON."""
        try:
            return json.loads(self.body)
        except (ValueError, RecursionError) as cause:
            raise HTTPException(400, f"the body cannot be read: {cause}") from None


def verified_order(
    verifier: Verifier, *, max_body_bytes: int = MAX_BODY_BYTES
) -> Callable[[Request], Awaitable[VerifiedOrder]]:
    """Makes a dependency that checks an order's call, with its path and query. It consumes the body."""

    async def dependency(request: Request) -> VerifiedOrder:
        body = await _read_body(request, max_body_bytes)
        # The decoded path has lost the escapes that were signed. Some servers leave the query on the raw one.
        path = (request.scope.get("raw_path") or request.scope["path"].encode()).partition(b"?")[0]
        query = request.scope["query_string"]
        try:
            claims = verifier.order(request.headers, body, path=path, query=query)
        except VerificationError as error:
            raise HTTPException(401, str(error)) from None
        return VerifiedOrder(claims, body, query.decode() if claims.query_signed else None)

    return dependency


def verified_webhook(
    verifier: Verifier,
    *,
    scheme: Scheme = "standard",
    signature_header: str = DEFAULT_SIGNATURE_HEADER,
    max_body_bytes: int = MAX_BODY_BYTES,
) -> Callable[[Request], Awaitable[dict[str, Any]]]:
    """Makes a dependency that checks a webhook, and gives its event."""

    async def dependency(request: Request) -> dict[str, Any]:
        body = await _read_body(request, max_body_bytes)
        try:
            return verifier.webhook(request.headers, body, scheme=scheme, signature_header=signature_header)
        except VerificationError as error:
            raise HTTPException(401, str(error)) from None

    return dependency


async def _read_body(request: Request, max_bytes: int) -> bytes:
    body = bytearray()
    try:
        async for piece in request.stream():
            body += piece
            if len(body) > max_bytes:
                raise HTTPException(413, f"the body is larger than {max_bytes} bytes")
    except ClientDisconnect:
        raise HTTPException(400, "the body cannot be read: it broke off") from None
    except RuntimeError as cause:
        hint = "take no Form or File parameter in this route, and parse the verified body instead"
        raise RuntimeError(f"the raw body was consumed before it could be verified; {hint}") from cause
    return bytes(body)
