"""A client of a zam marketplace: `Zam`, or `AsyncZam` with the same methods. `models` has the types of the API."""

from . import models
from ._blocking import Callback, Zam
from ._callback import AsyncCallback
from ._client import AsyncZam
from ._errors import ApiError, TransportError, UnexpectedReplyError, ZamError
from ._events import Accepted, Chunk, Ended, OrderEvent
from ._files import Download, FileInput, file_input

__all__ = [
    "Accepted",
    "ApiError",
    "AsyncCallback",
    "AsyncZam",
    "Callback",
    "Chunk",
    "Download",
    "Ended",
    "FileInput",
    "OrderEvent",
    "TransportError",
    "UnexpectedReplyError",
    "Zam",
    "ZamError",
    "file_input",
    "models",
]
