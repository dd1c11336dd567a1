"""The comparison with Stripe names each kind of difference, and changes nothing."""

import secrets
from datetime import UTC, datetime

import pytest

from support.stripe_fake import Fault
from support.stripe_market import CENT, await_payout, funds, pay_out, start_stripe_market

PATH = "/v1/admin/reconciliation"


@pytest.fixture
def market():
    with start_stripe_market() as started:
        started.stripe.api.page_size = 2
        yield started


def unknown_id(known):
    """An id of the same time, as a restored backup would lack."""
    return known[:-12] + secrets.token_hex(6)


def copy_of(market, session, **changes):
    fields = {name: value for name, value in session.items() if name != "id"}
    return market.state.add("checkout.session", "cs_test", **(fields | changes))


def test_books_that_agree_have_no_difference(market, seller):
    wallet, earner = market.sign_up(), market.earner(seller, 1000)
    payment = market.deposit(wallet, 2000)
    market.open_deposit(wallet, 50)
    market.state.fail_refund(market.state.refund(payment, 100, "pending"))
    market.state.refund(payment, 200)
    payout = await_payout(earner, pay_out(earner, 600), status="paid")
    market.state.reverse(transfer := market.state.objects[payout["reference"]], 100)
    market.state.charge_back(payment, 1800)
    await_payout(earner, pay_out(earner, 400), status="failed")
    await_payout(earner, payout["id"], returnedMillicents=100 * CENT)
    market.await_deposit(wallet, payment, status="reversed")

    # The operator's other business at Stripe is not ours.
    market.state.refund(copy_of(market, payment, client_reference_id="order-17", payment_intent="pi_other"), 1)
    market.state.available = 1
    market.state.transfer(1, transfer["destination"], "invoice-3")
    found = market.admin.get(PATH)
    assert (found["ok"], found["differences"], found["deposits"], found["payouts"]) == (True, [], 3, 2)


def test_each_kind_of_difference_is_named_with_both_amounts(market, seller):
    wallet = market.sign_up()
    unpaid, twice, refunded, disputed, won = (market.deposit(wallet, cents) for cents in (100, 200, 300, 400, 500))
    dispute = market.state.charge_back(won)
    market.await_deposit(wallet, won, status="reversed")
    market.state.pay(wrong := market.open_deposit(wallet, 600), amount_total=601)
    market.await_deposit(wallet, wrong, status="failed")
    market.state.available = 10_000
    earner = market.earner(seller, 1000)
    market.drop_events()
    missing, doubled, returned = (await_payout(earner, pay_out(earner, cents), status="paid") for cents in (10, 20, 30))
    account = market.state.objects[missing["reference"]]["destination"]

    unpaid["payment_status"] = "unpaid"
    copy_of(market, twice)
    stranger = copy_of(market, twice, client_reference_id=unknown_id(twice["client_reference_id"]))
    market.state.refund(refunded, 30)
    market.state.charge_back(disputed)
    market.state.win(dispute)
    market.state.remove(missing["reference"])
    market.state.transfer(20, account, doubled["id"])
    market.state.reverse(market.state.objects[returned["reference"]], 3)
    stray = market.state.transfer(40, account, unknown_id(missing["id"]))

    before, found = (funds(wallet), funds(earner)), market.admin.get(PATH)
    expected = {
        unpaid["client_reference_id"]: (100, 0, "not credited what Stripe was paid"),
        twice["client_reference_id"]: (200, 400, "not credited what Stripe was paid"),
        wrong["client_reference_id"]: (0, 601, "not credited what Stripe was paid"),
        stranger["client_reference_id"]: (0, 200, "deposit that is unknown here"),
        refunded["client_reference_id"]: (0, 30, "refunds and chargebacks"),
        disputed["client_reference_id"]: (0, 400, "refunds and chargebacks"),
        won["client_reference_id"]: (500, 0, "refunds and chargebacks"),
        missing["id"]: (10, 0, "transferred another amount"),
        doubled["id"]: (20, 40, "transferred another amount"),
        returned["id"]: (30, 27, "transferred another amount"),
        stray["transfer_group"]: (0, 40, "payout that is unknown here"),
    }
    assert not found["ok"]
    assert sorted(difference["subject"] for difference in found["differences"]) == sorted(expected)
    for difference in found["differences"]:
        ours, at_stripe, problem = expected[difference["subject"]]
        assert (difference["oursMillicents"], difference["stripeMillicents"]) == (ours * CENT, at_stripe * CENT)
        assert problem in difference["problem"]
    assert (funds(wallet), funds(earner)) == before


def test_a_new_refund_of_a_payment_from_before_the_period_is_named(stripe_market):
    market, wallet = stripe_market, stripe_market.sign_up()
    payment = market.deposit(wallet, 1000)
    start = datetime.now(UTC)
    market.drop_events()
    market.state.refund(payment, 10)
    found = market.admin.send("GET", PATH, params={"from": start.isoformat()}).json()
    assert found["deposits"] == 0
    assert [difference["subject"] for difference in found["differences"]] == [payment["client_reference_id"]]


def test_a_list_that_stripe_does_not_give_is_an_error_and_no_verdict(stripe_market):
    stripe_market.stripe.faults.plan("GET /v1/transfers", Fault.ERROR_BEFORE_EFFECT)
    assert stripe_market.admin.send("GET", PATH).status_code == 503
