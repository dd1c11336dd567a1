"""The operations of Stripe's API. Each takes its parameters, and the id in its path if it has one."""

import operator
import re
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial

from support.caller import Json
from support.stripe_fake.errors import ApiError, BadRequestError
from support.stripe_fake.state import State, new_id

PAGE_SIZE = 100
CHARGES = range(50, 100_000_000)
SESSION_SECONDS = range(30 * 60, 24 * 3600 + 1)
COUNTRIES = ("us", "ca", "gb", "de")
BOUNDS = {"gt": operator.gt, "gte": operator.ge, "lt": operator.lt, "lte": operator.le}
FILTERS = ("payment_intent", "transfer_group", "destination", "status", "type")
ONLY_IF_INCLUDED = ("configuration", "defaults", "identity")


class Api:
    def __init__(self, state: State, url: str) -> None:
        self.state, self.url = state, url
        #: Stripe may give fewer items than the limit asks for.
        self.page_size = PAGE_SIZE
        #: The onboarding links that have not been used, by their last segment.
        self.links: dict[str, Json] = {}
        self._operations: dict[str, Callable[..., Json]] = {
            "POST /v1/checkout/sessions": self._create_session,
            "POST /v1/checkout/sessions/{session}/expire": self._expire_session,
            "POST /v1/transfers": self._create_transfer,
            "POST /v1/accounts/{account}/login_links": self._create_login_link,
            "POST /v2/core/accounts": self._create_account,
            "POST /v2/core/account_links": self._create_account_link,
            "GET /v2/core/accounts/{id}": self._account,
            "GET /v1/balance": self._balance,
            "GET /v1/events": partial(self._list, "event", "/v1/events"),
        }
        for kind in ("checkout.session", "refund", "dispute", "transfer"):
            path, name = f"/v1/{kind.replace('.', '/')}s", kind.rpartition(".")[2]
            self._operations[f"GET {path}"] = partial(self._list, kind, path)
            self._operations[f"GET {path}/{{{name}}}"] = partial(self._retrieve, kind)

    def route(self, method: str, path: str) -> tuple[str, Callable[[Json], Json]]:
        for operation, handler in self._operations.items():
            if match := re.fullmatch(re.sub(r"\{\w+\}", "([^/]+)", operation), f"{method} {path}"):
                return operation, partial(handler, *match.groups())
        raise BadRequestError(f"Unrecognized request URL ({method}: {path}).")

    def _retrieve(self, kind: str, object_id: str, _: Json) -> Json:
        return self.state.find(kind, object_id)

    def _list(self, kind: str, path: str, query: Json) -> Json:
        items = self.state.all(kind, **{name: query[name] for name in FILTERS if name in query})[::-1]
        if "starting_after" in query:
            items = items[items.index(self.state.find(kind, query["starting_after"])) + 1 :]
        for bound, seconds in query.get("created", {}).items():
            items = [item for item in items if BOUNDS[bound](item["created"], int(seconds))]
        if "types" in query:
            items = [item for item in items if item["type"] in query["types"]]
        if not 1 <= (limit := int(query.get("limit", 10))) <= PAGE_SIZE or len(query.get("types", [])) > 20:
            raise BadRequestError("A list takes a limit of 1 to 100, and up to 20 types.")
        size = min(limit, self.page_size)
        return {"object": "list", "url": path, "data": items[:size], "has_more": len(items) > size}

    def _balance(self, _: Json) -> Json:
        available = [{"amount": self.state.available, "currency": "usd"}]
        return {"object": "balance", "livemode": self.state.livemode, "available": available, "pending": []}

    def _create_session(self, form: Json) -> Json:
        prices = [(item["price_data"], int(item["quantity"])) for item in form["line_items"]]
        total, now = sum(int(price["unit_amount"]) * quantity for price, quantity in prices), int(time.time())
        expires_at = int(form.get("expires_at", now + SESSION_SECONDS[-1]))
        if total not in CHARGES or expires_at - now not in SESSION_SECONDS:
            raise BadRequestError("A session takes 50 to 99,999,999 cents, and lasts 30 minutes to 24 hours.")
        session = self.state.add(
            "checkout.session",
            "cs_live" if self.state.livemode else "cs_test",
            amount_total=total,
            automatic_tax={"enabled": False},
            cancel_url=form.get("cancel_url"),
            client_reference_id=form.get("client_reference_id"),
            currency=prices[0][0]["currency"],
            custom_fields=[],
            custom_text={},
            expires_at=expires_at,
            livemode=self.state.livemode,
            mode=form["mode"],
            payment_intent=None,
            payment_method_types=["card"],
            payment_status="unpaid",
            shipping_options=[],
            status="open",
            success_url=form["success_url"],
        )
        session["url"] = f"{self.url}/checkout/{session['id']}"
        return session

    def _expire_session(self, session_id: str, _: Json) -> Json:
        session = self.state.find("checkout.session", session_id)
        self.state.expire(session)
        return session

    def _create_transfer(self, form: Json) -> Json:
        if int(form["amount"]) < 1 or form["currency"] != "usd":
            raise BadRequestError("A transfer takes at least one cent, in usd.")
        group, metadata = form.get("transfer_group"), form.get("metadata")
        return self.state.transfer(int(form["amount"]), form["destination"], group, metadata)

    def _create_account(self, body: Json) -> Json:
        if body["identity"]["country"].lower() not in COUNTRIES:
            code = "cross_border_connected_account_creation_not_allowed"
            raise ApiError(400, code, "The platform cannot create accounts in this country.")
        if not body["configuration"]["recipient"]["capabilities"]["stripe_balance"]["stripe_transfers"]["requested"]:
            raise BadRequestError("An account that takes no transfers is of no use here.")
        account = self.state.add(
            "v2.core.account",
            "acct",
            applied_configurations=["recipient"],
            created=datetime.now(UTC).isoformat(),
            livemode=self.state.livemode,
            **{name: body[name] for name in ("contact_email", "dashboard", "identity", "metadata") if name in body},
        )
        self.state.set_capability(account, "restricted")
        return self._account(account["id"], body)

    def _account(self, account_id: str, query: Json) -> Json:
        left_out = set(ONLY_IF_INCLUDED) - {name.partition(".")[0] for name in query.get("include", [])}
        account = self.state.find("v2.core.account", account_id)
        return {name: value for name, value in account.items() if name not in left_out}

    def _create_account_link(self, body: Json) -> Json:
        token, now = new_id("link"), datetime.now(UTC)
        self.links[token] = {
            "object": "v2.core.account_link",
            "account": self.state.find("v2.core.account", body["account"])["id"],
            "created": now.isoformat(),
            "expires_at": (now + timedelta(minutes=5)).isoformat(),
            "livemode": self.state.livemode,
            "url": f"{self.url}/onboarding/{token}",
            "use_case": body["use_case"],
        }
        return self.links[token]

    def _create_login_link(self, account_id: str, _: Json) -> Json:
        url = f"{self.url}/dashboard/{self.state.find('v2.core.account', account_id)['id']}"
        return {"object": "login_link", "created": int(time.time()), "url": url}
