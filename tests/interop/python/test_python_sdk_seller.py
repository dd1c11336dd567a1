"""A FastAPI seller on `zam_verify` and `Callback`, with calls and webhooks that the real binary has signed."""

import asyncio
import queue
from typing import Annotated

import pytest
import requests
from fastapi import Depends, FastAPI, Form, Request, Response

from support.asgi import serve
from support.caller import PATIENCE_SECONDS
from support.market import start_market
from zam_client import ApiError, AsyncCallback, Callback, Zam
from zam_verify import Verifier, sign_order
from zam_verify.fastapi import VerifiedOrder, verified_order, verified_webhook

CALL = {"order_id": "order", "listing_zid": "ZL-1", "buyer_id": "buyer", "amount_millicents": 1000}


class Service:
    """A test sets its dependencies once the market has shown the secrets."""

    def __init__(self):
        self.received, self.app, self.url = queue.Queue(), FastAPI(), ""
        self.check = verified_order(Verifier())

        async def checked(request: Request):
            return await self.check(request)

        @self.app.api_route("/albums/{name}", methods=["GET", "POST"])
        def album(name: str, order: Annotated[VerifiedOrder, Depends(checked)]):
            self.received.put(order)
            return {"name": name, "input": order.json() if order.body else None}

        @self.app.post("/later")
        def later(verified: Annotated[object, Depends(checked)]):
            self.received.put(verified)
            return Response(status_code=202)

        @self.app.post("/form")
        def form(text: Annotated[str, Form()], order: Annotated[VerifiedOrder, Depends(checked)]):
            return text

        self.app.add_exception_handler(RuntimeError, lambda _, error: Response(str(error), 500))

    def publish(self, owner, contract, **fields):
        contract = {"method": "POST"} | contract | {"endpointPath": self.url + contract["endpointPath"]}
        listing = owner.publish({"title": "Albums", "price": {"amountCents": 1}, "runContract": contract} | fields)
        self.secret = owner.post(f"/v1/providers/{listing}/signing-secret")["secret"]
        self.check = verified_order(Verifier(self.secret))
        return listing

    def next(self):
        return self.received.get(timeout=PATIENCE_SECONDS)

    def post(self, path, body, headers):
        return requests.post(self.url + path, data=body, headers=headers, timeout=PATIENCE_SECONDS)


@pytest.fixture(scope="module")
def market():
    with start_market() as started:
        yield started


@pytest.fixture(scope="module")
def service():
    started = Service()
    with serve(started.app) as started.url:
        yield started


@pytest.fixture
def zam(market):
    with Zam(market.url, market.buyer(10_000).token) as client:
        yield client


def test_a_signed_path_and_query_are_checked_through_a_rotation(market, service, zam):
    owner = market.sign_up()
    listing = service.publish(owner, {"method": "GET", "endpointPath": "/albums/{name}"})
    order = zam.buy(listing, {"name": "é b", "size": "a&b"})
    call = service.next()
    assert (order["result"]["name"], call.query) == ("é b", "size=a%26b")
    assert (call.claims.order_id, call.claims.buyer_id) == (order["id"], order["userId"])
    assert (call.claims.path_signed, call.claims.payment_status, call.claims.amount_millicents) == (True, "paid", 1000)

    new_secret = owner.post(f"/v1/providers/{listing}/signing-secret/rotate", {})["secret"]
    assert zam.buy(listing, {"name": "a"})["upstream"]["status"] == 401
    service.check = verified_order(Verifier(service.secret, new_secret))
    assert zam.buy(listing, {"name": "a"})["id"] == service.next().claims.order_id


def test_a_job_reports_its_progress_and_a_file_or_its_failure(market, service, zam):
    metering = {"meters": [{"name": "seconds", "amountMillicents": 20}]}
    listing = service.publish(market.sign_up(), {"endpointPath": "/later", "delivery": "deferred"}, metering=metering)
    order_id = zam.buy(listing, timeout=0)["id"]
    claims = service.next().claims
    assert claims.callback_url not in repr(claims)
    job = Callback(claims.callback_url)
    job.progress(0.5, "Rendering")
    assert zam.wait_for_order(order_id, timeout=0)["progress"] == {"fraction": 0.5, "message": "Rendering"}
    job.complete("a,b\n", content_type="text/csv", usage={"seconds": 1.5}, file_name="my é.csv")
    order = zam.wait_for_order(order_id)
    assert (order["result"], order["payment"]["amountMillicents"]) == ("a,b\n", 30)
    assert zam.request("GET", "/v1/orders/{}/result", order_id) == "a,b\n"

    order_id = zam.buy(listing, timeout=0)["id"]
    url = service.next().claims.callback_url
    assert asyncio.run(AsyncCallback(url).fail("No sound."))["orderState"] == "failed"
    assert "No sound." in zam.wait_for_order(order_id)["upstream"]["body"]
    with pytest.raises(ApiError, match="409"):
        Callback(url).complete(b"late")


@pytest.mark.parametrize("scheme", ["standard", "timestamped", "body"])
def test_webhooks_verify_through_a_rotation(market, service, scheme):
    owner = market.sign_up()
    header = {} if scheme == "standard" else {"signatureHeader": "X-Mine"}
    hook = owner.post("/v1/webhooks", {"url": f"{service.url}/later", "scheme": scheme} | header)
    new_secret = owner.post(f"/v1/webhooks/{hook['id']}/rotate-secret", {"overlapSeconds": 600})["secret"]
    # The scheme `body` has room only for the old secret's signature.
    for secrets in [[hook["secret"]], [new_secret, hook["secret"]] if scheme == "body" else [new_secret]]:
        service.check = verified_webhook(Verifier(*secrets), scheme=scheme, signature_header="X-Mine")
        owner.post(f"/v1/webhooks/{hook['id']}/test")
        assert service.next()["data"]["id"] == hook["id"]
    assert service.post("/later", b"{}", {}).status_code == 401


def test_the_dependency_answers_each_bad_call_with_its_cause(service):
    service.check = verified_order(Verifier("whsec_a"), max_body_bytes=8)

    def answer(target, body, signed_body=None, **signed):
        reply = service.post(target, body, sign_order("whsec_a", signed_body or body, **CALL, **signed))
        return f"{reply.status_code} {reply.text}"

    assert answer("/albums/a?unsigned=1", b"[123456]") == '200 {"name":"a","input":[123456]}'
    assert service.next().query is None
    assert answer("/albums/a", b"[1234567]") == '413 {"detail":"the body is larger than 8 bytes"}'
    assert answer("/albums/a", b"[1]", b"[2]").startswith('401 {"detail":"the body is not')
    assert answer("/albums/b", b"[1]", path="/albums/a").startswith('401 {"detail":"the path is not')
    assert answer("/albums/a?n=2", b"[1]", query="n=1").startswith('401 {"detail":"the query is not')
    assert service.received.empty()
    assert answer("/albums/a", b"[").startswith('400 {"detail":"the body cannot be read')
    assert service.next().body == b"["
    form = service.post("/form", {"text": "a"}, {})
    assert (form.status_code, "take no Form or File parameter" in form.text) == (500, True)
