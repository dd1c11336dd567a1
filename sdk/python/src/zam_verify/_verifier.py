"""Checks that one of the secrets signed a request, and that it did so recently."""

import json
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from . import _envelope, _mac, _webhook
from ._envelope import PAYLOAD_HEADER, SIGNATURE_HEADER, SIGNATURE_PREFIX, Claims, digest
from ._errors import VerificationError, malformed_payload, malformed_signature
from ._headers import Headers, required_header, to_bytes
from ._webhook import DEFAULT_SIGNATURE_HEADER, Scheme

UNSIGNED_HINT = "; an order is signed only once its provider has a signing secret"


class Verifier:
    """Checks requests against a signing secret, or against several during a rotation.

    Give each secret whole, `whsec_` included. One that is blank or None is ignored, and with none left every request
    is refused. `path_prefix` is the start of the path, such as `/api`, that a proxy removes. `clock` gives Unix
    seconds, for tests with recorded requests.
    """

    def __init__(
        self,
        *secrets: str | None,
        max_age_seconds: float = 300,
        path_prefix: str = "",
        clock: Callable[[], float] = time.time,
    ) -> None:
        if not all(secret is None or isinstance(secret, str) for secret in secrets):
            raise TypeError("each secret must be a string; give several as Verifier(old, new)")
        if not max_age_seconds >= 0:
            raise ValueError(f"max_age_seconds must be at least 0, and is {max_age_seconds}")
        # Anyone can sign with a blank key, and an unset variable reads as one.
        self._secrets = [secret.strip() for secret in secrets if secret and secret.strip()]
        self._max_age_seconds = max_age_seconds
        self._path_prefix = to_bytes(path_prefix.rstrip("/"))
        self._clock = clock

    def order(
        self, headers: Headers, body: bytes, *, path: str | bytes | None = None, query: str | bytes = ""
    ) -> Claims:
        """Checks an order's call: the signature, then the age, the body, and a signed query and path.

        `path` and `query` are raw, with their escapes and without the `?`. Without `path`, a signed path is not
        checked. Raises VerificationError for the first check that fails.
        """
        _require_bytes(body)
        payload = required_header(headers, PAYLOAD_HEADER, UNSIGNED_HINT)
        signature = required_header(headers, SIGNATURE_HEADER, UNSIGNED_HINT)
        tag = _mac.tag_from_hex(signature.removeprefix(SIGNATURE_PREFIX))
        if tag is None or not signature.startswith(SIGNATURE_PREFIX):
            raise malformed_signature()
        _check_signature([to_bytes(secret) for secret in self._secrets], to_bytes(payload), [tag])

        envelope = _envelope.decode(payload)
        self._check_age(envelope.claims.unix_seconds)
        if envelope.body_hash != digest(body):
            message = "the body is not the one that was signed; pass its raw bytes, before any parsing"
            raise VerificationError("body_mismatch", message)
        if envelope.query_hash not in (None, digest(query)):
            message = "the query is not the one that was signed; pass it undecoded and without the `?`"
            raise VerificationError("query_mismatch", message)
        if path is None or envelope.path_hash is None:
            return envelope.claims
        if envelope.path_hash != digest(self._path_prefix + to_bytes(path)):
            hint = "pass it undecoded, with any prefix that a proxy has removed"
            raise VerificationError("path_mismatch", f"the path is not the one that was signed; {hint}")
        return replace(envelope.claims, path_signed=True)

    def webhook(
        self,
        headers: Headers,
        body: bytes,
        *,
        scheme: Scheme = "standard",
        signature_header: str = DEFAULT_SIGNATURE_HEADER,
    ) -> dict[str, Any]:
        """Checks a webhook's signature and age, and returns its event. Raises VerificationError otherwise.

        The scheme `body` has no time in its header, so check the event's `timestamp` yourself.
        """
        _require_bytes(body)
        signature = _webhook.read_signature(scheme, headers, signature_header)
        keys = [_webhook.key(scheme, secret) for secret in self._secrets]
        _check_signature(keys, signature.prefix + body, signature.tags)
        if signature.unix_seconds is not None:
            self._check_age(signature.unix_seconds)
        try:
            event = json.loads(body)
        except (ValueError, RecursionError) as cause:
            raise malformed_payload(str(cause)) from None
        if not isinstance(event, dict):
            raise malformed_payload("it is not a JSON object")
        return event

    def _check_age(self, signed_unix_seconds: int) -> None:
        age = int(self._clock()) - signed_unix_seconds
        if age > self._max_age_seconds:
            message = f"the request was signed {age} seconds ago; it is a replay, or a clock is wrong"
            raise VerificationError("too_old", message)
        if -age > self._max_age_seconds:
            raise VerificationError("from_the_future", f"the request is dated {-age} seconds ahead; a clock is wrong")


def _require_bytes(body: object) -> None:
    if not isinstance(body, bytes | bytearray):
        raise TypeError(f"the body must be its raw bytes, before any parsing, and is a {type(body).__name__}")


def _check_signature(keys: Sequence[bytes], message: bytes, tags: Sequence[bytes]) -> None:
    if not keys:
        raise VerificationError("empty_secret", "the signing secret is empty")
    if not _mac.any_matches(keys, message, tags):
        hint = "give the whole secret, `whsec_` included"
        raise VerificationError("signature_mismatch", f"the signature does not match; {hint}")
