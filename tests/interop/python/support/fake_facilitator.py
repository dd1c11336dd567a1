"""An x402 facilitator without a chain. It checks the signature, and takes each nonce once.

It compares no terms, so a payment that does not fit them is refused only if the market refuses it.
"""

import secrets
import threading

from eth_account import Account

from support.caller import Json
from support.json_server import Answer, Route
from support.x402_payer import NETWORK, typed_message

NONCE_USED = "invalid_exact_evm_nonce_already_used"


class FakeFacilitator:
    def __init__(self) -> None:
        self.transfers: dict[tuple[str, str], int] = {}  # The units that each payer and nonce have moved.
        self._lock = threading.Lock()

    def routes(self) -> dict[str, Route]:
        return {"/verify": self._verify, "/settle": self._settle}

    def _verify(self, request: Json) -> Answer:
        payload = request["paymentPayload"]["payload"]
        signed = payload["authorization"]
        message = typed_message("TransferWithAuthorization", signed)
        if Account.recover_message(message, signature=payload["signature"]).lower() != signed["from"].lower():
            return 200, {"isValid": False, "invalidReason": "invalid_exact_evm_signature"}
        if _nonce(signed) in self.transfers:
            return 200, {"isValid": False, "invalidReason": NONCE_USED}
        return 200, {"isValid": True, "payer": signed["from"]}

    def _settle(self, request: Json) -> Answer:
        signed = request["paymentPayload"]["payload"]["authorization"]
        with self._lock:
            if _nonce(signed) in self.transfers:
                return refusal(NONCE_USED)
            self.transfers[_nonce(signed)] = int(signed["value"])
        return 200, {"success": True, "transaction": f"0x{secrets.token_hex(32)}", "network": NETWORK}


def refusal(reason: str) -> Answer:
    """The answer of `/settle` when it has submitted nothing."""
    return 200, {"success": False, "errorReason": reason, "transaction": "", "network": NETWORK}


def _nonce(signed: Json) -> tuple[str, str]:
    return signed["from"].lower(), signed["nonce"].lower()
