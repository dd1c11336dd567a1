"""The sellers in examples/, run as their README says."""

import base64
import hashlib
import hmac
import json
import os
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import pytest
import requests

from support.caller import PATIENCE_SECONDS, wait_for
from support.market import REPOSITORY

COMMANDS = {
    "rust": [REPOSITORY / "target/debug/examples/seller"],  # From `cargo test` or `cargo build --example seller`.
    "node": ["node", "examples/seller.mjs"],
    "python": ["-I", "examples/seller.py"],  # Runs where only the SDK's wheel is installed.
}
SECRET = "whsec_c2VjcmV0"
# Parsing this and writing it again gives other bytes.
BODY = '{ "text" : "caf\\u00e9 au  lait é", "n": 9007199254740993 }'.encode()
SERVED = (200, {"words": 4})
MAX_BODY_BYTES = 1 << 20


class Example:
    def __init__(self, command, port):
        self.command, self.port, self.url = command, port, f"http://127.0.0.1:{port}"

    @contextmanager
    def running(self, **settings):
        environment = {"PATH": os.environ["PATH"], "PORT": str(self.port)} | settings
        with subprocess.Popen(self.command, cwd=REPOSITORY, env=environment) as process:

            def listens():
                assert process.poll() is None, f"{self.command} ended before it listened"
                with socket.socket() as probe:
                    return probe.connect_ex(("127.0.0.1", self.port)) == 0

            try:
                wait_for("the example to listen", listens)
                yield
            finally:
                process.kill()

    def run(self, headers, body=BODY):
        reply = requests.post(f"{self.url}/run", data=body, headers=headers, timeout=PATIENCE_SECONDS)
        return reply.status_code, reply.json()

    def refusal(self, headers, body=BODY):
        status, reply = self.run(headers, body)
        assert status == 401
        return reply["error"]


@pytest.fixture(params=COMMANDS)
def example(request):
    interpreter = [request.getfixturevalue("sdk_python")] if request.param == "python" else []
    # A socket that is bound but does not listen keeps the port for this test while the example restarts.
    with socket.socket() as reservation:
        reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reservation.bind(("127.0.0.1", 0))
        yield Example(interpreter + COMMANDS[request.param], reservation.getsockname()[1])


def signed(secret, age_seconds=0, body=BODY):
    claims = {
        "v": 1,
        "ts": int(time.time()) - age_seconds,
        "rid": "018bcfe5-6800-7000-8000-000000000001",
        "bodyHash": f"sha256:{hashlib.sha256(body).hexdigest()}",
        "platform": "zam",
        "listingId": "ZL-0123456789AB",
        "buyerId": "018bcfe5-6800-7000-8000-000000000002",
        "payment": {"status": "paid", "amountMillicents": 1000, "currency": "USD", "method": "balance"},
    }
    payload = base64.b64encode(json.dumps(claims).encode())
    digest = hmac.new(secret.encode(), payload, "sha256").hexdigest()
    return {"X-ZAM-Payload": payload, "X-ZAM-Signature": f"sha256={digest}"}


def test_it_is_imported_and_sells_once_it_has_its_secret(example, market):
    owner, buyer = market.sign_up(), market.buyer(5000)

    def order():
        placed = buyer.post("/v1/orders", {"listingId": listing["id"], "requestBody": json.loads(BODY)})
        wait_for("the order to end", market.is_settled)
        return buyer.get(f"/v1/orders/{placed['id']}")

    with example.running():
        listing = owner.post("/v1/listings/from-service", {"serviceUrl": example.url})
        assert listing["listingState"] == "published"
        assert requests.get(listing["runContract"]["healthEndpoint"], timeout=PATIENCE_SECONDS).ok
        unsigned = order()
        assert (unsigned["orderState"], unsigned["upstream"]["status"]) == ("failed", 401)

    with example.running(ZAM_SIGNING_SECRET=owner.post(f"/v1/providers/{listing['id']}/signing-secret")["secret"]):
        sold = order()
    assert (sold["result"], sold["payment"]["status"]) == ({"words": 4}, "paid")
    assert [entry["amountMillicents"] for entry in buyer.get("/v1/wallets/me/ledger")] == [-1000, 5000]


@pytest.mark.parametrize("delivery", ["reply", "deferred"])
def test_it_reports_its_usage_at_once_or_as_a_job(example, market, delivery):
    owner, buyer = market.sign_up(), market.buyer(5000)
    with example.running():
        listing = owner.post("/v1/listings/from-service", {"serviceUrl": example.url})["id"]
    metering = {"meters": [{"name": "words", "amountMillicents": 20}]}
    owner.call("PATCH", f"/v1/providers/{listing}", {"metering": metering, "runContract": {"delivery": delivery}})
    with example.running(ZAM_SIGNING_SECRET=owner.post(f"/v1/providers/{listing}/signing-secret")["secret"]):
        sold = buyer.buy(listing, json.loads(BODY))
    assert (sold["result"], sold["payment"]["amountMillicents"]) == ({"words": 4}, 80)


def test_it_refuses_a_forged_a_stale_and_an_altered_call(example):
    with example.running(ZAM_SIGNING_SECRET=SECRET):
        assert "signature does not match" in example.refusal(signed("whsec_Zm9yZ2Vk"))
        assert "signature does not match" in example.refusal(signed(""))
        assert "replay" in example.refusal(signed(SECRET, age_seconds=310))
        assert "clock" in example.refusal(signed(SECRET, age_seconds=-400))
        assert "body is not the one" in example.refusal(signed(SECRET), BODY.replace(b"au", b"av"))
        assert example.run(signed(SECRET, age_seconds=200)) == SERVED


def test_it_refuses_missing_and_malformed_headers(example):
    with example.running(ZAM_SIGNING_SECRET=SECRET):
        for name in ["X-ZAM-Payload", "X-ZAM-Signature"]:
            for value in [None, "", "sha256=", "sha256=" + "é" * 64, "%" * 71]:
                assert example.refusal(signed(SECRET) | {name: value})
        assert example.run(signed(SECRET)) == SERVED


@pytest.mark.parametrize("settings", [{}, {"ZAM_SIGNING_SECRET": " "}], ids=["unset", "blank"])
def test_it_serves_no_call_without_a_secret(example, settings):
    with example.running(**settings):
        assert example.refusal({})
        for secret in ["", " ", SECRET]:
            assert example.refusal(signed(secret)) == "the signing secret is empty"


def test_it_accepts_both_secrets_of_a_rotation(example):
    with example.running(ZAM_SIGNING_SECRET=f"{SECRET} whsec_bmV4dA=="):
        assert example.run(signed(SECRET)) == example.run(signed("whsec_bmV4dA==")) == SERVED


def test_it_takes_the_largest_body_that_a_market_sends_and_no_larger(example):
    largest = BODY.ljust(MAX_BODY_BYTES)
    with example.running(ZAM_SIGNING_SECRET=SECRET):
        assert example.run(signed(SECRET, body=largest), largest) == SERVED
        # A seller may hang up on the rest of the body, so its answer is read whether or not all was sent.
        with socket.create_connection(("127.0.0.1", example.port), PATIENCE_SECONDS) as connection:
            head = f"POST /run HTTP/1.1\r\nHost: seller\r\nContent-Length: {MAX_BODY_BYTES + 1}\r\n\r\n"
            with suppress(ConnectionError):
                connection.sendall(head.encode() + largest + b" ")
            assert connection.recv(64).split()[1] == b"413"
