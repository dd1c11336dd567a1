"""A payout by Stripe Connect is paid once or not at all, and the books say which."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.caller import PATIENCE_SECONDS, wait_for
from support.market import start_node, usual_settings
from support.stripe_fake import Fault, start_stripe
from support.stripe_market import CENT, await_payout, funds, ledger, pay_out, press_button, start_stripe_market

TRANSFERS = "POST /v1/transfers"
DAY_MS = 24 * 3600 * 1000


@pytest.fixture
def market(stripe_market):
    return stripe_market


@pytest.fixture
def wallet(market, seller):
    return market.earner(seller, 1000)


def transferred(market, payout_id):
    return [transfer["amount"] for transfer in market.state.all("transfer", transfer_group=payout_id)]


def refusal(wallet, millicents):
    return wallet.send("POST", "/v1/payouts", json={"amountMillicents": millicents}).json()["code"]


def set_account(wallet, **fields):
    return wallet.send("POST", "/v1/payout-account", json={"recoveryPhrase": wallet.recovery_phrase} | fields).json()


def await_attempts(market, payout_id, count):
    wait_for(f"attempt {count}", lambda: len(market.requests_for(TRANSFERS, transfer_group=payout_id)) >= count)


def test_an_account_is_active_only_once_stripe_says_so(market):
    wallet = market.sign_up()
    assert (wallet.get("/v1/payout-account")["status"], refusal(wallet, CENT)) == ("none", "payout_held")
    first = set_account(wallet, email="billing@weather.example", country="DE")
    account = market.state.all("v2.core.account")[-1]
    assert (account["contact_email"], account["identity"]) == ("billing@weather.example", {"country": "de"})
    assert (first["status"], refusal(wallet, CENT)) == ("restricted", "payout_held")

    again = set_account(wallet)
    assert again["onboardingUrl"] != first["onboardingUrl"]
    assert press_button(again["onboardingUrl"]).startswith(f"{market.url}/account")
    done = set_account(wallet)
    assert (done["status"], done["onboardingUrl"]) == ("active", None)
    assert done["dashboardUrl"].endswith(account["id"])


def test_an_account_that_cannot_be_made_is_explained_and_not_stored(market):
    wallet, before = market.sign_up(), len(market.state.all("v2.core.account"))
    asked = {"email": "billing@weather.example", "country": "US"}
    assert "status" not in set_account(wallet, **asked, recoveryPhrase=market.sign_up().recovery_phrase)
    assert set_account(wallet, **(asked | {"country": "USA"}))["code"] == "invalid_request"
    abroad = set_account(wallet, **(asked | {"country": "AQ"}))
    assert abroad["code"] == "stripe_refused"
    assert "cross_border_connected_account_creation_not_allowed" in str(abroad)
    assert (len(market.state.all("v2.core.account")), wallet.get("/v1/payout-account")["status"]) == (before, "none")


@pytest.mark.parametrize("fault", [Fault.REPLY_LOST, Fault.ERROR_BEFORE_EFFECT])
def test_an_account_can_be_asked_for_again_after_a_fault(market, fault):
    wallet = market.sign_up()
    market.stripe.faults.plan("POST /v2/core/accounts", fault)
    assert set_account(wallet, email="a@weather.example", country="US")["code"] in ("unavailable", "stripe_refused")
    press_button(set_account(wallet, email="a@weather.example", country="US")["onboardingUrl"])
    assert wallet.get("/v1/payout-account")["status"] == "active"


def test_earnings_go_once_to_the_sellers_own_account_and_deposits_never(market, wallet):
    account = market.state.all("v2.core.account")[-1]
    market.deposit(wallet, 5000)
    assert (refusal(wallet, 1001 * CENT), refusal(wallet, CENT + 1)) == ("insufficient_funds", "invalid_request")

    def ask(key):
        return wallet.send("POST", "/v1/payouts", {"Idempotency-Key": key}, json={"amountMillicents": 600 * CENT})

    with ThreadPoolExecutor(6) as callers:
        replies = list(callers.map(ask, "aaabbb"))
    assert sorted(reply.status_code for reply in replies) == [200, 200, 201, 402, 402, 402]
    [payout] = wallet.get("/v1/payouts")
    paid = await_payout(wallet, payout["id"], status="paid")
    [transfer] = market.state.all("transfer", destination=account["id"])
    assert (transfer["id"], transfer["amount"], funds(wallet)) == (paid["reference"], 600, (5400 * CENT, 0))


def test_no_fault_pays_twice_even_if_stripe_forgets_the_key(market, wallet):
    faults = Fault.REQUEST_LOST, Fault.REPLY_LOST, Fault.ERROR_AFTER_EFFECT, Fault.RATE_LIMITED
    market.drop_events()
    market.stripe.faults.plan(TRANSFERS, *faults)
    market.stripe.gateway.before_reply = lambda request: market.stripe.gateway.results.pop(request.key, None)
    for payout_id in [pay_out(wallet, 250) for _ in faults]:
        await_payout(wallet, payout_id, status="paid")
        assert transferred(market, payout_id) == [250]
    assert funds(wallet) == (0, 0)


def test_a_refused_transfer_gives_the_money_back_and_a_new_payout_works(market, wallet):
    balance, market.state.available = market.state.available, 999
    failed = await_payout(wallet, pay_out(wallet, 1000), status="failed")
    market.state.available = balance
    assert "balance_insufficient" in failed["failureReason"]
    assert ledger(wallet)[1:] == [("payout", -1000 * CENT), ("payout_return", 1000 * CENT)]
    await_payout(wallet, pay_out(wallet, 1000), status="paid")


def test_a_refused_api_key_fails_a_payout_only_on_its_first_attempt(market, wallet):
    market.stripe.faults.plan(TRANSFERS, Fault.KEY_REFUSED, Fault.REQUEST_LOST, Fault.KEY_REFUSED)
    failed = await_payout(wallet, pay_out(wallet, 1000), status="failed")
    assert market.stripe.gateway.secret_key not in failed["failureReason"]

    payout_id = pay_out(wallet, 1000)
    await_attempts(market, payout_id, 2)
    # The attempt that seemed lost arrives after all.
    market.state.transfer(1000, market.state.all("v2.core.account")[-1]["id"], payout_id)
    assert await_payout(wallet, payout_id, status="paid")["returnedMillicents"] == 0
    assert transferred(market, payout_id) == [1000]


def test_a_replayed_500_keeps_the_money_in_transit_until_the_operator_can_decide(market, wallet):
    market.stripe.faults.plan(TRANSFERS, Fault.ERROR_BEFORE_EFFECT)
    payout_id = pay_out(wallet, 1000)
    await_attempts(market, payout_id, 2)
    assert len({request.key for request in market.requests_for(TRANSFERS, transfer_group=payout_id)}) == 1
    assert (funds(wallet), market.admin.get("/v1/admin/audit")["inTransitMillicents"]) == ((0, 0), 1000 * CENT)
    failing = f"/v1/admin/payouts/{payout_id}/fail"
    assert market.admin.send("POST", failing, json={"reason": "Too early."}).json()["code"] == "invalid_transition"

    market.execute(f"UPDATE payouts SET sent_at = sent_at - {DAY_MS} WHERE status = 'pending'")
    await_payout(wallet, payout_id, hold="unconfirmed")
    assert market.admin.post(failing, {"reason": "Stripe has no transfer."})["status"] == "failed"
    assert (funds(wallet), transferred(market, payout_id)) == ((1000 * CENT, 0), [])


def test_a_crash_between_the_transfer_and_its_record_pays_once(market, wallet):
    has_paid, may_answer = threading.Event(), threading.Event()

    def hold_the_reply(request):
        if request.operation == TRANSFERS:
            has_paid.set()
            may_answer.wait(PATIENCE_SECONDS)

    market.drop_events()
    market.stripe.gateway.before_reply = hold_the_reply
    payout_id = pay_out(wallet, 1000)
    assert has_paid.wait(PATIENCE_SECONDS)
    market.kill()
    may_answer.set()
    market.stripe.gateway.results.clear()
    market.start()
    assert wallet.get(f"/v1/payouts/{payout_id}")["status"] == "pending"
    # The event spares the wait for the dead node's lease.
    market.stripe.webhooks.send(market.state.all("event", type="transfer.created")[-1])
    await_payout(wallet, payout_id, status="paid")
    assert (transferred(market, payout_id), funds(wallet)) == ([1000], (0, 0))


def test_each_reversal_of_a_transfer_returns_once_and_is_payable_again(market, wallet):
    market.stripe.webhooks.delays = lambda _: (0, 0, 0.05)
    payout = await_payout(wallet, pay_out(wallet, 1000), status="paid")
    for cents, total, status in ((400, 400, "paid"), (600, 1000, "failed")):
        market.state.reverse(market.state.objects[payout["reference"]], cents)
        await_payout(wallet, payout["id"], status=status, returnedMillicents=total * CENT)
    assert [millicents // CENT for _, millicents in ledger(wallet)] == [1000, -1000, 400, 600]
    await_payout(wallet, pay_out(wallet, 1000), status="paid")
    assert transferred(market, payout["id"]) == [1000]


def test_a_wallet_that_is_frozen_before_the_transfer_is_held_back(market, wallet):
    address, unused = f"/v1/admin/wallets/{wallet.address}", threading.Lock()

    def freeze_during_the_search(request):
        if request.operation == "GET /v1/transfers" and unused.acquire(blocking=False):
            market.admin.post(f"{address}/freeze", {"reason": "Suspected fraud."})

    market.stripe.gateway.before_reply = freeze_during_the_search
    payout_id = pay_out(wallet, 1000)
    market.await_pause(payout_id)
    assert (wallet.get(f"/v1/payouts/{payout_id}")["hold"], transferred(market, payout_id)) == ("frozen", [])
    market.admin.post(f"{address}/unfreeze", {})
    await_payout(wallet, payout_id, status="paid")


def test_an_account_that_stripe_has_restricted_is_not_paid(market, wallet):
    market.state.set_capability(market.state.all("v2.core.account")[-1], "rejected")
    assert (refusal(wallet, CENT), funds(wallet)) == ("payout_held", (1000 * CENT, 0))


def test_a_card_cannot_become_a_payout_at_once(seller):
    with start_stripe_market(ZAM_DISPUTE_DAYS="3") as market:
        buyer, accomplice = market.sign_up(), market.sign_up()
        market.deposit(buyer, 1000)
        buyer.buy(accomplice.sell(seller, price={"amountCents": 1000}))
        market.onboard(accomplice)
        assert refusal(accomplice, CENT) == "payout_held"
        market.execute(f"UPDATE payout_accounts SET changed_at = changed_at - {4 * DAY_MS}")
        assert (refusal(accomplice, CENT), market.state.all("transfer")) == ("insufficient_funds", [])


def test_a_start_refuses_open_sign_up_with_credit_and_automatic_payouts(capfd):
    unsafe = {"ZAM_PAYOUTS": "stripe", "ZAM_SIGNUP_CREDIT_MILLICENTS": "1000"}
    with start_stripe() as stripe, start_node(usual_settings() | stripe.settings() | unsafe) as node:
        assert node.process.wait(PATIENCE_SECONDS) != 0
    assert "ZAM_SIGNUP_CREDIT_MILLICENTS=0" in capfd.readouterr().err
