"""docs/webhooks.md against the product: its commands run, and its tables name every event and field."""

import re

from support.market import REPOSITORY
from support.receiver import start_receiver
from test_guides import blocks, run


def test_its_commands_deliver_a_test_event(market, tmp_path):
    with start_receiver() as receiver:
        run(["zam wallet create\n", *blocks("webhooks.md")], market, tmp_path, HOOK_URL=receiver.url)
        assert receiver.next_delivery()[0]["x-zam-event"] == "webhook.test"


def test_its_tables_match_the_served_document(market):
    guide = (REPOSITORY / "docs/webhooks.md").read_text()
    schemas = market.get("/openapi.json")["components"]["schemas"]
    assert re.findall(r"^\| `(\w+\.\w+)` \|", guide, re.MULTILINE) == schemas["EventType"]["enum"]

    rows = dict(re.findall(r"^\| (\w+) \| (.*) \|$", guide, re.MULTILINE))
    shapes = {name: schemas[name] for name in ["Order", "Provider", "LedgerEntry", "Deposit", "Payout", "Webhook"]}
    for name, schema in (shapes | {"Sale": schemas["Sale"]["allOf"][-1]}).items():
        assert set(re.findall(r"`(\w+)`", rows[name])) == set(schema["required"]), name
