"""Pays by x402 with the official Python client, and signs by hand what that client never would."""

import asyncio
import base64
import json
import secrets
import time

import httpx
import requests
from eth_account import Account
from eth_account.messages import SignableMessage, encode_typed_data
from x402 import x402Client
from x402.http.clients import x402HttpxClient
from x402.mechanisms.evm import EthAccountSigner
from x402.mechanisms.evm.exact import register_exact_evm_client

from support.caller import PATIENCE_SECONDS, Caller, Json

CHAIN_ID = 84532
NETWORK = f"eip155:{CHAIN_ID}"
USDC = "0x036CbD53842c5426634e7929541eC2318f3dCF7e"
PAY_TO = Account.create().address
UNITS_PER_MILLICENT = 10
FIELD_TYPES = {
    "authorizer": "address",
    "from": "address",
    "to": "address",
    "value": "uint256",
    "validAfter": "uint256",
    "validBefore": "uint256",
    "nonce": "bytes32",
}


def x402_settings(facilitator_url: str) -> dict[str, str]:
    return {"ZAM_X402_FACILITATOR_URL": facilitator_url, "ZAM_X402_NETWORK": NETWORK, "ZAM_X402_PAY_TO": PAY_TO}


def encode_header(value: Json) -> str:
    return base64.b64encode(json.dumps(value).encode()).decode()


def decode_header(text: str) -> Json:
    return json.loads(base64.b64decode(text, validate=True))


def typed_message(kind: str, values: dict[str, str]) -> SignableMessage:
    """One of EIP-3009's messages to the token."""
    domain = {"name": "USDC", "version": "2", "chainId": CHAIN_ID, "verifyingContract": USDC}
    fields = [{"name": name, "type": field_type} for name, field_type in FIELD_TYPES.items() if name in values]
    return encode_typed_data(domain, {kind: fields}, values)


def in_other_case(payment: Json) -> Json:
    """The same payment, which verifies as well. The official facilitator refuses an address in upper case."""
    signed = payment["payload"]["authorization"]
    respelled = {
        "from": signed["from"].lower(),
        "to": signed["to"].lower(),
        "nonce": "0x" + signed["nonce"][2:].upper(),
    }
    return payment | {"payload": payment["payload"] | {"authorization": signed | respelled}}


def present(wallet: Caller, path: str, body: Json, payment: Json, key: str | None = None) -> requests.Response:
    """Sends a request with a payment that is already signed."""
    headers = {"PAYMENT-SIGNATURE": encode_header(payment), "Prefer": "wait=35"}
    return wallet.send("POST", path, headers | ({"Idempotency-Key": key} if key else {}), json=body)


class Payer:
    def __init__(self) -> None:
        self.account = Account.create()
        self.address: str = self.account.address

    def post(self, wallet: Caller, path: str, body: Json, key: str | None = None) -> httpx.Response:
        """The official client sends the request, and pays if it is asked to."""
        client = x402Client()
        register_exact_evm_client(client, EthAccountSigner(self.account))
        headers = {"Authorization": f"Bearer {wallet.token}", "Prefer": "wait=35"}
        headers |= {"Idempotency-Key": key} if key else {}

        async def send() -> httpx.Response:
            async with x402HttpxClient(client, timeout=PATIENCE_SECONDS) as http:
                reply: httpx.Response = await http.post(wallet.url + path, headers=headers, json=body)
                return reply

        return asyncio.run(send())

    def payment(self, millicents: int, **changes: str) -> Json:
        """`changes` are fields of the authorization."""
        amount = str(millicents * UNITS_PER_MILLICENT)
        authorization = {
            "from": self.address,
            "to": PAY_TO,
            "value": amount,
            "validAfter": "0",
            "validBefore": str(int(time.time()) + 120),
            "nonce": f"0x{secrets.token_hex(32)}",
        } | changes
        payload = {"signature": self.sign("TransferWithAuthorization", authorization), "authorization": authorization}
        return {"x402Version": 2, "accepted": requirements(millicents), "payload": payload}

    def sign(self, kind: str, values: dict[str, str]) -> str:
        return f"0x{self.account.sign_message(typed_message(kind, values)).signature.hex()}"


def requirements(millicents: int) -> Json:
    """What a market with `x402_settings` must ask for."""
    return {
        "scheme": "exact",
        "network": NETWORK,
        "asset": USDC,
        "amount": str(millicents * UNITS_PER_MILLICENT),
        "payTo": PAY_TO,
        "maxTimeoutSeconds": 120,
        "extra": {"name": "USDC", "version": "2"},
    }
