"""What Stripe stores, and what cardholders, banks, sellers and the operator do there. Amounts are cents."""

import copy
import secrets
import threading
import time
from collections import defaultdict
from collections.abc import Callable

from support.caller import Json
from support.stripe_fake.errors import ApiError

VERSION = "2026-12-16.endive"
DISPUTE_FEE = 1500


def new_id(prefix: str) -> str:
    return f"{prefix}_{secrets.token_hex(12)}"


class State:
    def __init__(self, livemode: bool, publish: Callable[[Json], None]) -> None:
        self.livemode = livemode
        self.lock = threading.RLock()
        #: By id, the oldest first.
        self.objects: dict[str, Json] = {}
        #: A long storm makes so many events that a list must not walk them.
        self._by_kind: defaultdict[str, list[Json]] = defaultdict(list)
        #: What transfers can draw on.
        self.available = 0
        self._publish = publish

    def add(self, kind: str, prefix: str, /, **fields: Json) -> Json:
        with self.lock:
            made: Json = {"id": new_id(prefix), "object": kind, "created": int(time.time())} | fields
            self.objects[made["id"]] = made
            self._by_kind[kind].append(made)
            return made

    def remove(self, object_id: str) -> None:
        with self.lock:
            removed = self.objects.pop(object_id)
            self._by_kind[removed["object"]].remove(removed)

    def find(self, kind: str, object_id: str) -> Json:
        found = self.objects.get(object_id)
        if found is None or found["object"] != kind:
            raise ApiError(404, "resource_missing", f"No such {kind}: '{object_id}'")
        return found

    def all(self, kind: str, /, **wanted: Json) -> list[Json]:
        with self.lock:
            found = list(self._by_kind[kind])
            for name, value in wanted.items():
                found = [item for item in found if item.get(name) == value]
            return found

    def emit(self, event_type: str, subject: Json) -> None:
        fields = {"type": event_type, "api_version": VERSION, "livemode": self.livemode, "pending_webhooks": 1}
        self._publish(self.add("event", "evt", data={"object": copy.deepcopy(subject)}, **fields))

    def pay(self, session: Json, **changes: Json) -> None:
        """`changes` make the session differ from the one that was asked for."""
        with self.lock:
            assert session["status"] == "open", session
            session |= {"status": "complete", "payment_status": "paid", "payment_intent": new_id("pi"), "url": None}
            session |= changes
            self.available += session["amount_total"] if session["payment_status"] == "paid" else 0
            self.emit("checkout.session.completed", session)

    def finish_delayed_payment(self, session: Json) -> None:
        with self.lock:
            assert (session["status"], session["payment_status"]) == ("complete", "unpaid"), session
            session["payment_status"] = "paid"
            self.available += session["amount_total"]
            self.emit("checkout.session.async_payment_succeeded", session)

    def expire(self, session: Json) -> None:
        with self.lock:
            if session["status"] != "open":
                raise ApiError(400, "status_transition_invalid", "Only an open session can be expired.")
            session |= {"status": "expired", "url": None}
            self.emit("checkout.session.expired", session)

    def refund(self, session: Json, amount: int, status: str = "succeeded") -> Json:
        with self.lock:
            self.available -= amount
            payment = {"payment_intent": session["payment_intent"], "currency": session["currency"]}
            refund = self.add("refund", "re", amount=amount, status=status, **payment)
            self.emit("refund.created", refund)
            return refund

    def fail_refund(self, refund: Json, status: str = "failed") -> None:
        with self.lock:
            refund["status"] = status
            self.available += refund["amount"]
            self.emit("refund.failed" if status == "failed" else "refund.updated", refund)

    def inquire(self, session: Json, amount: int | None = None) -> Json:
        """Opens a dispute that has moved no money yet."""
        details = {"enhanced_eligibility": {}, "has_evidence": False, "past_due": False, "submission_count": 0}
        with self.lock:
            dispute = self.add(
                "dispute",
                "du",
                amount=amount or session["amount_total"],
                balance_transactions=[],
                charge=new_id("ch"),
                currency=session["currency"],
                enhanced_eligibility_types=[],
                evidence={"enhanced_evidence": {}},
                evidence_details=details,
                is_charge_refundable=False,
                livemode=self.livemode,
                metadata={},
                payment_intent=session["payment_intent"],
                reason="fraudulent",
                status="warning_needs_response",
            )
            self.emit("charge.dispute.created", dispute)
            return dispute

    def charge_back(self, session: Json, amount: int | None = None) -> Json:
        with self.lock:
            dispute = self.inquire(session, amount)
            self.withdraw(dispute)
            return dispute

    def withdraw(self, dispute: Json, **entry: Json) -> None:
        """`entry` can give the `amount` and `currency` of an account that settles in another currency."""
        with self.lock:
            self._adjust(dispute, "needs_response", -dispute["amount"], DISPUTE_FEE, entry)
            self.emit("charge.dispute.funds_withdrawn", dispute)

    def win(self, dispute: Json, **entry: Json) -> None:
        with self.lock:
            self._adjust(dispute, "won", dispute["amount"], 0, entry)
            self.emit("charge.dispute.funds_reinstated", dispute)

    def set_capability(self, account: Json, status: str) -> None:
        """Onboarding ends with `active`."""
        with self.lock:
            balance = {"stripe_transfers": {"status": status, "status_details": []}}
            account["configuration"] = {"recipient": {"applied": True, "capabilities": {"stripe_balance": balance}}}

    def transfer(self, amount: int, destination: str, group: str | None, metadata: Json = None) -> Json:
        with self.lock:
            recipient = self.find("v2.core.account", destination)["configuration"]["recipient"]
            if recipient["capabilities"]["stripe_balance"]["stripe_transfers"]["status"] != "active":
                raise ApiError(400, "insufficient_capabilities_for_transfer", "The account cannot take transfers.")
            if amount > self.available:
                raise ApiError(400, "balance_insufficient", "You have insufficient available funds.")
            self.available -= amount
            transfer = self.add(
                "transfer",
                "tr",
                amount=amount,
                amount_reversed=0,
                currency="usd",
                destination=destination,
                livemode=self.livemode,
                metadata=metadata or {},
                reversed=False,
                transfer_group=group,
            )
            url = f"/v1/transfers/{transfer['id']}/reversals"
            transfer["reversals"] = {"object": "list", "data": [], "has_more": False, "url": url}
            self.emit("transfer.created", transfer)
            return transfer

    def reverse(self, transfer: Json, amount: int) -> None:
        with self.lock:
            assert 0 < amount <= transfer["amount"] - transfer["amount_reversed"], transfer
            reversal = self.add("transfer_reversal", "trr", amount=amount, currency="usd", transfer=transfer["id"])
            transfer["reversals"]["data"].insert(0, reversal)
            transfer["amount_reversed"] += amount
            transfer["reversed"] = transfer["amount_reversed"] == transfer["amount"]
            self.available += amount
            self.emit("transfer.reversed", transfer)

    def _adjust(self, dispute: Json, status: str, amount: int, fee: int, changes: Json) -> None:
        entry = self.add(
            "balance_transaction",
            "txn",
            available_on=int(time.time()),
            balance_type="payments",
            fee=fee,
            fee_details=[],
            reporting_category="dispute" if amount < 0 else "dispute_reversal",
            status="available",
            type="adjustment",
            **({"amount": amount, "currency": "usd"} | changes),
        )
        entry["net"] = entry["amount"] - fee
        dispute["balance_transactions"].append(entry)
        dispute["status"] = status
        self.available += amount - fee
