"""Stripe's error replies."""

from support.caller import Json


class ApiError(Exception):
    def __init__(self, status: int, code: str, message: str, kind: str = "invalid_request_error") -> None:
        super().__init__(message)
        self.status = status
        self.body: Json = {"error": {"type": kind, "code": code, "message": message}}


class BadRequestError(ApiError):
    """A request that no correct client sends, whatever the state."""

    def __init__(self, message: str) -> None:
        super().__init__(400, "parameter_invalid", message)
