"""Real deliveries, checked by the official libraries of Standard Webhooks and Stripe with the secret as it is shown."""

import json

import pytest
import standardwebhooks
import stripe

from support.receiver import start_receiver


def with_standard_webhooks(secret, headers, body):
    return standardwebhooks.Webhook(secret).verify(body, headers)["id"]


def with_stripe(secret, headers, body):
    return stripe.Webhook.construct_event(body, headers["stripe-signature"], secret).id


LIBRARIES = {
    "standardwebhooks": ({}, with_standard_webhooks, standardwebhooks.WebhookVerificationError),
    "stripe": (
        {"scheme": "timestamped", "signatureHeader": "Stripe-Signature"},
        with_stripe,
        stripe.SignatureVerificationError,
    ),
}


class Endpoint:
    """A wallet's endpoint, and the library that its receiver uses."""

    def __init__(self, owner, receiver, library):
        settings, self.verify, self.refusal = LIBRARIES[library]
        self.owner, self.next_delivery = owner, receiver.next_delivery
        made = owner.post("/v1/webhooks", {"url": receiver.url} | settings)
        self.path, self.secret = f"/v1/webhooks/{made['id']}", made["secret"]

    def test_event(self):
        self.owner.post(f"{self.path}/test")
        return self.next_delivery()

    def rotate(self, **rotation):
        return self.owner.post(f"{self.path}/rotate-secret", rotation)["secret"]

    def accepts(self, secret, headers, body):
        try:
            return self.verify(secret, headers, body) == json.loads(body)["id"]
        except self.refusal:
            return False


@pytest.fixture(params=LIBRARIES)
def endpoint(request, market):
    with start_receiver() as receiver:
        yield Endpoint(market.buyer(5000), receiver, request.param)


def test_it_accepts_an_orders_event_and_refuses_any_changed_byte(endpoint, market, seller):
    sent = {"text": "é", "n": 9007199254740993}
    order = endpoint.owner.post("/v1/orders", {"listingId": market.sign_up().sell(seller), "requestBody": sent})
    headers, body = endpoint.next_delivery()
    event = json.loads(body)
    assert (event["type"], event["data"]["id"], event["data"]["result"]) == ("order.completed", order["id"], sent)
    assert endpoint.accepts(endpoint.secret, headers, body)

    for place, byte in enumerate(body):
        with pytest.raises(endpoint.refusal):
            endpoint.verify(endpoint.secret, headers, body[:place] + bytes([byte ^ 1]) + body[place + 1 :])


def test_it_accepts_either_secret_during_an_overlap(endpoint):
    before = endpoint.test_event()
    new_secret = endpoint.rotate(overlapSeconds=3600)
    headers, body = endpoint.test_event()
    assert not endpoint.accepts(new_secret, *before)
    for secret in [endpoint.secret, new_secret]:
        assert endpoint.accepts(secret, headers, body)
        assert not endpoint.accepts(secret, headers, body.replace(b"webhook.test", b"webhook.tesu", 1))


def test_it_refuses_the_old_secret_after_a_rotation_at_once(endpoint):
    new_secret = endpoint.rotate()
    delivery = endpoint.test_event()
    assert endpoint.accepts(new_secret, *delivery)
    assert not endpoint.accepts(endpoint.secret, *delivery)
