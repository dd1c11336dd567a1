"""The sellers and the webhook receiver: one listener that writes down all that reaches it, and never fails itself."""

import asyncio
import base64
import json
import secrets
import time
from contextlib import suppress
from random import Random

from .history import Call, Event, History
from .wire import LOOPBACK, NO_ANSWER, Message, encode, receive

SELLER_TIMEOUT_SECONDS = 0.5
REPLY_PREFIX = "seller-reply-"
HOOKS = "/hooks/"
#: How a seller treats an order, with weights. The buyer chooses, so that the seed decides.
BEHAVIOURS = {"quick": 90, "slow": 4, "failing": 3, "dropping": 1.5, "hanging": 1.5}
REFUSED_DELIVERIES = 0.02

OK = "HTTP/1.1 200 OK"
BROKEN = "HTTP/1.1 500 Internal Server Error"


class MockServer:
    def __init__(self, history: History, random: Random) -> None:
        self.history = history
        self.random = random
        self.calls_left_hanging = 0

    async def listen(self) -> str:
        self.server = await asyncio.start_server(self._serve, LOOPBACK, 0, backlog=1024)
        return f"http://{LOOPBACK}:{self.server.sockets[0].getsockname()[1]}"

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(*NO_ANSWER, asyncio.CancelledError):
            while answer := await self._answer(await receive(reader), reader):
                writer.write(answer)
        writer.close()

    async def _answer(self, message: Message, reader: asyncio.StreamReader) -> bytes | None:
        if not message.body:  # The review's probe.
            return encode(OK)
        if message.path.startswith(HOOKS):
            return self._take_event(message)
        return await self._sell(message, reader)

    async def _sell(self, message: Message, reader: asyncio.StreamReader) -> bytes | None:
        order = json.loads(base64.b64decode(message.header("x-zam-payload")))["rid"]
        asked = message.json()
        reply = REPLY_PREFIX + secrets.token_hex(8) if asked["behaviour"] in ("quick", "slow") else None
        self.history.calls.append(Call(order, asked["purchase"], reply, time.monotonic()))
        match asked["behaviour"]:
            case "slow":  # From within the inline window to just past the timeout.
                await asyncio.sleep(asked["slowness"] * SELLER_TIMEOUT_SECONDS * 1.1)
            case "failing":
                return encode(BROKEN, "out of order")
            case "dropping":  # This is what tempts an HTTP client to send again.
                return None
            case "hanging":
                self.calls_left_hanging += 1
                await reader.read()
                return None
        return encode(OK, reply)

    def _take_event(self, message: Message) -> bytes:
        if self.random.random() < REFUSED_DELIVERIES:
            return encode(BROKEN)
        event = message.json()
        subject = event["data"]["reference" if event["type"] == "wallet.credited" else "id"]
        self.history.deliveries.append((Event(message.path.removeprefix(HOOKS), event["type"], subject), event["id"]))
        return encode(OK)
