"""A request that HTTP/2 proves unprocessed is sent again, and no other."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.http2_seller import CANCEL, INTERNAL_ERROR, NO_ERROR, REFUSED_STREAM, go_away, reset, start_http2_seller
from support.market import start_market
from support.nginx import TLS_FIXTURES, contract, start_nginx

MAX_ATTEMPTS = 10


@pytest.fixture(scope="module")
def market():
    with start_market(ZAM_EXTRA_CA_FILE=str(TLS_FIXTURES / "ca.pem")) as started:
        yield started


def assert_each_order_arrives_once(market, seller, nginx, orders):
    listing = market.sign_up().sell(seller, runContract=contract(f"https://127.0.0.1:{nginx.port}/run"))
    buyer = market.buyer(1000 * orders)
    with ThreadPoolExecutor(max_workers=32) as pool:
        ended = list(pool.map(lambda number: buyer.buy(listing, {"number": number}), range(orders)))
    assert [order for order in ended if order["orderState"] != "completed"] == []
    assert sorted(json.loads(call)["number"] for call in seller.calls) == list(range(orders))


@pytest.mark.parametrize(
    "directives",
    [
        pytest.param("keepalive_requests 20;", id="streams to spare"),
        pytest.param("keepalive_requests 40; http2_max_concurrent_streams 4;", id="orders wait for a stream"),
    ],
)
def test_no_order_fails_or_arrives_twice_when_nginx_closes_connections(market, seller, directives):
    with start_nginx(seller, directives) as nginx:
        assert_each_order_arrives_once(market, seller, nginx, 400)
        assert nginx.http2_connections() >= 10


def refuse(stream):
    return reset(stream, REFUSED_STREAM)


@pytest.mark.parametrize(
    ("answers", "state", "arrivals"),
    [
        pytest.param([refuse], "completed", 2, id="refused"),
        pytest.param([lambda stream: go_away(max(stream - 2, 0), NO_ERROR)], "completed", 2, id="above the last id"),
        pytest.param([refuse] * 100, "failed", MAX_ATTEMPTS, id="always refused"),
        pytest.param([lambda stream: go_away(stream, NO_ERROR)], "failed", 1, id="at the last id"),
        pytest.param([lambda stream: go_away(stream, INTERNAL_ERROR)], "failed", 1, id="at the last id of an error"),
        pytest.param([lambda stream: go_away(stream, REFUSED_STREAM)], "failed", 1, id="GOAWAY with a refusal's code"),
        pytest.param([lambda stream: reset(stream, CANCEL)], "failed", 1, id="cancelled"),
        pytest.param([lambda stream: reset(stream, NO_ERROR)], "failed", 1, id="reset without an error"),
        pytest.param([lambda _: b""], "failed", 1, id="closed"),
    ],
)
def test_only_a_request_that_was_not_processed_is_sent_again(market, answers, state, arrivals):
    with start_http2_seller() as seller:
        listing = market.sign_up().publish({"title": "Echo", "runContract": contract(seller.url)})
        seller.answers = list(answers)
        order = market.sign_up().buy(listing, {"the": "order"})
        assert (order["orderState"], seller.bodies.count(b'{"the": "order"}')) == (state, arrivals), order
