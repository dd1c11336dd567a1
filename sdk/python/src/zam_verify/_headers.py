"""Reads a request's headers, from any framework."""

from collections.abc import Iterable
from typing import Protocol

from ._errors import VerificationError


class Headers(Protocol):
    """A dictionary, or a framework's headers. The case of their names does not matter."""

    def items(self) -> Iterable[tuple[str, str]]: ...


def required_header(headers: Headers, name: str, hint: str = "") -> str:
    """A header that is blank counts as missing."""
    value = next((value.strip() for key, value in headers.items() if key.lower() == name.lower()), "")
    if not value:
        raise VerificationError("missing_header", f"the {name} header is missing{hint}")
    return value


def to_bytes(text: str | bytes) -> bytes:
    """A server may decode stray bytes as surrogates, and those must fail the check rather than the encoding."""
    return text.encode(errors="surrogatepass") if isinstance(text, str) else text
