"""docker-compose.yml, without a Docker engine: Compose resolves the file, and its services run as local processes.

SUBNET puts their addresses on loopback. The images are not built, and PostgreSQL is this machine's.
"""

import http.client
import itertools
import json
import os
import random
import re
import secrets
import shutil
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

import pytest
import requests
import yaml

from support.caller import PATIENCE_SECONDS, Caller, wait_for
from support.market import BINARY, REPOSITORY, Market, Node, start_node, usual_settings
from support.postgres import start_postgres

SECRETS = ["POSTGRES_PASSWORD", "ZAM_MASTER_KEY", "ZAM_ADMIN_TOKEN"]
PORT = 8080
PRICE = 1000


def resolve(folder, variables):
    shutil.copy(REPOSITORY / "docker-compose.yml", folder)
    shutil.copytree(REPOSITORY / "deploy", folder / "deploy")
    (folder / ".env").write_text("".join(f"{name}={value}\n" for name, value in variables.items()))
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder)}
    command = ["docker-compose", "config"]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=60)


def new_secrets():
    return {name: secrets.token_hex(32) for name in SECRETS}


def address(service):
    return service["networks"]["market"]["ipv4_address"]


def mounted_file(service):
    """Compose 1 prints a mount as text, and later versions as fields."""
    [mount] = service["volumes"]
    return mount.partition(":")[0] if isinstance(mount, str) else mount["source"]


def is_ready(url):
    with suppress(requests.ConnectionError):
        return Caller(url).send("GET", "/readyz").ok


@dataclass
class Stack:
    market: Market
    nodes: list[Node]

    def open_orders(self, node):
        metrics = Caller(node.url(), self.market.admin.token).send("GET", "/metrics").text
        return int(re.search(r'^zam_queue_depth\{queue="open_orders"\} (\d+)$', metrics, re.MULTILINE)[1])


@pytest.fixture
def stack(tmp_path):
    subnet = f"127.{random.randrange(1, 255)}.{random.randrange(256)}"
    settings = {"SUBNET": subnet, "ZAM_ALLOW_NETWORKS": "127.0.0.1", "ZAM_POW_BITS": "8", "ZAM_RATE_LIMIT": "200"}
    variables = new_secrets() | settings
    resolved = resolve(tmp_path, variables)
    assert resolved.returncode == 0, resolved.stderr
    services = yaml.safe_load(resolved.stdout)["services"]
    assert services.keys() == {"postgres", "node1", "node2", "balancer"}
    assert [name for name, service in services.items() if "ports" in service] == ["balancer"]
    login = "{POSTGRES_USER}:{POSTGRES_PASSWORD}@postgres:5432/{POSTGRES_USER}"
    database_url = "postgres://" + login.format(**services["postgres"]["environment"])

    with ExitStack() as running:
        database = running.enter_context(start_postgres())
        nodes = []
        for service in services["node1"], services["node2"]:
            assert service["environment"]["ZAM_DATABASE_URL"] == database_url
            local = {"ZAM_DATABASE_URL": database, "ZAM_LISTEN": f"{address(service)}:{PORT}"}
            nodes.append(running.enter_context(start_node(service["environment"] | local)))
        assert all(is_ready(node.url()) for node in nodes)

        balancer = services["balancer"]
        command = [shutil.which("haproxy"), "-db", "-f", mounted_file(balancer)]
        haproxy = running.enter_context(subprocess.Popen(command, env=balancer["environment"]))
        running.callback(haproxy.kill)
        market = Market(f"http://{address(balancer)}:{PORT}", variables["ZAM_ADMIN_TOKEN"])
        wait_for("the balancer", lambda: haproxy.poll() is not None or is_ready(market.url))
        assert haproxy.poll() is None
        yield Stack(market, nodes)
        wait_for("every hold to end", market.is_settled)


@pytest.mark.parametrize("missing", SECRETS)
def test_no_secret_has_a_default(tmp_path, missing):
    refused = resolve(tmp_path, {name: value for name, value in new_secrets().items() if name != missing})
    assert refused.returncode != 0
    assert "put it in .env" in refused.stderr


def test_the_images_health_check_follows_its_node(tmp_path):
    [check] = re.findall(r"^HEALTHCHECK .* CMD (.*)", (REPOSITORY / "Dockerfile").read_text(), re.MULTILINE)
    program, *arguments = json.loads(check)
    assert program == "zam"

    def is_healthy(url):
        environment = {"ZAM_API_URL": url, "HOME": str(tmp_path)}
        return subprocess.run([BINARY, *arguments], env=environment, timeout=PATIENCE_SECONDS).returncode == 0

    with start_node(usual_settings()) as node:
        url = node.url()
        assert is_healthy(url)
    assert not is_healthy(url)


def test_each_client_has_its_own_allowance_whatever_it_claims_to_be(stack):
    def is_limited(client, claim):
        balancer = urlsplit(stack.market.url).netloc
        with closing(http.client.HTTPConnection(balancer, timeout=PATIENCE_SECONDS, source_address=(client, 0))) as to:
            to.request("POST", "/v1/wallets", '{"challengeId": "none", "nonce": "0"}', {"X-Forwarded-For": claim})
            status = to.getresponse().status
        assert status in {400, 429}
        return status == 429

    # At this rate limit, each node allows an address 20 sign-ups at once, and then one a second.
    assert sum(is_limited("127.0.0.2", claim=f"192.0.2.{number}") for number in range(100)) > 1
    assert not any(is_limited("127.0.0.3", claim="127.0.0.2") for _ in range(20))


def place(buyer, listing_id, number):
    """Repeats the order under its idempotency key until a node takes it, as a client should."""

    def accepted():
        order = {"listingId": listing_id, "requestBody": {"number": number}}
        with suppress(requests.ConnectionError):
            reply = buyer.send("POST", "/v1/orders", {"Idempotency-Key": str(number)}, json=order)
            assert reply.status_code in {200, 201, 429, 502, 503}, reply.text
            return reply.ok and reply.json()["id"]

    return wait_for(f"order {number} to be accepted", accepted)


def test_no_order_is_lost_or_doubled_when_a_node_is_stopped(stack, seller):
    most_orders = 2000
    merchant, buyer = stack.market.sign_up(), stack.market.buyer(most_orders * PRICE)
    listing_id = merchant.sell(seller)
    leaving, staying = stack.nodes
    numbers, placed, enough = itertools.count(), {}, threading.Event()

    def keep_buying():
        while not enough.is_set() and (number := next(numbers)) < most_orders:
            placed[number] = place(buyer, listing_id, number)

    def wait_for_more_orders():
        wanted = len(placed) + 20
        wait_for("more orders", lambda: len(placed) >= wanted)

    with ThreadPoolExecutor() as pool:
        buyers = [pool.submit(keep_buying) for _ in range(4)]
        try:
            wait_for_more_orders()
            seller.gate.clear()
            wait_for("calls under way on both nodes", lambda: min(map(stack.open_orders, stack.nodes)) > len(buyers))
            leaving.process.terminate()
            wait_for("the node to turn requests away", lambda: not is_ready(leaving.url()))
            wait_for_more_orders()
            assert leaving.process.poll() is None
            seller.gate.set()
            assert leaving.process.wait(PATIENCE_SECONDS) == 0
            wait_for_more_orders()
        finally:
            enough.set()
            seller.gate.set()
        for ended in buyers:
            ended.result()

    wait_for("every order to end", lambda: stack.open_orders(staying) == 0)
    for number, order_id in placed.items():
        order = Caller(staying.url(), stack.market.admin.token).get(f"/v1/admin/orders/{order_id}")
        assert (order["result"], order["payment"]["status"]) == ({"number": number}, "paid")
    assert sorted(json.loads(call)["number"] for call in seller.calls) == sorted(placed)
    assert merchant.get("/v1/wallets/me")["availableMillicents"] == len(placed) * PRICE
    assert buyer.get("/v1/wallets/me")["availableMillicents"] == (most_orders - len(placed)) * PRICE
