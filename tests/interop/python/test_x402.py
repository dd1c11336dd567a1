"""x402 with the official Python client and a fake facilitator. `tests/peers` has the real one, on a chain."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.caller import Caller, wait_for
from support.fake_facilitator import FakeFacilitator, refusal
from support.json_server import serve_json
from support.market import start_market
from support.seller import start_seller
from support.x402_payer import (
    NETWORK,
    Payer,
    decode_header,
    encode_header,
    in_other_case,
    present,
    requirements,
    x402_settings,
)

PRICE, UNITS = 1000, 10_000  # One cent, in millicents and in the token's units.
DEPOSIT = {"method": "x402", "amountMillicents": PRICE}
STRANGER = Payer().address

payer = Payer()


@pytest.fixture(scope="module")
def server():
    with serve_json({}) as started:
        yield started


@pytest.fixture(autouse=True)
def facilitator(server):
    fake = FakeFacilitator()
    server.routes, server.received = fake.routes(), []
    return fake


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("x402") / "log"


@pytest.fixture(scope="module")
def market(server, log):
    with start_market(["/bin/sh", "-c", 'exec "$@" 2>"$0"', str(log)], **x402_settings(server.url)) as started:
        yield started


@pytest.fixture(scope="module")
def seller():
    with start_seller() as started:
        yield started


@pytest.fixture(scope="module")
def order(market, seller):
    return {"listingId": market.sign_up().sell(seller)}


@pytest.fixture
def wallet(market):
    return market.sign_up()


@pytest.fixture
def background():
    with ThreadPoolExecutor() as pool:
        yield pool


def balance(wallet):
    return wallet.get("/v1/wallets/me")["availableMillicents"]


def statuses(wallet):
    return [deposit["status"] for deposit in wallet.get("/v1/deposits")]


def outcome(reply):
    return reply.status_code, reply.json().get("code")


def key_of(wallet, **limits):
    made = wallet.post("/v1/api-keys", {"name": "Agent", "scopes": ["order:create"]} | limits)
    return Caller(wallet.url, made["plaintextKey"])


def test_a_deposit_asks_for_its_amount_and_is_credited_once_paid(facilitator, server, wallet):
    asked = wallet.send("POST", "/v1/deposits", json=DEPOSIT)
    demand = decode_header(asked.headers["payment-required"])
    assert outcome(asked) == (402, "payment_required")
    assert (demand["x402Version"], demand["accepts"]) == (2, [requirements(PRICE)])
    assert demand["resource"]["url"] == f"{wallet.url}/v1/deposits"
    assert statuses(wallet) == []

    paid = payer.post(wallet, "/v1/deposits", DEPOSIT)
    assert (paid.status_code, paid.json()["status"], balance(wallet)) == (201, "completed", PRICE)
    receipt = {"success": True, "transaction": paid.json()["reference"], "network": NETWORK}
    assert decode_header(paid.headers["payment-response"]) == receipt | {"payer": payer.address.lower()}
    assert [path for path, _ in server.received] == ["/verify", "/settle"]
    assert list(facilitator.transfers.values()) == [UNITS]


def test_an_order_asks_for_the_whole_price_whatever_the_wallet_has(market, order):
    wallet = market.buyer(300)
    asked = wallet.send("POST", "/v1/orders", json=order)
    assert outcome(asked) == (402, "insufficient_funds")
    assert decode_header(asked.headers["payment-required"])["accepts"] == [requirements(PRICE)]
    paid = payer.post(key_of(wallet, scopes=["order:create", "order:read"]), "/v1/orders", order)
    assert (paid.status_code, paid.json()["orderState"], balance(wallet)) == (201, "completed", 300)
    assert decode_header(paid.headers["payment-response"])["success"]


def test_an_order_asks_for_the_debt_too(market, seller, wallet, order):
    sale = market.buyer(PRICE).buy(wallet.sell(seller))
    earned = balance(wallet)
    market.admin.post(
        "/v1/admin/withdrawals", {"address": wallet.address, "amountMillicents": earned, "reference": "a"}
    )
    market.admin.post(f"/v1/admin/orders/{sale['id']}/refund", {"allowDebt": True})
    assert wallet.get("/v1/wallets/me")["debtMillicents"] == earned > 0

    asked = wallet.send("POST", "/v1/orders", json=order)
    assert decode_header(asked.headers["payment-required"])["accepts"] == [requirements(PRICE + earned)]
    assert payer.post(wallet, "/v1/orders", order).json()["orderState"] == "completed"
    assert (balance(wallet), wallet.get("/v1/wallets/me")["debtMillicents"]) == (0, 0)


def test_a_wallet_that_covers_the_order_is_not_charged_a_payment(market, server, order):
    wallet = market.buyer(PRICE)
    reply = present(wallet, "/v1/orders", order, payer.payment(PRICE))
    assert (reply.status_code, balance(wallet), server.received) == (201, 0, [])
    assert "payment-response" not in reply.headers


def test_a_replayed_order_is_not_paid_again(facilitator, server, wallet, order):
    first = payer.post(wallet, "/v1/orders", order, "once")
    repeats = [payer.post(wallet, "/v1/orders", order, "once")]
    repeats.append(present(wallet, "/v1/orders", order, payer.payment(PRICE), "once"))
    assert [(reply.status_code, reply.json()["id"]) for reply in repeats] == [(200, first.json()["id"])] * 2
    other = present(wallet, "/v1/orders", order | {"requestBody": {"a": 1}}, payer.payment(PRICE), "once")
    assert outcome(other) == (422, "idempotency_mismatch")
    assert (len(facilitator.transfers), len(server.received), balance(wallet)) == (1, 2, 0)


def test_a_payment_buys_one_order(facilitator, market, wallet, order):
    payment, other = payer.payment(PRICE), market.sign_up()
    assert present(wallet, "/v1/orders", order, payment).status_code == 201
    for caller in (wallet, other):
        assert present(caller, "/v1/orders", order, in_other_case(payment)).status_code == 402
    assert (statuses(wallet), statuses(other), len(facilitator.transfers)) == (["completed"], [], 1)
    assert (len(wallet.get("/v1/orders")), balance(wallet), balance(other)) == (1, 0, 0)


def test_every_other_refusal_comes_before_the_payment(market, server, seller, wallet, order):
    owner, frozen = market.sign_up(), market.sign_up()
    market.admin.post(f"/v1/admin/wallets/{frozen.address}/freeze", {"reason": "Fraud"})
    schema = {"inputSchema": {"type": "object", "required": ["city"]}, "requestExampleJson": '{"city": "Oslo"}'}
    strict = owner.sell(seller, runContract=seller.record()["runContract"] | schema)
    sold_out = owner.sell(seller, invocationLimit={"calls": 1, "periodSeconds": 86400})
    market.buyer(PRICE).buy(sold_out)
    budget = {"amountMillicents": PRICE - 1, "period": "day"}
    refusals = [
        ("unauthorized", market, order),
        ("missing_scope", key_of(wallet, scopes=["order:read"]), order),
        ("wallet_frozen", frozen, order),
        ("not_found", wallet, {"listingId": "ZL-000000000000"}),
        ("invalid_input", wallet, {"listingId": strict}),
        ("price_exceeds_maximum", wallet, order | {"maxPriceMillicents": PRICE - 1}),
        ("price_exceeds_maximum", key_of(wallet, maxPriceMillicents=PRICE - 1), order),
        ("spend_limit_reached", key_of(wallet, spendLimit=budget), order),
        ("invocation_limit_reached", wallet, {"listingId": sold_out}),
    ]
    payment = payer.payment(PRICE)
    for code, caller, body in refusals:
        for reply in (caller.send("POST", "/v1/orders", json=body), present(caller, "/v1/orders", body, payment)):
            assert (reply.json()["code"], reply.headers.get("payment-required")) == (code, None)
    assert server.received == []
    assert present(frozen, "/v1/deposits", DEPOSIT, payment).json()["code"] == "wallet_frozen"
    assert (server.bodies("/settle"), statuses(wallet), statuses(frozen)) == ([], [], [])


def test_the_deposit_stays_when_the_order_fails(market, seller, wallet):
    # The mock is not given this listing's secret, so it refuses the call.
    listing = market.sign_up().publish(seller.record())
    reply = payer.post(wallet, "/v1/orders", {"listingId": listing})
    assert (reply.status_code, reply.json()["orderState"]) == (201, "failed")
    assert (statuses(wallet), balance(wallet)) == (["completed"], PRICE)


def test_an_order_that_is_refused_after_its_payment_confirms_the_deposit(market, server, seller, wallet, background):
    listing = market.sign_up().sell(seller)
    with server.holding("/settle"):
        sent = background.submit(payer.post, wallet, "/v1/orders", {"listingId": listing})
        wait_for("the settlement", lambda: server.bodies("/settle"))
        market.admin.post(f"/v1/admin/providers/{listing}/suspend", {"reason": "Reported"})
    assert outcome(sent.result()) == (404, "not_found")
    assert (statuses(wallet), balance(wallet)) == (["completed"], PRICE)
    assert decode_header(sent.result().headers["payment-response"])["success"]


def test_a_repeated_order_is_not_asked_to_pay_while_its_payment_is_open(facilitator, server, wallet, order, background):
    with server.holding("/settle"):
        first = background.submit(payer.post, wallet, "/v1/orders", order, "once")
        wait_for("the settlement", lambda: server.bodies("/settle"))
        repeat = wallet.send("POST", "/v1/orders", {"Idempotency-Key": "once"}, json=order)
    assert (first.result().status_code, len(facilitator.transfers)) == (201, 1)
    assert (outcome(repeat), repeat.headers.get("payment-required")) == ((503, "outcome_unknown"), None)


def test_an_idempotency_key_makes_one_deposit(facilitator, wallet):
    first = payer.post(wallet, "/v1/deposits", DEPOSIT, "once")
    repeats = [payer.post(wallet, "/v1/deposits", DEPOSIT, "once")]
    repeats.append(present(wallet, "/v1/deposits", DEPOSIT, payer.payment(PRICE), "once"))
    assert [(reply.status_code, reply.json()) for reply in repeats] == [(200, first.json())] * 2
    other = payer.post(wallet, "/v1/deposits", DEPOSIT | {"amountMillicents": 2 * PRICE}, "once")
    assert outcome(other) == (422, "idempotency_mismatch")
    assert (balance(wallet), len(facilitator.transfers)) == (PRICE, 1)


def test_two_payments_at_once_under_one_idempotency_key_settle_once(facilitator, server, wallet, background):
    with server.holding("/verify"):
        sent = [background.submit(payer.post, wallet, "/v1/deposits", DEPOSIT, "once") for _ in range(2)]
        wait_for("both to verify", lambda: len(server.bodies("/verify")) == 2)
    assert sorted(reply.result().status_code for reply in sent) == [200, 201]
    assert (balance(wallet), len(facilitator.transfers)) == (PRICE, 1)


def test_a_refused_settlement_credits_nothing(server, wallet, order):
    server.routes["/settle"] = lambda _: refusal("invalid_exact_evm_insufficient_balance")
    reply = payer.post(wallet, "/v1/orders", order)
    assert outcome(reply) == (402, "payment_required")
    assert "insufficient_balance" in reply.text
    assert (statuses(wallet), balance(wallet), wallet.get("/v1/orders")) == (["failed"], 0, [])


@pytest.mark.parametrize("answer", [None, (500, {"isValid": True}), (200, {})], ids=["none", "500", "empty"])
def test_a_payment_is_not_claimed_without_an_answer_to_verify(server, wallet, answer):
    payment, verify = payer.payment(PRICE), server.routes["/verify"]
    server.routes["/verify"] = lambda _: answer
    assert outcome(present(wallet, "/v1/deposits", DEPOSIT, payment)) == (503, "unavailable")
    assert (statuses(wallet), server.bodies("/settle")) == ([], [])
    server.routes["/verify"] = verify
    assert present(wallet, "/v1/deposits", DEPOSIT, payment).status_code == 201


def test_the_facilitator_is_sent_the_markets_terms_and_not_the_payers(server, wallet):
    payment = payer.payment(PRICE)
    payment["accepted"] |= {"amount": "1", "payTo": STRANGER, "extra": {"name": "Other", "version": "1"}}
    assert present(wallet, "/v1/deposits", DEPOSIT, payment).status_code == 201
    terms = [(body["paymentRequirements"], body["paymentPayload"]["accepted"]) for _, body in server.received]
    assert terms == [(requirements(PRICE), requirements(PRICE))] * 2


def signed(**changes):
    return encode_header(payer.payment(PRICE, **changes))


def edited(**changes):
    return encode_header(payer.payment(PRICE) | changes)


def accepting(**changes):
    return edited(accepted=requirements(PRICE) | changes)


BAD_HEADERS = {
    "not_base64": (400, "not base64", lambda: "{}"),
    "not_json": (400, "expected value", lambda: "aGVsbG8="),
    "no_authorization": (400, "missing field `authorization`", lambda: edited(payload={"signature": "0x"})),
    "short_nonce": (400, "64 hex digits", lambda: signed(nonce="0x01")),
    "version": (402, "version 2", lambda: edited(x402Version=1)),
    "scheme": (402, "scheme exact", lambda: accepting(scheme="upto")),
    "too_little": (402, "another amount", lambda: signed(value=str(UNITS - 1))),
    "too_much": (402, "another amount", lambda: signed(value=str(UNITS + 1))),
    "asset": (402, "another asset", lambda: accepting(asset=STRANGER)),
    "network": (402, "another network", lambda: accepting(network="eip155:8453")),
    "recipient": (402, "another recipient", lambda: signed(to=STRANGER)),
    "distant_end": (402, "more than ten minutes", lambda: signed(validBefore=str(int(time.time()) + 700))),
    "no_end": (402, "more than ten minutes", lambda: signed(validBefore=str(2**256 - 1))),
    "signature": (402, "invalid_exact_evm_signature", lambda: signed(**{"from": STRANGER})),
}


@pytest.mark.parametrize(("status", "cause", "make_header"), BAD_HEADERS.values(), ids=BAD_HEADERS)
def test_a_bad_payment_moves_nothing_and_is_logged(server, log, wallet, order, status, cause, make_header):
    header = {"PAYMENT-SIGNATURE": make_header()}
    for path, body in (("/v1/deposits", DEPOSIT), ("/v1/orders", order)):
        logged = log.read_text().count(cause)
        reply = wallet.send("POST", path, header, json=body)
        assert (reply.status_code, "payment-required" in reply.headers) == (status, status == 402)
        assert cause in reply.text
        wait_for("the cause in the log", lambda logged=logged: log.read_text().count(cause) > logged)
    assert (balance(wallet), statuses(wallet), server.bodies("/settle")) == (0, [], [])
