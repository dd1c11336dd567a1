"""`zam_client` against the real binary, blocking and asynchronous, through a proxy that spoils replies."""

import asyncio
import io
import json
import logging
import socket
import threading
import time
from contextlib import ExitStack

import pytest
from anyio.from_thread import start_blocking_portal

from support.awaited import Awaited
from support.caller import PATIENCE_SECONDS, wait_for
from support.faulty_proxy import Answer, Cut, start_proxy
from support.market import start_market
from support.seller import start_seller
from zam_client import (
    Accepted,
    ApiError,
    AsyncZam,
    Callback,
    Chunk,
    Download,
    Ended,
    TransportError,
    UnexpectedReplyError,
    Zam,
    file_input,
)

HELLO = {"text": "héllo", "wei": 98765432109876543210123}
REFUSAL = json.dumps({"code": "new_code", "message": "Slow down."}).encode()
EVENTS = {"Content-Type": "text/event-stream"}
both_clients = pytest.mark.parametrize("connect", ["blocking", "async"], indirect=True)


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    with start_market(ZAM_BLOB_URL=tmp_path_factory.mktemp("blobs").as_uri()) as started:
        yield started


@pytest.fixture(scope="module")
def shared_seller():
    with start_seller() as started:
        yield started


@pytest.fixture
def seller(shared_seller):
    shared_seller.reply, shared_seller.calls = None, []
    yield shared_seller
    shared_seller.gate.set()


@pytest.fixture(scope="module")
def listing(market, shared_seller):
    return market.sign_up().sell(shared_seller)


@pytest.fixture(scope="module")
def stream_listing(market, shared_seller):
    contract = shared_seller.record()["runContract"] | {"delivery": "stream"}
    return market.sign_up().sell(shared_seller, title="Stream", runContract=contract)


@pytest.fixture
def proxy(market):
    with start_proxy(market.url) as started:
        yield started


@pytest.fixture
def buyer(market):
    return market.buyer(10_000)


@pytest.fixture
def connect(request):
    with ExitStack() as stack:

        def new_client(*arguments):
            if getattr(request, "param", None) == "async":
                client = Awaited(AsyncZam(*arguments), stack.enter_context(start_blocking_portal()))
            else:
                client = Zam(*arguments)
            stack.callback(client.close)
            return client

        yield new_client


@pytest.fixture
def zam(connect, proxy, buyer):
    return connect(proxy.url, buyer.token)


def ledger(wallet):
    return [entry["amountMillicents"] for entry in wallet.get("/v1/wallets/me/ledger")]


def test_both_clients_have_the_same_methods():
    blocking, asynchronous = ({name for name in dir(kind) if name[0] != "_"} for kind in (Zam, AsyncZam))
    assert blocking == asynchronous


@both_clients
def test_it_signs_up_searches_and_buys(connect, market, seller, listing):
    visitor = connect(market.url + "/")
    wallet = visitor.sign_up()
    deposit = {"address": wallet["address"], "amountMillicents": 1000, "reference": wallet["id"]}
    visitor.with_key(market.admin.token).request("POST", "/v1/admin/deposits", json=deposit, idempotent=True)
    assert visitor.search("echo", max_price_millicents=999) == []
    (found,) = visitor.search("echo", max_price_millicents=1000, include_run_contract=True)

    order = visitor.with_key(wallet["apiKey"] + "\n").buy(found["zid"], HELLO)
    assert (order["listingId"], order["result"], order["payment"]["status"]) == (listing, HELLO, "paid")
    with pytest.raises(ApiError, match="401 unauthorized"):
        visitor.request("GET", "/v1/wallets/me")


def test_it_signs_up_with_an_invite():
    with start_market(ZAM_SIGNUP="invite", ZAM_POW_BITS="17") as market, Zam(market.url) as zam:
        code = market.admin.post("/v1/admin/invites", {})["code"]
        wallet = zam.sign_up(invite=code)
        assert zam.with_key(wallet["apiKey"]).request("GET", "/v1/wallets/me")["id"] == wallet["id"]


@both_clients
def test_a_purchase_pays_once_through_a_lost_reply_and_a_proxys_error(zam, proxy, buyer, seller, listing):
    proxy.faults.extend([Cut(), Answer(502, b"<h1>Bad Gateway</h1>")])
    assert zam.buy(listing, HELLO)["result"] == HELLO
    assert (len(proxy.seen), len(seller.calls), ledger(buyer)) == (3, 1, [-1000, 10_000])


def test_a_purchase_is_repeated_by_its_key_and_refused_above_its_ceiling(zam, buyer, seller, listing):
    key = 'a "quoted" \\ key'
    assert zam.buy(listing, idempotency_key=key)["id"] == zam.buy(listing, idempotency_key=key)["id"]
    with pytest.raises(ApiError) as refused:
        zam.buy(listing, max_price_millicents=999)
    assert (refused.value.status, refused.value.code) == (409, "price_exceeds_maximum")
    assert (seller.calls, ledger(buyer)) == ([b"{}"], [-1000, 10_000])


def test_a_purchase_sends_its_metadata(zam, proxy, listing):
    proxy.faults.append(Answer(402, REFUSAL))
    with pytest.raises(ApiError):
        zam.buy(listing, metadata={"run": "7"})
    assert json.loads(proxy.seen[0].body)["metadata"] == {"run": "7"}


def test_it_gives_up_after_five_attempts_and_names_the_key_that_finds_the_order(zam, proxy, buyer, seller, listing):
    proxy.faults.extend([Cut()] * 5)
    with pytest.raises(TransportError, match=f"no reply from the marketplace at {proxy.url}") as lost:
        zam.buy(listing, HELLO)
    assert len(proxy.seen) == 5
    assert zam.buy(listing, HELLO, idempotency_key=lost.value.idempotency_key)["result"] == HELLO
    assert ledger(buyer) == [-1000, 10_000]


@both_clients
def test_an_order_that_outlasts_the_timeout_is_open_and_can_be_awaited(zam, proxy, seller, listing):
    seller.gate.clear()
    order = zam.buy(listing, HELLO, timeout=0)
    assert order["orderState"] in ("pending", "running")
    # A node that stops answers a long poll early, and a later poll may fail.
    early = Answer(200, json.dumps(order).encode())
    proxy.faults.extend([early, Answer(500), early])
    assert zam.wait_for_order(order["id"]) == order
    seller.gate.set()
    assert zam.wait_for_order(order["id"])["result"] == HELLO


def test_a_failed_order_is_returned(zam, buyer, seller, listing):
    seller.reply = ({"Content-Length": "100"}, [b"{"])
    assert (zam.buy(listing)["orderState"], ledger(buyer)) == ("failed", [10_000])


def test_a_result_with_an_integer_too_long_for_python_is_exact(zam, seller, listing):
    seller.reply = ({}, [b"7" * 5000])
    assert str(zam.buy(listing)["result"]) == "7" * 5000


@pytest.mark.parametrize(("fault", "error"), [(Cut(), TransportError), (Answer(503), UnexpectedReplyError)])
def test_an_unsafe_request_is_repeated_only_if_the_caller_says_so(zam, proxy, fault, error):
    new_key = {"name": "Agent", "scopes": ["order:read"]}
    proxy.faults.extend([fault, fault])
    with pytest.raises(error):
        zam.request("POST", "/v1/api-keys", json=new_key)
    assert len(proxy.seen) == 1
    assert zam.request("POST", "/v1/api-keys", json=new_key, idempotent=True)["name"] == "Agent"


def test_any_request_heeds_a_short_retry_after_and_reports_a_long_one(zam, proxy):
    proxy.faults.extend([Answer(429, REFUSAL, {"Retry-After": "1"}), Answer(429, REFUSAL, {"Retry-After": "31"})])
    started = time.monotonic()
    with pytest.raises(ApiError, match="Slow down") as refused:
        zam.request("POST", "/v1/api-keys", json={})
    assert time.monotonic() - started >= 1
    assert (refused.value.code, refused.value.retry_after, len(proxy.seen)) == ("new_code", 31, 2)


@both_clients
def test_a_silent_server_times_out(connect):
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(TransportError, match=r"[Tt]ime"):
        connect(f"http://127.0.0.1:{silent.getsockname()[1]}").request("POST", "/v1/wallets", timeout=0.05)


@both_clients
def test_the_key_follows_no_redirect_and_no_link(zam, proxy, market):
    with start_proxy(market.url) as elsewhere:
        link = {"Link": f'<{elsewhere.url}/v1/orders?cursor=a%2Bb>; rel="next"'}
        proxy.faults.append(Answer(307, headers={"Location": f"{elsewhere.url}/v1/orders"}))
        proxy.faults.extend([Answer(200, b"[1]", link), Answer(200, b"[2]", link)])
        with pytest.raises(UnexpectedReplyError, match="redirect"):
            zam.request("GET", "/v1/orders")
        assert list(zam.paginate("/v1/orders")) == [1, 2]
        assert (proxy.seen[-1].path, elsewhere.seen) == ("/v1/orders?limit=200&cursor=a%2Bb", [])


@both_clients
def test_it_walks_a_list_page_by_page(zam, proxy, buyer):
    for number in range(4):
        buyer.post("/v1/api-keys", {"name": f"Key {number}", "scopes": ["order:read"]})
    ids = [key["id"] for key in buyer.get("/v1/api-keys")]
    assert [key["id"] for key in zam.paginate("/v1/api-keys", params={"limit": 2})] == ids
    assert [key["id"] for key in zam.paginate("/v1/api-keys", params={"limit": 2}, limit=3)] == ids[:3]
    assert len(proxy.seen) == 3 + 2


def test_it_finds_orders_by_their_metadata(connect, market, buyer, listing):
    zam = connect(market.url, buyer.token)
    wanted, _ = (zam.buy(listing, HELLO, metadata={"run": run}) for run in ("7 & 8", "9"))
    assert [order["id"] for order in zam.paginate("/v1/orders", params={"metadata": {"run": "7 & 8"}})] == [
        wanted["id"]
    ]


def test_any_route_is_reached_with_its_ids_escaped(connect, market, buyer):
    zam = connect(market.url, buyer.token)
    key = zam.request("POST", "/v1/api-keys", json={"name": "Agent", "scopes": ["order:read"]})
    assert zam.request("patch", "/v1/api-keys/{id}", key["id"], json={"name": "Bot"})["name"] == "Bot"
    assert zam.request("DELETE", "/v1/api-keys/{}", key["id"]) is None
    period = {"format": "csv", "from": "2020-01-01T00:00:00Z", "to": "2020-02-01T00:00:00Z"}
    assert "," in zam.request("GET", "/v1/wallets/me/statement", params=period).splitlines()[0]
    with pytest.raises(ApiError, match="404 not_found"):
        zam.request("GET", "/v1/orders/{}", "../wallets/me")


@both_clients
def test_a_stream_comes_live_and_resumes_without_a_repeat(zam, proxy, buyer, seller, stream_listing):
    first_was_read = threading.Event()

    def chunks():
        yield "data: one\u2028é\n\n".encode()
        assert first_was_read.wait(PATIENCE_SECONDS)
        yield b"data: two\ndata:  lines\n\ndata: three\n\n"

    seller.reply = (EVENTS, chunks())
    proxy.faults.append(Cut(b"data: thr"))
    events = zam.stream(stream_listing, HELLO)
    accepted, first = next(events), next(events)
    first_was_read.set()
    *rest, ended = events
    assert [first, *rest] == [Chunk("one\u2028é"), Chunk("two\n lines"), Chunk("three")]
    assert (type(accepted), type(ended), ended.order["orderState"]) == (Accepted, Ended, "completed")
    assert ([seen.headers["last-event-id"] for seen in proxy.seen], ledger(buyer)) == (["0", "2"], [-1000, 10_000])
    assert list(zam.order_events(ended.order["id"]))[-4:] == [first, *rest, ended]


def test_a_stream_that_keeps_breaking_off_is_an_error(zam, proxy):
    proxy.faults.extend([Answer(200, b"event: chunk\ndata: half", EVENTS)] * 5)
    with pytest.raises(UnexpectedReplyError, match="keeps breaking off"):
        list(zam.order_events("order"))
    assert len(proxy.seen) == 5


def test_what_a_newer_server_adds_passes_through(zam, proxy):
    order = {"id": "order", "orderState": "failed", "errorCode": "new_cause", "newField": [1]}
    stream = f": hello\r\n\r\nevent: new\r\ndata: 1\r\n\r\nevent: order\r\ndata: {json.dumps(order)}\r\n\r\n"
    proxy.faults.extend([Answer(201, json.dumps(order).encode()), Answer(200, stream.encode(), EVENTS)])
    assert (zam.buy("listing"), list(zam.stream("listing"))) == (order, [Ended(order)])


@pytest.mark.parametrize(
    ("call", "body", "headers", "problem"),
    [
        (lambda zam: zam.buy("listing"), lambda: b"<html>", {}, "cannot be read as JSON"),
        (lambda zam: zam.buy("listing"), lambda: b"[]", {}, "it has no id"),
        (lambda zam: zam.buy("listing"), lambda: bytes((64 << 20) + 1), {}, "larger than 64 MiB"),
        (lambda zam: zam.search(), lambda: b"{}", {}, "not a list"),
        (lambda zam: list(zam.stream("listing")), lambda: b"<html>", {}, "not a stream"),
        (lambda zam: list(zam.stream("listing")), lambda: bytes((16 << 20) + 1), EVENTS, "larger than 16 MiB"),
    ],
)
def test_a_reply_that_is_not_the_apis_is_named(connect, proxy, call, body, headers, problem):
    proxy.faults.append(Answer(200, body(), headers))
    with pytest.raises(UnexpectedReplyError, match=problem):
        call(connect(proxy.url))


def test_it_sends_a_file(zam, market, seller, tmp_path):
    contract = seller.record()["runContract"] | {"bodyFrom": "photo", "bodyEncoding": "binary"}
    listing = market.sign_up().sell(seller, title="Photos", runContract=contract)
    (tmp_path / "cat.png").write_bytes(bytes(range(256)))
    photo = file_input(tmp_path / "cat.png")
    assert (photo["filename"], photo["contentType"]) == ("cat.png", "image/png")
    seller.reply = ({}, [b"{}"])
    assert zam.buy(listing, {"photo": photo})["orderState"] == "completed"
    assert seller.calls == [bytes(range(256))]


@both_clients
def test_a_large_result_is_downloaded_and_resumed(zam, proxy, market, seller):
    contract = seller.record()["runContract"] | {"maxResultBytes": 16 << 20}
    listing, content = market.sign_up().sell(seller, title="Video", runContract=contract), bytes(range(251)) * 34_000
    seller.reply = ({"Content-Type": "video/mp4"}, [content])
    order, file = zam.buy(listing), io.BytesIO()
    proxy.faults.append(Cut(1000))
    assert zam.download(order["id"], file) == Download("video/mp4", len(content))
    assert (file.getvalue() == content, proxy.seen[-1].headers["range"]) == (True, "bytes=1000-")

    proxy.faults.extend([Cut(1000), Answer(200, b"from the start")])
    with pytest.raises(UnexpectedReplyError, match="cannot be resumed"):
        zam.download(order["id"], io.BytesIO())


def test_asynchronous_purchases_run_at_once_and_a_blocking_one_works_in_a_loop(market, buyer, seller, listing):
    async def buy_all():
        seller.gate.clear()
        async with AsyncZam(market.url, buyer.token) as zam:
            orders = asyncio.gather(*(zam.buy(listing, [number]) for number in range(3)))
            await asyncio.to_thread(wait_for, "three open calls", lambda: len(seller.calls) == 3)
            seller.gate.set()
            results = [order["result"] for order in await orders]
        with Zam(market.url, buyer.token) as blocking:
            return [*results, blocking.buy(listing, [3])["result"]]

    assert asyncio.run(buy_all()) == [[0], [1], [2], [3]]


def test_a_callback_is_repeated_and_its_token_is_not_logged(proxy, caplog):
    token = "the-right-to-end-an-order"
    proxy.faults.extend([Answer(503), Answer(200, b'{"orderState": "running"}')])
    with caplog.at_level(logging.DEBUG):
        Callback(f"{proxy.url}/v1/callbacks/{token}").progress(0.5)
    assert [seen.path for seen in proxy.seen] == [f"/v1/callbacks/{token}/progress"] * 2
    assert "/v1/callbacks/[hidden]/progress" in caplog.text
    assert token not in caplog.text


@pytest.mark.parametrize(
    ("call", "problem"),
    [
        (lambda zam, url: Zam(url.removeprefix("http://")), "expected an http or https URL"),
        (lambda zam, url: Zam(url.replace("//", "//user:hunter2@")), "without a password"),
        (lambda zam, url: Zam(url, " "), "the API key is empty"),
        (lambda zam, url: zam.with_key("hunter2\nmore"), "the API key must be printable ASCII"),
        (lambda zam, url: zam.request("GET", f"{url}/v1/orders"), "must start with /"),
        (lambda zam, url: zam.request("GET", "/v1/orders/{id}"), "places for 1 ids, and got 0"),
        (lambda zam, url: zam.wait_for_order(".."), "empty, . or .."),
        (lambda zam, url: zam.buy("listing", idempotency_key="a\nb"), "idempotency-key must be printable"),
        (lambda zam, url: zam.buy("listing", {"n": float("nan")}), "not JSON compliant"),
        (lambda zam, url: zam.buy("listing", timeout=-1), "at least 0"),
        (lambda zam, url: zam.search(limit=-1), "at least 0"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_sent(connect, proxy, call, problem):
    with pytest.raises(ValueError, match=problem) as refused:
        call(connect(proxy.url), proxy.url)
    assert ("hunter2" in str(refused.value), proxy.seen) == (False, [])
