"""Sells an OpenAI-compatible server by the token, as the manual describes, and reads an order's events."""

import json
import re

import requests

from support.caller import Json
from support.market import REPOSITORY, Wallet


def sell_chat(owner: Wallet, base_url: str, model: str) -> tuple[str, str]:
    """Gives the listing that streams, and the one that does not. The record is the one in the manual."""
    text = re.findall(r"^```json\n(.*?)^```", (REPOSITORY / "docs/delivery.md").read_text(), re.DOTALL | re.MULTILINE)[
        -1
    ]
    record = json.loads(text.replace("https://llm.example", base_url).replace("my-model", model))
    streaming = owner.publish(record)
    fixed = record["runContract"]["fixedInput"]
    del fixed["stream_options"]
    fixed["stream"], record["runContract"]["delivery"] = False, "reply"
    return streaming, owner.publish(record)


def due(usage: Json) -> int:
    """What that record charges."""
    return int(10 + -(-(15 * usage["prompt_tokens"] + 60 * usage["completion_tokens"]) // 1000))


def order_events(buyer: Wallet, listing: str, request_body: Json) -> requests.Response:
    order = {"listingId": listing, "requestBody": request_body}
    reply = buyer.send("POST", "/v1/orders", {"Accept": "text/event-stream"}, json=order, stream=True)
    assert reply.status_code == 201, reply.text
    return reply


def read_events(reply: requests.Response) -> tuple[list[str], Json]:
    """The chunks, each of one line, and the final order."""
    _, *chunks, last = (
        line.removeprefix(b"data: ").decode() for line in reply.iter_lines() if line.startswith(b"data: ")
    )
    return chunks, json.loads(last)
