"""Each stated limit, at it, just over and far over, and clients that are too slow. tests/it has the limit on keys.

The server's memory is capped. A body that is far over has twice that size, so a server that took it in would die.
"""

import gzip
import json
import zlib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import pytest

from support.database import copy_the_provider, fresh_database
from support.market import start_market
from support.seller import start_seller
from support.slow_clients import connect, drip, head, stall, status

KIB, MIB = 1 << 10, 1 << 20
#: The cap counts address space, so it also has room for stacks and allocators' reserves that are never touched.
CAPPED = ["prlimit", f"--data={768 * MIB}"]
FAR_OVER_MIB = 1536
STEP_SECONDS = 20


@pytest.fixture(scope="module")
def market():
    with start_market(CAPPED) as capped:
        yield capped


@pytest.fixture(scope="module")
def wallet(market):
    return market.buyer(200_000_000)


@pytest.fixture
def listing_id(wallet, seller):
    return wallet.sell(seller)


@pytest.fixture(scope="module", autouse=True)
def slow(market):
    """The server bears with these for half a minute, so they start first, and the last tests see how they ended."""
    sluggard = market.buyer(1000)
    with start_seller() as seller:
        seller.reply = ({}, [json_text(8 * MIB)])
        large_order = f"/v1/orders/{sluggard.buy(sluggard.sell(seller))['id']}"
    readers, statuses = [], []
    for _ in range(8):
        readers.append(reader := connect(market))
        reader.sendall(head(sluggard, "GET", large_order))
        statuses.append(status(reader))
    unfinished_head = head(sluggard, "GET", "/v1/wallets/me", "X-Slow: ").rstrip()
    unfinished_body = head(sluggard, "POST", "/v1/orders", "Content-Length: 1000")
    with ThreadPoolExecutor(max_workers=64) as pool:
        yield SimpleNamespace(
            wallet=sluggard,
            large_order=large_order,
            reader_statuses=statuses,
            readers=[pool.submit(stall, reader) for reader in readers],
            heads=[pool.submit(drip, connect(market), unfinished_head) for _ in range(20)],
            bodies=[pool.submit(drip, connect(market), unfinished_body) for _ in range(20)],
        )
    for reader in readers:
        reader.close()


def json_text(size):
    return b'"' + b"a" * (size - 2) + b'"'


def post(wallet, path, body):
    data = body if isinstance(body, bytes) else json.dumps(body)
    headers = {"Content-Type": "application/json", "Prefer": f"wait={STEP_SECONDS}"}
    return wallet.send("POST", path, headers, data=data, timeout=STEP_SECONDS)


def order(wallet, listing_id, request_body=b"{}", padded_to=0):
    body = b'{"listingId": "%s", "requestBody": %s}' % (listing_id.encode(), request_body)
    return post(wallet, "/v1/orders", body.ljust(padded_to))


def assert_refused(reply, expected_status, *words):
    assert reply.status_code == expected_status, reply.text[:500]
    assert all(word in reply.text for word in words), reply.text[:500]


def test_another_wallets_order_flows_beside_slow_clients(slow, wallet, listing_id):
    assert order(wallet, listing_id, json_text(MIB // 2)).json()["payment"]["status"] == "paid"
    assert not any(client.done() for client in slow.bodies + slow.readers)


def test_a_request_may_have_one_mebibyte(wallet, listing_id, seller):
    request_body = json_text(MIB - 100)
    assert order(wallet, listing_id, request_body, padded_to=MIB).json()["orderState"] == "completed"
    assert_refused(order(wallet, listing_id, request_body, padded_to=MIB + 1), 413, "1 MiB")
    assert seller.calls == [request_body]


@pytest.mark.parametrize(
    ("framing", "piece"),
    [
        pytest.param(f"Content-Length: {FAR_OVER_MIB * MIB}", b" " * MIB, id="announced"),
        pytest.param("Transfer-Encoding: chunked", b"%x\r\n%s\r\n" % (MIB, b" " * MIB), id="chunked"),
    ],
)
def test_a_request_of_a_gibibyte_is_refused(wallet, framing, piece):
    with connect(wallet) as connection:
        connection.settimeout(STEP_SECONDS)
        connection.sendall(head(wallet, "POST", "/v1/orders", framing))
        with suppress(ConnectionError):
            for _ in range(FAR_OVER_MIB):
                connection.sendall(piece)
        assert status(connection) == 413


def gzip_of_a_gibibyte():
    """After a full flush, the same input packs to the same bytes, so one piece can be repeated."""
    packer = zlib.compressobj(wbits=31)
    first, again = (packer.compress(b" " * MIB) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    return [first, *[again] * (FAR_OVER_MIB - 1)]


GZIP = {"Content-Encoding": "gzip"}


@pytest.mark.parametrize(("headers", "encode"), [({}, bytes), (GZIP, gzip.compress)], ids=["plain", "gzip"])
def test_a_reply_may_have_eight_mebibytes_once_decoded(wallet, listing_id, seller, headers, encode):
    seller.reply = (headers, [encode(json_text(8 * MIB))])
    assert len(order(wallet, listing_id).json()["result"]) == 8 * MIB - 2
    seller.reply = (headers, [encode(json_text(8 * MIB + 1))])
    assert order(wallet, listing_id).json()["errorCode"] == "response_too_large"


@pytest.mark.parametrize(
    "reply",
    [
        pytest.param(({"Content-Length": str(FAR_OVER_MIB * MIB)}, [b" " * MIB] * FAR_OVER_MIB), id="announced"),
        pytest.param(({}, [b" " * MIB] * FAR_OVER_MIB), id="unannounced"),
        pytest.param((GZIP, gzip_of_a_gibibyte()), id="gzip"),
    ],
)
def test_a_reply_of_a_gibibyte_fails_its_order_free_of_charge(wallet, listing_id, seller, reply):
    seller.reply = reply
    failed = order(wallet, listing_id).json()
    assert (failed["errorCode"], failed["payment"]["status"]) == ("response_too_large", "released")


def test_replays_that_nobody_reads_are_all_answered_though_together_they_exceed_the_memory(wallet, listing_id, seller):
    seller.reply = ({}, [json_text(8 * MIB)])
    body = json.dumps({"listingId": listing_id}).encode()
    request = head(
        wallet, "POST", "/v1/orders", "Idempotency-Key: big", "Prefer: wait=20", f"Content-Length: {len(body)}"
    )
    with ExitStack() as stack:
        first, *replays = (stack.enter_context(connect(wallet)) for _ in range(100))
        first.sendall(request + body)
        assert status(first) == 201
        for replay in replays:
            replay.sendall(request + body)
        assert {status(replay) for replay in replays} == {200}
        headers = {"Idempotency-Key": "big"}
        assert len(wallet.send("POST", "/v1/orders", headers, data=body).json()["result"]) == 8 * MIB - 2


def nested(depth):
    return b"[" * depth + b"]" * depth


def test_an_input_may_nest_a_hundred_levels(wallet, listing_id, seller):
    assert order(wallet, listing_id, nested(100)).json()["result"] == json.loads(nested(100))
    for depth in 101, 500_000:
        assert_refused(order(wallet, listing_id, nested(depth)), 400, " 100 ")
    assert seller.calls == [nested(100)]


@pytest.mark.parametrize("depth", [101, 4_000_000])
def test_a_reply_that_nests_deeper_is_passed_on_as_text(wallet, listing_id, seller, depth):
    seller.reply = ({}, [nested(depth)])
    completed = order(wallet, listing_id).json()
    assert (completed["resultEncoding"], len(completed["result"])) == ("text", 2 * depth)


def with_schema_of(size):
    schema = {"title": "a" * (size - len('{"title":""}'))}
    return {"runContract": {"method": "POST", "endpointPath": "https://seller.test/run", "inputSchema": schema}}


@pytest.mark.parametrize(
    ("fields", "limit", "far_over", "field", "rule"),
    [
        pytest.param(with_schema_of, 256 * KIB, 1000 * KIB, "inputSchema", "256 KiB", id="schema"),
        pytest.param(lambda n: {"price": {"amountMillicents": n}}, 10**8, 10**400, "price", "$1000", id="price"),
        pytest.param(lambda n: {"title": "é" * n}, 200, 500_000, "title", "200", id="title"),
        pytest.param(lambda n: {"description": "é" * n}, 20_000, 500_000, "description", "20000", id="description"),
        pytest.param(lambda n: {"tags": [f"t{i}" for i in range(n)]}, 32, 100_000, "tags", "32", id="tags"),
    ],
)
def test_a_records_field_may_reach_its_limit(wallet, fields, limit, far_over, field, rule):
    def draft(size):
        record = json.dumps({"title": "Draft"} | fields(size), ensure_ascii=False, separators=(",", ":"))
        return post(wallet, "/v1/listings", record.encode())

    assert draft(limit).status_code == 201
    assert_refused(draft(limit + 1), 400, field, rule)
    assert_refused(draft(far_over), 400, field)


def post_many(wallet, path, body, times):
    """Counts the outcomes of requests that race."""
    with ThreadPoolExecutor(max_workers=8) as pool:
        replies = pool.map(lambda _: post(wallet, path, body), range(times))
        return Counter(reply.json().get("code", reply.status_code) for reply in replies)


def test_a_wallet_may_have_twenty_webhook_endpoints(market, seller):
    endpoint = {"url": f"{seller.url}/hook", "events": ["order.completed"]}
    assert post_many(market.sign_up(), "/v1/webhooks", endpoint, 200) == {201: 20, "limit_reached": 180}


def test_a_wallet_may_have_ten_thousand_providers(tmp_path):
    with fresh_database() as database, start_market(CAPPED, ZAM_DATA_DIR=str(tmp_path), **database) as market:
        owner, draft = market.sign_up(), {"title": "Draft"}
        owner.post("/v1/listings", draft)
        # A debug build takes minutes to make them all, so the first 9,980 are one draft and its copies.
        copy_the_provider(database.get("ZAM_DATABASE_URL") or tmp_path / "zam.sqlite", times=9979)
        assert post_many(owner, "/v1/listings", draft, 100) == {201: 20, "limit_reached": 80}


def test_a_slow_head_or_body_is_answered_with_a_timeout(slow):
    assert {client.result() for client in slow.heads + slow.bodies} == {408}


def test_stalled_readers_are_answered_and_cut_off_in_time(slow):
    assert slow.reader_statuses == [200] * 8
    assert all(reader.result() for reader in slow.readers)
    assert len(slow.wallet.get(slow.large_order)["result"]) == 8 * MIB - 2
