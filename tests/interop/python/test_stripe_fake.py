"""Stripe's own library drives the fake, so that the other tests can rely on it."""

import pytest
import stripe

from support.receiver import start_receiver
from support.stripe_fake import Fault, start_stripe
from support.stripe_market import press_button

PRICE = {"currency": "usd", "unit_amount": 500, "product_data": {"name": "Credit"}}
SESSION = {
    "mode": "payment",
    "line_items": [{"quantity": 2, "price_data": PRICE}],
    "success_url": "https://shop.example/paid?session={CHECKOUT_SESSION_ID}",
}
ACCOUNT = {
    "identity": {"country": "us"},
    "configuration": {"recipient": {"capabilities": {"stripe_balance": {"stripe_transfers": {"requested": True}}}}},
}
TRANSFERS = "POST /v1/transfers"


@pytest.fixture
def fake():
    with start_stripe() as started:
        yield started
        assert started.violations() == []


def connect(fake, key=None, retries=0):
    addresses = dict.fromkeys(("api", "connect", "files", "meter_events"), fake.url)
    return stripe.StripeClient(key or fake.gateway.secret_key, base_addresses=addresses, max_network_retries=retries)


@pytest.fixture
def client(fake):
    return connect(fake)


@pytest.fixture
def transfer(fake, client):
    """Sends one transfer, of which Stripe can afford three, under the same key each time."""
    account = client.v2.core.accounts.create(ACCOUNT)
    fake.state.set_capability(fake.state.objects[account.id], "active")
    fake.state.available = 300
    asked = {"amount": 100, "currency": "usd", "destination": account.id}
    return lambda **changes: client.v1.transfers.create(asked | changes, {"idempotency_key": "once"})


def test_a_session_is_paid_refunded_and_disputed(fake, client):
    opened = client.v1.checkout.sessions.create(SESSION)
    assert press_button(opened.url) == f"https://shop.example/paid?session={opened.id}"
    paid = client.v1.checkout.sessions.retrieve(opened.id)
    assert (paid.status, paid.payment_status, paid.amount_total, paid.url) == ("complete", "paid", 1000, None)

    fake.state.refund(fake.state.objects[paid.id], 300)
    fake.state.win(fake.state.charge_back(fake.state.objects[paid.id], 700))
    [refund] = client.v1.refunds.list({"payment_intent": paid.payment_intent})
    [dispute] = client.v1.disputes.list({"payment_intent": paid.payment_intent})
    assert client.v1.refunds.retrieve(refund.id).amount == 300
    assert [entry.amount for entry in client.v1.disputes.retrieve(dispute.id).balance_transactions] == [-700, 700]
    assert client.v1.refunds.list({"payment_intent": "pi_other"}).data == []
    assert client.v1.balance.retrieve().available[0].amount == 700 - dispute.balance_transactions[0].fee


def test_lists_are_paged_newest_first_and_filtered(fake, client):
    fake.api.page_size = 2
    sessions = [client.v1.checkout.sessions.create(SESSION) for _ in range(5)]
    listed = client.v1.checkout.sessions.list({"limit": 100})
    assert (len(listed.data), listed.has_more) == (2, True)
    assert [session.id for session in listed.auto_paging_iter()] == [session.id for session in reversed(sessions)]
    assert client.v1.checkout.sessions.list({"created": {"gt": sessions[-1].created}}).data == []

    press_button(sessions[0].url)
    client.v1.checkout.sessions.expire(sessions[1].id)
    [event] = client.v1.events.list({"types": ["checkout.session.expired"]})
    assert event.data.object.id == sessions[1].id


def test_an_account_takes_transfers_once_it_is_onboarded(fake, client):
    account = client.v2.core.accounts.create(ACCOUNT)
    asked, fake.state.available = {"amount": 100, "currency": "usd", "destination": account.id}, 100
    with pytest.raises(stripe.InvalidRequestError, match="cannot take transfers"):
        client.v1.transfers.create(asked)

    urls = {"refresh_url": "https://shop.example/again", "return_url": "https://shop.example/done"}
    use_case = {"type": "account_onboarding", "account_onboarding": urls}
    link = client.v2.core.account_links.create({"account": account.id, "use_case": use_case})
    assert press_button(link.url) == urls["return_url"]
    assert "configuration" not in client.v2.core.accounts.retrieve(account.id)
    recipient = client.v2.core.accounts.retrieve(account.id, {"include": ["configuration.recipient"]})
    assert recipient.configuration.recipient.capabilities.stripe_balance.stripe_transfers.status == "active"
    assert client.v1.accounts.login_links.create(account.id).url.startswith(fake.url)

    made = client.v1.transfers.create(asked)
    with pytest.raises(stripe.InvalidRequestError, match="insufficient available funds"):
        client.v1.transfers.create(asked)
    fake.state.reverse(fake.state.objects[made.id], 40)
    assert client.v1.transfers.retrieve(made.id).amount_reversed == 40


def test_a_key_replays_its_result_until_it_is_forgotten(fake, transfer):
    first = transfer()
    assert transfer().id == first.id
    with pytest.raises(stripe.IdempotencyError):
        transfer(amount=101)
    assert "other parameters" in fake.gateway.violations.pop()
    fake.gateway.results.clear()
    assert transfer().id != first.id


@pytest.mark.parametrize(
    ("fault", "error", "transfers", "is_replayed"),
    [
        (Fault.REQUEST_LOST, stripe.APIConnectionError, 0, False),
        (Fault.REPLY_LOST, stripe.APIConnectionError, 1, False),
        (Fault.RATE_LIMITED, stripe.RateLimitError, 0, False),
        (Fault.KEY_REFUSED, stripe.AuthenticationError, 0, False),
        (Fault.ERROR_BEFORE_EFFECT, stripe.APIError, 0, True),
        (Fault.ERROR_AFTER_EFFECT, stripe.APIError, 1, True),
    ],
)
def test_a_fault_has_its_error_and_its_effect(fake, transfer, fault, error, transfers, is_replayed):
    fake.faults.plan(TRANSFERS, fault)
    with pytest.raises(error):
        transfer()
    assert len(fake.state.all("transfer")) == transfers
    if is_replayed:
        with pytest.raises(error):
            transfer()
        assert len(fake.state.all("transfer")) == transfers
    else:
        assert [transfer().id] == [made["id"] for made in fake.state.all("transfer")]


def test_another_api_key_is_refused(fake):
    with pytest.raises(stripe.AuthenticationError):
        connect(fake, "sk_test_other").v1.balance.retrieve()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda v1, _: v1.checkout.sessions.create(SESSION | {"payment_method_types": ["card"]}), "payment_method_t"),
        (lambda v1, _: v1.checkout.sessions.create(SESSION | {"adaptive_pricing": {"enable": True}}), "'enable'"),
        (
            lambda v1, _: v1.checkout.sessions.create(SESSION | {"line_items": [{"price_data": PRICE | {"x": 1}}]}),
            "'x'",
        ),
        (lambda v1, _: v1.checkout.sessions.create(SESSION | {"expires_at": "soon"}), "integer"),
        (lambda v1, _: v1.refunds.list({"created": {"after": 1}}), "after"),
        (lambda v1, _: v1.refunds.list({"session": "cs_1"}), "'session'"),
        (lambda _, v2: v2.core.accounts.create(ACCOUNT | {"identity": {"country": "us", "town": "Erie"}}), "'town'"),
    ],
)
def test_a_request_that_the_document_does_not_allow_is_refused(fake, client, call, cause):
    if not fake.gateway.spec:
        pytest.skip("ZAM_TEST_STRIPE_SPEC is not set")
    with pytest.raises(stripe.InvalidRequestError, match=cause):
        call(client.v1, client.v2)
    assert cause in fake.gateway.violations.pop()


def test_a_reply_that_the_document_does_not_allow_is_noted(fake, client):
    if not fake.gateway.spec:
        pytest.skip("ZAM_TEST_STRIPE_SPEC is not set")
    session = client.v1.checkout.sessions.create(SESSION)
    fake.state.objects[session.id]["payment_status"] = "maybe"
    client.v1.checkout.sessions.retrieve(session.id)
    assert "'maybe'" in fake.gateway.violations.pop()


def test_events_are_signed_and_can_be_dropped_reordered_and_repeated(fake, client):
    sessions = [client.v1.checkout.sessions.create(SESSION) for _ in range(3)]
    dropped, late, repeated = (session.id for session in sessions)
    delays = {dropped: (), late: (0.3,), repeated: (0, 0)}
    with start_receiver() as receiver:
        fake.webhooks.market = lambda: receiver.url
        fake.webhooks.delays = lambda event: delays[event["data"]["object"]["id"]]
        for session in sessions:
            press_button(session.url)
        deliveries = [receiver.next_delivery() for _ in range(3)]
        fake.webhooks.closed.set()
    secret = fake.webhooks.secret
    events = [client.construct_event(body, headers["stripe-signature"], secret) for headers, body in deliveries]
    assert [event.data.object.id for event in events] == [repeated, repeated, late]
    assert receiver.deliveries.empty()
    assert len(client.v1.events.list().data) == 3
