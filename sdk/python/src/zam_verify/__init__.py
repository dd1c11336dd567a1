"""Verifies the calls and webhooks that a zam marketplace sends. It imports only the standard library.

Give `Verifier` the body's bytes exactly as they arrived: JSON that was parsed and written again has another hash.
`zam_verify.fastapi` does that for a FastAPI route.
"""

from ._envelope import Claims, sign_order
from ._errors import ErrorCode, VerificationError
from ._usage import USAGE_HEADER, format_usage
from ._verifier import Verifier
from ._webhook import Scheme

__all__ = [
    "USAGE_HEADER",
    "Claims",
    "ErrorCode",
    "Scheme",
    "VerificationError",
    "Verifier",
    "format_usage",
    "sign_order",
]
