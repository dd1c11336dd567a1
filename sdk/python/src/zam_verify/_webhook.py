"""The three ways in which a webhook can be signed."""

import re
from dataclasses import dataclass
from typing import Literal

from . import _mac
from ._errors import VerificationError, malformed_signature
from ._headers import Headers, required_header, to_bytes

Scheme = Literal["standard", "timestamped", "body"]

DEFAULT_SIGNATURE_HEADER = "X-ZAM-Webhook-Signature"
# Further signatures in one header are ignored, which bounds the work that a sender can cause.
MAX_SIGNATURES = 8


@dataclass(frozen=True)
class Signature:
    prefix: bytes
    """What is signed ahead of the body."""
    tags: list[bytes]
    unix_seconds: int | None


def read_signature(scheme: Scheme, headers: Headers, signature_header: str) -> Signature:
    time: str | None
    match scheme:
        case "standard":
            header = required_header(headers, "webhook-signature")
            event_id, time = required_header(headers, "webhook-id"), required_header(headers, "webhook-timestamp")
            prefix, tags = f"{event_id}.{time}.", map(_mac.tag_from_base64, _values(header, " ", "v1,"))
        case "timestamped":
            header = required_header(headers, signature_header)
            time = next(iter(_values(header, ",", "t=")), "")
            prefix, tags = f"{time}.", map(_mac.tag_from_hex, _values(header, ",", "v1="))
        case "body":
            header = required_header(headers, signature_header)
            time, prefix, tags = None, "", map(_mac.tag_from_hex, _values(header, " ", "sha256=")[:1])
        case _:
            raise ValueError(f"the scheme must be standard, timestamped or body, and is {scheme!r}")
    well_formed = [tag for tag in tags if tag]
    if not well_formed or (time is not None and not re.fullmatch(r"-?[0-9]{1,18}", time)):
        raise malformed_signature()
    return Signature(to_bytes(prefix), well_formed, None if time is None else int(time))


def key(scheme: Scheme, secret: str) -> bytes:
    if scheme != "standard":
        return to_bytes(secret)
    if decoded := _mac.from_base64(secret.removeprefix("whsec_")):
        return decoded
    raise VerificationError("malformed_secret", "the secret must be `whsec_` and base64, as it was shown")


def _values(header: str, separator: str, prefix: str) -> list[str]:
    fields = (field.strip() for field in header.split(separator))
    return [field.removeprefix(prefix) for field in fields if field.startswith(prefix)][:MAX_SIGNATURES]
