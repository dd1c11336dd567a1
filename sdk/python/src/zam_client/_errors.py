"""Why a request gave no result. An argument that cannot be sent raises ValueError or TypeError instead."""

from .models import ErrorBody


class ZamError(Exception):
    """Any failure of a request."""

    idempotency_key: str | None = None
    """If it was a purchase: the key with which to repeat it without paying twice."""


class ApiError(ZamError):
    """The marketplace refused. `code` is a stable name for the cause; expect new ones."""

    def __init__(self, status: int, body: ErrorBody, retry_after: float | None) -> None:
        super().__init__(status, body, retry_after)
        self.status = status
        self.body = body
        self.code = body["code"]
        self.message = body["message"]
        self.retry_after = retry_after

    def __str__(self) -> str:
        return f"{self.message} ({self.status} {self.code})"


class TransportError(ZamError):
    """No reply came, so a change may or may not have been made."""


class UnexpectedReplyError(ZamError):
    """The reply is not the API's; it may be a proxy's."""

    def __init__(self, status: int, problem: str) -> None:
        super().__init__(status, problem)
        self.status = status
        self.problem = problem

    def __str__(self) -> str:
        return f"the reply, with status {self.status}, is not the marketplace's: {self.problem}"
