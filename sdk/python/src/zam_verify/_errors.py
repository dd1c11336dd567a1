"""The exact cause of a failed verification."""

from typing import Literal

ErrorCode = Literal[
    "empty_secret",
    "malformed_secret",
    "missing_header",
    "malformed_signature",
    "signature_mismatch",
    "malformed_payload",
    "unsupported_version",
    "too_old",
    "from_the_future",
    "body_mismatch",
    "query_mismatch",
    "path_mismatch",
]


class VerificationError(Exception):
    """Why a request was not accepted. Its text holds no secret and no expected signature, so it can be the reply."""

    def __init__(self, code: ErrorCode, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


def malformed_signature() -> VerificationError:
    return VerificationError("malformed_signature", "the signature does not have the form of its scheme")


def malformed_payload(problem: str) -> VerificationError:
    return VerificationError("malformed_payload", f"the payload cannot be read: {problem}")
