"""Makes a wallet, with its proof of work."""

import hashlib
import time
from functools import partial

from ._errors import UnexpectedReplyError, ZamError
from ._request import Request
from ._session import Session
from .models import Challenge, NewWallet, SignUp

CHALLENGE_LIFETIME_SECONDS = 300
HASHES_PER_BATCH = 1 << 16
HASH_BITS = 256


async def sign_up(session: Session, invite: str | None) -> NewWallet:
    reply = await session.send(Request.get("/v1/wallets/challenge"))
    work: Challenge = reply.json_object(challengeId=str, challenge=str, difficulty=int)
    if not 0 <= work["difficulty"] <= HASH_BITS:
        raise UnexpectedReplyError(reply.status, f"it asks for a proof of work of {work['difficulty']} bits")
    proof: SignUp = {"challengeId": work["challengeId"], "nonce": str(await _solve(session, work))}
    if invite is not None:
        proof["invite"] = invite
    wallet: NewWallet = (await session.send(Request("POST", "/v1/wallets").with_json(proof))).json_object(apiKey=str)
    return wallet


async def _solve(session: Session, work: Challenge) -> int:
    """Works in batches, between which a task can be cancelled."""
    deadline, first = time.monotonic() + CHALLENGE_LIFETIME_SECONDS, 0
    while time.monotonic() < deadline:
        nonce = await session.transport.compute(partial(_search, work, range(first, first + HASHES_PER_BATCH)))
        if nonce is not None:
            return nonce
        first += HASHES_PER_BATCH
    raise ZamError(f"a proof of work of {work['difficulty']} bits was not found in time")


def _search(work: Challenge, nonces: range) -> int | None:
    challenge = work["challenge"].encode()
    # Bytes compare as big-endian numbers do.
    largest = ((1 << (HASH_BITS - work["difficulty"])) - 1).to_bytes(HASH_BITS // 8)
    return next((nonce for nonce in nonces if hashlib.sha256(b"%b%d" % (challenge, nonce)).digest() <= largest), None)
