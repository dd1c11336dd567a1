"""Large results in a real S3 server, SeaweedFS, shared by two nodes."""

import hashlib
import json
import random
import re
import subprocess
from contextlib import ExitStack

import pytest
from fastapi import FastAPI, Response

from support.asgi import serve
from support.caller import Caller, wait_for
from support.database import fresh_database
from support.market import Market, start_node, usual_settings
from support.program import free_ports, running

FILE = random.Random(1).randbytes(30_000_000)
KEY, SECRET = "zam", "secret-of-the-test"
PORTS = [f"{part}.port{kind}" for part in ("master", "volume", "filer", "s3") for kind in ("", ".grpc")]

seller = FastAPI()


@seller.post("/run")
def run():
    return Response(FILE, media_type="video/mp4")


class Bucket:
    def __init__(self, process, endpoint):
        self.process, self.endpoint = process, endpoint

    def send(self, method, path):
        signing = ["--aws-sigv4", "aws:amz:us-east-1:s3", "--user", f"{KEY}:{SECRET}", "--noproxy", "*"]
        command = ["curl", "--silent", "--fail", *signing, "--request", method, f"{self.endpoint}/results{path}"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=30)
        return None if done.returncode else done.stdout or "ok"

    def keys(self, listing="list-type=2"):
        return re.findall("<Key>(.*?)</Key>", self.send("GET", f"?{listing}"))


@pytest.fixture
def bucket(tmp_path):
    identity = {
        "name": KEY,
        "credentials": [{"accessKey": KEY, "secretKey": SECRET}],
        "actions": ["Admin", "Read", "Write", "List"],
    }
    (tmp_path / "s3.json").write_text(json.dumps({"identities": [identity]}))
    ports = dict(zip(PORTS, free_ports(len(PORTS)), strict=True))
    command = ["weed", "server", "-s3", "-s3.config=s3.json", "-s3.port.iceberg=0", "-dir=.", "-master.telemetry=false"]
    command += ["-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.volumeSizeLimitMB=100", "-volume.max=20"]
    command += [f"-{name}={port}" for name, port in ports.items()]
    with running(command, tmp_path / "log", "Start Seaweed S3 API Server") as process:
        started = Bucket(process, f"http://127.0.0.1:{ports['s3.port']}")
        wait_for("the bucket", lambda: started.send("PUT", ""))
        yield started


def test_a_result_is_stored_by_one_node_and_served_by_another_and_every_failure_is_clear(bucket):
    aws = {"AWS_ENDPOINT": bucket.endpoint, "AWS_ACCESS_KEY_ID": KEY, "AWS_SECRET_ACCESS_KEY": SECRET}
    settings = usual_settings() | aws | {"ZAM_BLOB_URL": "s3://results/market"}
    with ExitStack() as stack:
        settings |= stack.enter_context(fresh_database())
        one, other = (stack.enter_context(start_node(settings)).url() for _ in range(2))
        market = Market(one, settings["ZAM_ADMIN_TOKEN"])
        owner, buyer, url = market.sign_up(), market.buyer(5000), stack.enter_context(serve(seller))

        def buy(limit):
            contract = {"method": "POST", "endpointPath": f"{url}/run", "maxResultBytes": limit}
            listing = owner.publish({"title": "Film", "price": {"amountCents": 1}, "runContract": contract})
            order = {"listingId": listing, "acceptLargeResult": True}
            return buyer.send("POST", "/v1/orders", {"Prefer": "wait=35"}, json=order).json()

        def fetch(order, **headers):
            return Caller(other, buyer.token).send("GET", f"/v1/orders/{order['id']}/result", headers)

        sold = buy(len(FILE))
        assert (sold["orderState"], sold["resultBytes"]) == ("completed", len(FILE))
        assert hashlib.sha256(fetch(sold).content).digest() == hashlib.sha256(FILE).digest()
        assert fetch(sold, Range="bytes=20000000-20000009").content == FILE[20_000_000:20_000_010]

        assert buy(len(FILE) - 1)["errorCode"] == "response_too_large"
        wait_for("the unfinished upload to go", lambda: not bucket.keys("uploads="))
        [key] = bucket.keys()
        assert key.startswith("market/")
        assert bucket.send("DELETE", f"/{key}")
        assert fetch(sold).json()["code"] == "result_missing"

        bucket.process.kill()
        assert fetch(sold).json()["code"] == "unavailable"
        assert buy(len(FILE))["errorCode"] == "interrupted"
        assert market.is_settled()
        assert buyer.get("/v1/wallets/me")["availableMillicents"] == 4000
