"""The Python SDK's wheel in an empty environment: its README's programs buy and sell, and it agrees with others."""

import base64
import hashlib
import hmac
import json
import os
import re
import socket
import subprocess
import warnings
import zipfile
from pathlib import Path

from support.caller import PATIENCE_SECONDS
from support.wheel import SDK, install

FIRST_PURCHASE, FASTAPI_SELLER = re.findall(r"^```python\n(.*?)^```", (SDK / "README.md").read_text(), re.S | re.M)
CHECK_VECTORS = """
import json, sys
from zam_verify import Verifier, sign_order

vectors = json.load(sys.stdin)
verifier, body = Verifier(vectors["secret"], clock=lambda: vectors["unixSeconds"]), vectors["body"].encode()
claims = verifier.order(vectors["zam"], body)
names = ["order_id", "listing_zid", "buyer_id", "amount_millicents", "payment_status", "unix_seconds"]
print(json.dumps({
    "signed": sign_order(vectors["secret"], body, **{name: getattr(claims, name) for name in names}),
    "events": [
        verifier.webhook(vectors["standard"], body),
        verifier.webhook({"X-ZAM-Webhook-Signature": vectors["timestamped"]}, body, scheme="timestamped"),
        verifier.webhook({"X-ZAM-Webhook-Signature": vectors["bodyScheme"]}, body, scheme="body"),
    ],
}))
"""


def run(python, program, stdin="", **variables):
    command = [python, "-I", "-c", program]
    options = {"input": stdin, "env": variables, "text": True, "timeout": PATIENCE_SECONDS}
    return subprocess.run(command, stdout=subprocess.PIPE, check=True, **options).stdout


def own_vectors():
    key, time, body = b"a key of our own", 1_800_000_000, '{"wei": 98765432109876543210123, "city": "Tromsø"}'
    secret = f"whsec_{base64.b64encode(key).decode()}"
    payment = {"status": "test", "amountMillicents": 7, "currency": "USD", "method": "balance"}
    envelope = {"v": 1, "ts": time, "rid": "order", "bodyHash": f"sha256:{hashlib.sha256(body.encode()).hexdigest()}"}
    envelope |= {"platform": "zam", "listingId": "ZL-1", "buyerId": "buyer", "payment": payment}
    payload = base64.b64encode(json.dumps(envelope, separators=(",", ":")).encode()).decode()
    standard = base64.b64encode(hmac.digest(key, f"event.{time}.{body}".encode(), "sha256")).decode()

    def tag(text):
        return hmac.digest(secret.encode(), text.encode(), "sha256").hex()

    return {
        "secret": secret,
        "unixSeconds": time,
        "body": body,
        "zam": {"X-ZAM-Payload": payload, "X-ZAM-Signature": f"sha256={tag(payload)}"},
        "standard": {"webhook-id": "event", "webhook-timestamp": str(time), "webhook-signature": f"v1,{standard}"},
        "timestamped": f"t={time},v1={tag(f'{time}.{body}')}",
        "bodyScheme": f"sha256={tag(body)}",
    }


def test_it_agrees_with_signatures_made_elsewhere(sdk_python):
    all_vectors = [own_vectors()]
    if path := os.environ.get("ZAM_TEST_SIGNATURES"):
        all_vectors.append(json.loads(Path(path).read_bytes()))
    else:
        warnings.warn("ZAM_TEST_SIGNATURES is not set, so only our own signatures are checked", stacklevel=1)
    for vectors in all_vectors:
        checked = json.loads(run(sdk_python, CHECK_VECTORS, json.dumps(vectors)))
        assert checked == {"signed": vectors["zam"], "events": [json.loads(vectors["body"])] * 3}


def test_it_is_typed_and_needs_no_fastapi(sdk_wheel, sdk_python):
    with zipfile.ZipFile(sdk_wheel) as wheel:
        assert {"zam_client/py.typed", "zam_verify/py.typed"} <= set(wheel.namelist())
    program = "import importlib.util, zam_client; print(importlib.util.find_spec('fastapi'), zam_client.__file__)"
    assert run(sdk_python, program).startswith(f"None {sdk_python.parents[1]}")


def test_the_readmes_buyer_buys_from_the_readmes_seller(sdk_wheel, sdk_python, market, tmp_path):
    python = install(sdk_wheel, tmp_path / "environment", extra="fastapi", also=["uvicorn"])
    (tmp_path / "seller.py").write_text(FASTAPI_SELLER)
    owner, buyer = market.sign_up(), market.buyer(5000)
    # Calls wait in this socket until uvicorn has started.
    with socket.create_server(("127.0.0.1", 0)) as listener:
        endpoint = f"http://127.0.0.1:{listener.getsockname()[1]}/run"
        record = {
            "title": "Word count",
            "price": {"amountCents": 1},
            "metering": {"meters": [{"name": "words", "amountMillicents": 20}]},
            "runContract": {"method": "POST", "endpointPath": endpoint},
        }
        provider = owner.post("/v1/providers", record)["id"]
        secret = {"ZAM_SIGNING_SECRET": owner.post(f"/v1/providers/{provider}/signing-secret")["secret"]}
        command = [python, "-I", "-m", "uvicorn", "--fd", str(listener.fileno()), "seller:app"]
        with subprocess.Popen(command, cwd=tmp_path, env=secret, pass_fds=[listener.fileno()]) as seller:
            try:
                program = FIRST_PURCHASE.replace("http://localhost:8080", market.url)
                printed = run(
                    sdk_python, program.replace("LISTING_ID", owner.reviewed(provider)), ZAM_API_KEY=buyer.token
                )
            finally:
                seller.kill()
    assert printed == "{'words': 1}\n"
    assert [order["payment"]["amountMillicents"] for order in buyer.get("/v1/orders")] == [20]
