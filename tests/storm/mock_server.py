"""The sellers and the webhook receiver: one listener that writes down all that reaches it, and never fails itself."""

import asyncio
import base64
import hashlib
import json
import secrets
import time
from contextlib import suppress
from random import Random
from urllib.parse import urlsplit

from support.caller import Json

from .history import Call, Event, History
from .nodes import Fleet
from .waiting import StormError
from .wire import LOOPBACK, NO_ANSWER, Message, encode, receive, with_body

SELLER_TIMEOUT_SECONDS = 0.5
REPLY_PREFIX = "seller-reply-"
HOOKS = "/hooks/"
#: How a seller treats an order, with weights. The buyer chooses, so that the seed decides.
BEHAVIOURS = {"quick": 90, "slow": 4, "failing": 3, "dropping": 1.5, "hanging": 1.5}
REFUSED_DELIVERIES = 0.02
REPEATED_CALLBACKS = 0.1
FILE_BYTES = 9 << 20

OK = "HTTP/1.1 200 OK"
ACCEPTED = "HTTP/1.1 202 Accepted"
BROKEN = "HTTP/1.1 500 Internal Server Error"


def result_for(delivery: str, units: int | None) -> tuple[Json, bytes]:
    """What the buyer should get, and the reply that gives it."""
    # Some are too long for an order's own row.
    text = REPLY_PREFIX + secrets.token_hex(1000 if units in (1, 2) else 8)
    head = OK if units is None else f"{OK}\r\nx-zam-usage: units={units}"
    if delivery == "stream":
        chunks = [text, {"units": units}]
        events = "".join(f"data: {json.dumps(chunk)}\n\n" for chunk in chunks)
        return chunks, with_body(OK, "text/event-stream", events.encode())
    if delivery == "file":
        file = text.encode().ljust(FILE_BYTES)
        return hashlib.sha256(file).hexdigest(), with_body(head, "application/octet-stream", file)
    return text, encode(head, text)


class MockServer:
    def __init__(self, history: History, random: Random, fleet: Fleet) -> None:
        self.history = history
        self.random = random
        self.fleet = fleet
        self.calls_left_hanging = 0
        #: The answer to each poll, by its path.
        self._jobs: dict[str, bytes] = {}
        self._callbacks: set[asyncio.Task[None]] = set()

    async def listen(self) -> str:
        self.server = await asyncio.start_server(self._serve, LOOPBACK, 0, backlog=1024)
        return f"http://{LOOPBACK}:{self.server.sockets[0].getsockname()[1]}"

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(*NO_ANSWER, asyncio.CancelledError):
            while answer := await self._answer(await receive(reader), reader, writer):
                writer.write(answer)
        writer.close()

    async def _answer(
        self, message: Message, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> bytes | None:
        if not message.body:  # A poll, or the review's probe.
            return self._jobs.get(message.path, encode(OK))
        if message.path.startswith(HOOKS):
            return self._take_event(message)
        claims, asked = json.loads(base64.b64decode(message.header("x-zam-payload"))), message.json()
        delivery, behaviour = message.path.removeprefix("/"), asked["behaviour"]
        units = self.random.choice([None, *range(40)])
        result, answer = result_for(delivery, units)
        reply = result if behaviour in ("quick", "slow") else None
        self.history.calls.append(Call(claims["rid"], asked["purchase"], reply, time.monotonic(), units))
        # From within the inline window to just past the timeout.
        seconds = asked["slowness"] * SELLER_TIMEOUT_SECONDS * 1.1 if behaviour == "slow" else 0

        if delivery == "poll":
            answers = {"failing": encode("HTTP/1.1 404 Not Found"), "dropping": b"", "hanging": encode(ACCEPTED)}
            self._jobs[f"/jobs/{claims['rid']}"] = answers.get(behaviour, answer)
            return encode(f"{ACCEPTED}\r\nlocation: /jobs/{claims['rid']}")
        if delivery == "callback" and behaviour != "dropping":
            if behaviour != "hanging":
                path = urlsplit(claims["callbackUrl"]).path
                head = f"POST {path}{'' if reply else '/fail'} HTTP/1.1\r\nhost: {LOOPBACK}"
                report = (
                    answer.replace(OK.encode(), head.encode(), 1) if reply else encode(head, {"message": "gave up"})
                )
                self._callbacks.add(task := asyncio.create_task(self._call_back(report, seconds)))
                task.add_done_callback(self._callbacks.discard)
            return encode(ACCEPTED)
        if behaviour == "failing":
            return encode(BROKEN, "out of order")
        # A stream or a file goes wrong when all but its end has been sent.
        sent = 0 if delivery in ("reply", "callback") else len(answer) - 5
        writer.write(answer[:sent])
        await asyncio.sleep(seconds)
        if behaviour == "hanging":
            self.calls_left_hanging += 1
            await reader.read()
        # A dropped connection is what tempts an HTTP client to send again.
        return answer[sent:] if reply else None

    async def _call_back(self, report: bytes, seconds: float) -> None:
        """A quick one races its own 202. It goes to any node until one has answered it, and sometimes once more."""
        await asyncio.sleep(seconds)
        with suppress(StormError):
            async for _, reply in self.fleet.attempts(report, patience=2):
                if reply and reply.status < 500 and self.random.random() > REPEATED_CALLBACKS:
                    return

    def _take_event(self, message: Message) -> bytes:
        if self.random.random() < REFUSED_DELIVERIES:
            return encode(BROKEN)
        event = message.json()
        subject = event["data"]["reference" if event["type"] == "wallet.credited" else "id"]
        self.history.deliveries.append((Event(message.path.removeprefix(HOOKS), event["type"], subject), event["id"]))
        return encode(OK)
