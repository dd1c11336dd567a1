"""Gives generated requests real credentials, ids and URLs, so that they get past 401 and 404."""

import secrets
import zlib
from collections.abc import Callable
from queue import Queue
from typing import Any

from fastapi import FastAPI, Request
from fastapi.responses import PlainTextResponse
from schemathesis import Case

from fuzzing.payments import PaymentFixtures
from support.caller import PATIENCE_SECONDS, Json, wait_for
from support.seller import MockSeller
from support.stripe_market import StripeMarket

FUNDS_MILLICENTS = 10**10
ONE_IN_N_IS_IMPORTABLE = 10
ONE_IN_N_STAYS_AS_GENERATED = 4
JOB = {"method": "POST", "delivery": "deferred", "cancellable": True}

job_seller = FastAPI()
callback_tokens: Queue[str] = Queue()
origin_tokens: set[str] = set()


@job_seller.post("/", status_code=202)
def accept_job(request: Request) -> None:
    callback_tokens.put(request.headers["x-zam-callback-url"].rpartition("/")[2])


@job_seller.get("/.well-known/zam-verification", response_class=PlainTextResponse)
def prove_origin() -> str:
    return "\n".join(origin_tokens)


def _new_host() -> str:
    return f"{secrets.token_hex(8)}.example"


class Fixtures:
    """One wallet that sells the mock and buys from it."""

    def __init__(self, market: StripeMarket, seller: MockSeller, job_url: str) -> None:
        self.market = market
        self.seller = seller
        self.job_url = job_url
        self.wallet = market.buyer(FUNDS_MILLICENTS)
        self.listing_id = self.wallet.sell(seller)
        self.order_id: str = self.wallet.post("/v1/orders", {"listingId": self.listing_id})["id"]
        self.key_id: str = self.wallet.get("/v1/api-keys/current")["id"]
        self.webhook_id = self._new_webhook()
        self.delivery_id: str = self.wallet.post(f"/v1/webhooks/{self.webhook_id}/test")["id"]
        zid = market.get(f"/v1/marketplace/listings/{self.listing_id}")["zid"]
        self.fixture_ids = {self.key_id, self.listing_id, self.webhook_id, zid.lower()}
        self.job_listing_id = self.wallet.publish({"title": "Job", "runContract": JOB | {"endpointPath": job_url}})
        self.fixture_ids.add(self.job_listing_id)
        self.wallet_id: str = self.wallet.get("/v1/wallets/me")["id"]
        self.fixture_ids |= {self.wallet_id, self.wallet.address}
        self.spare_address = market.sign_up().address
        self.spare_id: str | None = None
        self.payments = PaymentFixtures(market, seller)
        self.real_fields: dict[str, Callable[[], str]] = {
            "listingId": lambda: self.listing_id,
            "address": lambda: self.wallet.address,
            "reference": lambda: secrets.token_hex(16),
            "serviceUrl": lambda: seller.url,
            "serverUrl": lambda: seller.url,
            "url": lambda: f"{seller.url}/run",
            "endpointPath": lambda: f"{seller.url}/run",
            "healthEndpoint": lambda: f"{seller.url}/health",
            "host": _new_host,
            "origin": lambda: job_url,
            # Recovery revokes every key, so it gets a wallet of its own.
            "recoveryPhrase": lambda: market.sign_up().recovery_phrase,
        }

    def prepare(self, case: Case[Any]) -> None:
        is_operators = any("adminToken" in way for way in case.operation.definition.raw.get("security", []))
        case.headers["Authorization"] = f"Bearer {(self.market.admin if is_operators else self.wallet).token}"

        phase = case.meta.phase.name if case.meta else None
        draw = zlib.crc32(ascii((case.path_parameters, case.query, case.body)).encode())
        chosen = phase == "examples" or draw % ONE_IN_N_STAYS_AS_GENERATED != 0
        if chosen:
            case.body = self._with_real_fields(case.body)
        if chosen and case.path == "/v1/wallets/me/close" and isinstance(case.body, dict):
            closing = self.market.sign_up()
            case.headers["Authorization"] = f"Bearer {closing.token}"
            case.body |= {"recoveryPhrase": closing.recovery_phrase}
        self.payments.prepare(case, chosen)
        # Generated fields seldom agree with each other, so some sources get a body that can be imported.
        is_import = case.method.upper() == "POST" and case.path in ("/v1/sources", "/v1/sources/preview")
        if is_import and draw % ONE_IN_N_IS_IMPORTABLE == 0:
            self._delete_sources()
            case.body, case.media_type = {"kind": "contract", "url": self.seller.url}, "application/json"
        # The stateful phase takes its ids from earlier replies. Any phase may find ours in a list.
        if (chosen and phase != "stateful") or self._would_change_a_fixture(case):
            case.path_parameters = {name: self._real_id(case, name) for name in case.path_parameters}

    def _with_real_fields(self, body: Json) -> Json:
        if not isinstance(body, dict):
            return body
        real = {name: self._with_real_fields(value) for name, value in body.items()}
        real |= {name: make() for name, make in self.real_fields.items() if isinstance(body.get(name), str)}
        return (real | self.market.proof_of_work()) if isinstance(body.get("challengeId"), str) else real

    def _would_change_a_fixture(self, case: Case[Any]) -> bool:
        target = str(case.path_parameters.get("id")).lower()
        return case.method.upper() != "GET" and target in self.fixture_ids

    def _real_id(self, case: Case[Any], parameter: str) -> str:
        """A request that may change its target gets a spare record, so the run keeps its key and its listing."""
        reads = case.method.upper() == "GET"
        collection = case.path.partition(f"/{{{parameter}}}")[0].rpartition("/")[2]
        match collection:
            case "orders" if case.path.endswith(("/dispute", "/content", "/refund")):
                return self._new_order()
            case "orders":
                return self._new_job()[0] if case.path.endswith("/cancel") else self.order_id
            case "callbacks":
                return self._new_job()[1]
            case "wallets":
                return self.wallet_id if reads else self.spare_address
            case "api-keys":
                return self.key_id if reads else self._new_key()
            case "providers" | "listings":
                return self.listing_id if reads or case.path.endswith("/refund") else self._spare_listing(case)
            case "webhooks":
                only_sends = case.path.endswith(("/test", "/retry"))
                return self.webhook_id if reads or only_sends else self._spare_webhook()
            case "sources":
                return self._new_source()
            case "deliveries":
                return self.delivery_id
            case "disputes":
                order = self._new_order()
                self.wallet.post(f"/v1/orders/{order}/dispute", {"reason": "Wrong."})
                return order
            case "deposits":
                return self.payments.deposit_id if reads else self.payments.new_unresolved_deposit()
            case "payouts":
                return self.payments.payout_id if reads else self.payments.new_unconfirmed_payout()
            case "origins":
                return self._new_origin()
            case "invites":
                return str(self.market.admin.post("/v1/admin/invites", {})["id"])
            case "tokens":
                return str(self.market.admin.post("/v1/admin/tokens", {"name": "Spare", "role": "viewer"})["id"])
            case "blocked-hosts":
                return str(self.market.admin.post("/v1/admin/blocked-hosts", {"host": _new_host()})["host"])
        raise NotImplementedError(f"teach {__name__} to make an id for {case.path}")

    def _new_job(self) -> tuple[str, str]:
        """A running deferred order, and its callback's token."""
        while not callback_tokens.empty():
            callback_tokens.get()
        order = self.wallet.post("/v1/orders", {"listingId": self.job_listing_id})["id"]
        return order, callback_tokens.get(timeout=PATIENCE_SECONDS)

    def _new_order(self) -> str:
        order = self.wallet.post("/v1/orders", {"listingId": self.listing_id})["id"]
        wait_for("the order's end", lambda: self.wallet.get(f"/v1/orders/{order}")["orderState"] == "completed")
        return str(order)

    def _new_origin(self) -> str:
        claim = self.wallet.post("/v1/origins", {"origin": self.job_url})
        origin_tokens.add(claim["token"])
        return str(claim["id"])

    def _new_key(self) -> str:
        key_id: str = self.wallet.post("/v1/api-keys", {"name": "Spare", "scopes": []})["id"]
        return key_id

    def _delete_sources(self) -> None:
        """A wallet may have only so many sources, so the earlier ones go."""
        for earlier in self.wallet.get("/v1/sources"):
            self.wallet.call("DELETE", f"/v1/sources/{earlier['id']}")

    def _new_source(self) -> str:
        self._delete_sources()
        source_id: str = self.wallet.post("/v1/sources", {"kind": "contract", "url": self.seller.url})["id"]
        return source_id

    def _new_webhook(self) -> str:
        webhook_id: str = self.wallet.post("/v1/webhooks", {"url": f"{self.seller.url}/run"})["id"]
        return webhook_id

    def _spare_webhook(self) -> str:
        """A wallet may have only a few webhooks, so an existing one is reused."""
        ids: list[str] = [endpoint["id"] for endpoint in self.wallet.get("/v1/webhooks")]
        return next((spare for spare in ids if spare != self.webhook_id), None) or self._new_webhook()

    def _spare_listing(self, case: Case[Any]) -> str:
        if case.path.endswith("/signing-secret"):
            return self.wallet.publish(self.seller.record())
        # A review takes a while, so a spare listing is reused for as long as it is published.
        if not self.spare_id or self.wallet.get(f"/v1/listings/{self.spare_id}")["listingState"] != "published":
            self.spare_id = self.wallet.sell(self.seller)
        return self.spare_id
