"""A marketplace of the test's own: the real binary on a fresh database."""

import hashlib
import itertools
import os
import secrets
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from support.caller import Caller, Json, wait_for
from support.database import fresh_database
from support.seller import MockSeller

REPOSITORY = Path(__file__).resolve().parents[4]
BINARY = os.environ.get("ZAM_BIN") or REPOSITORY / "target/debug/zam"
LISTENING = "zam is listening on "


def released_binary() -> Path:
    """The last release, which is built at first use."""
    return Path(subprocess.check_output([REPOSITORY / "scripts/released-binary"], text=True).strip())


class Wallet(Caller):
    def __init__(self, url: str, created: Json) -> None:
        super().__init__(url, created["apiKey"])
        self.address: str = created["address"]
        self.recovery_phrase: str = created["recoveryPhrase"]

    def publish(self, record: Json) -> str:
        """Registers a provider, and gives its listing's id once it has passed review."""
        return self.reviewed(self.post("/v1/providers", record)["id"])

    def reviewed(self, provider_id: str) -> str:
        """Gives a provider's listing's id once it has passed review."""
        path = f"/v1/providers/{provider_id}"

        def listing_id() -> str | None:
            provider = self.get(path)
            assert provider["reviewRejectionReason"] is None, provider
            found: str | None = provider["listingId"]
            return found

        return wait_for("the review", listing_id)

    def sell(self, seller: MockSeller, **changes: Json) -> str:
        """Publishes the mock, gives it its signing secret, and returns the listing's id."""
        listing_id = self.publish(seller.record() | changes)
        seller.secrets.append(self.post(f"/v1/providers/{listing_id}/signing-secret")["secret"])
        return listing_id

    def buy(self, listing_id: str, request_body: Json = None) -> Json:
        """Gives the order once it has ended."""
        order = {"listingId": listing_id, "requestBody": request_body}
        reply = self.send("POST", "/v1/orders", {"Prefer": "wait=35"}, json=order)
        assert reply.ok, reply.text
        return reply.json()


class Market(Caller):
    """Calls without a key."""

    def __init__(self, url: str, admin_token: str) -> None:
        super().__init__(url)
        self.admin = Caller(url, admin_token)

    def proof_of_work(self) -> dict[str, str]:
        challenge = self.get("/v1/wallets/challenge")

        def solves(nonce: str) -> bool:
            digest = hashlib.sha256(f"{challenge['challenge']}{nonce}".encode()).digest()
            return not int.from_bytes(digest) >> (256 - challenge["difficulty"])

        return {"challengeId": challenge["challengeId"], "nonce": next(filter(solves, map(str, itertools.count())))}

    def sign_up(self) -> Wallet:
        return Wallet(self.url, self.post("/v1/wallets", self.proof_of_work()))

    def buyer(self, millicents: int) -> Wallet:
        """A new wallet with this much in it."""
        wallet = self.sign_up()
        deposit = {"address": wallet.address, "amountMillicents": millicents, "reference": secrets.token_hex(16)}
        self.admin.post("/v1/admin/deposits", deposit)
        return wallet

    def is_settled(self) -> bool:
        """Whether every hold has ended. The books must balance either way."""
        audit = self.admin.get("/v1/admin/audit")
        assert audit["ok"], audit
        return not audit["heldMillicents"]


@dataclass
class Node:
    process: subprocess.Popen[bytes]
    output: Path

    def url(self) -> str:
        """Waits until it listens."""

        def announced() -> str:
            assert self.process.poll() is None, f"{BINARY} ended before it listened"
            rest_of_line, complete, _ = self.output.read_text().partition(LISTENING)[2].partition("\n")
            return rest_of_line if complete else ""

        return wait_for("zam to listen", announced)


@contextmanager
def start_node(settings: dict[str, str], launcher: Sequence[str] = ()) -> Iterator[Node]:
    """Runs `zam serve` with no variables but these, and after the words of `launcher`."""
    with tempfile.TemporaryDirectory(prefix="zam-interop-") as folder:
        output = Path(folder, "output")
        with output.open("w") as stdout:
            process = subprocess.Popen([*launcher, BINARY, "serve"], cwd=folder, env=settings, stdout=stdout)
        try:
            yield Node(process, output)
        finally:
            process.kill()
            process.wait()


def usual_settings() -> dict[str, str]:
    return {
        "ZAM_LISTEN": "127.0.0.1:0",
        "ZAM_ALLOW_NETWORKS": "127.0.0.1",
        "ZAM_POW_BITS": "8",
        "ZAM_RATE_LIMIT": "0",
        "ZAM_LOG": "warn",
        "ZAM_ADMIN_TOKEN": secrets.token_hex(32),
        "ZAM_MASTER_KEY": secrets.token_hex(32),
    }


@contextmanager
def start_market(launcher: Sequence[str] = (), /, **changes: str) -> Iterator[Market]:
    """`changes` are variables of `zam serve`. At the end, the books must balance."""
    settings = usual_settings() | changes
    with fresh_database() as database, start_node(database | settings, launcher) as node:
        market = Market(node.url(), settings["ZAM_ADMIN_TOKEN"])
        yield market
        wait_for("every hold to end", market.is_settled)
