"""A payment by card is credited exactly once, whatever becomes of its event and of Stripe's replies."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from support.stripe_fake import Fault
from support.stripe_market import CENT, await_record, funds, ledger, press_button

SESSIONS = "POST /v1/checkout/sessions"
TEN_DOLLARS = {"method": "card", "amountMillicents": 1000 * CENT}
CREDITED_ONCE = [("top_up", 1000 * CENT)]


@pytest.fixture
def market(stripe_market):
    return stripe_market


@pytest.fixture
def wallet(market):
    return market.sign_up()


def ask(wallet, key="first", **changes):
    return wallet.send("POST", "/v1/deposits", {"Idempotency-Key": key}, json=TEN_DOLLARS | changes)


def test_a_paid_session_credits_its_wallet_and_no_other(market, wallet, seller):
    other, deposit = market.sign_up(), wallet.post("/v1/deposits", TEN_DOLLARS)
    assert (deposit["status"], funds(wallet)) == ("pending", (0, 0))
    assert press_button(deposit["checkoutUrl"]) == f"{market.url}/account?deposit={deposit['id']}"

    [session] = market.state.all("checkout.session", client_reference_id=deposit["id"])
    paid = market.await_deposit(wallet, session, status="completed")
    assert (session["amount_total"], paid["reference"], paid["checkoutUrl"]) == (1000, session["payment_intent"], None)
    assert (ledger(wallet), ledger(other)) == (CREDITED_ONCE, [])
    assert other.send("GET", f"/v1/deposits/{deposit['id']}").status_code == 404
    assert wallet.get("/v1/wallets/me")["payableMillicents"] == 0
    assert wallet.buy(other.sell(seller))["payment"]["status"] == "paid"


def test_an_event_that_comes_many_times_at_once_and_again_later_credits_once(market, wallet):
    market.drop_events()
    market.state.pay(session := market.open_deposit(wallet, 1000))
    [event] = market.events_about(session)
    with ThreadPoolExecutor(8) as senders:
        assert set(senders.map(market.stripe.webhooks.send, [event] * 16)) == {200}
    market.await_deposit(wallet, session, status="completed")
    assert market.stripe.webhooks.send(event) == 200
    market.await_job(session)
    assert ledger(wallet) == CREDITED_ONCE


def test_a_payment_and_an_expiry_are_found_without_any_event(market, wallet):
    market.drop_events()
    paid, expired = market.open_deposit(wallet, 1000), market.open_deposit(wallet, 50)
    market.state.pay(paid)
    market.state.expire(expired)
    market.await_deposit(wallet, paid, status="completed")
    market.await_deposit(wallet, expired, status="expired", checkoutUrl=None)
    assert ledger(wallet) == CREDITED_ONCE


def test_a_completed_session_is_credited_only_once_it_is_paid(market, wallet):
    market.state.pay(session := market.open_deposit(wallet, 1000), payment_status="unpaid")
    market.stripe.webhooks.send(market.events_about(session)[0])
    market.await_pause(session["client_reference_id"])
    assert ([deposit["status"] for deposit in wallet.get("/v1/deposits")], funds(wallet)) == (["pending"], (0, 0))
    market.state.finish_delayed_payment(session)
    market.await_deposit(wallet, session, status="completed")
    assert ledger(wallet) == CREDITED_ONCE


def test_a_payment_made_while_the_market_is_down_is_credited(market, wallet):
    session = market.open_deposit(wallet, 1000)
    market.kill()
    market.state.pay(session)
    market.start()
    market.await_deposit(wallet, session, status="completed")
    assert ledger(wallet) == CREDITED_ONCE


def test_an_idempotency_key_makes_one_session(market, wallet):
    with ThreadPoolExecutor(4) as callers:
        replies = list(callers.map(ask, [wallet] * 4))
    assert sorted(reply.status_code for reply in replies) == [200, 200, 200, 201]
    [url] = {reply.json()["checkoutUrl"] for reply in replies}
    assert ask(wallet, amountMillicents=50 * CENT).json()["code"] == "idempotency_mismatch"
    press_button(url)
    await_record(wallet, "/v1/deposits", {"status": "completed"})
    assert ask(wallet).json()["status"] == "completed"
    assert ledger(wallet) == CREDITED_ONCE


def test_a_session_is_asked_for_again_with_the_same_key_and_parameters(market):
    faults = Fault.REQUEST_LOST, Fault.REPLY_LOST, Fault.RATE_LIMITED
    wallets = [market.sign_up() for _ in faults]
    market.stripe.faults.plan(SESSIONS, *faults)
    with ThreadPoolExecutor(len(faults)) as callers:
        deposits = [reply.json() for reply in callers.map(ask, wallets)]
    for deposit in deposits:
        first, second = market.requests_for(SESSIONS, client_reference_id=deposit["id"])
        [session] = market.state.all("checkout.session", client_reference_id=deposit["id"])
        assert (first, session["url"]) == (second, deposit["checkoutUrl"])


@pytest.mark.parametrize("fault", [Fault.ERROR_BEFORE_EFFECT, Fault.ERROR_AFTER_EFFECT, Fault.KEY_REFUSED])
def test_a_session_that_stripe_refuses_fails_its_deposit_and_a_new_one_works(market, wallet, fault):
    market.stripe.faults.plan(SESSIONS, fault)
    refusal = ask(wallet)
    assert refusal.json()["code"] == "stripe_refused"
    assert market.stripe.gateway.secret_key not in refusal.text + str(wallet.get("/v1/deposits"))
    assert [deposit["status"] for deposit in wallet.get("/v1/deposits")] == ["failed"]
    market.await_log("Stripe answered with an error", "req_")
    market.deposit(wallet, 1000)
    assert ledger(wallet) == CREDITED_ONCE


def test_an_amount_that_no_card_can_pay_never_reaches_stripe(market, wallet):
    before = len(market.requests_for(SESSIONS))
    for millicents in (-CENT, 0, 49 * CENT, 50 * CENT + 1, 100_000_000 * CENT):
        assert ask(wallet, amountMillicents=millicents).json()["code"] == "invalid_request", millicents
    assert len(market.requests_for(SESSIONS)) == before
    assert [market.open_deposit(wallet, cents)["amount_total"] for cents in (50, 99_999_999)] == [50, 99_999_999]


def test_a_wallet_can_have_ten_open_sessions(market, wallet):
    sessions = [market.open_deposit(wallet, 50) for _ in range(10)]
    assert ask(wallet).json()["code"] == "limit_reached"
    for session in sessions:
        market.state.expire(session)
    market.await_deposit(wallet, sessions[0], status="expired")
    assert ask(wallet).status_code == 201


def test_a_wallet_that_can_still_be_paid_cannot_be_closed(market, wallet):
    market.open_deposit(wallet, 1000)
    closing = wallet.send("POST", "/v1/wallets/me/close", json={"recoveryPhrase": wallet.recovery_phrase})
    assert closing.status_code == 409, closing.text
