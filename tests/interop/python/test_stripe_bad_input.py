"""An event or a payment that is not what it should be moves nothing, and is logged with the cause."""

import json
import time
import uuid

import pytest

from support.stripe_fake.state import new_id
from support.stripe_fake.webhooks import PATH
from support.stripe_market import CENT, funds, ledger, start_stripe_market

REFUSED = "was refused"
IGNORED = "was ignored"


@pytest.fixture
def market(stripe_market):
    stripe_market.log.write_text("")
    return stripe_market


def unannounced_refund(market):
    """A wallet, and the event that would take its ten dollars."""
    wallet = market.sign_up()
    payment = market.deposit(wallet, 1000)
    market.drop_events()
    return wallet, market.events_about(market.state.refund(payment, 1000))[0]


def assert_nothing_moves(market, wallet):
    market.await_job(market.state.all("checkout.session")[-1])
    assert ledger(wallet) == [("top_up", 1000 * CENT)]


@pytest.mark.parametrize(
    ("sign", "cause"),
    [
        pytest.param(lambda *_: None, "no Stripe-Signature", id="unsigned"),
        pytest.param(lambda *_: "t=now,v1=", "form of its scheme", id="malformed"),
        pytest.param(lambda sign, body: sign(body, "whsec_other"), "does not match", id="another secret"),
        pytest.param(lambda sign, body: sign(body + " "), "does not match", id="another body"),
        pytest.param(lambda sign, body: sign(body, None, int(time.time()) - 310), "seconds ago", id="stale"),
    ],
)
def test_an_event_that_stripe_has_not_just_signed_is_refused(market, sign, cause):
    wallet, event = unannounced_refund(market)
    body = json.dumps(event)
    reply = market.send("POST", PATH, {"Stripe-Signature": sign(market.stripe.webhooks.sign, body)}, data=body)
    assert (reply.status_code, cause in reply.text) == (400, True), reply.text
    market.await_log(REFUSED, cause)
    assert_nothing_moves(market, wallet)


def test_one_good_signature_among_several_is_enough(market):
    wallet, event = unannounced_refund(market)
    body = json.dumps(event)
    timestamp, signature = market.stripe.webhooks.sign(body).split(",")
    header = f"{timestamp},v1={'0' * 64},{signature},v0=old"
    assert market.send("POST", PATH, {"Stripe-Signature": header}, data=body).status_code == 200
    market.await_deposit(wallet, market.state.all("checkout.session")[-1], status="reversed")


def test_a_signed_body_that_is_no_event_is_refused(market):
    for body in ("", "{", "[]", '{"id": "evt_1"}'):
        reply = market.send("POST", PATH, {"Stripe-Signature": market.stripe.webhooks.sign(body)}, data=body)
        assert reply.status_code == 400, body
    market.await_log(REFUSED, "missing field")


@pytest.mark.parametrize(
    ("event_type", "subject", "cause"),
    [
        ("customer.created", {}, "its type is of no use"),
        ("refund.created", {"payment_intent": "pi_other"}, "no deposit or payout that is known"),
        ("refund.created", {"payment_intent": None}, "nothing that this marketplace made"),
        ("checkout.session.completed", {"client_reference_id": "order-17"}, "nothing that this marketplace made"),
        ("checkout.session.completed", {"client_reference_id": str(uuid.uuid4())}, "no deposit or payout that is"),
        ("transfer.reversed", {"transfer_group": str(uuid.uuid4())}, "no deposit or payout that is known"),
    ],
    ids=["type", "payment", "no payment", "another shop", "another market", "transfer"],
)
def test_a_foreign_event_is_accepted_and_ignored(market, event_type, subject, cause):
    wallet, event = unannounced_refund(market)
    foreign = event | {"type": event_type, "data": {"object": event["data"]["object"] | subject}}
    assert market.stripe.webhooks.send(foreign) == 200
    market.await_log(IGNORED, event["id"], cause)
    assert_nothing_moves(market, wallet)


@pytest.mark.parametrize(("is_live", "cause"), [(True, "it is a test, and the key is live"), (False, "it is live")])
def test_an_event_of_the_other_mode_is_ignored(is_live, cause):
    with start_stripe_market(is_live) as market:
        wallet, event = unannounced_refund(market)
        assert market.stripe.webhooks.send(event | {"livemode": not is_live}) == 200
        market.await_log(IGNORED, event["id"], cause)
        assert_nothing_moves(market, wallet)


def test_what_an_event_claims_counts_for_nothing(market):
    wallet = market.sign_up()
    session = market.open_deposit(wallet, 1000)
    claim = session | {"status": "complete", "payment_status": "paid", "payment_intent": new_id("pi")}
    event = {"id": new_id("evt"), "type": "checkout.session.completed", "livemode": False, "data": {"object": claim}}
    assert market.stripe.webhooks.send(event) == 200
    market.state.expire(session)
    market.await_deposit(wallet, session, status="expired")
    assert ledger(wallet) == []


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"amount_total": 999}, "another amount"),
        ({"amount_total": 1001}, "another amount"),
        ({"currency": "jpy"}, "another currency"),
        ({"livemode": True}, "another mode"),
        ({"mode": "subscription"}, "another mode"),
        ({"payment_intent": None}, "no payment intent"),
    ],
)
def test_a_payment_that_differs_from_its_deposit_is_not_credited(market, changes, cause):
    wallet = market.sign_up()
    market.state.pay(session := market.open_deposit(wallet, 1000), **changes)
    assert cause in market.await_deposit(wallet, session, status="failed")["failureReason"]
    market.await_log("a deposit failed", session["client_reference_id"], cause)
    assert funds(wallet) == (0, 0)
