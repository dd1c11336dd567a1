"""HMAC-SHA256, made, read and checked in one place."""

import base64
import hmac
import re
from collections.abc import Sequence

TAG_BYTES = 32


def tag(key: bytes, message: bytes) -> bytes:
    return hmac.digest(key, message, "sha256")


def any_matches(keys: Sequence[bytes], message: bytes, tags: Sequence[bytes]) -> bool:
    """Compares every pair in constant time, so that the time shows neither the tag nor which secret is in use."""
    expected = [tag(key, message) for key in keys]
    return sum(hmac.compare_digest(ours, theirs) for ours in expected for theirs in tags) > 0


def tag_from_hex(text: str) -> bytes | None:
    return bytes.fromhex(text) if re.fullmatch(r"[0-9a-fA-F]{64}", text) else None


def tag_from_base64(text: str) -> bytes | None:
    decoded = from_base64(text)
    return decoded if decoded and len(decoded) == TAG_BYTES else None


def from_base64(text: str) -> bytes | None:
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        return None
