"""Refunds and chargebacks are taken back from the wallet, as debt if need be, and return when they are undone."""

import json
import threading

import pytest

from support.caller import PATIENCE_SECONDS, wait_for
from support.receiver import start_receiver
from support.stripe_fake import Fault
from support.stripe_market import CENT, await_payout, funds, ledger, pay_out, start_stripe_market


@pytest.fixture
def market(stripe_market):
    return stripe_market


@pytest.fixture
def wallet(market):
    return market.sign_up()


@pytest.fixture
def payment(market, wallet):
    return market.deposit(wallet, 1000)


@pytest.fixture
def reversed_by(market, wallet, payment):
    """Waits until this many cents have been taken back, and gives the deposit's status."""
    return lambda cents: market.await_deposit(wallet, payment, reversedMillicents=cents * CENT)["status"]


def test_each_partial_refund_is_taken_back_once_and_announced(market, wallet, payment, reversed_by):
    market.stripe.webhooks.delays = lambda _: (0, 0, 0.05)
    with start_receiver() as receiver:
        wallet.post("/v1/webhooks", {"url": receiver.url, "events": ["deposit.reversed"]})
        for cents, total, status in ((300, 300, "completed"), (700, 1000, "reversed")):
            market.state.refund(payment, cents)
            assert reversed_by(total) == status
            announced = json.loads(receiver.next_delivery()[1])["data"]
            assert (announced["id"], announced["reversedMillicents"]) == (payment["client_reference_id"], total * CENT)
    assert ledger(wallet) == [("top_up", 1000 * CENT), ("reversal", -300 * CENT), ("reversal", -700 * CENT)]


@pytest.mark.parametrize("end", ["failed", "canceled"])
def test_a_refund_that_does_not_go_through_is_given_back(market, wallet, payment, reversed_by, end):
    refund = market.state.refund(payment, 1000, "pending")
    assert (reversed_by(1000), funds(wallet)) == ("reversed", (0, 0))
    market.state.fail_refund(refund, end)
    assert (reversed_by(0), funds(wallet)) == ("completed", (1000 * CENT, 0))


def test_refunds_on_several_pages_all_count_even_if_a_page_is_lost(market, wallet, payment, reversed_by):
    market.drop_events()
    market.stripe.api.page_size = 2
    refunds = [market.state.refund(payment, cents) for cents in (1, 2, 4, 8, 16)]
    market.stripe.faults.plan("GET /v1/refunds", None, Fault.REPLY_LOST)
    market.stripe.webhooks.send(market.events_about(refunds[0])[0])
    reversed_by(31)
    assert ledger(wallet) == [("top_up", 1000 * CENT), ("reversal", -31 * CENT)]


def test_a_chargeback_of_spent_money_is_debt_until_the_dispute_is_won(market, wallet, payment, reversed_by, seller):
    listing = market.sign_up().sell(seller, price={"amountCents": 400})
    wallet.buy(listing)
    owed = market.admin.get("/v1/admin/audit")["debtMillicents"]
    dispute = market.state.charge_back(payment)
    assert (reversed_by(1000), funds(wallet)) == ("reversed", (0, 400 * CENT))
    assert market.admin.get("/v1/admin/audit")["debtMillicents"] == owed + 400 * CENT
    assert wallet.send("POST", "/v1/orders", json={"listingId": listing}).status_code == 402

    market.deposit(wallet, 100)
    assert funds(wallet) == (0, 300 * CENT)
    market.state.win(dispute)
    assert (reversed_by(0), funds(wallet)) == ("completed", (700 * CENT, 0))
    assert wallet.buy(listing)["payment"]["status"] == "paid"


@pytest.mark.parametrize(
    "entries", [({}, {}), ({"currency": "eur", "amount": -512}, {"currency": "eur", "amount": 499})]
)
def test_a_dispute_moves_money_by_its_entries_and_not_by_its_status(market, wallet, payment, reversed_by, entries):
    dispute = market.state.inquire(payment, 600)
    market.state.refund(payment, 1)
    reversed_by(1)
    # An appeal takes the money a second time.
    for _ in range(2):
        market.state.withdraw(dispute, **entries[0])
        reversed_by(601)
        market.state.win(dispute, **entries[1])
        reversed_by(1)
    assert [millicents // CENT for _, millicents in ledger(wallet)] == [1000, -1, -600, 600, -600, 600]


def test_events_in_reverse_order_end_in_stripes_state(market, wallet):
    market.drop_events()
    payment, first = market.open_deposit(wallet, 1000), len(market.state.all("event"))
    market.state.pay(payment)
    market.state.fail_refund(market.state.refund(payment, 100, "pending"))
    market.state.refund(payment, 250)
    market.state.win(market.state.charge_back(payment, 750))
    for event in reversed(market.state.all("event")[first:]):
        assert market.stripe.webhooks.send(event) == 200
    market.await_deposit(wallet, payment, status="completed")
    assert ledger(wallet) == [("top_up", 1000 * CENT), ("reversal", -250 * CENT)]


@pytest.mark.parametrize("is_credited", [False, True])
def test_a_refund_made_while_zam_reads_the_payment_is_not_missed(market, wallet, is_credited):
    payment = market.deposit(wallet, 1000) if is_credited else market.open_deposit(wallet, 1000)
    market.drop_events()
    unused = threading.Lock()

    def refund_behind_the_reply(request):
        is_ours = request.parameters.get("payment_intent") == payment["payment_intent"]
        if request.operation == "GET /v1/refunds" and is_ours and unused.acquire(blocking=False):
            market.stripe.webhooks.send(market.events_about(market.state.refund(payment, 400))[0])

    market.stripe.gateway.before_reply = refund_behind_the_reply
    if not is_credited:
        market.state.pay(payment)
    market.stripe.webhooks.send(market.events_about(payment)[0])
    market.await_deposit(wallet, payment, reversedMillicents=400 * CENT)
    assert funds(wallet) == (600 * CENT, 0)


def test_a_slow_reading_does_not_undo_a_newer_one(market, wallet, payment, reversed_by):
    is_waiting, may_answer = threading.Event(), threading.Event()

    def hold_one_reply(request):
        if request.operation == "GET /v1/disputes" and not is_waiting.is_set():
            is_waiting.set()
            may_answer.wait(PATIENCE_SECONDS)

    market.stripe.gateway.before_reply = hold_one_reply
    market.state.refund(payment, 100)
    assert is_waiting.wait(PATIENCE_SECONDS)
    market.state.charge_back(payment, 500)
    market.stripe.webhooks.send(market.state.all("event")[-1])
    may_answer.set()
    reversed_by(600)
    market.await_job(payment)
    assert funds(wallet) == (400 * CENT, 0)
    assert "reversal_return" not in dict(ledger(wallet))


def test_the_sweep_finds_what_no_event_told_of_even_across_a_restart(seller):
    with start_stripe_market(ZAM_STRIPE_SWEEP_MS="100") as market:
        wallet = market.sign_up()
        refunded, disputed = market.deposit(wallet, 1000), market.deposit(wallet, 500)
        earner = market.earner(seller, 200)
        payout = await_payout(earner, pay_out(earner, 200), status="paid")
        market.drop_events()
        market.stripe.api.page_size = 2

        dispute = market.state.charge_back(disputed)
        market.await_deposit(wallet, disputed, status="reversed")
        # A killed sweep would keep its lease for ten seconds.
        market.stop()
        market.state.refund(refunded, 300)
        market.state.win(dispute)
        market.state.reverse(market.state.objects[payout["reference"]], 50)
        market.start()
        wait_for("the refund and the won dispute", lambda: funds(wallet) == (1200 * CENT, 0))
        await_payout(earner, payout["id"], returnedMillicents=50 * CENT)


def test_a_chargeback_holds_the_payouts_of_those_whom_the_card_paid(market, wallet, payment, reversed_by, seller):
    paid, unrelated = market.earner(seller, 300, wallet), market.earner(seller, 300)
    dispute = market.state.charge_back(payment)
    reversed_by(1000)
    held = pay_out(paid, 300)
    await_payout(unrelated, pay_out(unrelated, 300), status="paid")
    market.await_pause(held)
    await_payout(paid, held, status="pending", hold="review")
    assert market.state.all("transfer", transfer_group=held) == []
    market.state.win(dispute)
    await_payout(paid, held, hold=None)


def test_a_chargeback_that_replaces_a_refund_holds_them_too(market, wallet, payment, reversed_by, seller):
    paid = market.earner(seller, 300, wallet)
    refund = market.state.refund(payment, 1000, "pending")
    reversed_by(1000)
    # The total that is taken back shrinks by a cent.
    with market.state.lock:
        market.state.fail_refund(refund)
        market.state.charge_back(payment, 999)
    reversed_by(999)
    assert paid.post("/v1/payouts", {"amountMillicents": CENT})["hold"] == "review"
