"""The signed envelope of an order's call: who bought what, when, and the hashes of the input."""

import base64
import hashlib
import json
import time
from dataclasses import dataclass, field
from typing import Any, TypeVar

from . import _mac
from ._errors import VerificationError, malformed_payload
from ._headers import to_bytes

PAYLOAD_HEADER = "X-ZAM-Payload"
SIGNATURE_HEADER = "X-ZAM-Signature"
SIGNATURE_PREFIX = "sha256="
VERSION = 1

Value = TypeVar("Value")


@dataclass(frozen=True, kw_only=True)
class Claims:
    """What the marketplace vouches for."""

    unix_seconds: int
    """When the call was signed."""
    order_id: str
    """An order is sent at most once, so a second request with this id is a replay."""
    listing_zid: str
    buyer_id: str
    """The id of the buyer's wallet."""
    payment_status: str
    """`paid`, or `test` for the seller's own trial, which moves no money. Expect new values."""
    amount_millicents: int
    """The price before the marketplace's fee; a cent is 1,000."""
    currency: str
    query_signed: bool
    """Whether the signature covers the query. If not, take no input from it."""
    path_signed: bool
    """Whether the signature covers the path, and that has been checked. If not, take no input from it."""
    callback_url: str | None = field(repr=False)
    """For a deferred order: where to report after answering 202. Keep it secret."""


@dataclass(frozen=True)
class Envelope:
    claims: Claims
    body_hash: str
    query_hash: str | None
    path_hash: str | None


def digest(content: str | bytes) -> str:
    return f"sha256:{hashlib.sha256(to_bytes(content)).hexdigest()}"


def decode(payload: str) -> Envelope:
    try:
        fields = json.loads(base64.b64decode(payload, validate=True))
    except (ValueError, RecursionError):
        raise malformed_payload("it is not JSON in base64") from None
    # The version comes first, since another version may have other fields.
    if (version := _required(fields, "v", int)) != VERSION:
        message = f"the payload has version {version}, and only version {VERSION} is known"
        raise VerificationError("unsupported_version", message)
    payment, query_hash = _required(fields, "payment", dict), _optional_text(fields, "queryHash")
    claims = Claims(
        unix_seconds=_required(fields, "ts", int),
        order_id=_required(fields, "rid", str),
        listing_zid=_required(fields, "listingId", str),
        buyer_id=_required(fields, "buyerId", str),
        payment_status=_required(payment, "status", str),
        amount_millicents=_required(payment, "amountMillicents", int),
        currency=_required(payment, "currency", str),
        query_signed=query_hash is not None,
        path_signed=False,
        callback_url=_optional_text(fields, "callbackUrl"),
    )
    return Envelope(claims, _required(fields, "bodyHash", str), query_hash, _optional_text(fields, "pathHash"))


def _required(fields: object, name: str, kind: type[Value]) -> Value:
    value = fields.get(name) if isinstance(fields, dict) else None
    if not isinstance(value, kind) or isinstance(value, bool):
        raise malformed_payload(f"it has no {name} of the type {kind.__name__}")
    return value


def _optional_text(fields: dict[str, Any], name: str) -> str | None:
    return None if fields.get(name) is None else _required(fields, name, str)


def sign_order(
    secret: str,
    body: bytes,
    *,
    order_id: str,
    listing_zid: str,
    buyer_id: str,
    amount_millicents: int,
    payment_status: str = "paid",
    unix_seconds: int | None = None,
    query: str | None = None,
    path: str | None = None,
    callback_url: str | None = None,
) -> dict[str, str]:
    """The two headers of a call, signed as the marketplace does. A seller can use it to test a handler."""
    payment = {"status": payment_status, "amountMillicents": amount_millicents, "currency": "USD", "method": "balance"}
    fields = {
        "v": VERSION,
        "ts": int(time.time()) if unix_seconds is None else unix_seconds,
        "rid": order_id,
        "bodyHash": digest(body),
        "platform": "zam",
        "listingId": listing_zid,
        "buyerId": buyer_id,
        "payment": payment,
        "queryHash": None if query is None else digest(query),
        "pathHash": None if path is None else digest(path),
        "callbackUrl": callback_url,
    }
    present = {name: value for name, value in fields.items() if value is not None}
    payload = base64.b64encode(json.dumps(present, separators=(",", ":"), ensure_ascii=False).encode())
    signature = SIGNATURE_PREFIX + _mac.tag(secret.encode(), payload).hex()
    return {PAYLOAD_HEADER: payload.decode(), SIGNATURE_HEADER: signature}
