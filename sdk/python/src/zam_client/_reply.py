"""Reads a reply's JSON. Fields and enum values that a newer server adds pass through."""

import json
import re
import sys
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, cast

import httpx

from ._errors import ApiError, UnexpectedReplyError, ZamError
from .models import ErrorBody


@dataclass(frozen=True, repr=False)
class Reply:
    status: int
    headers: httpx.Headers
    body: bytes

    @property
    def retry_after(self) -> float | None:
        seconds = self.headers.get("retry-after", "")
        return float(seconds) if re.fullmatch(r"[0-9]+", seconds) else None

    def json(self) -> Any:
        return parse_json(self.status, self.body)

    def json_object(self, **required: type) -> Any:
        return require_fields(self.status, self.json(), **required)

    def error(self) -> ZamError:
        if 300 <= self.status < 400:
            return UnexpectedReplyError(self.status, "it is a redirect, which is not followed; check the base URL")
        try:
            return ApiError(self.status, cast(ErrorBody, self.json_object(code=str, message=str)), self.retry_after)
        except UnexpectedReplyError as error:
            return error


def parse_json(status: int, text: str | bytes) -> Any:
    try:
        return json.loads(text, parse_int=_parse_integer)
    except (ValueError, RecursionError) as cause:
        raise UnexpectedReplyError(status, f"it cannot be read as JSON: {cause}") from None


def require_fields(status: int, value: Any, /, **required: type) -> Any:
    """Checks only the fields on which the client itself acts."""
    for name, kind in required.items():
        if not isinstance(value, dict) or not isinstance(value.get(name), kind):
            raise UnexpectedReplyError(status, f"it has no {name}")
    return value


def _parse_integer(digits: str) -> int | Decimal:
    """Python refuses a very long integer, and one in a seller's result must not cost the buyer a paid order."""
    return Decimal(digits) if 0 < sys.get_int_max_str_digits() < len(digits) else int(digits)
